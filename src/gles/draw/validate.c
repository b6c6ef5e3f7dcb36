/* glValidateProgram and glValidateProgramPipeline: whether a draw would accept the programs, with the
 * textures that are bound now. */
#include "gles/draw/draw.h"
#include "gles/entry_points.h"
#include "gles/program/program.h"

/* The log, or NULL. */
static const char *why_invalid(const struct gles_context *ctx, const struct gles_executable *executable)
{
    if (executable->samplers_conflict)
        return "ERROR: samplers of different types use the same texture unit\n";
    if (executable->program && !gles_has_enough_units(ctx, executable))
        return "ERROR: " GLES_TOO_MANY_PLANES "\n";
    return gles_check_stages(executable->stages);
}

void gles_ValidateProgram(struct gles_context *ctx, GLuint name)
{
    struct gles_program *program = gles_find_program(ctx, name);
    if (!program)
        return;
    const char *fault = program->link_status ? why_invalid(ctx, &program->linked->executable)
                                             : "ERROR: the program is not linked\n";
    program->validate_status = !fault;
    if (program->link_status || !program->log)
        gles_set_log(&program->log, fault);
}

void gles_ValidateProgramPipeline(struct gles_context *ctx, GLuint name)
{
    struct gles_program_pipeline *pipeline = gles_find_program_pipeline(ctx, name);
    if (!pipeline)
        return;
    struct gles_executable *executable;
    const char *fault = gles_check_program_pipeline(ctx, pipeline, &executable);
    const struct gles_program *compute = pipeline->programs[GLSL_COMPUTE];
    if (!fault && executable)
        fault = why_invalid(ctx, executable);
    if (!fault && compute)
        fault = compute->linked->code->separable ? why_invalid(ctx, &compute->linked->executable)
                                                 : "ERROR: " GLES_NOT_SEPARABLE "\n";
    pipeline->validate_status = !fault;
    gles_set_log(&pipeline->log, fault);
}
