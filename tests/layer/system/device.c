/* The device's extensions, its nodes and its life. */
#include "layer/system/system.h"

#include <stdlib.h>
#include <string.h>
#include <sys/sysmacros.h>

struct system_layer system_layer;

const struct hook *const layer_hooks[] = {
    device_hooks,   modifier_hooks,  shared_memory_hooks, shared_image_hooks,
    handover_hooks, semaphore_hooks, submission_hooks,    NULL,
};

/* The loader keeps from the driver those that it does not have. */
static const VkExtensionProperties added[] = {
    {VK_EXT_EXTERNAL_MEMORY_DMA_BUF_EXTENSION_NAME, 1}, {VK_EXT_IMAGE_DRM_FORMAT_MODIFIER_EXTENSION_NAME, 2},
    {VK_EXT_PHYSICAL_DEVICE_DRM_EXTENSION_NAME, 1},     {VK_EXT_QUEUE_FAMILY_FOREIGN_EXTENSION_NAME, 1},
    {VK_KHR_EXTERNAL_MEMORY_FD_EXTENSION_NAME, 1},      {VK_KHR_EXTERNAL_SEMAPHORE_FD_EXTENSION_NAME, 1},
    {VK_KHR_IMAGE_FORMAT_LIST_EXTENSION_NAME, 1},
};

static VkPhysicalDeviceMemoryProperties memories[MAX_CHAINS];

void must_succeed(VkResult result)
{
    if (result != VK_SUCCESS)
        abort();
}

void *must_allocate(size_t count, size_t size)
{
    void *memory = calloc(MAX(count, 1), size);
    if (!memory)
        abort();
    return memory;
}

uint32_t find_memory_type(VkDevice device, uint32_t allowed, VkMemoryPropertyFlags flags)
{
    FOR_EACH_BIT(type, allowed) {
        if ((memories[chain_index(device)].memoryTypes[type].propertyFlags & flags) == flags)
            return type;
    }
    abort();
}

static VkResult hook_vkEnumerateDeviceExtensionProperties(VkPhysicalDevice physical, const char *layer,
                                                          uint32_t *count, VkExtensionProperties *out)
{
    if (layer)
        return BELOW(physical, vkEnumerateDeviceExtensionProperties)(physical, layer, count, out);
    VkExtensionProperties all[512];
    uint32_t total = COUNT_OF(all) - COUNT_OF(added);
    VkResult result = BELOW(physical, vkEnumerateDeviceExtensionProperties)(physical, NULL, &total, all);
    if (result != VK_SUCCESS)
        return result;
    for (const VkExtensionProperties *one = added; one < added + COUNT_OF(added); one++) {
        uint32_t i = 0;
        while (i < total && strcmp(all[i].extensionName, one->extensionName) != 0)
            i++;
        all[i] = *one;
        total = MAX(total, i + 1);
    }
    *count = out ? MIN(*count, total) : total;
    if (out)
        memcpy(out, all, *count * sizeof(*out));
    return *count < total ? VK_INCOMPLETE : VK_SUCCESS;
}

static void hook_vkGetPhysicalDeviceProperties2(VkPhysicalDevice physical, VkPhysicalDeviceProperties2 *out)
{
    struct hidden hidden = HIDE_STRUCTURE(out, PHYSICAL_DEVICE_DRM_PROPERTIES_EXT);
    BELOW(physical, vkGetPhysicalDeviceProperties2)(physical, out);
    VkPhysicalDeviceDrmPropertiesEXT *nodes = restore_structure(hidden);
    dev_t primary = system_layer.primary_node, render = system_layer.render_node;
    if (system_layer.only_cpus_have_nodes && out->properties.deviceType != VK_PHYSICAL_DEVICE_TYPE_CPU)
        primary = render = 0;
    if (nodes) {
        *nodes =
            (VkPhysicalDeviceDrmPropertiesEXT){nodes->sType,   nodes->pNext,   primary != 0,  render != 0,
                                               major(primary), minor(primary), major(render), minor(render)};
    }
}

struct hidden hide_structure(void *head, VkStructureType type)
{
    VkBaseOutStructure *before = head;
    while (before->pNext && before->pNext->sType != type)
        before = before->pNext;
    struct hidden hidden = {before, before->pNext};
    if (hidden.structure)
        before->pNext = hidden.structure->pNext;
    return hidden;
}

void *restore_structure(struct hidden hidden)
{
    hidden.before->pNext = hidden.structure;
    return hidden.structure;
}

static VkResult hook_vkCreateDevice(VkPhysicalDevice physical, const VkDeviceCreateInfo *info,
                                    const VkAllocationCallbacks *allocator, VkDevice *device)
{
    VkResult result = chain_create_device(physical, info, allocator, device);
    if (result != VK_SUCCESS)
        return result;
    BELOW(physical, vkGetPhysicalDeviceMemoryProperties)(physical, &memories[chain_index(*device)]);
    start_queue(*device);
    return VK_SUCCESS;
}

static void hook_vkDestroyDevice(VkDevice device, const VkAllocationCallbacks *allocator)
{
    stop_queue(device);
    chain_destroy_device(device, allocator);
}

const struct hook device_hooks[] = {
    HOOK(vkEnumerateDeviceExtensionProperties),
    HOOK(vkGetPhysicalDeviceProperties2),
    HOOK(vkCreateDevice),
    HOOK(vkDestroyDevice),
    {0},
};
