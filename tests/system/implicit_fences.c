/* The fences that the kernel keeps in a dma-buf. */
#include "support/dma_buf.h"
#include "support/sharing.h"

#include <sys/resource.h>
#include <unistd.h>

USE_SYSTEM_LAYER

enum { SIZE = 8 };

static struct picture picture;
static int buffer;
static GLuint texture;

static void import(void)
{
    require_extension("EGL_EXT_image_dma_buf_import");
    require_extension("EGL_ANDROID_native_fence_sync");
    picture = create_picture(FOURCC("AB24"), SIZE, SIZE, MODIFIER_LINEAR);
    buffer = picture.planes[0].fd;
    texture = new_texture(GL_TEXTURE_2D);
    PROC(glEGLImageTargetTexture2DOES)(GL_TEXTURE_2D, import_picture(&picture, NULL));
}

/* Stands for another device's work on the buffer, which ends with end_work. */
static int begin_work(enum buffer_use use)
{
    int fence = create_sync_file();
    add_buffer_fence(buffer, use, fence);
    return fence;
}

static void end_work(int fence)
{
    signal_sync_file(fence);
    close(fence);
}

static bool must_wait(enum buffer_use use)
{
    int fence = get_buffer_fence(buffer, use);
    bool signalled = is_signalled(fence);
    close(fence);
    return !signalled;
}

static void draw_to_buffer(uint32_t color)
{
    attach(GL_TEXTURE_2D, texture, 0);
    clear_color(color);
    detach();
}

/* Holds back GL's later work by other means than the buffer. */
static int hold_gl(void)
{
    int gate = create_sync_file();
    EGLSync sync = PROC(eglCreateSyncKHR)(fixture.display, EGL_SYNC_NATIVE_FENCE_ANDROID,
                                          ATTRIBS(EGL_SYNC_NATIVE_FENCE_FD_ANDROID, dup(gate)));
    assert_egl_ok(eglWaitSync(fixture.display, sync, 0));
    assert_egl_ok(eglDestroySync(fixture.display, sync));
    return gate;
}

/* The layer's queue waits for a sync file in the background, as a GPU's does. Lavapipe's own blocks the call.
 */
#define HELD_TEST(name)           \
    static void run_##name(void); \
    SHARING_TEST(3, name)         \
    {                             \
        require_system_layer();   \
        import();                 \
        run_##name();             \
        glFinish();               \
        close_picture(&picture);  \
    }                             \
    static void run_##name(void)

HELD_TEST(a_read_waits_for_a_writer)
{
    int writer = begin_work(AS_WRITER);
    show_texture(GL_TEXTURE_2D, SIZE, 0);
    GLsync drawn = glFenceSync(GL_SYNC_GPU_COMMANDS_COMPLETE, 0);
    glFlush();
    assert_int_equal(glClientWaitSync(drawn, 0, 20000000), GL_TIMEOUT_EXPIRED);
    fill_plane(&picture, 0, 0xff00ff00);
    end_work(writer);
    assert_rect(0, 0, SIZE, SIZE, GREEN);
    glDeleteSync(drawn);
}

/* Taking an image from another queue family belongs to no stage, so nothing less holds it back. */
HELD_TEST(every_stage_waits)
{
    glFinish();
    int writer = begin_work(AS_WRITER);
    reset_vulkan_counts();
    show_texture(GL_TEXTURE_2D, SIZE, 0);
    glFlush();
    end_work(writer);
    assert_int_equal(test_layer.counts.pass.wait_stages, VK_PIPELINE_STAGE_ALL_COMMANDS_BIT);
    assert_true(test_layer.counts.pass.source_stages & VK_PIPELINE_STAGE_ALL_COMMANDS_BIT);
}

HELD_TEST(a_read_does_not_wait_for_a_reader)
{
    fill_plane(&picture, 0, 0xff00ff00);
    int reader = begin_work(AS_READER);
    assert_texture(SIZE, GREEN);
    end_work(reader);
}

HELD_TEST(a_write_waits_for_a_reader)
{
    int reader = begin_work(AS_READER);
    draw_to_buffer(WHITE);
    GLsync drawn = glFenceSync(GL_SYNC_GPU_COMMANDS_COMPLETE, 0);
    glFlush();
    assert_int_equal(glClientWaitSync(drawn, 0, 20000000), GL_TIMEOUT_EXPIRED);
    assert_int_equal(get_texel(&picture, 0, 0, 0), 0);
    end_work(reader);
    await_buffer(buffer, AS_READER);
    assert_int_equal(get_texel(&picture, 0, 0, 0), 0xffffffff);
    glDeleteSync(drawn);
}

HELD_TEST(a_read_holds_back_only_writers)
{
    int gate = hold_gl();
    show_texture(GL_TEXTURE_2D, SIZE, 0);
    glFlush();
    assert_true(must_wait(AS_WRITER));
    assert_false(must_wait(AS_READER));
    end_work(gate);
    await_buffer(buffer, AS_WRITER);
}

HELD_TEST(a_write_holds_back_readers_from_any_flush_on)
{
    int gate = hold_gl();
    draw_to_buffer(WHITE);
    make_current(create_pbuffer(1, 1, NULL), fixture.context);
    assert_true(must_wait(AS_READER));
    end_work(gate);
    await_buffer(buffer, AS_READER);
    assert_int_equal(get_texel(&picture, 0, 0, 0), 0xffffffff);
}

HELD_TEST(a_fence_that_cannot_be_fetched_is_an_error)
{
    show_texture(GL_TEXTURE_2D, SIZE, 0);
    struct rlimit usual;
    assert_int_equal(getrlimit(RLIMIT_NOFILE, &usual), 0);
    int first_free = dup(buffer);
    close(first_free);
    assert_int_equal(setrlimit(RLIMIT_NOFILE, &(struct rlimit){(rlim_t)first_free, usual.rlim_max}), 0);
    glFlush();
    assert_int_equal(setrlimit(RLIMIT_NOFILE, &usual), 0);
    assert_gl_error(GL_OUT_OF_MEMORY);
}

HELD_TEST(on_an_old_kernel_a_flush_waits_for_the_gpu)
{
    system_layer.old_kernel = true;
    draw_to_buffer(WHITE);
    glFlush();
    uint64_t texel = get_texel(&picture, 0, 0, 0);
    system_layer.old_kernel = false;
    assert_int_equal(texel, 0xffffffff);
}

SHARING_TEST(3, a_reader_that_waits_for_the_buffer_sees_each_frame)
{
    import();
    for (uint32_t frame = 1; frame < 20; frame++) {
        system_layer.done_is_minus_one = frame % 2;
        draw_to_buffer(RGBA(frame, 0, 0, 0));
        glFlush();
        await_buffer(buffer, AS_READER);
        assert_int_equal(get_texel(&picture, 0, SIZE - 1, SIZE - 1), frame);
    }
    system_layer.done_is_minus_one = false;
    close_picture(&picture);
}
