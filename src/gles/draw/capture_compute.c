/* Captures a draw's varyings by running its vertex shader as a compute shader, within the least limits of
 * Vulkan 1.1. glsl/capture_table.h has that shader's interface. It reads the inputs that the draw itself
 * would. */
#include "gles/draw/draw.h"
#include "glsl/capture_table.h"
#include "gpu/dispatch.h"
#include "gpu/layout.h"

#include <string.h>

#define LARGEST_ELEMENT 16
/* What is left of a descriptor's range beside alignment and the last element of each input. */
#define MAX_PIECE_BYTES (GPU_MAX_STORAGE_RANGE - 4096)

/* One dispatch's share of a draw: some vertices of one instance, or all of several. */
struct piece {
    uint32_t vertex, count; /* counted from the draw's first */
    uint32_t instance, instances;
    uint32_t lowest, highest; /* of its vertices' indices */
};

struct work {
    struct gles_context *ctx;
    const struct gles_draw *draw;
    const struct gles_copies *copies;
    const struct gpu_capture *capture;
    uint32_t each;   /* the vertices of one instance */
    uint32_t arrays; /* mask of the inputs that are not constant */
    struct gpu_dispatch dispatch;
    union gpu_descriptor descriptors[GPU_MAX_BINDINGS], *own; /* `own` come after the program's */
    uint8_t push_constants[GPU_MAX_PUSH_SIZE];
    struct glsl_capture_table table;
};

/* ---- Formats ---- */

/* Vulkan numbers the formats of one shape in this order. */
static const uint8_t readings[] = {
    GLSL_READ_NORMALIZED,
    GLSL_READ_NORMALIZED | GLSL_READ_SIGNED, /* UNORM, SNORM */
    0,
    GLSL_READ_SIGNED, /* USCALED, SSCALED */
    0,
    GLSL_READ_SIGNED, /* UINT, SINT */
    GLSL_READ_FLOAT,
};

enum { FROM_UNORM = 0, FROM_UINT = 4 };

/* In the order of their formats. */
static const struct shape {
    uint8_t first_format, first_reading, components, bits, fourth_bits;
} shapes[] = {
    {VK_FORMAT_R8_UNORM, FROM_UNORM, 1, 8, 8},
    {VK_FORMAT_R8G8_UNORM, FROM_UNORM, 2, 8, 8},
    {VK_FORMAT_R8G8B8_UNORM, FROM_UNORM, 3, 8, 8},
    {VK_FORMAT_R8G8B8A8_UNORM, FROM_UNORM, 4, 8, 8},
    {VK_FORMAT_A2B10G10R10_UNORM_PACK32, FROM_UNORM, 4, 10, 2},
    {VK_FORMAT_R16_UNORM, FROM_UNORM, 1, 16, 16},
    {VK_FORMAT_R16G16_UNORM, FROM_UNORM, 2, 16, 16},
    {VK_FORMAT_R16G16B16_UNORM, FROM_UNORM, 3, 16, 16},
    {VK_FORMAT_R16G16B16A16_UNORM, FROM_UNORM, 4, 16, 16},
    {VK_FORMAT_R32_UINT, FROM_UINT, 1, 32, 32},
    {VK_FORMAT_R32G32_UINT, FROM_UINT, 2, 32, 32},
    {VK_FORMAT_R32G32B32_UINT, FROM_UINT, 3, 32, 32},
    {VK_FORMAT_R32G32B32A32_UINT, FROM_UINT, 4, 32, 32},
};

/* All but where it lies. */
static struct glsl_pulled_input describe_input(const struct gles_context *ctx, uint32_t index)
{
    struct gpu_vertex_input input = ctx->pipeline.inputs[index];
    const struct shape *shape = shapes + COUNT_OF(shapes) - 1;
    while (shape->first_format > input.format)
        shape--;
    uint32_t reading = shape->first_reading + input.format - shape->first_format;
    ASSERT(reading < COUNT_OF(readings));
    struct glsl_pulled_input out = {.stride = input.stride,
                                    .divisor = input.divisor,
                                    .components = shape->components,
                                    .bits = shape->bits,
                                    .fourth_bits = shape->fourth_bits,
                                    .reading = readings[reading]};
    VkClearColorValue absent = {.float32[3] = 1};
    if ((ctx->executable->signed_inputs | ctx->executable->unsigned_inputs) & BIT(index))
        absent.uint32[3] = 1;
    if (ctx->draw.constant_inputs & BIT(index)) {
        absent = ctx->current_values[index].value;
        out.components = 0;
    }
    memcpy(out.absent, &absent, sizeof(out.absent));
    return out;
}

/* ---- Vertices ---- */

/* The words that a piece reads. Arrays that are interleaved share a range. */
struct sources {
    struct gpu_range ranges[GLES_MAX_ATTRIBUTES];
    uint32_t count;
    uint32_t inputs; /* mask of those that have an element inside their buffer */
    uint8_t range_of[GLES_MAX_ATTRIBUTES];
};

static VkDeviceSize end_of(struct gpu_range range)
{
    return range.span.offset + range.size;
}

static struct gpu_range around(struct gpu_range a, struct gpu_range b)
{
    VkDeviceSize start = MIN(a.span.offset, b.span.offset);
    return (struct gpu_range){{a.span.buffer, start}, MAX(end_of(a), end_of(b)) - start};
}

static bool touch(struct gpu_range a, struct gpu_range b)
{
    return a.span.buffer == b.span.buffer && around(a, b).size <= a.size + b.size;
}

/* Leaves the input's `offset` and `last_word` counted from the start of its buffer. */
static void add_source(struct work *work, struct piece piece, uint32_t index, struct sources *sources)
{
    struct glsl_pulled_input *input = &work->table.inputs[index];
    struct gpu_span span = gles_input_span(work->ctx, work->draw, work->copies, index);
    uint64_t first = (uint64_t)(piece.lowest + gles_vertex_shift(work->ctx, work->draw, work->copies));
    uint64_t last = first + (piece.highest - piece.lowest);
    if (input->divisor) {
        first = piece.instance / input->divisor;
        last = (piece.instance + piece.instances - 1) / input->divisor;
    }
    uint64_t start = span.offset + first * input->stride, buffer_end = span.buffer->size / 4 * 4;
    uint64_t end = MIN(align_up(span.offset + last * input->stride + LARGEST_ELEMENT, 4), buffer_end);
    /* Robust access lets what lies outside the buffer be read as (0, 0, 0, 1). */
    if (start >= end) {
        input->components = 0;
        return;
    }
    input->offset = (uint32_t)(input->divisor ? span.offset : start);
    input->last_word = (uint32_t)(end / 4 - 1);

    struct gpu_range range = {{span.buffer, start / 4 * 4}, end - start / 4 * 4};
    uint32_t at = 0;
    while (at < sources->count && !touch(sources->ranges[at], range))
        at++;
    sources->ranges[at] = at < sources->count ? around(sources->ranges[at], range) : range;
    sources->count = MAX(sources->count, at + 1);
    sources->range_of[index] = (uint8_t)at;
    sources->inputs |= BIT(index);
}

/* Widens a range so that a descriptor can start there. */
static struct gpu_range bindable(const struct gles_context *ctx, struct gpu_range range)
{
    VkDeviceSize skipped =
        range.span.offset & (MAX(ctx->device->limits->minStorageBufferOffsetAlignment, 4) - 1);
    return (struct gpu_range){{range.span.buffer, range.span.offset - skipped}, range.size + skipped};
}

/* Fills in the table's inputs, and returns the binding that has all of their elements: their own buffer if
 * they have one, else a copy. It has no buffer if memory runs out. */
static struct gpu_range place_inputs(struct work *work, struct piece piece)
{
    struct gles_context *ctx = work->ctx;
    struct sources sources = {0};
    FOR_EACH_BIT(i, ctx->executable->inputs) {
        work->table.inputs[i] = describe_input(ctx, i);
        if (work->arrays & BIT(i))
            add_source(work, piece, i, &sources);
    }
    union gpu_descriptor nothing = {0};
    if (!sources.count)
        return gles_describe_copy(ctx, NULL, LARGEST_ELEMENT, &nothing) ? nothing.buffer
                                                                        : (struct gpu_range){0};

    struct gpu_range whole = sources.ranges[0];
    bool in_place = true;
    VkDeviceSize gathered_at[GLES_MAX_ATTRIBUTES + 1] = {0};
    for (uint32_t i = 0; i < sources.count; i++) {
        in_place &= sources.ranges[i].span.buffer == whole.span.buffer;
        whole = around(whole, sources.ranges[i]);
        gathered_at[i + 1] = gathered_at[i] + sources.ranges[i].size;
    }
    whole = bindable(ctx, whole);
    in_place &= whole.size <= GPU_MAX_STORAGE_RANGE;
    FOR_EACH_BIT(i, sources.inputs) {
        uint32_t at = sources.range_of[i];
        int64_t moved = in_place ? -(int64_t)whole.span.offset
                                 : (int64_t)gathered_at[at] - (int64_t)sources.ranges[at].span.offset;
        work->table.inputs[i].offset += (uint32_t)moved;
        work->table.inputs[i].last_word += (uint32_t)(moved / 4);
    }
    if (in_place)
        return whole;
    return (struct gpu_range){{gpu_gather(&ctx->stream, sources.ranges, sources.count), 0},
                              gathered_at[sources.count]};
}

/* ---- Dispatches ---- */

/* The table, and after it the piece's share of the list. */
static bool describe_table(struct work *work, struct piece piece)
{
    uint32_t count = work->table.listed ? piece.count : 0;
    union gpu_descriptor *out = &work->own[GLSL_CAPTURE_TABLE];
    if (!gles_describe_copy(work->ctx, NULL, sizeof(work->table) + count * sizeof(uint32_t), out))
        return false;
    struct glsl_capture_table *to = (void *)(out->buffer.span.buffer->data + out->buffer.span.offset);
    *to = work->table;
    for (uint32_t i = 0; i < count; i++)
        ((uint32_t *)(to + 1))[i] = work->copies->listed[piece.vertex + i] - piece.lowest;
    return true;
}

static bool dispatch_piece(struct work *work, struct piece piece)
{
    struct gles_context *ctx = work->ctx;
    const struct gles_executable *executable = ctx->executable;
    struct glsl_capture_table *table = &work->table;
    *table = (struct glsl_capture_table){.first_vertex = piece.lowest + (uint32_t)work->draw->base_vertex,
                                         .listed = work->draw->listed,
                                         .first_instance = piece.instance,
                                         .count = piece.count,
                                         .total = piece.count * piece.instances};
    work->own[GLSL_CAPTURE_VERTICES].buffer = place_inputs(work, piece);
    if (!work->own[GLSL_CAPTURE_VERTICES].buffer.span.buffer)
        return false;
    work->dispatch.groups[0] = divide_up(table->total, GLSL_CAPTURE_GROUP_SIZE);

    uint64_t earlier = (uint64_t)piece.instance * work->each + piece.vertex;
    /* A slot that the last round does not write keeps the buffer that it had. */
    for (uint32_t buffer = 0; buffer < work->capture->count; table->round++) {
        for (uint32_t slot = 0; slot < executable->capture_slots && buffer < work->capture->count;
             slot++, buffer++) {
            uint32_t stride = executable->feedback_strides[buffer];
            struct gpu_range range = {work->capture->ranges[buffer].span,
                                      (VkDeviceSize)table->total * stride};
            range.span.offset += earlier * stride;
            struct gpu_range bound = bindable(ctx, range);
            work->own[GLSL_CAPTURE_FIRST_SLOT + slot].buffer = bound;
            table->first_words[buffer] = (uint32_t)(range.span.offset - bound.span.offset) / 4;
        }
        if (!describe_table(work, piece) || !gpu_dispatch(&ctx->stream, &work->dispatch))
            return false;
    }
    return true;
}

/* The vertex shader's textures and uniforms. */
static bool describe_resources(struct work *work, struct gpu_program *program)
{
    struct gles_context *ctx = work->ctx;
    const struct gles_executable *executable = ctx->executable;
    struct glsl_driver_block driver = gles_driver_block(ctx);
    memcpy(work->push_constants + GPU_MAX_PUSH_SIZE - sizeof(driver), &driver, sizeof(driver));
    if (executable->uniform_storage == GLES_UNIFORMS_PUSH)
        memcpy(work->push_constants, executable->uniforms, executable->uniforms_size);
    work->dispatch = (struct gpu_dispatch){
        .program = program,
        .descriptors = work->descriptors,
        .uniforms = executable->uniform_storage == GLES_UNIFORMS_BUFFER ? executable->uniforms : NULL,
        .uniforms_size = executable->uniforms_size,
        .push_constants = work->push_constants,
        .groups = {1, 1, 1},
    };
    memcpy(work->descriptors, ctx->draw.descriptors, executable->sampler_count * sizeof(*work->descriptors));
    uint32_t first = executable->first_memory;
    memcpy(work->descriptors + first, ctx->draw.descriptors + first,
           executable->memory_count * sizeof(*work->descriptors));
    work->own = work->descriptors + first + executable->memory_count;
    return gpu_describe_planes(ctx->draw.yuv, ctx->draw.yuv_count, work->descriptors,
                               executable->computing->layout->binding_count) &&
           gles_describe_blocks(ctx, work->descriptors + executable->sampler_count) &&
           (executable->uniform_storage != GLES_UNIFORMS_STORAGE_BUFFER ||
            gles_describe_copy(ctx, executable->uniforms, executable->uniforms_size,
                               &work->descriptors[first - 1]));
}

/* How many vertices one dispatch can count, read and write. */
static uint32_t largest_piece(const struct work *work)
{
    uint32_t bytes = 0;
    FOR_EACH_BIT(i, work->arrays)
        bytes += work->ctx->pipeline.inputs[i].stride;
    for (uint32_t i = 0; i < work->capture->count; i++)
        bytes = MAX(bytes, work->ctx->executable->feedback_strides[i]);
    return MIN(MAX_PIECE_BYTES / MAX(bytes, 1u), (uint32_t)GPU_MAX_GROUPS * GLSL_CAPTURE_GROUP_SIZE);
}

/* Cuts the piece down to what a dispatch can take, and finds its range of vertices. */
static void fit_piece(const struct work *work, uint32_t most, struct piece *piece)
{
    piece->count = MIN(piece->count, most);
    piece->lowest = work->draw->first + piece->vertex;
    piece->highest = piece->lowest + piece->count - 1;
    if (!work->draw->listed)
        return;
    const uint32_t *list = work->copies->listed + piece->vertex;
    piece->lowest = piece->highest = list[0];
    for (uint32_t i = 1; i < piece->count; i++) {
        uint32_t lowest = MIN(piece->lowest, list[i]), highest = MAX(piece->highest, list[i]);
        if (highest - lowest >= most) {
            piece->count = i;
            return;
        }
        piece->lowest = lowest;
        piece->highest = highest;
    }
}

bool gles_compute_capture(struct gles_context *ctx, const struct gles_draw *draw,
                          const struct gles_copies *copies, const struct gles_capture *capture)
{
    struct work work = {.ctx = ctx,
                        .draw = draw,
                        .copies = copies,
                        .capture = &capture->gpu,
                        .each = capture->each,
                        .arrays = ctx->executable->inputs & ~ctx->draw.constant_inputs};
    if (!describe_resources(&work, capture->computing))
        return false;
    /* The buffers may end within an instance. */
    uint32_t most = largest_piece(&work);
    for (uint64_t done = 0; done < capture->vertices;) {
        uint64_t left = capture->vertices - done;
        struct piece piece = {.vertex = (uint32_t)(done % work.each),
                              .instance = (uint32_t)(done / work.each)};
        piece.count = (uint32_t)MIN(work.each - piece.vertex, left);
        fit_piece(&work, most, &piece);
        piece.instances = piece.count == work.each ? (uint32_t)MIN(most, left) / work.each : 1;
        if (!dispatch_piece(&work, piece))
            return false;
        done += (uint64_t)piece.count * piece.instances;
    }
    return true;
}
