/* Hands a whole image or buffer to other Vulkan code on the same queue, and takes it back. All flush and
 * submit the stream, and return false if that fails. The caller serializes them, and no open batch may use
 * what changes hands. */
#pragma once

#include "gpu/stream.h"

bool gpu_image_lend(struct gpu_stream *stream, struct gpu_image *image, VkImageLayout layout,
                    VkSemaphore signal);
bool gpu_image_reclaim(struct gpu_stream *stream, struct gpu_image *image, VkImageLayout layout,
                       VkSemaphore wait);
/* For either direction. Each semaphore may be null. */
bool gpu_buffer_change_hands(struct gpu_stream *stream, struct gpu_buffer *buffer, VkSemaphore wait,
                             VkSemaphore signal);
