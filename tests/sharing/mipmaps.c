/* Mipmapped pbuffers. */
#include "support/sharing.h"

enum { SIZE = 8, LEVELS = 4 };

static const uint32_t colors[LEVELS] = {RED, GREEN, BLUE, YELLOW};
static EGLSurface pbuffer;

static void set_level(int level)
{
    assert_egl_ok(eglSurfaceAttrib(fixture.display, pbuffer, EGL_MIPMAP_LEVEL, level));
}

static void create_chain(EGLint format)
{
    pbuffer = create_bindable(SIZE, format, true);
    for (int level = LEVELS - 1; level >= 0; level--)
        fill_surface(pbuffer, level, colors[level]);
    new_texture(GL_TEXTURE_2D);
    use_mipmaps(GL_TEXTURE_2D, true);
}

static void assert_levels_as_drawn(void)
{
    for (int level = 0; level < LEVELS; level++)
        assert_texture(SIZE >> level, colors[level]);
}

static void draw_pattern_on_level(int level)
{
    set_level(level);
    make_current(pbuffer, fixture.context);
    draw_pattern(SIZE >> level, SIZE >> level);
    use_fixture_context();
}

static void assert_generated_from(int base)
{
    for (int level = base; level < LEVELS - 1; level++) {
        show_texture(GL_TEXTURE_2D, SIZE >> level, 0);
        assert_pattern(SIZE >> level, SIZE >> level);
    }
    assert_texture_near(GL_TEXTURE_2D, 1, PATTERN_MEAN, 1);
}

EVERY_ES_TEST(levels_are_sampled_as_they_were_drawn)
{
    create_chain(EGL_TEXTURE_RGBA);
    bind_surface(pbuffer);
    assert_levels_as_drawn();
    release_surface(pbuffer);
    assert_texture(1, BLACK);
}

EVERY_ES_TEST(the_level_can_change_while_the_surface_is_current)
{
    pbuffer = create_bindable(SIZE, EGL_TEXTURE_RGB, true);
    make_current(pbuffer, fixture.context);
    for (int level = 0; level < LEVELS; level++) {
        set_level(level);
        clear_color(colors[level]);
    }
    for (int level = 0; level < LEVELS; level++) {
        set_level(level);
        assert_rect(0, 0, SIZE >> level, SIZE >> level, colors[level]);
    }
    use_fixture_context();
    new_texture(GL_TEXTURE_2D);
    use_mipmaps(GL_TEXTURE_2D, true);
    bind_surface(pbuffer);
    assert_levels_as_drawn();
}

EVERY_ES_TEST(a_level_takes_depth_tested_draws)
{
    create_chain(EGL_TEXTURE_RGBA);
    set_level(1);
    make_current(pbuffer, fixture.context);
    create_texture(1, 1, WHITE);
    glClear(GL_DEPTH_BUFFER_BIT);
    glEnable(GL_DEPTH_TEST);
    assert_texture(SIZE / 2, WHITE);
    show_texture(GL_TEXTURE_2D, SIZE / 2, 0);
    assert_int_not_equal(read_pixel(0, 0), WHITE);
    set_level(0);
    assert_rect(0, 0, SIZE, SIZE, colors[0]);
}

EVERY_ES_TEST(a_level_out_of_range_is_clamped)
{
    create_chain(EGL_TEXTURE_RGBA);
    fill_surface(pbuffer, -3, WHITE);
    fill_surface(pbuffer, 100, WHITE);
    bind_surface(pbuffer);
    for (int level = 0; level < LEVELS; level++)
        assert_texture(SIZE >> level, level == 0 || level == LEVELS - 1 ? WHITE : colors[level]);
}

EVERY_ES_TEST(the_level_means_nothing_without_mipmaps)
{
    pbuffer = create_bindable(SIZE, EGL_TEXTURE_RGBA, false);
    fill_surface(pbuffer, 2, GREEN);
    new_texture(GL_TEXTURE_2D);
    bind_surface(pbuffer);
    assert_texture(SIZE, GREEN);
}

SHARING_TEST(3, an_oblong_chain_goes_down_to_one_texel)
{
    pbuffer = create_pbuffer(12, 3,
                             ATTRIBS(EGL_TEXTURE_FORMAT, EGL_TEXTURE_RGBA, EGL_TEXTURE_TARGET, EGL_TEXTURE_2D,
                                     EGL_MIPMAP_TEXTURE, EGL_TRUE));
    for (int level = 0; level < LEVELS; level++)
        fill_surface(pbuffer, level, colors[level]);
    new_texture(GL_TEXTURE_2D);
    use_mipmaps(GL_TEXTURE_2D, true);
    bind_surface(pbuffer);
    for (int level = 0; level < LEVELS; level++)
        assert_texture(12 >> level, colors[level]);
}

SHARING_TEST(3, a_multisampled_chain_keeps_each_level)
{
    fixture.config = choose_config(
        ATTRIBS(EGL_SURFACE_TYPE, EGL_PBUFFER_BIT, EGL_RED_SIZE, 8, EGL_ALPHA_SIZE, 8, EGL_SAMPLES, 4));
    create_chain(EGL_TEXTURE_RGBA);
    set_level(1);
    make_current(pbuffer, fixture.context);
    glEnable(GL_SCISSOR_TEST);
    glScissor(0, 0, 1, 1);
    clear_color(colors[1]);
    glDisable(GL_SCISSOR_TEST);
    use_fixture_context();
    bind_surface(pbuffer);
    assert_levels_as_drawn();
}

SHARING_TEST(1, the_chain_is_generated_when_the_three_conditions_hold)
{
    create_chain(EGL_TEXTURE_RGBA);
    draw_pattern_on_level(0);
    glTexParameteri(GL_TEXTURE_2D, GL_GENERATE_MIPMAP, GL_TRUE);
    bind_surface(pbuffer);
    assert_generated_from(0);
}

SHARING_TEST(1, no_chain_is_generated_for_a_pbuffer_without_mipmaps)
{
    pbuffer = create_bindable(SIZE, EGL_TEXTURE_RGBA, false);
    fill_surface(pbuffer, 0, RED);
    new_texture(GL_TEXTURE_2D);
    glTexParameteri(GL_TEXTURE_2D, GL_GENERATE_MIPMAP, GL_TRUE);
    bind_surface(pbuffer);
    assert_texture(SIZE, RED);
    use_mipmaps(GL_TEXTURE_2D, true);
    assert_texture(SIZE / 2, BLACK);
}

SHARING_TEST(1, no_chain_is_generated_when_another_level_is_selected)
{
    create_chain(EGL_TEXTURE_RGBA);
    set_level(1);
    glTexParameteri(GL_TEXTURE_2D, GL_GENERATE_MIPMAP, GL_TRUE);
    bind_surface(pbuffer);
    assert_levels_as_drawn();
}

SHARING_TEST(1, no_chain_is_generated_for_another_textures_parameter)
{
    new_texture(GL_TEXTURE_2D);
    glTexParameteri(GL_TEXTURE_2D, GL_GENERATE_MIPMAP, GL_TRUE);
    create_chain(EGL_TEXTURE_RGBA);
    bind_surface(pbuffer);
    glTexParameteri(GL_TEXTURE_2D, GL_GENERATE_MIPMAP, GL_TRUE);
    assert_levels_as_drawn();
}

/* Only ES 1.1 has GL_GENERATE_MIPMAP and only ES 3.0 a base level, so one texture takes a context of each. */
SHARING_TEST(3, the_chain_is_generated_from_the_base_level)
{
    create_chain(EGL_TEXTURE_RGBA);
    GLint texture = 0;
    glGetIntegerv(GL_TEXTURE_BINDING_2D, &texture);
    glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_BASE_LEVEL, 1);
    make_current(fixture.surface, create_context(1, fixture.context));
    glBindTexture(GL_TEXTURE_2D, (GLuint)texture);
    glTexParameteri(GL_TEXTURE_2D, GL_GENERATE_MIPMAP, GL_TRUE);
    use_fixture_context();

    bind_surface(pbuffer);
    assert_texture(1, colors[LEVELS - 1]);
    release_surface(pbuffer);
    draw_pattern_on_level(1);
    bind_surface(pbuffer);
    assert_generated_from(1);
}

EVERY_ES_TEST(generate_mipmap_fills_the_bound_chain)
{
    static const EGLint formats[] = {EGL_TEXTURE_RGBA, EGL_TEXTURE_RGB};
    for (size_t i = 0; i < COUNT_OF(formats); i++) {
        create_chain(formats[i]);
        draw_pattern_on_level(0);
        bind_surface(pbuffer);
        CORE_OR_OES(glGenerateMipmap)(GL_TEXTURE_2D);
        assert_generated_from(0);
        assert_egl_fails(eglBindTexImage(fixture.display, pbuffer, EGL_BACK_BUFFER), EGL_BAD_ACCESS);
    }
}

EVERY_ES_TEST(generate_mipmap_gives_a_plain_pbuffer_levels)
{
    pbuffer = create_bindable(SIZE, EGL_TEXTURE_RGBA, false);
    draw_pattern_on_level(0);
    new_texture(GL_TEXTURE_2D);
    use_mipmaps(GL_TEXTURE_2D, true);
    bind_surface(pbuffer);
    CORE_OR_OES(glGenerateMipmap)(GL_TEXTURE_2D);
    assert_generated_from(0);
}

SHARING_TEST(3, base_and_max_level_choose_among_the_bound_levels)
{
    create_chain(EGL_TEXTURE_RGBA);
    glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_BASE_LEVEL, 1);
    glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_MAX_LEVEL, 2);
    bind_surface(pbuffer);
    assert_texture(SIZE, colors[1]);
    assert_texture(1, colors[2]);

    glGenerateMipmap(GL_TEXTURE_2D);
    glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_BASE_LEVEL, 0);
    glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_MAX_LEVEL, LEVELS);
    for (int level = 0; level < LEVELS; level++)
        assert_texture(SIZE >> level, colors[level == 2 ? 1 : level]);
}

EVERY_ES_TEST(redefining_one_level_empties_all_the_others)
{
    create_chain(EGL_TEXTURE_RGBA);
    bind_surface(pbuffer);
    define_level(GL_TEXTURE_2D, 0, SIZE, WHITE);
    assert_texture(SIZE, BLACK);
    use_mipmaps(GL_TEXTURE_2D, false);
    assert_texture(SIZE, WHITE);
}
