#include "gpu/yuv.h"
#include "gpu/setup.h"

#include <stdlib.h>
#include <string.h>
#include <vulkan/vulkan_android.h>

_Static_assert(sizeof(struct gpu_conversion_info) == 56, "it has no padding");

struct gpu_conversion_cache {
    struct lock lock; /* guards the list */
    struct gpu_conversion *conversions;
};

struct filters {
    VkFilter mag, min, chroma;
};

/* Most devices want one filter for all three. It is that of magnification, as a frame that is drawn at its
 * own size counts as magnified. */
static struct filters possible_filters(VkFormatFeatureFlags features, VkFilter mag, VkFilter min)
{
    bool separate =
        features & VK_FORMAT_FEATURE_SAMPLED_IMAGE_YCBCR_CONVERSION_SEPARATE_RECONSTRUCTION_FILTER_BIT;
    bool linear_chroma = features & VK_FORMAT_FEATURE_SAMPLED_IMAGE_YCBCR_CONVERSION_LINEAR_FILTER_BIT;
    if (!(features & VK_FORMAT_FEATURE_SAMPLED_IMAGE_FILTER_LINEAR_BIT) || !(separate || linear_chroma))
        return (struct filters){VK_FILTER_NEAREST, VK_FILTER_NEAREST, VK_FILTER_NEAREST};
    return (struct filters){mag, separate ? min : mag, linear_chroma ? mag : VK_FILTER_NEAREST};
}

/* Each format has at least one of the two. */
static VkChromaLocation possible_siting(VkFormatFeatureFlags features, VkChromaLocation wanted)
{
    if (!(features & VK_FORMAT_FEATURE_COSITED_CHROMA_SAMPLES_BIT))
        return VK_CHROMA_LOCATION_MIDPOINT;
    return features & VK_FORMAT_FEATURE_MIDPOINT_CHROMA_SAMPLES_BIT ? wanted
                                                                    : VK_CHROMA_LOCATION_COSITED_EVEN;
}

static bool create_handle(struct gpu_device *device, const struct gpu_conversion_info *info, VkFilter chroma,
                          VkSamplerYcbcrConversion *out)
{
    VkExternalFormatANDROID external = {VK_STRUCTURE_TYPE_EXTERNAL_FORMAT_ANDROID,
                                        .externalFormat = info->external_format};
    VkSamplerYcbcrConversionCreateInfo create = {
        .sType = VK_STRUCTURE_TYPE_SAMPLER_YCBCR_CONVERSION_CREATE_INFO,
        .pNext = info->external_format ? &external : NULL,
        .format = info->format,
        .ycbcrModel = info->hints.model,
        .ycbcrRange = info->hints.range,
        .components = info->components,
        .xChromaOffset = possible_siting(info->features, info->hints.siting[0]),
        .yChromaOffset = possible_siting(info->features, info->hints.siting[1]),
        .chromaFilter = chroma,
    };
    return GPU_CREATE(device, SamplerYcbcrConversion, &create, out);
}

static bool add_sampler(struct gpu_device *device, struct gpu_conversion *conversion, struct filters filters)
{
    struct gpu_sampler **sampler = &conversion->samplers[filters.mag][filters.min];
    VkSamplerYcbcrConversion *handle = &conversion->handles[filters.chroma];
    const uint8_t clamp = VK_SAMPLER_ADDRESS_MODE_CLAMP_TO_EDGE;
    struct gpu_sampler_info info = {filters.mag, filters.min, .address = {clamp, clamp, clamp},
                                    .max_lod = VK_LOD_CLAMP_NONE, .anisotropy = 1};
    if (!*sampler && (*handle || create_handle(device, &conversion->info, filters.chroma, handle)))
        *sampler = gpu_sampler_create(device, &info, *handle);
    return *sampler;
}

static void destroy_conversion(struct gpu_device *device, struct gpu_conversion *conversion)
{
    for (int i = 0; i < 4; i++)
        gpu_unref(conversion->samplers[i / 2][i % 2]);
    for (int i = 0; i < 2; i++)
        device->vk.vkDestroySamplerYcbcrConversion(device->handle, conversion->handles[i], NULL);
    free(conversion);
}

static struct gpu_conversion *add_conversion(struct gpu_device *device,
                                             const struct gpu_conversion_info *info)
{
    struct gpu_conversion *conversion = calloc(1, sizeof(*conversion));
    if (!conversion)
        return NULL;
    conversion->info = *info;
    for (int i = 0; i < 4; i++) {
        if (!add_sampler(device, conversion, possible_filters(info->features, i / 2, i % 2))) {
            destroy_conversion(device, conversion);
            return NULL;
        }
    }
    conversion->next = device->conversions->conversions;
    return device->conversions->conversions = conversion;
}

static const struct gpu_conversion *get_conversion(struct gpu_device *device,
                                                   const struct gpu_conversion_info *info)
{
    lock_acquire(&device->conversions->lock);
    const struct gpu_conversion *conversion = device->conversions->conversions;
    while (conversion && memcmp(&conversion->info, info, sizeof(*info)) != 0)
        conversion = conversion->next;
    if (!conversion)
        conversion = add_conversion(device, info);
    lock_release(&device->conversions->lock);
    return conversion;
}

bool gpu_image_set_conversion(struct gpu_image *image, const struct gpu_conversion_info *info)
{
    struct gpu_device *device = image->resource.device;
    ASSERT(device->has.ycbcr && gpu_image_is_read_only(image) && !image->views && !image->yuv);
    const struct gpu_conversion *conversion = get_conversion(device, info);
    image->yuv = conversion ? malloc(sizeof(*image->yuv)) : NULL;
    /* A driver's combinedImageSamplerDescriptorCount is at most the number of planes, and cannot be asked of
     * an external format. */
    if (image->yuv)
        *image->yuv = (struct gpu_yuv){.plane_count = info->plane_count ? (uint32_t)info->plane_count
                                                                        : GPU_MAX_YUV_PLANES,
                                       .conversion = conversion};
    return image->yuv;
}

struct gpu_view *gpu_converted_view(struct gpu_image *image, VkFilter mag, VkFilter min,
                                    struct gpu_sampler **sampler)
{
    const struct gpu_conversion *conversion = image->yuv->conversion;
    struct filters filters = possible_filters(conversion->info.features, mag, min);
    *sampler = conversion->samplers[filters.mag][filters.min];
    return gpu_image_view(image, &(struct gpu_view_info){VK_IMAGE_VIEW_TYPE_2D, VK_IMAGE_ASPECT_COLOR_BIT,
                                                         .levels = 1, .layers = 1,
                                                         .conversion = 1 + filters.chroma});
}

void gpu_yuv_free(struct gpu_yuv *yuv)
{
    for (size_t i = 0; yuv && i < COUNT_OF(yuv->chroma); i++)
        gpu_unref(yuv->chroma[i]);
    free(yuv);
}

bool gpu_conversions_init(struct gpu_device *device)
{
    device->conversions = calloc(1, sizeof(*device->conversions));
    return device->conversions != NULL;
}

void gpu_conversions_deinit(struct gpu_device *device)
{
    struct gpu_conversion_cache *cache = device->conversions;
    while (cache && cache->conversions) {
        struct gpu_conversion *conversion = cache->conversions;
        cache->conversions = conversion->next;
        destroy_conversion(device, conversion);
    }
    free(cache);
}
