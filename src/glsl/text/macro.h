/* Macros: their definitions, and a stream of tokens with them expanded. */
#pragma once

#include "glsl/text/lexer.h"

struct expander {
    struct lexer lexer;
    struct names macros;
    token_list pending; /* read before the lexer's tokens, last first */
    uint32_t depth;
    size_t work;
};

/* The next token as it is, and the next with macros expanded. */
struct token macro_next_raw(struct expander *expander);
struct token macro_next(struct expander *expander);

/* Fails, on a token that does not belong in a directive. */
__attribute__((noreturn)) void macro_expected(const struct expander *expander, const char *what,
                                              struct token found);

void macro_predefine(struct expander *expander, const char *name, const char *number);
bool macro_is_defined(const struct expander *expander, struct token name);

/* Each of these reads its part of a directive. */
struct token macro_read_name(struct expander *expander);
void macro_define(struct expander *expander);
void macro_undefine(struct expander *expander);
/* An integer expression. The token after it is left unread. */
int32_t macro_evaluate(struct expander *expander);
