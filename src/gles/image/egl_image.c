/* EGL images, and the textures and renderbuffers that alias them. */
#include "gles/entry_points.h"
#include "gles/image/framebuffer.h"
#include "gles/image/sharing.h"

#include <stdlib.h>

/* Stands for all images from outside GL: their owners are siblings that never go. */
static struct gles_siblings outsiders = {2};

void gles_siblings_drop(struct gles_siblings *siblings)
{
    if (siblings && --siblings->count == 0 && siblings != &outsiders)
        free(siblings);
}

void gles_shared_image_copy(const struct gles_shared_image *image, struct gles_shared_image *out)
{
    *out = *image;
    gpu_ref(out->slice.image);
    out->siblings->count++;
}

void gles_shared_image_release(struct gles_shared_image *image)
{
    gles_siblings_drop(image->siblings);
    gpu_unref(image->slice.image);
    *image = (struct gles_shared_image){0};
}

static bool wrap(struct gpu_image *image, const struct gles_format *format, struct gles_shared_image *out)
{
    struct gles_shared_image wrapped = {
        {.image = image}, format, image->info.width, image->info.height, &outsiders};
    if (format)
        gles_shared_image_copy(&wrapped, out);
    return format;
}

bool gles_shared_image_wrap(struct gpu_image *image, struct gles_shared_image *out)
{
    return wrap(image, gles_format_stored_as(image->info.format), out);
}

bool gles_shared_image_import(struct gpu_image *image, bool opaque, struct gles_shared_image *out)
{
    /* The order of channels in memory is no part of the format that programs expect of such a buffer. */
    VkFormat stored = image->info.format;
    const struct gles_format *format = stored == VK_FORMAT_B8G8R8A8_UNORM ? gles_format_named(GL_RGBA8)
                                       : stored == VK_FORMAT_A2R10G10B10_UNORM_PACK32
                                           ? gles_format_named(GL_RGB10_A2)
                                           : gles_format_stored_as(stored);
    return wrap(image, format && opaque ? gles_without_alpha(format) : format, out);
}

/* `siblings` is where the source keeps its share. */
static enum gles_share_result share(const struct gles_image *image, uint32_t layer,
                                    struct gles_siblings **siblings, struct gles_shared_image *out)
{
    if (gles_has_siblings(*siblings))
        return GLES_SHARE_BAD_ACCESS;
    if (!*siblings) {
        *siblings = malloc(sizeof(**siblings));
        if (!*siblings)
            return GLES_SHARE_NO_MEMORY;
        atomic_init(&(*siblings)->count, 1);
    }
    struct gles_shared_image shared = {image->slice, image->format, image->width, image->height, *siblings};
    shared.slice.layer += layer;
    gles_shared_image_copy(&shared, out);
    return GLES_SHARE_OK;
}

static enum gles_share_result share_renderbuffer(struct gles_renderbuffer *renderbuffer,
                                                 struct gles_shared_image *out)
{
    if (!renderbuffer || !renderbuffer->image.slice.image || renderbuffer->samples)
        return GLES_SHARE_BAD_PARAMETER;
    return share(&renderbuffer->image, 0, &renderbuffer->siblings, out);
}

/* The mask of the levels that have texels on any face. */
static uint32_t specified_levels(struct gles_texture *texture)
{
    uint32_t levels = 0;
    for (uint32_t i = 0; i < gles_face_count(texture) * GPU_MAX_LEVELS; i++)
        levels |= texture->images[i].slice.image ? BIT(i % GPU_MAX_LEVELS) : 0;
    return levels;
}

static enum gles_share_result check_level(struct gles_context *ctx, struct gles_texture *texture,
                                          int64_t level)
{
    uint32_t levels = specified_levels(texture);
    if (!levels || (gles_why_incomplete(ctx, texture) && (level != 0 || levels != BIT(0))))
        return GLES_SHARE_BAD_PARAMETER;
    if (level < 0 || level >= GPU_MAX_LEVELS || !(levels & BIT(level)))
        return GLES_SHARE_BAD_MATCH;
    uint32_t first = __builtin_ctz(levels), last = log2_floor(levels);
    bool one_chain = gles_levels_consistent(texture, first, last) &&
                     last - first < gles_mip_count(texture, &texture->images[first]);
    return one_chain ? GLES_SHARE_OK : GLES_SHARE_BAD_PARAMETER;
}

/* NULL when memory runs out. A new record has no siblings yet. */
static struct gles_shared_slice *record_of(struct gles_texture *texture, const struct gles_image *image,
                                           uint32_t layer)
{
    for (size_t i = 0; i < texture->shared.count; i++) {
        if (texture->shared.items[i].image == image && texture->shared.items[i].layer == layer)
            return &texture->shared.items[i];
    }
    if (!ARRAY_PUSH(&texture->shared, (struct gles_shared_slice){image, layer, NULL}))
        return NULL;
    return &texture->shared.items[texture->shared.count - 1];
}

static enum gles_share_result share_texture(struct gles_context *ctx, struct gles_texture *texture,
                                            GLenum target, int64_t level, int64_t slice,
                                            struct gles_shared_image *out)
{
    enum gles_texture_target kind = target == GL_TEXTURE_2D   ? GLES_TEXTURE_2D
                                    : target == GL_TEXTURE_3D ? GLES_TEXTURE_3D
                                                              : GLES_TEXTURE_CUBE;
    if (!texture || texture->target != kind)
        return GLES_SHARE_BAD_PARAMETER;
    if (texture->drawable)
        return GLES_SHARE_BAD_ACCESS;
    enum gles_share_result result = check_level(ctx, texture, level);
    if (result != GLES_SHARE_OK)
        return result;
    const struct gles_image *image = gles_texture_image(texture, gles_face_of(target), level);
    if (slice < 0 || slice >= image->depth)
        return GLES_SHARE_BAD_PARAMETER;
    struct gles_shared_slice *record = record_of(texture, image, slice);
    texture->aliased = true;
    return record ? share(image, slice, &record->siblings, out) : GLES_SHARE_NO_MEMORY;
}

enum gles_share_result gles_share_image(struct gles_context *ctx, GLenum target, GLuint name, int64_t level,
                                        int64_t slice, struct gles_shared_image *out)
{
    gles_enter(ctx);
    enum gles_share_result result =
        target == GL_RENDERBUFFER
            ? share_renderbuffer(gles_lookup(&ctx->share->renderbuffers, name), out)
            : share_texture(ctx, gles_lookup(&ctx->share->textures, name), target, level, slice, out);
    if (result == GLES_SHARE_OK && gpu_in_open_batch(&out->slice.image->resource))
        gles_flush_for_others(ctx);
    gles_leave(ctx);
    return result;
}

/* Gives the caller a reference to the slice's image and a share in `siblings`. */
static bool find_image(struct gles_context *ctx, GLeglImageOES handle, struct gles_image *image,
                       struct gles_siblings **siblings)
{
    struct gles_shared_image shared;
    if (!ctx->image_source || !ctx->image_source->find(ctx->image_source, handle, &shared)) {
        gles_error(ctx, GL_INVALID_VALUE, "%p is not an EGL image of this context's display", handle);
        return false;
    }
    const struct gles_format *format = shared.format;
    bool unsized =
        gles_unsized_format(format->base, format->types[0]) == format && !gles_renders_only_sized(format);
    *image = (struct gles_image){shared.slice, format, shared.width, shared.height, 1, unsized};
    *siblings = shared.siblings;
    return true;
}

void gles_EGLImageTargetTexture2D(struct gles_context *ctx, GLenum target, GLeglImageOES handle)
{
    struct gles_texture *texture =
        gles_bound_texture_if(ctx, target, target == GL_TEXTURE_2D || target == GL_TEXTURE_EXTERNAL_OES);
    struct gles_image image = {0};
    struct gles_siblings *siblings = NULL;
    if (!texture || !find_image(ctx, handle, &image, &siblings))
        return;
    if (texture->immutable) {
        gles_error(ctx, GL_INVALID_OPERATION, "texture %u is immutable", gles_name_of(texture));
    } else if (target != GL_TEXTURE_EXTERNAL_OES && gpu_image_is_read_only(image.slice.image)) {
        gles_error(ctx, GL_INVALID_OPERATION, "the image can only be a GL_TEXTURE_EXTERNAL_OES");
    } else if (!image.format->types[0] ||
               !(gles_meets(ctx, image.format->exists) || image.slice.image->foreign) ||
               !(image.slice.image->usage & VK_IMAGE_USAGE_SAMPLED_BIT)) {
        gles_error(ctx, GL_INVALID_OPERATION, "this context cannot sample the image, of %s",
                   GLES_NAME(image.format->name));
    } else if (!ARRAY_RESERVE(&texture->shared, 1)) {
        gles_out_of_memory(ctx);
    } else {
        gles_texture_empty(ctx, texture);
        gles_image_set(&texture->images[0], &image);
        texture->shared.items[texture->shared.count++] =
            (struct gles_shared_slice){&texture->images[0], 0, siblings};
        texture->aliased = true;
        siblings = NULL;
    }
    gles_siblings_drop(siblings);
    gpu_unref(image.slice.image);
}

void gles_EGLImageTargetRenderbufferStorage(struct gles_context *ctx, GLenum target, GLeglImageOES handle)
{
    struct gles_renderbuffer *renderbuffer = gles_bound_renderbuffer(ctx, target);
    struct gles_image image = {0};
    struct gles_siblings *siblings = NULL;
    if (!renderbuffer || !find_image(ctx, handle, &image, &siblings))
        return;
    image.unsized = false;
    if (gles_can_draw_to(ctx, image.format, image.slice.image) &&
        (gles_meets(ctx, image.format->exists) || image.slice.image->foreign)) {
        gles_renderbuffer_set(ctx, renderbuffer, &image, siblings);
    } else {
        gles_error(ctx, GL_INVALID_OPERATION, "this context cannot draw to the image's %s",
                   GLES_NAME(image.format->name));
        gles_siblings_drop(siblings);
    }
    gpu_unref(image.slice.image);
}
