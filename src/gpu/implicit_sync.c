#include "gpu/implicit_sync.h"

#include "gpu/batch.h"
#include "gpu/dma_buf.h"
#include "gpu/semaphore.h"

#include <errno.h>
#include <poll.h>
#include <sys/ioctl.h>
#include <unistd.h>

/* Linux 6.0's interface, which older headers lack. */
struct fence_request {
    uint32_t flags;
    int32_t sync_file;
};
enum { FOR_READING = 1, FOR_WRITING = 2 };
#define EXPORT_SYNC_FILE _IOWR('b', 2, struct fence_request)
#define IMPORT_SYNC_FILE _IOW('b', 3, struct fence_request)

static bool ask_kernel(int fd, unsigned command, struct fence_request *request)
{
    int result;
    do {
        result = ioctl(fd, command, request);
    } while (result != 0 && (errno == EINTR || errno == EAGAIN));
    return result == 0;
}

/* The descriptor of what a use is of, or -1 if that is no dma-buf. */
static int dma_buf_of(const struct gpu_use *use)
{
    const struct gpu_image *image = (const struct gpu_image *)use->resource;
    return use->levels && image->dma_buf ? image->dma_buf->planes[0].fd : -1;
}

static bool is_signalled(int sync_file)
{
    return poll(&(struct pollfd){sync_file, POLLIN, 0}, 1, 0) == 1;
}

/* False when memory runs out. The sync file is the callee's. */
static bool add_wait(struct gpu_stream *stream, int sync_file)
{
    struct gpu_semaphore *semaphore = gpu_semaphore_create(stream->device, 0);
    bool added = semaphore && gpu_use(stream, &semaphore->resource) && ARRAY_RESERVE(&stream->waits, 1) &&
                 ARRAY_RESERVE(&stream->wait_stages, 1) &&
                 gpu_semaphore_import(semaphore, VK_EXTERNAL_SEMAPHORE_HANDLE_TYPE_SYNC_FD_BIT, sync_file) ==
                     VK_SUCCESS;
    if (added) {
        stream->waits.items[stream->waits.count++] = semaphore->handle;
        /* Taking an image from another queue family happens in no stage, so nothing less holds it back. */
        stream->wait_stages.items[stream->wait_stages.count++] = VK_PIPELINE_STAGE_ALL_COMMANDS_BIT;
    } else {
        close(sync_file);
    }
    gpu_unref(semaphore);
    return added;
}

static bool copy_waits(struct gpu_stream *stream, const struct gpu_submit_sync *sync)
{
    stream->waits.count = stream->wait_stages.count = 0;
    for (uint32_t i = 0; i < sync->wait_count; i++) {
        if (!ARRAY_PUSH(&stream->waits, sync->waits[i]) || !ARRAY_PUSH(&stream->wait_stages, sync->stages[i]))
            return false;
    }
    return true;
}

struct gpu_semaphore *gpu_meet_fences(struct gpu_stream *stream, struct gpu_submit_sync *sync)
{
    if (!stream->device->has.sync_file)
        return NULL;
    if (!copy_waits(stream, sync)) {
        gpu_stream_fail(stream);
        return NULL;
    }
    bool has_fences = false;
    for (size_t i = 0; i < stream->uses.count; i++) { /* by index, as the semaphores are added to it */
        const struct gpu_use *use = &stream->uses.items[i];
        struct fence_request request = {use->written ? FOR_WRITING : FOR_READING, -1};
        if (dma_buf_of(use) < 0)
            continue;
        if (!ask_kernel(dma_buf_of(use), EXPORT_SYNC_FILE, &request)) {
            if (errno == EMFILE || errno == ENFILE || errno == ENOMEM) /* else the kernel is too old */
                gpu_stream_fail(stream);
            continue;
        }
        has_fences = true;
        if (is_signalled(request.sync_file))
            close(request.sync_file);
        else if (!add_wait(stream, request.sync_file))
            gpu_stream_fail(stream);
    }
    sync->waits = stream->waits.items;
    sync->stages = stream->wait_stages.items;
    sync->wait_count = (uint32_t)stream->waits.count;

    struct gpu_semaphore *done =
        has_fences ? gpu_semaphore_create(stream->device, VK_EXTERNAL_SEMAPHORE_HANDLE_TYPE_SYNC_FD_BIT)
                   : NULL;
    bool kept = done && gpu_use(stream, &done->resource);
    if (kept)
        sync->signals[sync->signal_count++] = done->handle;
    gpu_unref(done);
    return kept ? done : NULL;
}

bool gpu_leave_fences(struct gpu_stream *stream, struct gpu_semaphore *done)
{
    int sync_file = -1;
    bool exported = done && gpu_semaphore_export(done, &sync_file), left = true;
    if (exported && sync_file < 0)
        return true;
    for (const struct gpu_use *use = stream->uses.items; use < stream->uses.items + stream->uses.count;
         use++) {
        struct fence_request request = {use->written ? FOR_WRITING : FOR_READING, sync_file};
        if (dma_buf_of(use) >= 0)
            left &= exported && ask_kernel(dma_buf_of(use), IMPORT_SYNC_FILE, &request);
    }
    if (exported)
        close(sync_file);
    return left;
}

int gpu_signalled_sync_file(struct gpu_device *device)
{
    const struct gpu_drm_format *format = gpu_drm_format_like(VK_FORMAT_B8G8R8A8_UNORM, false);
    struct gpu_image *image = gpu_create_dma_buf(device, format, (VkExtent2D){1, 1}, NULL, 0);
    struct fence_request request = {FOR_READING, -1};
    bool made = image && ask_kernel(image->dma_buf->planes[0].fd, EXPORT_SYNC_FILE, &request);
    gpu_unref(image);
    return made ? request.sync_file : -1;
}
