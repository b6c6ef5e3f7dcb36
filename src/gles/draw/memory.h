/* The storage buffers, atomic counters and images of a draw or a dispatch. Their descriptors go to
 * `ctx->draw`, for `ctx->executable`. */
#pragma once

#include "gles/image/interface.h"

/* Works them out, for one call. `target` is NULL for a dispatch. It may record transfers and flush, but does
 * not unlock. False, with the error set, when memory runs out. */
bool gles_plan_memory(struct gles_context *ctx, const struct gles_target *target);
/* For a draw whose samplers and memory are planned: ends the open pass if the draw would need a barrier in
 * it.
 */
void gles_await_memory(struct gles_context *ctx);
/* For a call that has been recorded: sees to what it wrote. It may end the pass and flush, and sets the dirty
 * bits that keep the next draw from reusing what lasts for one call. */
void gles_finish_memory(struct gles_context *ctx);
void gles_memory_deinit(struct gles_context *ctx);

/* Whether the draw's shaders use memory that shaders may write, or could sample what the pass has so. */
static inline bool gles_is_near_memory(const struct gles_context *ctx)
{
    return ctx->executable->memory_count || gpu_pass_has_storage(&ctx->stream);
}
