/* Each reported fault, on a strict device that poses as the driver and has the fault. */
#include "support/posing.h"

#define DYNAMIC "VK_EXT_extended_dynamic_state"
#define NAMED "VK_KHR_driver_properties"

static void use_green_points(void)
{
    use_program(GLSL100(attribute vec4 position; void main() {
                    gl_Position = position;
                    gl_PointSize = 1.0;
                }),
                GLSL100(void main() { gl_FragColor = vec4(0, 1, 0, 1); }));
}

static bool state_is_dynamic(const char *options, const char *driver, const char *workarounds)
{
    pose_es3(options, driver, workarounds);
    PROC(glMaxShaderCompilerThreadsKHR)(0); /* or the pipelines of earlier runs are built ahead */
    use_green_points();
    draw_quad();
    reset_vulkan_counts();
    glEnable(GL_DEPTH_TEST);
    draw_quad();
    assert_surface(GREEN);
    return !test_layer.counts.pipelines;
}

POSING_TEST(dynamic_state_is_off_on_the_mali_drivers_that_break_it)
{
    assert_false(state_is_dynamic(DYNAMIC, "arm:44.0.0:Mali-G710", NULL));
    assert_true(state_is_dynamic(DYNAMIC, "arm:44.1.0:Mali-G78", NULL));
    assert_false(state_is_dynamic(DYNAMIC, "arm:46.0.0:Mali-G57 MC2", NULL));
    assert_true(state_is_dynamic(DYNAMIC, "arm:46.0.0:Mali-G710", NULL));
    assert_true(state_is_dynamic(DYNAMIC, "arm:54.0.0:Mali-G1-Ultra", NULL));
}

POSING_TEST(another_driver_for_the_same_gpu_is_left_alone)
{
    assert_false(state_is_dynamic(DYNAMIC "," NAMED, "arm:26.0.0:Mali-G610", NULL));
    assert_true(state_is_dynamic(DYNAMIC "," NAMED, "panvk:26.0.0:Mali-G610", NULL));
}

POSING_TEST(a_workaround_can_be_forced_either_way)
{
    assert_true(state_is_dynamic(DYNAMIC, "arm:32.1.0:Mali-G78", "short_passes,-no_dynamic_state"));
    assert_false(state_is_dynamic(DYNAMIC, NULL, "unknown,no_dynamic_state"));
}

POSING_TEST(culling_spares_lines_and_points)
{
    pose_es3(DYNAMIC, "arm:51.0.0:Mali-G715", NULL);
    use_green_points();
    glEnable(GL_CULL_FACE);
    glCullFace(GL_FRONT_AND_BACK);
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

POSING_TEST(the_stencil_mask_holds_under_discard)
{
    pose_es3("1", "arm:42.0.0:Mali-G78", NULL);
    glEnable(GL_STENCIL_TEST);
    glStencilMask(0x0f);
    glStencilFunc(GL_ALWAYS, 0x33, 0xff);
    glStencilOp(GL_KEEP, GL_KEEP, GL_REPLACE);
    use_fragment_shader("varying vec2 uv; void main() { if (uv.x > 0.5) discard; gl_FragColor = vec4(0); }");
    draw_quad();
    glStencilFunc(GL_EQUAL, 0x03, 0xff);
    draw_color(GREEN);
    assert_rect(0, 0, SURFACE_SIZE / 2, SURFACE_SIZE, GREEN);
    assert_rect(SURFACE_SIZE / 2, 0, SURFACE_SIZE / 2, SURFACE_SIZE, TRANSPARENT);
}

/* Four draws of 48 MB each, by the linker's count. The triangles are points, so nothing is rasterized. */
static unsigned passes_for_many_varyings(const char *driver)
{
    enum { VECTORS = 16, VERTICES = (48 << 20) / (VECTORS * 16) };
    pose_es3("1", driver, NULL);
    draw_color(GREEN);
    use_program(GLSL300(out vec4 v[14]; out vec4 w; void main() {
                    for (int i = 0; i < 14; i++)
                        v[i] = vec4(i);
                    gl_Position = w = vec4(0, 0, 0, 1);
                }),
                GLSL300(in vec4 v[14]; in vec4 w; out vec4 color; void main() { color = v[int(w.x)]; }));
    for (int i = 0; i < 4; i++)
        glDrawArrays(GL_TRIANGLES, 0, VERTICES);
    assert_surface(GREEN);
    return test_layer.counts.render_passes;
}

POSING_TEST(a_pass_on_mali_ends_before_its_varyings_outgrow_the_driver)
{
    assert_int_equal(passes_for_many_varyings("arm:50.0.0:Mali-G715"), 2);
    reset_vulkan_counts();
    assert_int_equal(passes_for_many_varyings(NULL), 1);
}

/* Returns how many clear commands the driver found. */
static unsigned clear_after_a_draw(const char *driver)
{
    pose_es3("1", driver, NULL);
    test_layer.quiet = true;
    draw_color(RED);
    glEnable(GL_SCISSOR_TEST);
    glScissor(0, 0, 32, SURFACE_SIZE);
    glClearColor(0, 0, 1, 1);
    glClearDepthf(0.25f);
    glClearStencil(7);
    glClear(GL_COLOR_BUFFER_BIT | GL_DEPTH_BUFFER_BIT | GL_STENCIL_BUFFER_BIT);
    glScissor(0, 0, 8, SURFACE_SIZE);
    glClearDepthf(0.75f);
    glClearStencil(0);
    glClear(GL_DEPTH_BUFFER_BIT);
    glScissor(8, 0, 8, SURFACE_SIZE);
    glClear(GL_STENCIL_BUFFER_BIT);
    glDisable(GL_SCISSOR_TEST);

    glEnable(GL_DEPTH_TEST);
    glDepthMask(GL_FALSE);
    glEnable(GL_STENCIL_TEST);
    glStencilFunc(GL_EQUAL, 7, 0xff);
    draw_color(GREEN);
    glDepthFunc(GL_GREATER);
    glStencilFunc(GL_EQUAL, 0, 0xff);
    draw_color(YELLOW);
    assert_rect(0, 0, 8, SURFACE_SIZE, GREEN);
    assert_rect(8, 0, 8, SURFACE_SIZE, YELLOW);
    assert_rect(16, 0, 16, SURFACE_SIZE, BLUE);
    assert_rect(32, 0, 32, SURFACE_SIZE, RED);
    return atomic_exchange(&test_layer.findings, 0);
}

POSING_TEST(old_adreno_drivers_clear_by_drawing)
{
    assert_int_equal(clear_after_a_draw("qualcomm:512.762.11:Adreno (TM) 740"), 0);
    assert_int_equal(clear_after_a_draw("qualcomm:512.762.12:Adreno (TM) 740"), 3);
}

/* The depth of a quad at 0.5 that is offset by many units, in 255ths. */
static int offset_depth(const char *driver, const char *workarounds)
{
    pose_es3(NAMED, driver, workarounds);
    GLuint depths = create_texture(1, 1, 0), framebuffer;
    glTexStorage2D(GL_TEXTURE_2D, 1, GL_DEPTH_COMPONENT16, SURFACE_SIZE, SURFACE_SIZE);
    glGenFramebuffers(1, &framebuffer);
    glBindFramebuffer(GL_FRAMEBUFFER, framebuffer);
    glFramebufferTexture2D(GL_FRAMEBUFFER, GL_DEPTH_ATTACHMENT, GL_TEXTURE_2D, depths, 0);
    glClear(GL_DEPTH_BUFFER_BIT);
    glEnable(GL_DEPTH_TEST);
    glEnable(GL_POLYGON_OFFSET_FILL);
    glPolygonOffset(0, 4096);
    draw_color(GREEN);
    glBindFramebuffer(GL_FRAMEBUFFER, 0);
    glDisable(GL_DEPTH_TEST);
    draw_texture(depths);
    return (int)(read_pixel(1, 1) >> 24);
}

POSING_TEST(a_depth_bias_that_the_driver_halves_is_doubled)
{
    int wanted = offset_depth(NULL, NULL);
    assert_int_equal(offset_depth("anv:25.0.0", NULL), wanted);
    assert_int_equal(offset_depth("radv:25.0.0", NULL), wanted);
    assert_int_equal(offset_depth("nvidia:570.0.0", NULL), wanted);
    assert_int_equal(offset_depth("turnip:25.0.0", NULL), wanted);
    assert_in_range(offset_depth("radv:25.0.0", "-double_depth_bias"), 129, wanted - 4);
}
