/* The order of work on a device. Each flushed batch takes the next serial, and batches run in that order.
 * Thread safe: the queue's lock is the innermost but for those of the device's caches. */
#pragma once

#include "gpu/device.h"

#define GPU_WAIT_FOREVER UINT64_MAX

/* It holds back those stages of a batch, and of all later ones. */
struct gpu_semaphore_wait {
    VkSemaphore semaphore; /* may be null */
    VkPipelineStageFlags stages;
};
#define GPU_NO_WAIT ((struct gpu_semaphore_wait){0})

/* All that a batch waits for and signals. */
struct gpu_submit_sync {
    const VkSemaphore *waits;
    const VkPipelineStageFlags *stages; /* for each of those */
    uint32_t wait_count, signal_count;
    VkSemaphore signals[2];
    bool at_once; /* it is submitted even with no semaphore */
};

/* Hands all flushed batches to Vulkan. It does not wait for a borrowed VkQueue: the borrower then does it. */
void gpu_submit(struct gpu_device *device);

/* Has the batches that are flushed from now on wait, with no submission of its own. False if another such
 * wait is still to be submitted. Once a later batch has been submitted so has the wait; if none is, it must
 * be dropped. */
bool gpu_add_wait(struct gpu_device *device, struct gpu_semaphore_wait wait);
void gpu_drop_wait(struct gpu_device *device, VkSemaphore semaphore);

/* Sees to it that Vulkan has a serial's batch. It waits for a borrowed VkQueue if need be, so the caller
 * holds no lock. False if the device is lost. */
bool gpu_submit_up_to(struct gpu_device *device, uint64_t serial);

/* Whether the serial has passed within the timeout, in nanoseconds. Submits it first if that is still to do.
 * Serial 0 has always passed, and on a lost device so has every other. Unless the timeout is 0, the caller
 * holds no lock. */
bool gpu_wait(struct gpu_device *device, uint64_t serial, uint64_t timeout);

/* Waits for what has been submitted. For the end of a process: it gives up if the queue's lock stays taken.
 */
void gpu_wait_at_exit(struct gpu_device *device, uint64_t timeout);

/* Whether the serial is known to have passed. Cheaper than gpu_wait, and submits nothing. */
bool gpu_passed(struct gpu_device *device, uint64_t serial);

/* For direct use of the VkQueue: presenting and interop. Submits all flushed batches first. Meanwhile others
 * go on recording and flushing. Vulkan allows a queue one user, so they wait only if they need a result, a
 * semaphore or the VkQueue itself. */
VkQueue gpu_queue_borrow(struct gpu_device *device);
void gpu_queue_return(struct gpu_device *device);

/* Waits for all flushed work and for presents, and destroys what was waiting for that. */
void gpu_queue_drain(struct gpu_device *device);

/* For streams. These three hold the queue's lock from the first to the last, so that a batch is fitted to the
 * state that the one before it left. The first is false, with the lock released, when memory runs out. The
 * second takes at most two command buffers and returns their serial. The last submits at once if it is given
 * a semaphore, and is then false if that failed. */
bool gpu_enqueue_begin(struct gpu_device *device, const struct gpu_submit_sync *sync);
uint64_t gpu_enqueue(struct gpu_device *device, const VkCommandBuffer *commands, uint32_t count);
bool gpu_enqueue_end(struct gpu_device *device, const struct gpu_submit_sync *sync);
/* At most once, between the second and the last: the batch also signals this, whenever it is submitted. */
void gpu_enqueue_signal(struct gpu_device *device, VkSemaphore semaphore);

/* Guards the images' `access`. */
struct lock *gpu_order_lock(struct gpu_device *device);
