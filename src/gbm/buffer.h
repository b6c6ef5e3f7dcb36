/* A gbm_bo is a dma-buf and its description. It holds nothing of Vulkan's. Any thread may use one, but its
 * user data and its end are the program's to serialize. */
#pragma once

#include "gbm/device.h"

struct gbm_bo {
    struct gbm_device *device; /* holds a reference */
    struct gpu_dma_buf layout; /* each plane has a descriptor of its own */
    bool layout_unnamed;       /* it was imported with no modifier, and is taken for linear */
    bool in_surface;           /* which alone may destroy it */
    /* Each is set at its first use, and then stays. */
    atomic_uint handles[GPU_MAX_PLANES];
    _Atomic(uint8_t *) mapped; /* gbm_bo_extent bytes of a linear buffer */
    void *user_data;
    void (*destroy_user_data)(struct gbm_bo *bo, void *data);
};

/* The arguments of the calls that make buffers and surfaces. With no modifiers the buffer is linear: Vulkan
 * cannot tell the kernel of a layout, so no other could be known to those who are given no modifier. */
struct gbm_request {
    uint32_t width, height, format, flags;
    const uint64_t *modifiers;
    uint32_t modifier_count;
};

/* What the calls that take modifiers but no flags assume. */
#define GBM_USUAL_FLAGS (GBM_BO_USE_SCANOUT | GBM_BO_USE_RENDERING)

/* allocate.c. NULL, as gbm_fail leaves it. */
struct gbm_bo *gbm_bo_allocate(struct gbm_device *device, const struct gbm_request *request);

/* Takes over the layout's descriptors, also when it fails. One that is -1 fails it. */
struct gbm_bo *gbm_bo_wrap(struct gbm_device *device, const struct gpu_dma_buf *layout);
/* Calls the program's destructor, once. The caller holds no lock. */
void gbm_bo_end_user_data(struct gbm_bo *bo);
/* Accepts NULL, and keeps errno. */
void gbm_bo_free(struct gbm_bo *bo);
/* The buffer as an image of its device's GPU, or NULL if that cannot import it. */
struct gpu_image *gbm_bo_image(const struct gbm_bo *bo);
/* Whether the DRM node can import it. */
bool gbm_bo_suits_node(const struct gbm_bo *bo);

/* Of a linear buffer: where its first plane's last pixel ends. */
static inline uint64_t gbm_bo_extent(const struct gbm_bo *bo)
{
    const struct gpu_dma_buf *layout = &bo->layout;
    return layout->planes[0].offset + (uint64_t)layout->planes[0].pitch * (layout->height - 1) +
           (uint64_t)layout->width * layout->format->texel_size;
}
