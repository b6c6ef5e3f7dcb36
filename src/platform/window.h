/* A native window that frames are shown in: through a swapchain, or by a copy through the CPU where the
 * device cannot present to it, or in buffers of the platform's own. Locking is as in platform.h. */
#pragma once

#include "platform/platform.h"

struct window;

struct window_info {
    uintptr_t native;
    bool alpha; /* of the frames */
    enum gpu_frame_colors colors;
    uint32_t visual; /* the config's */
};

enum present_result window_create(struct platform_display *display, struct gpu_device *device,
                                  const struct window_info *info, struct window **out);
/* The slow part of destroying a window, which need not be serialized. It frees the native window for another
 * swapchain. Only it again and window_destroy may follow. */
void window_drain(struct window *window);
void window_destroy(struct window *window);

/* Counts as one of the calls that show a frame. */
enum present_result window_size(struct window *window, VkExtent2D *size);
/* Thread safe. Tells only what an earlier call has found. */
bool window_is_gone(const struct window *window);

/* What a frame needs to be drawn straight into the window's images. All is 0 if there are none. */
struct gpu_frame_needs window_needs(const struct window *window);
/* Whether a frame like this one could be drawn straight into an image of the window's. */
bool window_can_lend(const struct window *window, const struct gpu_frame *frame);

/* Showing a frame takes two steps, and the second follows only if the first succeeds. The first may block. If
 * `lent` is given, it may be set to an image that the frame can be drawn into instead. The second shows what
 * flushed work has drawn there, or else to the frame. */
enum present_result window_prepare(struct window *window, const struct gpu_frame *frame, bool paced,
                                   struct gpu_image **lent);
enum present_result window_show(struct window *window, const struct gpu_frame *frame, bool in_lent_image);
