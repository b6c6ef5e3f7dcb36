/* A draw's part in transform feedback. The CPU knows where each draw's vertices go, so every draw can take
 * either of two paths: the device's own transform feedback, or else a compute shader. */
#include "gles/buffer/feedback.h"
#include "gles/draw/draw.h"
#include "gles/query/query.h"

_Static_assert(GLES_MAX_FEEDBACK_BUFFERS <= GPU_MAX_CAPTURE_BUFFERS, "a capture has a range for each");

static uint32_t primitive_size(GLenum mode)
{
    return mode == GL_TRIANGLES ? 3 : mode == GL_LINES ? 2 : 1;
}

static uint64_t vertex_total(const struct gles_draw *draw)
{
    return (uint64_t)draw->count * draw->instances;
}

static bool has_room(const struct gles_context *ctx, uint64_t vertices)
{
    const struct gles_feedback *feedback = ctx->feedback;
    const struct gles_executable *executable = ctx->executable;
    for (uint32_t i = 0; i < executable->feedback_buffer_count; i++) {
        const struct gles_buffer_range *range = &feedback->ranges[i];
        uint64_t room = (uint64_t)gles_range_size(range) / executable->feedback_strides[i];
        if (!range->buffer || range->buffer->map_pointer || feedback->vertices + vertices > room)
            return false;
    }
    return true;
}

bool gles_check_capture(struct gles_context *ctx, struct gles_draw *draw)
{
    const char *refusal = NULL;
    draw->count -= draw->count % primitive_size(draw->mode);
    if (draw->type)
        refusal = "ES 3.0 cannot capture a draw that has indices";
    else if (draw->mode != ctx->feedback->mode)
        refusal = "the mode is not the one that it began with";
    else if (!ctx->executable || !ctx->executable->feedback_buffer_count)
        refusal = "the program captures nothing";
    else if (!has_room(ctx, vertex_total(draw)))
        refusal = "a buffer that it writes to is too small, mapped or gone";
    return !refusal || gles_error(ctx, GL_INVALID_OPERATION, "transform feedback is active, and %s", refusal);
}

void gles_plan_capture(struct gles_context *ctx, const struct gles_draw *draw, struct gles_capture *capture)
{
    const struct gles_feedback *feedback = ctx->feedback;
    const struct gles_executable *executable = ctx->executable;
    /* Without feedback_order, a device may begin a primitive at any of its vertices. Indices that are
     * reordered for flat varyings would do the same, but only a device that lacks it needs those. */
    bool in_pass = executable->capturing && (draw->mode == GL_POINTS || ctx->device->has.feedback_order);
    capture->gpu.run = feedback->run;
    capture->gpu.count = executable->feedback_buffer_count;
    for (uint32_t i = 0; i < capture->gpu.count; i++) {
        uint32_t stride = executable->feedback_strides[i];
        struct gpu_span span = {feedback->ranges[i].buffer->storage,
                                feedback->ranges[i].offset + feedback->vertices * stride};
        capture->gpu.ranges[i] = (struct gpu_range){span, vertex_total(draw) * stride};
        in_pass &= capture->gpu.ranges[i].size <= ctx->device->max_feedback_size;
        /* A program's own VkBuffer may lack it. */
        in_pass &= (span.buffer->usage & VK_BUFFER_USAGE_TRANSFORM_FEEDBACK_BUFFER_BIT_EXT) != 0;
    }
    capture->path = in_pass ? GLES_CAPTURE_IN_PASS : GLES_CAPTURE_BY_COMPUTE;
    if (in_pass)
        gpu_before_capture(&ctx->stream, &capture->gpu);
}

bool gles_capture_is_current(const struct gles_context *ctx, const struct gles_capture *capture)
{
    for (uint32_t i = 0; i < capture->gpu.count; i++) {
        if (capture->gpu.ranges[i].span.buffer != ctx->feedback->ranges[i].buffer->storage)
            return false;
    }
    return true;
}

void gles_finish_capture(struct gles_context *ctx, const struct gles_draw *draw,
                         const struct gles_copies *copies, const struct gles_capture *capture)
{
    struct gles_feedback *feedback = ctx->feedback;
    if (capture->path == GLES_CAPTURE_BY_COMPUTE && !gles_compute_capture(ctx, draw, copies, capture))
        ctx->stream.failed = true;
    for (uint32_t i = 0; i < capture->gpu.count; i++) {
        const struct gpu_range *range = &capture->gpu.ranges[i];
        gles_buffer_define(ctx, feedback->ranges[i].buffer, (GLintptr)range->span.offset,
                           (GLsizeiptr)range->size);
    }
    feedback->vertices += vertex_total(draw);
    if (ctx->feedback_query)
        ctx->feedback_query->result += vertex_total(draw) / primitive_size(draw->mode);
}

static void await_buffer(struct gles_context *ctx, const struct gles_buffer *buffer)
{
    if (buffer && buffer->storage)
        gpu_before_buffer_read(&ctx->stream, buffer->storage);
}

void gles_await_captures(struct gles_context *ctx, const struct gles_draw *draw)
{
    const struct gles_executable *executable = ctx->executable;
    const struct gles_vertex_array *array = ctx->vertex_array;
    if (!executable)
        return;
    FOR_EACH_BIT(i, executable->inputs & array->enabled)
        await_buffer(ctx, array->attributes[i].buffer);
    if (draw->type)
        await_buffer(ctx, array->elements);
    for (uint32_t i = 0; i < executable->block_count; i++)
        await_buffer(ctx, ctx->uniform_buffers[executable->blocks[i].binding].buffer);
}
