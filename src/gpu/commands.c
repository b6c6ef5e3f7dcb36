/* Hands a pass's list of commands to Vulkan. */
#include "gpu/batch.h"
#include "gpu/fetch.h"
#include "gpu/layout.h"
#include "gpu/pipeline.h"

#include <stdlib.h>
#include <string.h>

#define FIRST_CAPACITY (16u << 10)
#define HEAVY_SIZE (1u << 20)

bool gpu_commands_grow(struct gpu_stream *stream, size_t size)
{
    struct gpu_commands *commands = &stream->commands;
    size_t used = (size_t)(commands->next - commands->start), limit = MAX(used * 2 + size, FIRST_CAPACITY);
    if (limit > commands->capacity) {
        uint8_t *start = realloc(commands->start, limit);
        if (!start) {
            stream->pass.broken = true;
            return gpu_stream_fail(stream);
        }
        commands->start = start;
        commands->capacity = limit;
    }
    commands->next = commands->start + used;
    commands->end = commands->start + limit;
    if (used >= HEAVY_SIZE)
        gpu_add_weight(stream, GPU_MAX_BATCH_WEIGHT);
    return true;
}

struct draw {
    struct gpu_command header;
    struct gpu_draw_command draw;
};

static ALWAYS_INLINE void replay_draw(const struct VolkDeviceTable *vk, VkCommandBuffer buffer,
                                      enum gpu_op op, const struct gpu_draw_command *draw)
{
    if (op == GPU_OP_DRAW)
        vk->vkCmdDraw(buffer, draw->count, draw->instances, draw->first, 0);
    else
        vk->vkCmdDrawIndexed(buffer, draw->count, draw->instances, draw->first, draw->base_vertex, 0);
}

/* Records the run of like draws that starts with this one, and returns the command after it. */
static ALWAYS_INLINE const void *replay_draws(const struct gpu_device *device, VkCommandBuffer buffer,
                                              enum gpu_op op, const struct draw *run, const void *end)
{
    do {
        uint32_t count = 1;
        /* lavapipe 22.3 drops a whole multi-draw whose first draw is empty. */
        bool is_empty = !run->draw.count || !run->draw.instances;
        while (count < device->max_multi_draw && !is_empty && (const void *)(run + count) < end &&
               run[count].header.op == op && run[count].draw.instances == 1 && run->draw.instances == 1)
            count++;
        if (count > 1 && op == GPU_OP_DRAW)
            device->vk.vkCmdDrawMultiEXT(buffer, count, (const void *)&run->draw, 1, 0, sizeof(*run));
        else if (count > 1)
            device->vk.vkCmdDrawMultiIndexedEXT(buffer, count, (const void *)&run->draw, 1, 0, sizeof(*run),
                                                NULL);
        else if (!is_empty)
            replay_draw(&device->vk, buffer, op, &run->draw);
        run += count;
    } while ((const void *)run < end && run->header.op == op);
    return run;
}

/* Whether a member of `wanted` is not what the command buffer has. */
#define DIFFERS(member) (!known || memcmp(&wanted->member, &old->member, sizeof(old->member)) != 0)

static void replay_raster(const struct VolkDeviceTable *vk, VkCommandBuffer buffer,
                          const struct gpu_raster_state *wanted, const struct gpu_raster_state *old,
                          bool known)
{
    if (DIFFERS(topology))
        vk->vkCmdSetPrimitiveTopologyEXT(buffer, wanted->topology);
    if (DIFFERS(cull_mode))
        vk->vkCmdSetCullModeEXT(buffer, wanted->cull_mode);
    if (DIFFERS(front_face))
        vk->vkCmdSetFrontFaceEXT(buffer, wanted->front_face);
    if (DIFFERS(depth_test))
        vk->vkCmdSetDepthTestEnableEXT(buffer, wanted->depth_test);
    if (DIFFERS(depth_write))
        vk->vkCmdSetDepthWriteEnableEXT(buffer, wanted->depth_write);
    if (DIFFERS(depth_compare))
        vk->vkCmdSetDepthCompareOpEXT(buffer, wanted->depth_compare);
    if (DIFFERS(stencil_test))
        vk->vkCmdSetStencilTestEnableEXT(buffer, wanted->stencil_test);
    for (int face = 0; face < 2; face++) {
        const struct gpu_stencil_ops *ops = &wanted->stencil[face];
        if (DIFFERS(stencil[face]))
            vk->vkCmdSetStencilOpEXT(buffer, VK_STENCIL_FACE_FRONT_BIT << face, ops->fail, ops->pass,
                                     ops->depth_fail, ops->compare);
    }
}

static void replay_bias(const struct VolkDeviceTable *vk, VkCommandBuffer buffer,
                        const struct gpu_raster_state *wanted, const struct gpu_raster_state *old, bool known)
{
    if (DIFFERS(depth_bias))
        vk->vkCmdSetDepthBiasEnableEXT(buffer, wanted->depth_bias);
}

static void replay_dynamic(const struct VolkDeviceTable *vk, VkCommandBuffer buffer,
                           const struct gpu_dynamic_state *wanted, const struct gpu_dynamic_state *old,
                           bool known)
{
    if (DIFFERS(blend_constants))
        vk->vkCmdSetBlendConstants(buffer, wanted->blend_constants);
    if (DIFFERS(line_width))
        vk->vkCmdSetLineWidth(buffer, wanted->line_width);
    if (!known || wanted->depth_bias_constant != old->depth_bias_constant ||
        wanted->depth_bias_slope != old->depth_bias_slope ||
        wanted->depth_bias_clamp != old->depth_bias_clamp)
        vk->vkCmdSetDepthBias(buffer, wanted->depth_bias_constant, wanted->depth_bias_clamp,
                              wanted->depth_bias_slope);
    for (int face = 0; face < 2; face++) {
        VkStencilFaceFlags faces = VK_STENCIL_FACE_FRONT_BIT << face;
        if (DIFFERS(stencil[face].compare_mask))
            vk->vkCmdSetStencilCompareMask(buffer, faces, wanted->stencil[face].compare_mask);
        if (DIFFERS(stencil[face].write_mask))
            vk->vkCmdSetStencilWriteMask(buffer, faces, wanted->stencil[face].write_mask);
        if (DIFFERS(stencil[face].reference))
            vk->vkCmdSetStencilReference(buffer, faces, wanted->stencil[face].reference);
    }
}

static void replay_viewport(const struct VolkDeviceTable *vk, VkCommandBuffer buffer,
                            const struct gpu_viewport_command *wanted, const struct gpu_viewport_command *old,
                            bool known)
{
    known &= wanted->index == old->index;
    if (DIFFERS(viewport))
        vk->vkCmdSetViewport(buffer, wanted->index, 1, &wanted->viewport);
    if (DIFFERS(scissor))
        vk->vkCmdSetScissor(buffer, wanted->index, 1, &wanted->scissor);
}

/* Every layout has the whole range, and programs write only their part. This defines the rest. */
static void zero_push_constants(const struct VolkDeviceTable *vk, VkCommandBuffer buffer,
                                const struct gpu_layout *layout, struct gpu_recorded_state *state)
{
    static const uint8_t zeros[GPU_MAX_PUSH_SIZE];
    if (!state->has_push_constants)
        vk->vkCmdPushConstants(buffer, layout->handle, layout->push_stages, 0, sizeof(zeros), zeros);
    state->has_push_constants = true;
}

#define REPLAY_CHANGES(name)                                                 \
    do {                                                                     \
        replay_##name(vk, buffer, payload, &state->name, state->has_##name); \
        memcpy(&state->name, payload, sizeof(state->name));                  \
        state->has_##name = true;                                            \
    } while (0)

void gpu_replay(struct gpu_stream *stream, VkCommandBuffer buffer, struct gpu_recorded_state *state)
{
    static const struct gpu_layout no_layout;
    const struct VolkDeviceTable *vk = &stream->device->vk;
    const struct gpu_layout *layout = &no_layout;
    const struct gpu_command *next = (const void *)stream->commands.start,
                             *end = (const void *)stream->commands.next;
    while (next < end) {
        const struct gpu_command *command = next;
        const void *payload = command + 1;
        const struct gpu_pipeline_command *pipeline = payload;
        const struct gpu_linked_command *linked = payload;
        const struct gpu_set_command *set = payload;
        const struct gpu_buffer_command *binding = payload;
        const struct gpu_clear_command *clear = payload;
        const struct gpu_query_command *query = payload;
        const struct gpu_indirect_command *indirect = payload;
        const struct gpu_label_command *label = payload;
        next = gpu_command_after(command);
        switch ((enum gpu_op)command->op) {
        case GPU_OP_DRAW:
            next = replay_draws(stream->device, buffer, GPU_OP_DRAW, (const void *)command, end);
            break;
        case GPU_OP_DRAW_INDEXED:
            next = replay_draws(stream->device, buffer, GPU_OP_DRAW_INDEXED, (const void *)command, end);
            break;
        case GPU_OP_DRAW_INDIRECT:
            (indirect->indexed ? vk->vkCmdDrawIndexedIndirect : vk->vkCmdDrawIndirect)(
                buffer, indirect->buffer, indirect->offset, indirect->count, indirect->stride);
            break;
        case GPU_OP_PIPELINE:
            layout = pipeline->layout;
            vk->vkCmdBindPipeline(buffer, VK_PIPELINE_BIND_POINT_GRAPHICS, pipeline->pipeline);
            zero_push_constants(vk, buffer, layout, state);
            break;
        case GPU_OP_LINKED_STATE:
            gpu_record_linked_state(buffer, linked->program, linked->pipeline);
            break;
        case GPU_OP_DESCRIPTOR_SET:
            vk->vkCmdBindDescriptorSets(buffer, VK_PIPELINE_BIND_POINT_GRAPHICS, layout->handle, 1, 1,
                                        &set->set, 0, NULL);
            break;
        case GPU_OP_PUSH_DESCRIPTORS:
            vk->vkCmdPushDescriptorSetWithTemplateKHR(buffer, layout->update, layout->handle, 1, payload);
            break;
        case GPU_OP_UNIFORMS:
            vk->vkCmdBindDescriptorSets(buffer, VK_PIPELINE_BIND_POINT_GRAPHICS, layout->handle, 0, 1,
                                        &set->set, 1, &set->offset);
            break;
        case GPU_OP_PUSH_CONSTANTS:
            vk->vkCmdPushConstants(buffer, layout->handle, layout->push_stages, 0, command->size, payload);
            break;
        case GPU_OP_LAST_PUSH_CONSTANTS:
            vk->vkCmdPushConstants(buffer, layout->handle, layout->push_stages,
                                   GPU_MAX_PUSH_SIZE - command->size, command->size, payload);
            break;
        case GPU_OP_VERTEX_BUFFER:
            vk->vkCmdBindVertexBuffers(buffer, binding->detail, 1, &binding->buffer, &binding->offset);
            break;
        case GPU_OP_INDEX_BUFFER:
            vk->vkCmdBindIndexBuffer(buffer, binding->buffer, binding->offset, binding->detail);
            break;
        case GPU_OP_RASTER:
            if (stream->device->has.dynamic_bias)
                replay_bias(vk, buffer, payload, &state->raster, state->has_raster);
            REPLAY_CHANGES(raster);
            break;
        case GPU_OP_VIEWPORT:
            REPLAY_CHANGES(viewport);
            break;
        case GPU_OP_DYNAMIC:
            REPLAY_CHANGES(dynamic);
            break;
        case GPU_OP_CLEAR:
            vk->vkCmdClearAttachments(buffer,
                                      (command->size - sizeof(*clear)) / sizeof(clear->attachments[0]),
                                      clear->attachments, 1, &clear->area);
            break;
        case GPU_OP_FETCH_BARRIER:
            gpu_record_fetch_barrier(stream, buffer);
            break;
        case GPU_OP_BEGIN_QUERY:
            vk->vkCmdBeginQuery(buffer, query->pool, query->slot, 0);
            break;
        case GPU_OP_END_QUERY:
            vk->vkCmdEndQuery(buffer, query->pool, query->slot);
            break;
        case GPU_OP_BEGIN_CAPTURE:
        case GPU_OP_END_CAPTURE:
            gpu_replay_capture(vk, buffer, command->op, payload);
            break;
        case GPU_OP_LABEL:
            gpu_record_label(&stream->labels, buffer, label->kind, label->text);
            break;
        }
    }
}
