/* The libglvnd vendor library. libglvnd dispatches core EGL and all of GL itself; for an EGL extension
 * function it takes a stub from any vendor that knows the name, so the stubs here serve other vendors too. */
#include "loader/dispatch.h"

#include "util/macros.h"

#include <glvnd/libeglabi.h>
#include <string.h>

static const __EGLapiExports *glvnd;
static __EGLvendorInfo *own_vendor;

enum {
#define EGL_CORE(...)
#define EGL_EXTENSION(type, name, ...) STUB_##name,
#include "egl/functions.def"
    STUB_COUNT
};

static int dispatch_index[STUB_COUNT];

/* The function of the vendor that owns the handle: a device for eglQueryDevice*, else a display. An
 * AHardwareBuffer has no owner, and is ours to answer for. */
static loader_function resolve(int stub, const char *name, void *handle)
{
    glvnd->threadInit();
    bool by_device = strncmp(name, "eglQueryDevice", strlen("eglQueryDevice")) == 0;
    __EGLvendorInfo *vendor = stub == STUB_eglGetNativeClientBufferANDROID ? own_vendor
                              : by_device ? glvnd->getVendorFromDevice(handle)
                                          : glvnd->getVendorFromDisplay(handle);
    loader_function function = vendor ? glvnd->fetchDispatchEntry(vendor, dispatch_index[stub]) : NULL;
    if (!function) {
        glvnd->setEGLError(by_device ? EGL_BAD_DEVICE_EXT : EGL_BAD_DISPLAY);
        return NULL;
    }
    return glvnd->setLastVendor(vendor) ? function : NULL;
}

/* libglvnd implements the few functions that begin with no handle, and never asks for their stubs. */
#define FIRST(...) FIRST_OF(__VA_ARGS__, unused)
#define FIRST_OF(first, ...) (void *)(uintptr_t)(first)
#define EGL_CORE(...)
#define EGL_EXTENSION(type, name, parameters, arguments)                           \
    static type stub_##name parameters                                             \
    {                                                                              \
        loader_function function = resolve(STUB_##name, #name, FIRST arguments);   \
        return function ? ((__typeof__(&stub_##name))function)arguments : (type)0; \
    }
#include "egl/functions.def"

static const struct {
    const char *name;
    loader_function function;
} stubs[] = {
#define EGL_CORE(...)
#define EGL_EXTENSION(type, name, ...) {#name, (loader_function)stub_##name},
#include "egl/functions.def"
};

static int find_stub(const char *name)
{
    for (int i = 0; i < STUB_COUNT; i++) {
        if (strcmp(stubs[i].name, name) == 0)
            return i;
    }
    return -1;
}

static void *get_dispatch_address(const char *name)
{
    int stub = find_stub(name);
    return stub < 0 ? NULL : (void *)stubs[stub].function;
}

static void set_dispatch_index(const char *name, int index)
{
    int stub = find_stub(name);
    if (stub >= 0)
        dispatch_index[stub] = index;
}

static void *get_proc_address(const char *name)
{
    return (void *)vkegl_dispatch.eglGetProcAddress(name);
}

/* EGL_NONE stands for eglGetDisplay(EGL_DEFAULT_DISPLAY). */
static EGLDisplay get_platform_display(EGLenum platform, void *native, const EGLAttrib *attributes)
{
    if (platform == EGL_NONE)
        return vkegl_dispatch.eglGetDisplay(native);
#ifdef VKEGL_HAVE_GBM
    /* Another libgbm's device is left to the next vendor, which can give it windows. */
    if (platform == EGL_PLATFORM_GBM_KHR && native && vkegl_dispatch.gbm_device_get_fd(native) < 0)
        return EGL_NO_DISPLAY;
#endif
    return vkegl_dispatch.eglGetPlatformDisplay(platform, native, attributes);
}

static EGLBoolean supports_api(EGLenum api)
{
    return api == EGL_OPENGL_ES_API;
}

static const char *get_vendor_string(int name)
{
    if (name != __EGL_VENDOR_STRING_PLATFORM_EXTENSIONS)
        return NULL;
    return vkegl_dispatch.eglQueryString(EGL_NO_DISPLAY, EGL_EXTENSIONS);
}

EXPORTED EGLBoolean __egl_Main(uint32_t version, const __EGLapiExports *exports, __EGLvendorInfo *vendor,
                               __EGLapiImports *imports)
{
    if (EGL_VENDOR_ABI_GET_MAJOR_VERSION(version) != EGL_VENDOR_ABI_MAJOR_VERSION)
        return EGL_FALSE;

    glvnd = exports;
    own_vendor = vendor;
    for (int i = 0; i < STUB_COUNT; i++)
        dispatch_index[i] = -1;
    imports->getPlatformDisplay = get_platform_display;
    imports->getSupportsAPI = supports_api;
    imports->getVendorString = get_vendor_string;
    imports->getProcAddress = get_proc_address;
    imports->getDispatchAddress = get_dispatch_address;
    imports->setDispatchIndex = set_dispatch_index;
    return EGL_TRUE;
}
