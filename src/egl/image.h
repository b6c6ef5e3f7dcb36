#pragma once

#include "egl/display.h"

/* Once it has a handle, only its first export changes `shared`, and holds the handles as well as the lock. */
struct egl_image {
    struct egl_object object;
    struct gles_shared_image shared;
    bool vulkan_has_handle; /* so it counts in its gpu_image's `known_to_vulkan` */
};

/* An image for the caller to fill in and publish. NULL, with the error set, when memory runs out. */
struct egl_image *egl_image_create(struct egl_session *session);

/* A session's gles_image_source. Called without the EGL lock. */
bool egl_image_find_for_gl(const struct gles_image_source *source, void *handle,
                           struct gles_shared_image *out);

/* dma_buf_import.c. False, with the error set, if it fails. Lets go of the lock meanwhile. */
bool egl_import_dma_buf(struct egl_session *session, EGLClientBuffer buffer, struct egl_attribs list,
                        struct gles_shared_image *out);

/* android_buffer.c. Likewise. */
bool egl_import_android_buffer(struct egl_session *session, EGLClientBuffer buffer, struct egl_attribs list,
                               struct gles_shared_image *out);

/* True for success; anything else sets the error that it stands for. */
bool egl_check_sharing(enum gles_share_result result);
