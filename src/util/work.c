#include "util/work.h"

#include <limits.h>
#include <linux/futex.h>
#include <pthread.h>
#include <signal.h>
#include <stdlib.h>
#include <sys/syscall.h>
#include <time.h>
#include <unistd.h>

enum { MAX_THREADS = 8, IDLE_SECONDS = 2 };

static struct {
    pthread_mutex_t mutex; /* guards all the rest */
    pthread_cond_t arrived, drained;
    struct work *first, *last;
    long threads, max_threads, unfinished;
} pool = {.mutex = PTHREAD_MUTEX_INITIALIZER};

static struct work *take_work(void)
{
    struct timespec deadline;
    clock_gettime(CLOCK_REALTIME, &deadline);
    deadline.tv_sec += IDLE_SECONDS;
    while (!pool.first && pthread_cond_timedwait(&pool.arrived, &pool.mutex, &deadline) == 0)
        continue;
    struct work *work = pool.first;
    if (work)
        pool.first = work->next;
    return work;
}

static void *serve(void *unused)
{
    pthread_setname_np(pthread_self(), "vkegl-work");
    pthread_mutex_lock(&pool.mutex);
    for (struct work *work; (work = take_work());) {
        pthread_mutex_unlock(&pool.mutex);
        work->run(work);
        pthread_mutex_lock(&pool.mutex);
        if (!--pool.unfinished)
            pthread_cond_broadcast(&pool.drained);
    }
    pool.threads--;
    pthread_mutex_unlock(&pool.mutex);
    return unused;
}

static bool start_thread(void)
{
    pthread_attr_t attributes;
    if (pthread_attr_init(&attributes) != 0)
        return false;
    sigset_t all, saved;
    sigfillset(&all);
    pthread_sigmask(SIG_SETMASK, &all, &saved);
    pthread_t thread;
    bool started = pthread_attr_setstacksize(&attributes, WORK_STACK_BYTES) == 0 &&
                   pthread_attr_setdetachstate(&attributes, PTHREAD_CREATE_DETACHED) == 0 &&
                   pthread_create(&thread, &attributes, serve, NULL) == 0;
    pthread_sigmask(SIG_SETMASK, &saved, NULL);
    pthread_attr_destroy(&attributes);
    return started;
}

static void drain_and_lock(void)
{
    pthread_mutex_lock(&pool.mutex);
    while (pool.unfinished)
        pthread_cond_wait(&pool.drained, &pool.mutex);
}

static void unlock(void)
{
    pthread_mutex_unlock(&pool.mutex);
}

static void drain(void)
{
    drain_and_lock();
    unlock();
}

static void forget_threads_and_unlock(void)
{
    pool.arrived = pool.drained = (pthread_cond_t)PTHREAD_COND_INITIALIZER;
    pool.threads = 0;
    unlock();
}

static void set_up(void)
{
    long processors = sysconf(_SC_NPROCESSORS_ONLN);
    pthread_mutex_lock(&pool.mutex);
    pool.max_threads = CLAMP(processors, 2, MAX_THREADS);
    forget_threads_and_unlock();
    pthread_atfork(drain_and_lock, unlock, forget_threads_and_unlock);
    atexit(drain);
}

bool work_submit(struct work *work)
{
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    pthread_once(&once, set_up);
    pthread_mutex_lock(&pool.mutex);
    if (pool.unfinished >= pool.threads && pool.threads < pool.max_threads)
        pool.threads += start_thread();
    bool served = pool.threads > 0;
    if (served) {
        work->next = NULL;
        *(pool.first ? &pool.last->next : &pool.first) = work;
        pool.last = work;
        pool.unfinished++;
    }
    pthread_mutex_unlock(&pool.mutex);
    pthread_cond_signal(&pool.arrived);
    return served;
}

enum { LATCH_CLOSED, LATCH_AWAITED, LATCH_OPEN };

void latch_open(struct latch *latch)
{
    if (atomic_exchange(&latch->state, LATCH_OPEN) == LATCH_AWAITED)
        syscall(SYS_futex, &latch->state, FUTEX_WAKE_PRIVATE, INT_MAX, NULL, NULL, 0);
}

bool latch_is_open(struct latch *latch)
{
    return atomic_load(&latch->state) == LATCH_OPEN;
}

void latch_wait(struct latch *latch)
{
    atomic_compare_exchange_strong(&latch->state, &(int){LATCH_CLOSED}, LATCH_AWAITED);
    while (!latch_is_open(latch))
        syscall(SYS_futex, &latch->state, FUTEX_WAIT_PRIVATE, LATCH_AWAITED, NULL, NULL, 0);
}
