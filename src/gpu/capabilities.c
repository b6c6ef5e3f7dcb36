/* Works out what a device can do beyond Vulkan 1.1, less what VKEGL_DISABLE names, and what that needs
 * enabled. */
#include "gpu/semaphore.h"
#include "gpu/setup.h"
#include "util/env.h"
#include "util/log.h"

#include <stdlib.h>
#include <string.h>

#define FEWEST_SAMPLERS 4000

struct features {
    VkPhysicalDeviceFeatures2 core;
    VkPhysicalDeviceExtendedDynamicStateFeaturesEXT dynamic_state;
    VkPhysicalDeviceExtendedDynamicState2FeaturesEXT dynamic_state2;
    VkPhysicalDeviceExtendedDynamicState3FeaturesEXT dynamic_state3;
    VkPhysicalDeviceVertexInputDynamicStateFeaturesEXT dynamic_inputs;
    VkPhysicalDeviceGraphicsPipelineLibraryFeaturesEXT libraries;
    VkPhysicalDeviceMultiDrawFeaturesEXT multi_draw;
    VkPhysicalDeviceIndexTypeUint8FeaturesEXT index_uint8;
    VkPhysicalDevicePrimitiveTopologyListRestartFeaturesEXT list_restart;
    VkPhysicalDeviceProvokingVertexFeaturesEXT provoking_vertex;
    VkPhysicalDeviceVertexAttributeDivisorFeaturesEXT divisor;
    VkPhysicalDeviceLineRasterizationFeaturesEXT lines;
    VkPhysicalDevicePipelineRobustnessFeaturesEXT robustness;
    VkPhysicalDeviceImage2DViewOf3DFeaturesEXT view_2d_of_3d;
    VkPhysicalDeviceBorderColorSwizzleFeaturesEXT border_swizzle;
    VkPhysicalDeviceCustomBorderColorFeaturesEXT border;
    VkPhysicalDeviceTransformFeedbackFeaturesEXT feedback;
    VkPhysicalDeviceSamplerYcbcrConversionFeatures ycbcr;
    VkPhysicalDeviceImageRobustnessFeaturesEXT image_robustness;
    VkPhysicalDeviceRobustness2FeaturesEXT robustness2;
    VkPhysicalDeviceRasterizationOrderAttachmentAccessFeaturesEXT ordered_fetch;
    VkPhysicalDevicePrimitivesGeneratedQueryFeaturesEXT primitives_query;
    VkPhysicalDeviceShaderDrawParametersFeatures draw_parameters;
    VkPhysicalDeviceMultiviewFeatures multiview;
};

#define HAS(name) offsetof(struct gpu_capabilities, name)
#define AT(member) offsetof(struct features, member)
#define STRUCTURE(member, type) AT(member), VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_##type##_FEATURES_EXT

/* A capability needs the extensions and features of all its rows. The offsets are in struct features; 0 is
 * none.
 */
static const struct need {
    size_t capability, features[2];
    const char *extension;
    size_t structure;
    VkStructureType type;
} needs[] = {
    {HAS(swapchain), .extension = "VK_KHR_swapchain"},
    {HAS(store_none), .extension = "VK_EXT_load_store_op_none"},
    {HAS(incremental_present), .extension = "VK_KHR_incremental_present"},
    {HAS(display_timing), .extension = "VK_GOOGLE_display_timing"},
    {HAS(push_descriptors), .extension = "VK_KHR_push_descriptor"},
    {HAS(memory_fd), .extension = "VK_KHR_external_memory_fd"},
    {HAS(dma_buf), .extension = "VK_EXT_external_memory_dma_buf"},
    {HAS(dma_buf), .extension = "VK_EXT_image_drm_format_modifier"},
    {HAS(format_list), .extension = "VK_KHR_image_format_list"},
    {HAS(hardware_buffer), .extension = "VK_ANDROID_external_memory_android_hardware_buffer"},
    {HAS(foreign_queue), .extension = "VK_EXT_queue_family_foreign"},
    {HAS(semaphore_fd), .extension = "VK_KHR_external_semaphore_fd"},
    {HAS(dynamic_state),
     {AT(dynamic_state.extendedDynamicState)},
     "VK_EXT_extended_dynamic_state",
     STRUCTURE(dynamic_state, EXTENDED_DYNAMIC_STATE)},
    {HAS(dynamic_bias),
     {AT(dynamic_state2.extendedDynamicState2)},
     "VK_EXT_extended_dynamic_state2",
     STRUCTURE(dynamic_state2, EXTENDED_DYNAMIC_STATE_2)},
    {HAS(pipeline_libraries), .extension = "VK_KHR_pipeline_library"},
    {HAS(pipeline_libraries),
     {AT(libraries.graphicsPipelineLibrary)},
     "VK_EXT_graphics_pipeline_library",
     STRUCTURE(libraries, GRAPHICS_PIPELINE_LIBRARY)},
    {HAS(dynamic_inputs),
     {AT(dynamic_inputs.vertexInputDynamicState)},
     "VK_EXT_vertex_input_dynamic_state",
     STRUCTURE(dynamic_inputs, VERTEX_INPUT_DYNAMIC_STATE)},
    {HAS(dynamic_blend),
     {AT(dynamic_state3.extendedDynamicState3ColorBlendEnable),
      AT(dynamic_state3.extendedDynamicState3ColorBlendEquation)},
     "VK_EXT_extended_dynamic_state3",
     STRUCTURE(dynamic_state3, EXTENDED_DYNAMIC_STATE_3)},
    {HAS(dynamic_blend), .features = {AT(dynamic_state3.extendedDynamicState3ColorWriteMask)}},
    {HAS(multi_draw), {AT(multi_draw.multiDraw)}, "VK_EXT_multi_draw", STRUCTURE(multi_draw, MULTI_DRAW)},
    {HAS(index_uint8),
     {AT(index_uint8.indexTypeUint8)},
     "VK_EXT_index_type_uint8",
     STRUCTURE(index_uint8, INDEX_TYPE_UINT8)},
    {HAS(list_restart),
     {AT(list_restart.primitiveTopologyListRestart)},
     "VK_EXT_primitive_topology_list_restart",
     STRUCTURE(list_restart, PRIMITIVE_TOPOLOGY_LIST_RESTART)},
    {HAS(provoking_vertex),
     {AT(provoking_vertex.provokingVertexLast)},
     "VK_EXT_provoking_vertex",
     STRUCTURE(provoking_vertex, PROVOKING_VERTEX)},
    {HAS(attribute_divisor),
     {AT(divisor.vertexAttributeInstanceRateDivisor)},
     "VK_EXT_vertex_attribute_divisor",
     STRUCTURE(divisor, VERTEX_ATTRIBUTE_DIVISOR)},
    {HAS(bresenham_lines),
     {AT(lines.bresenhamLines)},
     "VK_EXT_line_rasterization",
     STRUCTURE(lines, LINE_RASTERIZATION)},
    {HAS(pipeline_robustness),
     {AT(robustness.pipelineRobustness)},
     "VK_EXT_pipeline_robustness",
     STRUCTURE(robustness, PIPELINE_ROBUSTNESS)},
    {HAS(view_2d_of_3d),
     {AT(view_2d_of_3d.sampler2DViewOf3D), AT(view_2d_of_3d.image2DViewOf3D)},
     "VK_EXT_image_2d_view_of_3d",
     STRUCTURE(view_2d_of_3d, IMAGE_2D_VIEW_OF_3D)},
    {HAS(border_swizzle),
     {AT(border_swizzle.borderColorSwizzle)},
     "VK_EXT_border_color_swizzle",
     STRUCTURE(border_swizzle, BORDER_COLOR_SWIZZLE)},
    {HAS(border_color),
     {AT(border.customBorderColors)},
     "VK_EXT_custom_border_color",
     STRUCTURE(border, CUSTOM_BORDER_COLOR)},
    {HAS(border_any_format), .features = {AT(border.customBorderColorWithoutFormat)}},
    {HAS(transform_feedback),
     {AT(feedback.transformFeedback)},
     "VK_EXT_transform_feedback",
     STRUCTURE(feedback, TRANSFORM_FEEDBACK)},
    {HAS(feedback_order), .features = {AT(provoking_vertex.transformFeedbackPreservesProvokingVertex)}},
    {HAS(ycbcr), .features = {AT(ycbcr.samplerYcbcrConversion)}, .structure = AT(ycbcr),
     .type = VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_SAMPLER_YCBCR_CONVERSION_FEATURES},
    {HAS(image_robustness),
     {AT(image_robustness.robustImageAccess)},
     "VK_EXT_image_robustness",
     STRUCTURE(image_robustness, IMAGE_ROBUSTNESS)},
    {HAS(index_robustness),
     {AT(robustness2.robustBufferAccess2)},
     "VK_EXT_robustness2",
     STRUCTURE(robustness2, ROBUSTNESS_2)},
    {HAS(ordered_fetch),
     {AT(ordered_fetch.rasterizationOrderColorAttachmentAccess)},
     "VK_EXT_rasterization_order_attachment_access",
     STRUCTURE(ordered_fetch, RASTERIZATION_ORDER_ATTACHMENT_ACCESS)},
    {HAS(primitives_query),
     {AT(primitives_query.primitivesGeneratedQuery)},
     "VK_EXT_primitives_generated_query",
     STRUCTURE(primitives_query, PRIMITIVES_GENERATED_QUERY)},
    {HAS(base_instance),
     .features = {AT(draw_parameters.shaderDrawParameters), AT(core.features.drawIndirectFirstInstance)},
     .structure = AT(draw_parameters),
     .type = VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_SHADER_DRAW_PARAMETERS_FEATURES},
    {HAS(multiview), .features = {AT(multiview.multiview)}, .structure = AT(multiview),
     .type = VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_MULTIVIEW_FEATURES},
    {HAS(mirror_clamp), .extension = "VK_KHR_sampler_mirror_clamp_to_edge"},
    {HAS(statistics), .features = {AT(core.features.pipelineStatisticsQuery)}},
    {HAS(gather_offsets), .features = {AT(core.features.shaderImageGatherExtended)}},
    {HAS(multi_draw_indirect), .features = {AT(core.features.multiDrawIndirect)}},
    {HAS(dual_source), .features = {AT(core.features.dualSrcBlend)}},
    {HAS(depth_clamp), .features = {AT(core.features.depthClamp)}},
    {HAS(bias_clamp), .features = {AT(core.features.depthBiasClamp)}},
    {HAS(clip_distances),
     .features = {AT(core.features.shaderClipDistance), AT(core.features.shaderCullDistance)}},
    {HAS(viewports), .features = {AT(core.features.multiViewport)}},
    {HAS(geometry), .features = {AT(core.features.geometryShader)}},
    {HAS(tessellation), .features = {AT(core.features.tessellationShader)}},
    {HAS(late_point_size), .features = {AT(core.features.shaderTessellationAndGeometryPointSize)}},
    {HAS(sample_shading), .features = {AT(core.features.sampleRateShading)}},
    {HAS(cube_arrays), .features = {AT(core.features.imageCubeArray)}},
    {HAS(fragment_stores), .features = {AT(core.features.fragmentStoresAndAtomics)}},
    {HAS(logic_op), .features = {AT(core.features.logicOp)}},
    {HAS(alpha_to_one), .features = {AT(core.features.alphaToOne)}},
    {HAS(wide_lines), .features = {AT(core.features.wideLines)}},
    {HAS(large_points), .features = {AT(core.features.largePoints)}},
    {HAS(anisotropy), .features = {AT(core.features.samplerAnisotropy)}},
    {HAS(vertex_stores), .features = {AT(core.features.vertexPipelineStoresAndAtomics)}},
    {HAS(independent_blend), .features = {AT(core.features.independentBlend)}},
};

/* Turned on where they are offered; formats and limits tell what they bring. */
static const size_t plain_features[] = {
    AT(core.features.robustBufferAccess),     AT(core.features.fullDrawIndexUint32),
    AT(core.features.textureCompressionETC2), AT(core.features.textureCompressionASTC_LDR),
    AT(core.features.textureCompressionBC),
};

static const struct {
    const char *name, *fallback;
    size_t offset;
    bool in_all;
} capabilities[] = {
#define CAPABILITY(name, in_all, fallback) {#name, fallback, HAS(name), in_all},
#include "gpu/capabilities.def"
#undef CAPABILITY
};

static bool *capability_at(struct gpu_device *device, size_t offset)
{
    return (bool *)((char *)&device->has + offset);
}

static VkBool32 *feature_at(struct features *features, size_t offset)
{
    return (VkBool32 *)((char *)features + offset);
}

static void chain(struct features *features, const struct need *need)
{
    if (!need->structure)
        return;
    VkBaseOutStructure header = {need->type, features->core.pNext};
    features->core.pNext = memcpy((char *)features + need->structure, &header, sizeof(header));
}

/* GLSL ES lets the two sides of a varying differ in how it is interpolated. */
static bool links_quickly(const struct gpu_device *device)
{
    VkPhysicalDeviceGraphicsPipelineLibraryPropertiesEXT libraries = {
        .sType = VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_GRAPHICS_PIPELINE_LIBRARY_PROPERTIES_EXT};
    VkPhysicalDeviceProperties2 all = {.sType = VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_PROPERTIES_2,
                                       .pNext = &libraries};
    vkGetPhysicalDeviceProperties2(device->adapter->handle, &all);
    return libraries.graphicsPipelineLibraryFastLinking &&
           libraries.graphicsPipelineLibraryIndependentInterpolationDecoration;
}

static VkResult find_capabilities(struct gpu_device *device, struct features *offered)
{
    const char *names[COUNT_OF(needs)];
    for (size_t i = 0; i < COUNT_OF(needs); i++)
        names[i] = needs[i].extension ? needs[i].extension : "";
    bool found[COUNT_OF(needs)];
    VkResult result = gpu_find_extensions(device->adapter->handle, names, COUNT_OF(names), found);
    for (size_t i = 0; i < COUNT_OF(needs); i++) {
        *capability_at(device, needs[i].capability) = true;
        if (found[i] || !needs[i].extension)
            chain(offered, &needs[i]);
    }
    vkGetPhysicalDeviceFeatures2(device->adapter->handle, &offered->core);

    for (size_t i = 0; i < COUNT_OF(needs); i++) {
        bool has = !needs[i].extension || found[i];
        for (size_t f = 0; f < COUNT_OF(needs[i].features) && needs[i].features[f]; f++)
            has = has && *feature_at(offered, needs[i].features[f]);
        *capability_at(device, needs[i].capability) &= has;
    }
    device->has.swapchain &= gpu_instance_has(device->instance, VK_KHR_SURFACE_EXTENSION_NAME);
    device->has.dynamic_state &= !device->workarounds.no_dynamic_state;
    device->has.pipeline_libraries = device->has.pipeline_libraries && links_quickly(device);
    device->has.optional_formats = device->has.direct_frames = true;
    device->has.compute = device->adapter->computes;
    device->has.integer_samples = device->limits->sampledImageIntegerSampleCounts & VK_SAMPLE_COUNT_4_BIT;
    device->has.timestamps = device->adapter->timestamp_bits > 0;
    device->has.sync_file = device->has.semaphore_fd &&
                            gpu_shares_semaphores(device, VK_EXTERNAL_SEMAPHORE_HANDLE_TYPE_SYNC_FD_BIT);

    for (size_t i = 0; i < COUNT_OF(capabilities); i++) {
        bool *has = capability_at(device, capabilities[i].offset);
        if (env_lists("VKEGL_DISABLE", capabilities[i].name) ||
            (capabilities[i].in_all && env_lists("VKEGL_DISABLE", "all")))
            *has = false;
        if (!*has)
            log_message(LOG_INFO, "without %s, %s", capabilities[i].name, capabilities[i].fallback);
    }
    device->has.dynamic_bias &= device->has.dynamic_state;
    device->has.pipeline_libraries &= device->has.dynamic_state;
    /* Only linked pipelines have these two, and they cost a little at each bind, so those must be replaced.
     */
    bool links_for_now = device->has.pipeline_libraries && !device->workarounds.keep_linked_pipelines;
    device->has.dynamic_inputs &= links_for_now;
    device->has.dynamic_blend &= links_for_now;
    device->has.display_timing &= device->has.swapchain;
    device->has.incremental_present &= device->has.swapchain;
    device->has.dma_buf &= device->has.memory_fd && device->has.format_list;
    device->has.hardware_buffer &= device->has.foreign_queue;
    device->has.sync_file &= device->has.semaphore_fd;
    /* Its exact checks would slow every context's reads, unless pipelines can opt out. */
    device->has.index_robustness &= device->has.pipeline_robustness;
    return result;
}

static void find_limits(struct gpu_device *device)
{
    VkPhysicalDeviceProperties2 all = {.sType = VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_PROPERTIES_2};
    VkPhysicalDeviceMultiDrawPropertiesEXT multi_draw = {
        .sType = VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_MULTI_DRAW_PROPERTIES_EXT};
    VkPhysicalDevicePushDescriptorPropertiesKHR push = {
        .sType = VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_PUSH_DESCRIPTOR_PROPERTIES_KHR};
    VkPhysicalDeviceCustomBorderColorPropertiesEXT border = {
        .sType = VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_CUSTOM_BORDER_COLOR_PROPERTIES_EXT};
    if (device->has.multi_draw)
        all.pNext = &multi_draw;
    if (device->has.push_descriptors) {
        push.pNext = all.pNext;
        all.pNext = &push;
    }
    if (device->has.border_color) {
        border.pNext = all.pNext;
        all.pNext = &border;
    }
    VkPhysicalDeviceMultiviewProperties multiview = {
        .sType = VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_MULTIVIEW_PROPERTIES, .pNext = all.pNext};
    all.pNext = &multiview;
    vkGetPhysicalDeviceProperties2(device->adapter->handle, &all);
    device->max_views = device->has.multiview ? multiview.maxMultiviewViewCount : 0;
    /* Any sampler may have a border, and a device may allow as few as 32 of those. */
    device->has.border_color &= border.maxCustomBorderColorSamplers >= FEWEST_SAMPLERS;
    device->has.border_swizzle &= device->has.border_color;
    device->has.border_any_format &= device->has.border_color;
    device->max_samplers = MIN(device->limits->maxSamplerAllocationCount,
                               device->has.border_color ? border.maxCustomBorderColorSamplers : UINT32_MAX);
    device->max_multi_draw = multi_draw.maxMultiDrawCount;
    device->max_push_descriptors = push.maxPushDescriptors;
    device->timestamp_bits = device->has.timestamps ? device->adapter->timestamp_bits : 0;
}

static void find_feedback_limits(struct gpu_device *device)
{
    VkPhysicalDeviceTransformFeedbackPropertiesEXT limits = {
        .sType = VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_TRANSFORM_FEEDBACK_PROPERTIES_EXT};
    VkPhysicalDeviceProperties2 all = {.sType = VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_PROPERTIES_2,
                                       .pNext = &limits};
    if (device->has.transform_feedback)
        vkGetPhysicalDeviceProperties2(device->adapter->handle, &all);
    device->max_feedback_buffers = limits.maxTransformFeedbackBuffers;
    device->max_feedback_size = limits.maxTransformFeedbackBufferSize;
    device->max_feedback_vertex_size =
        MIN(MIN(limits.maxTransformFeedbackBufferDataSize, limits.maxTransformFeedbackBufferDataStride),
            limits.maxTransformFeedbackStreamDataSize);
    /* Its exact checks would slow every context's reads, unless pipelines can opt out. */
    device->has.index_robustness &= device->has.pipeline_robustness;
    /* These serve only geometry and tessellation, whose captures must be counted too. */
    device->has.primitives_query &= limits.transformFeedbackQueries;
    device->has.statistics &= limits.transformFeedbackQueries;
    /* Its feature is in the structure of the one, and needs the other. */
    device->has.feedback_order &= device->has.provoking_vertex && device->has.transform_feedback;
}

VkResult gpu_choose_features(struct gpu_device *device)
{
    struct features offered = {.core.sType = VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_FEATURES_2};
    VkResult result = find_capabilities(device, &offered);
    if (result != VK_SUCCESS)
        return result;
    find_limits(device);
    find_feedback_limits(device);
    gpu_find_formats(device);

    struct features *enabled = calloc(1, sizeof(*enabled));
    device->enabled.features = (VkPhysicalDeviceFeatures2 *)enabled; /* its first member */
    if (!enabled || !ARRAY_RESERVE(&device->enabled.extensions, COUNT_OF(needs)))
        return VK_ERROR_OUT_OF_HOST_MEMORY;
    enabled->core.sType = offered.core.sType;
    for (size_t i = 0; i < COUNT_OF(plain_features); i++)
        *feature_at(enabled, plain_features[i]) = *feature_at(&offered, plain_features[i]);
    for (const struct need *need = needs; need < needs + COUNT_OF(needs); need++) {
        if (!*capability_at(device, need->capability))
            continue;
        chain(enabled, need);
        if (need->extension)
            device->enabled.extensions.items[device->enabled.extensions.count++] = need->extension;
        for (size_t f = 0; f < COUNT_OF(need->features) && need->features[f]; f++)
            *feature_at(enabled, need->features[f]) = VK_TRUE;
    }
    return VK_SUCCESS;
}
