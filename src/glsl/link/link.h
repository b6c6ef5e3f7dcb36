/* The state of one link: the places that it gives to variables, which spirv/ then writes into the code. All
 * of it lies in the job's arena. */
#pragma once

#include "glsl/language/tree.h"

#include <string.h>

/* A uniform, a uniform block or a storage block, as the stages of one program share it; or a member of struct
 * glsl_driver_block. link_uniform finds it, and link_binding its descriptors in set 1:
 *
 * | what            | where                                                                         |
 * | values          | `offset` bytes into the default block or the push constants                   |
 * | samplers        | at the bindings from `first_binding`, in the order of members and elements    |
 * | images          | likewise                                                                      |
 * | atomic counters | `offset` bytes after GL's offset into the buffer at `first_binding`, 4 apart  |
 * | blocks          | element N at link_binding(its kind, `index` + N), if any stage uses that one  | */
struct linked_uniform {
    const struct variable *variable;
    uint32_t index; /* among those that take room; a block's in its list of resources */
    uint32_t stages;
    uint32_t offset, first_binding;
    bool pushed;               /* it is in the push constants */
    int32_t location, binding; /* that a layout qualifier gives in any stage, or -1 */
    const struct variable *declared[GLSL_STAGE_COUNT];
};

/* In the order of their offsets. */
enum driver_value {
    DRIVER_DEPTH_RANGE,
    DRIVER_LINE_GRID,
    DRIVER_CLAMPED_REFERENCES,
    DRIVER_CLIP_ENABLES,    /* a uint */
    DRIVER_COUNTER_OFFSETS, /* a uvec2; byte N is for binding `first_bindings[GLSL_BINDING_COUNTERS]` + N */
    DRIVER_ROWS,
    DRIVER_VALUE_COUNT
};

/* A scalar, a vector or a matrix column on its way between two stages. Those of one variable are next to each
 * other and in order. An active input that has none reads zero. Built-in variables have none. */
struct slice {
    /* `input` is NULL for an active output that only the tessellation control shader itself reads. */
    const struct variable *output, *input;
    uint32_t vector; /* which of the variables' it is, with an array of vertices left out of their types */
    const struct type *type; /* the input's; a pipeline's vertex shader may give more components */
    enum precision precision;
    uint8_t interpolation; /* the input's, or its member's; smooth unless it goes to the fragment shader */
    bool patch;
    /* GL's locations only say what matches what. Those of a patch come after those of its vertices, and
     * start again at 0 only if the two come to more than drivers have for either. */
    uint32_t location, component;
    const struct linked_capture *capture; /* that it is part of, or NULL */
};

/* Where one stage's outputs become the next one's inputs. */
struct boundary {
    const struct glsl_shader *from, *to;
    LIST_OF(struct slice) slices;
    uint32_t free_location;
    uint32_t distances;   /* the clip and cull distances that are sent */
    bool room_for_vector; /* the device can pass four more components */
};

struct linked_attribute {
    const struct variable *variable;
    int32_t location;
};

/* An active fragment output. Element N of an array goes to `location` + N; gl_FragColor goes to them all. */
struct linked_output {
    const struct variable *variable;
    uint32_t location, index; /* `index` is 1 for the second source of blending */
    uint32_t mask;            /* the locations that it is written to */
};

/* Part of an output of the last stage before rasterization. */
struct linked_capture {
    const struct variable *variable; /* NULL for a built-in one that the shader does not name */
    const struct type *type;         /* a basic one */
    uint32_t first_vector, vector_count;
    uint32_t buffer, offset_words;
};

/* An output that only transform feedback reads: `rows` components of one of a capture's vectors. */
struct feedback_output {
    const struct linked_capture *capture;
    uint32_t vector, first_row, rows;
    uint32_t location, component;
};

typedef LIST_OF(struct glsl_resource) resource_list;
typedef LIST_OF(struct linked_uniform *) uniform_list;

struct linker {
    struct job *job;
    const struct glsl_options *options;
    const struct glsl_link_request *request;
    const struct glsl_shader *const *shaders; /* by stage, with NULL for those that it lacks */
    uint32_t stages;                          /* bits for those that it has */
    enum glsl_stage first_stage, last_stage;
    bool combined; /* its stages are those of a program pipeline */

    struct boundary *after[GLSL_STAGE_COUNT], *before[GLSL_STAGE_COUNT]; /* or NULL */
    uniform_list placed_uniforms;                                        /* those that take room */
    struct linked_uniform **uniforms[GLSL_STAGE_COUNT];                  /* by the variables' indices */
    uint32_t first_bindings[GLSL_BINDING_KIND_COUNT];
    enum glsl_stage last_vertex_stage; /* the last before rasterization, which captures */
    struct linked_uniform *driver_values[DRIVER_VALUE_COUNT]; /* NULL for those that it does not need */
    LIST_OF(struct linked_attribute) inputs;
    LIST_OF(struct linked_output) outputs;
    LIST_OF(struct linked_capture) captured;
    LIST_OF(struct feedback_output) feedback_outputs;

    /* The parts of the result. */
    struct glsl_program program;
    resource_list resources[GLSL_INTERFACE_COUNT];
    LIST_OF(struct glsl_binding) bindings;
    struct text strings;
};

/* Runs the statement for each of the shader's inputs, outputs, uniforms or blocks. */
#define EACH_VARIABLE(name, shader, storage)                                   \
    for (struct variable *const *name##_at = (shader)->interface.items, *name; \
         (name = next_variable(shader, &name##_at, storage));)

static inline struct variable *next_variable(const struct glsl_shader *shader, struct variable *const **at,
                                             enum storage storage)
{
    struct variable *const *end = shader->interface.items + shader->interface.count;
    while (*at < end && (**at)->storage != storage)
        ++*at;
    return *at < end ? *(*at)++ : NULL;
}

/* For an active uniform or block of that stage's shader. */
static inline const struct linked_uniform *link_uniform(const struct linker *linker, enum glsl_stage stage,
                                                        const struct variable *variable)
{
    return linker->uniforms[stage][variable->index];
}

/* The binding of that kind whose `index` is this: see struct glsl_binding. The program must have it. */
static inline uint32_t link_binding(const struct linker *linker, enum glsl_binding_kind kind, uint32_t index)
{
    uint32_t binding = linker->first_bindings[kind];
    while (linker->bindings.items[binding].index != index)
        binding++;
    return binding;
}

/* ---- resources.c ---- */

/* `type` is a basic or an opaque one or an array of them, or NULL for a block. The caller fills in the rest,
 * before it adds another. */
struct glsl_resource *link_add_resource(struct linker *linker, enum glsl_interface interface,
                                        const char *name, const struct type *type, uint32_t stages);

/* Where a variable is spelled out into resources, and what those have in common. */
struct listing {
    struct linker *linker;
    enum glsl_interface interface;
    struct names *taken; /* the names that were listed before, if none may come twice */
    uint32_t stages;
    int32_t block, location; /* each may be -1; the location counts on */
    bool patch;
    struct text name;
};

/* Lists a uniform, an input or an output, or the members of a block. */
void link_list(struct listing *listing, const struct variable *variable, uint32_t offset);
void link_add_binding(struct linker *linker, struct glsl_binding binding);
/* The bindings of that kind are added next. */
void link_begin_bindings(struct linker *linker, enum glsl_binding_kind kind);

/* ---- match.c ---- */

enum match {
    MATCH_PRECISION = 1,
    MATCH_LAYOUT = 2,
    MATCH_STRUCT_NAMES = 4,
    MATCH_VARYING = 8,     /* interpolation and locations count, and arrays of vertices do not */
    MATCH_ALL_MAJORS = 16, /* row_major counts also where there is no matrix */
};

/* What two stages' declarations differ in, or NULL. Types always count, and so do the enum match bits. */
const char *link_difference(const struct variable *a, const struct variable *b, unsigned also);
/* Fails if there is a difference. */
void link_match(struct linker *linker, const struct variable *a, const struct variable *b, unsigned also);
/* Finds the linked uniform of each variable with that storage, and lists them all, also inactive ones. */
uniform_list link_merge(struct linker *linker, enum storage storage);

/* ---- limits.c ---- */

/* Fails if a resource that the context limits is overused. */
void link_check_count(struct linker *linker, uint64_t count, uint32_t limit, const char *what);
/* GL's limits on uniforms and blocks. Returns the most uniform blocks that one stage uses. */
uint32_t link_check_resources(struct linker *linker);
/* The device's limits on the bindings. */
void link_check_descriptors(struct linker *linker);
uint32_t link_storage_buffers(const struct linker *linker, enum glsl_stage stage);

/* ---- The steps, in order ---- */

void link_inputs(struct linker *linker);
void link_varying_locations(struct linker *linker, const struct glsl_shader *shader, enum storage storage);
void link_varyings(struct linker *linker, struct boundary *boundary);
void link_outputs(struct linker *linker);
void link_captures(struct linker *linker);
void link_uniforms(struct linker *linker);
/* Parts of the last. The first places the values that the draw path gives, and sets `driver_bytes`. */
void link_driver_values(struct linker *linker, const uniform_list *uniforms);
void link_blocks(struct linker *linker, enum storage storage, struct names *taken);
/* Finds an output for all that is captured. False if the device's transform feedback has no room for it. */
bool link_feedback_outputs(struct linker *linker);
