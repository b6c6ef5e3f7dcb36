/* Query objects. */
#pragma once

#include "gles/core/context.h"

struct gles_query {
    struct gles_object object;
    GLenum target;
    bool active;
    bool pending;          /* `result` has yet to come from `gpu` */
    struct gpu_query *gpu; /* NULL for primitives written, which the CPU counts */
    uint64_t result;
};

void gles_queries_deinit(struct gles_context *ctx);
/* The device's clock in nanoseconds. Waits for the context's work. */
uint64_t gles_timestamp(struct gles_context *ctx);
