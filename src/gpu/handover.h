/* Hands `imported` images and buffers to and from the other users of their memory, which to Vulkan are the
 * external queue family. These are stream calls, and none unlocks. Semaphores give the order: see
 * gpu_semaphore_wait and gpu_semaphore_signal. */
#pragma once

#include "gpu/stream.h"

/* Whether the image's aspects and usage allow it the layout. */
bool gpu_image_allows(const struct gpu_image *image, VkImageLayout layout);

/* For after a wait. The image's next use in any stream takes it over, from the layout that it was left in. */
void gpu_take_image(struct gpu_stream *stream, struct gpu_image *image, VkImageLayout layout);
void gpu_take_buffer(struct gpu_stream *stream, struct gpu_buffer *buffer);

/* For before the flush that a signal follows. The first may flush. */
void gpu_give_image(struct gpu_stream *stream, struct gpu_image *image, VkImageLayout layout);
void gpu_give_buffer(struct gpu_stream *stream, struct gpu_buffer *buffer);
