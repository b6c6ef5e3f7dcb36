/* The calls that specify, copy and map the contents of buffers. */
#include "gles/buffer/memory_object.h"
#include "gles/buffer/storage.h"
#include "gles/entry_points.h"

#define INVALIDATE_BITS (GL_MAP_INVALIDATE_RANGE_BIT | GL_MAP_INVALIDATE_BUFFER_BIT)
#define ACCESS_BITS                                                                     \
    (GL_MAP_READ_BIT | GL_MAP_WRITE_BIT | INVALIDATE_BITS | GL_MAP_FLUSH_EXPLICIT_BIT | \
     GL_MAP_UNSYNCHRONIZED_BIT)
#define PERSISTENT_BITS (GL_MAP_PERSISTENT_BIT_EXT | GL_MAP_COHERENT_BIT_EXT)
/* Those that a mapping can have only if the storage has them. */
#define GRANTED_BITS (GL_MAP_READ_BIT | GL_MAP_WRITE_BIT | PERSISTENT_BITS)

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

static bool check_not_lent(struct gles_context *ctx, const struct gles_buffer *buffer)
{
    return !gles_buffer_is_lent(buffer) || check_unmapped(ctx, buffer);
}

static bool check_mutable(struct gles_context *ctx, const struct gles_buffer *buffer)
{
    return !buffer->immutable ||
           gles_error(ctx, GL_INVALID_OPERATION, "buffer %u %s", gles_name_of(buffer),
                      gles_buffer_is_imported(buffer) ? "shares its memory with Vulkan" : "is immutable");
}

static bool check_granted(struct gles_context *ctx, const struct gles_buffer *buffer, GLbitfield bits)
{
    if (LIKELY(!(bits & ~buffer->storage_flags)))
        return true;
    return gles_buffer_is_imported(buffer)
               ? check_mutable(ctx, buffer)
               : gles_error(ctx, GL_INVALID_OPERATION, "the storage of buffer %u lacks the flags 0x%x",
                            gles_name_of(buffer), bits & ~buffer->storage_flags);
}

static bool check_size(struct gles_context *ctx, GLsizeiptr size)
{
    return size > 0 || gles_error(ctx, GL_INVALID_VALUE, "the size, %lld, is not above 0", (long long)size);
}

void gles_BufferData(struct gles_context *ctx, GLenum target, GLsizeiptr size, const void *data, GLenum usage)
{
    if (!(is_usage(ctx, usage) || gles_bad_enum(ctx, "usage", usage)) ||
        !(size >= 0 || gles_negative(ctx, "size", size)))
        return;
    struct gles_buffer *buffer = gles_bound_buffer(ctx, target);
    if (!buffer || !check_mutable(ctx, buffer))
        return;
    if (!gles_buffer_allocate(ctx, buffer, target, size, usage)) {
        gles_error(ctx, GL_OUT_OF_MEMORY, "there is no memory for %lld bytes", (long long)size);
        return;
    }
    if (buffer->immutable) /* as another thread may have made it */
        return;
    gles_buffer_unmap(ctx, buffer);
    if (data)
        gles_buffer_write(ctx, buffer, 0, size, data);
}

static bool check_storage_flags(struct gles_context *ctx, GLbitfield flags)
{
    GLbitfield unknown = flags & ~(GRANTED_BITS | GL_DYNAMIC_STORAGE_BIT_EXT | GL_CLIENT_STORAGE_BIT_EXT);
    if (unknown)
        return gles_error(ctx, GL_INVALID_VALUE, "the flags have the unknown bits 0x%x", unknown);
    if (flags & GL_MAP_PERSISTENT_BIT_EXT && !(flags & (GL_MAP_READ_BIT | GL_MAP_WRITE_BIT)))
        return gles_error(ctx, GL_INVALID_VALUE,
                          "persistent storage must be mappable for reading or writing");
    return (flags & PERSISTENT_BITS) != GL_MAP_COHERENT_BIT_EXT ||
           gles_error(ctx, GL_INVALID_VALUE, "coherent storage must be persistent too");
}

void gles_BufferStorage(struct gles_context *ctx, GLenum target, GLsizeiptr size, const void *data,
                        GLbitfield flags)
{
    struct gles_buffer *buffer = gles_bound_buffer(ctx, target);
    if (!buffer || !check_size(ctx, size) || !check_storage_flags(ctx, flags) || !check_mutable(ctx, buffer))
        return;
    if (!gles_buffer_allocate_for_good(ctx, buffer, target, size, flags))
        gles_error(ctx, GL_OUT_OF_MEMORY, "there is no memory for %lld bytes", (long long)size);
    else if (data)
        gles_buffer_write(ctx, buffer, 0, size, data);
}

void gles_BufferStorageMem(struct gles_context *ctx, GLenum target, GLsizeiptr size, GLuint object,
                           GLuint64 offset)
{
    struct gles_buffer *buffer = gles_bound_buffer(ctx, target);
    const struct gpu_opaque_memory *memory = buffer ? gles_find_memory(ctx, object) : NULL;
    struct gpu_buffer *storage = NULL;
    if (memory && check_size(ctx, size) && check_mutable(ctx, buffer) &&
        gles_check_bound(ctx, gpu_import_opaque_buffer(ctx->device, memory, offset, size, &storage)))
        gles_buffer_import(ctx, buffer, storage, size);
}

void gles_BufferSubData(struct gles_context *ctx, GLenum target, GLintptr offset, GLsizeiptr size,
                        const void *data)
{
    struct gles_buffer *buffer = gles_bound_buffer(ctx, target);
    if (buffer && check_range(ctx, offset, size, buffer->size, "buffer") && check_not_lent(ctx, buffer) &&
        (!buffer->immutable || check_granted(ctx, buffer, GL_DYNAMIC_STORAGE_BIT_EXT)) && data)
        gles_buffer_write(ctx, buffer, offset, size, data);
}

static void copy(struct gles_context *ctx, struct gles_buffer *from, GLintptr from_offset,
                 struct gles_buffer *to, GLintptr to_offset, GLsizeiptr size)
{
    struct gpu_buffer *source = gpu_ref(from->storage); /* the write may rename it */
    if (size <= GLES_CHEAP_COPY && source->allocation.readable && !gpu_buffer_is_stale(source) &&
        gpu_buffer_fetch(source, from_offset, size))
        gles_buffer_write(ctx, to, to_offset, size, source->data + from_offset);
    else
        gles_buffer_copy_in(ctx, to, to_offset, size, (struct gpu_span){source, from_offset});
    gpu_unref(source);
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
    else if (check_not_lent(ctx, from) && check_not_lent(ctx, to) && size)
        copy(ctx, from, read_offset, to, write_offset, size);
}

/* Whether the mapping is unsynchronized, and nothing that the GPU does for us could undo its writes. */
static bool overtakes_gpu(const struct gles_buffer *buffer, GLbitfield access)
{
    return access & GL_MAP_UNSYNCHRONIZED_BIT && gpu_buffer_is_writable(buffer->storage) &&
           !(buffer->moved_by_gpu && gpu_buffer_is_stale(buffer->storage));
}

static bool shows_contents(const struct gles_buffer *buffer, GLintptr offset, GLsizeiptr length,
                           GLbitfield access)
{
    return !(access & INVALIDATE_BITS) && gles_buffer_is_defined(buffer, offset, length);
}

/* Whether a mapping can point into the storage itself, which is made ready for that. */
static bool map_in_place(struct gles_context *ctx, struct gles_buffer *buffer, GLintptr offset,
                         GLsizeiptr length, GLbitfield access)
{
    if (access & GL_MAP_PERSISTENT_BIT_EXT) {
        gles_buffer_define(ctx, buffer, offset, length); /* by the program, at any time from now on */
        return true;
    }
    if (access & GL_MAP_READ_BIT && !buffer->storage->allocation.readable)
        return false;
    if (access & GL_MAP_INVALIDATE_BUFFER_BIT) {
        if (!gles_buffer_discard(ctx, buffer))
            return false;
    } else if (!(access & GL_MAP_WRITE_BIT) || overtakes_gpu(buffer, access)) {
        return gpu_buffer_fetch(buffer->storage, offset, length);
    }
    return gles_buffer_make_writable(ctx, buffer, offset, length, access & INVALIDATE_BITS);
}

/* For after unlocking. */
static bool check_still_mappable(struct gles_context *ctx, const struct gles_buffer *buffer, GLintptr offset,
                                 GLsizeiptr length, GLbitfield access)
{
    return check_range(ctx, offset, length, buffer->size, "buffer") && check_unmapped(ctx, buffer) &&
           check_granted(ctx, buffer, access & GRANTED_BITS);
}

/* Other memory for a mapping, with a reference. Its buffer is NULL when memory runs out. May unlock. */
static struct gpu_span stage_mapping(struct gles_context *ctx, struct gles_buffer *buffer, GLintptr offset,
                                     GLsizeiptr length, GLbitfield access)
{
    struct gpu_buffer *contents = NULL;
    if (shows_contents(buffer, offset, length, access)) {
        contents = gles_buffer_read(ctx, buffer, offset, length);
        if (!contents || !(access & GL_MAP_WRITE_BIT))
            return (struct gpu_span){contents, offset};
    }
    struct gpu_buffer *staging = gles_create_storage(ctx, length, GPU_MEMORY_CACHED);
    if (staging && contents) {
        gles_copy_bytes(ctx, staging->data, contents->data + offset, length);
        /* Nothing else would, if the mapping is then refused. */
        ctx->stream.failed |= !gpu_buffer_publish(staging, 0, length);
    }
    gpu_unref(contents);
    return (struct gpu_span){staging, 0};
}

/* The serial that must pass before the mapping is made, or 0. May flush. */
static uint64_t flush_for_mapping(struct gles_context *ctx, struct gles_buffer *buffer, GLintptr offset,
                                  GLsizeiptr length, GLbitfield access)
{
    struct gpu_buffer *storage = buffer->storage;
    if (overtakes_gpu(buffer, access))
        return 0;
    /* No other memory can stand in for the storage, so even the GPU's reads are waited for. */
    if (access & GL_MAP_PERSISTENT_BIT_EXT && access & GL_MAP_WRITE_BIT &&
        gles_buffer_is_defined(buffer, offset, length) && gpu_busy(&storage->resource)) {
        gles_flush_writes(ctx, storage);
        gpu_flush(&ctx->stream);
        return storage->resource.serial;
    }
    return shows_contents(buffer, offset, length, access) && storage->data && gpu_buffer_is_stale(storage)
               ? gles_flush_writes(ctx, storage)
               : 0;
}

static void *map(struct gles_context *ctx, struct gles_buffer *buffer, GLintptr offset, GLsizeiptr length,
                 GLbitfield access)
{
    uint64_t serial = flush_for_mapping(ctx, buffer, offset, length, access);
    if (serial) {
        gpu_notice(&ctx->stream, "mapping a buffer waited for the GPU to be done with it");
        gpu_stream_wait(&ctx->stream, serial, GPU_WAIT_FOREVER);
        if (!check_still_mappable(ctx, buffer, offset, length, access))
            return NULL;
    }
    struct gpu_span span;
    if (map_in_place(ctx, buffer, offset, length, access)) {
        span = (struct gpu_span){buffer->storage, offset};
    } else {
        span = stage_mapping(ctx, buffer, offset, length, access);
        if (!span.buffer)
            gles_out_of_memory(ctx);
        if (!span.buffer || !check_still_mappable(ctx, buffer, offset, length, access)) {
            gpu_unref(span.buffer);
            return NULL;
        }
        if (span.buffer == buffer->storage) /* reading it has moved the buffer there */
            gpu_unref(span.buffer);
    }
    buffer->map_pointer = span.buffer->data + span.offset;
    buffer->map_offset = offset;
    buffer->map_length = length;
    buffer->map_access = access;
    buffer->map_span = span;
    buffer->mapped_unsynchronized |= (access & GL_MAP_UNSYNCHRONIZED_BIT) != 0;
    gles_dirty_all(ctx, buffer->dirty_bits);
    return buffer->map_pointer;
}

static bool is_access(GLbitfield access)
{
    if (access & GL_MAP_READ_BIT && access & (INVALIDATE_BITS | GL_MAP_UNSYNCHRONIZED_BIT))
        return false;
    return access & GL_MAP_WRITE_BIT || (access & ~PERSISTENT_BITS) == GL_MAP_READ_BIT;
}

void *gles_MapBufferRange(struct gles_context *ctx, GLenum target, GLintptr offset, GLsizeiptr length,
                          GLbitfield access)
{
    struct gles_buffer *buffer = gles_bound_buffer(ctx, target);
    if (!buffer || !check_range(ctx, offset, length, buffer->size, "buffer"))
        return NULL;
    GLbitfield unknown = access & ~(ACCESS_BITS | (gles_has(ctx, EXT_buffer_storage) ? PERSISTENT_BITS : 0));
    if (unknown)
        gles_error(ctx, GL_INVALID_VALUE, "the access has the unknown bits 0x%x", unknown);
    else if (!length)
        gles_error(ctx, GL_INVALID_OPERATION, "the length is 0");
    else if (!is_access(access))
        gles_error(ctx, GL_INVALID_OPERATION,
                   "the access, 0x%x, neither reads nor writes, or has bits that only a write may", access);
    else if (check_unmapped(ctx, buffer) && check_granted(ctx, buffer, access & GRANTED_BITS))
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
    struct gpu_span from = {buffer->map_span.buffer, buffer->map_span.offset + offset};
    offset += buffer->map_offset;
    if (from.buffer == buffer->storage) {
        gles_buffer_define(ctx, buffer, offset, length);
    } else if (!buffer->storage->data || !from.buffer->allocation.readable) {
        ctx->stream.failed |= !gpu_buffer_publish(from.buffer, from.offset, length);
        gles_buffer_copy_in(ctx, buffer, offset, length, from);
    } else {
        gpu_ref(from.buffer);
        gles_buffer_write(ctx, buffer, offset, length, from.buffer->data + from.offset);
        gpu_unref(from.buffer);
    }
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
    /* Even what the program did not flush: the CPU's cache could write it back over a later write of the GPU.
     */
    if (buffer->map_access & GL_MAP_WRITE_BIT)
        ctx->stream.failed |=
            !gpu_buffer_publish(buffer->map_span.buffer, buffer->map_span.offset, buffer->map_length);
    if (buffer->map_span.buffer != buffer->storage)
        gpu_unref(buffer->map_span.buffer);
    buffer->map_pointer = NULL;
    buffer->map_offset = buffer->map_length = 0;
    buffer->map_access = 0;
    buffer->map_span = (struct gpu_span){0};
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
