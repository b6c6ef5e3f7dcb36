#include "gles/pixels/pixels.h"

#include <math.h>
#include <string.h>

/* Types that hold a whole texel. Their fields are listed in the order of the format's channels. */
static const struct {
    GLenum type;
    struct gles_layout layout;
} packed_types[] = {
    {GL_UNSIGNED_SHORT_5_6_5, {GLES_UNORM, 2, {5, 6, 5}, {11, 5, 0}}},
    {GL_UNSIGNED_SHORT_4_4_4_4, {GLES_UNORM, 2, {4, 4, 4, 4}, {12, 8, 4, 0}}},
    {GL_UNSIGNED_SHORT_5_5_5_1, {GLES_UNORM, 2, {5, 5, 5, 1}, {11, 6, 1, 0}}},
    {GL_UNSIGNED_SHORT_4_4_4_4_REV_EXT, {GLES_UNORM, 2, {4, 4, 4, 4}, {0, 4, 8, 12}}},
    {GL_UNSIGNED_SHORT_1_5_5_5_REV_EXT, {GLES_UNORM, 2, {5, 5, 5, 1}, {0, 5, 10, 15}}},
    {GL_UNSIGNED_INT_2_10_10_10_REV, {GLES_UNORM, 4, {10, 10, 10, 2}, {0, 10, 20, 30}}},
    {GL_UNSIGNED_INT_10F_11F_11F_REV, {GLES_FLOAT, 4, {11, 11, 10}, {0, 11, 22}}},
    {GL_UNSIGNED_INT_5_9_9_9_REV, {GLES_SHARED_EXPONENT, 4, {9, 9, 9}, {0, 9, 18}}},
    {GL_UNSIGNED_INT_24_8, {GLES_UNORM, 4, {24}, {8}}},
    {GL_FLOAT_32_UNSIGNED_INT_24_8_REV, {GLES_FLOAT, 8, {32}, {0}}},
};

/* From GL_BYTE on. */
static const struct {
    uint8_t encoding, size;
} plain_types[] = {
    {GLES_SNORM, 1}, {GLES_UNORM, 1}, {GLES_SNORM, 2}, {GLES_UNORM, 2},
    {GLES_SNORM, 4}, {GLES_UNORM, 4}, {GLES_FLOAT, 4}, [GL_HALF_FLOAT - GL_BYTE] = {GLES_FLOAT, 2},
};

#define FAMILY(bits, suffix, integer, type)                                  \
    [VK_FORMAT_R##bits##_##suffix] = {GL_RED##integer, type, false},         \
    [VK_FORMAT_R##bits##G##bits##_##suffix] = {GL_RG##integer, type, false}, \
    [VK_FORMAT_R##bits##G##bits##B##bits##A##bits##_##suffix] = {GL_RGBA##integer, type, false}

/* Each colour format that we store, as the client format and type that lie alike. */
static const struct {
    uint16_t format, type;
    bool srgb;
} image_formats[] = {
    FAMILY(8, UNORM, , GL_UNSIGNED_BYTE),
    FAMILY(8, SNORM, , GL_BYTE),
    FAMILY(8, UINT, _INTEGER, GL_UNSIGNED_BYTE),
    FAMILY(8, SINT, _INTEGER, GL_BYTE),
    FAMILY(16, UNORM, , GL_UNSIGNED_SHORT),
    FAMILY(16, SNORM, , GL_SHORT),
    FAMILY(16, UINT, _INTEGER, GL_UNSIGNED_SHORT),
    FAMILY(16, SINT, _INTEGER, GL_SHORT),
    FAMILY(16, SFLOAT, , GL_HALF_FLOAT),
    FAMILY(32, UINT, _INTEGER, GL_UNSIGNED_INT),
    FAMILY(32, SINT, _INTEGER, GL_INT),
    FAMILY(32, SFLOAT, , GL_FLOAT),
    [VK_FORMAT_R8_SRGB] = {GL_RED, GL_UNSIGNED_BYTE, true},
    [VK_FORMAT_R8G8_SRGB] = {GL_RG, GL_UNSIGNED_BYTE, true},
    [VK_FORMAT_R8G8B8A8_SRGB] = {GL_RGBA, GL_UNSIGNED_BYTE, true},
    [VK_FORMAT_B8G8R8A8_UNORM] = {GL_BGRA_EXT, GL_UNSIGNED_BYTE, false},
    [VK_FORMAT_B8G8R8A8_SRGB] = {GL_BGRA_EXT, GL_UNSIGNED_BYTE, true},
    [VK_FORMAT_R5G6B5_UNORM_PACK16] = {GL_RGB, GL_UNSIGNED_SHORT_5_6_5, false},
    [VK_FORMAT_R4G4B4A4_UNORM_PACK16] = {GL_RGBA, GL_UNSIGNED_SHORT_4_4_4_4, false},
    [VK_FORMAT_B4G4R4A4_UNORM_PACK16] = {GL_BGRA_EXT, GL_UNSIGNED_SHORT_4_4_4_4, false},
    [VK_FORMAT_R5G5B5A1_UNORM_PACK16] = {GL_RGBA, GL_UNSIGNED_SHORT_5_5_5_1, false},
    [VK_FORMAT_A1R5G5B5_UNORM_PACK16] = {GL_BGRA_EXT, GL_UNSIGNED_SHORT_1_5_5_5_REV_EXT, false},
    [VK_FORMAT_A2B10G10R10_UNORM_PACK32] = {GL_RGBA, GL_UNSIGNED_INT_2_10_10_10_REV, false},
    [VK_FORMAT_A2R10G10B10_UNORM_PACK32] = {GL_BGRA_EXT, GL_UNSIGNED_INT_2_10_10_10_REV, false},
    [VK_FORMAT_A2B10G10R10_UINT_PACK32] = {GL_RGBA_INTEGER, GL_UNSIGNED_INT_2_10_10_10_REV, false},
    [VK_FORMAT_B10G11R11_UFLOAT_PACK32] = {GL_RGB, GL_UNSIGNED_INT_10F_11F_11F_REV, false},
    [VK_FORMAT_E5B9G9R9_UFLOAT_PACK32] = {GL_RGB, GL_UNSIGNED_INT_5_9_9_9_REV, false},
};

static uint32_t channel_count(GLenum format)
{
    switch (format) {
    case GL_RGBA:
    case GL_RGBA_INTEGER:
    case GL_BGRA_EXT:
    case GL_SRGB_ALPHA_EXT:
        return 4;
    case GL_RGB:
    case GL_RGB_INTEGER:
    case GL_SRGB_EXT:
        return 3;
    case GL_RG:
    case GL_RG_INTEGER:
    case GL_LUMINANCE_ALPHA:
        return 2;
    default:
        return 1;
    }
}

static struct gles_layout type_layout(GLenum type, uint32_t channels)
{
    struct gles_layout layout = {0};
    if (type - GL_BYTE < COUNT_OF(plain_types)) {
        uint32_t size = plain_types[type - GL_BYTE].size;
        layout =
            (struct gles_layout){.encoding = plain_types[type - GL_BYTE].encoding, .size = size * channels};
        for (uint32_t c = 0; c < channels; c++) {
            layout.bits[c] = size * 8;
            layout.shift[c] = size * 8 * c;
        }
        return layout;
    }
    for (size_t i = 0; i < COUNT_OF(packed_types); i++) {
        if (packed_types[i].type == type)
            layout = packed_types[i].layout;
    }
    for (uint32_t c = channels; c < 4; c++)
        layout.bits[c] = layout.shift[c] = 0;
    return layout;
}

static struct gles_layout swap_red_and_blue(struct gles_layout layout)
{
    uint8_t red = layout.shift[0];
    layout.shift[0] = layout.shift[2];
    layout.shift[2] = red;
    return layout;
}

struct gles_layout gles_client_layout(GLenum format, GLenum type)
{
    struct gles_layout layout = type_layout(type, channel_count(format));
    if (format == GL_STENCIL_INDEX)
        return (struct gles_layout){GLES_UINT, layout.size, {8}, {layout.size == 8 ? 32 : 0}};
    if (format == GL_RED_INTEGER || format == GL_RG_INTEGER || format == GL_RGB_INTEGER ||
        format == GL_RGBA_INTEGER)
        layout.encoding = layout.encoding == GLES_SNORM ? GLES_SINT : GLES_UINT;
    return format == GL_BGRA_EXT ? swap_red_and_blue(layout) : layout;
}

struct gles_layout gles_image_layout(VkFormat format, VkImageAspectFlags aspect)
{
    if (aspect == VK_IMAGE_ASPECT_COLOR_BIT)
        return gles_client_layout(image_formats[format].format, image_formats[format].type);
    if (aspect == VK_IMAGE_ASPECT_STENCIL_BIT)
        return (struct gles_layout){GLES_UINT, 1, {8}, {0}};
    if (format == VK_FORMAT_D16_UNORM)
        return (struct gles_layout){GLES_UNORM, 2, {16}, {0}};
    if (format == VK_FORMAT_D32_SFLOAT || format == VK_FORMAT_D32_SFLOAT_S8_UINT)
        return (struct gles_layout){GLES_UNIT_FLOAT, 4, {32}, {0}};
    return (struct gles_layout){GLES_UNORM, 4, {24}, {0}};
}

bool gles_same_layout(struct gles_layout a, struct gles_layout b)
{
    return !memcmp(&a, &b, sizeof(a));
}

VkFormat gles_layout_format(struct gles_layout layout, bool srgb)
{
    for (VkFormat format = 0; format < COUNT_OF(image_formats); format++) {
        if (image_formats[format].format && image_formats[format].srgb == srgb &&
            gles_same_layout(layout, gles_image_layout(format, VK_IMAGE_ASPECT_COLOR_BIT)))
            return format;
    }
    return VK_FORMAT_UNDEFINED;
}

/* Floats of 10, 11 and 16 bits: five of exponent, and a sign only in the last. */

static double decode_small_float(uint32_t value, uint32_t bits)
{
    int fraction_bits = bits == 16 ? 10 : (int)bits - 5, exponent = (int)(value >> fraction_bits & 31);
    uint32_t fraction = value & (BIT(fraction_bits) - 1);
    double magnitude = exponent == 31 ? (fraction ? NAN : INFINITY)
                       : exponent     ? ldexp(fraction | BIT(fraction_bits), exponent - 15 - fraction_bits)
                                      : ldexp(fraction, -14 - fraction_bits);
    return value >> 15 ? -magnitude : magnitude;
}

static uint32_t encode_small_float(double value, uint32_t bits)
{
    int fraction_bits = bits == 16 ? 10 : (int)bits - 5;
    uint32_t infinity = 31u << fraction_bits, sign = signbit(value) ? 0x8000 : 0;
    if (isnan(value))
        return infinity | 1;
    if (sign && bits != 16)
        return 0;
    if (isinf(value))
        return sign | infinity;
    /* A fraction that rounds up carries into the exponent. */
    int exponent = CLAMP(ilogb(value), -14, 16);
    double steps = nearbyint(ldexp(fmin(fabs(value), 65536), fraction_bits - exponent));
    uint32_t magnitude = ((uint32_t)(exponent + 14) << fraction_bits) + (uint32_t)steps;
    return sign | MIN(magnitude, infinity - 1);
}

static uint32_t encode_shared_exponent(const double color[4])
{
    double clamped[3], largest = 0;
    for (int c = 0; c < 3; c++) {
        clamped[c] = fmin(fmax(color[c], 0), 511 * 128);
        largest = fmax(largest, clamped[c]);
    }
    int exponent = MAX(ilogb(largest), -16) + 16;
    exponent += ldexp(largest, 24 - exponent) >= 511.5;
    uint32_t texel = (uint32_t)exponent << 27;
    for (int c = 0; c < 3; c++)
        texel |= (uint32_t)lround(ldexp(clamped[c], 24 - exponent)) << 9 * c;
    return texel;
}

static uint32_t mask_of(uint32_t bits)
{
    return UINT32_MAX >> (32 - bits);
}

static double decode_channel(const struct gles_layout *layout, int c, const uint32_t *words)
{
    uint32_t bits = layout->bits[c], mask = mask_of(bits);
    uint32_t value = words[layout->shift[c] / 32] >> layout->shift[c] % 32 & mask;
    int32_t extended = (int32_t)(value << (32 - bits)) >> (32 - bits);
    float single;
    switch (layout->encoding) {
    case GLES_UNORM:
        return value / (double)mask;
    case GLES_SNORM:
        return fmax(extended / (double)(mask >> 1), -1);
    case GLES_UINT:
        return value;
    case GLES_SINT:
        return extended;
    case GLES_SHARED_EXPONENT:
        return ldexp(value, (int)(words[0] >> 27) - 24);
    default:
        memcpy(&single, &value, sizeof(single));
        return bits == 32 ? single : decode_small_float(value, bits);
    }
}

/* NaN becomes the lower bound. */
static double clamp(double value, double low, double high)
{
    return value > low ? MIN(value, high) : low;
}

static uint32_t encode_channel(const struct gles_layout *layout, int c, double value)
{
    uint32_t bits = layout->bits[c], mask = mask_of(bits), largest_signed = mask >> 1, word;
    float single;
    switch (layout->encoding) {
    case GLES_UNORM:
        return (uint32_t)llrint(clamp(value, 0, 1) * mask);
    case GLES_SNORM:
        return (uint32_t)lrint(clamp(value, -1, 1) * largest_signed) & mask;
    case GLES_UINT:
        return (uint32_t)clamp(value, 0, mask);
    case GLES_SINT:
        return (uint32_t)(int32_t)clamp(value, -1.0 - largest_signed, largest_signed) & mask;
    default:
        single = (float)(layout->encoding == GLES_UNIT_FLOAT ? clamp(value, 0, 1) : value);
        memcpy(&word, &single, sizeof(word));
        return bits == 32 ? word : encode_small_float(value, bits);
    }
}

struct row {
    struct gles_layout from, to;
    size_t count;
};

typedef void convert_row(const struct row *row, const uint8_t *restrict in, uint8_t *restrict out);

/* A double holds every value of every channel exactly. */
static void convert_any(const struct row *row, const uint8_t *restrict in, uint8_t *restrict out)
{
    for (size_t i = 0; i < row->count; i++, in += row->from.size, out += row->to.size) {
        uint32_t source[4] = {0}, result[4] = {0};
        double color[4];
        memcpy(source, in, row->from.size);
        for (int c = 0; c < 4; c++)
            color[c] = row->from.bits[c] ? decode_channel(&row->from, c, source) : c == 3;
        if (row->to.encoding == GLES_SHARED_EXPONENT) {
            result[0] = encode_shared_exponent(color);
        } else {
            for (int c = 0; c < 4 && row->to.bits[c]; c++)
                result[row->to.shift[c] / 32] |= encode_channel(&row->to, c, color[c])
                                                 << row->to.shift[c] % 32;
        }
        memcpy(out, result, row->to.size);
    }
}

static void copy(const struct row *row, const uint8_t *restrict in, uint8_t *restrict out)
{
    memcpy(out, in, row->count * row->to.size);
}

static uint32_t load32(const uint8_t *bytes)
{
    uint32_t word;
    memcpy(&word, bytes, sizeof(word));
    return word;
}

static void store32(uint8_t *bytes, uint32_t word)
{
    memcpy(bytes, &word, sizeof(word));
}

static void make_opaque(const struct row *row, const uint8_t *restrict in, uint8_t *restrict out)
{
    size_t last = row->count - 1, step = row->from.size;
    for (size_t i = 0; i < last; i++)
        store32(out + 4 * i, load32(in + step * i) | 0xff000000);
    memcpy(out + 4 * last, in + step * last, 3);
    out[4 * last + 3] = 0xff;
}

static void drop_alpha(const struct row *row, const uint8_t *restrict in, uint8_t *restrict out)
{
    for (size_t i = 0, count = row->count; i < count; i++)
        memcpy(out + 3 * i, in + 4 * i, 3);
}

static void swap_bytes(const struct row *row, const uint8_t *restrict in, uint8_t *restrict out)
{
    uint32_t alpha = row->from.bits[3] ? 0 : 0xff000000;
    for (size_t i = 0, count = row->count; i < count; i++) {
        uint32_t texel = load32(in + 4 * i);
        store32(out + 4 * i, (texel & 0xff00ff00) | (texel >> 16 & 0xff) | (texel & 0xff) << 16 | alpha);
    }
}

/* From normalized 16-bit texels to four bytes. */
static void widen(const struct row *row, const uint8_t *restrict in, uint8_t *restrict out)
{
    uint32_t mask[4], scale[4], alpha = row->from.bits[3] ? 0 : 0xff000000;
    for (int c = 0; c < 4; c++) {
        mask[c] = BIT(row->from.bits[c]) - 1;
        scale[c] = mask[c] ? (255u << 16) / mask[c] : 0;
    }
    const struct row local = *row;
    for (size_t i = 0; i < local.count; i++) {
        uint32_t texel = in[2 * i] | in[2 * i + 1] << 8, result = alpha;
        for (int c = 0; c < 4; c++)
            result |=
                ((texel >> local.from.shift[c] & mask[c]) * scale[c] + 0x8000) >> 16 << local.to.shift[c];
        store32(out + 4 * i, result);
    }
}

static bool has_color_bytes(struct gles_layout layout)
{
    return layout.encoding == GLES_UNORM && layout.bits[0] == 8 && layout.bits[2] == 8;
}

static convert_row *choose_conversion(struct gles_layout from, struct gles_layout to)
{
    if (gles_same_layout(from, to))
        return copy;
    if (!has_color_bytes(to))
        return convert_any;
    if (from.encoding == GLES_UNORM && from.size == 2 && to.size == 4)
        return widen;
    if (!has_color_bytes(from))
        return convert_any;
    if (from.shift[0] != to.shift[0])
        return from.size == 4 && to.size == 4 ? swap_bytes : convert_any;
    return to.size == 4 ? make_opaque : drop_alpha;
}

void gles_convert_pixels(const struct gles_pixels *from, const struct gles_pixels *to, uint32_t width,
                         uint32_t height, uint32_t depth)
{
    convert_row *convert = choose_conversion(from->layout, to->layout);
    struct row row = {from->layout, to->layout, width};
    if (from->row_pitch == row.count * row.from.size && to->row_pitch == row.count * row.to.size) {
        row.count *= height;
        height = 1;
    }
    for (size_t z = 0; z < depth; z++) {
        for (size_t y = 0; y < height; y++)
            convert(&row, from->data + z * from->image_pitch + y * from->row_pitch,
                    to->data + z * to->image_pitch + y * to->row_pitch);
    }
}
