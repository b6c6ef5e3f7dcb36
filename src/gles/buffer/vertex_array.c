#include "gles/buffer/vertex_array.h"
#include "gles/entry_points.h"

#include <stdlib.h>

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
                       GLenum type_name, bool normalized, bool integer)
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
}

/* Brings a mask of attributes up to date with their bindings. */
static inline void resolve(struct gles_context *ctx, struct gles_vertex_array *array, uint32_t attributes)
{
    FOR_EACH_BIT(i, attributes) {
        struct gles_attribute *attribute = &array->attributes[i];
        const struct gles_vertex_binding *binding = &array->bindings[attribute->binding];
        /* The offset of a binding without a buffer must not be taken for an address. */
        bool has_data = binding->buffer || !array->object.name;
        attribute->buffer = binding->buffer;
        attribute->pointer = has_data ? (const void *)(binding->offset + attribute->relative_offset) : NULL;
        attribute->stride = binding->stride;
        attribute->divisor = binding->stride ? binding->divisor : 0;
    }
    gles_dirty(ctx, GLES_DIRTY_ARRAYS);
}

void gles_vertex_array_init(struct gles_context *ctx, struct gles_vertex_array *array)
{
    for (int i = 0; i < GLES_MAX_ATTRIBUTES; i++) {
        set_format(ctx->device, &array->attributes[i], 4, GL_FLOAT, false, false);
        array->attributes[i].binding = (uint8_t)i;
        array->bindings[i] = (struct gles_vertex_binding){.stride = sizeof(GLfloat[4]), .attributes = BIT(i)};
        resolve(ctx, array, BIT(i));
    }
}

static void destroy_vertex_array(struct gles_context *ctx, struct gles_object *object)
{
    struct gles_vertex_array *array = (struct gles_vertex_array *)object;
    for (int i = 0; i < GLES_MAX_ATTRIBUTES; i++)
        gles_unref(ctx, array->bindings[i].buffer);
    gles_unref(ctx, array->elements);
    free(array);
}

static struct gles_vertex_array *create_vertex_array(struct gles_context *ctx, GLuint name)
{
    struct gles_vertex_array *array = gles_object_create(
        ctx, name ? &ctx->vertex_arrays : NULL, name, GL_VERTEX_ARRAY, sizeof(*array), destroy_vertex_array);
    if (array)
        gles_vertex_array_init(ctx, array);
    return array;
}

bool gles_vertex_arrays_init(struct gles_context *ctx)
{
    for (int i = 0; i < GLES_MAX_ATTRIBUTES; i++)
        ctx->current_values[i] = (struct gles_current_value){{.float32 = {0, 0, 0, 1}}, GPU_FLOAT};
    ctx->patch_vertices = 3;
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

bool gles_check_own_vertex_array(struct gles_context *ctx)
{
    return ctx->vertex_array != ctx->default_vertex_array ||
           gles_error(ctx, GL_INVALID_OPERATION,
                      "vertex array 0 is bound; this needs one from glGenVertexArrays");
}

/* Each of these four does nothing if nothing changes. */

static inline void change_format(struct gles_context *ctx, uint32_t index, GLint components, GLenum type,
                                 bool normalized, bool integer, uint32_t offset)
{
    struct gles_attribute *attribute = &ctx->vertex_array->attributes[index];
    if (attribute->type == type && attribute->components == components &&
        attribute->normalized == normalized && attribute->integer == integer &&
        attribute->relative_offset == offset)
        return;
    set_format(ctx->device, attribute, components, type, normalized, integer);
    attribute->relative_offset = (uint16_t)offset;
    resolve(ctx, ctx->vertex_array, BIT(index));
}

static inline void change_binding(struct gles_context *ctx, uint32_t index, uint32_t binding)
{
    struct gles_vertex_array *array = ctx->vertex_array;
    if (LIKELY(array->attributes[index].binding == binding))
        return;
    array->bindings[array->attributes[index].binding].attributes &= ~BIT(index);
    array->bindings[binding].attributes |= BIT(index);
    array->attributes[index].binding = (uint8_t)binding;
    resolve(ctx, array, BIT(index));
}

static inline void change_buffer(struct gles_context *ctx, uint32_t index, struct gles_buffer *buffer,
                                 uintptr_t offset, uint32_t stride)
{
    struct gles_vertex_binding *binding = &ctx->vertex_array->bindings[index];
    if (binding->buffer == buffer && binding->offset == offset && binding->stride == stride)
        return;
    GLES_REBIND(ctx, binding->buffer, buffer);
    binding->offset = offset;
    binding->stride = stride;
    if (buffer)
        buffer->dirty_bits |= GLES_DIRTY_ARRAYS;
    resolve(ctx, ctx->vertex_array, binding->attributes);
}

static void change_divisor(struct gles_context *ctx, uint32_t index, GLuint divisor)
{
    struct gles_vertex_binding *binding = &ctx->vertex_array->bindings[index];
    if (binding->divisor == divisor)
        return;
    binding->divisor = divisor;
    resolve(ctx, ctx->vertex_array, binding->attributes);
}

void gles_detach_vertex_buffer(struct gles_context *ctx, const struct gles_buffer *buffer)
{
    struct gles_vertex_array *array = ctx->vertex_array;
    for (uint32_t i = 0; i < GLES_MAX_ATTRIBUTES; i++) {
        const struct gles_vertex_binding *binding = &array->bindings[i];
        /* In vertex array 0, the offset would become an address. */
        if (binding->buffer == buffer)
            change_buffer(ctx, i, NULL, array->object.name ? binding->offset : 0, binding->stride);
    }
}

/* The usual call for a client array gives only another address. Its arguments are then known to be good, and
 * no plan changes, as each draw copies from wherever the array is. */
static ALWAYS_INLINE bool move_client_array(struct gles_context *ctx, GLuint index, GLint components,
                                            GLenum type, bool normalized, bool integer, GLsizei stride,
                                            const void *pointer)
{
    struct gles_vertex_array *array = ctx->vertex_array;
    if (ctx->buffers[GLES_BUFFER_ARRAY] || index >= GLES_MAX_ATTRIBUTES || !pointer || ctx->ran_out)
        return false;
    /* Only vertex array 0 has an address, and its attributes have a binding each. */
    struct gles_attribute *attribute = &array->attributes[index];
    if (attribute->buffer || !attribute->pointer || attribute->type != type ||
        attribute->components != components || attribute->normalized != normalized ||
        attribute->integer != integer || attribute->given_stride != stride)
        return false;
    attribute->pointer = attribute->given_pointer = pointer;
    array->bindings[index].offset = (uintptr_t)pointer;
    return true;
}

void gles_set_attribute(struct gles_context *ctx, uint32_t index, GLint components, GLenum type,
                        bool normalized, bool integer, GLsizei stride, const void *pointer)
{
    struct gles_attribute *attribute = &ctx->vertex_array->attributes[index];
    struct gles_buffer *buffer = ctx->buffers[GLES_BUFFER_ARRAY];
    if (move_client_array(ctx, index, components, type, normalized, integer, stride, pointer))
        return;
    attribute->given_pointer = gles_checked_pointer(ctx, buffer, pointer);
    attribute->given_stride = stride;
    change_format(ctx, index, components, type, normalized, integer, 0);
    change_binding(ctx, index, index);
    change_buffer(ctx, index, buffer, (uintptr_t)attribute->given_pointer,
                  stride ? stride : attribute->element_size);
}

static inline bool check_format(struct gles_context *ctx, GLuint index, GLint components, GLenum type_name,
                                bool integer)
{
    const struct vertex_type *type = find_type(type_name);
    if (!gles_check_attribute(ctx, index))
        return false;
    if (components < 1 || components > 4)
        return gles_error(ctx, GL_INVALID_VALUE, "the size, %d, is not 1, 2, 3 or 4", components);
    if (!type || (type->es3 && !gles_is_es3(ctx)) || (integer && !type->formats[READ_INTEGER][0]))
        return gles_bad_enum(ctx, "type", type_name);
    return !type->packed || components == 4 ||
           gles_error(ctx, GL_INVALID_OPERATION, "%s needs a size of 4", GLES_NAME(type_name));
}

static inline bool check_stride(struct gles_context *ctx, GLsizei stride)
{
    if (stride < 0)
        return gles_negative(ctx, "stride", stride);
    return stride <= ctx->limits.attribute_stride || !gles_is_es31(ctx) ||
           gles_error(ctx, GL_INVALID_VALUE, "the stride, %d, is above %d", stride,
                      ctx->limits.attribute_stride);
}

static NOINLINE void set_pointer(struct gles_context *ctx, GLuint index, GLint components, GLenum type,
                                 bool normalized, bool integer, GLsizei stride, const void *pointer)
{
    if (!check_stride(ctx, stride) || !check_format(ctx, index, components, type, integer))
        return;
    if (pointer && !ctx->buffers[GLES_BUFFER_ARRAY] && ctx->vertex_array != ctx->default_vertex_array)
        gles_error(ctx, GL_INVALID_OPERATION,
                   "no buffer is bound to GL_ARRAY_BUFFER, and only vertex array 0 takes client arrays");
    else
        gles_set_attribute(ctx, index, components, type, normalized, integer, stride, pointer);
}

void gles_VertexAttribPointer(struct gles_context *ctx, GLuint index, GLint components, GLenum type,
                              GLboolean normalized, GLsizei stride, const void *pointer)
{
    if (!move_client_array(ctx, index, components, type, normalized, false, stride, pointer))
        set_pointer(ctx, index, components, type, normalized, false, stride, pointer);
}

void gles_VertexAttribIPointer(struct gles_context *ctx, GLuint index, GLint components, GLenum type,
                               GLsizei stride, const void *pointer)
{
    if (!move_client_array(ctx, index, components, type, false, true, stride, pointer))
        set_pointer(ctx, index, components, type, false, true, stride, pointer);
}

static void enable_array(struct gles_context *ctx, GLuint index, bool enable)
{
    if (gles_check_attribute(ctx, index) && (ctx->vertex_array->enabled >> index & 1) != enable) {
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
    if (gles_check_attribute(ctx, index)) {
        change_binding(ctx, index, index);
        change_divisor(ctx, index, divisor);
    }
}

static void set_own_format(struct gles_context *ctx, GLuint index, GLint components, GLenum type,
                           bool normalized, bool integer, GLuint offset)
{
    if (!check_format(ctx, index, components, type, integer) || !gles_check_own_vertex_array(ctx))
        return;
    if (offset > (GLuint)ctx->limits.attribute_offset)
        gles_error(ctx, GL_INVALID_VALUE, "the offset, %u, is above %d", offset,
                   ctx->limits.attribute_offset);
    else
        change_format(ctx, index, components, type, normalized, integer, offset);
}

void gles_VertexAttribFormat(struct gles_context *ctx, GLuint index, GLint components, GLenum type,
                             GLboolean normalized, GLuint offset)
{
    set_own_format(ctx, index, components, type, normalized, false, offset);
}

void gles_VertexAttribIFormat(struct gles_context *ctx, GLuint index, GLint components, GLenum type,
                              GLuint offset)
{
    set_own_format(ctx, index, components, type, false, true, offset);
}

void gles_VertexAttribBinding(struct gles_context *ctx, GLuint index, GLuint binding)
{
    if (gles_check_attribute(ctx, index) && gles_check_attribute(ctx, binding) &&
        gles_check_own_vertex_array(ctx))
        change_binding(ctx, index, binding);
}

void gles_VertexBindingDivisor(struct gles_context *ctx, GLuint binding, GLuint divisor)
{
    if (gles_check_attribute(ctx, binding) && gles_check_own_vertex_array(ctx))
        change_divisor(ctx, binding, divisor);
}

void gles_BindVertexBuffer(struct gles_context *ctx, GLuint binding, GLuint name, GLintptr offset,
                           GLsizei stride)
{
    struct gles_buffer *buffer = NULL;
    if (!gles_check_attribute(ctx, binding) || !check_stride(ctx, stride) ||
        !gles_check_own_vertex_array(ctx))
        return;
    if (offset < 0)
        gles_negative(ctx, "offset", offset);
    else if (name && !gles_name_in_use(&ctx->share->buffers, name))
        gles_error(ctx, GL_INVALID_OPERATION, "%u is not a name from glGenBuffers", name);
    else if (gles_buffer_for_binding(ctx, name, &buffer))
        change_buffer(ctx, binding, buffer, (uintptr_t)offset, (uint32_t)stride);
}
