/* Imported images on the paths of GL that copy, convert or take other storage. */
#include "support/dma_buf.h"
#include "support/sharing.h"

#include <sys/stat.h>

USE_SYSTEM_LAYER

enum { SIZE = 8 };

/* Those that are stored otherwise than GL's own, or that GL could not draw to. The texel is red. Where there
 * is no alpha, its bits are 0. */
static const struct format {
    const char *name;
    uint64_t red;
    GLenum base, type;
} formats[] = {
    {"AR24", 0xffff0000, GL_RGBA, GL_UNSIGNED_BYTE},
    {"XR24", 0x00ff0000, GL_RGB, GL_UNSIGNED_BYTE},
    {"AR30", 0xfff00000, GL_RGBA, GL_UNSIGNED_INT_2_10_10_10_REV},
    {"XR30", 0x3ff00000, GL_RGB, GL_UNSIGNED_INT_2_10_10_10_REV},
    {"XB48", 0xffff, GL_RGB, GL_UNSIGNED_SHORT},
};

static struct picture picture;
static GLuint texture;

/* Drivers and caches open files of their own meanwhile, so only the buffer's descriptors are counted. */
static int count_copies(int original)
{
    struct stat buffer, file;
    int count = 0;
    assert_int_equal(fstat(original, &buffer), 0);
    for (int fd = 0; fd < 256; fd++)
        count += fstat(fd, &file) == 0 && file.st_dev == buffer.st_dev && file.st_ino == buffer.st_ino;
    return count;
}

static void for_each_format(void (*check)(const struct format *format))
{
    require_extension("EGL_EXT_image_dma_buf_import");
    for (const struct format *format = formats; format < formats + COUNT_OF(formats); format++) {
        picture = create_picture(FOURCC(format->name), SIZE, SIZE, MODIFIER_LINEAR);
        fill_plane(&picture, 0, format->red);
        EGLImage image = import_picture(&picture, NULL);
        if (image) {
            texture = new_texture(GL_TEXTURE_2D);
            PROC(glEGLImageTargetTexture2DOES)(GL_TEXTURE_2D, image);
            check(format);
            assert_gl_error(GL_NO_ERROR);
            glDeleteTextures(1, &texture);
            assert_egl_ok(eglDestroyImage(fixture.display, image));
        } else {
            assert_egl_error(EGL_BAD_MATCH);
            assert_int_not_equal(format->type, GL_UNSIGNED_BYTE);
        }
        glFinish();
        assert_int_equal(count_copies(picture.planes[0].fd), 1);
        close_picture(&picture);
    }
}

static void set_up_without_sampling(void)
{
    system_layer.linear_not_sampled = true;
    set_up_sharing_es3();
}

static void tear_down_without_sampling(void)
{
    system_layer.linear_not_sampled = false;
    tear_down_sharing();
}

#define FORMATS_TEST(name)                                                                               \
    static void check_##name(const struct format *format);                                               \
    SHARING_TEST(3, name)                                                                                \
    {                                                                                                    \
        for_each_format(check_##name);                                                                   \
    }                                                                                                    \
    FIXTURE_TEST(name##_where_it_cannot_be_sampled, set_up_without_sampling, tear_down_without_sampling) \
    {                                                                                                    \
        require_system_layer();                                                                          \
        for_each_format(check_##name);                                                                   \
    }                                                                                                    \
    static void check_##name(const struct format *format)

FORMATS_TEST(reads_into_a_pixel_buffer)
{
    (void)format;
    GLuint buffer = 0;
    glGenBuffers(1, &buffer);
    glBindBuffer(GL_PIXEL_PACK_BUFFER, buffer);
    glBufferData(GL_PIXEL_PACK_BUFFER, 4, NULL, GL_STREAM_READ);
    attach(GL_TEXTURE_2D, texture, 0);
    glReadPixels(1, 1, 1, 1, GL_RGBA, GL_UNSIGNED_BYTE, NULL);
    assert_memory_equal(glMapBufferRange(GL_PIXEL_PACK_BUFFER, 0, 4, GL_MAP_READ_BIT), solid_texels(RED), 4);
    glDeleteBuffers(1, &buffer);
    assert_rect(0, 0, SIZE, SIZE, RED);
    detach();
}

FORMATS_TEST(uploads_are_converted)
{
    static const uint16_t shorts[] = {0, 0, 0xffff};
    static const uint32_t packed = 0xfff00000;
    const void *blue = format->type == GL_UNSIGNED_BYTE    ? solid_texels(BLUE)
                       : format->type == GL_UNSIGNED_SHORT ? (const void *)shorts
                                                           : &packed;
    if (format->type == GL_UNSIGNED_SHORT && !has_extension("GL_EXT_texture_norm16"))
        return;
    glTexSubImage2D(GL_TEXTURE_2D, 0, 0, 0, 1, 1, format->base, format->type, blue);
    show_texture(GL_TEXTURE_2D, SIZE, 0);
    assert_pixel(0, 0, BLUE);
    assert_rect(1, 0, SIZE - 1, SIZE, RED);
}

FORMATS_TEST(copies_and_blits_go_both_ways)
{
    (void)format;
    clear_color(BLUE);
    glCopyTexSubImage2D(GL_TEXTURE_2D, 0, 0, 0, 0, 0, 2, SIZE);
    attach(GL_TEXTURE_2D, texture, 0);
    glCopyTexSubImage2D(GL_TEXTURE_2D, 0, 2, 0, 0, 0, 2, SIZE);
    glBindFramebuffer(GL_DRAW_FRAMEBUFFER, 0);
    glBlitFramebuffer(0, 0, SIZE, SIZE, 0, 0, SIZE, SIZE, GL_COLOR_BUFFER_BIT, GL_NEAREST);
    GLint framebuffer = 0;
    glGetIntegerv(GL_READ_FRAMEBUFFER_BINDING, &framebuffer);
    glDeleteFramebuffers(1, (GLuint *)&framebuffer);
    assert_rect(0, 0, 4, SIZE, BLUE);
    assert_rect(4, 0, SIZE - 4, SIZE, RED);
}

FORMATS_TEST(a_feedback_loop_sees_each_new_frame)
{
    attach(GL_TEXTURE_2D, texture, 0);
    use_fragment_shader("uniform sampler2D t; void main() { gl_FragColor = texture2D(t, vec2(0.9)); }");
    glViewport(0, 0, 1, 1);
    set_texel(&picture, 0, SIZE - 1, SIZE - 1, 0);
    draw_quad();
    assert_int_equal(read_pixel(0, 0) >> 8, 0);
    set_texel(&picture, 0, SIZE - 1, SIZE - 1, format->red);
    draw_quad();
    assert_pixel(0, 0, RED);
    detach();
}

FORMATS_TEST(blending_finds_an_alpha_of_1)
{
    (void)format;
    attach(GL_TEXTURE_2D, texture, 0);
    glEnable(GL_BLEND);
    glBlendFunc(GL_DST_ALPHA, GL_ONE);
    glViewport(0, 0, SIZE, SIZE);
    draw_color(GREEN);
    glDisable(GL_BLEND);
    assert_rect(0, 0, SIZE, SIZE, YELLOW);
    detach();
}

FORMATS_TEST(mipmaps_are_made_in_storage_of_its_own)
{
    glGenerateMipmap(GL_TEXTURE_2D);
    if (format->type == GL_UNSIGNED_SHORT) { /* GL cannot draw to its own such textures */
        assert_gl_error(GL_INVALID_OPERATION);
        return;
    }
    use_mipmaps(GL_TEXTURE_2D, true);
    assert_texture(2, RED);
    fill_plane(&picture, 0, 0);
    assert_texture(SIZE, RED);
}

FORMATS_TEST(samples_are_resolved_into_it)
{
    GLuint framebuffer = 0;
    glGenFramebuffers(1, &framebuffer);
    glBindFramebuffer(GL_FRAMEBUFFER, framebuffer);
    PROC(glFramebufferTexture2DMultisampleEXT)
    (GL_FRAMEBUFFER, GL_COLOR_ATTACHMENT0, GL_TEXTURE_2D, texture, 0, 4);
    if (format->type == GL_UNSIGNED_BYTE ||
        glCheckFramebufferStatus(GL_FRAMEBUFFER) == GL_FRAMEBUFFER_COMPLETE) {
        glViewport(0, 0, 2, SIZE);
        draw_color(GREEN);
        assert_rect(0, 0, 2, SIZE, GREEN);
        assert_rect(2, 0, SIZE - 2, SIZE, RED);
    }
    glDeleteFramebuffers(1, &framebuffer);
}

/* Leaves unflushed work on an imported image, and returns another that is yet to be exported. */
static EGLImage start_work(void)
{
    require_extension("EGL_MESA_image_dma_buf_export");
    EGLImage own = eglCreateImage(fixture.display, fixture.context, EGL_GL_TEXTURE_2D,
                                  AS_BUFFER(create_texture(SIZE, SIZE, RED)), NULL);
    picture = create_picture(FOURCC("AR24"), SIZE, SIZE, MODIFIER_LINEAR);
    texture = new_texture(GL_TEXTURE_2D);
    PROC(glEGLImageTargetTexture2DOES)(GL_TEXTURE_2D, import_picture(&picture, NULL));
    create_framebuffer(texture);
    clear_color(GREEN);
    return own;
}

FIXTURE_TEST(what_cannot_be_sampled_is_copied_once_for_each_flush, set_up_without_sampling,
             tear_down_without_sampling)
{
    require_extension("EGL_EXT_image_dma_buf_import");
    require_system_layer();
    picture = create_picture(FOURCC("XR24"), SIZE, SIZE, MODIFIER_LINEAR);
    new_texture(GL_TEXTURE_EXTERNAL_OES);
    PROC(glEGLImageTargetTexture2DOES)(GL_TEXTURE_EXTERNAL_OES, import_picture(&picture, NULL));
    for (uint32_t frame = 1; frame < 4; frame++) {
        fill_plane(&picture, 0, frame);
        reset_vulkan_counts();
        for (int draw = 0; draw < 3; draw++)
            show_texture(GL_TEXTURE_EXTERNAL_OES, SIZE, 0);
        glFinish();
        assert_int_equal(test_layer.counts.copies, 1);
        assert_int_equal(test_layer.counts.render_passes, 1);
        assert_rect(0, 0, SIZE, SIZE, RGBA(0, 0, frame, 255));
    }
    close_picture(&picture);

    picture = create_picture(FOURCC("NV12"), SIZE, SIZE, MODIFIER_LINEAR);
    assert_egl_fails(import_picture(&picture, NULL), EGL_BAD_MATCH);
    close_picture(&picture);

    EGLImage image = eglCreateImage(fixture.display, fixture.context, EGL_GL_TEXTURE_2D,
                                    AS_BUFFER(create_texture(SIZE, SIZE, RED)), NULL);
    picture = export_picture(image, SIZE, SIZE);
    assert_int_equal(picture.modifier, MODIFIER_TILED);
    close_picture(&picture);
}

ES2_TEST(work_outlasts_a_terminated_display)
{
    start_work();
    assert_egl_ok(eglTerminate(fixture.display));
    assert_egl_ok(eglReleaseThread());
    await_buffer(picture.planes[0].fd, AS_READER);
    assert_int_equal(get_texel(&picture, 0, 1, 1), 0xff00ff00);
    close_picture(&picture);
}

ES2_TEST(a_lost_device_leaves_no_fence_and_exports_nothing)
{
    EGLImage own = start_work();
    test_layer.loss.countdown = 1;
    glFlush();
    await_buffer(picture.planes[0].fd, AS_WRITER);
    assert_egl_fails(PROC(eglExportDMABUFImageQueryMESA)(fixture.display, own, NULL, NULL, NULL),
                     EGL_CONTEXT_LOST);
    close_picture(&picture);
    assert_egl_ok(eglReleaseThread());
    assert_egl_ok(eglTerminate(fixture.display));
}
