/* The display, contexts and surfaces of a test. */
#include "support/harness.h"

struct fixture fixture;

static struct owned_object {
    EGLBoolean (*destroy)(EGLDisplay, void *);
    void *handle;
} owned[1024];
static atomic_uint owned_count;

static void *own(EGLBoolean (*destroy)(EGLDisplay, void *), void *handle)
{
    assert_egl_ok(handle);
    unsigned index = owned_count++;
    if (index < COUNT_OF(owned))
        owned[index] = (struct owned_object){destroy, handle};
    return handle;
}

EGLConfig choose_config(const EGLint *attribs)
{
    EGLConfig config = NULL;
    EGLint count = 0;
    assert_egl_ok(eglChooseConfig(fixture.display, attribs, &config, 1, &count));
    assert_int_equal(count, 1);
    return config;
}

EGLContext create_context(int es_version, EGLContext share)
{
    const EGLint *attribs = ATTRIBS(EGL_CONTEXT_CLIENT_VERSION, es_version);
    return own(eglDestroyContext, eglCreateContext(fixture.display, fixture.config, share, attribs));
}

EGLSurface create_pbuffer(int width, int height, const EGLint *more_attribs)
{
    EGLint attribs[32] = {EGL_WIDTH, width, EGL_HEIGHT, height};
    size_t count = 4;
    for (; more_attribs && *more_attribs != EGL_NONE && count + 2 < COUNT_OF(attribs); more_attribs += 2) {
        attribs[count++] = more_attribs[0];
        attribs[count++] = more_attribs[1];
    }
    attribs[count] = EGL_NONE;
    return own(eglDestroySurface, eglCreatePbufferSurface(fixture.display, fixture.config, attribs));
}

void make_current(EGLSurface surface, EGLContext context)
{
    assert_egl_ok(eglMakeCurrent(fixture.display, surface, surface, context));
}

__eglMustCastToProperFunctionPointerType require_function(const char *name)
{
    __eglMustCastToProperFunctionPointerType function = eglGetProcAddress(name);
    if (!function)
        FAIL("eglGetProcAddress does not know %s", name);
    return function;
}

static bool lists_word(const char *list, const char *word)
{
    size_t length = strlen(word);
    for (const char *at = list; at && (at = strstr(at, word)); at += length) {
        if ((at == list || at[-1] == ' ') && (at[length] == ' ' || at[length] == '\0'))
            return true;
    }
    return false;
}

bool has_extension(const char *name)
{
    if (name[0] == 'G')
        return lists_word((const char *)glGetString(GL_EXTENSIONS), name);
    return lists_word(eglQueryString(EGL_NO_DISPLAY, EGL_EXTENSIONS), name) ||
           lists_word(eglQueryString(fixture.display, EGL_EXTENSIONS), name);
}

void require_extension(const char *name)
{
    if (!has_extension(name))
        skip();
}

/* The validation layer reports leaked objects when the device goes. */
static void terminate_display(void)
{
    eglTerminate(eglGetDisplay(EGL_DEFAULT_DISPLAY));
    eglReleaseThread();
}

void set_up_display(void)
{
    fixture = (struct fixture){.display = eglGetDisplay(EGL_DEFAULT_DISPLAY)};
    assert_egl_ok(eglInitialize(fixture.display, NULL, NULL));
    after_all_tests(terminate_display);
    fixture.config = choose_config(ATTRIBS(EGL_SURFACE_TYPE, EGL_PBUFFER_BIT, EGL_RENDERABLE_TYPE,
                                           EGL_OPENGL_ES2_BIT, EGL_BUFFER_SIZE, 32, EGL_RED_SIZE, 8,
                                           EGL_ALPHA_SIZE, 8, EGL_DEPTH_SIZE, 24, EGL_STENCIL_SIZE, 8));
}

static void set_up_context(int es_version)
{
    set_up_display();
    fixture.surface = create_pbuffer(SURFACE_SIZE, SURFACE_SIZE, NULL);
    fixture.context = create_context(es_version, EGL_NO_CONTEXT);
    make_current(fixture.surface, fixture.context);
    glClear(GL_COLOR_BUFFER_BIT | GL_DEPTH_BUFFER_BIT | GL_STENCIL_BUFFER_BIT);
}

void set_up_es1(void)
{
    set_up_context(1);
}

void set_up_es2(void)
{
    set_up_context(2);
}

void set_up_es3(void)
{
    set_up_context(3);
}

void set_up_es31(void)
{
    set_up_context(3);
    GLint minor = 0;
    glGetIntegerv(GL_MINOR_VERSION, &minor);
    if (minor < 1)
        skip();
}

void tear_down_fixture(void)
{
    GLenum unread_error = GL_NO_ERROR;
    if (eglGetCurrentContext()) {
        unread_error = glGetError();
        glFinish();
    }
    eglReleaseThread();
    for (unsigned i = 0; i < MIN(owned_count, COUNT_OF(owned)); i++)
        owned[i].destroy(fixture.display, owned[i].handle);
    owned_count = 0;
    eglGetError();
    if (unread_error)
        FAIL("the test left GL error 0x%x unread", unread_error);
}
