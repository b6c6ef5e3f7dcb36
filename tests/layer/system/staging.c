/* The CPU copies between the dma-buf and a buffer of packed rows, and the driver between that and the image.
 */
#include "layer/system/system.h"

#include <stdlib.h>
#include <string.h>

struct staging {
    VkBuffer buffer;
    VkDeviceMemory memory;
    uint32_t plane_count;
    VkBufferImageCopy planes[MAX_PLANES];
    size_t size;
    uint8_t *texels;
    /* What was last loaded, or NULL. Only texels that differ from it are stored, since work that reads an
     * image must not write to its dma-buf. */
    uint8_t *loaded;
};

static void arrange(struct staging *staging, const struct buffer_layout *layout)
{
    staging->plane_count = format_plane_count(layout->format);
    bool planar = staging->plane_count > 1;
    for (uint32_t i = 0; i < staging->plane_count; i++) {
        struct plane_size size = plane_size(layout, i);
        staging->planes[i] = (VkBufferImageCopy){
            .bufferOffset = staging->size,
            .imageSubresource = {planar ? VK_IMAGE_ASPECT_PLANE_0_BIT << i : VK_IMAGE_ASPECT_COLOR_BIT, 0, 0,
                                 1},
            .imageExtent = {planar ? size.width : layout->width, size.height, 1}};
        staging->size += align_up((uint64_t)size.width * size.height * size.texel_bytes, LAYOUT_ALIGNMENT);
    }
}

struct staging *staging_create(VkDevice device, const struct buffer_layout *layout)
{
    struct staging *staging = must_allocate(1, sizeof(*staging));
    arrange(staging, layout);
    VkBufferCreateInfo buffer = {VK_STRUCTURE_TYPE_BUFFER_CREATE_INFO, .size = staging->size,
                                 .usage =
                                     VK_BUFFER_USAGE_TRANSFER_SRC_BIT | VK_BUFFER_USAGE_TRANSFER_DST_BIT};
    must_succeed(BELOW(device, vkCreateBuffer)(device, &buffer, NULL, &staging->buffer));
    VkMemoryRequirements needed;
    BELOW(device, vkGetBufferMemoryRequirements)(device, staging->buffer, &needed);
    /* The strict layer reports reads of memory that is not cached. */
    VkMemoryAllocateInfo info = {
        VK_STRUCTURE_TYPE_MEMORY_ALLOCATE_INFO, NULL, needed.size,
        find_memory_type(device, needed.memoryTypeBits, VK_MEMORY_PROPERTY_HOST_CACHED_BIT)};
    VkDeviceMemory memory;
    if (BELOW(device, vkAllocateMemory)(device, &info, NULL, &memory) != VK_SUCCESS) {
        staging_destroy(device, staging);
        return NULL;
    }
    staging->memory = memory;
    must_succeed(BELOW(device, vkBindBufferMemory)(device, staging->buffer, memory, 0));
    must_succeed(BELOW(device, vkMapMemory)(device, memory, 0, VK_WHOLE_SIZE, 0, (void **)&staging->texels));
    return staging;
}

void staging_destroy(VkDevice device, struct staging *staging)
{
    if (!staging)
        return;
    BELOW(device, vkDestroyBuffer)(device, staging->buffer, NULL);
    BELOW(device, vkFreeMemory)(device, staging->memory, NULL);
    free(staging->loaded);
    free(staging);
}

void staging_record_load(const struct shared_image *image, VkCommandBuffer commands)
{
    const struct staging *staging = image->staging;
    BELOW(commands, vkCmdCopyBufferToImage)
    (commands, staging->buffer, image->handle, VK_IMAGE_LAYOUT_GENERAL, staging->plane_count,
     staging->planes);
}

void staging_record_store(const struct shared_image *image, VkCommandBuffer commands)
{
    const struct staging *staging = image->staging;
    BELOW(commands, vkCmdCopyImageToBuffer)
    (commands, image->handle, VK_IMAGE_LAYOUT_GENERAL, staging->buffer, staging->plane_count,
     staging->planes);
}

static void copy_plane(const struct shared_image *image, uint32_t plane, bool load)
{
    const struct staging *staging = image->staging;
    struct plane_size size = plane_size(&image->layout, plane);
    size_t at = staging->planes[plane].bufferOffset;
    for (uint32_t y = 0; y < size.height; y++) {
        for (uint32_t x = 0; x < size.width; x++, at += size.texel_bytes) {
            if (load)
                load_texel(&image->layout, image->planes, plane, x, y, staging->texels + at);
            else if (!staging->loaded ||
                     memcmp(staging->loaded + at, staging->texels + at, size.texel_bytes) != 0)
                store_texel(&image->layout, image->planes, plane, x, y, staging->texels + at);
        }
    }
}

static VkMappedMemoryRange all_of(const struct staging *staging)
{
    return (VkMappedMemoryRange){VK_STRUCTURE_TYPE_MAPPED_MEMORY_RANGE, NULL, staging->memory, 0,
                                 VK_WHOLE_SIZE};
}

void staging_load(const struct shared_image *image)
{
    struct staging *staging = image->staging;
    for (uint32_t i = 0; i < staging->plane_count; i++)
        copy_plane(image, i, true);
    free(staging->loaded);
    staging->loaded = memcpy(must_allocate(staging->size, 1), staging->texels, staging->size);
    VkMappedMemoryRange range = all_of(staging);
    must_succeed(BELOW(image->device, vkFlushMappedMemoryRanges)(image->device, 1, &range));
}

void staging_store(const struct shared_image *image)
{
    struct staging *staging = image->staging;
    VkMappedMemoryRange range = all_of(staging);
    must_succeed(BELOW(image->device, vkInvalidateMappedMemoryRanges)(image->device, 1, &range));
    for (uint32_t i = 0; i < staging->plane_count; i++)
        copy_plane(image, i, false);
    free(staging->loaded);
    staging->loaded = NULL;
}
