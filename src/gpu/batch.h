/* The inside of a stream, for the files that record into one. */
#pragma once

#include "gpu/commands.h"

#define GPU_MAX_BATCH_WEIGHT (16u << 20)

/* Barriers leave out the stages that a device lacks. */
#define GPU_TESSELLATION_STAGES \
    (VK_PIPELINE_STAGE_TESSELLATION_CONTROL_SHADER_BIT | VK_PIPELINE_STAGE_TESSELLATION_EVALUATION_SHADER_BIT)
#define GPU_VERTEX_STAGES \
    (VK_PIPELINE_STAGE_VERTEX_SHADER_BIT | GPU_TESSELLATION_STAGES | VK_PIPELINE_STAGE_GEOMETRY_SHADER_BIT)

struct gpu_batch {
    struct gpu_batch *next;
    uint64_t serial, weight;
    VkCommandPool pool;
    VkCommandBuffer prologue, commands;
    struct gpu_recorded_state recorded;
    ARRAY_OF(VkDescriptorPool) descriptor_pools;
    uint32_t descriptor_pools_used, sets_left;
};

/* The open batch, or NULL if one cannot be opened. */
struct gpu_batch *gpu_batch(struct gpu_stream *stream);
/* Where commands go that run ahead of the open pass; pending barriers are recorded first. May be null. */
VkCommandBuffer gpu_record(struct gpu_stream *stream);
void gpu_add_weight(struct gpu_stream *stream, uint64_t bytes);

/* NULL if the open batch does not use the resource. The result is valid until another is added. */
struct gpu_use *gpu_find_use(struct gpu_stream *stream, struct gpu_resource *resource);
struct gpu_use *gpu_add_use(struct gpu_stream *stream, struct gpu_resource *resource);

/* Keeps the resource alive for the open batch. NULL when memory runs out. */
static inline struct gpu_use *gpu_use(struct gpu_stream *stream, struct gpu_resource *resource)
{
    uint32_t hint = atomic_load_explicit(&resource->use_hint, memory_order_relaxed);
    if (LIKELY(hint < stream->uses.count && stream->uses.items[hint].resource == resource))
        return &stream->uses.items[hint];
    return gpu_add_use(stream, resource);
}

/* The same for something that the open pass's commands name. On failure the whole pass is dropped. */
static inline struct gpu_use *gpu_pass_use(struct gpu_stream *stream, struct gpu_resource *resource)
{
    struct gpu_use *use = gpu_use(stream, resource);
    if (UNLIKELY(!use)) {
        stream->pass.broken = true;
    } else if (use->pass != stream->pass.id) {
        use->pass = stream->pass.id;
        use->pass_levels = 0;
        use->buffer.pass = 0;
    }
    return use;
}

/* Call it before the open pass writes these of its depth and stencil. False if its depth is read-only: the
 * pass is then ended, and the next may write. */
bool gpu_pass_write(struct gpu_stream *stream, uint32_t parts);

/* The batch changes an image's texels, so copies of it go stale. */
static inline void gpu_note_change(struct gpu_use *use)
{
    use->written = true;
    gpu_image_changed((struct gpu_image *)use->resource);
}

/* Barriers. */

VkImageLayout gpu_access_layout(enum gpu_access access);
/* As gpu_image_access; false when memory runs out. */
bool gpu_try_access(struct gpu_stream *stream, struct gpu_image *image, uint32_t level, uint32_t levels,
                    enum gpu_access access);
/* Readies a view for the open pass, which goes on. */
bool gpu_pass_access(struct gpu_stream *stream, const struct gpu_view *view, enum gpu_access access);
void gpu_record_barriers(struct gpu_stream *stream, VkCommandBuffer buffer);
/* Adds the barriers that end a batch which uses foreign images. */
void gpu_return_foreign_images(struct gpu_stream *stream);
/* Under the queue's lock: adds the barriers that lead from the resources' state in the queue to the open
 * batch's first uses of them. False when memory runs out. */
bool gpu_fit_batch(struct gpu_stream *stream);

/* Barriers on buffers. */

/* Readies a buffer for an access outside a pass, and keeps it alive. The open pass is ended only if it uses
 * the buffer and one of the two writes. False when memory runs out. */
bool gpu_buffer_access(struct gpu_stream *stream, struct gpu_buffer *buffer, enum gpu_buffer_access access);
/* The same for a copy to these bytes. */
bool gpu_buffer_copy_access(struct gpu_stream *stream, struct gpu_span to, VkDeviceSize size);
struct gpu_use *gpu_add_pass_access(struct gpu_stream *stream, struct gpu_buffer *buffer, uint32_t accesses);

/* The same for a mask of accesses by the open pass, which goes on. On failure the whole pass is dropped. */
static inline bool gpu_pass_reads(struct gpu_stream *stream, struct gpu_buffer *buffer, uint32_t reads)
{
    const struct gpu_use *use = gpu_use(stream, &buffer->resource);
    return LIKELY(use && use->pass == stream->pass.id && (use->buffer.pass & reads) == reads) ||
           gpu_add_pass_access(stream, buffer, reads);
}

/* Likewise for a range of a gpu_capture. It comes after the draw's reads. */
void gpu_pass_captures(struct gpu_stream *stream, struct gpu_range range, uint32_t run);
/* Adds the barrier that ends a batch which writes buffers. */
void gpu_show_writes_to_host(struct gpu_stream *stream);
/* Under the queue's lock: a buffer's part of gpu_fit_batch, and of giving the batch its place. */
void gpu_fit_buffer(struct gpu_stream *stream, const struct gpu_use *use);
void gpu_enqueue_buffer(const struct gpu_use *use);

/* Scratch memory. */

/* Copies uniforms to scratch memory, and tells how to bind them. */
bool gpu_stream_uniforms(struct gpu_stream *stream, const void *data, uint32_t size,
                         struct gpu_set_command *out);
void gpu_scratch_deinit(struct gpu_stream *stream);

/* The running queries of a mask of types count from the first to the second, within one pass. */
void gpu_resume_queries(struct gpu_stream *stream, uint32_t types);
void gpu_pause_queries(struct gpu_stream *stream, uint32_t types);
#define GPU_ALL_QUERIES (BIT(GPU_RUNNING_QUERIES) - 1)

static inline bool gpu_stream_fail(struct gpu_stream *stream)
{
    stream->failed = true;
    return false;
}
