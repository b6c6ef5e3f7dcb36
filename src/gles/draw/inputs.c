/* Feeds a draw's vertex inputs: from their buffers where Vulkan can read them, else from conversions that
 * were kept, else through copies. */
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

static uint64_t elements_in(const struct gles_attribute *attribute, uint64_t size)
{
    if (size < attribute->element_size)
        return 0;
    return attribute->stride ? (size - attribute->element_size) / attribute->stride + 1 : 1;
}

static uint64_t element_count(const struct gles_attribute *attribute, const struct gles_source *source)
{
    return source->storage ? elements_in(attribute, source->size) : UINT64_MAX;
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

static uint32_t copy_size(const struct gles_context *ctx, uint32_t input)
{
    const struct gles_attribute *attribute = &ctx->vertex_array->attributes[input];
    return ctx->draw.converted_inputs & BIT(input) ? attribute->components * 4u
                                                   : (uint32_t)align_up(attribute->element_size, 4);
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
    ctx->draw.kept.inputs[input] = (struct gpu_span){gpu_ref(kept->result), first * copy_size(ctx, input)};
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
            attribute->divisor != 0, attribute->stride ? copy_size(ctx, i) : 0};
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

static float half_to_float(uint16_t half)
{
    uint32_t exponent = half >> 10 & 31, bits = (half & 0x7fffu) << 13 | (exponent == 31 ? 0x7f800000u : 0);
    float value = 0;
    memcpy(&value, &bits, sizeof(value));
    return value * (half & 0x8000 ? -0x1p112f : 0x1p112f);
}

static VkClearColorValue convert(const struct gles_attribute *attribute, const uint8_t *from)
{
    GLenum type = attribute->type;
    bool packed = type == GL_INT_2_10_10_10_REV || type == GL_UNSIGNED_INT_2_10_10_10_REV;
    bool is_signed = type == GL_INT_2_10_10_10_REV || (!packed && !(type & 1));
    VkClearColorValue out = {0};
    for (uint32_t c = 0; c < attribute->components; c++) {
        uint32_t raw = 0, bits = !packed ? attribute->alignment * 8u : c < 3 ? 10 : 2;
        memcpy(&raw, from + (packed ? 0 : c * attribute->alignment), attribute->alignment);
        raw = (packed ? raw >> c * 10 : raw) << (32 - bits);
        int64_t value = is_signed ? (int64_t)((int32_t)raw >> (32 - bits)) : raw >> (32 - bits);
        if (attribute->integer || type == GL_FLOAT)
            out.uint32[c] = (uint32_t)value;
        else if (type == GL_HALF_FLOAT || type == GL_HALF_FLOAT_OES)
            out.float32[c] = half_to_float((uint16_t)value);
        else if (attribute->normalized)
            out.float32[c] = (float)MAX((double)value / (double)((INT64_C(1) << (bits - is_signed)) - 1), -1);
        else
            out.float32[c] = (float)value;
    }
    return out;
}

/* It has a loop of its own because no device reads it. */
static void convert_fixed(uint8_t *to, size_t to_stride, const uint8_t *from, size_t from_stride,
                          size_t components, size_t count)
{
    for (size_t i = 0; i < count; i++, to += to_stride, from += from_stride) {
        for (size_t c = 0; c < components; c++) {
            GLfixed fixed = 0;
            memcpy(&fixed, from + c * sizeof(fixed), sizeof(fixed));
            memcpy(to + c * sizeof(float), &(float){(float)fixed / 65536}, sizeof(float));
        }
    }
}

static inline void copy_strided(uint8_t *to, size_t to_stride, const uint8_t *from, size_t from_stride,
                                size_t size, size_t count)
{
    for (size_t i = 0; i < count; i++)
        memcpy(to + i * to_stride, from + i * from_stride, size);
}

/* The usual sizes are compiled to plain moves. */
static ALWAYS_INLINE void copy_plainly(uint8_t *to, size_t to_stride, const uint8_t *from, size_t from_stride,
                                       size_t size, size_t count)
{
    if (to_stride == size && from_stride == size)
        memcpy(to, from, count * size);
    else if (size == 8)
        copy_strided(to, to_stride, from, from_stride, 8, count);
    else if (size == 12)
        copy_strided(to, to_stride, from, from_stride, 12, count);
    else if (size == 4)
        copy_strided(to, to_stride, from, from_stride, 4, count);
    else if (size == 16)
        copy_strided(to, to_stride, from, from_stride, 16, count);
    else
        copy_strided(to, to_stride, from, from_stride, size, count);
}

/* Elements beyond the end of a buffer become zeros. */
static void copy_elements(const struct gles_context *ctx, const struct gles_source *source, uint32_t input,
                          uint64_t first, size_t count, uint8_t *to, size_t stride)
{
    const struct gles_attribute *attribute = &ctx->vertex_array->attributes[input];
    uint64_t total = element_count(attribute, source), present = total - MIN(first, total);
    for (; count > present; count--)
        memset(to + (count - 1) * stride, 0, copy_size(ctx, input));
    if (!count)
        return;
    const uint8_t *from = source->data + first * attribute->stride;
    if (attribute->type == GL_FIXED) {
        convert_fixed(to, stride, from, attribute->stride, attribute->components, count);
    } else if (ctx->draw.converted_inputs & BIT(input)) {
        for (size_t i = 0; i < count; i++) {
            VkClearColorValue value = convert(attribute, from + i * attribute->stride);
            memcpy(to + i * stride, &value, attribute->components * sizeof(uint32_t));
        }
    } else {
        copy_plainly(to, stride, from, attribute->stride, attribute->element_size, count);
    }
}

/* One more element, of zeros, is there for an array that starts within the last bytes. */
uint64_t gles_converted_size(const struct gles_context *ctx, uint32_t input, uint64_t source_size)
{
    return (elements_in(&ctx->vertex_array->attributes[input], source_size) + 1) * copy_size(ctx, input);
}

void gles_convert_input(const struct gles_context *ctx, uint32_t input, const struct gles_source *source,
                        uint8_t *to)
{
    uint32_t size = copy_size(ctx, input);
    copy_elements(ctx, source, input, 0, gles_converted_size(ctx, input, source->size) / size, to, size);
}

static bool copy_instances(struct gles_context *ctx, const struct gles_draw *draw, struct gles_copies *copies,
                           uint32_t input)
{
    uint32_t instances = draw->instances;
    uint32_t size = copy_size(ctx, input), divisor = ctx->vertex_array->attributes[input].divisor;
    uint64_t first = divisor ? draw->base_instance : 0;
    if (!divisor) /* its stride is 0 */
        instances = divisor = 1;
    uint8_t *to = gles_copy_room(ctx, copies, (uint64_t)instances * size, &copies->inputs[input]);
    if (!to)
        return false;
    copies->sizes[input] = instances * size;
    if (divisor == 1)
        copy_elements(ctx, &copies->sources[input], input, first, instances, to, size);
    for (size_t i = 0; divisor > 1 && i < instances; i++)
        copy_elements(ctx, &copies->sources[input], input, first + i / divisor, 1, to + i * size, size);
    return true;
}

/* Copies the draw's range of vertices to interleaved records, and renumbers the vertices to suit, unless the
 * shader could tell. If no input is read in place, they are numbered from the start of the scratch buffer,
 * which then stays bound from one draw to the next. */
static bool copy_vertices(struct gles_context *ctx, struct gles_copies *copies)
{
    uint64_t available = 0;
    FOR_EACH_BIT(i, copies->plan.vertex_copies)
        available = MAX(available, element_count(&ctx->vertex_array->attributes[i], &copies->sources[i]));
    uint64_t lowest = MIN(copies->lowest, available), count = MIN(copies->highest, available) - lowest + 1;
    uint32_t record = ctx->draw.record_size;
    bool from_start = !copies->plan.keep_numbers && !ctx->draw.direct_inputs;
    uint64_t skipped = copies->plan.keep_numbers ? lowest : 0;

    struct gpu_span span;
    if (!gles_copy_room(ctx, copies, (skipped + count + from_start) * record, &span))
        return false;
    if (from_start) {
        skipped = divide_up((uint32_t)span.offset, record);
        span.offset = 0;
    }
    copies->renumbering = (int64_t)(skipped - lowest);
    FOR_EACH_BIT(i, copies->plan.vertex_copies) {
        copy_elements(ctx, &copies->sources[i], i, lowest, count,
                      span.buffer->data + span.offset + skipped * record, record);
        copies->inputs[i] = span;
        copies->sizes[i] = (uint32_t)count * copy_size(ctx, i);
        span.offset += copy_size(ctx, i);
    }
    return true;
}

bool gles_draw_client_vertices(struct gles_context *ctx, uint32_t first, uint32_t count, uint32_t instances)
{
    const struct gles_draw_cache *cache = &ctx->draw;
    uint32_t record = cache->record_size;
    uint64_t size = (count + UINT64_C(1)) * record;
    struct gpu_span span;
    if (cache->direct_inputs | cache->instance_copies | cache->buffer_copies | cache->converted_inputs ||
        ctx->executable->vertex_id || size > GLES_LONG_COPY ||
        !gpu_scratch(&ctx->stream, (size_t)size, 4, &span))
        return false;
    uint32_t start = ((uint32_t)span.offset + record - 1) / record;
    span.offset = 0;
    FOR_EACH_BIT(i, cache->vertex_copies) {
        const struct gles_attribute *attribute = &ctx->vertex_array->attributes[i];
        copy_plainly(span.buffer->data + span.offset + (size_t)start * record, record,
                     (const uint8_t *)attribute->pointer + (size_t)first * attribute->stride,
                     attribute->stride, attribute->element_size, count);
        gpu_set_vertex_buffer(&ctx->stream, i, span);
        span.offset += align_up(attribute->element_size, 4);
    }
    gpu_draw(&ctx->stream, start, count, instances);
    return true;
}

uint64_t gles_input_copy_size(const struct gles_context *ctx, const struct gles_draw *draw,
                              const struct gles_copies *copies)
{
    uint64_t size = 0;
    if (copies->plan.vertex_copies) {
        uint64_t span = copies->highest - (copies->plan.keep_numbers ? 0 : copies->lowest) + UINT64_C(1);
        size = span * ctx->draw.record_size;
    }
    FOR_EACH_BIT(i, copies->plan.instance_copies)
        size += (uint64_t)draw->instances * copy_size(ctx, i);
    return size;
}

bool gles_vertices_may_stray(const struct gles_context *ctx, const struct gles_draw *draw,
                             const struct gles_copies *copies)
{
    /* A vertex below 0 has been taken for 0. */
    bool strays = copies->plan.vertex_copies && draw->base_vertex < 0 && !copies->lowest;
    FOR_EACH_BIT(i, copies->plan.vertex_copies)
        strays |= copies->highest >= element_count(&ctx->vertex_array->attributes[i], &copies->sources[i]);
    return strays;
}

bool gles_copy_inputs(struct gles_context *ctx, const struct gles_draw *draw, struct gles_copies *copies)
{
    FOR_EACH_BIT(i, copies->plan.instance_copies) {
        if (!copy_instances(ctx, draw, copies, i))
            return false;
    }
    return !copies->plan.vertex_copies || copy_vertices(ctx, copies);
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
void gles_bind_copies(struct gles_context *ctx, const struct gles_draw *draw,
                      const struct gles_copies *copies)
{
    const struct gles_draw_cache *cache = &ctx->draw;
    bind_spans(ctx, draw, copies,
               cache->vertex_copies | cache->instance_copies |
                   (cache->vertex_copies ? cache->direct_inputs : 0));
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
    if (changed || draw->base_instance != cache->base_instance)
        bind_spans(ctx, draw, copies, cache->direct_inputs);
    cache->base_instance = draw->base_instance;
    gles_bind_copies(ctx, draw, copies);
    return !changed || finish_change(ctx);
}
