/* Textures whose texels lie in a memory object. They are immutable and `aliased`, so their levels never move.
 */
#include "gles/buffer/memory_object.h"
#include "gles/entry_points.h"
#include "gles/image/texture.h"

static enum gpu_image_type image_type(GLenum target)
{
    return target == GL_TEXTURE_CUBE_MAP ? GPU_IMAGE_CUBE
           : target == GL_TEXTURE_3D     ? GPU_IMAGE_3D
                                         : GPU_IMAGE_2D;
}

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
    if (!gles_bound_texture_if(ctx, target, target != GL_TEXTURE_EXTERNAL_OES) ||
        !((format && format->types[0]) || gles_bad_enum(ctx, "sized internal format", internal_format)) ||
        !(capacity >= 0 || gles_negative(ctx, "buffer's size", capacity)))
        return;
    GLint count = 0;
    for (size_t i = 0; i < COUNT_OF(tilings); i++) {
        if (!gpu_imports_opaque_image(ctx->device, image_type(target), shared_format(ctx, format),
                                      image_tiling(tilings[i])))
            continue;
        if (name == GL_TILING_TYPES_EXT && count < capacity)
            out[count] = tilings[i];
        count++;
    }
    if (name == GL_NUM_TILING_TYPES_EXT && capacity)
        *out = count;
}

static void store(struct gles_context *ctx, struct gles_texture *texture, GLenum target, GLsizei levels,
                  GLenum format, GLsizei width, GLsizei height, GLsizei depth, GLuint object, GLuint64 offset)
{
    const struct gpu_opaque_memory *memory = texture ? gles_find_memory(ctx, object) : NULL;
    struct gles_image shape;
    if (!memory || !gles_check_storage(ctx, texture, levels, format, width, height, depth, &shape))
        return;
    struct gpu_image_info info = {
        image_type(target), shared_format(ctx, shape.format),       shape.width,
        shape.height,       shape.depth * gles_face_count(texture), .levels = (uint32_t)levels};
    struct gpu_image *chain = NULL;
    if (!gles_check_bound(ctx, gpu_import_opaque_image(ctx->device, memory, offset, &info,
                                                       image_tiling(texture->tiling), &chain)))
        return;
    if (texture->object.label)
        gpu_name_image(chain, texture->object.label);
    gles_texture_set_chain(ctx, texture, chain, &shape);
    texture->immutable = true;
    texture->immutable_levels = levels;
    texture->aliased = true;
}

void gles_TexStorageMem2D(struct gles_context *ctx, GLenum target, GLsizei levels, GLenum format,
                          GLsizei width, GLsizei height, GLuint memory, GLuint64 offset)
{
    bool flat = target == GL_TEXTURE_2D || target == GL_TEXTURE_CUBE_MAP;
    store(ctx, gles_bound_texture_if(ctx, target, flat), target, levels, format, width, height, 1, memory,
          offset);
}

void gles_TexStorageMem3D(struct gles_context *ctx, GLenum target, GLsizei levels, GLenum format,
                          GLsizei width, GLsizei height, GLsizei depth, GLuint memory, GLuint64 offset)
{
    store(ctx, gles_image_texture(ctx, target, 3), target, levels, format, width, height, depth, memory,
          offset);
}

/* These two take only targets that come with ES 3.1 and 3.2. */

void gles_TexStorageMem2DMultisample(struct gles_context *ctx, GLenum target, GLsizei samples, GLenum format,
                                     GLsizei width, GLsizei height, GLboolean fixed_locations, GLuint memory,
                                     GLuint64 offset)
{
    gles_TexStorageMem3DMultisample(ctx, target, samples, format, width, height, 1, fixed_locations, memory,
                                    offset);
}

void gles_TexStorageMem3DMultisample(struct gles_context *ctx, GLenum target, GLsizei samples, GLenum format,
                                     GLsizei width, GLsizei height, GLsizei depth, GLboolean fixed_locations,
                                     GLuint memory, GLuint64 offset)
{
    (void)samples, (void)format, (void)width, (void)height, (void)depth, (void)fixed_locations;
    (void)memory, (void)offset;
    gles_bad_enum(ctx, "multisample target before ES 3.1", target);
}
