/* Framebuffers with layers, with views, and with no attachment. */
#include "support/sharing.h"

#define COLOR0 GL_COLOR_ATTACHMENT0
#define COLOR1 GL_COLOR_ATTACHMENT1
#define MULTIVIEW(...) \
    "#version 300 es\n#extension GL_OVR_multiview2 : require\nprecision highp float;\n" #__VA_ARGS__
#define attach_views(...) PROC(glFramebufferTextureMultiviewOVR)(GL_FRAMEBUFFER, __VA_ARGS__)
#define assert_status(status) assert_int_equal(glCheckFramebufferStatus(GL_FRAMEBUFFER), status)
#define assert_layer(target, texture, layer, color) \
    assert_int_equal(layer_color(target, texture, layer), color)

enum { SIDE = 8 };

static void new_framebuffer(void)
{
    GLuint name = 0;
    glGenFramebuffers(1, &name);
    glBindFramebuffer(GL_FRAMEBUFFER, name);
    glViewport(0, 0, SIDE, SIDE);
}

static GLuint new_layers(GLenum target, GLenum format, int layers)
{
    GLuint texture = new_texture(target);
    if (target == GL_TEXTURE_CUBE_MAP)
        glTexStorage2D(target, 1, format, SIDE, SIDE);
    else
        glTexStorage3D(target, 1, format, SIDE, SIDE, layers);
    return texture;
}

static uint32_t layer_color(GLenum target, GLuint texture, int layer)
{
    GLuint reader = 0;
    GLint previous = 0;
    glGetIntegerv(GL_READ_FRAMEBUFFER_BINDING, &previous);
    glGenFramebuffers(1, &reader);
    glBindFramebuffer(GL_READ_FRAMEBUFFER, reader);
    if (target == GL_TEXTURE_CUBE_MAP)
        glFramebufferTexture2D(GL_READ_FRAMEBUFFER, COLOR0, GL_TEXTURE_CUBE_MAP_POSITIVE_X + layer, texture,
                               0);
    else
        glFramebufferTextureLayer(GL_READ_FRAMEBUFFER, COLOR0, texture, 0, layer);
    uint32_t color = read_pixel(SIDE - 1, SIDE - 1);
    glBindFramebuffer(GL_READ_FRAMEBUFFER, (GLuint)previous);
    glDeleteFramebuffers(1, &reader);
    return color;
}

static GLint attachment_value(GLenum name)
{
    GLint value = -1;
    glGetFramebufferAttachmentParameteriv(GL_FRAMEBUFFER, COLOR0, name, &value);
    return value;
}

/* It draws green to layer 2. */
static void use_layer_program(void)
{
    use_stages((struct sources) {
        .vertex = GLSL310(in vec4 position; void main() { gl_Position = position; }),
        .geometry = GLSL310_WITH(
            EXT_geometry_shader, layout(triangles) in; layout(triangle_strip, max_vertices = 3) out;
            void main() {
                for (int i = 0; i < 3; i++) {
                    gl_Position = gl_in[i].gl_Position;
                    gl_Layer = 2;
                    EmitVertex();
                }
            }),
        .fragment = GLSL310(out vec4 color; void main() { color = vec4(0, 1, 0, 1); })
    });
}

ES31_TEST(clears_reach_all_layers_and_draws_one)
{
    require_extension("GL_EXT_geometry_shader");
    const GLenum targets[] = {GL_TEXTURE_2D_ARRAY, GL_TEXTURE_3D, GL_TEXTURE_CUBE_MAP,
                              GL_TEXTURE_CUBE_MAP_ARRAY};
    use_layer_program();
    new_framebuffer();
    for (size_t i = 0; i < COUNT_OF(targets) - !has_extension("GL_EXT_texture_cube_map_array"); i++) {
        GLuint texture = new_layers(targets[i], GL_RGBA8, 6);
        glFramebufferTexture(GL_FRAMEBUFFER, COLOR0, texture, 0);
        assert_int_equal(attachment_value(GL_FRAMEBUFFER_ATTACHMENT_LAYERED), GL_TRUE);
        assert_int_equal(attachment_value(GL_FRAMEBUFFER_ATTACHMENT_TEXTURE_CUBE_MAP_FACE), GL_NONE);
        draw_quad();
        clear_color(RED); /* by a command */
        glColorMask(GL_FALSE, GL_TRUE, GL_FALSE, GL_FALSE);
        clear_color(WHITE); /* by draws */
        glColorMask(GL_TRUE, GL_TRUE, GL_TRUE, GL_TRUE);
        draw_quad();
        for (int layer = 0; layer < 6; layer++)
            assert_layer(targets[i], texture, layer, layer == 2 ? GREEN : YELLOW);
        assert_pixel(0, 0, YELLOW);
    }

    /* Without layers, gl_Layer has no effect. */
    glFramebufferTexture(GL_FRAMEBUFFER, COLOR0, create_texture(SIDE, SIDE, RED), 0);
    assert_int_equal(attachment_value(GL_FRAMEBUFFER_ATTACHMENT_LAYERED), GL_FALSE);
    draw_quad();
    assert_pixel(0, 0, GREEN);
}

ES31_TEST(a_clear_reaches_layers_that_other_attachments_lack)
{
    require_extension("GL_EXT_geometry_shader");
    GLuint few = new_layers(GL_TEXTURE_2D_ARRAY, GL_RGBA8, 2),
           many = new_layers(GL_TEXTURE_2D_ARRAY, GL_RGBA8, 4);
    new_framebuffer();
    glFramebufferTexture(GL_FRAMEBUFFER, COLOR0, few, 0);
    glFramebufferTexture(GL_FRAMEBUFFER, COLOR1, many, 0);
    glDrawBuffers(2, (GLenum[]){COLOR0, COLOR1});
    clear_color(BLUE);
    assert_layer(GL_TEXTURE_2D_ARRAY, few, 1, BLUE);
    assert_layer(GL_TEXTURE_2D_ARRAY, many, 3, BLUE);

    /* A blit writes only the first. */
    glBindFramebuffer(GL_READ_FRAMEBUFFER, 0);
    glBlitFramebuffer(0, 0, SIDE, SIDE, 0, 0, SIDE, SIDE, GL_COLOR_BUFFER_BIT, GL_NEAREST);
    assert_layer(GL_TEXTURE_2D_ARRAY, many, 0, TRANSPARENT);
    assert_layer(GL_TEXTURE_2D_ARRAY, many, 1, BLUE);
}

ES31_TEST(faces_in_separate_images_are_layers_too)
{
    require_extension("GL_EXT_geometry_shader");
    use_layer_program();
    for (int shared = 0; shared < 2; shared++) {
        /* Level 0 does not fit the base level, so each of its faces gets an image of its own. */
        GLuint cube = new_texture(GL_TEXTURE_CUBE_MAP);
        glTexParameteri(GL_TEXTURE_CUBE_MAP, GL_TEXTURE_BASE_LEVEL, 1);
        for (int image = 11; image >= 0; image--)
            define_level(GL_TEXTURE_CUBE_MAP_POSITIVE_X + image % 6, image / 6, SIDE, RED);
        glTexParameteri(GL_TEXTURE_CUBE_MAP, GL_TEXTURE_BASE_LEVEL, 0);
        for (int face = 0; face < 6; face++)
            define_level(GL_TEXTURE_CUBE_MAP_POSITIVE_X + face, 1, 0, RED);
        new_framebuffer();
        glFramebufferTexture(GL_FRAMEBUFFER, COLOR0, cube, 0);
        GLuint sibling = new_texture(GL_TEXTURE_2D);
        if (shared)
            PROC(glEGLImageTargetTexture2DOES)
        (GL_TEXTURE_2D, eglCreateImage(fixture.display, fixture.context, EGL_GL_TEXTURE_CUBE_MAP_POSITIVE_Y,
                                       AS_BUFFER(cube), WIDE_ATTRIBS(EGL_IMAGE_PRESERVED, EGL_TRUE)));
        reset_vulkan_counts();
        draw_quad();
        draw_quad();
        assert_int_equal(test_layer.counts.copies, shared ? 24 : 6);
        for (int face = 0; face < 6; face++) {
            glFramebufferTexture2D(GL_FRAMEBUFFER, COLOR0, GL_TEXTURE_CUBE_MAP_POSITIVE_X + face, cube, 0);
            assert_rect(0, 0, SIDE, SIDE, face == 2 ? GREEN : RED);
        }
        if (shared) {
            create_framebuffer(sibling);
            assert_pixel(0, 0, GREEN);
        }
    }
}

ES31_TEST(layered_attachments_must_agree)
{
    require_extension("GL_EXT_geometry_shader");
    GLuint array = new_layers(GL_TEXTURE_2D_ARRAY, GL_RGBA8, 2),
           volume = new_layers(GL_TEXTURE_3D, GL_RGBA8, 2);
    new_framebuffer();
    glFramebufferTexture(GL_FRAMEBUFFER, COLOR0, array, 0);
    glFramebufferTexture(GL_FRAMEBUFFER, GL_DEPTH_ATTACHMENT,
                         new_layers(GL_TEXTURE_CUBE_MAP, GL_DEPTH_COMPONENT16, 6), 0);
    assert_status(GL_FRAMEBUFFER_COMPLETE);
    glFramebufferTexture(GL_FRAMEBUFFER, COLOR1, volume, 0);
    assert_status(GL_FRAMEBUFFER_INCOMPLETE_LAYER_TARGETS);
    glFramebufferTextureLayer(GL_FRAMEBUFFER, COLOR1, array, 0, 1);
    assert_status(GL_FRAMEBUFFER_INCOMPLETE_LAYER_TARGETS);
    GLuint cube = new_texture(GL_TEXTURE_CUBE_MAP);
    define_level(GL_TEXTURE_CUBE_MAP_POSITIVE_X, 0, SIDE, RED);
    glFramebufferTexture(GL_FRAMEBUFFER, COLOR0, cube, 0);
    assert_status(GL_FRAMEBUFFER_INCOMPLETE_ATTACHMENT);
    assert_gl_fails(glFramebufferTexture(GL_FRAMEBUFFER, COLOR0, 12345, 0), GL_INVALID_VALUE);
    assert_gl_fails(glFramebufferTexture(GL_FRAMEBUFFER, COLOR0, array, 1), GL_INVALID_VALUE);
}

static bool any_samples_pass(void (*draw)(void))
{
    GLuint query = 0, passed = 2;
    glGenQueries(1, &query);
    glBeginQuery(GL_ANY_SAMPLES_PASSED, query);
    draw();
    glEndQuery(GL_ANY_SAMPLES_PASSED);
    glGetQueryObjectuiv(query, GL_QUERY_RESULT, &passed);
    return passed;
}

static void draw_right_half(void)
{
    draw_rect(0, -1, 1, 1, 0);
}

ES31_TEST(a_framebuffer_with_no_attachment_has_its_default_size_and_samples)
{
    GLint value = 0;
    assert_gl_fails(glFramebufferParameteri(GL_FRAMEBUFFER, GL_FRAMEBUFFER_DEFAULT_WIDTH, 1),
                    GL_INVALID_OPERATION);
    new_framebuffer();
    assert_gl_fails(glFramebufferParameteri(GL_FRAMEBUFFER, GL_FRAMEBUFFER_DEFAULT_WIDTH, -1),
                    GL_INVALID_VALUE);
    assert_gl_fails(glFramebufferParameteri(GL_FRAMEBUFFER, GL_SAMPLES, 1), GL_INVALID_ENUM);
    glFramebufferParameteri(GL_FRAMEBUFFER, GL_FRAMEBUFFER_DEFAULT_WIDTH, SIDE / 2);
    assert_status(GL_FRAMEBUFFER_INCOMPLETE_MISSING_ATTACHMENT);
    glFramebufferParameteri(GL_FRAMEBUFFER, GL_FRAMEBUFFER_DEFAULT_HEIGHT, SIDE);
    clear_color(RED);
    draw_color(RED);
    assert_false(any_samples_pass(draw_right_half));
    glFramebufferParameteri(GL_FRAMEBUFFER, GL_FRAMEBUFFER_DEFAULT_WIDTH, SIDE);
    assert_true(any_samples_pass(draw_right_half));

    /* Coverage counts only where there are samples. */
    glEnable(GL_SAMPLE_COVERAGE);
    glSampleCoverage(0, GL_FALSE);
    assert_true(any_samples_pass(draw_right_half));
    glFramebufferParameteri(GL_FRAMEBUFFER, GL_FRAMEBUFFER_DEFAULT_SAMPLES, 2);
    assert_false(any_samples_pass(draw_right_half));
    glGetFramebufferParameteriv(GL_FRAMEBUFFER, GL_FRAMEBUFFER_DEFAULT_SAMPLES, &value);
    assert_int_equal(value, 2);
    glGetIntegerv(GL_SAMPLES, &value);
    assert_int_equal(value, 4);
    assert_gl_fails(read_pixel(0, 0), GL_INVALID_OPERATION);
}

/* The first view gets nothing, and the others blue. */
static void use_three_views(void)
{
    use_program(MULTIVIEW(layout(num_views = 3) in; in vec4 position; void main() {
                    gl_Position = position + vec4(gl_ViewID_OVR == 0u ? 4 : 0, 0, 0, 0);
                }),
                MULTIVIEW(out vec4 color; void main() { color = vec4(0, gl_ViewID_OVR == 2u, 1, 1); }));
}

/* Three slots each, where a pool has four. */
static void draw_in_two_passes(void)
{
    draw_rect(2, 2, 3, 3, 0);
    glFlush();
    draw_quad();
}

ES3_TEST(each_view_is_drawn_cleared_and_counted)
{
    require_extension("GL_OVR_multiview2");
    GLuint texture = new_layers(GL_TEXTURE_2D_ARRAY, GL_RGBA8, 4);
    new_framebuffer();
    glFramebufferTextureLayer(GL_FRAMEBUFFER, COLOR0, texture, 0, 0);
    clear_color(WHITE);
    attach_views(COLOR0, texture, 0, 1, 3);
    attach_views(GL_DEPTH_ATTACHMENT, new_layers(GL_TEXTURE_2D_ARRAY, GL_DEPTH_COMPONENT16, 3), 0, 0, 3);
    assert_int_equal(attachment_value(GL_FRAMEBUFFER_ATTACHMENT_TEXTURE_NUM_VIEWS_OVR), 3);
    assert_int_equal(attachment_value(GL_FRAMEBUFFER_ATTACHMENT_TEXTURE_BASE_VIEW_INDEX_OVR), 1);
    use_three_views();
    glEnable(GL_DEPTH_TEST);
    glClear(GL_DEPTH_BUFFER_BIT);
    clear_color(BLACK);
    assert_true(any_samples_pass(draw_in_two_passes));
    assert_false(any_samples_pass(draw_in_two_passes));
    glColorMask(GL_TRUE, GL_FALSE, GL_FALSE, GL_FALSE);
    clear_color(WHITE);
    const uint32_t colors[] = {WHITE, RED, RED | BLUE, WHITE};
    for (int layer = 0; layer < 4; layer++)
        assert_layer(GL_TEXTURE_2D_ARRAY, texture, layer, colors[layer]);
}

/* The validation layer is the judge: Vulkan keeps no state into such a pass, though none has changed. */
ES3_TEST(a_pass_with_views_sets_all_state_again)
{
    require_extension("GL_OVR_multiview2");
    GLuint textures[2];
    use_three_views();
    for (int i = 0; i < 2; i++) {
        textures[i] = new_layers(GL_TEXTURE_2D_ARRAY, GL_RGBA8, 3);
        new_framebuffer();
        attach_views(COLOR0, textures[i], 0, 0, 3);
        draw_quad();
    }
    assert_layer(GL_TEXTURE_2D_ARRAY, textures[1], 1, BLUE);
}

ES3_TEST(multiview_has_its_rules)
{
    require_extension("GL_OVR_multiview2");
    GLuint texture = new_layers(GL_TEXTURE_2D_ARRAY, GL_RGBA8, 3), flat = create_texture(SIDE, SIDE, RED);
    use_three_views();
    assert_gl_fails(draw_quad(), GL_INVALID_OPERATION);
    new_framebuffer();
    assert_gl_fails(attach_views(COLOR0, texture, 0, 0, 0), GL_INVALID_VALUE);
    assert_gl_fails(attach_views(COLOR0, texture, 0, 0, 1 << 16 | 1), GL_INVALID_VALUE);
    assert_gl_fails(attach_views(COLOR0, texture, 0, -1, 2), GL_INVALID_VALUE);
    assert_gl_fails(attach_views(COLOR0, texture, 0, INT32_MAX, 2), GL_INVALID_VALUE);
    assert_gl_fails(attach_views(COLOR0, flat, 0, 0, 2), GL_INVALID_OPERATION);
    attach_views(COLOR0, texture, 0, 2, 2);
    assert_status(GL_FRAMEBUFFER_INCOMPLETE_ATTACHMENT);
    attach_views(COLOR0, texture, 0, 0, 2);
    assert_gl_fails(draw_quad(), GL_INVALID_OPERATION);
    assert_gl_fails(draw_color(RED), GL_INVALID_OPERATION);
    assert_gl_fails(read_pixel(0, 0), GL_INVALID_FRAMEBUFFER_OPERATION);
    assert_gl_fails(glCopyTexSubImage2D(GL_TEXTURE_2D, 0, 0, 0, 0, 0, 1, 1),
                    GL_INVALID_FRAMEBUFFER_OPERATION);
    assert_gl_fails(glBlitFramebuffer(0, 0, 1, 1, 0, 0, 1, 1, 0, GL_NEAREST),
                    GL_INVALID_FRAMEBUFFER_OPERATION);
    glFramebufferTexture2D(GL_FRAMEBUFFER, COLOR1, GL_TEXTURE_2D, flat, 0);
    assert_status(GL_FRAMEBUFFER_INCOMPLETE_VIEW_TARGETS_OVR);
    glFramebufferTexture2D(GL_FRAMEBUFFER, COLOR1, GL_TEXTURE_2D, 0, 0);

    /* One view is drawn to by any program and can be read, but allows no capture. */
    attach_views(COLOR0, texture, 0, 1, 1);
    draw_color(GREEN);
    assert_pixel(0, 0, GREEN);
    GLuint buffer = 0,
           program = attach_stages((struct sources){.vertex = GLSL300(void main() { gl_Position = vec4(0); }),
                                                    .fragment = GLSL300(void main(){})});
    glTransformFeedbackVaryings(program, 1, (const char *[]){"gl_Position"}, GL_INTERLEAVED_ATTRIBS);
    glUseProgram(link_attached(program));
    glGenBuffers(1, &buffer);
    glBindBufferBase(GL_TRANSFORM_FEEDBACK_BUFFER, 0, buffer);
    glBufferData(GL_TRANSFORM_FEEDBACK_BUFFER, 64, NULL, GL_STREAM_READ);
    glBeginTransformFeedback(GL_TRIANGLES);
    assert_gl_fails(glDrawArrays(GL_TRIANGLES, 0, 3), GL_INVALID_OPERATION);
    glEndTransformFeedback();
}
