/* The disk cache, in $XDG_CACHE_HOME/vkegl, which threads and processes share. Whatever goes wrong, a load
 * misses and a store does nothing. `blobs` is NULL, or a cache of the program's that the caller holds, which
 * then takes the disk's place. */
#pragma once

#include "util/blob_cache.h"

/* Each has a file and a share of the size, so that large pipeline caches do not push programs out. */
enum cache_kind { CACHE_PROGRAMS, CACHE_PIPELINES, CACHE_KIND_COUNT };

/* One with no data is a mark: all it says is that its key was stored. */
struct cache_entry {
    struct digest key;
    const void *data;
    size_t size;
};

/* The first call of any of these reads the environment, so it should not come from a background thread. */
bool cache_enabled(void);
/* The most data that an entry can have; 0 if there is no cache. */
size_t cache_largest_entry(const struct blob_cache *blobs);
/* Returns data for the caller to free, or NULL. */
void *cache_load(const struct blob_cache *blobs, enum cache_kind kind, struct digest key, size_t *size);
void cache_store(const struct blob_cache *blobs, enum cache_kind kind, const struct cache_entry *entries,
                 size_t count);
