/* Two processes trade frames. Each exports a texture that it draws to, and samples the other's. A frame is
 * the other's last with one more step of red, so one that is read too early or too late shows in the end. */
#include "support/dma_buf.h"
#include "support/sharing.h"

#include <unistd.h>

USE_SYSTEM_LAYER

enum { SIZE = 16, WARM_UP = 4, FRAMES = 40 };

static bool passes_fences;

static void hand_over(int socket)
{
    EGLSync sync = passes_fences ? eglCreateSync(fixture.display, EGL_SYNC_NATIVE_FENCE_ANDROID, NULL) : NULL;
    glFlush();
    int fence = sync ? PROC(eglDupNativeFenceFDANDROID)(fixture.display, sync) : -1;
    assert_int_equal(fence >= 0, passes_fences);
    send_message(socket, "", 1, &fence, passes_fences);
    if (sync) {
        close(fence);
        assert_egl_ok(eglDestroySync(fixture.display, sync));
    }
}

static void take_over(int socket)
{
    int fence = -1;
    receive_message(socket, &(char){0}, 1, &fence, passes_fences);
    if (!passes_fences)
        return;
    EGLSync sync = eglCreateSync(fixture.display, EGL_SYNC_NATIVE_FENCE_ANDROID,
                                 WIDE_ATTRIBS(EGL_SYNC_NATIVE_FENCE_FD_ANDROID, fence));
    assert_egl_ok(eglWaitSync(fixture.display, sync, 0));
    assert_egl_ok(eglDestroySync(fixture.display, sync));
}

/* Leaves its own texture attached, and the other's bound. */
static void trade_textures(int socket)
{
    GLuint own = new_texture(GL_TEXTURE_2D);
    glTexStorage2D(GL_TEXTURE_2D, 1, GL_RGBA8, SIZE, SIZE);
    struct picture picture = export_picture(
        eglCreateImage(fixture.display, fixture.context, EGL_GL_TEXTURE_2D, AS_BUFFER(own), NULL), SIZE,
        SIZE);
    create_framebuffer(own);
    glViewport(0, 0, SIZE, SIZE);
    send_picture(socket, &picture);
    close_picture(&picture);

    picture = receive_picture(socket);
    new_texture(GL_TEXTURE_2D);
    PROC(glEGLImageTargetTexture2DOES)(GL_TEXTURE_2D, import_picture(&picture, NULL));
    close_picture(&picture);
}

static int descriptors_at_rest(void)
{
    glFinish();
    return count_descriptors();
}

/* The stand-in for the kernel closes some of its own in the background. */
static void assert_descriptors_at_most(int count)
{
    for (int tries = 0; tries < 1000 && descriptors_at_rest() > count; tries++)
        usleep(5000);
    assert_in_range(count_descriptors(), 0, count);
}

static void play(int socket, bool first)
{
    reset_vulkan_counts();
    trade_textures(socket);
    use_fragment_shader(GLSL100(uniform sampler2D image; varying vec2 uv; void main() {
        gl_FragColor = texture2D(image, uv) + vec4(1.0 / 255.0, 0, 0, 0);
    }));
    if (first) {
        clear_color(GREEN);
        hand_over(socket);
    }
    int descriptors = 0;
    for (int frame = 0; frame < FRAMES; frame++) {
        if (frame == WARM_UP)
            descriptors = descriptors_at_rest();
        take_over(socket);
        draw_quad();
        if (!first || frame < FRAMES - 1)
            hand_over(socket);
    }
    assert_descriptors_at_most(descriptors);
    assert_int_equal(test_layer.counts.copies + test_layer.counts.blits, 0);
    assert_int_equal(test_layer.counts.draws, FRAMES);
    assert_rect(0, 0, SIZE, SIZE, RGBA(2 * FRAMES - !first, 255, 0, 255));
}

static void play_second(int socket)
{
    receive_message(socket, &passes_fences, sizeof(passes_fences), NULL, 0);
    set_up_es3();
    play(socket, false);
    tear_down_fixture();
}

static void play_both(bool with_fences)
{
    require_extension("EGL_MESA_image_dma_buf_export");
    if (with_fences)
        require_extension("EGL_ANDROID_native_fence_sync");
    passes_fences = with_fences;
    struct second_process second = start_second_process(play_second);
    send_message(second.socket, &passes_fences, sizeof(passes_fences), NULL, 0);
    play(second.socket, true);
    finish_second_process(second);
}

ES3_TEST(with_native_fences)
{
    play_both(true);
}

ES3_TEST(with_the_fences_in_the_buffers)
{
    play_both(false);
}
