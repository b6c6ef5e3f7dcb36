/* Displays, devices, configs and errors. */
#include "support/sharing.h"

#include <stdio.h>

static void assert_draws(EGLDisplay display)
{
    assert_egl_ok(eglInitialize(display, NULL, NULL));
    fixture.display = display;
    fixture.config = choose_config(ATTRIBS(EGL_SURFACE_TYPE, EGL_PBUFFER_BIT, EGL_RED_SIZE, 8));
    make_current(create_pbuffer(1, 1, NULL), create_context(2, EGL_NO_CONTEXT));
    clear_color(GREEN);
    assert_pixel(0, 0, GREEN);
}

TEST(with_no_driver_initializing_fails_cleanly)
{
    const char *drivers = getenv("VK_DRIVER_FILES");
    char *saved = drivers ? strdup(drivers) : NULL;
    setenv("VK_DRIVER_FILES", TEST_BINARY_DIR "/no_such_driver.json", 1);
    EGLDisplay display = eglGetDisplay(EGL_DEFAULT_DISPLAY);
    EGLBoolean initialized = eglInitialize(display, NULL, NULL);
    if (saved)
        setenv("VK_DRIVER_FILES", saved, 1);
    else
        unsetenv("VK_DRIVER_FILES");
    free(saved);
    assert_egl_fails(initialized, EGL_NOT_INITIALIZED);
    assert_egl_fails(eglQueryString(display, EGL_VENDOR), EGL_NOT_INITIALIZED);
    assert_egl_ok(eglTerminate(display));
}

EGL_TEST(the_strings_and_the_version)
{
    EGLint major = 0, minor = 0;
    assert_egl_ok(eglInitialize(fixture.display, &major, &minor));
    assert_true(major == 1 && minor == 5);
    assert_memory_equal(eglQueryString(fixture.display, EGL_VERSION), "1.5 ", 4);
    assert_string_equal(eglQueryString(fixture.display, EGL_CLIENT_APIS), "OpenGL_ES");
    assert_egl_fails(eglQueryString(fixture.display, EGL_WIDTH), EGL_BAD_PARAMETER);
    assert_egl_fails(eglQueryString(EGL_NO_DISPLAY, EGL_VENDOR), EGL_BAD_DISPLAY);
    assert_egl_error(EGL_SUCCESS);
    assert_non_null(eglGetProcAddress("eglBindTexImage"));
    assert_null(eglGetProcAddress("eglNoSuchFunction"));
}

EGL_TEST(bad_platforms_are_refused)
{
    assert_egl_fails(eglGetPlatformDisplay(EGL_PLATFORM_ANDROID_KHR, NULL, NULL), EGL_BAD_PARAMETER);
    assert_egl_fails(eglGetPlatformDisplay(EGL_PLATFORM_DEVICE_EXT, &fixture, NULL), EGL_BAD_PARAMETER);
    assert_egl_fails(eglGetPlatformDisplay(EGL_PLATFORM_SURFACELESS_MESA, &fixture, NULL), EGL_BAD_PARAMETER);
    assert_egl_fails(eglGetPlatformDisplay(EGL_PLATFORM_SURFACELESS_MESA, NULL, WIDE_ATTRIBS(EGL_WIDTH, 1)),
                     EGL_BAD_ATTRIBUTE);
}

EGL_TEST(the_displays_device_is_listed_and_makes_a_display_without_windows)
{
    EGLDeviceEXT devices[16];
    EGLint count = 0;
    EGLAttrib device = 0;
    assert_egl_ok(PROC(eglQueryDevicesEXT)(COUNT_OF(devices), devices, &count));
    assert_egl_ok(PROC(eglQueryDisplayAttribEXT)(fixture.display, EGL_DEVICE_EXT, &device));
    while (count && devices[count - 1] != (EGLDeviceEXT)device)
        count--;
    assert_int_not_equal(count, 0);
    assert_egl_fails(PROC(eglQueryDeviceStringEXT)(&count, EGL_EXTENSIONS), EGL_BAD_DEVICE_EXT);

    assert_draws(eglGetPlatformDisplay(EGL_PLATFORM_DEVICE_EXT, (void *)device, NULL));
    char renderer[512];
    snprintf(renderer, sizeof(renderer), "vkegl (%s)",
             PROC(eglQueryDeviceStringEXT)((EGLDeviceEXT)device, EGL_RENDERER_EXT));
    assert_string_equal((const char *)glGetString(GL_RENDERER), renderer);
    assert_false(config_value(fixture.config, EGL_SURFACE_TYPE) & EGL_WINDOW_BIT);
    assert_egl_ok(eglTerminate(fixture.display));
}

EGL_TEST(configs_are_sorted_as_specified)
{
    static const EGLint first_keys[] = {EGL_CONFIG_CAVEAT, EGL_COLOR_COMPONENT_TYPE_EXT};
    static const EGLint keys[] = {EGL_BUFFER_SIZE, EGL_SAMPLE_BUFFERS, EGL_SAMPLES,
                                  EGL_DEPTH_SIZE,  EGL_STENCIL_SIZE,   EGL_CONFIG_ID};
    EGLConfig configs[128];
    EGLint count = 0, total = 0;
    assert_egl_ok(eglGetConfigs(fixture.display, NULL, 0, &total));
    assert_egl_ok(eglChooseConfig(fixture.display,
                                  ATTRIBS(EGL_SURFACE_TYPE, EGL_PBUFFER_BIT, EGL_GREEN_SIZE, 1,
                                          EGL_COLOR_COMPONENT_TYPE_EXT, EGL_DONT_CARE),
                                  configs, COUNT_OF(configs), &count));
    assert_int_equal(count, total);
    for (EGLint i = 1; i < count; i++) {
        EGLint order = 0;
        for (size_t key = 0; key < COUNT_OF(first_keys) && !order; key++)
            order = config_value(configs[i], first_keys[key]) - config_value(configs[i - 1], first_keys[key]);
        if (!order)
            order = config_value(configs[i - 1], EGL_GREEN_SIZE) - config_value(configs[i], EGL_GREEN_SIZE);
        for (size_t key = 0; key < COUNT_OF(keys) && !order; key++)
            order = config_value(configs[i], keys[key]) - config_value(configs[i - 1], keys[key]);
        assert_true(order > 0);
    }
    EGLint id = config_value(configs[count - 1], EGL_CONFIG_ID);
    assert_ptr_equal(choose_config(ATTRIBS(EGL_CONFIG_ID, id, EGL_RED_SIZE, 99)), configs[count - 1]);
}

EGL_TEST(bad_config_requests_are_refused)
{
    EGLint count = -1;
    EGLDisplay display = fixture.display;
    assert_egl_fails(eglChooseConfig(display, ATTRIBS(EGL_WIDTH, 1), NULL, 0, &count), EGL_BAD_ATTRIBUTE);
    assert_egl_fails(eglChooseConfig(display, ATTRIBS(EGL_RED_SIZE, -2), NULL, 0, &count), EGL_BAD_ATTRIBUTE);
    assert_egl_fails(eglChooseConfig(display, NULL, NULL, 0, NULL), EGL_BAD_PARAMETER);
    assert_egl_fails(eglGetConfigAttrib(display, &count, EGL_RED_SIZE, &count), EGL_BAD_CONFIG);
    assert_int_equal(count, -1);
}

ES3_TEST(what_is_current_outlives_terminate)
{
    EGLSync fence = eglCreateSync(fixture.display, EGL_SYNC_FENCE, NULL);
    clear_color(GREEN);
    assert_egl_ok(eglTerminate(fixture.display));
    assert_surface(GREEN);
    assert_ptr_equal(eglGetCurrentDisplay(), fixture.display);
    assert_egl_fails(eglSwapBuffers(fixture.display, fixture.surface), EGL_NOT_INITIALIZED);

    assert_egl_ok(eglInitialize(fixture.display, NULL, NULL));
    assert_egl_fails(eglSwapBuffers(fixture.display, fixture.surface), EGL_BAD_SURFACE);
    assert_egl_fails(eglDestroySync(fixture.display, fence), EGL_BAD_PARAMETER);
    assert_egl_fails(
        eglBindTexImage(fixture.display, create_bindable(1, EGL_TEXTURE_RGB, false), EGL_BACK_BUFFER),
        EGL_BAD_MATCH);
    assert_surface(GREEN);
    assert_draws(fixture.display);
}

static struct {
    EGLenum error;
    const char *command;
    EGLLabelKHR thread, object;
} heard;

static void listen(EGLenum error, const char *command, EGLint type, EGLLabelKHR thread, EGLLabelKHR object,
                   const char *message)
{
    assert_int_equal(type, EGL_DEBUG_MSG_ERROR_KHR);
    assert_true(strlen(message) > 0);
    assert_egl_ok(eglQueryString(EGL_NO_DISPLAY, EGL_VERSION));
    heard = (__typeof__(heard)){error, command, thread, object};
}

EGL_TEST(errors_reach_the_debug_callback_with_labels)
{
    EGLSurface surface = create_pbuffer(1, 1, NULL);
    assert_int_equal(PROC(eglLabelObjectKHR)(NULL, EGL_OBJECT_THREAD_KHR, NULL, &heard), EGL_SUCCESS);
    assert_int_equal(PROC(eglLabelObjectKHR)(fixture.display, EGL_OBJECT_SURFACE_KHR, surface, &surface),
                     EGL_SUCCESS);
    assert_int_equal(PROC(eglDebugMessageControlKHR)(listen, NULL), EGL_SUCCESS);
    assert_egl_fails(eglSurfaceAttrib(fixture.display, surface, EGL_WIDTH, 2), EGL_BAD_ATTRIBUTE);
    assert_int_equal(heard.error, EGL_BAD_ATTRIBUTE);
    assert_string_equal(heard.command, "eglSurfaceAttrib");
    assert_true(heard.thread == &heard && heard.object == &surface);

    PROC(eglDebugMessageControlKHR)(listen, WIDE_ATTRIBS(EGL_DEBUG_MSG_ERROR_KHR, EGL_FALSE));
    assert_egl_fails(eglDestroySurface(fixture.display, NULL), EGL_BAD_SURFACE);
    assert_int_equal(heard.error, EGL_BAD_ATTRIBUTE);
    PROC(eglDebugMessageControlKHR)(NULL, NULL);
}
