/* A phone's surface takes RGB565 images, and a desktop's may not. For surface.c, this gives a real swapchain
 * such images to stand in for its own, and converts each as it is presented. It serves one window, in one
 * thread. */
#pragma once

#include "layer/chain.h"

void rgb565_adopt(VkDevice device, VkSwapchainKHR swapchain, const VkSwapchainCreateInfoKHR *info);
/* Turns the index of an acquired image into a stand-in's. They take turns, as the images of a real display
 * do, where a software driver gives the same one again and again. */
void rgb565_acquire(VkSwapchainKHR swapchain, uint32_t *index);
/* Turns a present of a stand-in into one of the real image. */
void rgb565_convert(VkQueue queue, VkPresentInfoKHR *info);

extern const struct hook rgb565_hooks[];
