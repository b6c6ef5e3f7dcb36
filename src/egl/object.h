/* What contexts, surfaces, images and syncs start with. A handle is a number that is not used again, so a
 * stale one is refused. Objects are counted: by their handle, and by whoever has them current or waits. */
#pragma once

#include "egl/thread.h"

struct egl_object {
    EGLenum type; /* EGL_OBJECT_*_KHR */
    void *handle;
    struct egl_session *session; /* holds a reference */
    uint32_t references;
    bool withdrawn; /* its handle has ended */
    EGLLabelKHR label;
    /* These end it, also if it is only partly set up. The first may be NULL. It runs without the lock, and
     * does the waiting. */
    void (*drain)(struct egl_object *object);
    void (*deinit)(struct egl_object *object);
    struct egl_object *next;
};

/* A zeroed object of `size` bytes, with one reference. NULL, with the error set, when memory runs out. */
void *egl_object_create(struct egl_session *session, EGLenum type, size_t size,
                        void (*deinit)(struct egl_object *));
/* Passes the caller's reference to a new handle. If `ready` is false or memory runs out, drops it instead and
 * returns NULL. */
void *egl_publish(struct egl_object *object, bool ready);
/* Ends the handle of an object, if there is one. */
void egl_withdraw(struct egl_object *object);
void egl_withdraw_all(const struct egl_session *session);

/* These take any object, or NULL. egl_ref returns its argument. */
void *egl_ref(void *object);
void egl_unref(void *object);
/* Destroys the objects and sessions that this thread has dropped the last reference to. Lets go of the lock
 * meanwhile. */
void egl_destroy_ended(void);

/* The object of any display that has the handle and the type, or NULL. Sets no error. */
void *egl_lookup(void *handle, EGLenum type);
/* NULL, with the error set, unless the display is initialized and has the object. */
void *egl_find(EGLDisplay dpy, void *handle, EGLenum type);

/* For a caller without the EGL lock: between these two, egl_lookup may be called and no handle ends. */
void egl_hold_handles(void);
void egl_release_handles(void);

static inline void *egl_handle(const void *object)
{
    return object ? ((const struct egl_object *)object)->handle : NULL;
}
