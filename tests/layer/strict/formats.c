/* Only the format features that Vulkan requires. Of the two depth-stencil formats it has the one with float
 * depth, and that can be sampled. */
#include "layer/strict/strict.h"

enum {
    COPY = VK_FORMAT_FEATURE_TRANSFER_SRC_BIT | VK_FORMAT_FEATURE_TRANSFER_DST_BIT,
    SAMPLE = VK_FORMAT_FEATURE_SAMPLED_IMAGE_BIT | VK_FORMAT_FEATURE_BLIT_SRC_BIT | COPY,
    FILTER = SAMPLE | VK_FORMAT_FEATURE_SAMPLED_IMAGE_FILTER_LINEAR_BIT,
    DRAW = SAMPLE | VK_FORMAT_FEATURE_COLOR_ATTACHMENT_BIT | VK_FORMAT_FEATURE_BLIT_DST_BIT,
    BLEND = DRAW | FILTER | VK_FORMAT_FEATURE_COLOR_ATTACHMENT_BLEND_BIT,
    DEPTH = SAMPLE | VK_FORMAT_FEATURE_DEPTH_STENCIL_ATTACHMENT_BIT,
    VERTEX = VK_FORMAT_FEATURE_VERTEX_BUFFER_BIT,
};

#define INTEGERS(name) [VK_FORMAT_##name##_UINT] = DRAW | VERTEX, [VK_FORMAT_##name##_SINT] = DRAW | VERTEX
#define BYTES(name) \
    INTEGERS(name), [VK_FORMAT_##name##_UNORM] = BLEND | VERTEX, [VK_FORMAT_##name##_SNORM] = FILTER | VERTEX
#define SHORTS(name)                                                                          \
    INTEGERS(name), [VK_FORMAT_##name##_UNORM] = VERTEX, [VK_FORMAT_##name##_SNORM] = VERTEX, \
                    [VK_FORMAT_##name##_SFLOAT] = BLEND | VERTEX
#define WORDS(name) INTEGERS(name), [VK_FORMAT_##name##_SFLOAT] = DRAW | VERTEX

static const VkFormatFeatureFlags required[] = {
    BYTES(R8),
    BYTES(R8G8),
    BYTES(R8G8B8A8),
    SHORTS(R16),
    SHORTS(R16G16),
    SHORTS(R16G16B16A16),
    WORDS(R32),
    WORDS(R32G32),
    WORDS(R32G32B32A32),
    [VK_FORMAT_R32G32B32_UINT] = VERTEX,
    [VK_FORMAT_R32G32B32_SINT] = VERTEX,
    [VK_FORMAT_R32G32B32_SFLOAT] = VERTEX,
    [VK_FORMAT_B4G4R4A4_UNORM_PACK16] = FILTER,
    [VK_FORMAT_R5G6B5_UNORM_PACK16] = BLEND,
    [VK_FORMAT_A1R5G5B5_UNORM_PACK16] = BLEND,
    [VK_FORMAT_R8G8B8A8_SRGB] = BLEND,
    [VK_FORMAT_B8G8R8A8_UNORM] = BLEND | VERTEX,
    [VK_FORMAT_B8G8R8A8_SRGB] = BLEND,
    [VK_FORMAT_A8B8G8R8_UNORM_PACK32] = BLEND | VERTEX,
    [VK_FORMAT_A8B8G8R8_SNORM_PACK32] = FILTER | VERTEX,
    [VK_FORMAT_A8B8G8R8_UINT_PACK32] = DRAW | VERTEX,
    [VK_FORMAT_A8B8G8R8_SINT_PACK32] = DRAW | VERTEX,
    [VK_FORMAT_A8B8G8R8_SRGB_PACK32] = BLEND,
    [VK_FORMAT_A2B10G10R10_UNORM_PACK32] = BLEND | VERTEX,
    [VK_FORMAT_A2B10G10R10_UINT_PACK32] = DRAW,
    [VK_FORMAT_B10G11R11_UFLOAT_PACK32] = FILTER,
    [VK_FORMAT_E5B9G9R9_UFLOAT_PACK32] = FILTER,
    [VK_FORMAT_D16_UNORM] = DEPTH,
    [VK_FORMAT_D32_SFLOAT] = DEPTH,
    [VK_FORMAT_D32_SFLOAT_S8_UINT] = DEPTH & ~VK_FORMAT_FEATURE_BLIT_SRC_BIT,
};

/* The first and last of each run of formats that shaders can store to. */
static const VkFormat storable[][2] = {
    {VK_FORMAT_R8G8B8A8_UNORM, VK_FORMAT_R8G8B8A8_SNORM},
    {VK_FORMAT_R8G8B8A8_UINT, VK_FORMAT_R8G8B8A8_SINT},
    {VK_FORMAT_R16G16B16A16_UINT, VK_FORMAT_R32G32_SFLOAT},
    {VK_FORMAT_R32G32B32A32_UINT, VK_FORMAT_R32G32B32A32_SFLOAT},
};

static void hook_vkGetPhysicalDeviceFormatProperties(VkPhysicalDevice physical, VkFormat format,
                                                     VkFormatProperties *out)
{
    VkFormatFeatureFlags features = (size_t)format < COUNT_OF(required) ? required[format] : 0;
    BELOW(physical, vkGetPhysicalDeviceFormatProperties)(physical, format, out);
    for (size_t i = 0; i < COUNT_OF(storable); i++)
        features |=
            format >= storable[i][0] && format <= storable[i][1] ? VK_FORMAT_FEATURE_STORAGE_IMAGE_BIT : 0;
    if (format == VK_FORMAT_R32_UINT || format == VK_FORMAT_R32_SINT)
        features |= VK_FORMAT_FEATURE_STORAGE_IMAGE_ATOMIC_BIT;
    out->linearTilingFeatures = 0;
    out->optimalTilingFeatures &= features;
    out->bufferFeatures &= features & VERTEX;
}

static void hook_vkGetPhysicalDeviceFormatProperties2(VkPhysicalDevice physical, VkFormat format,
                                                      VkFormatProperties2 *out)
{
    hook_vkGetPhysicalDeviceFormatProperties(physical, format, &out->formatProperties);
}

static VkResult hook_vkGetPhysicalDeviceImageFormatProperties(VkPhysicalDevice physical, VkFormat format,
                                                              VkImageType type, VkImageTiling tiling,
                                                              VkImageUsageFlags usage,
                                                              VkImageCreateFlags flags,
                                                              VkImageFormatProperties *out)
{
    static const VkFlags needs[][2] = {
        {~0u, COPY},
        {VK_IMAGE_USAGE_STORAGE_BIT, VK_FORMAT_FEATURE_STORAGE_IMAGE_BIT},
        {VK_IMAGE_USAGE_COLOR_ATTACHMENT_BIT, VK_FORMAT_FEATURE_COLOR_ATTACHMENT_BIT},
        {VK_IMAGE_USAGE_DEPTH_STENCIL_ATTACHMENT_BIT, VK_FORMAT_FEATURE_DEPTH_STENCIL_ATTACHMENT_BIT},
    };
    VkFormatProperties properties;
    hook_vkGetPhysicalDeviceFormatProperties(physical, format, &properties);
    for (size_t i = 0; i < COUNT_OF(needs); i++) {
        if (tiling != VK_IMAGE_TILING_OPTIMAL ||
            (usage & needs[i][0] && !(properties.optimalTilingFeatures & needs[i][1])))
            return VK_ERROR_FORMAT_NOT_SUPPORTED;
    }
    VkResult result = BELOW(physical, vkGetPhysicalDeviceImageFormatProperties)(physical, format, type,
                                                                                tiling, usage, flags, out);
    if (result != VK_SUCCESS)
        return result;
    uint32_t size = type == VK_IMAGE_TYPE_3D ? 256 : 4096;
    bool integers = (properties.optimalTilingFeatures & ~VK_FORMAT_FEATURE_STORAGE_IMAGE_BIT) == (DRAW) &&
                    format != VK_FORMAT_R32_SFLOAT && format != VK_FORMAT_R32G32_SFLOAT &&
                    format != VK_FORMAT_R32G32B32A32_SFLOAT;
    out->maxExtent = (VkExtent3D){size, MIN(out->maxExtent.height, size), MIN(out->maxExtent.depth, size)};
    out->maxMipLevels = log2_floor(size) + 1;
    out->maxArrayLayers = MIN(out->maxArrayLayers, 256);
    out->sampleCounts &= integers ? VK_SAMPLE_COUNT_1_BIT : STRICT_SAMPLES;
    return VK_SUCCESS;
}

static VkResult hook_vkGetPhysicalDeviceImageFormatProperties2(VkPhysicalDevice physical,
                                                               const VkPhysicalDeviceImageFormatInfo2 *info,
                                                               VkImageFormatProperties2 *out)
{
    /* The driver fills in the structures that are chained to it. */
    VkResult result = out->pNext
                          ? BELOW(physical, vkGetPhysicalDeviceImageFormatProperties2)(physical, info, out)
                          : VK_SUCCESS;
    if (result != VK_SUCCESS)
        return result;
    return hook_vkGetPhysicalDeviceImageFormatProperties(physical, info->format, info->type, info->tiling,
                                                         info->usage, info->flags,
                                                         &out->imageFormatProperties);
}

const struct hook format_hooks[] = {
    HOOK(vkGetPhysicalDeviceFormatProperties),
    HOOK(vkGetPhysicalDeviceFormatProperties2),
    HOOK(vkGetPhysicalDeviceImageFormatProperties),
    HOOK(vkGetPhysicalDeviceImageFormatProperties2),
    {0},
};
