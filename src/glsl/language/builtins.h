/* The built-in functions. A row of either table stands for all the overloads that fit its pattern. */
#pragma once

#include "glsl/language/tree.h"
#include "glsl/language/versions.h"

enum { MAX_BUILTIN_PARAMETERS = 5 };

/* One that takes no sampler. An operation's instruction is both what it becomes in SPIR-V and what fold.c
 * evaluates. */
struct builtin {
    char name[28];
    uint8_t result, parameters[4];            /* each an enum type_id, or a pattern of builtins.c */
    uint16_t instructions[SCALAR_KIND_COUNT]; /* by the kind of the arguments; 0 if it takes no such */
    struct availability where;
    uint8_t precision; /* of the result, where it is not that of the arguments */
    uint8_t outputs;   /* bits for the parameters that are `out` */
    uint8_t kind;      /* the enum node_kind of a call, if that is not NODE_OPERATION */
};

/* After the sampler and the coordinate, a call has: the reference, the level or the sample, the gradients,
 * the offset or offsets, and the bias or the component. LOOKUP_SIZE has no coordinate. */
enum lookup_form {
    LOOKUP_PROJECT = 1,
    LOOKUP_LEVEL = 2, /* LOOKUP_FETCH and LOOKUP_SIZE have it too, unless the shape has no levels */
    LOOKUP_GRADIENTS = 4,
    LOOKUP_OFFSET = 8, /* a constant within the limits, but a gather's may be any expression */
    LOOKUP_FETCH = 16,
    LOOKUP_SIZE = 32,
    LOOKUP_BIAS = 64, /* in the table: it may have one. In the tree: it has. */
    LOOKUP_GATHER = 128,
    LOOKUP_COMPONENT = 256, /* likewise optional; a constant from 0 to 3 */
    LOOKUP_OFFSETS = 512,   /* a constant ivec2[4], in place of LOOKUP_OFFSET */
    LOOKUP_REFERENCE =
        1024,             /* it is an argument of its own: in shadow gathers and for samplerCubeArrayShadow */
    LOOKUP_SAMPLE = 2048, /* of a multisample fetch */
};

/* One that takes a sampler. Its other parameters follow from its form and the sampler's shape. */
struct lookup {
    char name[24];
    uint16_t form;
    uint16_t shapes; /* bits of enum shape_id */
    struct availability where;
};

/* Rows of one name are next to each other, and a row with no name ends each table. */
extern const struct builtin builtins[];
extern const struct lookup lookups[];

/* What a call with these arguments becomes. */
uint32_t builtin_instruction(const struct builtin *builtin, const struct node *const *arguments,
                             uint32_t count);
/* The type of the result, or NULL if the arguments do not fit. */
const struct type *match_builtin(const struct builtin *builtin, const struct node *const *arguments,
                                 uint32_t count);
/* Likewise. `*form` is that of this call. */
const struct type *match_lookup(const struct lookup *lookup, enum glsl_stage stage,
                                const struct node *const *arguments, uint32_t count, uint32_t *form);

/* Spells the row out for a log, as in "mix(genType, genType, float)". */
void describe_builtin(struct job *job, struct text *text, const struct builtin *builtin);
/* Likewise, for one sampler. False if the row does not take it. */
bool describe_lookup(struct job *job, struct text *text, const struct lookup *lookup, enum glsl_stage stage,
                     const struct type *sampler);
