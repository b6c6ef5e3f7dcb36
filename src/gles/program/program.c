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

static void destroy_program(struct gles_context *ctx, struct gles_object *object)
{
    struct gles_program *program = (struct gles_program *)object;
    map_remove(&ctx->share->programs.objects, object->name);
    for (int i = 0; i < GLSL_STAGE_COUNT; i++)
        gles_unref(ctx, program->shaders[i]);
    for (size_t i = 0; i < program->attribute_bindings.count; i++)
        free(program->attribute_bindings.items[i].name);
    free(program->attribute_bindings.items);
    free_strings(program->captures, program->capture_count);
    glsl_task_unref(program->pending_link);
    gles_linked_destroy(program->linked);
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

static bool bind_attribute(struct gles_program *program, GLuint location, const char *name)
{
    for (size_t i = 0; i < program->attribute_bindings.count; i++) {
        if (strcmp(program->attribute_bindings.items[i].name, name) == 0) {
            program->attribute_bindings.items[i].location = location;
            return true;
        }
    }
    struct glsl_attribute_binding binding = {.name = strdup(name), .location = location};
    if (binding.name && ARRAY_PUSH(&program->attribute_bindings, binding))
        return true;
    free(binding.name);
    return false;
}

void gles_BindAttribLocation(struct gles_context *ctx, GLuint name, GLuint location, const GLchar *attribute)
{
    struct gles_program *program = gles_deletable_find(ctx, name, GL_PROGRAM);
    if (!program)
        return;
    if (location >= GLES_MAX_ATTRIBUTES || !attribute)
        gles_error(ctx, GL_INVALID_VALUE, "the location, %u, is not below %d, or the name is NULL", location,
                   GLES_MAX_ATTRIBUTES);
    else if (strncmp(attribute, "gl_", 3) == 0)
        gles_error(ctx, GL_INVALID_OPERATION, "'%s' starts with 'gl_'", attribute);
    else if (!bind_attribute(program, location, attribute))
        gles_out_of_memory(ctx);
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
    if (parameter != GL_PROGRAM_BINARY_RETRIEVABLE_HINT)
        gles_bad_enum(ctx, "parameter", parameter);
    else if (value != GL_FALSE && value != GL_TRUE)
        gles_error(ctx, GL_INVALID_VALUE, "the value, %d, is not GL_TRUE or GL_FALSE", value);
    else
        program->binary_retrievable = value;
}

/* ---- Linking ---- */

static void set_executable(struct gles_context *ctx, struct gles_program *program)
{
    ctx->executable = program ? &program->linked->executable : NULL;
    gles_dirty(ctx, GLES_DIRTY_PROGRAM);
}

void gles_set_program_log(struct gles_program *program, const char *log)
{
    free(program->log);
    program->log = log ? strdup(log) : NULL;
}

/* Ends a link, and any that is pending. Takes over `linked`. With neither that nor a log, memory has run out.
 */
static void conclude_link(struct gles_context *ctx, struct gles_program *program, struct gles_linked *linked,
                          const char *log)
{
    if (!linked && !log)
        gles_out_of_memory(ctx);
    gles_set_program_log(program, log);
    glsl_task_unref(program->pending_link);
    program->pending_link = NULL;
    program->link_status = linked != NULL;
    program->validate_status = false;
    /* Another context may have begun to capture with it while the link ran. */
    if (!linked || gles_feedback_uses(ctx, program)) {
        program->link_status = false;
        gles_linked_destroy(linked);
        return;
    }
    gles_linked_destroy(program->linked);
    program->linked = linked;
    if (program->base.object.label && program->linked)
        gpu_name_program(program->linked->executable.program, program->base.object.label);
    for (struct gles_context *user = ctx->share->contexts; user; user = user->next) {
        if (user->program == program)
            set_executable(user, program);
    }
}

/* Unlocks, for our compiler and the driver's. Another thread may end the same link first, or start a new one.
 */
static void finish_link(struct gles_context *ctx, struct gles_program *program)
{
    struct glsl_task *task = program->pending_link;
    glsl_task_ref(task);
    gles_ref(program);
    gpu_unlock(&ctx->stream);
    const struct glsl_result *result = glsl_task_wait(task);
    struct gles_linked *linked = result->program ? gles_linked_create(ctx->device, result->program) : NULL;
    gpu_relock(&ctx->stream);
    if (program->pending_link == task)
        conclude_link(ctx, program, linked, result->program && !linked ? NULL : result->log);
    else
        gles_linked_destroy(linked);
    glsl_task_unref(task);
    gles_unref(ctx, program);
}

struct gles_program *gles_find_program(struct gles_context *ctx, GLuint name)
{
    for (;;) {
        struct gles_program *program = gles_deletable_find(ctx, name, GL_PROGRAM);
        if (LIKELY(!program || !program->pending_link))
            return program;
        finish_link(ctx, program);
    }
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

static bool is_current_anywhere(const struct gles_context *ctx, const struct gles_program *program)
{
    const struct gles_context *user = ctx->share->contexts;
    while (user && user->program != program)
        user = user->next;
    return user != NULL;
}

void gles_LinkProgram(struct gles_context *ctx, GLuint name)
{
    struct gles_program *program = find_linkable(ctx, name);
    if (!program)
        return;
    struct glsl_task *compiles[GLSL_STAGE_COUNT];
    for (int i = 0; i < GLSL_STAGE_COUNT; i++) {
        compiles[i] = program->shaders[i] ? program->shaders[i]->compile : NULL;
        if (!compiles[i] && (i == GLSL_VERTEX || i == GLSL_FRAGMENT)) {
            conclude_link(ctx, program, NULL,
                          i == GLSL_VERTEX ? "ERROR: no compiled vertex shader is attached\n"
                                           : "ERROR: no compiled fragment shader is attached\n");
            return;
        }
    }
    struct glsl_options options = gles_compiler_options(ctx);
    struct glsl_link_request request = {
        .bindings = program->attribute_bindings.items,
        .binding_count = program->attribute_bindings.count,
        .captures = program->captures,
        .capture_count = program->capture_count,
        .capture_separate = program->capture_separate,
    };
    glsl_task_unref(program->pending_link);
    program->pending_link = glsl_start_link(&ctx->device->blobs, &options, compiles, &request);
    if (!program->pending_link)
        conclude_link(ctx, program, NULL, NULL);
    else if (!ctx->compiler_threads || is_current_anywhere(ctx, program))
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
    char *log;
    gles_ref(program);
    gpu_unlock(&ctx->stream);
    struct glsl_program *code = glsl_binary_load(&options, binary, binary ? (size_t)MAX(length, 0) : 0, &log);
    struct gles_linked *linked = code ? gles_linked_create(ctx->device, code) : NULL;
    gpu_relock(&ctx->stream);
    conclude_link(ctx, program, linked, code && !linked ? NULL : log);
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

/* ---- Use ---- */

void gles_UseProgram(struct gles_context *ctx, GLuint name)
{
    struct gles_program *program = name ? gles_find_program(ctx, name) : NULL;
    if (name && !program)
        return;
    if (gles_capturing(ctx)) {
        gles_error(ctx, GL_INVALID_OPERATION, "transform feedback is active and not paused");
    } else if (program && !program->link_status) {
        gles_error(ctx, GL_INVALID_OPERATION, "program %u is not linked; its info log may say why", name);
    } else if (program != ctx->program) {
        set_executable(ctx, program);
        GLES_REBIND(ctx, ctx->program, program);
    }
}

void gles_programs_deinit(struct gles_context *ctx)
{
    ctx->executable = NULL;
    GLES_REBIND(ctx, ctx->program, NULL);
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
