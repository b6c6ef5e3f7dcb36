/* A second thread that must get its calls done while the test's own thread is held in a slow one.
 *
 *     begin_slow_call(HOLD_GPU, NULL);
 *     glFinish();
 *     end_slow_call();
 *
 * Only the bystander ends the hold. So if it has to wait for the slow call, the test never ends; no time is
 * measured. */
#pragma once

#include "layer/hold.h"
#include "support/harness.h"

/* The bystander shares objects with `fixture.context`. It draws, uploads, flushes and makes EGL calls, and
 * then calls `also`, unless that is NULL. */
void begin_slow_call(enum hold what, void (*also)(void));
/* Fails the test unless the thread was held and the bystander's calls were right. */
void end_slow_call(void);

/* Memory, filled with a 32-bit value, whose middle page holds the thread that first touches it under
 * HOLD_MEMORY. It lasts until the next call. */
void *slow_memory(size_t size, uint32_t filling);
