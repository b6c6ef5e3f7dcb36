/* The ways in which the GPU uses a buffer, and what is remembered of them. See buffer_access.c. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

/* Of the shader stages, "vertex" stands for all that come before rasterization. */
enum gpu_buffer_access {
    GPU_READ_VERTICES,
    GPU_READ_INDICES,
    GPU_READ_COMMANDS, /* of an indirect draw or dispatch */
    GPU_READ_COUNTER,  /* of transform feedback */
    GPU_READ_VERTEX_UNIFORMS,
    GPU_READ_FRAGMENT_UNIFORMS,
    GPU_READ_COMPUTE_UNIFORMS,
    GPU_READ_VERTEX_STORAGE,
    GPU_READ_FRAGMENT_STORAGE,
    GPU_READ_COMPUTE_STORAGE,
    GPU_READ_COPY,
    GPU_READ_HOST,
    GPU_WRITE_COPY,
    GPU_WRITE_VERTEX_STORAGE,
    GPU_WRITE_FRAGMENT_STORAGE,
    GPU_WRITE_COMPUTE_STORAGE,
    GPU_WRITE_FEEDBACK,
    GPU_WRITE_COUNTER,
    GPU_BUFFER_ACCESS_COUNT,
};

/* The masks here have a bit for each access. */
enum { GPU_BUFFER_WRITES = (1 << GPU_BUFFER_ACCESS_COUNT) - (1 << GPU_WRITE_COPY) };

/* Whether they are a write and something else, which two draws cannot do without a barrier between them. */
static inline bool gpu_accesses_contend(uint32_t accesses)
{
    return accesses & GPU_BUFFER_WRITES && accesses & (accesses - 1);
}

struct gpu_buffer_history {
    uint32_t write; /* the last, with all else that its pass did; or 0 */
    uint32_t reads; /* since then; barriers have put each after it */
};

/* How a batch uses a buffer. */
struct gpu_buffer_use {
    struct gpu_buffer_history history;
    uint32_t first; /* the accesses up to its first write, with that */
    uint32_t pass;  /* those of the last pass that used it */
    /* Around all that the pass captures, and the run that did it: 0 if there were several. */
    uint32_t captured_start, captured_end, run;
    /* Around what copies have written since its last other access; the end is 0 if there is no such run. */
    uint32_t copied_start, copied_end;
};
