/* Writes preprocessed tokens out for glslang. It is the last chance to refuse what would exhaust glslang's
 * stack or memory, and the place where we steer round what its parser gets wrong. */
#pragma once

#include "glsl/bounds.h"
#include "glsl/lexer.h"

/* What one mention of a structure's name, or of a constant aggregate, may make glslang walk or copy. */
struct weight {
    uint32_t fields, depth;
    bool is_type;
};

struct bracket {
    enum { BRACKET_PLAIN, BRACKET_STRUCT, BRACKET_PRODUCT } kind;
    struct weight *defined; /* by a structure's braces */
    uint32_t cases;
    uint32_t member_fields; /* of the type of the member that is being declared */
};

struct writer {
    const struct lexer *lexer;
    struct text text;
    uint32_t version;
    int32_t file, line;
    uint32_t tokens, statement_tokens;
    struct token previous;

    struct bracket brackets[LIMIT_NESTING + 1];
    uint32_t depth, braces, definitions;
    struct names weights;
    struct weight *next_struct, *constant; /* those that are being declared */
    size_t copied_fields;
    bool in_constant, constant_is_aggregate, product_follows;
    struct token declared;
};

void writer_start(struct writer *writer, const struct lexer *lexer, uint32_t version);
void writer_extension(struct writer *writer, const char *name, struct token behavior);
void writer_token(struct writer *writer, struct token token);

/* Gives back, in place, the names that the writer had to change. */
void writer_restore_names(char *text);
