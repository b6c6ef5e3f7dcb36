/* A GPU that is always behind: a submission reaches the driver only when somebody waits, has polled several
 * times, or has submitted much more. So memory that is reused too early shows in the picture. */
#include "layer/strict/strict.h"

#include <pthread.h>
#include <stdlib.h>
#include <string.h>

#define MAX_HELD 8
#define IGNORED_POLLS 3

/* One for each device. The mutex also stands in for the caller's lock on the queue. */
static struct backlog {
    VkQueue queue;
    uint32_t count, polls;
    struct held {
        uint32_t count;
        VkSubmitInfo *submits;
        VkFence fence;
    } held[MAX_HELD];
} backlogs[MAX_CHAINS];
static pthread_mutex_t mutex = PTHREAD_MUTEX_INITIALIZER;

static void *duplicate(const void *data, size_t size)
{
    return size ? memcpy(malloc(size), data, size) : NULL;
}

static void run_oldest(struct backlog *backlog)
{
    struct held held = backlog->held[0];
    memmove(backlog->held, backlog->held + 1, --backlog->count * sizeof(held));
    backlog->polls = 0;
    if (BELOW(backlog->queue, vkQueueSubmit)(backlog->queue, held.count, held.submits, held.fence) !=
        VK_SUCCESS)
        abort();
    for (uint32_t i = 0; i < held.count; i++) {
        free((void *)held.submits[i].pCommandBuffers);
        free((void *)held.submits[i].pWaitSemaphores);
        free((void *)held.submits[i].pWaitDstStageMask);
        free((void *)held.submits[i].pSignalSemaphores);
    }
    free(held.submits);
}

static struct backlog *lock_backlog(const void *handle)
{
    pthread_mutex_lock(&mutex);
    return &backlogs[chain_index(handle)];
}

static void run_all(struct backlog *backlog)
{
    while (backlog->count)
        run_oldest(backlog);
}

static VkResult hook_vkQueueSubmit(VkQueue queue, uint32_t count, const VkSubmitInfo *submits, VkFence fence)
{
    struct held held = {count, calloc(count + 1, sizeof(*submits)), fence};
    for (uint32_t i = 0; i < count; i++) {
        VkSubmitInfo *submit = &held.submits[i];
        *submit = submits[i];
#define KEEP(array, length) submit->array = duplicate(submit->array, submit->length * sizeof(*submit->array))
        KEEP(pCommandBuffers, commandBufferCount);
        KEEP(pWaitSemaphores, waitSemaphoreCount);
        KEEP(pWaitDstStageMask, waitSemaphoreCount);
        KEEP(pSignalSemaphores, signalSemaphoreCount);
        submit->pNext = NULL;
    }
    struct backlog *backlog = lock_backlog(queue);
    backlog->queue = queue;
    if (backlog->count == MAX_HELD)
        run_oldest(backlog);
    backlog->held[backlog->count++] = held;
    pthread_mutex_unlock(&mutex);
    return VK_SUCCESS;
}

/* Runs no more than the fences need. */
static VkResult hook_vkWaitForFences(VkDevice device, uint32_t count, const VkFence *fences, VkBool32 all,
                                     uint64_t timeout)
{
    struct backlog *backlog = lock_backlog(device);
    uint32_t needed = 0;
    for (uint32_t i = 0; i < backlog->count * count; i++) {
        if (backlog->held[i / count].fence == fences[i % count])
            needed = i / count + 1;
    }
    bool late = needed && !timeout && backlog->polls++ < IGNORED_POLLS;
    while (!late && needed--)
        run_oldest(backlog);
    pthread_mutex_unlock(&mutex);
    return late ? VK_TIMEOUT : BELOW(device, vkWaitForFences)(device, count, fences, all, timeout);
}

static VkResult hook_vkGetFenceStatus(VkDevice device, VkFence fence)
{
    VkResult result = hook_vkWaitForFences(device, 1, &fence, VK_TRUE, 0);
    return result == VK_TIMEOUT ? VK_NOT_READY : result;
}

#define AFTER_ALL(name, parameters, arguments)           \
    static VkResult hook_##name parameters               \
    {                                                    \
        run_all(lock_backlog(handle));                   \
        VkResult result = BELOW(handle, name) arguments; \
        pthread_mutex_unlock(&mutex);                    \
        return result;                                   \
    }
AFTER_ALL(vkQueueWaitIdle, (VkQueue handle), (handle))
AFTER_ALL(vkDeviceWaitIdle, (VkDevice handle), (handle))
AFTER_ALL(vkQueuePresentKHR, (VkQueue handle, const VkPresentInfoKHR *info), (handle, info))

const struct hook queue_hooks[] = {
    HOOK(vkQueueSubmit),
    HOOK(vkWaitForFences),
    HOOK(vkGetFenceStatus),
    HOOK(vkQueueWaitIdle),
    HOOK(vkDeviceWaitIdle),
    HOOK(vkQueuePresentKHR),
    {0},
};
