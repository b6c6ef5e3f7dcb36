#include "gpu/query.h"
#include "gpu/batch.h"
#include "gpu/ended_pass.h"
#include "gpu/pass.h"

#include <stdlib.h>

#define SLOTS_PER_POOL 4

static const VkQueryType vulkan_types[] = {
    [GPU_QUERY_OCCLUSION] = VK_QUERY_TYPE_OCCLUSION,
    [GPU_QUERY_PRIMITIVES] = VK_QUERY_TYPE_PRIMITIVES_GENERATED_EXT,
    [GPU_QUERY_CAPTURED] = VK_QUERY_TYPE_TRANSFORM_FEEDBACK_STREAM_EXT,
    [GPU_QUERY_ELAPSED] = VK_QUERY_TYPE_TIMESTAMP,
    [GPU_QUERY_TIMESTAMP] = VK_QUERY_TYPE_TIMESTAMP,
};

/* A running query takes a slot for each view of each stretch of a pass that it counts in, a timer one
 * for each end. */
struct gpu_query {
    struct gpu_resource resource;
    enum gpu_query_type type;
    ARRAY_OF(VkQueryPool) pools;
    uint32_t slots_used;
};

static void destroy_query(struct gpu_resource *resource)
{
    struct gpu_query *query = (struct gpu_query *)resource;
    struct gpu_device *device = resource->device;
    for (size_t i = 0; i < query->pools.count; i++)
        device->vk.vkDestroyQueryPool(device->handle, query->pools.items[i], NULL);
    free(query->pools.items);
    free(query);
}

static struct gpu_query_command slot_at(const struct gpu_query *query, uint32_t index)
{
    return (struct gpu_query_command){query->pools.items[index / SLOTS_PER_POOL], index % SLOTS_PER_POOL};
}

static uint32_t slots_needed(const struct gpu_stream *stream)
{
    return stream->pass.open ? MAX(stream->pass.target.views, 1) : 1;
}

/* Takes a slot for each view, and resets them ahead of the open pass. They must lie in one pool, so those
 * left in the last may be skipped: they are reset too, and never get a result. */
static bool take_slot(struct gpu_stream *stream, struct gpu_query *query, struct gpu_query_command *slot)
{
    uint32_t count = slots_needed(stream), left = -query->slots_used % SLOTS_PER_POOL;
    ASSERT(count <= SLOTS_PER_POOL);
    if (left && left < count) {
        *slot = slot_at(query, query->slots_used);
        if (!gpu_use(stream, &query->resource))
            return false;
        stream->device->vk.vkCmdResetQueryPool(gpu_record(stream), slot->pool, slot->slot, left);
        query->slots_used += left;
    }
    struct gpu_device *device = stream->device;
    VkQueryPoolCreateInfo info = {.sType = VK_STRUCTURE_TYPE_QUERY_POOL_CREATE_INFO,
                                  .queryType = vulkan_types[query->type],
                                  .queryCount = SLOTS_PER_POOL};
    /* Every primitive reaches clipping, as no pipeline of ours turns rasterization off. */
    if (query->type == GPU_QUERY_PRIMITIVES && !device->has.primitives_query) {
        info.queryType = VK_QUERY_TYPE_PIPELINE_STATISTICS;
        info.pipelineStatistics = VK_QUERY_PIPELINE_STATISTIC_CLIPPING_INVOCATIONS_BIT;
    }
    if (query->slots_used == query->pools.count * SLOTS_PER_POOL) {
        if (!ARRAY_RESERVE(&query->pools, 1) ||
            !GPU_CREATE(device, QueryPool, &info, &query->pools.items[query->pools.count]))
            return gpu_stream_fail(stream);
        query->pools.count++;
    }
    if (!gpu_batch(stream) || !gpu_use(stream, &query->resource))
        return false;
    *slot = slot_at(query, query->slots_used);
    query->slots_used += count;
    device->vk.vkCmdResetQueryPool(gpu_record(stream), slot->pool, slot->slot, count);
    return true;
}

static void append_slot(struct gpu_stream *stream, enum gpu_op op, struct gpu_query_command slot)
{
    struct gpu_query_command *command = gpu_append(stream, op, sizeof(*command));
    if (command)
        *command = slot;
}

void gpu_resume_queries(struct gpu_stream *stream, uint32_t types)
{
    FOR_EACH_BIT(type, types & ~stream->pass.queries) {
        struct gpu_query_command slot;
        if (UNLIKELY(stream->queries[type]) && take_slot(stream, stream->queries[type], &slot)) {
            append_slot(stream, GPU_OP_BEGIN_QUERY, slot);
            stream->pass.queries |= BIT(type);
        }
    }
}

void gpu_pause_queries(struct gpu_stream *stream, uint32_t types)
{
    FOR_EACH_BIT(type, types & stream->pass.queries) {
        const struct gpu_query *query = stream->queries[type];
        append_slot(stream, GPU_OP_END_QUERY, slot_at(query, query->slots_used - slots_needed(stream)));
    }
    stream->pass.queries &= ~types;
}

static void take_time(struct gpu_stream *stream, struct gpu_query *query)
{
    struct gpu_query_command slot;
    gpu_end_pass(stream);
    gpu_record_parked_passes(stream);
    if (take_slot(stream, query, &slot))
        stream->device->vk.vkCmdWriteTimestamp(gpu_record(stream), VK_PIPELINE_STAGE_BOTTOM_OF_PIPE_BIT,
                                               slot.pool, slot.slot);
}

struct gpu_query *gpu_query_begin(struct gpu_stream *stream, enum gpu_query_type type,
                                  struct gpu_query *reuse)
{
    struct gpu_query *query = reuse;
    gpu_checkpoint(stream);
    if (!query || query->type != type || gpu_busy(&query->resource)) {
        gpu_unref(reuse);
        query = calloc(1, sizeof(*query));
        if (!query)
            return NULL;
        gpu_resource_init(&query->resource, stream->device, destroy_query);
        query->resource.weight = 4096;
        query->type = type;
    }
    query->slots_used = 0;
    if (type < GPU_RUNNING_QUERIES) {
        stream->queries[type] = query;
        stream->dirty |= GPU_DIRTY_PASS;
    } else {
        take_time(stream, query);
    }
    return query;
}

void gpu_query_end(struct gpu_stream *stream, struct gpu_query *query)
{
    if (query->type == GPU_QUERY_ELAPSED) {
        take_time(stream, query);
    } else if (query->type < GPU_RUNNING_QUERIES) {
        gpu_pause_queries(stream, BIT(query->type));
        stream->queries[query->type] = NULL;
    }
}

bool gpu_query_result(struct gpu_stream *stream, struct gpu_query *query, bool wait, uint64_t *result)
{
    struct gpu_device *device = stream->device;
    if (gpu_in_open_batch(&query->resource))
        gpu_flush(stream);
    if (!gpu_stream_wait(stream, query->resource.serial, wait ? GPU_WAIT_FOREVER : 0) || device->lost)
        return false;
    uint64_t total = 0;
    for (uint32_t i = 0; i < query->slots_used; i++) {
        struct gpu_query_command slot = slot_at(query, i);
        uint64_t values[2] = {0}; /* a capture has a second, of the primitives that it was given */
        VkResult got =
            device->vk.vkGetQueryPoolResults(device->handle, slot.pool, slot.slot, 1, sizeof(values), values,
                                             sizeof(values), VK_QUERY_RESULT_64_BIT);
        if (got != VK_NOT_READY && !gpu_check(device, got, "vkGetQueryPoolResults"))
            gpu_stream_fail(stream);
        total = query->type < GPU_RUNNING_QUERIES ? total + values[0] : values[0] - total;
    }
    if (query->type >= GPU_RUNNING_QUERIES) {
        total &= UINT64_MAX >> (64 - device->timestamp_bits);
        total = (uint64_t)((long double)total * device->limits->timestampPeriod);
    }
    *result = total;
    return true;
}
