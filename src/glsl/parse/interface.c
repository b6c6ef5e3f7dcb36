/* The rules for the variables that a shader shares with the outside: inputs, outputs and uniforms. */
#include "glsl/parse/parser.h"

enum role {
    ROLE_GLOBAL,
    ROLE_CONSTANT,
    ROLE_SHARED,
    ROLE_UNIFORM,
    ROLE_ATTRIBUTE,
    ROLE_SENT,
    ROLE_RECEIVED,
    ROLE_COLOR
};

static const struct {
    const char *name;
    uint64_t
        qualifiers;    /* that it may have in any stage and with any type, beside a precision and `precise` */
    uint8_t forbidden; /* bits of enum contents */
} roles[] = {
    [ROLE_GLOBAL] = {"a global variable", 0, 0},
    [ROLE_CONSTANT] = {"a constant", Q(CONST), 0},
    [ROLE_SHARED] = {"a shared variable", Q(SHARED), 0},
    [ROLE_UNIFORM] = {"a uniform", Q(UNIFORM), 0},
    [ROLE_ATTRIBUTE] = {"a vertex input", Q(ATTRIBUTE) | Q(IN) | Q(LOCATION),
                        HAS_BOOL | HAS_ARRAY | HAS_STRUCT},
    [ROLE_SENT] = {"a varying", Q(VARYING) | Q(OUT) | Q(INVARIANT) | Q(LOCATION) | Q_INTERPOLATION, HAS_BOOL},
    [ROLE_RECEIVED] = {"a varying input", Q(VARYING) | Q(IN) | Q(LOCATION) | Q_INTERPOLATION, HAS_BOOL},
    [ROLE_COLOR] = {"a fragment output", Q(OUT) | Q(INOUT) | Q(INVARIANT) | Q(LOCATION) | Q(INDEX),
                    HAS_BOOL | HAS_STRUCT},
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
    case STORAGE_SHARED:
        return ROLE_SHARED;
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

uint64_t patch_qualifier_for(const struct parser *parser, enum storage storage)
{
    enum glsl_stage stage = parser->dialect.stage;
    bool between = (stage == GLSL_TESS_CONTROL && storage == STORAGE_OUTPUT) ||
                   (stage == GLSL_TESS_EVALUATION && storage == STORAGE_INPUT);
    return between ? Q(PATCH) : 0;
}

static uint64_t uniform_qualifiers_for(const struct type *type)
{
    type = innermost_type(type);
    if (type->kind == KIND_COUNTER)
        return Q(BINDING) | Q(OFFSET);
    if (type->kind == KIND_IMAGE)
        return Q(LOCATION) | Q(BINDING) | Q(FORMAT) | Q_MEMORY;
    return Q(LOCATION) | (type->kind == KIND_SAMPLER ? Q(BINDING) : 0);
}

enum storage storage_of(struct parser *parser, const struct qualifiers *qualifiers, const struct type *type)
{
    uint64_t given = qualifiers->given;
    bool vertex = parser->dialect.stage == GLSL_VERTEX, compute = parser->dialect.stage == GLSL_COMPUTE;
    enum storage storage = given & Q(CONST) ? STORAGE_CONSTANT : STORAGE_GLOBAL;
    if (given & Q(UNIFORM))
        storage = STORAGE_UNIFORM;
    else if (compute) /* it has no inputs or outputs */
        storage = given & Q(SHARED) ? STORAGE_SHARED : storage;
    else if (given & (Q(OUT) | Q(INOUT) | (vertex ? Q(VARYING) : 0)))
        storage = STORAGE_OUTPUT;
    else if (given & (Q(IN) | Q(VARYING) | Q(ATTRIBUTE)))
        storage = STORAGE_INPUT;
    FOR_EACH_BIT(i, (uint32_t)(given & (Q(IN) | Q(OUT))))
        need_feature(parser, qualifiers->tokens[i], FEATURE_IN_AND_OUT);
    enum role role = role_of(parser, storage);
    if ((given & Q(INOUT)) && role == ROLE_COLOR)
        need_feature(parser, qualifiers->tokens[QUALIFIER_INOUT], FEATURE_FETCH);
    if ((given & Q(LOCATION)) && role >= ROLE_UNIFORM && role != ROLE_ATTRIBUTE && role != ROLE_COLOR)
        need_feature(parser, qualifiers->tokens[QUALIFIER_LOCATION],
                     role == ROLE_UNIFORM ? FEATURE_UNIFORM_LOCATIONS : FEATURE_VARYING_LOCATIONS);

    uint64_t allowed =
        roles[role].qualifiers | Q_PRECISION | Q(PRECISE) | patch_qualifier_for(parser, storage);
    allowed |= may_be_invariant(parser, storage) ? Q(INVARIANT) : 0;
    allowed |= role == ROLE_UNIFORM ? uniform_qualifiers_for(type) : 0;
    allowed |= given & Q(INOUT) ? Q(NONCOHERENT) : 0;
    allowed &= given & Q(PATCH) ? ~Q_INTERPOLATION : UINT64_MAX;
    check_qualifiers(parser, qualifiers, allowed, roles[role].name);
    return storage;
}

/* A varying or a color has at most one level of arrays or structures. */
static bool suits_role(const struct parser *parser, enum role role, const struct type *type)
{
    if (role < ROLE_ATTRIBUTE)
        return true;
    if ((type->contents & roles[role].forbidden) || type->levels > 1)
        return false;
    if (parser->dialect.version == 100 && (type->contents & (HAS_INTEGER | HAS_STRUCT)))
        return false;
    return role != ROLE_COLOR || !is_matrix(innermost_type(type));
}

void list_variable(struct parser *parser, struct variable *variable)
{
    check_limit(parser, parser->interface_fields += variable->type->fields, LIMIT_INTERFACE_FIELDS,
                "interface size");
    LIST_PUSH(parser->job, &parser->interface, variable);
}

static void place_color(struct parser *parser, const struct token *at, struct variable *variable,
                        const struct qualifiers *qualifiers)
{
    parser->unplaced_outputs += variable->location < 0;
    if (++parser->outputs > 1 && parser->unplaced_outputs && !has_feature(parser, FEATURE_UNPLACED_OUTPUTS))
        complain(parser, at, "with more than one output, each needs a location");
    int32_t index = layout_value(qualifiers, QUALIFIER_INDEX, -1);
    if (index > 1 || (index >= 0 && variable->location < 0))
        complain(parser, at, "an output's index must be 0 or 1, and needs a location beside it");
    variable->blend_index = (int8_t)MIN(index, 1);
    variable->fetched = qualifiers->given & Q(INOUT);
    variable->noncoherent = qualifiers->given & Q(NONCOHERENT);
    if (variable->fetched && !variable->noncoherent && has_feature(parser, FEATURE_FETCH))
        need_feature(parser, at, FEATURE_COHERENT_FETCH);
}

/* From ES 3.10 on, a vertex shader's outputs may go to a stage that interpolates nothing. */
uint8_t interpolation_of(struct parser *parser, const struct token *at, const struct qualifiers *qualifiers,
                         enum storage storage, const struct type *type)
{
    bool received = storage == STORAGE_INPUT && parser->dialect.stage == GLSL_FRAGMENT;
    if ((received || parser->dialect.version == 300) && (type->contents & HAS_INTEGER) &&
        !(qualifiers->given & Q(FLAT)))
        complain(parser, at, "'%.*s' holds an integer, so it must be 'flat'", TOKEN_TEXT(*at));
    parser->shader->per_sample |= received && (qualifiers->given & Q(SAMPLE));
    return given_interpolation(qualifiers);
}

void add_to_interface(struct parser *parser, const struct token *at, struct variable *variable,
                      const struct qualifiers *qualifiers)
{
    enum role role = role_of(parser, variable->storage);
    variable->invariant = qualifiers->given & Q(INVARIANT);
    variable->location = layout_value(qualifiers, QUALIFIER_LOCATION, -1);
    if (!suits_role(parser, role, vertex_type(variable)))
        complain(parser, at, "%s cannot be of type '%s'", roles[role].name, variable->type->name);
    else if (role == ROLE_SENT || role == ROLE_RECEIVED)
        variable->interpolation = interpolation_of(parser, at, qualifiers, variable->storage, variable->type);
    if (role == ROLE_COLOR)
        place_color(parser, at, variable, qualifiers);
    if (is_opaque(innermost_type(variable->type)))
        bind_variable(parser, at, variable, qualifiers);
    list_variable(parser, variable);
}

void read_qualified_names(struct parser *parser, const struct qualifiers *qualifiers)
{
    do {
        const struct symbol *symbol = parser->word ? parser->word->symbol : NULL;
        const struct token *name = expect_name(parser);
        struct variable *variable = symbol ? symbol->variable : find_builtin_variable(parser, name);
        if (!symbol && !variable)
            fail_undeclared(parser, name);
        if (variable && qualifiers->given == Q(PRECISE))
            continue;
        if (!variable || !may_be_invariant(parser, variable->storage) ||
            variable->builtin == BUILTIN_FRONT_FACING)
            fail(parser, name, "'%.*s' cannot be %s", TOKEN_TEXT(*name),
                 qualifiers->given & Q(INVARIANT) ? "invariant" : "precise");
        if (symbol && symbol->kind == SYMBOL_BLOCK_MEMBER) {
            ((struct member *)variable->type->members)[symbol->member].invariant = true;
            continue;
        }
        if (variable->mentioned)
            fail(parser, name, "'%s' must be made invariant before it is used", variable->name);
        variable->invariant = true;
    } while (accept(parser, TOKEN_COMMA));
}
