/* What invocations share: atomic operations, counters, images, barriers, and the lengths of buffers. */
#include "glsl/spirv/writer.h"

static uint32_t measure(struct writer *writer, const struct place *place, const void *unused)
{
    (void)unused;
    return UNSIGNED(writer, SpvOpArrayLength, place->chain[0], place->last_member);
}

/* In a buffer that ends before the array begins, drivers let the length wrap round. No real one has 2 GB. */
uint32_t unsized_length(struct writer *writer, const struct place *place)
{
    uint32_t length = access_place(writer, place, TYPE(UINT), PRECISION_HIGH, measure, NULL);
    uint32_t most = uint_id(writer, INT32_MAX / place->last_stride);
    return select_value(writer, TYPE(UINT), COMPUTE(writer, SpvOpULessThanEqual, TYPE(BOOL), length, most),
                        length, uint_id(writer, 0));
}

uint32_t write_length(struct writer *writer, const struct node *node)
{
    struct place place;
    find_place(writer, node->operands[0], &place);
    return COMPUTE(writer, SpvOpBitcast, TYPE(INT), unsized_length(writer, &place));
}

/* A call of a built-in function, with the values of the arguments after the first. */
struct call {
    const struct node *node;
    uint32_t arguments[3], count;
};

static struct call evaluate(struct writer *writer, const struct node *node, struct place *first)
{
    struct call call = {.node = node};
    find_place(writer, node->operands[0], first);
    for (uint32_t i = 1; i < node->count; i++)
        call.arguments[call.count++] = write_expression(writer, node->operands[i]);
    return call;
}

/* ---- Atomic operations. GLSL's order nothing but themselves. ---- */

static uint32_t apply_atomic(struct writer *writer, SpvOp op, const struct type *type, uint32_t pointer,
                             SpvScope scope, const uint32_t *values, uint32_t count)
{
    uint32_t unordered = uint_id(writer, SpvMemorySemanticsMaskNone), among = uint_id(writer, scope);
    if (op == SpvOpAtomicCompareExchange)
        return COMPUTE(writer, op, type, pointer, among, unordered, unordered, values[1], values[0]);
    return compute(writer, op, type, PRECISION_HIGH,
                   (const uint32_t[]){pointer, among, unordered, count ? values[0] : 0}, 3 + count);
}

static uint32_t change_variable(struct writer *writer, const struct place *place, const void *data)
{
    const struct call *call = data;
    return apply_atomic(writer, call->node->instruction, place->type, pointer_to(writer, place, place->type),
                        place->in_block ? SpvScopeDevice : SpvScopeWorkgroup, call->arguments, call->count);
}

/* The call's one argument is the counter's own integer. */
static uint32_t change_counter(struct writer *writer, const struct place *counter, const void *data)
{
    const struct call *call = data;
    uint32_t buffer = counter->first, op = call->node->instruction;
    struct place offsets = driver_place(writer, DRIVER_COUNTER_OFFSETS);
    narrow_place(writer, &offsets, buffer / 4);
    uint32_t start = UNSIGNED(writer, SpvOpBitFieldUExtract, load(writer, &offsets),
                              uint_id(writer, buffer % 4 * 8), uint_id(writer, 8));
    uint32_t word =
        UNSIGNED(writer, SpvOpBitwiseAnd, call->arguments[0], uint_id(writer, BIT(COUNTER_BUFFER_SHIFT) - 1));
    word = UNSIGNED(writer, SpvOpIAdd, start, word);
    uint32_t pointer = word_pointer(writer, counters_variable(writer, buffer), word);
    uint32_t old = apply_atomic(writer, op, TYPE(UINT), pointer, SpvScopeDevice, call->arguments, 0);
    return op == SpvOpAtomicIDecrement ? UNSIGNED(writer, SpvOpISub, old, uint_id(writer, 1)) : old;
}

uint32_t write_atomic(struct writer *writer, const struct node *node)
{
    struct place place;
    struct call call = evaluate(writer, node, &place);
    if (place.type->kind != KIND_COUNTER)
        return change_place(writer, &place, node->type, change_variable, &call);
    call.arguments[0] = load(writer, &place);
    return access_place(writer, &place, node->type, PRECISION_HIGH, change_counter, &call);
}

/* ---- Images ---- */

struct image {
    const struct shape *shape;
    uint32_t variable, type;
    enum type_kind
        stored; /* uint for a float image that has atomic exchanges, which Vulkan has only for integers */
};

static uint32_t load_image(struct writer *writer, const struct image *image)
{
    return module_compute(&writer->module, SpvOpLoad, image->type, &image->variable, 1);
}

static uint32_t image_size(struct writer *writer, const struct image *image)
{
    need_capability(writer, SpvCapabilityImageQuery);
    const struct type *type = vector_type(KIND_INT, image->shape->size_axes + image->shape->arrayed);
    return COMPUTE(writer, SpvOpImageQuerySize, type, load_image(writer, image));
}

static uint32_t is_inside(struct writer *writer, const struct image *image, uint32_t coordinate,
                          uint32_t axes)
{
    enum { FACES = 6 };
    uint32_t size = image_size(writer, image);
    if (image->shape->dim == SpvDimCube && image->shape->arrayed) {
        uint32_t one = int_id(writer, 1);
        uint32_t scale =
            COMPUTE(writer, SpvOpCompositeConstruct, TYPE(IVEC3), one, one, int_id(writer, FACES));
        size = COMPUTE(writer, SpvOpIMul, TYPE(IVEC3), size, scale);
    } else if (image->shape->dim == SpvDimCube) {
        size = COMPUTE(writer, SpvOpCompositeConstruct, TYPE(IVEC3), size, int_id(writer, FACES));
    }
    uint32_t each = COMPUTE(writer, SpvOpULessThan, vector_type(KIND_BOOL, axes), coordinate, size);
    return axes > 1 ? COMPUTE(writer, SpvOpAll, TYPE(BOOL), each) : each;
}

static uint32_t recast(struct writer *writer, uint32_t value, const struct type *from, const struct type *to)
{
    return from == to ? value : COMPUTE(writer, SpvOpBitcast, to, value);
}

static uint32_t access_texel(struct writer *writer, const struct image *image, const struct call *call)
{
    const struct node *node = call->node;
    const struct type *texel = node->instruction == SpvOpImageWrite ? node->operands[2]->type : node->type;
    const struct type *stored = vector_type(image->stored, texel->rows);
    uint32_t coordinate = call->arguments[0], values[] = {0, call->arguments[2]};
    if (node->instruction == SpvOpImageRead) {
        uint32_t value = compute(writer, SpvOpImageRead, stored, node->precision,
                                 WORDS(load_image(writer, image), coordinate));
        if (stored == texel)
            return value;
        value = recast(writer, value, stored, texel);
        return COMPUTE(writer, SpvOpCompositeInsert, texel, float_id(writer, 1), value, 3);
    }
    values[0] = recast(writer, call->arguments[1], texel, stored);
    if (node->instruction == SpvOpImageWrite) {
        EMIT(writer, SpvOpImageWrite, load_image(writer, image), coordinate, values[0]);
        return values[0];
    }
    uint32_t type = SHARED(writer, SpvOpTypePointer, SpvStorageClassImage, type_id(writer, stored));
    uint32_t pointer = module_compute(&writer->module, SpvOpImageTexelPointer, type,
                                      WORDS(image->variable, coordinate, uint_id(writer, 0)));
    uint32_t old =
        apply_atomic(writer, node->instruction, stored, pointer, SpvScopeDevice, values, call->count - 1);
    return recast(writer, old, stored, texel);
}

/* In GL, what misses an image reads zero and changes nothing. Vulkan always drops such a store, and gives the
 * rest with robust images; but in a texel buffer, any of them may hit another texel. */
static uint32_t access_image(struct writer *writer, const struct place *place, const void *data)
{
    const struct call *call = data;
    const struct node *node = call->node;
    struct image image = {.shape = &sampler_shapes[place->type->shape],
                          .stored = stored_texel(writer, place->first)};
    image.variable = image_variable(writer, place->first, place->type, &image.type);
    if (node->instruction == SpvOpImageQuerySize)
        return image_size(writer, &image);
    bool checks = writer->linker->options->traits & GLSL_CHECK_IMAGES && node->instruction != SpvOpImageWrite;
    if (!checks && place->type->shape != SHAPE_BUFFER)
        return access_texel(writer, &image, call);
    struct guard guard =
        begin_if(writer, is_inside(writer, &image, call->arguments[0], node->operands[1]->type->rows));
    return end_if_with(writer, guard, node->type, access_texel(writer, &image, call));
}

uint32_t write_image(struct writer *writer, const struct node *node)
{
    struct place image;
    struct call call = evaluate(writer, node, &image);
    return access_place(writer, &image, node->type, node->precision, access_image, &call);
}

/* ---- Barriers, and the other functions that take nothing ---- */

enum {
    BUFFERS = SpvMemorySemanticsUniformMemoryMask,
    IMAGES = SpvMemorySemanticsImageMemoryMask,
    GROUP = SpvMemorySemanticsWorkgroupMemoryMask,
};

static const struct barrier {
    uint16_t scope, memory;
} barriers[] = {
    [COMMAND_BARRIER] = {SpvScopeWorkgroup, GROUP},
    [COMMAND_MEMORY_BARRIER] = {SpvScopeDevice, BUFFERS | IMAGES | GROUP},
    [COMMAND_COUNTER_BARRIER] = {SpvScopeDevice, BUFFERS},
    [COMMAND_BUFFER_BARRIER] = {SpvScopeDevice, BUFFERS},
    [COMMAND_IMAGE_BARRIER] = {SpvScopeDevice, IMAGES},
    [COMMAND_SHARED_BARRIER] = {SpvScopeWorkgroup, GROUP},
    [COMMAND_GROUP_BARRIER] = {SpvScopeWorkgroup, BUFFERS | IMAGES | GROUP},
};

static void write_barrier(struct writer *writer, enum command command)
{
    struct barrier barrier = barriers[command];
    if (writer->shader->stage != GLSL_COMPUTE)
        barrier.memory &= ~GROUP;
    /* That leaves nothing of tessellation control's barrier, which orders its outputs unasked. */
    uint32_t scope = uint_id(writer, barrier.memory ? barrier.scope : SpvScopeInvocation);
    uint32_t order =
        uint_id(writer, barrier.memory ? barrier.memory | SpvMemorySemanticsAcquireReleaseMask : 0);
    if (command == COMMAND_BARRIER)
        EMIT(writer, SpvOpControlBarrier, uint_id(writer, SpvScopeWorkgroup), scope, order);
    else
        EMIT(writer, SpvOpMemoryBarrier, scope, order);
}

void write_command(struct writer *writer, enum command command)
{
    writer->emits |= command == COMMAND_EMIT_VERTEX;
    if (command == COMMAND_EMIT_VERTEX)
        COMPUTE(writer, SpvOpFunctionCall, TYPE(VOID), writer->emitter);
    else if (command == COMMAND_END_PRIMITIVE)
        module_emit(&writer->module, &writer->module.code, SpvOpEndPrimitive, NULL, 0);
    else
        write_barrier(writer, command);
}
