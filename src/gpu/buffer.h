/* A buffer that serves every purpose. Each has a VkBuffer of its own, so that robust access keeps a stray
 * index inside it. Its use decides whether the CPU can write and read it: see gpu/memory.h. */
#pragma once

#include "gpu/buffer_history.h"
#include "gpu/memory.h"
#include "gpu/resource.h"

/* The longest stride that every device allows. A smaller buffer needs only its own size as slack, since two
 * vertices make it longer than their stride. */
#define GPU_MOST_SLACK 2048

struct gpu_buffer {
    struct gpu_resource resource;
    VkBuffer handle;
    VkBufferUsageFlags usage;
    uint8_t *data;     /* NULL if it is not mapped */
    VkDeviceSize size; /* at least what was asked for */
    /* How far the VkBuffer goes on after that. Robust access may round a vertex buffer's range down to whole
     * strides, which would cut off the last of the interleaved vertices. */
    uint32_t slack;
    VkDeviceSize clean_from; /* the bytes from here on hold nothing that an earlier owner left */
    enum gpu_memory_use use;
    struct gpu_allocation allocation;
    /* The GPU's writes: how many open batches have one, and the last flushed batch that has. Guarded by the
     * lock of the streams that use the buffer. */
    uint32_t open_writes;
    uint64_t written;
    struct gpu_buffer_history history; /* in the queue, whose lock guards it */
    bool named;                        /* for debuggers, so it is not handed out again */
    bool imported;                     /* its memory is another's too: see opaque.h, external.h */
};

/* Whether `data` lacks something that the GPU has been told to write. */
static inline bool gpu_buffer_is_stale(const struct gpu_buffer *buffer)
{
    return buffer->open_writes || (buffer->written && !gpu_passed(buffer->resource.device, buffer->written));
}

/* Whether the CPU can write bytes that no recorded work uses. Flushing memory that is not coherent also
 * writes their neighbours, over whatever the GPU has put there since. */
static inline bool gpu_buffer_is_writable(const struct gpu_buffer *buffer)
{
    return LIKELY(buffer->allocation.coherent) || (buffer->data && !gpu_buffer_is_stale(buffer));
}

/* Call the first before the CPU reads or writes a range of `data`, and the second after it has written. They
 * do nothing for coherent memory. False when memory runs out. */
static inline bool gpu_buffer_fetch(const struct gpu_buffer *buffer, VkDeviceSize offset, VkDeviceSize size)
{
    return LIKELY(buffer->allocation.coherent) || !buffer->written ||
           gpu_sync_memory(buffer->resource.device, &buffer->allocation, offset, size, GPU_TO_HOST);
}

static inline bool gpu_buffer_publish(const struct gpu_buffer *buffer, VkDeviceSize offset, VkDeviceSize size)
{
    return LIKELY(buffer->allocation.coherent) ||
           gpu_sync_memory(buffer->resource.device, &buffer->allocation, offset, size, GPU_TO_DEVICE);
}

/* Fetches all of a buffer that is not stale, so that later fetches cost nothing until the GPU writes again.
 */
static inline bool gpu_buffer_fetch_all(struct gpu_buffer *buffer)
{
    if (LIKELY(buffer->allocation.coherent))
        return true;
    bool fetched = gpu_buffer_fetch(buffer, 0, buffer->size);
    buffer->written = fetched ? 0 : buffer->written;
    return fetched;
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
/* One in the GPU's own memory that has no usage but that, and is not recycled. */
struct gpu_buffer *gpu_buffer_create_only(struct gpu_device *device, VkDeviceSize size,
                                          VkBufferUsageFlags usage);
/* These two make `imported` ones for a program's own Vulkan code. The first has more usage and is not
 * recycled. The second adopts a VkBuffer that its owner keeps alive until the result's last use has passed.
 * NULL when memory runs out. */
struct gpu_buffer *gpu_buffer_create_fixed(struct gpu_device *device, VkDeviceSize size,
                                           VkBufferUsageFlags usage);
struct gpu_buffer *gpu_buffer_wrap(struct gpu_device *device, VkBuffer handle, VkDeviceSize size,
                                   VkBufferUsageFlags usage);
/* For those who make one on other memory. */
VkBufferUsageFlags gpu_buffer_usage(const struct gpu_device *device);
void gpu_buffer_destroy(struct gpu_resource *resource);
/* Zeroes a mapped buffer from an offset to the end of its memory, all of which robust access may read. */
bool gpu_buffer_clear(struct gpu_buffer *buffer, VkDeviceSize offset);
