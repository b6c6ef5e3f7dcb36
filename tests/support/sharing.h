/* For tests of pbuffer binding and images. All of it works in every ES version. */
#pragma once

#include "support/harness.h"

/* Fixtures like ES3_TEST's. An ES 2.0 request gets ES 3.0 where the device has it, so the ES 2.0 fixture has
 * a display of its own whose device does not. */
void set_up_sharing_es1(void);
void set_up_sharing_es2(void);
void set_up_sharing_es3(void);
void tear_down_sharing(void);
extern int es_version;

#define SHARING_TEST(version, name) FIXTURE_TEST(name, set_up_sharing_es##version, tear_down_sharing)
#define RUN_IN_VERSION(version, name)         \
    SHARING_TEST(version, name##_es##version) \
    {                                         \
        run_##name();                         \
    }
#define ES2_AND_UP_TEST(name)     \
    static void run_##name(void); \
    RUN_IN_VERSION(2, name) RUN_IN_VERSION(3, name) static void run_##name(void)
#define EVERY_ES_TEST(name)       \
    static void run_##name(void); \
    RUN_IN_VERSION(1, name) ES2_AND_UP_TEST(name)

/* Contexts of the fixture's version and no config: in the fixture's share group, and in another. The groups
 * last from test to test, so that their programs are compiled once. */
EGLContext create_related_context(void);
EGLContext create_unrelated_context(void);
void use_fixture_context(void);

/* Runs the function in a second thread and waits for it. That thread keeps its context until the test ends.
 */
void in_other_thread(void (*function)(void));

#define WIDE_ATTRIBS(...) ((const EGLAttrib[]){__VA_ARGS__, EGL_NONE})
#define AS_BUFFER(name) ((EGLClientBuffer)(uintptr_t)(name))
/* A function that is core from ES 2.0 on, and an OES extension's before. */
#define CORE_OR_OES(name) (es_version == 1 ? (__typeof__(&name))require_function(#name "OES") : name)

EGLint config_value(EGLConfig config, EGLint attribute);
EGLint surface_value(EGLSurface surface, EGLint attribute);

/* Square, with the target EGL_TEXTURE_2D. */
EGLSurface create_bindable(int size, EGLint format, bool mipmapped);
#define bind_surface(surface) assert_egl_ok(eglBindTexImage(fixture.display, surface, EGL_BACK_BUFFER))
#define release_surface(surface) assert_egl_ok(eglReleaseTexImage(fixture.display, surface, EGL_BACK_BUFFER))
/* Clears one level of a pbuffer with the current context, and returns to the surface that was current. */
void fill_surface(EGLSurface surface, int level, uint32_t color);

/* With nearest filtering and no levels, left bound. */
GLuint new_texture(GLenum target);
void use_mipmaps(GLenum target, bool mipmaps);
/* Up to 4,096 RGBA texels of one colour, valid until the thread's next call. */
const void *solid_texels(uint32_t color);
void define_level(GLenum target, int level, int size, uint32_t color);
void overwrite_level(GLenum target, int level, int size, uint32_t color);
/* Binds a new framebuffer with one colour attachment. The target is a 2D one, a cube face or GL_RENDERBUFFER.
 */
void attach(GLenum target, GLuint name, int level);
/* Deletes it. */
void detach(void);

/* Draws the active unit's texture into the bottom left corner, over a colour that no test uses. The size
 * picks the mipmap level. The target is GL_TEXTURE_2D, GL_TEXTURE_EXTERNAL_OES, a cube face or GL_TEXTURE_3D,
 * the only one that looks at `depth`. An incomplete texture comes out BLACK. */
void show_texture(GLenum target, int size, float depth);
#define assert_texture_near(target, size, color, tolerance) \
    (show_texture(target, size, 0), assert_rect_near(0, 0, size, size, color, tolerance))
#define assert_texture(size, color) assert_texture_near(GL_TEXTURE_2D, size, color, 0)

/* Four colours, one a quarter, so that any flip or turn shows. Their mean is PATTERN_MEAN. */
#define PATTERN_MEAN 0x808040ffu
void draw_pattern(int width, int height);
#define assert_pattern(width, height) check_pattern(__FILE__, __LINE__, width, height)
void check_pattern(const char *file, int line, int width, int height);
/* The colour at a pixel, counted from the bottom left. */
uint32_t pattern_color(int x, int y, int width, int height);
