/* The inside of storage.c, for the calls that specify and map buffers. */
#pragma once

#include "gles/buffer/buffer.h"

/* How much the CPU will copy to keep contents readable without a stall. */
#define GLES_CHEAP_COPY (32 << 10)

static inline bool gles_buffer_is_defined(const struct gles_buffer *buffer, GLintptr offset, GLsizeiptr size)
{
    return offset < buffer->defined_end && offset + size > buffer->defined_start;
}

/* Whether any context of the share group has robust access. */
bool gles_group_is_robust(const struct gles_context *ctx);
/* NULL when memory runs out. In a share group with a robust context it holds zeros, and it may then unlock if
 * the size is above GLES_LONG_COPY. */
struct gpu_buffer *gles_create_storage(struct gles_context *ctx, GLsizeiptr size, enum gpu_memory_use use);
/* Leaves the buffer with idle storage of that size, and no contents. False, with nothing changed, when memory
 * runs out. May unlock. */
bool gles_buffer_allocate(struct gles_context *ctx, struct gles_buffer *buffer, GLenum target,
                          GLsizeiptr size, GLenum usage);
/* The same for glBufferStorageEXT. */
bool gles_buffer_allocate_for_good(struct gles_context *ctx, struct gles_buffer *buffer, GLenum target,
                                   GLsizeiptr size, GLbitfield flags);
/* The same for the size that it has, without unlocking. False if that cannot be done. */
bool gles_buffer_discard(struct gles_context *ctx, struct gles_buffer *buffer);
/* Gives the buffer imported storage for good, and takes over the reference. The second is for its end. */
void gles_buffer_import(struct gles_context *ctx, struct gles_buffer *buffer, struct gpu_buffer *storage,
                        GLsizeiptr size);
void gles_buffer_drop_import(struct gles_context *ctx, struct gles_buffer *buffer);
/* Readies a buffer that another context may have made or written. */
void gles_buffer_adopt(struct gles_context *ctx, struct gles_buffer *buffer);

/* Tries to let the CPU write a range of `storage` at once. With `replace`, its bytes need not be kept. */
bool gles_buffer_make_writable(struct gles_context *ctx, struct gles_buffer *buffer, GLintptr offset,
                               GLsizeiptr size, bool replace);
/* Has the GPU write a range, if the buffer still holds it. May flush. */
void gles_buffer_copy_in(struct gles_context *ctx, struct gles_buffer *buffer, GLintptr offset,
                         GLsizeiptr size, struct gpu_span from);
/* Unlocks for a long copy. The caller holds a reference to whatever has the memory. */
void gles_copy_bytes(struct gles_context *ctx, void *to, const void *from, GLsizeiptr size);
