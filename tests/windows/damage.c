/* Frames that change only a part of the window. */
#include "support/x11.h"

#include <stdlib.h>

/* More frames than a swapchain has images. */
enum { ROUND = 8, CELL = 8, COLUMNS = WIDTH / CELL, ROWS = HEIGHT / CELL };

static void set_damage(EGLint *rects, EGLint count)
{
    surface_value(fixture.surface, EGL_BUFFER_AGE_EXT);
    assert_egl_ok(PROC(eglSetDamageRegionKHR)(fixture.display, fixture.surface, rects, count));
}

static void swap_with_damage(EGLint *rects, EGLint count)
{
    assert_egl_ok(PROC(eglSwapBuffersWithDamageKHR)(fixture.display, fixture.surface, rects, count));
}

static void assert_rectangle(uint32_t index, int x, int y, uint32_t width, uint32_t height)
{
    assert_memory_equal(&test_surface.rectangles[index], &((VkRectLayerKHR){{x, y}, {width, height}, 0}),
                        sizeof(VkRectLayerKHR));
}

static void require_incremental_present(void)
{
    require_swapchain();
    const char *disabled = getenv("VKEGL_DISABLE");
    if (!test_surface.takes_rectangles || (disabled && strstr(disabled, "incremental_present")))
        skip();
}

WINDOW_TEST(the_compositor_gets_rectangles_from_the_top_left_however_it_is_turned)
{
    require_incremental_present();
    EGLint rects[][4] = {{2, 3, 10, 5}, {9, 9, -4, 4}, {WIDTH - 4, -2, INT32_MAX, 8}, {INT32_MIN, 0, 5, 5}};
    for (int turns = 0; turns < 4; turns++) {
        turn_window(turns);
        swap_with_damage(rects[0], COUNT_OF(rects));
        assert_int_equal(test_surface.rectangle_count, 2);
        assert_rectangle(0, 2, HEIGHT - 8, 10, 5);
        assert_rectangle(1, WIDTH - 4, HEIGHT - 6, 4, 6);
        swap();
        assert_int_equal(test_surface.rectangle_count, 0);
    }
}

WINDOW_TEST(the_last_of_many_rectangles_are_joined)
{
    require_incremental_present();
    EGLint rects[20][4];
    for (int i = 0; i < 20; i++)
        memcpy(rects[i], (EGLint[]){i, i, 1, 1}, sizeof(rects[i]));
    swap_with_damage(rects[0], 20);
    assert_int_equal(test_surface.rectangle_count, 16);
    assert_rectangle(14, 14, HEIGHT - 15, 1, 1);
    assert_rectangle(15, 15, HEIGHT - 20, 5, 5);
}

WINDOW_TEST(rectangles_build_only_on_a_frame_that_the_swapchain_has_shown)
{
    require_incremental_present();
    EGLint rect[] = {0, 0, 4, 4};
    test_surface.next_result[SURFACE_ACQUIRE] = VK_ERROR_OUT_OF_DATE_KHR;
    swap_with_damage(rect, 1);
    assert_int_equal(test_surface.rectangle_count, 0);
    test_surface.next_result[SURFACE_QUERY] = VK_ERROR_OUT_OF_HOST_MEMORY;
    assert_egl_fails(eglSwapBuffers(fixture.display, fixture.surface), EGL_BAD_ALLOC);
    swap_with_damage(rect, 1);
    assert_int_equal(test_surface.rectangle_count, 0);
    swap_with_damage(rect, 1);
    assert_int_equal(test_surface.rectangle_count, 1);
}

/* The region is (8, 4) to (20, 14), and the commands cover the whole window. */
static void draw_in_region(uint32_t color)
{
    set_damage((EGLint[]){8, 4, 4, 4, 16, 10, 4, 4}, 2);
    glInvalidateFramebuffer(GL_FRAMEBUFFER, 1, (GLenum[]){GL_COLOR});
    glClear(GL_COLOR_BUFFER_BIT | GL_DEPTH_BUFFER_BIT);
    glViewport(0, 0, WIDTH, HEIGHT);
    draw_color(color);
    swap();
    assert_shown_upright(8, 4, color);
    assert_shown_upright(19, 13, color);
    assert_shown_upright(7, 4, RED);
    assert_shown_upright(19, 14, RED);
}

WINDOW_TEST(only_the_damage_region_is_drawn_and_copied)
{
    for (int drawn_copy = 0; drawn_copy < 2; drawn_copy++) {
        test_surface.shows_alpha = drawn_copy;
        fixture.config = choose_config(ATTRIBS(EGL_RED_SIZE, 8, EGL_DEPTH_SIZE, 16));
        open_surface(24, NULL);
        require_swapchain();
        for (int turns = 0; turns < 4; turns++) {
            turn_window(turns);
            clear_color(RED);
            swap();
            unsigned least = UINT32_MAX;
            for (int frame = 0; frame < 2 * ROUND; frame++) {
                reset_vulkan_counts();
                draw_in_region(RGBA(0, frame, 255, 255));
                least = MIN(least, test_layer.counts.pass.pixels + test_layer.counts.pass.copied_pixels);
            }
            assert_int_equal(least, 2 * 12 * 10);
        }
    }
}

WINDOW_TEST(a_region_ends_with_its_frame_or_a_resize_and_may_be_empty)
{
    assert_swaps(RED);
    draw_in_region(GREEN);
    set_damage((EGLint[]){3, 3, 0, 0}, 1);
    draw_color(BLUE);
    assert_pixel(3, 3, RED);
    swap();
    assert_swaps(YELLOW);
    set_damage(NULL, 0);
    assert_swaps(WHITE);
    set_damage((EGLint[]){WIDTH - 4, 0, 4, 4}, 1);
    resize_window(WIDTH - 8, HEIGHT);
    assert_int_equal(surface_value(fixture.surface, EGL_WIDTH), WIDTH - 8);
    assert_swaps(BLUE);
}

static void paint(uint32_t way, const EGLint box[4], uint32_t color)
{
    glEnable(GL_SCISSOR_TEST);
    glScissor(box[0], box[1], box[2], box[3]);
    if (way == 0) {
        clear_color(color);
    } else if (way == 1) {
        draw_color(color);
    } else {
        GLuint texture = create_texture(WIDTH, HEIGHT, color), framebuffer = create_framebuffer(texture);
        glBindFramebuffer(GL_DRAW_FRAMEBUFFER, 0);
        glBlitFramebuffer(0, HEIGHT, WIDTH, 0, 0, 0, WIDTH, HEIGHT, GL_COLOR_BUFFER_BIT, GL_NEAREST);
        glDeleteFramebuffers(1, &framebuffer);
        glDeleteTextures(1, &texture);
    }
    glDisable(GL_SCISSOR_TEST);
}

/* RGB565 holds these exactly. */
static uint32_t nth_color(int n)
{
    static const uint8_t five_bits[] = {0, 33, 222, 255}, six_bits[] = {0, 32, 223, 255};
    return RGBA(five_bits[n % 4], six_bits[n / 4 % 4], five_bits[n / 16 % 4], 255);
}

static void run_model(uint32_t ways)
{
    uint32_t cells[ROWS][COLUMNS] = {0}, state = 1;
    for (int frame = 0; frame < 150; frame++) {
        state = state * 1664525 + 1013904223;
        uint32_t random = state >> 8, color = nth_color(frame);
        if (random % 13 == 0)
            test_surface.next_result[SURFACE_ACQUIRE] = VK_ERROR_OUT_OF_DATE_KHR;
        if (frame % 30 == 29 && test_surface.swapchains)
            turn_display((frame / 30 + 1) % 4);
        bool all = !surface_value(fixture.surface, EGL_BUFFER_AGE_EXT) || (frame >= 40 && frame < 55);
        int column = (int)(random / 13 % COLUMNS), row = (int)(random / 100 % ROWS);
        EGLint *box =
            all ? (EGLint[]){0, 0, WIDTH, HEIGHT} : (EGLint[]){column * CELL, row * CELL, CELL, CELL};
        if (random & 1 << 20)
            set_damage(box, 1);
        paint(all ? 0 : random / 1000 % ways, box, color);
        if (!all && random % 7 == 0)
            glFlush();
        swap();
        assert_shown_upright(column * CELL, row * CELL, color);
        for (int y = 0; y < ROWS; y++) {
            for (int x = 0; x < COLUMNS; x++) {
                if (all || (x == column && y == row))
                    cells[y][x] = color;
                /* lavapipe 22.3 lets samples half a pixel outside the scissor through. */
                assert_shown_upright(x * CELL + 1 + frame % 6, y * CELL + 1 + frame / 6 % 6, cells[y][x]);
            }
        }
    }
}

WINDOW_TEST(the_window_shows_every_change)
{
    for (int way = 0; way < 3; way++) {
        test_surface.rotation = 0;
        test_surface.shows_alpha = way == 1;
        fixture.config = choose_config(ATTRIBS(EGL_RED_SIZE, 8, EGL_SAMPLES, way == 2 ? 4 : 0));
        open_surface(24, NULL);
        run_model(way == 2 ? 2 : 3); /* nothing can be blitted to samples */
    }
}

WINDOW_TEST(so_it_does_when_the_images_take_turns)
{
    require_swapchain();
    test_surface.takes_rgb565 = true;
    fixture.config = choose_config(ATTRIBS(EGL_BUFFER_SIZE, 16));
    open_surface(24, NULL);
    run_model(3);
}
