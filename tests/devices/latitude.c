/* Where Vulkan allows a driver more than software drivers take, and where it is right but slow. */
#include "support/posing.h"

#include <vulkan/vulkan_core.h>

#define BORDERS "VK_EXT_custom_border_color"

POSING_TEST(polygon_offset_spares_lines_and_points)
{
    pose_es3("1", NULL, NULL);
    use_program(GLSL100(attribute vec4 position; void main() {
                    gl_Position = position;
                    gl_PointSize = 1.0;
                }),
                GLSL100(void main() { gl_FragColor = vec4(0, 1, 0, 1); }));
    glClearDepthf(0.51f);
    glClear(GL_DEPTH_BUFFER_BIT);
    glEnable(GL_DEPTH_TEST);
    glEnable(GL_POLYGON_OFFSET_FILL);
    glPolygonOffset(0, 1 << 21);
    const float centre = 1.0f / SURFACE_SIZE, vertices[] = {-1, centre, 1, centre, centre, centre - 0.5f};
    glVertexAttribPointer(0, 2, GL_FLOAT, GL_FALSE, 0, vertices);
    glEnableVertexAttribArray(0);
    glDrawArrays(GL_LINES, 0, 2);
    glDrawArrays(GL_POINTS, 2, 1);
    draw_quad();
    assert_pixel(10, SURFACE_SIZE / 2, GREEN);
    assert_pixel(SURFACE_SIZE / 2, SURFACE_SIZE / 4, GREEN);
    assert_pixel(10, 10, TRANSPARENT);
}

/* One texel, compared with GL_LEQUAL. It is left bound. */
static GLuint create_shadow_map(GLenum format, float depth)
{
    GLuint texture = create_texture(1, 1, 0), framebuffer;
    glTexStorage2D(GL_TEXTURE_2D, 1, format, 1, 1);
    glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_COMPARE_MODE, GL_COMPARE_REF_TO_TEXTURE);
    glGenFramebuffers(1, &framebuffer);
    glBindFramebuffer(GL_FRAMEBUFFER, framebuffer);
    glFramebufferTexture2D(GL_FRAMEBUFFER, GL_DEPTH_ATTACHMENT, GL_TEXTURE_2D, texture, 0);
    glClearBufferfv(GL_DEPTH, 0, &depth);
    glDeleteFramebuffers(1, &framebuffer);
    return texture;
}

POSING_TEST(a_shadow_reference_is_clamped_for_fixed_point_depths_only)
{
    pose_es3("1", NULL, NULL);
    GLuint fixed = create_shadow_map(GL_DEPTH_COMPONENT24, 1),
           stencil = create_shadow_map(GL_DEPTH24_STENCIL8, 1);
    GLuint floating = create_shadow_map(GL_DEPTH_COMPONENT32F, 1);
    GLuint program = use_program(
        GLSL300(in vec4 position; uniform highp sampler2DShadow first; out float early; void main() {
            gl_Position = position;
            early = texture(first, vec3(0.5, 0.5, 1.5));
        }),
        GLSL300(
            uniform highp sampler2DShadow first, second; in float early; out vec4 color;
            float look(highp sampler2DShadow map) { return texture(map, vec3(0.5, 0.5, 1.5)); } void main() {
                color = vec4(look(first), look(second), textureProj(second, vec4(1, 1, 4.5, 3)), early);
            }));
    glUniform1i(glGetUniformLocation(program, "second"), 1);
    const struct {
        GLuint first, second;
        uint32_t color;
    } draws[] = {{fixed, stencil, WHITE}, {fixed, floating, RED}, {floating, fixed, 0x00ffff00}};
    /* In one pass, so that only the textures change from draw to draw. */
    for (size_t i = 0; i < COUNT_OF(draws); i++) {
        glActiveTexture(GL_TEXTURE0);
        glBindTexture(GL_TEXTURE_2D, draws[i].first);
        glActiveTexture(GL_TEXTURE1);
        glBindTexture(GL_TEXTURE_2D, draws[i].second);
        draw_rect(-1 + 0.5f * (float)i, -1, 1, 1, 0);
    }
    for (size_t i = 0; i < COUNT_OF(draws); i++)
        assert_rect((int)i * 16, 0, 16, SURFACE_SIZE, draws[i].color);
}

POSING_TEST(depth_that_is_read_as_a_colour_has_a_defined_alpha)
{
    pose_es3("1", NULL, NULL);
    GLuint texture = create_shadow_map(GL_DEPTH_COMPONENT16, 1);
    glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_COMPARE_MODE, GL_NONE);
    draw_texture(texture);
    assert_surface(RED);
    glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_SWIZZLE_G, GL_RED);
    draw_texture(texture);
    assert_surface(YELLOW);
}

static void set_border(float red, float green, float blue, float alpha)
{
    glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_WRAP_S, GL_CLAMP_TO_BORDER);
    glTexParameterfv(GL_TEXTURE_2D, GL_TEXTURE_BORDER_COLOR, (float[]){red, green, blue, alpha});
}

static void draw_border(void)
{
    use_fragment_shader("uniform sampler2D map; void main() { gl_FragColor = texture2D(map, vec2(2)); }");
    draw_quad();
}

static void check_shadow_border(void)
{
    create_shadow_map(GL_DEPTH_COMPONENT16, 0);
    set_border(0.5f, 0, 0, 0);
    use_fragment_shader(GLSL300(uniform highp sampler2DShadow map; out vec4 color; void main() {
        color = vec4(texture(map, vec3(2, 0, 0.6)), texture(map, vec3(2, 0, 0.4)), 0, 1);
    }));
    draw_quad();
    assert_surface(GREEN);
}

POSING_TEST(a_shadow_maps_border_is_defined)
{
    pose_es3(BORDERS, NULL, NULL);
    check_shadow_border();
}

POSING_TEST(a_border_of_all_0_or_all_1_is_defined_under_any_swizzle)
{
    pose_es3(BORDERS, NULL, NULL);
    create_texture(1, 1, 0);
    glTexImage2D(GL_TEXTURE_2D, 0, GL_LUMINANCE, 1, 1, 0, GL_LUMINANCE, GL_UNSIGNED_BYTE, "\x80");
    set_border(1, 0.5f, 0, 0);
    draw_border();
    assert_surface(WHITE);
    glTexImage2D(GL_TEXTURE_2D, 0, GL_RGB, 1, 1, 0, GL_RGB, GL_UNSIGNED_BYTE, "\x80\x80\x80");
    set_border(0, 0, 0, 1);
    draw_border();
    assert_surface(BLACK);
}

static void check_other_borders(void)
{
    create_texture(1, 1, 0);
    glTexImage2D(GL_TEXTURE_2D, 0, GL_LUMINANCE_ALPHA, 1, 1, 0, GL_LUMINANCE_ALPHA, GL_UNSIGNED_BYTE,
                 "\x10\x20");
    set_border(0.2f, 1, 1, 0.6f);
    draw_border();
    assert_surface_near(0x33333399, 1);
    use_fragment_shader("uniform sampler2D map; void main() { gl_FragColor = texture2D(map, vec2(0.5)); }");
    draw_quad();
    assert_surface(0x10101020);

    /* One program, in one pass: with a swizzle, another swizzle, and then no border. */
    create_texture(1, 1, 0x10203040);
    set_border(0.2f, 0.4f, 0.6f, 0.8f);
    glActiveTexture(GL_TEXTURE1);
    create_texture(1, 1, 0);
    glTexImage2D(GL_TEXTURE_2D, 0, GL_RG8UI, 1, 1, 0, GL_RG_INTEGER, GL_UNSIGNED_BYTE, "\x01\x02");
    glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_WRAP_S, GL_CLAMP_TO_BORDER);
    PROC(glTexParameterIuivOES)(GL_TEXTURE_2D, GL_TEXTURE_BORDER_COLOR, (GLuint[]){7, 9, 0, 0});
    glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_SWIZZLE_R, GL_GREEN);
    glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_SWIZZLE_G, GL_ONE);
    glActiveTexture(GL_TEXTURE0);
    GLuint program = use_fragment_shader(
        GLSL300(uniform highp usampler2D numbers; uniform sampler2D map; out vec4 color; void main() {
            color = texture(numbers, vec2(2)) == uvec4(9, 1, 0, 1) ? texture(map, vec2(2)) : vec4(0);
        }));
    glUniform1i(glGetUniformLocation(program, "numbers"), 1);
    const struct {
        GLint red, wrap;
        uint32_t color;
    } draws[] = {{GL_ALPHA, GL_CLAMP_TO_BORDER, 0xcc6699cc},
                 {GL_ZERO, GL_CLAMP_TO_BORDER, 0x006699cc},
                 {GL_BLUE, GL_REPEAT, 0x30203040}};
    for (size_t i = 0; i < COUNT_OF(draws); i++) {
        glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_SWIZZLE_R, draws[i].red);
        glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_WRAP_S, draws[i].wrap);
        draw_rect(-1 + 0.5f * (float)i, -1, 1, 1, 0);
    }
    for (size_t i = 0; i < COUNT_OF(draws); i++)
        assert_rect_near((int)i * 16, 0, 16, SURFACE_SIZE, draws[i].color, 1);
}

POSING_TEST(any_other_border_is_defined_without_the_swizzle_extension)
{
    pose_es3(BORDERS, NULL, NULL);
    check_other_borders();
}

/* As on the Raspberry Pi. Validation finds a sampler that is not told. */
POSING_TEST(borders_work_where_a_sampler_must_know_the_format)
{
    pose(BORDERS, NULL, NULL);
    assert_int_equal(setenv("VKEGL_DISABLE", "border_any_format", 1), 0);
    set_up_es3();
    assert_true(has_extension("GL_OES_texture_border_clamp"));
    check_other_borders();
    check_shadow_border();
}

/* Asks a Vulkan instance of the test's own, which has the same layers. */
static bool device_has(const char *extension)
{
    VkApplicationInfo application = {.sType = VK_STRUCTURE_TYPE_APPLICATION_INFO,
                                     .apiVersion = VK_API_VERSION_1_1};
    VkInstanceCreateInfo info = {.sType = VK_STRUCTURE_TYPE_INSTANCE_CREATE_INFO,
                                 .pApplicationInfo = &application};
    VkInstance instance;
    VkPhysicalDevice device;
    VkExtensionProperties offered[16];
    uint32_t count = COUNT_OF(offered);
    assert_int_equal(vkCreateInstance(&info, NULL, &instance), VK_SUCCESS);
    assert_true(vkEnumeratePhysicalDevices(instance, &(uint32_t){1}, &device) >= VK_SUCCESS);
    assert_int_equal(vkEnumerateDeviceExtensionProperties(device, NULL, &count, offered), VK_SUCCESS);
    vkDestroyInstance(instance, NULL);
    while (count && strcmp(offered[count - 1].extensionName, extension) != 0)
        count--;
    return count;
}

POSING_TEST(the_sampler_of_any_other_border_is_told_the_swizzle)
{
    pose_es3(BORDERS ",VK_EXT_border_color_swizzle", NULL, NULL);
    if (!device_has("VK_EXT_border_color_swizzle"))
        skip();
    create_texture(1, 1, 0);
    set_border(1, 0, 0, 1);
    draw_border();
    assert_surface(RED);
    glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_SWIZZLE_G, GL_RED);
    draw_border();
    assert_surface(YELLOW);
}

POSING_TEST(ordinary_draws_and_blits_take_no_slow_sampler_and_set_all_push_constants)
{
    pose_es3("advice", NULL, NULL);
    GLuint texture = create_texture(4, 4, GREEN);
    glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_WRAP_S, GL_CLAMP_TO_EDGE);
    glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_WRAP_T, GL_CLAMP_TO_EDGE);
    draw_texture(0);
    assert_surface(BLACK);
    draw_texture(texture);
    assert_surface(GREEN);
    clear_color(RED);
    create_framebuffer(texture);
    glBindFramebuffer(GL_DRAW_FRAMEBUFFER, 0);
    glBlitFramebuffer(0, 0, 4, 4, 0, 0, SURFACE_SIZE, SURFACE_SIZE, GL_COLOR_BUFFER_BIT, GL_LINEAR);
    glBindFramebuffer(GL_FRAMEBUFFER, 0);
    assert_surface(GREEN);
}

/* The two contexts share the program, and so its pipelines. */
POSING_TEST(only_a_robust_context_has_its_uniforms_checked)
{
    pose_es3("advice,VK_EXT_pipeline_robustness", NULL, NULL);
    if (!device_has("VK_EXT_pipeline_robustness"))
        skip();
    PROC(glMaxShaderCompilerThreadsKHR)(0); /* or the pipelines of earlier runs are built ahead */
    GLuint program = use_fragment_shader("void main() { gl_FragColor = vec4(0, 1, 0, 1); }");
    draw_quad();
    assert_surface(GREEN);
    assert_int_equal(test_layer.findings, 0);

    EGLContext robust = eglCreateContext(
        fixture.display, fixture.config, fixture.context,
        ATTRIBS(EGL_CONTEXT_CLIENT_VERSION, 3, EGL_CONTEXT_OPENGL_ROBUST_ACCESS_EXT, EGL_TRUE));
    make_current(fixture.surface, robust);
    test_layer.quiet = true;
    clear_color(RED);
    glUseProgram(program);
    draw_quad();
    assert_surface(GREEN);
    assert_int_equal(atomic_exchange(&test_layer.findings, 0), 1);
}
