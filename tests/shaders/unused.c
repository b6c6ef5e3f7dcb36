/* What a shader leaves out: code that can never run, and variables that are never set. Also outputs that are
 * set from nothing but constants. */
#include "support/shaders.h"

#include <stdio.h>

/* The code is the same in both versions: it writes `color` and calls `texture2D` and `textureCube`. `zero` is
 * a uniform that is never set. */
static const char *const heads[] = {
    "#define color gl_FragColor\n",
    "#version 300 es\n#define texture2D texture\n#define textureCube texture\nout highp vec4 color;\n",
};

static char source[2048];

static GLuint use_code(size_t version, const char *globals, const char *body)
{
    int length = snprintf(source, sizeof(source),
                          "%sprecision highp float; uniform int zero;\n%s\nvoid main() {\n%s\n}\n",
                          heads[version], globals, body);
    assert_in_range(length, 0, sizeof(source) - 1);
    return use_fragment_shader(source);
}

static void assert_code_draws(uint32_t color)
{
    clear_color(~color);
    draw_quad();
    GLenum error = glGetError();
    if (error || read_pixel(1, 1) != color)
        FAIL("this draws %08x, not %08x, with error 0x%x:\n%s", read_pixel(1, 1), color, error, source);
}

/* Code that can never run */

/* Both samplers are on unit 0, so the draw is an error if both are active. */
static const char two_samplers[] =
    "uniform sampler2D plane; uniform samplerCube cube; uniform float scale; const bool OFF = 1 > 2;\n"
    "#define START color = texture2D(plane, vec2(0)).raga;\n"
    "#define USE (textureCube(cube, vec3(1)).a * scale)\n"
    "float use() { return USE; } float use_at_one_remove() { return use(); }";

ES3_TEST(what_only_a_constant_false_branch_uses_is_not_active)
{
    static const char *const bodies[] = {
        "START if (OFF) color.r = USE;",
        "START if (!OFF) color.r = 0.0; else color.r = USE;",
        "START if (zero == 1) discard; else if (sin(0.0) > 0.5) { if (zero == 0) color.r = USE; }",
        "START color.r = OFF ? USE : 0.0;",
        "START color.r = !OFF ? 0.0 : USE;",
        "START color.r = float(OFF && USE > 0.0);",
        "START color.g = float(!OFF || USE > 0.0);",
        "START if (OFF && zero == 0) color.r = USE;",
        "START while (OFF) color.r = USE;",
        "START for (int i = 0; OFF; i += int(USE)) color.r = USE;",
        "START if (OFF) color.r = use_at_one_remove();",
        "START",
    };
    for (size_t version = 0; version < COUNT_OF(heads); version++) {
        for (size_t i = 0; i < COUNT_OF(bodies); i++) {
            char body[256];
            snprintf(body, sizeof(body), "%s color = vec4(color.r, 1, color.b, color.g);", bodies[i]);
            GLuint program = use_code(version, two_samplers, body);
            if (glGetUniformLocation(program, "cube") >= 0 || glGetUniformLocation(program, "scale") >= 0)
                FAIL("an unused uniform is active:\n%s", source);
            assert_code_draws(GREEN);
        }
    }
}

ES3_TEST(what_may_run_beside_a_constant_condition_is_active)
{
    static const char *const bodies[] = {
        "START if (!OFF) color.r = USE;",
        "START if (OFF) discard; else color.r = USE;",
        "START color.r = OFF ? 0.0 : USE;",
        "START color.r = float(OFF || USE > 0.0);",
        "START do color.r = USE; while (OFF);",
        "START for (color.r = USE; OFF;) discard;",
        "START if ((color.r = USE) > 0.0 && OFF) discard;",
        "START if (OFF) color.b = use(); color.r = use_at_one_remove();",
    };
    for (size_t version = 0; version < COUNT_OF(heads); version++) {
        for (size_t i = 0; i < COUNT_OF(bodies); i++) {
            GLuint program = use_code(version, two_samplers, bodies[i]);
            assert_gl_fails(draw_quad(), GL_INVALID_OPERATION);
            glUniform1i(glGetUniformLocation(program, "cube"), 1);
            glUniform1f(glGetUniformLocation(program, "scale"), 1);
            assert_code_draws(YELLOW);
        }
    }
}

ES3_TEST(an_attribute_in_a_constant_false_branch_is_not_active)
{
    GLuint program = build_program("attribute vec4 position, extra;"
                                   "void main() { gl_Position = position; if (false) gl_Position += extra; }",
                                   GREEN100);
    assert_int_equal(program_value(program, GL_ACTIVE_ATTRIBUTES), 1);
    assert_int_equal(glGetAttribLocation(program, "extra"), -1);
    assert_draws(program, GREEN);
}

ES3_TEST(a_constant_false_branch_is_still_checked)
{
    assert_compile_fails(GL_FRAGMENT_SHADER, "void main() { if (false) missing = 1; }", "missing");
    assert_link_fails(VERTEX100, "varying lowp vec4 v; void main() { if (false) gl_FragColor = v; }", "'v'");
}

/* Variables that are never set */

ES3_TEST(variables_that_are_never_set_read_zero)
{
    /* The body sets `holds`. Where it can, it first leaves something else in the variable's place. */
    static const struct {
        bool es3;
        const char *globals, *body;
    } cases[] = {
        {false, "",
         "float f; ivec3 i; bvec2 b; mat3 m; holds = f == 0.0 && i == ivec3(0) && !any(b) && m == mat3(0);"},
        {false, "", "vec4 v; v.y = 2.0; v[zero + 2] += 3.0; holds = v == vec4(0, 2, 3, 0);"},
        {false, "struct S { int i; vec2 v[2]; };",
         "S s[3]; s[zero].i = 1; holds = s[zero + 2].v[1] == vec2(0) && s[zero + 1].i == 0;"},
        {false, "", "int a = 5, b, c = 6; if (zero == 1) b = 7; holds = a + b + c == 11;"},
        {false, "",
         "int sum = 0; for (int i = zero; i < 3; i++) { int n; n++; sum += n; } holds = sum == 3;"},
        {false, "",
         "int sum = 0, i = zero; while (i++ < 3) { int a[2]; sum += a[1]; a[1] = 9; } holds = sum == 0;"},
        {false, "", "int sum = 0; for (int i; i < 3; i++) for (int j; j < 2; j++) sum++; holds = sum == 6;"},
        {false, "struct S { int i; vec2 v[40]; }; S global; void clear(out S s) {}",
         "float sum = 0.0; for (int i = zero; i < 2; i++) { S s, t; t.v[39] = vec2(1); clear(t);"
         "sum += s.v[zero + 39].y + t.v[39].x + global.v[zero].x; s.v[39] = vec2(1); } holds = sum == 0.0;"},
        {false, "int next() { int n; return ++n; }", "next(); holds = next() == 1;"},
        {false, "struct S { bool b; mat2 m; }; float f; S s; int a[4]; void set() { a[zero] = 1; }",
         "set(); holds = f == 0.0 && s == S(false, mat2(0)) && a[zero + 3] == 0;"},
        {false, "void skip(out vec2 v) {}", "vec2 v = vec2(5); skip(v); holds = v == vec2(0);"},
        {false, "void add(out int n) { n += 2; }", "int n = 5; add(n); add(n); holds = n == 2;"},
        {false, "void part(out float a[2]) { a[0] = 1.0; }",
         "float a[2]; a[1] = 5.0; part(a); holds = a[0] == 1.0 && a[1] == 0.0;"},
        {false, "vec2 f(int n) { if (n == 1) return vec2(5); }", "f(zero + 1); holds = f(zero) == vec2(0);"},
        {false, "struct S { int i; }; S f() { for (int i = 0; i < zero; i++) return S(5); }",
         "holds = f().i == 0;"},
        {true, "",
         "uvec2 u; mat2x3 m; int[2] a; holds = u == uvec2(0) && m == mat2x3(0) && a == int[](0, 0);"},
        {true, "int[2] f() { if (zero == 1) return int[](5, 5); }", "holds = f() == int[](0, 0);"},
        {true, "",
         "for (int i = zero; i < 2; i++) switch (i) { case 0: int n = 5; break; case 1: holds = n == 0; }"},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        char body[512];
        snprintf(body, sizeof(body), "bool holds = false; %s color = vec4(0, holds, 0, 1);", cases[i].body);
        for (size_t version = cases[i].es3; version < COUNT_OF(heads); version++) {
            use_code(version, cases[i].globals, body);
            assert_code_draws(GREEN);
        }
    }
}

ES3_TEST(fragment_outputs_start_at_zero)
{
    static const char *const bodies[] = {
        "color.ga = vec2(1);",
        "color += vec4(0, 1, 0, 1);",
        "if (zero == 1) color = vec4(1); color[zero + 1] = color.a = 1.0;",
    };
    for (size_t version = 0; version < COUNT_OF(heads); version++) {
        for (size_t i = 0; i < COUNT_OF(bodies); i++) {
            use_code(version, "", bodies[i]);
            assert_code_draws(GREEN);
        }
        use_code(version, "", "if (zero == 0) return; color = vec4(1);");
        assert_code_draws(TRANSPARENT);
    }
}

ES3_TEST(vertex_outputs_start_at_zero)
{
    assert_draws(
        build_program("attribute vec4 position; varying vec4 part, never; varying float array[2];"
                      "void main() { gl_Position += position; part.g = array[0] = 1.0; }",
                      "varying highp vec4 part, never; varying highp float array[2];"
                      "void main() { gl_FragColor = part + never + vec4(array[1], 0, 0, array[0]); }"),
        GREEN);
    assert_draws(build_program(GLSL300(in vec4 position; flat out ivec2 i; out mat2 m; void main() {
                                   gl_Position = position;
                                   i.y++;
                               }),
                               GLSL300(flat in ivec2 i; in mat2 m; out vec4 color;
                                       void main() { color = vec4(i, m[1][1], 1); })),
                 GREEN);
}

/* These are zeroed by loops. Each round of the outer loop must find its array zero again. */
ES3_TEST(large_arrays_that_are_never_set_read_zero)
{
    use_fragment_shader(GLSL300(
        uniform int zero; out vec4 color; struct S {
            float first;
            vec4 many[40];
            bool last;
        };
        float global[1000]; S structures[3];
        void fill(out mat2 all[50], int i) { all[i] = mat2(1); } void main() {
            float sum = global[zero + 999] + structures[zero + 2].many[39].w + float(structures[zero].last);
            for (int i = zero; i < 2; i++) {
                float local[500];
                mat2 matrices[50];
                sum += local[499 - i] + local[498 + i];
                local[499 - i] = local[498 + i] = matrices[49 + zero][1][1] = 1.0;
                fill(matrices, i);
                sum += matrices[49 + zero][1][1] + matrices[i][0][0] - 1.0;
            }
            global[zero + 7] = 1.0;
            color = vec4(sum, global[7], -sum, 1);
        }));
    draw_quad();
    assert_surface(GREEN);
}

/* Constants in outputs. SwiftShader has crashed on valid SPIR-V for these. */

ES3_TEST(a_constant_can_be_written_to_any_output)
{
#define HEAD300 "#version 300 es\nprecision highp float;"
    static const char *const sources[] = {
        "void main() { gl_FragData[0] = vec4(0.0, 1.0, 0.0, 1.0); }",
        "const vec4 c = vec4(0, 1, 0, 1); const int I = 0; void main() { gl_FragData[I] = c; }",
        "void main() { gl_FragData[0].rb = vec2(0); gl_FragData[0].g = 1.0; gl_FragData[0][3] = 1.0; }",
        "void set(out vec4 v) { v = vec4(0, 1, 0, 1); } void main() { set(gl_FragData[0]); }",
        "uniform int zero; void main() { gl_FragData[zero] = vec4(0, 1, 0, 1); }",
        "#extension GL_EXT_draw_buffers : require\nprecision highp float;"
        "void main() { gl_FragData[1] = vec4(1); gl_FragData[0] = vec4(0, 1, 0, 1); }",
        "void main() { gl_FragColor.abgr = vec4(1, 0, 1, 0); }",
        HEAD300 "out vec4 c[1]; void main() { c[0] = vec4(0, 1, 0, 1); }",
        HEAD300 "out vec4 c[2]; void main() { c = vec4[](vec4(0, 1, 0, 1), vec4(1)); }",
        HEAD300 "layout(location = 1) out float f; layout(location = 0) out vec4 c;"
                "void main() { f = 1.0; c = vec4(0, 1, 0, 1); gl_FragDepth = 0.5; }",
    };
    for (size_t i = 0; i < COUNT_OF(sources); i++)
        assert_draws(use_fragment_shader(sources[i]), GREEN);
}

ES3_TEST(a_constant_can_be_written_to_any_varying)
{
    assert_draws(
        build_program(HEAD300 "struct S { vec2 v; float f; }; in vec4 position; out vec4 a[2]; out mat2 m;"
                              "out S s; void main() { gl_Position = position; a[1] = vec4(0, 1, 0, 0);"
                              "a[0] = vec4(0); m = mat2(0.5); s = S(vec2(0), 0.5); }",
                      HEAD300 "struct S { vec2 v; float f; }; in vec4 a[2]; in mat2 m; in S s; out vec4 c;"
                              "void main() { c = a[0] + a[1] + vec4(s.v, m[0][1], m[1][1] + s.f); }"),
        GREEN);
}
