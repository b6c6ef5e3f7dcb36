/* A draw's part in transform feedback. If the vertex shader is the last stage, the CPU knows where each
 * draw's vertices go, so every draw can take either of two paths: the device's own transform feedback, or
 * else a compute shader. After a later stage only the device can capture, and it keeps the count. */
#include "gles/buffer/feedback.h"
#include "gles/draw/draw.h"
#include "gles/query/query.h"

_Static_assert(GLES_MAX_FEEDBACK_BUFFERS <= GPU_MAX_CAPTURE_BUFFERS, "a capture has a range for each");

/* How many more vertices all of the buffers take, in whole primitives. */
static uint64_t room(const struct gles_context *ctx)
{
    const struct gles_feedback *feedback = ctx->feedback;
    const struct gles_executable *executable = ctx->executable;
    uint64_t most = UINT64_MAX;
    for (uint32_t i = 0; i < executable->feedback_buffer_count; i++) {
        uint64_t size = (uint64_t)gles_range_size(&feedback->ranges[i]);
        if (!executable->computing)
            size = MIN(size, ctx->device->max_feedback_size);
        most = MIN(most, size / executable->feedback_strides[i]);
    }
    most -= MIN(most, feedback->vertices);
    return most - most % gles_modes[feedback->mode].size;
}

/* Of all instances. Any number that no buffer has room for will do as well. */
static uint64_t vertex_total(const struct gles_draw *draw, uint64_t each)
{
    return MIN(each, UINT32_MAX) * draw->instances;
}

/* Whether the device's own transform feedback can run the program, and write to the buffers. A program's own
 * VkBuffer may lack the usage. */
static bool suits_device(const struct gles_context *ctx)
{
    bool suits = ctx->executable->capturing;
    for (uint32_t i = 0; i < ctx->executable->feedback_buffer_count; i++) {
        const struct gpu_buffer *storage = ctx->feedback->ranges[i].buffer->storage;
        suits &= !storage || storage->usage & VK_BUFFER_USAGE_TRANSFORM_FEEDBACK_BUFFER_BIT_EXT;
    }
    return suits;
}

/* The reason, or NULL. */
static const char *why_not_capture(const struct gles_context *ctx, const struct gles_draw *draw)
{
    const struct gles_feedback *feedback = ctx->feedback;
    const struct gles_executable *executable = ctx->executable;
    if (!executable || !executable->feedback_buffer_count)
        return "the program captures nothing";
    for (uint32_t i = 0; i < executable->feedback_buffer_count; i++) {
        if (!feedback->ranges[i].buffer || gles_buffer_is_lent(feedback->ranges[i].buffer))
            return "a buffer that it writes to is mapped or gone";
    }
    if (!executable->computing && !suits_device(ctx))
        return "a VkBuffer that it writes to lacks the usage for that";
    if (gles_has_late_stages(executable))
        return gles_late_kind(executable) == feedback->mode
                   ? NULL
                   : "the program makes another kind of primitive than it began with";
    bool any_draw = gles_has(ctx, OES_geometry_shader);
    if (!any_draw && (draw->type || draw->indirect))
        return "only a context with geometry shaders captures a draw that is indirect or has indices";
    if ((any_draw ? gles_modes[draw->mode].list : draw->mode) != feedback->mode)
        return "the mode is not the one that it began with";
    bool fits = any_draw || vertex_total(draw, gles_assembled_vertices(draw->mode, draw->count)) <= room(ctx);
    return fits ? NULL : "a buffer that it writes to is too small";
}

bool gles_check_capture(struct gles_context *ctx, const struct gles_draw *draw)
{
    const char *refusal = why_not_capture(ctx, draw);
    return !refusal || gles_error(ctx, GL_INVALID_OPERATION, "transform feedback is active, and %s", refusal);
}

/* Sizes the ranges for that many vertices, or for those that the plan has if they are fewer. */
static void limit_to(const struct gles_context *ctx, struct gles_capture *capture, uint64_t vertices)
{
    capture->vertices = MIN(capture->vertices, vertices);
    for (uint32_t i = 0; i < capture->gpu.count; i++)
        capture->gpu.ranges[i].size = capture->vertices * ctx->executable->feedback_strides[i];
    if (!capture->vertices)
        capture->path = GLES_CAPTURE_NONE;
}

static bool is_right_in_pass(const struct gles_context *ctx, const struct gles_draw *draw,
                             const struct gles_capture *capture)
{
    /* Without feedback_order, a device may begin a primitive at any of its vertices, and with it a fan's.
     * Indices that are reordered for flat varyings would do the same, but only a device that lacks it needs
     * those. */
    bool can = draw->mode == GL_POINTS || (ctx->device->has.feedback_order && draw->mode != GL_TRIANGLE_FAN);
    for (uint32_t i = 0; i < capture->gpu.count; i++)
        can &= capture->gpu.ranges[i].size <= ctx->device->max_feedback_size;
    return can && suits_device(ctx);
}

static bool start_counting(struct gles_context *ctx, struct gles_capture *capture)
{
    struct gles_feedback *feedback = ctx->feedback;
    if (!feedback->counters)
        feedback->counters = gpu_buffer_create(ctx->device, GPU_COUNTERS_SIZE, GPU_MEMORY_STATIC);
    capture->gpu.counters = feedback->counters;
    capture->gpu.resumes = feedback->counted;
    return (feedback->counters || gles_out_of_memory(ctx)) && gles_count_captures_on_gpu(ctx);
}

bool gles_plan_capture(struct gles_context *ctx, struct gles_draw *draw, struct gles_capture *capture)
{
    const struct gles_feedback *feedback = ctx->feedback;
    const struct gles_executable *executable = ctx->executable;
    bool late = gles_has_late_stages(executable);
    if (draw->indirect && !late) /* it will come again as direct draws */
        return true;
    *capture =
        (struct gles_capture){.path = GLES_CAPTURE_IN_PASS,
                              .gpu = {.run = feedback->run, .count = executable->feedback_buffer_count},
                              .vertices = room(ctx)};
    for (uint32_t i = 0; i < capture->gpu.count; i++)
        capture->gpu.ranges[i].span = (struct gpu_span){
            feedback->ranges[i].buffer->storage,
            feedback->ranges[i].offset + feedback->vertices * executable->feedback_strides[i]};
    limit_to(ctx, capture,
             late ? UINT64_MAX : vertex_total(draw, gles_assembled_vertices(draw->mode, draw->count)));
    if (!capture->path)
        return true;
    if (late && !start_counting(ctx, capture))
        return false;
    if (!executable->computing || is_right_in_pass(ctx, draw, capture)) {
        draw->listed = !late && draw->type && ctx->state.primitive_restart; /* only to count them */
        gpu_before_capture(&ctx->stream, &capture->gpu);
    } else {
        capture->path = GLES_CAPTURE_BY_COMPUTE;
        draw->listed = draw->type || !gles_is_list(draw->mode);
    }
    return true;
}

void gles_count_capture(const struct gles_context *ctx, const struct gles_draw *draw,
                        const struct gles_copies *copies, struct gles_capture *capture)
{
    if (capture->gpu.counters)
        return;
    uint64_t each = draw->listed ? copies->listed_count : gles_assembled_vertices(draw->mode, draw->count);
    capture->each = (uint32_t)MIN(each, capture->vertices);
    limit_to(ctx, capture, vertex_total(draw, each));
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
    if (capture->gpu.counters) {
        feedback->counted = true;
        return;
    }
    feedback->vertices += capture->vertices;
    if (ctx->feedback_query)
        ctx->feedback_query->result += capture->vertices / gles_modes[feedback->mode].size;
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
