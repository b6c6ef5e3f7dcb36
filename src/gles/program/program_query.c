/* What a program says of its own state. */
#include "gles/entry_points.h"
#include "gles/program/program.h"

#include <string.h>

/* The counts and longest names of its lists. */
static bool get_summary(const struct gles_context *ctx, const struct gles_program *program, GLenum parameter,
                        GLint *value)
{
    static const struct {
        GLenum count, longest_name;
        enum gles_api api;
        enum glsl_interface interface;
    } lists[] = {
        {GL_ACTIVE_ATTRIBUTES, GL_ACTIVE_ATTRIBUTE_MAX_LENGTH, GLES_API_ES2, GLSL_INPUTS},
        {GL_ACTIVE_UNIFORMS, GL_ACTIVE_UNIFORM_MAX_LENGTH, GLES_API_ES2, GLSL_UNIFORMS},
        {GL_ACTIVE_UNIFORM_BLOCKS, GL_ACTIVE_UNIFORM_BLOCK_MAX_NAME_LENGTH, GLES_API_ES3,
         GLSL_UNIFORM_BLOCKS},
        {GL_TRANSFORM_FEEDBACK_VARYINGS, GL_TRANSFORM_FEEDBACK_VARYING_MAX_LENGTH, GLES_API_ES3,
         GLSL_CAPTURES},
        {GL_ACTIVE_ATOMIC_COUNTER_BUFFERS, GL_NONE, GLES_API_ES31, GLSL_COUNTER_BUFFERS},
    };
    for (size_t i = 0; parameter && i < COUNT_OF(lists); i++) {
        if (ctx->api < lists[i].api || (parameter != lists[i].count && parameter != lists[i].longest_name))
            continue;
        enum glsl_interface interface = lists[i].interface;
        const struct gles_linked *linked =
            gles_listed(program, interface == GLSL_INPUTS ? BIT(GLSL_VERTEX) : 0);
        *value = gles_summarize(linked->code, interface,
                                parameter == lists[i].count ? GL_ACTIVE_RESOURCES : GL_MAX_NAME_LENGTH);
        return true;
    }
    return false;
}

/* What a stage's layout qualifiers say. True also if the error is that the program lacks the stage. */
static bool get_trait(struct gles_context *ctx, const struct glsl_program *code, GLenum parameter,
                      GLint *values)
{
    static const struct {
        GLenum parameter;
        uint8_t stage, offset, size;
    } traits[] = {
#define TRAIT(name, stage, member) \
    {GL_##name, GLSL_##stage, offsetof(struct glsl_traits, member), sizeof(code->traits.member)}
        TRAIT(COMPUTE_WORK_GROUP_SIZE, COMPUTE, group_size),
        TRAIT(TESS_CONTROL_OUTPUT_VERTICES, TESS_CONTROL, patch_vertices),
        TRAIT(TESS_GEN_MODE, TESS_EVALUATION, tess_mode),
        TRAIT(TESS_GEN_SPACING, TESS_EVALUATION, tess_spacing),
        TRAIT(TESS_GEN_VERTEX_ORDER, TESS_EVALUATION, tess_order),
        TRAIT(TESS_GEN_POINT_MODE, TESS_EVALUATION, tess_points),
        TRAIT(GEOMETRY_INPUT_TYPE, GEOMETRY, geometry_input),
        TRAIT(GEOMETRY_OUTPUT_TYPE, GEOMETRY, geometry_output),
        TRAIT(GEOMETRY_VERTICES_OUT, GEOMETRY, geometry_vertices),
        TRAIT(GEOMETRY_SHADER_INVOCATIONS, GEOMETRY, geometry_invocations),
#undef TRAIT
    };
    for (size_t i = 0; i < COUNT_OF(traits); i++) {
        if (parameter != traits[i].parameter || !(gles_offered_stages(ctx) & BIT(traits[i].stage)))
            continue;
        if (code->stages & BIT(traits[i].stage))
            memcpy(values, (const char *)&code->traits + traits[i].offset, traits[i].size);
        else
            gles_error(ctx, GL_INVALID_OPERATION, "the program has not been linked with a %s",
                       GLES_NAME(gles_stage_names[traits[i].stage].shader));
        return true;
    }
    return false;
}

static GLint count_shaders(const struct gles_program *program)
{
    GLint count = 0;
    for (int i = 0; i < GLSL_STAGE_COUNT; i++)
        count += program->shaders[i] != NULL;
    return count;
}

void gles_GetProgramiv(struct gles_context *ctx, GLuint name, GLenum parameter, GLint *value)
{
    const struct gles_program *program = parameter == GL_COMPLETION_STATUS_KHR
                                             ? gles_deletable_find(ctx, name, GL_PROGRAM)
                                             : gles_find_program(ctx, name);
    if (!program)
        return;
    const struct glsl_program *code = gles_listed(program, 0)->code;
    if (parameter == GL_COMPLETION_STATUS_KHR)
        *value = program->pending_link ? gles_link_job_is_ready(program->pending_link)
                                       : gles_linked_is_ready(program->linked);
    else if (parameter == GL_DELETE_STATUS)
        *value = program->base.deleted;
    else if (parameter == GL_LINK_STATUS)
        *value = program->link_status;
    else if (parameter == GL_VALIDATE_STATUS)
        *value = program->validate_status;
    else if (parameter == GL_INFO_LOG_LENGTH)
        *value = gles_string_size(program->log);
    else if (parameter == GL_ATTACHED_SHADERS)
        *value = count_shaders(program);
    else if (parameter == GL_PROGRAM_BINARY_LENGTH)
        *value = program->link_status ? (GLint)glsl_binary_size(code) : 0;
    else if (parameter == GL_TRANSFORM_FEEDBACK_BUFFER_MODE && gles_is_es3(ctx))
        *value = code->feedback_separate ? GL_SEPARATE_ATTRIBS : GL_INTERLEAVED_ATTRIBS;
    else if (parameter == GL_PROGRAM_BINARY_RETRIEVABLE_HINT && gles_is_es3(ctx))
        *value = program->binary_retrievable;
    else if (parameter == GL_PROGRAM_SEPARABLE && gles_has(ctx, EXT_separate_shader_objects))
        *value = program->linked && program->linked->code->separable; /* a link gives it effect */
    else if (!get_summary(ctx, program, parameter, value) && !get_trait(ctx, code, parameter, value))
        gles_bad_enum(ctx, "parameter", parameter);
}

void gles_GetProgramInfoLog(struct gles_context *ctx, GLuint name, GLsizei capacity, GLsizei *length,
                            GLchar *log)
{
    const struct gles_program *program = gles_find_program(ctx, name);
    if (program && (capacity >= 0 || gles_negative(ctx, "buffer's size", capacity)))
        gles_copy_string(program->log, capacity, length, log);
}

void gles_GetAttachedShaders(struct gles_context *ctx, GLuint name, GLsizei capacity, GLsizei *count,
                             GLuint *shaders)
{
    const struct gles_program *program = gles_deletable_find(ctx, name, GL_PROGRAM);
    if (!program || (capacity < 0 && !gles_negative(ctx, "count", capacity)))
        return;
    GLsizei written = 0;
    for (int i = 0; i < GLSL_STAGE_COUNT && written < capacity && shaders; i++) {
        if (program->shaders[i])
            shaders[written++] = gles_name_of(program->shaders[i]);
    }
    if (count)
        *count = written;
}
