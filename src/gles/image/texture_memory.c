/* Textures whose texels lie in a memory object. They are immutable and `aliased`, so their levels never move.
 */
#include "gles/buffer/memory_object.h"
#include "gles/entry_points.h"
#include "gles/image/texture.h"

static VkImageTiling image_tiling(GLint tiling)
{
    return tiling == GL_LINEAR_TILING_EXT ? VK_IMAGE_TILING_LINEAR : VK_IMAGE_TILING_OPTIMAL;
}

/* The exporter would not expect a stand-in for a colour format. Each device lacks some depth formats, so
 * programs do expect those. VK_FORMAT_UNDEFINED has no features. */
static VkFormat shared_format(const struct gles_context *ctx, const struct gles_format *format)
{
    VkFormat storage = gles_storage_format(ctx->device, format);
    return storage == format->storage[0] || !gles_is_color(format) ? storage : VK_FORMAT_UNDEFINED;
}

void gles_get_tilings(struct gles_context *ctx, GLenum target, GLenum internal_format, GLenum name,
                      GLsizei capacity, GLint *out)
{
    static const GLint tilings[] = {GL_OPTIMAL_TILING_EXT, GL_LINEAR_TILING_EXT};
    const struct gles_format *format = gles_find_format(ctx, internal_format);
    const struct gles_texture *texture = gles_bound_texture(ctx, target);
    if (!texture)
        return;
    const struct gles_texture_traits *traits = gles_traits_of(texture);
    if (!(traits->dimensions || gles_bad_enum(ctx, "target with storage", target)) ||
        !((format && gles_is_texture_format(ctx, format)) ||
          gles_bad_enum(ctx, "sized internal format", internal_format)) ||
        !(capacity >= 0 || gles_negative(ctx, "buffer's size", capacity)))
        return;
    GLint count = 0;
    /* Vulkan has no linear images with samples. */
    for (size_t i = 0; i < (traits->multisampled ? 1 : COUNT_OF(tilings)); i++) {
        if (!gpu_imports_opaque_image(ctx->device, traits->image_type, shared_format(ctx, format),
                                      image_tiling(tilings[i])))
            continue;
        if (name == GL_TILING_TYPES_EXT && count < capacity)
            out[count] = tilings[i];
        count++;
    }
    if (name == GL_NUM_TILING_TYPES_EXT && capacity)
        *out = count;
}

static void import(struct gles_context *ctx, struct gles_texture *texture, const struct gles_image *shape,
                   uint32_t levels, const struct gpu_opaque_memory *memory, GLuint64 offset)
{
    struct gpu_image_info info = {.type = gles_traits_of(texture)->image_type,
                                  .format = shared_format(ctx, shape->format),
                                  .width = shape->width,
                                  .height = shape->height,
                                  .depth = shape->depth * gles_face_count(texture),
                                  .levels = levels,
                                  .samples = shape->samples};
    struct gpu_image *chain = NULL;
    if (!gles_check_bound(ctx, gpu_import_opaque_image(ctx->device, memory, offset, &info,
                                                       image_tiling(texture->tiling), &chain)))
        return;
    if (texture->object.label)
        gpu_name_image(chain, texture->object.label);
    gles_texture_set_chain(ctx, texture, chain, shape);
    gles_texture_make_immutable(texture, levels);
    texture->aliased = true;
}

static void store(struct gles_context *ctx, struct gles_texture *texture, GLsizei levels, GLenum format,
                  GLsizei width, GLsizei height, GLsizei depth, GLuint object, GLuint64 offset)
{
    const struct gpu_opaque_memory *memory = texture ? gles_find_memory(ctx, object) : NULL;
    struct gles_image shape;
    if (memory && gles_check_storage(ctx, texture, levels, format, width, height, depth, &shape))
        import(ctx, texture, &shape, levels, memory, offset);
}

void gles_TexStorageMem2D(struct gles_context *ctx, GLenum target, GLsizei levels, GLenum format,
                          GLsizei width, GLsizei height, GLuint memory, GLuint64 offset)
{
    store(ctx, gles_storage_texture(ctx, target, 2, false), levels, format, width, height, 1, memory, offset);
}

void gles_TexStorageMem3D(struct gles_context *ctx, GLenum target, GLsizei levels, GLenum format,
                          GLsizei width, GLsizei height, GLsizei depth, GLuint memory, GLuint64 offset)
{
    store(ctx, gles_storage_texture(ctx, target, 3, false), levels, format, width, height, depth, memory,
          offset);
}

static void store_samples(struct gles_context *ctx, struct gles_texture *texture, GLsizei samples,
                          GLenum format, GLsizei width, GLsizei height, GLsizei depth, bool fixed_locations,
                          GLuint object, GLuint64 offset)
{
    const struct gpu_opaque_memory *memory = texture ? gles_find_memory(ctx, object) : NULL;
    struct gles_image shape;
    if (memory &&
        gles_check_multisample(ctx, texture, samples, format, width, height, depth, fixed_locations, &shape))
        import(ctx, texture, &shape, 1, memory, offset);
}

void gles_TexStorageMem2DMultisample(struct gles_context *ctx, GLenum target, GLsizei samples, GLenum format,
                                     GLsizei width, GLsizei height, GLboolean fixed_locations, GLuint memory,
                                     GLuint64 offset)
{
    store_samples(ctx, gles_storage_texture(ctx, target, 2, true), samples, format, width, height, 1,
                  fixed_locations, memory, offset);
}

void gles_TexStorageMem3DMultisample(struct gles_context *ctx, GLenum target, GLsizei samples, GLenum format,
                                     GLsizei width, GLsizei height, GLsizei depth, GLboolean fixed_locations,
                                     GLuint memory, GLuint64 offset)
{
    store_samples(ctx, gles_storage_texture(ctx, target, 3, true), samples, format, width, height, depth,
                  fixed_locations, memory, offset);
}
