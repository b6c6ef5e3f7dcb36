/* GL_OES_texture_view. */
#include "support/images.h"

static void set_up_views(void)
{
    set_up_es31();
    require_extension("GL_OES_texture_view");
}
#define VIEW_TEST(name) FIXTURE_TEST(name, set_up_views, tear_down_fixture)

static GLuint unbound_name(void)
{
    GLuint name = 0;
    glGenTextures(1, &name);
    return name;
}

/* With nearest filtering, left bound. */
static GLuint view_of(GLuint original, GLenum target, GLenum format, GLuint level, GLuint levels,
                      GLuint layer, GLuint layers)
{
    GLuint view = unbound_name();
    PROC(glTextureViewOES)(view, target, original, format, level, levels, layer, layers);
    assert_gl_error(GL_NO_ERROR);
    glBindTexture(target, view);
    if (target != GL_TEXTURE_2D_MULTISAMPLE) {
        glTexParameteri(target, GL_TEXTURE_MAG_FILTER, GL_NEAREST);
        use_mipmaps(target, true);
    }
    return view;
}

static GLuint recast(GLuint original, GLenum format)
{
    return view_of(original, GL_TEXTURE_2D, format, 0, 99, 0, 1);
}

static GLuint store(GLenum format, int levels, int size)
{
    GLuint texture = new_texture(GL_TEXTURE_2D);
    glTexStorage2D(GL_TEXTURE_2D, levels, format, size, size);
    return texture;
}

static uint32_t mark(int level, int layer)
{
    return RGBA(10 + level, 100 + layer, 7, 255);
}

/* Three levels of fourteen layers, each of its own colour. */
static GLuint store_marked_array(void)
{
    GLuint texture = new_texture(GL_TEXTURE_2D_ARRAY);
    glTexStorage3D(GL_TEXTURE_2D_ARRAY, 3, GL_RGBA8, 4, 4, 14);
    for (int level = 0; level < 3; level++) {
        for (int layer = 0; layer < 14; layer++)
            glTexSubImage3D(GL_TEXTURE_2D_ARRAY, level, 0, 0, layer, 4 >> level, 4 >> level, 1, GL_RGBA,
                            GL_UNSIGNED_BYTE, solid_texels(mark(level, layer)));
    }
    use_mipmaps(GL_TEXTURE_2D_ARRAY, true);
    return texture;
}

static uint32_t sample_layer(float layer, float level)
{
    return evaluate("sampler2DArray", "textureLod(t, p.xyz, p.w)", 0.5f, 0.5f, layer, level);
}

static uint32_t sample_bytes(void)
{
    return evaluate("usampler2D", "vec4(texture(t, p.xy).xxxx >> uvec4(0, 8, 16, 24) & 255u) / 255.", 0, 0, 0,
                    0);
}

static GLint parameter(GLenum target, GLenum name)
{
    GLint value = -1;
    glGetTexParameteriv(target, name, &value);
    return value;
}

VIEW_TEST(views_of_views_count_levels_and_layers_from_their_original)
{
    GLuint array = store_marked_array();
    assert_int_equal(parameter(GL_TEXTURE_2D_ARRAY, GL_TEXTURE_VIEW_NUM_LAYERS_OES), 14);
    reset_vulkan_counts();
    GLuint part = view_of(array, GL_TEXTURE_2D_ARRAY, GL_RGBA8, 1, 99, 3, 4);
    assert_int_equal(test_layer.counts.images, 0);
    assert_color(sample_layer(1, 0), mark(1, 4));
    assert_color(sample_layer(50, 50), mark(2, 6));

    view_of(part, GL_TEXTURE_2D, GL_RGBA8, 1, 1, 2, 1);
    assert_color(sample_2d(0, 0, 0), mark(2, 5));
    static const GLint expected[][2] = {
        {GL_TEXTURE_VIEW_MIN_LEVEL_OES, 2}, {GL_TEXTURE_VIEW_NUM_LEVELS_OES, 1},
        {GL_TEXTURE_VIEW_MIN_LAYER_OES, 5}, {GL_TEXTURE_VIEW_NUM_LAYERS_OES, 1},
        {GL_TEXTURE_IMMUTABLE_LEVELS, 3},   {GL_TEXTURE_IMMUTABLE_FORMAT, 1}};
    for (size_t i = 0; i < COUNT_OF(expected); i++)
        assert_int_equal(parameter(GL_TEXTURE_2D, expected[i][0]), expected[i][1]);
    assert_int_equal(level_parameter(GL_TEXTURE_2D, 0, GL_TEXTURE_WIDTH), 1);
    assert_int_equal(level_parameter(GL_TEXTURE_2D, 1, GL_TEXTURE_WIDTH), 0);

    glDeleteTextures(2, (GLuint[]){array, part});
    assert_color(sample_2d(0, 0, 0), mark(2, 5));
}

VIEW_TEST(layers_are_seen_as_cubes_and_faces_as_layers)
{
    GLuint array = store_marked_array();
    GLuint cube = view_of(array, GL_TEXTURE_CUBE_MAP, GL_RGBA8, 0, 3, 1, 6);
    watch_notices();
    assert_color(evaluate("samplerCube", "textureLod(t, p.xyz, p.w)", 0, -1, 0, 1), mark(1, 4));
    view_of(cube, GL_TEXTURE_2D_ARRAY, GL_RGBA8, 0, 3, 4, 99);
    assert_color(sample_layer(1, 2), mark(2, 6));
    if (has_extension("GL_OES_texture_cube_map_array")) {
        view_of(array, GL_TEXTURE_CUBE_MAP_ARRAY, GL_RGBA8, 0, 3, 2, 99);
        assert_color(evaluate("samplerCubeArray", "textureLod(t, p, 0.)", -1, 0, 0, 1), mark(0, 9));
    }
    assert_int_equal(count_notices("copy"), 0);
}

VIEW_TEST(a_view_of_a_volume_has_its_smaller_levels)
{
    GLuint volume = new_texture(GL_TEXTURE_3D);
    glTexStorage3D(GL_TEXTURE_3D, 3, GL_RGBA8, 4, 4, 4);
    glTexSubImage3D(GL_TEXTURE_3D, 1, 0, 0, 1, 2, 2, 1, GL_RGBA, GL_UNSIGNED_BYTE, solid_texels(0x01020304));
    view_of(volume, GL_TEXTURE_3D, GL_RGBA8UI, 1, 2, 0, 1);
    assert_int_equal(level_parameter(GL_TEXTURE_3D, 0, GL_TEXTURE_DEPTH), 2);
    assert_color(evaluate("usampler3D", "vec4(texture(t, p.xyz)) / 255.", 0.7f, 0.7f, 0.7f, 0), 0x01020304);
}

VIEW_TEST(uploads_copies_and_draws_through_a_view_reach_only_its_part)
{
    GLuint array = store_marked_array();
    GLuint view = view_of(array, GL_TEXTURE_2D_ARRAY, GL_RGBA8, 1, 2, 5, 4);
    glTexSubImage3D(GL_TEXTURE_2D_ARRAY, 0, 0, 0, 1, 2, 2, 1, GL_RGBA, GL_UNSIGNED_BYTE, solid_texels(RED));
    clear_color(BLUE);
    glCopyTexSubImage3D(GL_TEXTURE_2D_ARRAY, 1, 0, 0, 2, 0, 0, 1, 1);
    new_framebuffer();
    glFramebufferTextureLayer(GL_FRAMEBUFFER, GL_COLOR_ATTACHMENT0, view, 0, 3);
    draw_color(GREEN);
    glFramebufferTextureLayer(GL_FRAMEBUFFER, GL_COLOR_ATTACHMENT0, view, 0, 4);
    assert_status(GL_FRAMEBUFFER_INCOMPLETE_ATTACHMENT);

    glBindTexture(GL_TEXTURE_2D_ARRAY, array);
    assert_color(sample_layer(6, 1), RED);
    assert_color(sample_layer(7, 2), BLUE);
    assert_color(sample_layer(8, 1), GREEN);
    assert_color(sample_layer(7, 1), mark(1, 7));
    assert_color(sample_layer(6, 0), mark(0, 6));
}

VIEW_TEST(a_draw_reads_one_layer_while_it_writes_another)
{
    GLuint array = store_marked_array();
    GLuint to = view_of(array, GL_TEXTURE_2D, GL_RGBA8, 0, 1, 1, 1);
    GLuint from = view_of(array, GL_TEXTURE_2D, GL_RGBA8, 0, 1, 2, 1);
    assert_color(sample_2d(0, 0, 0), mark(0, 2));
    create_framebuffer(to);
    draw_texture(from);
    assert_color(sample_layer(1, 0), mark(0, 2));
}

VIEW_TEST(the_bits_stay_when_storage_moves_for_another_format)
{
    GLuint original = store(GL_RGBA8, 2, 2);
    overwrite_level(GL_TEXTURE_2D, 0, 2, 0x11223344);
    GLuint alike = recast(original, GL_RGBA8);
    GLuint framebuffer = create_framebuffer(alike);
    assert_color(sample_2d(0, 0, 0), 0x11223344);

    GLuint words = recast(original, GL_R32UI);
    assert_color(sample_bytes(), 0x11223344);
    glTexSubImage2D(GL_TEXTURE_2D, 0, 0, 0, 1, 1, GL_RED_INTEGER, GL_UNSIGNED_INT, (uint8_t[]){5, 6, 7, 8});
    glBindTexture(GL_TEXTURE_2D, alike);
    assert_color(sample_2d(0, 0, 0), 0x05060708);

    glBindFramebuffer(GL_FRAMEBUFFER, framebuffer);
    clear_color(YELLOW);
    glBindTexture(GL_TEXTURE_2D, words);
    assert_color(sample_bytes(), YELLOW);
    reset_vulkan_counts();
    recast(words, GL_RG16F);
    assert_int_equal(test_layer.counts.images, 0);
}

VIEW_TEST(each_size_of_texel_is_a_class)
{
    static const struct {
        GLenum from, format, type, to;
        uint32_t seen;
    } rows[] = {
        {GL_R8, GL_RED, GL_UNSIGNED_BYTE, GL_R8UI, 0x01000001},
        {GL_RG8, GL_RG, GL_UNSIGNED_BYTE, GL_R16UI, 0x01000001},
        {GL_RGB8, GL_RGB, GL_UNSIGNED_BYTE, GL_RGB8UI, 0x01020301},
        {GL_RGB9_E5, GL_RGB, GL_UNSIGNED_INT_5_9_9_9_REV, GL_RGBA8UI, 0x01020304},
        {GL_RGB10_A2, GL_RGBA, GL_UNSIGNED_INT_2_10_10_10_REV, GL_RG16UI, 0x01030001},
        {GL_RGB16I, GL_RGB_INTEGER, GL_SHORT, GL_RGB16UI, 0x01030501},
        {GL_RG32F, GL_RG, GL_FLOAT, GL_RGBA16UI, 0x01030507},
        {GL_RGB32F, GL_RGB, GL_FLOAT, GL_RGB32UI, 0x01050901},
        {GL_RGBA32I, GL_RGBA_INTEGER, GL_INT, GL_RGBA32UI, 0x0105090d},
    };
    static const _Alignas(4) uint8_t bytes[] = {1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15, 16};
    for (size_t i = 0; i < COUNT_OF(rows); i++) {
        GLuint original = store(rows[i].from, 1, 1);
        glTexSubImage2D(GL_TEXTURE_2D, 0, 0, 0, 1, 1, rows[i].format, rows[i].type, bytes);
        recast(original, rows[i].to);
        assert_color(evaluate("usampler2D", "vec4(texture(t, p.xy) & 255u) / 255.", 0, 0, 0, 0),
                     rows[i].seen);
    }
}

VIEW_TEST(a_format_that_cannot_be_drawn_to_is_written_through_one_that_can)
{
    GLuint shared_exponent = store(GL_RGB9_E5, 1, 2);
    create_framebuffer(recast(shared_exponent, GL_R32UI));
    glClearBufferuiv(GL_COLOR, 0, (GLuint[]){16u << 27 | 256 << 9, 0, 0, 0});
    glBindTexture(GL_TEXTURE_2D, shared_exponent);
    assert_color(sample_2d(0, 0, 0), GREEN);
}

VIEW_TEST(srgb_views_encode_and_decode)
{
    GLuint linear = store(GL_RGBA8, 1, 2), srgb = recast(linear, GL_SRGB8_ALPHA8);
    create_framebuffer(srgb);
    draw_color(0x373737ff);
    assert_color_near(sample_2d(0, 0, 0), 0x373737ff, 1);
    glBindTexture(GL_TEXTURE_2D, linear);
    assert_color_near(sample_2d(0, 0, 0), 0x808080ff, 1);
}

VIEW_TEST(mipmaps_are_made_in_the_views_format_and_only_for_its_layers)
{
    GLuint array = store_marked_array();
    view_of(array, GL_TEXTURE_2D, GL_SRGB8_ALPHA8, 1, 2, 3, 1);
    glTexSubImage2D(GL_TEXTURE_2D, 0, 0, 0, 2, 1, GL_RGBA, GL_UNSIGNED_BYTE, solid_texels(WHITE));
    glTexSubImage2D(GL_TEXTURE_2D, 0, 0, 1, 2, 1, GL_RGBA, GL_UNSIGNED_BYTE, solid_texels(BLACK));
    glGenerateMipmap(GL_TEXTURE_2D);
    assert_color_near(sample_layer(3, 2), 0xbcbcbcff, 2);
    assert_color(sample_layer(4, 2), mark(2, 4));
    assert_color(sample_layer(3, 0), mark(0, 3));
}

VIEW_TEST(shaders_store_through_a_view_and_the_others_follow_the_move)
{
    GLuint original = store(GL_SRGB8_ALPHA8, 2, 2);
    overwrite_level(GL_TEXTURE_2D, 0, 2, BLUE);
    GLuint other = recast(original, GL_SRGB8_ALPHA8);
    assert_color(sample_2d(0, 0, 0), BLUE);
    glBindImageTexture(0, view_of(original, GL_TEXTURE_2D, GL_RGBA8, 1, 1, 0, 1), 0, GL_FALSE, 0,
                       GL_WRITE_ONLY, GL_RGBA8);
    use_stages((struct sources) {
        .compute = GLSL310(layout(local_size_x = 1) in; layout(rgba8) writeonly uniform highp image2D i;
                           void main() { imageStore(i, ivec2(0), vec4(0.502, 1, 0, 1)); })
    });
    watch_notices();
    glDispatchCompute(1, 1, 1);
    assert_int_equal(count_notices("copy"), 0);
    glMemoryBarrier(GL_TEXTURE_FETCH_BARRIER_BIT);
    glBindTexture(GL_TEXTURE_2D, other);
    assert_color(sample_2d(0, 0, 0), BLUE);
    assert_color_near(sample_2d(0, 0, 1), 0x37ff00ff, 1);
}

VIEW_TEST(samples_are_resolved_in_the_views_format)
{
    GLuint array = unbound_name();
    glBindTexture(GL_TEXTURE_2D_MULTISAMPLE_ARRAY, array);
    PROC(glTexStorage3DMultisampleOES)(GL_TEXTURE_2D_MULTISAMPLE_ARRAY, 4, GL_RGBA8, 2, 2, 2, GL_TRUE);
    GLuint samples = new_framebuffer();
    glFramebufferTexture2D(GL_FRAMEBUFFER, GL_COLOR_ATTACHMENT0, GL_TEXTURE_2D_MULTISAMPLE,
                           view_of(array, GL_TEXTURE_2D_MULTISAMPLE, GL_RGB10_A2, 0, 1, 1, 1), 0);
    draw_color(GREEN);
    GLuint words = store(GL_R32UI, 1, 2);
    create_framebuffer(recast(words, GL_RGB10_A2));
    glBindFramebuffer(GL_READ_FRAMEBUFFER, samples);
    glBlitFramebuffer(0, 0, 2, 2, 0, 0, 2, 2, GL_COLOR_BUFFER_BIT, GL_NEAREST);
    glBindTexture(GL_TEXTURE_2D, words);
    assert_color(sample_bytes(), 0x00fc0fc0);
    assert_color(evaluate("sampler2DMSArray", "texelFetch(t, ivec3(p), 3)", 0, 0, 1, 0), 0x00fc0fc0);
}

VIEW_TEST(one_texture_gives_depth_and_its_view_stencil)
{
    GLuint depth = store(GL_DEPTH24_STENCIL8, 1, 1);
    recast(depth, GL_DEPTH24_STENCIL8);
    glTexParameteri(GL_TEXTURE_2D, GL_DEPTH_STENCIL_TEXTURE_MODE, GL_STENCIL_INDEX);
    glTexSubImage2D(GL_TEXTURE_2D, 0, 0, 0, 1, 1, GL_DEPTH_STENCIL, GL_UNSIGNED_INT_24_8,
                    (GLuint[]){0x40404021});
    assert_color(sample_bytes(), 0x21000000);
    glBindTexture(GL_TEXTURE_2D, depth);
    assert_color(sample_2d(0, 0, 0), 0x400000ff);
}

static void fill_block(GLenum format, const uint8_t block[8])
{
    glCompressedTexSubImage2D(GL_TEXTURE_2D, 0, 0, 0, 4, 4, format, 8, block);
}

VIEW_TEST(compressed_blocks_read_as_the_views_format)
{
    GLuint colors = store(GL_COMPRESSED_RGB8_ETC2, 1, 4);
    fill_block(GL_COMPRESSED_RGB8_ETC2, (uint8_t[8]){0x88, 0x88, 0x88}); /* 136 + 2 */
    recast(colors, GL_COMPRESSED_SRGB8_ETC2);
    assert_color_near(sample_2d(0, 0, 0), 0x414141ff, 1);

    /* A base of 64 is a quarter without a sign, and a half with one. */
    GLuint plain = store(GL_COMPRESSED_R11_EAC, 1, 4);
    fill_block(GL_COMPRESSED_R11_EAC, (uint8_t[8]){64});
    GLuint with_sign = recast(plain, GL_COMPRESSED_SIGNED_R11_EAC);
    assert_color_near(sample_2d(0, 0, 0), 0x7f0000ff, 1);
    fill_block(GL_COMPRESSED_SIGNED_R11_EAC, (uint8_t[8]){32});
    assert_color_near(sample_2d(0, 0, 0), 0x3f0000ff, 1);
    recast(with_sign, GL_COMPRESSED_R11_EAC);
    assert_color_near(sample_2d(0, 0, 0), 0x200000ff, 1);
    glBindTexture(GL_TEXTURE_2D, plain);
    assert_color_near(sample_2d(0, 0, 0), 0x200000ff, 1);
}

VIEW_TEST(storage_that_an_egl_image_shares_is_viewed_where_it_is)
{
    GLuint original = store(GL_RGBA8, 1, 2);
    EGLImage image =
        eglCreateImage(fixture.display, fixture.context, EGL_GL_TEXTURE_2D, AS_BUFFER(original), NULL);
    GLuint sibling = new_texture(GL_TEXTURE_2D);
    PROC(glEGLImageTargetTexture2DOES)(GL_TEXTURE_2D, image);
    overwrite_level(GL_TEXTURE_2D, 0, 2, 0x11223344);
    GLuint words = recast(original, GL_R32UI);
    assert_color(sample_bytes(), 0x11223344);
    create_framebuffer(words);
    glClearBufferuiv(GL_COLOR, 0, (GLuint[]){0x01020304, 0, 0, 0});
    assert_color(sample_bytes(), 0x04030201);
    glBindTexture(GL_TEXTURE_2D, sibling);
    assert_color(sample_2d(0, 0, 0), 0x04030201);
    assert_egl_ok(eglDestroyImage(fixture.display, image));
}

VIEW_TEST(a_view_of_no_level_or_layer_is_incomplete)
{
    GLuint array = store_marked_array();
    GLuint empty = view_of(array, GL_TEXTURE_2D_ARRAY, GL_RGBA8, 0, 0, 0, 1);
    assert_color(sample_layer(0, 0), BLACK);
    assert_gl_fails(PROC(glTextureViewOES)(unbound_name(), GL_TEXTURE_2D, empty, GL_RGBA8, 0, 1, 0, 1),
                    GL_INVALID_VALUE);
    view_of(array, GL_TEXTURE_2D_ARRAY, GL_R32F, 0, 1, 0, 0);
    assert_color(sample_layer(0, 0), BLACK);
}

VIEW_TEST(bad_views_leave_the_name_unused)
{
    GLuint array = store_marked_array(), flat = store(GL_RGB565, 1, 4), name = unbound_name();
    GLuint mutable = create_texture(1, 1, RED), oblong = new_texture(GL_TEXTURE_2D_ARRAY);
    glTexStorage3D(GL_TEXTURE_2D_ARRAY, 1, GL_RGBA8, 2, 4, 6);
    enum { VALUE = GL_INVALID_VALUE, OPERATION = GL_INVALID_OPERATION };
    const GLuint rows[][8] = {
        {0, GL_TEXTURE_2D, array, GL_RGBA8, 0, 0, 1, VALUE},
        {999, GL_TEXTURE_2D, array, GL_RGBA8, 0, 0, 1, OPERATION},
        {mutable, GL_TEXTURE_2D, array, GL_RGBA8, 0, 0, 1, OPERATION},
        {name, GL_TEXTURE_2D, 999, GL_RGBA8, 0, 0, 1, VALUE},
        {name, GL_TEXTURE_2D, mutable, GL_RGBA8, 0, 0, 1, OPERATION},
        {name, GL_TEXTURE_3D, array, GL_RGBA8, 0, 0, 1, OPERATION},
        {name, GL_TEXTURE_BUFFER, array, GL_RGBA8, 0, 0, 1, OPERATION},
        {name, GL_TEXTURE_2D_MULTISAMPLE, array, GL_RGBA8, 0, 0, 1, OPERATION},
        {name, GL_TEXTURE_CUBE_MAP, flat, GL_RGB565, 0, 0, 6, OPERATION},
        {name, GL_TEXTURE_2D, array, GL_RGB8, 0, 0, 1, OPERATION},
        {name, GL_TEXTURE_2D, array, GL_RGBA, 0, 0, 1, OPERATION},
        {name, GL_TEXTURE_2D, array, GL_BGRA8_EXT, 0, 0, 1, OPERATION},
        {name, GL_TEXTURE_2D, flat, GL_RG8, 0, 0, 1, OPERATION},
        {name, GL_TEXTURE_2D, array, GL_RGBA8, 3, 0, 1, VALUE},
        {name, GL_TEXTURE_2D, array, GL_RGBA8, 0, 14, 1, VALUE},
        {name, GL_TEXTURE_2D, array, GL_RGBA8, 0, 13, 2, VALUE},
        {name, GL_TEXTURE_CUBE_MAP, array, GL_RGBA8, 0, 9, 6, VALUE},
        {name, GL_TEXTURE_CUBE_MAP, oblong, GL_RGBA8, 0, 0, 6, OPERATION},
    };
    for (size_t i = 0; i < COUNT_OF(rows); i++) {
        const GLuint *row = rows[i];
        assert_gl_fails(PROC(glTextureViewOES)(row[0], row[1], row[2], row[3], row[4], 1, row[5], row[6]),
                        row[7]);
    }
    assert_false(glIsTexture(name));
}
