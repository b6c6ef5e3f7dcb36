/* With the option `advice`, what is right but slow on Mali is a finding too. A program can ask for each of
 * these, so the option is for tests that do not. */
#include "layer/strict/strict.h"

#define PUSH_CONSTANT_BYTES 128

static _Thread_local VkCommandBuffer filled; /* whose push constants have all been set */

static VkResult hook_vkCreateSampler(VkDevice device, const VkSamplerCreateInfo *info,
                                     const VkAllocationCallbacks *allocator, VkSampler *out)
{
    bool one_mode = info->addressModeU == info->addressModeV && info->addressModeU == info->addressModeW;
    if (strict_option("advice") && (!one_mode || info->minLod > 0 || info->maxLod < VK_LOD_CLAMP_NONE))
        strict_finding("slow-sampler", "the sampler has more than one address mode, or limits its levels");
    return AFTER(advice_hooks, device, vkCreateSampler)(device, info, allocator, out);
}

static VkResult hook_vkCreateGraphicsPipelines(VkDevice device, VkPipelineCache cache, uint32_t count,
                                               const VkGraphicsPipelineCreateInfo *infos,
                                               const VkAllocationCallbacks *allocator, VkPipeline *out)
{
    const VkPipelineRobustnessBufferBehaviorEXT off = VK_PIPELINE_ROBUSTNESS_BUFFER_BEHAVIOR_DISABLED_EXT;
    for (uint32_t i = 0; i < count; i++) {
        const VkPipelineRobustnessCreateInfoEXT *checks =
            strict_find_structure(infos[i].pNext, VK_STRUCTURE_TYPE_PIPELINE_ROBUSTNESS_CREATE_INFO_EXT);
        if (strict_option("advice") && strict_option("VK_EXT_pipeline_robustness") &&
            (!checks || checks->uniformBuffers != off))
            strict_finding("slow-uniforms", "reads of uniforms are checked for range");
        if (checks && checks->vertexInputs == off)
            strict_finding("unchecked-vertices", "a stray index could fault");
    }
    return AFTER(advice_hooks, device, vkCreateGraphicsPipelines)(device, cache, count, infos, allocator,
                                                                  out);
}

static VkResult hook_vkEndCommandBuffer(VkCommandBuffer commands)
{
    filled = filled == commands ? NULL : filled;
    return AFTER(advice_hooks, commands, vkEndCommandBuffer)(commands);
}

static void hook_vkCmdPushConstants(VkCommandBuffer commands, VkPipelineLayout layout,
                                    VkShaderStageFlags stages, uint32_t offset, uint32_t size,
                                    const void *data)
{
    filled = size == PUSH_CONSTANT_BYTES ? commands : filled;
    AFTER(advice_hooks, commands, vkCmdPushConstants)(commands, layout, stages, offset, size, data);
}

static void hook_vkCmdDraw(VkCommandBuffer commands, uint32_t count, uint32_t instances, uint32_t first,
                           uint32_t first_instance)
{
    if (filled != commands && strict_option("advice"))
        strict_finding("push-constants", "part of the range of push constants was never set");
    AFTER(advice_hooks, commands, vkCmdDraw)(commands, count, instances, first, first_instance);
}

const struct hook advice_hooks[] = {
    HOOK(vkCreateSampler),    HOOK(vkCreateGraphicsPipelines),
    HOOK(vkEndCommandBuffer), HOOK(vkCmdPushConstants),
    HOOK(vkCmdDraw),          {0},
};
