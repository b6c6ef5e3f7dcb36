/* EGL_MESA_image_dma_buf_export. */
#include "support/dma_buf.h"
#include "support/interop.h"
#include "support/peer.h"

#include <fcntl.h>

USE_SYSTEM_LAYER

enum { SIZE = 16 };

/* As the texels of "AB24". */
#define STORED(color) __builtin_bswap32(color)

static EGLImage share(EGLenum target, GLuint name, int level)
{
    require_extension("EGL_MESA_image_dma_buf_export");
    EGLImage image = eglCreateImage(fixture.display, eglGetCurrentContext(), target, AS_BUFFER(name),
                                    level ? WIDE_ATTRIBS(EGL_GL_TEXTURE_LEVEL, level) : NULL);
    assert_egl_ok(image);
    return image;
}

EVERY_ES_TEST(a_texture_keeps_its_pixels_and_shares_from_then_on)
{
    GLuint texture = create_texture(SIZE, SIZE, WHITE);
    attach(GL_TEXTURE_2D, texture, 0);
    clear_color(RED); /* not flushed */
    EGLImage image = share(EGL_GL_TEXTURE_2D, texture, 0);
    struct picture picture = export_picture(image, SIZE, SIZE);
    assert_int_equal(picture.fourcc, FOURCC("AB24"));
    assert_int_equal(picture.modifier, MODIFIER_LINEAR);
    assert_int_equal(fcntl(picture.planes[0].fd, F_GETFD), FD_CLOEXEC);
    await_buffer(picture.planes[0].fd, AS_READER);
    assert_int_equal(get_texel(&picture, 0, SIZE - 1, SIZE - 1), STORED(RED));

    assert_egl_ok(eglDestroyImage(fixture.display, image));
    clear_color(GREEN);
    detach();
    glFinish();
    assert_int_equal(get_texel(&picture, 0, SIZE - 1, SIZE - 1), STORED(GREEN));
    fill_plane(&picture, 0, STORED(BLUE));
    assert_texture(SIZE, BLUE);

    define_level(GL_TEXTURE_2D, 0, SIZE, YELLOW);
    assert_texture(SIZE, YELLOW);
    assert_int_equal(get_texel(&picture, 0, 0, 0), STORED(BLUE));
    close_picture(&picture);
}

SHARING_TEST(3, what_has_no_pixels_yet_is_not_copied)
{
    GLuint renderbuffer = 0;
    glGenRenderbuffers(1, &renderbuffer);
    glBindRenderbuffer(GL_RENDERBUFFER, renderbuffer);
    glRenderbufferStorage(GL_RENDERBUFFER, GL_RGB8, SIZE, SIZE);
    EGLImage image = share(EGL_GL_RENDERBUFFER, renderbuffer, 0);
    reset_vulkan_counts();
    struct picture picture = export_picture(image, SIZE, SIZE), again = export_picture(image, SIZE, SIZE);
    assert_int_equal(picture.fourcc, FOURCC("XB24"));
    assert_int_equal(test_layer.counts.copies + test_layer.counts.blits, 0);
    assert_int_equal(test_layer.counts.images, 1);

    await_buffer(again.planes[0].fd, AS_WRITER);
    fill_plane(&again, 0, 0x00ff00);
    assert_int_equal(get_texel(&picture, 0, 1, 1), 0x00ff00);
    attach(GL_RENDERBUFFER, renderbuffer, 0);
    assert_rect(0, 0, SIZE, SIZE, GREEN);
    detach();
    close_picture(&picture);
    close_picture(&again);
}

static EGLImage shared_image;
static GLuint sibling;

static void draw_to_a_sibling(void)
{
    make_current(create_pbuffer(SIZE, SIZE, NULL), create_unrelated_context());
    sibling = new_texture(GL_TEXTURE_2D);
    PROC(glEGLImageTargetTexture2DOES)(GL_TEXTURE_2D, shared_image);
    attach(GL_TEXTURE_2D, sibling, 0);
    clear_color(GREEN);
}

static void draw_to_it_again(void)
{
    assert_rect(0, 0, SIZE, SIZE, GREEN);
    clear_color(BLUE);
    detach();
    glDeleteTextures(1, &sibling);
    glFinish();
}

EVERY_ES_TEST(siblings_in_other_threads_and_with_no_name_move_too)
{
    GLuint texture = create_texture(SIZE, SIZE, RED), framebuffer = 0;
    shared_image = share(EGL_GL_TEXTURE_2D, texture, 0);
    attach(GL_TEXTURE_2D, texture, 0);
    glGetIntegerv(GL_FRAMEBUFFER_BINDING, (GLint *)&framebuffer);
    CORE_OR_OES(glBindFramebuffer)(GL_FRAMEBUFFER, 0);
    glDeleteTextures(1, &texture);
    glFlush();
    in_other_thread(draw_to_a_sibling);

    struct picture picture = export_picture(shared_image, SIZE, SIZE);
    in_other_thread(draw_to_it_again);
    assert_int_equal(get_texel(&picture, 0, 0, 0), STORED(BLUE));
    CORE_OR_OES(glBindFramebuffer)(GL_FRAMEBUFFER, framebuffer);
    assert_rect(0, 0, SIZE, SIZE, BLUE);
    detach();
    close_picture(&picture);
}

SHARING_TEST(3, one_level_of_a_chain)
{
    GLuint texture = new_texture(GL_TEXTURE_2D);
    for (int level = 0; SIZE >> level; level++)
        define_level(GL_TEXTURE_2D, level, SIZE >> level, level == 1 ? GREEN : RED);
    use_mipmaps(GL_TEXTURE_2D, true);
    EGLImage image = share(EGL_GL_TEXTURE_2D, texture, 1);
    struct picture picture = export_picture(image, SIZE / 2, SIZE / 2);
    assert_egl_ok(eglDestroyImage(fixture.display, image));
    assert_texture(SIZE / 2, GREEN);
    fill_plane(&picture, 0, STORED(BLUE));
    assert_texture(SIZE / 2, BLUE);
    assert_texture(SIZE, RED);
    assert_texture(SIZE / 4, RED);
    close_picture(&picture);
}

SHARING_TEST(3, an_imported_image_is_given_back_as_it_came)
{
    require_extension("EGL_MESA_image_dma_buf_export");
    struct picture given =
        create_picture(FOURCC("XR24"), SIZE, SIZE, has_system_layer() ? MODIFIER_TILED : MODIFIER_LINEAR);
    EGLImage image = import_picture(&given, NULL);
    struct picture taken = export_picture(image, SIZE, SIZE);
    assert_true(taken.fourcc == given.fourcc && taken.modifier == given.modifier);
    assert_int_equal(taken.plane_count, given.plane_count);
    set_texel(&given, 0, 5, 9, 0x123456);
    assert_int_equal(get_texel(&taken, 0, 5, 9), 0x123456);

    int descriptors = count_descriptors();
    assert_egl_ok(PROC(eglExportDMABUFImageQueryMESA)(fixture.display, image, NULL, NULL, NULL));
    assert_egl_ok(PROC(eglExportDMABUFImageMESA)(fixture.display, image, NULL, NULL, NULL));
    assert_int_equal(count_descriptors(), descriptors);
    close_picture(&given);
    close_picture(&taken);
}

static void assert_not_exported(EGLImage image, EGLint error)
{
    int fd = -7, fourcc = -7;
    assert_egl_fails(PROC(eglExportDMABUFImageQueryMESA)(fixture.display, image, &fourcc, NULL, NULL), error);
    assert_egl_fails(PROC(eglExportDMABUFImageMESA)(fixture.display, image, &fd, NULL, NULL), error);
    assert_true(fd == -7 && fourcc == -7);
}

SHARING_TEST(3, what_cannot_be_exported)
{
    GLuint texture = new_texture(GL_TEXTURE_2D);
    glTexStorage2D(GL_TEXTURE_2D, 1, GL_DEPTH_COMPONENT16, SIZE, SIZE);
    assert_not_exported(share(EGL_GL_TEXTURE_2D, texture, 0), EGL_BAD_MATCH);
    texture = new_texture(GL_TEXTURE_3D);
    glTexStorage3D(GL_TEXTURE_3D, 1, GL_RGBA8, SIZE, SIZE, 2);
    assert_not_exported(share(EGL_GL_TEXTURE_3D, texture, 0), EGL_BAD_MATCH);
    texture = new_texture(GL_TEXTURE_2D); /* whether or not the device has it decoded */
    glTexStorage2D(GL_TEXTURE_2D, 1, GL_COMPRESSED_RGB8_ETC2, SIZE, SIZE);
    assert_not_exported(share(EGL_GL_TEXTURE_2D, texture, 0), EGL_BAD_MATCH);
    assert_not_exported(EGL_NO_IMAGE, EGL_BAD_PARAMETER);

    EGLImage image = share(EGL_GL_TEXTURE_2D, create_texture(SIZE, SIZE, GREEN), 0);
    assert_egl_ok(query_image(image, &(EGLVulkanImageVKEGL){0}));
    assert_not_exported(image, EGL_BAD_ACCESS);
    assert_texture(SIZE, GREEN);
}

SHARING_TEST(3, no_level_leaves_an_image_while_vulkan_code_has_its_handle)
{
    GLuint texture = new_texture(GL_TEXTURE_2D);
    glTexStorage2D(GL_TEXTURE_2D, 2, GL_RGBA8, SIZE, SIZE);
    EGLImage queried = share(EGL_GL_TEXTURE_2D, texture, 0), other = share(EGL_GL_TEXTURE_2D, texture, 1);
    for (int i = 0; i < 2; i++)
        assert_egl_ok(query_image(queried, &(EGLVulkanImageVKEGL){0}));
    assert_not_exported(other, EGL_BAD_ACCESS);
    assert_egl_ok(eglDestroyImage(fixture.display, queried));
    assert_egl_ok(PROC(eglExportDMABUFImageQueryMESA)(fixture.display, other, NULL, NULL, NULL));
}

PEER_TEST(a_texture_stays_on_its_memory_object)
{
    struct peer_image square = create_peer_square(1, DEDICATED);
    assert_not_exported(share(EGL_GL_TEXTURE_2D, texture_on(&square, GL_TEXTURE_2D, GL_RGBA8), 0),
                        EGL_BAD_ACCESS);
}

EGL_TEST(a_video_frame_is_neither_exported_nor_lent_to_vulkan)
{
    require_extension("EGL_MESA_image_dma_buf_export");
    struct picture frame = create_picture(FOURCC("NV12"), SIZE, SIZE, MODIFIER_LINEAR);
    EGLImage image = import_picture(&frame, NULL);
    close_picture(&frame);
    assert_not_exported(image, EGL_BAD_MATCH);
    PFNEGLQUERYVULKANIMAGEVKEGLPROC query =
        (PFNEGLQUERYVULKANIMAGEVKEGLPROC)require_function("eglQueryVulkanImageVKEGL");
    assert_egl_fails(query(fixture.display, image, &(EGLVulkanImageVKEGL){0}), EGL_BAD_MATCH);
}

SHARING_TEST(3, a_failed_export_leaves_the_texture_whole)
{
    struct fault *fault = &test_layer.call_fault;
    glFinish();
    int descriptors = count_descriptors(), failures = 0;
    for (unsigned place = 1; place == 1 || fault->hits; place++) {
        GLuint texture = create_texture(SIZE, SIZE, GREEN);
        EGLImage image = share(EGL_GL_TEXTURE_2D, texture, 0);
        glFinish();
        fault->hits = 0;
        fault->countdown = place;
        bool exported = PROC(eglExportDMABUFImageQueryMESA)(fixture.display, image, NULL, NULL, NULL);
        fault->countdown = 0;
        failures += !exported;
        assert_egl_error(exported ? EGL_SUCCESS : EGL_BAD_ALLOC);
        assert_texture(SIZE, GREEN);
        glDeleteTextures(1, &texture);
        assert_egl_ok(eglDestroyImage(fixture.display, image));
        assert_int_equal(count_descriptors(), descriptors);
    }
    assert_true(failures > 0);
}
