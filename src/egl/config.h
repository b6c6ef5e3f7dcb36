/* A config's handle is its address in its display. Contexts and surfaces keep a copy of theirs. */
#pragma once

#include "egl/thread.h"
#include "gles/window_system.h"
#include "gpu/swapchain.h"

#define EGL_MAX_CONFIGS 210

struct egl_config {
#define ATTRIBUTE(name, field, assumed, match) EGLint field;
#include "egl/config.def"
    GLenum color, srgb_color, depth_stencil; /* `srgb_color` may be GL_NONE */
    enum gpu_frame_colors frames;            /* what a window's hold, unless it is sRGB */
};

uint32_t egl_list_configs(const struct egl_session *session, struct egl_config configs[EGL_MAX_CONFIGS]);
/* NULL, with the error set, unless the display is initialized and has the config. */
const struct egl_config *egl_find_config(EGLDisplay dpy, EGLConfig handle);

static inline bool egl_configs_compatible(const struct egl_config *a, const struct egl_config *b)
{
    return a->color == b->color && a->depth_stencil == b->depth_stencil && a->samples == b->samples;
}
