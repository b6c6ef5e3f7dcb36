/* EXT_buffer_storage, and NV_pixel_buffer_object. */
#include "support/buffers.h"
#include "support/sharing.h"

#define PERSISTENT (GL_MAP_PERSISTENT_BIT_EXT | GL_MAP_COHERENT_BIT_EXT)

static void create_storage(GLenum target, GLsizeiptr size, const void *data, GLbitfield flags)
{
    create_buffer(target, 0, NULL);
    PROC(glBufferStorageEXT)(target, size, data, flags);
}

/* That device has no memory that is both coherent and cached, and ends a process that reads any other. */
static void skip_on_the_discrete_device(void)
{
    const char *options = getenv("VKEGL_TEST_STRICT");
    if (options && strstr(options, "discrete"))
        skip();
}

static GLint parameter(GLenum name)
{
    GLint value = -1;
    glGetBufferParameteriv(GL_ARRAY_BUFFER, name, &value);
    return value;
}

ES31_TEST(immutable_storage_allows_only_what_its_flags_do)
{
    create_buffer(GL_ARRAY_BUFFER, 4, NULL);
    assert_int_equal(parameter(GL_BUFFER_STORAGE_FLAGS_EXT),
                     GL_MAP_READ_BIT | GL_MAP_WRITE_BIT | GL_DYNAMIC_STORAGE_BIT_EXT);
    assert_gl_fails(glMapBufferRange(GL_ARRAY_BUFFER, 0, 4, GL_MAP_READ_BIT | PERSISTENT),
                    GL_INVALID_OPERATION);
    const GLbitfield bad[] = {GL_MAP_PERSISTENT_BIT_EXT, GL_MAP_READ_BIT | GL_MAP_COHERENT_BIT_EXT,
                              GL_MAP_UNSYNCHRONIZED_BIT};
    for (size_t i = 0; i < COUNT_OF(bad); i++)
        assert_gl_fails(PROC(glBufferStorageEXT)(GL_ARRAY_BUFFER, 4, NULL, bad[i]), GL_INVALID_VALUE);
    assert_gl_fails(PROC(glBufferStorageEXT)(GL_ARRAY_BUFFER, 0, NULL, 0), GL_INVALID_VALUE);
    assert_false(parameter(GL_BUFFER_IMMUTABLE_STORAGE_EXT));

    PROC(glBufferStorageEXT)(GL_ARRAY_BUFFER, 4, "abcd", GL_MAP_READ_BIT);
    assert_true(parameter(GL_BUFFER_IMMUTABLE_STORAGE_EXT));
    assert_int_equal(parameter(GL_BUFFER_STORAGE_FLAGS_EXT), GL_MAP_READ_BIT);
    assert_int_equal(parameter(GL_BUFFER_USAGE), GL_DYNAMIC_DRAW);
    assert_gl_fails(PROC(glBufferStorageEXT)(GL_ARRAY_BUFFER, 4, NULL, 0), GL_INVALID_OPERATION);
    assert_gl_fails(glBufferData(GL_ARRAY_BUFFER, 4, NULL, GL_STATIC_DRAW), GL_INVALID_OPERATION);
    assert_gl_fails(glBufferSubData(GL_ARRAY_BUFFER, 0, 1, "x"), GL_INVALID_OPERATION);
    assert_gl_fails(glMapBufferRange(GL_ARRAY_BUFFER, 0, 4, GL_MAP_WRITE_BIT), GL_INVALID_OPERATION);
    create_storage(GL_COPY_READ_BUFFER, 1, "x", 0);
    glCopyBufferSubData(GL_COPY_READ_BUFFER, GL_ARRAY_BUFFER, 0, 1, 1);
    assert_buffer(GL_ARRAY_BUFFER, 0, 4, "axcd");
}

/* One array is read in place and one is converted, often enough for that to be kept. */
ES31_TEST(draws_see_each_write_through_a_coherent_mapping)
{
    skip_on_the_discrete_device();
    use_vertex_colors();
    struct vertex {
        GLfloat position[2];
        GLfixed color[4];
    };
    const GLbitfield access = GL_MAP_WRITE_BIT | PERSISTENT;
    create_storage(GL_ARRAY_BUFFER, sizeof(struct vertex), NULL, access | GL_DYNAMIC_STORAGE_BIT_EXT);
    glVertexAttribPointer(0, 2, GL_FLOAT, GL_FALSE, sizeof(struct vertex), NULL);
    glVertexAttribPointer(1, 4, GL_FIXED, GL_FALSE, sizeof(struct vertex), OFFSET(8));
    glEnableVertexAttribArray(0);
    glEnableVertexAttribArray(1);
    for (int round = 0; round < 2; round++) {
        struct vertex *vertex = glMapBufferRange(GL_ARRAY_BUFFER, 0, sizeof(*vertex), access);
        assert_non_null(vertex);
        for (int x = 0; x < 4; x++) {
            *vertex = (struct vertex){{CENTRE(x), CENTRE(round)}, {(x % 2) << 16, 0x10000, 0, 0x10000}};
            glDrawArrays(GL_POINTS, 0, 1);
            /* This would rename any other buffer that a draw is using. */
            glBufferSubData(GL_ARRAY_BUFFER, 0, 4, &(GLfloat){CENTRE(9)});
            glDrawArrays(GL_POINTS, 0, 1);
            assert_pixel(x, round, x % 2 ? YELLOW : GREEN);
            assert_pixel(9, round, x % 2 ? YELLOW : GREEN);
        }
        glUnmapBuffer(GL_ARRAY_BUFFER);
        /* The next mapping drops the conversion that these keep, and waits for them. */
        clear_color(TRANSPARENT);
        for (int i = 0; i < 4; i++)
            glDrawArrays(GL_POINTS, 0, 1);
    }
    assert_pixel(9, 1, YELLOW);
}

ES31_TEST(a_mapping_waits_for_the_draws_before_it)
{
    use_fragment_shader("void main() { gl_FragColor = vec4(1); }");
    create_storage(GL_ARRAY_BUFFER, sizeof(quad_corners), quad_corners, GL_MAP_WRITE_BIT | PERSISTENT);
    glVertexAttribPointer(0, 2, GL_FLOAT, GL_FALSE, 0, NULL);
    glEnableVertexAttribArray(0);
    const GLbitfield ways[] = {GL_MAP_INVALIDATE_BUFFER_BIT, GL_MAP_PERSISTENT_BIT_EXT};
    for (size_t i = 0; i < COUNT_OF(ways); i++) {
        clear_color(TRANSPARENT);
        glDrawArrays(GL_TRIANGLE_STRIP, 0, 4);
        memset(glMapBufferRange(GL_ARRAY_BUFFER, 0, 32, GL_MAP_WRITE_BIT | ways[i]), 0, 32);
        glUnmapBuffer(GL_ARRAY_BUFFER);
        assert_surface(WHITE);
        memcpy(glMapBufferRange(GL_ARRAY_BUFFER, 0, 32, GL_MAP_WRITE_BIT), quad_corners, 32);
        glUnmapBuffer(GL_ARRAY_BUFFER);
    }
}

ES31_TEST(a_coherent_mapping_shows_what_the_gpu_wrote_once_a_fence_has_passed)
{
    skip_on_the_discrete_device();
    create_storage(GL_PIXEL_PACK_BUFFER, 4, NULL, GL_MAP_READ_BIT | PERSISTENT);
    const GLubyte *pixel = glMapBufferRange(GL_PIXEL_PACK_BUFFER, 0, 4, GL_MAP_READ_BIT | PERSISTENT);
    for (GLubyte red = 1; red < 3; red++) {
        clear_color(RGBA(red, 7, 8, 9));
        glReadPixels(0, 0, 1, 1, GL_RGBA, GL_UNSIGNED_BYTE, NULL);
        GLsync fence = glFenceSync(GL_SYNC_GPU_COMMANDS_COMPLETE, 0);
        assert_int_not_equal(glClientWaitSync(fence, GL_SYNC_FLUSH_COMMANDS_BIT, UINT64_MAX), GL_WAIT_FAILED);
        glDeleteSync(fence);
        assert_memory_equal(pixel, ((GLubyte[]){red, 7, 8, 9}), 4);
    }
}

SHARING_TEST(2, es2_has_pixel_buffers)
{
    require_extension("GL_NV_pixel_buffer_object");
    GLuint buffer = create_buffer(GL_PIXEL_PACK_BUFFER_NV, 4, NULL), texture = create_texture(1, 1, RED);
    assert_int_equal(get_integer(GL_PIXEL_PACK_BUFFER_BINDING_NV), buffer);
    clear_color(BLUE);
    glReadPixels(0, 0, 1, 1, GL_RGBA, GL_UNSIGNED_BYTE, NULL);
    glBindBuffer(GL_PIXEL_PACK_BUFFER_NV, 0);
    glBindBuffer(GL_PIXEL_UNPACK_BUFFER_NV, buffer);
    glTexSubImage2D(GL_TEXTURE_2D, 0, 0, 0, 1, 1, GL_RGBA, GL_UNSIGNED_BYTE, NULL);
    clear_color(GREEN);
    draw_texture(texture);
    assert_surface(BLUE);
}
