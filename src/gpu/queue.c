#include "gpu/resource.h"
#include "gpu/setup.h"
#include "util/array.h"

#include <stdlib.h>
#include <time.h>

#define MAX_PENDING_COMMAND_BUFFERS 64

struct submission {
    VkFence fence;
    uint64_t serial;
    uint32_t holders; /* the list of running submissions, and threads that wait for the fence */
    bool signalled;   /* a wait has seen that, which saves asking the kernel again */
    struct submission *next;
};

struct gpu_queue {
    /* Held by whoever uses `handle` directly, for as long as that takes. It is taken before `lock`. */
    struct lock borrower;
    struct lock lock; /* guards the rest; the atomics may be read without it */
    VkQueue handle;
    bool borrowed;   /* so nothing is submitted */
    bool submit_due; /* a submit was asked for meanwhile */
    uint64_t flushed, collected;
    ATOMIC_U64 submitted, passed;
    ARRAY_OF(VkCommandBuffer) pending;
    ARRAY_OF(VkSemaphore) signals;  /* of the pending batches, with room for a gpu_submit_sync's */
    struct gpu_semaphore_wait wait; /* for the next submission */
    struct submission *oldest, *newest, *spare;
    struct gpu_resource *garbage;
};

static const struct gpu_submit_sync no_semaphores;

static bool has_semaphores(const struct gpu_submit_sync *sync)
{
    return sync->wait_count || sync->signal_count;
}

/* Returns with the lock held again and the VkQueue free. */
static void wait_for_handle(struct gpu_queue *queue)
{
    while (queue->borrowed) {
        lock_release(&queue->lock);
        lock_acquire(&queue->borrower);
        lock_release(&queue->borrower);
        lock_acquire(&queue->lock);
    }
}

static void let_go(struct gpu_queue *queue, struct submission *submission)
{
    if (--submission->holders == 0) {
        submission->next = queue->spare;
        queue->spare = submission;
    }
}

/* Nothing more will run. What is running must still end before its objects are destroyed. */
static void give_up(struct gpu_device *device)
{
    struct gpu_queue *queue = device->queue;
    ASSERT(!queue->borrowed);
    device->lost = true;
    if (queue->oldest)
        gpu_check(device, device->vk.vkQueueWaitIdle(queue->handle), "vkQueueWaitIdle");
    while (queue->oldest) {
        struct submission *submission = queue->oldest;
        queue->oldest = submission->next;
        let_go(queue, submission);
    }
    queue->pending.count = queue->signals.count = 0;
    queue->passed = queue->submitted = queue->flushed;
}

static void retire(struct gpu_device *device)
{
    struct gpu_queue *queue = device->queue;
    while (queue->oldest && !device->lost) {
        struct submission *submission = queue->oldest;
        VkResult result = submission->signalled
                              ? VK_SUCCESS
                              : device->vk.vkGetFenceStatus(device->handle, submission->fence);
        if (result == VK_NOT_READY || !gpu_check(device, result, "vkGetFenceStatus"))
            break;
        atomic_store_explicit(&queue->passed, submission->serial, memory_order_release);
        queue->oldest = submission->next;
        let_go(queue, submission);
    }
    if (device->lost && !queue->borrowed)
        give_up(device);
}

/* Retires what has passed and unlocks. Objects are destroyed with no lock held, as they may drop others. */
static void collect_and_unlock(struct gpu_device *device)
{
    struct gpu_queue *queue = device->queue;
    retire(device);
    uint64_t passed = queue->passed;
    struct gpu_resource *done = NULL;
    if (passed != queue->collected) {
        queue->collected = passed;
        for (struct gpu_resource **link = &queue->garbage; *link;) {
            struct gpu_resource *resource = *link;
            if (resource->serial > passed) {
                link = &resource->next;
                continue;
            }
            *link = resource->next;
            resource->next = done;
            done = resource;
        }
    }
    lock_release(&queue->lock);
    while (done) {
        struct gpu_resource *resource = done;
        done = resource->next;
        resource->destroy(resource);
    }
}

void gpu_resource_release(struct gpu_resource *resource, uint64_t hold)
{
    if (!resource)
        return;
    /* Nobody can take a hold on what only the caller has, so the last needs no atomic instruction. */
    if (atomic_load_explicit(&resource->holds, memory_order_acquire) == hold)
        atomic_store_explicit(&resource->holds, 0, memory_order_relaxed);
    else if (atomic_fetch_sub_explicit(&resource->holds, hold, memory_order_acq_rel) != hold)
        return;
    struct gpu_queue *queue = resource->device->queue;
    bool idle = resource->serial <= queue->passed;
    if (!idle) {
        lock_acquire(&queue->lock);
        idle = resource->serial <= queue->passed;
        if (!idle) {
            resource->next = queue->garbage;
            queue->garbage = resource;
        }
        lock_release(&queue->lock);
    }
    if (idle)
        resource->destroy(resource);
}

/* Leaves a submission with an unsignalled fence first among the spare ones. */
static bool ready_spare(struct gpu_device *device)
{
    struct gpu_queue *queue = device->queue;
    if (queue->spare)
        return gpu_check(device, device->vk.vkResetFences(device->handle, 1, &queue->spare->fence),
                         "vkResetFences");
    struct submission *submission = calloc(1, sizeof(*submission));
    VkFenceCreateInfo info = {.sType = VK_STRUCTURE_TYPE_FENCE_CREATE_INFO};
    if (!submission || !GPU_CREATE(device, Fence, &info, &submission->fence)) {
        free(submission);
        return false;
    }
    queue->spare = submission;
    return true;
}

/* With one fence made in advance, an idle queue can always submit without allocating. */
bool gpu_queue_init(struct gpu_device *device)
{
    device->queue = calloc(1, sizeof(*device->queue));
    if (!device->queue)
        return false;
    device->vk.vkGetDeviceQueue(device->handle, device->adapter->queue_family, 0, &device->queue->handle);
    return ready_spare(device);
}

static bool try_submit(struct gpu_device *device, const struct gpu_submit_sync *sync)
{
    struct gpu_queue *queue = device->queue;
    for (uint32_t i = 0; i < sync->signal_count; i++)
        queue->signals.items[queue->signals.count + i] = sync->signals[i];
    VkSubmitInfo info = {
        .sType = VK_STRUCTURE_TYPE_SUBMIT_INFO,
        .waitSemaphoreCount = sync->wait_count,
        .pWaitSemaphores = sync->waits,
        .pWaitDstStageMask = sync->stages,
        .commandBufferCount = (uint32_t)queue->pending.count,
        .pCommandBuffers = queue->pending.items,
        .signalSemaphoreCount = (uint32_t)queue->signals.count + sync->signal_count,
        .pSignalSemaphores = queue->signals.items,
    };
    /* A wait holds back all that is submitted after it, so beside other waits it can go ahead alone. */
    VkSubmitInfo infos[] = {{.sType = info.sType}, info};
    uint32_t first = !queue->wait.semaphore || !sync->wait_count;
    if (queue->wait.semaphore) {
        infos[first].waitSemaphoreCount = 1;
        infos[first].pWaitSemaphores = &queue->wait.semaphore;
        infos[first].pWaitDstStageMask = &queue->wait.stages;
    }
    if (device->lost || !ready_spare(device) ||
        !gpu_check(device,
                   device->vk.vkQueueSubmit(queue->handle, 2 - first, infos + first, queue->spare->fence),
                   "vkQueueSubmit"))
        return false;
    struct submission *submission = queue->spare;
    queue->spare = submission->next;
    *submission = (struct submission){.fence = submission->fence, .serial = queue->flushed, .holders = 1};
    *(queue->oldest ? &queue->newest->next : &queue->oldest) = submission;
    queue->newest = submission;
    queue->wait = GPU_NO_WAIT;
    queue->pending.count = queue->signals.count = 0;
    atomic_store_explicit(&queue->submitted, queue->flushed, memory_order_release);
    return true;
}

/* Later batches are fitted to the state that these leave, so they cannot be dropped. If the driver has no
 * memory for them even when it is idle, the device counts as lost. */
static bool submit(struct gpu_device *device, const struct gpu_submit_sync *sync)
{
    struct gpu_queue *queue = device->queue;
    queue->submit_due = queue->borrowed;
    if (queue->borrowed) {
        ASSERT(!has_semaphores(sync));
        return true;
    }
    if (queue->submitted == queue->flushed || try_submit(device, sync))
        return true;
    if (!device->lost && gpu_check(device, device->vk.vkQueueWaitIdle(queue->handle), "vkQueueWaitIdle")) {
        retire(device);
        if (try_submit(device, sync))
            return true;
    }
    give_up(device);
    return false;
}

void gpu_submit(struct gpu_device *device)
{
    lock_acquire(&device->queue->lock);
    submit(device, &no_semaphores);
    collect_and_unlock(device);
    gpu_pipeline_cache_tend(device);
}

bool gpu_add_wait(struct gpu_device *device, struct gpu_semaphore_wait wait)
{
    struct gpu_queue *queue = device->queue;
    lock_acquire(&queue->lock);
    wait_for_handle(queue);
    /* Earlier batches must not wait for the semaphore too. */
    bool added = submit(device, &no_semaphores) && !queue->wait.semaphore;
    if (added)
        queue->wait = wait;
    lock_release(&queue->lock);
    return added;
}

void gpu_drop_wait(struct gpu_device *device, VkSemaphore semaphore)
{
    struct gpu_queue *queue = device->queue;
    lock_acquire(&queue->lock);
    wait_for_handle(queue);
    submit(device, &no_semaphores);
    if (queue->wait.semaphore == semaphore)
        queue->wait = GPU_NO_WAIT;
    lock_release(&queue->lock);
}

bool gpu_submit_up_to(struct gpu_device *device, uint64_t serial)
{
    ASSERT(!locks_held);
    if (serial > device->queue->submitted) {
        gpu_queue_borrow(device);
        gpu_queue_return(device);
    }
    return !device->lost;
}

VkQueue gpu_queue_borrow(struct gpu_device *device)
{
    struct gpu_queue *queue = device->queue;
    lock_acquire(&queue->borrower);
    lock_acquire(&queue->lock);
    submit(device, &no_semaphores);
    queue->borrowed = true;
    lock_release(&queue->lock);
    return queue->handle;
}

void gpu_queue_return(struct gpu_device *device)
{
    struct gpu_queue *queue = device->queue;
    lock_acquire(&queue->lock);
    queue->borrowed = false;
    if (queue->submit_due)
        submit(device, &no_semaphores);
    lock_release(&queue->lock);
    lock_release(&queue->borrower);
}

struct lock *gpu_order_lock(struct gpu_device *device)
{
    return &device->queue->lock;
}

bool gpu_enqueue_begin(struct gpu_device *device, const struct gpu_submit_sync *sync)
{
    struct gpu_queue *queue = device->queue;
    lock_acquire(&queue->lock);
    if (has_semaphores(sync))
        wait_for_handle(queue);
    /* Earlier batches must not wait for the semaphore too. */
    if (sync->wait_count)
        submit(device, &no_semaphores);
    if (!device->lost && ARRAY_RESERVE(&queue->pending, 2) &&
        ARRAY_RESERVE(&queue->signals, 1 + COUNT_OF(sync->signals)))
        return true;
    lock_release(&queue->lock);
    return false;
}

uint64_t gpu_enqueue(struct gpu_device *device, const VkCommandBuffer *commands, uint32_t count)
{
    struct gpu_queue *queue = device->queue;
    ASSERT(lock_is_held(&queue->lock) && count <= 2);
    for (uint32_t i = 0; i < count; i++)
        queue->pending.items[queue->pending.count++] = commands[i];
    return ++queue->flushed;
}

void gpu_enqueue_signal(struct gpu_device *device, VkSemaphore semaphore)
{
    struct gpu_queue *queue = device->queue;
    ASSERT(lock_is_held(&queue->lock));
    queue->signals.items[queue->signals.count++] = semaphore;
}

bool gpu_enqueue_end(struct gpu_device *device, const struct gpu_submit_sync *sync)
{
    if (!has_semaphores(sync) && !sync->at_once &&
        device->queue->pending.count < MAX_PENDING_COMMAND_BUFFERS) {
        lock_release(&device->queue->lock);
        return true;
    }
    bool submitted = submit(device, sync);
    collect_and_unlock(device);
    return submitted;
}

bool gpu_passed(struct gpu_device *device, uint64_t serial)
{
    struct gpu_queue *queue = device->queue;
    if (serial <= queue->passed)
        return true;
    if (serial > queue->submitted && !device->lost)
        return false;
    lock_acquire(&queue->lock);
    collect_and_unlock(device);
    return serial <= queue->passed;
}

bool gpu_wait(struct gpu_device *device, uint64_t serial, uint64_t timeout)
{
    struct gpu_queue *queue = device->queue;
    if (serial <= queue->passed)
        return true;
    ASSERT(!timeout || !locks_held);
    lock_acquire(&queue->lock);
    if (serial > queue->submitted && timeout)
        wait_for_handle(queue);
    if (serial > queue->submitted)
        submit(device, &no_semaphores);
    VkResult result = serial > queue->submitted ? VK_TIMEOUT : VK_SUCCESS;
    for (int failures = 0; result != VK_TIMEOUT && serial > queue->passed && queue->oldest; retire(device)) {
        if (device->lost) {
            if (!timeout)
                break;
            wait_for_handle(queue); /* giving up needs it */
            continue;
        }
        struct submission *submission = queue->oldest;
        while (submission->serial < serial && submission->next)
            submission = submission->next;
        submission->holders++;
        lock_release(&queue->lock);
        result = device->vk.vkWaitForFences(device->handle, 1, &submission->fence, VK_TRUE, timeout);
        lock_acquire(&queue->lock);
        submission->signalled |= result == VK_SUCCESS;
        let_go(queue, submission);
        if (result != VK_TIMEOUT && !gpu_check(device, result, "vkWaitForFences") && ++failures > 2)
            device->lost = true;
    }
    collect_and_unlock(device);
    return serial <= queue->passed;
}

void gpu_wait_at_exit(struct gpu_device *device, uint64_t timeout)
{
    const struct gpu_queue *queue = device->queue;
    const struct timespec pause = {.tv_nsec = 1000000};
    for (uint64_t waited = 0; lock_is_held(&queue->lock) || lock_is_held(&queue->borrower);
         waited += (uint64_t)pause.tv_nsec) {
        if (waited >= timeout)
            return;
        nanosleep(&pause, NULL);
    }
    gpu_wait(device, queue->submitted, timeout);
}

void gpu_queue_drain(struct gpu_device *device)
{
    struct gpu_queue *queue = device->queue;
    if (!queue)
        return;
    lock_acquire(&queue->lock);
    uint64_t flushed = queue->flushed;
    lock_release(&queue->lock);
    /* Others cannot submit during the second wait, so the first keeps it short. */
    gpu_wait(device, flushed, GPU_WAIT_FOREVER);
    VkQueue handle = gpu_queue_borrow(device);
    /* It can run out of memory, and nothing else tells that presents are done. */
    for (int tries = 0; tries < 3; tries++) {
        if (gpu_check(device, device->vk.vkQueueWaitIdle(handle), "vkQueueWaitIdle") || device->lost)
            break;
    }
    gpu_queue_return(device);
    lock_acquire(&queue->lock);
    collect_and_unlock(device);
}

void gpu_queue_deinit(struct gpu_device *device)
{
    struct gpu_queue *queue = device->queue;
    if (!queue)
        return;
    while (queue->spare) {
        struct submission *submission = queue->spare;
        queue->spare = submission->next;
        device->vk.vkDestroyFence(device->handle, submission->fence, NULL);
        free(submission);
    }
    free(queue->pending.items);
    free(queue->signals.items);
    free(queue);
}
