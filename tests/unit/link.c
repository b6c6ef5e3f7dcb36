/* The rules of linking, on a device with the least limits. Each program that links must be sound and valid.
 */
#include "glsl/compile_queue.h"
#include "support/compiler_options.h"
#include "support/runner.h"
#include "support/spirv_check.h"

#include <GLES3/gl32.h>

#include <stdio.h>

/* Each stage's declarations, then perhaps '@' and the body of main. One that starts with '#' is whole. */
struct stages {
    const char *vert, *frag, *tesc, *tese, *geom, *comp;
};

static char link_log[512];

static struct glsl_task *compile(enum glsl_stage stage, const char *text)
{
    static const char *const layouts[GLSL_STAGE_COUNT] = {
        [GLSL_TESS_CONTROL] = "layout(vertices = 3) out;",
        [GLSL_TESS_EVALUATION] = "layout(triangles) in;",
        [GLSL_GEOMETRY] = "layout(triangles) in; layout(points, max_vertices = 64) out;",
        [GLSL_COMPUTE] = "layout(local_size_x = 2, local_size_y = 3) in;",
    };
    char source[2048];
    int declarations = (int)strcspn(text, "@");
    snprintf(source, sizeof(source),
             "#version 320 es\nprecision highp float; precision highp int; precision highp image2D; %s"
             "float t; %.*s void main() { %s }",
             layouts[stage] ? layouts[stage] : "", declarations, text,
             text[declarations] ? text + declarations + 1 : "");
    const char *whole = *text == '#' ? text : source;
    struct glsl_task *task = glsl_start_compile(NULL, &test_options, stage, whole, strlen(whole));
    if (!glsl_task_wait(task)->succeeded)
        FAIL("%s%s", glsl_task_wait(task)->log, whole);
    return task;
}

/* NULL if it failed. */
static struct glsl_program *finish(struct glsl_task *link)
{
    const struct glsl_result *result = glsl_task_wait(link);
    const struct glsl_program *program = result->program;
    snprintf(link_log, sizeof(link_log), "%s", result->log ? result->log : "");
    assert_true(!program || program_is_valid(program));
    struct glsl_program *copy = program ? memcpy(malloc(program->bytes), program, program->bytes) : NULL;
    glsl_task_unref(link);
    return copy;
}

static struct glsl_program *try_link(struct stages stages, struct glsl_link_request request)
{
    const char *texts[] = {stages.vert, stages.frag, stages.tesc, stages.tese, stages.geom, stages.comp};
    struct glsl_task *compiles[GLSL_STAGE_COUNT];
    for (int i = 0; i < GLSL_STAGE_COUNT; i++)
        compiles[i] = texts[i] ? compile(i, texts[i]) : NULL;
    struct glsl_program *program = finish(glsl_start_link(NULL, &test_options, compiles, &request));
    for (int i = 0; i < GLSL_STAGE_COUNT; i++)
        glsl_task_unref(compiles[i]);
    return program;
}

#define ORDINARY ((struct glsl_link_request){0})
#define SEPARABLE ((struct glsl_link_request){.separable = true})

static struct glsl_program *must_link(struct stages stages, struct glsl_link_request request)
{
    struct glsl_program *program = try_link(stages, request);
    if (!program)
        FAIL("%s", link_log);
    return program;
}

/* `words` is NULL if it must have linked. */
static void check_outcome(size_t row, struct glsl_program *program, const char *words)
{
    if (words ? program || !strstr(link_log, words) : !program)
        FAIL("row %zu: expected \"%s\", but the log is \"%s\"", row, words ? words : "", link_log);
    free(program);
}

static const struct glsl_resource *find(const struct glsl_program *program, enum glsl_interface interface,
                                        const char *name)
{
    GLSL_EACH(struct glsl_resource, resource, program, resources[interface]) {
        if (strcmp(glsl_string(program, resource->name), name) == 0)
            return resource;
    }
    FAIL("there is no '%s'", name);
    return NULL;
}

#define IMAGE "layout(r32f) uniform image2D "
#define COUNTER(offset) "layout(binding = 0, offset = " #offset ") uniform atomic_uint "
#define AT(place) "layout(location = " #place ") "
#define DUAL "#version 300 es\n#extension GL_EXT_blend_func_extended : require\nprecision highp float;"
#define EMPTY300 "#version 300 es\nvoid main() {}"

TEST(programs_link_by_the_rules)
{
    static const struct {
        const char *words;
        struct stages stages;
    } rows[] = {
        {"no shaders", {0}},
        {"no fragment shader", {.vert = ""}},
        {"no vertex shader", {.frag = "", .geom = ""}},
        {"no tessellation evaluation shader", {"", "", .tesc = ""}},
        {"no tessellation control shader", {"", "", .tese = ""}},
        {"compute shader cannot", {"", "", .comp = ""}},
        {"different versions", {EMPTY300, .frag = ""}},

        {NULL, {AT(3) "out vec2 a;", .frag = AT(3) "in vec2 b; @ t = b.x;"}},
        {"type of 'a'", {AT(3) "out vec2 a;", .frag = AT(3) "in vec3 b;"}},
        {"location of 'a'", {AT(3) "out vec2 a;", .frag = "in vec2 a;"}},
        {"location of 'a'", {AT(3) "out vec2 a;", .frag = AT(2) "in vec2 a; @ t = a.x;"}},
        {"shares its location", {AT(3) "out mat2 a;" AT(4) "out float b;", .frag = ""}},
        {"shares its location",
         {AT(0) "out B { mat2 a; " AT(5) "float b; };" AT(5) "out float c;", .frag = ""}},
        {"no room for varying 'a'", {"", .frag = AT(14) "in mat2 a;"}},
        {NULL, {"out B { float a; } x;", .frag = "in B { centroid mediump float a; }; @ t = a;"}},
        {"member names", {"out B { float a; };", .frag = "in B { float b; };"}},
        {"interpolation", {"out B { flat float a; };", .frag = "in B { float a; };"}},
        {"type of 'B'", {"out B { float a; } x[2];", .frag = "in B { float a; } x[3];"}},
        {"does not declare varying 'a'", {"out B { float a; };", .frag = "in float a; @ t = a;"}},
        {"geometry shader does not declare", {"out float a;", "in float a; @ t = a;", .geom = ""}},
        {"'patch'", {"", "", "patch out float a;", .tese = "in float a[];"}},
        {NULL,
         {"", "", "patch out vec4 a[30]; out vec4 b[]; @ a[gl_InvocationID] = b[0];",
          .tese = "patch in vec4 a[30]; @ t = a[9].x;"}},
        {"patch components", {"", "", "patch out vec4 a[31]; @ a[0].x = t;", .tese = ""}},
        {"in all vertices together", {"", "", .geom = "out vec4 a[4]; @ gl_Position = a[0];"}},

        {"location of 'u'", {AT(1) "uniform float u;", .frag = AT(2) "uniform float u;"}},
        {"shares its location", {AT(1) "uniform float u[2][2];", .frag = AT(4) "uniform float v;"}},
        {NULL, {AT(1) "uniform mat4 u;", .frag = AT(2) "uniform float v[1022];"}},
        {"uniform locations", {"", .frag = AT(3) "uniform float v[1022];"}},
        {"uniform locations", {"uniform float u[3]; @ t = u[0];", .frag = AT(2) "uniform float v[1022];"}},
        {"binding of 's'",
         {"layout(binding = 1) uniform sampler2D s;", .frag = "layout(binding = 2) uniform sampler2D s;"}},
        {"format of 'i'", {"readonly " IMAGE "i;", .frag = "layout(rgba8) readonly uniform image2D i;"}},
        {"memory qualifiers", {"buffer B { readonly float a; };", .frag = "buffer B { float a; };"}},
        {"layout of 'B'", {"layout(std430) buffer B { float a; };", .frag = "buffer B { float a; };"}},
        {NULL, {"layout(row_major) uniform B { vec4 v; };", .frag = "uniform B { vec4 v; };"}},
        {"layout of 'B'",
         {"#version 310 es\nlayout(row_major) uniform B { lowp vec4 v; }; void main() {}",
          .frag = "#version 310 es\nuniform B { lowp vec4 v; }; void main() {}"}},
        {"type of 'B'", {"buffer B { float a[]; };", .frag = "buffer B { float a[1]; };"}},
        {"two buffer variables", {"buffer A { float a; };", .frag = "buffer B { float a; };"}},
        {NULL, {"uniform B { float a; }; @ t = a;", .frag = "buffer B { int a; }; @ a++;"}},
        {"offset of 'c'", {COUNTER(0) "c;", .frag = COUNTER(4) "c;"}},
        {"overlap", {COUNTER(0) "c[2];", .frag = COUNTER(4) "d;"}},

        {"images: 5, where at most 4 are allowed in compute",
         {.comp = IMAGE "i[5]; @ t = imageLoad(i[0], ivec2(0)).x;"}},
        {"storage blocks: 6, where at most 4 are allowed in all stages",
         {"buffer B { float a; } b[3]; @ b[0].a = b[1].a + b[2].a;",
          .frag = "buffer B { float a; } b[3]; @ b[0].a = b[1].a;"}},
        {"outputs together", {"", .frag = IMAGE "i[4]; out vec4 c; @ c = imageLoad(i[0], ivec2(0));"}},
        {"for this device",
         {.comp = "buffer B { uint a; } b[4];" COUNTER(
              0) "c; @ b[0].a = b[1].a + b[2].a + b[3].a + atomicCounter(c);"}},
        {"bytes of shared", {.comp = "shared vec3 a[1024]; shared float b; @ b = a[0].x;"}},
        {"invocations",
         {.comp = "#version 310 es\nlayout(local_size_x = 128, local_size_y = 2) in; void main() {}"}},
        {"second source",
         {EMPTY300, .frag = DUAL
                    "layout(location = 0, index = 1) out vec4 a;" AT(1) "out vec4 b;"
                                                                        "void main() { a = b = vec4(1); }"}},
    };
    for (size_t i = 0; i < COUNT_OF(rows); i++)
        check_outcome(i, try_link(rows[i].stages, ORDINARY), rows[i].words);
}

TEST(buffer_variables_are_laid_out_and_listed)
{
    struct glsl_program *program = must_link(
        (struct stages){.comp =
                            "struct S { float f; vec2 v[3]; };"
                            "layout(std430, binding = 1) buffer B { float a[3]; layout(row_major) mat3x2 m;"
                            "    float g[4][5]; S s[]; } b[2];"
                            "layout(std140) readonly buffer C { S c; float rest[]; };"
                            "@ b[1].s[7].f = rest[2];"},
        ORDINARY);
    static const struct {
        const char *name;
        uint32_t values[6]; /* offset, size, array and matrix strides, top-level size and stride */
    } rows[] = {
        {"B.a[0]", {0, 3, 4, 0, 1, 0}},         {"B.m", {16, 1, 0, 16, 1, 0}},
        {"B.g[0][0]", {48, 5, 4, 0, 4, 20}},    {"B.s[0].f", {128, 1, 0, 0, 0, 32}},
        {"B.s[0].v[0]", {136, 3, 8, 0, 0, 32}}, {"c.f", {0, 1, 0, 0, 1, 0}},
        {"c.v[0]", {16, 3, 16, 0, 1, 0}},       {"rest[0]", {64, 0, 16, 0, 1, 0}},
    };
    assert_int_equal(program->resources[GLSL_BUFFER_VARIABLES].count, COUNT_OF(rows));
    for (size_t i = 0; i < COUNT_OF(rows); i++) {
        const struct glsl_resource *it = find(program, GLSL_BUFFER_VARIABLES, rows[i].name);
        const uint32_t values[] = {it->offset,        it->size,           it->array_stride,
                                   it->matrix_stride, it->top_level_size, it->top_level_stride};
        assert_memory_equal(values, rows[i].values, sizeof(values));
    }
    const struct glsl_resource *second = find(program, GLSL_STORAGE_BLOCKS, "B[1]");
    assert_int_equal(second->bytes, 160);
    assert_int_equal(second->binding, 2);
    assert_int_equal(second[-1].stages, 0);
    const struct glsl_binding expected[] = {
        {GLSL_BINDING_STORAGE, BIT(GLSL_COMPUTE), 1, .writes = GLSL_WRITES_PLAINLY},
        {GLSL_BINDING_STORAGE, BIT(GLSL_COMPUTE), .index = 2}};
    assert_int_equal(program->bindings.count, 2);
    assert_memory_equal(GLSL_ITEMS(program, char, bindings), expected, sizeof(expected));
    assert_int_equal(program->traits.group_size[1], 3);
    free(program);
}

TEST(uniforms_keep_the_places_that_any_stage_asks_for)
{
    struct glsl_program *program = must_link(
        (struct stages){
            "layout(location = 1, binding = 5) uniform sampler2D s[2][2];" AT(
                6) "uniform vec4 unused;"
                   "uniform float one, two[2]; @ t = one + two[1];",
            .frag = "uniform sampler2D s[2][2], plain[2];" COUNTER(
                8) "c[2][2];"
                   "@ t = texture(s[1][0], texture(plain[1], vec2(atomicCounter(c[1][1]))).xy).x;"},
        ORDINARY);
    assert_int_equal(find(program, GLSL_UNIFORMS, "one")->location, 0);
    assert_int_equal(find(program, GLSL_UNIFORMS, "two[0]")->location, 7);
    const struct glsl_resource *sampler = find(program, GLSL_UNIFORMS, "s[1][0]");
    const struct glsl_binding *bindings = GLSL_ITEMS(program, struct glsl_binding, bindings);
    assert_int_equal(sampler->location, 3);
    assert_int_equal(sampler->stages, BIT(GLSL_FRAGMENT));
    assert_int_equal(bindings[sampler->offset + 1].unit, 8);
    assert_int_equal(bindings[find(program, GLSL_UNIFORMS, "plain[0]")->offset + 1].unit, 0);
    const struct glsl_resource *counter = find(program, GLSL_UNIFORMS, "c[1][0]");
    assert_int_equal(counter->offset, 16);
    assert_int_equal(counter->location, -1);
    assert_int_equal(glsl_resources(program, GLSL_COUNTER_BUFFERS)->bytes, 24);
    free(program);
}

TEST(a_separable_program_lists_its_ends)
{
    struct glsl_program *program = must_link(
        (struct stages){.tesc = AT(2) "in B { mat2 m; vec2 v; } b[]; patch out float p[2]; out vec2 o[];"
                                      "@ gl_out[gl_InvocationID].gl_Position = gl_in[0].gl_Position;"},
        SEPARABLE);
    assert_int_equal(program->modules[GLSL_TESS_CONTROL].count, 0);
    assert_int_equal(find(program, GLSL_INPUTS, "B.v")->location, 4);
    assert_int_equal(find(program, GLSL_INPUTS, "gl_PerVertex.gl_Position")->size, 1);
    assert_int_equal(find(program, GLSL_INPUTS, "gl_InvocationID")->location, -1);
    assert_true(find(program, GLSL_OUTPUTS, "p[0]")->is_patch);
    assert_int_equal(find(program, GLSL_OUTPUTS, "o[0]")->size, 3);
    free(program);
}

TEST(outputs_take_the_locations_that_are_bound)
{
    const struct glsl_attribute_binding bound[] = {{"b[0]", 0, 1}, {"a", 0, 0}};
    struct stages stages = {EMPTY300, .frag = DUAL "out vec4 a, b[1]; void main() { a = b[0] = vec4(1); }"};
    for (uint32_t count = 0; count <= 2; count += 2) {
        struct glsl_program *program = must_link(
            stages, (struct glsl_link_request){.output_bindings = bound, .output_binding_count = count});
        assert_int_equal(program->output_mask, count ? 1 : 3);
        assert_int_equal(program->traits.dual_source, count != 0);
        assert_int_equal(find(program, GLSL_OUTPUTS, "b[0]")->index, count != 0);
        free(program);
    }
}

TEST(captures_are_named_as_resources_are)
{
    static const struct {
        char *names[2];
        const char *words;
    } rows[] = {
        {{"B.s.v", "bare[1]"}, NULL},
        {{"C[1].f", "C[0].f"}, NULL},
        {{"early", "bare"}, "no output 'early'"},
        {{"b.s.v", "bare"}, "no output"},
        {{"B.s", "bare"}, "no output"},
        {{"bare[2]", "B.s.v"}, "no output"},
        {{"bare[", "B.s.v"}, "no output"},
        {{"bare", "bare[1]"}, "twice"},
    };
    struct stages stages = {"out float early;", "",
                            .geom =
                                "struct S { float f; vec2 v; }; out B { S s; } b; out A { float bare[2]; };"
                                "out C { float f; } c[2]; @ b.s.v.x = bare[1] = c[1].f = 1.0; EmitVertex();"};
    for (size_t i = 0; i < COUNT_OF(rows); i++)
        check_outcome(
            i, try_link(stages, (struct glsl_link_request){.captures = rows[i].names, .capture_count = 2}),
            rows[i].words);
}

static struct glsl_program *combine(const char *vertex, const char *fragment)
{
    const struct glsl_attribute_binding bound = {"position", 9, 0};
    struct glsl_program *first =
        must_link((struct stages){.vert = vertex}, (struct glsl_link_request){&bound, 1, .separable = true});
    struct glsl_program *second = must_link((struct stages){.frag = fragment}, SEPARABLE);
    struct glsl_task *link = glsl_start_combined_link(
        NULL, &test_options, (const struct glsl_program *[GLSL_STAGE_COUNT]){first, second});
    free(first);
    free(second);
    return finish(link);
}

TEST(the_programs_of_a_pipeline_must_match_exactly)
{
    static const struct {
        const char *words, *vertex, *fragment;
    } rows[] = {
        {"fragment shader does not declare", "out float a;", ""},
        {"vertex shader does not declare", "", "in float a;"},
        {"precision of 'a'", "out float a;", "in mediump float a;"},
        {NULL, "#version 100\nvarying float a; void main() { a = 1.0; }", "in float a; @ t = a;"},
    };
    for (size_t i = 0; i < COUNT_OF(rows); i++)
        check_outcome(i, combine(rows[i].vertex, rows[i].fragment), rows[i].words);
}

TEST(an_older_input_may_be_narrower_than_its_output)
{
#define SEPARATE \
    "#version 300 es\n#extension GL_EXT_separate_shader_objects : require\nprecision highp float;"
    struct glsl_program *program =
        combine(SEPARATE AT(1) "out vec4 a;" AT(2) "out float b; void main() { a = vec4(b = 1.0); }",
                SEPARATE AT(1) "in vec2 x;" AT(2) "in vec2 y; out vec4 c; void main() { c = vec4(x, y); }");
    assert_non_null(program);
    assert_int_equal(program->varying_vectors, 1);
    free(program);
}

TEST(the_programs_of_a_pipeline_share_no_uniforms)
{
    struct glsl_program *program =
        combine(AT(0) "uniform float u; uniform B { float v; }; in vec4 position; @ t = u + v + position.x;",
                AT(0) "uniform int u; uniform B { int v; }; @ t = float(u + v);");
    assert_non_null(program);
    assert_int_equal(program->resources[GLSL_UNIFORMS].count, 4);
    assert_int_equal(program->block_binding_count, 2);
    assert_int_equal(program->input_mask, BIT(9));
    free(program);
}

TEST(a_binary_with_a_stray_field_is_not_sound)
{
    struct glsl_program *program =
        must_link((struct stages){"",
                                  "buffer B { float a; };" IMAGE
                                  "i;" COUNTER(0) "c;"
                                                  "@ a = imageLoad(i, ivec2(atomicCounter(c))).x;",
                                  .geom = ""},
                  SEPARABLE);
    struct glsl_binding *bindings = (struct glsl_binding *)GLSL_ITEMS(program, struct glsl_binding, bindings);
#define FIRST(interface) ((struct glsl_resource *)glsl_resources(program, GLSL_##interface))
    void *fields[] = {
        &program->stages,
        &program->separable,
        &program->sources[GLSL_GEOMETRY].count,
        &program->traits.fetch_mask,
        &program->traits.blend_equations,
        &program->traits.geometry_input,
        &program->traits.views,
        &program->traits.patch_vertices,
        &bindings[0].index,
        &bindings[1].index,
        &bindings[2].index,
        &bindings[2].unit,
        &bindings[2].stages,
        &FIRST(STORAGE_BLOCKS)->binding,
        &FIRST(STORAGE_BLOCKS)->member_count,
        &FIRST(COUNTER_BUFFERS)->binding,
        &FIRST(COUNTER_BUFFERS)->first_member,
        &FIRST(BUFFER_VARIABLES)->block,
        &FIRST(UNIFORMS)[0].block,
        &FIRST(UNIFORMS)[1].offset,
        &FIRST(UNIFORMS)[1].location,
    };
    for (size_t i = 0; i < COUNT_OF(fields); i++) {
        uint32_t *field = fields[i], right = *field;
        *field = 1 << 20;
        if (glsl_program_is_sound(program, program->bytes))
            FAIL("field %zu is not checked", i);
        *field = right;
    }
    free(program);
}
