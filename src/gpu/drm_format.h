/* The kernel's names for pixel formats and layouts, and what a device can do with each. All of it is
 * constant.
 */
#pragma once

#include "gpu/device.h"

#define GPU_FOURCC(a, b, c, d) \
    ((uint32_t)(a) | (uint32_t)(b) << 8 | (uint32_t)(c) << 16 | (uint32_t)(d) << 24)
#define GPU_MODIFIER_LINEAR UINT64_C(0)
#define GPU_MODIFIER_INVALID ((UINT64_C(1) << 56) - 1)
#define GPU_MAX_MODIFIERS 64

struct gpu_drm_format {
    uint32_t fourcc;
    VkFormat format;
    uint8_t texel_size; /* in the first plane */
    uint8_t plane_count;
    bool opaque; /* the bits where Vulkan has alpha mean nothing */

    uint8_t yuv_bits; /* of each sample, at the top of its bytes; 0 for RGB */
    bool halved[2];   /* chroma has half as many samples: across, down */
    bool cr_first;
};

extern const struct gpu_drm_format gpu_drm_formats[];
extern const size_t gpu_drm_format_count;

/* Each may return NULL. */
const struct gpu_drm_format *gpu_drm_format_named(uint32_t fourcc);
const struct gpu_drm_format *gpu_drm_format_like(VkFormat format, bool opaque);
/* One plane as a format of its own. */
const struct gpu_drm_format *gpu_drm_plane_format(const struct gpu_drm_format *format, uint32_t plane);

struct gpu_modifier {
    uint64_t value;
    uint32_t plane_count; /* in memory: compression may add some */
    VkFormatFeatureFlags features;
    VkImageUsageFlags usage; /* that of our own images of the format; or only sampling; or all but that */
    VkExtent2D largest;
    bool exportable;
};

/* The modifiers with which the device can import the format. Returns their number, which is 0
 * without the dma_buf capability. */
uint32_t gpu_list_modifiers(const struct gpu_device *device, VkFormat format,
                            struct gpu_modifier out[GPU_MAX_MODIFIERS]);
/* The same for each plane of a YUV format as an image of its own. */
uint32_t gpu_list_plane_modifiers(const struct gpu_device *device, const struct gpu_drm_format *format,
                                  struct gpu_modifier out[GPU_MAX_MODIFIERS]);
/* The same for all that gpu_import_dma_buf takes of a DRM format. */
uint32_t gpu_list_drm_modifiers(const struct gpu_device *device, const struct gpu_drm_format *format,
                                struct gpu_modifier out[GPU_MAX_MODIFIERS]);

/* NULL if it is not among them. */
const struct gpu_modifier *gpu_find_modifier(const struct gpu_modifier *modifiers, uint32_t count,
                                             uint64_t value);
