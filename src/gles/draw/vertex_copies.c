/* Copies and converts the vertices that Vulkan cannot read where they are, as inputs.c has planned. */
#include "gles/draw/draw.h"

#include <string.h>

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
        memset(to + (count - 1) * stride, 0, gles_copied_element_size(ctx, input));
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
    return (elements_in(&ctx->vertex_array->attributes[input], source_size) + 1) *
           gles_copied_element_size(ctx, input);
}

void gles_convert_input(const struct gles_context *ctx, uint32_t input, const struct gles_source *source,
                        uint8_t *to)
{
    uint32_t size = gles_copied_element_size(ctx, input);
    copy_elements(ctx, source, input, 0, gles_converted_size(ctx, input, source->size) / size, to, size);
}

static bool copy_instances(struct gles_context *ctx, const struct gles_draw *draw, struct gles_copies *copies,
                           uint32_t input)
{
    uint32_t instances = draw->instances;
    uint32_t size = gles_copied_element_size(ctx, input),
             divisor = ctx->vertex_array->attributes[input].divisor;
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
        copies->sizes[i] = (uint32_t)count * gles_copied_element_size(ctx, i);
        span.offset += gles_copied_element_size(ctx, i);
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
        size += (uint64_t)draw->instances * gles_copied_element_size(ctx, i);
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
