/* vkegl inside an X server or a compositor, which cannot answer a client while it starts Vulkan. Mesa's
 * device-select layer becomes such a client if the instance has that window system's extension. */
#include "support/harness.h"

#include <stdio.h>
#include <sys/socket.h>
#include <sys/un.h>
#include <unistd.h>
#include <vkegl/vulkan_interop.h>

#define X11 "vkCreateXcbSurfaceKHR"
#define WAYLAND "vkCreateWaylandSurfaceKHR"

/* The name is abstract if it begins with @. */
static int listen_on(const char *name)
{
    struct sockaddr_un address = {.sun_family = AF_UNIX};
    int length = snprintf(address.sun_path, sizeof(address.sun_path), "%s", name);
    if (name[0] == '@')
        address.sun_path[0] = '\0';
    int server = socket(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0);
    assert_int_equal(
        bind(server, (struct sockaddr *)&address, offsetof(struct sockaddr_un, sun_path) + length), 0);
    assert_int_equal(listen(server, 4), 0);
    return server;
}

static bool new_instance_has(const char *function)
{
    EGLDisplay display = eglGetPlatformDisplay(EGL_PLATFORM_SURFACELESS_MESA, NULL, NULL);
    assert_egl_ok(eglInitialize(display, NULL, NULL));
    EGLVulkanDeviceVKEGL vk;
    assert_egl_ok(
        ((PFNEGLQUERYVULKANDEVICEVKEGLPROC)require_function("eglQueryVulkanDeviceVKEGL"))(display, &vk));
    bool has = vk.getInstanceProcAddr(vk.instance, function);
    assert_egl_ok(eglTerminate(display));
    return has;
}

/* A connection to one of these servers would hang the test. */
TEST(an_x_server_does_not_become_its_own_client)
{
    char name[64], own[32], other[32];
    snprintf(name, sizeof(name), "@/tmp/.X11-unix/X%d", 100000 + getpid());
    snprintf(own, sizeof(own), ":%d.0", 100000 + getpid());
    snprintf(other, sizeof(other), "unix:%d0", 100000 + getpid());
    assert_int_equal(setenv("DISPLAY", other, 1), 0);
    bool offered = new_instance_has(X11);

    int server = listen_on(name);
    assert_int_equal(new_instance_has(X11), offered);
    assert_int_equal(setenv("DISPLAY", own, 1), 0);
    assert_false(new_instance_has(X11));
    assert_int_equal(close(server) | unsetenv("DISPLAY"), 0);
}

TEST(a_compositor_does_not_become_its_own_client)
{
    char folder[] = "/tmp/vkegl-servers-XXXXXX", path[64];
    assert_non_null(mkdtemp(folder));
    snprintf(path, sizeof(path), "%s/wayland-0", folder);
    assert_int_equal(setenv("XDG_RUNTIME_DIR", folder, 1), 0);
    assert_int_equal(setenv("WAYLAND_DISPLAY", "outer", 1), 0);
    bool offered = new_instance_has(WAYLAND);

    /* A nested one is still another's client. */
    int server = listen_on(path);
    assert_int_equal(new_instance_has(WAYLAND), offered);
    const char *const own_names[] = {"wayland-0", path, NULL};
    for (size_t i = 0; i < COUNT_OF(own_names); i++) {
        assert_int_equal(
            own_names[i] ? setenv("WAYLAND_DISPLAY", own_names[i], 1) : unsetenv("WAYLAND_DISPLAY"), 0);
        assert_false(new_instance_has(WAYLAND));
    }
    assert_int_equal(close(server) | unlink(path) | rmdir(folder), 0);
}
