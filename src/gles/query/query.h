/* Query objects. */
#pragma once

#include "gles/core/context.h"

struct gles_query {
    struct gles_object object;
    GLenum target;
    bool active;
    bool pending;          /* `result` lacks what `gpu` counts */
    struct gpu_query *gpu; /* or NULL. The CPU counts the primitives written itself, where it can */
    uint64_t result;
};

/* For a draw whose captured primitives the CPU cannot count. False when memory runs out. May flush. */
bool gles_count_captures_on_gpu(struct gles_context *ctx);

void gles_queries_deinit(struct gles_context *ctx);
/* The device's clock in nanoseconds. Waits for the context's work. */
uint64_t gles_timestamp(struct gles_context *ctx);
