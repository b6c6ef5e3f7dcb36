/* What stands in for the kernel's objects. All of them can be passed to another process. */
#pragma once

#include <stdbool.h>
#include <stddef.h>

#pragma GCC visibility push(default)

/* Those that make a descriptor return -1 if there is none to be had. */

/* A memfd of a name of its own, and of a fixed size. */
int fake_dma_buf(size_t size);
bool is_fake_dma_buf(int fd);

/* An eventfd that nobody reads. */
int fake_sync_file(bool signalled);
bool is_fake_sync_file(int fd);

/* An opaque semaphore is an eventfd that counts. */
int fake_counter(void);
bool is_fake_counter(int fd);

/* Signals a sync file, or adds one to a counter. */
void signal_fake(int fd);

bool is_readable(int fd);
/* False if it takes so long that a test must have forgotten to signal it. */
bool await_readable(int fd);

#pragma GCC visibility pop
