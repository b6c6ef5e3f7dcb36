/* Framebuffer fetch and advanced blending, and the passes that they take. */
#include "support/sharing.h"

#define COLOR0 GL_COLOR_ATTACHMENT0
#define WITH(extension, ...) \
    "#version 300 es\n#extension GL_" #extension " : require\nprecision highp float;\n" #__VA_ARGS__
#define FETCHING(...) WITH(EXT_shader_framebuffer_fetch_non_coherent, __VA_ARGS__)
#define fetch_barrier() PROC(glFramebufferFetchBarrierEXT)()

enum { SIDE = 16 };

static GLuint new_target(GLenum format)
{
    GLuint texture = new_texture(GL_TEXTURE_2D);
    glTexStorage2D(GL_TEXTURE_2D, 1, format, SIDE, SIDE);
    glViewport(0, 0, SIDE, SIDE);
    return create_framebuffer(texture);
}

/* Red becomes green, green blue, and blue red. */
static GLuint use_rotation(void)
{
    require_extension("GL_EXT_shader_framebuffer_fetch_non_coherent");
    return use_fragment_shader(
        FETCHING(layout(noncoherent) inout vec4 color; void main() { color = color.brga; }));
}

static void fetch_with(GLuint program)
{
    glUseProgram(program);
    fetch_barrier();
    draw_quad();
}

static void begin_frame(void)
{
    glFinish();
    reset_vulkan_counts();
}

#define assert_frame(passes, loads_)                                       \
    (glFlush(), assert_int_equal(test_layer.counts.render_passes, passes), \
     assert_int_equal(test_layer.counts.pass.loads, loads_),               \
     assert_int_equal(test_layer.counts.copies + test_layer.counts.blits, 0))

ES3_TEST(only_the_first_frame_that_fetches_is_split)
{
    GLuint rotation = use_rotation();
    new_target(GL_RGBA8);
    for (int frame = 0; frame < 3; frame++) {
        begin_frame();
        clear_color(WHITE);
        draw_color(RED);
        fetch_with(rotation);
        fetch_with(rotation);
        assert_frame(frame ? 1 : 2, frame ? 0 : 1);
        assert_rect(0, 0, SIDE, SIDE, BLUE);
    }

    /* Nor is that, if it has only cleared. */
    new_target(GL_RGBA8);
    begin_frame();
    clear_color(RED);
    fetch_with(rotation);
    clear_color(BLUE);
    fetch_with(rotation);
    assert_frame(1, 0);
    assert_rect(0, 0, SIDE, SIDE, RED);
}

ES3_TEST(surfaces_slices_and_shared_images_are_fetched_from)
{
    GLuint rotation = use_rotation();
    clear_color(RED);
    fetch_with(rotation);
    assert_surface(GREEN);

    EGLSurface bound = create_bindable(SIDE, EGL_TEXTURE_RGBA, false);
    fill_surface(bound, 0, GREEN);
    GLuint texture = new_texture(GL_TEXTURE_2D);
    assert_egl_ok(eglBindTexImage(fixture.display, bound, EGL_BACK_BUFFER));
    create_framebuffer(texture);
    fetch_with(rotation);
    assert_pixel(0, 0, BLUE);

    const GLenum targets[] = {GL_TEXTURE_2D_ARRAY, GL_TEXTURE_3D};
    for (size_t i = 0; i < COUNT_OF(targets); i++) {
        texture = new_texture(targets[i]);
        glTexStorage3D(targets[i], 1, GL_RGBA8, SIDE, SIDE, 2);
        for (int layer = 0; layer < 2; layer++) {
            glFramebufferTextureLayer(GL_FRAMEBUFFER, COLOR0, texture, 0, layer);
            clear_color(layer ? RED : WHITE);
        }
        fetch_with(rotation);
        fetch_with(rotation);
        assert_rect(0, 0, SIDE, SIDE, BLUE);
    }

    EGLImage image = eglCreateImage(fixture.display, fixture.context, EGL_GL_TEXTURE_2D,
                                    AS_BUFFER(create_texture(SIDE, SIDE, BLUE)),
                                    WIDE_ATTRIBS(EGL_IMAGE_PRESERVED, EGL_TRUE));
    texture = new_texture(GL_TEXTURE_2D);
    PROC(glEGLImageTargetTexture2DOES)(GL_TEXTURE_2D, image);
    create_framebuffer(texture);
    fetch_with(rotation);
    assert_pixel(0, 0, RED);
}

ES3_TEST(each_sample_fetches_its_own_colour)
{
    require_extension("GL_EXT_shader_framebuffer_fetch_non_coherent");
    GLuint threshold = use_fragment_shader(FETCHING(layout(noncoherent) inout vec4 color; void main() {
        color = vec4(0, color.r > 0.9, color.r < 0.1, 1);
    }));
    GLuint texture = create_texture(SIDE, SIDE, BLACK);
    create_framebuffer(texture);
    PROC(glFramebufferTexture2DMultisampleEXT)(GL_FRAMEBUFFER, COLOR0, GL_TEXTURE_2D, texture, 0, 4);
    glViewport(0, 0, SIDE, SIDE);
    fetch_with(threshold); /* from pixels that were drawn back in */
    assert_pixel(0, 0, BLUE);
    draw_color(BLACK);
    glEnable(GL_SAMPLE_COVERAGE);
    glSampleCoverage(0.5f, GL_FALSE);
    draw_color(RED);
    glDisable(GL_SAMPLE_COVERAGE);
    fetch_with(threshold);
    assert_rect_near(0, 0, SIDE, SIDE, 0x008080ffu, 1);
}

ES3_TEST(all_draw_buffers_are_fetched_and_any_may_be_missing)
{
    require_extension("GL_EXT_shader_framebuffer_fetch_non_coherent");
    GLuint program =
        use_fragment_shader(FETCHING(layout(location = 0, noncoherent) inout vec4 first;
                                     layout(location = 1, noncoherent) inout highp uvec4 count;
                                     layout(location = 3, noncoherent) inout vec4 last; void main() {
                                         last = vec4(first.a, count.x == 7u, last.b, 1);
                                         count += 1u;
                                     }));
    new_target(GL_RGB8);
    const GLenum buffers[] = {COLOR0, GL_COLOR_ATTACHMENT1, GL_NONE, GL_COLOR_ATTACHMENT3};
    glFramebufferTexture2D(GL_FRAMEBUFFER, buffers[3], GL_TEXTURE_2D, create_texture(SIDE, SIDE, BLUE), 0);
    GLuint counts = new_texture(GL_TEXTURE_2D);
    glTexStorage2D(GL_TEXTURE_2D, 1, GL_R32UI, SIDE, SIDE);
    glFramebufferTexture2D(GL_FRAMEBUFFER, buffers[1], GL_TEXTURE_2D, counts, 0);
    glDrawBuffers(4, buffers);
    glReadBuffer(buffers[3]);
    glClearBufferfv(GL_COLOR, 0, (GLfloat[4]){0}); /* an alpha that GL does not see */
    glClearBufferuiv(GL_COLOR, 1, (GLuint[4]){6});
    fetch_with(program);
    fetch_with(program);
    assert_pixel(0, 0, WHITE);

    /* One of another type, and then none. */
    glFramebufferTexture2D(GL_FRAMEBUFFER, buffers[1], GL_TEXTURE_2D, create_texture(SIDE, SIDE, RED), 0);
    fetch_with(program);
    assert_pixel(0, 0, RED | BLUE);
    glDrawBuffers(1, (GLenum[]){GL_NONE});
    fetch_with(program);
    assert_pixel(0, 0, RED | BLUE);
}

ES3_TEST(each_view_fetches_its_own_colour)
{
    require_extension("GL_EXT_shader_framebuffer_fetch_non_coherent");
    require_extension("GL_OVR_multiview");
    GLuint rotation =
        use_program(WITH(
                        OVR_multiview, layout(num_views = 2) in; in vec4 position;
                        void main() { gl_Position = position; }),
                    FETCHING(layout(noncoherent) inout vec4 color; void main() { color = color.brga; }));
    new_target(GL_RGBA8);
    GLuint texture = new_texture(GL_TEXTURE_2D_ARRAY);
    glTexStorage3D(GL_TEXTURE_2D_ARRAY, 1, GL_RGBA8, SIDE, SIDE, 2);
    for (int layer = 0; layer < 2; layer++) {
        glFramebufferTextureLayer(GL_FRAMEBUFFER, COLOR0, texture, 0, layer);
        clear_color(layer ? GREEN : RED);
    }
    PROC(glFramebufferTextureMultiviewOVR)(GL_FRAMEBUFFER, COLOR0, texture, 0, 0, 2);
    fetch_with(rotation);
    fetch_with(rotation);
    for (int layer = 0; layer < 2; layer++) {
        glFramebufferTextureLayer(GL_FRAMEBUFFER, COLOR0, texture, 0, layer);
        assert_rect(0, 0, SIDE, SIDE, layer ? RED : BLUE);
    }
}

ES3_TEST(coherent_fetches_need_no_barrier)
{
    require_extension("GL_EXT_shader_framebuffer_fetch");
    use_fragment_shader("#version 100\n#extension GL_EXT_shader_framebuffer_fetch : require\n" GLSL100(
        void main() { gl_FragColor = gl_LastFragData[0] + 16.0 / 255.0; }));
    new_target(GL_RGBA8);
    begin_frame();
    clear_color(TRANSPARENT);
    test_layer.ordered_fetches = true;
    for (int i = 0; i < 5; i++)
        draw_quad();
    glFlush();
    test_layer.ordered_fetches = false;
    assert_frame(1, 0);
    assert_rect_near(0, 0, SIDE, SIDE, 0x50505050u, 1);
}

static GLuint use_blender(void)
{
    require_extension("GL_KHR_blend_equation_advanced");
    glEnable(GL_BLEND);
    return use_fragment_shader(WITH(
        KHR_blend_equation_advanced, layout(blend_support_multiply, blend_support_difference) out;
        uniform vec4 source; out vec4 color; void main() { color = source; }));
}

static void blend(GLuint program, GLenum equation, float value)
{
    glBlendEquation(equation);
    glUniform4f(glGetUniformLocation(program, "source"), value, value, value, 1);
    PROC(glBlendBarrierKHR)();
    draw_quad();
}

ES3_TEST(advanced_blending_stays_in_the_pass)
{
    GLuint program = use_blender();
    /* The second has a stored alpha of 0, which counts as 1. */
    for (int opaque = 0; opaque < 2; opaque++) {
        new_target(opaque ? GL_RGB8 : GL_RGBA8);
        begin_frame();
        clear_color(opaque ? 0xff804000u : 0xff8040ffu);
        blend(program, GL_MULTIPLY, 0.5f);
        blend(program, GL_DIFFERENCE, 2); /* which is clamped */
        assert_frame(1, 0);
        assert_rect_near(0, 0, SIDE, SIDE, 0x80bfdfffu, 2);
    }
    blend(program, GL_FUNC_ADD, 1);
    assert_pixel(0, 0, WHITE);
    glBindFramebuffer(GL_FRAMEBUFFER, 0); /* which has never fetched */
    blend(program, GL_FUNC_ADD, 1);
    assert_pixel(0, 0, WHITE);
}

ES3_TEST(advanced_blending_has_its_rules)
{
    GLuint program = use_blender();
    assert_gl_fails(blend(program, GL_SCREEN, 1), GL_INVALID_OPERATION);
    glDisable(GL_BLEND);
    blend(program, GL_SCREEN, 1);
    glEnable(GL_BLEND);
    new_target(GL_RGBA8);
    glDrawBuffers(2, (GLenum[]){COLOR0, GL_COLOR_ATTACHMENT1});
    assert_gl_fails(blend(program, GL_MULTIPLY, 1), GL_INVALID_OPERATION);
    bool coherent = has_extension("GL_KHR_blend_equation_advanced_coherent");
    assert_int_equal(glIsEnabled(GL_BLEND_ADVANCED_COHERENT_KHR), coherent);
    assert_gl_error(coherent ? GL_NO_ERROR : GL_INVALID_ENUM);
}
