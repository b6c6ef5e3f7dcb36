/* Transform feedback objects. */
#pragma once

#include "gles/core/context.h"

struct gles_feedback {
    struct gles_object object;
    struct gles_buffer_range ranges[GLES_MAX_FEEDBACK_BUFFERS];
    bool active, paused;
    /* While it is active: */
    GLenum mode;
    uint32_t run;                 /* for struct gpu_capture */
    struct gles_program *program; /* holds a reference */
    uint64_t pipeline_hash;       /* see gles_program_pipeline_hash */
    uint64_t vertices;            /* captured so far, if the CPU counts them */
    struct gpu_buffer *counters;  /* where the GPU does so instead; holds a reference, or is NULL */
    bool counted;                 /* a draw has written those */
};

bool gles_feedback_init(struct gles_context *ctx);
void gles_feedback_deinit(struct gles_context *ctx);

static inline bool gles_capturing(const struct gles_context *ctx)
{
    return ctx->feedback->active && !ctx->feedback->paused;
}

/* Whether an active transform feedback object, paused or not, of any context in the group uses the program.
 */
bool gles_feedback_uses(const struct gles_context *ctx, const struct gles_program *program);
