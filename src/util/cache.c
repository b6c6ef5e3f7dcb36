/* A file is an index and then a ring of sealed data, in which new entries overwrite the oldest. The index is
 * a hash table of buckets, and its first bucket holds the position of the next entry instead.
 *
 * Nothing in the file is trusted. A race, a crash or an overwritten entry breaks a seal, and is a miss. */
#include "util/cache.h"

#include "util/env.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

enum { DEFAULT_MEGABYTES = 128, MAX_MEGABYTES = 4000, INDEX_SHARE = 32, BUCKET_SLOTS = 8, LOCK_TRIES = 20 };

struct slot {
    struct digest key;
    uint64_t position; /* it grows from lap to lap of the ring */
    uint64_t size;     /* without the seal */
};

struct bucket {
    struct slot slots[BUCKET_SLOTS];
};

static char folder_path[PATH_MAX];
static uint64_t index_bytes, ring_bytes; /* 0 when there is no cache */

static void configure(void)
{
    const char *size = env_get("VKEGL_CACHE_SIZE"), *base = env_get("XDG_CACHE_HOME"), *below = "";
    if (!base || *base != '/') {
        base = env_get("HOME");
        below = "/.cache";
    }
    char *end = NULL;
    unsigned long megabytes = size ? strtoul(size, &end, 10) : 0;
    if (!size || *end)
        megabytes = DEFAULT_MEGABYTES;
    if (base && *base == '/' && snprintf(folder_path, PATH_MAX, "%s%s/vkegl", base, below) < PATH_MAX) {
        uint64_t file_bytes = ((uint64_t)MIN(megabytes, MAX_MEGABYTES) << 20) / CACHE_KIND_COUNT;
        index_bytes = file_bytes / INDEX_SHARE;
        ring_bytes = file_bytes - index_bytes;
    }
}

bool cache_enabled(void)
{
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    pthread_once(&once, configure);
    return ring_bytes != 0;
}

size_t cache_largest_entry(const struct blob_cache *blobs)
{
    if (blobs)
        return BLOB_CACHE_LARGEST_ENTRY;
    return cache_enabled() ? (size_t)(ring_bytes / 2) : 0;
}

static bool make_own_folder(void)
{
    char parent[PATH_MAX];
    memcpy(parent, folder_path, sizeof(parent));
    *strrchr(parent, '/') = 0;
    mkdir(parent, 0700);
    mkdir(folder_path, 0700);
    struct stat status;
    return stat(folder_path, &status) == 0 && status.st_uid == geteuid();
}

/* Another user's file is left alone: what it holds would reach the driver unchecked. */
static int open_file(enum cache_kind kind, int mode)
{
    if (!cache_enabled())
        return -1;
    char path[PATH_MAX + 16];
    snprintf(path, sizeof(path), "%s/%s", folder_path, kind == CACHE_PROGRAMS ? "programs" : "pipelines");
    int flags = mode | O_CLOEXEC | O_NOFOLLOW | O_NONBLOCK, file = open(path, flags);
    if (file < 0 && errno == ENOENT && mode == O_RDWR && make_own_folder())
        file = open(path, flags | O_CREAT, 0600);
    if (file < 0)
        return -1;
    struct stat status;
    if (fstat(file, &status) == 0 && S_ISREG(status.st_mode) && status.st_uid == geteuid() &&
        (mode != O_RDWR || (uint64_t)status.st_size <= index_bytes + ring_bytes || ftruncate(file, 0) == 0))
        return file;
    close(file);
    return -1;
}

/* What cannot be read, as past the end of a file that is still short, counts as zeros. */
static void read_at(int file, uint64_t offset, void *data, size_t size)
{
    ssize_t result = pread(file, data, size, (off_t)offset);
    size_t length = (size_t)MAX(result, 0);
    memset((char *)data + length, 0, size - length);
}

static bool write_at(int file, uint64_t offset, const void *data, size_t size)
{
    return pwrite(file, data, size, (off_t)offset) == (ssize_t)size;
}

static uint64_t bucket_offset(struct digest key)
{
    return (1 + key.low % (index_bytes / sizeof(struct bucket) - 1)) * sizeof(struct bucket);
}

static uint64_t data_offset(uint64_t position)
{
    return index_bytes + position % ring_bytes;
}

static void *read_entry(int file, const struct slot *slot, size_t *size)
{
    size_t length = sizeof(struct seal) + (size_t)slot->size;
    char *data = slot->size <= ring_bytes / 2 ? malloc(length) : NULL;
    if (data && slot->size)
        read_at(file, data_offset(slot->position), data, length);
    if (!data || (slot->size && seal_check(slot->key, data, length) != SEAL_INTACT)) {
        free(data);
        return NULL;
    }
    *size = (size_t)slot->size;
    return memmove(data, data + sizeof(struct seal), *size);
}

void *cache_load(const struct blob_cache *blobs, enum cache_kind kind, struct digest key, size_t *size)
{
    if (blobs)
        return blob_cache_load(blobs, key, size);
    int file = open_file(kind, O_RDONLY);
    if (file < 0)
        return NULL;
    struct bucket bucket;
    read_at(file, bucket_offset(key), &bucket, sizeof(bucket));
    size_t i = 0;
    while (i < BUCKET_SLOTS && !digest_equal(bucket.slots[i].key, key))
        i++;
    void *data = i < BUCKET_SLOTS ? read_entry(file, &bucket.slots[i], size) : NULL;
    close(file);
    return data;
}

/* The slot that has the key, or else an empty one, or else the oldest. */
static size_t choose_slot(const struct bucket *bucket, struct digest key, uint64_t now)
{
    size_t chosen = 0;
    uint64_t oldest = 0;
    for (size_t i = 0; i < BUCKET_SLOTS; i++) {
        const struct slot *slot = &bucket->slots[i];
        if (digest_equal(slot->key, key))
            return i;
        uint64_t age = digest_equal(slot->key, (struct digest){0}) ? UINT64_MAX : now - slot->position;
        if (age > oldest) {
            chosen = i;
            oldest = age;
        }
    }
    return chosen;
}

/* Returns the position of the next entry. */
static uint64_t write_entry(int file, uint64_t position, const struct cache_entry *entry)
{
    uint64_t length = entry->size ? sizeof(struct seal) + entry->size : 0;
    if (position % ring_bytes + length > ring_bytes)
        position += ring_bytes - position % ring_bytes;
    struct seal seal = seal_make(entry->key, entry->data, entry->size);
    if (length && (!write_at(file, data_offset(position), &seal, sizeof(seal)) ||
                   !write_at(file, data_offset(position) + sizeof(seal), entry->data, entry->size)))
        return position;
    struct bucket bucket;
    struct slot slot = {entry->key, position, entry->size};
    uint64_t offset = bucket_offset(entry->key);
    read_at(file, offset, &bucket, sizeof(bucket));
    write_at(file, offset + choose_slot(&bucket, entry->key, position) * sizeof(slot), &slot, sizeof(slot));
    return position + length;
}

void cache_store(const struct blob_cache *blobs, enum cache_kind kind, const struct cache_entry *entries,
                 size_t count)
{
    for (size_t i = 0; blobs && i < count; i++)
        blob_cache_store(blobs, entries[i].key, entries[i].data, entries[i].size);
    int file = count && !blobs ? open_file(kind, O_RDWR) : -1;
    if (file < 0)
        return;
    /* The lock only saves entries from being lost, so a process that is stopped with it holds no one up. */
    for (int i = 0; i < LOCK_TRIES && flock(file, LOCK_EX | LOCK_NB) != 0 && errno == EWOULDBLOCK; i++)
        usleep(1000);
    uint64_t position;
    read_at(file, 0, &position, sizeof(position));
    position %= UINT64_MAX / 2;
    for (size_t i = 0; i < count; i++) {
        if (entries[i].size <= cache_largest_entry(NULL))
            position = write_entry(file, position, &entries[i]);
    }
    write_at(file, 0, &position, sizeof(position));
    close(file);
}
