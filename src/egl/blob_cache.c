/* EGL_ANDROID_blob_cache. The callbacks belong to the session's device, whose end waits for their last call.
 */
#include "egl/display.h"

static bool set_callbacks(struct blob_cache *cache, struct blob_callbacks callbacks)
{
    if (!callbacks.set || !callbacks.get)
        return egl_error(EGL_BAD_PARAMETER, "a callback is NULL");
    if (cache->open)
        return egl_error(EGL_BAD_PARAMETER, "the display has its callbacks until it is terminated");
    blob_cache_open(cache, callbacks);
    return true;
}

void vkegl_eglSetBlobCacheFuncsANDROID(EGLDisplay dpy, EGLSetBlobFuncANDROID set, EGLGetBlobFuncANDROID get)
{
    egl_enter();
    const struct egl_session *session = egl_find_session(dpy);
    if (session)
        set_callbacks(&session->device->blobs, (struct blob_callbacks){set, get});
    egl_leave();
}
