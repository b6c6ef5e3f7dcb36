/* The Vulkan render passes and framebuffers behind targets. */
#pragma once

#include "gpu/stream.h"

/* A target's attachments in the order that Vulkan gets them, leaving out those that are missing. */
enum { GPU_SLOT_DEPTH_STENCIL = GPU_MAX_COLOR_TARGETS, GPU_SLOT_RESOLVE, GPU_SLOT_COUNT };

static inline struct gpu_view *gpu_target_view(const struct gpu_target *target, uint32_t slot)
{
    return slot < GPU_MAX_COLOR_TARGETS     ? target->color[slot]
           : slot == GPU_SLOT_DEPTH_STENCIL ? target->depth_stencil
                                            : target->resolve;
}

/* All that a pipeline needs to know of a target. It lasts as long as the device, and is constant but for
 * `passes`, which the render pass cache's lock guards. */
struct gpu_target_format {
    VkFormat formats[GPU_SLOT_COUNT];
    uint32_t samples;
    uint32_t id, slots, color_count;
    VkRenderPass compatible;
    struct gpu_render_pass *passes;
    struct gpu_target_format *next;
};

/* Belongs to one stream. It may outlive its views, but is then never found again. */
struct gpu_framebuffer {
    struct gpu_resource resource;
    VkFramebuffer handle;
    struct gpu_target_format *format;
    struct gpu_framebuffer_key {
        uint64_t views[GPU_SLOT_COUNT];
        uint32_t width, height;
    } key;
    uint32_t last_operations;
    VkRenderPass last_pass;
};

/* Each is null when memory runs out. The masks are of parts. */
struct gpu_framebuffer *gpu_framebuffer_get(struct gpu_stream *stream, const struct gpu_target *target);
VkRenderPass gpu_render_pass_get(struct gpu_framebuffer *framebuffer, uint32_t cleared, uint32_t not_loaded,
                                 uint32_t not_stored);
