/* KHR_debug's messages. */
#pragma once

#include "gles/context.h"

#define GLES_MAX_DEBUG_MESSAGE_LENGTH 1024
#define GLES_MAX_DEBUG_LOGGED_MESSAGES 64
#define GLES_MAX_DEBUG_GROUP_DEPTH 64
#define GLES_MAX_LABEL_LENGTH 256

struct gles_value;

bool gles_debug_init(struct gles_context *ctx);
void gles_debug_deinit(struct gles_context *ctx);

/* A message of our own. It also goes to the log. */
void gles_debug_message(struct gles_context *ctx, GLenum source, GLenum type, GLenum severity, GLuint id,
                        const char *text);
/* GL_DEBUG_OUTPUT or GL_DEBUG_OUTPUT_SYNCHRONOUS. */
void gles_debug_enable(struct gles_context *ctx, GLenum capability, bool enable);
/* Those two and the counters of the message log and the group stack. False for any other name. */
bool gles_find_debug_state(struct gles_context *ctx, GLenum name, struct gles_value *value);
