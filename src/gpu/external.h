/* Hands a whole image to other Vulkan code on the same queue, and takes it back. Both flush and submit the
 * stream, and return false if that fails. The caller serializes them, and no open batch may use the image. */
#pragma once

#include "gpu/stream.h"

bool gpu_image_lend(struct gpu_stream *stream, struct gpu_image *image, VkImageLayout layout,
                    VkSemaphore signal);
bool gpu_image_reclaim(struct gpu_stream *stream, struct gpu_image *image, VkImageLayout layout,
                       VkSemaphore wait);
