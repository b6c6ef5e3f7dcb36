/* The reference page of eglReleaseTexImage, and the calls that release by themselves. */
#include "support/sharing.h"

#define SIZE 16

static EGLSurface pbuffer;
static GLuint texture;

static void bind_red_pbuffer(void)
{
    pbuffer = create_bindable(SIZE, EGL_TEXTURE_RGBA, false);
    fill_surface(pbuffer, 0, RED);
    texture = new_texture(GL_TEXTURE_2D);
    bind_surface(pbuffer);
}

/* Leaves `texture` bound, if it exists. */
static void assert_released(void)
{
    make_current(pbuffer, fixture.context);
    clear_color(BLUE);
    assert_rect(0, 0, SIZE, SIZE, BLUE);
    use_fixture_context();
    new_texture(GL_TEXTURE_2D);
    bind_surface(pbuffer);
    assert_texture(SIZE, BLUE);
    release_surface(pbuffer);
    if (glIsTexture(texture))
        glBindTexture(GL_TEXTURE_2D, texture);
}

EVERY_ES_TEST(release_frees_the_surface_and_empties_the_texture)
{
    bind_red_pbuffer();
    assert_texture(SIZE, RED);
    release_surface(pbuffer);
    assert_texture(SIZE, BLACK);
    overwrite_level(GL_TEXTURE_2D, 0, 1, GREEN);
    assert_int_not_equal(glGetError(), GL_NO_ERROR);
    assert_released();
    assert_texture(SIZE, BLACK);
}

EVERY_ES_TEST(releasing_what_is_not_bound_does_nothing)
{
    pbuffer = create_bindable(SIZE, EGL_TEXTURE_RGBA, false);
    fill_surface(pbuffer, 0, RED);
    create_texture(SIZE, SIZE, GREEN);
    release_surface(pbuffer);
    assert_egl_error(EGL_SUCCESS);
    assert_texture(SIZE, GREEN);
    bind_surface(pbuffer);
    assert_texture(SIZE, RED);
    release_surface(pbuffer);
    release_surface(pbuffer);
}

EVERY_ES_TEST(release_needs_neither_the_texture_nor_a_context)
{
    bind_red_pbuffer();
    GLuint other = create_texture(SIZE, SIZE, GREEN);
    make_current(EGL_NO_SURFACE, EGL_NO_CONTEXT);
    release_surface(pbuffer);
    use_fixture_context();
    assert_released();
    assert_texture(SIZE, BLACK);
    glBindTexture(GL_TEXTURE_2D, other);
    assert_texture(SIZE, GREEN);
}

static void take_pbuffer(void)
{
    make_current(pbuffer, create_unrelated_context());
}

static void release_and_draw(void)
{
    release_surface(pbuffer);
    clear_color(GREEN);
    glFinish();
}

EVERY_ES_TEST(draws_before_a_release_in_another_thread_see_the_buffer)
{
    bind_red_pbuffer();
    in_other_thread(take_pbuffer);
    show_texture(GL_TEXTURE_2D, SIZE, 0);
    in_other_thread(release_and_draw);
    assert_rect(0, 0, SIZE, SIZE, RED);
    assert_texture(SIZE, BLACK);
}

EVERY_ES_TEST(draws_before_an_implicit_release_see_the_buffer)
{
    bind_red_pbuffer();
    in_other_thread(take_pbuffer);
    show_texture(GL_TEXTURE_2D, SIZE, 0);
    glDeleteTextures(1, &texture);
    in_other_thread(release_and_draw);
    assert_rect(0, 0, SIZE, SIZE, RED);
}

EVERY_ES_TEST(deleting_the_texture_releases)
{
    bind_red_pbuffer();
    glDeleteTextures(1, &texture);
    texture = 0;
    assert_released();
}

EVERY_ES_TEST(a_release_after_the_texture_is_deleted_is_no_error)
{
    bind_red_pbuffer();
    glDeleteTextures(1, &texture);
    create_texture(SIZE, SIZE, GREEN);
    release_surface(pbuffer);
    assert_egl_error(EGL_SUCCESS);
    assert_texture(SIZE, GREEN);
}

EVERY_ES_TEST(destroying_the_share_group_releases)
{
    EGLContext context = create_context(es_version, EGL_NO_CONTEXT);
    make_current(fixture.surface, context);
    bind_red_pbuffer();
    use_fixture_context();
    assert_egl_ok(eglDestroyContext(fixture.display, context));
    assert_released();
}

EVERY_ES_TEST(tex_image_releases_and_takes_new_memory)
{
    bind_red_pbuffer();
    define_level(GL_TEXTURE_2D, 0, SIZE, GREEN);
    assert_released();
    assert_texture(SIZE, GREEN);
}

EVERY_ES_TEST(copy_tex_image_releases_and_takes_new_memory)
{
    bind_red_pbuffer();
    draw_pattern(SIZE, SIZE);
    glCopyTexImage2D(GL_TEXTURE_2D, 0, GL_RGBA, 0, 0, SIZE, SIZE, 0);
    assert_released();
    show_texture(GL_TEXTURE_2D, SIZE, 0);
    assert_pattern(SIZE, SIZE);
}

EVERY_ES_TEST(defining_a_level_that_the_buffer_did_not_releases)
{
    bind_red_pbuffer();
    define_level(GL_TEXTURE_2D, 2, SIZE / 4, GREEN);
    assert_texture(SIZE, BLACK);
    assert_released();

    bind_red_pbuffer();
    glCopyTexImage2D(GL_TEXTURE_2D, 1, GL_RGBA, 0, 0, SIZE / 2, SIZE / 2, 0);
    assert_texture(SIZE, BLACK);
    assert_released();
}

EVERY_ES_TEST(a_tex_image_that_fails_does_not_release)
{
    bind_red_pbuffer();
    assert_gl_fails(define_level(GL_TEXTURE_2D, 0, -1, GREEN), GL_INVALID_VALUE);
    assert_texture(SIZE, RED);
}

EVERY_ES_TEST(binding_another_surface_releases)
{
    bind_red_pbuffer();
    EGLSurface second = create_bindable(SIZE / 2, EGL_TEXTURE_RGBA, false);
    fill_surface(second, 0, GREEN);
    bind_surface(second);
    release_surface(pbuffer);
    assert_released();
    assert_texture(SIZE, GREEN);
}

EVERY_ES_TEST(taking_an_image_releases)
{
    EGLImage image = eglCreateImage(fixture.display, fixture.context, EGL_GL_TEXTURE_2D,
                                    AS_BUFFER(create_texture(SIZE, SIZE, GREEN)),
                                    WIDE_ATTRIBS(EGL_IMAGE_PRESERVED, EGL_TRUE));
    bind_red_pbuffer();
    PROC(glEGLImageTargetTexture2DOES)(GL_TEXTURE_2D, image);
    assert_released();
    assert_texture(SIZE, GREEN);
    assert_egl_ok(eglDestroyImage(fixture.display, image));
}

SHARING_TEST(3, tex_storage_releases)
{
    bind_red_pbuffer();
    glTexStorage2D(GL_TEXTURE_2D, 1, GL_RGBA8, SIZE, SIZE);
    overwrite_level(GL_TEXTURE_2D, 0, SIZE, GREEN);
    assert_released();
    assert_texture(SIZE, GREEN);
}

EVERY_ES_TEST(depth_and_stencil_are_untouched)
{
    pbuffer = create_bindable(SIZE, EGL_TEXTURE_RGBA, false);
    make_current(pbuffer, fixture.context);
    glClearDepthf(0.25f);
    glClearStencil(5);
    glClear(GL_DEPTH_BUFFER_BIT | GL_STENCIL_BUFFER_BIT);
    new_texture(GL_TEXTURE_2D);
    bind_surface(pbuffer);
    use_fixture_context();
    show_texture(GL_TEXTURE_2D, SIZE, 0);
    release_surface(pbuffer);

    /* The quad lies at depth 0.5. */
    make_current(pbuffer, fixture.context);
    create_texture(SIZE, SIZE, GREEN);
    glEnable(GL_DEPTH_TEST);
    glEnable(GL_STENCIL_TEST);
    glStencilFunc(GL_EQUAL, 5, 0xff);
    show_texture(GL_TEXTURE_2D, SIZE, 0);
    assert_int_not_equal(read_pixel(0, 0), GREEN);
    glDepthFunc(GL_GREATER);
    assert_texture(SIZE, GREEN);
}

EVERY_ES_TEST(bad_arguments_release_nothing)
{
    bind_red_pbuffer();
    EGLDisplay display = fixture.display;
    assert_egl_fails(eglReleaseTexImage(display, fixture.surface, EGL_BACK_BUFFER), EGL_BAD_MATCH);
    assert_egl_fails(eglReleaseTexImage(display, pbuffer, EGL_SINGLE_BUFFER), EGL_BAD_MATCH);
    assert_egl_fails(eglReleaseTexImage(display, EGL_NO_SURFACE, EGL_BACK_BUFFER), EGL_BAD_SURFACE);
    assert_egl_fails(eglReleaseTexImage(display, fixture.context, EGL_BACK_BUFFER), EGL_BAD_SURFACE);
    assert_egl_fails(eglReleaseTexImage(EGL_NO_DISPLAY, pbuffer, EGL_BACK_BUFFER), EGL_BAD_DISPLAY);
    assert_texture(SIZE, RED);
}
