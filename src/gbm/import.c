/* Buffers that are made of another's dma-bufs. */
#include "gbm/buffer.h"

#include <errno.h>
#include <sys/stat.h>
#include <unistd.h>

_Static_assert(GBM_MAX_PLANES == GPU_MAX_PLANES, "every plane has a place");

/* Before Linux 5.3 only a seek tells. A dma-buf has no position for that to move. */
static uint64_t size_of(int fd)
{
    struct stat file;
    if (fstat(fd, &file) != 0)
        return 0;
    off_t end = file.st_size ? file.st_size : lseek(fd, 0, SEEK_END);
    return (uint64_t)MAX(end, 0);
}

/* Returns what is wrong, or NULL. */
static const char *check_planes(struct gbm_device *device, const struct gbm_import_fd_modifier_data *data)
{
    int planes = vkegl_gbm_device_get_format_modifier_plane_count(device, data->format, data->modifier);
    if (planes < 0)
        return "the format or the modifier is not known";
    if (data->num_fds != (uint32_t)planes || planes > GBM_MAX_PLANES)
        return "the format and modifier have another number of planes";
    if (data->width - 1 >= INT32_MAX || data->height - 1 >= INT32_MAX)
        return "the width and height must be positive";
    for (int i = 0; i < planes; i++) {
        if (data->strides[i] <= 0 || data->offsets[i] < 0)
            return "an offset is negative, or a stride is not positive";
        if ((uint64_t)data->offsets[i] >= size_of(data->fds[i]))
            return "a descriptor is no dma-buf, or its plane starts past its end";
    }
    return NULL;
}

/* A compositor imports what only the display can use, to scan it out. So either side will do. */
static const char *check_buffer(const struct gbm_bo *bo, uint32_t flags)
{
    const struct gpu_dma_buf *layout = &bo->layout;
    if (layout->modifier == GPU_MODIFIER_LINEAR && !layout->format->yuv_bits &&
        (layout->planes[0].pitch / layout->format->texel_size < layout->width ||
         gbm_bo_extent(bo) > size_of(layout->planes[0].fd)))
        return "the stride is less than a row, or the rows reach past the end of the dma-buf";
    if (flags & GBM_BO_USE_PROTECTED)
        return "there are no protected buffers";
    struct gpu_image *image = gbm_bo_image(bo);
    bool usable = image || gbm_bo_suits_node(bo);
    gpu_unref(image);
    return usable ? NULL : "neither the GPU nor the DRM node can import the buffer";
}

static struct gbm_bo *import(struct gbm_device *device, struct gbm_import_fd_modifier_data data,
                             uint32_t flags)
{
    bool unnamed = data.modifier == GPU_MODIFIER_INVALID;
    if (unnamed)
        data.modifier = GPU_MODIFIER_LINEAR;
    const char *fault = check_planes(device, &data);
    if (fault)
        return gbm_fail(EINVAL, fault);
    struct gpu_dma_buf layout = {gbm_format_named(data.format),
                                 data.width,
                                 data.height,
                                 data.modifier,
                                 data.num_fds,
                                 .hints = {.model = VK_SAMPLER_YCBCR_MODEL_CONVERSION_YCBCR_601}};
    for (uint32_t i = 0; i < data.num_fds; i++)
        layout.planes[i] = (struct gpu_plane){gpu_copy_descriptor(data.fds[i]), (uint32_t)data.offsets[i],
                                              (uint32_t)data.strides[i]};
    struct gbm_bo *bo = gbm_bo_wrap(device, &layout);
    if (!bo)
        return NULL;
    bo->layout_unnamed = unnamed;
    fault = check_buffer(bo, flags);
    if (!fault)
        return bo;
    gbm_bo_free(bo);
    return gbm_fail(EINVAL, fault);
}

struct gbm_bo *vkegl_gbm_bo_import(struct gbm_device *device, uint32_t type, void *buffer, uint32_t flags)
{
    if (type == GBM_BO_IMPORT_WL_BUFFER || type == GBM_BO_IMPORT_EGL_IMAGE)
        return gbm_fail(ENOSYS, "only descriptors can be imported");
    if (!buffer || (type != GBM_BO_IMPORT_FD && type != GBM_BO_IMPORT_FD_MODIFIER))
        return gbm_fail(EINVAL, "the type is not known, or the buffer is NULL");
    if (type == GBM_BO_IMPORT_FD_MODIFIER)
        return import(device, *(const struct gbm_import_fd_modifier_data *)buffer, flags);
    const struct gbm_import_fd_data *plain = buffer;
    struct gbm_import_fd_modifier_data data = {.width = plain->width,
                                               .height = plain->height,
                                               .format = plain->format,
                                               .num_fds = 1,
                                               .fds = {plain->fd},
                                               .strides = {(int)plain->stride},
                                               .modifier = GPU_MODIFIER_INVALID};
    return import(device, data, flags);
}
