/* A surface is a drawable; a window surface also has the window that each swap shows it in. */
#pragma once

#include "egl/context.h"
#include "platform/window.h"

struct egl_surface {
    struct egl_object object;
    struct egl_config config;
    struct gles_drawable *drawable;
    struct egl_context *context; /* that has it current, for drawing or reading */
    EGLint colorspace, render_buffer, swap_behavior;

    /* Of a pbuffer. */
    EGLint largest, texture_format, texture_target, mipmap_texture, mipmap_level;

    /* Of a window surface. */
    struct window *window;
    uintptr_t native_window;
    EGLint swap_interval;
    bool age_queried, damage_set; /* in this frame */
    bool age_ever_queried;
    struct egl_surface *next_window;
};

static inline struct egl_surface *egl_find_surface(EGLDisplay dpy, EGLSurface handle)
{
    return egl_find(dpy, handle, EGL_OBJECT_SURFACE_KHR);
}

static inline bool egl_is_draw_surface(const struct egl_surface *surface)
{
    return egl_thread.context && egl_thread.context->draw == surface;
}

static inline struct gles_context *egl_surface_user(const struct egl_surface *surface)
{
    return surface->context ? surface->context->gl : NULL;
}

/* Gives a window surface its window's size, unless another thread has it current. False, with the error set,
 * if the window is gone or memory runs out. */
bool egl_follow_window(struct egl_surface *surface);
/* True for success; anything else sets the error that it stands for. */
bool egl_check_window(const struct egl_surface *surface, enum present_result result);
