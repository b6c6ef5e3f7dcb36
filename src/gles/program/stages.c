/* Which program runs each stage: the one in use, or else those of the bound pipeline. */
#include "gles/buffer/feedback.h"
#include "gles/entry_points.h"
#include "gles/program/program.h"

#include <string.h>

#define FAULT(text) ("ERROR: " text "\n")

/* In the order that they run. */
static const uint8_t drawing_order[] = {GLSL_VERTEX, GLSL_TESS_CONTROL, GLSL_TESS_EVALUATION, GLSL_GEOMETRY,
                                        GLSL_FRAGMENT};

/* A later link may have taken the stage away. */
static struct gles_program *if_it_has(struct gles_program *program, enum glsl_stage stage)
{
    return program && program->linked->executable.stages & BIT(stage) ? program : NULL;
}

static struct gles_program *program_for(const struct gles_context *ctx, enum glsl_stage stage)
{
    bool by_pipeline = !ctx->program && ctx->program_pipeline;
    return if_it_has(by_pipeline ? ctx->program_pipeline->programs[stage] : ctx->program, stage);
}

static struct gles_executable *if_it_draws(struct gles_linked *linked)
{
    return linked && linked->executable.program && linked->executable.stages & BIT(GLSL_VERTEX)
               ? &linked->executable
               : NULL;
}

void gles_select_programs(struct gles_context *ctx)
{
    const struct gles_program *target =
        ctx->program || !ctx->program_pipeline ? ctx->program : ctx->program_pipeline->active;
    ctx->uniform_target = target ? target->linked : NULL;
    /* Anything but a whole program is left for the next draw to look into. */
    ctx->executable = ctx->program ? if_it_draws(ctx->program->linked) : NULL;
    gles_dirty(ctx, ctx->executable ? GLES_DIRTY_PROGRAM : GLES_DIRTY_PROGRAM | GLES_DIRTY_STAGES);
}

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
        GLES_REBIND(ctx, ctx->program, program);
        gles_select_programs(ctx);
    }
}

/* ---- Validation ---- */

/* To lack the vertex or the fragment stage is no error by itself. Without the first, nothing is drawn. */
const char *gles_check_stages(uint32_t stages)
{
    uint32_t tessellation = stages & GLES_TESSELLATION_STAGES;
    if ((tessellation || stages & BIT(GLSL_GEOMETRY)) && !(stages & BIT(GLSL_VERTEX)))
        return FAULT("there is a tessellation or geometry stage, but no vertex stage");
    if (tessellation && tessellation != GLES_TESSELLATION_STAGES)
        return FAULT("there is only one of the two tessellation stages");
    return NULL;
}

static const char *find_members(const struct gles_program_pipeline *pipeline,
                                struct gles_linked *members[GLSL_STAGE_COUNT])
{
    const struct gles_linked *previous = NULL;
    uint32_t stages = 0;
    for (size_t i = 0; i < COUNT_OF(drawing_order); i++) {
        const struct gles_program *program = pipeline->programs[drawing_order[i]];
        if (program && !program->linked->code->separable)
            return FAULT(GLES_NOT_SEPARABLE);
        if (!program || !(program->linked->executable.stages & BIT(drawing_order[i])))
            continue;
        uint32_t own = program->linked->executable.stages;
        FOR_EACH_BIT(stage, own) {
            if (pipeline->programs[stage] != program)
                return FAULT("a program is in the pipeline for some of its stages, but not for all");
        }
        if (program->linked != previous && stages & own)
            return FAULT("a stage of one program lies between two stages of another");
        previous = members[drawing_order[i]] = program->linked;
        stages |= BIT(drawing_order[i]);
    }
    if (!stages && !if_it_has(pipeline->programs[GLSL_COMPUTE], GLSL_COMPUTE))
        return FAULT("the pipeline has no program for any stage");
    return gles_check_stages(stages);
}

/* NULL with no log if there is nothing to draw with. Sets `*again` if it has unlocked, and found nothing yet.
 */
static struct gles_linked *find_whole(struct gles_context *ctx, const struct gles_program_pipeline *pipeline,
                                      const char **log, bool *again)
{
    struct gles_linked *members[GLSL_STAGE_COUNT] = {0}, *whole = NULL;
    bool several = false;
    *again = false;
    *log = find_members(pipeline, members);
    for (int i = 0; !*log && i < GLSL_STAGE_COUNT; i++) {
        several |= whole && members[i] && members[i] != whole;
        whole = whole ? whole : members[i];
    }
    if (several || (whole && members[GLSL_VERTEX] && !members[GLSL_FRAGMENT])) {
        whole = gles_combine(ctx, members, log);
        *again = !whole && !*log;
    }
    return whole;
}

const char *gles_check_program_pipeline(struct gles_context *ctx,
                                        const struct gles_program_pipeline *pipeline,
                                        struct gles_executable **executable)
{
    /* After these it keeps the lock, or a thread that relinks a member again and again could hold it up. */
    enum { UNLOCKED_TRIES = 4 };
    bool stayed_locked = ctx->stream.stays_locked, again = true;
    struct gles_linked *whole = NULL;
    const char *log = NULL;
    for (int tries = 0; again; tries++) {
        ctx->stream.stays_locked = stayed_locked || tries >= UNLOCKED_TRIES;
        whole = find_whole(ctx, pipeline, &log, &again);
    }
    ctx->stream.stays_locked = stayed_locked;
    if (whole && whole->combination)
        gles_dirty(ctx, gles_follow_members(whole->combination));
    *executable = whole ? &whole->executable : NULL;
    return log;
}

/* ---- Draws and dispatches ---- */

/* The reason is the log's first error. */
static bool refuse(struct gles_context *ctx, const char *log)
{
    const char *error = strstr(log, "ERROR: "), *reason = error ? error + strlen("ERROR: ") : log;
    return gles_error(ctx, GL_INVALID_OPERATION, "%.*s", (int)strcspn(reason, "\n"), reason);
}

bool gles_update_stages(struct gles_context *ctx)
{
    if (!ctx->program && !ctx->program_pipeline)
        return true;
    if (ctx->executable) { /* only values have changed */
        struct gles_combination *combination =
            CONTAINER_OF(ctx->executable, struct gles_linked, executable)->combination;
        gles_dirty(ctx, combination ? gles_follow_members(combination) : 0);
        return true;
    }
    if (ctx->program && ctx->program->linked->executable.stages == BIT(GLSL_COMPUTE))
        return true;
    /* A separable program that lacks stages is drawn as a pipeline of its own. */
    struct gles_program_pipeline alone = {0};
    for (int stage = 0; stage < GLSL_STAGE_COUNT; stage++)
        alone.programs[stage] = ctx->program;
    struct gles_executable *executable;
    const char *log =
        gles_check_program_pipeline(ctx, ctx->program ? &alone : ctx->program_pipeline, &executable);
    if (log)
        return refuse(ctx, log);
    /* A link of another member can give it a later stage than that of the program being captured. */
    if (gles_capturing(ctx) && ctx->feedback->program != gles_capture_source(ctx))
        return refuse(ctx, "the program that transform feedback began with no longer has the last stage");
    ctx->executable = executable && executable->program ? executable : NULL;
    gles_dirty(ctx, GLES_DIRTY_PROGRAM);
    return true;
}

struct gles_executable *gles_compute_executable(struct gles_context *ctx)
{
    struct gles_program *program = program_for(ctx, GLSL_COMPUTE);
    if (!program)
        refuse(ctx, "no program with a compute shader is in use");
    else if (!ctx->program && !program->linked->code->separable)
        refuse(ctx, GLES_NOT_SEPARABLE);
    else if (program->linked->executable.samplers_conflict)
        refuse(ctx, "samplers of two types read one texture unit");
    else
        return &program->linked->executable;
    return NULL;
}

struct gles_program *gles_capture_source(const struct gles_context *ctx)
{
    struct gles_program *program = program_for(ctx, GLSL_GEOMETRY);
    program = program ? program : program_for(ctx, GLSL_TESS_EVALUATION);
    return program ? program : program_for(ctx, GLSL_VERTEX);
}

uint32_t gles_capture_buffer_count(const struct gles_program *program)
{
    return program ? program->linked->executable.feedback_buffer_count : 0;
}

uint64_t gles_program_pipeline_hash(const struct gles_context *ctx)
{
    if (ctx->program || !ctx->program_pipeline)
        return 0;
    GLuint names[GLSL_STAGE_COUNT + 1] = {[GLSL_STAGE_COUNT] = gles_name_of(ctx->program_pipeline)};
    for (int i = 0; i < GLSL_STAGE_COUNT; i++)
        names[i] = gles_name_of(ctx->program_pipeline->programs[i]);
    return hash_bytes(names, sizeof(names));
}
