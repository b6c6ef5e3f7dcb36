/* The input is a cache file, and its start is also the tally and the marks. It loads only if its seal holds,
 * and a store repairs it. The cache is the one that XDG_CACHE_HOME names, which tools/fuzz points at a
 * scratch folder. */
#include "util/cache.h"
#include "fuzz/fuzz.h"

#include <stdio.h>

static void plant(const char *name, const uint8_t *data, size_t size)
{
    char path[4096];
    snprintf(path, sizeof(path), "%s/vkegl/%s", getenv("XDG_CACHE_HOME"), name);
    FILE *file = fopen(path, "wb");
    REQUIRE(file && fwrite(data, 1, size, file) == size && fclose(file) == 0);
}

static bool loads_as(struct digest key, const uint8_t *data, size_t size)
{
    size_t loaded_size;
    void *loaded = cache_load(key, &loaded_size);
    if (!loaded)
        return false;
    REQUIRE(loaded_size == size && memcmp(loaded, data, size) == 0);
    glsl_program_is_sound(loaded, size);
    free(loaded);
    return true;
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    REQUIRE(getenv("XDG_CACHE_HOME"));
    struct seal seal = {0};
    size_t header = MIN(size, sizeof(seal));
    memcpy(&seal, data, header);
    cache_store(seal.key, "", 0);

    char name[33];
    snprintf(name, sizeof(name), "%016jx%016jx", (uintmax_t)seal.key.high, (uintmax_t)seal.key.low);
    plant(name, data, size);
    plant("tally", data, size % 300);
    REQUIRE(loads_as(seal.key, data + header, size - header) ==
            (seal_check(seal.key, data, size) == SEAL_INTACT));
    cache_store(seal.key, data + header, size - header);
    REQUIRE(loads_as(seal.key, data + header, size - header));

    plant("marks", data, size);
    cache_has_mark(seal.checksum);
    REQUIRE(cache_mark(&seal.key, 1) && cache_has_mark(seal.key));
    return 0;
}
