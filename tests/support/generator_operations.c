/* The generator's operators and built-in functions. */
#include "support/generator_parts.h"

/* The results that a row can give: a set of bases, and a set of shapes. */
enum {
    F = BIT(FLOAT),
    I = BIT(INT),
    B = BIT(BOOL),
    U = BIT(UINT),
    SCALAR = BIT(4),
    VEC2 = BIT(5),
    VEC3 = BIT(6),
    VEC4 = BIT(7),
    MATRIX = BIT(8),
    VECTOR = VEC2 | VEC3 | VEC4,
    GENERIC = SCALAR | VECTOR,
    ANY = GENERIC | MATRIX,
    ES3 = BIT(9),
};

/* In a pattern, @ is the name of the result's type, and $ with a letter is an operand: see operand_type.
 * The result has `degree` times the bits of the largest operand, and `more`. A degree of 0 asks for operands
 * that keep to STORED_BITS. */
struct operation {
    unsigned results;
    const char *pattern;
    enum level level;
    int degree;
    struct bits more;
};

static const struct operation exact_operations[] = {
    {F | I | U | ANY, "$T + $G", SUM, 1, {1, 0}},
    {F | I | U | ANY, "$G + $T", SUM, 1, {1, 0}},
    {F | I | U | ANY, "$T - $G", SUM, 1, {1, 0}},
    {F | I | U | ANY, "$G - $T", SUM, 1, {1, 0}},
    {F | I | U | GENERIC, "$T * $T", PRODUCT, 2, {0, 0}},
    {F | I | U | ANY, "$T * $S", PRODUCT, 2, {0, 0}},
    {F | I | U | ANY, "$S * $T", PRODUCT, 2, {0, 0}},
    {F | I | U | ANY, "-$T", PREFIX, 1, {0, 0}},
    {F | I | U | ANY, "+$T", PREFIX, 1, {0, 0}},
    {F | ANY, "$T / 4.0", PRODUCT, 1, {0, 2}},
    {F | VECTOR | MATRIX, "$L * $R", PRODUCT, 2, {2, 0}},
    {F | VECTOR, "$k * $W", PRODUCT, 2, {2, 0}},
    {I | GENERIC, "$T / 3", PRODUCT, 1, {0, 0}},
    {I | GENERIC, "$T / (2 * $G + 1)", PRODUCT, 1, {1, 0}},
    {I | GENERIC | ES3, "abs($T) % (abs($G) + 1)", PRODUCT, 1, {1, 0}},
    {U | GENERIC, "$T / ($G % 64u + 1u)", PRODUCT, 1, {0, 0}},
    {U | GENERIC, "$G % ($T | 1u)", PRODUCT, 1, {0, 0}},

    {I | U | GENERIC | ES3, "$T & $G", BIT_AND, 1, {1, 0}},
    {I | U | GENERIC | ES3, "$G | $T", BIT_OR, 1, {1, 0}},
    {I | U | GENERIC | ES3, "$T ^ $G", BIT_XOR, 1, {1, 0}},
    {I | U | GENERIC | ES3, "~$T", PREFIX, 1, {1, 0}},
    {I | GENERIC | ES3, "$T << ($u & 3u)", SHIFT, 1, {3, 0}},
    {I | GENERIC | ES3, "$T >> ($G & 3)", SHIFT, 1, {0, 0}},
    {U | GENERIC, "$T << ($G & 31u)", SHIFT, 1, {0, 0}},
    {U | GENERIC, "$T >> ($i & 31)", SHIFT, 1, {0, 0}},

    {B | SCALAR, "$n < $n", ORDER, 1, {0, 0}},
    {B | SCALAR, "$n > $n", ORDER, 1, {0, 0}},
    {B | SCALAR, "$n <= $n", ORDER, 1, {0, 0}},
    {B | SCALAR, "$n >= $n", ORDER, 1, {0, 0}},
    {B | SCALAR, "$A == $A", EQUALITY, 1, {0, 0}},
    {B | SCALAR, "$A != $A", EQUALITY, 1, {0, 0}},
    {B | SCALAR, "$T ^^ $T", XOR, 1, {0, 0}},
    {B | SCALAR, "!$T", PREFIX, 1, {0, 0}},
    {B | SCALAR, "any($B)", POSTFIX, 1, {0, 0}},
    {B | SCALAR, "all($B)", POSTFIX, 1, {0, 0}},
    {B | VECTOR, "not($T)", POSTFIX, 1, {0, 0}},
    {B | VECTOR, "lessThan($n, $n)", POSTFIX, 1, {0, 0}},
    {B | VECTOR, "lessThanEqual($n, $n)", POSTFIX, 1, {0, 0}},
    {B | VECTOR, "greaterThan($n, $n)", POSTFIX, 1, {0, 0}},
    {B | VECTOR, "greaterThanEqual($n, $n)", POSTFIX, 1, {0, 0}},
    {B | VECTOR, "equal($n, $n)", POSTFIX, 1, {0, 0}},
    {B | VECTOR, "notEqual($n, $n)", POSTFIX, 1, {0, 0}},
    {B | VECTOR, "equal($T, $T)", POSTFIX, 1, {0, 0}},
    {B | VECTOR, "notEqual($T, $T)", POSTFIX, 1, {0, 0}},

    {F | GENERIC, "abs($T)", POSTFIX, 1, {0, 0}},
    {F | GENERIC, "sign($T)", POSTFIX, 1, {0, 0}},
    {F | GENERIC, "floor($T)", POSTFIX, 1, {0, 0}},
    {F | GENERIC, "ceil($T)", POSTFIX, 1, {0, 0}},
    {F | GENERIC, "fract($T)", POSTFIX, 1, {0, 0}},
    {F | GENERIC | ES3, "trunc($T)", POSTFIX, 1, {0, 0}},
    {F | GENERIC | ES3, "roundEven($T)", POSTFIX, 1, {0, 0}},
    {F | GENERIC | ES3, "round($T + 0.25)", POSTFIX, 0, {4, 0}},
    {F | GENERIC, "mod($T, 4.0)", POSTFIX, 1, {2, 0}},
    {F | GENERIC, "mod($T, @(-2.0))", POSTFIX, 1, {1, 0}},
    {F | GENERIC, "min($T, $G)", POSTFIX, 1, {0, 0}},
    {F | GENERIC, "max($T, $G)", POSTFIX, 1, {0, 0}},
    {F | GENERIC, "clamp($T, -abs($S), abs($S))", POSTFIX, 1, {0, 0}},
    {F | GENERIC, "clamp($T, -abs($T), abs($T))", POSTFIX, 1, {0, 0}},
    {F | GENERIC, "mix($T, $T, $G)", POSTFIX, 2, {2, 0}},
    {F | GENERIC | ES3, "mix($T, $T, $b)", POSTFIX, 1, {0, 0}},
    {F | GENERIC, "step($G, $T)", POSTFIX, 1, {0, 0}},
    {I | GENERIC | ES3, "abs($T)", POSTFIX, 1, {0, 0}},
    {I | GENERIC | ES3, "sign($T)", POSTFIX, 1, {0, 0}},
    {I | U | GENERIC | ES3, "min($T, $G)", POSTFIX, 1, {0, 0}},
    {I | U | GENERIC | ES3, "max($T, $G)", POSTFIX, 1, {0, 0}},
    {I | GENERIC | ES3, "clamp($T, -abs($S), abs($S))", POSTFIX, 1, {0, 0}},
    {U | GENERIC, "clamp($T, $T & 7u, $T | 8u)", POSTFIX, 1, {0, 0}},
    /* The sum is never zero, whose sign is open. */
    {U | GENERIC, "floatBitsToUint($f + 0.25)", POSTFIX, 0, {0, 0}},
    {I | GENERIC | ES3, "floatBitsToInt($f + 0.25) >> 20", SHIFT, 0, {11, 0}},
    {F | GENERIC | ES3, "uintBitsToFloat(($u & 0x80700000u) | 0x40800000u)", POSTFIX, 0, {3, 1}},
    {U | SCALAR, "packHalf2x16(vec2($f, $f) + 0.25)", POSTFIX, 0, {0, 0}},
    {F | VEC2 | ES3, "unpackHalf2x16((uint($u) & 0x83808380u) | 0x44004400u)", POSTFIX, 0, {3, 1}},

    {F | SCALAR, "dot($k, $k)", POSTFIX, 2, {2, 0}},
    {F | VEC3, "cross($T, $T)", POSTFIX, 2, {1, 0}},
    {F | GENERIC, "reflect($T, $T)", POSTFIX, 3, {4, 0}},
    {F | GENERIC, "faceforward($T, $T, $T)", POSTFIX, 0, {3, 1}},
    {F | MATRIX, "matrixCompMult($T, $T)", POSTFIX, 2, {0, 0}},
    {F | MATRIX | ES3, "outerProduct($f, $r)", POSTFIX, 2, {0, 0}},
    {F | MATRIX | ES3, "transpose($t)", POSTFIX, 1, {0, 0}},
    {F | SCALAR | ES3, "determinant($Q)", POSTFIX, 4, {5, 0}},
};

/* The operands keep to STORED_BITS, and are moved into a range where the function is smooth. */
static const char *const inexact_patterns[][2] = {
    /* ES 1.00, and ES 3.00 only */
    {"sin($T * 0.375)", "sinh($T * 0.25)"},
    {"cos($T * 0.375)", "cosh($T * 0.25)"},
    {"tan($T * 0.125)", "tanh($T * 0.25)"},
    {"asin($T * 0.1)", "asinh($T)"},
    {"acos($T * 0.1)", "acosh(abs($T) + 1.5)"},
    {"atan($T)", "atanh($T * 0.1)"},
    {"atan($T + 0.25, $T + 0.25)", "@(inverse(mat2($S, $S, $S, $S) * 0.05 + mat2(1))[1][0])"},
    {"pow(abs($T) + 0.5, $T * 0.125)", "@(unpackUnorm2x16(packUnorm2x16(vec2($S, $S) * 0.15)).y)"},
    {"exp($T * 0.25)", "@(unpackSnorm2x16(packSnorm2x16(vec2($S, $S) * 0.15)).x)"},
    {"exp2($T * 0.25)"},
    {"log(abs($T) + 0.5)"},
    {"log2(abs($T) + 0.5)"},
    {"sqrt(abs($T))"},
    {"inversesqrt(abs($T) + 0.5)"},
    {"radians($T * 45.0)"},
    {"degrees($T * 0.02)"},
    {"$G / (abs($T) + 1.0)"},
    {"normalize($T + 0.25)"},
    {"@(length($k))"},
    {"@(distance($k, $k))"},
    {"smoothstep(-abs($S), abs($S) + 1.0, $T)"},
    {"smoothstep(-abs($T), abs($T) + 1.0, $T)"},
    {"refract(normalize($T + 0.25), normalize($T + 0.25), 0.75)"},
};

/* What the operands of one operation must agree on. */
struct choices {
    struct type result, any;
    enum base numeric;
    int inner;
};

static struct choices random_choices(const struct generator *g, struct type result)
{
    struct choices c = {.result = result, .any = random_value_type(g)};
    c.numeric = random_base(g);
    if (c.numeric == BOOL)
        c.numeric = FLOAT;
    /* ES 1.00 has only square matrices. */
    c.inner = g->es3 || result.rows == 1 ? random_int(2, 4) : result.rows;
    return c;
}

static struct type operand_type(const struct choices *c, char letter)
{
    struct type t = c->result, scalar = vector_of(t.base, 1);
    const struct type types[] = {
        ['T'] = t,
        ['S'] = scalar,
        ['G'] = one_in(2) ? t : scalar,
        ['A'] = c->any,
        /* As many rows as the result, of another base. */
        ['f'] = vector_of(FLOAT, t.rows),
        ['i'] = vector_of(INT, t.rows),
        ['u'] = vector_of(UINT, t.rows),
        ['b'] = vector_of(BOOL, t.rows),
        ['n'] = vector_of(c->numeric, t.rows),
        /* The result's row, and its transpose. */
        ['r'] = vector_of(FLOAT, t.columns),
        ['t'] = matrix_of(t.rows, t.columns),
        /* Of a size that the result does not show. */
        ['k'] = vector_of(FLOAT, c->inner),
        ['B'] = vector_of(BOOL, c->inner),
        ['Q'] = matrix_of(c->inner, c->inner),
        ['L'] = matrix_of(c->inner, t.rows),
        ['R'] = matrix_of(t.columns, c->inner),
        ['W'] = matrix_of(t.rows, c->inner),
    };
    return types[(int)letter];
}

/* Operands get no more brackets than they need, so that precedence and grouping are tested too. */
static enum level loosest_operand(const struct operation *operation, const char *dollar)
{
    if (dollar == operation->pattern)
        return operation->level;
    bool is_argument = (dollar[-1] == '(' || (dollar[-1] == ' ' && dollar[-2] == ',')) &&
                       (dollar[2] == ',' || dollar[2] == ')');
    if (is_argument)
        return ASSIGNMENT;
    return operation->level == POSTFIX ? POSTFIX : operation->level - 1;
}

static struct bits result_bits(const struct operation *operation, const struct expression *operands,
                               int count)
{
    struct bits most = {0};
    for (int i = 0; i < count; i++) {
        most.whole = MAX(most.whole, operands[i].bits.whole);
        most.fraction = MAX(most.fraction, operands[i].bits.fraction);
    }
    return (struct bits){most.whole * operation->degree + operation->more.whole,
                         most.fraction * operation->degree + operation->more.fraction};
}

static struct expression apply(struct generator *g, const struct operation *operation, struct type type,
                               int depth)
{
    /* A float has 24 bits, of which some are left for a driver that regroups terms. ES 1.00 promises an int
     * only 16. */
    enum { FLOAT_BITS = 21, INT_BITS = 15 };
    struct choices choices = random_choices(g, type);
    struct type types[4];
    struct expression operands[4] = {0};
    int count = 0;
    for (const char *at = operation->pattern; (at = strchr(at, '$')); at++, count++) {
        types[count] = operand_type(&choices, at[1]);
        operands[count] = random_expression(g, types[count], depth - 1);
    }
    struct bits bits = result_bits(operation, operands, count);
    if (!operation->degree || bits.whole + bits.fraction > (type.base == INT ? INT_BITS : FLOAT_BITS)) {
        for (int i = 0; i < count; i++)
            operands[i] = wrapped(g, types[i], operands[i]);
        bits = result_bits(operation, operands, count);
    }

    const char *result = "", *at = operation->pattern;
    for (int next = 0; *at;) {
        int plain = (int)strcspn(at, "$@");
        if (plain) {
            result = text(g, "%s%.*s", result, plain, at);
            at += plain;
        } else if (*at == '@') {
            result = text(g, "%s%s", result, type_name(g, type));
            at++;
        } else {
            result = text(g, "%s%s", result, operand(g, operands[next++], loosest_operand(operation, at)));
            at += 2;
        }
    }
    return (struct expression){result, operation->level, bits};
}

struct expression random_operation(struct generator *g, struct type type, int depth)
{
    unsigned needed = BIT(type.base) | (type.columns > 1 ? MATRIX : SCALAR << (type.rows - 1));
    for (;;) {
        const struct operation *operation = &PICK(exact_operations);
        if ((operation->results & needed) == needed && (g->es3 || !(operation->results & ES3)))
            return apply(g, operation, type, depth);
    }
}

const char *random_inexact_operation(struct generator *g, struct type type, int depth)
{
    const char *const *patterns = PICK(inexact_patterns);
    const struct operation operation = {.pattern = patterns[g->es3 && patterns[1] && one_in(2)]};
    return apply(g, &operation, type, depth).text;
}
