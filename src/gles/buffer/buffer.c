/* Buffer objects: their names, bindings and parameters. */
#include "gles/buffer/conversion.h"
#include "gles/buffer/feedback.h"
#include "gles/buffer/storage.h"
#include "gles/buffer/vertex_array.h"
#include "gles/entry_points.h"

#include <stdlib.h>

/* A context has a target from a version on, or with an extension. */
static const struct {
    uint16_t name, api, extension;
} targets[GLES_BUFFER_TARGET_COUNT] = {
    [GLES_BUFFER_ARRAY] = {GL_ARRAY_BUFFER, GLES_API_ES1, GLES_EXTENSION_COUNT},
    [GLES_BUFFER_COPY_READ] = {GL_COPY_READ_BUFFER, GLES_API_ES3, GLES_EXTENSION_COUNT},
    [GLES_BUFFER_COPY_WRITE] = {GL_COPY_WRITE_BUFFER, GLES_API_ES3, GLES_EXTENSION_COUNT},
    [GLES_BUFFER_PIXEL_PACK] = {GL_PIXEL_PACK_BUFFER, GLES_API_ES3, GLES_NV_pixel_buffer_object},
    [GLES_BUFFER_PIXEL_UNPACK] = {GL_PIXEL_UNPACK_BUFFER, GLES_API_ES3, GLES_NV_pixel_buffer_object},
    [GLES_BUFFER_UNIFORM] = {GL_UNIFORM_BUFFER, GLES_API_ES3, GLES_EXTENSION_COUNT},
    [GLES_BUFFER_FEEDBACK] = {GL_TRANSFORM_FEEDBACK_BUFFER, GLES_API_ES3, GLES_EXTENSION_COUNT},
    [GLES_BUFFER_STORAGE] = {GL_SHADER_STORAGE_BUFFER, GLES_API_ES31, GLES_EXTENSION_COUNT},
    [GLES_BUFFER_COUNTERS] = {GL_ATOMIC_COUNTER_BUFFER, GLES_API_ES31, GLES_EXTENSION_COUNT},
    [GLES_BUFFER_DISPATCH_INDIRECT] = {GL_DISPATCH_INDIRECT_BUFFER, GLES_API_ES31, GLES_EXTENSION_COUNT},
    [GLES_BUFFER_DRAW_INDIRECT] = {GL_DRAW_INDIRECT_BUFFER, GLES_API_ES31, GLES_EXTENSION_COUNT},
    [GLES_BUFFER_TEXTURE] = {GL_TEXTURE_BUFFER, GLES_API_ES32, GLES_OES_texture_buffer},
};

/* GLES_BUFFER_TARGET_COUNT if the context has none of that name. */
static enum gles_buffer_target find_target(const struct gles_context *ctx, GLenum name)
{
    for (enum gles_buffer_target i = 0; i < GLES_BUFFER_TARGET_COUNT; i++) {
        if (targets[i].name == name &&
            (ctx->api >= targets[i].api ||
             (targets[i].extension < GLES_EXTENSION_COUNT && ctx->extensions[targets[i].extension])))
            return i;
    }
    return GLES_BUFFER_TARGET_COUNT;
}

/* NULL, with the error set, if the context has no such target. */
static struct gles_buffer **find_binding(struct gles_context *ctx, GLenum name)
{
    if (name == GL_ELEMENT_ARRAY_BUFFER)
        return &ctx->vertex_array->elements;
    enum gles_buffer_target target = find_target(ctx, name);
    if (target < GLES_BUFFER_TARGET_COUNT)
        return &ctx->buffers[target];
    gles_bad_enum(ctx, "target", name);
    return NULL;
}

struct indexed_target {
    struct gles_buffer_range *ranges;
    GLuint count; /* 0 if the target has no indices */
    GLint alignment;
    uint32_t dirty_bit;
};

static struct indexed_target indexed(struct gles_context *ctx, enum gles_buffer_target target)
{
    const struct gles_limits *limits = &ctx->limits;
    switch (target) {
    case GLES_BUFFER_UNIFORM:
        return (struct indexed_target){ctx->uniform_buffers, GLES_MAX_UNIFORM_BUFFERS,
                                       limits->uniform_buffer_alignment, GLES_DIRTY_BLOCKS};
    case GLES_BUFFER_FEEDBACK:
        return (struct indexed_target){ctx->feedback->ranges, GLES_MAX_FEEDBACK_BUFFERS, 4,
                                       GLES_DIRTY_FEEDBACK};
    case GLES_BUFFER_STORAGE:
        return (struct indexed_target){ctx->storage_buffers, GLES_MAX_STORAGE_BUFFERS,
                                       limits->storage_buffer_alignment, GLES_DIRTY_MEMORY};
    case GLES_BUFFER_COUNTERS:
        return (struct indexed_target){ctx->counter_buffers, GLES_MAX_COUNTER_BUFFERS, 4, GLES_DIRTY_MEMORY};
    default:
        return (struct indexed_target){0};
    }
}

struct gles_buffer *gles_bound_buffer(struct gles_context *ctx, GLenum target)
{
    struct gles_buffer **binding = find_binding(ctx, target);
    if (binding && !*binding)
        gles_error(ctx, GL_INVALID_OPERATION, "no buffer is bound to %s", GLES_NAME(target));
    return binding ? *binding : NULL;
}

static void destroy_buffer(struct gles_context *ctx, struct gles_object *object)
{
    struct gles_buffer *buffer = (struct gles_buffer *)object;
    gles_buffer_unmap(ctx, buffer);
    gles_drop_conversions(ctx, buffer);
    if (gles_buffer_is_imported(buffer))
        gles_buffer_drop_import(ctx, buffer);
    gpu_unref(buffer->storage);
    free(buffer);
}

bool gles_buffer_for_binding(struct gles_context *ctx, GLuint name, struct gles_buffer **out)
{
    *out = gles_lookup(&ctx->share->buffers, name);
    if (UNLIKELY(ctx->robust_access || ctx->share->contexts->next) && *out)
        gles_buffer_adopt(ctx, *out);
    if (*out || !name)
        return true;
    *out = gles_object_create(ctx, &ctx->share->buffers, name, GL_BUFFER, sizeof(**out), destroy_buffer);
    if (*out)
        (*out)->usage = GL_STATIC_DRAW;
    return *out != NULL;
}

void gles_buffers_deinit(struct gles_context *ctx)
{
    for (enum gles_buffer_target target = 0; target < GLES_BUFFER_TARGET_COUNT; target++) {
        GLES_REBIND(ctx, ctx->buffers[target], NULL);
        if (target == GLES_BUFFER_FEEDBACK) /* its ranges have gone with their object */
            continue;
        struct indexed_target list = indexed(ctx, target);
        for (GLuint i = 0; i < list.count; i++)
            GLES_REBIND(ctx, list.ranges[i].buffer, NULL);
    }
    FOR_EACH_BIT(i, ctx->draw.kept.mask)
        gpu_unref(ctx->draw.kept.inputs[i].buffer);
    gpu_unref(ctx->draw.kept.indices);
}

void gles_GenBuffers(struct gles_context *ctx, GLsizei count, GLuint *names)
{
    gles_generate_names(ctx, &ctx->share->buffers, count, names);
}

static bool unbind_from(struct gles_context *ctx, struct gles_buffer **binding,
                        const struct gles_buffer *buffer)
{
    if (*binding != buffer)
        return false;
    GLES_REBIND(ctx, *binding, NULL);
    return true;
}

static void unbind_buffer(struct gles_context *ctx, void *object)
{
    struct gles_buffer *buffer = object;
    gles_buffer_unmap(ctx, buffer);
    gles_dirty(ctx, buffer->dirty_bits);
    for (enum gles_buffer_target target = 0; target < GLES_BUFFER_TARGET_COUNT; target++) {
        unbind_from(ctx, &ctx->buffers[target], buffer);
        struct indexed_target list = indexed(ctx, target);
        for (GLuint i = 0; i < list.count; i++) {
            if (unbind_from(ctx, &list.ranges[i].buffer, buffer))
                list.ranges[i] = (struct gles_buffer_range){0};
        }
    }
    unbind_from(ctx, &ctx->vertex_array->elements, buffer);
    gles_detach_vertex_buffer(ctx, buffer);
}

void gles_DeleteBuffers(struct gles_context *ctx, GLsizei count, const GLuint *names)
{
    gles_delete_names(ctx, &ctx->share->buffers, count, names, unbind_buffer);
}

GLboolean gles_IsBuffer(struct gles_context *ctx, GLuint name)
{
    return gles_lookup(&ctx->share->buffers, name) != NULL;
}

void gles_BindBuffer(struct gles_context *ctx, GLenum target, GLuint name)
{
    struct gles_buffer **binding = find_binding(ctx, target);
    struct gles_buffer *buffer;
    if (!binding || !gles_buffer_for_binding(ctx, name, &buffer) || *binding == buffer)
        return;
    GLES_REBIND(ctx, *binding, buffer);
    if (target == GL_ELEMENT_ARRAY_BUFFER) {
        gles_dirty(ctx, GLES_DIRTY_ARRAYS);
        if (buffer)
            buffer->dirty_bits |= GLES_DIRTY_ARRAYS;
    }
}

static bool check_range_binding(struct gles_context *ctx, GLenum target, struct indexed_target list,
                                GLuint index, GLintptr offset, GLsizeiptr size)
{
    if (!list.count)
        return gles_bad_enum(ctx, "indexed target", target);
    if (index >= list.count)
        return gles_error(ctx, GL_INVALID_VALUE, "the index, %u, is not below %u", index, list.count);
    if (offset & (list.alignment - 1))
        return gles_error(ctx, GL_INVALID_VALUE, "the offset, %lld, is not a multiple of %d",
                          (long long)offset, list.alignment);
    if (target != GL_TRANSFORM_FEEDBACK_BUFFER)
        return true;
    if (size % 4)
        return gles_error(ctx, GL_INVALID_VALUE, "the size, %lld, is not a multiple of 4", (long long)size);
    return !ctx->feedback->active || gles_error(ctx, GL_INVALID_OPERATION, "transform feedback is active");
}

static void bind_range(struct gles_context *ctx, GLenum target, GLuint index, GLuint name, GLintptr offset,
                       GLsizeiptr size)
{
    enum gles_buffer_target found = find_target(ctx, target);
    struct indexed_target list = indexed(ctx, found);
    struct gles_buffer *buffer;
    if (!check_range_binding(ctx, target, list, index, offset, size) ||
        !gles_buffer_for_binding(ctx, name, &buffer))
        return;
    GLES_REBIND(ctx, ctx->buffers[found], buffer);

    struct gles_buffer_range *range = &list.ranges[index];
    if (range->buffer == buffer && range->offset == offset && range->size == size)
        return;
    GLES_REBIND(ctx, range->buffer, buffer);
    range->offset = offset;
    range->size = size;
    gles_dirty(ctx, list.dirty_bit);
    if (buffer)
        buffer->dirty_bits |= list.dirty_bit;
}

void gles_BindBufferBase(struct gles_context *ctx, GLenum target, GLuint index, GLuint name)
{
    bind_range(ctx, target, index, name, 0, 0);
}

void gles_BindBufferRange(struct gles_context *ctx, GLenum target, GLuint index, GLuint name, GLintptr offset,
                          GLsizeiptr size)
{
    if (name && (offset < 0 || size <= 0) && indexed(ctx, find_target(ctx, target)).count)
        gles_error(ctx, GL_INVALID_VALUE, "the offset, %lld, is negative, or the size, %lld, is not above 0",
                   (long long)offset, (long long)size);
    else
        bind_range(ctx, target, index, name, name ? offset : 0, name ? size : 0);
}

static bool get_parameter(struct gles_context *ctx, GLenum target, GLenum name, GLint64 *out)
{
    static const struct gles_buffer no_buffer;
    struct gles_buffer **binding = find_binding(ctx, target);
    if (!binding)
        return false;
    const struct gles_buffer *buffer = *binding ? *binding : &no_buffer;
    const GLint64 rows[][2] = {
        {GL_BUFFER_SIZE, buffer->size},
        {GL_BUFFER_USAGE, buffer->usage},
        {GL_BUFFER_ACCESS_OES, GL_WRITE_ONLY_OES},
        {GL_BUFFER_ACCESS_FLAGS, buffer->map_access},
        {GL_BUFFER_MAPPED, buffer->map_pointer != NULL},
        {GL_BUFFER_MAP_OFFSET, buffer->map_offset},
        {GL_BUFFER_MAP_LENGTH, buffer->map_length},
        {GL_BUFFER_IMMUTABLE_STORAGE_EXT, buffer->immutable}, /* the last two are EXT_buffer_storage's */
        {GL_BUFFER_STORAGE_FLAGS_EXT, buffer->storage_flags},
    };
    for (size_t i = 0; i < COUNT_OF(rows) - (gles_has(ctx, EXT_buffer_storage) ? 0 : 2); i++) {
        if (rows[i][0] != name)
            continue;
        if (!*binding)
            return gles_error(ctx, GL_INVALID_OPERATION, "no buffer is bound to %s", GLES_NAME(target));
        *out = rows[i][1];
        return true;
    }
    return gles_bad_enum(ctx, "parameter", name);
}

void gles_GetBufferParameteriv(struct gles_context *ctx, GLenum target, GLenum name, GLint *out)
{
    GLint64 value = 0;
    if (get_parameter(ctx, target, name, &value))
        *out = (GLint)value;
}

void gles_GetBufferParameteri64v(struct gles_context *ctx, GLenum target, GLenum name, GLint64 *out)
{
    get_parameter(ctx, target, name, out);
}

void gles_GetBufferPointerv(struct gles_context *ctx, GLenum target, GLenum name, void **out)
{
    if (name != GL_BUFFER_MAP_POINTER) {
        gles_bad_enum(ctx, "parameter", name);
        return;
    }
    const struct gles_buffer *buffer = gles_bound_buffer(ctx, target);
    if (buffer)
        *out = buffer->map_pointer;
}
