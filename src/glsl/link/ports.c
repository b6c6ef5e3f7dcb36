/* The two ends of a program: lists its inputs and outputs, and gives locations to attributes and colours. */
#include "glsl/link/link.h"

/* A separable program's varyings all count as active, as it cannot know what the next program uses. */
static void list_port(struct linker *linker, enum glsl_stage stage, const struct variable *variable)
{
    struct listing listing = {
        .linker = linker,
        .interface = variable->storage == STORAGE_INPUT ? GLSL_INPUTS : GLSL_OUTPUTS,
        .stages = BIT(stage),
        .block = -1,
        .location = variable->builtin ? -1 : variable->location,
        .patch = variable->patch,
    };
    if (variable->active || !variable->builtin)
        link_list(&listing, variable, 0);
}

/* ---- Attributes ---- */

static int32_t requested_location(const struct linker *linker, const struct variable *variable)
{
    const struct glsl_link_request *request = linker->request;
    for (size_t i = 0; i < request->binding_count && variable->location < 0; i++) {
        if (strcmp(request->bindings[i].name, variable->name) == 0)
            return (int32_t)request->bindings[i].location;
    }
    return variable->location;
}

static void place_attribute(struct linker *linker, const struct variable *variable, int32_t location)
{
    struct glsl_program *program = &linker->program;
    const struct type *type = variable->type;
    if ((uint32_t)location + type->columns > linker->options->max_attributes)
        job_fail(linker->job, "there is no room for attribute '%s'", variable->name);
    uint32_t mask = (BIT(type->columns) - 1) << location;
    if ((program->input_mask & mask) && linker->shaders[GLSL_VERTEX]->version >= 300)
        job_fail(linker->job, "attribute '%s' shares its location with another", variable->name);
    program->input_mask |= mask;
    program->input_int_mask |= type->kind == KIND_INT ? mask : 0;
    program->input_uint_mask |= type->kind == KIND_UINT ? mask : 0;
}

static void link_attributes(struct linker *linker)
{
    EACH_VARIABLE(variable, linker->shaders[GLSL_VERTEX], STORAGE_INPUT) {
        if (!variable->active)
            continue;
        if (variable->builtin) {
            linker->program.reads_vertex_id |= variable->builtin == BUILTIN_VERTEX_ID;
            list_port(linker, GLSL_VERTEX, variable);
            continue;
        }
        struct linked_attribute input = {variable, requested_location(linker, variable)};
        if (input.location >= 0)
            place_attribute(linker, variable, input.location);
        LIST_PUSH(linker->job, &linker->inputs, input);
    }
    /* The widest first, because they need the longest runs of free locations. */
    for (uint32_t columns = 4; columns; columns--) {
        LIST_EACH(input, &linker->inputs) {
            if (input->location >= 0 || input->variable->type->columns != columns)
                continue;
            input->location = 0;
            while (linker->program.input_mask >> input->location & (BIT(columns) - 1))
                input->location++;
            place_attribute(linker, input->variable, input->location);
        }
    }
    LIST_EACH(input, &linker->inputs)
        link_add_resource(linker, GLSL_INPUTS, input->variable->name, input->variable->type, BIT(GLSL_VERTEX))
            ->location = input->location;
}

void link_inputs(struct linker *linker)
{
    if (linker->first_stage == GLSL_VERTEX) {
        link_attributes(linker);
        return;
    }
    EACH_VARIABLE(input, linker->shaders[linker->first_stage], STORAGE_INPUT)
        list_port(linker, linker->first_stage, input);
}

/* ---- Fragment outputs ---- */

/* False if neither the shader nor the program gives it a location. */
static bool find_color_location(const struct linker *linker, struct linked_output *output)
{
    const struct glsl_link_request *request = linker->request;
    const struct variable *variable = output->variable;
    output->location = (uint32_t)MAX(variable->location, 0);
    output->index = variable->blend_index > 0;
    for (size_t i = 0; i < request->output_binding_count && variable->location < 0; i++) {
        const struct glsl_attribute_binding *binding = &request->output_bindings[i];
        size_t length = strlen(variable->name);
        if (strncmp(binding->name, variable->name, length) != 0)
            continue;
        const char *rest = binding->name + length;
        if (!*rest || (variable->type->kind == KIND_ARRAY && strcmp(rest, "[0]") == 0)) {
            output->location = binding->location;
            output->index = binding->index != 0;
            return true;
        }
    }
    return variable->location >= 0;
}

/* `taken` has the locations of active outputs, by their index. */
static void add_color(struct linker *linker, struct linked_output output, uint32_t taken[2])
{
    struct glsl_program *program = &linker->program;
    const struct variable *variable = output.variable;
    if (!variable->active)
        return;
    if (taken[output.index] & output.mask)
        job_fail(linker->job, "output '%s' shares its location with another", variable->name);
    taken[output.index] |= output.mask;
    LIST_PUSH(linker->job, &linker->outputs, output);
    if (output.index)
        return;
    enum type_kind kind = innermost_type(variable->type)->kind;
    program->output_int_mask |= kind == KIND_INT ? output.mask : 0;
    program->output_uint_mask |= kind == KIND_UINT ? output.mask : 0;
    program->traits.fetch_mask |= variable->fetched ? output.mask : 0;
    program->traits.fetch_coherent |= variable->fetched && !variable->noncoherent;
}

static void place_color(struct linker *linker, struct linked_output output, uint32_t taken[2])
{
    const struct variable *variable = output.variable;
    uint32_t count = element_count(variable->type);
    if ((uint64_t)output.location + count > linker->options->max_draw_buffers)
        job_fail(linker->job, "there is no room for output '%s'", variable->name);
    output.mask = (BIT(count) - 1) << output.location;
    struct glsl_resource *resource =
        link_add_resource(linker, GLSL_OUTPUTS, variable->name, variable->type, BIT(GLSL_FRAGMENT));
    resource->location = (int32_t)output.location;
    resource->index = output.index;
    add_color(linker, output, taken);
}

static void place_builtin_color(struct linker *linker, const struct variable *variable, uint32_t taken[2])
{
    const struct glsl_shader *shader = linker->shaders[GLSL_FRAGMENT];
    enum builtin_variable builtin = variable->builtin;
    bool second = builtin == BUILTIN_SECONDARY_FRAG_COLOR || builtin == BUILTIN_SECONDARY_FRAG_DATA;
    bool is_array = builtin == BUILTIN_FRAG_DATA || builtin == BUILTIN_SECONDARY_FRAG_DATA;
    bool reaches_all = (shader->extensions & GLSL_EXTENSION(EXT_draw_buffers)) && !second &&
                       (is_array || !uses_builtin(shader, BUILTIN_SECONDARY_FRAG_COLOR));
    uint32_t mask = reaches_all ? BIT(linker->options->max_draw_buffers) - 1 : 1;
    if (second || is_array || builtin == BUILTIN_FRAG_COLOR)
        add_color(linker, (struct linked_output){variable, 0, second, mask & variable->used_elements}, taken);
}

static void link_colors(struct linker *linker)
{
    const struct glsl_shader *shader = linker->shaders[GLSL_FRAGMENT];
    uint32_t taken[2] = {0};
    LIST_OF(struct linked_output) unplaced = {0};
    EACH_VARIABLE(variable, shader, STORAGE_OUTPUT) {
        struct linked_output output = {.variable = variable};
        if (variable->builtin) {
            place_builtin_color(linker, variable, taken);
            list_port(linker, GLSL_FRAGMENT, variable);
        } else if (find_color_location(linker, &output)) {
            place_color(linker, output, taken);
        } else {
            LIST_PUSH(linker->job, &unplaced, output);
        }
    }
    LIST_EACH(output, &unplaced) {
        uint32_t count = MIN(element_count(output->variable->type), GLSL_MAX_DRAW_BUFFERS);
        while (output->variable->active && taken[0] >> output->location & (BIT(count) - 1))
            output->location++;
        place_color(linker, *output, taken);
    }
    if (taken[1] && (taken[0] | taken[1]) >> linker->options->limits.dual_source_buffers)
        job_fail(linker->job, "with a second source of blending, all outputs must be at location 0");
    linker->program.output_mask = taken[0];
    linker->program.traits.dual_source = taken[1] != 0;
}

void link_outputs(struct linker *linker)
{
    struct glsl_program *program = &linker->program;
    const struct glsl_shader *shader = linker->shaders[linker->last_stage];
    if (linker->last_stage != GLSL_FRAGMENT) {
        EACH_VARIABLE(output, shader, STORAGE_OUTPUT)
            list_port(linker, linker->last_stage, output);
        return;
    }
    link_colors(linker);
    program->writes_depth = uses_builtin(shader, BUILTIN_FRAG_DEPTH);
    if (uses_builtin(shader, BUILTIN_LAST_FRAG_DATA)) {
        const struct variable *data = shader->builtins[BUILTIN_LAST_FRAG_DATA];
        program->traits.fetch_mask = data->used_elements & (BIT(data->type->length) - 1);
        program->traits.fetch_coherent = !data->noncoherent;
    }
}
