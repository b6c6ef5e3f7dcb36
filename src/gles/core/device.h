/* What a context offers on its device. */
#pragma once

#include "gles/core/context.h"

/* The highest API of the ES 2.0 family that the device can run. If that is not the highest of all and
 * `reason` is given, it is pointed at a text that says why. */
enum gles_api gles_highest_api(const struct gpu_device *device, const char **reason);

void gles_limits_init(struct gles_context *ctx);
/* Fills in `extensions` and `extension_string`. False when memory runs out. */
bool gles_extensions_init(struct gles_context *ctx);
uint32_t gles_extension_count(const struct gles_context *ctx);
