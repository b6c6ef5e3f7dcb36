/* The input is a cache file. Whatever it holds, loads are safe and a store can be loaded again. The cache is
 * the one that XDG_CACHE_HOME names, which tools/fuzz points at a scratch folder. */
#include "util/cache.h"
#include "fuzz/fuzz.h"

#include <stdio.h>

enum { SLOT_BYTES = 32, MAX_LOADS = 12 };

static void plant(const uint8_t *data, size_t size)
{
    char path[4096];
    REQUIRE(getenv("XDG_CACHE_HOME"));
    snprintf(path, sizeof(path), "%s/vkegl/programs", getenv("XDG_CACHE_HOME"));
    cache_store(NULL, CACHE_PROGRAMS, &(struct cache_entry){.key = {1, 1}}, 1);
    FILE *file = fopen(path, "wb");
    REQUIRE(file && fwrite(data, 1, size, file) == size && fclose(file) == 0);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    plant(data, size);
    struct digest key = {1, 2};
    size_t length;
    for (size_t at = 0, loads = 0; at + SLOT_BYTES <= size && loads < MAX_LOADS; at += SLOT_BYTES) {
        if (!data[at])
            continue;
        memcpy(&key, data + at, sizeof(key));
        void *loaded = cache_load(NULL, CACHE_PROGRAMS, key, &length);
        if (loaded)
            glsl_program_is_sound(loaded, length);
        free(loaded);
        loads++;
    }
    cache_store(NULL, CACHE_PROGRAMS, &(struct cache_entry){key, data, size}, 1);
    void *loaded = cache_load(NULL, CACHE_PROGRAMS, key, &length);
    REQUIRE(loaded && length == size && memcmp(loaded, data, size) == 0);
    free(loaded);
    return 0;
}
