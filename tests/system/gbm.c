/* libgbm's devices and buffers. */
#include "support/gbm_fixture.h"

#include <fcntl.h>
#include <pthread.h>

USE_SYSTEM_LAYER

enum { WIDTH = 20, HEIGHT = 10 };

static const uint64_t linear = MODIFIER_LINEAR, tiled = MODIFIER_TILED,
                      both[] = {MODIFIER_TILED, MODIFIER_LINEAR};

static struct gbm_bo *create(uint32_t flags)
{
    struct gbm_bo *bo = gbm_bo_create(gbm.device, WIDTH, HEIGHT, GBM_FORMAT_ARGB8888, flags);
    assert_non_null(bo);
    return bo;
}

static struct gbm_bo *create_with(const uint64_t *modifiers, unsigned count)
{
    struct gbm_bo *bo =
        gbm_bo_create_with_modifiers(gbm.device, WIDTH, HEIGHT, GBM_FORMAT_ARGB8888, modifiers, count);
    assert_non_null(bo);
    return bo;
}

static struct picture export(struct gbm_bo *bo)
{
    struct picture picture = {gbm_bo_get_format(bo), WIDTH, HEIGHT, gbm_bo_get_modifier(bo),
                              .plane_count = gbm_bo_get_plane_count(bo)};
    for (int i = 0; i < picture.plane_count; i++) {
        picture.planes[i] =
            (struct picture_plane){gbm_bo_get_fd_for_plane(bo, i), (int)gbm_bo_get_offset(bo, i),
                                   (int)gbm_bo_get_stride_for_plane(bo, i)};
        assert_int_equal(fcntl(picture.planes[i].fd, F_GETFD), FD_CLOEXEC);
    }
    return picture;
}

static struct gbm_import_fd_modifier_data describe(const struct picture *picture)
{
    struct gbm_import_fd_modifier_data data = {picture->width, picture->height, picture->fourcc,
                                               picture->plane_count, .modifier = picture->modifier};
    for (int i = 0; i < picture->plane_count; i++) {
        data.fds[i] = picture->planes[i].fd;
        data.strides[i] = picture->planes[i].pitch;
        data.offsets[i] = picture->planes[i].offset;
    }
    return data;
}

static struct gbm_bo *import(struct gbm_import_fd_modifier_data data)
{
    return gbm_bo_import(gbm.device, GBM_BO_IMPORT_FD_MODIFIER, &data, 0);
}

static uint32_t read_mapped(struct gbm_bo *bo, uint32_t x, uint32_t y)
{
    uint32_t stride = 0;
    void *mapping = NULL;
    const uint32_t *pixels = gbm_bo_map(bo, 0, 0, x + 1, y + 1, GBM_BO_TRANSFER_READ, &stride, &mapping);
    assert_non_null(pixels);
    uint32_t texel = pixels[y * stride / 4 + x];
    gbm_bo_unmap(bo, mapping);
    return texel;
}

/* As a compositor draws to its buffers. */
static void clear_through_egl(struct gbm_bo *bo, uint32_t color)
{
    struct picture picture = export(bo);
    EGLImage image = import_picture(&picture, NULL);
    assert_egl_ok(image);
    close_picture(&picture);
    GLuint renderbuffer, framebuffer;
    glGenRenderbuffers(1, &renderbuffer);
    glBindRenderbuffer(GL_RENDERBUFFER, renderbuffer);
    PROC(glEGLImageTargetRenderbufferStorageOES)(GL_RENDERBUFFER, image);
    glGenFramebuffers(1, &framebuffer);
    glBindFramebuffer(GL_FRAMEBUFFER, framebuffer);
    glFramebufferRenderbuffer(GL_FRAMEBUFFER, GL_COLOR_ATTACHMENT0, GL_RENDERBUFFER, renderbuffer);
    clear_color(color);
    glFlush();
    assert_egl_ok(eglDestroyImage(fixture.display, image));
}

GBM_TEST(a_device_and_its_buffer_describe_themselves)
{
    int ends[2];
    assert_int_equal(pipe(ends), 0);
    assert_gbm_fails(gbm_create_device(ends[0]), EINVAL);
    assert_gbm_fails(gbm_create_device(-1), EINVAL);
    assert_int_equal(close(ends[0]) | close(ends[1]), 0);

    open_gbm(GPU_NODE);
    assert_int_equal(gbm_device_get_fd(gbm.device), gbm.fd);
    assert_string_equal(gbm_device_get_backend_name(gbm.device), "vkegl");
    assert_string_equal(gbm_format_get_name(GBM_BO_FORMAT_ARGB8888, &(struct gbm_format_name_desc){""}),
                        "AR24");
    assert_int_equal(gbm_device_get_format_modifier_plane_count(gbm.device, GBM_FORMAT_NV12, linear), 2);
    assert_int_equal(gbm_device_get_format_modifier_plane_count(gbm.device, GBM_FORMAT_RGB565, 77), -1);

    const struct {
        uint32_t asked, format, bits;
    } formats[] = {{GBM_BO_FORMAT_XRGB8888, GBM_FORMAT_XRGB8888, 32},
                   {GBM_FORMAT_RGB565, GBM_FORMAT_RGB565, 16},
                   {GBM_FORMAT_ABGR16161616F, GBM_FORMAT_ABGR16161616F, 64}};
    for (size_t i = 0; i < COUNT_OF(formats); i++) {
        assert_true(gbm_device_is_format_supported(gbm.device, formats[i].asked, SHOWN));
        struct gbm_bo *bo = gbm_bo_create(gbm.device, WIDTH, HEIGHT, formats[i].asked, SHOWN);
        assert_non_null(bo);
        assert_ptr_equal(gbm_bo_get_device(bo), gbm.device);
        assert_true(gbm_bo_get_width(bo) == WIDTH && gbm_bo_get_height(bo) == HEIGHT);
        assert_int_equal(gbm_bo_get_format(bo), formats[i].format);
        assert_int_equal(gbm_bo_get_bpp(bo), formats[i].bits);
        assert_true(gbm_bo_get_stride(bo) >= WIDTH * formats[i].bits / 8);
        assert_int_equal(gbm_bo_get_modifier(bo), MODIFIER_LINEAR);
        assert_int_equal(gbm_bo_get_plane_count(bo), 1);
        assert_int_equal(gbm_bo_get_fd_for_plane(bo, 1), -1);
        assert_int_equal(gbm_bo_get_handle_for_plane(bo, -1).s32, -1);
        assert_int_equal(gbm_bo_get_stride_for_plane(bo, 4), 0);
        gbm_bo_destroy(bo);
    }
}

GBM_TEST(bad_requests_are_refused)
{
    open_gbm(GPU_NODE);
    int descriptors = count_descriptors();
    const uint32_t format = GBM_FORMAT_XRGB8888;
    assert_gbm_fails(gbm_bo_create(gbm.device, 0, 1, format, 0), EINVAL);
    assert_gbm_fails(gbm_bo_create(gbm.device, 1, UINT32_MAX, format, 0), EINVAL);
    assert_gbm_fails(gbm_bo_create(gbm.device, 1, 1, GBM_FORMAT_NV12, 0), EINVAL);
    assert_gbm_fails(gbm_bo_create(gbm.device, 1, 1, format, GBM_BO_USE_PROTECTED), EINVAL);
    assert_gbm_fails(gbm_surface_create(gbm.device, 1, 1, FOURCC("none"), SHOWN), EINVAL);
    assert_false(gbm_device_is_format_supported(gbm.device, FOURCC("none"), 0));
    assert_false(gbm_device_is_format_supported(gbm.device, format, GBM_BO_USE_PROTECTED));
    assert_gbm_fails(gbm_bo_create_with_modifiers(gbm.device, 1, 1, format, NULL, 1), EINVAL);
    const uint64_t useless[] = {MODIFIER_UNSAID, MODIFIER_SAMPLED, 77};
    assert_gbm_fails(gbm_bo_create_with_modifiers(gbm.device, 1, 1, format, useless, 3), EINVAL);
    assert_gbm_fails(gbm_bo_create_with_modifiers2(gbm.device, 1, 1, format, &tiled, 1, GBM_BO_USE_LINEAR),
                     EINVAL);
    assert_int_equal(count_descriptors(), descriptors);
}

GBM_TEST(a_buffer_comes_from_whichever_side_the_other_can_take_it_from)
{
    enum { GPU, DUMB };
    static const struct {
        enum node node;
        uint32_t flags;
        bool picky; /* the GPU's node imports nothing */
        int source;
        uint64_t modifier;
    } cases[] = {
        {GPU_NODE, SHOWN, false, GPU, MODIFIER_TILED},
        {GPU_NODE, SHOWN | GBM_BO_USE_LINEAR, false, GPU, MODIFIER_LINEAR},
        {GPU_NODE, SHOWN | GBM_BO_USE_FRONT_RENDERING, false, GPU, MODIFIER_LINEAR},
        {GPU_NODE, GBM_BO_USE_CURSOR | GBM_BO_USE_WRITE, false, DUMB, MODIFIER_LINEAR},
        {GPU_NODE, SHOWN, true, DUMB, MODIFIER_LINEAR},
        {RENDER_NODE, SHOWN, false, GPU, MODIFIER_TILED},
        {RENDER_NODE, GBM_BO_USE_WRITE, false, GPU, MODIFIER_LINEAR},
        {DISPLAY_NODE, SHOWN, false, DUMB, MODIFIER_LINEAR},
        {DISPLAY_NODE, GBM_BO_USE_RENDERING, false, GPU, MODIFIER_TILED},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        if (!gbm.device || gbm.node != cases[i].node)
            open_gbm(cases[i].node);
        require_gpu_buffers();
        kms.gpu_imports_nothing = cases[i].picky;
        struct gbm_bo *bo = gbm_bo_create_with_modifiers2(gbm.device, WIDTH, HEIGHT, GBM_FORMAT_XRGB8888,
                                                          both, 2, cases[i].flags);
        assert_non_null(bo);
        /* Only a dumb buffer has a handle from the start. */
        if (kms.handles != cases[i].source || gbm_bo_get_modifier(bo) != cases[i].modifier)
            FAIL("case %zu has %d handles and modifier %#llx", i, kms.handles,
                 (unsigned long long)gbm_bo_get_modifier(bo));
        gbm_bo_destroy(bo);
    }
}

GBM_TEST(the_gpu_stands_in_when_the_node_cannot_serve)
{
    system_layer.primary_node = system_layer.render_node = 0; /* so the node is another GPU's */
    open_gbm(GPU_NODE);
    require_gpu_buffers();
    for (int fault = 0; fault < 2; fault++) {
        kms.odd_pitches = fault == 0;
        kms.out_of_memory = fault == 1;
        struct gbm_bo *bo = create(SHOWN);
        assert_int_equal(kms.dumb_buffers, 1);
        assert_int_equal(kms.handles, 0);
        assert_int_not_equal(gbm_bo_get_handle(bo).u32, 0);
        gbm_bo_destroy(bo);
    }
}

GBM_TEST(any_buffer_has_a_handle_where_the_gpu_has_no_node)
{
    system_layer.primary_node = system_layer.render_node = 0;
    open_gbm(DISPLAY_NODE);
    require_gpu_buffers();
    struct gbm_bo *bo = create(GBM_BO_USE_RENDERING);
    assert_int_not_equal(gbm_bo_get_handle(bo).u32, 0);
    gbm_bo_destroy(bo);
}

GBM_TEST(a_compositor_draws_to_buffers_that_outlast_its_display)
{
    const enum node nodes[] = {GPU_NODE, DISPLAY_NODE};
    for (size_t i = 0; i < COUNT_OF(nodes); i++) {
        open_gbm(nodes[i]);
        require_gpu_buffers();
        struct gbm_bo *buffers[] = {create_with(both, 2), create(SHOWN)};
        open_gbm_display();
        clear_through_egl(buffers[0], RED);
        clear_through_egl(buffers[1], BLUE);
        struct picture shown = scan_out(buffers[0]);
        assert_int_equal(get_texel(&shown, 0, WIDTH - 1, HEIGHT - 1), 0xffff0000);

        close_gbm();
        assert_int_equal(read_mapped(buffers[0], 3, 2), 0xffff0000);
        assert_int_equal(read_mapped(buffers[1], 3, 2), 0xff0000ff);
        gbm_bo_destroy(buffers[0]);
        gbm_bo_destroy(buffers[1]);
    }
}

static void assert_maps(struct gbm_bo *bo)
{
    struct picture picture = picture_on_node(bo);
    fill_plane(&picture, 0, 0x11223344);
    set_texel(&picture, 0, 6, 4, 0x55667788);
    uint32_t stride = 0;
    void *mapping = NULL;
    uint32_t *pixels = gbm_bo_map(bo, 5, 3, 4, 2, GBM_BO_TRANSFER_READ_WRITE, &stride, &mapping);
    assert_non_null(pixels);
    assert_int_equal(pixels[stride / 4 + 1], 0x55667788);
    pixels[stride / 4 + 3] = 0xaabbccdd;
    gbm_bo_unmap(bo, mapping);
    assert_int_equal(get_texel(&picture, 0, 8, 4), 0xaabbccdd);
    assert_int_equal(get_texel(&picture, 0, 7, 4), 0x11223344);
    assert_int_equal(get_texel(&picture, 0, 9, 4), 0x11223344);

    assert_gbm_fails(gbm_bo_map(bo, 1, 0, WIDTH, 1, GBM_BO_TRANSFER_READ, &stride, &mapping), EINVAL);
    assert_gbm_fails(gbm_bo_map(bo, 0, 1, 1, UINT32_MAX, GBM_BO_TRANSFER_READ, &stride, &mapping), EINVAL);
    assert_gbm_fails(gbm_bo_map(bo, 0, 0, 0, 1, GBM_BO_TRANSFER_READ, &stride, &mapping), EINVAL);
    assert_gbm_fails(gbm_bo_map(bo, 0, 0, 1, 1, 0, &stride, &mapping), EINVAL);
    gbm_bo_destroy(bo);
}

GBM_TEST(a_rectangle_is_mapped_in_any_layout)
{
    open_gbm(GPU_NODE);
    reset_vulkan_counts();
    assert_maps(create(SHOWN));
    assert_maps(create(GBM_BO_USE_WRITE));
    assert_int_equal(test_layer.counts.copies, 0);
    require_gpu_buffers();
    assert_maps(create_with(&tiled, 1));
}

GBM_TEST(a_cursor_is_written)
{
    enum { SIDE = 64 };
    static uint32_t pixels[SIDE * SIDE + 1];
    random_bytes(pixels, sizeof(pixels));
    open_gbm(DISPLAY_NODE);
    struct gbm_bo *bo =
        gbm_bo_create(gbm.device, SIDE, SIDE, GBM_FORMAT_ARGB8888, GBM_BO_USE_CURSOR | GBM_BO_USE_WRITE);
    assert_non_null(bo);
    assert_int_equal(gbm_bo_write(bo, pixels, sizeof(pixels)), -1);
    assert_int_equal(gbm_bo_write(bo, pixels, sizeof(pixels) - 8), 0);
    struct picture picture = picture_on_node(bo);
    assert_int_equal(get_texel(&picture, 0, 5, 7), pixels[7 * SIDE + 5]);
    assert_int_equal(get_texel(&picture, 0, SIDE - 2, SIDE - 1), pixels[SIDE * SIDE - 2]);
    assert_int_equal(get_texel(&picture, 0, SIDE - 1, SIDE - 1), 0);
    gbm_bo_destroy(bo);
}

GBM_TEST(an_import_keeps_descriptors_of_its_own)
{
    open_gbm(GPU_NODE);
    for (int i = !gpu_allocates(); i < 2; i++) {
        struct picture picture = create_picture(GBM_FORMAT_ARGB8888, WIDTH, HEIGHT, both[i]);
        set_texel(&picture, 0, 2, 3, 0x01020304);
        struct gbm_bo *bo = import(describe(&picture));
        assert_non_null(bo);
        close_picture(&picture);
        assert_int_equal(gbm_bo_get_modifier(bo), both[i]);
        assert_int_equal(read_mapped(bo, 2, 3), 0x01020304);
        gbm_bo_destroy(bo);
    }

    struct gbm_bo *first = create(GBM_BO_USE_WRITE);
    assert_int_equal(gbm_bo_write(first, &(uint32_t){0x05060708}, 4), 0);
    struct gbm_import_fd_data data = {gbm_bo_get_fd(first), WIDTH, HEIGHT, gbm_bo_get_stride(first),
                                      GBM_FORMAT_ARGB8888};
    struct gbm_bo *second = gbm_bo_import(gbm.device, GBM_BO_IMPORT_FD, &data, GBM_BO_USE_SCANOUT);
    assert_non_null(second);
    assert_int_equal(close(data.fd), 0);
    gbm_bo_destroy(first);
    assert_int_equal(gbm_bo_get_modifier(second), MODIFIER_UNSAID);
    assert_int_equal(read_mapped(second, 0, 0), 0x05060708);
    gbm_bo_destroy(second);
}

GBM_TEST(a_video_frame_is_imported_for_a_plane)
{
    open_gbm(GPU_NODE);
    struct picture frame = create_picture(GBM_FORMAT_NV12, WIDTH, HEIGHT, MODIFIER_LINEAR);
    set_texel(&frame, 1, 1, 2, 0x1234);
    struct gbm_bo *bo = import(describe(&frame));
    assert_non_null(bo);
    close_picture(&frame);
    struct picture shown = picture_on_node(bo);
    assert_int_equal(get_texel(&shown, 1, 1, 2), 0x1234);
    assert_int_equal(kms.handles, 1);
    assert_gbm_fails(gbm_bo_map(bo, 0, 0, 1, 1, GBM_BO_TRANSFER_READ, &(uint32_t){0}, &(void *){NULL}),
                     EINVAL);
    gbm_bo_destroy(bo);
}

GBM_TEST(a_bad_import_leaks_and_closes_nothing)
{
    open_gbm(GPU_NODE);
    struct picture picture = create_picture(GBM_FORMAT_ARGB8888, WIDTH, HEIGHT, MODIFIER_LINEAR);
    int file = open(TEST_SOURCE_DIR "/CMakeLists.txt", O_RDONLY | O_CLOEXEC),
        descriptors = count_descriptors();
    struct gbm_import_fd_modifier_data good = describe(&picture), bad[11];
    for (size_t i = 0; i < COUNT_OF(bad); i++)
        bad[i] = good;
    bad[0].fds[0] = -1;
    bad[1].fds[0] = file;
    bad[2].num_fds = 0;
    bad[3].num_fds = 5;
    bad[4].width = 0;
    bad[5].height = 1000;
    bad[6].strides[0] = WIDTH * 4 - 16;
    bad[7].offsets[0] = -16;
    bad[8].offsets[0] = 1 << 20;
    bad[9].format = FOURCC("none");
    bad[10].modifier = 77;
    for (size_t i = 0; i < COUNT_OF(bad); i++) {
        errno = 0;
        if (import(bad[i]) || errno != EINVAL)
            FAIL("case %zu gave error %d", i, errno);
    }
    assert_gbm_fails(gbm_bo_import(gbm.device, GBM_BO_IMPORT_FD, NULL, 0), EINVAL);
    assert_gbm_fails(gbm_bo_import(gbm.device, 0, &good, 0), EINVAL);
    assert_gbm_fails(gbm_bo_import(gbm.device, GBM_BO_IMPORT_WL_BUFFER, &good, 0), ENOSYS);
    assert_int_equal(count_descriptors(), descriptors);
    close(file);
    close_picture(&picture);
}

GBM_TEST(a_handle_lasts_until_its_last_buffer_on_the_file_goes)
{
    open_gbm(GPU_NODE);
    struct gbm_device *other = gbm_create_device(gbm.fd);
    struct gbm_bo *buffers[3] = {create(SHOWN)};
    struct picture picture = export(buffers[0]);
    struct gbm_import_fd_modifier_data data = describe(&picture);
    buffers[1] = import(data);
    buffers[2] = gbm_bo_import(other, GBM_BO_IMPORT_FD_MODIFIER, &data, 0);
    close_picture(&picture);
    gbm_device_destroy(other);
    uint32_t handle = gbm_bo_get_handle(buffers[0]).u32;
    for (int i = 0; i < 3; i++)
        assert_int_equal(gbm_bo_get_handle(buffers[i]).u32, handle);
    for (int i = 0; i < 3; i++) {
        assert_int_equal(kms.handles, 1);
        gbm_bo_destroy(buffers[i]);
    }
}

static void count_destruction(struct gbm_bo *bo, void *count)
{
    assert_int_equal(gbm_bo_get_width(bo), WIDTH);
    ++*(int *)count;
}

GBM_TEST(user_data_is_destroyed_with_its_buffer)
{
    open_gbm(DISPLAY_NODE);
    int replaced = 0, kept = 0;
    struct gbm_bo *bo = create(SHOWN);
    assert_null(gbm_bo_get_user_data(bo));
    gbm_bo_set_user_data(bo, &replaced, count_destruction);
    gbm_bo_set_user_data(bo, &kept, count_destruction);
    assert_ptr_equal(gbm_bo_get_user_data(bo), &kept);
    gbm_bo_destroy(bo);
    assert_true(replaced == 0 && kept == 1);
}

static void *use_buffers(void *shared)
{
    bool right = true;
    for (int i = 0; i < 20; i++) {
        struct gbm_bo *own = gbm_bo_create(gbm.device, WIDTH, HEIGHT, GBM_FORMAT_XRGB8888, SHOWN);
        uint32_t stride, handle = gbm_bo_get_handle(shared).u32;
        void *mapping = NULL;
        right &= own && handle && gbm_bo_get_handle(own).u32 != handle &&
                 gbm_bo_map(shared, 0, 0, 1, 1, GBM_BO_TRANSFER_READ, &stride, &mapping);
        gbm_bo_unmap(shared, mapping);
        gbm_bo_destroy(own);
    }
    return right ? shared : NULL;
}

GBM_TEST(threads_share_a_device_and_descriptors_stay_flat)
{
    open_gbm(GPU_NODE);
    int descriptors = count_descriptors();
    struct gbm_bo *shared = create(SHOWN);
    pthread_t thread;
    void *result = NULL;
    assert_int_equal(pthread_create(&thread, NULL, use_buffers, shared), 0);
    assert_non_null(use_buffers(shared));
    pthread_join(thread, &result);
    assert_non_null(result);
    gbm_bo_destroy(shared);
    assert_int_equal(count_descriptors(), descriptors);
}

GBM_TEST(running_out_of_memory_leaks_nothing)
{
    open_gbm(RENDER_NODE);
    require_gpu_buffers();
    int descriptors = count_descriptors();
    for (unsigned chance = 1, hits = 1; hits; chance++) {
        test_layer.call_fault = (struct fault){.countdown = chance};
        struct gbm_bo *bo =
            gbm_bo_create_with_modifiers(gbm.device, WIDTH, HEIGHT, GBM_FORMAT_XRGB8888, &tiled, 1);
        hits = test_layer.call_fault.hits;
        test_layer.call_fault = (struct fault){0};
        assert_true(bo || (hits && errno));
        gbm_bo_destroy(bo);
    }
    close_gbm();
    open_gbm(RENDER_NODE);
    assert_int_equal(count_descriptors(), descriptors);
}

GBM_TEST(with_no_vulkan_driver_there_are_still_dumb_buffers)
{
    setenv("VKEGL_DEVICE", "no such device", 1);
    open_gbm(RENDER_NODE);
    bool supported = gbm_device_is_format_supported(gbm.device, GBM_FORMAT_XRGB8888, GBM_BO_USE_RENDERING);
    open_gbm(GPU_NODE);
    unsetenv("VKEGL_DEVICE");
    assert_false(supported);
    assert_maps(create_with(&linear, 1));
    assert_int_equal(kms.dumb_buffers, 1);
}
