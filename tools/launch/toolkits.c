#include "launch/toolkits.h"

#include "support/tool.h"

#include <stdlib.h>

/* The man page lists these too. GLFW and Chromium have no such variable. */
static const struct {
    const char *name, *value;
} switches[] = {
    {"SDL_VIDEO_X11_FORCE_EGL", "1"},     /* SDL2 takes GLX, even for an ES context */
    {"SDL_VIDEO_FORCE_EGL", "1"},         /* the same in SDL3 */
    {"SDL_RENDER_DRIVER", "opengles2"},   /* SDL's 2D renderer tries desktop OpenGL first */
    {"GDK_GL", "gles"},                   /* GTK 3 */
    {"GDK_DEBUG", "gl-gles"},             /* GTK 4 */
    {"QT_XCB_GL_INTEGRATION", "xcb_egl"}, /* Qt takes GLX on X11 */
    {"MOZ_X11_EGL", "1"},                 /* Firefox takes GLX for a driver that it does not know */
    {"MOZ_WEBGL_FORCE_EGL", "1"}, /* and for WebGL even so, once its probe finds no desktop OpenGL in EGL */
    {"GST_GL_PLATFORM", "egl"},   /* GStreamer */
    {"GST_GL_API", "gles2"},
    {"WAFFLE_PLATFORM", "x11_egl"}, /* apitrace's eglretrace */
};

void steer_toolkits(void)
{
    for (size_t i = 0; i < COUNT_OF(switches); i++) {
        if (setenv(switches[i].name, switches[i].value, 0) != 0)
            quit(EXIT_FAILURE, "out of memory");
    }
}
