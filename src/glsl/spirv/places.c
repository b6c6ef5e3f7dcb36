/* Variables and their parts: finding them, loading them and storing to them. */
#include "glsl/spirv/writer.h"

static struct place pointer_place(uint32_t variable, SpvStorageClass storage, const struct type *type,
                                  enum precision precision)
{
    return (struct place){
        .type = type, .precision = precision, .storage = storage, .length = 1, .chain = {variable}};
}

struct place temporary_place(struct writer *writer, const struct type *type, enum precision precision)
{
    uint32_t id = module_variable(&writer->module, SpvStorageClassFunction, type_id(writer, type), NULL);
    relax(writer, id, precision);
    return pointer_place(id, SpvStorageClassFunction, type, precision);
}

static void extend_chain(struct place *place, uint32_t id)
{
    ASSERT(place->length < MAX_CHAIN);
    place->chain[place->length++] = id;
}

/* Once an index is known only at run time, all samplers of its array stay possible. */
static void narrow_samplers(struct place *place)
{
    if (place->in_block && !place->sampler_offset)
        place->samplers = (sampler_set)(((UINT64_C(1) << place->type->samplers) - 1) << place->first_sampler);
}

/* `type` is the one that this stage's shader has for it. */
static struct place uniform_place(struct writer *writer, const struct linked_uniform *uniform,
                                  const struct type *type, enum precision precision)
{
    struct place place = {.type = type, .precision = precision, .in_block = true};
    if (type->samplers) {
        place.first_sampler = writer->sampler_numbers[uniform->first_binding];
        narrow_samplers(&place);
    }
    if (type->scalars) {
        struct uniforms_block block = block_of_uniform(writer, uniform);
        place.storage = block.storage;
        extend_chain(&place, block.variable);
        extend_chain(&place, int_id(writer, writer->uniform_slots[uniform->index]));
    }
    return place;
}

struct place driver_place(struct writer *writer, enum driver_value which)
{
    const struct linked_uniform *uniform = writer->linker->driver_values[which];
    return uniform_place(writer, uniform, uniform->variable->type, PRECISION_HIGH);
}

static struct place block_place(struct writer *writer, const struct variable *block, uint32_t element)
{
    struct place place = pointer_place(block_variable(writer, block, element), SpvStorageClassUniform,
                                       innermost_type(block->type), PRECISION_NONE);
    place.in_block = true;
    return place;
}

/* What is never set reads zero. */
static uint32_t declare_variable(struct writer *writer, const struct variable *variable,
                                 SpvStorageClass storage)
{
    const char *name = variable->name;
    if (variable->storage >= STORAGE_INPUT)
        name = job_format(writer->job, "%s_", plain_name(name));
    uint32_t id = module_variable(&writer->module, storage, type_id(writer, variable->type), name);
    relax(writer, id, variable->type->samplers ? PRECISION_NONE : variable->precision);
    bool is_global = variable->storage == STORAGE_GLOBAL || variable->storage == STORAGE_OUTPUT;
    if (is_global && !variable->value && is_zeroed_in_parts(variable->type)) {
        LIST_PUSH(writer->job, &writer->large_globals, variable);
    } else if (is_global) {
        uint32_t value =
            variable->value ? constant_id(writer, variable->value) : zero_id(writer, variable->type);
        LIST_PUSH(writer->job, &writer->first_values, (struct first_value){id, value});
    }
    return id;
}

struct place variable_place(struct writer *writer, const struct variable *variable)
{
    struct variable_state *state = &writer->variables[variable->index];
    if (variable->storage == STORAGE_BLOCK)
        return block_place(writer, variable, 0);
    if (variable->storage == STORAGE_UNIFORM) {
        if (!state->uniform)
            state->uniform =
                names_get(&writer->linker->uniforms_by_name, variable->name, strlen(variable->name));
        return uniform_place(writer, state->uniform, variable->type, variable->precision);
    }
    bool is_local = variable->storage <= STORAGE_PARAMETER && !state->is_private;
    SpvStorageClass storage = is_local ? SpvStorageClassFunction : SpvStorageClassPrivate;
    if (!state->id)
        state->id = declare_variable(writer, variable, storage);
    struct place place = pointer_place(state->id, storage, variable->type, variable->precision);
    place.value = state->is_value ? state->id : 0;
    place.samplers = state->samplers;
    return place;
}

/* ---- Parts ---- */

void narrow_place(struct writer *writer, struct place *place, uint32_t part)
{
    const struct type *whole = place->type;
    const struct member *member = whole->kind == KIND_STRUCT ? &whole->members[part] : NULL;
    if (place->swizzle_length)
        part = place->swizzle[part];
    place->swizzle_length = 0;
    place->type = part_type(whole, part);
    place->precision = member ? member->precision : place->precision;
    place->first_sampler += member ? member->first_sampler : part * place->type->samplers;
    narrow_samplers(place);
    if (place->value)
        place->value =
            compute(writer, SpvOpCompositeExtract, place->type, place->precision, WORDS(place->value, part));
    else
        extend_chain(place, int_id(writer, member && place->in_block ? member->slot : part));
}

static uint32_t shuffle(struct writer *writer, const struct place *place, uint32_t vector)
{
    uint32_t words[2 + 4] = {vector, vector};
    for (uint32_t i = 0; i < place->swizzle_length; i++)
        words[2 + i] = place->swizzle[i];
    return compute(writer, SpvOpVectorShuffle, vector_type(place->type->kind, place->swizzle_length),
                   place->precision, words, 2u + place->swizzle_length);
}

static void swizzle_place(struct writer *writer, struct place *place, const struct node *node)
{
    if (is_scalar(node->type)) {
        narrow_place(writer, place, node->swizzle[0]);
        return;
    }
    uint8_t combined[4] = {0};
    for (uint32_t i = 0; i < node->type->rows; i++)
        combined[i] = place->swizzle_length ? place->swizzle[node->swizzle[i]] : node->swizzle[i];
    memcpy(place->swizzle, combined, sizeof(combined));
    place->swizzle_length = node->type->rows;
}

/* The component of the vector that an index into its swizzle stands for. */
static uint32_t undo_swizzle(struct writer *writer, struct place *place, uint32_t index)
{
    uint32_t words[1 + 4] = {type_id(writer, TYPE(IVEC4))};
    for (uint32_t i = 0; i < 4; i++)
        words[1 + i] = int_id(writer, place->swizzle[i]);
    place->swizzle_length = 0;
    uint32_t table = module_shared(&writer->module, SpvOpConstantComposite, words, COUNT_OF(words));
    return COMPUTE(writer, SpvOpVectorExtractDynamic, TYPE(INT), table, index);
}

/* An index that is out of range picks the last part, so a shader never reaches outside its variables. */
static void index_place(struct writer *writer, struct place *place, const struct node *node)
{
    uint32_t last = int_id(writer, part_count(node->operands[0]->type) - 1);
    uint32_t index = COMPUTE(writer, STD(UMin), TYPE(INT), write_expression(writer, node->operands[1]), last);
    if (place->swizzle_length)
        index = undo_swizzle(writer, place, index);
    if (place->value && is_vector(place->type)) {
        place->value = compute(writer, SpvOpVectorExtractDynamic, node->type, place->precision,
                               WORDS(place->value, index));
    } else if (place->value) {
        struct place copy = temporary_place(writer, place->type, place->precision);
        store(writer, &copy, place->value);
        copy.samplers = place->samplers;
        *place = copy;
    }
    if (place->in_block && node->type->samplers) {
        uint32_t offset = COMPUTE(writer, SpvOpIMul, TYPE(INT), index, int_id(writer, node->type->samplers));
        place->sampler_offset = place->sampler_offset
                                    ? COMPUTE(writer, SpvOpIAdd, TYPE(INT), place->sampler_offset, offset)
                                    : offset;
    }
    place->type = node->type;
    if (!place->value)
        extend_chain(place, index);
}

static void find_element(struct writer *writer, const struct node *node, struct place *place)
{
    const struct node *base = node->operands[0], *index = node->operands[1];
    if (base->type->contents & HAS_BLOCK) {
        *place = block_place(writer, base->variable, index->values->u);
        return;
    }
    if (base->kind == NODE_CONSTANT && !is_vector(base->type))
        *place = pointer_place(constant_variable(writer, base), SpvStorageClassPrivate, base->type,
                               base->precision);
    else
        find_place(writer, base, place);
    if (index->kind == NODE_CONSTANT)
        narrow_place(writer, place, index->values->u);
    else
        index_place(writer, place, node);
}

void find_place(struct writer *writer, const struct node *node, struct place *place)
{
    switch (node->kind) {
    case NODE_VARIABLE:
        *place = variable_place(writer, node->variable);
        break;
    case NODE_MEMBER:
        find_place(writer, node->operands[0], place);
        narrow_place(writer, place, node->member);
        break;
    case NODE_INDEX:
        find_element(writer, node, place);
        break;
    case NODE_SWIZZLE:
        find_place(writer, node->operands[0], place);
        swizzle_place(writer, place, node);
        break;
    case NODE_SEQUENCE:
        if (node->operands[0]->has_effects)
            write_expression(writer, node->operands[0]);
        find_place(writer, node->operands[1], place);
        break;
    default: {
        uint32_t value = write_expression(writer, node);
        *place = (struct place){.type = node->type, .precision = node->precision, .value = value};
    }
    }
}

struct place vector_place(struct writer *writer, const struct variable *variable, uint32_t vector)
{
    struct place place = variable_place(writer, variable);
    while (place.type->columns != 1) {
        uint32_t part = 0;
        for (; vector >= vector_count(part_type(place.type, part)); part++)
            vector -= vector_count(part_type(place.type, part));
        narrow_place(writer, &place, part);
    }
    return place;
}

/* ---- Loads and stores ---- */

static uint32_t pointer_to(struct writer *writer, const struct place *place, const struct type *type)
{
    if (place->length == 1)
        return place->chain[0];
    uint32_t pointer = SHARED(writer, SpvOpTypePointer, place->storage, type_id(writer, type));
    return module_compute(&writer->module, SpvOpAccessChain, pointer, place->chain, place->length);
}

static uint32_t load_as(struct writer *writer, const struct place *place, const struct type *type)
{
    return compute(writer, SpvOpLoad, type, place->precision, WORDS(pointer_to(writer, place, type)));
}

static uint32_t load_from_block(struct writer *writer, const struct place *place)
{
    const struct type *type = place->type;
    if (type->kind == KIND_SAMPLER) {
        uint32_t first = int_id(writer, place->first_sampler);
        return place->sampler_offset ? COMPUTE(writer, SpvOpIAdd, TYPE(INT), first, place->sampler_offset)
                                     : first;
    }
    if (type->kind == KIND_BOOL) {
        const struct type *stored = vector_type(KIND_UINT, type->rows);
        uint32_t value = load_as(writer, place, stored);
        return COMPUTE(writer, SpvOpINotEqual, type, value, zero_id(writer, stored));
    }
    if (is_basic(type))
        return load_as(writer, place, type);
    uint32_t *parts = NEW(writer->job, uint32_t, type->length);
    for (uint32_t i = 0; i < type->length; i++) {
        struct place part = *place;
        narrow_place(writer, &part, i);
        parts[i] = load_from_block(writer, &part);
    }
    return compute(writer, SpvOpCompositeConstruct, type, place->precision, parts, type->length);
}

uint32_t load(struct writer *writer, const struct place *place)
{
    uint32_t value = place->value;
    if (!value)
        value = place->in_block ? load_from_block(writer, place) : load_as(writer, place, place->type);
    return place->swizzle_length ? shuffle(writer, place, value) : value;
}

void store(struct writer *writer, const struct place *place, uint32_t value)
{
    ASSERT(!place->value && !place->in_block);
    const struct type *type = place->type;
    uint32_t pointer = pointer_to(writer, place, type);
    if (place->swizzle_length) {
        uint32_t words[2 + 4] = {
            compute(writer, SpvOpLoad, type, place->precision, &pointer, 1), value, 0, 1, 2, 3};
        for (uint32_t i = 0; i < place->swizzle_length; i++)
            words[2 + place->swizzle[i]] = type->rows + i;
        value = compute(writer, SpvOpVectorShuffle, type, place->precision, words, 2u + type->rows);
    }
    EMIT(writer, SpvOpStore, pointer, value);
}
