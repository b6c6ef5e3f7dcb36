/* Turns GL's viewports and scissors into those of the target as it is stored. */
#include "gles/draw/draw.h"
#include "gles/image/orientation.h"

#include <math.h>

static void bind_viewport(struct gles_context *ctx, uint32_t index)
{
    const struct gles_target *target = ctx->draw.target;
    const struct gles_viewport *given = gles_viewport(ctx, index);
    const float *bounds = ctx->device->limits->viewportBoundsRange;
    VkViewport viewport = {(float)given->box[0], (float)given->box[1],  (float)given->box[2],
                           (float)given->box[3], given->depth_range[0], given->depth_range[1]};
    if (UNLIKELY(ctx->state.upper_left)) {
        viewport.y += viewport.height;
        viewport.height = -viewport.height;
    }
    if (target->top_down) {
        viewport.y = (float)gles_target_size(target).height - viewport.y;
        viewport.height = -viewport.height;
        if (UNLIKELY(target->turns))
            viewport = gles_turn_viewport(target, viewport);
    }
    /* Discarding by the scissor needs no pipeline of its own, and leaves the other dynamic state valid. */
    VkRect2D scissor = ctx->state.rasterizer_discard || target == &gles_nowhere
                           ? (VkRect2D){0}
                           : gles_area_of_scissor(ctx, target, given);
    /* Vulkan allows neither an empty viewport nor one far outside any target. */
    float first_row = viewport.y + MIN(viewport.height, 0);
    if (viewport.width == 0 || viewport.height == 0 || MIN(viewport.x, first_row) < bounds[0] ||
        MAX(viewport.x + viewport.width, first_row + fabsf(viewport.height)) > bounds[1]) {
        viewport = (VkViewport){.width = 1, .height = 1};
        scissor = (VkRect2D){0};
    }
    gpu_set_viewport(&ctx->stream, index, &viewport, &scissor);
}

void gles_bind_viewport(struct gles_context *ctx)
{
    for (uint32_t i = 0; i <= ctx->pipeline.last_viewport; i++)
        bind_viewport(ctx, i);
}
