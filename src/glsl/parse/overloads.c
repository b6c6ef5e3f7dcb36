/* Calls that match no function exactly, under EXT_shader_implicit_conversions. */
#include "glsl/parse/parser.h"

/* A function that the arguments can be converted for. */
struct candidate {
    const struct type **types;
    const struct function *own; /* or NULL */
};

struct search {
    struct parser *parser;
    const struct token *name;
    const struct node *const *arguments;
    uint32_t count;
    uint8_t builtin_outputs;
    LIST_OF(struct candidate) candidates;
};

static bool is_output(const struct search *search, const struct function *own, uint32_t index)
{
    return own ? own->parameters[index]->copies_out : search->builtin_outputs & BIT(index);
}

static void count_steps(const struct search *search)
{
    check_limit(search->parser, search->parser->overload_steps += search->count + 1, LIMIT_OVERLOAD_STEPS,
                "overload resolution");
}

static void try_own(struct search *search, const struct function *function)
{
    count_steps(search);
    if (function->parameter_count != search->count)
        return;
    for (uint32_t i = 0; i < search->count; i++) {
        const struct variable *parameter = function->parameters[i];
        const struct type *given = search->arguments[i]->type;
        if ((parameter->copies_in && !is_convertible(given, parameter->type)) ||
            (parameter->copies_out && !is_convertible(parameter->type, given)))
            return;
    }
    const struct type **types = NEW(search->parser->job, const struct type *, search->count);
    for (uint32_t i = 0; i < search->count; i++)
        types[i] = function->parameters[i]->type;
    LIST_PUSH(search->parser->job, &search->candidates, (struct candidate){types, function});
}

/* Built-in functions are patterns, so each type that the arguments from `index` on can have is tried. */
static void try_builtins(struct search *search, struct node *trial, uint32_t index)
{
    struct job *job = search->parser->job;
    if (index < search->count) {
        const struct type *given = search->arguments[index]->type;
        bool is_number = given->kind < KIND_BOOL && !is_matrix(given);
        for (int kind = 0; kind < (is_number ? KIND_BOOL : 1); kind++) {
            const struct type *type = is_number ? vector_type(kind, given->rows) : given;
            trial[index].type = type;
            if (is_output(search, NULL, index) ? is_convertible(type, given) : is_convertible(given, type))
                try_builtins(search, trial, index + 1);
        }
        return;
    }
    const struct node *nodes[MAX_BUILTIN_PARAMETERS];
    const struct type *types[MAX_BUILTIN_PARAMETERS];
    for (uint32_t i = 0; i < search->count; i++) {
        nodes[i] = &trial[i];
        types[i] = trial[i].type;
    }
    count_steps(search);
    if (matches_builtin(search->parser, search->name, nodes, search->count))
        LIST_PUSH(job, &search->candidates, (struct candidate){job_copy(job, types, sizeof(types)), NULL});
}

/* Whether `a` converts fewer arguments than `b`, and none that `b` does not. */
static bool is_better(const struct search *search, const struct candidate *a, const struct candidate *b)
{
    bool better = false;
    for (uint32_t i = 0; i < search->count; i++) {
        const struct type *given = search->arguments[i]->type;
        if (a->types[i] != given && b->types[i] == given)
            return false;
        better |= a->types[i] == given && b->types[i] != given;
    }
    return better;
}

static const struct node *new_temporary(struct parser *parser, const struct type *type)
{
    struct variable *variable = new_variable(parser, "converted", type, STORAGE_LOCAL);
    variable->precision = PRECISION_HIGH;
    return variable_node(parser, variable);
}

/* The token for what the compiler writes in the shader's stead. */
static struct token operator_at(const struct token *at, enum token_kind kind)
{
    struct token token = *at;
    token.kind = kind;
    return token;
}

/* The same place, with indices that no longer change. `*argument` comes to compute them first. */
static const struct node *pin(struct parser *parser, const struct token *assign, const struct node *place,
                              const struct node **argument)
{
    if (place->is_result || place->kind < NODE_MEMBER || place->kind > NODE_SWIZZLE)
        return place;
    const struct node *operands[2] = {NULL, place->operands[place->count - 1]};
    bool is_own_vertex =
        operands[1]->kind == NODE_VARIABLE && operands[1]->variable->builtin == BUILTIN_INVOCATION_ID;
    if (place->kind == NODE_INDEX && operands[1]->kind != NODE_CONSTANT && !is_own_vertex) {
        operands[1] = new_temporary(parser, operands[1]->type);
        *argument = apply_comma(parser, assign,
                                apply_assignment(parser, assign, operands[1], place->operands[1]), *argument);
    }
    operands[0] = pin(parser, assign, place->operands[0], argument);
    struct node *pinned = copy_node(parser, place);
    pinned->operands = keep(parser, operands, sizeof(operands));
    return pinned;
}

/* An `out` argument of another type is a temporary, which is converted after the call. */
static const struct node *call_candidate(const struct search *search, const struct candidate *best)
{
    struct parser *parser = search->parser;
    const struct token *at = search->name, assign = operator_at(at, TOKEN_ASSIGN);
    const struct node **arguments = NEW(parser->job, const struct node *, search->count), *after = NULL;
    for (uint32_t i = 0; i < search->count; i++) {
        const struct node *given = search->arguments[i];
        if (given->type == best->types[i] || !is_output(search, best->own, i)) {
            arguments[i] = convert_to(parser, at, given, best->types[i]);
            continue;
        }
        const struct node *temporary = arguments[i] = new_temporary(parser, best->types[i]);
        const struct node *copy =
            apply_assignment(parser, &assign, pin(parser, &assign, given, &arguments[i]), temporary);
        after = after ? apply_comma(parser, at, after, copy) : copy;
    }
    const struct node *call = call_exactly(parser, at, arguments, search->count);
    if (!after)
        return call;
    if (call->type == TYPE(VOID))
        return as_result(parser, new_node(parser, NODE_SEQUENCE, call->type, NODES(call, after)));
    const struct node *result = new_temporary(parser, call->type);
    after = apply_comma(parser, at, apply_assignment(parser, &assign, result, call), after);
    return as_result(parser, apply_comma(parser, at, after, result));
}

const struct node *call_converting(struct parser *parser, const struct token *name,
                                   const struct node *const *arguments, uint32_t count)
{
    const struct word *word = word_of(parser, name);
    struct search search = {parser, name, arguments, count,
                            .builtin_outputs = word->builtin ? word->builtin->outputs : 0};
    for (const struct overload *own = word->symbol ? word->symbol->overloads : NULL; own; own = own->next)
        try_own(&search, own->function);
    if (!word->symbol && count <= MAX_BUILTIN_PARAMETERS)
        try_builtins(&search, (struct node[MAX_BUILTIN_PARAMETERS]){{0}}, 0);
    const struct candidate *best = search.candidates.items;
    LIST_EACH(candidate, &search.candidates)
        best = is_better(&search, candidate, best) ? candidate : best;
    LIST_EACH(candidate, &search.candidates) {
        if (candidate != best && !is_better(&search, best, candidate))
            fail(parser, name, "several functions named '%.*s' fit these arguments, and none fits best",
                 TOKEN_TEXT(*name));
    }
    return search.candidates.count ? call_candidate(&search, best) : NULL;
}
