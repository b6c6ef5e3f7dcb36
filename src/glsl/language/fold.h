/* What operations and constructors mean, for the parser to fold them and the writer to spell them out. */
#pragma once

#include "glsl/language/tree.h"

/* Whether each scalar of the result comes from the same scalar of each operand. An operand of such an
 * instruction may be one scalar that stands for all. */
bool is_componentwise(uint32_t instruction);

/* Evaluates a NODE_OPERATION whose operands are constants, in 32 bits as a device would. What GLSL leaves
 * undefined, such as a division by zero, gives some value. */
void fold_operation(const struct node *node, union scalar *result);

/* Whether two constants of one type are equal. */
bool fold_equal(const struct node *a, const struct node *b);

enum { FILL_ZERO = -1, FILL_ONE = -2 };
/* Where a scalar of a basic type's NODE_CONSTRUCT comes from: its index among all the operands' scalars, or a
 * FILL. */
int32_t construction_source(const struct node *node, uint32_t index);
