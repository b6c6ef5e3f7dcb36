#define SPV_ENABLE_UTILITY_CODE
#include "glsl/spirv.h"

#include "glsl/bounds.h"

enum { HEADER_BOUND = 3, MAX_INSTRUCTION_WORDS = 0xffff, MAX_SHARED_WORDS = 12 };

/* The header defines it inline, so one file has to give it a body. */
extern void SpvHasResultAndType(SpvOp opcode, bool *hasResult, bool *hasResultType);

/* The index of the word that holds the result id, or 0. */
static uint32_t result_index(SpvOp op)
{
    bool has_result, has_type;
    SpvHasResultAndType(op, &has_result, &has_type);
    return has_result ? 1u + has_type : 0;
}

static __attribute__((noreturn)) void fail(const struct spirv *spirv)
{
    job_fail(spirv->job, "the shader uses a construct that cannot be translated");
}

void spirv_read(struct spirv *spirv, struct job *job, const uint32_t *words, uint32_t count)
{
    *spirv = (struct spirv){.job = job, .first = words + SPIRV_HEADER_WORDS, .end = words + count};
    spirv->bound = spirv->old_bound = words[HEADER_BOUND];
    spirv->definitions = NEW(job, const uint32_t *, spirv->old_bound);
    SPIRV_EACH(instruction, spirv->first, spirv->end) {
        uint32_t index = result_index(spirv_op(instruction)), length = spirv_length(instruction);
        if (length <= index || length > (size_t)(spirv->end - instruction) ||
            (index && instruction[index] >= spirv->old_bound))
            fail(spirv);
        if (index)
            spirv->definitions[instruction[index]] = instruction;
    }
}

const uint32_t *spirv_definition(const struct spirv *spirv, uint32_t id)
{
    if (id >= spirv->old_bound || !spirv->definitions[id])
        fail(spirv);
    return spirv->definitions[id];
}

bool spirv_constant(const struct spirv *spirv, uint32_t id, uint32_t *value)
{
    const uint32_t *definition = id < spirv->old_bound ? spirv->definitions[id] : NULL;
    bool constant = definition && spirv_op(definition) == SpvOpConstant;
    *value = constant ? definition[3] : 0;
    return constant;
}

uint32_t spirv_type_of(const struct spirv *spirv, uint32_t id)
{
    return spirv_definition(spirv, id)[1];
}

uint32_t spirv_pointee(const struct spirv *spirv, uint32_t pointer)
{
    return spirv_definition(spirv, spirv_type_of(spirv, pointer))[3];
}

uint32_t spirv_part_count(const struct spirv *spirv, uint32_t type)
{
    const uint32_t *definition = spirv_definition(spirv, type);
    switch (spirv_op(definition)) {
    case SpvOpTypeMatrix:
        return definition[3];
    case SpvOpTypeArray:
        return spirv_definition(spirv, definition[3])[3];
    case SpvOpTypeStruct:
        return spirv_length(definition) - 2;
    default:
        return 0;
    }
}

uint32_t spirv_part_type(const struct spirv *spirv, uint32_t type, uint32_t index)
{
    const uint32_t *definition = spirv_definition(spirv, type);
    return definition[spirv_op(definition) == SpvOpTypeStruct ? 2 + index : 2];
}

void spirv_append(struct spirv *spirv, word_list *section, const uint32_t *words, size_t count)
{
    if (!count)
        return;
    if (section->count + count > LIMIT_MODULE_WORDS)
        job_fail(spirv->job, LIMIT_MESSAGE, "code size", LIMIT_MODULE_WORDS);
    LIST_RESERVE(spirv->job, section, count);
    memcpy(section->items + section->count, words, count * sizeof(*words));
    section->count += (uint32_t)count;
}

static void start_instruction(struct spirv *spirv, word_list *section, SpvOp op, size_t operand_count)
{
    if (operand_count >= MAX_INSTRUCTION_WORDS)
        fail(spirv);
    LIST_PUSH(spirv->job, section, (uint32_t)(operand_count + 1) << SpvWordCountShift | op);
}

void spirv_emit(struct spirv *spirv, word_list *section, SpvOp op, const uint32_t *operands, size_t count)
{
    start_instruction(spirv, section, op, count);
    spirv_append(spirv, section, operands, count);
}

void spirv_emit_text(struct spirv *spirv, word_list *section, SpvOp op, const uint32_t *operands,
                     size_t count, const char *text)
{
    size_t length = strlen(text);
    start_instruction(spirv, section, op, count + length / 4 + 1);
    spirv_append(spirv, section, operands, count);
    for (size_t at = 0; at <= length; at += 4) {
        uint32_t word = 0;
        memcpy(&word, text + at, MIN(length - at, 4));
        LIST_PUSH(spirv->job, section, word);
    }
}

uint32_t spirv_compute(struct spirv *spirv, SpvOp op, uint32_t type, uint32_t result,
                       const uint32_t *operands, size_t count)
{
    result = result ? result : spirv_new_id(spirv);
    start_instruction(spirv, &spirv->code, op, count + 2);
    spirv_append(spirv, &spirv->code, WORDS(type, result));
    spirv_append(spirv, &spirv->code, operands, count);
    return result;
}

static void remember(struct spirv *spirv, const uint32_t *key, size_t words, uint32_t id)
{
    size_t size = words * sizeof(*key);
    names_put(spirv->job, &spirv->shared, job_copy(spirv->job, key, size), size, (void *)(uintptr_t)id);
}

void spirv_keep_shared(struct spirv *spirv, const uint32_t *instruction)
{
    uint32_t length = spirv_length(instruction), index = result_index(spirv_op(instruction));
    spirv_append(spirv, &spirv->globals, instruction, length);
    if (length > MAX_SHARED_WORDS || !index)
        return;
    uint32_t key[MAX_SHARED_WORDS] = {spirv_op(instruction)};
    for (uint32_t from = 1, to = 1; from < length; from++) {
        if (from != index)
            key[to++] = instruction[from];
    }
    remember(spirv, key, length - 1, instruction[index]);
}

uint32_t spirv_declare(struct spirv *spirv, SpvOp op, const uint32_t *operands, size_t count)
{
    uint32_t id = spirv_new_id(spirv), before = result_index(op) - 1;
    start_instruction(spirv, &spirv->globals, op, count + 1);
    spirv_append(spirv, &spirv->globals, operands, before);
    spirv_append(spirv, &spirv->globals, &id, 1);
    if (count)
        spirv_append(spirv, &spirv->globals, operands + before, count - before);
    return id;
}

uint32_t spirv_shared(struct spirv *spirv, SpvOp op, const uint32_t *operands, size_t count)
{
    uint32_t key[MAX_SHARED_WORDS] = {op};
    for (size_t i = 0; i < count; i++)
        key[i + 1] = operands[i];
    uint32_t id = (uint32_t)(uintptr_t)names_get(&spirv->shared, key, (count + 1) * sizeof(*key));
    if (!id) {
        id = spirv_declare(spirv, op, key + 1, count);
        remember(spirv, key, count + 1, id);
    }
    return id;
}

uint32_t spirv_vector_type(struct spirv *spirv, GLenum scalar, uint32_t rows)
{
    uint32_t type = scalar == GL_BOOL    ? spirv_shared(spirv, SpvOpTypeBool, NULL, 0)
                    : scalar == GL_FLOAT ? SHARED(spirv, SpvOpTypeFloat, 32)
                                         : SHARED(spirv, SpvOpTypeInt, 32, scalar == GL_INT);
    return rows > 1 ? SHARED(spirv, SpvOpTypeVector, type, rows) : type;
}

uint32_t spirv_int(struct spirv *spirv, uint32_t value)
{
    return SHARED(spirv, SpvOpConstant, spirv_vector_type(spirv, GL_INT, 1), value);
}

uint32_t spirv_float(struct spirv *spirv, float value)
{
    uint32_t bits;
    memcpy(&bits, &value, sizeof(bits));
    return SHARED(spirv, SpvOpConstant, spirv_vector_type(spirv, GL_FLOAT, 1), bits);
}

uint32_t spirv_pointer_type(struct spirv *spirv, SpvStorageClass storage, uint32_t type)
{
    return SHARED(spirv, SpvOpTypePointer, storage, type);
}

uint32_t spirv_variable(struct spirv *spirv, SpvStorageClass storage, uint32_t type, const char *name)
{
    uint32_t id =
        spirv_declare(spirv, SpvOpVariable, WORDS(spirv_pointer_type(spirv, storage, type), storage));
    if (name)
        spirv_emit_text(spirv, &spirv->names, SpvOpName, &id, 1, name);
    return id;
}
