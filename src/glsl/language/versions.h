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
};

extern const struct version language_versions[];
extern const struct extension language_extensions[GLSL_EXTENSION_COUNT];
extern const struct stage language_stages[GLSL_STAGE_COUNT];
