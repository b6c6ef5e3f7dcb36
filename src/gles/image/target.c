/* What a pass on the draw framebuffer draws to. */
#include "gles/image/framebuffer.h"
#include "gles/image/sharing.h"

#include <string.h>

struct gpu_slice gles_drawn_slice(const struct gles_context *ctx, const struct gles_plane *plane)
{
    struct gpu_slice slice = plane->slice;
    if (plane->format->srgb && !ctx->state.framebuffer_srgb)
        slice.format = gpu_format_twin(gpu_slice_format(slice));
    return slice;
}

static bool is_written(const struct gles_target *target, const struct gles_plane *plane)
{
    for (uint32_t i = 0; i < target->written_count; i++) {
        struct gpu_slice a = target->written[i], b = plane->slice;
        if (a.image == b.image && a.level == b.level &&
            (uint32_t)(MAX(a.layer, b.layer) - MIN(a.layer, b.layer)) < MAX(plane->layers, 1))
            return true;
    }
    return false;
}

static bool build_target(struct gles_context *ctx, struct gles_binding binding, struct gles_target *target)
{
    struct gles_framebuffer *framebuffer = binding.framebuffer;
    memset(target, 0, sizeof(*target));
    struct gles_plane first = gles_first_plane(binding);
    VkExtent2D size = gpu_turn_size((VkExtent2D){framebuffer->width, framebuffer->height}, first.turns);
    target->gpu.width = size.width;
    target->gpu.height = size.height;
    target->gpu.layers = framebuffer->layers > 1 ? framebuffer->layers : 0;
    target->gpu.views = framebuffer->views > 1 ? framebuffer->views : 0;
    target->gpu.fetches = framebuffer->fetches;
    target->views = framebuffer->views;
    target->raw = !ctx->state.framebuffer_srgb;
    target->top_down = first.top_down;
    target->turns = first.turns;
    target->keeps_alpha = first.keeps_alpha;
    target->samples = MAX(first.samples, 1);
    FOR_EACH_BIT(point, framebuffer->draw_points | BIT(GLES_DEPTH) | BIT(GLES_STENCIL)) {
        struct gles_plane plane = gles_plane_at(binding, point);
        /* GL does not say which draw buffer wins where two are one image, and Vulkan forbids that. */
        if (!plane.format || (point < GLES_DEPTH && is_written(target, &plane)))
            continue;
        if (!gles_add_views(ctx, binding, target, point, &plane)) {
            target->parts = 0;
            return gles_out_of_memory(ctx);
        }
        if (point < GLES_DEPTH) {
            enum gles_encoding encoding = gles_format_layout(plane.format).encoding;
            target->opaque |= !gles_has_alpha(plane.format) << point;
            target->signed_colors |= (encoding == GLES_SINT) << point;
            target->unsigned_colors |= (encoding == GLES_UINT) << point;
        }
        if (point == GLES_DEPTH)
            target->depth_bits = plane.format->depth_bits;
        target->parts |= BIT(point);
        target->written[target->written_count++] = plane.slice;
    }
    target->gpu.samples = target->parts ? 0 : target->samples;
    return true;
}

/* A layered cube map is drawn to through one view. Faces that are shared stay apart all the same. */
static bool gather_faces(struct gles_context *ctx, struct gles_binding binding)
{
    for (uint32_t point = 0; binding.framebuffer->layers && point < GLES_POINT_COUNT; point++) {
        const struct gles_attachment *attachment = &binding.framebuffer->attachments[point];
        if (gles_plane_at(binding, point).scattered &&
            !gles_texture_gather(ctx, (struct gles_texture *)attachment->object, attachment->level,
                                 attachment->level))
            return false;
    }
    return gles_check_complete(ctx, binding); /* which takes note of a move */
}

static bool is_current(const struct gles_context *ctx, const struct gles_target *target)
{
    return target->parts && target->gpu.fetches == ctx->draw_framebuffer->fetches &&
           target->raw != ctx->state.framebuffer_srgb;
}

const struct gles_target *gles_describe_target(struct gles_context *ctx)
{
    struct gles_binding binding = gles_draw_binding(ctx);
    /* A surface keeps its own, so that switching between surfaces works nothing out again. */
    bool surface = binding.drawable && binding.framebuffer->draw_points;
    struct gles_target *target = surface ? &binding.drawable->target : &binding.framebuffer->target;
    if (LIKELY(surface && is_current(ctx, target) && !binding.drawable->size_due))
        return target;
    if (!gles_check_complete(ctx, binding))
        return NULL;
    return is_current(ctx, target) || (gather_faces(ctx, binding) && build_target(ctx, binding, target))
               ? target
               : NULL;
}

void gles_start_fetching(struct gles_context *ctx)
{
    ctx->draw_framebuffer->fetches = true;
    gles_dirty(ctx, GLES_DIRTY_FRAMEBUFFER);
}
