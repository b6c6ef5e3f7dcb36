/* That the system layer and its kernel behave as the other tests of this folder expect. */
#include "support/dma_buf.h"

#include <unistd.h>

USE_SYSTEM_LAYER

enum { WIDTH = 10, HEIGHT = 6 };
/* In "AB24". */
#define RED_TEXEL 0xff0000ffu
#define GREEN_TEXEL 0xff00ff00u
#define BLUE_TEXEL 0xffff0000u

static struct picture create_red_picture(uint64_t modifier)
{
    require_extension("EGL_EXT_image_dma_buf_import_modifiers");
    struct picture picture = create_picture(FOURCC("AB24"), WIDTH, HEIGHT, modifier);
    fill_plane(&picture, 0, RED_TEXEL);
    return picture;
}

static GLuint bind_picture(const struct picture *picture, GLenum target)
{
    EGLImage image = import_picture(picture, NULL);
    assert_egl_ok(image);
    GLuint texture;
    glGenTextures(1, &texture);
    glBindTexture(target, texture);
    glTexParameteri(target, GL_TEXTURE_MIN_FILTER, GL_NEAREST);
    glTexParameteri(target, GL_TEXTURE_MAG_FILTER, GL_NEAREST);
    PROC(glEGLImageTargetTexture2DOES)(target, image);
    assert_egl_ok(eglDestroyImage(fixture.display, image));
    return texture;
}

static void sample_and_draw(uint64_t modifier)
{
    struct picture picture = create_red_picture(modifier);
    set_texel(&picture, 0, 5, 1, GREEN_TEXEL);
    GLuint texture = bind_picture(&picture, GL_TEXTURE_2D);
    glViewport(0, 0, WIDTH, HEIGHT);
    draw_texture(texture);
    assert_pixel(5, 1, GREEN);
    assert_rect(0, 2, WIDTH, HEIGHT - 2, RED);

    create_framebuffer(texture);
    glViewport(0, 4, 3, 2);
    draw_color(BLUE);
    glFinish();
    assert_int_equal(get_texel(&picture, 0, 2, 5), BLUE_TEXEL);
    assert_int_equal(get_texel(&picture, 0, 3, 5), RED_TEXEL);
    assert_int_equal(get_texel(&picture, 0, 5, 1), GREEN_TEXEL);
    close_picture(&picture);
}

ES2_TEST(a_linear_buffer_is_sampled_and_drawn_to)
{
    sample_and_draw(MODIFIER_LINEAR);
}

ES2_TEST(a_tiled_buffer_is_sampled_and_drawn_to)
{
    require_system_layer();
    sample_and_draw(MODIFIER_TILED);
}

ES2_TEST(a_buffer_that_can_only_be_sampled_is)
{
    require_system_layer();
    struct picture picture = create_red_picture(MODIFIER_SAMPLED);
    set_texel(&picture, 0, 5, 1, GREEN_TEXEL);
    bind_picture(&picture, GL_TEXTURE_EXTERNAL_OES);
    use_fragment_shader("#extension GL_OES_EGL_image_external : require\n" GLSL100(
        uniform samplerExternalOES picture; varying vec2 uv;
        void main() { gl_FragColor = texture2D(picture, uv); }));
    glViewport(0, 0, WIDTH, HEIGHT);
    draw_quad();
    assert_pixel(5, 1, GREEN);
    assert_rect(0, 2, WIDTH, HEIGHT - 2, RED);
    close_picture(&picture);
}

ES2_TEST(work_is_held_back_until_its_sync_file_is_signalled)
{
    require_held_work();
    struct picture picture = create_red_picture(MODIFIER_LINEAR);
    create_framebuffer(bind_picture(&picture, GL_TEXTURE_2D));
    int reader = create_sync_file();
    add_buffer_fence(picture.planes[0].fd, AS_READER, reader);
    clear_color(BLUE);
    glFlush();
    int drawn = get_buffer_fence(picture.planes[0].fd, AS_READER);
    bool early = is_signalled(drawn) || get_texel(&picture, 0, 0, 0) != RED_TEXEL;
    signal_sync_file(reader);
    assert_false(early);
    await_sync_file(drawn);
    assert_int_equal(get_texel(&picture, 0, 0, 0), BLUE_TEXEL);
    close(drawn);
    close(reader);
    close_picture(&picture);
}

static bool may_start(int buffer, enum buffer_use use)
{
    int fence = get_buffer_fence(buffer, use);
    bool signalled = is_signalled(fence);
    close(fence);
    return signalled;
}

static void write_after_the_readers(int socket)
{
    int buffer;
    receive_message(socket, NULL, 0, &buffer, 1);
    assert_true(may_start(buffer, AS_READER));
    int readers = get_buffer_fence(buffer, AS_WRITER), writer = create_sync_file();
    assert_false(is_signalled(readers));
    add_buffer_fence(buffer, AS_WRITER, writer);
    send_message(socket, NULL, 0, NULL, 0);
    await_sync_file(readers);
    signal_sync_file(writer);
}

TEST(two_processes_see_the_same_fences)
{
    int before = count_descriptors();
    int readers[] = {create_sync_file(), create_sync_file()}, buffer = create_dma_buf(1);
    for (size_t i = 0; i < COUNT_OF(readers); i++)
        add_buffer_fence(buffer, AS_READER, readers[i]);
    struct second_process writer = start_second_process(write_after_the_readers);
    send_message(writer.socket, NULL, 0, &buffer, 1);
    receive_message(writer.socket, NULL, 0, NULL, 0);
    for (size_t i = 0; i < COUNT_OF(readers); i++) {
        assert_false(may_start(buffer, AS_READER));
        signal_sync_file(readers[i]);
        close(readers[i]);
    }
    finish_second_process(writer);
    assert_true(may_start(buffer, AS_WRITER));
    close(buffer);
    assert_int_equal(count_descriptors(), before);
}
