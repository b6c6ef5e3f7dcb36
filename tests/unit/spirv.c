/* The compiler's output, as SPIRV-Tools and SPIRV-Cross see it. */
#include "support/compiler_options.h"
#include "support/runner.h"
#include "support/spirv_check.h"

#include <spirv_cross/spirv_cross_c.h>

#include <stdio.h>

#define ES3 "#version 300 es\nprecision highp float; out vec4 color;"

static struct glsl_program *try_link(const char *vertex, const char *fragment,
                                     const struct glsl_link_request *request, char **log)
{
    const char *sources[] = {vertex, fragment};
    struct glsl_shader *shaders[COUNT_OF(sources)];
    for (size_t i = 0; i < COUNT_OF(sources); i++) {
        shaders[i] = glsl_compile(&test_options, i, sources[i], strlen(sources[i]), log);
        if (!shaders[i])
            FAIL("%s%s", *log, sources[i]);
        free(*log);
    }
    struct glsl_program *program = glsl_link(
        &test_options, (const struct glsl_shader *[GLSL_STAGE_COUNT]){shaders[0], shaders[1]}, request, log);
    glsl_shader_free(shaders[0]);
    glsl_shader_free(shaders[1]);
    return program;
}

static struct glsl_program *link_fragment(const char *fragment)
{
    const char *vertex = strstr(fragment, "300 es") ? "#version 300 es\nvoid main() {}" : "void main() {}";
    char *log;
    struct glsl_program *program = try_link(vertex, fragment, &(struct glsl_link_request){0}, &log);
    if (!program || !program_is_valid(program))
        FAIL("%s%s", log ? log : "", fragment);
    return program;
}

TEST(the_default_block_goes_where_it_fits)
{
    static const struct {
        const char *source;
        uint32_t kind;
    } cases[] = {
        {ES3 "uniform sampler2D t[2]; void main() { color = texture(t[1], vec2(0)); }", GLSL_DEFAULT_NONE},
        {ES3 "uniform mat4 a, b; void main() { color = a[0] * b; }", GLSL_DEFAULT_PUSH},
        {ES3 "uniform mat4 a, b; void main() { color = a[0] * b * gl_DepthRange.far; }",
         GLSL_DEFAULT_UNIFORM},
        {ES3 "uniform vec4 a[2]; void main() { color = a[0]; }", GLSL_DEFAULT_UNIFORM},
        {ES3 "uniform vec4 a[2]; uniform B { vec4 v; } b[12]; void main() { color = a[0] + b[0].v + b[1].v + "
             "b[2].v +"
             "b[3].v + b[4].v + b[5].v + b[6].v + b[7].v + b[8].v + b[9].v + b[10].v + b[11].v; }",
         GLSL_DEFAULT_STORAGE},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        struct glsl_program *program = link_fragment(cases[i].source);
        assert_int_equal(program->default_block, cases[i].kind);
        free(program);
    }
}

static void assert_refused(const char *vertex, const char *fragment, const struct glsl_link_request *request,
                           const char *words)
{
    char *log;
    assert_null(try_link(vertex, fragment, request, &log));
    assert_non_null(strstr(log, words));
    free(log);
}

TEST(a_storage_buffer_counts_against_the_devices_limits)
{
    const char *vertex = "#version 300 es\nuniform float u[1000], v[20]; out float a, b, c, d;"
                         "void main() { a = b = c = d = u[0] + v[0]; }";
    char *log;
    struct glsl_program *program =
        try_link(vertex, ES3 "uniform vec4 w[9]; void main() { color = w[0]; }",
                 &(struct glsl_link_request){.captures = (char *[]){"a", "b", "c", "d"}, 4, true}, &log);
    assert_non_null(program);
    assert_int_equal(program->capture_slots, 1);
    free(program);
    free(log);
    assert_refused(vertex,
                   "#version 300 es\nuniform lowp vec4 w[9]; out lowp vec4 colors[4]; void main() { "
                   "colors[0] = colors[1] = colors[2] = colors[3] = w[0]; }",
                   &(struct glsl_link_request){0}, "outputs beside");
}

static void write_members(FILE *out, int structs)
{
    static const char *const types[] = {"float", "vec2",  "vec3", "vec4", "int",    "uvec3",
                                        "bool",  "bvec2", "mat2", "mat3", "mat4x2", "mat2x3"};
    for (int i = random_int(1, 4); i--;) {
        if (structs && !random_int(0, 2))
            fprintf(out, "S%d", random_int(0, structs - 1));
        else
            fputs(types[random_int(0, COUNT_OF(types) - 1)], out);
        fprintf(out, random_int(0, 2) ? " m%d;" : " m%d[%d];", i, random_int(1, 2));
    }
}

/* SPIRV-Cross refuses to write ES 3.00 for a block whose offsets and strides are not those of std140. */
static void assert_std140(const struct glsl_program *program)
{
    spvc_context context;
    spvc_parsed_ir parsed;
    spvc_compiler compiler;
    spvc_compiler_options options;
    const char *text;
    spvc_context_create(&context);
    spvc_context_parse_spirv(context, GLSL_ITEMS(program, uint32_t, modules[GLSL_FRAGMENT]),
                             program->modules[GLSL_FRAGMENT].count, &parsed);
    spvc_context_create_compiler(context, SPVC_BACKEND_GLSL, parsed, SPVC_CAPTURE_MODE_TAKE_OWNERSHIP,
                                 &compiler);
    spvc_compiler_create_compiler_options(compiler, &options);
    spvc_compiler_options_set_uint(options, SPVC_COMPILER_OPTION_GLSL_VERSION, 300);
    spvc_compiler_options_set_bool(options, SPVC_COMPILER_OPTION_GLSL_ES, SPVC_TRUE);
    spvc_compiler_install_compiler_options(compiler, options);
    if (spvc_compiler_compile(compiler, &text) != SPVC_SUCCESS)
        FAIL("%s", spvc_context_get_last_error_string(context));
    assert_non_null(strstr(text, "std140"));
    spvc_context_destroy(context);
}

TEST(random_blocks_are_laid_out_as_std140)
{
    for (int round = 0; round < 60; round++) {
        char source[2048];
        FILE *out = fmemopen(source, sizeof(source), "w");
        fputs(ES3, out);
        for (int i = 0; i < 2; i++) {
            fprintf(out, "struct S%d {", i);
            write_members(out, i);
            fputs("};", out);
        }
        fprintf(out, "layout(%s) uniform Block {", round % 2 ? "row_major" : "std140");
        write_members(out, 2);
        fputs("float last; }; void main() { color = vec4(last, m0 == m0, 0, 0); }", out);
        fclose(out);
        struct glsl_program *program = link_fragment(source);
        assert_std140(program);
        free(program);
    }
}

TEST(a_binary_for_other_options_is_stale)
{
    struct glsl_program *program = link_fragment("void main() {}");
    size_t size = glsl_binary_size(program);
    void *binary = malloc(size);
    glsl_binary_save(&test_options, program, binary);
    struct glsl_options other = test_options;
    other.max_point_size++;
    char *log;
    assert_null(glsl_binary_load(&other, binary, size, &log));
    assert_non_null(strstr(log, "another build"));
    free(log);
    free(binary);
    free(program);
}
