#include "support/blobs.h"

#include "util/macros.h"

#include <stdlib.h>
#include <string.h>

enum { LARGEST_VALUE = 64 * 1024 };

struct blobs blobs = {.mutex = PTHREAD_MUTEX_INITIALIZER};

/* Takes the mutex. Returns the key's blob, or else the first unused one. */
static struct blob *enter(const void *key, long key_size)
{
    if (blobs.before_each_call)
        blobs.before_each_call();
    pthread_mutex_lock(&blobs.mutex);
    struct blob *blob = blobs.items;
    while (blob->value && (blob->key_size != key_size || memcmp(blob->key, key, (size_t)key_size) != 0))
        blob++;
    if (key_size <= 0 || key_size > (long)sizeof(blob->key) ||
        blob == &blobs.items[COUNT_OF(blobs.items) - 1])
        abort();
    return blob;
}

void set_blob(const void *key, long key_size, const void *value, long size)
{
    struct blob *blob = enter(key, key_size);
    char *copy = size > 0 && size <= LARGEST_VALUE ? malloc((size_t)size) : NULL;
    if (copy) {
        blobs.count += !blob->value;
        free(blob->value);
        *blob = (struct blob){.value = memcpy(copy, value, (size_t)size), .key_size = key_size, .size = size};
        memcpy(blob->key, key, (size_t)key_size);
    }
    blobs.sets++;
    pthread_mutex_unlock(&blobs.mutex);
}

long get_blob(const void *key, long key_size, void *value, long room)
{
    const struct blob *blob = enter(key, key_size);
    long size = blob->size;
    if (size > 0 && size <= room)
        memcpy(value, blob->value, (size_t)size);
    blobs.gets++;
    blobs.hits += size != 0;
    pthread_mutex_unlock(&blobs.mutex);
    return size;
}

void empty_blobs(void)
{
    for (size_t i = 0; i < blobs.count; i++)
        free(blobs.items[i].value);
    blobs = (struct blobs){.mutex = PTHREAD_MUTEX_INITIALIZER};
}
