/* Threads that work in the background for the whole process. They start on demand, end when they have been
 * idle for a while and block every signal. `exit` and `fork` wait for them. All of this is thread safe. */
#pragma once

#include "util/macros.h"

#include <stdatomic.h>

/* The deepest shader needs 8 MB in a build that is not optimised, and sanitizers multiply that. */
enum { WORK_STACK_BYTES = 32 << 20 };

struct work {
    void (*run)(struct work *work); /* it may free the work */
    struct work *next;
};

/* Work starts in the order in which it came, so it may wait for earlier work. False if no thread can be had.
 */
bool work_submit(struct work *work);

/* Work that no call has asked for yet. Chores start in order, when no other work is waiting, and always leave
 * a thread free for that. `exit` and `fork` wait only for those that have begun. The others never run after
 * `exit`, nor in the child, so nothing may wait for a chore that has not begun. */
struct chore {
    void (*run)(struct chore *chore); /* it may free the chore */
    const void *owner;
    struct chore *next;
};

/* False if no thread can be had. */
bool chore_submit(struct chore *chore);
/* Runs the owner's chores that have not begun, in this thread, and waits for the others. */
void chores_finish(const void *owner);

/* A gate that is closed when zeroed, and opens once. Whoever opens it keeps it alive meanwhile. */
struct latch {
    atomic_int state;
};

void latch_open(struct latch *latch);
bool latch_is_open(struct latch *latch);
void latch_wait(struct latch *latch);
