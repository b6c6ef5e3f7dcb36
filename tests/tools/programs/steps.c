/* Takes the steps that its arguments name, most of them mistakes that keep a program off vkegl. It is built
 * three ways: linked with libGLESv2, linked with libGL, and with OPENS_LIBGL, linked with neither. */
#include <EGL/egl.h>
#include <GLES2/gl2.h>
#include <dlfcn.h>
#include <stdbool.h>
#include <stdio.h>
#include <string.h>

static EGLContext context;

static EGLDisplay display(void)
{
    EGLDisplay handle = eglGetDisplay(EGL_DEFAULT_DISPLAY);
    return eglInitialize(handle, NULL, NULL) ? handle : EGL_NO_DISPLAY;
}

static bool make_context(void)
{
    const EGLint version[] = {EGL_CONTEXT_CLIENT_VERSION, 2, EGL_NONE};
    context = eglCreateContext(display(), NULL, NULL, version);
    return context && eglMakeCurrent(display(), NULL, NULL, context);
}

static bool release(void)
{
    return eglMakeCurrent(display(), NULL, NULL, NULL);
}

static bool destroy(void)
{
    return release() && eglDestroyContext(display(), context) && eglTerminate(display());
}

static bool call_gl(void)
{
#ifdef OPENS_LIBGL
    void *library = dlopen("libGL.so.1", RTLD_LAZY);
    PFNGLGETSTRINGPROC get_string = library ? (PFNGLGETSTRINGPROC)dlsym(library, "glGetString") : NULL;
    if (!get_string)
        return false;
#else
    PFNGLGETSTRINGPROC get_string = glGetString;
#endif
    const GLubyte *vendor = get_string(GL_VENDOR);
    return puts(vendor ? (const char *)vendor : "nothing") >= 0;
}

static bool look_up_gl(void)
{
    return eglGetProcAddress("glClear") != NULL;
}

static bool bind_desktop_gl(void)
{
    return !eglBindAPI(EGL_OPENGL_API);
}

static bool choose(EGLint renderable_type)
{
    const EGLint wanted[] = {EGL_RENDERABLE_TYPE, renderable_type, EGL_NONE};
    EGLint count;
    return eglChooseConfig(display(), wanted, NULL, 0, &count) && eglTerminate(display());
}

static bool choose_desktop_gl(void)
{
    return choose(EGL_OPENGL_BIT);
}

static bool choose_any(void)
{
    return choose(EGL_DONT_CARE);
}

static bool take_step(const char *name)
{
    static const struct {
        const char *name;
        bool (*take)(void);
    } steps[] = {
        {"context", make_context},
        {"release", release},
        {"destroy", destroy},
        {"call", call_gl},
        {"look-up", look_up_gl},
        {"bind-desktop", bind_desktop_gl},
        {"choose-desktop", choose_desktop_gl},
        {"choose-any", choose_any},
    };
    for (size_t i = 0; i < sizeof(steps) / sizeof(steps[0]); i++) {
        if (strcmp(name, steps[i].name) == 0)
            return steps[i].take();
    }
    return false;
}

int main(int argc, char **argv)
{
    for (int i = 1; i < argc; i++) {
        if (!take_step(argv[i]))
            return 10 + i;
    }
    return 0;
}
