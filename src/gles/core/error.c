/* Errors and resets. */
#include "gles/core/debug.h"
#include "gles/entry_points.h"

static const char *error_name(GLenum error)
{
    static const char *const names[] = {
        "GL_INVALID_ENUM",
        "GL_INVALID_VALUE",
        "GL_INVALID_OPERATION",
        "GL_STACK_OVERFLOW",
        "GL_STACK_UNDERFLOW",
        "GL_OUT_OF_MEMORY",
        "GL_INVALID_FRAMEBUFFER_OPERATION",
        "GL_CONTEXT_LOST",
    };
    return names[error - GL_INVALID_ENUM];
}

bool gles_error(struct gles_context *ctx, GLenum error)
{
    if (ctx->error == GL_NO_ERROR)
        ctx->error = error;
    ctx->ran_out |= error == GL_OUT_OF_MEMORY;
    if (ctx->debug)
        gles_debug_message(ctx, GL_DEBUG_SOURCE_API, GL_DEBUG_TYPE_ERROR, GL_DEBUG_SEVERITY_HIGH, error,
                           error_name(error));
    return false;
}

void gles_refuse(struct gles_context *ctx)
{
    gles_error(ctx, ctx->callable == GLES_LOST ? GL_CONTEXT_LOST : GL_INVALID_OPERATION);
}

/* A program learns of a reset only by asking, and from then on its calls are refused. */
static void notice_reset(struct gles_context *ctx)
{
    if (ctx->device->lost && ctx->notify_reset && gles_has(ctx, KHR_robustness) &&
        ctx->callable != GLES_LOST) {
        ctx->callable = GLES_LOST;
        ctx->stream.failed = false;
        ctx->error = GL_NO_ERROR;
        gles_refuse(ctx);
    }
}

GLenum gles_GetError(struct gles_context *ctx)
{
    notice_reset(ctx);
    if (UNLIKELY(ctx->stream.failed) && ctx->error == GL_NO_ERROR) {
        ctx->stream.failed = false;
        gles_error(ctx, GL_OUT_OF_MEMORY);
    }
    GLenum error = ctx->error;
    ctx->error = GL_NO_ERROR;
    return error;
}

/* Vulkan does not say whose fault a lost device was. */
GLenum gles_GetGraphicsResetStatus(struct gles_context *ctx)
{
    notice_reset(ctx);
    if (ctx->callable != GLES_LOST || ctx->reset_reported)
        return GL_NO_ERROR;
    ctx->reset_reported = true;
    return GL_UNKNOWN_CONTEXT_RESET;
}
