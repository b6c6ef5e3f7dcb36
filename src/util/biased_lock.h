/* A lock that one favoured thread takes with plain loads and stores. Two atomic instructions cost more than
 * all the rest of a simple draw, and most programs make their GL calls from one thread.
 *
 * Any other thread that takes it ends the favour for good, and from then on it is an ordinary lock. That
 * thread pays for the ordering which the favoured one left out, by a barrier on all of the process's threads.
 * It is free, and favours nobody, when zeroed. */
#pragma once

#include "util/lock.h"

struct biased_lock {
    _Atomic(const void *) favoured; /* the address of that thread's `locks_held`, or NULL */
    atomic_int inside;              /* the favoured thread holds it, or is about to look whether it may */
    bool is_biased;                 /* changed only by a thread that has shut all others out */
    bool is_shared;                 /* it favours nobody again; guarded by `lock` */
    struct lock lock;
};

void biased_lock_acquire_slowly(struct biased_lock *lock);
void biased_lock_wake(struct biased_lock *lock);

static inline bool biased_lock_favours_me(const struct biased_lock *lock)
{
    return atomic_load_explicit(&lock->favoured, memory_order_relaxed) == &locks_held;
}

/* Whoever ends the favour either sees this store, or is seen by the load after it. */
static inline bool biased_lock_announce(struct biased_lock *lock, int inside)
{
    atomic_store_explicit(&lock->inside, inside, memory_order_release);
    atomic_signal_fence(memory_order_seq_cst);
    return biased_lock_favours_me(lock);
}

static ALWAYS_INLINE void biased_lock_acquire(struct biased_lock *lock)
{
    if (LIKELY(biased_lock_favours_me(lock))) {
        if (LIKELY(biased_lock_announce(lock, 1))) {
            lock_count(1);
            return;
        }
        biased_lock_announce(lock, 0);
        biased_lock_wake(lock);
    }
    biased_lock_acquire_slowly(lock);
}

static ALWAYS_INLINE void biased_lock_release(struct biased_lock *lock)
{
    if (UNLIKELY(!lock->is_biased)) {
        lock_release(&lock->lock);
        return;
    }
    lock_count(-1);
    if (UNLIKELY(!biased_lock_announce(lock, 0)))
        biased_lock_wake(lock);
}

static inline bool biased_lock_is_held(const struct biased_lock *lock)
{
    return lock->inside || lock_is_held(&lock->lock);
}

/* The caller of these does not hold it. The first does nothing if it is shared or favours another thread. A
 * thread gives the favour up before it ends. */
void biased_lock_favour_me(struct biased_lock *lock);
void biased_lock_give_up_favour(struct biased_lock *lock);
/* Ends the favour for good. Called by the favoured thread, that needs no barrier. */
void biased_lock_share(struct biased_lock *lock);
