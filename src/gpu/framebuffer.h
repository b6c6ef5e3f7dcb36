/* The Vulkan render passes and framebuffers behind targets. */
#pragma once

#include "gpu/stream.h"

/* A target's attachments in the order that Vulkan gets them, leaving out those that are missing. */
enum {
    GPU_SLOT_DEPTH_STENCIL = GPU_MAX_COLOR_TARGETS,
    GPU_SLOT_RESOLVE, /* the first of one for each colour target */
    GPU_SLOT_COUNT = GPU_SLOT_RESOLVE + GPU_MAX_COLOR_TARGETS
};

static inline struct gpu_view *gpu_target_view(const struct gpu_target *target, uint32_t slot)
{
    return slot < GPU_MAX_COLOR_TARGETS     ? target->color[slot]
           : slot == GPU_SLOT_DEPTH_STENCIL ? target->depth_stencil
                                            : target->resolve[slot - GPU_SLOT_RESOLVE];
}

static inline enum gpu_access gpu_slot_access(uint32_t slot, bool reads_depth, bool fetches)
{
    if (slot != GPU_SLOT_DEPTH_STENCIL)
        return fetches && slot < GPU_MAX_COLOR_TARGETS ? GPU_ACCESS_FETCH : GPU_ACCESS_COLOR;
    return reads_depth ? GPU_ACCESS_DEPTH_READ : GPU_ACCESS_DEPTH_STENCIL;
}

/* All that a pipeline needs to know of a target. It lasts as long as the device, and is constant but for
 * `passes`, which the render pass cache's lock guards. */
struct gpu_target_format {
    VkFormat formats[GPU_SLOT_COUNT];
    uint32_t samples, views, layered, fetches;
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
        uint16_t layers, multiview, samples, fetches;
    } key;
    struct gpu_operations last_operations;
    VkRenderPass last_pass;
};

/* What lets a pass that fetches have barriers, and all that those say. */
VkSubpassDependency gpu_fetch_dependency(const struct gpu_target_format *format);

/* References to a target's images, for a caller that unlocks. */
void gpu_target_ref(const struct gpu_target *target);
void gpu_target_unref(const struct gpu_target *target);

/* Each is null when memory runs out. The first is for a target of one layer that is not fetched from. */
const struct gpu_target_format *
gpu_plain_target_format(struct gpu_device *device, const VkFormat formats[GPU_SLOT_COUNT], uint32_t samples);
struct gpu_framebuffer *gpu_framebuffer_get(struct gpu_stream *stream, const struct gpu_target *target);
VkRenderPass gpu_render_pass_get(struct gpu_framebuffer *framebuffer, struct gpu_operations operations);
