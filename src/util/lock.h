/* A mutex that is free when zeroed and whose uncontended path is inline. It is not recursive. */
#pragma once

#include "util/macros.h"

#include <stdatomic.h>

enum { LOCK_FREE, LOCK_HELD, LOCK_CONTENDED };

struct lock {
    atomic_int state;
};

void lock_wait(struct lock *lock);
void lock_wake(struct lock *lock);

static inline void lock_acquire(struct lock *lock)
{
    int expected = LOCK_FREE;
    if (UNLIKELY(!atomic_compare_exchange_strong_explicit(&lock->state, &expected, LOCK_HELD,
                                                          memory_order_acquire, memory_order_relaxed)))
        lock_wait(lock);
}

/* A plain store costs far less than an exchange. It misses a waiter that arrives between the load and the
 * store, so waiters never sleep for long. */
static inline void lock_release(struct lock *lock)
{
    bool contended = atomic_load_explicit(&lock->state, memory_order_relaxed) == LOCK_CONTENDED;
    atomic_store_explicit(&lock->state, LOCK_FREE, memory_order_release);
    if (UNLIKELY(contended))
        lock_wake(lock);
}
