/* What a draw reads at the end of a buffer, and beyond it. */
#include "support/buffers.h"
#include "support/posing.h"

static const char *const shapes[] = {"1", "discrete"};
static const uint8_t green[] = {0, 255, 0, 255};
static uint8_t bytes[1 << 20];

/* Draws one vertex at the first pixel, in the colour that attribute 1 gives it. */
static uint32_t color_of_vertex(GLint vertex)
{
    glDisableVertexAttribArray(0);
    glVertexAttrib2f(0, CENTRE(0), CENTRE(0));
    glEnableVertexAttribArray(1);
    clear_color(BLUE);
    glDrawArrays(GL_POINTS, vertex, 1);
    return read_pixel(0, 0);
}

POSING_TEST(the_last_interleaved_vertex_is_read)
{
    /* Each buffer ends with its last colour. */
    static const struct {
        GLsizei stride, offset, count;
    } layouts[] = {{32, 28, 24}, {32, 12, 24}, {12, 8, 8192}, {2048, 2044, 2}, {2048, 0, 1}, {1000, 252, 1}};
    for (size_t shape = 0; shape < COUNT_OF(shapes); shape++) {
        pose_es3(shapes[shape], NULL, NULL);
        use_vertex_colors();
        for (size_t i = 0; i < COUNT_OF(layouts); i++) {
            size_t last = layouts[i].offset + (size_t)layouts[i].stride * (layouts[i].count - 1);
            memset(bytes, 0, last);
            memcpy(bytes + last, green, sizeof(green));
            create_buffer(GL_ARRAY_BUFFER, last + sizeof(green), bytes);
            glVertexAttribPointer(1, 4, GL_UNSIGNED_BYTE, GL_TRUE, layouts[i].stride,
                                  OFFSET(layouts[i].offset));
            assert_int_equal(color_of_vertex(layouts[i].count - 1), GREEN);
        }
    }
}

/* The copies exactly fill a buffer of their own, with the lock held and without it. */
POSING_TEST(the_last_copied_vertex_is_read)
{
    static struct {
        GLfloat position[2];
        uint8_t color[4];
    } vertices[32768];
    pose_es3(shapes[0], NULL, NULL);
    use_program(GLSL300(layout(location = 0) in vec4 position; layout(location = 1) in vec4 color;
                        out vec4 shade; uniform int last; void main() {
                            gl_Position = gl_VertexID == last ? position : vec4(2, 2, 0, 1);
                            gl_PointSize = 1.0;
                            shade = color;
                        }),
                GLSL300(in vec4 shade; out vec4 color; void main() { color = shade; }));
    glVertexAttribPointer(0, 2, GL_FLOAT, GL_FALSE, sizeof(*vertices), vertices->position);
    glVertexAttribPointer(1, 4, GL_UNSIGNED_BYTE, GL_TRUE, sizeof(*vertices), vertices->color);
    glEnableVertexAttribArray(0);
    glEnableVertexAttribArray(1);
    for (GLsizei count = 8192; count <= (GLsizei)COUNT_OF(vertices); count *= 4) {
        vertices[count - 1].position[0] = vertices[count - 1].position[1] = CENTRE(0);
        memcpy(vertices[count - 1].color, green, sizeof(green));
        glUniform1i(glGetUniformLocation(get_integer(GL_CURRENT_PROGRAM), "last"), count - 1);
        clear_color(BLUE);
        glDrawArrays(GL_POINTS, 0, count);
        assert_pixel(0, 0, GREEN);
    }
}

static EGLContext enter_robust_context(EGLContext share)
{
    EGLContext context =
        eglCreateContext(fixture.display, fixture.config, share,
                         ATTRIBS(EGL_CONTEXT_CLIENT_VERSION, 3, EGL_CONTEXT_OPENGL_ROBUST_ACCESS, EGL_TRUE));
    assert_egl_ok(context);
    make_current(fixture.surface, context);
    use_vertex_colors();
    return context;
}

static void leave_context(EGLContext context)
{
    make_current(fixture.surface, fixture.context);
    assert_egl_ok(eglDestroyContext(fixture.display, context));
}

/* Fills a buffer and frees it, so that the next of about that size gets its memory. */
static void leave_a_secret(size_t size)
{
    memset(bytes, 0x77, size);
    GLuint buffer = create_buffer(GL_ARRAY_BUFFER, size, bytes);
    glDeleteBuffers(1, &buffer);
    glFinish();
}

POSING_TEST(a_robust_context_reads_no_old_bytes_beyond_a_buffer)
{
    static const size_t sizes[] = {320, 640 << 10};
    for (size_t i = 0; i < COUNT_OF(shapes) * COUNT_OF(sizes) * 2; i++) {
        size_t size = sizes[i / 2 % COUNT_OF(sizes)], smaller = size - 59;
        bool made_by_another = i % 2;
        if (i % (COUNT_OF(sizes) * 2) == 0)
            pose_es3(shapes[i / 2 / COUNT_OF(sizes)], NULL, NULL);
        leave_a_secret(size);
        memset(bytes, 0xff, smaller);
        GLuint buffer = made_by_another ? create_buffer(GL_ARRAY_BUFFER, smaller, bytes) : 0;
        EGLContext robust = enter_robust_context(made_by_another ? fixture.context : EGL_NO_CONTEXT);
        glBindBuffer(GL_ARRAY_BUFFER, buffer ? buffer : create_buffer(GL_ARRAY_BUFFER, smaller, bytes));
        glVertexAttribPointer(1, 4, GL_UNSIGNED_BYTE, GL_TRUE, 0, NULL);
        assert_int_equal(color_of_vertex((GLint)smaller / 4 - 1), WHITE);
        assert_int_equal(color_of_vertex((GLint)smaller / 4), RGBA(255, 0, 0, 0)); /* one byte is inside */
        assert_int_equal(color_of_vertex((GLint)size / 4 - 1), TRANSPARENT);
        leave_context(robust);
    }
}

POSING_TEST(a_robust_context_reads_zeros_from_what_it_has_not_written)
{
    enum { SIZE = 4096 };
    static const uint8_t zeros[SIZE];
    for (size_t shape = 0; shape < COUNT_OF(shapes); shape++) {
        pose_es3(shapes[shape], NULL, NULL);
        leave_a_secret(SIZE);
        EGLContext robust = enter_robust_context(EGL_NO_CONTEXT);
        create_buffer(GL_ARRAY_BUFFER, SIZE, NULL);
        assert_buffer(GL_ARRAY_BUFFER, 0, SIZE, zeros);
        leave_context(robust);
    }
}

POSING_TEST(a_robust_context_reads_no_old_bytes_beyond_a_converted_array)
{
    pose_es3(shapes[0], NULL, NULL);
    EGLContext robust = enter_robust_context(EGL_NO_CONTEXT);
    const GLfixed red[] = {65536, 0, 0, 65536};
    create_buffer(GL_ARRAY_BUFFER, 0, NULL);
    glVertexAttribPointer(1, 4, GL_FIXED, GL_FALSE, 0, NULL);
    glEnableVertexAttribArray(1);
    glVertexAttrib2f(0, CENTRE(0), CENTRE(0));
    /* The one is converted in scratch memory, and the other is kept. The device's rubbish is a huge float. */
    static const GLenum usages[] = {GL_STREAM_DRAW, GL_STATIC_DRAW};
    for (size_t i = 0; i < COUNT_OF(usages); i++) {
        glBufferData(GL_ARRAY_BUFFER, sizeof(red), red, usages[i]);
        clear_color(BLUE);
        glDrawElements(GL_POINTS, 2, GL_UNSIGNED_SHORT, (GLushort[]){0, 12});
        assert_pixel(0, 0, TRANSPARENT);
    }
    leave_context(robust);
}
