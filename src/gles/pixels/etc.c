/* Decodes ETC2 and EAC for devices that lack them. ETC1 is a subset of ETC2. A block is a big-endian 64-bit
 * word whose texels run down the columns; decoded texels run along the rows. */
#include "gles/pixels/decode.h"

#include <stdlib.h>
#include <string.h>

static uint64_t load_block(const uint8_t *bytes)
{
    uint64_t block;
    memcpy(&block, bytes, sizeof(block));
    return __builtin_bswap64(block);
}

static int field(uint64_t block, int high, int low)
{
    return (int)(block >> low & (BIT(high - low + 1) - 1));
}

static int extend(int value, int bits)
{
    return value << (8 - bits) | value >> (2 * bits - 8);
}

static uint32_t shifted_color(const int color[3], int offset)
{
    uint32_t texel = 0xff000000;
    for (int c = 0; c < 3; c++)
        texel |= (uint32_t)CLAMP(color[c] + offset, 0, 255) << 8 * c;
    return texel;
}

typedef int32_t lanes __attribute__((vector_size(16)));

/* Four colours at once: a base with two amounts added to each of its channels, and then taken from it. */
static lanes fill_palette(uint32_t base, int32_t small, int32_t large)
{
    typedef uint8_t bytes __attribute__((vector_size(16)));
    small *= 0x010101;
    large *= 0x010101;
    bytes colors = (bytes)((lanes){0} + (int32_t)(base | 0xff000000)),
          less = (bytes)(lanes){0, 0, small, large};
    bytes sums = colors + (bytes)(lanes){small, large, 0, 0};
    sums |= (bytes)(sums < colors);
    return (lanes)((sums - less) & (bytes)(sums >= less));
}

static const int distances[8] = {3, 6, 11, 16, 23, 32, 41, 64};

static void t_palette(uint64_t block, uint32_t palette[4])
{
    int first[3] = {field(block, 60, 59) << 2 | field(block, 57, 56), field(block, 55, 52),
                    field(block, 51, 48)};
    int second[3], distance = distances[field(block, 35, 34) << 1 | field(block, 32, 32)];
    for (int c = 0; c < 3; c++) {
        first[c] = extend(first[c], 4);
        second[c] = extend(field(block, 47 - 4 * c, 44 - 4 * c), 4);
    }
    palette[0] = shifted_color(first, 0);
    for (int i = 1; i < 4; i++)
        palette[i] = shifted_color(second, (2 - i) * distance);
}

static void h_palette(uint64_t block, uint32_t palette[4])
{
    int colors[2][3] = {{field(block, 62, 59), field(block, 58, 56) << 1 | field(block, 52, 52),
                         field(block, 51, 51) << 3 | field(block, 49, 47)}};
    bool ordered = (colors[0][0] << 8 | colors[0][1] << 4 | colors[0][2]) >= field(block, 46, 35);
    int distance = distances[field(block, 34, 34) << 2 | field(block, 32, 32) << 1 | ordered];
    for (int c = 0; c < 3; c++) {
        colors[0][c] = extend(colors[0][c], 4);
        colors[1][c] = extend(field(block, 46 - 4 * c, 43 - 4 * c), 4);
    }
    for (int i = 0; i < 4; i++)
        palette[i] = shifted_color(colors[i / 2], i % 2 ? -distance : distance);
}

static void decode_planar(uint64_t block, uint32_t texels[16])
{
    const int origin[3] = {
        extend(field(block, 62, 57), 6), extend(field(block, 56, 56) << 6 | field(block, 54, 49), 7),
        extend(field(block, 48, 48) << 5 | field(block, 44, 43) << 3 | field(block, 41, 39), 6)};
    const int across[3] = {extend(field(block, 38, 34) << 1 | field(block, 32, 32), 6),
                           extend(field(block, 31, 25), 7), extend(field(block, 24, 19), 6)};
    const int down[3] = {extend(field(block, 18, 13), 6), extend(field(block, 12, 6), 7),
                         extend(field(block, 5, 0), 6)};
    for (int i = 0; i < 16; i++) {
        int color[3];
        for (int c = 0; c < 3; c++)
            color[c] =
                (i % 4 * (across[c] - origin[c]) + i / 4 * (down[c] - origin[c]) + 4 * origin[c] + 2) / 4;
        texels[i] = shifted_color(color, 0);
    }
}

static void decode_color(uint64_t block, bool punchthrough, uint32_t texels[16])
{
    static const int modifiers[8][2] = {{2, 8},   {5, 17},  {9, 29},   {13, 42},
                                        {18, 60}, {24, 80}, {33, 106}, {47, 183}};
    bool differential = punchthrough || field(block, 33, 33), holes = punchthrough && !field(block, 33, 33);
    /* The three channels are worked on together, a byte each with red lowest. A sum has 32 added, so it lacks
     * that bit if it overflows. The first channel that does picks one of ETC2's modes. */
    uint32_t given = __builtin_bswap32((uint32_t)(block >> 32)), firsts = given >> 3 & 0x1f1f1f;
    uint32_t sums = firsts + 0x202020 + (given & 0x030303) - (given & 0x040404);
    uint32_t overflows = ~sums & 0x202020 & -(uint32_t)differential;
    lanes palettes[2]; /* one for each half of the block */
    if (LIKELY(!overflows)) {
        const uint32_t fives[2] = {firsts, sums & 0x1f1f1f},
                       fours[2] = {given >> 4 & 0x0f0f0f, given & 0x0f0f0f};
        for (int half = 0; half < 2; half++) {
            const int *modifier = modifiers[field(block, 39 - 3 * half, 37 - 3 * half)];
            const uint32_t bases[2] = {fours[half] * 17, fives[half] << 3 | (fives[half] >> 2 & 0x070707)};
            palettes[half] = fill_palette(bases[differential], holes ? 0 : modifier[0], modifier[1]);
        }
    } else if (overflows & 0xffff) {
        uint32_t palette[4];
        (overflows & 0xff ? t_palette : h_palette)(block, palette);
        memcpy(palettes, palette, sizeof(palette));
        palettes[1] = palettes[0];
    } else {
        decode_planar(block, texels);
        return;
    }
    if (holes)
        palettes[0][2] = palettes[1][2] = 0;
    /* A row's indices are put together in four nibbles: two bits for the colour, and one for the half. */
    uint32_t colors[8], second_half = 0xff00 ^ (0x33cc & -field(block, 32, 32));
    memcpy(colors, palettes, sizeof(colors));
    for (int y = 0; y < 4; y++) {
        uint32_t indices = ((uint32_t)block >> y & 0x1111) | ((uint32_t)block >> (16 + y) & 0x1111) << 1 |
                           (second_half >> y & 0x1111) << 2;
        for (int x = 0; x < 4; x++)
            texels[4 * y + x] = colors[indices >> 4 * x & 7];
    }
}

static int eac_modifier(uint64_t block, int index)
{
    static const uint8_t positive[16][4] = {{2, 5, 8, 14}, {2, 6, 9, 12}, {1, 4, 7, 12}, {1, 3, 5, 12},
                                            {2, 5, 7, 11}, {2, 6, 8, 10}, {3, 6, 7, 10}, {2, 4, 7, 10},
                                            {1, 5, 7, 9},  {1, 4, 7, 9},  {1, 3, 7, 9},  {1, 4, 6, 9},
                                            {2, 3, 6, 9},  {0, 1, 2, 9},  {3, 5, 7, 8},  {2, 4, 6, 8}};
    int modifier = positive[field(block, 51, 48)][index & 3];
    return index & 4 ? modifier : -modifier - 1;
}

static uint32_t eac_index(uint64_t block, int texel)
{
    return block >> (45 - 3 * (texel % 4 * 4 + texel / 4)) & 7;
}

static void decode_alpha(uint64_t block, uint32_t texels[16])
{
    uint32_t palette[8];
    for (int i = 0; i < 8; i++)
        palette[i] =
            (uint32_t)CLAMP(field(block, 63, 56) + eac_modifier(block, i) * field(block, 55, 52), 0, 255)
                << 24 |
            0xffffff;
    for (int i = 0; i < 16; i++)
        texels[i] &= palette[eac_index(block, i)];
}

/* Widens 11 bits to 16, which it puts at `shift`. */
static void decode_channel(uint64_t block, bool is_signed, int shift, uint32_t texels[16])
{
    int base = field(block, 63, 56), scale = MAX(8 * field(block, 55, 52), 1);
    base = is_signed ? 8 * MAX(base - (base & 128) * 2, -127) : 8 * base + 4;
    uint32_t palette[8];
    for (int i = 0; i < 8; i++) {
        int value = base + eac_modifier(block, i) * scale;
        int size = is_signed ? MIN(abs(value), 1023) : CLAMP(value, 0, 2047);
        int wide = size << 5 | size >> (is_signed ? 5 : 6);
        palette[i] = (uint32_t)(uint16_t)(value < 0 ? -wide : wide) << shift;
    }
    for (int i = 0; i < 16; i++)
        texels[i] |= palette[eac_index(block, i)];
}

static void decode_block(const struct gles_format *format, const uint8_t *bytes, uint32_t texels[16])
{
    bool two_words = format->block_size == 16;
    if (format->types[0] != GL_UNSIGNED_BYTE) {
        for (int c = 0; c <= two_words; c++)
            decode_channel(load_block(bytes + 8 * c), format->types[0] == GL_SHORT, 16 * c, texels);
    } else if (two_words) {
        decode_color(load_block(bytes + 8), false, texels);
        decode_alpha(load_block(bytes), texels);
    } else {
        decode_color(load_block(bytes), format->base == GL_RGBA, texels);
    }
}

void gles_decode_etc(const struct gles_format *format, const uint8_t *block, uint32_t *texels, size_t pitch)
{
    uint32_t decoded[16] = {0};
    decode_block(format, block, decoded);
    for (size_t y = 0; y < 4; y++)
        memcpy(texels + y * pitch, decoded + 4 * y, sizeof(uint32_t[4]));
}
