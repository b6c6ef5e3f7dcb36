#include "layer/chain.h"

#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>

/* Once an instance exists, the loader answers the lowest layer with the functions of the topmost. So these
 * are looked up while it is being created. */
static const char *const instance_functions[] = {
    "vkCreateDebugUtilsMessengerEXT",      "vkCreateDevice",
    "vkDestroyDebugUtilsMessengerEXT",     "vkDestroyInstance",
    "vkGetPhysicalDeviceMemoryProperties",
};

/* What lies below this layer for one instance or device. */
static struct chain {
    VkInstance instance;
    VkDevice device;
    PFN_vkGetInstanceProcAddr get_instance_function;
    PFN_vkGetDeviceProcAddr get_device_function;
    struct hook remembered[160];
} chains[MAX_CHAINS];
/* Read without ordering, which would hide the races of the code above from ThreadSanitizer. */
static _Atomic(void *) keys[MAX_CHAINS];

/* A dispatchable handle starts with the loader's table, which it shares with its instance or device. */
static void *key_of(const void *handle)
{
    return *(void *const *)handle;
}

static struct chain *add_chain(const void *handle)
{
    for (size_t i = 0; i < MAX_CHAINS; i++) {
        if (atomic_compare_exchange_strong(&keys[i], &(void *){NULL}, key_of(handle)))
            return memset(&chains[i], 0, sizeof(chains[i]));
    }
    abort();
}

size_t chain_index(const void *handle)
{
    for (size_t i = 0; i < MAX_CHAINS; i++) {
        if (atomic_load_explicit(&keys[i], memory_order_relaxed) == key_of(handle))
            return i;
    }
    abort();
}

/* The empty row, if there is none. */
static const struct hook *find_hook(const struct hook *hook, const char *name)
{
    while (hook->name && strcmp(name, hook->name) != 0)
        hook++;
    return hook;
}

VkDevice chain_device(const void *handle)
{
    return chains[chain_index(handle)].device;
}

PFN_vkVoidFunction chain_function(const void *handle, const char *name)
{
    const struct chain *chain = &chains[chain_index(handle)];
    PFN_vkVoidFunction function = find_hook(chain->remembered, name)->function;
    if (function)
        return function;
    return chain->device ? chain->get_device_function(chain->device, name)
                         : chain->get_instance_function(chain->instance, name);
}

/* For what a device's hook calls, as the device is being made. Newer loaders take their one lock to answer,
 * and hold it too while another device starts; a test holds that start back, and expects this device to go
 * on. */
static void remember(const void *handle, struct hook below)
{
    struct chain *chain = &chains[chain_index(handle)];
    size_t row = (size_t)(find_hook(chain->remembered, below.name) - chain->remembered);
    if (chain->device && !chain->remembered[row].name && row + 1 < COUNT_OF(chain->remembered))
        chain->remembered[row] = below;
}

/* The loader's instance and device structures begin alike. */
static void *find_link(const void *create_info, VkStructureType type)
{
    const VkLayerInstanceCreateInfo *link = create_info;
    while (link->sType != type || link->function != VK_LAYER_LINK_INFO)
        link = link->pNext;
    return (void *)link;
}

VkResult chain_create_instance(const VkInstanceCreateInfo *info, const VkAllocationCallbacks *allocator,
                               VkInstance *instance)
{
    VkLayerInstanceCreateInfo *link = find_link(info, VK_STRUCTURE_TYPE_LOADER_INSTANCE_CREATE_INFO);
    PFN_vkGetInstanceProcAddr get = link->u.pLayerInfo->pfnNextGetInstanceProcAddr;
    link->u.pLayerInfo = link->u.pLayerInfo->pNext;
    VkResult result = ((PFN_vkCreateInstance)get(NULL, "vkCreateInstance"))(info, allocator, instance);
    if (result != VK_SUCCESS)
        return result;
    struct chain *chain = add_chain(*instance);
    chain->instance = *instance;
    chain->get_instance_function = get;
    struct hook *row = chain->remembered;
    for (size_t i = 0; i < COUNT_OF(instance_functions); i++)
        *row++ = (struct hook){instance_functions[i], get(*instance, instance_functions[i]), false};
    for (const struct hook *const *table = layer_hooks; *table; table++) {
        for (const struct hook *hook = *table; hook->name; hook++)
            *row++ = (struct hook){hook->name, get(*instance, hook->name), false};
    }
    return VK_SUCCESS;
}

void chain_destroy_instance(VkInstance instance, const VkAllocationCallbacks *allocator)
{
    PFN_vkDestroyInstance destroy = BELOW(instance, vkDestroyInstance);
    keys[chain_index(instance)] = NULL;
    destroy(instance, allocator);
}

VkResult chain_create_device(VkPhysicalDevice physical, const VkDeviceCreateInfo *info,
                             const VkAllocationCallbacks *allocator, VkDevice *device)
{
    VkLayerDeviceCreateInfo *link = find_link(info, VK_STRUCTURE_TYPE_LOADER_DEVICE_CREATE_INFO);
    const VkLayerDeviceLink *below = link->u.pLayerInfo;
    link->u.pLayerInfo = below->pNext;
    VkResult result = BELOW(physical, vkCreateDevice)(physical, info, allocator, device);
    if (result == VK_SUCCESS)
        *add_chain(*device) =
            (struct chain){.device = *device, .get_device_function = below->pfnNextGetDeviceProcAddr};
    return result;
}

void chain_destroy_device(VkDevice device, const VkAllocationCallbacks *allocator)
{
    PFN_vkDestroyDevice destroy = BELOW(device, vkDestroyDevice);
    keys[chain_index(device)] = NULL;
    destroy(device, allocator);
}

static PFN_vkVoidFunction get_instance_function(VkInstance instance, const char *name);
static PFN_vkVoidFunction get_device_function(VkDevice device, const char *name);

static PFN_vkVoidFunction get_function(const void *handle, const char *name)
{
    static const struct hook own_hooks[] = {
        {"vkGetInstanceProcAddr", (PFN_vkVoidFunction)get_instance_function, false},
        {"vkGetDeviceProcAddr", (PFN_vkVoidFunction)get_device_function, false},
        {"vkCreateInstance", (PFN_vkVoidFunction)chain_create_instance, false},
        {"vkDestroyInstance", (PFN_vkVoidFunction)chain_destroy_instance, false},
        {"vkCreateDevice", (PFN_vkVoidFunction)chain_create_device, false},
        {"vkDestroyDevice", (PFN_vkVoidFunction)chain_destroy_device, false},
        {0},
    };
    const struct hook *own = find_hook(own_hooks, name), *hook = &(struct hook){0};
    for (const struct hook *const *table = layer_hooks; *table && !hook->name; table++)
        hook = find_hook(*table, name);
    if (own->name || hook->added || !handle)
        return hook->name ? hook->function : own->function;
    PFN_vkVoidFunction below = chain_function(handle, name);
    if (!below || !hook->name)
        return below;
    remember(handle, (struct hook){hook->name, below, false});
    return hook->function;
}

static PFN_vkVoidFunction get_instance_function(VkInstance instance, const char *name)
{
    return get_function(instance, name);
}

static PFN_vkVoidFunction get_device_function(VkDevice device, const char *name)
{
    return get_function(device, name);
}

__attribute__((visibility("default"))) VkResult
vkNegotiateLoaderLayerInterfaceVersion(VkNegotiateLayerInterface *pVersionStruct)
{
    pVersionStruct->loaderLayerInterfaceVersion = 2;
    pVersionStruct->pfnGetInstanceProcAddr = get_instance_function;
    pVersionStruct->pfnGetDeviceProcAddr = get_device_function;
    pVersionStruct->pfnGetPhysicalDeviceProcAddr = NULL;
    return VK_SUCCESS;
}
