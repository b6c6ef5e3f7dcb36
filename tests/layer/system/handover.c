/* Follows shared images from one queue family to another.
 *
 * Only barriers are watched. An image comes and goes in the general layout, so any other use starts with one,
 * or else the validation layer finds the layout wrong. */
#include "layer/system/system.h"

#include <stdlib.h>

struct event {
    struct shared_image *image;
    enum event_kind { ACQUIRE, DISCARD, USE, RELEASE } kind;
};

/* One command buffer's. It stays until a command buffer of that handle is begun again. */
struct events {
    struct event *items;
    size_t count;
};
static struct notes recordings;

#define FOR_EACH_EVENT(event, commands)                                                       \
    for (struct events *all = FIND_NOTE(&recordings, (uintptr_t)(commands)); all; all = NULL) \
        for (const struct event *event = all->items; event != all->items + all->count; event++)

static VkResult hook_vkBeginCommandBuffer(VkCommandBuffer commands, const VkCommandBufferBeginInfo *info)
{
    struct events *events = FIND_NOTE(&recordings, (uintptr_t)commands);
    if (events)
        free(events->items);
    DROP_NOTE(&recordings, (uintptr_t)commands);
    return BELOW(commands, vkBeginCommandBuffer)(commands, info);
}

static void add_event(VkCommandBuffer commands, struct event event)
{
    if (!FIND_NOTE(&recordings, (uintptr_t)commands))
        ADD_NOTE(&recordings, (uintptr_t)commands, (struct events){0});
    struct events *events = FIND_NOTE(&recordings, (uintptr_t)commands);
    struct event *items = realloc(events->items, (events->count + 1) * sizeof(event));
    if (!items)
        abort();
    items[events->count++] = event;
    events->items = items;
}

static bool is_outside(uint32_t family)
{
    return family == VK_QUEUE_FAMILY_FOREIGN_EXT || family == VK_QUEUE_FAMILY_EXTERNAL;
}

static void change_layout(VkCommandBuffer commands, VkImageMemoryBarrier barrier, VkImageLayout from,
                          VkImageLayout to)
{
    VkMemoryBarrier all = {VK_STRUCTURE_TYPE_MEMORY_BARRIER, NULL, VK_ACCESS_MEMORY_WRITE_BIT,
                           VK_ACCESS_MEMORY_READ_BIT | VK_ACCESS_MEMORY_WRITE_BIT};
    barrier.srcAccessMask = all.srcAccessMask;
    barrier.dstAccessMask = all.dstAccessMask;
    barrier.srcQueueFamilyIndex = barrier.dstQueueFamilyIndex = VK_QUEUE_FAMILY_IGNORED;
    barrier.oldLayout = from;
    barrier.newLayout = to;
    BELOW(commands, vkCmdPipelineBarrier)
    (commands, VK_PIPELINE_STAGE_ALL_COMMANDS_BIT,
     VK_PIPELINE_STAGE_ALL_COMMANDS_BIT | VK_PIPELINE_STAGE_HOST_BIT, 0, 1, &all, 0, NULL, 1, &barrier);
}

/* False if the barrier is no hand-over of a shared image, and so the driver's. */
static bool hand_over(VkCommandBuffer commands, const VkImageMemoryBarrier *barrier)
{
    struct shared_image *image = find_shared_image(barrier->image);
    if (!image)
        return false;
    bool acquires = is_outside(barrier->srcQueueFamilyIndex),
         releases = is_outside(barrier->dstQueueFamilyIndex);
    enum event_kind first = barrier->oldLayout == VK_IMAGE_LAYOUT_UNDEFINED ? DISCARD
                            : acquires                                      ? ACQUIRE
                                                                            : USE;
    add_event(commands, (struct event){image, first});
    if (!acquires && !releases)
        return false;
    change_layout(commands, *barrier, barrier->oldLayout, VK_IMAGE_LAYOUT_GENERAL);
    if (first == ACQUIRE)
        staging_record_load(image, commands);
    if (releases)
        add_event(commands, (struct event){image, RELEASE});
    if (releases && image->writable)
        staging_record_store(image, commands);
    change_layout(commands, *barrier, VK_IMAGE_LAYOUT_GENERAL, barrier->newLayout);
    return true;
}

static void hook_vkCmdPipelineBarrier(VkCommandBuffer commands, VkPipelineStageFlags source,
                                      VkPipelineStageFlags destination, VkDependencyFlags flags,
                                      uint32_t memory_count, const VkMemoryBarrier *memories,
                                      uint32_t buffer_count, const VkBufferMemoryBarrier *buffers,
                                      uint32_t image_count, const VkImageMemoryBarrier *images)
{
    VkImageMemoryBarrier *others = must_allocate(image_count, sizeof(*others));
    uint32_t other_count = 0;
    for (uint32_t i = 0; i < image_count; i++) {
        if (!hand_over(commands, &images[i]))
            others[other_count++] = images[i];
    }
    BELOW(commands, vkCmdPipelineBarrier)
    (commands, source, destination, flags, memory_count, memories, buffer_count, buffers, other_count,
     others);
    free(others);
}

static void follow_ownership(VkCommandBuffer commands)
{
    FOR_EACH_EVENT(event, commands)
    {
        if (event->kind == USE && !event->image->owned)
            strict_finding("not-acquired", "a shared image is used or released, but was not acquired");
        if (event->kind == ACQUIRE && event->image->owned)
            strict_finding("acquired-twice", "a shared image is acquired, but was not released");
        event->image->owned = event->kind != RELEASE;
    }
}

static void check_released(VkCommandBuffer commands)
{
    FOR_EACH_EVENT(event, commands)
    {
        if (event->image->owned && !system_layer.allow_unreleased) {
            strict_finding("not-released", "a submission does not release a shared image");
            return;
        }
    }
}

static void for_each_buffer(uint32_t count, const VkSubmitInfo *submits, void (*visit)(VkCommandBuffer))
{
    for (uint32_t i = 0; i < count; i++) {
        for (uint32_t k = 0; k < submits[i].commandBufferCount; k++)
            visit(submits[i].pCommandBuffers[k]);
    }
}

void check_handovers(uint32_t count, const VkSubmitInfo *submits)
{
    for_each_buffer(count, submits, follow_ownership);
    for_each_buffer(count, submits, check_released);
}

void load_acquired_images(VkCommandBuffer commands)
{
    FOR_EACH_EVENT(event, commands)
    {
        if (event->kind == ACQUIRE)
            staging_load(event->image);
    }
}

void store_released_images(VkCommandBuffer commands)
{
    FOR_EACH_EVENT(event, commands)
    {
        if (event->kind == RELEASE && event->image->writable)
            staging_store(event->image);
    }
}

const struct hook handover_hooks[] = {
    HOOK(vkBeginCommandBuffer),
    HOOK(vkCmdPipelineBarrier),
    {0},
};
