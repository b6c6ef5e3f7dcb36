#include "gpu/hardware_buffer.h"

#include "gpu/yuv.h"

#include <vulkan/vulkan_android.h>

#define HARDWARE_BUFFER VK_EXTERNAL_MEMORY_HANDLE_TYPE_ANDROID_HARDWARE_BUFFER_BIT_ANDROID
/* Every buffer that a GPU may use allows these. */
#define TRANSFERS (VK_IMAGE_USAGE_TRANSFER_SRC_BIT | VK_IMAGE_USAGE_TRANSFER_DST_BIT)

/* The formats of buffers that are used as our own images are. Any other colours are read as an external
 * format, which only the driver understands. */
static const VkFormat plain_formats[] = {
    VK_FORMAT_R8G8B8A8_UNORM,           VK_FORMAT_B8G8R8A8_UNORM,      VK_FORMAT_R5G6B5_UNORM_PACK16,
    VK_FORMAT_A2B10G10R10_UNORM_PACK32, VK_FORMAT_R16G16B16A16_SFLOAT, VK_FORMAT_R8_UNORM,
};

struct properties {
    VkAndroidHardwareBufferPropertiesANDROID memory;
    VkAndroidHardwareBufferFormatPropertiesANDROID format;
};

static enum gpu_buffer_import_result translate(VkResult result)
{
    if (result == VK_SUCCESS)
        return GPU_BUFFER_IMPORTED;
    return result == VK_ERROR_OUT_OF_HOST_MEMORY || result == VK_ERROR_OUT_OF_DEVICE_MEMORY ||
                   result == VK_ERROR_TOO_MANY_OBJECTS
               ? GPU_BUFFER_NO_MEMORY
               : GPU_BUFFER_REFUSED;
}

/* volk's table has the function only in a build for Android. */
static VkResult get_properties(struct gpu_device *device, const struct AHardwareBuffer *buffer,
                               struct properties *out)
{
    static const char name[] = "vkGetAndroidHardwareBufferPropertiesANDROID";
    *out = (struct properties){
        .memory = {VK_STRUCTURE_TYPE_ANDROID_HARDWARE_BUFFER_PROPERTIES_ANDROID, .pNext = &out->format},
        .format = {.sType = VK_STRUCTURE_TYPE_ANDROID_HARDWARE_BUFFER_FORMAT_PROPERTIES_ANDROID}};
    PFN_vkVoidFunction get = vkGetDeviceProcAddr(device->handle, name);
    VkResult result =
        get ? ((PFN_vkGetAndroidHardwareBufferPropertiesANDROID)get)(device->handle, buffer, &out->memory)
            : VK_ERROR_EXTENSION_NOT_PRESENT;
    gpu_check(device, result, name);
    return result;
}

/* 0 unless the format is a plain one, and the device can sample it or draw to it as the buffer allows. */
static VkImageUsageFlags plain_usage(const struct gpu_device *device, VkFormat format,
                                     VkImageUsageFlags allowed)
{
    VkImageUsageFlags usage = 0;
    for (size_t i = 0; i < COUNT_OF(plain_formats); i++)
        usage |= plain_formats[i] == format ? gpu_format_usage(device, format) : 0;
    /* Android counts an input attachment as sampled. */
    const VkImageUsageFlags both = VK_IMAGE_USAGE_SAMPLED_BIT | VK_IMAGE_USAGE_COLOR_ATTACHMENT_BIT;
    VkImageUsageFlags fetched = (usage & allowed & both) == both ? VK_IMAGE_USAGE_INPUT_ATTACHMENT_BIT : 0;
    return usage & allowed ? (usage & (allowed | TRANSFERS)) | fetched : 0;
}

/* An external format can only be sampled, through a conversion, and only in one level and layer. */
static bool can_convert(const struct gpu_device *device, const struct gpu_hardware_buffer *buffer,
                        const VkAndroidHardwareBufferFormatPropertiesANDROID *format)
{
    return device->has.ycbcr && buffer->usage & VK_IMAGE_USAGE_SAMPLED_BIT && buffer->shape.levels == 1 &&
           buffer->shape.depth == 1 && format->externalFormat &&
           format->formatFeatures & VK_FORMAT_FEATURE_SAMPLED_IMAGE_BIT &&
           gpu_format_aspects(format->format) == VK_IMAGE_ASPECT_COLOR_BIT;
}

/* The driver suggests what its own OpenGL ES would do with the buffer. */
static bool set_conversion(struct gpu_image *image,
                           const VkAndroidHardwareBufferFormatPropertiesANDROID *format)
{
    struct gpu_conversion_info info = {
        .external_format = format->externalFormat,
        .features = format->formatFeatures,
        .components = format->samplerYcbcrConversionComponents,
        .hints = {format->suggestedYcbcrModel,
                  format->suggestedYcbcrRange,
                  {format->suggestedXChromaOffset, format->suggestedYChromaOffset}},
    };
    return gpu_image_set_conversion(image, &info);
}

/* Vulkan promises to take any buffer that was allocated for the GPU, so only the limits of GL's sizes matter.
 */
static bool fits(const struct gpu_device *device, const struct gpu_image_info *shape)
{
    const VkPhysicalDeviceLimits *limits = device->limits;
    uint32_t largest =
        shape->type == GPU_IMAGE_CUBE ? limits->maxImageDimensionCube : limits->maxImageDimension2D;
    return MAX(shape->width, shape->height) <= MIN(largest, BIT(GPU_MAX_LEVELS - 1)) &&
           shape->depth <= limits->maxImageArrayLayers;
}

static VkResult create_image(struct gpu_image *image, uint64_t external_format)
{
    struct gpu_device *device = image->resource.device;
    const struct gpu_image_info *info = &image->info;
    VkExternalFormatANDROID format = {VK_STRUCTURE_TYPE_EXTERNAL_FORMAT_ANDROID,
                                      .externalFormat = external_format};
    VkExternalMemoryImageCreateInfo external = {VK_STRUCTURE_TYPE_EXTERNAL_MEMORY_IMAGE_CREATE_INFO,
                                                external_format ? &format : NULL, HARDWARE_BUFFER};
    VkImageCreateInfo create = {.sType = VK_STRUCTURE_TYPE_IMAGE_CREATE_INFO,
                                .pNext = &external,
                                .flags =
                                    info->type == GPU_IMAGE_CUBE ? VK_IMAGE_CREATE_CUBE_COMPATIBLE_BIT : 0,
                                .imageType = VK_IMAGE_TYPE_2D,
                                .format = info->format,
                                .extent = {info->width, info->height, 1},
                                .mipLevels = info->levels,
                                .arrayLayers = info->depth,
                                .samples = VK_SAMPLE_COUNT_1_BIT,
                                .tiling = VK_IMAGE_TILING_OPTIMAL,
                                .usage = image->usage};
    VkImage handle = VK_NULL_HANDLE;
    VkResult result = device->vk.vkCreateImage(device->handle, &create, NULL, &handle);
    if (gpu_check(device, result, "vkCreateImage"))
        image->handle = handle;
    return result;
}

/* The image cannot be asked what memory it needs before it has that. */
static VkResult import_memory(struct gpu_image *image, struct AHardwareBuffer *buffer,
                              const VkAndroidHardwareBufferPropertiesANDROID *memory)
{
    VkMemoryRequirements needed = {.size = memory->allocationSize, .memoryTypeBits = memory->memoryTypeBits};
    VkImportAndroidHardwareBufferInfoANDROID import = {
        VK_STRUCTURE_TYPE_IMPORT_ANDROID_HARDWARE_BUFFER_INFO_ANDROID, .buffer = buffer};
    return gpu_allocate_shared(image->resource.device, image->handle, &needed, &import, &image->allocation);
}

enum gpu_buffer_import_result gpu_import_hardware_buffer(struct gpu_device *device,
                                                         const struct gpu_hardware_buffer *buffer,
                                                         struct gpu_image **out)
{
    ASSERT(device->has.hardware_buffer && !locks_held);
    if (!fits(device, &buffer->shape))
        return GPU_BUFFER_TOO_LARGE;
    struct properties properties;
    VkResult result = get_properties(device, buffer->handle, &properties);
    if (result != VK_SUCCESS)
        return translate(result);
    VkImageUsageFlags usage = plain_usage(device, properties.format.format, buffer->usage);
    bool converted = !usage;
    if (converted && !can_convert(device, buffer, &properties.format))
        return GPU_BUFFER_BAD_FORMAT;

    struct gpu_image_info info = buffer->shape;
    info.format = converted ? VK_FORMAT_UNDEFINED : properties.format.format;
    struct gpu_image *image =
        gpu_image_wrap(device, VK_NULL_HANDLE, &info, converted ? VK_IMAGE_USAGE_SAMPLED_BIT : usage);
    result = image ? create_image(image, converted ? properties.format.externalFormat : 0)
                   : VK_ERROR_OUT_OF_HOST_MEMORY;
    if (result == VK_SUCCESS)
        result = import_memory(image, buffer->handle, &properties.memory);
    if (result == VK_SUCCESS && converted && !set_conversion(image, &properties.format))
        result = VK_ERROR_OUT_OF_HOST_MEMORY;
    if (result == VK_SUCCESS) {
        gpu_image_make_foreign(image);
        *out = image;
    } else {
        gpu_unref(image);
    }
    return translate(result);
}
