/* glGet* in two steps, so that ES 1.1 can put a table of its own in front: find the value, then convert it.
 */
#pragma once

#include "gles/core/context.h"
#include "gles/core/value.h"

/* False if the context has no such state; sets no error. */
bool gles_find_state(struct gles_context *ctx, GLenum name, struct gles_value *value);
