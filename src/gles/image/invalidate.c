/* The calls that say which contents of a framebuffer are no longer wanted. */
#include "gles/entry_points.h"
#include "gles/image/framebuffer.h"
#include "gles/image/sharing.h"

static uint32_t default_points(struct gles_context *ctx, GLenum attachment)
{
    static const uint32_t points[] = {BIT(0), BIT(GLES_DEPTH), BIT(GLES_STENCIL)}; /* from GL_COLOR on */
    return attachment - GL_COLOR < COUNT_OF(points)
               ? points[attachment - GL_COLOR]
               : gles_bad_enum(ctx, "attachment of framebuffer 0", attachment);
}

static void discard(struct gles_context *ctx, struct gles_binding binding, uint32_t point)
{
    struct gles_plane plane = gles_plane_at(binding, point);
    struct gpu_view *view =
        plane.format && !plane.scattered ? gpu_layers_view(plane.slice, plane.layers) : NULL;
    /* A window's colours outside its damage region are kept. */
    if (!view || (point < GLES_DEPTH && binding.drawable && binding.drawable->confined))
        return;
    /* An aspect that only stands in goes with the real one. */
    bool packed = gles_has_depth(plane.format) && gles_has_stencil(plane.format);
    uint32_t parts = point < GLES_DEPTH ? GPU_PART_COLORS
                     : packed           ? BIT(point)
                                        : GPU_PART_DEPTH | GPU_PART_STENCIL;
    /* Where samples are resolved into the plane, it keeps what the open pass has drawn. */
    if (plane.samples > plane.slice.image->info.samples)
        gles_discard_samples(ctx, binding, point, parts);
    gpu_discard(&ctx->stream, view, parts);
}

/* The stored size counts, as a flipped framebuffer may see only some of an attachment's rows. */
static bool is_all(const struct gpu_box *box)
{
    const struct gpu_image_info *info = &box->slice.image->info;
    return box->width * box->height ==
           mip_size(info->width, box->slice.level) * mip_size(info->height, box->slice.level);
}

static void invalidate(struct gles_context *ctx, GLenum target, GLsizei count, const GLenum *attachments,
                       GLint x, GLint y, GLsizei width, GLsizei height)
{
    struct gles_binding binding = gles_find_binding(ctx, target);
    if (!binding.framebuffer)
        return;
    if (count < 0 || width < 0 || height < 0) {
        gles_error(ctx, GL_INVALID_VALUE, "the count (%d) or the size (%d x %d) is negative", count, width,
                   height);
        return;
    }
    uint32_t points = 0;
    for (GLsizei i = 0; i < count; i++) {
        uint32_t named = binding.framebuffer->object.name ? gles_attachment_points(ctx, attachments[i])
                                                          : default_points(ctx, attachments[i]);
        if (!named)
            return;
        points |= named;
    }
    if (gles_framebuffer_status(ctx, binding) != GL_FRAMEBUFFER_COMPLETE)
        return;
    FOR_EACH_BIT(point, points) {
        struct gles_plane plane = gles_plane_at(binding, point);
        struct gpu_box box;
        if (gles_clip_to_plane(&plane, x, y, width, height, &box) && plane.format && is_all(&box))
            discard(ctx, binding, point);
    }
}

void gles_InvalidateSubFramebuffer(struct gles_context *ctx, GLenum target, GLsizei count,
                                   const GLenum *attachments, GLint x, GLint y, GLsizei width, GLsizei height)
{
    invalidate(ctx, target, count, attachments, x, y, width, height);
}

void gles_InvalidateFramebuffer(struct gles_context *ctx, GLenum target, GLsizei count,
                                const GLenum *attachments)
{
    invalidate(ctx, target, count, attachments, 0, 0, INT32_MAX, INT32_MAX);
}

void gles_DiscardFramebufferEXT(struct gles_context *ctx, GLenum target, GLsizei count,
                                const GLenum *attachments)
{
    if (target == GL_FRAMEBUFFER || gles_bad_enum(ctx, "target", target))
        invalidate(ctx, target, count, attachments, 0, 0, INT32_MAX, INT32_MAX);
}
