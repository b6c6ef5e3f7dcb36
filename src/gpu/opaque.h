/* Images and buffers on memory that another user of the same driver has exported as an opaque descriptor.
 * They need the memory_fd capability, and are `imported`. Thread safe.
 *
 * Vulkan imports memory only for a known type and, if it is dedicated, a known object. So each image and
 * buffer imports it for itself, and then needs the descriptor no more. */
#pragma once

#include "gpu/buffer.h"
#include "gpu/image.h"

struct gpu_opaque_memory {
    int fd; /* stays the caller's */
    VkDeviceSize size;
    bool dedicated;
};

enum gpu_opaque_result {
    GPU_OPAQUE_BOUND,
    GPU_OPAQUE_NO_MEMORY,
    GPU_OPAQUE_UNSUPPORTED, /* the device shares no such image or buffer */
    GPU_OPAQUE_BAD_OFFSET,
    GPU_OPAQUE_TOO_SMALL,
    GPU_OPAQUE_BAD_DESCRIPTOR,
};

/* What must match for two devices to share opaque descriptors. */
struct gpu_uuids {
    uint8_t device[VK_UUID_SIZE], driver[VK_UUID_SIZE];
};
struct gpu_uuids gpu_find_uuids(const struct gpu_device *device);

/* Whether the device can import buffers. Images have their own query. */
bool gpu_imports_opaque_memory(const struct gpu_device *device);
/* Whether it can import images of that type, format and tiling, at least small ones. */
bool gpu_imports_opaque_image(const struct gpu_device *device, enum gpu_image_type type, VkFormat format,
                              VkImageTiling tiling);

/* The image starts in the others' hands, in VK_IMAGE_LAYOUT_GENERAL, so that it keeps what they left. */
enum gpu_opaque_result gpu_import_opaque_image(struct gpu_device *device,
                                               const struct gpu_opaque_memory *memory, VkDeviceSize offset,
                                               const struct gpu_image_info *info, VkImageTiling tiling,
                                               struct gpu_image **out);
/* The buffer is not mapped, and is never recycled. */
enum gpu_opaque_result gpu_import_opaque_buffer(struct gpu_device *device,
                                                const struct gpu_opaque_memory *memory, VkDeviceSize offset,
                                                VkDeviceSize size, struct gpu_buffer **out);
