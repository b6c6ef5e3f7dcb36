/* Memory runs out in a compile and a link, at each place in turn. */
#include "support/allocator.h"
#include "support/shaders.h"

#include <stdio.h>

static void set_up(void)
{
    setenv("VKEGL_CACHE_SIZE", "0", 1);
    set_up_es3();
    PROC(glMaxShaderCompilerThreadsKHR)(0); /* a fault in what is only built ahead would be no error */
    wrap_allocator();
}

/* It is long enough that the compiler's arenas grow in every step, and too long to be kept for reuse. */
static char *write_shader(const char *ending)
{
    char *text = NULL;
    size_t size;
    FILE *out = open_memstream(&text, &size);
    assert_non_null(out);
    fputs(GLSL300(out vec4 color; uniform sampler2D image; vec4 shade0() { return vec4(0, 1, 0, 1); }), out);
    for (int i = 1; i < 200; i++)
        fprintf(out,
                "\n#define WEIGHT%d %d.0\nstruct Light%d { vec4 color; }; uniform Light%d light%d;"
                "vec4 shade%d() { return shade%d() + light%d.color * texture(image, vec2(WEIGHT%d)); }",
                i, i, i, i, i, i, i - 1, i, i);
    fprintf(out, "void main() { color = shade199(); %s }", ending);
    fclose(out);
    assert_true(size > 32768);
    return text;
}

/* Returns whether the fault was reached. */
static bool build_with_fault(const char *source, GLuint vertex, unsigned place, bool valid)
{
    GLuint shader = glCreateShader(GL_FRAGMENT_SHADER), program = glCreateProgram();
    glShaderSource(shader, 1, &source, NULL);
    glAttachShader(program, vertex);
    glAttachShader(program, shader);
    assert_gl_error(GL_NO_ERROR);
    allocator.fault = (struct fault){.countdown = place};
    glCompileShader(shader);
    bool built = shader_value(shader, GL_COMPILE_STATUS);
    if (built) {
        glLinkProgram(program);
        built = program_value(program, GL_LINK_STATUS);
    }
    allocator.fault.countdown = 0;
    bool reached = allocator.fault.hits;
    assert_gl_error(reached ? GL_OUT_OF_MEMORY : GL_NO_ERROR);
    assert_int_equal(built, valid && !reached);
    glDeleteShader(shader);
    glDeleteProgram(program);
    return reached;
}

static void try_every_place(const char *ending, bool valid)
{
    char *source = write_shader(ending);
    GLuint vertex = compile_shader(GL_VERTEX_SHADER, VERTEX300);
    build_with_fault(source, vertex, 0, valid);
    long blocks = allocator.live_blocks;
    unsigned place = 1;
    for (; build_with_fault(source, vertex, place, valid); place++)
        assert_live_blocks(blocks);
    print_message("%u places\n", place - 1);
    assert_true(place > 20);
    if (valid)
        assert_draws(build_program(VERTEX300, source), GREEN);
    free(source);
}

FIXTURE_TEST(a_build_that_runs_out_of_memory_leaks_nothing, set_up, tear_down_fixture)
{
    try_every_place("", true);
}

FIXTURE_TEST(nor_does_one_that_is_past_its_first_errors, set_up, tear_down_fixture)
{
    try_every_place("color = 1; missing(); if (color) {", false);
}
