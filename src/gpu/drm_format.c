#include "gpu/drm_format.h"

/* DRM lists a texel's channels from its highest bits, as Vulkan does only for its packed formats. */
/* clang-format off */
#define RGB(a, b, c, d, format, size) {GPU_FOURCC(a, b, c, d), VK_FORMAT_##format, size, 1, .opaque = (a) == 'X'}
#define YUV(a, b, c, d, format, planes, bits, across, down, cr_first) \
    {GPU_FOURCC(a, b, c, d), VK_FORMAT_##format, ((bits) + 7) / 8, planes, true, bits, {across, down}, cr_first}
const struct gpu_drm_format gpu_drm_formats[] = {
    RGB('A', 'R', '2', '4', B8G8R8A8_UNORM, 4),
    RGB('X', 'R', '2', '4', B8G8R8A8_UNORM, 4),
    RGB('A', 'B', '2', '4', R8G8B8A8_UNORM, 4),
    RGB('X', 'B', '2', '4', R8G8B8A8_UNORM, 4),
    RGB('R', 'G', '1', '6', R5G6B5_UNORM_PACK16, 2),
    RGB('A', 'R', '3', '0', A2R10G10B10_UNORM_PACK32, 4),
    RGB('X', 'R', '3', '0', A2R10G10B10_UNORM_PACK32, 4),
    RGB('A', 'B', '3', '0', A2B10G10R10_UNORM_PACK32, 4),
    RGB('X', 'B', '3', '0', A2B10G10R10_UNORM_PACK32, 4),
    RGB('A', 'B', '4', 'H', R16G16B16A16_SFLOAT, 8),
    RGB('X', 'B', '4', 'H', R16G16B16A16_SFLOAT, 8),
    RGB('A', 'B', '4', '8', R16G16B16A16_UNORM, 8),
    RGB('X', 'B', '4', '8', R16G16B16A16_UNORM, 8),
    /* Players that convert video themselves import its planes as these. */
    RGB('R', '8', ' ', ' ', R8_UNORM, 1),
    RGB('G', 'R', '8', '8', R8G8_UNORM, 2),
    RGB('R', '1', '6', ' ', R16_UNORM, 2),
    RGB('G', 'R', '3', '2', R16G16_UNORM, 4),
    YUV('N', 'V', '1', '2', G8_B8R8_2PLANE_420_UNORM, 2, 8, true, true, false),
    YUV('N', 'V', '2', '1', G8_B8R8_2PLANE_420_UNORM, 2, 8, true, true, true),
    YUV('N', 'V', '1', '6', G8_B8R8_2PLANE_422_UNORM, 2, 8, true, false, false),
    YUV('P', '0', '1', '0', G10X6_B10X6R10X6_2PLANE_420_UNORM_3PACK16, 2, 10, true, true, false),
    YUV('Y', 'U', '1', '2', G8_B8_R8_3PLANE_420_UNORM, 3, 8, true, true, false),
    YUV('Y', 'V', '1', '2', G8_B8_R8_3PLANE_420_UNORM, 3, 8, true, true, true),
    YUV('Y', 'U', '1', '6', G8_B8_R8_3PLANE_422_UNORM, 3, 8, true, false, false),
    YUV('Y', 'U', '2', '4', G8_B8_R8_3PLANE_444_UNORM, 3, 8, false, false, false),
};
/* clang-format on */
const size_t gpu_drm_format_count = COUNT_OF(gpu_drm_formats);

#define SAMPLED (VK_FORMAT_FEATURE_SAMPLED_IMAGE_BIT | VK_FORMAT_FEATURE_SAMPLED_IMAGE_FILTER_LINEAR_BIT)
#define DRAWN                                                                                \
    (VK_FORMAT_FEATURE_COLOR_ATTACHMENT_BIT | VK_FORMAT_FEATURE_COLOR_ATTACHMENT_BLEND_BIT | \
     VK_FORMAT_FEATURE_TRANSFER_SRC_BIT | VK_FORMAT_FEATURE_TRANSFER_DST_BIT)
/* What the rest of this folder asks of a format's optimal tiling, and then expects of any image of it. */
#define RELIED_ON (SAMPLED | DRAWN | VK_FORMAT_FEATURE_BLIT_SRC_BIT | VK_FORMAT_FEATURE_BLIT_DST_BIT)

const struct gpu_drm_format *gpu_drm_format_named(uint32_t fourcc)
{
    for (size_t i = 0; i < COUNT_OF(gpu_drm_formats); i++) {
        if (gpu_drm_formats[i].fourcc == fourcc)
            return &gpu_drm_formats[i];
    }
    return NULL;
}

const struct gpu_drm_format *gpu_drm_format_like(VkFormat format, bool opaque)
{
    for (size_t i = 0; i < COUNT_OF(gpu_drm_formats); i++) {
        if (gpu_drm_formats[i].format == format && gpu_drm_formats[i].opaque == opaque)
            return &gpu_drm_formats[i];
    }
    return NULL;
}

const struct gpu_drm_format *gpu_drm_plane_format(const struct gpu_drm_format *format, uint32_t plane)
{
    /* By the bytes of a sample, and the samples of a texel. */
    static const VkFormat planes[2][2] = {{VK_FORMAT_R8_UNORM, VK_FORMAT_R8G8_UNORM},
                                          {VK_FORMAT_R16_UNORM, VK_FORMAT_R16G16_UNORM}};
    bool interleaved = plane && format->plane_count == 2;
    return format->yuv_bits ? gpu_drm_format_like(planes[format->texel_size - 1][interleaved], false)
                            : format;
}

/* Fills in the usage and what follows from it, if images can be imported with that. */
static bool try_usage(const struct gpu_device *device, VkFormat format, VkImageUsageFlags usage,
                      struct gpu_modifier *modifier)
{
    VkPhysicalDeviceImageDrmFormatModifierInfoEXT tiling = {
        VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_IMAGE_DRM_FORMAT_MODIFIER_INFO_EXT,
        .drmFormatModifier = modifier->value};
    VkPhysicalDeviceExternalImageFormatInfo handle = {
        VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_EXTERNAL_IMAGE_FORMAT_INFO, &tiling,
        VK_EXTERNAL_MEMORY_HANDLE_TYPE_DMA_BUF_BIT_EXT};
    VkPhysicalDeviceImageFormatInfo2 info = {.sType = VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_IMAGE_FORMAT_INFO_2,
                                             .pNext = &handle,
                                             .format = format,
                                             .type = VK_IMAGE_TYPE_2D,
                                             .tiling = VK_IMAGE_TILING_DRM_FORMAT_MODIFIER_EXT,
                                             .usage = usage};
    VkExternalImageFormatProperties external = {.sType = VK_STRUCTURE_TYPE_EXTERNAL_IMAGE_FORMAT_PROPERTIES};
    VkImageFormatProperties2 most = {.sType = VK_STRUCTURE_TYPE_IMAGE_FORMAT_PROPERTIES_2,
                                     .pNext = &external};
    if (vkGetPhysicalDeviceImageFormatProperties2(device->adapter->handle, &info, &most) != VK_SUCCESS)
        return false;
    VkExternalMemoryFeatureFlags sharing = external.externalMemoryProperties.externalMemoryFeatures;
    modifier->usage = usage;
    modifier->largest =
        (VkExtent2D){most.imageFormatProperties.maxExtent.width, most.imageFormatProperties.maxExtent.height};
    modifier->exportable = sharing & VK_EXTERNAL_MEMORY_FEATURE_EXPORTABLE_BIT;
    return sharing & VK_EXTERNAL_MEMORY_FEATURE_IMPORTABLE_BIT;
}

/* A format with planes is of use only to a sampler that converts and filters it. */
static bool can_convert(const struct gpu_device *device, VkFormatFeatureFlags features)
{
    return device->has.ycbcr &&
           features & VK_FORMAT_FEATURE_SAMPLED_IMAGE_YCBCR_CONVERSION_LINEAR_FILTER_BIT &&
           features &
               (VK_FORMAT_FEATURE_MIDPOINT_CHROMA_SAMPLES_BIT | VK_FORMAT_FEATURE_COSITED_CHROMA_SAMPLES_BIT);
}

static bool is_sampled(const struct gpu_device *device, VkFormat format, struct gpu_modifier *modifier)
{
    if ((modifier->features & SAMPLED) != SAMPLED)
        return false;
    bool has_planes =
        format >= VK_FORMAT_G8_B8_R8_3PLANE_420_UNORM && format <= VK_FORMAT_G16_B16_R16_3PLANE_444_UNORM;
    if (has_planes && !can_convert(device, modifier->features))
        return false;
    bool like_ours = gpu_format_has(device, format, VK_FORMAT_FEATURE_COLOR_ATTACHMENT_BIT) &&
                     !(device->formats[format].optimalTilingFeatures & RELIED_ON & ~modifier->features);
    VkImageUsageFlags usage = gpu_format_usage(device, format);
    return (like_ours && try_usage(device, format, usage | VK_IMAGE_USAGE_INPUT_ATTACHMENT_BIT, modifier)) ||
           (like_ours && try_usage(device, format, usage, modifier)) ||
           try_usage(device, format, VK_IMAGE_USAGE_SAMPLED_BIT, modifier);
}

/* The Raspberry Pi cannot sample linear images, nor PowerVR filter them, and yet their displays and other
 * devices want them. Such an image is drawn to as it is, and sampled through a copy. */
static bool is_only_drawn(const struct gpu_device *device, VkFormat format, struct gpu_modifier *modifier)
{
    return (modifier->features & DRAWN) == DRAWN && gpu_format_has(device, format, DRAWN | SAMPLED) &&
           try_usage(device, format, gpu_format_usage(device, format) & ~VK_IMAGE_USAGE_SAMPLED_BIT,
                     modifier);
}

uint32_t gpu_list_modifiers(const struct gpu_device *device, VkFormat format,
                            struct gpu_modifier out[GPU_MAX_MODIFIERS])
{
    if (!device->has.dma_buf)
        return 0;
    VkDrmFormatModifierPropertiesEXT offered[GPU_MAX_MODIFIERS];
    VkDrmFormatModifierPropertiesListEXT list = {
        .sType = VK_STRUCTURE_TYPE_DRM_FORMAT_MODIFIER_PROPERTIES_LIST_EXT};
    VkFormatProperties2 all = {.sType = VK_STRUCTURE_TYPE_FORMAT_PROPERTIES_2, .pNext = &list};
    vkGetPhysicalDeviceFormatProperties2(device->adapter->handle, format, &all);
    list.drmFormatModifierCount = MIN(list.drmFormatModifierCount, GPU_MAX_MODIFIERS);
    list.pDrmFormatModifierProperties = offered;
    if (list.drmFormatModifierCount)
        vkGetPhysicalDeviceFormatProperties2(device->adapter->handle, format, &all);
    uint32_t count = 0;
    for (uint32_t i = 0; i < list.drmFormatModifierCount; i++) {
        out[count] = (struct gpu_modifier){.value = offered[i].drmFormatModifier,
                                           .plane_count = offered[i].drmFormatModifierPlaneCount,
                                           .features = offered[i].drmFormatModifierTilingFeatures};
        count += is_sampled(device, format, &out[count]) || is_only_drawn(device, format, &out[count]);
    }
    return count;
}

const struct gpu_modifier *gpu_find_modifier(const struct gpu_modifier *modifiers, uint32_t count,
                                             uint64_t value)
{
    for (uint32_t i = 0; i < count; i++) {
        if (modifiers[i].value == value)
            return &modifiers[i];
    }
    return NULL;
}

uint32_t gpu_list_plane_modifiers(const struct gpu_device *device, const struct gpu_drm_format *format,
                                  struct gpu_modifier out[GPU_MAX_MODIFIERS])
{
    struct gpu_modifier chroma[GPU_MAX_MODIFIERS];
    uint32_t luma_count = gpu_list_modifiers(device, gpu_drm_plane_format(format, 0)->format, out);
    uint32_t chroma_count = gpu_list_modifiers(device, gpu_drm_plane_format(format, 1)->format, chroma),
             count = 0;
    for (uint32_t i = 0; i < luma_count; i++) {
        const struct gpu_modifier *twin = gpu_find_modifier(chroma, chroma_count, out[i].value);
        /* Only its driver knows which of a modifier's extra planes goes with which of the format's. */
        if (twin && twin->plane_count == 1 && out[i].plane_count == 1 &&
            twin->usage & out[i].usage & VK_IMAGE_USAGE_SAMPLED_BIT)
            out[count++] = (struct gpu_modifier){out[i].value,
                                                 format->plane_count,
                                                 out[i].features & twin->features,
                                                 VK_IMAGE_USAGE_SAMPLED_BIT,
                                                 out[i].largest,
                                                 false};
    }
    return count;
}

uint32_t gpu_list_drm_modifiers(const struct gpu_device *device, const struct gpu_drm_format *format,
                                struct gpu_modifier out[GPU_MAX_MODIFIERS])
{
    uint32_t count = gpu_list_modifiers(device, format->format, out);
    struct gpu_modifier of_planes[GPU_MAX_MODIFIERS];
    uint32_t more = format->yuv_bits ? gpu_list_plane_modifiers(device, format, of_planes) : 0;
    for (uint32_t i = 0; i < more && count < GPU_MAX_MODIFIERS; i++) {
        if (!gpu_find_modifier(out, count, of_planes[i].value))
            out[count++] = of_planes[i];
    }
    return count;
}
