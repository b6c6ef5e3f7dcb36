/* The part of the folder that works on fields of bits: packing, unpacking and the OpBitField instructions. */
#pragma once

#include "glsl/language/tree.h"

bool is_bits_instruction(uint32_t instruction);
void fold_bits(const struct node *node, union scalar *result);

float round_to_even(float x);
