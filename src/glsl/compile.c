#include "glsl/parse/parser.h"

#include <stdlib.h>

struct compilation {
    const struct glsl_options *options;
    struct glsl_shader *shader;
    const char *source;
    size_t length;
};

static void compile(struct job *job, void *data)
{
    struct compilation *compilation = data;
    struct glsl_shader *shader = compilation->shader;
    struct preprocessed text =
        preprocess(job, compilation->options, shader->stage, compilation->source, compilation->length);
    shader->version = text.version;
    shader->extensions = text.extensions;
    shader->invariant_all = text.invariant_all;
    parse(job, compilation->options, shader, &text);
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
