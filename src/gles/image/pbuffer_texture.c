/* A pbuffer's colour buffer as a texture: the two refer to one image. */
#include "gles/image/sharing.h"
#include "gles/image/texture.h"

static void bind(struct gles_context *ctx, struct gles_texture *texture, struct gles_drawable *drawable,
                 bool alpha)
{
    const struct gles_drawable_info *info = &drawable->info;
    struct gles_image first = {.format = alpha ? drawable->color_format
                                               : gles_without_alpha(drawable->color_format),
                               .width = info->width,
                               .height = info->height,
                               .depth = 1};
    first.unsized = !gles_renders_only_sized(first.format);
    gles_texture_empty(ctx, texture);
    drawable->references++;
    drawable->texture = texture;
    atomic_store_explicit(&drawable->bound_in, ctx->share, memory_order_release);
    texture->drawable = drawable;
    texture->aliased = true;
    if (!info->width || !info->height) {
        gles_image_set(&texture->images[0], &first);
        return;
    }
    for (uint32_t level = 0; level < drawable->color->info.levels; level++) {
        struct gles_image image = gles_mip_image(texture, &first, level);
        image.slice = (struct gpu_slice){.image = drawable->color, .level = level};
        gles_image_set(&texture->images[level], &image);
    }
    if (info->mipmapped && texture->generate_mipmap && (GLint)drawable->level == texture->base_level)
        gles_texture_generate(ctx, texture, 0, 1);
}

enum gles_share_result gles_drawable_bind(struct gles_drawable *drawable, struct gles_context *ctx,
                                          bool alpha)
{
    gles_enter(ctx);
    struct gles_texture *texture = ctx->units[ctx->active_unit].textures[GLES_TEXTURE_2D];
    bool possible = !gles_drawable_is_bound(drawable) && !texture->immutable;
    if (possible)
        bind(ctx, texture, drawable, alpha);
    gles_leave(ctx);
    return possible ? GLES_SHARE_OK : GLES_SHARE_BAD_ACCESS;
}

/* Whoever draws to the surface next must come after those who sampled it. A context that has the surface
 * current does that anyway, and is flushed before another can have it. */
static void flush_readers(const struct gles_share *share, const struct gles_drawable *drawable)
{
    for (struct gles_context *reader = share->contexts; reader; reader = reader->next) {
        if (gpu_in_open_batch(&drawable->color->resource) && reader->draw_drawable != drawable)
            gles_flush_for_others(reader);
    }
}

void gles_texture_release(struct gles_context *ctx, struct gles_texture *texture)
{
    struct gles_drawable *drawable = texture->drawable;
    if (!drawable)
        return;
    flush_readers(ctx->share, drawable);
    struct gles_image empty = {.format = texture->images[0].format, .depth = 1, .unsized = true};
    texture->drawable = NULL;
    gles_texture_empty(ctx, texture);
    for (uint32_t level = 0; level < drawable->color->info.levels; level++)
        texture->images[level] = empty;
    drawable->texture = NULL;
    atomic_store_explicit(&drawable->bound_in, NULL, memory_order_release);
    gles_drawable_unref(drawable);
}

void gles_drawable_release(struct gles_drawable *drawable)
{
    struct gles_share *share = drawable->bound_in;
    if (!share)
        return;
    biased_lock_acquire(&share->lock);
    if (drawable->bound_in) /* another thread may have deleted the texture meanwhile */
        gles_texture_release(share->contexts, drawable->texture);
    biased_lock_release(&share->lock);
}
