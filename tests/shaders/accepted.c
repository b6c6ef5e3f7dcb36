/* Shaders that are easily refused by mistake. Where the specifications are silent, or stricter, what ANGLE
 * and Mesa both accept is accepted. */
#include "support/shaders.h"

#include <stdio.h>

/* The sources here put their verdict in `GREEN_IF(condition)`. `zero` is a uniform that is never set. */
#define HEAD100 \
    "precision highp float; uniform int zero;\n#define GREEN_IF(c) gl_FragColor = vec4(0, c, 0, 1)\n"
#define HEAD300                                                                       \
    "precision highp float; precision highp int; uniform int zero; out vec4 color;\n" \
    "#define GREEN_IF(c) color = vec4(0, c, 0, 1)\n"

enum versions { NEITHER, ES100, ES300, BOTH };

static const char *whole_source(enum versions version, const char *directives, const char *code)
{
    static char source[4096];
    int length = snprintf(source, sizeof(source), "%s%s\n%s%s\n", version == ES300 ? "#version 300 es\n" : "",
                          directives, version == ES300 ? HEAD300 : HEAD100, code);
    assert_in_range(length, 0, sizeof(source) - 1);
    return source;
}

static void assert_green(enum versions versions, const char *directives, const char *code)
{
    FOR_EACH_BIT(bit, versions) {
        const char *source = whole_source(BIT(bit), directives, code);
        GLuint program = use_fragment_shader(source);
        clear_color(RED);
        draw_quad();
        glDeleteProgram(program);
        if (read_pixel(1, 1) != GREEN)
            FAIL("this draws %08x:\n%s", read_pixel(1, 1), source);
    }
}

/* It compiles in these versions, and fails with a log in the others. */
static void assert_compiles_in(enum versions versions, const char *directives, const char *code)
{
    FOR_EACH_BIT(bit, BOTH) {
        const char *source = whole_source(BIT(bit), directives, code);
        GLuint shader = start_shader(GL_FRAGMENT_SHADER, source);
        bool compiled = shader_value(shader, GL_COMPILE_STATUS), expected = versions & BIT(bit);
        if (compiled != expected || (!compiled && !*info_log(shader)))
            FAIL("this %s compile:\n%s%s", expected ? "must" : "must not", source, info_log(shader));
        glDeleteShader(shader);
    }
}

/* Each draws green in its versions. One that has none must not compile in either. */
struct example {
    enum versions versions;
    const char *code;
};

static void check_examples(const struct example *examples, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        if (examples[i].versions == NEITHER)
            assert_compiles_in(NEITHER, "", examples[i].code);
        assert_green(examples[i].versions, "", examples[i].code);
    }
}

#define EXAMPLES(name, ...)                                 \
    ES3_TEST(name)                                          \
    {                                                       \
        static const struct example list[] = {__VA_ARGS__}; \
        check_examples(list, COUNT_OF(list));               \
    }

/* clang-format off */
EXAMPLES(the_size_of_an_array_parameter_may_follow_its_type,
    {BOTH, "int sum(ivec2[3] v) { return v[0].x + v[2].y; }"
           "void main() { ivec2 v[3]; v[0] = ivec2(2); v[1] = v[2] = ivec2(5); GREEN_IF(sum(v) == 7); }"},
    {BOTH, "const int N = 1; void fill(out mediump float[N + 1] a) { a[0] = 1.0; a[1] = 2.0; }"
           "void twice(inout float[2] a) { a[1] *= 2.0; }"
           "void main() { float a[2]; fill(a); twice(a); GREEN_IF(a[0] + a[1] == 5.0); }"},
    {BOTH, "struct S { bool b; }; bool first(const in S[2]);"
           "void main() { S s[2]; s[0].b = s[1].b = true; GREEN_IF(first(s)); }"
           "bool first(const in S s[2]) { return s[0].b; }"},
    {BOTH, "int size(float[2] a) { return 2; } int size(float[3] a) { return 3; }"
           "void main() { float a[2], b[3]; GREEN_IF(size(a) == 2 && size(b) == 3); }"},
    {BOTH, "uniform sampler2D t[2]; float alpha(sampler2D[2] s) { return 1.0; }"
           "void main() { GREEN_IF(alpha(t) == 1.0); }"},
    {NEITHER, "void f(float[2] a) {} void main() { float a[3]; f(a); }"},
    {NEITHER, "void f(float[2] a) {} void f(float a[2]) {} void main() {}"},
    {NEITHER, "void f(float[] a) {} void main() {}"},
    {NEITHER, "void f(float[2] a[2]) {} void main() {}"})

EXAMPLES(a_member_may_be_named_like_a_method_or_a_swizzle,
    {BOTH, "struct S { int length; }; void main() { S s = S(3); s.length += 1; GREEN_IF(s.length == 4); }"},
    {BOTH, "struct A { vec2 length; }; struct B { A length; };"
           "void main() { B b = B(A(vec2(0, 2))); GREEN_IF(length(b.length.length) > 1.9); }"},
    {BOTH, "struct S { float length; }; uniform S u[2]; void main() { GREEN_IF(u[1].length == 0.0); }"},
    {BOTH, "struct S { int xy, x, rgba, S, main, sin; }; const S s = S(1, 2, 3, 4, 5, 6);"
           "void main() { GREEN_IF(ivec4(s.xy, s.rgba, s.S, s.sin) == ivec4(1, 3, 4, 6)); }"},
    {ES300, "struct S { int length[3]; };"
            "void main() { S s[2]; GREEN_IF(s.length() == 2 && s[0].length.length() == 3); }"},
    {ES300, "void main() { int length[4]; GREEN_IF(length . length ( ) == 4); }"},
    {NEITHER, "struct S { int length; }; void main() { S s; s.length(); }"},
    {NEITHER, "void main() { float a[2]; a.length; }"})

EXAMPLES(a_prototype_may_have_other_precisions_than_its_definition,
    {BOTH, "int f(lowp int a, highp int b); void main() { GREEN_IF(f(1, 2) == 3); }"
           "int f(mediump int a, lowp int b) { return a + b; }"},
    {ES300, "void f(out lowp vec2 v); void f(out mediump vec2 v); void f(out vec2 v) { v = vec2(1); }"
            "void main() { vec2 v; f(v); GREEN_IF(v == vec2(1)); }"},
    {BOTH, "float f(float a[2]); precision mediump float; float g() { float a[2]; a[1] = 1.0; return f(a); }"
           "highp float f(float a[2]) { return a[1]; } void main() { GREEN_IF(g() == 1.0); }"},
    {BOTH, "bool f(lowp sampler2D s); uniform highp sampler2D t; void main() { GREEN_IF(f(t)); }"
           "bool f(mediump sampler2D s) { return true; }"},
    {NEITHER, "void f(lowp float x) {} void f(highp float x) {} void main() {}"},
    {NEITHER, "void f(in float x); void f(out float x) {} void main() {}"},
    {NEITHER, "int f(); float f() { return 1.0; } void main() {}"})

EXAMPLES(a_variable_or_type_may_be_named_like_a_built_in_function,
    {BOTH, "uniform float length, mix; const int max = 2; vec2 normalize = vec2(1);"
           "void main() { GREEN_IF(length + mix + normalize.x == float(max - 1)); }"},
    {BOTH, "float before() { return abs(-1.0); } float abs = 2.0;"
           "void main() { GREEN_IF(before() + abs == 3.0); }"},
    {BOTH, "struct dot { int sign; }; void main() { dot d = dot(3); GREEN_IF(d.sign == 3); }"},
    {BOTH, "float f(float floor) { return floor; }"
           "void main() { { float ceil = ceil(0.5); } GREEN_IF(f(0.5) < floor(1.5) * ceil(0.5)); }"},
    {ES100, "int abs(int x) { return x < 0 ? -x : x; } void main() { GREEN_IF(abs(-2) == 2); }"},
    {NEITHER, "void main() { float sin = 1.0; sin(sin); }"},
    {NEITHER, "float f; void f() {} void main() {}"})

EXAMPLES(literals_are_rounded_to_32_bits,
    {BOTH, "void main() { GREEN_IF(1e-50 == 0.0 && -7.5e-400 == 0.0 && 1e-99999999999 == 0.0); }"},
    {BOTH, "void main() { GREEN_IF(0.000000000000000000000000000000000000000000000000001 == 0.0); }"},
    {BOTH, "void main() { GREEN_IF(16777217.0 == 16777216.0 && 0.1 == 0.100000001 && "
           "1e-30 * 1e-30 == 0.0); }"},
    {BOTH, "void main() { GREEN_IF(0.0000000000000000000000000000000000000000000000001e49 == 1.0); }"},
    {BOTH, "void main() { GREEN_IF(100000000000000000000000000000000000000000000000000.0e-50 == 1.0); }"},
    {BOTH, "void main() { GREEN_IF(0e999 == 0.0 && 1.17549436e-38 > 0.0 && 1e39 > 3.4028234e38); }"},
    {ES300, "void main() { GREEN_IF(isinf(3.5e38) && isinf(-1e400f) && isinf(1e99999999999)); }"},
    {ES300, "void main() { GREEN_IF(!isinf(3.4028235e38) && isinf(3e38 * 2.0 * 0.25)); }"},
    {ES300, "void main() { GREEN_IF(floatBitsToUint(-1e40) + uint(zero) == 0xff800000u); }"},
    {ES300, "void main() { GREEN_IF(0xffffffff == -1 && 4294967295u == ~0u && 037777777777 == zero - 1); }"},
    {ES300, "void main() { GREEN_IF(-2147483648 == 1 << 31 && 2147483647 + 1 < 0 && 3000000000 < 0); }"})

EXAMPLES(macros_expand_in_their_corners_as_in_c,
    {BOTH, "#define EAT(x) 1\n#define START EAT((START\n"
           "void main() { int one = START)); GREEN_IF(one == 1); }"},
    {BOTH, "const int a = 1, b = 2;\n#define a b + a\n#define b a * b\n"
           "void main() { bool c = a == 3; GREEN_IF(c); }"},
    {BOTH, "int f(int x) { return x + 1; }\n#define f(x) f(f(x))\n"
           "void main() { bool c = f(f(0)) == 4; GREEN_IF(c); }"},
    {BOTH, "#define F(x) x\nvoid main() { int F = 2; GREEN_IF(F + F(F) == 4); }"},
    {BOTH, "#define NAME ADD\n#define ADD(a, b) a + b\n"
           "void main() { int s = NAME\n(1,\n2); GREEN_IF(s == 3); }"},
    {BOTH, "#define PICK(a, b) b\nvoid main() { GREEN_IF(PICK((1, 2), PICK(, true))); }"},
    {BOTH, "#define NONE()\n#define SPACE (1)\nvoid main() { NONE() NONE( ) GREEN_IF(SPACE == 1); }"},
    {BOTH, "#define MINUS -\nvoid main() { int i = 1; int j = -MINUS i; GREEN_IF(i == 1 && j == 1); }"},
    {BOTH, "#define A 1 /* one\n*/ + 2\n#define A 1 + 2\nvoid main() { GREEN_IF(A == 3); }"},
    {BOTH, "#define A 1\n#define B A\n#undef A\n#define A 2\nvoid main() { GREEN_IF(B == 2); }"},
    {BOTH, "#define CALL(f) f(2)\n#define TWICE(x) (x * 2)\n#if CALL(TWICE) == 4\n"
           "void main() { GREEN_IF(true); }\n#endif"},
    {BOTH, "#define HERE __LINE__\n#line 40\nconst int here = HERE;\nvoid main() { GREEN_IF(here == 40); }"},
    {BOTH, "#define float int\n#define x(x) x\nvoid main() { float i = x(3); GREEN_IF(i == 3); }"},
    {NEITHER, "#define F(x) x\nvoid main() { F(1, 2); }"},
    {NEITHER, "#define F(x) x\nvoid main() { F(1; }"},
    {NEITHER, "#define F(x, x) x\nvoid main() {}"},
    {NEITHER, "#define A 1\n#define A 2\nvoid main() {}"})

EXAMPLES(a_switch_may_have_any_shape,
    {ES300, "void main() { switch (zero) { case 0: {} } switch (zero) { default: ; } GREEN_IF(true); }"},
    {ES300, "void main() { int n = 0; switch (zero) { case 0: n++; case 1: { {} ; } } GREEN_IF(n == 1); }"},
    {ES300, "void main() { int n = zero; switch (n++) {} GREEN_IF(n == 1); }"},
    {ES300, "void main() { int n = 0; switch (zero) { case 1: n += 1; default: n += 2; case 2: n += 4; break;"
            "case 3: n += 8; } GREEN_IF(n == 6); }"},
    {ES300, "void main() { switch (zero) { case 1: int n = 5; case 0: n = 2; GREEN_IF(n == 2); } }"},
    {ES300, "void main() { GREEN_IF(true); switch (zero) { case 0: break; color.r = 1.0;"
            "default: int unused; } }"},
    {ES300, "const uint K = 1u; void main() { switch (uint(zero) - 1u) { case K: case K << 1: discard;"
            "case 0xffffffffu: GREEN_IF(true); } }"},
    {ES300, "void main() { int n = 0; switch (2) { case 1: n += 1; case 2: n += 2; case 3: n += 4; }"
            "GREEN_IF(n == 6); }"},
    {ES300, "int f(int n) { switch (n) { case 0: return 5; default: return 6; } }"
            "void main() { GREEN_IF(f(zero) == 5 && f(zero + 1) == 6); }"},
    {ES300, "void main() { int n = 0; for (int i = zero; i < 4; i++) { switch (i) { case 1: continue;"
            "case 2: switch (zero) { case 0: break; default: n += 100; } n += 10; break;"
            "case 3: for (;;) break; n += 20; } n++; } GREEN_IF(n == 33); }"},
    {ES300, "void main() { int n = 0; switch (zero) { case 0: if (zero == 1) break; n++;"
            "case 1: if (zero == 0) break;"
            "n++; } GREEN_IF(n == 1); }"},
    {NEITHER, "void main() { switch (zero) { case 0: break; case 1: } }"},
    {NEITHER, "void main() { switch (zero) { case 0: case 1 - 1: break; } }"},
    {NEITHER, "void main() { switch (zero) { default: default: break; } }"},
    {NEITHER, "void main() { switch (zero) { case zero: break; } }"},
    {NEITHER, "void main() { switch (zero) { case 0u: break; } }"},
    {NEITHER, "void main() { switch (1.0) { default: break; } }"},
    {NEITHER, "void main() { switch (zero) { discard; case 0: break; } }"},
    {NEITHER, "void main() { switch (zero) { case 0: { case 1: break; } } }"},
    {NEITHER, "void main() { switch (zero) { case 0: continue; } }"})
/* clang-format on */

ES3_TEST(an_integer_of_more_than_32_bits_is_refused_in_es_300)
{
    static const char *const sources[] = {
        GLSL300(int i = 4294967296;),
        GLSL300(uint u = 0x100000000u;),
        GLSL300(int i = 040000000000;)
    };
    for (size_t i = 0; i < COUNT_OF(sources); i++)
        assert_compile_fails(GL_VERTEX_SHADER, sources[i], "0:3");
}

/* Words */

static const struct words {
    /* The versions in which these are ordinary names. */
    enum versions free_in;
    const char *list;
} words[] = {
    /* The keywords of ES 3.00, and what it reserves. */
    {ES100,
     "case centroid layout smooth uint uvec2 uvec3 uvec4 mat2x2 mat2x3 mat2x4 mat3x2 mat3x3 mat3x4 mat4x2 "
     "mat4x3 mat4x4 samplerCubeShadow sampler2DArray sampler2DArrayShadow isampler2D isampler3D "
     "isamplerCube isampler2DArray usampler2D usampler3D usamplerCube usampler2DArray"},
    {ES100,
     "active atomic_uint coherent common filter noperspective partition patch readonly resource restrict "
     "sample subroutine writeonly image1D image2D image3D imageCube iimage2D uimage2D image2DArray "
     "imageBuffer sampler1DArray isampler1D usampler1D samplerBuffer sampler2DMS sampler2DMSArray"},
    {ES300, "packed"},
    /* The keywords of later versions, of desktop GLSL and of Vulkan's. */
    {BOTH,
     "buffer shared precise samplerCubeArray dmat2 dmat3x4 std140 row_major location sampler texture2DArray "
     "samplerShadow subpassInput float16_t int64_t nonuniformEXT demote"},
    /* Built-in functions that one version lacks, or both. */
    {BOTH, "texture texture2D textureCube texelFetch round trunc inverse transpose isnan modf dFdx fma frexp "
           "bitCount textureGather barrier noise1 ftransform"},
    {NEITHER,
     "attribute varying switch default flat invariant precision lowp asm class union enum typedef "
     "template this goto inline noinline volatile public static extern external interface long short "
     "double half fixed unsigned superp input output hvec2 dvec3 fvec4 sampler1D sampler3D "
     "sampler2DShadow sampler2DRect sizeof cast namespace using gl_name"},
};

ES3_TEST(a_word_is_a_keyword_only_in_the_versions_that_have_it)
{
    /* A variable, a member, a parameter and a type. */
    static const char *const uses[] = {
        "float %1$s = 1.0; void main() { %1$s += 1.0; }",
        "struct S { int %1$s; }; void main() { S s; s.%1$s = 1; }",
        "int f(int %1$s) { return %1$s; } void main() {}",
        "void main() { struct %1$s { int i; }; %1$s s = %1$s(1); }",
    };
    for (size_t row = 0; row < COUNT_OF(words); row++) {
        char word[32], code[256];
        int length;
        for (const char *at = words[row].list; sscanf(at, "%31s%n", word, &length) == 1; at += length) {
            for (size_t i = 0; i < COUNT_OF(uses); i++) {
                snprintf(code, sizeof(code), uses[i], word);
                assert_compiles_in(words[row].free_in, "", code);
            }
        }
    }
}

ES3_TEST(a_shader_may_define_the_built_in_functions_of_other_versions)
{
    static const struct {
        enum versions version;
        const char *name;
    } functions[] = {
        {ES100, "round"},       {ES100, "trunc"},        {ES100, "inverse"},  {ES100, "transpose"},
        {ES100, "determinant"}, {ES100, "tanh"},         {ES100, "isnan"},    {ES100, "textureLod"},
        {ES100, "fwidth"},      {ES300, "texture2D"},    {ES300, "shadow2D"}, {ES300, "textureCube"},
        {BOTH, "fma"},          {BOTH, "packUnorm4x8"},  {BOTH, "findMSB"},   {BOTH, "ldexp"},
        {BOTH, "noise1"},       {BOTH, "textureGather"},
    };
    for (size_t i = 0; i < COUNT_OF(functions); i++) {
        char code[256];
        snprintf(code, sizeof(code),
                 "float %s(float x) { return x + 7.0; } void main() { GREEN_IF(%s(0.25) == 7.25); }",
                 functions[i].name, functions[i].name);
        assert_green(functions[i].version, "", code);
    }
}

/* Extensions */

static const struct extension {
    const char *name;
    /* The versions that may require it, and the one in which it brings what `code` uses. */
    enum versions required_in, used_in;
    const char *code;
} extensions[] = {
    {"GL_OES_standard_derivatives", ES100, ES100, "void main() { GREEN_IF(dFdx(gl_FragCoord.x) == 1.0); }"},
    {"GL_EXT_frag_depth", ES100, ES100, "void main() { gl_FragDepthEXT = 0.5; GREEN_IF(true); }"},
    {"GL_EXT_shader_texture_lod", ES100, ES100,
     "uniform sampler2D t; void main() { GREEN_IF(texture2DLodEXT(t, vec2(0), 0.0).a); }"},
    {"GL_EXT_shadow_samplers", ES100, ES100,
     "uniform lowp sampler2DShadow t; void main() { GREEN_IF(shadow2DEXT(t, vec3(0)) < 2.0); }"},
    {"GL_OES_texture_3D", ES100, ES100,
     "uniform lowp sampler3D t; void main() { GREEN_IF(texture3D(t, vec3(0)).a); }"},
    {"GL_OES_EGL_image_external", BOTH, ES100,
     "uniform samplerExternalOES t; void main() { GREEN_IF(texture2DProj(t, vec3(1)).a); }"},
    {"GL_OES_EGL_image_external_essl3", ES300, ES300,
     "uniform samplerExternalOES t; void main() { GREEN_IF(textureProj(t, vec3(1)).a); }"},
};

static const char *directive(const char *extension, const char *behaviour)
{
    static char line[128];
    snprintf(line, sizeof(line), "#extension %s : %s", extension, behaviour);
    return line;
}

ES3_TEST(an_extension_works_in_its_version_while_it_is_on)
{
    for (size_t i = 0; i < COUNT_OF(extensions); i++) {
        const struct extension *e = &extensions[i];
        assert_green(e->used_in, directive(e->name, "require"), e->code);
        assert_green(e->used_in, directive(e->name, "enable"), e->code);
        assert_green(e->used_in, directive(e->name, "warn"), e->code);
        assert_green(e->required_in, directive(e->name, "require"), "void main() { GREEN_IF(true); }");
        assert_compile_fails(GL_FRAGMENT_SHADER,
                             whole_source(e->used_in, directive(e->name, "disable"), e->code), "0:");
        /* Shaders that serve both versions often keep the directives of the other. */
        assert_compiles_in(BOTH, directive(e->name, "enable"), "void main() {}");
    }
}

ES3_TEST(both_extensions_for_external_images_may_be_on_in_either_order)
{
#define EXTERNAL "#extension GL_OES_EGL_image_external : require\n"
#define EXTERNAL3 "#extension GL_OES_EGL_image_external_essl3 : require\n"
    const char *code = "uniform samplerExternalOES t; float alpha(samplerExternalOES s) {"
                       "return texture(s, vec2(0)).a; } void main() { GREEN_IF(alpha(t)); }";
    assert_green(ES300, EXTERNAL EXTERNAL3, code);
    assert_green(ES300, EXTERNAL3 EXTERNAL, code);
    assert_compiles_in(BOTH, "", "float samplerExternalOES; void main() {}");
}

#define INITIALIZERS "GL_EXT_shader_non_constant_global_initializers"

ES3_TEST(with_the_extension_globals_start_from_any_expression_in_order)
{
    static const char *const examples[] = {
        "int a = zero + 2, b = a * 3; void main() { GREEN_IF(b == 6); }",
        "int count = 0; int next() { return ++count; } int a = next(), b = next(); int c = count++;"
        "void main() { GREEN_IF(ivec4(a, b, c, count) == ivec4(1, 2, 2, 3)); }",
        "int later(); int a = later(); void main() { GREEN_IF(a == 4); } int later() { return 4; }",
        "int a = 1; void main() { GREEN_IF(a == 5); } int after_main = a = 5;",
        "int a = 1; bool b = zero == 1 && ++a > 0; int c = zero == 0 ? a++ : a--;"
        "void main() { GREEN_IF(!b && c == 1 && a == 2); }",
        "struct S { vec2 v; }; S s = S(gl_FragCoord.xy); void main() { GREEN_IF(s.v == gl_FragCoord.xy); }",
        "int a; bool set(out int x) { x = 3; return true; } bool b = set(a); void main() { GREEN_IF(a == 3); "
        "}",
    };
    assert_true(has_extension(INITIALIZERS));
    for (size_t i = 0; i < COUNT_OF(examples); i++)
        assert_green(BOTH, directive(INITIALIZERS, "require"), examples[i]);
    assert_green(BOTH, "", "void main() { GREEN_IF(" INITIALIZERS " == 1); }");
    assert_green(ES300, directive(INITIALIZERS, "enable"),
                 "int a[] = int[](zero, zero + 1); void main() { GREEN_IF(a[1] == 1); }");
    assert_draws(build_program("#extension " INITIALIZERS " : enable\n"
                               "attribute vec4 position; vec4 p = position; void main() { gl_Position = p; }",
                               GREEN100),
                 GREEN);
}

ES3_TEST(constants_stay_constant_and_calls_need_the_extension)
{
    const char *on = directive(INITIALIZERS, "enable");
    assert_compiles_in(NEITHER, on, "const int a = zero; void main() {}");
    assert_compiles_in(NEITHER, on, "int a = 2; float b[a]; void main() {}");
    assert_compiles_in(NEITHER, on, "uniform int a = zero; void main() {}");
    assert_compiles_in(NEITHER, "", "int f() { return 1; } int a = f(); void main() {}");
}
