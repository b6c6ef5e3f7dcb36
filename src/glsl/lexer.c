#include "glsl/lexer.h"

#include "glsl/bounds.h"

void lexer_fail(const struct lexer *lexer, const char *format, ...)
{
    struct text message = {0};
    va_list arguments;
    va_start(arguments, format);
    text_vprint(lexer->job, &message, format, arguments);
    va_end(arguments);
    job_fail(lexer->job, "%d:%d: %s", lexer->file, lexer->line, message.items);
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
    *lexer = (struct lexer){.job = job, .line = 1};
    lexer_check_limit(lexer, length, LIMIT_SOURCE_BYTES, "source size");
    char *out = job_allocate(job, length + 4);
    lexer->at = out;
    for (const char *at = source, *end = source + length; at < end;) {
        size_t newline = newline_length(at + (*at == '\\'), end);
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

static void skip_block_comment(struct lexer *lexer)
{
    const char *close = memmem(lexer->at + 2, (size_t)(lexer->end - lexer->at - 2), "*/", 2);
    if (!close)
        lexer_fail(lexer, "the comment has no end");
    for (; lexer->at < close + 2; lexer->at++)
        lexer->line += *lexer->at == '\n';
}

/* Byte-order marks and zero bytes count as white space: they come with files that are passed whole. */
static void skip_space(struct lexer *lexer)
{
    while (lexer->at < lexer->end) {
        const char *at = lexer->at;
        if (*at == ' ' || *at == '\t' || *at == '\v' || *at == '\f' || *at == 0) {
            lexer->at++;
        } else if (*at == '\n' && !lexer->in_directive) {
            lexer->at++;
            lexer->line++;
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
    for (; lexer->splices_passed < lexer->splices.count; lexer->splices_passed++, lexer->line++) {
        if (lexer->splices.items[lexer->splices_passed] > lexer->at)
            break;
    }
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

static size_t operator_length(const char *at)
{
    if (at[0] == at[1] && strchr("<>+-&|^", at[0]))
        return (at[0] == '<' || at[0] == '>') && at[2] == '=' ? 3 : 2;
    return at[1] == '=' && strchr("<>+-*/%&|^=!", at[0]) ? 2 : 1;
}

struct token lexer_next(struct lexer *lexer)
{
    const char *before = lexer->at;
    skip_space(lexer);
    const char *at = lexer->at;
    struct token token = {.text = at, .line = lexer->line, .spaced = at != before};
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
    } else if (strchr("()[]{}.,;:?~<>+-*/%&|^=!", *at)) {
        token.kind = TOKEN_OPERATOR;
        length = operator_length(at);
    } else {
        token.kind = *at == '#' && !lexer->line_started ? TOKEN_DIRECTIVE : TOKEN_INVALID;
    }
    lexer_check_limit(lexer, length, LIMIT_TOKEN_BYTES, "token length");
    token.length = (uint16_t)length;
    lexer->at += length;
    lexer->line_started = true;
    return token;
}
