/* Cube map arrays, stencil textures, level queries, and the extensions that add a parameter or a format. */
#include "support/images.h"

#define CUBES GL_TEXTURE_CUBE_MAP_ARRAY

static uint32_t sample_top_face(int cube, int level)
{
    return evaluate("samplerCubeArray", "textureLod(t, vec4(0, 1, 0, p.x), p.y)", (float)cube, (float)level,
                    0, 0);
}

ES31_TEST(cube_map_arrays_take_uploads_copies_blocks_and_mipmaps)
{
    require_extension("GL_OES_texture_cube_map_array");
    assert_color(sample_top_face(0, 0), BLACK);
    assert_color(evaluate("samplerCubeArrayShadow", "vec4(texture(t, p, 0.5))", 1, 0, 0, 0), TRANSPARENT);
    new_texture(CUBES);
    glTexImage3D(CUBES, 0, GL_RGBA8, 2, 2, 18, 0, GL_RGBA, GL_UNSIGNED_BYTE, solid_texels(RED));
    glTexSubImage3D(CUBES, 0, 0, 0, 8, 2, 2, 1, GL_RGBA, GL_UNSIGNED_BYTE, solid_texels(GREEN));
    clear_color(BLUE);
    glCopyTexSubImage3D(CUBES, 0, 0, 0, 14, 0, 0, 2, 2);
    glGenerateMipmap(CUBES);
    use_mipmaps(CUBES, true);
    static const uint32_t colors[] = {RED, GREEN, BLUE};
    for (int cube = 0; cube < 3; cube++)
        assert_color(sample_top_face(cube, 1), colors[cube]);
    assert_int_equal(level_parameter(CUBES, 1, GL_TEXTURE_DEPTH), 18);

    uint8_t blocks[12][8] = {[8] = {0x88, 0x88, 0x88}};
    new_texture(CUBES);
    glCompressedTexImage3D(CUBES, 0, GL_COMPRESSED_RGB8_ETC2, 4, 4, 12, 0, sizeof(blocks), blocks);
    assert_color(sample_top_face(1, 0), 0x8a8a8aff);
    assert_gl_fails(glTexStorage3D(CUBES, 1, GL_RGBA8, 4, 4, 7), GL_INVALID_VALUE);
    assert_gl_fails(glTexStorage3D(CUBES, 1, GL_RGBA8, 4, 2, 6), GL_INVALID_VALUE);
    assert_gl_fails(glTexStorage3D(CUBES, 4, GL_RGBA8, 4, 4, 12), GL_INVALID_OPERATION);
}

static uint32_t sample_integers(float x)
{
    return evaluate("usampler2D", "vec4(texture(t, p.xy)) / 255.", x, 0.5f, 0, 0);
}

ES3_TEST(stencil_textures_are_uploaded_tested_and_sampled)
{
    require_extension("GL_OES_texture_stencil8");
    GLuint texture = new_texture(GL_TEXTURE_2D);
    glTexImage2D(GL_TEXTURE_2D, 0, GL_STENCIL_INDEX8, 2, 1, 0, GL_STENCIL_INDEX, GL_UNSIGNED_BYTE,
                 (uint8_t[]){7, 200});
    assert_color(sample_integers(0.9f), RGBA(200, 0, 0, 1));
    assert_color(sample_2d(0, 0, 0), BLACK);

    new_framebuffer();
    glFramebufferTexture2D(GL_FRAMEBUFFER, GL_STENCIL_ATTACHMENT, GL_TEXTURE_2D, texture, 0);
    glEnable(GL_STENCIL_TEST);
    glStencilFunc(GL_EQUAL, 7, 0xff);
    glStencilOp(GL_KEEP, GL_KEEP, GL_INCR);
    draw_color(WHITE);
    glDisable(GL_STENCIL_TEST);
    assert_color(sample_integers(0), RGBA(8, 0, 0, 1));
    assert_color(sample_integers(0.9f), RGBA(200, 0, 0, 1));

    glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_MAG_FILTER, GL_LINEAR);
    assert_color(sample_integers(0), RGBA(0, 0, 0, 1));
    new_texture(GL_TEXTURE_3D);
    assert_gl_fails(glTexStorage3D(GL_TEXTURE_3D, 1, GL_STENCIL_INDEX8, 1, 1, 1), GL_INVALID_OPERATION);
}

ES31_TEST(the_mode_picks_depth_or_stencil_also_of_the_attachment)
{
    GLuint framebuffer = create_framebuffer(create_texture(1, 1, BLACK)),
           texture = new_texture(GL_TEXTURE_2D);
    glTexStorage2D(GL_TEXTURE_2D, 1, GL_DEPTH32F_STENCIL8, 1, 1);
    glFramebufferTexture2D(GL_FRAMEBUFFER, GL_DEPTH_STENCIL_ATTACHMENT, GL_TEXTURE_2D, texture, 0);
    glClearBufferfi(GL_DEPTH_STENCIL, 0, 0.2f, 9);
    assert_color(sample_2d(0, 0, 0), 0x330000ff);
    glTexParameteri(GL_TEXTURE_2D, GL_DEPTH_STENCIL_TEXTURE_MODE, GL_STENCIL_INDEX);
    assert_color(sample_integers(0), RGBA(9, 0, 0, 1));

    glBindFramebuffer(GL_FRAMEBUFFER, framebuffer);
    for (GLint value = 20; value < 22; value++) {
        glClearBufferiv(GL_STENCIL, 0, &value);
        draw_quad();
        assert_pixel(0, 0, RGBA(value, 0, 0, 1));
    }
    assert_gl_fails(glTexParameteri(GL_TEXTURE_2D, GL_DEPTH_STENCIL_TEXTURE_MODE, GL_RED), GL_INVALID_ENUM);
}

ES31_TEST(borders_suit_stencil_depth_and_compressed_formats)
{
    require_extension("GL_OES_texture_border_clamp");
    GLuint sampler = 0;
    glGenSamplers(1, &sampler);
    glBindSampler(0, sampler);
    glSamplerParameteri(sampler, GL_TEXTURE_MIN_FILTER, GL_NEAREST);
    glSamplerParameteri(sampler, GL_TEXTURE_MAG_FILTER, GL_NEAREST);
    glSamplerParameteri(sampler, GL_TEXTURE_WRAP_S, GL_CLAMP_TO_BORDER);
    glSamplerParameterfv(sampler, GL_TEXTURE_BORDER_COLOR, (GLfloat[]){0.2f, 2, 0.6f, 0.4f});
    static const GLuint rows[][2] = {{GL_COMPRESSED_RGB8_ETC2, 0x33ff99ff},
                                     {GL_COMPRESSED_RG11_EAC, 0x33ff00ff},
                                     {GL_DEPTH24_STENCIL8, 0x330000ff}};
    for (size_t i = 0; i < COUNT_OF(rows); i++) {
        new_texture(GL_TEXTURE_2D);
        glTexStorage2D(GL_TEXTURE_2D, 1, rows[i][0], 4, 4);
        assert_color_near(sample_2d(-1, 0.5f, 0), rows[i][1], 1);
        assert_color_near(evaluate("sampler2D", "textureGather(t, p.xy)", -1, 0.5f, 0, 0), 0x33333333, 1);
    }
    glTexParameteri(GL_TEXTURE_2D, GL_DEPTH_STENCIL_TEXTURE_MODE, GL_STENCIL_INDEX);
    PROC(glSamplerParameterIuivOES)(sampler, GL_TEXTURE_BORDER_COLOR, (GLuint[]){77, 1, 2, 3});
    assert_color(sample_integers(-1), RGBA(77, 0, 0, 1));
}

ES31_TEST(levels_tell_their_formats)
{
    static const GLint rows[][3] = {
        {GL_RGB8, GL_TEXTURE_ALPHA_SIZE, 0},
        {GL_RGB8, GL_TEXTURE_BLUE_TYPE, GL_UNSIGNED_NORMALIZED},
        {GL_RG16I, GL_TEXTURE_GREEN_TYPE, GL_INT},
        {GL_RG16I, GL_TEXTURE_GREEN_SIZE, 16},
        {GL_RGB9_E5, GL_TEXTURE_SHARED_SIZE, 5},
        {GL_DEPTH32F_STENCIL8, GL_TEXTURE_DEPTH_TYPE, GL_FLOAT},
        {GL_DEPTH32F_STENCIL8, GL_TEXTURE_STENCIL_SIZE, 8},
        {GL_DEPTH32F_STENCIL8, GL_TEXTURE_RED_TYPE, GL_NONE},
        {GL_COMPRESSED_SIGNED_R11_EAC, GL_TEXTURE_RED_TYPE, GL_SIGNED_NORMALIZED},
        {GL_COMPRESSED_SIGNED_R11_EAC, GL_TEXTURE_COMPRESSED, GL_TRUE},
        {GL_SRGB8, GL_TEXTURE_INTERNAL_FORMAT, GL_SRGB8},
        {GL_SRGB8, GL_TEXTURE_HEIGHT, 4},
        {GL_SRGB8, GL_TEXTURE_FIXED_SAMPLE_LOCATIONS, GL_TRUE},
    };
    for (size_t i = 0; i < COUNT_OF(rows); i++) {
        new_texture(GL_TEXTURE_CUBE_MAP);
        glTexStorage2D(GL_TEXTURE_CUBE_MAP, 2, rows[i][0], 8, 8);
        assert_int_equal(level_parameter(GL_TEXTURE_CUBE_MAP_NEGATIVE_Y, 1, rows[i][1]), rows[i][2]);
    }
    assert_int_equal(level_parameter(GL_TEXTURE_2D, 0, GL_TEXTURE_INTERNAL_FORMAT), GL_RGBA);
    glTexImage2D(GL_TEXTURE_2D, 0, GL_LUMINANCE, 3, 1, 0, GL_LUMINANCE, GL_UNSIGNED_BYTE, NULL);
    assert_int_equal(level_parameter(GL_TEXTURE_2D, 0, GL_TEXTURE_INTERNAL_FORMAT), GL_LUMINANCE);
    GLfloat width = 0;
    glGetTexLevelParameterfv(GL_TEXTURE_2D, 0, GL_TEXTURE_WIDTH, &width);
    assert_true(width == 3);
    assert_gl_fails(level_parameter(GL_TEXTURE_CUBE_MAP, 0, GL_TEXTURE_WIDTH), GL_INVALID_ENUM);
    assert_gl_fails(level_parameter(GL_TEXTURE_2D, 0, GL_TEXTURE_WRAP_S), GL_INVALID_ENUM);
    assert_gl_fails(level_parameter(GL_TEXTURE_2D, -1, GL_TEXTURE_WIDTH), GL_INVALID_VALUE);
}

ES3_TEST(srgb_decoding_is_skipped_but_for_fetches)
{
    require_extension("GL_EXT_texture_sRGB_decode");
    new_texture(GL_TEXTURE_2D);
    glTexStorage2D(GL_TEXTURE_2D, 2, GL_SRGB8_ALPHA8, 2, 2);
    overwrite_level(GL_TEXTURE_2D, 0, 2, 0x808080ff);
    assert_color_near(sample_2d(0, 0, 0), 0x373737ff, 1);
    watch_notices();
    glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_SRGB_DECODE_EXT, GL_SKIP_DECODE_EXT);
    for (int round = 0; round < 2; round++) {
        assert_color(sample_2d(0, 0, 0), 0x808080ff);
        assert_color_near(evaluate("sampler2D", "texelFetch(t, ivec2(p), 0)", 0, 0, 0, 0), 0x373737ff, 1);
    }
    assert_int_equal(count_notices("copy"), 0);
    use_fragment_shader(GLSL300(
        uniform sampler2D t; out vec4 c; vec4 inner(sampler2D s) {
            return texelFetch(s, ivec2(0), 0);
        } vec4 outer(sampler2D s) { return inner(s); } void main() { c = outer(t); }));
    draw_quad();
    assert_surface_near(0x373737ff, 1);

    glTexSubImage2D(GL_TEXTURE_2D, 0, 0, 0, 2, 1, GL_RGBA, GL_UNSIGNED_BYTE, solid_texels(BLACK));
    glGenerateMipmap(GL_TEXTURE_2D);
    use_mipmaps(GL_TEXTURE_2D, true);
    assert_color_near(sample_2d(0, 0, 1), 0x404040ff, 1);

    GLuint sampler = 0;
    glGenSamplers(1, &sampler);
    glBindSampler(0, sampler);
    assert_color_near(sample_2d(0, 0, 1), 0x0d0d0dff, 1);
    glSamplerParameteri(sampler, GL_TEXTURE_SRGB_DECODE_EXT, GL_SKIP_DECODE_EXT);
    new_texture(GL_TEXTURE_2D);
    glTexStorage2D(GL_TEXTURE_2D, 1, GL_COMPRESSED_SRGB8_ETC2, 4, 4);
    glCompressedTexSubImage2D(GL_TEXTURE_2D, 0, 0, 0, 4, 4, GL_COMPRESSED_SRGB8_ETC2, 8,
                              (uint8_t[8]){0x88, 0x88, 0x88});
    assert_color_near(sample_2d(0.5f, 0.5f, 0), 0x8a8a8aff, 1);
    assert_gl_fails(glSamplerParameteri(sampler, GL_TEXTURE_SRGB_DECODE_EXT, GL_TRUE), GL_INVALID_ENUM);
}

ES3_TEST(plain_and_compressed_texels_are_not_taken_for_each_other)
{
    const uint8_t data[64] = {0x88, 0x88, 0x88};
    new_texture(GL_TEXTURE_2D);
    glCompressedTexImage2D(GL_TEXTURE_2D, 0, GL_COMPRESSED_RGB8_ETC2, 4, 4, 0, 8, data);
    assert_gl_fails(
        glTexImage2D(GL_TEXTURE_2D, 0, GL_COMPRESSED_RGB8_ETC2, 4, 4, 0, GL_RGB, GL_UNSIGNED_BYTE, data),
        GL_INVALID_VALUE);
    assert_gl_fails(glCompressedTexSubImage2D(GL_TEXTURE_2D, 0, 0, 0, 4, 4, GL_RGB, 8, data),
                    GL_INVALID_OPERATION);
    assert_color_near(sample_2d(0.5f, 0.5f, 0), 0x8a8a8aff, 1);
}

ES3_TEST(a_texture_is_mirrored_once)
{
    new_texture(GL_TEXTURE_2D);
    glTexImage2D(GL_TEXTURE_2D, 0, GL_R8, 2, 1, 0, GL_RED, GL_UNSIGNED_BYTE, (uint8_t[]){0, 255});
    glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_WRAP_S, GL_MIRROR_CLAMP_TO_EDGE_EXT);
    if (!has_extension("GL_EXT_texture_mirror_clamp_to_edge")) {
        assert_gl_error(GL_INVALID_ENUM);
        return;
    }
    assert_color(sample_2d(-0.25f, 0, 0), BLACK);
    assert_color(sample_2d(-0.75f, 0, 0), RED);
    assert_color(sample_2d(-1.75f, 0, 0), RED);
    assert_color(sample_2d(2.25f, 0, 0), RED);
}

ES3_TEST(signed_fixed_point_is_drawn_blended_and_read)
{
    require_extension("GL_EXT_render_snorm");
    use_fragment_shader(GLSL300(out vec4 c; void main() { c = vec4(-0.25, 2, 0, 1); }));
    glEnable(GL_BLEND);
    glBlendFunc(GL_ONE, GL_ONE);
    for (int wide = 0; wide <= has_extension("GL_EXT_texture_norm16"); wide++) {
        create_targets(0, (GLenum[]){wide ? GL_RG16_SNORM_EXT : GL_RG8_SNORM}, 1);
        glClearColor(-0.25f, -5, 0, 0);
        glClear(GL_COLOR_BUFFER_BIT);
        draw_quad();
        union {
            int8_t bytes[4];
            int16_t shorts[4];
        } texel = {0};
        glReadPixels(0, 0, 1, 1, GL_RGBA, wide ? GL_SHORT : GL_BYTE, &texel);
        assert_in_range(wide ? texel.shorts[0] / 256 : texel.bytes[0], -65, -63);
        assert_int_equal(wide ? texel.shorts[1] : texel.bytes[1], 0);
        assert_int_equal(wide ? texel.shorts[3] : texel.bytes[3], wide ? 32767 : 127);
        assert_pixel(0, 0, BLACK);
    }
}

ES2_AND_UP_TEST(sized_formats_are_taken_as_oes_required_internalformat_lists_them)
{
    require_extension("GL_OES_required_internalformat");
    static const GLuint rows[][5] = {
        {GL_RGBA4, GL_RGBA, GL_UNSIGNED_BYTE, 0x44332211, 0x11223344},
        {GL_RGB565, GL_RGB, GL_UNSIGNED_INT_2_10_10_10_REV, 1023 << 10, GREEN},
        {GL_RGB10_EXT, GL_RGB, GL_UNSIGNED_INT_2_10_10_10_REV, 1023, RED},
        {GL_LUMINANCE4_ALPHA4_OES, GL_LUMINANCE_ALPHA, GL_UNSIGNED_BYTE, 0x2211, 0x11111122},
        {GL_ALPHA8_OES, GL_ALPHA, GL_UNSIGNED_BYTE, 0x12, 0x00000012},
    };
    new_texture(GL_TEXTURE_2D);
    for (size_t i = 0; i < COUNT_OF(rows); i++) {
        glTexImage2D(GL_TEXTURE_2D, 0, (GLint)rows[i][0], 1, 1, 0, rows[i][1], rows[i][2], &rows[i][3]);
        assert_texture(1, rows[i][4]);
    }
    clear_color(0x12345678);
    glCopyTexImage2D(GL_TEXTURE_2D, 0, GL_LUMINANCE8_OES, 0, 0, 1, 1, 0);
    assert_texture(1, 0x121212ff);
    assert_gl_fails(
        glTexImage2D(GL_TEXTURE_2D, 0, GL_RGBA8, 1, 1, 0, GL_RGBA, GL_UNSIGNED_SHORT_4_4_4_4, NULL),
        GL_INVALID_OPERATION);
}
