#include "gles/pixels/pixels.h"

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
