/* Feeds a draw's vertex inputs: from their buffers where Vulkan can read them, else through copies. */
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

/* How many elements can be read; a client array is taken on trust. */
static uint64_t element_count(const struct gles_attribute *attribute)
{
    if (!attribute->buffer)
        return attribute->pointer ? UINT64_MAX : 0;
    uint64_t size = attribute->buffer->size, offset = (uintptr_t)attribute->pointer;
    return offset > size || size - offset < attribute->element_size
               ? 0
               : (size - offset - attribute->element_size) / attribute->stride + 1;
}

static bool has_elements(const struct gles_attribute *attribute)
{
    return attribute->buffer ? (uintptr_t)attribute->pointer < (uintptr_t)attribute->buffer->size
                             : attribute->pointer != NULL;
}

static bool can_read_in_place(const struct gpu_device *device, const struct gles_attribute *attribute)
{
    return attribute->buffer &&
           !(((uintptr_t)attribute->pointer | attribute->stride) & (attribute->alignment - 1u)) &&
           attribute->stride <= MIN(device->limits->maxVertexInputBindingStride, UINT16_MAX) &&
           attribute->divisor <= (device->has.attribute_divisor ? UINT8_MAX : 1);
}

static uint32_t copy_size(const struct gles_context *ctx, uint32_t input)
{
    const struct gles_attribute *attribute = &ctx->vertex_array->attributes[input];
    return ctx->draw.converted_inputs & BIT(input) ? attribute->components * 4u
                                                   : (uint32_t)align_up(attribute->element_size, 4);
}

void gles_plan_inputs(struct gles_context *ctx)
{
    struct gles_draw_cache *cache = &ctx->draw;
    const struct gles_vertex_array *array = ctx->vertex_array;
    struct gpu_vertex_input inputs[GPU_MAX_VERTEX_INPUTS] = {0};
    cache->direct_inputs = cache->vertex_copies = cache->instance_copies = cache->constant_inputs = 0;
    cache->converted_inputs = cache->record_size = 0;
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
        inputs[i] = (struct gpu_vertex_input){converted ? wide_formats[numeric][attribute->components - 1]
                                                        : attribute->format,
                                              attribute->divisor != 0, copy_size(ctx, i)};
        *(attribute->divisor ? &cache->instance_copies : &cache->vertex_copies) |= BIT(i);
        cache->record_size += attribute->divisor ? 0 : inputs[i].stride;
    }
    FOR_EACH_BIT(i, cache->vertex_copies)
        inputs[i].stride = cache->record_size;
    if (memcmp(inputs, ctx->pipeline.inputs, sizeof(inputs)) != 0) {
        memcpy(ctx->pipeline.inputs, inputs, sizeof(inputs));
        gles_dirty(ctx, GLES_DIRTY_PIPELINE);
    }
}

void gles_settle_inputs(struct gles_context *ctx)
{
    FOR_EACH_BIT(i, ctx->draw.vertex_copies | ctx->draw.instance_copies) {
        if (ctx->vertex_array->attributes[i].buffer)
            gles_buffer_read(ctx, ctx->vertex_array->attributes[i].buffer);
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
        else if (type == GL_FIXED)
            out.float32[c] = (float)value / 65536;
        else if (attribute->normalized)
            out.float32[c] = (float)MAX((double)value / (double)((INT64_C(1) << (bits - is_signed)) - 1), -1);
        else
            out.float32[c] = (float)value;
    }
    return out;
}

static inline void copy_strided(uint8_t *to, size_t to_stride, const uint8_t *from, size_t from_stride,
                                size_t size, size_t count)
{
    for (size_t i = 0; i < count; i++)
        memcpy(to + i * to_stride, from + i * from_stride, size);
}

/* Elements beyond the end of a buffer become zeros. */
static void copy_elements(const struct gles_context *ctx, uint32_t input, uint64_t first, size_t count,
                          uint8_t *to, size_t stride)
{
    const struct gles_attribute *attribute = &ctx->vertex_array->attributes[input];
    const uint8_t *from = attribute->pointer;
    if (attribute->buffer) {
        uint64_t total = element_count(attribute), present = total - MIN(first, total);
        for (; count > present; count--)
            memset(to + (count - 1) * stride, 0, copy_size(ctx, input));
        from = attribute->buffer->storage->data + (uintptr_t)attribute->pointer;
    }
    if (!count)
        return;
    from += first * attribute->stride;
    size_t size = attribute->element_size;
    if (ctx->draw.converted_inputs & BIT(input)) {
        for (size_t i = 0; i < count; i++) {
            VkClearColorValue value = convert(attribute, from + i * attribute->stride);
            memcpy(to + i * stride, &value, attribute->components * sizeof(uint32_t));
        }
    } else if (stride == size && attribute->stride == size) {
        memcpy(to, from, count * size);
    } else if (size == 4) { /* the usual sizes are compiled to plain moves */
        copy_strided(to, stride, from, attribute->stride, 4, count);
    } else if (size == 8) {
        copy_strided(to, stride, from, attribute->stride, 8, count);
    } else if (size == 12) {
        copy_strided(to, stride, from, attribute->stride, 12, count);
    } else if (size == 16) {
        copy_strided(to, stride, from, attribute->stride, 16, count);
    } else {
        copy_strided(to, stride, from, attribute->stride, size, count);
    }
}

static bool bind_instance_copy(struct gles_context *ctx, uint32_t input, uint32_t instances)
{
    uint32_t size = copy_size(ctx, input), divisor = ctx->vertex_array->attributes[input].divisor;
    struct gpu_span span;
    uint8_t *to = gpu_scratch(&ctx->stream, MIN((uint64_t)instances * size, SIZE_MAX), 4, &span);
    if (!to)
        return false;
    if (divisor == 1)
        copy_elements(ctx, input, 0, instances, to, size);
    for (size_t i = 0; divisor > 1 && i < instances; i++)
        copy_elements(ctx, input, i / divisor, 1, to + i * size, size);
    gpu_set_vertex_buffer(&ctx->stream, input, span);
    return true;
}

/* Copies the draw's range of vertices to interleaved records, and renumbers the vertices to suit, unless the
 * shader could tell. If no input is read in place, they are numbered from the start of the scratch buffer,
 * which then stays bound from one draw to the next. */
static bool bind_vertex_copies(struct gles_context *ctx, const struct gles_draw *draw, int64_t *renumbering)
{
    const struct gles_draw_cache *cache = &ctx->draw;
    uint64_t available = 0;
    FOR_EACH_BIT(i, cache->vertex_copies)
        available = MAX(available, element_count(&ctx->vertex_array->attributes[i]));
    uint64_t lowest = MIN(draw->lowest, available), count = MIN(draw->highest, available) - lowest + 1;
    uint32_t record = cache->record_size;
    bool keep_numbers = ctx->executable->vertex_id, from_start = !keep_numbers && !cache->direct_inputs;
    uint64_t skipped = keep_numbers ? lowest : 0;

    struct gpu_span span;
    if (!gpu_scratch(&ctx->stream, MIN((skipped + count + from_start) * record, SIZE_MAX), 4, &span))
        return false;
    if (from_start) {
        skipped = divide_up((uint32_t)span.offset, record);
        span.offset = 0;
    }
    *renumbering = (int64_t)(skipped - lowest);
    FOR_EACH_BIT(i, cache->vertex_copies) {
        copy_elements(ctx, i, lowest, count, span.buffer->data + span.offset + skipped * record, record);
        gpu_set_vertex_buffer(&ctx->stream, i, span);
        span.offset += copy_size(ctx, i);
    }
    return true;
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

bool gles_bind_inputs(struct gles_context *ctx, const struct gles_draw *draw, uint32_t dirty, int64_t *shift)
{
    const struct gles_draw_cache *cache = &ctx->draw;
    bool changed = dirty & (GLES_DIRTY_ARRAYS | GLES_DIRTY_PROGRAM);
    int64_t renumbering = 0;
    if (cache->vertex_copies && !bind_vertex_copies(ctx, draw, &renumbering))
        return false;
    *shift += renumbering;
    FOR_EACH_BIT(i, cache->instance_copies) {
        if (!bind_instance_copy(ctx, i, draw->instances))
            return false;
    }
    FOR_EACH_BIT(i, changed || cache->vertex_copies ? cache->direct_inputs : 0) {
        const struct gles_attribute *attribute = &ctx->vertex_array->attributes[i];
        struct gpu_buffer *storage = attribute->buffer->storage;
        uint64_t offset =
            (uintptr_t)attribute->pointer - (attribute->divisor ? 0 : renumbering * attribute->stride);
        /* What lies outside the buffer may be read as any value from inside it. */
        gpu_set_vertex_buffer(&ctx->stream, i,
                              (struct gpu_span){storage, offset < storage->size ? offset : 0});
    }
    return !changed || !cache->constant_inputs || bind_constants(ctx);
}
