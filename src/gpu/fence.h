/* A point in a stream's work. One that is set while a pass is open stays in the open batch, so that the pass
 * goes on; it gets its serial when that batch is flushed. Whoever needs it sooner flushes the stream. */
#pragma once

#include "gpu/stream.h"

struct gpu_fence {
    struct gpu_resource resource; /* its `serial` is the fence's, once it is flushed */
    atomic_bool polled;
};

/* NULL when memory runs out. May flush. */
struct gpu_fence *gpu_fence_create(struct gpu_stream *stream);

/* While this is false, the stream that made it still exists. Thread safe, as is the next. */
static inline bool gpu_fence_is_flushed(const struct gpu_fence *fence)
{
    return !gpu_in_open_batch(&fence->resource);
}

/* Whether one who only looks at the fence should flush its stream. Not at the first look, which is often
 * only that of a ring buffer in mid-frame; but a program that keeps looking must see it signalled. */
static inline bool gpu_fence_poll_flushes(struct gpu_fence *fence)
{
    return !gpu_fence_is_flushed(fence) && atomic_exchange(&fence->polled, true);
}
