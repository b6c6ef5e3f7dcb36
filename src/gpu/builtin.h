/* The programs that clears and blits draw with. Each is made when it is first needed. */
#pragma once

#include "gpu/pass.h"

/* Each run of three is in the order of enum gpu_numeric. */
enum gpu_builtin {
    GPU_CLEAR_FLOAT,
    GPU_CLEAR_SINT,
    GPU_CLEAR_UINT,
    GPU_CLEAR_STENCIL,
    GPU_BLIT_FLOAT,
    GPU_BLIT_SINT,
    GPU_BLIT_UINT,
    GPU_BLIT_DEPTH,
    GPU_BLIT_DEPTH_SAMPLES,
    GPU_BLIT_STENCIL,
    GPU_BLIT_STENCIL_SAMPLES,
    GPU_BUILTIN_COUNT,
};

struct gpu_builtin_draw {
    enum gpu_builtin program;
    VkRect2D area;
    uint8_t color;                             /* the target that it writes */
    uint8_t color_mask, stencil_mask, stencil; /* what is written */
    bool writes_depth;
    float depth; /* unless the program gives its own */
    const union gpu_descriptor *texture;
    const void *constants;
    uint32_t constants_size;
};

/* Covers an area of the target, in the open pass if that is the target's. No query counts it, and it sets
 * GPU_DIRTY_PASS. May unlock, so the caller holds references to the images. */
void gpu_draw_builtin(struct gpu_stream *stream, const struct gpu_target *target,
                      const struct gpu_builtin_draw *draw);

/* A target of one view of one layer, as large as its level. */
static inline struct gpu_target gpu_lone_target(struct gpu_view *view)
{
    const struct gpu_image *image = view->image;
    bool color = image->aspects & VK_IMAGE_ASPECT_COLOR_BIT;
    return (struct gpu_target){.color[0] = color ? view : NULL,
                               .depth_stencil = color ? NULL : view,
                               .width = mip_size(image->info.width, view->info.level),
                               .height = mip_size(image->info.height, view->info.level)};
}

static inline bool gpu_covers(const struct gpu_target *target, VkRect2D area)
{
    return area.extent.width == target->width && area.extent.height == target->height;
}
