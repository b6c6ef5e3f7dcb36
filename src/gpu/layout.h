/* Descriptor and pipeline layouts, shared by all programs with the same bind point and bindings. They are
 * constant, and last as long as the device. Thread safe. */
#pragma once

#include "gpu/program.h"

/* What an update template reads, one for each binding. */
union gpu_descriptor_data {
    VkDescriptorImageInfo image;
    VkDescriptorBufferInfo buffer;
    VkBufferView texels;
};

struct gpu_layout {
    VkPipelineLayout handle;
    VkDescriptorSetLayout set; /* set 1, and null like `update` if no stage has a binding */
    VkDescriptorUpdateTemplate update;
    VkPipelineBindPoint bind_point;
    VkShaderStageFlags push_stages; /* all of the bind point's that the device has */
    bool pushed;
    bool writes, has_images; /* some binding is written; some is a storage image */
    VkSampler *converters;   /* as in struct gpu_program_info */
    struct gpu_layout *next;
    uint32_t binding_count;
    struct gpu_binding bindings[];
};

/* NULL when memory runs out. */
const struct gpu_layout *gpu_layout_get(struct gpu_device *device, VkPipelineBindPoint bind_point,
                                        const struct gpu_binding *bindings, const VkSampler *converters,
                                        uint32_t count);
/* Set 0. */
VkDescriptorSetLayout gpu_uniforms_layout(const struct gpu_device *device);

struct gpu_stream;
/* Set 1, filled in, for the stream's open batch. Null, with the stream failed, when memory runs out. */
VkDescriptorSet gpu_make_set(struct gpu_stream *stream, const struct gpu_layout *layout,
                             const union gpu_descriptor_data *data);

VkResult gpu_allocate_set(struct gpu_device *device, VkDescriptorPool pool, VkDescriptorSetLayout layout,
                          VkDescriptorSet *out);
