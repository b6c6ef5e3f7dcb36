/* The part of the test layer that holds a slow thing back, so that a test can see what other threads get done
 * meanwhile. */
#pragma once

#include <stdbool.h>

enum hold {
    HOLD_NOTHING,
    HOLD_BACKGROUND, /* every compile in a thread of vkegl's blocks */
    HOLD_GPU,        /* no fence is signalled, and every wait blocks */
    /* These block only the first thread that comes. */
    HOLD_PIPELINE, /* a thread of the program's */
    HOLD_SHADER_MODULE,
    HOLD_PRESENT,
    HOLD_NEW_DEVICE,
    HOLD_MEMORY, /* the test's own: it calls hold_here when a page is touched */
};

#pragma GCC visibility push(default)

void hold_begin(enum hold what);
/* Waits until a thread is held. False if the hold ends first. */
bool hold_wait_for_arrival(void);
void hold_end(void);

bool hold_is_on(enum hold what);
/* Blocks while that is held. */
void hold_here(enum hold what);

#pragma GCC visibility pop
