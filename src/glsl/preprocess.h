/* Turns a program's text into text for glslang: no macro, comment or condition is left, lines keep their
 * numbers, and the size is within our bounds. */
#pragma once

#include "glsl/glsl.h"
#include "glsl/job.h"

struct preprocessed {
    struct text text;
    uint32_t version;
    uint32_t extensions; /* that the shader turned on anywhere */
    bool invariant_all;
};

/* Takes an enum glsl_extension. */
const char *extension_name(uint32_t extension);

struct preprocessed preprocess(struct job *job, const struct glsl_options *options, enum glsl_stage stage,
                               const char *source, size_t length);
