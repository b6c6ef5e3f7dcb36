/* EGL's GBM platform: displays, configs, and windows on a gbm_surface. */
#include "support/gbm_fixture.h"

USE_SYSTEM_LAYER

enum { WIDTH = 20, HEIGHT = 12, BUFFERS = 4, SETTLED = 12 };

static struct gbm_surface *window;

static EGLint config_value(EGLConfig config, EGLint name)
{
    EGLint value = 0;
    assert_egl_ok(eglGetConfigAttrib(fixture.display, config, name, &value));
    return value;
}

/* As programs find it. NULL if there is none. */
static EGLConfig config_for(uint32_t format, int samples)
{
    EGLConfig configs[256];
    EGLint count = 0;
    assert_egl_ok(eglChooseConfig(fixture.display,
                                  ATTRIBS(EGL_COLOR_COMPONENT_TYPE_EXT, EGL_DONT_CARE, EGL_SAMPLES, samples),
                                  configs, COUNT_OF(configs), &count));
    for (EGLint i = 0; i < count; i++) {
        if ((uint32_t)config_value(configs[i], EGL_NATIVE_VISUAL_ID) == format)
            return configs[i];
    }
    return NULL;
}

static void close_window(void)
{
    make_current(EGL_NO_SURFACE, fixture.context);
    assert_egl_ok(eglDestroySurface(fixture.display, fixture.surface));
    gbm_surface_destroy(window);
}

static void use_window(struct gbm_surface *surface, EGLConfig config, const EGLint *attribs)
{
    window = surface;
    assert_non_null(window);
    fixture.surface = eglCreateWindowSurface(fixture.display, config, (EGLNativeWindowType)window, attribs);
    assert_egl_ok(fixture.surface);
    make_current(fixture.surface, fixture.context);
    glViewport(0, 0, WIDTH, HEIGHT);
}

static struct gbm_surface *create_surface(uint32_t format)
{
    return gbm_surface_create(gbm.device, WIDTH, HEIGHT, format, SHOWN);
}

static void open_window(enum node node)
{
    open_gbm(node);
    open_gbm_display();
    use_window(create_surface(GBM_FORMAT_XRGB8888), config_for(GBM_FORMAT_XRGB8888, 0), NULL);
}

static struct gbm_bo *swap_and_lock(void)
{
    assert_egl_ok(eglSwapBuffers(fixture.display, fixture.surface));
    struct gbm_bo *bo = gbm_surface_lock_front_buffer(window);
    assert_non_null(bo);
    return bo;
}

static void clear_rect(int x, int y, int width, int height, uint32_t color)
{
    glEnable(GL_SCISSOR_TEST);
    glScissor(x, y, width, height);
    clear_color(color);
    glDisable(GL_SCISSOR_TEST);
}

/* Blue, but for a red pixel at the top left. */
static void paint(void)
{
    clear_color(BLUE);
    clear_rect(0, HEIGHT - 1, 1, 1, RED);
}

static void assert_painted(struct gbm_bo *bo, uint64_t red, uint64_t blue, uint64_t mask)
{
    struct picture picture = scan_out(bo);
    assert_int_equal(get_texel(&picture, 0, 0, 0) & mask, red & mask);
    assert_int_equal(get_texel(&picture, 0, 1, 0) & mask, blue & mask);
    assert_int_equal(get_texel(&picture, 0, 0, HEIGHT - 1) & mask, blue & mask);
    assert_int_equal(get_texel(&picture, 0, WIDTH - 1, HEIGHT - 1) & mask, blue & mask);
}

static bool frames_can_be_direct(void)
{
    const char *disabled = getenv("VKEGL_DISABLE");
    return gpu_allocates() && !kms.odd_pitches && !(disabled && strstr(disabled, "direct_frames"));
}

/* Shows frames as a display would, until they could be drawn straight into the buffers. */
static void assert_shows(uint64_t red, uint64_t blue, uint64_t mask)
{
    struct gbm_bo *last = NULL;
    for (int frame = 0; frame < SETTLED; frame++) {
        bool checked = frame == 0 || frame == SETTLED - 1;
        reset_vulkan_counts();
        if (checked)
            paint();
        else
            clear_color(GREEN);
        struct gbm_bo *bo = swap_and_lock();
        assert_ptr_not_equal(bo, last);
        if (checked)
            assert_painted(bo, red, blue, mask);
        gbm_surface_release_buffer(window, last);
        last = bo;
    }
    if (frames_can_be_direct()) {
        assert_int_equal(test_layer.counts.copies + test_layer.counts.blits, 0);
        assert_int_equal(test_layer.counts.render_passes, 1);
    }
    close_window();
}

static void assert_shows_xrgb(void)
{
    assert_shows(0xff0000, 0x0000ff, 0xffffff);
}

GBM_TEST(a_device_is_recognized_and_other_pointers_are_refused)
{
    open_gbm(GPU_NODE);
    open_gbm_display();
    assert_true(has_extension("EGL_KHR_platform_gbm") && has_extension("EGL_MESA_platform_gbm"));
    assert_ptr_equal(eglGetDisplay((EGLNativeDisplayType)gbm.device), fixture.display);
    assert_egl_fails(eglInitialize(eglGetPlatformDisplay(EGL_PLATFORM_GBM_KHR, &kms, NULL), NULL, NULL),
                     EGL_NOT_INITIALIZED);

    EGLConfig config = config_for(GBM_FORMAT_XRGB8888, 0);
    assert_egl_fails(eglCreatePlatformWindowSurface(fixture.display, config, &kms, NULL),
                     EGL_BAD_NATIVE_WINDOW);
    assert_egl_fails(eglCreatePlatformWindowSurface(fixture.display, config, NULL, NULL),
                     EGL_BAD_NATIVE_WINDOW);
    assert_egl_fails(eglCreatePlatformPixmapSurface(fixture.display, config, &kms, NULL), EGL_BAD_PARAMETER);

    struct gbm_surface *unfit[] = {
        create_surface(GBM_FORMAT_RGB565), create_surface(GBM_FORMAT_XBGR8888),
        gbm_surface_create(gbm.device, 1, 1, GBM_FORMAT_XRGB8888, GBM_BO_USE_SCANOUT)};
    for (size_t i = 0; i < COUNT_OF(unfit); i++) {
        assert_egl_fails(eglCreatePlatformWindowSurface(fixture.display, config, unfit[i], NULL),
                         EGL_BAD_MATCH);
        gbm_surface_destroy(unfit[i]);
    }

    use_window(create_surface(GBM_FORMAT_XRGB8888), config, NULL);
    assert_egl_fails(eglCreatePlatformWindowSurface(fixture.display, config, window, NULL), EGL_BAD_ALLOC);
    close_window();
}

GBM_TEST(the_default_display_draws_to_any_devices_surface)
{
    open_gbm(DISPLAY_NODE);
    fixture =
        (struct fixture){.display = eglGetPlatformDisplay(EGL_PLATFORM_GBM_KHR, EGL_DEFAULT_DISPLAY, NULL)};
    assert_egl_ok(eglInitialize(fixture.display, NULL, NULL));
    fixture.config = choose_config(ATTRIBS(EGL_RED_SIZE, 8));
    assert_int_equal(config_value(fixture.config, EGL_NATIVE_VISUAL_ID), GBM_FORMAT_XRGB8888);
    fixture.context = create_context(2, EGL_NO_CONTEXT);
    use_window(create_surface(GBM_FORMAT_XRGB8888), fixture.config, NULL);
    assert_shows_xrgb();
}

GBM_TEST(each_format_shows_its_frames_from_the_top)
{
    static const struct {
        uint32_t format;
        bool optional; /* in Vulkan */
        uint64_t red, blue, mask;
    } formats[] = {
        {GBM_FORMAT_XRGB8888, false, 0xff0000, 0xff, 0xffffff},
        {GBM_FORMAT_ARGB8888, false, 0xffff0000, 0xff0000ff, UINT32_MAX},
        {GBM_FORMAT_XBGR8888, false, 0xff, 0xff0000, 0xffffff},
        {GBM_FORMAT_ABGR8888, false, 0xff0000ff, 0xffff0000, UINT32_MAX},
        {GBM_FORMAT_RGB565, false, 0xf800, 0x1f, 0xffff},
        {GBM_FORMAT_XRGB2101010, true, 0x3ff00000, 0x3ff, 0x3fffffff},
        {GBM_FORMAT_ARGB2101010, true, 0xfff00000, 0xc00003ff, UINT32_MAX},
        {GBM_FORMAT_XBGR2101010, false, 0x3ff, 0x3ff00000, 0x3fffffff},
        {GBM_FORMAT_ABGR2101010, false, 0xc00003ff, 0xfff00000, UINT32_MAX},
        {GBM_FORMAT_XBGR16161616F, false, 0x3c00, 0x3c0000000000, 0xffffffffffff},
        {GBM_FORMAT_ABGR16161616F, false, 0x3c00000000003c00, 0x3c003c0000000000, UINT64_MAX},
    };
    open_gbm(GPU_NODE);
    open_gbm_display();
    for (size_t i = 0; i < COUNT_OF(formats); i++) {
        EGLConfig config = config_for(formats[i].format, 0);
        if (!config && formats[i].optional)
            continue;
        use_window(create_surface(formats[i].format), config, NULL);
        assert_shows(formats[i].red, formats[i].blue, formats[i].mask);
    }
}

GBM_TEST(so_do_a_modifier_and_samples)
{
    open_gbm(GPU_NODE);
    open_gbm_display();
    use_window(create_surface(GBM_FORMAT_XRGB8888), config_for(GBM_FORMAT_XRGB8888, 4), NULL);
    assert_shows_xrgb();
    require_gpu_buffers();
    const uint64_t modifiers[] = {MODIFIER_TILED, MODIFIER_LINEAR};
    use_window(
        gbm_surface_create_with_modifiers(gbm.device, WIDTH, HEIGHT, GBM_FORMAT_XRGB8888, modifiers, 2),
        config_for(GBM_FORMAT_XRGB8888, 0), NULL);
    assert_int_equal(gbm_bo_get_modifier(swap_and_lock()), MODIFIER_TILED);
    assert_shows_xrgb();
}

GBM_TEST(a_display_that_is_not_the_gpu_gets_its_own_buffers)
{
    open_window(DISPLAY_NODE);
    assert_shows_xrgb();
    assert_int_equal(kms.dumb_buffers, 2);

    kms.odd_pitches = true;
    use_window(create_surface(GBM_FORMAT_XRGB8888), config_for(GBM_FORMAT_XRGB8888, 0), NULL);
    assert_shows_xrgb();
}

GBM_TEST(frames_are_drawn_straight_into_what_the_gpu_cannot_sample)
{
    system_layer.linear_not_sampled = true;
    open_window(DISPLAY_NODE);
    assert_shows_xrgb();
}

GBM_TEST(without_fences_a_frame_is_there_when_the_swap_returns)
{
    system_layer.old_kernel = true;
    open_window(GPU_NODE);
    assert_shows_xrgb();
}

/* Opens a window whose next buffer is green and still being shown. Returns the fence that ends the showing.
 */
static int show_a_released_buffer(struct gbm_bo **first, struct picture *picture)
{
    open_gbm(GPU_NODE);
    open_gbm_display();
    require_extension("EGL_ANDROID_native_fence_sync");
    require_gpu_buffers();
    use_window(create_surface(GBM_FORMAT_XRGB8888), config_for(GBM_FORMAT_XRGB8888, 0), NULL);
    clear_color(GREEN);
    *first = swap_and_lock();
    *picture = scan_out(*first);
    swap_and_lock();
    int shown = create_sync_file();
    add_buffer_fence(picture->planes[0].fd, AS_READER, shown);
    gbm_surface_release_buffer(window, *first);
    return shown;
}

GBM_TEST(a_frame_waits_for_the_display_and_the_display_for_the_frame)
{
    struct gbm_bo *first;
    struct picture picture;
    int shown = show_a_released_buffer(&first, &picture);
    paint();
    assert_ptr_equal(swap_and_lock(), first);
    int drawn = get_buffer_fence(picture.planes[0].fd, AS_READER);
    assert_false(is_signalled(drawn));
    assert_int_equal(get_texel(&picture, 0, 0, 0) & 0xffffff, 0x00ff00);
    signal_sync_file(shown);
    assert_painted(first, 0xff0000, 0xff, 0xffffff);
    close(shown);
    close(drawn);
    close_window();
}

GBM_TEST(srgb_is_encoded_and_a_config_without_alpha_is_opaque)
{
    open_gbm(DISPLAY_NODE);
    open_gbm_display();
    for (int way = 0; way < 2; way++) {
        kms.odd_pitches = way;
        use_window(create_surface(GBM_FORMAT_ARGB8888), config_for(GBM_FORMAT_XRGB8888, 0),
                   ATTRIBS(EGL_GL_COLORSPACE, EGL_GL_COLORSPACE_SRGB));
        for (int frame = 0; frame < SETTLED; frame++) {
            clear_color(RGBA(55, 0, 0, 0));
            struct gbm_bo *bo = swap_and_lock();
            struct picture picture = scan_out(bo);
            assert_in_range(get_texel(&picture, 0, 3, 3) >> 16, 0xff7f, 0xff81);
            gbm_surface_release_buffer(window, bo);
        }
        close_window();
    }
}

GBM_TEST(partial_frames_reach_buffers_that_take_turns)
{
    open_gbm(DISPLAY_NODE);
    open_gbm_display();
    for (int way = 0; way < 2; way++) {
        kms.odd_pitches = way;
        use_window(create_surface(GBM_FORMAT_XRGB8888), config_for(GBM_FORMAT_XRGB8888, 0), NULL);
        struct gbm_bo *held[3] = {0};
        for (int frame = 0; frame < HEIGHT; frame++) {
            EGLint age = -1;
            assert_egl_ok(eglQuerySurface(fixture.display, fixture.surface, EGL_BUFFER_AGE_EXT, &age));
            assert_int_equal(age, frame > 0);
            if (!age)
                clear_color(BLUE);
            clear_rect(frame, frame, 1, 1, RGBA(255, frame, 0, 255));
            gbm_surface_release_buffer(window, held[frame % 3]);
            held[frame % 3] = swap_and_lock();
            struct picture picture = scan_out(held[frame % 3]);
            for (int i = 0; i < HEIGHT; i++)
                assert_int_equal(get_texel(&picture, 0, i, HEIGHT - 1 - i) & 0xffffff,
                                 i <= frame ? 0xff0000 | i << 8 : 0xff);
        }
        close_window();
    }
}

GBM_TEST(a_locked_buffer_is_left_alone)
{
    open_window(GPU_NODE);
    assert_gbm_fails(gbm_surface_lock_front_buffer(window), EINVAL);
    struct gbm_bo *held[BUFFERS];
    for (int i = 0; i < BUFFERS; i++) {
        assert_true(gbm_surface_has_free_buffers(window));
        clear_color(RED);
        assert_egl_ok(eglSwapBuffers(fixture.display, fixture.surface)); /* a frame that is never locked */
        clear_color(RGBA(0, 0, i, 255));
        held[i] = swap_and_lock();
        assert_gbm_fails(gbm_surface_lock_front_buffer(window), EINVAL);
    }
    assert_false(gbm_surface_has_free_buffers(window));
    paint();
    assert_egl_fails(eglSwapBuffers(fixture.display, fixture.surface), EGL_BAD_ALLOC);
    for (int i = 0; i < BUFFERS; i++)
        assert_painted(held[i], i, i, 0xffffff);

    gbm_surface_release_buffer(window, held[2]);
    assert_true(gbm_surface_has_free_buffers(window));
    paint();
    assert_ptr_equal(swap_and_lock(), held[2]);
    assert_painted(held[2], 0xff0000, 0xff, 0xffffff);
    close_window();
}

static void count_destruction(struct gbm_bo *bo, void *count)
{
    (void)bo;
    ++*(int *)count;
}

GBM_TEST(a_shown_buffer_outlasts_egl_and_a_new_display_goes_on)
{
    open_window(GPU_NODE);
    paint();
    struct gbm_bo *bo = swap_and_lock();
    int destroyed = 0;
    gbm_bo_set_user_data(bo, &destroyed, count_destruction);
    tear_down_fixture();
    assert_egl_ok(eglTerminate(fixture.display));
    assert_painted(bo, 0xff0000, 0xff, 0xffffff);
    assert_int_equal(destroyed, 0);

    gbm_surface_release_buffer(window, bo);
    open_gbm_display();
    use_window(window, config_for(GBM_FORMAT_XRGB8888, 0), NULL);
    assert_shows_xrgb();
    assert_int_equal(destroyed, 1);
}

GBM_TEST(the_surface_and_the_device_may_go_before_the_window)
{
    int descriptors = count_descriptors(), destroyed = 0;
    open_window(DISPLAY_NODE);
    paint();
    gbm_bo_set_user_data(swap_and_lock(), &destroyed, count_destruction);
    gbm_surface_destroy(window);
    assert_int_equal(destroyed, 1);
    gbm_device_destroy(gbm.device);
    close(gbm.fd);
    gbm.device = NULL;
    paint();
    assert_egl_fails(eglSwapBuffers(fixture.display, fixture.surface), EGL_BAD_NATIVE_WINDOW);
    close_gbm();
    assert_int_equal(destroyed, 1);
    assert_int_equal(count_descriptors(), descriptors);
}

GBM_TEST(a_swap_that_runs_out_of_memory_spoils_no_later_one)
{
    open_window(GPU_NODE);
    for (unsigned chance = 1, hits = 1; hits; chance++) {
        clear_color(GREEN);
        glFinish();
        test_layer.call_fault = (struct fault){.countdown = chance};
        bool swapped = eglSwapBuffers(fixture.display, fixture.surface);
        hits = test_layer.call_fault.hits;
        test_layer.call_fault = (struct fault){0};
        assert_egl_error(swapped ? EGL_SUCCESS : EGL_BAD_ALLOC);
        glGetError();
        paint();
        assert_painted(swap_and_lock(), 0xff0000, 0xff, 0xffffff);
        close_window();
        use_window(create_surface(GBM_FORMAT_XRGB8888), config_for(GBM_FORMAT_XRGB8888, 0), NULL);
    }
    close_window();
}

/* As an atomic KMS program does. The flush keeps the frame from going straight to the buffer. */
GBM_TEST(a_native_fence_from_before_the_swap_covers_its_copy)
{
    struct gbm_bo *first;
    struct picture picture;
    int shown = show_a_released_buffer(&first, &picture);
    clear_color(BLUE);
    glFlush();
    EGLSync sync = eglCreateSync(fixture.display, EGL_SYNC_NATIVE_FENCE_ANDROID, NULL);
    assert_ptr_equal(swap_and_lock(), first);
    int drawn = PROC(eglDupNativeFenceFDANDROID)(fixture.display, sync);
    EGLint early = eglClientWaitSync(fixture.display, sync, 0, 20000000);
    signal_sync_file(shown);
    assert_int_equal(early, EGL_TIMEOUT_EXPIRED);
    await_sync_file(drawn);
    assert_int_equal(get_texel(&picture, 0, 0, 0) & 0xffffff, 0x0000ff);
    assert_int_equal(close(drawn) | close(shown), 0);
    assert_egl_ok(eglDestroySync(fixture.display, sync));
    close_window();
}
