/* Qualifiers, as they are written. Those who read them say which they allow. */
#include "glsl/parse/parser.h"

#include <GLES3/gl32.h>

/* A declaration has at most one of each rank. Before ES 3.10 they must rise, but layouts may stand anywhere.
 */
static const uint8_t ranks[QUALIFIER_LAYOUT] = {
    [QUALIFIER_PRECISE] = 0,    [QUALIFIER_INVARIANT] = 1,     [QUALIFIER_SMOOTH] = 2,
    [QUALIFIER_FLAT] = 2,       [QUALIFIER_NOPERSPECTIVE] = 2, [QUALIFIER_CENTROID] = 3,
    [QUALIFIER_SAMPLE] = 3,     [QUALIFIER_PATCH] = 3,         [QUALIFIER_CONST] = 4,
    [QUALIFIER_ATTRIBUTE] = 5,  [QUALIFIER_VARYING] = 5,       [QUALIFIER_UNIFORM] = 5,
    [QUALIFIER_BUFFER] = 5,     [QUALIFIER_SHARED] = 5,        [QUALIFIER_IN] = 5,
    [QUALIFIER_OUT] = 5,        [QUALIFIER_INOUT] = 5,         [QUALIFIER_LOWP] = 6,
    [QUALIFIER_MEDIUMP] = 6,    [QUALIFIER_HIGHP] = 6,         [QUALIFIER_COHERENT] = 7,
    [QUALIFIER_VOLATILE] = 8,   [QUALIFIER_RESTRICT] = 9,      [QUALIFIER_READONLY] = 10,
    [QUALIFIER_WRITEONLY] = 11,
};

enum { NUMBER = -1 };

/* clang-format off */
#define FORMAT(name, format) {name, QUALIFIER_FORMAT, GL_##format, {SINCE(310)}}
#define BLEND(name, equations) {"blend_support_" name, QUALIFIER_BLEND, equations, \
    {IN_STAGE(FRAGMENT), NEEDS(KHR_blend_equation_advanced), .core = 320}}
/* clang-format on */

static const struct layout_name {
    char name[32];
    enum qualifier sets;
    int32_t value; /* or NUMBER, if one follows */
    struct availability where;
} layout_names[] = {
    {"location", QUALIFIER_LOCATION, NUMBER, {NEEDS(EXT_separate_shader_objects), .core = 300}},
    {"index", QUALIFIER_INDEX, NUMBER, {SINCE(300), NEEDS(EXT_blend_func_extended)}},
    {"noncoherent", QUALIFIER_NONCOHERENT, true, {NEEDS(EXT_shader_framebuffer_fetch_non_coherent)}},
    {"binding", QUALIFIER_BINDING, NUMBER, {SINCE(310)}},
    {"offset", QUALIFIER_OFFSET, NUMBER, {SINCE(310)}},
    {"shared", QUALIFIER_PACKING, PACKING_SHARED, {SINCE(300)}},
    {"packed", QUALIFIER_PACKING, PACKING_PACKED, {SINCE(300)}},
    {"std140", QUALIFIER_PACKING, PACKING_STD140, {SINCE(300)}},
    {"std430", QUALIFIER_PACKING, PACKING_STD430, {SINCE(310)}},
    {"column_major", QUALIFIER_ROW_MAJOR, false, {SINCE(300)}},
    {"row_major", QUALIFIER_ROW_MAJOR, true, {SINCE(300)}},
    FORMAT("rgba32f", RGBA32F),
    FORMAT("rgba16f", RGBA16F),
    FORMAT("r32f", R32F),
    FORMAT("rgba8", RGBA8),
    FORMAT("rgba8_snorm", RGBA8_SNORM),
    FORMAT("rgba32i", RGBA32I),
    FORMAT("rgba16i", RGBA16I),
    FORMAT("rgba8i", RGBA8I),
    FORMAT("r32i", R32I),
    FORMAT("rgba32ui", RGBA32UI),
    FORMAT("rgba16ui", RGBA16UI),
    FORMAT("rgba8ui", RGBA8UI),
    FORMAT("r32ui", R32UI),

    {"num_views", QUALIFIER_VIEWS, NUMBER, {IN_STAGE(VERTEX), NEEDS(OVR_multiview)}},
    {"vertices", QUALIFIER_VERTICES, NUMBER, {IN_STAGE(TESS_CONTROL)}},
    {"triangles",
     QUALIFIER_PRIMITIVE,
     GL_TRIANGLES,
     {.stages = BIT(GLSL_TESS_EVALUATION) | BIT(GLSL_GEOMETRY)}},
    {"quads", QUALIFIER_PRIMITIVE, GL_QUADS, {IN_STAGE(TESS_EVALUATION)}},
    {"isolines", QUALIFIER_PRIMITIVE, GL_ISOLINES, {IN_STAGE(TESS_EVALUATION)}},
    {"equal_spacing", QUALIFIER_SPACING, GL_EQUAL, {IN_STAGE(TESS_EVALUATION)}},
    {"fractional_even_spacing", QUALIFIER_SPACING, GL_FRACTIONAL_EVEN, {IN_STAGE(TESS_EVALUATION)}},
    {"fractional_odd_spacing", QUALIFIER_SPACING, GL_FRACTIONAL_ODD, {IN_STAGE(TESS_EVALUATION)}},
    {"cw", QUALIFIER_ORDER, GL_CW, {IN_STAGE(TESS_EVALUATION)}},
    {"ccw", QUALIFIER_ORDER, GL_CCW, {IN_STAGE(TESS_EVALUATION)}},
    {"point_mode", QUALIFIER_POINT_MODE, true, {IN_STAGE(TESS_EVALUATION)}},
    {"points", QUALIFIER_PRIMITIVE, GL_POINTS, {IN_STAGE(GEOMETRY)}},
    {"lines", QUALIFIER_PRIMITIVE, GL_LINES, {IN_STAGE(GEOMETRY)}},
    {"lines_adjacency", QUALIFIER_PRIMITIVE, GL_LINES_ADJACENCY, {IN_STAGE(GEOMETRY)}},
    {"triangles_adjacency", QUALIFIER_PRIMITIVE, GL_TRIANGLES_ADJACENCY, {IN_STAGE(GEOMETRY)}},
    {"line_strip", QUALIFIER_PRIMITIVE, GL_LINE_STRIP, {IN_STAGE(GEOMETRY)}},
    {"triangle_strip", QUALIFIER_PRIMITIVE, GL_TRIANGLE_STRIP, {IN_STAGE(GEOMETRY)}},
    {"invocations", QUALIFIER_INVOCATIONS, NUMBER, {IN_STAGE(GEOMETRY)}},
    {"max_vertices", QUALIFIER_MAX_VERTICES, NUMBER, {IN_STAGE(GEOMETRY)}},
    {"early_fragment_tests", QUALIFIER_EARLY_TESTS, true, {SINCE(310), IN_STAGE(FRAGMENT)}},
    {"local_size_x", QUALIFIER_SIZE_X, NUMBER, {IN_STAGE(COMPUTE)}},
    {"local_size_y", QUALIFIER_SIZE_Y, NUMBER, {IN_STAGE(COMPUTE)}},
    {"local_size_z", QUALIFIER_SIZE_Z, NUMBER, {IN_STAGE(COMPUTE)}},
    BLEND("multiply", BIT(GLSL_MULTIPLY)),
    BLEND("screen", BIT(GLSL_SCREEN)),
    BLEND("overlay", BIT(GLSL_OVERLAY)),
    BLEND("darken", BIT(GLSL_DARKEN)),
    BLEND("lighten", BIT(GLSL_LIGHTEN)),
    BLEND("colordodge", BIT(GLSL_COLORDODGE)),
    BLEND("colorburn", BIT(GLSL_COLORBURN)),
    BLEND("hardlight", BIT(GLSL_HARDLIGHT)),
    BLEND("softlight", BIT(GLSL_SOFTLIGHT)),
    BLEND("difference", BIT(GLSL_DIFFERENCE)),
    BLEND("exclusion", BIT(GLSL_EXCLUSION)),
    BLEND("hsl_hue", BIT(GLSL_HSL_HUE)),
    BLEND("hsl_saturation", BIT(GLSL_HSL_SATURATION)),
    BLEND("hsl_color", BIT(GLSL_HSL_COLOR)),
    BLEND("hsl_luminosity", BIT(GLSL_HSL_LUMINOSITY)),
    BLEND("all_equations", BIT(GLSL_BLEND_COUNT) - BIT(GLSL_MULTIPLY)),
};

static int32_t read_layout_number(struct parser *parser)
{
    expect(parser, TOKEN_ASSIGN);
    const struct token *at = parser->token;
    if (!is_next(parser, TOKEN_NUMBER))
        fail_expected(parser, "an integer");
    const struct node *number = read_number(parser);
    if (!is_integer(number->type) || number->values->i < 0)
        fail(parser, at, "expected an integer below 2147483648, but found '%.*s'", TOKEN_TEXT(*at));
    return number->values->i;
}

/* Of two that set the same thing, the later counts. Blend equations add up. */
static void read_layout(struct parser *parser, struct qualifiers *qualifiers)
{
    expect(parser, TOKEN_OPEN_ROUND);
    do {
        const struct layout_name *row = layout_names, *end = layout_names + COUNT_OF(layout_names);
        while (row < end && !is_named(parser->token, row->name))
            row++;
        if (row == end)
            fail_expected(parser, "a layout qualifier");
        need_available(parser, parser->token, &row->where);
        if (row->sets == QUALIFIER_FORMAT && layout_value(qualifiers, row->sets, row->value) != row->value)
            complain(parser, parser->token, "an image can have only one format");
        int32_t earlier = row->sets == QUALIFIER_BLEND ? layout_value(qualifiers, row->sets, 0) : 0;
        qualifiers->given |= UINT64_C(1) << row->sets;
        qualifiers->tokens[row->sets] = advance(parser);
        qualifiers->values[row->sets] =
            row->value == NUMBER ? read_layout_number(parser) : row->value | earlier;
    } while (accept(parser, TOKEN_COMMA));
    expect(parser, TOKEN_CLOSE_ROUND);
}

void read_qualifiers(struct parser *parser, struct qualifiers *qualifiers)
{
    qualifiers->given = 0;
    while (parser->keyword->code == KEY_QUALIFIER) {
        enum qualifier qualifier = parser->keyword->value;
        const struct token *at = advance(parser);
        if (qualifier == QUALIFIER_LAYOUT) {
            read_layout(parser, qualifiers);
            continue;
        }
        FOR_EACH_BIT(earlier, (uint32_t)(qualifiers->given & (Q(LAYOUT) - 1))) {
            const struct token *other = qualifiers->tokens[earlier];
            if (ranks[earlier] == ranks[qualifier])
                fail(parser, at, "'%.*s' cannot go with '%.*s'", TOKEN_TEXT(*at), TOKEN_TEXT(*other));
            if (ranks[earlier] > ranks[qualifier] && !has_feature(parser, FEATURE_FREE_ORDER))
                complain(parser, at, "'%.*s' must come before '%.*s'", TOKEN_TEXT(*at), TOKEN_TEXT(*other));
        }
        qualifiers->given |= BIT(qualifier);
        qualifiers->tokens[qualifier] = at;
        parser->shader->precise |= qualifier == QUALIFIER_PRECISE;
    }
}

void check_qualifiers(struct parser *parser, const struct qualifiers *qualifiers, uint64_t allowed,
                      const char *what)
{
    for (uint64_t left = qualifiers->given & ~allowed; left; left &= left - 1) {
        const struct token *at = qualifiers->tokens[__builtin_ctzll(left)];
        complain(parser, at, "'%.*s' is not allowed on %s", TOKEN_TEXT(*at), what);
    }
}

enum precision given_precision(const struct qualifiers *qualifiers)
{
    uint32_t given = (uint32_t)(qualifiers->given & Q_PRECISION);
    return given ? PRECISION_LOW + (log2_floor(given) - QUALIFIER_LOWP) : PRECISION_NONE;
}

uint8_t given_interpolation(const struct qualifiers *qualifiers)
{
    uint64_t given = qualifiers->given;
    if (given & Q(FLAT))
        return INTERPOLATE_FLAT;
    return (given & Q(CENTROID) ? INTERPOLATE_CENTROID : 0) | (given & Q(SAMPLE) ? INTERPOLATE_SAMPLE : 0) |
           (given & Q(NOPERSPECTIVE) ? INTERPOLATE_NOPERSPECTIVE : 0);
}

uint8_t given_memory(const struct qualifiers *qualifiers)
{
    uint8_t memory = (uint8_t)((qualifiers->given & Q_MEMORY) >> QUALIFIER_COHERENT);
    return memory & MEMORY_VOLATILE ? memory | MEMORY_COHERENT : memory;
}

uint64_t memory_qualifiers_for(const struct type *type)
{
    return innermost_type(type)->kind == KIND_IMAGE ? Q_MEMORY : 0;
}
