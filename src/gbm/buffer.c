/* A buffer's life, and what it tells of itself. */
#include "gbm/buffer.h"

#include <errno.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <unistd.h>

static void close_planes(const struct gpu_dma_buf *layout)
{
    for (uint32_t i = 0; i < layout->plane_count; i++) {
        if (layout->planes[i].fd >= 0)
            close(layout->planes[i].fd);
    }
}

struct gbm_bo *gbm_bo_wrap(struct gbm_device *device, const struct gpu_dma_buf *layout)
{
    bool whole = true;
    for (uint32_t i = 0; i < layout->plane_count; i++)
        whole &= layout->planes[i].fd >= 0;
    struct gbm_bo *bo = whole ? malloc(sizeof(*bo)) : NULL;
    if (!bo) {
        close_planes(layout);
        return gbm_fail(whole ? ENOMEM : EMFILE, "memory or descriptors ran out");
    }
    *bo = (struct gbm_bo){.device = gbm_device_ref(device), .layout = *layout};
    return bo;
}

void gbm_bo_end_user_data(struct gbm_bo *bo)
{
    void (*destroy)(struct gbm_bo *, void *) = bo->destroy_user_data;
    bo->destroy_user_data = NULL;
    if (destroy)
        destroy(bo, bo->user_data);
}

void gbm_bo_free(struct gbm_bo *bo)
{
    if (!bo)
        return;
    int error = errno;
    if (bo->mapped)
        munmap(bo->mapped, (size_t)gbm_bo_extent(bo));
    for (uint32_t i = 0; i < GPU_MAX_PLANES; i++)
        drm_file_drop_handle(bo->device->file, bo->handles[i]);
    close_planes(&bo->layout);
    gbm_device_unref(bo->device);
    free(bo);
    errno = error;
}

void vkegl_gbm_bo_destroy(struct gbm_bo *bo)
{
    if (!bo || bo->in_surface)
        return;
    gbm_bo_end_user_data(bo);
    gbm_bo_free(bo);
}

struct gpu_image *gbm_bo_image(const struct gbm_bo *bo)
{
    struct gpu_image *image = NULL;
    struct gpu_device *gpu = bo->device->gpu;
    return gpu && gpu_import_dma_buf(gpu, &bo->layout, &image) == GPU_IMPORTED ? image : NULL;
}

bool gbm_bo_suits_node(const struct gbm_bo *bo)
{
    bool suits = true;
    for (uint32_t i = 0; suits && i < bo->layout.plane_count; i++) {
        uint32_t handle = drm_file_take_handle(bo->device->file, bo->layout.planes[i].fd);
        drm_file_drop_handle(bo->device->file, handle);
        suits = handle;
    }
    return suits;
}

struct gbm_device *vkegl_gbm_bo_get_device(struct gbm_bo *bo)
{
    return bo->device;
}

uint32_t vkegl_gbm_bo_get_width(struct gbm_bo *bo)
{
    return bo->layout.width;
}

uint32_t vkegl_gbm_bo_get_height(struct gbm_bo *bo)
{
    return bo->layout.height;
}

uint32_t vkegl_gbm_bo_get_format(struct gbm_bo *bo)
{
    return bo->layout.format->fourcc;
}

uint32_t vkegl_gbm_bo_get_bpp(struct gbm_bo *bo)
{
    return bo->layout.format->yuv_bits ? 0 : bo->layout.format->texel_size * 8u;
}

uint64_t vkegl_gbm_bo_get_modifier(struct gbm_bo *bo)
{
    return bo->layout_unnamed ? GPU_MODIFIER_INVALID : bo->layout.modifier;
}

int vkegl_gbm_bo_get_plane_count(struct gbm_bo *bo)
{
    return (int)bo->layout.plane_count;
}

static bool has_plane(const struct gbm_bo *bo, int plane)
{
    return (uint32_t)plane < bo->layout.plane_count || gbm_fail(EINVAL, "the buffer has no such plane");
}

uint32_t vkegl_gbm_bo_get_offset(struct gbm_bo *bo, int plane)
{
    return has_plane(bo, plane) ? bo->layout.planes[plane].offset : 0;
}

uint32_t vkegl_gbm_bo_get_stride_for_plane(struct gbm_bo *bo, int plane)
{
    return has_plane(bo, plane) ? bo->layout.planes[plane].pitch : 0;
}

uint32_t vkegl_gbm_bo_get_stride(struct gbm_bo *bo)
{
    return vkegl_gbm_bo_get_stride_for_plane(bo, 0);
}

int vkegl_gbm_bo_get_fd_for_plane(struct gbm_bo *bo, int plane)
{
    return has_plane(bo, plane) ? gpu_copy_descriptor(bo->layout.planes[plane].fd) : -1;
}

int vkegl_gbm_bo_get_fd(struct gbm_bo *bo)
{
    return vkegl_gbm_bo_get_fd_for_plane(bo, 0);
}

/* Made only when it is asked for. Some programs import the descriptor on the same file themselves, and then
 * close the one handle that both would have. */
static uint32_t handle_of(struct gbm_bo *bo, int plane)
{
    unsigned known = bo->handles[plane];
    if (known)
        return known;
    uint32_t handle = drm_file_take_handle(bo->device->file, bo->layout.planes[plane].fd);
    if (!handle)
        gbm_fail(errno, "the DRM node cannot import the buffer");
    else if (!atomic_compare_exchange_strong(&bo->handles[plane], &known, handle))
        drm_file_drop_handle(bo->device->file, handle); /* another thread was quicker */
    return handle;
}

union gbm_bo_handle vkegl_gbm_bo_get_handle_for_plane(struct gbm_bo *bo, int plane)
{
    uint32_t handle = has_plane(bo, plane) ? handle_of(bo, plane) : 0;
    return (union gbm_bo_handle){.s64 = handle ? (int64_t)handle : -1};
}

/* Its callers pass the result straight to the kernel, to which 0 is no handle. */
union gbm_bo_handle vkegl_gbm_bo_get_handle(struct gbm_bo *bo)
{
    return (union gbm_bo_handle){.u64 = handle_of(bo, 0)};
}

void vkegl_gbm_bo_set_user_data(struct gbm_bo *bo, void *data, void (*destroy)(struct gbm_bo *, void *))
{
    bo->user_data = data;
    bo->destroy_user_data = destroy;
}

void *vkegl_gbm_bo_get_user_data(struct gbm_bo *bo)
{
    return bo->user_data;
}
