/* What a log tells someone who has to mend the shader. */
#include "support/shaders.h"

#include <stdio.h>

#define ES3 "#version 300 es\nprecision highp float;\n"

static const char *log_of(const char *source)
{
    static char log[4096];
    GLuint shader = start_shader(GL_FRAGMENT_SHADER, source);
    assert_false(shader_value(shader, GL_COMPILE_STATUS));
    glGetShaderInfoLog(shader, sizeof(log), NULL, log);
    glDeleteShader(shader);
    return log;
}

static void assert_logs(const char *const (*cases)[2], size_t count)
{
    for (size_t i = 0; i < count; i++)
        assert_string_equal(log_of(cases[i][0]), cases[i][1]);
}

ES3_TEST(an_error_has_its_line_and_column)
{
    static const char *const cases[][2] = {
        {"void main()\n{\n\tgl_FragColor = missing;\n}",
         "ERROR: 0:3: 'missing' is not declared (column 17)\n"},
        {"/* one\n two */ void main() { missing; }", "ERROR: 0:2: 'missing' is not declared (column 23)\n"},
        {"void main() { \\\n  missing; }", "ERROR: 0:2: 'missing' is not declared (column 3)\n"},
        {"#line 40 2\nvoid main() { missing; }", "ERROR: 2:40: 'missing' is not declared (column 15)\n"},
        /* A macro's body is blamed on its use, and an argument on itself. */
        {"#define BODY missing\nvoid main() { BODY; }",
         "ERROR: 0:2: 'missing' is not declared (column 15)\n"},
        {"#define SAME(x) x\nvoid main() { SAME(\n  missing); }",
         "ERROR: 0:3: 'missing' is not declared (column 3)\n"},
        {"\n#if 1 +\n#endif",
         "ERROR: 0:2: expected an integer expression, but found the end of the line (column 8)\n"},
    };
    assert_logs(cases, COUNT_OF(cases));
}

ES3_TEST(an_error_says_what_was_expected_and_found)
{
    static const char *const cases[][2] = {
        {"float x = 1;", "expected 'float' to initialize 'x', but found 'int'"},
        {"mat3x2 m[2] = mat2[](mat2(1));", "expected 'mat3x2[2]' to initialize 'm', but found 'mat2[1]'"},
        {"struct Ray { vec3 to; }; Ray r = Ray(ivec3(1));",
         "expected 'vec3' for argument 1 of 'Ray', but found 'ivec3'"},
        {"struct S { int i; } a; void main() { struct S { int i; } b = a; }", "expected 'S of line 3' to"},
        {"vec4 v = vec4(1, 2);", "expected 4 components to construct 'vec4', but found 2"},
        {"vec2 v = vec2(1) * 2;", "'*' cannot take 'vec2' and 'int'; GLSL ES converts no number by itself"},
        {"float x = pow(2.0, 2);", "no function matches 'pow(float, int)'; expected pow(genType, genType)"},
        {"void f(uvec2 a, bool b[3]); void main() { f(1); }",
         "no function matches 'f(int)'; expected f(uvec2, bool[3])"},
        {"uniform samplerCube s; void main() { texture(s, vec2(0)); }",
         "expected texture(samplerCube, vec3[, float])"},
        {"vec2 f() { return 1.0; }", "expected 'vec2' for the result of 'f', but found 'float'"},
        {"void main() { if (1.0) {} }", "expected 'bool' for the condition, but found 'float'"},
        {"void main() { int a b; }", "expected ';', but found 'b'"},
        {"void main() {", "expected '}', but found the end of the shader"},
        {"float filter;", "expected a name, but found the reserved word 'filter'"},
        {"float \xe9;", "expected a name, but found the byte 0xe9"},
        {"uniform float u; void main() { u = 1.0; }", "'u' is a uniform, and cannot be written to"},
        {"void main() { vec2 v; v.z; }", "'vec2' has no component 'z'"},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        char source[256];
        snprintf(source, sizeof(source), ES3 "%s", cases[i][0]);
        assert_compile_fails(GL_FRAGMENT_SHADER, source, cases[i][1]);
    }
}

ES3_TEST(what_another_version_or_an_extension_has_is_named_as_that)
{
    static const char *const cases[][2] = {
        {ES3 "void main() { gl_FragColor; }", "'gl_FragColor' is not in GLSL ES 3.00"},
        {ES3 "uniform sampler2D s; void main() { texture2D(s, vec2(0)); }", "is not in GLSL ES 3.00"},
        {ES3 "varying vec2 v;", "'varying'; it is not in GLSL ES 3.00"},
        {"uint u;", "'uint' is not declared; it needs #version 300 es"},
        {"int i = 3 % 2;", "needs #version 300 es"},
        {"void main() { dFdx(1.0); }", "'dFdx(float)' needs #extension GL_OES_standard_derivatives"},
        {"void main() { gl_Position; }", "'gl_Position' is not for fragment shaders"},
        {"uniform int u; int i = u;", "needs #extension GL_EXT_shader_non_constant_global_initializers"},
        {"float x;", "write 'precision highp float;' first"},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++)
        assert_compile_fails(GL_FRAGMENT_SHADER, cases[i][0], cases[i][1]);
}

/* The lines that have errors, in the order of the log. */
static void assert_error_lines(const char *source, const char *expected)
{
    char lines[256] = "";
    const char *log = log_of(source);
    for (const char *at = log; (at = strstr(at, "ERROR: 0:")); at++)
        snprintf(strchr(lines, 0), 8, "%s%ld", *lines ? " " : "", strtol(at + strlen("ERROR: 0:"), NULL, 10));
    if (strcmp(lines, expected) != 0)
        FAIL("expected errors on lines %s, but the log is:\n%s", expected, log);
}

ES3_TEST(one_compile_finds_several_errors_and_none_that_follows_from_another)
{
    assert_error_lines(ES3 "flaot scale = 1.0;\n"
                           "struct Light { vec3 color };\n"
                           "float broken(vec3 a b) { return 1; }\n"
                           "void main() {\n"
                           "    float x = missing * 2.0;\n"
                           "    Light light = Light(vec3(x * scale + broken(vec3(0), missing)));\n"
                           "    for (int i = 0; i < 1.5; i++) {\n"
                           "        if (i > 0) break;\n"
                           "        int y = 1.0;\n"
                           "    }\n"
                           "    if (other) { return; } else { vec2(1).z; }\n"
                           "    switch (1.0) { case 0: break; default: true + 1; }\n"
                           "    float fine = 1.0\n"
                           "}\n"
                           "void after() { 1 = 2; }\n",
                       "3 4 5 7 9 11 13 13 14 14 16 17");
}

ES3_TEST(a_flood_of_errors_is_cut_short)
{
    char source[4096] = ES3 "void main() {";
    for (int i = 0; i < 100; i++)
        snprintf(strchr(source, 0), 32, "missing%d;", i);
    const char *log = log_of(source);
    assert_non_null(strstr(log, "'missing19'"));
    assert_null(strstr(log, "'missing20'"));
    assert_non_null(strstr(log, "the rest of the shader is not checked"));
}

ES2_TEST(an_extension_that_is_set_to_warn_does)
{
    GLuint shader = compile_shader(GL_FRAGMENT_SHADER, "#extension GL_OES_standard_derivatives : warn\n"
                                                       "void main() { gl_FragColor = dFdx(gl_FragCoord); }");
    assert_string_equal(
        info_log(shader),
        "WARNING: 0:2: 'dFdx' needs #extension GL_OES_standard_derivatives or #version 300 es (column 30)\n");
}
