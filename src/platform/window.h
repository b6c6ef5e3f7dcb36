/* A native window that frames are shown in: through a swapchain, or by a copy through the CPU where the
 * device cannot present to it. Locking is as in platform.h. */
#pragma once

#include "platform/platform.h"

struct window;

struct window_info {
    uintptr_t native;
    bool alpha, srgb; /* of the frames */
};

enum present_result window_create(struct platform_display *display, struct gpu_device *device,
                                  const struct window_info *info, struct window **out);
void window_destroy(struct window *window);

/* Counts as one of the calls that show a frame. */
enum present_result window_size(struct window *window, VkExtent2D *size);
/* Thread safe. Tells only what an earlier call has found. */
bool window_is_gone(const struct window *window);

/* Shows what flushed work has drawn to the image. May block. */
enum present_result window_show(struct window *window, struct gpu_image *frame, bool paced);
