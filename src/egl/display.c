#include "egl/display.h"

#include "egl/image.h"
#include "util/log.h"

#include <stdlib.h>

static const char client_extensions[] =
    "EGL_EXT_client_extensions EGL_EXT_device_base EGL_EXT_device_enumeration EGL_EXT_device_query "
    "EGL_EXT_platform_base EGL_EXT_platform_device "
#ifdef VKEGL_HAVE_XCB
    "EGL_EXT_platform_x11 EGL_EXT_platform_xcb EGL_KHR_platform_x11 "
#endif
#ifdef VKEGL_HAVE_WAYLAND
    "EGL_EXT_platform_wayland EGL_KHR_platform_wayland "
#endif
#ifdef VKEGL_HAVE_GBM
    "EGL_KHR_platform_gbm EGL_MESA_platform_gbm "
#endif
#ifdef __ANDROID__
    "EGL_KHR_platform_android "
#endif
    "EGL_KHR_client_get_all_proc_addresses EGL_KHR_debug EGL_MESA_platform_surfaceless";

static const struct platform_entry {
    EGLenum name;
    const struct platform *platform;
    EGLAttrib screen_attribute;
} platforms[] = {
    {EGL_PLATFORM_SURFACELESS_MESA, NULL, EGL_NONE},
    {EGL_PLATFORM_DEVICE_EXT, NULL, EGL_DRM_MASTER_FD_EXT},
#ifdef VKEGL_HAVE_WAYLAND
    {EGL_PLATFORM_WAYLAND_KHR, &platform_wayland, EGL_NONE},
#endif
#ifdef VKEGL_HAVE_GBM
    {EGL_PLATFORM_GBM_KHR, &platform_gbm, EGL_NONE},
#endif
#ifdef VKEGL_HAVE_XCB
    {EGL_PLATFORM_X11_KHR, &platform_xlib, EGL_PLATFORM_X11_SCREEN_KHR},
    {EGL_PLATFORM_XCB_EXT, &platform_xcb, EGL_PLATFORM_XCB_SCREEN_EXT},
#endif
#ifdef __ANDROID__
    {EGL_PLATFORM_ANDROID_KHR, &platform_android, EGL_NONE},
#endif
};

#if defined(__ANDROID__)
#define DEFAULT_PLATFORM (&platform_android)
#elif defined(VKEGL_HAVE_XCB)
#define DEFAULT_PLATFORM (&platform_xlib)
#else
#define DEFAULT_PLATFORM NULL
#endif

struct egl_display *egl_displays;

struct egl_display *egl_find_display(EGLDisplay dpy)
{
    struct egl_display *display = egl_displays;
    while (display && display != dpy)
        display = display->next;
    if (display)
        egl_thread.object_label = display->label;
    else
        egl_error(EGL_BAD_DISPLAY, "the handle is no display");
    return display;
}

struct egl_session *egl_find_session(EGLDisplay dpy)
{
    struct egl_display *display = egl_find_display(dpy);
    if (display && !display->session)
        egl_error(EGL_NOT_INITIALIZED, "the display is not initialized");
    return display ? display->session : NULL;
}

static struct egl_display *get_display(struct egl_display_key key)
{
    struct egl_display *display;
    for (display = egl_displays; display; display = display->next) {
        const struct egl_display_key *other = &display->key;
        if (other->platform == key.platform && other->native == key.native && other->screen == key.screen &&
            other->adapter == key.adapter && other->or_offscreen == key.or_offscreen)
            return display;
    }
    display = calloc(1, sizeof(*display));
    if (!display) {
        egl_out_of_memory();
        return NULL;
    }
    display->key = key;
    display->next = egl_displays;
    return egl_displays = display;
}

static const struct platform *guess_platform(void *native)
{
    if (!native)
        return DEFAULT_PLATFORM;
    for (size_t i = 0; i < COUNT_OF(platforms); i++) {
        const struct platform *platform = platforms[i].platform;
        if (platform && platform->recognizes && platform_is_readable(native) && platform->recognizes(native))
            return platform;
    }
    return NULL;
}

EGLDisplay vkegl_eglGetDisplay(EGLNativeDisplayType display_id)
{
    egl_enter();
    void *native = (void *)display_id;
    struct egl_display_key key = {guess_platform(native), native, -1, -1, .or_offscreen = !native};
    EGLDisplay display = key.platform || !native ? get_display(key) : EGL_NO_DISPLAY;
    egl_leave();
    return display;
}

static bool read_key(EGLenum name, void *native, struct egl_attribs list, struct egl_display_key *key)
{
    const struct platform_entry *entry = platforms;
    while (entry->name != name) {
        if (++entry == platforms + COUNT_OF(platforms))
            return egl_error(EGL_BAD_PARAMETER, "the platform is not supported");
    }
    *key = (struct egl_display_key){entry->platform, native, .screen = -1, .adapter = -1};
    while (egl_next_attrib(&list)) {
        if (list.name != entry->screen_attribute || list.value < 0 || list.value > INT32_MAX)
            return egl_bad_attribute();
        key->screen = (int)list.value;
    }
    if (name == EGL_PLATFORM_DEVICE_EXT) {
        key->adapter = egl_device_index(native);
        if (key->adapter < 0)
            return egl_error(EGL_BAD_PARAMETER, "the native display is no device");
        return key->screen < 0 || egl_device_has_nodes(key->adapter) ||
               egl_error(EGL_BAD_ATTRIBUTE, "EGL_DRM_MASTER_FD_EXT is for a device with a DRM node");
    }
    if (native && (name == EGL_PLATFORM_SURFACELESS_MESA || name == EGL_PLATFORM_ANDROID_KHR))
        return egl_error(EGL_BAD_PARAMETER, "the platform has only the default display");
    return true;
}

static EGLDisplay get_platform_display(EGLenum platform, void *native, struct egl_attribs list)
{
    struct egl_display_key key;
    EGLDisplay display = read_key(platform, native, list, &key) ? get_display(key) : EGL_NO_DISPLAY;
    egl_leave();
    return display;
}

EGLDisplay vkegl_eglGetPlatformDisplay(EGLenum platform, void *native_display, const EGLAttrib *attrib_list)
{
    egl_enter();
    return get_platform_display(platform, native_display, WIDE_ATTRIBS(attrib_list));
}

EGLDisplay vkegl_eglGetPlatformDisplayEXT(EGLenum platform, void *native_display, const EGLint *attrib_list)
{
    egl_enter();
    return get_platform_display(platform, native_display, NARROW_ATTRIBS(attrib_list));
}

void egl_session_unref(struct egl_session *session)
{
    if (--session->references)
        return;
    session->next_ended = egl_thread.ended_sessions;
    egl_thread.ended_sessions = session;
}

void egl_session_destroy(struct egl_session *session)
{
    if (session->device) {
        struct egl_thread saved = egl_enter_driver();
        gpu_stream_deinit(&session->stream);
        gpu_device_destroy(session->device);
        egl_leave_driver(&saved);
    }
    if (session->native)
        session->native->platform->disconnect(session->native);
    free(session);
}

static struct gpu_device *open_device(int index, dev_t node, const struct gpu_request *request,
                                      struct gpu_failure *failure)
{
    struct gpu_instance *instance = gpu_instance_acquire(failure);
    if (!instance)
        return NULL;
    const struct gpu_adapter *adapter = NULL;
    if (index < 0)
        adapter = gpu_adapter_for_node(instance, node, failure);
    else if ((uint32_t)index < instance->adapter_count)
        adapter = &instance->adapters[index];
    else
        gpu_fail(failure, "Vulkan device %d is gone", index);
    struct gpu_device *device = adapter ? gpu_device_create_with(adapter, request, failure) : NULL;
    gpu_instance_release(instance);
    return device;
}

static bool start_session(struct egl_session *session, struct gpu_failure *failure)
{
    const struct egl_display_key *key = &session->display->key;
    if (key->platform) {
        session->native = key->platform->connect(key->native, key->screen, failure);
        if (!session->native && !key->or_offscreen)
            return false;
        if (!session->native)
            log_message(LOG_INFO, "the default display has no windows: %s", failure->text);
    }
    struct gpu_request *request = session->display->request;
    if (request && !(request = gpu_request_copy(request))) { /* the lock is about to be dropped */
        gpu_fail(failure, "out of memory");
        return false;
    }
    struct egl_thread saved = egl_enter_driver();
    session->device =
        open_device(key->adapter, session->native ? session->native->node : 0, request, failure);
    egl_leave_driver(&saved);
    free(request);
    if (!session->device)
        return false;
    gpu_stream_init(&session->stream, session->device, &session->stream_lock);
    session->highest_api = gles_highest_api(session->device, NULL);
    session->image_source.find = egl_image_find_for_gl;
    return true;
}

static void terminate(struct egl_display *display)
{
    struct egl_session *session = display->session;
    if (!session)
        return;
    display->session = NULL;
    egl_withdraw_all(session);
    egl_session_unref(session);
}

static bool initialize(struct egl_display *display, struct gpu_failure *failure)
{
    if (display->session && !display->session->device->lost)
        return true;
    if (egl_thread.in_driver)
        return egl_error(EGL_NOT_INITIALIZED, "the call comes from the Vulkan driver that vkegl is starting");
    terminate(display);
    egl_destroy_ended();

    struct egl_session *session = calloc(1, sizeof(*session));
    if (!session)
        return egl_error(EGL_NOT_INITIALIZED, "out of memory");
    session->references = 1;
    session->display = display;
    if (!start_session(session, failure)) {
        egl_session_unref(session);
        return egl_error(EGL_NOT_INITIALIZED, failure->text);
    }
    if (display->session) { /* another thread was quicker */
        egl_session_unref(session);
        return true;
    }
    egl_list_extensions(session);
    display->session = session;
    display->config_count = egl_list_configs(session, display->configs);
    return true;
}

EGLBoolean vkegl_eglInitialize(EGLDisplay dpy, EGLint *major, EGLint *minor)
{
    egl_enter();
    struct gpu_failure failure = {.text = ""};
    struct egl_display *display = egl_find_display(dpy);
    if (display && egl_watch_thread() && initialize(display, &failure)) {
        if (major)
            *major = 1;
        if (minor)
            *minor = 5;
    }
    return egl_leave();
}

EGLBoolean vkegl_eglTerminate(EGLDisplay dpy)
{
    egl_enter();
    struct egl_display *display = egl_find_display(dpy);
    if (display)
        terminate(display);
    return egl_leave();
}

static const char *query_string(EGLDisplay dpy, EGLint name)
{
    bool of_client = dpy == EGL_NO_DISPLAY && (name == EGL_EXTENSIONS || name == EGL_VERSION);
    const struct egl_session *session = of_client ? NULL : egl_find_session(dpy);
    if (!of_client && !session)
        return NULL;
    switch (name) {
    case EGL_CLIENT_APIS:
        return "OpenGL_ES";
    case EGL_EXTENSIONS:
        return of_client ? client_extensions : session->display->extension_string;
    case EGL_VENDOR:
        return "vkegl";
    case EGL_VERSION:
        return "1.5 vkegl " VKEGL_VERSION;
    default:
        egl_error(EGL_BAD_PARAMETER, "there is no such string");
        return NULL;
    }
}

const char *vkegl_eglQueryString(EGLDisplay dpy, EGLint name)
{
    egl_enter();
    const char *text = query_string(dpy, name);
    egl_leave();
    return text;
}
