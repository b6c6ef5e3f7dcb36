#include "util/cache.h"

#include "util/array.h"
#include "util/env.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <limits.h>
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <sys/syscall.h>
#include <sys/uio.h>
#include <unistd.h>

enum {
    DEFAULT_MEGABYTES = 128,
    MAX_MEGABYTES = 1 << 16,
    BLOCK_BYTES = 4096,
    KEY_DIGITS = 32,
    NAME_BYTES = 48
};

#define OPEN_FLAGS (O_CLOEXEC | O_NOFOLLOW | O_NONBLOCK)

/* The length of this file is the number of blocks in use. Appending is atomic, so processes need no lock. */
static const char tally_name[] = "tally";
static const char marks_name[] = "marks";

static char folder_path[PATH_MAX];
static uint64_t mark_blocks, max_blocks; /* for the marks and for files; 0 when there is no cache */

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
        uint64_t blocks = MIN(megabytes, MAX_MEGABYTES) * ((1 << 20) / BLOCK_BYTES);
        mark_blocks = blocks / 128;
        max_blocks = blocks - mark_blocks;
    }
}

bool cache_enabled(void)
{
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    pthread_once(&once, configure);
    return max_blocks != 0;
}

static uint64_t blocks_of(uint64_t bytes)
{
    return align_up(MAX(bytes, 1), BLOCK_BYTES) / BLOCK_BYTES;
}

static bool fits(uint64_t file_bytes)
{
    return blocks_of(file_bytes) <= max_blocks / 4;
}

bool cache_accepts(size_t size)
{
    return cache_enabled() && fits(sizeof(struct seal) + (uint64_t)size);
}

static void make_folder(void)
{
    char parent[PATH_MAX];
    memcpy(parent, folder_path, sizeof(parent));
    *strrchr(parent, '/') = 0;
    mkdir(parent, 0700);
    mkdir(folder_path, 0700);
}

/* Another user's files are left alone: what they hold would reach the driver unchecked. */
static int keep_if_own(int file, struct stat *status)
{
    if (file < 0 || (fstat(file, status) == 0 && status->st_uid == geteuid()))
        return file;
    close(file);
    return -1;
}

static int open_folder(void)
{
    int folder = open(folder_path, O_RDONLY | O_DIRECTORY | O_CLOEXEC);
    if (folder < 0 && errno == ENOENT) {
        make_folder();
        folder = open(folder_path, O_RDONLY | O_DIRECTORY | O_CLOEXEC);
    }
    return keep_if_own(folder, &(struct stat){0});
}

static int open_to_read(const char *name, struct stat *status)
{
    char path[PATH_MAX + NAME_BYTES];
    if (!cache_enabled())
        return -1;
    snprintf(path, sizeof(path), "%s/%s", folder_path, name);
    return keep_if_own(open(path, O_RDONLY | OPEN_FLAGS), status);
}

static void name_file(struct digest key, char name[NAME_BYTES])
{
    snprintf(name, NAME_BYTES, "%016" PRIx64 "%016" PRIx64, key.high, key.low);
}

static void *read_sealed(int file, size_t length, struct digest key, size_t *size)
{
    char *data = malloc(length + 1);
    if (!data || read(file, data, length) != (ssize_t)length ||
        seal_check(key, data, length) != SEAL_INTACT) {
        free(data);
        return NULL;
    }
    *size = length - sizeof(struct seal);
    return memmove(data, data + sizeof(struct seal), *size);
}

void *cache_load(struct digest key, size_t *size)
{
    char name[NAME_BYTES];
    struct stat status;
    name_file(key, name);
    int file = open_to_read(name, &status);
    if (file < 0)
        return NULL;
    void *data = fits((uint64_t)status.st_size) ? read_sealed(file, (size_t)status.st_size, key, size) : NULL;
    close(file);
    return data;
}

/* ---- Marks. A slot holds a whole key, so one that is torn or damaged matches none. ---- */

static off_t mark_offset(struct digest key)
{
    return (off_t)(key.low % (mark_blocks * BLOCK_BYTES / sizeof(key)) * sizeof(key));
}

bool cache_has_mark(struct digest key)
{
    int file = open_to_read(marks_name, &(struct stat){0});
    if (file < 0)
        return false;
    struct digest found;
    bool marked =
        pread(file, &found, sizeof(found), mark_offset(key)) == sizeof(found) && digest_equal(found, key);
    close(file);
    return marked;
}

bool cache_mark(const struct digest *keys, size_t count)
{
    int folder = count && cache_enabled() ? open_folder() : -1;
    if (folder < 0)
        return false;
    int file = openat(folder, marks_name, O_WRONLY | O_CREAT | OPEN_FLAGS, 0600);
    close(folder);
    if (file < 0)
        return false;
    bool marked = true;
    for (size_t i = 0; i < count; i++)
        marked &= pwrite(file, &keys[i], sizeof(keys[i]), mark_offset(keys[i])) == sizeof(keys[i]);
    close(file);
    return marked;
}

/* ---- Making room ---- */

struct entry {
    char name[NAME_BYTES];
    int64_t used; /* milliseconds */
    uint64_t blocks;
};

static int64_t milliseconds(struct timespec time)
{
    return (int64_t)((uint64_t)time.tv_sec * 1000 + (uint64_t)time.tv_nsec / 1000000);
}

static int compare_use(const void *a, const void *b)
{
    int64_t first = ((const struct entry *)a)->used, second = ((const struct entry *)b)->used;
    return (first > second) - (first < second);
}

/* False for a file that is not ours. */
static bool describe_entry(int folder, const char *name, struct entry *entry)
{
    struct stat status;
    size_t length = strlen(name);
    if (strspn(name, "0123456789abcdef") != KEY_DIGITS || length >= NAME_BYTES ||
        fstatat(folder, name, &status, AT_SYMLINK_NOFOLLOW) != 0)
        return false;
    memcpy(entry->name, name, length + 1);
    entry->used = MAX(milliseconds(status.st_atim), milliseconds(status.st_mtim));
    entry->blocks = blocks_of((uint64_t)status.st_size);
    return true;
}

/* Deletes what has gone unused the longest, down to `goal`. Returns the blocks that are left. */
static uint64_t evict(int folder, uint64_t goal)
{
    DIR *listing = opendir(folder_path);
    if (!listing)
        return max_blocks;
    ARRAY_OF(struct entry) entries = {0};
    uint64_t blocks = 0;
    struct entry entry;
    for (const struct dirent *found; (found = readdir(listing));) {
        if (describe_entry(folder, found->d_name, &entry) && ARRAY_PUSH(&entries, entry))
            blocks += entry.blocks;
    }
    closedir(listing);
    if (entries.count)
        qsort(entries.items, entries.count, sizeof(entry), compare_use);
    for (size_t i = 0; i < entries.count && blocks > goal; i++) {
        if (unlinkat(folder, entries.items[i].name, 0) == 0 || errno == ENOENT)
            blocks -= entries.items[i].blocks;
    }
    free(entries.items);
    return blocks;
}

static bool append_zeros(int tally, uint64_t count)
{
    static const char zeros[256];
    for (size_t part; count; count -= part) {
        part = MIN(count, sizeof(zeros));
        if (write(tally, zeros, part) != (ssize_t)part)
            return false;
    }
    return true;
}

static bool reserve(int folder, uint64_t blocks)
{
    int tally = openat(folder, tally_name, O_WRONLY | O_APPEND | O_CREAT | OPEN_FLAGS, 0600);
    if (tally < 0)
        return false;
    off_t used = append_zeros(tally, blocks) ? lseek(tally, 0, SEEK_CUR) : -1;
    bool reserved = used >= 0;
    /* A tally that was empty may have been lost, so the files are counted then too. */
    if (reserved && ((uint64_t)used > max_blocks || (uint64_t)used == blocks)) {
        uint64_t total = evict(folder, max_blocks / 4 * 3 - blocks) + blocks;
        reserved = ftruncate(tally, (off_t)total) == 0 && total <= max_blocks;
    }
    close(tally);
    return reserved;
}

/* Readers see the old file or the whole new one. After a crash, the seal shows what did not reach the disk.
 */
static void replace_file(int folder, struct digest key, const void *data, size_t size)
{
    char name[NAME_BYTES], draft[NAME_BYTES];
    name_file(key, name);
    snprintf(draft, sizeof(draft), "%.32s.%x", name, (unsigned)syscall(SYS_gettid));
    int file = openat(folder, draft, O_WRONLY | O_CREAT | O_EXCL | OPEN_FLAGS, 0600);
    if (file < 0)
        return;
    struct seal seal = seal_make(key, data, size);
    const struct iovec parts[] = {{&seal, sizeof(seal)}, {(void *)data, size}};
    bool written = writev(file, parts, COUNT_OF(parts)) == (ssize_t)(sizeof(seal) + size);
    if (close(file) != 0 || !written || renameat(folder, draft, folder, name) != 0)
        unlinkat(folder, draft, 0);
}

void cache_store(struct digest key, const void *data, size_t size)
{
    int folder = cache_accepts(size) ? open_folder() : -1;
    if (folder < 0)
        return;
    if (reserve(folder, blocks_of(sizeof(struct seal) + size)))
        replace_file(folder, key, data, size);
    close(folder);
}
