/* Built-in variables that a shader declares again, to give them a size or qualifiers. */
#include "glsl/parse/parser.h"

static void redeclare(struct parser *parser, const struct token *name, struct variable *variable,
                      const struct qualifiers *qualifiers, const struct type *type)
{
    if (variable->mentioned)
        fail(parser, name, "'%.*s' must be declared again before it is used", TOKEN_TEXT(*name));
    if (!fits_type(vertex_type(variable), type))
        fail(parser, name, "expected '%s' for '%.*s', but found '%s'", vertex_type(variable)->name,
             TOKEN_TEXT(*name), type->name);
    if (variable->per_vertex) {
        variable->type = array_type(parser, type, variable->type->length);
    } else {
        variable->type = type;
    }
    variable->invariant |= !!(qualifiers->given & Q(INVARIANT));
    if (variable->builtin <= BUILTIN_IN_CULL_DISTANCE)
        parser->shader->redeclared |= BIT(variable->builtin);
}

static bool may_be_redeclared(const struct parser *parser, const struct variable *variable)
{
    switch (variable->builtin) {
    case BUILTIN_POSITION:
    case BUILTIN_POINT_SIZE:
        return (parser->dialect.extensions & GLSL_EXTENSION(EXT_separate_shader_objects)) &&
               !parser->redeclared_block[true];
    case BUILTIN_CLIP_DISTANCE:
    case BUILTIN_CULL_DISTANCE:
        return !parser->redeclared_block[true];
    case BUILTIN_FRAG_DEPTH:
        return parser->dialect.version >= 320;
    default:
        return variable->builtin == BUILTIN_LAST_FRAG_DATA;
    }
}

void redeclare_variable(struct parser *parser, const struct token *name, const struct qualifiers *qualifiers,
                        const struct type *type)
{
    struct variable *variable = find_builtin_variable(parser, name);
    if (!variable || !may_be_redeclared(parser, variable)) {
        fail(parser, name, "'%.*s' cannot be declared: names that start with 'gl_' are reserved",
             TOKEN_TEXT(*name));
    }
    uint64_t allowed = variable->storage == STORAGE_OUTPUT ? Q(OUT) | Q(INVARIANT) | Q(PRECISE) : Q(IN);
    check_qualifiers(parser, qualifiers, Q_PRECISION | (variable->fetched ? Q(NONCOHERENT) : allowed),
                     variable->name);
    redeclare(parser, name, variable, qualifiers, type);
    if (variable->fetched && given_precision(qualifiers))
        variable->precision = given_precision(qualifiers);
    variable->noncoherent = qualifiers->given & Q(NONCOHERENT);
}

static void read_vertex_members(struct parser *parser, enum storage storage)
{
    struct qualifiers qualifiers;
    read_qualifiers(parser, &qualifiers);
    uint64_t allowed = storage == STORAGE_OUTPUT ? Q(OUT) | Q(INVARIANT) : Q(IN);
    check_qualifiers(parser, &qualifiers, allowed | Q(PRECISE) | Q_PRECISION | Q_INTERPOLATION,
                     "a member of 'gl_PerVertex'");
    const struct type *specified = read_type(parser);
    do {
        const struct token *name = expect_name(parser);
        struct variable *variable = find_vertex_member(parser, name, storage, false);
        if (parser->shader->redeclared & BIT(variable->builtin))
            fail(parser, name, "'%.*s' is already declared again", TOKEN_TEXT(*name));
        redeclare(parser, name, variable, &qualifiers, read_array_sizes(parser, specified));
    } while (accept(parser, TOKEN_COMMA));
    expect(parser, TOKEN_SEMICOLON);
}

/* The block's name is next. */
void redeclare_vertex_block(struct parser *parser, enum storage storage)
{
    const struct token *at = advance(parser);
    bool *redeclared = &parser->redeclared_block[storage == STORAGE_OUTPUT], used = *redeclared;
    struct variable *const *members =
        parser->shader->builtins + (storage == STORAGE_OUTPUT ? BUILTIN_POSITION : BUILTIN_IN_POSITION);
    for (int i = 0; i <= BUILTIN_CULL_DISTANCE - BUILTIN_POSITION; i++)
        used |= members[i] && members[i]->mentioned;
    if (used)
        fail(parser, at, "'gl_PerVertex' can be declared again only once, and before it is used");
    open_bracket(parser, TOKEN_OPEN_CURLY);
    do
        read_vertex_members(parser, storage);
    while (!is_next(parser, TOKEN_CLOSE_CURLY));
    close_bracket(parser, TOKEN_CLOSE_CURLY);
    *redeclared = true;

    const struct variable *array = vertex_array(parser, at, storage);
    if (!array)
        return;
    if (!is_named(parser->token, array->name))
        fail_expected(parser, job_format(parser->job, "'%s'", array->name));
    at = advance(parser);
    /* Only to check its size. */
    size_by_vertices(parser, at,
                     new_variable(parser, array->name, read_array_sizes(parser, TYPE(INT)), storage));
}
