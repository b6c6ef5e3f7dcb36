/* Framebuffers: completeness, draw buffers, multisampling, blits and invalidation. */
#include "support/images.h"

enum { SIZE = SURFACE_SIZE, HALF = SIZE / 2, COLOR0 = GL_COLOR_ATTACHMENT0, COLOR1 = GL_COLOR_ATTACHMENT1 };

static GLint attachment_parameter(GLenum attachment, GLenum name)
{
    GLint value = -1;
    glGetFramebufferAttachmentParameteriv(GL_FRAMEBUFFER, attachment, name, &value);
    return value;
}

static GLuint color_framebuffer(GLenum format, int samples)
{
    GLuint framebuffer = new_framebuffer();
    attach_renderbuffer(COLOR0, format, samples);
    return framebuffer;
}

/* Both framebuffers are then `to`. */
static void blit_all(GLuint from, GLuint to, GLbitfield mask)
{
    glBindFramebuffer(GL_READ_FRAMEBUFFER, from);
    glBindFramebuffer(GL_DRAW_FRAMEBUFFER, to);
    glBlitFramebuffer(0, 0, SIZE, SIZE, 0, 0, SIZE, SIZE, mask, GL_NEAREST);
    glBindFramebuffer(GL_READ_FRAMEBUFFER, to);
}

/* Green up to the middle of column HALF, which only samples can show. */
static void draw_edge(void)
{
    use_fragment_shader("void main() { gl_FragColor = vec4(0, 1, 0, 1); }");
    draw_rect(-1, -1, 1.f / SIZE, 1, 0);
}

static void assert_edge_over_red(void)
{
    assert_rect(0, 0, HALF, SIZE, GREEN);
    assert_rect_near(HALF, 0, 1, SIZE, 0x808000ff, 2);
    assert_rect(HALF + 1, 0, HALF - 1, SIZE, RED);
}

ES3_TEST(completeness_follows_the_attachments)
{
    new_framebuffer();
    assert_status(GL_FRAMEBUFFER_INCOMPLETE_MISSING_ATTACHMENT);
    assert_gl_fails(glClear(GL_COLOR_BUFFER_BIT), GL_INVALID_FRAMEBUFFER_OPERATION);
    assert_gl_fails(read_pixel(0, 0), GL_INVALID_FRAMEBUFFER_OPERATION);
    GLuint texture = new_texture(GL_TEXTURE_2D);
    glFramebufferTexture2D(GL_FRAMEBUFFER, COLOR0, GL_TEXTURE_2D, texture, 0);
    assert_status(GL_FRAMEBUFFER_INCOMPLETE_ATTACHMENT);
    glTexImage2D(GL_TEXTURE_2D, 0, GL_LUMINANCE, 4, 4, 0, GL_LUMINANCE, GL_UNSIGNED_BYTE, NULL);
    assert_status(GL_FRAMEBUFFER_INCOMPLETE_ATTACHMENT);
    glTexImage2D(GL_TEXTURE_2D, 0, GL_RGBA, 4, 4, 0, GL_RGBA, GL_FLOAT, NULL);
    assert_status(GL_FRAMEBUFFER_INCOMPLETE_ATTACHMENT);
    define_level(GL_TEXTURE_2D, 0, 4, RED);
    assert_status(GL_FRAMEBUFFER_COMPLETE);
    attach_renderbuffer(GL_DEPTH_ATTACHMENT, GL_RGBA8, 0);
    assert_status(GL_FRAMEBUFFER_INCOMPLETE_ATTACHMENT);
    attach_renderbuffer(GL_DEPTH_ATTACHMENT, GL_DEPTH_COMPONENT16, 4);
    assert_status(GL_FRAMEBUFFER_INCOMPLETE_MULTISAMPLE);
    glRenderbufferStorage(GL_RENDERBUFFER, GL_DEPTH_COMPONENT16, 8, 8);
    assert_status(GL_FRAMEBUFFER_COMPLETE);
    GLuint stencil = attach_renderbuffer(GL_STENCIL_ATTACHMENT, GL_STENCIL_INDEX8, 0);
    assert_status(GL_FRAMEBUFFER_UNSUPPORTED);
    glDeleteRenderbuffers(1, &stencil);
    clear_color(GREEN);
    assert_rect(0, 0, 4, 4, GREEN);
}

ES3_TEST(without_a_surface_the_default_framebuffer_is_undefined)
{
    make_current(EGL_NO_SURFACE, fixture.context);
    assert_status(GL_FRAMEBUFFER_UNDEFINED);
    assert_gl_fails(glClear(GL_COLOR_BUFFER_BIT), GL_INVALID_FRAMEBUFFER_OPERATION);
    color_framebuffer(GL_RGBA8, 0);
    draw_color(GREEN);
    assert_surface(GREEN);
}

ES3_TEST(attachments_are_described)
{
    assert_int_equal(attachment_parameter(GL_BACK, GL_FRAMEBUFFER_ATTACHMENT_OBJECT_TYPE),
                     GL_FRAMEBUFFER_DEFAULT);
    assert_int_equal(attachment_parameter(GL_DEPTH, GL_FRAMEBUFFER_ATTACHMENT_DEPTH_SIZE), 24);
    assert_gl_fails(glFramebufferRenderbuffer(GL_FRAMEBUFFER, COLOR0, GL_RENDERBUFFER, 0),
                    GL_INVALID_OPERATION);
    new_framebuffer();
    GLuint cube = new_texture(GL_TEXTURE_CUBE_MAP);
    glTexStorage2D(GL_TEXTURE_CUBE_MAP, 2, GL_SRGB8_ALPHA8, 4, 4);
    glFramebufferTexture2D(GL_FRAMEBUFFER, COLOR0, GL_TEXTURE_CUBE_MAP_NEGATIVE_Y, cube, 1);
    const GLint expected[][2] = {
        {GL_FRAMEBUFFER_ATTACHMENT_OBJECT_TYPE, GL_TEXTURE},
        {GL_FRAMEBUFFER_ATTACHMENT_OBJECT_NAME, (GLint)cube},
        {GL_FRAMEBUFFER_ATTACHMENT_TEXTURE_LEVEL, 1},
        {GL_FRAMEBUFFER_ATTACHMENT_TEXTURE_CUBE_MAP_FACE, GL_TEXTURE_CUBE_MAP_NEGATIVE_Y},
        {GL_FRAMEBUFFER_ATTACHMENT_TEXTURE_LAYER, 0},
        {GL_FRAMEBUFFER_ATTACHMENT_GREEN_SIZE, 8},
        {GL_FRAMEBUFFER_ATTACHMENT_COLOR_ENCODING, GL_SRGB},
        {GL_FRAMEBUFFER_ATTACHMENT_COMPONENT_TYPE, GL_UNSIGNED_NORMALIZED},
    };
    for (size_t i = 0; i < COUNT_OF(expected); i++)
        assert_int_equal(attachment_parameter(COLOR0, expected[i][0]), expected[i][1]);
    assert_gl_fails(attachment_parameter(COLOR1, GL_FRAMEBUFFER_ATTACHMENT_RED_SIZE), GL_INVALID_OPERATION);
    assert_gl_fails(glFramebufferTexture2D(GL_FRAMEBUFFER, COLOR0, GL_TEXTURE_2D, cube, 0),
                    GL_INVALID_OPERATION);
    GLint minor = 0; /* ES 3.2 takes a cube map's faces as its layers */
    glGetIntegerv(GL_MINOR_VERSION, &minor);
    assert_gl_fails(glFramebufferTextureLayer(GL_FRAMEBUFFER, COLOR0, cube, 0, 6),
                    minor >= 2 ? GL_INVALID_VALUE : GL_INVALID_OPERATION);
    glDeleteTextures(1, &cube);
    assert_int_equal(attachment_parameter(COLOR0, GL_FRAMEBUFFER_ATTACHMENT_OBJECT_TYPE), GL_NONE);
}

ES3_TEST(faces_layers_and_slices_are_drawn_to)
{
    GLuint cube = new_texture(GL_TEXTURE_CUBE_MAP), array = new_texture(GL_TEXTURE_2D_ARRAY),
           volume = new_texture(GL_TEXTURE_3D);
    glTexStorage2D(GL_TEXTURE_CUBE_MAP, 1, GL_RGBA8, 4, 4);
    glTexStorage3D(GL_TEXTURE_2D_ARRAY, 1, GL_RGBA8, 4, 4, 3);
    PROC(glTexImage3DOES)
    (GL_TEXTURE_3D, 0, GL_RGBA, 4, 4, 4, 0, GL_RGBA, GL_UNSIGNED_BYTE, solid_texels(WHITE));
    new_framebuffer();
    glFramebufferTexture2D(GL_FRAMEBUFFER, COLOR0, GL_TEXTURE_CUBE_MAP_NEGATIVE_Z, cube, 0);
    draw_color(RED);
    glFramebufferTextureLayer(GL_FRAMEBUFFER, COLOR0, array, 0, 3);
    assert_status(GL_FRAMEBUFFER_INCOMPLETE_ATTACHMENT);
    glFramebufferTextureLayer(GL_FRAMEBUFFER, COLOR0, array, 0, 2);
    draw_color(GREEN);
    PROC(glFramebufferTexture3DOES)(GL_FRAMEBUFFER, COLOR0, GL_TEXTURE_3D, volume, 0, 3);
    clear_color(BLUE);
    assert_color(evaluate("samplerCube", "texture(t, p.xyz)", 0, 0, -1, 0), RED);
    assert_color(evaluate("sampler2DArray", "texture(t, p.xyz)", 0, 0, 2, 0), GREEN);
    assert_color(evaluate("sampler3D", "texture(t, p.xyz)", 0, 0, 0.9f, 0), BLUE);
    assert_color(evaluate("sampler3D", "texture(t, p.xyz)", 0, 0, 0.6f, 0), WHITE);
}

ES3_TEST(an_attachment_follows_its_texture_to_new_storage)
{
    GLuint texture = create_texture(4, 4, RED), framebuffer = create_framebuffer(texture);
    clear_color(GREEN);
    glGenerateMipmap(GL_TEXTURE_2D);
    clear_color(BLUE);
    use_mipmaps(GL_TEXTURE_2D, true);
    assert_color(sample_2d(0, 0, 0), BLUE);
    assert_color(sample_2d(0, 0, 2), GREEN);
    glDeleteTextures(1, &texture); /* it stays attached to a framebuffer that is not bound */
    glBindFramebuffer(GL_FRAMEBUFFER, framebuffer);
    assert_rect(0, 0, 4, 4, BLUE);
}

ES3_TEST(draw_buffers_pick_the_attachments)
{
    color_framebuffer(GL_RGBA8, 0);
    attach_renderbuffer(COLOR1, GL_RGBA8, 0);
    glDrawBuffers(2, (GLenum[]){COLOR0, COLOR1});
    use_fragment_shader(GLSL300(out vec4 c[2]; void main() {
        c[0] = vec4(1, 0, 0, 1);
        c[1] = vec4(0, 0, 1, 1);
    }));
    draw_quad();
    assert_gl_fails(glDrawBuffers(1, (GLenum[]){COLOR1}), GL_INVALID_OPERATION);
    PROC(glDrawBuffersEXT)(2, (GLenum[]){GL_NONE, COLOR1});
    assert_int_equal(get_integer(GL_DRAW_BUFFER0), GL_NONE);
    glReadBuffer(COLOR1);
    assert_surface(BLUE);
    clear_color(GREEN);
    assert_surface(GREEN);
    glReadBuffer(COLOR0);
    assert_surface(RED);
    glReadBuffer(GL_NONE);
    assert_gl_fails(read_pixel(0, 0), GL_INVALID_OPERATION);
}

ES3_TEST(each_depth_and_stencil_format_tests_only_what_it_has)
{
    static const struct {
        GLenum format, attachment;
    } rows[] = {{GL_DEPTH_COMPONENT16, GL_DEPTH_ATTACHMENT},  {GL_DEPTH_COMPONENT24, GL_DEPTH_ATTACHMENT},
                {GL_DEPTH_COMPONENT32F, GL_DEPTH_ATTACHMENT}, {GL_DEPTH24_STENCIL8, GL_DEPTH_ATTACHMENT},
                {GL_STENCIL_INDEX8, GL_STENCIL_ATTACHMENT},   {GL_DEPTH32F_STENCIL8, GL_STENCIL_ATTACHMENT}};
    glEnable(GL_DEPTH_TEST);
    glEnable(GL_STENCIL_TEST);
    for (size_t i = 0; i < COUNT_OF(rows); i++) {
        bool depth = rows[i].attachment == GL_DEPTH_ATTACHMENT;
        color_framebuffer(GL_RGBA8, 0);
        attach_renderbuffer(rows[i].attachment, rows[i].format, 0);
        glClear(GL_COLOR_BUFFER_BIT | GL_DEPTH_BUFFER_BIT | GL_STENCIL_BUFFER_BIT);
        glStencilOp(GL_KEEP, GL_KEEP, GL_INCR);
        glStencilFunc(depth ? GL_NEVER : GL_EQUAL, 0, 0xff);
        glDepthFunc(depth ? GL_LESS : GL_NEVER);
        draw_color(GREEN);
        draw_color(RED);
        assert_surface(GREEN);
        assert_int_equal(get_integer(GL_STENCIL_BITS), depth ? 0 : 8);
    }
}

ES3_TEST(a_blit_resolves_samples)
{
    GLuint multisampled = color_framebuffer(GL_RGBA8, 4);
    clear_color(RED);
    draw_edge();
    assert_gl_fails(read_pixel(0, 0), GL_INVALID_OPERATION);
    assert_gl_fails(blit_all(0, multisampled, GL_COLOR_BUFFER_BIT), GL_INVALID_OPERATION);
    assert_gl_fails(blit_all(multisampled, color_framebuffer(GL_RGBA4, 0), GL_COLOR_BUFFER_BIT),
                    GL_INVALID_OPERATION);
    blit_all(multisampled, 0, GL_COLOR_BUFFER_BIT);
    assert_edge_over_red();
}

ES3_TEST(a_multisampled_surface_is_read_resolved)
{
    fixture.config =
        choose_config(ATTRIBS(EGL_SURFACE_TYPE, EGL_PBUFFER_BIT, EGL_RENDERABLE_TYPE, EGL_OPENGL_ES3_BIT,
                              EGL_SAMPLES, 4, EGL_RED_SIZE, 8, EGL_ALPHA_SIZE, 8));
    make_current(create_pbuffer(SIZE, SIZE, NULL), create_context(3, EGL_NO_CONTEXT));
    clear_color(RED);
    assert_surface(RED);
    draw_edge();
    assert_edge_over_red();
}

ES3_TEST(a_texture_is_drawn_to_with_samples)
{
    GLuint texture = create_texture(SIZE, SIZE, BLUE), framebuffer = new_framebuffer();
    PROC(glFramebufferTexture2DMultisampleEXT)(GL_FRAMEBUFFER, COLOR0, GL_TEXTURE_2D, texture, 0, 2);
    attach_renderbuffer(GL_DEPTH_ATTACHMENT, GL_DEPTH_COMPONENT16, 4);
    assert_status(GL_FRAMEBUFFER_INCOMPLETE_MULTISAMPLE);
    PROC(glRenderbufferStorageMultisampleEXT)(GL_RENDERBUFFER, 2, GL_DEPTH_COMPONENT16, SIZE, SIZE);
    assert_status(GL_FRAMEBUFFER_COMPLETE);
    assert_int_equal(attachment_parameter(COLOR0, GL_FRAMEBUFFER_ATTACHMENT_TEXTURE_SAMPLES_EXT),
                     get_integer(GL_SAMPLES));

    draw_edge();
    assert_pixel(SIZE - 1, 0, BLUE);
    glTexSubImage2D(GL_TEXTURE_2D, 0, 0, 0, SIZE, SIZE, GL_RGBA, GL_UNSIGNED_BYTE, solid_texels(RED));
    draw_edge();
    assert_edge_over_red();
    glBindFramebuffer(GL_FRAMEBUFFER, 0);
    draw_texture(texture);
    assert_edge_over_red();

    /* A full clear needs no samples from the texture. */
    glBindFramebuffer(GL_FRAMEBUFFER, framebuffer);
    reset_vulkan_counts();
    clear_color(BLUE);
    assert_surface(BLUE);
    assert_int_equal(test_layer.counts.draws, 0);
}

ES3_TEST(a_renderbuffer_with_implicit_samples_is_read_and_copied)
{
    color_framebuffer(GL_RGB8, 0);
    PROC(glRenderbufferStorageMultisampleEXT)(GL_RENDERBUFFER, 4, GL_RGB8, SIZE, SIZE);
    clear_color(RED);
    draw_edge();
    assert_edge_over_red();
    new_texture(GL_TEXTURE_2D);
    glCopyTexImage2D(GL_TEXTURE_2D, 0, GL_LUMINANCE, HALF, 0, 1, 1, 0);
    assert_color_near(sample_2d(0, 0, 0), 0x808080ff, 2);
}

enum { OUTSIDE = -1, ON_EDGE = -2 /* where either neighbour will do */ };

/* The source texel under the centre of a destination pixel, along one axis. */
static int source_of(int pixel, const int from[2], const int to[2], int size)
{
    if (pixel < MIN(to[0], to[1]) || pixel >= MAX(to[0], to[1]))
        return OUTSIDE;
    double at = from[0] + (pixel + 0.5 - to[0]) * ((double)from[1] - from[0]) / ((double)to[1] - to[0]);
    if (at < -0.02 || at > size + 0.02)
        return OUTSIDE;
    return (int)(at + 0.98) != (int)(at + 1.02) ? ON_EDGE : (int)at;
}

ES3_TEST(blits_scale_mirror_clip_and_scissor)
{
    enum { SOURCE = 8, AREA = 16 };
    uint32_t texels[SOURCE][SOURCE], read[AREA][AREA];
    random_bytes(texels, sizeof(texels));
    GLuint texture = new_texture(GL_TEXTURE_2D);
    glTexImage2D(GL_TEXTURE_2D, 0, GL_RGBA, SOURCE, SOURCE, 0, GL_RGBA, GL_UNSIGNED_BYTE, texels);
    GLuint source = create_framebuffer(texture),
           destination = create_framebuffer(create_texture(AREA, AREA, 0));
    for (int round = 0; round < 100; round++) {
        int from[2][2], to[2][2], cut = random_int(0, 1) * random_int(1, AREA);
        for (int axis = 0; axis < 2; axis++) {
            for (int end = 0; end < 2; end++) {
                from[axis][end] = random_int(-2, SOURCE + 2);
                to[axis][end] = round % 3 ? random_int(-4, AREA + 4) : from[axis][end] + round % 11;
            }
        }
        clear_color(TRANSPARENT);
        glEnable(GL_SCISSOR_TEST);
        glScissor(cut, -5, INT32_MAX, 100);
        glBindFramebuffer(GL_READ_FRAMEBUFFER, source);
        glBlitFramebuffer(from[0][0], from[1][0], from[0][1], from[1][1], to[0][0], to[1][0], to[0][1],
                          to[1][1], GL_COLOR_BUFFER_BIT, GL_NEAREST);
        glDisable(GL_SCISSOR_TEST);
        glBindFramebuffer(GL_READ_FRAMEBUFFER, destination);
        glReadPixels(0, 0, AREA, AREA, GL_RGBA, GL_UNSIGNED_BYTE, read);
        for (int i = 0; i < AREA * AREA; i++) {
            int x = source_of(i % AREA, from[0], to[0], SOURCE),
                y = source_of(i / AREA, from[1], to[1], SOURCE);
            if (x != ON_EDGE && y != ON_EDGE)
                assert_int_equal(read[i / AREA][i % AREA],
                                 x < 0 || y < 0 || i % AREA < cut ? 0 : texels[y][x]);
        }
    }
}

ES3_TEST(a_blit_takes_the_largest_rectangles)
{
    GLuint source = color_framebuffer(GL_RGBA8, 0);
    clear_color(GREEN);
    glBindFramebuffer(GL_DRAW_FRAMEBUFFER, 0);
    glBlitFramebuffer(INT32_MIN, INT32_MIN, INT32_MAX, INT32_MAX, INT32_MIN, INT32_MIN, INT32_MAX, INT32_MAX,
                      GL_COLOR_BUFFER_BIT, GL_NEAREST);
    glBindFramebuffer(GL_FRAMEBUFFER, 0);
    assert_surface(GREEN);
    clear_color(RED);
    glBindFramebuffer(GL_READ_FRAMEBUFFER, source);
    glBlitFramebuffer(0, 0, SIZE, SIZE, INT32_MAX, INT32_MAX, INT32_MIN, INT32_MIN, GL_COLOR_BUFFER_BIT,
                      GL_LINEAR);
    glBindFramebuffer(GL_FRAMEBUFFER, 0);
    assert_surface(GREEN);
}

ES3_TEST(blits_filter_and_convert)
{
    GLuint texture = new_texture(GL_TEXTURE_2D);
    glTexImage2D(GL_TEXTURE_2D, 0, GL_RGB8, 2, 1, 0, GL_RGB, GL_UNSIGNED_BYTE,
                 (uint8_t[]){255, 0, 0, 0, 255, 0});
    GLuint source = create_framebuffer(texture), encoded = color_framebuffer(GL_SRGB8_ALPHA8, 0);
    glBindFramebuffer(GL_READ_FRAMEBUFFER, source);
    glBlitFramebuffer(0, 0, 2, 1, 0, 0, 1, 1, GL_COLOR_BUFFER_BIT, GL_LINEAR);
    glBindFramebuffer(GL_READ_FRAMEBUFFER, encoded);
    assert_pixel_near(0, 0, 0xbcbc00ff, 2);
    blit_all(encoded, 0, GL_COLOR_BUFFER_BIT);
    assert_pixel_near(0, 0, 0x808000ff, 2);

    GLuint opaque = color_framebuffer(GL_RGB8, 0);
    clear_color(0x0000ff00);
    blit_all(opaque, 0, GL_COLOR_BUFFER_BIT);
    assert_surface(BLUE);

    GLuint narrow = color_framebuffer(GL_RG8I, 0);
    glClearBufferiv(GL_COLOR, 0, (GLint[]){-5, 6, 0, 0});
    assert_gl_fails(blit_all(narrow, 0, GL_COLOR_BUFFER_BIT), GL_INVALID_OPERATION);
    assert_gl_fails(blit_all(narrow, narrow, GL_COLOR_BUFFER_BIT), GL_INVALID_OPERATION);
    blit_all(narrow, color_framebuffer(GL_RGBA32I, 0), GL_COLOR_BUFFER_BIT);
    GLint read[4] = {0};
    glReadPixels(9, 9, 1, 1, GL_RGBA_INTEGER, GL_INT, read);
    assert_memory_equal(read, ((GLint[]){-5, 6, 0, 1}), sizeof(read));
}

static void assert_depth_and_stencil(int x, float depth, int stencil)
{
    clear_color(RED);
    glEnable(GL_DEPTH_TEST);
    glEnable(GL_STENCIL_TEST);
    glDepthMask(GL_FALSE);
    glStencilFunc(GL_EQUAL, stencil, 0xff);
    for (int side = -1; side <= 1; side += 2) {
        float z = depth + 0.01f * (float)side;
        glDepthRangef(z, z);
        draw_color(side < 0 ? GREEN : BLUE);
    }
    glDepthMask(GL_TRUE);
    assert_rect(x, 0, HALF, SIZE, GREEN);
}

ES3_TEST(depth_and_stencil_are_copied_mirrored_and_resolved)
{
    for (int way = 0; way < 3; way++) {
        bool mirrored = way == 1;
        GLuint source = new_framebuffer();
        attach_renderbuffer(GL_DEPTH_STENCIL_ATTACHMENT, GL_DEPTH24_STENCIL8, way == 2 ? 4 : 0);
        glClearBufferfi(GL_DEPTH_STENCIL, 0, 0.25f, 0xa5);
        glEnable(GL_SCISSOR_TEST);
        glScissor(HALF, 0, HALF, SIZE);
        glClearBufferfi(GL_DEPTH_STENCIL, 0, 0.75f, 0x5a);
        glDisable(GL_SCISSOR_TEST);

        glBindFramebuffer(GL_FRAMEBUFFER, 0);
        glClearBufferfi(GL_DEPTH_STENCIL, 0, 0.5f, 0xff);
        for (int with_depth = 0; with_depth < 2; with_depth++) {
            glBindFramebuffer(GL_READ_FRAMEBUFFER, source);
            glBlitFramebuffer(0, 0, SIZE, SIZE, mirrored ? SIZE : 0, 0, mirrored ? 0 : SIZE, SIZE,
                              with_depth ? GL_DEPTH_BUFFER_BIT : GL_STENCIL_BUFFER_BIT, GL_NEAREST);
            glBindFramebuffer(GL_READ_FRAMEBUFFER, 0);
            assert_depth_and_stencil(mirrored ? HALF : 0, with_depth ? 0.25f : 0.5f, 0xa5);
            assert_depth_and_stencil(mirrored ? 0 : HALF, with_depth ? 0.75f : 0.5f, 0x5a);
        }
    }
}

ES3_TEST(invalidation_spares_all_that_it_does_not_name)
{
    color_framebuffer(GL_RGBA8, 0);
    attach_renderbuffer(GL_DEPTH_STENCIL_ATTACHMENT, GL_DEPTH24_STENCIL8, 0);
    glClearBufferfi(GL_DEPTH_STENCIL, 0, 0.5f, 7);
    draw_color(GREEN);
    glInvalidateFramebuffer(GL_FRAMEBUFFER, 1, (GLenum[]){GL_DEPTH_ATTACHMENT});
    glInvalidateSubFramebuffer(GL_FRAMEBUFFER, 1, (GLenum[]){COLOR0}, 0, 0, HALF, SIZE);
    assert_gl_fails(glInvalidateFramebuffer(GL_FRAMEBUFFER, 2, (GLenum[]){COLOR0, GL_COLOR}),
                    GL_INVALID_ENUM);
    assert_rect(HALF, 0, HALF, SIZE, GREEN);

    PROC(glDiscardFramebufferEXT)(GL_FRAMEBUFFER, 1, (GLenum[]){COLOR0});
    glEnable(GL_STENCIL_TEST);
    glStencilFunc(GL_EQUAL, 7, 0xff);
    draw_color(RED);
    PROC(glDiscardFramebufferEXT)(GL_FRAMEBUFFER, 1, (GLenum[]){COLOR0});
    draw_color(BLUE);
    assert_surface(BLUE);
}
