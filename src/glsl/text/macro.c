#include "glsl/text/macro.h"

#include "glsl/bounds.h"

#include <stdlib.h>

struct macro {
    token_list parameters, body;
    bool takes_arguments, predefined, expanding;
};

static struct macro *find_macro(const struct expander *expander, struct token name)
{
    return names_get(&expander->macros, name.text, name.length);
}

static void spend(struct expander *expander)
{
    lexer_check_limit(&expander->lexer, ++expander->work, LIMIT_EXPANSION_TOKENS, "macro expansion");
}

static void unread(struct expander *expander, struct token token)
{
    LIST_PUSH(expander->lexer.job, &expander->pending, token);
}

static void descend(struct expander *expander)
{
    lexer_check_limit(&expander->lexer, ++expander->depth, LIMIT_PREPROCESSOR_DEPTH, "preprocessor nesting");
}

struct token macro_next_raw(struct expander *expander)
{
    while (expander->pending.count) {
        struct token token = expander->pending.items[--expander->pending.count];
        if (token.kind != TOKEN_MACRO_DONE)
            return token;
        find_macro(expander, token)->expanding = false;
    }
    return lexer_next(&expander->lexer);
}

void macro_expected(const struct expander *expander, const char *what, struct token found)
{
    if (found.kind == TOKEN_END)
        lexer_fail(&expander->lexer, "expected %s, but found the end of the line", what);
    lexer_fail(&expander->lexer, "expected %s, but found '%.*s'", what, TOKEN_TEXT(found));
}

/* ---- Expansion ---- */

/* An argument is expanded when the body first uses it, so one that is dropped may hold anything. */
struct argument {
    token_list tokens;
    bool expanded;
};

static void push_tokens(struct expander *expander, const token_list *tokens)
{
    for (uint32_t i = tokens->count; i--;) {
        spend(expander);
        unread(expander, tokens->items[i]);
    }
}

static void expand_argument(struct expander *expander, struct argument *argument)
{
    descend(expander);
    unread(expander, (struct token){.text = ""});
    push_tokens(expander, &argument->tokens);
    argument->tokens.count = 0;
    for (struct token token; (token = macro_next(expander)).kind != TOKEN_END;)
        LIST_PUSH(expander->lexer.job, &argument->tokens, token);
    argument->expanded = true;
    expander->depth--;
}

/* The body's tokens take the place of the macro's name, and the arguments keep their own. */
static void push_body(struct expander *expander, const struct macro *macro, struct argument *arguments,
                      struct position at)
{
    for (uint32_t i = macro->body.count; i--;) {
        struct token token = macro->body.items[i];
        spend(expander);
        if (token.kind == TOKEN_PARAMETER && arguments) {
            push_tokens(expander, &arguments[token.at.line].tokens);
        } else {
            token.at = at;
            unread(expander, token);
        }
    }
}

/* A macro's name within its own expansion is never expanded, even in a call that ends after the expansion. */
static struct token next_in_argument(struct expander *expander)
{
    struct token token = macro_next_raw(expander);
    const struct macro *macro = token.kind == TOKEN_NAME ? find_macro(expander, token) : NULL;
    token.unexpanded |= macro && macro->expanding;
    spend(expander);
    return token;
}

/* Reads up to the closing parenthesis. */
static struct argument *read_arguments(struct expander *expander, const struct macro *macro,
                                       struct token name)
{
    struct lexer *lexer = &expander->lexer;
    uint32_t expected = macro->parameters.count, index = 0;
    struct argument *arguments = NEW(lexer->job, struct argument, expected + 1);
    for (uint32_t depth = 0; index < MAX(expected, 1);) {
        struct token token = next_in_argument(expander);
        if (token.kind == TOKEN_END || token.kind == TOKEN_DIRECTIVE)
            lexer_fail(lexer, "the arguments of macro '%.*s' have no end", TOKEN_TEXT(name));
        if (!depth && token.kind == TOKEN_CLOSE_ROUND)
            break;
        depth += (token.kind == TOKEN_OPEN_ROUND) - (token.kind == TOKEN_CLOSE_ROUND);
        if (!depth && token.kind == TOKEN_COMMA)
            index++;
        else
            LIST_PUSH(lexer->job, &arguments[index].tokens, token);
    }
    if (index + 1 != MAX(expected, 1) || arguments[expected].tokens.count)
        lexer_fail(lexer, "macro '%.*s' takes %u arguments", TOKEN_TEXT(name), expected);
    LIST_EACH(token, &macro->body) {
        if (token->kind == TOKEN_PARAMETER && !arguments[token->at.line].expanded)
            expand_argument(expander, &arguments[token->at.line]);
    }
    return arguments;
}

static bool expand(struct expander *expander, struct macro *macro, struct token name)
{
    struct argument *arguments = NULL;
    if (macro->takes_arguments) {
        struct token next = macro_next_raw(expander);
        if (next.kind != TOKEN_OPEN_ROUND) {
            unread(expander, next);
            return false;
        }
        arguments = read_arguments(expander, macro, name);
    }
    name.kind = TOKEN_MACRO_DONE;
    unread(expander, name);
    push_body(expander, macro, arguments, name.at);
    macro->expanding = true;
    return true;
}

static struct token number_token(const char *text, struct position at)
{
    return (struct token){.text = text, .at = at, .length = (uint16_t)strlen(text), .kind = TOKEN_NUMBER};
}

struct token macro_next(struct expander *expander)
{
    for (;;) {
        struct token token = macro_next_raw(expander);
        struct macro *macro =
            token.kind == TOKEN_NAME && !token.unexpanded ? find_macro(expander, token) : NULL;
        if (!macro)
            return token;
        if (macro->predefined && !macro->body.count) {
            int32_t value = token_is(token, "__LINE__") ? token.at.line : expander->lexer.file;
            return number_token(job_format(expander->lexer.job, "%d", value), token.at);
        }
        token.unexpanded = macro->expanding;
        if (macro->expanding || !expand(expander, macro, token))
            return token;
    }
}

/* ---- Definitions ---- */

void macro_predefine(struct expander *expander, const char *name, const char *number)
{
    struct job *job = expander->lexer.job;
    struct macro *macro = NEW(job, struct macro, 1);
    macro->predefined = true;
    if (number)
        LIST_PUSH(job, &macro->body, number_token(number, (struct position){0}));
    names_put(job, &expander->macros, name, strlen(name), macro);
}

bool macro_is_defined(const struct expander *expander, struct token name)
{
    return find_macro(expander, name) != NULL;
}

struct token macro_read_name(struct expander *expander)
{
    struct token name = macro_next_raw(expander);
    if (name.kind != TOKEN_NAME)
        macro_expected(expander, "a name", name);
    return name;
}

static struct token read_changeable_name(struct expander *expander)
{
    struct token name = macro_read_name(expander);
    const struct macro *macro = find_macro(expander, name);
    if ((macro && macro->predefined) || token_starts(name, "GL_") || token_is(name, "defined"))
        lexer_fail(&expander->lexer, "the macro name '%.*s' is reserved", TOKEN_TEXT(name));
    return name;
}

static bool same_text(struct token a, struct token b)
{
    return a.length == b.length && memcmp(a.text, b.text, a.length) == 0;
}

static int32_t find_parameter(const struct macro *macro, struct token name)
{
    for (uint32_t i = 0; i < macro->parameters.count; i++) {
        if (same_text(macro->parameters.items[i], name))
            return (int32_t)i;
    }
    return -1;
}

static void read_parameters(struct expander *expander, struct macro *macro)
{
    struct lexer *lexer = &expander->lexer;
    struct token token = macro_next_raw(expander);
    if (token_is(token, ")"))
        return;
    unread(expander, token);
    do {
        struct token name = macro_read_name(expander);
        if (find_parameter(macro, name) >= 0)
            lexer_fail(lexer, "the macro has two parameters named '%.*s'", TOKEN_TEXT(name));
        name.spaced = false;
        LIST_PUSH(lexer->job, &macro->parameters, name);
        lexer_check_limit(lexer, macro->parameters.count, LIMIT_MACRO_PARAMETERS, "macro parameters");
        token = macro_next_raw(expander);
    } while (token_is(token, ","));
    if (!token_is(token, ")"))
        macro_expected(expander, "',' or ')' after the macro's parameter", token);
}

static bool same_tokens(const token_list *a, const token_list *b)
{
    for (uint32_t i = 0; i < a->count && i < b->count; i++) {
        if (!same_text(a->items[i], b->items[i]) || (i && a->items[i].spaced != b->items[i].spaced))
            return false;
    }
    return a->count == b->count;
}

void macro_define(struct expander *expander)
{
    struct job *job = expander->lexer.job;
    struct token name = read_changeable_name(expander), token = macro_next_raw(expander);
    struct macro *macro = NEW(job, struct macro, 1);
    if (token_is(token, "(") && !token.spaced) {
        macro->takes_arguments = true;
        read_parameters(expander, macro);
        token = macro_next_raw(expander);
    }
    for (; token.kind != TOKEN_END; token = macro_next_raw(expander)) {
        spend(expander);
        if ((token.at.line = find_parameter(macro, token)) >= 0)
            token.kind = TOKEN_PARAMETER;
        LIST_PUSH(job, &macro->body, token);
    }

    const struct macro *old = find_macro(expander, name);
    if (old && (old->takes_arguments != macro->takes_arguments ||
                !same_tokens(&old->parameters, &macro->parameters) || !same_tokens(&old->body, &macro->body)))
        lexer_fail(&expander->lexer, "macro '%.*s' is redefined differently", TOKEN_TEXT(name));
    names_put(job, &expander->macros, name.text, name.length, macro);
}

void macro_undefine(struct expander *expander)
{
    struct token name = read_changeable_name(expander);
    names_put(expander->lexer.job, &expander->macros, name.text, name.length, NULL);
}

/* ---- Expressions. `live` is false in an operand that && or || skips, where only the syntax matters. ---- */

enum operation { OR, AND, BIT_OR, XOR, BIT_AND, EQ, NE, LT, GT, LE, GE, SHL, SHR, ADD, SUB, MUL, DIV, MOD };

static const struct {
    char text[3];
    uint8_t precedence;
} operators[] = {
    [OR] = {"||", 1},  [AND] = {"&&", 2}, [BIT_OR] = {"|", 3}, [XOR] = {"^", 4}, [BIT_AND] = {"&", 5},
    [EQ] = {"==", 6},  [NE] = {"!=", 6},  [LT] = {"<", 7},     [GT] = {">", 7},  [LE] = {"<=", 7},
    [GE] = {">=", 7},  [SHL] = {"<<", 8}, [SHR] = {">>", 8},   [ADD] = {"+", 9}, [SUB] = {"-", 9},
    [MUL] = {"*", 10}, [DIV] = {"/", 10}, [MOD] = {"%", 10},
};

/* Operands are 32-bit values held in 64 bits, so nothing overflows. */
static int32_t apply(enum operation operation, int64_t a, int64_t b)
{
    const int64_t results[] = {
        [OR] = a || b,
        [AND] = a && b,
        [BIT_OR] = a | b,
        [XOR] = a ^ b,
        [BIT_AND] = a & b,
        [EQ] = a == b,
        [NE] = a != b,
        [LT] = a<b, [GT] = a> b,
        [LE] = a <= b,
        [GE] = a >= b,
        [SHL] = a * ((int64_t)1 << (b & 31)),
        [SHR] = a >> (b & 31),
        [ADD] = a + b,
        [SUB] = a - b,
        [MUL] = a * b,
        [DIV] = b ? a / b : 0,
        [MOD] = b ? a % b : 0,
    };
    return (int32_t)results[operation];
}

static int32_t evaluate_binary(struct expander *expander, unsigned precedence, bool live);

static void expect_close(struct expander *expander, struct token token)
{
    if (!token_is(token, ")"))
        macro_expected(expander, "')'", token);
}

static int32_t evaluate_defined(struct expander *expander)
{
    struct token token = macro_next_raw(expander);
    bool enclosed = token_is(token, "(");
    if (!enclosed)
        unread(expander, token);
    bool defined = macro_is_defined(expander, macro_read_name(expander));
    if (enclosed)
        expect_close(expander, macro_next_raw(expander));
    return defined;
}

static int32_t evaluate_number(struct expander *expander, struct token token)
{
    char *end;
    unsigned long long value = strtoull(token.text, &end, 0);
    if (end + ((*end | 0x20) == 'u') != token.text + token.length || value > UINT32_MAX)
        lexer_fail(&expander->lexer, "'%.*s' is not a 32-bit integer", TOKEN_TEXT(token));
    return (int32_t)value;
}

static int32_t evaluate_unary(struct expander *expander, bool live)
{
    struct token token = macro_next(expander);
    int32_t value = 0;
    descend(expander);
    if (token.kind == TOKEN_NUMBER) {
        value = evaluate_number(expander, token);
    } else if (token_is(token, "defined")) {
        value = evaluate_defined(expander);
    } else if (token.kind == TOKEN_NAME) {
        if (live)
            lexer_fail(&expander->lexer, "'%.*s' is not a defined macro", TOKEN_TEXT(token));
    } else if (token_is(token, "(")) {
        value = evaluate_binary(expander, 0, live);
        expect_close(expander, macro_next(expander));
    } else if (token.length == 1 && strchr("+-~!", *token.text)) {
        value = evaluate_unary(expander, live);
        value = *token.text == '+'   ? value
                : *token.text == '-' ? apply(SUB, 0, value)
                : *token.text == '~' ? ~value
                                     : !value;
    } else {
        macro_expected(expander, "an integer expression", token);
    }
    expander->depth--;
    return value;
}

static int32_t evaluate_binary(struct expander *expander, unsigned precedence, bool live)
{
    for (int32_t value = evaluate_unary(expander, live);;) {
        struct token token = macro_next(expander);
        enum operation operation = OR;
        while (operation <= MOD && !token_is(token, operators[operation].text))
            operation++;
        if (operation > MOD || operators[operation].precedence <= precedence) {
            unread(expander, token);
            return value;
        }
        bool skipped = (operation == OR && value) || (operation == AND && !value);
        int32_t right = evaluate_binary(expander, operators[operation].precedence, live && !skipped);
        if (live && operation >= DIV && !right)
            lexer_fail(&expander->lexer, "division by zero");
        value = apply(operation, value, right);
    }
}

int32_t macro_evaluate(struct expander *expander)
{
    return evaluate_binary(expander, 0, true);
}
