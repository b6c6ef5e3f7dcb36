/* Drivers that are too old, or that call EGL themselves. */
#include "support/posing.h"

#include <stdio.h>

static char heard[512];
static int refusals;

static void EGLAPIENTRY hear(EGLenum error, const char *command, EGLint type, EGLLabelKHR thread,
                             EGLLabelKHR object, const char *message)
{
    (void)error, (void)command, (void)type, (void)thread, (void)object;
    snprintf(heard, sizeof(heard), "%s", message);
    refusals += strstr(message, "comes from the Vulkan driver") != NULL;
}

/* First, since the list of devices is made only once. A deadlock would hang it. */
POSING_TEST(a_driver_may_call_egl_while_it_starts_and_stops)
{
    pose("calls_egl", NULL, NULL);
    PROC(eglDebugMessageControlKHR)(hear, NULL);
    EGLDeviceEXT device = NULL;
    EGLint count = 0;
    assert_egl_ok(PROC(eglQueryDevicesEXT)(1, &device, &count));
    assert_int_equal(count, 1);
    assert_int_not_equal(refusals, 0);

    set_up_es2();
    refusals = 0;
    EGLDisplay other = eglGetPlatformDisplay(EGL_PLATFORM_DEVICE_EXT, device, NULL);
    assert_egl_ok(eglInitialize(other, NULL, NULL));
    assert_egl_error(EGL_SUCCESS);
    assert_int_not_equal(refusals, 0);
    assert_egl_ok(eglTerminate(other));
    assert_ptr_equal(eglGetCurrentContext(), fixture.context);
    draw_color(GREEN);
    assert_surface(GREEN);
    pose("calls_egl", NULL, NULL);
    PROC(eglDebugMessageControlKHR)(NULL, NULL);
}

POSING_TEST(a_vulkan_1_0_device_is_named_with_what_it_lacks)
{
    /* Mesa's layer that orders devices makes Vulkan 1.1 calls on any, which newer validation reports. */
    assert_int_equal(setenv("NODEVICE_SELECT", "1", 1), 0);
    pose("vulkan_1_0", "panvk:24.0.0:Mali-G52", NULL);
    PROC(eglDebugMessageControlKHR)(hear, NULL);
    assert_egl_fails(eglInitialize(eglGetDisplay(EGL_DEFAULT_DISPLAY), NULL, NULL), EGL_NOT_INITIALIZED);
    PROC(eglDebugMessageControlKHR)(NULL, NULL);
    assert_non_null(strstr(heard, "Mali-G52 has only Vulkan 1.0"));
}
