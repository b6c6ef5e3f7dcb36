/* Images whose memory is one of Android's hardware buffers. They are `foreign` (see image.h). Thread safe;
 * the driver may take its time, so the caller holds no lock. */
#pragma once

#include "gpu/image.h"

struct AHardwareBuffer;

struct gpu_hardware_buffer {
    struct AHardwareBuffer *handle;
    struct gpu_image_info shape; /* with no format, which the driver knows */
    VkImageUsageFlags usage;     /* SAMPLED, COLOR_ATTACHMENT or both */
    bool opaque;                 /* the bits where Vulkan has alpha mean nothing */
};

enum gpu_buffer_import_result {
    GPU_BUFFER_IMPORTED,
    GPU_BUFFER_NO_MEMORY,
    GPU_BUFFER_REFUSED, /* by the driver */
    GPU_BUFFER_BAD_FORMAT,
    GPU_BUFFER_TOO_LARGE,
};

/* It needs the hardware_buffer capability. The image's memory holds a reference to the buffer, as Vulkan
 * requires of it, so the buffer lasts until the GPU has done with the image. */
enum gpu_buffer_import_result gpu_import_hardware_buffer(struct gpu_device *device,
                                                         const struct gpu_hardware_buffer *buffer,
                                                         struct gpu_image **out);
