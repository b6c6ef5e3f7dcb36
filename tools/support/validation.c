#include "support/validation.h"

#include "util/macros.h"

#include <dlfcn.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <vulkan/vulkan_core.h>

/* The loader is opened here and never closed, so that the tools start on a machine that has none. */
static PFN_vkVoidFunction find_function(VkInstance instance, const char *name)
{
    void *loader = dlopen("libvulkan.so.1", RTLD_NOW);
    PFN_vkGetInstanceProcAddr find = loader ? dlsym(loader, "vkGetInstanceProcAddr") : NULL;
    return find ? find(instance, name) : NULL;
}
#define FUNCTION(instance, name) ((PFN_##name)find_function(instance, #name))

/* The Vulkan version in the layer's manifest, or 0 if the loader finds no manifest. */
static uint32_t layer_version(void)
{
    static VkLayerProperties layers[256];
    uint32_t count = COUNT_OF(layers);
    PFN_vkEnumerateInstanceLayerProperties enumerate = FUNCTION(NULL, vkEnumerateInstanceLayerProperties);
    if (!enumerate || enumerate(&count, layers) < VK_SUCCESS)
        return 0;
    for (uint32_t i = 0; i < count; i++) {
        if (strcmp(layers[i].layerName, VALIDATION_LAYER) == 0)
            return layers[i].specVersion;
    }
    return 0;
}

/* 1.3.239 reads only VK_LAYER_ENABLES, 1.4.309 reads both kinds of setting, and 1.4.341 warns of the old
 * kind. Any line between the first and the last will do. */
bool validation_layer_is_old(void)
{
    return layer_version() < VK_MAKE_API_VERSION(0, 1, 4, 0);
}

bool validation_check_synchronization(bool old_layer)
{
    /* New layers look across submissions by default, and the setting for that changes its name among them.
     * They count what shaders read and write only when asked; old ones always do. */
    if (setenv("VK_LAYER_VALIDATE_SYNC", "1", 1) != 0 ||
        setenv("VK_LAYER_SYNCVAL_SHADER_ACCESSES_HEURISTIC", "1", 1) != 0)
        return false;

    /* A new layer that is given a setting of the old kind ignores VK_LAYER_VALIDATE_SYNC. */
    const char *enables = getenv("VK_LAYER_ENABLES");
    if (!old_layer && !enables && !getenv("VK_LAYER_DISABLES"))
        return true;
    char *list = NULL;
    if (asprintf(&list,
                 "VK_VALIDATION_FEATURE_ENABLE_SYNCHRONIZATION_VALIDATION_EXT:"
                 "VALIDATION_CHECK_ENABLE_SYNCHRONIZATION_VALIDATION_QUEUE_SUBMIT%s%s",
                 enables && *enables ? ":" : "", enables ? enables : "") < 0)
        return false;
    bool set = setenv("VK_LAYER_ENABLES", list, 1) == 0;
    free(list);
    return set;
}

/* Only a layer that is in the chain of calls can add itself to a device's list of tools. */
static bool layer_answers(VkInstance instance, VkPhysicalDevice device)
{
    VkPhysicalDeviceToolPropertiesEXT tools[32];
    uint32_t count = COUNT_OF(tools);
    for (uint32_t i = 0; i < count; i++)
        tools[i] = (VkPhysicalDeviceToolPropertiesEXT){
            .sType = VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_TOOL_PROPERTIES_EXT};
    PFN_vkGetPhysicalDeviceToolPropertiesEXT list = FUNCTION(instance, vkGetPhysicalDeviceToolPropertiesEXT);
    if (!list || list(device, &count, tools) < VK_SUCCESS)
        return false;
    for (uint32_t i = 0; i < count; i++) {
        if (strcmp(tools[i].layer, VALIDATION_LAYER) == 0)
            return true;
    }
    return false;
}

/* The loader goes on without a layer that the environment names, if its manifest is missing, if its library
 * does not load, or if a filter turns it off. So this makes an instance as the program will, and asks. */
static bool instance_lacks_layer(void)
{
    const VkApplicationInfo application = {.sType = VK_STRUCTURE_TYPE_APPLICATION_INFO,
                                           .apiVersion = VK_API_VERSION_1_1};
    const VkInstanceCreateInfo info = {.sType = VK_STRUCTURE_TYPE_INSTANCE_CREATE_INFO,
                                       .pApplicationInfo = &application};
    VkInstance instance = NULL;
    VkResult result = FUNCTION(NULL, vkCreateInstance)(&info, NULL, &instance);
    if (result != VK_SUCCESS)
        return result == VK_ERROR_LAYER_NOT_PRESENT;
    VkPhysicalDevice device = NULL;
    result = FUNCTION(instance, vkEnumeratePhysicalDevices)(instance, &(uint32_t){1}, &device);
    bool lacks = result >= VK_SUCCESS && device && !layer_answers(instance, device);
    FUNCTION(instance, vkDestroyInstance)(instance, NULL);
    return lacks;
}

const char *validation_layer_failure(void)
{
    const char *wanted = getenv("VK_INSTANCE_LAYERS");
    if (!wanted || !strstr(wanted, VALIDATION_LAYER) || !FUNCTION(NULL, vkCreateInstance))
        return NULL;
    if (!layer_version())
        return "the Vulkan validation layer is missing or turned off; Debian has it in "
               "vulkan-validationlayers";
    if (instance_lacks_layer())
        return "the Vulkan validation layer is installed but does not load; VK_LOADER_DEBUG=error,warn says "
               "why";
    return NULL;
}
