/* Which part of a window a frame may change, and which it has changed. */
#include "gles/image/orientation.h"
#include "gles/image/sharing.h"

void gles_set_damage(struct gles_context *ctx, const GLint *boxes, uint32_t count)
{
    struct gles_drawable *drawable = ctx->draw_drawable;
    VkExtent2D size = {drawable->info.width, drawable->info.height};
    VkRect2D area = {0};
    for (size_t i = 0; i < count; i++)
        area = gpu_area_round(area, gles_clip_box(&boxes[4 * i], size));
    gles_enter(ctx);
    drawable->confined = count && !gpu_area_fills(area, size);
    drawable->damage = gles_window_area(area, size, drawable->info.turns);
    gles_dirty(ctx, GLES_DIRTY_VIEWPORT);
    gles_leave(ctx);
}

/* A swap has the next draw ask again, so no write to a window is missed. */
VkRect2D gles_area_of_scissor(const struct gles_context *ctx, const struct gles_target *target,
                              const struct gles_viewport *viewport)
{
    VkExtent2D size = gles_target_size(target);
    VkRect2D area =
        viewport->scissor_test ? gles_clip_box(viewport->scissor, size) : (VkRect2D){.extent = size};
    if (!target->top_down)
        return area;
    struct gles_drawable *drawable = ctx->draw_drawable;
    area = gles_window_area(area, size, target->turns);
    if (gles_name_of(ctx->draw_framebuffer)) /* it is only flipped */
        return area;
    if (drawable->confined)
        area = gpu_area_overlap(area, drawable->damage);
    drawable->changed = gpu_area_round(drawable->changed, area);
    return area;
}
