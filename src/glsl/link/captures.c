/* Finds the outputs that transform feedback captures, and gives them places in its buffers. */
#include "glsl/language/versions.h"
#include "glsl/link/link.h"

/* What follows `word` at the start of the path, or NULL. */
static const char *skip_word(const char *path, const char *word)
{
    size_t length = strlen(word);
    return strncmp(path, word, length) == 0 && strchr(".[", path[length]) ? path + length : NULL;
}

/* These two narrow the capture and return the rest of the path, or NULL if the type has no such part. */
static const char *select_member(struct linked_capture *capture, const char *path)
{
    const struct type *type = capture->type;
    for (uint32_t i = 0; type->kind == KIND_STRUCT && i < type->length; i++) {
        const char *rest = skip_word(path, type->members[i].name);
        if (rest) {
            capture->type = type->members[i].type;
            return rest;
        }
        capture->first_vector += vector_count(type->members[i].type);
    }
    return NULL;
}

static const char *select_element(struct linker *linker, struct linked_capture *capture, const char *path)
{
    const char *end = strchr(path, ']');
    if (!end || capture->type->kind != KIND_ARRAY)
        return NULL;
    size_t before;
    int32_t element =
        glsl_split_subscript(job_format(linker->job, "%.*s", (int)(end + 1 - path), path), &before);
    if (before || (uint32_t)element >= capture->type->length)
        return NULL;
    capture->type = capture->type->element;
    capture->first_vector += (uint32_t)element * vector_count(capture->type);
    return end + 1;
}

/* Leaves `type` NULL if there is no such output. */
static struct linked_capture follow_path(struct linker *linker, const char *name)
{
    EACH_VARIABLE(variable, linker->shaders[linker->last_vertex_stage], STORAGE_OUTPUT) {
        struct linked_capture capture = {.variable = variable, .type = variable->type};
        bool bare_members = (variable->type->contents & HAS_IO_BLOCK) && !variable->has_instance_name;
        const char *rest = bare_members ? select_member(&capture, name) : skip_word(name, variable->name);
        while (rest && *rest)
            rest = *rest == '.' ? select_member(&capture, rest + 1) : select_element(linker, &capture, rest);
        if (rest)
            return capture;
    }
    if (strcmp(name, "gl_Position") == 0)
        return (struct linked_capture){.type = TYPE(VEC4)};
    return (struct linked_capture){.type = strcmp(name, "gl_PointSize") == 0 ? TYPE(FLOAT) : NULL};
}

static struct linked_capture find_capture(struct linker *linker, const char *name)
{
    enum glsl_stage stage = linker->last_vertex_stage;
    if (!linker->shaders[stage])
        job_fail(linker->job, "the program has no shader that '%s' could be captured from", name);
    struct linked_capture capture = follow_path(linker, name);
    const struct type *type = capture.type;
    if (!type || !is_basic(type->kind == KIND_ARRAY ? type->element : type))
        job_fail(linker->job, "the %s shader has no output '%s' that can be captured",
                 language_stages[stage].name, name);
    capture.type = innermost_type(type);
    capture.vector_count = vector_count(type);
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
        link_add_resource(linker, GLSL_CAPTURES, request->captures[i], capture.type,
                          BIT(linker->last_vertex_stage))
            ->size = capture.vector_count / capture.type->columns;
    }
}
