/* A hash table from 64-bit keys to pointers that are not NULL. A zeroed one is empty. It has no lock and
 * does not own its values. To walk it, visit the `capacity` slots and skip those with no value. */
#pragma once

#include "util/macros.h"

struct map_slot {
    uint64_t key;
    void *value;
};

struct map {
    struct map_slot *slots;
    uint32_t count, capacity;
};

static inline uint32_t map_home(const struct map *map, uint64_t key)
{
    return (uint32_t)((key * UINT64_C(0x9e3779b97f4a7c15)) >> 32) & (map->capacity - 1);
}

static inline void *map_get(const struct map *map, uint64_t key)
{
    if (!map->count)
        return NULL;
    uint32_t i = map_home(map, key);
    while (map->slots[i].value && map->slots[i].key != key)
        i = (i + 1) & (map->capacity - 1);
    return map->slots[i].value;
}

/* Adds or replaces. False when memory runs out; replacing never fails. */
bool map_put(struct map *map, uint64_t key, void *value);
/* Returns the value that was removed, if any. */
void *map_remove(struct map *map, uint64_t key);
void map_free(struct map *map);

uint64_t hash_bytes(const void *data, size_t size);
