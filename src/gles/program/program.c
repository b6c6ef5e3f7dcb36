/* Program objects: what goes into a link, the link itself, and binaries. */
#include "gles/program/program.h"
#include "gles/buffer/feedback.h"
#include "gles/entry_points.h"

#include <stdlib.h>
#include <string.h>

static void free_strings(char **strings, size_t count)
{
    for (size_t i = 0; i < count; i++)
        free(strings[i]);
    free(strings);
}

static void free_locations(struct gles_named_locations *locations)
{
    for (size_t i = 0; i < locations->list.count; i++)
        free(locations->list.items[i].name);
    free(locations->list.items);
}

/* Puts `linked`, which may be NULL, in place of the program's last link. */
static void replace_linked(struct gles_context *ctx, struct gles_program *program, struct gles_linked *linked)
{
    struct gles_linked *old = program->linked;
    program->linked = linked;
    for (struct gles_context *user = ctx->share->contexts; old && user; user = user->next) {
        if (old->dirty_too)
            gles_forget_combinations(user, old);
        if (linked && (user->program ? user->program == program : user->program_pipeline != NULL))
            gles_select_programs(user);
    }
    gles_linked_destroy(old);
}

static void destroy_program(struct gles_context *ctx, struct gles_object *object)
{
    struct gles_program *program = (struct gles_program *)object;
    map_remove(&ctx->share->programs.objects, object->name);
    for (int i = 0; i < GLSL_STAGE_COUNT; i++)
        gles_unref(ctx, program->shaders[i]);
    free_locations(&program->attribute_bindings);
    free_locations(&program->output_bindings);
    free_strings(program->captures, program->capture_count);
    gles_link_job_unref(program->pending_link);
    replace_linked(ctx, program, NULL);
    free(program->log);
    free(program);
}

GLuint gles_CreateProgram(struct gles_context *ctx)
{
    return gles_name_of(gles_deletable_create(ctx, GL_PROGRAM, sizeof(struct gles_program), destroy_program));
}

void gles_DeleteProgram(struct gles_context *ctx, GLuint name)
{
    gles_deletable_delete(ctx, name, GL_PROGRAM);
}

GLboolean gles_IsProgram(struct gles_context *ctx, GLuint name)
{
    return gles_deletable_is(ctx, name, GL_PROGRAM);
}

/* ---- What the next link takes ---- */

static void set_attached(struct gles_context *ctx, GLuint program_name, GLuint shader_name, bool attach)
{
    struct gles_program *program = gles_deletable_find(ctx, program_name, GL_PROGRAM);
    struct gles_shader *shader = program ? gles_deletable_find(ctx, shader_name, GL_SHADER) : NULL;
    if (!shader)
        return;
    struct gles_shader **slot = &program->shaders[shader->stage];
    if (*slot != (attach ? NULL : shader))
        gles_error(ctx, GL_INVALID_OPERATION, "program %u %s", program_name,
                   attach ? "has a shader of that type already" : "does not have that shader");
    else
        GLES_REBIND(ctx, *slot, attach ? shader : NULL);
}

void gles_AttachShader(struct gles_context *ctx, GLuint program, GLuint shader)
{
    set_attached(ctx, program, shader, true);
}

void gles_DetachShader(struct gles_context *ctx, GLuint program, GLuint shader)
{
    set_attached(ctx, program, shader, false);
}

static bool set_location(struct gles_named_locations *locations, const char *name, GLuint location,
                         GLuint index)
{
    for (size_t i = 0; i < locations->list.count; i++) {
        struct glsl_attribute_binding *binding = &locations->list.items[i];
        if (strcmp(binding->name, name) == 0) {
            *binding = (struct glsl_attribute_binding){binding->name, location, index};
            return true;
        }
    }
    struct glsl_attribute_binding binding = {strdup(name), location, index};
    if (binding.name && ARRAY_PUSH(&locations->list, binding))
        return true;
    free(binding.name);
    return false;
}

static void bind_location(struct gles_context *ctx, struct gles_named_locations *locations, const char *name,
                          GLuint location, GLint limit, GLuint index)
{
    if (location >= (GLuint)limit || !name)
        gles_error(ctx, GL_INVALID_VALUE, "the location, %u, is not below %d, or the name is NULL", location,
                   limit);
    else if (strncmp(name, "gl_", 3) == 0)
        gles_error(ctx, GL_INVALID_OPERATION, "'%s' starts with 'gl_'", name);
    else if (!set_location(locations, name, location, index))
        gles_out_of_memory(ctx);
}

void gles_BindAttribLocation(struct gles_context *ctx, GLuint name, GLuint location, const GLchar *attribute)
{
    struct gles_program *program = gles_deletable_find(ctx, name, GL_PROGRAM);
    if (program)
        bind_location(ctx, &program->attribute_bindings, attribute, location, GLES_MAX_ATTRIBUTES, 0);
}

void gles_BindFragDataLocationIndexed(struct gles_context *ctx, GLuint name, GLuint location, GLuint index,
                                      const GLchar *output)
{
    struct gles_program *program =
        gles_require(ctx, EXT_blend_func_extended) ? gles_deletable_find(ctx, name, GL_PROGRAM) : NULL;
    GLint limit = index ? ctx->limits.shader.dual_source_buffers : ctx->limits.draw_buffers;
    if (program && index > 1)
        gles_error(ctx, GL_INVALID_VALUE, "the index, %u, is not 0 or 1", index);
    else if (program)
        bind_location(ctx, &program->output_bindings, output, location, limit, index);
}

void gles_BindFragDataLocation(struct gles_context *ctx, GLuint name, GLuint location, const GLchar *output)
{
    gles_BindFragDataLocationIndexed(ctx, name, location, 0, output);
}

static bool set_captures(struct gles_program *program, size_t count, const GLchar *const *names,
                         bool separate)
{
    char **copies = calloc(count + 1, sizeof(*copies));
    for (size_t i = 0; copies && i < count; i++) {
        copies[i] = strdup(names[i] ? names[i] : "");
        if (!copies[i]) {
            free_strings(copies, i);
            return false;
        }
    }
    if (!copies)
        return false;
    free_strings(program->captures, program->capture_count);
    program->captures = copies;
    program->capture_count = count;
    program->capture_separate = separate;
    return true;
}

void gles_TransformFeedbackVaryings(struct gles_context *ctx, GLuint name, GLsizei count,
                                    const GLchar *const *varyings, GLenum mode)
{
    struct gles_program *program = gles_deletable_find(ctx, name, GL_PROGRAM);
    bool separate = mode == GL_SEPARATE_ATTRIBS;
    if (!program)
        return;
    if (!separate && mode != GL_INTERLEAVED_ATTRIBS)
        gles_bad_enum(ctx, "mode", mode);
    else if (count < 0 || (separate && count > GLES_MAX_FEEDBACK_BUFFERS) || (count && !varyings))
        gles_error(ctx, GL_INVALID_VALUE,
                   "the count, %d, is negative or too many for separate buffers, or the names are NULL",
                   count);
    else if (!set_captures(program, (size_t)count, varyings, separate))
        gles_out_of_memory(ctx);
}

void gles_ProgramParameteri(struct gles_context *ctx, GLuint name, GLenum parameter, GLint value)
{
    struct gles_program *program = gles_deletable_find(ctx, name, GL_PROGRAM);
    if (!program)
        return;
    bool separable = parameter == GL_PROGRAM_SEPARABLE && gles_has(ctx, EXT_separate_shader_objects);
    if (!separable && (parameter != GL_PROGRAM_BINARY_RETRIEVABLE_HINT || !gles_is_es3(ctx)))
        gles_bad_enum(ctx, "parameter", parameter);
    else if (value != GL_FALSE && value != GL_TRUE)
        gles_error(ctx, GL_INVALID_VALUE, "the value, %d, is not GL_TRUE or GL_FALSE", value);
    else if (separable)
        program->separable = value;
    else
        program->binary_retrievable = value;
}

/* ---- Linking ---- */

void gles_set_log(char **log, const char *text)
{
    free(*log);
    *log = text ? strdup(text) : NULL;
}

/* Ends a link, and any that is pending. Takes over `linked`. With neither that nor a log, memory has run out.
 */
static void conclude_link(struct gles_context *ctx, struct gles_program *program, struct gles_linked *linked,
                          const char *log)
{
    if (!linked && !log)
        gles_out_of_memory(ctx);
    gles_set_log(&program->log, log);
    gles_link_job_unref(program->pending_link);
    program->pending_link = NULL;
    program->link_status = linked != NULL;
    program->validate_status = false;
    /* Another context may have begun to capture with it while the link ran. */
    if (!linked || gles_feedback_uses(ctx, program)) {
        program->link_status = false;
        gles_linked_destroy(linked);
        return;
    }
    replace_linked(ctx, program, linked);
    if (program->base.object.label && linked->executable.program)
        gpu_name_program(linked->executable.program, program->base.object.label);
}

/* Unlocks, for our compiler and the driver's. Another thread may end the same link first, or start a new one.
 */
static void finish_link(struct gles_context *ctx, struct gles_program *program)
{
    struct gles_link_job *job = gles_link_job_ref(program->pending_link);
    gles_ref(program);
    gpu_unlock(&ctx->stream);
    gles_link_job_wait(job);
    gpu_relock(&ctx->stream);
    if (program->pending_link == job) {
        const char *log;
        struct gles_linked *linked = gles_link_job_take(job, &log);
        conclude_link(ctx, program, linked, log);
    }
    gles_link_job_unref(job);
    gles_unref(ctx, program);
}

static NOINLINE struct gles_program *find_slowly(struct gles_context *ctx, GLuint name)
{
    for (;;) {
        struct gles_program *program = gles_deletable_find(ctx, name, GL_PROGRAM);
        if (LIKELY(!program || !program->pending_link))
            return program;
        finish_link(ctx, program);
    }
}

struct gles_program *gles_find_program(struct gles_context *ctx, GLuint name)
{
    struct gles_program *program = gles_lookup(&ctx->share->programs, name);
    return LIKELY(program && program->base.object.kind == GL_PROGRAM && !program->pending_link)
               ? program
               : find_slowly(ctx, name);
}

struct gles_linked *gles_find_linked(struct gles_context *ctx, GLuint name)
{
    struct gles_program *program = gles_find_program(ctx, name);
    return program && (program->link_status ||
                       gles_error(ctx, GL_INVALID_OPERATION,
                                  "program %u is not linked; its info log may say why", name))
               ? program->linked
               : NULL;
}

static struct gles_program *find_linkable(struct gles_context *ctx, GLuint name)
{
    struct gles_program *program = gles_deletable_find(ctx, name, GL_PROGRAM);
    return program &&
                   (!gles_feedback_uses(ctx, program) ||
                    gles_error(ctx, GL_INVALID_OPERATION, "active transform feedback uses program %u", name))
               ? program
               : NULL;
}

/* Whether a context or a program pipeline holds it, so that a draw may come to it without its name. */
static bool is_in_use(const struct gles_program *program)
{
    return program->base.object.references > !program->base.deleted;
}

void gles_LinkProgram(struct gles_context *ctx, GLuint name)
{
    struct gles_program *program = find_linkable(ctx, name);
    if (!program)
        return;
    struct glsl_task *compiles[GLSL_STAGE_COUNT];
    for (int i = 0; i < GLSL_STAGE_COUNT; i++) {
        compiles[i] = program->shaders[i] ? program->shaders[i]->compile : NULL;
        if (program->shaders[i] && !compiles[i]) {
            conclude_link(ctx, program, NULL, "ERROR: an attached shader has not been compiled\n");
            return;
        }
    }
    struct glsl_options options = gles_compiler_options(ctx);
    struct glsl_link_request request = {
        .bindings = program->attribute_bindings.list.items,
        .binding_count = program->attribute_bindings.list.count,
        .captures = program->captures,
        .capture_count = program->capture_count,
        .capture_separate = program->capture_separate,
        .output_bindings = program->output_bindings.list.items,
        .output_binding_count = program->output_bindings.list.count,
        .separable = program->separable,
    };
    gles_link_job_unref(program->pending_link);
    program->pending_link =
        gles_link_job_start(ctx, glsl_start_link(&ctx->device->blobs, &options, compiles, &request));
    if (!program->pending_link)
        conclude_link(ctx, program, NULL, NULL);
    else if (!ctx->compiler_threads || is_in_use(program))
        gles_find_program(ctx, name);
}

void gles_ProgramBinary(struct gles_context *ctx, GLuint name, GLenum format, const void *binary,
                        GLsizei length)
{
    struct gles_program *program = find_linkable(ctx, name);
    if (!program)
        return;
    if (format != GLES_PROGRAM_BINARY_FORMAT) {
        gles_bad_enum(ctx, "format of program binary", format);
        return;
    }
    struct glsl_options options = gles_compiler_options(ctx);
    struct gpu_forecast forecast;
    ctx->forecast(ctx, &forecast);
    char *log;
    gles_ref(program);
    gpu_unlock(&ctx->stream);
    struct glsl_program *code = glsl_binary_load(&options, binary, binary ? (size_t)MAX(length, 0) : 0, &log);
    struct gles_linked *linked = code ? gles_linked_create(ctx->device, code) : NULL;
    if (linked && ctx->compiler_threads)
        gles_prepare_linked(linked, forecast);
    gpu_relock(&ctx->stream);
    conclude_link(ctx, program, linked, code && !linked ? NULL : log);
    if (program->link_status)
        program->separable = program->linked->code->separable;
    gles_unref(ctx, program);
    free(code);
    free(log);
}

void gles_GetProgramBinary(struct gles_context *ctx, GLuint name, GLsizei capacity, GLsizei *length,
                           GLenum *format, void *binary)
{
    const struct gles_linked *linked = gles_find_linked(ctx, name);
    if (!linked)
        return;
    GLsizei size = (GLsizei)glsl_binary_size(linked->code);
    if (capacity < size) {
        gles_error(ctx, capacity < 0 ? GL_INVALID_VALUE : GL_INVALID_OPERATION,
                   "%d bytes cannot hold the binary's %d", capacity, size);
        return;
    }
    struct glsl_options options = gles_compiler_options(ctx);
    glsl_binary_save(&options, linked->code, binary);
    if (format)
        *format = GLES_PROGRAM_BINARY_FORMAT;
    if (length)
        *length = size;
}

void gles_programs_deinit(struct gles_context *ctx)
{
    ctx->executable = NULL;
    gles_forget_combinations(ctx, NULL);
    map_free(&ctx->combinations);
    GLES_REBIND(ctx, ctx->program, NULL);
    GLES_REBIND(ctx, ctx->program_pipeline, NULL);
    gles_names_free(ctx, &ctx->program_pipelines);
    if (ctx->share->contexts != ctx || ctx->next)
        return;
    /* The group is about to drop a reference for each name, so those of deleted shaders get theirs back. */
    const struct map *objects = &ctx->share->programs.objects;
    for (uint32_t i = 0; i < objects->capacity; i++) {
        struct gles_deletable *deletable = objects->slots[i].value;
        if (deletable && deletable->deleted)
            gles_ref(deletable);
    }
    glsl_forget_compiles();
}
