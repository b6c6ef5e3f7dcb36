/* Feeds a draw's vertex inputs: from their buffers where Vulkan can read them, else from conversions that
 * were kept, else through the copies that vertex_copies.c makes. */
#include "gles/draw/draw.h"

#include <string.h>

#define VALUE_SIZE sizeof(VkClearColorValue)

static const uint8_t wide_formats[][4] = {
    [GPU_FLOAT] = {VK_FORMAT_R32_SFLOAT, VK_FORMAT_R32G32_SFLOAT, VK_FORMAT_R32G32B32_SFLOAT,
                   VK_FORMAT_R32G32B32A32_SFLOAT},
    [GPU_SINT] = {VK_FORMAT_R32_SINT, VK_FORMAT_R32G32_SINT, VK_FORMAT_R32G32B32_SINT,
                  VK_FORMAT_R32G32B32A32_SINT},
    [GPU_UINT] = {VK_FORMAT_R32_UINT, VK_FORMAT_R32G32_UINT, VK_FORMAT_R32G32B32_UINT,
                  VK_FORMAT_R32G32B32A32_UINT},
};

static enum gpu_numeric shader_numeric(const struct gles_executable *executable, uint32_t input)
{
    return executable->signed_inputs & BIT(input)     ? GPU_SINT
           : executable->unsigned_inputs & BIT(input) ? GPU_UINT
                                                      : GPU_FLOAT;
}

static enum gpu_numeric array_numeric(const struct gles_attribute *attribute)
{
    /* GL lists each unsigned type, an odd number, after its signed twin. */
    return !attribute->integer ? GPU_FLOAT : attribute->type & 1 ? GPU_UINT : GPU_SINT;
}

static bool has_elements(const struct gles_attribute *attribute)
{
    return attribute->buffer ? (uintptr_t)attribute->pointer < (uintptr_t)attribute->buffer->size
                             : attribute->pointer != NULL;
}

static bool has_divisor(const struct gpu_device *device, const struct gles_attribute *attribute)
{
    return attribute->divisor <= (device->has.attribute_divisor ? UINT8_MAX : 1);
}

/* Whether the VkBuffer has a whole stride for the last element, as robust access may demand. */
static bool has_last_stride(const struct gles_attribute *attribute)
{
    const struct gpu_buffer *storage = attribute->buffer->storage;
    uint64_t total = storage->size + storage->slack;
    return LIKELY(attribute->stride <= storage->slack) ||
           attribute->buffer->size + (uint64_t)attribute->stride <= total ||
           (total - (uintptr_t)attribute->pointer) % attribute->stride < attribute->element_size;
}

static bool can_read_in_place(const struct gpu_device *device, const struct gles_attribute *attribute)
{
    return attribute->buffer &&
           !(((uintptr_t)attribute->pointer | attribute->stride) & (attribute->alignment - 1u)) &&
           attribute->stride <= MIN(device->limits->maxVertexInputBindingStride, UINT16_MAX) &&
           has_divisor(device, attribute) && has_last_stride(attribute);
}

/* A conversion starts with the buffer's first element, so arrays that start whole strides apart share it. */
bool gles_vertex_key(const struct gles_context *ctx, uint32_t input, struct gles_conversion_key *key)
{
    const struct gles_attribute *attribute = &ctx->vertex_array->attributes[input];
    if (!attribute->stride)
        return false;
    *key = (struct gles_conversion_key){.kind = GLES_CONVERTED_VERTICES,
                                        .offset = (uint32_t)(uintptr_t)attribute->pointer % attribute->stride,
                                        .stride = attribute->stride,
                                        .type = attribute->type,
                                        .components = attribute->components,
                                        .normalized = attribute->normalized,
                                        .integer = attribute->integer,
                                        .converted = ctx->draw.converted_inputs & BIT(input),
                                        .robust = ctx->robust_access};
    return has_divisor(ctx->device, attribute);
}

static NOINLINE bool use_kept(struct gles_context *ctx, uint32_t input)
{
    const struct gles_attribute *attribute = &ctx->vertex_array->attributes[input];
    struct gles_conversion_key key;
    const struct gles_conversion *kept =
        gles_vertex_key(ctx, input, &key) ? gles_find_conversion(ctx, attribute->buffer, &key) : NULL;
    if (!kept)
        return false;
    uint64_t first = (uintptr_t)attribute->pointer / attribute->stride;
    ctx->draw.kept.inputs[input] =
        (struct gpu_span){gpu_ref(kept->result), first * gles_copied_element_size(ctx, input)};
    ctx->draw.kept.mask |= BIT(input);
    return true;
}

void gles_plan_inputs(struct gles_context *ctx)
{
    struct gles_draw_cache *cache = &ctx->draw;
    const struct gles_vertex_array *array = ctx->vertex_array;
    struct gpu_vertex_input inputs[GPU_MAX_VERTEX_INPUTS] = {0};
    cache->direct_inputs = cache->vertex_copies = cache->instance_copies = cache->constant_inputs = 0;
    cache->converted_inputs = cache->buffer_copies = cache->record_size = 0;
    FOR_EACH_BIT(i, cache->kept.mask)
        gpu_unref(cache->kept.inputs[i].buffer);
    cache->kept.mask = 0;
    cache->planned_inputs[0] = ctx->executable->inputs;
    cache->planned_inputs[1] = ctx->executable->signed_inputs;
    cache->planned_inputs[2] = ctx->executable->unsigned_inputs;
    gles_dirty(ctx, GLES_DIRTY_ARRAYS);
    FOR_EACH_BIT(i, ctx->executable->inputs) {
        const struct gles_attribute *attribute = &array->attributes[i];
        enum gpu_numeric numeric = shader_numeric(ctx->executable, i);
        if (!(array->enabled & BIT(i)) || !has_elements(attribute)) {
            cache->constant_inputs |= BIT(i);
            inputs[i].format = wide_formats[numeric][3];
            continue;
        }
        bool converted = !attribute->format || array_numeric(attribute) != numeric;
        if (!converted && can_read_in_place(ctx->device, attribute)) {
            cache->direct_inputs |= BIT(i);
            inputs[i] = (struct gpu_vertex_input){attribute->format, attribute->divisor, attribute->stride};
            continue;
        }
        cache->converted_inputs |= (uint32_t)converted << i;
        inputs[i] = (struct gpu_vertex_input){
            converted ? wide_formats[numeric][attribute->components - 1] : attribute->format,
            attribute->divisor != 0, attribute->stride ? gles_copied_element_size(ctx, i) : 0};
        if (attribute->buffer && use_kept(ctx, i)) {
            cache->direct_inputs |= BIT(i);
            inputs[i].divisor = attribute->divisor;
            continue;
        }
        cache->buffer_copies |= attribute->buffer ? BIT(i) : 0;
        bool by_vertex = attribute->stride && !attribute->divisor;
        *(by_vertex ? &cache->vertex_copies : &cache->instance_copies) |= BIT(i);
        cache->record_size += by_vertex ? inputs[i].stride : 0;
    }
    FOR_EACH_BIT(i, cache->vertex_copies)
        inputs[i].stride = cache->record_size;
    if (memcmp(inputs, ctx->pipeline.inputs, sizeof(inputs)) != 0) {
        memcpy(ctx->pipeline.inputs, inputs, sizeof(inputs));
        gles_dirty(ctx, GLES_DIRTY_PIPELINE);
    }
}

static bool bind_constants(struct gles_context *ctx)
{
    struct gpu_span span;
    uint32_t mask = ctx->draw.constant_inputs;
    if (!gpu_scratch(&ctx->stream, __builtin_popcount(mask) * VALUE_SIZE, VALUE_SIZE, &span))
        return false;
    FOR_EACH_BIT(i, mask) {
        memcpy(span.buffer->data + span.offset, &ctx->current_values[i].value, VALUE_SIZE);
        gpu_set_vertex_buffer(&ctx->stream, i, span);
        span.offset += VALUE_SIZE;
    }
    return true;
}

static inline struct gpu_span span_in_place(const struct gles_context *ctx, uint32_t input)
{
    const struct gles_attribute *attribute = &ctx->vertex_array->attributes[input];
    if (UNLIKELY(ctx->draw.kept.mask & BIT(input)))
        return ctx->draw.kept.inputs[input];
    return (struct gpu_span){attribute->buffer->storage, (uintptr_t)attribute->pointer};
}

/* What lies outside the buffer may be read as any value from inside it. */
static inline struct gpu_span inside(struct gpu_span span)
{
    return (struct gpu_span){span.buffer, span.offset < span.buffer->size ? span.offset : 0};
}

struct gpu_span gles_input_span(const struct gles_context *ctx, const struct gles_draw *draw,
                                const struct gles_copies *copies, uint32_t input)
{
    if (!(ctx->draw.direct_inputs & BIT(input)))
        return copies->inputs[input];
    const struct gles_attribute *attribute = &ctx->vertex_array->attributes[input];
    struct gpu_span span = span_in_place(ctx, input);
    if (ctx->draw.vertex_copies && !attribute->divisor)
        span.offset -= copies->renumbering * ctx->pipeline.inputs[input].stride;
    /* Vulkan's own first instance would move the copies too. */
    if (UNLIKELY(draw->base_instance) && attribute->divisor)
        span.offset += (uint64_t)draw->base_instance * ctx->pipeline.inputs[input].stride;
    return inside(span);
}

static inline void bind_spans(struct gles_context *ctx, const struct gles_draw *draw,
                              const struct gles_copies *copies, uint32_t inputs)
{
    FOR_EACH_BIT(i, inputs)
        gpu_set_vertex_buffer(&ctx->stream, i, gles_input_span(ctx, draw, copies, i));
}

/* Copies renumber the vertices, which moves what is read in place too. */
static uint32_t moved_by_copies(const struct gles_draw_cache *cache)
{
    return cache->vertex_copies | cache->instance_copies | (cache->vertex_copies ? cache->direct_inputs : 0);
}

void gles_bind_copies(struct gles_context *ctx, const struct gles_draw *draw,
                      const struct gles_copies *copies)
{
    bind_spans(ctx, draw, copies, moved_by_copies(&ctx->draw));
}

/* The element buffer may be another too. */
static bool finish_change(struct gles_context *ctx)
{
    ctx->draw.index_count = 0;
    return !ctx->draw.constant_inputs || bind_constants(ctx);
}

bool gles_bind_arrays(struct gles_context *ctx)
{
    FOR_EACH_BIT(i, ctx->draw.direct_inputs)
        gpu_set_vertex_buffer(&ctx->stream, i, inside(span_in_place(ctx, i)));
    return finish_change(ctx);
}

bool gles_bind_inputs(struct gles_context *ctx, const struct gles_draw *draw,
                      const struct gles_copies *copies, bool changed)
{
    struct gles_draw_cache *cache = &ctx->draw;
    uint32_t direct = changed || draw->base_instance != cache->base_instance ? cache->direct_inputs : 0;
    cache->base_instance = draw->base_instance;
    bind_spans(ctx, draw, copies, direct | moved_by_copies(cache));
    return !changed || finish_change(ctx);
}
