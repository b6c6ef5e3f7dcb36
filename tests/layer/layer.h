/* A Vulkan layer for the tests. It sits between vkegl and the validation layer, counts vkegl's calls and
 * collects the validation layer's findings. A test reads and writes `test_layer` directly. */
#pragma once

#include <stdatomic.h>
#include <stdbool.h>

/* calls.def says which functions each one counts. */
struct vulkan_counts {
    atomic_uint allocations, frees, images, destroyed_images, buffers, pipelines;
    atomic_uint submits, waits, render_passes, draws, copies, blits;
};

struct test_layer {
    struct vulkan_counts counts;
    atomic_uint findings;
    atomic_bool quiet;           /* Findings are counted but not printed. */
    atomic_bool exit_on_finding; /* For the time after the last test, when no one reads `findings`. */
};

__attribute__((visibility("default"))) extern struct test_layer test_layer;

static inline void reset_vulkan_counts(void)
{
    test_layer.counts = (struct vulkan_counts){0};
}
