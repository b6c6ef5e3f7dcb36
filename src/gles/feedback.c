/* Transform feedback. The vertex shader stores the vertices itself, so the CPU knows where each draw's go. */
#include "gles/feedback.h"
#include "gles/buffer.h"
#include "gles/entry_points.h"
#include "gles/program.h"
#include "gles/query.h"

#include <stdlib.h>
#include <string.h>

static void destroy_feedback(struct gles_context *ctx, struct gles_object *object)
{
    struct gles_feedback *feedback = (struct gles_feedback *)object;
    for (int i = 0; i < GLES_MAX_FEEDBACK_BUFFERS; i++)
        gles_unref(ctx, feedback->ranges[i].buffer);
    gles_unref(ctx, feedback->program);
    free(feedback);
}

static struct gles_feedback *create_feedback(struct gles_context *ctx, GLuint name)
{
    return gles_object_create(ctx, name ? &ctx->feedbacks : NULL, name, GL_TRANSFORM_FEEDBACK,
                              sizeof(struct gles_feedback), destroy_feedback);
}

bool gles_feedback_init(struct gles_context *ctx)
{
    ctx->default_feedback = create_feedback(ctx, 0);
    ctx->feedback = gles_ref(ctx->default_feedback);
    return ctx->feedback != NULL;
}

void gles_feedback_deinit(struct gles_context *ctx)
{
    GLES_REBIND(ctx, ctx->feedback, NULL);
    GLES_REBIND(ctx, ctx->default_feedback, NULL);
    gles_names_free(ctx, &ctx->feedbacks);
}

static bool context_uses(const struct gles_context *ctx, const struct gles_program *program)
{
    const struct map *objects = &ctx->feedbacks.objects;
    for (uint32_t i = 0; i < objects->capacity; i++) {
        const void *object = objects->slots[i].value;
        if (object && object != &gles_reserved_name &&
            ((const struct gles_feedback *)object)->program == program)
            return true;
    }
    return ctx->default_feedback && ctx->default_feedback->program == program;
}

bool gles_feedback_uses(const struct gles_context *ctx, const struct gles_program *program)
{
    for (const struct gles_context *other = ctx->share->contexts; other; other = other->next) {
        if (context_uses(other, program))
            return true;
    }
    return false;
}

bool gles_feedback_fits(const struct gles_context *ctx, uint64_t vertices)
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

void gles_feedback_prepare(struct gles_context *ctx, uint32_t first, uint32_t count, uint32_t instances,
                           union gpu_descriptor *descriptors)
{
    const struct gles_feedback *feedback = ctx->feedback;
    const struct gles_executable *executable = ctx->executable;
    ctx->draw.capture = (struct glsl_feedback_parameters){.first = (int32_t)first, .count = (int32_t)count};
    descriptors += executable->sampler_count + executable->block_count;
    for (uint32_t i = 0; i < executable->feedback_buffer_count; i++) {
        struct gles_buffer *buffer = feedback->ranges[i].buffer;
        uint64_t start = feedback->ranges[i].offset + feedback->vertices * executable->feedback_strides[i];
        uint64_t size = (uint64_t)count * instances * executable->feedback_strides[i];
        uint64_t skipped = start & (ctx->device->limits->minStorageBufferOffsetAlignment - 1);
        descriptors[i].buffer.span = (struct gpu_span){buffer->storage, start - skipped};
        descriptors[i].buffer.size = MIN(skipped + size, ctx->device->limits->maxStorageBufferRange);
        ctx->draw.capture.base[i] = (int32_t)(skipped / 4);
        gles_buffer_define(ctx, buffer, (GLintptr)start, (GLsizeiptr)size);
        gpu_declare_store(&ctx->stream, buffer->storage);
    }
}

void gles_feedback_advance(struct gles_context *ctx, uint64_t vertices)
{
    struct gles_feedback *feedback = ctx->feedback;
    feedback->vertices += vertices;
    if (ctx->feedback_query)
        ctx->feedback_query->result += vertices / (feedback->mode == GL_TRIANGLES ? 3
                                                   : feedback->mode == GL_LINES   ? 2
                                                                                  : 1);
}

void gles_GenTransformFeedbacks(struct gles_context *ctx, GLsizei count, GLuint *names)
{
    gles_generate_names(ctx, &ctx->feedbacks, count, names);
}

static void bind_feedback(struct gles_context *ctx, struct gles_feedback *feedback)
{
    if (feedback && feedback != ctx->feedback) {
        GLES_REBIND(ctx, ctx->feedback, feedback);
        gles_dirty(ctx, GLES_DIRTY_FEEDBACK);
    }
}

void gles_BindTransformFeedback(struct gles_context *ctx, GLenum target, GLuint name)
{
    struct gles_feedback *feedback = name ? gles_lookup(&ctx->feedbacks, name) : ctx->default_feedback;
    if (target != GL_TRANSFORM_FEEDBACK)
        gles_error(ctx, GL_INVALID_ENUM);
    else if (gles_capturing(ctx) || (name && !gles_name_in_use(&ctx->feedbacks, name)))
        gles_error(ctx, GL_INVALID_OPERATION);
    else
        bind_feedback(ctx, feedback ? feedback : create_feedback(ctx, name));
}

static void unbind_feedback(struct gles_context *ctx, void *feedback)
{
    if (feedback == ctx->feedback)
        bind_feedback(ctx, ctx->default_feedback);
}

void gles_DeleteTransformFeedbacks(struct gles_context *ctx, GLsizei count, const GLuint *names)
{
    for (GLsizei i = 0; i < count; i++) {
        const struct gles_feedback *feedback = gles_lookup(&ctx->feedbacks, names[i]);
        if (feedback && feedback->active) {
            gles_error(ctx, GL_INVALID_OPERATION);
            return;
        }
    }
    gles_delete_names(ctx, &ctx->feedbacks, count, names, unbind_feedback);
}

GLboolean gles_IsTransformFeedback(struct gles_context *ctx, GLuint name)
{
    return gles_lookup(&ctx->feedbacks, name) != NULL;
}

static bool can_begin(const struct gles_context *ctx)
{
    const struct gles_executable *executable = ctx->executable;
    if (ctx->feedback->active || !executable || !executable->feedback_buffer_count)
        return false;
    for (uint32_t i = 0; i < executable->feedback_buffer_count; i++) {
        if (!ctx->feedback->ranges[i].buffer)
            return false;
    }
    return true;
}

/* Goes to the state if `allowed`, and else sets the error. */
static bool change_state(struct gles_context *ctx, bool allowed, bool active, bool paused)
{
    if (!allowed)
        return gles_error(ctx, GL_INVALID_OPERATION);
    ctx->feedback->active = active;
    ctx->feedback->paused = paused;
    gles_dirty(ctx, GLES_DIRTY_FEEDBACK);
    return true;
}

void gles_BeginTransformFeedback(struct gles_context *ctx, GLenum mode)
{
    if (mode != GL_POINTS && mode != GL_LINES && mode != GL_TRIANGLES) {
        gles_error(ctx, GL_INVALID_ENUM);
    } else if (change_state(ctx, can_begin(ctx), true, false)) {
        ctx->feedback->mode = mode;
        ctx->feedback->vertices = 0;
        ctx->feedback->program = gles_ref(ctx->program);
    }
}

void gles_PauseTransformFeedback(struct gles_context *ctx)
{
    change_state(ctx, gles_capturing(ctx), true, true);
}

void gles_ResumeTransformFeedback(struct gles_context *ctx)
{
    change_state(ctx, ctx->feedback->paused && ctx->feedback->program == ctx->program, true, false);
}

void gles_EndTransformFeedback(struct gles_context *ctx)
{
    if (change_state(ctx, ctx->feedback->active, false, false))
        GLES_REBIND(ctx, ctx->feedback->program, NULL);
}
