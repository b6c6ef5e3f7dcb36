/* Statements. Those that can never run are checked like any other, and then left out of the tree. */
#include "glsl/parse/parser.h"

static void read_statement(struct parser *parser, struct statements *list);

void add_statement(struct parser *parser, struct statements *list, struct statement statement)
{
    if (statement.kind == STATEMENT_CASE)
        list->ended = false;
    /* A later case of a switch may use a variable whose declaration never runs. */
    if (list->ended && statement.kind == STATEMENT_DECLARE)
        statement.value = NULL;
    else if (list->ended || (statement.kind == STATEMENT_EXPRESSION && !statement.value->has_effects))
        return;
    if (statement.kind == STATEMENT_EXPRESSION)
        statement.value = effects_of(parser, statement.value);
    struct statement *kept = keep(parser, &statement, sizeof(statement));
    *(list->last ? &list->last->next : &list->first) = kept;
    list->last = kept;
}

static bool is_known(const struct node *condition, bool value)
{
    return condition && condition->kind == NODE_CONSTANT && condition->values->u == value;
}

/* With an error, it gives a stand-in, so that the rest of the statement is checked too. */
static const struct node *as_condition(struct parser *parser, const struct token *at, const struct node *node)
{
    if (node->type == TYPE(BOOL))
        return node;
    complain(parser, at, "expected 'bool' for the condition, but found '%s'", node->type->name);
    return small_constant(parser, KIND_BOOL, true);
}

static const struct node *read_condition(struct parser *parser, bool may_declare)
{
    const struct token *at = parser->token;
    bool declares = may_declare && starts_declaration(parser);
    return as_condition(parser, at, declares ? read_declared_condition(parser) : read_expression(parser));
}

static const struct node *read_enclosed_condition(struct parser *parser, bool may_declare)
{
    open_bracket(parser, TOKEN_OPEN_ROUND);
    const struct node *condition = read_condition(parser, may_declare);
    close_bracket(parser, TOKEN_CLOSE_ROUND);
    return condition;
}

static void enter_branch(struct parser *parser)
{
    check_limit(parser, ++parser->context.branches, LIMIT_BRANCH_DEPTH, "branch depth");
    advance(parser);
}

void read_braces(struct parser *parser, struct statements *list)
{
    open_bracket(parser, TOKEN_OPEN_CURLY);
    while (!is_next(parser, TOKEN_CLOSE_CURLY) && !is_next(parser, TOKEN_END))
        read_or_skip(parser, read_statement, list);
    close_bracket(parser, TOKEN_CLOSE_CURLY);
}

/* A loop's header and body are one scope, with or without braces. */
static void read_body(struct parser *parser, struct statements *list)
{
    if (is_next(parser, TOKEN_OPEN_CURLY))
        read_braces(parser, list);
    else
        read_statement(parser, list);
}

static void read_scoped(struct parser *parser, struct statements *list)
{
    open_scope(parser);
    read_body(parser, list);
    close_scope(parser);
}

static void read_if(struct parser *parser, struct statements *list)
{
    const struct node *condition = read_enclosed_condition(parser, false);
    struct statements yes = {0}, no = {0};
    read_scoped(parser, is_known(condition, true) ? list : &yes);
    if (accept_keyword(parser, KEY_ELSE))
        read_scoped(parser, is_known(condition, false) ? list : &no);
    if (condition->kind == NODE_CONSTANT)
        return;
    add_statement(
        parser, list,
        (struct statement){STATEMENT_IF, .value = condition, .body = yes.first, .otherwise = no.first});
    list->ended |= yes.ended && no.ended;
}

/* ---- Loops ---- */

static void finish_loop(struct parser *parser, struct statements *list, const struct node *condition,
                        const struct node *step)
{
    struct statements body = {0};
    parser->context.in_loop = true;
    read_body(parser, &body);
    if (!is_known(condition, false))
        add_statement(parser, list,
                      (struct statement){STATEMENT_LOOP,
                                         .value = is_known(condition, true) ? NULL : condition,
                                         .step = step && step->has_effects ? effects_of(parser, step) : NULL,
                                         .body = body.first});
}

static void read_while(struct parser *parser, struct statements *list)
{
    finish_loop(parser, list, read_enclosed_condition(parser, true), NULL);
}

static void read_simple_statement(struct parser *parser, struct statements *list)
{
    if (starts_declaration(parser)) {
        read_declaration(parser, list);
        return;
    }
    if (!is_next(parser, TOKEN_SEMICOLON))
        add_statement(parser, list,
                      (struct statement){STATEMENT_EXPRESSION, .value = read_expression(parser)});
    expect(parser, TOKEN_SEMICOLON);
}

static void read_for(struct parser *parser, struct statements *list)
{
    open_bracket(parser, TOKEN_OPEN_ROUND);
    read_simple_statement(parser, list);
    const struct node *condition = is_next(parser, TOKEN_SEMICOLON) ? NULL : read_condition(parser, true);
    expect(parser, TOKEN_SEMICOLON);
    const struct node *step = is_next(parser, TOKEN_CLOSE_ROUND) ? NULL : read_expression(parser);
    close_bracket(parser, TOKEN_CLOSE_ROUND);
    finish_loop(parser, list, condition, step);
}

static void read_do(struct parser *parser, struct statements *list)
{
    struct statements body = {0};
    parser->context.in_loop = true;
    read_scoped(parser, &body);
    if (!accept_keyword(parser, KEY_WHILE))
        fail_expected(parser, "'while'");
    const struct node *condition = read_enclosed_condition(parser, false);
    expect(parser, TOKEN_SEMICOLON);
    add_statement(parser, list, (struct statement){STATEMENT_DO, .value = condition, .body = body.first});
}

/* ---- Switches ---- */

struct labels {
    const struct type *type;
    struct names values;
    bool has_default;
};

static bool is_next_label(const struct parser *parser)
{
    return parser->keyword->code == KEY_CASE || parser->keyword->code == KEY_DEFAULT;
}

static const struct node *read_case_value(struct parser *parser, struct labels *labels)
{
    const struct token *at = parser->token;
    const struct node *value = read_expression(parser);
    if (value->type != labels->type) {
        complain(parser, at, "expected '%s' for the label, but found '%s'", labels->type->name,
                 value->type->name);
    } else if (!is_constant_expression(value)) {
        complain(parser, at, "a label must be constant");
    } else if (names_get(&labels->values, value->values, sizeof(*value->values))) {
        complain(parser, at, "the switch already has a case for %d", value->values->i);
    } else {
        names_put(parser->job, &labels->values, value->values, sizeof(*value->values), labels);
        check_limit(parser, labels->values.count, LIMIT_CASES, "case labels");
    }
    return value;
}

static void read_label(struct parser *parser, struct labels *labels, struct statements *body)
{
    bool is_default = parser->keyword->code == KEY_DEFAULT;
    const struct token *at = advance(parser);
    if (is_default && labels->has_default)
        complain(parser, at, "the switch already has a default");
    labels->has_default |= is_default;
    const struct node *value = is_default ? NULL : read_case_value(parser, labels);
    expect(parser, TOKEN_COLON);
    if (is_next(parser, TOKEN_CLOSE_CURLY))
        complain(parser, at, "the last label of a switch needs a statement after it");
    add_statement(parser, body, (struct statement){STATEMENT_CASE, .value = value});
}

static void read_switch(struct parser *parser, struct statements *list)
{
    open_bracket(parser, TOKEN_OPEN_ROUND);
    const struct token *at = parser->token;
    const struct node *value = read_expression(parser);
    if (value->type != TYPE(INT) && value->type != TYPE(UINT))
        fail(parser, at, "expected 'int' or 'uint' to switch on, but found '%s'", value->type->name);
    close_bracket(parser, TOKEN_CLOSE_ROUND);

    struct labels labels = {.type = value->type};
    struct statements body = {0};
    parser->context.in_switch = true;
    open_bracket(parser, TOKEN_OPEN_CURLY);
    if (!is_next_label(parser) && !is_next(parser, TOKEN_CLOSE_CURLY))
        fail_expected(parser, "'case' or 'default'");
    while (!is_next(parser, TOKEN_CLOSE_CURLY) && !is_next(parser, TOKEN_END)) {
        if (is_next_label(parser))
            read_label(parser, &labels, &body);
        else
            read_or_skip(parser, read_statement, &body);
    }
    close_bracket(parser, TOKEN_CLOSE_CURLY);
    add_statement(parser, list,
                  (struct statement){body.first ? STATEMENT_SWITCH : STATEMENT_EXPRESSION, .value = value,
                                     .body = body.first});
}

/* ---- Jumps ---- */

static const struct node *read_result(struct parser *parser, const struct token *at)
{
    const struct function *function = parser->context.overload->function;
    parser->returned = true;
    const struct node *value = is_next(parser, TOKEN_SEMICOLON)
                                   ? NULL
                                   : convert_to(parser, at, read_expression(parser), function->result);
    if (function->result == TYPE(VOID) && value)
        complain(parser, at, "'%s' is 'void', and cannot return a value", function->name);
    else if (function->result != (value ? value->type : TYPE(VOID)))
        complain(parser, at, "expected '%s' for the result of '%s', but found '%s'", function->result->name,
                 function->name, value ? value->type->name : ";");
    return value;
}

static void read_jump(struct parser *parser, struct statements *list)
{
    const struct context *context = &parser->context;
    enum statement_kind kind = parser->keyword->value;
    const struct token *at = advance(parser);
    bool leaves_loop = kind == STATEMENT_CONTINUE || (kind == STATEMENT_BREAK && !context->in_switch);
    /* After an error, this may be the body of a loop whose header was skipped. */
    if (leaves_loop && !context->in_loop && !parser->errors)
        complain(parser, at, "'%.*s' is outside any loop", TOKEN_TEXT(*at));
    if (kind == STATEMENT_DISCARD && parser->dialect.stage != GLSL_FRAGMENT)
        complain(parser, at, "only a fragment shader can 'discard'");
    const struct node *value = kind == STATEMENT_RETURN ? read_result(parser, at) : NULL;
    expect(parser, TOKEN_SEMICOLON);
    add_statement(parser, list, (struct statement){kind, .value = value});
    list->ended = true;
}

/* What belongs to a statement that was given up: its `else`, or its labels. */
static void skip_leftover(struct parser *parser)
{
    if (!parser->errors)
        fail_expected(parser, "a statement");
    if (accept_keyword(parser, KEY_ELSE))
        return;
    if (!accept_keyword(parser, KEY_DEFAULT) && accept_keyword(parser, KEY_CASE))
        read_expression(parser);
    expect(parser, TOKEN_COLON);
}

static void read_statement(struct parser *parser, struct statements *list)
{
    static void (*const branches[])(struct parser *, struct statements *) = {
        [KEY_IF] = read_if, [KEY_FOR] = read_for,       [KEY_WHILE] = read_while,
        [KEY_DO] = read_do, [KEY_SWITCH] = read_switch,
    };
    enum keyword_code code = parser->keyword->code;
    if (code < COUNT_OF(branches) && branches[code]) {
        struct context outer = parser->context;
        enter_branch(parser);
        open_scope(parser);
        branches[code](parser, list);
        close_scope(parser);
        parser->context = outer;
    } else if (code == KEY_JUMP) {
        read_jump(parser, list);
    } else if (code == KEY_ELSE || is_next_label(parser)) {
        skip_leftover(parser);
    } else if (is_next(parser, TOKEN_OPEN_CURLY)) {
        read_scoped(parser, list);
    } else {
        read_simple_statement(parser, list);
    }
}
