/* Types, constants, and single instructions. */
#include "glsl/spirv/writer.h"

static uint32_t recall(const struct names *ids, const void *key)
{
    return (uint32_t)(uintptr_t)names_get(ids, &key, sizeof(key));
}

static uint32_t remember(struct writer *writer, struct names *ids, const void *key, uint32_t id)
{
    names_put_copy(writer->job, ids, &key, sizeof(key), (void *)(uintptr_t)id);
    return id;
}

const char *plain_name(const char *name)
{
    return strncmp(name, "gl_", 3) == 0 ? name + 3 : name;
}

static uint32_t declare_basic_type(struct writer *writer, const struct type *type)
{
    if (is_opaque(type))
        return type_id(writer, TYPE(INT));
    if (type->scalars > 1)
        return SHARED(writer, is_matrix(type) ? SpvOpTypeMatrix : SpvOpTypeVector,
                      type_id(writer, part_type(type, 0)), part_count(type));
    if (is_integer(type))
        return SHARED(writer, SpvOpTypeInt, 32, type->kind == KIND_INT);
    if (type->kind == KIND_FLOAT)
        return SHARED(writer, SpvOpTypeFloat, 32);
    return module_declare(&writer->module, type->kind == KIND_BOOL ? SpvOpTypeBool : SpvOpTypeVoid, NULL, 0);
}

static uint32_t declare_struct(struct writer *writer, const struct type *type)
{
    struct module *module = &writer->module;
    uint32_t *members = NEW(writer->job, uint32_t, type->length);
    for (uint32_t i = 0; i < type->length; i++)
        members[i] = type_id(writer, type->members[i].type);
    uint32_t id = module_declare(module, SpvOpTypeStruct, members, type->length);
    module_emit_text(module, &module->names, SpvOpName, &id, 1, plain_name(type->name));
    for (uint32_t i = 0; i < type->length; i++) {
        module_emit_text(module, &module->names, SpvOpMemberName, WORDS(id, i), type->members[i].name);
        if (is_relaxed(type->members[i].precision))
            DECORATE_MEMBER(writer, id, i, SpvDecorationRelaxedPrecision);
    }
    return id;
}

uint32_t type_id(struct writer *writer, const struct type *type)
{
    if (type->kind == KIND_ARRAY)
        return SHARED(writer, SpvOpTypeArray, type_id(writer, type->element), int_id(writer, type->length));
    if (type->kind == KIND_STRUCT) {
        uint32_t id = recall(&writer->struct_ids, type);
        return id ? id : remember(writer, &writer->struct_ids, type, declare_struct(writer, type));
    }
    uint32_t *id = &writer->basic_type_ids[type - basic_types];
    return *id ? *id : (*id = declare_basic_type(writer, type));
}

/* ---- Constants ---- */

static uint32_t basic_constant(struct writer *writer, const struct type *type, const union scalar *values)
{
    uint32_t words[1 + 4] = {type_id(writer, type)};
    if (type == TYPE(BOOL))
        return module_shared(&writer->module, values->u ? SpvOpConstantTrue : SpvOpConstantFalse, words, 1);
    if (is_scalar(type))
        return SHARED(writer, SpvOpConstant, words[0], values->u);
    const struct type *part = part_type(type, 0);
    for (uint32_t i = 0; i < part_count(type); i++)
        words[1 + i] = basic_constant(writer, part, values + i * part->scalars);
    return module_shared(&writer->module, SpvOpConstantComposite, words, 1 + part_count(type));
}

/* An aggregate is spelled out wherever an instruction can hold it. SPIRV-Tools' optimizer, which SwiftShader
 * runs, crashes when it folds a store of a constant into an OpConstantNull. */
uint32_t zero_id(struct writer *writer, const struct type *type)
{
    static const union scalar zeros[MAX_BASIC_SCALARS];
    if (is_basic(type))
        return basic_constant(writer, type, zeros);
    if (type->length + 3 > MAX_INSTRUCTION_WORDS)
        return SHARED(writer, SpvOpConstantNull, type_id(writer, type));
    uint32_t id = recall(&writer->zero_ids, type);
    if (id)
        return id;
    uint32_t *words = NEW(writer->job, uint32_t, 1 + type->length);
    words[0] = type_id(writer, type);
    for (uint32_t i = 0; i < type->length; i++)
        words[1 + i] = i && type->kind == KIND_ARRAY ? words[1] : zero_id(writer, part_type(type, i));
    id = module_shared(&writer->module, SpvOpConstantComposite, words, 1 + type->length);
    return remember(writer, &writer->zero_ids, type, id);
}

uint32_t int_id(struct writer *writer, uint32_t value)
{
    return basic_constant(writer, TYPE(INT), &(union scalar){.u = value});
}

uint32_t uint_id(struct writer *writer, uint32_t value)
{
    return basic_constant(writer, TYPE(UINT), &(union scalar){.u = value});
}

uint32_t float_id(struct writer *writer, float value)
{
    return basic_constant(writer, TYPE(FLOAT), &(union scalar){.f = value});
}

uint32_t one_id(struct writer *writer, enum type_kind kind)
{
    return kind == KIND_FLOAT ? float_id(writer, 1)
                              : basic_constant(writer, vector_type(kind, 1), &(union scalar){.u = 1});
}

uint32_t spec_constant(struct writer *writer, uint32_t number, const struct type *type, uint32_t preset)
{
    uint32_t *id = &writer->spec_ids[number];
    if (!*id) {
        const uint32_t words[] = {type_id(writer, type), preset};
        ASSERT(type != TYPE(BOOL) || !preset);
        *id = type == TYPE(BOOL) ? module_declare(&writer->module, SpvOpSpecConstantFalse, words, 1)
                                 : module_declare(&writer->module, SpvOpSpecConstant, words, 2);
        DECORATE(writer, *id, SpvDecorationSpecId, number);
    }
    return *id;
}

/* All mentions of an aggregate share its list of parts, so it is walked once. */
uint32_t constant_id(struct writer *writer, const struct node *constant)
{
    ASSERT(constant->kind == NODE_CONSTANT);
    if (is_basic(constant->type))
        return basic_constant(writer, constant->type, constant->values);
    uint32_t id = recall(&writer->constant_ids, constant->operands);
    if (id)
        return id;
    uint32_t *words = NEW(writer->job, uint32_t, 1 + constant->count);
    words[0] = type_id(writer, constant->type);
    for (uint32_t i = 0; i < constant->count; i++)
        words[1 + i] = constant_id(writer, constant->operands[i]);
    return remember(writer, &writer->constant_ids, constant->operands,
                    module_shared(&writer->module, SpvOpConstantComposite, words, 1 + constant->count));
}

uint32_t constant_variable(struct writer *writer, const struct node *constant)
{
    uint32_t value = constant_id(writer, constant);
    const void *key = (const void *)(uintptr_t)value;
    uint32_t id = recall(&writer->constant_variables, key);
    if (id)
        return id;
    id = module_variable(&writer->module, SpvStorageClassPrivate, type_id(writer, constant->type), "table");
    LIST_PUSH(writer->job, &writer->first_values, (struct first_value){id, value});
    return remember(writer, &writer->constant_variables, key, id);
}

/* ---- Instructions ---- */

void need_capability(struct writer *writer, SpvCapability capability)
{
    LIST_EACH(known, &writer->capabilities) {
        if (*known == capability)
            return;
    }
    LIST_PUSH(writer->job, &writer->capabilities, capability);
}

void relax(struct writer *writer, uint32_t id, enum precision precision)
{
    if (is_relaxed(precision))
        DECORATE(writer, id, SpvDecorationRelaxedPrecision);
}

uint32_t compute(struct writer *writer, uint32_t instruction, const struct type *type,
                 enum precision precision, const uint32_t *operands, size_t count)
{
    ASSERT(writer->label);
    uint32_t id;
    if (instruction & EXTENDED) {
        uint32_t words[2 + 4] = {writer->std450, instruction & ~EXTENDED};
        ASSERT(2 + count <= COUNT_OF(words));
        memcpy(words + 2, operands, count * sizeof(*operands));
        id = module_compute(&writer->module, SpvOpExtInst, type_id(writer, type), words, 2 + count);
    } else {
        id = module_compute(&writer->module, instruction, type_id(writer, type), operands, count);
    }
    if (type->kind < KIND_BOOL)
        relax(writer, id, precision);
    /* All that feeds a `precise` value must be so too. Marking the whole shader needs no search for that. */
    if (writer->shader->precise && type->kind == KIND_FLOAT &&
        (instruction & EXTENDED || (instruction >= SpvOpFNegate && instruction <= SpvOpDot)))
        DECORATE(writer, id, SpvDecorationNoContraction);
    return id;
}

uint32_t has_bit(struct writer *writer, uint32_t value, uint32_t bit)
{
    uint32_t masked = COMPUTE(writer, SpvOpBitwiseAnd, TYPE(INT), value, int_id(writer, bit));
    return COMPUTE(writer, SpvOpINotEqual, TYPE(BOOL), masked, int_id(writer, 0));
}

uint32_t target_has(struct writer *writer, uint32_t bit)
{
    return has_bit(writer, spec_constant(writer, GLSL_TARGET_CONSTANT, TYPE(UINT), 0), bit);
}

uint32_t select_value(struct writer *writer, const struct type *type, uint32_t condition, uint32_t yes,
                      uint32_t no)
{
    const struct operand operands[] = {{no, type}, {yes, type}, {condition, TYPE(BOOL)}};
    return write_operation(writer, SpvOpSelect, type, PRECISION_HIGH, operands, COUNT_OF(operands));
}

uint32_t first_components(struct writer *writer, uint32_t vector, const struct type *type, uint32_t count,
                          enum precision precision)
{
    const struct type *result = vector_type(type->kind, count);
    if (count == type->rows)
        return vector;
    if (count == 1)
        return compute(writer, SpvOpCompositeExtract, result, precision, WORDS(vector, 0));
    return compute(writer, SpvOpVectorShuffle, result, precision, (const uint32_t[]){vector, vector, 0, 1, 2},
                   2 + count);
}
