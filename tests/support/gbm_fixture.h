/* What the tests of GBM share. It is a header, as only they link libgbm. */
#pragma once

#include "support/kms.h"

#include <errno.h>
#include <gbm.h>
#include <unistd.h>

#define SHOWN (GBM_BO_USE_SCANOUT | GBM_BO_USE_RENDERING)

/* The test starts with no device and no display. It fails if it leaves a handle open, or closes one twice. */
#define GBM_TEST(name) FIXTURE_TEST(name, set_up_gbm, tear_down_gbm)

static struct {
    enum node node;
    int fd;
    struct gbm_device *device;
} gbm;

static inline void close_gbm(void)
{
    if (fixture.display) {
        tear_down_fixture();
        eglTerminate(fixture.display);
        fixture.display = EGL_NO_DISPLAY;
    }
    if (gbm.device) {
        gbm_device_destroy(gbm.device);
        assert_int_equal(close(gbm.fd), 0);
        gbm.device = NULL;
    }
}

/* Closes the last one first. */
static inline void open_gbm(enum node node)
{
    close_gbm();
    gbm.node = node;
    gbm.fd = open_node(node);
    gbm.device = gbm_create_device(gbm.fd);
    assert_non_null(gbm.device);
}

/* The device's display becomes the fixture's, with a current context that has no config and no surface. */
static inline void open_gbm_display(void)
{
    fixture = (struct fixture){.display = eglGetPlatformDisplay(EGL_PLATFORM_GBM_KHR, gbm.device, NULL)};
    assert_egl_ok(eglInitialize(fixture.display, NULL, NULL));
    fixture.context = create_context(2, EGL_NO_CONTEXT);
    make_current(EGL_NO_SURFACE, fixture.context);
}

static inline void set_up_gbm(void)
{
    start_kms();
    system_layer.old_kernel = system_layer.linear_not_sampled = false;
}

static inline void tear_down_gbm(void)
{
    close_gbm();
    assert_int_equal(kms.handles, 0);
    assert_int_equal(kms.bad_closes, 0);
}

/* Whether VKEGL_DISABLE has left the Vulkan device its dma-bufs. */
static inline bool gpu_allocates(void)
{
    return gbm_device_get_format_modifier_plane_count(gbm.device, GBM_FORMAT_XRGB8888, MODIFIER_TILED) > 0;
}

static inline void require_gpu_buffers(void)
{
    if (!gpu_allocates())
        skip();
}

/* The buffer as a display gets it, by its handles. The descriptors stay the node's. */
static inline struct picture picture_on_node(struct gbm_bo *bo)
{
    struct picture picture = {gbm_bo_get_format(bo), (int)gbm_bo_get_width(bo), (int)gbm_bo_get_height(bo),
                              gbm_bo_get_modifier(bo), .plane_count = gbm_bo_get_plane_count(bo)};
    for (int i = 0; i < picture.plane_count; i++)
        picture.planes[i] =
            (struct picture_plane){buffer_of_handle(gbm.node, gbm_bo_get_handle_for_plane(bo, i).u32),
                                   (int)gbm_bo_get_offset(bo, i), (int)gbm_bo_get_stride_for_plane(bo, i)};
    return picture;
}

/* The same, once a display would have stopped waiting for its fences. */
static inline struct picture scan_out(struct gbm_bo *bo)
{
    struct picture picture = picture_on_node(bo);
    if (!system_layer.old_kernel) {
        int fence = get_buffer_fence(picture.planes[0].fd, AS_READER);
        await_sync_file(fence);
        close(fence);
    }
    return picture;
}

#define assert_gbm_fails(call, error) (errno = 0, assert_false(call), assert_int_equal(errno, error))
