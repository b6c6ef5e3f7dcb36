/* The driver's pipeline cache, kept for each executable on disk or by the program. Many programs exit without
 * terminating EGL, so it is saved a little after it has grown, as well as at the end. */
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
    struct blob_cache *blobs; /* held, or NULL */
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

/* Null if nothing was saved, or the driver refuses it. */
static VkPipelineCache load(struct gpu_device *device, const struct blob_cache *blobs)
{
    size_t size = 0;
    void *data = cache_load(blobs, CACHE_PIPELINES, cache_key(device), &size);
    VkPipelineCacheCreateInfo info = {
        .sType = VK_STRUCTURE_TYPE_PIPELINE_CACHE_CREATE_INFO, .initialDataSize = size, .pInitialData = data};
    VkPipelineCache cache = VK_NULL_HANDLE;
    bool created = data && GPU_CREATE(device, PipelineCache, &info, &cache);
    free(data);
    device->pipeline_cache_saved_size = created ? size : 0;
    return cache;
}

bool gpu_pipeline_cache_init(struct gpu_device *device)
{
    VkPipelineCacheCreateInfo empty = {.sType = VK_STRUCTURE_TYPE_PIPELINE_CACHE_CREATE_INFO};
    VkPipelineCache cache = device->workarounds.no_pipeline_file ? VK_NULL_HANDLE : load(device, NULL);
    bool created = cache || GPU_CREATE(device, PipelineCache, &empty, &cache);
    device->pipeline_cache = device->first_pipeline_cache = cache;
    return created;
}

/* The callbacks come only after the device has started. Merging into its cache would need all other threads
 * to keep off that, so it is replaced. */
void gpu_pipeline_cache_fetch(struct gpu_device *device)
{
    struct blob_cache *blobs = blob_cache_hold(&device->blobs);
    if (blobs && !atomic_exchange(&device->pipeline_blobs_asked, true)) {
        VkPipelineCache cache = load(device, blobs);
        if (cache)
            device->pipeline_cache = cache;
    }
    blob_cache_drop(blobs);
}

static void write_out(struct work *work)
{
    struct saving *saving = CONTAINER_OF(work, struct saving, work);
    struct blob_cache *blobs = saving->blobs;
    cache_store(blobs, CACHE_PIPELINES, &(struct cache_entry){saving->key, saving->data, saving->size}, 1);
    free(saving);
    blob_cache_drop(blobs);
}

/* NULL if there is nothing new. Of a cache that is too large, Vulkan gives as many whole pipelines as fit. */
static struct saving *read_out(struct gpu_device *device, struct blob_cache *blobs)
{
    VkPipelineCache cache = device->pipeline_cache;
    size_t size = 0;
    if (device->vk.vkGetPipelineCacheData(device->handle, cache, &size, NULL) != VK_SUCCESS ||
        size <= sizeof(VkPipelineCacheHeaderVersionOne) || size == device->pipeline_cache_saved_size)
        return NULL;
    size = MIN(size, cache_largest_entry(blobs));
    struct saving *saving = malloc(sizeof(*saving) + size);
    if (!saving)
        return NULL;
    *saving = (struct saving){.work.run = write_out, .blobs = blobs, .key = cache_key(device), .size = size};
    if (device->vk.vkGetPipelineCacheData(device->handle, cache, &saving->size, saving->data) >= VK_SUCCESS &&
        saving->size > sizeof(VkPipelineCacheHeaderVersionOne) &&
        saving->size != device->pipeline_cache_saved_size)
        return saving;
    free(saving);
    return NULL;
}

/* Until the program's cache has been asked, it may have more than the device does. */
static void save(struct gpu_device *device)
{
    struct blob_cache *blobs = blob_cache_hold(&device->blobs);
    bool due =
        !device->lost && (blobs ? device->pipeline_blobs_asked : !device->workarounds.no_pipeline_file);
    struct saving *saving = due ? read_out(device, blobs) : NULL;
    size_t size = saving ? saving->size : 0;
    if (saving && work_submit(&saving->work)) {
        device->pipeline_cache_saved_size = size;
    } else {
        free(saving);
        blob_cache_drop(blobs);
    }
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
    if (device->blobs.open || cache_enabled())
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
    if (device->pipeline_cache != device->first_pipeline_cache)
        device->vk.vkDestroyPipelineCache(device->handle, device->pipeline_cache, NULL);
    device->vk.vkDestroyPipelineCache(device->handle, device->first_pipeline_cache, NULL);
    blob_cache_wait(&device->blobs, 0); /* for compiles too: the callbacks may go once the device has */
}
