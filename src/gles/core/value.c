#include "gles/core/value.h"

#include <math.h>

static bool holds_floats(const struct gles_value *value)
{
    return value->type == GLES_VALUE_FLOAT || value->type == GLES_VALUE_NORMALIZED;
}

static GLint64 integer_at(const struct gles_value *value, uint32_t index)
{
    if (!holds_floats(value))
        return value->integers[index];
    double real = value->floats[index];
    if (isnan(real))
        return 0;
    if (value->type == GLES_VALUE_NORMALIZED)
        return llround(CLAMP(real, -1, 1) * INT32_MAX);
    return real >= 0x1p63 ? INT64_MAX : llround(MAX(real, -0x1p63));
}

void gles_value_to_booleans(const struct gles_value *value, GLboolean *out)
{
    for (uint32_t i = 0; i < value->count; i++)
        out[i] = holds_floats(value) ? value->floats[i] != 0 : value->integers[i] != 0;
}

void gles_value_to_bytes(const struct gles_value *value, GLubyte *out)
{
    for (uint32_t i = 0; i < value->count; i++) {
        GLint64 integer = integer_at(value, i);
        out[i] = (GLubyte)CLAMP(integer, 0, UINT8_MAX);
    }
}

void gles_value_to_integers(const struct gles_value *value, GLint *out)
{
    for (uint32_t i = 0; i < value->count; i++) {
        GLint64 integer = integer_at(value, i);
        out[i] = (GLint)(value->type == GLES_VALUE_MASK ? integer : CLAMP(integer, INT32_MIN, INT32_MAX));
    }
}

void gles_value_to_floats(const struct gles_value *value, GLfloat *out)
{
    for (uint32_t i = 0; i < value->count; i++)
        out[i] = holds_floats(value) ? value->floats[i] : (GLfloat)value->integers[i];
}

void gles_value_to_long_integers(const struct gles_value *value, GLint64 *out)
{
    for (uint32_t i = 0; i < value->count; i++)
        out[i] = integer_at(value, i);
}

bool gles_value_of_box(struct gles_value *value, const double box[4])
{
    bool whole = true;
    for (int i = 0; i < 4; i++)
        whole &= box[i] == (double)(GLint64)box[i];
    value->type = whole ? GLES_VALUE_INTEGER : GLES_VALUE_FLOAT;
    value->count = 4;
    for (int i = 0; i < 4; i++) {
        if (whole)
            value->integers[i] = (GLint64)box[i];
        else
            value->floats[i] = (GLfloat)box[i];
    }
    return true;
}
