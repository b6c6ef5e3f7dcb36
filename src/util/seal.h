/* Data that leaves the process and comes back: program binaries and cache files. A seal in front of it says
 * what it was made from, which includes this very build of the library, and shows any damage. */
#pragma once

#include "util/macros.h"

struct digest {
    uint64_t low, high;
};

/* Where every key starts. */
struct digest digest_of_build(void);
void digest_add(struct digest *digest, const void *data, size_t size);

static inline bool digest_equal(struct digest a, struct digest b)
{
    return a.low == b.low && a.high == b.high;
}

struct seal {
    struct digest key, checksum;
};

enum seal_state { SEAL_INTACT, SEAL_STALE, SEAL_DAMAGED };

struct seal seal_make(struct digest key, const void *data, size_t size);
/* `sealed` is a seal and then its data, at any alignment. */
enum seal_state seal_check(struct digest key, const void *sealed, size_t size);
