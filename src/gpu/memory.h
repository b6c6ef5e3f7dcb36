/* Device memory, sub-allocated from large blocks. Thread safe; its lock is not held across the driver's
 * calls. docs/memory.md says what goes where. */
#pragma once

#include "gpu/device.h"

enum gpu_memory_use {
    GPU_MEMORY_IMAGE,
    GPU_MEMORY_TRANSIENT, /* a transient attachment: lazily allocated, or else as any image */
    /* For buffers: */
    GPU_MEMORY_STATIC,       /* the GPU's own, which may be neither mapped nor readable */
    GPU_MEMORY_SMALL_STATIC, /* the same, but readable if the GPU's own memory can be */
    GPU_MEMORY_WRITE_ONCE,   /* mapped and coherent, and near the GPU if there is room */
    GPU_MEMORY_HOST,         /* mapped and coherent: streamed to the GPU */
    GPU_MEMORY_CACHED,       /* mapped and readable, but perhaps not coherent */
    GPU_MEMORY_USE_COUNT,
};

struct gpu_allocation {
    struct gpu_block *block;
    VkDeviceMemory memory;
    VkDeviceSize offset, size;
    uint8_t *mapped; /* or NULL */
    bool dedicated;  /* set only by the two that allocate and bind */
    bool coherent;
    bool readable; /* the CPU's caches hold it, or there was no such memory to be had */
};

struct gpu_memory_needs {
    VkMemoryRequirements room;
    bool requires_own, prefers_own; /* an allocation that is dedicated to it */
};

/* Of one of the two; the other is null. */
struct gpu_memory_needs gpu_memory_needs(const struct gpu_device *device, VkBuffer buffer, VkImage image);

/* These allocate and bind. Free the allocation even if they fail. */
bool gpu_allocate_for_buffer(struct gpu_device *device, VkBuffer buffer, enum gpu_memory_use use,
                             struct gpu_allocation *allocation);
bool gpu_allocate_for_image(struct gpu_device *device, VkImage image, enum gpu_memory_use use,
                            struct gpu_allocation *allocation);
/* The same for memory that is the image's alone, and that `sharing`, a chain for VkMemoryAllocateInfo,
 * imports or makes exportable. Whatever is imported has been taken over if the allocation has `memory`. */
VkResult gpu_allocate_shared(struct gpu_device *device, VkImage image, const VkMemoryRequirements *needed,
                             const void *sharing, struct gpu_allocation *allocation);
/* Its two steps, for memory that the caller binds. The first gives the best of a mask of types. */
uint32_t gpu_type_for_sharing(const struct gpu_device *device, uint32_t allowed);
VkResult gpu_allocate_block(struct gpu_device *device, const VkMemoryAllocateInfo *info,
                            struct gpu_allocation *allocation);
/* Accepts a zeroed allocation. */
void gpu_free(struct gpu_device *device, struct gpu_allocation *allocation);

/* Flushes or invalidates a range of an allocation that is mapped but not coherent, and some bytes on either
 * side. False when memory runs out. */
enum gpu_direction { GPU_TO_DEVICE, GPU_TO_HOST };
bool gpu_sync_memory(struct gpu_device *device, const struct gpu_allocation *allocation, VkDeviceSize offset,
                     VkDeviceSize size, enum gpu_direction direction);

/* Whether the GPU draws a pass tile by tile, after all of its vertices. */
bool gpu_is_tile_based(const struct gpu_device *device);
