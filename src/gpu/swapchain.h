/* Shows images on a VkSurfaceKHR. They are in GL's row order and the program's orientation, and are
 * flipped and rotated here. A swapchain has no lock: its owner serializes all calls. */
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

/* May block, and flushes the stream. A frame that is not of the swapchain's size is stretched. */
enum present_result gpu_swapchain_show(struct gpu_swapchain *chain, struct gpu_stream *stream,
                                       struct gpu_image *frame, bool vsync);
