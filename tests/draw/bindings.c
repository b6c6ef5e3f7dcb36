/* Vertex attribute bindings, and draws from a base instance. */
#include "support/buffers.h"

static const struct vertex {
    GLfloat x, y;
    GLubyte color[4];
    GLfixed fixed[4];
} vertices[] = {
    {CENTRE(0), CENTRE(0), {255, 0, 0, 255}, {0x10000, 0, 0, 0x10000}},
    {CENTRE(1), CENTRE(0), {0, 255, 0, 255}, {0, 0x10000, 0, 0x10000}},
    {CENTRE(2), CENTRE(0), {0, 0, 255, 255}, {0, 0, 0x10000, 0x10000}},
    {CENTRE(3), CENTRE(0), {255, 255, 0, 255}, {0x10000, 0x10000, 0, 0x10000}},
};

enum { STRIDE = sizeof(struct vertex) };

/* Binding 5 feeds both attributes. */
static GLuint use_vertices(void)
{
    GLuint array = 0, buffer = create_buffer(GL_COPY_READ_BUFFER, sizeof(vertices), vertices);
    use_vertex_colors();
    glGenVertexArrays(1, &array);
    glBindVertexArray(array);
    glVertexAttribFormat(0, 2, GL_FLOAT, GL_FALSE, 0);
    glVertexAttribFormat(1, 4, GL_UNSIGNED_BYTE, GL_TRUE, offsetof(struct vertex, color));
    for (GLuint i = 0; i < 2; i++) {
        glVertexAttribBinding(i, 5);
        glEnableVertexAttribArray(i);
    }
    glBindVertexBuffer(5, buffer, 0, STRIDE);
    return buffer;
}

#define assert_points(a, b, c, d)                                                                \
    (assert_pixel(0, 0, a), assert_pixel(1, 0, b), assert_pixel(2, 0, c), assert_pixel(3, 0, d), \
     clear_color(TRANSPARENT))

static GLint binding_state(GLenum name, GLuint index)
{
    GLint value = -1;
    glGetIntegeri_v(name, index, &value);
    return value;
}

static GLint attribute_state(GLuint index, GLenum name)
{
    GLint value = -1;
    glGetVertexAttribiv(index, name, &value);
    return value;
}

ES31_TEST(attributes_follow_their_binding)
{
    GLuint buffer = use_vertices();
    glDrawArrays(GL_POINTS, 0, 4);
    assert_points(RED, GREEN, BLUE, YELLOW);
    glBindVertexBuffer(5, buffer, STRIDE, 2 * STRIDE);
    glDrawArrays(GL_POINTS, 0, 2);
    assert_points(TRANSPARENT, GREEN, TRANSPARENT, YELLOW);
    glVertexBindingDivisor(5, 1);
    glDrawArrays(GL_POINTS, 0, 2);
    assert_points(TRANSPARENT, GREEN, TRANSPARENT, TRANSPARENT);
    assert_int_equal(attribute_state(1, GL_VERTEX_ATTRIB_ARRAY_DIVISOR), 1);
    assert_int_equal(attribute_state(1, GL_VERTEX_ATTRIB_ARRAY_BUFFER_BINDING), buffer);
    assert_int_equal(attribute_state(1, GL_VERTEX_ATTRIB_RELATIVE_OFFSET), 8);
    assert_int_equal(binding_state(GL_VERTEX_BINDING_STRIDE, 5), 2 * STRIDE);

    /* The old calls take an attribute back to the binding of its own number. */
    glBindBuffer(GL_ARRAY_BUFFER, buffer);
    glVertexAttribPointer(0, 2, GL_FLOAT, GL_FALSE, STRIDE, NULL);
    glDrawArrays(GL_POINTS, 0, 3);
    assert_points(GREEN, GREEN, GREEN, TRANSPARENT);
    assert_int_equal(attribute_state(0, GL_VERTEX_ATTRIB_BINDING), 0);
    assert_int_equal(attribute_state(1, GL_VERTEX_ATTRIB_BINDING), 5);

    /* An offset that has lost its buffer is no address. */
    glBindVertexBuffer(5, 0, STRIDE, STRIDE);
    glVertexAttrib4f(1, 1, 1, 1, 1);
    glDrawArrays(GL_POINTS, 0, 1);
    assert_points(WHITE, TRANSPARENT, TRANSPARENT, TRANSPARENT);
    glBindVertexBuffer(5, buffer, STRIDE, STRIDE);
    glDeleteBuffers(1, &buffer);
    assert_int_equal(binding_state(GL_VERTEX_BINDING_BUFFER, 5), 0);
    assert_int_equal(binding_state(GL_VERTEX_BINDING_OFFSET, 5), STRIDE);
    glDrawArrays(GL_POINTS, 0, 1);
}

ES31_TEST(a_stride_of_zero_repeats_the_first_element)
{
    GLuint buffer = use_vertices();
    glVertexAttribBinding(1, 2);
    glBindVertexBuffer(2, buffer, STRIDE, 0);
    glDrawArrays(GL_POINTS, 1, 3);
    assert_points(TRANSPARENT, GREEN, GREEN, GREEN);
    glVertexAttribFormat(1, 4, GL_FIXED, GL_FALSE, offsetof(struct vertex, fixed));
    glBindVertexBuffer(2, buffer, 3 * STRIDE, 0);
    glVertexBindingDivisor(2, 1);
    glDrawArraysInstanced(GL_POINTS, 1, 3, 2);
    assert_points(TRANSPARENT, YELLOW, YELLOW, YELLOW);
}

ES31_TEST(bindings_refuse_bad_arguments)
{
    assert_gl_fails(glVertexAttribFormat(0, 4, GL_FLOAT, GL_FALSE, 0), GL_INVALID_OPERATION);
    assert_gl_fails(glVertexAttribBinding(0, 1), GL_INVALID_OPERATION);
    assert_gl_fails(glVertexBindingDivisor(0, 1), GL_INVALID_OPERATION);
    assert_gl_fails(glBindVertexBuffer(0, 0, 0, 0), GL_INVALID_OPERATION);
    GLuint array = 0, count = get_integer(GL_MAX_VERTEX_ATTRIB_BINDINGS);
    GLint stride = get_integer(GL_MAX_VERTEX_ATTRIB_STRIDE) + 1;
    glGenVertexArrays(1, &array);
    glBindVertexArray(array);
    assert_gl_fails(glBindVertexBuffer(0, 77, 0, 0), GL_INVALID_OPERATION);
    assert_gl_fails(glBindVertexBuffer(count, 0, 0, 0), GL_INVALID_VALUE);
    assert_gl_fails(glBindVertexBuffer(0, 0, -1, 0), GL_INVALID_VALUE);
    assert_gl_fails(glBindVertexBuffer(0, 0, 0, stride), GL_INVALID_VALUE);
    assert_gl_fails(glVertexAttribPointer(0, 4, GL_FLOAT, GL_FALSE, stride, NULL), GL_INVALID_VALUE);
    assert_gl_fails(glVertexAttribBinding(0, count), GL_INVALID_VALUE);
    assert_gl_fails(glVertexAttribIFormat(0, 4, GL_FLOAT, 0), GL_INVALID_ENUM);
    assert_gl_fails(
        glVertexAttribIFormat(0, 4, GL_INT, get_integer(GL_MAX_VERTEX_ATTRIB_RELATIVE_OFFSET) + 1),
        GL_INVALID_VALUE);
    assert_gl_fails(binding_state(GL_VERTEX_BINDING_STRIDE, count), GL_INVALID_VALUE);
    assert_int_equal(binding_state(GL_VERTEX_BINDING_STRIDE, 0), 16);
}

/* The colour comes in turn from a buffer, a kept conversion, a client array, and repeated elements. */
ES31_TEST(a_base_instance_moves_the_arrays_that_have_a_divisor)
{
    require_extension("GL_EXT_base_instance");
    use_vertex_colors();
    GLuint buffer = create_buffer(GL_ARRAY_BUFFER, sizeof(vertices), vertices);
    glVertexAttribPointer(0, 2, GL_FLOAT, GL_FALSE, STRIDE, NULL);
    glEnableVertexAttribArray(0);
    glEnableVertexAttribArray(1);
    glVertexAttribDivisor(0, 1);
    for (int way = 0; way < 4; way++) {
        glBindBuffer(GL_ARRAY_BUFFER, way == 2 ? 0 : buffer);
        if (way == 1)
            glVertexAttribPointer(1, 4, GL_FIXED, GL_FALSE, STRIDE, OFFSET(offsetof(struct vertex, fixed)));
        else
            glVertexAttribPointer(1, 4, GL_UNSIGNED_BYTE, GL_TRUE, STRIDE,
                                  way == 2 ? vertices->color : OFFSET(8));
        glVertexAttribDivisor(1, way == 3 ? 1000 : 2);
        PROC(glDrawArraysInstancedBaseInstanceEXT)(GL_POINTS, 0, 1, 3, 1);
        glDrawArrays(GL_POINTS, 0, 1);
        assert_points(RED, GREEN, GREEN, way == 3 ? GREEN : BLUE);
        PROC(glDrawElementsInstancedBaseInstanceEXT)(GL_POINTS, 1, GL_UNSIGNED_BYTE, "", 2, 2);
        assert_points(TRANSPARENT, TRANSPARENT, BLUE, BLUE);
    }
    glVertexAttribDivisor(0, 0);
    PROC(glDrawElementsInstancedBaseVertexBaseInstanceEXT)(GL_POINTS, 1, GL_UNSIGNED_BYTE, "", 1, 1, 3);
    assert_points(TRANSPARENT, YELLOW, TRANSPARENT, TRANSPARENT);
    PROC(glDrawArraysInstancedBaseInstanceEXT)(GL_POINTS, 0, 1, 2, UINT32_MAX);
}

ES2_TEST(es2_shaders_can_tell_instances_apart)
{
    require_extension("GL_EXT_draw_instanced");
    use_program("#extension GL_EXT_draw_instanced : require\n" GLSL100(void main() {
                    gl_Position = vec4((vec2(gl_InstanceIDEXT, 0) + 0.5) / 32.0 - 1.0, 0, 1);
                    gl_PointSize = 1.0;
                }),
                GLSL100(void main() { gl_FragColor = vec4(1); }));
    PROC(glDrawElementsInstancedEXT)(GL_POINTS, 1, GL_UNSIGNED_BYTE, "", 3);
    assert_points(WHITE, WHITE, WHITE, TRANSPARENT);
}
