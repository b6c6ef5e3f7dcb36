/* The life of a context and its share group, and flushes. */
#include "gles/buffer/feedback.h"
#include "gles/buffer/vertex_array.h"
#include "gles/core/debug.h"
#include "gles/core/device.h"
#include "gles/draw/forecast.h"
#include "gles/draw/memory.h"
#include "gles/entry_points.h"
#include "gles/image/interface.h"
#include "gles/query/query.h"
#include "gles/state.h"
#include "gles/window_system.h"
#include "gpu/native_fence.h"

#include <stdio.h>
#include <stdlib.h>

static struct gles_share *create_share(const struct gpu_device *device)
{
    struct gles_share *share = calloc(1, sizeof(*share));
    if (share) {
        share->device = device;
        share->next = gles_shares;
        gles_shares = share;
    }
    return share;
}

static void destroy_share(struct gles_share *share)
{
    struct gles_share **link = &gles_shares;
    while (*link != share)
        link = &(*link)->next;
    *link = share->next;
    free(share);
}

struct gles_context *gles_context_create(struct gpu_device *device, const struct gles_context_info *info)
{
    struct gles_context *ctx = calloc(1, sizeof(*ctx));
    if (!ctx)
        return NULL;
    ctx->share = info->share ? info->share->share : create_share(device);
    if (!ctx->share) {
        free(ctx);
        return NULL;
    }
    ctx->callable = ctx->api = info->api;
    ctx->device = device;
    ctx->image_source = info->image_source;
    ctx->debug_context = info->debug;
    ctx->robust_access = info->robust_access;
    ctx->no_error = info->no_error;
    ctx->notify_reset = info->notify_reset;
    ctx->draw.trusts_blocks = device->has.pipeline_robustness && !info->robust_access;
    ctx->draw.mode = GLES_NO_MODE;
    ctx->compiler_threads = UINT32_MAX;
    ctx->forecast = gles_forecast;
    snprintf(ctx->renderer, sizeof(ctx->renderer), "vkegl (%s)", device->adapter->properties.deviceName);
    gpu_stream_init(&ctx->stream, device, &ctx->share->lock);
    ctx->stream.robust = info->robust_access;
    gles_dirty(ctx, GLES_DIRTY_ALL);
    gles_limits_init(ctx);
    gles_state_init(ctx);

    /* A second context is mostly for a second thread, and is mostly made by the first. */
    if (info->share)
        biased_lock_share(&ctx->share->lock);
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
    gles_names_free(ctx, &share->memory_objects);
    gles_names_free(ctx, &share->semaphores);
}

void gles_context_drain(struct gles_context *ctx)
{
    gles_enter(ctx);
    gles_queries_deinit(ctx);
    gpu_finish(&ctx->stream);
    gles_leave(ctx);
}

void gles_context_destroy(struct gles_context *ctx)
{
    struct gles_share *share = ctx->share;
    gles_enter(ctx);
    if (ctx->fixed_function)
        ctx->fixed_function->destroy(ctx);
    gles_feedback_deinit(ctx);
    gles_programs_deinit(ctx);
    gles_vertex_arrays_deinit(ctx);
    gles_buffers_deinit(ctx);
    gles_images_deinit(ctx);
    gles_memory_deinit(ctx);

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
        destroy_share(share);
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
        if (previous != ctx)
            biased_lock_give_up_favour(&previous->share->lock);
        if (!ctx)
            gpu_submit(previous->device);
    }
    if (ctx && ctx != previous) {
        biased_lock_favour_me(&ctx->share->lock);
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
    gles_expire_imported_buffers(ctx);
    gles_leave(ctx);
    return serial;
}

struct gpu_fence *gles_context_fence(struct gles_context *ctx)
{
    gles_enter(ctx);
    struct gpu_fence *fence = gpu_fence_create(&ctx->stream);
    gles_expire_imported_buffers(ctx);
    gles_leave(ctx);
    return fence;
}

struct gpu_native_fence *gles_context_native_fence(struct gles_context *ctx)
{
    gles_enter(ctx);
    struct gpu_native_fence *fence = gpu_native_fence_create(&ctx->stream);
    gles_expire_imported_buffers(ctx);
    gles_leave(ctx);
    return fence;
}

void gles_context_set_alone(struct gles_context *ctx, bool alone)
{
    gles_enter(ctx);
    ctx->alone = alone;
    gles_flush_for_others(ctx);
    gles_leave(ctx);
}

void gles_Flush(struct gles_context *ctx)
{
    gpu_flush(&ctx->stream);
    gpu_catch_up(&ctx->stream);
}

void gles_Finish(struct gles_context *ctx)
{
    gpu_finish(&ctx->stream);
    gles_expire_imported_buffers(ctx);
}
