/* What the window-system binding sees of GL. Every function here and in image/sharing.h takes the share
 * group's lock itself, so the caller holds none, and may call from any thread. The caller serializes the
 * functions that create or destroy contexts, make them current or take a drawable, over all contexts. */
#pragma once

#include "gles/core/device.h"
#include "gles/image/sharing.h"

struct gles_context_info {
    enum gles_api api;
    struct gles_context *share; /* or NULL */
    const struct gles_image_source *image_source;
    bool debug, robust_access, notify_reset;
};

/* For ES 1.1 call gles1_context_create instead. NULL when memory runs out. */
struct gles_context *gles_context_create(struct gpu_device *device, const struct gles_context_info *info);
/* For a context that is current nowhere. The first waits for its work, and need not be serialized. */
void gles_context_drain(struct gles_context *ctx);
void gles_context_destroy(struct gles_context *ctx);

/* Makes a context, or none, current in this thread. Flushes the one that was, which lets go of its drawables.
 * Both drawables are NULL or neither is. */
void gles_make_current(struct gles_context *ctx, struct gles_drawable *draw, struct gles_drawable *read);
/* As gpu_flush, also for a context that is current in another thread. */
uint64_t gles_context_flush(struct gles_context *ctx);
/* As gpu_fence_create and gpu_native_fence_create. */
struct gpu_fence *gles_context_fence(struct gles_context *ctx);
struct gpu_native_fence *gles_context_native_fence(struct gles_context *ctx);
/* Tells whether the context is the only one to record work on its device. While it is, nothing can observe
 * the flushes that changing surfaces, releasing and sharing imply, so they are put off until that ends. */
void gles_context_set_alone(struct gles_context *ctx, bool alone);
