/* Textures whose texels lie in a buffer. Level 0 has only a format: the buffer may change its size and its
 * storage at any time, so the rest is worked out when it is used. */
#include "gles/buffer/storage.h"
#include "gles/entry_points.h"
#include "gles/image/texture.h"

/* Images of three channels are stored with four, and Vulkan lists its formats of three just before those. */
static VkFormat texel_format(const struct gles_format *format)
{
    bool three = format->base == GL_RGB || format->base == GL_RGB_INTEGER;
    return format->storage[0] - (three ? VK_FORMAT_R32G32B32A32_UINT - VK_FORMAT_R32G32B32_UINT : 0);
}

/* Those of whole bytes a channel, with no sign on fixed point; three channels only of 32 bits. Vulkan
 * requires all but those of EXT_texture_norm16. */
static bool is_for_buffers(const struct gles_context *ctx, const struct gles_format *format)
{
    struct gles_layout layout = gles_format_layout(format);
    uint32_t bits = layout.bits[0];
    return gles_is_color(format) && !format->block_size && !format->srgb &&
           !gles_is_luminance_or_alpha(format) && format->base != GL_BGRA_EXT && bits % 8 == 0 &&
           layout.encoding != GLES_SNORM && (layout.bits[3] || !layout.bits[2] || bits == 32) &&
           ctx->device->formats[texel_format(format)].bufferFeatures &
               VK_FORMAT_FEATURE_UNIFORM_TEXEL_BUFFER_BIT;
}

struct gpu_range gles_texture_range(const struct gles_context *ctx, const struct gles_texture *texture)
{
    const struct gles_buffer_range *range = &texture->buffer;
    uint32_t texel = gles_format_layout(texture->images[0].format).size;
    VkDeviceSize texels = MIN(gles_range_size(range) / (GLsizeiptr)texel, ctx->limits.texture_buffer_size);
    return (struct gpu_range){{texels ? range->buffer->storage : NULL, range->offset}, texels * texel};
}

bool gles_update_texels(struct gles_context *ctx, struct gles_texture *texture, struct gpu_range range,
                        bool *copied)
{
    const VkBufferUsageFlags usage =
        VK_BUFFER_USAGE_UNIFORM_TEXEL_BUFFER_BIT | VK_BUFFER_USAGE_TRANSFER_DST_BIT;
    VkFormat format = texel_format(texture->images[0].format);
    *copied = !gpu_has_texels(range.span.buffer, format);
    if (!*copied)
        return gpu_update_texels(&texture->texels, range, format) || gles_out_of_memory(ctx);

    const struct gpu_texels *kept = texture->texels;
    if (!kept || kept->range.span.buffer->usage != usage || kept->range.size != range.size) {
        struct gpu_range copy = {{gpu_buffer_create_only(ctx->device, range.size, usage), 0}, range.size};
        bool made = copy.span.buffer && gpu_update_texels(&texture->texels, copy, format);
        gpu_unref(copy.span.buffer);
        if (!made)
            return gles_out_of_memory(ctx);
    }
    gpu_notice(&ctx->stream, "a buffer texture is sampled through a copy");
    gpu_copy_buffer(&ctx->stream, range.span, texture->texels->range.span, range.size);
    return true;
}

static bool check_range(struct gles_context *ctx, const struct gles_buffer_range *range)
{
    if (range->offset < 0 || range->size <= 0 ||
        !gles_buffer_holds(range->buffer, range->offset, range->size))
        return gles_error(ctx, GL_INVALID_VALUE, "%lld bytes at %lld are not a part of the buffer's %lld",
                          (long long)range->size, (long long)range->offset, (long long)range->buffer->size);
    return range->offset % ctx->limits.texture_buffer_alignment == 0 ||
           gles_error(ctx, GL_INVALID_VALUE, "the offset, %lld, is not a multiple of %d",
                      (long long)range->offset, ctx->limits.texture_buffer_alignment);
}

static void attach(struct gles_context *ctx, GLenum target, GLenum format_name, GLuint name, bool whole,
                   GLintptr offset, GLsizeiptr size)
{
    if (!gles_require(ctx, OES_texture_buffer))
        return;
    struct gles_texture *texture = gles_bound_texture_if(ctx, target, target == GL_TEXTURE_BUFFER);
    const struct gles_format *format = gles_find_format(ctx, format_name);
    struct gles_buffer *buffer = gles_lookup(&ctx->share->buffers, name);
    struct gles_buffer_range range = {buffer, buffer ? offset : 0, buffer ? size : 0};
    if (!texture ||
        !((format && is_for_buffers(ctx, format)) || gles_bad_enum(ctx, "format of texels", format_name)) ||
        !(buffer || !name || gles_error(ctx, GL_INVALID_OPERATION, "%u is not a buffer", name)) ||
        !(whole || !buffer || check_range(ctx, &range)))
        return;
    if (buffer) {
        gles_buffer_adopt(ctx, buffer);
        buffer->dirty_bits |= GLES_DIRTY_TEXTURES | GLES_DIRTY_MEMORY;
    }
    GLES_REBIND(ctx, texture->buffer.buffer, buffer);
    texture->buffer = range;
    texture->images[0].format = format;
    gpu_unref(texture->texels); /* it would keep the old buffer's storage */
    texture->texels = NULL;
    gles_dirty_all(ctx, GLES_DIRTY_TEXTURES | GLES_DIRTY_MEMORY);
}

void gles_TexBuffer(struct gles_context *ctx, GLenum target, GLenum format, GLuint buffer)
{
    attach(ctx, target, format, buffer, true, 0, 0);
}

void gles_TexBufferRange(struct gles_context *ctx, GLenum target, GLenum format, GLuint buffer,
                         GLintptr offset, GLsizeiptr size)
{
    attach(ctx, target, format, buffer, false, offset, size);
}
