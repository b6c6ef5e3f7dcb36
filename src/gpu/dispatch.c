#include "gpu/dispatch.h"
#include "gpu/batch.h"
#include "gpu/layout.h"
#include "gpu/setup.h"

/* NULL for 0. Under the program's lock. */
static struct gpu_variant *find_variant(struct gpu_program *program, uint32_t number)
{
    struct gpu_variant *variant = number ? program->variants : NULL;
    while (variant && variant->number != number)
        variant = variant->next;
    return variant;
}

static VkPipeline pipeline_of(struct gpu_program *program, uint32_t number)
{
    lock_acquire(&program->lock);
    const struct gpu_variant *variant = find_variant(program, number);
    VkPipeline pipeline = variant ? variant->compute_pipeline : program->compute_pipeline;
    lock_release(&program->lock);
    return pipeline;
}

/* Two threads that want it at once both compile it, so that neither waits for the other. */
static bool make_pipeline(struct gpu_program *program, uint32_t number)
{
    struct gpu_device *device = program->resource.device;
    lock_acquire(&program->lock);
    struct gpu_variant *variant = find_variant(program, number);
    lock_release(&program->lock);
    VkSpecializationMapEntry entries[GPU_MAX_CONSTANTS];
    uint32_t count = variant ? variant->constant_count : 0;
    for (uint32_t i = 0; i < count; i++)
        entries[i] = (VkSpecializationMapEntry){i, i * sizeof(uint32_t), sizeof(uint32_t)};
    VkSpecializationInfo constants = {count, entries, count * sizeof(uint32_t),
                                      variant ? variant->constants : NULL};
    VkComputePipelineCreateInfo info = {
        .sType = VK_STRUCTURE_TYPE_COMPUTE_PIPELINE_CREATE_INFO,
        .stage = {.sType = VK_STRUCTURE_TYPE_PIPELINE_SHADER_STAGE_CREATE_INFO,
                  .stage = gpu_stages[GPU_COMPUTE].bit,
                  .module = program->modules[GPU_COMPUTE],
                  .pName = "main",
                  .pSpecializationInfo = count ? &constants : NULL},
        .layout = program->layout->handle,
    };
    VkPipelineCache cache = device->pipeline_cache_full ? VK_NULL_HANDLE : device->pipeline_cache;
    VkPipeline pipeline = VK_NULL_HANDLE;
    if (!gpu_check(device,
                   device->vk.vkCreateComputePipelines(device->handle, cache, 1, &info, NULL, &pipeline),
                   "vkCreateComputePipelines"))
        return false;
    gpu_pipeline_cache_grew(device);
    lock_acquire(&program->lock);
    VkPipeline *kept = variant ? &variant->compute_pipeline : &program->compute_pipeline;
    bool first = !*kept;
    if (first)
        *kept = pipeline;
    lock_release(&program->lock);
    if (!first)
        device->vk.vkDestroyPipeline(device->handle, pipeline, NULL);
    return true;
}

enum gpu_outcome gpu_prepare_variant(struct gpu_stream *stream, struct gpu_program *program, uint32_t variant)
{
    ASSERT(stream->device->has.compute && program->modules[GPU_COMPUTE]);
    if (LIKELY(pipeline_of(program, variant)))
        return GPU_DONE;
    uint32_t unlocks = stream->unlocks;
    gpu_ref(program);
    gpu_unlock(stream);
    if (!stream->stays_locked)
        gpu_pipeline_cache_fetch(stream->device);
    bool made = make_pipeline(program, variant);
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
    vk->vkCmdBindPipeline(buffer, layout->bind_point, pipeline_of(dispatch->program, dispatch->variant));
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
