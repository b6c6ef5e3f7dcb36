/* EXT_EGL_image_storage: immutable textures on EGL images. */
#include "support/sharing.h"

enum { SIZE = 8 };

static EGLImage share(EGLenum target, GLuint name)
{
    EGLImage image = eglCreateImage(fixture.display, eglGetCurrentContext(), target, AS_BUFFER(name), NULL);
    assert_egl_ok(image);
    return image;
}

static GLint parameter(GLenum target, GLenum name)
{
    GLint value = -1;
    glGetTexParameteriv(target, name, &value);
    return value;
}

SHARING_TEST(3, the_texture_is_an_immutable_sibling)
{
    GLuint source = create_texture(SIZE, SIZE, RED);
    EGLImage image = share(EGL_GL_TEXTURE_2D, source);
    GLuint texture = new_texture(GL_TEXTURE_2D);
    PROC(glEGLImageTargetTexStorageEXT)(GL_TEXTURE_2D, image, (GLint[]){GL_NONE});
    assert_int_equal(parameter(GL_TEXTURE_2D, GL_TEXTURE_IMMUTABLE_FORMAT), GL_TRUE);
    assert_int_equal(parameter(GL_TEXTURE_2D, GL_TEXTURE_IMMUTABLE_LEVELS), 1);
    use_mipmaps(GL_TEXTURE_2D, true); /* one level is all that it has, so it is complete */
    assert_texture(SIZE, RED);

    assert_gl_fails(define_level(GL_TEXTURE_2D, 0, SIZE, BLUE), GL_INVALID_OPERATION);
    assert_gl_fails(glTexStorage2D(GL_TEXTURE_2D, 1, GL_RGBA8, SIZE, SIZE), GL_INVALID_OPERATION);
    assert_gl_fails(PROC(glEGLImageTargetTexture2DOES)(GL_TEXTURE_2D, image), GL_INVALID_OPERATION);
    assert_gl_fails(PROC(glEGLImageTargetTexStorageEXT)(GL_TEXTURE_2D, image, NULL), GL_INVALID_OPERATION);

    glGenerateMipmap(GL_TEXTURE_2D); /* never orphans it */
    assert_egl_ok(eglDestroyImage(fixture.display, image));
    attach(GL_TEXTURE_2D, texture, 0);
    clear_color(GREEN);
    detach();
    glBindTexture(GL_TEXTURE_2D, source);
    assert_texture(SIZE, GREEN);
}

SHARING_TEST(3, an_external_texture_takes_it_too)
{
    EGLImage image = share(EGL_GL_TEXTURE_2D, create_texture(SIZE, SIZE, YELLOW));
    new_texture(GL_TEXTURE_EXTERNAL_OES);
    PROC(glEGLImageTargetTexStorageEXT)(GL_TEXTURE_EXTERNAL_OES, image, NULL);
    assert_texture_near(GL_TEXTURE_EXTERNAL_OES, SIZE, YELLOW, 0);
    assert_gl_fails(PROC(glEGLImageTargetTexture2DOES)(GL_TEXTURE_EXTERNAL_OES, image), GL_INVALID_OPERATION);
}

SHARING_TEST(3, a_refused_call_leaves_the_texture_as_it_was)
{
    EGLImage image = share(EGL_GL_TEXTURE_2D, create_texture(SIZE, SIZE, RED));
    __typeof__(&glEGLImageTargetTexStorageEXT) store = PROC(glEGLImageTargetTexStorageEXT);
    static const GLenum other_shapes[] = {GL_TEXTURE_CUBE_MAP, GL_TEXTURE_3D, GL_TEXTURE_2D_ARRAY};
    for (size_t i = 0; i < sizeof(other_shapes) / sizeof(*other_shapes); i++) {
        new_texture(other_shapes[i]);
        assert_gl_fails(store(other_shapes[i], image, NULL), GL_INVALID_OPERATION);
    }
    glBindTexture(GL_TEXTURE_2D, 0);
    assert_gl_fails(store(GL_TEXTURE_2D, image, NULL), GL_INVALID_OPERATION);

    create_texture(SIZE, SIZE, GREEN);
    assert_gl_fails(store(GL_RENDERBUFFER, image, NULL), GL_INVALID_ENUM);
    assert_gl_fails(store(GL_TEXTURE_2D, NULL, NULL), GL_INVALID_VALUE);
    assert_gl_fails(store(GL_TEXTURE_2D, image, (GLint[]){GL_TEXTURE_WIDTH, 1, GL_NONE}), GL_INVALID_VALUE);
    assert_int_equal(parameter(GL_TEXTURE_2D, GL_TEXTURE_IMMUTABLE_FORMAT), GL_FALSE);
    assert_texture(SIZE, GREEN);
}
