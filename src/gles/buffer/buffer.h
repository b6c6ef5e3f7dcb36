/* Buffer objects. */
#pragma once

#include "gles/core/context.h"

struct gles_buffer {
    struct gles_object object;
    struct gpu_buffer *storage; /* NULL while the size is 0; replaced when a busy buffer is written */
    GLsizeiptr size;
    GLintptr defined_start, defined_end; /* bytes outside these have never been written */
    GLenum usage;
    uint32_t dirty_bits; /* what must be worked out again when `storage` changes */

    void *map_pointer; /* NULL unless mapped */
    GLintptr map_offset;
    GLsizeiptr map_length;
    GLbitfield map_access;
    struct gpu_buffer *map_staging; /* if set, `map_pointer` is its memory, copied in when it is flushed */
};

void gles_buffers_deinit(struct gles_context *ctx);

/* NULL, with the error set, if the target is not one or has no buffer. */
struct gles_buffer *gles_bound_buffer(struct gles_context *ctx, GLenum target);
/* Ends a mapping, if there is one, and drops what was staged. */
void gles_buffer_unmap(struct gles_context *ctx, struct gles_buffer *buffer);

/* A reference to the contents as they are now, for the CPU to read; NULL if the size is 0. May flush, and
 * unlocks if the GPU is still writing them. */
struct gpu_buffer *gles_buffer_read(struct gles_context *ctx, struct gles_buffer *buffer);

/* For a range that was checked before the call unlocked. */
static inline bool gles_buffer_holds(const struct gles_buffer *buffer, GLintptr offset, GLsizeiptr size)
{
    return size <= buffer->size - offset;
}

/* Replaces a range, if the buffer still holds it, without waiting. May flush, and may unlock. */
void gles_buffer_write(struct gles_context *ctx, struct gles_buffer *buffer, GLintptr offset, GLsizeiptr size,
                       const void *data);
/* Call this before telling the GPU to write a range of `storage`. */
void gles_buffer_define(struct gles_context *ctx, struct gles_buffer *buffer, GLintptr offset,
                        GLsizeiptr size);

/* How many bytes of its buffer an indexed binding covers now. */
static inline GLsizeiptr gles_range_size(const struct gles_buffer_range *range)
{
    GLsizeiptr left = range->buffer ? MAX(range->buffer->size - range->offset, 0) : 0;
    return range->size ? MIN(range->size, left) : left;
}
