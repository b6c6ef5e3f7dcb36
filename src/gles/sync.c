/* Fence syncs. A handle is a name, so a stale one is harmless. */
#include "gles/buffer/buffer.h"
#include "gles/entry_points.h"
#include "gpu/fence.h"

#include <stdlib.h>

struct gles_sync {
    struct gles_object object;
    struct gpu_fence *fence;
    struct gpu_stream *stream; /* that it was set in; valid only until it is flushed */
};

static void destroy_sync(struct gles_context *ctx, struct gles_object *object)
{
    (void)ctx;
    gpu_unref(((struct gles_sync *)object)->fence);
    free(object);
}

/* Gives the fence its place in the queue, if it has none yet. */
static uint64_t serial_of(const struct gles_sync *sync)
{
    if (!gpu_fence_is_flushed(sync->fence))
        gpu_flush(sync->stream);
    return sync->fence->resource.serial;
}

static bool is_signaled(struct gles_context *ctx, const struct gles_sync *sync, bool flush)
{
    return (flush || gpu_fence_poll_flushes(sync->fence) || gpu_fence_is_flushed(sync->fence)) &&
           gpu_wait(ctx->device, serial_of(sync), 0);
}

static struct gles_sync *find_sync(struct gles_context *ctx, GLsync handle)
{
    GLuint name = (GLuint)(uintptr_t)handle;
    return name == (uintptr_t)handle ? gles_lookup(&ctx->share->syncs, name) : NULL;
}

/* NULL, with the error set, if there is none. */
static const struct gles_sync *need_sync(struct gles_context *ctx, GLsync handle)
{
    const struct gles_sync *sync = find_sync(ctx, handle);
    if (!sync)
        gles_error(ctx, GL_INVALID_VALUE, "%p is not a sync object", (void *)handle);
    return sync;
}

GLsync gles_FenceSync(struct gles_context *ctx, GLenum condition, GLbitfield flags)
{
    if (!(condition == GL_SYNC_GPU_COMMANDS_COMPLETE || gles_bad_enum(ctx, "condition", condition)) ||
        !(!flags || gles_error(ctx, GL_INVALID_VALUE, "the flags are 0x%x, and must be 0", flags)))
        return NULL;
    struct gles_names *names = &ctx->share->syncs;
    GLuint name;
    if (!gles_generate_names(ctx, names, 1, &name))
        return NULL;
    struct gles_sync *sync = gles_object_create(ctx, names, name, GL_SYNC_FENCE, sizeof(*sync), destroy_sync);
    if (sync) {
        sync->stream = &ctx->stream;
        sync->fence = gpu_fence_create(&ctx->stream);
    }
    if (!sync || !sync->fence) {
        gles_delete_names(ctx, names, 1, &name, NULL);
        gles_out_of_memory(ctx);
        return NULL;
    }
    gles_expire_imported_buffers(ctx);
    return (GLsync)(uintptr_t)name;
}

GLboolean gles_IsSync(struct gles_context *ctx, GLsync handle)
{
    return find_sync(ctx, handle) != NULL;
}

void gles_DeleteSync(struct gles_context *ctx, GLsync handle)
{
    const struct gles_sync *sync = handle ? need_sync(ctx, handle) : NULL;
    if (sync)
        gles_delete_names(ctx, &ctx->share->syncs, 1, &(GLuint){sync->object.name}, NULL);
}

GLenum gles_ClientWaitSync(struct gles_context *ctx, GLsync handle, GLbitfield flags, GLuint64 timeout)
{
    const struct gles_sync *sync = need_sync(ctx, handle);
    if (!sync)
        return GL_WAIT_FAILED;
    if (flags & ~GL_SYNC_FLUSH_COMMANDS_BIT) {
        gles_error(ctx, GL_INVALID_VALUE, "the flags, 0x%x, have unknown bits", flags);
        return GL_WAIT_FAILED;
    }
    if (is_signaled(ctx, sync, flags || timeout))
        return GL_ALREADY_SIGNALED;
    return timeout && gpu_stream_wait(&ctx->stream, serial_of(sync), timeout) ? GL_CONDITION_SATISFIED
                                                                              : GL_TIMEOUT_EXPIRED;
}

/* Once the fence has its place in the device's one queue, all later work comes after it. */
void gles_WaitSync(struct gles_context *ctx, GLsync handle, GLbitfield flags, GLuint64 timeout)
{
    const struct gles_sync *sync = need_sync(ctx, handle);
    if (sync && (flags || timeout != GL_TIMEOUT_IGNORED))
        gles_error(ctx, GL_INVALID_VALUE, "the flags must be 0, and the timeout GL_TIMEOUT_IGNORED");
    else if (sync && sync->stream != &ctx->stream)
        serial_of(sync);
}

void gles_GetSynciv(struct gles_context *ctx, GLsync handle, GLenum name, GLsizei capacity, GLsizei *length,
                    GLint *out)
{
    if (ctx->callable == GLES_LOST) {
        gles_refuse(ctx);
        if (name == GL_SYNC_STATUS && out)
            *out = GL_SIGNALED;
        return;
    }
    const struct gles_sync *sync = need_sync(ctx, handle);
    if (!sync || (capacity < 0 && !gles_negative(ctx, "buffer's size", capacity)))
        return;
    GLint value;
    switch (name) {
    case GL_OBJECT_TYPE:
        value = GL_SYNC_FENCE;
        break;
    case GL_SYNC_CONDITION:
        value = GL_SYNC_GPU_COMMANDS_COMPLETE;
        break;
    case GL_SYNC_FLAGS:
        value = 0;
        break;
    case GL_SYNC_STATUS:
        value = is_signaled(ctx, sync, false) ? GL_SIGNALED : GL_UNSIGNALED;
        break;
    default:
        gles_bad_enum(ctx, "parameter", name);
        return;
    }
    if (capacity)
        *out = value;
    if (length)
        *length = capacity > 0;
}
