/* The grammar of expressions. What each construct means is in the files that it calls. */
#include "glsl/parse/parser.h"

/* Counts an operator whose operand is read by recursion, with no bracket to bound that. */
static void open_operator(struct parser *parser)
{
    check_limit(parser, ++parser->context.operators, LIMIT_EXPRESSION_DEPTH, "expression depth");
}

/* A constructor if it has a `type`, else a call of the function `name`. */
static const struct node *read_call(struct parser *parser, const struct token *name, const struct type *type)
{
    node_list *open = &parser->arguments;
    uint32_t first = open->count;
    open_bracket(parser, TOKEN_OPEN_ROUND);
    if (next_type(parser) == TYPE(VOID) && parser->token[1].kind == TOKEN_CLOSE_ROUND)
        advance(parser);
    for (bool more = !is_next(parser, TOKEN_CLOSE_ROUND); more; more = accept(parser, TOKEN_COMMA)) {
        const struct node *argument = read_assignment(parser);
        LIST_PUSH(parser->job, open, argument);
    }
    if (!is_next(parser, TOKEN_CLOSE_ROUND))
        fail_expected(parser, "',' or ')'");
    close_bracket(parser, TOKEN_CLOSE_ROUND);
    uint32_t count = open->count - first;
    const struct node **arguments = count ? open->items + first : NULL;
    open->count = first;
    return type ? construct(parser, name, type, arguments, count)
                : call_function(parser, name, arguments, count);
}

static bool is_mentioned(const struct parser *parser, enum builtin_variable builtin)
{
    return parser->shader->builtins[builtin] && parser->shader->builtins[builtin]->mentioned;
}

static const struct node *mention_builtin(struct parser *parser, const struct token *name)
{
    struct variable *variable = find_builtin_variable(parser, name);
    if (!variable)
        fail_undeclared(parser, name);
    bool first = !variable->mentioned;
    const struct node *node = variable_node(parser, variable);
    if (first && variable->builtin >= BUILTIN_FRAG_COLOR &&
        variable->builtin <= BUILTIN_SECONDARY_FRAG_DATA &&
        (is_mentioned(parser, BUILTIN_FRAG_COLOR) || is_mentioned(parser, BUILTIN_SECONDARY_FRAG_COLOR)) &&
        (is_mentioned(parser, BUILTIN_FRAG_DATA) || is_mentioned(parser, BUILTIN_SECONDARY_FRAG_DATA)))
        complain(parser, name, "a shader cannot use both gl_FragColor and gl_FragData");
    if (first && variable->fetched && !variable->noncoherent)
        need_feature(parser, name, FEATURE_COHERENT_FETCH);
    parser->shader->per_sample |=
        variable->builtin == BUILTIN_SAMPLE_ID || variable->builtin == BUILTIN_SAMPLE_POSITION;
    return node;
}

static const struct node *read_name(struct parser *parser)
{
    const struct symbol *symbol = parser->word->symbol;
    const struct token *name = advance(parser);
    if (is_next(parser, TOKEN_OPEN_ROUND))
        return read_call(parser, name, NULL);
    if (!symbol)
        return mention_builtin(parser, name);
    if (!symbol->variable)
        fail(parser, name, "expected a variable, but '%.*s' is a %s", TOKEN_TEXT(*name),
             symbol->kind == SYMBOL_FUNCTION ? "function" : "block's name");
    const struct node *node = variable_node(parser, symbol->variable);
    return symbol->kind == SYMBOL_BLOCK_MEMBER ? select_member(parser, node, symbol->member) : node;
}

static const struct node *read_primary(struct parser *parser)
{
    const struct token *at = parser->token;
    const struct keyword *keyword = parser->keyword;
    if (is_next(parser, TOKEN_NUMBER))
        return read_number(parser);
    if (accept_keyword(parser, KEY_BOOLEAN))
        return small_constant(parser, KIND_BOOL, keyword->value);
    if (next_type(parser))
        return read_call(parser, at, read_type(parser));
    if (is_next_name(parser))
        return read_name(parser);
    if (!is_next(parser, TOKEN_OPEN_ROUND))
        fail_expected(parser, "an expression");
    open_bracket(parser, TOKEN_OPEN_ROUND);
    const struct node *node = read_expression(parser);
    close_bracket(parser, TOKEN_CLOSE_ROUND);
    return node;
}

static const struct node *read_field(struct parser *parser, const struct node *base)
{
    const struct token *name = expect_name(parser);
    if (!is_named(name, "length") || !accept(parser, TOKEN_OPEN_ROUND))
        return select_field(parser, name, base);
    expect(parser, TOKEN_CLOSE_ROUND);
    return select_length(parser, name, base);
}

static const struct node *read_postfix(struct parser *parser)
{
    for (const struct node *node = read_primary(parser);;) {
        const struct token *at = parser->token;
        if (accept(parser, TOKEN_DOT)) {
            node = read_field(parser, node);
        } else if (accept(parser, TOKEN_INCREMENT) || accept(parser, TOKEN_DECREMENT)) {
            node = apply_step(parser, at, node, true);
        } else if (is_next(parser, TOKEN_OPEN_SQUARE)) {
            open_bracket(parser, TOKEN_OPEN_SQUARE);
            node = select_element(parser, at, node, read_expression(parser));
            close_bracket(parser, TOKEN_CLOSE_SQUARE);
        } else {
            return node;
        }
    }
}

static const struct node *read_unary(struct parser *parser)
{
    enum token_kind kind = parser->token->kind;
    bool steps = kind == TOKEN_INCREMENT || kind == TOKEN_DECREMENT;
    if (!steps && kind != TOKEN_PLUS && kind != TOKEN_MINUS && kind != TOKEN_BANG && kind != TOKEN_TILDE)
        return read_postfix(parser);
    const struct token *at = advance(parser);
    open_operator(parser);
    const struct node *operand = read_unary(parser);
    parser->context.operators--;
    return steps ? apply_step(parser, at, operand, false) : apply_unary(parser, at, operand);
}

/* Reads the operators that bind more tightly than `precedence`. */
static const struct node *read_binary(struct parser *parser, uint32_t precedence)
{
    const struct node *left = read_unary(parser);
    while (binary_precedence(parser->token->kind) > precedence) {
        const struct token *at = advance(parser);
        left = apply_binary(parser, at, left, read_binary(parser, binary_precedence(at->kind)));
    }
    return left;
}

const struct node *read_conditional(struct parser *parser)
{
    const struct node *condition = read_binary(parser, 0);
    const struct token *at = parser->token;
    if (!accept(parser, TOKEN_QUESTION))
        return condition;
    /* One with a constant condition makes no branch. */
    uint32_t branches = condition->kind != NODE_CONSTANT;
    check_limit(parser, parser->context.branches += branches, LIMIT_BRANCH_DEPTH, "branch depth");
    open_operator(parser);
    const struct node *yes = read_expression(parser);
    expect(parser, TOKEN_COLON);
    const struct node *no = read_assignment(parser);
    parser->context.operators--;
    parser->context.branches -= branches;
    return apply_choice(parser, at, condition, yes, no);
}

const struct node *read_assignment(struct parser *parser)
{
    const struct node *target = read_conditional(parser);
    if (!is_assignment(parser->token->kind))
        return target;
    const struct token *at = advance(parser);
    open_operator(parser);
    const struct node *value = read_assignment(parser);
    parser->context.operators--;
    return apply_assignment(parser, at, target, value);
}

const struct node *read_expression(struct parser *parser)
{
    const struct node *node = read_assignment(parser);
    while (is_next(parser, TOKEN_COMMA)) {
        const struct token *at = advance(parser);
        node = apply_comma(parser, at, node, read_assignment(parser));
    }
    return node;
}
