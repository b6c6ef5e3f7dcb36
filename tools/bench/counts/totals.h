/* What the counting layer adds up, and how code in the same process reads it. */
#pragma once

#include <dlfcn.h>
#include <stdbool.h>
#include <stdlib.h>

/* Set, to the layer's file, only in a run that counts. */
#define COUNTS_VARIABLE "VKEGL_BENCH_COUNTS"

enum count {
    COUNT_PASSES,
    COUNT_LOADED,
    COUNT_STORED,
    COUNT_COPIES,
    COUNT_COPIED,
    COUNT_DISPATCHES,
    COUNT_BARRIERS,
    COUNT_SUBMITS,
    COUNT_KINDS
};

struct counts {
    double of[COUNT_KINDS];
};

/* The layer exports this. It gives all that the process has submitted. */
void vkegl_bench_totals(struct counts *totals);

/* Zeros, unless the Vulkan loader has loaded the layer. */
static inline struct counts read_totals(void)
{
    struct counts totals = {0};
    const char *path = getenv(COUNTS_VARIABLE);
    void *layer = path ? dlopen(path, RTLD_LAZY | RTLD_NOLOAD) : NULL;
    if (layer) {
        ((__typeof__(&vkegl_bench_totals))dlsym(layer, "vkegl_bench_totals"))(&totals);
        dlclose(layer);
    }
    return totals;
}

static inline void add_counts(struct counts *sum, const struct counts *more, double factor)
{
    for (int i = 0; i < COUNT_KINDS; i++)
        sum->of[i] += more->of[i] * factor;
}

/* The mean of the frames between two readings. */
static inline struct counts mean_counts(const struct counts *before, const struct counts *after,
                                        double frames)
{
    struct counts counts;
    for (int i = 0; i < COUNT_KINDS; i++)
        counts.of[i] = (after->of[i] - before->of[i]) / frames;
    return counts;
}
