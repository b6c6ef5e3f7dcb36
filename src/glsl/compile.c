#include "glsl/preprocess.h"
#include "glsl/shader.h"
#include "glsl/writer.h"

#include <stdlib.h>
#include <string.h>

struct compilation {
    const struct glsl_options *options;
    struct glsl_shader *shader;
    const char *source;
    size_t length;
};

static void restore_names(struct field *field)
{
    writer_restore_names(field->name);
    writer_restore_names(field->struct_name);
    for (uint32_t i = 0; i < field->member_count; i++)
        restore_names(&field->members[i]);
}

static void check_outputs(struct job *job, const struct glsl_shader *shader)
{
    uint32_t declared = 0, unlocated = 0, builtin_colors = 0;
    LIST_EACH(variable, &shader->variables) {
        const char *name = variable->field.name;
        if (variable->storage != STORAGE_OUTPUT)
            continue;
        builtin_colors += strcmp(name, "gl_FragColor") == 0 || strcmp(name, "gl_FragData") == 0;
        declared += !field_is_builtin(&variable->field);
        unlocated += !field_is_builtin(&variable->field) && variable->location < 0;
    }
    if (builtin_colors > 1)
        job_fail(job, "a shader cannot use both gl_FragColor and gl_FragData");
    if (declared > 1 && unlocated)
        job_fail(job, "with more than one output, each needs a location");
}

static void compile(struct job *job, void *data)
{
    struct compilation *compilation = data;
    struct glsl_shader *shader = compilation->shader;
    struct preprocessed preprocessed =
        preprocess(job, compilation->options, shader->stage, compilation->source, compilation->length);
    shader->version = preprocessed.version;
    shader->extensions = preprocessed.extensions;
    shader->invariant_all = preprocessed.invariant_all;

    char *log = NULL;
    bool parsed = frontend_compile(shader, compilation->options, preprocessed.text.items, &log);
    if (!log)
        job_out_of_memory(job);
    writer_restore_names(log);
    text_print(job, &job->log, "%s", log);
    if (!parsed)
        job_stop(job);
    if (shader->link_errors)
        writer_restore_names(shader->link_errors);
    LIST_EACH(variable, &shader->variables) {
        restore_names(&variable->field);
        field_lay_out(&variable->field);
    }
    if (shader->stage == GLSL_FRAGMENT)
        check_outputs(job, shader);
}

struct glsl_shader *glsl_compile(const struct glsl_options *options, enum glsl_stage stage,
                                 const char *source, size_t length, char **log)
{
    *log = NULL;
    struct glsl_shader *shader = calloc(1, sizeof(*shader));
    if (!shader)
        return NULL;
    shader->stage = stage;
    struct compilation compilation = {
        .options = options, .shader = shader, .source = source, .length = length};
    if (job_run(compile, &compilation, log))
        return shader;
    glsl_shader_free(shader);
    return NULL;
}

void glsl_shader_free(struct glsl_shader *shader)
{
    if (shader)
        arena_free(&shader->arena);
    free(shader);
}
