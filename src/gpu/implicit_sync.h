/* The fences that the kernel keeps in a dma-buf, for those who share one and pass no fence beside it. Vulkan
 * ignores them, so each batch that uses a dma-buf waits for those that are there and leaves its own. */
#pragma once

#include "gpu/stream.h"

/* Before the open batch is enqueued: adds what it must wait for and signal to `sync`, whose arrays then last
 * until the next flush. Returns the semaphore for gpu_leave_fences, which the batch keeps, or NULL. */
struct gpu_semaphore *gpu_meet_fences(struct gpu_stream *stream, struct gpu_submit_sync *sync);
/* Once it has been submitted, and before its uses are dropped. False if a fence could not be left. */
bool gpu_leave_fences(struct gpu_stream *stream, struct gpu_semaphore *done);

/* A new sync file that is signalled, or -1. The kernel makes one only for a dma-buf that nobody uses. */
int gpu_signalled_sync_file(struct gpu_device *device);
