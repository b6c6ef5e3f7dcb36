/* With the option `calls_egl`, the driver calls the program's libEGL as it starts and stops, as NVIDIA's is
 * reported to. */
#include "layer/strict/strict.h"

#define EGL_EGLEXT_PROTOTYPES
#include <EGL/egl.h>
#include <EGL/eglext.h>
#include <dlfcn.h>

#define EGL(name) ((__typeof__(&name))get_function(#name))

static void call_egl(void)
{
    __typeof__(&eglGetProcAddress) get_function =
        (__typeof__(&eglGetProcAddress))dlsym(RTLD_DEFAULT, "eglGetProcAddress");
    if (!strict_option("calls_egl") || !get_function)
        return;
    if (EGL(eglGetCurrentContext)())
        strict_finding("driver-sees-context", "the driver finds the program's context current");
    EGLint count;
    EGL(eglQueryDevicesEXT)(0, NULL, &count);
    EGLDisplay display = EGL(eglGetPlatformDisplay)(EGL_PLATFORM_SURFACELESS_MESA, EGL_DEFAULT_DISPLAY, NULL);
    EGL(eglInitialize)(display, NULL, NULL);
    EGL(eglMakeCurrent)(display, EGL_NO_SURFACE, EGL_NO_SURFACE, EGL_NO_CONTEXT);
}

static VkResult hook_vkCreateInstance(const VkInstanceCreateInfo *info,
                                      const VkAllocationCallbacks *allocator, VkInstance *instance)
{
    call_egl();
    return chain_create_instance(info, allocator, instance);
}

static void hook_vkDestroyInstance(VkInstance instance, const VkAllocationCallbacks *allocator)
{
    call_egl();
    chain_destroy_instance(instance, allocator);
}

static VkResult hook_vkCreateDevice(VkPhysicalDevice physical, const VkDeviceCreateInfo *info,
                                    const VkAllocationCallbacks *allocator, VkDevice *device)
{
    call_egl();
    return AFTER(egl_hooks, physical, vkCreateDevice)(physical, info, allocator, device);
}

const struct hook egl_hooks[] = {HOOK(vkCreateInstance), HOOK(vkDestroyInstance), HOOK(vkCreateDevice), {0}};
