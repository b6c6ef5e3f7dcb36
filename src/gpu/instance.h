/* The process's one Vulkan instance, counted by its users. All of it is thread safe. */
#pragma once

#include "gpu/drm_node.h"

#include <volk.h>

#define GPU_MAX_ADAPTERS 16

/* What went wrong and what to do about it, for the user. */
struct gpu_failure {
    char text[512];
    bool no_memory;
};

struct gpu_adapter {
    VkPhysicalDevice handle;
    VkPhysicalDeviceProperties properties;
    VkDriverId driver;                             /* 0 if the driver does not say, */
    char driver_text[2 * VK_MAX_DRIVER_INFO_SIZE]; /* and then its name and release are empty too */
    uint32_t queue_family, timestamp_bits;
    bool computes; /* on that family's queues */
    struct gpu_drm_node primary_node, render_node;
};

static inline bool gpu_adapter_has_node(const struct gpu_adapter *adapter, dev_t number)
{
    return number && (adapter->primary_node.number == number || adapter->render_node.number == number);
}

/* Constant while a reference is held. volk's instance-level functions are loaded for it. */
struct gpu_instance {
    VkInstance handle;
    struct gpu_adapter adapters[GPU_MAX_ADAPTERS]; /* those with Vulkan 1.1 and graphics, best first */
    uint32_t adapter_count;
    uint32_t extensions;
};

/* Fails for a driver that calls back while it is being started or stopped. */
struct gpu_instance *gpu_instance_acquire(struct gpu_failure *failure);
void gpu_instance_release(struct gpu_instance *instance);

/* Tells which of the window systems' extensions are enabled: those that the loader offers and that do no
 * harm. */
bool gpu_instance_has(const struct gpu_instance *instance, const char *extension);

/* The adapter that VKEGL_DEVICE names, by index or by part of its name, or else the best. */
const struct gpu_adapter *gpu_default_adapter(const struct gpu_instance *instance,
                                              struct gpu_failure *failure);
/* The same, but the adapter that has the DRM node comes before the best. The number may be 0. */
const struct gpu_adapter *gpu_adapter_for_node(const struct gpu_instance *instance, dev_t number,
                                               struct gpu_failure *failure);

/* Tells for each of the names whether the adapter offers it, or with no adapter the loader. */
VkResult gpu_find_extensions(VkPhysicalDevice adapter, const char *const *names, uint32_t count, bool *found);

void gpu_fail(struct gpu_failure *failure, const char *format, ...) PRINTF_LIKE(2, 3);
