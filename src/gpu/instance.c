#include "gpu/instance.h"
#include "util/env.h"
#include "util/lock.h"
#include "util/log.h"
#include "util/own_socket.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define DRIVER_ADVICE                                                                                   \
    "Install your GPU's Vulkan driver, or lavapipe to draw on the CPU (both in mesa-vulkan-drivers on " \
    "Debian)."

#define TOO_OLD "%s has only Vulkan 1.0, and vkegl needs 1.1. A newer driver may have it."

static const char *const wanted_extensions[] = {
    "VK_KHR_surface",         "VK_KHR_xcb_surface", "VK_KHR_wayland_surface",
    "VK_KHR_android_surface", "VK_EXT_debug_utils",
};

static struct lock lock; /* guards these */
static struct gpu_instance shared;
static uint32_t users;
static bool loaded;
static THREAD_LOCAL bool in_driver; /* this thread holds the lock */

void gpu_fail(struct gpu_failure *failure, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(failure->text, sizeof(failure->text), format, arguments);
    va_end(arguments);
}

VkResult gpu_find_extensions(VkPhysicalDevice adapter, const char *const *names, uint32_t count, bool *found)
{
    VkExtensionProperties *offered = NULL;
    uint32_t total = 0;
    VkResult result = VK_INCOMPLETE;
    while (result == VK_INCOMPLETE) {
        free(offered);
        total += 512;
        offered = malloc(total * sizeof(*offered));
        result = !offered  ? VK_ERROR_OUT_OF_HOST_MEMORY
                 : adapter ? vkEnumerateDeviceExtensionProperties(adapter, NULL, &total, offered)
                           : vkEnumerateInstanceExtensionProperties(NULL, &total, offered);
    }
    memset(found, 0, count * sizeof(*found));
    for (uint32_t i = 0; result == VK_SUCCESS && i < total; i++) {
        for (uint32_t name = 0; name < count; name++)
            found[name] |= strcmp(offered[i].extensionName, names[name]) == 0;
    }
    free(offered);
    return result;
}

/* Given a window system's extension, Mesa's device-select layer asks the default server for its GPU. With no
 * compositor it prints an error. In the server itself, as in Xwayland, it waits for the answer for ever. */
static bool does_harm(const char *extension)
{
    if (strcmp(extension, "VK_KHR_wayland_surface") == 0)
        return (!getenv("XDG_RUNTIME_DIR") && !getenv("WAYLAND_DISPLAY")) || serves_own_wayland_display();
    return strcmp(extension, "VK_KHR_xcb_surface") == 0 && serves_own_x11_display();
}

static VkResult create_instance(struct gpu_instance *instance)
{
    bool found[COUNT_OF(wanted_extensions)];
    VkResult result = gpu_find_extensions(VK_NULL_HANDLE, wanted_extensions, COUNT_OF(found), found);
    if (result != VK_SUCCESS)
        return result;
    const char *names[COUNT_OF(wanted_extensions)];
    VkApplicationInfo application = {.sType = VK_STRUCTURE_TYPE_APPLICATION_INFO,
                                     .pEngineName = "vkegl",
                                     .apiVersion = VK_API_VERSION_1_1};
    VkInstanceCreateInfo info = {.sType = VK_STRUCTURE_TYPE_INSTANCE_CREATE_INFO,
                                 .pApplicationInfo = &application,
                                 .ppEnabledExtensionNames = names};
    instance->extensions = 0;
    for (uint32_t i = 0; i < COUNT_OF(found); i++) {
        if (found[i] && !does_harm(wanted_extensions[i])) {
            instance->extensions |= BIT(i);
            names[info.enabledExtensionCount++] = wanted_extensions[i];
        }
    }
    return vkCreateInstance(&info, NULL, &instance->handle);
}

static VkResult identify_driver(struct gpu_adapter *adapter)
{
    bool tells = false;
    VkResult result =
        gpu_find_extensions(adapter->handle, &(const char *){"VK_KHR_driver_properties"}, 1, &tells);
    if (!tells)
        return result;
    VkPhysicalDeviceDriverProperties driver = {.sType = VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_DRIVER_PROPERTIES};
    VkPhysicalDeviceProperties2 all = {.sType = VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_PROPERTIES_2,
                                       .pNext = &driver};
    vkGetPhysicalDeviceProperties2(adapter->handle, &all);
    adapter->driver = driver.driverID;
    snprintf(adapter->driver_text, sizeof(adapter->driver_text), "%s%s%s", driver.driverName,
             *driver.driverInfo ? " " : "", driver.driverInfo);
    return VK_SUCCESS;
}

static VkResult find_nodes(struct gpu_adapter *adapter)
{
    bool tells = false;
    VkResult result =
        gpu_find_extensions(adapter->handle, &(const char *){"VK_EXT_physical_device_drm"}, 1, &tells);
    if (!tells)
        return result;
    VkPhysicalDeviceDrmPropertiesEXT drm = {.sType = VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_DRM_PROPERTIES_EXT};
    VkPhysicalDeviceProperties2 all = {.sType = VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_PROPERTIES_2,
                                       .pNext = &drm};
    vkGetPhysicalDeviceProperties2(adapter->handle, &all);
    if (drm.hasPrimary)
        adapter->primary_node =
            gpu_find_drm_node("card", (unsigned)drm.primaryMajor, (unsigned)drm.primaryMinor);
    if (drm.hasRender)
        adapter->render_node =
            gpu_find_drm_node("renderD", (unsigned)drm.renderMajor, (unsigned)drm.renderMinor);
    return VK_SUCCESS;
}

static bool describe_adapter(VkPhysicalDevice handle, struct gpu_adapter *adapter)
{
    *adapter = (struct gpu_adapter){.handle = handle};
    vkGetPhysicalDeviceProperties(handle, &adapter->properties);
    VkQueueFamilyProperties families[16];
    uint32_t count = 0;
    vkGetPhysicalDeviceQueueFamilyProperties(handle, &count, NULL);
    count = MIN(count, COUNT_OF(families));
    vkGetPhysicalDeviceQueueFamilyProperties(handle, &count, families);
    bool draws = false;
    for (uint32_t i = 0; i < count && !adapter->computes; i++) {
        if (families[i].queueFlags & VK_QUEUE_GRAPHICS_BIT) {
            draws = true;
            adapter->queue_family = i;
            adapter->timestamp_bits = families[i].timestampValidBits;
            adapter->computes = families[i].queueFlags & VK_QUEUE_COMPUTE_BIT;
        }
    }
    return draws;
}

static int merit(const struct gpu_adapter *adapter)
{
    static const int merits[] = {[VK_PHYSICAL_DEVICE_TYPE_DISCRETE_GPU] = 4,
                                 [VK_PHYSICAL_DEVICE_TYPE_INTEGRATED_GPU] = 3,
                                 [VK_PHYSICAL_DEVICE_TYPE_VIRTUAL_GPU] = 2,
                                 [VK_PHYSICAL_DEVICE_TYPE_OTHER] = 1,
                                 [VK_PHYSICAL_DEVICE_TYPE_CPU] = 0};
    return adapter->properties.deviceType < COUNT_OF(merits) ? merits[adapter->properties.deviceType] : 0;
}

/* `too_old` gets the name of a device that was passed over for its version, if there is one. */
static VkResult find_adapters(struct gpu_instance *instance, char too_old[VK_MAX_PHYSICAL_DEVICE_NAME_SIZE])
{
    VkPhysicalDevice handles[GPU_MAX_ADAPTERS];
    uint32_t count = COUNT_OF(handles);
    VkResult result = vkEnumeratePhysicalDevices(instance->handle, &count, handles);
    instance->adapter_count = 0;
    for (uint32_t i = 0; result >= VK_SUCCESS && i < count; i++) {
        struct gpu_adapter adapter;
        if (!describe_adapter(handles[i], &adapter))
            continue;
        if (adapter.properties.apiVersion < VK_API_VERSION_1_1) {
            memcpy(too_old, adapter.properties.deviceName, sizeof(adapter.properties.deviceName));
            log_message(LOG_WARN, TOO_OLD, too_old);
            continue;
        }
        result = identify_driver(&adapter);
        if (result == VK_SUCCESS)
            result = find_nodes(&adapter);
        if (result != VK_SUCCESS) {
            instance->adapter_count = 0;
            break;
        }
        uint32_t place = instance->adapter_count++;
        for (; place && merit(&instance->adapters[place - 1]) < merit(&adapter); place--)
            instance->adapters[place] = instance->adapters[place - 1];
        instance->adapters[place] = adapter;
    }
    return result;
}

static bool open_instance(struct gpu_instance *instance, struct gpu_failure *failure)
{
    loaded = loaded || volkInitialize() == VK_SUCCESS;
    if (!loaded) {
        gpu_fail(failure, "There is no Vulkan loader. Install it (libvulkan1 on Debian). " DRIVER_ADVICE);
        return false;
    }
    if (!vkEnumerateInstanceVersion) {
        gpu_fail(failure, TOO_OLD, "The system's Vulkan loader");
        return false;
    }
    char too_old[VK_MAX_PHYSICAL_DEVICE_NAME_SIZE] = "";
    VkResult result = create_instance(instance);
    if (result == VK_SUCCESS) {
        volkLoadInstanceOnly(instance->handle);
        result = find_adapters(instance, too_old);
        if (instance->adapter_count)
            return true;
        vkDestroyInstance(instance->handle, NULL);
    }
    failure->no_memory = result == VK_ERROR_OUT_OF_HOST_MEMORY || result == VK_ERROR_OUT_OF_DEVICE_MEMORY;
    if (failure->no_memory)
        gpu_fail(failure, "Memory ran out while starting Vulkan.");
    else if (*too_old)
        gpu_fail(failure, TOO_OLD, too_old);
    else
        gpu_fail(failure, "No Vulkan 1.1 driver with graphics was found (VkResult %d). " DRIVER_ADVICE,
                 result);
    return false;
}

struct gpu_instance *gpu_instance_acquire(struct gpu_failure *failure)
{
    failure->no_memory = false;
    if (in_driver) {
        gpu_fail(failure, "The call comes from the Vulkan driver that vkegl is starting or stopping.");
        return NULL;
    }
    lock_acquire(&lock);
    in_driver = true;
    bool open = users || open_instance(&shared, failure);
    in_driver = false;
    users += open;
    lock_release(&lock);
    return open ? &shared : NULL;
}

void gpu_instance_release(struct gpu_instance *instance)
{
    lock_acquire(&lock);
    in_driver = true;
    if (instance && --users == 0)
        vkDestroyInstance(instance->handle, NULL);
    in_driver = false;
    lock_release(&lock);
}

bool gpu_instance_has(const struct gpu_instance *instance, const char *extension)
{
    FOR_EACH_BIT(i, instance->extensions) {
        if (strcmp(wanted_extensions[i], extension) == 0)
            return true;
    }
    return false;
}

const struct gpu_adapter *gpu_default_adapter(const struct gpu_instance *instance,
                                              struct gpu_failure *failure)
{
    const char *wanted = env_get("VKEGL_DEVICE");
    if (!wanted)
        return &instance->adapters[0];
    char *end = NULL;
    unsigned long index = strtoul(wanted, &end, 10);
    if (!*end && index < instance->adapter_count)
        return &instance->adapters[index];
    for (uint32_t i = 0; i < instance->adapter_count; i++) {
        if ((*end || index >= GPU_MAX_ADAPTERS) &&
            strcasestr(instance->adapters[i].properties.deviceName, wanted))
            return &instance->adapters[i];
    }
    gpu_fail(failure, "VKEGL_DEVICE=%.200s names none of the %u Vulkan devices; vkegl-info lists them.",
             wanted, instance->adapter_count);
    return NULL;
}

const struct gpu_adapter *gpu_adapter_for_node(const struct gpu_instance *instance, dev_t number,
                                               struct gpu_failure *failure)
{
    for (uint32_t i = 0; i < instance->adapter_count; i++) {
        if (gpu_adapter_has_node(&instance->adapters[i], number) && !env_get("VKEGL_DEVICE"))
            return &instance->adapters[i];
    }
    return gpu_default_adapter(instance, failure);
}
