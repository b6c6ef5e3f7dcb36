/* The ways in which the GPU uses a buffer, and what is remembered of them. See buffer_access.c. */
#pragma once

#include <stdint.h>

enum gpu_buffer_access {
    GPU_READ_VERTICES,
    GPU_READ_INDICES,
    GPU_READ_VERTEX_UNIFORMS,
    GPU_READ_FRAGMENT_UNIFORMS,
    GPU_READ_COMPUTE_UNIFORMS,
    GPU_READ_VERTEX_STORAGE,
    GPU_READ_FRAGMENT_STORAGE,
    GPU_READ_COMPUTE_STORAGE,
    GPU_READ_COPY,
    GPU_READ_HOST,
    GPU_WRITE_COPY,
    GPU_WRITE_COMPUTE_STORAGE,
    GPU_WRITE_FEEDBACK,
    GPU_BUFFER_ACCESS_COUNT,
};

/* The masks here have a bit for each access. */
enum { GPU_BUFFER_WRITES = (1 << GPU_BUFFER_ACCESS_COUNT) - (1 << GPU_WRITE_COPY) };

struct gpu_buffer_history {
    uint16_t write; /* the last, or 0 */
    uint16_t reads; /* since then; barriers have put each after it */
};

/* How a batch uses a buffer. */
struct gpu_buffer_use {
    struct gpu_buffer_history history;
    uint16_t first; /* the accesses up to its first write, with that */
    uint16_t pass;  /* those of the last pass that used it */
    /* Around all that the pass captures, and the run that did it: 0 if there were several. */
    uint32_t captured_start, captured_end, run;
};
