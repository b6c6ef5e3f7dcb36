/* GL_OES_texture_buffer. */
#include "support/images.h"

#define TARGET GL_TEXTURE_BUFFER

static void set_up_texture_buffers(void)
{
    set_up_es31();
    require_extension("GL_OES_texture_buffer");
    GLuint texture = 0;
    glGenTextures(1, &texture);
    glBindTexture(TARGET, texture);
}
#define BUFFER_TEST(name) FIXTURE_TEST(name, set_up_texture_buffers, tear_down_fixture)

static uint32_t fetch(int index)
{
    return evaluate("samplerBuffer", "texelFetch(t, int(p.x))", (float)index, 0, 0, 0);
}

static uint32_t fetch_integers(int index)
{
    return evaluate("usamplerBuffer", "vec4(texelFetch(t, int(p.x))) / 255.", (float)index, 0, 0, 0);
}

BUFFER_TEST(draws_see_each_write_and_each_new_store)
{
    GLuint buffer = create_buffer(TARGET, 8, solid_texels(RED));
    PROC(glTexBufferOES)(TARGET, GL_RGBA8, buffer);
    assert_color(fetch(1), RED);

    /* Nothing but the buffer changes between these draws, and nothing waits. */
    draw_rect(-1, -1, -0.5f, 1, 0);
    glBufferSubData(TARGET, 4, 4, solid_texels(GREEN));
    draw_rect(-0.5f, -1, 0, 1, 0);
    glBufferData(TARGET, 4096, solid_texels(BLUE), GL_DYNAMIC_DRAW);
    draw_rect(0, -1, 0.5f, 1, 0);
    create_buffer(GL_COPY_READ_BUFFER, 4, solid_texels(YELLOW));
    glCopyBufferSubData(GL_COPY_READ_BUFFER, TARGET, 0, 4, 4);
    draw_rect(0.5f, -1, 1, 1, 0);
    static const uint32_t colors[] = {RED, GREEN, BLUE, YELLOW};
    for (int i = 0; i < 4; i++)
        assert_rect(i * 16, 0, 16, SURFACE_SIZE, colors[i]);

    assert_int_equal(level_parameter(TARGET, 0, GL_TEXTURE_WIDTH), 1024);
    glDeleteBuffers(1, &buffer);
    assert_color(fetch(1023), BLUE);
}

BUFFER_TEST(a_range_has_the_whole_texels_that_its_buffer_still_holds)
{
    GLint offset = get_integer(GL_TEXTURE_BUFFER_OFFSET_ALIGNMENT);
    GLuint words[128];
    for (GLuint i = 0; i < COUNT_OF(words); i++)
        words[i] = i - offset / 4;
    GLuint buffer = create_buffer(TARGET, sizeof(words), words);
    PROC(glTexBufferRangeOES)(TARGET, GL_RGB32UI, buffer, offset, 40);
    assert_color(fetch_integers(2), 0x06070801);
    const GLint expected[][2] = {{GL_TEXTURE_WIDTH, 3},
                                 {GL_TEXTURE_HEIGHT, 1},
                                 {GL_TEXTURE_BLUE_SIZE, 32},
                                 {GL_TEXTURE_ALPHA_TYPE, GL_NONE},
                                 {GL_TEXTURE_BUFFER_OFFSET, offset},
                                 {GL_TEXTURE_BUFFER_SIZE, 40},
                                 {GL_TEXTURE_BUFFER_DATA_STORE_BINDING, (GLint)buffer}};
    for (size_t i = 0; i < COUNT_OF(expected); i++)
        assert_int_equal(level_parameter(TARGET, 0, expected[i][0]), expected[i][1]);

    glBufferData(TARGET, offset + 30, words, GL_STATIC_DRAW);
    assert_color(evaluate("usamplerBuffer", "vec4(textureSize(t)) / 255.", 0, 0, 0, 0), 0x02020202);
    glBufferData(TARGET, offset + 11, words, GL_STATIC_DRAW);
    assert_color(fetch_integers(0), 0x00000001);
    assert_int_equal(level_parameter(TARGET, 0, GL_TEXTURE_WIDTH), 0);
}

BUFFER_TEST(no_buffer_or_another_kind_of_texel_reads_black)
{
    assert_int_equal(level_parameter(TARGET, 0, GL_TEXTURE_INTERNAL_FORMAT), GL_R8);
    assert_color(fetch(0), BLACK);
    PROC(glTexBufferOES)(TARGET, GL_RGBA8UI, create_buffer(TARGET, 4, solid_texels(0x01020304)));
    assert_color(fetch(0), BLACK);
    assert_color(fetch_integers(0), 0x01020304);
    PROC(glTexBufferRangeOES)(TARGET, GL_RGBA8UI, 0, -1, -1);
    assert_color(fetch_integers(0), 0x00000001);
    assert_int_equal(level_parameter(TARGET, 0, GL_TEXTURE_BUFFER_OFFSET), 0);
}

BUFFER_TEST(what_a_shader_stores_is_fetched_and_mapped)
{
    PROC(glTexBufferOES)(TARGET, GL_RGBA8, create_buffer(TARGET, 8, solid_texels(RED)));
    assert_color(fetch(1), RED);
    glBindImageTexture(0, get_integer(GL_TEXTURE_BINDING_BUFFER), 0, GL_FALSE, 0, GL_WRITE_ONLY, GL_RGBA8);
    use_stages((struct sources) {
        .compute = GLSL310_WITH(
            OES_texture_buffer, layout(local_size_x = 1) in;
            layout(rgba8) writeonly uniform highp imageBuffer i;
            void main() { imageStore(i, 1, vec4(0, 1, 0, 1)); })
    });
    glDispatchCompute(1, 1, 1);
    glMemoryBarrier(GL_ALL_BARRIER_BITS);
    assert_color(fetch(1), GREEN);
    assert_buffer(TARGET, 4, 4, solid_texels(GREEN));
}

BUFFER_TEST(bad_formats_and_ranges_are_refused)
{
    GLuint buffer = create_buffer(TARGET, 512, NULL);
    static const GLenum formats[] = {GL_RGBA,        GL_RGB8,   GL_RGB16F,   GL_SRGB8_ALPHA8,
                                     GL_RGBA8_SNORM, GL_RGB565, GL_RGB10_A2, GL_DEPTH_COMPONENT16};
    for (size_t i = 0; i < COUNT_OF(formats); i++)
        assert_gl_fails(PROC(glTexBufferOES)(TARGET, formats[i], buffer), GL_INVALID_ENUM);
    static const GLintptr ranges[][2] = {{-256, 4}, {0, 0}, {0, -4}, {256, 257}, {1, 4}, {256, INTPTR_MAX}};
    for (size_t i = 0; i < COUNT_OF(ranges); i++)
        assert_gl_fails(PROC(glTexBufferRangeOES)(TARGET, GL_R8, buffer, ranges[i][0], ranges[i][1]),
                        GL_INVALID_VALUE);
    assert_gl_fails(PROC(glTexBufferOES)(GL_TEXTURE_2D, GL_R8, buffer), GL_INVALID_ENUM);
    assert_gl_fails(PROC(glTexBufferOES)(TARGET, GL_R8, 999), GL_INVALID_OPERATION);
    assert_gl_fails(glTexParameteri(TARGET, GL_TEXTURE_BASE_LEVEL, 0), GL_INVALID_ENUM);
    assert_gl_fails(glGenerateMipmap(TARGET), GL_INVALID_ENUM);
    assert_int_equal(level_parameter(TARGET, 0, GL_TEXTURE_BUFFER_DATA_STORE_BINDING), 0);
}
