#include "layer/hold.h"

#include <pthread.h>
#include <stdatomic.h>

static pthread_mutex_t mutex = PTHREAD_MUTEX_INITIALIZER;
static pthread_cond_t changed = PTHREAD_COND_INITIALIZER;
static _Atomic enum hold held;
static bool arrived;

static void set_hold(enum hold what)
{
    pthread_mutex_lock(&mutex);
    held = what;
    arrived = false;
    pthread_cond_broadcast(&changed);
    pthread_mutex_unlock(&mutex);
}

void hold_begin(enum hold what)
{
    set_hold(what);
}

void hold_end(void)
{
    set_hold(HOLD_NOTHING);
}

bool hold_wait_for_arrival(void)
{
    pthread_mutex_lock(&mutex);
    while (held && !arrived)
        pthread_cond_wait(&changed, &mutex);
    bool result = arrived;
    pthread_mutex_unlock(&mutex);
    return result;
}

/* Relaxed, so that it orders nothing in the eyes of ThreadSanitizer. */
bool hold_is_on(enum hold what)
{
    return atomic_load_explicit(&held, memory_order_relaxed) == what;
}

void hold_here(enum hold what)
{
    if (!hold_is_on(what))
        return;
    pthread_mutex_lock(&mutex);
    if (held == what && (!arrived || what <= HOLD_GPU)) {
        arrived = true;
        pthread_cond_broadcast(&changed);
        while (held == what)
            pthread_cond_wait(&changed, &mutex);
    }
    pthread_mutex_unlock(&mutex);
}
