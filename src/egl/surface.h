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
    bool window_busy; /* a thread uses `window` without the lock */
    EGLint swap_interval;
    uint64_t presentation_time;   /* as gpu_frame has it */
    bool age_queried, damage_set; /* in this frame */
    bool last_shown;              /* the last swap was not dropped */
    uint32_t direct_frames;       /* in a row */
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

/* claim.c */

void egl_claim_window(struct egl_surface *surface, uintptr_t native);
/* Does nothing if the surface has none. */
void egl_drop_claim(struct egl_surface *surface);
/* By a surface that has not been destroyed, and can still show frames. */
bool egl_window_is_claimed(const struct egl_display *display, uintptr_t native);
/* Has destroyed surfaces let go of the window, since Android allows it one VkSurfaceKHR at a time. It drops
 * the lock if there are any, and waits for a swap that one of them is still in. */
void egl_vacate_window(const struct egl_display *display, uintptr_t native);
/* The first drops the lock and the second takes it again. In between, the surface keeps its window. */
void egl_begin_window_work(struct egl_surface *surface);
void egl_end_window_work(struct egl_surface *surface);
