/* The short way of a draw, for the changes that programs make between most draws of a pass. The last draw
 * passed every check, so only what has changed is looked at. Anything unusual, errors included, is left to
 * the long way in draw.c, with its dirty bits still set. */
#include "gles/draw/draw.h"
#include "gles/draw/memory.h"

enum {
    RESOURCES = GLES_DIRTY_UNIFORMS | GLES_DIRTY_TEXTURES,
    USUAL = RESOURCES | GLES_DIRTY_BLOCKS | GLES_DIRTY_PROGRAM | GLES_DIRTY_PIPELINE | GLES_DIRTY_ARRAYS |
            GLES_DIRTY_VIEWPORT | GLES_DIRTY_DYNAMIC | GLES_DIRTY_COPIES,
};

static inline bool resolve_samplers(struct gles_context *ctx)
{
    const struct gles_executable *executable = ctx->executable;
    if (ctx->fixed_function)
        return false;
    if (!executable->sampler_count)
        return !(ctx->draw.swizzles_texels | ctx->draw.yuv_count);
    return !executable->samplers_conflict &&
           gles_resolve_samplers(ctx, executable, ctx->draw.target, ctx->draw.descriptors) ==
               GLES_SAMPLING_STABLE;
}

/* Whether the long way would have anything to check or to arrange for this program and state. */
static inline bool has_rules(const struct gles_context *ctx)
{
    const struct gles_executable *executable = ctx->executable;
    GLenum mode = ctx->draw.mode;
    return executable->lacks_point_size || gles_has_late_stages(executable) || mode == GL_PATCHES ||
           gles_has_target_rules(ctx) || ctx->draw.as_list || gles_needs_list(ctx, mode) ||
           ((ctx->draw.target->parts & GPU_PART_COLORS) > 1 &&
            gpu_blends_second_source(&ctx->pipeline.blend));
}

static bool plan_inputs(struct gles_context *ctx)
{
    if (ctx->stream.dirty & GLES_DIRTY_COPIES || ctx->fixed_function || gles_reads_mapped_array(ctx))
        return false;
    gles_plan_inputs(ctx);
    return !(ctx->draw.vertex_copies | ctx->draw.instance_copies);
}

/* Leaves only the bits that it cannot clear: GLES_DIRTY_COPIES, and GPU_DIRTY_HEAVY if that has come up. */
static NOINLINE bool refresh_state(struct gles_context *ctx)
{
    struct gpu_stream *stream = &ctx->stream;
    const struct gles_draw_cache *cache = &ctx->draw;
    uint32_t dirty = stream->dirty;
    if (dirty & ~USUAL || !ctx->executable || gles_is_near_memory(ctx) ||
        (dirty & (GLES_DIRTY_PROGRAM | GLES_DIRTY_PIPELINE) && has_rules(ctx)))
        return false;
    if (dirty & (GLES_DIRTY_PROGRAM | GLES_DIRTY_TEXTURES) && !resolve_samplers(ctx))
        return false;
    if ((dirty & GLES_DIRTY_ARRAYS || (dirty & GLES_DIRTY_PROGRAM && gles_has_other_inputs(ctx))) &&
        !plan_inputs(ctx))
        return false;
    dirty = stream->dirty;
    if (dirty & GLES_DIRTY_PROGRAM)
        dirty |= GLES_DIRTY_PIPELINE | GLES_DIRTY_BLOCKS | RESOURCES;
    if (dirty & ~USUAL || (dirty & GLES_DIRTY_BLOCKS && ctx->executable->block_count &&
                           cache->trusts_blocks && gles_has_short_block(ctx)))
        return false;

    if (dirty & GLES_DIRTY_PIPELINE && gles_bind_pipeline(ctx, false) != GPU_DONE)
        return false;
    if (dirty & GLES_DIRTY_VIEWPORT || UNLIKELY(ctx->pipeline.last_viewport))
        gles_bind_viewport(ctx);
    if (dirty & GLES_DIRTY_DYNAMIC)
        gles_bind_dynamic_state(ctx);
    if (dirty & GLES_DIRTY_ARRAYS && !gles_bind_arrays(ctx))
        return false;
    if (dirty & ~(GLES_DIRTY_PIPELINE | GLES_DIRTY_ARRAYS | GLES_DIRTY_COPIES) &&
        !gles_bind_resources(ctx, dirty))
        return false;
    stream->dirty &= ~USUAL | GLES_DIRTY_COPIES;
    return true;
}

static NOINLINE bool refresh_resources(struct gles_context *ctx, uint32_t dirty)
{
    if (dirty & GLES_DIRTY_TEXTURES &&
        (gles_is_near_memory(ctx) || !resolve_samplers(ctx) || ctx->stream.dirty & ~RESOURCES))
        return false;
    if (!gles_bind_resources(ctx, dirty))
        return false;
    ctx->stream.dirty &= ~RESOURCES;
    return true;
}

bool gles_refresh(struct gles_context *ctx)
{
    uint32_t dirty = ctx->stream.dirty;
    if (dirty & ~RESOURCES)
        return !(dirty & GLES_DIRTY_COPIES) && refresh_state(ctx);
    const struct gles_executable *executable = ctx->executable;
    if (dirty != GLES_DIRTY_UNIFORMS || executable->uniform_storage != GLES_UNIFORMS_PUSH)
        return refresh_resources(ctx, dirty);
    ctx->stream.dirty = 0;
    gpu_set_push_constants(&ctx->stream, executable->uniforms, executable->uniforms_size);
    return true;
}

static inline bool is_ready_for_copies(struct gles_context *ctx)
{
    return ctx->stream.dirty & ~GLES_DIRTY_COPIES ? refresh_state(ctx) : !gles_is_near_memory(ctx);
}

bool gles_draw_client_arrays(struct gles_context *ctx, uint32_t first, uint32_t count, uint32_t instances)
{
    return is_ready_for_copies(ctx) && gles_draw_client_vertices(ctx, first, count, instances);
}

bool gles_draw_short_way(struct gles_context *ctx, struct gles_draw draw, struct gles_copies *copies)
{
    struct gpu_stream *stream = &ctx->stream;
    const struct gles_draw_cache *cache = &ctx->draw;
    /* Without copies to make, the call has tried gles_refresh. */
    if ((stream->dirty && !(stream->dirty & GLES_DIRTY_COPIES)) || draw.mode != cache->mode ||
        draw.indirect || draw.base_instance || !draw.count || !draw.instances ||
        (draw.type && gles_buffer_is_lent(ctx->vertex_array->elements)))
        return false;
    if (!is_ready_for_copies(ctx))
        return false;
    if (!gles_plan_indices(ctx, &draw))
        return true;
    if (stream->dirty & GLES_DIRTY_COPIES || draw.rewritten) {
        enum gpu_outcome outcome = gles_make_copies(ctx, &draw, copies);
        if (outcome == GPU_FAILED || (outcome == GPU_DONE && copies->empty))
            return true;
        if (outcome != GPU_DONE || stream->dirty & ~(GLES_DIRTY_COPIES | GPU_DIRTY_HEAVY))
            return false;
        gles_bind_copies(ctx, &draw, copies);
    }
    return gles_record_draw(ctx, &draw, copies, NULL);
}
