/* Gives locations to attributes and fragment outputs, and places to captured varyings. */
#include "glsl/link/link.h"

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

void link_attributes(struct linker *linker)
{
    EACH_VARIABLE(variable, linker->shaders[GLSL_VERTEX], STORAGE_INPUT) {
        if (!variable->active)
            continue;
        if (variable->builtin) {
            linker->program.reads_vertex_id |= variable->builtin == BUILTIN_VERTEX_ID;
            link_add_resource(linker, GLSL_INPUTS, variable->name, variable->type, BIT(GLSL_VERTEX));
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

/* ---- Fragment outputs ---- */

uint32_t link_output_locations(const struct linker *linker, const struct variable *output)
{
    uint32_t all = BIT(linker->options->max_draw_buffers) - 1;
    uint32_t reachable =
        linker->shaders[GLSL_FRAGMENT]->extensions & GLSL_EXTENSION(EXT_draw_buffers) ? all : 1;
    if (!output->active)
        return 0;
    if (!output->builtin)
        return (BIT(element_count(output->type)) - 1) << MAX(output->location, 0);
    if (output->builtin == BUILTIN_FRAG_DATA)
        return reachable & output->used_elements;
    return output->builtin == BUILTIN_FRAG_COLOR ? reachable : 0;
}

void link_outputs(struct linker *linker)
{
    struct glsl_program *program = &linker->program;
    program->writes_depth = uses_builtin(linker->shaders[GLSL_FRAGMENT], BUILTIN_FRAG_DEPTH);
    EACH_VARIABLE(output, linker->shaders[GLSL_FRAGMENT], STORAGE_OUTPUT) {
        const struct type *type = innermost_type(output->type);
        if (!output->builtin) {
            int32_t location = MAX(output->location, 0);
            if ((uint32_t)location + element_count(output->type) > linker->options->max_draw_buffers)
                job_fail(linker->job, "there is no room for output '%s'", output->name);
            link_add_resource(linker, GLSL_OUTPUTS, output->name, output->type, BIT(GLSL_FRAGMENT))
                ->location = location;
        }
        uint32_t mask = link_output_locations(linker, output);
        if (program->output_mask & mask)
            job_fail(linker->job, "output '%s' shares its location with another", output->name);
        program->output_mask |= mask;
        program->output_int_mask |= type->kind == KIND_INT ? mask : 0;
        program->output_uint_mask |= type->kind == KIND_UINT ? mask : 0;
    }
}

/* ---- Transform feedback ---- */

/* Leaves `type` NULL if there is no such output. */
static struct linked_capture find_variable(struct linker *linker, const char *name)
{
    const struct variable *variable = link_find(linker, GLSL_VERTEX, name);
    if (variable && variable->storage == STORAGE_OUTPUT)
        return (struct linked_capture){.variable = variable, .type = variable->type};
    if (strcmp(name, "gl_Position") == 0)
        return (struct linked_capture){.type = TYPE(VEC4)};
    return (struct linked_capture){.type = strcmp(name, "gl_PointSize") == 0 ? TYPE(FLOAT) : NULL};
}

static void narrow_to_member(struct linked_capture *capture, const char *name)
{
    const struct type *type = capture->type;
    capture->type = NULL;
    for (uint32_t i = 0; type && type->kind == KIND_STRUCT && i < type->length && !capture->type; i++) {
        if (strcmp(type->members[i].name, name) == 0)
            capture->type = type->members[i].type;
        else
            capture->first_vector += vector_count(type->members[i].type);
    }
}

/* A varying is never both an array and a structure, so a name has at most a member or a subscript. */
static struct linked_capture find_capture(struct linker *linker, const char *name)
{
    size_t length;
    int32_t element = glsl_split_subscript(name, &length);
    char *path = job_format(linker->job, "%.*s", (int)length, name), *dot = strchr(path, '.');
    if (dot)
        *dot = 0;
    struct linked_capture capture = find_variable(linker, path);
    if (dot)
        narrow_to_member(&capture, dot + 1);
    const struct type *type = capture.type;
    if (!type || !is_basic(innermost_type(type)) || element >= (int32_t)type->length)
        job_fail(linker->job, "the vertex shader has no output '%s' that can be captured", name);
    capture.type = innermost_type(type);
    capture.first_vector += (uint32_t)MAX(element, 0) * capture.type->columns;
    capture.vector_count = vector_count(element < 0 ? type : capture.type);
    LIST_EACH(other, &linker->captured) {
        if (other->variable == capture.variable && other->type == capture.type &&
            other->first_vector < capture.first_vector + capture.vector_count &&
            capture.first_vector < other->first_vector + other->vector_count)
            job_fail(linker->job, "'%s' is captured twice", name);
    }
    return capture;
}

void link_captures(struct linker *linker)
{
    const struct glsl_link_request *request = linker->request;
    const struct glsl_options *options = linker->options;
    struct glsl_program *program = &linker->program;
    bool separate = request->capture_separate;
    program->feedback_separate = separate;
    for (uint32_t i = 0; i < request->capture_count; i++) {
        struct linked_capture capture = find_capture(linker, request->captures[i]);
        capture.buffer = separate ? i : 0;
        program->feedback_buffer_count = capture.buffer + 1;
        link_check_count(linker, capture.buffer + 1, GLSL_MAX_FEEDBACK_BUFFERS, "captured varyings");

        uint32_t *stride = &program->feedback_stride_words[capture.buffer];
        capture.offset_words = *stride;
        *stride += capture.vector_count * capture.type->rows;
        link_check_count(linker, *stride,
                         separate ? options->max_separate_components : options->max_interleaved_components,
                         "captured components");
        LIST_PUSH(linker->job, &linker->captured, capture);
        link_add_resource(linker, GLSL_CAPTURES, request->captures[i], capture.type, BIT(GLSL_VERTEX))->size =
            capture.vector_count / capture.type->columns;
    }
}
