/* The extension's side of the layer. A finding has the name of the rule of Vulkan's that was broken. */
#include "layer/android/android.h"
#include "layer/strict/strict.h"

#include <string.h>
#include <unistd.h>
#include <vulkan/vulkan_android.h>

#define EXTENSION VK_ANDROID_EXTERNAL_MEMORY_ANDROID_HARDWARE_BUFFER_EXTENSION_NAME
#define FIND(next, type) strict_find_structure(next, VK_STRUCTURE_TYPE_##type)
#define REQUIRE(rule, condition) ((condition) ? (void)0 : strict_finding(rule, #condition))

/* An external format is the buffer's format, above 32 bits. */
#define EXTERNAL(format) ((uint64_t)(format) << 32)

static const struct format {
    uint32_t name;
    VkFormat reported, stored;
    VkComponentMapping components;
} formats[] = {
    {FORMAT_RGBA8, .reported = VK_FORMAT_R8G8B8A8_UNORM},
    {FORMAT_RGBX8, .reported = VK_FORMAT_R8G8B8A8_UNORM},
    {FORMAT_RGB565, .reported = VK_FORMAT_R5G6B5_UNORM_PACK16},
    {FORMAT_RGBA16F, .reported = VK_FORMAT_R16G16B16A16_SFLOAT},
    {FORMAT_RGB10_A2, .reported = VK_FORMAT_A2B10G10R10_UNORM_PACK32},
    {FORMAT_R8, .reported = VK_FORMAT_R8_UNORM},
    {FORMAT_DEPTH16, .reported = VK_FORMAT_D16_UNORM},
    {FORMAT_YUV420, .stored = VK_FORMAT_G8_B8R8_2PLANE_420_UNORM},
    {FORMAT_YV12, .stored = VK_FORMAT_G8_B8_R8_3PLANE_420_UNORM,
     .components = {.r = VK_COMPONENT_SWIZZLE_B, .b = VK_COMPONENT_SWIZZLE_R}},
};

struct image {
    VkImageCreateInfo info; /* as vkegl gave it */
    uint64_t external_format;
};

static struct notes images, memories;
static VkPhysicalDevice physical_devices[MAX_CHAINS];

static const struct format *find_format(uint64_t external_format)
{
    for (size_t i = 0; i < COUNT_OF(formats); i++) {
        if (EXTERNAL(formats[i].name) == external_format)
            return &formats[i];
    }
    return NULL;
}

/* Nothing that an image's own requirements would give. */
static VkDeviceSize size_of(const struct AHardwareBuffer *buffer)
{
    return 12345 + (VkDeviceSize)buffer->description.width * buffer->description.height;
}

static bool is_simple(const VkImageCreateInfo *info)
{
    return info->mipLevels == 1 && info->arrayLayers == 1;
}

static VkResult hook_vkEnumerateDeviceExtensionProperties(VkPhysicalDevice physical, const char *layer,
                                                          uint32_t *count, VkExtensionProperties *out)
{
    uint32_t room = out ? *count : UINT32_MAX;
    VkResult result = BELOW(physical, vkEnumerateDeviceExtensionProperties)(physical, layer, count, out);
    if (result != VK_SUCCESS || layer)
        return result;
    if (*count == room)
        return VK_INCOMPLETE;
    if (out)
        out[*count] = (VkExtensionProperties){EXTENSION, 5};
    ++*count;
    return VK_SUCCESS;
}

static bool is_among(const char *name, const char *const *names, uint32_t count)
{
    while (count && strcmp(names[count - 1], name) != 0)
        count--;
    return count;
}

static VkResult hook_vkCreateDevice(VkPhysicalDevice physical, const VkDeviceCreateInfo *info,
                                    const VkAllocationCallbacks *allocator, VkDevice *device)
{
    const char *names[128] = {"VK_KHR_external_memory_fd", "VK_EXT_external_memory_dma_buf",
                              "VK_KHR_image_format_list", "VK_EXT_image_drm_format_modifier"};
    VkDeviceCreateInfo changed = *info;
    changed.ppEnabledExtensionNames = names;
    changed.enabledExtensionCount = 4;
    for (uint32_t i = 0; i < info->enabledExtensionCount; i++) {
        const char *name = info->ppEnabledExtensionNames[i];
        if (strcmp(name, EXTENSION) == 0)
            REQUIRE("01387", is_among("VK_EXT_queue_family_foreign", info->ppEnabledExtensionNames,
                                      info->enabledExtensionCount));
        else if (!is_among(name, names, changed.enabledExtensionCount))
            names[changed.enabledExtensionCount++] = name;
    }
    VkResult result = chain_create_device(physical, &changed, allocator, device);
    if (result == VK_SUCCESS)
        physical_devices[chain_index(*device)] = physical;
    return result;
}

static VkResult
hook_vkGetAndroidHardwareBufferPropertiesANDROID(VkDevice device, const struct AHardwareBuffer *buffer,
                                                 VkAndroidHardwareBufferPropertiesANDROID *out)
{
    REQUIRE("01884", buffer->description.usage & (USAGE_SAMPLED | USAGE_FRAMEBUFFER));
    const struct format *format = find_format(EXTERNAL(buffer->description.format));
    if (!format)
        return VK_ERROR_INVALID_EXTERNAL_HANDLE;
    out->allocationSize = size_of(buffer);
    out->memoryTypeBits = BIT(0);

    VkPhysicalDevice physical = physical_devices[chain_index(device)];
    VkFormatProperties stored;
    BELOW(physical, vkGetPhysicalDeviceFormatProperties)
    (physical, format->stored ? format->stored : format->reported, &stored);
    VkAndroidHardwareBufferFormatPropertiesANDROID *told =
        FIND(out->pNext, ANDROID_HARDWARE_BUFFER_FORMAT_PROPERTIES_ANDROID);
    if (told) {
        *told = (VkAndroidHardwareBufferFormatPropertiesANDROID){told->sType,
                                                                 told->pNext,
                                                                 format->reported,
                                                                 EXTERNAL(format->name),
                                                                 stored.optimalTilingFeatures,
                                                                 format->components,
                                                                 buffer->model,
                                                                 buffer->range,
                                                                 VK_CHROMA_LOCATION_MIDPOINT,
                                                                 VK_CHROMA_LOCATION_MIDPOINT};
    }
    return VK_SUCCESS;
}

static VkResult hook_vkCreateImage(VkDevice device, const VkImageCreateInfo *info,
                                   const VkAllocationCallbacks *allocator, VkImage *out)
{
    const VkExternalMemoryImageCreateInfo *handle = FIND(info->pNext, EXTERNAL_MEMORY_IMAGE_CREATE_INFO);
    if (!handle || handle->handleTypes != VK_EXTERNAL_MEMORY_HANDLE_TYPE_ANDROID_HARDWARE_BUFFER_BIT_ANDROID)
        return BELOW(device, vkCreateImage)(device, info, allocator, out);
    const VkExternalFormatANDROID *external = FIND(info->pNext, EXTERNAL_FORMAT_ANDROID);
    struct image image = {*info, external ? external->externalFormat : 0};
    VkImageCreateInfo changed = *info;
    if (image.external_format) {
        REQUIRE("01974", info->format == VK_FORMAT_UNDEFINED);
        REQUIRE("02397", info->usage == VK_IMAGE_USAGE_SAMPLED_BIT);
        REQUIRE("02398", info->tiling == VK_IMAGE_TILING_OPTIMAL);
        changed.format = find_format(image.external_format)->stored;
    }
    VkImageDrmFormatModifierListCreateInfoEXT linear = {
        VK_STRUCTURE_TYPE_IMAGE_DRM_FORMAT_MODIFIER_LIST_CREATE_INFO_EXT, NULL, 1, &(uint64_t){0}};
    VkExternalMemoryImageCreateInfo shared = {VK_STRUCTURE_TYPE_EXTERNAL_MEMORY_IMAGE_CREATE_INFO, NULL,
                                              VK_EXTERNAL_MEMORY_HANDLE_TYPE_OPAQUE_FD_BIT};
    changed.pNext = &shared;
    if (is_simple(info)) {
        shared.pNext = &linear;
        shared.handleTypes = VK_EXTERNAL_MEMORY_HANDLE_TYPE_DMA_BUF_BIT_EXT;
        changed.tiling = VK_IMAGE_TILING_DRM_FORMAT_MODIFIER_EXT;
    }
    VkResult result = BELOW(device, vkCreateImage)(device, &changed, allocator, out);
    if (result == VK_SUCCESS)
        ADD_NOTE(&images, *out, image);
    return result;
}

static void hook_vkDestroyImage(VkDevice device, VkImage image, const VkAllocationCallbacks *allocator)
{
    DROP_NOTE(&images, image);
    BELOW(device, vkDestroyImage)(device, image, allocator);
}

static void hook_vkGetImageMemoryRequirements(VkDevice device, VkImage image, VkMemoryRequirements *out)
{
    REQUIRE("04004", !FIND_NOTE(&images, image));
    BELOW(device, vkGetImageMemoryRequirements)(device, image, out);
}

static void check_import(const struct image *image, const struct buffer_description *buffer)
{
    const VkImageCreateInfo *info = &image->info;
    uint32_t levels = buffer->usage & USAGE_MIPMAPS ? 1 + log2_floor(MAX(buffer->width, buffer->height)) : 1;
    REQUIRE("02387", image->external_format
                         ? image->external_format == EXTERNAL(buffer->format)
                         : info->format == find_format(EXTERNAL(buffer->format))->reported);
    REQUIRE("02388", info->extent.width == buffer->width && info->extent.height == buffer->height &&
                         info->arrayLayers == buffer->layers);
    REQUIRE("02389", info->mipLevels == levels);
    REQUIRE("02390", buffer->usage & USAGE_SAMPLED || !(info->usage & VK_IMAGE_USAGE_SAMPLED_BIT));
    REQUIRE("02390",
            buffer->usage & USAGE_FRAMEBUFFER || !(info->usage & VK_IMAGE_USAGE_COLOR_ATTACHMENT_BIT));
    REQUIRE("02390", !(info->usage & VK_IMAGE_USAGE_STORAGE_BIT) && !(buffer->usage & USAGE_PROTECTED));
}

static VkResult hook_vkAllocateMemory(VkDevice device, const VkMemoryAllocateInfo *info,
                                      const VkAllocationCallbacks *allocator, VkDeviceMemory *out)
{
    const VkImportAndroidHardwareBufferInfoANDROID *import =
        FIND(info->pNext, IMPORT_ANDROID_HARDWARE_BUFFER_INFO_ANDROID);
    if (!import)
        return BELOW(device, vkAllocateMemory)(device, info, allocator, out);
    VkMemoryDedicatedAllocateInfo dedicated =
        *(VkMemoryDedicatedAllocateInfo *)FIND(info->pNext, MEMORY_DEDICATED_ALLOCATE_INFO);
    const struct image *image = FIND_NOTE(&images, dedicated.image);
    REQUIRE("02383", info->allocationSize == size_of(import->buffer));
    REQUIRE("02385", info->memoryTypeIndex == 0);
    check_import(image, &import->buffer->description);

    VkMemoryRequirements needed;
    BELOW(device, vkGetImageMemoryRequirements)(device, dedicated.image, &needed);
    bool simple = is_simple(&image->info);
    VkImportMemoryFdInfoKHR dma_buf = {VK_STRUCTURE_TYPE_IMPORT_MEMORY_FD_INFO_KHR, NULL,
                                       VK_EXTERNAL_MEMORY_HANDLE_TYPE_DMA_BUF_BIT_EXT,
                                       simple ? dup(import->buffer->fd) : -1};
    VkExportMemoryAllocateInfo fresh = {VK_STRUCTURE_TYPE_EXPORT_MEMORY_ALLOCATE_INFO, NULL,
                                        VK_EXTERNAL_MEMORY_HANDLE_TYPE_OPAQUE_FD_BIT};
    dedicated.pNext = simple ? (void *)&dma_buf : &fresh;
    VkMemoryAllocateInfo changed = {info->sType, &dedicated, needed.size,
                                    __builtin_ctz(needed.memoryTypeBits)};
    VkResult result = BELOW(device, vkAllocateMemory)(device, &changed, allocator, out);
    if (result == VK_SUCCESS) {
        import->buffer->references++;
        ADD_NOTE(&memories, *out, *import);
    } else if (dma_buf.fd >= 0) {
        close(dma_buf.fd);
    }
    return result;
}

static void hook_vkFreeMemory(VkDevice device, VkDeviceMemory memory, const VkAllocationCallbacks *allocator)
{
    const VkImportAndroidHardwareBufferInfoANDROID *import = FIND_NOTE(&memories, memory);
    if (import)
        import->buffer->references--;
    DROP_NOTE(&memories, memory);
    BELOW(device, vkFreeMemory)(device, memory, allocator);
}

static VkResult hook_vkCreateImageView(VkDevice device, const VkImageViewCreateInfo *info,
                                       const VkAllocationCallbacks *allocator, VkImageView *out)
{
    const struct image *image = FIND_NOTE(&images, info->image);
    VkImageViewCreateInfo changed = *info;
    if (image && image->external_format) {
        REQUIRE("02399", info->format == VK_FORMAT_UNDEFINED);
        REQUIRE("02400", FIND(info->pNext, SAMPLER_YCBCR_CONVERSION_INFO));
        changed.format = find_format(image->external_format)->stored;
    }
    return BELOW(device, vkCreateImageView)(device, &changed, allocator, out);
}

static VkResult hook_vkCreateSamplerYcbcrConversion(VkDevice device,
                                                    const VkSamplerYcbcrConversionCreateInfo *info,
                                                    const VkAllocationCallbacks *allocator,
                                                    VkSamplerYcbcrConversion *out)
{
    const VkExternalFormatANDROID *external = FIND(info->pNext, EXTERNAL_FORMAT_ANDROID);
    VkSamplerYcbcrConversionCreateInfo changed = *info;
    if (external) {
        REQUIRE("01904", info->format == VK_FORMAT_UNDEFINED);
        changed.pNext = NULL;
        changed.format = find_format(external->externalFormat)->stored;
    }
    return BELOW(device, vkCreateSamplerYcbcrConversion)(device, &changed, allocator, out);
}

static const struct hook hooks[] = {
    HOOK(vkEnumerateDeviceExtensionProperties),
    HOOK(vkCreateDevice),
    ADDED(vkGetAndroidHardwareBufferPropertiesANDROID),
    HOOK(vkCreateImage),
    HOOK(vkDestroyImage),
    HOOK(vkGetImageMemoryRequirements),
    HOOK(vkAllocateMemory),
    HOOK(vkFreeMemory),
    HOOK(vkCreateImageView),
    HOOK(vkCreateSamplerYcbcrConversion),
    {0},
};
const struct hook *const layer_hooks[] = {hooks, NULL};
