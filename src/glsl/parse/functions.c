/* The shader's own functions: prototypes, definitions and overloads. */
#include "glsl/parse/parser.h"

struct parameters {
    LIST_OF(struct variable *) variables;
    name_list names; /* NULL for one that has none */
    node_list nodes; /* as arguments that fit them */
};

/* The name and the exact types. Calls that need a conversion are for overloads.c. */
static const void **signature_key(struct parser *parser, struct word *word,
                                  const struct node *const *arguments, uint32_t count)
{
    const void **key = NEW(parser->job, const void *, count + 1);
    key[count] = word;
    for (uint32_t i = 0; i < count; i++)
        key[i] = arguments[i]->type;
    return key;
}

struct overload *find_overload(struct parser *parser, struct word *word, const struct node *const *arguments,
                               uint32_t count)
{
    return names_get(&parser->overloads_by_signature, signature_key(parser, word, arguments, count),
                     (count + 1) * sizeof(void *));
}

static void read_parameter(struct parser *parser, struct parameters *parameters)
{
    struct qualifiers qualifiers;
    read_qualifiers(parser, &qualifiers);
    bool copies_out = qualifiers.given & (Q(OUT) | Q(INOUT));
    const struct token *at = parser->token, *name = NULL;
    const struct type *type = read_type(parser);
    check_qualifiers(parser, &qualifiers,
                     Q(IN) | Q(OUT) | Q(INOUT) | Q(PRECISE) | Q_PRECISION | memory_qualifiers_for(type) |
                         (copies_out ? 0 : Q(CONST)),
                     copies_out ? "an 'out' parameter" : "a parameter");
    if (!is_next(parser, TOKEN_COMMA) && !is_next(parser, TOKEN_CLOSE_ROUND)) {
        at = name = expect_name(parser);
        type = read_array_sizes(parser, type);
    }
    need_complete_type(parser, at, type);
    if (copies_out && type->opaques)
        complain(parser, at, "a parameter that holds %s cannot be 'out'",
                 type->samplers ? "a sampler" : "an image or a counter");

    struct variable *variable =
        new_variable(parser, name ? keep_name(parser, name) : "", type, STORAGE_PARAMETER);
    variable->precision = precision_of(parser, at, &qualifiers, type);
    variable->copies_in = !(qualifiers.given & Q(OUT));
    variable->copies_out = copies_out;
    variable->memory = given_memory(&qualifiers);
    variable->read_only = qualifiers.given & Q(CONST);
    LIST_PUSH(parser->job, &parameters->variables, variable);
    LIST_PUSH(parser->job, &parameters->names, name);
    LIST_PUSH(parser->job, &parameters->nodes,
              job_copy(parser->job, &(struct node){.type = type}, sizeof(struct node)));
}

static void read_parameters(struct parser *parser, struct parameters *parameters)
{
    open_bracket(parser, TOKEN_OPEN_ROUND);
    if (next_type(parser) == TYPE(VOID) && parser->token[1].kind == TOKEN_CLOSE_ROUND)
        advance(parser);
    for (bool more = !is_next(parser, TOKEN_CLOSE_ROUND); more; more = accept(parser, TOKEN_COMMA))
        read_parameter(parser, parameters);
    close_bracket(parser, TOKEN_CLOSE_ROUND);
}

/* ES 1.00 lets a shader add overloads to a built-in function. Later versions keep the whole name. */
static void check_against_builtins(struct parser *parser, const struct token *name, const node_list *nodes)
{
    if (parser->dialect.version >= 300 ? is_builtin_function(parser, name)
                                       : matches_builtin(parser, name, nodes->items, nodes->count))
        complain(parser, name, "the built-in function '%.*s' cannot be declared again", TOKEN_TEXT(*name));
}

static struct overload *add_overload(struct parser *parser, struct symbol *symbol,
                                     const struct function *function, const node_list *nodes)
{
    struct overload *overload = NEW(parser->job, struct overload, 1);
    overload->function = keep(parser, function, sizeof(*function));
    overload->function->index = parser->shader->function_count++;
    overload->next = symbol->overloads;
    symbol->overloads = overload;
    names_put(parser->job, &parser->overloads_by_signature,
              signature_key(parser, symbol->word, nodes->items, nodes->count),
              (nodes->count + 1) * sizeof(void *), overload);
    LIST_PUSH(parser->job, &parser->overloads, overload);
    return overload;
}

/* Precisions may differ, as on other drivers. The definition's count. */
static void check_against_earlier(struct parser *parser, const struct token *name,
                                  const struct function *earlier, const struct function *function)
{
    if (earlier->result != function->result)
        complain(parser, name, "'%s' returns '%s' here, but '%s' in an earlier declaration", function->name,
                 function->result->name, earlier->result->name);
    for (uint32_t i = 0; i < function->parameter_count; i++) {
        const struct variable *a = earlier->parameters[i], *b = function->parameters[i];
        if (a->copies_in != b->copies_in || a->copies_out != b->copies_out || a->read_only != b->read_only ||
            a->memory != b->memory)
            complain(parser, name, "parameter %u of '%s' has other qualifiers in an earlier declaration",
                     i + 1, function->name);
    }
}

static void read_body(struct parser *parser, const struct token *name, struct overload *overload,
                      const struct function *header, const name_list *names)
{
    struct function *function = overload->function;
    if (function->defined)
        complain(parser, name, "'%s' is already defined with these parameters", function->name);
    function->defined = true;
    overload->definition = name;
    function->result = header->result;
    function->precision = header->precision;
    function->parameters = header->parameters;
    for (uint32_t i = 0; i < names->count; i++) {
        if (names->items[i])
            declare(parser, names->items[i], SYMBOL_VARIABLE)->variable = function->parameters[i];
    }
    /* Only in ES 1.00 may a local variable hide a parameter. */
    if (parser->dialect.version == 100)
        open_scope(parser);
    struct statements body = {0};
    parser->context.overload = overload;
    parser->returned = false;
    read_braces(parser, &body);
    parser->context.overload = NULL;
    function->body = body.first;
    if (function->result != TYPE(VOID) && !parser->returned && !parser->errors)
        complain(parser, name, "'%s' must return '%s', but has no 'return'", function->name,
                 function->result->name);
}

static void end_prototype(struct parser *parser, const struct token *name, struct overload *overload)
{
    if (!is_next(parser, TOKEN_SEMICOLON))
        fail_expected(parser, "'{' or ';'");
    advance(parser);
    if (overload->has_prototype && parser->dialect.version == 100)
        complain(parser, name, "GLSL ES 1.00 allows only one prototype of '%.*s'", TOKEN_TEXT(*name));
    overload->has_prototype = true;
}

static void check_result(struct parser *parser, const struct token *name, const struct qualifiers *qualifiers,
                         const struct type *result)
{
    check_qualifiers(parser, qualifiers, Q_PRECISION | Q(PRECISE), "a function's result");
    if (result == TYPE(VOID))
        return;
    need_complete_type(parser, name, result);
    need_plain_value(parser, name, result);
}

void read_function(struct parser *parser, const struct qualifiers *qualifiers, const struct type *result,
                   const struct token *name)
{
    if (!is_global(parser))
        fail(parser, name, "the function '%.*s' cannot be declared inside another", TOKEN_TEXT(*name));
    check_result(parser, name, qualifiers, result);
    struct function header = {.name = keep_name(parser, name),
                              .result = result,
                              .precision = precision_of(parser, name, qualifiers, result)};
    struct symbol *symbol = word_of(parser, name)->symbol;
    if (!symbol || symbol->kind != SYMBOL_FUNCTION)
        symbol = declare(parser, name, SYMBOL_FUNCTION);

    struct parameters parameters = {0};
    open_scope(parser);
    read_parameters(parser, &parameters);
    header.parameters = KEEP_ITEMS(parser, &parameters.variables);
    header.parameter_count = parameters.variables.count;
    check_against_builtins(parser, name, &parameters.nodes);
    struct overload *overload =
        find_overload(parser, symbol->word, parameters.nodes.items, header.parameter_count);
    if (overload)
        check_against_earlier(parser, name, overload->function, &header);
    else
        overload = add_overload(parser, symbol, &header, &parameters.nodes);
    if (is_named(name, "main")) {
        parser->main = overload;
        if (header.parameter_count || result != TYPE(VOID))
            complain(parser, name, "'main' must be declared as 'void main()'");
    }

    if (is_next(parser, TOKEN_OPEN_CURLY))
        read_body(parser, name, overload, &header, &parameters.names);
    else
        end_prototype(parser, name, overload);
    while (!is_global(parser))
        close_scope(parser);
}
