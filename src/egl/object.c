#include "egl/object.h"

#include "egl/display.h"
#include "util/map.h"

#include <stdlib.h>

/* Far from the small numbers that a mistaken argument is likely to be. */
#define FIRST_HANDLE 0x10000000u

/* Changed under both the EGL lock and `handles_lock`, so either is enough to read it. */
static struct map handles;
static struct lock handles_lock;
static uintptr_t next_handle = FIRST_HANDLE;

void egl_hold_handles(void)
{
    lock_acquire(&handles_lock);
}

void egl_release_handles(void)
{
    lock_release(&handles_lock);
}

void *egl_object_create(struct egl_session *session, EGLenum type, size_t size,
                        void (*deinit)(struct egl_object *))
{
    struct egl_object *object = calloc(1, size);
    if (!object) {
        egl_out_of_memory();
        return NULL;
    }
    *object = (struct egl_object){.type = type, .session = session, .references = 1, .deinit = deinit};
    session->references++;
    return object;
}

void *egl_publish(struct egl_object *object, bool ready)
{
    if (ready) {
        /* With 32-bit pointers the numbers can run out and start again. */
        while (next_handle < FIRST_HANDLE || map_get(&handles, next_handle))
            next_handle = MAX(next_handle + 1, FIRST_HANDLE);
        object->handle = (void *)next_handle;
        egl_hold_handles();
        bool added = map_put(&handles, next_handle++, object);
        egl_release_handles();
        if (added)
            return object->handle;
        egl_out_of_memory();
    }
    egl_unref(object);
    return NULL;
}

void egl_withdraw(struct egl_object *object)
{
    if (!object)
        return;
    egl_hold_handles();
    map_remove(&handles, (uintptr_t)object->handle);
    if (!handles.count) {
        map_free(&handles);
        handles = (struct map){0};
    }
    egl_release_handles();
    object->withdrawn = true;
    pthread_cond_broadcast(egl_changes());
    egl_unref(object);
}

void egl_withdraw_all(const struct egl_session *session)
{
    struct egl_object *list = NULL;
    for (uint32_t i = 0; i < handles.capacity; i++) {
        struct egl_object *object = handles.slots[i].value;
        if (object && object->session == session) {
            object->next = list;
            list = object;
        }
    }
    while (list) {
        struct egl_object *object = list;
        list = object->next;
        egl_withdraw(object);
    }
}

void *egl_ref(void *object)
{
    if (object)
        ((struct egl_object *)object)->references++;
    return object;
}

void egl_unref(void *pointer)
{
    struct egl_object *object = pointer;
    ASSERT(!object || object->references);
    if (!object || --object->references)
        return;
    object->next = egl_thread.ended_objects;
    egl_thread.ended_objects = object;
}

void egl_destroy_ended(void)
{
    while (egl_thread.ended_objects) {
        struct egl_object *object = egl_thread.ended_objects;
        egl_thread.ended_objects = object->next;
        if (object->drain) {
            egl_unlock();
            object->drain(object);
            egl_lock();
        }
        object->deinit(object);
        egl_session_unref(object->session);
        free(object);
    }
    while (egl_thread.ended_sessions) {
        struct egl_session *session = egl_thread.ended_sessions;
        egl_thread.ended_sessions = session->next_ended;
        egl_session_destroy(session);
    }
}

void *egl_lookup(void *handle, EGLenum type)
{
    struct egl_object *object = map_get(&handles, (uintptr_t)handle);
    return object && object->type == type ? object : NULL;
}

void *egl_find(EGLDisplay dpy, void *handle, EGLenum type)
{
    struct egl_session *session = egl_find_session(dpy);
    if (!session)
        return NULL;
    struct egl_object *object = egl_lookup(handle, type);
    if (object && object->session == session) {
        egl_thread.object_label = object->label;
        return object;
    }
    if (type == EGL_OBJECT_CONTEXT_KHR)
        egl_error(EGL_BAD_CONTEXT, "the handle is no context of the display");
    else if (type == EGL_OBJECT_SURFACE_KHR)
        egl_error(EGL_BAD_SURFACE, "the handle is no surface of the display");
    else
        egl_error(EGL_BAD_PARAMETER, "the handle is no such object of the display");
    return NULL;
}
