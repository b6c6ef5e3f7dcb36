#include "util/arena.h"

#include <stdalign.h>
#include <stdlib.h>
#include <string.h>

enum { FIRST_CHUNK_BYTES = 4096, LAST_CHUNK_BYTES = 65536 };

struct arena_chunk {
    struct arena_chunk *next;
    size_t size;
    max_align_t data[];
};

void *arena_allocate(struct arena *arena, size_t size)
{
    if (size > UINT32_MAX / 2)
        return NULL;
    size = align_up(MAX(size, 1), alignof(max_align_t));
    if (size > arena->left) {
        size_t usual = arena->chunks ? MIN(arena->chunks->size * 2, LAST_CHUNK_BYTES) : FIRST_CHUNK_BYTES;
        struct arena_chunk *chunk = malloc(sizeof(*chunk) + MAX(size, usual));
        if (!chunk)
            return NULL;
        chunk->next = arena->chunks;
        chunk->size = MAX(size, usual);
        *arena = (struct arena){chunk, (char *)chunk->data, chunk->size};
    }
    arena->next += size;
    arena->left -= size;
    return memset(arena->next - size, 0, size);
}

void arena_free(struct arena *arena)
{
    for (struct arena_chunk *chunk = arena->chunks, *next; chunk; chunk = next) {
        next = chunk->next;
        free(chunk);
    }
}
