/* The list that holds an open pass's commands: each is a header and a payload, in 8-byte units. */
#pragma once

#include "gpu/stream.h"

enum gpu_op {
    GPU_OP_DRAW,
    GPU_OP_DRAW_INDEXED,
    GPU_OP_PIPELINE,
    GPU_OP_RASTER,
    GPU_OP_DESCRIPTOR_SET,
    GPU_OP_PUSH_DESCRIPTORS,
    GPU_OP_UNIFORMS,
    GPU_OP_PUSH_CONSTANTS,
    GPU_OP_VERTEX_BUFFER,
    GPU_OP_INDEX_BUFFER,
    GPU_OP_VIEWPORT,
    GPU_OP_DYNAMIC,
    GPU_OP_CLEAR,
    GPU_OP_BEGIN_QUERY,
    GPU_OP_END_QUERY,
    GPU_OP_LABEL,
};

struct gpu_command {
    uint32_t op, size; /* the payload's size as asked for */
};

struct gpu_draw_command {
    uint32_t first, count;
    int32_t base_vertex;
    uint32_t instances;
};

struct gpu_dynamic_state {
    float blend_constants[4];
    float line_width, depth_bias_constant, depth_bias_slope;
    struct {
        uint8_t compare_mask, write_mask, reference;
    } stencil[2]; /* front, back */
};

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
