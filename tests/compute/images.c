/* Image units. */
#include "support/compute.h"

#define STORAGE GL_SHADER_STORAGE_BUFFER
#define WITH_RESULTS(...) COMPUTE(layout(std430, binding = 0) buffer B { uint results[]; }; __VA_ARGS__)

enum { SIDE = 4 };

/* Moves each texel's channels on by one, so that RED becomes GREEN and then BLUE. */
static const char rotate[] =
    COMPUTE(layout(rgba8, binding = 0) readonly uniform highp image2D from;
            layout(rgba8, binding = 1) writeonly uniform highp image2D to; void main() {
                ivec2 at = ivec2(gl_WorkGroupID);
                imageStore(to, at, imageLoad(from, at).brga);
            });

static void rotate_in_place(GLuint texture, GLint level, GLint layer)
{
    glBindImageTexture(0, texture, level, GL_FALSE, layer, GL_READ_ONLY, GL_RGBA8);
    glBindImageTexture(1, texture, level, GL_FALSE, layer, GL_WRITE_ONLY, GL_RGBA8);
    glDispatchCompute(SIDE >> level, SIDE >> level, 1);
    glMemoryBarrier(GL_ALL_BARRIER_BITS);
}

static GLuint new_filled_image(uint32_t color)
{
    GLuint texture = new_image(GL_RGBA8, SIDE);
    overwrite_level(GL_TEXTURE_2D, 0, SIDE, color);
    return texture;
}

ES31_TEST(units_are_reported_and_checked)
{
    GLuint last = get_integer(GL_MAX_IMAGE_UNITS) - 1, changeable = create_texture(1, 1, RED);
    GLuint texture = new_image(GL_RGBA8, 1);
    glBindImageTexture(last, texture, 2, GL_TRUE, 3, GL_WRITE_ONLY, GL_R32F);
    assert_gl_fails(bind_image(last + 1, texture, GL_RGBA8), GL_INVALID_VALUE);
    assert_gl_fails(bind_image(last, texture + 1, GL_RGBA8), GL_INVALID_VALUE);
    assert_gl_fails(bind_image(last, texture, GL_RGB8), GL_INVALID_VALUE);
    assert_gl_fails(bind_image(last, changeable, GL_RGBA8), GL_INVALID_OPERATION);
    assert_gl_fails(glBindImageTexture(last, texture, -1, 0, 0, GL_READ_ONLY, GL_RGBA8), GL_INVALID_VALUE);
    assert_gl_fails(glBindImageTexture(last, texture, 0, 0, -1, GL_READ_ONLY, GL_RGBA8), GL_INVALID_VALUE);
    assert_gl_fails(glBindImageTexture(last, texture, 0, 0, 0, GL_RED, GL_RGBA8), GL_INVALID_ENUM);
    const GLint rows[][3] = {{GL_IMAGE_BINDING_NAME, (GLint)texture, 0},
                             {GL_IMAGE_BINDING_LEVEL, 2, 0},
                             {GL_IMAGE_BINDING_LAYER, 3, 0},
                             {GL_IMAGE_BINDING_ACCESS, GL_WRITE_ONLY, GL_READ_ONLY},
                             {GL_IMAGE_BINDING_FORMAT, GL_R32F, GL_R32UI}};
    for (int deleted = 0; deleted < 2; deleted++) {
        for (size_t i = 0; i < COUNT_OF(rows); i++)
            assert_int_equal(get_indexed(rows[i][0], last), rows[i][1 + deleted]);
        GLboolean layered = 2;
        glGetBooleani_v(GL_IMAGE_BINDING_LAYERED, last, &layered);
        assert_int_equal(layered, !deleted);
        glDeleteTextures(1, &texture);
    }
}

/* Its first binding moves the texture, which keeps its texels and stays attached. */
ES31_TEST(stores_reach_samplers_and_framebuffers)
{
    GLuint program = use_compute(rotate), texture = new_image(GL_RGBA8, SIDE);
    GLuint framebuffer = create_framebuffer(texture);
    clear_color(RED);
    rotate_in_place(texture, 0, 0);
    assert_rect(0, 0, SIDE, SIDE, GREEN);
    glInvalidateFramebuffer(GL_FRAMEBUFFER, 1, (GLenum[]){GL_COLOR_ATTACHMENT0});
    bind_image(0, new_filled_image(GREEN), GL_RGBA8);
    glDispatchCompute(SIDE, SIDE, 1);
    glMemoryBarrier(GL_FRAMEBUFFER_BARRIER_BIT);
    glViewport(0, 0, 1, SIDE);
    draw_color(WHITE);
    assert_rect(1, 0, SIDE - 1, SIDE, BLUE);
    glUseProgram(program);
    rotate_in_place(texture, 0, 0);
    glDeleteFramebuffers(1, &framebuffer);
    glViewport(0, 0, SIDE, SIDE);
    draw_texture(texture);
    assert_rect(1, 0, SIDE - 1, SIDE, RED);
}

static uint32_t color_of_layer(GLenum target, GLuint texture, GLint level, GLint layer)
{
    if (target == GL_TEXTURE_CUBE_MAP)
        glFramebufferTexture2D(GL_FRAMEBUFFER, GL_COLOR_ATTACHMENT0, GL_TEXTURE_CUBE_MAP_POSITIVE_X + layer,
                               texture, level);
    else
        glFramebufferTextureLayer(GL_FRAMEBUFFER, GL_COLOR_ATTACHMENT0, texture, level, layer);
    return read_pixel(1, 1);
}

/* With two levels, of which the second has 6 layers; all of that is RED. */
static GLuint new_layers(GLenum target)
{
    GLuint texture = new_texture(target);
    if (target == GL_TEXTURE_CUBE_MAP)
        glTexStorage2D(target, 2, GL_RGBA8, SIDE, SIDE);
    else
        glTexStorage3D(target, 2, GL_RGBA8, SIDE, SIDE, target == GL_TEXTURE_3D ? 12 : 6);
    for (int face = 0; face < 6 && target == GL_TEXTURE_CUBE_MAP; face++)
        overwrite_level(GL_TEXTURE_CUBE_MAP_POSITIVE_X + face, 1, SIDE / 2, RED);
    if (target != GL_TEXTURE_CUBE_MAP)
        glTexSubImage3D(target, 1, 0, 0, 0, SIDE / 2, SIDE / 2, 6, GL_RGBA, GL_UNSIGNED_BYTE,
                        solid_texels(RED));
    return texture;
}

ES31_TEST(layers_faces_and_slices_are_bound_alone_or_together)
{
    static const GLenum targets[] = {GL_TEXTURE_2D_ARRAY, GL_TEXTURE_CUBE_MAP, GL_TEXTURE_3D};
    GLuint textures[COUNT_OF(targets)];
    use_compute(rotate);
    for (GLuint i = 0; i < COUNT_OF(targets); i++) {
        textures[i] = new_layers(targets[i]);
        rotate_in_place(textures[i], 1, 4);
        rotate_in_place(textures[i], 1, 6);
    }
    use_compute(COMPUTE(layout(rgba8, binding = 0) writeonly uniform highp image2DArray array;
                        layout(rgba8, binding = 1) writeonly uniform highp imageCube cube;
                        layout(rgba8, binding = 2) writeonly uniform highp image3D volume; void main() {
                            imageStore(array, ivec3(1, 1, 5), vec4(1));
                            imageStore(cube, ivec3(1, 1, 5), vec4(1));
                            imageStore(volume, ivec3(1, 1, 5), vec4(1));
                        }));
    for (GLuint i = 0; i < COUNT_OF(targets); i++)
        glBindImageTexture(i, textures[i], 1, GL_TRUE, 3, GL_WRITE_ONLY, GL_RGBA8);
    glDispatchCompute(1, 1, 1);
    glMemoryBarrier(GL_FRAMEBUFFER_BARRIER_BIT);
    new_framebuffer();
    for (GLuint i = 0; i < COUNT_OF(targets); i++) {
        for (int layer = 0; layer < 6; layer++)
            assert_color(color_of_layer(targets[i], textures[i], 1, layer), layer == 4   ? GREEN
                                                                            : layer == 5 ? WHITE
                                                                                         : RED);
    }
}

ES31_TEST(formats_match_by_size_and_invalid_units_hold_nothing)
{
    use_compute(WITH_RESULTS(layout(r32ui, binding = 0) uniform highp uimage2D image; void main() {
        results[0] = imageLoad(image, ivec2(0)).r;
        imageStore(image, ivec2(0), uvec4(0xff00ff00u));
    }));
    bind_new_buffer(STORAGE, 0, WORDS(1));
    GLuint wide = new_image(GL_RGBA16F, 1), texture = new_filled_image(RED);
    const GLuint invalid[][2] = {{0, 0}, {wide, 0}, {texture, 1}, {texture, 1000}};
    for (size_t i = 0; i < COUNT_OF(invalid); i++) {
        glBindImageTexture(0, invalid[i][0], (GLint)invalid[i][1], GL_FALSE, 0, GL_READ_WRITE, GL_R32UI);
        glDispatchCompute(1, 1, 1);
        glDispatchCompute(1, 1, 1);
        assert_storage(0);
    }
    bind_image(0, texture, GL_R32UI);
    glDispatchCompute(1, 1, 1);
    assert_storage(0xff0000ffu);
    create_framebuffer(texture);
    assert_pixel(0, 0, GREEN);
    assert_pixel(1, 0, RED);
}

ES31_TEST(one_level_is_sampled_while_another_is_stored_to)
{
    use_compute(COMPUTE(
        uniform sampler2D levels; layout(rgba8, binding = 0) writeonly uniform highp image2D to;
        void main() { imageStore(to, ivec2(gl_WorkGroupID), texelFetch(levels, ivec2(0), 0).brga); }));
    GLuint texture = new_texture(GL_TEXTURE_2D);
    glTexStorage2D(GL_TEXTURE_2D, 2, GL_RGBA8, SIDE, SIDE);
    use_mipmaps(GL_TEXTURE_2D, true);
    overwrite_level(GL_TEXTURE_2D, 0, SIDE, RED);
    glBindImageTexture(0, texture, 1, GL_FALSE, 0, GL_WRITE_ONLY, GL_RGBA8);
    glDispatchCompute(SIDE / 2, SIDE / 2, 1);
    glMemoryBarrier(GL_TEXTURE_FETCH_BARRIER_BIT);
    assert_color(sample_2d(0.5f, 0.5f, 1), GREEN);
}

ES31_TEST(a_buffer_texture_is_an_image)
{
    require_extension("GL_OES_texture_buffer");
    use_compute(GLSL310_WITH(
        OES_texture_buffer, layout(local_size_x = 2) in;
        layout(r32ui, binding = 0) uniform highp uimageBuffer image; void main() {
            int at = int(gl_LocalInvocationIndex);
            imageStore(image, at, imageLoad(image, at) + uint(imageSize(image)));
        }));
    glDispatchCompute(1, 1, 1);
    GLuint texture = 0;
    glGenTextures(1, &texture);
    glBindTexture(GL_TEXTURE_BUFFER, texture);
    PROC(glTexBufferOES)(GL_TEXTURE_BUFFER, GL_RGBA8, create_buffer(GL_TEXTURE_BUFFER, WORDS(10, 20, 30)));
    bind_image(0, texture, GL_R32UI);
    glDispatchCompute(1, 1, 1);
    assert_words(GL_TEXTURE_BUFFER, 13, 23, 30);
    glBufferData(GL_TEXTURE_BUFFER, WORDS(1, 2, 3, 4), GL_STATIC_DRAW);
    glDispatchCompute(1, 1, 1);
    assert_words(GL_TEXTURE_BUFFER, 5, 6, 3, 4);
}

/* Another context stores to the image, and this one samples it. */
static void rotate_elsewhere(EGLImage image, GLenum target, int copies)
{
    EGLContext other = create_context(3, NULL);
    make_current(fixture.surface, other);
    use_compute(rotate);
    GLuint sibling = new_texture(target);
    if (target == GL_TEXTURE_EXTERNAL_OES)
        PROC(glEGLImageTargetTexture2DOES)(target, image);
    else
        PROC(glEGLImageTargetTexStorageEXT)(target, image, NULL);
    watch_notices();
    rotate_in_place(sibling, 0, 0);
    assert_int_equal(count_notices("through a copy"), copies);
    make_current(fixture.surface, fixture.context);
}

static EGLImage share(GLuint texture)
{
    return eglCreateImage(fixture.display, fixture.context, EGL_GL_TEXTURE_2D, AS_BUFFER(texture), NULL);
}

ES31_TEST(a_texture_that_is_shared_while_empty_is_an_image_without_a_copy)
{
    GLuint texture = new_image(GL_RGBA8, SIDE);
    EGLImage image = share(texture);
    overwrite_level(GL_TEXTURE_2D, 0, SIDE, RED);
    rotate_elsewhere(image, GL_TEXTURE_2D, 0);
    draw_texture(texture);
    assert_surface(GREEN);
    eglDestroyImage(fixture.display, image);
}

ES31_TEST(any_other_shared_texture_is_an_image_through_a_copy)
{
    GLuint texture = create_texture(SIDE, SIDE, RED);
    EGLImage image = share(texture);
    rotate_elsewhere(image, GL_TEXTURE_2D, 1);
    rotate_elsewhere(image, GL_TEXTURE_EXTERNAL_OES, 1);
    draw_texture(texture);
    assert_surface(BLUE);
    eglDestroyImage(fixture.display, image);
}

ES31_TEST(a_dispatch_samples_a_bound_pbuffer)
{
    EGLSurface pbuffer = create_bindable(SIDE, EGL_TEXTURE_RGBA, false);
    fill_surface(pbuffer, 0, YELLOW);
    GLuint texture = new_texture(GL_TEXTURE_2D);
    bind_surface(pbuffer);
    assert_gl_fails(bind_image(0, texture, GL_RGBA8), GL_INVALID_OPERATION);
    use_compute(WITH_RESULTS(uniform sampler2D source; void main() {
        results[0] = packUnorm4x8(texelFetch(source, ivec2(1), 0).abgr);
    }));
    bind_new_buffer(STORAGE, 0, WORDS(0));
    glDispatchCompute(1, 1, 1);
    release_surface(pbuffer);
    fill_surface(pbuffer, 0, BLUE);
    assert_storage(YELLOW);
}

/* Few devices can draw to the unit's format, and the texture must stay one that can be drawn to. */
ES31_TEST(a_texture_is_drawn_to_after_being_an_image_of_another_format)
{
    GLuint texture = new_filled_image(RED);
    bind_image(0, texture, GL_RGBA8_SNORM);
    create_framebuffer(texture);
    glViewport(0, 0, 1, 1);
    draw_color(GREEN);
    assert_pixel(0, 0, GREEN);
    assert_pixel(1, 1, RED);
}
