/* The compressed blocks that an image's texels were decoded from. Copies between formats are of blocks, so an
 * image keeps them on the CPU, and they go along when its texels are copied. Thread safe. */
#pragma once

#include "gpu/transfer.h"

struct gpu_block_shape {
    uint8_t width, height, size;
};

/* An image's, guarded by its `view_lock`. */
struct gpu_blocks {
    struct gpu_block_shape shape;
    uint8_t *levels[GPU_MAX_LEVELS]; /* NULL until one is written */
};

/* The bytes of the blocks that a box takes, tightly packed. It begins at a block's corner. */
static inline uint64_t gpu_blocks_size(const struct gpu_box *box, struct gpu_block_shape shape)
{
    return (uint64_t)divide_up(box->width, shape.width) * divide_up(box->height, shape.height) * box->depth *
           shape.size;
}

/* The first and the last are false when memory runs out. Blocks that were never written are zeros. */
bool gpu_write_blocks(const struct gpu_box *to, struct gpu_block_shape shape, const void *data);
void gpu_read_blocks(const struct gpu_box *from, struct gpu_block_shape shape, void *data);
bool gpu_copy_blocks(const struct gpu_box *from, const struct gpu_box *to);
void gpu_blocks_free(struct gpu_blocks *blocks);
