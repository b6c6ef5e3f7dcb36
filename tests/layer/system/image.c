/* Images on shared memory. Each has memory of the driver's as well, in which the driver works. */
#include "layer/system/system.h"

#define WRITES \
    (VK_IMAGE_USAGE_TRANSFER_DST_BIT | VK_IMAGE_USAGE_STORAGE_BIT | VK_IMAGE_USAGE_COLOR_ATTACHMENT_BIT)

static struct notes images;

struct shared_image *find_shared_image(VkImage image)
{
    return FIND_NOTE(&images, image);
}

static void destroy(const struct shared_image *image)
{
    VkDevice device = image->device;
    staging_destroy(device, image->staging);
    BELOW(device, vkDestroyImage)(device, image->handle, NULL);
    BELOW(device, vkFreeMemory)(device, image->memory, NULL);
}

static bool give_private_memory(struct shared_image *image)
{
    VkDevice device = image->device;
    VkMemoryRequirements needed;
    BELOW(device, vkGetImageMemoryRequirements)(device, image->handle, &needed);
    VkMemoryAllocateInfo info = {VK_STRUCTURE_TYPE_MEMORY_ALLOCATE_INFO, NULL, needed.size,
                                 find_memory_type(device, needed.memoryTypeBits, 0)};
    VkDeviceMemory memory;
    if (BELOW(device, vkAllocateMemory)(device, &info, NULL, &memory) != VK_SUCCESS)
        return false;
    image->memory = memory;
    must_succeed(BELOW(device, vkBindImageMemory)(device, image->handle, memory, 0));
    image->staging = staging_create(device, &image->layout);
    return image->staging;
}

VkResult create_shared_image(VkDevice device, const VkImageCreateInfo *info,
                             const struct buffer_layout *layout, VkImage *out)
{
    struct shared_image image = {
        .device = device,
        .layout = {.format = info->format, .width = info->extent.width, .height = info->extent.height},
        .disjoint = info->flags & VK_IMAGE_CREATE_DISJOINT_BIT,
        .writable = info->usage & WRITES};
    if (layout)
        image.layout = *layout;
    VkImageCreateInfo private = *info;
    private.pNext = NULL;
    private.flags &= ~VK_IMAGE_CREATE_DISJOINT_BIT;
    private.tiling = VK_IMAGE_TILING_OPTIMAL;
    private.usage |= VK_IMAGE_USAGE_TRANSFER_SRC_BIT | VK_IMAGE_USAGE_TRANSFER_DST_BIT;
    VkResult result = BELOW(device, vkCreateImage)(device, &private, NULL, &image.handle);
    if (result == VK_SUCCESS) {
        *out = image.handle;
        ADD_NOTE(&images, image.handle, image);
    }
    return result;
}

static VkResult hook_vkCreateImage(VkDevice device, const VkImageCreateInfo *info,
                                   const VkAllocationCallbacks *allocator, VkImage *out)
{
    const VkImageDrmFormatModifierExplicitCreateInfoEXT *given =
        FIND_STRUCTURE(info->pNext, IMAGE_DRM_FORMAT_MODIFIER_EXPLICIT_CREATE_INFO_EXT);
    const VkImageDrmFormatModifierListCreateInfoEXT *list =
        FIND_STRUCTURE(info->pNext, IMAGE_DRM_FORMAT_MODIFIER_LIST_CREATE_INFO_EXT);
    struct buffer_layout layout = {
        .format = info->format, .width = info->extent.width, .height = info->extent.height};
    if (given) {
        layout.modifier = given->drmFormatModifier;
        for (uint32_t i = 0; i < MIN(given->drmFormatModifierPlaneCount, MAX_PLANES); i++)
            layout.planes[i] =
                (struct plane_place){given->pPlaneLayouts[i].offset, given->pPlaneLayouts[i].rowPitch};
    } else if (list) {
        /* Like a GPU, it takes tiles when it may. */
        for (uint32_t i = 0; i < list->drmFormatModifierCount && layout.modifier != MODIFIER_TILED; i++)
            layout.modifier = list->pDrmFormatModifiers[i];
        place_planes(&layout);
    } else {
        return BELOW(device, vkCreateImage)(device, info, allocator, out);
    }
    if (!is_valid_layout(&layout))
        return VK_ERROR_INVALID_DRM_FORMAT_MODIFIER_PLANE_LAYOUT_EXT;
    VkResult result = create_shared_image(device, info, &layout, out);
    if (result == VK_SUCCESS)
        find_shared_image(*out)->chose_layout = !given;
    return result;
}

static void hook_vkDestroyImage(VkDevice device, VkImage handle, const VkAllocationCallbacks *allocator)
{
    const struct shared_image *found = find_shared_image(handle);
    if (!found) {
        BELOW(device, vkDestroyImage)(device, handle, allocator);
        return;
    }
    /* The note goes first, as another thread's new image may get the same handle. */
    struct shared_image image = *found;
    DROP_NOTE(&images, handle);
    destroy(&image);
}

static uint32_t plane_of(VkImageAspectFlags aspect)
{
    if (aspect >= VK_IMAGE_ASPECT_MEMORY_PLANE_0_BIT_EXT)
        return log2_floor(aspect / VK_IMAGE_ASPECT_MEMORY_PLANE_0_BIT_EXT);
    return log2_floor(aspect / VK_IMAGE_ASPECT_PLANE_0_BIT);
}

static VkMemoryRequirements requirements_of(uint64_t size)
{
    return (VkMemoryRequirements){size, LAYOUT_ALIGNMENT, SHARED_MEMORY_TYPES};
}

static void hook_vkGetImageMemoryRequirements(VkDevice device, VkImage handle, VkMemoryRequirements *out)
{
    const struct shared_image *image = find_shared_image(handle);
    if (image)
        *out = requirements_of(layout_end(&image->layout));
    else
        BELOW(device, vkGetImageMemoryRequirements)(device, handle, out);
}

static void hook_vkGetImageMemoryRequirements2(VkDevice device, const VkImageMemoryRequirementsInfo2 *info,
                                               VkMemoryRequirements2 *out)
{
    const struct shared_image *image = find_shared_image(info->image);
    if (!image) {
        BELOW(device, vkGetImageMemoryRequirements2)(device, info, out);
        return;
    }
    const VkImagePlaneMemoryRequirementsInfo *part =
        FIND_STRUCTURE(info->pNext, IMAGE_PLANE_MEMORY_REQUIREMENTS_INFO);
    out->memoryRequirements = requirements_of(part ? plane_end(&image->layout, plane_of(part->planeAspect))
                                                   : layout_end(&image->layout));
    VkMemoryDedicatedRequirements *wish = FIND_STRUCTURE(out->pNext, MEMORY_DEDICATED_REQUIREMENTS);
    if (wish) {
        wish->prefersDedicatedAllocation = !image->disjoint;
        wish->requiresDedicatedAllocation = false;
    }
}

static VkResult refuse_binding(const char *reason)
{
    strict_finding("binding", reason);
    return VK_ERROR_OUT_OF_DEVICE_MEMORY;
}

static VkResult bind(struct shared_image *image, const VkBindImageMemoryInfo *info)
{
    const struct shared_memory *memory = find_shared_memory(info->memory);
    if (!memory)
        return refuse_binding("an image for a dma-buf is bound to other memory");
    struct buffer_layout *layout = &image->layout;
    if (!layout->planes[0].pitch)
        *layout = memory->layout;
    const VkBindImagePlaneMemoryInfo *part = FIND_STRUCTURE(info->pNext, BIND_IMAGE_PLANE_MEMORY_INFO);
    uint32_t planes = part ? BIT(plane_of(part->planeAspect))
                           : BIT(memory_plane_count(layout->format, layout->modifier)) - 1;
    FOR_EACH_BIT(plane, planes) {
        if (info->memoryOffset + plane_end(layout, plane) > memory->size)
            return refuse_binding("a dma-buf is too small for the layout of its image");
        image->planes[plane] = memory->bytes + info->memoryOffset;
    }
    if (image->chose_layout)
        scramble_tiles(layout, image->planes);
    return image->staging || give_private_memory(image) ? VK_SUCCESS : VK_ERROR_OUT_OF_DEVICE_MEMORY;
}

static VkResult hook_vkBindImageMemory(VkDevice device, VkImage handle, VkDeviceMemory memory,
                                       VkDeviceSize offset)
{
    struct shared_image *image = find_shared_image(handle);
    return image ? bind(image, &(VkBindImageMemoryInfo){.memory = memory, .memoryOffset = offset})
                 : BELOW(device, vkBindImageMemory)(device, handle, memory, offset);
}

static VkResult hook_vkBindImageMemory2(VkDevice device, uint32_t count, const VkBindImageMemoryInfo *infos)
{
    VkResult result = VK_SUCCESS;
    for (uint32_t i = 0; i < count && result == VK_SUCCESS; i++) {
        struct shared_image *image = find_shared_image(infos[i].image);
        result = image ? bind(image, &infos[i]) : BELOW(device, vkBindImageMemory2)(device, 1, &infos[i]);
    }
    return result;
}

static void hook_vkGetImageSubresourceLayout(VkDevice device, VkImage handle, const VkImageSubresource *part,
                                             VkSubresourceLayout *out)
{
    const struct shared_image *image = find_shared_image(handle);
    if (!image) {
        BELOW(device, vkGetImageSubresourceLayout)(device, handle, part, out);
        return;
    }
    uint32_t plane = plane_of(part->aspectMask);
    struct plane_place place = image->layout.planes[plane];
    *out = (VkSubresourceLayout){place.offset, plane_end(&image->layout, plane) - place.offset,
                                 .rowPitch = place.pitch};
}

static VkResult hook_vkGetImageDrmFormatModifierPropertiesEXT(VkDevice device, VkImage handle,
                                                              VkImageDrmFormatModifierPropertiesEXT *out)
{
    (void)device;
    out->drmFormatModifier = find_shared_image(handle)->layout.modifier;
    return VK_SUCCESS;
}

const struct hook shared_image_hooks[] = {
    HOOK(vkCreateImage),
    HOOK(vkDestroyImage),
    HOOK(vkGetImageMemoryRequirements),
    HOOK(vkGetImageMemoryRequirements2),
    HOOK(vkBindImageMemory),
    HOOK(vkBindImageMemory2),
    HOOK(vkGetImageSubresourceLayout),
    ADDED(vkGetImageDrmFormatModifierPropertiesEXT),
    {0},
};
