/* When a swapchain or a surface makes way for another. */
#include "layer/hold.h"
#include "support/x11.h"

#include <pthread.h>
#include <stdlib.h>

/* Returns how many swapchains that took. */
static unsigned swap_frames(int count)
{
    unsigned before = test_surface.swapchains;
    for (int frame = 1; frame <= count; frame++) {
        clear_color(RGBA(frame, 0, 255, 255));
        swap();
    }
    assert_shown(1, 1, RGBA(count, 0, 255, 255));
    return test_surface.swapchains - before;
}

WINDOW_TEST(a_suboptimal_swapchain_is_replaced)
{
    require_swapchain();
    for (enum surface_call call = SURFACE_ACQUIRE; call <= SURFACE_PRESENT; call++) {
        test_surface.next_result[call] = VK_SUBOPTIMAL_KHR;
        assert_int_equal(swap_frames(2), 1);
        assert_int_equal(swap_frames(70), 0);
    }
}

WINDOW_TEST(a_surface_that_stays_suboptimal_gets_ever_fewer_swapchains)
{
    require_swapchain();
    test_surface.suboptimal = true;
    assert_int_equal(swap_frames(50), 1);
    assert_int_equal(swap_frames(50), 1);
    assert_int_equal(swap_frames(80), 0);
}

/* A driver may learn that it is only from the first presents. */
WINDOW_TEST(so_does_one_that_is_suboptimal_a_little_later_each_time)
{
    require_swapchain();
    unsigned made = 0;
    for (int round = 0; round < 8; round++) {
        test_surface.suboptimal = round % 2;
        made += swap_frames(3);
    }
    assert_int_equal(made, 1);
}

static void replace_surface(void)
{
    fixture.surface = eglCreateWindowSurface(fixture.display, fixture.config, window, NULL);
}

WINDOW_TEST(a_destroyed_surface_that_is_still_current_gives_up_its_window)
{
    test_surface.exclusive = true;
    assert_swaps(RED);
    assert_egl_ok(eglDestroySurface(fixture.display, fixture.surface));
    replace_surface();
    assert_egl_ok(fixture.surface);
    draw_pattern(WIDTH, HEIGHT);
    assert_pattern(WIDTH, HEIGHT);
    use_fixture_context();
    assert_swaps(GREEN);
}

static void *destroy_and_replace(void *unused)
{
    bool destroyed = hold_wait_for_arrival() && eglDestroySurface(fixture.display, fixture.surface);
    hold_end();
    fixture.surface = EGL_NO_SURFACE;
    if (destroyed)
        replace_surface();
    return unused;
}

WINDOW_TEST(so_does_one_that_another_thread_is_swapping)
{
    require_swapchain();
    test_surface.exclusive = true;
    EGLSurface old = fixture.surface;
    pthread_t thread;
    hold_begin(HOLD_PRESENT);
    assert_int_equal(pthread_create(&thread, NULL, destroy_and_replace, NULL), 0);
    assert_egl_ok(eglSwapBuffers(fixture.display, old));
    clear_color(BLUE);
    assert_pixel(1, 1, BLUE);
    pthread_join(thread, NULL);
    assert_non_null(fixture.surface);
    use_fixture_context();
    assert_swaps(GREEN);
}

/* The old context and surface stay current. */
static void initialize_again(void)
{
    assert_egl_ok(eglTerminate(fixture.display));
    assert_egl_ok(eglInitialize(fixture.display, NULL, NULL));
    replace_surface();
    assert_egl_ok(fixture.surface);
    fixture.context = create_context(3, EGL_NO_CONTEXT);
    use_fixture_context();
}

WINDOW_TEST(so_does_one_of_a_terminated_display)
{
    test_surface.exclusive = true;
    assert_swaps(RED);
    initialize_again();
    assert_swaps(GREEN);
}

WINDOW_TEST(the_old_swapchain_can_be_idle_before_the_new_one_is_made)
{
    for (unsigned idle = 0; idle < 2; idle++) {
        setenv("VKEGL_WORKAROUNDS", idle ? "idle_before_new_swapchain" : "-idle_before_new_swapchain", 1);
        initialize_again();
        unsetenv("VKEGL_WORKAROUNDS");
        require_swapchain();
        test_surface.replaced_in_use = 0;
        assert_swaps(RED);
        resize_window(WIDTH + 1 + idle, HEIGHT);
        assert_swaps(GREEN);
        assert_int_equal(test_surface.replaced_in_use, !idle);
    }
}
