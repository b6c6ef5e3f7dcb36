#include "util/seal.h"

#include <link.h>
#include <pthread.h>
#include <string.h>

#define XXH_INLINE_ALL
#include <xxhash.h>

static struct digest build;

void digest_add(struct digest *digest, const void *data, size_t size)
{
    XXH128_hash_t hash = XXH3_128bits(data, size);
    const uint64_t chain[] = {digest->low, digest->high, hash.low64, hash.high64};
    hash = XXH3_128bits(chain, sizeof(chain));
    *digest = (struct digest){hash.low64, hash.high64};
}

/* The notes of the object that holds this code include the linker's build id. */
static int add_own_notes(struct dl_phdr_info *object, size_t size, void *own_address)
{
    (void)size;
    const ElfW(Phdr) *segments = object->dlpi_phdr, *end = segments + object->dlpi_phnum;
    uintptr_t offset = (uintptr_t)own_address - object->dlpi_addr;
    bool own = false;
    for (const ElfW(Phdr) *segment = segments; segment < end; segment++)
        own |= segment->p_type == PT_LOAD && offset - segment->p_vaddr < segment->p_memsz;
    for (const ElfW(Phdr) *segment = segments; own && segment < end; segment++) {
        if (segment->p_type == PT_NOTE)
            digest_add(&build, (const void *)(object->dlpi_addr + segment->p_vaddr), segment->p_filesz);
    }
    return own;
}

static void identify_build(void)
{
    digest_add(&build, VKEGL_VERSION, sizeof(VKEGL_VERSION));
    dl_iterate_phdr(add_own_notes, &build);
}

struct digest digest_of_build(void)
{
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    pthread_once(&once, identify_build);
    return build;
}

struct seal seal_make(struct digest key, const void *data, size_t size)
{
    struct seal seal = {key, key};
    digest_add(&seal.checksum, data, size);
    return seal;
}

enum seal_state seal_check(struct digest key, const void *sealed, size_t size)
{
    struct seal seal;
    if (size < sizeof(seal))
        return SEAL_DAMAGED;
    memcpy(&seal, sealed, sizeof(seal));
    struct seal expected = seal_make(seal.key, (const char *)sealed + sizeof(seal), size - sizeof(seal));
    if (!digest_equal(seal.checksum, expected.checksum))
        return SEAL_DAMAGED;
    return digest_equal(seal.key, key) ? SEAL_INTACT : SEAL_STALE;
}
