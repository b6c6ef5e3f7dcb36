#include "gpu/external.h"

#include "gpu/batch.h"
#include "gpu/setup.h"

#include <string.h>

static bool move_to(struct gpu_stream *stream, struct gpu_image *image, enum gpu_access access,
                    VkSemaphore wait, VkSemaphore signal)
{
    stream->failed = false;
    gpu_image_access(stream, image, 0, image->info.levels, access);
    if (!stream->failed)
        return gpu_flush_with(stream, (struct gpu_semaphore_wait){wait, VK_PIPELINE_STAGE_ALL_COMMANDS_BIT},
                              signal);
    gpu_flush(stream);
    return false;
}

/* Unless forced, leaves the layout of an image that is lent already, and returns false. */
static bool set_external_layout(struct gpu_image *image, VkImageLayout layout, bool force)
{
    struct lock *lock = gpu_order_lock(image->resource.device);
    lock_acquire(lock);
    bool away = image->imported && memchr(image->access, GPU_ACCESS_FOREIGN, image->info.levels);
    bool set = force || !(away || memchr(image->access, GPU_ACCESS_EXTERNAL, image->info.levels));
    if (set)
        image->external_layout = layout;
    lock_release(lock);
    return set;
}

bool gpu_image_lend(struct gpu_stream *stream, struct gpu_image *image, VkImageLayout layout,
                    VkSemaphore signal)
{
    /* The record has room for one external layout, so the way from one to another leads through a third. */
    while (!set_external_layout(image, layout, false)) {
        if (!move_to(stream, image, GPU_ACCESS_SAMPLE_ANY, VK_NULL_HANDLE, VK_NULL_HANDLE))
            return false;
    }
    return move_to(stream, image, GPU_ACCESS_EXTERNAL, VK_NULL_HANDLE, signal);
}

/* A semaphore holds back only its own batch. Later ones are ordered after it by this batch's barrier. */
bool gpu_image_reclaim(struct gpu_stream *stream, struct gpu_image *image, VkImageLayout layout,
                       VkSemaphore wait)
{
    set_external_layout(image, layout, true);
    gpu_image_assume(image, GPU_ACCESS_EXTERNAL);
    return move_to(stream, image, GPU_ACCESS_SAMPLE_ANY, wait, VK_NULL_HANDLE);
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
