/* A compiled shader: glslang's SPIR-V, which follows GL's rules, and what SPIR-V does not say of its
 * interface. Everything lies in the shader's arena. */
#pragma once

#include "glsl/glsl.h"
#include "glsl/job.h"

enum precision { PRECISION_NONE, PRECISION_LOW, PRECISION_MEDIUM, PRECISION_HIGH };

/* A variable or a member of one. */
struct field {
    char *name;
    char *struct_name;
    const struct glsl_basic_type *basic; /* NULL for a structure or a block */
    struct field *members;
    uint32_t member_count;
    uint32_t array_size; /* 0 when it is not an array */
    enum precision precision;
    bool row_major;

    /* The std140 layout, in which samplers take no room. `bytes` and `samplers` count all elements. */
    uint32_t offset, alignment, stride, bytes, samplers;
    uint32_t slot, first_sampler; /* how many earlier members take room, and how many samplers they hold */
};

enum storage { STORAGE_INPUT, STORAGE_OUTPUT, STORAGE_UNIFORM, STORAGE_BLOCK };
enum interpolation { INTERPOLATE_SMOOTH, INTERPOLATE_CENTROID, INTERPOLATE_FLAT, INTERPOLATION_COUNT };
enum packing { PACKING_SHARED, PACKING_PACKED, PACKING_STD140 };

struct variable {
    struct field field; /* a block's is named after the block */
    enum storage storage;
    enum interpolation interpolation;
    enum packing packing;
    int32_t location;       /* or -1 */
    uint32_t used_elements; /* a mask of the first 32 */
    bool invariant, has_instance_name;
    bool mentioned; /* anywhere in the code */
    bool active;    /* in code that main reaches */
};

struct glsl_shader {
    struct arena arena;
    enum glsl_stage stage;
    uint32_t version, extensions;
    bool invariant_all;
    struct {
        struct variable *items;
        uint32_t count;
    } variables;
    const uint32_t *words;
    uint32_t word_count;
    char *link_errors; /* such as a missing main, which only a link may report; there are then no words */
};

static inline uint32_t field_elements(const struct field *field)
{
    return MAX(field->array_size, 1u);
}

static inline bool field_is_builtin(const struct field *field)
{
    return field->name[0] == 'g' && field->name[1] == 'l' && field->name[2] == '_';
}

static inline bool field_is_relaxed(const struct field *field)
{
    return field->precision == PRECISION_LOW || field->precision == PRECISION_MEDIUM;
}

/* Looks a type up by all but its `type`. */
const struct glsl_basic_type *basic_type_like(struct glsl_basic_type shape);
/* Fills in the layout of the field and its members, but for its own offset. */
void field_lay_out(struct field *field);
uint32_t field_scalars(const struct field *field);

/* Parses preprocessed text with glslang, and fills in the variables and the words of a shader whose stage and
 * version are set. `*log` lies in the shader's arena. */
bool frontend_compile(struct glsl_shader *shader, const struct glsl_options *options, const char *text,
                      char **log);
