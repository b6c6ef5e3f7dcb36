/* Memory that lasts for one batch, cut from a circle of buffers. */
#include "gpu/batch.h"
#include "gpu/layout.h"

#include <stdlib.h>
#include <string.h>

#define CHUNK_SIZE (256u << 10)
/* The rest is there for the range of a descriptor that starts near the end. */
#define CHUNK_ROOM (CHUNK_SIZE - GPU_MAX_UNIFORMS_SIZE)
#define LARGEST_PIECE (CHUNK_SIZE / 4)
/* Some drivers copy a uniform buffer's whole range, so there is a descriptor for each power of two. */
#define SMALLEST_RANGE_LOG 8
#define RANGE_COUNT 7

_Static_assert(BIT(SMALLEST_RANGE_LOG + RANGE_COUNT - 1) == GPU_MAX_UNIFORMS_SIZE, "a range for every size");

struct gpu_chunk {
    struct gpu_buffer *buffer;
    VkDescriptorPool pool;
    VkDescriptorSet sets[RANGE_COUNT];
    struct gpu_chunk *next; /* the one that was used longest ago */
};

static struct gpu_buffer *create_buffer(struct gpu_stream *stream, size_t size)
{
    struct gpu_buffer *buffer = gpu_buffer_create(stream->device, size, GPU_MEMORY_HOST);
    if (buffer && stream->robust)
        gpu_buffer_clear(buffer, 0);
    return buffer;
}

static NOINLINE bool next_chunk(struct gpu_stream *stream)
{
    struct gpu_chunk *current = stream->chunk, *chunk = current ? current->next : NULL;
    if (!chunk || gpu_busy(&chunk->buffer->resource)) {
        chunk = calloc(1, sizeof(*chunk));
        if (chunk)
            chunk->buffer = create_buffer(stream, CHUNK_SIZE);
        if (!chunk || !chunk->buffer) {
            free(chunk);
            return gpu_stream_fail(stream);
        }
        chunk->buffer->resource.weight = 0;
        chunk->next = current ? current->next : chunk;
        if (current)
            current->next = chunk;
    }
    stream->chunk = chunk;
    stream->chunk_used = 0;
    gpu_add_weight(stream, CHUNK_SIZE);
    return true;
}

static NOINLINE void *whole_buffer(struct gpu_stream *stream, size_t size, struct gpu_span *span)
{
    struct gpu_buffer *buffer = create_buffer(stream, size);
    bool kept = buffer ? gpu_use(stream, &buffer->resource) != NULL : gpu_stream_fail(stream);
    void *data = kept ? buffer->data : NULL;
    *span = (struct gpu_span){buffer, 0};
    gpu_unref(buffer);
    return data;
}

void *gpu_scratch(struct gpu_stream *stream, size_t size, uint32_t alignment, struct gpu_span *span)
{
    if (UNLIKELY(size > LARGEST_PIECE))
        return whole_buffer(stream, size, span);
    uint32_t offset = (uint32_t)align_up(stream->chunk_used, alignment);
    if (UNLIKELY(!stream->chunk || offset + size > CHUNK_ROOM)) {
        if (!next_chunk(stream))
            return NULL;
        offset = 0;
    }
    struct gpu_buffer *buffer = stream->chunk->buffer;
    if (UNLIKELY(!gpu_use(stream, &buffer->resource)))
        return NULL;
    stream->chunk_used = offset + (uint32_t)size;
    *span = (struct gpu_span){buffer, offset};
    return buffer->data + offset;
}

static NOINLINE bool make_set(struct gpu_stream *stream, struct gpu_chunk *chunk, uint32_t range)
{
    struct gpu_device *device = stream->device;
    VkDescriptorPoolCreateInfo pool = {
        .sType = VK_STRUCTURE_TYPE_DESCRIPTOR_POOL_CREATE_INFO,
        .maxSets = RANGE_COUNT,
        .poolSizeCount = 1,
        .pPoolSizes = &(VkDescriptorPoolSize){VK_DESCRIPTOR_TYPE_UNIFORM_BUFFER_DYNAMIC, RANGE_COUNT},
    };
    if (!chunk->pool && !GPU_CREATE(device, DescriptorPool, &pool, &chunk->pool))
        return gpu_stream_fail(stream);
    VkDescriptorSet set = VK_NULL_HANDLE;
    if (!gpu_check(device, gpu_allocate_set(device, chunk->pool, gpu_uniforms_layout(device), &set),
                   "vkAllocateDescriptorSets"))
        return gpu_stream_fail(stream);
    VkWriteDescriptorSet write = {
        .sType = VK_STRUCTURE_TYPE_WRITE_DESCRIPTOR_SET,
        .dstSet = set,
        .descriptorCount = 1,
        .descriptorType = VK_DESCRIPTOR_TYPE_UNIFORM_BUFFER_DYNAMIC,
        .pBufferInfo = &(VkDescriptorBufferInfo){chunk->buffer->handle, 0, BIT(SMALLEST_RANGE_LOG + range)},
    };
    device->vk.vkUpdateDescriptorSets(device->handle, 1, &write, 0, NULL);
    chunk->sets[range] = set;
    return true;
}

bool gpu_stream_uniforms(struct gpu_stream *stream, const void *data, uint32_t size,
                         struct gpu_set_command *out)
{
    struct gpu_span span;
    uint32_t alignment = (uint32_t)MAX(stream->device->limits->minUniformBufferOffsetAlignment, 16);
    void *to = gpu_scratch(stream, size, alignment, &span);
    uint32_t range = log2_floor(MAX(size, BIT(SMALLEST_RANGE_LOG)) - 1) + 1 - SMALLEST_RANGE_LOG;
    if (!to || (!stream->chunk->sets[range] && !make_set(stream, stream->chunk, range)))
        return false;
    memcpy(to, data, size);
    *out = (struct gpu_set_command){stream->chunk->sets[range], (uint32_t)span.offset};
    return true;
}

void gpu_scratch_deinit(struct gpu_stream *stream)
{
    struct gpu_device *device = stream->device;
    struct gpu_chunk *chunk = stream->chunk ? stream->chunk->next : NULL;
    if (chunk)
        stream->chunk->next = NULL;
    for (struct gpu_chunk *next = NULL; chunk; chunk = next) {
        next = chunk->next;
        device->vk.vkDestroyDescriptorPool(device->handle, chunk->pool, NULL);
        chunk->buffer->resource.weight = CHUNK_SIZE;
        gpu_unref(chunk->buffer);
        free(chunk);
    }
}
