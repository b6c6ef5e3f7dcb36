/* Calls: which function is meant, of the shader's own and the built-in ones. */
#include "glsl/parse/parser.h"

struct call_site {
    const struct token *name;
    const struct node *const *arguments;
    uint32_t count;
};

#define EACH_ROW(row, first) \
    for (__typeof__(&*(first)) row = (first); row && strcmp(row->name, (first)->name) == 0; row++)

static struct word *with_builtins(struct parser *parser, const struct token *name)
{
    struct word *word = word_of(parser, name);
    for (const struct builtin *row = builtins; !word->searched && !word->builtin && row->name[0]; row++)
        word->builtin = is_named(name, row->name) ? row : NULL;
    for (const struct lookup *row = lookups; !word->searched && !word->lookup && row->name[0]; row++)
        word->lookup = is_named(name, row->name) ? row : NULL;
    word->searched = true;
    return word;
}

/* The first row of a name is the one that most shaders have. */
static const struct availability *availability_of(const struct word *word)
{
    if (word->builtin)
        return &word->builtin->where;
    return word->lookup ? &word->lookup->where : NULL;
}

bool is_builtin_function(struct parser *parser, const struct token *name)
{
    const struct availability *where = availability_of(with_builtins(parser, name));
    return where && is_available(where, parser->dialect);
}

/* ---- Built-in functions ---- */

struct match {
    const struct type *type; /* NULL if there is none */
    const struct availability *where;
    const struct builtin *builtin;
    uint32_t form;
};

/* A row that the shader cannot use matches only if no other does. */
static struct match find_match(struct parser *parser, const struct call_site *site)
{
    const struct word *word = with_builtins(parser, site->name);
    struct match match = {0};
    EACH_ROW(row, word->builtin) {
        const struct type *type = match_builtin(row, site->arguments, site->count);
        if (type)
            match = (struct match){type, &row->where, row, 0};
        if (type && is_available(match.where, parser->dialect))
            return match;
    }
    EACH_ROW(row, word->lookup) {
        uint32_t form;
        const struct type *type =
            match_lookup(row, parser->dialect.stage, site->arguments, site->count, &form);
        if (type)
            match = (struct match){type, &row->where, NULL, form};
        if (type && is_available(match.where, parser->dialect))
            return match;
    }
    return match;
}

bool matches_builtin(struct parser *parser, const struct token *name, const struct node *const *arguments,
                     uint32_t count)
{
    struct match match = find_match(parser, &(struct call_site){name, arguments, count});
    return match.type && is_available(match.where, parser->dialect);
}

/* ---- The shader's own ---- */

static const struct node *call_own(struct parser *parser, const struct call_site *site,
                                   struct overload *callee)
{
    struct function *function = callee->function;
    for (uint32_t i = 0; i < site->count; i++) {
        const struct variable *parameter = function->parameters[i];
        const struct variable *image =
            memory_qualifiers_for(parameter->type) ? root_of(site->arguments[i]) : NULL;
        if (parameter->copies_out)
            need_target(parser, site->name, site->arguments[i], parameter->copies_in);
        if (image && (image->memory & ~MEMORY_RESTRICT & ~parameter->memory))
            complain(parser, site->name, "parameter %u of '%s' lacks a memory qualifier that '%s' has", i + 1,
                     function->name, image->name);
    }
    struct overload *caller = parser->context.overload ? parser->context.overload : &parser->initializer;
    LIST_PUSH(parser->job, &caller->calls, (struct call){callee, site->name});
    struct node *node = new_node(parser, NODE_CALL, function->result, site->arguments, site->count);
    node->function = function;
    node->precision = function->precision;
    node->has_effects = true;
    return node;
}

/* ---- Calls that match nothing ---- */

static const char *describe_call(struct parser *parser, const struct call_site *site)
{
    enum { MAX_SHOWN = 16 };
    struct text text = {0};
    text_print(parser->job, &text, "%.*s(", TOKEN_TEXT(*site->name));
    for (uint32_t i = 0; i < MIN(site->count, MAX_SHOWN); i++)
        text_print(parser->job, &text, "%s%s", i ? ", " : "", site->arguments[i]->type->name);
    text_print(parser->job, &text, site->count > MAX_SHOWN ? ", ...)" : ")");
    return text.items;
}

static const char *describe_choices(struct parser *parser, const struct call_site *site,
                                    const struct word *word)
{
    enum { MAX_BYTES = 400 };
    struct job *job = parser->job;
    struct text text = {0};
    const struct overload *overload = word->symbol ? word->symbol->overloads : NULL;
    for (; overload && text.count < MAX_BYTES; overload = overload->next) {
        const struct function *function = overload->function;
        text_print(job, &text, "%s%s(", text.count ? ", " : "", function->name);
        for (uint32_t i = 0; i < function->parameter_count; i++)
            text_print(job, &text, "%s%s", i ? ", " : "", function->parameters[i]->type->name);
        text_print(job, &text, overload->next && text.count >= MAX_BYTES ? "), ..." : ")");
    }
    EACH_ROW(row, word->builtin) {
        if (is_available(&row->where, parser->dialect))
            describe_builtin(job, &text, row);
    }
    EACH_ROW(row, word->lookup) {
        if (site->count && is_available(&row->where, parser->dialect))
            describe_lookup(job, &text, row, parser->dialect.stage, site->arguments[0]->type);
    }
    return text.count ? text.items : "other arguments";
}

static __attribute__((noreturn)) void fail_call(struct parser *parser, const struct call_site *site)
{
    const struct word *word = with_builtins(parser, site->name);
    struct match match = find_match(parser, site);
    const struct availability *where = match.type ? match.where : availability_of(word);
    if (where && !is_available(where, parser->dialect) && (match.type || !word->symbol))
        fail(parser, site->name, "'%s' %s", describe_call(parser, site),
             why_unavailable(parser->job, where, parser->dialect));
    if (!where && !(word->symbol && word->symbol->overloads))
        fail_undeclared(parser, site->name);
    fail(parser, site->name, "no function matches '%s'; expected %s", describe_call(parser, site),
         describe_choices(parser, site, word));
}

const struct node *call_exactly(struct parser *parser, const struct token *name,
                                const struct node *const *arguments, uint32_t count)
{
    struct call_site site = {name, arguments, count};
    struct word *word = word_of(parser, name);
    struct overload *own = word->symbol ? find_overload(parser, word, arguments, count) : NULL;
    if (own)
        return call_own(parser, &site, own);
    struct match match = find_match(parser, &site);
    if (!match.type || !may_use(parser, name, match.where))
        return NULL;
    return match.builtin ? call_builtin(parser, name, match.builtin, match.type, arguments, count)
                         : call_lookup(parser, name, match.form, match.type, arguments, count);
}

const struct node *call_function(struct parser *parser, const struct token *name,
                                 const struct node *const *arguments, uint32_t count)
{
    const struct symbol *symbol = word_of(parser, name)->symbol;
    if (symbol && symbol->kind != SYMBOL_FUNCTION)
        fail(parser, name, "expected a function, but '%.*s' is a %s", TOKEN_TEXT(*name),
             symbol->variable ? "variable" : "block's name");
    const struct node *call = call_exactly(parser, name, arguments, count);
    if (!call && has_feature(parser, FEATURE_CONVERSIONS))
        call = call_converting(parser, name, arguments, count);
    if (!call)
        fail_call(parser, &(struct call_site){name, arguments, count});
    return call;
}
