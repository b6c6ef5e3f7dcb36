/* Shader text as people save it, the preprocessor, and what logs say. */
#include "support/shaders.h"

#include <stdio.h>

static void assert_strings_draw_green(GLsizei count, const char *const *strings, const GLint *lengths)
{
    GLuint shader = glCreateShader(GL_FRAGMENT_SHADER), program = glCreateProgram();
    glShaderSource(shader, count, strings, lengths);
    glCompileShader(shader);
    assert_string_equal(info_log(shader), "");
    glAttachShader(program, shader);
    glAttachShader(program, compile_shader(GL_VERTEX_SHADER, VERTEX300));
    glLinkProgram(program);
    assert_draws(program, GREEN);
}

#define LINES(end)                                                                                     \
    "#version 300 es" end "#define GREEN vec4(0, 1, \\" end "0, 1)" end                                \
    "out lowp vec4 color; // comment" end "#if __LINE__ == 5" end "void main() { color = GREEN; }" end \
    "#endif"

ES3_TEST(any_line_ends_and_a_byte_order_mark_compile_alike)
{
    static const char *const texts[] = {LINES("\n"), LINES("\r\n"), LINES("\r"),
                                        "\xef\xbb\xbf" LINES("\r\n") "\r\n"};
    for (size_t i = 0; i < COUNT_OF(texts); i++)
        assert_strings_draw_green(1, &texts[i], NULL);
}

ES3_TEST(comments_may_hold_any_byte)
{
    char bytes[256], line[256];
    for (int i = 0; i < 256; i++) {
        bytes[i] = (char)i;
        line[i] = i == '\n' || i == '\r' ? ' ' : (char)i;
    }
    const char *const strings[] = {"#version 300 es\n/*", bytes, "*/ //", line, "\n", strchr(GREEN300, '\n')};
    assert_strings_draw_green(COUNT_OF(strings), strings, (const GLint[]){-1, 256, -1, 256, 1, -1});
}

ES3_TEST(strings_may_be_cut_anywhere_and_count_their_zero_byte)
{
    static const char text[] = LINES("\r\n");
    const char *strings[sizeof(text)];
    GLint lengths[sizeof(text)];
    for (size_t i = 0; i < sizeof(text); i++) {
        strings[i] = text + i;
        lengths[i] = 1;
    }
    assert_strings_draw_green(sizeof(text), strings, lengths);
}

ES2_TEST(macros_expand_as_in_c)
{
    assert_draws(start_program(VERTEX100,
                               "#define TWICE(f, x) f(f(x))\n"
                               "#define HALF(x) (x * 0.5)\n"
                               "#define main main\n"
                               "#define HAS_ES defined(GL_ES)\n"
                               "#if HAS_ES && (1 || 1 / 0) && -7 >> 1 == -4 && __VERSION__ == 100\n"
                               "void main() { gl_FragColor = vec4(0, TWICE(HALF, 4.0), 0, 1); }\n"
                               "#elif this is not looked at\n"
                               "#unknown $\n"
                               "#endif\n"),
                 GREEN);
}

ES3_TEST(logs_give_the_line_of_the_programs_text)
{
    static const char *const cases[][2] = {
        {"\n\nvoid main() { missing; }", "0:3: 'missing'"},
        {"#version 300 es\r\n/* 2\r\n3 */\r\n#define A \\\r\n missing\r\nvoid main() {\r\nA; }",
         "0:7: 'missing'"},
        {"#extension GL_OES_standard_derivatives : enable\nvoid main() { missing; }", "0:2: 'missing'"},
        {"#line 500 7\n\nvoid main() { missing; }", "7:501: 'missing'"},
        {"\n#error two words", "0:2: #error two words"},
        {"void main() {\n a__b; }", "0:2: 'a__b'"},
        {"\n#include \"/etc/hostname\"\n", "0:2: '#include' is not a directive"},
        {"#extension GL_GOOGLE_include_directive : require\n", "0:1: extension"},
        {"#version 330\nvoid main() {}", "0:1: the version"},
        {"#version 300 es\nint i;\n#extension all : disable", "0:3: #extension must"},
        {"void f(); void g() { f(); }\nvoid f() { g(); } void main() { f(); }",
         "0:2: function 'f' is recursive"},
        {"#if 1\nvoid main() {}", "#endif is missing"},
        {"void main() {} /* no end", "no end"},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++)
        assert_compile_fails(GL_FRAGMENT_SHADER, cases[i][0], cases[i][1]);
}

ES2_TEST(an_unknown_extension_that_is_not_required_only_warns)
{
    GLuint shader = compile_shader(GL_FRAGMENT_SHADER, "#extension GL_NONE_such : enable\n" GREEN100);
    assert_non_null(strstr(info_log(shader), "WARNING: 0:1:"));
    assert_int_equal(shader_value(shader, GL_INFO_LOG_LENGTH), strlen(info_log(shader)) + 1);
}

ES3_TEST(names_that_only_other_versions_reserve_are_free)
{
    GLuint program = use_fragment_shader(GLSL100(
        uniform float case, filter, a__b; float texture(float x) { return x; } float dFdx(float x) {
            return x;
        } void main() { gl_FragColor = vec4(case, texture(filter), dFdx(a__b), 1); }));
    glUniform1f(glGetUniformLocation(program, "filter"), 1);
    glUniform1f(glGetUniformLocation(program, "a__b"), 1);
    assert_draws(program, GREEN | BLUE);
    compile_shader(GL_FRAGMENT_SHADER, GLSL300(float average, textureGather; void memoryBarrier(){}));
    assert_compile_fails(GL_FRAGMENT_SHADER, "void main() { debugPrintfEXT(1); }", "debugPrintfEXT");
    assert_compile_fails(GL_VERTEX_SHADER, GLSL300(float sin(int x) { return 1.0; }), "sin");
}
