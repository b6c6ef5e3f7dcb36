/* Operations, comparisons and constructors. GLSL applies them to shapes that SPIR-V's instructions lack. */
#include "glsl/language/fold.h"
#include "glsl/spirv/writer.h"

enum { MAX_OPERANDS = 4 };

static uint32_t widen(struct writer *writer, struct operand operand, uint32_t rows, enum precision precision)
{
    if (!is_scalar(operand.type) || rows == 1)
        return operand.id;
    return compute(writer, SpvOpCompositeConstruct, vector_type(operand.type->kind, rows), precision,
                   (const uint32_t[]){operand.id, operand.id, operand.id, operand.id}, rows);
}

static uint32_t write_by_columns(struct writer *writer, uint32_t instruction, const struct type *type,
                                 enum precision precision, const struct operand *operands, uint32_t count)
{
    const struct type *column = part_type(type, 0);
    uint32_t columns[4];
    for (uint32_t i = 0; i < type->columns; i++) {
        struct operand parts[MAX_OPERANDS];
        for (uint32_t k = 0; k < count; k++) {
            parts[k] = operands[k];
            if (is_matrix(operands[k].type))
                parts[k] = (struct operand){
                    compute(writer, SpvOpCompositeExtract, column, precision, WORDS(operands[k].id, i)),
                    column};
        }
        columns[i] = write_operation(writer, instruction, column, precision, parts, count);
    }
    return compute(writer, SpvOpCompositeConstruct, type, precision, columns, type->columns);
}

uint32_t write_operation(struct writer *writer, uint32_t instruction, const struct type *type,
                         enum precision precision, const struct operand *operands, uint32_t count)
{
    ASSERT(count && count <= MAX_OPERANDS && (instruction != SpvOpFMul || count == 2));
    bool first_is_scalar = is_scalar(operands[0].type);
    if (instruction == SpvOpFMul && first_is_scalar != is_scalar(operands[1].type))
        return compute(writer, is_matrix(type) ? SpvOpMatrixTimesScalar : SpvOpVectorTimesScalar, type,
                       precision, WORDS(operands[first_is_scalar].id, operands[!first_is_scalar].id));
    if (instruction == SpvOpDot && first_is_scalar)
        instruction = SpvOpFMul;
    if (instruction == SpvOpDPdx || instruction == SpvOpDPdy)
        return write_derivative(writer, instruction, type, precision, operands[0].id);

    bool componentwise = is_componentwise(instruction);
    if (componentwise && is_matrix(type))
        return write_by_columns(writer, instruction, type, precision, operands, count);
    uint32_t ids[MAX_OPERANDS] = {0};
    for (uint32_t i = 0; i < count; i++)
        ids[instruction == SpvOpSelect ? count - 1 - i : i] =
            widen(writer, operands[i], componentwise ? type->rows : 1, precision);
    return compute(writer, instruction, type, precision, ids, count);
}

uint32_t write_equality(struct writer *writer, const struct type *type, uint32_t a, uint32_t b, bool negated)
{
    static const uint16_t instructions[2][SCALAR_KIND_COUNT] = {
        {SpvOpFOrdEqual, SpvOpIEqual, SpvOpIEqual, SpvOpLogicalEqual},
        {SpvOpFUnordNotEqual, SpvOpINotEqual, SpvOpINotEqual, SpvOpLogicalNotEqual},
    };
    if (type->columns == 1) {
        uint32_t each =
            COMPUTE(writer, instructions[negated][type->kind], vector_type(KIND_BOOL, type->rows), a, b);
        return is_scalar(type) ? each : COMPUTE(writer, negated ? SpvOpAny : SpvOpAll, TYPE(BOOL), each);
    }
    uint32_t all = 0;
    for (uint32_t i = 0; i < part_count(type); i++) {
        const struct type *part = part_type(type, i);
        uint32_t x = COMPUTE(writer, SpvOpCompositeExtract, part, a, i);
        uint32_t y = COMPUTE(writer, SpvOpCompositeExtract, part, b, i);
        uint32_t one = write_equality(writer, part, x, y, negated);
        all = i ? COMPUTE(writer, negated ? SpvOpLogicalOr : SpvOpLogicalAnd, TYPE(BOOL), all, one) : one;
    }
    return all;
}

/* ---- Constructors ---- */

/* Whether SPIR-V takes the operands as they are: the parts, or scalars and vectors that just fill a vector.
 */
static bool is_direct(const struct node *node)
{
    bool parts = node->count == part_count(node->type), fills = is_vector(node->type);
    uint32_t scalars = 0;
    for (uint32_t i = 0; i < node->count; i++) {
        const struct type *type = node->operands[i]->type;
        parts = parts && type == part_type(node->type, i);
        fills = fills && !is_matrix(type);
        scalars += type->scalars;
    }
    return parts || (fills && scalars == node->type->scalars);
}

static uint32_t pick_scalar(struct writer *writer, const struct node *node, const uint32_t *ids,
                            uint32_t index)
{
    int32_t source = construction_source(node, index);
    if (source < 0)
        return float_id(writer, source == FILL_ONE ? 1.0f : 0.0f);
    uint32_t operand = 0, rest = (uint32_t)source;
    while (rest >= node->operands[operand]->type->scalars)
        rest -= node->operands[operand++]->type->scalars;
    const struct type *type = node->operands[operand]->type, *scalar = vector_type(type->kind, 1);
    if (is_matrix(type))
        return compute(writer, SpvOpCompositeExtract, scalar, node->precision,
                       WORDS(ids[operand], rest / type->rows, rest % type->rows));
    if (is_vector(type))
        return compute(writer, SpvOpCompositeExtract, scalar, node->precision, WORDS(ids[operand], rest));
    return ids[operand];
}

static uint32_t join(struct writer *writer, const struct type *type, enum precision precision,
                     const uint32_t *parts, uint32_t count)
{
    return count == 1 ? parts[0] : compute(writer, SpvOpCompositeConstruct, type, precision, parts, count);
}

uint32_t write_construction(struct writer *writer, const struct node *node)
{
    const struct type *type = node->type;
    uint32_t *ids = NEW(writer->job, uint32_t, node->count);
    for (uint32_t i = 0; i < node->count; i++)
        ids[i] = write_expression(writer, node->operands[i]);
    if (is_direct(node))
        return compute(writer, SpvOpCompositeConstruct, type, node->precision, ids, node->count);
    uint32_t columns[4] = {0}, scalars[4] = {0};
    for (uint32_t column = 0; column < type->columns; column++) {
        for (uint32_t row = 0; row < type->rows; row++)
            scalars[row] = pick_scalar(writer, node, ids, column * type->rows + row);
        columns[column] =
            join(writer, vector_type(type->kind, type->rows), node->precision, scalars, type->rows);
    }
    return join(writer, type, node->precision, columns, type->columns);
}
