/* A user's program on a system with no Vulkan loader. It opens the libraries at run time, as SDL does, which
 * musl refuses for a library with the wrong kind of thread-local storage or with a symbol that is missing. */
#include <EGL/egl.h>
#include <dlfcn.h>
#include <stdio.h>

#define CALL(type, name) ((type)dlsym(egl, name))

int main(void)
{
    void *egl = dlopen("libEGL.so.1", RTLD_NOW);
    if (!egl || !dlopen("libGLESv2.so.2", RTLD_NOW) || !dlopen("libGLESv1_CM.so.1", RTLD_NOW)) {
        puts(dlerror());
        return 10;
    }
    EGLDisplay display = CALL(PFNEGLGETDISPLAYPROC, "eglGetDisplay")(EGL_DEFAULT_DISPLAY);
    if (!display || CALL(PFNEGLINITIALIZEPROC, "eglInitialize")(display, NULL, NULL) ||
        CALL(PFNEGLGETERRORPROC, "eglGetError")() != EGL_NOT_INITIALIZED)
        return 11;
    puts(CALL(PFNEGLQUERYSTRINGPROC, "eglQueryString")(EGL_NO_DISPLAY, EGL_VERSION));
    return 0;
}
