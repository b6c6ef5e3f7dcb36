/* glCopyImageSubData, glClearTexImageEXT, compression on upload, and the extensions of glReadPixels. */
#include "support/images.h"

static GLuint new_storage(GLenum target, GLenum format, int width, int height, int depth)
{
    GLuint texture = 0;
    glGenTextures(1, &texture);
    glBindTexture(target, texture);
    if (depth)
        glTexStorage3D(target, 1, format, width, height, depth);
    else
        glTexStorage2D(target, 1, format, width, height);
    glTexParameteri(target, GL_TEXTURE_MIN_FILTER, GL_NEAREST);
    glTexParameteri(target, GL_TEXTURE_MAG_FILTER, GL_NEAREST);
    return texture;
}

static void copy_2d(GLuint from, int x, int y, GLuint to, int to_x, int to_y, int width, int height)
{
    PROC(glCopyImageSubDataOES)
    (from, GL_TEXTURE_2D, 0, x, y, 0, to, GL_TEXTURE_2D, 0, to_x, to_y, 0, width, height, 1);
}

static void assert_words(GLuint texture, int x, int y, const GLuint expected[4])
{
    GLuint words[4];
    create_framebuffer(texture);
    glReadPixels(x, y, 1, 1, GL_RGBA_INTEGER, GL_UNSIGNED_INT, words);
    assert_memory_equal(words, expected, sizeof(words));
}

/* An ASTC block of one colour. */
static const GLuint green_block[] = {0xfffffdfc, 0xffffffff, 0xffff0000, 0xffff0000};

ES3_TEST(a_copy_keeps_the_bits_between_formats_of_one_size)
{
    GLuint packed = new_storage(GL_TEXTURE_2D, GL_R32UI, 4, 4, 0);
    glTexSubImage2D(GL_TEXTURE_2D, 0, 1, 2, 1, 1, GL_RED_INTEGER, GL_UNSIGNED_INT, (GLuint[]){0x781e03c0});
    /* The second may be stored in another format. */
    GLuint bytes = new_storage(GL_TEXTURE_2D, GL_RGBA8, 2, 2, 0);
    copy_2d(packed, 1, 2, bytes, 0, 1, 1, 1);
    assert_color(sample_2d(0.25f, 0.75f, 0), 0xc0031e78);
    GLuint floats = new_storage(GL_TEXTURE_2D, GL_R11F_G11F_B10F, 1, 1, 0);
    copy_2d(bytes, 0, 1, floats, 0, 0, 1, 1);
    assert_color(sample_2d(0.5f, 0.5f, 0), WHITE);
    copy_2d(floats, 0, 0, packed, 3, 3, 1, 1);
    assert_words(packed, 3, 3, (GLuint[]){0x781e03c0, 0, 0, 1});
}

ES3_TEST(a_copy_goes_between_faces_layers_and_renderbuffers)
{
    create_targets(0, (GLenum[]){GL_RGBA8}, 1);
    clear_color(BLUE);
    GLuint cube = new_storage(GL_TEXTURE_CUBE_MAP, GL_RGBA8, 2, 2, 0),
           volume = new_storage(GL_TEXTURE_3D, GL_RGBA8, 2, 2, 4);
    for (int face = 3; face < 5; face++) {
        PROC(glCopyImageSubDataEXT)
        (get_integer(GL_RENDERBUFFER_BINDING), GL_RENDERBUFFER, 0, 5, 5, 0, cube, GL_TEXTURE_CUBE_MAP, 0, 0,
         0, face, 2, 2, 1);
        clear_color(RED);
    }
    PROC(glCopyImageSubDataEXT)
    (cube, GL_TEXTURE_CUBE_MAP, 0, 0, 0, 3, volume, GL_TEXTURE_3D, 0, 0, 0, 1, 2, 2, 2);
    assert_color(evaluate("sampler3D", "texelFetch(t, ivec3(p), 0)", 1, 1, 1, 0), BLUE);
    assert_color(evaluate("sampler3D", "texelFetch(t, ivec3(p), 0)", 1, 1, 2, 0), RED);
}

ES3_TEST(blocks_are_copied_in_and_out_also_where_they_are_decoded)
{
    GLuint words = new_storage(GL_TEXTURE_2D, GL_RGBA32UI, 2, 2, 0);
    glTexSubImage2D(GL_TEXTURE_2D, 0, 1, 0, 1, 1, GL_RGBA_INTEGER, GL_UNSIGNED_INT, green_block);
    GLuint first = new_storage(GL_TEXTURE_2D, GL_COMPRESSED_RGBA_ASTC_6x5, 8, 8, 0);
    copy_2d(words, 1, 0, first, 6, 5, 1, 1);
    assert_color(sample_2d(0.95f, 0.95f, 0), GREEN);
    GLuint second = new_storage(GL_TEXTURE_2D, GL_COMPRESSED_RGBA_ASTC_6x5, 8, 8, 0);
    copy_2d(first, 0, 0, second, 0, 0, 8, 8);
    /* Chromium's validation layer takes a block at the edge to reach into the image that was made next, and
     * would report a hazard with that one's barrier. So that is one which nothing uses. */
    new_storage(GL_TEXTURE_2D, GL_RGBA8, 64, 64, 0);
    GLuint third = new_storage(GL_TEXTURE_2D, GL_COMPRESSED_SRGB8_ALPHA8_ASTC_6x5, 8, 8, 0);
    copy_2d(second, 6, 5, third, 6, 5, 2, 3);
    assert_color(sample_2d(0.95f, 0.95f, 0), GREEN);
    copy_2d(third, 6, 5, words, 0, 1, 2, 3);
    assert_words(words, 0, 1, green_block);
}

ES3_TEST(a_3d_texture_takes_slices_of_astc)
{
    require_extension("GL_KHR_texture_compression_astc_sliced_3d");
    new_storage(GL_TEXTURE_3D, GL_COMPRESSED_RGBA_ASTC_5x4, 5, 4, 3);
    glCompressedTexSubImage3D(GL_TEXTURE_3D, 0, 0, 0, 2, 5, 4, 1, GL_COMPRESSED_RGBA_ASTC_5x4, 16,
                              green_block);
    assert_color(evaluate("sampler3D", "texelFetch(t, ivec3(p), 0)", 4, 3, 2, 0), GREEN);
}

ES3_TEST(blocks_go_along_when_a_level_moves)
{
    GLuint texture = create_texture(1, 1, RED);
    glCompressedTexImage2D(GL_TEXTURE_2D, 0, GL_COMPRESSED_RGBA_ASTC_4x4, 2, 2, 0, 16, green_block);
    glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_MIN_FILTER, GL_NEAREST_MIPMAP_NEAREST);
    glCompressedTexImage2D(GL_TEXTURE_2D, 1, GL_COMPRESSED_RGBA_ASTC_4x4, 1, 1, 0, 16, (GLuint[4]){0});
    assert_color(sample_2d(0.5f, 0.5f, 0), GREEN);
    GLuint words = new_storage(GL_TEXTURE_2D, GL_RGBA32UI, 1, 1, 0);
    copy_2d(texture, 0, 0, words, 0, 0, 2, 2);
    assert_words(words, 0, 0, green_block);
}

ES3_TEST(a_bad_copy_is_refused)
{
    GLuint bytes = new_storage(GL_TEXTURE_2D, GL_RGBA8, 8, 8, 0),
           halves = new_storage(GL_TEXTURE_2D, GL_RGBA16F, 8, 8, 0);
    GLuint etc = new_storage(GL_TEXTURE_2D, GL_COMPRESSED_RGB8_ETC2, 8, 8, 0),
           incomplete = create_texture(2, 2, RED);
    glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_MIN_FILTER, GL_LINEAR_MIPMAP_LINEAR);
    assert_gl_fails(copy_2d(bytes, 0, 0, halves, 0, 0, 1, 1), GL_INVALID_OPERATION);
    assert_gl_fails(copy_2d(bytes, 0, 0, etc, 0, 0, 1, 1), GL_INVALID_OPERATION);
    assert_gl_fails(copy_2d(incomplete, 0, 0, bytes, 0, 0, 1, 1), GL_INVALID_OPERATION);
    assert_gl_fails(copy_2d(99, 0, 0, bytes, 0, 0, 1, 1), GL_INVALID_VALUE);
    assert_gl_fails(copy_2d(bytes, 1, 0, bytes, 0, 0, 8, 1), GL_INVALID_VALUE);
    assert_gl_fails(copy_2d(bytes, INT32_MAX, 0, bytes, 0, 0, INT32_MAX, 1), GL_INVALID_VALUE);
    assert_gl_fails(copy_2d(bytes, 0, 0, bytes, 0, 0, -1, 1), GL_INVALID_VALUE);
    assert_gl_fails(copy_2d(etc, 2, 0, halves, 0, 0, 4, 4), GL_INVALID_VALUE);
    assert_gl_fails(copy_2d(halves, 0, 0, etc, 4, 0, 2, 1), GL_INVALID_VALUE);
    assert_gl_fails(PROC(glCopyImageSubDataOES)(bytes, GL_TEXTURE_3D, 0, 0, 0, 0, bytes, GL_TEXTURE_2D, 0, 0,
                                                0, 0, 1, 1, 1),
                    GL_INVALID_ENUM);
}

ES31_TEST(a_clear_fills_a_region_in_any_format)
{
    static const struct {
        GLenum format;
        uint32_t color;
    } cases[] = {{GL_RGBA8, 0xff800040},      {GL_SRGB8_ALPHA8, 0xff370040},
                 {GL_RGB9_E5, 0xff8000ff},    {GL_RG8_SNORM, 0xff8000ff},
                 {GL_ALPHA8_EXT, 0x00000040}, {GL_LUMINANCE8_ALPHA8_EXT, 0xffffff40}};
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        GLuint texture = new_storage(GL_TEXTURE_2D, cases[i].format, 4, 4, 0);
        PROC(glClearTexImageEXT)(texture, 0, GL_RGB, GL_UNSIGNED_BYTE, NULL);
        PROC(glClearTexSubImageEXT)
        (texture, 0, 2, 1, 0, 2, 3, 1, GL_RGBA, GL_UNSIGNED_BYTE, (GLubyte[]){255, 128, 0, 64});
        assert_color_near(sample_2d(0.9f, 0.9f, 0), cases[i].color, 1);
        assert_color(sample_2d(0.4f, 0.9f, 0), (cases[i].color & 0xff) == 0xff ? BLACK : TRANSPARENT);
    }
}

ES31_TEST(a_clear_takes_faces_integers_depth_and_samples)
{
    GLuint cube = new_storage(GL_TEXTURE_CUBE_MAP, GL_RGBA16I, 2, 2, 0);
    PROC(glClearTexImageEXT)(cube, 0, GL_RGBA_INTEGER, GL_INT, (GLint[]){-1, 0, 0, 1});
    PROC(glClearTexSubImageEXT)(cube, 0, 0, 0, 4, 2, 2, 1, GL_RG_INTEGER, GL_BYTE, (GLbyte[]){0, -1});
    assert_color(evaluate("isamplerCube", "vec4(abs(texture(t, p.xyz)))", 0, 0, 1, 0), GREEN);
    assert_color(evaluate("isamplerCube", "vec4(abs(texture(t, p.xyz)))", 0, 0, -1, 0), RED);
    GLuint depth = new_storage(GL_TEXTURE_2D, GL_DEPTH24_STENCIL8, 2, 2, 0), texel = 0;
    PROC(glClearTexImageEXT)(depth, 0, GL_DEPTH_STENCIL, GL_UNSIGNED_INT_24_8, (GLuint[]){0xffffff5a});
    new_framebuffer();
    glFramebufferTexture2D(GL_FRAMEBUFFER, GL_DEPTH_STENCIL_ATTACHMENT, GL_TEXTURE_2D, depth, 0);
    glReadPixels(1, 1, 1, 1, GL_DEPTH_STENCIL, GL_UNSIGNED_INT_24_8, &texel);
    assert_int_equal(texel, 0xffffff5a);

    GLuint samples = 0;
    glGenTextures(1, &samples);
    glBindTexture(GL_TEXTURE_2D_MULTISAMPLE, samples);
    glTexStorage2DMultisample(GL_TEXTURE_2D_MULTISAMPLE, 4, GL_RGBA8, 2, 2, GL_TRUE);
    PROC(glClearTexImageEXT)(samples, 0, GL_RGB, GL_UNSIGNED_BYTE, (GLubyte[]){0, 0, 255});
    glBindFramebuffer(GL_FRAMEBUFFER, 0);
    use_fragment_shader(GLSL310(uniform highp sampler2DMS t; out vec4 color;
                                void main() { color = texelFetch(t, ivec2(1), 3); }));
    draw_quad();
    assert_surface(BLUE);

    assert_gl_fails(PROC(glClearTexImageEXT)(cube, 0, GL_RGBA, GL_UNSIGNED_BYTE, NULL), GL_INVALID_OPERATION);
    assert_gl_fails(PROC(glClearTexImageEXT)(depth, 0, GL_DEPTH_COMPONENT, GL_FLOAT, NULL),
                    GL_INVALID_OPERATION);
    assert_gl_fails(PROC(glClearTexImageEXT)(cube, 1, GL_RGBA_INTEGER, GL_INT, NULL), GL_INVALID_OPERATION);
    assert_gl_fails(PROC(glClearTexImageEXT)(0, 0, GL_RGBA, GL_UNSIGNED_BYTE, NULL), GL_INVALID_OPERATION);
    assert_gl_fails(PROC(glClearTexSubImageEXT)(cube, 0, 0, 0, 5, 2, 2, 2, GL_RGBA_INTEGER, GL_INT, NULL),
                    GL_INVALID_OPERATION);
}

ES3_TEST(rgtc_and_bptc_compress_plain_texels)
{
    require_extension("GL_EXT_texture_compression_rgtc");
    require_extension("GL_EXT_texture_compression_bptc");
    static const struct {
        GLenum name, format, type;
        size_t channels;
    } cases[] = {
        {GL_COMPRESSED_RED_RGTC1_EXT, GL_RED, GL_UNSIGNED_BYTE, 1},
        {GL_COMPRESSED_SIGNED_RED_GREEN_RGTC2_EXT, GL_RG, GL_BYTE, 2},
        {GL_COMPRESSED_RGBA_BPTC_UNORM_EXT, GL_RGBA, GL_UNSIGNED_BYTE, 4},
        {GL_COMPRESSED_RGB_BPTC_UNSIGNED_FLOAT_EXT, GL_RGB, GL_FLOAT, 3},
        {GL_COMPRESSED_RGB_BPTC_SIGNED_FLOAT_EXT, GL_RGB, GL_FLOAT, 3},
    };
    glPixelStorei(GL_UNPACK_ALIGNMENT, 1);
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        /* A row of 6 texels in which red rises and green, which is negative where it can be, falls. */
        GLfloat floats[6 * 4];
        GLubyte bytes[6 * 4];
        size_t channels = cases[i].channels;
        bool is_signed = cases[i].type == GL_BYTE || cases[i].name == GL_COMPRESSED_RGB_BPTC_SIGNED_FLOAT_EXT;
        for (size_t at = 0; at < 6 * channels; at++) {
            size_t x = at / channels;
            floats[at] =
                (GLfloat[]){0.5f + 0.08f * (float)x, (is_signed ? -1.0f : 1.0f) * (0.96f - 0.08f * (float)x),
                            0.25f, 1}[at % channels];
            bytes[at] = (GLubyte)(int)(floats[at] * (is_signed ? 127.0f : 255.0f));
        }
        create_texture(1, 1, RED);
        glTexImage2D(GL_TEXTURE_2D, 0, (GLint)cases[i].name, 6, 1, 0, cases[i].format, cases[i].type,
                     cases[i].type == GL_FLOAT ? (void *)floats : bytes);
        for (int x = 0; x < 6; x++)
            assert_color_near(
                evaluate("sampler2D", "abs(texelFetch(t, ivec2(p), 0))", (float)x, 0, 0, 0),
                RGBA(127.5 + 20.4 * x, channels > 1 ? 244.8 - 20.4 * x : 0, channels > 2 ? 64 : 0, 255), 6);
        assert_gl_fails(glTexSubImage2D(GL_TEXTURE_2D, 0, 1, 0, 4, 1, cases[i].format, cases[i].type, floats),
                        GL_INVALID_OPERATION);
    }
    new_storage(GL_TEXTURE_3D, GL_COMPRESSED_RGBA_BPTC_UNORM_EXT, 4, 4, 2);
    glTexSubImage3D(GL_TEXTURE_3D, 0, 0, 0, 1, 4, 4, 1, GL_RGBA, GL_UNSIGNED_BYTE, (GLuint[16]){0xffffffff});
    assert_color(evaluate("sampler3D", "texelFetch(t, ivec3(p), 0)", 0, 0, 1, 0), WHITE);
    assert_gl_fails(new_storage(GL_TEXTURE_3D, GL_COMPRESSED_RED_RGTC1_EXT, 4, 4, 2), GL_INVALID_OPERATION);
}

ES2_TEST(part_of_an_etc1_level_can_be_replaced)
{
    create_texture(1, 1, RED);
    glCompressedTexImage2D(GL_TEXTURE_2D, 0, GL_ETC1_RGB8_OES, 8, 4, 0, 16, (GLubyte[16]){0});
    glCompressedTexSubImage2D(GL_TEXTURE_2D, 0, 4, 0, 4, 4, GL_ETC1_RGB8_OES, 8, (GLubyte[8]){0, 0xff});
    draw_texture(get_integer(GL_TEXTURE_BINDING_2D));
    assert_pixel_near(8, 8, BLACK, 2);
    assert_pixel_near(56, 8, GREEN, 2);
}

ES3_TEST(depth_and_stencil_are_read_to_memory_and_to_buffers)
{
    glClearBufferfi(GL_DEPTH_STENCIL, 0, 1, 7);
    glEnable(GL_SCISSOR_TEST);
    glScissor(0, 1, 1, 1);
    glClearBufferfi(GL_DEPTH_STENCIL, 0, 0, 200);
    GLushort depths[4] = {1, 1, 1, 1};
    GLubyte stencils[8] = {0};
    glReadPixels(0, 0, 2, 2, GL_DEPTH_COMPONENT, GL_UNSIGNED_SHORT, depths);
    assert_memory_equal(depths, ((GLushort[]){0xffff, 0xffff, 0, 0xffff}), sizeof(depths));
    glReadPixels(0, 0, 2, 2, GL_STENCIL_INDEX, GL_UNSIGNED_BYTE, stencils);
    assert_memory_equal(stencils, ((GLubyte[]){7, 7, 0, 0, 200, 7, 0, 0}), sizeof(stencils));
    create_buffer(GL_PIXEL_PACK_BUFFER, 8, NULL);
    glReadPixels(0, 0, 1, 2, GL_DEPTH_STENCIL, GL_UNSIGNED_INT_24_8, NULL);
    assert_buffer(GL_PIXEL_PACK_BUFFER, 0, 8, ((GLuint[]){0xffffff07, 200}));
    assert_gl_fails(glReadPixels(0, 0, 1, 1, GL_DEPTH_COMPONENT, GL_FLOAT, NULL), GL_INVALID_OPERATION);
    assert_gl_fails(glReadPixels(0, 0, 1, 1, GL_STENCIL_INDEX, GL_INT, NULL), GL_INVALID_ENUM);
    create_targets(0, (GLenum[]){GL_RGBA8}, 1);
    assert_gl_fails(glReadPixels(0, 0, 1, 1, GL_STENCIL_INDEX, GL_UNSIGNED_BYTE, NULL), GL_INVALID_OPERATION);
}

ES3_TEST(rows_are_packed_in_reverse_on_request)
{
    clear_color(RED);
    glEnable(GL_SCISSOR_TEST);
    glScissor(0, 0, 1, 1);
    clear_color(BLUE);
    glPixelStorei(GL_PACK_REVERSE_ROW_ORDER_ANGLE, GL_TRUE);
    assert_true(get_integer(GL_PACK_REVERSE_ROW_ORDER_ANGLE));
    const GLubyte expected[] = {255, 0, 0, 255, 0, 0, 255, 255, 9, 9, 9, 9};
    GLubyte rows[12];
    memset(rows, 9, sizeof(rows));
    create_buffer(GL_PIXEL_PACK_BUFFER, sizeof(rows), rows);
    glReadPixels(0, -1, 1, 3, GL_RGBA, GL_UNSIGNED_BYTE, NULL);
    assert_buffer(GL_PIXEL_PACK_BUFFER, 0, sizeof(rows), expected);
    glBindBuffer(GL_PIXEL_PACK_BUFFER, 0);
    glReadPixels(0, -1, 1, 3, GL_RGBA, GL_UNSIGNED_BYTE, rows);
    assert_memory_equal(rows, expected, sizeof(rows));
}
