/* Expressions. Operands are evaluated from left to right, each once. */
#include "glsl/spirv/writer.h"

/* Places are large, so the functions that hold one stay out of write_expression, which recurses deepest. */

static NOINLINE uint32_t write_selection(struct writer *writer, const struct node *node)
{
    struct place place;
    find_place(writer, node, &place);
    return load(writer, &place);
}

static NOINLINE uint32_t write_assignment(struct writer *writer, const struct node *node)
{
    const struct node *right = node->operands[1];
    struct place place;
    find_place(writer, node->operands[0], &place);
    uint32_t value = write_expression(writer, right), old = 0;
    if (node->instruction) {
        old = load(writer, &place);
        value = write_operation(writer, node->instruction, node->type, MAX(node->precision, right->precision),
                                (const struct operand[]){{old, node->type}, {value, right->type}}, 2);
    }
    store(writer, &place, value);
    return node->yields_old ? old : value;
}

/* The carries and the wide products give two halves, the low one first. GLSL has the high one in the first
 * output, and the low one in the second or in the result. */
static uint32_t write_halves(struct writer *writer, const struct node *node, const uint32_t *ids,
                             const struct place *places)
{
    const struct type *type = node->operands[0]->type;
    uint32_t half = type_id(writer, type), pair = SHARED(writer, SpvOpTypeStruct, half, half);
    uint32_t both = module_compute(&writer->module, node->instruction, pair, ids, 2);
    uint32_t low = COMPUTE(writer, SpvOpCompositeExtract, type, both, 0);
    store(writer, &places[2], COMPUTE(writer, SpvOpCompositeExtract, type, both, 1));
    if (node->count > 3)
        store(writer, &places[3], low);
    return low;
}

/* Modf and Frexp write through a pointer. It is to a temporary, because a swizzle has none. */
static NOINLINE uint32_t write_with_outputs(struct writer *writer, const struct node *node)
{
    struct place *places = NEW(writer->job, struct place, node->count + 1), *temporary = places + node->count;
    uint32_t ids[4] = {0};
    for (uint32_t i = 0; i < node->count; i++) {
        if (node->outputs & BIT(i))
            find_place(writer, node->operands[i], &places[i]);
        else
            ids[i] = write_expression(writer, node->operands[i]);
    }
    if (!(node->instruction & EXTENDED))
        return write_halves(writer, node, ids, places);
    *temporary = temporary_place(writer, node->operands[1]->type, node->precision);
    uint32_t result =
        compute(writer, node->instruction, node->type, node->precision, WORDS(ids[0], temporary->chain[0]));
    store(writer, &places[1], load(writer, temporary));
    return result;
}

static uint32_t write_operands(struct writer *writer, const struct node *node)
{
    struct operand operands[4] = {{0}};
    for (uint32_t i = 0; i < node->count; i++)
        operands[i] = (struct operand){write_expression(writer, node->operands[i]), node->operands[i]->type};
    if (node->kind == NODE_EQUAL)
        return write_equality(writer, operands[0].type, operands[0].id, operands[1].id, node->negated);
    return write_operation(writer, node->instruction, node->type, node->precision, operands, node->count);
}

/* Whether it costs less than a branch, and does no harm where its value is not wanted. */
static bool is_cheap(const struct node *node)
{
    enum { MAX_DEPTH = 2 };
    if (node->kind == NODE_CONSTANT)
        return true;
    bool tests = (node->kind == NODE_OPERATION || node->kind == NODE_EQUAL) && node->type == TYPE(BOOL) &&
                 is_basic(node->operands[0]->type);
    bool cheap = node->depth <= MAX_DEPTH && (tests || node->kind == NODE_VARIABLE ||
                                              node->kind == NODE_MEMBER || node->kind == NODE_SWIZZLE);
    for (uint32_t i = 0; cheap && i < node->count; i++)
        cheap = is_cheap(node->operands[i]);
    return cheap;
}

static NOINLINE uint32_t write_choice(struct writer *writer, const struct node *node)
{
    const struct node *const *sides = node->operands + 1;
    uint32_t condition = write_expression(writer, node->operands[0]);
    if (node->type->columns == 1 && is_cheap(sides[0]) && is_cheap(sides[1])) {
        uint32_t yes = write_expression(writer, sides[0]), no = write_expression(writer, sides[1]);
        const struct operand operands[] = {{no, node->type}, {yes, node->type}, {condition, TYPE(BOOL)}};
        return write_operation(writer, SpvOpSelect, node->type, node->precision, operands, 3);
    }
    struct target starts[2] = {new_target(writer), new_target(writer)}, merge = new_target(writer);
    uint32_t phi[4];
    branch(writer, condition, &starts[0], &starts[1], &merge);
    for (size_t i = 0; i < 2; i++) {
        arrive(writer, &starts[i]);
        phi[2 * i] = write_expression(writer, sides[i]);
        phi[2 * i + 1] = writer->label;
        jump(writer, &merge);
    }
    arrive(writer, &merge);
    return node->type == TYPE(VOID) ? phi[0] : compute(writer, SpvOpPhi, node->type, node->precision, phi, 4);
}

uint32_t write_expression(struct writer *writer, const struct node *node)
{
    switch (node->kind) {
    case NODE_CONSTANT:
        return constant_id(writer, node);
    case NODE_CONSTRUCT:
        return write_construction(writer, node);
    case NODE_OPERATION:
    case NODE_EQUAL:
        return node->outputs ? write_with_outputs(writer, node) : write_operands(writer, node);
    case NODE_CHOICE:
        return write_choice(writer, node);
    case NODE_ASSIGN:
        return write_assignment(writer, node);
    case NODE_CALL:
        return write_call(writer, node);
    case NODE_LOOKUP:
        return write_lookup(writer, node);
    case NODE_LENGTH:
        return write_length(writer, node);
    case NODE_ATOMIC:
        return write_atomic(writer, node);
    case NODE_IMAGE:
        return write_image(writer, node);
    case NODE_INTERPOLATE:
        return write_interpolation(writer, node);
    case NODE_COMMAND:
        write_command(writer, node->instruction);
        return int_id(writer, 0);
    default:
        return write_selection(writer, node);
    }
}
