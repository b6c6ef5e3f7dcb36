#include "glsl/language/fold.h"
#include "glsl/language/fold_bits.h"
#include "util/assertion.h"

#include <spirv/unified1/GLSL.std.450.h>
#include <spirv/unified1/spirv.h>

#include <math.h>

typedef union scalar scalar;

#define FLOAT(value) ((scalar){.f = (value)})
#define INT(value) ((scalar){.i = (value)})
#define UINT(value) ((scalar){.u = (value)})

/* ---- Instructions on single scalars ---- */

static float radians(float x)
{
    return x * (float)(M_PI / 180);
}

static float degrees(float x)
{
    return x * (float)(180 / M_PI);
}

static float inverse_root(float x)
{
    return 1 / sqrtf(x);
}

static float sign(float x)
{
    return (float)((x > 0) - (x < 0));
}

static float fraction(float x)
{
    return x - floorf(x);
}

static float clamp(float x, float low, float high)
{
    return fminf(fmaxf(x, low), high);
}

static float smooth_step(float low, float high, float x)
{
    float t = clamp((x - low) / (high - low), 0, 1);
    return t * t * (3 - 2 * t);
}

static float (*const unary_functions[GLSLstd450Count])(float) = {
    [GLSLstd450Radians] = radians,
    [GLSLstd450Degrees] = degrees,
    [GLSLstd450Sin] = sinf,
    [GLSLstd450Cos] = cosf,
    [GLSLstd450Tan] = tanf,
    [GLSLstd450Asin] = asinf,
    [GLSLstd450Acos] = acosf,
    [GLSLstd450Atan] = atanf,
    [GLSLstd450Sinh] = sinhf,
    [GLSLstd450Cosh] = coshf,
    [GLSLstd450Tanh] = tanhf,
    [GLSLstd450Asinh] = asinhf,
    [GLSLstd450Acosh] = acoshf,
    [GLSLstd450Atanh] = atanhf,
    [GLSLstd450Exp] = expf,
    [GLSLstd450Log] = logf,
    [GLSLstd450Exp2] = exp2f,
    [GLSLstd450Log2] = log2f,
    [GLSLstd450Sqrt] = sqrtf,
    [GLSLstd450InverseSqrt] = inverse_root,
    [GLSLstd450FAbs] = fabsf,
    [GLSLstd450FSign] = sign,
    [GLSLstd450Floor] = floorf,
    [GLSLstd450Ceil] = ceilf,
    [GLSLstd450Fract] = fraction,
    [GLSLstd450Trunc] = truncf,
    [GLSLstd450RoundEven] = round_to_even,
};

/* C leaves a float that is out of range undefined, where GLSL only leaves the result open. */
static int64_t truncate_within(float x, int64_t low, int64_t high)
{
    if (isnan(x))
        return 0;
    return x <= (float)low ? low : x >= (float)high ? high : (int64_t)x;
}

static uint32_t reverse_bits(uint32_t bits)
{
    uint32_t reversed = 0;
    FOR_EACH_BIT(i, bits)
        reversed |= BIT(31 - i);
    return reversed;
}

static int32_t highest_bit(uint32_t bits)
{
    return bits ? (int32_t)log2_floor(bits) : -1;
}

/* Signed arithmetic is done in 64 bits or unsigned, where it cannot overflow. */
/* clang-format off */
static scalar fold_scalar(uint32_t instruction, scalar a, scalar b, scalar c)
{
    switch (instruction) {
    case OP(FNegate): return FLOAT(-a.f);
    case OP(FAdd): return FLOAT(a.f + b.f);
    case OP(FSub): return FLOAT(a.f - b.f);
    case OP(FMul): return FLOAT(a.f * b.f);
    case OP(FDiv): return FLOAT(a.f / b.f);
    case OP(FMod): return FLOAT(a.f - b.f * floorf(a.f / b.f));
    case STD(Atan2): return FLOAT(atan2f(a.f, b.f));
    case STD(Pow): return FLOAT(powf(a.f, b.f));
    case STD(FMin): return FLOAT(fminf(a.f, b.f));
    case STD(FMax): return FLOAT(fmaxf(a.f, b.f));
    case STD(FClamp): return FLOAT(clamp(a.f, b.f, c.f));
    case STD(FMix): return FLOAT(a.f * (1 - c.f) + b.f * c.f);
    case STD(Step): return FLOAT(b.f < a.f ? 0 : 1);
    case STD(SmoothStep): return FLOAT(smooth_step(a.f, b.f, c.f));
    case STD(Fma): return FLOAT(a.f * b.f + c.f);
    case STD(Ldexp): return FLOAT(ldexpf(a.f, b.i));
    case OP(DPdx): case OP(DPdy): case OP(Fwidth): return FLOAT(0);

    case OP(SNegate): return UINT(0 - a.u);
    case OP(IAdd): return UINT(a.u + b.u);
    case OP(ISub): return UINT(a.u - b.u);
    case OP(IMul): return UINT(a.u * b.u);
    case OP(SDiv): return UINT(b.i ? (uint32_t)((int64_t)a.i / b.i) : UINT32_MAX);
    case OP(UDiv): return UINT(b.u ? a.u / b.u : UINT32_MAX);
    case OP(SRem): return UINT(b.i ? (uint32_t)((int64_t)a.i % b.i) : UINT32_MAX);
    case OP(UMod): return UINT(b.u ? a.u % b.u : UINT32_MAX);
    case OP(Not): return UINT(~a.u);
    case OP(BitwiseAnd): return UINT(a.u & b.u);
    case OP(BitwiseOr): return UINT(a.u | b.u);
    case OP(BitwiseXor): return UINT(a.u ^ b.u);
    case OP(ShiftLeftLogical): return UINT(a.u << (b.u & 31));
    case OP(ShiftRightLogical): return UINT(a.u >> (b.u & 31));
    case OP(ShiftRightArithmetic): return INT(a.i >> (b.u & 31));
    case STD(SAbs): return UINT(a.i < 0 ? 0 - a.u : a.u);
    case STD(SSign): return INT((a.i > 0) - (a.i < 0));
    case STD(SMin): return INT(MIN(a.i, b.i));
    case STD(UMin): return UINT(MIN(a.u, b.u));
    case STD(SMax): return INT(MAX(a.i, b.i));
    case STD(UMax): return UINT(MAX(a.u, b.u));
    case STD(SClamp): return INT(CLAMP(a.i, b.i, c.i));
    case STD(UClamp): return UINT(CLAMP(a.u, b.u, c.u));
    case OP(BitReverse): return UINT(reverse_bits(a.u));
    case OP(BitCount): return INT(__builtin_popcount(a.u));
    case STD(FindILsb): return INT(__builtin_ffs(a.i) - 1);
    case STD(FindUMsb): return INT(highest_bit(a.u));
    case STD(FindSMsb): return INT(highest_bit(a.i < 0 ? ~a.u : a.u));

    case OP(FOrdEqual): return UINT(a.f == b.f);
    case OP(FUnordNotEqual): return UINT(a.f != b.f);
    case OP(FOrdLessThan): return UINT(a.f < b.f);
    case OP(FOrdLessThanEqual): return UINT(a.f <= b.f);
    case OP(FOrdGreaterThan): return UINT(a.f > b.f);
    case OP(FOrdGreaterThanEqual): return UINT(a.f >= b.f);
    case OP(IEqual): case OP(LogicalEqual): return UINT(a.u == b.u);
    case OP(INotEqual): case OP(LogicalNotEqual): return UINT(a.u != b.u);
    case OP(SLessThan): return UINT(a.i < b.i);
    case OP(SLessThanEqual): return UINT(a.i <= b.i);
    case OP(SGreaterThan): return UINT(a.i > b.i);
    case OP(SGreaterThanEqual): return UINT(a.i >= b.i);
    case OP(ULessThan): return UINT(a.u < b.u);
    case OP(ULessThanEqual): return UINT(a.u <= b.u);
    case OP(UGreaterThan): return UINT(a.u > b.u);
    case OP(UGreaterThanEqual): return UINT(a.u >= b.u);
    case OP(IsNan): return UINT(isnan(a.f) != 0);
    case OP(IsInf): return UINT(isinf(a.f) != 0);
    case OP(LogicalNot): return UINT(!a.u);
    case OP(Select): return c.u ? b : a;

    case OP(Bitcast): return a;
    case OP(ConvertSToF): return FLOAT((float)a.i);
    case OP(ConvertUToF): return FLOAT((float)a.u);
    case OP(ConvertFToS): return UINT((uint32_t)truncate_within(a.f, INT32_MIN, INT32_MAX));
    case OP(ConvertFToU): return UINT((uint32_t)truncate_within(a.f, INT32_MIN, UINT32_MAX));
    default:
        ASSERT((instruction & EXTENDED) && unary_functions[instruction & ~EXTENDED]);
        return FLOAT(unary_functions[instruction & ~EXTENDED](a.f));
    }
}
/* clang-format on */

/* ---- Instructions on whole vectors and matrices ---- */

struct call {
    const scalar *a, *b, *c;
    const struct type *first, *type; /* of `a` and of the result */
    uint32_t rows;                   /* of `a` */
    scalar *result;
};

static float dot(const scalar *a, const scalar *b, uint32_t count)
{
    float sum = a[0].f * b[0].f;
    for (uint32_t i = 1; i < count; i++)
        sum += a[i].f * b[i].f;
    return sum;
}

/* The result is x * a + y * b. */
static void combine(const struct call *call, float x, float y)
{
    for (uint32_t i = 0; i < call->rows; i++)
        call->result[i].f = x * call->a[i].f + y * call->b[i].f;
}

static void fold_dot(const struct call *call)
{
    call->result->f = dot(call->a, call->b, call->rows);
}

static void fold_length(const struct call *call)
{
    call->result->f = call->rows == 1 ? fabsf(call->a->f) : sqrtf(dot(call->a, call->a, call->rows));
}

static void fold_distance(const struct call *call)
{
    scalar difference[4] = {{0}};
    for (uint32_t i = 0; i < call->rows; i++)
        difference[i].f = call->a[i].f - call->b[i].f;
    fold_length(&(struct call){.a = difference, .rows = call->rows, .result = call->result});
}

static void fold_normalize(const struct call *call)
{
    scalar length;
    fold_length(&(struct call){.a = call->a, .rows = call->rows, .result = &length});
    for (uint32_t i = 0; i < call->rows; i++)
        call->result[i].f = call->a[i].f / length.f;
}

static void fold_cross(const struct call *call)
{
    for (uint32_t i = 0; i < 3; i++) {
        uint32_t j = (i + 1) % 3, k = (i + 2) % 3;
        call->result[i].f = call->a[j].f * call->b[k].f - call->b[j].f * call->a[k].f;
    }
}

static void fold_face_forward(const struct call *call)
{
    bool keep = dot(call->c, call->b, call->rows) < 0;
    for (uint32_t i = 0; i < call->rows; i++)
        call->result[i].f = keep ? call->a[i].f : -call->a[i].f;
}

static void fold_reflect(const struct call *call)
{
    combine(call, 1, -2 * dot(call->b, call->a, call->rows));
}

static void fold_refract(const struct call *call)
{
    float eta = call->c->f, cosine = dot(call->b, call->a, call->rows);
    float k = 1 - eta * eta * (1 - cosine * cosine);
    if (k >= 0)
        combine(call, eta, -(eta * cosine + sqrtf(k)));
}

static void fold_any(const struct call *call)
{
    for (uint32_t i = 0; i < call->rows; i++)
        call->result->u |= call->a[i].u;
}

static void fold_all(const struct call *call)
{
    call->result->u = 1;
    for (uint32_t i = 0; i < call->rows; i++)
        call->result->u &= call->a[i].u;
}

/* `a` has `rows` rows and `inner` columns. */
static void multiply(const struct call *call, uint32_t rows, uint32_t inner)
{
    for (uint32_t i = 0; i < call->type->scalars; i++) {
        scalar row[4] = {{0}};
        for (uint32_t k = 0; k < inner; k++)
            row[k] = call->a[k * rows + i % rows];
        call->result[i].f = dot(row, &call->b[i / rows * inner], inner);
    }
}

static void fold_product(const struct call *call)
{
    multiply(call, call->rows, call->first->columns);
}

static void fold_row_product(const struct call *call)
{
    multiply(call, 1, call->rows);
}

static void fold_transpose(const struct call *call)
{
    uint32_t columns = call->first->columns;
    for (uint32_t i = 0; i < call->type->scalars; i++)
        call->result[i] = call->a[i % columns * call->rows + i / columns];
}

static float cofactor(const scalar *matrix, uint32_t size, uint32_t column, uint32_t row);

static float determinant(const scalar *matrix, uint32_t size)
{
    if (size == 1)
        return matrix->f;
    float sum = 0;
    for (uint32_t row = 0; row < size; row++)
        sum += matrix[row].f * cofactor(matrix, size, 0, row);
    return sum;
}

static float cofactor(const scalar *matrix, uint32_t size, uint32_t column, uint32_t row)
{
    scalar rest[9] = {{0}}, *next = rest;
    for (uint32_t i = 0; i < size * size; i++) {
        if (i / size != column && i % size != row)
            *next++ = matrix[i];
    }
    float value = determinant(rest, size - 1);
    return (column + row) % 2 ? -value : value;
}

static void fold_determinant(const struct call *call)
{
    call->result->f = determinant(call->a, call->rows);
}

static void fold_inverse(const struct call *call)
{
    uint32_t size = call->rows;
    float whole = determinant(call->a, size);
    for (uint32_t i = 0; i < size * size; i++)
        call->result[i].f = cofactor(call->a, size, i % size, i / size) / whole;
}

static const struct whole_instruction {
    uint16_t instruction;
    void (*fold)(const struct call *call);
} whole_instructions[] = {
    {OP(Dot), fold_dot},
    {OP(Any), fold_any},
    {OP(All), fold_all},
    {OP(MatrixTimesVector), fold_product},
    {OP(MatrixTimesMatrix), fold_product},
    {OP(OuterProduct), fold_product},
    {OP(VectorTimesMatrix), fold_row_product},
    {OP(Transpose), fold_transpose},
    {STD(Length), fold_length},
    {STD(Distance), fold_distance},
    {STD(Normalize), fold_normalize},
    {STD(Cross), fold_cross},
    {STD(FaceForward), fold_face_forward},
    {STD(Reflect), fold_reflect},
    {STD(Refract), fold_refract},
    {STD(Determinant), fold_determinant},
    {STD(MatrixInverse), fold_inverse},
};

static const struct whole_instruction *find_whole(uint32_t instruction)
{
    for (size_t i = 0; i < COUNT_OF(whole_instructions); i++) {
        if (whole_instructions[i].instruction == instruction)
            return &whole_instructions[i];
    }
    return NULL;
}

bool is_componentwise(uint32_t instruction)
{
    return !find_whole(instruction) && !is_bits_instruction(instruction);
}

/* An instruction with fewer than three operands gets its last one again. */
static const struct node *operand(const struct node *node, uint32_t index)
{
    return node->operands[MIN(index, node->count - 1)];
}

static scalar component(const struct node *constant, uint32_t index)
{
    return constant->values[is_scalar(constant->type) ? 0 : index];
}

void fold_operation(const struct node *node, scalar *result)
{
    const struct node *a = operand(node, 0), *b = operand(node, 1), *c = operand(node, 2);
    const struct whole_instruction *whole = find_whole(node->instruction);
    if (is_bits_instruction(node->instruction)) {
        fold_bits(node, result);
        return;
    }
    for (uint32_t i = 0; i < node->type->scalars; i++) {
        result[i] = whole ? UINT(0)
                          : fold_scalar(node->instruction, component(a, i), component(b, i), component(c, i));
    }
    if (whole)
        whole->fold(
            &(struct call){a->values, b->values, c->values, a->type, node->type, a->type->rows, result});
}

bool fold_equal(const struct node *a, const struct node *b)
{
    bool equal = true;
    for (uint32_t i = 0; equal && i < a->count; i++)
        equal = fold_equal(a->operands[i], b->operands[i]);
    for (uint32_t i = 0; equal && is_basic(a->type) && i < a->type->scalars; i++)
        equal =
            a->type->kind == KIND_FLOAT ? a->values[i].f == b->values[i].f : a->values[i].u == b->values[i].u;
    return equal;
}

int32_t construction_source(const struct node *node, uint32_t index)
{
    const struct type *type = node->type, *first = node->operands[0]->type;
    uint32_t column = index / type->rows, row = index % type->rows;
    if (node->count == 1 && is_scalar(first))
        return is_matrix(type) && column != row ? FILL_ZERO : 0;
    if (!is_matrix(type) || !is_matrix(first))
        return (int32_t)index;
    if (column < first->columns && row < first->rows)
        return (int32_t)(column * first->rows + row);
    return column == row ? FILL_ONE : FILL_ZERO;
}
