/* EGL_MESA_query_driver. */
#include "egl/display.h"

#include <string.h>

const char *vkegl_eglGetDisplayDriverName(EGLDisplay dpy)
{
    egl_enter();
    const char *name = egl_find_session(dpy) ? "vkegl" : NULL;
    egl_leave();
    return name;
}

/* The list is of the options that Mesa's configuration files can set, and vkegl reads none of those. */
char *vkegl_eglGetDisplayDriverConfig(EGLDisplay dpy)
{
    egl_enter();
    char *options = NULL;
    if (egl_find_session(dpy) &&
        !(options = strdup("<?xml version=\"1.0\" standalone=\"yes\"?>\n<driinfo>\n</driinfo>\n")))
        egl_error(EGL_BAD_ALLOC, "memory has run out");
    egl_leave();
    return options;
}
