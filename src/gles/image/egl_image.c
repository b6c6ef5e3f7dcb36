/* EGL images, and the textures and renderbuffers that alias them. */
#include "gles/entry_points.h"
#include "gles/image/framebuffer.h"
#include "gles/image/image_unit.h"
#include "gles/image/sharing.h"

#include <stdlib.h>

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
    struct gles_shared_image wrapped = {{.image = image},   format,          image->info.width,
                                        image->info.height, &gles_outsiders, image->info.levels,
                                        image->info.depth};
    if (format)
        gles_shared_image_copy(&wrapped, out);
    return format;
}

bool gles_shared_image_wrap(struct gpu_image *image, struct gles_shared_image *out)
{
    return wrap(image, gles_format_stored_as(image->info.format), out);
}

bool gles_can_wrap(VkFormat format)
{
    return gles_format_stored_as(format);
}

bool gles_shared_image_import(struct gpu_image *image, bool opaque, struct gles_shared_image *out)
{
    /* The order of channels in memory is no part of the format that programs expect of such a buffer. */
    VkFormat stored = image->yuv ? VK_FORMAT_R8G8B8A8_UNORM : image->info.format;
    const struct gles_format *format = stored == VK_FORMAT_B8G8R8A8_UNORM ? gles_format_named(GL_RGBA8)
                                       : stored == VK_FORMAT_A2R10G10B10_UNORM_PACK32
                                           ? gles_format_named(GL_RGB10_A2)
                                           : gles_format_stored_as(stored);
    return wrap(image, format && opaque ? gles_without_alpha(format) : format, out);
}

bool gles_shared_image_has_alpha(const struct gles_shared_image *image)
{
    return gles_has_alpha(image->format);
}

bool gles_shared_image_is_compressed(const struct gles_shared_image *image)
{
    return image->format->block_size;
}

uint32_t gles_sibling_count(const struct gles_shared_image *image)
{
    return image->siblings->count - 1;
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
    struct gles_shared_image shared = {
        image->slice, image->format, image->width, image->height, *siblings, 1, 1};
    shared.slice.layer += layer;
    gles_shared_image_copy(&shared, out);
    return GLES_SHARE_OK;
}

static enum gles_share_result share_renderbuffer(struct gles_context *ctx,
                                                 struct gles_renderbuffer *renderbuffer,
                                                 struct gles_shared_image *out)
{
    if (!renderbuffer || !renderbuffer->image.slice.image || renderbuffer->samples)
        return GLES_SHARE_BAD_PARAMETER;
    gles_list_sharer(ctx, &renderbuffer->sharer, &renderbuffer->object);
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
    if (texture->drawable || texture->images[0].decoded_as)
        return GLES_SHARE_BAD_ACCESS;
    enum gles_share_result result = check_level(ctx, texture, level);
    if (result != GLES_SHARE_OK)
        return result;
    const struct gles_image *image = gles_texture_image(texture, gles_face_of(target), level);
    if (slice < 0 || slice >= image->depth)
        return GLES_SHARE_BAD_PARAMETER;
    /* Once shared it cannot move, and an image unit would need a copy for each use. One that is drawn to is
     * better off with the compression that this may cost. */
    bool may_be_image = gles_is_es31(ctx) && texture->immutable && !texture->attached &&
                        gles_image_texel_size(image->format->name);
    if (may_be_image && !image->slice.image->defined &&
        !gles_texture_widen(ctx, texture, gpu_slice_format(image->slice), VK_IMAGE_USAGE_STORAGE_BIT))
        return GLES_SHARE_NO_MEMORY;
    struct gles_shared_slice *record = record_of(texture, image, slice);
    texture->aliased = true;
    gles_list_sharer(ctx, &texture->sharer, &texture->object);
    return record ? share(image, slice, &record->siblings, out) : GLES_SHARE_NO_MEMORY;
}

enum gles_share_result gles_share_image(struct gles_context *ctx, GLenum target, GLuint name, int64_t level,
                                        int64_t slice, struct gles_shared_image *out)
{
    gles_enter(ctx);
    enum gles_share_result result =
        target == GL_RENDERBUFFER
            ? share_renderbuffer(ctx, gles_lookup(&ctx->share->renderbuffers, name), out)
            : share_texture(ctx, gles_lookup(&ctx->share->textures, name), target, level, slice, out);
    if (result == GLES_SHARE_OK && gpu_in_open_batch(&out->slice.image->resource))
        gles_flush_for_others(ctx);
    gles_leave(ctx);
    return result;
}

/* The caller releases `out`. */
static bool find_image(struct gles_context *ctx, GLeglImageOES handle, struct gles_shared_image *out)
{
    return (ctx->image_source && ctx->image_source->find(ctx->image_source, handle, out)) ||
           gles_error(ctx, GL_INVALID_VALUE, "%p is not an EGL image of this context's display", handle);
}

static struct gles_image first_image(const struct gles_shared_image *shared)
{
    return (struct gles_image){shared->slice, shared->format, shared->width, shared->height, .depth = 1};
}

/* A buffer of the system's brings its format with it. */
static bool has_format(const struct gles_context *ctx, const struct gles_shared_image *shared)
{
    return gles_meets(ctx, shared->format->exists) || shared->slice.image->foreign;
}

static bool check_sampled(struct gles_context *ctx, const struct gles_texture *texture,
                          const struct gles_shared_image *shared)
{
    if (texture->immutable)
        return gles_error(ctx, GL_INVALID_OPERATION, "texture %u is immutable", gles_name_of(texture));
    if (texture->target != GLES_TEXTURE_EXTERNAL && gpu_image_is_read_only(shared->slice.image))
        return gles_error(ctx, GL_INVALID_OPERATION, "the image can only be a GL_TEXTURE_EXTERNAL_OES");
    return (gles_is_texture_format(ctx, shared->format) && has_format(ctx, shared) &&
            (shared->slice.image->usage & VK_IMAGE_USAGE_SAMPLED_BIT || shared->slice.image->dma_buf)) ||
           gles_error(ctx, GL_INVALID_OPERATION, "this context cannot sample the image, of %s",
                      GLES_NAME(shared->format->name));
}

/* Makes so many levels of all faces siblings, with `first` as the shape of level 0. */
static bool become_sibling(struct gles_context *ctx, struct gles_texture *texture,
                           const struct gles_shared_image *shared, const struct gles_image *first,
                           uint32_t levels)
{
    if (!ARRAY_RESERVE(&texture->shared, gles_face_count(texture) * levels))
        return gles_out_of_memory(ctx);
    gles_texture_empty(ctx, texture);
    for (uint32_t face = 0; face < gles_face_count(texture); face++) {
        for (uint32_t level = 0; level < levels; level++) {
            struct gles_image *image = gles_texture_image(texture, face, level);
            struct gles_image shape = gles_mip_image(texture, first, level);
            shape.slice = (struct gpu_slice){first->slice.image, first->slice.level + level,
                                             first->slice.layer + face, first->slice.format};
            gles_image_set(image, &shape);
            texture->shared.items[texture->shared.count++] =
                (struct gles_shared_slice){image, 0, shared->siblings};
            shared->siblings->count++;
        }
    }
    const struct gpu_yuv *yuv = first->slice.image->yuv;
    texture->required_units = yuv ? (GLint)yuv->plane_count : 1;
    texture->aliased = true;
    gles_list_sharer(ctx, &texture->sharer, &texture->object);
    return true;
}

void gles_EGLImageTargetTexture2D(struct gles_context *ctx, GLenum target, GLeglImageOES handle)
{
    struct gles_texture *texture =
        gles_bound_texture_if(ctx, target, target == GL_TEXTURE_2D || target == GL_TEXTURE_EXTERNAL_OES);
    struct gles_shared_image shared;
    if (!texture || !find_image(ctx, handle, &shared))
        return;
    const struct gles_format *format = shared.format;
    struct gles_image first = first_image(&shared);
    first.unsized =
        gles_unsized_format(format->base, format->types[0]) == format && !gles_renders_only_sized(format);
    if (check_sampled(ctx, texture, &shared))
        become_sibling(ctx, texture, &shared, &first, 1);
    gles_shared_image_release(&shared);
}

/* One face or slice is a 2D image, wherever it lies. */
static enum gles_texture_target natural_target(const struct gles_shared_image *shared)
{
    static const enum gles_texture_target of_layers[] = {[GPU_IMAGE_2D] = GLES_TEXTURE_2D_ARRAY,
                                                         [GPU_IMAGE_CUBE] = GLES_TEXTURE_CUBE,
                                                         [GPU_IMAGE_3D] = GLES_TEXTURE_3D};
    if (shared->slice.image->info.type == GPU_IMAGE_CUBE && shared->layers > 6)
        return GLES_TEXTURE_CUBE_ARRAY;
    return shared->layers > 1 ? of_layers[shared->slice.image->info.type] : GLES_TEXTURE_2D;
}

void gles_EGLImageTargetTexStorage(struct gles_context *ctx, GLenum target, GLeglImageOES handle,
                                   const GLint *attributes)
{
    struct gles_texture *texture = gles_bound_texture(ctx, target);
    struct gles_shared_image shared;
    if (texture && attributes && *attributes != GL_NONE) {
        gles_error(ctx, GL_INVALID_VALUE, "the list of attributes is not empty");
        return;
    }
    if (!texture || !find_image(ctx, handle, &shared))
        return;
    bool external = texture->target == GLES_TEXTURE_EXTERNAL;
    uint32_t levels = external ? 1 : shared.levels;
    struct gles_image first = first_image(&shared);
    first.depth = shared.layers / gles_face_count(texture);
    if (!texture->object.name) {
        gles_error(ctx, GL_INVALID_OPERATION, "no texture is bound to the target");
    } else if (natural_target(&shared) != (external ? GLES_TEXTURE_2D : texture->target)) {
        gles_error(ctx, GL_INVALID_OPERATION, "the image does not have the shape of a %s", GLES_NAME(target));
    } else if (check_sampled(ctx, texture, &shared) &&
               become_sibling(ctx, texture, &shared, &first, levels)) {
        gles_texture_make_immutable(texture, levels);
    }
    gles_shared_image_release(&shared);
}

void gles_EGLImageTargetRenderbufferStorage(struct gles_context *ctx, GLenum target, GLeglImageOES handle)
{
    struct gles_renderbuffer *renderbuffer = gles_bound_renderbuffer(ctx, target);
    struct gles_shared_image shared;
    if (!renderbuffer || !find_image(ctx, handle, &shared))
        return;
    if (has_format(ctx, &shared) && gles_can_draw_to(ctx, shared.format, shared.slice.image)) {
        struct gles_image image = first_image(&shared);
        shared.siblings->count++;
        gles_renderbuffer_set(ctx, renderbuffer, &image, shared.siblings);
        gles_list_sharer(ctx, &renderbuffer->sharer, &renderbuffer->object);
    } else {
        gles_error(ctx, GL_INVALID_OPERATION, "this context cannot draw to the image's %s",
                   GLES_NAME(shared.format->name));
    }
    gles_shared_image_release(&shared);
}
