/* Turns a program's text into text for glslang: no macro, comment or condition is left, lines keep their
 * numbers, and the size is within our bounds. */
#pragma once

#include "glsl/glsl.h"
#include "glsl/job.h"

struct preprocessed {
    struct text text;
    uint32_t version;
    uint32_t extensions; /* that the shader turned on */
    bool invariant_all;
};

struct preprocessed preprocess(struct job *job, const struct glsl_options *options, enum glsl_stage stage,
                               const char *source, size_t length);
