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

static bool has_border(const struct gpu_sampler_info *info)
{
    return memchr(info->address, VK_SAMPLER_ADDRESS_MODE_CLAMP_TO_BORDER, sizeof(info->address));
}

/* These two are defined with any swizzle and format. Opaque black is not. */
static bool find_standard_border(const struct gpu_sampler_info *info, VkBorderColor *out)
{
    static const VkClearColorValue zeros, ones[] = {{.float32 = {1, 1, 1, 1}}, {.int32 = {1, 1, 1, 1}}};
    if (memcmp(info->border.uint32, zeros.uint32, sizeof(zeros)) == 0)
        *out = info->integer_border ? VK_BORDER_COLOR_INT_TRANSPARENT_BLACK
                                    : VK_BORDER_COLOR_FLOAT_TRANSPARENT_BLACK;
    else if (memcmp(info->border.uint32, ones[info->integer_border].uint32, sizeof(zeros)) == 0)
        *out = info->integer_border ? VK_BORDER_COLOR_INT_OPAQUE_WHITE : VK_BORDER_COLOR_FLOAT_OPAQUE_WHITE;
    else
        return false;
    return true;
}

void gpu_sampler_fit(struct gpu_sampler_info *info, const struct gpu_view *view, bool srgb)
{
    /* Mali has a quicker kind of descriptor for a sampler with one address mode and no limit on its levels.
     */
    if (view->info.type != VK_IMAGE_VIEW_TYPE_3D)
        info->address[2] = info->address[0];
    bool one_filter = info->min_filter == info->mag_filter;
    if (view->info.levels == 1 && one_filter)
        info->min_lod = 0;
    if (view->info.levels == 1 && (one_filter || info->max_lod > 0))
        info->max_lod = VK_LOD_CLAMP_NONE;

    VkBorderColor standard;
    if (!has_border(info) || find_standard_border(info, &standard))
        return;
    /* Vulkan exempts these three from customBorderColorWithoutFormat. */
    VkFormat format = view->format;
    if (!view->image->resource.device->has.border_any_format || format == VK_FORMAT_B4G4R4A4_UNORM_PACK16 ||
        format == VK_FORMAT_B5G6R5_UNORM_PACK16 || format == VK_FORMAT_B5G5R5A1_UNORM_PACK16)
        info->border_format = format;
    memcpy(info->border_swizzle, view->info.swizzle, sizeof(info->border_swizzle));
    info->border_srgb = srgb;
}

struct gpu_sampler *gpu_sampler_create(struct gpu_device *device, const struct gpu_sampler_info *info,
                                       VkSamplerYcbcrConversion conversion)
{
    VkSamplerYcbcrConversionInfo converted = {VK_STRUCTURE_TYPE_SAMPLER_YCBCR_CONVERSION_INFO, NULL,
                                              conversion};
    const uint8_t *swizzle = info->border_swizzle;
    VkSamplerBorderColorComponentMappingCreateInfoEXT mapping = {
        .sType = VK_STRUCTURE_TYPE_SAMPLER_BORDER_COLOR_COMPONENT_MAPPING_CREATE_INFO_EXT,
        .components = {swizzle[0], swizzle[1], swizzle[2], swizzle[3]},
        .srgb = info->border_srgb};
    VkSamplerCustomBorderColorCreateInfoEXT border = {
        .sType = VK_STRUCTURE_TYPE_SAMPLER_CUSTOM_BORDER_COLOR_CREATE_INFO_EXT,
        .pNext = device->has.border_swizzle ? &mapping : NULL,
        .customBorderColor = info->border,
        .format = info->border_format};
    VkSamplerCreateInfo create = {
        .sType = VK_STRUCTURE_TYPE_SAMPLER_CREATE_INFO,
        .pNext = conversion ? &converted : NULL,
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
    if (has_border(info) && !find_standard_border(info, &create.borderColor)) {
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
        sampler = gpu_sampler_create(device, info, VK_NULL_HANDLE);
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
