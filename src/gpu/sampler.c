#include "gpu/sampler.h"
#include "gpu/setup.h"
#include "util/map.h"

#include <stdlib.h>
#include <string.h>

/* A device may allow as few as 4000 samplers. */
#define MAX_CACHED 1024

struct gpu_sampler_cache {
    struct lock lock;
    struct map samplers; /* by hash; it holds a reference to each */
    atomic_uint count;   /* of all that exist */
};

static void destroy_sampler(struct gpu_resource *resource)
{
    struct gpu_device *device = resource->device;
    device->vk.vkDestroySampler(device->handle, ((struct gpu_sampler *)resource)->handle, NULL);
    device->samplers->count--;
    free(resource);
}

static struct gpu_sampler *create_sampler(struct gpu_device *device, const struct gpu_sampler_info *info)
{
    VkSamplerCustomBorderColorCreateInfoEXT border = {
        .sType = VK_STRUCTURE_TYPE_SAMPLER_CUSTOM_BORDER_COLOR_CREATE_INFO_EXT,
        .customBorderColor = info->border};
    VkSamplerCreateInfo create = {
        .sType = VK_STRUCTURE_TYPE_SAMPLER_CREATE_INFO,
        .magFilter = info->mag_filter,
        .minFilter = info->min_filter,
        .mipmapMode = info->mipmap_mode,
        .addressModeU = info->address[0],
        .addressModeV = info->address[1],
        .addressModeW = info->address[2],
        .anisotropyEnable = info->anisotropy > 1,
        .maxAnisotropy = MIN(info->anisotropy, device->limits->maxSamplerAnisotropy),
        .compareEnable = info->compare != 0,
        .compareOp = info->compare ? info->compare - 1 : VK_COMPARE_OP_NEVER,
        .minLod = info->min_lod,
        .maxLod = MAX(info->max_lod, info->min_lod),
    };
    if (memchr(info->address, VK_SAMPLER_ADDRESS_MODE_CLAMP_TO_BORDER, sizeof(info->address))) {
        create.pNext = &border;
        create.borderColor =
            info->integer_border ? VK_BORDER_COLOR_INT_CUSTOM_EXT : VK_BORDER_COLOR_FLOAT_CUSTOM_EXT;
    }
    struct gpu_sampler *sampler =
        device->samplers->count < device->max_samplers ? malloc(sizeof(*sampler)) : NULL;
    if (!sampler || !GPU_CREATE(device, Sampler, &create, &sampler->handle)) {
        free(sampler);
        return NULL;
    }
    device->samplers->count++;
    gpu_resource_init(&sampler->resource, device, destroy_sampler);
    sampler->resource.weight = 16 << 10; /* for their scarcity */
    sampler->info = *info;
    return sampler;
}

static void drop_all(struct map *samplers)
{
    for (uint32_t i = 0; i < samplers->capacity; i++)
        gpu_unref(samplers->slots[i].value);
    map_free(samplers);
}

struct gpu_sampler *gpu_sampler_get(struct gpu_device *device, const struct gpu_sampler_info *info)
{
    struct gpu_sampler_cache *cache = device->samplers;
    uint64_t hash = hash_bytes(info, sizeof(*info));
    struct map evicted = {0};
    lock_acquire(&cache->lock);
    struct gpu_sampler *cached = map_get(&cache->samplers, hash), *sampler = NULL;
    if (cached && memcmp(&cached->info, info, sizeof(*info)) == 0) {
        sampler = gpu_ref(cached);
    } else {
        if (cache->samplers.count >= MAX_CACHED) {
            evicted = cache->samplers;
            cache->samplers = (struct map){0};
        }
        sampler = create_sampler(device, info);
        if (sampler && !cached && map_put(&cache->samplers, hash, sampler))
            gpu_ref(sampler);
    }
    lock_release(&cache->lock);
    drop_all(&evicted);
    return sampler;
}

bool gpu_samplers_init(struct gpu_device *device)
{
    device->samplers = calloc(1, sizeof(*device->samplers));
    return device->samplers != NULL;
}

void gpu_samplers_deinit(struct gpu_device *device)
{
    if (device->samplers)
        drop_all(&device->samplers->samplers);
    free(device->samplers);
}
