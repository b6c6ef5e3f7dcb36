/* Buffers and vertex array objects. */
#include "support/buffers.h"

enum { KB = 1024 };

static GLint buffer_value(GLenum target, GLenum name)
{
    GLint value = -1;
    glGetBufferParameteriv(target, name, &value);
    return value;
}

static GLint attribute_value(GLuint index, GLenum name)
{
    GLint value = -1;
    glGetVertexAttribiv(index, name, &value);
    return value;
}

ES3_TEST(a_name_becomes_a_buffer_when_it_is_bound)
{
    GLuint names[2];
    glBindBuffer(GL_ARRAY_BUFFER, 1);
    glGenBuffers(2, names);
    assert_true(names[0] > 1 && names[1] > 1 && names[0] != names[1]);
    assert_true(glIsBuffer(1));
    assert_false(glIsBuffer(names[0]));
    assert_int_equal(buffer_value(GL_ARRAY_BUFFER, GL_BUFFER_USAGE), GL_STATIC_DRAW);
    assert_int_equal(buffer_value(GL_ARRAY_BUFFER, GL_BUFFER_SIZE), 0);
    glDeleteBuffers(3, (GLuint[]){0, 1, 1});
    assert_false(glIsBuffer(1));
    assert_int_equal(get_integer(GL_ARRAY_BUFFER_BINDING), 0);
    assert_gl_fails(glGenBuffers(-1, names), GL_INVALID_VALUE);
    assert_gl_fails(glDeleteBuffers(-1, names), GL_INVALID_VALUE);
}

ES3_TEST(bad_calls_leave_a_buffer_as_it_was)
{
    const GLenum target = GL_COPY_READ_BUFFER;
    assert_gl_fails(glBufferData(target, 4, NULL, GL_STATIC_DRAW), GL_INVALID_OPERATION);
    create_buffer(target, 8, "abcdefgh");
    assert_gl_fails(glBindBuffer(GL_TEXTURE_2D, 1), GL_INVALID_ENUM);
    assert_gl_fails(glBufferData(target, -1, NULL, GL_STATIC_DRAW), GL_INVALID_VALUE);
    assert_gl_fails(glBufferData(target, 4, NULL, GL_STREAM_DRAW + 3), GL_INVALID_ENUM);
    /* With 32 bits even the largest size is one that a device may have room for. */
    if (PTRDIFF_MAX > INT32_MAX)
        assert_gl_fails(glBufferData(target, PTRDIFF_MAX, NULL, GL_STATIC_DRAW), GL_OUT_OF_MEMORY);
    assert_gl_fails(glBufferSubData(target, 5, 4, "1234"), GL_INVALID_VALUE);
    assert_gl_fails(glBufferSubData(target, PTRDIFF_MAX, 4, "1234"), GL_INVALID_VALUE);
    assert_gl_fails(glCopyBufferSubData(target, target, 0, 3, 4), GL_INVALID_VALUE);
    assert_gl_fails(glCopyBufferSubData(target, GL_ARRAY_BUFFER, 0, 0, 4), GL_INVALID_OPERATION);
    assert_gl_fails(glMapBufferRange(target, 4, 5, GL_MAP_READ_BIT), GL_INVALID_VALUE);
    assert_gl_fails(glMapBufferRange(target, 0, 4, GL_MAP_READ_BIT | 0x1000), GL_INVALID_VALUE);
    assert_gl_fails(glMapBufferRange(target, 0, 0, GL_MAP_READ_BIT), GL_INVALID_OPERATION);
    assert_gl_fails(glMapBufferRange(target, 0, 4, 0), GL_INVALID_OPERATION);
    assert_gl_fails(glMapBufferRange(target, 0, 4, GL_MAP_READ_BIT | GL_MAP_INVALIDATE_BUFFER_BIT),
                    GL_INVALID_OPERATION);
    assert_gl_fails(glMapBufferRange(target, 0, 4, GL_MAP_READ_BIT | GL_MAP_FLUSH_EXPLICIT_BIT),
                    GL_INVALID_OPERATION);
    assert_gl_fails(glUnmapBuffer(target), GL_INVALID_OPERATION);

    assert_non_null(glMapBufferRange(target, 0, 4, GL_MAP_WRITE_BIT));
    assert_gl_fails(glMapBufferRange(target, 4, 4, GL_MAP_READ_BIT), GL_INVALID_OPERATION);
    assert_gl_fails(glBufferSubData(target, 4, 4, "1234"), GL_INVALID_OPERATION);
    assert_gl_fails(glCopyBufferSubData(target, target, 0, 4, 4), GL_INVALID_OPERATION);
    assert_gl_fails(glFlushMappedBufferRange(target, 0, 4), GL_INVALID_OPERATION);
    glUnmapBuffer(target);
    assert_buffer(target, 0, 8, "abcdefgh");
}

ES3_TEST(a_mapping_shows_in_the_parameters_until_new_data_ends_it)
{
    const GLenum target = GL_PIXEL_PACK_BUFFER;
    create_buffer(target, 64, NULL);
    const GLbitfield access = GL_MAP_WRITE_BIT | GL_MAP_FLUSH_EXPLICIT_BIT;
    void *mapped = glMapBufferRange(target, 8, 16, access), *queried = NULL;
    glGetBufferPointerv(target, GL_BUFFER_MAP_POINTER, &queried);
    assert_ptr_equal(mapped, queried);
    GLint64 offset = 0;
    glGetBufferParameteri64v(target, GL_BUFFER_MAP_OFFSET, &offset);
    assert_int_equal(offset, 8);
    assert_int_equal(buffer_value(target, GL_BUFFER_MAP_LENGTH), 16);
    assert_int_equal(buffer_value(target, GL_BUFFER_ACCESS_FLAGS), access);
    assert_gl_fails(glFlushMappedBufferRange(target, 8, 9), GL_INVALID_VALUE);
    glBufferData(target, 0, NULL, GL_STREAM_READ);
    assert_int_equal(buffer_value(target, GL_BUFFER_MAPPED), GL_FALSE);
    assert_int_equal(buffer_value(target, GL_BUFFER_MAP_LENGTH), 0);
}

static void map_with_the_extensions(void)
{
    create_buffer(GL_ARRAY_BUFFER, 4, "abcd");
    assert_gl_fails(PROC(glMapBufferOES)(GL_ARRAY_BUFFER, GL_READ_ONLY), GL_INVALID_ENUM);
    char *bytes = PROC(glMapBufferOES)(GL_ARRAY_BUFFER, GL_WRITE_ONLY_OES);
    bytes[2] = 'x';
    assert_int_equal(buffer_value(GL_ARRAY_BUFFER, GL_BUFFER_ACCESS_OES), GL_WRITE_ONLY_OES);
    assert_true(PROC(glUnmapBufferOES)(GL_ARRAY_BUFFER));
    assert_memory_equal(PROC(glMapBufferRangeEXT)(GL_ARRAY_BUFFER, 1, 3, GL_MAP_READ_BIT), "bxd", 3);
}

ES1_TEST(es1_maps_with_the_extensions)
{
    map_with_the_extensions();
}

ES2_TEST(es2_maps_with_the_extensions)
{
    map_with_the_extensions();
}

/* Draws one pixel in the colour that is at an offset of the array buffer. */
static void draw_pixel(int pixel, size_t offset)
{
    glVertexAttrib2f(0, CENTRE(pixel % SURFACE_SIZE), CENTRE(pixel >> 6));
    glVertexAttribPointer(1, 4, GL_UNSIGNED_BYTE, GL_TRUE, 0, OFFSET(offset));
    glEnableVertexAttribArray(1);
    glDrawArrays(GL_POINTS, 0, 1);
}

static void write_mapped(size_t offset, size_t size, const void *data, GLbitfield access)
{
    void *mapped =
        glMapBufferRange(GL_ARRAY_BUFFER, (GLintptr)offset, (GLsizeiptr)size, GL_MAP_WRITE_BIT | access);
    assert_non_null(mapped);
    memcpy(mapped, data, size);
    if (access & GL_MAP_FLUSH_EXPLICIT_BIT)
        glFlushMappedBufferRange(GL_ARRAY_BUFFER, 0, (GLsizeiptr)size);
    assert_true(glUnmapBuffer(GL_ARRAY_BUFFER));
}

/* The sizes fall on each side of the choices between renaming and patching. */
static const size_t sizes[] = {256, 100 * KB, 400 * KB};
static uint8_t model[400 * KB];

ES3_TEST(writing_a_busy_buffer_does_not_wait_or_change_earlier_draws)
{
    use_vertex_colors();
    for (size_t i = 0; i < COUNT_OF(sizes); i++) {
        memset(model, 0xff, sizes[i]);
        create_buffer(GL_ARRAY_BUFFER, sizes[i], model);
        reset_vulkan_counts();
        draw_pixel(0, 8);
        glBufferSubData(GL_ARRAY_BUFFER, 8, 4, "\xff\0\0\xff");
        draw_pixel(1, 8);
        write_mapped(8, 4, "\0\xff\0\xff", GL_MAP_INVALIDATE_RANGE_BIT);
        draw_pixel(2, 8);
        write_mapped(8, 4, "\0\0\xff\xff", GL_MAP_INVALIDATE_BUFFER_BIT);
        draw_pixel(3, 8);
        write_mapped(12, 4, "\xff\xff\0\xff", GL_MAP_UNSYNCHRONIZED_BIT);
        draw_pixel(4, 12);
        glBufferData(GL_ARRAY_BUFFER, (GLsizeiptr)sizes[i], model, GL_STATIC_DRAW);
        draw_pixel(5, 8);
        assert_int_equal(test_layer.counts.waits, 0);

        const uint32_t expected[] = {WHITE, RED, GREEN, BLUE, YELLOW, WHITE};
        for (int x = 0; x < (int)COUNT_OF(expected); x++)
            assert_pixel(x, 0, expected[x]);
        clear_color(BLACK);
    }
}

ES3_TEST(small_updates_between_draws_keep_the_pass_whole)
{
    use_vertex_colors();
    create_buffer(GL_ARRAY_BUFFER, 64 * KB, model);
    glFinish();
    reset_vulkan_counts();
    for (int x = 0; x < 16; x++) {
        glBufferSubData(GL_ARRAY_BUFFER, 0, 4, (uint8_t[]){x, 0, 0, 255});
        draw_pixel(x, 0);
    }
    glFinish();
    assert_int_equal(test_layer.counts.render_passes, 1);
    for (int x = 0; x < 16; x++)
        assert_pixel(x, 0, RGBA(x, 0, 0, 255));
}

static void change_at_random(size_t total)
{
    static const GLbitfield accesses[] = {0, GL_MAP_READ_BIT, GL_MAP_INVALIDATE_RANGE_BIT,
                                          GL_MAP_FLUSH_EXPLICIT_BIT};
    size_t size = random_int(1, random_int(0, 3) ? 32 : (int)total / 2);
    size_t offset = random_int(0, random_int(0, 1) ? 16 : (int)(total / 2 - size));
    switch (random_int(0, 6)) {
    case 0:
    case 1:
        random_bytes(model + offset, size);
        glBufferSubData(GL_ARRAY_BUFFER, (GLintptr)offset, (GLsizeiptr)size, model + offset);
        break;
    case 2:
    case 3:
        random_bytes(model + offset, size);
        write_mapped(offset, size, model + offset, accesses[random_int(0, COUNT_OF(accesses) - 1)]);
        break;
    case 4:
        memcpy(model + offset, model + total - size, size);
        glCopyBufferSubData(GL_ARRAY_BUFFER, GL_ARRAY_BUFFER, (GLintptr)(total - size), (GLintptr)offset,
                            (GLsizeiptr)size);
        break;
    case 5:
        assert_buffer(GL_ARRAY_BUFFER, offset, size, model + offset);
        break;
    default:
        glFlush();
    }
}

ES3_TEST(random_changes_between_draws_match_a_model)
{
    enum { DRAWS = SURFACE_SIZE };
    use_vertex_colors();
    for (size_t i = 0; i < COUNT_OF(sizes); i++) {
        uint8_t expected[DRAWS][4], actual[DRAWS][4];
        random_bytes(model, sizes[i]);
        create_buffer(GL_ARRAY_BUFFER, sizes[i], model);
        for (int pixel = 0; pixel < DRAWS; pixel++) {
            change_at_random(sizes[i]);
            size_t offset = random_int(0, 24);
            memcpy(expected[pixel], model + offset, 4);
            draw_pixel(pixel, offset);
        }
        glReadPixels(0, 0, DRAWS, 1, GL_RGBA, GL_UNSIGNED_BYTE, actual);
        assert_memory_equal(actual, expected, sizeof(expected));
        assert_buffer(GL_ARRAY_BUFFER, 0, sizes[i], model);
    }
}

static GLint indexed_value(GLenum name, GLuint index)
{
    GLint value = -1;
    glGetIntegeri_v(name, index, &value);
    return value;
}

ES3_TEST(a_uniform_block_follows_its_range_and_its_buffer)
{
    use_fragment_shader(GLSL300(
        layout(std140) uniform block { vec4 shade; }; out vec4 color; void main() { color = shade; }));
    const GLfloat colors[2][64] = {{1, 0, 0, 1}, {0, 1, 0, 1}};
    GLuint buffer = create_buffer(GL_UNIFORM_BUFFER, sizeof(colors), colors);
    glBindBufferBase(GL_UNIFORM_BUFFER, 0, buffer);
    draw_quad();
    glBindBufferRange(GL_UNIFORM_BUFFER, 0, buffer, sizeof(colors[0]), 16);
    draw_rect(0, -1, 1, 1, 0);
    glBufferSubData(GL_UNIFORM_BUFFER, sizeof(colors[0]), 4, &(GLfloat){1});
    draw_rect(0, 0, 1, 1, 0);
    assert_rect(0, 0, 32, 64, RED);
    assert_rect(32, 0, 32, 32, GREEN);
    assert_rect(32, 32, 32, 32, YELLOW);

    assert_gl_fails(glBindBufferRange(GL_UNIFORM_BUFFER, 0, buffer, 1, 16), GL_INVALID_VALUE);
    assert_gl_fails(glBindBufferRange(GL_UNIFORM_BUFFER, 0, buffer, 0, 0), GL_INVALID_VALUE);
    assert_gl_fails(glBindBufferBase(GL_UNIFORM_BUFFER, get_integer(GL_MAX_UNIFORM_BUFFER_BINDINGS), 0),
                    GL_INVALID_VALUE);
    assert_gl_fails(glBindBufferBase(GL_ARRAY_BUFFER, 0, buffer), GL_INVALID_ENUM);
    assert_int_equal(indexed_value(GL_UNIFORM_BUFFER_BINDING, 0), buffer);
    assert_int_equal(indexed_value(GL_UNIFORM_BUFFER_START, 0), sizeof(colors[0]));
    assert_int_equal(indexed_value(GL_UNIFORM_BUFFER_SIZE, 0), 16);
    glDeleteBuffers(1, &buffer);
    assert_int_equal(indexed_value(GL_UNIFORM_BUFFER_BINDING, 0), 0);
}

ES3_TEST(new_storage_reaches_another_context)
{
    use_vertex_colors();
    GLuint buffer = create_buffer(GL_ARRAY_BUFFER, 4, "\xff\0\0\xff");
    draw_pixel(0, 0);
    make_current(EGL_NO_SURFACE, create_context(3, fixture.context));
    glBindBuffer(GL_ARRAY_BUFFER, buffer);
    glBufferData(GL_ARRAY_BUFFER, 8, "\0\xff\0\xff....", GL_DYNAMIC_DRAW);
    glDeleteBuffers(1, &buffer);
    make_current(fixture.surface, fixture.context);
    draw_pixel(1, 0);
    assert_pixel(0, 0, RED);
    assert_pixel(1, 0, GREEN);
}

ES3_TEST(drawing_from_a_mapped_buffer_fails)
{
    use_vertex_colors();
    use_quad_buffer();
    glDrawArrays(GL_TRIANGLE_STRIP, 0, 4);
    assert_non_null(glMapBufferRange(GL_ARRAY_BUFFER, 0, 4, GL_MAP_READ_BIT));
    assert_gl_fails(glDrawArrays(GL_TRIANGLE_STRIP, 0, 4), GL_INVALID_OPERATION);
    assert_gl_fails(glDrawArrays(GL_TRIANGLE_STRIP, 0, 4), GL_INVALID_OPERATION);
    glUnmapBuffer(GL_ARRAY_BUFFER);
    glVertexAttrib3f(1, 0, 1, 0);
    glDrawArrays(GL_TRIANGLE_STRIP, 0, 4);
    assert_surface(GREEN);
}

ES3_TEST(a_vertex_array_keeps_its_state_and_its_deleted_buffers)
{
    use_vertex_colors();
    glVertexAttrib3f(1, 0, 0, 1);
    GLuint array;
    PROC(glGenVertexArraysOES)(1, &array);
    assert_false(glIsVertexArray(array));
    PROC(glBindVertexArrayOES)(array);
    assert_true(PROC(glIsVertexArrayOES)(array));
    const GLuint buffers[] = {use_quad_buffer(),
                              create_buffer(GL_ELEMENT_ARRAY_BUFFER, 8, (GLushort[]){0, 1, 2, 3})};

    glBindVertexArray(0);
    assert_int_equal(get_integer(GL_ELEMENT_ARRAY_BUFFER_BINDING), 0);
    assert_int_equal(attribute_value(0, GL_VERTEX_ATTRIB_ARRAY_ENABLED), GL_FALSE);
    glDeleteBuffers(2, buffers);
    glBindVertexArray(array);
    assert_int_equal(attribute_value(0, GL_VERTEX_ATTRIB_ARRAY_BUFFER_BINDING), buffers[0]);
    glDrawElements(GL_TRIANGLE_STRIP, 4, GL_UNSIGNED_SHORT, NULL);
    assert_gl_fails(glVertexAttribPointer(0, 2, GL_FLOAT, GL_FALSE, 0, quad_corners), GL_INVALID_OPERATION);

    PROC(glDeleteVertexArraysOES)(1, &array);
    assert_int_equal(get_integer(GL_VERTEX_ARRAY_BINDING), 0);
    assert_gl_fails(glBindVertexArray(array), GL_INVALID_OPERATION);
    assert_surface(BLUE);
}

ES3_TEST(an_array_whose_buffer_was_deleted_is_not_read_as_an_address)
{
    use_vertex_colors();
    GLuint buffer = use_quad_buffer();
    glVertexAttribPointer(0, 2, GL_FLOAT, GL_FALSE, 0, OFFSET(8));
    glDeleteBuffers(1, &buffer);
    assert_int_equal(attribute_value(0, GL_VERTEX_ATTRIB_ARRAY_BUFFER_BINDING), 0);
    glDrawArrays(GL_TRIANGLES, 0, 3);
    glGetError();
    assert_surface(TRANSPARENT);
}

ES3_TEST(attribute_state_is_checked_and_returned)
{
    glVertexAttribIPointer(3, 2, GL_SHORT, 12, quad_corners);
    glVertexAttribDivisor(3, 5);
    assert_gl_fails(glVertexAttribPointer(3, 5, GL_FLOAT, GL_FALSE, 0, NULL), GL_INVALID_VALUE);
    assert_gl_fails(glVertexAttribPointer(3, 1, GL_FLOAT, GL_FALSE, -1, NULL), GL_INVALID_VALUE);
    assert_gl_fails(glVertexAttribPointer(3, 1, GL_RGBA, GL_FALSE, 0, NULL), GL_INVALID_ENUM);
    assert_gl_fails(glVertexAttribPointer(3, 3, GL_INT_2_10_10_10_REV, GL_FALSE, 0, NULL),
                    GL_INVALID_OPERATION);
    assert_gl_fails(glVertexAttribIPointer(3, 1, GL_FLOAT, 0, NULL), GL_INVALID_ENUM);
    assert_gl_fails(glEnableVertexAttribArray(get_integer(GL_MAX_VERTEX_ATTRIBS)), GL_INVALID_VALUE);
    assert_gl_fails(glVertexAttrib1f(-1, 0), GL_INVALID_VALUE);
    assert_gl_fails(attribute_value(3, GL_VERTEX_ATTRIB_ARRAY_POINTER), GL_INVALID_ENUM);
    assert_int_equal(attribute_value(3, GL_VERTEX_ATTRIB_ARRAY_SIZE), 2);
    assert_int_equal(attribute_value(3, GL_VERTEX_ATTRIB_ARRAY_TYPE), GL_SHORT);
    assert_int_equal(attribute_value(3, GL_VERTEX_ATTRIB_ARRAY_STRIDE), 12);
    assert_int_equal(attribute_value(3, GL_VERTEX_ATTRIB_ARRAY_INTEGER), GL_TRUE);
    assert_int_equal(attribute_value(3, GL_VERTEX_ATTRIB_ARRAY_DIVISOR), 5);
    void *pointer = NULL;
    glGetVertexAttribPointerv(3, GL_VERTEX_ATTRIB_ARRAY_POINTER, &pointer);
    assert_ptr_equal(pointer, quad_corners);

    GLint integers[4];
    GLuint naturals[4];
    glVertexAttrib2fv(2, (GLfloat[]){1.6f, -7.2f});
    glGetVertexAttribiv(2, GL_CURRENT_VERTEX_ATTRIB, integers);
    assert_memory_equal(integers, ((GLint[]){2, -7, 0, 1}), sizeof(integers));
    glVertexAttribI4ui(2, 1, 2, 3, UINT32_MAX);
    glGetVertexAttribIuiv(2, GL_CURRENT_VERTEX_ATTRIB, naturals);
    assert_memory_equal(naturals, ((GLuint[]){1, 2, 3, UINT32_MAX}), sizeof(naturals));
}
