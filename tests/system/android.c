/* Images of Android's hardware buffers, on the stand-in of layer/android/android.h. */
#include "layer/android/android.h"

#include "support/dma_buf.h"
#include "support/sharing.h"

#include <vkegl/vulkan_interop.h>
#include <vulkan/vulkan.h>

USE_SYSTEM_LAYER

enum { SIZE = 16, USAGE_BOTH = USAGE_SAMPLED | USAGE_FRAMEBUFFER };

#define target_texture PROC(glEGLImageTargetTexture2DOES)
#define target_renderbuffer PROC(glEGLImageTargetRenderbufferStorageOES)
#define client_buffer PROC(eglGetNativeClientBufferANDROID)

/* They outlast their test, as the driver may hold the last reference. */
static struct buffer {
    struct AHardwareBuffer native;
    struct picture picture;
} buffers[128];
static size_t buffer_count, closed_count;

static bool is_disabled(const char *capability)
{
    const char *list = getenv("VKEGL_DISABLE");
    return list && strstr(list, capability);
}

static void set_up(void (*set_up_context)(void))
{
    enable_android_layer();
    set_up_context();
    require_system_layer();
    if (is_disabled("all") || is_disabled("hardware_buffer") || is_disabled("foreign_queue"))
        require_extension("EGL_ANDROID_image_native_buffer");
    assert_true(has_extension("EGL_ANDROID_image_native_buffer"));
    assert_true(has_extension("EGL_ANDROID_get_native_client_buffer"));
}

static void set_up_1(void)
{
    set_up(set_up_sharing_es1);
}

static void set_up_3(void)
{
    set_up(set_up_sharing_es3);
}

static void tear_down(void)
{
    tear_down_sharing();
    for (; closed_count < buffer_count; closed_count++)
        close_picture(&buffers[closed_count].picture);
}

#define ANDROID_TEST(name) FIXTURE_TEST(name, set_up_3, tear_down)

/* The fourcc says how its memory is laid out. */
static struct buffer *allocate(enum buffer_format format, const char *fourcc, uint64_t usage)
{
    assert_true(buffer_count < COUNT_OF(buffers));
    struct buffer *buffer = &buffers[buffer_count];
    buffer->picture = create_picture(FOURCC(fourcc), SIZE, SIZE, MODIFIER_LINEAR);
    buffer->native = (struct AHardwareBuffer){
        {SIZE, SIZE, 1, format, .usage = usage}, 1, .fd = buffer->picture.planes[0].fd};
    buffer_count++;
    return buffer;
}

static struct buffer *allocate_rgba(uint64_t usage)
{
    return allocate(FORMAT_RGBA8, "AB24", usage);
}

static EGLImage try_import(EGLClientBuffer buffer)
{
    return eglCreateImage(fixture.display, EGL_NO_CONTEXT, EGL_NATIVE_BUFFER_ANDROID, buffer, NULL);
}

static EGLImage import(const struct buffer *buffer)
{
    EGLImage image = try_import(client_buffer(&buffer->native));
    assert_egl_ok(image);
    return image;
}

static GLuint import_texture(const struct buffer *buffer, GLenum target)
{
    EGLImage image = import(buffer);
    GLuint texture = new_texture(target);
    target_texture(target, image);
    assert_gl_error(GL_NO_ERROR);
    eglDestroyImage(fixture.display, image);
    return texture;
}

/* Left attached. */
static void import_renderbuffer(const struct buffer *buffer)
{
    EGLImage image = import(buffer);
    GLuint renderbuffer = 0;
    CORE_OR_OES(glGenRenderbuffers)(1, &renderbuffer);
    CORE_OR_OES(glBindRenderbuffer)(GL_RENDERBUFFER, renderbuffer);
    target_renderbuffer(GL_RENDERBUFFER, image);
    eglDestroyImage(fixture.display, image);
    attach(GL_RENDERBUFFER, renderbuffer, 0);
}

static uint32_t color_at(const struct buffer *buffer, int x, int y)
{
    return __builtin_bswap32((uint32_t)get_texel(&buffer->picture, 0, x, y));
}

static void write_pattern(const struct buffer *buffer)
{
    for (int i = 0; i < SIZE * SIZE; i++)
        set_texel(&buffer->picture, 0, i % SIZE, i / SIZE,
                  __builtin_bswap32(pattern_color(i % SIZE, i / SIZE, SIZE, SIZE)));
}

static void assert_holds_pattern(const struct buffer *buffer)
{
    glFinish();
    for (int i = 0; i < SIZE * SIZE; i++)
        assert_int_equal(color_at(buffer, i % SIZE, i / SIZE), pattern_color(i % SIZE, i / SIZE, SIZE, SIZE));
}

static void trade_pixels(void)
{
    const struct buffer *in = allocate_rgba(USAGE_SAMPLED), *out = allocate_rgba(USAGE_FRAMEBUFFER);
    write_pattern(in);
    import_texture(in, GL_TEXTURE_EXTERNAL_OES);
    show_texture(GL_TEXTURE_EXTERNAL_OES, SIZE, 0);
    assert_pattern(SIZE, SIZE);
    import_texture(in, GL_TEXTURE_2D);
    import_renderbuffer(out);
    show_texture(GL_TEXTURE_2D, SIZE, 0);
    assert_holds_pattern(out);
    detach();
}

ANDROID_TEST(pixels_go_both_ways_with_the_first_row_first)
{
    trade_pixels();
}

FIXTURE_TEST(pixels_go_both_ways_in_es1, set_up_1, tear_down)
{
    trade_pixels();
}

ANDROID_TEST(each_frame_is_handed_over_with_no_copy)
{
    const struct buffer *in = allocate_rgba(USAGE_SAMPLED), *out = allocate_rgba(USAGE_BOTH);
    create_texture(SIZE, SIZE, WHITE);
    assert_texture(SIZE, WHITE); /* the context makes its scratch buffers and placeholders */
    reset_vulkan_counts();
    attach(GL_TEXTURE_2D, import_texture(out, GL_TEXTURE_2D), 0);
    import_texture(in, GL_TEXTURE_2D);
    for (uint32_t frame = 1; frame <= 3; frame++) {
        fill_plane(&in->picture, 0, 0xff000000 | frame);
        show_texture(GL_TEXTURE_2D, SIZE, 0);
        glFinish();
        assert_int_equal(color_at(out, 3, 5), RGBA(frame, 0, 0, 255));
    }
    assert_int_equal(test_layer.counts.copies + test_layer.counts.blits, 0);
    assert_int_equal(test_layer.counts.images, 2);
    detach();
}

ANDROID_TEST(each_rgb_format_is_sampled_and_drawn_to)
{
    static const struct {
        enum buffer_format format;
        const char *fourcc;
        uint64_t red, yellow, meaningful;
    } cases[] = {
        {FORMAT_RGBA8, "AB24", 0xff0000ff, 0xff00ffff, UINT64_MAX},
        {FORMAT_RGBX8, "XB24", 0x120000ff, 0x00ffff, 0xffffff},
        {FORMAT_RGB565, "RG16", 0xf800, 0xffe0, UINT64_MAX},
        {FORMAT_RGB10_A2, "AB30", 0xc00003ff, 0xc00fffff, UINT64_MAX},
        {FORMAT_RGBA16F, "AB4H", 0x3c00000000003c00, 0x3c0000003c003c00, UINT64_MAX},
        {FORMAT_R8, "R8  ", 0xff, 0xff, UINT64_MAX},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        const struct buffer *buffer = allocate(cases[i].format, cases[i].fourcc, USAGE_BOTH);
        fill_plane(&buffer->picture, 0, cases[i].red);
        import_texture(buffer, GL_TEXTURE_2D);
        assert_texture(SIZE, RED);
        fill_plane(&buffer->picture, 0, 0);
        import_renderbuffer(buffer);
        clear_color(YELLOW);
        detach();
        glFinish();
        assert_int_equal(get_texel(&buffer->picture, 0, SIZE - 1, SIZE - 1) & cases[i].meaningful,
                         cases[i].yellow);
    }
}

ANDROID_TEST(a_buffer_for_sampling_takes_uploads_and_copies_but_no_draws)
{
    const struct buffer *buffer = allocate_rgba(USAGE_SAMPLED);
    EGLImage image = import(buffer);
    glBindRenderbuffer(GL_RENDERBUFFER, 99);
    assert_gl_fails(target_renderbuffer(GL_RENDERBUFFER, image), GL_INVALID_OPERATION);
    eglDestroyImage(fixture.display, image);
    create_framebuffer(create_texture(1, 1, RED));
    glFramebufferTexture2D(GL_FRAMEBUFFER, GL_COLOR_ATTACHMENT0, GL_TEXTURE_2D,
                           import_texture(buffer, GL_TEXTURE_2D), 0);
    assert_int_not_equal(glCheckFramebufferStatus(GL_FRAMEBUFFER), GL_FRAMEBUFFER_COMPLETE);
    detach();

    /* The formats differ, so the copy has to draw. */
    attach(GL_TEXTURE_2D, import_texture(allocate(FORMAT_RGB10_A2, "AB30", USAGE_BOTH), GL_TEXTURE_2D), 0);
    clear_color(GREEN);
    import_texture(buffer, GL_TEXTURE_2D);
    overwrite_level(GL_TEXTURE_2D, 0, SIZE, BLUE);
    glCopyTexSubImage2D(GL_TEXTURE_2D, 0, 2, 3, 0, 0, 4, 5);
    detach();
    glFinish();
    for (int i = 0; i < SIZE * SIZE; i++) {
        int x = i % SIZE, y = i / SIZE;
        assert_int_equal(color_at(buffer, x, y), x >= 2 && x < 6 && y >= 3 && y < 8 ? GREEN : BLUE);
    }
}

ANDROID_TEST(a_buffer_for_drawing_is_read_and_blitted_but_not_sampled)
{
    const struct buffer *buffer = allocate_rgba(USAGE_FRAMEBUFFER);
    write_pattern(buffer);
    EGLImage image = import(buffer);
    new_texture(GL_TEXTURE_2D);
    assert_gl_fails(target_texture(GL_TEXTURE_2D, image), GL_INVALID_OPERATION);
    eglDestroyImage(fixture.display, image);
    import_renderbuffer(buffer);
    assert_pattern(SIZE, SIZE);
    glBindFramebuffer(GL_DRAW_FRAMEBUFFER, 0);
    glBlitFramebuffer(0, 0, SIZE, SIZE, 0, 0, 2 * SIZE, 2 * SIZE, GL_COLOR_BUFFER_BIT, GL_NEAREST);
    glBindFramebuffer(GL_READ_FRAMEBUFFER, 0);
    assert_pattern(2 * SIZE, 2 * SIZE);
}

static void import_storage(uint32_t layers, uint64_t usage, GLenum target)
{
    struct buffer *buffer = allocate_rgba(USAGE_BOTH | usage);
    buffer->native.description.layers = layers;
    EGLImage image = import(buffer);
    new_texture(target);
    PROC(glEGLImageTargetTexStorageEXT)(target, image, NULL);
    assert_gl_error(GL_NO_ERROR);
    eglDestroyImage(fixture.display, image);
}

ANDROID_TEST(mipmaps_faces_and_layers_become_a_textures_storage)
{
    import_storage(1, USAGE_MIPMAPS, GL_TEXTURE_2D);
    overwrite_level(GL_TEXTURE_2D, 0, SIZE, RED);
    glGenerateMipmap(GL_TEXTURE_2D);
    overwrite_level(GL_TEXTURE_2D, 4, 1, BLUE);
    use_mipmaps(GL_TEXTURE_2D, true);
    assert_texture(2, RED);
    assert_texture(1, BLUE);

    import_storage(6, USAGE_CUBE_MAP, GL_TEXTURE_CUBE_MAP);
    overwrite_level(GL_TEXTURE_CUBE_MAP_NEGATIVE_Z, 0, SIZE, GREEN);
    assert_texture_near(GL_TEXTURE_CUBE_MAP_NEGATIVE_Z, SIZE, GREEN, 0);

    import_storage(2, 0, GL_TEXTURE_2D_ARRAY);
    glTexSubImage3D(GL_TEXTURE_2D_ARRAY, 0, 0, 0, 1, SIZE, SIZE, 1, GL_RGBA, GL_UNSIGNED_BYTE,
                    solid_texels(YELLOW));
    use_fragment_shader(GLSL300(uniform highp sampler2DArray layers; out vec4 color;
                                void main() { color = texture(layers, vec3(0.5, 0.5, 1)); }));
    draw_quad();
    assert_rect(0, 0, SIZE, SIZE, YELLOW);
}

/* ---- External formats ---- */

static bool has_conversions(void)
{
    EGLVulkanDeviceVKEGL device;
    assert_egl_ok(((PFNEGLQUERYVULKANDEVICEVKEGLPROC)require_function("eglQueryVulkanDeviceVKEGL"))(
        fixture.display, &device));
    VkPhysicalDeviceSamplerYcbcrConversionFeatures ycbcr = {
        .sType = VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_SAMPLER_YCBCR_CONVERSION_FEATURES};
    vkGetPhysicalDeviceFeatures2(
        device.physicalDevice,
        &(VkPhysicalDeviceFeatures2){VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_FEATURES_2, .pNext = &ycbcr});
    return ycbcr.samplerYcbcrConversion && !is_disabled("ycbcr");
}

/* One colour, in codes that are Y, Cb and Cr. */
static struct buffer *allocate_yuv(enum buffer_format format, VkSamplerYcbcrModelConversion model,
                                   VkSamplerYcbcrRange range, const uint8_t codes[3])
{
    struct buffer *buffer = allocate(format, format == FORMAT_YV12 ? "YV12" : "NV12", USAGE_SAMPLED);
    buffer->native.model = model;
    buffer->native.range = range;
    fill_plane(&buffer->picture, 0, codes[0]);
    fill_plane(&buffer->picture, 1, format == FORMAT_YV12 ? codes[2] : codes[1] | codes[2] << 8);
    if (format == FORMAT_YV12)
        fill_plane(&buffer->picture, 2, codes[1]);
    return buffer;
}

#define BT601 VK_SAMPLER_YCBCR_MODEL_CONVERSION_YCBCR_601
#define BT709 VK_SAMPLER_YCBCR_MODEL_CONVERSION_YCBCR_709
#define NARROW VK_SAMPLER_YCBCR_RANGE_ITU_NARROW
#define FULL VK_SAMPLER_YCBCR_RANGE_ITU_FULL

/* The colours follow from the two standards' equations. */
static void convert_as_suggested(void)
{
    static const struct {
        enum buffer_format format;
        VkSamplerYcbcrModelConversion model;
        VkSamplerYcbcrRange range;
        uint32_t color;
    } cases[] = {
        {FORMAT_YUV420, BT601, NARROW, RGBA(204, 94, 44, 255)},
        {FORMAT_YUV420, BT709, NARROW, RGBA(214, 101, 41, 255)},
        {FORMAT_YUV420, BT601, FULL, RGBA(193, 96, 53, 255)},
        {FORMAT_YV12, BT601, NARROW, RGBA(204, 94, 44, 255)},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        const struct buffer *buffer =
            allocate_yuv(cases[i].format, cases[i].model, cases[i].range, (uint8_t[]){120, 90, 180});
        if (!has_conversions()) {
            assert_egl_fails(try_import(client_buffer(&buffer->native)), EGL_BAD_PARAMETER);
            continue;
        }
        import_texture(buffer, GL_TEXTURE_EXTERNAL_OES);
        assert_texture_near(GL_TEXTURE_EXTERNAL_OES, SIZE, cases[i].color, 2);
    }
}

ANDROID_TEST(an_external_format_is_converted_as_the_driver_suggests_or_else_refused)
{
    convert_as_suggested();
}

FIXTURE_TEST(an_external_format_is_converted_in_es1, set_up_1, tear_down)
{
    convert_as_suggested();
}

ANDROID_TEST(a_videos_frames_are_external_textures_that_need_no_copy_and_no_new_pipeline)
{
    if (!has_conversions())
        skip();
    const struct buffer *buffer = NULL;
    for (uint8_t frame = 0; frame < 3; frame++) {
        uint8_t grey = 50 + 50 * frame;
        buffer = allocate_yuv(FORMAT_YUV420, BT709, FULL, (uint8_t[]){grey, 128, 128});
        GLuint texture = import_texture(buffer, GL_TEXTURE_EXTERNAL_OES);
        reset_vulkan_counts();
        show_texture(GL_TEXTURE_EXTERNAL_OES, SIZE, 0);
        glDeleteTextures(1, &texture);
        glFinish();
        assert_true(!frame ||
                    test_layer.counts.copies + test_layer.counts.blits + test_layer.counts.pipelines == 0);
        assert_rect_near(0, 0, SIZE, SIZE, RGBA(grey, grey, grey, 255), 1);
        assert_int_equal(buffer->native.references, 1);
    }
    EGLImage image = import(buffer);
    new_texture(GL_TEXTURE_2D);
    assert_gl_fails(target_texture(GL_TEXTURE_2D, image), GL_INVALID_OPERATION);
    glBindRenderbuffer(GL_RENDERBUFFER, 99);
    assert_gl_fails(target_renderbuffer(GL_RENDERBUFFER, image), GL_INVALID_OPERATION);
    eglDestroyImage(fixture.display, image);
}

/* ---- References and errors ---- */

ANDROID_TEST(the_buffer_is_referenced_until_its_image_siblings_and_draws_are_gone)
{
    const struct buffer *buffer = allocate_rgba(USAGE_SAMPLED);
    write_pattern(buffer);
    client_buffer(&buffer->native);
    assert_int_equal(buffer->native.references, 1);
    EGLImage image = import(buffer);
    assert_int_equal(buffer->native.references, 2);
    eglDestroyImage(fixture.display, image);
    assert_int_equal(buffer->native.references, 1);

    GLuint texture = import_texture(buffer, GL_TEXTURE_2D);
    show_texture(GL_TEXTURE_2D, SIZE, 0);
    glDeleteTextures(1, &texture);
    assert_int_equal(buffer->native.references, 2);
    assert_pattern(SIZE, SIZE);
    clear_color(BLACK);
    glFinish();
    assert_int_equal(buffer->native.references, 1);

    EGLDisplay other = eglGetPlatformDisplay(EGL_PLATFORM_SURFACELESS_MESA, NULL, NULL);
    assert_egl_ok(eglInitialize(other, NULL, NULL));
    assert_egl_ok(eglCreateImage(other, EGL_NO_CONTEXT, EGL_NATIVE_BUFFER_ANDROID,
                                 client_buffer(&buffer->native), NULL));
    assert_int_equal(buffer->native.references, 2);
    eglTerminate(other);
    assert_int_equal(buffer->native.references, 1);
}

static void run_out_of_memory(const struct buffer *buffer)
{
    glFinish();
    long objects = test_layer.live_objects;
    int descriptors = count_descriptors();
    EGLImage image = EGL_NO_IMAGE;
    unsigned chance = 0;
    while (!image) {
        assert_true(buffer->native.references == 1 && test_layer.live_objects == objects);
        assert_int_equal(count_descriptors(), descriptors);
        test_layer.call_fault.countdown = ++chance;
        image = try_import(client_buffer(&buffer->native));
        test_layer.call_fault.countdown = 0;
        assert_egl_error(image ? EGL_SUCCESS : EGL_BAD_ALLOC);
    }
    assert_true(chance > 2);
    eglDestroyImage(fixture.display, image);
}

ANDROID_TEST(an_import_that_runs_out_of_memory_leaves_nothing_behind)
{
    run_out_of_memory(allocate_rgba(USAGE_BOTH));
    if (has_conversions()) /* a description that no other test has, so that its samplers are new */
        run_out_of_memory(allocate_yuv(FORMAT_YV12, BT709, FULL, (uint8_t[3]){0}));
}

ANDROID_TEST(what_is_no_client_buffer_is_refused)
{
    struct buffer *buffer = allocate_rgba(USAGE_BOTH);
    assert_egl_fails(client_buffer(NULL), EGL_BAD_PARAMETER);
    char text[] = "not a buffer";
    const EGLClientBuffer others[] = {NULL,         &buffer->native, text,         text + 3,
                                      AS_BUFFER(7), AS_BUFFER(-1),   AS_BUFFER(-9)};
    for (size_t i = 0; i < COUNT_OF(others); i++)
        assert_egl_fails(try_import(others[i]), EGL_BAD_PARAMETER);
}

ANDROID_TEST(it_takes_no_context_and_ignores_unknown_attributes)
{
    EGLClientBuffer buffer = client_buffer(&allocate_rgba(USAGE_BOTH)->native);
#define CREATE(context, ...) \
    PROC(eglCreateImageKHR)(fixture.display, context, EGL_NATIVE_BUFFER_ANDROID, buffer, ATTRIBS(__VA_ARGS__))
    assert_egl_fails(CREATE(fixture.context, EGL_IMAGE_PRESERVED, EGL_TRUE), EGL_BAD_CONTEXT);
    assert_egl_fails(CREATE(EGL_NO_CONTEXT, EGL_IMAGE_PRESERVED, 2), EGL_BAD_PARAMETER);
    assert_egl_ok(eglDestroyImage(fixture.display,
                                  CREATE(EGL_NO_CONTEXT, EGL_WIDTH, -1, EGL_IMAGE_PRESERVED, EGL_TRUE)));
}

ANDROID_TEST(a_buffer_that_cannot_be_used_is_refused)
{
    static const struct buffer_description cases[] = {
        {SIZE, SIZE, 1, FORMAT_RGBA8, .usage = USAGE_CPU_READ},
        {SIZE, SIZE, 1, FORMAT_RGBA8, .usage = USAGE_BOTH | USAGE_PROTECTED},
        {SIZE, SIZE, 12, FORMAT_RGBA8, .usage = USAGE_BOTH | USAGE_CUBE_MAP},
        {SIZE, 0, 1, FORMAT_RGBA8, .usage = USAGE_BOTH},
        {1 << 20, SIZE, 1, FORMAT_RGBA8, .usage = USAGE_BOTH},
        {SIZE, SIZE, 1 << 20, FORMAT_RGBA8, .usage = USAGE_BOTH},
        {SIZE, 1, 1, FORMAT_BLOB, .usage = USAGE_SAMPLED},
        {SIZE, SIZE, 1, FORMAT_DEPTH16, .usage = USAGE_BOTH},
        {SIZE, SIZE, 1, 0x7777, .usage = USAGE_BOTH},
        {SIZE, SIZE, 1, FORMAT_YUV420, .usage = USAGE_FRAMEBUFFER},
        {SIZE, SIZE, 1, FORMAT_YUV420, .usage = USAGE_SAMPLED | USAGE_MIPMAPS},
        {SIZE, SIZE, 2, FORMAT_YUV420, .usage = USAGE_SAMPLED},
    };
    struct buffer *buffer = allocate_rgba(0);
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        buffer->native.description = cases[i];
        assert_egl_fails(try_import(client_buffer(&buffer->native)), EGL_BAD_PARAMETER);
    }
    assert_int_equal(buffer->native.references, 1);
}
