/* Compute work, on a device that has it. As a copy does, it goes ahead of the open pass unless one of the two
 * writes what the other uses. Nothing here flushes, so scratch memory stays valid. */
#pragma once

#include "gpu/pass.h"

/* What every device allows. */
#define GPU_MAX_GROUPS 65535
#define GPU_MAX_STORAGE_RANGE (1u << 27)

struct gpu_dispatch {
    struct gpu_program *program;
    const union gpu_descriptor *descriptors; /* one for each binding */
    const void *uniforms;                    /* for set 0, or NULL */
    uint32_t uniforms_size;
    const void *push_constants; /* GPU_MAX_PUSH_SIZE bytes, or NULL */
    uint32_t groups[3];
    uint32_t variant;        /* from gpu_program_variant, or 0 */
    struct gpu_span command; /* if it has a buffer, the groups are there */
};

/* Makes the program's pipeline, if it has none yet. May unlock. */
enum gpu_outcome gpu_prepare_variant(struct gpu_stream *stream, struct gpu_program *program,
                                     uint32_t variant);

static inline enum gpu_outcome gpu_prepare_dispatch(struct gpu_stream *stream, struct gpu_program *program)
{
    return gpu_prepare_variant(stream, program, 0);
}

/* The program has been prepared. False when memory runs out. */
bool gpu_dispatch(struct gpu_stream *stream, const struct gpu_dispatch *dispatch);

/* Copies ranges, none of them empty, end to end into a buffer that lasts for the open batch. So a shader can
 * read more buffers than it has bindings. NULL when memory runs out. */
struct gpu_buffer *gpu_gather(struct gpu_stream *stream, const struct gpu_range *ranges, uint32_t count);
