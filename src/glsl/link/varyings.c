/* Matches one stage's outputs with the next one's inputs, and gives them locations. */
#include "glsl/language/versions.h"
#include "glsl/link/link.h"

#include <GLES3/gl32.h>

static bool is_io_block(const struct variable *variable)
{
    return variable->type->contents & HAS_IO_BLOCK;
}

/* The components that GL allows on that side of a stage, for each vertex or for the patch. */
static uint32_t component_limit(const struct linker *linker, enum glsl_stage stage, enum storage storage,
                                bool patch)
{
    const struct glsl_limits *limits = &linker->options->limits;
    const int32_t *by_stage = storage == STORAGE_INPUT ? limits->inputs : limits->outputs;
    return MIN((uint32_t)(patch ? limits->patch_components : by_stage[stage]),
               4 * GLSL_MAX_VARYING_LOCATIONS);
}

/* ---- Layout locations ---- */

static void take_locations(struct linker *linker, const struct glsl_shader *shader,
                           const struct variable *variable, int32_t first, const struct type *type,
                           uint64_t *taken)
{
    if (first < 0)
        return;
    uint32_t count = vector_count(type);
    if ((uint64_t)first + count >
        component_limit(linker, shader->stage, variable->storage, variable->patch) / 4)
        job_fail(linker->job, "there is no room for varying '%s' at location %d", variable->name, first);
    uint64_t mask = ((UINT64_C(1) << count) - 1) << first;
    if (*taken & mask)
        job_fail(linker->job, "varying '%s' shares its location with another", variable->name);
    *taken |= mask;
}

void link_varying_locations(struct linker *linker, const struct glsl_shader *shader, enum storage storage)
{
    uint64_t taken = 0;
    EACH_VARIABLE(variable, shader, storage) {
        const struct type *type = vertex_type(variable);
        if (!is_io_block(variable) || type->kind == KIND_ARRAY) {
            take_locations(linker, shader, variable, variable->location, type, &taken);
            continue;
        }
        for (uint32_t i = 0; i < type->length; i++)
            take_locations(linker, shader, variable, type->members[i].location, type->members[i].type,
                           &taken);
    }
}

/* ---- Matching ---- */

static bool crosses_programs(const struct linker *linker, const struct boundary *boundary)
{
    return linker->request->programs[boundary->from->stage] != linker->request->programs[boundary->to->stage];
}

/* Between two programs, ES 3.1 wants an exact match. EXT_separate_shader_objects only leaves an input that
 * has none undefined. A program for that gets an ES 3.1 context too, so its shaders' version decides. */
static bool must_match_exactly(const struct linker *linker, const struct boundary *boundary)
{
    return crosses_programs(linker, boundary) && MAX(boundary->from->version, boundary->to->version) >= 310;
}

/* Only ES 1.00 has invariant inputs. Either variable may be NULL. */
static void match_invariance(struct linker *linker, const struct boundary *boundary,
                             const struct variable *output, const struct variable *input)
{
    if (boundary->from->version != 100 || !input || crosses_programs(linker, boundary))
        return;
    bool sent = output && output->invariant;
    if (input->invariant ? !sent && !boundary->from->invariant_all
                         : sent && !input->builtin && !boundary->to->invariant_all)
        job_fail(linker->job, "the shaders disagree on the invariance of '%s'", input->name);
}

/* Only where both stages redeclare the block, as few shaders do, and not just a distance. gl_PointSize counts
 * only between programs. */
static void match_per_vertex(struct linker *linker, const struct boundary *boundary)
{
    enum { SHIFT = BUILTIN_IN_POSITION - BUILTIN_POSITION, MEMBERS = (BIT(SHIFT) - 1) << BUILTIN_POSITION };
    uint32_t sent = boundary->from->redeclared & MEMBERS,
             received = boundary->to->redeclared >> SHIFT & MEMBERS;
    uint32_t ignored = crosses_programs(linker, boundary) ? 0 : BIT(BUILTIN_POINT_SIZE);
    if ((sent & received & BIT(BUILTIN_POSITION)) && ((sent ^ received) & ~ignored))
        job_fail(linker->job, "the shaders disagree on the members of 'gl_PerVertex'");
}

/* Blocks go by their names, and so do variables unless they have a location. */
struct output_table {
    struct names by_name;
    const struct variable *by_location[GLSL_MAX_VARYING_LOCATIONS];
};

/* EXT_separate_shader_objects lets an input with a location take the first components of a wider output. */
static bool fits_leniently(const struct variable *output, const struct variable *input)
{
    struct variable narrowed = *output;
    if (input->location >= 0 && is_vector(output->type) && input->type->columns == 1)
        narrowed.type = vector_type(output->type->kind, MIN(output->type->rows, input->type->rows));
    return !link_difference(&narrowed, input, MATCH_VARYING);
}

/* NULL if there is none, and the input can do without. */
static const struct variable *find_output(struct linker *linker, const struct boundary *boundary,
                                          const struct output_table *table, const struct variable *input)
{
    bool exact = must_match_exactly(linker, boundary), lenient = !exact && crosses_programs(linker, boundary);
    const struct variable *output =
        input->location >= 0 && !is_io_block(input) ? table->by_location[input->location] : NULL;
    if (!output && (input->location < 0 || input->mentioned || is_io_block(input)))
        output = names_get(&table->by_name, input->name, strlen(input->name));
    if (!output && !lenient && (input->mentioned || exact))
        job_fail(linker->job, "the %s shader does not declare varying '%s'",
                 language_stages[boundary->from->stage].name, input->name);
    if (!output || lenient)
        return output && fits_leniently(output, input) ? output : NULL;
    link_match(linker, output, input,
               MATCH_VARYING | (exact ? MATCH_PRECISION : 0) |
                   (exact || boundary->to->version < 310 ? MATCH_STRUCT_NAMES : 0));
    match_invariance(linker, boundary, output, input);
    return output;
}

/* ---- Places ---- */

/* `slice` has the type and qualifiers of one part of the variables, and counts their vectors. */
static void add_slices(struct linker *linker, struct boundary *boundary, struct slice *slice)
{
    const struct type *type = slice->type;
    if (type->columns == 1) {
        if (boundary->to->stage != GLSL_FRAGMENT)
            slice->interpolation = INTERPOLATE_SMOOTH;
        linker->program.has_flat_varyings |= slice->interpolation == INTERPOLATE_FLAT;
        LIST_PUSH(linker->job, &boundary->slices, *slice);
        slice->vector++;
        return;
    }
    for (uint32_t i = 0; i < part_count(type); i++) {
        slice->type = part_type(type, i);
        if (type->kind == KIND_STRUCT)
            slice->precision = type->members[i].precision;
        if (type->kind == KIND_STRUCT && (type->contents & HAS_IO_BLOCK))
            slice->interpolation = type->members[i].interpolation;
        add_slices(linker, boundary, slice);
    }
}

static uint32_t boundary_limit(const struct linker *linker, const struct boundary *boundary, bool patch)
{
    return MIN(component_limit(linker, boundary->from->stage, STORAGE_OUTPUT, patch),
               component_limit(linker, boundary->to->stage, STORAGE_INPUT, patch));
}

/* `components` counts those of a vertex, and those of the patch. */
static void add_varying(struct linker *linker, struct boundary *boundary, const struct variable *output,
                        const struct variable *input, uint32_t components[2])
{
    const struct variable *variable = input ? input : output;
    bool patch = variable->patch;
    components[patch] += vertex_type(variable)->scalars;
    link_check_count(linker, components[patch], boundary_limit(linker, boundary, patch),
                     patch ? "patch components" : "varying components");
    add_slices(linker, boundary,
               &(struct slice){.output = output,
                               .input = input,
                               .type = vertex_type(variable),
                               .precision = variable->precision,
                               .interpolation = variable->interpolation,
                               .patch = patch});
}

/* Widest first, each into the first location that has room and holds only its kind. Returns how many
 * locations that takes. */
static uint32_t pack_slices(struct linker *linker, struct boundary *boundary, bool patch)
{
    uint32_t location_count = boundary_limit(linker, boundary, patch) / 4, end = 0;
    struct {
        const struct slice *first;
        uint32_t used;
    } locations[GLSL_MAX_VARYING_LOCATIONS] = {0};
    for (uint32_t rows = 4; rows; rows--) {
        LIST_EACH(slice, &boundary->slices) {
            if (slice->type->rows != rows || slice->patch != patch)
                continue;
            uint32_t at = 0;
            for (; at < location_count && locations[at].first; at++) {
                const struct slice *first = locations[at].first;
                if (locations[at].used + rows <= 4 && first->interpolation == slice->interpolation &&
                    first->type->kind == slice->type->kind)
                    break;
            }
            link_check_count(linker, at + 1, location_count, "varying vectors");
            slice->location = at;
            slice->component = locations[at].used;
            locations[at].first = slice;
            locations[at].used += rows;
            end = MAX(end, at + 1);
        }
    }
    return end;
}

/* Each has a location of its own while there are enough. */
static void place_slices(struct linker *linker, struct boundary *boundary)
{
    bool packed = boundary->slices.count > boundary_limit(linker, boundary, false) / 4;
    uint32_t counts[2] = {0};
    if (packed) {
        counts[false] = pack_slices(linker, boundary, false);
        counts[true] = pack_slices(linker, boundary, true);
    } else {
        LIST_EACH(slice, &boundary->slices)
            slice->location = counts[slice->patch]++;
    }
    uint32_t patch_start = counts[false] + counts[true] <= GLSL_MAX_VARYING_LOCATIONS ? counts[false] : 0;
    LIST_EACH(slice, &boundary->slices)
        slice->location += slice->patch ? patch_start : 0;
    boundary->free_location = counts[false];
}

/* ---- Built-in variables, and limits ---- */

static uint32_t builtin_components(const struct glsl_shader *shader, enum builtin_variable builtin)
{
    return uses_builtin(shader, builtin) ? vertex_type(shader->builtins[builtin])->scalars : 0;
}

static bool may_draw_points(const struct linker *linker)
{
    const struct glsl_traits *traits = &linker->program.traits;
    if (linker->last_vertex_stage == GLSL_GEOMETRY)
        return traits->geometry_output == GL_POINTS;
    return linker->last_vertex_stage == GLSL_VERTEX || traits->tess_points;
}

/* Vulkan counts built-in variables too, and on the smallest devices GL's 15 vectors leave room for only one.
 */
static void fit_builtins(struct linker *linker, struct boundary *boundary, uint32_t components)
{
    const struct glsl_shader *from = boundary->from, *to = boundary->to;
    uint32_t most_outputs = linker->options->device_outputs[from->stage];
    uint32_t most_inputs = linker->options->device_inputs[to->stage];
    boundary->distances =
        builtin_components(from, BUILTIN_CLIP_DISTANCE) + builtin_components(from, BUILTIN_CULL_DISTANCE);
    uint32_t outputs = components + 4 + boundary->distances, inputs = components;
    if (to->stage == GLSL_FRAGMENT) {
        EACH_VARIABLE(input, to, STORAGE_INPUT)
            inputs += input->builtin && !input->fetched ? builtin_components(to, input->builtin) : 0;
        linker->program.lacks_point_size = outputs == most_outputs && may_draw_points(linker);
    }
    link_check_count(linker, outputs + uses_builtin(from, BUILTIN_POINT_SIZE), most_outputs,
                     "output components, with built-in ones");
    link_check_count(linker, inputs, most_inputs, "input components, with built-in ones");
    boundary->room_for_vector = outputs + 1 + 4 <= most_outputs && inputs + 4 <= most_inputs;
}

/* These two stages write several vertices at once. What the next stage does not read counts too. */
static void check_totals(struct linker *linker, const struct glsl_shader *shader)
{
    const struct glsl_limits *limits = &linker->options->limits;
    bool geometry = shader->stage == GLSL_GEOMETRY;
    uint64_t components[2] = {0};
    EACH_VARIABLE(output, shader, STORAGE_OUTPUT) {
        if (output->active && (!output->builtin || output->builtin <= BUILTIN_CULL_DISTANCE))
            components[output->patch] += vertex_type(output)->scalars;
    }
    uint32_t vertices = geometry ? shader->traits.geometry_vertices : shader->traits.patch_vertices;
    link_check_count(linker, components[false] * vertices + components[true],
                     (uint32_t)(geometry ? limits->geometry_total_outputs : limits->tess_total_outputs),
                     "output components in all vertices together");
}

static void match_varyings(struct linker *linker, struct boundary *boundary, uint32_t components[2])
{
    const struct glsl_shader *from = boundary->from;
    struct output_table table = {0};
    EACH_VARIABLE(output, from, STORAGE_OUTPUT) {
        names_put(linker->job, &table.by_name, output->name, strlen(output->name), output);
        if (output->location >= 0 && !is_io_block(output))
            table.by_location[output->location] = output;
    }
    const struct variable **inputs = NEW(linker->job, const struct variable *, from->variable_count);
    EACH_VARIABLE(input, boundary->to, STORAGE_INPUT) {
        const struct variable *output = input->builtin ? NULL : find_output(linker, boundary, &table, input);
        if (output)
            inputs[output->index] = input;
        if (output && input->active)
            add_varying(linker, boundary, output, input, components);
    }
    EACH_VARIABLE(output, from, STORAGE_OUTPUT) {
        const struct variable *input = inputs[output->index];
        if (output->builtin)
            continue;
        if (!input && must_match_exactly(linker, boundary))
            job_fail(linker->job, "the %s shader does not declare varying '%s'",
                     language_stages[boundary->to->stage].name, output->name);
        /* Its invocations share their outputs. */
        if (from->stage == GLSL_TESS_CONTROL && output->active && !(input && input->active))
            add_varying(linker, boundary, output, NULL, components);
    }
}

void link_varyings(struct linker *linker, struct boundary *boundary)
{
    const struct glsl_shader *from = boundary->from;
    struct variable *const *sent = from->builtins, *const *received = boundary->to->builtins;
    match_invariance(linker, boundary, sent[BUILTIN_POSITION], received[BUILTIN_FRAG_COORD]);
    match_invariance(linker, boundary, sent[BUILTIN_POINT_SIZE], received[BUILTIN_POINT_COORD]);
    match_per_vertex(linker, boundary);
    uint32_t components[2] = {0};
    match_varyings(linker, boundary, components);
    fit_builtins(linker, boundary, components[false]);
    if (from->stage == GLSL_GEOMETRY || from->stage == GLSL_TESS_CONTROL)
        check_totals(linker, from);
    place_slices(linker, boundary);
    if (boundary->to->stage == GLSL_FRAGMENT) {
        linker->program.varying_vectors = boundary->free_location;
        linker->program.traits.clip_distances = builtin_components(from, BUILTIN_CLIP_DISTANCE);
        linker->program.traits.writes_viewport = uses_builtin(from, BUILTIN_VIEWPORT_INDEX);
    }
}
