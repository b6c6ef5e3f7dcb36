/* Conversions between the kinds of scalar: those of constructors, and those of
 * EXT_shader_implicit_conversions. */
#include "glsl/parse/parser.h"

#include <spirv/unified1/spirv.h>

const struct node *convert_kind(struct parser *parser, const struct node *node, enum type_kind to)
{
    static const uint16_t instructions[KIND_BOOL][SCALAR_KIND_COUNT] = {
        [KIND_FLOAT] = {0, OP(ConvertFToS), OP(ConvertFToU), OP(FUnordNotEqual)},
        [KIND_INT] = {OP(ConvertSToF), 0, OP(Bitcast), OP(INotEqual)},
        [KIND_UINT] = {OP(ConvertUToF), OP(Bitcast), 0, OP(INotEqual)},
    };
    enum type_kind from = node->type->kind;
    if (from == to)
        return node;
    const struct type *type = vector_type(to, node->type->rows);
    if (from == KIND_BOOL)
        return operation_node(parser, OP(Select), type,
                              NODES(small_constant(parser, to, 0), small_constant(parser, to, 1), node));
    if (to == KIND_BOOL)
        return operation_node(parser, instructions[from][to], type,
                              NODES(node, small_constant(parser, from, 0)));
    return operation_node(parser, instructions[from][to], type, &node, 1);
}

static bool is_promotion(enum type_kind from, enum type_kind to)
{
    return (from == KIND_INT && to == KIND_UINT) ||
           ((from == KIND_INT || from == KIND_UINT) && to == KIND_FLOAT);
}

bool is_convertible(const struct type *from, const struct type *to)
{
    return from == to || (is_promotion(from->kind, to->kind) && to == vector_type(to->kind, from->rows));
}

const struct node *convert_implicitly(struct parser *parser, const struct token *at, const struct node *node,
                                      enum type_kind to)
{
    if (!is_promotion(node->type->kind, to) || !has_feature(parser, FEATURE_CONVERSIONS))
        return node;
    need_feature(parser, at, FEATURE_CONVERSIONS); /* for its warning */
    return convert_kind(parser, node, to);
}

const struct node *convert_to(struct parser *parser, const struct token *at, const struct node *node,
                              const struct type *type)
{
    return is_convertible(node->type, type) ? convert_implicitly(parser, at, node, type->kind) : node;
}
