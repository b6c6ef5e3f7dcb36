/* The device's own transform feedback, round the draws of a pass. */
#include "gpu/batch.h"
#include "gpu/pass.h"

#include <string.h>

/* What Vulkan allows while it captures. */
#define HARMLESS_OPS                                                                                         \
    (BIT(GPU_OP_RASTER) | BIT(GPU_OP_DESCRIPTOR_SET) | BIT(GPU_OP_PUSH_DESCRIPTORS) | BIT(GPU_OP_UNIFORMS) | \
     BIT(GPU_OP_PUSH_CONSTANTS) | BIT(GPU_OP_LAST_PUSH_CONSTANTS) | BIT(GPU_OP_VERTEX_BUFFER) |              \
     BIT(GPU_OP_INDEX_BUFFER) | BIT(GPU_OP_VIEWPORT) | BIT(GPU_OP_DYNAMIC))

/* Takes back the end of the pass's last capture, if that was the same and all since then can be part of it.
 */
static bool go_on(struct gpu_stream *stream, const struct gpu_capture_command *command)
{
    struct gpu_commands *list = &stream->commands;
    if (!stream->pass.capture_end || stream->pass.broken)
        return false;
    struct gpu_command *end = (void *)(list->start + stream->pass.capture_end);
    const uint8_t *rest = (const void *)gpu_command_after(end);
    if (memcmp(end + 1, command, offsetof(struct gpu_capture_command, resumes)) != 0)
        return false;
    for (const struct gpu_command *later = (const void *)rest; (const uint8_t *)later < list->next;
         later = gpu_command_after(later)) {
        if (!(BIT(later->op) & HARMLESS_OPS))
            return false;
    }
    size_t size = (size_t)(list->next - rest);
    list->next = (uint8_t *)memmove(end, rest, size) + size;
    return true;
}

static struct gpu_capture_command describe(const struct gpu_capture *capture)
{
    struct gpu_capture_command command = {.counters =
                                              capture->counters ? capture->counters->handle : VK_NULL_HANDLE,
                                          .count = capture->count,
                                          .resumes = capture->resumes};
    for (uint32_t i = 0; i < capture->count; i++) {
        command.buffers[i] = capture->ranges[i].span.buffer->handle;
        command.offsets[i] = capture->ranges[i].span.offset;
        command.sizes[i] = capture->ranges[i].size;
    }
    return command;
}

static void append(struct gpu_stream *stream, enum gpu_op op, struct gpu_capture_command command)
{
    struct gpu_capture_command *payload = gpu_append(stream, op, sizeof(*payload));
    if (payload)
        *payload = command;
}

bool gpu_begin_capture(struct gpu_stream *stream, const struct gpu_capture *capture)
{
    struct gpu_capture_command command = describe(capture);
    if (!capture->counters) {
        gpu_pause_queries(stream, BIT(GPU_QUERY_CAPTURED));
    } else {
        gpu_resume_queries(stream, BIT(GPU_QUERY_CAPTURED));
        if (go_on(stream, &command))
            return true;
        /* Reading what an earlier capture left in the counters takes a barrier. */
        gpu_before_buffer_read(stream, capture->counters);
        if (!stream->pass.open)
            return false;
        gpu_pass_reads(stream, capture->counters, BIT(GPU_READ_COUNTER) | BIT(GPU_WRITE_COUNTER));
    }
    append(stream, GPU_OP_BEGIN_CAPTURE, command);
    return true;
}

void gpu_end_capture(struct gpu_stream *stream, const struct gpu_capture *capture)
{
    for (uint32_t i = 0; i < capture->count; i++)
        gpu_pass_captures(stream, capture->ranges[i], capture->run);
    stream->pass.capture_end = (size_t)(stream->commands.next - stream->commands.start);
    append(stream, GPU_OP_END_CAPTURE, describe(capture));
}

void gpu_replay_capture(const struct VolkDeviceTable *vk, VkCommandBuffer buffer, enum gpu_op op,
                        const struct gpu_capture_command *capture)
{
    static const VkDeviceSize offsets[GPU_MAX_CAPTURE_BUFFERS] = {0, 4, 8, 12};
    VkBuffer counters[GPU_MAX_CAPTURE_BUFFERS];
    for (uint32_t i = 0; i < capture->count; i++)
        counters[i] = capture->counters;
    uint32_t count = capture->counters && (capture->resumes || op == GPU_OP_END_CAPTURE) ? capture->count : 0;
    if (op == GPU_OP_BEGIN_CAPTURE)
        vk->vkCmdBindTransformFeedbackBuffersEXT(buffer, 0, capture->count, capture->buffers,
                                                 capture->offsets, capture->sizes);
    (op == GPU_OP_BEGIN_CAPTURE ? vk->vkCmdBeginTransformFeedbackEXT : vk->vkCmdEndTransformFeedbackEXT)(
        buffer, 0, count, count ? counters : NULL, count ? offsets : NULL);
}
