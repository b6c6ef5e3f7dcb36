/* Adds the state that draws need to the open pass's commands. */
#include "gpu/batch.h"
#include "gpu/layout.h"
#include "gpu/pass.h"
#include "gpu/pipeline.h"
#include "gpu/setup.h"

#include <string.h>

static void append_copy(struct gpu_stream *stream, enum gpu_op op, const void *data, size_t size)
{
    void *payload = gpu_append(stream, op, size);
    if (LIKELY(payload))
        memcpy(payload, data, size);
}

#define STANDS_IN(topology, by) [VK_PRIMITIVE_TOPOLOGY_##topology] = VK_PRIMITIVE_TOPOLOGY_##by

/* A dynamic topology must be of the pipeline's class, and a geometry shader takes only its own part of that.
 */
static const uint8_t stand_ins[] = {
    STANDS_IN(POINT_LIST, POINT_LIST),
    STANDS_IN(LINE_LIST, LINE_STRIP),
    STANDS_IN(LINE_STRIP, LINE_STRIP),
    STANDS_IN(TRIANGLE_LIST, TRIANGLE_STRIP),
    STANDS_IN(TRIANGLE_STRIP, TRIANGLE_STRIP),
    STANDS_IN(TRIANGLE_FAN, TRIANGLE_STRIP),
    STANDS_IN(LINE_LIST_WITH_ADJACENCY, LINE_STRIP_WITH_ADJACENCY),
    STANDS_IN(LINE_STRIP_WITH_ADJACENCY, LINE_STRIP_WITH_ADJACENCY),
    STANDS_IN(TRIANGLE_LIST_WITH_ADJACENCY, TRIANGLE_STRIP_WITH_ADJACENCY),
    STANDS_IN(TRIANGLE_STRIP_WITH_ADJACENCY, TRIANGLE_STRIP_WITH_ADJACENCY),
    STANDS_IN(PATCH_LIST, PATCH_LIST),
};

/* Clears what has no effect or is set dynamically, so that fewer pipelines are made. */
static void reduce_to_key(const struct gpu_device *device, struct gpu_pipeline_state *key)
{
    if (!key->blend.enable)
        key->blend = (struct gpu_blend_state){.write_mask = key->blend.write_mask};
    if (device->has.dynamic_state) {
        key->raster =
            (struct gpu_raster_state){.topology = stand_ins[key->raster.topology],
                                      .depth_bias = key->raster.depth_bias && !device->has.dynamic_bias};
        return;
    }
    if (!key->raster.depth_test)
        key->raster.depth_compare = 0;
    if (!key->raster.stencil_test)
        memset(key->raster.stencil, 0, sizeof(key->raster.stencil));
}

static NOINLINE enum gpu_outcome compile(struct gpu_stream *stream, struct gpu_program *program,
                                         const struct gpu_pipeline_state *key)
{
    const struct gpu_target_format *format = stream->pass.framebuffer->format;
    uint32_t unlocks = stream->unlocks;
    bool alone = stream->compiles_alone;
    gpu_ref(program);
    gpu_unlock(stream);
    if (!stream->stays_locked)
        gpu_pipeline_cache_fetch(stream->device);
    bool made = gpu_pipeline_make(program, key, format, alone);
    gpu_unref(program);
    gpu_relock(stream);
    stream->failed |= !made;
    return !made ? GPU_FAILED : stream->unlocks != unlocks ? GPU_AGAIN : GPU_DONE;
}

static void bind_pipeline(struct gpu_stream *stream, const struct gpu_program *program, VkPipeline handle)
{
    append_copy(stream, GPU_OP_PIPELINE, &(struct gpu_pipeline_command){handle, program->layout},
                sizeof(struct gpu_pipeline_command));
}

static NOINLINE void bind_for_now(struct gpu_stream *stream, struct gpu_program *program,
                                  struct gpu_pipeline *pipeline)
{
    const struct gpu_capabilities *has = &stream->device->has;
    VkPipeline handle = gpu_pipeline_for_now(program, pipeline, stream->compiles_alone);
    bind_pipeline(stream, program, handle);
    if (handle == pipeline->linked && (has->dynamic_inputs || has->dynamic_blend))
        append_copy(stream, GPU_OP_LINKED_STATE, &(struct gpu_linked_command){program, pipeline},
                    sizeof(struct gpu_linked_command));
}

enum gpu_outcome gpu_set_pipeline(struct gpu_stream *stream, struct gpu_program *program,
                                  const struct gpu_pipeline_state *state)
{
    struct gpu_pass *pass = &stream->pass;
    ASSERT(pass->open);
    uint32_t writes = (state->raster.depth_write ? GPU_PART_DEPTH : 0) |
                      (state->raster.stencil_test ? GPU_PART_STENCIL : 0);
    if (UNLIKELY(writes & ~pass->written) && !gpu_pass_write(stream, writes))
        return GPU_AGAIN;
    if (stream->device->has.dynamic_state &&
        (!pass->pipeline || memcmp(&pass->raster, &state->raster, sizeof(pass->raster)) != 0)) {
        pass->raster = state->raster;
        append_copy(stream, GPU_OP_RASTER, &state->raster, sizeof(state->raster));
    }
    struct gpu_pipeline_state key = *state;
    key.target_format = pass->framebuffer->format->id;
    reduce_to_key(stream->device, &key);
    struct gpu_pipeline *pipeline = gpu_pipeline_find(program, &key);
    if (UNLIKELY(!pipeline)) {
        enum gpu_outcome outcome = compile(stream, program, &key);
        if (outcome != GPU_DONE)
            return outcome;
        pipeline = gpu_pipeline_find(program, &key);
    }
    if (pipeline == pass->pipeline)
        return GPU_DONE;
    if (UNLIKELY(!gpu_use(stream, &program->resource)))
        return GPU_FAILED;
    VkPipeline handle = atomic_load_explicit(&pipeline->whole, memory_order_acquire);
    if (LIKELY(handle))
        bind_pipeline(stream, program, handle);
    else
        bind_for_now(stream, program, pipeline);
    pass->pipeline = pipeline;
    pass->layout = program->layout;
    pass->has_work = true;
    return GPU_DONE;
}

static NOINLINE bool bind_new_set(struct gpu_stream *stream, const union gpu_descriptor_data *data)
{
    struct gpu_set_command command = {.set = gpu_make_set(stream, stream->pass.layout, data)};
    if (command.set)
        append_copy(stream, GPU_OP_DESCRIPTOR_SET, &command, sizeof(command));
    return command.set != VK_NULL_HANDLE;
}

bool gpu_set_descriptors(struct gpu_stream *stream, const union gpu_descriptor *descriptors)
{
    const struct gpu_layout *layout = stream->pass.layout;
    ASSERT(stream->pass.open && layout);
    uint32_t count = layout->binding_count;
    if (!layout->set)
        return true;
    union gpu_descriptor_data local[GPU_MAX_BINDINGS], *data = local;
    if (layout->pushed)
        data = gpu_append(stream, GPU_OP_PUSH_DESCRIPTORS, count * sizeof(*data));
    if (UNLIKELY(!data || !gpu_use_descriptors(stream, layout, descriptors, data))) {
        stream->pass.broken = true;
        return false;
    }
    return layout->pushed || bind_new_set(stream, data);
}

bool gpu_set_uniforms(struct gpu_stream *stream, const void *data, uint32_t size)
{
    struct gpu_set_command command;
    if (!gpu_stream_uniforms(stream, data, size, &command))
        return false;
    append_copy(stream, GPU_OP_UNIFORMS, &command, sizeof(command));
    return true;
}

void gpu_set_push_constants(struct gpu_stream *stream, const void *data, uint32_t size)
{
    append_copy(stream, GPU_OP_PUSH_CONSTANTS, data, size);
}

void gpu_set_last_push_constants(struct gpu_stream *stream, const void *data, uint32_t size)
{
    append_copy(stream, GPU_OP_LAST_PUSH_CONSTANTS, data, size);
}

static void bind_buffer(struct gpu_stream *stream, enum gpu_op op, struct gpu_span span, uint32_t detail)
{
    struct gpu_buffer_command *command = gpu_append(stream, op, sizeof(*command));
    if (LIKELY(command))
        *command = (struct gpu_buffer_command){span.buffer->handle, span.offset, detail};
}

void gpu_set_vertex_buffer(struct gpu_stream *stream, uint32_t input, struct gpu_span span)
{
    struct gpu_pass *pass = &stream->pass;
    if (pass->bound_inputs & BIT(input) && pass->inputs[input].buffer == span.buffer->handle &&
        pass->inputs[input].offset == span.offset)
        return;
    pass->bound_inputs |= BIT(input);
    pass->inputs[input].buffer = span.buffer->handle;
    pass->inputs[input].offset = span.offset;
    bind_buffer(stream, GPU_OP_VERTEX_BUFFER, span, input);
    gpu_pass_reads(stream, span.buffer, BIT(GPU_READ_VERTICES));
}

void gpu_set_index_buffer(struct gpu_stream *stream, struct gpu_span span, VkIndexType type)
{
    struct gpu_pass *pass = &stream->pass;
    if (pass->index_buffer == span.buffer->handle && pass->index_offset == span.offset &&
        pass->index_type == type)
        return;
    pass->index_buffer = span.buffer->handle;
    pass->index_offset = span.offset;
    pass->index_type = type;
    bind_buffer(stream, GPU_OP_INDEX_BUFFER, span, type);
    gpu_pass_reads(stream, span.buffer, BIT(GPU_READ_INDICES));
}

void gpu_set_viewport(struct gpu_stream *stream, uint32_t index, const VkViewport *viewport,
                      const VkRect2D *scissor)
{
    append_copy(stream, GPU_OP_VIEWPORT, &(struct gpu_viewport_command){*viewport, *scissor, index},
                sizeof(struct gpu_viewport_command));
}

void gpu_set_dynamic(struct gpu_stream *stream, const struct gpu_dynamic_state *state)
{
    append_copy(stream, GPU_OP_DYNAMIC, state, sizeof(*state));
}
