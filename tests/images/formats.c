/* Each format: uploaded, sampled, drawn to and read back, whatever stands in for it. */
#include "support/images.h"

#include <stdio.h>

enum { UBYTE = GL_UNSIGNED_BYTE, USHORT = GL_UNSIGNED_SHORT, UINT = GL_UNSIGNED_INT };

/* The texels below all stand for (0.25, 0.5, 0.75, 1/3), as nearly as their type can. */
static const uint8_t BYTES[] = {64, 128, 191, 85};
static const int8_t SIGNED_BYTES[] = {32, 64, 95, 42};
static const uint16_t SHORTS[] = {16384, 32768, 49151, 21845};
static const int16_t SIGNED_SHORTS[] = {8192, 16384, 24575, 10922};
static const uint16_t HALVES[] = {0x3400, 0x3800, 0x3a00, 0x3555};
static const float FLOATS[] = {0.25f, 0.5f, 0.75f, 1 / 3.f};
#define PACKED16(word) ((const uint16_t[]){word})
#define PACKED32(word) ((const uint32_t[]){word})
#define TEN_BITS PACKED32(256 | 512 << 10 | 767 << 20 | 1u << 30)

#define R 0x400000ffu
#define RG 0x408000ffu
#define RGB 0x4080bfffu
#define ALL 0x4080bf55u

struct format {
    GLenum internal, format, type;
    const void *texel;
    uint32_t color;
    int tolerance;
    const char *extension;
};

/* clang-format off */
#define FAMILY(suffix, type, texel, extension) \
    {GL_R##suffix, GL_RED, type, texel, R, 1, extension}, \
    {GL_RG##suffix, GL_RG, type, texel, RG, 1, extension}, \
    {GL_RGB##suffix, GL_RGB, type, texel, RGB, 1, extension}, \
    {GL_RGBA##suffix, GL_RGBA, type, texel, ALL, 1, extension}
#define INTEGERS(suffix, type, texel) \
    {GL_R##suffix, GL_RED_INTEGER, type, texel, 0x01000001, 0, NULL}, \
    {GL_RG##suffix, GL_RG_INTEGER, type, texel, 0x01020001, 0, NULL}, \
    {GL_RGB##suffix, GL_RGB_INTEGER, type, texel, 0x01020301, 0, NULL}, \
    {GL_RGBA##suffix, GL_RGBA_INTEGER, type, texel, 0x01020302, 0, NULL}
#define UNSIZED(format, type, texel, color) {format, format, type, texel, color, 1, NULL}
#define LEGACY(type, texel) \
    UNSIZED(GL_ALPHA, type, texel, 0x00000040), \
    UNSIZED(GL_LUMINANCE, type, texel, 0x404040ff), \
    UNSIZED(GL_LUMINANCE_ALPHA, type, texel, 0x40404080), \
    UNSIZED(GL_RGB, type, texel, RGB)
/* clang-format on */

static const struct format float_formats[] = {
    FAMILY(8, UBYTE, BYTES, NULL),
    FAMILY(8_SNORM, GL_BYTE, SIGNED_BYTES, NULL),
    FAMILY(16_EXT, USHORT, SHORTS, "GL_EXT_texture_norm16"),
    FAMILY(16_SNORM_EXT, GL_SHORT, SIGNED_SHORTS, "GL_EXT_texture_norm16"),
    FAMILY(16F, GL_HALF_FLOAT, HALVES, NULL),
    FAMILY(16F, GL_FLOAT, FLOATS, NULL),
    FAMILY(32F, GL_FLOAT, FLOATS, NULL),
    LEGACY(UBYTE, BYTES),
    LEGACY(GL_HALF_FLOAT_OES, HALVES),
    LEGACY(GL_FLOAT, FLOATS),
    UNSIZED(GL_BGRA_EXT, UBYTE, BYTES, 0xbf804055),
    UNSIZED(GL_RGB, GL_UNSIGNED_INT_2_10_10_10_REV, TEN_BITS, RGB),
    UNSIZED(GL_RGB, GL_UNSIGNED_SHORT_5_6_5, PACKED16(8 << 11 | 32 << 5 | 23), 0x4282bdff),
    UNSIZED(GL_RGBA, GL_UNSIGNED_SHORT_4_4_4_4, PACKED16(0x48b5), 0x4488bb55),
    UNSIZED(GL_RGBA, GL_UNSIGNED_SHORT_5_5_5_1, PACKED16(8 << 11 | 16 << 6 | 23 << 1), 0x4284bd00),
    UNSIZED(GL_SRGB_ALPHA_EXT, UBYTE, BYTES, 0x0d378555),
    {GL_SRGB8, GL_RGB, UBYTE, BYTES, 0x0d3785ff, 1, NULL},
    {GL_SR8_EXT, GL_RED, UBYTE, BYTES, 0x0d0000ff, 1, NULL},
    {GL_SRG8_EXT, GL_RG, UBYTE, BYTES, 0x0d3700ff, 1, NULL},
    {GL_RGB565, GL_RGB, UBYTE, BYTES, RGB, 4, NULL},
    {GL_RGBA4, GL_RGBA, UBYTE, BYTES, ALL, 8, NULL},
    {GL_RGB10_A2, GL_RGBA, GL_UNSIGNED_INT_2_10_10_10_REV, TEN_BITS, ALL, 1, NULL},
    {GL_R11F_G11F_B10F, GL_RGB, GL_UNSIGNED_INT_10F_11F_11F_REV, PACKED32(0x340 | 0x380 << 11 | 0x1d0u << 22),
     RGB, 1, NULL},
    {GL_R11F_G11F_B10F, GL_RGB, GL_FLOAT, FLOATS, RGB, 1, NULL},
    {GL_RGB9_E5, GL_RGB, GL_UNSIGNED_INT_5_9_9_9_REV, PACKED32(128 | 256 << 9 | 384 << 18 | 15u << 27), RGB,
     1, NULL},
    {GL_RGB9_E5, GL_RGB, GL_HALF_FLOAT, HALVES, RGB, 1, NULL},
    {GL_DEPTH_COMPONENT16, GL_DEPTH_COMPONENT, UINT, PACKED32(0x40000000), R, 1, NULL},
    {GL_DEPTH_COMPONENT24, GL_DEPTH_COMPONENT, UINT, PACKED32(0x40000000), R, 1, NULL},
    {GL_DEPTH_COMPONENT32F, GL_DEPTH_COMPONENT, GL_FLOAT, FLOATS, R, 1, NULL},
    {GL_DEPTH24_STENCIL8, GL_DEPTH_STENCIL, GL_UNSIGNED_INT_24_8, PACKED32(0x400000ff), R, 1, NULL},
    {GL_DEPTH32F_STENCIL8, GL_DEPTH_STENCIL, GL_FLOAT_32_UNSIGNED_INT_24_8_REV, FLOATS, R, 1, NULL},
    UNSIZED(GL_DEPTH_COMPONENT, USHORT, SHORTS, 0x404040ff),
};

/* The texel goes in the far corner of a texture, to catch a wrong pitch. */
static void check_sampled(const struct format *row, const char *sampler, const char *expression)
{
    if (row->extension && !has_extension(row->extension))
        return;
    new_texture(GL_TEXTURE_2D);
    glTexImage2D(GL_TEXTURE_2D, 0, (GLint)row->internal, 3, 3, 0, row->format, row->type, solid_texels(0));
    glTexSubImage2D(GL_TEXTURE_2D, 0, 2, 2, 1, 1, row->format, row->type, row->texel);
    assert_gl_error(GL_NO_ERROR);
    char name[48];
    snprintf(name, sizeof(name), "format 0x%x, type 0x%x", row->internal, row->type);
    check_color(name, 0, evaluate(sampler, expression, 0.9f, 0.9f, 0, 0), row->color, row->tolerance);
}

ES3_TEST(float_and_normalized_formats_are_sampled)
{
    for (size_t i = 0; i < COUNT_OF(float_formats); i++)
        check_sampled(&float_formats[i], "sampler2D", "textureLod(t, p.xy, p.z)");
}

ES3_TEST(integer_formats_are_sampled)
{
    const uint8_t bytes[] = {1, 2, 3, 2};
    const uint16_t shorts[] = {1, 2, 3, 2};
    const uint32_t words[] = {1, 2, 3, 2};
    const struct format unsigned_rows[] = {INTEGERS(8UI, UBYTE, bytes),
                                           INTEGERS(16UI, USHORT, shorts),
                                           INTEGERS(32UI, UINT, words),
                                           {GL_RGB10_A2UI, GL_RGBA_INTEGER, GL_UNSIGNED_INT_2_10_10_10_REV,
                                            PACKED32(1 | 2 << 10 | 3 << 20 | 2u << 30), 0x01020302, 0, NULL}};
    const struct format signed_rows[] = {INTEGERS(8I, GL_BYTE, bytes), INTEGERS(16I, GL_SHORT, shorts),
                                         INTEGERS(32I, GL_INT, words)};
    for (size_t i = 0; i < COUNT_OF(unsigned_rows); i++)
        check_sampled(&unsigned_rows[i], "usampler2D", "vec4(texture(t, p.xy)) / 255.0");
    for (size_t i = 0; i < COUNT_OF(signed_rows); i++)
        check_sampled(&signed_rows[i], "isampler2D", "vec4(texture(t, p.xy)) / 255.0");
}

ES3_TEST(normalized_renderbuffers_keep_their_channels)
{
    static const struct {
        GLenum format;
        uint32_t color;
        int tolerance;
    } rows[] = {{GL_R8, R, 1},      {GL_RG8, RG, 1},        {GL_RGB8, RGB, 1},
                {GL_RGBA8, ALL, 1}, {GL_BGRA8_EXT, ALL, 1}, {GL_RGB565, RGB, 5},
                {GL_RGBA4, ALL, 9}, {GL_RGB10_A2, ALL, 1},  {GL_SRGB8_ALPHA8, 0x89bce055, 2}};
    for (size_t i = 0; i < COUNT_OF(rows); i++) {
        new_framebuffer();
        attach_renderbuffer(GL_COLOR_ATTACHMENT0, rows[i].format, 0);
        assert_status(GL_FRAMEBUFFER_COMPLETE);
        clear_color(ALL);
        assert_surface_near(rows[i].color, rows[i].tolerance);
        assert_int_equal(get_integer(GL_ALPHA_BITS) == 0, (rows[i].color & 0xff) == 0xff);

        /* What the implementation's own pair reads, a texture of that pair takes back. */
        GLenum format = get_integer(GL_IMPLEMENTATION_COLOR_READ_FORMAT),
               type = get_integer(GL_IMPLEMENTATION_COLOR_READ_TYPE);
        uint8_t texel[16];
        glReadPixels(1, 1, 1, 1, format, type, texel);
        new_texture(GL_TEXTURE_2D);
        glTexImage2D(GL_TEXTURE_2D, 0, (GLint)format, 1, 1, 0, format, type, texel);
        assert_color_near(sample_2d(0, 0, 0), rows[i].color, rows[i].tolerance);
    }
}

ES3_TEST(float_renderbuffers_are_not_clamped)
{
    require_extension("GL_EXT_color_buffer_float");
    static const struct {
        GLenum format;
        int channels;
    } rows[] = {{GL_R16F, 1}, {GL_RG16F, 2}, {GL_RGB16F, 3},  {GL_RGBA16F, 4},
                {GL_R32F, 1}, {GL_RG32F, 2}, {GL_RGBA32F, 4}, {GL_R11F_G11F_B10F, 3}};
    const float color[4] = {2, 0.125f, 384, -3};
    for (size_t i = 0; i < COUNT_OF(rows); i++) {
        new_framebuffer();
        attach_renderbuffer(GL_COLOR_ATTACHMENT0, rows[i].format, 0);
        glClearBufferfv(GL_COLOR, 0, color);
        float read[4] = {0};
        glReadPixels(3, 3, 1, 1, GL_RGBA, GL_FLOAT, read);
        for (int c = 0; c < 4; c++)
            assert_float_equal(read[c], c < rows[i].channels ? color[c] : (float)(c == 3), 0);
        assert_gl_fails(read_pixel(0, 0), GL_INVALID_OPERATION);
    }
}

ES3_TEST(sixteen_bit_renderbuffers_are_read_in_full)
{
    require_extension("GL_EXT_texture_norm16");
    new_framebuffer();
    attach_renderbuffer(GL_COLOR_ATTACHMENT0, GL_RG16_EXT, 0);
    glClearBufferfv(GL_COLOR, 0, (float[]){1000 / 65535.f, 1, 1, 0});
    uint16_t read[4] = {0};
    glReadPixels(0, 0, 1, 1, GL_RGBA, USHORT, read);
    assert_memory_equal(read, ((uint16_t[]){1000, 65535, 0, 65535}), sizeof(read));
}

ES3_TEST(integer_renderbuffers_keep_their_sign)
{
    static const GLenum formats[] = {GL_RG8I, GL_RG16I, GL_RG32I};
    for (size_t i = 0; i < COUNT_OF(formats); i++) {
        new_framebuffer();
        attach_renderbuffer(GL_COLOR_ATTACHMENT0, formats[i], 0);
        glClearBufferiv(GL_COLOR, 0, (GLint[]){-100, 7, 5, 5});
        GLint read[4] = {0};
        glReadPixels(0, 0, 1, 1, GL_RGBA_INTEGER, GL_INT, read);
        assert_memory_equal(read, ((GLint[]){-100, 7, 0, 1}), sizeof(read));
        assert_gl_fails(glReadPixels(0, 0, 1, 1, GL_RGBA_INTEGER, UINT, read), GL_INVALID_OPERATION);
    }
}

ES3_TEST(a_missing_alpha_blends_as_one)
{
    new_framebuffer();
    attach_renderbuffer(GL_COLOR_ATTACHMENT0, GL_RGB8, 0);
    clear_color(TRANSPARENT);
    glEnable(GL_BLEND);
    glBlendFunc(GL_DST_ALPHA, GL_ZERO);
    draw_color(0x00ff0000);
    assert_surface(GREEN);
}

/* Blocks whose first texel is worked out from the formats' definitions. A device that has the format checks
 * the table, and one that lacks it the decoder. */
static const struct {
    GLenum format;
    uint8_t block[16];
    int size;
    uint32_t color;
    const char *extension;
} blocks[] = {
    {GL_ETC1_RGB8_OES, {0x40, 0x80, 0xc0, 0x00}, 8, 0x468aceff, NULL},                    /* individual */
    {GL_COMPRESSED_RGB8_ETC2, {0x40, 0x80, 0xc0, 0x22, 0, 0, 0, 1}, 8, 0x5395d7ff, NULL}, /* differential */
    {GL_COMPRESSED_RGB8_ETC2, {0xfb, 0x48, 0x12, 0x32}, 8, 0xff4488ff, NULL},             /* T */
    {GL_COMPRESSED_RGB8_ETC2, {0x20, 0xfb, 0x80, 0x02}, 8, 0x4a17ffff, NULL},             /* H */
    {GL_COMPRESSED_RGB8_ETC2, {0x40, 0x40, 0xfb, 0x82}, 8, 0x82407dff, NULL},             /* planar */
    {GL_COMPRESSED_SRGB8_ETC2, {0x40, 0x80, 0xc0, 0x00}, 8, 0x10419dff, NULL},
    {GL_COMPRESSED_RGB8_PUNCHTHROUGH_ALPHA1_ETC2, {0x40, 0x80, 0xc0, 0x00, 0, 1}, 8, TRANSPARENT, NULL},
    {GL_COMPRESSED_RGB8_PUNCHTHROUGH_ALPHA1_ETC2, {0x40, 0x80, 0xc0, 0x00}, 8, 0x4284c6ff, NULL},
    {GL_COMPRESSED_RGBA8_ETC2_EAC,
     {0x80, 0x20, 0, 0, 0, 0, 0, 0, 0x40, 0x80, 0xc0, 0x00},
     16,
     0x468ace7a,
     NULL},
    {GL_COMPRESSED_R11_EAC, {0x80, 0x20, 0xe0}, 8, 0x9c0000ff, NULL},
    {GL_COMPRESSED_SIGNED_R11_EAC, {0x40, 0x20}, 8, 0x740000ff, NULL},
    {GL_COMPRESSED_RG11_EAC, {0x80, 0x20, 0xe0, 0, 0, 0, 0, 0, 0x20, 0x10}, 16, 0x9c1d00ff, NULL},
    {GL_COMPRESSED_SIGNED_RG11_EAC, {0xc0, 0x20, 0, 0, 0, 0, 0, 0, 0x40, 0x20}, 16, 0x007400ff, NULL},
    {GL_COMPRESSED_RGB_S3TC_DXT1_EXT, {0xe0, 0x07}, 8, GREEN, "GL_EXT_texture_compression_dxt1"},
    {GL_COMPRESSED_RGBA_S3TC_DXT5_EXT,
     {0x55, 0, 0, 0, 0, 0, 0, 0, 0x1f, 0},
     16,
     0x0000ff55,
     "GL_EXT_texture_compression_s3tc"},
    {GL_COMPRESSED_SRGB_S3TC_DXT1_EXT, {0x00, 0x80}, 8, 0x3b0000ff, "GL_EXT_texture_compression_s3tc_srgb"},
    {GL_COMPRESSED_RGBA_ASTC_6x5,
     {0xfc, 0xfd, 0xff, 0xff, 0xff, 0xff, 0xff, 0xff, 0x40, 0x40, 0x80, 0x80, 0xbf, 0xbf, 0x55, 0x55},
     16,
     ALL,
     "GL_KHR_texture_compression_astc_ldr"},
};

ES3_TEST(compressed_blocks_are_decoded)
{
    for (size_t i = 0; i < COUNT_OF(blocks); i++) {
        new_texture(GL_TEXTURE_2D);
        glCompressedTexImage2D(GL_TEXTURE_2D, 0, blocks[i].format, 3, 2, 0, blocks[i].size, blocks[i].block);
        bool offered = !blocks[i].extension || has_extension(blocks[i].extension);
        assert_gl_error(offered ? GL_NO_ERROR : GL_INVALID_ENUM);
        if (offered)
            check_color("block", (int)i, sample_2d(0.1f, 0.1f, 0), blocks[i].color, 1);
    }
}

ES3_TEST(compressed_images_are_replaced_by_whole_blocks)
{
    const GLenum format = GL_COMPRESSED_RGB8_ETC2;
    new_texture(GL_TEXTURE_2D_ARRAY);
    glCompressedTexImage3D(GL_TEXTURE_2D_ARRAY, 0, format, 70, 6, 2, 0, 18 * 2 * 2 * 8, solid_texels(0));
    glCompressedTexSubImage3D(GL_TEXTURE_2D_ARRAY, 0, 68, 4, 1, 2, 2, 1, format, 8, blocks[0].block);
    assert_color(evaluate("sampler2DArray", "texture(t, p.xyz)", 0.99f, 0.9f, 1, 0), blocks[0].color);
    assert_color(evaluate("sampler2DArray", "texture(t, p.xyz)", 0.99f, 0.9f, 0, 0), 0x020202ff);
    assert_gl_fails(glCompressedTexSubImage3D(GL_TEXTURE_2D_ARRAY, 0, 2, 0, 0, 4, 4, 1, format, 8, blocks),
                    GL_INVALID_OPERATION);
    assert_gl_fails(glCompressedTexSubImage3D(GL_TEXTURE_2D_ARRAY, 0, 0, 0, 0, 4, 4, 1, format, 7, blocks),
                    GL_INVALID_VALUE);
    assert_gl_fails(glCompressedTexImage3D(GL_TEXTURE_3D, 0, format, 4, 4, 1, 0, 8, blocks),
                    GL_INVALID_OPERATION);
    assert_gl_fails(glGenerateMipmap(GL_TEXTURE_2D_ARRAY), GL_INVALID_OPERATION);
}

ES3_TEST(sample_counts_are_reported_and_given)
{
    GLint counts[8] = {0}, number = -1, given = 0;
    glGetInternalformativ(GL_RENDERBUFFER, GL_RGBA8, GL_SAMPLES, COUNT_OF(counts), counts);
    assert_int_equal(counts[0], get_integer(GL_MAX_SAMPLES));
    new_framebuffer();
    attach_renderbuffer(GL_COLOR_ATTACHMENT0, GL_RGBA8, 3);
    glGetRenderbufferParameteriv(GL_RENDERBUFFER, GL_RENDERBUFFER_SAMPLES, &given);
    assert_int_equal(given, 4);
    assert_int_equal(get_integer(GL_SAMPLES), 4);
    assert_gl_fails(attach_renderbuffer(GL_COLOR_ATTACHMENT0, GL_RGBA8, counts[0] + 1), GL_INVALID_OPERATION);

    glGetInternalformativ(GL_RENDERBUFFER, GL_RGBA8UI, GL_NUM_SAMPLE_COUNTS, 1, &number);
    assert_int_equal(number > 0, get_integer(GL_MINOR_VERSION) > 0);
    assert_gl_fails(glGetInternalformativ(GL_RENDERBUFFER, GL_RGB9_E5, GL_SAMPLES, 1, counts),
                    GL_INVALID_ENUM);
}
