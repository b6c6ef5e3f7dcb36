/* Variables and their parts: finding what an expression selects. */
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

void extend_chain(struct place *place, uint32_t id)
{
    ASSERT(place->length < MAX_CHAIN);
    place->chain[place->length++] = id;
}

/* Once an index is known only at run time, all opaque values of its array stay possible. */
static void narrow_opaques(struct place *place)
{
    if (!place->in_block || place->offset || !place->type->opaques)
        return;
    if (innermost_type(place->type)->kind == KIND_COUNTER)
        place->opaques = BIT(place->first >> COUNTER_BUFFER_SHIFT);
    else
        place->opaques = (opaque_set)(((UINT64_C(1) << place->type->opaques) - 1) << place->first);
}

static uint32_t first_opaque(struct writer *writer, const struct linked_uniform *uniform,
                             const struct variable *variable)
{
    const uint32_t *firsts = writer->linker->first_bindings;
    if (variable->type->samplers)
        return writer->sampler_numbers[uniform->first_binding];
    if (innermost_type(variable->type)->kind == KIND_COUNTER)
        return (uniform->first_binding - firsts[GLSL_BINDING_COUNTERS]) << COUNTER_BUFFER_SHIFT |
               uniform->offset / 4;
    uint32_t first = uniform->first_binding - firsts[GLSL_BINDING_IMAGE];
    memset(&writer->image_memory[first], variable->memory, variable->type->opaques);
    return first;
}

/* `variable` is the one that this stage's shader has for it. */
static struct place uniform_place(struct writer *writer, const struct linked_uniform *uniform,
                                  const struct variable *variable)
{
    const struct type *type = variable->type;
    struct place place = {.type = type, .precision = variable->precision, .in_block = true};
    if (type->opaques) {
        place.first = first_opaque(writer, uniform, variable);
        narrow_opaques(&place);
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
    return uniform_place(writer, uniform, uniform->variable);
}

/* `variable` is 0 while the element of an array is not known. */
static struct place block_place(const struct variable *block, uint32_t variable)
{
    bool is_buffer = block->storage == STORAGE_BUFFER;
    struct place place =
        pointer_place(variable, is_buffer ? SpvStorageClassStorageBuffer : SpvStorageClassUniform,
                      innermost_type(block->type), PRECISION_NONE);
    place.in_block = true;
    place.last_member = place.type->length - 1;
    const struct member *last = &place.type->members[place.last_member];
    if (last->type->kind == KIND_ARRAY)
        place.last_stride = type_layout(last->type->element, member_rules(last, block_rules(block))).stride;
    return place;
}

static struct place port_place(struct writer *writer, const struct variable *variable)
{
    SpvStorageClass storage =
        variable->storage == STORAGE_INPUT ? SpvStorageClassInput : SpvStorageClassOutput;
    struct place place = pointer_place(0, storage, variable->type, variable->precision);
    if (variable->builtin)
        place.chain[0] = varying_port(writer, variable, 0);
    else
        place.varying = variable;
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
    relax(writer, id, variable->type->opaques ? PRECISION_NONE : variable->precision);
    bool is_zeroed = variable->storage == STORAGE_GLOBAL || variable->storage == STORAGE_OUTPUT ||
                     variable->fetched ||
                     (variable->storage == STORAGE_INPUT && writer->shader->stage != GLSL_VERTEX &&
                      !variable->builtin && !writer->variables[variable->index].slices);
    if (is_zeroed && !variable->value && is_zeroed_in_parts(variable->type)) {
        LIST_PUSH(writer->job, &writer->large_globals, variable);
    } else if (is_zeroed) {
        uint32_t value =
            variable->value ? constant_id(writer, variable->value) : zero_id(writer, variable->type);
        LIST_PUSH(writer->job, &writer->first_values, (struct first_value){id, value});
    }
    return id;
}

struct place variable_place(struct writer *writer, const struct variable *variable)
{
    struct variable_state *state = &writer->variables[variable->index];
    if (variable->storage == STORAGE_BLOCK || variable->storage == STORAGE_BUFFER)
        return block_place(variable, block_variable(writer, variable, 0));
    if (variable->builtin == BUILTIN_NUM_SAMPLES)
        return (struct place){.type = TYPE(INT),
                              .value = spec_constant(writer, GLSL_SAMPLES_CONSTANT, TYPE(INT), 1)};
    if (variable->storage == STORAGE_UNIFORM)
        return uniform_place(writer, link_uniform(writer->linker, writer->shader->stage, variable), variable);
    if (is_in_ports(writer, variable))
        return port_place(writer, variable);
    bool is_local = variable->storage <= STORAGE_PARAMETER && !state->is_private;
    SpvStorageClass storage = variable->storage == STORAGE_SHARED ? SpvStorageClassWorkgroup
                              : is_local                          ? SpvStorageClassFunction
                                                                  : SpvStorageClassPrivate;
    if (!state->id)
        state->id = declare_variable(writer, variable, storage);
    struct place place = pointer_place(state->id, storage, variable->type, variable->precision);
    place.value = state->is_value ? state->id : 0;
    place.opaques = state->opaques;
    return place;
}

/* ---- Parts ---- */

/* Each vector of a varying has a port of its own, which holds it for all vertices. So an index leads to
 * another port, unless it picks a vertex or a component. */
static bool picks_port(const struct place *place)
{
    return place->varying && place->type->columns != 1 && !(place->varying->per_vertex && place->length == 1);
}

static uint32_t vectors_before(const struct type *type, uint32_t part)
{
    if (type->kind != KIND_STRUCT)
        return part * vector_count(part_type(type, 0));
    uint32_t count = 0;
    for (uint32_t i = 0; i < part; i++)
        count += vector_count(type->members[i].type);
    return count;
}

static void add_offset(struct writer *writer, struct place *place, uint32_t index, uint32_t stride)
{
    uint32_t offset = COMPUTE(writer, SpvOpIMul, TYPE(INT), index, int_id(writer, stride));
    place->offset = place->offset ? COMPUTE(writer, SpvOpIAdd, TYPE(INT), place->offset, offset) : offset;
    place->reach += (part_count(place->type) - 1) * stride;
}

/* An index that is out of range picks the last part, so a shader never reaches outside its variables. */
static uint32_t clamp_index(struct writer *writer, struct place *place, uint32_t index, uint32_t count)
{
    if (count)
        return COMPUTE(writer, STD(UMin), TYPE(INT), index, int_id(writer, count - 1));
    uint32_t length = unsized_length(writer, place);
    place->in_range = COMPUTE(writer, SpvOpULessThan, TYPE(BOOL), index, length);
    length = UNSIGNED(writer, STD(UMax), length, uint_id(writer, 1));
    return COMPUTE(writer, STD(UMin), TYPE(INT), index,
                   UNSIGNED(writer, SpvOpISub, length, uint_id(writer, 1)));
}

void narrow_place(struct writer *writer, struct place *place, uint32_t part)
{
    const struct type *whole = place->type;
    const struct member *member = whole->kind == KIND_STRUCT ? &whole->members[part] : NULL;
    bool is_port = picks_port(place);
    if (place->swizzle_length)
        part = place->swizzle[part];
    place->swizzle_length = 0;
    place->type = part_type(whole, part);
    place->precision = member ? member->precision : place->precision;
    place->vector = is_vector(whole) ? whole : NULL;
    place->first += member ? member->first_sampler : part * place->type->opaques;
    narrow_opaques(place);
    if (is_port)
        place->first += vectors_before(whole, part);
    else if (place->value)
        place->value =
            compute(writer, SpvOpCompositeExtract, place->type, place->precision, WORDS(place->value, part));
    else
        extend_chain(place, int_id(writer, member && place->in_block ? member->slot : part));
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

/* Drivers look for this index, to keep an invocation's own vertex in registers. It needs no clamp. */
static bool is_own_vertex(const struct writer *writer, const struct node *base, const struct node *index)
{
    return writer->shader->stage == GLSL_TESS_CONTROL && base->kind == NODE_VARIABLE &&
           base->variable->per_vertex && index->kind == NODE_VARIABLE &&
           index->variable->builtin == BUILTIN_INVOCATION_ID;
}

static void index_place(struct writer *writer, struct place *place, const struct node *node)
{
    const struct node *base = node->operands[0];
    uint32_t index = write_expression(writer, node->operands[1]);
    if (!is_own_vertex(writer, base, node->operands[1]))
        index = clamp_index(writer, place, index, part_count(base->type));
    if (place->swizzle_length)
        index = undo_swizzle(writer, place, index);
    if (place->value && is_vector(place->type)) {
        place->value = compute(writer, SpvOpVectorExtractDynamic, node->type, place->precision,
                               WORDS(place->value, index));
    } else if (place->value) {
        struct place copy = temporary_place(writer, place->type, place->precision);
        store(writer, &copy, place->value);
        copy.opaques = place->opaques;
        *place = copy;
    }
    if (place->in_block && node->type->opaques)
        add_offset(writer, place, index, node->type->opaques);
    if (picks_port(place))
        add_offset(writer, place, index, vector_count(node->type));
    else if (!place->value)
        extend_chain(place, index);
    place->vector = is_vector(place->type) ? place->type : NULL;
    place->type = node->type;
}

static void find_block(struct writer *writer, const struct variable *blocks, const struct node *index,
                       struct place *place)
{
    if (index->kind == NODE_CONSTANT) {
        *place = block_place(blocks, block_variable(writer, blocks, index->values->u));
        return;
    }
    *place = block_place(blocks, 0);
    place->blocks = blocks;
    place->offset = clamp_index(writer, place, write_expression(writer, index), blocks->type->length);
    place->reach = blocks->type->length - 1;
}

static void find_element(struct writer *writer, const struct node *node, struct place *place)
{
    const struct node *base = node->operands[0], *index = node->operands[1];
    if (base->type->contents & HAS_BLOCK) {
        find_block(writer, base->variable, index, place);
        return;
    }
    if (base->kind == NODE_CONSTANT && !is_vector(base->type))
        *place = pointer_place(constant_variable(writer, base), SpvStorageClassPrivate, base->type,
                               base->precision);
    else
        find_place(writer, base, place);
    if (index->kind == NODE_CONSTANT && part_count(base->type))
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
