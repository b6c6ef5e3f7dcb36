#include "gles/buffer/feedback.h"
#include "gles/buffer/buffer.h"
#include "gles/core/executable.h"
#include "gles/entry_points.h"

#include <stdlib.h>

static void destroy_feedback(struct gles_context *ctx, struct gles_object *object)
{
    struct gles_feedback *feedback = (struct gles_feedback *)object;
    for (int i = 0; i < GLES_MAX_FEEDBACK_BUFFERS; i++)
        gles_unref(ctx, feedback->ranges[i].buffer);
    gles_unref(ctx, feedback->program);
    gpu_unref(feedback->counters);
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
        gles_bad_enum(ctx, "target", target);
    else if (gles_capturing(ctx))
        gles_error(ctx, GL_INVALID_OPERATION, "transform feedback is active and not paused");
    else if (name && !gles_name_in_use(&ctx->feedbacks, name))
        gles_error(ctx, GL_INVALID_OPERATION, "%u is not a name from glGenTransformFeedbacks in this context",
                   name);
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
            gles_error(ctx, GL_INVALID_OPERATION, "transform feedback object %u is active", names[i]);
            return;
        }
    }
    gles_delete_names(ctx, &ctx->feedbacks, count, names, unbind_feedback);
}

GLboolean gles_IsTransformFeedback(struct gles_context *ctx, GLuint name)
{
    return gles_lookup(&ctx->feedbacks, name) != NULL;
}

/* The reason, or NULL. */
static const char *why_not_begin(const struct gles_context *ctx)
{
    uint32_t buffer_count = gles_capture_buffer_count(gles_capture_source(ctx));
    if (ctx->feedback->active)
        return "transform feedback is active already";
    if (!buffer_count)
        return "no program is in use that was linked with varyings to capture";
    for (uint32_t i = 0; i < buffer_count; i++) {
        if (!ctx->feedback->ranges[i].buffer)
            return "a GL_TRANSFORM_FEEDBACK_BUFFER binding that the program writes to has no buffer";
    }
    return NULL;
}

/* Goes to the state, unless there is a `refusal`. */
static bool change_state(struct gles_context *ctx, const char *refusal, bool active, bool paused)
{
    if (refusal)
        return gles_error(ctx, GL_INVALID_OPERATION, "%s", refusal);
    ctx->feedback->active = active;
    ctx->feedback->paused = paused;
    gles_dirty(ctx, GLES_DIRTY_FEEDBACK);
    return true;
}

void gles_BeginTransformFeedback(struct gles_context *ctx, GLenum mode)
{
    if (mode != GL_POINTS && mode != GL_LINES && mode != GL_TRIANGLES) {
        gles_bad_enum(ctx, "mode", mode);
    } else if (change_state(ctx, why_not_begin(ctx), true, false)) {
        ctx->feedback->mode = mode;
        ctx->feedback->run = ctx->feedback_runs++ % UINT32_MAX + 1;
        ctx->feedback->vertices = 0;
        /* New counters need not wait for the last run's. */
        gpu_unref(ctx->feedback->counters);
        ctx->feedback->counters = NULL;
        ctx->feedback->counted = false;
        ctx->feedback->program = gles_ref(gles_capture_source(ctx));
        ctx->feedback->pipeline_hash = gles_program_pipeline_hash(ctx);
    }
}

void gles_PauseTransformFeedback(struct gles_context *ctx)
{
    change_state(ctx, gles_capturing(ctx) ? NULL : "transform feedback is not active, or is paused already",
                 true, true);
}

void gles_ResumeTransformFeedback(struct gles_context *ctx)
{
    bool same = ctx->feedback->program == gles_capture_source(ctx) &&
                ctx->feedback->pipeline_hash == gles_program_pipeline_hash(ctx);
    const char *refusal = same ? NULL : "the programs that it began with are not in use";
    change_state(ctx, ctx->feedback->paused ? refusal : "transform feedback is not paused", true, false);
}

void gles_EndTransformFeedback(struct gles_context *ctx)
{
    if (change_state(ctx, ctx->feedback->active ? NULL : "transform feedback is not active", false, false))
        GLES_REBIND(ctx, ctx->feedback->program, NULL);
}
