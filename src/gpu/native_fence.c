#include "gpu/native_fence.h"

#include "gpu/batch.h"
#include "gpu/dma_buf.h"
#include "gpu/implicit_sync.h"

#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <stdlib.h>
#include <time.h>
#include <unistd.h>

#define SYNC_FILE VK_EXTERNAL_SEMAPHORE_HANDLE_TYPE_SYNC_FD_BIT
#define NANOSECONDS UINT64_C(1000000000)

static void destroy_fence(struct gpu_resource *resource)
{
    struct gpu_native_fence *fence = (struct gpu_native_fence *)resource;
    gpu_unref(fence->semaphore);
    if (fence->file >= 0)
        close(fence->file);
    free(fence);
}

static struct gpu_native_fence *create_fence(struct gpu_device *device, bool imported)
{
    struct gpu_native_fence *fence = calloc(1, sizeof(*fence));
    if (!fence)
        return NULL;
    gpu_resource_init(&fence->fence.resource, device, destroy_fence);
    fence->file = -1;
    fence->imported = imported;
    fence->semaphore = gpu_semaphore_create(device, imported ? 0 : SYNC_FILE);
    if (fence->semaphore)
        return fence;
    gpu_unref(fence);
    return NULL;
}

struct gpu_native_fence *gpu_native_fence_create(struct gpu_stream *stream)
{
    if (stream->native_fence)
        return gpu_ref(stream->native_fence);
    struct gpu_native_fence *fence = create_fence(stream->device, false);
    if (!fence || !gpu_use(stream, &fence->fence.resource)) {
        gpu_unref(fence);
        return NULL;
    }
    /* The earlier serial stands if the open batch is dropped. */
    fence->fence.resource.serial = stream->serial;
    return stream->native_fence = fence;
}

/* The driver is given the file at once, as only it can tell what is a sync file. */
VkResult gpu_native_fence_import(struct gpu_device *device, int file, struct gpu_native_fence **out)
{
    int copy = gpu_copy_descriptor(file);
    if (copy < 0)
        return errno == EBADF ? VK_ERROR_INVALID_EXTERNAL_HANDLE : VK_ERROR_TOO_MANY_OBJECTS;
    struct gpu_native_fence *fence = create_fence(device, true);
    VkResult result =
        fence ? gpu_semaphore_import(fence->semaphore, SYNC_FILE, copy) : VK_ERROR_OUT_OF_HOST_MEMORY;
    if (result == VK_SUCCESS) {
        fence->file = file;
        *out = fence;
        return result;
    }
    close(copy);
    gpu_unref(fence);
    return gpu_ran_out(result) ? result : VK_ERROR_INVALID_EXTERNAL_HANDLE;
}

bool gpu_native_fence_export(struct gpu_native_fence *fence)
{
    struct gpu_device *device = fence->fence.resource.device;
    if (fence->file >= 0)
        return true;
    if (!fence->queued || !gpu_submit_up_to(device, fence->fence.resource.serial))
        return false;
    lock_acquire(&fence->lock);
    int file = fence->file;
    fence->spent = fence->spent || gpu_semaphore_export(fence->semaphore, &file);
    bool exported = fence->spent;
    /* To Vulkan -1 is a signalled file, but EGL's callers take it for a failure. */
    if (exported && file < 0)
        file = gpu_signalled_sync_file(device);
    if (exported && file >= 0) {
        fcntl(file, F_SETFD, FD_CLOEXEC); /* Vulkan does not promise it */
        fence->file = file;
    }
    lock_release(&fence->lock);
    return exported;
}

bool gpu_native_fence_postpone(struct gpu_native_fence *fence)
{
    struct gpu_resource *resource = &fence->fence.resource;
    ASSERT(!fence->imported && !locks_held);
    lock_acquire(&fence->lock);
    struct gpu_semaphore *later = fence->spent ? NULL : gpu_semaphore_create(resource->device, SYNC_FILE);
    bool moved = later && gpu_semaphore_signal(later), done = moved || fence->spent;
    if (moved) {
        fence->semaphore->resource.serial = resource->serial; /* its signal may be still to come */
        gpu_unref(fence->semaphore);
        fence->semaphore = gpu_ref(later);
        resource->serial = later->resource.serial;
    }
    lock_release(&fence->lock);
    gpu_unref(later);
    return done;
}

static uint64_t now(void)
{
    struct timespec time;
    clock_gettime(CLOCK_MONOTONIC, &time);
    return (uint64_t)time.tv_sec * NANOSECONDS + (uint64_t)time.tv_nsec;
}

/* An error on the file counts as its signal: nothing else will come. */
static bool wait_for_file(int file, uint64_t timeout)
{
    ASSERT(!timeout || !locks_held);
    bool forever = timeout / NANOSECONDS > INT32_MAX;
    uint64_t start = now();
    for (uint64_t left = timeout;; left = timeout - MIN(now() - start, timeout)) {
        struct timespec span = {(time_t)(left / NANOSECONDS), (long)(left % NANOSECONDS)};
        int ready = ppoll(&(struct pollfd){file, POLLIN, 0}, 1, forever ? NULL : &span, NULL);
        if (ready >= 0 || (errno != EINTR && errno != EAGAIN))
            return ready > 0;
    }
}

/* Once there is a file it decides, so that the fence and the file's other holders agree. */
bool gpu_native_fence_wait(struct gpu_native_fence *fence, uint64_t timeout)
{
    const struct gpu_resource *resource = &fence->fence.resource;
    return fence->file >= 0 ? wait_for_file(fence->file, timeout)
                            : gpu_wait(resource->device, resource->serial, timeout);
}

/* The device has one queue, so the first wait serves every later one. */
bool gpu_native_fence_hold_queue(struct gpu_native_fence *fence)
{
    ASSERT(fence->imported && !locks_held);
    lock_acquire(&fence->lock);
    bool held = fence->spent = fence->spent || gpu_semaphore_wait(fence->semaphore);
    lock_release(&fence->lock);
    return held;
}
