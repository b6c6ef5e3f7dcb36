#include "gpu/dispatch.h"
#include "gpu/batch.h"
#include "gpu/layout.h"
#include "gpu/pipeline.h"
#include "gpu/setup.h"

enum gpu_outcome gpu_prepare_variant(struct gpu_stream *stream, struct gpu_program *program, uint32_t variant)
{
    ASSERT(stream->device->has.compute && program->modules[GPU_COMPUTE]);
    if (LIKELY(gpu_compute_pipeline(program, variant, false)))
        return GPU_DONE;
    uint32_t unlocks = stream->unlocks;
    gpu_ref(program);
    gpu_unlock(stream);
    if (!stream->stays_locked)
        gpu_pipeline_cache_fetch(stream->device);
    bool made = gpu_compute_pipeline(program, variant, true) != VK_NULL_HANDLE;
    gpu_unref(program);
    gpu_relock(stream);
    stream->failed |= !made;
    return !made ? GPU_FAILED : stream->unlocks != unlocks ? GPU_AGAIN : GPU_DONE;
}

bool gpu_dispatch(struct gpu_stream *stream, const struct gpu_dispatch *dispatch)
{
    const struct gpu_layout *layout = dispatch->program->layout;
    const uint32_t *groups = dispatch->groups;
    if (!gpu_batch(stream) || !gpu_use(stream, &dispatch->program->resource))
        return false;
    union gpu_descriptor_data data[GPU_MAX_BINDINGS];
    struct gpu_span command = dispatch->command;
    if ((command.buffer && !gpu_buffer_access(stream, command.buffer, GPU_READ_COMMANDS)) ||
        !gpu_use_descriptors(stream, layout, dispatch->descriptors, data))
        return false;
    struct gpu_set_command uniforms = {0};
    if (dispatch->uniforms &&
        !gpu_stream_uniforms(stream, dispatch->uniforms, dispatch->uniforms_size, &uniforms))
        return false;
    bool pooled = layout->set && !layout->pushed;
    VkDescriptorSet set = pooled ? gpu_make_set(stream, layout, data) : VK_NULL_HANDLE;
    if (pooled && !set)
        return false;

    /* A pass binds and pushes all that it needs when it is recorded, so none of this disturbs the open one.
     */
    const struct VolkDeviceTable *vk = &stream->device->vk;
    VkCommandBuffer buffer = gpu_record(stream);
    vk->vkCmdBindPipeline(buffer, layout->bind_point,
                          gpu_compute_pipeline(dispatch->program, dispatch->variant, false));
    if (uniforms.set)
        vk->vkCmdBindDescriptorSets(buffer, layout->bind_point, layout->handle, 0, 1, &uniforms.set, 1,
                                    &uniforms.offset);
    if (pooled)
        vk->vkCmdBindDescriptorSets(buffer, layout->bind_point, layout->handle, 1, 1, &set, 0, NULL);
    else if (layout->set)
        vk->vkCmdPushDescriptorSetWithTemplateKHR(buffer, layout->update, layout->handle, 1, data);
    if (dispatch->push_constants)
        vk->vkCmdPushConstants(buffer, layout->handle, layout->push_stages, 0, GPU_MAX_PUSH_SIZE,
                               dispatch->push_constants);
    if (command.buffer)
        vk->vkCmdDispatchIndirect(buffer, command.buffer->handle, command.offset);
    else
        vk->vkCmdDispatch(buffer, groups[0], groups[1], groups[2]);
    return true;
}

struct gpu_buffer *gpu_gather(struct gpu_stream *stream, const struct gpu_range *ranges, uint32_t count)
{
    VkDeviceSize size = 0;
    for (uint32_t i = 0; i < count; i++) {
        if (!gpu_buffer_access(stream, ranges[i].span.buffer, GPU_READ_COPY))
            return NULL;
        size += ranges[i].size;
    }
    struct gpu_buffer *whole = gpu_buffer_create(stream->device, size, GPU_MEMORY_STATIC);
    bool kept = whole ? gpu_buffer_access(stream, whole, GPU_WRITE_COPY) : gpu_stream_fail(stream);
    VkBufferCopy copy = {0};
    for (uint32_t i = 0; kept && i < count; i++) {
        copy = (VkBufferCopy){ranges[i].span.offset, copy.dstOffset + copy.size, ranges[i].size};
        stream->device->vk.vkCmdCopyBuffer(gpu_record(stream), ranges[i].span.buffer->handle, whole->handle,
                                           1, &copy);
    }
    gpu_unref(whole);
    return kept ? whole : NULL;
}
