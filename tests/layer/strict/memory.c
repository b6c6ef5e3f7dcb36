/* Memory as a real GPU has it, in one of two shapes: a phone's, or with VKEGL_TEST_STRICT=discrete a discrete
 * GPU's. In both, images live where the CPU cannot look, the cached type is not coherent, and new memory is
 * full of rubbish. All of it comes from the driver's type 0. */
#include "layer/strict/strict.h"
#include "layer/strict/uncached.h"

#include <pthread.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>

#define LOCAL VK_MEMORY_PROPERTY_DEVICE_LOCAL_BIT
#define VISIBLE VK_MEMORY_PROPERTY_HOST_VISIBLE_BIT
#define UNCACHED (VISIBLE | VK_MEMORY_PROPERTY_HOST_COHERENT_BIT)
#define CACHED (VISIBLE | VK_MEMORY_PROPERTY_HOST_CACHED_BIT)
#define LARGE_HEAP (UINT64_C(1) << 30)
#define RUBBISH 0x5b

/* Images go in type 0 only, unless they are transient. */
static const struct shape {
    VkPhysicalDeviceMemoryProperties properties;
    uint32_t buffer_types, transient_types;
    bool traps_reads;
    /* From these sizes on it prefers, and then requires, a dedicated allocation. */
    VkDeviceSize prefers_from, requires_from;
} phone = {{4,
            {{LOCAL, 0},
             {LOCAL | UNCACHED, 0},
             {LOCAL | CACHED, 0},
             {LOCAL | VK_MEMORY_PROPERTY_LAZILY_ALLOCATED_BIT, 0}},
            1,
            {{2 * LARGE_HEAP, VK_MEMORY_HEAP_DEVICE_LOCAL_BIT}}},
           .buffer_types = 0x7,
           .transient_types = 0x9,
           .prefers_from = VK_WHOLE_SIZE,
           .requires_from = VK_WHOLE_SIZE},
  discrete = {{4,
               {{LOCAL, 0}, {UNCACHED, 1}, {CACHED, 1}, {LOCAL | UNCACHED, 2}},
               3,
               {{LARGE_HEAP, VK_MEMORY_HEAP_DEVICE_LOCAL_BIT},
                {LARGE_HEAP, 0},
                {8 << 20, VK_MEMORY_HEAP_DEVICE_LOCAL_BIT}}},
              .buffer_types = 0xf,
              .transient_types = 0x1,
              .traps_reads = true,
              .prefers_from = 1 << 20,
              .requires_from = 4 << 20};

static struct block {
    VkDeviceMemory memory;
    VkDeviceSize size;
    VkMemoryType type;
    uint8_t *data, *cache; /* the CPU sees only `cache`, if there is one */
    struct uncached *uncached;
} blocks[STRICT_ALLOCATIONS];
static pthread_mutex_t mutex = PTHREAD_MUTEX_INITIALIZER;
static _Atomic VkDeviceSize heaps_used[MAX_CHAINS][VK_MAX_MEMORY_HEAPS];
/* The last image that the thread made, if it is transient. Its requirements are asked for next. */
static _Thread_local VkImage transient;

static const struct shape *shape(void)
{
    return strict_option("discrete") ? &discrete : &phone;
}

static struct block *replace_block(VkDeviceMemory memory, const struct block *replacement)
{
    pthread_mutex_lock(&mutex);
    struct block *block = blocks;
    while (block && block->memory != memory)
        block = block + 1 < blocks + COUNT_OF(blocks) ? block + 1 : NULL;
    if (block && replacement)
        *block = *replacement;
    pthread_mutex_unlock(&mutex);
    return block;
}

static void hook_vkGetPhysicalDeviceMemoryProperties(VkPhysicalDevice physical,
                                                     VkPhysicalDeviceMemoryProperties *out)
{
    (void)physical;
    *out = shape()->properties;
}

static void hook_vkGetPhysicalDeviceMemoryProperties2(VkPhysicalDevice physical,
                                                      VkPhysicalDeviceMemoryProperties2 *out)
{
    hook_vkGetPhysicalDeviceMemoryProperties(physical, &out->memoryProperties);
}

static VkResult hook_vkCreateImage(VkDevice device, const VkImageCreateInfo *info,
                                   const VkAllocationCallbacks *allocator, VkImage *out)
{
    VkResult result = AFTER(memory_hooks, device, vkCreateImage)(device, info, allocator, out);
    transient =
        result == VK_SUCCESS && info->usage & VK_IMAGE_USAGE_TRANSIENT_ATTACHMENT_BIT ? *out : VK_NULL_HANDLE;
    return result;
}

/* Reads are trapped by the page, so a buffer then shares none. */
static void tighten_Buffer(VkBuffer buffer, VkMemoryRequirements *requirements)
{
    (void)buffer;
    requirements->alignment = MAX(requirements->alignment, shape()->traps_reads ? 4096 : STRICT_ALIGNMENT);
    requirements->memoryTypeBits = shape()->buffer_types;
}

static void tighten_Image(VkImage image, VkMemoryRequirements *requirements)
{
    requirements->alignment = MAX(requirements->alignment, 4096);
    requirements->memoryTypeBits = image == transient ? shape()->transient_types : BIT(0);
}

static void ask_for_dedication(VkMemoryRequirements2 *requirements)
{
    VkMemoryDedicatedRequirements *wish =
        strict_find_structure(requirements->pNext, VK_STRUCTURE_TYPE_MEMORY_DEDICATED_REQUIREMENTS);
    if (!wish)
        return;
    wish->prefersDedicatedAllocation = requirements->memoryRequirements.size >= shape()->prefers_from;
    wish->requiresDedicatedAllocation = requirements->memoryRequirements.size >= shape()->requires_from;
}

#define REQUIREMENT_HOOKS(Type, field)                                                              \
    static void hook_vkGet##Type##MemoryRequirements(VkDevice device, Vk##Type object,              \
                                                     VkMemoryRequirements *out)                     \
    {                                                                                               \
        BELOW(device, vkGet##Type##MemoryRequirements)(device, object, out);                        \
        tighten_##Type(object, out);                                                                \
    }                                                                                               \
    static void hook_vkGet##Type##MemoryRequirements2(                                              \
        VkDevice device, const Vk##Type##MemoryRequirementsInfo2 *info, VkMemoryRequirements2 *out) \
    {                                                                                               \
        BELOW(device, vkGet##Type##MemoryRequirements2)(device, info, out);                         \
        tighten_##Type(info->field, &out->memoryRequirements);                                      \
        ask_for_dedication(out);                                                                    \
    }
REQUIREMENT_HOOKS(Buffer, buffer)
REQUIREMENT_HOOKS(Image, image)

static void destroy_block(VkDevice device, const struct block *block, const VkAllocationCallbacks *allocator)
{
    BELOW(device, vkFreeMemory)(device, block->memory, allocator);
    heaps_used[chain_index(device)][block->type.heapIndex] -= block->size;
    uncached_destroy(block->uncached);
    free(block->cache);
}

static VkResult fill_block(VkDevice device, struct block *block, VkMemoryAllocateInfo info,
                           const VkAllocationCallbacks *allocator)
{
    VkImportMemoryHostPointerInfoEXT import = {.sType = VK_STRUCTURE_TYPE_IMPORT_MEMORY_HOST_POINTER_INFO_EXT,
                                               .handleType =
                                                   VK_EXTERNAL_MEMORY_HANDLE_TYPE_HOST_ALLOCATION_BIT_EXT};
    if (shape()->traps_reads && (block->type.propertyFlags & UNCACHED) == UNCACHED) {
        block->uncached = uncached_create(block->size);
        if (!block->uncached)
            return VK_ERROR_OUT_OF_DEVICE_MEMORY;
        import.pHostPointer = block->uncached->for_gpu;
        info.pNext = &import;
        info.allocationSize = block->uncached->size;
    }
    info.memoryTypeIndex = 0;
    VkDeviceMemory memory = VK_NULL_HANDLE;
    VkResult result = BELOW(device, vkAllocateMemory)(device, &info, allocator, &memory);
    if (result != VK_SUCCESS)
        return result;
    block->memory = memory;
    BELOW(device, vkMapMemory)(device, memory, 0, VK_WHOLE_SIZE, 0, (void **)&block->data);
    if (!strict_find_structure(info.pNext, VK_STRUCTURE_TYPE_IMPORT_MEMORY_FD_INFO_KHR))
        memset(block->data, RUBBISH, MIN(block->size, 4 << 20));
    if ((block->type.propertyFlags & CACHED) != CACHED)
        return VK_SUCCESS;
    block->cache = aligned_alloc(STRICT_ALIGNMENT, align_up(block->size, STRICT_ALIGNMENT));
    if (!block->cache)
        return VK_ERROR_OUT_OF_DEVICE_MEMORY;
    memset(block->cache, RUBBISH, MIN(block->size, 4 << 20));
    return VK_SUCCESS;
}

static VkResult hook_vkAllocateMemory(VkDevice device, const VkMemoryAllocateInfo *info,
                                      const VkAllocationCallbacks *allocator, VkDeviceMemory *out)
{
    const VkPhysicalDeviceMemoryProperties *properties = &shape()->properties;
    struct block block = {.size = info->allocationSize,
                          .type = properties->memoryTypes[info->memoryTypeIndex]};
    VkDeviceSize used =
        atomic_fetch_add(&heaps_used[chain_index(device)][block.type.heapIndex], block.size) + block.size;
    VkResult result = used > properties->memoryHeaps[block.type.heapIndex].size || block.size > LARGE_HEAP
                          ? VK_ERROR_OUT_OF_DEVICE_MEMORY
                          : fill_block(device, &block, *info, allocator);
    if (result == VK_SUCCESS && !replace_block(VK_NULL_HANDLE, &block))
        result = VK_ERROR_TOO_MANY_OBJECTS;
    if (result == VK_SUCCESS)
        *out = block.memory;
    else
        destroy_block(device, &block, allocator);
    return result;
}

static void hook_vkFreeMemory(VkDevice device, VkDeviceMemory memory, const VkAllocationCallbacks *allocator)
{
    if (!memory)
        return;
    struct block block = *replace_block(memory, NULL);
    replace_block(memory, &(struct block){0});
    destroy_block(device, &block, allocator);
}

static VkResult hook_vkMapMemory(VkDevice device, VkDeviceMemory memory, VkDeviceSize offset,
                                 VkDeviceSize size, VkMemoryMapFlags flags, void **out)
{
    (void)device, (void)size, (void)flags;
    const struct block *block = replace_block(memory, NULL);
    if (!(block->type.propertyFlags & VISIBLE))
        return VK_ERROR_MEMORY_MAP_FAILED;
    *out = (block->uncached ? block->uncached->for_cpu : block->cache ? block->cache : block->data) + offset;
    return VK_SUCCESS;
}

static VkResult hook_vkEndCommandBuffer(VkCommandBuffer commands)
{
    uncached_close_pages();
    return AFTER(memory_hooks, commands, vkEndCommandBuffer)(commands);
}

static void hook_vkUnmapMemory(VkDevice device, VkDeviceMemory memory)
{
    (void)device, (void)memory;
}

static VkResult copy_ranges(uint32_t count, const VkMappedMemoryRange *ranges, bool flush)
{
    for (const VkMappedMemoryRange *range = ranges; range < ranges + count; range++) {
        const struct block *block = replace_block(range->memory, NULL);
        if (block->cache)
            memcpy((flush ? block->data : block->cache) + range->offset,
                   (flush ? block->cache : block->data) + range->offset,
                   MIN(range->size, block->size - range->offset));
    }
    return VK_SUCCESS;
}

static VkResult hook_vkFlushMappedMemoryRanges(VkDevice device, uint32_t count,
                                               const VkMappedMemoryRange *ranges)
{
    (void)device;
    return copy_ranges(count, ranges, true);
}

static VkResult hook_vkInvalidateMappedMemoryRanges(VkDevice device, uint32_t count,
                                                    const VkMappedMemoryRange *ranges)
{
    (void)device;
    return copy_ranges(count, ranges, false);
}

const struct hook memory_hooks[] = {
    HOOK(vkGetPhysicalDeviceMemoryProperties),
    HOOK(vkGetPhysicalDeviceMemoryProperties2),
    HOOK(vkGetBufferMemoryRequirements),
    HOOK(vkGetBufferMemoryRequirements2),
    HOOK(vkGetImageMemoryRequirements),
    HOOK(vkGetImageMemoryRequirements2),
    HOOK(vkCreateImage),
    HOOK(vkEndCommandBuffer),
    HOOK(vkAllocateMemory),
    HOOK(vkFreeMemory),
    HOOK(vkMapMemory),
    HOOK(vkUnmapMemory),
    HOOK(vkFlushMappedMemoryRanges),
    HOOK(vkInvalidateMappedMemoryRanges),
    {0},
};
