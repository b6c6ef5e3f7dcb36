/* Which formats and types go together in uploads, reads and copies. */
#include "support/images.h"

#include <string.h>

enum { HALF_ONE = 0x3c00, HALF_TWO = 0x4000 };

static void use_renderbuffer(GLenum format)
{
    new_framebuffer();
    attach_renderbuffer(GL_COLOR_ATTACHMENT0, format, 0);
}

static void assert_sampled(uint32_t color)
{
    assert_color(sample_2d(0.5f, 0.5f, 0), color);
}

ES3_TEST(an_unsized_format_takes_only_the_half_floats_of_the_extension)
{
    static const struct {
        GLenum format;
        uint32_t color;
    } rows[] = {{GL_RGBA, WHITE},
                {GL_RGB, WHITE},
                {GL_RG, YELLOW},
                {GL_RED, RED},
                {GL_ALPHA, BLACK},
                {GL_LUMINANCE, WHITE},
                {GL_LUMINANCE_ALPHA, WHITE}};
    const uint16_t ones[] = {HALF_ONE, HALF_ONE, HALF_ONE, HALF_ONE};
    for (size_t i = 0; i < COUNT_OF(rows); i++) {
        GLenum format = rows[i].format;
        new_texture(GL_TEXTURE_3D);
        assert_gl_fails(glTexImage3D(GL_TEXTURE_3D, 0, format, 1, 1, 1, 0, format, GL_HALF_FLOAT, ones),
                        GL_INVALID_OPERATION);
        create_texture(1, 1, GREEN);
        assert_gl_fails(glTexImage2D(GL_TEXTURE_2D, 0, format, 1, 1, 0, format, GL_HALF_FLOAT, ones),
                        GL_INVALID_OPERATION);
        assert_sampled(GREEN);
        glTexImage2D(GL_TEXTURE_2D, 0, format, 1, 1, 0, format, GL_HALF_FLOAT_OES, ones);
        assert_sampled(rows[i].color);
    }
}

/* Besides these, a buffer is read as the pair that it names itself. */
static const struct {
    GLenum buffer, format, type;
    const char *extension;
} promised_reads[] = {
    {GL_R8, GL_RGBA, GL_UNSIGNED_BYTE, NULL},
    {GL_RGB565, GL_RGBA, GL_UNSIGNED_BYTE, NULL},
    {GL_RGB10_A2, GL_RGBA, GL_UNSIGNED_BYTE, NULL},
    {GL_R16UI, GL_RGBA_INTEGER, GL_UNSIGNED_INT, NULL},
    {GL_RGBA16UI, GL_RGBA_INTEGER, GL_UNSIGNED_INT, NULL},
    {GL_RG16I, GL_RGBA_INTEGER, GL_INT, NULL},
    {GL_R16F, GL_RGBA, GL_FLOAT, NULL},
    {GL_RG16F, GL_RGBA, GL_FLOAT, NULL},
    {GL_RGB16F, GL_RGBA, GL_FLOAT, NULL},
    {GL_RGBA16F, GL_RGBA, GL_FLOAT, NULL},
    {GL_R11F_G11F_B10F, GL_RGBA, GL_FLOAT, "GL_EXT_color_buffer_float"},
};

static void assert_read(GLenum format, GLenum type, bool allowed)
{
    uint8_t before[16], read[16];
    memset(before, 0xab, sizeof(before));
    memcpy(read, before, sizeof(read));
    glReadPixels(0, 0, 1, 1, format, type, read);
    assert_int_equal(glGetError(), allowed ? GL_NO_ERROR : GL_INVALID_OPERATION);
    assert_int_equal(memcmp(read, before, sizeof(read)) != 0, allowed);
}

ES3_TEST(a_buffer_is_read_as_two_pairs_and_no_other)
{
    static const GLenum formats[] = {GL_RED,         GL_RG,           GL_RGB,
                                     GL_RGBA,        GL_RED_INTEGER,  GL_RG_INTEGER,
                                     GL_RGB_INTEGER, GL_RGBA_INTEGER, GL_LUMINANCE};
    static const GLenum types[] = {GL_UNSIGNED_BYTE,        GL_BYTE,
                                   GL_UNSIGNED_SHORT,       GL_SHORT,
                                   GL_UNSIGNED_INT,         GL_INT,
                                   GL_HALF_FLOAT,           GL_FLOAT,
                                   GL_UNSIGNED_SHORT_5_6_5, GL_UNSIGNED_INT_2_10_10_10_REV};
    for (size_t i = 0; i < COUNT_OF(promised_reads); i++) {
        if (promised_reads[i].extension)
            require_extension(promised_reads[i].extension);
        use_renderbuffer(promised_reads[i].buffer);
        if (promised_reads[i].format == GL_RGBA)
            clear_color(0);
        else if (promised_reads[i].type == GL_INT)
            glClearBufferiv(GL_COLOR, 0, (GLint[4]){0});
        else
            glClearBufferuiv(GL_COLOR, 0, (GLuint[4]){0});
        GLenum own_format = (GLenum)get_integer(GL_IMPLEMENTATION_COLOR_READ_FORMAT);
        GLenum own_type = (GLenum)get_integer(GL_IMPLEMENTATION_COLOR_READ_TYPE);
        for (size_t j = 0; j < COUNT_OF(formats) * COUNT_OF(types); j++) {
            GLenum format = formats[j / COUNT_OF(types)], type = types[j % COUNT_OF(types)];
            assert_read(format, type,
                        (format == own_format && type == own_type) ||
                            (format == promised_reads[i].format && type == promised_reads[i].type));
        }
    }
}

ES3_TEST(three_half_floats_are_read_as_four)
{
    use_renderbuffer(GL_RGB16F);
    glClearBufferfv(GL_COLOR, 0, (float[]){2, 0, 1, 0});
    uint16_t read[4] = {0};
    glReadPixels(0, 0, 1, 1, GL_RGBA, GL_HALF_FLOAT, read);
    assert_memory_equal(read, ((uint16_t[]){HALF_TWO, 0, HALF_ONE, HALF_ONE}), sizeof(read));
}

ES3_TEST(sized_floats_are_copied_only_to_a_sized_format)
{
    static const GLenum unsized[] = {GL_RGBA,           GL_RGB, GL_RG, GL_RED, GL_ALPHA, GL_LUMINANCE,
                                     GL_LUMINANCE_ALPHA};
    create_texture(1, 1, GREEN);
    use_renderbuffer(GL_RGBA16F);
    GLuint source = (GLuint)get_integer(GL_READ_FRAMEBUFFER_BINDING);
    clear_color(YELLOW);
    for (size_t i = 0; i < COUNT_OF(unsized); i++)
        assert_gl_fails(glCopyTexImage2D(GL_TEXTURE_2D, 0, unsized[i], 0, 0, 1, 1, 0), GL_INVALID_OPERATION);
    assert_sampled(GREEN);
    glBindFramebuffer(GL_READ_FRAMEBUFFER, source);
    glCopyTexImage2D(GL_TEXTURE_2D, 0, GL_R16F, 0, 0, 1, 1, 0);
    assert_sampled(RED);
}

static void assert_copied_as_rgb(void)
{
    clear_color(0xffff0000);
    new_texture(GL_TEXTURE_2D);
    glCopyTexImage2D(GL_TEXTURE_2D, 0, GL_RGB, 0, 0, 1, 1, 0);
    glBindFramebuffer(GL_FRAMEBUFFER, 0);
    assert_texture(1, YELLOW);
}

ES2_AND_UP_TEST(unsized_half_floats_are_copied_to_an_unsized_format)
{
    GLuint source = new_texture(GL_TEXTURE_2D);
    glTexImage2D(GL_TEXTURE_2D, 0, GL_RGBA, 1, 1, 0, GL_RGBA, GL_HALF_FLOAT_OES, NULL);
    create_framebuffer(source);
    assert_copied_as_rgb();
}

SHARING_TEST(2, es2_copies_a_half_float_renderbuffer_to_an_unsized_format)
{
    GLuint renderbuffer = 0;
    glGenRenderbuffers(1, &renderbuffer);
    glBindRenderbuffer(GL_RENDERBUFFER, renderbuffer);
    glRenderbufferStorage(GL_RENDERBUFFER, GL_RGBA16F_EXT, 1, 1);
    attach(GL_RENDERBUFFER, renderbuffer, 0);
    assert_copied_as_rgb();
}
