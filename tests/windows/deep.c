/* Windows of 10 bits, on an X server of this program's own, whose screen has depth 30. */
#include "support/x11.h"

#include <signal.h>
#include <spawn.h>
#include <stdio.h>
#include <sys/wait.h>
#include <unistd.h>

static pid_t server;

static void stop_server(void)
{
    kill(server, SIGTERM);
    waitpid(server, NULL, 0);
}

/* The server writes its display's number once it listens. */
static void start_server(void)
{
    int ends[2];
    char descriptor[16], name[16] = ":";
    assert_int_equal(pipe(ends), 0);
    snprintf(descriptor, sizeof(descriptor), "%d", ends[1]);
    char *arguments[] = {"Xvfb",      "-displayfd", descriptor,   "-screen", "0",          "64x64x30",
                         "-nolisten", "tcp",        "-extension", "GLX",     "-terminate", NULL};
    assert_int_equal(posix_spawnp(&server, "Xvfb", NULL, NULL, arguments, (char *[]){NULL}), 0);
    after_all_tests(stop_server);
    close(ends[1]);
    FILE *answer = fdopen(ends[0], "r");
    assert_non_null(fgets(name + 1, sizeof(name) - 1, answer));
    fclose(answer);
    name[strcspn(name, "\n")] = '\0';
    setenv("DISPLAY", name, 1);
}

static void set_up(void)
{
    if (!server)
        start_server();
    set_up_window_es3();
}

static uint32_t stored_pixel(int x, int y)
{
    xcb_get_image_reply_t *reply = xcb_get_image_reply(
        connection,
        xcb_get_image(connection, XCB_IMAGE_FORMAT_Z_PIXMAP, window, (int16_t)x, (int16_t)y, 1, 1, ~0u),
        NULL);
    assert_non_null(reply);
    uint32_t pixel;
    memcpy(&pixel, xcb_get_image_data(reply), sizeof(pixel));
    free(reply);
    return pixel & 0x3fffffff;
}

/* There are enough frames for the last to be drawn straight into a swapchain, if there is one. */
FIXTURE_TEST(frames_are_shown_with_ten_bits, set_up, tear_down_window)
{
    fixture.config = choose_config(ATTRIBS(EGL_RED_SIZE, 10));
    open_surface(30, NULL);
    for (uint32_t frame = 1; frame <= 12; frame++) {
        glClearColor((float)frame / 1023, 514 / 1023.f, 1022 / 1023.f, 0);
        glClear(GL_COLOR_BUFFER_BIT);
        if (frame == 1) {
            uint32_t pixel = 0;
            glReadPixels(0, 0, 1, 1, GL_RGBA, GL_UNSIGNED_INT_2_10_10_10_REV, &pixel);
            assert_int_equal(pixel, 1022 << 20 | 514 << 10 | 1);
        }
        swap();
        uint32_t expected = frame << 20 | 514 << 10 | 1022;
        for (int tries = 0; tries < 1000 && stored_pixel(WIDTH - 1, HEIGHT - 1) != expected; tries++)
            usleep(5000); /* a driver may present from a thread of its own */
        assert_int_equal(stored_pixel(WIDTH - 1, HEIGHT - 1), expected);
    }
}

FIXTURE_TEST(a_window_that_would_lose_bits_is_refused, set_up, tear_down_window)
{
    close_surface();
    fixture.surface = EGL_NO_SURFACE;
    EGLConfig configs[128];
    EGLint count = 0, opaque = config_value(fixture.config, EGL_NATIVE_VISUAL_ID), translucent = opaque;
    assert_egl_ok(
        eglChooseConfig(fixture.display, ATTRIBS(EGL_ALPHA_SIZE, 8), configs, COUNT_OF(configs), &count));
    while (count-- && translucent == opaque)
        translucent = config_value(configs[count], EGL_NATIVE_VISUAL_ID);
    create_window(32, (xcb_visualid_t)translucent);
    EGLConfig floats = choose_config(ATTRIBS(EGL_SURFACE_TYPE, EGL_PBUFFER_BIT, EGL_COLOR_COMPONENT_TYPE_EXT,
                                             EGL_COLOR_COMPONENT_TYPE_FLOAT_EXT));
    assert_false(config_value(floats, EGL_SURFACE_TYPE) & EGL_WINDOW_BIT);
    assert_egl_fails(eglCreateWindowSurface(fixture.display, floats, window, NULL), EGL_BAD_MATCH);
    assert_egl_fails(
        eglCreateWindowSurface(fixture.display, choose_config(ATTRIBS(EGL_RED_SIZE, 10)), window, NULL),
        EGL_BAD_MATCH);
    destroy_window();
}
