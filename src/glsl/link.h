/* The state of one link: first the places that it gives to variables, then the code that uses them. */
#pragma once

#include "glsl/shader.h"

#include <GLES3/gl3.h>

#include <GLES2/gl2ext.h>

#include <string.h>

typedef LIST_OF(uint32_t) word_list;
typedef LIST_OF(struct glsl_port) port_list;

/* A variable of the default block. */
struct linked_uniform {
    const struct field *field;
    uint32_t stages;
    uint32_t offset, first_binding;
};

/* A uniform block, or an array of them. */
struct linked_block {
    const struct variable *variable;
    uint32_t used_elements[GLSL_STAGE_COUNT];
    uint32_t first_index; /* in the program's blocks */
};

/* A scalar, a vector or a matrix column on its way between the stages. */
struct slice {
    const struct field *field;
    enum interpolation interpolation;
    uint32_t location, component;
};

struct linked_varying {
    const char *name;
    uint32_t first_slice, slice_count;
};

struct linked_attribute {
    const struct field *field;
    int32_t location;
};

struct linked_capture {
    const struct field *field;
    uint32_t first_vector, vector_count; /* of the variable's elements and columns */
    uint32_t buffer, offset_words;
};

struct linker {
    struct job *job;
    const struct glsl_options *options;
    const struct glsl_link_request *request;
    const struct glsl_shader *shaders[GLSL_STAGE_COUNT];
    struct names variables[GLSL_STAGE_COUNT]; /* of struct variable, but for blocks */

    LIST_OF(struct linked_uniform *) default_uniforms; /* by offset */
    struct names uniforms_by_name, blocks_by_name;
    struct linked_uniform *feedback_parameters, *line_grid, *rows;
    uint32_t free_varying_location;
    bool room_for_vector; /* the device can pass four more components between the stages */
    LIST_OF(struct linked_attribute) inputs;
    LIST_OF(struct linked_varying) varyings;
    LIST_OF(struct slice) slices;
    LIST_OF(struct linked_capture) captured;

    /* The parts of the result. */
    struct glsl_program program;
    port_list attributes, outputs, captures;
    LIST_OF(struct glsl_uniform) uniforms;
    LIST_OF(struct glsl_block) blocks;
    LIST_OF(struct glsl_binding) bindings;
    struct text strings;
};

static inline const struct variable *link_find(const struct linker *linker, enum glsl_stage stage,
                                               const char *name)
{
    return names_get(&linker->variables[stage], name, strlen(name));
}

static inline bool link_is_active(const struct linker *linker, enum glsl_stage stage, const char *name)
{
    const struct variable *variable = link_find(linker, stage, name);
    return variable && variable->active;
}

uint32_t link_add_string(struct linker *linker, const char *text);
/* Fails if a resource that the context limits is overused. */
void link_check_count(struct linker *linker, size_t count, uint32_t limit, const char *what);

enum match { MATCH_PRECISION = 1, MATCH_LAYOUT = 2 };
/* Fails unless the stages declare the same type, and agree on the enum match bits too. */
void link_match_fields(struct linker *linker, const struct field *a, const struct field *b, unsigned also);

/* The steps, in order. */
void link_attributes(struct linker *linker);
void link_varyings(struct linker *linker);
void link_outputs(struct linker *linker);
void link_captures(struct linker *linker);
void link_uniforms(struct linker *linker);
word_list lower_module(const struct linker *linker, enum glsl_module which);

/* Whether the fragment shader can tell which way up its target is stored. */
bool lower_needs_rows(const struct linker *linker);

/* The locations that a fragment output is written to. */
uint32_t link_output_locations(const struct linker *linker, const struct variable *output);
