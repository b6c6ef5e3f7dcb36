/* The drawing helpers agree with each other about colours and orientation. */
#include "support/harness.h"

ES2_TEST(a_rect_covers_its_part_of_the_surface)
{
    use_fragment_shader("void main() { gl_FragColor = vec4(1, 0, 0, 1); }");
    draw_rect(-1, -1, 1, 0, 0);
    assert_rect(0, 0, SURFACE_SIZE, SURFACE_SIZE / 2, RED);
    assert_rect(0, SURFACE_SIZE / 2, SURFACE_SIZE, SURFACE_SIZE / 2, TRANSPARENT);
}

ES2_TEST(a_colour_survives_a_texture)
{
    uint32_t color = random_u32();
    GLuint texture = create_texture(4, 4, BLUE);
    draw_texture(texture);
    assert_surface(BLUE);
    create_framebuffer(texture);
    draw_color(color);
    glBindFramebuffer(GL_FRAMEBUFFER, 0);
    draw_texture(texture);
    assert_surface(color);
    assert_int_equal(read_pixel(1, 1), color);
}

ES3_TEST(uv_runs_up_and_to_the_right)
{
    use_fragment_shader(GLSL300(in vec2 uv; out vec4 color; void main() { color = vec4(uv, 0, 1); }));
    draw_quad();
    assert_pixel_near(SURFACE_SIZE - 1, 0, RED, 3);
    assert_pixel_near(0, SURFACE_SIZE - 1, GREEN, 3);
    assert_gl_fails(glEnable(GL_RED), GL_INVALID_ENUM);
    assert_egl_fails(eglDestroySurface(fixture.display, EGL_NO_SURFACE), EGL_BAD_SURFACE);
}
