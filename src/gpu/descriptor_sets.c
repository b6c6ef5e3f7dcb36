/* Descriptor sets for layouts that are not pushed. They come from pools that are reset with their batch. */
#include "gpu/batch.h"
#include "gpu/layout.h"

#define SETS_PER_POOL 256

static bool next_descriptor_pool(struct gpu_device *device, struct gpu_batch *batch)
{
    static const VkDescriptorPoolSize sizes[] = {
        {VK_DESCRIPTOR_TYPE_COMBINED_IMAGE_SAMPLER, SETS_PER_POOL * 4},
        {VK_DESCRIPTOR_TYPE_UNIFORM_BUFFER, SETS_PER_POOL * 2},
        {VK_DESCRIPTOR_TYPE_STORAGE_BUFFER, SETS_PER_POOL * 2},
        /* These are rare, and a pool must only hold the largest set. */
        {VK_DESCRIPTOR_TYPE_UNIFORM_TEXEL_BUFFER, GPU_MAX_CONSTANTS},
        {VK_DESCRIPTOR_TYPE_STORAGE_TEXEL_BUFFER, SETS_PER_POOL / 4},
        {VK_DESCRIPTOR_TYPE_STORAGE_IMAGE, SETS_PER_POOL / 2},
        {VK_DESCRIPTOR_TYPE_INPUT_ATTACHMENT, SETS_PER_POOL / 2}};
    VkDescriptorPoolCreateInfo info = {.sType = VK_STRUCTURE_TYPE_DESCRIPTOR_POOL_CREATE_INFO,
                                       .maxSets = SETS_PER_POOL,
                                       .poolSizeCount = COUNT_OF(sizes),
                                       .pPoolSizes = sizes};
    if (batch->descriptor_pools_used == batch->descriptor_pools.count) {
        if (!ARRAY_RESERVE(&batch->descriptor_pools, 1) ||
            !GPU_CREATE(device, DescriptorPool, &info,
                        &batch->descriptor_pools.items[batch->descriptor_pools.count]))
            return false;
        batch->descriptor_pools.count++;
    }
    batch->descriptor_pools_used++;
    batch->sets_left = SETS_PER_POOL;
    return true;
}

VkDescriptorSet gpu_make_set(struct gpu_stream *stream, const struct gpu_layout *layout,
                             const union gpu_descriptor_data *data)
{
    struct gpu_device *device = stream->device;
    struct gpu_batch *batch = stream->batch;
    VkDescriptorSet set = VK_NULL_HANDLE;
    VkResult result = VK_ERROR_OUT_OF_POOL_MEMORY;
    for (int attempt = 0; attempt < 2 && result != VK_SUCCESS; attempt++) {
        if ((attempt || !batch->sets_left) && !next_descriptor_pool(device, batch))
            break;
        result = gpu_allocate_set(device, batch->descriptor_pools.items[batch->descriptor_pools_used - 1],
                                  layout->set, &set);
    }
    if (!gpu_check(device, result, "vkAllocateDescriptorSets")) {
        gpu_stream_fail(stream);
        return VK_NULL_HANDLE;
    }
    batch->sets_left--;
    gpu_add_weight(stream, 256 + layout->binding_count * 128);
    device->vk.vkUpdateDescriptorSetWithTemplate(device->handle, set, layout->update, data);
    return set;
}
