/* What vkegl-bench and its probe share in one run of a program: a file that the tool makes, and that each of
 * the program's processes maps. It has no lock. The tool sets the orders before the run, a swap owns the
 * index that it takes from `begun`, and what it wrote may be read once `done` counts it. */
#pragma once

#include "counts/totals.h"

#include <limits.h>
#include <semaphore.h>
#include <stdatomic.h>
#include <stdbool.h>
#include <stdint.h>
#include <time.h>

#define PROBE_RECORD_VARIABLE "VKEGL_BENCH_RECORD"
#define PROBE_LIBRARY "libvkegl-bench-probe.so"

enum { PROBE_TEXT_SIZE = 160 };

/* What a frame was drawn with. */
struct probe_witness {
    char renderer[PROBE_TEXT_SIZE], library[PATH_MAX];
};

struct probe_record {
    /* The orders. */
    uint32_t frames;
    uint32_t picture_frame; /* From 1; 0 for none. */
    bool keeps_interval, saves_caches;
    char picture_path[PATH_MAX]; /* Gets RGBA bytes, from the bottom row up. */

    atomic_bool loaded, made_current, picture_tried;
    atomic_int crash_signal, drawing_process;
    atomic_uint begun, done;
    /* The last swap posts the first and waits for the second, while the tool measures the processes. */
    sem_t finished, measured;

    struct probe_witness first, last;
    int32_t picture_width, picture_height; /* 0 if it could not be read. */
    double cpu_us;                         /* A frame, in the process that swapped last. */
    struct counts counts;                  /* Likewise. */
    double swapped_us[];                   /* When each swap returned, on CLOCK_MONOTONIC. */
};

static inline double microseconds(clockid_t clock)
{
    struct timespec time = {0};
    clock_gettime(clock, &time);
    return (double)time.tv_sec * 1e6 + (double)time.tv_nsec / 1e3;
}
