/* What differs in a context that has only OpenGL ES 2.0, where extensions stand for much of ES 3.0. */
#include "support/images.h"

#define ONLY_ES2_TEST(name) SHARING_TEST(2, name)

static GLint color_parameter(GLenum name)
{
    GLint value = 0;
    glGetFramebufferAttachmentParameteriv(GL_FRAMEBUFFER, GL_COLOR_ATTACHMENT0, name, &value);
    return value;
}

static GLuint attach_new_texture(GLenum format, GLenum type, int size)
{
    GLuint texture = new_texture(GL_TEXTURE_2D);
    glTexImage2D(GL_TEXTURE_2D, 0, (GLint)format, size, size, 0, format, type, NULL);
    create_framebuffer(texture);
    return texture;
}

ONLY_ES2_TEST(the_enums_of_es3_are_refused)
{
    new_texture(GL_TEXTURE_2D);
    assert_gl_fails(glTexImage2D(GL_TEXTURE_2D, 0, GL_SRGB8_ALPHA8, 1, 1, 0, GL_RGBA, GL_UNSIGNED_BYTE, NULL),
                    GL_INVALID_VALUE);
    assert_gl_fails(glTexImage2D(GL_TEXTURE_2D, 0, GL_RGBA, 1, 1, 0, GL_RGBA, GL_HALF_FLOAT, NULL),
                    GL_INVALID_ENUM);
    assert_gl_fails(glCompressedTexImage2D(GL_TEXTURE_2D, 0, GL_COMPRESSED_RGB8_ETC2, 4, 4, 0, 8, NULL),
                    GL_INVALID_ENUM);
    assert_gl_fails(glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_SWIZZLE_R, GL_ONE), GL_INVALID_ENUM);
    assert_gl_fails(glBindTexture(GL_TEXTURE_2D_ARRAY, 0), GL_INVALID_ENUM);
    assert_gl_fails(glBindFramebuffer(GL_READ_FRAMEBUFFER, 0), GL_INVALID_ENUM);
    assert_gl_fails(glPixelStorei(GL_UNPACK_SKIP_IMAGES, 1), GL_INVALID_ENUM);
}

ONLY_ES2_TEST(attachments_have_one_size)
{
    attach_new_texture(GL_RG_EXT, GL_UNSIGNED_BYTE, 4);
    GLuint depth = 0;
    glGenRenderbuffers(1, &depth);
    glBindRenderbuffer(GL_RENDERBUFFER, depth);
    glRenderbufferStorage(GL_RENDERBUFFER, GL_DEPTH24_STENCIL8_OES, 4, 5);
    glFramebufferRenderbuffer(GL_FRAMEBUFFER, GL_DEPTH_ATTACHMENT, GL_RENDERBUFFER, depth);
    assert_status(GL_FRAMEBUFFER_INCOMPLETE_DIMENSIONS);
    glRenderbufferStorage(GL_RENDERBUFFER, GL_DEPTH_COMPONENT24_OES, 4, 4);
    clear_color(WHITE);
    assert_rect(0, 0, 4, 4, YELLOW);
}

ONLY_ES2_TEST(half_float_and_srgb_textures_are_drawn_to)
{
    attach_new_texture(GL_RGBA, GL_HALF_FLOAT_OES, 1);
    assert_int_equal(color_parameter(GL_FRAMEBUFFER_ATTACHMENT_COMPONENT_TYPE_EXT), GL_FLOAT);
    assert_int_equal(get_integer(GL_IMPLEMENTATION_COLOR_READ_TYPE), GL_HALF_FLOAT_OES);
    use_fragment_shader("void main() { gl_FragColor = vec4(2, -1, 0.5, 0); }");
    draw_quad();
    uint16_t halves[4] = {0};
    glReadPixels(0, 0, 1, 1, GL_RGBA, GL_HALF_FLOAT_OES, halves);
    assert_memory_equal(halves, ((uint16_t[]){0x4000, 0xbc00, 0x3800, 0}), sizeof(halves));

    attach_new_texture(GL_SRGB_ALPHA_EXT, GL_UNSIGNED_BYTE, 2);
    assert_int_equal(color_parameter(GL_FRAMEBUFFER_ATTACHMENT_COLOR_ENCODING_EXT), GL_SRGB_EXT);
    draw_quad();
    assert_pixel_near(0, 0, 0xff00bc00, 1);
    assert_gl_fails(glGenerateMipmap(GL_TEXTURE_2D), GL_INVALID_OPERATION);
}

ONLY_ES2_TEST(a_depth_cube_map_is_drawn_to_and_read_as_luminance)
{
    GLuint cube = new_texture(GL_TEXTURE_CUBE_MAP);
    new_framebuffer();
    for (GLenum face = GL_TEXTURE_CUBE_MAP_POSITIVE_X; face <= GL_TEXTURE_CUBE_MAP_NEGATIVE_Z; face++) {
        glTexImage2D(face, 0, GL_DEPTH_COMPONENT, 4, 4, 0, GL_DEPTH_COMPONENT, GL_UNSIGNED_INT, NULL);
        glFramebufferTexture2D(GL_FRAMEBUFFER, GL_DEPTH_ATTACHMENT, face, cube, 0);
        glClearDepthf(face == GL_TEXTURE_CUBE_MAP_NEGATIVE_Y ? 0.25f : 1);
        glClear(GL_DEPTH_BUFFER_BIT);
    }
    glBindFramebuffer(GL_FRAMEBUFFER, 0);
    glTexParameteri(GL_TEXTURE_CUBE_MAP, GL_TEXTURE_MAG_FILTER, GL_LINEAR);
    use_fragment_shader(
        "uniform samplerCube t; void main() { gl_FragColor = textureCube(t, vec3(0, -1, 0)); }");
    draw_quad();
    assert_surface_near(0x404040ff, 1);
}

ONLY_ES2_TEST(a_chain_of_any_size_may_end_early)
{
    GLuint texture = new_texture(GL_TEXTURE_2D);
    use_mipmaps(GL_TEXTURE_2D, true);
    define_level(GL_TEXTURE_2D, 0, 13, RED);
    define_level(GL_TEXTURE_2D, 1, 6, GREEN);
    glViewport(0, 0, 1, 1);
    draw_texture(texture);
    assert_pixel(0, 0, BLACK);
    glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_MAX_LEVEL_APPLE, 1);
    draw_quad();
    assert_pixel(0, 0, GREEN);
}
