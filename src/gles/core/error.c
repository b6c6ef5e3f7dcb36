/* Errors and resets. */
#include "gles/core/debug.h"
#include "gles/entry_points.h"

bool gles_set_error(struct gles_context *ctx, GLenum error)
{
    if (ctx->error == GL_NO_ERROR)
        ctx->error = error;
    ctx->ran_out |= error == GL_OUT_OF_MEMORY;
    return gles_is_heard(ctx);
}

static const char *version_of(const struct gles_context *ctx)
{
    return ctx->api == GLES_API_ES1 ? "ES 1.1" : ctx->api == GLES_API_ES2 ? "ES 2.0" : "ES 3.0";
}

bool gles_report_enum(struct gles_context *ctx, const char *what, GLenum value)
{
    return gles_error(ctx, GL_INVALID_ENUM, "%s is not a valid %s in %s", GLES_NAME(value), what,
                      version_of(ctx));
}

void gles_refuse(struct gles_context *ctx)
{
    if (ctx->callable == GLES_LOST)
        gles_error(ctx, GL_CONTEXT_LOST, "the Vulkan device is lost; make a new display and context");
    else
        gles_error(ctx, GL_INVALID_OPERATION, "this context is of %s, which lacks the function",
                   version_of(ctx));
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
        gles_error(ctx, GL_OUT_OF_MEMORY, "an earlier call's work was dropped, because %s",
                   ctx->device->lost ? "the Vulkan device is lost"
                                     : "memory ran out or the driver refused it");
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
