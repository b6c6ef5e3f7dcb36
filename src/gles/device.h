/* What a context offers on its device. */
#pragma once

#include "gles/context.h"

void gles_limits_init(struct gles_context *ctx);
/* Fills in `extensions` and `extension_string`. False when memory runs out. */
bool gles_extensions_init(struct gles_context *ctx);
uint32_t gles_extension_count(const struct gles_context *ctx);
