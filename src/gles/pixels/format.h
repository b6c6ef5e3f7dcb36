/* GL's internal formats, and how each is stored. All of it is constant. */
#pragma once

#include "gles/pixels/pixels.h"
#include "gpu/blocks.h"

/* What a context must have for something: an enum gles_extension, or one of these. */
enum { GLES_ALWAYS = GLES_EXTENSION_COUNT, GLES_NEVER, GLES_ES3, GLES_ES31 };

static inline bool gles_meets(const struct gles_context *ctx, uint32_t need)
{
    return need < GLES_EXTENSION_COUNT ? ctx->extensions[need]
                                       : need == GLES_ALWAYS || (need == GLES_ES3 && gles_is_es3(ctx)) ||
                                             (need == GLES_ES31 && gles_is_es31(ctx));
}

struct gles_format {
    uint16_t name;
    /* The client format and types that a texture of it takes; the first type has the format's own precision.
     * For a compressed format they describe its decoded texels. */
    uint16_t base, types[3];
    uint8_t exists, renders, filters; /* what a context needs for each */
    uint8_t storage[3];               /* the VkFormats that can hold it, best first */
    bool srgb;
    uint8_t depth_bits;
    uint8_t block_width, block_height, block_size; /* 0 unless it is compressed */
};

/* By sized or compressed name, or NULL. The second finds only what the context has. */
const struct gles_format *gles_format_named(GLenum name);
const struct gles_format *gles_find_format(const struct gles_context *ctx, GLenum name);
/* What an unsized internal format becomes with that type, or NULL. */
const struct gles_format *gles_unsized_format(GLenum format, GLenum type);
bool gles_is_unsized_format(GLenum format);
/* The format that an image from outside GL is seen as, or NULL. */
const struct gles_format *gles_format_stored_as(VkFormat storage);
/* What a colour buffer is seen as when its alpha is left out. */
const struct gles_format *gles_without_alpha(const struct gles_format *format);
/* Lists the compressed formats that the context has, and returns their number. */
uint32_t gles_compressed_formats(const struct gles_context *ctx, GLint64 *names);

VkFormat gles_storage_format(const struct gpu_device *device, const struct gles_format *format);
/* The mask of the counts that it may have as a multisampled image. 1 is among them only where no more are. */
VkSampleCountFlags gles_format_samples(const struct gles_context *ctx, const struct gles_format *format);
/* Where GL's red, green, blue and alpha are in the stored texel, as VkComponentSwizzle. */
void gles_format_swizzle(const struct gles_format *format, uint8_t swizzle[4]);

static inline struct gles_layout gles_format_layout(const struct gles_format *format)
{
    return gles_client_layout(format->base, format->types[0]);
}

static inline bool gles_has_depth(const struct gles_format *format)
{
    return format->depth_bits;
}

static inline bool gles_has_stencil(const struct gles_format *format)
{
    return format->base == GL_DEPTH_STENCIL || format->base == GL_STENCIL_INDEX;
}

static inline bool gles_is_color(const struct gles_format *format)
{
    return !gles_has_depth(format) && !gles_has_stencil(format);
}

static inline bool gles_has_alpha(const struct gles_format *format)
{
    return format->base == GL_RGBA || format->base == GL_RGBA_INTEGER || format->base == GL_BGRA_EXT ||
           format->base == GL_LUMINANCE_ALPHA || format->base == GL_ALPHA;
}

static inline bool gles_is_integer(const struct gles_format *format)
{
    return format->base == GL_RED_INTEGER || format->base == GL_RG_INTEGER ||
           format->base == GL_RGB_INTEGER || format->base == GL_RGBA_INTEGER;
}

static inline bool gles_is_luminance_or_alpha(const struct gles_format *format)
{
    return format->base == GL_LUMINANCE || format->base == GL_LUMINANCE_ALPHA || format->base == GL_ALPHA;
}

static inline bool gles_is_texture_format(const struct gles_context *ctx, const struct gles_format *format)
{
    return format->base != GL_STENCIL_INDEX || gles_has(ctx, OES_texture_stencil8);
}

/* A buffer of the system's can be drawn to if the device can, whatever formats the context has of its own. */
static inline bool gles_can_draw_to(const struct gles_context *ctx, const struct gles_format *format,
                                    const struct gpu_image *image)
{
    return image->foreign && !gles_is_luminance_or_alpha(format)
               ? image->usage & VK_IMAGE_USAGE_COLOR_ATTACHMENT_BIT
               : gles_meets(ctx, format->renders);
}

/* The extensions that let unsized GL_RGBA become these do not let it be drawn to. */
static inline bool gles_renders_only_sized(const struct gles_format *format)
{
    return format->name == GL_RGBA32F || format->name == GL_RGB10_A2;
}

/* GL's name for the type of its colours, or else of its depth or stencil. */
GLenum gles_component_type(const struct gles_format *format);
/* The size of red, green, blue, alpha, depth or stencil, counted from 0, in an image of the format. */
GLint gles_channel_bits(const struct gles_format *format, VkFormat storage, uint32_t channel);

/* Whether the bits of one format can be taken for the other's, in a copy or a view. */
bool gles_same_class(const struct gles_format *a, const struct gles_format *b);
/* Some format whose textures take that client format and type, or NULL if they do not go together. */
const struct gles_format *gles_format_taking(GLenum format, GLenum type);

static inline struct gpu_block_shape gles_block_shape(const struct gles_format *format)
{
    return (struct gpu_block_shape){format->block_width, format->block_height, format->block_size};
}

/* Whether glTexImage can give it plain texels. RGTC and BPTC then compress them. */
static inline bool gles_takes_texels(const struct gles_format *format)
{
    return !format->block_size || format->exists == GLES_EXT_texture_compression_rgtc ||
           format->exists == GLES_EXT_texture_compression_bptc;
}

static inline bool gles_can_be_volume(const struct gles_context *ctx, const struct gles_format *format)
{
    if (format->exists == GLES_KHR_texture_compression_astc_ldr)
        return gles_has(ctx, KHR_texture_compression_astc_sliced_3d);
    return gles_is_color(format) &&
           (!format->block_size || format->exists == GLES_EXT_texture_compression_bptc);
}
