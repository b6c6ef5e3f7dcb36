/* Loads from uniforms, and texture lookups. */
#include "glsl/bounds.h"
#include "glsl/lower.h"

enum { MAX_CHAIN = 2 * LIMIT_STRUCT_DEPTH + 8 };

/* A part of a uniform. It has data in a block, samplers, or both. */
struct place {
    const struct field *field;
    bool indexed; /* it is one element of the field's array */
    SpvStorageClass storage;
    uint32_t chain[MAX_CHAIN], length; /* the block's variable, then indices */
    uint32_t binding, binding_offset;  /* a number, and the id of what is added to it at run time */
    uint32_t samplers;
};

static __attribute__((noreturn)) void fail(const struct lowering *lowering)
{
    job_fail(lowering->spirv.job, "the shader uses a uniform in a way that cannot be translated");
}

void lower_bind(struct lowering *lowering, uint32_t variable, uint32_t set, uint32_t binding)
{
    DECORATE(&lowering->spirv, variable, SpvDecorationDescriptorSet, set);
    DECORATE(&lowering->spirv, variable, SpvDecorationBinding, binding);
}

/* ---- Blocks. Their types have no samplers, and hold booleans as unsigned integers. ---- */

static uint32_t stored_type(struct spirv *spirv, const struct field *field);

static uint32_t stored_struct(struct spirv *spirv, const char *name, const struct field *members,
                              uint32_t count)
{
    word_list types = {0};
    for (uint32_t i = 0; i < count; i++) {
        if (members[i].bytes)
            LIST_PUSH(spirv->job, &types, stored_type(spirv, &members[i]));
    }
    uint32_t type = spirv_declare(spirv, SpvOpTypeStruct, types.items, types.count);
    spirv_emit_text(spirv, &spirv->names, SpvOpName, &type, 1, name);
    for (const struct field *member = members; member < members + count; member++) {
        if (!member->bytes)
            continue;
        spirv_emit_text(spirv, &spirv->names, SpvOpMemberName, WORDS(type, member->slot),
                        member->name + (field_is_builtin(member) ? 3 : 0));
        DECORATE_MEMBER(spirv, type, member->slot, SpvDecorationOffset, member->offset);
        if (member->basic && member->basic->columns > 1) {
            DECORATE_MEMBER(spirv, type, member->slot, SpvDecorationMatrixStride, 16);
            DECORATE_MEMBER(spirv, type, member->slot,
                            member->row_major ? SpvDecorationRowMajor : SpvDecorationColMajor);
        }
    }
    return type;
}

static uint32_t stored_type(struct spirv *spirv, const struct field *field)
{
    const struct glsl_basic_type *basic = field->basic;
    uint32_t type = basic
                        ? spirv_vector_type(spirv, basic->scalar == GL_BOOL ? GL_UNSIGNED_INT : basic->scalar,
                                            basic->rows)
                        : stored_struct(spirv, field->struct_name, field->members, field->member_count);
    if (basic && basic->columns > 1)
        type = SHARED(spirv, SpvOpTypeMatrix, type, basic->columns);
    if (field->array_size) {
        type = spirv_declare(spirv, SpvOpTypeArray, WORDS(type, spirv_int(spirv, field->array_size)));
        DECORATE(spirv, type, SpvDecorationArrayStride, field->stride);
    }
    return type;
}

static SpvStorageClass default_storage(const struct lowering *lowering)
{
    uint32_t kind = lowering->linker->program.default_block;
    return kind == GLSL_DEFAULT_PUSH      ? SpvStorageClassPushConstant
           : kind == GLSL_DEFAULT_STORAGE ? SpvStorageClassStorageBuffer
                                          : SpvStorageClassUniform;
}

/* A stage declares only the members that it uses. */
static void declare_default_block(struct lowering *lowering)
{
    struct spirv *spirv = &lowering->spirv;
    const struct linker *linker = lowering->linker;
    struct field *members = NEW(spirv->job, struct field, linker->default_uniforms.count);
    uint32_t count = 0;
    LIST_EACH(item, &linker->default_uniforms) {
        if (!((*item)->stages & BIT(lowering->stage)))
            continue;
        struct field *member = &members[count];
        *member = *(*item)->field;
        member->offset = (*item)->offset;
        member->slot = count++;
        names_put(spirv->job, &lowering->default_members, member->name, strlen(member->name), member);
    }
    uint32_t type = stored_struct(spirv, "Uniforms", members, count);
    DECORATE(spirv, type, SpvDecorationBlock);
    SpvStorageClass storage = default_storage(lowering);
    lowering->default_block = spirv_variable(spirv, storage, type, "uniforms");
    if (storage == SpvStorageClassUniform)
        lower_bind(lowering, lowering->default_block, 0, 0);
    if (storage == SpvStorageClassStorageBuffer) {
        lower_bind(lowering, lowering->default_block, 1, linker->bindings.count - 1);
        for (uint32_t i = 0; i < count; i++)
            DECORATE_MEMBER(spirv, type, i, SpvDecorationNonWritable);
    }
}

static uint32_t block_variable(struct lowering *lowering, const struct linked_block *block, uint32_t element)
{
    struct spirv *spirv = &lowering->spirv;
    const struct linker *linker = lowering->linker;
    const struct field *field = &block->variable->field;
    uint32_t binding = linker->program.sampler_count, end = binding + linker->program.block_binding_count;
    while (binding < end && linker->bindings.items[binding].index != block->first_index + element)
        binding++;
    if (binding == end)
        fail(lowering);
    if (!lowering->bindings[binding]) {
        uint32_t type = stored_struct(spirv, field->name, field->members, field->member_count);
        DECORATE(spirv, type, SpvDecorationBlock);
        lowering->bindings[binding] = spirv_variable(spirv, SpvStorageClassUniform, type, NULL);
        lower_bind(lowering, lowering->bindings[binding], 1, binding);
    }
    return lowering->bindings[binding];
}

/* ---- Places ---- */

static void extend_chain(struct lowering *lowering, struct place *place, uint32_t id)
{
    if (place->length == MAX_CHAIN)
        fail(lowering);
    place->chain[place->length++] = id;
}

static bool is_array(const struct place *place)
{
    return place->field->array_size && !place->indexed;
}

static void narrow_samplers(struct place *place)
{
    uint32_t count = place->field->samplers / (place->indexed ? field_elements(place->field) : 1);
    if (!place->binding_offset)
        place->samplers = (uint32_t)(((UINT64_C(1) << count) - 1) << place->binding);
}

static struct place default_place(struct lowering *lowering, const struct linked_uniform *uniform)
{
    const struct field *field = uniform->field;
    struct place place = {
        .field = field, .storage = default_storage(lowering), .binding = uniform->first_binding};
    narrow_samplers(&place);
    if (field->bytes) {
        if (!lowering->default_block)
            declare_default_block(lowering);
        const struct field *member = names_get(&lowering->default_members, field->name, strlen(field->name));
        if (!member)
            fail(lowering);
        extend_chain(lowering, &place, lowering->default_block);
        extend_chain(lowering, &place, spirv_int(&lowering->spirv, member->slot));
    }
    return place;
}

static void step(struct lowering *lowering, struct place *place, uint32_t index)
{
    const struct field *field = place->field;
    if (is_array(place)) {
        index = MIN(index, field->array_size - 1);
        place->binding += index * (field->samplers / field->array_size);
        place->indexed = true;
    } else if (!field->basic) {
        if (index >= field->member_count)
            fail(lowering);
        place->field = &field->members[index];
        place->binding += place->field->first_sampler;
        place->indexed = false;
        index = place->field->slot;
    }
    narrow_samplers(place);
    extend_chain(lowering, place, spirv_int(&lowering->spirv, index));
}

static void step_at_run_time(struct lowering *lowering, struct place *place, uint32_t index)
{
    struct spirv *spirv = &lowering->spirv;
    if (is_array(place) && place->field->samplers) {
        uint32_t type = spirv_vector_type(spirv, GL_INT, 1);
        uint32_t stride = spirv_int(spirv, place->field->samplers / place->field->array_size);
        uint32_t offset = COMPUTE(spirv, SpvOpIMul, type, index, stride);
        place->binding_offset =
            place->binding_offset ? COMPUTE(spirv, SpvOpIAdd, type, place->binding_offset, offset) : offset;
    }
    place->indexed = true;
    extend_chain(lowering, place, index);
}

/* glslang takes each pointer straight from its variable, by at most one access chain. */
static struct place find_place(struct lowering *lowering, uint32_t pointer)
{
    struct spirv *spirv = &lowering->spirv;
    const uint32_t *chain = spirv_definition(spirv, pointer);
    bool whole = spirv_op(chain) == SpvOpVariable;
    const struct known *root = &lowering->known[whole ? pointer : chain[3]];
    uint32_t at = 4, end = whole ? at : spirv_length(chain), index = 0;

    struct place place = {.storage = SpvStorageClassUniform, .indexed = true};
    if (root->uniform) {
        place = default_place(lowering, root->uniform);
    } else if (root->block) {
        place.field = &root->block->variable->field;
        if (place.field->array_size && (at == end || !spirv_constant(spirv, chain[at++], &index)))
            fail(lowering);
        extend_chain(lowering, &place, block_variable(lowering, root->block, index));
    } else {
        fail(lowering);
    }
    for (; at < end; at++) {
        if (spirv_constant(spirv, chain[at], &index))
            step(lowering, &place, index);
        else
            step_at_run_time(lowering, &place, chain[at]);
    }
    return place;
}

bool lower_is_uniform(const struct lowering *lowering, uint32_t pointer)
{
    return lowering->known[pointer].dropped;
}

/* ---- Loads ---- */

static uint32_t load_stored(struct spirv *spirv, const struct place *place, uint32_t type, uint32_t result)
{
    uint32_t pointer = spirv_compute(spirv, SpvOpAccessChain, spirv_pointer_type(spirv, place->storage, type),
                                     0, place->chain, place->length);
    return spirv_compute(spirv, SpvOpLoad, type, result, &pointer, 1);
}

static uint32_t load_leaf(struct spirv *spirv, const struct place *place, uint32_t type, uint32_t result)
{
    if (place->field->samplers) {
        uint32_t binding = spirv_int(spirv, place->binding);
        if (place->binding_offset)
            binding = COMPUTE(spirv, SpvOpIAdd, spirv_vector_type(spirv, GL_INT, 1), binding,
                              place->binding_offset);
        return spirv_compute(spirv, SpvOpCompositeConstruct, type, result, &binding, 1);
    }
    if (place->field->basic->scalar != GL_BOOL)
        return load_stored(spirv, place, type, result);
    const uint32_t *definition = spirv_definition(spirv, type);
    uint32_t stored = spirv_vector_type(spirv, GL_UNSIGNED_INT,
                                        spirv_op(definition) == SpvOpTypeVector ? definition[3] : 1);
    uint32_t value = load_stored(spirv, place, stored, 0);
    return spirv_compute(spirv, SpvOpINotEqual, type, result,
                         WORDS(value, SHARED(spirv, SpvOpConstantNull, stored)));
}

static uint32_t load(struct lowering *lowering, const struct place *place, uint32_t type, uint32_t result)
{
    struct spirv *spirv = &lowering->spirv;
    if (place->field->basic && !is_array(place))
        return load_leaf(spirv, place, type, result);
    uint32_t count = spirv_part_count(spirv, type), *parts = NEW(spirv->job, uint32_t, count);
    for (uint32_t i = 0; i < count; i++) {
        struct place part = *place;
        step(lowering, &part, i);
        parts[i] = load(lowering, &part, spirv_part_type(spirv, type, i), 0);
    }
    return spirv_compute(spirv, SpvOpCompositeConstruct, type, result, parts, count);
}

uint32_t lower_uniform_load(struct lowering *lowering, uint32_t pointer, uint32_t result, uint32_t *samplers)
{
    struct place place = find_place(lowering, pointer);
    *samplers = place.samplers;
    return load(lowering, &place, spirv_pointee(&lowering->spirv, pointer), result);
}

uint32_t lower_feedback_parameter(struct lowering *lowering, uint32_t index)
{
    struct place place = default_place(lowering, lowering->linker->feedback_parameters);
    step(lowering, &place, index);
    return load_stored(&lowering->spirv, &place, spirv_vector_type(&lowering->spirv, GL_INT, 1), 0);
}

uint32_t lower_hidden_vector(struct lowering *lowering, const struct linked_uniform *uniform)
{
    struct place place = default_place(lowering, uniform);
    uint32_t type = spirv_vector_type(&lowering->spirv, GL_FLOAT, uniform->field->basic->rows);
    return load_stored(&lowering->spirv, &place, type, 0);
}

/* ---- Texture lookups ---- */

static const struct glsl_uniform *sampler_uniform(const struct lowering *lowering, uint32_t binding)
{
    return &lowering->linker->uniforms.items[lowering->linker->bindings.items[binding].index];
}

static uint32_t image_type(struct lowering *lowering, uint32_t binding)
{
    struct spirv *spirv = &lowering->spirv;
    const struct glsl_basic_type *type = glsl_find_type(sampler_uniform(lowering, binding)->type);
    SpvDim dimensions = type->target == GL_TEXTURE_3D         ? SpvDim3D
                        : type->target == GL_TEXTURE_CUBE_MAP ? SpvDimCube
                                                              : SpvDim2D;
    return SHARED(spirv, SpvOpTypeImage, spirv_vector_type(spirv, type->scalar, 1), dimensions, type->shadow,
                  type->target == GL_TEXTURE_2D_ARRAY, 0, 1, SpvImageFormatUnknown);
}

/* Repeats the instruction for one binding. */
static uint32_t access_binding(struct lowering *lowering, const uint32_t *instruction, uint32_t binding,
                               uint32_t result)
{
    struct spirv *spirv = &lowering->spirv;
    uint32_t image = image_type(lowering, binding), type = SHARED(spirv, SpvOpTypeSampledImage, image);
    if (!lowering->bindings[binding]) {
        const char *name = lowering->linker->strings.items + sampler_uniform(lowering, binding)->name;
        lowering->bindings[binding] = spirv_variable(spirv, SpvStorageClassUniformConstant, type, name);
        lower_bind(lowering, lowering->bindings[binding], 1, binding);
    }
    uint32_t operand = COMPUTE(spirv, SpvOpLoad, type, lowering->bindings[binding]);
    if (spirv_op(spirv_definition(spirv, instruction[3])) == SpvOpImage)
        operand = COMPUTE(spirv, SpvOpImage, image, operand);
    uint32_t start = spirv->code.count;
    result = spirv_compute(spirv, spirv_op(instruction), instruction[1], result, &instruction[3],
                           spirv_length(instruction) - 3);
    spirv->code.items[start + 3] = operand;
    return result;
}

/* The first candidate is the default case, so an index that is out of range still reads a texture. */
static void access_by_switch(struct lowering *lowering, const uint32_t *instruction, uint32_t handle,
                             uint32_t candidates)
{
    struct spirv *spirv = &lowering->spirv;
    uint32_t cases[2 * GLSL_MAX_SAMPLERS] = {0}, phi[2 * GLSL_MAX_SAMPLERS], count = 0;
    FOR_EACH_BIT(binding, candidates) {
        cases[count++] = binding;
        cases[count++] = spirv_new_id(spirv);
    }
    cases[0] = COMPUTE(spirv, SpvOpCompositeExtract, spirv_vector_type(spirv, GL_INT, 1), handle, 0);
    uint32_t merge = spirv_new_id(spirv);
    EMIT(spirv, SpvOpSelectionMerge, merge, SpvSelectionControlMaskNone);
    spirv_emit(spirv, &spirv->code, SpvOpSwitch, cases, count);
    count = 0;
    FOR_EACH_BIT(binding, candidates) {
        phi[count + 1] = cases[count + 1];
        EMIT(spirv, SpvOpLabel, cases[count + 1]);
        phi[count] = access_binding(lowering, instruction, binding, 0);
        EMIT(spirv, SpvOpBranch, merge);
        count += 2;
    }
    EMIT(spirv, SpvOpLabel, merge);
    spirv_compute(spirv, SpvOpPhi, instruction[1], instruction[2], phi, count);
    lowering->known[lowering->label].last_label = merge;
}

void lower_texture_access(struct lowering *lowering, const uint32_t *instruction)
{
    struct spirv *spirv = &lowering->spirv;
    const struct linker *linker = lowering->linker;
    const uint32_t *operand = spirv_definition(spirv, instruction[3]);
    uint32_t handle = spirv_op(operand) == SpvOpImage ? operand[3] : instruction[3];
    uint32_t image = spirv_definition(spirv, spirv_type_of(spirv, handle))[2], candidates = 0;
    FOR_EACH_BIT(binding, lowering->known[handle].samplers) {
        if (binding < linker->program.sampler_count &&
            (linker->bindings.items[binding].stages & BIT(lowering->stage)) &&
            image_type(lowering, binding) == image)
            candidates |= BIT(binding);
    }
    if (!candidates) /* nothing calls the function */
        spirv_compute(spirv, SpvOpUndef, instruction[1], instruction[2], NULL, 0);
    else if (candidates & (candidates - 1))
        access_by_switch(lowering, instruction, handle, candidates);
    else
        access_binding(lowering, instruction, log2_floor(candidates), instruction[2]);
}
