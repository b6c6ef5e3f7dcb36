#include "gpu/memory.h"
#include "gpu/setup.h"
#include "util/array.h"

#include <stdlib.h>
#include <string.h>

#define FIRST_BLOCK_SIZE ((VkDeviceSize)2 << 20)
#define LARGEST_BLOCK_SIZE ((VkDeviceSize)64 << 20)

#define LOCAL VK_MEMORY_PROPERTY_DEVICE_LOCAL_BIT
#define VISIBLE VK_MEMORY_PROPERTY_HOST_VISIBLE_BIT
/* A type with either of these is visible too. */
#define COHERENT VK_MEMORY_PROPERTY_HOST_COHERENT_BIT
#define CACHED VK_MEMORY_PROPERTY_HOST_CACHED_BIT
#define LAZY VK_MEMORY_PROPERTY_LAZILY_ALLOCATED_BIT
/* Not Vulkan's: the small part of a discrete GPU's memory that the CPU can reach. */
#define APERTURE (1u << 31)
/* A type with any other flag is used only by a wish that names it. */
#define ORDINARY (LOCAL | VISIBLE | COHERENT | CACHED | APERTURE)

struct range {
    VkDeviceSize offset, size;
};

struct gpu_block {
    VkDeviceMemory memory;
    VkDeviceSize size;
    uint8_t *mapped;
    uint32_t allocations;
    ARRAY_OF(struct range) gaps; /* in order, with room for as many as freeing can make */
    struct pool *pool;           /* NULL if it is dedicated to one object */
    struct gpu_block *next;
};

/* Images and buffers never share a pool, so bufferImageGranularity cannot matter. */
struct pool {
    struct gpu_block *blocks;
    VkDeviceSize total;
};

struct gpu_memory {
    VkPhysicalDeviceMemoryProperties properties; /* with APERTURE */
    VkDeviceSize largest;
    VkMemoryPropertyFlags offered; /* by any type */
    atomic_uint block_count;
    struct lock lock; /* guards the pools, and the gaps of their blocks */
    struct pool pools[VK_MAX_MEMORY_TYPES][2];
};

/* Each use's wishes, best first. Vulkan promises every buffer a coherent type. */
static const struct placement {
    struct wish {
        VkMemoryPropertyFlags with, without;
    } wishes[3];
    enum gpu_memory_use otherwise; /* itself, if there is none */
} placements[GPU_MEMORY_USE_COUNT] = {
    [GPU_MEMORY_IMAGE] = {{{LOCAL, 0}, {0, LOCAL}}, GPU_MEMORY_IMAGE},
    [GPU_MEMORY_TRANSIENT] = {{{LAZY, 0}}, GPU_MEMORY_IMAGE},
    [GPU_MEMORY_STATIC] = {{{LOCAL | COHERENT, APERTURE}, {LOCAL, VISIBLE}}, GPU_MEMORY_WRITE_ONCE},
    [GPU_MEMORY_SMALL_STATIC] = {{{LOCAL | CACHED | COHERENT, APERTURE}, {LOCAL | CACHED, APERTURE}},
                                 GPU_MEMORY_STATIC},
    [GPU_MEMORY_WRITE_ONCE] = {{{LOCAL | COHERENT, 0}}, GPU_MEMORY_HOST},
    [GPU_MEMORY_HOST] = {{{CACHED | COHERENT, 0}, {COHERENT, APERTURE}, {COHERENT, 0}}, GPU_MEMORY_HOST},
    [GPU_MEMORY_CACHED] = {{{CACHED | COHERENT, 0}, {CACHED, 0}}, GPU_MEMORY_HOST},
};

struct request {
    VkMemoryRequirements needed;
    VkMemoryDedicatedAllocateInfo object;
    bool dedicated;
};

static void mark_apertures(VkPhysicalDeviceMemoryProperties *properties)
{
    VkDeviceSize largest = 0;
    for (uint32_t i = 0; i < properties->memoryHeapCount; i++) {
        if (properties->memoryHeaps[i].flags & VK_MEMORY_HEAP_DEVICE_LOCAL_BIT)
            largest = MAX(largest, properties->memoryHeaps[i].size);
    }
    for (uint32_t i = 0; i < properties->memoryTypeCount; i++) {
        VkMemoryType *type = &properties->memoryTypes[i];
        if (type->propertyFlags & LOCAL && type->propertyFlags & VISIBLE &&
            properties->memoryHeaps[type->heapIndex].size < largest)
            type->propertyFlags |= APERTURE;
    }
}

bool gpu_memory_init(struct gpu_device *device)
{
    struct gpu_memory *memory = device->memory = calloc(1, sizeof(*memory));
    if (!memory)
        return false;
    VkPhysicalDeviceMaintenance3Properties limits = {
        .sType = VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_MAINTENANCE_3_PROPERTIES};
    VkPhysicalDeviceProperties2 all = {.sType = VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_PROPERTIES_2,
                                       .pNext = &limits};
    vkGetPhysicalDeviceProperties2(device->adapter->handle, &all);
    vkGetPhysicalDeviceMemoryProperties(device->adapter->handle, &memory->properties);
    memory->largest = MAX(limits.maxMemoryAllocationSize, (VkDeviceSize)1 << 30);
    mark_apertures(&memory->properties);
    for (uint32_t i = 0; i < memory->properties.memoryTypeCount; i++)
        memory->offered |= memory->properties.memoryTypes[i].propertyFlags;
    return true;
}

/* Vulkan does not say. Only such a GPU has a use for lazily allocated memory, but not all of them offer it.
 */
bool gpu_is_tile_based(const struct gpu_device *device)
{
    enum { APPLE = 0x106b, ARM = 0x13b5, BROADCOM = 0x14e4, IMAGINATION = 0x1010, QUALCOMM = 0x5143 };
    uint32_t vendor = device->adapter->properties.vendorID;
    return device->memory->offered & LAZY || vendor == APPLE || vendor == ARM || vendor == BROADCOM ||
           vendor == IMAGINATION || vendor == QUALCOMM;
}

/* No pool lists it. Accepts NULL. */
static void destroy_block(struct gpu_device *device, struct gpu_block *block)
{
    if (!block)
        return;
    device->vk.vkFreeMemory(device->handle, block->memory, NULL);
    device->memory->block_count--;
    free(block->gaps.items);
    free(block);
}

static struct gpu_block *unlink_block(struct gpu_block *block)
{
    struct gpu_block **link = &block->pool->blocks;
    while (*link != block)
        link = &(*link)->next;
    *link = block->next;
    block->pool->total -= block->size;
    return block;
}

void gpu_memory_deinit(struct gpu_device *device)
{
    for (int i = 0; device->memory && i < (int)VK_MAX_MEMORY_TYPES * 2; i++) {
        struct pool *pool = &device->memory->pools[i / 2][i % 2];
        while (pool->blocks)
            destroy_block(device, unlink_block(pool->blocks));
    }
    free(device->memory);
}

static struct gpu_block *create_block(struct gpu_device *device, const struct request *request, uint32_t type,
                                      VkDeviceSize size)
{
    struct gpu_memory *memory = device->memory;
    const VkMemoryType *kind = &memory->properties.memoryTypes[type];
    if (size > MIN(memory->properties.memoryHeaps[kind->heapIndex].size, memory->largest))
        return NULL;
    struct gpu_block *block = calloc(1, sizeof(*block));
    if (!block)
        return NULL;
    block->size = size;

    VkMemoryAllocateInfo info = {.sType = VK_STRUCTURE_TYPE_MEMORY_ALLOCATE_INFO,
                                 .pNext = request->dedicated ? &request->object : NULL,
                                 .allocationSize = size,
                                 .memoryTypeIndex = type};
    VkDeviceMemory handle = VK_NULL_HANDLE;
    void *pointer = NULL;
    if (memory->block_count++ < device->limits->maxMemoryAllocationCount &&
        ARRAY_PUSH(&block->gaps, (struct range){0, size}) &&
        gpu_check(device, device->vk.vkAllocateMemory(device->handle, &info, NULL, &handle),
                  "vkAllocateMemory"))
        block->memory = handle;
    if (!block->memory ||
        (request->object.buffer && kind->propertyFlags & VISIBLE &&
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
                                              .mapped = block->mapped ? block->mapped + start : NULL};
        return true;
    }
    return false;
}

/* `pool` is NULL for a dedicated block. */
static bool take_new_block(struct gpu_device *device, const struct request *request, uint32_t type,
                           struct pool *pool, VkDeviceSize size, struct gpu_allocation *allocation)
{
    struct gpu_block *block = create_block(device, request, type, size);
    if (!block || !take(block, &request->needed, allocation)) {
        destroy_block(device, block);
        return false;
    }
    if (pool) {
        lock_acquire(&device->memory->lock);
        block->pool = pool;
        block->next = pool->blocks;
        pool->blocks = block;
        pool->total += size;
        lock_release(&device->memory->lock);
    }
    return true;
}

static bool allocate_from(struct gpu_device *device, struct request request, uint32_t type,
                          struct gpu_allocation *allocation)
{
    struct gpu_memory *memory = device->memory;
    VkMemoryRequirements *needed = &request.needed;
    if (request.dedicated)
        return take_new_block(device, &request, type, NULL, needed->size, allocation);

    /* Flushing or invalidating one allocation must not touch another. */
    if ((memory->properties.memoryTypes[type].propertyFlags & (VISIBLE | COHERENT)) == VISIBLE)
        needed->alignment = MAX(needed->alignment, device->limits->nonCoherentAtomSize);
    /* Whole alignments leave no slivers between allocations of one kind. */
    needed->size = align_up(needed->size, needed->alignment);

    struct pool *pool = &memory->pools[type][request.object.buffer != VK_NULL_HANDLE];
    lock_acquire(&memory->lock);
    struct gpu_block *block = pool->blocks;
    while (block && !take(block, needed, allocation))
        block = block->next;
    VkDeviceSize usual = CLAMP(pool->total, FIRST_BLOCK_SIZE, LARGEST_BLOCK_SIZE);
    lock_release(&memory->lock);
    return block ||
           (needed->size < usual && take_new_block(device, &request, type, pool, usual, allocation)) ||
           take_new_block(device, &request, type, pool, needed->size, allocation);
}

static bool grants(VkMemoryPropertyFlags flags, struct wish wish)
{
    return (wish.with || wish.without) && (flags & wish.with) == wish.with && !(flags & wish.without) &&
           !(flags & ~(ORDINARY | wish.with));
}

/* Returns the flags of the type that had room, through `flags`. */
static bool place(struct gpu_device *device, const struct request *request, enum gpu_memory_use use,
                  struct gpu_allocation *allocation, VkMemoryPropertyFlags *flags)
{
    const VkPhysicalDeviceMemoryProperties *properties = &device->memory->properties;
    uint32_t untried = request->needed.memoryTypeBits;
    for (;; use = placements[use].otherwise) {
        for (size_t i = 0; i < COUNT_OF(placements[use].wishes); i++) {
            FOR_EACH_BIT(type, untried) {
                *flags = properties->memoryTypes[type].propertyFlags;
                if (type >= properties->memoryTypeCount || !grants(*flags, placements[use].wishes[i]))
                    continue;
                if (allocate_from(device, *request, type, allocation))
                    return true;
                untried &= ~BIT(type);
            }
        }
        if (placements[use].otherwise == use)
            return false;
    }
}

struct gpu_memory_needs gpu_memory_needs(const struct gpu_device *device, VkBuffer buffer, VkImage image)
{
    VkMemoryDedicatedRequirements wish = {.sType = VK_STRUCTURE_TYPE_MEMORY_DEDICATED_REQUIREMENTS};
    VkMemoryRequirements2 all = {.sType = VK_STRUCTURE_TYPE_MEMORY_REQUIREMENTS_2, .pNext = &wish};
    VkBufferMemoryRequirementsInfo2 of_buffer = {VK_STRUCTURE_TYPE_BUFFER_MEMORY_REQUIREMENTS_INFO_2,
                                                 .buffer = buffer};
    VkImageMemoryRequirementsInfo2 of_image = {VK_STRUCTURE_TYPE_IMAGE_MEMORY_REQUIREMENTS_INFO_2,
                                               .image = image};
    if (buffer)
        device->vk.vkGetBufferMemoryRequirements2(device->handle, &of_buffer, &all);
    else
        device->vk.vkGetImageMemoryRequirements2(device->handle, &of_image, &all);

    return (struct gpu_memory_needs){all.memoryRequirements, wish.requiresDedicatedAllocation,
                                     wish.prefersDedicatedAllocation};
}

/* One of the two objects is null. */
static bool allocate(struct gpu_device *device, VkBuffer buffer, VkImage image, enum gpu_memory_use use,
                     struct gpu_allocation *allocation)
{
    struct gpu_memory_needs needs = gpu_memory_needs(device, buffer, image);
    /* A device may allow as few as 4,096 allocations. What it merely prefers gets a quarter of them. */
    bool plenty = device->memory->block_count < device->limits->maxMemoryAllocationCount / 4;
    struct request request = {
        needs.room,
        {VK_STRUCTURE_TYPE_MEMORY_DEDICATED_ALLOCATE_INFO, .image = image, .buffer = buffer},
        needs.requires_own || (needs.prefers_own && plenty)};
    VkMemoryPropertyFlags flags = 0;
    if (!place(device, &request, use, allocation, &flags))
        return false;
    allocation->dedicated = request.dedicated;
    allocation->coherent = flags & COHERENT;
    allocation->readable = allocation->mapped && (flags & CACHED || use == GPU_MEMORY_CACHED ||
                                                  !(device->memory->offered & CACHED));
    return true;
}

bool gpu_allocate_for_buffer(struct gpu_device *device, VkBuffer buffer, enum gpu_memory_use use,
                             struct gpu_allocation *allocation)
{
    return allocate(device, buffer, VK_NULL_HANDLE, use, allocation) &&
           gpu_check(
               device,
               device->vk.vkBindBufferMemory(device->handle, buffer, allocation->memory, allocation->offset),
               "vkBindBufferMemory");
}

bool gpu_allocate_for_image(struct gpu_device *device, VkImage image, enum gpu_memory_use use,
                            struct gpu_allocation *allocation)
{
    return allocate(device, VK_NULL_HANDLE, image, use, allocation) &&
           gpu_check(
               device,
               device->vk.vkBindImageMemory(device->handle, image, allocation->memory, allocation->offset),
               "vkBindImageMemory");
}

uint32_t gpu_type_for_sharing(const struct gpu_device *device, uint32_t allowed)
{
    FOR_EACH_BIT(type, allowed) {
        if (grants(device->memory->properties.memoryTypes[type].propertyFlags,
                   (struct wish){LOCAL, APERTURE}))
            return type;
    }
    return (uint32_t)__builtin_ctz(allowed);
}

VkResult gpu_allocate_block(struct gpu_device *device, const VkMemoryAllocateInfo *info,
                            struct gpu_allocation *allocation)
{
    struct gpu_block *block = calloc(1, sizeof(*block));
    if (!block)
        return VK_ERROR_OUT_OF_HOST_MEMORY;
    VkDeviceMemory handle = VK_NULL_HANDLE;
    VkResult result = device->memory->block_count++ < device->limits->maxMemoryAllocationCount
                          ? device->vk.vkAllocateMemory(device->handle, info, NULL, &handle)
                          : VK_ERROR_TOO_MANY_OBJECTS;
    if (!gpu_check(device, result, "vkAllocateMemory")) {
        destroy_block(device, block);
        return result;
    }
    block->memory = handle;
    *allocation = (struct gpu_allocation){block, handle, .size = info->allocationSize};
    return result;
}

/* One type only is tried, since a failed import need not be a matter of room. */
VkResult gpu_allocate_shared(struct gpu_device *device, VkImage image, const VkMemoryRequirements *needed,
                             const void *sharing, struct gpu_allocation *allocation)
{
    VkMemoryDedicatedAllocateInfo object = {VK_STRUCTURE_TYPE_MEMORY_DEDICATED_ALLOCATE_INFO, sharing,
                                            .image = image};
    VkMemoryAllocateInfo info = {VK_STRUCTURE_TYPE_MEMORY_ALLOCATE_INFO, &object, needed->size,
                                 gpu_type_for_sharing(device, needed->memoryTypeBits)};
    VkResult result = gpu_allocate_block(device, &info, allocation);
    if (result != VK_SUCCESS)
        return result;
    result = device->vk.vkBindImageMemory(device->handle, image, allocation->memory, 0);
    gpu_check(device, result, "vkBindImageMemory");
    return result;
}

bool gpu_sync_memory(struct gpu_device *device, const struct gpu_allocation *allocation, VkDeviceSize offset,
                     VkDeviceSize size, enum gpu_direction direction)
{
    ASSERT(allocation->mapped && offset + size <= allocation->size);
    if (!size)
        return true;
    /* Only a dedicated allocation can end within an atom, and Vulkan allows that. */
    VkDeviceSize atom = device->limits->nonCoherentAtomSize, start = offset & ~(atom - 1);
    VkMappedMemoryRange range = {.sType = VK_STRUCTURE_TYPE_MAPPED_MEMORY_RANGE,
                                 .memory = allocation->memory,
                                 .offset = allocation->offset + start,
                                 .size = MIN(align_up(offset + size, atom), allocation->size) - start};
    if (direction == GPU_TO_DEVICE)
        return gpu_check(device, device->vk.vkFlushMappedMemoryRanges(device->handle, 1, &range),
                         "vkFlushMappedMemoryRanges");
    return gpu_check(device, device->vk.vkInvalidateMappedMemoryRanges(device->handle, 1, &range),
                     "vkInvalidateMappedMemoryRanges");
}

/* One empty block is kept, so that making and destroying one object over and over costs no driver call.
 * Returns the block to destroy, if any. */
static struct gpu_block *trim(struct gpu_block *emptied)
{
    if (emptied->size > LARGEST_BLOCK_SIZE)
        return unlink_block(emptied);
    for (struct gpu_block *other = emptied->pool->blocks; other; other = other->next) {
        if (other != emptied && !other->allocations)
            return unlink_block(other->size < emptied->size ? other : emptied);
    }
    return NULL;
}

static void give_back(struct gpu_block *block, const struct gpu_allocation *allocation)
{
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
    block->allocations--;
}

void gpu_free(struct gpu_device *device, struct gpu_allocation *allocation)
{
    struct gpu_block *block = allocation->block;
    if (block && block->pool) {
        lock_acquire(&device->memory->lock);
        give_back(block, allocation);
        block = block->allocations ? NULL : trim(block);
        lock_release(&device->memory->lock);
    }
    destroy_block(device, block);
    *allocation = (struct gpu_allocation){0};
}
