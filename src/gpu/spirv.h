/* Reading a SPIR-V module. One from a program binary may be malformed, so nothing is read past its end. */
#pragma once

#include "gpu/program.h"

#include <spirv/unified1/spirv.h>

enum { SPIRV_BOUND_WORD = 3, SPIRV_HEADER_WORDS = 5 };

static inline uint32_t spirv_length(const uint32_t *instruction)
{
    return MAX(instruction[0] >> SpvWordCountShift, 1u);
}

static inline bool spirv_is(const uint32_t *instruction, SpvOp op, uint32_t least_length)
{
    return (instruction[0] & SpvOpCodeMask) == op && spirv_length(instruction) >= least_length;
}

#define EACH_INSTRUCTION(instruction, code)                                             \
    for (const uint32_t *instruction = (code).words + SPIRV_HEADER_WORDS,               \
                        *end = (code).words + (code).size / 4;                          \
         instruction < end && spirv_length(instruction) <= (size_t)(end - instruction); \
         instruction += spirv_length(instruction))
