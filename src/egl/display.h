/* A display lasts as long as the process. What eglInitialize sets up is its session, which outlives
 * eglTerminate for as long as any of its objects is current. */
#pragma once

#include "egl/config.h"
#include "egl/object.h"
#include "platform/platform.h"

enum egl_extension {
#define EXTENSION(name, condition) EGL_HAS_##name,
#include "egl/extensions.def"
#undef EXTENSION
    EGL_EXTENSION_COUNT,
};

struct egl_session {
    uint32_t references;
    struct egl_display *display;
    struct gpu_device *device;
    struct platform_display *native; /* NULL without a window system */
    enum gles_api highest_api;
    bool extensions[EGL_EXTENSION_COUNT];
    struct gles_image_source image_source;
    uint32_t context_count;
    struct gles_context *alone;     /* the one context, while nothing else has recorded work beside it */
    struct biased_lock stream_lock; /* taken after EGL's, and never with a share group's */
    struct gpu_stream stream;       /* for work that belongs to no context */
    struct egl_session *next_ended;
};

/* What tells one display from another. */
struct egl_display_key {
    const struct platform *platform; /* or NULL */
    void *native;
    int screen;        /* -1 for the default. Of a device, its EGL_DRM_MASTER_FD_EXT, which is never used */
    int adapter;       /* -1 for the default */
    bool or_offscreen; /* do without the window system if it cannot be reached */
};

struct egl_display {
    struct egl_display_key key;
    struct egl_session *session; /* NULL unless initialized */
    EGLLabelKHR label;
    struct gpu_request *request; /* what the program wants of each session's device, or NULL */
    /* Here, as programs keep the pointer past eglTerminate. */
#define EXTENSION(name, condition) "EGL_" #name " "
    char extension_string[sizeof(
#include "egl/extensions.def"
        )];
#undef EXTENSION
    struct egl_config configs[EGL_MAX_CONFIGS];
    uint32_t config_count;
    struct egl_display *next;
};

extern struct egl_display *egl_displays;

/* Each returns NULL with the error set. */
struct egl_display *egl_find_display(EGLDisplay dpy);
struct egl_session *egl_find_session(EGLDisplay dpy);

/* Works out a new session's extensions. */
void egl_list_extensions(struct egl_session *session);
#define egl_has(session, name) ((session)->extensions[EGL_HAS_##name])

void egl_session_unref(struct egl_session *session);
/* For egl_destroy_ended. */
void egl_session_destroy(struct egl_session *session);

static inline bool egl_check_device(const struct egl_session *session)
{
    return !session->device->lost ||
           egl_error(EGL_CONTEXT_LOST, "the Vulkan device is lost; initialize the display again");
}

/* The index of the adapter that an EGLDeviceEXT stands for; -1, with no error set, if it is none. */
int egl_device_index(EGLDeviceEXT device);
/* Whether the device of that index has EGL_EXT_device_drm. */
bool egl_device_has_nodes(int index);
