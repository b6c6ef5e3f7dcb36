/* A thread's EGL state, and the frame that every entry point runs in.
 *
 * One lock guards all displays and their objects. An entry point takes it by egl_enter and gives it back by
 * egl_leave; all else in this folder expects it to be held unless it says otherwise. It is dropped around
 * whatever waits for the GPU, a window or a sync, and while a driver starts or stops. It is taken before a
 * share group's lock, never after. */
#pragma once

#include "egl/functions.h"
#include "util/lock.h"

#include <pthread.h>

struct egl_thread {
    EGLint error;
    struct egl_context *context;      /* holds a reference */
    struct egl_session *locked_queue; /* whose Vulkan queue the program has locked; holds a reference */
    EGLLabelKHR label;
    /* What lost its last reference in the call in progress; egl_leave destroys it. */
    struct egl_object *ended_objects;
    struct egl_session *ended_sessions;
    bool in_driver; /* a call from now on comes from a Vulkan driver that is starting or stopping */
    /* For the debug message of the call in progress. */
    const char *command, *message;
    EGLLabelKHR object_label;
};

extern THREAD_LOCAL struct egl_thread egl_thread;
extern pthread_mutex_t egl_mutex;

static inline void egl_lock(void)
{
    pthread_mutex_lock(&egl_mutex);
    lock_count(1);
}

static inline void egl_unlock(void)
{
    lock_count(-1);
    pthread_mutex_unlock(&egl_mutex);
}

/* As those two, round starting or stopping a Vulkan driver. Some drivers call libEGL then, so the thread's
 * state is put aside meanwhile: such a call finds nothing current, and leaves no error. */
struct egl_thread egl_enter_driver(void);
void egl_leave_driver(const struct egl_thread *saved);

/* On the monotonic clock. Signalled when a sync is, and when a handle ends. */
pthread_cond_t *egl_changes(void);

#define egl_enter() egl_begin(__func__ + sizeof("vkegl_") - 1)
void egl_begin(const char *command);
/* Reports the error, if there was one. True if there was none. */
EGLBoolean egl_leave(void);

/* A queue that the program has locked is free between egl_enter and egl_leave. This leaves it so. */
void egl_forget_queue(void);
/* Sees to it that the thread, when it ends, gives up its context and queue and leaves the driver idle. */
bool egl_watch_thread(void);

/* Fails the call. The message must last until egl_leave. Returns false, for `return egl_error(...)`. */
static inline bool egl_error(EGLint error, const char *message)
{
    egl_thread.error = error;
    egl_thread.message = message;
    return false;
}

static inline bool egl_out_of_memory(void)
{
    return egl_error(EGL_BAD_ALLOC, "out of memory");
}

static inline bool egl_bad_attribute(void)
{
    return egl_error(EGL_BAD_ATTRIBUTE, "an attribute or its value is not known");
}

/* Checks a pointer that a result is to be written through. */
static inline bool egl_check_output(const void *pointer)
{
    return pointer || egl_error(EGL_BAD_PARAMETER, "the pointer for the result is NULL");
}

/* An attribute list of either width. Both pointers may be NULL. */
struct egl_attribs {
    const EGLint *narrow;
    const EGLAttrib *wide;
    EGLAttrib name, value;
};

#define NARROW_ATTRIBS(list) ((struct egl_attribs){.narrow = (list)})
#define WIDE_ATTRIBS(list) ((struct egl_attribs){.wide = (list)})

/* Moves `name` and `value` to the next pair. False at the end. */
bool egl_next_attrib(struct egl_attribs *list);

static inline bool egl_is_boolean(EGLAttrib value)
{
    return value == EGL_TRUE || value == EGL_FALSE;
}
