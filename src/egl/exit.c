/* `exit` runs a driver's static destructors while its threads may still be at work on what was submitted, and
 * lavapipe then crashes. So a thread that has used EGL waits for that work as it ends. It does so in a thread
 * destructor of the C library, because `exit` runs those before any handler, however late the driver
 * registered it. It waits for calls of the program's cache too, which a handler may be about to destroy. */
#include "egl/context.h"

#include <stdlib.h>
#include <unistd.h>

#define PATIENCE_SECONDS 2

/* What C++'s thread_local objects end by. glibc and Bionic have it, and musl does not. */
int __cxa_thread_atexit_impl(void (*destructor)(void *), void *object, void *library) __attribute__((weak));
extern void *__dso_handle __attribute__((visibility("hidden")));

static void wait_for_session(struct egl_session *session)
{
    if (!session)
        return;
    session->references++;
    egl_unlock();
    gpu_wait_at_exit(session->device, PATIENCE_SECONDS * UINT64_C(1000000000));
    blob_cache_wait(&session->device->blobs, PATIENCE_SECONDS);
    egl_lock();
    egl_session_unref(session);
    egl_destroy_ended();
}

/* The child of a fork has none of the driver's threads, and a signal handler may exit with the lock held. */
static void wait_for_all(void *process)
{
    struct timespec deadline;
    clock_gettime(CLOCK_REALTIME, &deadline);
    deadline.tv_sec += PATIENCE_SECONDS;
    if ((intptr_t)process != getpid() || egl_thread.locked_queue ||
        pthread_mutex_timedlock(&egl_mutex, &deadline) != 0)
        return;
    lock_count(1);
    wait_for_session(egl_thread.context ? egl_thread.context->object.session : NULL);
    for (const struct egl_display *display = egl_displays; display; display = display->next)
        wait_for_session(display->session);
    egl_unlock();
}

static void release_thread(void *thread)
{
    (void)thread;
    vkegl_eglReleaseThread();
}

static pid_t handlers_process; /* guarded by egl_mutex until `exit` */

static void wait_in_handler(void)
{
    wait_for_all((void *)(intptr_t)handlers_process);
}

/* Without thread destructors, a handler still runs before those of a driver that was loaded earlier. */
static bool wait_at_exit(void)
{
    if (__cxa_thread_atexit_impl)
        return __cxa_thread_atexit_impl(wait_for_all, (void *)(intptr_t)getpid(), &__dso_handle) == 0;
    if (!handlers_process && atexit(wait_in_handler) != 0)
        return false;
    handlers_process = getpid();
    return true;
}

bool egl_watch_thread(void)
{
    static pthread_key_t key;
    static bool have_key;
    static THREAD_LOCAL bool waits;
    waits = waits || wait_at_exit();
    have_key = have_key || pthread_key_create(&key, release_thread) == 0;
    return (have_key && pthread_setspecific(key, &egl_thread) == 0) || egl_out_of_memory();
}
