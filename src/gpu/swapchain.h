/* Shows frames on a VkSurfaceKHR. They have their top row first, in the program's orientation, and are
 * rotated here. A swapchain has no lock: its owner serializes all calls. */
#pragma once

#include "gpu/stream.h"

enum present_result {
    PRESENT_OK,
    PRESENT_SKIPPED, /* nothing can be shown just now, and that is no error */
    PRESENT_WINDOW_GONE,
    PRESENT_NO_MEMORY,
    PRESENT_UNSUPPORTED,
};

struct gpu_swapchain;

/* Takes over the surface, also when it fails. UNSUPPORTED: the device cannot present such images to it. */
enum present_result gpu_swapchain_create(struct gpu_device *device, VkSurfaceKHR surface, bool srgb,
                                         bool translucent, struct gpu_swapchain **out);
/* Waits for the queue. */
void gpu_swapchain_destroy(struct gpu_swapchain *chain);

/* The size that the program should draw at. It is left as it is if the surface takes any. */
enum present_result gpu_swapchain_size(struct gpu_swapchain *chain, VkExtent2D *size);

VkFormat gpu_swapchain_format(const struct gpu_swapchain *chain);
/* Whether the frame could have been drawn straight into the swapchain's images, as they now are. */
bool gpu_swapchain_matches(const struct gpu_swapchain *chain, const struct gpu_image *frame);

/* Showing a frame takes these in order, with one stream, which they flush. After the first has succeeded, the
 * last must follow. */

/* Gets the next image, for a frame of that size. May block. */
enum present_result gpu_swapchain_acquire(struct gpu_swapchain *chain, VkExtent2D size, bool vsync);
/* Optional: returns that image, for work that any stream flushes before the next step; or NULL. */
struct gpu_image *gpu_swapchain_lend(struct gpu_swapchain *chain, struct gpu_stream *stream);
/* Copies the frame to it, stretched to fit, unless that is NULL, and presents it. */
enum present_result gpu_swapchain_show(struct gpu_swapchain *chain, struct gpu_stream *stream,
                                       struct gpu_image *frame);
