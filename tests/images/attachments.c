/* Multisample textures as attachments, samples for any attachment, flipped rows, and sRGB turned off. */
#include "support/sharing.h"

#define COLOR0 GL_COLOR_ATTACHMENT0
#define COLOR1 GL_COLOR_ATTACHMENT1
#define GREY 0x808080ffu
#define ENCODED_GREY 0xbcbcbcffu
#define assert_status(status) assert_int_equal(glCheckFramebufferStatus(GL_FRAMEBUFFER), status)

enum { SIDE = 16, HALF = SIDE / 2 };

static GLuint new_storage(GLenum format, int height)
{
    GLuint texture = new_texture(GL_TEXTURE_2D);
    glTexStorage2D(GL_TEXTURE_2D, 1, format, SIDE, height);
    glViewport(0, 0, SIDE, SIDE);
    return texture;
}

static void attach_samples(GLenum attachment, GLenum format)
{
    GLuint name = 0;
    glGenRenderbuffers(1, &name);
    glBindRenderbuffer(GL_RENDERBUFFER, name);
    glRenderbufferStorageMultisample(GL_RENDERBUFFER, 4, format, SIDE, SIDE);
    glFramebufferRenderbuffer(GL_FRAMEBUFFER, attachment, GL_RENDERBUFFER, name);
}

/* Leaves the destination bound. */
static void blit(GLuint from, GLuint to, int width)
{
    glBindFramebuffer(GL_READ_FRAMEBUFFER, from);
    glBindFramebuffer(GL_DRAW_FRAMEBUFFER, to);
    glBlitFramebuffer(0, 0, SIDE, SIDE, 0, 0, width, SIDE, GL_COLOR_BUFFER_BIT, GL_NEAREST);
    glBindFramebuffer(GL_FRAMEBUFFER, to);
}

ES31_TEST(multisample_textures_are_attached_and_resolved)
{
    GLuint plain = create_framebuffer(new_storage(GL_RGBA8, SIDE)),
           samples = create_framebuffer(new_storage(GL_RGBA8, SIDE));
    for (int fixed = 0; fixed < 2; fixed++) {
        GLuint texture = 0;
        glGenTextures(1, &texture);
        glBindTexture(GL_TEXTURE_2D_MULTISAMPLE, texture);
        glTexStorage2DMultisample(GL_TEXTURE_2D_MULTISAMPLE, 4, GL_RGBA8, SIDE, SIDE, (GLboolean)fixed);
        glFramebufferTexture2D(GL_FRAMEBUFFER, COLOR0, GL_TEXTURE_2D_MULTISAMPLE, texture, 0);
        attach_samples(GL_DEPTH_ATTACHMENT, GL_DEPTH_COMPONENT16);
        assert_status(fixed ? GL_FRAMEBUFFER_COMPLETE : GL_FRAMEBUFFER_INCOMPLETE_MULTISAMPLE);
    }
    GLuint array = 0;
    glGenTextures(1, &array);
    glBindTexture(GL_TEXTURE_2D_MULTISAMPLE_ARRAY, array);
    PROC(glTexStorage3DMultisampleOES)(GL_TEXTURE_2D_MULTISAMPLE_ARRAY, 4, GL_RGBA8, SIDE, SIDE, 2, GL_TRUE);
    for (int layer = 0; layer < 2; layer++) {
        glFramebufferTextureLayer(GL_FRAMEBUFFER, COLOR0, array, 0, layer);
        draw_color(layer ? BLUE : GREEN);
    }
    assert_gl_fails(read_pixel(0, 0), GL_INVALID_OPERATION);
    /* The open pass is on the other layer. */
    glFramebufferTextureLayer(GL_FRAMEBUFFER, COLOR0, array, 0, 0);
    blit(samples, plain, SIDE);
    assert_rect(0, 0, SIDE, SIDE, GREEN);
}

ES3_TEST(every_attachment_can_be_a_texture_with_samples)
{
    require_extension("GL_EXT_multisampled_render_to_texture2");
    const GLenum attachments[] = {COLOR0, COLOR1, GL_DEPTH_STENCIL_ATTACHMENT};
    const GLuint textures[] = {create_texture(SIDE, SIDE, RED), create_texture(SIDE, SIDE, BLUE),
                               new_storage(GL_DEPTH24_STENCIL8, SIDE)};
    GLuint framebuffer = create_framebuffer(textures[0]);
    for (int i = 0; i < 3; i++) {
        PROC(glFramebufferTexture2DMultisampleEXT)
        (GL_FRAMEBUFFER, attachments[i], GL_TEXTURE_2D, textures[i], 0, 4);
    }
    glDrawBuffers(2, attachments);
    use_fragment_shader(GLSL300(layout(location = 0) out vec4 color[2];
                                void main() { color[0] = color[1] = vec4(0, 1, 0, 1); }));
    glEnable(GL_DEPTH_TEST);
    glFinish();
    reset_vulkan_counts();
    glClear(GL_COLOR_BUFFER_BIT | GL_DEPTH_BUFFER_BIT);
    draw_quad();
    glColorMask(GL_TRUE, GL_TRUE, GL_TRUE, GL_FALSE);
    glClearBufferfv(GL_COLOR, 1, (GLfloat[]){0, 0, 1, 0});
    glColorMask(GL_TRUE, GL_TRUE, GL_TRUE, GL_TRUE);
    glClearBufferfv(GL_COLOR, 0, (GLfloat[]){1, 0, 0, 1});
    glBindFramebuffer(GL_FRAMEBUFFER, 0);
    glFlush();
    assert_int_equal(test_layer.counts.render_passes, 1);
    assert_int_equal(test_layer.counts.pass.resolves, 2);
    assert_int_equal(test_layer.counts.pass.sample_stores, 0);

    /* Both colours come back into the samples. The edge halves a column, and depth outlasts a flush. */
    glBindFramebuffer(GL_FRAMEBUFFER, framebuffer);
    glClearBufferfv(GL_DEPTH, 0, (GLfloat[]){0.5f});
    draw_rect(-1, -1, 1.0f / SIDE, 1, -0.5f);
    glFlush();
    draw_rect(-1, -1, 1, 1, 0.5f);
    for (int i = 0; i < 2; i++) {
        glReadBuffer(attachments[i]);
        assert_pixel(0, 0, GREEN);
        assert_pixel_near(HALF, HALF, i ? 0x008080ffu : 0x808000ffu, 2);
        assert_pixel(SIDE - 1, 0, i ? BLUE : RED);
    }
}

static void flip(bool on)
{
    PROC(glFramebufferParameteriMESA)(GL_FRAMEBUFFER, GL_FRAMEBUFFER_FLIP_Y_MESA, on);
}

#define assert_rows(lower, upper) \
    (assert_rect(0, 0, SIDE, HALF, lower), assert_rect(0, HALF, SIDE, HALF, upper))

ES3_TEST(a_flipped_framebuffer_looks_upright_and_is_stored_upside_down)
{
    require_extension("GL_MESA_framebuffer_flip_y");
    assert_gl_fails(flip(true), GL_INVALID_OPERATION);
    GLuint plain = create_framebuffer(new_storage(GL_RGBA8, SIDE));
    /* The second time the colours have more rows than the framebuffer. */
    for (int height = SIDE; height <= 2 * SIDE; height += SIDE) {
        GLuint flipped = create_framebuffer(new_storage(GL_RGBA8, height));
        glFramebufferTexture2D(GL_FRAMEBUFFER, GL_DEPTH_ATTACHMENT, GL_TEXTURE_2D,
                               new_storage(GL_DEPTH_COMPONENT16, SIDE), 0);
        flip(true);
        if (height == SIDE)
            use_fragment_shader(GLSL300(in vec2 uv; out vec4 color; void main() {
                color =
                    vec4(0, gl_FragCoord.y < 8.0 && uv.y < 0.5 && gl_FrontFacing && dFdy(uv.y) > 0.0, 0, 1);
            }));
        draw_quad();
        glEnable(GL_SCISSOR_TEST);
        glScissor(0, HALF, SIDE, HALF);
        clear_color(BLUE);
        glDisable(GL_SCISSOR_TEST);
        assert_rows(GREEN, BLUE);
        GLuint copy = new_storage(GL_RGBA8, SIDE);
        glCopyTexSubImage2D(GL_TEXTURE_2D, 0, 0, 0, 0, 0, SIDE, SIDE);
        blit(flipped, plain, SIDE);
        assert_rows(GREEN, BLUE);
        create_framebuffer(copy);
        assert_rows(GREEN, BLUE);
        glBindFramebuffer(GL_FRAMEBUFFER, flipped);
        flip(false);
        assert_rows(BLUE, GREEN);
    }
}

ES3_TEST(srgb_is_not_encoded_while_that_is_off)
{
    require_extension("GL_EXT_sRGB_write_control");
    GLuint linear = create_framebuffer(new_storage(GL_RGBA8, SIDE)),
           srgb = create_framebuffer(new_storage(GL_SRGB8_ALPHA8, SIDE));
    GLuint samples = create_framebuffer(new_storage(GL_RGBA8, SIDE));
    attach_samples(COLOR0, GL_SRGB8_ALPHA8);
    assert_true(glIsEnabled(GL_FRAMEBUFFER_SRGB_EXT));
    for (int on = 0; on < 2; on++) {
        uint32_t stored = on ? ENCODED_GREY : GREY;
        (on ? glEnable : glDisable)(GL_FRAMEBUFFER_SRGB_EXT);
        glBindFramebuffer(GL_FRAMEBUFFER, srgb);
        clear_color(GREY);
        draw_color(GREY);
        assert_pixel_near(0, 0, stored, 1);
        blit(srgb, linear, SIDE);
        assert_pixel_near(0, 0, GREY, 1);
        glBindFramebuffer(GL_FRAMEBUFFER, srgb);
        clear_color(GREY);
        assert_pixel_near(0, 0, stored, 1);
        clear_color(RED);
        blit(linear, srgb, HALF);
        assert_pixel_near(0, 0, stored, 1);
        for (int flushes = 0; flushes < 2; flushes++) {
            clear_color(RED);
            glBindFramebuffer(GL_FRAMEBUFFER, samples);
            draw_color(GREY);
            if (flushes)
                glFlush();
            blit(samples, srgb, SIDE);
            assert_pixel_near(0, 0, stored, 1);
        }
    }

    make_current(create_pbuffer(SIDE, SIDE, ATTRIBS(EGL_GL_COLORSPACE, EGL_GL_COLORSPACE_SRGB)),
                 fixture.context);
    glBindFramebuffer(GL_FRAMEBUFFER, 0);
    draw_color(GREY);
    assert_pixel_near(0, 0, ENCODED_GREY, 1);
    glDisable(GL_FRAMEBUFFER_SRGB_EXT);
    draw_color(GREY);
    assert_pixel_near(0, 0, GREY, 1);
}
