#include "layer/layer.h"

#include "util/macros.h"

#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>
#include <vulkan/vk_layer.h>

struct test_layer test_layer;

/* What lies below this layer for one instance or device. */
struct chain {
    void *key;
    VkInstance instance;
    VkDebugUtilsMessengerEXT messenger;
    PFN_vkGetInstanceProcAddr get_instance_function;
    PFN_vkGetDeviceProcAddr get_device_function;
#define CALL(counter, name, ...) PFN_##name name;
#define COMMAND CALL
#include "layer/calls.def"
};

static struct chain chains[64];
static pthread_mutex_t chains_mutex = PTHREAD_MUTEX_INITIALIZER;

#define NEXT(chain, name) ((PFN_##name)(chain)->get_instance_function((chain)->instance, #name))

/* A dispatchable handle starts with the loader's table, which it shares with its instance or device. */
static void *key_of(const void *handle)
{
    return *(void *const *)handle;
}

static struct chain *replace_key(const void *old_key, void *new_key)
{
    pthread_mutex_lock(&chains_mutex);
    struct chain *chain = chains;
    while (chain->key != old_key) {
        if (++chain == chains + COUNT_OF(chains))
            abort();
    }
    chain->key = new_key;
    pthread_mutex_unlock(&chains_mutex);
    return chain;
}

static struct chain *chain_of(const void *handle)
{
    return replace_key(key_of(handle), key_of(handle));
}

#define CALL(counter, name, parameters, arguments) \
    static VkResult counted_##name parameters      \
    {                                              \
        test_layer.counts.counter++;               \
        return chain_of(handle)->name arguments;   \
    }
#define COMMAND(counter, name, parameters, arguments) \
    static void counted_##name parameters             \
    {                                                 \
        test_layer.counts.counter++;                  \
        chain_of(handle)->name arguments;             \
    }
#include "layer/calls.def"

static VkBool32 on_finding(VkDebugUtilsMessageSeverityFlagBitsEXT severity,
                           VkDebugUtilsMessageTypeFlagsEXT type,
                           const VkDebugUtilsMessengerCallbackDataEXT *data, void *user)
{
    (void)severity, (void)type, (void)user;
    test_layer.findings++;
    if (!test_layer.quiet)
        fprintf(stderr, "validation: [%s] %s\n", data->pMessageIdName, data->pMessage);
    if (test_layer.exit_on_finding)
        _exit(EXIT_FAILURE);
    return VK_FALSE;
}

/* The loader's instance and device structures begin alike. */
static void *find_link(const void *create_info, VkStructureType type)
{
    const VkLayerInstanceCreateInfo *link = create_info;
    while (link->sType != type || link->function != VK_LAYER_LINK_INFO)
        link = link->pNext;
    return (void *)link;
}

static VkResult create_instance(const VkInstanceCreateInfo *info, const VkAllocationCallbacks *allocator,
                                VkInstance *instance)
{
    VkLayerInstanceCreateInfo *link = find_link(info, VK_STRUCTURE_TYPE_LOADER_INSTANCE_CREATE_INFO);
    struct chain next = {.get_instance_function = link->u.pLayerInfo->pfnNextGetInstanceProcAddr};
    link->u.pLayerInfo = link->u.pLayerInfo->pNext;

    /* A messenger in the instance's own structure hears its creation and destruction. */
    VkDebugUtilsMessengerCreateInfoEXT listener = {
        .sType = VK_STRUCTURE_TYPE_DEBUG_UTILS_MESSENGER_CREATE_INFO_EXT,
        .pNext = info->pNext,
        .messageSeverity =
            VK_DEBUG_UTILS_MESSAGE_SEVERITY_WARNING_BIT_EXT | VK_DEBUG_UTILS_MESSAGE_SEVERITY_ERROR_BIT_EXT,
        .messageType = VK_DEBUG_UTILS_MESSAGE_TYPE_VALIDATION_BIT_EXT,
        .pfnUserCallback = on_finding,
    };
    const char *extensions[64] = {VK_EXT_DEBUG_UTILS_EXTENSION_NAME};
    VkInstanceCreateInfo extended = *info;
    extended.pNext = &listener;
    extended.ppEnabledExtensionNames = extensions;
    extended.enabledExtensionCount = 1;
    for (uint32_t i = 0; i < MIN(info->enabledExtensionCount, COUNT_OF(extensions) - 1); i++)
        extensions[extended.enabledExtensionCount++] = info->ppEnabledExtensionNames[i];

    VkResult result = NEXT(&next, vkCreateInstance)(&extended, allocator, instance);
    if (result != VK_SUCCESS)
        return result;
    struct chain *chain = replace_key(NULL, key_of(*instance));
    chain->instance = *instance;
    chain->get_instance_function = next.get_instance_function;
    listener.pNext = NULL;
    return NEXT(chain, vkCreateDebugUtilsMessengerEXT)(*instance, &listener, NULL, &chain->messenger);
}

static void destroy_instance(VkInstance instance, const VkAllocationCallbacks *allocator)
{
    struct chain chain = *chain_of(instance);
    replace_key(chain.key, NULL);
    NEXT(&chain, vkDestroyDebugUtilsMessengerEXT)(instance, chain.messenger, NULL);
    NEXT(&chain, vkDestroyInstance)(instance, allocator);
}

static VkResult create_device(VkPhysicalDevice physical, const VkDeviceCreateInfo *info,
                              const VkAllocationCallbacks *allocator, VkDevice *device)
{
    VkLayerDeviceCreateInfo *link = find_link(info, VK_STRUCTURE_TYPE_LOADER_DEVICE_CREATE_INFO);
    const VkLayerDeviceLink *below = link->u.pLayerInfo;
    link->u.pLayerInfo = below->pNext;

    struct chain next = {.instance = chain_of(physical)->instance,
                         .get_instance_function = below->pfnNextGetInstanceProcAddr};
    VkResult result = NEXT(&next, vkCreateDevice)(physical, info, allocator, device);
    if (result != VK_SUCCESS)
        return result;
    struct chain *chain = replace_key(NULL, key_of(*device));
    chain->get_device_function = below->pfnNextGetDeviceProcAddr;
#define CALL(counter, name, ...) chain->name = (PFN_##name)chain->get_device_function(*device, #name);
#define COMMAND CALL
#include "layer/calls.def"
    return VK_SUCCESS;
}

static void destroy_device(VkDevice device, const VkAllocationCallbacks *allocator)
{
    PFN_vkVoidFunction destroy = chain_of(device)->get_device_function(device, "vkDestroyDevice");
    replace_key(key_of(device), NULL);
    ((PFN_vkDestroyDevice)destroy)(device, allocator);
}

static PFN_vkVoidFunction get_instance_function(VkInstance instance, const char *name);
static PFN_vkVoidFunction get_device_function(VkDevice device, const char *name);

static PFN_vkVoidFunction find_hook(const char *name)
{
    static const struct {
        const char *name;
        PFN_vkVoidFunction function;
    } hooks[] = {
        {"vkGetInstanceProcAddr", (PFN_vkVoidFunction)get_instance_function},
        {"vkGetDeviceProcAddr", (PFN_vkVoidFunction)get_device_function},
        {"vkCreateInstance", (PFN_vkVoidFunction)create_instance},
        {"vkDestroyInstance", (PFN_vkVoidFunction)destroy_instance},
        {"vkCreateDevice", (PFN_vkVoidFunction)create_device},
        {"vkDestroyDevice", (PFN_vkVoidFunction)destroy_device},
#define CALL(counter, name, ...) {#name, (PFN_vkVoidFunction)counted_##name},
#define COMMAND CALL
#include "layer/calls.def"
    };
    for (size_t i = 0; i < COUNT_OF(hooks); i++) {
        if (strcmp(name, hooks[i].name) == 0)
            return hooks[i].function;
    }
    return NULL;
}

static PFN_vkVoidFunction get_instance_function(VkInstance instance, const char *name)
{
    PFN_vkVoidFunction hook = find_hook(name);
    return hook || !instance ? hook : chain_of(instance)->get_instance_function(instance, name);
}

static PFN_vkVoidFunction get_device_function(VkDevice device, const char *name)
{
    PFN_vkVoidFunction hook = find_hook(name);
    return hook ? hook : chain_of(device)->get_device_function(device, name);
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
