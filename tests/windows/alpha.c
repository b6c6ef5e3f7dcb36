/* Android's compositor shows a window's alpha whatever its config has. So a frame of a config with none must
 * have an alpha of 1, however it was drawn, and still go straight to the swapchain. */
#include "support/x11.h"

static void open_rgb_window(int samples)
{
    /* The test can see the window's alpha only if the driver and the server keep it. */
    require_swapchain();
    clear_color(0xff000040);
    swap();
    assert_shown(1, 1, RED);
    if (!window_has_alpha(0x40))
        skip();
    test_surface.shows_alpha = true;
    fixture.config = choose_config(ATTRIBS(EGL_RED_SIZE, 8, EGL_SAMPLES, samples));
    assert_int_equal(config_value(fixture.config, EGL_ALPHA_SIZE), 0);
    open_surface(24, NULL);
}

/* The frames are copied at first, and then are not. */
static void assert_opaque(void (*draw)(void), uint32_t color)
{
    for (int frame = 0; frame < 6; frame++) {
        assert_swaps(WHITE);
        reset_vulkan_counts();
        draw();
        swap();
        assert_shown(1, 1, color);
        assert_true(window_has_alpha(0xff));
    }
    assert_int_equal(test_layer.counts.render_passes, 1);
    assert_int_equal(test_layer.counts.copies + test_layer.counts.blits, 0);
}

static void clear_transparent(void)
{
    clear_color(0x00ff0000);
}

static void clear_parts(void)
{
    glColorMask(GL_TRUE, GL_TRUE, GL_TRUE, GL_FALSE);
    clear_color(0xff000000);
    glColorMask(GL_FALSE, GL_TRUE, GL_FALSE, GL_TRUE);
    glClearBufferfv(GL_COLOR, 0, (GLfloat[]){0, 1, 1, 0.5f});
    glColorMask(GL_TRUE, GL_TRUE, GL_TRUE, GL_TRUE);
}

WINDOW_TEST(clears)
{
    open_rgb_window(0);
    assert_opaque(clear_transparent, GREEN);
    assert_opaque(clear_parts, YELLOW);
}

static void draw_transparent(void)
{
    clear_color(RED);
    draw_color(0x0000ff00);
}

/* The first adds nothing, so the blend must see its alpha. */
static void draw_blended(void)
{
    clear_color(RED);
    glEnable(GL_BLEND);
    glBlendFuncSeparate(GL_SRC_ALPHA, GL_DST_ALPHA, GL_ZERO, GL_ZERO);
    draw_color(0x0000ff00);
    draw_color(GREEN);
    glDisable(GL_BLEND);
}

WINDOW_TEST(draws)
{
    open_rgb_window(0);
    assert_opaque(draw_transparent, BLUE);
    assert_opaque(draw_blended, YELLOW);
}

static void draw_uncovered(void)
{
    glEnable(GL_SAMPLE_ALPHA_TO_COVERAGE);
    draw_transparent();
    glDisable(GL_SAMPLE_ALPHA_TO_COVERAGE);
}

WINDOW_TEST(samples_and_coverage_from_alpha)
{
    open_rgb_window(4);
    assert_opaque(draw_transparent, BLUE);
    assert_opaque(draw_uncovered, RED);
}

static void draw_fixed_function(void)
{
    clear_color(RED);
    glColor4f(0, 1, 0, 0.5f);
    draw_quad();
}

ES1_WINDOW_TEST(fixed_function_draws_and_their_alpha_test)
{
    open_rgb_window(0);
    glEnable(GL_ALPHA_TEST);
    glAlphaFunc(GL_LESS, 0.75f);
    assert_opaque(draw_fixed_function, GREEN);
}

static void blit_all(void)
{
    glBlitFramebuffer(0, 0, WIDTH, HEIGHT, 0, 0, WIDTH, HEIGHT, GL_COLOR_BUFFER_BIT, GL_NEAREST);
}

WINDOW_TEST(blits)
{
    open_rgb_window(0);
    create_framebuffer(create_texture(WIDTH, HEIGHT, 0x00ff0020));
    glBindFramebuffer(GL_DRAW_FRAMEBUFFER, 0);
    assert_opaque(blit_all, GREEN);
}

static void draw_over_nothing(void)
{
    glInvalidateFramebuffer(GL_FRAMEBUFFER, 1, (GLenum[]){GL_COLOR});
    glColorMask(GL_TRUE, GL_TRUE, GL_TRUE, GL_FALSE);
    draw_color(0x0000ff00);
    glColorMask(GL_TRUE, GL_TRUE, GL_TRUE, GL_TRUE);
}

/* The swapchain's images are new, so no earlier frame has left an alpha of 1 in them. */
WINDOW_TEST(frames_that_begin_undefined)
{
    open_rgb_window(0);
    assert_opaque(draw_over_nothing, BLUE);
    test_surface.next_result[SURFACE_ACQUIRE] = VK_ERROR_OUT_OF_DATE_KHR;
    draw_over_nothing();
    swap();
    assert_shown(1, 1, BLUE);
    assert_true(window_has_alpha(0xff));
}
