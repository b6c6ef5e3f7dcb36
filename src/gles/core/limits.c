/* The limits that a device allows. */
#include "gles/core/device.h"

#define MAX_2D_SIZE 16384u
#define MAX_3D_SIZE 2048u
#define MAX_BLOCK_SIZE 65536u
#define MAX_UNIFORM_VECTORS 1024
#define MAX_TEXTURE_BUFFER_SIZE (1u << 27)
#define MAX_STAGE_STORAGE_BLOCKS 12u
#define MAX_STAGE_IMAGES 8u
#define MAX_COUNTERS 4096
#define VECTOR_SIZE 16
#define DRAW_STAGES 2 /* that every draw has */
#define STAGE_BLOCKS 12

_Static_assert(MAX_2D_SIZE < BIT(GPU_MAX_LEVELS), "every level of the largest texture can be tracked");

static void set_image_limits(struct gles_limits *limits, const struct gpu_device *device)
{
    const VkPhysicalDeviceLimits *vk = device->limits;
    uint32_t drawable = MIN(MIN(vk->maxFramebufferWidth, vk->maxFramebufferHeight), MAX_2D_SIZE);
    limits->texture_size = limits->renderbuffer_size = MIN(vk->maxImageDimension2D, drawable);
    limits->cube_map_size = MIN(vk->maxImageDimensionCube, drawable);
    limits->texture_3d_size = MIN(vk->maxImageDimension3D, MAX_3D_SIZE);
    limits->array_layers = MIN(vk->maxImageArrayLayers, MAX_3D_SIZE);
    for (int i = 0; i < 2; i++)
        limits->viewport_size[i] = MIN(vk->maxViewportDimensions[i], MAX_2D_SIZE);

    uint32_t outputs = MIN(vk->maxColorAttachments, vk->maxFragmentOutputAttachments);
    limits->draw_buffers = device->has.independent_blend ? MIN(outputs, GLES_MAX_DRAW_BUFFERS) : 1;
    /* Every format must allow this many, and four is the one count that Vulkan promises for them all. */
    limits->samples = 4;
    limits->integer_samples = device->has.integer_samples ? limits->samples : 1;
    limits->framebuffer_layers = (GLint)MIN(vk->maxFramebufferLayers, (uint32_t)limits->array_layers);
    limits->texture_buffer_size = (GLint)MIN(vk->maxTexelBufferElements, MAX_TEXTURE_BUFFER_SIZE);
    limits->texture_buffer_alignment = (GLint)MAX(vk->minTexelBufferOffsetAlignment, VECTOR_SIZE);
    limits->anisotropy = device->has.anisotropy ? vk->maxSamplerAnisotropy : 1;
    limits->lod_bias = vk->maxSamplerLodBias;
    limits->min_texel_offset = vk->minTexelOffset;
    limits->max_texel_offset = (GLint)vk->maxTexelOffset;
}

/* Vulkan promises the 16 that GL needs. More must fit beside all else that a stage can use. */
static GLint stage_samplers(const VkPhysicalDeviceLimits *vk)
{
    uint32_t others = STAGE_BLOCKS + 1 + GLES_MAX_DRAW_BUFFERS;
    uint32_t in_stage = MIN(vk->maxPerStageDescriptorSamplers, vk->maxPerStageDescriptorSampledImages);
    uint32_t in_program = MIN(vk->maxDescriptorSetSamplers, vk->maxDescriptorSetSampledImages);
    uint32_t most = MIN(MIN(in_stage, in_program / DRAW_STAGES), vk->maxPerStageResources - others);
    return (GLint)CLAMP(most, 16, GLSL_MAX_STAGE_SAMPLERS);
}

/* A default block that outgrows its uniform buffer needs a storage buffer. Where outputs can use
 * those up, the limit is what the uniform buffer holds. */
static GLint stage_uniform_vectors(const struct gles_limits *limits, const VkPhysicalDeviceLimits *vk)
{
    bool has_spare = vk->maxFragmentCombinedOutputResources > (uint32_t)limits->draw_buffers;
    return has_spare ? MAX_UNIFORM_VECTORS : GPU_MAX_UNIFORMS_SIZE / DRAW_STAGES / VECTOR_SIZE;
}

static void set_shader_limits(struct gles_limits *limits, const VkPhysicalDeviceLimits *vk)
{
    limits->stage_texture_units = stage_samplers(vk);
    limits->texture_units = (GLint)MIN(MIN(vk->maxDescriptorSetSamplers, vk->maxDescriptorSetSampledImages),
                                       GLES_MAX_TEXTURE_UNITS);
    limits->uniform_vectors = stage_uniform_vectors(limits, vk);
    limits->uniform_components = limits->uniform_vectors * 4;
    limits->uniform_blocks = (GLint)MIN(vk->maxDescriptorSetUniformBuffers - 1, GLSL_MAX_BLOCKS);
    limits->stage_uniform_blocks = STAGE_BLOCKS;
    limits->uniform_block_size = MIN(vk->maxUniformBufferRange, MAX_BLOCK_SIZE);
    limits->uniform_buffer_alignment = (GLint)MAX(vk->minUniformBufferOffsetAlignment, VECTOR_SIZE);
    limits->combined_uniform_components =
        limits->stage_uniform_blocks * (limits->uniform_block_size / 4) + limits->uniform_components;

    /* The position and the point size take a vector each, where the device has more than the 15 required. */
    GLint vectors = (GLint)MIN(vk->maxVertexOutputComponents, vk->maxFragmentInputComponents) / 4 - 2;
    limits->varying_vectors = CLAMP(vectors, 15, 30);
    limits->varying_components = limits->fragment_input_components = limits->varying_vectors * 4;
    limits->vertex_output_components = limits->varying_components + 4;
}

/* Counter buffers and a large default block are storage buffers too. A device with Vulkan's least limits has
 * no room for them beside the four blocks that GL needs, and a program that uses all at once fails to link.
 */
static void set_memory_limits(struct glsl_limits *limits, const struct gpu_device *device)
{
    const VkPhysicalDeviceLimits *vk = device->limits;
    uint32_t buffers = vk->maxPerStageDescriptorStorageBuffers;
    uint32_t counter_buffers = buffers > 2 * GLSL_MAX_COUNTER_BUFFERS ? GLSL_MAX_COUNTER_BUFFERS : 1;
    uint32_t blocks = CLAMP(buffers - counter_buffers - 1, 4, MAX_STAGE_STORAGE_BLOCKS);
    for (int stage = 0; stage < GLSL_STAGE_COUNT; stage++) {
        if (stage != GLSL_COMPUTE &&
            !(stage == GLSL_FRAGMENT ? device->has.fragment_stores : device->has.vertex_stores))
            continue;
        limits->storage_blocks[stage] = (GLint)blocks;
        limits->counter_buffers[stage] = (GLint)counter_buffers;
        limits->counters[stage] = MAX_COUNTERS;
        limits->images[stage] = (GLint)MIN(vk->maxPerStageDescriptorStorageImages, MAX_STAGE_IMAGES);
    }
    uint32_t in_program = vk->maxDescriptorSetStorageBuffers - GLSL_MAX_COUNTER_BUFFERS - 1;
    limits->storage_blocks[GLSL_COMBINED] = (GLint)MIN(in_program, GLSL_MAX_STORAGE_BLOCKS);
    limits->counter_buffers[GLSL_COMBINED] = limits->counter_bindings = GLES_MAX_COUNTER_BUFFERS;
    limits->counters[GLSL_COMBINED] = MAX_COUNTERS;
    limits->images[GLSL_COMBINED] = (GLint)MIN(vk->maxDescriptorSetStorageImages, GLSL_MAX_IMAGES);
    /* GL counts all stages' resources, and Vulkan only the fragment shader's, which may have none. */
    uint32_t resources = device->has.fragment_stores ? vk->maxFragmentCombinedOutputResources : UINT32_MAX;
    limits->output_resources =
        (GLint)MIN(resources, GLSL_MAX_STORAGE_BLOCKS + GLSL_MAX_IMAGES + GLSL_MAX_DRAW_BUFFERS);
    limits->block_bindings = GLES_MAX_UNIFORM_BUFFERS;
    limits->storage_bindings = GLES_MAX_STORAGE_BUFFERS;
    limits->image_units = GLES_MAX_IMAGE_UNITS;
    limits->storage_block_bytes = (GLint)MIN(vk->maxStorageBufferRange, 1u << 30);
    limits->counter_buffer_bytes = MAX_COUNTERS * sizeof(GLuint);
    limits->uniform_locations = MAX_UNIFORM_VECTORS * 4;
    for (int i = 0; i < 3; i++) {
        limits->group_count[i] = (GLint)MIN(vk->maxComputeWorkGroupCount[i], INT32_MAX);
        limits->group_size[i] = (GLint)vk->maxComputeWorkGroupSize[i];
    }
    limits->group_invocations = (GLint)vk->maxComputeWorkGroupInvocations;
    limits->shared_bytes = (GLint)vk->maxComputeSharedMemorySize;
}

/* As with varyings, built-in variables take their share where the device has more than GL's least. */
static GLint stage_components(uint32_t components)
{
    return CLAMP((GLint)components - 8, 64, 120);
}

static void set_stage_limits(struct gles_limits *all, const struct gpu_device *device)
{
    const VkPhysicalDeviceLimits *vk = device->limits;
    struct glsl_limits *limits = &all->shader;
    limits->outputs[GLSL_VERTEX] = all->vertex_output_components;
    limits->inputs[GLSL_FRAGMENT] = all->fragment_input_components;
    limits->inputs[GLSL_TESS_CONTROL] = stage_components(vk->maxTessellationControlPerVertexInputComponents);
    limits->outputs[GLSL_TESS_CONTROL] =
        stage_components(vk->maxTessellationControlPerVertexOutputComponents);
    limits->inputs[GLSL_TESS_EVALUATION] = stage_components(vk->maxTessellationEvaluationInputComponents);
    limits->outputs[GLSL_TESS_EVALUATION] = stage_components(vk->maxTessellationEvaluationOutputComponents);
    limits->inputs[GLSL_GEOMETRY] = stage_components(vk->maxGeometryInputComponents);
    limits->outputs[GLSL_GEOMETRY] = stage_components(vk->maxGeometryOutputComponents);
    limits->geometry_vertices = (GLint)MIN(vk->maxGeometryOutputVertices, 256);
    limits->geometry_total_outputs = (GLint)vk->maxGeometryTotalOutputComponents;
    limits->geometry_invocations = (GLint)MIN(vk->maxGeometryShaderInvocations, 32);
    limits->patch_vertices = (GLint)MIN(vk->maxTessellationPatchSize, 32);
    limits->patch_components = (GLint)MIN(vk->maxTessellationControlPerPatchOutputComponents, 120);
    limits->tess_level = (GLint)vk->maxTessellationGenerationLevel;
    limits->tess_total_outputs = (GLint)vk->maxTessellationControlTotalOutputComponents;
    limits->clip_distances = (GLint)MIN(vk->maxClipDistances, 8);
    limits->cull_distances = (GLint)MIN(vk->maxCullDistances, 8);
    limits->combined_distances = (GLint)MIN(vk->maxCombinedClipAndCullDistances, 8);
    limits->samples = all->samples;
    limits->viewports = device->has.viewports ? (GLint)MIN(vk->maxViewports, GLES_MAX_VIEWPORTS) : 1;
    limits->views = (GLint)MIN(device->max_views, 4);
    limits->dual_source_buffers = 1;
    limits->min_gather_offset = device->has.gather_offsets ? vk->minTexelGatherOffset : -8;
    limits->max_gather_offset = device->has.gather_offsets ? (GLint)vk->maxTexelGatherOffset : 7;
}

void gles_limits_init(struct gles_context *ctx)
{
    const struct gpu_device *device = ctx->device;
    const VkPhysicalDeviceLimits *vk = device->limits;
    struct gles_limits *limits = &ctx->limits;
    set_image_limits(limits, device);
    set_shader_limits(limits, vk);
    set_memory_limits(&limits->shader, device);
    set_stage_limits(limits, device);
    limits->storage_buffer_alignment = (GLint)MAX(vk->minStorageBufferOffsetAlignment, VECTOR_SIZE);
    /* ES 3.0 has no such limit, and the CPU copies what has a longer stride than the device allows. */
    limits->attribute_stride = 1 << 30;
    limits->attribute_offset = 2047;
    limits->interpolation_offset[0] = vk->minInterpolationOffset;
    limits->interpolation_offset[1] = vk->maxInterpolationOffset;
    limits->interpolation_bits = (GLint)vk->subPixelInterpolationOffsetBits;
    limits->viewport_bits = (GLint)vk->viewportSubPixelBits;
    for (int i = 0; i < 2; i++)
        limits->viewport_bounds[i] = vk->viewportBoundsRange[i];
    limits->subpixel_bits = (GLint)vk->subPixelPrecisionBits;
    limits->element_index = vk->maxDrawIndexedIndexValue;
    limits->point_size[0] = limits->line_width[0] = 1;
    limits->point_size[1] = device->has.large_points ? vk->pointSizeRange[1] : 1;
    limits->line_width[1] = device->has.wide_lines ? vk->lineWidthRange[1] : 1;
}
