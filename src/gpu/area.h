/* Rectangles, and the one that a render pass touches. One with no width or height is empty, wherever it is.
 */
#pragma once

#include "gpu/stream.h"

static inline bool gpu_area_is_empty(VkRect2D area)
{
    return !area.extent.width || !area.extent.height;
}

/* For an area inside an image of that size. */
static inline bool gpu_area_fills(VkRect2D area, VkExtent2D size)
{
    return area.extent.width == size.width && area.extent.height == size.height;
}

/* The least rectangle that holds both. */
VkRect2D gpu_area_round(VkRect2D a, VkRect2D b);
VkRect2D gpu_area_overlap(VkRect2D a, VkRect2D b);

/* The render area for the pass that is ending: all of its target, unless that is `drawn_in_parts`. */
VkRect2D gpu_render_area(const struct gpu_stream *stream, VkRenderPass handle);
