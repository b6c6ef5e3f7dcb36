/* Which members of struct glsl_driver_block a program reads. */
#include "glsl/link/link.h"

#include <GLES3/gl32.h>

static void place(struct linker *linker, enum driver_value which, struct linked_uniform *uniform)
{
    static const uint8_t reaches[DRIVER_VALUE_COUNT] = {
        [DRIVER_DEPTH_RANGE] = GLSL_DRIVER_BYTES(depth_range),
        [DRIVER_LINE_GRID] = GLSL_DRIVER_BYTES(line_grid),
        [DRIVER_CLAMPED_REFERENCES] = GLSL_DRIVER_BYTES(clamped_references),
        [DRIVER_CLIP_ENABLES] = GLSL_DRIVER_BYTES(clip_enables),
        [DRIVER_COUNTER_OFFSETS] = GLSL_DRIVER_BYTES(counter_offsets),
        [DRIVER_ROWS] = GLSL_DRIVER_BYTES(rows),
    };
    uniform->pushed = true;
    uniform->offset = GLSL_MAX_PUSH_BYTES - reaches[which];
    linker->program.driver_bytes = MAX(linker->program.driver_bytes, reaches[which]);
    linker->driver_values[which] = uniform;
}

static void add(struct linker *linker, enum driver_value which, uint32_t stages, const char *name,
                const struct type *type)
{
    if (!linker->driver_values[which]) {
        struct variable *variable = NEW(linker->job, struct variable, 1);
        *variable = (struct variable){.name = name, .type = type, .storage = STORAGE_UNIFORM};
        place(linker, which, NEW(linker->job, struct linked_uniform, 1));
        linker->driver_values[which]->variable = variable;
    }
    linker->driver_values[which]->stages |= stages;
}

static bool may_draw_lines(const struct linker *linker)
{
    const struct glsl_traits *traits = &linker->program.traits;
    if (linker->last_vertex_stage == GLSL_GEOMETRY)
        return traits->geometry_output == GL_LINE_STRIP;
    return linker->last_vertex_stage == GLSL_VERTEX ||
           (traits->tess_mode == GL_ISOLINES && !traits->tess_points);
}

void link_driver_values(struct linker *linker, const uniform_list *uniforms)
{
    const struct glsl_options *options = linker->options;
    const struct glsl_shader *fragment = linker->shaders[GLSL_FRAGMENT];
    const struct boundary *last = linker->before[GLSL_FRAGMENT];
    LIST_EACH(item, uniforms) {
        const struct variable *variable = (*item)->variable;
        if ((*item)->stages && variable->builtin == BUILTIN_DEPTH_RANGE)
            place(linker, DRIVER_DEPTH_RANGE, *item);
        if ((*item)->stages && innermost_type(variable->type)->kind == KIND_COUNTER)
            add(linker, DRIVER_COUNTER_OFFSETS, (*item)->stages, "gl_CounterOffsets", TYPE(UVEC2));
    }
    /* A program that uses up the varyings keeps the device's own lines. */
    if (options->trim_lines && last && last->room_for_vector &&
        last->free_location < options->max_varying_vectors && may_draw_lines(linker))
        add(linker, DRIVER_LINE_GRID, BIT(last->from->stage), "gl_LineGrid", TYPE(VEC4));
    FOR_EACH_BIT(stage, linker->stages) {
        if (linker->shaders[stage]->compares_depth)
            add(linker, DRIVER_CLAMPED_REFERENCES, BIT(stage), "gl_ClampedReferences", TYPE(UVEC3));
    }
    if (linker->program.traits.clip_distances)
        add(linker, DRIVER_CLIP_ENABLES, BIT(linker->last_vertex_stage), "gl_ClipEnables", TYPE(UINT));
    if (fragment &&
        (fragment->derives_y || uses_builtin(fragment, BUILTIN_FRAG_COORD) ||
         uses_builtin(fragment, BUILTIN_POINT_COORD) || uses_builtin(fragment, BUILTIN_SAMPLE_POSITION)))
        add(linker, DRIVER_ROWS, BIT(GLSL_FRAGMENT), "gl_Rows", TYPE(VEC2));
}
