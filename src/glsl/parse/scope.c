/* Scopes: what names stand for, and the default precisions. */
#include "glsl/parse/parser.h"

#define OPAQUE_PRECISIONS                                                   \
    [TYPE_SAMPLER_2D] = PRECISION_LOW, [TYPE_SAMPLER_CUBE] = PRECISION_LOW, \
    [TYPE_SAMPLER_EXTERNAL] = PRECISION_LOW, [TYPE_ATOMIC_UINT] = PRECISION_HIGH

void open_global_scope(struct parser *parser)
{
    static const uint8_t fragment[TYPE_COUNT] = {[TYPE_INT] = PRECISION_MEDIUM, OPAQUE_PRECISIONS};
    static const uint8_t others[TYPE_COUNT] = {
        [TYPE_FLOAT] = PRECISION_HIGH, [TYPE_INT] = PRECISION_HIGH, OPAQUE_PRECISIONS};
    parser->context.scope = NEW(parser->job, struct scope, 1);
    parser->context.scope->precisions = parser->dialect.stage == GLSL_FRAGMENT ? fragment : others;
}

void open_scope(struct parser *parser)
{
    struct scope *scope = NEW(parser->job, struct scope, 1), *outer = parser->context.scope;
    *scope = (struct scope){.outer = outer, .precisions = outer->precisions};
    parser->context.scope = scope;
}

void close_scope(struct parser *parser)
{
    for (struct symbol *symbol = parser->context.scope->symbols; symbol; symbol = symbol->next)
        symbol->word->symbol = symbol->hidden;
    parser->context.scope = parser->context.scope->outer;
}

/* Names with two underscores in a row are reserved too, but using one is no error. */
void check_name(struct parser *parser, const struct token *name)
{
    if (token_starts(*name, "gl_"))
        complain(parser, name, "'%.*s' cannot be declared: names that start with 'gl_' are reserved",
                 TOKEN_TEXT(*name));
}

struct symbol *declare(struct parser *parser, const struct token *name, enum symbol_kind kind)
{
    struct scope *scope = parser->context.scope;
    struct word *word = word_of(parser, name);
    check_name(parser, name);
    if (word->symbol && word->symbol->scope == scope)
        complain(parser, name, "'%.*s' is already declared in this scope", TOKEN_TEXT(*name));
    struct symbol *symbol = NEW(parser->job, struct symbol, 1);
    *symbol = (struct symbol){
        .kind = kind, .word = word, .scope = scope, .hidden = word->symbol, .next = scope->symbols};
    scope->symbols = word->symbol = symbol;
    return symbol;
}

struct variable *new_variable(struct parser *parser, const char *name, const struct type *type,
                              enum storage storage)
{
    return KEEP(parser, struct variable, .name = name, .type = type, .storage = storage, .location = -1,
                .binding = -1, .blend_index = -1, .index = parser->shader->variable_count++);
}

/* The type whose default precision this one takes, or TYPE_VOID if it has no precision. */
static enum type_id precision_source(const struct type *type)
{
    type = innermost_type(type);
    if (is_opaque(type))
        return type - basic_types;
    if (is_integer(type))
        return TYPE_INT;
    return type->kind == KIND_FLOAT ? TYPE_FLOAT : TYPE_VOID;
}

void set_default_precision(struct parser *parser, const struct type *type, enum precision precision)
{
    uint8_t *precisions = job_copy(parser->job, parser->context.scope->precisions, TYPE_COUNT);
    precisions[precision_source(type)] = precision;
    parser->context.scope->precisions = precisions;
}

enum precision precision_of(struct parser *parser, const struct token *at,
                            const struct qualifiers *qualifiers, const struct type *type)
{
    enum precision given = given_precision(qualifiers);
    enum type_id source = precision_source(type);
    if (source == TYPE_VOID && given)
        complain(parser, at, "type '%s' cannot have a precision", type->name);
    if (source == TYPE_ATOMIC_UINT && is_relaxed(given))
        complain(parser, at, "an atomic counter must be 'highp'");
    if (source == TYPE_VOID || given)
        return given;
    if (!parser->context.scope->precisions[source]) {
        complain(parser, at, "'%.*s' has no precision; give it one, or write 'precision highp %s;' first",
                 TOKEN_TEXT(*at), basic_types[source].name);
        set_default_precision(parser, type, PRECISION_HIGH); /* so that it is said once */
    }
    return parser->context.scope->precisions[source];
}
