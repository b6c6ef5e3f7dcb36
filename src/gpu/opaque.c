#include "gpu/opaque.h"

#include "gpu/dma_buf.h"
#include "gpu/semaphore.h"

#include <stdlib.h>

#define OPAQUE VK_EXTERNAL_MEMORY_HANDLE_TYPE_OPAQUE_FD_BIT
#define IMPORTABLE VK_EXTERNAL_MEMORY_FEATURE_IMPORTABLE_BIT

struct gpu_uuids gpu_find_uuids(const struct gpu_device *device)
{
    VkPhysicalDeviceIDProperties ids = {.sType = VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_ID_PROPERTIES};
    VkPhysicalDeviceProperties2 all = {.sType = VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_PROPERTIES_2,
                                       .pNext = &ids};
    vkGetPhysicalDeviceProperties2(device->adapter->handle, &all);
    struct gpu_uuids uuids;
    for (size_t i = 0; i < VK_UUID_SIZE; i++) {
        uuids.device[i] = ids.deviceUUID[i];
        uuids.driver[i] = ids.driverUUID[i];
    }
    return uuids;
}

/* ---- Memory ---- */

/* Vulkan wants the type that the exporter chose, which GL is not told. So the likeliest is tried first, and
 * then the others that the object allows. */
static VkResult import_memory(struct gpu_device *device, const struct gpu_opaque_memory *memory,
                              uint32_t types, const VkMemoryDedicatedAllocateInfo *object,
                              struct gpu_allocation *allocation)
{
    VkResult result = VK_ERROR_INVALID_EXTERNAL_HANDLE;
    while (types && result != VK_SUCCESS && !gpu_ran_out(result)) {
        VkImportMemoryFdInfoKHR import = {VK_STRUCTURE_TYPE_IMPORT_MEMORY_FD_INFO_KHR, object, OPAQUE,
                                          gpu_copy_descriptor(memory->fd)};
        if (import.fd < 0)
            return VK_ERROR_TOO_MANY_OBJECTS;
        VkMemoryAllocateInfo info = {VK_STRUCTURE_TYPE_MEMORY_ALLOCATE_INFO, &import, memory->size,
                                     gpu_type_for_sharing(device, types)};
        types &= ~BIT(info.memoryTypeIndex);
        result = gpu_allocate_block(device, &info, allocation);
        if (result != VK_SUCCESS)
            gpu_close_refused_copy(import.fd, memory->fd);
    }
    return result;
}

/* One of the two objects is null. The allocation is the caller's to free, even if this fails. */
static enum gpu_opaque_result bind(struct gpu_device *device, const struct gpu_opaque_memory *memory,
                                   VkDeviceSize offset, VkBuffer buffer, VkImage image,
                                   struct gpu_allocation *allocation)
{
    struct gpu_memory_needs needs = gpu_memory_needs(device, buffer, image);
    const VkMemoryRequirements *needed = &needs.room;
    /* What the driver requires the exporter has done too, whether or not the program says so. */
    bool dedicated = memory->dedicated || needs.requires_own;
    if (offset > memory->size || needed->size > memory->size - offset)
        return GPU_OPAQUE_TOO_SMALL;
    if (dedicated ? offset : offset % needed->alignment)
        return GPU_OPAQUE_BAD_OFFSET;

    VkMemoryDedicatedAllocateInfo object = {VK_STRUCTURE_TYPE_MEMORY_DEDICATED_ALLOCATE_INFO, .image = image,
                                            .buffer = buffer};
    VkResult result =
        import_memory(device, memory, needed->memoryTypeBits, dedicated ? &object : NULL, allocation);
    if (result != VK_SUCCESS)
        return gpu_ran_out(result) ? GPU_OPAQUE_NO_MEMORY : GPU_OPAQUE_BAD_DESCRIPTOR;
    allocation->offset = offset;
    allocation->size = needed->size;
    result = buffer ? device->vk.vkBindBufferMemory(device->handle, buffer, allocation->memory, offset)
                    : device->vk.vkBindImageMemory(device->handle, image, allocation->memory, offset);
    return gpu_check(device, result, buffer ? "vkBindBufferMemory" : "vkBindImageMemory")
               ? GPU_OPAQUE_BOUND
               : GPU_OPAQUE_NO_MEMORY;
}

/* ---- Images ---- */

/* What the rest of this folder asks of a format's optimal tiling, and then expects of any image of it. */
#define RELIED_ON                                                                         \
    (VK_FORMAT_FEATURE_SAMPLED_IMAGE_FILTER_LINEAR_BIT | VK_FORMAT_FEATURE_BLIT_SRC_BIT | \
     VK_FORMAT_FEATURE_BLIT_DST_BIT | VK_FORMAT_FEATURE_COLOR_ATTACHMENT_BIT |            \
     VK_FORMAT_FEATURE_COLOR_ATTACHMENT_BLEND_BIT | VK_FORMAT_FEATURE_DEPTH_STENCIL_ATTACHMENT_BIT)
#define NEEDED                                                                  \
    (VK_FORMAT_FEATURE_SAMPLED_IMAGE_BIT | VK_FORMAT_FEATURE_TRANSFER_SRC_BIT | \
     VK_FORMAT_FEATURE_TRANSFER_DST_BIT)

/* Usage may change how an image lies in memory, so EXT_external_objects has both sides give all that the
 * format supports. 0 if the tiling will not do. */
static VkImageUsageFlags every_usage(const struct gpu_device *device, VkFormat format, VkImageTiling tiling)
{
    const VkFormatProperties *properties = &device->formats[format];
    VkFormatFeatureFlags features = tiling == VK_IMAGE_TILING_LINEAR ? properties->linearTilingFeatures
                                                                     : properties->optimalTilingFeatures;
    if (!gpu_format_has(device, format, NEEDED) ||
        properties->optimalTilingFeatures & (NEEDED | RELIED_ON) & ~features)
        return 0;
    VkImageUsageFlags usage = gpu_format_usage(device, format);
    if (usage & (VK_IMAGE_USAGE_COLOR_ATTACHMENT_BIT | VK_IMAGE_USAGE_DEPTH_STENCIL_ATTACHMENT_BIT))
        usage |= VK_IMAGE_USAGE_INPUT_ATTACHMENT_BIT;
    return usage | (features & VK_FORMAT_FEATURE_STORAGE_IMAGE_BIT ? VK_IMAGE_USAGE_STORAGE_BIT : 0);
}

static bool can_import(const struct gpu_device *device, const VkImageCreateInfo *image)
{
    VkPhysicalDeviceExternalImageFormatInfo external = {
        VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_EXTERNAL_IMAGE_FORMAT_INFO, .handleType = OPAQUE};
    VkPhysicalDeviceImageFormatInfo2 info = {VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_IMAGE_FORMAT_INFO_2,
                                             &external,
                                             image->format,
                                             image->imageType,
                                             image->tiling,
                                             image->usage,
                                             image->flags};
    VkExternalImageFormatProperties sharing = {.sType = VK_STRUCTURE_TYPE_EXTERNAL_IMAGE_FORMAT_PROPERTIES};
    VkImageFormatProperties2 all = {.sType = VK_STRUCTURE_TYPE_IMAGE_FORMAT_PROPERTIES_2, .pNext = &sharing};
    const VkImageFormatProperties *most = &all.imageFormatProperties;
    return image->usage &&
           vkGetPhysicalDeviceImageFormatProperties2(device->adapter->handle, &info, &all) == VK_SUCCESS &&
           sharing.externalMemoryProperties.externalMemoryFeatures & IMPORTABLE &&
           image->extent.width <= most->maxExtent.width && image->extent.height <= most->maxExtent.height &&
           image->extent.depth <= most->maxExtent.depth && image->arrayLayers <= most->maxArrayLayers &&
           image->mipLevels <= MIN(most->maxMipLevels, GPU_MAX_LEVELS) && image->samples & most->sampleCounts;
}

/* It has no flag that the exporter could not know to give. So it has no other format, and a 3D image has no
 * views of its slices. False if the device cannot import it. */
static bool describe_image(const struct gpu_device *device, const struct gpu_image_info *info,
                           VkImageTiling tiling, VkImageCreateInfo *out)
{
    bool volume = info->type == GPU_IMAGE_3D;
    *out = (VkImageCreateInfo){
        .sType = VK_STRUCTURE_TYPE_IMAGE_CREATE_INFO,
        .flags = info->type == GPU_IMAGE_CUBE ? VK_IMAGE_CREATE_CUBE_COMPATIBLE_BIT : 0,
        .imageType = volume ? VK_IMAGE_TYPE_3D : VK_IMAGE_TYPE_2D,
        .format = info->format,
        .extent = {info->width, info->height, volume ? info->depth : 1},
        .mipLevels = info->levels,
        .arrayLayers = volume ? 1 : info->depth,
        .samples = MAX(info->samples, 1u),
        .tiling = tiling,
        .usage = every_usage(device, info->format, tiling),
    };
    if (out->samples == 1 && can_import(device, out))
        return true;
    /* A driver may support this usage of a format, and yet not of a shared image. With samples it would need
     * a feature that we leave off. */
    out->usage &= ~VK_IMAGE_USAGE_STORAGE_BIT;
    return can_import(device, out);
}

bool gpu_imports_opaque_image(const struct gpu_device *device, enum gpu_image_type type, VkFormat format,
                              VkImageTiling tiling)
{
    struct gpu_image_info info = {type, format, 1, 1, type == GPU_IMAGE_CUBE ? 6 : 1, .levels = 1};
    return describe_image(device, &info, tiling, &(VkImageCreateInfo){0});
}

enum gpu_opaque_result gpu_import_opaque_image(struct gpu_device *device,
                                               const struct gpu_opaque_memory *memory, VkDeviceSize offset,
                                               const struct gpu_image_info *info, VkImageTiling tiling,
                                               struct gpu_image **out)
{
    VkImageCreateInfo create;
    if (!describe_image(device, info, tiling, &create))
        return GPU_OPAQUE_UNSUPPORTED;
    /* Drivers overflow on the size of the very largest images. No format has less than 1/16 byte a texel. */
    uint64_t texels = (uint64_t)info->width * info->height * info->depth * create.samples;
    if (texels > UINT32_MAX / 2)
        return texels / 16 > memory->size ? GPU_OPAQUE_TOO_SMALL : GPU_OPAQUE_NO_MEMORY;
    VkExternalMemoryImageCreateInfo external = {VK_STRUCTURE_TYPE_EXTERNAL_MEMORY_IMAGE_CREATE_INFO,
                                                .handleTypes = OPAQUE};
    create.pNext = &external;
    VkImageUsageFlags unusable = info->type == GPU_IMAGE_3D ? VK_IMAGE_USAGE_COLOR_ATTACHMENT_BIT : 0;
    struct gpu_image *image = gpu_image_wrap(device, VK_NULL_HANDLE, info, create.usage & ~unusable);
    enum gpu_opaque_result result =
        image && GPU_CREATE(device, Image, &create, &image->handle)
            ? bind(device, memory, offset, VK_NULL_HANDLE, image->handle, &image->allocation)
            : GPU_OPAQUE_NO_MEMORY;
    if (result != GPU_OPAQUE_BOUND) {
        gpu_unref(image);
        return result;
    }
    image->imported = true;
    image->external_layout = VK_IMAGE_LAYOUT_GENERAL;
    image->resource.weight = (uint32_t)MIN(image->allocation.size, UINT32_MAX);
    gpu_image_assume(image, GPU_ACCESS_FOREIGN);
    *out = image;
    return result;
}

/* ---- Buffers ---- */

bool gpu_imports_opaque_memory(const struct gpu_device *device)
{
    VkPhysicalDeviceExternalBufferInfo info = {VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_EXTERNAL_BUFFER_INFO,
                                               .usage = gpu_buffer_usage(device), .handleType = OPAQUE};
    VkExternalBufferProperties found = {.sType = VK_STRUCTURE_TYPE_EXTERNAL_BUFFER_PROPERTIES};
    if (device->has.memory_fd)
        vkGetPhysicalDeviceExternalBufferProperties(device->adapter->handle, &info, &found);
    return found.externalMemoryProperties.externalMemoryFeatures & IMPORTABLE;
}

static enum gpu_opaque_result import_buffer(struct gpu_device *device, const struct gpu_opaque_memory *memory,
                                            VkDeviceSize offset, VkDeviceSize size, uint32_t slack,
                                            struct gpu_buffer **out)
{
    struct gpu_buffer *buffer = calloc(1, sizeof(*buffer));
    if (!buffer)
        return GPU_OPAQUE_NO_MEMORY;
    /* Its `clean_from` stays 0: all of it is the program's, and none is ours to clear. */
    gpu_resource_init(&buffer->resource, device, gpu_buffer_destroy);
    buffer->imported = true;
    buffer->usage = gpu_buffer_usage(device);
    buffer->size = MIN(align_up(size, 4), size + slack); /* shaders read whole words */
    buffer->slack = (uint32_t)(size + slack - buffer->size);
    buffer->resource.weight = (uint32_t)size;
    VkExternalMemoryBufferCreateInfo external = {VK_STRUCTURE_TYPE_EXTERNAL_MEMORY_BUFFER_CREATE_INFO,
                                                 .handleTypes = OPAQUE};
    VkBufferCreateInfo info = {VK_STRUCTURE_TYPE_BUFFER_CREATE_INFO, &external, .size = size + slack,
                               .usage = buffer->usage};
    enum gpu_opaque_result result =
        GPU_CREATE(device, Buffer, &info, &buffer->handle)
            ? bind(device, memory, offset, buffer->handle, VK_NULL_HANDLE, &buffer->allocation)
            : GPU_OPAQUE_NO_MEMORY;
    if (result == GPU_OPAQUE_BOUND)
        *out = buffer;
    else
        gpu_unref(buffer);
    return result;
}

/* It gets slack if the memory goes on after it. Nothing writes there. */
enum gpu_opaque_result gpu_import_opaque_buffer(struct gpu_device *device,
                                                const struct gpu_opaque_memory *memory, VkDeviceSize offset,
                                                VkDeviceSize size, struct gpu_buffer **out)
{
    if (offset > memory->size || size > memory->size - offset)
        return GPU_OPAQUE_TOO_SMALL;
    if (size > INT32_MAX)
        return GPU_OPAQUE_NO_MEMORY;
    uint32_t slack = memory->dedicated ? 0 : (uint32_t)MIN(memory->size - offset - size, GPU_MOST_SLACK);
    enum gpu_opaque_result result = import_buffer(device, memory, offset, size, slack, out);
    return result == GPU_OPAQUE_TOO_SMALL && slack ? import_buffer(device, memory, offset, size, 0, out)
                                                   : result;
}
