#include "gpu/blocks.h"

#include <stdlib.h>
#include <string.h>

static struct gpu_box whole_level(struct gpu_slice slice)
{
    const struct gpu_image_info *info = &slice.image->info;
    return (struct gpu_box){.width = mip_size(info->width, slice.level),
                            .height = mip_size(info->height, slice.level),
                            .depth = info->depth};
}

static void move_rows(const struct gpu_box *box, struct gpu_block_shape shape, uint8_t *level,
                      uint8_t *packed, bool writes)
{
    struct gpu_box whole = whole_level(box->slice);
    size_t pitch = (size_t)divide_up(whole.width, shape.width) * shape.size,
           rows = divide_up(whole.height, shape.height);
    size_t size = (size_t)divide_up(box->width, shape.width) * shape.size;
    for (size_t z = box->slice.layer; z < box->slice.layer + box->depth; z++) {
        for (size_t y = box->y; y < box->y + box->height; y += shape.height, packed += size) {
            uint8_t *row =
                level + (z * rows + y / shape.height) * pitch + (size_t)(box->x / shape.width) * shape.size;
            memcpy(writes ? row : packed, writes ? packed : row, size);
        }
    }
}

/* A texture that is respecified may keep its image for another format, whose blocks then take over. */
static uint8_t *make_level(struct gpu_slice slice, struct gpu_block_shape shape)
{
    struct gpu_image *image = slice.image;
    if (image->blocks && memcmp(&image->blocks->shape, &shape, sizeof(shape)) != 0) {
        gpu_blocks_free(image->blocks);
        image->blocks = NULL;
    }
    struct gpu_blocks *blocks = image->blocks ? image->blocks : calloc(1, sizeof(*blocks));
    if (!blocks)
        return NULL;
    image->blocks = blocks;
    blocks->shape = shape;
    struct gpu_box whole = whole_level(slice);
    uint64_t size = gpu_blocks_size(&whole, shape);
    if (!blocks->levels[slice.level] && size <= PTRDIFF_MAX)
        blocks->levels[slice.level] = calloc(1, (size_t)size);
    return blocks->levels[slice.level];
}

bool gpu_write_blocks(const struct gpu_box *to, struct gpu_block_shape shape, const void *data)
{
    lock_acquire(&to->slice.image->view_lock);
    uint8_t *level = make_level(to->slice, shape);
    if (level)
        move_rows(to, shape, level, (uint8_t *)data, true);
    lock_release(&to->slice.image->view_lock);
    return level;
}

void gpu_read_blocks(const struct gpu_box *from, struct gpu_block_shape shape, void *data)
{
    struct gpu_image *image = from->slice.image;
    lock_acquire(&image->view_lock);
    const struct gpu_blocks *blocks = image->blocks;
    if (blocks && blocks->levels[from->slice.level] && memcmp(&blocks->shape, &shape, sizeof(shape)) == 0)
        move_rows(from, shape, blocks->levels[from->slice.level], data, false);
    else
        memset(data, 0, (size_t)gpu_blocks_size(from, shape));
    lock_release(&image->view_lock);
}

bool gpu_copy_blocks(const struct gpu_box *from, const struct gpu_box *to)
{
    struct gpu_image *image = from->slice.image;
    lock_acquire(&image->view_lock);
    const struct gpu_blocks *blocks = image->blocks;
    struct gpu_block_shape shape =
        blocks && blocks->levels[from->slice.level] ? blocks->shape : (struct gpu_block_shape){0};
    lock_release(&image->view_lock);
    /* What cuts blocks is a copy of a level that has been respecified as plain texels. */
    if (!shape.size || from->x % shape.width || to->x % shape.width || from->y % shape.height ||
        to->y % shape.height)
        return true;
    void *data = malloc((size_t)gpu_blocks_size(from, shape));
    if (data)
        gpu_read_blocks(from, shape, data);
    bool copied = data && gpu_write_blocks(to, shape, data);
    free(data);
    return copied;
}

void gpu_blocks_free(struct gpu_blocks *blocks)
{
    for (int level = 0; blocks && level < GPU_MAX_LEVELS; level++)
        free(blocks->levels[level]);
    free(blocks);
}
