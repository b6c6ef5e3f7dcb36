/* Declarations: which kind one is, and those of variables. */
#include "glsl/parse/parser.h"

/* A type starts a declaration unless it starts a constructor, as in `float[2](a, b)`. */
bool starts_declaration(struct parser *parser)
{
    enum keyword_code code = parser->keyword->code;
    if (code == KEY_QUALIFIER || code == KEY_STRUCT || code == KEY_PRECISION)
        return true;
    if (!next_type(parser))
        return false;
    const struct token *token = parser->token + 1;
    for (uint32_t depth = 0; depth || token->kind == TOKEN_OPEN_SQUARE; token++) {
        if (token->kind == TOKEN_END || token->kind == TOKEN_SEMICOLON)
            break;
        depth += (token->kind == TOKEN_OPEN_SQUARE) - (token->kind == TOKEN_CLOSE_SQUARE);
    }
    return token->kind != TOKEN_OPEN_ROUND;
}

static void read_default_precision(struct parser *parser)
{
    if (parser->keyword->code != KEY_QUALIFIER || !(BIT(parser->keyword->value) & Q_PRECISION))
        fail_expected(parser, "lowp, mediump or highp");
    struct qualifiers qualifiers = {.given = BIT(parser->keyword->value)};
    advance(parser);
    const struct token *at = parser->token;
    const struct type *type = read_type(parser);
    if (type != TYPE(FLOAT) && type != TYPE(INT) && !is_opaque(type))
        fail(parser, at, "expected 'float', 'int' or an opaque type, but found '%s'", type->name);
    set_default_precision(parser, type, precision_of(parser, at, &qualifiers, type));
}

/* ---- Variables ---- */

/* NULL if there is none, or it is of no use. */
static const struct node *read_initializer(struct parser *parser, struct variable *variable)
{
    const struct token *at = parser->token;
    if (!accept(parser, TOKEN_ASSIGN)) {
        if (variable->storage == STORAGE_CONSTANT)
            fail(parser, at, "the constant '%s' needs a value", variable->name);
        return NULL;
    }
    if (variable->storage == STORAGE_SHARED)
        fail(parser, at, "'%s' is shared, and cannot have an initializer", variable->name);
    if (variable->storage >= STORAGE_INPUT)
        fail(parser, at, "'%s' gets its value from outside, and cannot have an initializer", variable->name);
    const struct node *value = convert_to(parser, at, read_assignment(parser), variable->type);
    if (fits_type(variable->type, value->type)) {
        need_plain_value(parser, at, value->type);
        variable->type = value->type;
        return value;
    }
    complain(parser, at, "expected '%s' to initialize '%s', but found '%s'", variable->type->name,
             variable->name, value->type->name);
    return NULL;
}

static void initialize(struct parser *parser, const struct token *name, struct variable *variable,
                       const struct node *value, struct statements *list)
{
    bool constant = value && is_constant_expression(value);
    if (variable->storage == STORAGE_CONSTANT && !constant) {
        if (value)
            complain(parser, name, "the value of '%s' must be a constant expression", variable->name);
        variable->storage = STORAGE_LOCAL;
    } else if (variable->storage != STORAGE_LOCAL && constant) {
        variable->value = value;
    } else if ((variable->storage == STORAGE_LOCAL && !lacks_value(variable->type)) || value) {
        if (variable->storage == STORAGE_GLOBAL)
            need_feature(parser, name, FEATURE_COMPUTED_GLOBALS);
        add_statement(parser, list,
                      (struct statement){STATEMENT_DECLARE, .variable = variable, .value = value});
    }
}

/* The name comes into scope after the initializer. */
static void read_variable(struct parser *parser, const struct qualifiers *qualifiers, enum storage storage,
                          const struct type *specified, struct statements *list)
{
    const struct token *name = expect_name(parser);
    parser->context.in_local = storage == STORAGE_LOCAL;
    struct variable *variable =
        new_variable(parser, keep_name(parser, name), read_array_sizes(parser, specified), storage);
    parser->context.in_local = false;
    variable->precision = precision_of(parser, name, qualifiers, variable->type);
    parser->context.before_constant = storage == STORAGE_CONSTANT && !is_global(parser) ? list : NULL;
    const struct node *value = read_initializer(parser, variable);
    parser->context.before_constant = NULL;
    variable->patch = qualifiers->given & Q(PATCH);
    size_by_vertices(parser, name, variable);
    need_complete_type(parser, name, vertex_type(variable));
    if (variable->type->opaques && storage != STORAGE_UNIFORM)
        complain(parser, name, "'%s' holds %s, so it must be a uniform or a parameter", variable->name,
                 variable->type->samplers ? "a sampler" : "an image or a counter");
    else if (storage >= STORAGE_SHARED)
        add_to_interface(parser, name, variable, qualifiers);
    initialize(parser, name, variable, value, list);
    declare(parser, name, SYMBOL_VARIABLE)->variable = variable;
}

static enum storage local_storage(struct parser *parser, const struct qualifiers *qualifiers)
{
    check_qualifiers(parser, qualifiers, Q(CONST) | Q(PRECISE) | Q_PRECISION, "a local variable");
    return qualifiers->given & Q(CONST) ? STORAGE_CONSTANT : STORAGE_LOCAL;
}

/* The grammar lets the first name be left out, as in `struct S { int i; };` and even `float, a;`. */
static void read_variables(struct parser *parser, const struct qualifiers *qualifiers, const struct token *at,
                           const struct type *specified, struct statements *list)
{
    if (is_global(parser) && is_next_name(parser) && token_starts(*parser->token, "gl_")) {
        const struct token *name = advance(parser);
        redeclare_variable(parser, name, qualifiers, read_array_sizes(parser, specified));
        return;
    }
    enum storage storage =
        is_global(parser) ? storage_of(parser, qualifiers, specified) : local_storage(parser, qualifiers);
    if (!is_next(parser, TOKEN_SEMICOLON) && !is_next(parser, TOKEN_COMMA))
        read_variable(parser, qualifiers, storage, specified, list);
    else if (specified == TYPE(ATOMIC_UINT))
        set_counter_offset(parser, at, qualifiers);
    else if (specified->kind == KIND_ARRAY)
        need_complete_type(parser, at, specified);
    while (accept(parser, TOKEN_COMMA))
        read_variable(parser, qualifiers, storage, specified, list);
}

const struct node *read_declared_condition(struct parser *parser)
{
    struct qualifiers qualifiers;
    read_qualifiers(parser, &qualifiers);
    check_qualifiers(parser, &qualifiers, Q(CONST), "a condition");
    const struct type *type = read_type(parser);
    const struct token *name = expect_name(parser), *at = expect(parser, TOKEN_ASSIGN);
    need_complete_type(parser, name, type);
    struct variable *variable = new_variable(parser, keep_name(parser, name), type, STORAGE_LOCAL);
    const struct node *condition =
        apply_assignment(parser, at, variable_node(parser, variable), read_assignment(parser));
    variable->read_only = qualifiers.given & Q(CONST);
    declare(parser, name, SYMBOL_VARIABLE)->variable = variable;
    return condition;
}

/* Those that start with qualifiers and have no type. False if it is none of them. */
static bool read_untyped(struct parser *parser, const struct qualifiers *qualifiers)
{
    const struct token *at = parser->token;
    bool is_block = is_next_name(parser) && at[1].kind == TOKEN_OPEN_CURLY;
    bool is_layout =
        is_next(parser, TOKEN_SEMICOLON) && (qualifiers->given & (Q(UNIFORM) | Q(BUFFER) | Q(IN) | Q(OUT)));
    bool has_names =
        !(qualifiers->given & ~(Q(INVARIANT) | Q(PRECISE))) && is_next_name(parser) && !next_type(parser);
    if (!(is_block || is_layout || has_names))
        return false;
    if (!is_global(parser) && (is_block || qualifiers->given != Q(PRECISE)))
        fail(parser, at, "this declaration must be outside any function");
    if (is_block)
        read_block(parser, qualifiers);
    else if (qualifiers->given & (Q(IN) | Q(OUT)))
        set_stage_layout(parser, qualifiers);
    else if (is_layout)
        set_default_layout(parser, qualifiers);
    else
        read_qualified_names(parser, qualifiers);
    return true;
}

void read_declaration(struct parser *parser, struct statements *list)
{
    struct qualifiers qualifiers;
    read_qualifiers(parser, &qualifiers);
    if (!qualifiers.given && accept_keyword(parser, KEY_PRECISION)) {
        read_default_precision(parser);
    } else if (!qualifiers.given || !read_untyped(parser, &qualifiers)) {
        const struct token *at = parser->token;
        const struct type *specified = read_type(parser);
        if (is_next_name(parser) && parser->token[1].kind == TOKEN_OPEN_ROUND) {
            read_function(parser, &qualifiers, specified, advance(parser));
            return;
        }
        read_variables(parser, &qualifiers, at, specified, list);
    }
    expect(parser, TOKEN_SEMICOLON);
}
