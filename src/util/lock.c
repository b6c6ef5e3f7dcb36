#include "util/lock.h"

#include <linux/futex.h>
#include <sys/syscall.h>
#include <unistd.h>

enum { FIRST_NAP = 50000, LONGEST_NAP = 4000000 }; /* nanoseconds */

void lock_wait(struct lock *lock)
{
    /* SYS_futex takes two longs. That is not a struct timespec on a 32-bit system with a 64-bit time_t. */
    struct {
        long seconds, nanoseconds;
    } nap = {0, FIRST_NAP};
    while (atomic_exchange_explicit(&lock->state, LOCK_CONTENDED, memory_order_acquire) != LOCK_FREE) {
        syscall(SYS_futex, &lock->state, FUTEX_WAIT_PRIVATE, LOCK_CONTENDED, &nap, NULL, 0);
        nap.nanoseconds = MIN(nap.nanoseconds * 2, LONGEST_NAP);
    }
}

void lock_wake(struct lock *lock)
{
    syscall(SYS_futex, &lock->state, FUTEX_WAKE_PRIVATE, 1, NULL, NULL, 0);
}
