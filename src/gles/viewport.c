/* The setters of viewports, depth ranges and scissors, for all viewports or for some, and of clip control. */
#include "gles/setters.h"

#define SET_VIEWPORT(ctx, index, member, ...) \
    SET_INDEXED(ctx, viewports(ctx), index, struct gles_viewport, member, __VA_ARGS__)

static inline struct indexed viewports(struct gles_context *ctx)
{
    struct gles_state *state = &ctx->state;
    return (struct indexed){&state->viewport,
                            ctx->other_viewports,
                            &state->distinct_viewports,
                            sizeof(state->viewport),
                            (uint32_t)ctx->limits.shader.viewports,
                            GLES_DIRTY_VIEWPORT};
}

static bool check_size(struct gles_context *ctx, double width, double height)
{
    return (width >= 0 && height >= 0) ||
           gles_error(ctx, GL_INVALID_VALUE, "the size, %.0f x %.0f, is negative", width, height);
}

static bool check_range(struct gles_context *ctx, GLuint first, GLsizei count)
{
    return gles_require(ctx, OES_viewport_array) &&
           ((count >= 0 && (int64_t)first + count <= ctx->limits.shader.viewports) ||
            gles_error(ctx, GL_INVALID_VALUE, "%d viewports from %u on are not among the %d that there are",
                       count, first, ctx->limits.shader.viewports));
}

/* Only OES_viewport_array has the corner clamped. Not a number becomes the lower bound. */
static double bounded(const struct gles_context *ctx, double value)
{
    const GLfloat *bounds = ctx->limits.viewport_bounds;
    return !gles_has(ctx, OES_viewport_array) ? value : value > bounds[0] ? MIN(value, bounds[1]) : bounds[0];
}

static inline void set_box(struct gles_context *ctx, uint32_t index, double x, double y, double width,
                           double height)
{
    const GLint *largest = ctx->limits.viewport_size;
    SET_VIEWPORT(ctx, index, box[0], bounded(ctx, x), bounded(ctx, y), MIN(width, largest[0]),
                 MIN(height, largest[1]));
}

void gles_Viewport(struct gles_context *ctx, GLint x, GLint y, GLsizei width, GLsizei height)
{
    if (check_size(ctx, width, height))
        set_box(ctx, ALL_INDICES, x, y, width, height);
}

void gles_ViewportArrayv(struct gles_context *ctx, GLuint first, GLsizei count, const GLfloat *values)
{
    const GLfloat(*boxes)[4] = (const void *)values;
    bool valid = check_range(ctx, first, count);
    for (GLsizei i = 0; valid && i < count; i++)
        valid = check_size(ctx, boxes[i][2], boxes[i][3]);
    for (GLsizei i = 0; valid && i < count; i++)
        set_box(ctx, first + i, boxes[i][0], boxes[i][1], boxes[i][2], boxes[i][3]);
}

void gles_ViewportIndexedfv(struct gles_context *ctx, GLuint index, const GLfloat *box)
{
    gles_ViewportArrayv(ctx, index, 1, box);
}

void gles_ViewportIndexedf(struct gles_context *ctx, GLuint index, GLfloat x, GLfloat y, GLfloat width,
                           GLfloat height)
{
    gles_ViewportArrayv(ctx, index, 1, (GLfloat[]){x, y, width, height});
}

void gles_enable_scissor(struct gles_context *ctx, uint32_t index, bool enable)
{
    SET_VIEWPORT(ctx, index, scissor_test, enable);
}

void gles_Scissor(struct gles_context *ctx, GLint x, GLint y, GLsizei width, GLsizei height)
{
    if (check_size(ctx, width, height))
        SET_VIEWPORT(ctx, ALL_INDICES, scissor[0], x, y, width, height);
}

void gles_ScissorArrayv(struct gles_context *ctx, GLuint first, GLsizei count, const GLint *values)
{
    const GLint(*boxes)[4] = (const void *)values;
    bool valid = check_range(ctx, first, count);
    for (GLsizei i = 0; valid && i < count; i++)
        valid = check_size(ctx, boxes[i][2], boxes[i][3]);
    for (GLsizei i = 0; valid && i < count; i++)
        SET_VIEWPORT(ctx, first + i, scissor[0], boxes[i][0], boxes[i][1], boxes[i][2], boxes[i][3]);
}

void gles_ScissorIndexedv(struct gles_context *ctx, GLuint index, const GLint *box)
{
    gles_ScissorArrayv(ctx, index, 1, box);
}

void gles_ScissorIndexed(struct gles_context *ctx, GLuint index, GLint x, GLint y, GLsizei width,
                         GLsizei height)
{
    gles_ScissorArrayv(ctx, index, 1, (GLint[]){x, y, width, height});
}

void gles_DepthRangef(struct gles_context *ctx, GLfloat near, GLfloat far)
{
    SET_VIEWPORT(ctx, ALL_INDICES, depth_range[0], saturate(near), saturate(far));
}

void gles_DepthRangeArrayfv(struct gles_context *ctx, GLuint first, GLsizei count, const GLfloat *values)
{
    const GLfloat(*ranges)[2] = (const void *)values;
    if (!check_range(ctx, first, count))
        return;
    for (GLsizei i = 0; i < count; i++)
        SET_VIEWPORT(ctx, first + i, depth_range[0], saturate(ranges[i][0]), saturate(ranges[i][1]));
}

void gles_DepthRangeIndexedf(struct gles_context *ctx, GLuint index, GLfloat near, GLfloat far)
{
    gles_DepthRangeArrayfv(ctx, index, 1, (GLfloat[]){near, far});
}

void gles_ClipControl(struct gles_context *ctx, GLenum origin, GLenum depth)
{
    if (!gles_require(ctx, EXT_clip_control))
        return;
    if (origin != GL_LOWER_LEFT_EXT && origin != GL_UPPER_LEFT_EXT) {
        gles_bad_enum(ctx, "origin", origin);
    } else if (depth != GL_NEGATIVE_ONE_TO_ONE_EXT && depth != GL_ZERO_TO_ONE_EXT) {
        gles_bad_enum(ctx, "depth mode", depth);
    } else {
        SET(ctx, GLES_DIRTY_VIEWPORT | GLES_DIRTY_PIPELINE, ctx->state.upper_left,
            origin == GL_UPPER_LEFT_EXT);
        SET(ctx, GLES_DIRTY_PIPELINE, ctx->pipeline.depth_from_zero, depth == GL_ZERO_TO_ONE_EXT);
    }
}
