/* Binary semaphores that cross to other processes and devices as file descriptors. Counted, and thread safe
 * but for what Vulkan forbids on one semaphore. A batch that waits for one or signals it must also use it, so
 * that it lives until then. */
#pragma once

#include "gpu/resource.h"

struct gpu_semaphore {
    struct gpu_resource resource;
    VkSemaphore handle;
};

/* Whether the adapter can both import and export them. */
bool gpu_shares_semaphores(const struct gpu_device *device, VkExternalSemaphoreHandleTypeFlagBits type);

/* `exported` may be 0. NULL when memory runs out. */
struct gpu_semaphore *gpu_semaphore_create(struct gpu_device *device,
                                           VkExternalSemaphoreHandleTypeFlags exported);
/* The descriptor is the semaphore's if this succeeds, and else stays the caller's. A sync file serves for one
 * wait. */
VkResult gpu_semaphore_import(struct gpu_semaphore *semaphore, VkExternalSemaphoreHandleTypeFlagBits type,
                              int fd);
/* Turns the signal that has been submitted into a sync file, which the caller closes. It is -1 if the signal
 * has come already and the driver has no file for that. */
bool gpu_semaphore_export(struct gpu_semaphore *semaphore, int *sync_file);

/* These put a wait or a signal in the queue, after all flushed work, and submit it. A wait holds back all
 * work that is flushed later, of every stream. They wait for a borrowed VkQueue, so the caller holds no lock
 * that others need. False when memory runs out or the device is lost. */
bool gpu_semaphore_wait(struct gpu_semaphore *semaphore);
bool gpu_semaphore_signal(struct gpu_semaphore *semaphore);

/* Whether a result blames the lack of something, and not what was to be imported. */
static inline bool gpu_ran_out(VkResult result)
{
    return result == VK_ERROR_OUT_OF_HOST_MEMORY || result == VK_ERROR_OUT_OF_DEVICE_MEMORY ||
           result == VK_ERROR_TOO_MANY_OBJECTS;
}
