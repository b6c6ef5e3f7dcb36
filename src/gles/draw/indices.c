/* Indices: bound where they are if Vulkan can take them, else copied, widened or spelled out as a list. */
#include "gles/draw/draw.h"

#include <string.h>

static const VkIndexType index_types[] = {VK_INDEX_TYPE_UINT8_EXT, VK_INDEX_TYPE_UINT16,
                                          VK_INDEX_TYPE_UINT32};

static bool needs_reordering(const struct gles_context *ctx, GLenum mode)
{
    return ctx->executable->flat_varyings && !ctx->device->has.provoking_vertex && mode != GL_POINTS;
}

bool gles_needs_list(const struct gles_context *ctx, GLenum mode)
{
    return mode == GL_LINE_LOOP || needs_reordering(ctx, mode) ||
           (ctx->state.primitive_restart && gles_is_list(mode) && !ctx->device->has.list_restart);
}

static inline uint32_t read_index(const uint8_t *data, uint32_t shift, uint32_t i)
{
    uint16_t narrow = 0;
    uint32_t wide = 0;
    if (shift == 0)
        return data[i];
    if (shift == 1) {
        memcpy(&narrow, data + (size_t)i * 2, sizeof(narrow));
        return narrow;
    }
    memcpy(&wide, data + (size_t)i * 4, sizeof(wide));
    return wide;
}

/* The index that restarts primitives, or a number that no index has. */
static uint64_t restart_index(const struct gles_context *ctx, GLenum type)
{
    return type && ctx->state.primitive_restart ? UINT32_MAX >> (32 - (8 << gles_index_shift(type)))
                                                : UINT64_MAX;
}

static inline void scan(const struct gles_draw *draw, uint32_t shift, uint64_t restart, uint32_t *lowest,
                        uint32_t *highest)
{
    uint32_t low = UINT32_MAX, high = 0;
    for (uint32_t i = 0; i < draw->count; i++) {
        uint32_t index = read_index(draw->index_data, shift, i);
        low = MIN(low, index);
        high = index != restart ? MAX(high, index) : high;
    }
    *lowest = low;
    *highest = high;
}

static bool find_range(const struct gles_context *ctx, struct gles_draw *draw)
{
    uint64_t restart = restart_index(ctx, draw->type);
    uint32_t low = 0, high = 0;
    /* Each call is compiled for its own size. */
    if (draw->type == GL_UNSIGNED_SHORT)
        scan(draw, 1, restart, &low, &high);
    else if (draw->type == GL_UNSIGNED_INT)
        scan(draw, 2, restart, &low, &high);
    else
        scan(draw, 0, restart, &low, &high);
    draw->lowest = CLAMP((int64_t)low + draw->base_vertex, 0, UINT32_MAX);
    draw->highest = CLAMP((int64_t)high + draw->base_vertex, 0, UINT32_MAX);
    return low <= high;
}

bool gles_plan_indices(struct gles_context *ctx, struct gles_draw *draw)
{
    const struct gles_draw_cache *cache = &ctx->draw;
    if (!draw->type) {
        draw->lowest = draw->first;
        draw->highest = draw->first + draw->count - 1;
        draw->rewritten = draw->mode == GL_LINE_LOOP || (cache->as_list && needs_reordering(ctx, draw->mode));
        return true;
    }
    struct gles_buffer *buffer = ctx->vertex_array->elements;
    uint32_t shift = gles_index_shift(draw->type);
    uintptr_t offset = (uintptr_t)draw->indices;
    if (buffer)
        draw->count =
            offset < (uintptr_t)buffer->size ? MIN(draw->count, (buffer->size - offset) >> shift) : 0;
    if (!draw->count || (!buffer && !gles_checked_pointer(ctx, NULL, draw->indices)))
        return false;
    draw->rewritten =
        !buffer || cache->as_list || offset & (BIT(shift) - 1) || (!shift && !ctx->device->has.index_uint8);
    if (draw->rewritten || cache->vertex_copies)
        draw->index_data = buffer ? gles_buffer_read(ctx, buffer) + offset : draw->indices;
    return !cache->vertex_copies || find_range(ctx, draw);
}

struct list {
    uint32_t *next;
    bool last_first; /* Vulkan takes flat values from the first vertex, and GL from the last */
};

static void add_line(struct list *list, uint32_t a, uint32_t b)
{
    *list->next++ = list->last_first ? b : a;
    *list->next++ = list->last_first ? a : b;
}

static void add_triangle(struct list *list, uint32_t a, uint32_t b, uint32_t c)
{
    *list->next++ = list->last_first ? c : a;
    *list->next++ = list->last_first ? a : b;
    *list->next++ = list->last_first ? b : c;
}

/* Writes at most three indices for each of the draw's. */
static void spell_out(const struct gles_draw *draw, uint64_t restart, struct list *list)
{
    uint32_t seen = 0, first = 0, before_last = 0, last = 0;
    for (uint32_t i = 0; i <= draw->count; i++) {
        bool ends = i == draw->count;
        uint32_t index = ends         ? 0
                         : draw->type ? read_index(draw->index_data, gles_index_shift(draw->type), i)
                                      : draw->first + i;
        if (ends || index == restart) {
            if (draw->mode == GL_LINE_LOOP && seen > 1)
                add_line(list, last, first);
            seen = 0;
            continue;
        }
        if (draw->mode == GL_POINTS)
            *list->next++ = index;
        else if (draw->mode == GL_LINES ? seen % 2 : draw->mode < GL_TRIANGLES && seen)
            add_line(list, last, index);
        else if (draw->mode == GL_TRIANGLES && seen % 3 == 2)
            add_triangle(list, before_last, last, index);
        else if (draw->mode == GL_TRIANGLE_STRIP && seen > 1)
            add_triangle(list, seen % 2 ? last : before_last, seen % 2 ? before_last : last, index);
        else if (draw->mode == GL_TRIANGLE_FAN && seen > 1)
            add_triangle(list, first, last, index);
        first = seen++ ? first : index;
        before_last = last;
        last = index;
    }
}

static bool bind_rewritten(struct gles_context *ctx, struct gles_draw *draw)
{
    bool as_list = ctx->draw.as_list, widen = draw->type == GL_UNSIGNED_BYTE && !ctx->device->has.index_uint8;
    uint32_t shift = as_list ? 2 : gles_index_shift(draw->type) + widen;
    uint64_t size = (uint64_t)draw->count * (as_list && !gles_is_list(draw->mode) ? 3 : 1) << shift;
    uint64_t restart = restart_index(ctx, draw->type);
    struct gpu_span span;
    void *to = gpu_scratch(&ctx->stream, MIN(size, SIZE_MAX), 4, &span);
    if (!to)
        return false;
    if (as_list) {
        struct list list = {to, needs_reordering(ctx, draw->mode)};
        spell_out(draw, restart, &list);
        draw->count = (uint32_t)(list.next - (uint32_t *)to);
    } else if (widen) {
        for (uint32_t i = 0; i < draw->count; i++)
            ((uint16_t *)to)[i] = draw->index_data[i] == restart ? UINT16_MAX : draw->index_data[i];
    } else {
        memcpy(to, draw->index_data, size);
    }
    /* Bound from its start, scratch memory need not be bound again for the next draw. */
    gpu_set_index_buffer(&ctx->stream, (struct gpu_span){span.buffer, 0}, index_types[shift]);
    draw->first = (uint32_t)(span.offset >> shift);
    return true;
}

bool gles_bind_indices(struct gles_context *ctx, struct gles_draw *draw)
{
    struct gles_draw_cache *cache = &ctx->draw;
    if (draw->rewritten) {
        cache->index_count = 0;
        return bind_rewritten(ctx, draw);
    }
    const struct gles_buffer *buffer = ctx->vertex_array->elements;
    cache->index_type = draw->type;
    cache->index_shift = gles_index_shift(draw->type);
    cache->index_count = (uint32_t)buffer->size >> cache->index_shift;
    draw->first = (uint32_t)((uintptr_t)draw->indices >> cache->index_shift);
    gpu_set_index_buffer(&ctx->stream, (struct gpu_span){buffer->storage, 0},
                         index_types[cache->index_shift]);
    return true;
}
