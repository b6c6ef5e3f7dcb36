/* Indirect draws: on the GPU, and read back for each fallback. */
#include "support/buffers.h"
#include "support/posing.h"

#define COMMANDS GL_DRAW_INDIRECT_BUFFER
#define WORDS(...) sizeof((GLuint[]){__VA_ARGS__}), ((GLuint[]){__VA_ARGS__})

/* A point lies at the pixel (attribute 0, gl_InstanceID + attribute 1). Element N of both arrays is N. */
static void use_grid(void)
{
    use_program(GLSL300(layout(location = 0) in float x; layout(location = 1) in float y; void main() {
                    gl_Position = vec4((vec2(x, y + float(gl_InstanceID)) + 0.5) / 32.0 - 1.0, 0, 1);
                    gl_PointSize = 1.0;
                }),
                GLSL300(out vec4 color; void main() { color = vec4(0, 1, 0, 1); }));
    GLuint array = 0;
    glGenVertexArrays(1, &array);
    glBindVertexArray(array);
    create_buffer(GL_ARRAY_BUFFER, 32, (GLfloat[]){0, 1, 2, 3, 4, 5, 6, 7});
    for (GLuint i = 0; i < 2; i++)
        glVertexAttribPointer(i, 1, GL_FLOAT, GL_FALSE, 0, NULL);
    glVertexAttribDivisor(1, 1);
    glEnableVertexAttribArray(0);
    create_buffer(GL_ELEMENT_ARRAY_BUFFER, 8, (GLushort[]){7, 0, 2, 4});
}

/* A bit for each of the first 8 pixels of the first 4 rows, a byte a row. It clears them. */
static uint32_t lit(void)
{
    uint32_t pixels[32], bits = 0;
    glReadPixels(0, 0, 8, 4, GL_RGBA, GL_UNSIGNED_BYTE, pixels);
    for (int i = 0; i < 32; i++)
        bits |= (uint32_t)(pixels[i] != 0) << i;
    clear_color(TRANSPARENT);
    return bits;
}

static void start_counting(void)
{
    glFinish();
    reset_vulkan_counts();
}

static void draw_each_kind(bool together)
{
    use_grid();
    create_buffer(COMMANDS, WORDS(99, 2, 2, 1, 0, /**/ 1, 1, 6, 0, /**/ 2, 1, 1, 1, 0, 99, 1, 3, 0, -7, 0));
    start_counting();
    glDrawArraysIndirect(GL_POINTS, OFFSET(4));
    assert_int_equal(lit(), 0x0606);
    glDrawElementsIndirect(GL_POINTS, GL_UNSIGNED_SHORT, OFFSET(36));
    assert_int_equal(lit(), 0x0a);
    assert_int_equal(test_layer.counts.indirect_draws, 2);
    PROC(glMultiDrawArraysIndirectEXT)(GL_POINTS, OFFSET(4), 2, 0);
    assert_int_equal(lit(), 0x0646);
    PROC(glMultiDrawElementsIndirectEXT)(GL_POINTS, GL_UNSIGNED_SHORT, OFFSET(36), 2, 24);
    assert_int_equal(lit(), 0x01010b);
    assert_in_range(test_layer.counts.indirect_draws, together ? 4 : 6, 6);

    /* Commands may overlap. */
    create_buffer(COMMANDS, WORDS(1, 1, 0, 0, 0));
    PROC(glMultiDrawArraysIndirectEXT)(GL_POINTS, NULL, 2, 4);
    assert_int_equal(lit(), 0x01);
}

ES31_TEST(the_gpu_reads_the_commands)
{
    draw_each_kind(true);
}

POSING_TEST(without_multi_draw_indirect_they_go_one_by_one)
{
    start_without("multi_draw_indirect");
    set_up_es31();
    draw_each_kind(false);
}

ES31_TEST(the_last_word_is_the_base_instance_or_is_ignored)
{
    use_grid();
    glEnableVertexAttribArray(1);
    uint32_t expected = has_extension("GL_EXT_base_instance") ? 0x02000200 : 0x00020002;
    create_buffer(COMMANDS, WORDS(1, 2, 1, 1, /**/ 1, 2, 1, 1, 1));
    for (int read_back = 0; read_back < 2; read_back++) {
        glDrawArraysIndirect(GL_POINTS, NULL);
        assert_int_equal(lit(), expected);
        glDrawElementsIndirect(GL_POINTS, GL_UNSIGNED_SHORT, OFFSET(16));
        assert_int_equal(lit(), expected);
        create_buffer(GL_ARRAY_BUFFER, 0, NULL);
        glBufferData(GL_ARRAY_BUFFER, 4096, (GLfixed[1024]){0, 0x10000}, GL_STREAM_DRAW);
        glVertexAttribPointer(0, 1, GL_FIXED, GL_FALSE, 0, NULL);
    }
}

ES31_TEST(every_fallback_takes_its_numbers_from_the_commands)
{
    use_grid();
    create_buffer(COMMANDS, WORDS(2, 1, 1, 0, /**/ 3, 1, 1, 1, 0));
    create_buffer(GL_ELEMENT_ARRAY_BUFFER, 4, (GLubyte[]){6, 1, 255, 3});
    glEnable(GL_PRIMITIVE_RESTART_FIXED_INDEX);
    create_buffer(GL_ARRAY_BUFFER, 32, (GLfixed[]){0, 1 << 16, 6 << 16, 3 << 16, 4 << 16, 0, 0, 0});
    glVertexAttribPointer(0, 1, GL_FIXED, GL_FALSE, 0, NULL);
    glDrawElementsIndirect(GL_POINTS, GL_UNSIGNED_BYTE, OFFSET(16));
    assert_int_equal(lit(), 0x50);
    /* There and back, so both ends are drawn. */
    glDrawArraysIndirect(GL_LINE_LOOP, NULL);
    assert_int_equal(lit() & 0x3c, 0x3c);

    /* The conversion has been kept, so the CPU is no longer needed. */
    start_counting();
    glDrawArraysIndirect(GL_POINTS, NULL);
    assert_int_equal(lit(), 0x42);
    assert_int_equal(test_layer.counts.indirect_draws, 1);
}

ES31_TEST(commands_may_come_from_the_gpu)
{
    use_grid();
    GLuint draw = get_integer(GL_CURRENT_PROGRAM), commands = create_buffer(COMMANDS, WORDS(0, 0, 0, 0));
    GLuint writer = attach_stages((struct sources) {
        GLSL300(uniform uint first; flat out uvec4 command; void main() { command = uvec4(2, 1, first, 0); }),
            GLSL300(void main(){}), .geometry = NULL
    });
    glTransformFeedbackVaryings(writer, 1, (const char *[]){"command"}, GL_INTERLEAVED_ATTRIBS);
    link_attached(writer);
    glBindBufferBase(GL_TRANSFORM_FEEDBACK_BUFFER, 0, commands);
    for (GLuint first = 0; first < 8; first += 4) {
        glUseProgram(writer);
        glUniform1ui(glGetUniformLocation(writer, "first"), first);
        glEnable(GL_RASTERIZER_DISCARD);
        glBeginTransformFeedback(GL_POINTS);
        glDrawArrays(GL_POINTS, 0, 1);
        glEndTransformFeedback();
        glDisable(GL_RASTERIZER_DISCARD);
        glUseProgram(draw);
        glDrawArraysIndirect(GL_POINTS, NULL);
    }
    glDrawArraysIndirect(GL_LINE_LOOP, NULL);
    assert_int_equal(lit(), 0x33);
}

static void stray(void)
{
    set_up_es31();
    EGLContext robust =
        eglCreateContext(fixture.display, fixture.config, EGL_NO_CONTEXT,
                         ATTRIBS(EGL_CONTEXT_CLIENT_VERSION, 3, EGL_CONTEXT_OPENGL_ROBUST_ACCESS, EGL_TRUE));
    make_current(fixture.surface, robust);
    use_grid();
    create_buffer(COMMANDS,
                  WORDS(5000, 1, 2, 0, 0, /**/ 3, 1, 0x3ffffff0, 0, 0, /**/ 3, 1, 0, 0x7ffffff0, 0));
    PROC(glMultiDrawElementsIndirectEXT)(GL_POINTS, GL_UNSIGNED_SHORT, NULL, 3, 0);
    glDrawArraysIndirect(GL_POINTS, OFFSET(20));
    assert_int_equal(lit() & 0x14, 0x14);
    assert_gl_error(GL_NO_ERROR);
    assert_int_equal(PROC(glGetGraphicsResetStatusKHR)(), GL_NO_ERROR);
}

POSING_TEST(a_stray_command_cannot_fault_a_robust_context)
{
    start_without("");
    stray();
    start_without("index_robustness");
    reset_vulkan_counts();
    stray();
    assert_int_equal(test_layer.counts.indirect_draws, 1);
}

ES31_TEST(indirect_draws_refuse_what_is_not_in_buffers)
{
    GLuint commands = create_buffer(COMMANDS, WORDS(0, 0, 0, 0, 0));
    assert_gl_fails(glDrawArraysIndirect(GL_POINTS, NULL), GL_INVALID_OPERATION);
    use_grid();
    assert_gl_fails(glDrawArraysIndirect(GL_TRIANGLE_FAN + 1, NULL), GL_INVALID_ENUM);
    assert_gl_fails(glDrawElementsIndirect(GL_POINTS, GL_FLOAT, NULL), GL_INVALID_ENUM);
    assert_gl_fails(glDrawArraysIndirect(GL_POINTS, OFFSET(2)), GL_INVALID_VALUE);
    assert_gl_fails(glDrawArraysIndirect(GL_POINTS, OFFSET(8)), GL_INVALID_OPERATION);
    assert_gl_fails(glDrawArraysIndirect(GL_POINTS, OFFSET(-4)), GL_INVALID_OPERATION);
    assert_gl_fails(glDrawElementsIndirect(GL_POINTS, GL_UNSIGNED_SHORT, OFFSET(4)), GL_INVALID_OPERATION);
    assert_gl_fails(PROC(glMultiDrawArraysIndirectEXT)(GL_POINTS, NULL, 0, 0), GL_INVALID_VALUE);
    assert_gl_fails(PROC(glMultiDrawArraysIndirectEXT)(GL_POINTS, NULL, 1, 6), GL_INVALID_VALUE);
    assert_gl_fails(PROC(glMultiDrawArraysIndirectEXT)(GL_POINTS, NULL, 5, 1 << 30), GL_INVALID_OPERATION);
    glMapBufferRange(COMMANDS, 0, 4, GL_MAP_READ_BIT);
    assert_gl_fails(glDrawArraysIndirect(GL_POINTS, NULL), GL_INVALID_OPERATION);
    glUnmapBuffer(COMMANDS);
    glBindBuffer(GL_ELEMENT_ARRAY_BUFFER, 0);
    assert_gl_fails(glDrawElementsIndirect(GL_POINTS, GL_UNSIGNED_SHORT, NULL), GL_INVALID_OPERATION);
    glEnableVertexAttribArray(7);
    assert_gl_fails(glDrawArraysIndirect(GL_POINTS, NULL), GL_INVALID_OPERATION);
    glDisableVertexAttribArray(7);
    glDeleteBuffers(1, &commands);
    assert_gl_fails(glDrawArraysIndirect(GL_POINTS, NULL), GL_INVALID_OPERATION);
}
