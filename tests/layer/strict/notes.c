#include "layer/strict/strict.h"

#include <pthread.h>
#include <search.h>
#include <stdlib.h>
#include <string.h>

struct keyed_note {
    uint64_t handle;
    uint64_t note[];
};

static pthread_mutex_t mutex = PTHREAD_MUTEX_INITIALIZER;

static int compare(const void *a, const void *b)
{
    return memcmp(a, b, sizeof(uint64_t));
}

void notes_add(struct notes *notes, uint64_t handle, const void *note, size_t size)
{
    struct keyed_note *entry = malloc(sizeof(*entry) + size);
    if (!entry)
        abort();
    entry->handle = handle;
    memcpy(entry->note, note, size);
    notes_drop(notes, handle);
    pthread_mutex_lock(&mutex);
    if (!tsearch(entry, &notes->tree, compare))
        abort();
    pthread_mutex_unlock(&mutex);
}

void *notes_find(struct notes *notes, uint64_t handle)
{
    pthread_mutex_lock(&mutex);
    struct keyed_note **found = tfind(&handle, &notes->tree, compare);
    void *note = found ? (*found)->note : NULL;
    pthread_mutex_unlock(&mutex);
    return note;
}

void notes_drop(struct notes *notes, uint64_t handle)
{
    pthread_mutex_lock(&mutex);
    struct keyed_note **found = tfind(&handle, &notes->tree, compare), *entry = found ? *found : NULL;
    tdelete(&handle, &notes->tree, compare);
    pthread_mutex_unlock(&mutex);
    free(entry);
}
