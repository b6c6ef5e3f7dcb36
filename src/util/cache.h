/* The disk cache, in $XDG_CACHE_HOME/vkegl, which threads and processes share. Whatever goes wrong, a load
 * misses and a store does nothing. */
#pragma once

#include "util/seal.h"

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
bool cache_accepts(size_t size);
/* Returns data for the caller to free, or NULL. */
void *cache_load(enum cache_kind kind, struct digest key, size_t *size);
void cache_store(enum cache_kind kind, const struct cache_entry *entries, size_t count);
