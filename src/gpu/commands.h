/* The list that holds an open pass's commands: each is a header and a payload, in 8-byte units. */
#pragma once

#include "gpu/stream.h"

enum gpu_op {
    GPU_OP_DRAW,
    GPU_OP_DRAW_INDEXED,
    GPU_OP_DRAW_INDIRECT,
    GPU_OP_PIPELINE,
    GPU_OP_LINKED_STATE,
    GPU_OP_RASTER,
    GPU_OP_DESCRIPTOR_SET,
    GPU_OP_PUSH_DESCRIPTORS,
    GPU_OP_UNIFORMS,
    GPU_OP_PUSH_CONSTANTS,
    GPU_OP_LAST_PUSH_CONSTANTS,
    GPU_OP_VERTEX_BUFFER,
    GPU_OP_INDEX_BUFFER,
    GPU_OP_VIEWPORT,
    GPU_OP_DYNAMIC,
    GPU_OP_CLEAR,
    GPU_OP_FETCH_BARRIER,
    GPU_OP_BEGIN_QUERY,
    GPU_OP_END_QUERY,
    GPU_OP_BEGIN_CAPTURE,
    GPU_OP_END_CAPTURE,
    GPU_OP_LABEL,
};

/* A guess, for keeping memory bounded. */
#define GPU_DRIVER_BYTES_PER_COMMAND_BYTE 8

struct gpu_command {
    uint32_t op, size; /* the payload's size as asked for */
};

struct gpu_draw_command {
    uint32_t first, count;
    int32_t base_vertex;
    uint32_t instances;
};

struct gpu_indirect_command {
    VkBuffer buffer;
    VkDeviceSize offset;
    uint32_t count, stride;
    bool indexed;
};

struct gpu_dynamic_state {
    float blend_constants[4];
    float line_width, depth_bias_constant, depth_bias_slope, depth_bias_clamp;
    struct {
        uint8_t compare_mask, write_mask, reference;
    } stencil[2]; /* front, back */
};

struct gpu_pipeline_command {
    VkPipeline pipeline;
    const struct gpu_layout *layout;
};

/* The batch keeps the program alive, and that its pipelines. */
struct gpu_linked_command {
    const struct gpu_program *program;
    const struct gpu_pipeline *pipeline;
};

/* For set 0, with the dynamic offset, and for set 1. */
struct gpu_set_command {
    VkDescriptorSet set;
    uint32_t offset;
};

struct gpu_buffer_command {
    VkBuffer buffer;
    VkDeviceSize offset;
    uint32_t detail; /* the vertex input or the VkIndexType */
};

struct gpu_viewport_command {
    VkViewport viewport;
    VkRect2D scissor;
    uint32_t index;
};

struct gpu_clear_command {
    VkClearRect area;
    VkClearAttachment attachments[];
};

struct gpu_query_command {
    VkQueryPool pool;
    uint32_t slot;
};

#define GPU_MAX_CAPTURE_BUFFERS 4

/* For both ends of a capture. It has no padding. */
struct gpu_capture_command {
    VkBuffer buffers[GPU_MAX_CAPTURE_BUFFERS];
    VkDeviceSize offsets[GPU_MAX_CAPTURE_BUFFERS], sizes[GPU_MAX_CAPTURE_BUFFERS];
    VkBuffer counters;
    uint32_t count, resumes;
};

struct gpu_label_command {
    enum gpu_label kind;
    char text[];
};

/* The dynamic state that a command buffer has been given. It lasts from one pass to the next. */
struct gpu_recorded_state {
    bool has_viewport, has_dynamic, has_raster, has_push_constants;
    struct gpu_viewport_command viewport;
    struct gpu_dynamic_state dynamic;
    struct gpu_raster_state raster;
};

/* Records the list. */
void gpu_replay(struct gpu_stream *stream, VkCommandBuffer buffer, struct gpu_recorded_state *state);
void gpu_replay_capture(const struct VolkDeviceTable *vk, VkCommandBuffer buffer, enum gpu_op op,
                        const struct gpu_capture_command *capture);
void gpu_record_label(struct gpu_labels *labels, VkCommandBuffer buffer, enum gpu_label kind,
                      const char *text);
/* Open labels end with each command buffer and begin again in the next. Vulkan lets them span two, but
 * Mesa 22.3 then corrupts its memory. */
void gpu_resume_labels(const struct gpu_labels *labels, VkCommandBuffer buffer);
void gpu_suspend_labels(const struct gpu_labels *labels, VkCommandBuffer buffer);
void gpu_labels_deinit(struct gpu_labels *labels);

static inline const struct gpu_command *gpu_command_after(const struct gpu_command *command)
{
    return (const void *)((const uint8_t *)(command + 1) + align_up(command->size, 8));
}

bool gpu_commands_grow(struct gpu_stream *stream, size_t size);

/* Returns the payload to fill in, or NULL when memory runs out: then the whole pass is dropped. */
static inline void *gpu_append(struct gpu_stream *stream, enum gpu_op op, size_t size)
{
    size_t total = sizeof(struct gpu_command) + align_up(size, 8);
    if (UNLIKELY((size_t)(stream->commands.end - stream->commands.next) < total) &&
        !gpu_commands_grow(stream, total))
        return NULL;
    struct gpu_command *command = (void *)stream->commands.next;
    stream->commands.next += total;
    *command = (struct gpu_command){op, (uint32_t)size};
    return command + 1;
}
