/* The driver's pipeline cache, kept on disk for each executable. Many programs exit without terminating EGL,
 * so it is saved a little after it has grown, as well as at the end. */
#include "gpu/setup.h"
#include "util/cache.h"
#include "util/work.h"

#include <limits.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>
#include <unistd.h>

enum { QUIET_SECONDS = 2, PIPELINES_PER_CHECK = 256, MAX_BYTES = 64 << 20 };

struct saving {
    struct work work;
    struct digest key;
    size_t size;
    uint8_t data[];
};

static struct digest cache_key(const struct gpu_device *device)
{
    const VkPhysicalDeviceProperties *properties = &device->adapter->properties;
    const uint32_t driver[] = {properties->vendorID, properties->deviceID, properties->driverVersion};
    char path[PATH_MAX];
    ssize_t length = readlink("/proc/self/exe", path, sizeof(path));
    struct digest key = digest_of_build();
    digest_add(&key, driver, sizeof(driver));
    digest_add(&key, properties->pipelineCacheUUID, VK_UUID_SIZE);
    digest_add(&key, path, (size_t)MAX(length, 0));
    return key;
}

bool gpu_pipeline_cache_init(struct gpu_device *device)
{
    size_t size = 0;
    void *data = cache_load(CACHE_PIPELINES, cache_key(device), &size);
    VkPipelineCacheCreateInfo info = {
        .sType = VK_STRUCTURE_TYPE_PIPELINE_CACHE_CREATE_INFO, .initialDataSize = size, .pInitialData = data};
    bool created = data && GPU_CREATE(device, PipelineCache, &info, &device->pipeline_cache);
    free(data);
    device->pipeline_cache_saved_size = created ? size : 0;
    info = (VkPipelineCacheCreateInfo){.sType = info.sType};
    return created || GPU_CREATE(device, PipelineCache, &info, &device->pipeline_cache);
}

static void write_out(struct work *work)
{
    struct saving *saving = CONTAINER_OF(work, struct saving, work);
    cache_store(CACHE_PIPELINES, &(struct cache_entry){saving->key, saving->data, saving->size}, 1);
    free(saving);
}

/* VK_INCOMPLETE means that another thread has added a pipeline, so another save will follow. */
static void save(struct gpu_device *device)
{
    size_t size;
    if (device->lost ||
        device->vk.vkGetPipelineCacheData(device->handle, device->pipeline_cache, &size, NULL) !=
            VK_SUCCESS ||
        size <= sizeof(VkPipelineCacheHeaderVersionOne) || size == device->pipeline_cache_saved_size ||
        !cache_accepts(size))
        return;
    struct saving *saving = malloc(sizeof(*saving) + size);
    if (!saving)
        return;
    *saving = (struct saving){.work.run = write_out, .key = cache_key(device), .size = size};
    if (device->vk.vkGetPipelineCacheData(device->handle, device->pipeline_cache, &saving->size,
                                          saving->data) == VK_SUCCESS &&
        work_submit(&saving->work))
        device->pipeline_cache_saved_size = size;
    else
        free(saving);
}

static long seconds(void)
{
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC_COARSE, &now);
    return now.tv_sec;
}

/* Nothing leaves a Vulkan cache, so it would grow for as long as a program makes and deletes shaders. */
void gpu_pipeline_cache_grew(struct gpu_device *device)
{
    size_t size = 0;
    if (device->pipeline_cache_full)
        return;
    if (++device->pipelines_made % PIPELINES_PER_CHECK == 0 &&
        device->vk.vkGetPipelineCacheData(device->handle, device->pipeline_cache, &size, NULL) == VK_SUCCESS)
        device->pipeline_cache_full = size > MAX_BYTES;
    if (cache_enabled())
        device->pipeline_cache_due = seconds() + QUIET_SECONDS;
}

void gpu_pipeline_cache_tend(struct gpu_device *device)
{
    long due = device->pipeline_cache_due;
    if (due && seconds() >= due && atomic_compare_exchange_strong(&device->pipeline_cache_due, &due, 0))
        save(device);
}

void gpu_pipeline_cache_deinit(struct gpu_device *device)
{
    if (device->pipeline_cache_due)
        save(device);
    device->vk.vkDestroyPipelineCache(device->handle, device->pipeline_cache, NULL);
}
