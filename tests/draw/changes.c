/* One change between two draws of a pass. The second then skips most checks, and must not skip those that the
 * change calls for. */
#include "support/buffers.h"

static const GLfloat halves[2][4][2] = {{{-1, -1}, {0, -1}, {-1, 1}, {0, 1}},
                                        {{0, -1}, {1, -1}, {0, 1}, {1, 1}}};

#define assert_halves(left, right)                            \
    (assert_rect(0, 0, SURFACE_SIZE / 2, SURFACE_SIZE, left), \
     assert_rect(SURFACE_SIZE / 2, 0, SURFACE_SIZE / 2, SURFACE_SIZE, right))

static GLuint use_halves(void)
{
    GLuint buffer = create_buffer(GL_ARRAY_BUFFER, sizeof(halves), halves);
    glVertexAttribPointer(0, 2, GL_FLOAT, GL_FALSE, 0, NULL);
    glEnableVertexAttribArray(0);
    return buffer;
}

static void draw_half(int half)
{
    glDrawArrays(GL_TRIANGLE_STRIP, half * 4, 4);
}

static GLuint use_green(void)
{
    return use_fragment_shader(GLSL300(out vec4 color; void main() { color = vec4(0, 1, 0, 1); }));
}

ES3_TEST(a_buffer_that_has_been_mapped_is_refused)
{
    static const GLushort indices[] = {4, 5, 6, 7};
    use_green();
    use_halves();
    create_buffer(GL_ELEMENT_ARRAY_BUFFER, sizeof(indices), indices);
    for (GLenum target = GL_ARRAY_BUFFER; target <= GL_ELEMENT_ARRAY_BUFFER; target++) {
        draw_half(0);
        assert_non_null(glMapBufferRange(target, 0, 4, GL_MAP_READ_BIT));
        for (int again = 0; again < 2; again++)
            assert_gl_fails(glDrawElements(GL_TRIANGLE_STRIP, 4, GL_UNSIGNED_SHORT, NULL),
                            GL_INVALID_OPERATION);
        glUnmapBuffer(target);
    }
    assert_halves(GREEN, TRANSPARENT);
}

ES3_TEST(a_program_whose_samplers_conflict_is_refused)
{
    GLuint conflicting = use_fragment_shader(
        GLSL300(uniform sampler2D image; uniform samplerCube cube; out vec4 color;
                void main() { color = texture(image, vec2(0)) + texture(cube, vec3(1)); }));
    use_green();
    use_halves();
    draw_half(0);
    glUseProgram(conflicting);
    assert_gl_fails(draw_half(1), GL_INVALID_OPERATION);
    assert_halves(GREEN, TRANSPARENT);
}

ES3_TEST(an_equation_that_the_program_lacks_is_refused)
{
    require_extension("GL_KHR_blend_equation_advanced");
    use_green();
    use_halves();
    glBlendEquation(GL_MULTIPLY_KHR);
    draw_half(0);
    glEnable(GL_BLEND);
    assert_gl_fails(draw_half(1), GL_INVALID_OPERATION);
    assert_halves(GREEN, TRANSPARENT);
}

ES3_TEST(another_vertex_array_brings_its_indices)
{
    static const GLushort indices[2][4] = {{0, 1, 2, 3}, {4, 5, 6, 7}};
    GLuint arrays[2];
    glGenVertexArrays(2, arrays);
    for (int i = 0; i < 2; i++) {
        glBindVertexArray(arrays[i]);
        use_halves();
        create_buffer(GL_ELEMENT_ARRAY_BUFFER, sizeof(indices[i]), indices[i]);
    }
    use_green();
    for (int i = 0; i < 2; i++) {
        glBindVertexArray(arrays[i]);
        glDrawElements(GL_TRIANGLE_STRIP, 4, GL_UNSIGNED_SHORT, NULL);
    }
    assert_surface(GREEN);
}

ES3_TEST(client_arrays_that_move_are_followed)
{
    static const GLubyte indices[] = {0, 1, 2, 3};
    static const struct {
        GLubyte rgb[3];
    } colors[2][4] = {{{{255}}, {{255}}, {{255}}, {{255}}}, {{{0, 255}}, {{0, 255}}, {{0, 255}}, {{0, 255}}}};
    use_program(GLSL300(in vec4 position; layout(location = 3) in vec4 color; out vec4 shade; void main() {
                    gl_Position = position;
                    shade = color;
                }),
                GLSL300(in vec4 shade; out vec4 color; void main() { color = shade; }));
    glEnableVertexAttribArray(0);
    glEnableVertexAttribArray(3);
    for (int way = 0; way < 3; way++) {
        clear_color(BLUE);
        for (int half = 0; half < 2; half++) {
            glVertexAttribPointer(0, 2, GL_FLOAT, GL_FALSE, 0, halves[way ? half : 0]);
            glVertexAttribPointer(3, 3, GL_UNSIGNED_BYTE, GL_TRUE, 0, colors[way ? half : 0]);
            if (way == 2)
                glDrawElements(GL_TRIANGLE_STRIP, 4, GL_UNSIGNED_BYTE, indices);
            else
                draw_half(way ? 0 : half);
        }
        assert_halves(RED, GREEN);
    }
    void *pointer = NULL;
    glGetVertexAttribPointerv(0, GL_VERTEX_ATTRIB_ARRAY_POINTER, &pointer);
    assert_true(pointer == halves[1]);
}

ES1_TEST(a_texture_that_becomes_complete_is_applied)
{
    static const GLubyte green[] = {0, 255, 0, 255};
    glEnable(GL_TEXTURE_2D);
    create_buffer(GL_ARRAY_BUFFER, sizeof(halves), halves);
    glVertexPointer(2, GL_FLOAT, 0, NULL);
    glEnableClientState(GL_VERTEX_ARRAY);
    draw_half(0);
    glTexImage2D(GL_TEXTURE_2D, 0, GL_RGBA, 1, 1, 0, GL_RGBA, GL_UNSIGNED_BYTE, green);
    draw_half(1);
    assert_halves(WHITE, GREEN);
}
