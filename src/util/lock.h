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

static inline void lock_release(struct lock *lock)
{
    if (UNLIKELY(atomic_exchange_explicit(&lock->state, LOCK_FREE, memory_order_release) == LOCK_CONTENDED))
        lock_wake(lock);
}
