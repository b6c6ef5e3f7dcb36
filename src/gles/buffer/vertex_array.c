#include "gles/buffer/vertex_array.h"
#include "gles/core/value.h"
#include "gles/entry_points.h"

#include <stdlib.h>
#include <string.h>

enum reading { READ_SCALED, READ_NORMALIZED, READ_INTEGER, READING_COUNT };

#define FORMATS_8(kind)                                                                                \
    {                                                                                                  \
        VK_FORMAT_R8_##kind, VK_FORMAT_R8G8_##kind, VK_FORMAT_R8G8B8_##kind, VK_FORMAT_R8G8B8A8_##kind \
    }
#define FORMATS_16(kind)                                                           \
    {                                                                              \
        VK_FORMAT_R16_##kind, VK_FORMAT_R16G16_##kind, VK_FORMAT_R16G16B16_##kind, \
            VK_FORMAT_R16G16B16A16_##kind                                          \
    }
#define FORMATS_32(kind)                                                           \
    {                                                                              \
        VK_FORMAT_R32_##kind, VK_FORMAT_R32G32_##kind, VK_FORMAT_R32G32B32_##kind, \
            VK_FORMAT_R32G32B32A32_##kind                                          \
    }
#define FORMATS_PACKED(kind)                        \
    {                                               \
        [3] = VK_FORMAT_A2B10G10R10_##kind##_PACK32 \
    }

static const struct vertex_type {
    GLenum name;
    uint8_t size; /* of a component, or of all four if they are packed */
    bool es3, packed;
    uint8_t formats[READING_COUNT][4];
} types[] = {
    {GL_FLOAT, 4, false, false, {FORMATS_32(SFLOAT), FORMATS_32(SFLOAT)}},
    {GL_UNSIGNED_BYTE, 1, false, false, {FORMATS_8(USCALED), FORMATS_8(UNORM), FORMATS_8(UINT)}},
    {GL_SHORT, 2, false, false, {FORMATS_16(SSCALED), FORMATS_16(SNORM), FORMATS_16(SINT)}},
    {GL_UNSIGNED_SHORT, 2, false, false, {FORMATS_16(USCALED), FORMATS_16(UNORM), FORMATS_16(UINT)}},
    {GL_BYTE, 1, false, false, {FORMATS_8(SSCALED), FORMATS_8(SNORM), FORMATS_8(SINT)}},
    {GL_HALF_FLOAT, 2, true, false, {FORMATS_16(SFLOAT), FORMATS_16(SFLOAT)}},
    {GL_HALF_FLOAT_OES, 2, false, false, {FORMATS_16(SFLOAT), FORMATS_16(SFLOAT)}},
    {GL_FIXED, 4, false, false, {{VK_FORMAT_UNDEFINED}}},
    {GL_INT, 4, true, false, {[READ_INTEGER] = FORMATS_32(SINT)}},
    {GL_UNSIGNED_INT, 4, true, false, {[READ_INTEGER] = FORMATS_32(UINT)}},
    {GL_INT_2_10_10_10_REV, 4, true, true, {FORMATS_PACKED(SSCALED), FORMATS_PACKED(SNORM)}},
    {GL_UNSIGNED_INT_2_10_10_10_REV, 4, true, true, {FORMATS_PACKED(USCALED), FORMATS_PACKED(UNORM)}},
};

static const struct vertex_type *find_type(GLenum name)
{
    for (size_t i = 0; i < COUNT_OF(types); i++) {
        if (types[i].name == name)
            return &types[i];
    }
    return NULL;
}

static void set_format(const struct gpu_device *device, struct gles_attribute *attribute, GLint components,
                       GLenum type_name, bool normalized, bool integer, GLsizei stride)
{
    const struct vertex_type *type = find_type(type_name);
    VkFormat format = type->formats[integer      ? READ_INTEGER
                                    : normalized ? READ_NORMALIZED
                                                 : READ_SCALED][components - 1];
    attribute->type = type_name;
    attribute->components = components;
    attribute->normalized = normalized;
    attribute->integer = integer;
    attribute->format = gpu_vertex_format_works(device, format) ? format : VK_FORMAT_UNDEFINED;
    attribute->alignment = type->size;
    attribute->element_size = type->packed ? type->size : type->size * components;
    attribute->given_stride = stride;
    attribute->stride = stride ? stride : attribute->element_size;
}

static void destroy_vertex_array(struct gles_context *ctx, struct gles_object *object)
{
    struct gles_vertex_array *array = (struct gles_vertex_array *)object;
    for (int i = 0; i < GLES_MAX_ATTRIBUTES; i++)
        gles_unref(ctx, array->attributes[i].buffer);
    gles_unref(ctx, array->elements);
    free(array);
}

static struct gles_vertex_array *create_vertex_array(struct gles_context *ctx, GLuint name)
{
    struct gles_vertex_array *array = gles_object_create(
        ctx, name ? &ctx->vertex_arrays : NULL, name, GL_VERTEX_ARRAY, sizeof(*array), destroy_vertex_array);
    for (int i = 0; array && i < GLES_MAX_ATTRIBUTES; i++)
        set_format(ctx->device, &array->attributes[i], 4, GL_FLOAT, false, false, 0);
    return array;
}

bool gles_vertex_arrays_init(struct gles_context *ctx)
{
    for (int i = 0; i < GLES_MAX_ATTRIBUTES; i++)
        ctx->current_values[i] = (struct gles_current_value){{.float32 = {0, 0, 0, 1}}, GPU_FLOAT};
    ctx->default_vertex_array = create_vertex_array(ctx, 0);
    ctx->vertex_array = gles_ref(ctx->default_vertex_array);
    return ctx->vertex_array != NULL;
}

void gles_vertex_arrays_deinit(struct gles_context *ctx)
{
    GLES_REBIND(ctx, ctx->vertex_array, NULL);
    GLES_REBIND(ctx, ctx->default_vertex_array, NULL);
    gles_names_free(ctx, &ctx->vertex_arrays);
}

void gles_GenVertexArrays(struct gles_context *ctx, GLsizei count, GLuint *names)
{
    gles_generate_names(ctx, &ctx->vertex_arrays, count, names);
}

void gles_BindVertexArray(struct gles_context *ctx, GLuint name)
{
    struct gles_vertex_array *array =
        name ? gles_lookup(&ctx->vertex_arrays, name) : ctx->default_vertex_array;
    if (!array && !gles_name_in_use(&ctx->vertex_arrays, name))
        gles_error(ctx, GL_INVALID_OPERATION, "%u is not a name from glGenVertexArrays in this context",
                   name);
    else if (!array)
        array = create_vertex_array(ctx, name);
    if (array && array != ctx->vertex_array) {
        GLES_REBIND(ctx, ctx->vertex_array, array);
        gles_dirty(ctx, GLES_DIRTY_ARRAYS);
    }
}

static void unbind_vertex_array(struct gles_context *ctx, void *array)
{
    if (array == ctx->vertex_array)
        gles_BindVertexArray(ctx, 0);
}

void gles_DeleteVertexArrays(struct gles_context *ctx, GLsizei count, const GLuint *names)
{
    gles_delete_names(ctx, &ctx->vertex_arrays, count, names, unbind_vertex_array);
}

GLboolean gles_IsVertexArray(struct gles_context *ctx, GLuint name)
{
    return gles_lookup(&ctx->vertex_arrays, name) != NULL;
}

static bool check_index(struct gles_context *ctx, GLuint index)
{
    if (LIKELY(index < GLES_MAX_ATTRIBUTES))
        return true;
    gles_error(ctx, GL_INVALID_VALUE, "the index, %u, is not below %d", index, GLES_MAX_ATTRIBUTES);
    return false;
}

void gles_set_attribute(struct gles_context *ctx, uint32_t index, GLint components, GLenum type,
                        bool normalized, bool integer, GLsizei stride, const void *pointer)
{
    struct gles_attribute *attribute = &ctx->vertex_array->attributes[index];
    struct gles_buffer *buffer = ctx->buffers[GLES_BUFFER_ARRAY];
    pointer = gles_checked_pointer(ctx, buffer, pointer);
    if (attribute->type != type || attribute->components != components ||
        attribute->normalized != normalized || attribute->integer != integer ||
        attribute->given_stride != stride)
        set_format(ctx->device, attribute, components, type, normalized, integer, stride);
    else if (attribute->buffer == buffer && attribute->pointer == pointer)
        return;
    GLES_REBIND(ctx, attribute->buffer, buffer);
    attribute->pointer = pointer;
    if (buffer)
        buffer->dirty_bits |= GLES_DIRTY_ARRAYS;
    gles_dirty(ctx, GLES_DIRTY_ARRAYS);
}

static void set_pointer(struct gles_context *ctx, GLuint index, GLint components, GLenum type_name,
                        bool normalized, bool integer, GLsizei stride, const void *pointer)
{
    const struct vertex_type *type = find_type(type_name);
    bool client_array = pointer && !ctx->buffers[GLES_BUFFER_ARRAY];
    if (!check_index(ctx, index))
        return;
    if (components < 1 || components > 4)
        gles_error(ctx, GL_INVALID_VALUE, "the size, %d, is not 1, 2, 3 or 4", components);
    else if (stride < 0)
        gles_negative(ctx, "stride", stride);
    else if (!type || (type->es3 && !gles_is_es3(ctx)) || (integer && !type->formats[READ_INTEGER][0]))
        gles_bad_enum(ctx, "type", type_name);
    else if (type->packed && components != 4)
        gles_error(ctx, GL_INVALID_OPERATION, "%s needs a size of 4", GLES_NAME(type_name));
    else if (client_array && ctx->vertex_array != ctx->default_vertex_array)
        gles_error(ctx, GL_INVALID_OPERATION,
                   "no buffer is bound to GL_ARRAY_BUFFER, and only vertex array 0 takes client arrays");
    else
        gles_set_attribute(ctx, index, components, type_name, normalized, integer, stride, pointer);
}

void gles_VertexAttribPointer(struct gles_context *ctx, GLuint index, GLint components, GLenum type,
                              GLboolean normalized, GLsizei stride, const void *pointer)
{
    set_pointer(ctx, index, components, type, normalized, false, stride, pointer);
}

void gles_VertexAttribIPointer(struct gles_context *ctx, GLuint index, GLint components, GLenum type,
                               GLsizei stride, const void *pointer)
{
    set_pointer(ctx, index, components, type, false, true, stride, pointer);
}

static void enable_array(struct gles_context *ctx, GLuint index, bool enable)
{
    if (check_index(ctx, index) && (ctx->vertex_array->enabled >> index & 1) != enable) {
        ctx->vertex_array->enabled ^= BIT(index);
        gles_dirty(ctx, GLES_DIRTY_ARRAYS);
    }
}

void gles_EnableVertexAttribArray(struct gles_context *ctx, GLuint index)
{
    enable_array(ctx, index, true);
}

void gles_DisableVertexAttribArray(struct gles_context *ctx, GLuint index)
{
    enable_array(ctx, index, false);
}

void gles_VertexAttribDivisor(struct gles_context *ctx, GLuint index, GLuint divisor)
{
    if (check_index(ctx, index) && ctx->vertex_array->attributes[index].divisor != divisor) {
        ctx->vertex_array->attributes[index].divisor = divisor;
        gles_dirty(ctx, GLES_DIRTY_ARRAYS);
    }
}

static void set_current(struct gles_context *ctx, GLuint index, enum gpu_numeric type, const void *components)
{
    if (!check_index(ctx, index))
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
    if (check_index(ctx, index))
        gles_VertexAttrib3f(ctx, index, v[0], v[1], v[2]);
}

void gles_VertexAttrib2fv(struct gles_context *ctx, GLuint index, const GLfloat *v)
{
    if (check_index(ctx, index))
        gles_VertexAttrib2f(ctx, index, v[0], v[1]);
}

void gles_VertexAttrib1fv(struct gles_context *ctx, GLuint index, const GLfloat *v)
{
    if (check_index(ctx, index))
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
    if (!check_index(ctx, index))
        return false;
    if (name == GL_CURRENT_VERTEX_ATTRIB) {
        describe_current(&ctx->current_values[index], raw, value);
        return true;
    }
    const struct gles_attribute *attribute = &ctx->vertex_array->attributes[index];
    const GLuint rows[][2] = {
        {GL_VERTEX_ATTRIB_ARRAY_BUFFER_BINDING, gles_name_of(attribute->buffer)},
        {GL_VERTEX_ATTRIB_ARRAY_DIVISOR, attribute->divisor},
        {GL_VERTEX_ATTRIB_ARRAY_ENABLED, ctx->vertex_array->enabled >> index & 1},
        {GL_VERTEX_ATTRIB_ARRAY_NORMALIZED, attribute->normalized},
        {GL_VERTEX_ATTRIB_ARRAY_SIZE, attribute->components},
        {GL_VERTEX_ATTRIB_ARRAY_STRIDE, attribute->given_stride},
        {GL_VERTEX_ATTRIB_ARRAY_TYPE, attribute->type},
        {GL_VERTEX_ATTRIB_ARRAY_INTEGER, attribute->integer}, /* last, as ES 2.0 lacks it */
    };
    for (size_t i = 0; i < COUNT_OF(rows) - !gles_is_es3(ctx); i++) {
        if (rows[i][0] == name) {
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
    else if (check_index(ctx, index))
        *out = (void *)ctx->vertex_array->attributes[index].pointer;
}
