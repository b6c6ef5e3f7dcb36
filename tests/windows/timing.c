/* EGL_ANDROID_presentation_time, on a device that the test layer gives VK_GOOGLE_display_timing. */
#include "support/x11.h"

#define set_time PROC(eglPresentationTimeANDROID)

static void set_up(void)
{
    test_surface.takes_times = true;
    set_up_window_es3();
    const char *disabled = getenv("VKEGL_DISABLE");
    if (disabled && *disabled)
        require_extension("EGL_ANDROID_presentation_time");
    assert_true(has_extension("EGL_ANDROID_presentation_time"));
}

#define TIMING_TEST(name) FIXTURE_TEST(name, set_up, tear_down_window)

TIMING_TEST(each_swap_passes_on_the_last_time_that_its_surface_was_given)
{
    const EGLnsecsANDROID time = INT64_C(86400000000123);
    require_swapchain();
    assert_int_equal(test_surface.time, 0);
    assert_egl_ok(set_time(fixture.display, fixture.surface, 5));
    assert_egl_ok(set_time(fixture.display, fixture.surface, time));
    assert_egl_ok(set_time(fixture.display, create_pbuffer(1, 1, NULL), 7));
    for (int frame = 0; frame < 12; frame++) { /* copied at first, and then drawn straight */
        assert_swaps(frame % 2 ? RED : GREEN);
        assert_int_equal(test_surface.time, time);
    }
    open_surface(24, NULL);
    swap();
    assert_int_equal(test_surface.time, 0);
}

TIMING_TEST(a_time_of_0_is_not_taken_for_none)
{
    for (EGLnsecsANDROID time = 0; time >= -1; time--) {
        assert_egl_ok(set_time(fixture.display, fixture.surface, time));
        require_swapchain();
        assert_int_equal(test_surface.time, 1);
    }
}

TIMING_TEST(a_frame_has_both_its_time_and_its_damage)
{
    require_swapchain();
    EGLint rect[] = {0, 0, 4, 4};
    assert_egl_ok(PROC(eglSwapBuffersWithDamageKHR)(fixture.display, fixture.surface, rect, 1));
    uint32_t rectangles = test_surface.rectangle_count;
    assert_egl_ok(set_time(fixture.display, fixture.surface, 99));
    assert_egl_ok(PROC(eglSwapBuffersWithDamageKHR)(fixture.display, fixture.surface, rect, 1));
    assert_true(test_surface.time == 99 && test_surface.rectangle_count == rectangles);
}

TIMING_TEST(it_needs_a_surface_of_an_initialized_display_with_windows)
{
    EGLDisplay headless = eglGetPlatformDisplay(EGL_PLATFORM_SURFACELESS_MESA, NULL, NULL);
    assert_egl_fails(set_time(EGL_NO_DISPLAY, fixture.surface, 1), EGL_BAD_DISPLAY);
    assert_egl_fails(set_time(headless, fixture.surface, 1), EGL_BAD_DISPLAY);
    assert_egl_fails(set_time(fixture.display, fixture.context, 1), EGL_BAD_SURFACE);
    assert_egl_ok(eglInitialize(headless, NULL, NULL));
    assert_null(strstr(eglQueryString(headless, EGL_EXTENSIONS), "EGL_ANDROID_presentation_time"));
    assert_egl_fails(set_time(headless, fixture.surface, 1), EGL_BAD_SURFACE);
    eglTerminate(headless);
}
