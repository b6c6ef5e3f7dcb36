/* Random shaders must draw what they draw on Mesa. VKEGL_TEST_SEED picks other shaders, and VKEGL_TEST_COUNT
 * is how many each test makes. */
#include "support/generator.h"
#include "support/reference.h"
#include "support/shaders.h"

#include <stdio.h>

enum { DEFAULT_COUNT = 12 };

/* Uniforms. A value follows from the uniform's name or offset alone, because implementations differ in which
 * uniforms are active and in their order. */

static const struct uniform_type {
    GLenum type, base;
    int columns, rows;
} uniform_types[] = {
#define VECTORS(base)                                                         \
    {base, base, 1, 1}, {base##_VEC2, base, 1, 2}, {base##_VEC3, base, 1, 3}, \
    {                                                                         \
        base##_VEC4, base, 1, 4                                               \
    }
    VECTORS(GL_FLOAT),
    VECTORS(GL_INT),
    VECTORS(GL_UNSIGNED_INT),
    VECTORS(GL_BOOL),
    {GL_FLOAT_MAT2, GL_FLOAT, 2, 2},
    {GL_FLOAT_MAT2x3, GL_FLOAT, 2, 3},
    {GL_FLOAT_MAT2x4, GL_FLOAT, 2, 4},
    {GL_FLOAT_MAT3x2, GL_FLOAT, 3, 2},
    {GL_FLOAT_MAT3, GL_FLOAT, 3, 3},
    {GL_FLOAT_MAT3x4, GL_FLOAT, 3, 4},
    {GL_FLOAT_MAT4x2, GL_FLOAT, 4, 2},
    {GL_FLOAT_MAT4x3, GL_FLOAT, 4, 3},
    {GL_FLOAT_MAT4, GL_FLOAT, 4, 4},
};

union word {
    GLfloat f;
    GLint i;
    GLuint u;
};

static union word value_for(GLenum base, uint32_t key)
{
    for (int round = 0; round < 2; round++)
        key = (key ^ key >> 15) * 0x9e3779b9u + 1;
    int halves = (int)((key >> 8) % (4 * GENERATED_UNIFORM_LIMIT + 1)) - 2 * GENERATED_UNIFORM_LIMIT;
    if (base == GL_FLOAT)
        return (union word){.f = (float)halves / 2};
    if (base == GL_UNSIGNED_INT)
        return (union word){.u = key >> key % 32};
    return (union word){.i = base == GL_BOOL && halves % 2 ? 0 : halves / 2};
}

static void set_default_block_uniform(GLuint program, const char *name, const struct uniform_type *type,
                                      GLint length)
{
    static const PFNGLUNIFORM1FVPROC floats[] = {glUniform1fv, glUniform2fv, glUniform3fv, glUniform4fv};
    static const PFNGLUNIFORM1IVPROC ints[] = {glUniform1iv, glUniform2iv, glUniform3iv, glUniform4iv};
    static const PFNGLUNIFORM1UIVPROC uints[] = {glUniform1uiv, glUniform2uiv, glUniform3uiv, glUniform4uiv};
    static const PFNGLUNIFORMMATRIX2FVPROC matrices[3][3] = {
        {glUniformMatrix2fv, glUniformMatrix2x3fv, glUniformMatrix2x4fv},
        {glUniformMatrix3x2fv, glUniformMatrix3fv, glUniformMatrix3x4fv},
        {glUniformMatrix4x2fv, glUniformMatrix4x3fv, glUniformMatrix4fv}};
    uint32_t key = 0;
    for (const char *at = name; *at; at++)
        key = key * 131 + (uint8_t)*at;
    union word words[64];
    assert_in_range(length * type->columns * type->rows, 1, COUNT_OF(words));
    for (uint32_t i = 0; i < COUNT_OF(words); i++)
        words[i] = value_for(type->base, key * COUNT_OF(words) + i);

    GLint location = glGetUniformLocation(program, name);
    if (type->columns > 1)
        matrices[type->columns - 2][type->rows - 2](location, length, GL_FALSE, &words->f);
    else if (type->base == GL_FLOAT)
        floats[type->rows - 1](location, length, &words->f);
    else if (type->base == GL_UNSIGNED_INT)
        uints[type->rows - 1](location, length, &words->u);
    else
        ints[type->rows - 1](location, length, &words->i);
}

static GLint uniform_value(GLuint program, GLuint index, GLenum parameter)
{
    GLint value = -1;
    glGetActiveUniformsiv(program, 1, &index, parameter, &value);
    return value;
}

/* The offset picks the value, so a layout that is not std140 changes the picture. */
static void set_block_member(GLuint program, GLuint index, const struct uniform_type *type, GLint length)
{
    GLint start = uniform_value(program, index, GL_UNIFORM_OFFSET);
    GLint array_stride = uniform_value(program, index, GL_UNIFORM_ARRAY_STRIDE);
    GLint matrix_stride = uniform_value(program, index, GL_UNIFORM_MATRIX_STRIDE);
    bool row_major = type->columns > 1 && uniform_value(program, index, GL_UNIFORM_IS_ROW_MAJOR);
    int vectors = row_major ? type->rows : type->columns, components = row_major ? type->columns : type->rows;
    for (int i = 0; i < length * vectors; i++) {
        GLint offset = start + i / vectors * array_stride + i % vectors * matrix_stride;
        union word words[4];
        for (int c = 0; c < components; c++)
            words[c] = value_for(type->base, offset + 4 * c);
        glBufferSubData(GL_UNIFORM_BUFFER, offset, 4 * components, words);
    }
}

/* Each block has the buffer of its name. The elements of an array of blocks share theirs, because their
 * members are listed only once. */
static void bind_block_buffer(GLuint program, GLuint block, const GLuint *buffers, size_t buffer_count)
{
    char name[32];
    glGetActiveUniformBlockName(program, block, sizeof(name), NULL, name);
    name[strcspn(name, "[")] = '\0';
    char first_name[40];
    snprintf(first_name, sizeof(first_name), "%s[0]", name);
    GLuint first = glGetUniformBlockIndex(program, first_name);
    GLuint binding = first == GL_INVALID_INDEX ? block : first;
    assert_in_range(binding, 0, buffer_count - 1);
    glUniformBlockBinding(program, block, binding);
    glBindBufferBase(GL_UNIFORM_BUFFER, binding, buffers[binding]);
}

static void set_uniforms(GLuint program, const GLuint *buffers, size_t buffer_count)
{
    for (GLint block = 0; block < program_value(program, GL_ACTIVE_UNIFORM_BLOCKS); block++)
        bind_block_buffer(program, block, buffers, buffer_count);
    for (GLint index = 0; index < program_value(program, GL_ACTIVE_UNIFORMS); index++) {
        char name[64];
        GLint length;
        GLenum type;
        glGetActiveUniform(program, index, sizeof(name), NULL, &length, &type, name);
        size_t row = 0;
        while (row < COUNT_OF(uniform_types) - 1 && uniform_types[row].type != type)
            row++;
        assert_int_equal(uniform_types[row].type, type);
        GLint block = uniform_value(program, index, GL_UNIFORM_BLOCK_INDEX);
        if (block < 0) {
            set_default_block_uniform(program, name, &uniform_types[row], length);
        } else {
            bind_block_buffer(program, block, buffers, buffer_count);
            set_block_member(program, index, &uniform_types[row], length);
        }
    }
}

/* Drawing */

/* A point a pixel, so that a vertex shader is tested on as many inputs as a fragment shader. */
static void draw_every_pixel(void)
{
    static GLfloat centres[SURFACE_SIZE][SURFACE_SIZE][2];
    for (int y = 0; y < SURFACE_SIZE; y++) {
        for (int x = 0; x < SURFACE_SIZE; x++) {
            centres[y][x][0] = (float)x + 0.5f;
            centres[y][x][1] = (float)y + 0.5f;
        }
    }
    glVertexAttribPointer(0, 2, GL_FLOAT, GL_FALSE, 0, centres);
    glEnableVertexAttribArray(0);
    glDrawArrays(GL_POINTS, 0, SURFACE_SIZE * SURFACE_SIZE);
}

static void draw_program(const struct generated_program *sources)
{
    enum { BUFFER_SIZE = 16384 };
    GLuint buffers[4];
    glGenBuffers(COUNT_OF(buffers), buffers);
    for (size_t i = 0; i < COUNT_OF(buffers); i++) {
        glBindBuffer(GL_UNIFORM_BUFFER, buffers[i]);
        glBufferData(GL_UNIFORM_BUFFER, BUFFER_SIZE, NULL, GL_STATIC_DRAW);
    }
    GLuint program = use_program(sources->vertex_source, sources->fragment_source);
    set_uniforms(program, buffers, COUNT_OF(buffers));
    clear_color(TRANSPARENT);
    draw_every_pixel();
    glDeleteProgram(program);
    glDeleteBuffers(COUNT_OF(buffers), buffers);
}

/* Tests */

/* A failure leaves the test at once, so the tear-down finds the program here and prints it. */
static struct generated_program current;
static long current_number;

static void forget_program(void)
{
    free(current.vertex_source);
    free(current.fragment_source);
    current = (struct generated_program){0};
}

static void tear_down_and_report(void)
{
    if (current.vertex_source) {
        const char *seed = getenv("VKEGL_TEST_SEED");
        fprintf(stderr, "program %ld of VKEGL_TEST_SEED=%s:\n%s\n%s\n", current_number, seed ? seed : "1",
                current.vertex_source, current.fragment_source);
    }
    forget_program();
    tear_down_fixture();
}

static void compare_programs(const char *test, bool es3, bool in_vertex_stage)
{
    const char *setting = getenv("VKEGL_TEST_COUNT");
    long count = setting && *setting ? strtol(setting, NULL, 10) : DEFAULT_COUNT;
    assert_true(count > 0);
    for (current_number = 1; current_number <= count; current_number++) {
        current = generate_program(es3, in_vertex_stage, SURFACE_SIZE);
        draw_program(&current);
        char name[64];
        snprintf(name, sizeof(name), "%s %ld", test, current_number);
        compare_with_reference(name, 2, 0);
        /* So that a finding is blamed on the program that caused it. */
        assert_int_equal(atomic_load(&test_layer.findings), 0);
        forget_program();
    }
}

#define RANDOM_TEST(name, es3, in_vertex_stage)          \
    FIXTURE_TEST(name, set_up_es3, tear_down_and_report) \
    {                                                    \
        compare_programs(#name, es3, in_vertex_stage);   \
    }

RANDOM_TEST(es_100_fragment_shaders, false, false)
RANDOM_TEST(es_100_vertex_shaders, false, true)
RANDOM_TEST(es_300_fragment_shaders, true, false)
RANDOM_TEST(es_300_vertex_shaders, true, true)
