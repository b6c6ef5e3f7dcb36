/* Bounds on a shader, far above what real ones need. They keep time, memory and stack in step with its size.
 * A log that reports one uses the name in the comment. */
#pragma once

enum {
    LIMIT_SOURCE_BYTES = 16 << 20,    /* source size */
    LIMIT_TOKENS = 1 << 19,           /* shader length, after macros are expanded */
    LIMIT_TOKEN_BYTES = 1024,         /* token length */
    LIMIT_EXPANSION_TOKENS = 1 << 21, /* macro expansion: all tokens that macros take or produce */
    LIMIT_MACRO_PARAMETERS = 256,     /* macro parameters */
    LIMIT_PREPROCESSOR_DEPTH = 64,    /* preprocessor nesting: macro arguments and #if expressions */
    LIMIT_NESTING = 256,              /* nesting: brackets and #if groups */
    LIMIT_BRANCH_DEPTH = 1000,      /* branch depth: an else-if chain counts each link; SPIR-V allows 1,023 */
    LIMIT_EXPRESSION_DEPTH = 10000, /* expression depth: a sum counts each term */
    LIMIT_CASES = 16383,            /* case labels, in one switch: what SPIR-V allows */
    LIMIT_COMPARED_SCALARS = 1 << 24, /* comparisons: the scalars in all that are of arrays or structures */
    LIMIT_CALL_DEPTH = 256,           /* call depth */
    LIMIT_STRUCT_DEPTH = 16,          /* structure nesting */
    LIMIT_STRUCT_FIELDS = 4096,       /* structure size, with nested structures written out */
    LIMIT_TYPE_SCALARS = 1 << 16,     /* type size */
    LIMIT_BUFFER_SCALARS = 1 << 27,   /* storage block size; its bytes fit in 32 bits */
    LIMIT_TYPE_LEVELS = 48,           /* type depth: arrays and structures within each other */
    LIMIT_OVERLOAD_STEPS = 1 << 22,   /* overload resolution: arguments that are tried with conversions */
    LIMIT_INTERFACE_FIELDS = 1 << 16, /* interface size: fields of uniforms, inputs and outputs */
    LIMIT_MODULE_WORDS = 1 << 23,     /* code size */
    LIMIT_ERRORS = 20,                /* after which a compile gives up */
};

#define LIMIT_MESSAGE "the limit on %s (%d) is exceeded"
