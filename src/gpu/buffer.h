/* A mapped VkBuffer that serves every purpose. Each has a VkBuffer of its own, so that robust access keeps
 * a stray index inside it. */
#pragma once

#include "gpu/buffer_history.h"
#include "gpu/memory.h"
#include "gpu/resource.h"

struct gpu_buffer {
    struct gpu_resource resource;
    VkBuffer handle;
    uint8_t *data;
    VkDeviceSize size; /* at least what was asked for */
    enum gpu_memory_use use;
    struct gpu_allocation allocation;
    /* The GPU's writes: how many open batches have one, and the last flushed batch that has. Guarded by the
     * lock of the streams that use the buffer. */
    uint32_t open_writes;
    uint64_t written;
    struct gpu_buffer_history history; /* in the queue, whose lock guards it */
    bool named;                        /* for debuggers, so it is not handed out again */
};

/* Whether `data` lacks something that the GPU has been told to write. */
static inline bool gpu_buffer_is_stale(const struct gpu_buffer *buffer)
{
    return buffer->open_writes || (buffer->written && !gpu_passed(buffer->resource.device, buffer->written));
}

/* A place in a buffer. It holds no reference. */
struct gpu_span {
    struct gpu_buffer *buffer;
    VkDeviceSize offset;
};

struct gpu_range {
    struct gpu_span span;
    VkDeviceSize size;
};

/* Thread safe. Cheap enough to call for each draw, because freed buffers are recycled. */
struct gpu_buffer *gpu_buffer_create(struct gpu_device *device, VkDeviceSize size, enum gpu_memory_use use);
