/* Shader objects, and the names that they share with programs. */
#include "gles/entry_points.h"
#include "gles/program/program.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

const struct gles_stage_names gles_stage_names[GLSL_STAGE_COUNT] = {
#define STAGE(name) \
    [GLSL_##name] = {GL_##name##_SHADER, GL_##name##_SHADER_BIT, GL_REFERENCED_BY_##name##_SHADER}
    STAGE(VERTEX),          STAGE(FRAGMENT), STAGE(TESS_CONTROL),
    STAGE(TESS_EVALUATION), STAGE(GEOMETRY), STAGE(COMPUTE),
#undef STAGE
};

uint32_t gles_offered_stages(const struct gles_context *ctx)
{
    return GLES_DRAW_STAGES | (gles_is_es31(ctx) ? BIT(GLSL_COMPUTE) : 0) |
           (gles_has(ctx, OES_geometry_shader) ? BIT(GLSL_GEOMETRY) : 0) |
           (gles_has(ctx, OES_tessellation_shader) ? GLES_TESSELLATION_STAGES : 0);
}

int gles_stage_of(const struct gles_context *ctx, GLenum type)
{
    FOR_EACH_BIT(stage, gles_offered_stages(ctx)) {
        if (gles_stage_names[stage].shader == type)
            return (int)stage;
    }
    return -1;
}

void *gles_deletable_create(struct gles_context *ctx, GLenum kind, size_t size,
                            void (*destroy)(struct gles_context *, struct gles_object *))
{
    struct gles_names *names = &ctx->share->programs;
    GLuint name;
    if (!gles_generate_names(ctx, names, 1, &name))
        return NULL;
    void *object = gles_object_create(ctx, names, name, kind, size, destroy);
    if (!object)
        map_remove(&names->objects, name);
    return object;
}

void *gles_deletable_find(struct gles_context *ctx, GLuint name, GLenum kind)
{
    struct gles_object *object = gles_lookup(&ctx->share->programs, name);
    if (object && object->kind == kind)
        return object;
    gles_error(ctx, object ? GL_INVALID_OPERATION : GL_INVALID_VALUE, "%u is not the name of a %s", name,
               kind == GL_SHADER ? "shader" : "program");
    return NULL;
}

void gles_deletable_delete(struct gles_context *ctx, GLuint name, GLenum kind)
{
    struct gles_deletable *deletable = name ? gles_deletable_find(ctx, name, kind) : NULL;
    if (deletable && !deletable->deleted) {
        deletable->deleted = true;
        gles_unref(ctx, deletable);
    }
}

bool gles_deletable_is(struct gles_context *ctx, GLuint name, GLenum kind)
{
    const struct gles_object *object = gles_lookup(&ctx->share->programs, name);
    return object && object->kind == kind;
}

/* If the task is still running, unlocks to wait for it, and returns true. */
static bool wait_for_task(struct gles_context *ctx, struct glsl_task *task)
{
    if (!task || glsl_task_done(task))
        return false;
    glsl_task_ref(task);
    gpu_unlock(&ctx->stream);
    glsl_task_wait(task);
    glsl_task_unref(task);
    gpu_relock(&ctx->stream);
    return true;
}

GLint gles_string_size(const char *text)
{
    return text && *text ? (GLint)strlen(text) + 1 : 0;
}

static void destroy_shader(struct gles_context *ctx, struct gles_object *object)
{
    struct gles_shader *shader = (struct gles_shader *)object;
    map_remove(&ctx->share->programs.objects, object->name);
    glsl_task_unref(shader->compile);
    free(shader->source);
    free(shader);
}

GLuint gles_CreateShader(struct gles_context *ctx, GLenum type)
{
    int stage = gles_stage_of(ctx, type);
    if (stage < 0)
        return gles_bad_enum(ctx, "type of shader", type);
    struct gles_shader *shader = gles_deletable_create(ctx, GL_SHADER, sizeof(*shader), destroy_shader);
    if (shader)
        shader->stage = (enum glsl_stage)stage;
    return gles_name_of(shader);
}

void gles_DeleteShader(struct gles_context *ctx, GLuint name)
{
    gles_deletable_delete(ctx, name, GL_SHADER);
}

GLboolean gles_IsShader(struct gles_context *ctx, GLuint name)
{
    return gles_deletable_is(ctx, name, GL_SHADER);
}

static size_t string_length(const GLchar *const *strings, const GLint *lengths, GLsizei index)
{
    if (!strings[index])
        return 0;
    return lengths && lengths[index] >= 0 ? (size_t)lengths[index] : strlen(strings[index]);
}

static bool set_source(struct gles_context *ctx, GLuint name, GLsizei count, const GLchar *const *strings,
                       const GLint *lengths)
{
    if (count < 0 || (count && !strings))
        return gles_error(ctx, GL_INVALID_VALUE, "the count, %d, is negative, or the strings are NULL",
                          count);
    struct gles_shader *shader = gles_deletable_find(ctx, name, GL_SHADER);
    if (!shader)
        return false;
    uint64_t total = 0;
    for (GLsizei i = 0; i < count; i++)
        total += string_length(strings, lengths, i);
    char *source = total < INT32_MAX ? malloc(total + 1) : NULL, *end = source;
    if (!source)
        return gles_out_of_memory(ctx);
    for (GLsizei i = 0; i < count; i++) {
        size_t length = string_length(strings, lengths, i);
        if (length)
            memcpy(end, strings[i], length);
        end += length;
    }
    *end = 0;
    free(shader->source);
    shader->source = source;
    shader->length = total;
    return true;
}

void gles_ShaderSource(struct gles_context *ctx, GLuint name, GLsizei count, const GLchar *const *strings,
                       const GLint *lengths)
{
    set_source(ctx, name, count, strings, lengths);
}

void gles_CompileShader(struct gles_context *ctx, GLuint name)
{
    struct gles_shader *shader = gles_deletable_find(ctx, name, GL_SHADER);
    if (!shader)
        return;
    struct glsl_options options = gles_compiler_options(ctx);
    glsl_task_unref(shader->compile);
    shader->compile = NULL;
    if (!shader->source)
        return;
    shader->compile =
        glsl_start_compile(&ctx->device->blobs, &options, shader->stage, shader->source, shader->length);
    if (!shader->compile)
        gles_out_of_memory(ctx);
    if (!ctx->compiler_threads)
        wait_for_task(ctx, shader->compile);
}

/* NULL, with the error set, unless the name is a shader's. */
static const struct glsl_result *find_result(struct gles_context *ctx, GLuint name)
{
    static const struct glsl_result not_compiled;
    struct gles_shader *shader;
    do
        shader = gles_deletable_find(ctx, name, GL_SHADER);
    while (shader && wait_for_task(ctx, shader->compile));
    if (!shader || !shader->compile)
        return shader ? &not_compiled : NULL;
    const struct glsl_result *result = glsl_task_wait(shader->compile);
    if (result->succeeded || result->log)
        return result;
    glsl_task_unref(shader->compile);
    shader->compile = NULL;
    gles_out_of_memory(ctx);
    return &not_compiled;
}

/* The shader's log comes after the link's. */
static void append_log(struct gles_context *ctx, GLuint name, const char *text)
{
    struct gles_program *program = gles_find_program(ctx, name);
    char *log;
    if (program && asprintf(&log, "%s%s", program->log ? program->log : "", text) >= 0) {
        free(program->log);
        program->log = log;
    }
}

/* It goes by names, as the specification does, since other threads may delete them while it waits. */
GLuint gles_CreateShaderProgramv(struct gles_context *ctx, GLenum type, GLsizei count,
                                 const GLchar *const *strings)
{
    GLuint shader = gles_CreateShader(ctx, type);
    bool has_source = shader && set_source(ctx, shader, count, strings, NULL);
    if (has_source)
        gles_CompileShader(ctx, shader);
    const struct glsl_result *result = has_source ? find_result(ctx, shader) : NULL;
    GLuint program = result ? gles_CreateProgram(ctx) : 0;
    if (program) {
        char *log = result->log ? strdup(result->log) : NULL;
        gles_ProgramParameteri(ctx, program, GL_PROGRAM_SEPARABLE, GL_TRUE);
        if (result->succeeded) {
            gles_AttachShader(ctx, program, shader);
            gles_LinkProgram(ctx, program);
            gles_DetachShader(ctx, program, shader);
        }
        if (log)
            append_log(ctx, program, log);
        free(log);
    }
    gles_DeleteShader(ctx, shader);
    return program;
}

void gles_GetShaderiv(struct gles_context *ctx, GLuint name, GLenum parameter, GLint *value)
{
    if (parameter == GL_COMPILE_STATUS || parameter == GL_INFO_LOG_LENGTH) {
        const struct glsl_result *result = find_result(ctx, name);
        if (result)
            *value = parameter == GL_COMPILE_STATUS ? result->succeeded : gles_string_size(result->log);
        return;
    }
    const struct gles_shader *shader = gles_deletable_find(ctx, name, GL_SHADER);
    if (!shader)
        return;
    if (parameter == GL_SHADER_TYPE)
        *value = (GLint)gles_stage_names[shader->stage].shader;
    else if (parameter == GL_DELETE_STATUS)
        *value = shader->base.deleted;
    else if (parameter == GL_SHADER_SOURCE_LENGTH)
        *value = shader->source ? (GLint)strlen(shader->source) + 1 : 0;
    else if (parameter == GL_COMPLETION_STATUS_KHR)
        *value = !shader->compile || glsl_task_done(shader->compile);
    else
        gles_bad_enum(ctx, "parameter", parameter);
}

void gles_GetShaderInfoLog(struct gles_context *ctx, GLuint name, GLsizei capacity, GLsizei *length,
                           GLchar *log)
{
    const struct glsl_result *result = find_result(ctx, name);
    if (result && (capacity >= 0 || gles_negative(ctx, "buffer's size", capacity)))
        gles_copy_string(result->log, capacity, length, log);
}

void gles_GetShaderSource(struct gles_context *ctx, GLuint name, GLsizei capacity, GLsizei *length,
                          GLchar *source)
{
    const struct gles_shader *shader = gles_deletable_find(ctx, name, GL_SHADER);
    if (shader && (capacity >= 0 || gles_negative(ctx, "buffer's size", capacity)))
        gles_copy_string(shader->source, capacity, length, source);
}

/* Low and medium precision become RelaxedPrecision, which a device may compute in 16 bits. */
void gles_GetShaderPrecisionFormat(struct gles_context *ctx, GLenum shader_type, GLenum precision_type,
                                   GLint *range, GLint *precision)
{
    static const struct {
        GLint range[2], precision;
    } formats[] = {
        [GL_LOW_FLOAT - GL_LOW_FLOAT] = {{15, 15}, 10},    [GL_MEDIUM_FLOAT - GL_LOW_FLOAT] = {{15, 15}, 10},
        [GL_HIGH_FLOAT - GL_LOW_FLOAT] = {{127, 127}, 23}, [GL_LOW_INT - GL_LOW_FLOAT] = {{15, 14}, 0},
        [GL_MEDIUM_INT - GL_LOW_FLOAT] = {{15, 14}, 0},    [GL_HIGH_INT - GL_LOW_FLOAT] = {{31, 30}, 0},
    };
    GLenum index = precision_type - GL_LOW_FLOAT;
    if (shader_type != GL_VERTEX_SHADER && shader_type != GL_FRAGMENT_SHADER) {
        gles_bad_enum(ctx, "type of shader", shader_type);
        return;
    }
    if (index >= COUNT_OF(formats)) {
        gles_bad_enum(ctx, "precision", precision_type);
        return;
    }
    memcpy(range, formats[index].range, sizeof(formats[index].range));
    *precision = formats[index].precision;
}

/* There is no shader binary format. */
void gles_ShaderBinary(struct gles_context *ctx, GLsizei count, const GLuint *shaders, GLenum format,
                       const void *binary, GLsizei length)
{
    (void)shaders, (void)format, (void)binary;
    gles_error(ctx, count < 0 || length < 0 ? GL_INVALID_VALUE : GL_INVALID_ENUM,
               "there is no format of shader binary");
}

void gles_ReleaseShaderCompiler(struct gles_context *ctx)
{
    (void)ctx;
    glsl_forget_compiles();
}

void gles_MaxShaderCompilerThreads(struct gles_context *ctx, GLuint count)
{
    ctx->compiler_threads = count;
    ctx->stream.compiles_alone = !count;
}
