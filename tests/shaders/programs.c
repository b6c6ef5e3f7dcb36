/* The lives of shaders and programs: linking, deleting, binaries, background compiles and dumps. */
#include "support/shaders.h"

#include <glob.h>
#include <sched.h>
#include <stdio.h>
#include <unistd.h>

#define COLORED "uniform lowp vec4 color; void main() { gl_FragColor = color; }"

static GLuint attached_shader(GLuint program, GLint type)
{
    GLuint shaders[2];
    glGetAttachedShaders(program, 2, NULL, shaders);
    return shaders[shader_value(shaders[1], GL_SHADER_TYPE) == type];
}

static void replace_fragment_source(GLuint program, const char *source)
{
    GLuint shader = attached_shader(program, GL_FRAGMENT_SHADER);
    glShaderSource(shader, 1, &source, NULL);
    glCompileShader(shader);
}

ES2_TEST(deleted_objects_last_while_they_are_in_use)
{
    GLuint program = use_program(VERTEX100, GREEN100), shader = attached_shader(program, GL_VERTEX_SHADER);
    glDeleteProgram(program);
    glDeleteProgram(program);
    assert_true(program_value(program, GL_DELETE_STATUS) && shader_value(shader, GL_DELETE_STATUS));
    assert_draws(program, GREEN);
    glUseProgram(0);
    assert_false(glIsProgram(program) || glIsShader(shader));
    assert_gl_fails(glUseProgram(program), GL_INVALID_VALUE);
    assert_gl_fails(glUseProgram(glCreateShader(GL_VERTEX_SHADER)), GL_INVALID_OPERATION);
}

ES2_TEST(a_failed_link_leaves_the_program_in_use_and_a_good_one_replaces_it)
{
    GLuint program = use_program(VERTEX100, GREEN100);
    replace_fragment_source(program, "nonsense");
    glLinkProgram(program);
    assert_false(program_value(program, GL_LINK_STATUS));
    assert_non_null(strstr(info_log(program), "fragment shader did not compile"));
    assert_gl_fails(glUseProgram(program), GL_INVALID_OPERATION);
    draw_quad();
    assert_surface(GREEN);

    replace_fragment_source(program, "void main() { gl_FragColor = vec4(1); }");
    glLinkProgram(program);
    draw_quad();
    assert_surface(WHITE);
}

ES2_TEST(another_context_sees_a_new_link_and_new_values)
{
    GLuint program = use_program(VERTEX100, GREEN100);
    draw_quad();
    make_current(fixture.surface, create_context(2, fixture.context));
    replace_fragment_source(program, COLORED);
    glLinkProgram(program);
    glUseProgram(program);
    glUniform4f(glGetUniformLocation(program, "color"), 0, 0, 1, 1);
    make_current(fixture.surface, fixture.context);
    assert_draws(program, BLUE);
}

ES3_TEST(attributes_take_their_qualifier_then_their_binding_then_what_is_free)
{
    GLuint program =
        attach_sources(GLSL300(layout(location = 2) in vec4 a; in vec4 b; in mat3 c; in vec4 idle;
                               in vec4 position; void main() { gl_Position = position + a + b + c[0].x; }),
                       GREEN300);
    glBindAttribLocation(program, 9, "a");
    glBindAttribLocation(program, 4, "b");
    glLinkProgram(program);
    glBindAttribLocation(program, 2, "b");
    assert_int_equal(glGetAttribLocation(program, "a"), 2);
    assert_int_equal(glGetAttribLocation(program, "b"), 4);
    assert_int_equal(glGetAttribLocation(program, "c"), 5);
    assert_int_equal(glGetAttribLocation(program, "idle"), -1);
    assert_int_equal(glGetFragDataLocation(program, "color"), 0);
    glLinkProgram(program);
    assert_false(program_value(program, GL_LINK_STATUS));
    assert_gl_fails(glBindAttribLocation(program, 1, "gl_VertexID"), GL_INVALID_OPERATION);
}

ES3_TEST(captured_varyings_may_be_elements_and_built_ins)
{
    GLuint program = attach_sources(GLSL300(out float f[3]; flat out ivec2 i; void main() {
                                        f = float[](1.0, 2.0, float(gl_VertexID));
                                        i = ivec2(gl_InstanceID, -1);
                                        gl_Position = vec4(0, 0, -1, 1);
                                    }),
                                    GREEN300),
           buffer;
    glTransformFeedbackVaryings(program, 3, (const char *const[]){"f[2]", "i", "gl_Position"},
                                GL_INTERLEAVED_ATTRIBS);
    glLinkProgram(program);
    glUseProgram(program);
    const struct {
        GLfloat f;
        GLint i[2];
        GLfloat position[4];
    } expected[] = {{5, {0, -1}, {0, 0, -1, 1}}, {5, {1, -1}, {0, 0, -1, 1}}};
    glGenBuffers(1, &buffer);
    glBindBufferBase(GL_TRANSFORM_FEEDBACK_BUFFER, 0, buffer);
    glBufferData(GL_TRANSFORM_FEEDBACK_BUFFER, sizeof(expected), NULL, GL_STATIC_READ);
    glBeginTransformFeedback(GL_POINTS);
    glDrawArraysInstanced(GL_POINTS, 5, 1, 2);
    assert_gl_fails(glLinkProgram(program), GL_INVALID_OPERATION);
    glEndTransformFeedback();
    assert_memory_equal(glMapBufferRange(GL_TRANSFORM_FEEDBACK_BUFFER, 0, sizeof(expected), GL_MAP_READ_BIT),
                        expected, sizeof(expected));

    glTransformFeedbackVaryings(program, 2, (const char *const[]){"f[2]", "f"}, GL_SEPARATE_ATTRIBS);
    glLinkProgram(program);
    assert_non_null(strstr(info_log(program), "captured twice"));
}

static bool loads(GLenum format, const uint8_t *binary, GLsizei size)
{
    GLuint program = glCreateProgram();
    glProgramBinary(program, format, binary, size);
    bool linked = program_value(program, GL_LINK_STATUS);
    assert_true(linked || strstr(info_log(program), "binary"));
    glDeleteProgram(program);
    return linked;
}

ES3_TEST(a_binary_loads_unless_it_is_damaged)
{
    GLuint original = use_program(VERTEX100, COLORED), copy = glCreateProgram();
    glUniform4f(glGetUniformLocation(original, "color"), 1, 1, 1, 1);
    static uint8_t storage[16384];
    uint8_t *binary = storage + 1;
    GLsizei size = program_value(original, GL_PROGRAM_BINARY_LENGTH), written;
    GLenum format;
    assert_in_range(size, 1, sizeof(storage) - 2);
    assert_gl_fails(glGetProgramBinary(original, size - 1, NULL, &format, binary), GL_INVALID_OPERATION);
    glGetProgramBinary(original, size, &written, &format, binary);
    assert_int_equal(written, size);

    glProgramBinary(copy, format, binary, size);
    assert_draws(copy, TRANSPARENT);
    glUniform4f(glGetUniformLocation(copy, "color"), 0, 1, 0, 1);
    assert_draws(copy, GREEN);

    assert_gl_fails(glProgramBinary(copy, format + 1, binary, size), GL_INVALID_ENUM);
    assert_false(loads(format, NULL, 0) || loads(format, binary, -1) || loads(format, binary, size + 1));
    for (GLsizei i = 0; i < size; i++) {
        uint8_t bit = (uint8_t)BIT(random_int(0, 7));
        binary[i] ^= bit;
        assert_false(loads(format, binary, size));
        binary[i] ^= bit;
        assert_false(loads(format, binary, i));
    }
    assert_true(loads(format, binary, size));
}

ES2_TEST(programs_compile_in_the_background_from_what_they_were_given)
{
    GLuint programs[24];
    for (size_t i = 0; i < COUNT_OF(programs); i++) {
        char source[160];
        snprintf(source, sizeof(source), "void main() { gl_FragColor = vec4(%zu.0 / 255.0); } // %d", i,
                 getpid());
        programs[i] = start_program(VERTEX100, source);
        replace_fragment_source(programs[i], "nonsense");
        glDeleteProgram(start_program(VERTEX100, source));
    }
    for (size_t i = 0; i < COUNT_OF(programs); i++) {
        while (!program_value(programs[i], GL_COMPLETION_STATUS_KHR))
            sched_yield();
        assert_true(program_value(programs[i], GL_LINK_STATUS));
    }
    assert_draws(programs[20], RGBA(20, 20, 20, 20));
}

static void assert_compiler_threads(GLuint count)
{
    GLint narrow = 0;
    GLint64 wide = 0;
    GLfloat real = 0;
    glGetIntegerv(GL_MAX_SHADER_COMPILER_THREADS_KHR, &narrow);
    glGetInteger64v(GL_MAX_SHADER_COMPILER_THREADS_KHR, &wide);
    glGetFloatv(GL_MAX_SHADER_COMPILER_THREADS_KHR, &real);
    assert_int_equal(narrow, (GLint)count);
    assert_int_equal(wide, (GLint)count);
    assert_float_equal(real, (GLint)count, 0);
}

ES3_TEST(the_count_of_compiler_threads_reads_back_alike_in_every_type)
{
    assert_compiler_threads(UINT32_MAX);
    PROC(glMaxShaderCompilerThreadsKHR)(3);
    assert_compiler_threads(3);
    PROC(glMaxShaderCompilerThreadsKHR)(UINT32_MAX);
    assert_compiler_threads(UINT32_MAX);
}

ES2_TEST(with_no_compiler_threads_work_is_complete_at_once)
{
    GLint count = -1;
    PROC(glMaxShaderCompilerThreadsKHR)(0);
    glGetIntegerv(GL_MAX_SHADER_COMPILER_THREADS_KHR, &count);
    assert_int_equal(count, 0);
    assert_true(shader_value(start_shader(GL_VERTEX_SHADER, "nonsense"), GL_COMPLETION_STATUS_KHR));
    assert_true(program_value(start_program(VERTEX100, GREEN100), GL_COMPLETION_STATUS_KHR));
}

/* Removes the one file with this suffix. */
static void assert_dumped(const char *folder, const char *suffix, const char *start)
{
    char pattern[512], text[32] = "";
    snprintf(pattern, sizeof(pattern), "%s/????????????????%s", folder, suffix);
    glob_t found;
    assert_int_equal(glob(pattern, 0, NULL, &found), 0);
    assert_int_equal(found.gl_pathc, 1);
    FILE *file = fopen(found.gl_pathv[0], "rb");
    assert_int_equal(fread(text, strlen(start), 1, file), 1);
    fclose(file);
    unlink(found.gl_pathv[0]);
    globfree(&found);
    assert_string_equal(text, start);
}

ES2_TEST(a_dump_has_the_source_the_spirv_and_readable_glsl)
{
    char folder[] = TEST_BINARY_DIR "/dump-XXXXXX";
    assert_non_null(mkdtemp(folder));
    setenv("VKEGL_DUMP", folder, 1);
    build_program(VERTEX100, GREEN100);
    static const char *const files[][2] = {
        {".vert", "attribute"},
        {".frag", "void main"},
        {".vert.spv", "\x03\x02\x23\x07"},
        {".frag.spv", "\x03\x02\x23\x07"},
        {".vert.glsl", "#version 450"},
        {".frag.glsl", "#version 450"},
    };
    for (size_t i = 0; i < COUNT_OF(files); i++)
        assert_dumped(folder, files[i][0], files[i][1]);
    assert_compile_fails(GL_FRAGMENT_SHADER, "nonsense", "ERROR");
    unsetenv("VKEGL_DUMP");
    assert_dumped(folder, ".frag", "nonsense");
    assert_dumped(folder, ".log", "ERROR: 0:1:");
    assert_int_equal(rmdir(folder), 0);
}
