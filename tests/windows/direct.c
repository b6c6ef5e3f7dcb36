/* Frames that are drawn straight into the swapchain, and the programs whose frames must not be. */
#include "support/x11.h"

enum { SETTLED = 12 };

static void settle(void)
{
    require_swapchain();
    for (int frame = 0; frame < SETTLED; frame++)
        assert_swaps(RGBA(frame, 0, 128, 255));
}

static void repaint(void)
{
    clear_color(WHITE);
    draw_pattern(WIDTH, HEIGHT);
}

static void assert_direct(void (*draw)(void))
{
    reset_vulkan_counts();
    draw();
    swap();
    for (int corner = 0; corner < 4; corner++) {
        int x = WIDTH / 2 - corner % 2, y = HEIGHT / 2 - corner / 2;
        assert_shown_upright(x, y, pattern_color(x, y, WIDTH, HEIGHT));
    }
    assert_int_equal(test_layer.counts.copies + test_layer.counts.blits, 0);
    assert_int_equal(test_layer.counts.render_passes, 1);
}

WINDOW_TEST(repainted_frames_are_not_copied)
{
    const EGLint *const requests[] = {ATTRIBS(EGL_RED_SIZE, 8, EGL_ALPHA_SIZE, 8, EGL_DEPTH_SIZE, 24),
                                      ATTRIBS(EGL_RED_SIZE, 8, EGL_SAMPLES, 4), ATTRIBS(EGL_RED_SIZE, 8)};
    for (size_t i = 0; i < COUNT_OF(requests); i++) {
        fixture.config = choose_config(requests[i]);
        open_surface(24, i == 2 ? ATTRIBS(EGL_GL_COLORSPACE, EGL_GL_COLORSPACE_SRGB) : NULL);
        require_swapchain();
        for (int frame = 0; frame < SETTLED; frame++)
            assert_swaps(frame % 2 ? RED : BLUE);
        assert_direct(repaint);
    }
}

WINDOW_TEST(a_direct_frame_is_one_submission_with_one_barrier)
{
    settle();
    assert_direct(repaint);
    assert_int_equal(test_layer.counts.submits, 1);
    assert_int_equal(test_layer.counts.pass.barriers, 1);
}

static GLuint offscreen;

static void clear_then_draw_elsewhere_first(void)
{
    clear_color(WHITE);
    glBindFramebuffer(GL_FRAMEBUFFER, offscreen);
    clear_color(RED);
    draw_color(BLUE);
    glBindFramebuffer(GL_FRAMEBUFFER, 0);
    draw_pattern(WIDTH, HEIGHT);
}

static void assert_frames_of_two_passes(void (*draw)(void), unsigned stores)
{
    for (int frame = 0; frame < SETTLED; frame++) {
        reset_vulkan_counts();
        draw();
        swap();
    }
    assert_pattern_shown(WIDTH, HEIGHT, 0);
    assert_int_equal(test_layer.counts.copies + test_layer.counts.blits, 0);
    assert_int_equal(test_layer.counts.render_passes, 2);
    assert_int_equal(test_layer.counts.pass.loads, 0);
    assert_int_equal(test_layer.counts.pass.stores, stores);
}

WINDOW_TEST(a_frame_that_clears_before_its_other_passes_is_direct)
{
    require_swapchain();
    offscreen = create_framebuffer(create_texture(WIDTH, HEIGHT, RED));
    glBindFramebuffer(GL_FRAMEBUFFER, 0);
    assert_frames_of_two_passes(clear_then_draw_elsewhere_first, 2);
}

static void blit_samples(void)
{
    glBindFramebuffer(GL_READ_FRAMEBUFFER, offscreen);
    glBindFramebuffer(GL_DRAW_FRAMEBUFFER, 0);
    glBlitFramebuffer(0, 0, WIDTH, HEIGHT, 0, 0, WIDTH, HEIGHT, GL_COLOR_BUFFER_BIT, GL_NEAREST);
}

static void draw_samples_and_blit(void)
{
    glBindFramebuffer(GL_FRAMEBUFFER, offscreen);
    glClear(GL_DEPTH_BUFFER_BIT);
    repaint();
    blit_samples();
}

static void blit_and_invalidate(void)
{
    draw_samples_and_blit();
    glInvalidateFramebuffer(GL_READ_FRAMEBUFFER, 2, (GLenum[]){GL_COLOR_ATTACHMENT0, GL_DEPTH_ATTACHMENT});
}

WINDOW_TEST(samples_that_are_blitted_to_a_window_are_stored_only_if_kept)
{
    fixture.config = choose_config(ATTRIBS(EGL_RED_SIZE, 8, EGL_ALPHA_SIZE, 8));
    open_surface(24, NULL);
    require_swapchain();
    GLuint renderbuffers[2];
    glGenRenderbuffers(2, renderbuffers);
    glGenFramebuffers(1, &offscreen);
    glBindFramebuffer(GL_FRAMEBUFFER, offscreen);
    for (int i = 0; i < 2; i++) {
        glBindRenderbuffer(GL_RENDERBUFFER, renderbuffers[i]);
        glRenderbufferStorageMultisample(GL_RENDERBUFFER, 4, i ? GL_DEPTH_COMPONENT16 : GL_RGBA8, WIDTH,
                                         HEIGHT);
        glFramebufferRenderbuffer(GL_FRAMEBUFFER, i ? GL_DEPTH_ATTACHMENT : GL_COLOR_ATTACHMENT0,
                                  GL_RENDERBUFFER, renderbuffers[i]);
    }
    assert_frames_of_two_passes(blit_and_invalidate, 2);
    assert_int_equal(test_layer.counts.pass.sample_stores, 0);

    assert_frames_of_two_passes(draw_samples_and_blit, 4);
    assert_swaps(RED);
    blit_samples();
    swap();
    assert_pattern_shown(WIDTH, HEIGHT, 0);
}

static GLuint inverter;

static void repaint_by_fetching(void)
{
    repaint();
    glUseProgram(inverter);
    for (int i = 0; i < 2; i++) {
        PROC(glFramebufferFetchBarrierEXT)();
        draw_quad();
    }
}

WINDOW_TEST(nor_are_those_that_fetch)
{
    for (int samples = 0; samples <= 4; samples += 4) {
        fixture.config = choose_config(ATTRIBS(EGL_RED_SIZE, 8, EGL_SAMPLES, samples));
        open_surface(24, NULL);
        require_extension("GL_EXT_shader_framebuffer_fetch_non_coherent");
        inverter = use_fragment_shader(
            "#version 300 es\n#extension GL_EXT_shader_framebuffer_fetch_non_coherent : require\n"
            "layout(noncoherent) inout highp vec4 color; void main() { color.rgb = color.a - color.rgb; }");
        repaint_by_fetching();
        settle();
        assert_direct(repaint_by_fetching);
    }
}

WINDOW_TEST(nor_are_those_of_a_turned_display)
{
    for (int samples = 0; samples <= 4; samples += 4) {
        fixture.config = choose_config(ATTRIBS(EGL_RED_SIZE, 8, EGL_DEPTH_SIZE, 16, EGL_SAMPLES, samples));
        open_surface(24, NULL);
        settle();
        for (int turns = 3; turns >= 0; turns--) {
            clear_color(BLACK);
            turn_window(turns);
            clear_color(BLACK);
            swap(); /* the first may have been drawn before the turn */
            assert_direct(repaint);
        }
    }
}

WINDOW_TEST(nor_are_those_of_an_rgb565_config_where_the_surface_takes_them)
{
    test_surface.takes_rgb565 = test_surface.shows_alpha = true;
    fixture.config = choose_config(ATTRIBS(EGL_BUFFER_SIZE, 16));
    assert_int_equal(config_value(fixture.config, EGL_GREEN_SIZE), 6);
    open_surface(24, NULL);
    require_swapchain();
    for (int frame = 0; frame < SETTLED; frame++)
        assert_swaps(frame % 2 ? RED : BLUE);
    assert_direct(repaint);
    fixture.config = choose_config(ATTRIBS(EGL_RED_SIZE, 8));
    open_surface(24, NULL);
    assert_swaps(0x010203ff);
}

WINDOW_TEST(a_surface_that_begins_turned_needs_each_pipeline_once)
{
    require_swapchain();
    test_surface.rotation = VK_SURFACE_TRANSFORM_ROTATE_180_BIT_KHR;
    open_surface(24, NULL);
    swap_pattern();
    reset_vulkan_counts();
    swap_pattern();
    assert_pattern_shown(WIDTH, HEIGHT, 2);
    assert_int_equal(test_layer.counts.pipelines, 0);
}

WINDOW_TEST(a_turn_keeps_a_preserved_frame_and_its_age)
{
    for (int samples = 0; samples <= 4; samples += 4) {
        fixture.config = choose_config(ATTRIBS(EGL_RED_SIZE, 8, EGL_SAMPLES, samples));
        test_surface.rotation = 0;
        open_surface(24, NULL);
        require_swapchain();
        assert_egl_ok(
            eglSurfaceAttrib(fixture.display, fixture.surface, EGL_SWAP_BEHAVIOR, EGL_BUFFER_PRESERVED));
        swap_pattern();
        for (const char *turns = "1320231"; *turns; turns++) {
            turn_window(*turns - '0');
            assert_int_equal(surface_value(fixture.surface, EGL_BUFFER_AGE_EXT), 1);
            glViewport(4, 5, 1, 1);
            draw_color(WHITE);
            swap();
            assert_shown_upright(4, 5, WHITE);
            assert_shown_upright(WIDTH - 1, 0, GREEN);
            assert_shown_upright(0, HEIGHT - 1, BLUE);
        }
    }
}

WINDOW_TEST(any_vulkan_call_of_a_turn_may_fail)
{
    require_swapchain();
    assert_egl_ok(
        eglSurfaceAttrib(fixture.display, fixture.surface, EGL_SWAP_BEHAVIOR, EGL_BUFFER_PRESERVED));
    unsigned place = 0, hits = test_layer.call_fault.hits;
    do {
        swap_pattern();
        test_surface.rotation = VK_SURFACE_TRANSFORM_IDENTITY_BIT_KHR << ++place % 2 * 2;
        test_layer.call_fault.countdown = place;
        bool swapped = eglSwapBuffers(fixture.display, fixture.surface);
        test_layer.call_fault.countdown = 0;
        assert_egl_error(swapped ? EGL_SUCCESS : EGL_BAD_ALLOC);
        assert_pattern(WIDTH, HEIGHT);
        swap();
        assert_pattern_shown(WIDTH, HEIGHT, (int)place % 2 * 2);
    } while (test_layer.call_fault.hits - hits == place);
    assert_true(place > 4);
}

static void blit_all(void)
{
    glBlitFramebuffer(0, 0, WIDTH, HEIGHT, 0, 0, WIDTH, HEIGHT, GL_COLOR_BUFFER_BIT, GL_NEAREST);
}

WINDOW_TEST(a_blit_can_be_the_whole_frame)
{
    settle();
    create_framebuffer(create_texture(WIDTH, HEIGHT, WHITE));
    draw_pattern(WIDTH, HEIGHT);
    glFinish();
    glBindFramebuffer(GL_DRAW_FRAMEBUFFER, 0);
    assert_direct(blit_all);
}

WINDOW_TEST(a_frame_that_is_flushed_or_read_is_shown_whole)
{
    for (int read = 0; read < 2; read++) {
        settle();
        repaint();
        if (read)
            assert_pattern(WIDTH, HEIGHT);
        glFlush();
        glViewport(4, 4, 2, 2);
        draw_color(WHITE);
        swap();
        assert_pattern_shown(WIDTH, HEIGHT, 0);
        assert_shown(4, HEIGHT - 5, WHITE);
    }
}

WINDOW_TEST(a_program_that_reads_each_frame_after_its_swap_finds_it)
{
    for (int frame = 0; frame < SETTLED; frame++) {
        assert_swaps(RGBA(frame, 0, 128, 255));
        assert_pixel(1, 1, RGBA(frame, 0, 128, 255));
    }
}

WINDOW_TEST(a_program_that_draws_over_its_frames_keeps_them)
{
    assert_swaps(RED);
    for (int frame = 0; frame < SETTLED; frame++) {
        glViewport(frame, 0, 1, 1);
        draw_color(GREEN);
        swap();
    }
    for (int x = SETTLED; x >= 0; x--)
        assert_shown(x, HEIGHT - 1, x < SETTLED ? GREEN : RED);
}

WINDOW_TEST(preserving_starts_with_the_next_swap)
{
    settle();
    assert_egl_ok(
        eglSurfaceAttrib(fixture.display, fixture.surface, EGL_SWAP_BEHAVIOR, EGL_BUFFER_PRESERVED));
    repaint();
    swap();
    assert_pattern(WIDTH, HEIGHT);
}

WINDOW_TEST(a_program_that_asks_for_the_age_and_repaints_has_few_frames_copied)
{
    settle();
    int copied = 0;
    for (int frame = 0; frame < 32; frame++) {
        EGLint age = surface_value(fixture.surface, EGL_BUFFER_AGE_EXT);
        assert_int_equal(age, frame && test_layer.counts.copies);
        copied += age;
        reset_vulkan_counts();
        assert_swaps(RGBA(frame, 9, 0, 255));
    }
    assert_in_range(copied, 1, 2);
}

WINDOW_TEST(one_that_would_rather_draw_a_part_gets_its_age_back)
{
    settle();
    int repaints = 0;
    for (; !surface_value(fixture.surface, EGL_BUFFER_AGE_EXT); repaints++) {
        assert_in_range(repaints, 0, 16);
        assert_swaps(RED);
    }
    assert_int_not_equal(repaints, 0);
    for (int frame = 0; frame < SETTLED; frame++) {
        glViewport(frame, 0, 1, 1);
        draw_color(GREEN);
        swap();
        assert_int_equal(surface_value(fixture.surface, EGL_BUFFER_AGE_EXT), 1);
    }
    for (int x = SETTLED; x >= 0; x--)
        assert_shown_upright(x, 0, x < SETTLED ? GREEN : RED);
}

/* Only colour output and copies wait, so the next frame's vertices need not. */
WINDOW_TEST(a_swap_holds_back_no_earlier_stage)
{
    const unsigned late = VK_PIPELINE_STAGE_COLOR_ATTACHMENT_OUTPUT_BIT | VK_PIPELINE_STAGE_TRANSFER_BIT;
    const struct pass_counts *counts = &test_layer.counts.pass;
    require_swapchain();
    for (int frame = 0; frame < SETTLED; frame++) {
        reset_vulkan_counts();
        assert_swaps(RGBA(frame, 0, 128, 255));
        assert_int_equal((counts->source_stages | counts->destination_stages) & ~late, 0);
        assert_int_equal(counts->wait_stages, VK_PIPELINE_STAGE_COLOR_ATTACHMENT_OUTPUT_BIT);
    }
    assert_int_equal(counts->destination_stages, VK_PIPELINE_STAGE_COLOR_ATTACHMENT_OUTPUT_BIT);
}

WINDOW_TEST(frames_go_on_when_the_swapchain_changes)
{
    settle();
    for (enum surface_call call = SURFACE_ACQUIRE; call <= SURFACE_PRESENT; call++) {
        test_surface.next_result[call] = VK_ERROR_OUT_OF_DATE_KHR;
        clear_color(BLUE);
        swap();
        assert_swaps(GREEN);
        assert_direct(repaint);
    }
    resize_window(WIDTH + 6, HEIGHT + 2);
    assert_swaps(RED);
    resize_window(WIDTH, HEIGHT);
    assert_swaps(GREEN);
    assert_direct(repaint);
    test_surface.rotation = VK_SURFACE_TRANSFORM_ROTATE_180_BIT_KHR;
    repaint();
    swap();
    assert_pattern_shown(WIDTH, HEIGHT, 2);
}

WINDOW_TEST(any_vulkan_call_of_a_direct_swap_may_fail)
{
    unsigned place = 0, hits = test_layer.call_fault.hits;
    do {
        settle();
        clear_color(BLUE);
        test_layer.call_fault.countdown = ++place;
        bool swapped = eglSwapBuffers(fixture.display, fixture.surface);
        test_layer.call_fault.countdown = 0;
        assert_egl_error(swapped ? EGL_SUCCESS : EGL_BAD_ALLOC);
        GLenum error = glGetError();
        assert_true(error == GL_NO_ERROR || error == GL_OUT_OF_MEMORY);
        if (swapped && !error)
            assert_shown(1, 1, BLUE);
        assert_swaps(GREEN);
    } while (test_layer.call_fault.hits - hits == place);
    assert_true(place > 4);
}
