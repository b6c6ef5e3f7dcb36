/* A gbm_device is a DRM node, and a Vulkan device of its own to allocate from. So buffers need no EGL
 * display, and outlast any; a display imports them like any other dma-buf.
 *
 * It is counted: by the program, and by each of its buffers and surfaces. Its fields are constant. */
#pragma once

#include "gbm/drm_file.h"
#include "gbm/functions.h"
#include "gpu/dma_buf.h"

struct gbm_device {
    /* libglvnd's eglGetDisplay tells a gbm_device by this first word. */
    struct gbm_device *(*signature)(int);
    int fd; /* the program's */
    struct drm_file *file;
    struct gpu_device *gpu; /* NULL if there is none that has dma-bufs */
    bool node_is_gpu;       /* and not only a display, or another GPU */
    atomic_uint references;
    struct gbm_device *next;
};

static inline struct gbm_device *gbm_device_ref(struct gbm_device *device)
{
    device->references++;
    return device;
}
void gbm_device_unref(struct gbm_device *device);

/* Whether any pointer is a device of ours that the program has not destroyed. If so, it tells the node. */
bool gbm_device_find(const void *pointer, dev_t *node);

/* Also takes the two values of enum gbm_bo_format. May return NULL. */
const struct gpu_drm_format *gbm_format_named(uint32_t format);

/* Logs the reason and sets errno. Returns NULL, for `return gbm_fail(...)`. */
void *gbm_fail(int error, const char *reason);
