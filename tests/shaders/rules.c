/* What GLSL ES 1.00 and 3.00 allow and forbid. */
#include "support/rules.h"

static const struct rule specified[] = {
    /* Text */
    {F300, "int a = 0x7fffffff, b = 017, c = 4294967295; uint d = 0XFFu; float e = 1e3, f = .5F;", NULL},
    {F300, "int a = 4294967296;", "32 bits"},
    {F300, "int a = 018;", "not a number"},
    {F300, "float a = 1f;", "not a number"},
    {F300, "float a = 1.0e;", "not a number"},
    {F100, "int a = 1u;", "unsigned"},
    {F300, "float gl_mine;", "reserved"},

    /* Types and declarations */
    {F300, "float[] a = float[](1., 2.), b = float[](3.); struct { int i; } c;", NULL},
    {F300, "float a[2][2];", "array of arrays"},
    {F300, "float a[0];", "above 0"},
    {F300, "float a[];", "needs a size"},
    {F300, "uniform int n; float a[n];", "constant"},
    {F300, "void a;", "void"},
    {F300, "const int a;", "needs a value"},
    {F300, "uniform int a = 1;", "initializer"},
    {F300, "struct S { struct T { int i; } t; };", "inside another"},
    {F300, "struct S { int i; float i; };", "two members"},
    {F300, "struct S { const int i; };", "'const'"},
    {F300, "lowp bool b;", "precision"},
    {F300, "precision lowp vec2;", "'vec2'"},
    {F300, "uniform sampler3D s;", "no precision"},
    {F300, MAIN("sampler2D s;"), "uniform or a parameter"},
    {F300, MAIN("uniform int a;"), "local"},
    {F300, "int a; float a;", "already declared"},
    {F300, MAIN("for (int i = 0;;) { int i; }"), "already declared"},
    {F300, MAIN("int a = 1; { int a = a; }"), NULL},

    /* The interface */
    {V300, "in bool a;", "cannot be of type"},
    {V300, "in float a[2];", "cannot be of type"},
    {V300, "struct S { float a[2]; }; out S s;", "cannot be of type"},
    {V300, "out int a;", "'flat'"},
    {V300, "flat in int a;", "'flat'"},
    {V300, "out flat int a;", "must come before"},
    {V300, "invariant smooth centroid out lowp float a; invariant gl_Position;", NULL},
    {V300, "out float a; void f() { a = 1.; } invariant a;", "before it is used"},
    {F300, "invariant in float a;", "'invariant'"},
    {F300, "out mat2 a;", "cannot be of type"},
    {F300, "layout(location = 0) in float a;", "location"},
    {F300, "layout(std140) uniform float a;", "'std140'"},
    {F300, "uniform B { sampler2D s; };", "sampler"},
    {F300, "uniform B { layout(std140) float a; };", "'std140'"},
    {F300, "uniform B { float a; } b[2]; uniform int i;" MAIN("b[i].a;"), "constant index"},
    {F300, "uniform sampler2D s[2]; uniform int i;" MAIN("textureSize(s[i], 0);"), "constant index"},
    {F100, "attribute float a;", "'attribute'"},
    {F100, "varying int a;", "cannot be of type"},
    {V100, "in float a;", "#version 300 es"},
    {F100, "varying float a;" MAIN("a = 1.;"), "an input"},

    /* Functions */
    {F300, "void f(int); void f(int a); void f(int b) {} void f(uint b) {}", NULL},
    {F300, "void f() {} void f() {}", "already defined"},
    {F300, "void f(); int f() { return 1; }", "earlier declaration"},
    {F300, "void f(out int a); void f(inout int a) {}", "other qualifiers"},
    {F300, "void f(const out int a) {}", "'const'"},
    {F300, "void f(const int a) { a = 1; }", "'const'"},
    {F300, "void f(const int a) { const int b = a; }", "constant expression"},
    {F300, "void f(out sampler2D s) {}", "sampler"},
    {F300, "void f(out int a) {}" MAIN("f(1);"), "needs a variable"},
    {F300, "void f(int a) { int a; }", "already declared"},
    {F300, "void f() { return 1; }", "cannot return"},
    {F300, "int f() {}", "no 'return'"},
    {F300, "int main() { return 0; }", "void main()"},
    {F300, "int sin(int a) { return a; }", "built-in"},
    {F100, "int sin(int a) { return a; }" MAIN("sin(1); sin(1.);"), NULL},
    {F100, "float sin(float a) { return a; }", "built-in"},
    {F100, "struct S { float a[2]; }; S f() { S s; return s; }", "array"},

    /* Statements */
    {F300, MAIN("break;"), "outside"},
    {F300, MAIN("switch (1) { default: continue; }"), "outside"},
    {F300, MAIN("switch (1) { case 1: case 1: break; }"), "already has"},
    {F300, MAIN("switch (1) { default: default: break; }"), "already has"},
    {F300, MAIN("switch (1) { discard; case 1: break; }"), "'case' or 'default'"},
    {F300, MAIN("switch (1) { case 1: break; case 2: }"), "needs a statement"},
    {F300, MAIN("int i; switch (1) { case i: break; }"), "constant"},
    {F300, MAIN("switch (1) { case 1: if (true) { case 2: break; } }"), "'case'"},
    {V300, MAIN("discard;"), "discard"},

    /* Expressions */
    {F300, MAIN("ivec2 a = ivec2(1) << 2u; mat3x2 b = mat2(1) * mat3x2(1); vec3 c = vec2(1) * b;"), NULL},
    {F300, MAIN("1 << ivec2(1);"), "cannot take"},
    {F300, MAIN("1 + 1u;"), "cannot take"},
    {F300, MAIN("mat3x2(1) * mat3x2(1);"), "cannot take"},
    {F300, MAIN("vec2(1) < vec2(1);"), "cannot take"},
    {F300, MAIN("1.0 % 2.0;"), "cannot take"},
    {F300, MAIN("!bvec2(1);"), "cannot take"},
    {F300, MAIN("-true;"), "cannot take"},
    {F300, MAIN("float a; a *= vec2(1);"), "to assign"},
    {F300, MAIN("true ? 1 : 1.0;"), "both sides"},
    {F300, MAIN("vec2 a; a.xx = a;"), "repeats"},
    {F300, MAIN("vec2 a; a.xg;"), "xyzw"},
    {F300, MAIN("vec2 a; a[2];"), "outside"},
    {F300, MAIN("int a; (a + 1)++;"), "needs a variable"},
    {F300, MAIN("vec2(1, 2, 3);"), "is full"},
    {F300, MAIN("mat3(mat2(1), vec4(1), 1);"), "only argument"},
    {F300, "const int a = (1, 2);", "constant expression"},
    {F300, "uniform sampler2D s;" MAIN("s == s;"), "sampler"},
    {F300, "uniform sampler2D s;" MAIN("textureOffset(s, vec2(0), ivec2(1000));"), "offset"},
    {F300, "uniform sampler2D s; uniform ivec2 o;" MAIN("textureOffset(s, vec2(0), o);"), "constant"},
    {V300, "uniform sampler2D s;" MAIN("texture(s, vec2(0), 1.0);"), "no function matches"},
    {F100, "uniform sampler2D s;" MAIN("texture2DLod(s, vec2(0), 1.0);"), "not for fragment"},
    {F100, MAIN("float a[2], b[2]; a = b;"), "array"},
    {F100, MAIN("1 & 1;"), "#version 300 es"},
};

ES3_TEST(the_specifications_rules_hold)
{
    assert_rules_hold(specified, COUNT_OF(specified));
}

TEST(glslang_agrees)
{
    assert_glslang_agrees(specified, COUNT_OF(specified));
}

/* The specification forbids these, but shaders that were written on other drivers have them. */
ES3_TEST(what_other_drivers_let_through_works)
{
    static const char *const sources[] = {
        GLSL300(out vec4 color; void main() {
            float a = 0.0, b = 0.0;
            (a, b) = 0.5;
            (true ? a : b) = 1.0;
            color.yy[1] = a * b * 2.0;
            color.a = 1.0;
        }),
        GLSL300(
            out vec4 color; int[2] f() {
                color.g = 1.0;
                return int[](1, 2);
            } void main() {
                const int length = f().length() - 1;
                float sized[length];
                color.a = float(sized.length());
            }),
    };
    for (size_t i = 0; i < COUNT_OF(sources); i++)
        assert_draws(use_fragment_shader(sources[i]), GREEN);
    GLuint shader =
        compile_shader(GL_FRAGMENT_SHADER, "int big = 4294967296; lowp float f = 1.0f; void main() {};");
    assert_non_null(strstr(info_log(shader), "does not fit"));
    assert_non_null(strstr(info_log(shader), "suffix"));
    assert_non_null(strstr(info_log(shader), "stands alone"));
}
