/* What a device can do with each VkFormat. */
#include "gpu/setup.h"

#define RANGE(first, last)                  \
    {                                       \
        VK_FORMAT_##first, VK_FORMAT_##last \
    }

/* Formats that a device may leave out altogether. */
static const VkFormat optional_formats[][2] = {
    RANGE(R4G4_UNORM_PACK8, R4G4B4A4_UNORM_PACK16),
    RANGE(B5G6R5_UNORM_PACK16, B5G5R5A1_UNORM_PACK16),
    RANGE(R8_USCALED, R8_SSCALED),
    RANGE(R8_SRGB, R8_SRGB),
    RANGE(R8G8_USCALED, R8G8_SSCALED),
    RANGE(R8G8_SRGB, B8G8R8_SRGB),
    RANGE(R8G8B8A8_USCALED, R8G8B8A8_SSCALED),
    RANGE(A2R10G10B10_UNORM_PACK32, A2R10G10B10_SINT_PACK32),
    RANGE(A2B10G10R10_SNORM_PACK32, A2B10G10R10_SSCALED_PACK32),
    RANGE(R16_USCALED, R16_SSCALED),
    RANGE(R16G16_USCALED, R16G16_SSCALED),
    RANGE(R16G16B16_UNORM, R16G16B16_SFLOAT),
    RANGE(R16G16B16A16_USCALED, R16G16B16A16_SSCALED),
    RANGE(S8_UINT, D16_UNORM_S8_UINT),
    RANGE(BC1_RGB_UNORM_BLOCK, ASTC_12x12_SRGB_BLOCK),
};

/* A device has at least one of each pair. */
static const VkFormat depth_pairs[][2] = {RANGE(X8_D24_UNORM_PACK32, D32_SFLOAT),
                                          RANGE(D24_UNORM_S8_UINT, D32_SFLOAT_S8_UINT)};

void gpu_find_formats(struct gpu_device *device)
{
    for (VkFormat format = 1; format < GPU_CORE_FORMAT_COUNT; format++)
        vkGetPhysicalDeviceFormatProperties(device->adapter->handle, format, &device->formats[format]);
    if (device->has.optional_formats)
        return;
    for (size_t i = 0; i < COUNT_OF(optional_formats); i++) {
        for (VkFormat format = optional_formats[i][0]; format <= optional_formats[i][1]; format++)
            device->formats[format] = (VkFormatProperties){0};
    }
    for (VkFormat format = VK_FORMAT_R32G32B32_UINT; format <= VK_FORMAT_R32G32B32_SFLOAT; format++)
        device->formats[format].optimalTilingFeatures = 0;
    for (size_t i = 0; i < COUNT_OF(depth_pairs); i++) {
        if (gpu_format_has(device, depth_pairs[i][1], VK_FORMAT_FEATURE_DEPTH_STENCIL_ATTACHMENT_BIT))
            device->formats[depth_pairs[i][0]] = (VkFormatProperties){0};
    }
}

VkImageUsageFlags gpu_format_usage(const struct gpu_device *device, VkFormat format)
{
    static const VkFlags usages[][2] = {
        {VK_FORMAT_FEATURE_TRANSFER_SRC_BIT, VK_IMAGE_USAGE_TRANSFER_SRC_BIT},
        {VK_FORMAT_FEATURE_TRANSFER_DST_BIT, VK_IMAGE_USAGE_TRANSFER_DST_BIT},
        {VK_FORMAT_FEATURE_SAMPLED_IMAGE_BIT, VK_IMAGE_USAGE_SAMPLED_BIT},
        {VK_FORMAT_FEATURE_COLOR_ATTACHMENT_BIT, VK_IMAGE_USAGE_COLOR_ATTACHMENT_BIT},
        {VK_FORMAT_FEATURE_DEPTH_STENCIL_ATTACHMENT_BIT, VK_IMAGE_USAGE_DEPTH_STENCIL_ATTACHMENT_BIT},
    };
    VkImageUsageFlags usage = 0;
    for (size_t i = 0; i < COUNT_OF(usages); i++)
        usage |= gpu_format_has(device, format, usages[i][0]) ? usages[i][1] : 0;
    return usage;
}

VkSampleCountFlags gpu_format_samples(const struct gpu_device *device, VkFormat format)
{
    VkImageUsageFlags usage = gpu_format_usage(device, format);
    VkImageFormatProperties properties;
    if (!(usage & (VK_IMAGE_USAGE_COLOR_ATTACHMENT_BIT | VK_IMAGE_USAGE_DEPTH_STENCIL_ATTACHMENT_BIT)) ||
        vkGetPhysicalDeviceImageFormatProperties(device->adapter->handle, format, VK_IMAGE_TYPE_2D,
                                                 VK_IMAGE_TILING_OPTIMAL, usage, 0,
                                                 &properties) != VK_SUCCESS)
        return 0;
    return properties.sampleCounts;
}

bool gpu_format_has_volumes(const struct gpu_device *device, VkFormat format)
{
    VkImageFormatProperties properties;
    return vkGetPhysicalDeviceImageFormatProperties(device->adapter->handle, format, VK_IMAGE_TYPE_3D,
                                                    VK_IMAGE_TILING_OPTIMAL, gpu_format_usage(device, format),
                                                    0, &properties) == VK_SUCCESS;
}

VkImageAspectFlags gpu_format_aspects(VkFormat format)
{
    if (format < VK_FORMAT_D16_UNORM || format > VK_FORMAT_D32_SFLOAT_S8_UINT)
        return VK_IMAGE_ASPECT_COLOR_BIT;
    return (format != VK_FORMAT_S8_UINT ? VK_IMAGE_ASPECT_DEPTH_BIT : 0) |
           (format >= VK_FORMAT_S8_UINT ? VK_IMAGE_ASPECT_STENCIL_BIT : 0);
}

enum gpu_numeric gpu_format_numeric(VkFormat format)
{
    /* Vulkan lists each signed integer format right after its unsigned twin. */
    static const VkFormat unsigned_formats[] = {
        VK_FORMAT_R8_UINT,
        VK_FORMAT_R8G8_UINT,
        VK_FORMAT_R8G8B8_UINT,
        VK_FORMAT_R8G8B8A8_UINT,
        VK_FORMAT_R16_UINT,
        VK_FORMAT_R16G16_UINT,
        VK_FORMAT_R16G16B16_UINT,
        VK_FORMAT_R16G16B16A16_UINT,
        VK_FORMAT_R32_UINT,
        VK_FORMAT_R32G32_UINT,
        VK_FORMAT_R32G32B32_UINT,
        VK_FORMAT_R32G32B32A32_UINT,
        VK_FORMAT_A2B10G10R10_UINT_PACK32,
    };
    for (size_t i = 0; i < COUNT_OF(unsigned_formats); i++) {
        if (format == unsigned_formats[i] || format == unsigned_formats[i] + 1)
            return format == unsigned_formats[i] ? GPU_UINT : GPU_SINT;
    }
    return GPU_FLOAT;
}

bool gpu_format_is_float(VkFormat format)
{
    return format == VK_FORMAT_R16_SFLOAT || format == VK_FORMAT_R16G16_SFLOAT ||
           format == VK_FORMAT_R16G16B16_SFLOAT ||
           (format >= VK_FORMAT_R16G16B16A16_SFLOAT && gpu_format_numeric(format) == GPU_FLOAT);
}
