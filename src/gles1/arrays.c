/* Vertex arrays and current values, which are kept as generic attributes. */
#include "gles/buffer/vertex_array.h"
#include "gles1/state.h"

#include <string.h>

#define TYPE(type) BIT((type)-GL_BYTE)
#define REALS (TYPE(GL_FIXED) | TYPE(GL_FLOAT))
#define SIGNED_TYPES (TYPE(GL_BYTE) | TYPE(GL_SHORT) | REALS)
#define NAMES(array, suffix)                                                                        \
    GL_##array##_ARRAY##suffix, GL_##array##_ARRAY_TYPE##suffix, GL_##array##_ARRAY_STRIDE##suffix, \
        GL_##array##_ARRAY_BUFFER_BINDING##suffix, GL_##array##_ARRAY_POINTER##suffix

static const struct array {
    GLenum capability, type_name, stride_name, buffer_name, pointer_name, size_name, current_name;
    uint16_t types;
    uint8_t min_size, max_size;
    bool normalized;
} arrays[] = {
    [ES1_POSITION] = {NAMES(VERTEX, ), GL_VERTEX_ARRAY_SIZE, 0, SIGNED_TYPES, 2, 4, false},
    [ES1_NORMAL] = {NAMES(NORMAL, ), 0, GL_CURRENT_NORMAL, SIGNED_TYPES, 3, 3, true},
    [ES1_COLOR] = {NAMES(COLOR, ), GL_COLOR_ARRAY_SIZE, GL_CURRENT_COLOR, TYPE(GL_UNSIGNED_BYTE) | REALS, 4,
                   4, true},
    [ES1_POINT_SIZE] = {NAMES(POINT_SIZE, _OES), 0, GL_POINT_SIZE, REALS, 1, 1, false},
    [ES1_COORDINATES] = {NAMES(TEXTURE_COORD, ), GL_TEXTURE_COORD_ARRAY_SIZE, GL_CURRENT_TEXTURE_COORDS,
                         SIGNED_TYPES, 2, 4, false},
};

static uint32_t input_of(uint32_t array, uint32_t unit)
{
    return array == ES1_COORDINATES ? array + unit : array;
}

static void set_array(struct gles_context *ctx, uint32_t index, GLint size, GLenum type, GLsizei stride,
                      const void *pointer)
{
    const struct array *array = &arrays[index];
    if (type < GL_BYTE || type > GL_FIXED || !(array->types & TYPE(type)))
        gles_bad_enum(ctx, "type for this array", type);
    else if (size < array->min_size || size > array->max_size || stride < 0)
        gles_error(ctx, GL_INVALID_VALUE,
                   "the size, %d, is not from %d to %d, or the stride, %d, is negative", size,
                   array->min_size, array->max_size, stride);
    else
        gles_set_attribute(ctx, input_of(index, ctx->es1->client_unit), size, type,
                           array->normalized && !(TYPE(type) & REALS), false, stride, pointer);
}

void es1_arrays_init(struct gles_context *ctx)
{
    gles1_NormalPointer(ctx, GL_FLOAT, 0, NULL);
    gles1_PointSizePointer(ctx, GL_FLOAT, 0, NULL);
    gles1_Normal3f(ctx, 0, 0, 1);
    gles1_Color4f(ctx, 1, 1, 1, 1);
    gles1_PointSize(ctx, 1);
}

void gles1_VertexPointer(struct gles_context *ctx, GLint size, GLenum type, GLsizei stride,
                         const void *pointer)
{
    set_array(ctx, ES1_POSITION, size, type, stride, pointer);
}

void gles1_NormalPointer(struct gles_context *ctx, GLenum type, GLsizei stride, const void *pointer)
{
    set_array(ctx, ES1_NORMAL, 3, type, stride, pointer);
}

void gles1_ColorPointer(struct gles_context *ctx, GLint size, GLenum type, GLsizei stride,
                        const void *pointer)
{
    set_array(ctx, ES1_COLOR, size, type, stride, pointer);
}

void gles1_PointSizePointer(struct gles_context *ctx, GLenum type, GLsizei stride, const void *pointer)
{
    set_array(ctx, ES1_POINT_SIZE, 1, type, stride, pointer);
}

void gles1_TexCoordPointer(struct gles_context *ctx, GLint size, GLenum type, GLsizei stride,
                           const void *pointer)
{
    set_array(ctx, ES1_COORDINATES, size, type, stride, pointer);
}

int es1_array_input(const struct gles1_state *es1, GLenum capability)
{
    for (uint32_t i = 0; i < COUNT_OF(arrays); i++) {
        if (arrays[i].capability == capability)
            return (int)input_of(i, es1->client_unit);
    }
    return -1;
}

static void enable_array(struct gles_context *ctx, GLenum capability, bool enable)
{
    int input = es1_array_input(ctx->es1, capability);
    if (input < 0) {
        gles_bad_enum(ctx, "array", capability);
    } else if (enable != !!(ctx->es1->arrays & BIT(input))) {
        ctx->es1->arrays ^= BIT(input);
        gles_dirty(ctx, GLES_DIRTY_FIXED_FUNCTION);
    }
}

void gles1_EnableClientState(struct gles_context *ctx, GLenum array)
{
    enable_array(ctx, array, true);
}

void gles1_DisableClientState(struct gles_context *ctx, GLenum array)
{
    enable_array(ctx, array, false);
}

static bool check_unit(struct gles_context *ctx, GLenum texture)
{
    return texture - GL_TEXTURE0 < ES1_UNITS || gles_bad_enum(ctx, "texture unit", texture);
}

void gles1_ClientActiveTexture(struct gles_context *ctx, GLenum texture)
{
    if (check_unit(ctx, texture))
        ctx->es1->client_unit = texture - GL_TEXTURE0;
}

void es1_track_color(struct gles_context *ctx)
{
    if (ctx->es1->enabled & ES1_COLOR_MATERIAL) {
        memcpy(ctx->es1->uniforms.ambient, &ctx->current_values[ES1_COLOR].value, sizeof(vec4));
        memcpy(ctx->es1->uniforms.diffuse, &ctx->current_values[ES1_COLOR].value, sizeof(vec4));
    }
}

void gles1_Color4f(struct gles_context *ctx, GLfloat red, GLfloat green, GLfloat blue, GLfloat alpha)
{
    gles_VertexAttrib4f(ctx, ES1_COLOR, red, green, blue, alpha);
    es1_track_color(ctx);
}

void gles1_Color4ub(struct gles_context *ctx, GLubyte red, GLubyte green, GLubyte blue, GLubyte alpha)
{
    gles1_Color4f(ctx, red / 255.0f, green / 255.0f, blue / 255.0f, alpha / 255.0f);
}

void gles1_Normal3f(struct gles_context *ctx, GLfloat x, GLfloat y, GLfloat z)
{
    gles_VertexAttrib4f(ctx, ES1_NORMAL, x, y, z, 1);
}

void gles1_MultiTexCoord4f(struct gles_context *ctx, GLenum texture, GLfloat s, GLfloat t, GLfloat r,
                           GLfloat q)
{
    if (check_unit(ctx, texture))
        gles_VertexAttrib4f(ctx, ES1_COORDINATES + texture - GL_TEXTURE0, s, t, r, q);
}

void gles1_PointSize(struct gles_context *ctx, GLfloat size)
{
    if (size > 0)
        gles_VertexAttrib4f(ctx, ES1_POINT_SIZE, size, 0, 0, 1);
    else
        gles_error(ctx, GL_INVALID_VALUE, "the size, %g, is not above 0", size);
}

bool es1_find_array_state(struct gles_context *ctx, GLenum name, struct gles_value *value)
{
    for (uint32_t i = 0; name && i < COUNT_OF(arrays); i++) {
        const struct array *array = &arrays[i];
        const struct gles_attribute *attribute =
            &ctx->vertex_array->attributes[input_of(i, ctx->es1->client_unit)];
        if (name == array->size_name)
            return es1_integer_value(value, attribute->components);
        if (name == array->type_name)
            return es1_integer_value(value, attribute->type);
        if (name == array->stride_name)
            return es1_integer_value(value, attribute->given_stride);
        if (name == array->buffer_name)
            return es1_integer_value(value, gles_name_of(attribute->buffer));
        if (name == array->current_name)
            return es1_float_value(value, array->normalized ? GLES_VALUE_NORMALIZED : GLES_VALUE_FLOAT,
                                   ctx->current_values[input_of(i, ctx->active_unit)].value.float32,
                                   array->max_size);
    }
    return false;
}

void gles1_GetPointerv(struct gles_context *ctx, GLenum name, void **out)
{
    for (uint32_t i = 0; i < COUNT_OF(arrays); i++) {
        if (arrays[i].pointer_name == name) {
            *out = (void *)ctx->vertex_array->attributes[input_of(i, ctx->es1->client_unit)].pointer;
            return;
        }
    }
    gles_GetPointerv(ctx, name, out);
}
