/* A mutex that is free when zeroed and whose uncontended path is inline. It is not recursive. */
#pragma once

#include "util/assertion.h"

#include <stdatomic.h>

enum { LOCK_FREE, LOCK_HELD, LOCK_CONTENDED };

struct lock {
    atomic_int state;
};

/* How many locks the thread holds. Only development builds count, to assert that slow work holds none. */
extern THREAD_LOCAL int locks_held;

static inline void lock_count(int change)
{
#ifdef VKEGL_ASSERTIONS
    locks_held += change;
#else
    (void)change;
#endif
}

void lock_wait(struct lock *lock);
void lock_wake(struct lock *lock);

static inline void lock_acquire(struct lock *lock)
{
    int expected = LOCK_FREE;
    if (UNLIKELY(!atomic_compare_exchange_strong_explicit(&lock->state, &expected, LOCK_HELD,
                                                          memory_order_acquire, memory_order_relaxed)))
        lock_wait(lock);
    lock_count(1);
}

static inline void lock_release(struct lock *lock)
{
    ASSERT(lock->state != LOCK_FREE);
    lock_count(-1);
    if (UNLIKELY(atomic_exchange_explicit(&lock->state, LOCK_FREE, memory_order_release) == LOCK_CONTENDED))
        lock_wake(lock);
}

/* By any thread. */
static inline bool lock_is_held(const struct lock *lock)
{
    return lock->state != LOCK_FREE;
}
