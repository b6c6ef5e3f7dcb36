/* Binding, releasing and sharing alias one VkImage: they record no copy and allocate nothing. */
#include "support/sharing.h"

#define SIZE 32

/* The counts of a frame that only draws, to compare with those of one that also shares. */
static void assert_only_draws(unsigned draws)
{
    glFinish();
    assert_int_equal(test_layer.counts.copies, 0);
    assert_int_equal(test_layer.counts.blits, 0);
    assert_int_equal(test_layer.counts.images, 0);
    assert_int_equal(test_layer.counts.allocations, 0);
    assert_int_equal(test_layer.counts.draws, draws);
}

/* A context makes its scratch buffers and placeholders when it first draws. */
static void start_counting(void)
{
    create_texture(SIZE, SIZE, WHITE);
    assert_texture(SIZE, WHITE);
    assert_true(test_layer.counts.copies > 0 && test_layer.counts.images > 0 && test_layer.counts.draws > 0);
    new_texture(GL_TEXTURE_2D);
    reset_vulkan_counts();
}

EVERY_ES_TEST(bind_and_release)
{
    for (int kind = 0; kind < 4; kind++) {
        EGLSurface pbuffer = create_bindable(SIZE, kind % 2 ? EGL_TEXTURE_RGB : EGL_TEXTURE_RGBA, kind / 2);
        fill_surface(pbuffer, 0, RED);
        start_counting();
        for (int frame = 0; frame < 3; frame++) {
            fill_surface(pbuffer, 0, frame % 2 ? BLUE : GREEN);
            bind_surface(pbuffer);
            show_texture(GL_TEXTURE_2D, SIZE, 0);
            release_surface(pbuffer);
        }
        assert_only_draws(3);
        assert_rect(0, 0, SIZE, SIZE, GREEN);
    }
}

EVERY_ES_TEST(a_bind_does_not_wait_for_the_gpu)
{
    EGLSurface pbuffer = create_bindable(SIZE, EGL_TEXTURE_RGBA, false);
    start_counting();
    fill_surface(pbuffer, 0, GREEN);
    bind_surface(pbuffer);
    release_surface(pbuffer);
    assert_int_equal(test_layer.counts.waits, 0);
}

static void share_and_draw(EGLenum target, GLuint name, const EGLAttrib *attribs)
{
    start_counting();
    EGLImage image = eglCreateImage(fixture.display, fixture.context, target, AS_BUFFER(name), attribs);
    assert_egl_ok(image);
    PROC(glEGLImageTargetTexture2DOES)(GL_TEXTURE_2D, image);
    show_texture(GL_TEXTURE_2D, SIZE, 0);
    assert_egl_ok(eglDestroyImage(fixture.display, image));
    assert_only_draws(1);
    assert_rect(0, 0, SIZE, SIZE, GREEN);
}

EVERY_ES_TEST(images_of_levels_faces_and_renderbuffers)
{
    GLuint texture = create_texture(SIZE, SIZE, GREEN);
    share_and_draw(EGL_GL_TEXTURE_2D, texture, WIDE_ATTRIBS(EGL_IMAGE_PRESERVED, EGL_TRUE));

    texture = create_texture(SIZE, SIZE, GREEN);
    CORE_OR_OES(glGenerateMipmap)(GL_TEXTURE_2D);
    share_and_draw(EGL_GL_TEXTURE_2D, texture,
                   WIDE_ATTRIBS(EGL_IMAGE_PRESERVED, EGL_TRUE, EGL_GL_TEXTURE_LEVEL, 2));

    texture = new_texture(GL_TEXTURE_CUBE_MAP);
    for (GLenum face = 0; face < 6; face++)
        define_level(GL_TEXTURE_CUBE_MAP_POSITIVE_X + face, 0, SIZE, face == 4 ? GREEN : RED);
    share_and_draw(EGL_GL_TEXTURE_CUBE_MAP_POSITIVE_Z, texture, WIDE_ATTRIBS(EGL_IMAGE_PRESERVED, EGL_TRUE));

    GLuint renderbuffer = 0;
    CORE_OR_OES(glGenRenderbuffers)(1, &renderbuffer);
    CORE_OR_OES(glBindRenderbuffer)(GL_RENDERBUFFER, renderbuffer);
    CORE_OR_OES(glRenderbufferStorage)(GL_RENDERBUFFER, GL_RGBA8, SIZE, SIZE);
    attach(GL_RENDERBUFFER, renderbuffer, 0);
    clear_color(GREEN);
    detach();
    share_and_draw(EGL_GL_RENDERBUFFER, renderbuffer, WIDE_ATTRIBS(EGL_IMAGE_PRESERVED, EGL_TRUE));
}
