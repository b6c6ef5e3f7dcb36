/* The geometry of an image that is stored turned, as a rotated display wants it. `turns` counts quarter turns
 * clockwise, from 0 to 3, and `upright` is the size before them. */
#pragma once

#include "gpu/blit.h"

/* It also leads back to the upright size. */
static inline VkExtent2D gpu_turn_size(VkExtent2D upright, uint32_t turns)
{
    return turns % 2 ? (VkExtent2D){upright.height, upright.width} : upright;
}

/* Each corner goes where its point does, so the result may be mirrored. */
struct gpu_corners gpu_turn_corners(struct gpu_corners corners, VkExtent2D upright, uint32_t turns);
VkRect2D gpu_turn_area(VkRect2D area, VkExtent2D upright, uint32_t turns);
/* A blit of all of one colour image to all of another, that turns it. */
struct gpu_blit gpu_turning_blit(struct gpu_image *from, struct gpu_image *to, uint32_t turns);
