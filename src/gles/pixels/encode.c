/* Compresses to RGTC and BPTC, whose extensions let glTexImage take plain texels. GL leaves the quality open,
 * and programs that care compress ahead of time. So each block gets its format's simplest mode: one line
 * between two of its own texels. */
#include "gles/pixels/decode.h"

#include <stdlib.h>
#include <string.h>

enum { TEXELS = 16 };

struct block {
    int32_t texels[TEXELS][4];
    uint8_t *bytes; /* zeros to begin with */
    uint32_t at;    /* the next bit */
};

static void put(struct block *block, uint32_t value, uint32_t bits)
{
    for (uint32_t i = 0; i < bits; i++, block->at++)
        block->bytes[block->at / 8] |= (value >> i & 1) << block->at % 8;
}

/* The product of the ways from `origin` to two texels, over some channels. */
static int64_t dot(const int32_t *origin, const int32_t *a, const int32_t *b, uint32_t channels)
{
    int64_t sum = 0;
    FOR_EACH_BIT(c, channels)
        sum += (int64_t)(a[c] - origin[c]) * (b[c] - origin[c]);
    return sum;
}

static const int32_t *farthest(const struct block *block, const int32_t *origin, uint32_t channels)
{
    const int32_t *best = origin;
    for (int i = 0; i < TEXELS; i++) {
        if (dot(origin, block->texels[i], block->texels[i], channels) > dot(origin, best, best, channels))
            best = block->texels[i];
    }
    return best;
}

/* Which of the steps from 0 to `last` along the line is nearest to a texel. */
static uint32_t step_of(const int32_t *texel, const int32_t *const ends[2], uint32_t channels, int64_t last)
{
    int64_t length = dot(ends[0], ends[1], ends[1], channels), along = dot(ends[0], ends[1], texel, channels);
    return length ? (uint32_t)CLAMP((2 * last * along + length) / (2 * length), 0, last) : 0;
}

/* With the higher end first there are eight steps, numbered with the two ends ahead of the rest. */
static void put_rgtc(struct block *block, uint32_t channel)
{
    const int32_t *ends[2] = {block->texels[0], block->texels[0]};
    for (int i = 0; i < TEXELS; i++) {
        ends[0] = block->texels[i][channel] > ends[0][channel] ? block->texels[i] : ends[0];
        ends[1] = block->texels[i][channel] < ends[1][channel] ? block->texels[i] : ends[1];
    }
    put(block, ends[0][channel], 8);
    put(block, ends[1][channel], 8);
    for (int i = 0; i < TEXELS; i++)
        put(block, (uint8_t[]){0, 2, 3, 4, 5, 6, 7, 1}[step_of(block->texels[i], ends, BIT(channel), 7)], 3);
}

/* Mode 6 of the normalized formats, or mode 3 of the floating-point ones. The first texel's step has no top
 * bit, so it must be nearer to the first end. */
static void put_bptc(struct block *block, bool floats, bool is_signed)
{
    uint32_t channels = floats ? 7 : 15;
    const int32_t *ends[2];
    ends[1] = farthest(block, block->texels[0], channels);
    ends[0] = farthest(block, ends[1], channels);
    if (floats) {
        /* Interpolation is of a half's bits, and an end's ten become 31 or 62 times as much. */
        put(block, 3, 5);
        for (int i = 0; i < 6; i++)
            put(block, ends[i / 3][i % 3] / (is_signed ? 62 : 31), 10);
    } else {
        /* An end's channels share their lowest bit. Alpha decides, so that opaque stays opaque. */
        put(block, BIT(6), 7);
        for (int i = 0; i < 8; i++)
            put(block, ends[i % 2][i / 2] >> 1, 7);
        put(block, (ends[0][3] & 1) | (ends[1][3] & 1) << 1, 2);
    }
    put(block, MIN(step_of(block->texels[0], ends, channels, 15), 7), 3);
    for (int i = 1; i < TEXELS; i++)
        put(block, step_of(block->texels[i], ends, channels, 15), 4);
}

/* As whole numbers: bytes, or the bits of halves with their sign. */
static void fetch(const struct gles_format *format, const struct gles_pixels *from, int32_t *texel)
{
    enum { SIGN = 0x8000, LARGEST_HALF = 0x7bff };
    GLenum type = format->types[0];
    uint16_t halves[4];
    const uint8_t *bytes = (const uint8_t *)halves;
    struct gles_pixels to = {.data = (uint8_t *)halves,
                             .layout = gles_client_layout(GL_RGBA, type == GL_FLOAT ? GL_HALF_FLOAT : type)};
    gles_convert_pixels(from, &to, 1, 1, 1);
    int32_t negative = format->storage[0] == VK_FORMAT_BC6H_SFLOAT_BLOCK ? -1 : 0;
    for (int c = 0; c < 4; c++) {
        if (type == GL_FLOAT)
            texel[c] = MIN(halves[c] & ~SIGN, LARGEST_HALF) * (halves[c] & SIGN ? negative : 1);
        else
            texel[c] = type == GL_BYTE ? MAX((bytes[c] ^ 128) - 128, -127) : bytes[c];
    }
}

void gles_encode(const struct gles_format *format, const struct gles_pixels *from, uint8_t *blocks,
                 uint32_t width, uint32_t height)
{
    VkFormat storage = format->storage[0];
    struct gles_pixels texel = *from;
    for (size_t y = 0; y < height; y += 4) {
        for (size_t x = 0; x < width; x += 4, blocks += format->block_size) {
            uint8_t bytes[16] = {0};
            struct block block = {.bytes = bytes};
            for (size_t i = 0; i < TEXELS; i++) {
                texel.data = from->data + MIN(y + i / 4, height - 1) * from->row_pitch +
                             MIN(x + i % 4, width - 1) * from->layout.size;
                fetch(format, &texel, block.texels[i]);
            }
            if (storage >= VK_FORMAT_BC6H_UFLOAT_BLOCK)
                put_bptc(&block, format->types[0] == GL_FLOAT, storage == VK_FORMAT_BC6H_SFLOAT_BLOCK);
            for (uint32_t channel = 0; block.at < 8u * format->block_size; channel++)
                put_rgtc(&block, channel);
            memcpy(blocks, bytes, format->block_size);
        }
    }
}
