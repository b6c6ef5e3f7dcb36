/* Which version a context gets, contexts without errors, and the driver's name. */
#include "support/buffers.h"

static EGLContext try_context(EGLContext share, const EGLint *attribs)
{
    return eglCreateContext(fixture.display, fixture.config, share, attribs);
}

static int current_version(void)
{
    int major = 0, minor = 0, language = 0;
    const char *text = (const char *)glGetString(GL_VERSION) + strlen("OpenGL ES ");
    major = text[0] - '0';
    minor = text[2] - '0';
    language = (int)strtol(
        (const char *)glGetString(GL_SHADING_LANGUAGE_VERSION) + strlen("OpenGL ES GLSL ES 3."), NULL, 10);
    assert_int_equal(language, 10 * minor);
    if (major > 2)
        assert_int_equal(get_integer(GL_MINOR_VERSION), minor);
    return 10 * major + minor;
}

static void restart_with_cap(const char *cap)
{
    make_current(EGL_NO_SURFACE, EGL_NO_CONTEXT);
    assert_egl_ok(eglTerminate(fixture.display));
    if (cap)
        setenv("VKEGL_MAX_VERSION", cap, 1);
    else
        unsetenv("VKEGL_MAX_VERSION");
    set_up_display();
}

ES31_TEST(a_variable_caps_the_version)
{
    int highest = current_version();
    assert_int_equal(highest == 32, has_extension("GL_ANDROID_extension_pack_es31a"));
    const struct {
        const char *cap;
        int version;
    } cases[] = {{"2.0", 20},      {"3.0", 30},           {"3.1", 31},
                 {"3.2", highest}, {"nonsense", highest}, {NULL, highest}};
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        restart_with_cap(cases[i].cap);
        make_current(EGL_NO_SURFACE, create_context(2, EGL_NO_CONTEXT));
        assert_int_equal(current_version(), cases[i].version);
        assert_int_equal(has_extension("GL_OES_shader_io_blocks"), cases[i].version > 30);
        assert_gl_fails(glMemoryBarrier(GL_ALL_BARRIER_BITS),
                        cases[i].version > 30 ? GL_NO_ERROR : GL_INVALID_OPERATION);
        for (EGLint minor = 0; minor < 4; minor++) {
            EGLContext context = try_context(
                EGL_NO_CONTEXT, ATTRIBS(EGL_CONTEXT_MAJOR_VERSION, 3, EGL_CONTEXT_MINOR_VERSION, minor));
            assert_egl_error(30 + minor <= cases[i].version ? EGL_SUCCESS : EGL_BAD_MATCH);
            if (context)
                eglDestroyContext(fixture.display, context);
        }
    }
}

EGL_TEST(a_context_without_errors_reports_none)
{
#define NO_ERRORS EGL_CONTEXT_MAJOR_VERSION, 2, EGL_CONTEXT_OPENGL_NO_ERROR_KHR, EGL_TRUE
    EGLContext context = try_context(EGL_NO_CONTEXT, ATTRIBS(NO_ERRORS));
    make_current(create_pbuffer(SURFACE_SIZE, SURFACE_SIZE, NULL), context);
    assert_int_equal(get_integer(GL_CONTEXT_FLAGS), GL_CONTEXT_FLAG_NO_ERROR_BIT_KHR);
    assert_gl_fails(glEnable(GL_RED), GL_NO_ERROR);
    draw_color(GREEN);
    assert_surface(GREEN);
    assert_egl_fails(try_context(context, ATTRIBS(EGL_CONTEXT_MAJOR_VERSION, 2)), EGL_BAD_MATCH);
    assert_egl_fails(try_context(EGL_NO_CONTEXT, ATTRIBS(NO_ERRORS, EGL_CONTEXT_OPENGL_DEBUG, EGL_TRUE)),
                     EGL_BAD_MATCH);
    assert_egl_fails(
        try_context(EGL_NO_CONTEXT, ATTRIBS(NO_ERRORS, EGL_CONTEXT_OPENGL_ROBUST_ACCESS, EGL_TRUE)),
        EGL_BAD_MATCH);
    assert_egl_ok(eglDestroyContext(fixture.display, context));
}

EGL_TEST(the_driver_has_a_name_and_no_options)
{
    assert_string_equal(PROC(eglGetDisplayDriverName)(fixture.display), "vkegl");
    char *options = PROC(eglGetDisplayDriverConfig)(fixture.display);
    assert_non_null(strstr(options, "<driinfo>"));
    free(options);
    assert_egl_fails(PROC(eglGetDisplayDriverName)(EGL_NO_DISPLAY), EGL_BAD_DISPLAY);
    assert_egl_fails(PROC(eglGetDisplayDriverConfig)(EGL_NO_DISPLAY), EGL_BAD_DISPLAY);
}
