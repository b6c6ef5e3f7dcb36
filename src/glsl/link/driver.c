/* Which members of struct glsl_driver_block a program reads. */
#include "glsl/link/link.h"

static void place(struct linker *linker, enum driver_value which, struct linked_uniform *uniform)
{
    static const uint8_t reaches[DRIVER_VALUE_COUNT] = {
        [DRIVER_DEPTH_RANGE] = GLSL_DRIVER_BYTES(depth_range),
        [DRIVER_LINE_GRID] = GLSL_DRIVER_BYTES(line_grid),
        [DRIVER_CLAMPED_REFERENCES] = GLSL_DRIVER_BYTES(clamped_references),
        [DRIVER_ROWS] = GLSL_DRIVER_BYTES(rows),
    };
    uniform->pushed = true;
    uniform->offset = GLSL_MAX_PUSH_BYTES - reaches[which];
    linker->program.driver_bytes = MAX(linker->program.driver_bytes, reaches[which]);
    linker->driver_values[which] = uniform;
}

static void add(struct linker *linker, enum driver_value which, enum glsl_stage stage, const char *name,
                const struct type *type)
{
    struct variable *variable = NEW(linker->job, struct variable, 1);
    *variable = (struct variable){.name = name, .type = type, .storage = STORAGE_UNIFORM};
    struct linked_uniform *uniform = NEW(linker->job, struct linked_uniform, 1);
    *uniform = (struct linked_uniform){.variable = variable, .stages = BIT(stage)};
    place(linker, which, uniform);
}

void link_driver_values(struct linker *linker)
{
    const struct glsl_options *options = linker->options;
    const struct glsl_shader *fragment = linker->shaders[GLSL_FRAGMENT];
    const struct boundary *last = linker->before[GLSL_FRAGMENT];
    struct linked_uniform *depth_range =
        names_get(&linker->uniforms_by_name, "gl_DepthRange", strlen("gl_DepthRange"));
    if (depth_range)
        place(linker, DRIVER_DEPTH_RANGE, depth_range);
    /* A program that uses up the varyings keeps the device's own lines. */
    if (options->trim_lines && last && last->room_for_vector &&
        last->free_location < options->max_varying_vectors)
        add(linker, DRIVER_LINE_GRID, last->from->stage, "gl_LineGrid", TYPE(VEC4));
    FOR_EACH_BIT(stage, linker->stages) {
        if (!linker->shaders[stage]->compares_depth)
            continue;
        if (!linker->driver_values[DRIVER_CLAMPED_REFERENCES])
            add(linker, DRIVER_CLAMPED_REFERENCES, stage, "gl_ClampedReferences", vector_type(KIND_UINT, 3));
        linker->driver_values[DRIVER_CLAMPED_REFERENCES]->stages |= BIT(stage);
    }
    if (fragment && (fragment->derives_y || uses_builtin(fragment, BUILTIN_FRAG_COORD) ||
                     uses_builtin(fragment, BUILTIN_POINT_COORD)))
        add(linker, DRIVER_ROWS, GLSL_FRAGMENT, "gl_Rows", TYPE(VEC2));
}
