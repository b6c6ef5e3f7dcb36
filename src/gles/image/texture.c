/* Texture names and bindings. */
#include "gles/image/texture.h"

#include "gles/entry_points.h"
#include "gles/image/framebuffer.h"
#include "gles/image/image_unit.h"

#include <stdlib.h>

struct gles_texture *gles_bound_texture(struct gles_context *ctx, GLenum target)
{
    struct gles_texture **bound = ctx->units[ctx->active_unit].textures;
    if (LIKELY(target == GL_TEXTURE_2D))
        return bound[GLES_TEXTURE_2D];
    enum gles_texture_target found = gles_texture_target_named(target);
    if (found < GLES_TEXTURE_TARGET_COUNT && gles_meets(ctx, gles_texture_targets[found].need))
        return bound[found];
    gles_bad_enum(ctx, "target", target);
    return NULL;
}

struct gles_texture *gles_bound_texture_if(struct gles_context *ctx, GLenum target, bool allowed)
{
    return allowed || gles_bad_enum(ctx, "target of this call", target) ? gles_bound_texture(ctx, target)
                                                                        : NULL;
}

struct gles_texture *gles_storage_texture(struct gles_context *ctx, GLenum target, uint32_t dimensions,
                                          bool multisampled)
{
    enum gles_texture_target found = gles_texture_target_named(target);
    return gles_bound_texture_if(ctx, target,
                                 found < GLES_TEXTURE_TARGET_COUNT &&
                                     gles_texture_targets[found].dimensions == dimensions &&
                                     gles_texture_targets[found].multisampled == multisampled);
}

struct gles_texture *gles_image_texture(struct gles_context *ctx, GLenum target, uint32_t dimensions)
{
    if (dimensions == 3)
        return gles_storage_texture(ctx, target, dimensions, false);
    return gles_is_cube_face(target) ? gles_bound_texture(ctx, GL_TEXTURE_CUBE_MAP)
                                     : gles_bound_texture_if(ctx, target, target == GL_TEXTURE_2D);
}

uint32_t gles_texture_size_limit(const struct gles_context *ctx, enum gles_texture_target target)
{
    enum gpu_image_type type = gles_texture_targets[target].image_type;
    return type == GPU_IMAGE_CUBE ? ctx->limits.cube_map_size
           : type == GPU_IMAGE_3D ? ctx->limits.texture_3d_size
                                  : ctx->limits.texture_size;
}

bool gles_check_level(struct gles_context *ctx, enum gles_texture_target target, GLint level)
{
    uint32_t last =
        gles_texture_targets[target].mipmapped ? log2_floor(gles_texture_size_limit(ctx, target)) : 0;
    return (uint32_t)level <= last ||
           gles_error(ctx, GL_INVALID_VALUE, "the level, %d, is not from 0 to %u", level, last);
}

static void destroy_texture(struct gles_context *ctx, struct gles_object *object)
{
    struct gles_texture *texture = (struct gles_texture *)object;
    gles_texture_empty(ctx, texture);
    gles_unlist_sharer(&texture->sharer);
    gles_texture_leave_views(texture);
    gles_unref(ctx, texture->buffer.buffer);
    gpu_unref(texture->texels);
    gles_sampler_state_deinit(&texture->sampler);
    free(texture->shared.items);
    free(texture);
}

struct gles_texture *gles_texture_create(struct gles_context *ctx, GLuint name,
                                         enum gles_texture_target target)
{
    size_t images = (size_t)gles_texture_targets[target].faces * GPU_MAX_LEVELS;
    struct gles_texture *texture =
        gles_object_create(ctx, name ? &ctx->share->textures : NULL, name, GL_TEXTURE,
                           sizeof(*texture) + images * sizeof(struct gles_image), destroy_texture);
    if (!texture)
        return NULL;
    texture->target = target;
    texture->max_level = 1000;
    texture->required_units = 1;
    texture->depth_stencil_mode = GL_DEPTH_COMPONENT;
    texture->image_compatibility = GL_IMAGE_FORMAT_COMPATIBILITY_BY_SIZE;
    texture->tiling = GL_OPTIMAL_TILING_EXT;
    for (int c = 0; c < 4; c++)
        texture->swizzle[c] = GL_RED + c;
    gles_sampler_state_init(&texture->sampler);
    if (target == GLES_TEXTURE_EXTERNAL) {
        texture->sampler.min_filter = GL_LINEAR;
        for (int i = 0; i < 3; i++)
            texture->sampler.wrap[i] = GL_CLAMP_TO_EDGE;
    }
    if (target == GLES_TEXTURE_BUFFER)
        texture->images[0].format = gles_format_named(GL_R8);
    return texture;
}

void gles_ActiveTexture(struct gles_context *ctx, GLenum unit)
{
    if (unit - GL_TEXTURE0 < (GLenum)ctx->limits.texture_units)
        ctx->active_unit = unit - GL_TEXTURE0;
    else
        gles_error(ctx, GL_INVALID_ENUM, "%s is not GL_TEXTURE0 plus a unit below %d", GLES_NAME(unit),
                   ctx->limits.texture_units);
}

void gles_BindTexture(struct gles_context *ctx, GLenum target, GLuint name)
{
    struct gles_texture *bound = gles_bound_texture(ctx, target);
    if (UNLIKELY(!bound))
        return;
    struct gles_texture *texture =
        name ? gles_lookup(&ctx->share->textures, name) : ctx->default_textures[bound->target];
    if (UNLIKELY(!texture))
        texture = gles_texture_create(ctx, name, bound->target);
    if (!texture || texture == bound)
        return;
    if (UNLIKELY(texture->target != bound->target)) {
        gles_error(ctx, GL_INVALID_OPERATION, "texture %u was first bound to %s", name,
                   GLES_NAME(gles_traits_of(texture)->name));
        return;
    }
    GLES_REBIND(ctx, ctx->units[ctx->active_unit].textures[texture->target], texture);
    gles_dirty(ctx, GLES_DIRTY_TEXTURES);
}

void gles_GenTextures(struct gles_context *ctx, GLsizei count, GLuint *names)
{
    gles_generate_names(ctx, &ctx->share->textures, count, names);
}

static void unbind_texture(struct gles_context *ctx, void *object)
{
    struct gles_texture *texture = object;
    gles_texture_release(ctx, texture);
    gles_unbind_images(ctx, texture);
    if (texture->attached)
        gles_detach(ctx, &texture->object);
    for (uint32_t unit = 0; unit < GLES_MAX_TEXTURE_UNITS && texture->object.references > 1; unit++) {
        if (ctx->units[unit].textures[texture->target] == texture) {
            GLES_REBIND(ctx, ctx->units[unit].textures[texture->target],
                        ctx->default_textures[texture->target]);
            gles_dirty(ctx, GLES_DIRTY_TEXTURES);
        }
    }
}

void gles_DeleteTextures(struct gles_context *ctx, GLsizei count, const GLuint *names)
{
    gles_delete_names(ctx, &ctx->share->textures, count, names, unbind_texture);
}

GLboolean gles_IsTexture(struct gles_context *ctx, GLuint name)
{
    return gles_lookup(&ctx->share->textures, name) != NULL;
}
