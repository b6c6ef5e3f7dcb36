/* A window's rows are stored from the top, turned as the display is, and its channels in the swapchain's
 * order. No program can tell: each scene here gives the pixels that it gives in a pbuffer. */
#include "support/x11.h"

typedef uint8_t picture[HEIGHT][WIDTH][4];

static void render(void (*scene)(void), picture out)
{
    glDisable(GL_SCISSOR_TEST);
    glColorMask(GL_TRUE, GL_TRUE, GL_TRUE, GL_TRUE);
    clear_color(BLACK);
    glViewport(3, 5, 40, 16);
    scene();
    glReadPixels(0, 0, WIDTH, HEIGHT, GL_RGBA, GL_UNSIGNED_BYTE, out);
}

/* Without a swapchain nothing is turned. */
static bool turn_to(int turns)
{
    if (turns == 4 || (turns && !test_surface.swapchains))
        return false;
    turn_window(turns);
    return true;
}

/* No state is set between the two but what the scene sets, so what follows the target must do so unasked. */
static void assert_same_as_pbuffer(void (*scene)(void), int tolerance)
{
    static picture wanted, got;
    EGLSurface pbuffer = create_pbuffer(WIDTH, HEIGHT, NULL);
    for (int turns = 0; turn_to(turns); turns++) {
        make_current(pbuffer, fixture.context);
        render(scene, wanted);
        use_fixture_context();
        render(scene, got);
        bool symmetric = true;
        for (int y = 0; y < HEIGHT; y++) {
            symmetric &= memcmp(wanted[y], wanted[HEIGHT - 1 - y], sizeof(wanted[y])) == 0;
            for (int i = 0; i < WIDTH * 4; i++) {
                int a = got[y][i / 4][i % 4], b = wanted[y][i / 4][i % 4];
                if (abs(a - b) > tolerance)
                    FAIL("after %d turns, channel %d at (%d, %d) is %d, and %d in a pbuffer", turns, i % 4,
                         i / 4, y, a, b);
            }
        }
        assert_false(symmetric);
        swap();
        const uint8_t *probe = got[8][10];
        assert_shown_upright(10, 8, RGBA(probe[0], probe[1], probe[2], 0xff));
    }
}

static void use_config(const EGLint *attribs)
{
    fixture.config = choose_config(attribs);
    open_surface(24, NULL);
}

WINDOW_TEST(fragment_coordinates_and_derivatives)
{
    use_fragment_shader(GLSL300(
        in vec2 uv; out vec4 color; float slope(float v) { return dFdy(v); } void main() {
            color = vec4(gl_FragCoord.xy / 64.0, 0.4 + 4.0 * slope(uv.y), 0.4 + 4.0 * dFdy(uv).y);
        }));
    assert_same_as_pbuffer(draw_quad, 1);
    assert_pixel_near(10, 8, RGBA(42, 34, 166, 166), 1);
}

WINDOW_TEST(derivatives_along_each_axis)
{
    use_fragment_shader(GLSL300(in vec2 uv; out vec4 color; void main() {
        vec2 mixed = vec2(uv.x - 0.3 * uv.y, 2.0 * uv.x + uv.y);
        color = 0.4 + 4.0 * vec4(dFdx(mixed), dFdy(mixed.x), fwidth(mixed.y));
    }));
    assert_same_as_pbuffer(draw_quad, 1);
}

/* The samples lie elsewhere in a turned window, but each must be where the shader is told that it is. */
WINDOW_TEST(sample_positions_and_offsets)
{
    require_extension("GL_OES_shader_multisample_interpolation");
    use_config(ATTRIBS(EGL_SURFACE_TYPE, EGL_WINDOW_BIT, EGL_RENDERABLE_TYPE, EGL_OPENGL_ES3_BIT,
                       EGL_RED_SIZE, 8, EGL_SAMPLES, 4));
    use_fragment_shader("#version 300 es\n#extension GL_OES_sample_variables : require\n"
                        "#extension GL_OES_shader_multisample_interpolation : require\n"
                        "precision highp float; in vec2 uv; out vec4 color; void main() {"
                        "    vec2 size = vec2(40, 16), centre = interpolateAtOffset(uv, vec2(0));"
                        "    vec2 moved = size * (interpolateAtOffset(uv, vec2(0.375, -0.25)) - centre);"
                        "    vec2 own = size * (interpolateAtSample(uv, gl_SampleID) - centre);"
                        "    color = vec4(0.5 + moved, distance(0.5 + own, gl_SamplePosition) < 0.05, 1);"
                        "}");
    for (int turns = 0; turn_to(turns); turns++) {
        glViewport(3, 5, 40, 16);
        draw_quad();
        assert_rect_near(3, 5, 40, 16, RGBA(223, 64, 255, 255), 2);
        swap();
    }
}

WINDOW_TEST(fragment_coordinates_follow_a_resize)
{
    use_fragment_shader("void main() { gl_FragColor = vec4(floor(gl_FragCoord.xy) / 255.0, 0, 1); }");
    for (int height = HEIGHT; height < HEIGHT + 10; height += 5) {
        resize_window(WIDTH, height);
        draw_quad();
        assert_pixel(7, 9, RGBA(7, 9, 0, 255));
        swap();
    }
}

static void draw_point(void)
{
    glDrawArrays(GL_POINTS, 0, 1);
}

static void require_large_points(void)
{
    GLfloat range[2];
    glGetFloatv(GL_ALIASED_POINT_SIZE_RANGE, range);
    if (range[1] < 12)
        skip();
}

WINDOW_TEST(point_coordinates)
{
    require_large_points();
    use_program("void main() { gl_Position = vec4(-0.5, 0, 0, 1); gl_PointSize = 12.0; }",
                GLSL100(void main() { gl_FragColor = vec4(gl_PointCoord, 0, 1); }));
    assert_same_as_pbuffer(draw_point, 1);
}

/* Neither passes a pixel's centre halfway between two rows or columns. */
static void draw_thin_lines(void)
{
    glViewport(0, 0, WIDTH, HEIGHT);
    glVertexAttribPointer(0, 2, GL_FLOAT, GL_FALSE, 0,
                          (GLfloat[]){-1, -0.875f, 1, 0.375f, -0.5f, -1, -0.25f, 1});
    glEnableVertexAttribArray(0);
    glDrawArrays(GL_LINES, 0, 4);
}

WINDOW_TEST(thin_lines)
{
    use_fragment_shader("void main() { gl_FragColor = vec4(1); }");
    assert_same_as_pbuffer(draw_thin_lines, 0);
}

static void draw_in_far_viewports(void)
{
    static const GLint boxes[][4] = {
        {-30, -9, 50, 20}, {40, 25, 900, 30}, {INT32_MAX, 0, 9, 9}, {0, INT32_MIN, 9, 9}};
    for (size_t i = 0; i < COUNT_OF(boxes); i++) {
        glViewport(boxes[i][0], boxes[i][1], boxes[i][2], boxes[i][3]);
        draw_quad();
    }
}

WINDOW_TEST(viewports_that_reach_outside)
{
    use_fragment_shader("varying vec2 uv; void main() { gl_FragColor = vec4(uv, 1, 1); }");
    assert_same_as_pbuffer(draw_in_far_viewports, 1);
}

static void draw_both_faces(void)
{
    for (int i = 0; i < 4; i++) {
        float left = (float)i / 2 - 1;
        (i < 2 ? glDisable : glEnable)(GL_CULL_FACE);
        glFrontFace(i % 2 ? GL_CW : GL_CCW);
        draw_rect(left, -1, left + 0.5f, 0, 0);
        draw_rect(left, 1, left + 0.5f, 0, 0);
    }
}

WINDOW_TEST(faces_and_culling)
{
    use_fragment_shader("void main() { gl_FragColor = vec4(gl_FrontFacing, !gl_FrontFacing, 0, 1); }");
    assert_same_as_pbuffer(draw_both_faces, 0);
    GLint front;
    glGetIntegerv(GL_FRONT_FACE, &front);
    assert_int_equal(front, GL_CW);
}

static void draw_scissored(void)
{
    glEnable(GL_SCISSOR_TEST);
    glScissor(8, 6, 9, 100);
    draw_color(GREEN);
}

static void clear_scissored(void)
{
    glEnable(GL_SCISSOR_TEST);
    glScissor(-4, -3, 20, 11);
    clear_color(RED);
    glColorMask(GL_FALSE, GL_FALSE, GL_TRUE, GL_FALSE);
    glScissor(5, 2, 30, 9);
    clear_color(WHITE);
}

WINDOW_TEST(scissors_and_masked_clears)
{
    assert_same_as_pbuffer(draw_scissored, 0);
    assert_same_as_pbuffer(clear_scissored, 0);
    use_config(ATTRIBS(EGL_RED_SIZE, 8, EGL_SAMPLES, 4));
    assert_same_as_pbuffer(clear_scissored, 0);
}

static void draw_positions(void)
{
    use_fragment_shader("void main() { gl_FragColor = vec4(floor(gl_FragCoord.xy) / 255.0, 0.2, 1); }");
    glViewport(0, 0, WIDTH, HEIGHT);
    draw_quad();
}

/* The rectangle starts below the surface, and its rows are padded. */
static void assert_reads_positions(bool into_buffer)
{
    enum { X = 2, Y = -2, COLUMNS = 5, ROWS = 7 };
    uint8_t texels[ROWS][COLUMNS + 3][4] = {0};
    glPixelStorei(GL_PACK_ROW_LENGTH, COLUMNS + 3);
    GLuint buffer = 0;
    glGenBuffers(into_buffer, &buffer);
    glBindBuffer(GL_PIXEL_PACK_BUFFER, buffer);
    if (buffer)
        glBufferData(GL_PIXEL_PACK_BUFFER, sizeof(texels), texels, GL_STREAM_READ);
    glReadPixels(X, Y, COLUMNS, ROWS, GL_RGBA, GL_UNSIGNED_BYTE, buffer ? NULL : texels);
    if (buffer)
        memcpy(texels, glMapBufferRange(GL_PIXEL_PACK_BUFFER, 0, sizeof(texels), GL_MAP_READ_BIT),
               sizeof(texels));
    glDeleteBuffers(1, &buffer);
    for (int y = 0; y < ROWS; y++) {
        const uint8_t *texel = texels[y][1];
        assert_int_equal(RGBA(texel[0], texel[1], texel[2], texel[3]),
                         Y + y < 0 ? 0 : RGBA(X + 1, Y + y, 51, 255));
    }
}

WINDOW_TEST(reads_into_memory_and_buffers)
{
    for (int turns = 0; turn_to(turns); turns++) {
        draw_positions();
        assert_reads_positions(false);
        assert_reads_positions(true);
    }
}

static void copy_through_texture(void)
{
    draw_positions();
    GLuint texture = create_texture(16, 16, WHITE);
    glCopyTexImage2D(GL_TEXTURE_2D, 0, GL_RGB, 20, 3, 16, 16, 0);
    glCopyTexSubImage2D(GL_TEXTURE_2D, 0, 1, 2, 4, HEIGHT - 5, 8, 8);
    glViewport(4, 4, 16, 16);
    draw_texture(texture);
}

WINDOW_TEST(copies_to_textures)
{
    assert_same_as_pbuffer(copy_through_texture, 0);
}

/* Takes a slope of colour and depth out and back in, and shows where the depth is near. */
static void blit_out_and_in(void)
{
    use_program(GLSL100(attribute vec4 position; void main() { gl_Position = position.xyyw; }),
                GLSL100(void main() { gl_FragColor = vec4(floor(gl_FragCoord.xy) / 51.0, 0, 1); }));
    glEnable(GL_DEPTH_TEST);
    glDepthFunc(GL_ALWAYS);
    glViewport(0, 0, WIDTH, HEIGHT);
    draw_quad();
    GLuint framebuffer = create_framebuffer(create_texture(32, 24, WHITE)), depth;
    glGenRenderbuffers(1, &depth);
    glBindRenderbuffer(GL_RENDERBUFFER, depth);
    glRenderbufferStorage(GL_RENDERBUFFER, GL_DEPTH24_STENCIL8, 32, 24);
    glFramebufferRenderbuffer(GL_FRAMEBUFFER, GL_DEPTH_STENCIL_ATTACHMENT, GL_RENDERBUFFER, depth);
    glClear(GL_DEPTH_BUFFER_BIT);
    const GLbitfield both = GL_COLOR_BUFFER_BIT | GL_DEPTH_BUFFER_BIT;
    glBindFramebuffer(GL_READ_FRAMEBUFFER, 0);
    glBlitFramebuffer(5, -2, 35, 20, 1, 0, 31, 22, both, GL_NEAREST);
    glBindFramebuffer(GL_READ_FRAMEBUFFER, framebuffer);
    glBindFramebuffer(GL_DRAW_FRAMEBUFFER, 0);
    glEnable(GL_SCISSOR_TEST);
    glScissor(4, 3, 30, 17);
    glBlitFramebuffer(0, 0, 32, 24, 2, 25, 34, 1, both, GL_NEAREST);
    glBlitFramebuffer(0, 0, 32, 24, 0, INT32_MIN, 6, INT32_MIN + 24, both, GL_NEAREST);
    glBindFramebuffer(GL_FRAMEBUFFER, 0);
    glScissor(20, 0, 20, HEIGHT);
    glDepthFunc(GL_LESS);
    draw_color(BLUE);
}

WINDOW_TEST(blits_of_colour_and_depth)
{
    use_config(ATTRIBS(EGL_RED_SIZE, 8, EGL_ALPHA_SIZE, 8, EGL_DEPTH_SIZE, 24, EGL_STENCIL_SIZE, 8));
    assert_same_as_pbuffer(blit_out_and_in, 0);
}

static void resolve_renderbuffer(void)
{
    GLuint samples;
    glGenRenderbuffers(1, &samples);
    glBindRenderbuffer(GL_RENDERBUFFER, samples);
    glRenderbufferStorageMultisample(GL_RENDERBUFFER, 4, GL_RGBA8, 20, 24);
    attach(GL_RENDERBUFFER, samples, 0);
    draw_pattern(20, 24);
    glBindFramebuffer(GL_DRAW_FRAMEBUFFER, 0);
    glBlitFramebuffer(1, 2, 19, 20, 1, 2, 19, 20, GL_COLOR_BUFFER_BIT, GL_NEAREST);
    glBindFramebuffer(GL_FRAMEBUFFER, 0);
}

WINDOW_TEST(resolves_into_the_window)
{
    assert_same_as_pbuffer(resolve_renderbuffer, 0);
}

WINDOW_TEST(blits_between_windows_that_are_turned_opposite_ways)
{
    require_swapchain();
    turn_window(1);
    draw_pattern(WIDTH, HEIGHT);
    EGLSurface first = fixture.surface;
    xcb_window_t first_window = window;
    fixture.surface = EGL_NO_SURFACE;
    open_surface(24, NULL);
    turn_window(3);
    assert_egl_ok(eglMakeCurrent(fixture.display, fixture.surface, first, fixture.context));
    clear_color(BLACK);
    glBlitFramebuffer(WIDTH / 2 - 3, HEIGHT / 2 - 2, WIDTH, HEIGHT, 0, 0, WIDTH / 2 + 3, HEIGHT / 2 + 2,
                      GL_COLOR_BUFFER_BIT, GL_NEAREST);
    swap();
    assert_shown_upright(2, 1, RED);
    assert_shown_upright(3, 1, GREEN);
    assert_shown_upright(2, 2, BLUE);
    assert_shown_upright(WIDTH / 2 + 3, 2, BLACK);
    use_fixture_context();
    assert_egl_ok(eglDestroySurface(fixture.display, first));
    xcb_destroy_window(connection, first_window);
}

static void resize_surface(uint32_t width, uint32_t height, int turns)
{
    resize_window(turns % 2 ? height : width, turns % 2 ? width : height);
}

WINDOW_TEST(a_resize_keeps_the_bottom_left_corner)
{
    assert_egl_ok(
        eglSurfaceAttrib(fixture.display, fixture.surface, EGL_SWAP_BEHAVIOR, EGL_BUFFER_PRESERVED));
    for (int turns = 0; turn_to(turns); turns++) {
        swap_pattern();
        resize_surface(WIDTH + 4, HEIGHT + 9, turns);
        assert_pattern(WIDTH, HEIGHT);
        swap();
        resize_surface(WIDTH - 3, HEIGHT / 2 + 1, turns);
        assert_pixel(WIDTH / 2 - 1, HEIGHT / 2 - 1, RED);
        assert_pixel(WIDTH / 2 - 1, HEIGHT / 2, BLUE);
        assert_pixel(WIDTH / 2, HEIGHT / 2, YELLOW);
        swap();
    }
}

static void draw_es1(GLenum mode, GLsizei count, const GLfloat *positions)
{
    glEnableClientState(GL_VERTEX_ARRAY);
    glVertexPointer(2, GL_FLOAT, 0, positions);
    glDrawArrays(mode, 0, count);
}

static void draw_sprite(void)
{
    draw_es1(GL_POINTS, 1, (GLfloat[]){-0.5f, 0});
}

ES1_WINDOW_TEST(point_sprites)
{
    require_large_points();
    create_texture(2, 2, RED);
    glTexSubImage2D(GL_TEXTURE_2D, 0, 0, 0, 2, 1, GL_RGBA, GL_UNSIGNED_BYTE, solid_texels(GREEN));
    glTexSubImage2D(GL_TEXTURE_2D, 0, 0, 0, 1, 1, GL_RGBA, GL_UNSIGNED_BYTE, solid_texels(BLUE));
    glEnable(GL_TEXTURE_2D);
    glEnable(GL_POINT_SPRITE_OES);
    glTexEnvi(GL_POINT_SPRITE_OES, GL_COORD_REPLACE_OES, GL_TRUE);
    glPointSize(12);
    assert_same_as_pbuffer(draw_sprite, 0);
}

/* It passes no pixel's centre halfway between two rows, where the device's rule would decide. */
static void draw_slanted_line(void)
{
    draw_es1(GL_LINES, 2, (GLfloat[]){-0.6f, -0.75f, 0.4f, 0.5f});
}

ES1_WINDOW_TEST(smooth_lines)
{
    glEnable(GL_LINE_SMOOTH);
    glEnable(GL_BLEND);
    glBlendFunc(GL_SRC_ALPHA, GL_ONE_MINUS_SRC_ALPHA);
    assert_same_as_pbuffer(draw_slanted_line, 12);
}

static void draw_cropped(void)
{
    PROC(glDrawTexiOES)(5, 3, 0, 38, 8);
}

ES1_WINDOW_TEST(drawn_textures)
{
    create_texture(2, 2, RED);
    glTexSubImage2D(GL_TEXTURE_2D, 0, 0, 0, 1, 1, GL_RGBA, GL_UNSIGNED_BYTE, solid_texels(GREEN));
    glTexParameteriv(GL_TEXTURE_2D, GL_TEXTURE_CROP_RECT_OES, (GLint[]){0, 0, 2, 2});
    glEnable(GL_TEXTURE_2D);
    assert_same_as_pbuffer(draw_cropped, 0);
}

static void invert_pattern(void)
{
    draw_pattern(WIDTH, HEIGHT);
    draw_quad();
}

ES1_WINDOW_TEST(logic_operations)
{
    glEnable(GL_COLOR_LOGIC_OP);
    glLogicOp(GL_XOR);
    assert_same_as_pbuffer(invert_pattern, 0);
}
