/* Robust access may round the range of a vertex buffer down to whole strides, and a vertex that reaches past
 * that reads zeros. So each draw here is given shorter buffers on the same memory. */
#include "layer/strict/strict.h"

#include <pthread.h>
#include <stdlib.h>

#define MAX_BINDINGS 16

struct buffer {
    VkDeviceSize size, memory_offset;
    VkDeviceMemory memory;
    struct shorter {
        VkBuffer handle;
        VkDeviceSize size;
        struct shorter *next;
    } * shorter;
};

struct pipeline {
    uint32_t strides[MAX_BINDINGS]; /* 0 for a binding that it does not read */
};

static struct notes buffers, pipelines;
static pthread_mutex_t mutex = PTHREAD_MUTEX_INITIALIZER; /* guards each buffer's `shorter` */

/* vkegl records a pass in one go, and binds all that its draws read inside it. */
static _Thread_local struct {
    struct pipeline pipeline;
    VkBuffer buffers[MAX_BINDINGS];
    VkDeviceSize offsets[MAX_BINDINGS];
    bool changed;
} bound;

static VkResult hook_vkCreateBuffer(VkDevice device, const VkBufferCreateInfo *info,
                                    const VkAllocationCallbacks *allocator, VkBuffer *out)
{
    VkResult result = AFTER(vertex_hooks, device, vkCreateBuffer)(device, info, allocator, out);
    struct buffer buffer = {.size = info->size};
    if (result == VK_SUCCESS)
        ADD_NOTE(&buffers, *out, buffer);
    return result;
}

static VkResult hook_vkBindBufferMemory(VkDevice device, VkBuffer handle, VkDeviceMemory memory,
                                        VkDeviceSize offset)
{
    struct buffer *buffer = FIND_NOTE(&buffers, handle);
    if (buffer) {
        buffer->memory = memory;
        buffer->memory_offset = offset;
    }
    return AFTER(vertex_hooks, device, vkBindBufferMemory)(device, handle, memory, offset);
}

static void hook_vkDestroyBuffer(VkDevice device, VkBuffer handle, const VkAllocationCallbacks *allocator)
{
    const struct buffer *buffer = FIND_NOTE(&buffers, handle);
    for (struct shorter *shorter = buffer ? buffer->shorter : NULL, *next; shorter; shorter = next) {
        next = shorter->next;
        BELOW(device, vkDestroyBuffer)(device, shorter->handle, NULL);
        free(shorter);
    }
    DROP_NOTE(&buffers, handle);
    AFTER(vertex_hooks, device, vkDestroyBuffer)(device, handle, allocator);
}

static VkResult hook_vkCreateGraphicsPipelines(VkDevice device, VkPipelineCache cache, uint32_t count,
                                               const VkGraphicsPipelineCreateInfo *infos,
                                               const VkAllocationCallbacks *allocator, VkPipeline *out)
{
    VkResult result =
        AFTER(vertex_hooks, device, vkCreateGraphicsPipelines)(device, cache, count, infos, allocator, out);
    for (uint32_t i = 0; result == VK_SUCCESS && i < count; i++) {
        const VkPipelineVertexInputStateCreateInfo *input = infos[i].pVertexInputState;
        struct pipeline pipeline = {0};
        for (uint32_t b = 0; b < input->vertexBindingDescriptionCount; b++)
            pipeline.strides[input->pVertexBindingDescriptions[b].binding] =
                input->pVertexBindingDescriptions[b].stride;
        ADD_NOTE(&pipelines, out[i], pipeline);
    }
    return result;
}

static void hook_vkDestroyPipeline(VkDevice device, VkPipeline pipeline,
                                   const VkAllocationCallbacks *allocator)
{
    DROP_NOTE(&pipelines, pipeline);
    AFTER(vertex_hooks, device, vkDestroyPipeline)(device, pipeline, allocator);
}

static void hook_vkCmdBindPipeline(VkCommandBuffer commands, VkPipelineBindPoint point, VkPipeline handle)
{
    if (point == VK_PIPELINE_BIND_POINT_GRAPHICS) {
        bound.pipeline = *(const struct pipeline *)FIND_NOTE(&pipelines, handle);
        bound.changed = true;
    }
    AFTER(vertex_hooks, commands, vkCmdBindPipeline)(commands, point, handle);
}

static void hook_vkCmdBindVertexBuffers(VkCommandBuffer commands, uint32_t first, uint32_t count,
                                        const VkBuffer *handles, const VkDeviceSize *offsets)
{
    for (uint32_t i = 0; i < count; i++) {
        bound.buffers[first + i] = handles[i];
        bound.offsets[first + i] = offsets[i];
    }
    bound.changed = true;
    AFTER(vertex_hooks, commands, vkCmdBindVertexBuffers)(commands, first, count, handles, offsets);
}

static VkBuffer shortened(VkDevice device, struct buffer *buffer, VkDeviceSize size)
{
    pthread_mutex_lock(&mutex);
    struct shorter *shorter = buffer->shorter;
    while (shorter && shorter->size != size)
        shorter = shorter->next;
    if (!shorter) {
        VkBufferCreateInfo info = {.sType = VK_STRUCTURE_TYPE_BUFFER_CREATE_INFO,
                                   .size = size,
                                   .usage = VK_BUFFER_USAGE_VERTEX_BUFFER_BIT};
        shorter = malloc(sizeof(*shorter));
        if (!shorter || BELOW(device, vkCreateBuffer)(device, &info, NULL, &shorter->handle) != VK_SUCCESS ||
            BELOW(device, vkBindBufferMemory)(device, shorter->handle, buffer->memory,
                                              buffer->memory_offset) != VK_SUCCESS)
            abort();
        shorter->size = size;
        shorter->next = buffer->shorter;
        buffer->shorter = shorter;
    }
    pthread_mutex_unlock(&mutex);
    return shorter->handle;
}

static void round_ranges_down(VkCommandBuffer commands)
{
    for (uint32_t i = 0; bound.changed && i < MAX_BINDINGS; i++) {
        struct buffer *buffer = FIND_NOTE(&buffers, bound.buffers[i]);
        if (!buffer || !bound.pipeline.strides[i])
            continue;
        VkDeviceSize excess = (buffer->size - bound.offsets[i]) % bound.pipeline.strides[i];
        VkBuffer handle = shortened(chain_device(commands), buffer, MAX(buffer->size - excess, 1));
        BELOW(commands, vkCmdBindVertexBuffers)(commands, i, 1, &handle, &bound.offsets[i]);
    }
    bound.changed = false;
}

static void hook_vkCmdDraw(VkCommandBuffer commands, uint32_t count, uint32_t instances, uint32_t first,
                           uint32_t first_instance)
{
    round_ranges_down(commands);
    AFTER(vertex_hooks, commands, vkCmdDraw)(commands, count, instances, first, first_instance);
}

static void hook_vkCmdDrawIndexed(VkCommandBuffer commands, uint32_t count, uint32_t instances,
                                  uint32_t first, int32_t base_vertex, uint32_t first_instance)
{
    round_ranges_down(commands);
    AFTER(vertex_hooks, commands, vkCmdDrawIndexed)
    (commands, count, instances, first, base_vertex, first_instance);
}

static void hook_vkCmdDrawIndirect(VkCommandBuffer commands, VkBuffer buffer, VkDeviceSize offset,
                                   uint32_t count, uint32_t stride)
{
    round_ranges_down(commands);
    AFTER(vertex_hooks, commands, vkCmdDrawIndirect)(commands, buffer, offset, count, stride);
}

static void hook_vkCmdDrawIndexedIndirect(VkCommandBuffer commands, VkBuffer buffer, VkDeviceSize offset,
                                          uint32_t count, uint32_t stride)
{
    round_ranges_down(commands);
    AFTER(vertex_hooks, commands, vkCmdDrawIndexedIndirect)(commands, buffer, offset, count, stride);
}

const struct hook vertex_hooks[] = {
    HOOK(vkCreateBuffer),           HOOK(vkBindBufferMemory),
    HOOK(vkDestroyBuffer),          HOOK(vkCreateGraphicsPipelines),
    HOOK(vkDestroyPipeline),        HOOK(vkCmdBindPipeline),
    HOOK(vkCmdBindVertexBuffers),   HOOK(vkCmdDraw),
    HOOK(vkCmdDrawIndexed),         HOOK(vkCmdDrawIndirect),
    HOOK(vkCmdDrawIndexedIndirect), {0},
};
