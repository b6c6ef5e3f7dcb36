/* The order of work on a device. Each flushed batch takes the next serial, and batches run in that order.
 * Thread safe: the queue's lock is the innermost but for those of the device's caches. */
#pragma once

#include "gpu/device.h"

#define GPU_WAIT_FOREVER UINT64_MAX

/* Hands all flushed batches to Vulkan. */
void gpu_submit(struct gpu_device *device);

/* Whether the serial has passed within the timeout, in nanoseconds. Submits it first if that is still to do.
 * Serial 0 has always passed, and on a lost device so has every other. */
bool gpu_wait(struct gpu_device *device, uint64_t serial, uint64_t timeout);

/* Whether the serial is known to have passed. Cheaper than gpu_wait, and submits nothing. */
bool gpu_passed(struct gpu_device *device, uint64_t serial);

/* For direct use of the VkQueue: presenting and interop. Submits all flushed batches first. */
VkQueue gpu_queue_lock(struct gpu_device *device);
void gpu_queue_unlock(struct gpu_device *device);
