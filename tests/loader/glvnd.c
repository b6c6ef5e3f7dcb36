/* Run on the system's libglvnd, with vkegl as its first vendor and Mesa as its second. */
#include "support/harness.h"

#include <dlfcn.h>
#include <fcntl.h>

static bool is_vkegl(EGLDisplay display)
{
    assert_egl_ok(eglInitialize(display, NULL, NULL));
    return strcmp(eglQueryString(display, EGL_VENDOR), "vkegl") == 0;
}

/* A display on a device of the other vendor. */
static EGLDisplay open_other_display(void)
{
    EGLDeviceEXT devices[32];
    EGLint count = 0;
    assert_egl_ok(PROC(eglQueryDevicesEXT)(COUNT_OF(devices), devices, &count));
    for (EGLint i = 0; i < count; i++) {
        const char *extensions = PROC(eglQueryDeviceStringEXT)(devices[i], EGL_EXTENSIONS);
        bool ours = strstr(extensions, "EGL_EXT_device_query_name") &&
                    strcmp(PROC(eglQueryDeviceStringEXT)(devices[i], EGL_VENDOR), "vkegl") == 0;
        if (!ours && strstr(extensions, "EGL_MESA_device_software"))
            return eglGetPlatformDisplay(EGL_PLATFORM_DEVICE_EXT, devices[i], NULL);
    }
    FAIL("Mesa's software device is not among the %d", count);
}

ES2_TEST(the_first_vendor_draws)
{
    assert_true(is_vkegl(fixture.display));
    assert_memory_equal(glGetString(GL_RENDERER), "vkegl (", 7);
    draw_color(GREEN);
    assert_surface(GREEN);
}

EGL_TEST(the_platforms_are_announced_once)
{
    const char *name = "EGL_EXT_platform_xcb", *found = strstr(eglQueryString(NULL, EGL_EXTENSIONS), name);
    assert_non_null(found);
    assert_null(strstr(found + 1, name));
    assert_true(is_vkegl(eglGetPlatformDisplay(EGL_PLATFORM_SURFACELESS_MESA, EGL_DEFAULT_DISPLAY, NULL)));
    eglTerminate(eglGetPlatformDisplay(EGL_PLATFORM_SURFACELESS_MESA, EGL_DEFAULT_DISPLAY, NULL));
}

#ifdef VKEGL_HAVE_GBM
static void *function_in(const char *path, const char *name)
{
    void *library = dlopen(path, RTLD_NOW);
    assert_non_null(library);
    return dlsym(library, name);
}

/* Asks vkegl's own libEGL, as no other vendor could initialize the display. */
static bool vkegl_takes_device_of(const char *libgbm)
{
    void *(*create_device)(int) = function_in(libgbm, "gbm_create_device");
    EGLDisplay display = eglGetDisplay(create_device(open("/dev/null", O_RDWR | O_CLOEXEC)));
    __typeof__(&eglTerminate) terminate = function_in(TEST_LIBRARY_DIR "/libEGL.so.1", "eglTerminate");
    assert_non_null(display);
    return terminate(display);
}

TEST(another_libgbms_device_is_left_to_the_next_vendor)
{
    assert_true(vkegl_takes_device_of(TEST_LIBRARY_DIR "/gbm/libgbm.so.1"));
    assert_false(vkegl_takes_device_of(TEST_BINARY_DIR "/other_gbm/libgbm.so.1"));
}
#endif

ES2_TEST(extension_functions_reach_vkegl_and_report_its_errors)
{
    EGLSyncKHR sync = PROC(eglCreateSyncKHR)(fixture.display, EGL_SYNC_FENCE_KHR, NULL);
    assert_egl_ok(sync);
    assert_int_equal(
        PROC(eglClientWaitSyncKHR)(fixture.display, sync, EGL_SYNC_FLUSH_COMMANDS_BIT, EGL_FOREVER),
        EGL_CONDITION_SATISFIED);
    assert_egl_ok(PROC(eglDestroySyncKHR)(fixture.display, sync));
    assert_egl_fails(PROC(eglDestroySyncKHR)(fixture.display, sync), EGL_BAD_PARAMETER);
    assert_egl_fails(PROC(eglDestroySyncKHR)(&sync, sync), EGL_BAD_DISPLAY);
    assert_egl_fails(PROC(eglQueryDeviceStringEXT)(&sync, EGL_EXTENSIONS), EGL_BAD_DEVICE_EXT);
}

EGL_TEST(a_function_that_names_no_display_reaches_vkegl)
{
    assert_egl_fails(PROC(eglGetNativeClientBufferANDROID)(NULL), EGL_BAD_PARAMETER);
}

EGL_TEST(a_displays_device_can_be_queried_without_an_enumeration)
{
    EGLAttrib device = 0;
    assert_egl_ok(PROC(eglQueryDisplayAttribEXT)(fixture.display, EGL_DEVICE_EXT, &device));
    assert_string_equal(PROC(eglQueryDeviceStringEXT)((EGLDeviceEXT)device, EGL_VENDOR), "vkegl");
}

ES2_TEST(a_thread_moves_between_the_vendors)
{
    clear_color(RED);
    EGLDisplay other = open_other_display();
    assert_false(is_vkegl(other));
    EGLContext context = eglCreateContext(other, NULL, NULL, ATTRIBS(EGL_CONTEXT_CLIENT_VERSION, 2));
    assert_egl_ok(eglMakeCurrent(other, EGL_NO_SURFACE, EGL_NO_SURFACE, context));
    assert_null(strstr((const char *)glGetString(GL_RENDERER), "vkegl"));
    /* The stub that dispatches this is vkegl's. */
    assert_egl_ok(PROC(eglDestroySyncKHR)(other, PROC(eglCreateSyncKHR)(other, EGL_SYNC_FENCE_KHR, NULL)));

    make_current(fixture.surface, fixture.context);
    assert_surface(RED);
    assert_egl_ok(eglTerminate(other));
}
