/* Syncs. A fence is a point in a context's work, and a native fence is that or an imported sync file. A
 * reusable sync is a flag that the program sets. */
#include "egl/context.h"
#include "gpu/dma_buf.h"
#include "gpu/native_fence.h"

#include <errno.h>

#define NANOSECONDS 1000000000u

struct egl_sync {
    struct egl_object object;
    EGLenum type;
    struct gpu_fence *fence;         /* holds a reference; NULL for a reusable sync */
    struct gpu_native_fence *native; /* the same fence, or NULL */
    struct gles_context *context;    /* that the fence was set in; valid only until it is flushed */
    bool signaled;
    uint32_t signals; /* so that a waiter sees one that was taken back before it woke */
};

static void deinit_sync(struct egl_object *object)
{
    gpu_unref(((struct egl_sync *)object)->fence);
}

static struct egl_sync *find_sync(EGLDisplay dpy, EGLSync handle)
{
    return egl_find(dpy, handle, EGL_OBJECT_SYNC_KHR);
}

/* Finds the descriptor that a native fence is to be made from, if there is one. */
static bool check_request(const struct egl_session *session, EGLenum type, struct egl_attribs list,
                          EGLint unknown_type_error, int *file)
{
    bool native = type == EGL_SYNC_NATIVE_FENCE_ANDROID && egl_has(session, ANDROID_native_fence_sync);
    if (type != EGL_SYNC_FENCE && type != EGL_SYNC_REUSABLE_KHR && !native)
        return egl_error(unknown_type_error, "the type of sync is not supported");
    while (egl_next_attrib(&list)) {
        if (!native || list.name != EGL_SYNC_NATIVE_FENCE_FD_ANDROID || list.value != (int)list.value)
            return egl_bad_attribute();
        *file = (int)list.value;
    }
    return type == EGL_SYNC_REUSABLE_KHR || egl_current_in(session) ||
           egl_error(EGL_BAD_MATCH, "no context of the display is current");
}

static bool import_fence(struct egl_sync *sync, int file)
{
    VkResult result = gpu_native_fence_import(sync->object.session->device, file, &sync->native);
    if (result == VK_ERROR_INVALID_EXTERNAL_HANDLE)
        return egl_error(EGL_BAD_ATTRIBUTE, "the descriptor is not that of a sync file");
    if (result != VK_SUCCESS)
        return egl_error(EGL_BAD_ALLOC, "out of memory or descriptors");
    sync->fence = &sync->native->fence;
    return true;
}

static bool set_fence(struct egl_sync *sync)
{
    sync->context = egl_thread.context->gl;
    if (sync->type == EGL_SYNC_FENCE) {
        sync->fence = gles_context_fence(sync->context);
    } else {
        sync->native = gles_context_native_fence(sync->context);
        sync->fence = sync->native ? &sync->native->fence : NULL;
    }
    return sync->fence || egl_out_of_memory();
}

static bool is_imported(const struct egl_sync *sync)
{
    return sync->native && sync->native->imported;
}

static EGLSync create_sync(EGLDisplay dpy, EGLenum type, struct egl_attribs list, EGLint unknown_type_error)
{
    struct egl_session *session = egl_find_session(dpy);
    int file = EGL_NO_NATIVE_FENCE_FD_ANDROID;
    struct egl_sync *sync = session && check_request(session, type, list, unknown_type_error, &file)
                                ? egl_object_create(session, EGL_OBJECT_SYNC_KHR, sizeof(*sync), deinit_sync)
                                : NULL;
    EGLSync handle = EGL_NO_SYNC;
    if (sync) {
        sync->type = type;
        bool ready = type == EGL_SYNC_REUSABLE_KHR ||
                     (file == EGL_NO_NATIVE_FENCE_FD_ANDROID ? set_fence(sync) : import_fence(sync, file));
        handle = egl_publish(&sync->object, ready);
        /* The sync lasts until egl_leave. A call that fails leaves the descriptor with the program. */
        if (!handle && is_imported(sync))
            sync->native->file = -1;
        if (handle && sync->native && !is_imported(sync))
            egl_thread.context->frame_fence = handle;
    }
    egl_leave();
    return handle;
}

EGLSync vkegl_eglCreateSync(EGLDisplay dpy, EGLenum type, const EGLAttrib *attrib_list)
{
    egl_enter();
    return create_sync(dpy, type, WIDE_ATTRIBS(attrib_list), EGL_BAD_PARAMETER);
}

EGLSyncKHR vkegl_eglCreateSyncKHR(EGLDisplay dpy, EGLenum type, const EGLint *attrib_list)
{
    egl_enter();
    return create_sync(dpy, type, NARROW_ATTRIBS(attrib_list), EGL_BAD_ATTRIBUTE);
}

EGLBoolean vkegl_eglDestroySync(EGLDisplay dpy, EGLSync sync)
{
    egl_enter();
    egl_withdraw(egl_find(dpy, sync, EGL_OBJECT_SYNC_KHR));
    return egl_leave();
}

EGLBoolean vkegl_eglDestroySyncKHR(EGLDisplay dpy, EGLSyncKHR sync)
{
    egl_enter();
    egl_withdraw(egl_find(dpy, sync, EGL_OBJECT_SYNC_KHR));
    return egl_leave();
}

/* Gives a fence its place in the queue, if it has none yet. */
static void flush_fence(const struct egl_sync *sync)
{
    if (!gpu_fence_is_flushed(sync->fence))
        gles_context_flush(sync->context);
}

static bool wait_for_fence(struct egl_sync *sync, EGLTime timeout)
{
    if (sync->signaled)
        return true;
    if (timeout || gpu_fence_poll_flushes(sync->fence))
        flush_fence(sync);
    if (!gpu_fence_is_flushed(sync->fence))
        return false;
    egl_unlock();
    bool passed = sync->native
                      ? gpu_native_fence_wait(sync->native, timeout)
                      : gpu_wait(sync->object.session->device, sync->fence->resource.serial, timeout);
    egl_lock();
    sync->signaled |= passed;
    return passed;
}

/* Destroying the sync releases its waiters as a signal does. */
static bool wait_for_signal(const struct egl_sync *sync, EGLTime timeout)
{
    struct timespec end;
    clock_gettime(CLOCK_MONOTONIC, &end);
    bool forever = timeout / NANOSECONDS > INT32_MAX / 2;
    if (!forever) {
        uint64_t nanoseconds = (uint64_t)end.tv_nsec + timeout;
        end.tv_sec += (time_t)(nanoseconds / NANOSECONDS);
        end.tv_nsec = (long)(nanoseconds % NANOSECONDS);
    }
    uint32_t signals = sync->signals;
    while (!sync->signaled && sync->signals == signals && !sync->object.withdrawn) {
        if (forever)
            pthread_cond_wait(egl_changes(), &egl_mutex);
        else if (!timeout || pthread_cond_timedwait(egl_changes(), &egl_mutex, &end) == ETIMEDOUT)
            return false;
    }
    return true;
}

static bool wait_for(struct egl_sync *sync, EGLTime timeout)
{
    egl_ref(sync);
    bool done = sync->fence ? wait_for_fence(sync, timeout) : wait_for_signal(sync, timeout);
    egl_unref(sync);
    return done;
}

static EGLint client_wait(EGLDisplay dpy, EGLSync handle, EGLint flags, EGLTime timeout)
{
    struct egl_sync *sync = find_sync(dpy, handle);
    const struct egl_context *context = egl_thread.context;
    bool flush = sync && flags & EGL_SYNC_FLUSH_COMMANDS_BIT;
    if (flush && sync->context) {
        flush_fence(sync);
    } else if (flush && context) {
        gles_context_flush(context->gl);
        gpu_submit(context->object.session->device);
    }
    EGLint result = !sync                     ? EGL_FALSE
                    : wait_for(sync, timeout) ? EGL_CONDITION_SATISFIED
                                              : EGL_TIMEOUT_EXPIRED;
    egl_leave();
    return result;
}

EGLint vkegl_eglClientWaitSync(EGLDisplay dpy, EGLSync sync, EGLint flags, EGLTime timeout)
{
    egl_enter();
    return client_wait(dpy, sync, flags, timeout);
}

EGLint vkegl_eglClientWaitSyncKHR(EGLDisplay dpy, EGLSyncKHR sync, EGLint flags, EGLTimeKHR timeout)
{
    egl_enter();
    return client_wait(dpy, sync, flags, timeout);
}

/* Earlier work is flushed, so that it does not wait too. */
static void hold_queue(struct egl_sync *sync)
{
    if (gpu_native_fence_wait(sync->native, 0))
        return;
    gles_context_flush(egl_thread.context->gl);
    egl_ref(sync);
    egl_unlock();
    bool held = gpu_native_fence_hold_queue(sync->native);
    egl_lock();
    if (!held && egl_check_device(sync->object.session))
        egl_out_of_memory();
    egl_unref(sync);
}

/* Once a fence has its place in the one queue, it is ahead of whatever is flushed from then on. */
static EGLBoolean server_wait(EGLDisplay dpy, EGLSync handle, EGLint flags)
{
    struct egl_sync *sync = find_sync(dpy, handle);
    if (sync && flags)
        egl_error(EGL_BAD_PARAMETER, "the flags must be 0");
    else if (sync && !egl_current_in(sync->object.session))
        egl_error(EGL_BAD_MATCH, "no context of the display is current");
    else if (sync && !sync->fence)
        wait_for(sync, EGL_FOREVER);
    else if (sync && is_imported(sync))
        hold_queue(sync);
    else if (sync && sync->context != egl_thread.context->gl)
        flush_fence(sync);
    return egl_leave();
}

EGLBoolean vkegl_eglWaitSync(EGLDisplay dpy, EGLSync sync, EGLint flags)
{
    egl_enter();
    return server_wait(dpy, sync, flags);
}

EGLint vkegl_eglWaitSyncKHR(EGLDisplay dpy, EGLSyncKHR sync, EGLint flags)
{
    egl_enter();
    return (EGLint)server_wait(dpy, sync, flags);
}

EGLBoolean vkegl_eglSignalSyncKHR(EGLDisplay dpy, EGLSyncKHR handle, EGLenum mode)
{
    egl_enter();
    struct egl_sync *sync = find_sync(dpy, handle);
    if (sync && sync->type != EGL_SYNC_REUSABLE_KHR) {
        egl_error(EGL_BAD_MATCH, "only a reusable sync can be signalled");
    } else if (sync && mode != EGL_SIGNALED && mode != EGL_UNSIGNALED) {
        egl_error(EGL_BAD_PARAMETER, "the mode must be EGL_SIGNALED or EGL_UNSIGNALED");
    } else if (sync) {
        sync->signaled = mode == EGL_SIGNALED;
        sync->signals += sync->signaled;
        pthread_cond_broadcast(egl_changes());
    }
    return egl_leave();
}

/* A KMS program sets a fence, swaps, and hands the fence's file on with the buffer. It cannot know that the
 * swap had still to copy the frame there. */
bool egl_end_frame_fence(bool copied)
{
    struct egl_context *context = egl_thread.context;
    struct egl_sync *sync = egl_lookup(context->frame_fence, EGL_OBJECT_SYNC_KHR);
    context->frame_fence = EGL_NO_SYNC;
    if (!copied || !sync)
        return true;
    egl_ref(sync);
    egl_unlock();
    bool moved = gpu_native_fence_postpone(sync->native);
    egl_lock();
    egl_unref(sync);
    return moved;
}

/* EGL asks the program to flush first. Other drivers flush when the fence is made, and programs rely on it.
 */
static int copy_file(struct egl_sync *sync)
{
    flush_fence(sync);
    egl_ref(sync);
    egl_unlock();
    bool exported = gpu_native_fence_export(sync->native);
    egl_lock();
    int file = sync->native->file,
        copy = file < 0 ? EGL_NO_NATIVE_FENCE_FD_ANDROID : gpu_copy_descriptor(file);
    if (exported && file < 0)
        egl_error(EGL_BAD_PARAMETER,
                  "the fence has been signalled, and the driver has no file for such a one");
    else if (copy < 0 && egl_check_device(sync->object.session))
        egl_error(EGL_BAD_ALLOC, "out of memory or descriptors");
    egl_unref(sync);
    return copy;
}

EGLint vkegl_eglDupNativeFenceFDANDROID(EGLDisplay dpy, EGLSyncKHR handle)
{
    egl_enter();
    struct egl_sync *sync = find_sync(dpy, handle);
    if (sync && !sync->native)
        egl_error(EGL_BAD_PARAMETER, "the sync is not a native fence");
    int file = sync && sync->native ? copy_file(sync) : EGL_NO_NATIVE_FENCE_FD_ANDROID;
    egl_leave();
    return file;
}

/* 0, with the error set, if there is none. */
static EGLint sync_attribute(EGLDisplay dpy, EGLSync handle, EGLint attribute, const void *output)
{
    struct egl_sync *sync = find_sync(dpy, handle);
    if (!sync || !egl_check_output(output))
        return 0;
    switch (attribute) {
    case EGL_SYNC_TYPE:
        return (EGLint)sync->type;
    case EGL_SYNC_STATUS:
        return wait_for(sync, 0) ? EGL_SIGNALED : EGL_UNSIGNALED;
    case EGL_SYNC_CONDITION:
        if (is_imported(sync))
            return EGL_SYNC_NATIVE_FENCE_SIGNALED_ANDROID;
        return sync->fence ? EGL_SYNC_PRIOR_COMMANDS_COMPLETE
                           : egl_error(EGL_BAD_MATCH, "only a fence has a condition");
    default:
        return egl_bad_attribute();
    }
}

EGLBoolean vkegl_eglGetSyncAttrib(EGLDisplay dpy, EGLSync sync, EGLint attribute, EGLAttrib *value)
{
    egl_enter();
    EGLint result = sync_attribute(dpy, sync, attribute, value);
    if (result)
        *value = result;
    return egl_leave();
}

EGLBoolean vkegl_eglGetSyncAttribKHR(EGLDisplay dpy, EGLSyncKHR sync, EGLint attribute, EGLint *value)
{
    egl_enter();
    EGLint result = sync_attribute(dpy, sync, attribute, value);
    if (result)
        *value = result;
    return egl_leave();
}
