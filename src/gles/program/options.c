/* What the compiler is told of a context. */
#include "gles/buffer/storage.h"
#include "gles/core/device.h"
#include "gles/program/program.h"

static uint64_t language_extensions(const struct gles_context *ctx)
{
    static const uint8_t namesakes[] = {
#define EXTENSION(name, ...) GLES_##name,
#include "glsl/extensions.def"
#undef EXTENSION
    };
    _Static_assert(GLES_EXTENSION_COUNT <= UINT8_MAX && GLSL_EXTENSION_COUNT <= 64, "they fit");
    uint64_t offered = 0;
    for (int i = 0; i < GLSL_EXTENSION_COUNT; i++)
        offered |= (uint64_t)ctx->extensions[namesakes[i]] << i;
    return offered;
}

static uint32_t device_traits(const struct gles_context *ctx)
{
    const struct gpu_capabilities *has = &ctx->device->has;
    return (has->gather_offsets ? 0 : GLSL_MOVE_GATHERS) | (has->image_robustness ? 0 : GLSL_CHECK_IMAGES) |
           (has->integer_samples ? 0 : GLSL_FLAT_INTEGERS) | (has->base_instance ? GLSL_BASE_INSTANCE : 0) |
           (has->late_point_size ? GLSL_LATE_POINT_SIZE : 0) |
           (gles_group_is_robust(ctx) ? GLSL_CHECK_FETCHES : 0);
}

struct glsl_options gles_compiler_options(const struct gles_context *ctx)
{
    const struct gles_limits *limits = &ctx->limits;
    const VkPhysicalDeviceLimits *vk = ctx->device->limits;
    struct glsl_options options = {
        .extensions = language_extensions(ctx),
        .max_version = gles_version(ctx->api)->language,
        .traits = device_traits(ctx),
        .limits = limits->shader,
        .max_attributes = GLES_MAX_ATTRIBUTES,
        .max_draw_buffers = limits->draw_buffers,
        .max_varying_vectors = limits->varying_vectors,
        .max_combined_samplers = limits->texture_units,
        .max_combined_blocks = limits->uniform_blocks,
        .max_block_bytes = limits->uniform_block_size,
        .max_interleaved_components = GLES_MAX_INTERLEAVED_COMPONENTS,
        .max_separate_components = GLES_MAX_SEPARATE_COMPONENTS,
        .min_texel_offset = limits->min_texel_offset,
        .max_texel_offset = limits->max_texel_offset,
        .min_point_size = limits->point_size[0],
        .max_point_size = limits->point_size[1],
        .swizzle_texels = ctx->device->has.border_color && !ctx->device->has.border_swizzle,
        .trim_lines = gpu_lines_are_rectangles(ctx->device),
        .device_outputs = {[GLSL_VERTEX] = vk->maxVertexOutputComponents,
                           [GLSL_TESS_CONTROL] = vk->maxTessellationControlPerVertexOutputComponents,
                           [GLSL_TESS_EVALUATION] = vk->maxTessellationEvaluationOutputComponents,
                           [GLSL_GEOMETRY] = vk->maxGeometryOutputComponents},
        .device_inputs = {[GLSL_FRAGMENT] = vk->maxFragmentInputComponents,
                          [GLSL_TESS_CONTROL] = vk->maxTessellationControlPerVertexInputComponents,
                          [GLSL_TESS_EVALUATION] = vk->maxTessellationEvaluationInputComponents,
                          [GLSL_GEOMETRY] = vk->maxGeometryInputComponents},
        .device_uniform_buffers = vk->maxPerStageDescriptorUniformBuffers,
        .device_storage_buffers = vk->maxPerStageDescriptorStorageBuffers,
        .device_stage_resources = vk->maxPerStageResources,
        .device_fragment_resources = vk->maxFragmentCombinedOutputResources,
        .device_feedback_buffers = ctx->device->max_feedback_buffers,
        .device_feedback_bytes = ctx->device->max_feedback_vertex_size,
    };
    for (int stage = 0; stage < GLSL_STAGE_COUNT; stage++) {
        options.max_uniform_vectors[stage] = limits->uniform_vectors;
        options.max_samplers[stage] = limits->stage_texture_units;
        options.max_blocks[stage] = limits->stage_uniform_blocks;
    }
    return options;
}
