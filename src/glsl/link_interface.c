/* Gives locations to attributes, varyings and fragment outputs, and places to captured varyings. */
#include "glsl/link.h"

#include <stdlib.h>

static void add_port(struct linker *linker, port_list *list, const char *name, const struct field *field,
                     uint32_t size, int32_t location)
{
    struct glsl_port port = {link_add_string(linker, name), field->basic->type, size, location};
    LIST_PUSH(linker->job, list, port);
}

static uint32_t mask_if(const struct field *field, GLenum scalar, uint32_t mask)
{
    return field->basic->scalar == scalar ? mask : 0;
}

/* ---- Attributes ---- */

static int32_t requested_location(const struct linker *linker, const struct variable *variable)
{
    const struct glsl_link_request *request = linker->request;
    for (size_t i = 0; i < request->binding_count && variable->location < 0; i++) {
        if (strcmp(request->bindings[i].name, variable->field.name) == 0)
            return (int32_t)request->bindings[i].location;
    }
    return variable->location;
}

static void place_attribute(struct linker *linker, const struct field *field, int32_t location)
{
    struct glsl_program *program = &linker->program;
    if ((uint32_t)location + field->basic->columns > linker->options->max_attributes)
        job_fail(linker->job, "there is no room for attribute '%s'", field->name);
    uint32_t mask = (BIT(field->basic->columns) - 1) << location;
    if ((program->input_mask & mask) && linker->shaders[GLSL_VERTEX]->version >= 300)
        job_fail(linker->job, "attribute '%s' shares its location with another", field->name);
    program->input_mask |= mask;
    program->input_int_mask |= mask_if(field, GL_INT, mask);
    program->input_uint_mask |= mask_if(field, GL_UNSIGNED_INT, mask);
}

void link_attributes(struct linker *linker)
{
    LIST_EACH(variable, &linker->shaders[GLSL_VERTEX]->variables) {
        const struct field *field = &variable->field;
        if (variable->storage != STORAGE_INPUT || !variable->active)
            continue;
        if (field_is_builtin(field)) {
            linker->program.reads_vertex_id |= strcmp(field->name, "gl_VertexID") == 0;
            add_port(linker, &linker->attributes, field->name, field, 1, -1);
            continue;
        }
        if (!field->basic || field->array_size)
            job_fail(linker->job, "attribute '%s' is an array or a structure", field->name);
        struct linked_attribute input = {field, requested_location(linker, variable)};
        if (input.location >= 0)
            place_attribute(linker, field, input.location);
        LIST_PUSH(linker->job, &linker->inputs, input);
    }
    for (uint32_t columns = 4; columns; columns--) {
        LIST_EACH(input, &linker->inputs) {
            if (input->location >= 0 || input->field->basic->columns != columns)
                continue;
            input->location = 0;
            while (linker->program.input_mask >> input->location & (BIT(columns) - 1))
                input->location++;
            place_attribute(linker, input->field, input->location);
        }
    }
    LIST_EACH(input, &linker->inputs)
        add_port(linker, &linker->attributes, input->field->name, input->field, 1, input->location);
}

/* ---- Varyings ---- */

static bool is_invariant(const struct linker *linker, enum glsl_stage stage, const char *name)
{
    const struct variable *variable = link_find(linker, stage, name);
    return variable && variable->invariant;
}

/* Only ES 1.00 has invariant inputs. */
static void match_invariance(struct linker *linker, const char *output, const char *input, bool both_ways)
{
    const struct glsl_shader *const *shaders = linker->shaders;
    bool from = is_invariant(linker, GLSL_VERTEX, output), to = is_invariant(linker, GLSL_FRAGMENT, input);
    if (shaders[GLSL_VERTEX]->version == 100 &&
        (to ? !from && !shaders[GLSL_VERTEX]->invariant_all
            : from && both_ways && !shaders[GLSL_FRAGMENT]->invariant_all))
        job_fail(linker->job, "the shaders disagree on the invariance of '%s'", input);
}

static void add_slices(struct linker *linker, const struct field *field, enum interpolation interpolation)
{
    for (uint32_t element = 0; element < field_elements(field); element++) {
        for (uint32_t i = 0; i < field->member_count; i++)
            add_slices(linker, &field->members[i], interpolation);
        for (uint32_t i = 0; field->basic && i < field->basic->columns; i++) {
            struct slice slice = {field, interpolation, linker->slices.count, 0};
            LIST_PUSH(linker->job, &linker->slices, slice);
        }
    }
}

/* Widest first, each into the first location that has room and holds only its kind. */
static void pack_slices(struct linker *linker, uint32_t location_count)
{
    struct {
        const struct slice *first;
        uint32_t used;
    } locations[GLSL_MAX_VARYING_LOCATIONS] = {0};
    for (uint32_t rows = 4; rows; rows--) {
        LIST_EACH(slice, &linker->slices) {
            if (slice->field->basic->rows != rows)
                continue;
            uint32_t at = 0;
            for (; at < location_count && locations[at].first; at++) {
                const struct slice *first = locations[at].first;
                if (locations[at].used + rows <= 4 && first->interpolation == slice->interpolation &&
                    first->field->basic->scalar == slice->field->basic->scalar)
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
static void fit_builtins(struct linker *linker, size_t components)
{
    const uint32_t *most = linker->options->device_components;
    bool sized = link_is_active(linker, GLSL_VERTEX, "gl_PointSize");
    size_t outputs = components + 4;
    size_t inputs = components + 4 * link_is_active(linker, GLSL_FRAGMENT, "gl_FragCoord") +
                    2 * link_is_active(linker, GLSL_FRAGMENT, "gl_PointCoord") +
                    link_is_active(linker, GLSL_FRAGMENT, "gl_FrontFacing");
    link_check_count(linker, outputs + sized, most[GLSL_VERTEX],
                     "vertex output components, with built-in ones");
    link_check_count(linker, inputs, most[GLSL_FRAGMENT], "fragment input components, with built-in ones");
    linker->program.lacks_point_size = outputs == most[GLSL_VERTEX];
    linker->room_for_vector = outputs + 1 + 4 <= most[GLSL_VERTEX] && inputs + 4 <= most[GLSL_FRAGMENT];
}

void link_varyings(struct linker *linker)
{
    const struct glsl_options *options = linker->options;
    match_invariance(linker, "gl_Position", "gl_FragCoord", false);
    match_invariance(linker, "gl_PointSize", "gl_PointCoord", false);
    size_t components = 0;
    LIST_EACH(input, &linker->shaders[GLSL_FRAGMENT]->variables) {
        const char *name = input->field.name;
        if (input->storage != STORAGE_INPUT || field_is_builtin(&input->field))
            continue;
        const struct variable *output = link_find(linker, GLSL_VERTEX, name);
        if (!output || output->storage != STORAGE_OUTPUT) {
            if (input->mentioned)
                job_fail(linker->job, "the vertex shader does not declare varying '%s'", name);
            continue;
        }
        link_match_fields(linker, &output->field, &input->field, 0);
        match_invariance(linker, name, name, true);
        if ((output->interpolation == INTERPOLATE_FLAT) != (input->interpolation == INTERPOLATE_FLAT))
            job_fail(linker->job, "the shaders disagree on the interpolation of '%s'", name);
        if (!input->active)
            continue;

        components += field_scalars(&input->field);
        link_check_count(linker, components, 4 * options->max_varying_vectors, "varying components");
        uint32_t first = linker->slices.count;
        add_slices(linker, &input->field, input->interpolation);
        LIST_PUSH(linker->job, &linker->varyings,
                  (struct linked_varying){name, first, linker->slices.count - first});
        linker->program.has_flat_varyings |= input->interpolation == INTERPOLATE_FLAT;
    }
    fit_builtins(linker, components);
    if (linker->slices.count > options->max_varying_vectors)
        pack_slices(linker, MIN(options->max_varying_vectors, GLSL_MAX_VARYING_LOCATIONS));
    LIST_EACH(slice, &linker->slices)
        linker->free_varying_location = MAX(linker->free_varying_location, slice->location + 1);
}

/* ---- Fragment outputs ---- */

uint32_t link_output_locations(const struct linker *linker, const struct variable *output)
{
    const struct field *field = &output->field;
    uint32_t all = BIT(linker->options->max_draw_buffers) - 1;
    uint32_t reachable = linker->shaders[GLSL_FRAGMENT]->extensions & BIT(GLSL_EXT_draw_buffers) ? all : 1;
    if (output->storage != STORAGE_OUTPUT || !output->active)
        return 0;
    if (!field_is_builtin(field))
        return (BIT(field_elements(field)) - 1) << MAX(output->location, 0);
    if (strcmp(field->name, "gl_FragData") == 0)
        return reachable & output->used_elements;
    return strcmp(field->name, "gl_FragColor") == 0 ? reachable : 0;
}

void link_outputs(struct linker *linker)
{
    struct glsl_program *program = &linker->program;
    LIST_EACH(output, &linker->shaders[GLSL_FRAGMENT]->variables) {
        const struct field *field = &output->field;
        if (output->storage != STORAGE_OUTPUT)
            continue;
        if (!field_is_builtin(field)) {
            int32_t location = MAX(output->location, 0);
            if (!field->basic || location + field_elements(field) > linker->options->max_draw_buffers)
                job_fail(linker->job, "there is no room for output '%s'", field->name);
            const char *name =
                field->array_size ? job_format(linker->job, "%s[0]", field->name) : field->name;
            add_port(linker, &linker->outputs, name, field, field_elements(field), location);
        }
        uint32_t mask = link_output_locations(linker, output);
        if (program->output_mask & mask)
            job_fail(linker->job, "output '%s' shares its location with another", field->name);
        program->output_mask |= mask;
        program->output_int_mask |= mask_if(field, GL_INT, mask);
        program->output_uint_mask |= mask_if(field, GL_UNSIGNED_INT, mask);
        program->writes_depth |= output->active && strncmp(field->name, "gl_FragDepth", 12) == 0;
    }
}

/* ---- Transform feedback ---- */

static const struct field *find_capturable(struct linker *linker, char *name)
{
    const struct variable *variable = link_find(linker, GLSL_VERTEX, name);
    if (variable)
        return variable->storage == STORAGE_OUTPUT && variable->field.basic ? &variable->field : NULL;
    bool position = strcmp(name, "gl_Position") == 0;
    if (!position && strcmp(name, "gl_PointSize") != 0)
        return NULL;
    struct field unwritten = {.name = name, .basic = glsl_find_type(position ? GL_FLOAT_VEC4 : GL_FLOAT)};
    return job_copy(linker->job, &unwritten, sizeof(unwritten));
}

static struct linked_capture find_capture(struct linker *linker, const char *name)
{
    size_t length;
    int32_t element = glsl_split_subscript(name, &length);
    const struct field *field = find_capturable(linker, job_format(linker->job, "%.*s", (int)length, name));
    if (!field || element >= (int32_t)field->array_size)
        job_fail(linker->job, "the vertex shader has no output '%s' that can be captured", name);
    uint32_t columns = field->basic->columns;
    struct linked_capture capture = {
        .field = field,
        .first_vector = MAX(element, 0) * columns,
        .vector_count = (element < 0 ? field_elements(field) : 1) * columns,
    };
    LIST_EACH(other, &linker->captured) {
        if (strcmp(other->field->name, field->name) == 0 &&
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
        const struct glsl_basic_type *basic = capture.field->basic;
        capture.buffer = separate ? i : 0;
        program->feedback_buffer_count = capture.buffer + 1;
        link_check_count(linker, capture.buffer + 1, GLSL_MAX_FEEDBACK_BUFFERS, "captured varyings");

        uint32_t *stride = &program->feedback_stride_words[capture.buffer];
        capture.offset_words = *stride;
        *stride += capture.vector_count * basic->rows;
        link_check_count(linker, *stride,
                         separate ? options->max_separate_components : options->max_interleaved_components,
                         "captured components");
        LIST_PUSH(linker->job, &linker->captured, capture);
        add_port(linker, &linker->captures, request->captures[i], capture.field,
                 capture.vector_count / basic->columns, -1);
    }
}
