/* Qualifiers, as they are written. Those who read them say which they allow. */
#include "glsl/parse/parser.h"

/* A declaration has at most one of each rank, in rising order. Layouts may stand anywhere. */
static const uint8_t ranks[QUALIFIER_LAYOUT] = {
    [QUALIFIER_INVARIANT] = 1, [QUALIFIER_SMOOTH] = 2,    [QUALIFIER_FLAT] = 2,    [QUALIFIER_CENTROID] = 3,
    [QUALIFIER_CONST] = 4,     [QUALIFIER_ATTRIBUTE] = 5, [QUALIFIER_VARYING] = 5, [QUALIFIER_UNIFORM] = 5,
    [QUALIFIER_IN] = 5,        [QUALIFIER_OUT] = 5,       [QUALIFIER_INOUT] = 5,   [QUALIFIER_LOWP] = 6,
    [QUALIFIER_MEDIUMP] = 6,   [QUALIFIER_HIGHP] = 6,
};

enum { NUMBER = -1 };

static const struct layout_name {
    const char *name;
    enum qualifier sets;
    int32_t value; /* or NUMBER, if one follows */
    struct availability where;
} layout_names[] = {
    {"location", QUALIFIER_LOCATION, NUMBER, {SINCE(300)}},
    {"shared", QUALIFIER_PACKING, PACKING_SHARED, {SINCE(300)}},
    {"packed", QUALIFIER_PACKING, PACKING_PACKED, {SINCE(300)}},
    {"std140", QUALIFIER_PACKING, PACKING_STD140, {SINCE(300)}},
    {"column_major", QUALIFIER_ROW_MAJOR, false, {SINCE(300)}},
    {"row_major", QUALIFIER_ROW_MAJOR, true, {SINCE(300)}},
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

/* Of two that set the same thing, the later counts. */
static void read_layout(struct parser *parser, struct qualifiers *qualifiers)
{
    expect(parser, TOKEN_OPEN_ROUND);
    do {
        const struct layout_name *row = layout_names, *end = layout_names + COUNT_OF(layout_names);
        while (row < end &&
               !(is_named(parser->token, row->name) && may_use(parser, parser->token, &row->where)))
            row++;
        if (row == end)
            fail_expected(parser, "a layout qualifier");
        qualifiers->given |= BIT(row->sets);
        qualifiers->tokens[row->sets] = advance(parser);
        qualifiers->values[row->sets] = row->value == NUMBER ? read_layout_number(parser) : row->value;
    } while (accept(parser, TOKEN_COMMA));
    expect(parser, TOKEN_CLOSE_ROUND);
}

void read_qualifiers(struct parser *parser, struct qualifiers *qualifiers)
{
    *qualifiers = (struct qualifiers){0};
    while (parser->keyword->code == KEY_QUALIFIER) {
        enum qualifier qualifier = parser->keyword->value;
        const struct token *at = advance(parser);
        if (qualifier == QUALIFIER_LAYOUT) {
            read_layout(parser, qualifiers);
            continue;
        }
        FOR_EACH_BIT(earlier, qualifiers->given & (Q(LAYOUT) - 1)) {
            const struct token *other = qualifiers->tokens[earlier];
            if (ranks[earlier] == ranks[qualifier])
                fail(parser, at, "'%.*s' cannot go with '%.*s'", TOKEN_TEXT(*at), TOKEN_TEXT(*other));
            if (ranks[earlier] > ranks[qualifier] && !has_feature(parser, FEATURE_FREE_ORDER))
                complain(parser, at, "'%.*s' must come before '%.*s'", TOKEN_TEXT(*at), TOKEN_TEXT(*other));
        }
        qualifiers->given |= BIT(qualifier);
        qualifiers->tokens[qualifier] = at;
    }
}

void check_qualifiers(struct parser *parser, const struct qualifiers *qualifiers, uint32_t allowed,
                      const char *what)
{
    FOR_EACH_BIT(i, qualifiers->given & ~allowed)
        complain(parser, qualifiers->tokens[i], "'%.*s' is not allowed on %s",
                 TOKEN_TEXT(*qualifiers->tokens[i]), what);
}

enum precision given_precision(const struct qualifiers *qualifiers)
{
    uint32_t given = qualifiers->given & Q_PRECISION;
    return given ? PRECISION_LOW + (log2_floor(given) - QUALIFIER_LOWP) : PRECISION_NONE;
}
