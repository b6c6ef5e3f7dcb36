/* Memory as a real GPU has it: images live where the CPU cannot look, one host type is not coherent, and new
 * memory is full of rubbish. All of it comes from the driver's type 0. */
#include "layer/strict/strict.h"

#include <pthread.h>
#include <stdlib.h>
#include <string.h>

enum { DEVICE_ONLY, NOT_COHERENT, COHERENT, TYPE_COUNT };
#define HEAP_SIZE (UINT64_C(1) << 30)

static struct block {
    VkDeviceMemory memory;
    VkDeviceSize size;
    uint32_t type;
    uint8_t *data, *cache; /* the CPU sees only `cache`, if there is one */
} blocks[STRICT_ALLOCATIONS];
static pthread_mutex_t mutex = PTHREAD_MUTEX_INITIALIZER;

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
    *out = (VkPhysicalDeviceMemoryProperties){
        .memoryTypeCount = TYPE_COUNT,
        .memoryTypes =
            {[DEVICE_ONLY] = {VK_MEMORY_PROPERTY_DEVICE_LOCAL_BIT, 0},
             [NOT_COHERENT] = {VK_MEMORY_PROPERTY_HOST_VISIBLE_BIT | VK_MEMORY_PROPERTY_HOST_CACHED_BIT, 1},
             [COHERENT] = {VK_MEMORY_PROPERTY_HOST_VISIBLE_BIT | VK_MEMORY_PROPERTY_HOST_COHERENT_BIT, 1}},
        .memoryHeapCount = 2,
        .memoryHeaps = {{HEAP_SIZE, VK_MEMORY_HEAP_DEVICE_LOCAL_BIT}, {HEAP_SIZE, 0}},
    };
}

static void hook_vkGetPhysicalDeviceMemoryProperties2(VkPhysicalDevice physical,
                                                      VkPhysicalDeviceMemoryProperties2 *out)
{
    hook_vkGetPhysicalDeviceMemoryProperties(physical, &out->memoryProperties);
}

static void tighten(VkMemoryRequirements *requirements, VkDeviceSize alignment, uint32_t types)
{
    requirements->alignment = MAX(requirements->alignment, alignment);
    requirements->memoryTypeBits = types;
}

#define REQUIREMENT_HOOKS(Type, alignment, types)                                                   \
    static void hook_vkGet##Type##MemoryRequirements(VkDevice device, Vk##Type object,              \
                                                     VkMemoryRequirements *out)                     \
    {                                                                                               \
        BELOW(device, vkGet##Type##MemoryRequirements)(device, object, out);                        \
        tighten(out, alignment, types);                                                             \
    }                                                                                               \
    static void hook_vkGet##Type##MemoryRequirements2(                                              \
        VkDevice device, const Vk##Type##MemoryRequirementsInfo2 *info, VkMemoryRequirements2 *out) \
    {                                                                                               \
        BELOW(device, vkGet##Type##MemoryRequirements2)(device, info, out);                         \
        tighten(&out->memoryRequirements, alignment, types);                                        \
    }
REQUIREMENT_HOOKS(Buffer, STRICT_ALIGNMENT, BIT(TYPE_COUNT) - 1)
REQUIREMENT_HOOKS(Image, 4096, BIT(DEVICE_ONLY))

static VkResult hook_vkAllocateMemory(VkDevice device, const VkMemoryAllocateInfo *info,
                                      const VkAllocationCallbacks *allocator, VkDeviceMemory *out)
{
    struct block block = {.size = info->allocationSize, .type = info->memoryTypeIndex};
    VkMemoryAllocateInfo real = *info;
    real.memoryTypeIndex = 0;
    if (block.size > HEAP_SIZE ||
        BELOW(device, vkAllocateMemory)(device, &real, allocator, &block.memory) != VK_SUCCESS)
        return VK_ERROR_OUT_OF_DEVICE_MEMORY;
    BELOW(device, vkMapMemory)(device, block.memory, 0, VK_WHOLE_SIZE, 0, (void **)&block.data);
    memset(block.data, 0x5b, MIN(block.size, 4 << 20));
    if (block.type == NOT_COHERENT)
        block.cache = aligned_alloc(STRICT_ALIGNMENT, align_up(block.size, STRICT_ALIGNMENT));
    if (!replace_block(VK_NULL_HANDLE, &block)) {
        free(block.cache);
        BELOW(device, vkFreeMemory)(device, block.memory, allocator);
        return VK_ERROR_TOO_MANY_OBJECTS;
    }
    *out = block.memory;
    return VK_SUCCESS;
}

static void hook_vkFreeMemory(VkDevice device, VkDeviceMemory memory, const VkAllocationCallbacks *allocator)
{
    if (!memory)
        return;
    free(replace_block(memory, NULL)->cache);
    replace_block(memory, &(struct block){0});
    BELOW(device, vkFreeMemory)(device, memory, allocator);
}

static VkResult hook_vkMapMemory(VkDevice device, VkDeviceMemory memory, VkDeviceSize offset,
                                 VkDeviceSize size, VkMemoryMapFlags flags, void **out)
{
    (void)device, (void)size, (void)flags;
    const struct block *block = replace_block(memory, NULL);
    if (block->type == DEVICE_ONLY)
        return VK_ERROR_MEMORY_MAP_FAILED;
    *out = (block->cache ? block->cache : block->data) + offset;
    return VK_SUCCESS;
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
    HOOK(vkAllocateMemory),
    HOOK(vkFreeMemory),
    HOOK(vkMapMemory),
    HOOK(vkUnmapMemory),
    HOOK(vkFlushMappedMemoryRanges),
    HOOK(vkInvalidateMappedMemoryRanges),
    {0},
};
