/* The sections of a SPIR-V module that is being written. It knows nothing of GLSL. */
#pragma once

#include "glsl/job.h"

#include <spirv/unified1/GLSL.std.450.h>
#include <spirv/unified1/spirv.h>

/* What SPIR-V allows. */
enum { MAX_INSTRUCTION_WORDS = 65535, MAX_IDS = 0x3fffff };

struct module {
    struct job *job;
    uint32_t bound;
    word_list names, decorations, globals, functions;
    word_list locals, code; /* of the open function: its variables must come before its code */
    struct names shared;    /* the ids of types and constants, by their words */
    word_list key;
};

/* The arguments `words, count`. */
#define WORDS(...) (const uint32_t[]){__VA_ARGS__}, sizeof((const uint32_t[]){__VA_ARGS__}) / sizeof(uint32_t)

static inline uint32_t module_new_id(struct module *module)
{
    return ++module->bound;
}

void module_append(struct module *module, word_list *section, const uint32_t *words, size_t count);
void module_emit(struct module *module, word_list *section, SpvOp op, const uint32_t *operands, size_t count);
/* Emits the operands, and then a string. */
void module_emit_text(struct module *module, word_list *section, SpvOp op, const uint32_t *operands,
                      size_t count, const char *text);
/* Adds code that has a result, and returns its id. */
uint32_t module_compute(struct module *module, SpvOp op, uint32_t type, const uint32_t *operands,
                        size_t count);
/* A new type, constant or global variable. The operands leave the result's id out. */
uint32_t module_declare(struct module *module, SpvOp op, const uint32_t *operands, size_t count);
/* Likewise, for a type or constant that is declared once, and so cannot be decorated. */
uint32_t module_shared(struct module *module, SpvOp op, const uint32_t *operands, size_t count);
/* `name` may be NULL. */
uint32_t module_variable(struct module *module, SpvStorageClass storage, uint32_t type, const char *name);
