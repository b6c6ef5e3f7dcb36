/* Barriers on buffers. As with images, a batch records those between its own accesses, and its prologue leads
 * from a buffer's history in the queue to the batch's first accesses. A buffer is tracked as a whole,
 * but for a run of copies to it.
 *
 * Vulkan allows no such barrier inside a pass. So those that a pass needs go ahead of it, and two accesses
 * that need one between them cannot share a pass. descriptor.c says which writes of shaders need none. */
#include "gpu/batch.h"
#include "gpu/pass.h"

_Static_assert(GPU_BUFFER_ACCESS_COUNT < 32, "a mask holds every access");

#define SHADER_WRITES (BIT(GPU_WRITE_VERTEX_STORAGE) | BIT(GPU_WRITE_FRAGMENT_STORAGE))

#define ROW(stage, access)                            \
    {                                                 \
        VK_PIPELINE_STAGE_##stage, VK_ACCESS_##access \
    }

/* A shader's write stands for its reads of the same binding too. */
#define READ_AND_WRITE (VK_ACCESS_SHADER_READ_BIT | VK_ACCESS_SHADER_WRITE_BIT)

static const struct scope {
    VkPipelineStageFlags stages;
    VkAccessFlags access;
} scopes[GPU_BUFFER_ACCESS_COUNT] = {
    [GPU_READ_VERTICES] = ROW(VERTEX_INPUT_BIT, VERTEX_ATTRIBUTE_READ_BIT),
    [GPU_READ_INDICES] = ROW(VERTEX_INPUT_BIT, INDEX_READ_BIT),
    [GPU_READ_COMMANDS] = ROW(DRAW_INDIRECT_BIT, INDIRECT_COMMAND_READ_BIT),
    /* Revisions of Vulkan differ on which of the two stages reads it. */
    [GPU_READ_COUNTER] = ROW(DRAW_INDIRECT_BIT | VK_PIPELINE_STAGE_TRANSFORM_FEEDBACK_BIT_EXT,
                             TRANSFORM_FEEDBACK_COUNTER_READ_BIT_EXT),
    [GPU_READ_VERTEX_UNIFORMS] = {GPU_VERTEX_STAGES, VK_ACCESS_UNIFORM_READ_BIT},
    [GPU_READ_FRAGMENT_UNIFORMS] = ROW(FRAGMENT_SHADER_BIT, UNIFORM_READ_BIT),
    [GPU_READ_COMPUTE_UNIFORMS] = ROW(COMPUTE_SHADER_BIT, UNIFORM_READ_BIT),
    [GPU_READ_VERTEX_STORAGE] = {GPU_VERTEX_STAGES, VK_ACCESS_SHADER_READ_BIT},
    [GPU_READ_FRAGMENT_STORAGE] = ROW(FRAGMENT_SHADER_BIT, SHADER_READ_BIT),
    [GPU_READ_COMPUTE_STORAGE] = ROW(COMPUTE_SHADER_BIT, SHADER_READ_BIT),
    [GPU_READ_COPY] = ROW(TRANSFER_BIT, TRANSFER_READ_BIT),
    /* The CPU may also write over what the GPU wrote. */
    [GPU_READ_HOST] = ROW(HOST_BIT, HOST_READ_BIT | VK_ACCESS_HOST_WRITE_BIT),
    [GPU_WRITE_COPY] = ROW(TRANSFER_BIT, TRANSFER_WRITE_BIT),
    [GPU_WRITE_VERTEX_STORAGE] = {GPU_VERTEX_STAGES, READ_AND_WRITE},
    [GPU_WRITE_FRAGMENT_STORAGE] = {VK_PIPELINE_STAGE_FRAGMENT_SHADER_BIT, READ_AND_WRITE},
    [GPU_WRITE_COMPUTE_STORAGE] = {VK_PIPELINE_STAGE_COMPUTE_SHADER_BIT, READ_AND_WRITE},
    [GPU_WRITE_FEEDBACK] = ROW(TRANSFORM_FEEDBACK_BIT_EXT, TRANSFORM_FEEDBACK_WRITE_BIT_EXT),
    [GPU_WRITE_COUNTER] = ROW(TRANSFORM_FEEDBACK_BIT_EXT, TRANSFORM_FEEDBACK_COUNTER_WRITE_BIT_EXT),
};

static struct scope scope_of(uint32_t accesses)
{
    struct scope all = {0};
    FOR_EACH_BIT(access, accesses) {
        all.stages |= scopes[access].stages;
        all.access |= scopes[access].access;
    }
    return all;
}

/* Drivers have no use for a barrier's buffer and range, so all that are pending share one VkMemoryBarrier. */
static void add_barrier(struct gpu_stream *stream, uint32_t from, uint32_t to)
{
    if (!from || !to)
        return;
    stream->barrier_source |= scope_of(from).stages;
    stream->barrier_destination |= scope_of(to).stages;
    /* A write has only to wait for reads; they leave nothing in a cache. */
    if (from & GPU_BUFFER_WRITES) {
        stream->buffer_source |= scope_of(from & GPU_BUFFER_WRITES).access;
        stream->buffer_destination |= scope_of(to).access;
    }
}

/* Puts accesses that have no order among them after the history. */
static void order_after(struct gpu_stream *stream, struct gpu_buffer_history history, uint32_t accesses)
{
    add_barrier(stream, history.write, accesses & ~history.reads);
    add_barrier(stream, history.reads, accesses & GPU_BUFFER_WRITES);
}

static bool add_access(struct gpu_stream *stream, struct gpu_use *use, uint32_t accesses)
{
    struct gpu_buffer_history *history = &use->buffer.history;
    uint32_t write = accesses & GPU_BUFFER_WRITES;
    if (!gpu_batch(stream))
        return false;
    order_after(stream, *history, accesses);
    use->buffer.copied_end = 0;
    if (!history->write) {
        use->buffer.first |= accesses;
        ((struct gpu_buffer *)use->resource)->open_writes += write != 0;
    }
    if (write)
        *history = (struct gpu_buffer_history){.write = write};
    else
        history->reads |= accesses;
    stream->buffer_writes |= write;
    return true;
}

/* NULL unless the open pass uses the buffer. */
static const struct gpu_buffer_use *use_in_pass(struct gpu_stream *stream, struct gpu_buffer *buffer)
{
    const struct gpu_use *use = stream->pass.open ? gpu_find_use(stream, &buffer->resource) : NULL;
    return use && use->pass == stream->pass.id ? &use->buffer : NULL;
}

void gpu_before_buffer_read(struct gpu_stream *stream, struct gpu_buffer *buffer)
{
    const struct gpu_buffer_use *use = stream->pass.writes_buffers ? use_in_pass(stream, buffer) : NULL;
    if (use && use->pass & GPU_BUFFER_WRITES) {
        gpu_notice(stream, "reading a buffer that earlier draws write split their render pass");
        gpu_end_pass(stream);
    }
}

static void split_for_write(struct gpu_stream *stream)
{
    gpu_notice(stream, "writing to a buffer that earlier draws use split their render pass");
    gpu_end_pass(stream);
}

bool gpu_buffer_access(struct gpu_stream *stream, struct gpu_buffer *buffer, enum gpu_buffer_access access)
{
    if (!(BIT(access) & GPU_BUFFER_WRITES))
        gpu_before_buffer_read(stream, buffer);
    else if (use_in_pass(stream, buffer))
        split_for_write(stream);
    struct gpu_use *use = gpu_use(stream, &buffer->resource);
    return use && add_access(stream, use, BIT(access));
}

/* Programs update a buffer piece by piece. Pieces that lie outside all before them need no barrier. */
bool gpu_buffer_copy_access(struct gpu_stream *stream, struct gpu_span to, VkDeviceSize size)
{
    const struct gpu_use *known = gpu_find_use(stream, &to.buffer->resource);
    uint32_t start = (uint32_t)to.offset, end = start + (uint32_t)size;
    bool apart = known && known->buffer.copied_end &&
                 (start >= known->buffer.copied_end || end <= known->buffer.copied_start);
    if (!apart && !gpu_buffer_access(stream, to.buffer, GPU_WRITE_COPY))
        return false;
    struct gpu_buffer_use *use = &gpu_find_use(stream, &to.buffer->resource)->buffer;
    use->copied_start = apart ? MIN(use->copied_start, start) : start;
    use->copied_end = apart ? MAX(use->copied_end, end) : end;
    return true;
}

struct gpu_use *gpu_add_pass_access(struct gpu_stream *stream, struct gpu_buffer *buffer, uint32_t accesses)
{
    struct gpu_pass *pass = &stream->pass;
    struct gpu_use *use = gpu_use(stream, &buffer->resource);
    if (use && use->pass != pass->id) {
        use->pass = pass->id;
        use->buffer.pass = 0;
    }
    uint32_t added = use ? accesses & ~use->buffer.pass : 0;
    if (!use || (added && !add_access(stream, use, added))) {
        pass->broken = true;
        return NULL;
    }
    use->buffer.pass |= added;
    /* All of the pass's barriers go ahead of it, so none has put its reads after its writes. */
    if (use->buffer.pass & GPU_BUFFER_WRITES) {
        use->buffer.history = (struct gpu_buffer_history){.write = use->buffer.pass};
        pass->writes_buffers = true;
        pass->contended |= use->buffer.pass & SHADER_WRITES && gpu_accesses_contend(use->buffer.pass);
    }
    return use;
}

void gpu_before_capture(struct gpu_stream *stream, const struct gpu_capture *capture)
{
    for (uint32_t i = 0; i < capture->count; i++) {
        struct gpu_span span = capture->ranges[i].span;
        const struct gpu_buffer_use *use = use_in_pass(stream, span.buffer);
        if (use && (use->pass != BIT(GPU_WRITE_FEEDBACK) ||
                    (use->run != capture->run && span.offset < use->captured_end &&
                     span.offset + capture->ranges[i].size > use->captured_start)))
            split_for_write(stream);
    }
}

void gpu_pass_captures(struct gpu_stream *stream, struct gpu_range range, uint32_t run)
{
    const struct gpu_buffer_use *known = use_in_pass(stream, range.span.buffer);
    bool again = known && known->pass & BIT(GPU_WRITE_FEEDBACK);
    struct gpu_use *added = gpu_add_pass_access(stream, range.span.buffer, BIT(GPU_WRITE_FEEDBACK));
    if (!added)
        return;
    struct gpu_buffer_use *use = &added->buffer;
    uint32_t start = (uint32_t)range.span.offset, end = start + (uint32_t)range.size;
    use->captured_start = again ? MIN(use->captured_start, start) : start;
    use->captured_end = again ? MAX(use->captured_end, end) : end;
    use->run = !again || use->run == run ? run : 0;
}

void gpu_show_writes_to_host(struct gpu_stream *stream)
{
    add_barrier(stream, stream->buffer_writes, BIT(GPU_READ_HOST));
    stream->buffer_writes = 0;
}

void gpu_fit_buffer(struct gpu_stream *stream, const struct gpu_use *use)
{
    order_after(stream, ((const struct gpu_buffer *)use->resource)->history, use->buffer.first);
}

void gpu_enqueue_buffer(const struct gpu_use *use)
{
    struct gpu_buffer_history *history = &((struct gpu_buffer *)use->resource)->history;
    if (use->buffer.history.write)
        *history = use->buffer.history;
    else
        history->reads |= use->buffer.history.reads;
}
