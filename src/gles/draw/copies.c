/* What the CPU writes for one draw: vertices and indices that Vulkan cannot read where they are. A little
 * goes to scratch memory, under the lock. Much, or what the GPU is still writing, is done without the lock
 * and goes to buffers of its own, which outlast the draw's fresh start. */
#include "gles/draw/draw.h"

#include <string.h>

static void hold(struct gles_copies *copies, struct gpu_buffer *buffer)
{
    ASSERT(copies->held_count < COUNT_OF(copies->held));
    copies->held[copies->held_count++] = buffer;
}

static void unlock(struct gles_context *ctx, struct gles_copies *copies)
{
    if (copies->unlocked)
        return;
    FOR_EACH_BIT(i, copies->buffer_sources)
        hold(copies, gpu_ref(copies->sources[i].storage));
    copies->unlocked = true;
    gpu_unlock(&ctx->stream);
}

void *gles_copy_room(struct gles_context *ctx, struct gles_copies *copies, uint64_t size,
                     struct gpu_span *span)
{
    if (LIKELY(!copies->unlocked))
        return gpu_scratch(&ctx->stream, (size_t)size, 4, span);
    *span = (struct gpu_span){gpu_buffer_create(ctx->device, size, GPU_MEMORY_HOST), 0};
    if (span->buffer)
        hold(copies, span->buffer);
    return span->buffer ? span->buffer->data : NULL;
}

/* Returns the serial that the GPU must pass before the source can be read. */
static uint64_t add_source(struct gles_context *ctx, struct gles_copies *copies, uint32_t index,
                           const struct gles_buffer *buffer, const void *pointer)
{
    if (!buffer) {
        copies->sources[index] = (struct gles_source){.data = pointer, .size = UINT64_MAX};
        return 0;
    }
    /* The plan has made sure that the offset lies inside the buffer. */
    uintptr_t offset = (uintptr_t)pointer;
    ASSERT(offset < (uintptr_t)buffer->size);
    copies->sources[index] =
        (struct gles_source){buffer->storage, buffer->storage->data + offset, buffer->size - offset};
    copies->buffer_sources |= BIT(index);
    return gpu_flush_writes(&ctx->stream, buffer->storage);
}

static uint64_t find_sources(struct gles_context *ctx, const struct gles_draw *draw,
                             struct gles_copies *copies)
{
    const struct gles_vertex_array *array = ctx->vertex_array;
    const struct gles_copy_plan *plan = &copies->plan;
    uint64_t last = 0;
    copies->buffer_sources = 0;
    if (draw->type && (plan->rewritten || plan->vertex_copies))
        last = add_source(ctx, copies, GLES_INDEX_SOURCE, array->elements, draw->indices);
    FOR_EACH_BIT(i, plan->vertex_copies | plan->instance_copies) {
        uint64_t serial =
            add_source(ctx, copies, i, array->attributes[i].buffer, array->attributes[i].pointer);
        last = MAX(last, serial);
    }
    return last;
}

static enum gpu_outcome copy_all(struct gles_context *ctx, const struct gles_draw *draw,
                                 struct gles_copies *copies)
{
    const struct gles_copy_plan *plan = &copies->plan;
    uint64_t written = find_sources(ctx, draw, copies);
    bool reads_indices = plan->rewritten || (draw->type && plan->vertex_copies);
    if (UNLIKELY(written || (reads_indices && draw->count > GLES_LONG_COPY / sizeof(uint32_t)))) {
        unlock(ctx, copies);
        gpu_wait(ctx->device, written, GPU_WAIT_FOREVER);
    }
    if (plan->vertex_copies && !gles_find_vertex_range(ctx, draw, copies)) {
        copies->empty = true;
        return GPU_DONE;
    }
    if (UNLIKELY(gles_input_copy_size(ctx, draw, copies) > GLES_LONG_COPY))
        unlock(ctx, copies);
    return gles_copy_inputs(ctx, draw, copies) && (!plan->rewritten || gles_copy_indices(ctx, draw, copies))
               ? GPU_DONE
               : GPU_FAILED;
}

enum gpu_outcome gles_make_copies(struct gles_context *ctx, const struct gles_draw *draw,
                                  struct gles_copies *copies)
{
    const struct gles_draw_cache *cache = &ctx->draw;
    struct gles_copy_plan plan = {
        .count = draw->count,
        .vertex_copies = cache->vertex_copies,
        .instance_copies = cache->instance_copies,
        .converted_inputs = cache->converted_inputs,
        .keep_numbers = ctx->executable->vertex_id,
        .rewritten = draw->rewritten,
        .as_list = cache->as_list,
        .last_first = cache->as_list && gles_needs_reordering(ctx, draw->mode),
    };
    if (UNLIKELY(copies->unlocked)) {
        if (memcmp(&plan, &copies->plan, sizeof(plan)) == 0)
            return GPU_DONE;
        gles_drop_copies(copies);
    }
    copies->plan = plan;
    copies->empty = false;
    enum gpu_outcome outcome = copy_all(ctx, draw, copies);
    if (LIKELY(!copies->unlocked))
        return outcome;
    gpu_relock(&ctx->stream);
    ctx->stream.failed |= outcome == GPU_FAILED;
    return outcome == GPU_DONE ? GPU_AGAIN : outcome;
}

void gles_drop_copies(struct gles_copies *copies)
{
    while (copies->held_count)
        gpu_unref(copies->held[--copies->held_count]);
    copies->unlocked = false;
}
