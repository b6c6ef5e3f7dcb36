/* Matches one stage's outputs with the next one's inputs, and gives them locations. */
#include "glsl/language/versions.h"
#include "glsl/link/link.h"

/* Only ES 1.00 has invariant inputs. Either variable may be NULL. */
static void match_invariance(struct linker *linker, const struct boundary *boundary,
                             const struct variable *output, const struct variable *input)
{
    if (boundary->from->version != 100 || !input)
        return;
    bool sent = output && output->invariant;
    if (input->invariant ? !sent && !boundary->from->invariant_all
                         : sent && !input->builtin && !boundary->to->invariant_all)
        job_fail(linker->job, "the shaders disagree on the invariance of '%s'", input->name);
}

/* `slice` has the type and precision of one part of the variables, and counts their vectors. */
static void add_slices(struct linker *linker, struct boundary *boundary, struct slice *slice)
{
    const struct type *type = slice->type;
    if (type->columns == 1) {
        slice->location = boundary->slices.count;
        LIST_PUSH(linker->job, &boundary->slices, *slice);
        slice->vector++;
        return;
    }
    for (uint32_t i = 0; i < part_count(type); i++) {
        slice->type = part_type(type, i);
        if (type->kind == KIND_STRUCT)
            slice->precision = type->members[i].precision;
        add_slices(linker, boundary, slice);
    }
}

/* Widest first, each into the first location that has room and holds only its kind. */
static void pack_slices(struct linker *linker, struct boundary *boundary, uint32_t location_count)
{
    struct {
        const struct slice *first;
        uint32_t used;
    } locations[GLSL_MAX_VARYING_LOCATIONS] = {0};
    for (uint32_t rows = 4; rows; rows--) {
        LIST_EACH(slice, &boundary->slices) {
            if (slice->type->rows != rows)
                continue;
            uint32_t at = 0;
            for (; at < location_count && locations[at].first; at++) {
                const struct slice *first = locations[at].first;
                if (locations[at].used + rows <= 4 &&
                    first->input->interpolation == slice->input->interpolation &&
                    first->type->kind == slice->type->kind)
                    break;
            }
            link_check_count(linker, at + 1, location_count, "varying vectors");
            slice->location = at;
            slice->component = locations[at].used;
            locations[at].first = slice;
            locations[at].used += rows;
        }
    }
}

/* Vulkan counts built-in variables too, and on the smallest devices GL's 15 vectors leave room for only one.
 */
static void fit_builtins(struct linker *linker, struct boundary *boundary, uint32_t components)
{
    const struct glsl_shader *from = boundary->from, *to = boundary->to;
    uint32_t most_outputs = linker->options->device_outputs[from->stage];
    uint32_t most_inputs = linker->options->device_inputs[to->stage];
    uint32_t outputs = components + 4;
    uint32_t inputs = components + 4 * uses_builtin(to, BUILTIN_FRAG_COORD) +
                      2 * uses_builtin(to, BUILTIN_POINT_COORD) + uses_builtin(to, BUILTIN_FRONT_FACING);
    link_check_count(linker, outputs + uses_builtin(from, BUILTIN_POINT_SIZE), most_outputs,
                     "output components, with built-in ones");
    link_check_count(linker, inputs, most_inputs, "input components, with built-in ones");
    linker->program.lacks_point_size |= outputs == most_outputs;
    boundary->room_for_vector = outputs + 1 + 4 <= most_outputs && inputs + 4 <= most_inputs;
}

/* NULL if there is none, and the input can do without. */
static const struct variable *find_output(struct linker *linker, const struct boundary *boundary,
                                          const struct variable *input)
{
    const struct variable *output = link_find(linker, boundary->from->stage, input->name);
    if (!output || output->storage != STORAGE_OUTPUT) {
        if (input->mentioned)
            job_fail(linker->job, "the %s shader does not declare varying '%s'",
                     language_stages[boundary->from->stage].name, input->name);
        return NULL;
    }
    link_match(linker, output, input, 0);
    match_invariance(linker, boundary, output, input);
    if ((output->interpolation == INTERPOLATE_FLAT) != (input->interpolation == INTERPOLATE_FLAT))
        job_fail(linker->job, "the shaders disagree on the interpolation of '%s'", input->name);
    return output;
}

void link_varyings(struct linker *linker, struct boundary *boundary)
{
    const struct glsl_options *options = linker->options;
    struct variable *const *sent = boundary->from->builtins, *const *received = boundary->to->builtins;
    match_invariance(linker, boundary, sent[BUILTIN_POSITION], received[BUILTIN_FRAG_COORD]);
    match_invariance(linker, boundary, sent[BUILTIN_POINT_SIZE], received[BUILTIN_POINT_COORD]);
    uint32_t components = 0;
    EACH_VARIABLE(input, boundary->to, STORAGE_INPUT) {
        const struct variable *output = input->builtin ? NULL : find_output(linker, boundary, input);
        if (!output || !input->active)
            continue;
        components += input->type->scalars;
        link_check_count(linker, components, 4 * options->max_varying_vectors, "varying components");
        add_slices(linker, boundary,
                   &(struct slice){
                       .output = output, .input = input, .type = input->type, .precision = input->precision});
        linker->program.has_flat_varyings |= input->interpolation == INTERPOLATE_FLAT;
    }
    fit_builtins(linker, boundary, components);
    if (boundary->slices.count > options->max_varying_vectors)
        pack_slices(linker, boundary, MIN(options->max_varying_vectors, GLSL_MAX_VARYING_LOCATIONS));
    LIST_EACH(slice, &boundary->slices)
        boundary->free_location = MAX(boundary->free_location, slice->location + 1);
    linker->program.varying_vectors = boundary->free_location;
}
