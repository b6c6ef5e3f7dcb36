/* What a link is told of the draws to come: that they will go where draws go now. */
#pragma once

#include "gles/core/context.h"

/* It changes nothing, so a window does not take its size here, and a framebuffer need not be complete. */
void gles_forecast(const struct gles_context *ctx, struct gpu_forecast *out);
