/* A mapped VkBuffer that serves every purpose. Each has a VkBuffer of its own, so that robust access keeps
 * a stray index inside it. */
#pragma once

#include "gpu/memory.h"
#include "gpu/resource.h"

struct gpu_buffer {
    struct gpu_resource resource;
    VkBuffer handle;
    uint8_t *data;
    VkDeviceSize size; /* at least what was asked for */
    enum gpu_memory_use use;
    struct gpu_allocation allocation;
    /* The GPU has been told to write it, so `data` is stale until gpu_buffer_settle. Guarded by whatever
     * guards the object that the buffer stores. */
    bool gpu_written;
    bool named; /* for debuggers, so it is not handed out again */
};

/* A place in a buffer. It holds no reference. */
struct gpu_span {
    struct gpu_buffer *buffer;
    VkDeviceSize offset;
};

/* Thread safe. Cheap enough to call for each draw, because freed buffers are recycled. */
struct gpu_buffer *gpu_buffer_create(struct gpu_device *device, VkDeviceSize size, enum gpu_memory_use use);
