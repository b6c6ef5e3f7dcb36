#include "support/shaders.h"

#include <stdio.h>

#define UNIFORM(name) glGetUniformLocation(program, name)

static GLuint use_every_kind(void)
{
    return use_fragment_shader(GLSL300(
        uniform float f; uniform vec3 v[3]; uniform ivec2 i; uniform uint u; uniform bvec2 b;
        uniform mat3x2 m[2]; uniform sampler2D t[2]; uniform float unused; out vec4 color; void main() {
            color = vec4(f + v[2].z, float(i.y) + float(u), m[1][2].x, b.y) + texture(t[1], vec2(0)).r;
        }));
}

ES3_TEST(values_reach_the_shader_and_read_back)
{
    GLuint program = use_every_kind();
    glUniform1f(UNIFORM("f"), 0.25f);
    glUniform3fv(UNIFORM("v[1]"), 9, (const GLfloat[]){1, 2, 3, 4, 5, 0.75f});
    glUniform2i(UNIFORM("i"), 3, -6);
    glUniform1ui(UNIFORM("u"), 6);
    glUniform2f(UNIFORM("b"), -0.0f, 0.01f);
    glUniformMatrix3x2fv(UNIFORM("m[1]"), 1, GL_TRUE, (const GLfloat[]){7, 8, 1, 9, 10, 11.6f});
    assert_draws(program, RED | BLUE);

    GLint values[6];
    glGetUniformiv(program, UNIFORM("m[1]"), values);
    assert_memory_equal(values, ((const GLint[]){7, 9, 8, 10, 1, 12}), sizeof(values));
    glGetUniformiv(program, UNIFORM("b"), values);
    assert_true(values[0] == 0 && values[1] == 1);
    GLfloat floats[3];
    glGetUniformfv(program, UNIFORM("v"), floats);
    assert_true(floats[0] == 0 && floats[2] == 0);
    assert_gl_fails(PROC(glGetnUniformfvKHR)(program, UNIFORM("v[1]"), 11, floats), GL_INVALID_OPERATION);
    PROC(glGetnUniformfvKHR)(program, UNIFORM("v[1]"), 12, floats);
    assert_true(floats[0] == 1 && floats[2] == 3);
}

ES3_TEST(a_call_that_does_not_fit_changes_nothing)
{
    assert_gl_fails(glUniform1f(-1, 1), GL_INVALID_OPERATION);
    GLuint program = use_every_kind();
    const GLfloat ones[12] = {1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1};
    glUniform1f(-1, 1);
    assert_gl_fails(glUniform1f(-2, 1), GL_INVALID_OPERATION);
    assert_gl_fails(glUniform1f(1000, 1), GL_INVALID_OPERATION);
    assert_gl_fails(glUniform1i(UNIFORM("f"), 1), GL_INVALID_OPERATION);
    assert_gl_fails(glUniform1fv(UNIFORM("f"), 2, ones), GL_INVALID_OPERATION);
    assert_gl_fails(glUniform1fv(UNIFORM("f"), -1, ones), GL_INVALID_VALUE);
    assert_gl_fails(glUniform3f(UNIFORM("b"), 1, 1, 1), GL_INVALID_OPERATION);
    assert_gl_fails(glUniformMatrix2x3fv(UNIFORM("m"), 2, GL_FALSE, ones), GL_INVALID_OPERATION);
    assert_gl_fails(glUniform1f(UNIFORM("t"), 1), GL_INVALID_OPERATION);
    assert_gl_fails(glUniform1iv(UNIFORM("t"), 2, (const GLint[]){1, 9999}), GL_INVALID_VALUE);
    GLint unit = -1;
    glGetUniformiv(program, UNIFORM("t"), &unit);
    assert_int_equal(unit, 0);
    assert_draws(program, TRANSPARENT);
}

ES3_TEST(locations_follow_the_elements_of_an_array)
{
    GLuint program = use_every_kind();
    assert_int_equal(program_value(program, GL_ACTIVE_UNIFORMS), 7);
    assert_int_equal(UNIFORM("v[0]"), UNIFORM("v"));
    assert_int_equal(UNIFORM("v[2]"), UNIFORM("v") + 2);
    static const char *const absent[] = {"v[3]", "v[-1]",  "v[01]", "v[]",           "v[1] ",
                                         "f[0]", "unused", "",      "v[99999999999]"};
    for (size_t i = 0; i < COUNT_OF(absent); i++)
        assert_int_equal(UNIFORM(absent[i]), -1);
}

ES2_TEST(both_stages_can_fill_their_uniform_limit)
{
    GLint counts[2];
    glGetIntegerv(GL_MAX_VERTEX_UNIFORM_VECTORS, &counts[0]);
    glGetIntegerv(GL_MAX_FRAGMENT_UNIFORM_VECTORS, &counts[1]);
    GLuint program = use_program(GLSL100(const int N = gl_MaxVertexUniformVectors; uniform vec4 a[N];
                                         attribute vec4 position; varying vec4 v; void main() {
                                             gl_Position = position;
                                             v = a[N - 1];
                                         }),
                                 GLSL100(const int N = gl_MaxFragmentUniformVectors; uniform vec4 b[N];
                                         varying vec4 v; void main() { gl_FragColor = v + b[N - 1]; }));
    glUniform4f(UNIFORM("a") + counts[0] - 1, 1, 0, 0, 1);
    glUniform4f(UNIFORM("b") + counts[1] - 1, 0, 1, 0, 0);
    assert_draws(program, YELLOW);
}

/* Each element is padded to a vector, so together they outgrow a uniform buffer. */
ES2_TEST(arrays_of_scalars_can_fill_the_uniform_limit)
{
    GLuint program = use_program(
        GLSL100(
            const int N = 2 * gl_MaxVertexUniformVectors; uniform float a[N], b[N]; attribute vec4 position;
            varying vec2 v; void main() {
                gl_Position = position;
                v = vec2(a[N - 1], b[N - 1]);
            }),
        GLSL100(
            const int N = 2 * gl_MaxFragmentUniformVectors; uniform float c[N], d[N]; varying vec2 v;
            void main() { gl_FragColor = vec4(v, c[N - 1], d[N - 1] * sign(gl_FragCoord.y)); }));
    GLint vectors;
    glGetIntegerv(GL_MAX_VERTEX_UNIFORM_VECTORS, &vectors);
    const char *const names[] = {"a", "b", "c", "d"};
    for (int i = 0; i < 4; i++)
        glUniform1f(UNIFORM(names[i]) + 2 * vectors - 1, 0.2f * (float)(i + 1));
    assert_draws(program, RGBA(51, 102, 153, 204));
}

/* On a device with the least limits, this leaves no uniform buffer for the default block. */
ES3_TEST(a_stage_can_use_all_its_blocks_beside_the_default_one)
{
    GLint count;
    glGetIntegerv(GL_MAX_FRAGMENT_UNIFORM_BLOCKS, &count);
    char source[2048];
    int length =
        snprintf(source, sizeof(source), "%s uniform B { float f; } b[%d]; void main() { color = u[1];",
                 GLSL300(uniform vec4 u[2]; out vec4 color;), count);
    for (int i = 0; i < count; i++)
        length += snprintf(source + length, sizeof(source) - length, "color.g += b[%d].f;", i);
    snprintf(source + length, sizeof(source) - length, "}");
    GLuint program = use_fragment_shader(source), buffer;
    glGenBuffers(1, &buffer);
    glBindBufferBase(GL_UNIFORM_BUFFER, 0, buffer);
    glBufferData(GL_UNIFORM_BUFFER, 16, (const GLfloat[4]){0.4f / (float)count}, GL_STATIC_DRAW);
    glUniform4f(UNIFORM("u[1]"), 1, 0, 0, 1);
    assert_draws(program, RGBA(255, 102, 0, 255));
}

ES3_TEST(a_block_reports_its_std140_layout)
{
    GLuint program = use_fragment_shader(GLSL300(
        struct S {
            vec2 p;
            bool q;
        };
        layout(std140) uniform Block {
            float a;
            vec3 b;
            float c[2];
            layout(row_major) mat2x3 d;
            S e[2];
        } block;
        out vec4 color; void main() { color = vec4(block.a); }));
    const char *const names[] = {"Block.a", "Block.b", "Block.c", "Block.d", "Block.e[1].q"};
    GLuint indices[5];
    glGetUniformIndices(program, 5, names, indices);
    static const struct {
        GLenum parameter;
        GLint values[5];
    } expected[] = {
        {GL_UNIFORM_OFFSET, {0, 16, 32, 64, 136}},    {GL_UNIFORM_ARRAY_STRIDE, {0, 0, 16, 0, 0}},
        {GL_UNIFORM_MATRIX_STRIDE, {0, 0, 0, 16, 0}}, {GL_UNIFORM_IS_ROW_MAJOR, {0, 0, 0, 1, 0}},
        {GL_UNIFORM_SIZE, {1, 1, 2, 1, 1}},
    };
    GLint values[5];
    for (size_t i = 0; i < COUNT_OF(expected); i++) {
        glGetActiveUniformsiv(program, 5, indices, expected[i].parameter, values);
        assert_memory_equal(values, expected[i].values, sizeof(values));
    }
    glGetActiveUniformBlockiv(program, 0, GL_UNIFORM_BLOCK_DATA_SIZE, &values[0]);
    glGetActiveUniformBlockiv(program, 0, GL_UNIFORM_BLOCK_REFERENCED_BY_VERTEX_SHADER, &values[1]);
    assert_true(values[0] == 144 && values[1] == GL_FALSE);
    assert_int_equal(UNIFORM("Block.a"), -1);
    assert_gl_fails(glUniformBlockBinding(program, 1, 0), GL_INVALID_VALUE);
}

ES2_TEST(samplers_of_two_types_on_one_unit_do_not_validate_or_draw)
{
    GLuint program = use_fragment_shader(GLSL100(uniform sampler2D a; uniform samplerCube b; void main() {
        gl_FragColor = texture2D(a, vec2(0)) * textureCube(b, vec3(1));
    }));
    glValidateProgram(program);
    assert_false(program_value(program, GL_VALIDATE_STATUS));
    assert_non_null(strstr(info_log(program), "same texture unit"));
    assert_gl_fails(draw_quad(), GL_INVALID_OPERATION);
    glUniform1i(UNIFORM("b"), 1);
    glValidateProgram(program);
    assert_true(program_value(program, GL_VALIDATE_STATUS));
    assert_draws(program, BLACK);
}

/* The first program's uniforms fill the push constants, whose end holds what the driver tells the second. */
ES2_TEST(the_drivers_values_survive_another_programs_uniforms)
{
    GLuint full = use_fragment_shader(GLSL100(
        uniform mat4 a, b; void main() { gl_FragColor = a[3] + b[3]; }));
    GLuint program = use_fragment_shader(GLSL100(uniform float scale; void main() {
        gl_FragColor = vec4(gl_DepthRange.near * scale, gl_FragCoord.y > 1.0, 0, 1);
    }));
    glUniform1f(UNIFORM("scale"), 1);
    for (int i = 0; i < 2; i++) {
        glUseProgram(full);
        draw_quad();
        glUseProgram(program);
        draw_quad();
    }
    assert_pixel(5, 5, GREEN);
    draw_quad();
    glDepthRangef(1, 1);
    draw_quad();
    assert_pixel(5, 5, RED | GREEN);
}
