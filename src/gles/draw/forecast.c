#include "gles/draw/forecast.h"
#include "gles/image/framebuffer.h"
#include "gpu/pipeline.h"

void gles_forecast(const struct gles_context *ctx, struct gpu_forecast *out)
{
    *out = (struct gpu_forecast){.state = {.patch_vertices = ctx->patch_vertices,
                                           .unchecked_buffers = ctx->draw.trusts_blocks,
                                           .depth_clamp = ctx->pipeline.depth_clamp,
                                           .depth_from_zero = ctx->pipeline.depth_from_zero,
                                           .last_viewport = MAX(ctx->limits.shader.viewports, 1) - 1},
                                 .target.samples = 1};
    struct gles_binding binding = gles_draw_binding(ctx);
    uint32_t points = binding.framebuffer->draw_points | BIT(GLES_DEPTH) | BIT(GLES_STENCIL);
    FOR_EACH_BIT(point, points) {
        struct gles_plane plane = gles_plane_at(binding, point);
        if (!plane.format || !plane.slice.image)
            continue;
        uint32_t slot = point < GLES_DEPTH ? point : GPU_SLOT_DEPTH_STENCIL;
        out->target.formats[slot] = gpu_slice_format(gles_drawn_slice(ctx, &plane));
        out->target.samples = MAX(out->target.samples, plane.samples);
        if (point < GLES_DEPTH && plane.samples > MAX(plane.slice.image->info.samples, 1))
            out->target.formats[GPU_SLOT_RESOLVE + point] = out->target.formats[slot];
        out->state.window |= plane.turns;
    }
}
