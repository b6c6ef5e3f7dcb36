/* The current values of attributes, and the queries of those and of the arrays. */
#include "gles/buffer/vertex_array.h"
#include "gles/core/value.h"
#include "gles/entry_points.h"

#include <string.h>

static void set_current(struct gles_context *ctx, GLuint index, enum gpu_numeric type, const void *components)
{
    if (!gles_check_attribute(ctx, index))
        return;
    struct gles_current_value *current = &ctx->current_values[index];
    if (current->type != type || memcmp(&current->value, components, sizeof(current->value)) != 0) {
        current->type = type;
        memcpy(&current->value, components, sizeof(current->value));
        gles_dirty(ctx, GLES_DIRTY_ARRAYS);
    }
}

void gles_VertexAttrib4f(struct gles_context *ctx, GLuint index, GLfloat x, GLfloat y, GLfloat z, GLfloat w)
{
    set_current(ctx, index, GPU_FLOAT, (GLfloat[]){x, y, z, w});
}

void gles_VertexAttrib3f(struct gles_context *ctx, GLuint index, GLfloat x, GLfloat y, GLfloat z)
{
    gles_VertexAttrib4f(ctx, index, x, y, z, 1);
}

void gles_VertexAttrib2f(struct gles_context *ctx, GLuint index, GLfloat x, GLfloat y)
{
    gles_VertexAttrib4f(ctx, index, x, y, 0, 1);
}

void gles_VertexAttrib1f(struct gles_context *ctx, GLuint index, GLfloat x)
{
    gles_VertexAttrib4f(ctx, index, x, 0, 0, 1);
}

void gles_VertexAttrib4fv(struct gles_context *ctx, GLuint index, const GLfloat *v)
{
    set_current(ctx, index, GPU_FLOAT, v);
}

void gles_VertexAttrib3fv(struct gles_context *ctx, GLuint index, const GLfloat *v)
{
    if (gles_check_attribute(ctx, index))
        gles_VertexAttrib3f(ctx, index, v[0], v[1], v[2]);
}

void gles_VertexAttrib2fv(struct gles_context *ctx, GLuint index, const GLfloat *v)
{
    if (gles_check_attribute(ctx, index))
        gles_VertexAttrib2f(ctx, index, v[0], v[1]);
}

void gles_VertexAttrib1fv(struct gles_context *ctx, GLuint index, const GLfloat *v)
{
    if (gles_check_attribute(ctx, index))
        gles_VertexAttrib1f(ctx, index, v[0]);
}

void gles_VertexAttribI4i(struct gles_context *ctx, GLuint index, GLint x, GLint y, GLint z, GLint w)
{
    set_current(ctx, index, GPU_SINT, (GLint[]){x, y, z, w});
}

void gles_VertexAttribI4iv(struct gles_context *ctx, GLuint index, const GLint *v)
{
    set_current(ctx, index, GPU_SINT, v);
}

void gles_VertexAttribI4ui(struct gles_context *ctx, GLuint index, GLuint x, GLuint y, GLuint z, GLuint w)
{
    set_current(ctx, index, GPU_UINT, (GLuint[]){x, y, z, w});
}

void gles_VertexAttribI4uiv(struct gles_context *ctx, GLuint index, const GLuint *v)
{
    set_current(ctx, index, GPU_UINT, v);
}

/* With `raw`, the bits of a current value are taken for integers whatever its type. */
static void describe_current(const struct gles_current_value *current, bool raw, struct gles_value *value)
{
    bool floats = current->type == GPU_FLOAT && !raw;
    value->count = 4;
    value->type = floats ? GLES_VALUE_FLOAT : GLES_VALUE_MASK;
    for (int i = 0; i < 4; i++) {
        if (floats)
            value->floats[i] = current->value.float32[i];
        else if (current->type == GPU_UINT)
            value->integers[i] = current->value.uint32[i];
        else
            value->integers[i] = current->value.int32[i];
    }
}

static bool get_attribute(struct gles_context *ctx, GLuint index, GLenum name, bool raw,
                          struct gles_value *value)
{
    if (!gles_check_attribute(ctx, index))
        return false;
    if (name == GL_CURRENT_VERTEX_ATTRIB) {
        describe_current(&ctx->current_values[index], raw, value);
        return true;
    }
    const struct gles_attribute *attribute = &ctx->vertex_array->attributes[index];
    /* The name, the value, and the first version that has it. */
    const GLuint rows[][3] = {
        {GL_VERTEX_ATTRIB_ARRAY_BUFFER_BINDING, gles_name_of(attribute->buffer)},
        {GL_VERTEX_ATTRIB_ARRAY_DIVISOR, ctx->vertex_array->bindings[attribute->binding].divisor},
        {GL_VERTEX_ATTRIB_ARRAY_ENABLED, ctx->vertex_array->enabled >> index & 1},
        {GL_VERTEX_ATTRIB_ARRAY_NORMALIZED, attribute->normalized},
        {GL_VERTEX_ATTRIB_ARRAY_SIZE, attribute->components},
        {GL_VERTEX_ATTRIB_ARRAY_STRIDE, attribute->given_stride},
        {GL_VERTEX_ATTRIB_ARRAY_TYPE, attribute->type},
        {GL_VERTEX_ATTRIB_ARRAY_INTEGER, attribute->integer, GLES_API_ES3},
        {GL_VERTEX_ATTRIB_BINDING, attribute->binding, GLES_API_ES31},
        {GL_VERTEX_ATTRIB_RELATIVE_OFFSET, attribute->relative_offset, GLES_API_ES31},
    };
    for (size_t i = 0; i < COUNT_OF(rows); i++) {
        if (rows[i][0] == name && ctx->api >= rows[i][2]) {
            value->type = GLES_VALUE_MASK;
            value->count = 1;
            value->integers[0] = rows[i][1];
            return true;
        }
    }
    return gles_bad_enum(ctx, "parameter", name);
}

void gles_GetVertexAttribfv(struct gles_context *ctx, GLuint index, GLenum name, GLfloat *out)
{
    struct gles_value value;
    if (get_attribute(ctx, index, name, false, &value))
        gles_value_to_floats(&value, out);
}

void gles_GetVertexAttribiv(struct gles_context *ctx, GLuint index, GLenum name, GLint *out)
{
    struct gles_value value;
    if (get_attribute(ctx, index, name, false, &value))
        gles_value_to_integers(&value, out);
}

void gles_GetVertexAttribIiv(struct gles_context *ctx, GLuint index, GLenum name, GLint *out)
{
    struct gles_value value;
    if (get_attribute(ctx, index, name, true, &value))
        gles_value_to_integers(&value, out);
}

void gles_GetVertexAttribIuiv(struct gles_context *ctx, GLuint index, GLenum name, GLuint *out)
{
    gles_GetVertexAttribIiv(ctx, index, name, (GLint *)out);
}

void gles_GetVertexAttribPointerv(struct gles_context *ctx, GLuint index, GLenum name, void **out)
{
    if (name != GL_VERTEX_ATTRIB_ARRAY_POINTER)
        gles_bad_enum(ctx, "parameter", name);
    else if (gles_check_attribute(ctx, index))
        *out = (void *)ctx->vertex_array->attributes[index].given_pointer;
}

bool gles_find_vertex_binding(const struct gles_context *ctx, GLenum name, GLuint index, GLint64 *out)
{
    const struct gles_vertex_binding *binding = &ctx->vertex_array->bindings[index % GLES_MAX_ATTRIBUTES];
    const GLint64 rows[][2] = {
        {GL_VERTEX_BINDING_BUFFER, gles_name_of(binding->buffer)},
        {GL_VERTEX_BINDING_DIVISOR, binding->divisor},
        {GL_VERTEX_BINDING_OFFSET, binding->buffer || ctx->vertex_array->object.name ? binding->offset : 0},
        {GL_VERTEX_BINDING_STRIDE, binding->stride},
    };
    for (size_t i = 0; gles_is_es31(ctx) && i < COUNT_OF(rows); i++) {
        if (rows[i][0] == name) {
            *out = rows[i][1];
            return true;
        }
    }
    return false;
}
