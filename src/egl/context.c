/* Contexts, and what a thread has current. */
#include "egl/context.h"

#include "egl/hint.h"
#include "egl/surface.h"
#include "gles1/window_system.h"
#include "util/log.h"

struct context_request {
    EGLAttrib major, minor;
    struct gles_context_info info;
};

static EGLint client_version(const struct egl_context *context)
{
    return gles_version(context->api)->major;
}

static bool read_attribute(EGLAttrib name, EGLAttrib value, struct context_request *request)
{
    switch (name) {
    case EGL_CONTEXT_MAJOR_VERSION:
        request->major = value;
        return true;
    case EGL_CONTEXT_MINOR_VERSION:
        request->minor = value;
        return true;
    case EGL_CONTEXT_FLAGS_KHR:
        request->info.debug |= (value & EGL_CONTEXT_OPENGL_DEBUG_BIT_KHR) != 0;
        request->info.robust_access |= (value & EGL_CONTEXT_OPENGL_ROBUST_ACCESS_BIT_KHR) != 0;
        return !(value & ~(EGL_CONTEXT_OPENGL_DEBUG_BIT_KHR | EGL_CONTEXT_OPENGL_ROBUST_ACCESS_BIT_KHR));
    case EGL_CONTEXT_OPENGL_DEBUG:
        request->info.debug = value;
        return egl_is_boolean(value);
    case EGL_CONTEXT_OPENGL_NO_ERROR_KHR:
        request->info.no_error = value;
        return egl_is_boolean(value);
    case EGL_CONTEXT_OPENGL_ROBUST_ACCESS:
    case EGL_CONTEXT_OPENGL_ROBUST_ACCESS_EXT:
        request->info.robust_access = value;
        return egl_is_boolean(value);
    case EGL_CONTEXT_OPENGL_RESET_NOTIFICATION_STRATEGY:
    case EGL_CONTEXT_OPENGL_RESET_NOTIFICATION_STRATEGY_EXT:
        request->info.notify_reset = value == EGL_LOSE_CONTEXT_ON_RESET;
        return value == EGL_LOSE_CONTEXT_ON_RESET || value == EGL_NO_RESET_NOTIFICATION;
    default:
        return false;
    }
}

/* A later version may stand in for an earlier one that it is compatible with. */
static bool choose_api(const struct egl_session *session, struct context_request *request)
{
    EGLAttrib major = request->major, minor = request->minor;
    const struct gles_version *highest = gles_version(session->highest_api);
    if (major == 1 && (minor == 0 || minor == 1))
        request->info.api = GLES_API_ES1;
    else if ((major == 2 && minor == 0) ||
             (major == 3 && highest->major == 3 && minor >= 0 && minor <= highest->minor))
        request->info.api = session->highest_api;
    else
        return egl_error(EGL_BAD_MATCH, "the device does not have that version of OpenGL ES");
    return true;
}

static bool read_request(EGLDisplay dpy, const struct egl_session *session, EGLContext share_handle,
                         struct egl_attribs list, struct context_request *request)
{
    *request = (struct context_request){.major = 1, .info.image_source = &session->image_source};
    const struct egl_context *share = NULL;
    if (share_handle && !(share = egl_find(dpy, share_handle, EGL_OBJECT_CONTEXT_KHR)))
        return false;
    while (egl_next_attrib(&list)) {
        if (!read_attribute(list.name, list.value, request))
            return egl_bad_attribute();
    }
    if (share && share->notify_reset != request->info.notify_reset)
        return egl_error(EGL_BAD_MATCH, "contexts that share must have one reset notification strategy");
    if (share && share->no_error != request->info.no_error)
        return egl_error(EGL_BAD_MATCH, "contexts that share must agree on EGL_CONTEXT_OPENGL_NO_ERROR_KHR");
    if (request->info.no_error && (request->info.debug || request->info.robust_access))
        return egl_error(EGL_BAD_MATCH, "a context without errors can be neither a debug context nor robust");
    request->info.share = share ? share->gl : NULL;
    return choose_api(session, request);
}

static void drain_context(struct egl_object *object)
{
    gles_context_drain(((struct egl_context *)object)->gl);
}

static void deinit_context(struct egl_object *object)
{
    struct egl_context *context = (struct egl_context *)object;
    if (!context->gl)
        return;
    object->session->context_count--;
    object->session->alone = NULL;
    gles_context_destroy(context->gl);
}

void egl_expect_company(struct egl_session *session)
{
    if (session->alone)
        gles_context_set_alone(session->alone, false);
    session->alone = NULL;
}

static void join_session(struct egl_session *session, struct gles_context *gl)
{
    egl_expect_company(session);
    if (session->context_count++ == 0) {
        session->alone = gl;
        gles_context_set_alone(gl, true);
    }
}

static EGLContext create_context(EGLDisplay dpy, EGLConfig config_handle, EGLContext share,
                                 struct egl_attribs list)
{
    struct egl_session *session = egl_find_session(dpy);
    const struct egl_config *config = NULL;
    struct context_request request;
    if (!session || (config_handle != EGL_NO_CONFIG_KHR && !(config = egl_find_config(dpy, config_handle))) ||
        !read_request(dpy, session, share, list, &request) || !egl_check_device(session))
        return EGL_NO_CONTEXT;

    struct egl_context *context =
        egl_object_create(session, EGL_OBJECT_CONTEXT_KHR, sizeof(*context), deinit_context);
    if (!context)
        return EGL_NO_CONTEXT;
    if (config)
        context->config = *config;
    context->api = request.info.api;
    context->no_error = request.info.no_error;
    context->notify_reset = request.info.notify_reset;
    context->gl = context->api == GLES_API_ES1 ? gles1_context_create(session->device, &request.info)
                                               : gles_context_create(session->device, &request.info);
    if (context->gl) {
        context->object.drain = drain_context;
        join_session(session, context->gl);
        log_message(LOG_INFO, "new context: OpenGL ES %d on %s", client_version(context),
                    session->device->adapter->properties.deviceName);
    }
    return egl_publish(&context->object, context->gl || egl_out_of_memory());
}

EGLContext vkegl_eglCreateContext(EGLDisplay dpy, EGLConfig config, EGLContext share_context,
                                  const EGLint *attrib_list)
{
    egl_enter();
    EGLContext context = create_context(dpy, config, share_context, NARROW_ATTRIBS(attrib_list));
    egl_leave();
    if (context)
        egl_hint_made_context();
    return context;
}

EGLBoolean vkegl_eglDestroyContext(EGLDisplay dpy, EGLContext ctx)
{
    egl_enter();
    egl_withdraw(egl_find(dpy, ctx, EGL_OBJECT_CONTEXT_KHR));
    EGLBoolean destroyed = egl_leave();
    egl_hint_destroyed_context();
    return destroyed;
}

static bool query_context(const struct egl_context *context, EGLint attribute, EGLint *value)
{
    switch (attribute) {
    case EGL_CONFIG_ID:
        *value = context->config.id;
        return true;
    case EGL_CONTEXT_CLIENT_TYPE:
        *value = EGL_OPENGL_ES_API;
        return true;
    case EGL_CONTEXT_CLIENT_VERSION:
        *value = client_version(context);
        return true;
    case EGL_RENDER_BUFFER:
        *value = context->draw ? EGL_BACK_BUFFER : EGL_NONE;
        return true;
    default:
        return egl_bad_attribute();
    }
}

EGLBoolean vkegl_eglQueryContext(EGLDisplay dpy, EGLContext ctx, EGLint attribute, EGLint *value)
{
    egl_enter();
    const struct egl_context *context = egl_find(dpy, ctx, EGL_OBJECT_CONTEXT_KHR);
    if (context && egl_check_output(value))
        query_context(context, attribute, value);
    return egl_leave();
}

static void mark_current(struct egl_context *context, bool current)
{
    context->current = current;
    if (context->draw)
        context->draw->context = context->read->context = current ? context : NULL;
}

static void switch_to(struct egl_context *context, struct egl_surface *draw, struct egl_surface *read)
{
    struct egl_context *old = egl_thread.context;
    struct egl_surface *old_draw = old ? old->draw : NULL, *old_read = old ? old->read : NULL;
    if (context == old && draw == old_draw && read == old_read)
        return;

    gles_make_current(context ? context->gl : NULL, draw ? draw->drawable : NULL,
                      read ? read->drawable : NULL);
    if (old) {
        mark_current(old, false);
        old->draw = old->read = NULL;
    }
    if (context) {
        context->draw = egl_ref(draw);
        context->read = egl_ref(read);
        mark_current(context, true);
    }
    egl_thread.context = egl_ref(context);
    egl_unref(old_draw);
    egl_unref(old_read);
    egl_unref(old);
}

static bool check_surface(const struct egl_context *context, struct egl_surface *surface)
{
    if (surface->context && surface->context != egl_thread.context)
        return egl_error(EGL_BAD_ACCESS, "a surface is current in another thread");
    if (context->config.id && !egl_configs_compatible(&context->config, &surface->config))
        return egl_error(EGL_BAD_MATCH, "the configs of the context and a surface have different buffers");
    return egl_follow_window(surface);
}

static bool make_current(EGLDisplay dpy, EGLSurface draw_handle, EGLSurface read_handle, EGLContext handle)
{
    if (!egl_find_display(dpy))
        return false;
    if (!handle && !draw_handle && !read_handle) {
        switch_to(NULL, NULL, NULL);
        return true;
    }

    struct egl_context *context = NULL;
    struct egl_surface *draw = NULL, *read = NULL;
    if ((handle && !(context = egl_find(dpy, handle, EGL_OBJECT_CONTEXT_KHR))) ||
        (draw_handle && !(draw = egl_find_surface(dpy, draw_handle))) ||
        (read_handle && !(read = egl_find_surface(dpy, read_handle))))
        return false;
    if (!context || !draw != !read)
        return egl_error(EGL_BAD_MATCH, "surfaces come in pairs, and with a context");
    if (context->current && context != egl_thread.context)
        return egl_error(EGL_BAD_ACCESS, "the context is current in another thread");
    if (!egl_check_device(context->object.session) || (draw && !check_surface(context, draw)) ||
        (read != draw && !check_surface(context, read)) || !egl_watch_thread())
        return false;
    switch_to(context, draw, read);
    egl_hint_made_current();
    return true;
}

EGLBoolean vkegl_eglMakeCurrent(EGLDisplay dpy, EGLSurface draw, EGLSurface read, EGLContext ctx)
{
    egl_enter();
    make_current(dpy, draw, read, ctx);
    return egl_leave();
}

EGLBoolean vkegl_eglReleaseThread(void)
{
    egl_enter();
    switch_to(NULL, NULL, NULL);
    egl_forget_queue();
    egl_thread.label = NULL;
    return egl_leave();
}

/* What a thread has current is changed by that thread alone, so these read it without the lock. */

EGLContext vkegl_eglGetCurrentContext(void)
{
    egl_set_error(EGL_SUCCESS);
    return egl_handle(egl_thread.context);
}

EGLDisplay vkegl_eglGetCurrentDisplay(void)
{
    egl_set_error(EGL_SUCCESS);
    return egl_thread.context ? egl_thread.context->object.session->display : EGL_NO_DISPLAY;
}

EGLSurface vkegl_eglGetCurrentSurface(EGLint readdraw)
{
    const struct egl_context *context = egl_thread.context;
    if (readdraw != EGL_DRAW && readdraw != EGL_READ) {
        egl_enter();
        egl_error(EGL_BAD_PARAMETER, "the surface must be EGL_DRAW or EGL_READ");
        egl_leave();
        return EGL_NO_SURFACE;
    }
    egl_set_error(EGL_SUCCESS);
    return context ? egl_handle(readdraw == EGL_DRAW ? context->draw : context->read) : EGL_NO_SURFACE;
}

static bool check_current_surface(void)
{
    const struct egl_surface *surface = egl_thread.context ? egl_thread.context->draw : NULL;
    return !surface || !surface->window || !window_is_gone(surface->window) ||
           egl_error(EGL_BAD_CURRENT_SURFACE, "the current surface's window is gone");
}

static EGLBoolean wait_for_client(void)
{
    const struct egl_context *context = egl_thread.context;
    if (context && check_current_surface()) {
        egl_unlock();
        gpu_wait(context->object.session->device, gles_context_flush(context->gl), GPU_WAIT_FOREVER);
        egl_lock();
    }
    return egl_leave();
}

EGLBoolean vkegl_eglWaitClient(void)
{
    egl_enter();
    return wait_for_client();
}

EGLBoolean vkegl_eglWaitGL(void)
{
    egl_enter();
    return wait_for_client();
}

/* No surface here can be drawn to by the window system, so there is nothing to wait for. */
EGLBoolean vkegl_eglWaitNative(EGLint engine)
{
    egl_enter();
    if (engine != EGL_CORE_NATIVE_ENGINE)
        egl_error(EGL_BAD_PARAMETER, "the engine must be EGL_CORE_NATIVE_ENGINE");
    else
        check_current_surface();
    return egl_leave();
}
