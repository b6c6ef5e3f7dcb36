/* A cache that the program keeps, behind the two callbacks of EGL_ANDROID_blob_cache. Thread safe. */
#pragma once

#include "util/seal.h"

#include <stdatomic.h>

/* Android's cache has 2 MB in all, and drops entries at random to make room. */
enum { BLOB_CACHE_LARGEST_ENTRY = 1 << 20 };

struct blob_callbacks {
    void (*set)(const void *key, long key_size, const void *value, long value_size);
    long (*get)(const void *key, long key_size, void *value, long room);
};

/* Zeroed, it has no callbacks. */
struct blob_cache {
    struct blob_callbacks callbacks; /* constant once it is open */
    atomic_bool open;
    uint32_t holds; /* guarded by a lock of blob_cache.c's */
};

/* At most once. It calls neither callback: Android's own caller holds the lock that they take. */
void blob_cache_open(struct blob_cache *cache, struct blob_callbacks callbacks);

/* Whoever may load or store holds the cache meanwhile. Returns it, or NULL if it is not open. */
struct blob_cache *blob_cache_hold(struct blob_cache *cache);
/* Takes NULL too. */
void blob_cache_drop(struct blob_cache *cache);
/* Until nobody holds it, or for so many seconds if that is not 0. */
void blob_cache_wait(struct blob_cache *cache, unsigned seconds);

/* These run the program's code, so the caller holds no lock. The first returns data to free, or NULL. */
void *blob_cache_load(const struct blob_cache *cache, struct digest key, size_t *size);
void blob_cache_store(const struct blob_cache *cache, struct digest key, const void *data, size_t size);
