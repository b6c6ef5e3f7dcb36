#include "gles/pixels/format.h"

#include <string.h>

#define ALWAYS GLES_ALWAYS
#define NEVER GLES_NEVER
#define ES3 GLES_ES3
#define RG GLES_EXT_texture_rg
#define NORM16 GLES_EXT_texture_norm16
#define SNORM_TARGET GLES_EXT_render_snorm
#define HALF GLES_OES_texture_half_float
#define HALF_TARGET GLES_EXT_color_buffer_half_float
#define FLOAT GLES_OES_texture_float
#define FLOAT_TARGET GLES_EXT_color_buffer_float
#define FLOAT_LINEAR GLES_OES_texture_float_linear
#define TEN_BITS GLES_EXT_texture_type_2_10_10_10_REV
#define DXT1 GLES_EXT_texture_compression_dxt1
#define S3TC GLES_EXT_texture_compression_s3tc
#define RGTC GLES_EXT_texture_compression_rgtc
#define BPTC GLES_EXT_texture_compression_bptc
#define S3TC_SRGB GLES_EXT_texture_compression_s3tc_srgb

#define UBYTE GL_UNSIGNED_BYTE
#define USHORT GL_UNSIGNED_SHORT
#define UINT GL_UNSIGNED_INT
#define VK(name) VK_FORMAT_##name
#define RGBA8 VK(R8G8B8A8_UNORM)
#define SRGBA8 VK(R8G8B8A8_SRGB)
#define RGBA16F VK(R16G16B16A16_SFLOAT)
#define RGBA32F VK(R32G32B32A32_SFLOAT)
#define D24S8 VK(D24_UNORM_S8_UINT)
#define D32S8 VK(D32_SFLOAT_S8_UINT)

/* clang-format off */
#define ROW(sized, ...) {.name = GL_##sized, __VA_ARGS__}
#define INTEGERS(bits, suffix, vk, type) \
    ROW(R##bits##suffix, GL_RED_INTEGER, {type}, ES3, ES3, NEVER, {VK(R##bits##_##vk)}), \
    ROW(RG##bits##suffix, GL_RG_INTEGER, {type}, ES3, ES3, NEVER, {VK(R##bits##G##bits##_##vk)}), \
    ROW(RGB##bits##suffix, GL_RGB_INTEGER, {type}, ES3, NEVER, NEVER, {VK(R##bits##G##bits##B##bits##A##bits##_##vk)}), \
    ROW(RGBA##bits##suffix, GL_RGBA_INTEGER, {type}, ES3, ES3, NEVER, {VK(R##bits##G##bits##B##bits##A##bits##_##vk)})
#define BLOCKS(name, base, type, need, size, is_srgb, ...) \
    ROW(name, base, {type}, need, NEVER, ALWAYS, {__VA_ARGS__}, is_srgb, .block_width = 4, 4, size)
#define ASTC_ROW(name, w, h, vk, is_srgb) \
    ROW(COMPRESSED_##name##_ASTC_##w##x##h, GL_RGBA, {UBYTE}, GLES_KHR_texture_compression_astc_ldr, NEVER, ALWAYS, \
        {VK(ASTC_##w##x##h##_##vk##_BLOCK), VK(R8G8B8A8_##vk)}, is_srgb, .block_width = w, h, 16)
#define ASTC(w, h) ASTC_ROW(RGBA, w, h, UNORM, false), ASTC_ROW(SRGB8_ALPHA8, w, h, SRGB, true)

/* name, client format, client types, exists, renders, filters, storage */
static const struct gles_format formats[] = {
    ROW(RGBA8, GL_RGBA, {UBYTE}, ALWAYS, ALWAYS, ALWAYS, {RGBA8}),
    ROW(RGB8, GL_RGB, {UBYTE}, ALWAYS, ALWAYS, ALWAYS, {RGBA8}),
    ROW(BGRA8_EXT, GL_BGRA_EXT, {UBYTE}, ALWAYS, ALWAYS, ALWAYS, {VK(B8G8R8A8_UNORM)}),
    ROW(R8, GL_RED, {UBYTE}, RG, RG, ALWAYS, {VK(R8_UNORM)}),
    ROW(RG8, GL_RG, {UBYTE}, RG, RG, ALWAYS, {VK(R8G8_UNORM)}),
    ROW(RGB565, GL_RGB, {GL_UNSIGNED_SHORT_5_6_5, UBYTE}, ALWAYS, ALWAYS, ALWAYS, {VK(R5G6B5_UNORM_PACK16), RGBA8}),
    ROW(RGBA4, GL_RGBA, {GL_UNSIGNED_SHORT_4_4_4_4, UBYTE}, ALWAYS, ALWAYS, ALWAYS,
        {VK(R4G4B4A4_UNORM_PACK16), VK(B4G4R4A4_UNORM_PACK16), RGBA8}),
    ROW(RGB5_A1, GL_RGBA, {GL_UNSIGNED_SHORT_5_5_5_1, UBYTE, GL_UNSIGNED_INT_2_10_10_10_REV}, ALWAYS, ALWAYS, ALWAYS,
        {VK(R5G5B5A1_UNORM_PACK16), VK(A1R5G5B5_UNORM_PACK16), RGBA8}),
    ROW(SRGB8_ALPHA8, GL_RGBA, {UBYTE}, GLES_EXT_sRGB, ALWAYS, ALWAYS, {SRGBA8, VK(B8G8R8A8_SRGB)}, .srgb = true),
    ROW(SRGB8, GL_RGB, {UBYTE}, GLES_EXT_sRGB, NEVER, ALWAYS, {SRGBA8}, .srgb = true),
    ROW(SR8_EXT, GL_RED, {UBYTE}, GLES_EXT_texture_sRGB_R8, NEVER, ALWAYS, {VK(R8_SRGB), SRGBA8}, .srgb = true),
    ROW(SRG8_EXT, GL_RG, {UBYTE}, GLES_EXT_texture_sRGB_RG8, NEVER, ALWAYS, {VK(R8G8_SRGB), SRGBA8}, .srgb = true),
    ROW(RGB10_A2, GL_RGBA, {GL_UNSIGNED_INT_2_10_10_10_REV}, TEN_BITS, ES3, ALWAYS, {VK(A2B10G10R10_UNORM_PACK32)}),
    ROW(RGB10_EXT, GL_RGB, {GL_UNSIGNED_INT_2_10_10_10_REV}, TEN_BITS, NEVER, ALWAYS, {VK(A2B10G10R10_UNORM_PACK32)}),

    ROW(DEPTH_COMPONENT16, GL_DEPTH_COMPONENT, {USHORT, UINT}, ALWAYS, ALWAYS, NEVER, {VK(D16_UNORM)}, .depth_bits = 16),
    ROW(DEPTH_COMPONENT24, GL_DEPTH_COMPONENT, {UINT}, ALWAYS, ALWAYS, NEVER,
        {VK(X8_D24_UNORM_PACK32), D24S8, VK(D32_SFLOAT)}, .depth_bits = 24),
    ROW(DEPTH_COMPONENT32F, GL_DEPTH_COMPONENT, {GL_FLOAT}, ES3, ALWAYS, NEVER,
        {VK(D32_SFLOAT), VK(X8_D24_UNORM_PACK32)}, .depth_bits = 32),
    ROW(DEPTH24_STENCIL8, GL_DEPTH_STENCIL, {GL_UNSIGNED_INT_24_8}, ALWAYS, ALWAYS, NEVER, {D24S8, D32S8}, .depth_bits = 24),
    ROW(DEPTH32F_STENCIL8, GL_DEPTH_STENCIL, {GL_FLOAT_32_UNSIGNED_INT_24_8_REV}, ES3, ALWAYS, NEVER, {D32S8, D24S8},
        .depth_bits = 32),
    ROW(STENCIL_INDEX8, GL_STENCIL_INDEX, {UBYTE}, ALWAYS, ALWAYS, NEVER, {VK(S8_UINT), D24S8, D32S8}),

    ROW(R16F, GL_RED, {GL_HALF_FLOAT, GL_FLOAT}, HALF, HALF_TARGET, ALWAYS, {VK(R16_SFLOAT)}),
    ROW(RG16F, GL_RG, {GL_HALF_FLOAT, GL_FLOAT}, HALF, HALF_TARGET, ALWAYS, {VK(R16G16_SFLOAT)}),
    ROW(RGBA16F, GL_RGBA, {GL_HALF_FLOAT, GL_FLOAT}, HALF, HALF_TARGET, ALWAYS, {RGBA16F}),
    ROW(RGB16F, GL_RGB, {GL_HALF_FLOAT, GL_FLOAT}, HALF, HALF_TARGET, ALWAYS, {RGBA16F}),
    ROW(R32F, GL_RED, {GL_FLOAT}, FLOAT, FLOAT_TARGET, FLOAT_LINEAR, {VK(R32_SFLOAT)}),
    ROW(RG32F, GL_RG, {GL_FLOAT}, FLOAT, FLOAT_TARGET, FLOAT_LINEAR, {VK(R32G32_SFLOAT)}),
    ROW(RGBA32F, GL_RGBA, {GL_FLOAT}, FLOAT, FLOAT_TARGET, FLOAT_LINEAR, {RGBA32F}),
    ROW(RGB32F, GL_RGB, {GL_FLOAT}, FLOAT, NEVER, FLOAT_LINEAR, {RGBA32F}),
    ROW(R11F_G11F_B10F, GL_RGB, {GL_UNSIGNED_INT_10F_11F_11F_REV, GL_HALF_FLOAT, GL_FLOAT}, ES3, FLOAT_TARGET, ALWAYS,
        {VK(B10G11R11_UFLOAT_PACK32), RGBA16F}),
    ROW(RGB9_E5, GL_RGB, {GL_UNSIGNED_INT_5_9_9_9_REV, GL_HALF_FLOAT, GL_FLOAT}, ES3, NEVER, ALWAYS,
        {VK(E5B9G9R9_UFLOAT_PACK32), RGBA16F}),

    ROW(ALPHA8_EXT, GL_ALPHA, {UBYTE}, ALWAYS, NEVER, ALWAYS, {VK(R8_UNORM)}),
    ROW(LUMINANCE8_EXT, GL_LUMINANCE, {UBYTE}, ALWAYS, NEVER, ALWAYS, {VK(R8_UNORM)}),
    ROW(LUMINANCE8_ALPHA8_EXT, GL_LUMINANCE_ALPHA, {UBYTE}, ALWAYS, NEVER, ALWAYS, {VK(R8G8_UNORM)}),
    ROW(LUMINANCE4_ALPHA4_OES, GL_LUMINANCE_ALPHA, {UBYTE}, GLES_OES_required_internalformat, NEVER, ALWAYS, {VK(R8G8_UNORM)}),
    ROW(ALPHA16F_EXT, GL_ALPHA, {GL_HALF_FLOAT}, HALF, NEVER, ALWAYS, {VK(R16_SFLOAT)}),
    ROW(LUMINANCE16F_EXT, GL_LUMINANCE, {GL_HALF_FLOAT}, HALF, NEVER, ALWAYS, {VK(R16_SFLOAT)}),
    ROW(LUMINANCE_ALPHA16F_EXT, GL_LUMINANCE_ALPHA, {GL_HALF_FLOAT}, HALF, NEVER, ALWAYS, {VK(R16G16_SFLOAT)}),
    ROW(ALPHA32F_EXT, GL_ALPHA, {GL_FLOAT}, FLOAT, NEVER, FLOAT_LINEAR, {VK(R32_SFLOAT)}),
    ROW(LUMINANCE32F_EXT, GL_LUMINANCE, {GL_FLOAT}, FLOAT, NEVER, FLOAT_LINEAR, {VK(R32_SFLOAT)}),
    ROW(LUMINANCE_ALPHA32F_EXT, GL_LUMINANCE_ALPHA, {GL_FLOAT}, FLOAT, NEVER, FLOAT_LINEAR, {VK(R32G32_SFLOAT)}),

    ROW(R8_SNORM, GL_RED, {GL_BYTE}, ES3, SNORM_TARGET, ALWAYS, {VK(R8_SNORM)}),
    ROW(RG8_SNORM, GL_RG, {GL_BYTE}, ES3, SNORM_TARGET, ALWAYS, {VK(R8G8_SNORM)}),
    ROW(RGBA8_SNORM, GL_RGBA, {GL_BYTE}, ES3, SNORM_TARGET, ALWAYS, {VK(R8G8B8A8_SNORM)}),
    ROW(RGB8_SNORM, GL_RGB, {GL_BYTE}, ES3, NEVER, ALWAYS, {VK(R8G8B8A8_SNORM)}),
    ROW(R16_EXT, GL_RED, {USHORT}, NORM16, ALWAYS, ALWAYS, {VK(R16_UNORM)}),
    ROW(RG16_EXT, GL_RG, {USHORT}, NORM16, ALWAYS, ALWAYS, {VK(R16G16_UNORM)}),
    ROW(RGBA16_EXT, GL_RGBA, {USHORT}, NORM16, ALWAYS, ALWAYS, {VK(R16G16B16A16_UNORM)}),
    ROW(RGB16_EXT, GL_RGB, {USHORT}, NORM16, NEVER, ALWAYS, {VK(R16G16B16A16_UNORM)}),
    ROW(R16_SNORM_EXT, GL_RED, {GL_SHORT}, NORM16, SNORM_TARGET, ALWAYS, {VK(R16_SNORM)}),
    ROW(RG16_SNORM_EXT, GL_RG, {GL_SHORT}, NORM16, SNORM_TARGET, ALWAYS, {VK(R16G16_SNORM)}),
    ROW(RGBA16_SNORM_EXT, GL_RGBA, {GL_SHORT}, NORM16, SNORM_TARGET, ALWAYS, {VK(R16G16B16A16_SNORM)}),
    ROW(RGB16_SNORM_EXT, GL_RGB, {GL_SHORT}, NORM16, NEVER, ALWAYS, {VK(R16G16B16A16_SNORM)}),

    INTEGERS(8, UI, UINT, UBYTE), INTEGERS(16, UI, UINT, USHORT), INTEGERS(32, UI, UINT, UINT),
    INTEGERS(8, I, SINT, GL_BYTE), INTEGERS(16, I, SINT, GL_SHORT), INTEGERS(32, I, SINT, GL_INT),
    ROW(RGB10_A2UI, GL_RGBA_INTEGER, {GL_UNSIGNED_INT_2_10_10_10_REV}, ES3, ES3, NEVER, {VK(A2B10G10R10_UINT_PACK32)}),

    /* name, decoded format and type, exists, bytes a block, sRGB, storage */
    BLOCKS(ETC1_RGB8_OES, GL_RGB, UBYTE, ALWAYS, 8, false, VK(ETC2_R8G8B8_UNORM_BLOCK), RGBA8),
    BLOCKS(COMPRESSED_RGB8_ETC2, GL_RGB, UBYTE, ES3, 8, false, VK(ETC2_R8G8B8_UNORM_BLOCK), RGBA8),
    BLOCKS(COMPRESSED_SRGB8_ETC2, GL_RGB, UBYTE, ES3, 8, true, VK(ETC2_R8G8B8_SRGB_BLOCK), SRGBA8),
    BLOCKS(COMPRESSED_RGB8_PUNCHTHROUGH_ALPHA1_ETC2, GL_RGBA, UBYTE, ES3, 8, false, VK(ETC2_R8G8B8A1_UNORM_BLOCK), RGBA8),
    BLOCKS(COMPRESSED_SRGB8_PUNCHTHROUGH_ALPHA1_ETC2, GL_RGBA, UBYTE, ES3, 8, true, VK(ETC2_R8G8B8A1_SRGB_BLOCK), SRGBA8),
    BLOCKS(COMPRESSED_RGBA8_ETC2_EAC, GL_RGBA, UBYTE, ES3, 16, false, VK(ETC2_R8G8B8A8_UNORM_BLOCK), RGBA8),
    BLOCKS(COMPRESSED_SRGB8_ALPHA8_ETC2_EAC, GL_RGBA, UBYTE, ES3, 16, true, VK(ETC2_R8G8B8A8_SRGB_BLOCK), SRGBA8),
    BLOCKS(COMPRESSED_R11_EAC, GL_RED, USHORT, ES3, 8, false, VK(EAC_R11_UNORM_BLOCK), VK(R16_UNORM), VK(R16_SFLOAT)),
    BLOCKS(COMPRESSED_SIGNED_R11_EAC, GL_RED, GL_SHORT, ES3, 8, false, VK(EAC_R11_SNORM_BLOCK), VK(R16_SNORM), VK(R16_SFLOAT)),
    BLOCKS(COMPRESSED_RG11_EAC, GL_RG, USHORT, ES3, 16, false,
           VK(EAC_R11G11_UNORM_BLOCK), VK(R16G16_UNORM), VK(R16G16_SFLOAT)),
    BLOCKS(COMPRESSED_SIGNED_RG11_EAC, GL_RG, GL_SHORT, ES3, 16, false,
           VK(EAC_R11G11_SNORM_BLOCK), VK(R16G16_SNORM), VK(R16G16_SFLOAT)),
    BLOCKS(COMPRESSED_RGB_S3TC_DXT1_EXT, GL_RGB, UBYTE, DXT1, 8, false, VK(BC1_RGB_UNORM_BLOCK)),
    BLOCKS(COMPRESSED_RGBA_S3TC_DXT1_EXT, GL_RGBA, UBYTE, DXT1, 8, false, VK(BC1_RGBA_UNORM_BLOCK)),
    BLOCKS(COMPRESSED_RGBA_S3TC_DXT3_EXT, GL_RGBA, UBYTE, S3TC, 16, false, VK(BC2_UNORM_BLOCK)),
    BLOCKS(COMPRESSED_RGBA_S3TC_DXT5_EXT, GL_RGBA, UBYTE, S3TC, 16, false, VK(BC3_UNORM_BLOCK)),
    BLOCKS(COMPRESSED_SRGB_S3TC_DXT1_EXT, GL_RGB, UBYTE, S3TC_SRGB, 8, true, VK(BC1_RGB_SRGB_BLOCK)),
    BLOCKS(COMPRESSED_SRGB_ALPHA_S3TC_DXT1_EXT, GL_RGBA, UBYTE, S3TC_SRGB, 8, true, VK(BC1_RGBA_SRGB_BLOCK)),
    BLOCKS(COMPRESSED_SRGB_ALPHA_S3TC_DXT3_EXT, GL_RGBA, UBYTE, S3TC_SRGB, 16, true, VK(BC2_SRGB_BLOCK)),
    BLOCKS(COMPRESSED_SRGB_ALPHA_S3TC_DXT5_EXT, GL_RGBA, UBYTE, S3TC_SRGB, 16, true, VK(BC3_SRGB_BLOCK)),
    BLOCKS(COMPRESSED_RED_RGTC1_EXT, GL_RED, UBYTE, RGTC, 8, false, VK(BC4_UNORM_BLOCK)),
    BLOCKS(COMPRESSED_SIGNED_RED_RGTC1_EXT, GL_RED, GL_BYTE, RGTC, 8, false, VK(BC4_SNORM_BLOCK)),
    BLOCKS(COMPRESSED_RED_GREEN_RGTC2_EXT, GL_RG, UBYTE, RGTC, 16, false, VK(BC5_UNORM_BLOCK)),
    BLOCKS(COMPRESSED_SIGNED_RED_GREEN_RGTC2_EXT, GL_RG, GL_BYTE, RGTC, 16, false, VK(BC5_SNORM_BLOCK)),
    BLOCKS(COMPRESSED_RGB_BPTC_UNSIGNED_FLOAT_EXT, GL_RGB, GL_FLOAT, BPTC, 16, false, VK(BC6H_UFLOAT_BLOCK)),
    BLOCKS(COMPRESSED_RGB_BPTC_SIGNED_FLOAT_EXT, GL_RGB, GL_FLOAT, BPTC, 16, false, VK(BC6H_SFLOAT_BLOCK)),
    BLOCKS(COMPRESSED_RGBA_BPTC_UNORM_EXT, GL_RGBA, UBYTE, BPTC, 16, false, VK(BC7_UNORM_BLOCK)),
    BLOCKS(COMPRESSED_SRGB_ALPHA_BPTC_UNORM_EXT, GL_RGBA, UBYTE, BPTC, 16, true, VK(BC7_SRGB_BLOCK)),
    ASTC(4, 4), ASTC(5, 4), ASTC(5, 5), ASTC(6, 5), ASTC(6, 6), ASTC(8, 5), ASTC(8, 6), ASTC(8, 8),
    ASTC(10, 5), ASTC(10, 6), ASTC(10, 8), ASTC(10, 10), ASTC(12, 10), ASTC(12, 12),
};

/* The unsized internal formats, and what each type makes of them. */
static const struct {
    uint16_t format;
    struct {
        uint16_t type, sized;
    } choices[6];
} unsized_formats[] = {
    {GL_RGBA, {{UBYTE, GL_RGBA8}, {GL_UNSIGNED_SHORT_4_4_4_4, GL_RGBA4}, {GL_UNSIGNED_SHORT_5_5_5_1, GL_RGB5_A1},
               {GL_HALF_FLOAT, GL_RGBA16F}, {GL_FLOAT, GL_RGBA32F}, {GL_UNSIGNED_INT_2_10_10_10_REV, GL_RGB10_A2}}},
    {GL_RGB, {{UBYTE, GL_RGB8}, {GL_UNSIGNED_SHORT_5_6_5, GL_RGB565},
              {GL_HALF_FLOAT, GL_RGB16F}, {GL_FLOAT, GL_RGB32F}, {GL_UNSIGNED_INT_2_10_10_10_REV, GL_RGB10_EXT}}},
    {GL_BGRA_EXT, {{UBYTE, GL_BGRA8_EXT}}},
    {GL_ALPHA, {{UBYTE, GL_ALPHA8_EXT}, {GL_HALF_FLOAT, GL_ALPHA16F_EXT}, {GL_FLOAT, GL_ALPHA32F_EXT}}},
    {GL_LUMINANCE, {{UBYTE, GL_LUMINANCE8_EXT}, {GL_HALF_FLOAT, GL_LUMINANCE16F_EXT}, {GL_FLOAT, GL_LUMINANCE32F_EXT}}},
    {GL_LUMINANCE_ALPHA, {{UBYTE, GL_LUMINANCE8_ALPHA8_EXT}, {GL_HALF_FLOAT, GL_LUMINANCE_ALPHA16F_EXT},
                          {GL_FLOAT, GL_LUMINANCE_ALPHA32F_EXT}}},
    {GL_RED, {{UBYTE, GL_R8}, {GL_HALF_FLOAT, GL_R16F}, {GL_FLOAT, GL_R32F}}},
    {GL_RG, {{UBYTE, GL_RG8}, {GL_HALF_FLOAT, GL_RG16F}, {GL_FLOAT, GL_RG32F}}},
    {GL_SRGB_EXT, {{UBYTE, GL_SRGB8}}},
    {GL_SRGB_ALPHA_EXT, {{UBYTE, GL_SRGB8_ALPHA8}}},
    {GL_DEPTH_COMPONENT, {{USHORT, GL_DEPTH_COMPONENT16}, {UINT, GL_DEPTH_COMPONENT24}}},
    {GL_DEPTH_STENCIL, {{GL_UNSIGNED_INT_24_8, GL_DEPTH24_STENCIL8}}},
};
/* clang-format on */

const struct gles_format *gles_format_named(GLenum name)
{
    for (size_t i = 0; i < COUNT_OF(formats); i++) {
        if (formats[i].name == name)
            return &formats[i];
    }
    return NULL;
}

const struct gles_format *gles_find_format(const struct gles_context *ctx, GLenum name)
{
    const struct gles_format *format = gles_format_named(name);
    return format && gles_meets(ctx, format->exists) ? format : NULL;
}

const struct gles_format *gles_unsized_format(GLenum format, GLenum type)
{
    for (size_t i = 0; i < COUNT_OF(unsized_formats); i++) {
        for (size_t j = 0; unsized_formats[i].format == format && j < COUNT_OF(unsized_formats[i].choices);
             j++) {
            if (unsized_formats[i].choices[j].type == type)
                return gles_format_named(unsized_formats[i].choices[j].sized);
        }
    }
    return NULL;
}

bool gles_is_unsized_format(GLenum format)
{
    for (size_t i = 0; i < COUNT_OF(unsized_formats); i++) {
        if (unsized_formats[i].format == format)
            return true;
    }
    return false;
}

const struct gles_format *gles_format_taking(GLenum format, GLenum type)
{
    for (const struct gles_format *row = formats; row < formats + COUNT_OF(formats); row++) {
        if (row->base == format && !row->block_size &&
            (type == row->types[0] || type == row->types[1] || type == row->types[2]))
            return row;
    }
    return gles_unsized_format(format, type);
}

/* The class of a plain format is its size, if its channels are of whole bytes or fill a word. */
static uint32_t class_of(const struct gles_format *format)
{
    /* Vulkan lists the compressed formats in pairs that differ only in sRGB or in sign. */
    if (format->block_size)
        return (format->storage[0] + 1) / 2 + UINT8_MAX;
    struct gles_layout layout = gles_format_layout(format);
    return gles_is_color(format) && !gles_is_luminance_or_alpha(format) && layout.bits[0] >= 8 ? layout.size
                                                                                               : 0;
}

bool gles_same_class(const struct gles_format *a, const struct gles_format *b)
{
    return a == b || (class_of(a) && class_of(a) == class_of(b));
}

const struct gles_format *gles_format_stored_as(VkFormat storage)
{
    for (size_t choice = 0; storage && choice < COUNT_OF(formats[0].storage); choice++) {
        for (const struct gles_format *format = formats; format < formats + COUNT_OF(formats); format++) {
            if (format->storage[choice] == storage && !format->block_size &&
                (!gles_is_color(format) || gles_has_alpha(format) ||
                 !gles_image_layout(storage, VK_IMAGE_ASPECT_COLOR_BIT).bits[3]))
                return format;
        }
    }
    return NULL;
}

const struct gles_format *gles_without_alpha(const struct gles_format *format)
{
    if (!gles_has_alpha(format))
        return format;
    const struct gles_format *opaque =
        format->name == GL_RGBA16_EXT
            ? gles_format_named(GL_RGB16_EXT)
            : gles_unsized_format(format->srgb ? GL_SRGB_EXT : GL_RGB, format->types[0]);
    return opaque ? opaque : gles_format_named(GL_RGB8);
}

uint32_t gles_compressed_formats(const struct gles_context *ctx, GLint64 *names)
{
    uint32_t count = 0;
    for (size_t i = 0; i < COUNT_OF(formats); i++) {
        if (formats[i].block_size && gles_meets(ctx, formats[i].exists))
            names[count++] = formats[i].name;
    }
    return count;
}

/* A format with more channels may stand in for these. */
static bool is_narrow_srgb(const struct gles_format *format)
{
    return format->name == GL_SR8_EXT || format->name == GL_SRG8_EXT;
}

VkFormat gles_storage_format(const struct gpu_device *device, const struct gles_format *format)
{
    VkFormatFeatureFlags attachment = gles_is_color(format) ? VK_FORMAT_FEATURE_COLOR_ATTACHMENT_BLEND_BIT
                                                            : VK_FORMAT_FEATURE_DEPTH_STENCIL_ATTACHMENT_BIT;
    VkFormatFeatureFlags wanted =
        VK_FORMAT_FEATURE_SAMPLED_IMAGE_BIT | /* also where GL has no such texture: blits sample */
        (format->filters == ALWAYS ? VK_FORMAT_FEATURE_SAMPLED_IMAGE_FILTER_LINEAR_BIT : 0) |
        (format->renders != NEVER ? attachment : 0);
    size_t choice = 0;
    while (choice + 1 < COUNT_OF(format->storage) && format->storage[choice + 1] &&
           !gpu_format_has(device, format->storage[choice], wanted))
        choice++;
    return format->storage[choice];
}

VkSampleCountFlags gles_format_samples(const struct gles_context *ctx, const struct gles_format *format)
{
    GLint most = gles_is_integer(format) ? ctx->limits.integer_samples : ctx->limits.samples;
    if (gles_is_integer(format) && !gles_is_es31(ctx))
        return 0;
    VkSampleCountFlags offered = most > 1 ? 2 * most - 2 : 1;
    return gpu_format_samples(ctx->device, gles_storage_format(ctx->device, format)) & offered;
}

void gles_format_swizzle(const struct gles_format *format, uint8_t swizzle[4])
{
    enum {
        ZERO = VK_COMPONENT_SWIZZLE_ZERO,
        ONE = VK_COMPONENT_SWIZZLE_ONE,
        R = VK_COMPONENT_SWIZZLE_R,
        G = VK_COMPONENT_SWIZZLE_G,
        B = VK_COMPONENT_SWIZZLE_B,
        A = VK_COMPONENT_SWIZZLE_A,
    };
    static const struct {
        GLenum base;
        uint8_t swizzle[4];
    } stand_ins[] = {
        {GL_RGB, {R, G, B, ONE}},
        {GL_RGB_INTEGER, {R, G, B, ONE}},
        {GL_ALPHA, {ZERO, ZERO, ZERO, R}},
        {GL_LUMINANCE, {R, R, R, ONE}},
        {GL_LUMINANCE_ALPHA, {R, R, R, G}},
        {GL_DEPTH_COMPONENT, {R, ZERO, ZERO, ONE}},
        {GL_DEPTH_STENCIL, {R, ZERO, ZERO, ONE}},
        {GL_STENCIL_INDEX, {R, ZERO, ZERO, ONE}},
    };
    memcpy(swizzle, (uint8_t[]){R, G, B, A}, 4);
    for (size_t i = 0; i < COUNT_OF(stand_ins); i++) {
        if (stand_ins[i].base == format->base)
            memcpy(swizzle, stand_ins[i].swizzle, 4);
    }
    if (is_narrow_srgb(format))
        memcpy(swizzle, (uint8_t[]){R, format->base == GL_RG ? G : ZERO, ZERO, ONE}, 4);
}

GLenum gles_component_type(const struct gles_format *format)
{
    static const GLenum types[] = {[GLES_UNORM] = GL_UNSIGNED_NORMALIZED,
                                   [GLES_SNORM] = GL_SIGNED_NORMALIZED,
                                   [GLES_UINT] = GL_UNSIGNED_INT,
                                   [GLES_SINT] = GL_INT,
                                   [GLES_FLOAT] = GL_FLOAT,
                                   [GLES_SHARED_EXPONENT] = GL_FLOAT};
    return types[gles_format_layout(format).encoding];
}

GLint gles_channel_bits(const struct gles_format *format, VkFormat storage, uint32_t channel)
{
    if (channel >= 4)
        return channel == 4 ? format->depth_bits : 8 * gles_has_stencil(format);
    if (!gles_is_color(format) || format->block_size)
        return 0;
    uint8_t swizzle[4];
    gles_format_swizzle(format, swizzle);
    if (swizzle[channel] < VK_COMPONENT_SWIZZLE_R)
        return 0;
    return gles_image_layout(storage, VK_IMAGE_ASPECT_COLOR_BIT)
        .bits[swizzle[channel] - VK_COMPONENT_SWIZZLE_R];
}
