#include "gpu/dma_buf.h"
#include "gpu/yuv.h"

#include <fcntl.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

#define DMA_BUF VK_EXTERNAL_MEMORY_HANDLE_TYPE_DMA_BUF_BIT_EXT

int gpu_copy_descriptor(int fd)
{
    return fcntl(fd, F_DUPFD_CLOEXEC, 3); /* never one of the standard streams, should those be closed */
}

void gpu_close_refused_copy(int copy, int original)
{
    struct stat a, b;
    if (fstat(copy, &a) == 0 && fstat(original, &b) == 0 && a.st_dev == b.st_dev && a.st_ino == b.st_ino)
        close(copy);
}

/* `tiling` names the modifier. The image has no memory yet. */
static VkResult create_image(struct gpu_device *device, const struct gpu_dma_buf *buffer,
                             VkImageUsageFlags usage, const void *tiling, struct gpu_image **out)
{
    struct gpu_image_info info = {
        .format = buffer->format->format, .width = buffer->width, .height = buffer->height};
    struct gpu_image *image = *out = gpu_image_wrap(device, VK_NULL_HANDLE, &info, usage);
    if (!image)
        return VK_ERROR_OUT_OF_HOST_MEMORY;
    VkExternalMemoryImageCreateInfo external = {VK_STRUCTURE_TYPE_EXTERNAL_MEMORY_IMAGE_CREATE_INFO, tiling,
                                                DMA_BUF};
    VkImageCreateInfo create = {.sType = VK_STRUCTURE_TYPE_IMAGE_CREATE_INFO,
                                .pNext = &external,
                                .imageType = VK_IMAGE_TYPE_2D,
                                .format = info.format,
                                .extent = {info.width, info.height, 1},
                                .mipLevels = 1,
                                .arrayLayers = 1,
                                .samples = VK_SAMPLE_COUNT_1_BIT,
                                .tiling = VK_IMAGE_TILING_DRM_FORMAT_MODIFIER_EXT,
                                .usage = usage};
    VkImage handle = VK_NULL_HANDLE;
    VkResult result = device->vk.vkCreateImage(device->handle, &create, NULL, &handle);
    if (gpu_check(device, result, "vkCreateImage"))
        image->handle = handle;
    return result;
}

/* Gives the image its description, and with it the descriptor, which is closed if that fails. */
static bool describe(struct gpu_image *image, const struct gpu_dma_buf *buffer, int fd)
{
    if (fd < 0)
        return false;
    image->dma_buf = malloc(sizeof(*buffer));
    if (!image->dma_buf) {
        close(fd);
        return false;
    }
    *image->dma_buf = *buffer;
    for (uint32_t i = 0; i < GPU_MAX_PLANES; i++)
        image->dma_buf->planes[i].fd = fd;
    return true;
}

/* ---- In ---- */

static enum gpu_import_result find_modifier(const struct gpu_device *device, const struct gpu_dma_buf *buffer,
                                            struct gpu_modifier *out)
{
    struct gpu_modifier offered[GPU_MAX_MODIFIERS];
    uint32_t count = gpu_list_modifiers(device, buffer->format->format, offered), i = 0;
    while (i < count && offered[i].value != buffer->modifier)
        i++;
    if (i == count)
        return GPU_IMPORT_BAD_MODIFIER;
    *out = offered[i];
    if (buffer->plane_count != out->plane_count)
        return buffer->plane_count < out->plane_count ? GPU_IMPORT_FEW_PLANES : GPU_IMPORT_MANY_PLANES;
    return buffer->width > out->largest.width || buffer->height > out->largest.height ? GPU_IMPORT_TOO_LARGE
                                                                                      : GPU_IMPORTED;
}

/* Finds the size of the one buffer that holds all planes. */
static enum gpu_import_result measure(const struct gpu_dma_buf *buffer, uint64_t *size)
{
    struct stat first = {0};
    for (uint32_t i = 0; i < buffer->plane_count; i++) {
        struct stat file;
        if (fstat(buffer->planes[i].fd, &file) != 0)
            return GPU_IMPORT_BAD_DESCRIPTOR;
        if (!i)
            first = file;
        if (file.st_dev != first.st_dev || file.st_ino != first.st_ino)
            return GPU_IMPORT_SEPARATE_PLANES;
    }
    /* Before Linux 5.3 only a seek tells. A dma-buf has no position for that to move. */
    off_t end = first.st_size ? first.st_size : lseek(buffer->planes[0].fd, 0, SEEK_END);
    *size = (uint64_t)MAX(end, 0);
    return end > 0 ? GPU_IMPORTED : GPU_IMPORT_BAD_DESCRIPTOR;
}

struct gpu_dma_buf gpu_dma_buf_plane(const struct gpu_dma_buf *buffer, uint32_t plane)
{
    const struct gpu_drm_format *format = buffer->format;
    return (struct gpu_dma_buf){.format = gpu_drm_plane_format(format, plane),
                                .width = divide_up(buffer->width, plane && format->halved[0] ? 2 : 1),
                                .height = divide_up(buffer->height, plane && format->halved[1] ? 2 : 1),
                                .modifier = buffer->modifier,
                                .plane_count = 1,
                                .planes = {buffer->planes[plane]}};
}

static enum gpu_import_result check_rows(const struct gpu_dma_buf *buffer, uint64_t size)
{
    const struct gpu_plane *plane = &buffer->planes[0];
    uint32_t texel = buffer->format->texel_size;
    uint64_t row = (uint64_t)buffer->width * texel;
    if (plane->pitch < row || plane->pitch % texel || plane->offset % texel)
        return GPU_IMPORT_BAD_LAYOUT;
    return plane->offset + (uint64_t)plane->pitch * (buffer->height - 1) + row > size
               ? GPU_IMPORT_SMALL_BUFFER
               : GPU_IMPORTED;
}

/* Drivers need not check a layout, and a wrong one would have the GPU read past the buffer. */
static enum gpu_import_result check_layout(const struct gpu_dma_buf *buffer, uint64_t size)
{
    for (uint32_t i = 0; i < buffer->plane_count; i++) {
        if (!buffer->planes[i].pitch)
            return GPU_IMPORT_BAD_LAYOUT;
        if (buffer->planes[i].offset >= size)
            return GPU_IMPORT_SMALL_BUFFER;
    }
    /* Only the driver knows what another modifier's pitch means. */
    if (buffer->modifier != GPU_MODIFIER_LINEAR)
        return GPU_IMPORTED;
    enum gpu_import_result fault = GPU_IMPORTED;
    for (uint32_t i = 0; i < buffer->format->plane_count && !fault; i++) {
        struct gpu_dma_buf plane = gpu_dma_buf_plane(buffer, i);
        fault = check_rows(&plane, size);
    }
    return fault;
}

static enum gpu_import_result unless_out_of_memory(VkResult result, enum gpu_import_result fault)
{
    return result == VK_ERROR_OUT_OF_HOST_MEMORY || result == VK_ERROR_OUT_OF_DEVICE_MEMORY ||
                   result == VK_ERROR_TOO_MANY_OBJECTS
               ? GPU_IMPORT_NO_MEMORY
               : fault;
}

static enum gpu_import_result import_memory(struct gpu_image *image, int fd, uint64_t size)
{
    struct gpu_device *device = image->resource.device;
    VkMemoryFdPropertiesKHR file = {.sType = VK_STRUCTURE_TYPE_MEMORY_FD_PROPERTIES_KHR};
    VkResult result = device->vk.vkGetMemoryFdPropertiesKHR(device->handle, DMA_BUF, fd, &file);
    if (!gpu_check(device, result, "vkGetMemoryFdPropertiesKHR"))
        return unless_out_of_memory(result, GPU_IMPORT_BAD_DESCRIPTOR);
    VkMemoryRequirements needed;
    device->vk.vkGetImageMemoryRequirements(device->handle, image->handle, &needed);
    needed.memoryTypeBits &= file.memoryTypeBits;
    if (!needed.memoryTypeBits)
        return GPU_IMPORT_BAD_DESCRIPTOR;
    if (needed.size > size)
        return GPU_IMPORT_SMALL_BUFFER;

    VkImportMemoryFdInfoKHR import = {VK_STRUCTURE_TYPE_IMPORT_MEMORY_FD_INFO_KHR, .handleType = DMA_BUF,
                                      .fd = gpu_copy_descriptor(fd)};
    if (import.fd < 0)
        return GPU_IMPORT_NO_MEMORY;
    result = gpu_allocate_shared(device, image->handle, &needed, &import, &image->allocation);
    if (!image->allocation.memory) /* else the descriptor is the driver's */
        gpu_close_refused_copy(import.fd, fd);
    return result == VK_SUCCESS ? GPU_IMPORTED : unless_out_of_memory(result, GPU_IMPORT_BAD_DESCRIPTOR);
}

/* The image has no usage outside `wanted`. */
static enum gpu_import_result import(struct gpu_device *device, const struct gpu_dma_buf *buffer,
                                     VkImageUsageFlags wanted, struct gpu_image **out)
{
    struct gpu_modifier modifier;
    uint64_t size = 0;
    enum gpu_import_result fault = find_modifier(device, buffer, &modifier);
    fault = fault ? fault : measure(buffer, &size);
    fault = fault ? fault : check_layout(buffer, size);
    if (fault)
        return fault;

    VkSubresourceLayout layouts[GPU_MAX_PLANES];
    for (uint32_t i = 0; i < buffer->plane_count; i++)
        layouts[i] =
            (VkSubresourceLayout){.offset = buffer->planes[i].offset, .rowPitch = buffer->planes[i].pitch};
    VkImageDrmFormatModifierExplicitCreateInfoEXT tiling = {
        VK_STRUCTURE_TYPE_IMAGE_DRM_FORMAT_MODIFIER_EXPLICIT_CREATE_INFO_EXT,
        .drmFormatModifier = buffer->modifier, .drmFormatModifierPlaneCount = buffer->plane_count,
        .pPlaneLayouts = layouts};
    VkResult result = create_image(device, buffer, modifier.usage & wanted, &tiling, out);
    if (result != VK_SUCCESS)
        return unless_out_of_memory(result, GPU_IMPORT_BAD_LAYOUT);
    fault = import_memory(*out, buffer->planes[0].fd, size);
    if (fault)
        return fault;
    gpu_image_make_foreign(*out);
    return describe(*out, buffer, gpu_copy_descriptor(buffer->planes[0].fd)) ? GPU_IMPORTED
                                                                             : GPU_IMPORT_NO_MEMORY;
}

enum gpu_import_result gpu_import_for_sampling(struct gpu_device *device, const struct gpu_dma_buf *buffer,
                                               struct gpu_image **out)
{
    return import(device, buffer, VK_IMAGE_USAGE_SAMPLED_BIT, out);
}

enum gpu_import_result gpu_import_dma_buf(struct gpu_device *device, const struct gpu_dma_buf *buffer,
                                          struct gpu_image **out)
{
    struct gpu_image *image = NULL;
    enum gpu_import_result result = buffer->format->yuv_bits ? gpu_import_yuv(device, buffer, &image)
                                                             : import(device, buffer, UINT32_MAX, &image);
    if (result == GPU_IMPORTED)
        *out = image;
    else
        gpu_unref(image);
    return result;
}

/* ---- Out ---- */

static bool is_among(uint64_t modifier, const uint64_t *modifiers, uint32_t count)
{
    while (count && modifiers[count - 1] != modifier)
        count--;
    return count;
}

/* Learns the layout that the driver chose. `offered` has the modifiers that it chose from. */
static bool find_layout(const struct gpu_image *image, const struct gpu_modifier *offered, uint32_t count,
                        struct gpu_dma_buf *buffer)
{
    struct gpu_device *device = image->resource.device;
    VkImageDrmFormatModifierPropertiesEXT chosen = {
        .sType = VK_STRUCTURE_TYPE_IMAGE_DRM_FORMAT_MODIFIER_PROPERTIES_EXT};
    if (!gpu_check(
            device,
            device->vk.vkGetImageDrmFormatModifierPropertiesEXT(device->handle, image->handle, &chosen),
            "vkGetImageDrmFormatModifierPropertiesEXT"))
        return false;
    buffer->modifier = chosen.drmFormatModifier;
    for (uint32_t i = 0; i < count; i++) {
        if (offered[i].value == buffer->modifier)
            buffer->plane_count = MIN(offered[i].plane_count, GPU_MAX_PLANES);
    }
    for (uint32_t i = 0; i < buffer->plane_count; i++) {
        VkImageSubresource plane = {.aspectMask = VK_IMAGE_ASPECT_MEMORY_PLANE_0_BIT_EXT << i};
        VkSubresourceLayout layout;
        device->vk.vkGetImageSubresourceLayout(device->handle, image->handle, &plane, &layout);
        if (layout.offset > INT32_MAX || layout.rowPitch > INT32_MAX)
            return false;
        buffer->planes[i] = (struct gpu_plane){-1, (uint32_t)layout.offset, (uint32_t)layout.rowPitch};
    }
    return buffer->plane_count;
}

/* Returns the new memory's descriptor, or -1. */
static int export_memory(struct gpu_image *image)
{
    struct gpu_device *device = image->resource.device;
    VkMemoryRequirements needed;
    device->vk.vkGetImageMemoryRequirements(device->handle, image->handle, &needed);
    VkExportMemoryAllocateInfo export = {VK_STRUCTURE_TYPE_EXPORT_MEMORY_ALLOCATE_INFO,
                                         .handleTypes = DMA_BUF};
    if (gpu_allocate_shared(device, image->handle, &needed, &export, &image->allocation) != VK_SUCCESS)
        return -1;
    VkMemoryGetFdInfoKHR info = {VK_STRUCTURE_TYPE_MEMORY_GET_FD_INFO_KHR, .memory = image->allocation.memory,
                                 .handleType = DMA_BUF};
    int fd = -1;
    if (!gpu_check(device, device->vk.vkGetMemoryFdKHR(device->handle, &info, &fd), "vkGetMemoryFdKHR"))
        return -1;
    fcntl(fd, F_SETFD, FD_CLOEXEC); /* Vulkan does not promise it */
    return fd;
}

struct gpu_image *gpu_create_dma_buf(struct gpu_device *device, const struct gpu_drm_format *format,
                                     VkExtent2D size, const uint64_t *modifiers, uint32_t modifier_count)
{
    struct gpu_modifier offered[GPU_MAX_MODIFIERS];
    uint64_t choices[GPU_MAX_MODIFIERS];
    uint32_t count = gpu_list_modifiers(device, format->format, offered);
    VkImageDrmFormatModifierListCreateInfoEXT tiling = {
        VK_STRUCTURE_TYPE_IMAGE_DRM_FORMAT_MODIFIER_LIST_CREATE_INFO_EXT, .pDrmFormatModifiers = choices};
    /* The image has one usage for all choices. Those that cannot be sampled are the last resort. */
    VkImageUsageFlags usage = 0;
    for (const struct gpu_modifier *one = offered; one < offered + count; one++) {
        if (!one->exportable || !(one->usage & VK_IMAGE_USAGE_COLOR_ATTACHMENT_BIT) || usage & ~one->usage ||
            size.width > one->largest.width || size.height > one->largest.height ||
            (modifier_count && !is_among(one->value, modifiers, modifier_count)))
            continue;
        if (usage != one->usage)
            tiling.drmFormatModifierCount = 0;
        usage = one->usage;
        choices[tiling.drmFormatModifierCount++] = one->value;
    }
    struct gpu_dma_buf buffer = {.format = format, .width = size.width, .height = size.height};
    struct gpu_image *image = NULL;
    if (tiling.drmFormatModifierCount && size.width && size.height &&
        create_image(device, &buffer, usage, &tiling, &image) == VK_SUCCESS &&
        find_layout(image, offered, count, &buffer) && describe(image, &buffer, export_memory(image))) {
        gpu_image_make_foreign(image);
        /* Nobody else has had it, and what a modifier keeps beside the texels is yet to be set up. */
        image->access[0] = GPU_ACCESS_NONE;
        return image;
    }
    gpu_unref(image);
    return NULL;
}
