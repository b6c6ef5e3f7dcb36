/* A pbuffer's colour buffer as a texture. */
#include "egl/image.h"
#include "egl/surface.h"

static bool check_texture_buffer(const struct egl_surface *surface, EGLint buffer)
{
    if (surface->window)
        return egl_error(EGL_BAD_SURFACE, "the surface is not a pbuffer");
    if (buffer != EGL_BACK_BUFFER)
        return egl_error(EGL_BAD_MATCH, "the buffer must be EGL_BACK_BUFFER");
    if (surface->texture_format == EGL_NO_TEXTURE)
        return egl_error(EGL_BAD_MATCH, "the pbuffer's EGL_TEXTURE_FORMAT is EGL_NO_TEXTURE");
    return true;
}

static bool bind_to_texture(struct egl_surface *surface, const struct egl_context *context)
{
    if (context->object.session != surface->object.session)
        return egl_error(EGL_BAD_MATCH, "the current context belongs to another display");
    if (gles_drawable_is_bound(surface->drawable))
        return egl_error(EGL_BAD_ACCESS, "the buffer is already bound to a texture");

    /* This is both the implicit flush and the implicit finish: whatever samples the texture comes later in
     * the queue's order. A context that no longer has the surface current was flushed when it let go. */
    if (surface->context)
        gles_context_flush(surface->context->gl);
    return egl_check_sharing(
        gles_drawable_bind(surface->drawable, context->gl, surface->texture_format == EGL_TEXTURE_RGBA));
}

EGLBoolean vkegl_eglBindTexImage(EGLDisplay dpy, EGLSurface handle, EGLint buffer)
{
    egl_enter();
    struct egl_surface *surface = egl_find_surface(dpy, handle);
    if (surface && check_texture_buffer(surface, buffer) && egl_thread.context)
        bind_to_texture(surface, egl_thread.context);
    return egl_leave();
}

EGLBoolean vkegl_eglReleaseTexImage(EGLDisplay dpy, EGLSurface handle, EGLint buffer)
{
    egl_enter();
    struct egl_surface *surface = egl_find_surface(dpy, handle);
    if (surface && check_texture_buffer(surface, buffer))
        gles_drawable_release(surface->drawable);
    return egl_leave();
}
