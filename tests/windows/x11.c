/* Windows on an X server. The test layer makes them turn and get lost as Android's do. */
#include "support/x11.h"

#include <X11/Xlib.h>

WINDOW_TEST(a_frame_is_shown_upright)
{
    GLint viewport[4];
    glGetIntegerv(GL_VIEWPORT, viewport);
    assert_true(viewport[2] == WIDTH && viewport[3] == HEIGHT);
    draw_pattern(WIDTH, HEIGHT);
    assert_pattern(WIDTH, HEIGHT);
    swap();
    assert_pattern_shown(WIDTH, HEIGHT, 0);
}

WINDOW_TEST(frames_follow_each_other_at_either_interval)
{
    for (int interval = 1; interval >= 0; interval--) {
        assert_egl_ok(eglSwapInterval(fixture.display, interval));
        for (int frame = 0; frame < 8; frame++) {
            clear_color(RGBA(frame, interval, 0, 255));
            swap();
        }
        assert_shown(0, 0, RGBA(7, interval, 0, 255));
        assert_true(!interval || !test_surface.swapchains || test_surface.mode == VK_PRESENT_MODE_FIFO_KHR);
    }
    assert_in_range(test_surface.swapchains, 0, 2);
}

WINDOW_TEST(small_and_multisampled_configs_are_shown)
{
    const EGLint *const requests[] = {ATTRIBS(EGL_BUFFER_SIZE, 16), ATTRIBS(EGL_RED_SIZE, 8),
                                      ATTRIBS(EGL_RED_SIZE, 8, EGL_SAMPLES, 4, EGL_DEPTH_SIZE, 24)};
    for (size_t i = 0; i < COUNT_OF(requests); i++) {
        fixture.config = choose_config(requests[i]);
        open_surface(24, NULL);
        swap_pattern();
        assert_pattern_shown(WIDTH, HEIGHT, 0);
    }
}

WINDOW_TEST(an_srgb_window_shows_encoded_colours)
{
    open_surface(24, ATTRIBS(EGL_GL_COLORSPACE, EGL_GL_COLORSPACE_SRGB));
    clear_color(0x804000ff);
    assert_pixel_near(0, 0, 0xbc8900ff, 1);
    uint32_t encoded = read_pixel(0, 0);
    swap();
    assert_shown(0, 0, encoded);
}

WINDOW_TEST(alpha_reaches_a_window_that_has_it)
{
    EGLConfig configs[128];
    EGLint count = 0, opaque = config_value(fixture.config, EGL_NATIVE_VISUAL_ID);
    assert_egl_ok(
        eglChooseConfig(fixture.display, ATTRIBS(EGL_ALPHA_SIZE, 8), configs, COUNT_OF(configs), &count));
    while (count-- && config_value(fixture.config, EGL_NATIVE_VISUAL_ID) == opaque)
        fixture.config = configs[count];
    open_surface(32, NULL);
    assert_swaps(0x40200080);
}

/* A program that draws only when it is told of a change has one frame to get it right. */
WINDOW_TEST(a_resize_between_frames_applies_to_the_next)
{
    assert_swaps(WHITE);
    resize_window(60, 20);
    draw_pattern(60, 20);
    swap();
    assert_pattern_shown(60, 20, 0);
}

WINDOW_TEST(a_resize_in_mid_frame_takes_effect_at_the_swap)
{
    assert_swaps(WHITE);
    clear_color(RED);
    resize_window(20, 60);
    swap();
    assert_int_equal(surface_value(fixture.surface, EGL_WIDTH), 20);
    assert_int_equal(surface_value(fixture.surface, EGL_HEIGHT), 60);
    swap_pattern();
    assert_pattern_shown(20, 60, 0);
}

WINDOW_TEST(a_preserved_frame_survives_swaps_and_has_an_age)
{
    assert_egl_ok(
        eglSurfaceAttrib(fixture.display, fixture.surface, EGL_SWAP_BEHAVIOR, EGL_BUFFER_PRESERVED));
    assert_int_equal(surface_value(fixture.surface, EGL_BUFFER_AGE_EXT), 0);
    swap_pattern();
    swap();
    assert_int_equal(surface_value(fixture.surface, EGL_BUFFER_AGE_EXT), 1);
    assert_pattern(WIDTH, HEIGHT);
    resize_window(WIDTH * 2, HEIGHT);
    swap();
    assert_int_equal(surface_value(fixture.surface, EGL_BUFFER_AGE_EXT), 0);
}

WINDOW_TEST(a_damaged_part_is_shown_over_the_last_frame)
{
    assert_swaps(RED);
    EGLint damage[] = {0, 0, 4, 4};
    assert_egl_fails(PROC(eglSetDamageRegionKHR)(fixture.display, fixture.surface, damage, 1),
                     EGL_BAD_ACCESS);
    assert_int_equal(surface_value(fixture.surface, EGL_BUFFER_AGE_EXT), 1);
    assert_egl_ok(PROC(eglSetDamageRegionKHR)(fixture.display, fixture.surface, damage, 1));
    glEnable(GL_SCISSOR_TEST);
    glScissor(0, 0, 4, 4);
    clear_color(GREEN);
    assert_egl_fails(PROC(eglSwapBuffersWithDamageKHR)(fixture.display, fixture.surface, NULL, 1),
                     EGL_BAD_PARAMETER);
    assert_egl_ok(PROC(eglSwapBuffersWithDamageKHR)(fixture.display, fixture.surface, damage, 1));
    assert_shown(3, HEIGHT - 4, GREEN);
    assert_shown(4, HEIGHT - 4, RED);
}

WINDOW_TEST(bad_windows_are_refused)
{
    EGLDisplay display = fixture.display;
    assert_egl_fails(eglCreateWindowSurface(display, fixture.config, window, NULL), EGL_BAD_ALLOC);
    assert_egl_fails(eglCreateWindowSurface(display, fixture.config, 0, NULL), EGL_BAD_NATIVE_WINDOW);
    assert_egl_fails(eglCreateWindowSurface(display, fixture.config, xcb_generate_id(connection), NULL),
                     EGL_BAD_NATIVE_WINDOW);
    assert_egl_fails(eglBindTexImage(display, fixture.surface, EGL_BACK_BUFFER), EGL_BAD_SURFACE);
    assert_egl_fails(eglReleaseTexImage(display, fixture.surface, EGL_BACK_BUFFER), EGL_BAD_SURFACE);
    assert_swaps(GREEN);
}

WINDOW_TEST(a_window_can_have_a_new_surface_while_the_old_is_still_current)
{
    assert_swaps(RED);
    assert_egl_ok(eglDestroySurface(fixture.display, fixture.surface));
    fixture.surface =
        eglCreatePlatformWindowSurface(fixture.display, fixture.config, &(Window){window}, NULL);
    use_fixture_context();
    assert_swaps(GREEN);
}

static void assert_context_survives_loss(GLuint texture)
{
    assert_egl_fails(eglSwapBuffers(fixture.display, fixture.surface), EGL_BAD_NATIVE_WINDOW);
    clear_color(RED);
    assert_egl_fails(eglSwapBuffers(fixture.display, fixture.surface), EGL_BAD_NATIVE_WINDOW);
    assert_egl_fails(eglWaitClient(), EGL_BAD_CURRENT_SURFACE);
    open_surface(24, NULL);
    glBindTexture(GL_TEXTURE_2D, texture);
    show_texture(GL_TEXTURE_2D, HEIGHT, 0);
    swap();
    assert_shown(1, 1, GREEN);
}

WINDOW_TEST(a_context_survives_a_window_destroyed_in_mid_frame)
{
    assert_swaps(RED);
    GLuint texture = create_texture(1, 1, GREEN);
    clear_color(BLUE);
    destroy_window();
    /* A driver that presents from a thread of its own learns of the loss only after this frame's swap. */
    if (!eglSwapBuffers(fixture.display, fixture.surface))
        assert_int_equal(eglGetError(), EGL_BAD_NATIVE_WINDOW);
    assert_context_survives_loss(texture);
}

WINDOW_TEST(a_context_survives_a_surface_lost_in_any_call)
{
    require_swapchain();
    GLuint texture = create_texture(1, 1, GREEN);
    for (enum surface_call call = 0; call < SURFACE_CALLS; call++) {
        test_surface.next_result[call] = VK_ERROR_SURFACE_LOST_KHR;
        if (call == SURFACE_CREATE_SWAPCHAIN)
            resize_window(WIDTH + 2, HEIGHT);
        assert_context_survives_loss(texture);
    }
}

WINDOW_TEST(an_outdated_swapchain_is_replaced)
{
    require_swapchain();
    for (enum surface_call call = SURFACE_ACQUIRE; call <= SURFACE_PRESENT; call++) {
        unsigned before = test_surface.swapchains;
        test_surface.next_result[call] = VK_ERROR_OUT_OF_DATE_KHR;
        swap();
        assert_swaps(GREEN);
        assert_int_equal(test_surface.swapchains, before + 1);
    }
}

WINDOW_TEST(a_swap_that_runs_out_of_memory_can_be_tried_again)
{
    require_swapchain();
    for (enum surface_call call = 0; call < SURFACE_CALLS; call++) {
        resize_window(WIDTH + 1 + call, HEIGHT);
        test_surface.next_result[call] = VK_ERROR_OUT_OF_DEVICE_MEMORY;
        assert_egl_fails(eglSwapBuffers(fixture.display, fixture.surface), EGL_BAD_ALLOC);
        assert_swaps(RGBA(call, 255, 0, 255));
    }
}

WINDOW_TEST(any_vulkan_call_of_a_swap_may_fail)
{
    fixture.config = choose_config(ATTRIBS(EGL_BUFFER_SIZE, 16));
    open_surface(24, NULL);
    assert_swaps(RED);
    unsigned place = 0, hits = test_layer.call_fault.hits;
    do {
        resize_window(WIDTH + ++place % 2, HEIGHT);
        clear_color(BLUE);
        glFinish();
        test_layer.call_fault.countdown = place;
        bool swapped = eglSwapBuffers(fixture.display, fixture.surface);
        test_layer.call_fault.countdown = 0;
        assert_egl_error(swapped ? EGL_SUCCESS : EGL_BAD_ALLOC);
        if (swapped)
            assert_shown(1, 1, BLUE);
        assert_swaps(GREEN);
    } while (test_layer.call_fault.hits - hits == place);
    assert_true(place > 4);
}

WINDOW_TEST(frames_of_a_window_with_no_size_are_dropped)
{
    require_swapchain();
    test_surface.no_extent = true;
    unsigned presents = test_surface.presents;
    for (int frame = 0; frame < 3; frame++) {
        clear_color(RED);
        swap();
    }
    assert_int_equal(surface_value(fixture.surface, EGL_WIDTH), 0);
    assert_int_equal(test_surface.presents, presents);
    test_surface.no_extent = false;
    swap();
    swap_pattern();
    assert_pattern_shown(WIDTH, HEIGHT, 0);
}

WINDOW_TEST(frames_are_turned_as_the_surface_is)
{
    require_swapchain();
    for (int step = 1; step <= 4; step++) {
        int turns = step % 4;
        test_surface.rotation = VK_SURFACE_TRANSFORM_IDENTITY_BIT_KHR << turns;
        swap();
        assert_int_equal(surface_value(fixture.surface, EGL_WIDTH), turns % 2 ? HEIGHT : WIDTH);
        assert_int_equal(surface_value(fixture.surface, EGL_HEIGHT), turns % 2 ? WIDTH : HEIGHT);
        swap_pattern();
        assert_int_equal(test_surface.pre_transform, test_surface.rotation);
        assert_pattern_shown(WIDTH, HEIGHT, turns);
    }
}

WINDOW_TEST(frames_are_copied_when_the_device_cannot_present)
{
    test_surface.unsupported = true;
    open_surface(24, NULL);
    swap_pattern();
    assert_pattern_shown(WIDTH, HEIGHT, 0);
    assert_int_equal(test_surface.swapchains, 0);
}

WINDOW_TEST(xcb_and_default_displays_have_windows_too)
{
    close_surface();
    eglReleaseThread();
    const EGLDisplay displays[] = {eglGetPlatformDisplay(EGL_PLATFORM_XCB_EXT, connection, NULL),
                                   eglGetDisplay(EGL_DEFAULT_DISPLAY)};
    for (size_t i = 0; i < COUNT_OF(displays); i++) {
        fixture.display = displays[i];
        assert_egl_ok(eglInitialize(fixture.display, NULL, NULL));
        fixture.config = choose_config(ATTRIBS(EGL_RED_SIZE, 8));
        create_window(24, (xcb_visualid_t)config_value(fixture.config, EGL_NATIVE_VISUAL_ID));
        void *native = i ? (void *)&(Window){window} : &window;
        fixture.surface = eglCreatePlatformWindowSurface(fixture.display, fixture.config, native, NULL);
        make_current(fixture.surface, create_context(2, EGL_NO_CONTEXT));
        assert_swaps(GREEN);
        assert_egl_ok(eglTerminate(fixture.display));
        eglReleaseThread();
    }
    fixture.surface = EGL_NO_SURFACE;
}

WINDOW_TEST(a_lost_device_fails_the_swap_and_the_window_can_be_used_again)
{
    assert_swaps(RED);
    clear_color(BLUE);
    test_layer.loss.countdown = 1;
    assert_egl_fails(eglSwapBuffers(fixture.display, fixture.surface), EGL_CONTEXT_LOST);
    assert_egl_fails(eglSwapBuffers(fixture.display, fixture.surface), EGL_CONTEXT_LOST);
    assert_egl_ok(eglReleaseThread());
    assert_egl_ok(eglTerminate(fixture.display));

    assert_egl_ok(eglInitialize(fixture.display, NULL, NULL));
    fixture.context = create_related_context();
    fixture.surface = eglCreateWindowSurface(fixture.display, fixture.config, window, NULL);
    use_fixture_context();
    assert_swaps(GREEN);
}
