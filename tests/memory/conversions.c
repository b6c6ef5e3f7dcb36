/* Vertices and indices that the CPU converts are kept until their buffer changes. The work is counted from
 * the messages of KHR_debug. */
#include "support/buffers.h"
#include "support/posing.h"

#include <stdio.h>

enum { VERTICES = 60000, ONE = 65536, MB = 1 << 20 };

static GLfixed colors[VERTICES][4];
static unsigned long long converted;

static void GL_APIENTRY count_bytes(GLenum source, GLenum type, GLuint id, GLenum severity, GLsizei length,
                                    const GLchar *text, const void *user)
{
    (void)source, (void)type, (void)id, (void)severity, (void)length, (void)user;
    static const char start[] = "the CPU worked through ";
    if (strncmp(text, start, strlen(start)) == 0)
        converted += strtoull(text + strlen(start), NULL, 10);
}

/* Every vertex is a point at the first pixel, unless attribute 0 is given an array. */
static void start(void)
{
    use_vertex_colors();
    glVertexAttrib2f(0, CENTRE(0), CENTRE(0));
    glEnable(GL_DEBUG_OUTPUT);
    PROC(glDebugMessageCallbackKHR)(count_bytes, NULL);
    PROC(glDebugMessageControlKHR)(GL_DONT_CARE, GL_DEBUG_TYPE_PERFORMANCE, GL_DONT_CARE, 0, NULL, GL_TRUE);
    converted = 0;
    for (int i = 0; i < VERTICES; i++)
        memcpy(colors[i], (GLfixed[]){i % 2 * ONE, ONE, 0, ONE}, sizeof(*colors)); /* green, yellow, ... */
}

static GLuint use_colors(size_t size, const void *data, GLenum usage)
{
    GLuint buffer = create_buffer(GL_ARRAY_BUFFER, 0, NULL);
    glBufferData(GL_ARRAY_BUFFER, (GLsizeiptr)size, data, usage);
    glVertexAttribPointer(1, 4, GL_FIXED, GL_FALSE, 0, NULL);
    glEnableVertexAttribArray(1);
    return buffer;
}

ES3_TEST(static_vertices_are_converted_once)
{
    start();
    use_colors(sizeof(colors), colors, GL_STATIC_DRAW);
    glEnable(GL_RASTERIZER_DISCARD);
    glDrawArrays(GL_POINTS, 0, VERTICES);
    assert_in_range(converted, sizeof(colors), sizeof(colors) + sizeof(*colors));
    converted = 0;
    reset_vulkan_counts();
    for (int i = 0; i < 8; i++)
        glDrawArrays(GL_POINTS, 0, VERTICES);
    assert_int_equal(test_layer.counts.buffers, 0);
    glDisable(GL_RASTERIZER_DISCARD);

    /* Arrays that start further on are the same conversion. */
    for (int first = VERTICES - 4; first < VERTICES; first++) {
        glVertexAttribPointer(1, 4, GL_FIXED, GL_FALSE, 0, OFFSET(first * sizeof(*colors)));
        glDrawArrays(GL_POINTS, 0, 1);
        assert_pixel(0, 0, first % 2 ? YELLOW : GREEN);
    }
    assert_int_equal(converted, 0);
}

ES3_TEST(dynamic_vertices_are_kept_once_that_pays)
{
    start();
    use_colors(1000 * sizeof(*colors), colors, GL_DYNAMIC_DRAW);
    for (int i = 0; i < 1000; i++)
        glDrawArrays(GL_POINTS, i % 100 * 10, 10);
    assert_in_range(converted, 1000 * sizeof(*colors), 2000 * sizeof(*colors));
    assert_pixel(0, 0, YELLOW);
}

ES3_TEST(a_large_buffer_that_changes_between_small_draws_is_not_converted_whole)
{
    start();
    static const GLenum usages[] = {GL_DYNAMIC_DRAW, GL_STATIC_DRAW};
    for (size_t i = 0; i < COUNT_OF(usages); i++) {
        use_colors(sizeof(colors), colors, usages[i]);
        glDrawArrays(GL_POINTS, 0, 1);
        converted = 0;
        for (int draw = 0; draw < 20; draw++) {
            glBufferSubData(GL_ARRAY_BUFFER, 0, sizeof(*colors), colors[draw]);
            glDrawArrays(GL_POINTS, 0, 1);
        }
        assert_int_equal(converted, 20 * sizeof(*colors));
        assert_pixel(0, 0, YELLOW);
    }
}

ES3_TEST(one_buffer_is_kept_in_each_way_that_it_is_read)
{
    start();
    create_buffer(GL_ARRAY_BUFFER, 17,
                  "."
                  "\xff\xff\0\0\0\0\xff\xff"
                  "\xff\x7f\xff\x7f\0\0\xff\x7f");
    glEnableVertexAttribArray(1);
    static const struct {
        GLint components;
        GLenum type;
        GLsizei stride, offset, vertex;
        uint32_t color;
    } ways[] = {{4, GL_UNSIGNED_SHORT, 0, 1, 0, RED},
                {4, GL_SHORT, 0, 1, 1, YELLOW},
                {1, GL_SHORT, 8, 1, 1, RED},
                {2, GL_UNSIGNED_SHORT, 8, 5, 0, GREEN},
                {2, GL_UNSIGNED_SHORT, 2, 1, 1, BLACK}};
    for (size_t i = 0; i < 2 * COUNT_OF(ways); i++) {
        size_t way = i % COUNT_OF(ways);
        converted = 0;
        glVertexAttribPointer(1, ways[way].components, ways[way].type, GL_TRUE, ways[way].stride,
                              OFFSET(ways[way].offset));
        glDrawArrays(GL_POINTS, ways[way].vertex, 1);
        assert_pixel(0, 0, ways[way].color);
        assert_int_equal(converted > 0, i == way);
    }
}

ES3_TEST(kept_vertices_go_with_client_arrays_and_instances)
{
    static const GLfloat positions[][2] = {{2, 2}, {2, 2}, {2, 2}, {CENTRE(1), CENTRE(0)}};
    start();
    glVertexAttribPointer(0, 2, GL_FLOAT, GL_FALSE, 0, positions);
    glEnableVertexAttribArray(0);
    /* The stride of the conversion is not the buffer's. */
    use_colors(16 * sizeof(*colors), colors, GL_STATIC_DRAW);
    glVertexAttribPointer(1, 2, GL_FIXED, GL_FALSE, 3 * sizeof(*colors), NULL);
    glDrawArrays(GL_POINTS, 3, 1);
    assert_pixel(1, 0, YELLOW);
    converted = 0;
    glVertexAttribDivisor(1, 1);
    glDrawArraysInstanced(GL_POINTS, 3, 1, 3);
    assert_pixel(1, 0, GREEN);
    assert_int_equal(converted, 0);
}

/* ---- Each of these makes the array buffer's first colour yellow. ---- */

static void by_data(void)
{
    glBufferData(GL_ARRAY_BUFFER, 4096 * sizeof(*colors), colors[1], GL_STATIC_DRAW);
}

static void by_sub_data(void)
{
    glBufferSubData(GL_ARRAY_BUFFER, 0, sizeof(*colors), colors[1]);
}

static void by_map_with(GLbitfield access)
{
    void *mapped = glMapBufferRange(GL_ARRAY_BUFFER, 0, sizeof(*colors), GL_MAP_WRITE_BIT | access);
    assert_non_null(mapped);
    memcpy(mapped, colors[1], sizeof(*colors));
    if (access & GL_MAP_FLUSH_EXPLICIT_BIT)
        glFlushMappedBufferRange(GL_ARRAY_BUFFER, 0, sizeof(*colors));
    glUnmapBuffer(GL_ARRAY_BUFFER);
}

static void by_map(void)
{
    by_map_with(0);
}

static void by_invalidating_map(void)
{
    by_map_with(GL_MAP_INVALIDATE_BUFFER_BIT);
}

static void by_unsynchronized_map(void)
{
    by_map_with(GL_MAP_UNSYNCHRONIZED_BIT | GL_MAP_FLUSH_EXPLICIT_BIT);
}

static void by_small_copy(void)
{
    glCopyBufferSubData(GL_ARRAY_BUFFER, GL_ARRAY_BUFFER, sizeof(*colors), 0, sizeof(*colors));
}

static void by_large_copy(void)
{
    create_buffer(GL_COPY_READ_BUFFER, 4096 * sizeof(*colors), colors[1]);
    glCopyBufferSubData(GL_COPY_READ_BUFFER, GL_ARRAY_BUFFER, 0, 0, 4096 * sizeof(*colors));
}

static void by_reading_pixels(void)
{
    clear_color(RGBA(0, 0, 1, 0)); /* the bytes of ONE */
    glBindBuffer(GL_PIXEL_PACK_BUFFER, get_integer(GL_ARRAY_BUFFER_BINDING));
    glReadPixels(0, 0, 1, 1, GL_RGBA, GL_UNSIGNED_BYTE, NULL);
    glBindBuffer(GL_PIXEL_PACK_BUFFER, 0);
}

static void by_feedback(void)
{
    GLuint drawing = get_integer(GL_CURRENT_PROGRAM);
    GLuint program =
        build_program(GLSL300(flat out int one; void main() { one = 65536; }), GLSL300(void main(){}));
    glTransformFeedbackVaryings(program, 1, (const char *[]){"one"}, GL_INTERLEAVED_ATTRIBS);
    glLinkProgram(program);
    glUseProgram(program);
    glBindBufferBase(GL_TRANSFORM_FEEDBACK_BUFFER, 0, get_integer(GL_ARRAY_BUFFER_BINDING));
    glEnable(GL_RASTERIZER_DISCARD);
    glBeginTransformFeedback(GL_POINTS);
    glDrawArrays(GL_POINTS, 0, 1);
    glEndTransformFeedback();
    glDisable(GL_RASTERIZER_DISCARD);
    glBindBufferBase(GL_TRANSFORM_FEEDBACK_BUFFER, 0, 0);
    glUseProgram(drawing);
}

static void by_another_context(void)
{
    GLuint buffer = get_integer(GL_ARRAY_BUFFER_BINDING);
    make_current(EGL_NO_SURFACE, create_context(3, fixture.context));
    glBindBuffer(GL_ARRAY_BUFFER, buffer);
    by_sub_data();
    make_current(fixture.surface, fixture.context);
}

ES3_TEST(every_way_of_writing_a_buffer_reaches_the_next_draw)
{
    static void (*const writers[])(void) = {by_data,
                                            by_sub_data,
                                            by_map,
                                            by_invalidating_map,
                                            by_unsynchronized_map,
                                            by_small_copy,
                                            by_large_copy,
                                            by_reading_pixels,
                                            by_feedback,
                                            by_another_context};
    start();
    for (size_t i = 0; i < COUNT_OF(writers); i++) {
        use_colors(4096 * sizeof(*colors), colors, GL_STATIC_DRAW);
        glDrawArrays(GL_POINTS, 0, 1);
        assert_pixel(0, 0, GREEN);
        converted = 0;
        glDrawArrays(GL_POINTS, 0, 1);
        assert_int_equal(converted, 0);
        writers[i]();
        glDrawArrays(GL_POINTS, 0, 1);
        if (read_pixel(0, 0) != YELLOW)
            FAIL("writer %zu left 0x%08x", i, read_pixel(0, 0));
    }
}

/* ---- Indices. The strict device takes no bytes. ---- */

POSING_TEST(byte_indices_are_widened_once_for_each_state_of_restart)
{
    pose_es3("1", NULL, NULL);
    start();
    static const uint8_t shades[256][4] = {{255, 0, 0, 255}, [254] = {0, 0, 255, 255}, {0, 255, 0, 255}};
    create_buffer(GL_ARRAY_BUFFER, sizeof(shades), shades);
    glVertexAttribPointer(1, 4, GL_UNSIGNED_BYTE, GL_TRUE, 0, NULL);
    glEnableVertexAttribArray(1);
    static const GLfloat line[256][2] = {{-2, CENTRE(0)}, [254] = {2, CENTRE(0)}, {-2, CENTRE(0)}};
    create_buffer(GL_ARRAY_BUFFER, sizeof(line), line);
    glVertexAttribPointer(0, 2, GL_FLOAT, GL_FALSE, 0, NULL);
    glEnableVertexAttribArray(0);
    create_buffer(GL_ELEMENT_ARRAY_BUFFER, 4, (uint8_t[]){7, 0, 254, 255});
    for (int i = 0; i < 6; i++) {
        (i % 2 ? glEnable : glDisable)(GL_PRIMITIVE_RESTART_FIXED_INDEX);
        glDrawArrays(GL_LINE_STRIP, 0, 1); /* so that the next finds nothing changed */
        glDrawElements(GL_LINE_STRIP, 3, GL_UNSIGNED_BYTE, OFFSET(1));
        glDrawElements(GL_LINE_STRIP, 3, GL_UNSIGNED_BYTE, OFFSET(1));
        assert_pixel_near(SURFACE_SIZE / 2, 0, i % 2 ? RGBA(127, 0, 128, 255) : RGBA(0, 127, 128, 255), 3);
    }
    assert_int_equal(converted, 2 * 4 * sizeof(GLushort));
    glBufferSubData(GL_ELEMENT_ARRAY_BUFFER, 2, 1, "");
    clear_color(BLACK);
    glDrawElements(GL_LINE_STRIP, 3, GL_UNSIGNED_BYTE, OFFSET(1));
    assert_surface(BLACK);
}

ES3_TEST(ranges_and_lists_of_indices_are_worked_out_once)
{
    enum { COUNT = 1000 };
    static GLushort indices[COUNT];
    static const GLfloat ends[][2] = {
        {2, 2}, {-2, CENTRE(0)}, {2, CENTRE(0)}, {2, CENTRE(1)}, {-2, CENTRE(1)}};
    for (int i = 0; i < COUNT; i++)
        indices[i] = i ? 2 : 1;
    start();
    glVertexAttribPointer(0, 2, GL_FLOAT, GL_FALSE, 0, ends);
    glEnableVertexAttribArray(0);
    create_buffer(GL_ELEMENT_ARRAY_BUFFER, sizeof(indices), indices);
    for (int i = 0; i < 3; i++) {
        converted = 0;
        clear_color(RED);
        glDrawElements(GL_LINE_LOOP, COUNT, GL_UNSIGNED_SHORT, NULL);
        assert_int_equal(converted > 0, i == 0);
        assert_rect(0, 0, SURFACE_SIZE, 1, BLACK);
        assert_rect(0, 1, SURFACE_SIZE, 1, RED);
    }
    clear_color(RED);
    PROC(glDrawElementsBaseVertexEXT)(GL_LINE_LOOP, COUNT, GL_UNSIGNED_SHORT, NULL, 2);
    assert_int_equal(converted, 0);
    assert_rect(0, 0, SURFACE_SIZE, 1, RED);
    assert_rect(0, 1, SURFACE_SIZE, 1, BLACK);

    glBufferSubData(GL_ELEMENT_ARRAY_BUFFER, sizeof(indices) - 4, 4, (GLushort[]){3, 4});
    clear_color(RED);
    glDrawElements(GL_LINE_LOOP, COUNT, GL_UNSIGNED_SHORT, NULL);
    assert_rect(0, 0, SURFACE_SIZE, 2, BLACK);
}

/* Bytes with a stride of one become 8 MB for each of the arrays, and 192 MB in all. */
ES3_TEST(what_is_kept_is_bounded)
{
    static uint8_t zeros[MB / 2];
    GLuint buffers[24];
    start();
    glFinish();
    unsigned long long before = test_layer.live_bytes;
    for (size_t i = 0; i < 2 * COUNT_OF(buffers); i++) {
        if (i < COUNT_OF(buffers)) {
            memcpy(zeros, colors[i], sizeof(*colors));
            buffers[i] = create_buffer(GL_ARRAY_BUFFER, sizeof(zeros) - 16, zeros);
        }
        if (i == COUNT_OF(buffers))
            converted = 0;
        glBindBuffer(GL_ARRAY_BUFFER, buffers[i % COUNT_OF(buffers)]);
        glVertexAttribPointer(1, 4, GL_FIXED, GL_FALSE, 1, NULL);
        glEnableVertexAttribArray(1);
        glDrawArrays(GL_POINTS, 0, 1);
        assert_pixel(0, 0, i % 2 ? YELLOW : GREEN);
    }
    assert_in_range(test_layer.live_bytes - before, 32 * MB, 176 * MB);
    /* Those that were dropped do not push out the others in turn. */
    assert_in_range(converted, 1, COUNT_OF(buffers) * sizeof(*colors));
}
