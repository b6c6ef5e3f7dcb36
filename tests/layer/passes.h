/* The part of the test layer that counts what a tile-based GPU pays for. */
#pragma once

#include <vulkan/vulkan.h>

#include <stdatomic.h>

/* Of the passes begun; depth and stencil count as an attachment each. reset_vulkan_counts zeroes them. */
struct pass_counts {
    atomic_uint loads, stores;
    atomic_uint sample_stores; /* the stores of multisampled attachments */
    atomic_uint resolves;      /* inside passes; vkCmdResolveImage counts as a copy */
    atomic_uint barriers, source_stages, destination_stages; /* the last two are masks, of all barriers */
    atomic_uint wait_stages;                                 /* those that have waited for a semaphore */
    atomic_uint pixels, copied_pixels;                       /* of render areas, and of vkCmdCopyImage */
    /* What barriers take from VK_QUEUE_FAMILY_EXTERNAL and give to it. The layout is the last on that side.
     */
    struct handovers {
        atomic_uint levels, buffers, layout;
    } taken, given;
};

/* For layer.c. */
void note_render_pass(VkRenderPass handle, const VkRenderPassCreateInfo *info);
void count_render_pass(VkRenderPass handle, struct pass_counts *counts);
/* These return their array. */
const VkSubmitInfo *note_submits(uint32_t count, const VkSubmitInfo *submits);
const VkImageCopy *note_copies(uint32_t count, const VkImageCopy *copies);
