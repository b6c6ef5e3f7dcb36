/* The commands that count as one each, and the way of a command buffer's counts to the totals. */
#include "counts/layer/layer.h"

#include <pthread.h>

static struct counts totals;
static pthread_mutex_t totals_lock = PTHREAD_MUTEX_INITIALIZER;

__attribute__((visibility("default"))) void vkegl_bench_totals(struct counts *copy)
{
    pthread_mutex_lock(&totals_lock);
    *copy = totals;
    pthread_mutex_unlock(&totals_lock);
}

static void add_commands(struct counts *sum, VkCommandBuffer commands)
{
    struct note note = find_note(commands, COMMANDS, (uintptr_t)commands);
    add_counts(sum, &note.counts, 1);
}

static void add_submit(const struct counts *counts)
{
    pthread_mutex_lock(&totals_lock);
    add_counts(&totals, counts, 1);
    totals.of[COUNT_SUBMITS]++;
    pthread_mutex_unlock(&totals_lock);
}

static VkResult hook_vkQueueSubmit(VkQueue queue, uint32_t count, const VkSubmitInfo *submits, VkFence fence)
{
    struct counts sum = {0};
    for (uint32_t i = 0; i < count; i++) {
        for (uint32_t j = 0; j < submits[i].commandBufferCount; j++)
            add_commands(&sum, submits[i].pCommandBuffers[j]);
    }
    add_submit(&sum);
    return BELOW(queue, vkQueueSubmit)(queue, count, submits, fence);
}

static VkResult hook_vkQueueSubmit2(VkQueue queue, uint32_t count, const VkSubmitInfo2 *submits,
                                    VkFence fence)
{
    struct counts sum = {0};
    for (uint32_t i = 0; i < count; i++) {
        for (uint32_t j = 0; j < submits[i].commandBufferInfoCount; j++)
            add_commands(&sum, submits[i].pCommandBufferInfos[j].commandBuffer);
    }
    add_submit(&sum);
    return BELOW_EITHER(queue, vkQueueSubmit2)(queue, count, submits, fence);
}

static void hook_vkCmdExecuteCommands(VkCommandBuffer commands, uint32_t count,
                                      const VkCommandBuffer *secondaries)
{
    struct counts sum = {0};
    for (uint32_t i = 0; i < count; i++)
        add_commands(&sum, secondaries[i]);
    record(commands, sum);
    BELOW(commands, vkCmdExecuteCommands)(commands, count, secondaries);
}

#define COUNT_CALL(below, name, kind, parameters, arguments) \
    static void hook_##name parameters                       \
    {                                                        \
        record(commands, (struct counts){.of[kind] = 1});    \
        below(commands, name) arguments;                     \
    }

#define BARRIER_PARAMETERS                                                       \
    uint32_t memory_count, const VkMemoryBarrier *memory, uint32_t buffer_count, \
        const VkBufferMemoryBarrier *buffers, uint32_t image_count, const VkImageMemoryBarrier *images
#define BARRIER_ARGUMENTS memory_count, memory, buffer_count, buffers, image_count, images

/* A wait for events is the second half of a barrier. */
COUNT_CALL(BELOW, vkCmdPipelineBarrier, COUNT_BARRIERS,
           (VkCommandBuffer commands, VkPipelineStageFlags from, VkPipelineStageFlags to,
            VkDependencyFlags flags, BARRIER_PARAMETERS),
           (commands, from, to, flags, BARRIER_ARGUMENTS))
COUNT_CALL(BELOW, vkCmdWaitEvents, COUNT_BARRIERS,
           (VkCommandBuffer commands, uint32_t count, const VkEvent *events, VkPipelineStageFlags from,
            VkPipelineStageFlags to, BARRIER_PARAMETERS),
           (commands, count, events, from, to, BARRIER_ARGUMENTS))
COUNT_CALL(BELOW_EITHER, vkCmdPipelineBarrier2, COUNT_BARRIERS,
           (VkCommandBuffer commands, const VkDependencyInfo *info), (commands, info))
COUNT_CALL(BELOW_EITHER, vkCmdWaitEvents2, COUNT_BARRIERS,
           (VkCommandBuffer commands, uint32_t count, const VkEvent *events, const VkDependencyInfo *infos),
           (commands, count, events, infos))
COUNT_CALL(BELOW, vkCmdDispatch, COUNT_DISPATCHES,
           (VkCommandBuffer commands, uint32_t x, uint32_t y, uint32_t z), (commands, x, y, z))
COUNT_CALL(BELOW, vkCmdDispatchIndirect, COUNT_DISPATCHES,
           (VkCommandBuffer commands, VkBuffer buffer, VkDeviceSize offset), (commands, buffer, offset))

const struct hook submit_hooks[] = {
    HOOK(vkQueueSubmit),
    HOOK_BOTH(vkQueueSubmit2),
    HOOK(vkCmdExecuteCommands),
    HOOK(vkCmdPipelineBarrier),
    HOOK_BOTH(vkCmdPipelineBarrier2),
    HOOK(vkCmdWaitEvents),
    HOOK_BOTH(vkCmdWaitEvents2),
    HOOK(vkCmdDispatch),
    HOOK(vkCmdDispatchIndirect),
    {0},
};
