/* YUV dma-bufs as external textures. A sampler converts on SwiftShader, if both sitings are 0; else the
 * shader does. */
#include "support/yuv.h"
#include "support/allocator.h"
#include "support/images.h"
#include "support/shaders.h"

#include <stdio.h>
#include <unistd.h>
#include <vkegl/vulkan_interop.h>

USE_SYSTEM_LAYER

#define ESSL100(...) "#extension GL_OES_EGL_image_external : require\n" GLSL100(__VA_ARGS__)
#define ESSL300(...)                                                                          \
    "#version 300 es\n#extension GL_OES_EGL_image_external_essl3 : require\nprecision highp " \
    "float;\n" #__VA_ARGS__

/* No pixel of the surface lies on the edge of a texel. */
enum { WIDE = 16, HIGH = 8, HALF = SURFACE_SIZE / 2 };
#define MIDWAY EGL_YUV_CHROMA_SITING_0_5_EXT

static const EGLint models[] = {EGL_ITU_REC601_EXT, EGL_ITU_REC709_EXT, EGL_ITU_REC2020_EXT};
static const EGLint ranges[] = {EGL_YUV_NARROW_RANGE_EXT, EGL_YUV_FULL_RANGE_EXT};
static const EGLint sitings[] = {EGL_YUV_CHROMA_SITING_0_EXT, MIDWAY};

static struct frame new_frame(const char *format)
{
    require_extension("EGL_EXT_image_dma_buf_import");
    return create_frame(format, WIDE, HIGH, MODIFIER_LINEAR);
}

/* A device need not have formats of 16 normalized bits. */
static bool is_excused(const char *format)
{
    return strcmp(format, "P010") == 0 && !(lists_format("R16 ") && lists_format("GR32"));
}

static void show(void)
{
    show_texture(GL_TEXTURE_EXTERNAL_OES, SURFACE_SIZE, 0);
}

static void assert_shows(struct frame *frame, GLenum filter)
{
    bind_frame(frame, filter);
    show();
    assert_frame(frame);
}

static void set_unit(GLuint program, const char *sampler, GLint unit)
{
    GLint location = glGetUniformLocation(program, sampler);
    assert_true(location >= 0);
    glUniform1i(location, unit);
    glActiveTexture(GL_TEXTURE0 + (GLenum)unit);
}

/* ---- Colours ---- */

/* Each combination is a pipeline. So these two vary the colours and the places of chroma apart, which have
 * nothing to do with each other, unless VKEGL_TEST_EXHAUSTIVE is set. */
SHARING_TEST(3, every_format_model_and_range)
{
    for (size_t f = 0; f < YUV_FORMAT_COUNT; f++) {
        if (is_excused(yuv_formats[f].name))
            continue;
        struct frame frame = new_frame(yuv_formats[f].name);
        for (size_t i = 0; i < COUNT_OF(models) * COUNT_OF(ranges); i++) {
            frame.model = models[i / 2];
            frame.range = ranges[i % 2];
            assert_shows(&frame, GL_NEAREST);
        }
        destroy_frame(&frame);
    }
}

SHARING_TEST(3, every_format_siting_and_filter)
{
    size_t rounds = getenv("VKEGL_TEST_EXHAUSTIVE") ? COUNT_OF(models) * COUNT_OF(ranges) : 1;
    for (size_t f = 0; f < YUV_FORMAT_COUNT; f++) {
        if (is_excused(yuv_formats[f].name))
            continue;
        struct frame frame = new_frame(yuv_formats[f].name);
        for (size_t i = 0; i < 4 * rounds; i++) {
            frame.model = models[(f + i / 4) / 2 % 3];
            frame.range = ranges[(f + i / 4) % 2];
            frame.siting[0] = sitings[i % 2];
            frame.siting[1] = sitings[i / 2 % 2];
            assert_shows(&frame, GL_LINEAR);
            assert_shows(&frame, GL_NEAREST);
        }
        destroy_frame(&frame);
    }
}

EVERY_ES_TEST(without_hints_it_is_narrow_601_sited_as_in_mpeg_2)
{
    struct frame frame = new_frame("NV12");
    frame.siting[0] = frame.siting[1] = 0;
    frame.picture.modifier = MODIFIER_UNSAID;
    assert_shows(&frame, GL_LINEAR);
    destroy_frame(&frame);
}

SHARING_TEST(3, a_shader_that_fetches_reads_yuv_too)
{
    require_extension("GL_EXT_shader_framebuffer_fetch_non_coherent");
    struct frame frame = new_frame("NV12");
    bind_frame(&frame, GL_NEAREST);
    use_fragment_shader("#extension GL_EXT_shader_framebuffer_fetch_non_coherent : require\n" ESSL100(
        layout(noncoherent) mediump vec4 gl_LastFragData[gl_MaxDrawBuffers]; uniform samplerExternalOES video;
        varying vec2 uv; void main() { gl_FragColor = texture2D(video, uv) * gl_LastFragData[0]; }));
    clear_color(WHITE);
    draw_quad();
    assert_frame(&frame);
    destroy_frame(&frame);
}

/* ---- Layouts ---- */

static bool is_disabled(const char *name)
{
    char list[512], word[64];
    snprintf(list, sizeof(list), ",%s,", getenv("VKEGL_DISABLE") ? getenv("VKEGL_DISABLE") : "");
    snprintf(word, sizeof(word), ",%s,", name);
    return strstr(list, word) || strstr(list, ",all,");
}

static bool converts_nv12(VkFormatFeatureFlags siting)
{
    PFNEGLQUERYVULKANDEVICEVKEGLPROC query =
        (PFNEGLQUERYVULKANDEVICEVKEGLPROC)require_function("eglQueryVulkanDeviceVKEGL");
    EGLVulkanDeviceVKEGL device = {0};
    assert_egl_ok(query(fixture.display, &device));
    PFN_vkGetPhysicalDeviceFormatProperties get_properties =
        (PFN_vkGetPhysicalDeviceFormatProperties)device.getInstanceProcAddr(
            device.instance, "vkGetPhysicalDeviceFormatProperties");
    VkFormatProperties properties;
    get_properties(device.physicalDevice, VK_FORMAT_G8_B8R8_2PLANE_420_UNORM, &properties);
    VkFormatFeatureFlags needed = siting | VK_FORMAT_FEATURE_SAMPLED_IMAGE_YCBCR_CONVERSION_LINEAR_FILTER_BIT;
    return !is_disabled("ycbcr") && (properties.optimalTilingFeatures & needed) == needed;
}

SHARING_TEST(3, a_sampler_converts_where_it_can)
{
    require_system_layer();
    struct frame frame = new_frame("NV12");
    bind_frame(&frame, GL_LINEAR);
    assert_int_equal(frame.images, converts_nv12(VK_FORMAT_FEATURE_COSITED_CHROMA_SAMPLES_BIT) ? 1 : 2);
    frame.siting[0] = frame.siting[1] = MIDWAY;
    bind_frame(&frame, GL_LINEAR);
    assert_int_equal(frame.images, converts_nv12(VK_FORMAT_FEATURE_MIDPOINT_CHROMA_SAMPLES_BIT) ? 1 : 2);
    destroy_frame(&frame);
}

SHARING_TEST(3, odd_sizes)
{
    static const struct {
        const char *format;
        int width, height;
        EGLint siting;
    } cases[] = {{"NV12", 7, 5, MIDWAY},
                 {"NV12", 8, 3, EGL_YUV_CHROMA_SITING_0_EXT},
                 {"NV12", 1, 1, MIDWAY},
                 {"YU16", 13, 7, EGL_YUV_CHROMA_SITING_0_EXT}};
    require_extension("EGL_EXT_image_dma_buf_import");
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        struct frame frame = create_frame(cases[i].format, cases[i].width, cases[i].height, MODIFIER_LINEAR);
        frame.siting[0] = frame.siting[1] = cases[i].siting;
        assert_shows(&frame, GL_LINEAR);
        assert_shows(&frame, GL_NEAREST);
        assert_int_equal(frame.images, frame.format->planes);
        destroy_frame(&frame);
    }
}

EVERY_ES_TEST(planes_in_separate_buffers)
{
    struct frame frame = new_frame("YV12");
    separate_planes(&frame);
    assert_shows(&frame, GL_LINEAR);
    destroy_frame(&frame);
}

SHARING_TEST(3, modifiers_are_listed_as_external_only_and_work)
{
    require_system_layer();
    for (size_t f = 0; f < YUV_FORMAT_COUNT; f++) {
        if (is_excused(yuv_formats[f].name))
            continue;
        assert_true(lists_format(yuv_formats[f].name));
        EGLint fourcc = (EGLint)FOURCC(yuv_formats[f].name), modifier_count = 0;
        EGLuint64KHR modifiers[4];
        EGLBoolean external_only[4];
        assert_egl_ok(PROC(eglQueryDmaBufModifiersEXT)(fixture.display, fourcc, 4, modifiers, external_only,
                                                       &modifier_count));
        /* MODIFIER_TILED adds a plane to each of R8 and GR88, so it cannot serve. */
        assert_int_equal(modifier_count, 2);
        assert_true(modifiers[0] == MODIFIER_SAMPLED && modifiers[1] == MODIFIER_LINEAR);
        assert_true(external_only[0] && external_only[1]);
    }
    struct frame frame = create_frame("NV12", WIDE, HIGH, MODIFIER_SAMPLED);
    assert_shows(&frame, GL_NEAREST);
    destroy_frame(&frame);
}

/* ---- Frames in turn ---- */

/* Gives the active unit an external texture that is an RGB image. */
static GLuint bind_rgb_image(uint32_t color)
{
    GLuint source = create_texture(4, 4, color);
    EGLImage image =
        eglCreateImage(fixture.display, fixture.context, EGL_GL_TEXTURE_2D, AS_BUFFER(source), NULL);
    GLuint texture = new_texture(GL_TEXTURE_EXTERNAL_OES);
    PROC(glEGLImageTargetTexture2DOES)(GL_TEXTURE_EXTERNAL_OES, image);
    assert_egl_ok(eglDestroyImage(fixture.display, image));
    return texture;
}

static void assert_rgb_and_yuv_take_turns(void)
{
    struct frame frames[] = {new_frame("NV12"), new_frame("YU12")};
    frames[1].siting[1] = MIDWAY;
    GLuint rgb = bind_rgb_image(GREEN), plain = create_texture(4, 4, BLUE);
    bind_frame(&frames[0], GL_LINEAR);
    bind_frame(&frames[1], GL_LINEAR);
    /* All in one pass, with nothing but the texture changed between the first four. */
    static const float corners[] = {-1, -1, 0, -1, -1, 0, 0, 0, 0, -1, 1, -1, 0, 0, 1, 0,
                                    -1, 0,  0, 0,  -1, 1, 0, 1, 0, 0,  1, 0,  0, 1, 1, 1};
    GLuint program = use_fragment_shader(
        ESSL100(varying vec2 uv; uniform samplerExternalOES frame; uniform vec4 tint;
                void main() { gl_FragColor = texture2D(frame, fract(2.0 * uv)) * tint; }));
    glUniform4f(glGetUniformLocation(program, "tint"), 1, 1, 1, 1);
    create_buffer(GL_ARRAY_BUFFER, sizeof(corners), corners);
    glVertexAttribPointer(0, 2, GL_FLOAT, GL_FALSE, 0, NULL);
    glEnableVertexAttribArray(0);
    const GLuint turns[] = {rgb, frames[0].texture, frames[1].texture, rgb};
    for (GLint i = 0; i < 4; i++) {
        glBindTexture(GL_TEXTURE_EXTERNAL_OES, turns[i]);
        glDrawArrays(GL_TRIANGLE_STRIP, 4 * i, 4);
        glDrawArrays(GL_TRIANGLE_STRIP, 4 * i, 4);
    }
    assert_rect(0, 0, HALF, HALF, GREEN);
    assert_frame_at(&frames[0], HALF, 0, HALF, HALF);
    assert_frame_at(&frames[1], 0, HALF, HALF, HALF);
    assert_rect(HALF, HALF, HALF, HALF, GREEN);

    /* Nor is anything left over for the next program, with samplers or without. */
    glBindTexture(GL_TEXTURE_EXTERNAL_OES, frames[0].texture);
    glBindBuffer(GL_ARRAY_BUFFER, 0);
    draw_quad();
    draw_color(RED);
    assert_surface(RED);
    glUseProgram(program);
    draw_quad();
    draw_texture(plain);
    assert_surface(BLUE);
    destroy_frame(&frames[0]);
    destroy_frame(&frames[1]);
}

ES3_TEST(one_program_samples_rgb_and_yuv_in_turn)
{
    assert_rgb_and_yuv_take_turns();
}

EVERY_ES_TEST(one_texture_is_rgb_and_yuv_in_turn)
{
    struct frame frame = new_frame("NV12");
    frame.texture = bind_rgb_image(GREEN);
    assert_texture_near(GL_TEXTURE_EXTERNAL_OES, SURFACE_SIZE, GREEN, 0);
    assert_shows(&frame, GL_LINEAR);
    bind_rgb_image(BLUE);
    assert_texture_near(GL_TEXTURE_EXTERNAL_OES, SURFACE_SIZE, BLUE, 0);
    destroy_frame(&frame);
}

EVERY_ES_TEST(new_frames_are_neither_copied_nor_compiled_for)
{
    struct frame frame = new_frame("NV12");
    assert_shows(&frame, GL_LINEAR);
    glFinish();
    int descriptors = count_descriptors();
    for (int i = 0; i < 4; i++) {
        write_random_samples(&frame);
        reset_vulkan_counts();
        /* A player imports each frame anew, or keeps an image for each of its buffers. */
        if (i % 2)
            bind_frame(&frame, GL_LINEAR);
        show();
        glFinish();
        assert_int_equal(test_layer.counts.draws, 1);
        assert_int_equal(test_layer.counts.copies + test_layer.counts.blits + test_layer.counts.dispatches,
                         0);
        assert_int_equal(test_layer.counts.pipelines, 0);
        assert_frame(&frame);
    }
    glFinish();
    assert_int_equal(count_descriptors(), descriptors);
    destroy_frame(&frame);
}

SHARING_TEST(3, a_draw_waits_for_the_writer_of_each_plane)
{
    require_held_work();
    require_extension("EGL_ANDROID_native_fence_sync");
    struct frame frame = new_frame("YU12");
    separate_planes(&frame);
    assert_shows(&frame, GL_NEAREST);
    for (int plane = 0; plane < 3; plane++) {
        int fd = frame.picture.planes[plane].fd, written = create_sync_file();
        add_buffer_fence(fd, AS_WRITER, written);
        show();
        glFlush();
        /* The next writer of any plane has to wait for the draw, which has not begun. */
        int read = get_buffer_fence(frame.picture.planes[(plane + 1) % 3].fd, AS_WRITER);
        assert_false(is_signalled(read));
        write_random_samples(&frame);
        signal_sync_file(written);
        await_sync_file(read);
        assert_frame(&frame);
        close(read);
        close(written);
    }
    destroy_frame(&frame);
}

/* ---- Shaders ---- */

ES3_TEST(every_lookup)
{
    static const char *const shaders[] = {
        ESSL100(varying vec2 uv; uniform samplerExternalOES frame; void main() {
            gl_FragColor = uv.x < 0.5 ? texture2DProj(frame, vec3(uv * 4.0, 4))
                                      : texture2DProj(frame, vec4(uv * 2.0, 7, 2));
        }),
        ESSL300(in vec2 uv; out vec4 color; uniform samplerExternalOES frame; void main() {
            vec2 sized = uv * vec2(textureSize(frame, 0)) / vec2(16, 8);
            vec4 biased = texture(frame, sized, 1.0),
                 projected = textureProj(frame, vec4(uv * 2.0, 7, 2), 1.0);
            color = uv.x < 0.5 ? biased : projected;
        }),
    };
    struct frame frame = new_frame("NV21");
    bind_frame(&frame, GL_LINEAR);
    for (size_t i = 0; i < COUNT_OF(shaders); i++) {
        use_fragment_shader(shaders[i]);
        clear_color(TRANSPARENT);
        draw_quad();
        assert_frame(&frame);
    }
    use_fragment_shader(ESSL300(out vec4 color; uniform samplerExternalOES frame;
                                void main() { color = texelFetch(frame, ivec2(gl_FragCoord.xy), 0); }));
    glViewport(0, 0, WIDE, HIGH);
    draw_quad();
    assert_frame_at(&frame, 0, 0, WIDE, HIGH);
    destroy_frame(&frame);
}

/* Planes come after the uniform blocks among the bindings. */
static void assert_arrays_and_functions_work(void)
{
    struct frame frames[] = {new_frame("YU12"), new_frame("NV16"), new_frame("NV12")};
    frames[1].model = EGL_ITU_REC2020_EXT;
    frames[2].siting[1] = MIDWAY;
    GLuint program = use_fragment_shader(ESSL300(
        in vec2 uv; out vec4 color; uniform samplerExternalOES frames[4]; uniform Block { vec4 tint; };
        vec4 look(samplerExternalOES frame) { return texture(frame, fract(2.0 * uv)) * tint; } void main() {
            vec4 all[4] = vec4[](look(frames[0]), look(frames[1]), look(frames[2]), look(frames[3]));
            color = all[int(2.0 * uv.x) + 2 * int(2.0 * uv.y)];
        }));
    glBindBufferBase(GL_UNIFORM_BUFFER, 0, create_buffer(GL_UNIFORM_BUFFER, 16, (float[]){1, 1, 1, 1}));
    set_unit(program, "frames[0]", 5);
    bind_frame(&frames[0], GL_LINEAR);
    set_unit(program, "frames[1]", 2);
    bind_rgb_image(YELLOW);
    set_unit(program, "frames[2]", 1);
    bind_frame(&frames[1], GL_NEAREST);
    set_unit(program, "frames[3]", 0);
    bind_frame(&frames[2], GL_LINEAR);
    draw_quad();
    assert_frame_at(&frames[0], 0, 0, HALF, HALF);
    assert_rect(HALF, 0, HALF, HALF, YELLOW);
    assert_frame_at(&frames[1], 0, HALF, HALF, HALF);
    assert_frame_at(&frames[2], HALF, HALF, HALF, HALF);
    for (size_t i = 0; i < COUNT_OF(frames); i++)
        destroy_frame(&frames[i]);
}

ES3_TEST(arrays_and_functions)
{
    assert_arrays_and_functions_work();
}

ES2_TEST(a_uniform_picks_the_sampler)
{
    struct frame frame = new_frame("NV12");
    GLuint program =
        use_fragment_shader(ESSL100(varying vec2 uv; uniform samplerExternalOES frames[2]; uniform int which;
                                    void main() { gl_FragColor = texture2D(frames[which], uv); }));
    bind_rgb_image(GREEN);
    set_unit(program, "frames[1]", 1);
    bind_frame(&frame, GL_LINEAR);
    draw_quad();
    assert_surface(GREEN);
    glUniform1i(glGetUniformLocation(program, "which"), 1);
    draw_quad();
    assert_frame(&frame);
    destroy_frame(&frame);
}

static void assert_both_stages_sample(void)
{
    struct frame frames[] = {new_frame("NV12"), new_frame("YV12")};
    GLuint program = attach_sources(
        ESSL300(in vec4 position; out vec4 seen; uniform samplerExternalOES first; void main() {
            gl_Position = position;
            gl_PointSize = 1.0;
            seen =
                gl_VertexID == 0 ? textureProj(first, vec3(0.6, 1.1, 2)) : texelFetch(first, ivec2(5, 2), 0);
        }),
        ESSL300(
            in vec4 seen; out vec4 color; uniform samplerExternalOES first, second; void main() {
                color = gl_FragCoord.x < 1.0 ? seen
                                             : texture(second, vec2(0.3, 0.55)) * texture(first, vec2(0)).a;
            }));
    glTransformFeedbackVaryings(program, 1, (const char *[]){"seen"}, GL_INTERLEAVED_ATTRIBS);
    glLinkProgram(program);
    glUseProgram(program);
    set_unit(program, "second", 1);
    bind_frame(&frames[1], GL_LINEAR);
    set_unit(program, "first", 0);
    bind_frame(&frames[0], GL_LINEAR);
    glVertexAttribPointer(0, 2, GL_FLOAT, GL_FALSE, 0, (float[]){CENTRE(0), CENTRE(0), CENTRE(1), CENTRE(0)});
    glEnableVertexAttribArray(0);

    glBindBufferBase(GL_TRANSFORM_FEEDBACK_BUFFER, 0, create_buffer(GL_TRANSFORM_FEEDBACK_BUFFER, 32, NULL));
    glBeginTransformFeedback(GL_POINTS);
    glDrawArrays(GL_POINTS, 0, 2);
    glEndTransformFeedback();
    const float *seen = glMapBufferRange(GL_TRANSFORM_FEEDBACK_BUFFER, 0, 32, GL_MAP_READ_BIT);
    assert_non_null(seen);
    assert_frame_color(&frames[0], 0.3, 0.55, (double[]){seen[0], seen[1], seen[2], seen[3]});
    assert_frame_color(&frames[0], 5.5 / WIDE, 2.5 / HIGH, (double[]){seen[4], seen[5], seen[6], seen[7]});
    for (int i = 0; i < 2; i++) {
        uint32_t pixel = read_pixel(i, 0);
        double color[4];
        for (int c = 0; c < 4; c++)
            color[c] = (pixel >> (24 - 8 * c) & 255) / 255.;
        assert_frame_color(&frames[i], 0.3, 0.55, color);
        destroy_frame(&frames[i]);
    }
}

ES3_TEST(both_stages_and_captured_varyings)
{
    assert_both_stages_sample();
}

ES3_TEST(a_program_from_a_binary)
{
    struct frame frame = new_frame("NV12");
    GLuint source = use_fragment_shader(ESSL100(varying vec2 uv; uniform samplerExternalOES frame;
                                                void main() { gl_FragColor = texture2D(frame, uv); }));
    static uint8_t binary[1 << 15];
    GLsizei size = 0;
    GLenum format = 0;
    glGetProgramBinary(source, sizeof(binary), &size, &format, binary);
    GLuint program = glCreateProgram();
    glProgramBinary(program, format, binary, size);
    glUseProgram(program);
    bind_frame(&frame, GL_LINEAR);
    draw_quad();
    assert_frame(&frame);
    destroy_frame(&frame);
}

SHARING_TEST(3, swizzles_and_sampler_objects)
{
    struct frame frame = new_frame("NV12");
    bind_frame(&frame, GL_NEAREST);
    GLuint sampler = 0;
    glGenSamplers(1, &sampler);
    glSamplerParameteri(sampler, GL_TEXTURE_MIN_FILTER, GL_LINEAR);
    glSamplerParameteri(sampler, GL_TEXTURE_WRAP_S, GL_CLAMP_TO_EDGE);
    glSamplerParameteri(sampler, GL_TEXTURE_WRAP_T, GL_CLAMP_TO_EDGE);
    glBindSampler(0, sampler);
    frame.filter = GL_LINEAR;
    show();
    assert_frame(&frame);

    uint32_t plain[HALF];
    for (int i = 0; i < HALF; i++)
        plain[i] = read_pixel(2 * i, i);
    const GLint swizzle[] = {GL_BLUE, GL_ALPHA, GL_ZERO, GL_RED};
    for (GLenum c = 0; c < 4; c++)
        glTexParameteri(GL_TEXTURE_EXTERNAL_OES, GL_TEXTURE_SWIZZLE_R + c, swizzle[c]);
    show();
    for (int i = 0; i < HALF; i++)
        assert_pixel(2 * i, i, RGBA(plain[i] >> 8 & 255, 255, 0, plain[i] >> 24));
    destroy_frame(&frame);
}

/* ---- Texture image units ---- */

static GLint required_units(void)
{
    GLint units = 0;
    glGetTexParameteriv(GL_TEXTURE_EXTERNAL_OES, GL_REQUIRED_TEXTURE_IMAGE_UNITS_OES, &units);
    return units;
}

static GLint validate(GLuint program)
{
    glValidateProgram(program);
    return program_value(program, GL_VALIDATE_STATUS);
}

ES2_TEST(each_plane_takes_a_unit)
{
    struct frame two = new_frame("NV12"), three = new_frame("YU12");
    /* All samplers but the last read one frame, and only one unit is left for the last. */
    GLint units = get_integer(GL_MAX_TEXTURE_IMAGE_UNITS), spare = (units - 1) % 3, count = (units - 1) / 3;
    char source[512], name[32];
    snprintf(source, sizeof(source),
             ESSL100(varying vec2 uv; uniform samplerExternalOES frames[% d]; uniform int which;
                     void main() { gl_FragColor = texture2D(frames[which], uv); }),
             count + spare + 1);
    GLuint program = use_fragment_shader(source);
    bind_frame(&three, GL_LINEAR);
    assert_int_equal(required_units(), 3);
    for (GLint i = count; i <= count + spare; i++) {
        snprintf(name, sizeof(name), "frames[%d]", i);
        set_unit(program, name, i);
    }
    bind_frame(&two, GL_LINEAR);
    assert_int_equal(required_units(), 2);
    assert_false(validate(program));
    assert_non_null(strstr(info_log(program), "each plane"));
    assert_gl_fails(draw_quad(), GL_INVALID_OPERATION);
    assert_gl_fails(draw_quad(), GL_INVALID_OPERATION);
    assert_surface(TRANSPARENT);

    EGLImage rgb = eglCreateImage(fixture.display, fixture.context, EGL_GL_TEXTURE_2D,
                                  AS_BUFFER(create_texture(4, 4, RED)), NULL);
    PROC(glEGLImageTargetTexture2DOES)(GL_TEXTURE_EXTERNAL_OES, rgb);
    assert_egl_ok(eglDestroyImage(fixture.display, rgb));
    assert_int_equal(required_units(), 1);
    assert_true(validate(program));
    glUniform1i(glGetUniformLocation(program, "which"), count - 1);
    draw_quad();
    assert_frame(&three);
    destroy_frame(&two);
    destroy_frame(&three);
}

SHARING_TEST(1, es1_has_units_for_four_planes)
{
    struct frame first = new_frame("NV12"), last = new_frame("NV21"), large = new_frame("YU12");
    assert_int_equal(get_integer(GL_MAX_TEXTURE_UNITS), 4);
    bind_frame(&first, GL_LINEAR);
    glEnable(GL_TEXTURE_EXTERNAL_OES);
    glActiveTexture(GL_TEXTURE3);
    assert_shows(&last, GL_LINEAR);
    bind_frame(&large, GL_LINEAR);
    assert_gl_fails(show(), GL_INVALID_OPERATION);
    glActiveTexture(GL_TEXTURE0);
    glDisable(GL_TEXTURE_EXTERNAL_OES);
    glActiveTexture(GL_TEXTURE3);
    show();
    assert_frame(&large);
    destroy_frame(&first);
    destroy_frame(&last);
    destroy_frame(&large);
}

/* ---- What is refused ---- */

ES3_TEST(it_can_only_be_an_external_texture)
{
    struct frame frame = new_frame("NV12");
    EGLImage image = import_frame(&frame);
    assert_egl_ok(image);
    GLuint renderbuffer = 0;
    new_texture(GL_TEXTURE_2D);
    assert_gl_fails(PROC(glEGLImageTargetTexture2DOES)(GL_TEXTURE_2D, image), GL_INVALID_OPERATION);
    assert_gl_fails(PROC(glEGLImageTargetTexStorageEXT)(GL_TEXTURE_2D, image, NULL), GL_INVALID_OPERATION);
    glGenRenderbuffers(1, &renderbuffer);
    glBindRenderbuffer(GL_RENDERBUFFER, renderbuffer);
    assert_gl_fails(PROC(glEGLImageTargetRenderbufferStorageOES)(GL_RENDERBUFFER, image),
                    GL_INVALID_OPERATION);

    GLuint texture = new_texture(GL_TEXTURE_EXTERNAL_OES);
    PROC(glEGLImageTargetTexStorageEXT)(GL_TEXTURE_EXTERNAL_OES, image, NULL);
    assert_int_equal(required_units(), 2);
    new_framebuffer();
    assert_gl_fails(
        glFramebufferTexture2D(GL_FRAMEBUFFER, GL_COLOR_ATTACHMENT0, GL_TEXTURE_EXTERNAL_OES, texture, 0),
        GL_INVALID_ENUM);
    assert_gl_fails(glFramebufferTexture2D(GL_FRAMEBUFFER, GL_COLOR_ATTACHMENT0, GL_TEXTURE_2D, texture, 0),
                    GL_INVALID_OPERATION);
    assert_gl_fails(glGenerateMipmap(GL_TEXTURE_EXTERNAL_OES), GL_INVALID_ENUM);

    int fds[MAX_PLANES];
    assert_egl_fails(PROC(eglExportDMABUFImageQueryMESA)(fixture.display, image, &(int){0}, NULL, NULL),
                     EGL_BAD_MATCH);
    assert_egl_fails(PROC(eglExportDMABUFImageMESA)(fixture.display, image, fds, NULL, NULL), EGL_BAD_MATCH);
    assert_egl_ok(eglDestroyImage(fixture.display, image));
    destroy_frame(&frame);
}

/* The frame is a copy, in which the caller has spoilt something. */
static void assert_refused(const struct frame *frame, EGLint error)
{
    int descriptors = count_descriptors();
    long objects = test_layer.live_objects;
    assert_egl_fails(import_frame(frame), error);
    assert_int_equal(count_descriptors(), descriptors);
    assert_int_equal(test_layer.live_objects, objects);
}

#define ASSERT_REFUSED(whole, field, value, error) \
    do {                                           \
        struct frame spoilt = whole;               \
        spoilt.picture.field = value;              \
        assert_refused(&spoilt, error);            \
    } while (0)

static void assert_bad_planes_are_refused(const struct frame *frame)
{
    int size = (int)lseek(frame->picture.planes[0].fd, 0, SEEK_END), pipe_ends[2];
    assert_int_equal(pipe(pipe_ends), 0);
    for (int i = 0; i < frame->format->planes; i++) {
        int row = WIDE * (frame->format->bits > 8 ? 2 : 1) / (i && frame->format->planes == 3 ? 2 : 1);
        ASSERT_REFUSED(*frame, planes[i].fd, pipe_ends[0], EGL_BAD_PARAMETER);
        ASSERT_REFUSED(*frame, planes[i].fd, 1 << 20, EGL_BAD_PARAMETER);
        ASSERT_REFUSED(*frame, planes[i].pitch, row / 2, EGL_BAD_ACCESS);
        ASSERT_REFUSED(*frame, planes[i].pitch, size, EGL_BAD_ACCESS);
        ASSERT_REFUSED(*frame, planes[i].pitch, INT32_MAX - 255, EGL_BAD_ACCESS);
        ASSERT_REFUSED(*frame, planes[i].offset, size, EGL_BAD_ACCESS);
        ASSERT_REFUSED(*frame, planes[i].offset, size - 256, EGL_BAD_ACCESS);
    }
    ASSERT_REFUSED(*frame, plane_count, frame->format->planes - 1, EGL_BAD_PARAMETER);
    ASSERT_REFUSED(*frame, plane_count, frame->format->planes + 1, EGL_BAD_ATTRIBUTE);
    ASSERT_REFUSED(*frame, modifier, MODIFIER_TILED, EGL_BAD_MATCH);
    ASSERT_REFUSED(*frame, height, 1 << 30, EGL_BAD_PARAMETER);
    close(pipe_ends[0]);
    close(pipe_ends[1]);
}

SHARING_TEST(3, bad_planes_are_refused)
{
    static const char *const formats[] = {"NV12", "P010", "YU12"};
    for (size_t i = 0; i < COUNT_OF(formats); i++) {
        if (is_excused(formats[i]))
            continue;
        struct frame frame = new_frame(formats[i]);
        glFinish();
        assert_bad_planes_are_refused(&frame);
        assert_shows(&frame, GL_NEAREST);
        destroy_frame(&frame);
    }
}

/* Plants the fault at each place in turn, from the import to the draw, until one passes without meeting it.
 */
static void assert_survives(struct fault *fault, struct frame *frame)
{
    use_fragment_shader(ESSL100(varying vec2 uv; uniform samplerExternalOES frame;
                                void main() { gl_FragColor = texture2D(frame, uv); }));
    frame->texture = bind_rgb_image(GREEN);
    draw_quad();
    assert_surface(GREEN);
    int descriptors = count_descriptors();
    unsigned place = 0;
    do {
        fault->hits = 0;
        fault->countdown = ++place;
        EGLImage image = import_frame(frame);
        if (image) {
            PROC(glEGLImageTargetTexture2DOES)(GL_TEXTURE_EXTERNAL_OES, image);
            draw_quad();
        } else {
            assert_egl_error(EGL_BAD_ALLOC);
        }
        fault->countdown = 0;
        glFinish();
        GLenum error = glGetError();
        assert_true(!error || (fault->hits && error == GL_OUT_OF_MEMORY));
        if (image)
            assert_egl_ok(eglDestroyImage(fixture.display, image));
    } while (fault->hits);
    assert_true(place > 4);
    bind_frame(frame, GL_LINEAR);
    draw_quad();
    assert_frame(frame);
    glDeleteTextures(1, &frame->texture);
    glFinish();
    assert_int_equal(count_descriptors(), descriptors);
    close_picture(&frame->picture);
}

ES2_TEST(memory_runs_out)
{
    struct frame first = new_frame("NV12"), second = new_frame("YU12");
    /* No other test has these hints, so the conversions are new too. */
    first.model = second.model = EGL_ITU_REC709_EXT;
    wrap_allocator();
    assert_survives(&allocator.fault, &first);
    assert_survives(&test_layer.call_fault, &second);
}

/* ---- With single capabilities off ---- */

static char *usually_disabled;

static void reopen_without(const char *capabilities)
{
    tear_down_fixture();
    eglTerminate(eglGetDisplay(EGL_DEFAULT_DISPLAY));
    assert_int_equal(setenv("VKEGL_DISABLE", capabilities, 1), 0);
}

static void remember_capabilities(void)
{
    usually_disabled = strdup(getenv("VKEGL_DISABLE") ? getenv("VKEGL_DISABLE") : "");
}

static void restore_capabilities(void)
{
    reopen_without(usually_disabled);
    free(usually_disabled);
}

FIXTURE_TEST(without_push_descriptors_or_transform_feedback, remember_capabilities, restore_capabilities)
{
    reopen_without("push_descriptors,transform_feedback");
    set_up_es3();
    assert_rgb_and_yuv_take_turns();
    assert_arrays_and_functions_work();
    assert_both_stages_sample();
}

FIXTURE_TEST(without_ycbcr, remember_capabilities, restore_capabilities)
{
    reopen_without("ycbcr");
    set_up_sharing_es3();
    struct frame frame = new_frame("NV12");
    assert_shows(&frame, GL_LINEAR);
    assert_int_equal(frame.images, 2);
    destroy_frame(&frame);
    assert_arrays_and_functions_work();
}
