/* The errors on the reference page of eglCreateImage. Each is asked of the core call and of its KHR twin. */
#include "support/sharing.h"

enum { SIZE = 4, LEVELS = 3 };

static const EGLenum targets[] = {EGL_GL_TEXTURE_2D, EGL_GL_TEXTURE_CUBE_MAP_POSITIVE_X,
                                  EGL_GL_TEXTURE_CUBE_MAP_NEGATIVE_Z, EGL_GL_TEXTURE_3D, EGL_GL_RENDERBUFFER};

static EGLint try_image(EGLDisplay display, EGLContext context, EGLenum target, GLuint name, EGLint attribute,
                        EGLint value)
{
    EGLImage image =
        eglCreateImage(display, context, target, AS_BUFFER(name), WIDE_ATTRIBS(attribute, value));
    EGLint error = eglGetError();
    assert_int_equal(image != EGL_NO_IMAGE, error == EGL_SUCCESS);
    if (!image)
        assert_egl_fails(
            PROC(eglCreateImageKHR)(display, context, target, AS_BUFFER(name), ATTRIBS(attribute, value)),
            error);
    return error;
}

#define assert_attribute_gives(target, name, attribute, value, error) \
    assert_int_equal(try_image(fixture.display, fixture.context, target, name, attribute, value), error)
#define assert_level_gives(target, name, level, error) \
    assert_attribute_gives(target, name, EGL_GL_TEXTURE_LEVEL, level, error)
#define assert_gives(target, name, error) assert_attribute_gives(target, name, EGL_NONE, 0, error)

/* Bit N of `levels` defines level N. Its filter asks for mipmaps. */
static GLuint create_levels(unsigned levels)
{
    GLuint texture = new_texture(GL_TEXTURE_2D);
    use_mipmaps(GL_TEXTURE_2D, true);
    FOR_EACH_BIT(level, levels)
        define_level(GL_TEXTURE_2D, (int)level, SIZE >> level, GREEN);
    return texture;
}

static GLuint create_cube(unsigned faces)
{
    GLuint cube = new_texture(GL_TEXTURE_CUBE_MAP);
    use_mipmaps(GL_TEXTURE_CUBE_MAP, true);
    FOR_EACH_BIT(face, faces)
        define_level(GL_TEXTURE_CUBE_MAP_POSITIVE_X + face, 0, SIZE, GREEN);
    return cube;
}

static GLuint create_renderbuffer(int size)
{
    GLuint renderbuffer = 0;
    CORE_OR_OES(glGenRenderbuffers)(1, &renderbuffer);
    CORE_OR_OES(glBindRenderbuffer)(GL_RENDERBUFFER, renderbuffer);
    if (size)
        CORE_OR_OES(glRenderbufferStorage)(GL_RENDERBUFFER, GL_RGBA4, size, size);
    return renderbuffer;
}

EVERY_ES_TEST(the_display_and_the_context_must_be_valid)
{
    EGLDisplay display = fixture.display;
    EGLContext destroyed = create_related_context();
    assert_egl_ok(eglDestroyContext(display, destroyed));
    GLuint name = create_levels(1);
    for (size_t i = 0; i < COUNT_OF(targets); i++) {
        assert_int_equal(try_image(NULL, fixture.context, targets[i], name, EGL_NONE, 0), EGL_BAD_DISPLAY);
        assert_int_equal(try_image(&name, fixture.context, targets[i], name, EGL_NONE, 0), EGL_BAD_DISPLAY);
        assert_int_equal(try_image(display, EGL_NO_CONTEXT, targets[i], name, EGL_NONE, 0), EGL_BAD_CONTEXT);
        assert_int_equal(try_image(display, destroyed, targets[i], name, EGL_NONE, 0), EGL_BAD_CONTEXT);
        assert_int_equal(try_image(display, fixture.surface, targets[i], name, EGL_NONE, 0), EGL_BAD_CONTEXT);
    }
}

SHARING_TEST(2, contexts_and_images_belong_to_one_display)
{
    EGLDisplay other = eglGetDisplay(EGL_DEFAULT_DISPLAY);
    GLuint name = create_levels(1);
    assert_int_equal(try_image(other, fixture.context, EGL_GL_TEXTURE_2D, name, EGL_NONE, 0), EGL_BAD_MATCH);

    EGLImage image =
        eglCreateImage(fixture.display, fixture.context, EGL_GL_TEXTURE_2D, AS_BUFFER(name), NULL);
    assert_egl_fails(eglDestroyImage(other, image), EGL_BAD_PARAMETER);
    EGLContext context = eglCreateContext(other, EGL_NO_CONFIG_KHR, EGL_NO_CONTEXT, NULL);
    assert_egl_ok(eglMakeCurrent(other, EGL_NO_SURFACE, EGL_NO_SURFACE, context));
    assert_gl_fails(PROC(glEGLImageTargetTexture2DOES)(GL_TEXTURE_2D, image), GL_INVALID_VALUE);
    assert_egl_ok(eglDestroyContext(other, context));
}

EVERY_ES_TEST(the_target_must_be_known)
{
    assert_gives(GL_TEXTURE_2D, create_levels(1), EGL_BAD_PARAMETER);
    assert_int_equal(try_image(fixture.display, EGL_NO_CONTEXT, EGL_NONE, 0, EGL_NONE, 0), EGL_BAD_PARAMETER);
}

EVERY_ES_TEST(the_name_must_be_an_object_of_the_target)
{
    glBindTexture(GL_TEXTURE_2D, 0);
    define_level(GL_TEXTURE_2D, 0, 1, GREEN);
    GLuint reserved = 0;
    glGenTextures(1, &reserved);
    for (size_t i = 0; i < COUNT_OF(targets); i++) {
        assert_gives(targets[i], 0, EGL_BAD_PARAMETER);
        assert_gives(targets[i], 0x7fff, EGL_BAD_PARAMETER);
    }
    assert_gives(EGL_GL_TEXTURE_2D, reserved, EGL_BAD_PARAMETER);
    assert_gives(EGL_GL_TEXTURE_2D, create_cube(0x3f), EGL_BAD_PARAMETER);
    assert_gives(EGL_GL_TEXTURE_CUBE_MAP_POSITIVE_X, create_levels(1), EGL_BAD_PARAMETER);
    assert_gives(EGL_GL_TEXTURE_3D, create_levels(1), EGL_BAD_PARAMETER);
    assert_gives(EGL_GL_RENDERBUFFER, create_renderbuffer(0), EGL_BAD_PARAMETER);
}

SHARING_TEST(3, multisampled_renderbuffers_and_arrays_are_no_sources)
{
    GLuint renderbuffer = create_renderbuffer(0), array = new_texture(GL_TEXTURE_2D_ARRAY);
    glRenderbufferStorageMultisample(GL_RENDERBUFFER, 4, GL_RGBA8, SIZE, SIZE);
    assert_gives(EGL_GL_RENDERBUFFER, renderbuffer, EGL_BAD_PARAMETER);
    glTexStorage3D(GL_TEXTURE_2D_ARRAY, 1, GL_RGBA8, SIZE, SIZE, SIZE);
    assert_gives(EGL_GL_TEXTURE_3D, array, EGL_BAD_PARAMETER);
}

EVERY_ES_TEST(an_incomplete_texture_may_have_only_level_zero)
{
    assert_level_gives(EGL_GL_TEXTURE_2D, create_levels(3), 1, EGL_BAD_PARAMETER);
    assert_level_gives(EGL_GL_TEXTURE_2D, create_levels(3), 0, EGL_BAD_PARAMETER);
    assert_level_gives(EGL_GL_TEXTURE_2D, create_levels(5), 0, EGL_BAD_PARAMETER);
    assert_level_gives(EGL_GL_TEXTURE_2D, create_levels(6), 0, EGL_BAD_PARAMETER);
    assert_level_gives(EGL_GL_TEXTURE_2D, create_levels(0), 0, EGL_BAD_PARAMETER);
    assert_level_gives(EGL_GL_TEXTURE_2D, create_levels(1), 0, EGL_SUCCESS);
    assert_gives(EGL_GL_TEXTURE_CUBE_MAP_POSITIVE_X, create_cube(0x1f), EGL_BAD_PARAMETER);
    assert_gives(EGL_GL_TEXTURE_CUBE_MAP_POSITIVE_X, create_cube(0x3f), EGL_SUCCESS);
}

EVERY_ES_TEST(the_level_must_exist)
{
    GLuint texture = create_levels(7);
    assert_level_gives(EGL_GL_TEXTURE_2D, texture, LEVELS, EGL_BAD_MATCH);
    assert_level_gives(EGL_GL_TEXTURE_2D, texture, INT32_MAX, EGL_BAD_MATCH);
    assert_level_gives(EGL_GL_TEXTURE_2D, texture, -1, EGL_BAD_MATCH);
    assert_level_gives(EGL_GL_TEXTURE_2D, texture, LEVELS - 1, EGL_SUCCESS);
}

ES2_AND_UP_TEST(the_slice_must_exist)
{
    GLuint volume = new_texture(GL_TEXTURE_3D);
    assert_gives(EGL_GL_TEXTURE_3D, volume, EGL_BAD_PARAMETER);
    PROC(glTexImage3DOES)(GL_TEXTURE_3D, 0, GL_RGBA, SIZE, SIZE, 3, 0, GL_RGBA, GL_UNSIGNED_BYTE, NULL);
    assert_attribute_gives(EGL_GL_TEXTURE_3D, volume, EGL_GL_TEXTURE_ZOFFSET, 3, EGL_BAD_PARAMETER);
    assert_attribute_gives(EGL_GL_TEXTURE_3D, volume, EGL_GL_TEXTURE_ZOFFSET, -1, EGL_BAD_PARAMETER);
    assert_attribute_gives(EGL_GL_TEXTURE_3D, volume, EGL_GL_TEXTURE_ZOFFSET, 2, EGL_SUCCESS);
    assert_attribute_gives(EGL_GL_TEXTURE_3D, volume, EGL_GL_TEXTURE_ZOFFSET, 2, EGL_BAD_ACCESS);
    assert_attribute_gives(EGL_GL_TEXTURE_3D, volume, EGL_GL_TEXTURE_ZOFFSET, 1, EGL_SUCCESS);
}

EVERY_ES_TEST(attributes_must_be_known_and_suit_the_target)
{
    GLuint texture = create_texture(SIZE, SIZE, GREEN), renderbuffer = create_renderbuffer(SIZE);
    assert_attribute_gives(EGL_GL_TEXTURE_2D, texture, EGL_WIDTH, SIZE, EGL_BAD_PARAMETER);
    assert_attribute_gives(EGL_GL_TEXTURE_2D, texture, EGL_GL_TEXTURE_ZOFFSET, 0, EGL_BAD_MATCH);
    assert_attribute_gives(EGL_GL_RENDERBUFFER, renderbuffer, EGL_GL_TEXTURE_ZOFFSET, 0, EGL_BAD_MATCH);
    assert_level_gives(EGL_GL_RENDERBUFFER, renderbuffer, 0, EGL_BAD_MATCH);

    assert_texture(SIZE, GREEN);
    assert_gives(EGL_GL_TEXTURE_2D, texture, EGL_SUCCESS);
    assert_gives(EGL_GL_RENDERBUFFER, renderbuffer, EGL_SUCCESS);
}

EVERY_ES_TEST(a_texture_with_a_pbuffer_is_no_source)
{
    EGLSurface pbuffer = create_bindable(SIZE, EGL_TEXTURE_RGBA, true);
    fill_surface(pbuffer, 0, RED);
    GLuint texture = new_texture(GL_TEXTURE_2D);
    bind_surface(pbuffer);
    assert_gives(EGL_GL_TEXTURE_2D, texture, EGL_BAD_ACCESS);
    assert_level_gives(EGL_GL_TEXTURE_2D, texture, 1, EGL_BAD_ACCESS);
    assert_texture(SIZE, RED);
    define_level(GL_TEXTURE_2D, 0, SIZE, GREEN);
    assert_gives(EGL_GL_TEXTURE_2D, texture, EGL_SUCCESS);
}

EVERY_ES_TEST(a_sibling_is_no_source_until_it_is_orphaned)
{
    GLuint source = create_texture(SIZE, SIZE, GREEN);
    EGLImage image = eglCreateImage(fixture.display, fixture.context, EGL_GL_TEXTURE_2D, AS_BUFFER(source),
                                    WIDE_ATTRIBS(EGL_IMAGE_PRESERVED, EGL_TRUE));
    assert_gives(EGL_GL_TEXTURE_2D, source, EGL_BAD_ACCESS);
    GLuint renderbuffer = create_renderbuffer(0), target = new_texture(GL_TEXTURE_2D);
    PROC(glEGLImageTargetRenderbufferStorageOES)(GL_RENDERBUFFER, image);
    PROC(glEGLImageTargetTexture2DOES)(GL_TEXTURE_2D, image);
    assert_egl_ok(eglDestroyImage(fixture.display, image));
    assert_gives(EGL_GL_TEXTURE_2D, target, EGL_BAD_ACCESS);
    assert_gives(EGL_GL_RENDERBUFFER, renderbuffer, EGL_BAD_ACCESS);
    assert_texture(SIZE, GREEN);

    define_level(GL_TEXTURE_2D, 0, SIZE, RED);
    assert_gives(EGL_GL_TEXTURE_2D, target, EGL_SUCCESS);
}

EVERY_ES_TEST(gl_refuses_bad_images_and_targets)
{
    EGLImage image = eglCreateImage(fixture.display, fixture.context, EGL_GL_TEXTURE_2D,
                                    AS_BUFFER(create_levels(1)), NULL);
    create_renderbuffer(SIZE);
    create_texture(SIZE, SIZE, RED);
    assert_gl_fails(PROC(glEGLImageTargetTexture2DOES)(GL_TEXTURE_CUBE_MAP, image), GL_INVALID_ENUM);
    assert_gl_fails(PROC(glEGLImageTargetTexture2DOES)(GL_TEXTURE_2D, NULL), GL_INVALID_VALUE);
    assert_gl_fails(PROC(glEGLImageTargetTexture2DOES)(GL_TEXTURE_2D, fixture.surface), GL_INVALID_VALUE);
    assert_gl_fails(PROC(glEGLImageTargetRenderbufferStorageOES)(GL_TEXTURE_2D, image), GL_INVALID_ENUM);
    assert_gl_fails(PROC(glEGLImageTargetRenderbufferStorageOES)(GL_RENDERBUFFER, NULL), GL_INVALID_VALUE);
    assert_texture(SIZE, RED);
}
