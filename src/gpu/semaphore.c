#include "gpu/semaphore.h"

#include <stdlib.h>

bool gpu_shares_semaphores(const struct gpu_device *device, VkExternalSemaphoreHandleTypeFlagBits type)
{
    VkPhysicalDeviceExternalSemaphoreInfo info = {VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_EXTERNAL_SEMAPHORE_INFO,
                                                  .handleType = type};
    VkExternalSemaphoreProperties found = {.sType = VK_STRUCTURE_TYPE_EXTERNAL_SEMAPHORE_PROPERTIES};
    vkGetPhysicalDeviceExternalSemaphoreProperties(device->adapter->handle, &info, &found);
    return found.externalSemaphoreFeatures & VK_EXTERNAL_SEMAPHORE_FEATURE_IMPORTABLE_BIT &&
           found.externalSemaphoreFeatures & VK_EXTERNAL_SEMAPHORE_FEATURE_EXPORTABLE_BIT;
}

static void destroy_semaphore(struct gpu_resource *resource)
{
    struct gpu_device *device = resource->device;
    device->vk.vkDestroySemaphore(device->handle, ((struct gpu_semaphore *)resource)->handle, NULL);
    free(resource);
}

struct gpu_semaphore *gpu_semaphore_create(struct gpu_device *device,
                                           VkExternalSemaphoreHandleTypeFlags exported)
{
    VkExportSemaphoreCreateInfo export = {VK_STRUCTURE_TYPE_EXPORT_SEMAPHORE_CREATE_INFO,
                                          .handleTypes = exported};
    VkSemaphoreCreateInfo info = {VK_STRUCTURE_TYPE_SEMAPHORE_CREATE_INFO,
                                  .pNext = exported ? &export : NULL};
    struct gpu_semaphore *semaphore = calloc(1, sizeof(*semaphore));
    if (!semaphore || !GPU_CREATE(device, Semaphore, &info, &semaphore->handle)) {
        free(semaphore);
        return NULL;
    }
    gpu_resource_init(&semaphore->resource, device, destroy_semaphore);
    return semaphore;
}

VkResult gpu_semaphore_import(struct gpu_semaphore *semaphore, VkExternalSemaphoreHandleTypeFlagBits type,
                              int fd)
{
    struct gpu_device *device = semaphore->resource.device;
    VkImportSemaphoreFdInfoKHR info = {.sType = VK_STRUCTURE_TYPE_IMPORT_SEMAPHORE_FD_INFO_KHR,
                                       .semaphore = semaphore->handle,
                                       .flags = type == VK_EXTERNAL_SEMAPHORE_HANDLE_TYPE_SYNC_FD_BIT
                                                    ? VK_SEMAPHORE_IMPORT_TEMPORARY_BIT
                                                    : 0,
                                       .handleType = type,
                                       .fd = fd};
    VkResult result = device->vk.vkImportSemaphoreFdKHR(device->handle, &info);
    gpu_check(device, result, "vkImportSemaphoreFdKHR");
    return result;
}

bool gpu_semaphore_export(struct gpu_semaphore *semaphore, int *sync_file)
{
    struct gpu_device *device = semaphore->resource.device;
    VkSemaphoreGetFdInfoKHR info = {VK_STRUCTURE_TYPE_SEMAPHORE_GET_FD_INFO_KHR,
                                    .semaphore = semaphore->handle,
                                    .handleType = VK_EXTERNAL_SEMAPHORE_HANDLE_TYPE_SYNC_FD_BIT};
    return gpu_check(device, device->vk.vkGetSemaphoreFdKHR(device->handle, &info, sync_file),
                     "vkGetSemaphoreFdKHR");
}

/* It needs no commands: a semaphore operation is ordered with all that its queue is given before and after.
 */
static bool submit(struct gpu_semaphore *semaphore, const struct gpu_submit_sync *sync)
{
    struct gpu_device *device = semaphore->resource.device;
    if (!gpu_enqueue_begin(device, sync))
        return false;
    semaphore->resource.serial = gpu_enqueue(device, NULL, 0);
    return gpu_enqueue_end(device, sync);
}

bool gpu_semaphore_wait(struct gpu_semaphore *semaphore)
{
    VkPipelineStageFlags stages = VK_PIPELINE_STAGE_ALL_COMMANDS_BIT;
    return submit(semaphore, &(struct gpu_submit_sync){&semaphore->handle, &stages, .wait_count = 1});
}

bool gpu_semaphore_signal(struct gpu_semaphore *semaphore)
{
    return submit(semaphore, &(struct gpu_submit_sync){.signal_count = 1, .signals = {semaphore->handle}});
}
