/* The life of a context and its share group; errors, flushes and resets. */
#include "gles/debug.h"
#include "gles/device.h"
#include "gles/entry_points.h"
#include "gles/feedback.h"
#include "gles/host.h"
#include "gles/images.h"
#include "gles/query.h"
#include "gles/state.h"
#include "gles/vertex_array.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

THREAD_LOCAL struct gles_context *gles_current;

struct gles_context *gles_context_create(struct gpu_device *device, const struct gles_context_info *info)
{
    struct gles_context *ctx = calloc(1, sizeof(*ctx));
    if (!ctx)
        return NULL;
    ctx->share = info->share ? info->share->share : calloc(1, sizeof(*ctx->share));
    if (!ctx->share) {
        free(ctx);
        return NULL;
    }
    ctx->callable = ctx->api = info->api;
    ctx->device = device;
    ctx->image_source = info->image_source;
    ctx->debug_context = info->debug;
    ctx->robust_access = info->robust_access;
    ctx->notify_reset = info->notify_reset;
    ctx->draw.mode = GLES_NO_MODE;
    ctx->compiler_threads = UINT32_MAX;
    snprintf(ctx->renderer, sizeof(ctx->renderer), "vkegl (%s)", device->adapter->properties.deviceName);
    gpu_stream_init(&ctx->stream, device);
    gles_dirty(ctx, GLES_DIRTY_ALL);
    gles_limits_init(ctx);
    gles_state_init(ctx);

    gles_enter(ctx);
    ctx->next = ctx->share->contexts;
    ctx->share->contexts = ctx;
    bool made = gles_debug_init(ctx) && gles_extensions_init(ctx) && gles_vertex_arrays_init(ctx) &&
                gles_feedback_init(ctx) && gles_images_init(ctx);
    gles_leave(ctx);
    if (made)
        return ctx;
    gles_context_destroy(ctx);
    return NULL;
}

static void free_shared_objects(struct gles_context *ctx)
{
    struct gles_share *share = ctx->share;
    gles_names_free(ctx, &share->programs);
    gles_names_free(ctx, &share->textures);
    gles_names_free(ctx, &share->renderbuffers);
    gles_names_free(ctx, &share->samplers);
    gles_names_free(ctx, &share->buffers);
    gles_names_free(ctx, &share->syncs);
}

void gles_context_destroy(struct gles_context *ctx)
{
    struct gles_share *share = ctx->share;
    gles_enter(ctx);
    gles_queries_deinit(ctx);
    gpu_flush(&ctx->stream);
    if (ctx->fixed_function)
        ctx->fixed_function->destroy(ctx);
    gles_feedback_deinit(ctx);
    gles_programs_deinit(ctx);
    gles_vertex_arrays_deinit(ctx);
    gles_buffers_deinit(ctx);
    gles_images_deinit(ctx);

    struct gles_context **link = &share->contexts;
    while (*link != ctx)
        link = &(*link)->next;
    *link = ctx->next;
    bool last = !share->contexts;
    if (last)
        free_shared_objects(ctx);
    gles_debug_deinit(ctx);
    gles_leave(ctx);

    gpu_stream_deinit(&ctx->stream);
    if (last)
        free(share);
    free(ctx->extension_string);
    free(ctx);
}

static void attach_drawables(struct gles_context *ctx, struct gles_drawable *draw, struct gles_drawable *read)
{
    gles_set_drawables(ctx, draw, read);
    if (draw && !ctx->had_drawable) {
        ctx->had_drawable = true;
        gles_Viewport(ctx, 0, 0, (GLsizei)draw->info.width, (GLsizei)draw->info.height);
        gles_Scissor(ctx, 0, 0, (GLsizei)draw->info.width, (GLsizei)draw->info.height);
    }
}

void gles_make_current(struct gles_context *ctx, struct gles_drawable *draw, struct gles_drawable *read)
{
    struct gles_context *previous = gles_current;
    if (previous) {
        gles_enter(previous);
        if (previous == ctx)
            gles_flush_for_others(previous);
        else
            gpu_flush(&previous->stream);
        attach_drawables(previous, previous == ctx ? draw : NULL, previous == ctx ? read : NULL);
        gles_leave(previous);
        if (!ctx)
            gpu_submit(previous->device);
    }
    if (ctx && ctx != previous) {
        gles_enter(ctx);
        attach_drawables(ctx, draw, read);
        gles_leave(ctx);
    }
    gles_current = ctx;
}

uint64_t gles_context_flush(struct gles_context *ctx)
{
    gles_enter(ctx);
    uint64_t serial = gpu_flush(&ctx->stream);
    gles_leave(ctx);
    return serial;
}

void gles_context_set_alone(struct gles_context *ctx, bool alone)
{
    gles_enter(ctx);
    ctx->alone = alone;
    gles_flush_for_others(ctx);
    gles_leave(ctx);
}

bool gles_wait(struct gles_context *ctx, uint64_t serial, uint64_t timeout)
{
    gles_leave(ctx);
    bool passed = gpu_wait(ctx->device, serial, timeout);
    gles_enter(ctx);
    return passed;
}

void gles_Flush(struct gles_context *ctx)
{
    gpu_flush(&ctx->stream);
    gpu_submit(ctx->device);
}

void gles_Finish(struct gles_context *ctx)
{
    gles_wait(ctx, gpu_flush(&ctx->stream), GPU_WAIT_FOREVER);
}

static const char *error_name(GLenum error)
{
    static const char *const names[] = {
        "GL_INVALID_ENUM",
        "GL_INVALID_VALUE",
        "GL_INVALID_OPERATION",
        "GL_STACK_OVERFLOW",
        "GL_STACK_UNDERFLOW",
        "GL_OUT_OF_MEMORY",
        "GL_INVALID_FRAMEBUFFER_OPERATION",
        "GL_CONTEXT_LOST",
    };
    return names[error - GL_INVALID_ENUM];
}

bool gles_error(struct gles_context *ctx, GLenum error)
{
    if (ctx->error == GL_NO_ERROR)
        ctx->error = error;
    ctx->ran_out |= error == GL_OUT_OF_MEMORY;
    if (ctx->debug)
        gles_debug_message(ctx, GL_DEBUG_SOURCE_API, GL_DEBUG_TYPE_ERROR, GL_DEBUG_SEVERITY_HIGH, error,
                           error_name(error));
    return false;
}

bool gles_is_mapped(const void *pointer)
{
    uintptr_t page = (uintptr_t)pointer & -(uintptr_t)sysconf(_SC_PAGESIZE);
    return mincore((void *)page, 1, &(unsigned char){0}) == 0;
}

void gles_refuse(struct gles_context *ctx)
{
    gles_error(ctx, ctx->callable == GLES_LOST ? GL_CONTEXT_LOST : GL_INVALID_OPERATION);
}

/* A program learns of a reset only by asking, and from then on its calls are refused. */
static void notice_reset(struct gles_context *ctx)
{
    if (ctx->device->lost && ctx->notify_reset && gles_has(ctx, KHR_robustness) &&
        ctx->callable != GLES_LOST) {
        ctx->callable = GLES_LOST;
        ctx->stream.failed = false;
        ctx->error = GL_NO_ERROR;
        gles_refuse(ctx);
    }
}

GLenum gles_GetError(struct gles_context *ctx)
{
    notice_reset(ctx);
    if (UNLIKELY(ctx->stream.failed) && ctx->error == GL_NO_ERROR) {
        ctx->stream.failed = false;
        gles_error(ctx, GL_OUT_OF_MEMORY);
    }
    GLenum error = ctx->error;
    ctx->error = GL_NO_ERROR;
    return error;
}

/* Vulkan does not say whose fault a lost device was. */
GLenum gles_GetGraphicsResetStatus(struct gles_context *ctx)
{
    notice_reset(ctx);
    if (ctx->callable != GLES_LOST || ctx->reset_reported)
        return GL_NO_ERROR;
    ctx->reset_reported = true;
    return GL_UNKNOWN_CONTEXT_RESET;
}

void gles_copy_string(const char *text, GLsizei capacity, GLsizei *length, GLchar *out)
{
    size_t copied = 0;
    if (out && capacity > 0) {
        copied = text ? strnlen(text, (size_t)capacity - 1) : 0;
        memcpy(out, text ? text : "", copied);
        out[copied] = '\0';
    }
    if (length)
        *length = (GLsizei)copied;
}
