#include "gpu/queue.h"
#include "gpu/setup.h"
#include "util/log.h"
#include "util/work.h"

#include <stdlib.h>

/* Each may use those above it. */
static const struct {
    bool (*init)(struct gpu_device *device);
    void (*deinit)(struct gpu_device *device);
} parts[] = {
    {gpu_queue_init, gpu_queue_deinit},
    {gpu_memory_init, gpu_memory_deinit},
    {gpu_buffers_init, gpu_buffers_deinit},
    {gpu_samplers_init, gpu_samplers_deinit},
    {gpu_conversions_init, gpu_conversions_deinit},
    {gpu_render_passes_init, gpu_render_passes_deinit},
    {gpu_layouts_init, gpu_layouts_deinit},
    {gpu_pipeline_cache_init, gpu_pipeline_cache_deinit},
    {gpu_builtins_init, gpu_builtins_deinit},
};

static VkResult create_handle(struct gpu_device *device)
{
    VkDeviceQueueCreateInfo queue = {.sType = VK_STRUCTURE_TYPE_DEVICE_QUEUE_CREATE_INFO,
                                     .queueFamilyIndex = device->adapter->queue_family,
                                     .queueCount = 1,
                                     .pQueuePriorities = &(float){1}};
    VkDeviceCreateInfo info = {.sType = VK_STRUCTURE_TYPE_DEVICE_CREATE_INFO,
                               .pNext = device->enabled.features,
                               .queueCreateInfoCount = 1,
                               .pQueueCreateInfos = &queue,
                               .enabledExtensionCount = (uint32_t)device->enabled.extensions.count,
                               .ppEnabledExtensionNames = device->enabled.extensions.items};
    VkDevice handle = VK_NULL_HANDLE;
    VkResult result = vkCreateDevice(device->adapter->handle, &info, NULL, &handle);
    if (result == VK_SUCCESS) {
        device->handle = handle;
        volkLoadDeviceTable(&device->vk, handle);
    }
    return result;
}

struct gpu_device *gpu_device_create_with(const struct gpu_adapter *adapter,
                                          const struct gpu_request *request, struct gpu_failure *failure)
{
    struct gpu_device *device = calloc(1, sizeof(*device));
    VkResult result = VK_ERROR_OUT_OF_HOST_MEMORY;
    if (device) {
        device->instance = gpu_instance_acquire(failure);
        device->adapter = adapter;
        device->limits = &adapter->properties.limits;
        device->debug_utils = gpu_instance_has(device->instance, VK_EXT_DEBUG_UTILS_EXTENSION_NAME);
        device->workarounds = gpu_find_workarounds(adapter);
        device->enabled.request = request ? gpu_request_copy(request) : NULL;
        result = !request || device->enabled.request ? gpu_choose_features(device) : result;
    }
    if (result == VK_SUCCESS)
        result = gpu_enable_request(&device->enabled, adapter, failure);
    if (result == VK_ERROR_FEATURE_NOT_PRESENT) {
        gpu_device_destroy(device);
        return NULL;
    }
    if (result == VK_SUCCESS)
        result = create_handle(device);
    for (size_t i = 0; result == VK_SUCCESS && i < COUNT_OF(parts); i++)
        result = parts[i].init(device) ? VK_SUCCESS : VK_ERROR_OUT_OF_HOST_MEMORY;
    if (result == VK_SUCCESS) {
        log_message(LOG_INFO, "using %s", adapter->properties.deviceName);
        return device;
    }
    gpu_device_destroy(device);
    failure->no_memory = result == VK_ERROR_OUT_OF_HOST_MEMORY || result == VK_ERROR_OUT_OF_DEVICE_MEMORY;
    gpu_fail(failure, "%s could not be opened: %s (VkResult %d). VKEGL_DEVICE picks another device.",
             adapter->properties.deviceName, failure->no_memory ? "memory ran out" : "the driver refused",
             result);
    return NULL;
}

void gpu_device_destroy(struct gpu_device *device)
{
    if (!device)
        return;
    if (device->handle) {
        device->closing = true;
        chores_finish(device);
        gpu_queue_drain(device);
        gpu_builds_free(device, &device->builds);
        for (size_t i = COUNT_OF(parts); i--;)
            parts[i].deinit(device);
        device->vk.vkDestroyDevice(device->handle, NULL);
    }
    gpu_enabled_free(&device->enabled);
    gpu_instance_release(device->instance);
    free(device);
}

bool gpu_check(struct gpu_device *device, VkResult result, const char *what)
{
    if (LIKELY(result == VK_SUCCESS))
        return true;
    if (result == VK_ERROR_DEVICE_LOST)
        device->lost = true;
    log_message(LOG_ERROR, "%s failed with VkResult %d", what, result);
    return false;
}
