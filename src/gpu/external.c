#include "gpu/external.h"

#include "gpu/batch.h"
#include "gpu/setup.h"

static bool move_to(struct gpu_stream *stream, struct gpu_image *image, enum gpu_access access,
                    VkSemaphore wait, VkSemaphore signal)
{
    stream->failed = false;
    if (!gpu_try_access(stream, image, 0, image->info.levels, access) || stream->failed) {
        gpu_flush(stream);
        return false;
    }
    /* The program may have written it, so a dma-buf's readers must wait for this batch too. */
    if (access == GPU_ACCESS_FOREIGN)
        gpu_note_change(gpu_find_use(stream, &image->resource));
    return gpu_flush_with(stream, (struct gpu_semaphore_wait){wait, VK_PIPELINE_STAGE_ALL_COMMANDS_BIT},
                          signal);
}

/* Where an image goes that has no use for `external_layout`. */
static enum gpu_access at_rest(const struct gpu_image *image)
{
    return image->foreign ? GPU_ACCESS_FOREIGN : GPU_ACCESS_SAMPLE_ANY;
}

/* Leaves the layout, and returns false, if a level has one of the accesses in the mask. */
static bool set_external_layout(struct gpu_image *image, VkImageLayout layout, uint32_t unless)
{
    struct lock *lock = gpu_order_lock(image->resource.device);
    bool set = true;
    lock_acquire(lock);
    for (uint32_t level = 0; level < image->info.levels; level++)
        set &= !(unless & BIT(image->access[level]));
    if (set)
        image->external_layout = layout;
    lock_release(lock);
    return set;
}

bool gpu_image_lend(struct gpu_stream *stream, struct gpu_image *image, VkImageLayout layout,
                    VkSemaphore signal)
{
    /* The record has room for one external layout, so the way from one to another leads through a third. */
    uint32_t away = BIT(GPU_ACCESS_EXTERNAL) | (image->foreign ? 0 : BIT(GPU_ACCESS_FOREIGN));
    while (!set_external_layout(image, layout, away)) {
        if (!move_to(stream, image, at_rest(image), VK_NULL_HANDLE, VK_NULL_HANDLE))
            return false;
    }
    return move_to(stream, image, GPU_ACCESS_EXTERNAL, VK_NULL_HANDLE, signal);
}

/* A semaphore holds back only its own batch. Later ones are ordered after it by this batch's barrier. */
bool gpu_image_reclaim(struct gpu_stream *stream, struct gpu_image *image, VkImageLayout layout,
                       VkSemaphore wait)
{
    /* What another queue family has was not lent, and is as that left it. */
    if (set_external_layout(image, layout, BIT(GPU_ACCESS_FOREIGN)))
        gpu_image_assume(image, GPU_ACCESS_EXTERNAL);
    return move_to(stream, image, at_rest(image), wait, VK_NULL_HANDLE);
}

/* The barrier orders all that is earlier in the queue before all that is later, so the buffer's history need
 * not know of it. The batch uses the buffer only to keep it alive behind the program's work. */
bool gpu_buffer_change_hands(struct gpu_stream *stream, struct gpu_buffer *buffer, VkSemaphore wait,
                             VkSemaphore signal)
{
    const VkPipelineStageFlags all = VK_PIPELINE_STAGE_ALL_COMMANDS_BIT;
    stream->failed = false;
    VkCommandBuffer commands = gpu_use(stream, &buffer->resource) ? gpu_record(stream) : VK_NULL_HANDLE;
    if (!commands) {
        gpu_flush(stream);
        return false;
    }
    VkMemoryBarrier barrier = {.sType = VK_STRUCTURE_TYPE_MEMORY_BARRIER,
                               .srcAccessMask = VK_ACCESS_MEMORY_WRITE_BIT,
                               .dstAccessMask = VK_ACCESS_MEMORY_READ_BIT | VK_ACCESS_MEMORY_WRITE_BIT};
    stream->device->vk.vkCmdPipelineBarrier(commands, all, all, 0, 1, &barrier, 0, NULL, 0, NULL);
    return gpu_flush_with(stream, (struct gpu_semaphore_wait){wait, all}, signal);
}
