/* A preloaded library of the user's, which prints the swap intervals that reach EGL. It would call itself for
 * ever if vkegl-bench's probe, which is loaded before it, changed what RTLD_NEXT means. */
#include <EGL/egl.h>
#include <dlfcn.h>
#include <stdio.h>
#include <string.h>

#define NEXT(function) ((__typeof__(&function))dlsym(RTLD_NEXT, #function))

static EGLBoolean print_interval(EGLDisplay display, EGLint interval)
{
    fprintf(stderr, "interval %d\n", interval);
    return NEXT(eglSwapInterval)(display, interval);
}

EGLBoolean eglSwapInterval(EGLDisplay display, EGLint interval)
{
    return print_interval(display, interval);
}

__eglMustCastToProperFunctionPointerType eglGetProcAddress(const char *procname)
{
    if (strcmp(procname, "eglSwapInterval") == 0)
        return (__eglMustCastToProperFunctionPointerType)print_interval;
    return NEXT(eglGetProcAddress)(procname);
}
