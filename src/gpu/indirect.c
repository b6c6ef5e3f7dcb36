/* Draws whose numbers the GPU reads from a buffer. */
#include "gpu/batch.h"
#include "gpu/pass.h"

#include <string.h>

bool gpu_zero_first_instances(struct gpu_stream *stream, struct gpu_indirect *draws)
{
    uint32_t size = gpu_indirect_size(draws->indexed);
    VkDeviceSize total = (VkDeviceSize)draws->count * size;
    struct gpu_buffer *copy = gpu_buffer_create(stream->device, total, GPU_MEMORY_HOST);
    if (!copy || !gpu_buffer_access(stream, draws->span.buffer, GPU_READ_COPY) ||
        !gpu_buffer_access(stream, copy, GPU_WRITE_COPY)) {
        gpu_unref(copy);
        return gpu_stream_fail(stream);
    }
    memset(copy->data, 0, total);
    VkBufferCopy regions[64];
    for (uint32_t i = 0, count = 0; i < draws->count; i++) {
        regions[count++] = (VkBufferCopy){draws->span.offset + (VkDeviceSize)i * draws->stride,
                                          (VkDeviceSize)i * size, size - sizeof(uint32_t)};
        if (count < COUNT_OF(regions) && i + 1 < draws->count)
            continue;
        stream->device->vk.vkCmdCopyBuffer(gpu_record(stream), draws->span.buffer->handle, copy->handle,
                                           count, regions);
        count = 0;
    }
    gpu_unref(draws->span.buffer);
    draws->span = (struct gpu_span){copy, 0};
    draws->stride = size;
    return true;
}

void gpu_draw_indirect(struct gpu_stream *stream, const struct gpu_indirect *draws)
{
    /* GL's commands may overlap, and those of one Vulkan draw may not. */
    bool together =
        stream->device->has.multi_draw_indirect && draws->stride >= gpu_indirect_size(draws->indexed);
    uint32_t most = together ? stream->device->limits->maxDrawIndirectCount : 1;
    gpu_pass_reads(stream, draws->span.buffer, BIT(GPU_READ_COMMANDS));
    for (uint64_t done = 0; done < draws->count; done += most) {
        struct gpu_indirect_command *command = gpu_append(stream, GPU_OP_DRAW_INDIRECT, sizeof(*command));
        if (!command)
            return;
        *command = (struct gpu_indirect_command){
            draws->span.buffer->handle, draws->span.offset + done * draws->stride,
            (uint32_t)MIN(most, draws->count - done), draws->stride, draws->indexed};
    }
}
