#include "gpu/memory.h"
#include "gpu/setup.h"
#include "util/array.h"

#include <stdlib.h>
#include <string.h>

#define FIRST_BLOCK_SIZE ((VkDeviceSize)2 << 20)
#define LARGEST_BLOCK_SIZE ((VkDeviceSize)64 << 20)
#define MAPPABLE (VK_MEMORY_PROPERTY_HOST_VISIBLE_BIT | VK_MEMORY_PROPERTY_HOST_COHERENT_BIT)
#define ORDINARY (MAPPABLE | VK_MEMORY_PROPERTY_DEVICE_LOCAL_BIT | VK_MEMORY_PROPERTY_HOST_CACHED_BIT)

struct range {
    VkDeviceSize offset, size;
};

struct gpu_block {
    VkDeviceMemory memory;
    VkDeviceSize size;
    uint8_t *mapped;
    uint32_t allocations;
    ARRAY_OF(struct range) gaps; /* in order, with room for as many as freeing can make */
    struct pool *pool;
    struct gpu_block *next;
};

/* Images and buffers never share a pool, so bufferImageGranularity cannot matter. */
struct pool {
    struct gpu_block *blocks;
    VkDeviceSize total;
};

struct gpu_memory {
    VkPhysicalDeviceMemoryProperties properties;
    VkDeviceSize largest;
    struct lock lock; /* guards the rest */
    struct pool pools[VK_MAX_MEMORY_TYPES][2];
    uint32_t block_count;
};

static const struct {
    VkMemoryPropertyFlags required, preferred;
} wishes[GPU_MEMORY_USE_COUNT] = {
    [GPU_MEMORY_IMAGE] = {0, VK_MEMORY_PROPERTY_DEVICE_LOCAL_BIT},
    [GPU_MEMORY_TRANSIENT] = {VK_MEMORY_PROPERTY_LAZILY_ALLOCATED_BIT, VK_MEMORY_PROPERTY_DEVICE_LOCAL_BIT},
    [GPU_MEMORY_STATIC] = {MAPPABLE, VK_MEMORY_PROPERTY_DEVICE_LOCAL_BIT},
    [GPU_MEMORY_HOST] = {MAPPABLE, VK_MEMORY_PROPERTY_HOST_CACHED_BIT},
};

bool gpu_memory_init(struct gpu_device *device)
{
    device->memory = calloc(1, sizeof(*device->memory));
    if (!device->memory)
        return false;
    VkPhysicalDeviceMaintenance3Properties limits = {
        .sType = VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_MAINTENANCE_3_PROPERTIES};
    VkPhysicalDeviceProperties2 all = {.sType = VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_PROPERTIES_2,
                                       .pNext = &limits};
    vkGetPhysicalDeviceProperties2(device->adapter->handle, &all);
    vkGetPhysicalDeviceMemoryProperties(device->adapter->handle, &device->memory->properties);
    device->memory->largest = MAX(limits.maxMemoryAllocationSize, (VkDeviceSize)1 << 30);
    return true;
}

static void destroy_block(struct gpu_device *device, struct gpu_block *block)
{
    struct gpu_block **link = &block->pool->blocks;
    while (*link != block)
        link = &(*link)->next;
    *link = block->next;
    block->pool->total -= block->size;
    device->memory->block_count--;
    device->vk.vkFreeMemory(device->handle, block->memory, NULL);
    free(block->gaps.items);
    free(block);
}

void gpu_memory_deinit(struct gpu_device *device)
{
    for (int i = 0; device->memory && i < (int)VK_MAX_MEMORY_TYPES * 2; i++) {
        struct pool *pool = &device->memory->pools[i / 2][i % 2];
        while (pool->blocks)
            destroy_block(device, pool->blocks);
    }
    free(device->memory);
}

static struct gpu_block *create_block(struct gpu_device *device, uint32_t type, bool mapped,
                                      VkDeviceSize size)
{
    struct gpu_memory *memory = device->memory;
    VkDeviceSize heap = memory->properties.memoryHeaps[memory->properties.memoryTypes[type].heapIndex].size;
    if (size > MIN(heap, memory->largest) || memory->block_count >= device->limits->maxMemoryAllocationCount)
        return NULL;
    struct gpu_block *block = calloc(1, sizeof(*block));
    if (!block)
        return NULL;
    struct pool *pool = &memory->pools[type][mapped];
    *block = (struct gpu_block){.size = size, .pool = pool, .next = pool->blocks};
    pool->blocks = block;
    pool->total += size;
    memory->block_count++;

    VkMemoryAllocateInfo info = {
        .sType = VK_STRUCTURE_TYPE_MEMORY_ALLOCATE_INFO, .allocationSize = size, .memoryTypeIndex = type};
    VkDeviceMemory handle = VK_NULL_HANDLE;
    void *pointer = NULL;
    if (ARRAY_PUSH(&block->gaps, (struct range){0, size}) &&
        gpu_check(device, device->vk.vkAllocateMemory(device->handle, &info, NULL, &handle),
                  "vkAllocateMemory"))
        block->memory = handle;
    if (!block->memory ||
        (mapped &&
         !gpu_check(device, device->vk.vkMapMemory(device->handle, handle, 0, VK_WHOLE_SIZE, 0, &pointer),
                    "vkMapMemory"))) {
        destroy_block(device, block);
        return NULL;
    }
    block->mapped = pointer;
    return block;
}

/* Replaces `removed` gaps from `index` on with those of the two ranges that are not empty. */
static void replace_gaps(struct gpu_block *block, size_t index, size_t removed, struct range first,
                         struct range second)
{
    struct range *at = block->gaps.items + index;
    size_t added = (first.size > 0) + (second.size > 0);
    memmove(at + added, at + removed, (block->gaps.count - index - removed) * sizeof(*at));
    block->gaps.count = block->gaps.count + added - removed;
    if (first.size)
        *at++ = first;
    if (second.size)
        *at = second;
}

static bool take(struct gpu_block *block, const VkMemoryRequirements *needed,
                 struct gpu_allocation *allocation)
{
    for (size_t i = 0; i < block->gaps.count; i++) {
        struct range gap = block->gaps.items[i];
        VkDeviceSize start = align_up(gap.offset, needed->alignment), end = start + needed->size;
        if (end > gap.offset + gap.size)
            continue;
        if (!ARRAY_RESERVE(&block->gaps, block->allocations + 2 - block->gaps.count))
            return false;
        replace_gaps(block, i, 1, (struct range){gap.offset, start - gap.offset},
                     (struct range){end, gap.offset + gap.size - end});
        block->allocations++;
        *allocation = (struct gpu_allocation){block, block->memory, start, needed->size,
                                              block->mapped ? block->mapped + start : NULL};
        return true;
    }
    return false;
}

static bool allocate_from(struct gpu_device *device, uint32_t type, bool mapped,
                          const VkMemoryRequirements *needed, struct gpu_allocation *allocation)
{
    struct pool *pool = &device->memory->pools[type][mapped];
    for (struct gpu_block *block = pool->blocks; block; block = block->next) {
        if (take(block, needed, allocation))
            return true;
    }
    VkDeviceSize usual = CLAMP(pool->total, FIRST_BLOCK_SIZE, LARGEST_BLOCK_SIZE);
    struct gpu_block *block = needed->size < usual ? create_block(device, type, mapped, usual) : NULL;
    if (!block)
        block = create_block(device, type, mapped, needed->size);
    if (block && take(block, needed, allocation))
        return true;
    if (block)
        destroy_block(device, block);
    return false;
}

bool gpu_allocate(struct gpu_device *device, const VkMemoryRequirements *requirements,
                  enum gpu_memory_use use, struct gpu_allocation *allocation)
{
    struct gpu_memory *memory = device->memory;
    /* Whole alignments leave no slivers between allocations of one kind. */
    VkMemoryRequirements needed = *requirements;
    needed.size = align_up(needed.size, needed.alignment);
    bool done = false;
    lock_acquire(&memory->lock);
    for (int attempt = 0; attempt < 2; attempt++) {
        FOR_EACH_BIT(type, needed.memoryTypeBits) {
            VkMemoryPropertyFlags flags = memory->properties.memoryTypes[type].propertyFlags;
            bool preferred = flags & wishes[use].preferred;
            if (!done && type < memory->properties.memoryTypeCount &&
                !(flags & ~(ORDINARY | wishes[use].required)) &&
                (flags & wishes[use].required) == wishes[use].required && preferred == (attempt == 0))
                done = allocate_from(device, type, wishes[use].required & MAPPABLE, &needed, allocation);
        }
    }
    lock_release(&memory->lock);
    return done ||
           (use == GPU_MEMORY_TRANSIENT && gpu_allocate(device, requirements, GPU_MEMORY_IMAGE, allocation));
}

bool gpu_allocate_for_image(struct gpu_device *device, VkImage image, enum gpu_memory_use use,
                            struct gpu_allocation *allocation)
{
    VkMemoryRequirements requirements;
    device->vk.vkGetImageMemoryRequirements(device->handle, image, &requirements);
    return gpu_allocate(device, &requirements, use, allocation) &&
           gpu_check(
               device,
               device->vk.vkBindImageMemory(device->handle, image, allocation->memory, allocation->offset),
               "vkBindImageMemory");
}

/* One empty block is kept, so that making and destroying one object over and over costs no driver call. */
static void trim(struct gpu_device *device, struct gpu_block *emptied)
{
    if (emptied->size > LARGEST_BLOCK_SIZE) {
        destroy_block(device, emptied);
        return;
    }
    for (struct gpu_block *other = emptied->pool->blocks; other; other = other->next) {
        if (other != emptied && !other->allocations) {
            destroy_block(device, other->size < emptied->size ? other : emptied);
            return;
        }
    }
}

void gpu_free(struct gpu_device *device, struct gpu_allocation *allocation)
{
    struct gpu_block *block = allocation->block;
    if (!block)
        return;
    lock_acquire(&device->memory->lock);
    const struct range *gaps = block->gaps.items;
    size_t first = 0;
    for (size_t end = block->gaps.count; first < end;) {
        size_t middle = (first + end) / 2;
        if (gaps[middle].offset + gaps[middle].size < allocation->offset)
            first = middle + 1;
        else
            end = middle;
    }
    struct range merged = {allocation->offset, allocation->size};
    size_t last = first;
    for (; last < block->gaps.count && gaps[last].offset <= allocation->offset + allocation->size; last++)
        merged = (struct range){MIN(merged.offset, gaps[last].offset), merged.size + gaps[last].size};
    replace_gaps(block, first, last - first, merged, (struct range){0});
    if (--block->allocations == 0)
        trim(device, block);
    lock_release(&device->memory->lock);
    *allocation = (struct gpu_allocation){0};
}
