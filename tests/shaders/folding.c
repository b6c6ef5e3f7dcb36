/* A constant expression must have the value that the device computes from the same operands in uniforms.
 * VKEGL_TEST_SEED picks other values and sizes. */
#include "support/shaders.h"

#include <stdio.h>

/* The operations */

enum base { FLOAT, INT, UINT, BOOL };

/* A row is tried with types that have one of its bases and one of its shapes. */
enum {
    F = BIT(FLOAT),
    I = BIT(INT),
    U = BIT(UINT),
    B = BIT(BOOL),
    SCALAR = BIT(4),
    VEC2 = BIT(5),
    VEC3 = BIT(6),
    VEC4 = BIT(7),
    SQUARE = BIT(8),
    OBLONG = BIT(9),
    VECTOR = VEC2 | VEC3 | VEC4,
    GENERIC = SCALAR | VECTOR,
    MATRIX = SQUARE | OBLONG,
    ANY = GENERIC | MATRIX,
    ES3 = BIT(10),
};

/* Relative errors. NEAR allows another order of operations, and ROUGH what Vulkan allows of sin and its kin.
 */
#define EXACT 0
#define NEAR 5e-5f
#define ROUGH 2e-3f

/* In a pattern, @ is the name of the type that is tried. An operand is $, a letter of type_for and a letter
 * of `ranges`. `result` is a letter of type_for too. */
struct operation {
    unsigned types;
    char result;
    const char *pattern;
    float tolerance;
};

static const struct operation operators[] = {
    {F | I | U | ANY, 'T', "+$Ta", EXACT},
    {F | I | U | ANY, 'T', "-$Ta", EXACT},
    {F | I | U | ANY, 'T', "$Ta + $Ga", EXACT},
    {F | I | U | ANY, 'T', "$Ga + $Ta", EXACT},
    {F | I | U | ANY, 'T', "$Ta - $Ga", EXACT},
    {F | I | U | ANY, 'T', "$Ga - $Ta", EXACT},
    {F | I | U | GENERIC, 'T', "$Ta * $Ta", EXACT},
    {F | I | U | VECTOR | MATRIX, 'T', "$Ta * $Sa", EXACT},
    {F | I | U | VECTOR | MATRIX, 'T', "$Sa * $Ta", EXACT},
    {F | ANY, 'T', "$Ta / $Gz", NEAR},
    {F | ANY, 'T', "$Ga / $Tz", NEAR},
    {I | U | GENERIC, 'T', "$Ta / $Gz", EXACT},
    {I | U | GENERIC, 'T', "$Ga / $Tz", EXACT},
    {F | VECTOR | MATRIX, 'T', "$Lm * $Rm", NEAR},
    {F | VECTOR, 'T', "$km * $Wm", NEAR},
    {I | U | GENERIC | ES3, 'T', "$TP % $Gp", EXACT},
    {I | U | GENERIC | ES3, 'T', "$GP % $Tp", EXACT},
    {I | U | GENERIC | ES3, 'T', "~$Ta", EXACT},
    {I | U | GENERIC | ES3, 'T', "$Ta & $Ga", EXACT},
    {I | U | GENERIC | ES3, 'T', "$Ga | $Ta", EXACT},
    {I | U | GENERIC | ES3, 'T', "$Ta ^ $Ga", EXACT},
    {I | U | GENERIC | ES3, 'T', "$Ta << $ih", EXACT},
    {I | U | GENERIC | ES3, 'T', "$Ta << $Uh", EXACT},
    {I | U | GENERIC | ES3, 'T', "$Ta >> $uh", EXACT},
    {I | U | GENERIC | ES3, 'T', "$Ta >> $Ih", EXACT},
    {F | I | U | SCALAR, '4', "bvec4($Ts < $Ts, $Ts > $Ts, $Ts <= $Ts, $Ts >= $Ts)", EXACT},
    {F | I | U | SCALAR, '4', "bvec4($Ta < $Ta, $Ta > $Ta, $Ta <= $Ta, $Ta >= $Ta)", EXACT},
    {F | I | U | B | ANY, '4', "bvec4($Ts == $Ts, $Ts != $Ts, $T1 == $T1, $T1 != $T1)", EXACT},
    {B | SCALAR, '4', "bvec4($T0 && $T0, $T0 && $T1, $T1 && $T0, $T1 && $T1)", EXACT},
    {B | SCALAR, '4', "bvec4($T0 || $T0, $T0 || $T1, $T1 || $T0, $T1 || $T1)", EXACT},
    {B | SCALAR, '4', "bvec4($T0 ^^ $T0, $T0 ^^ $T1, $T1 ^^ $T0, $T1 ^^ $T1)", EXACT},
    {B | SCALAR, '4', "bvec4(!$T0, !$T1, !!$T0, !!$T1)", EXACT},
    {F | I | U | B | ANY, 'T', "$Bs ? $Ta : $Ta", EXACT},
    /* These differ if anything is kept in more than 32 bits. */
    {F | ANY, 'T', "($TL + $Tm) - $TL", EXACT},
    {I | U | GENERIC | ES3, 'T', "($Ta * $Ta + $Ta) / $Tp", EXACT},
    {F | GENERIC | ES3, 'T', "@($ia) - @($ia)", EXACT},
};

static const struct operation constructors[] = {
    {F | I | U | B | ANY, 'T', "@($Fp)", EXACT},
    {F | I | U | B | ANY, 'T', "@($Ia)", EXACT},
    {I | U | B | GENERIC | ES3, 'T', "@($Ua)", EXACT},
    /* SwiftShader rounds a large uint twice on its way to a float. */
    {F | ANY | ES3, 'T', "@($Ua)", NEAR},
    {F | GENERIC | ES3, 'T', "@($ua)", NEAR},
    {F | I | U | B | ANY, 'T', "@($Bs)", EXACT},
    {F | I | B | GENERIC, 'T', "@($fa)", EXACT},
    {U | GENERIC, 'T', "@($fP)", EXACT},
    {F | I | U | B | GENERIC, 'T', "@($ia)", EXACT},
    {I | U | B | GENERIC | ES3, 'T', "@($ua)", EXACT},
    {F | I | U | B | GENERIC, 'T', "@($bs)", EXACT},
    {B | GENERIC, 'T', "@($fs)", EXACT},
    {B | GENERIC, 'T', "@($is)", EXACT},
    {F | I | U | B | GENERIC, 'T', "@($Qp)", EXACT},
    {F | I | U | B | VEC4, 'T', "@($Ia, vec2($Bs, $Fp), $kp)", EXACT},
    {F | MATRIX, 'T', "@($Qa)", EXACT},
    {F | MATRIX, 'T', "@($La)", EXACT},
    {F | SCALAR, 'T', "mat3($Ia, $Bs, vec4($ka.xy, 1, 2), vec4($Fa))[1][$Ix]", EXACT},
    {F | I | U | B | VECTOR, 'T', "@($Ta.yxxy.wzyx.bgra)", EXACT},
    {F | I | U | B | VECTOR, 'S', "$Ta[$Ix]", EXACT},
    {F | MATRIX, 'f', "$Ta[$Ix]", EXACT},
    {F | I | U | B | ANY, 'T', "Pair($Ta, $Ta).second", EXACT},
    {F | I | U | B | ANY, 'B', "Pair($T1, $Ts) == Pair($T1, $T1)", EXACT},
    {F | I | U | B | ANY, 'B', "Pair($T1, $T1) != Pair($T1, $T1)", EXACT},
    {F | I | U | B | ANY | ES3, 'T', "@[]($Ta, $Ta)[$Ix]", EXACT},
    {F | I | U | B | ANY | ES3, 'B', "@[]($T1, $Ts) != @[2]($T1, $T1)", EXACT},
    {F | I | GENERIC | ES3, 'T', "Pair[](Pair($Ta, $Ta), Pair($Ta, $Ta))[$Ix].first", EXACT},
};

static const struct operation functions[] = {
    {F | GENERIC, 'T', "radians($Ta)", NEAR},
    {F | GENERIC, 'T', "degrees($Ta)", NEAR},
    {F | GENERIC, 'T', "sin($Tm)", ROUGH},
    {F | GENERIC, 'T', "cos($Tm)", ROUGH},
    {F | GENERIC, 'T', "tan($Tu)", ROUGH},
    {F | GENERIC, 'T', "asin($Tu)", ROUGH},
    {F | GENERIC, 'T', "acos($Tu)", ROUGH},
    {F | GENERIC, 'T', "atan($Ta)", ROUGH},
    {F | GENERIC, 'T', "atan($Tz, $Tz)", ROUGH},
    {F | GENERIC | ES3, 'T', "sinh($Tm)", ROUGH},
    {F | GENERIC | ES3, 'T', "cosh($Tm)", ROUGH},
    {F | GENERIC | ES3, 'T', "tanh($Tm)", ROUGH},
    {F | GENERIC | ES3, 'T', "asinh($Tm)", ROUGH},
    {F | GENERIC | ES3, 'T', "acosh($Tp)", ROUGH},
    {F | GENERIC | ES3, 'T', "atanh($Tu)", ROUGH},
    {F | GENERIC, 'T', "pow($Tp, $Tm)", ROUGH},
    {F | GENERIC, 'T', "exp($Tm)", NEAR},
    {F | GENERIC, 'T', "log($Tp)", NEAR},
    {F | GENERIC, 'T', "exp2($Tm)", NEAR},
    {F | GENERIC, 'T', "log2($Tp)", NEAR},
    {F | GENERIC, 'T', "sqrt($TP)", NEAR},
    {F | GENERIC, 'T', "inversesqrt($Tp)", NEAR},

    {F | GENERIC, 'T', "abs($Ta)", EXACT},
    {F | GENERIC, 'T', "sign($Ts * $Ta)", EXACT},
    {I | GENERIC | ES3, 'T', "abs($Ta)", EXACT},
    {I | GENERIC | ES3, 'T', "sign($Ts * $Ta)", EXACT},
    {F | GENERIC, 'T', "floor($Ta)", EXACT},
    {F | GENERIC, 'T', "ceil($Ta)", EXACT},
    {F | GENERIC, 'T', "fract($Ta)", NEAR},
    {F | GENERIC | ES3, 'T', "trunc($Ta)", EXACT},
    /* Which way `round` takes a half is open. */
    {F | GENERIC | ES3, 'T', "round($Tm)", EXACT},
    {F | GENERIC | ES3, 'T', "roundEven($Ta)", EXACT},
    {F | GENERIC | ES3, 'T', "roundEven($Tq + 0.5)", EXACT},
    {F | GENERIC, 'T', "mod($Tm * 8.0, $Tz)", NEAR},
    {F | VECTOR, 'T', "mod($Tm * 8.0, $Sz)", NEAR},
    {F | GENERIC, 'T', "min($Ta, $Ta)", EXACT},
    {F | GENERIC, 'T', "max($Ta, $Ta)", EXACT},
    {F | GENERIC, 'T', "clamp($Ta, $Tm, $Tp)", EXACT},
    {F | VECTOR, 'T', "min($Ta, $Sa)", EXACT},
    {F | VECTOR, 'T', "max($Ta, $Sa)", EXACT},
    {F | VECTOR, 'T', "clamp($Ta, $Sm, $Sp)", EXACT},
    {I | U | GENERIC | ES3, 'T', "min($Ta, $Ga)", EXACT},
    {I | U | GENERIC | ES3, 'T', "max($Ta, $Ga)", EXACT},
    {I | U | GENERIC | ES3, 'T', "clamp($Ta, $Tm, $Tp)", EXACT},
    {I | U | VECTOR | ES3, 'T', "clamp($Ta, $Sm, $Sp)", EXACT},
    {F | GENERIC, 'T', "mix($Tm, $Tm, $Tm)", NEAR},
    {F | VECTOR, 'T', "mix($Tm, $Tm, $Sm)", NEAR},
    {F | GENERIC | ES3, 'T', "mix($Ta, $Ta, $bs)", EXACT},
    {F | GENERIC, 'T', "step($Ts, $Ts)", EXACT},
    {F | VECTOR, 'T', "step($Ss, $Ts)", EXACT},
    {F | GENERIC, 'T', "smoothstep($Tu, $Tp, $Tm * 4.0)", NEAR},
    {F | VECTOR, 'T', "smoothstep($Su, $Sp, $Tm * 4.0)", NEAR},
    {F | GENERIC | ES3, 'b', "isnan(uintBitsToFloat($ux | 0x7f800000u))", EXACT},
    {F | GENERIC | ES3, 'b', "isinf(uintBitsToFloat($ux << 23 | $ux << 31 | 0x7f000000u))", EXACT},
    {F | GENERIC | ES3, 'i', "floatBitsToInt($Tz)", EXACT},
    {F | GENERIC | ES3, 'u', "floatBitsToUint($Tz)", EXACT},
    /* The masks leave normal numbers. */
    {F | GENERIC | ES3, 'T', "intBitsToFloat($ia & ~0x01000000 | 0x00800000)", EXACT},
    {F | GENERIC | ES3, 'T', "uintBitsToFloat($ua & ~0x01000000u | 0x00800000u)", EXACT},
    {F | VEC2 | ES3, 'T', "unpackHalf2x16($Ua & ~0x08000800u | 0x04000400u)", EXACT},
    {F | VEC2 | ES3, 'T', "unpackSnorm2x16($Ua)", NEAR},
    {F | VEC2 | ES3, 'T', "unpackSnorm2x16($U1 * 0x7fff8000u)", NEAR},
    {F | VEC2 | ES3, 'T', "unpackUnorm2x16($Ua)", NEAR},
    /* Fifths are never halfway between two steps, and 16 bits hold these quarters exactly. */
    {F | VEC2 | ES3, 'U', "packSnorm2x16($Tq * 0.2)", EXACT},
    {F | VEC2 | ES3, 'U', "packUnorm2x16($Tq * 0.2)", EXACT},
    {F | VEC2 | ES3, 'U', "packHalf2x16($Tq + 0.25)", EXACT},

    {F | GENERIC, 'S', "length($Ta)", NEAR},
    {F | GENERIC, 'S', "distance($Tm, $Tm)", NEAR},
    {F | GENERIC, 'S', "dot($Tm, $Tm)", NEAR},
    {F | VEC3, 'T', "cross($Tm, $Tm)", NEAR},
    {F | GENERIC, 'T', "normalize($Tz)", NEAR},
    {F | GENERIC, 'T', "faceforward($Ta, $Tm, $Tm)", EXACT},
    {F | GENERIC, 'T', "faceforward($Ta, $T0, $Tm)", EXACT},
    {F | GENERIC, 'T', "reflect($Tm, $Tu)", NEAR},
    {F | GENERIC, 'T', "refract($Tu, $Tu, $Su)", ROUGH},
    {F | GENERIC, 'T', "refract($Tu * 0.25, $Tu, $Sp)", EXACT},
    {F | MATRIX, 'T', "matrixCompMult($Ta, $Ta)", EXACT},
    {F | MATRIX | ES3, 'T', "outerProduct($fa, $ra)", EXACT},
    {F | MATRIX | ES3, 'T', "transpose($ta)", EXACT},
    {F | SQUARE | ES3, 'S', "determinant($Tq)", NEAR},
    /* The diagonal keeps the matrix far from singular. */
    {F | SQUARE | ES3, 'T', "inverse($Tu + @(5)) * 20.0", NEAR},

    {F | I | U | VECTOR, 'b', "lessThan($Ts, $Ts)", EXACT},
    {F | I | U | VECTOR, 'b', "lessThan($Ta, $Ta)", EXACT},
    {F | I | U | VECTOR, 'b', "lessThanEqual($Ts, $Ts)", EXACT},
    {F | I | U | VECTOR, 'b', "greaterThan($Ts, $Ts)", EXACT},
    {F | I | U | VECTOR, 'b', "greaterThanEqual($Ts, $Ts)", EXACT},
    {F | I | U | B | VECTOR, 'b', "equal($Ts, $Ts)", EXACT},
    {F | I | U | B | VECTOR, 'b', "notEqual($Ts, $Ts)", EXACT},
    {B | VECTOR, '4', "bvec4(any($T0), any($T1), any($Ts), any($Ts))", EXACT},
    {B | VECTOR, '4', "bvec4(all($T0), all($T1), all($Ts), all($Ts))", EXACT},
    {B | VECTOR, 'T', "not($Ts)", EXACT},
    {F | GENERIC | ES3, 'T', "dFdx($Ta) + dFdy($Ta) + fwidth($Ta)", EXACT},
};

static const struct operation later_functions[] = {
    {I | U | B | GENERIC, 'T', "mix($Ta, $Ta, $bs)", EXACT},
    {F | GENERIC, 'T', "ldexp($Ta, $iq)", EXACT},
    {F | VEC4, 'T', "unpackSnorm4x8($Ua)", NEAR},
    {F | VEC4, 'T', "unpackSnorm4x8($U1 * 0x7f8081ffu)", NEAR},
    {F | VEC4, 'T', "unpackUnorm4x8($Ua)", NEAR},
    {F | VEC4, 'U', "packSnorm4x8($Tq * 0.2)", EXACT},
    {F | VEC4, 'U', "packUnorm4x8($Tq * 0.2)", EXACT},
    {I | U | GENERIC, 'T', "bitfieldExtract($Ta, $Ih / 2, $Ih / 2)", EXACT},
    {I | U | GENERIC, 'T', "bitfieldExtract($Ta, $I0, 32 * $Ix)", EXACT},
    {I | U | GENERIC, 'T', "bitfieldInsert($Ta, $Ta, $Ih / 2, $Ih / 2)", EXACT},
    {I | U | GENERIC, 'T', "bitfieldInsert($Ta, $Ta, $I0, 32 * $Ix)", EXACT},
    {I | U | GENERIC, 'T', "bitfieldReverse($Ta)", EXACT},
    {I | U | GENERIC, 'i', "bitCount($Ta)", EXACT},
    {I | U | GENERIC, 'i', "findLSB($Ts << $Ih)", EXACT},
    {I | U | GENERIC, 'i', "findMSB($Ta)", EXACT},
    {I | U | GENERIC, 'i', "findMSB($Ts)", EXACT},
    {F | I | GENERIC, 'T', "@[][](@[]($Ta, $Ta), @[]($Ta, $Ta))[$Ix][$Ix]", EXACT},
};

static const struct operation fused[] = {{F | GENERIC, 'T', "fma($Tm, $Tm, $Tm)", NEAR}};

/* Types and values */

struct type {
    enum base base;
    int columns, rows;
};

/* `inner` is a size that the tried type leaves open. */
static struct type type_for(char letter, struct type t, int inner)
{
    const struct type scalar = {t.base, 1, 1};
    const struct type types[] = {
        ['T'] = t,
        ['S'] = scalar,
        ['G'] = random_int(0, 1) ? t : scalar,
        ['F'] = {FLOAT, 1, 1},
        ['I'] = {INT, 1, 1},
        ['U'] = {UINT, 1, 1},
        ['B'] = {BOOL, 1, 1},
        ['4'] = {BOOL, 1, 4},
        /* As many rows as the tried type, of another base. */
        ['f'] = {FLOAT, 1, t.rows},
        ['i'] = {INT, 1, t.rows},
        ['u'] = {UINT, 1, t.rows},
        ['b'] = {BOOL, 1, t.rows},
        /* Its row, its transpose, and the factors of products that give it. */
        ['r'] = {FLOAT, 1, t.columns},
        ['t'] = {FLOAT, t.rows, t.columns},
        ['k'] = {FLOAT, 1, inner},
        ['Q'] = {FLOAT, inner, inner},
        ['L'] = {FLOAT, inner, t.rows},
        ['R'] = {FLOAT, t.columns, inner},
        ['W'] = {FLOAT, t.rows, inner},
    };
    return types[(int)letter];
}

static void print_type(FILE *file, struct type type)
{
    static const char *const names[][2] = {[FLOAT] = {"float", "vec"},
                                           [INT] = {"int", "ivec"},
                                           [UINT] = {"uint", "uvec"},
                                           [BOOL] = {"bool", "bvec"}};
    if (type.columns == 1)
        fprintf(file, type.rows > 1 ? "%s%d" : "%s", names[type.base][type.rows > 1], type.rows);
    else
        fprintf(file, type.columns == type.rows ? "mat%d" : "mat%dx%d", type.columns, type.rows);
}

/* In a WIDE range, half of ES 3.00's integers use all their bits. */
enum { WHOLE = 1, SOME_HALVES = 2, EITHER_SIGN = 4, WIDE = 8 };

static const struct range {
    int low, high;
    unsigned flags;
} ranges[] = {
    ['a'] = {-100, 100, SOME_HALVES | WIDE}, /* any */
    ['P'] = {0, 100, SOME_HALVES | WIDE},    /* not negative */
    ['p'] = {3, 20, 0},                      /* positive, and above 'm' and 'u' */
    ['z'] = {2, 20, EITHER_SIGN},            /* not zero */
    ['m'] = {-3, 3, 0},                      /* moderate */
    ['u'] = {-1, 1, 0},                      /* within the unit */
    ['q'] = {-7, 7, WHOLE},
    ['s'] = {-1, 1, WHOLE}, /* so few that they are often equal */
    ['h'] = {0, 31, WHOLE}, /* a shift */
    ['x'] = {0, 1, WHOLE},  /* an index */
    ['0'] = {0, 0, WHOLE},
    ['1'] = {1, 1, WHOLE},
    ['L'] = {1 << 23, 1 << 23, WHOLE}, /* so large that a sum with it loses its fraction */
};

static float random_real(const struct range *range)
{
    if (range->flags & WHOLE)
        return (float)random_int(range->low, range->high);
    if (range->flags & SOME_HALVES && random_int(0, 2) == 0)
        return (float)random_int(2 * range->low, 2 * range->high) / 2;
    /* The ends of a range may be poles. */
    float margin = (float)(range->high - range->low) / 100;
    float value = random_float((float)range->low + margin, (float)range->high - margin);
    return range->flags & EITHER_SIGN && random_int(0, 1) ? -value : value;
}

static int random_integer(const struct range *range, enum base base, bool es3)
{
    if (base == BOOL)
        return random_int(range->low > 0, range->high > 0);
    if (es3 && range->flags & WIDE && random_int(0, 1))
        return random_int(range->low < 0 || base == UINT ? -INT32_MAX : 0, INT32_MAX);
    int value = random_int(base == UINT ? MAX(range->low, 0) : range->low, range->high);
    return range->flags & EITHER_SIGN && random_int(0, 1) ? -value : value;
}

/* Batches: a shader holds as many checks as its uniforms have room for */

enum { VECTORS = 40, MOST_VECTORS_OF_A_CHECK = 32, MOST_CHECKS = 2 * VECTORS };

static struct batch {
    const char *version; /* the first lines of an ES 3 shader */
    bool es3;
    GLfloat floats[VECTORS][4];
    GLint ints[VECTORS][4];
    int float_count, int_count;
    char checks[MOST_CHECKS][4096];
    int check_count;
} batch;

static FILE *open_text(char *buffer, size_t size)
{
    FILE *file = fmemopen(buffer, size, "w");
    assert_non_null(file);
    return file;
}

/* The shader draws the number of the first check that fails. One more check always does, so that a shader
 * that checks nothing cannot pass. */
static void run_batch(void)
{
    static char source[sizeof(batch.checks)];
    FILE *file = open_text(source, sizeof(source));
    fprintf(file,
            "%s%sprecision highp float; precision highp int;\n"
            "uniform vec4 floats[%d]; uniform ivec4 ints[%d];\n"
            "float failed = 0.0, number = 0.0;\n"
            "void check(bool holds) { number++; if (!holds && failed == 0.0) failed = number; }\n"
            "void main() {\n",
            batch.es3 ? batch.version : "", batch.es3 ? "out highp vec4 color;\n" : "", VECTORS, VECTORS);
    for (int i = 0; i < batch.check_count; i++)
        fputs(batch.checks[i], file);
    fprintf(file, "check(false); %s = vec4(failed / 255.0); }\n", batch.es3 ? "color" : "gl_FragColor");
    assert_int_equal(fclose(file), 0);

    GLuint program = use_fragment_shader(source);
    glUniform4fv(glGetUniformLocation(program, "floats"), VECTORS, batch.floats[0]);
    glUniform4iv(glGetUniformLocation(program, "ints"), VECTORS, batch.ints[0]);
    draw_quad();
    glDeleteProgram(program);
    int failed = (int)(read_pixel(0, 0) & 0xff);
    assert_in_range(failed, 1, batch.check_count + 1);
    if (failed <= batch.check_count)
        FAIL("the folded value is not the computed one:\n%s", batch.checks[failed - 1]);
    batch.float_count = batch.int_count = batch.check_count = 0;
}

static void print_column(FILE *folded, FILE *computed, struct type type, const struct range *range)
{
    static const char *const formats[] = {[INT] = "%d", [UINT] = "%uu", [BOOL] = "%d != 0"};
    int slot = type.base == FLOAT ? batch.float_count++ : batch.int_count++;
    assert_in_range(slot, 0, VECTORS - 1);
    fprintf(computed, "%s[%d].%.*s", type.base == FLOAT ? "floats" : "ints", slot, type.rows, "xyzw");
    for (int i = 0; i < type.rows; i++) {
        fputs(i ? ", " : "", folded);
        if (type.base == FLOAT)
            fprintf(folded, "%.8e", batch.floats[slot][i] = random_real(range));
        else
            fprintf(folded, formats[type.base],
                    batch.ints[slot][i] = random_integer(range, type.base, batch.es3));
    }
}

/* One random value: as literals, and from uniforms. */
static void print_operand(FILE *folded, FILE *computed, struct type type, const struct range *range)
{
    print_type(folded, type);
    print_type(computed, type);
    for (int i = 0; i < type.columns; i++) {
        fputs(i ? ", " : "(", folded);
        fputs(i ? ", " : "(", computed);
        print_column(folded, computed, type, range);
    }
    fputc(')', folded);
    fputc(')', computed);
}

static void print_pattern(FILE *folded, FILE *computed, const char *pattern, struct type type)
{
    /* ES 1.00 has only square matrices. */
    int inner = batch.es3 || type.rows == 1 ? random_int(2, 4) : type.rows;
    for (const char *at = pattern; *at; at++) {
        if (*at == '$') {
            print_operand(folded, computed, type_for(at[1], type, inner), &ranges[(int)at[2]]);
            at += 2;
        } else if (*at == '@') {
            print_type(folded, type);
            print_type(computed, type);
        } else {
            fputc(*at, folded);
            fputc(*at, computed);
        }
    }
}

static void print_comparison(FILE *file, struct type type, float tolerance)
{
    if (tolerance == EXACT) {
        fputs("folded == computed", file);
        return;
    }
    for (int i = 0; i < type.columns; i++) {
        const char column[] = {type.columns > 1 ? '[' : '\0', (char)('0' + i), ']', '\0'};
        fprintf(file, "%sdistance(folded%s, computed%s) <= %e * (1.0 + length(computed%s))", i ? " && " : "",
                column, column, tolerance, column);
    }
}

static void add_check(const struct operation *operation, struct type type)
{
    if (MAX(batch.float_count, batch.int_count) > VECTORS - MOST_VECTORS_OF_A_CHECK)
        run_batch();
    char computed_text[1024];
    FILE *file = open_text(batch.checks[batch.check_count++], sizeof(batch.checks[0]));
    FILE *computed = open_text(computed_text, sizeof(computed_text));
    struct type result = type_for(operation->result, type, 0);
    fputs("{ ", file);
    if (strstr(operation->pattern, "Pair")) {
        fputs("struct Pair { ", file);
        print_type(file, type);
        fputs(" first, second; }; ", file);
    }
    fputs("const ", file);
    print_type(file, result);
    fputs(" folded = ", file);
    print_pattern(file, computed, operation->pattern, type);
    assert_int_equal(fclose(computed), 0);
    /* A compiler could compute a constant at run time, but not the size of an array. */
    fputs("; bool sized[int(folded == folded)];\n  ", file);
    print_type(file, result);
    fprintf(file, " computed = %s; check(", computed_text);
    print_comparison(file, result, operation->tolerance);
    fputs("); }\n", file);
    assert_int_equal(fclose(file), 0);
}

static bool suits(const struct operation *operation, struct type type, unsigned shapes)
{
    unsigned shape = type.columns == 1           ? SCALAR << (type.rows - 1)
                     : type.columns == type.rows ? SQUARE
                                                 : OBLONG;
    bool exists = type.columns == 1 || (type.base == FLOAT && type.rows > 1);
    bool needs_es3 = operation->types & ES3 || type.base == UINT || shape == OBLONG;
    return exists && operation->types & shapes & shape && operation->types & BIT(type.base) &&
           (batch.es3 || !needs_es3);
}

/* Drivers take too long to compile all sizes, so this tries one of those among `shapes`. */
static void add_check_of_some_size(const struct operation *operation, enum base base, unsigned shapes)
{
    struct type picked = {0};
    for (int i = 0, candidates = 0; i < 4 * 4; i++) {
        struct type type = {base, i / 4 + 1, i % 4 + 1};
        if (suits(operation, type, shapes) && random_int(0, candidates++) == 0)
            picked = type;
    }
    if (picked.rows)
        add_check(operation, picked);
}

static void check_operations(const struct operation *operations, size_t count, const char *version)
{
    static const unsigned shapes[] = {SCALAR, VECTOR, SQUARE, OBLONG};
    batch.version = version;
    batch.es3 = version != NULL;
    batch.float_count = batch.int_count = batch.check_count = 0;
    for (size_t row = 0; row < count; row++) {
        for (enum base base = FLOAT; base <= BOOL; base++) {
            for (size_t i = 0; i < COUNT_OF(shapes); i++)
                add_check_of_some_size(&operations[row], base, shapes[i]);
        }
    }
    run_batch();
}

#define FOLDING_TESTS(table)                                           \
    ES2_TEST(table##_fold_in_es_100)                                   \
    {                                                                  \
        check_operations(table, COUNT_OF(table), NULL);                \
    }                                                                  \
    ES3_TEST(table##_fold_in_es_300)                                   \
    {                                                                  \
        check_operations(table, COUNT_OF(table), "#version 300 es\n"); \
    }

FOLDING_TESTS(operators)
FOLDING_TESTS(constructors)
FOLDING_TESTS(functions)

ES31_TEST(later_functions_fold)
{
    check_operations(later_functions, COUNT_OF(later_functions), "#version 310 es\n");
    if (has_extension("GL_EXT_gpu_shader5"))
        check_operations(fused, COUNT_OF(fused),
                         "#version 310 es\n#extension GL_EXT_gpu_shader5 : require\n");
}
