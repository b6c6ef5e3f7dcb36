#include "gpu/layout.h"
#include "gpu/setup.h"

#include <stdlib.h>
#include <string.h>

struct gpu_layout_cache {
    VkDescriptorSetLayout uniforms, empty;
    struct lock lock; /* guards the list */
    struct gpu_layout *layouts;
};

const struct gpu_binding_type_info gpu_binding_types[GPU_BINDING_TYPE_COUNT] = {
    [GPU_BINDING_TEXTURE] = {VK_DESCRIPTOR_TYPE_COMBINED_IMAGE_SAMPLER, GPU_USE_READ},
    [GPU_BINDING_UNIFORM_BUFFER] = {VK_DESCRIPTOR_TYPE_UNIFORM_BUFFER, GPU_USE_UNIFORMS},
    [GPU_BINDING_STORAGE_BUFFER] = {VK_DESCRIPTOR_TYPE_STORAGE_BUFFER, GPU_USE_READ},
    [GPU_BINDING_WRITTEN_BUFFER] = {VK_DESCRIPTOR_TYPE_STORAGE_BUFFER, GPU_USE_WRITE},
    [GPU_BINDING_TEXELS] = {VK_DESCRIPTOR_TYPE_UNIFORM_TEXEL_BUFFER, GPU_USE_READ},
    [GPU_BINDING_STORAGE_TEXELS] = {VK_DESCRIPTOR_TYPE_STORAGE_TEXEL_BUFFER, GPU_USE_READ},
    [GPU_BINDING_WRITTEN_TEXELS] = {VK_DESCRIPTOR_TYPE_STORAGE_TEXEL_BUFFER, GPU_USE_WRITE},
    [GPU_BINDING_IMAGE] = {VK_DESCRIPTOR_TYPE_STORAGE_IMAGE, GPU_USE_READ},
    [GPU_BINDING_WRITTEN_IMAGE] = {VK_DESCRIPTOR_TYPE_STORAGE_IMAGE, GPU_USE_WRITE},
    [GPU_BINDING_ATTACHMENT] = {VK_DESCRIPTOR_TYPE_INPUT_ATTACHMENT, GPU_USE_READ},
};

/* Less those that the device lacks. */
static VkShaderStageFlags stage_flags(const struct gpu_device *device, uint32_t stages)
{
    stages &= ~(device->has.geometry ? 0 : BIT(GPU_GEOMETRY));
    stages &= ~(device->has.tessellation ? 0 : BIT(GPU_TESS_CONTROL) | BIT(GPU_TESS_EVALUATION));
    VkShaderStageFlags flags = 0;
    FOR_EACH_BIT(stage, stages)
        flags |= gpu_stages[stage].bit;
    return flags;
}

bool gpu_layouts_init(struct gpu_device *device)
{
    struct gpu_layout_cache *cache = device->layouts = calloc(1, sizeof(*cache));
    VkDescriptorSetLayoutCreateInfo empty = {.sType = VK_STRUCTURE_TYPE_DESCRIPTOR_SET_LAYOUT_CREATE_INFO};
    VkDescriptorSetLayoutCreateInfo uniforms = empty;
    uniforms.bindingCount = 1;
    uniforms.pBindings = &(VkDescriptorSetLayoutBinding){0, VK_DESCRIPTOR_TYPE_UNIFORM_BUFFER_DYNAMIC, 1,
                                                         stage_flags(device, BIT(GPU_STAGE_COUNT) - 1), NULL};
    return cache && GPU_CREATE(device, DescriptorSetLayout, &uniforms, &cache->uniforms) &&
           GPU_CREATE(device, DescriptorSetLayout, &empty, &cache->empty);
}

static void destroy_layout(struct gpu_device *device, struct gpu_layout *layout)
{
    if (layout->update)
        device->vk.vkDestroyDescriptorUpdateTemplate(device->handle, layout->update, NULL);
    device->vk.vkDestroyPipelineLayout(device->handle, layout->handle, NULL);
    device->vk.vkDestroyDescriptorSetLayout(device->handle, layout->set, NULL);
    free(layout->converters);
    free(layout);
}

void gpu_layouts_deinit(struct gpu_device *device)
{
    struct gpu_layout_cache *cache = device->layouts;
    if (!cache)
        return;
    while (cache->layouts) {
        struct gpu_layout *layout = cache->layouts;
        cache->layouts = layout->next;
        destroy_layout(device, layout);
    }
    device->vk.vkDestroyDescriptorSetLayout(device->handle, cache->uniforms, NULL);
    device->vk.vkDestroyDescriptorSetLayout(device->handle, cache->empty, NULL);
    free(cache);
}

VkDescriptorSetLayout gpu_uniforms_layout(const struct gpu_device *device)
{
    return device->layouts->uniforms;
}

VkResult gpu_allocate_set(struct gpu_device *device, VkDescriptorPool pool, VkDescriptorSetLayout layout,
                          VkDescriptorSet *out)
{
    VkDescriptorSetAllocateInfo info = {.sType = VK_STRUCTURE_TYPE_DESCRIPTOR_SET_ALLOCATE_INFO,
                                        .descriptorPool = pool,
                                        .descriptorSetCount = 1,
                                        .pSetLayouts = &layout};
    return device->vk.vkAllocateDescriptorSets(device->handle, &info, out);
}

/* Set 0 counts against each stage's limit on uniform buffers, so a program that reaches it goes without. */
static bool has_room_for_uniforms(const struct gpu_device *device, const struct gpu_layout *layout)
{
    uint32_t counts[GPU_STAGE_COUNT] = {0}, most = 0;
    for (uint32_t i = 0; i < layout->binding_count; i++) {
        FOR_EACH_BIT(stage, layout->bindings[i].stages) {
            counts[stage] += layout->bindings[i].type == GPU_BINDING_UNIFORM_BUFFER;
            most = MAX(most, counts[stage]);
        }
    }
    return most < device->limits->maxPerStageDescriptorUniformBuffers;
}

static bool fill_layout(struct gpu_device *device, struct gpu_layout *layout)
{
    uint32_t count = 0;
    VkDescriptorSetLayoutBinding bindings[GPU_MAX_BINDINGS];
    VkDescriptorUpdateTemplateEntry entries[GPU_MAX_BINDINGS];
    for (uint32_t i = 0; i < layout->binding_count; i++) {
        VkDescriptorType type = gpu_binding_types[layout->bindings[i].type].descriptor;
        if (!layout->bindings[i].stages)
            continue;
        layout->writes |= gpu_binding_writes(layout->bindings[i]);
        layout->has_images |= type == VK_DESCRIPTOR_TYPE_STORAGE_IMAGE;
        const VkSampler *converter =
            layout->converters && layout->converters[i] ? &layout->converters[i] : NULL;
        bindings[count] = (VkDescriptorSetLayoutBinding){
            i, type, 1, stage_flags(device, layout->bindings[i].stages), converter};
        entries[count++] = (VkDescriptorUpdateTemplateEntry){
            i, 0, 1, type, i * sizeof(union gpu_descriptor_data), sizeof(union gpu_descriptor_data)};
    }
    /* A converter may take a descriptor for each plane. Vulkan says how pools count those, but not pushes. */
    layout->pushed = !layout->converters && count <= device->max_push_descriptors;
    VkDescriptorSetLayoutCreateInfo set = {
        .sType = VK_STRUCTURE_TYPE_DESCRIPTOR_SET_LAYOUT_CREATE_INFO,
        .flags = layout->pushed ? VK_DESCRIPTOR_SET_LAYOUT_CREATE_PUSH_DESCRIPTOR_BIT_KHR : 0,
        .bindingCount = count,
        .pBindings = bindings,
    };
    if (count && !GPU_CREATE(device, DescriptorSetLayout, &set, &layout->set))
        return false;

    const struct gpu_layout_cache *cache = device->layouts;
    VkDescriptorSetLayout sets[] = {has_room_for_uniforms(device, layout) ? cache->uniforms : cache->empty,
                                    layout->set};
    VkPipelineLayoutCreateInfo pipeline = {
        .sType = VK_STRUCTURE_TYPE_PIPELINE_LAYOUT_CREATE_INFO,
        .setLayoutCount = count ? 2 : 1,
        .pSetLayouts = sets,
        .pushConstantRangeCount = 1,
        .pPushConstantRanges = &(VkPushConstantRange){layout->push_stages, 0, GPU_MAX_PUSH_SIZE},
    };
    if (!GPU_CREATE(device, PipelineLayout, &pipeline, &layout->handle))
        return false;

    VkDescriptorUpdateTemplateCreateInfo update = {
        .sType = VK_STRUCTURE_TYPE_DESCRIPTOR_UPDATE_TEMPLATE_CREATE_INFO,
        .descriptorUpdateEntryCount = count,
        .pDescriptorUpdateEntries = entries,
        .templateType = layout->pushed ? VK_DESCRIPTOR_UPDATE_TEMPLATE_TYPE_PUSH_DESCRIPTORS_KHR
                                       : VK_DESCRIPTOR_UPDATE_TEMPLATE_TYPE_DESCRIPTOR_SET,
        .descriptorSetLayout = layout->set,
        .pipelineBindPoint = layout->bind_point,
        .pipelineLayout = layout->handle,
        .set = 1,
    };
    return !count || GPU_CREATE(device, DescriptorUpdateTemplate, &update, &layout->update);
}

static struct gpu_layout *add_layout(struct gpu_device *device, VkPipelineBindPoint bind_point,
                                     const struct gpu_binding *bindings, const VkSampler *converters,
                                     uint32_t count)
{
    struct gpu_layout *layout = calloc(1, sizeof(*layout) + count * sizeof(*bindings));
    if (!layout)
        return NULL;
    layout->bind_point = bind_point;
    for (int stage = 0; stage < GPU_STAGE_COUNT; stage++)
        layout->push_stages |=
            gpu_stages[stage].bind_point == bind_point ? stage_flags(device, BIT(stage)) : 0;
    for (; layout->binding_count < count; layout->binding_count++)
        layout->bindings[layout->binding_count] = bindings[layout->binding_count];
    layout->converters = converters ? malloc(count * sizeof(VkSampler)) : NULL;
    if (layout->converters)
        memcpy(layout->converters, converters, count * sizeof(VkSampler));
    if ((converters && !layout->converters) || !fill_layout(device, layout)) {
        destroy_layout(device, layout);
        return NULL;
    }
    layout->next = device->layouts->layouts;
    return device->layouts->layouts = layout;
}

static bool has_bindings(const struct gpu_layout *layout, const struct gpu_binding *bindings,
                         const VkSampler *converters, uint32_t count)
{
    return layout->binding_count == count && !layout->converters == !converters &&
           (!count || memcmp(layout->bindings, bindings, count * sizeof(*bindings)) == 0) &&
           (!converters || memcmp(layout->converters, converters, count * sizeof(VkSampler)) == 0);
}

const struct gpu_layout *gpu_layout_get(struct gpu_device *device, VkPipelineBindPoint bind_point,
                                        const struct gpu_binding *bindings, const VkSampler *converters,
                                        uint32_t count)
{
    lock_acquire(&device->layouts->lock);
    const struct gpu_layout *layout = device->layouts->layouts;
    while (layout && (layout->bind_point != bind_point || !has_bindings(layout, bindings, converters, count)))
        layout = layout->next;
    if (!layout)
        layout = add_layout(device, bind_point, bindings, converters, count);
    lock_release(&device->layouts->lock);
    return layout;
}
