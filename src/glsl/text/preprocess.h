/* Turns a shader's text into the tokens that the parser reads. No directive or macro is left among them. */
#pragma once

#include "glsl/glsl.h"
#include "glsl/text/lexer.h"

/* What the #extension directives before a token come to, as bits of enum glsl_extension. */
struct extension_state {
    uint32_t first_token;
    uint64_t enabled, warned;
};

/* It lies in the job's arena. */
struct preprocessed {
    token_list tokens; /* the last is a TOKEN_END */
    LIST_OF(struct extension_state) extension_states;
    uint32_t version;
    uint64_t extensions; /* that the shader turned on anywhere */
    bool invariant_all;
};

/* The first error ends the job. */
struct preprocessed preprocess(struct job *job, const struct glsl_options *options, enum glsl_stage stage,
                               const char *source, size_t length);
