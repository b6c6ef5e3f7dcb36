/* Which images can be made on a dma-buf: those that the driver can make with optimal tiling, and copy. */
#include "layer/system/system.h"

/* The best first. */
static const uint64_t modifiers[] = {MODIFIER_TILED, MODIFIER_SAMPLED, MODIFIER_LINEAR};

#define COPIES (VK_FORMAT_FEATURE_TRANSFER_SRC_BIT | VK_FORMAT_FEATURE_TRANSFER_DST_BIT)
#define BEYOND_SAMPLING                                                                      \
    (COPIES | VK_FORMAT_FEATURE_BLIT_SRC_BIT | VK_FORMAT_FEATURE_BLIT_DST_BIT |              \
     VK_FORMAT_FEATURE_COLOR_ATTACHMENT_BIT | VK_FORMAT_FEATURE_COLOR_ATTACHMENT_BLEND_BIT | \
     VK_FORMAT_FEATURE_STORAGE_IMAGE_BIT)

/* 0 if the modifier is not offered. */
static VkFormatFeatureFlags features_of(VkPhysicalDevice physical, VkFormat format, uint64_t modifier)
{
    if (!memory_plane_count(format, modifier))
        return 0;
    VkFormatProperties2 drivers = {.sType = VK_STRUCTURE_TYPE_FORMAT_PROPERTIES_2};
    BELOW(physical, vkGetPhysicalDeviceFormatProperties2)(physical, format, &drivers);
    VkFormatFeatureFlags features = drivers.formatProperties.optimalTilingFeatures;
    if ((features & COPIES) != COPIES)
        return 0;
    if (format_plane_count(format) > 1)
        features |= VK_FORMAT_FEATURE_DISJOINT_BIT;
    if (modifier == MODIFIER_LINEAR && system_layer.linear_not_sampled)
        features &= BEYOND_SAMPLING & ~VK_FORMAT_FEATURE_BLIT_SRC_BIT;
    return modifier == MODIFIER_SAMPLED ? features & ~BEYOND_SAMPLING : features;
}

/* The two kinds of list differ only in the width of their features. */
#define FILL_LIST(list, offered, count)                                                                    \
    do {                                                                                                   \
        bool wanted = (list)->pDrmFormatModifierProperties;                                                \
        (list)->drmFormatModifierCount = wanted ? MIN((list)->drmFormatModifierCount, count) : (count);    \
        for (uint32_t i = 0; wanted && i < (list)->drmFormatModifierCount; i++) {                          \
            (list)->pDrmFormatModifierProperties[i] = (__typeof__(*(list)->pDrmFormatModifierProperties)){ \
                (offered)[i].drmFormatModifier, (offered)[i].drmFormatModifierPlaneCount,                  \
                (offered)[i].drmFormatModifierTilingFeatures};                                             \
        }                                                                                                  \
    } while (0)

static void hook_vkGetPhysicalDeviceFormatProperties2(VkPhysicalDevice physical, VkFormat format,
                                                      VkFormatProperties2 *out)
{
    struct hidden first = HIDE_STRUCTURE(out, DRM_FORMAT_MODIFIER_PROPERTIES_LIST_EXT);
    struct hidden second = HIDE_STRUCTURE(out, DRM_FORMAT_MODIFIER_PROPERTIES_LIST_2_EXT);
    BELOW(physical, vkGetPhysicalDeviceFormatProperties2)(physical, format, out);
    VkDrmFormatModifierPropertiesList2EXT *wide = restore_structure(second);
    VkDrmFormatModifierPropertiesListEXT *narrow = restore_structure(first);

    VkDrmFormatModifierPropertiesEXT offered[COUNT_OF(modifiers)];
    uint32_t count = 0;
    for (size_t i = 0; i < COUNT_OF(modifiers); i++) {
        offered[count] =
            (VkDrmFormatModifierPropertiesEXT){modifiers[i], memory_plane_count(format, modifiers[i]),
                                               features_of(physical, format, modifiers[i])};
        count += offered[count].drmFormatModifierTilingFeatures != 0;
    }
    if (narrow)
        FILL_LIST(narrow, offered, count);
    if (wide)
        FILL_LIST(wide, offered, count);
}

static bool allows(VkFormatFeatureFlags features, VkImageUsageFlags usage)
{
    static const VkFlags needs[][2] = {
        {VK_IMAGE_USAGE_TRANSFER_SRC_BIT, VK_FORMAT_FEATURE_TRANSFER_SRC_BIT},
        {VK_IMAGE_USAGE_TRANSFER_DST_BIT, VK_FORMAT_FEATURE_TRANSFER_DST_BIT},
        {VK_IMAGE_USAGE_SAMPLED_BIT, VK_FORMAT_FEATURE_SAMPLED_IMAGE_BIT},
        {VK_IMAGE_USAGE_STORAGE_BIT, VK_FORMAT_FEATURE_STORAGE_IMAGE_BIT},
        {VK_IMAGE_USAGE_COLOR_ATTACHMENT_BIT | VK_IMAGE_USAGE_INPUT_ATTACHMENT_BIT,
         VK_FORMAT_FEATURE_COLOR_ATTACHMENT_BIT},
    };
    for (size_t i = 0; i < COUNT_OF(needs); i++) {
        if (usage & needs[i][0] && !(features & needs[i][1]))
            return false;
    }
    return features;
}

static VkResult hook_vkGetPhysicalDeviceImageFormatProperties2(VkPhysicalDevice physical,
                                                               const VkPhysicalDeviceImageFormatInfo2 *info,
                                                               VkImageFormatProperties2 *out)
{
    const VkPhysicalDeviceExternalImageFormatInfo *handle =
        FIND_STRUCTURE(info->pNext, PHYSICAL_DEVICE_EXTERNAL_IMAGE_FORMAT_INFO);
    const VkPhysicalDeviceImageDrmFormatModifierInfoEXT *tiling =
        FIND_STRUCTURE(info->pNext, PHYSICAL_DEVICE_IMAGE_DRM_FORMAT_MODIFIER_INFO_EXT);
    VkExternalMemoryHandleTypeFlags type = handle ? handle->handleType : 0;
    if (!tiling && type != DMA_BUF)
        return BELOW(physical, vkGetPhysicalDeviceImageFormatProperties2)(physical, info, out);
    if (!tiling || type & ~DMA_BUF || info->type != VK_IMAGE_TYPE_2D ||
        !allows(features_of(physical, info->format, tiling->drmFormatModifier), info->usage))
        return VK_ERROR_FORMAT_NOT_SUPPORTED;

    VkPhysicalDeviceImageFormatInfo2 plain = *info;
    plain.pNext = NULL;
    plain.tiling = VK_IMAGE_TILING_OPTIMAL;
    plain.flags &= ~VK_IMAGE_CREATE_DISJOINT_BIT;
    struct hidden hidden = HIDE_STRUCTURE(out, EXTERNAL_IMAGE_FORMAT_PROPERTIES);
    VkResult result = BELOW(physical, vkGetPhysicalDeviceImageFormatProperties2)(physical, &plain, out);
    VkImageFormatProperties *most = &out->imageFormatProperties;
    most->maxMipLevels = most->maxArrayLayers = most->sampleCounts = 1;
    VkExternalImageFormatProperties *external = restore_structure(hidden);
    if (external && type) {
        external->externalMemoryProperties = (VkExternalMemoryProperties){
            VK_EXTERNAL_MEMORY_FEATURE_IMPORTABLE_BIT | VK_EXTERNAL_MEMORY_FEATURE_EXPORTABLE_BIT, DMA_BUF,
            DMA_BUF};
    }
    return result;
}

static void hook_vkGetPhysicalDeviceExternalBufferProperties(VkPhysicalDevice physical,
                                                             const VkPhysicalDeviceExternalBufferInfo *info,
                                                             VkExternalBufferProperties *out)
{
    if (info->handleType == DMA_BUF)
        out->externalMemoryProperties = (VkExternalMemoryProperties){.compatibleHandleTypes = DMA_BUF};
    else
        BELOW(physical, vkGetPhysicalDeviceExternalBufferProperties)(physical, info, out);
}

const struct hook modifier_hooks[] = {
    HOOK(vkGetPhysicalDeviceFormatProperties2),
    HOOK(vkGetPhysicalDeviceImageFormatProperties2),
    HOOK(vkGetPhysicalDeviceExternalBufferProperties),
    {0},
};
