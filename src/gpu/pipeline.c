/* Tells Vulkan of a pipeline, or of a library for one. */
#include "gpu/pipeline.h"
#include "gpu/layout.h"
#include "gpu/setup.h"

#include <stdlib.h>
#include <string.h>

_Static_assert(sizeof(struct gpu_pipeline_state) == 168, "it has no padding");

#define SUBSET(name) VK_GRAPHICS_PIPELINE_LIBRARY_##name##_BIT_EXT
enum {
    VERTEX = SUBSET(PRE_RASTERIZATION_SHADERS),
    FRAGMENT = SUBSET(FRAGMENT_SHADER),
    INPUT = SUBSET(VERTEX_INPUT_INTERFACE),
    OUTPUT = SUBSET(FRAGMENT_OUTPUT_INTERFACE),
    WHOLE = VERTEX | FRAGMENT | INPUT | OUTPUT
};
static const VkGraphicsPipelineLibraryFlagsEXT subsets[] = {[GPU_PIECE_VERTEX] = VERTEX,
                                                            [GPU_PIECE_FRAGMENT] = FRAGMENT,
                                                            [GPU_PIECE_INPUT] = INPUT,
                                                            [GPU_PIECE_OUTPUT] = OUTPUT,
                                                            [GPU_PIECE_WHOLE] = WHOLE};

enum { ALWAYS = 1, RASTER = 2, BIAS = 4, INPUTS = 8, BLEND = 16 };
static const struct {
    VkDynamicState state;
    uint32_t kind;
} dynamic_states[] = {
    {VK_DYNAMIC_STATE_VIEWPORT, ALWAYS},
    {VK_DYNAMIC_STATE_SCISSOR, ALWAYS},
    {VK_DYNAMIC_STATE_LINE_WIDTH, ALWAYS},
    {VK_DYNAMIC_STATE_DEPTH_BIAS, ALWAYS},
    {VK_DYNAMIC_STATE_BLEND_CONSTANTS, ALWAYS},
    {VK_DYNAMIC_STATE_STENCIL_COMPARE_MASK, ALWAYS},
    {VK_DYNAMIC_STATE_STENCIL_WRITE_MASK, ALWAYS},
    {VK_DYNAMIC_STATE_STENCIL_REFERENCE, ALWAYS},
    {VK_DYNAMIC_STATE_PRIMITIVE_TOPOLOGY_EXT, RASTER},
    {VK_DYNAMIC_STATE_CULL_MODE_EXT, RASTER},
    {VK_DYNAMIC_STATE_FRONT_FACE_EXT, RASTER},
    {VK_DYNAMIC_STATE_DEPTH_TEST_ENABLE_EXT, RASTER},
    {VK_DYNAMIC_STATE_DEPTH_WRITE_ENABLE_EXT, RASTER},
    {VK_DYNAMIC_STATE_DEPTH_COMPARE_OP_EXT, RASTER},
    {VK_DYNAMIC_STATE_STENCIL_TEST_ENABLE_EXT, RASTER},
    {VK_DYNAMIC_STATE_STENCIL_OP_EXT, RASTER},
    {VK_DYNAMIC_STATE_DEPTH_BIAS_ENABLE_EXT, BIAS},
    {VK_DYNAMIC_STATE_VERTEX_INPUT_EXT, INPUTS},
    {VK_DYNAMIC_STATE_COLOR_BLEND_ENABLE_EXT, BLEND},
    {VK_DYNAMIC_STATE_COLOR_BLEND_EQUATION_EXT, BLEND},
    {VK_DYNAMIC_STATE_COLOR_WRITE_MASK_EXT, BLEND},
};

/* Returns how many there are. A whole pipeline has its inputs and blending compiled in, as that runs faster
 * on GPUs that do either in the shader. */
static uint32_t list_dynamic_states(const struct gpu_device *device, VkGraphicsPipelineLibraryFlagsEXT subset,
                                    const struct gpu_target_format *format, VkDynamicState *out)
{
    const struct gpu_capabilities *has = &device->has;
    uint32_t count = 0, kinds = ALWAYS | (has->dynamic_state ? RASTER : 0) | (has->dynamic_bias ? BIAS : 0) |
                                (has->dynamic_inputs && subset == INPUT ? INPUTS : 0) |
                                (has->dynamic_blend && subset == OUTPUT && format->color_count ? BLEND : 0);
    for (size_t i = 0; i < COUNT_OF(dynamic_states); i++) {
        if (dynamic_states[i].kind & kinds)
            out[count++] = dynamic_states[i].state;
    }
    return count;
}

struct inputs {
    VkPipelineVertexInputStateCreateInfo info;
    VkPipelineVertexInputDivisorStateCreateInfoEXT divisor_info;
    VkVertexInputBindingDescription bindings[GPU_MAX_VERTEX_INPUTS];
    VkVertexInputAttributeDescription attributes[GPU_MAX_VERTEX_INPUTS];
    VkVertexInputBindingDivisorDescriptionEXT divisors[GPU_MAX_VERTEX_INPUTS];
};

static void describe_inputs(uint32_t mask, const struct gpu_vertex_input *inputs, struct inputs *out)
{
    uint32_t count = 0, divisors = 0;
    FOR_EACH_BIT(i, mask) {
        VkVertexInputRate rate =
            inputs[i].divisor ? VK_VERTEX_INPUT_RATE_INSTANCE : VK_VERTEX_INPUT_RATE_VERTEX;
        out->bindings[count] = (VkVertexInputBindingDescription){i, inputs[i].stride, rate};
        out->attributes[count++] = (VkVertexInputAttributeDescription){i, i, inputs[i].format, 0};
        if (inputs[i].divisor > 1)
            out->divisors[divisors++] = (VkVertexInputBindingDivisorDescriptionEXT){i, inputs[i].divisor};
    }
    out->divisor_info = (VkPipelineVertexInputDivisorStateCreateInfoEXT){
        .sType = VK_STRUCTURE_TYPE_PIPELINE_VERTEX_INPUT_DIVISOR_STATE_CREATE_INFO_EXT,
        .vertexBindingDivisorCount = divisors,
        .pVertexBindingDivisors = out->divisors};
    out->info = (VkPipelineVertexInputStateCreateInfo){
        .sType = VK_STRUCTURE_TYPE_PIPELINE_VERTEX_INPUT_STATE_CREATE_INFO,
        .pNext = divisors ? &out->divisor_info : NULL,
        .vertexBindingDescriptionCount = count,
        .pVertexBindingDescriptions = out->bindings,
        .vertexAttributeDescriptionCount = count,
        .pVertexAttributeDescriptions = out->attributes};
}

struct constants {
    VkSpecializationInfo info;
    VkSpecializationMapEntry entries[GPU_CONSTANT_COUNT];
    uint32_t *values;
};

/* The bits of `window` that shaders see to. A tile-based GPU cannot skip what lies under a draw with a
 * partial write mask, so the shader writes an alpha of 1 unless its own alpha has an effect. */
static uint32_t window_constants(const struct gpu_pipeline_state *key)
{
    bool needs_alpha = key->blend.enable || key->alpha_to_coverage || key->logic_op;
    return key->window & ~(needs_alpha ? GPU_WINDOW_OPAQUE : 0);
}

static const struct gpu_variant *find_variant(struct gpu_program *program, uint32_t number)
{
    lock_acquire(&program->lock);
    const struct gpu_variant *variant = program->variants;
    lock_release(&program->lock);
    while (variant && variant->number != number)
        variant = variant->next;
    return variant;
}

static void set_constant(struct constants *out, uint32_t index, uint32_t id, uint32_t value)
{
    out->entries[index] = (VkSpecializationMapEntry){id, index * sizeof(uint32_t), sizeof(uint32_t)};
    out->values[index] = value;
}

static bool fetches(const struct gpu_program *program, const struct gpu_pipeline_state *key,
                    const struct gpu_target_format *format)
{
    return format->fetches && program->code[GPU_CODE_FETCH].size &&
           (program->fetches || gpu_advanced_blend(&key->blend));
}

/* Only what the shaders can use, so that drivers' caches find the same shader again for another target. */
static uint32_t target_constant(const struct gpu_program *program, const struct gpu_pipeline_state *key,
                                const struct gpu_target_format *format)
{
    uint32_t value = program->modules[GPU_GEOMETRY] && !format->layered ? GPU_TARGET_FLAT : 0;
    if (fetches(program, key, format))
        value |= key->opaque_targets | (gpu_format_is_float(format->formats[0]) ? 0 : GPU_TARGET_CLAMPS);
    return value;
}

/* Returns how many there are. */
static uint32_t set_own_constants(struct gpu_program *program, const struct gpu_pipeline_state *key,
                                  struct constants *out)
{
    const struct gpu_variant *variant = find_variant(program, key->variant);
    const uint32_t *values = variant ? variant->constants : program->constants;
    uint32_t count = variant ? variant->constant_count : program->constant_count;
    for (uint32_t i = 0; i < count; i++)
        set_constant(out, i, i, values[i]);
    return count;
}

static void describe_constants(struct gpu_program *program, const struct gpu_pipeline_state *key,
                               const struct gpu_target_format *format, struct constants *out)
{
    uint32_t samples = format->samples, count = set_own_constants(program, key, out);
    bool rectangles = samples == 1 && key->draws_lines && gpu_lines_are_rectangles(program->resource.device);
    FOR_EACH_BIT(bit, window_constants(key))
        set_constant(out, count++, GPU_WINDOW_CONSTANTS + bit, VK_TRUE);
    /* With 0, the shader's default serves. */
    const uint32_t others[][2] = {{GPU_LINES_CONSTANT, rectangles},
                                  {GPU_DEPTH_CONSTANT, key->depth_from_zero},
                                  {GPU_SAMPLES_CONSTANT, samples > 1 ? samples : 0},
                                  {GPU_BLEND_CONSTANT, gpu_advanced_blend(&key->blend)},
                                  {GPU_TARGET_CONSTANT, target_constant(program, key, format)}};
    for (size_t i = 0; i < COUNT_OF(others); i++) {
        if (others[i][1])
            set_constant(out, count++, others[i][0], others[i][1]);
    }
    out->info = (VkSpecializationInfo){count, out->entries, count * sizeof(uint32_t), out->values};
}

struct rasterization {
    VkPipelineRasterizationStateCreateInfo info;
    VkPipelineRasterizationProvokingVertexStateCreateInfoEXT provoking;
    VkPipelineRasterizationLineStateCreateInfoEXT lines;
};

static void describe_rasterization(const struct gpu_device *device, const struct gpu_pipeline_state *key,
                                   bool thin_lines, struct rasterization *out)
{
    *out = (struct rasterization){
        .info = {.sType = VK_STRUCTURE_TYPE_PIPELINE_RASTERIZATION_STATE_CREATE_INFO,
                 .depthClampEnable = key->depth_clamp,
                 .cullMode = key->raster.cull_mode,
                 .frontFace = key->raster.front_face,
                 .depthBiasEnable = key->raster.depth_bias},
        .provoking = {.sType =
                          VK_STRUCTURE_TYPE_PIPELINE_RASTERIZATION_PROVOKING_VERTEX_STATE_CREATE_INFO_EXT,
                      .provokingVertexMode = VK_PROVOKING_VERTEX_MODE_LAST_VERTEX_EXT},
        .lines = {.sType = VK_STRUCTURE_TYPE_PIPELINE_RASTERIZATION_LINE_STATE_CREATE_INFO_EXT,
                  .lineRasterizationMode = VK_LINE_RASTERIZATION_MODE_BRESENHAM_EXT},
    };
    if (device->has.provoking_vertex)
        out->info.pNext = &out->provoking;
    if (device->has.bresenham_lines && thin_lines) {
        out->lines.pNext = out->info.pNext;
        out->info.pNext = &out->lines;
    }
}

static VkBlendFactor with_opaque_destination(VkBlendFactor factor)
{
    if (factor == VK_BLEND_FACTOR_ONE_MINUS_DST_ALPHA || factor == VK_BLEND_FACTOR_SRC_ALPHA_SATURATE)
        return VK_BLEND_FACTOR_ZERO;
    return factor == VK_BLEND_FACTOR_DST_ALPHA ? VK_BLEND_FACTOR_ONE : factor;
}

static VkPipelineColorBlendAttachmentState describe_blend(const struct gpu_program *program,
                                                          const struct gpu_pipeline_state *key,
                                                          VkFormat format, uint32_t target, bool whole)
{
    const struct gpu_blend_state *blend = gpu_blend_of(key, target);
    if (!format || !(program->outputs & ~key->unwritten_targets & BIT(target)))
        return (VkPipelineColorBlendAttachmentState){0};
    bool opaque = key->opaque_targets & BIT(target);
    /* A fragment shader's library serves every blend state, so it leaves alpha alone. */
    bool masks_alpha = key->window & (whole ? ~window_constants(key) : GPU_WINDOW_OPAQUE);
    VkColorComponentFlags mask = blend->write_mask & ~(masks_alpha ? VK_COLOR_COMPONENT_A_BIT : 0);
    /* GL leaves the colours undefined if the second source is missing, but a GPU may hang. */
    if (!blend->enable || gpu_advanced_blend(blend) ||
        (gpu_blends_second_source(blend) && !key->second_source) ||
        !gpu_format_has(program->resource.device, format, VK_FORMAT_FEATURE_COLOR_ATTACHMENT_BLEND_BIT))
        return (VkPipelineColorBlendAttachmentState){.colorWriteMask = mask};
    return (VkPipelineColorBlendAttachmentState){
        .blendEnable = true,
        .srcColorBlendFactor = opaque ? with_opaque_destination(blend->source_color) : blend->source_color,
        .dstColorBlendFactor =
            opaque ? with_opaque_destination(blend->destination_color) : blend->destination_color,
        .colorBlendOp = blend->color_op,
        .srcAlphaBlendFactor = blend->source_alpha,
        .dstAlphaBlendFactor = blend->destination_alpha,
        .alphaBlendOp = blend->alpha_op,
        .colorWriteMask = mask,
    };
}

/* The write mask is dynamic. Arm's driver before r43 is reported to heed a static one of 0 all the same, in a
 * shader that discards. */
static VkStencilOpState describe_stencil(struct gpu_stencil_ops ops)
{
    return (VkStencilOpState){.failOp = ops.fail,
                              .passOp = ops.pass,
                              .depthFailOp = ops.depth_fail,
                              .compareOp = ops.compare,
                              .writeMask = UINT8_MAX};
}

static VkPipelineCache cache_of(const struct gpu_device *device)
{
    return device->pipeline_cache_full ? VK_NULL_HANDLE : device->pipeline_cache;
}

static VkPipeline create(struct gpu_device *device, VkPipelineCache cache,
                         const VkGraphicsPipelineCreateInfo *info)
{
    VkPipeline pipeline = VK_NULL_HANDLE;
    VkResult result = device->vk.vkCreateGraphicsPipelines(device->handle, cache, 1, info, NULL, &pipeline);
    return gpu_check(device, result, "vkCreateGraphicsPipelines") ? pipeline : VK_NULL_HANDLE;
}

/* A library is given none of the others' state, of which its key has only zeros. */
static void keep_only(VkGraphicsPipelineCreateInfo *info, VkGraphicsPipelineLibraryFlagsEXT subset)
{
    if (subset != INPUT) {
        info->pVertexInputState = NULL;
        info->pInputAssemblyState = NULL;
    }
    if (subset != VERTEX) {
        info->pTessellationState = NULL;
        info->pViewportState = NULL;
        info->pRasterizationState = NULL;
    }
    info->pDepthStencilState = subset == FRAGMENT ? info->pDepthStencilState : NULL;
    info->pColorBlendState = subset == OUTPUT ? info->pColorBlendState : NULL;
    info->pMultisampleState = subset == INPUT ? NULL : info->pMultisampleState;
    info->layout = subset & (VERTEX | FRAGMENT) ? info->layout : VK_NULL_HANDLE;
    info->renderPass = subset == INPUT ? VK_NULL_HANDLE : info->renderPass;
}

static VkPipeline compile_graphics(struct gpu_program *program, VkGraphicsPipelineLibraryFlagsEXT subset,
                                   VkShaderModule fragment, const struct gpu_pipeline_state *key,
                                   const struct gpu_target_format *format, uint32_t *values)
{
    struct gpu_device *device = program->resource.device;
    struct constants constants = {.values = values};
    describe_constants(program, key, format, &constants);
    VkPipelineShaderStageCreateInfo stages[GPU_STAGE_COUNT];
    uint32_t stage_count = 0;
    for (int stage = 0; stage < GPU_STAGE_COUNT; stage++) {
        if (program->modules[stage] && subset & (stage == GPU_FRAGMENT ? FRAGMENT : VERTEX))
            stages[stage_count++] = (VkPipelineShaderStageCreateInfo){
                .sType = VK_STRUCTURE_TYPE_PIPELINE_SHADER_STAGE_CREATE_INFO,
                .stage = gpu_stages[stage].bit,
                .module = stage == GPU_FRAGMENT ? fragment : program->modules[stage],
                .pName = "main",
                .pSpecializationInfo = constants.info.mapEntryCount ? &constants.info : NULL};
    }
    struct inputs inputs;
    describe_inputs(device->has.dynamic_inputs && subset != WHOLE ? 0 : program->inputs, key->inputs,
                    &inputs);
    struct rasterization rasterization;
    /* The kind of line means nothing to other primitives, so one library serves them all. */
    describe_rasterization(device, key, format->samples == 1 && (key->draws_lines || subset != WHOLE),
                           &rasterization);
    VkPipelineColorBlendAttachmentState blends[GPU_MAX_COLOR_TARGETS];
    for (uint32_t i = 0; i < format->color_count; i++)
        blends[i] = describe_blend(program, key, format->formats[i], i, subset == WHOLE);
    VkDynamicState dynamic[COUNT_OF(dynamic_states)];
    uint32_t dynamic_count = list_dynamic_states(device, subset, format, dynamic);
    bool ordered = key->ordered_fetch && fetches(program, key, format);
    /* Vertices are still checked, since any program can give a stray index. */
    VkPipelineRobustnessCreateInfoEXT unchecked = {
        .sType = VK_STRUCTURE_TYPE_PIPELINE_ROBUSTNESS_CREATE_INFO_EXT,
        .storageBuffers = VK_PIPELINE_ROBUSTNESS_BUFFER_BEHAVIOR_DISABLED_EXT,
        .uniformBuffers = VK_PIPELINE_ROBUSTNESS_BUFFER_BEHAVIOR_DISABLED_EXT,
        .vertexInputs = VK_PIPELINE_ROBUSTNESS_BUFFER_BEHAVIOR_ROBUST_BUFFER_ACCESS_EXT};

    VkPipelineTessellationDomainOriginStateCreateInfo origin = {
        .sType = VK_STRUCTURE_TYPE_PIPELINE_TESSELLATION_DOMAIN_ORIGIN_STATE_CREATE_INFO,
        .domainOrigin = VK_TESSELLATION_DOMAIN_ORIGIN_LOWER_LEFT};
    VkPipelineTessellationStateCreateInfo tessellation = {
        .sType = VK_STRUCTURE_TYPE_PIPELINE_TESSELLATION_STATE_CREATE_INFO,
        .pNext = &origin,
        .patchControlPoints = key->patch_vertices};

    VkGraphicsPipelineCreateInfo info = {
        .sType = VK_STRUCTURE_TYPE_GRAPHICS_PIPELINE_CREATE_INFO,
        .pNext = key->unchecked_buffers ? &unchecked : NULL,
        .stageCount = stage_count,
        .pStages = stage_count ? stages : NULL,
        .pVertexInputState = &inputs.info,
        .pInputAssemblyState =
            &(VkPipelineInputAssemblyStateCreateInfo){
                .sType = VK_STRUCTURE_TYPE_PIPELINE_INPUT_ASSEMBLY_STATE_CREATE_INFO,
                .topology = key->raster.topology,
                .primitiveRestartEnable = key->primitive_restart},
        .pTessellationState = key->patch_vertices ? &tessellation : NULL,
        .pViewportState = &(
            VkPipelineViewportStateCreateInfo){.sType = VK_STRUCTURE_TYPE_PIPELINE_VIEWPORT_STATE_CREATE_INFO,
                                               .viewportCount = key->last_viewport + 1,
                                               .scissorCount = key->last_viewport + 1},
        .pRasterizationState = &rasterization.info,
        .pMultisampleState =
            &(VkPipelineMultisampleStateCreateInfo){
                .sType = VK_STRUCTURE_TYPE_PIPELINE_MULTISAMPLE_STATE_CREATE_INFO,
                .rasterizationSamples = format->samples,
                .sampleShadingEnable = key->shaded_samples > 1,
                .minSampleShading = (float)key->shaded_samples / (float)format->samples,
                .pSampleMask = (VkSampleMask[]){~(uint32_t)key->masked_samples, ~0u},
                .alphaToCoverageEnable = key->alpha_to_coverage,
                .alphaToOneEnable = key->alpha_to_one},
        .pDepthStencilState =
            &(VkPipelineDepthStencilStateCreateInfo){
                .sType = VK_STRUCTURE_TYPE_PIPELINE_DEPTH_STENCIL_STATE_CREATE_INFO,
                .depthTestEnable = key->raster.depth_test,
                .depthWriteEnable = key->raster.depth_write,
                .depthCompareOp = key->raster.depth_compare,
                .stencilTestEnable = key->raster.stencil_test,
                .front = describe_stencil(key->raster.stencil[0]),
                .back = describe_stencil(key->raster.stencil[1])},
        .pColorBlendState =
            &(VkPipelineColorBlendStateCreateInfo){
                .sType = VK_STRUCTURE_TYPE_PIPELINE_COLOR_BLEND_STATE_CREATE_INFO,
                .flags =
                    ordered
                        ? VK_PIPELINE_COLOR_BLEND_STATE_CREATE_RASTERIZATION_ORDER_ATTACHMENT_ACCESS_BIT_EXT
                        : 0,
                .logicOpEnable = key->logic_op != 0,
                .logicOp = key->logic_op ? key->logic_op - 1 : VK_LOGIC_OP_COPY,
                .attachmentCount = format->color_count,
                .pAttachments = blends},
        .pDynamicState =
            &(VkPipelineDynamicStateCreateInfo){.sType = VK_STRUCTURE_TYPE_PIPELINE_DYNAMIC_STATE_CREATE_INFO,
                                                .dynamicStateCount = dynamic_count,
                                                .pDynamicStates = dynamic},
        .layout = program->layout->handle,
        .renderPass = format->compatible,
    };
    VkGraphicsPipelineLibraryCreateInfoEXT library = {
        VK_STRUCTURE_TYPE_GRAPHICS_PIPELINE_LIBRARY_CREATE_INFO_EXT, (void *)info.pNext, subset};
    if (subset != WHOLE) {
        info.pNext = &library;
        info.flags = VK_PIPELINE_CREATE_LIBRARY_BIT_KHR;
        keep_only(&info, subset);
    }
    return create(device, cache_of(device), &info);
}

/* With the form of the fragment shader that fits the target. */
static VkPipeline compile_fitted(struct gpu_program *program, VkGraphicsPipelineLibraryFlagsEXT subset,
                                 const struct gpu_pipeline_state *key, const struct gpu_target_format *format,
                                 uint32_t *values)
{
    struct gpu_device *device = program->resource.device;
    uint32_t usable = format->slots & ~key->unwritten_targets & GPU_PART_COLORS;
    uint32_t unused = program->outputs & ~(usable | key->alpha_to_coverage);
    int form = !fetches(program, key, format) ? GPU_FRAGMENT
               : format->samples > 1          ? GPU_CODE_FETCH_SAMPLES
                                              : GPU_CODE_FETCH;
    bool per_sample = key->shaded_samples > 1;
    if (!(subset & FRAGMENT) || (!unused && form == GPU_FRAGMENT && !per_sample))
        return compile_graphics(program, subset, program->modules[GPU_FRAGMENT], key, format, values);
    VkShaderModule fragment = VK_NULL_HANDLE;
    struct gpu_code code = program->code[form];
    if (per_sample && code.size)
        code = gpu_code_per_sample(code);
    VkPipeline made = VK_NULL_HANDLE;
    if (code.size && gpu_module_without(device, code, unused, ~usable, &fragment))
        made = compile_graphics(program, subset, fragment, key, format, values);
    device->vk.vkDestroyShaderModule(device->handle, fragment, NULL);
    if (per_sample)
        free((void *)code.words);
    return made;
}

static VkPipeline compile_compute(struct gpu_program *program, const struct gpu_pipeline_state *key,
                                  uint32_t *values)
{
    struct gpu_device *device = program->resource.device;
    struct constants constants = {.values = values};
    uint32_t count = set_own_constants(program, key, &constants);
    constants.info =
        (VkSpecializationInfo){count, constants.entries, count * sizeof(uint32_t), constants.values};
    VkComputePipelineCreateInfo info = {
        .sType = VK_STRUCTURE_TYPE_COMPUTE_PIPELINE_CREATE_INFO,
        .stage = {.sType = VK_STRUCTURE_TYPE_PIPELINE_SHADER_STAGE_CREATE_INFO,
                  .stage = gpu_stages[GPU_COMPUTE].bit,
                  .module = program->modules[GPU_COMPUTE],
                  .pName = "main",
                  .pSpecializationInfo = count ? &constants.info : NULL},
        .layout = program->layout->handle,
    };
    VkPipeline pipeline = VK_NULL_HANDLE;
    VkResult result =
        device->vk.vkCreateComputePipelines(device->handle, cache_of(device), 1, &info, NULL, &pipeline);
    return gpu_check(device, result, "vkCreateComputePipelines") ? pipeline : VK_NULL_HANDLE;
}

VkPipeline gpu_compile(struct gpu_program *program, enum gpu_piece piece,
                       const struct gpu_pipeline_state *key, const struct gpu_target_format *format,
                       uint32_t values[GPU_CONSTANT_COUNT])
{
    ASSERT(!locks_held);
    VkPipeline made = piece == GPU_PIECE_COMPUTE
                          ? compile_compute(program, key, values)
                          : compile_fitted(program, subsets[piece], key, format, values);
    if (made)
        gpu_pipeline_cache_grew(program->resource.device);
    return made;
}

VkPipeline gpu_link_libraries(const struct gpu_program *program,
                              const VkPipeline libraries[GPU_LIBRARY_COUNT])
{
    VkPipelineLibraryCreateInfoKHR parts = {.sType = VK_STRUCTURE_TYPE_PIPELINE_LIBRARY_CREATE_INFO_KHR,
                                            .libraryCount = GPU_LIBRARY_COUNT,
                                            .pLibraries = libraries};
    VkGraphicsPipelineCreateInfo info = {.sType = VK_STRUCTURE_TYPE_GRAPHICS_PIPELINE_CREATE_INFO,
                                         .pNext = &parts,
                                         .layout = program->layout->handle};
    return create(program->resource.device, VK_NULL_HANDLE, &info);
}

static void record_inputs(const struct VolkDeviceTable *vk, VkCommandBuffer buffer, uint32_t mask,
                          const struct gpu_vertex_input *inputs)
{
    VkVertexInputBindingDescription2EXT bindings[GPU_MAX_VERTEX_INPUTS];
    VkVertexInputAttributeDescription2EXT attributes[GPU_MAX_VERTEX_INPUTS];
    uint32_t count = 0;
    FOR_EACH_BIT(i, mask) {
        bindings[count] = (VkVertexInputBindingDescription2EXT){
            .sType = VK_STRUCTURE_TYPE_VERTEX_INPUT_BINDING_DESCRIPTION_2_EXT,
            .binding = i,
            .stride = inputs[i].stride,
            .inputRate = inputs[i].divisor ? VK_VERTEX_INPUT_RATE_INSTANCE : VK_VERTEX_INPUT_RATE_VERTEX,
            .divisor = MAX(inputs[i].divisor, 1)};
        attributes[count++] = (VkVertexInputAttributeDescription2EXT){
            .sType = VK_STRUCTURE_TYPE_VERTEX_INPUT_ATTRIBUTE_DESCRIPTION_2_EXT,
            .location = i,
            .binding = i,
            .format = inputs[i].format};
    }
    vk->vkCmdSetVertexInputEXT(buffer, count, count ? bindings : NULL, count, count ? attributes : NULL);
}

void gpu_record_linked_state(VkCommandBuffer buffer, const struct gpu_program *program,
                             const struct gpu_pipeline *pipeline)
{
    const struct gpu_device *device = program->resource.device;
    const struct gpu_target_format *format = pipeline->format;
    if (device->has.dynamic_inputs)
        record_inputs(&device->vk, buffer, program->inputs, pipeline->key.inputs);
    for (uint32_t i = 0; device->has.dynamic_blend && i < format->color_count; i++) {
        VkPipelineColorBlendAttachmentState blend =
            describe_blend(program, &pipeline->key, format->formats[i], i, false);
        VkColorBlendEquationEXT equation = {blend.srcColorBlendFactor, blend.dstColorBlendFactor,
                                            blend.colorBlendOp,        blend.srcAlphaBlendFactor,
                                            blend.dstAlphaBlendFactor, blend.alphaBlendOp};
        device->vk.vkCmdSetColorBlendEnableEXT(buffer, i, 1, &blend.blendEnable);
        device->vk.vkCmdSetColorBlendEquationEXT(buffer, i, 1, &equation);
        device->vk.vkCmdSetColorWriteMaskEXT(buffer, i, 1, &blend.colorWriteMask);
    }
}
