/* What the operators take and give, and the instructions that they become. */
#include "glsl/language/fold.h"
#include "glsl/parse/parser.h"

#include <spirv/unified1/spirv.h>

enum form {
    ARITHMETIC, /* two of one type, or a scalar and any of its kind */
    BITWISE,    /* likewise */
    SHIFT,      /* the count may be of the other kind of integer */
    ORDER,      /* two scalars */
    EQUALITY,
    SHORT_CIRCUIT,
};

static const struct binary {
    uint8_t precedence, form;
    uint16_t instructions[SCALAR_KIND_COUNT];
} binaries[TOKEN_KIND_COUNT] = {
    [TOKEN_OR] = {1, SHORT_CIRCUIT, {0}},
    [TOKEN_XOR] = {2, ORDER, {0, 0, 0, OP(LogicalNotEqual)}},
    [TOKEN_AND] = {3, SHORT_CIRCUIT, {0}},
    [TOKEN_BAR] = {4, BITWISE, {0, OP(BitwiseOr), OP(BitwiseOr)}},
    [TOKEN_CARET] = {5, BITWISE, {0, OP(BitwiseXor), OP(BitwiseXor)}},
    [TOKEN_AMPERSAND] = {6, BITWISE, {0, OP(BitwiseAnd), OP(BitwiseAnd)}},
    [TOKEN_EQUAL] = {7, EQUALITY, {0}},
    [TOKEN_NOT_EQUAL] = {7, EQUALITY, {0}},
    [TOKEN_LESS] = {8, ORDER, {OP(FOrdLessThan), OP(SLessThan), OP(ULessThan)}},
    [TOKEN_GREATER] = {8, ORDER, {OP(FOrdGreaterThan), OP(SGreaterThan), OP(UGreaterThan)}},
    [TOKEN_LESS_EQUAL] = {8, ORDER, {OP(FOrdLessThanEqual), OP(SLessThanEqual), OP(ULessThanEqual)}},
    [TOKEN_GREATER_EQUAL] = {8,
                             ORDER,
                             {OP(FOrdGreaterThanEqual), OP(SGreaterThanEqual), OP(UGreaterThanEqual)}},
    [TOKEN_SHIFT_LEFT] = {9, SHIFT, {0, OP(ShiftLeftLogical), OP(ShiftLeftLogical)}},
    [TOKEN_SHIFT_RIGHT] = {9, SHIFT, {0, OP(ShiftRightArithmetic), OP(ShiftRightLogical)}},
    [TOKEN_PLUS] = {10, ARITHMETIC, {OP(FAdd), OP(IAdd), OP(IAdd)}},
    [TOKEN_MINUS] = {10, ARITHMETIC, {OP(FSub), OP(ISub), OP(ISub)}},
    [TOKEN_STAR] = {11, ARITHMETIC, {OP(FMul), OP(IMul), OP(IMul)}},
    [TOKEN_SLASH] = {11, ARITHMETIC, {OP(FDiv), OP(SDiv), OP(UDiv)}},
    [TOKEN_PERCENT] = {11, BITWISE, {0, OP(SRem), OP(UMod)}},
};

/* The binary operator within each compound assignment. */
static const uint8_t compounds[TOKEN_KIND_COUNT] = {
    [TOKEN_PLUS_ASSIGN] = TOKEN_PLUS,
    [TOKEN_MINUS_ASSIGN] = TOKEN_MINUS,
    [TOKEN_STAR_ASSIGN] = TOKEN_STAR,
    [TOKEN_SLASH_ASSIGN] = TOKEN_SLASH,
    [TOKEN_PERCENT_ASSIGN] = TOKEN_PERCENT,
    [TOKEN_AMPERSAND_ASSIGN] = TOKEN_AMPERSAND,
    [TOKEN_BAR_ASSIGN] = TOKEN_BAR,
    [TOKEN_CARET_ASSIGN] = TOKEN_CARET,
    [TOKEN_SHIFT_LEFT_ASSIGN] = TOKEN_SHIFT_LEFT,
    [TOKEN_SHIFT_RIGHT_ASSIGN] = TOKEN_SHIFT_RIGHT,
};

uint32_t binary_precedence(enum token_kind kind)
{
    return binaries[kind].precedence;
}

bool is_assignment(enum token_kind kind)
{
    return kind == TOKEN_ASSIGN || compounds[kind];
}

static __attribute__((noreturn)) void fail_operand(struct parser *parser, const struct token *at,
                                                   const struct type *type)
{
    fail(parser, at, "'%.*s' cannot take '%s'", TOKEN_TEXT(*at), type->name);
}

static __attribute__((noreturn)) void fail_operands(struct parser *parser, const struct token *at,
                                                    const struct type *left, const struct type *right)
{
    bool mixed = left->kind < KIND_BOOL && right->kind < KIND_BOOL && left->kind != right->kind &&
                 !has_feature(parser, FEATURE_CONVERSIONS);
    fail(parser, at, "'%.*s' cannot take '%s' and '%s'%s", TOKEN_TEXT(*at), left->name, right->name,
         mixed ? "; GLSL ES converts no number by itself" : "");
}

static void need_transparent(struct parser *parser, const struct token *at, const struct type *type)
{
    if (type->opaques || (type->contents & (HAS_BLOCK | HAS_IO_BLOCK)))
        fail(parser, at, "'%s' is a block or holds %s, and cannot be copied or compared", type->name,
             type->opaques > type->samplers ? "an image or a counter" : "a sampler");
    check_limit(parser, type->scalars, LIMIT_TYPE_SCALARS, "type size");
    if (type->contents & HAS_UNSIZED)
        fail(parser, at, "'%s' has no size, and cannot be copied or compared", type->name);
}

void need_plain_value(struct parser *parser, const struct token *at, const struct type *type)
{
    need_transparent(parser, at, type);
    if (type->contents & HAS_ARRAY)
        need_feature(parser, at, FEATURE_ARRAY_VALUES);
}

/* ---- Operators that give a value ---- */

const struct node *apply_unary(struct parser *parser, const struct token *at, const struct node *operand)
{
    static const uint16_t negations[] = {OP(FNegate), OP(SNegate), OP(SNegate)};
    const struct type *type = operand->type;
    if (at->kind == TOKEN_BANG && type == TYPE(BOOL))
        return operation_node(parser, OP(LogicalNot), type, &operand, 1);
    if (at->kind == TOKEN_TILDE && is_integer(type)) {
        need_feature(parser, at, FEATURE_INTEGER_OPERATORS);
        return operation_node(parser, OP(Not), type, &operand, 1);
    }
    if (at->kind == TOKEN_MINUS && type->kind < KIND_BOOL)
        return operation_node(parser, negations[type->kind], type, &operand, 1);
    if (at->kind == TOKEN_PLUS && type->kind < KIND_BOOL)
        return as_result(parser, operand);
    fail_operand(parser, at, type);
}

struct operation {
    const struct type *type; /* NULL if the operands do not fit */
    uint32_t instruction;
};

static struct operation linear_product(const struct type *left, const struct type *right)
{
    if ((is_matrix(left) ? left->columns : left->rows) != right->rows)
        return (struct operation){0};
    if (!is_matrix(left))
        return (struct operation){vector_type(KIND_FLOAT, right->columns), OP(VectorTimesMatrix)};
    if (!is_matrix(right))
        return (struct operation){vector_type(KIND_FLOAT, left->rows), OP(MatrixTimesVector)};
    return (struct operation){matrix_type(right->columns, left->rows), OP(MatrixTimesMatrix)};
}

static struct operation find_operation(const struct binary *binary, const struct type *left,
                                       const struct type *right)
{
    uint32_t instruction = is_basic(left) && is_basic(right) ? binary->instructions[left->kind] : 0;
    struct operation none = {0};
    if (!instruction)
        return none;
    if (binary->form == SHIFT)
        return is_integer(right) && (is_scalar(right) || right->rows == left->rows)
                   ? (struct operation){left, instruction}
                   : none;
    if (binary->form == ORDER)
        return left == right && is_scalar(left) ? (struct operation){TYPE(BOOL), instruction} : none;
    if (left->kind != right->kind)
        return none;
    if (is_scalar(left) || is_scalar(right))
        return (struct operation){is_scalar(left) ? right : left, instruction};
    if (instruction == OP(FMul) && (is_matrix(left) || is_matrix(right)))
        return linear_product(left, right);
    return left == right ? (struct operation){left, instruction} : none;
}

static struct operation need_operation(struct parser *parser, const struct token *at, enum token_kind kind,
                                       const struct type *left, const struct type *right)
{
    const struct binary *binary = &binaries[kind];
    struct operation operation = find_operation(binary, left, right);
    if (!operation.type)
        fail_operands(parser, at, left, right);
    if (binary->form == BITWISE || binary->form == SHIFT)
        need_feature(parser, at, FEATURE_INTEGER_OPERATORS);
    return operation;
}

static const struct node *compare(struct parser *parser, const struct token *at, const struct node *left,
                                  const struct node *right)
{
    if (left->type != right->type || left->type == TYPE(VOID))
        fail_operands(parser, at, left->type, right->type);
    need_plain_value(parser, at, left->type);
    if (is_aggregate(left->type))
        check_limit(parser, parser->compared_scalars += left->type->scalars, LIMIT_COMPARED_SCALARS,
                    "comparisons");
    struct node *node = new_node(parser, NODE_EQUAL, TYPE(BOOL), NODES(left, right));
    node->negated = at->kind == TOKEN_NOT_EQUAL;
    if (has_constant_operands(node))
        make_constant(parser, node, &(union scalar){.u = fold_equal(left, right) != node->negated});
    return node;
}

/* What a constant condition does not choose leaves the tree, so what only it uses is not active. */
static const struct node *choose(struct parser *parser, const struct node *condition, const struct node *yes,
                                 const struct node *no)
{
    struct node *node = new_node(parser, NODE_CHOICE, yes->type, NODES(condition, yes, no));
    if (condition->kind != NODE_CONSTANT)
        return node;
    const struct node *chosen = condition->values->u ? yes : no;
    /* The result has the precision of both, but the chosen one is still computed in its own. */
    struct node *result = chosen->kind == NODE_CONSTANT
                              ? copy_node(parser, chosen)
                              : new_node(parser, NODE_SEQUENCE, chosen->type, NODES(condition, chosen));
    result->is_deduced = condition->is_deduced || !is_constant_expression(yes) || !is_constant_expression(no);
    result->precision = node->precision;
    return result;
}

static const struct node *short_circuit(struct parser *parser, const struct token *at,
                                        const struct node *left, const struct node *right)
{
    if (left->type != TYPE(BOOL) || right->type != TYPE(BOOL))
        fail_operands(parser, at, left->type, right->type);
    bool decisive = at->kind == TOKEN_OR;
    /* As in `x > 0.0 && false`, which is as dead as `false && x > 0.0`. */
    if (right->kind == NODE_CONSTANT && right->values->u == decisive && !left->has_effects) {
        const struct node *first = right;
        right = left;
        left = first;
    }
    const struct node *shortcut = small_constant(parser, KIND_BOOL, decisive);
    return as_result(parser, choose(parser, left, decisive ? shortcut : right, decisive ? right : shortcut));
}

const struct node *apply_binary(struct parser *parser, const struct token *at, const struct node *left,
                                const struct node *right)
{
    enum form form = binaries[at->kind].form;
    if (form != SHIFT) {
        left = convert_implicitly(parser, at, left, right->type->kind);
        right = convert_implicitly(parser, at, right, left->type->kind);
    }
    if (form == EQUALITY)
        return compare(parser, at, left, right);
    if (form == SHORT_CIRCUIT)
        return short_circuit(parser, at, left, right);
    struct operation operation = need_operation(parser, at, at->kind, left->type, right->type);
    struct node *node = operation_node(parser, operation.instruction, operation.type, NODES(left, right));
    if (form == SHIFT)
        node->precision = left->precision;
    return node;
}

const struct node *apply_choice(struct parser *parser, const struct token *at, const struct node *condition,
                                const struct node *yes, const struct node *no)
{
    if (condition->type != TYPE(BOOL))
        fail(parser, at, "expected 'bool' before '?', but found '%s'", condition->type->name);
    yes = convert_to(parser, at, yes, no->type);
    no = convert_to(parser, at, no, yes->type);
    if (yes->type != no->type)
        fail(parser, at, "expected one type on both sides of ':', but found '%s' and '%s'", yes->type->name,
             no->type->name);
    need_transparent(parser, at, yes->type);
    return choose(parser, condition, yes, no);
}

/* Only ES 1.00 counts a sequence of constants as constant. */
const struct node *apply_comma(struct parser *parser, const struct token *at, const struct node *left,
                               const struct node *right)
{
    if (lacks_value(right->type))
        fail_operand(parser, at, right->type);
    struct node *node = left->has_effects ? new_node(parser, NODE_SEQUENCE, right->type,
                                                     NODES(effects_of(parser, left), right))
                                          : copy_node(parser, right);
    node->precision = right->precision;
    node->is_deduced |= !is_constant_expression(left) || parser->dialect.version > 100;
    return node;
}

/* ---- Operators that write ---- */

static struct node *assign(struct parser *parser, const struct token *at, uint32_t instruction,
                           const struct node *target, const struct node *value)
{
    need_target(parser, at, target, instruction != 0);
    struct node *node = new_node(parser, NODE_ASSIGN, target->type, NODES(target, value));
    node->instruction = instruction;
    node->precision = target->precision;
    node->has_effects = true;
    return node;
}

const struct node *apply_step(struct parser *parser, const struct token *at, const struct node *target,
                              bool postfix)
{
    enum type_kind kind = target->type->kind;
    if (kind >= KIND_BOOL)
        fail_operand(parser, at, target->type);
    const struct binary *binary = &binaries[at->kind == TOKEN_INCREMENT ? TOKEN_PLUS : TOKEN_MINUS];
    struct node *node =
        assign(parser, at, binary->instructions[kind], target, small_constant(parser, kind, 1));
    node->yields_old = postfix;
    return node;
}

const struct node *apply_assignment(struct parser *parser, const struct token *at, const struct node *target,
                                    const struct node *value)
{
    if (binaries[compounds[at->kind]].form != SHIFT)
        value = convert_implicitly(parser, at, value, target->type->kind);
    struct operation operation = {value->type, 0};
    if (at->kind != TOKEN_ASSIGN)
        operation = need_operation(parser, at, compounds[at->kind], target->type, value->type);
    if (operation.type != target->type)
        fail(parser, at, "expected '%s' to assign, but found '%s'", target->type->name, operation.type->name);
    need_plain_value(parser, at, target->type);
    return assign(parser, at, operation.instruction, target, value);
}
