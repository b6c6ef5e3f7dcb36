/* Fixtures and checks for tests of the public API.
 *
 *     ES2_TEST(a_quad_covers_the_surface)
 *     {
 *         use_fragment_shader("void main() { gl_FragColor = vec4(1, 0, 0, 1); }");
 *         draw_quad();
 *         assert_surface(RED);
 *     }
 */
#pragma once

#include "support/runner.h"

#define EGL_EGLEXT_PROTOTYPES
#define GL_GLEXT_PROTOTYPES
#include <EGL/egl.h>
#include <EGL/eglext.h>
#include <GLES3/gl32.h>

#include <GLES2/gl2ext.h>

#include <GLES/gl.h>
#include <GLES/glext.h>

/* Fixtures */

enum { SURFACE_SIZE = 64 };

/* `config` is RGBA8 with depth 24 and stencil 8. The rest is set only by the ES fixtures. */
extern struct fixture {
    EGLDisplay display;
    EGLConfig config;
    EGLSurface surface;
    EGLContext context;
} fixture;

/* The default display, initialised. It stays so from test to test, unless a test terminates it. */
#define EGL_TEST(name) FIXTURE_TEST(name, set_up_display, tear_down_fixture)
/* A new context, current on a new pbuffer that is cleared to TRANSPARENT. A GL error that the test leaves
 * unread fails it. */
#define ES1_TEST(name) FIXTURE_TEST(name, set_up_es1, tear_down_fixture)
#define ES2_TEST(name) FIXTURE_TEST(name, set_up_es2, tear_down_fixture)
#define ES3_TEST(name) FIXTURE_TEST(name, set_up_es3, tear_down_fixture)
/* Skipped on a device without ES 3.1. What 3.2 adds is asked for by its extension. */
#define ES31_TEST(name) FIXTURE_TEST(name, set_up_es31, tear_down_fixture)

void set_up_display(void);
void set_up_es1(void);
void set_up_es2(void);
void set_up_es3(void);
void set_up_es31(void);
void tear_down_fixture(void);

/* EGL objects on the fixture's display. Those that the test does not destroy go with the fixture. */

#define ATTRIBS(...) ((const EGLint[]){__VA_ARGS__, EGL_NONE})

/* The first config that matches. */
EGLConfig choose_config(const EGLint *attribs);
EGLContext create_context(int es_version, EGLContext share);
/* `more_attribs` may be NULL. */
EGLSurface create_pbuffer(int width, int height, const EGLint *more_attribs);
void make_current(EGLSurface surface, EGLContext context);

/* Extensions. An extension's function is called as PROC(glMapBufferOES)(target, access). */

#define PROC(name) ((__typeof__(&name))require_function(#name))
__eglMustCastToProperFunctionPointerType require_function(const char *name);
/* The name begins with GL_ or EGL_. */
bool has_extension(const char *name);
/* Skips the test if the extension is missing. */
void require_extension(const char *name);

/* Colours, written 0xRRGGBBAA */

#define TRANSPARENT 0x00000000u
#define BLACK 0x000000ffu
#define WHITE 0xffffffffu
#define RED 0xff0000ffu
#define GREEN 0x00ff00ffu
#define BLUE 0x0000ffffu
#define YELLOW 0xffff00ffu
#define RGBA(r, g, b, a) ((uint32_t)(r) << 24 | (uint32_t)(g) << 16 | (uint32_t)(b) << 8 | (uint32_t)(a))

/* Drawing */

/* Stringifies a shader that has no preprocessor line of its own. */
#define GLSL100(...) "precision highp float;\n" #__VA_ARGS__
#define GLSL300(...) "#version 300 es\nprecision highp float;\n" #__VA_ARGS__
#define GLSL310(...) "#version 310 es\nprecision highp float; precision highp int;\n" #__VA_ARGS__
#define GLSL320(...) "#version 320 es\nprecision highp float; precision highp int;\n" #__VA_ARGS__
#define GLSL310_WITH(extension, ...)             \
    "#version 310 es\n#extension GL_" #extension \
    " : require\nprecision highp float; precision highp int;\n" #__VA_ARGS__

/* NULL for the stages that a program lacks. */
struct sources {
    const char *vertex, *fragment, *control, *evaluation, *geometry, *compute;
};

/* These fail the test, with the info log, if a shader does not compile or link. The attribute `position` is
 * bound to location 0. The use_ functions make the program current. */
GLuint compile_shader(GLenum type, const char *source);
/* The first leaves the program to be linked by the second. */
GLuint attach_stages(struct sources sources);
GLuint link_attached(GLuint program);
GLuint use_stages(struct sources sources);
GLuint build_program(const char *vertex_source, const char *fragment_source);
GLuint use_program(const char *vertex_source, const char *fragment_source);
/* Adds a vertex shader of the same version whose `vec2 uv` runs from 0 to 1 across the viewport. A source
 * with neither #version nor a precision statement gets highp. */
GLuint use_fragment_shader(const char *fragment_source);

/* Rectangles in normalised device coordinates, drawn from a client array at attribute 0 with the current
 * program. ES 1.1 draws from the vertex array. */
void draw_rect(float left, float bottom, float right, float top, float z);
void draw_quad(void);
/* Fill the viewport, with a program of their own that they leave current. */
void draw_color(uint32_t color);
void draw_texture(GLuint texture);

void clear_color(uint32_t color);
/* An RGBA8 2D texture with nearest filtering, left bound. */
GLuint create_texture(int width, int height, uint32_t color);
/* A framebuffer, left bound, that draws into level 0 of a 2D texture. */
GLuint create_framebuffer(GLuint texture);

/* Checks. A tolerance is for each channel, in steps of 1/255. */

uint32_t read_pixel(int x, int y);

#define assert_rect_near(x, y, width, height, color, tolerance) \
    check_rect(__FILE__, __LINE__, x, y, width, height, color, tolerance)
#define assert_rect(x, y, width, height, color) assert_rect_near(x, y, width, height, color, 0)
#define assert_pixel_near(x, y, color, tolerance) assert_rect_near(x, y, 1, 1, color, tolerance)
#define assert_pixel(x, y, color) assert_pixel_near(x, y, color, 0)
#define assert_surface_near(color, tolerance) \
    assert_rect_near(0, 0, SURFACE_SIZE, SURFACE_SIZE, color, tolerance)
#define assert_surface(color) assert_surface_near(color, 0)

#define assert_gl_error(expected) check_error(__FILE__, __LINE__, "glGetError", glGetError(), expected)
#define assert_egl_error(expected) check_error(__FILE__, __LINE__, "eglGetError", eglGetError(), expected)
/* The call sets this GL error, and none was pending. */
#define assert_gl_fails(call, expected) \
    (assert_gl_error(GL_NO_ERROR), (void)(call), assert_gl_error(expected))
/* The call returns EGL_FALSE or a null handle, and sets this error. */
#define assert_egl_fails(call, expected) (assert_false(call), assert_egl_error(expected))
#define assert_egl_ok(call) ((call) ? (void)0 : FAIL("%s failed with 0x%x", #call, eglGetError()))

void check_rect(const char *file, int line, int x, int y, int width, int height, uint32_t color,
                int tolerance);
void check_error(const char *file, int line, const char *source, unsigned actual, unsigned expected);
