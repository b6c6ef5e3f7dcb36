/* Splits source text into preprocessing tokens. */
#pragma once

#include "glsl/job.h"

#include <string.h>

enum token_kind {
    TOKEN_END, /* of the source, of a directive's line or of a macro argument */
    TOKEN_NAME,
    TOKEN_NUMBER,
    TOKEN_INVALID,
    TOKEN_DIRECTIVE,  /* a '#' that starts a line */
    TOKEN_PARAMETER,  /* in a macro's body; its line is its index */
    TOKEN_MACRO_DONE, /* follows the expansion of the macro that it names */
#define PUNCTUATOR(name, text) TOKEN_##name,
#include "glsl/text/punctuators.def"
    TOKEN_KIND_COUNT
};

/* The file and the line are those that #line gives. The column counts bytes, from 1. */
struct position {
    int32_t file, line, column;
};

struct token {
    const char *text;
    struct position at;
    uint16_t length;
    uint8_t kind;
    bool spaced : 1;     /* white space comes before it */
    bool unexpanded : 1; /* it named a macro that was being expanded, and stays as it is */
};

typedef LIST_OF(struct token) token_list;

struct lexer {
    struct job *job;
    const char *at, *end;
    LIST_OF(const char *) splices; /* where a backslash joined two lines */
    uint32_t splices_passed;
    int32_t file, line;
    const char *line_start;
    struct position last; /* of the token that was read last */
    bool line_started;
    bool in_directive; /* a line's end then gives TOKEN_END, until this is cleared */
};

void lexer_init(struct lexer *lexer, struct job *job, const char *source, size_t length);
struct token lexer_next(struct lexer *lexer);

const char *punctuator_text(enum token_kind kind);

/* Adds a line to the job's log. `severity` is "ERROR" or "WARNING". */
void log_at(struct job *job, const char *severity, struct position at, const char *format, va_list arguments)
    PRINTF_LIKE(4, 0);
/* These blame the token that was read last. */
void lexer_warn(const struct lexer *lexer, const char *format, ...) PRINTF_LIKE(2, 3);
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
