/* A piece of state, and its conversion to the type that a query asks for. */
#pragma once

#include "gles/core/object.h"

#define GLES_MAX_STATE_VALUES 96

enum gles_value_type {
    GLES_VALUE_INTEGER, /* booleans and enums too */
    GLES_VALUE_MASK,    /* 32 bits, which glGetIntegerv returns as they are */
    GLES_VALUE_FLOAT,
    GLES_VALUE_NORMALIZED, /* a float that maps to the whole range of an integer */
};

struct gles_value {
    enum gles_value_type type;
    uint32_t count;
    union {
        GLint64 integers[GLES_MAX_STATE_VALUES];
        GLfloat floats[GLES_MAX_STATE_VALUES];
    };
};

void gles_value_to_booleans(const struct gles_value *value, GLboolean *out);
void gles_value_to_bytes(const struct gles_value *value, GLubyte *out);
void gles_value_to_integers(const struct gles_value *value, GLint *out);
void gles_value_to_floats(const struct gles_value *value, GLfloat *out);
void gles_value_to_long_integers(const struct gles_value *value, GLint64 *out);
/* Four numbers that are integers unless one has a fraction. It is true. */
bool gles_value_of_box(struct gles_value *value, const double box[4]);
