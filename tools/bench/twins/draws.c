#include "twins/device.h"

#include <string.h>

static const uint32_t plain_vertex[] = {
#include "PLAIN.vert.inc"
};
static const uint32_t texture_vertex[] = {
#include "TEXTURE.vert.inc"
};
static const uint32_t plain_fragment[] = {
#include "PLAIN.frag.inc"
};
static const uint32_t uniform_fragment[] = {
#include "UNIFORM.frag.inc"
};
static const uint32_t texture_fragment[] = {
#include "TEXTURE.frag.inc"
};

static struct mapped_buffer vertices;
static VkPipelineLayout layout;
static VkPipeline pipelines[PALETTE_SIZE];
static VkDescriptorSet sets[PALETTE_SIZE];

#define MODULE(code) create_module(code, sizeof(code))

static VkShaderModule create_module(const uint32_t *code, size_t size)
{
    VkShaderModuleCreateInfo info = {VK_STRUCTURE_TYPE_SHADER_MODULE_CREATE_INFO, .codeSize = size,
                                     .pCode = code};
    VkShaderModule module;
    CHECK(vkCreateShaderModule(vulkan.device, &info, NULL, &module));
    OWN(vkDestroyShaderModule, module);
    return module;
}

/* Takes the descriptor set if there is one, and else a colour as a push constant. */
static void create_layout_and_vertices(const VkDescriptorSetLayout *set_layout)
{
    VkPushConstantRange range = {VK_SHADER_STAGE_FRAGMENT_BIT, 0, sizeof(palette[0])};
    VkPipelineLayoutCreateInfo info = {VK_STRUCTURE_TYPE_PIPELINE_LAYOUT_CREATE_INFO,
                                       .setLayoutCount = set_layout != NULL, .pSetLayouts = set_layout,
                                       .pushConstantRangeCount = !set_layout, .pPushConstantRanges = &range};
    CHECK(vkCreatePipelineLayout(vulkan.device, &info, NULL, &layout));
    OWN(vkDestroyPipelineLayout, layout);
    vertices = create_mapped_buffer(sizeof(cells), VK_BUFFER_USAGE_VERTEX_BUFFER_BIT);
    memcpy(vertices.data, cells, sizeof(cells));
}

/* Pipeline `index` has that colour as its constants, and blends and culls if it is odd. */
static void create_pipeline(unsigned index, VkShaderModule vertex, VkShaderModule fragment,
                            uint32_t attribute_count)
{
    static const VkSpecializationMapEntry entries[] = {{0, 0, 4}, {1, 4, 4}, {2, 8, 4}};
    static const VkVertexInputBindingDescription binding = {0, sizeof(struct vertex),
                                                            VK_VERTEX_INPUT_RATE_VERTEX};
    static const VkVertexInputAttributeDescription attributes[] = {
        {0, 0, VK_FORMAT_R32G32_SFLOAT, offsetof(struct vertex, x)},
        {1, 0, VK_FORMAT_R32G32_SFLOAT, offsetof(struct vertex, u)},
    };
    VkSpecializationInfo constants = {COUNT_OF(entries), entries, sizeof(palette[index]), palette[index]};
    const VkPipelineShaderStageCreateInfo stages[] = {
        {VK_STRUCTURE_TYPE_PIPELINE_SHADER_STAGE_CREATE_INFO, .stage = VK_SHADER_STAGE_VERTEX_BIT,
         .module = vertex, .pName = "main"},
        {VK_STRUCTURE_TYPE_PIPELINE_SHADER_STAGE_CREATE_INFO, .stage = VK_SHADER_STAGE_FRAGMENT_BIT,
         .module = fragment, .pName = "main", .pSpecializationInfo = &constants},
    };
    VkPipelineVertexInputStateCreateInfo input = {
        VK_STRUCTURE_TYPE_PIPELINE_VERTEX_INPUT_STATE_CREATE_INFO, .vertexBindingDescriptionCount = 1,
        .pVertexBindingDescriptions = &binding, .vertexAttributeDescriptionCount = attribute_count,
        .pVertexAttributeDescriptions = attributes};
    VkPipelineInputAssemblyStateCreateInfo assembly = {
        VK_STRUCTURE_TYPE_PIPELINE_INPUT_ASSEMBLY_STATE_CREATE_INFO,
        .topology = VK_PRIMITIVE_TOPOLOGY_TRIANGLE_STRIP};
    VkViewport viewport = {0, 0, SURFACE_SIZE, SURFACE_SIZE, 0, 1};
    VkRect2D scissor = {.extent = {SURFACE_SIZE, SURFACE_SIZE}};
    VkPipelineViewportStateCreateInfo view = {VK_STRUCTURE_TYPE_PIPELINE_VIEWPORT_STATE_CREATE_INFO,
                                              .viewportCount = 1, .pViewports = &viewport, .scissorCount = 1,
                                              .pScissors = &scissor};
    VkPipelineRasterizationStateCreateInfo raster = {
        VK_STRUCTURE_TYPE_PIPELINE_RASTERIZATION_STATE_CREATE_INFO,
        .cullMode = index & 1 ? VK_CULL_MODE_BACK_BIT : VK_CULL_MODE_NONE,
        .frontFace = VK_FRONT_FACE_CLOCKWISE, .lineWidth = 1};
    VkPipelineMultisampleStateCreateInfo samples = {VK_STRUCTURE_TYPE_PIPELINE_MULTISAMPLE_STATE_CREATE_INFO,
                                                    .rasterizationSamples = VK_SAMPLE_COUNT_1_BIT};
    VkPipelineColorBlendAttachmentState add = {.blendEnable = index & 1,
                                               .srcColorBlendFactor = VK_BLEND_FACTOR_ONE,
                                               .dstColorBlendFactor = VK_BLEND_FACTOR_ONE,
                                               .srcAlphaBlendFactor = VK_BLEND_FACTOR_ONE,
                                               .dstAlphaBlendFactor = VK_BLEND_FACTOR_ONE,
                                               .colorWriteMask = 0xf};
    VkPipelineColorBlendStateCreateInfo blend = {VK_STRUCTURE_TYPE_PIPELINE_COLOR_BLEND_STATE_CREATE_INFO,
                                                 .attachmentCount = 1, .pAttachments = &add};
    VkGraphicsPipelineCreateInfo info = {VK_STRUCTURE_TYPE_GRAPHICS_PIPELINE_CREATE_INFO,
                                         .stageCount = COUNT_OF(stages),
                                         .pStages = stages,
                                         .pVertexInputState = &input,
                                         .pInputAssemblyState = &assembly,
                                         .pViewportState = &view,
                                         .pRasterizationState = &raster,
                                         .pMultisampleState = &samples,
                                         .pColorBlendState = &blend,
                                         .layout = layout,
                                         .renderPass = vulkan.render_pass};
    CHECK(vkCreateGraphicsPipelines(vulkan.device, VK_NULL_HANDLE, 1, &info, NULL, &pipelines[index]));
    OWN(vkDestroyPipeline, pipelines[index]);
}

static void set_up_color(const struct workload *workload)
{
    (void)workload;
    create_layout_and_vertices(NULL);
    create_pipeline(0, MODULE(plain_vertex), MODULE(uniform_fragment), 1);
}

static void set_up_states(const struct workload *workload)
{
    create_layout_and_vertices(NULL);
    for (unsigned i = 0; i < workload->objects; i++)
        create_pipeline(i, MODULE(plain_vertex), MODULE(plain_fragment), 1);
}

static void set_up_textures(const struct workload *workload)
{
    const VkDescriptorType type = VK_DESCRIPTOR_TYPE_COMBINED_IMAGE_SAMPLER;
    VkSampler sampler;
    VkSamplerCreateInfo sampler_info = {.sType = VK_STRUCTURE_TYPE_SAMPLER_CREATE_INFO};
    CHECK(vkCreateSampler(vulkan.device, &sampler_info, NULL, &sampler));
    OWN(vkDestroySampler, sampler);

    VkDescriptorSetLayout set_layout;
    VkDescriptorSetLayoutBinding binding = {0, type, 1, VK_SHADER_STAGE_FRAGMENT_BIT, NULL};
    VkDescriptorSetLayoutCreateInfo layout_info = {VK_STRUCTURE_TYPE_DESCRIPTOR_SET_LAYOUT_CREATE_INFO,
                                                   .bindingCount = 1, .pBindings = &binding};
    CHECK(vkCreateDescriptorSetLayout(vulkan.device, &layout_info, NULL, &set_layout));
    OWN(vkDestroyDescriptorSetLayout, set_layout);

    VkDescriptorPool pool;
    VkDescriptorPoolSize size = {type, workload->objects};
    VkDescriptorPoolCreateInfo pool_info = {VK_STRUCTURE_TYPE_DESCRIPTOR_POOL_CREATE_INFO,
                                            .maxSets = workload->objects, .poolSizeCount = 1,
                                            .pPoolSizes = &size};
    CHECK(vkCreateDescriptorPool(vulkan.device, &pool_info, NULL, &pool));
    OWN(vkDestroyDescriptorPool, pool);

    for (unsigned i = 0; i < workload->objects; i++) {
        VkDescriptorSetAllocateInfo info = {VK_STRUCTURE_TYPE_DESCRIPTOR_SET_ALLOCATE_INFO, NULL, pool, 1,
                                            &set_layout};
        CHECK(vkAllocateDescriptorSets(vulkan.device, &info, &sets[i]));
        VkDescriptorImageInfo image = {sampler, create_solid_image(palette_color(i)),
                                       VK_IMAGE_LAYOUT_SHADER_READ_ONLY_OPTIMAL};
        VkWriteDescriptorSet write = {VK_STRUCTURE_TYPE_WRITE_DESCRIPTOR_SET, .dstSet = sets[i],
                                      .descriptorCount = 1, .descriptorType = type, .pImageInfo = &image};
        vkUpdateDescriptorSets(vulkan.device, 1, &write, 0, NULL);
    }
    create_layout_and_vertices(&set_layout);
    create_pipeline(0, MODULE(texture_vertex), MODULE(texture_fragment), 2);
}

static void bind_pipeline(unsigned index)
{
    vkCmdBindPipeline(vulkan.commands, VK_PIPELINE_BIND_POINT_GRAPHICS, pipelines[index]);
}

static void begin_drawing(void)
{
    begin_frame();
    vkCmdBindVertexBuffers(vulkan.commands, 0, 1, &vertices.handle, &(VkDeviceSize){0});
    bind_pipeline(0);
}

static void push_color(unsigned color)
{
    vkCmdPushConstants(vulkan.commands, layout, VK_SHADER_STAGE_FRAGMENT_BIT, 0, sizeof(palette[0]),
                       palette[color % PALETTE_SIZE]);
}

static void draw_cell(unsigned cell)
{
    vkCmdDraw(vulkan.commands, 4, 1, cell * 4, 0);
}

static void plain_frame(const struct workload *workload, unsigned frame)
{
    begin_drawing();
    push_color(frame);
    for (unsigned i = 0; i < workload->operations; i++)
        draw_cell(i);
}

static void uniform_frame(const struct workload *workload, unsigned frame)
{
    begin_drawing();
    FOR_EACH_OPERATION(i, color, workload, frame) {
        push_color(color);
        draw_cell(i);
    }
}

static void texture_frame(const struct workload *workload, unsigned frame)
{
    begin_drawing();
    FOR_EACH_OPERATION(i, texture, workload, frame) {
        vkCmdBindDescriptorSets(vulkan.commands, VK_PIPELINE_BIND_POINT_GRAPHICS, layout, 0, 1,
                                &sets[texture], 0, NULL);
        draw_cell(i);
    }
}

static void state_frame(const struct workload *workload, unsigned frame)
{
    begin_drawing();
    FOR_EACH_OPERATION(i, pipeline, workload, frame) {
        bind_pipeline(pipeline);
        draw_cell(i);
    }
}

/* Each draw's vertices are copied to the next place in a mapped buffer. */
static void stream_frame(const struct workload *workload, unsigned frame)
{
    begin_drawing();
    push_color(frame);
    for (unsigned i = 0; i < workload->operations; i++) {
        memcpy((char *)vertices.data + i * sizeof(cells[i]), cells[i], sizeof(cells[i]));
        draw_cell(i);
    }
}

const struct steps twin_plain = {.set_up = set_up_color, .draw_frame = plain_frame};
const struct steps twin_uniform = {.set_up = set_up_color, .draw_frame = uniform_frame};
const struct steps twin_texture = {.set_up = set_up_textures, .draw_frame = texture_frame};
const struct steps twin_state = {.set_up = set_up_states, .draw_frame = state_frame};
const struct steps twin_stream = {.set_up = set_up_color, .draw_frame = stream_frame};
