/* What the CPU writes for one draw: vertices and indices that Vulkan cannot read where they are. A little
 * goes to scratch memory, under the lock. Much, or what the GPU is still writing, is done without the lock
 * and goes to buffers of its own, which outlast the draw's fresh start. */
#include "gles/draw/draw.h"

#include <stdlib.h>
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
    if (copies->knows_list)
        hold(copies, gpu_ref(copies->indices.buffer));
    copies->unlocked = true;
    gpu_unlock(&ctx->stream);
}

void *gles_copy_room(struct gles_context *ctx, struct gles_copies *copies, uint64_t size,
                     struct gpu_span *span)
{
    if (LIKELY(!copies->unlocked))
        return gpu_scratch(&ctx->stream, (size_t)size, 4, span);
    *span = (struct gpu_span){gpu_buffer_create(ctx->device, size, GPU_MEMORY_HOST), 0};
    if (!span->buffer)
        return NULL;
    hold(copies, span->buffer);
    if (ctx->robust_access)
        gpu_buffer_clear(span->buffer, 0);
    return span->buffer->data;
}

static struct gles_buffer *buffer_of(const struct gles_context *ctx, uint32_t source)
{
    const struct gles_vertex_array *array = ctx->vertex_array;
    return source == GLES_INDEX_SOURCE ? array->elements : array->attributes[source].buffer;
}

static const struct gles_conversion *find_kept(struct gles_context *ctx, const struct gles_draw *draw,
                                               enum gles_conversion_kind kind)
{
    struct gles_conversion_key key;
    return gles_index_key(ctx, draw, kind, &key)
               ? gles_find_conversion(ctx, ctx->vertex_array->elements, &key)
               : NULL;
}

static void use_kept_indices(struct gles_context *ctx, const struct gles_draw *draw,
                             struct gles_copies *copies)
{
    const struct gles_conversion *range =
        copies->plan.vertex_copies ? find_kept(ctx, draw, GLES_INDEX_RANGE) : NULL;
    const struct gles_conversion *list = copies->plan.as_list ? find_kept(ctx, draw, GLES_INDEX_LIST) : NULL;
    if (range) {
        copies->knows_range = true;
        copies->lowest = range->lowest;
        copies->highest = range->highest;
    }
    if (list) {
        copies->knows_list = true;
        copies->indices = (struct gpu_span){list->result, 0};
        copies->index_shift = gles_index_shift(GL_UNSIGNED_INT);
        copies->index_count = list->count;
    }
}

/* Raises `written` to the serial that the GPU must pass before the source can be read. GPU_AGAIN if it
 * unlocked, because waiting is not enough for the CPU to read that memory. */
static NOINLINE enum gpu_outcome add_buffer(struct gles_context *ctx, struct gles_copies *copies,
                                            uint32_t index, const void *pointer, uint64_t *written)
{
    struct gles_buffer *buffer = buffer_of(ctx, index);
    /* The plan has made sure that the offset lies inside the buffer. */
    uintptr_t offset = (uintptr_t)pointer;
    ASSERT(offset < (uintptr_t)buffer->size);
    struct gpu_buffer *contents = gles_buffer_readable(ctx, buffer);
    if (UNLIKELY(!contents || (!contents->allocation.coherent && gpu_buffer_is_stale(contents)))) {
        contents = gles_buffer_read(ctx, buffer, 0, buffer->size);
        enum gpu_outcome outcome = contents ? GPU_AGAIN : GPU_FAILED;
        gpu_unref(contents);
        return outcome;
    }
    if (!gpu_buffer_fetch_all(contents))
        return GPU_FAILED;
    copies->sources[index] = (struct gles_source){contents, contents->data + offset, buffer->size - offset};
    copies->sizes[index] = 0;
    copies->buffer_sources |= BIT(index);
    uint64_t serial = gles_flush_writes(ctx, contents);
    *written = MAX(*written, serial);
    return GPU_DONE;
}

static inline enum gpu_outcome add_source(struct gles_context *ctx, struct gles_copies *copies,
                                          uint32_t index, const void *pointer, uint64_t *written)
{
    if (buffer_of(ctx, index))
        return add_buffer(ctx, copies, index, pointer, written);
    copies->sources[index] = (struct gles_source){.data = pointer, .size = UINT64_MAX};
    return GPU_DONE;
}

static enum gpu_outcome copy_all(struct gles_context *ctx, const struct gles_draw *draw,
                                 struct gles_copies *copies)
{
    const struct gles_copy_plan *plan = &copies->plan;
    bool writes_indices = plan->rewritten && !copies->knows_list;
    bool reads_indices =
        writes_indices || plan->listed || (draw->type && plan->vertex_copies && !copies->knows_range);
    uint64_t written = 0;
    enum gpu_outcome outcome = GPU_DONE;
    if (draw->type && reads_indices)
        outcome = add_source(ctx, copies, GLES_INDEX_SOURCE, draw->indices, &written);
    FOR_EACH_BIT(i, plan->vertex_copies | plan->instance_copies) {
        if (outcome == GPU_DONE)
            outcome = add_source(ctx, copies, i, ctx->vertex_array->attributes[i].pointer, &written);
    }
    if (outcome != GPU_DONE)
        return outcome;
    if (UNLIKELY(written || (reads_indices && draw->count > GLES_LONG_COPY / sizeof(uint32_t)))) {
        unlock(ctx, copies);
        gpu_wait(ctx->device, written, GPU_WAIT_FOREVER);
    }
    if (plan->vertex_copies && !gles_find_vertex_range(ctx, draw, copies)) {
        copies->empty = true;
        return GPU_DONE;
    }
    /* In scratch memory, a stray vertex would read what other calls have left there. */
    if (UNLIKELY(gles_input_copy_size(ctx, draw, copies) > GLES_LONG_COPY ||
                 (ctx->robust_access && gles_vertices_may_stray(ctx, draw, copies))))
        unlock(ctx, copies);
    bool made = gles_copy_inputs(ctx, draw, copies) &&
                (!writes_indices || gles_copy_indices(ctx, draw, copies)) &&
                (!plan->listed || gles_list_vertices(ctx, draw, copies));
    return made ? GPU_DONE : GPU_FAILED;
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
        .listed = draw->listed,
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
    bool has_elements = draw->type && ctx->vertex_array->elements;
    if ((cache->buffer_copies || has_elements) && gles_keep_conversions(ctx, draw))
        return GPU_AGAIN;
    copies->plan = plan;
    copies->empty = copies->knows_range = copies->knows_list = false;
    copies->buffer_sources = copies->sizes[GLES_INDEX_SOURCE] = 0;
    if (has_elements)
        use_kept_indices(ctx, draw, copies);
    enum gpu_outcome outcome = copy_all(ctx, draw, copies);
    if (UNLIKELY(copies->unlocked))
        gpu_relock(&ctx->stream);
    ctx->stream.failed |= outcome == GPU_FAILED;
    if (outcome != GPU_DONE)
        return outcome;
    FOR_EACH_BIT(i, copies->buffer_sources)
        gles_note_conversion(ctx, buffer_of(ctx, i), copies->sizes[i]);
    return copies->unlocked ? GPU_AGAIN : GPU_DONE;
}

void gles_drop_copies(struct gles_copies *copies)
{
    while (copies->held_count)
        gpu_unref(copies->held[--copies->held_count]);
    copies->unlocked = false;
    free(copies->listed);
    copies->listed = NULL;
}
