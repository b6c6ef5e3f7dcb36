/* Fences that are also sync files, for the kernel and other processes. They need the sync_file capability.
 * Counted and thread safe. All but gpu_native_fence_create may wait, so their caller holds no lock.
 *
 * One of our own is a gpu_fence that stays in the open batch until that is flushed, however empty. So the
 * last pass of a frame is not ended for it. */
#pragma once

#include "gpu/fence.h"
#include "gpu/semaphore.h"

struct gpu_native_fence {
    struct gpu_fence fence; /* an imported one counts as flushed, and has no serial */
    struct gpu_semaphore *semaphore;
    atomic_int file; /* -1 until there is one; closed with the fence */
    bool imported;
    bool queued; /* its batch was not dropped. Constant once it is flushed */
    /* Vulkan lets the semaphore be exported or waited for only once. The lock guards it from the flush on. */
    struct lock lock;
    bool spent;
};

/* A stream call. Those that are set in one batch are one fence. NULL when memory runs out. */
struct gpu_native_fence *gpu_native_fence_create(struct gpu_stream *stream);
/* The descriptor is the fence's if this succeeds, and else stays the caller's. The error is
 * VK_ERROR_INVALID_EXTERNAL_HANDLE unless something has run out. */
VkResult gpu_native_fence_import(struct gpu_device *device, int file, struct gpu_native_fence **out);

/* These take a fence that is flushed. */

/* Gives it its `file`. That stays -1 if it has been signalled and neither the driver nor the kernel has a
 * file to say so. False when memory or descriptors run out, or the device is lost. */
bool gpu_native_fence_export(struct gpu_native_fence *fence);
/* Moves one of our own behind all flushed work, unless it has been exported. False as gpu_semaphore_signal
 * is. */
bool gpu_native_fence_postpone(struct gpu_native_fence *fence);
/* Whether it is signalled within the timeout, in nanoseconds. With a timeout of 0 the caller may hold locks.
 */
bool gpu_native_fence_wait(struct gpu_native_fence *fence, uint64_t timeout);
/* Has all work that is flushed from now on wait for an imported one. False as gpu_semaphore_wait is. */
bool gpu_native_fence_hold_queue(struct gpu_native_fence *fence);
