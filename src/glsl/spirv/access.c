/* Loads and stores of places. Indexing an array of descriptors is an optional feature, and ports cannot be
 * indexed at all, so a variable that is chosen at run time takes a switch. Where the choice is a function's
 * argument, the driver resolves it when it inlines the call. */
#include "glsl/spirv/writer.h"

/* The number of an opaque value. */
static uint32_t number_id(struct writer *writer, const struct place *place)
{
    uint32_t first = int_id(writer, place->first);
    return place->offset ? COMPUTE(writer, SpvOpIAdd, TYPE(INT), first, place->offset) : first;
}

/* The numbers of the variables that it may lie in. Those of another type than the place's lie between them.
 */
static word_list find_candidates(struct writer *writer, const struct place *place)
{
    const struct linker *linker = writer->linker;
    const struct type *type = place->vector ? place->vector : place->type;
    word_list numbers = {0};
    if (is_opaque(type)) {
        FOR_EACH_BIT(number, place->opaques) {
            if (type->kind == KIND_COUNTER ||
                linker->resources[GLSL_UNIFORMS]
                        .items[opaque_binding(writer, type->kind, number)->index]
                        .type == type->gl.type)
                LIST_PUSH(writer->job, &numbers, number);
        }
        return numbers;
    }
    for (uint32_t number = place->first; number <= place->first + place->reach; number++) {
        if (place->blocks || writer->variables[place->varying->index].slices[number].type == type)
            LIST_PUSH(writer->job, &numbers, number);
    }
    return numbers;
}

static uint32_t access_candidate(struct writer *writer, struct place place, uint32_t number,
                                 access_function *access, const void *data)
{
    place.first = number;
    if (place.blocks)
        place.chain[0] = block_variable(writer, place.blocks, number);
    if (place.varying)
        place.chain[0] = varying_port(writer, place.varying, number);
    return access(writer, &place, data);
}

static NOINLINE uint32_t access_candidates(struct writer *writer, const struct place *place,
                                           const struct type *result, enum precision precision,
                                           access_function *access, const void *data)
{
    struct cases cases = {.numbers = find_candidates(writer, place)};
    ASSERT(cases.numbers.count);
    if (cases.numbers.count == 1)
        return access_candidate(writer, *place, cases.numbers.items[0], access, data);
    uint32_t selector = is_opaque(place->type) ? load(writer, place) : number_id(writer, place);
    if (place->type->kind == KIND_COUNTER)
        selector = UNSIGNED(writer, SpvOpShiftRightLogical, selector, uint_id(writer, COUNTER_BUFFER_SHIFT));
    begin_cases(writer, &cases, selector);
    for (uint32_t i = 0; i < cases.numbers.count; i++) {
        open_case(writer, &cases, i);
        close_case(writer, &cases, i, access_candidate(writer, *place, cases.numbers.items[i], access, data));
    }
    return end_cases(writer, &cases, result, precision);
}

uint32_t access_place(struct writer *writer, const struct place *place, const struct type *result,
                      enum precision precision, access_function *access, const void *data)
{
    if (place->blocks || place->varying || is_opaque(place->type))
        return access_candidates(writer, place, result, precision, access, data);
    return access(writer, place, data);
}

/* Dispatches are often rounded up past the end of their data, which must not spoil its last element. */
uint32_t change_place(struct writer *writer, const struct place *place, const struct type *result,
                      access_function *access, const void *data)
{
    if (!place->in_range)
        return access_place(writer, place, result, PRECISION_HIGH, access, data);
    struct guard guard = begin_if(writer, place->in_range);
    return end_if_with(writer, guard, result,
                       access_place(writer, place, result, PRECISION_HIGH, access, data));
}

uint32_t pointer_to(struct writer *writer, const struct place *place, const struct type *type)
{
    if (place->length == 1)
        return place->chain[0];
    uint32_t pointer = SHARED(writer, SpvOpTypePointer, place->storage, type_id(writer, type));
    return module_compute(&writer->module, SpvOpAccessChain, pointer, place->chain, place->length);
}

/* Whether SPIR-V has no variable or member of the place's own type. */
static bool goes_by_parts(const struct place *place)
{
    return place->in_block ? is_aggregate(place->type) : place->varying && place->type->columns != 1;
}

static const struct type *stored_type(const struct place *place)
{
    const struct type *type = place->type;
    return place->in_block && type->kind == KIND_BOOL ? vector_type(KIND_UINT, type->rows) : type;
}

/* ---- Loads ---- */

static uint32_t load_directly(struct writer *writer, const struct place *place, const void *unused)
{
    (void)unused;
    const struct type *type = stored_type(place);
    uint32_t value =
        compute(writer, SpvOpLoad, type, place->precision, WORDS(pointer_to(writer, place, type)));
    return type == place->type ? value
                               : COMPUTE(writer, SpvOpINotEqual, place->type, value, zero_id(writer, type));
}

static NOINLINE uint32_t load_parts(struct writer *writer, const struct place *place)
{
    uint32_t count = part_count(place->type), *parts = NEW(writer->job, uint32_t, count);
    for (uint32_t i = 0; i < count; i++) {
        struct place part = *place;
        narrow_place(writer, &part, i);
        parts[i] = load(writer, &part);
    }
    return compute(writer, SpvOpCompositeConstruct, place->type, place->precision, parts, count);
}

uint32_t apply_swizzle(struct writer *writer, const struct place *place, uint32_t vector)
{
    if (!place->swizzle_length)
        return vector;
    uint32_t words[2 + 4] = {vector, vector};
    for (uint32_t i = 0; i < place->swizzle_length; i++)
        words[2 + i] = place->swizzle[i];
    return compute(writer, SpvOpVectorShuffle, vector_type(place->type->kind, place->swizzle_length),
                   place->precision, words, 2u + place->swizzle_length);
}

uint32_t load(struct writer *writer, const struct place *place)
{
    if (place->value)
        return apply_swizzle(writer, place, place->value);
    if (is_opaque(place->type))
        return place->in_block ? number_id(writer, place) : load_directly(writer, place, NULL);
    if (goes_by_parts(place))
        return load_parts(writer, place);
    return apply_swizzle(writer, place,
                         access_place(writer, place, place->type, place->precision, load_directly, NULL));
}

uint32_t load_driver_value(struct writer *writer, enum driver_value which)
{
    struct place place = driver_place(writer, which);
    return load(writer, &place);
}

/* ---- Stores ---- */

static uint32_t store_directly(struct writer *writer, const struct place *place, const void *data)
{
    const struct type *type = stored_type(place);
    uint32_t value = *(const uint32_t *)data, pointer = pointer_to(writer, place, type);
    if (type != place->type) {
        const struct operand operands[] = {
            {zero_id(writer, type), type}, {uint_id(writer, 1), TYPE(UINT)}, {value, place->type}};
        value = write_operation(writer, SpvOpSelect, type, PRECISION_HIGH, operands, COUNT_OF(operands));
    }
    if (place->swizzle_length) {
        uint32_t words[2 + 4] = {
            compute(writer, SpvOpLoad, type, place->precision, &pointer, 1), value, 0, 1, 2, 3};
        for (uint32_t i = 0; i < place->swizzle_length; i++)
            words[2 + place->swizzle[i]] = type->rows + i;
        value = compute(writer, SpvOpVectorShuffle, type, place->precision, words, 2u + type->rows);
    }
    EMIT(writer, SpvOpStore, pointer, value);
    return value;
}

static NOINLINE void store_parts(struct writer *writer, const struct place *place, uint32_t value)
{
    uint32_t count = place->swizzle_length ? place->swizzle_length : part_count(place->type);
    for (uint32_t i = 0; i < count; i++) {
        struct place part = *place;
        narrow_place(writer, &part, i);
        store(writer, &part,
              compute(writer, SpvOpCompositeExtract, part.type, part.precision, WORDS(value, i)));
    }
}

void store(struct writer *writer, const struct place *place, uint32_t value)
{
    ASSERT(!place->value);
    /* Another invocation may be writing the components that a swizzle leaves out. */
    bool is_own = place->storage == SpvStorageClassFunction || place->storage == SpvStorageClassPrivate;
    if (is_own)
        store_directly(writer, place, &value);
    else if (place->swizzle_length || goes_by_parts(place))
        store_parts(writer, place, value);
    else
        change_place(writer, place, TYPE(VOID), store_directly, &value);
}
