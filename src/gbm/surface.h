/* A gbm_surface is a few buffers that take turns. EGL draws into a free one and posts it as the front buffer,
 * which the program locks for as long as the display needs it.
 *
 * It is counted: by the program and by each window on it. Thread safe. */
#pragma once

#include "gbm/buffer.h"

/* One on the screen, one waiting for its flip, one finished and one being drawn. */
#define GBM_SURFACE_BUFFERS 4

struct gbm_surface {
    /* Constant. */
    uint32_t flags;
    const struct gpu_drm_format *format;
    VkExtent2D size;
    atomic_bool destroyed; /* by the program */

    /* Guarded by the one lock of all surfaces. */
    uint32_t references;
    struct gbm_slot {
        struct gbm_bo *bo; /* made when it is first needed, and then constant; the first, at once */
        bool locked;
        uint64_t posted;                  /* the number of its last frame */
    } slots[GBM_SURFACE_BUFFERS], *front; /* NULL once that is locked */
    uint64_t frames;
    struct gbm_surface *next;
};

/* Takes a reference, if the pointer is a surface of ours that the program has not destroyed. Else NULL. */
struct gbm_surface *gbm_surface_find(const void *pointer);
void gbm_surface_unref(struct gbm_surface *surface);

/* The index of a slot to draw into, which has its buffer. -1 with errno set: EBUSY if all are locked. The
 * caller holds no lock. */
int gbm_surface_back(struct gbm_surface *surface);
void gbm_surface_post(struct gbm_surface *surface, int index);
