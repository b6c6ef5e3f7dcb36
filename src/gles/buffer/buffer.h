/* Buffer objects. */
#pragma once

#include "gles/core/context.h"

struct gles_buffer {
    struct gles_object object;
    struct gpu_buffer *storage; /* NULL while the size is 0; replaced when a busy buffer is written */
    GLsizeiptr size;
    GLintptr defined_start, defined_end; /* bytes outside these have never been written */
    GLenum usage;
    bool immutable;           /* by glBufferStorageEXT, or as it is imported */
    GLbitfield storage_flags; /* EXT_buffer_storage's */
    uint32_t dirty_bits;      /* what must be worked out again when `storage` changes */

    /* What its past says about where its storage belongs. */
    bool downloaded; /* the CPU has needed contents that it could not read; */
    bool cpu_reads;  /* and again */
    bool mapped_unsynchronized;
    bool moved_by_gpu; /* `storage` got its first contents from a copy */

    /* See conversion.h. */
    struct map conversions; /* by the hash of the key */
    uint64_t version;       /* counts changes to the contents */
    uint32_t credit;        /* what draws have converted since the last change, less what was kept */
    bool must_earn;         /* a conversion has been dropped or has failed */

    /* Only if it is imported. It cannot move to where the CPU reads, so it keeps a copy however large. */
    struct gpu_buffer *snapshot; /* holds a reference; NULL unless the CPU has needed these contents */
    struct gles_buffer *next_imported;

    void *map_pointer; /* NULL unless mapped */
    GLintptr map_offset;
    GLsizeiptr map_length;
    GLbitfield map_access;
    /* Where `map_pointer` lies; unless that is `storage`, it holds a reference and a flush copies it in. */
    struct gpu_span map_span;
};

/* Whether its storage lies in a memory object, or is shared by Vulkan interop. That is never replaced, and
 * the CPU never touches it. */
static inline bool gles_buffer_is_imported(const struct gles_buffer *buffer)
{
    return buffer->storage && buffer->storage->imported;
}

/* Whether the program may map it while GL uses it. Its storage is coherent, and is never replaced. */
static inline bool gles_buffer_is_pinned(const struct gles_buffer *buffer)
{
    return buffer->storage_flags & GL_MAP_PERSISTENT_BIT_EXT;
}

/* Drops what the CPU has copied or converted of all such buffers. Call it wherever the program may let the
 * other users of the memory write, or learn that they have: at a semaphore, a fence or a finish. */
void gles_expire_imported_buffers(struct gles_context *ctx);

static inline bool gles_has_pixel_buffers(const struct gles_context *ctx)
{
    return gles_is_es3(ctx) || gles_has(ctx, NV_pixel_buffer_object);
}

/* Whether it is mapped in a way that keeps GL from using it. Accepts NULL. */
static inline bool gles_buffer_is_lent(const struct gles_buffer *buffer)
{
    return buffer && buffer->map_pointer && !(buffer->map_access & GL_MAP_PERSISTENT_BIT_EXT);
}

void gles_buffers_deinit(struct gles_context *ctx);

/* Any name becomes a buffer when it is first bound, and name 0 is no buffer. False when memory runs out. */
bool gles_buffer_for_binding(struct gles_context *ctx, GLuint name, struct gles_buffer **out);
/* NULL, with the error set, if the target is not one or has no buffer. */
struct gles_buffer *gles_bound_buffer(struct gles_context *ctx, GLenum target);
/* Ends a mapping, if there is one, and drops what was staged. */
void gles_buffer_unmap(struct gles_context *ctx, struct gles_buffer *buffer);

/* A reference to the contents as they are now, of which the CPU may read a range that is not empty. NULL when
 * memory runs out. May flush, and unlocks if the GPU has still to write or copy them. */
struct gpu_buffer *gles_buffer_read(struct gles_context *ctx, struct gles_buffer *buffer, GLintptr offset,
                                    GLsizeiptr size);
/* Its first steps, which do not unlock. The one gives the storage or a kept copy of it, with no reference, or
 * NULL if there is none that the CPU can read. The other is gpu_flush_writes for all of the share group. */
struct gpu_buffer *gles_buffer_readable(struct gles_context *ctx, struct gles_buffer *buffer);
uint64_t gles_flush_writes(struct gles_context *ctx, struct gpu_buffer *storage);

/* For a range that was checked before the call unlocked. */
static inline bool gles_buffer_holds(const struct gles_buffer *buffer, GLintptr offset, GLsizeiptr size)
{
    return size <= buffer->size - offset;
}

/* Replaces a range, if the buffer still holds it, without waiting. May flush, and may unlock. */
void gles_buffer_write(struct gles_context *ctx, struct gles_buffer *buffer, GLintptr offset, GLsizeiptr size,
                       const void *data);
/* Call this before telling the GPU to write a range of `storage`. It drops the buffer's conversions. */
void gles_buffer_define(struct gles_context *ctx, struct gles_buffer *buffer, GLintptr offset,
                        GLsizeiptr size);

/* How many bytes of its buffer an indexed binding covers now. */
static inline GLsizeiptr gles_range_size(const struct gles_buffer_range *range)
{
    GLsizeiptr left = range->buffer ? MAX(range->buffer->size - range->offset, 0) : 0;
    return range->size ? MIN(range->size, left) : left;
}
