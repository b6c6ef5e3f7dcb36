/* The long way of a draw: it is checked, planned and recorded, and starts again if it has had to unlock. */
#include "gles/draw/draw.h"
#include "gles/buffer/feedback.h"
#include "gles/draw/memory.h"
#include "gpu/dispatch.h"
#include "gpu/layout.h"

#define RESOURCE_BITS (GLES_DIRTY_UNIFORMS | GLES_DIRTY_TEXTURES | GLES_DIRTY_BLOCKS | GLES_DIRTY_MEMORY)

const struct gles_target gles_nowhere = {.gpu = {.width = 1, .height = 1, .samples = 1}, .samples = 1};

static bool update_target(struct gles_context *ctx)
{
    if (!(ctx->stream.dirty & (GLES_DIRTY_FRAMEBUFFER | GPU_DIRTY_PASS)))
        return ctx->draw.target != NULL;
    const struct gles_target *target = ctx->draw.target = gles_describe_target(ctx);
    if (target && UNLIKELY(!target->gpu.width) && ctx->executable &&
        (ctx->executable->memory_count || gles_capturing(ctx) || ctx->primitives_query))
        ctx->draw.target = &gles_nowhere;
    return target != NULL;
}

/* May unlock. */
static void fill_stand_ins(struct gles_context *ctx)
{
    const struct gles_target *target = ctx->draw.target;
    if (UNLIKELY(target->resolved | target->copied) && target->gpu.width &&
        ctx->stream.dirty & (GLES_DIRTY_FRAMEBUFFER | GPU_DIRTY_PASS))
        gles_fill_stand_ins(ctx, target, 0);
}

static bool check_executable(struct gles_context *ctx, GLenum mode)
{
    const struct gles_executable *executable = ctx->executable;
    if (!executable && !ctx->fixed_function)
        gles_warn(ctx, "no program is in use, so nothing is drawn");
    if (executable && executable->samplers_conflict)
        return gles_error(ctx, GL_INVALID_OPERATION, GLES_SAMPLERS_CONFLICT);
    if (executable && UNLIKELY(mode == GL_PATCHES || gles_has_late_stages(executable)) &&
        !gles_check_late_stages(ctx, mode))
        return false;
    if (executable && executable->lacks_point_size && gles_drawn_kind(executable, mode) == GL_POINTS)
        return gles_error(ctx, GL_INVALID_OPERATION,
                          "the program's varyings leave this device no room for a point size");
    return true;
}

/* Only the first draw buffer can have a second source. */
static bool check_second_source(struct gles_context *ctx)
{
    uint32_t colors = ctx->draw.target->parts & GPU_PART_COLORS;
    FOR_EACH_BIT(i, colors > 1 && ctx->stream.dirty & (GLES_DIRTY_PIPELINE | GLES_DIRTY_FRAMEBUFFER) ? colors
                                                                                                     : 0) {
        if (gpu_blends_second_source(gpu_blend_of(&ctx->pipeline, i)))
            return gles_error(ctx, GL_INVALID_OPERATION,
                              "blending with a second source allows only draw buffer 0");
    }
    return true;
}

static bool check_state(struct gles_context *ctx, struct gles_draw *draw)
{
    if (!update_target(ctx) || (gles_capturing(ctx) && !gles_check_capture(ctx, draw)))
        return false;
    if (ctx->executable && UNLIKELY(gles_has_target_rules(ctx)) && !gles_fit_target(ctx))
        return false;
    if (!check_second_source(ctx))
        return false;
    if ((ctx->stream.dirty & GLES_DIRTY_ARRAYS && gles_reads_mapped_array(ctx)) ||
        (draw->type && gles_buffer_is_lent(ctx->vertex_array->elements)))
        return gles_error(ctx, GL_INVALID_OPERATION,
                          "a buffer that holds vertices or indices of the draw is mapped");
    return check_executable(ctx, draw->mode);
}

/* False drops the draw. Adds to `kept` the dirty bits that are to stay set after it. May unlock. */
static bool run_fixed_function(struct gles_context *ctx, GLenum mode, uint32_t *kept)
{
    const uint32_t bits =
        GLES_DIRTY_FIXED_FUNCTION | GLES_DIRTY_TEXTURES | GLES_DIRTY_ARRAYS | GLES_DIRTY_FRAMEBUFFER;
    if (mode == ctx->draw.mode && !(ctx->stream.dirty & bits))
        return true;
    ctx->stream.dirty &= ~GLES_DIRTY_FIXED_FUNCTION;
    bool ready = ctx->fixed_function->prepare(ctx, mode);
    *kept |= ctx->stream.dirty & GLES_DIRTY_FIXED_FUNCTION;
    /* Like the others, the bit is cleared only once the draw is recorded. */
    gles_dirty(ctx, GLES_DIRTY_FIXED_FUNCTION);
    return ready;
}

NOINLINE bool gles_add_planes(struct gles_context *ctx)
{
    struct gles_draw_cache *cache = &ctx->draw;
    if (!gles_has_enough_units(ctx, ctx->executable))
        return gles_error(ctx, GL_INVALID_OPERATION, GLES_TOO_MANY_PLANES);
    return gpu_describe_planes(cache->yuv, cache->yuv_count, cache->descriptors,
                               ctx->executable->program->layout->binding_count) ||
           gles_out_of_memory(ctx);
}

static bool update_textures(struct gles_context *ctx)
{
    struct gles_draw_cache *cache = &ctx->draw;
    enum gles_sampling sampling =
        gles_resolve_samplers(ctx, ctx->executable, cache->target, cache->descriptors);
    cache->textures_volatile = sampling == GLES_SAMPLING_VOLATILE;
    gles_dirty(ctx, GLES_DIRTY_TEXTURES);
    return sampling != GLES_SAMPLING_FAILED && (LIKELY(!cache->yuv_count) || gles_add_planes(ctx)) &&
           update_target(ctx);
}

/* It is done for every draw that takes the long way. Until that is recorded, GLES_DIRTY_MEMORY tells that a
 * buffer has moved since. */
static NOINLINE bool update_memory(struct gles_context *ctx)
{
    ctx->stream.dirty = (ctx->stream.dirty & ~GLES_DIRTY_MEMORY) | GLES_DIRTY_EACH_DRAW;
    if (!gles_plan_memory(ctx, ctx->draw.target))
        return false;
    gles_await_memory(ctx);
    return update_target(ctx);
}

/* Works out what the draw reads; that may record transfers and flush. False if there is nothing to draw. */
static bool plan(struct gles_context *ctx, struct gles_draw *draw)
{
    struct gles_draw_cache *cache = &ctx->draw;
    uint32_t dirty = ctx->stream.dirty;
    if (!ctx->executable || !cache->target->gpu.width)
        return false;
    if (dirty & (GLES_DIRTY_TEXTURES | GLES_DIRTY_FRAMEBUFFER | GLES_DIRTY_PROGRAM) ||
        cache->textures_volatile) {
        if (!ctx->executable->sampler_count) {
            cache->textures_volatile = cache->swizzles_texels = false;
            cache->yuv_count = 0;
        } else if (!update_textures(ctx)) {
            return false;
        }
    }
    if (UNLIKELY(gles_is_near_memory(ctx)) && !update_memory(ctx))
        return false;
    if (dirty & GLES_DIRTY_ARRAYS || (dirty & GLES_DIRTY_PROGRAM && gles_has_other_inputs(ctx)))
        gles_plan_inputs(ctx);
    if (draw->mode != cache->mode || dirty & (GLES_DIRTY_PIPELINE | GLES_DIRTY_PROGRAM)) {
        cache->mode = draw->mode;
        cache->as_list = gles_needs_list(ctx, draw->mode);
        gles_dirty(ctx, GLES_DIRTY_PIPELINE);
    }
    return gles_plan_indices(ctx, draw);
}

static enum gpu_outcome record(struct gles_context *ctx, const struct gles_draw *draw,
                               const struct gles_copies *copies, const struct gles_capture *capture)
{
    struct gpu_stream *stream = &ctx->stream;
    bool captures = capture->path == GLES_CAPTURE_IN_PASS;
    if (stream->dirty & (GLES_DIRTY_FRAMEBUFFER | GPU_DIRTY_PASS) &&
        !gpu_begin_drawing(stream, &ctx->draw.target->gpu))
        return GPU_FAILED;
    uint32_t dirty = stream->dirty & GPU_DIRTY_PASS ? GLES_DIRTY_ALL : stream->dirty;
    if (dirty & GLES_DIRTY_FRAMEBUFFER)
        dirty |= GLES_DIRTY_PIPELINE | GLES_DIRTY_VIEWPORT | GLES_DIRTY_DYNAMIC;
    if (dirty & GLES_DIRTY_PROGRAM)
        dirty |= GLES_DIRTY_PIPELINE | RESOURCE_BITS;
    if (dirty & GLES_DIRTY_FEEDBACK || gles_capturing(ctx))
        dirty |= GLES_DIRTY_PIPELINE;
    if (UNLIKELY(ctx->executable->memory_count))
        dirty |= GLES_DIRTY_MEMORY;
    if (dirty & GLES_DIRTY_BLOCKS && ctx->draw.trusts_blocks && gles_has_short_block(ctx)) {
        ctx->draw.trusts_blocks = false;
        gles_dirty(ctx, GLES_DIRTY_PIPELINE); /* also for a fresh start */
        dirty |= GLES_DIRTY_PIPELINE;
    }

    enum gpu_outcome outcome = dirty & GLES_DIRTY_PIPELINE ? gles_bind_pipeline(ctx, captures) : GPU_DONE;
    if (outcome != GPU_DONE)
        return outcome;
    if (dirty & GLES_DIRTY_VIEWPORT || UNLIKELY(ctx->pipeline.last_viewport))
        gles_bind_viewport(ctx);
    if (dirty & GLES_DIRTY_DYNAMIC)
        gles_bind_dynamic_state(ctx);
    if (!gles_bind_inputs(ctx, draw, copies, dirty & GLES_DIRTY_ARRAYS))
        return GPU_FAILED;
    if (dirty & (RESOURCE_BITS | GLES_DIRTY_VIEWPORT | GLES_DIRTY_DYNAMIC) &&
        !gles_bind_resources(ctx, dirty))
        return GPU_FAILED;
    return gles_record_draw(ctx, draw, copies, captures ? &capture->gpu : NULL) ? GPU_DONE : GPU_AGAIN;
}

/* All that comes before recording. GPU_FAILED also stands for a draw that has nothing to draw. */
static enum gpu_outcome prepare(struct gles_context *ctx, struct gles_draw *draw, struct gles_copies *copies,
                                uint32_t *kept)
{
    const struct gles_draw_cache *cache = &ctx->draw;
    uint32_t unlocks = ctx->stream.unlocks;
    if (ctx->fixed_function && !run_fixed_function(ctx, draw->mode, kept))
        return GPU_FAILED;
    if (ctx->stream.unlocks != unlocks)
        return GPU_AGAIN;
    if (!plan(ctx, draw))
        return GPU_FAILED;
    fill_stand_ins(ctx);
    if (ctx->stream.unlocks != unlocks)
        return GPU_AGAIN;
    if (UNLIKELY(draw->indirect) && gles_needs_commands(ctx, draw)) {
        draw->indirect->read_back = true;
        return GPU_FAILED;
    }
    if (!(cache->vertex_copies | cache->instance_copies) && !draw->rewritten && !draw->listed)
        return GPU_DONE;
    enum gpu_outcome outcome = gles_make_copies(ctx, draw, copies);
    return outcome == GPU_DONE && copies->empty ? GPU_FAILED : outcome;
}

/* Plans the draw's own capture, and keeps it apart from earlier ones that it depends on. That may end the
 * pass, so it comes before all that depends on the pass. */
static NOINLINE enum gpu_outcome prepare_capture(struct gles_context *ctx, struct gles_draw *draw,
                                                 struct gles_capture *capture)
{
    gles_await_captures(ctx, draw);
    if (gles_capturing(ctx) && !gles_plan_capture(ctx, draw, capture))
        return GPU_FAILED;
    return update_target(ctx) ? GPU_DONE : GPU_FAILED;
}

/* It comes after the plan, as the program depends on the textures. May unlock. */
static NOINLINE enum gpu_outcome prepare_computing(struct gles_context *ctx, struct gles_capture *capture)
{
    capture->computing = ctx->executable->computing;
    enum gpu_outcome outcome = gles_adapt_program(ctx, &capture->computing);
    return outcome == GPU_DONE ? gpu_prepare_dispatch(&ctx->stream, capture->computing) : outcome;
}

/* False if the draw must start again, as it must after unlocking. */
static NOINLINE bool try_draw(struct gles_context *ctx, struct gles_draw draw, struct gles_copies *copies)
{
    struct gpu_stream *stream = &ctx->stream;
    const struct gles_draw_cache *cache = &ctx->draw;
    if (UNLIKELY(stream->dirty & GLES_DIRTY_STAGES) && !gles_update_stages(ctx))
        return true;
    if (!check_state(ctx, &draw))
        return true;
    if (!draw.count || !draw.instances)
        return true;
    if (stream->dirty & GLES_DIRTY_FRAMEBUFFER)
        gpu_checkpoint_before(stream, &cache->target->gpu);
    bool counted = ctx->device->workarounds.short_passes;
    uint64_t varying_bytes =
        counted ? gles_make_room_for_varyings(ctx, (uint64_t)draw.count * draw.instances) : 0;
    uint32_t kept = counted ? GLES_DIRTY_EACH_DRAW : 0;
    struct gles_capture capture;
    capture.path = GLES_CAPTURE_NONE;
    bool near_capture = gles_capturing(ctx) || (stream->pass.open && stream->pass.writes_buffers);
    enum gpu_outcome outcome = UNLIKELY(near_capture) ? prepare_capture(ctx, &draw, &capture) : GPU_DONE;
    if (outcome == GPU_DONE)
        outcome = prepare(ctx, &draw, copies, &kept);
    if (UNLIKELY(capture.path == GLES_CAPTURE_BY_COMPUTE) && outcome == GPU_DONE)
        outcome = prepare_computing(ctx, &capture);
    if (outcome != GPU_DONE)
        return outcome == GPU_FAILED;
    bool uses_memory = UNLIKELY(ctx->executable->memory_count);
    if ((capture.path && !gles_capture_is_current(ctx, &capture)) ||
        (uses_memory && stream->dirty & GLES_DIRTY_MEMORY))
        return false;
    if (UNLIKELY(capture.path))
        gles_count_capture(ctx, &draw, copies, &capture);
    /* Then the dispatch is all that there is to the draw. It needs no pass, and all state stays dirty. */
    if (capture.path == GLES_CAPTURE_BY_COMPUTE && ctx->state.rasterizer_discard && !ctx->primitives_query) {
        gles_dirty(ctx, GLES_DIRTY_EACH_DRAW);
        gles_finish_capture(ctx, &draw, copies, &capture);
        gles_finish_memory(ctx);
        return true;
    }
    outcome = record(ctx, &draw, copies, &capture);
    if (outcome == GPU_FAILED)
        gpu_end_pass(stream);
    if (outcome != GPU_DONE)
        return outcome == GPU_FAILED;
    if (cache->vertex_copies | cache->instance_copies)
        kept |= GLES_DIRTY_COPIES;
    if (cache->textures_volatile || cache->as_list || gles_capturing(ctx) || draw.base_instance)
        kept |= GLES_DIRTY_EACH_DRAW;
    stream->dirty = (stream->dirty & GPU_DIRTY_HEAVY) | kept;
    stream->pass.varying_bytes += varying_bytes;
    if (capture.path)
        gles_finish_capture(ctx, &draw, copies, &capture);
    if (UNLIKELY(cache->target->copied))
        gles_copy_back(ctx, cache->target);
    if (uses_memory)
        gles_finish_memory(ctx);
    return true;
}

void gles_draw_checked(struct gles_context *ctx, const struct gles_draw *draw)
{
    struct gpu_stream *stream = &ctx->stream;
    if (UNLIKELY(stream->dirty & GPU_DIRTY_HEAVY)) {
        gpu_checkpoint(stream);
        gpu_catch_up(stream); /* not left to the end of the call, which may hold many draws */
    }
    struct gles_copies copies;
    copies.unlocked = false;
    copies.held_count = 0;
    copies.listed = NULL;
    if (!gles_draw_short_way(ctx, *draw, &copies)) {
        for (int tries = 1; !try_draw(ctx, *draw, &copies); tries++)
            stream->stays_locked = tries >= GLES_UNLOCKED_TRIES;
        stream->stays_locked = false;
    }
    if (UNLIKELY(copies.unlocked || copies.listed))
        gles_drop_copies(&copies);
}
