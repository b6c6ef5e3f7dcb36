/* What the window-system binding sees of OpenGL ES 1.1. Locking is as in gles/window_system.h. */
#pragma once

#include "gles/window_system.h"

/* An ES 1.1 context; in all else it is like any other. NULL when memory runs out. */
struct gles_context *gles1_context_create(struct gpu_device *device, const struct gles_context_info *info);
