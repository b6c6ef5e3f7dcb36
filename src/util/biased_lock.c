#include "util/biased_lock.h"

#include <errno.h>
#include <linux/futex.h>
#include <linux/membarrier.h>
#include <sys/syscall.h>
#include <time.h>
#include <unistd.h>

/* Nothing asks the kernel for this before it is needed, as a sandbox may not like the call. */
static void barrier_on_all_threads(void)
{
    if (syscall(SYS_membarrier, MEMBARRIER_CMD_REGISTER_PRIVATE_EXPEDITED, 0, 0) == 0 &&
        syscall(SYS_membarrier, MEMBARRIER_CMD_PRIVATE_EXPEDITED, 0, 0) == 0)
        return;
    /* Linux before 4.14. A processor's pending stores are out within microseconds, and at the latest when the
     * scheduler's clock interrupts it, which it does at least every 10 ms. */
    struct timespec left = {.tv_nsec = 20000000};
    while (nanosleep(&left, &left) != 0 && errno == EINTR)
        continue;
}

/* Under `lock`. */
static void end_favour(struct biased_lock *lock)
{
    if (!lock->favoured)
        return;
    bool mine = biased_lock_favours_me(lock);
    lock->favoured = NULL;
    if (!mine) {
        barrier_on_all_threads();
        while (atomic_load_explicit(&lock->inside, memory_order_acquire))
            syscall(SYS_futex, &lock->inside, FUTEX_WAIT_PRIVATE, 1, NULL, NULL, 0);
        lock->is_shared = true;
    }
    lock->is_biased = false;
}

void biased_lock_acquire_slowly(struct biased_lock *lock)
{
    lock_acquire(&lock->lock);
    if (UNLIKELY(lock->favoured))
        end_favour(lock);
}

void biased_lock_wake(struct biased_lock *lock)
{
    syscall(SYS_futex, &lock->inside, FUTEX_WAKE_PRIVATE, 1, NULL, NULL, 0);
}

void biased_lock_favour_me(struct biased_lock *lock)
{
    lock_acquire(&lock->lock);
    if (!lock->is_shared && !lock->favoured) {
        lock->is_biased = true;
        lock->favoured = &locks_held;
    }
    lock_release(&lock->lock);
}

void biased_lock_give_up_favour(struct biased_lock *lock)
{
    lock_acquire(&lock->lock);
    if (biased_lock_favours_me(lock))
        end_favour(lock);
    lock_release(&lock->lock);
}

void biased_lock_share(struct biased_lock *lock)
{
    lock_acquire(&lock->lock);
    end_favour(lock);
    lock->is_shared = true;
    lock_release(&lock->lock);
}
