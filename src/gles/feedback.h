/* Transform feedback objects. */
#pragma once

#include "gles/context.h"

struct gles_feedback {
    struct gles_object object;
    struct gles_buffer_range ranges[GLES_MAX_FEEDBACK_BUFFERS];
    bool active, paused;
    /* While it is active: */
    GLenum mode;
    struct gles_program *program; /* holds a reference */
    uint64_t vertices;            /* captured so far */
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

/* Whether the buffers have room for that many more vertices. */
bool gles_feedback_fits(const struct gles_context *ctx, uint64_t vertices);
/* Fills in the descriptors and uniforms for a draw that captures, in the open pass. */
void gles_feedback_prepare(struct gles_context *ctx, uint32_t first, uint32_t count, uint32_t instances,
                           union gpu_descriptor *descriptors);
void gles_feedback_advance(struct gles_context *ctx, uint64_t vertices);
