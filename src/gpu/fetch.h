/* Fragment shaders that read the colour targets of their own pass. Input attachment N is colour target N.
 * Whether a target `fetches` is part of its format, so pipelines and passes of the two kinds do not mix. */
#pragma once

#include "gpu/stream.h"

/* Vulkan allows no input attachment that is a slice of a 3D image. */
static inline bool gpu_can_fetch(const struct gpu_image *image)
{
    return image->usage & VK_IMAGE_USAGE_INPUT_ATTACHMENT_BIT && image->info.type != GPU_IMAGE_3D;
}

/* Later fetches see what the open pass has written so far. The pass goes on. */
void gpu_fetch_barrier(struct gpu_stream *stream);
void gpu_record_fetch_barrier(struct gpu_stream *stream, VkCommandBuffer buffer);

/* The view for an attachment's descriptor in the open pass: the colour target's, or one that only fills the
 * place if that is NULL or is not fetched. NULL when memory runs out. */
const struct gpu_view *gpu_fetched_view(struct gpu_stream *stream, const struct gpu_view *color);
/* For an open pass whose only colour target has been replaced: its draws so far fetch from the new one. */
void gpu_redirect_fetches(struct gpu_stream *stream, const struct gpu_view *view);
