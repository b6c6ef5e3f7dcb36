/* KHR_debug's messages. */
#pragma once

#include "gles/core/context.h"

#define GLES_MAX_DEBUG_MESSAGE_LENGTH 1024
#define GLES_MAX_DEBUG_LOGGED_MESSAGES 64
#define GLES_MAX_DEBUG_GROUP_DEPTH 64
#define GLES_MAX_LABEL_LENGTH 256

struct gles_value;

bool gles_debug_init(struct gles_context *ctx);
void gles_debug_deinit(struct gles_context *ctx);

bool gles_debug_is_on(const struct gles_context *ctx);
/* A message of our own. */
void gles_debug_post(struct gles_context *ctx, GLenum type, GLenum severity, GLuint id, const char *text);
/* GL_DEBUG_OUTPUT or GL_DEBUG_OUTPUT_SYNCHRONOUS. */
void gles_debug_enable(struct gles_context *ctx, GLenum capability, bool enable);
/* Those two and the counters of the message log and the group stack. False for any other name. */
bool gles_find_debug_state(struct gles_context *ctx, GLenum name, struct gles_value *value);
/* Works out a negative length. False, with the error set, unless the text is shorter than the limit. */
bool gles_debug_text_length(struct gles_context *ctx, const char *text, GLsizei *length, GLsizei limit);

/* reasons.c */
void gles_deliver_reasons(struct gles_context *ctx, const char *call);
void gles_reasons_free(struct gles_context *ctx);

void gles_end_call_slowly(struct gles_context *ctx, const char *call) __attribute__((cold));

/* gles_leave at the end of a GL call. The stream catches up here. Then the program's callback gets the call's
 * messages, with no lock held, so it may call GL and EGL. */
static ALWAYS_INLINE void gles_end_call(struct gles_context *ctx, const char *call)
{
    if (UNLIKELY(ctx->debug_pending | ctx->stream.behind))
        gles_end_call_slowly(ctx, call);
    else
        biased_lock_release(&ctx->share->lock);
}
