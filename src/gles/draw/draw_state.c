/* Turns the context's state into the commands that a draw needs ahead of it. */
#include "gles/draw/draw.h"
#include "gles/image/orientation.h"
#include "gles/image/texture.h"

#include <math.h>
#include <string.h>

/* Mali is reported to have room for 180 MB. The rest is left for the driver's own data. */
#define MAX_PASS_VARYING_BYTES (UINT64_C(128) << 20)

uint64_t gles_make_room_for_varyings(struct gles_context *ctx, uint64_t vertices)
{
    /* ES 1.1 has not chosen its first program yet, if it has none. The position takes a vector too. */
    uint64_t vectors =
        1 + (uint64_t)(ctx->executable ? ctx->executable->varying_vectors : GLSL_MAX_VARYING_LOCATIONS);
    uint64_t bytes = MIN(vertices, MAX_PASS_VARYING_BYTES) * vectors * sizeof(float[4]);
    const struct gpu_pass *pass = &ctx->stream.pass;
    if (pass->open && pass->varying_bytes && pass->varying_bytes + bytes > MAX_PASS_VARYING_BYTES) {
        gpu_notice(&ctx->stream,
                   "the render pass was split, as this GPU has no room for more varyings in it");
        gpu_end_pass(&ctx->stream);
    }
    return bytes;
}

static uint32_t masked_samples(const struct gles_state *state, uint32_t samples)
{
    uint32_t covered = BIT((uint32_t)lroundf(state->sample_coverage_value * (float)samples)) - 1;
    uint32_t masked = !state->sample_coverage ? 0 : state->sample_coverage_invert ? covered : ~covered;
    return (masked | (state->sample_mask ? ~state->sample_mask_value : 0)) & (BIT(samples) - 1);
}

enum gpu_outcome gles_bind_pipeline(struct gles_context *ctx, bool capturing)
{
    const struct gles_draw_cache *cache = &ctx->draw;
    const struct gles_target *target = cache->target;
    const struct gles_state *state = &ctx->state;
    const struct gles_executable *executable = ctx->executable;
    struct gpu_pipeline_state *pipeline = &ctx->pipeline;
    bool multisampled = target->samples > 1 && state->multisample;
    GLenum kind = gles_drawn_kind(executable, cache->mode);
    pipeline->raster.topology =
        gles_modes[cache->as_list ? gles_modes[cache->mode].list : cache->mode].topology;
    pipeline->patch_vertices = cache->mode == GL_PATCHES ? ctx->patch_vertices : 0;
    pipeline->draws_lines = kind == GL_LINES;
    /* To Vulkan, an image in GL's row order is upside down. */
    pipeline->raster.front_face = (state->front_face == GL_CCW) == (target->top_down != state->upper_left)
                                      ? VK_FRONT_FACE_COUNTER_CLOCKWISE
                                      : VK_FRONT_FACE_CLOCKWISE;
    pipeline->raster.depth_test = state->depth_test && target->parts & GPU_PART_DEPTH;
    pipeline->raster.depth_write = pipeline->raster.depth_test && state->depth_write;
    pipeline->raster.stencil_test = state->stencil_test && target->parts & GPU_PART_STENCIL;
    pipeline->primitive_restart = gles_restarts(ctx, cache->mode) && !cache->as_list &&
                                  (ctx->device->has.list_restart || !gles_is_list(cache->mode));
    /* GL skips it where the first draw buffer holds integers. */
    pipeline->alpha_to_coverage =
        multisampled && state->alpha_to_coverage &&
        executable->program->outputs & ~(target->signed_colors | target->unsigned_colors) & 1;
    pipeline->masked_samples = multisampled ? masked_samples(state, target->samples) : 0;
    pipeline->shaded_samples = multisampled && state->sample_shading
                                   ? (uint8_t)ceilf(state->sample_shading_value * (float)target->samples)
                                   : 0;
    pipeline->last_viewport = executable->traits.writes_viewport ? ctx->limits.shader.viewports - 1 : 0;
    pipeline->second_source = executable->traits.dual_source;
    pipeline->unchecked_buffers = cache->trusts_blocks && !executable->memory_count;
    pipeline->opaque_targets = pipeline->blend.enable || pipeline->distinct_blends ? target->opaque : 0;
    if (UNLIKELY(executable->traits.fetch_mask | executable->traits.blend_equations))
        gles_describe_fetches(ctx);
    pipeline->window = target->turns | (target->keeps_alpha ? GPU_WINDOW_OPAQUE : 0);
    pipeline->unwritten_targets = (executable->signed_outputs ^ target->signed_colors) |
                                  (executable->unsigned_outputs ^ target->unsigned_colors);
    struct gpu_program *program = capturing ? executable->capturing : executable->program;
    enum gpu_outcome outcome = gles_adapt_program(ctx, &program);
    if (outcome != GPU_DONE)
        return outcome;
    pipeline->variant = 0;
    if (UNLIKELY(cache->swizzles_texels)) {
        pipeline->variant = gpu_program_variant(program, cache->swizzles, executable->sampler_count);
        if (!pipeline->variant) {
            gles_out_of_memory(ctx);
            return GPU_FAILED;
        }
    }
    /* GL neither offsets nor culls lines and points. Vulkan may offset them, and Arm's driver before r52 is
     * reported to cull them. */
    struct gpu_pipeline_state thin;
    if (kind != GL_TRIANGLES) {
        thin = *pipeline;
        thin.raster.depth_bias = false;
        thin.raster.cull_mode = VK_CULL_MODE_NONE;
        pipeline = &thin;
    }
    return gpu_set_pipeline(&ctx->stream, program, pipeline);
}

void gles_bind_dynamic_state(struct gles_context *ctx)
{
    const struct gles_state *state = &ctx->state;
    float width = ctx->draw.target->samples > 1 ? state->line_width : roundf(state->line_width);
    float bias_unit = ctx->device->workarounds.double_depth_bias ? 2 : 1;
    struct gpu_dynamic_state dynamic = {.line_width = CLAMP(width, 1, ctx->limits.line_width[1]),
                                        .depth_bias_constant = state->polygon_offset[1] * bias_unit,
                                        .depth_bias_slope = state->polygon_offset[0],
                                        .depth_bias_clamp =
                                            isnan(state->polygon_offset[2]) ? 0 : state->polygon_offset[2]};
    memcpy(dynamic.blend_constants, state->blend_color, sizeof(dynamic.blend_constants));
    for (int face = 0; face < 2; face++) {
        dynamic.stencil[face].compare_mask = state->stencil_value_mask[face];
        dynamic.stencil[face].write_mask = state->stencil_write_mask[face];
        dynamic.stencil[face].reference = CLAMP(state->stencil_reference[face], 0, UINT8_MAX);
    }
    gpu_set_dynamic(&ctx->stream, &dynamic);
}

bool gles_describe_copy(struct gles_context *ctx, const void *data, uint32_t size, union gpu_descriptor *out)
{
    const VkPhysicalDeviceLimits *limits = ctx->device->limits;
    VkDeviceSize alignment =
        MAX(MAX(limits->minUniformBufferOffsetAlignment, limits->minStorageBufferOffsetAlignment), 16);
    void *to = gpu_scratch(&ctx->stream, size, (uint32_t)alignment, &out->buffer.span);
    out->buffer.size = size;
    return to && (data ? memcpy(to, data, size) : memset(to, 0, size));
}

bool gles_has_short_block(const struct gles_context *ctx)
{
    const struct gles_executable *executable = ctx->executable;
    for (uint32_t i = 0; i < executable->block_count; i++) {
        GLsizeiptr available = gles_range_size(&ctx->uniform_buffers[executable->blocks[i].binding]);
        if (available && available < (GLsizeiptr)executable->blocks[i].size)
            return true;
    }
    return false;
}

/* GL leaves reads from a block that has no buffer undefined; here they give zeros. */
bool gles_describe_blocks(struct gles_context *ctx, union gpu_descriptor *out)
{
    const struct gles_executable *executable = ctx->executable;
    for (uint32_t i = 0; i < executable->block_count; i++) {
        const struct gles_buffer_range *range = &ctx->uniform_buffers[executable->blocks[i].binding];
        GLsizeiptr size = MAX(executable->blocks[i].size, 16u), available = gles_range_size(range);
        if (available) {
            out[i].buffer.span = (struct gpu_span){range->buffer->storage, range->offset};
            out[i].buffer.size = MIN(size, available);
        } else if (!gles_describe_copy(ctx, NULL, (uint32_t)size, &out[i])) {
            return false;
        }
    }
    return true;
}

/* Sets a bit for each shadow sampler that reads fixed-point depths. */
static void find_clamped_references(const struct gles_context *ctx, uint32_t *bits)
{
    for (uint32_t i = 0; i < ctx->executable->sampler_count; i++) {
        const struct gles_sampler_slot *slot = &ctx->executable->samplers[i];
        const struct gles_format *format =
            gles_base_image(ctx->units[slot->unit].textures[slot->target])->format;
        if (slot->kind == GLES_SAMPLER_SHADOW && format && format->depth_bits < 32)
            bits[i / 32] |= BIT(i % 32);
    }
}

void gles_tell_resources(const struct gles_context *ctx, struct glsl_driver_block *block)
{
    if (ctx->executable->shadow_samplers)
        find_clamped_references(ctx, block->clamped_references);
    memcpy(block->counter_offsets, ctx->draw.counter_offsets, sizeof(block->counter_offsets));
}

struct glsl_driver_block gles_driver_block(const struct gles_context *ctx)
{
    const struct gles_state *state = &ctx->state;
    const struct gles_target *target = ctx->draw.target;
    const GLfloat *range = state->viewport.depth_range;
    struct glsl_driver_block block = {
        .depth_range = {range[0], range[1], range[1] - range[0]},
    };
    gles_tell_orientation(target, &block);
    for (uint32_t i = 0; i < ctx->executable->traits.clip_distances; i++)
        block.clip_enables |= (uint32_t)state->clip_distances[i] << i;
    /* Only a line one pixel wide is trimmed. */
    for (int i = 0; i < 2 && state->line_width < 1.5f; i++) {
        block.line_grid[i] = (float)state->viewport.box[2 + i] / 2;
        block.line_grid[2 + i] = block.line_grid[i] - 0.5f;
    }
    gles_tell_resources(ctx, &block);
    return block;
}

static NOINLINE void bind_driver_block(struct gles_context *ctx, uint32_t bytes)
{
    struct glsl_driver_block block = gles_driver_block(ctx);
    gpu_set_last_push_constants(&ctx->stream, (const char *)(&block + 1) - bytes, bytes);
}

/* It outlasts a change of program, but for what is the program's own and what a default block overwrites. */
static void update_driver_block(struct gles_context *ctx, uint32_t dirty)
{
    const struct gles_executable *executable = ctx->executable;
    struct gles_draw_cache *cache = &ctx->draw;
    bool has_own =
        executable->shadow_samplers || executable->memory_count || executable->traits.clip_distances;
    if (dirty & (GLES_DIRTY_VIEWPORT | GLES_DIRTY_DYNAMIC) || has_own)
        cache->driver_bytes = 0;
    if (executable->uniform_storage == GLES_UNIFORMS_PUSH)
        cache->driver_bytes = MIN(cache->driver_bytes, GPU_MAX_PUSH_SIZE - executable->uniforms_size);
    if (executable->driver_bytes > cache->driver_bytes) {
        bind_driver_block(ctx, executable->driver_bytes);
        cache->driver_bytes = executable->driver_bytes;
    }
}

static bool bind_uniforms(struct gles_context *ctx, uint32_t *dirty)
{
    const struct gles_executable *executable = ctx->executable;
    switch (executable->uniform_storage) {
    case GLES_UNIFORMS_PUSH:
        gpu_set_push_constants(&ctx->stream, executable->uniforms, executable->uniforms_size);
        return true;
    case GLES_UNIFORMS_BUFFER:
        return gpu_set_uniforms(&ctx->stream, executable->uniforms, executable->uniforms_size);
    case GLES_UNIFORMS_STORAGE_BUFFER:
        *dirty |= GLES_DIRTY_TEXTURES;
        return gles_describe_copy(
            ctx, executable->uniforms, executable->uniforms_size,
            &ctx->draw.descriptors[executable->sampler_count + executable->block_count]);
    default:
        return true;
    }
}

bool gles_bind_resources(struct gles_context *ctx, uint32_t dirty)
{
    const struct gles_executable *executable = ctx->executable;
    if (dirty & ~GLES_DIRTY_UNIFORMS)
        update_driver_block(ctx, dirty);
    if (dirty & GLES_DIRTY_UNIFORMS && !bind_uniforms(ctx, &dirty))
        return false;
    if (!(dirty & (GLES_DIRTY_TEXTURES | GLES_DIRTY_BLOCKS | GLES_DIRTY_MEMORY)))
        return true;
    if (dirty & GLES_DIRTY_BLOCKS && executable->block_count &&
        !gles_describe_blocks(ctx, ctx->draw.descriptors + executable->sampler_count))
        return false;
    return gpu_set_descriptors(&ctx->stream, ctx->draw.descriptors);
}
