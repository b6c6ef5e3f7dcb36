/* Multisample textures and arrays, and integer formats with samples. */
#include "support/images.h"

static GLuint store(GLenum format, int samples)
{
    GLuint texture = 0;
    glGenTextures(1, &texture);
    glBindTexture(GL_TEXTURE_2D_MULTISAMPLE, texture);
    glTexStorage2DMultisample(GL_TEXTURE_2D_MULTISAMPLE, samples, format, 1, 1, GL_FALSE);
    return texture;
}

static GLuint draw_to(GLenum attachment, GLuint texture)
{
    GLuint framebuffer = new_framebuffer();
    glFramebufferTexture2D(GL_FRAMEBUFFER, attachment, GL_TEXTURE_2D_MULTISAMPLE, texture, 0);
    assert_status(GL_FRAMEBUFFER_COMPLETE);
    return framebuffer;
}

static uint32_t fetch(int sample)
{
    return evaluate("sampler2DMS", "texelFetch(t, ivec2(0), int(p.x))", (float)sample, 0, 0, 0);
}

static uint32_t fetch_integers(int sample)
{
    return evaluate("usampler2DMS", "vec4(texelFetch(t, ivec2(0), int(p.x))) / 255.", (float)sample, 0, 0, 0);
}

/* Covers a small square about a sample of the first pixel. */
static void draw_at_sample(GLuint index)
{
    GLfloat at[2];
    glGetMultisamplefv(GL_SAMPLE_POSITION, index, at);
    glViewport(0, 0, 1, 1);
    draw_rect(at[0] * 2 - 1.125f, at[1] * 2 - 1.125f, at[0] * 2 - 0.875f, at[1] * 2 - 0.875f, 0);
}

ES31_TEST(each_sample_lies_where_it_is_said_to_also_when_rows_are_flipped)
{
    static const uint32_t colors[] = {RED, GREEN, BLUE, YELLOW};
    GLuint framebuffer = draw_to(GL_COLOR_ATTACHMENT0, store(GL_RGBA8, 3));
    assert_int_equal(level_parameter(GL_TEXTURE_2D_MULTISAMPLE, 0, GL_TEXTURE_SAMPLES), 4);
    assert_int_equal(level_parameter(GL_TEXTURE_2D_MULTISAMPLE, 0, GL_TEXTURE_FIXED_SAMPLE_LOCATIONS),
                     GL_FALSE);
    for (int flipped = 0; flipped <= has_extension("GL_MESA_framebuffer_flip_y"); flipped++) {
        glBindFramebuffer(GL_FRAMEBUFFER, framebuffer);
        if (flipped)
            glFramebufferParameteri(GL_FRAMEBUFFER, GL_FRAMEBUFFER_FLIP_Y_MESA, GL_TRUE);
        clear_color(TRANSPARENT);
        for (GLuint i = 0; i < 4; i++) {
            glViewport(0, 0, 0, 0);
            draw_color(colors[i]); /* for its program */
            draw_at_sample(i);
        }
        assert_gl_fails(glGetMultisamplefv(GL_SAMPLE_POSITION, 4, (GLfloat[2]){0}), GL_INVALID_VALUE);
        for (int i = 0; i < 4; i++)
            assert_color(fetch(i), colors[i]);
    }
    assert_gl_fails(glGetMultisamplefv(GL_SAMPLE_POSITION, 0, (GLfloat[2]){0}), GL_INVALID_VALUE);
    assert_gl_fails(glGetMultisamplefv(GL_SAMPLES, 0, (GLfloat[2]){0}), GL_INVALID_ENUM);
}

ES31_TEST(each_layer_is_fetched_and_resolved_by_itself)
{
    GLuint array = 0;
    glGenTextures(1, &array);
    glBindTexture(GL_TEXTURE_2D_MULTISAMPLE_ARRAY, array);
    PROC(glTexStorage3DMultisampleOES)(GL_TEXTURE_2D_MULTISAMPLE_ARRAY, 4, GL_RGBA8, 2, 2, 2, GL_TRUE);
    assert_int_equal(get_integer(GL_TEXTURE_BINDING_2D_MULTISAMPLE_ARRAY), array);
    GLuint resolved = create_framebuffer(create_texture(2, 2, BLACK)), layers[2];
    for (int layer = 0; layer < 2; layer++) {
        layers[layer] = new_framebuffer();
        glFramebufferTextureLayer(GL_FRAMEBUFFER, GL_COLOR_ATTACHMENT0, array, 0, layer);
        draw_color(layer ? GREEN : RED);
    }
    glBindFramebuffer(GL_READ_FRAMEBUFFER, layers[0]);
    glBindFramebuffer(GL_DRAW_FRAMEBUFFER, resolved);
    glBlitFramebuffer(0, 0, 2, 2, 0, 0, 2, 2, GL_COLOR_BUFFER_BIT, GL_NEAREST);
    assert_color(sample_2d(0, 0, 0), RED);
    assert_color(evaluate("sampler2DMSArray", "texelFetch(t, ivec3(p), 2)", 1, 1, 1, 0), GREEN);
}

ES31_TEST(sampler_state_has_no_say_and_no_storage_reads_black)
{
    assert_color(fetch(0), BLACK);
    assert_color(fetch_integers(0), 0x00000001);
    assert_color(evaluate("isampler2DMSArray", "vec4(texelFetch(t, ivec3(0), 0))", 0, 0, 0, 0), BLACK);

    draw_to(GL_DEPTH_ATTACHMENT, store(GL_DEPTH_COMPONENT16, 4));
    glClearBufferfv(GL_DEPTH, 0, (GLfloat[]){0.2f});
    GLuint sampler = 0;
    glGenSamplers(1, &sampler);
    glSamplerParameteri(sampler, GL_TEXTURE_MIN_FILTER, GL_LINEAR_MIPMAP_LINEAR);
    glBindSampler(0, sampler);
    assert_color(fetch(3), 0x330000ff);
    assert_gl_fails(glTexParameteri(GL_TEXTURE_2D_MULTISAMPLE, GL_TEXTURE_MIN_FILTER, GL_NEAREST),
                    GL_INVALID_ENUM);
    assert_gl_fails(glTexParameteri(GL_TEXTURE_2D_MULTISAMPLE, GL_TEXTURE_BASE_LEVEL, 1),
                    GL_INVALID_OPERATION);
    glTexParameteri(GL_TEXTURE_2D_MULTISAMPLE, GL_TEXTURE_SWIZZLE_G, GL_RED);
    assert_color(fetch(3), 0x333300ff);
}

ES31_TEST(integers_have_the_samples_that_the_limit_says)
{
    GLint most = get_integer(GL_MAX_INTEGER_SAMPLES), listed = 0;
    glGetInternalformativ(GL_TEXTURE_2D_MULTISAMPLE, GL_RGBA8UI, GL_SAMPLES, 1, &listed);
    assert_int_equal(listed, most);
    GLuint texture = store(GL_RGBA8UI, most);
    GLuint framebuffer = draw_to(GL_COLOR_ATTACHMENT0, texture);
    attach_renderbuffer(GL_COLOR_ATTACHMENT1, GL_R16I, most);
    assert_status(GL_FRAMEBUFFER_INCOMPLETE_MULTISAMPLE); /* as its locations are not fixed */
    glFramebufferRenderbuffer(GL_FRAMEBUFFER, GL_COLOR_ATTACHMENT1, GL_RENDERBUFFER, 0);
    assert_int_equal(get_integer(GL_SAMPLES), most);
    glClearBufferuiv(GL_COLOR, 0, (GLuint[]){1, 2, 3, 4});
    assert_color(fetch_integers(most - 1), 0x01020304);

    create_targets(0, (GLenum[]){GL_RGBA8UI}, 1);
    GLuint resolved = (GLuint)get_integer(GL_DRAW_FRAMEBUFFER_BINDING), texel[4] = {0};
    glBindFramebuffer(GL_READ_FRAMEBUFFER, framebuffer);
    glBlitFramebuffer(0, 0, 1, 1, 0, 0, 1, 1, GL_COLOR_BUFFER_BIT, GL_NEAREST);
    glBindFramebuffer(GL_READ_FRAMEBUFFER, resolved);
    glReadPixels(0, 0, 1, 1, GL_RGBA_INTEGER, GL_UNSIGNED_INT, texel);
    assert_int_equal(texel[2], 3);
    assert_gl_fails(store(GL_RGBA8UI, most + 1), GL_INVALID_OPERATION);
    assert_gl_fails(glRenderbufferStorageMultisample(GL_RENDERBUFFER, most + 1, GL_R16I, 1, 1),
                    GL_INVALID_OPERATION);
}

ES31_TEST(stencil_samples_are_read_one_by_one_where_integers_have_samples)
{
    GLuint framebuffer = draw_to(GL_STENCIL_ATTACHMENT, store(GL_DEPTH24_STENCIL8, 4));
    glTexParameteri(GL_TEXTURE_2D_MULTISAMPLE, GL_DEPTH_STENCIL_TEXTURE_MODE, GL_STENCIL_INDEX);
    for (int first = 5; first < 7; first++) {
        glBindFramebuffer(GL_FRAMEBUFFER, framebuffer);
        draw_color(WHITE);
        glClearBufferiv(GL_STENCIL, 0, &first);
        glEnable(GL_STENCIL_TEST);
        glStencilOp(GL_KEEP, GL_KEEP, GL_INVERT);
        draw_at_sample(2);
        glDisable(GL_STENCIL_TEST);
        assert_color(fetch_integers(0), RGBA(first, 0, 0, 1));
        assert_color(fetch_integers(2),
                     RGBA(get_integer(GL_MAX_INTEGER_SAMPLES) > 1 ? 255 - first : first, 0, 0, 1));
    }
}

ES31_TEST(bad_storage_is_refused)
{
    enum { TARGET = GL_TEXTURE_2D_MULTISAMPLE };
    assert_gl_fails(glTexStorage2DMultisample(TARGET, 4, GL_RGBA8, 1, 1, GL_TRUE), GL_INVALID_OPERATION);
    assert_gl_fails(store(GL_RGBA8, 0), GL_INVALID_VALUE);
    assert_gl_fails(store(GL_RGBA8, get_integer(GL_MAX_COLOR_TEXTURE_SAMPLES) + 1), GL_INVALID_OPERATION);
    assert_gl_fails(store(GL_RGBA, 4), GL_INVALID_ENUM);
    assert_gl_fails(store(GL_RGB9_E5, 4), GL_INVALID_ENUM);
    assert_gl_fails(glTexStorage2DMultisample(TARGET, 4, GL_RGBA8, 0, 1, GL_TRUE), GL_INVALID_VALUE);
    assert_gl_fails(glTexStorage2DMultisample(GL_TEXTURE_2D, 4, GL_RGBA8, 1, 1, GL_TRUE), GL_INVALID_ENUM);
    assert_gl_fails(glTexStorage2D(TARGET, 1, GL_RGBA8, 1, 1), GL_INVALID_ENUM);
    assert_gl_fails(glGenerateMipmap(TARGET), GL_INVALID_ENUM);
    assert_gl_fails(level_parameter(TARGET, 1, GL_TEXTURE_WIDTH), GL_INVALID_VALUE);
    glTexStorage2DMultisample(TARGET, 4, GL_RGBA8, 1, 1, GL_TRUE);
    assert_gl_fails(glTexStorage2DMultisample(TARGET, 4, GL_RGBA8, 1, 1, GL_TRUE), GL_INVALID_OPERATION);
}
