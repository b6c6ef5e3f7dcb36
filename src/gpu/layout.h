/* Descriptor and pipeline layouts, shared by all programs with the same bindings. They are constant, and last
 * as long as the device. Thread safe. */
#pragma once

#include "gpu/program.h"

#define GPU_PUSH_STAGES (VK_SHADER_STAGE_VERTEX_BIT | VK_SHADER_STAGE_FRAGMENT_BIT)

/* What an update template reads, one for each binding. */
union gpu_descriptor_data {
    VkDescriptorImageInfo image;
    VkDescriptorBufferInfo buffer;
};

struct gpu_layout {
    VkPipelineLayout handle;
    VkDescriptorSetLayout set; /* set 1, and null like `update` if there are no bindings */
    VkDescriptorUpdateTemplate update;
    bool pushed;
    struct gpu_layout *next;
    uint32_t binding_count;
    struct gpu_binding bindings[];
};

/* NULL when memory runs out. */
const struct gpu_layout *gpu_layout_get(struct gpu_device *device, const struct gpu_binding *bindings,
                                        uint32_t count);
/* Set 0. */
VkDescriptorSetLayout gpu_uniforms_layout(const struct gpu_device *device);

VkResult gpu_allocate_set(struct gpu_device *device, VkDescriptorPool pool, VkDescriptorSetLayout layout,
                          VkDescriptorSet *out);
