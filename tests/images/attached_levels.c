/* Which levels of a texture a complete framebuffer may have. */
#include "support/images.h"

static void attach_level(GLenum target, GLuint texture, int level)
{
    glFramebufferTexture2D(GL_FRAMEBUFFER, GL_COLOR_ATTACHMENT0, target, texture, level);
}

/* An 8 x 8 texture that has the levels of the mask, and a framebuffer with one of them. */
static GLuint attach_with_levels(uint32_t levels, int attached)
{
    GLuint texture = new_texture(GL_TEXTURE_2D);
    FOR_EACH_BIT(level, levels)
        define_level(GL_TEXTURE_2D, (int)level, 8 >> level, RED);
    new_framebuffer();
    attach_level(GL_TEXTURE_2D, texture, attached);
    return texture;
}

static void assert_drawn_to(void)
{
    assert_status(GL_FRAMEBUFFER_COMPLETE);
    draw_color(GREEN);
    assert_pixel(0, 0, GREEN);
}

/* The draw goes first, so that it is the one to notice the change. */
static void assert_incomplete(void)
{
    assert_gl_fails(draw_color(BLUE), GL_INVALID_FRAMEBUFFER_OPERATION);
    assert_status(GL_FRAMEBUFFER_INCOMPLETE_ATTACHMENT);
}

ES3_TEST(a_level_other_than_the_base_needs_a_complete_chain)
{
    GLuint texture = attach_with_levels(BIT(0) | BIT(1) | BIT(3), 1);
    assert_incomplete();
    define_level(GL_TEXTURE_2D, 2, 2, RED);
    assert_drawn_to();
    define_level(GL_TEXTURE_2D, 3, 2, RED);
    assert_incomplete();
    glTexImage2D(GL_TEXTURE_2D, 3, GL_RGB, 1, 1, 0, GL_RGB, GL_UNSIGNED_BYTE, NULL);
    assert_incomplete();
    attach_level(GL_TEXTURE_2D, texture, 0);
    assert_drawn_to();
}

ES3_TEST(completeness_follows_the_base_and_max_level)
{
    attach_with_levels(BIT(0) | BIT(1), 1);
    assert_incomplete();
    glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_MAX_LEVEL, 1);
    assert_drawn_to();
    glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_MAX_LEVEL, 2);
    assert_incomplete();
    glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_BASE_LEVEL, 1);
    assert_drawn_to();
    glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_BASE_LEVEL, INT32_MAX);
    assert_incomplete();
}

ES3_TEST(a_level_outside_a_complete_chain_is_drawn_to)
{
    GLuint texture = attach_with_levels(BIT(0) | BIT(1) | BIT(2), 0);
    glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_BASE_LEVEL, 1);
    glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_MAX_LEVEL, 1);
    assert_drawn_to();
    attach_level(GL_TEXTURE_2D, texture, 2);
    assert_drawn_to();
    glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_MAX_LEVEL, 0);
    assert_incomplete();
}

ES3_TEST(a_cube_face_needs_the_others_except_at_the_base)
{
    GLuint cube = new_texture(GL_TEXTURE_CUBE_MAP);
    new_framebuffer();
    for (GLenum face = GL_TEXTURE_CUBE_MAP_POSITIVE_X; face <= GL_TEXTURE_CUBE_MAP_NEGATIVE_Z; face++) {
        define_level(face, 0, 2, RED);
        define_level(face, 1, 1, RED);
        attach_level(face, cube, 0);
        assert_drawn_to();
        attach_level(face, cube, 1);
        if (face != GL_TEXTURE_CUBE_MAP_NEGATIVE_Z)
            assert_incomplete();
    }
    assert_drawn_to();
}

ES3_TEST(a_layer_needs_a_complete_chain_too)
{
    static const GLenum targets[] = {GL_TEXTURE_3D, GL_TEXTURE_2D_ARRAY};
    for (size_t i = 0; i < COUNT_OF(targets); i++) {
        GLuint texture = new_texture(targets[i]);
        new_framebuffer();
        glFramebufferTextureLayer(GL_FRAMEBUFFER, GL_COLOR_ATTACHMENT0, texture, 1, 0);
        glTexImage3D(targets[i], 1, GL_RGBA8, 1, 1, 1, 0, GL_RGBA, GL_UNSIGNED_BYTE, NULL);
        assert_incomplete();
        glTexImage3D(targets[i], 0, GL_RGBA8, 2, 2, 1, 0, GL_RGBA, GL_UNSIGNED_BYTE, NULL);
        assert_drawn_to();
    }
}

ES3_TEST(every_level_of_immutable_storage_is_drawn_to)
{
    GLuint texture = attach_with_levels(0, 0);
    glTexStorage2D(GL_TEXTURE_2D, 3, GL_RGBA8, 8, 8);
    glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_BASE_LEVEL, 1);
    glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_MAX_LEVEL, 0);
    for (int level = 0; level < 3; level++) {
        attach_level(GL_TEXTURE_2D, texture, level);
        assert_drawn_to();
    }
}

SHARING_TEST(2, es2_draws_to_a_level_on_its_own)
{
    attach_with_levels(BIT(1), 1);
    assert_drawn_to();
}

ES3_TEST(a_slice_is_attached_only_as_a_3d_texture)
{
    static const GLenum others[] = {GL_TEXTURE_2D, GL_TEXTURE_CUBE_MAP_POSITIVE_X, GL_NONE};
    GLuint volume = new_texture(GL_TEXTURE_3D);
    glTexStorage3D(GL_TEXTURE_3D, 1, GL_RGBA8, 2, 2, 2);
    new_framebuffer();
    PFNGLFRAMEBUFFERTEXTURE3DOESPROC attach_slice = PROC(glFramebufferTexture3DOES);
    for (size_t i = 0; i < COUNT_OF(others); i++)
        assert_gl_fails(attach_slice(GL_FRAMEBUFFER, GL_COLOR_ATTACHMENT0, others[i], volume, 0, 1),
                        GL_INVALID_OPERATION);
    assert_status(GL_FRAMEBUFFER_INCOMPLETE_MISSING_ATTACHMENT);
    attach_slice(GL_FRAMEBUFFER, GL_COLOR_ATTACHMENT0, GL_TEXTURE_3D, volume, 0, 1);
    assert_drawn_to();
    attach_slice(GL_FRAMEBUFFER, GL_COLOR_ATTACHMENT0, GL_NONE, 0, 0, 0);
    assert_status(GL_FRAMEBUFFER_INCOMPLETE_MISSING_ATTACHMENT);
}
