/* Rewrites glslang's SPIR-V, which follows GL's rules, to follow Vulkan's.
 *
 * - Inputs and outputs become private variables. A new entry point fills them, calls main, and copies them
 * out.
 * - Loads from uniforms become loads from blocks that we lay out.
 * - A sampler becomes a handle, a structure that holds its binding, so it can be in arrays, structures and
 *   arguments like any value. Each texture lookup switches over the bindings that can reach it: mostly one.
 */
#pragma once

#include "glsl/spirv.h"

/* What is known of an id that was read. */
struct known {
    const char *name;
    const struct linked_uniform *uniform; /* for a variable */
    const struct linked_block *block;     /* likewise */
    uint32_t samplers;                    /* the bindings that a handle in it may hold */
    uint32_t last_label;                  /* for a block that was split */
    uint32_t calls_left;                  /* for a function: calls of it that are not yet lowered */
    bool dropped;
};

struct lowering {
    struct spirv spirv;
    const struct linker *linker;
    enum glsl_stage stage;
    bool capturing;
    struct known *known;
    struct names ports; /* the ids of the variables that were inputs and outputs */
    uint32_t main, std450;
    uint32_t label; /* of the block that is being read */
    word_list ready_functions, interface;

    /* Variables, declared when first used. */
    uint32_t default_block, bindings[GLSL_MAX_SAMPLERS + GLSL_MAX_BLOCKS];
    struct names default_members;
};

/* Whether the pointer is a uniform variable, or points into one. */
bool lower_is_uniform(const struct lowering *lowering, uint32_t pointer);
/* Loads through such a pointer into `result`, or a new id. Returns the id, and the samplers that it may hold.
 */
uint32_t lower_uniform_load(struct lowering *lowering, uint32_t pointer, uint32_t result, uint32_t *samplers);
/* Loads a word of struct glsl_feedback_parameters. */
uint32_t lower_feedback_parameter(struct lowering *lowering, uint32_t index);
uint32_t lower_hidden_vector(struct lowering *lowering, const struct linked_uniform *uniform);
void lower_texture_access(struct lowering *lowering, const uint32_t *instruction);
void lower_bind(struct lowering *lowering, uint32_t variable, uint32_t set, uint32_t binding);

/* Adds a variable to the entry point's interface. */
uint32_t lower_declare(struct lowering *lowering, SpvStorageClass storage, uint32_t type, const char *name,
                       SpvDecoration decoration, uint32_t value);
/* The two halves of line trimming, for a program with a line grid. The second may end the current block. */
void lower_send_line_position(struct lowering *lowering, uint32_t position);
void lower_trim_line(struct lowering *lowering);

/* These turn a fragment's position or point coordinate, and an OpDPdy, from the target's y to GL's. */
uint32_t lower_upright(struct lowering *lowering, SpvBuiltIn builtin, uint32_t type, uint32_t value);
void lower_y_derivative(struct lowering *lowering, const uint32_t *instruction);

/* Writes the entry point, and returns its id. */
uint32_t lower_entry_point(struct lowering *lowering);
