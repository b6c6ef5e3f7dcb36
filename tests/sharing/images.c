/* The reference page of eglCreateImage: sources, siblings and their lifetimes. */
#include "support/sharing.h"

enum { SIZE = 8, LEVELS = 4 };

static const uint32_t colors[] = {RED, GREEN, BLUE, YELLOW, 0xff00ffffu, 0x00ffffffu};
static EGLImage image;

static void create_image(EGLenum target, GLuint name, int level, int slice)
{
    EGLAttrib attribs[] = {
        EGL_IMAGE_PRESERVED, EGL_TRUE, EGL_GL_TEXTURE_LEVEL, level, EGL_GL_TEXTURE_ZOFFSET, slice, EGL_NONE};
    attribs[target == EGL_GL_RENDERBUFFER ? 2 : target == EGL_GL_TEXTURE_3D ? 6 : 4] = EGL_NONE;
    image = eglCreateImage(fixture.display, eglGetCurrentContext(), target, AS_BUFFER(name), attribs);
    assert_egl_ok(image);
}

static GLuint share_texture(uint32_t color)
{
    GLuint texture = create_texture(SIZE, SIZE, color);
    create_image(EGL_GL_TEXTURE_2D, texture, 0, 0);
    return texture;
}

static GLuint import_texture(GLenum target)
{
    GLuint texture = new_texture(target);
    PROC(glEGLImageTargetTexture2DOES)(target, image);
    return texture;
}

static GLuint new_renderbuffer(void)
{
    GLuint renderbuffer = 0;
    CORE_OR_OES(glGenRenderbuffers)(1, &renderbuffer);
    CORE_OR_OES(glBindRenderbuffer)(GL_RENDERBUFFER, renderbuffer);
    return renderbuffer;
}

static GLuint import_renderbuffer(void)
{
    GLuint renderbuffer = new_renderbuffer();
    PROC(glEGLImageTargetRenderbufferStorageOES)(GL_RENDERBUFFER, image);
    return renderbuffer;
}

static void fill(GLenum target, GLuint name, uint32_t color)
{
    attach(target, name, 0);
    clear_color(color);
    detach();
}

#define assert_attachment(target, name, size, color) \
    (attach(target, name, 0), assert_rect(0, 0, size, size, color), detach())
#define assert_named_texture(name, color) (glBindTexture(GL_TEXTURE_2D, name), assert_texture(SIZE, color))

static GLuint create_chain(void)
{
    GLuint texture = new_texture(GL_TEXTURE_2D);
    for (int level = 0; level < LEVELS; level++)
        define_level(GL_TEXTURE_2D, level, SIZE >> level, colors[level]);
    use_mipmaps(GL_TEXTURE_2D, true);
    return texture;
}

EVERY_ES_TEST(every_kind_of_target_shows_the_source_upright)
{
    GLuint source = create_texture(SIZE, SIZE, WHITE);
    attach(GL_TEXTURE_2D, source, 0);
    draw_pattern(SIZE, SIZE);
    detach();
    create_image(EGL_GL_TEXTURE_2D, source, 0, 0);

    make_current(fixture.surface, create_unrelated_context());
    static const GLenum targets[] = {GL_TEXTURE_2D, GL_TEXTURE_EXTERNAL_OES};
    for (size_t i = 0; i < COUNT_OF(targets); i++) {
        import_texture(targets[i]);
        show_texture(targets[i], SIZE, 0);
        assert_pattern(SIZE, SIZE);
    }
    attach(GL_RENDERBUFFER, import_renderbuffer(), 0);
    assert_pattern(SIZE, SIZE);
}

EVERY_ES_TEST(any_level_is_a_source)
{
    for (int level = 0; level < LEVELS; level++) {
        GLuint source = create_chain();
        create_image(EGL_GL_TEXTURE_2D, source, level, 0);
        import_texture(GL_TEXTURE_2D);
        assert_texture(SIZE, colors[level]);
        assert_gl_fails(overwrite_level(GL_TEXTURE_2D, 0, (SIZE >> level) + 1, WHITE), GL_INVALID_VALUE);
        overwrite_level(GL_TEXTURE_2D, 0, SIZE >> level, WHITE);
        glBindTexture(GL_TEXTURE_2D, source);
        for (int other = 0; other < LEVELS; other++)
            assert_texture(SIZE >> other, other == level ? WHITE : colors[other]);
    }
}

EVERY_ES_TEST(any_cube_face_is_a_source)
{
    GLuint cube = new_texture(GL_TEXTURE_CUBE_MAP);
    for (GLenum face = 0; face < 6; face++)
        define_level(GL_TEXTURE_CUBE_MAP_POSITIVE_X + face, 0, SIZE, colors[face]);
    for (GLenum face = 0; face < 6; face++) {
        create_image(EGL_GL_TEXTURE_CUBE_MAP_POSITIVE_X + face, cube, 0, 0);
        GLuint target = import_texture(GL_TEXTURE_2D);
        assert_texture(SIZE, colors[face]);
        fill(GL_TEXTURE_2D, target, WHITE);
        assert_texture_near(GL_TEXTURE_CUBE_MAP_POSITIVE_X + face, SIZE, WHITE, 0);
        overwrite_level(GL_TEXTURE_CUBE_MAP_POSITIVE_X + face, 0, SIZE, colors[5 - face]);
        assert_texture(SIZE, colors[5 - face]);
    }
}

EVERY_ES_TEST(a_lower_level_of_a_cube_face_is_a_source)
{
    GLuint cube = new_texture(GL_TEXTURE_CUBE_MAP);
    for (int i = 0; i < 6 * LEVELS; i++)
        define_level(GL_TEXTURE_CUBE_MAP_POSITIVE_X + i % 6, i / 6, SIZE >> i / 6, i == 6 + 3 ? GREEN : RED);
    create_image(EGL_GL_TEXTURE_CUBE_MAP_NEGATIVE_Y, cube, 1, 0);
    assert_attachment(GL_RENDERBUFFER, import_renderbuffer(), SIZE / 2, GREEN);
}

static void write_slice(int level, int slice, uint32_t color)
{
    PROC(glTexSubImage3DOES)
    (GL_TEXTURE_3D, level, 0, 0, slice, 4 >> level, 4 >> level, 1, GL_RGBA, GL_UNSIGNED_BYTE,
     solid_texels(color));
}

static GLuint create_volume(void)
{
    GLuint volume = new_texture(GL_TEXTURE_3D);
    for (int level = 0, size = 4; size; level++, size /= 2) {
        PROC(glTexImage3DOES)
        (GL_TEXTURE_3D, level, GL_RGBA, size, size, size, 0, GL_RGBA, GL_UNSIGNED_BYTE, NULL);
        for (int slice = 0; slice < size; slice++)
            write_slice(level, slice, colors[slice + 2 * level]);
    }
    return volume;
}

#define assert_slice(slice, color) \
    (show_texture(GL_TEXTURE_3D, 4, ((slice) + 0.5f) / 4), assert_rect(0, 0, 4, 4, color))

ES2_AND_UP_TEST(writes_to_a_3d_slice_are_seen_both_ways)
{
    create_image(EGL_GL_TEXTURE_3D, create_volume(), 0, 2);
    GLuint target = import_texture(GL_TEXTURE_2D);
    assert_texture(4, colors[2]);
    write_slice(0, 2, WHITE);
    assert_texture(4, WHITE);

    overwrite_level(GL_TEXTURE_2D, 0, 4, colors[4]);
    assert_slice(2, colors[4]);
    fill(GL_TEXTURE_2D, target, colors[5]);
    assert_texture(4, colors[5]);
    fill(GL_RENDERBUFFER, import_renderbuffer(), WHITE);
    for (int slice = 0; slice < 4; slice++)
        assert_slice(slice, slice == 2 ? WHITE : colors[slice]);
    assert_texture(4, WHITE);
}

ES2_AND_UP_TEST(a_slice_of_a_lower_level_is_seen_in_another_context)
{
    create_image(EGL_GL_TEXTURE_3D, create_volume(), 1, 1);
    EGLContext other = create_unrelated_context();
    make_current(fixture.surface, other);
    import_texture(GL_TEXTURE_EXTERNAL_OES);
    assert_texture_near(GL_TEXTURE_EXTERNAL_OES, 2, colors[3], 0);
    use_fixture_context();
    write_slice(1, 1, WHITE);
    make_current(fixture.surface, other);
    assert_texture_near(GL_TEXTURE_EXTERNAL_OES, 2, WHITE, 0);
}

EVERY_ES_TEST(a_renderbuffer_is_a_source)
{
    static const GLenum formats[] = {GL_RGBA8, GL_RGB8, GL_RGB565, GL_RGBA4, GL_RGB5_A1};
    for (size_t i = 0; i < COUNT_OF(formats); i++) {
        GLuint source = new_renderbuffer();
        CORE_OR_OES(glRenderbufferStorage)(GL_RENDERBUFFER, formats[i], SIZE, SIZE);
        fill(GL_RENDERBUFFER, source, YELLOW);
        create_image(EGL_GL_RENDERBUFFER, source, 0, 0);
        GLuint target = import_texture(GL_TEXTURE_2D);
        assert_texture(SIZE, YELLOW);
        fill(GL_TEXTURE_2D, target, BLUE);
        assert_attachment(GL_RENDERBUFFER, source, SIZE, BLUE);
    }
}

EVERY_ES_TEST(a_target_has_the_format_of_the_source)
{
    static const struct {
        GLenum format;
        uint32_t color;
    } cases[] = {{GL_RGB, 0x808080ff},
                 {GL_LUMINANCE, 0x808080ff},
                 {GL_LUMINANCE_ALPHA, 0x80808080},
                 {GL_ALPHA, 0x00000080}};
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        GLuint source = new_texture(GL_TEXTURE_2D);
        glTexImage2D(GL_TEXTURE_2D, 0, (GLint)cases[i].format, SIZE, SIZE, 0, cases[i].format,
                     GL_UNSIGNED_BYTE, solid_texels(0x80808080));
        create_image(EGL_GL_TEXTURE_2D, source, 0, 0);
        import_texture(GL_TEXTURE_2D);
        assert_texture(SIZE, cases[i].color);
    }
}

SHARING_TEST(3, immutable_and_srgb_textures_are_sources)
{
    GLuint source = new_texture(GL_TEXTURE_2D);
    glTexStorage2D(GL_TEXTURE_2D, 2, GL_SRGB8_ALPHA8, SIZE, SIZE);
    overwrite_level(GL_TEXTURE_2D, 1, SIZE / 2, 0xbc8900ff);
    create_image(EGL_GL_TEXTURE_2D, source, 1, 0);
    assert_gl_fails(PROC(glEGLImageTargetTexture2DOES)(GL_TEXTURE_2D, image), GL_INVALID_OPERATION);
    import_texture(GL_TEXTURE_2D);
    assert_texture_near(GL_TEXTURE_2D, SIZE, 0x804000ff, 1);
}

SHARING_TEST(3, a_chain_that_starts_at_the_base_level_is_a_source)
{
    GLuint source = new_texture(GL_TEXTURE_2D);
    define_level(GL_TEXTURE_2D, 2, 4, RED);
    define_level(GL_TEXTURE_2D, 3, 2, GREEN);
    glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_BASE_LEVEL, 2);
    glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_MAX_LEVEL, 3);
    use_mipmaps(GL_TEXTURE_2D, true);
    create_image(EGL_GL_TEXTURE_2D, source, 3, 0);
    import_texture(GL_TEXTURE_2D);
    assert_texture(2, GREEN);
    overwrite_level(GL_TEXTURE_2D, 0, 2, BLUE);
    glBindTexture(GL_TEXTURE_2D, source);
    assert_texture(2, BLUE);
}

EVERY_ES_TEST(the_khr_calls_are_twins_and_the_level_defaults_to_zero)
{
    image = PROC(eglCreateImageKHR)(fixture.display, fixture.context, EGL_GL_TEXTURE_2D_KHR,
                                    AS_BUFFER(create_chain()), ATTRIBS(EGL_IMAGE_PRESERVED_KHR, EGL_TRUE));
    import_texture(GL_TEXTURE_2D);
    assert_texture(1, colors[0]);
    assert_egl_ok(eglDestroyImage(fixture.display, image));
    share_texture(RED);
    assert_egl_ok(PROC(eglDestroyImageKHR)(fixture.display, image));
    assert_egl_fails(eglDestroyImage(fixture.display, image), EGL_BAD_PARAMETER);
    assert_gl_fails(import_texture(GL_TEXTURE_2D), GL_INVALID_VALUE);
}

EVERY_ES_TEST(the_context_need_not_be_current_nor_the_pixels_preserved)
{
    GLuint source = create_texture(SIZE, SIZE, RED);
    make_current(EGL_NO_SURFACE, EGL_NO_CONTEXT);
    image = eglCreateImage(fixture.display, fixture.context, EGL_GL_TEXTURE_2D, AS_BUFFER(source), NULL);
    use_fixture_context();
    overwrite_level(GL_TEXTURE_2D, 0, SIZE, GREEN);
    import_texture(GL_TEXTURE_2D);
    assert_texture(SIZE, GREEN);
}

EVERY_ES_TEST(a_write_through_any_sibling_is_seen_by_all)
{
    GLuint source = share_texture(RED), target = import_texture(GL_TEXTURE_2D);
    GLuint renderbuffer = import_renderbuffer();
    import_texture(GL_TEXTURE_EXTERNAL_OES);
    for (int way = 0; way < 5; way++) {
        glBindTexture(GL_TEXTURE_2D, way == 0 ? source : target);
        clear_color(colors[way + 1]);
        if (way < 2)
            overwrite_level(GL_TEXTURE_2D, 0, SIZE, colors[way + 1]);
        else if (way == 2)
            glCopyTexSubImage2D(GL_TEXTURE_2D, 0, 0, 0, 0, 0, SIZE, SIZE);
        else
            fill(way == 3 ? GL_TEXTURE_2D : GL_RENDERBUFFER, way == 3 ? source : renderbuffer,
                 colors[way + 1]);
        assert_named_texture(source, colors[way + 1]);
        assert_named_texture(target, colors[way + 1]);
        assert_texture_near(GL_TEXTURE_EXTERNAL_OES, SIZE, colors[way + 1], 0);
        assert_attachment(GL_RENDERBUFFER, renderbuffer, SIZE, colors[way + 1]);
    }
}

static EGLSync drawn;
static uint32_t next_color;

static void produce(void)
{
    if (!eglGetCurrentContext()) {
        make_current(EGL_NO_SURFACE, create_unrelated_context());
        attach(GL_RENDERBUFFER, import_renderbuffer(), 0);
    }
    clear_color(next_color);
    drawn = eglCreateSync(fixture.display, EGL_SYNC_FENCE, NULL);
    glFlush();
}

EVERY_ES_TEST(writes_in_another_thread_are_seen_after_a_fence)
{
    share_texture(WHITE);
    for (size_t i = 0; i < COUNT_OF(colors); i++) {
        next_color = colors[i];
        in_other_thread(produce);
        assert_egl_ok(eglWaitSync(fixture.display, drawn, 0));
        assert_egl_ok(eglDestroySync(fixture.display, drawn));
        assert_texture(SIZE, colors[i]);
    }
}

SHARING_TEST(3, siblings_can_be_in_different_versions)
{
    share_texture(RED);
    make_current(fixture.surface, create_context(1, EGL_NO_CONTEXT));
    import_texture(GL_TEXTURE_2D);
    overwrite_level(GL_TEXTURE_2D, 0, SIZE, GREEN);
    use_fixture_context();
    assert_texture(SIZE, GREEN);
}

EVERY_ES_TEST(respecifying_a_texture_orphans_it_alone)
{
    for (int way = 0; way < 4; way++) {
        GLuint siblings[] = {share_texture(RED), import_texture(GL_TEXTURE_2D),
                             import_texture(GL_TEXTURE_2D)};
        GLuint orphan = siblings[way % 2], other = siblings[1 - way % 2];
        glBindTexture(GL_TEXTURE_2D, orphan);
        clear_color(GREEN);
        if (way < 2)
            define_level(GL_TEXTURE_2D, 0, SIZE, GREEN);
        else
            glCopyTexImage2D(GL_TEXTURE_2D, 0, GL_RGBA, 0, 0, SIZE, SIZE, 0);
        assert_named_texture(other, RED);
        overwrite_level(GL_TEXTURE_2D, 0, SIZE, BLUE);
        assert_named_texture(siblings[2], BLUE);
        assert_named_texture(orphan, GREEN);
    }
}

EVERY_ES_TEST(an_orphan_keeps_its_other_levels)
{
    for (int redefined = 0; redefined < 3; redefined++) {
        GLuint source = create_chain();
        create_image(EGL_GL_TEXTURE_2D, source, 1, 0);
        define_level(GL_TEXTURE_2D, redefined, SIZE >> redefined, WHITE);
        import_texture(GL_TEXTURE_2D);
        assert_texture(SIZE, colors[1]);
        overwrite_level(GL_TEXTURE_2D, 0, SIZE / 2, colors[5]);
        glBindTexture(GL_TEXTURE_2D, source);
        for (int level = 0; level < LEVELS; level++)
            assert_texture(SIZE >> level, level == redefined ? WHITE : colors[level]);
    }
}

EVERY_ES_TEST(generating_mipmaps_for_a_target_leaves_the_source_alone)
{
    GLuint source = create_chain();
    create_image(EGL_GL_TEXTURE_2D, source, 1, 0);
    import_texture(GL_TEXTURE_2D);
    use_mipmaps(GL_TEXTURE_2D, true);
    CORE_OR_OES(glGenerateMipmap)(GL_TEXTURE_2D);
    assert_texture(1, colors[1]);
    glBindTexture(GL_TEXTURE_2D, source);
    for (int level = 0; level < LEVELS; level++)
        assert_texture(SIZE >> level, colors[level]);
}

EVERY_ES_TEST(respecifying_a_renderbuffer_orphans_it)
{
    GLuint source = share_texture(RED), renderbuffer = import_renderbuffer();
    CORE_OR_OES(glRenderbufferStorage)(GL_RENDERBUFFER, GL_RGBA8, SIZE, SIZE);
    fill(GL_RENDERBUFFER, renderbuffer, GREEN);
    assert_named_texture(source, RED);
    create_image(EGL_GL_RENDERBUFFER, renderbuffer, 0, 0);
    import_texture(GL_TEXTURE_2D);
    assert_texture(SIZE, GREEN);
}

EVERY_ES_TEST(a_target_loses_its_levels_and_can_take_another_image)
{
    share_texture(WHITE);
    EGLImage first = image;
    share_texture(BLUE);
    create_chain();
    PROC(glEGLImageTargetTexture2DOES)(GL_TEXTURE_2D, first);
    assert_texture(SIZE / 2, BLACK);
    use_mipmaps(GL_TEXTURE_2D, false);
    show_texture(GL_TEXTURE_2D, SIZE, 0);
    PROC(glEGLImageTargetTexture2DOES)(GL_TEXTURE_2D, image);
    assert_rect(0, 0, SIZE, SIZE, WHITE);
    assert_texture(SIZE, BLUE);
}

EVERY_ES_TEST(binding_a_pbuffer_orphans_a_sibling)
{
    GLuint source = share_texture(RED);
    import_texture(GL_TEXTURE_2D);
    EGLSurface pbuffer = create_bindable(SIZE, EGL_TEXTURE_RGBA, false);
    fill_surface(pbuffer, 0, GREEN);
    bind_surface(pbuffer);
    assert_texture(SIZE, GREEN);
    assert_named_texture(source, RED);
}

EVERY_ES_TEST(the_image_outlives_its_source_and_siblings_outlive_the_image)
{
    EGLContext context = create_context(es_version, EGL_NO_CONTEXT);
    make_current(EGL_NO_SURFACE, context);
    glDeleteTextures(1, &(GLuint){share_texture(RED)});
    assert_egl_ok(eglDestroyContext(fixture.display, context));
    use_fixture_context();

    GLuint renderbuffer = import_renderbuffer();
    import_texture(GL_TEXTURE_2D);
    assert_egl_ok(eglDestroyImage(fixture.display, image));
    assert_texture(SIZE, RED);
    fill(GL_RENDERBUFFER, renderbuffer, GREEN);
    CORE_OR_OES(glDeleteRenderbuffers)(1, &renderbuffer);
    assert_texture(SIZE, GREEN);
}
