/* Vertex inputs, indices, primitives and instances. Each test draws the same with and without the device's
 * optional capabilities. */
#include "support/buffers.h"

#include <math.h>

enum source { CLIENT, BUFFER, SOURCE_COUNT };

/* What to pass for data that the target's binding is to supply. */
static const void *supply(enum source source, GLenum target, const void *data, size_t size, size_t offset)
{
    if (source == BUFFER) {
        create_buffer(target, size, data);
        return OFFSET(offset);
    }
    glBindBuffer(target, 0);
    return (const char *)data + offset;
}

static void set_floats(enum source source, GLuint index, GLint components, const GLfloat *data, size_t size)
{
    glVertexAttribPointer(index, components, GL_FLOAT, GL_FALSE, 0,
                          supply(source, GL_ARRAY_BUFFER, data, size, 0));
    glEnableVertexAttribArray(index);
}

static const GLenum index_types[] = {GL_UNSIGNED_BYTE, GL_UNSIGNED_SHORT, GL_UNSIGNED_INT};
#define RESTART UINT32_MAX

/* The indices start one element into their storage. */
static const void *supply_indices(enum source source, GLenum type, const GLuint *indices, size_t count)
{
    static union {
        GLubyte bytes[32];
        GLushort shorts[32];
        GLuint words[32];
    } storage;
    size_t size = type == GL_UNSIGNED_BYTE ? 1 : type == GL_UNSIGNED_SHORT ? 2 : 4;
    for (size_t i = 0; i < count; i++) {
        if (size == 1)
            storage.bytes[i + 1] = (GLubyte)indices[i];
        else if (size == 2)
            storage.shorts[i + 1] = (GLushort)indices[i];
        else
            storage.words[i + 1] = indices[i];
    }
    return supply(source, GL_ELEMENT_ARRAY_BUFFER, &storage, (count + 1) * size, size);
}

#define DRAW_INDICES(mode, source, type, ...)            \
    glDrawElements(                                      \
        mode, COUNT_OF(((GLuint[]){__VA_ARGS__})), type, \
        supply_indices(source, type, (GLuint[]){__VA_ARGS__}, COUNT_OF(((GLuint[]){__VA_ARGS__}))))

/* Runs the statement for each source and index type, on a cleared surface. */
#define FOR_EACH_INDEXING(source, type)                                                                 \
    for (GLenum way_ = 0, source, type;                                                                 \
         way_ < 6 && (source = way_ / 3, type = index_types[way_ % 3], clear_color(TRANSPARENT), true); \
         way_++)

/* Formats */

static const struct format {
    GLenum type;
    int size, bits;
    bool is_signed;
} formats[] = {
    {GL_BYTE, 1, 8, true},
    {GL_UNSIGNED_BYTE, 1, 8, false},
    {GL_SHORT, 2, 16, true},
    {GL_UNSIGNED_SHORT, 2, 16, false},
    {GL_INT, 4, 32, true},
    {GL_UNSIGNED_INT, 4, 32, false},
    {GL_INT_2_10_10_10_REV, 4, 10, true},
    {GL_UNSIGNED_INT_2_10_10_10_REV, 4, 10, false},
    {GL_FIXED, 4, 0, true},
    {GL_FLOAT, 4, 0, true},
    {GL_HALF_FLOAT, 2, 0, true},
    {GL_HALF_FLOAT_OES, 2, 0, true},
};

static double decode_integer(uint32_t word, int bits, bool is_signed, bool normalized)
{
    double range = ldexp(1, bits), value = fmod(word, range);
    if (is_signed && value >= range / 2)
        value -= range;
    return normalized ? fmax(value / ((is_signed ? range / 2 : range) - 1), -1) : value;
}

/* Writes one random component and returns what a shader is to see. */
static double make_component(const struct format *format, bool normalized, uint8_t *vertex, int index)
{
    uint32_t word = random_u32();
    double value = (int32_t)word / 65536.0;
    if (format->bits == 10) {
        if (index == 0)
            memcpy(vertex, &word, 4);
        memcpy(&word, vertex, 4);
        return decode_integer(word >> 10 * index, index < 3 ? 10 : 2, format->is_signed, normalized);
    }
    if (format->bits) {
        value = decode_integer(word, format->bits, format->is_signed, normalized);
    } else if (format->type == GL_FLOAT) {
        memcpy(&word, &(float){(float)value}, 4);
    } else if (format->size == 2) {
        value = (1 + (word & 0x3ff) / 1024.0) * (word & 0x8000 ? -2 : 2);
        word = (word & 0x83ff) | 0x4000;
    }
    const uint8_t byte = (uint8_t)word;
    const uint16_t half = (uint16_t)word;
    memcpy(vertex + index * format->size,
           format->size == 1   ? &byte
           : format->size == 2 ? (const void *)&half
                               : &word,
           format->size);
    return value;
}

/* Draws vertices 1 and 2 of three, and compares what the shader reads with `expected`, within a millionth. */
static void check_format(GLuint program, const struct format *format, bool integer)
{
    bool normalized = !integer && random_int(0, 1);
    int components = format->bits == 10 ? 4 : random_int(1, 4);
    int size = format->bits == 10 ? 4 : components * format->size;
    int offset = random_int(0, 1) ? 4 : random_int(0, 3);
    int stride = random_int(0, 1) ? 0 : random_int(0, 3) ? size + random_int(0, 5) : 2500;
    static uint8_t data[6000];
    GLfloat expected[3][4] = {{0, 0, 0, 1}, {0, 0, 0, 1}, {0, 0, 0, 1}};
    int step = stride ? stride : size;
    for (int vertex = 0; vertex < 3; vertex++) {
        for (int i = 0; i < components; i++)
            expected[vertex][i] =
                (GLfloat)make_component(format, normalized, data + offset + vertex * step, i);
    }
    enum source source = random_int(CLIENT, BUFFER);
    const void *pointer = supply(source, GL_ARRAY_BUFFER, data, offset + 2 * step + size, offset);
    if (integer)
        glVertexAttribIPointer(0, components, format->type, stride, pointer);
    else
        glVertexAttribPointer(0, components, format->type, normalized, stride, pointer);
    glEnableVertexAttribArray(0);
    glUseProgram(program);
    glUniform4fv(glGetUniformLocation(program, "expected"), 3, expected[0]);
    clear_color(BLACK);
    if (random_int(0, 1))
        glDrawArrays(GL_POINTS, 1, 2);
    else
        DRAW_INDICES(GL_POINTS, random_int(CLIENT, BUFFER), GL_UNSIGNED_SHORT, 2, 1);
    if (read_pixel(1, 0) != GREEN || read_pixel(2, 0) != GREEN)
        FAIL("%d of type 0x%x, normalized %d, at %d with stride %d, from source %d", components, format->type,
             normalized, offset, stride, source);
}

#define COMPARING_SHADER(type)                                                                 \
    "#version 300 es\nin " type " position;"                                                   \
    "uniform vec4 expected[3]; out vec4 shade; void main() {"                                  \
    "    vec4 want = expected[gl_VertexID];"                                                   \
    "    bool same = all(lessThanEqual(abs(vec4(position) - want), 1e-6 * abs(want) + 1e-6));" \
    "    shade = same ? vec4(0, 1, 0, 1) : vec4(1, 0, 0, 1);"                                  \
    "    gl_Position = vec4((vec2(gl_VertexID, 0) + 0.5) / 32.0 - 1.0, 0, 1);"                 \
    "    gl_PointSize = 1.0; }"

static const char shading[] = GLSL300(in vec4 shade; out vec4 color; void main() { color = shade; });

ES3_TEST(every_type_converts_to_floats_at_any_alignment)
{
    GLuint program = build_program(COMPARING_SHADER("vec4"), shading);
    for (size_t i = 0; i < 4 * COUNT_OF(formats); i++)
        check_format(program, &formats[i / 4], false);
}

ES3_TEST(integer_types_stay_integers_at_any_alignment)
{
    const GLuint programs[] = {build_program(COMPARING_SHADER("uvec4"), shading),
                               build_program(COMPARING_SHADER("ivec4"), shading)};
    for (size_t i = 0; i < 18; i++)
        check_format(programs[formats[i / 3].is_signed], &formats[i / 3], true);
}

ES3_TEST(current_values_stand_in_for_arrays_that_are_off)
{
    use_vertex_colors();
    draw_quad();
    assert_surface(BLACK);
    glVertexAttrib1f(1, 1);
    draw_quad();
    glVertexAttrib4fv(1, (GLfloat[]){0, 1, 0, 1});
    draw_rect(0, -1, 1, 1, 0);
    assert_rect(0, 0, 32, 64, RED);
    assert_rect(32, 0, 32, 64, GREEN);

    use_program(GLSL300(in vec4 position; layout(location = 1) in ivec4 color; out vec4 shade; void main() {
                    gl_Position = position;
                    shade = vec4(color) / -255.0;
                }),
                shading);
    glVertexAttribI4i(1, -1, -2, -3, -4);
    draw_quad();
    assert_surface(0x01020304);
}

/* Point N is at pixel (N, 0). */
static void use_row_of_points(enum source source)
{
    static GLfloat positions[SURFACE_SIZE][2];
    for (int i = 0; i < SURFACE_SIZE; i++) {
        positions[i][0] = CENTRE(i);
        positions[i][1] = CENTRE(0);
    }
    set_floats(source, 0, 2, positions[0], sizeof(positions));
    glVertexAttrib3f(1, 0, 1, 0);
}

/* Bit N is set if pixel (N, 0) was drawn. Clears the surface. */
static uint64_t take_row(void)
{
    uint32_t pixels[SURFACE_SIZE];
    glReadPixels(0, 0, SURFACE_SIZE, 1, GL_RGBA, GL_UNSIGNED_BYTE, pixels);
    uint64_t mask = 0;
    for (int i = 0; i < SURFACE_SIZE; i++)
        mask |= (uint64_t)(pixels[i] != 0) << i;
    clear_color(TRANSPARENT);
    return mask;
}

ES3_TEST(client_arrays_are_read_by_each_draw)
{
    use_vertex_colors();
    GLfloat position[] = {0, CENTRE(0)};
    set_floats(CLIENT, 0, 2, position, sizeof(position));
    for (int x = 0; x < 8; x += 2) {
        position[0] = CENTRE(x);
        glDrawArrays(GL_POINTS, 0, 1);
    }
    assert_int_equal(take_row(), 0x55);
}

/* Indices */

ES3_TEST(indices_of_each_type_pick_vertices)
{
    use_vertex_colors();
    for (enum source vertices = 0; vertices < SOURCE_COUNT; vertices++) {
        use_row_of_points(vertices);
        FOR_EACH_INDEXING(source, type) {
            DRAW_INDICES(GL_POINTS, source, type, 9, 4, 6);
            glDrawRangeElements(GL_POINTS, 12, 13, 1, type, supply_indices(source, type, (GLuint[]){13}, 1));
            assert_int_equal(take_row(), 0x2250);
        }
    }
}

ES3_TEST(changed_indices_are_seen_by_the_next_draw)
{
    use_vertex_colors();
    for (enum source vertices = 0; vertices < SOURCE_COUNT; vertices++) {
        use_row_of_points(vertices);
        create_buffer(GL_ELEMENT_ARRAY_BUFFER, 2, "\0\0");
        for (GLubyte index = 1; index < 8; index += 2) {
            glBufferSubData(GL_ELEMENT_ARRAY_BUFFER, 1, 1, &index);
            glDrawElements(GL_POINTS, 1, GL_UNSIGNED_BYTE, OFFSET(1));
        }
        assert_int_equal(take_row(), 0xaa);
    }
}

ES3_TEST(a_base_vertex_is_added_to_each_index)
{
    use_vertex_colors();
    for (enum source vertices = 0; vertices < SOURCE_COUNT; vertices++) {
        use_row_of_points(vertices);
        FOR_EACH_INDEXING(source, type) {
            const void *indices = supply_indices(source, type, (GLuint[]){8, 10}, 2);
            PROC(glDrawElementsBaseVertexEXT)(GL_POINTS, 2, type, indices, -8);
            PROC(glDrawRangeElementsBaseVertexOES)(GL_POINTS, 8, 10, 2, type, indices, -4);
            PROC(glDrawElementsInstancedBaseVertexEXT)(GL_POINTS, 2, type, indices, 2, 5);
            assert_int_equal(take_row(), 0xa055);
        }
    }
}

ES3_TEST(a_multi_draw_is_its_draws)
{
    use_vertex_colors();
    use_row_of_points(BUFFER);
    PROC(glMultiDrawArraysEXT)(GL_POINTS, (GLint[]){0, 4, 8}, (GLsizei[]){2, 0, 3}, 3);
    assert_int_equal(take_row(), 0x703);
    create_buffer(GL_ELEMENT_ARRAY_BUFFER, 6, (GLushort[]){1, 3, 5});
    const void *offsets[] = {OFFSET(4), OFFSET(0)};
    PROC(glMultiDrawElementsEXT)(GL_POINTS, (GLsizei[]){1, 1}, GL_UNSIGNED_SHORT, offsets, 2);
    assert_int_equal(take_row(), 0x22);
    PROC(glMultiDrawElementsBaseVertexEXT)
    (GL_POINTS, (GLsizei[]){1, 2}, GL_UNSIGNED_SHORT, offsets, 2, (GLint[]){2, 8});
    assert_int_equal(take_row(), 0xa80);
    assert_gl_fails(PROC(glMultiDrawArraysEXT)(GL_POINTS, (GLint[]){0, 0}, (GLsizei[]){1, -1}, 2),
                    GL_INVALID_VALUE);
    assert_int_equal(take_row(), 0);
}

ES3_TEST(runs_of_draws_all_arrive)
{
    use_vertex_colors();
    use_row_of_points(BUFFER);
    create_buffer(GL_ELEMENT_ARRAY_BUFFER, 8, (GLushort[]){33, 35, 37, 39});
    for (int i = 0; i < 3000; i++)
        glDrawArrays(GL_POINTS, i / 200 * 2, 1);
    for (int i = 0; i < 4; i++)
        PROC(glDrawElementsBaseVertexEXT)(GL_POINTS, 1, GL_UNSIGNED_SHORT, OFFSET(2 * i), i / 3);
    assert_int_equal(take_row(), 0x12a15555555);
}

ES3_TEST(stray_indices_and_offsets_stay_inside_their_buffers)
{
    use_vertex_colors();
    use_row_of_points(BUFFER);
    const GLenum types[] = {GL_FLOAT, GL_FIXED};
    for (size_t i = 0; i < COUNT_OF(types); i++) {
        glVertexAttribPointer(0, 2, types[i], GL_FALSE, 0, NULL);
        FOR_EACH_INDEXING(source, type) {
            DRAW_INDICES(GL_POINTS, source, type, 0, 0x7ffffffe, 200);
            PROC(glDrawElementsBaseVertexEXT)
            (GL_POINTS, 1, type, supply_indices(source, type, (GLuint[]){1}, 1), -1000);
        }
        glDrawElements(GL_POINTS, 1 << 20, GL_UNSIGNED_INT, NULL);
        glDrawElements(GL_LINE_LOOP, 3, GL_UNSIGNED_BYTE, OFFSET(1u << 31));
        glDrawElements(GL_POINTS, 1, GL_UNSIGNED_SHORT, OFFSET(1));
        glDrawArrays(GL_POINTS, 1 << 30, 100);
        glVertexAttribPointer(0, 2, types[i], GL_FALSE, 0, OFFSET(1u << 31));
        glDrawArrays(GL_POINTS, 0, 4);
        GLenum error = glGetError();
        assert_true(error == GL_NO_ERROR || error == GL_INVALID_OPERATION);
    }
    clear_color(TRANSPARENT);
    use_row_of_points(BUFFER);
    glDrawArrays(GL_POINTS, 3, 1);
    assert_int_equal(take_row(), 8);
}

ES3_TEST(bad_draws_draw_nothing)
{
    use_vertex_colors();
    use_row_of_points(BUFFER);
    glDrawArrays(GL_POINTS, 0, 1);
    assert_gl_fails(glDrawArrays(GL_TRIANGLE_FAN + 1, 0, 4), GL_INVALID_ENUM);
    assert_gl_fails(glDrawArrays(UINT32_MAX, 0, 4), GL_INVALID_ENUM);
    assert_gl_fails(glDrawArrays(GL_POINTS, 0, -1), GL_INVALID_VALUE);
    assert_gl_fails(glDrawArrays(GL_POINTS, -1, 4), GL_INVALID_VALUE);
    assert_gl_fails(glDrawArraysInstanced(GL_POINTS, 0, 4, -1), GL_INVALID_VALUE);
    assert_gl_fails(glDrawElements(GL_POINTS, 1, GL_SHORT, "\1\1"), GL_INVALID_ENUM);
    assert_gl_fails(glDrawRangeElements(GL_POINTS, 2, 1, 1, GL_UNSIGNED_BYTE, "\1"), GL_INVALID_VALUE);
    glDrawArraysInstanced(GL_POINTS, 0, 4, 0);
    assert_int_equal(take_row(), 1);
    create_framebuffer(create_texture(1, 1, RED));
    glFramebufferTexture2D(GL_FRAMEBUFFER, GL_COLOR_ATTACHMENT0, GL_TEXTURE_2D, 0, 0);
    assert_gl_fails(glDrawArrays(GL_POINTS, 0, 1), GL_INVALID_FRAMEBUFFER_OPERATION);
}

/* Primitives */

/* Two squares, each anticlockwise from its lower left: pixels 8 to 24, and 40 to 56. */
#define SQUARE(low, high) \
    CENTRE(low), CENTRE(low), CENTRE(high), CENTRE(low), CENTRE(high), CENTRE(high), CENTRE(low), CENTRE(high)
static const GLfloat squares[] = {SQUARE(8, 24), SQUARE(40, 56)};

static void assert_outline(int low, uint32_t bottom, uint32_t right, uint32_t top, uint32_t left)
{
    assert_pixel(low + 8, low, bottom);
    assert_pixel(low + 16, low + 8, right);
    assert_pixel(low + 8, low + 16, top);
    assert_pixel(low, low + 8, left);
    assert_rect(low + 2, low + 2, 12, 12, TRANSPARENT);
}

ES3_TEST(a_line_loop_closes)
{
    use_vertex_colors();
    glVertexAttrib3f(1, 1, 0, 0);
    for (enum source vertices = 0; vertices < SOURCE_COUNT; vertices++) {
        set_floats(vertices, 0, 2, squares, sizeof(squares));
        FOR_EACH_INDEXING(source, type) {
            DRAW_INDICES(GL_LINE_LOOP, source, type, 1, 2, 3, 0);
            glDrawArrays(GL_LINE_LOOP, 4, 4);
            glDrawArrays(GL_LINE_LOOP, 0, 1);
            assert_outline(8, RED, RED, RED, RED);
            assert_outline(40, RED, RED, RED, RED);
        }
    }
}

ES3_TEST(the_restart_index_starts_a_new_primitive)
{
    use_vertex_colors();
    glVertexAttrib3f(1, 1, 0, 0);
    glEnable(GL_PRIMITIVE_RESTART_FIXED_INDEX);
    for (enum source vertices = 0; vertices < SOURCE_COUNT; vertices++) {
        set_floats(vertices, 0, 2, squares, sizeof(squares));
        FOR_EACH_INDEXING(source, type) {
            DRAW_INDICES(GL_LINE_LOOP, source, type, RESTART, 0, 1, 2, 3, RESTART, RESTART, 4, 5, 6, 7);
            DRAW_INDICES(GL_TRIANGLES, source, type, RESTART, RESTART, RESTART);
            assert_outline(8, RED, RED, RED, RED);
            assert_outline(40, RED, RED, RED, RED);
            clear_color(TRANSPARENT);
            DRAW_INDICES(GL_LINES, source, type, 0, 1, 2, RESTART, 4, 5);
            DRAW_INDICES(GL_LINE_STRIP, source, type, 2, 3, RESTART, 5, 6);
            assert_outline(8, RED, TRANSPARENT, RED, TRANSPARENT);
            assert_outline(40, RED, RED, TRANSPARENT, TRANSPARENT);

            DRAW_INDICES(GL_TRIANGLE_STRIP, source, type, 0, 1, 3, 2, RESTART, 4, 5);
            DRAW_INDICES(GL_TRIANGLES, source, type, 0, 1, RESTART, 4, 5, 6);
            DRAW_INDICES(GL_TRIANGLE_FAN, source, type, 0, RESTART, 4, 6, 7);
            assert_rect(9, 9, 15, 15, RED);
            assert_rect(41, 41, 15, 15, RED);
            assert_rect(26, 0, 12, 64, TRANSPARENT);
        }
    }
}

ES3_TEST(without_restart_the_largest_byte_is_an_index)
{
    use_vertex_colors();
    static const GLfloat positions[256][2] = {{-1, -1}, {3, -1}, [255] = {-1, 3}};
    set_floats(BUFFER, 0, 2, positions[0], sizeof(positions));
    DRAW_INDICES(GL_TRIANGLE_STRIP, BUFFER, GL_UNSIGNED_BYTE, 0, 1, 255);
    assert_surface(BLACK);
}

/* Vertex N of each square is red, green, blue and white in turn. */
static void use_flat_colors(enum source source)
{
    static const GLfloat colors[] = {1, 0, 0, 0, 1, 0, 0, 0, 1, 1, 1, 1, 1, 0, 0, 0, 1, 0, 0, 0, 1, 1, 1, 1};
    use_program(
        GLSL300(in vec4 position; layout(location = 1) in vec4 color; flat out vec4 shade; void main() {
            gl_Position = position;
            shade = color;
        }),
        GLSL300(flat in vec4 shade; out vec4 color; void main() { color = shade; }));
    set_floats(source, 0, 2, squares, sizeof(squares));
    set_floats(source, 1, 3, colors, sizeof(colors));
}

ES3_TEST(flat_triangles_take_their_last_vertex_and_keep_their_winding)
{
    glEnable(GL_CULL_FACE);
    use_flat_colors(CLIENT);
    glDrawArrays(GL_TRIANGLE_FAN, 4, 4);
    glDrawArrays(GL_TRIANGLES, 1, 3);
    assert_pixel(52, 44, BLUE);
    assert_pixel(44, 52, WHITE);
    assert_pixel(20, 20, WHITE);

    use_flat_colors(BUFFER);
    FOR_EACH_INDEXING(source, type) {
        glEnable(GL_PRIMITIVE_RESTART_FIXED_INDEX);
        DRAW_INDICES(GL_TRIANGLE_STRIP, source, type, 0, 1, 3, RESTART, 7, 4, 6, 5);
        glDisable(GL_PRIMITIVE_RESTART_FIXED_INDEX);
        DRAW_INDICES(GL_TRIANGLES, source, type, 2, 3, 1);
        assert_pixel(12, 12, WHITE);
        assert_pixel(20, 20, GREEN);
        assert_pixel(44, 52, BLUE);
        assert_pixel(52, 44, GREEN);
    }
}

ES3_TEST(flat_lines_take_their_last_vertex)
{
    use_flat_colors(BUFFER);
    glDrawArrays(GL_LINE_LOOP, 0, 4);
    glDrawArrays(GL_LINES, 4, 2);
    DRAW_INDICES(GL_LINE_STRIP, BUFFER, GL_UNSIGNED_SHORT, 7, 6, 5);
    assert_outline(8, GREEN, BLUE, WHITE, RED);
    assert_outline(40, GREEN, GREEN, BLUE, TRANSPARENT);
}

static int count_drawn(int x, int y, int width, int height)
{
    uint32_t pixels[SURFACE_SIZE * SURFACE_SIZE];
    glReadPixels(x, y, width, height, GL_RGBA, GL_UNSIGNED_BYTE, pixels);
    int count = 0;
    for (int i = 0; i < width * height; i++)
        count += pixels[i] != 0;
    return count;
}

ES3_TEST(lines_and_points_are_as_wide_as_their_ranges_allow)
{
    GLfloat widths[2], sizes[2];
    glGetFloatv(GL_ALIASED_LINE_WIDTH_RANGE, widths);
    glGetFloatv(GL_ALIASED_POINT_SIZE_RANGE, sizes);
    use_program(GLSL100(attribute vec4 position; void main() {
                    gl_Position = position;
                    gl_PointSize = 5.0;
                }),
                GLSL100(void main() { gl_FragColor = vec4(1); }));
    set_floats(BUFFER, 0, 2, squares, sizeof(squares));
    glLineWidth(3);
    glDrawArrays(GL_LINES, 0, 2);
    glDrawArrays(GL_POINTS, 6, 1);
    assert_int_equal(count_drawn(16, 0, 1, 32), widths[1] >= 3 ? 3 : 1);
    if (sizes[1] >= 5)
        assert_int_equal(count_drawn(48, 48, 16, 16), 25);
    assert_pixel(56, 56, WHITE);
}

/* Instances */

ES3_TEST(divisors_step_through_attributes_by_instance)
{
    enum { INSTANCES = 7 };
    use_program(GLSL300(in float position; layout(location = 1) in vec4 color; out vec4 shade; void main() {
                    gl_Position = vec4((vec2(gl_InstanceID, position) + 0.5) / 32.0 - 1.0, 0, 1);
                    gl_PointSize = 1.0;
                    shade = color / 255.0;
                }),
                shading);
    static const GLfloat rows[] = {9, 0, 1}, reds[INSTANCES] = {10, 11, 12, 13, 14, 15, 16};
    static const GLuint divisors[] = {1, 2, 3, 300, UINT32_MAX};
    for (size_t i = 0; i < 4 * COUNT_OF(divisors); i++) {
        GLuint divisor = divisors[i / 4];
        set_floats(i % 2, 0, 1, rows, sizeof(rows));
        set_floats(i / 2 % 2, 1, 1, reds, ((INSTANCES - 1) / divisor + 1) * sizeof(GLfloat));
        (i % 2 ? PROC(glVertexAttribDivisorEXT) : PROC(glVertexAttribDivisorANGLE))(1, divisor);
        clear_color(TRANSPARENT);
        PROC(glDrawArraysInstancedANGLE)(GL_POINTS, 1, 1, INSTANCES);
        PROC(glDrawElementsInstancedEXT)(GL_POINTS, 1, GL_UNSIGNED_BYTE, "\2", INSTANCES);
        for (GLuint instance = 0; instance < INSTANCES; instance++)
            assert_rect((int)instance, 0, 1, 2, RGBA(10 + instance / divisor, 0, 0, 1));
        assert_pixel(INSTANCES, 0, TRANSPARENT);
    }
}
