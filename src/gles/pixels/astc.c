/* Decodes a block of ASTC's LDR profile to 8 bits a channel. KHR_texture_compression_astc_hdr defines the
 * format, in its appendix C.2. */
#include "gles/pixels/decode.h"

#include <string.h>

#define ERROR_COLOR 0xffff00ffu /* opaque magenta */

enum { MAX_WEIGHTS = 64, MAX_ENDPOINT_VALUES = 18, MAX_PARTITIONS = 4, MAX_SIDE = 12 };

struct bits {
    uint64_t low, high;
};

/* Up to 32 bits. Those past the end are zeros. */
static uint32_t field(struct bits bits, uint32_t first, uint32_t count)
{
    uint64_t rest = first >= 128  ? 0
                    : first >= 64 ? bits.high >> (first - 64)
                                  : bits.low >> first | bits.high << 1 << (63 - first);
    return (uint32_t)(rest & ((UINT64_C(1) << count) - 1));
}

static uint64_t reversed(uint64_t word)
{
    static const uint64_t masks[] = {0x5555555555555555, 0x3333333333333333, 0x0f0f0f0f0f0f0f0f};
    for (int i = 0; i < 3; i++)
        word = (word >> BIT(i) & masks[i]) | (word & masks[i]) << BIT(i);
    return __builtin_bswap64(word);
}

/* ---- Sequences of integers ---- */

/* The ranges that values can have, in ascending order: a digit in base 1, 3 or 5 above some bits. Weights
 * have the first twelve. The rest is for unquantizing: the digit's scale, and what each bit after the lowest
 * adds. */
/* clang-format off */
static const struct range {
    uint8_t base, bits;
    struct spread {
        uint16_t scale, adds[5];
    } color, weight;
} ranges[] = {
    {1, 1, {0}, {0}}, {3, 0, {0}, {0}}, {1, 2, {0}, {0}}, {5, 0, {0}, {0}},
    {3, 1, {204, {0}}, {50, {0}}},                        {1, 3, {0}, {0}},
    {5, 1, {113, {0}}, {28, {0}}},
    {3, 2, {93, {0x116}}, {23, {0x45}}},                  {1, 4, {0}, {0}},
    {5, 2, {54, {0x10c}}, {13, {0x42}}},
    {3, 3, {44, {0x85, 0x10a}}, {11, {0x21, 0x42}}},      {1, 5, {0}, {0}},
    {5, 3, {26, {0x82, 0x105}}, {0}},
    {3, 4, {22, {0x41, 0x82, 0x104}}, {0}},               {1, 6, {0}, {0}},
    {5, 4, {13, {0x40, 0x81, 0x102}}, {0}},
    {3, 5, {11, {0x20, 0x40, 0x81, 0x102}}, {0}},         {1, 7, {0}, {0}},
    {5, 5, {6, {0x20, 0x40, 0x80, 0x101}}, {0}},
    {3, 6, {5, {0x10, 0x20, 0x40, 0x80, 0x101}}, {0}},    {1, 8, {0}, {0}},
};
/* clang-format on */
enum { SMALLEST_COLOR_RANGE = 4 };

static uint32_t sequence_bits(const struct range *range, uint32_t count)
{
    return count * range->bits + (range->base == 3   ? (8 * count + 4) / 5
                                  : range->base == 5 ? (7 * count + 2) / 3
                                                     : 0);
}

static void unpack_trits(uint32_t packed, uint32_t digits[5])
{
    uint32_t rest = packed & 31, top = packed >> 5;
    if (rest >> 2 == 7) {
        rest = top << 2 | (rest & 3);
        digits[3] = digits[4] = 2;
    } else {
        digits[3] = (top & 3) == 3 ? top >> 2 : top & 3;
        digits[4] = (top & 3) == 3 ? 2 : top >> 2;
    }
    uint32_t low = rest & 3, middle = rest >> 2 & 3, high = rest >> 4;
    digits[0] = low == 3 ? MIN(middle, 2) : low;
    digits[1] = low == 3 ? high : MIN(middle, 2);
    digits[2] = low == 3 || middle == 3 ? 2 : high;
}

static void unpack_quints(uint32_t packed, uint32_t digits[5])
{
    uint32_t low = packed & 7, middle = packed >> 3 & 3, top = packed >> 5;
    digits[2] = low >= 6 ? 4 : top;
    if (low >= 6 && !top) {
        digits[0] = digits[1] = 4;
        digits[2] = low & 1 ? 4 : middle;
        return;
    }
    if (low >= 6)
        low = (3 - top) << 1 | (low & 1);
    digits[0] = low == 5 ? middle : low;
    digits[1] = low == 5 ? 4 : middle;
}

/* To `width` bits, which is 8 for a colour and 6 for a weight. */
static uint8_t unquantize(const struct range *range, uint32_t digit, uint32_t low, uint32_t width)
{
    if (!range->bits)
        return (uint8_t)((digit * 63 + range->base / 2) / (range->base - 1));
    uint32_t value = low << (width - range->bits);
    if (range->base == 1) {
        for (uint32_t filled = range->bits; filled < width; filled *= 2)
            value |= value >> filled;
        return (uint8_t)value;
    }
    const struct spread *spread = width == 8 ? &range->color : &range->weight;
    value = digit * spread->scale;
    FOR_EACH_BIT(i, low >> 1)
        value += spread->adds[i];
    /* The lowest bit picks the upper half, which mirrors the lower. */
    return (uint8_t)(low & 1 ? BIT(width) - 1 - (value >> 2) : value >> 2);
}

/* A group's packed digits are dealt out between the low bits of its values. */
static void read_sequence(struct bits bits, uint32_t at, const struct range *range, uint32_t count,
                          uint32_t width, uint8_t *out)
{
    static const uint8_t shares[6][5] = {[3] = {2, 2, 1, 2, 1}, [5] = {3, 2, 2}};
    uint32_t group = range->base == 5 ? 3 : 5;
    for (uint32_t done = 0; done < count; done += group) {
        uint32_t low[5], digits[5] = {0}, packed = 0, size = MIN(group, count - done);
        for (uint32_t i = 0, shift = 0; i < size; i++) {
            uint32_t share = shares[range->base][i], both = field(bits, at, range->bits + share);
            low[i] = both & (BIT(range->bits) - 1);
            packed |= both >> range->bits << shift;
            at += range->bits + share;
            shift += share;
        }
        if (range->base > 1)
            (range->base == 3 ? unpack_trits : unpack_quints)(packed, digits);
        for (uint32_t i = 0; i < size; i++)
            out[done + i] = unquantize(range, digits[i], low[i], width);
    }
}

/* ---- The block's header ---- */

struct header {
    uint32_t columns, rows, planes; /* of the grid of weights */
    const struct range *weight_range, *color_range;
    uint32_t partitions, modes[MAX_PARTITIONS];
    uint32_t first_color_bit, color_count;
    uint32_t second_channel; /* that the second plane is for */
};

/* False for a reserved mode. */
static bool read_mode(uint32_t mode, struct header *header)
{
    uint32_t a = mode >> 5 & 3, b = mode >> 7 & 3, top = mode >> 9;
    bool small = mode & 3;
    const uint32_t grids[2][4][2] = {
        {{12, a + 2}, {a + 2, 12}, {a + 6, top + 6}, {a ? 10 : 6, a ? 6 : 10}},
        {{b + 4, a + 2}, {b + 8, a + 2}, {a + 2, b + 8}, {b < 2 ? a + 2 : b, b < 2 ? b + 6 : a + 2}},
    };
    const uint32_t *grid = grids[small][small ? mode >> 2 & 3 : b];
    uint32_t range = (small ? mode & 3 : mode >> 2 & 3) << 1 | (mode >> 4 & 1);
    if (range < 2 || (!small && b == 3 && a > 1))
        return false;
    if (!small && b == 2)
        top = 0;
    header->columns = grid[0];
    header->rows = grid[1];
    header->planes = 1 + (top >> 1);
    header->weight_range = &ranges[range - 2 + 6 * (top & 1)];
    return true;
}

/* False for an illegal encoding. */
static bool read_header(struct bits bits, uint32_t width, uint32_t height, struct header *header)
{
    if (!read_mode(field(bits, 0, 11), header))
        return false;
    uint32_t weights = header->columns * header->rows * header->planes;
    uint32_t weight_bits = sequence_bits(header->weight_range, weights);
    uint32_t count = header->partitions = 1 + field(bits, 11, 2);
    if (header->columns > width || header->rows > height || weights > MAX_WEIGHTS || weight_bits < 24 ||
        weight_bits > 96 || (count == MAX_PARTITIONS && header->planes == 2))
        return false;

    /* Partitions with modes of their own have more bits, under the weights. */
    uint32_t end = 128 - weight_bits, classes = count > 1 ? field(bits, 23, 2) : 0;
    uint32_t more = classes ? 3 * count - 4 : 0;
    end -= more;
    uint32_t modes = field(bits, count > 1 ? 25 : 13, 4) | field(bits, end, more) << 4;
    header->color_count = 0;
    for (uint32_t i = 0; i < count; i++) {
        header->modes[i] =
            classes ? (classes - 1 + (modes >> i & 1)) << 2 | (modes >> (count + 2 * i) & 3) : modes;
        header->color_count += 2 * (header->modes[i] / 4 + 1);
    }
    end -= header->planes == 2 ? 2 : 0;
    header->second_channel = header->planes == 2 ? field(bits, end, 2) : 4;
    header->first_color_bit = count > 1 ? 29 : 17;
    for (size_t i = COUNT_OF(ranges) - 1; i >= SMALLEST_COLOR_RANGE; i--) {
        header->color_range = &ranges[i];
        if (header->first_color_bit + sequence_bits(&ranges[i], header->color_count) <= end)
            return header->color_count <= MAX_ENDPOINT_VALUES;
    }
    return false;
}

/* ---- Endpoints ---- */

/* The values come in pairs, one for each stored channel. */
static void read_pairs(uint32_t mode, const uint8_t *values, int ends[2][4])
{
    uint32_t pairs = mode / 4 + 1;
    for (uint32_t c = 0; c < 4; c++) {
        size_t pair = pairs > 2 ? c : c / 3; /* else luminance, and perhaps alpha */
        if (pair >= pairs)
            continue;
        int first = values[2 * pair], second = values[2 * pair + 1];
        ends[0][c] = mode % 2 ? first >> 1 | (second & 128) : first;
        ends[1][c] = mode % 2 ? ends[0][c] + (second >> 1 & 31) - (second >> 1 & 32) : second;
    }
    if (pairs < 3 || ends[1][0] + ends[1][1] + ends[1][2] >= ends[0][0] + ends[0][1] + ends[0][2])
        return;
    /* Ends in the other order say that red and green are stored as their distance from blue, doubled. */
    int stored[2][4];
    memcpy(stored, ends, sizeof(stored));
    for (int end = 0; end < 2; end++) {
        for (int c = 0; c < 4; c++)
            ends[end][c] = c < 2 ? (stored[!end][c] + stored[!end][2]) >> 1 : stored[!end][c];
    }
}

/* Each has its channels in four lanes of 16 bits. Both are the error colour for a mode of the HDR profile. */
static void read_endpoints(uint32_t mode, const uint8_t *values, uint64_t out[2])
{
    enum { HDR_MODES = BIT(2) | BIT(3) | BIT(7) | BIT(11) | BIT(14) | BIT(15) };
    int ends[2][4] = {{255, 0, 255, 255}, {255, 0, 255, 255}};
    if (mode == 1) {
        for (int c = 0; c < 3; c++) {
            ends[0][c] = values[0] >> 2 | (values[1] & 192);
            ends[1][c] = ends[0][c] + (values[1] & 63);
        }
    } else if (mode == 6 || mode == 10) {
        for (int c = 0; c < 3; c++) {
            ends[0][c] = values[c] * values[3] >> 8;
            ends[1][c] = values[c];
        }
        for (int end = 0; mode == 10 && end < 2; end++)
            ends[end][3] = values[4 + end];
    } else if (!(HDR_MODES & BIT(mode))) {
        read_pairs(mode, values, ends);
    }
    for (int end = 0; end < 2; end++) {
        out[end] = 0;
        for (int c = 0; c < 4; c++)
            out[end] |= (uint64_t)CLAMP(ends[end][c], 0, 255) << 16 * c;
    }
}

/* ---- Partitions: each has a sawtooth across the block, and a texel belongs to the highest. ---- */

struct sawtooth {
    uint32_t x, y, phase;
};

static void read_pattern(uint32_t seed, uint32_t count, uint32_t texels,
                         struct sawtooth teeth[MAX_PARTITIONS])
{
    uint32_t hash = seed + (count - 1) * 1024;
    hash = (hash ^ hash >> 15) * (1 - BIT(17)) * 129 * 17;
    hash = (hash ^ hash >> 5) * 65537;
    hash ^= hash >> 7;
    hash ^= hash >> 3;
    hash ^= hash << 6;
    hash ^= hash >> 17;
    const uint32_t shifts[] = {count == 3 ? 6 : 5, seed & 2 ? 4 : 5}, stretch = texels < 31 ? 2 : 1;
    for (uint32_t i = 0; i < count; i++) {
        uint32_t x = hash >> 8 * i & 15, y = hash >> (8 * i + 4) & 15;
        teeth[i] = (struct sawtooth){(x * x >> shifts[seed & 1]) * stretch,
                                     (y * y >> shifts[~seed & 1]) * stretch, hash >> (14 - 4 * i)};
    }
}

static uint32_t partition_at(const struct sawtooth *teeth, uint32_t count, uint32_t x, uint32_t y)
{
    uint32_t best = 0, highest = 0;
    for (uint32_t i = 0; i < count; i++) {
        uint32_t height = (teeth[i].x * x + teeth[i].y * y + teeth[i].phase) & 63;
        best = height > highest ? i : best;
        highest = MAX(height, highest);
    }
    return best;
}

/* ---- Texels ---- */

/* Where each texel along one side lies in the grid, in sixteenths. */
static void place_in_grid(uint32_t side, uint32_t points, uint8_t *places)
{
    uint32_t step = (1024 + side / 2) / (side - 1);
    for (uint32_t i = 0; i < MAX_SIDE; i++)
        places[i] = (uint8_t)((step * i * (points - 1) + 32) >> 6);
}

static uint32_t weight_at(const struct header *header, const uint8_t *plane, uint32_t x, uint32_t y)
{
    size_t across = header->planes, up = across * header->columns;
    const uint8_t *near = plane + x / 16 * across + y / 16 * up;
    uint32_t right = x % 16, above = y % 16, both = (right * above + 8) / 16;
    return (near[0] * (16 - right - above + both) + near[across] * (right - both) +
            near[up] * (above - both) + near[up + across] * both + 8) /
           16;
}

#define LANES UINT64_C(0x0001000100010001)

/* Ends are widened to 16 bits before they are weighed: by repeating their bits, or with a half below for
 * sRGB's colours. That comes to a small addition to the sum of the 8-bit ends. */
static uint32_t finish_texel(uint64_t sums, bool srgb)
{
    uint64_t repeated = (srgb ? UINT64_C(255) << 48 : 255 * LANES), halves = srgb ? 32 * LANES >> 16 : 0;
    uint64_t bytes = (sums + ((sums + 32 * LANES) >> 8 & repeated) + halves) >> 6 & 255 * LANES;
    bytes = (bytes | bytes >> 8) & 0x0000ffff0000ffff;
    return (uint32_t)(bytes | bytes >> 16);
}

static void interpolate(struct bits bits, const struct header *restrict header,
                        const struct gles_format *format, uint32_t *texels, size_t pitch)
{
    /* The far corners of the last row and column lie past the grid, and count for nothing. */
    uint8_t values[MAX_ENDPOINT_VALUES] = {0}, weights[MAX_WEIGHTS + 2 * (MAX_SIDE + 1)] = {0};
    uint32_t weight_count = header->columns * header->rows * header->planes;
    read_sequence(bits, header->first_color_bit, header->color_range, header->color_count, 8, values);
    read_sequence((struct bits){reversed(bits.high), reversed(bits.low)}, 0, header->weight_range,
                  weight_count, 6, weights);
    for (uint32_t i = 0; i < weight_count; i++)
        weights[i] += weights[i] > 32;

    uint64_t ends[MAX_PARTITIONS][2];
    for (uint32_t i = 0, used = 0; i < header->partitions; used += 2 * (header->modes[i++] / 4 + 1))
        read_endpoints(header->modes[i], values + used, ends[i]);
    uint32_t width = format->block_width, height = format->block_height;
    struct sawtooth teeth[MAX_PARTITIONS];
    read_pattern(field(bits, 13, 10), header->partitions, width * height, teeth);
    uint8_t columns[MAX_SIDE], rows[MAX_SIDE];
    place_in_grid(width, header->columns, columns);
    place_in_grid(height, header->rows, rows);

    bool srgb = format->srgb;
    uint64_t second_lane = header->planes > 1 ? UINT64_C(0xffff) << 16 * header->second_channel : 0;
    for (uint32_t y = 0; y < height; y++, texels += pitch) {
        for (uint32_t x = 0; x < width; x++) {
            const uint64_t *end =
                ends[header->partitions > 1 ? partition_at(teeth, header->partitions, x, y) : 0];
            uint32_t weight = weight_at(header, weights, columns[x], rows[y]);
            uint64_t sums = end[0] * (64 - weight) + end[1] * weight;
            if (second_lane) {
                weight = weight_at(header, weights + 1, columns[x], rows[y]);
                sums = (sums & ~second_lane) | ((end[0] * (64 - weight) + end[1] * weight) & second_lane);
            }
            texels[x] = finish_texel(sums, srgb);
        }
    }
}

/* A block of one colour also says how far that reaches, which only has to make sense. */
static uint32_t constant_color(struct bits bits)
{
    bool has_extent = bits.low >> 12 != UINT64_MAX >> 12;
    if (field(bits, 9, 3) != 6 || (has_extent && (field(bits, 12, 13) >= field(bits, 25, 13) ||
                                                  field(bits, 38, 13) >= field(bits, 51, 13))))
        return ERROR_COLOR;
    uint32_t color = 0;
    for (uint32_t c = 0; c < 4; c++)
        color |= field(bits, 72 + 16 * c, 8) << 8 * c;
    return color;
}

void gles_decode_astc(const struct gles_format *format, const uint8_t *block, uint32_t *texels, size_t pitch)
{
    struct bits bits;
    memcpy(&bits, block, sizeof(bits));
    struct header header;
    bool is_constant = field(bits, 0, 9) == 0x1fc;
    if (!is_constant && read_header(bits, format->block_width, format->block_height, &header)) {
        interpolate(bits, &header, format, texels, pitch);
        return;
    }
    uint32_t color = is_constant ? constant_color(bits) : ERROR_COLOR;
    for (size_t y = 0; y < format->block_height; y++) {
        for (size_t x = 0; x < format->block_width; x++)
            texels[y * pitch + x] = color;
    }
}
