/* Program pipeline objects. They belong to one context. */
#include "gles/buffer/feedback.h"
#include "gles/entry_points.h"
#include "gles/program/program.h"

#include <stdlib.h>

static void destroy_pipeline(struct gles_context *ctx, struct gles_object *object)
{
    struct gles_program_pipeline *pipeline = (struct gles_program_pipeline *)object;
    for (int i = 0; i < GLSL_STAGE_COUNT; i++)
        gles_unref(ctx, pipeline->programs[i]);
    gles_unref(ctx, pipeline->active);
    free(pipeline->log);
    free(pipeline);
}

struct gles_program_pipeline *gles_find_program_pipeline(struct gles_context *ctx, GLuint name)
{
    struct gles_names *names = &ctx->program_pipelines;
    struct gles_program_pipeline *pipeline = gles_lookup(names, name);
    if (pipeline)
        return pipeline;
    if (gles_name_in_use(names, name))
        return gles_object_create(ctx, names, name, GL_PROGRAM_PIPELINE, sizeof(*pipeline), destroy_pipeline);
    gles_error(ctx, GL_INVALID_OPERATION, "%u is not a name from glGenProgramPipelines in this context",
               name);
    return NULL;
}

void gles_GenProgramPipelines(struct gles_context *ctx, GLsizei count, GLuint *names)
{
    gles_generate_names(ctx, &ctx->program_pipelines, count, names);
}

GLboolean gles_IsProgramPipeline(struct gles_context *ctx, GLuint name)
{
    return gles_lookup(&ctx->program_pipelines, name) != NULL;
}

static void bind_pipeline(struct gles_context *ctx, struct gles_program_pipeline *pipeline)
{
    if (pipeline == ctx->program_pipeline)
        return;
    GLES_REBIND(ctx, ctx->program_pipeline, pipeline);
    gles_select_programs(ctx);
}

static bool is_free_to_change(struct gles_context *ctx)
{
    return !gles_capturing(ctx) ||
           gles_error(ctx, GL_INVALID_OPERATION, "transform feedback is active and not paused");
}

void gles_BindProgramPipeline(struct gles_context *ctx, GLuint name)
{
    if (!is_free_to_change(ctx))
        return;
    struct gles_program_pipeline *pipeline = name ? gles_find_program_pipeline(ctx, name) : NULL;
    if (pipeline || !name)
        bind_pipeline(ctx, pipeline);
}

static void unbind_pipeline(struct gles_context *ctx, void *pipeline)
{
    if (pipeline == ctx->program_pipeline)
        bind_pipeline(ctx, NULL);
}

void gles_DeleteProgramPipelines(struct gles_context *ctx, GLsizei count, const GLuint *names)
{
    gles_delete_names(ctx, &ctx->program_pipelines, count, names, unbind_pipeline);
}

/* The name may be 0, for none. False after an error. May unlock. */
static bool find_member(struct gles_context *ctx, GLuint name, struct gles_program **program)
{
    *program = name && gles_find_linked(ctx, name) ? gles_lookup(&ctx->share->programs, name) : NULL;
    return *program || !name;
}

/* From GL's bits to those of enum glsl_stage. */
static bool translate_stages(struct gles_context *ctx, GLbitfield bits, uint32_t *stages)
{
    GLbitfield unknown = bits == GL_ALL_SHADER_BITS ? 0 : bits;
    *stages = 0;
    FOR_EACH_BIT(stage, gles_offered_stages(ctx)) {
        *stages |= bits & gles_stage_names[stage].bit ? BIT(stage) : 0;
        unknown &= ~gles_stage_names[stage].bit;
    }
    return !unknown || gles_error(ctx, GL_INVALID_VALUE, "the bits %#x stand for no stage", unknown);
}

void gles_UseProgramStages(struct gles_context *ctx, GLuint name, GLbitfield bits, GLuint program_name)
{
    struct gles_program_pipeline *pipeline = gles_find_program_pipeline(ctx, name);
    struct gles_program *program;
    uint32_t stages;
    if (!pipeline || !translate_stages(ctx, bits, &stages) || !find_member(ctx, program_name, &program))
        return;
    if (program && !program->linked->code->separable) {
        gles_error(ctx, GL_INVALID_OPERATION, "program %u was not linked with GL_PROGRAM_SEPARABLE",
                   program_name);
        return;
    }
    bool current = pipeline == ctx->program_pipeline && !ctx->program, changed = false;
    if (current && !is_free_to_change(ctx))
        return;
    /* A deleted program may be kept alive only by a stage that it is about to leave. */
    gles_ref(program);
    FOR_EACH_BIT(stage, stages) {
        struct gles_program *member = program && program->linked->code->stages & BIT(stage) ? program : NULL;
        changed |= member != pipeline->programs[stage];
        GLES_REBIND(ctx, pipeline->programs[stage], member);
    }
    gles_unref(ctx, program);
    if (current && changed)
        gles_select_programs(ctx);
}

void gles_ActiveShaderProgram(struct gles_context *ctx, GLuint name, GLuint program_name)
{
    struct gles_program_pipeline *pipeline = gles_find_program_pipeline(ctx, name);
    struct gles_program *program;
    if (!pipeline || !find_member(ctx, program_name, &program))
        return;
    GLES_REBIND(ctx, pipeline->active, program);
    if (pipeline == ctx->program_pipeline && !ctx->program)
        ctx->uniform_target = program ? program->linked : NULL;
}

void gles_GetProgramPipelineiv(struct gles_context *ctx, GLuint name, GLenum parameter, GLint *value)
{
    const struct gles_program_pipeline *pipeline = gles_find_program_pipeline(ctx, name);
    int stage = gles_stage_of(ctx, parameter);
    if (!pipeline)
        return;
    if (stage >= 0)
        *value = (GLint)gles_name_of(pipeline->programs[stage]);
    else if (parameter == GL_ACTIVE_PROGRAM)
        *value = (GLint)gles_name_of(pipeline->active);
    else if (parameter == GL_VALIDATE_STATUS)
        *value = pipeline->validate_status;
    else if (parameter == GL_INFO_LOG_LENGTH)
        *value = gles_string_size(pipeline->log);
    else
        gles_bad_enum(ctx, "parameter", parameter);
}

void gles_GetProgramPipelineInfoLog(struct gles_context *ctx, GLuint name, GLsizei capacity, GLsizei *length,
                                    GLchar *log)
{
    const struct gles_program_pipeline *pipeline = gles_lookup(&ctx->program_pipelines, name);
    if (!gles_name_in_use(&ctx->program_pipelines, name))
        gles_error(ctx, GL_INVALID_VALUE, "%u is not the name of a program pipeline", name);
    else if (capacity >= 0 || gles_negative(ctx, "buffer's size", capacity))
        gles_copy_string(pipeline ? pipeline->log : NULL, capacity, length, log);
}
