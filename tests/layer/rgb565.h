/* A phone's surface takes RGB565 images, and a desktop's may not. For surface.c, this gives a real swapchain
 * such images to stand in for its own, and converts each as it is presented. It serves one window, in one
 * thread. */
#pragma once

#include "layer/chain.h"

void rgb565_adopt(VkDevice device, VkSwapchainKHR swapchain, const VkSwapchainCreateInfoKHR *info);
/* False if the swapchain has no stand-ins. Otherwise the present has no semaphore left to wait for. */
bool rgb565_convert(VkQueue queue, const VkPresentInfoKHR *info);

extern const struct hook rgb565_hooks[];
