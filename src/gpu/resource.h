/* What all GPU objects start with. They are counted, any thread may drop a reference, and one is destroyed
 * only when the last batch that used it has passed. */
#pragma once

#include "gpu/queue.h"

#define GPU_BATCH_HOLD (UINT64_C(1) << 32)

struct gpu_resource {
    struct gpu_device *device;
    void (*destroy)(struct gpu_resource *resource);
    /* 1 for each reference, and GPU_BATCH_HOLD for each open batch that uses it */
    ATOMIC_U64 holds;
    atomic_uint use_hint;      /* where the last of those batches lists it */
    uint32_t weight;           /* roughly the bytes that it takes, if they are many */
    ATOMIC_U64 serial;         /* the last flushed batch that uses it */
    struct gpu_resource *next; /* for whichever list holds it once nothing refers to it */
};

static inline void gpu_resource_init(struct gpu_resource *resource, struct gpu_device *device,
                                     void (*destroy)(struct gpu_resource *))
{
    *resource = (struct gpu_resource){.device = device, .destroy = destroy, .holds = 1};
}

static inline void *gpu_resource_ref(struct gpu_resource *resource)
{
    if (resource)
        atomic_fetch_add_explicit(&resource->holds, 1, memory_order_relaxed);
    return resource;
}

void gpu_resource_release(struct gpu_resource *resource, uint64_t hold);

/* These take any object whose first member is `resource`, or NULL. gpu_ref returns its argument. */
#define gpu_ref(object) gpu_resource_ref((struct gpu_resource *)(object))
#define gpu_unref(object) gpu_resource_release((struct gpu_resource *)(object), 1)

static inline bool gpu_in_open_batch(const struct gpu_resource *resource)
{
    return resource->holds >= GPU_BATCH_HOLD;
}

/* Whether recorded work may still touch it. */
static inline bool gpu_busy(struct gpu_resource *resource)
{
    return gpu_in_open_batch(resource) || !gpu_passed(resource->device, resource->serial);
}
