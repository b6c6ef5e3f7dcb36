/* Transfers. Each copy, blit, resolve or fill counts once, with the bytes that it writes. A clear of an image
 * counts as stored bytes, as it would in a pass. */
#include "counts/layer/layer.h"

static void record_copy(VkCommandBuffer commands, double bytes)
{
    record(commands, (struct counts){.of[COUNT_COPIES] = 1, .of[COUNT_COPIED] = bytes});
}

static double image_bytes(VkCommandBuffer commands, VkImage image, VkImageSubresourceLayers part,
                          VkExtent3D extent)
{
    struct note note = find_note(commands, IMAGE, KEY(image));
    uint32_t layers =
        part.layerCount == VK_REMAINING_ARRAY_LAYERS ? note.layers - part.baseArrayLayer : part.layerCount;
    /* Between layers and slices, a copy gives their number both ways. */
    return texel_bytes(note.format, part.aspectMask) * note.samples * extent.width * extent.height *
           MAX(extent.depth, layers);
}

static VkExtent3D box_extent(const VkOffset3D corners[2])
{
    return (VkExtent3D){abs(corners[1].x - corners[0].x), abs(corners[1].y - corners[0].y),
                        abs(corners[1].z - corners[0].z)};
}

/* `size` gives the bytes of regions[i]. */
#define RECORD_REGIONS(count, size)        \
    double bytes = 0;                      \
    for (uint32_t i = 0; i < (count); i++) \
        bytes += (double)(size);           \
    record_copy(commands, bytes)

#define LIST(...) __VA_ARGS__

/* Hooks both versions of a command. `size` may read `regions[i]` and `image`, which is `first_image` of the
 * first version's parameters or `second_image` of the second's structure. */
#define COPY_HOOKS(Name, parameters, arguments, first_image, second_image, size)           \
    static void hook_vkCmd##Name(VkCommandBuffer commands, LIST parameters)                \
    {                                                                                      \
        VkImage image = first_image;                                                       \
        (void)image;                                                                       \
        RECORD_REGIONS(count, size);                                                       \
        BELOW(commands, vkCmd##Name)(commands, LIST arguments);                            \
    }                                                                                      \
    static void hook_vkCmd##Name##2(VkCommandBuffer commands, const Vk##Name##Info2 *info) \
    {                                                                                      \
        VkImage image = second_image;                                                      \
        (void)image;                                                                       \
        __typeof__(info->pRegions) regions = info->pRegions;                               \
        RECORD_REGIONS(info->regionCount, size);                                           \
        BELOW_EITHER(commands, vkCmd##Name##2)(commands, info);                            \
    }

#define TWO_IMAGES \
    VkImage from, VkImageLayout from_layout, VkImage to, VkImageLayout to_layout, uint32_t count

COPY_HOOKS(CopyBuffer, (VkBuffer from, VkBuffer to, uint32_t count, const VkBufferCopy *regions),
           (from, to, count, regions), VK_NULL_HANDLE, VK_NULL_HANDLE, regions[i].size)
COPY_HOOKS(CopyImage, (TWO_IMAGES, const VkImageCopy *regions),
           (from, from_layout, to, to_layout, count, regions), from, info->srcImage,
           image_bytes(commands, image, regions[i].srcSubresource, regions[i].extent))
COPY_HOOKS(BlitImage, (TWO_IMAGES, const VkImageBlit *regions, VkFilter filter),
           (from, from_layout, to, to_layout, count, regions, filter), to, info->dstImage,
           image_bytes(commands, image, regions[i].dstSubresource, box_extent(regions[i].dstOffsets)))
COPY_HOOKS(ResolveImage, (TWO_IMAGES, const VkImageResolve *regions),
           (from, from_layout, to, to_layout, count, regions), to, info->dstImage,
           image_bytes(commands, image, regions[i].dstSubresource, regions[i].extent))
COPY_HOOKS(CopyBufferToImage,
           (VkBuffer from, VkImage to, VkImageLayout layout, uint32_t count,
            const VkBufferImageCopy *regions),
           (from, to, layout, count, regions), to, info->dstImage,
           image_bytes(commands, image, regions[i].imageSubresource, regions[i].imageExtent))
COPY_HOOKS(CopyImageToBuffer,
           (VkImage from, VkImageLayout layout, VkBuffer to, uint32_t count,
            const VkBufferImageCopy *regions),
           (from, layout, to, count, regions), from, info->srcImage,
           image_bytes(commands, image, regions[i].imageSubresource, regions[i].imageExtent))

static void hook_vkCmdUpdateBuffer(VkCommandBuffer commands, VkBuffer buffer, VkDeviceSize offset,
                                   VkDeviceSize size, const void *data)
{
    record_copy(commands, (double)size);
    BELOW(commands, vkCmdUpdateBuffer)(commands, buffer, offset, size, data);
}

/* Buffers have no notes, so a fill to the end counts without its bytes. */
static void hook_vkCmdFillBuffer(VkCommandBuffer commands, VkBuffer buffer, VkDeviceSize offset,
                                 VkDeviceSize size, uint32_t data)
{
    record_copy(commands, size == VK_WHOLE_SIZE ? 0 : (double)size);
    BELOW(commands, vkCmdFillBuffer)(commands, buffer, offset, size, data);
}

static void record_clear(VkCommandBuffer commands, VkImage image, uint32_t count,
                         const VkImageSubresourceRange *ranges)
{
    struct note note = find_note(commands, IMAGE, KEY(image));
    double bytes = 0;
    for (const VkImageSubresourceRange *range = ranges; range < ranges + count; range++) {
        for (uint32_t level = range->baseMipLevel;
             level < note.levels && level - range->baseMipLevel < range->levelCount; level++) {
            VkImageSubresourceLayers part = {range->aspectMask, level, range->baseArrayLayer,
                                             range->layerCount};
            VkExtent3D extent = {MAX(note.extent.width >> level, 1), MAX(note.extent.height >> level, 1),
                                 MAX(note.extent.depth >> level, 1)};
            bytes += image_bytes(commands, image, part, extent);
        }
    }
    record(commands, (struct counts){.of[COUNT_STORED] = bytes});
}

static void hook_vkCmdClearColorImage(VkCommandBuffer commands, VkImage image, VkImageLayout layout,
                                      const VkClearColorValue *value, uint32_t count,
                                      const VkImageSubresourceRange *ranges)
{
    record_clear(commands, image, count, ranges);
    BELOW(commands, vkCmdClearColorImage)(commands, image, layout, value, count, ranges);
}

static void hook_vkCmdClearDepthStencilImage(VkCommandBuffer commands, VkImage image, VkImageLayout layout,
                                             const VkClearDepthStencilValue *value, uint32_t count,
                                             const VkImageSubresourceRange *ranges)
{
    record_clear(commands, image, count, ranges);
    BELOW(commands, vkCmdClearDepthStencilImage)(commands, image, layout, value, count, ranges);
}

const struct hook copy_hooks[] = {
    HOOK(vkCmdCopyBuffer),
    HOOK_BOTH(vkCmdCopyBuffer2),
    HOOK(vkCmdCopyImage),
    HOOK_BOTH(vkCmdCopyImage2),
    HOOK(vkCmdBlitImage),
    HOOK_BOTH(vkCmdBlitImage2),
    HOOK(vkCmdResolveImage),
    HOOK_BOTH(vkCmdResolveImage2),
    HOOK(vkCmdCopyBufferToImage),
    HOOK_BOTH(vkCmdCopyBufferToImage2),
    HOOK(vkCmdCopyImageToBuffer),
    HOOK_BOTH(vkCmdCopyImageToBuffer2),
    HOOK(vkCmdUpdateBuffer),
    HOOK(vkCmdFillBuffer),
    HOOK(vkCmdClearColorImage),
    HOOK(vkCmdClearDepthStencilImage),
    {0},
};
