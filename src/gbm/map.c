/* The CPU's way into a buffer. A linear one is mapped as it is. The GPU copies to and from any other, and one
 * whose memory cannot be mapped. */
#include "gbm/buffer.h"
#include "gpu/transfer.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <sys/mman.h>

#include <linux/dma-buf.h>

_Static_assert(GBM_BO_TRANSFER_READ == DMA_BUF_SYNC_READ && GBM_BO_TRANSFER_WRITE == DMA_BUF_SYNC_WRITE,
               "the flags are the kernel's");

struct mapping {
    uint32_t flags;
    struct gpu_box box; /* it has an image, and a reference to that, if the pixels are a copy */
    _Alignas(max_align_t) uint8_t copy[];
};

/* NULL if it cannot be mapped. */
static uint8_t *first_pixel(struct gbm_bo *bo)
{
    uint64_t size = gbm_bo_extent(bo);
    uint8_t *known = bo->mapped;
    if (!known && bo->layout.modifier == GPU_MODIFIER_LINEAR && size == (size_t)size) {
        void *memory =
            mmap(NULL, (size_t)size, PROT_READ | PROT_WRITE, MAP_SHARED, bo->layout.planes[0].fd, 0);
        if (memory != MAP_FAILED && !atomic_compare_exchange_strong(&bo->mapped, &known, memory))
            munmap(memory, (size_t)size); /* another thread was quicker */
        known = bo->mapped;
    }
    return known ? known + bo->layout.planes[0].offset : NULL;
}

/* The start waits for the buffer's fences, and both see to the CPU's caches. */
static void tell_kernel(const struct gbm_bo *bo, uint64_t flags)
{
    drm_ask(bo->layout.planes[0].fd, DMA_BUF_IOCTL_SYNC, &(struct dma_buf_sync){flags});
}

static size_t box_size(const struct gbm_bo *bo, const struct gpu_box *box)
{
    return (size_t)box->width * box->height * bo->layout.format->texel_size;
}

/* It waits for the GPU. */
static bool transfer(const struct gbm_bo *bo, struct mapping *mapping, enum gpu_direction direction)
{
    size_t size = box_size(bo, &mapping->box);
    struct gpu_stream stream;
    gpu_stream_init(&stream, bo->device->gpu, NULL);
    void *to = mapping->copy;
    const void *from = mapping->copy;
    if (direction == GPU_TO_HOST)
        from = gpu_download(&stream, &mapping->box, VK_IMAGE_ASPECT_COLOR_BIT, size);
    else
        to = gpu_upload(&stream, &mapping->box, VK_IMAGE_ASPECT_COLOR_BIT, size);
    if (from && to)
        memcpy(to, from, size);
    gpu_stream_deinit(&stream);
    return from && to && !stream.failed && !bo->device->gpu->lost;
}

static void free_mapping(struct mapping *mapping)
{
    gpu_unref(mapping->box.slice.image);
    free(mapping);
}

/* Even a mapping for writing starts with the buffer's pixels, as all of it is written back. */
static struct mapping *map_copy(const struct gbm_bo *bo, struct gpu_box box, uint32_t flags)
{
    box.slice.image = gbm_bo_image(bo);
    if (!box.slice.image || gpu_image_is_read_only(box.slice.image)) {
        gpu_unref(box.slice.image);
        return gbm_fail(EINVAL, "the buffer can neither be mapped nor be copied by the GPU");
    }
    bool fits = (uint64_t)box.width * box.height * bo->layout.format->texel_size <= INT32_MAX;
    struct mapping *mapping = fits ? malloc(sizeof(*mapping) + box_size(bo, &box)) : NULL;
    if (mapping) {
        *mapping = (struct mapping){flags, box};
        if (transfer(bo, mapping, GPU_TO_HOST))
            return mapping;
    }
    gpu_unref(box.slice.image);
    free(mapping);
    return gbm_fail(ENOMEM, "out of memory");
}

static struct mapping *map_in_place(const struct gbm_bo *bo, uint32_t flags)
{
    struct mapping *mapping = malloc(sizeof(*mapping));
    if (!mapping)
        return gbm_fail(ENOMEM, "out of memory");
    *mapping = (struct mapping){.flags = flags};
    tell_kernel(bo, DMA_BUF_SYNC_START | flags);
    return mapping;
}

static bool is_inside(uint32_t start, uint32_t length, uint32_t whole)
{
    return length && start < whole && length <= whole - start;
}

void *vkegl_gbm_bo_map(struct gbm_bo *bo, uint32_t x, uint32_t y, uint32_t width, uint32_t height,
                       uint32_t flags, uint32_t *stride, void **map_data)
{
    flags &= GBM_BO_TRANSFER_READ_WRITE;
    if (!bo || !stride || !map_data || !flags)
        return gbm_fail(EINVAL, "a pointer is NULL, or the mapping is for neither reading nor writing");
    const struct gpu_dma_buf *layout = &bo->layout;
    if (!is_inside(x, width, layout->width) || !is_inside(y, height, layout->height))
        return gbm_fail(EINVAL, "the rectangle is empty, or not inside the buffer");
    if (layout->format->yuv_bits)
        return gbm_fail(EINVAL, "only RGB buffers can be mapped");

    uint8_t *first = first_pixel(bo);
    struct mapping *mapping =
        first ? map_in_place(bo, flags) : map_copy(bo, (struct gpu_box){{0}, x, y, width, height, 1}, flags);
    if (!mapping)
        return NULL;
    *map_data = mapping;
    *stride = first ? layout->planes[0].pitch : width * layout->format->texel_size;
    return first ? first + (size_t)y * *stride + (size_t)x * layout->format->texel_size : mapping->copy;
}

void vkegl_gbm_bo_unmap(struct gbm_bo *bo, void *map_data)
{
    struct mapping *mapping = map_data;
    if (!mapping)
        return;
    if (!mapping->box.slice.image)
        tell_kernel(bo, DMA_BUF_SYNC_END | mapping->flags);
    else if (mapping->flags & GBM_BO_TRANSFER_WRITE && !transfer(bo, mapping, GPU_TO_DEVICE))
        gbm_fail(ENOMEM, "memory ran out, and what was written to the mapping is lost");
    free_mapping(mapping);
}

/* The bytes are the buffer's own, with its stride. */
int vkegl_gbm_bo_write(struct gbm_bo *bo, const void *bytes, size_t count)
{
    const struct gpu_dma_buf *layout = &bo->layout;
    size_t pitch = layout->planes[0].pitch, row = (size_t)layout->width * layout->format->texel_size;
    if (!bytes || layout->modifier != GPU_MODIFIER_LINEAR || count > (uint64_t)pitch * layout->height) {
        gbm_fail(EINVAL, "the buffer is not linear, or the bytes are missing or too many");
        return -1;
    }
    uint32_t stride = 0;
    void *mapping = NULL;
    uint8_t *to =
        vkegl_gbm_bo_map(bo, 0, 0, layout->width, layout->height, GBM_BO_TRANSFER_WRITE, &stride, &mapping);
    if (!to)
        return -1;
    for (size_t y = 0; y * pitch < count; y++)
        memcpy(to + y * stride, (const uint8_t *)bytes + y * pitch, MIN(row, count - y * pitch));
    vkegl_gbm_bo_unmap(bo, mapping);
    return 0;
}
