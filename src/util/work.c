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
    struct chore *first_chore, *last_chore;
    struct chore *running; /* for each chore that is, a copy on its thread's stack */
    long threads, max_threads, unfinished, waiting_chores, running_chores;
    long pauses; /* no chore begins meanwhile */
    bool exiting;
} pool = {.mutex = PTHREAD_MUTEX_INITIALIZER};

static bool chore_may_begin(void)
{
    return pool.first_chore && !pool.pauses && pool.running_chores < pool.max_threads - 1;
}

/* False once the thread has been idle for long enough. */
static bool await_work(void)
{
    struct timespec deadline;
    clock_gettime(CLOCK_REALTIME, &deadline);
    deadline.tv_sec += IDLE_SECONDS;
    while (!pool.first && !chore_may_begin() &&
           pthread_cond_timedwait(&pool.arrived, &pool.mutex, &deadline) == 0)
        continue;
    return pool.first || chore_may_begin();
}

static void run_work(void)
{
    struct work *work = pool.first;
    pool.first = work->next;
    pthread_mutex_unlock(&pool.mutex);
    work->run(work);
    pthread_mutex_lock(&pool.mutex);
    if (!--pool.unfinished)
        pthread_cond_broadcast(&pool.drained);
}

/* `before` is the one ahead of it in the queue, or NULL. */
static void run_chore(struct chore *before)
{
    struct chore **link = before ? &before->next : &pool.first_chore, *chore = *link;
    struct chore copy = {.owner = chore->owner, .next = pool.running};
    *link = chore->next;
    if (pool.last_chore == chore)
        pool.last_chore = before;
    pool.running = &copy;
    pool.waiting_chores--;
    pool.running_chores++;
    pthread_mutex_unlock(&pool.mutex);
    chore->run(chore);
    pthread_mutex_lock(&pool.mutex);
    for (link = &pool.running; *link != &copy;)
        link = &(*link)->next;
    *link = copy.next;
    pool.running_chores--;
    pthread_cond_broadcast(&pool.drained);
}

static void *serve(void *unused)
{
    pthread_setname_np(pthread_self(), "vkegl-work");
    pthread_mutex_lock(&pool.mutex);
    while (await_work()) {
        if (pool.first)
            run_work();
        else
            run_chore(NULL);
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

/* Starts a thread if there is more to do than there are threads. False if there is none at all. */
static bool call_thread(void)
{
    long wanted = pool.unfinished + MIN(pool.waiting_chores + pool.running_chores, pool.max_threads - 1);
    if (wanted > pool.threads && pool.threads < pool.max_threads)
        pool.threads += start_thread();
    return pool.threads > 0;
}

static void drain_and_lock(void)
{
    pthread_mutex_lock(&pool.mutex);
    pool.pauses++;
    while (pool.unfinished || pool.running)
        pthread_cond_wait(&pool.drained, &pool.mutex);
}

static void resume_and_unlock(void)
{
    pool.pauses--;
    call_thread();
    pthread_cond_broadcast(&pool.arrived);
    pthread_mutex_unlock(&pool.mutex);
}

static void drain(void)
{
    drain_and_lock();
    pool.exiting = true;
    pthread_mutex_unlock(&pool.mutex);
}

/* The parent's chores are for the parent's devices. */
static void forget_threads_and_unlock(void)
{
    pool.arrived = pool.drained = (pthread_cond_t)PTHREAD_COND_INITIALIZER;
    pool.threads = pool.waiting_chores = pool.pauses = 0;
    pool.first_chore = pool.last_chore = NULL;
    pthread_mutex_unlock(&pool.mutex);
}

static void set_up(void)
{
    long processors = sysconf(_SC_NPROCESSORS_ONLN);
    pthread_mutex_lock(&pool.mutex);
    pool.max_threads = CLAMP(processors, 2, MAX_THREADS);
    forget_threads_and_unlock();
    pthread_atfork(drain_and_lock, resume_and_unlock, forget_threads_and_unlock);
    atexit(drain);
}

static void set_up_and_lock(void)
{
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    pthread_once(&once, set_up);
    pthread_mutex_lock(&pool.mutex);
}

bool work_submit(struct work *work)
{
    set_up_and_lock();
    pool.unfinished++;
    bool served = call_thread();
    if (served) {
        work->next = NULL;
        *(pool.first ? &pool.last->next : &pool.first) = work;
        pool.last = work;
    }
    pool.unfinished -= !served;
    pthread_mutex_unlock(&pool.mutex);
    pthread_cond_signal(&pool.arrived);
    return served;
}

bool chore_submit(struct chore *chore)
{
    static uint64_t submitted;
    set_up_and_lock();
    pool.waiting_chores++;
    bool served = !pool.exiting && call_thread();
    if (served) {
        chore->next = NULL;
        *(pool.first_chore ? &pool.last_chore->next : &pool.first_chore) = chore;
        pool.last_chore = chore;
    }
    pool.waiting_chores -= !served;
    bool wakes = chore_may_begin(), renews = served && !(submitted & (submitted + 1));
    submitted += served;
    pthread_mutex_unlock(&pool.mutex);
    if (wakes)
        pthread_cond_signal(&pool.arrived);
    /* Chores run a driver's code, which sets up exit handlers as it goes, and the newest handler runs first.
     * So ours is put in front again, ever more rarely. */
    if (renews)
        atexit(drain);
    return served;
}

static bool is_running(const void *owner)
{
    const struct chore *chore = pool.running;
    while (chore && chore->owner != owner)
        chore = chore->next;
    return chore != NULL;
}

void chores_finish(const void *owner)
{
    pthread_mutex_lock(&pool.mutex);
    for (;;) {
        struct chore *before = NULL, *chore = pool.first_chore;
        for (; chore && chore->owner != owner; chore = chore->next)
            before = chore;
        if (chore)
            run_chore(before);
        else if (is_running(owner))
            pthread_cond_wait(&pool.drained, &pool.mutex);
        else
            break;
    }
    /* Another owner's may have been kept waiting by those that ran here. */
    if (chore_may_begin() && call_thread())
        pthread_cond_signal(&pool.arrived);
    pthread_mutex_unlock(&pool.mutex);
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
