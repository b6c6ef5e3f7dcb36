/* The life of a batch: opened, filled with uses of resources, flushed, and used again once it has passed. */
#include "gpu/batch.h"
#include "gpu/ended_pass.h"
#include "gpu/implicit_sync.h"
#include "gpu/native_fence.h"
#include "gpu/pass.h"

#include <stdlib.h>
#include <string.h>

#define MAX_WEIGHT_IN_FLIGHT (48u << 20)
#define MAX_BATCHES_IN_FLIGHT 96
#define USE_WEIGHT 128

void gpu_stream_init(struct gpu_stream *stream, struct gpu_device *device, struct biased_lock *lock)
{
    *stream =
        (struct gpu_stream){.device = device, .lock = lock, .dirty = GPU_DIRTY_PASS, .barrier_group = 1};
}

void gpu_unlock(struct gpu_stream *stream)
{
    if (stream->lock && stream->stays_locked) {
        lock_count(-1); /* excused from the assertions */
    } else if (stream->lock) {
        stream->unlocks++;
        biased_lock_release(stream->lock);
    }
    ASSERT(!locks_held);
}

void gpu_relock(struct gpu_stream *stream)
{
    if (stream->lock && stream->stays_locked)
        lock_count(1);
    else if (stream->lock)
        biased_lock_acquire(stream->lock);
}

bool gpu_stream_wait(struct gpu_stream *stream, uint64_t serial, uint64_t timeout)
{
    if (gpu_passed(stream->device, serial))
        return true;
    gpu_unlock(stream);
    bool passed = gpu_wait(stream->device, serial, timeout);
    gpu_relock(stream);
    return passed;
}

static void destroy_batch(struct gpu_device *device, struct gpu_batch *batch)
{
    if (!batch)
        return;
    device->vk.vkDestroyCommandPool(device->handle, batch->pool, NULL);
    for (size_t i = 0; i < batch->descriptor_pools.count; i++)
        device->vk.vkDestroyDescriptorPool(device->handle, batch->descriptor_pools.items[i], NULL);
    free(batch->descriptor_pools.items);
    free(batch);
}

static struct gpu_batch *create_batch(struct gpu_device *device)
{
    struct gpu_batch *batch = calloc(1, sizeof(*batch));
    VkCommandPoolCreateInfo pool = {.sType = VK_STRUCTURE_TYPE_COMMAND_POOL_CREATE_INFO,
                                    .flags = VK_COMMAND_POOL_CREATE_TRANSIENT_BIT,
                                    .queueFamilyIndex = device->adapter->queue_family};
    if (batch && GPU_CREATE(device, CommandPool, &pool, &batch->pool)) {
        VkCommandBuffer buffers[2];
        VkCommandBufferAllocateInfo info = {.sType = VK_STRUCTURE_TYPE_COMMAND_BUFFER_ALLOCATE_INFO,
                                            .commandPool = batch->pool,
                                            .commandBufferCount = COUNT_OF(buffers)};
        if (gpu_check(device, device->vk.vkAllocateCommandBuffers(device->handle, &info, buffers),
                      "vkAllocateCommandBuffers")) {
            batch->prologue = buffers[0];
            batch->commands = buffers[1];
            return batch;
        }
    }
    destroy_batch(device, batch);
    return NULL;
}

static bool reset_batch(struct gpu_device *device, struct gpu_batch *batch)
{
    bool reset = gpu_check(device, device->vk.vkResetCommandPool(device->handle, batch->pool, 0),
                           "vkResetCommandPool");
    for (uint32_t i = 0; i < batch->descriptor_pools_used; i++)
        reset &= gpu_check(
            device, device->vk.vkResetDescriptorPool(device->handle, batch->descriptor_pools.items[i], 0),
            "vkResetDescriptorPool");
    batch->descriptor_pools_used = batch->sets_left = 0;
    batch->recorded = (struct gpu_recorded_state){0};
    return reset;
}

static bool too_much_in_flight(const struct gpu_stream *stream)
{
    return stream->batches_in_flight >= MAX_BATCHES_IN_FLIGHT ||
           stream->weight_in_flight > MAX_WEIGHT_IN_FLIGHT;
}

/* Moves the batches that have passed to the spare ones. */
static void retire_batches(struct gpu_stream *stream)
{
    while (stream->oldest && gpu_passed(stream->device, stream->oldest->serial)) {
        struct gpu_batch *batch = stream->oldest;
        stream->oldest = batch->next;
        stream->batches_in_flight--;
        stream->weight_in_flight -= batch->weight;
        batch->next = stream->spare;
        stream->spare = batch;
    }
}

static bool begin_commands(struct gpu_device *device, VkCommandBuffer buffer)
{
    VkCommandBufferBeginInfo info = {.sType = VK_STRUCTURE_TYPE_COMMAND_BUFFER_BEGIN_INFO,
                                     .flags = VK_COMMAND_BUFFER_USAGE_ONE_TIME_SUBMIT_BIT};
    return gpu_check(device, device->vk.vkBeginCommandBuffer(buffer, &info), "vkBeginCommandBuffer");
}

static bool end_commands(struct gpu_device *device, VkCommandBuffer buffer)
{
    return gpu_check(device, device->vk.vkEndCommandBuffer(buffer), "vkEndCommandBuffer");
}

struct gpu_batch *gpu_batch(struct gpu_stream *stream)
{
    if (LIKELY(stream->batch))
        return stream->batch;
    struct gpu_device *device = stream->device;
    struct gpu_batch *spare = stream->spare, *batch = spare ? spare : create_batch(device);
    if (spare)
        stream->spare = spare->next;
    if (batch && (!spare || reset_batch(device, batch)) && begin_commands(device, batch->commands)) {
        gpu_resume_labels(&stream->labels, batch->commands);
        return stream->batch = batch;
    }
    destroy_batch(device, batch);
    gpu_stream_fail(stream);
    return NULL;
}

VkCommandBuffer gpu_record(struct gpu_stream *stream)
{
    struct gpu_batch *batch = gpu_batch(stream);
    if (!batch)
        return VK_NULL_HANDLE;
    if (UNLIKELY(stream->pass.held.framebuffer))
        gpu_record_held_pass(stream);
    if (stream->barrier_source)
        gpu_record_barriers(stream, batch->commands);
    gpu_add_weight(stream, 1024);
    return batch->commands;
}

void gpu_add_weight(struct gpu_stream *stream, uint64_t bytes)
{
    stream->weight += bytes;
    if (stream->weight > GPU_MAX_BATCH_WEIGHT)
        stream->dirty |= GPU_DIRTY_HEAVY;
}

struct gpu_use *gpu_find_use(struct gpu_stream *stream, struct gpu_resource *resource)
{
    uint32_t hint = atomic_load_explicit(&resource->use_hint, memory_order_relaxed);
    if (hint < stream->uses.count && stream->uses.items[hint].resource == resource)
        return &stream->uses.items[hint];
    /* Only another stream can have changed the hint. */
    for (uint32_t i = 0; gpu_in_open_batch(resource) && i < stream->uses.count; i++) {
        if (stream->uses.items[i].resource == resource) {
            atomic_store_explicit(&resource->use_hint, i, memory_order_relaxed);
            return &stream->uses.items[i];
        }
    }
    return NULL;
}

struct gpu_use *gpu_add_use(struct gpu_stream *stream, struct gpu_resource *resource)
{
    struct gpu_use *use = gpu_find_use(stream, resource);
    if (use)
        return use;
    if (!ARRAY_RESERVE(&stream->uses, 1)) {
        gpu_stream_fail(stream);
        return NULL;
    }
    atomic_store_explicit(&resource->use_hint, (uint32_t)stream->uses.count, memory_order_relaxed);
    use = &stream->uses.items[stream->uses.count++];
    *use = (struct gpu_use){.resource = resource};
    atomic_fetch_add_explicit(&resource->holds, GPU_BATCH_HOLD, memory_order_relaxed);
    /* What has been used before would be alive without this batch too. */
    gpu_add_weight(stream, USE_WEIGHT + (resource->serial ? 0 : resource->weight));
    return use;
}

/* Under the queue's lock. Returns the batch's serial, or 0 if it has to be dropped. */
static uint64_t enqueue(struct gpu_stream *stream, struct gpu_batch *batch)
{
    struct gpu_device *device = stream->device;
    if (!gpu_fit_batch(stream))
        return 0;
    VkCommandBuffer buffers[] = {batch->prologue, batch->commands};
    bool prologue = stream->barrier_source;
    if (prologue) {
        if (!begin_commands(device, batch->prologue))
            return 0;
        gpu_record_barriers(stream, batch->prologue);
        if (!end_commands(device, batch->prologue))
            return 0;
    }
    uint64_t serial = gpu_enqueue(device, buffers + !prologue, 1 + prologue);
    if (UNLIKELY(stream->native_fence)) {
        gpu_enqueue_signal(device, stream->native_fence->semaphore->handle);
        stream->native_fence->queued = true;
    }
    for (const struct gpu_use *use = stream->uses.items; use < stream->uses.items + stream->uses.count;
         use++) {
        atomic_store_explicit(&use->resource->serial, serial, memory_order_release);
        struct gpu_image *image = (struct gpu_image *)use->resource;
        FOR_EACH_BIT(level, use->levels)
            image->access[level] = use->last[level];
        if (use->buffer.first)
            gpu_enqueue_buffer(use);
        /* Its other users may write to a foreign image once it has been given back. */
        if (use->written || (use->levels && image->foreign))
            gpu_image_changed(image);
    }
    return serial;
}

static void close_batch(struct gpu_stream *stream, uint64_t serial)
{
    for (const struct gpu_use *use = stream->uses.items; use < stream->uses.items + stream->uses.count;
         use++) {
        if (use->buffer.history.write) {
            struct gpu_buffer *buffer = (struct gpu_buffer *)use->resource;
            buffer->open_writes--;
            buffer->written = MAX(buffer->written, serial);
        }
        gpu_resource_release(use->resource, GPU_BATCH_HOLD);
    }
    struct gpu_batch *batch = stream->batch;
    if (serial) {
        batch->serial = stream->serial = serial;
        batch->weight = stream->weight;
        batch->next = NULL;
        *(stream->oldest ? &stream->newest->next : &stream->oldest) = batch;
        stream->newest = batch;
        stream->batches_in_flight++;
        stream->weight_in_flight += batch->weight;
    } else {
        destroy_batch(stream->device, batch);
        gpu_stream_fail(stream);
    }
    stream->batch = NULL;
    stream->native_fence = NULL;
    stream->uses_foreign = false;
    stream->uses.count = stream->barriers.count = stream->weight = 0;
    stream->barrier_source = stream->barrier_destination = 0;
    stream->buffer_source = stream->buffer_destination = stream->buffer_writes = 0;
    stream->dirty &= ~GPU_DIRTY_HEAVY;
    retire_batches(stream);
    stream->behind |= too_much_in_flight(stream);
}

uint64_t gpu_flush_with(struct gpu_stream *stream, struct gpu_semaphore_wait wait, VkSemaphore signal)
{
    struct gpu_device *device = stream->device;
    ASSERT(!stream->lock || biased_lock_is_held(stream->lock));
    gpu_end_pass(stream);
    gpu_record_parked_passes(stream);
    gpu_show_writes_to_host(stream);
    struct gpu_submit_sync sync = {&wait.semaphore,          &wait.stages, wait.semaphore != VK_NULL_HANDLE,
                                   signal != VK_NULL_HANDLE, {signal},     stream->uses_foreign};
    struct gpu_semaphore *done = NULL;
    if (UNLIKELY(stream->uses_foreign)) {
        gpu_return_foreign_images(stream);
        done = gpu_meet_fences(stream, &sync);
    }
    VkCommandBuffer commands = gpu_record(stream);
    uint64_t serial = 0;
    bool submitted = false;
    if (commands)
        gpu_suspend_labels(&stream->labels, commands);
    if (commands && end_commands(device, commands) && gpu_enqueue_begin(device, &sync)) {
        serial = enqueue(stream, stream->batch);
        submitted = gpu_enqueue_end(device, serial ? &sync : &(struct gpu_submit_sync){0}) && serial;
    }
    if (UNLIKELY(stream->uses_foreign) && submitted && !gpu_leave_fences(stream, done)) {
        stream->unfenced = serial;
        stream->behind = true;
    }
    close_batch(stream, serial);
    return submitted ? serial : 0;
}

uint64_t gpu_flush(struct gpu_stream *stream)
{
    if (stream->batch || stream->uses.count)
        gpu_flush_with(stream, GPU_NO_WAIT, VK_NULL_HANDLE);
    return stream->serial;
}

void gpu_finish(struct gpu_stream *stream)
{
    gpu_stream_wait(stream, gpu_flush(stream), GPU_WAIT_FOREVER);
}

void gpu_checkpoint(struct gpu_stream *stream)
{
    if (UNLIKELY(stream->weight > GPU_MAX_BATCH_WEIGHT)) {
        gpu_flush(stream);
        stream->behind = true;
    }
    stream->dirty &= ~GPU_DIRTY_HEAVY;
}

void gpu_catch_up(struct gpu_stream *stream)
{
    gpu_unlock(stream);
    gpu_submit(stream->device);
    gpu_relock(stream);
    gpu_stream_wait(stream, stream->unfenced, GPU_WAIT_FOREVER);
    for (retire_batches(stream); too_much_in_flight(stream); retire_batches(stream))
        gpu_stream_wait(stream, stream->oldest->serial, GPU_WAIT_FOREVER);
    stream->behind = false;
}

uint64_t gpu_flush_writes(struct gpu_stream *stream, struct gpu_buffer *buffer)
{
    const struct gpu_use *use = buffer->open_writes ? gpu_find_use(stream, &buffer->resource) : NULL;
    if (use && use->buffer.history.write)
        gpu_flush(stream);
    return gpu_passed(stream->device, buffer->written) ? 0 : buffer->written;
}

void gpu_stream_deinit(struct gpu_stream *stream)
{
    stream->lock = NULL;
    gpu_finish(stream);
    retire_batches(stream);
    while (stream->spare) {
        struct gpu_batch *batch = stream->spare;
        stream->spare = batch->next;
        destroy_batch(stream->device, batch);
    }
    for (int i = 0; i < GPU_FRAMEBUFFER_CACHE_SIZE; i++)
        gpu_unref(stream->framebuffers[i]);
    gpu_scratch_deinit(stream);
    gpu_labels_deinit(&stream->labels);
    gpu_unref(stream->readback);
    gpu_unref(stream->pass.filler);
    free(stream->uses.items);
    free(stream->barriers.items);
    free(stream->waits.items);
    free(stream->wait_stages.items);
    free(stream->commands.start);
    free(stream->pass.held.commands.start);
}
