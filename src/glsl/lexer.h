/* Splits source text into preprocessing tokens. */
#pragma once

#include "glsl/job.h"

#include <string.h>

enum token_kind {
    TOKEN_END, /* of the source, of a directive's line or of a macro argument */
    TOKEN_NAME,
    TOKEN_NUMBER,
    TOKEN_OPERATOR,
    TOKEN_INVALID,
    TOKEN_DIRECTIVE,  /* a '#' that starts a line */
    TOKEN_PARAMETER,  /* in a macro's body; `line` is its index */
    TOKEN_MACRO_DONE, /* follows the expansion of the macro that it names */
};

struct token {
    const char *text;
    int32_t line;
    uint16_t length;
    uint8_t kind;
    bool spaced : 1;     /* white space comes before it */
    bool unexpanded : 1; /* it named a macro that was being expanded, and stays as it is */
};

struct lexer {
    struct job *job;
    const char *at, *end;
    LIST_OF(const char *) splices; /* where a backslash joined two lines */
    uint32_t splices_passed;
    int32_t file, line;
    bool line_started;
    bool in_directive; /* a line's end then gives TOKEN_END, until this is cleared */
};

void lexer_init(struct lexer *lexer, struct job *job, const char *source, size_t length);
struct token lexer_next(struct lexer *lexer);

__attribute__((noreturn)) void lexer_fail(const struct lexer *lexer, const char *format, ...)
    PRINTF_LIKE(2, 3);
void lexer_check_limit(const struct lexer *lexer, size_t value, int limit, const char *name);

/* The arguments for "%.*s". */
#define TOKEN_TEXT(token) (int)(token).length, (token).text

static inline bool token_is(struct token token, const char *text)
{
    return token.length == strlen(text) && memcmp(token.text, text, token.length) == 0;
}

static inline bool token_starts(struct token token, const char *prefix)
{
    return token.length >= strlen(prefix) && memcmp(token.text, prefix, strlen(prefix)) == 0;
}
