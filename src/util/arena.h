/* Zeroed memory that is released all at once. An arena has no lock, and a zeroed one is empty. */
#pragma once

#include "util/macros.h"

struct arena {
    struct arena_chunk *chunks;
    char *next;
    size_t left;
};

/* NULL when memory runs out. */
void *arena_allocate(struct arena *arena, size_t size);
void arena_free(struct arena *arena);
