/* dma-bufs of RGB formats as EGL images. */
#include "support/dma_buf.h"
#include "support/sharing.h"

USE_SYSTEM_LAYER

enum { SIZE = 8 };

/* A texel of each format, the colour that it is, and the bits of it that mean something. */
static const struct format {
    const char *name;
    uint64_t texel, mask;
    uint32_t color;
} formats[] = {
    {"AR24", 0x00ff00ff, 0xffffffff, 0xff00ff00},
    {"XR24", 0x00ffff00, 0x00ffffff, YELLOW},
    {"AB24", 0x0000ffff, 0xffffffff, 0xffff0000},
    {"XB24", 0x00ff0000, 0x00ffffff, BLUE},
    {"RG16", 0xffe0, 0xffff, YELLOW},
    {"AR30", 0x3ff00000, 0xffffffff, 0xff000000},
    {"XR30", 0x000003ff, 0x3fffffff, BLUE},
    {"AB30", 0xc00003ff, 0xffffffff, RED},
    {"XB30", 0x000fffff, 0x3fffffff, YELLOW},
    {"AB4H", 0x000000003c003c00, UINT64_MAX, 0xffff0000},
    {"XB4H", 0x00003c0000000000, UINT64_MAX >> 16, BLUE},
    {"AB48", 0x000000000000ffff, UINT64_MAX, 0xff000000},
    {"XB48", 0x00000000ffffffff, UINT64_MAX >> 16, YELLOW},
    {"R8  ", 0xff, 0xff, RED},
    {"GR88", 0xff00, 0xffff, GREEN},
    {"R16 ", 0xffff, 0xffff, RED},
    {"GR32", 0xffff0000, 0xffffffff, GREEN},
};

static struct picture picture;
static EGLImage image;

static void import(const char *format, uint64_t modifier)
{
    require_extension("EGL_EXT_image_dma_buf_import");
    if (modifier != MODIFIER_LINEAR && modifier != MODIFIER_UNSAID)
        require_system_layer();
    picture = create_picture(FOURCC(format), SIZE, SIZE, modifier);
    image = import_picture(&picture, NULL);
    assert_egl_ok(image);
}

static void end_import(void)
{
    assert_egl_ok(eglDestroyImage(fixture.display, image));
    close_picture(&picture);
}

static GLuint image_as_texture(GLenum target)
{
    GLuint texture = new_texture(target);
    PROC(glEGLImageTargetTexture2DOES)(target, image);
    return texture;
}

static GLuint image_as_renderbuffer(void)
{
    GLuint renderbuffer = 0;
    CORE_OR_OES(glGenRenderbuffers)(1, &renderbuffer);
    CORE_OR_OES(glBindRenderbuffer)(GL_RENDERBUFFER, renderbuffer);
    PROC(glEGLImageTargetRenderbufferStorageOES)(GL_RENDERBUFFER, image);
    return renderbuffer;
}

static bool is_listed(const char *format)
{
    EGLint listed[64], count = 0;
    assert_egl_ok(PROC(eglQueryDmaBufFormatsEXT)(fixture.display, COUNT_OF(listed), listed, &count));
    while (count && (uint32_t)listed[count - 1] != FOURCC(format))
        count--;
    return count;
}

static uint32_t as_argb(uint32_t color)
{
    return color >> 8 | color << 24;
}

EVERY_ES_TEST(each_format_is_sampled_and_drawn_to)
{
    require_extension("EGL_EXT_image_dma_buf_import");
    for (const struct format *format = formats; format < formats + COUNT_OF(formats); format++) {
        if (!is_listed(format->name)) {
            assert_true(format->mask > UINT32_MAX || format->name[3] != '4' || format->name[2] != '2');
            continue;
        }
        import(format->name, MODIFIER_LINEAR);
        fill_plane(&picture, 0, format->texel);
        GLuint texture = image_as_texture(GL_TEXTURE_2D);
        assert_texture(SIZE, format->color);
        for (int as_texture = 0; as_texture < 2; as_texture++) {
            fill_plane(&picture, 0, ~format->texel);
            attach(as_texture ? GL_TEXTURE_2D : GL_RENDERBUFFER,
                   as_texture ? texture : image_as_renderbuffer(), 0);
            clear_color(format->color);
            detach();
            glFinish();
            if ((get_texel(&picture, 0, SIZE - 1, SIZE - 1) & format->mask) != format->texel)
                FAIL("%s was drawn as 0x%llx", format->name,
                     (unsigned long long)get_texel(&picture, 0, 0, 0));
        }
        end_import();
    }
}

EVERY_ES_TEST(the_first_row_is_row_0_with_each_modifier)
{
    static const uint64_t modifiers[] = {MODIFIER_UNSAID, MODIFIER_LINEAR, MODIFIER_TILED, MODIFIER_SAMPLED};
    for (size_t i = 0; i < (has_system_layer() ? COUNT_OF(modifiers) : 2); i++) {
        import("AR24", modifiers[i]);
        for (int at = 0; at < SIZE * SIZE; at++)
            set_texel(&picture, 0, at % SIZE, at / SIZE,
                      as_argb(pattern_color(at % SIZE, at / SIZE, SIZE, SIZE)));
        image_as_texture(GL_TEXTURE_EXTERNAL_OES);
        show_texture(GL_TEXTURE_EXTERNAL_OES, SIZE, 0);
        assert_pattern(SIZE, SIZE);
        if (modifiers[i] != MODIFIER_SAMPLED) {
            fill_plane(&picture, 0, 0);
            attach(GL_RENDERBUFFER, image_as_renderbuffer(), 0);
            draw_pattern(SIZE, SIZE);
            detach();
            glFinish();
            for (int at = 0; at < SIZE * SIZE; at++)
                assert_int_equal(get_texel(&picture, 0, at % SIZE, at / SIZE),
                                 as_argb(pattern_color(at % SIZE, at / SIZE, SIZE, SIZE)));
        }
        end_import();
    }
}

SHARING_TEST(3, new_frames_show_with_no_copy_and_no_new_import)
{
    import("XR24", MODIFIER_LINEAR);
    create_texture(SIZE, SIZE, WHITE);
    assert_texture(SIZE, WHITE);
    image_as_texture(GL_TEXTURE_2D);
    for (uint32_t frame = 1; frame < 4; frame++) {
        fill_plane(&picture, 0, frame);
        reset_vulkan_counts();
        show_texture(GL_TEXTURE_2D, SIZE, 0);
        glFinish();
        assert_int_equal(test_layer.counts.copies + test_layer.counts.blits + test_layer.counts.images, 0);
        assert_rect(0, 0, SIZE, SIZE, RGBA(0, 0, frame, 255));
    }
    end_import();
}

SHARING_TEST(3, what_others_wrote_after_an_invalidation_is_kept)
{
    import("AR24", MODIFIER_LINEAR);
    attach(GL_RENDERBUFFER, image_as_renderbuffer(), 0);
    draw_color(RED);
    glInvalidateFramebuffer(GL_FRAMEBUFFER, 1, (GLenum[]){GL_COLOR_ATTACHMENT0});
    glFinish();
    fill_plane(&picture, 0, as_argb(GREEN));
    glViewport(0, 0, 1, 1);
    draw_color(BLUE);
    assert_pixel(0, 0, BLUE);
    assert_rect(1, 1, SIZE - 1, SIZE - 1, GREEN);
    detach();
    end_import();
}

SHARING_TEST(3, uploads_reads_and_blits_reach_the_buffer)
{
    import("AR24", MODIFIER_LINEAR);
    fill_plane(&picture, 0, as_argb(RED));
    GLuint texture = new_texture(GL_TEXTURE_2D);
    PROC(glEGLImageTargetTexStorageEXT)(GL_TEXTURE_2D, image, NULL);
    overwrite_level(GL_TEXTURE_2D, 0, 2, BLUE);
    clear_color(YELLOW);
    attach(GL_TEXTURE_2D, texture, 0);
    assert_pixel(SIZE - 1, 0, RED);
    glBindFramebuffer(GL_READ_FRAMEBUFFER, 0);
    glBlitFramebuffer(0, 0, 8, 8, 4, 4, SIZE, SIZE, GL_COLOR_BUFFER_BIT, GL_LINEAR);
    detach();
    glFinish();
    assert_int_equal(get_texel(&picture, 0, 1, 1), as_argb(BLUE));
    assert_int_equal(get_texel(&picture, 0, 3, 3), as_argb(RED));
    assert_int_equal(get_texel(&picture, 0, 4, 4), as_argb(YELLOW));
    end_import();
}

/* As Xwayland's glamor does. */
EVERY_ES_TEST(pixels_go_in_and_out_in_the_order_that_the_buffer_has)
{
    static const char *const names[] = {"AR24", "XR24"};
    for (size_t i = 0; i < COUNT_OF(names); i++) {
        import(names[i], MODIFIER_LINEAR);
        GLuint texture = image_as_texture(GL_TEXTURE_2D);
        uint32_t written = 0xff204080, read = 0;
        glTexSubImage2D(GL_TEXTURE_2D, 0, 1, 2, 1, 1, GL_BGRA_EXT, GL_UNSIGNED_BYTE, &written);
        attach(GL_TEXTURE_2D, texture, 0);
        assert_pixel(1, 2, 0x204080ff);
        glReadPixels(1, 2, 1, 1, GL_BGRA_EXT, GL_UNSIGNED_BYTE, &read);
        assert_int_equal(read, written);
        detach();
        glFinish();
        assert_int_equal(get_texel(&picture, 0, 1, 2), written);
        end_import();
    }
    import("AB24", MODIFIER_LINEAR);
    image_as_texture(GL_TEXTURE_2D);
    glTexSubImage2D(GL_TEXTURE_2D, 0, 0, 0, 1, 1, GL_BGRA_EXT, GL_UNSIGNED_BYTE, &(uint32_t){0});
    assert_gl_error(GL_INVALID_OPERATION);
    end_import();
}

SHARING_TEST(3, samples_resolve_into_it)
{
    import("XR24", MODIFIER_LINEAR);
    GLuint framebuffer = 0;
    glGenFramebuffers(1, &framebuffer);
    glBindFramebuffer(GL_FRAMEBUFFER, framebuffer);
    PROC(glFramebufferTexture2DMultisampleEXT)
    (GL_FRAMEBUFFER, GL_COLOR_ATTACHMENT0, GL_TEXTURE_2D, image_as_texture(GL_TEXTURE_2D), 0, 4);
    for (uint32_t frame = 1; frame < 3; frame++) {
        fill_plane(&picture, 0, frame);
        glViewport(0, 0, 2, 2);
        draw_color(GREEN);
        glFinish();
        assert_int_equal(get_texel(&picture, 0, 1, 1) & 0xffffff, 0x00ff00);
        assert_int_equal(get_texel(&picture, 0, 4, 4) & 0xffffff, frame);
    }
    glDeleteFramebuffers(1, &framebuffer);
    end_import();
}

EVERY_ES_TEST(siblings_in_any_context_outlive_the_image_and_the_descriptor)
{
    import("AR24", MODIFIER_LINEAR);
    GLuint renderbuffer = image_as_renderbuffer();
    EGLContext other = create_unrelated_context();
    make_current(fixture.surface, other);
    GLuint texture = image_as_texture(GL_TEXTURE_2D);
    assert_egl_fails(eglCreateImage(fixture.display, other, EGL_GL_TEXTURE_2D, AS_BUFFER(texture), NULL),
                     EGL_BAD_ACCESS);
    end_import();

    use_fixture_context();
    attach(GL_RENDERBUFFER, renderbuffer, 0);
    clear_color(GREEN);
    detach();
    make_current(fixture.surface, other);
    assert_texture(SIZE, GREEN);
    glDeleteTextures(1, &texture);
    use_fixture_context();
}

EVERY_ES_TEST(a_respecified_texture_leaves_the_buffer_alone)
{
    import("AR24", MODIFIER_LINEAR);
    fill_plane(&picture, 0, as_argb(RED));
    image_as_texture(GL_TEXTURE_2D);
    define_level(GL_TEXTURE_2D, 1, SIZE / 2, BLUE);
    assert_texture(SIZE, RED); /* the level that stays has been copied */
    overwrite_level(GL_TEXTURE_2D, 0, SIZE, GREEN);
    assert_texture(SIZE, GREEN);
    assert_int_equal(get_texel(&picture, 0, 0, 0), as_argb(RED));
    end_import();
}

EVERY_ES_TEST(what_the_device_only_samples_is_external_only)
{
    import("AR24", MODIFIER_SAMPLED);
    EGLuint64KHR modifiers[8];
    EGLBoolean external_only[8];
    EGLint count = 0;
    assert_egl_ok(PROC(eglQueryDmaBufModifiersEXT)(fixture.display, (EGLint)FOURCC("AR24"), 8, modifiers,
                                                   external_only, &count));
    assert_int_equal(count, 3);
    for (int i = 0; i < count; i++)
        assert_int_equal(external_only[i], modifiers[i] == MODIFIER_SAMPLED);
    assert_gl_fails(image_as_texture(GL_TEXTURE_2D), GL_INVALID_OPERATION);
    assert_gl_fails(image_as_renderbuffer(), GL_INVALID_OPERATION);
    end_import();
}

EGL_TEST(the_lists_are_cut_to_the_room_for_them)
{
    require_extension("EGL_EXT_image_dma_buf_import_modifiers");
    __typeof__(&eglQueryDmaBufFormatsEXT) list_formats = PROC(eglQueryDmaBufFormatsEXT);
    __typeof__(&eglQueryDmaBufModifiersEXT) list_modifiers = PROC(eglQueryDmaBufModifiersEXT);
    EGLint fourccs[3] = {0}, count = 0;
    EGLuint64KHR modifiers[2] = {7, 7};
    assert_egl_ok(list_formats(fixture.display, 0, NULL, &count));
    assert_true(count > 2);
    assert_egl_ok(list_formats(fixture.display, 2, fourccs, &count));
    assert_true(count == 2 && fourccs[1] && !fourccs[2]);
    assert_egl_ok(list_modifiers(fixture.display, fourccs[0], 1, modifiers, NULL, &count));
    assert_true(count == 1 && modifiers[0] != 7 && modifiers[1] == 7);

    assert_egl_fails(list_formats(fixture.display, -1, fourccs, &count), EGL_BAD_PARAMETER);
    assert_egl_fails(list_formats(fixture.display, 1, NULL, &count), EGL_BAD_PARAMETER);
    assert_egl_fails(list_formats(fixture.display, 0, NULL, NULL), EGL_BAD_PARAMETER);
    assert_egl_fails(list_formats(EGL_NO_DISPLAY, 0, NULL, &count), EGL_BAD_DISPLAY);
    assert_egl_fails(list_modifiers(fixture.display, fourccs[0], -1, modifiers, NULL, &count),
                     EGL_BAD_PARAMETER);
    assert_egl_fails(list_modifiers(fixture.display, fourccs[0], 1, NULL, NULL, &count), EGL_BAD_PARAMETER);
    assert_egl_fails(list_modifiers(fixture.display, (EGLint)FOURCC("none"), 0, NULL, NULL, &count),
                     EGL_BAD_PARAMETER);
    assert_int_equal(count, 1);
}
