/* Makes the nodes of expressions, and folds those whose operands are constant. */
#include "glsl/language/fold.h"
#include "glsl/parse/parser.h"

struct node *new_node(struct parser *parser, enum node_kind kind, const struct type *type,
                      const struct node *const *operands, uint32_t count)
{
    struct node *node = keep(parser, NULL, sizeof(*node) + count * sizeof(*operands));
    node->kind = kind;
    node->type = type;
    node->count = count;
    node->operands = (const struct node **)(node + 1);
    for (uint32_t i = 0; i < count; i++) {
        node->operands[i] = operands[i];
        node->has_effects |= operands[i]->has_effects;
        node->precision = MAX(node->precision, operands[i]->precision);
        node->depth = MAX(node->depth, operands[i]->depth + 1);
    }
    check_limit(parser, node->depth, LIMIT_EXPRESSION_DEPTH, "expression depth");
    if (type->kind == KIND_BOOL || type->kind == KIND_STRUCT)
        node->precision = PRECISION_NONE;
    return node;
}

struct node *copy_node(struct parser *parser, const struct node *node)
{
    return keep(parser, node, sizeof(*node));
}

struct node *as_result(struct parser *parser, const struct node *node)
{
    struct node *copy = copy_node(parser, node);
    copy->is_result = true;
    return copy;
}

struct node *scalar_constant(struct parser *parser, enum type_kind kind, union scalar value)
{
    return KEEP(parser, struct node, .kind = NODE_CONSTANT, .type = vector_type(kind, 1),
                .values = keep(parser, &value, sizeof(value)));
}

struct node *small_constant(struct parser *parser, enum type_kind kind, uint32_t value)
{
    return scalar_constant(
        parser, kind, kind == KIND_FLOAT ? (union scalar){.f = (float)value} : (union scalar){.u = value});
}

/* A constant's parts are shared among its mentions, so a large one costs no more than a small one. */
struct node *variable_node(struct parser *parser, struct variable *variable)
{
    variable->mentioned = true;
    parser->oversized_mentions += is_oversized(variable);
    struct node *node =
        variable->storage == STORAGE_CONSTANT
            ? copy_node(parser, variable->value)
            : KEEP(parser, struct node, .kind = NODE_VARIABLE, .type = variable->type, .variable = variable);
    node->precision = variable->precision;
    return node;
}

bool has_constant_operands(const struct node *node)
{
    for (uint32_t i = 0; i < node->count; i++) {
        if (node->operands[i]->kind != NODE_CONSTANT)
            return false;
    }
    return true;
}

void make_constant(struct parser *parser, struct node *node, const union scalar *values)
{
    for (uint32_t i = 0; i < node->count; i++)
        node->is_deduced |= node->operands[i]->is_deduced;
    node->kind = NODE_CONSTANT;
    node->depth = 0;
    if (values) {
        node->values = keep(parser, values, node->type->scalars * sizeof(*values));
        node->count = 0;
    }
}

struct node *operation_node(struct parser *parser, uint32_t instruction, const struct type *type,
                            const struct node *const *operands, uint32_t count)
{
    struct node *node = new_node(parser, NODE_OPERATION, type, operands, count);
    node->instruction = instruction;
    if (has_constant_operands(node)) {
        union scalar values[MAX_BASIC_SCALARS];
        fold_operation(node, values);
        make_constant(parser, node, values);
    }
    return node;
}
