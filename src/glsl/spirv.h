/* Reads one SPIR-V module and writes another in which the ids of the first keep their meaning. */
#pragma once

#include "glsl/link.h"

#include <spirv/unified1/GLSL.std.450.h>
#include <spirv/unified1/spirv.h>

enum { SPIRV_HEADER_WORDS = 5 };

struct spirv {
    struct job *job;
    const uint32_t *first, *end;  /* the instructions that are read */
    const uint32_t **definitions; /* of the ids below `old_bound` */
    uint32_t old_bound, bound;
    word_list names, decorations, globals, code;
    struct names shared; /* the ids of types and constants, by their words */
};

#define SPIRV_EACH(instruction, from, to) \
    for (const uint32_t *instruction = (from); instruction < (to); instruction += spirv_length(instruction))

/* The arguments `words, count`. */
#define WORDS(...) (const uint32_t[]){__VA_ARGS__}, sizeof((const uint32_t[]){__VA_ARGS__}) / sizeof(uint32_t)

static inline SpvOp spirv_op(const uint32_t *instruction)
{
    return instruction[0] & SpvOpCodeMask;
}

static inline uint32_t spirv_length(const uint32_t *instruction)
{
    return instruction[0] >> SpvWordCountShift;
}

static inline uint32_t spirv_new_id(struct spirv *spirv)
{
    return spirv->bound++;
}

void spirv_read(struct spirv *spirv, struct job *job, const uint32_t *words, uint32_t count);

/* False unless the id was read and is a scalar constant. */
bool spirv_constant(const struct spirv *spirv, uint32_t id, uint32_t *value);

/* Of ids that were read. */
const uint32_t *spirv_definition(const struct spirv *spirv, uint32_t id);
uint32_t spirv_type_of(const struct spirv *spirv, uint32_t id);
uint32_t spirv_pointee(const struct spirv *spirv, uint32_t pointer);
/* The columns, elements or members of a type; 0 for any other. */
uint32_t spirv_part_count(const struct spirv *spirv, uint32_t type);
uint32_t spirv_part_type(const struct spirv *spirv, uint32_t type, uint32_t index);

void spirv_append(struct spirv *spirv, word_list *section, const uint32_t *words, size_t count);
void spirv_emit(struct spirv *spirv, word_list *section, SpvOp op, const uint32_t *operands, size_t count);
/* Emits the operands, and then a string. */
void spirv_emit_text(struct spirv *spirv, word_list *section, SpvOp op, const uint32_t *operands,
                     size_t count, const char *text);
/* Adds code that computes `result`, or a new id if that is 0, and returns the id. */
uint32_t spirv_compute(struct spirv *spirv, SpvOp op, uint32_t type, uint32_t result,
                       const uint32_t *operands, size_t count);
/* Copies a type or constant that was read, and lets the functions below find it. */
void spirv_keep_shared(struct spirv *spirv, const uint32_t *instruction);
/* A type or constant that is declared once. The operands leave the result id out. */
uint32_t spirv_shared(struct spirv *spirv, SpvOp op, const uint32_t *operands, size_t count);

#define EMIT(spirv, op, ...) spirv_emit(spirv, &(spirv)->code, op, WORDS(__VA_ARGS__))
#define COMPUTE(spirv, op, type, ...) spirv_compute(spirv, op, type, 0, WORDS(__VA_ARGS__))
#define SHARED(spirv, op, ...) spirv_shared(spirv, op, WORDS(__VA_ARGS__))
#define DECORATE(spirv, ...) spirv_emit(spirv, &(spirv)->decorations, SpvOpDecorate, WORDS(__VA_ARGS__))
#define DECORATE_MEMBER(spirv, ...) \
    spirv_emit(spirv, &(spirv)->decorations, SpvOpMemberDecorate, WORDS(__VA_ARGS__))

/* A scalar if `rows` is 1. */
uint32_t spirv_vector_type(struct spirv *spirv, GLenum scalar, uint32_t rows);
uint32_t spirv_int(struct spirv *spirv, uint32_t value);
uint32_t spirv_float(struct spirv *spirv, float value);
uint32_t spirv_pointer_type(struct spirv *spirv, SpvStorageClass storage, uint32_t type);
/* A type, constant or variable that is not shared, so that it can be decorated. */
uint32_t spirv_declare(struct spirv *spirv, SpvOp op, const uint32_t *operands, size_t count);
/* A global variable. `name` may be NULL. */
uint32_t spirv_variable(struct spirv *spirv, SpvStorageClass storage, uint32_t type, const char *name);
