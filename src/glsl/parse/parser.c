/* The stream of tokens, errors, and the way on after one. */
#include "glsl/parse/parser.h"

#include <stdlib.h>

static const struct keyword no_keyword = {.name = ""};

struct word *word_of(struct parser *parser, const struct token *token)
{
    struct word *word = names_get(&parser->words, token->text, token->length);
    if (!word) {
        word = NEW(parser->job, struct word, 1);
        find_keywords(word, token, parser->dialect);
        names_put(parser->job, &parser->words, token->text, token->length, word);
    }
    return word;
}

static void move_to(struct parser *parser, const struct token *token)
{
    for (; parser->extension_states_passed < parser->text.extension_states.count;
         parser->extension_states_passed++) {
        const struct extension_state *state =
            &parser->text.extension_states.items[parser->extension_states_passed];
        if (parser->text.tokens.items + state->first_token > token)
            break;
        parser->dialect.extensions = state->enabled;
        parser->warned_extensions = state->warned;
    }
    struct word *word = token->kind == TOKEN_NAME ? word_of(parser, token) : NULL;
    parser->token = token;
    parser->word = word;
    parser->keyword = word && word->keyword ? word->keyword : &no_keyword;
    if (word && word->extended && may_use(parser, token, &word->extended->where))
        parser->keyword = word->extended;
}

const struct token *advance(struct parser *parser)
{
    const struct token *passed = parser->token;
    if (passed->kind != TOKEN_END)
        move_to(parser, passed + 1);
    return passed;
}

bool accept(struct parser *parser, enum token_kind kind)
{
    return is_next(parser, kind) && advance(parser);
}

bool accept_keyword(struct parser *parser, enum keyword_code code)
{
    return parser->keyword->code == code && advance(parser);
}

const struct token *expect(struct parser *parser, enum token_kind kind)
{
    if (!is_next(parser, kind))
        fail_expected(parser, job_format(parser->job, "'%s'", punctuator_text(kind)));
    return advance(parser);
}

const struct token *expect_name(struct parser *parser)
{
    if (!is_next_name(parser))
        fail_expected(parser, "a name");
    return advance(parser);
}

void open_bracket(struct parser *parser, enum token_kind kind)
{
    check_limit(parser, ++parser->context.nesting, LIMIT_NESTING, "nesting");
    expect(parser, kind);
}

void close_bracket(struct parser *parser, enum token_kind kind)
{
    expect(parser, kind);
    parser->context.nesting--;
}

/* ---- Errors ---- */

/* Warnings stop at a size, because one may come with each token. */
void warn(struct parser *parser, const struct token *at, const char *format, ...)
{
    enum { MAX_LOG_BYTES = 16384 };
    va_list arguments;
    va_start(arguments, format);
    if (parser->job->log.count < MAX_LOG_BYTES)
        log_at(parser->job, "WARNING", at->at, format, arguments);
    va_end(arguments);
}

static void count_error(struct parser *parser)
{
    if (++parser->errors == LIMIT_ERRORS)
        job_fail(parser->job, "the rest of the shader is not checked, after %d errors", LIMIT_ERRORS);
}

void complain(struct parser *parser, const struct token *at, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    log_at(parser->job, "ERROR", at->at, format, arguments);
    va_end(arguments);
    count_error(parser);
}

static __attribute__((noreturn)) void give_up(struct parser *parser)
{
    if (is_next(parser, TOKEN_END))
        job_stop(parser->job);
    _longjmp(*parser->context.recovery, 1);
}

void fail(struct parser *parser, const struct token *at, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    log_at(parser->job, "ERROR", at->at, format, arguments);
    va_end(arguments);
    count_error(parser);
    give_up(parser);
}

/* The likely cause, when a word that means something elsewhere is out of place. */
static const char *hint_for(struct parser *parser, const struct word *word)
{
    const struct keyword *other = word->extended ? word->extended : word->other;
    if (!other || is_available(&other->where, parser->dialect))
        return "";
    return job_format(parser->job, "; it %s", why_unavailable(parser->job, &other->where, parser->dialect));
}

void fail_expected(struct parser *parser, const char *what)
{
    const struct token *found = parser->token;
    uint8_t byte = (uint8_t)found->text[0];
    if (found->kind == TOKEN_END)
        fail(parser, found, "expected %s, but found the end of the shader", what);
    if (byte < ' ' || byte > '~')
        fail(parser, found, "expected %s, but found the byte 0x%02x", what, byte);
    const char *kind = parser->keyword->code == KEY_RESERVED ? "the reserved word " : "";
    fail(parser, found, "expected %s, but found %s'%.*s'%s", what, kind, TOKEN_TEXT(*found),
         parser->word ? hint_for(parser, parser->word) : "");
}

void fail_undeclared(struct parser *parser, const struct token *name)
{
    const struct word *word = word_of(parser, name);
    if (word->doubtful)
        give_up(parser);
    fail(parser, name, "'%.*s' is not declared%s", TOKEN_TEXT(*name), hint_for(parser, word));
}

void check_limit(struct parser *parser, size_t value, int limit, const char *name)
{
    if (value > (size_t)limit) {
        complain(parser, parser->token, LIMIT_MESSAGE, name, limit);
        job_stop(parser->job);
    }
}

/* Where to go on, after the statement at `start` failed at the next token. The body of a branch or a loop is
 * read as a statement of its own, and that of a function is skipped. */
static const struct token *find_next_statement(const struct parser *parser, const struct token *start)
{
    bool in_for = is_named(start, "for"), in_body = false;
    uint32_t braces = 0, brackets = 0;
    for (const struct token *token = start;; token++) {
        bool passed = token >= parser->token;
        if (token->kind == TOKEN_END)
            return token;
        if (token->kind == TOKEN_OPEN_CURLY && !braces++) {
            in_body = token == start || token[-1].kind == TOKEN_CLOSE_ROUND;
            if (in_body && passed && token > start && !is_global(parser))
                return token;
        } else if (token->kind == TOKEN_CLOSE_CURLY && !braces) {
            return token > start && !is_global(parser) ? token : token + 1;
        } else if (token->kind == TOKEN_CLOSE_CURLY && !--braces && in_body && passed) {
            return token + 1;
        } else if (token->kind == TOKEN_SEMICOLON && !braces && !(in_for && brackets) && passed) {
            return token + 1;
        }
        brackets += (token->kind == TOKEN_OPEN_ROUND) - (token->kind == TOKEN_CLOSE_ROUND && brackets);
    }
}

/* Apart from read_or_skip, because a function that calls setjmp cannot trust its own variables afterwards. */
static NOINLINE bool attempt(struct parser *parser, void (*read)(struct parser *, struct statements *),
                             struct statements *list)
{
    if (_setjmp(*parser->context.recovery))
        return false;
    read(parser, list);
    return true;
}

void read_or_skip(struct parser *parser, void (*read)(struct parser *, struct statements *),
                  struct statements *list)
{
    const struct token *start = parser->token;
    struct context outer = parser->context;
    jmp_buf recovery;
    parser->context.recovery = &recovery;
    bool succeeded = attempt(parser, read, list);
    while (parser->context.scope != outer.scope)
        close_scope(parser);
    parser->context = outer;
    if (succeeded && parser->writeonly_mentions)
        complain(parser, start, "a 'writeonly' buffer variable cannot be read");
    if (succeeded && parser->oversized_mentions)
        complain(parser, start, LIMIT_MESSAGE, "type size", LIMIT_TYPE_SCALARS);
    parser->writeonly_mentions = parser->oversized_mentions = 0;
    if (succeeded)
        return;
    const struct token *next = MAX(find_next_statement(parser, start), parser->token);
    for (const struct token *token = start; token < next; token++) {
        if (token->kind == TOKEN_NAME)
            word_of(parser, token)->doubtful = true;
    }
    parser->arguments.count = 0;
    move_to(parser, next);
}

/* ---- Versions ---- */

bool may_use(struct parser *parser, const struct token *at, const struct availability *where)
{
    if (!is_available(where, parser->dialect))
        return false;
    struct dialect unwarned = parser->dialect;
    unwarned.extensions &= ~parser->warned_extensions;
    if (parser->warned_extensions && !is_available(where, unwarned))
        warn(parser, at, "'%.*s' %s", TOKEN_TEXT(*at), why_unavailable(parser->job, where, unwarned));
    return true;
}

static const struct {
    const char *name;
    struct availability where;
} features[FEATURE_COUNT] = {
    [FEATURE_UNSIGNED] = {"an unsigned number", {SINCE(300)}},
    [FEATURE_INTEGER_OPERATORS] = {"a remainder, shift or bitwise operator", {SINCE(300)}},
    [FEATURE_ARRAY_VALUES] = {"an array that is copied, compared or constructed whole", {SINCE(300)}},
    [FEATURE_ARRAY_LENGTH] = {"length()", {SINCE(300)}},
    [FEATURE_ARRAYS_OF_ARRAYS] = {"an array of arrays", {SINCE(310)}},
    [FEATURE_IN_AND_OUT] = {"a global 'in' or 'out'", {SINCE(300)}},
    [FEATURE_BLOCKS] = {"a uniform block", {SINCE(300)}},
    [FEATURE_FREE_ORDER] = {"this order of qualifiers", {SINCE(310)}},
    [FEATURE_COMPUTED_GLOBALS] = {"a global's initializer that is not constant",
                                  {NEEDS(EXT_shader_non_constant_global_initializers)}},
    [FEATURE_VARYING_LOCATIONS] = {"a varying's location", {NEEDS(EXT_separate_shader_objects), .core = 310}},
    [FEATURE_UNIFORM_LOCATIONS] = {"a uniform's location", {SINCE(310)}},
    [FEATURE_IO_BLOCKS] = {"an input or output block", {TAKEN_IN(EITHER(shader_io_blocks))}},
    [FEATURE_FETCH] = {"a global 'inout'", {SINCE(300), IN_STAGE(FRAGMENT), .extensions = FETCH_EXTENSIONS}},
    [FEATURE_COHERENT_FETCH] = {"a fetch that is not 'noncoherent'", {NEEDS(EXT_shader_framebuffer_fetch)}},
    [FEATURE_UNPLACED_OUTPUTS] = {"a second output with no location", {NEEDS(EXT_blend_func_extended)}},
    [FEATURE_COMPUTED_INDICES] = {"this index, which is not constant,", {WITH_SHADER5}},
    [FEATURE_COMPUTED_OFFSETS] = {"an offset that is not constant", {WITH_SHADER5}},
    [FEATURE_CONVERSIONS] = {"an implicit conversion", {NEEDS(EXT_shader_implicit_conversions)}},
};

bool has_feature(const struct parser *parser, enum feature feature)
{
    return is_available(&features[feature].where, parser->dialect);
}

void need_feature(struct parser *parser, const struct token *at, enum feature feature)
{
    if (!may_use(parser, at, &features[feature].where))
        complain(parser, at, "%s %s", features[feature].name,
                 why_unavailable(parser->job, &features[feature].where, parser->dialect));
}

void need_available(struct parser *parser, const struct token *name, const struct availability *where)
{
    if (!may_use(parser, name, where))
        fail(parser, name, "'%.*s' %s", TOKEN_TEXT(*name),
             why_unavailable(parser->job, where, parser->dialect));
}

/* ---- The shader ---- */

void set_link_error(struct parser *parser, const char *text)
{
    parser->shader->link_error = keep_text(parser, text);
}

void *keep(struct parser *parser, const void *data, size_t size)
{
    void *copy = arena_allocate(&parser->shader->arena, size);
    if (!copy)
        job_out_of_memory(parser->job);
    return data ? memcpy(copy, data, size) : copy;
}

const char *keep_text(struct parser *parser, const char *text)
{
    return keep(parser, text, strlen(text) + 1);
}

const char *keep_name(struct parser *parser, const struct token *name)
{
    return memcpy(keep(parser, NULL, name->length + 1u), name->text, name->length);
}

void parse(struct job *job, const struct glsl_options *options, struct glsl_shader *shader,
           const struct preprocessed *text)
{
    struct parser *parser = NEW(job, struct parser, 1);
    parser->job = job;
    parser->options = options;
    parser->shader = shader;
    parser->text = *text;
    parser->dialect = (struct dialect){text->version, shader->stage, 0};
    open_global_scope(parser);
    move_to(parser, text->tokens.items);
    const struct stage *stage = &language_stages[shader->stage];
    if (!may_use(parser, parser->token, &stage->where))
        complain(parser, parser->token, "a %s shader %s", stage->name,
                 why_unavailable(job, &stage->where, parser->dialect));
    while (!is_next(parser, TOKEN_END)) {
        /* The grammar has no empty declaration, but Mesa takes one, and shaders that were written on it have.
         */
        if (is_next(parser, TOKEN_SEMICOLON))
            warn(parser, advance(parser), "';' stands alone outside a function");
        else
            read_or_skip(parser, read_declaration, &parser->initializers);
    }
    if (!parser->errors)
        finish_stage(parser);
    if (!parser->errors)
        find_active_code(parser);
    if (parser->errors)
        job_stop(job);
    shader->interface.items = KEEP_ITEMS(parser, &parser->interface);
    shader->interface.count = parser->interface.count;
}
