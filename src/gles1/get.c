/* glGet*: ES 1.1's own state in front of the state that it shares with ES 2.0. */
#include "gles1/state.h"

#include <math.h>
#include <string.h>

static const GLenum constants[][2] = {
    {GL_MAX_LIGHTS, ES1_LIGHTS},
    {GL_MAX_CLIP_PLANES, ES1_PLANES},
    {GL_MAX_TEXTURE_UNITS, ES1_UNITS},
    {GL_MAX_MODELVIEW_STACK_DEPTH, ES1_STACK_DEPTH},
    {GL_MAX_PROJECTION_STACK_DEPTH, ES1_STACK_DEPTH},
    {GL_MAX_TEXTURE_STACK_DEPTH, ES1_STACK_DEPTH},
};

/* ES 1.1's names for shared state. */
static const GLenum aliases[][2] = {
    {GL_BLEND_SRC, GL_BLEND_SRC_RGB},
    {GL_BLEND_DST, GL_BLEND_DST_RGB},
    {GL_SMOOTH_POINT_SIZE_RANGE, GL_ALIASED_POINT_SIZE_RANGE},
    {GL_SMOOTH_LINE_WIDTH_RANGE, GL_ALIASED_LINE_WIDTH_RANGE},
};

/* State whose values are enums, which glGetFixedv does not scale. */
static const uint16_t enum_state[] = {
    GL_ACTIVE_TEXTURE,
    GL_ALPHA_TEST_FUNC,
    GL_BLEND_DST,
    GL_BLEND_DST_ALPHA,
    GL_BLEND_DST_RGB,
    GL_BLEND_EQUATION_ALPHA,
    GL_BLEND_EQUATION_RGB,
    GL_BLEND_SRC,
    GL_BLEND_SRC_ALPHA,
    GL_BLEND_SRC_RGB,
    GL_CLIENT_ACTIVE_TEXTURE,
    GL_COLOR_ARRAY_TYPE,
    GL_COMPRESSED_TEXTURE_FORMATS,
    GL_CULL_FACE_MODE,
    GL_DEPTH_FUNC,
    GL_FOG_HINT,
    GL_FOG_MODE,
    GL_FRONT_FACE,
    GL_GENERATE_MIPMAP_HINT,
    GL_IMPLEMENTATION_COLOR_READ_FORMAT,
    GL_IMPLEMENTATION_COLOR_READ_TYPE,
    GL_LINE_SMOOTH_HINT,
    GL_LOGIC_OP_MODE,
    GL_MATRIX_MODE,
    GL_NORMAL_ARRAY_TYPE,
    GL_PERSPECTIVE_CORRECTION_HINT,
    GL_POINT_SIZE_ARRAY_TYPE_OES,
    GL_POINT_SMOOTH_HINT,
    GL_SHADE_MODEL,
    GL_STENCIL_FAIL,
    GL_STENCIL_FUNC,
    GL_STENCIL_PASS_DEPTH_FAIL,
    GL_STENCIL_PASS_DEPTH_PASS,
    GL_TEXTURE_COORD_ARRAY_TYPE,
    GL_VERTEX_ARRAY_TYPE,
};

bool es1_integer_value(struct gles_value *value, GLint64 integer)
{
    value->type = GLES_VALUE_INTEGER;
    value->count = 1;
    value->integers[0] = integer;
    return true;
}

bool es1_float_value(struct gles_value *value, enum gles_value_type type, const float *floats, uint32_t count)
{
    value->type = type;
    value->count = count;
    memcpy(value->floats, floats, count * sizeof(*floats));
    return true;
}

GLfixed es1_to_fixed(double value)
{
    return isnan(value) ? 0 : (GLfixed)lround(CLAMP(value * 65536, INT32_MIN, INT32_MAX));
}

void es1_value_to_fixeds(const struct gles_value *value, bool is_enum, GLfixed *out)
{
    if (is_enum || value->type == GLES_VALUE_MASK) {
        gles_value_to_integers(value, out);
        return;
    }
    for (uint32_t i = 0; i < value->count; i++)
        out[i] =
            es1_to_fixed(value->type == GLES_VALUE_INTEGER ? (double)value->integers[i] : value->floats[i]);
}

static bool find_shared(struct gles_context *ctx, GLenum name, struct gles_value *value)
{
    for (size_t i = 0; i < COUNT_OF(aliases); i++) {
        if (aliases[i][0] == name)
            name = aliases[i][1];
    }
    if (!gles_find_state(ctx, name, value))
        return false;
    if (name == GL_NUM_COMPRESSED_TEXTURE_FORMATS)
        value->integers[0] += ES1_PALETTE_FORMATS;
    for (int i = 0; name == GL_COMPRESSED_TEXTURE_FORMATS && i < ES1_PALETTE_FORMATS; i++)
        value->integers[value->count++] = GL_PALETTE4_RGB8_OES + i;
    return true;
}

/* Sets the error if there is no such state. */
static bool find_state(struct gles_context *ctx, GLenum name, struct gles_value *value)
{
    for (size_t i = 0; i < COUNT_OF(constants); i++) {
        if (constants[i][0] == name)
            return es1_integer_value(value, constants[i][1]);
    }
    if (name == GL_CLIENT_ACTIVE_TEXTURE)
        return es1_integer_value(value, GL_TEXTURE0 + ctx->es1->client_unit);
    return es1_find_matrix_state(ctx, name, value) || es1_find_capability(ctx, name, value) ||
           es1_find_array_state(ctx, name, value) || es1_find_parameter(ctx, name, value) ||
           find_shared(ctx, name, value) || gles_bad_enum(ctx, "name of a state", name);
}

void gles1_GetBooleanv(struct gles_context *ctx, GLenum name, GLboolean *out)
{
    struct gles_value value;
    if (find_state(ctx, name, &value))
        gles_value_to_booleans(&value, out);
}

void gles1_GetIntegerv(struct gles_context *ctx, GLenum name, GLint *out)
{
    struct gles_value value;
    if (find_state(ctx, name, &value))
        gles_value_to_integers(&value, out);
}

void gles1_GetFloatv(struct gles_context *ctx, GLenum name, GLfloat *out)
{
    struct gles_value value;
    if (find_state(ctx, name, &value))
        gles_value_to_floats(&value, out);
}

void gles1_GetFixedv(struct gles_context *ctx, GLenum name, GLfixed *out)
{
    bool is_enum = false;
    for (size_t i = 0; i < COUNT_OF(enum_state); i++)
        is_enum |= enum_state[i] == name;
    struct gles_value value;
    if (find_state(ctx, name, &value))
        es1_value_to_fixeds(&value, is_enum, out);
}
