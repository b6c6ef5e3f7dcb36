/* The fixed-function state of an ES 1.1 context, which owns it. Guarded by the share group's lock. */
#pragma once

#include "gles/core/executable.h"
#include "gles/get.h"
#include "gles1/entry_points.h"

typedef float vec2[2], vec3[3], vec4[4], mat4[16];
typedef struct es1_light es1_light;
#include "../../shaders/es1_interface.glsl"

#define ES1_STACK_DEPTH 32
#define ES1_ARRAYS (ES1_COORDINATES + ES1_UNITS)
#define ES1_PALETTE_FORMATS (GL_PALETTE8_RGB5_A1_OES - GL_PALETTE4_RGB8_OES + 1)

/* The capabilities that shaders do not see follow those that they do. */
enum {
    ES1_RESCALE_NORMAL = ES1_SHADER_CAPABILITIES + 1,
    ES1_BLEND = ES1_RESCALE_NORMAL << 1, /* a logic operation overrules it */
};

/* A unit's capabilities: BIT(enum gles_texture_target), and this. */
#define ES1_GENERATE_COORDINATES BIT(GLES_TEXTURE_TARGET_COUNT)

enum { ES1_MODELVIEW, ES1_PROJECTION, ES1_TEXTURE_STACK, ES1_STACKS = ES1_TEXTURE_STACK + ES1_UNITS };

struct es1_stack {
    uint32_t top;
    mat4 matrices[ES1_STACK_DEPTH];
};

/* Here and below, parameters are floats even if they are enums, so that one table sets and gets them all. */
struct es1_combiner {
    float function, sources[3], operands[3], scale;
};

struct es1_unit {
    uint32_t enabled;
    float mode, replace_coordinates, generation;
    struct es1_combiner combiners[2]; /* colour, alpha */
};

/* The shaders' specialization constants. */
struct es1_key {
    uint32_t capabilities, modes, units, combiners[ES1_UNITS][2];
};

struct es1_variant {
    struct es1_key key;
    uint32_t arrays; /* those that have an effect */
    struct gles_executable executable;
    struct gles_sampler_slot slots[ES1_DESTINATION_BINDING + 1];
};

struct gles1_state {
    uint32_t enabled, arrays; /* `arrays` has a bit for each vertex input */
    uint32_t client_unit;
    float matrix_mode, shade_model, two_sided, fog_mode, alpha_function, logic_op, hints[4];
    float spot_cutoffs[ES1_LIGHTS];
    struct es1_unit units[ES1_UNITS];
    struct es1_uniforms uniforms; /* all variants share it */

    uint32_t stale_stacks;     /* those whose top `uniforms` does not reflect */
    uint32_t texture_matrices; /* units whose matrix is not the identity */
    bool stale_normal_matrix, drawing_texture;
    struct es1_variant *variant;
    struct map variants;
    /* What logic operations read where the device has none. It holds a reference to the image and sampler. */
    union gpu_descriptor destination;

    struct es1_stack stacks[ES1_STACKS];
};

static inline float es1_from_fixed(GLfixed value)
{
    return (float)value / 65536;
}

static inline float *es1_top(struct gles1_state *es1, uint32_t stack)
{
    return es1->stacks[stack].matrices[es1->stacks[stack].top];
}

static inline void es1_changed(struct gles_context *ctx)
{
    gles_dirty(ctx, GLES_DIRTY_FIXED_FUNCTION | GLES_DIRTY_UNIFORMS);
}

/* Each of the `find` functions returns false for a name that is not its own, and sets no error. */

/* arrays.c */
void es1_arrays_init(struct gles_context *ctx);
/* The vertex input that a capability such as GL_COLOR_ARRAY stands for, or -1. */
int es1_array_input(const struct gles1_state *es1, GLenum capability);
bool es1_find_array_state(struct gles_context *ctx, GLenum name, struct gles_value *value);
/* Makes the material follow the current colour, if GL_COLOR_MATERIAL is on. */
void es1_track_color(struct gles_context *ctx);

/* enable.c */
bool es1_find_capability(struct gles_context *ctx, GLenum name, struct gles_value *value);

/* get.c */
bool es1_integer_value(struct gles_value *value, GLint64 integer);
bool es1_float_value(struct gles_value *value, enum gles_value_type type, const float *floats,
                     uint32_t count);
/* With `is_enum`, integers are not scaled. */
void es1_value_to_fixeds(const struct gles_value *value, bool is_enum, GLfixed *out);
GLfixed es1_to_fixed(double value);

/* matrix.c */
void es1_matrices_init(struct gles1_state *es1);
bool es1_find_matrix_state(struct gles_context *ctx, GLenum name, struct gles_value *value);
/* Takes a point, or a direction if it has 3 components, to eye space. */
void es1_to_eye(struct gles1_state *es1, float *vector, uint32_t count);
/* Brings the matrices in `uniforms` up to date. */
void es1_update_matrices(struct gles1_state *es1);
void es1_update_normal_matrix(struct gles1_state *es1);

/* parameters.c */
void es1_parameters_init(struct gles_context *ctx);
bool es1_find_parameter(struct gles_context *ctx, GLenum name, struct gles_value *value);

/* context.c */
bool es1_multisampled(const struct gles_context *ctx);

/* key.c */
struct es1_texture {
    enum gles_texture_target target;
    uint32_t width, height;
    const GLint *crop;
    bool has_color, has_alpha;
};
/* Describes the texture that a unit samples. False if texturing is off there. */
bool es1_unit_texture(struct gles_context *ctx, uint32_t unit, struct es1_texture *out);
void es1_make_key(struct gles_context *ctx, GLenum mode, struct es1_key *key);

static inline bool es1_reads_normals(const struct es1_key *key)
{
    return key->capabilities & ES1_LIGHTING ||
           key->units & ES1_EACH_UNIT(ES1_UNIT_NORMAL_MAP | ES1_UNIT_REFLECTION_MAP);
}

/* variant.c */
/* Makes the key's variant the context's executable. False, with the error set, when memory runs out. */
bool es1_select_variant(struct gles_context *ctx, const struct es1_key *key);
void es1_free_variants(struct gles_context *ctx);
