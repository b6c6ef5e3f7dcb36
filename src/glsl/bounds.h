/* Bounds on a shader, far above what real ones need. They keep time, memory and stack in step with its size.
 * A log that reports one uses the name in the comment. */
#pragma once

enum {
    LIMIT_SOURCE_BYTES = 16 << 20,    /* source size */
    LIMIT_TOKENS = 1 << 19,           /* shader length, after macros are expanded */
    LIMIT_TOKEN_BYTES = 1024,         /* token length */
    LIMIT_STATEMENT_TOKENS = 1 << 17, /* statement length */
    LIMIT_EXPANSION_TOKENS = 1 << 21, /* macro expansion: all tokens that macros take or produce */
    LIMIT_MACRO_PARAMETERS = 256,     /* macro parameters */
    LIMIT_PREPROCESSOR_DEPTH = 64,    /* preprocessor nesting: macro arguments and #if expressions */
    LIMIT_NESTING = 256,              /* nesting: brackets and #if groups */
    LIMIT_BRANCH_DEPTH = 1000,        /* branch depth: an else-if chain counts each link */
    LIMIT_EXPRESSION_DEPTH = 4096,    /* expression depth: a sum counts each term */
    LIMIT_PARSER_DEPTH = 10000, /* parser depth: the stack of glslang's parser, which we cannot change */
    LIMIT_CASES = 4096,         /* case labels, in one switch */
    LIMIT_DEFINITIONS = 4096,   /* definitions: functions, structures, blocks and different array sizes */
    LIMIT_COMPARED_SCALARS = 1 << 17, /* comparisons: the scalars that all of them compare */
    LIMIT_CONSTANT_SEARCH = 1 << 29,  /* constants: the different values times all uses of any */
    LIMIT_CALL_DEPTH = 256,           /* call depth */
    LIMIT_STRUCT_DEPTH = 16,          /* structure nesting */
    LIMIT_STRUCT_FIELDS = 4096,       /* structure size, with nested structures written out */
    LIMIT_TYPE_SCALARS = 1 << 16,     /* type size */
    LIMIT_COPIED_FIELDS = 1 << 22, /* aggregate use: the sizes of all mentions of structures and constants */
    LIMIT_INTERFACE_FIELDS = 1 << 16, /* interface size: fields of uniforms, inputs and outputs */
    LIMIT_MODULE_WORDS = 1 << 23,     /* code size */
};

#define LIMIT_MESSAGE "the limit on %s (%d) is exceeded"
