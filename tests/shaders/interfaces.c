/* The program interface queries, and the uniforms of GLSL ES 3.10. */
#include "support/shaders.h"

#define VERTEX310 GLSL310(in vec4 position; void main() { gl_Position = position; })

static GLuint program;

static GLint property(GLenum interface, const char *name, GLenum which)
{
    GLint value = -2;
    GLuint index = glGetProgramResourceIndex(program, interface, name);
    if (index == GL_INVALID_INDEX)
        FAIL("'%s' is not listed", name);
    glGetProgramResourceiv(program, interface, index, 1, &which, 1, NULL, &value);
    return value;
}

static GLint summary(GLenum interface, GLenum parameter)
{
    GLint value = -2;
    glGetProgramInterfaceiv(program, interface, parameter, &value);
    return value;
}

static GLint integer_at(GLint location)
{
    GLint value = -2;
    glGetUniformiv(program, location, &value);
    return value;
}

static void use_compute_program(void)
{
    program = use_stages((struct sources) {
        .compute = GLSL310(
            layout(local_size_x = 2, local_size_y = 3) in; struct Item {
                vec3 place;
                float weights[2];
            };
            layout(std430, binding = 2) buffer Items {
                layout(row_major) mat2 turn;
                Item items[];
            };
            layout(binding = 4) uniform Scale { float scale; } scales[2];
            layout(binding = 0, offset = 8) uniform atomic_uint counters[2];
            layout(r32f, binding = 1) uniform highp image2D images[2]; void main() {
                items[atomicCounterIncrement(counters[1])].weights[1] =
                    turn[0].x * scales[0].scale * scales[1].scale * imageLoad(images[1], ivec2(0)).x;
            })
    });
}

ES31_TEST(blocks_counters_and_images_describe_themselves)
{
    use_compute_program();
    assert_int_equal(property(GL_SHADER_STORAGE_BLOCK, "Items", GL_BUFFER_BINDING), 2);
    assert_int_equal(property(GL_SHADER_STORAGE_BLOCK, "Items", GL_BUFFER_DATA_SIZE), 48);
    assert_int_equal(property(GL_SHADER_STORAGE_BLOCK, "Items", GL_REFERENCED_BY_COMPUTE_SHADER), 1);
    assert_int_equal(property(GL_SHADER_STORAGE_BLOCK, "Items", GL_REFERENCED_BY_VERTEX_SHADER), 0);
    assert_int_equal(summary(GL_SHADER_STORAGE_BLOCK, GL_MAX_NUM_ACTIVE_VARIABLES), 3);
    assert_int_equal(summary(GL_BUFFER_VARIABLE, GL_MAX_NAME_LENGTH), sizeof("items[0].weights[0]"));
    assert_int_equal(property(GL_BUFFER_VARIABLE, "turn", GL_IS_ROW_MAJOR), 1);
    assert_int_equal(property(GL_BUFFER_VARIABLE, "turn", GL_MATRIX_STRIDE), 8);
    assert_int_equal(property(GL_BUFFER_VARIABLE, "items[0].weights", GL_OFFSET), 28);
    assert_int_equal(property(GL_BUFFER_VARIABLE, "items[0].weights", GL_ARRAY_STRIDE), 4);
    assert_int_equal(property(GL_BUFFER_VARIABLE, "items[0].weights", GL_TOP_LEVEL_ARRAY_SIZE), 0);
    assert_int_equal(property(GL_BUFFER_VARIABLE, "items[0].weights", GL_TOP_LEVEL_ARRAY_STRIDE), 32);

    assert_int_equal(property(GL_UNIFORM_BLOCK, "Scale[1]", GL_BUFFER_BINDING), 5);
    glUniformBlockBinding(program, glGetUniformBlockIndex(program, "Scale[1]"), 9);
    assert_int_equal(property(GL_UNIFORM_BLOCK, "Scale[1]", GL_BUFFER_BINDING), 9);

    assert_int_equal(program_value(program, GL_ACTIVE_ATOMIC_COUNTER_BUFFERS), 1);
    assert_int_equal(property(GL_UNIFORM, "counters", GL_ATOMIC_COUNTER_BUFFER_INDEX), 0);
    assert_int_equal(property(GL_UNIFORM, "counters", GL_BLOCK_INDEX), -1);
    assert_int_equal(property(GL_UNIFORM, "counters", GL_OFFSET), 8);
    assert_int_equal(glGetUniformLocation(program, "counters[1]"), -1);
    assert_int_equal(property(GL_UNIFORM, "images", GL_OFFSET), -1);
    GLint image = glGetUniformLocation(program, "images[1]");
    assert_gl_fails(glUniform1i(image, 0), GL_INVALID_OPERATION);
    assert_int_equal(integer_at(image), 2);

    GLint size[3];
    glGetProgramiv(program, GL_COMPUTE_WORK_GROUP_SIZE, size);
    assert_memory_equal(size, ((const GLint[]){2, 3, 1}), sizeof(size));
    assert_int_equal(program_value(program, GL_ACTIVE_ATTRIBUTES), 0);
}

ES31_TEST(a_query_writes_no_more_than_it_may)
{
    use_compute_program();
    GLenum names[] = {GL_NUM_ACTIVE_VARIABLES, GL_ACTIVE_VARIABLES, GL_BUFFER_BINDING};
    GLint values[4] = {-2, -2, -2, -2};
    GLsizei length = -2;
    glGetProgramResourceiv(program, GL_SHADER_STORAGE_BLOCK, 0, 3, names, 3, &length, values);
    assert_int_equal(length, 3);
    assert_memory_equal(values, ((const GLint[]){3, 0, 1, -2}), sizeof(values));

    const struct {
        GLenum interface;
        GLuint index;
        GLenum last, error;
    } wrong[] = {
        {GL_SHADER_STORAGE_BLOCK, 0, GL_TYPE, GL_INVALID_OPERATION},
        {GL_ATOMIC_COUNTER_BUFFER, 0, GL_NAME_LENGTH, GL_INVALID_OPERATION},
        {GL_SHADER_STORAGE_BLOCK, 0, GL_TEXTURE_2D, GL_INVALID_ENUM},
        {GL_SHADER_STORAGE_BLOCK, 1, GL_BUFFER_BINDING, GL_INVALID_VALUE},
        {GL_TEXTURE_2D, 0, GL_BUFFER_BINDING, GL_INVALID_ENUM},
    };
    for (size_t i = 0; i < COUNT_OF(wrong); i++) {
        names[2] = wrong[i].last;
        values[0] = -2;
        assert_gl_fails(
            glGetProgramResourceiv(program, wrong[i].interface, wrong[i].index, 3, names, 4, NULL, values),
            wrong[i].error);
        assert_int_equal(values[0], -2);
    }
    assert_gl_fails(summary(GL_ATOMIC_COUNTER_BUFFER, GL_MAX_NAME_LENGTH), GL_INVALID_OPERATION);
    assert_gl_fails(summary(GL_UNIFORM, GL_MAX_NUM_ACTIVE_VARIABLES), GL_INVALID_OPERATION);
    assert_gl_fails(glGetProgramResourceLocation(program, GL_UNIFORM_BLOCK, "Scale"), GL_INVALID_ENUM);

    program = glCreateProgram();
    assert_int_equal(summary(GL_UNIFORM, GL_ACTIVE_RESOURCES), 0);
    assert_gl_fails(glGetProgramResourceLocation(program, GL_UNIFORM, "images"), GL_INVALID_OPERATION);
    assert_gl_fails(program_value(program, GL_COMPUTE_WORK_GROUP_SIZE), GL_INVALID_OPERATION);
}

ES31_TEST(explicit_locations_and_arrays_of_arrays)
{
    program = build_program(
        VERTEX310,
        GLSL310(layout(location = 10) uniform float grid[2][3]; layout(location = 4) uniform mat2x3 weights;
                layout(binding = 3) uniform sampler2D image; uniform int row; out vec4 color; void main() {
                    color = texture(image, vec2(0)) + vec4(grid[row][2] * weights[1].x, 0, 0, 0);
                }));
    static const struct {
        const char *name;
        GLint location;
    } names[] = {{"grid[0][0]", 10},  {"grid[0][2]", 12}, {"grid[1]", 13},   {"grid[1][2]", 15},
                 {"grid", -1},        {"grid[1][3]", -1}, {"grid[2]", -1},   {"grid[1][0][1]", -1},
                 {"grid[1][01]", -1}, {"weights", 4},     {"weights[0]", -1}};
    for (size_t i = 0; i < COUNT_OF(names); i++)
        assert_int_equal(glGetProgramResourceLocation(program, GL_UNIFORM, names[i].name), names[i].location);
    assert_int_equal(glGetProgramResourceIndex(program, GL_UNIFORM, "grid[1][1]"), GL_INVALID_INDEX);
    assert_int_equal(property(GL_UNIFORM, "grid[1]", GL_ARRAY_SIZE), 3);
    assert_gl_fails(glProgramUniform1f(program, 9, 1), GL_INVALID_OPERATION);
    assert_gl_fails(integer_at(9), GL_INVALID_OPERATION);
    assert_gl_fails(glProgramUniform1i(program, 15, 1), GL_INVALID_OPERATION);

    glProgramUniform1fv(program, 14, 2, (const GLfloat[]){0, 0.5f});
    glProgramUniformMatrix2x3fv(program, 4, 1, GL_TRUE, (const GLfloat[]){0, 2, 0, 0, 0, 0});
    glProgramUniform1i(program, glGetUniformLocation(program, "row"), 1);
    assert_int_equal(integer_at(glGetUniformLocation(program, "image")), 3);
    glActiveTexture(GL_TEXTURE3);
    create_texture(1, 1, GREEN);
    assert_draws(program, YELLOW);
}

ES31_TEST(a_separable_program_lists_the_varyings_at_its_ends)
{
    const char *source = GLSL310(layout(location = 2) in mat2 turns[2]; in float level;
                                 layout(location = 1) out vec4 colors[2];
                                 void main() { colors[1] = vec4(turns[1][0], level, gl_FragCoord.x); });
    program = glCreateShaderProgramv(GL_FRAGMENT_SHADER, 1, &source);
    assert_int_equal(summary(GL_PROGRAM_INPUT, GL_ACTIVE_RESOURCES), 3);
    assert_int_equal(property(GL_PROGRAM_INPUT, "gl_FragCoord", GL_TYPE), GL_FLOAT_VEC4);
    assert_int_equal(glGetProgramResourceLocation(program, GL_PROGRAM_INPUT, "turns[1]"), 4);
    assert_int_equal(glGetProgramResourceLocation(program, GL_PROGRAM_INPUT, "level"), -1);
    assert_int_equal(glGetAttribLocation(program, "turns"), -1);
    assert_int_equal(glGetFragDataLocation(program, "colors[1]"), 2);
}

ES31_TEST(outputs_can_be_bound_to_the_second_source)
{
    require_extension("GL_EXT_blend_func_extended");
    program =
        attach_sources(VERTEX310, GLSL310_WITH(
                                      EXT_blend_func_extended, out vec4 color; out vec4 factor; void main() {
                                          color = vec4(1);
                                          factor = vec4(0, 1, 0, 1);
                                      }));
    PROC(glBindFragDataLocationEXT)(program, 0, "color");
    PROC(glBindFragDataLocationIndexedEXT)(program, 0, 1, "factor");
    assert_gl_fails(PROC(glBindFragDataLocationIndexedEXT)(program, 0, 2, "factor"), GL_INVALID_VALUE);
    assert_gl_fails(PROC(glBindFragDataLocationIndexedEXT)(program, 1, 1, "factor"), GL_INVALID_VALUE);
    assert_gl_fails(PROC(glBindFragDataLocationEXT)(program, 0, "gl_FragColor"), GL_INVALID_OPERATION);
    link_attached(program);
    assert_int_equal(PROC(glGetFragDataIndexEXT)(program, "color"), 0);
    assert_int_equal(PROC(glGetFragDataIndexEXT)(program, "other"), -1);
    assert_int_equal(PROC(glGetProgramResourceLocationIndexEXT)(program, GL_PROGRAM_OUTPUT, "factor"), 1);
    assert_int_equal(property(GL_PROGRAM_OUTPUT, "factor", GL_LOCATION_INDEX_EXT), 1);
    glEnable(GL_BLEND);
    glBlendFunc(GL_SRC1_COLOR_EXT, GL_ZERO);
    assert_draws(program, GREEN);
}
