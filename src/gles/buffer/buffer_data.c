/* The contents of buffers. A write never waits for the GPU: it goes straight to bytes that no recorded work
 * needs, or to new storage, or through a copy that takes its place in the order of the work. */
#include "gles/buffer/buffer.h"
#include "gles/entry_points.h"
#include "gpu/transfer.h"

#include <string.h>

#define MAX_BUFFER_SIZE INT32_MAX
/* How much the CPU will copy to keep contents readable without a stall, and to keep a pass whole. */
#define CHEAP_COPY (32 << 10)
#define PASS_SAVING_COPY (256 << 10)

_Static_assert(GLES_LONG_COPY >= PASS_SAVING_COPY, "storage that is being filled unlocked is never copied");

#define INVALIDATE_BITS (GL_MAP_INVALIDATE_RANGE_BIT | GL_MAP_INVALIDATE_BUFFER_BIT)
#define ACCESS_BITS                                                                     \
    (GL_MAP_READ_BIT | GL_MAP_WRITE_BIT | INVALIDATE_BITS | GL_MAP_FLUSH_EXPLICIT_BIT | \
     GL_MAP_UNSYNCHRONIZED_BIT)

static bool is_defined(const struct gles_buffer *buffer, GLintptr offset, GLsizeiptr size)
{
    return offset < buffer->defined_end && offset + size > buffer->defined_start;
}

static bool covers_contents(const struct gles_buffer *buffer, GLintptr offset, GLsizeiptr size)
{
    return offset <= buffer->defined_start && offset + size >= buffer->defined_end;
}

void gles_buffer_define(struct gles_context *ctx, struct gles_buffer *buffer, GLintptr offset,
                        GLsizeiptr size)
{
    (void)ctx;
    ASSERT(gles_buffer_holds(buffer, offset, size));
    if (!size)
        return;
    buffer->defined_start = buffer->defined_end ? MIN(buffer->defined_start, offset) : offset;
    buffer->defined_end = MAX(buffer->defined_end, offset + size);
}

static bool is_busy(struct gles_buffer *buffer)
{
    return gpu_busy(&buffer->storage->resource);
}

struct gpu_buffer *gles_buffer_read(struct gles_context *ctx, struct gles_buffer *buffer)
{
    struct gpu_buffer *storage = gpu_ref(buffer->storage);
    if (storage)
        gpu_stream_wait(&ctx->stream, gpu_flush_writes(&ctx->stream, storage), GPU_WAIT_FOREVER);
    return storage;
}

/* Takes over the reference to the storage, which may be NULL. */
static void set_storage(struct gles_context *ctx, struct gles_buffer *buffer, struct gpu_buffer *storage)
{
    gpu_unref(buffer->storage);
    buffer->storage = storage;
    if (storage && buffer->object.label)
        gpu_name_buffer(storage, buffer->object.label);
    gles_dirty_all(ctx, buffer->dirty_bits);
}

/* Moves to new storage, with or without the contents. False, with nothing changed, when memory runs out. */
static bool rename_buffer(struct gles_context *ctx, struct gles_buffer *buffer, bool keep)
{
    /* What is renamed once will be again, and the CPU reads host memory fastest. */
    enum gpu_memory_use use = keep ? GPU_MEMORY_HOST : buffer->storage->use;
    struct gpu_buffer *storage = gpu_buffer_create(ctx->device, buffer->size, use);
    if (!storage)
        return false;
    if (keep)
        memcpy(storage->data + buffer->defined_start, buffer->storage->data + buffer->defined_start,
               buffer->defined_end - buffer->defined_start);
    else
        buffer->defined_start = buffer->defined_end = 0;
    set_storage(ctx, buffer, storage);
    return true;
}

/* Tries to let the CPU write a range of `storage` at once. With `replace`, its bytes need not be kept. */
static bool make_writable(struct gles_context *ctx, struct gles_buffer *buffer, GLintptr offset,
                          GLsizeiptr size, bool replace)
{
    if (!is_defined(buffer, offset, size) || !is_busy(buffer))
        return true;
    if (replace && covers_contents(buffer, offset, size) &&
        (buffer->size <= PASS_SAVING_COPY || size >= buffer->size / 4))
        return rename_buffer(ctx, buffer, false);
    bool worth_copying = buffer->size <= CHEAP_COPY || (buffer->size <= PASS_SAVING_COPY &&
                                                        gpu_pass_uses_buffer(&ctx->stream, buffer->storage));
    return worth_copying && !gpu_buffer_is_stale(buffer->storage) && rename_buffer(ctx, buffer, true);
}

/* The caller holds a reference to whatever has the memory. */
static void copy_bytes(struct gles_context *ctx, void *to, const void *from, GLsizeiptr size)
{
    if (size > GLES_LONG_COPY)
        gpu_unlock(&ctx->stream);
    memcpy(to, from, size);
    if (size > GLES_LONG_COPY)
        gpu_relock(&ctx->stream);
}

static NOINLINE void write_unlocked(struct gles_context *ctx, struct gles_buffer *buffer, GLintptr offset,
                                    GLsizeiptr size, const void *data)
{
    bool in_place = make_writable(ctx, buffer, offset, size, true);
    struct gpu_buffer *to =
        in_place ? gpu_ref(buffer->storage) : gpu_buffer_create(ctx->device, size, GPU_MEMORY_HOST);
    if (!to) {
        gles_out_of_memory(ctx);
        return;
    }
    gles_buffer_define(ctx, buffer, offset, size);
    copy_bytes(ctx, to->data + (in_place ? offset : 0), data, size);
    if (!in_place && gles_buffer_holds(buffer, offset, size)) {
        gles_buffer_define(ctx, buffer, offset, size); /* it may have been respecified */
        gpu_copy_buffer(&ctx->stream, (struct gpu_span){to, 0}, (struct gpu_span){buffer->storage, offset},
                        size);
    }
    gpu_unref(to);
}

void gles_buffer_write(struct gles_context *ctx, struct gles_buffer *buffer, GLintptr offset, GLsizeiptr size,
                       const void *data)
{
    if (!size || !gles_buffer_holds(buffer, offset, size))
        return;
    if (size > GLES_LONG_COPY) {
        write_unlocked(ctx, buffer, offset, size, data);
        return;
    }
    void *to = make_writable(ctx, buffer, offset, size, true)
                   ? buffer->storage->data + offset
                   : gpu_patch_buffer(&ctx->stream, (struct gpu_span){buffer->storage, offset}, size);
    if (!to) {
        gles_out_of_memory(ctx);
        return;
    }
    memcpy(to, data, size);
    gles_buffer_define(ctx, buffer, offset, size);
}

static bool is_usage(const struct gles_context *ctx, GLenum usage)
{
    switch (usage) {
    case GL_STATIC_DRAW:
    case GL_DYNAMIC_DRAW:
        return true;
    case GL_STREAM_DRAW:
        return ctx->api >= GLES_API_ES2;
    case GL_STATIC_READ:
    case GL_STATIC_COPY:
    case GL_DYNAMIC_READ:
    case GL_DYNAMIC_COPY:
    case GL_STREAM_READ:
    case GL_STREAM_COPY:
        return gles_is_es3(ctx);
    default:
        return false;
    }
}

/* Leaves the buffer with storage that the CPU may write all of, and no contents. */
static bool allocate(struct gles_context *ctx, struct gles_buffer *buffer, GLsizeiptr size, GLenum usage)
{
    bool reusable =
        size == buffer->size && usage == buffer->usage && (!buffer->defined_end || !is_busy(buffer));
    if (!reusable) {
        bool for_gpu = usage == GL_STATIC_DRAW || usage == GL_STATIC_COPY || usage == GL_DYNAMIC_COPY ||
                       usage == GL_STREAM_COPY;
        struct gpu_buffer *storage = NULL;
        if (size && size <= MAX_BUFFER_SIZE)
            storage = gpu_buffer_create(ctx->device, size, for_gpu ? GPU_MEMORY_STATIC : GPU_MEMORY_HOST);
        if (size && !storage)
            return gles_error(ctx, GL_OUT_OF_MEMORY, "there is no memory for %lld bytes", (long long)size);
        set_storage(ctx, buffer, storage);
    }
    gles_buffer_unmap(ctx, buffer);
    buffer->size = size;
    buffer->usage = usage;
    buffer->defined_start = buffer->defined_end = 0;
    return true;
}

/* The numbers may be anything. `whole` names what the range must lie in. */
static bool check_range(struct gles_context *ctx, GLintptr offset, GLsizeiptr size, GLsizeiptr total,
                        const char *whole)
{
    return (offset >= 0 && size >= 0 && size <= total && offset <= total - size) ||
           gles_error(ctx, GL_INVALID_VALUE, "%lld bytes at offset %lld do not lie within the %lld of the %s",
                      (long long)size, (long long)offset, (long long)total, whole);
}

static bool check_unmapped(struct gles_context *ctx, const struct gles_buffer *buffer)
{
    return !buffer->map_pointer ||
           gles_error(ctx, GL_INVALID_OPERATION, "buffer %u is mapped", gles_name_of(buffer));
}

void gles_BufferData(struct gles_context *ctx, GLenum target, GLsizeiptr size, const void *data, GLenum usage)
{
    if (!(is_usage(ctx, usage) || gles_bad_enum(ctx, "usage", usage)) ||
        !(size >= 0 || gles_negative(ctx, "size", size)))
        return;
    struct gles_buffer *buffer = gles_bound_buffer(ctx, target);
    if (buffer && allocate(ctx, buffer, size, usage) && data)
        gles_buffer_write(ctx, buffer, 0, size, data);
}

void gles_BufferSubData(struct gles_context *ctx, GLenum target, GLintptr offset, GLsizeiptr size,
                        const void *data)
{
    struct gles_buffer *buffer = gles_bound_buffer(ctx, target);
    if (buffer && check_range(ctx, offset, size, buffer->size, "buffer") && check_unmapped(ctx, buffer) &&
        data)
        gles_buffer_write(ctx, buffer, offset, size, data);
}

static void copy(struct gles_context *ctx, struct gles_buffer *from, GLintptr from_offset,
                 struct gles_buffer *to, GLintptr to_offset, GLsizeiptr size)
{
    if (size <= CHEAP_COPY && !gpu_buffer_is_stale(from->storage)) {
        struct gpu_buffer *source = gpu_ref(from->storage); /* the write may rename it */
        gles_buffer_write(ctx, to, to_offset, size, source->data + from_offset);
        gpu_unref(source);
    } else {
        gles_buffer_define(ctx, to, to_offset, size);
        gpu_copy_buffer(&ctx->stream, (struct gpu_span){from->storage, from_offset},
                        (struct gpu_span){to->storage, to_offset}, size);
    }
}

void gles_CopyBufferSubData(struct gles_context *ctx, GLenum read_target, GLenum write_target,
                            GLintptr read_offset, GLintptr write_offset, GLsizeiptr size)
{
    struct gles_buffer *from = gles_bound_buffer(ctx, read_target);
    struct gles_buffer *to = from ? gles_bound_buffer(ctx, write_target) : NULL;
    if (!to || !check_range(ctx, read_offset, size, from->size, "source") ||
        !check_range(ctx, write_offset, size, to->size, "destination"))
        return;
    if (from == to && read_offset < write_offset + size && write_offset < read_offset + size)
        gles_error(ctx, GL_INVALID_VALUE, "the two ranges overlap in one buffer");
    else if (check_unmapped(ctx, from) && check_unmapped(ctx, to) && size)
        copy(ctx, from, read_offset, to, write_offset, size);
}

/* Whether a mapping can point into the storage itself, which is made ready for that. */
static bool map_in_place(struct gles_context *ctx, struct gles_buffer *buffer, GLintptr offset,
                         GLsizeiptr length, GLbitfield access)
{
    if (access & GL_MAP_INVALIDATE_BUFFER_BIT) {
        if (buffer->defined_end && is_busy(buffer))
            return rename_buffer(ctx, buffer, false);
        buffer->defined_start = buffer->defined_end = 0;
        return true;
    }
    if (access & GL_MAP_UNSYNCHRONIZED_BIT)
        return true;

    return !(access & GL_MAP_WRITE_BIT) ||
           make_writable(ctx, buffer, offset, length, access & GL_MAP_INVALIDATE_RANGE_BIT);
}

/* For after unlocking. */
static bool check_still_mappable(struct gles_context *ctx, const struct gles_buffer *buffer, GLintptr offset,
                                 GLsizeiptr length)
{
    return check_range(ctx, offset, length, buffer->size, "buffer") && check_unmapped(ctx, buffer);
}

/* NULL, with the error set, if it cannot be had. */
static struct gpu_buffer *stage_mapping(struct gles_context *ctx, struct gles_buffer *buffer, GLintptr offset,
                                        GLsizeiptr length, GLbitfield access)
{
    struct gpu_buffer *staging = gpu_buffer_create(ctx->device, length, GPU_MEMORY_HOST);
    if (!staging) {
        gles_out_of_memory(ctx);
        return NULL;
    }
    if (!(access & INVALIDATE_BITS)) {
        struct gpu_buffer *storage = gpu_ref(buffer->storage);
        copy_bytes(ctx, staging->data, storage->data + offset, length);
        gpu_unref(storage);
    }
    if (check_still_mappable(ctx, buffer, offset, length))
        return staging;
    gpu_unref(staging);
    return NULL;
}

static void *map(struct gles_context *ctx, struct gles_buffer *buffer, GLintptr offset, GLsizeiptr length,
                 GLbitfield access)
{
    if (!(access & (INVALIDATE_BITS | GL_MAP_UNSYNCHRONIZED_BIT)) && is_defined(buffer, offset, length) &&
        gpu_buffer_is_stale(buffer->storage)) {
        gpu_notice(&ctx->stream, "mapping a buffer waited for the GPU to write it");
        gpu_unref(gles_buffer_read(ctx, buffer));
        if (!check_still_mappable(ctx, buffer, offset, length))
            return NULL;
    }
    struct gpu_buffer *staging = NULL;
    if (!map_in_place(ctx, buffer, offset, length, access)) {
        staging = stage_mapping(ctx, buffer, offset, length, access);
        if (!staging)
            return NULL;
    }
    void *pointer = staging ? staging->data : buffer->storage->data + offset;
    buffer->map_pointer = pointer;
    buffer->map_offset = offset;
    buffer->map_length = length;
    buffer->map_access = access;
    buffer->map_staging = staging;
    gles_dirty_all(ctx, buffer->dirty_bits);
    return pointer;
}

static bool is_access(GLbitfield access)
{
    if (access & GL_MAP_READ_BIT && access & (INVALIDATE_BITS | GL_MAP_UNSYNCHRONIZED_BIT))
        return false;
    return access & GL_MAP_WRITE_BIT || access == GL_MAP_READ_BIT;
}

void *gles_MapBufferRange(struct gles_context *ctx, GLenum target, GLintptr offset, GLsizeiptr length,
                          GLbitfield access)
{
    struct gles_buffer *buffer = gles_bound_buffer(ctx, target);
    if (!buffer || !check_range(ctx, offset, length, buffer->size, "buffer"))
        return NULL;
    if (access & ~ACCESS_BITS)
        gles_error(ctx, GL_INVALID_VALUE, "the access has the unknown bits 0x%x", access & ~ACCESS_BITS);
    else if (!length)
        gles_error(ctx, GL_INVALID_OPERATION, "the length is 0");
    else if (!is_access(access))
        gles_error(ctx, GL_INVALID_OPERATION,
                   "the access, 0x%x, neither reads nor writes, or has bits that only a write may", access);
    else if (check_unmapped(ctx, buffer))
        return map(ctx, buffer, offset, length, access);
    return NULL;
}

void *gles_MapBuffer(struct gles_context *ctx, GLenum target, GLenum access)
{
    if (access != GL_WRITE_ONLY_OES) {
        gles_bad_enum(ctx, "access", access);
        return NULL;
    }
    const struct gles_buffer *buffer = gles_bound_buffer(ctx, target);
    return buffer ? gles_MapBufferRange(ctx, target, 0, buffer->size, GL_MAP_WRITE_BIT) : NULL;
}

/* The range is relative to the mapping. */
static void flush_mapped(struct gles_context *ctx, struct gles_buffer *buffer, GLintptr offset,
                         GLsizeiptr length)
{
    struct gpu_buffer *staging = gpu_ref(buffer->map_staging);
    if (staging)
        gles_buffer_write(ctx, buffer, buffer->map_offset + offset, length, staging->data + offset);
    else
        gles_buffer_define(ctx, buffer, buffer->map_offset + offset, length);
    gpu_unref(staging);
}

void gles_FlushMappedBufferRange(struct gles_context *ctx, GLenum target, GLintptr offset, GLsizeiptr length)
{
    struct gles_buffer *buffer = gles_bound_buffer(ctx, target);
    if (!buffer)
        return;
    if (!(buffer->map_access & GL_MAP_FLUSH_EXPLICIT_BIT))
        gles_error(ctx, GL_INVALID_OPERATION, "buffer %u is not mapped with GL_MAP_FLUSH_EXPLICIT_BIT",
                   gles_name_of(buffer));
    else if (check_range(ctx, offset, length, buffer->map_length, "mapping"))
        flush_mapped(ctx, buffer, offset, length);
}

void gles_buffer_unmap(struct gles_context *ctx, struct gles_buffer *buffer)
{
    if (!buffer->map_pointer)
        return;
    gpu_unref(buffer->map_staging);
    buffer->map_pointer = NULL;
    buffer->map_offset = buffer->map_length = 0;
    buffer->map_access = 0;
    buffer->map_staging = NULL;
    gles_dirty_all(ctx, buffer->dirty_bits);
}

GLboolean gles_UnmapBuffer(struct gles_context *ctx, GLenum target)
{
    struct gles_buffer *buffer = gles_bound_buffer(ctx, target);
    if (!buffer)
        return GL_FALSE;
    if (!buffer->map_pointer)
        return gles_error(ctx, GL_INVALID_OPERATION, "buffer %u is not mapped", gles_name_of(buffer));
    if ((buffer->map_access & (GL_MAP_WRITE_BIT | GL_MAP_FLUSH_EXPLICIT_BIT)) == GL_MAP_WRITE_BIT)
        flush_mapped(ctx, buffer, 0, buffer->map_length);
    gles_buffer_unmap(ctx, buffer);
    return GL_TRUE;
}
