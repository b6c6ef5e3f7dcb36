/* The rules for what a shader shares with the outside: inputs, outputs, uniforms and blocks. */
#include "glsl/parse/parser.h"

#define Q_INTERPOLATION (Q(SMOOTH) | Q(FLAT) | Q(CENTROID))

enum role { ROLE_GLOBAL, ROLE_CONSTANT, ROLE_UNIFORM, ROLE_ATTRIBUTE, ROLE_SENT, ROLE_RECEIVED, ROLE_COLOR };

static const struct {
    const char *name;
    uint32_t qualifiers; /* that it may have, beside a precision */
    uint8_t forbidden;   /* bits of enum contents */
} roles[] = {
    [ROLE_GLOBAL] = {"a global variable", 0, 0},
    [ROLE_CONSTANT] = {"a constant", Q(CONST), 0},
    [ROLE_UNIFORM] = {"a uniform", Q(UNIFORM), 0},
    [ROLE_ATTRIBUTE] = {"a vertex input", Q(ATTRIBUTE) | Q(IN) | Q(LOCATION),
                        HAS_BOOL | HAS_ARRAY | HAS_STRUCT},
    [ROLE_SENT] = {"a varying", Q(VARYING) | Q(OUT) | Q(INVARIANT) | Q_INTERPOLATION, HAS_BOOL},
    [ROLE_RECEIVED] = {"a varying input", Q(VARYING) | Q(IN) | Q_INTERPOLATION, HAS_BOOL},
    [ROLE_COLOR] = {"a fragment output", Q(OUT) | Q(INVARIANT) | Q(LOCATION), HAS_BOOL | HAS_STRUCT},
};

static enum role role_of(const struct parser *parser, enum storage storage)
{
    switch (storage) {
    case STORAGE_INPUT:
        return parser->dialect.stage == GLSL_VERTEX ? ROLE_ATTRIBUTE : ROLE_RECEIVED;
    case STORAGE_OUTPUT:
        return parser->dialect.stage == GLSL_FRAGMENT ? ROLE_COLOR : ROLE_SENT;
    case STORAGE_UNIFORM:
        return ROLE_UNIFORM;
    default:
        return storage == STORAGE_CONSTANT ? ROLE_CONSTANT : ROLE_GLOBAL;
    }
}

/* Only ES 1.00 has invariant inputs, which must match the outputs. */
static bool may_be_invariant(const struct parser *parser, enum storage storage)
{
    return storage == STORAGE_OUTPUT ||
           (role_of(parser, storage) == ROLE_RECEIVED && parser->dialect.version == 100);
}

enum storage storage_of(struct parser *parser, const struct qualifiers *qualifiers)
{
    uint32_t given = qualifiers->given;
    bool vertex = parser->dialect.stage == GLSL_VERTEX;
    enum storage storage = given & Q(CONST) ? STORAGE_CONSTANT : STORAGE_GLOBAL;
    if (given & Q(UNIFORM))
        storage = STORAGE_UNIFORM;
    else if (given & (Q(OUT) | (vertex ? Q(VARYING) : 0)))
        storage = STORAGE_OUTPUT;
    else if (given & (Q(IN) | Q(VARYING) | Q(ATTRIBUTE)))
        storage = STORAGE_INPUT;
    FOR_EACH_BIT(i, given & (Q(IN) | Q(OUT)))
        need_feature(parser, qualifiers->tokens[i], FEATURE_IN_AND_OUT);
    enum role role = role_of(parser, storage);
    uint32_t invariant = may_be_invariant(parser, storage) ? Q(INVARIANT) : 0;
    check_qualifiers(parser, qualifiers, roles[role].qualifiers | invariant | Q_PRECISION, roles[role].name);
    return storage;
}

/* A varying may be an array or a structure, but not both, and not a structure of structures. */
static bool suits_role(const struct parser *parser, enum role role, const struct type *type)
{
    bool is_varying = role == ROLE_SENT || role == ROLE_RECEIVED;
    if (type->contents & roles[role].forbidden)
        return false;
    if (role != ROLE_UNIFORM && parser->dialect.version == 100 &&
        (type->contents & (HAS_INTEGER | HAS_STRUCT)))
        return false;
    if (is_varying && (type->depth > 1 || (type->depth && (type->contents & HAS_ARRAY))))
        return false;
    return role != ROLE_COLOR || !is_matrix(innermost_type(type));
}

static void list_variable(struct parser *parser, struct variable *variable)
{
    check_limit(parser, parser->interface_fields += variable->type->fields, LIMIT_INTERFACE_FIELDS,
                "interface size");
    LIST_PUSH(parser->job, &parser->interface, variable);
}

static void place_color(struct parser *parser, const struct token *at, const struct variable *variable)
{
    parser->unplaced_outputs += variable->location < 0;
    if (++parser->outputs > 1 && parser->unplaced_outputs)
        complain(parser, at, "with more than one output, each needs a location");
}

void add_to_interface(struct parser *parser, const struct token *at, struct variable *variable,
                      const struct qualifiers *qualifiers)
{
    enum role role = role_of(parser, variable->storage);
    uint32_t given = qualifiers->given;
    variable->invariant = given & Q(INVARIANT);
    variable->location = given & Q(LOCATION) ? qualifiers->values[QUALIFIER_LOCATION] : -1;
    if (given & (Q(FLAT) | Q(CENTROID)))
        variable->interpolation = given & Q(FLAT) ? INTERPOLATE_FLAT : INTERPOLATE_CENTROID;

    if (!suits_role(parser, role, variable->type))
        complain(parser, at, "%s cannot be of type '%s'", roles[role].name, variable->type->name);
    else if ((role == ROLE_SENT || role == ROLE_RECEIVED) && (variable->type->contents & HAS_INTEGER) &&
             !(given & Q(FLAT)))
        complain(parser, at, "'%s' holds an integer, so it must be 'flat'", variable->name);
    if (role == ROLE_COLOR)
        place_color(parser, at, variable);
    list_variable(parser, variable);
}

void read_invariant_names(struct parser *parser)
{
    do {
        const struct symbol *symbol = parser->word ? parser->word->symbol : NULL;
        const struct token *name = expect_name(parser);
        struct variable *variable = symbol ? symbol->variable : find_builtin_variable(parser, name);
        if (!symbol && !variable)
            fail_undeclared(parser, name);
        if (!variable || !may_be_invariant(parser, variable->storage) ||
            variable->builtin == BUILTIN_FRONT_FACING)
            fail(parser, name, "'%.*s' cannot be invariant", TOKEN_TEXT(*name));
        if (variable->mentioned)
            fail(parser, name, "'%s' must be made invariant before it is used", variable->name);
        variable->invariant = true;
    } while (accept(parser, TOKEN_COMMA));
}

/* ---- Blocks ---- */

static struct qualifiers with_default_layout(struct parser *parser, const struct qualifiers *given)
{
    need_feature(parser, parser->token, FEATURE_BLOCKS);
    check_qualifiers(parser, given, Q(UNIFORM) | Q(PACKING) | Q(ROW_MAJOR), "a block");
    struct qualifiers qualifiers = *given;
    if (!(given->given & Q(PACKING)))
        qualifiers.values[QUALIFIER_PACKING] = parser->default_packing;
    if (!(given->given & Q(ROW_MAJOR)))
        qualifiers.values[QUALIFIER_ROW_MAJOR] = parser->default_row_major;
    return qualifiers;
}

void set_default_layout(struct parser *parser, const struct qualifiers *qualifiers)
{
    struct qualifiers layout = with_default_layout(parser, qualifiers);
    parser->default_packing = layout.values[QUALIFIER_PACKING];
    parser->default_row_major = layout.values[QUALIFIER_ROW_MAJOR];
}

void read_block(struct parser *parser, const struct qualifiers *qualifiers)
{
    if (!(qualifiers->given & Q(UNIFORM)))
        fail(parser, parser->token, "a block must be 'uniform'");
    struct qualifiers layout = with_default_layout(parser, qualifiers);
    const struct token *name = advance(parser);
    name_list members = {0};
    const struct type *type = read_members(parser, name, &layout, &members);
    declare(parser, name, SYMBOL_BLOCK_NAME);
    struct variable *variable = new_variable(parser, type->name, type, STORAGE_BLOCK);
    variable->packing = layout.values[QUALIFIER_PACKING];
    variable->has_instance_name = !is_next(parser, TOKEN_SEMICOLON);
    if (variable->has_instance_name) {
        const struct token *instance = expect_name(parser);
        variable->type = read_array_sizes(parser, type);
        need_complete_type(parser, instance, variable->type);
        declare(parser, instance, SYMBOL_VARIABLE)->variable = variable;
    }
    for (uint32_t i = 0; !variable->has_instance_name && i < members.count; i++) {
        struct symbol *symbol = declare(parser, members.items[i], SYMBOL_BLOCK_MEMBER);
        symbol->variable = variable;
        symbol->member = i;
    }
    list_variable(parser, variable);
}
