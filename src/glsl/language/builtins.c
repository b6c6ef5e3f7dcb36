/* The built-in functions that take no sampler. */
#include "glsl/language/builtins.h"

#include <spirv/unified1/GLSL.std.450.h>
#include <spirv/unified1/spirv.h>

/* One argument leads: it is a SAME, a VECTOR, a MATRIX, a SQUARE, a ONE, an IMAGE or a named type. The others
 * go by it. */
enum pattern {
    SAME = TYPE_COUNT, /* a scalar or a vector */
    VECTOR,
    MATRIX,
    SQUARE,
    ONE, /* a scalar */
    IMAGE,
    SCALAR, /* of the same kind, which for an image is that of its texels */
    FLOATS, /* of the same size, as are the next three */
    INTS,
    UINTS,
    BOOLS,
    ANY_VECTOR, /* of the same kind */
    TRANSPOSED,
    PRODUCT,    /* with a row for each component of the first, and a column for each of the second */
    COORDINATE, /* these three are an image's */
    EXTENT,
    TEXEL,
};

#define ES3 .where = {SINCE(300)}
#define ES31 .where = {SINCE(310)}
#define DERIVATIVE .where = {IN_STAGE(FRAGMENT), NEEDS(OES_standard_derivatives), .core = 300}
#define HIGH .precision = PRECISION_HIGH
/* The instructions for floats, ints, uints and bools. */
#define IS(...) .instructions = {__VA_ARGS__}

#define INTEGER_ATOMIC(on_int, on_uint) IS(0, OP(Atomic##on_int), OP(Atomic##on_uint)), HIGH
#define ATOMIC(on_int, on_uint) INTEGER_ATOMIC(on_int, on_uint), ES31, .kind = NODE_ATOMIC
#define COUNTER(name) \
    TYPE_UINT, {TYPE_ATOMIC_UINT}, IS(0, 0, OP(Atomic##name)), HIGH, ES31, .kind = NODE_ATOMIC
#define IMAGE_ATOMIC .where = {TAKEN_IN(GLSL_EXTENSION(OES_shader_image_atomic))}, .kind = NODE_IMAGE
#define ON_IMAGE(name) IS(OP(name), OP(name), OP(name)), ES31, .kind = NODE_IMAGE
#define INTERPOLATION(name)                                                                 \
    IS(STD(InterpolateAt##name)), .where = {IN_STAGE(FRAGMENT), WITH_SAMPLE_INTERPOLATION}, \
                                  .kind = NODE_INTERPOLATE
#define COMMAND(name, ...) \
    TYPE_VOID, IS(COMMAND_##name), .where = {SINCE(310), __VA_ARGS__}, .kind = NODE_COMMAND

/* A name, a result and the parameters. Operands are in GLSL's order, so OpSelect has its condition last.
 * `round` may choose how halves go, and takes the way that every device and the folder agree on. Results
 * that GLSL makes lowp from a highp argument are highp, as RelaxedPrecision would narrow the argument too. */
/* clang-format off */
const struct builtin builtins[] = {
    {"radians", SAME, {SAME}, IS(STD(Radians))},
    {"degrees", SAME, {SAME}, IS(STD(Degrees))},
    {"sin", SAME, {SAME}, IS(STD(Sin))},
    {"cos", SAME, {SAME}, IS(STD(Cos))},
    {"tan", SAME, {SAME}, IS(STD(Tan))},
    {"asin", SAME, {SAME}, IS(STD(Asin))},
    {"acos", SAME, {SAME}, IS(STD(Acos))},
    {"atan", SAME, {SAME}, IS(STD(Atan))},
    {"atan", SAME, {SAME, SAME}, IS(STD(Atan2))},
    {"sinh", SAME, {SAME}, IS(STD(Sinh)), ES3},
    {"cosh", SAME, {SAME}, IS(STD(Cosh)), ES3},
    {"tanh", SAME, {SAME}, IS(STD(Tanh)), ES3},
    {"asinh", SAME, {SAME}, IS(STD(Asinh)), ES3},
    {"acosh", SAME, {SAME}, IS(STD(Acosh)), ES3},
    {"atanh", SAME, {SAME}, IS(STD(Atanh)), ES3},

    {"pow", SAME, {SAME, SAME}, IS(STD(Pow))},
    {"exp", SAME, {SAME}, IS(STD(Exp))},
    {"log", SAME, {SAME}, IS(STD(Log))},
    {"exp2", SAME, {SAME}, IS(STD(Exp2))},
    {"log2", SAME, {SAME}, IS(STD(Log2))},
    {"sqrt", SAME, {SAME}, IS(STD(Sqrt))},
    {"inversesqrt", SAME, {SAME}, IS(STD(InverseSqrt))},

    {"abs", SAME, {SAME}, IS(STD(FAbs))},
    {"abs", SAME, {SAME}, IS(0, STD(SAbs)), ES3},
    {"sign", SAME, {SAME}, IS(STD(FSign))},
    {"sign", SAME, {SAME}, IS(0, STD(SSign)), ES3},
    {"floor", SAME, {SAME}, IS(STD(Floor))},
    {"ceil", SAME, {SAME}, IS(STD(Ceil))},
    {"fract", SAME, {SAME}, IS(STD(Fract))},
    {"trunc", SAME, {SAME}, IS(STD(Trunc)), ES3},
    {"round", SAME, {SAME}, IS(STD(RoundEven)), ES3},
    {"roundEven", SAME, {SAME}, IS(STD(RoundEven)), ES3},
    {"mod", SAME, {SAME, SAME}, IS(OP(FMod))},
    {"mod", SAME, {SAME, SCALAR}, IS(OP(FMod))},
    {"modf", SAME, {SAME, SAME}, IS(STD(Modf)), ES3, .outputs = BIT(1)},
    {"min", SAME, {SAME, SAME}, IS(STD(FMin))},
    {"min", SAME, {SAME, SCALAR}, IS(STD(FMin))},
    {"min", SAME, {SAME, SAME}, IS(0, STD(SMin), STD(UMin)), ES3},
    {"min", SAME, {SAME, SCALAR}, IS(0, STD(SMin), STD(UMin)), ES3},
    {"max", SAME, {SAME, SAME}, IS(STD(FMax))},
    {"max", SAME, {SAME, SCALAR}, IS(STD(FMax))},
    {"max", SAME, {SAME, SAME}, IS(0, STD(SMax), STD(UMax)), ES3},
    {"max", SAME, {SAME, SCALAR}, IS(0, STD(SMax), STD(UMax)), ES3},
    {"clamp", SAME, {SAME, SAME, SAME}, IS(STD(FClamp))},
    {"clamp", SAME, {SAME, SCALAR, SCALAR}, IS(STD(FClamp))},
    {"clamp", SAME, {SAME, SAME, SAME}, IS(0, STD(SClamp), STD(UClamp)), ES3},
    {"clamp", SAME, {SAME, SCALAR, SCALAR}, IS(0, STD(SClamp), STD(UClamp)), ES3},
    {"mix", SAME, {SAME, SAME, SAME}, IS(STD(FMix))},
    {"mix", SAME, {SAME, SAME, SCALAR}, IS(STD(FMix))},
    {"mix", SAME, {SAME, SAME, BOOLS}, IS(OP(Select)), ES3},
    {"mix", SAME, {SAME, SAME, BOOLS}, IS(0, OP(Select), OP(Select), OP(Select)),
     .where = {SINCE(300), NEEDS(EXT_shader_integer_mix), .core = 310}},
    {"step", SAME, {SAME, SAME}, IS(STD(Step))},
    {"step", SAME, {SCALAR, SAME}, IS(STD(Step))},
    {"smoothstep", SAME, {SAME, SAME, SAME}, IS(STD(SmoothStep))},
    {"smoothstep", SAME, {SCALAR, SCALAR, SAME}, IS(STD(SmoothStep))},
    {"isnan", BOOLS, {SAME}, IS(OP(IsNan)), ES3},
    {"isinf", BOOLS, {SAME}, IS(OP(IsInf)), ES3},
    {"floatBitsToInt", INTS, {SAME}, IS(OP(Bitcast)), ES3, HIGH},
    {"floatBitsToUint", UINTS, {SAME}, IS(OP(Bitcast)), ES3, HIGH},
    {"intBitsToFloat", FLOATS, {SAME}, IS(0, OP(Bitcast)), ES3, HIGH},
    {"uintBitsToFloat", FLOATS, {SAME}, IS(0, 0, OP(Bitcast)), ES3, HIGH},
    {"fma", SAME, {SAME, SAME, SAME}, IS(STD(Fma)), .where = {WITH_SHADER5}},
    {"frexp", SAME, {SAME, INTS}, IS(STD(Frexp)), ES31, HIGH, .outputs = BIT(1)},
    {"ldexp", SAME, {SAME, INTS}, IS(STD(Ldexp)), ES31, HIGH},

    {"packSnorm2x16", TYPE_UINT, {TYPE_VEC2}, IS(STD(PackSnorm2x16)), ES3, HIGH},
    {"unpackSnorm2x16", TYPE_VEC2, {TYPE_UINT}, IS(0, 0, STD(UnpackSnorm2x16)), ES3, HIGH},
    {"packUnorm2x16", TYPE_UINT, {TYPE_VEC2}, IS(STD(PackUnorm2x16)), ES3, HIGH},
    {"unpackUnorm2x16", TYPE_VEC2, {TYPE_UINT}, IS(0, 0, STD(UnpackUnorm2x16)), ES3, HIGH},
    {"packHalf2x16", TYPE_UINT, {TYPE_VEC2}, IS(STD(PackHalf2x16)), ES3, HIGH},
    {"unpackHalf2x16", TYPE_VEC2, {TYPE_UINT},
     IS(0, 0, STD(UnpackHalf2x16)), ES3, .precision = PRECISION_MEDIUM},
    {"packSnorm4x8", TYPE_UINT, {TYPE_VEC4}, IS(STD(PackSnorm4x8)), ES31, HIGH},
    {"unpackSnorm4x8", TYPE_VEC4, {TYPE_UINT}, IS(0, 0, STD(UnpackSnorm4x8)), ES31, HIGH},
    {"packUnorm4x8", TYPE_UINT, {TYPE_VEC4}, IS(STD(PackUnorm4x8)), ES31, HIGH},
    {"unpackUnorm4x8", TYPE_VEC4, {TYPE_UINT}, IS(0, 0, STD(UnpackUnorm4x8)), ES31, HIGH},

    {"length", SCALAR, {SAME}, IS(STD(Length))},
    {"distance", SCALAR, {SAME, SAME}, IS(STD(Distance))},
    {"dot", SCALAR, {SAME, SAME}, IS(OP(Dot))},
    {"cross", TYPE_VEC3, {TYPE_VEC3, TYPE_VEC3}, IS(STD(Cross))},
    {"normalize", SAME, {SAME}, IS(STD(Normalize))},
    {"faceforward", SAME, {SAME, SAME, SAME}, IS(STD(FaceForward))},
    {"reflect", SAME, {SAME, SAME}, IS(STD(Reflect))},
    {"refract", SAME, {SAME, SAME, SCALAR}, IS(STD(Refract))},

    {"matrixCompMult", MATRIX, {MATRIX, MATRIX}, IS(OP(FMul))},
    {"outerProduct", PRODUCT, {VECTOR, ANY_VECTOR}, IS(OP(OuterProduct)), ES3},
    {"transpose", TRANSPOSED, {MATRIX}, IS(OP(Transpose)), ES3},
    {"determinant", SCALAR, {SQUARE}, IS(STD(Determinant)), ES3},
    {"inverse", SQUARE, {SQUARE}, IS(STD(MatrixInverse)), ES3},

    {"lessThan", BOOLS, {VECTOR, VECTOR}, IS(OP(FOrdLessThan), OP(SLessThan), OP(ULessThan))},
    {"lessThanEqual", BOOLS, {VECTOR, VECTOR},
     IS(OP(FOrdLessThanEqual), OP(SLessThanEqual), OP(ULessThanEqual))},
    {"greaterThan", BOOLS, {VECTOR, VECTOR}, IS(OP(FOrdGreaterThan), OP(SGreaterThan), OP(UGreaterThan))},
    {"greaterThanEqual", BOOLS, {VECTOR, VECTOR},
     IS(OP(FOrdGreaterThanEqual), OP(SGreaterThanEqual), OP(UGreaterThanEqual))},
    {"equal", BOOLS, {VECTOR, VECTOR}, IS(OP(FOrdEqual), OP(IEqual), OP(IEqual), OP(LogicalEqual))},
    {"notEqual", BOOLS, {VECTOR, VECTOR},
     IS(OP(FUnordNotEqual), OP(INotEqual), OP(INotEqual), OP(LogicalNotEqual))},
    {"any", SCALAR, {VECTOR}, IS(0, 0, 0, OP(Any))},
    {"all", SCALAR, {VECTOR}, IS(0, 0, 0, OP(All))},
    {"not", VECTOR, {VECTOR}, IS(0, 0, 0, OP(LogicalNot))},

    {"dFdx", SAME, {SAME}, IS(OP(DPdx)), DERIVATIVE},
    {"dFdy", SAME, {SAME}, IS(OP(DPdy)), DERIVATIVE},
    {"fwidth", SAME, {SAME}, IS(OP(Fwidth)), DERIVATIVE},
    {"interpolateAtCentroid", SAME, {SAME}, INTERPOLATION(Centroid)},
    {"interpolateAtSample", SAME, {SAME, TYPE_INT}, INTERPOLATION(Sample)},
    {"interpolateAtOffset", SAME, {SAME, TYPE_VEC2}, INTERPOLATION(Offset)},

    {"uaddCarry", SAME, {SAME, SAME, SAME}, IS(0, 0, OP(IAddCarry)), ES31, HIGH, .outputs = BIT(2)},
    {"usubBorrow", SAME, {SAME, SAME, SAME}, IS(0, 0, OP(ISubBorrow)), ES31, HIGH, .outputs = BIT(2)},
    {"umulExtended", TYPE_VOID, {SAME, SAME, SAME, SAME},
     IS(0, 0, OP(UMulExtended)), ES31, HIGH, .outputs = BIT(2) | BIT(3)},
    {"imulExtended", TYPE_VOID, {SAME, SAME, SAME, SAME},
     IS(0, OP(SMulExtended)), ES31, HIGH, .outputs = BIT(2) | BIT(3)},
    {"bitfieldExtract", SAME, {SAME, TYPE_INT, TYPE_INT},
     IS(0, OP(BitFieldSExtract), OP(BitFieldUExtract)), ES31},
    {"bitfieldInsert", SAME, {SAME, SAME, TYPE_INT, TYPE_INT},
     IS(0, OP(BitFieldInsert), OP(BitFieldInsert)), ES31},
    {"bitfieldReverse", SAME, {SAME}, IS(0, OP(BitReverse), OP(BitReverse)), ES31, HIGH},
    {"bitCount", INTS, {SAME}, IS(0, OP(BitCount), OP(BitCount)), ES31, HIGH},
    {"findLSB", INTS, {SAME}, IS(0, STD(FindILsb), STD(FindILsb)), ES31, HIGH},
    {"findMSB", INTS, {SAME}, IS(0, STD(FindSMsb), STD(FindUMsb)), ES31, HIGH},

    {"atomicCounter", COUNTER(Load)},
    {"atomicCounterIncrement", COUNTER(IIncrement)},
    {"atomicCounterDecrement", COUNTER(IDecrement)},
    {"atomicAdd", ONE, {ONE, ONE}, ATOMIC(IAdd, IAdd)},
    {"atomicMin", ONE, {ONE, ONE}, ATOMIC(SMin, UMin)},
    {"atomicMax", ONE, {ONE, ONE}, ATOMIC(SMax, UMax)},
    {"atomicAnd", ONE, {ONE, ONE}, ATOMIC(And, And)},
    {"atomicOr", ONE, {ONE, ONE}, ATOMIC(Or, Or)},
    {"atomicXor", ONE, {ONE, ONE}, ATOMIC(Xor, Xor)},
    {"atomicExchange", ONE, {ONE, ONE}, ATOMIC(Exchange, Exchange)},
    {"atomicCompSwap", ONE, {ONE, ONE, ONE}, ATOMIC(CompareExchange, CompareExchange)},

    {"imageSize", EXTENT, {IMAGE}, ON_IMAGE(ImageQuerySize), HIGH},
    {"imageLoad", TEXEL, {IMAGE, COORDINATE}, ON_IMAGE(ImageRead)},
    {"imageStore", TYPE_VOID, {IMAGE, COORDINATE, TEXEL}, ON_IMAGE(ImageWrite)},
    {"imageAtomicAdd", SCALAR, {IMAGE, COORDINATE, SCALAR}, INTEGER_ATOMIC(IAdd, IAdd), IMAGE_ATOMIC},
    {"imageAtomicMin", SCALAR, {IMAGE, COORDINATE, SCALAR}, INTEGER_ATOMIC(SMin, UMin), IMAGE_ATOMIC},
    {"imageAtomicMax", SCALAR, {IMAGE, COORDINATE, SCALAR}, INTEGER_ATOMIC(SMax, UMax), IMAGE_ATOMIC},
    {"imageAtomicAnd", SCALAR, {IMAGE, COORDINATE, SCALAR}, INTEGER_ATOMIC(And, And), IMAGE_ATOMIC},
    {"imageAtomicOr", SCALAR, {IMAGE, COORDINATE, SCALAR}, INTEGER_ATOMIC(Or, Or), IMAGE_ATOMIC},
    {"imageAtomicXor", SCALAR, {IMAGE, COORDINATE, SCALAR}, INTEGER_ATOMIC(Xor, Xor), IMAGE_ATOMIC},
    {"imageAtomicExchange", SCALAR, {IMAGE, COORDINATE, SCALAR},
     IS(OP(AtomicExchange), OP(AtomicExchange), OP(AtomicExchange)), HIGH, IMAGE_ATOMIC},
    {"imageAtomicCompSwap", SCALAR, {IMAGE, COORDINATE, SCALAR, SCALAR},
     INTEGER_ATOMIC(CompareExchange, CompareExchange), IMAGE_ATOMIC},

    {"barrier", COMMAND(BARRIER, .stages = BIT(GLSL_TESS_CONTROL) | BIT(GLSL_COMPUTE))},
    {"memoryBarrier", COMMAND(MEMORY_BARRIER, )},
    {"memoryBarrierAtomicCounter", COMMAND(COUNTER_BARRIER, )},
    {"memoryBarrierBuffer", COMMAND(BUFFER_BARRIER, )},
    {"memoryBarrierImage", COMMAND(IMAGE_BARRIER, )},
    {"memoryBarrierShared", COMMAND(SHARED_BARRIER, IN_STAGE(COMPUTE))},
    {"groupMemoryBarrier", COMMAND(GROUP_BARRIER, IN_STAGE(COMPUTE))},
    {"EmitVertex", COMMAND(EMIT_VERTEX, IN_STAGE(GEOMETRY))},
    {"EndPrimitive", COMMAND(END_PRIMITIVE, IN_STAGE(GEOMETRY))},
    {.name = ""},
};
/* clang-format on */

/* The argument that the others go by: the first that is not a SCALAR. */
static uint32_t leader_of(const struct builtin *builtin)
{
    uint32_t index = 0;
    while (builtin->parameters[index] == SCALAR)
        index++;
    return index;
}

static uint32_t parameter_count(const struct builtin *builtin)
{
    uint32_t count = 0;
    while (count < COUNT_OF(builtin->parameters) && builtin->parameters[count])
        count++;
    return count;
}

static enum type_kind scalar_kind(const struct type *type)
{
    return is_basic(type) ? type->kind : type->texel;
}

uint32_t builtin_instruction(const struct builtin *builtin, const struct node *const *arguments,
                             uint32_t count)
{
    return builtin->instructions[count ? scalar_kind(arguments[0]->type) : 0];
}

/* What the pattern stands for beside this leader, or NULL if the leader does not fit it. */
static const struct type *resolve(uint32_t pattern, const struct type *leader, const struct type *last)
{
    const struct shape *shape = &sampler_shapes[leader->shape];
    switch (pattern) {
    case SAME:
        return leader->columns == 1 ? leader : NULL;
    case ONE:
        return is_scalar(leader) ? leader : NULL;
    case IMAGE:
        return leader->kind == KIND_IMAGE ? leader : NULL;
    case COORDINATE: /* a cube's third counts faces, through all the layers */
        return vector_type(KIND_INT, MIN(shape->axes + shape->arrayed, 3));
    case EXTENT:
        return vector_type(KIND_INT, shape->size_axes + shape->arrayed);
    case TEXEL:
        return vector_type(leader->texel, 4);
    case VECTOR:
        return is_vector(leader) ? leader : NULL;
    case MATRIX:
        return is_matrix(leader) ? leader : NULL;
    case SQUARE:
        return is_matrix(leader) && leader->columns == leader->rows ? leader : NULL;
    case SCALAR:
        return vector_type(scalar_kind(leader), 1);
    case FLOATS:
    case INTS:
    case UINTS:
    case BOOLS:
        return vector_type(KIND_FLOAT + (pattern - FLOATS), leader->rows);
    case ANY_VECTOR:
        return is_vector(last) && last->kind == leader->kind ? last : NULL;
    case TRANSPOSED:
        return matrix_type(leader->rows, leader->columns);
    case PRODUCT:
        return matrix_type(last->rows, leader->rows);
    default:
        return &basic_types[pattern];
    }
}

const struct type *match_builtin(const struct builtin *builtin, const struct node *const *arguments,
                                 uint32_t count)
{
    if (count != parameter_count(builtin))
        return NULL;
    if (!count)
        return TYPE(VOID);
    const struct type *leader = arguments[leader_of(builtin)]->type, *last = arguments[count - 1]->type;
    if (!builtin->instructions[scalar_kind(leader)])
        return NULL;
    for (uint32_t i = 0; i < count; i++) {
        if (arguments[i]->type != resolve(builtin->parameters[i], leader, last))
            return NULL;
    }
    return resolve(builtin->result, leader, last);
}

/* The specification's words. */
static const char *pattern_name(uint32_t pattern, enum type_kind kind)
{
    static const char *const generic[] = {"genType", "genIType", "genUType", "genBType"};
    static const char *const vectors[] = {"vec", "ivec", "uvec", "bvec"};
    static const char *const images[] = {"image", "iimage", "uimage", ""};
    if (pattern < TYPE_COUNT)
        return basic_types[pattern].name;
    if (pattern == SCALAR || pattern == ONE || pattern == TEXEL)
        return vector_type(kind, pattern == TEXEL ? 4 : 1)->name;
    if (pattern == IMAGE || pattern == COORDINATE)
        return pattern == IMAGE ? images[kind] : "ivec";
    if (pattern == VECTOR || pattern == ANY_VECTOR)
        return vectors[kind];
    if (pattern == MATRIX || pattern == SQUARE)
        return pattern == MATRIX ? "mat" : "matN";
    return generic[pattern == SAME ? kind : pattern - FLOATS];
}

void describe_builtin(struct job *job, struct text *text, const struct builtin *builtin)
{
    for (int kind = 0; kind < SCALAR_KIND_COUNT; kind++) {
        if (!builtin->instructions[kind])
            continue;
        text_print(job, text, "%s%s(", text->count ? ", " : "", builtin->name);
        for (uint32_t i = 0; i < parameter_count(builtin); i++)
            text_print(job, text, "%s%s", i ? ", " : "", pattern_name(builtin->parameters[i], kind));
        text_print(job, text, ")");
    }
}
