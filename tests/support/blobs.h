/* A program's cache for EGL_ANDROID_blob_cache, with Android's limit on the size of a value. */
#pragma once

#include <pthread.h>
#include <stdatomic.h>
#include <stddef.h>

extern struct blobs {
    pthread_mutex_t mutex; /* the callbacks take it; a test may use the rest while vkegl is terminated */
    size_t count;
    struct blob {
        char key[64], *value;
        long key_size, size;
    } items[64];
    atomic_uint sets, gets, hits;
    void (*before_each_call)(void); /* or NULL */
} blobs;

void set_blob(const void *key, long key_size, const void *value, long size);
long get_blob(const void *key, long key_size, void *value, long room);
void empty_blobs(void);
