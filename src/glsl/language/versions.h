/* The stages, versions and extensions of GLSL ES, and which of them have a given part of the language. */
#pragma once

#include "glsl/glsl.h"
#include "glsl/job.h"

/* The language that one place in a shader is written in. */
struct dialect {
    uint32_t version;
    enum glsl_stage stage;
    uint64_t extensions; /* bits of enum glsl_extension */
};

/* A zeroed one stands for every shader. */
struct availability {
    uint16_t first, last; /* versions; a `last` of 0 has no end */
    uint8_t stages;       /* bits of enum glsl_stage; 0 is all */
    uint16_t core;        /* the version from which no extension is needed, or 0 */
    uint64_t extensions;  /* if any, one of them must be turned on */
};

#define EVERYWHERE .first = 100
#define SINCE(version) .first = (version)
#define UNTIL(version) .last = (version)
#define IN_STAGE(name) .stages = BIT(GLSL_##name)
#define NEEDS(name) .extensions = GLSL_EXTENSION(name)

/* What ES 3.20 took in, and an earlier version has with an extension. Most came under two names. */
#define EITHER(name) (GLSL_EXTENSION(EXT_##name) | GLSL_EXTENSION(OES_##name))
#define TAKEN_IN(mask) SINCE(310), .core = 320, .extensions = (mask)
#define WITH_GEOMETRY_STAGE TAKEN_IN(EITHER(geometry_shader))
#define WITH_TESS_STAGES TAKEN_IN(EITHER(tessellation_shader))
#define WITH_SHADER5 TAKEN_IN(EITHER(gpu_shader5))
#define WITH_SAMPLE_VARIABLES SINCE(300), .core = 320, NEEDS(OES_sample_variables)
#define WITH_SAMPLE_INTERPOLATION SINCE(300), .core = 320, NEEDS(OES_shader_multisample_interpolation)
#define FETCH_EXTENSIONS \
    (GLSL_EXTENSION(EXT_shader_framebuffer_fetch) | GLSL_EXTENSION(EXT_shader_framebuffer_fetch_non_coherent))
#define TESS_STAGES (BIT(GLSL_TESS_CONTROL) | BIT(GLSL_TESS_EVALUATION))

bool is_available(const struct availability *where, struct dialect dialect);
/* Ends a sentence that starts with the name of what is not available. */
const char *why_unavailable(struct job *job, const struct availability *where, struct dialect dialect);

struct version {
    uint32_t number; /* 0 ends the table */
    const char *digits;
};

struct extension {
    const char *name;
    struct availability where; /* a shader may ask for it */
};

struct stage {
    const char *name;
    const char *suffix; /* of its files */
    uint8_t rank;       /* its place in the pipeline */
    uint8_t model;      /* an SpvExecutionModel */
    struct availability where;
};

extern const struct version language_versions[];
extern const struct extension language_extensions[GLSL_EXTENSION_COUNT];
extern const struct stage language_stages[GLSL_STAGE_COUNT];
