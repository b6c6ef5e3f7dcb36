/* A Vulkan layer for the tests. It sits between vkegl and the validation layer, counts vkegl's calls, fails
 * them on demand and collects the validation layer's findings. A test reads and writes `test_layer` directly.
 */
#pragma once

#include "layer/passes.h"

#include <stdbool.h>

/* calls.def says which functions each one counts. */
struct vulkan_counts {
    atomic_uint allocations, frees, images, destroyed_images, buffers, pipelines;
    atomic_uint compiles; /* those of `pipelines` that have shaders of their own */
    atomic_uint submits, waits, render_passes, draws, indirect_draws, dispatches, copies, blits, others;
    struct pass_counts pass;
};

/* Happens at the `countdown`th chance from now, or never if that is 0. */
struct fault {
    atomic_uint countdown, hits;
    atomic_bool lasting; /* It happens at every later chance too. */
};

static inline bool fault_is_due(struct fault *fault)
{
    unsigned left = fault->countdown;
    while (left &&
           !atomic_compare_exchange_weak(&fault->countdown, &left, left - (left > 1 || !fault->lasting)))
        continue;
    if (left == 1)
        fault->hits++;
    return left == 1;
}

struct test_layer {
    struct vulkan_counts counts;     /* without what vkegl's own threads do, which may come at any time */
    atomic_uint background_compiles; /* that those have ended */
    _Alignas(8) _Atomic(VkPipeline) bound_pipeline; /* the last, for draws */
    atomic_long live_objects;
    _Alignas(8) atomic_ullong live_bytes; /* of device memory */
    struct fault call_fault;              /* A call runs out of memory. */
    _Atomic(const char *) failed_call;
    struct fault loss; /* A submission or wait sets `lost`, which holds until the next device is created. */
    atomic_bool lost;
    char labels[1024]; /* Debug labels and object names so far, as in "begin A;mark B;end;image C;". */
    atomic_uint findings;
    atomic_bool quiet; /* Findings are counted but not printed. */
    /* Set by a test whose draws fetch in rasterization order. Synchronization validation does not know of
     * that, and newer versions report each such read. */
    atomic_bool ordered_fetches;
    atomic_bool exit_on_finding; /* For the time after the last test, when no one reads `findings`. */
};

__attribute__((visibility("default"))) extern struct test_layer test_layer;

static inline void reset_vulkan_counts(void)
{
    test_layer.counts = (struct vulkan_counts){0};
}
