#include "gpu/handover.h"

#include "gpu/batch.h"
#include "gpu/pass.h"

bool gpu_image_allows(const struct gpu_image *image, VkImageLayout layout)
{
    switch (layout) {
    case VK_IMAGE_LAYOUT_COLOR_ATTACHMENT_OPTIMAL:
        return gpu_format_has(image->resource.device, image->info.format,
                              VK_FORMAT_FEATURE_COLOR_ATTACHMENT_BIT);
    case VK_IMAGE_LAYOUT_DEPTH_STENCIL_ATTACHMENT_OPTIMAL:
    case VK_IMAGE_LAYOUT_DEPTH_STENCIL_READ_ONLY_OPTIMAL:
    case VK_IMAGE_LAYOUT_DEPTH_READ_ONLY_STENCIL_ATTACHMENT_OPTIMAL:
    case VK_IMAGE_LAYOUT_DEPTH_ATTACHMENT_STENCIL_READ_ONLY_OPTIMAL:
        return image->usage & VK_IMAGE_USAGE_DEPTH_STENCIL_ATTACHMENT_BIT;
    default:
        return true; /* every imported image can be sampled and copied */
    }
}

/* A batch reads `external_layout` both as it is recorded and as it is flushed, so it must not change between.
 */
static void flush_use(struct gpu_stream *stream, struct gpu_image *image)
{
    if (gpu_find_use(stream, &image->resource))
        gpu_flush(stream);
}

void gpu_take_image(struct gpu_stream *stream, struct gpu_image *image, VkImageLayout layout)
{
    ASSERT(image->imported);
    flush_use(stream, image);
    struct lock *lock = gpu_order_lock(stream->device);
    lock_acquire(lock);
    image->external_layout = layout;
    lock_release(lock);
    gpu_image_assume(image, GPU_ACCESS_FOREIGN);
}

/* Returns the mask of the levels that are still away in another layout, and sets it only if there is none. */
static uint32_t set_layout(struct gpu_image *image, VkImageLayout layout)
{
    struct lock *lock = gpu_order_lock(image->resource.device);
    uint32_t away = 0;
    lock_acquire(lock);
    for (uint32_t level = 0; layout != image->external_layout && level < image->info.levels; level++) {
        if (image->access[level] == GPU_ACCESS_FOREIGN || image->access[level] == GPU_ACCESS_EXTERNAL)
            away |= BIT(level);
    }
    if (!away)
        image->external_layout = layout;
    lock_release(lock);
    return away;
}

void gpu_give_image(struct gpu_stream *stream, struct gpu_image *image, VkImageLayout layout)
{
    ASSERT(image->imported && layout != VK_IMAGE_LAYOUT_UNDEFINED);
    flush_use(stream, image);
    /* The record has room for one external layout, so the way from one to another leads through a third. */
    uint32_t away = set_layout(image, layout);
    FOR_EACH_BIT(level, away)
        gpu_image_access(stream, image, level, 1, GPU_ACCESS_SAMPLE_ANY);
    flush_use(stream, image);
    if (away && set_layout(image, layout))
        gpu_stream_fail(stream);
    else
        gpu_image_access(stream, image, 0, image->info.levels, GPU_ACCESS_FOREIGN);
}

/* The barrier orders all of our commands on its one side, so the buffer's history need not know of it. */
static void transfer_buffer(struct gpu_stream *stream, struct gpu_buffer *buffer, bool give)
{
    ASSERT(buffer->imported);
    gpu_end_pass(stream);
    VkCommandBuffer commands = gpu_use(stream, &buffer->resource) ? gpu_record(stream) : VK_NULL_HANDLE;
    uint32_t ours = stream->device->adapter->queue_family;
    VkBufferMemoryBarrier barrier = {
        .sType = VK_STRUCTURE_TYPE_BUFFER_MEMORY_BARRIER,
        .srcAccessMask = give ? VK_ACCESS_MEMORY_WRITE_BIT : 0,
        .dstAccessMask = give ? 0 : VK_ACCESS_MEMORY_READ_BIT | VK_ACCESS_MEMORY_WRITE_BIT,
        .srcQueueFamilyIndex = give ? ours : VK_QUEUE_FAMILY_EXTERNAL,
        .dstQueueFamilyIndex = give ? VK_QUEUE_FAMILY_EXTERNAL : ours,
        .buffer = buffer->handle,
        .size = buffer->size,
    };
    if (commands)
        stream->device->vk.vkCmdPipelineBarrier(commands, VK_PIPELINE_STAGE_ALL_COMMANDS_BIT,
                                                VK_PIPELINE_STAGE_ALL_COMMANDS_BIT, 0, 0, NULL, 1, &barrier,
                                                0, NULL);
}

void gpu_take_buffer(struct gpu_stream *stream, struct gpu_buffer *buffer)
{
    transfer_buffer(stream, buffer, false);
}

void gpu_give_buffer(struct gpu_stream *stream, struct gpu_buffer *buffer)
{
    transfer_buffer(stream, buffer, true);
}
