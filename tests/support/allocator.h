/* Watches and fails the allocations of vkegl's core library, and nobody else's. */
#pragma once

#include "layer/layer.h"

struct allocator {
    struct fault fault;
    atomic_long live_blocks, live_bytes; /* of what was allocated since wrap_allocator */
};

extern struct allocator allocator;

/* Redirects the library's imports. It may be called again. */
void wrap_allocator(void);
/* Fails the test unless no more than that many blocks are live, once the compiler's threads have let go. */
void assert_live_blocks(long most);
