/* The reference page of eglBindTexImage, but for mipmaps. */
#include "support/sharing.h"

#define SIZE 16
#define HALF_RED 0xff000080u

static EGLSurface pbuffer;
static GLuint texture;

static void create_filled(EGLint format, uint32_t color)
{
    pbuffer = create_bindable(SIZE, format, false);
    fill_surface(pbuffer, 0, color);
    texture = new_texture(GL_TEXTURE_2D);
}

static void assert_bind_fails(EGLSurface surface, EGLint buffer, EGLint error)
{
    assert_egl_fails(eglBindTexImage(fixture.display, surface, buffer), error);
}

EVERY_ES_TEST(the_texture_is_the_colour_buffer_upright)
{
    pbuffer = create_bindable(SIZE, EGL_TEXTURE_RGBA, false);
    make_current(pbuffer, fixture.context);
    draw_pattern(SIZE, SIZE);
    use_fixture_context();
    new_texture(GL_TEXTURE_2D);
    bind_surface(pbuffer);
    show_texture(GL_TEXTURE_2D, SIZE, 0);
    assert_pattern(SIZE, SIZE);
}

EVERY_ES_TEST(the_texture_format_decides_alpha)
{
    create_filled(EGL_TEXTURE_RGBA, HALF_RED);
    bind_surface(pbuffer);
    assert_texture(SIZE, HALF_RED);
    create_filled(EGL_TEXTURE_RGB, HALF_RED);
    bind_surface(pbuffer);
    assert_texture(SIZE, RED);
}

SHARING_TEST(3, every_config_binds_in_both_formats)
{
    EGLConfig configs[128];
    EGLint count = 0;
    assert_egl_ok(eglChooseConfig(fixture.display, ATTRIBS(EGL_SURFACE_TYPE, EGL_PBUFFER_BIT), configs,
                                  COUNT_OF(configs), &count));
    for (EGLint i = 0; i < 2 * count; i++) {
        fixture.config = configs[i / 2];
        EGLint format = i % 2 ? EGL_TEXTURE_RGBA : EGL_TEXTURE_RGB;
        bool alpha = config_value(fixture.config, EGL_ALPHA_SIZE);
        bool bindable =
            config_value(fixture.config, i % 2 ? EGL_BIND_TO_TEXTURE_RGBA : EGL_BIND_TO_TEXTURE_RGB);
        assert_int_equal(bindable, format == EGL_TEXTURE_RGB || alpha);
        create_filled(format, 0xffff0000);
        bind_surface(pbuffer);
        assert_texture(SIZE, format == EGL_TEXTURE_RGBA && alpha ? 0xffff0000 : YELLOW);
    }
}

EVERY_ES_TEST(the_first_config_binds_as_rgba_with_alpha_1)
{
    fixture.config = choose_config(ATTRIBS(EGL_SURFACE_TYPE, EGL_PBUFFER_BIT));
    assert_int_equal(config_value(fixture.config, EGL_ALPHA_SIZE), 0);
    pbuffer = create_bindable(SIZE, EGL_TEXTURE_RGBA, true);
    assert_int_equal(surface_value(pbuffer, EGL_TEXTURE_FORMAT), EGL_TEXTURE_RGBA);
    fill_surface(pbuffer, 0, HALF_RED);
    fill_surface(pbuffer, 1, 0x00ff0000);
    new_texture(GL_TEXTURE_2D);
    use_mipmaps(GL_TEXTURE_2D, true);
    bind_surface(pbuffer);
    assert_texture(SIZE, RED);
    assert_texture(SIZE / 2, GREEN);
}

SHARING_TEST(3, asking_for_a_config_that_binds_as_rgba_gives_one_with_alpha)
{
    EGLConfig config =
        choose_config(ATTRIBS(EGL_SURFACE_TYPE, EGL_PBUFFER_BIT, EGL_BIND_TO_TEXTURE_RGBA, EGL_TRUE));
    assert_int_not_equal(config_value(config, EGL_ALPHA_SIZE), 0);
}

EVERY_ES_TEST(a_multisampled_pbuffer_is_bound_resolved)
{
    fixture.config = choose_config(
        ATTRIBS(EGL_SURFACE_TYPE, EGL_PBUFFER_BIT, EGL_RED_SIZE, 8, EGL_ALPHA_SIZE, 8, EGL_SAMPLES, 4));
    pbuffer = create_bindable(SIZE, EGL_TEXTURE_RGBA, false);
    make_current(pbuffer, fixture.context);
    draw_pattern(SIZE, SIZE);
    new_texture(GL_TEXTURE_2D);
    bind_surface(pbuffer);
    use_fixture_context();
    show_texture(GL_TEXTURE_2D, SIZE, 0);
    assert_pattern(SIZE, SIZE);
}

ES2_AND_UP_TEST(an_srgb_pbuffer_is_decoded_when_sampled)
{
    static const EGLint formats[] = {EGL_TEXTURE_RGBA, EGL_TEXTURE_RGB};
    for (size_t i = 0; i < COUNT_OF(formats); i++) {
        pbuffer = create_pbuffer(SIZE, SIZE,
                                 ATTRIBS(EGL_TEXTURE_FORMAT, formats[i], EGL_TEXTURE_TARGET, EGL_TEXTURE_2D,
                                         EGL_GL_COLORSPACE, EGL_GL_COLORSPACE_SRGB));
        make_current(pbuffer, fixture.context);
        clear_color(0x80400080);
        assert_pixel_near(0, 0, 0xbc890080, 1);
        use_fixture_context();
        new_texture(GL_TEXTURE_2D);
        bind_surface(pbuffer);
        assert_texture_near(GL_TEXTURE_2D, SIZE, i ? 0x804000ff : 0x80400080, 1);
    }
}

EVERY_ES_TEST(the_texture_has_the_size_of_the_pbuffer)
{
    pbuffer = create_pbuffer(
        8, 2, ATTRIBS(EGL_TEXTURE_FORMAT, EGL_TEXTURE_RGBA, EGL_TEXTURE_TARGET, EGL_TEXTURE_2D));
    new_texture(GL_TEXTURE_2D);
    bind_surface(pbuffer);
    const void *texels = solid_texels(GREEN);
    assert_gl_fails(glTexSubImage2D(GL_TEXTURE_2D, 0, 0, 0, 9, 2, GL_RGBA, GL_UNSIGNED_BYTE, texels),
                    GL_INVALID_VALUE);
    assert_gl_fails(glTexSubImage2D(GL_TEXTURE_2D, 0, 0, 0, 8, 3, GL_RGBA, GL_UNSIGNED_BYTE, texels),
                    GL_INVALID_VALUE);
    glTexSubImage2D(GL_TEXTURE_2D, 0, 0, 0, 8, 2, GL_RGBA, GL_UNSIGNED_BYTE, texels);
    assert_texture(8, GREEN);
    assert_bind_fails(pbuffer, EGL_BACK_BUFFER, EGL_BAD_ACCESS);
}

EVERY_ES_TEST(a_pbuffer_with_no_pixels_makes_an_empty_texture)
{
    pbuffer = create_bindable(0, EGL_TEXTURE_RGBA, true);
    create_texture(SIZE, SIZE, GREEN);
    bind_surface(pbuffer);
    assert_texture(SIZE, BLACK);
    release_surface(pbuffer);
}

EVERY_ES_TEST(only_the_active_units_texture_changes)
{
    create_texture(SIZE, SIZE, GREEN);
    glActiveTexture(GL_TEXTURE1);
    create_filled(EGL_TEXTURE_RGBA, RED);
    bind_surface(pbuffer);
    assert_texture(SIZE, RED);
    glActiveTexture(GL_TEXTURE0);
    assert_texture(SIZE, GREEN);
    glBindTexture(GL_TEXTURE_2D, texture);
    assert_texture(SIZE, RED);
}

EVERY_ES_TEST(the_default_texture_can_be_bound_and_goes_with_its_context)
{
    create_filled(EGL_TEXTURE_RGBA, RED);
    EGLContext context = create_related_context();
    make_current(fixture.surface, context);
    use_mipmaps(GL_TEXTURE_2D, false);
    bind_surface(pbuffer);
    assert_texture(SIZE, RED);
    use_fixture_context();
    assert_bind_fails(pbuffer, EGL_BACK_BUFFER, EGL_BAD_ACCESS);
    assert_egl_ok(eglDestroyContext(fixture.display, context));
    bind_surface(pbuffer);
}

static void use_related_context(void)
{
    make_current(create_pbuffer(SIZE, SIZE, NULL), create_related_context());
}

static void expect_green_texture(void)
{
    glBindTexture(GL_TEXTURE_2D, texture);
    assert_texture(SIZE, GREEN);
}

EVERY_ES_TEST(binding_the_current_surface_flushes_for_the_share_group)
{
    in_other_thread(use_related_context);
    create_filled(EGL_TEXTURE_RGBA, RED);
    make_current(pbuffer, fixture.context);
    clear_color(GREEN);
    bind_surface(pbuffer);
    in_other_thread(expect_green_texture);
}

static void draw_without_flushing(void)
{
    if (!eglGetCurrentContext())
        make_current(pbuffer, create_unrelated_context());
    draw_pattern(SIZE, SIZE);
}

EVERY_ES_TEST(binding_finishes_the_work_of_a_context_in_another_thread)
{
    create_filled(EGL_TEXTURE_RGBA, WHITE);
    for (int round = 0; round < 2; round++) {
        in_other_thread(draw_without_flushing);
        bind_surface(pbuffer);
        show_texture(GL_TEXTURE_2D, SIZE, 0);
        assert_pattern(SIZE, SIZE);
        overwrite_level(GL_TEXTURE_2D, 0, SIZE, WHITE);
        release_surface(pbuffer);
    }
}

EVERY_ES_TEST(binding_finishes_the_work_of_a_context_that_is_gone)
{
    pbuffer = create_bindable(SIZE, EGL_TEXTURE_RGBA, false);
    EGLContext context = create_context(es_version, EGL_NO_CONTEXT);
    make_current(pbuffer, context);
    clear_color(GREEN);
    assert_egl_ok(eglDestroyContext(fixture.display, context));
    use_fixture_context();
    new_texture(GL_TEXTURE_2D);
    bind_surface(pbuffer);
    assert_texture(SIZE, GREEN);
}

EVERY_ES_TEST(commands_on_a_bound_surface_still_update_state)
{
    create_filled(EGL_TEXTURE_RGBA, RED);
    make_current(pbuffer, fixture.context);
    bind_surface(pbuffer);
    show_texture(GL_TEXTURE_2D, 5, 0);
    read_pixel(0, 0);
    GLint viewport[4];
    glGetIntegerv(GL_VIEWPORT, viewport);
    assert_int_equal(viewport[2], 5);
    glClearColor(0, 1, 0, 1);
    assert_gl_error(GL_NO_ERROR);

    release_surface(pbuffer);
    glClear(GL_COLOR_BUFFER_BIT);
    assert_rect(0, 0, SIZE, SIZE, GREEN);
}

EVERY_ES_TEST(swapping_a_bound_surface_does_nothing)
{
    create_filled(EGL_TEXTURE_RGBA, RED);
    make_current(pbuffer, fixture.context);
    bind_surface(pbuffer);
    assert_egl_ok(eglSwapBuffers(fixture.display, pbuffer));
    use_fixture_context();
    assert_egl_ok(eglSwapBuffers(fixture.display, pbuffer));
    assert_texture(SIZE, RED);
    assert_bind_fails(pbuffer, EGL_BACK_BUFFER, EGL_BAD_ACCESS);
}

EVERY_ES_TEST(the_old_levels_are_freed)
{
    create_filled(EGL_TEXTURE_RGBA, RED);
    for (int level = 0; SIZE >> level; level++)
        define_level(GL_TEXTURE_2D, level, SIZE >> level, GREEN);
    use_mipmaps(GL_TEXTURE_2D, true);
    assert_texture(SIZE / 2, GREEN);
    bind_surface(pbuffer);
    assert_texture(SIZE / 2, BLACK);
    use_mipmaps(GL_TEXTURE_2D, false);
    assert_texture(SIZE / 2, RED);
}

EVERY_ES_TEST(draws_before_the_bind_keep_the_old_texels)
{
    create_filled(EGL_TEXTURE_RGBA, RED);
    define_level(GL_TEXTURE_2D, 0, SIZE, GREEN);
    show_texture(GL_TEXTURE_2D, SIZE, 0);
    bind_surface(pbuffer);
    assert_rect(0, 0, SIZE, SIZE, GREEN);
}

EVERY_ES_TEST(a_context_that_had_the_texture_bound_sees_the_buffer)
{
    create_filled(EGL_TEXTURE_RGBA, RED);
    define_level(GL_TEXTURE_2D, 0, SIZE, GREEN);
    assert_texture(SIZE, GREEN);
    make_current(fixture.surface, create_related_context());
    glBindTexture(GL_TEXTURE_2D, texture);
    bind_surface(pbuffer);
    use_fixture_context();
    assert_texture(SIZE, RED);
}

EVERY_ES_TEST(a_bound_texture_can_be_a_framebuffers_attachment)
{
    create_filled(EGL_TEXTURE_RGBA, RED);
    bind_surface(pbuffer);
    attach(GL_TEXTURE_2D, texture, 0);
    assert_rect(0, 0, SIZE, SIZE, RED);
    release_surface(pbuffer);
    assert_int_equal(CORE_OR_OES(glCheckFramebufferStatus)(GL_FRAMEBUFFER),
                     GL_FRAMEBUFFER_INCOMPLETE_ATTACHMENT);
}

EVERY_ES_TEST(with_no_context_the_call_is_ignored)
{
    create_filled(EGL_TEXTURE_RGBA, RED);
    make_current(EGL_NO_SURFACE, EGL_NO_CONTEXT);
    bind_surface(pbuffer);
    use_fixture_context();
    assert_texture(SIZE, BLACK);
    bind_surface(pbuffer);
    assert_texture(SIZE, RED);
}

EVERY_ES_TEST(a_destroyed_surface_lives_until_it_is_released)
{
    create_filled(EGL_TEXTURE_RGBA, RED);
    bind_surface(pbuffer);
    assert_egl_ok(eglDestroySurface(fixture.display, pbuffer));
    assert_egl_fails(eglReleaseTexImage(fixture.display, pbuffer, EGL_BACK_BUFFER), EGL_BAD_SURFACE);
    assert_texture(SIZE, RED);
    define_level(GL_TEXTURE_2D, 0, SIZE, GREEN);
    assert_texture(SIZE, GREEN);
}

EVERY_ES_TEST(a_buffer_is_bound_to_one_texture_at_a_time)
{
    create_filled(EGL_TEXTURE_RGBA, RED);
    bind_surface(pbuffer);
    assert_bind_fails(pbuffer, EGL_BACK_BUFFER, EGL_BAD_ACCESS);
    create_texture(SIZE, SIZE, GREEN);
    assert_bind_fails(pbuffer, EGL_BACK_BUFFER, EGL_BAD_ACCESS);
    assert_texture(SIZE, GREEN);
    glBindTexture(GL_TEXTURE_2D, texture);
    assert_texture(SIZE, RED);
}

EVERY_ES_TEST(bad_arguments_change_nothing)
{
    create_filled(EGL_TEXTURE_RGBA, RED);
    define_level(GL_TEXTURE_2D, 0, SIZE, GREEN);
    assert_bind_fails(create_pbuffer(SIZE, SIZE, NULL), EGL_BACK_BUFFER, EGL_BAD_MATCH);
    assert_bind_fails(pbuffer, EGL_SINGLE_BUFFER, EGL_BAD_MATCH);
    assert_bind_fails(pbuffer, 0, EGL_BAD_MATCH);
    assert_bind_fails(EGL_NO_SURFACE, EGL_BACK_BUFFER, EGL_BAD_SURFACE);
    assert_bind_fails(fixture.context, EGL_BACK_BUFFER, EGL_BAD_SURFACE);
    assert_egl_fails(eglBindTexImage(EGL_NO_DISPLAY, pbuffer, EGL_BACK_BUFFER), EGL_BAD_DISPLAY);
    assert_texture(SIZE, GREEN);
}

SHARING_TEST(3, an_immutable_texture_keeps_its_storage)
{
    create_filled(EGL_TEXTURE_RGBA, RED);
    glTexStorage2D(GL_TEXTURE_2D, 1, GL_RGBA8, SIZE, SIZE);
    overwrite_level(GL_TEXTURE_2D, 0, SIZE, GREEN);
    assert_bind_fails(pbuffer, EGL_BACK_BUFFER, EGL_BAD_ACCESS);
    assert_texture(SIZE, GREEN);
    new_texture(GL_TEXTURE_2D);
    bind_surface(pbuffer);
    assert_texture(SIZE, RED);
}
