/* Images whose memory is a dma-buf. They are `foreign` (see image.h). Thread safe; the driver may take its
 * time, so the caller holds no lock. */
#pragma once

#include "gpu/drm_format.h"
#include "gpu/image.h"

#define GPU_MAX_PLANES 4

/* How YUV becomes RGB; other formats ignore it. */
struct gpu_yuv_hints {
    VkSamplerYcbcrModelConversion model;
    VkSamplerYcbcrRange range;
    VkChromaLocation siting[2]; /* across, down */
};

struct gpu_dma_buf {
    const struct gpu_drm_format *format;
    uint32_t width, height; /* not 0 */
    uint64_t modifier;
    uint32_t plane_count;
    struct gpu_plane {
        int fd;
        uint32_t offset, pitch;
    } planes[GPU_MAX_PLANES];
    struct gpu_yuv_hints hints;
};

enum gpu_import_result {
    GPU_IMPORTED,
    GPU_IMPORT_NO_MEMORY,
    GPU_IMPORT_BAD_MODIFIER, /* or format */
    GPU_IMPORT_TOO_LARGE,
    GPU_IMPORT_FEW_PLANES,
    GPU_IMPORT_MANY_PLANES,
    GPU_IMPORT_BAD_DESCRIPTOR,
    GPU_IMPORT_SEPARATE_PLANES, /* that must lie in one buffer */
    GPU_IMPORT_BAD_LAYOUT,      /* an offset or a pitch */
    GPU_IMPORT_SMALL_BUFFER,
};

/* The descriptors stay the caller's; the image keeps one of its own. */
enum gpu_import_result gpu_import_dma_buf(struct gpu_device *device, const struct gpu_dma_buf *buffer,
                                          struct gpu_image **out);

/* The same as one image, whatever the format, that can only be sampled. The caller releases `out`, even after
 * a failure. */
enum gpu_import_result gpu_import_for_sampling(struct gpu_device *device, const struct gpu_dma_buf *buffer,
                                               struct gpu_image **out);
/* One of the format's planes, as a buffer of its own. */
struct gpu_dma_buf gpu_dma_buf_plane(const struct gpu_dma_buf *buffer, uint32_t plane);

/* A new image that can be drawn to, with undefined contents, whose `dma_buf` describes it. The driver picks
 * among the modifiers, or with none given among all. NULL if none will do, or memory runs out. */
struct gpu_image *gpu_create_dma_buf(struct gpu_device *device, const struct gpu_drm_format *format,
                                     VkExtent2D size, const uint64_t *modifiers, uint32_t modifier_count);

/* Another descriptor for the same file, which a new program does not inherit; -1 if there is none to be had.
 */
int gpu_copy_descriptor(int fd);
/* Closes such a copy after a failed import, unless the driver has: Vulkan forbids that, but lavapipe does it.
 */
void gpu_close_refused_copy(int copy, int original);
