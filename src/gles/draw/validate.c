/* glValidateProgram: whether a draw would accept the program, with the textures that are bound now. */
#include "gles/draw/draw.h"
#include "gles/entry_points.h"
#include "gles/program/program.h"

/* The log, or NULL. */
static const char *why_invalid(const struct gles_context *ctx, const struct gles_executable *executable)
{
    if (executable->samplers_conflict)
        return "ERROR: samplers of different types use the same texture unit\n";
    return gles_has_enough_units(ctx, executable) ? NULL : "ERROR: " GLES_TOO_MANY_PLANES "\n";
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
        gles_set_program_log(program, fault);
}
