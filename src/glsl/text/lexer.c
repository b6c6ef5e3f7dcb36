#include "glsl/text/lexer.h"

#include "glsl/bounds.h"

/* Editors and engines find the line by the start, which most GLES drivers share, so the column goes last. */
void log_at(struct job *job, const char *severity, struct position at, const char *format, va_list arguments)
{
    text_print(job, &job->log, "%s: %d:%d: ", severity, at.file, at.line);
    text_vprint(job, &job->log, format, arguments);
    text_print(job, &job->log, " (column %d)\n", at.column);
}

void lexer_warn(const struct lexer *lexer, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    log_at(lexer->job, "WARNING", lexer->last, format, arguments);
    va_end(arguments);
}

void lexer_fail(const struct lexer *lexer, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    log_at(lexer->job, "ERROR", lexer->last, format, arguments);
    va_end(arguments);
    job_stop(lexer->job);
}

void lexer_check_limit(const struct lexer *lexer, size_t value, int limit, const char *name)
{
    if (value > (size_t)limit)
        lexer_fail(lexer, LIMIT_MESSAGE, name, limit);
}

static size_t newline_length(const char *at, const char *end)
{
    if (at == end || (*at != '\n' && *at != '\r'))
        return 0;
    return at + 1 < end && at[0] == '\r' && at[1] == '\n' ? 2 : 1;
}

/* The lexer reads a copy whose lines end in '\n', with continued lines joined and zero bytes after it. */
void lexer_init(struct lexer *lexer, struct job *job, const char *source, size_t length)
{
    *lexer = (struct lexer){.job = job, .line = 1, .last = {0, 1, 1}};
    lexer_check_limit(lexer, length, LIMIT_SOURCE_BYTES, "source size");
    char *out = job_allocate(job, length + 4);
    lexer->at = lexer->line_start = out;
    for (const char *at = source, *end = source + length; at < end;) {
        size_t newline = *at == '\\' || *at == '\r' ? newline_length(at + (*at == '\\'), end) : 0;
        if (!newline) {
            *out++ = *at++;
        } else if (*at == '\\') {
            LIST_PUSH(job, &lexer->splices, out);
            at += newline + 1;
        } else {
            *out++ = '\n';
            at += newline;
        }
    }
    lexer->end = out;
}

static bool is_digit(char c)
{
    return c >= '0' && c <= '9';
}

static bool is_word(char c)
{
    return is_digit(c) || c == '_' || ((c | 0x20) >= 'a' && (c | 0x20) <= 'z');
}

static struct position position_here(const struct lexer *lexer)
{
    return (struct position){lexer->file, lexer->line, (int32_t)(lexer->at - lexer->line_start) + 1};
}

static void start_line(struct lexer *lexer, const char *start)
{
    lexer->line++;
    lexer->line_start = MAX(lexer->line_start, start);
}

static void skip_block_comment(struct lexer *lexer)
{
    const char *close = memmem(lexer->at + 2, (size_t)(lexer->end - lexer->at - 2), "*/", 2);
    if (!close) {
        lexer->last = position_here(lexer);
        lexer_fail(lexer, "the comment has no end");
    }
    while (lexer->at < close + 2) {
        if (*lexer->at++ == '\n')
            start_line(lexer, lexer->at);
    }
}

/* Byte-order marks and zero bytes count as white space: they come with files that are passed whole. */
static void skip_space(struct lexer *lexer)
{
    while (lexer->at < lexer->end) {
        const char *at = lexer->at;
        if (*at == ' ' || *at == '\t' || *at == '\v' || *at == '\f' || *at == 0) {
            lexer->at++;
        } else if (*at == '\n' && !lexer->in_directive) {
            start_line(lexer, ++lexer->at);
            lexer->line_started = false;
        } else if (at[0] == '/' && at[1] == '/') {
            const char *newline = memchr(at, '\n', (size_t)(lexer->end - at));
            lexer->at = newline ? newline : lexer->end;
        } else if (at[0] == '/' && at[1] == '*') {
            skip_block_comment(lexer);
        } else if (memcmp(at, "\xef\xbb\xbf", 3) == 0) {
            lexer->at += 3;
        } else {
            break;
        }
    }
    while (lexer->splices_passed < lexer->splices.count &&
           lexer->splices.items[lexer->splices_passed] <= lexer->at)
        start_line(lexer, lexer->splices.items[lexer->splices_passed++]);
}

static size_t number_length(const char *at)
{
    bool hexadecimal = at[0] == '0' && (at[1] | 0x20) == 'x';
    size_t length = 1;
    while (is_word(at[length]) || at[length] == '.' ||
           ((at[length] == '+' || at[length] == '-') && (at[length - 1] | 0x20) == 'e' && !hexadecimal))
        length++;
    return length;
}

const char *punctuator_text(enum token_kind kind)
{
    static const char texts[TOKEN_KIND_COUNT][4] = {
#define PUNCTUATOR(name, text) [TOKEN_##name] = text,
#include "glsl/text/punctuators.def"
    };
    return texts[kind];
}

/* What a character is alone, before '=', when doubled, and when doubled before '='. */
static const uint8_t punctuators[128][4] = {
    ['('] = {TOKEN_OPEN_ROUND},
    [')'] = {TOKEN_CLOSE_ROUND},
    ['['] = {TOKEN_OPEN_SQUARE},
    [']'] = {TOKEN_CLOSE_SQUARE},
    ['{'] = {TOKEN_OPEN_CURLY},
    ['}'] = {TOKEN_CLOSE_CURLY},
    ['.'] = {TOKEN_DOT},
    [','] = {TOKEN_COMMA},
    [';'] = {TOKEN_SEMICOLON},
    [':'] = {TOKEN_COLON},
    ['?'] = {TOKEN_QUESTION},
    ['~'] = {TOKEN_TILDE},
    ['!'] = {TOKEN_BANG, TOKEN_NOT_EQUAL},
    ['='] = {TOKEN_ASSIGN, TOKEN_EQUAL},
    ['*'] = {TOKEN_STAR, TOKEN_STAR_ASSIGN},
    ['/'] = {TOKEN_SLASH, TOKEN_SLASH_ASSIGN},
    ['%'] = {TOKEN_PERCENT, TOKEN_PERCENT_ASSIGN},
    ['+'] = {TOKEN_PLUS, TOKEN_PLUS_ASSIGN, TOKEN_INCREMENT},
    ['-'] = {TOKEN_MINUS, TOKEN_MINUS_ASSIGN, TOKEN_DECREMENT},
    ['&'] = {TOKEN_AMPERSAND, TOKEN_AMPERSAND_ASSIGN, TOKEN_AND},
    ['|'] = {TOKEN_BAR, TOKEN_BAR_ASSIGN, TOKEN_OR},
    ['^'] = {TOKEN_CARET, TOKEN_CARET_ASSIGN, TOKEN_XOR},
    ['<'] = {TOKEN_LESS, TOKEN_LESS_EQUAL, TOKEN_SHIFT_LEFT, TOKEN_SHIFT_LEFT_ASSIGN},
    ['>'] = {TOKEN_GREATER, TOKEN_GREATER_EQUAL, TOKEN_SHIFT_RIGHT, TOKEN_SHIFT_RIGHT_ASSIGN},
};

/* Returns its length. */
static size_t read_punctuator(const char *at, uint8_t *kind)
{
    const uint8_t *forms = punctuators[(uint8_t)*at];
    size_t doubled = at[1] == at[0] && forms[2];
    size_t equals = at[1 + doubled] == '=' && forms[2 * doubled + 1];
    *kind = forms[2 * doubled + equals];
    return 1 + doubled + equals;
}

struct token lexer_next(struct lexer *lexer)
{
    const char *before = lexer->at;
    skip_space(lexer);
    const char *at = lexer->at;
    lexer->last = position_here(lexer);
    struct token token = {.text = at, .at = lexer->last, .spaced = at != before};
    if (at == lexer->end || *at == '\n')
        return token;

    size_t length = 1;
    if (is_digit(at[0]) || (at[0] == '.' && is_digit(at[1]))) {
        token.kind = TOKEN_NUMBER;
        length = number_length(at);
    } else if (is_word(*at)) {
        token.kind = TOKEN_NAME;
        while (is_word(at[length]))
            length++;
    } else if ((uint8_t)*at < COUNT_OF(punctuators) && punctuators[(uint8_t)*at][0]) {
        length = read_punctuator(at, &token.kind);
    } else {
        token.kind = *at == '#' && !lexer->line_started ? TOKEN_DIRECTIVE : TOKEN_INVALID;
    }
    lexer_check_limit(lexer, length, LIMIT_TOKEN_BYTES, "token length");
    token.length = (uint16_t)length;
    lexer->at += length;
    lexer->line_started = true;
    return token;
}
