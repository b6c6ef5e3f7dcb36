/* Buffer objects: their names, bindings and parameters. */
#include "gles/buffer/conversion.h"
#include "gles/buffer/feedback.h"
#include "gles/buffer/storage.h"
#include "gles/buffer/vertex_array.h"
#include "gles/entry_points.h"

#include <stdlib.h>

/* NULL, with the error set, if the context has no such target. */
static struct gles_buffer **find_binding(struct gles_context *ctx, GLenum target)
{
    static const GLenum targets[GLES_BUFFER_TARGET_COUNT] = {
        [GLES_BUFFER_ARRAY] = GL_ARRAY_BUFFER,
        [GLES_BUFFER_COPY_READ] = GL_COPY_READ_BUFFER,
        [GLES_BUFFER_COPY_WRITE] = GL_COPY_WRITE_BUFFER,
        [GLES_BUFFER_PIXEL_PACK] = GL_PIXEL_PACK_BUFFER,
        [GLES_BUFFER_PIXEL_UNPACK] = GL_PIXEL_UNPACK_BUFFER,
        [GLES_BUFFER_UNIFORM] = GL_UNIFORM_BUFFER,
        [GLES_BUFFER_FEEDBACK] = GL_TRANSFORM_FEEDBACK_BUFFER,
    };
    if (target == GL_ELEMENT_ARRAY_BUFFER)
        return &ctx->vertex_array->elements;
    for (size_t i = 0; i < COUNT_OF(targets); i++) {
        bool pixels = i == GLES_BUFFER_PIXEL_PACK || i == GLES_BUFFER_PIXEL_UNPACK;
        if (targets[i] == target &&
            (i == GLES_BUFFER_ARRAY || (pixels ? gles_has_pixel_buffers(ctx) : gles_is_es3(ctx))))
            return &ctx->buffers[i];
    }
    gles_bad_enum(ctx, "target", target);
    return NULL;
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
    for (int i = 0; i < GLES_BUFFER_TARGET_COUNT; i++)
        GLES_REBIND(ctx, ctx->buffers[i], NULL);
    for (int i = 0; i < GLES_MAX_UNIFORM_BUFFERS; i++)
        GLES_REBIND(ctx, ctx->uniform_buffers[i].buffer, NULL);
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

static void unbind_ranges(struct gles_context *ctx, struct gles_buffer_range *ranges, int count,
                          const struct gles_buffer *buffer)
{
    for (int i = 0; i < count; i++) {
        if (unbind_from(ctx, &ranges[i].buffer, buffer))
            ranges[i] = (struct gles_buffer_range){0};
    }
}

static void unbind_buffer(struct gles_context *ctx, void *object)
{
    struct gles_buffer *buffer = object;
    gles_buffer_unmap(ctx, buffer);
    gles_dirty(ctx, buffer->dirty_bits);
    for (int i = 0; i < GLES_BUFFER_TARGET_COUNT; i++)
        unbind_from(ctx, &ctx->buffers[i], buffer);
    unbind_ranges(ctx, ctx->uniform_buffers, GLES_MAX_UNIFORM_BUFFERS, buffer);
    unbind_ranges(ctx, ctx->feedback->ranges, GLES_MAX_FEEDBACK_BUFFERS, buffer);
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

static bool check_range_binding(struct gles_context *ctx, GLenum target, GLuint index, GLintptr offset,
                                GLsizeiptr size)
{
    bool uniform = target == GL_UNIFORM_BUFFER;
    GLuint count = uniform ? GLES_MAX_UNIFORM_BUFFERS : GLES_MAX_FEEDBACK_BUFFERS;
    GLint alignment = uniform ? ctx->limits.uniform_buffer_alignment : 4;
    if (!uniform && target != GL_TRANSFORM_FEEDBACK_BUFFER)
        return gles_bad_enum(ctx, "indexed target", target);
    if (index >= count)
        return gles_error(ctx, GL_INVALID_VALUE, "the index, %u, is not below %u", index, count);
    if (offset & (alignment - 1))
        return gles_error(ctx, GL_INVALID_VALUE, "the offset, %lld, is not a multiple of %d",
                          (long long)offset, alignment);
    if (!uniform && size % 4)
        return gles_error(ctx, GL_INVALID_VALUE, "the size, %lld, is not a multiple of 4", (long long)size);
    return uniform || !ctx->feedback->active ||
           gles_error(ctx, GL_INVALID_OPERATION, "transform feedback is active");
}

static void bind_range(struct gles_context *ctx, GLenum target, GLuint index, GLuint name, GLintptr offset,
                       GLsizeiptr size)
{
    struct gles_buffer *buffer;
    if (!check_range_binding(ctx, target, index, offset, size) ||
        !gles_buffer_for_binding(ctx, name, &buffer))
        return;
    bool uniform = target == GL_UNIFORM_BUFFER;
    GLES_REBIND(ctx, ctx->buffers[uniform ? GLES_BUFFER_UNIFORM : GLES_BUFFER_FEEDBACK], buffer);

    struct gles_buffer_range *range = uniform ? &ctx->uniform_buffers[index] : &ctx->feedback->ranges[index];
    if (range->buffer == buffer && range->offset == offset && range->size == size)
        return;
    GLES_REBIND(ctx, range->buffer, buffer);
    range->offset = offset;
    range->size = size;
    uint32_t dirty_bit = uniform ? GLES_DIRTY_BLOCKS : GLES_DIRTY_FEEDBACK;
    gles_dirty(ctx, dirty_bit);
    if (buffer)
        buffer->dirty_bits |= dirty_bit;
}

void gles_BindBufferBase(struct gles_context *ctx, GLenum target, GLuint index, GLuint name)
{
    bind_range(ctx, target, index, name, 0, 0);
}

void gles_BindBufferRange(struct gles_context *ctx, GLenum target, GLuint index, GLuint name, GLintptr offset,
                          GLsizeiptr size)
{
    bool known = target == GL_UNIFORM_BUFFER || target == GL_TRANSFORM_FEEDBACK_BUFFER;
    if (known && name && (offset < 0 || size <= 0))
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
