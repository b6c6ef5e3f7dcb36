/* The version and the limits that a device allows. */
#include "gles/core/device.h"

#define MAX_2D_SIZE 16384u
#define MAX_3D_SIZE 2048u
#define MAX_BLOCK_SIZE 65536u
#define MAX_UNIFORM_VECTORS 1024
#define VECTOR_SIZE 16
#define DRAW_STAGES 2 /* that share the combined limits */

_Static_assert(MAX_2D_SIZE < BIT(GPU_MAX_LEVELS), "every level of the largest texture can be tracked");
_Static_assert(GLES_MAX_TEXTURE_UNITS + GLES_MAX_UNIFORM_BUFFERS < GPU_MAX_BINDINGS,
               "a program at every limit has a binding left for its default block");

enum gles_api gles_highest_api(const struct gpu_device *device, const char **reason)
{
    const char *lack = NULL;
    if (!device->has.compute)
        lack = "transform feedback needs a queue that both draws and computes";
    else if (!device->has.independent_blend)
        lack = "multiple render targets need the independentBlend feature";
    if (lack && reason)
        *reason = lack;
    return lack ? GLES_API_ES2 : GLES_API_ES3;
}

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
    limits->anisotropy = device->has.anisotropy ? vk->maxSamplerAnisotropy : 1;
    limits->lod_bias = vk->maxSamplerLodBias;
    limits->min_texel_offset = vk->minTexelOffset;
    limits->max_texel_offset = (GLint)vk->maxTexelOffset;
}

/* Vulkan promises the 16 that GL needs. More must fit beside all else that a stage can use. */
static GLint stage_samplers(const VkPhysicalDeviceLimits *vk)
{
    uint32_t others = GLES_MAX_UNIFORM_BUFFERS / DRAW_STAGES + 1 + GLES_MAX_DRAW_BUFFERS;
    uint32_t in_stage = MIN(vk->maxPerStageDescriptorSamplers, vk->maxPerStageDescriptorSampledImages);
    uint32_t in_program = MIN(vk->maxDescriptorSetSamplers, vk->maxDescriptorSetSampledImages);
    uint32_t most = MIN(MIN(in_stage, in_program / DRAW_STAGES), vk->maxPerStageResources - others);
    return (GLint)CLAMP(most, 16, GLES_MAX_TEXTURE_UNITS / DRAW_STAGES);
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
    limits->texture_units = DRAW_STAGES * limits->stage_texture_units;
    limits->uniform_vectors = stage_uniform_vectors(limits, vk);
    limits->uniform_components = limits->uniform_vectors * 4;
    limits->uniform_blocks = GLES_MAX_UNIFORM_BUFFERS;
    limits->stage_uniform_blocks = GLES_MAX_UNIFORM_BUFFERS / DRAW_STAGES;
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

void gles_limits_init(struct gles_context *ctx)
{
    const struct gpu_device *device = ctx->device;
    const VkPhysicalDeviceLimits *vk = device->limits;
    struct gles_limits *limits = &ctx->limits;
    set_image_limits(limits, device);
    set_shader_limits(limits, vk);
    limits->subpixel_bits = (GLint)vk->subPixelPrecisionBits;
    limits->element_index = vk->maxDrawIndexedIndexValue;
    limits->point_size[0] = limits->line_width[0] = 1;
    limits->point_size[1] = device->has.large_points ? vk->pointSizeRange[1] : 1;
    limits->line_width[1] = device->has.wide_lines ? vk->lineWidthRange[1] : 1;
}
