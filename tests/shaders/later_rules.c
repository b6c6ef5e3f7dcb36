/* What GLSL ES 3.10, 3.20 and their extensions allow and forbid. */
#include "support/rules.h"

#include <stdio.h>

#define IMAGE(qualifiers) "layout(" qualifiers " uniform highp image2D i;"
#define COUNTER(layout) "layout(" layout ") uniform atomic_uint "
#define CONVERTING WITH(EXT_shader_implicit_conversions)
#define DISTANCES WITH(EXT_clip_cull_distance)
#define INCOHERENT WITH(EXT_shader_framebuffer_fetch_non_coherent)

static const struct rule specified[] = {
    /* Words */
    {F300, "int readonly;", "reserved"},
    {F310, "int buffer;", "a name"},
    {F310, "int sample;", "reserved"},
    {F310, "uniform highp samplerBuffer s;", "texture_buffer"},
    {F320, "float fma(float a) { return a; }", "built-in"},
    {F310, "highp in flat layout(location = 1) int a;", NULL},
    {F310, "flat smooth in float a;", "cannot go with"},
    {F320, "centroid sample in float a;", "cannot go with"},

    /* Arrays of arrays */
    {F310,
     "float[2] a[3]; const float b[][] = float[][](float[](1.), float[](2.)); int c[a[0].length() - 1];",
     NULL},
    {F310, "float a[2][];", "needs a size"},
    {F310, "float a[][] = float[][](float[](1.), float[](2., 3.));", "argument 2"},
    {F310, "float a[2][3]; float[2][3] f() { return a; } void g(float[3] b[2]) {}" MAIN("g(f());"), NULL},
    {F310, "float a[2][3];" MAIN("a[1][3];"), "outside"},
    {F310, "in float a[2][2];", "cannot be of type"},
    {F310, "out float a[2][2];", "cannot be of type"},
    {F310, MAIN("int huge[100][100][100]; int a[huge[0].length()];"), NULL},

    /* Work groups */
    {W310, "layout(local_size_x = 2) in; layout(local_size_x = 2) in; shared int a[gl_WorkGroupSize.x];",
     NULL},
    {W310, "layout(local_size_x = 2) in; layout(local_size_x = 3) in;", "earlier layout"},
    {W310, "layout(local_size_x = 0) in;", "from 1"},
    {W310, "layout(local_size_z = 100000) in;", "from 1"},
    {W310, "uvec3 a = gl_WorkGroupSize;", "earlier"},
    {W310, "layout(local_size_x = 2) out;", "not allowed"},
    {W310, "in float a;", "'in'"},
    {W310, "shared int a = 1;", "initializer"},
    {W310, MAIN("gl_GlobalInvocationID.x = 1u;"), "an input"},
    {F310, "shared int a;", "'shared'"},
    {F310, "layout(local_size_x = 1) in;", "not for fragment"},
    {F310, MAIN("barrier();"), "not for fragment"},

    /* Storage blocks */
    {W310,
     "layout(std430, binding = 1) buffer B { int n; vec2 a[][2]; } b[2];" MAIN("b[0].n = b[1].a.length();"),
     NULL},
    {W310, "buffer B { uint a[1000000]; };" MAIN("a[999999] = 1u;"), NULL},
    {W310, "buffer int a;", "'buffer'"},
    {W310, "buffer B { int a[]; int b; };", "needs a size"},
    {W310, "buffer B { int a[]; }; const int n = a.length();", "constant expression"},
    {W310, "buffer B { int a[]; };" MAIN("a[-1];"), "outside"},
    {W310, "uniform B { int a[]; };", "needs a size"},
    {W310, "layout(std430) uniform B { int a; };", "std430"},
    {W310, "buffer B { layout(binding = 0) int a; };", "'binding'"},
    {W310, "buffer B { int a; } b[2][2];", "only one"},
    {W310, "buffer B { int a; } b[2]; uniform int i;" MAIN("b[i].a = 1;"), "constant index"},
    {W310, "readonly buffer B { int a; };" MAIN("a++;"), "readonly"},
    {W310, "buffer B { writeonly ivec2 a[]; }; void f(out int i) {}" MAIN("a[0].x = a.length(); f(a[1][0]);"),
     NULL},
    {W310, "buffer B { writeonly int a; };" MAIN("int b = a;"), "writeonly"},
    {W310, "buffer B { ivec2 a; }; shared uint s;" MAIN("atomicAdd(a.y, 1); atomicCompSwap(s, 0u, 1u);"),
     NULL},
    {W310, MAIN("int a; atomicAdd(a, 1);"), "buffer variable"},

    /* Images, counters and samplers */
    {W310, IMAGE("r32f, binding = 1) coherent") MAIN("imageStore(i, imageSize(i), imageLoad(i, ivec2(0)));"),
     NULL},
    {W310, IMAGE("rgba8ui) readonly"), "format"},
    {W310, IMAGE("rgba8)"), "'readonly' or 'writeonly'"},
    {W310, "layout(r32f) uniform image2D i;", "no precision"},
    {W310, IMAGE("rgba8) readonly") MAIN("imageStore(i, ivec2(0), vec4(0));"), "memory qualifiers"},
    {W310, IMAGE("rgba8) writeonly") MAIN("imageLoad(i, ivec2(0));"), "memory qualifiers"},
    {W310, IMAGE("r32f) coherent") "void f(highp image2D p) {}" MAIN("f(i);"), "lacks a memory qualifier"},
    {W310, IMAGE("r32f)") MAIN("imageAtomicExchange(i, ivec2(0), 1.0);"), "image_atomic"},
    {F320, IMAGE("r32f)") MAIN("imageAtomicAdd(i, ivec2(0), 1.0);"), "no function matches"},
    {W310, COUNTER("binding = 0, offset = 8") "a[2];" COUNTER("binding = 0") "b;" MAIN("atomicCounter(b);"),
     NULL},
    {W310, "uniform atomic_uint a;", "needs a binding"},
    {W310, COUNTER("binding = 1000") "a;", "below"},
    {W310, COUNTER("binding = 0") "a[2];" COUNTER("binding = 0, offset = 4") "b;", "already has"},
    {W310, COUNTER("binding = 0, offset = 2") "a;", "multiple of 4"},
    {W310, "layout(binding = 0) uniform mediump atomic_uint a;", "highp"},
    {W310, MAIN("atomic_uint a;"), "uniform or a parameter"},
    {W310, "layout(binding = 0) uniform int a;", "'binding'"},
    {W310, "layout(binding = 1000) uniform sampler2D s;", "below"},
    {F310, "uniform sampler2D s[2][2]; uniform int i;" MAIN("texture(s[0][i], vec2(0));"), "constant index"},
    {F320,
     "uniform sampler2D s[2]; uniform B { int a; } b[2]; uniform int i;" MAIN("texture(s[b[i].a], vec2(0));"),
     NULL},
    {F310, "uniform sampler2D s;" MAIN("textureGather(s, vec2(0), 4);"), "from 0 to 3"},
    {F310, "uniform sampler2D s; uniform ivec2 o;" MAIN("textureGatherOffset(s, vec2(0), o);"),
     "gpu_shader5"},
    {F320, "uniform sampler2D s; uniform ivec2 o;" MAIN("textureGatherOffset(s, vec2(0), o, 1);"), NULL},
    {F320, "uniform sampler2D s; uniform ivec2 o[4];" MAIN("textureGatherOffsets(s, vec2(0), o);"),
     "constant"},
    {F310, "uniform highp sampler2DMS s;" MAIN("texelFetch(s, textureSize(s), 1);"), NULL},
    {F310, "uniform highp sampler2DMS s;" MAIN("texture(s, vec2(0));"), "no function matches"},

    /* Inputs and outputs */
    {F300, "layout(location = 0) uniform int a;", "#version 310 es"},
    {V310, "out B { vec4 a; };", "io_blocks"},
    {V310, WITH(EXT_geometry_shader) "out B { vec4 a; };", NULL},
    {V320, "in B { vec4 a; };", "cannot have"},
    {F320, "out B { vec4 a; };", "cannot have"},
    {F320, "flat in B { int a; };", "'flat' is not allowed"},
    {V320, "out B { layout(location = 1) vec4 a; vec4 b; };", "all of its members"},
    {V320, "out B { vec4 a; }; uniform B { vec4 b; };", NULL},
    {V320, "out B { vec4 a; }; out B { vec4 b; };", "already declared"},
    {V320, "out gl_PerVertex { invariant highp vec4 gl_Position; };" MAIN("gl_Position = vec4(0);"), NULL},
    {V320, "out gl_PerVertex { highp vec4 gl_Position; };" MAIN("gl_PointSize = 1.0;"), "leaves"},
    {V320, "out gl_PerVertex { vec4 mine; };", "no member"},
    {F320, "sample in vec2 a[2];" MAIN("interpolateAtOffset(a[gl_SampleID], gl_SamplePosition);"), NULL},
    {F320, MAIN("float a; interpolateAtCentroid(a);"), "declared input"},
    {F320, "in vec2 a;" MAIN("interpolateAtCentroid(a.x);"), "declared input"},
    {F320, "sample out vec4 a;", "'sample'"},
    {F310, MAIN("gl_SampleID;"), "sample_variables"},
    {F310, "layout(early_fragment_tests) in;" MAIN("gl_FragDepth = 0.0;"), "early_fragment_tests"},
    {F320, "layout(blend_support_screen, blend_support_all_equations) out;", NULL},
    {F320, "layout(blend_support_screen) out vec4 a;", "not allowed"},
    {V320,
     "precise out vec4 a; out vec4 b; precise b; precise float f(precise float x) { precise float y; return "
     "y; }",
     NULL},

    /* Geometry and tessellation */
    {G310, "", "geometry_shader"},
    {G320, "layout(lines) in; in vec4 a[]; in B { float f; } b[2]; int c[gl_in.length() + a.length() - 3];",
     NULL},
    {G320, "layout(lines) in; in vec4 a[3];", "2 vertices"},
    {G320, "in vec4 a[3]; layout(lines) in;", "2 vertices"},
    {G320, "layout(lines) in; in vec4 a;", "must be an array"},
    {G320, "layout(lines) in;" MAIN("gl_in[2].gl_Position;"), "outside"},
    {G320, "int a = gl_in.length();", "no length yet"},
    {G320, "layout(lines) in; layout(points) in;", "earlier layout"},
    {G320, "layout(lines) out;", "no output primitive"},
    {G320, "layout(line_strip) in;", "no input primitive"},
    {G320, "layout(max_vertices = 100000) out;", "from 0"},
    {G320, "layout(invocations = 0) in;", "from 1"},
    {G320, MAIN("gl_PointSize = 1.0;"), "geometry_point_size"},
    {V320, MAIN("EmitVertex();"), "not for vertex"},
    {C320,
     "layout(vertices = 3) out; out int a[]; patch out vec2 p[2];" MAIN(
         "a[gl_InvocationID] = 1; barrier(); p[0] = vec2(a[2]);"),
     NULL},
    {C320, "layout(vertices = 3) out;" MAIN("gl_out[0].gl_Position = vec4(0);"), "gl_InvocationID"},
    {C320, "layout(vertices = 3) out; out int a[2];", "3 vertices"},
    {C320, "in int a[2];", "vertices"},
    {C320, MAIN("gl_Position = vec4(0);"), "not declared"},
    {C320, MAIN("if (gl_InvocationID == 0) barrier();"), "outside any branch"},
    {C320, "void f() { barrier(); }", "in 'main'"},
    {C320, "patch in int a;", "'patch'"},
    {E320,
     "layout(quads, cw) in; layout(point_mode) in; patch in B { vec4 v; };" MAIN(
         "gl_Position = gl_in[31].gl_Position;"),
     NULL},
    {E320, "layout(cw) in; layout(ccw) in;", "earlier layout"},
    {E320, MAIN("gl_TessLevelInner[0] = 1.0;"), "an input"},

    /* Extensions */
    {F310,
     CONVERTING "float f(uint a) { return a; }" MAIN("vec2 v = ivec2(1); v *= 2; f(1) < 2u ? sin(1) : 0;"),
     NULL},
    {F310, CONVERTING MAIN("int a = 1u;"), "to initialize"},
    {F310, CONVERTING MAIN("int a; a += 1.0;"), "cannot take"},
    {F310, CONVERTING "float a[1] = int[](1);", "to initialize"},
    {F310, CONVERTING "void f(int a, float b) {} void f(float a, int b) {}" MAIN("f(1, 1);"),
     "none fits best"},
    {F310, CONVERTING "void f(out float a) {}" MAIN("int a; f(a);"), "no function matches"},
    {F310, CONVERTING "void f(inout float a) {}" MAIN("int a; f(a);"), "no function matches"},
    {F300, MAIN("mix(1, 2, true);"), "integer_mix"},
    {F300, WITH(EXT_blend_func_extended) "layout(location = 0, index = 2) out vec4 a;", "0 or 1"},
    {F300, WITH(EXT_blend_func_extended) "layout(index = 1) out vec4 a;", "needs a location"},
    {F300, WITH(NV_shader_noperspective_interpolation) "noperspective centroid in float a;", NULL},
    {V300, WITH(OVR_multiview2) "layout(num_views = 2) in;" MAIN("gl_Position = vec4(gl_ViewID_OVR);"), NULL},
    {F300, "inout vec4 a;", "framebuffer_fetch"},
};

/* glslang lacks these extensions, or departs from the specification here. */
static const struct rule unconfirmed[] = {
    {F300, "int buffer, shared, precise, bitCount, samplerCubeArray;", NULL},
    {F310, "float fma(float a) { return a; }", NULL},
    {W310, "buffer B { int a[]; };" MAIN("a = a;"), "no size"},
    {W310, "buffer B { writeonly int a; };" MAIN("a += 1;"), "writeonly"},
    {W310, "readonly uniform B { int a; };", "'readonly'"},
    {W310, "uniform highp writeonly image2D i;", "format"},
    {W310, IMAGE("r32f) readonly") "void f(coherent readonly highp image2D p) {}" MAIN("f(i);"), NULL},
    {W310, "void f(readonly int a) {}", "'readonly'"},
    {F320, "in B { int a; };", "'flat'"},
    {V320, "out B { bool a; };", "cannot be of type"},
    {V320, "void f() { gl_Position = vec4(0); } out gl_PerVertex { highp vec4 gl_Position; };",
     "before it is used"},
    {F300, WITH(EXT_shader_integer_mix) "int a[mix(1, 2, true)];", NULL},
    {F310, "int precise;", "reserved"},
    {W310, "layout(binding = 1000) buffer B { int a; };", "below"},
    {W310, "struct S { atomic_uint a; };", "cannot hold"},
    {W310, COUNTER("binding = 0, offset = 2000000000") "a;", "ends past"},
    {W310, "layout(local_size_x = 2) in; layout(local_size_y = 2) in;", "earlier layout"},
    {F320, "layout(r32f) uniform highp image2D i[2]; uniform int k;" MAIN("imageSize(i[k]);"),
     "constant index"},
    {G320, "in vec4 a[]; vec4 f() { return a[2]; } layout(lines) in;", "earlier index"},
    {V310, WITH(ANDROID_extension_pack_es31a) "out B { precise vec4 a; }; uniform highp samplerBuffer s;",
     NULL},
    {V300, WITH(OVR_multiview) "layout(num_views = 0) in;", "from 1"},
    {V300, DISTANCES MAIN("gl_ClipDistance[gl_MaxClipDistances - 1] = 0.0;"), NULL},
    {V300, DISTANCES MAIN("gl_ClipDistance[gl_MaxClipDistances] = 0.0;"), "the limit is"},
    {V300, DISTANCES MAIN("gl_ClipDistance[gl_VertexID] = 0.0;"), "constant index"},
    {V300, DISTANCES "out highp float gl_CullDistance[2];" MAIN("gl_CullDistance[gl_VertexID] = 0.0;"), NULL},
    {V300, DISTANCES "out highp float gl_ClipDistance[2];" MAIN("gl_ClipDistance[2] = 0.0;"), "outside"},
    {V300,
     DISTANCES "out float gl_ClipDistance[gl_MaxCombinedClipAndCullDistances]; out float gl_CullDistance[1];",
     "the limit is"},
    {F300, DISTANCES MAIN("gl_ClipDistance[0] = 0.0;"), "an input"},
    {F300, WITH(EXT_blend_func_extended) "out vec4 a; out vec4 b;", NULL},
    {F100, WITH(EXT_blend_func_extended) MAIN("gl_FragColor = gl_SecondaryFragDataEXT[0];"), "both"},
    {F100, WITH(EXT_shader_framebuffer_fetch) "highp vec4 gl_LastFragData[gl_MaxDrawBuffers];", NULL},
    {F100, WITH(EXT_shader_framebuffer_fetch) "vec3 gl_LastFragData[gl_MaxDrawBuffers];", "expected"},
    {F100, WITH(EXT_shader_framebuffer_fetch) MAIN("gl_LastFragData[0] = vec4(0);"), "an input"},
    {F100, INCOHERENT MAIN("gl_LastFragData[0];"), "not 'noncoherent'"},
    {F100,
     INCOHERENT "layout(noncoherent) vec4 gl_LastFragData[gl_MaxDrawBuffers];" MAIN("gl_LastFragData[0];"),
     NULL},
    {F300, INCOHERENT "inout vec4 a;", "not 'noncoherent'"},
    {F300, INCOHERENT "layout(noncoherent) out vec4 a;", "'noncoherent'"},
    {V100,
     WITH(EXT_separate_shader_objects) "layout(location = 1) attribute vec4 a; layout(location = 2) varying "
                                       "vec4 b;",
     NULL},
    {V300, WITH(EXT_separate_shader_objects) "out highp vec4 gl_Position; layout(location = 2) out vec4 b;",
     NULL},
    {V100, WITH(EXT_draw_instanced) MAIN("gl_Position = vec4(gl_InstanceIDEXT);"), NULL},

    /* The compiler's own limits */
    {F310, MAIN("int huge[100][100][100]; huge[0][0][0] = 1;"), "limit on type size"},
    {W310, "buffer B { int a[100000], b[100000]; };" MAIN("a = b;"), "limit on type size"},
    {W310, "buffer B { vec4 a[40000000]; };", "limit on storage block size"},
#define SEVEN(text) text text text text text text text
    {F310, "int a" SEVEN(SEVEN("[1]")) ";", "limit on type depth"},
};

ES3_TEST(the_specifications_rules_hold)
{
    assert_rules_hold(specified, COUNT_OF(specified));
    assert_rules_hold(unconfirmed, COUNT_OF(unconfirmed));
}

TEST(glslang_agrees)
{
    assert_glslang_agrees(specified, COUNT_OF(specified));
}

ES31_TEST(calls_that_convert_are_bounded)
{
    require_extension("GL_EXT_shader_implicit_conversions");
    enum { COUNT = 3000 };
    static char source[COUNT * 48];
    char *end = stpcpy(source, "#version 310 es\n" CONVERTING "void f(float a) {}");
    for (int i = 1; i <= COUNT; i++)
        end += sprintf(end, "void f(int a[%d]) {}", i);
    end = stpcpy(end, "void main() {");
    for (int i = 0; i < COUNT; i++)
        end = stpcpy(end, "f(1);");
    strcpy(end, "}");
    assert_compile_fails(GL_VERTEX_SHADER, source, "limit on overload resolution");
}

/* Each shader draws green if its `holds` is true. `one` is 1, which the compiler cannot know. */
static void assert_holds(const char *extension, const char *code)
{
    char source[2048];
    snprintf(source, sizeof(source),
             "#version 310 es\n%sprecision highp float; precision highp int;\n"
             "uniform int one; out vec4 color; %s void main() { color = vec4(!holds(), holds(), 0, 1); }",
             extension, code);
    GLuint program = use_fragment_shader(source);
    glUniform1i(glGetUniformLocation(program, "one"), 1);
    assert_draws(program, GREEN);
}

ES31_TEST(conversions_keep_values_and_pick_the_best_function)
{
    require_extension("GL_EXT_shader_implicit_conversions");
    assert_holds(CONVERTING,
                 "int f(uint a, float b) { return 1; } int f(float a, float b) { return 2; }"
                 "struct S { float f; };"
                 "bool holds() { float a = -5 * one; uint b = -one; a /= 2;"
                 "  return a == -2.5 && b == 0xffffffffu && f(1u, one) == 1 && f(1.0, 1u) == 2 &&"
                 "    max(-one, 2u) == 0xffffffffu && S(one).f / 2 == 0.5 && -8 * one >> 1u == -4; }");
}

ES31_TEST(an_out_argument_is_converted_after_the_call_into_the_place_named_before_it)
{
    require_extension("GL_EXT_shader_implicit_conversions");
    assert_holds(
        CONVERTING,
        "int i; int f(out int a) { a = -3; i += 10; return 7; } void g(out uvec2 a) { a = uvec2(4, 5); }"
        "bool holds() { float a[3] = float[](0, 0, 0), e; vec3 v = vec3(0); i = one;"
        "  int result = f(a[i++]); g(v.zx); float m = frexp(8.0 * one, e);"
        "  return result == 7 && i == 12 && a == float[](0, -3, 0) && v == vec3(5, 0, 4) && m == 0.5 && e == "
        "4; }");
}

ES31_TEST(arrays_of_arrays_are_values)
{
    assert_holds("", "const int table[][] = int[][](int[](1, 2, 3), int[](4, 5, 6)); int count;"
                     "int[3] row(int rows[2][3], int i) { return rows[i]; }"
                     "bool holds() { int copy[2][3] = table; copy[one][one + 1] = 9; count = 0;"
                     "  return row(copy, one) == int[](4, 5, 9) && copy != table && table[one][0] == 4 &&"
                     "    copy[count++].length() == 3 && count == 1; }");
}

ES31_TEST(built_in_constants_are_the_contexts_limits)
{
    static const struct {
        const char *name;
        GLenum parameter;
    } constants[] = {
        {"gl_MaxImageUnits", GL_MAX_IMAGE_UNITS},
        {"gl_MaxVertexImageUniforms", GL_MAX_VERTEX_IMAGE_UNIFORMS},
        {"gl_MaxFragmentAtomicCounters", GL_MAX_FRAGMENT_ATOMIC_COUNTERS},
        {"gl_MaxCombinedAtomicCounterBuffers", GL_MAX_COMBINED_ATOMIC_COUNTER_BUFFERS},
        {"gl_MaxComputeUniformComponents", GL_MAX_COMPUTE_UNIFORM_COMPONENTS},
        {"gl_MaxComputeTextureImageUnits", GL_MAX_COMPUTE_TEXTURE_IMAGE_UNITS},
        {"gl_MaxCombinedShaderOutputResources", GL_MAX_COMBINED_SHADER_OUTPUT_RESOURCES},
        {"gl_MaxAtomicCounterBufferSize", GL_MAX_ATOMIC_COUNTER_BUFFER_SIZE},
    };
    char source[1024], *end = source;
    GLint value = 0;
    glGetIntegeri_v(GL_MAX_COMPUTE_WORK_GROUP_SIZE, 2, &value);
    end += sprintf(end, "#version 310 es\nvoid main() {} bool equal[int(gl_MaxComputeWorkGroupSize.z == %d",
                   value);
    for (size_t i = 0; i < COUNT_OF(constants); i++) {
        glGetIntegerv(constants[i].parameter, &value);
        end += sprintf(end, " && %s == %d", constants[i].name, value);
    }
    strcpy(end, ")];"); /* a size of 0 does not compile */
    compile_shader(GL_VERTEX_SHADER, source);
}
