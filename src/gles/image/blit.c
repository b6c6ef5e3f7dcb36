/* glBlitFramebuffer. */
#include "gpu/blit.h"

#include "gles/entry_points.h"
#include "gles/image/framebuffer.h"

#include <string.h>

#define ALL_BUFFERS (GL_COLOR_BUFFER_BIT | GL_DEPTH_BUFFER_BIT | GL_STENCIL_BUFFER_BIT)

struct pair {
    struct gles_plane from, to;
};

/* False if either side has nothing at the destination's point. */
static bool find_pair(const struct gles_context *ctx, uint32_t point, struct pair *pair)
{
    pair->from = gles_plane_to_read(gles_read_binding(ctx),
                                    point < GLES_DEPTH ? ctx->read_framebuffer->read_point : point);
    pair->to = gles_plane_at(gles_draw_binding(ctx), point);
    return pair->from.format && pair->to.format;
}

static bool has_explicit_samples(struct gles_plane plane)
{
    return plane.samples && !plane.implicit;
}

static bool check_pair(struct gles_context *ctx, const struct pair *pair, bool linear)
{
    const struct gles_format *from = pair->from.format, *to = pair->to.format;
    const char *rule = NULL;
    if (gpu_slice_equal(pair->from.slice, pair->to.slice))
        rule = "the two are one image";
    else if (!gles_is_color(from) || has_explicit_samples(pair->from))
        rule = from == to ? NULL : "depth, stencil and samples need the same format on both sides";
    else if ((gles_is_integer(from) || gles_is_integer(to)) &&
             (linear || gles_format_layout(from).encoding != gles_format_layout(to).encoding))
        rule = "integers need GL_NEAREST, and the same kind on both sides";
    return !rule || gles_error(ctx, GL_INVALID_OPERATION, "%s cannot be blitted to %s: %s",
                               GLES_NAME(from->name), GLES_NAME(to->name), rule);
}

static bool check(struct gles_context *ctx, const struct gpu_blit *blit, uint32_t points)
{
    struct gles_binding read = gles_read_binding(ctx), draw = gles_draw_binding(ctx);
    if (blit->linear && (points & ~GPU_PART_COLORS))
        return gles_error(ctx, GL_INVALID_OPERATION, "depth and stencil need GL_NEAREST");
    if (!gles_check_readable(ctx) || !gles_check_complete(ctx, draw))
        return false;
    if (has_explicit_samples(gles_first_plane(draw)))
        return gles_error(ctx, GL_INVALID_OPERATION, "the draw framebuffer has samples");
    if (has_explicit_samples(gles_first_plane(read)) && memcmp(&blit->from, &blit->to, sizeof(blit->to)) != 0)
        return gles_error(ctx, GL_INVALID_OPERATION,
                          "the read framebuffer has samples, so the two rectangles must be the same");
    FOR_EACH_BIT(point, points) {
        struct pair pair;
        if (find_pair(ctx, point, &pair) && !check_pair(ctx, &pair, blit->linear))
            return false;
    }
    return true;
}

static void blit_point(struct gles_context *ctx, struct gpu_blit blit, uint32_t point,
                       VkImageAspectFlags aspects)
{
    struct pair pair;
    if (!aspects || !find_pair(ctx, point, &pair) || !pair.from.width || !pair.from.height)
        return;
    blit.source = gles_drawn_slice(ctx, &pair.from);
    blit.destination = gles_drawn_slice(ctx, &pair.to);
    blit.from = gles_stored_corners(&pair.from, blit.from);
    blit.to = gles_stored_corners(&pair.to, blit.to);
    blit.aspects = aspects;
    blit.transpose = (pair.from.turns ^ pair.to.turns) % 2;
    if ((pair.from.format->base == GL_RGB && gles_has_alpha(pair.to.format)) ||
        (pair.to.keeps_alpha && point < GLES_DEPTH))
        blit.swizzle[3] = VK_COMPONENT_SWIZZLE_ONE;
    gpu_blit(&ctx->stream, &blit);
}

/* False if it unlocked and another thread gave an attachment new storage, so that it must start again. */
static bool try_blit(struct gles_context *ctx, struct gpu_blit blit, uint32_t points)
{
    const struct gles_target *target = check(ctx, &blit, points) ? gles_describe_target(ctx) : NULL;
    if (!target)
        return true;
    VkRect2D area = gles_scissored_area(ctx, target);
    blit.scissor = &area;
    uint64_t stamp = ctx->share->storage_stamp;
    FOR_EACH_BIT(point, points & GPU_PART_COLORS) {
        blit_point(ctx, blit, point, VK_IMAGE_ASPECT_COLOR_BIT);
        if (stamp != ctx->share->storage_stamp)
            return false;
    }
    /* Where there are both depth and stencil they are one image. */
    struct pair pair;
    bool depth = (points & BIT(GLES_DEPTH)) && find_pair(ctx, GLES_DEPTH, &pair);
    bool stencil = (points & BIT(GLES_STENCIL)) && find_pair(ctx, GLES_STENCIL, &pair);
    blit_point(ctx, blit, depth ? GLES_DEPTH : GLES_STENCIL,
               (depth ? VK_IMAGE_ASPECT_DEPTH_BIT : 0) | (stencil ? VK_IMAGE_ASPECT_STENCIL_BIT : 0));
    return stamp == ctx->share->storage_stamp;
}

void gles_BlitFramebuffer(struct gles_context *ctx, GLint from_x0, GLint from_y0, GLint from_x1,
                          GLint from_y1, GLint to_x0, GLint to_y0, GLint to_x1, GLint to_y1, GLbitfield mask,
                          GLenum filter)
{
    struct gpu_blit blit = {.from = {from_x0, from_y0, from_x1, from_y1},
                            .to = {to_x0, to_y0, to_x1, to_y1},
                            .linear = filter == GL_LINEAR};
    uint32_t points = (mask & GL_COLOR_BUFFER_BIT ? ctx->draw_framebuffer->draw_points : 0) |
                      (mask & GL_DEPTH_BUFFER_BIT ? BIT(GLES_DEPTH) : 0) |
                      (mask & GL_STENCIL_BUFFER_BIT ? BIT(GLES_STENCIL) : 0);
    if (filter != GL_NEAREST && filter != GL_LINEAR) {
        gles_bad_enum(ctx, "filter", filter);
        return;
    }
    if (mask & ~ALL_BUFFERS) {
        gles_error(ctx, GL_INVALID_VALUE, "the mask, 0x%x, has bits that name no buffer", mask);
        return;
    }
    while (!try_blit(ctx, blit, points))
        continue;
}
