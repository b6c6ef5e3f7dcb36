/* An entry is a header and then its data, cut into pieces that are a value each. Nothing that comes back is
 * trusted: a piece that is missing, damaged or left from an earlier store breaks the seal, and is a miss. */
#include "util/blob_cache.h"

#include "util/lock.h"

#include <pthread.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

/* Android drops a larger value without a word. */
enum { PIECE_BYTES = 64 << 10 };

struct header {
    uint64_t size; /* of the data */
    struct seal seal;
};

struct piece_key {
    struct digest entry;
    uint64_t index;
};

/* One for all caches, so that a cache can be freed as soon as its last hold is gone. */
static pthread_mutex_t holds_mutex = PTHREAD_MUTEX_INITIALIZER;
static pthread_cond_t dropped = PTHREAD_COND_INITIALIZER;

void blob_cache_open(struct blob_cache *cache, struct blob_callbacks callbacks)
{
    ASSERT(!cache->open);
    cache->callbacks = callbacks;
    cache->open = true;
}

struct blob_cache *blob_cache_hold(struct blob_cache *cache)
{
    if (!cache || !cache->open)
        return NULL;
    pthread_mutex_lock(&holds_mutex);
    cache->holds++;
    pthread_mutex_unlock(&holds_mutex);
    return cache;
}

void blob_cache_drop(struct blob_cache *cache)
{
    if (!cache)
        return;
    pthread_mutex_lock(&holds_mutex);
    if (!--cache->holds)
        pthread_cond_broadcast(&dropped);
    pthread_mutex_unlock(&holds_mutex);
}

void blob_cache_wait(struct blob_cache *cache, unsigned seconds)
{
    if (!cache->open)
        return;
    struct timespec deadline;
    clock_gettime(CLOCK_REALTIME, &deadline);
    deadline.tv_sec += seconds;
    pthread_mutex_lock(&holds_mutex);
    for (int error = 0; cache->holds && !error;)
        error = seconds ? pthread_cond_timedwait(&dropped, &holds_mutex, &deadline)
                        : pthread_cond_wait(&dropped, &holds_mutex);
    pthread_mutex_unlock(&holds_mutex);
}

/* The piece's size, or 0 if it is missing or did not fit. */
static size_t get_piece(const struct blob_cache *cache, struct digest key, size_t offset, char *entry,
                        size_t room)
{
    struct piece_key name = {key, offset / PIECE_BYTES};
    long size = cache->callbacks.get(&name, sizeof(name), entry + offset, (long)room);
    return size > 0 && (size_t)size <= room ? (size_t)size : 0;
}

/* The whole entry's size, or 0 if that is not a first piece. */
static size_t measure_entry(const char *first_piece, size_t length)
{
    struct header header;
    if (length < sizeof(header))
        return 0;
    memcpy(&header, first_piece, sizeof(header));
    size_t total = sizeof(header) + (size_t)header.size;
    return header.size <= BLOB_CACHE_LARGEST_ENTRY && length == MIN(total, PIECE_BYTES) ? total : 0;
}

static bool get_later_pieces(const struct blob_cache *cache, struct digest key, char *entry, size_t total)
{
    for (size_t offset = PIECE_BYTES; offset < total; offset += PIECE_BYTES) {
        size_t length = MIN(total - offset, PIECE_BYTES);
        if (get_piece(cache, key, offset, entry, length) != length)
            return false;
    }
    return true;
}

void *blob_cache_load(const struct blob_cache *cache, struct digest key, size_t *size)
{
    ASSERT(!locks_held);
    char *first = malloc(PIECE_BYTES);
    size_t total = first ? measure_entry(first, get_piece(cache, key, 0, first, PIECE_BYTES)) : 0;
    char *entry = total ? realloc(first, total) : NULL;
    if (!entry) {
        free(first);
        return NULL;
    }
    const size_t sealed = offsetof(struct header, seal);
    if (!get_later_pieces(cache, key, entry, total) ||
        seal_check(key, entry + sealed, total - sealed) != SEAL_INTACT) {
        free(entry);
        return NULL;
    }
    *size = total - sizeof(struct header);
    return memmove(entry, entry + sizeof(struct header), *size);
}

void blob_cache_store(const struct blob_cache *cache, struct digest key, const void *data, size_t size)
{
    ASSERT(!locks_held);
    size_t total = sizeof(struct header) + size;
    char *entry = size <= BLOB_CACHE_LARGEST_ENTRY ? malloc(total) : NULL;
    if (!entry)
        return;
    struct header header = {size, seal_make(key, data, size)};
    memcpy(entry, &header, sizeof(header));
    if (size)
        memcpy(entry + sizeof(header), data, size);
    for (size_t offset = 0; offset < total; offset += PIECE_BYTES) {
        struct piece_key name = {key, offset / PIECE_BYTES};
        cache->callbacks.set(&name, sizeof(name), entry + offset, (long)MIN(total - offset, PIECE_BYTES));
    }
    free(entry);
}
