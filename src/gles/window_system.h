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
    bool debug, robust_access, no_error, notify_reset;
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

/* Buffer objects that a program's own Vulkan code uses too. */

/* Moves the contents to storage that has the usage and is never replaced, unless it has such storage. `out`
 * gets a reference. BAD_PARAMETER: there is no such buffer, or it is empty. BAD_MATCH: its storage is fixed
 * and lacks the usage. BAD_ACCESS: it is mapped. */
enum gles_share_result gles_share_buffer(struct gles_context *ctx, GLuint name, VkBufferUsageFlags usage,
                                         struct gpu_range *out);
/* Takes a reference of its own. BAD_ACCESS: it is mapped, or its storage is fixed. */
enum gles_share_result gles_wrap_buffer(struct gles_context *ctx, GLuint name, struct gpu_buffer *storage);
/* Flushes, and drops what the CPU knows of the contents. Returns a reference to the storage, or NULL if that
 * is not fixed. */
struct gpu_buffer *gles_hand_over_buffer(struct gles_context *ctx, GLuint name);
