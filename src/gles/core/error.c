/* Errors and resets. */
#include "gles/core/debug.h"
#include "gles/core/device.h"
#include "gles/entry_points.h"

bool gles_set_error(struct gles_context *ctx, GLenum error)
{
    /* KHR_no_error would allow leaving the checks out, but they cost little, and VKEGL_LOG still shows what
     * fails. */
    if (ctx->error == GL_NO_ERROR &&
        (!ctx->no_error || error == GL_OUT_OF_MEMORY || error == GL_CONTEXT_LOST))
        ctx->error = error;
    ctx->ran_out |= error == GL_OUT_OF_MEMORY;
    return gles_is_heard(ctx);
}

bool gles_report_enum(struct gles_context *ctx, const char *what, GLenum value)
{
    return gles_error(ctx, GL_INVALID_ENUM, "%s is not a valid %s in ES %s", GLES_NAME(value), what,
                      gles_version(ctx->api)->number);
}

void gles_refuse(struct gles_context *ctx)
{
    if (ctx->callable == GLES_LOST)
        gles_error(ctx, GL_CONTEXT_LOST, "the Vulkan device is lost; make a new display and context");
    else
        gles_error(ctx, GL_INVALID_OPERATION, "this context is of ES %s, which lacks the function",
                   gles_version(ctx->api)->number);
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
