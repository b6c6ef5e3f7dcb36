#include "gpu/buffer.h"
#include "gpu/setup.h"

#include <stdlib.h>
#include <string.h>

/* Buffers come in four sizes to each power of two, so that a freed one suits the next request. */
#define SMALLEST_LOG 8
#define LARGEST_LOG 24
#define CLASS_COUNT ((LARGEST_LOG - SMALLEST_LOG) * 4 + 1)
#define MAX_CACHED_BYTES (64u << 20)
#define BOOKKEEPING_BYTES 512

struct gpu_buffer_cache {
    struct lock lock;
    struct gpu_resource *idle[GPU_MEMORY_USE_COUNT][CLASS_COUNT];
    size_t bytes;
};

/* Rounds the size up to its class, and returns that; CLASS_COUNT for a size that is not recycled. */
static uint32_t size_class(VkDeviceSize *size)
{
    if (*size > BIT(LARGEST_LOG)) {
        *size = align_up(*size, BIT(SMALLEST_LOG));
        return CLASS_COUNT;
    }
    uint32_t wanted = MAX((uint32_t)*size, BIT(SMALLEST_LOG)), log = log2_floor(wanted);
    uint32_t quarters = divide_up(wanted, BIT(log - 2));
    *size = quarters << (log - 2);
    return (log - SMALLEST_LOG) * 4 + quarters - 4;
}

void gpu_buffer_destroy(struct gpu_resource *resource)
{
    struct gpu_buffer *buffer = (struct gpu_buffer *)resource;
    struct gpu_device *device = resource->device;
    device->vk.vkDestroyBuffer(device->handle, buffer->handle, NULL);
    gpu_free(device, &buffer->allocation);
    free(buffer);
}

static void empty_cache(struct gpu_buffer_cache *cache)
{
    for (int i = 0; i < GPU_MEMORY_USE_COUNT * CLASS_COUNT; i++) {
        struct gpu_resource **list = &cache->idle[i / CLASS_COUNT][i % CLASS_COUNT];
        while (*list) {
            struct gpu_resource *resource = *list;
            *list = resource->next;
            gpu_buffer_destroy(resource);
        }
    }
    cache->bytes = 0;
}

static void recycle_buffer(struct gpu_resource *resource)
{
    struct gpu_buffer *buffer = (struct gpu_buffer *)resource;
    struct gpu_buffer_cache *cache = resource->device->buffers;
    uint32_t class = size_class(&buffer->size);
    if (class == CLASS_COUNT || buffer->named) {
        gpu_buffer_destroy(resource);
        return;
    }
    lock_acquire(&cache->lock);
    if (cache->bytes > MAX_CACHED_BYTES)
        empty_cache(cache);
    resource->next = cache->idle[buffer->use][class];
    cache->idle[buffer->use][class] = resource;
    cache->bytes += resource->weight;
    lock_release(&cache->lock);
}

VkBufferUsageFlags gpu_buffer_usage(const struct gpu_device *device)
{
    return VK_BUFFER_USAGE_TRANSFER_SRC_BIT | VK_BUFFER_USAGE_TRANSFER_DST_BIT |
           VK_BUFFER_USAGE_UNIFORM_BUFFER_BIT | VK_BUFFER_USAGE_STORAGE_BUFFER_BIT |
           VK_BUFFER_USAGE_INDEX_BUFFER_BIT | VK_BUFFER_USAGE_VERTEX_BUFFER_BIT |
           VK_BUFFER_USAGE_INDIRECT_BUFFER_BIT | VK_BUFFER_USAGE_UNIFORM_TEXEL_BUFFER_BIT |
           VK_BUFFER_USAGE_STORAGE_TEXEL_BUFFER_BIT |
           (device->has.transform_feedback ? VK_BUFFER_USAGE_TRANSFORM_FEEDBACK_BUFFER_BIT_EXT |
                                                 VK_BUFFER_USAGE_TRANSFORM_FEEDBACK_COUNTER_BUFFER_BIT_EXT
                                           : 0);
}

static NOINLINE struct gpu_buffer *make_buffer(struct gpu_device *device, VkDeviceSize size,
                                               enum gpu_memory_use use, VkBufferUsageFlags usage)
{
    struct gpu_buffer *buffer = size <= UINT32_MAX / 2 + 1 ? calloc(1, sizeof(*buffer)) : NULL;
    if (!buffer)
        return NULL;
    /* A round total leaves the driver no reason to bind more memory than gpu_clear_buffer can reach. */
    VkDeviceSize total = align_up(size + MIN(size, GPU_MOST_SLACK), BIT(SMALLEST_LOG));
    *buffer = (struct gpu_buffer){.resource.device = device,
                                  .usage = usage,
                                  .size = size,
                                  .slack = (uint32_t)(total - size),
                                  .use = use};
    VkBufferCreateInfo info = {
        .sType = VK_STRUCTURE_TYPE_BUFFER_CREATE_INFO,
        .size = total,
        .usage = buffer->usage,
    };
    if (GPU_CREATE(device, Buffer, &info, &buffer->handle) &&
        gpu_allocate_for_buffer(device, buffer->handle, use, &buffer->allocation)) {
        buffer->data = buffer->allocation.mapped;
        buffer->clean_from = total;
        return buffer;
    }
    gpu_buffer_destroy(&buffer->resource);
    return NULL;
}

struct gpu_buffer *gpu_buffer_create(struct gpu_device *device, VkDeviceSize size, enum gpu_memory_use use)
{
    struct gpu_buffer_cache *cache = device->buffers;
    uint32_t class = size_class(&size);
    struct gpu_buffer *buffer = NULL;
    if (class < CLASS_COUNT) {
        lock_acquire(&cache->lock);
        buffer = (struct gpu_buffer *)cache->idle[use][class];
        if (buffer) {
            cache->idle[use][class] = buffer->resource.next;
            cache->bytes -= buffer->resource.weight;
        }
        lock_release(&cache->lock);
    }
    if (!buffer)
        buffer = make_buffer(device, size, use, gpu_buffer_usage(device));
    if (!buffer)
        return NULL;
    gpu_resource_init(&buffer->resource, device, recycle_buffer);
    buffer->resource.weight = (uint32_t)size + buffer->slack + BOOKKEEPING_BYTES;
    /* All earlier work on it has passed, so no barrier need wait for that. */
    buffer->history = (struct gpu_buffer_history){0};
    buffer->written = 0;
    buffer->clean_from = MAX(buffer->clean_from, size);
    return buffer;
}

struct gpu_buffer *gpu_buffer_create_only(struct gpu_device *device, VkDeviceSize size,
                                          VkBufferUsageFlags usage)
{
    struct gpu_buffer *buffer = make_buffer(device, align_up(size, 4), GPU_MEMORY_STATIC, usage);
    if (!buffer)
        return NULL;
    gpu_resource_init(&buffer->resource, device, gpu_buffer_destroy);
    buffer->resource.weight = (uint32_t)size + buffer->slack + BOOKKEEPING_BYTES;
    return buffer;
}

struct gpu_buffer *gpu_buffer_create_fixed(struct gpu_device *device, VkDeviceSize size,
                                           VkBufferUsageFlags usage)
{
    struct gpu_buffer *buffer = gpu_buffer_create_only(device, size, gpu_buffer_usage(device) | usage);
    if (!buffer)
        return NULL;
    buffer->imported = true;
    /* Nothing tracks the other code's writes, so the CPU keeps off the memory even where it could reach it.
     */
    buffer->data = buffer->allocation.mapped = NULL;
    buffer->allocation.coherent = buffer->allocation.readable = false;
    return buffer;
}

static void forget_buffer(struct gpu_resource *resource)
{
    free(resource);
}

/* Its `clean_from` stays 0: all of it is the program's, and none is ours to clear. */
struct gpu_buffer *gpu_buffer_wrap(struct gpu_device *device, VkBuffer handle, VkDeviceSize size,
                                   VkBufferUsageFlags usage)
{
    struct gpu_buffer *buffer = malloc(sizeof(*buffer));
    if (!buffer)
        return NULL;
    *buffer = (struct gpu_buffer){.handle = handle, .usage = usage, .size = size, .imported = true};
    gpu_resource_init(&buffer->resource, device, forget_buffer);
    return buffer;
}

bool gpu_buffer_clear(struct gpu_buffer *buffer, VkDeviceSize offset)
{
    VkDeviceSize size = buffer->allocation.size - offset;
    if (!gpu_buffer_fetch(buffer, offset, size))
        return false;
    memset(buffer->data + offset, 0, size);
    if (!gpu_buffer_publish(buffer, offset, size))
        return false;
    buffer->clean_from = offset;
    return true;
}

bool gpu_buffers_init(struct gpu_device *device)
{
    device->buffers = calloc(1, sizeof(*device->buffers));
    return device->buffers != NULL;
}

void gpu_buffers_deinit(struct gpu_device *device)
{
    if (device->buffers)
        empty_cache(device->buffers);
    free(device->buffers);
}
