/* Where GL's coordinates lie in a window's buffers, which are stored from the top and then turned as the
 * display is. Other images have GL's row order and no turns. */
#pragma once

#include "gles/image/interface.h"
#include "gpu/area.h"
#include "gpu/turn.h"

/* As GL sees it. */
static inline VkExtent2D gles_target_size(const struct gles_target *target)
{
    return gpu_turn_size((VkExtent2D){target->gpu.width, target->gpu.height}, target->turns);
}

/* The part of a box (x, y, width, height) that lies in an image of that size; it may be empty. */
VkRect2D gles_clip_box(const GLint box[4], VkExtent2D size);
/* Where such a part is stored in a window. */
VkRect2D gles_window_area(VkRect2D area, VkExtent2D size, uint32_t turns);

/* Takes a viewport of the upright window, flipped for its rows. A Vulkan viewport can reverse only y, so the
 * vertex shader does the rest. */
VkViewport gles_turn_viewport(const struct gles_target *target, VkViewport upright);
/* Fills in what shaders need to find GL's window coordinates. */
void gles_tell_orientation(const struct gles_target *target, struct glsl_driver_block *block);
