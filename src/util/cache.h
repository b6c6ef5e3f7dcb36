/* The disk cache: one sealed file for each key, in $XDG_CACHE_HOME/vkegl. Threads and processes share it
 * without a lock. Whatever goes wrong, a load misses and a store does nothing. */
#pragma once

#include "util/seal.h"

/* The first call of any of these reads the environment, so it should not come from a background thread. */
bool cache_enabled(void);
/* Returns data for the caller to free, or NULL. */
void *cache_load(struct digest key, size_t *size);
bool cache_accepts(size_t size);
/* May take a while, when it has to make room. */
void cache_store(struct digest key, const void *data, size_t size);

/* Keys with no data, far cheaper than a file each. They share one table, where a new one may displace an old.
 */
bool cache_has_mark(struct digest key);
bool cache_mark(const struct digest *keys, size_t count);
