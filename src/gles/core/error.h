/* Errors and warnings, with their reasons. A reason is worked out only if the program's debug output or
 * VKEGL_LOG will show it, and gets the call's name in front as the call ends. */
#pragma once

#include "gles/core/object.h"

/* Sets the error. It is false, for `return gles_error(...)`. The reason is a format and its arguments. */
#define gles_error(ctx, error, ...) \
    gles_false(gles_set_error(ctx, error) && gles_explain(ctx, error, __VA_ARGS__))
/* For what is no error and yet seldom meant, such as sampling an incomplete texture. */
#define gles_warn(ctx, ...) gles_false(gles_is_heard(ctx) && gles_explain(ctx, GL_NO_ERROR, __VA_ARGS__))

/* The commonest errors. `what` is the argument's name in plain words. */
#define gles_out_of_memory(ctx) gles_error(ctx, GL_OUT_OF_MEMORY, "memory has run out")
#define gles_bad_enum(ctx, what, value) gles_false(gles_report_enum(ctx, what, value))
#define gles_negative(ctx, what, value) \
    gles_error(ctx, GL_INVALID_VALUE, "the %s, %lld, is negative", what, (long long)(value))

/* An enum as text for a reason's "%s": its name, or its number. It lasts to the end of the expression. */
#define GLES_NAME(value) gles_spell_enum(value).text

struct gles_spelling {
    char text[80];
};

struct gles_spelling gles_spell_enum(GLenum value) __attribute__((cold));
/* The error for a function that is not `callable`. */
void gles_refuse(struct gles_context *ctx) __attribute__((cold));

/* What the macros are made of. Each result only tells whether anyone listens. */
bool gles_is_heard(const struct gles_context *ctx);
bool gles_set_error(struct gles_context *ctx, GLenum error) __attribute__((cold));
bool gles_explain(struct gles_context *ctx, GLenum error, const char *format, ...) PRINTF_LIKE(3, 4)
    __attribute__((cold));
bool gles_report_enum(struct gles_context *ctx, const char *what, GLenum value) __attribute__((cold));

static inline bool gles_false(bool heard)
{
    (void)heard;
    return false;
}
