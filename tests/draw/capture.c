/* Transform feedback on each of its paths, and its order with other uses of the buffers. */
#include "support/buffers.h"
#include "support/posing.h"

#include <math.h>
#include <stdio.h>

#define FEEDBACK GL_TRANSFORM_FEEDBACK_BUFFER
#define NAMES(...) (const char *[]){__VA_ARGS__}, COUNT_OF(((const char *[]){__VA_ARGS__}))
#define GREEN_FRAGMENTS GLSL300(out vec4 color; void main() { color = vec4(0, 1, 0, 1); })
#define assert_values(type, buffer, ...)        \
    (glBindBuffer(GL_COPY_READ_BUFFER, buffer), \
     check_bytes((type[]){__VA_ARGS__}, sizeof((type[]){__VA_ARGS__})))

static bool computes; /* on the running test's path */

static void check_bytes(const void *expected, size_t size)
{
    assert_buffer(GL_COPY_READ_BUFFER, 0, size, expected);
}

/* Of the drivers that the suite runs on, only lavapipe has the extension. */
static void start_with_extension(const char *disabled)
{
    start_without(disabled);
    set_up_es3();
    const char *layers = getenv("VK_INSTANCE_LAYERS");
    const char *suite_disables = getenv("VKEGL_DISABLE");
    if ((suite_disables && *suite_disables) || (layers && strstr(layers, "strict")) ||
        !strstr((const char *)glGetString(GL_RENDERER), "llvmpipe"))
        skip();
    computes = false;
}

static void start_computing(void)
{
    start_without("transform_feedback,vertex_stores");
    set_up_es3();
    computes = true;
}

static void start_small_device(void)
{
    pose_es3("no_vertex_stores", NULL, NULL);
    computes = true;
}

#define PATH_TEST(name, start, body) \
    POSING_TEST(name)                \
    {                                \
        start;                       \
        body();                      \
    }
#define EACH_PATH_TEST(name)                                             \
    static void name(void);                                              \
    PATH_TEST(name##_with_the_extension, start_with_extension(""), name) \
    PATH_TEST(name##_by_compute, start_computing(), name)                \
    PATH_TEST(name##_on_a_small_device, start_small_device(), name)      \
    static void name(void)

static GLuint use_capture(const char *vertex, const char *fragment, const char *const *names, GLsizei count,
                          GLenum mode)
{
    GLuint program = build_program(vertex, fragment);
    glTransformFeedbackVaryings(program, count, names, mode);
    glLinkProgram(program);
    glUseProgram(program);
    assert_gl_error(GL_NO_ERROR);
    return program;
}

/* Filled with words of -1. */
static GLuint bind_output(GLuint index, size_t words)
{
    void *blank = test_malloc(words * 4);
    GLuint buffer = create_buffer(FEEDBACK, words * 4, memset(blank, 0xff, words * 4));
    test_free(blank);
    glBindBufferBase(FEEDBACK, index, buffer);
    return buffer;
}

static void capture(GLenum mode, GLint first, GLsizei count, GLsizei instances)
{
    glBeginTransformFeedback(mode);
    glDrawArraysInstanced(mode, first, count, instances);
    glEndTransformFeedback();
}

static void start_counting(void)
{
    glFinish();
    reset_vulkan_counts();
}

/* Vertex N is a point at pixel (N, 0). `number` is N + `base`, and `texel` is a texture's green. */
static GLuint use_numbers(const char *const *names, GLsizei count)
{
    create_texture(1, 1, RGBA(0, 7, 0, 0));
    return use_capture(
        GLSL300(
            uniform int base; uniform sampler2D image; flat out int number, texel; void main() {
                gl_Position = vec4((vec2(gl_VertexID, 0) + 0.5) / 32.0 - 1.0, 0, 1);
                gl_PointSize = 1.0;
                number = gl_VertexID + base;
                texel = int(texture(image, vec2(0)).g * 255.0 + 0.5);
            }),
        GREEN_FRAGMENTS, names, count, GL_SEPARATE_ATTRIBS);
}

EACH_PATH_TEST(capturing_draws_share_a_pass)
{
    GLint base = glGetUniformLocation(use_numbers(NAMES("number", "texel")), "base");
    GLuint buffer = bind_output(0, 10);
    glBindBufferRange(FEEDBACK, 0, buffer, 0, 16);
    glBindBufferRange(FEEDBACK, 1, buffer, 20, 16);
    start_counting();
    glDrawArrays(GL_POINTS, 0, 1);
    glBeginTransformFeedback(GL_POINTS);
    glDrawArrays(GL_POINTS, 1, 2);
    glPauseTransformFeedback();
    glDrawArrays(GL_POINTS, 3, 1);
    glResumeTransformFeedback();
    glUniform1i(base, 100);
    glDrawArrays(GL_POINTS, 4, 1);
    glDrawArrays(GL_POINTS, 5, 1);
    glEndTransformFeedback();
    glBindBufferRange(FEEDBACK, 0, buffer, 36, 4);
    GLuint other = bind_output(1, 1);
    capture(GL_POINTS, 6, 1, 1);
    glDrawArrays(GL_POINTS, 7, 1);
    glFinish();
    assert_int_equal(test_layer.counts.render_passes, 1);
    assert_int_equal(test_layer.counts.dispatches, computes ? 4 : 0);
    assert_values(GLint, buffer, 1, 2, 104, 105, -1, 7, 7, 7, 7, 106);
    assert_values(GLint, other, 7);
    assert_rect(0, 0, 8, 1, GREEN);
    assert_pixel(8, 0, TRANSPARENT);
}

EACH_PATH_TEST(a_capture_over_an_earlier_one_wins)
{
    use_numbers(NAMES("number"));
    GLuint buffer = bind_output(0, 3);
    start_counting();
    capture(GL_POINTS, 0, 3, 1);
    capture(GL_POINTS, 8, 2, 1);
    assert_values(GLint, buffer, 8, 9, 2);
    /* Nothing orders the writes of two draws in one pass. */
    assert_int_equal(test_layer.counts.render_passes, computes ? 1 : 2);
}

static void use_doubling(void)
{
    use_capture(GLSL300(layout(location = 0) in float value; out float twice; void main() {
                    gl_Position = vec4(0, 0, 0, 1);
                    gl_PointSize = 1.0;
                    twice = 2.0 * value;
                }),
                GREEN_FRAGMENTS, NAMES("twice"), GL_INTERLEAVED_ATTRIBS);
    glEnableVertexAttribArray(0);
}

static void double_into(GLuint to, GLuint from)
{
    glBindBuffer(GL_ARRAY_BUFFER, from);
    glVertexAttribPointer(0, 1, GL_FLOAT, GL_FALSE, 0, NULL);
    glBindBufferBase(FEEDBACK, 0, to);
    capture(GL_POINTS, 0, 2, 1);
}

EACH_PATH_TEST(steps_of_a_simulation_see_each_other)
{
    use_doubling();
    const GLuint buffers[] = {create_buffer(FEEDBACK, 8, (GLfloat[]){1, 3}), bind_output(0, 2)};
    start_counting();
    glEnable(GL_RASTERIZER_DISCARD);
    for (int i = 0; i < 4; i++)
        double_into(buffers[1 - i % 2], buffers[i % 2]);
    assert_values(GLfloat, buffers[0], 16, 48);
    assert_int_equal(test_layer.counts.render_passes, computes ? 0 : 4);
    assert_surface(TRANSPARENT);

    glDisable(GL_RASTERIZER_DISCARD);
    for (int i = 0; i < 4; i++) {
        double_into(buffers[1 - i % 2], buffers[i % 2]);
        if (i == 1)
            glFlush();
    }
    assert_values(GLfloat, buffers[0], 256, 768);
}

/* The validation layer does not follow what transform feedback writes, so the barriers' stages are checked.
 */
static void assert_ordered_before(VkPipelineStageFlags stage)
{
    glFinish();
    assert_true(
        test_layer.counts.pass.source_stages &
        (computes ? VK_PIPELINE_STAGE_COMPUTE_SHADER_BIT : VK_PIPELINE_STAGE_TRANSFORM_FEEDBACK_BIT_EXT));
    assert_true(test_layer.counts.pass.destination_stages & stage);
}

EACH_PATH_TEST(every_reader_waits_for_a_capture)
{
    GLuint reader = use_program(
        GLSL300(
            uniform Block { ivec4 numbers; }; flat out int sum; void main() {
                gl_Position = vec4((vec2(gl_VertexID, 1) + 0.5) / 32.0 - 1.0, 0, 1);
                gl_PointSize = 1.0;
                sum = numbers.x + numbers.w;
            }),
        GLSL300(flat in int sum; out vec4 color; void main() { color = vec4(sum, 0, 0, 255) / 255.0; }));
    GLuint writer = use_numbers(NAMES("number")), buffer = bind_output(0, 4);
    GLuint copy = create_buffer(GL_COPY_WRITE_BUFFER, 16, NULL);
    start_counting();
    capture(GL_POINTS, 10, 4, 1);
    glBindBuffer(GL_COPY_READ_BUFFER, buffer);
    glCopyBufferSubData(GL_COPY_READ_BUFFER, GL_COPY_WRITE_BUFFER, 0, 0, 16);
    assert_ordered_before(VK_PIPELINE_STAGE_TRANSFER_BIT);
    assert_true(test_layer.counts.pass.destination_stages & VK_PIPELINE_STAGE_HOST_BIT);
    assert_values(GLint, copy, 10, 11, 12, 13);

    start_counting();
    capture(GL_POINTS, 20, 4, 1);
    glUseProgram(reader);
    glBindBufferBase(GL_UNIFORM_BUFFER, 0, buffer);
    glDrawArrays(GL_POINTS, 0, 1);
    assert_ordered_before(VK_PIPELINE_STAGE_VERTEX_SHADER_BIT);
    assert_pixel(0, 1, RGBA(43, 0, 0, 255));

    start_counting();
    glUseProgram(writer);
    capture(GL_POINTS, 30, 4, 1);
    glUseProgram(reader);
    glBindBufferBase(GL_UNIFORM_BUFFER, 0, copy);
    glDrawArrays(GL_POINTS, 1, 1);
    glBindBuffer(GL_ELEMENT_ARRAY_BUFFER, buffer);
    glDrawElements(GL_POINTS, 4, GL_UNSIGNED_INT, NULL);
    assert_ordered_before(VK_PIPELINE_STAGE_VERTEX_INPUT_BIT);
    assert_rect(30, 1, 4, 1, RGBA(23, 0, 0, 255));

    glUseProgram(writer);
    capture(GL_POINTS, 40, 4, 1);
    glBindBuffer(GL_PIXEL_UNPACK_BUFFER, buffer);
    glTexSubImage2D(GL_TEXTURE_2D, 0, 0, 0, 1, 1, GL_RGBA, GL_UNSIGNED_BYTE, NULL);
    GLint texture = get_integer(GL_TEXTURE_BINDING_2D);
    create_framebuffer(texture);
    assert_pixel(0, 0, RGBA(40, 0, 0, 0));
}

/* Depths are not moved to Vulkan's range, sizes are not clamped, and each primitive keeps its order. */
static void check_triangles(void)
{
    use_capture(GLSL300(
                    struct S {
                        float unread;
                        mediump vec3 read;
                    };
                    out S s; flat out ivec3 ids[2]; void main() {
                        gl_Position = vec4(gl_VertexID == 1 ? 3 : -1, gl_VertexID == 2 ? 3 : -1, -0.5, 1);
                        gl_PointSize = 1e6;
                        ids[0] = ivec3(9);
                        ids[1] = ivec3(gl_VertexID, 4, 5);
                        s = S(6.0, vec3(1, 0.5, gl_VertexID));
                    }),
                GLSL300(
                    struct S {
                        float unread;
                        mediump vec3 read;
                    };
                    in S s; flat in ivec3 ids[2]; out vec4 color;
                    void main() { color = vec4(ids[1].x, 0, 0, 255.0 * s.read.x) / 255.0; }),
                NAMES("gl_PointSize", "s.read", "gl_Position", "ids[1]"), GL_INTERLEAVED_ATTRIBS);
    struct vertex {
        GLfloat size, read[3], position[4];
        GLint ids[3];
    };
    GLuint buffer = bind_output(0, 3 * sizeof(struct vertex) / 4);
    start_counting();
    capture(GL_TRIANGLES, 0, 3, 1);
    assert_values(struct vertex, buffer, {1e6f, {1, 0.5f, 0}, {-1, -1, -0.5f, 1}, {0, 4, 5}},
                  {1e6f, {1, 0.5f, 1}, {3, -1, -0.5f, 1}, {1, 4, 5}},
                  {1e6f, {1, 0.5f, 2}, {-1, 3, -0.5f, 1}, {2, 4, 5}});
    assert_int_equal(test_layer.counts.dispatches, computes);
    assert_surface(RGBA(2, 0, 0, 255));
}

EACH_PATH_TEST(varyings_are_captured_as_the_shader_left_them)
{
    check_triangles();
}

POSING_TEST(only_points_use_an_extension_that_may_turn_primitives)
{
    start_with_extension("provoking_vertex");
    computes = true;
    check_triangles();
    use_numbers(NAMES("number"));
    GLuint buffer = bind_output(0, 2);
    start_counting();
    capture(GL_POINTS, 3, 2, 1);
    assert_values(GLint, buffer, 3, 4);
    assert_int_equal(test_layer.counts.dispatches, 0);
}

/* More than a stage has outputs for, and beside a default block that takes a storage buffer. */
EACH_PATH_TEST(a_program_at_the_limits_captures)
{
    GLuint program = use_capture(
        GLSL300(
            uniform float many[1100]; uniform Block { float blocked; }; out vec4 a[16], b[16], c[16], d[16];
            void main() {
                gl_Position = vec4(0, 0, 0, 1);
                gl_PointSize = 1.0;
                for (int i = 0; i < 16; i++) {
                    a[i] = vec4(many[1099 - gl_VertexID], blocked, gl_DepthRange.far, i);
                    b[i] = a[i] + 100.0;
                    c[i] = a[i] + 200.0;
                    d[i] = a[i] + 300.0;
                }
            }),
        GLSL300(uniform sampler2D image; out vec4 color; void main() { color = texture(image, vec2(0)); }),
        NAMES("a", "b", "c", "d"), GL_SEPARATE_ATTRIBS);
    glUniform1fv(glGetUniformLocation(program, "many[1098]"), 2, (GLfloat[]){21, 20});
    glBindBufferBase(GL_UNIFORM_BUFFER, 0, create_buffer(GL_UNIFORM_BUFFER, 16, (GLfloat[4]){30}));
    glDepthRangef(0, 0.25f);
    GLuint buffers[4];
    for (GLuint i = 0; i < 4; i++)
        buffers[i] = bind_output(i, 2 * 64);
    capture(GL_POINTS, 0, 2, 1);
    for (int i = 0; i < 4; i++) {
        GLfloat expected[2][16][4], added = 100.0f * (float)i;
        for (int vertex = 0; vertex < 2; vertex++) {
            for (int element = 0; element < 16; element++)
                memcpy(expected[vertex][element],
                       (GLfloat[]){20 + (float)vertex + added, 30 + added, 0.25f + added,
                                   (float)element + added},
                       16);
        }
        glBindBuffer(GL_COPY_READ_BUFFER, buffers[i]);
        check_bytes(expected, sizeof(expected));
    }
}

EACH_PATH_TEST(inputs_come_from_every_kind_of_source)
{
    GLuint program = use_capture(
        GLSL300(
            layout(location = 0) in int a; layout(location = 1) in int b; layout(location = 2) in int client;
            layout(location = 3) in int each; layout(location = 4) in int pair;
            layout(location = 5) in int rare; layout(location = 6) in int constant; uniform int scale[2];
            flat out ivec4 first, second; void main() {
                gl_Position = vec4(0, 0, 0, 1);
                gl_PointSize = 1.0;
                first = ivec4(gl_VertexID, a, b, client);
                second = ivec4(each, pair, rare, constant * scale[1] + gl_InstanceID);
            }),
        GREEN_FRAGMENTS, NAMES("first", "second"), GL_INTERLEAVED_ATTRIBS);
    enum { FIRST = 70, COUNT = 2, INSTANCES = 302 };
    GLint numbers[400];
    GLubyte bytes[400];
    for (int i = 0; i < 400; i++)
        bytes[i] = (GLubyte)(numbers[i] = 1000 + i);
    glVertexAttribIPointer(2, 1, GL_INT, 0, numbers + 5);
    create_buffer(GL_ARRAY_BUFFER, sizeof(numbers), numbers);
    glVertexAttribIPointer(0, 1, GL_INT, 8, OFFSET(4));
    glVertexAttribIPointer(1, 1, GL_INT, 8, OFFSET(0));
    glVertexAttribIPointer(5, 1, GL_INT, 0, OFFSET(1200));
    create_buffer(GL_ARRAY_BUFFER, sizeof(bytes), bytes);
    glVertexAttribIPointer(3, 1, GL_BYTE, 0, OFFSET(3));
    glVertexAttribIPointer(4, 1, GL_BYTE, 0, OFFSET(1));
    glVertexAttribDivisor(3, 1);
    glVertexAttribDivisor(4, 2);
    glVertexAttribDivisor(5, 300);
    glVertexAttribI4i(6, 5, 0, 0, 0);
    glUniform1i(glGetUniformLocation(program, "scale[1]"), 1000);
    for (GLuint i = 0; i < 6; i++)
        glEnableVertexAttribArray(i);
    GLint expected[INSTANCES][COUNT][8];
    for (int instance = 0; instance < INSTANCES; instance++) {
        for (int vertex = FIRST; vertex < FIRST + COUNT; vertex++)
            memcpy(expected[instance][vertex - FIRST],
                   (GLint[]){vertex, 1001 + 2 * vertex, 1000 + 2 * vertex, 1005 + vertex,
                             (GLbyte)bytes[3 + instance], (GLbyte)bytes[1 + instance / 2],
                             1300 + instance / 300, 5000 + instance},
                   32);
    }
    glBindBuffer(GL_COPY_READ_BUFFER, bind_output(0, sizeof(expected) / 4));
    capture(GL_LINES, FIRST, COUNT, INSTANCES);
    check_bytes(expected, sizeof(expected));
}

static const struct vertex_type {
    GLenum name;
    int bits;
    bool is_signed, is_integer;
} vertex_types[] = {
    {GL_BYTE, 8, true, true},
    {GL_UNSIGNED_BYTE, 8, false, true},
    {GL_SHORT, 16, true, true},
    {GL_UNSIGNED_SHORT, 16, false, true},
    {GL_INT, 32, true, true},
    {GL_UNSIGNED_INT, 32, false, true},
    {GL_HALF_FLOAT, 16, false, false},
    {GL_FLOAT, 32, false, false},
    {GL_FIXED, 32, true, false},
    {GL_INT_2_10_10_10_REV, 10, true, false},
    {GL_UNSIGNED_INT_2_10_10_10_REV, 10, false, false},
};

enum reading { SCALED, NORMALIZED, INTEGER };

static double expected_component(const struct vertex_type *type, enum reading reading, const uint8_t *element,
                                 int index)
{
    int bits = type->bits == 10 && index == 3 ? 2 : type->bits;
    int64_t value = 0;
    for (int i = 0, bit = index * type->bits; i < bits; i++, bit++)
        value |= (int64_t)(element[bit / 8] >> bit % 8 & 1) << i;
    if (type->name == GL_FLOAT)
        return (value >> 31 ? -1 : 1) *
               ldexp(0x800000 + (double)(value & 0x7fffff), (int)(value >> 23 & 255) - 150);
    if (type->name == GL_HALF_FLOAT)
        return (value >> 15 ? -1 : 1) * ldexp(0x400 + (double)(value & 0x3ff), (int)(value >> 10 & 31) - 25);
    if (type->is_signed && value >> (bits - 1))
        value -= INT64_C(1) << bits;
    if (type->name == GL_FIXED)
        return (double)value / 65536;
    return reading == NORMALIZED ? fmax((double)value / (ldexp(1, bits - type->is_signed) - 1), -1)
                                 : (double)value;
}

static void check_format(const struct vertex_type *type, enum reading reading, int components)
{
    enum { FIRST = 1, COUNT = 5 };
    uint8_t data[256];
    random_bytes(data, sizeof(data));
    int size = type->bits == 10 ? 4 : type->bits / 8, stride = size * (components + 1);
    /* Exponents are neither all zeros nor all ones. */
    for (int i = size - 1; (type->name == GL_FLOAT || type->name == GL_HALF_FLOAT) && i < 256; i += size)
        data[i] = (uint8_t)((data[i] & ~0x20) | 0x10);
    GLuint input = create_buffer(GL_ARRAY_BUFFER, sizeof(data), data), output = bind_output(0, COUNT * 4);
    if (reading == INTEGER)
        glVertexAttribIPointer(0, components, type->name, stride, OFFSET(size));
    else
        glVertexAttribPointer(0, components, type->name, reading == NORMALIZED, stride, OFFSET(size));
    capture(GL_POINTS, FIRST, COUNT, 1);
    const VkClearColorValue *got = glMapBufferRange(FEEDBACK, 0, COUNT * sizeof(*got), GL_MAP_READ_BIT);
    assert_non_null(got);
    for (int i = 0; i < COUNT * 4; i++) {
        int vertex = i / 4, c = i % 4;
        double expected = c < components
                              ? expected_component(type, reading, data + size + (FIRST + vertex) * stride, c)
                              : c == 3;
        double value = reading != INTEGER ? (double)got[vertex].float32[c]
                       : type->is_signed  ? (double)got[vertex].int32[c]
                                          : (double)got[vertex].uint32[c];
        if (!(fabs(value - expected) <= (reading == INTEGER ? 0 : fabs(expected) * 1e-6)))
            FAIL("type 0x%x, reading %d, %d components: word %d is %g, not %g", type->name, reading,
                 components, i, value, expected);
    }
    glDeleteBuffers(2, (GLuint[]){input, output});
}

static void every_format_is_read(void)
{
#define PASS_ON(type)                                                                         \
    use_capture(GLSL300(layout(location = 0) in type value; flat out type same; void main() { \
                    gl_Position = vec4(0, 0, 0, 1);                                           \
                    gl_PointSize = 1.0;                                                       \
                    same = value;                                                             \
                }),                                                                           \
                GREEN_FRAGMENTS, NAMES("same"), GL_INTERLEAVED_ATTRIBS)
    GLuint floats = PASS_ON(vec4), integers[] = {PASS_ON(uvec4), PASS_ON(ivec4)};
    glEnableVertexAttribArray(0);
    glEnable(GL_RASTERIZER_DISCARD);
    for (const struct vertex_type *type = vertex_types; type < vertex_types + COUNT_OF(vertex_types);
         type++) {
        for (enum reading reading = SCALED; reading <= (type->is_integer ? INTEGER : NORMALIZED); reading++) {
            glUseProgram(reading == INTEGER ? integers[type->is_signed] : floats);
            for (int components = type->bits == 10 ? 4 : 1; components <= 4; components++)
                check_format(type, reading, components);
        }
    }
}

/* With the extension, the device reads them as in any other draw. */
PATH_TEST(every_format_is_read_by_compute, start_computing(), every_format_is_read)
PATH_TEST(every_format_is_read_on_a_small_device, start_small_device(), every_format_is_read)

EACH_PATH_TEST(vertices_outside_a_buffer_come_from_no_other)
{
    use_doubling();
    GLfloat threes[256];
    for (size_t i = 0; i < COUNT_OF(threes); i++)
        threes[i] = 3;
    create_buffer(GL_ARRAY_BUFFER, sizeof(threes), threes);
    glVertexAttribPointer(0, 1, GL_FLOAT, GL_FALSE, 0, NULL);
    bind_output(0, 1000);
    /* The validation layer takes a draw that overruns its buffer to read the memory after it. */
    glEnable(GL_RASTERIZER_DISCARD);
    glBeginTransformFeedback(GL_POINTS);
    glDrawArrays(GL_POINTS, 255, 990);
    glDrawArrays(GL_POINTS, 1 << 20, 10);
    glEndTransformFeedback();
    const GLfloat *got = glMapBufferRange(FEEDBACK, 0, 4000, GL_MAP_READ_BIT);
    assert_true(got && got[0] == 6);
    for (int i = 0; i < 1000; i++)
        assert_true(got[i] == 6 || got[i] == 0);
}

/* One dispatch may have only 65,535 groups. */
POSING_TEST(a_long_draw_is_dispatched_in_pieces)
{
    enum { TOTAL = 4200000 };
    start_small_device();
    use_capture(GLSL300(layout(location = 0) in uint value; flat out uint mixed;
                        void main() { mixed = uint(gl_VertexID + 3 * gl_InstanceID) * 256u + value; }),
                GREEN_FRAGMENTS, NAMES("mixed"), GL_INTERLEAVED_ATTRIBS);
    GLubyte *values = test_malloc(TOTAL);
    random_bytes(values, TOTAL);
    create_buffer(GL_ARRAY_BUFFER, TOTAL, values);
    glVertexAttribIPointer(0, 1, GL_UNSIGNED_BYTE, 0, NULL);
    glEnableVertexAttribArray(0);
    glEnable(GL_RASTERIZER_DISCARD);
    for (GLuint instanced = 0; instanced < 2; instanced++) {
        GLuint buffer = bind_output(0, TOTAL);
        glVertexAttribDivisor(0, instanced);
        start_counting();
        capture(GL_POINTS, 0, instanced ? 3 : TOTAL, instanced ? TOTAL / 3 : 1);
        const GLuint *got = glMapBufferRange(FEEDBACK, 0, TOTAL * sizeof(*got), GL_MAP_READ_BIT);
        assert_non_null(got);
        for (GLuint i = 0; i < TOTAL; i++) {
            if (got[i] != i * 256 + values[instanced ? i / 3 : i])
                FAIL("vertex %u is 0x%x", i, got[i]);
        }
        assert_int_equal(test_layer.counts.dispatches, 2);
        glDeleteBuffers(1, &buffer);
    }
    test_free(values);
}

POSING_TEST(a_binary_for_the_extension_is_refused_without_it)
{
    static char binary[1 << 16];
    GLsizei size = 0;
    GLenum format = 0;
    start_with_extension("");
    glGetProgramBinary(use_numbers(NAMES("number")), sizeof(binary), &size, &format, binary);
    GLuint program = glCreateProgram();
    glProgramBinary(program, format, binary, size);
    glUseProgram(program);
    GLuint buffer = bind_output(0, 1);
    capture(GL_POINTS, 5, 1, 1);
    assert_values(GLint, buffer, 5);

    start_computing();
    program = glCreateProgram();
    glProgramBinary(program, format, binary, size);
    char log[256] = "";
    glGetProgramInfoLog(program, sizeof(log), NULL, log);
    assert_non_null(strstr(log, "another device"));
}

POSING_TEST(a_queue_that_cannot_compute_gets_es_2)
{
    start_without("compute");
    set_up_es2();
    assert_non_null(strstr((const char *)glGetString(GL_VERSION), "OpenGL ES 2.0"));
    use_program(GLSL100(attribute vec4 position; uniform sampler2D image; varying vec4 shade; void main() {
                    gl_Position = position;
                    shade = texture2D(image, vec2(0));
                }),
                GLSL100(varying vec4 shade; void main() { gl_FragColor = shade; }));
    start_counting();
    create_texture(1, 1, BLUE);
    draw_quad();
    assert_surface(BLUE);
    assert_true(test_layer.counts.pass.destination_stages & VK_PIPELINE_STAGE_VERTEX_SHADER_BIT);
    assert_false(test_layer.counts.pass.destination_stages & VK_PIPELINE_STAGE_COMPUTE_SHADER_BIT);
}
