/* The locks shut threads out, and wake every one that waits: no wait has a timeout, so a lost wake-up would
 * hang. */
#include "support/runner.h"
#include "util/biased_lock.h"

#include <pthread.h>
#include <sched.h>

enum { THREADS = 3, TURNS = 2000 };

static struct biased_lock lock;
static unsigned counter;

static void *count(void *unused)
{
    for (int i = 0; i < TURNS; i++) {
        biased_lock_acquire(&lock);
        unsigned seen = counter;
        if (i % 500 == 0)
            sched_yield();
        counter = seen + 1;
        biased_lock_release(&lock);
    }
    return unused;
}

TEST(no_count_is_lost_when_the_favour_ends)
{
    for (int round = 0; round < 100; round++) {
        lock = (struct biased_lock){0};
        counter = 0;
        biased_lock_favour_me(&lock);
        assert_true(biased_lock_favours_me(&lock));
        pthread_t threads[THREADS];
        for (int i = 0; i < THREADS; i++)
            assert_int_equal(pthread_create(&threads[i], NULL, count, NULL), 0);
        count(NULL);
        for (int i = 0; i < THREADS; i++)
            pthread_join(threads[i], NULL);
        assert_int_equal(counter, (THREADS + 1) * TURNS);
        biased_lock_favour_me(&lock);
        assert_false(biased_lock_favours_me(&lock));
    }
}

TEST(another_thread_waits_for_the_favoured_one)
{
    lock = (struct biased_lock){0};
    counter = 0;
    biased_lock_favour_me(&lock);
    biased_lock_acquire(&lock);
    pthread_t thread;
    assert_int_equal(pthread_create(&thread, NULL, count, NULL), 0);
    while (biased_lock_favours_me(&lock))
        sched_yield();
    assert_int_equal(counter, 0);
    biased_lock_release(&lock);
    pthread_join(thread, NULL);
    assert_int_equal(counter, TURNS);
}

static void *take_over(void *favoured)
{
    biased_lock_favour_me(&lock);
    *(bool *)favoured = biased_lock_favours_me(&lock);
    count(NULL);
    biased_lock_give_up_favour(&lock);
    return NULL;
}

TEST(a_favour_that_is_given_up_can_go_to_another_thread)
{
    lock = (struct biased_lock){0};
    counter = 0;
    bool favoured = false;
    take_over(&favoured);
    pthread_t thread;
    assert_int_equal(pthread_create(&thread, NULL, take_over, &favoured), 0);
    pthread_join(thread, NULL);
    assert_true(favoured);
    assert_int_equal(counter, 2 * TURNS);
}
