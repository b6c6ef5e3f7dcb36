/* Device memory, sub-allocated from large blocks. Thread safe. */
#pragma once

#include "gpu/device.h"

/* Those for buffers are mapped and coherent; Vulkan guarantees such a type for every buffer. */
enum gpu_memory_use {
    GPU_MEMORY_IMAGE,
    GPU_MEMORY_TRANSIENT, /* a transient attachment: lazily allocated, or else as any image */
    GPU_MEMORY_STATIC,    /* written seldom, read often by the GPU */
    GPU_MEMORY_HOST,      /* streamed to the GPU, or read by the CPU */
    GPU_MEMORY_USE_COUNT,
};

struct gpu_allocation {
    struct gpu_block *block;
    VkDeviceMemory memory;
    VkDeviceSize offset, size;
    uint8_t *mapped;
};

bool gpu_allocate(struct gpu_device *device, const VkMemoryRequirements *requirements,
                  enum gpu_memory_use use, struct gpu_allocation *allocation);
/* Allocates and binds. Free the allocation even if it fails. */
bool gpu_allocate_for_image(struct gpu_device *device, VkImage image, enum gpu_memory_use use,
                            struct gpu_allocation *allocation);
/* Accepts a zeroed allocation. */
void gpu_free(struct gpu_device *device, struct gpu_allocation *allocation);
