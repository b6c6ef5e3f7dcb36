#include "glsl/spirv/module.h"

#include "glsl/bounds.h"

#include <string.h>

static uint32_t *extend(struct module *module, word_list *section, size_t count)
{
    if (section->count + count > LIMIT_MODULE_WORDS || module->bound >= MAX_IDS)
        job_fail(module->job, LIMIT_MESSAGE, "code size", LIMIT_MODULE_WORDS);
    LIST_RESERVE(module->job, section, count);
    section->count += (uint32_t)count;
    return section->items + section->count - count;
}

/* Returns the place of the operands. */
static uint32_t *start_instruction(struct module *module, word_list *section, SpvOp op, size_t operand_count)
{
    if (operand_count >= MAX_INSTRUCTION_WORDS)
        job_fail(module->job, LIMIT_MESSAGE, "the words in one SPIR-V instruction", MAX_INSTRUCTION_WORDS);
    uint32_t *words = extend(module, section, operand_count + 1);
    words[0] = (uint32_t)(operand_count + 1) << SpvWordCountShift | op;
    return words + 1;
}

static uint32_t *put(uint32_t *to, const uint32_t *words, size_t count)
{
    for (size_t i = 0; i < count; i++)
        to[i] = words[i];
    return to + count;
}

void module_append(struct module *module, word_list *section, const uint32_t *words, size_t count)
{
    if (count)
        memcpy(extend(module, section, count), words, count * sizeof(*words));
}

void module_emit(struct module *module, word_list *section, SpvOp op, const uint32_t *operands, size_t count)
{
    put(start_instruction(module, section, op, count), operands, count);
}

void module_emit_text(struct module *module, word_list *section, SpvOp op, const uint32_t *operands,
                      size_t count, const char *text)
{
    size_t length = strlen(text);
    uint32_t *words = put(start_instruction(module, section, op, count + length / 4 + 1), operands, count);
    memset(words, 0, (length / 4 + 1) * sizeof(*words));
    for (size_t i = 0; i < length; i++)
        words[i / 4] |= (uint32_t)(uint8_t)text[i] << i % 4 * 8;
}

uint32_t module_compute(struct module *module, SpvOp op, uint32_t type, const uint32_t *operands,
                        size_t count)
{
    uint32_t id = module_new_id(module), *words = start_instruction(module, &module->code, op, count + 2);
    put(put(words, WORDS(type, id)), operands, count);
    return id;
}

uint32_t module_declare(struct module *module, SpvOp op, const uint32_t *operands, size_t count)
{
    /* All but types have a type before their own id. */
    size_t before = op < SpvOpTypeVoid || op > SpvOpTypeFunction;
    uint32_t id = module_new_id(module), *words = start_instruction(module, &module->globals, op, count + 1);
    words[before] = id;
    for (size_t i = 0; i < count; i++)
        words[i + (i >= before)] = operands[i];
    return id;
}

uint32_t module_shared(struct module *module, SpvOp op, const uint32_t *operands, size_t count)
{
    module->key.count = 0;
    module_emit(module, &module->key, op, operands, count);
    size_t size = module->key.count * sizeof(uint32_t);
    uint32_t id = (uint32_t)(uintptr_t)names_get(&module->shared, module->key.items, size);
    if (!id) {
        id = module_declare(module, op, operands, count);
        names_put_copy(module->job, &module->shared, module->key.items, size, (void *)(uintptr_t)id);
    }
    return id;
}

uint32_t module_variable(struct module *module, SpvStorageClass storage, uint32_t type, const char *name)
{
    uint32_t pointer = module_shared(module, SpvOpTypePointer, WORDS(storage, type)),
             id = module_new_id(module);
    module_emit(module, storage == SpvStorageClassFunction ? &module->locals : &module->globals,
                SpvOpVariable, WORDS(pointer, id, storage));
    if (name)
        module_emit_text(module, &module->names, SpvOpName, &id, 1, name);
    return id;
}
