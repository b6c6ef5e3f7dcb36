/* The kinds of primitive: what each mode assembles, and what the later stages take and make. */
#include "gles/draw/draw.h"
#include "gles/entry_points.h"

void gles_PatchParameteri(struct gles_context *ctx, GLenum name, GLint value)
{
    if (!gles_require(ctx, OES_tessellation_shader))
        return;
    if (name != GL_PATCH_VERTICES) {
        gles_bad_enum(ctx, "parameter", name);
    } else if (value < 1 || value > ctx->limits.shader.patch_vertices) {
        gles_error(ctx, GL_INVALID_VALUE, "the size of a patch, %d, is not from 1 to %d", value,
                   ctx->limits.shader.patch_vertices);
    } else if (value != ctx->patch_vertices) {
        ctx->patch_vertices = (uint8_t)value;
        gles_dirty(ctx, GLES_DIRTY_PIPELINE);
    }
}
