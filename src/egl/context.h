#pragma once

#include "egl/display.h"

struct egl_context {
    struct egl_object object;
    struct gles_context *gl;
    struct egl_config config; /* zero for a context with none */
    enum gles_api api;
    bool notify_reset, no_error;
    bool current;
    struct egl_surface *draw, *read; /* each holds a reference */
    EGLSync frame_fence;             /* the last native fence set since a swap; it may have been destroyed */
};

/* Call this before anything but the session's one context records work. */
void egl_expect_company(struct egl_session *session);

/* sync.c: call it after each swap of the current context's window, telling whether the frame was copied.
 * False when memory runs out. Lets go of the lock meanwhile. */
bool egl_end_frame_fence(bool copied);

/* The calling thread's context, if it belongs to the session. */
static inline struct egl_context *egl_current_in(const struct egl_session *session)
{
    struct egl_context *context = egl_thread.context;
    return context && context->object.session == session ? context : NULL;
}
