#include "support/harness.h"

static int count_in_column(int x)
{
    uint32_t column[SURFACE_SIZE];
    int count = 0;
    glReadPixels(x, 0, 1, SURFACE_SIZE, GL_RGBA, GL_UNSIGNED_BYTE, column);
    for (int y = 0; y < SURFACE_SIZE; y++)
        count += column[y] != 0;
    return count;
}

static void use_ends(const GLfloat *ends)
{
    use_program(GLSL100(attribute vec4 position; void main() { gl_Position = position; }),
                GLSL100(void main() { gl_FragColor = vec4(1); }));
    glVertexAttribPointer(0, 4, GL_FLOAT, GL_FALSE, 0, ends);
    glEnableVertexAttribArray(0);
}

ES2_TEST(a_thin_line_has_one_pixel_in_each_column)
{
    static const GLfloat lines[][8] = {
        {-1, -0.91f, 0, 1, 1, 0.87f, 0, 1},
        {-1, 0.33f, 0, 1, 3, -1.7f, 0, 3},
        {-1, 0, 0, 1, 1, 0, 0, 1},
    };
    static const GLint viewports[][4] = {{0, 0, SURFACE_SIZE, SURFACE_SIZE}, {1, 7, 63, 41}};
    for (size_t line = 0; line < COUNT_OF(lines); line++) {
        use_ends(lines[line]);
        for (size_t i = 0; i < COUNT_OF(viewports); i++) {
            clear_color(TRANSPARENT);
            glViewport(viewports[i][0], viewports[i][1], viewports[i][2], viewports[i][3]);
            glDrawArrays(GL_LINES, 0, 2);
            for (int x = 3; x < SURFACE_SIZE - 3; x++)
                assert_int_equal(count_in_column(x), 1);
        }
    }
}

/* The near and far planes cut this line just outside the viewport. Without them Mesa 25 and later would give
 * all of it to a rasterizer that overflows, under their own GL as under lavapipe. */
ES2_TEST(a_line_from_far_outside_has_no_gap)
{
    use_ends((const GLfloat[]){-41000, -30000, -20500, 1, 41000, 30000, 20500, 1});
    glDrawArrays(GL_LINES, 0, 2);
    for (int x = 3; x < SURFACE_SIZE - 3; x++)
        assert_in_range(count_in_column(x), 1, 2);
}

ES2_TEST(an_empty_draw_leaves_the_next_ones_alone)
{
    use_ends((const GLfloat[]){-1, 0.1f, 0, 1, 1, 0.1f, 0, 1});
    glDrawArrays(GL_LINE_LOOP, 0, 1);
    glDrawArrays(GL_LINE_LOOP, 0, 2);
    assert_int_equal(count_in_column(SURFACE_SIZE / 2), 1);
}
