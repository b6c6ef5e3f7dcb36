/* Clears, the viewport, and the tests and operations on fragments. */
#include "support/buffers.h"

#include <math.h>

enum { HALF = SURFACE_SIZE / 2 };

#define assert_halves(left, right) \
    (assert_rect(0, 0, HALF, SURFACE_SIZE, left), assert_rect(HALF, 0, HALF, SURFACE_SIZE, right))

/* Clears */

ES3_TEST(random_masked_and_scissored_clears_match_a_model)
{
    static uint8_t model[SURFACE_SIZE][SURFACE_SIZE][4], actual[SURFACE_SIZE][SURFACE_SIZE][4];
    for (int step = 0; step < 60; step++) {
        uint8_t color[4];
        random_bytes(color, sizeof(color));
        int mask = random_int(0, 1) ? 15 : step % 4 * 3, x = random_int(-20, 70), y = random_int(-20, 70);
        int width = random_int(0, 90), height = random_int(0, 90);
        bool scissor = random_int(0, 3);
        (scissor ? glEnable : glDisable)(GL_SCISSOR_TEST);
        glScissor(x, y, width, height);
        glColorMask(mask & 1, mask & 2, mask & 4, mask & 8);
        (random_int(0, 3) ? clear_color : draw_color)(RGBA(color[0], color[1], color[2], color[3]));
        for (int i = 0; i < (int)sizeof(model); i++) {
            int column = i / 4 % SURFACE_SIZE, row = i / 4 / SURFACE_SIZE;
            if (mask >> i % 4 & 1 &&
                (!scissor || (column >= x && column < x + width && row >= y && row < y + height)))
                model[row][column][i % 4] = color[i % 4];
        }
        if (step % 5 == 4) {
            glReadPixels(0, 0, SURFACE_SIZE, SURFACE_SIZE, GL_RGBA, GL_UNSIGNED_BYTE, actual);
            assert_true(memcmp(actual, model, sizeof(model)) == 0);
        }
    }
}

ES3_TEST(a_clear_ignores_the_state_of_draws_but_for_discard)
{
    glViewport(0, 0, 1, 1);
    glEnable(GL_BLEND);
    glBlendFunc(GL_ZERO, GL_ZERO);
    glEnable(GL_DEPTH_TEST);
    glDepthFunc(GL_NEVER);
    glEnable(GL_CULL_FACE);
    glCullFace(GL_FRONT_AND_BACK);
    glColorMask(GL_TRUE, GL_FALSE, GL_FALSE, GL_TRUE);
    glClearColor(7, 7, 7, 7);
    glClear(GL_COLOR_BUFFER_BIT);
    glEnable(GL_RASTERIZER_DISCARD);
    clear_color(TRANSPARENT);
    assert_surface(RED);
    assert_gl_fails(glClear(GL_COLOR_BUFFER_BIT | 1), GL_INVALID_VALUE);
}

ES3_TEST(a_draw_after_a_masked_clear_has_its_own_state_back)
{
    use_vertex_colors();
    use_quad_buffer();
    glViewport(0, 0, HALF, SURFACE_SIZE);
    glColorMask(GL_TRUE, GL_TRUE, GL_FALSE, GL_TRUE);
    glVertexAttrib3f(1, 1, 0, 1);
    glDrawArrays(GL_TRIANGLE_STRIP, 0, 4);
    clear_color(GREEN);
    glDrawArrays(GL_TRIANGLE_STRIP, 0, 4);
    assert_halves(RED, GREEN);
}

/* Paints green where the stencil buffer holds the value and red elsewhere. */
static void show_stencil(GLint value)
{
    clear_color(RED);
    glEnable(GL_STENCIL_TEST);
    glStencilFunc(GL_EQUAL, value, 0xff);
    glStencilOp(GL_KEEP, GL_KEEP, GL_KEEP);
    draw_color(GREEN);
}

/* Likewise for depth, within a hundredth. It leaves the depth buffer as it is. */
static void show_depth(float depth)
{
    clear_color(RED);
    glDepthRangef(0, 1);
    glDepthMask(GL_FALSE);
    glDepthFunc(GL_LESS);
    glEnable(GL_DEPTH_TEST);
    use_vertex_colors();
    glVertexAttrib3f(1, 0, 1, 0);
    draw_rect(-1, -1, 1, 1, 2 * (depth - 0.01f) - 1);
    glVertexAttrib3f(1, 1, 0, 0);
    draw_rect(-1, -1, 1, 1, 2 * (depth + 0.01f) - 1);
    glDisable(GL_DEPTH_TEST);
    glDepthMask(GL_TRUE);
}

ES3_TEST(depth_and_stencil_clears_obey_their_masks_and_the_scissor)
{
    glClearBufferfi(GL_DEPTH_STENCIL, 0, 0.25f, 0x155);
    glEnable(GL_SCISSOR_TEST);
    glScissor(HALF, 0, INT32_MAX, INT32_MAX);
    glClearBufferfv(GL_DEPTH, 0, &(GLfloat){0.75f});
    glStencilMaskSeparate(GL_FRONT, 0x0f);
    glDepthMask(GL_FALSE);
    glClearStencil(0xaa);
    glClear(GL_DEPTH_BUFFER_BIT | GL_STENCIL_BUFFER_BIT);
    glDisable(GL_SCISSOR_TEST);
    show_depth(0.25f);
    assert_halves(GREEN, RED);
    show_depth(0.75f);
    assert_halves(RED, GREEN);
    show_stencil(0x5a);
    assert_halves(RED, GREEN);
    glClearBufferiv(GL_STENCIL, 0, &(GLint){3});
    show_stencil(0x53);
    assert_surface(GREEN);
}

static void assert_integer_pixel(GLenum attachment, GLenum type, const GLint expected[4])
{
    GLint pixel[4] = {0};
    glReadBuffer(attachment);
    glReadPixels(5, 5, 1, 1, GL_RGBA_INTEGER, type, pixel);
    assert_memory_equal(pixel, expected, sizeof(pixel));
}

ES3_TEST(each_draw_buffer_is_cleared_in_its_own_type)
{
    create_targets(0, (GLenum[]){GL_RGBA8, GL_RGBA32I, GL_RGBA16UI, GL_RGB8}, 4);
    glClearBufferfv(GL_COLOR, 0, (GLfloat[]){1, 0, 0, 1});
    glClearBufferiv(GL_COLOR, 1, (GLint[]){-1, INT32_MAX, 3, 4});
    glClearBufferuiv(GL_COLOR, 2, (GLuint[]){5, 6, 7, 60000});
    glClearBufferfv(GL_COLOR, 3, (GLfloat[]){0, 0, 1, 0});
    glColorMask(GL_FALSE, GL_TRUE, GL_FALSE, GL_FALSE);
    glClearBufferfv(GL_COLOR, 0, (GLfloat[]){0, 1, 1, 0});
    glClearBufferiv(GL_COLOR, 1, (GLint[]){9, INT32_MIN + 1, 9, 9});
    glClearBufferuiv(GL_COLOR, 2, (GLuint[]){9, 50000, 9, 9});
    assert_surface(YELLOW);
    assert_integer_pixel(GL_COLOR_ATTACHMENT1, GL_INT, (GLint[]){-1, INT32_MIN + 1, 3, 4});
    assert_integer_pixel(GL_COLOR_ATTACHMENT2, GL_UNSIGNED_INT, (GLint[]){5, 50000, 7, 60000});
    glReadBuffer(GL_COLOR_ATTACHMENT3);
    assert_surface(BLUE);

    const GLfloat zeros[4] = {0};
    assert_gl_fails(glClearBufferfv(GL_STENCIL, 0, zeros), GL_INVALID_ENUM);
    assert_gl_fails(glClearBufferfv(GL_DEPTH, 1, zeros), GL_INVALID_VALUE);
    assert_gl_fails(glClearBufferfv(GL_COLOR, get_integer(GL_MAX_DRAW_BUFFERS), zeros), GL_INVALID_VALUE);
    assert_gl_fails(glClearBufferuiv(GL_DEPTH, 0, (GLuint[4]){0}), GL_INVALID_ENUM);
    assert_gl_fails(glClearBufferfi(GL_DEPTH, 0, 0, 0), GL_INVALID_ENUM);
}

/* The specification leaves this undefined. */
ES3_TEST(a_plain_clear_reaches_integer_buffers_too)
{
    create_targets(0, (GLenum[]){GL_RGBA8, GL_RGBA32I, GL_RGBA16UI}, 3);
    glClearBufferiv(GL_COLOR, 1, (GLint[]){-1, -1, -1, -1});
    glClearBufferuiv(GL_COLOR, 2, (GLuint[]){5, 6, 7, 8});
    clear_color(BLUE);
    assert_surface(BLUE);
    assert_integer_pixel(GL_COLOR_ATTACHMENT1, GL_INT, (GLint[]){0, 0, 1, 1});
    assert_integer_pixel(GL_COLOR_ATTACHMENT2, GL_UNSIGNED_INT, (GLint[]){0, 0, 1, 1});
}

/* The viewport and faces */

ES3_TEST(the_viewport_starts_at_the_lower_left_and_may_leave_the_surface)
{
    glViewport(-8, 8, 24, 16);
    draw_color(RED);
    glViewport(INT32_MAX, INT32_MIN, 64, 64);
    draw_color(BLUE);
    glViewport(0, 0, 0, 64);
    draw_color(BLUE);
    assert_rect(0, 8, 16, 16, RED);
    assert_rect(16, 0, 48, 64, TRANSPARENT);
    assert_rect(0, 0, 16, 8, TRANSPARENT);
    assert_rect(0, 24, 16, 40, TRANSPARENT);
}

/* The left half is anticlockwise and the right half clockwise. */
static void draw_both_windings(void)
{
    draw_rect(-1, -1, 0, 1, 0);
    draw_rect(1, -1, 0, 1, 0);
}

ES3_TEST(culling_follows_the_winding)
{
    use_fragment_shader(
        "void main() { gl_FragColor = gl_FrontFacing ? vec4(0, 1, 0, 1) : vec4(1, 0, 0, 1); }");
    static const struct {
        GLenum front, cull;
        uint32_t left, right;
    } cases[] = {
        {GL_CCW, GL_BACK, GREEN, BLACK}, {GL_CCW, GL_FRONT, BLACK, RED},
        {GL_CW, GL_BACK, BLACK, GREEN},  {GL_CW, GL_FRONT_AND_BACK, BLACK, BLACK},
        {GL_CW, GL_NONE, RED, GREEN},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        clear_color(BLACK);
        glFrontFace(cases[i].front);
        (cases[i].cull ? glEnable : glDisable)(GL_CULL_FACE);
        glCullFace(cases[i].cull ? cases[i].cull : GL_BACK);
        draw_both_windings();
        assert_halves(cases[i].left, cases[i].right);
    }
}

/* Depth */

ES3_TEST(each_depth_function_passes_its_own_orders)
{
    use_vertex_colors();
    glVertexAttrib3f(1, 0, 1, 0);
    glEnable(GL_DEPTH_TEST);
    glDepthFunc(GL_ALWAYS);
    draw_quad();
    clear_color(RED);
    glDepthMask(GL_FALSE);
    /* The low bits of a function's name say whether less, equal and greater pass. */
    for (int i = 0; i < 24; i++) {
        glDepthFunc(GL_NEVER + i / 3);
        glViewport(i, 0, 1, 1);
        draw_rect(-1, -1, 1, 1, (float)(i % 3 - 1) / 2);
    }
    for (int i = 0; i < 24; i++)
        assert_pixel(i, 0, i / 3 >> i % 3 & 1 ? GREEN : RED);
}

ES3_TEST(depth_runs_from_minus_one_through_the_range)
{
    static const float cases[][4] = {
        {0, 1, -0.5f, 0.25f}, {0.5f, 1, 0, 0.75f}, {1, 0, 0.5f, 0.25f}, {0.4f, 0.4f, 0.9f, 0.4f}};
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        use_fragment_shader(
            "void main() { gl_FragColor = vec4(gl_DepthRange.near, gl_DepthRange.far, gl_FragCoord.z, 1); }");
        glEnable(GL_DEPTH_TEST);
        glDepthFunc(GL_ALWAYS);
        glDepthRangef(cases[i][0], cases[i][1]);
        draw_rect(-1, -1, 1, 1, cases[i][2]);
        draw_rect(-1, -1, 1, 1, -1.1f);
        draw_rect(-1, -1, 1, 1, 1.1f);
        assert_surface_near(RGBA(255 * cases[i][0], 255 * cases[i][1], 255 * cases[i][3], 255), 1);
        show_depth(cases[i][3]);
        assert_surface(GREEN);
    }
}

ES3_TEST(depth_is_written_only_while_it_is_tested)
{
    glClearDepthf(0.75f);
    glClear(GL_DEPTH_BUFFER_BIT);
    draw_color(BLUE);
    show_depth(0.75f);
    assert_surface(GREEN);
}

ES3_TEST(tests_pass_where_there_is_no_buffer_for_them)
{
    glEnable(GL_DEPTH_TEST);
    glEnable(GL_STENCIL_TEST);
    glDepthFunc(GL_NEVER);
    glStencilFunc(GL_NEVER, 0, 0);
    draw_color(RED);
    assert_surface(TRANSPARENT);
    create_targets(0, (GLenum[]){GL_RGBA8}, 1);
    draw_color(GREEN);
    assert_surface(GREEN);
}

ES3_TEST(polygon_offset_decides_between_equal_depths)
{
    glEnable(GL_DEPTH_TEST);
    draw_color(RED);
    glPolygonOffset(0, -16);
    draw_color(BLUE);
    assert_surface(RED);
    glEnable(GL_POLYGON_OFFSET_FILL);
    draw_color(GREEN);
    glPolygonOffset(0, 16);
    draw_color(BLUE);
    assert_surface(GREEN);
}

/* Stencil */

ES3_TEST(each_stencil_operation_gives_its_value)
{
    static const GLint cases[][3] = {
        {GL_KEEP, 5, 5},        {GL_ZERO, 5, 0},        {GL_REPLACE, 5, 255}, {GL_INCR, 5, 6},
        {GL_INCR, 255, 255},    {GL_DECR, 5, 4},        {GL_DECR, 0, 0},      {GL_INVERT, 5, 250},
        {GL_INCR_WRAP, 255, 0}, {GL_DECR_WRAP, 0, 255},
    };
    glEnable(GL_STENCIL_TEST);
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        glClearBufferiv(GL_STENCIL, 0, &cases[i][1]);
        glStencilFunc(GL_ALWAYS, 256, 0);
        glStencilOp(GL_KEEP, GL_KEEP, cases[i][0]);
        draw_color(BLUE);
        show_stencil(cases[i][2]);
        assert_surface(GREEN);
    }
}

ES3_TEST(each_face_has_its_own_stencil_state)
{
    use_vertex_colors();
    glEnable(GL_STENCIL_TEST);
    glEnable(GL_DEPTH_TEST);
    glDepthFunc(GL_NEVER);
    glStencilFuncSeparate(GL_FRONT, GL_EQUAL, 0x31, 0x01);
    glStencilOpSeparate(GL_FRONT, GL_REPLACE, GL_ZERO, GL_ZERO);
    glStencilFuncSeparate(GL_BACK, GL_EQUAL, 0x31, 0x02);
    glStencilOpSeparate(GL_BACK, GL_ZERO, GL_INVERT, GL_ZERO);
    glStencilMaskSeparate(GL_BACK, 0x0c);
    draw_both_windings();
    glDisable(GL_DEPTH_TEST);
    show_stencil(0x31);
    assert_halves(GREEN, RED);
    show_stencil(0x0c);
    assert_halves(RED, GREEN);
}

/* Blending */

static const float source[] = {0.2f, 0.4f, 0.8f, 0.6f}, destination[] = {0.6f, 0.8f, 0.2f, 0.8f};
static const float constant[] = {0.1f, 0.9f, 0.3f, 0.7f};

/* Each factor with the one that is one minus it. */
static const struct {
    GLenum name, inverse;
    const float *color;
    bool alpha;
} factors[] = {
    {GL_ONE, GL_ZERO, (const float[]){1, 1, 1, 1}, false},
    {GL_SRC_COLOR, GL_ONE_MINUS_SRC_COLOR, source, false},
    {GL_DST_COLOR, GL_ONE_MINUS_DST_COLOR, destination, false},
    {GL_CONSTANT_COLOR, GL_ONE_MINUS_CONSTANT_COLOR, constant, false},
    {GL_SRC_ALPHA, GL_ONE_MINUS_SRC_ALPHA, source, true},
    {GL_DST_ALPHA, GL_ONE_MINUS_DST_ALPHA, destination, true},
    {GL_CONSTANT_ALPHA, GL_ONE_MINUS_CONSTANT_ALPHA, constant, true},
    {GL_SRC_ALPHA_SATURATE, GL_SRC_ALPHA_SATURATE, (const float[]){0.2f, 0.2f, 0.2f, 1}, false},
};

static GLenum factor_name(size_t index)
{
    return index % 2 ? factors[index / 2].inverse : factors[index / 2].name;
}

static float factor_value(size_t index, int channel)
{
    float value = factors[index / 2].color[factors[index / 2].alpha ? 3 : channel];
    return index % 2 ? 1 - value : value;
}

static long blend(GLenum equation, size_t source_factor, size_t destination_factor, int channel)
{
    float from = source[channel] * factor_value(source_factor, channel);
    float to = destination[channel] * factor_value(destination_factor, channel);
    float result = equation == GL_FUNC_ADD ? from + to : equation == GL_FUNC_SUBTRACT ? from - to : to - from;
    if (equation == GL_MIN || equation == GL_MAX)
        result = (equation == GL_MIN ? fminf : fmaxf)(source[channel], destination[channel]);
    return lroundf(255 * CLAMP(result, 0, 1));
}

ES3_TEST(every_factor_and_equation_blends_by_its_formula)
{
    static const GLenum equations[] = {
        GL_FUNC_ADD, GL_FUNC_SUBTRACT, GL_FUNC_ADD, GL_FUNC_REVERSE_SUBTRACT, GL_MIN, GL_MAX};
    const size_t count = 2 * COUNT_OF(factors) - 1;
    use_vertex_colors();
    glVertexAttrib4fv(1, source);
    glBlendColor(constant[0], constant[1], constant[2], constant[3]);
    glEnable(GL_BLEND);
    for (size_t i = 0; i < count; i++) {
        size_t to = (i + 3) % (count - 1), from_alpha = (i + 7) % count, to_alpha = (i + 10) % (count - 1);
        GLenum color = equations[i % 4], alpha = equations[i % 6];
        glClearBufferfv(GL_COLOR, 0, destination);
        glBlendFuncSeparate(factor_name(i), factor_name(to), factor_name(from_alpha), factor_name(to_alpha));
        glBlendEquationSeparate(color, alpha);
        draw_quad();
        assert_surface_near(RGBA(blend(color, i, to, 0), blend(color, i, to, 1), blend(color, i, to, 2),
                                 blend(alpha, from_alpha, to_alpha, 3)),
                            2);
    }
}

ES3_TEST(a_target_without_alpha_blends_as_opaque_and_an_integer_one_not_at_all)
{
    create_targets(0, (GLenum[]){GL_RGB8, GL_RGBA8, GL_RGBA8UI}, 3);
    use_fragment_shader(
        GLSL300(layout(location = 0) out vec4 colors[2]; layout(location = 2) out uvec4 number; void main() {
            colors[0] = colors[1] = vec4(0, 1, 0, 0);
            number = uvec4(1, 2, 3, 4);
        }));
    draw_quad();
    glEnable(GL_BLEND);
    glBlendFunc(GL_DST_ALPHA, GL_ZERO);
    draw_quad();
    assert_surface(GREEN);
    glReadBuffer(GL_COLOR_ATTACHMENT1);
    assert_surface(TRANSPARENT);
    assert_integer_pixel(GL_COLOR_ATTACHMENT2, GL_UNSIGNED_INT, (GLint[]){1, 2, 3, 4});
}

/* Multisampling */

static uint32_t resolved_pixel(GLuint framebuffer)
{
    glBindFramebuffer(GL_DRAW_FRAMEBUFFER, 0);
    glBlitFramebuffer(0, 0, SURFACE_SIZE, SURFACE_SIZE, 0, 0, SURFACE_SIZE, SURFACE_SIZE, GL_COLOR_BUFFER_BIT,
                      GL_NEAREST);
    glBindFramebuffer(GL_FRAMEBUFFER, 0);
    uint32_t pixel = read_pixel(9, 9);
    glBindFramebuffer(GL_FRAMEBUFFER, framebuffer);
    return pixel;
}

ES3_TEST(sample_coverage_and_its_inverse_share_out_the_samples)
{
    glEnable(GL_SAMPLE_COVERAGE);
    glSampleCoverage(0, GL_FALSE);
    draw_color(BLUE);
    assert_surface(BLUE);

    GLuint framebuffer = create_targets(4, (GLenum[]){GL_RGBA8}, 1);
    clear_color(BLUE);
    glSampleCoverage(0.25f, GL_FALSE);
    draw_color(RED);
    glSampleCoverage(0.25f, GL_TRUE);
    draw_color(GREEN);
    uint32_t pixel = resolved_pixel(framebuffer);
    assert_in_range(pixel >> 24, 62, 66);
    assert_in_range(pixel >> 16 & 0xff, 189, 193);
    assert_int_equal(pixel & 0xffff, 0x00ff);
}

ES3_TEST(alpha_becomes_coverage_only_with_samples)
{
    glEnable(GL_SAMPLE_ALPHA_TO_COVERAGE);
    draw_color(0xff000000);
    assert_surface(0xff000000);

    GLuint framebuffer = create_targets(4, (GLenum[]){GL_RGBA8}, 1);
    clear_color(BLACK);
    draw_color(0xff000000);
    assert_int_equal(resolved_pixel(framebuffer), BLACK);
    draw_color(0xff000080);
    assert_in_range(resolved_pixel(framebuffer) >> 24, 60, 195);
}

ES3_TEST(a_multisampled_framebuffer_with_no_draw_buffer_takes_lines_with_coverage)
{
    create_targets(4, (GLenum[]){GL_RGBA8}, 1);
    clear_color(RED);
    glDrawBuffers(0, NULL);
    glEnable(GL_SAMPLE_ALPHA_TO_COVERAGE);
    use_vertex_colors();
    use_quad_buffer();
    glDrawArrays(GL_LINE_STRIP, 0, 4);
    glBindFramebuffer(GL_DRAW_FRAMEBUFFER, 0);
    glBlitFramebuffer(0, 0, SURFACE_SIZE, SURFACE_SIZE, 0, 0, SURFACE_SIZE, SURFACE_SIZE, GL_COLOR_BUFFER_BIT,
                      GL_NEAREST);
    glBindFramebuffer(GL_READ_FRAMEBUFFER, 0);
    assert_surface(RED);
}

ES31_TEST(alpha_to_coverage_skips_an_integer_buffer)
{
    if (get_integer(GL_MAX_INTEGER_SAMPLES) < 4)
        skip();
    GLuint query = 0, passed = GL_FALSE;
    create_targets(4, &(GLenum){GL_RGBA8UI}, 1);
    glEnable(GL_SAMPLE_ALPHA_TO_COVERAGE);
    glGenQueries(1, &query);
    glBeginQuery(GL_ANY_SAMPLES_PASSED, query);
    draw_color(TRANSPARENT);
    glEndQuery(GL_ANY_SAMPLES_PASSED);
    glGetQueryObjectuiv(query, GL_QUERY_RESULT, &passed);
    assert_true(passed);
}
