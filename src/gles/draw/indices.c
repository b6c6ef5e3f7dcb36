/* Indices: bound where they are if Vulkan can take them, else copied, widened or spelled out as a list. */
#include "gles/draw/draw.h"

#include <stdlib.h>
#include <string.h>

/* A shorter list or range is worked out about as fast as it is looked up. */
#define FEWEST_KEPT 256

static const VkIndexType index_types[] = {VK_INDEX_TYPE_UINT8_EXT, VK_INDEX_TYPE_UINT16,
                                          VK_INDEX_TYPE_UINT32};

bool gles_needs_reordering(const struct gles_context *ctx, GLenum mode)
{
    /* What later stages make does not follow the order of the indices. */
    return ctx->executable->flat_varyings && !ctx->device->has.provoking_vertex && mode != GL_POINTS &&
           !gles_has_late_stages(ctx->executable);
}

bool gles_needs_list(const struct gles_context *ctx, GLenum mode)
{
    return mode == GL_LINE_LOOP || gles_needs_reordering(ctx, mode) ||
           (gles_restarts(ctx, mode) && gles_is_list(mode) && !ctx->device->has.list_restart);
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
static uint64_t restart_index(bool restart, GLenum type)
{
    return type && restart ? UINT32_MAX >> (32 - (8 << gles_index_shift(type))) : UINT64_MAX;
}

static inline void scan(const uint8_t *data, uint32_t count, uint32_t shift, uint64_t restart,
                        uint32_t *lowest, uint32_t *highest)
{
    uint32_t low = UINT32_MAX, high = 0;
    for (uint32_t i = 0; i < count; i++) {
        uint32_t index = read_index(data, shift, i);
        low = MIN(low, index);
        high = index != restart ? MAX(high, index) : high;
    }
    *lowest = low;
    *highest = high;
}

/* Each call is compiled for its own size. */
static inline void find_range(const uint8_t *data, uint32_t count, GLenum type, uint64_t restart,
                              uint32_t *lowest, uint32_t *highest)
{
    if (type == GL_UNSIGNED_SHORT)
        scan(data, count, 1, restart, lowest, highest);
    else if (type == GL_UNSIGNED_INT)
        scan(data, count, 2, restart, lowest, highest);
    else
        scan(data, count, 0, restart, lowest, highest);
}

bool gles_find_vertex_range(const struct gles_context *ctx, const struct gles_draw *draw,
                            struct gles_copies *copies)
{
    if (!draw->type) {
        copies->lowest = draw->first;
        copies->highest = draw->first + draw->count - 1;
        return true;
    }
    if (!copies->knows_range) {
        find_range(copies->sources[GLES_INDEX_SOURCE].data, draw->count, draw->type,
                   restart_index(gles_restarts(ctx, draw->mode), draw->type), &copies->lowest,
                   &copies->highest);
        copies->sizes[GLES_INDEX_SOURCE] += draw->count << gles_index_shift(draw->type);
    }
    uint32_t low = copies->lowest, high = copies->highest;
    copies->lowest = CLAMP((int64_t)low + draw->base_vertex, 0, UINT32_MAX);
    copies->highest = CLAMP((int64_t)high + draw->base_vertex, 0, UINT32_MAX);
    return low <= high;
}

bool gles_index_key(const struct gles_context *ctx, const struct gles_draw *draw,
                    enum gles_conversion_kind kind, struct gles_conversion_key *key)
{
    *key = (struct gles_conversion_key){.kind = kind,
                                        .type = draw->type,
                                        .restart = gles_restarts(ctx, draw->mode),
                                        .robust = ctx->robust_access};
    if (kind == GLES_WIDENED_INDICES) {
        key->count = (uint32_t)ctx->vertex_array->elements->size;
        return draw->type == GL_UNSIGNED_BYTE;
    }
    key->offset = (uint32_t)(uintptr_t)draw->indices;
    key->count = draw->count;
    if (kind == GLES_INDEX_LIST) {
        key->mode = draw->mode;
        key->last_first = gles_needs_reordering(ctx, draw->mode);
    }
    return draw->count >= FEWEST_KEPT;
}

static NOINLINE bool use_widened(struct gles_context *ctx, const struct gles_draw *draw)
{
    struct gles_conversion_key key;
    gles_index_key(ctx, draw, GLES_WIDENED_INDICES, &key);
    const struct gles_conversion *kept = gles_find_conversion(ctx, ctx->vertex_array->elements, &key);
    ctx->draw.kept.indices = kept ? gpu_ref(kept->result) : NULL;
    return kept != NULL;
}

bool gles_plan_indices(struct gles_context *ctx, struct gles_draw *draw)
{
    struct gles_draw_cache *cache = &ctx->draw;
    /* They were widened for a state of primitive restart, which may have changed. */
    if (UNLIKELY(cache->kept.indices)) {
        gpu_unref(cache->kept.indices);
        cache->kept.indices = NULL;
        cache->index_count = 0;
    }
    if (!draw->type) {
        draw->rewritten =
            draw->mode == GL_LINE_LOOP || (cache->as_list && gles_needs_reordering(ctx, draw->mode));
        return true;
    }
    const struct gles_buffer *buffer = ctx->vertex_array->elements;
    uint32_t shift = gles_index_shift(draw->type);
    uintptr_t offset = (uintptr_t)draw->indices;
    if (buffer)
        draw->count =
            offset < (uintptr_t)buffer->size ? MIN(draw->count, (buffer->size - offset) >> shift) : 0;
    if (!draw->count || (!buffer && !gles_checked_pointer(ctx, NULL, draw->indices)))
        return false;
    draw->rewritten = !buffer || cache->as_list || offset & (BIT(shift) - 1);
    if (!draw->rewritten && !shift && !ctx->device->has.index_uint8)
        draw->rewritten = !use_widened(ctx, draw);
    return true;
}

struct list {
    uint32_t *next;
    bool last_first; /* Vulkan takes flat values from the first vertex, and GL from the last */
};

/* Takes the vertices in GL's order. Those of a line are reversed, and those of a triangle go round by one. */
static void add_primitive(struct list *list, const struct gles_mode *mode, const uint32_t *vertices)
{
    uint32_t size = mode->size, turn = list->last_first ? size / 3 : 0;
    bool reversed = list->last_first && mode->kind == GL_LINES;
    for (uint32_t i = 0; i < size; i++)
        *list->next++ = vertices[reversed ? size - 1 - i : i < turn ? size - turn + i : i - turn];
}

/* How far a run of indices has come, between two restarts. */
struct run {
    uint32_t primitives, first;
    uint32_t count, vertices[6]; /* of the next primitive */
};

/* A strip of triangles with adjacency gets the wrong neighbours, but is spelled out only if no shader sees
 * them. */
static void add_index(struct list *list, GLenum name, struct run *run, uint32_t index)
{
    const struct gles_mode *mode = &gles_modes[name];
    run->vertices[run->count++] = index;
    if (run->count < mode->size)
        return;
    uint32_t vertices[COUNT_OF(run->vertices)];
    memcpy(vertices, run->vertices, sizeof(vertices));
    run->first = run->primitives ? run->first : vertices[0];
    if (name == GL_TRIANGLE_FAN) {
        vertices[0] = run->first;
    } else if (mode->kind == GL_TRIANGLES && !gles_is_list(name) && run->primitives % 2) {
        /* Every other one of a strip is turned, to keep its facing. */
        vertices[0] = run->vertices[mode->step];
        vertices[mode->step] = run->vertices[0];
    }
    add_primitive(list, mode, vertices);
    run->primitives++;
    run->count -= mode->step;
    for (uint32_t i = 0; i < run->count; i++)
        run->vertices[i] = run->vertices[i + mode->step];
}

static void end_run(struct list *list, GLenum mode, struct run *run)
{
    if (mode == GL_LINE_LOOP && run->primitives)
        add_index(list, mode, run, run->first);
    run->primitives = run->count = 0;
}

/* It is not 0, and restarts never make a list longer. */
static uint64_t list_size(GLenum mode, uint32_t count)
{
    return (gles_assembled_vertices(mode, count) + 1) * sizeof(uint32_t);
}

/* Returns how many indices it wrote. */
static uint32_t spell_out(const struct gles_draw *draw, const uint8_t *data, uint64_t restart,
                          struct list list)
{
    const uint32_t *start = list.next;
    struct run run = {0};
    for (uint32_t i = 0; i < draw->count; i++) {
        uint32_t index = data ? read_index(data, gles_index_shift(draw->type), i) : draw->first + i;
        if (index == restart)
            end_run(&list, draw->mode, &run);
        else
            add_index(&list, draw->mode, &run, index);
    }
    end_run(&list, draw->mode, &run);
    return (uint32_t)(list.next - start);
}

bool gles_list_vertices(const struct gles_context *ctx, const struct gles_draw *draw,
                        struct gles_copies *copies)
{
    uint64_t size = list_size(draw->mode, draw->count);
    free(copies->listed);
    copies->listed = size <= INT32_MAX ? malloc((size_t)size) : NULL;
    if (copies->listed)
        copies->listed_count = spell_out(draw, draw->type ? copies->sources[GLES_INDEX_SOURCE].data : NULL,
                                         restart_index(gles_restarts(ctx, draw->mode), draw->type),
                                         (struct list){copies->listed, false});
    return copies->listed != NULL;
}

static void widen(uint16_t *to, const uint8_t *data, uint32_t count, uint64_t restart)
{
    for (uint32_t i = 0; i < count; i++)
        to[i] = data[i] == restart ? UINT16_MAX : data[i];
}

uint64_t gles_converted_index_size(const struct gles_conversion_key *key)
{
    if (key->kind == GLES_INDEX_LIST)
        return list_size(key->mode, key->count);
    return key->kind == GLES_WIDENED_INDICES ? (uint64_t)key->count * sizeof(uint16_t) : 0;
}

void gles_convert_indices(struct gles_conversion *conversion, const uint8_t *data)
{
    const struct gles_conversion_key *key = &conversion->key;
    uint64_t restart = restart_index(key->restart, key->type);
    void *to = conversion->result ? conversion->result->data : NULL;
    if (!to) {
        find_range(data, key->count, key->type, restart, &conversion->lowest, &conversion->highest);
    } else if (key->kind == GLES_WIDENED_INDICES) {
        widen(to, data, key->count, restart);
    } else {
        struct gles_draw draw = {.mode = key->mode, .type = key->type, .count = key->count};
        conversion->count = spell_out(&draw, data, restart, (struct list){to, key->last_first});
    }
}

bool gles_copy_indices(struct gles_context *ctx, const struct gles_draw *draw, struct gles_copies *copies)
{
    const uint8_t *data = draw->type ? copies->sources[GLES_INDEX_SOURCE].data : NULL;
    bool as_list = copies->plan.as_list || !data;
    bool widened = draw->type == GL_UNSIGNED_BYTE && !ctx->device->has.index_uint8;
    uint32_t shift = as_list ? 2 : gles_index_shift(draw->type) + widened;
    uint64_t size = as_list ? list_size(draw->mode, draw->count) : (uint64_t)draw->count << shift;
    uint64_t restart = restart_index(gles_restarts(ctx, draw->mode), draw->type);
    void *to = gles_copy_room(ctx, copies, size, &copies->indices);
    if (!to)
        return false;
    copies->index_shift = shift;
    copies->index_count = draw->count;
    copies->sizes[GLES_INDEX_SOURCE] += (uint32_t)size;
    if (as_list)
        copies->index_count = spell_out(draw, data, restart, (struct list){to, copies->plan.last_first});
    else if (widened)
        widen(to, data, draw->count, restart);
    else
        memcpy(to, data, size);
    return true;
}

void gles_bind_indices(struct gles_context *ctx, struct gles_draw *draw, const struct gles_copies *copies)
{
    struct gles_draw_cache *cache = &ctx->draw;
    if (draw->rewritten) {
        cache->index_count = 0;
        /* Bound from its start, scratch memory need not be bound again for the next draw. */
        gpu_set_index_buffer(&ctx->stream, (struct gpu_span){copies->indices.buffer, 0},
                             index_types[copies->index_shift]);
        draw->first = (uint32_t)(copies->indices.offset >> copies->index_shift);
        draw->count = copies->index_count;
        return;
    }
    const struct gles_buffer *buffer = ctx->vertex_array->elements;
    cache->index_type = draw->type;
    cache->index_shift = gles_index_shift(draw->type);
    cache->index_count = (uint32_t)buffer->size >> cache->index_shift;
    draw->first = (uint32_t)((uintptr_t)draw->indices >> cache->index_shift);
    if (cache->kept.indices)
        gpu_set_index_buffer(&ctx->stream, (struct gpu_span){cache->kept.indices, 0}, VK_INDEX_TYPE_UINT16);
    else
        gpu_set_index_buffer(&ctx->stream, (struct gpu_span){buffer->storage, 0},
                             index_types[cache->index_shift]);
}
