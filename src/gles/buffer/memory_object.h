/* Memory objects (EXT_memory_object and _fd). The textures and buffers that are made on one do not refer to
 * it, and outlive it. */
#pragma once

#include "gles/core/context.h"
#include "gpu/opaque.h"

/* False, with the error set, unless the context has the extensions. */
bool gles_check_memory_objects(struct gles_context *ctx);
/* The memory that a name has imported, valid until the call unlocks. NULL, with the error set, if none. */
const struct gpu_opaque_memory *gles_find_memory(struct gles_context *ctx, GLuint name);
/* False, with the error set, unless an image or buffer was bound. */
bool gles_check_bound(struct gles_context *ctx, enum gpu_opaque_result result);
