/* EGL_MESA_image_dma_buf_export.
 *
 * Memory that can be exported is an allocation of its own, in a layout that others know. That would cost
 * every texture, so an image moves to such memory when it is first exported. */
#include "egl/context.h"
#include "egl/image.h"
#include "gpu/dma_buf.h"
#include "gpu/transfer.h"

/* NULL, with the error set, if the image cannot be moved. */
static const struct gpu_drm_format *format_to_move_to(const struct egl_image *image)
{
    const struct gpu_image *stored = image->shared.slice.image;
    if (stored->borrowed || stored->foreign || stored->imported || stored->known_to_vulkan ||
        stored->viewed || image->shared.siblings == &gles_outsiders) {
        egl_error(EGL_BAD_ACCESS, "the image's memory is shared in another way");
        return NULL;
    }
    const struct gpu_drm_format *format =
        gpu_drm_format_like(stored->info.format, !gles_shared_image_has_alpha(&image->shared));
    format = format ? format : gpu_drm_format_like(stored->info.format, false);
    /* Also where the device has it decoded, as GL can draw to whatever is exported. */
    if (gles_shared_image_is_compressed(&image->shared))
        format = NULL;
    if (stored->info.type == GPU_IMAGE_3D)
        egl_error(EGL_BAD_MATCH, "a slice of a 3D texture cannot be exported");
    else if (!format)
        egl_error(EGL_BAD_MATCH, "the image's format has no DRM name");
    return stored->info.type == GPU_IMAGE_3D ? NULL : format;
}

/* The reader is not known, and all can read rows. But GL should not have to sample it through a copy. */
static struct gpu_image *create_storage(struct gpu_device *device, const struct gpu_drm_format *format,
                                        const struct gles_shared_image *shared)
{
    VkExtent2D size = {shared->width, shared->height};
    struct gpu_modifier offered[GPU_MAX_MODIFIERS];
    const struct gpu_modifier *linear =
        gpu_find_modifier(offered, gpu_list_modifiers(device, format->format, offered), GPU_MODIFIER_LINEAR);
    struct gpu_image *image = linear && linear->usage & VK_IMAGE_USAGE_SAMPLED_BIT
                                  ? gpu_create_dma_buf(device, format, size, &linear->value, 1)
                                  : NULL;
    return image ? image : gpu_create_dma_buf(device, format, size, NULL, 0);
}

/* Copies what pixels there are, and leaves the storage in the hands of its other users. Runs without the
 * lock. */
static bool fill_storage(struct egl_session *session, struct gpu_image *storage, struct gpu_slice from)
{
    struct gpu_stream *stream = &session->stream;
    biased_lock_acquire(&session->stream_lock);
    stream->failed = false;
    if (from.image->defined & BIT(from.level)) {
        struct gpu_box box = {from, .width = storage->info.width, .height = storage->info.height, .depth = 1};
        gpu_copy_image(stream, &box, (struct gpu_slice){.image = storage}, 0, 0);
    } else {
        gpu_image_access(stream, storage, 0, 1, GPU_ACCESS_FOREIGN);
    }
    gpu_flush(stream);
    bool filled = !stream->failed;
    gpu_catch_up(stream);
    biased_lock_release(&session->stream_lock);
    return filled;
}

static void move_to(struct egl_image *image, struct gpu_image *storage)
{
    egl_hold_handles(); /* so that from here on new siblings get the new storage */
    struct gles_shared_image old = image->shared;
    uint32_t siblings = gles_sibling_count(&old);
    image->shared.slice = (struct gpu_slice){.image = gpu_ref(storage)};
    egl_release_handles();
    gles_move_siblings(&old, siblings, storage);
    gpu_unref(old.slice.image);
}

static bool move(struct egl_image *image)
{
    struct egl_session *session = image->object.session;
    const struct gpu_drm_format *format = format_to_move_to(image);
    if (!format)
        return false;
    struct gles_shared_image shared = image->shared;
    egl_expect_company(session);
    gles_move_siblings(&shared, gles_sibling_count(&shared), NULL);

    egl_ref(image);
    gpu_ref(shared.slice.image);
    egl_unlock();
    struct gpu_image *storage = create_storage(session->device, format, &shared);
    bool filled = storage && fill_storage(session, storage, shared.slice);
    egl_lock();
    /* Another thread may have been quicker, or have taken the VkImage's handle. */
    bool moved = image->shared.slice.image != shared.slice.image;
    if (!moved && filled && format_to_move_to(image)) {
        move_to(image, storage);
        moved = true;
    } else if (!moved && !filled && egl_check_device(session)) {
        egl_error(EGL_BAD_ALLOC,
                  "the device cannot export an image of that format and size, or memory ran out");
    }
    gpu_unref(storage);
    gpu_unref(shared.slice.image);
    egl_unref(image);
    return moved;
}

/* NULL, with the error set, unless the image has a dma-buf or can be given one. Valid until egl_leave. */
static const struct gpu_dma_buf *find_dma_buf(EGLDisplay dpy, EGLImage handle)
{
    struct egl_image *image = egl_find(dpy, handle, EGL_OBJECT_IMAGE_KHR);
    if (!image)
        return NULL;
    if (!egl_has(image->object.session, MESA_image_dma_buf_export)) {
        egl_error(EGL_BAD_ACCESS, "the display's device has no dma-bufs");
        return NULL;
    }
    if (image->shared.slice.image->yuv) {
        egl_error(EGL_BAD_MATCH, "a YUV image cannot be exported");
        return NULL;
    }
    return image->shared.slice.image->dma_buf || move(image) ? image->shared.slice.image->dma_buf : NULL;
}

EGLBoolean vkegl_eglExportDMABUFImageQueryMESA(EGLDisplay dpy, EGLImageKHR image, int *fourcc,
                                               int *num_planes, EGLuint64KHR *modifiers)
{
    egl_enter();
    const struct gpu_dma_buf *buffer = find_dma_buf(dpy, image);
    if (buffer && fourcc)
        *fourcc = (int)buffer->format->fourcc;
    if (buffer && num_planes)
        *num_planes = (int)buffer->plane_count;
    for (uint32_t i = 0; buffer && modifiers && i < buffer->plane_count; i++)
        modifiers[i] = buffer->modifier;
    return egl_leave();
}

EGLBoolean vkegl_eglExportDMABUFImageMESA(EGLDisplay dpy, EGLImageKHR image, int *fds, EGLint *strides,
                                          EGLint *offsets)
{
    egl_enter();
    const struct gpu_dma_buf *buffer = find_dma_buf(dpy, image);
    int fd = buffer && fds ? gpu_copy_descriptor(buffer->planes[0].fd) : -1;
    if (buffer && fds && fd < 0) {
        egl_error(EGL_BAD_ALLOC, "file descriptors ran out");
        return egl_leave();
    }
    for (uint32_t i = 0; buffer && i < buffer->plane_count; i++) {
        if (fds)
            fds[i] = i ? -1 : fd; /* which says that they share the first's */
        if (strides)
            strides[i] = (EGLint)buffer->planes[i].pitch;
        if (offsets)
            offsets[i] = (EGLint)buffer->planes[i].offset;
    }
    return egl_leave();
}
