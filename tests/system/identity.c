/* Which DRM nodes a device has, and which device a node gets. A process lists its devices once, so each case
 * has a process of its own. */
#include "support/kms.h"

#include <dlfcn.h>
#include <stdio.h>
#include <sys/sysmacros.h>
#include <unistd.h>

USE_SYSTEM_LAYER

static void in_new_process(void (*function)(int socket))
{
    require_system_layer();
    finish_second_process(start_second_process(function));
}

static const char *device_string(EGLDeviceEXT device, EGLint name)
{
    return PROC(eglQueryDeviceStringEXT)(device, name);
}

static EGLDeviceEXT device_of(EGLDisplay display)
{
    EGLAttrib device = 0;
    assert_egl_ok(eglInitialize(display, NULL, NULL));
    assert_egl_ok(PROC(eglQueryDisplayAttribEXT)(display, EGL_DEVICE_EXT, &device));
    assert_egl_ok(eglTerminate(display));
    return (EGLDeviceEXT)device;
}

static EGLDeviceEXT first_device(void)
{
    EGLDeviceEXT device = NULL;
    assert_egl_ok(PROC(eglQueryDevicesEXT)(1, &device, &(EGLint){0}));
    return device;
}

static EGLDisplay display_with_master(EGLDeviceEXT device, EGLint fd)
{
    return PROC(eglGetPlatformDisplayEXT)(EGL_PLATFORM_DEVICE_EXT, device,
                                          ATTRIBS(EGL_DRM_MASTER_FD_EXT, fd));
}

static void check_both_nodes(int socket)
{
    (void)socket;
    system_layer.primary_node = makedev(226, 61);
    system_layer.render_node = makedev(226, 189);
    EGLDeviceEXT device = first_device();
    assert_non_null(
        strstr(device_string(device, EGL_EXTENSIONS), "EGL_EXT_device_drm EGL_EXT_device_drm_render_node"));
    assert_string_equal(device_string(device, EGL_DRM_DEVICE_FILE_EXT), "/dev/dri/card61");
    assert_string_equal(device_string(device, EGL_DRM_RENDER_NODE_FILE_EXT), "/dev/dri/renderD189");

    int fd = open_node(GPU_NODE);
    EGLDisplay display = display_with_master(device, fd);
    assert_ptr_equal(display_with_master(device, fd), display);
    assert_ptr_not_equal(display_with_master(device, fd + 1), display);
    assert_ptr_not_equal(eglGetPlatformDisplay(EGL_PLATFORM_DEVICE_EXT, device, NULL), display);
    assert_egl_fails(display_with_master(device, -1), EGL_BAD_ATTRIBUTE);
    assert_ptr_equal(device_of(display), device);
    assert_int_equal(close(fd), 0);
}

TEST(a_device_names_its_nodes)
{
    in_new_process(check_both_nodes);
}

static void check_render_node(int socket)
{
    (void)socket;
    system_layer.render_node = makedev(226, 189);
    assert_egl_fails(device_string(first_device(), EGL_DRM_DEVICE_FILE_EXT), EGL_SUCCESS);
    assert_string_equal(device_string(first_device(), EGL_DRM_RENDER_NODE_FILE_EXT), "/dev/dri/renderD189");
}

TEST(a_missing_primary_node_is_no_error)
{
    in_new_process(check_render_node);
}

TEST(a_software_device_says_so_and_has_no_nodes)
{
    require_system_layer();
    EGLDeviceEXT device = first_device();
    const char *name = device_string(device, EGL_RENDERER_EXT),
               *extensions = device_string(device, EGL_EXTENSIONS);
    assert_int_equal(strstr(extensions, "EGL_MESA_device_software") != NULL,
                     strstr(name, "llvmpipe") || strstr(name, "SwiftShader"));
    assert_null(strstr(extensions, "drm"));
    assert_egl_fails(device_string(device, EGL_DRM_DEVICE_FILE_EXT), EGL_BAD_PARAMETER);
    assert_egl_fails(device_string(device, EGL_DRM_RENDER_NODE_FILE_EXT), EGL_BAD_PARAMETER);
    assert_egl_fails(display_with_master(device, 0), EGL_BAD_ATTRIBUTE);
}

#ifdef VKEGL_HAVE_GBM

/* Its one device, on that node. */
static void *open_other_gbm(enum node node)
{
    void *library = dlopen(TEST_BINARY_DIR "/other_gbm/libgbm.so.1", RTLD_NOW);
    assert_non_null(library);
    return ((void *(*)(int))dlsym(library, "gbm_create_device"))(open_node(node));
}

static EGLDeviceEXT device_for(enum node node)
{
    return device_of(eglGetPlatformDisplay(EGL_PLATFORM_GBM_KHR, open_other_gbm(node), NULL));
}

/* The null driver's device counts as the better one. */
static void check_choice(int socket)
{
    (void)socket;
    start_kms();
    system_layer.only_cpus_have_nodes = true;
    char drivers[4096];
    snprintf(drivers, sizeof(drivers), "%s:" TEST_BINARY_DIR "/null_driver.json", getenv("VK_ICD_FILENAMES"));
    setenv("VK_ICD_FILENAMES", drivers, 1);
    unsetenv("VK_DRIVER_FILES");
    unsetenv("VKEGL_DEVICE");
    EGLDeviceEXT devices[2];
    EGLint count = 0;
    assert_egl_ok(PROC(eglQueryDevicesEXT)(2, devices, &count));
    assert_int_equal(count, 2);
    assert_null(strstr(device_string(devices[0], EGL_EXTENSIONS), "drm"));
    assert_null(strstr(device_string(devices[0], EGL_EXTENSIONS), "software"));

    assert_ptr_equal(device_for(GPU_NODE), devices[1]);
    assert_ptr_equal(device_for(RENDER_NODE), devices[1]);
    setenv("VKEGL_DEVICE", "no such device", 1);
    EGLDisplay display = eglGetPlatformDisplay(EGL_PLATFORM_GBM_KHR, open_other_gbm(GPU_NODE), NULL);
    assert_egl_fails(eglInitialize(display, NULL, NULL), EGL_NOT_INITIALIZED);
}

TEST(a_node_gets_its_own_device_unless_one_is_named)
{
    const char *drivers = getenv("VK_ICD_FILENAMES"), *null_driver = getenv("VKEGL_TEST_NULL_DRIVER");
    if (!drivers || (null_driver && strcmp(null_driver, "off") == 0))
        skip();
    in_new_process(check_choice);
}

TEST(another_libgbms_device_gives_a_display_without_windows)
{
    void *device = open_other_gbm(DISPLAY_NODE);
    fixture = (struct fixture){.display = eglGetDisplay((EGLNativeDisplayType)device)};
    assert_ptr_equal(eglGetPlatformDisplay(EGL_PLATFORM_GBM_KHR, device, NULL), fixture.display);
    assert_egl_ok(eglInitialize(fixture.display, NULL, NULL));
    EGLint count = -1;
    assert_egl_ok(eglChooseConfig(fixture.display, NULL, NULL, 0, &count));
    assert_int_equal(count, 0);

    fixture.config = choose_config(ATTRIBS(EGL_SURFACE_TYPE, EGL_PBUFFER_BIT));
    assert_egl_fails(eglCreatePlatformWindowSurface(fixture.display, fixture.config, device, NULL),
                     EGL_BAD_MATCH);
    make_current(create_pbuffer(SURFACE_SIZE, SURFACE_SIZE, NULL), create_context(2, EGL_NO_CONTEXT));
    clear_color(GREEN);
    assert_surface(GREEN);
    tear_down_fixture();
    assert_egl_ok(eglTerminate(fixture.display));
}

#endif
