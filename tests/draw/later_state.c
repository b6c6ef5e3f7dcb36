/* The fixed-function state that ES 3.1, ES 3.2 and their extensions add. */
#include "support/images.h"

#define POSITION "in vec4 position; void main() { gl_Position = position; "

static GLint get_indexed(GLenum name, GLuint index)
{
    GLint values[4] = {-1};
    glGetIntegeri_v(name, index, values);
    return values[0];
}

static void assert_buffers(uint32_t first, uint32_t second)
{
    glReadBuffer(GL_COLOR_ATTACHMENT0);
    assert_surface(first);
    glReadBuffer(GL_COLOR_ATTACHMENT1);
    assert_surface(second);
}

/* Resolves the bound framebuffer into the surface, and binds it again. */
static void assert_resolved(uint32_t color)
{
    GLint samples = get_integer(GL_FRAMEBUFFER_BINDING);
    glBindFramebuffer(GL_DRAW_FRAMEBUFFER, 0);
    glBlitFramebuffer(0, 0, SURFACE_SIZE, SURFACE_SIZE, 0, 0, SURFACE_SIZE, SURFACE_SIZE, GL_COLOR_BUFFER_BIT,
                      GL_NEAREST);
    glBindFramebuffer(GL_FRAMEBUFFER, 0);
    assert_pixel_near(20, 30, color, 2);
    glBindFramebuffer(GL_FRAMEBUFFER, samples);
}

ES3_TEST(each_draw_buffer_has_its_own_blending_and_mask)
{
    create_targets(0, (GLenum[]){GL_RGBA8, GL_RGBA8}, 2);
    clear_color(BLACK);
    PROC(glColorMaskiOES)(1, GL_FALSE, GL_FALSE, GL_TRUE, GL_TRUE);
    clear_color(0xff00ffff);
    assert_buffers(0xff00ffff, BLUE);
    glColorMask(GL_TRUE, GL_TRUE, GL_TRUE, GL_TRUE);
    PROC(glEnableiOES)(GL_BLEND, 1);
    PROC(glBlendFunciOES)(1, GL_ONE, GL_ONE);
    use_fragment_shader(
        GLSL300(out vec4 colors[2]; void main() { colors[0] = colors[1] = vec4(0, 1, 0, 1); }));
    draw_quad();
    assert_buffers(GREEN, 0x00ffffff);
    assert_false(glIsEnabled(GL_BLEND));
    assert_true(PROC(glIsEnablediOES)(GL_BLEND, 1));
    assert_int_equal(get_indexed(GL_BLEND_DST_RGB, 0), GL_ZERO);
    assert_int_equal(get_indexed(GL_BLEND_DST_RGB, 1), GL_ONE);

    glEnable(GL_BLEND);
    glBlendFunc(GL_ONE, GL_ONE);
    PROC(glBlendEquationiEXT)(0, GL_MIN);
    glBlendEquation(GL_FUNC_REVERSE_SUBTRACT);
    draw_quad();
    assert_buffers(TRANSPARENT, 0x0000ff00);
    assert_gl_fails(PROC(glEnableiOES)(GL_BLEND, get_integer(GL_MAX_DRAW_BUFFERS)), GL_INVALID_VALUE);
    assert_gl_fails(PROC(glEnableiOES)(GL_DITHER, 0), GL_INVALID_ENUM);
    assert_gl_fails(PROC(glBlendFunciOES)(UINT32_MAX, GL_ONE, GL_ONE), GL_INVALID_VALUE);
    assert_gl_fails(PROC(glBlendEquationSeparateiOES)(0, GL_MULTIPLY, GL_MULTIPLY), GL_INVALID_ENUM);
}

ES3_TEST(blending_takes_a_second_source)
{
    require_extension("GL_EXT_blend_func_extended");
    clear_color(WHITE);
    glEnable(GL_BLEND);
    glBlendFunc(GL_ONE, GL_SRC1_COLOR_EXT);
    use_fragment_shader(
        "#extension GL_EXT_blend_func_extended : require\nprecision mediump float; void main() {"
        "gl_FragColor = vec4(1, 0, 0, 0); gl_SecondaryFragColorEXT = vec4(0, 1, 0, 1); }");
    draw_quad();
    assert_surface(YELLOW);
    glBlendFunc(GL_ONE_MINUS_SRC1_ALPHA_EXT, GL_SRC1_COLOR_EXT);
    use_fragment_shader("#version 300 es\n#extension GL_EXT_blend_func_extended : require\nlayout(location = "
                        "0, index = 0) out lowp vec4 a; layout(location = 0, index = 1) out lowp vec4 b;"
                        "void main() { a = vec4(0, 0, 1, 1); b = vec4(1, 0, 0, 0); }");
    draw_quad();
    assert_surface(0xff00ffff);
    create_targets(0, (GLenum[]){GL_RGBA8, GL_RGBA8}, 2);
    assert_gl_fails(draw_quad(), GL_INVALID_OPERATION);
}

ES31_TEST(the_sample_mask_and_coverage_both_apply)
{
    create_targets(4, (GLenum[]){GL_RGBA8}, 1);
    clear_color(TRANSPARENT);
    glEnable(GL_SAMPLE_MASK);
    glSampleMaski(0, 0xd);
    glEnable(GL_SAMPLE_COVERAGE);
    glSampleCoverage(0.5f, GL_FALSE);
    draw_color(WHITE);
    assert_resolved(0x40404040);
    assert_int_equal(get_indexed(GL_SAMPLE_MASK_VALUE, 0), 0xd);
    assert_gl_fails(glSampleMaski(1, 0), GL_INVALID_VALUE);
}

ES3_TEST(sample_shading_runs_the_shader_at_each_sample)
{
    require_extension("GL_OES_sample_shading");
    create_targets(4, (GLenum[]){GL_RGBA8}, 1);
    use_fragment_shader(GLSL300(in vec2 uv; out vec4 color;
                                void main() { color = vec4(abs(fract(uv.x * 64.0) - 0.5) > 0.05); }));
    draw_quad();
    assert_resolved(TRANSPARENT);
    glEnable(GL_SAMPLE_SHADING);
    PROC(glMinSampleShadingOES)(7);
    assert_int_equal(get_integer(GL_MIN_SAMPLE_SHADING_VALUE), 1);
    draw_quad();
    assert_resolved(WHITE);
}

ES3_TEST(clip_control_moves_the_origin_and_the_near_plane)
{
    glEnable(GL_CULL_FACE);
    PROC(glClipControlEXT)(GL_UPPER_LEFT_EXT, GL_ZERO_TO_ONE_EXT);
    use_fragment_shader("void main() { gl_FragColor = vec4(gl_FragCoord.z, gl_FrontFacing, 0, 1); }");
    draw_rect(-1, 0, 0, 1, 0.25f);
    draw_rect(0, 0, 1, 1, -0.25f);
    assert_rect_near(0, 0, 32, 32, 0x40ff00ff, 1);
    assert_rect(32, 0, 32, 32, TRANSPARENT);
    assert_rect(0, 32, 64, 32, TRANSPARENT);
    assert_int_equal(get_integer(GL_CLIP_DEPTH_MODE_EXT), GL_ZERO_TO_ONE_EXT);
    assert_gl_fails(PROC(glClipControlEXT)(GL_LOWER_LEFT_EXT, GL_ZERO), GL_INVALID_ENUM);
    assert_int_equal(get_integer(GL_CLIP_ORIGIN_EXT), GL_UPPER_LEFT_EXT);
}

static float read_depth(void)
{
    GLushort depth = 0;
    glReadPixels(9, 9, 1, 1, GL_DEPTH_COMPONENT, GL_UNSIGNED_SHORT, &depth);
    return (float)depth / UINT16_MAX;
}

ES3_TEST(depth_and_its_offset_can_be_clamped)
{
    require_extension("GL_EXT_depth_clamp");
    require_extension("GL_EXT_polygon_offset_clamp");
    use_fragment_shader("void main() { gl_FragColor = vec4(1); }");
    glEnable(GL_DEPTH_TEST);
    glDepthFunc(GL_ALWAYS);
    glDepthRangef(0.25f, 0.75f);
    glEnable(GL_DEPTH_CLAMP_EXT);
    draw_rect(-1, -1, 1, 1, -3);
    assert_float_equal(read_depth(), 0.25f, 0.001f);
    glEnable(GL_POLYGON_OFFSET_FILL);
    PROC(glPolygonOffsetClampEXT)(0, 1e8f, 0.125f);
    draw_quad();
    assert_float_equal(read_depth(), 0.625f, 0.001f);
    glPolygonOffset(0, 0);
    assert_int_equal(get_integer(GL_POLYGON_OFFSET_CLAMP_EXT), 0);
}

ES3_TEST(only_the_clip_distances_that_are_on_clip)
{
    require_extension("GL_EXT_clip_cull_distance");
    use_program("#version 300 es\n#extension GL_EXT_clip_cull_distance : require\n" POSITION
                "gl_ClipDistance[0] = position.x; gl_ClipDistance[1] = position.y; }",
                GLSL300(out vec4 color; void main() { color = vec4(1); }));
    glEnable(GL_CLIP_DISTANCE1_EXT);
    draw_quad();
    assert_rect(0, 0, 64, 32, TRANSPARENT);
    assert_rect(0, 32, 64, 32, WHITE);
    glDisable(GL_CLIP_DISTANCE1_EXT);
    glEnable(GL_CLIP_DISTANCE0_EXT);
    draw_quad();
    assert_rect(0, 0, 32, 32, TRANSPARENT);
    assert_rect(32, 0, 32, 32, WHITE);
}

ES31_TEST(a_geometry_shader_picks_among_viewports)
{
    require_extension("GL_OES_viewport_array");
    use_stages((struct sources) {
        .vertex = "#version 310 es\n" POSITION "}",
        .geometry =
            "#version 310 es\n#extension GL_OES_geometry_shader : require\n#extension GL_OES_viewport_array "
            ": require\n"
            "layout(triangles, invocations = 2) in; layout(triangle_strip, max_vertices = 3) out; void "
            "main() { for (int i = 0; i < 3; i++) {"
            "gl_ViewportIndex = 5 * gl_InvocationID; gl_Position = gl_in[i].gl_Position; EmitVertex(); } }",
        .fragment = GLSL310(out vec4 color; void main() { color = vec4(gl_FragCoord.z, 1, 0, 1); })
    });
    glViewport(0, 0, 16, 16);
    glDepthRangef(0, 0);
    PROC(glViewportIndexedfOES)(5, 32, 32, 32, 31.75f);
    PROC(glDepthRangeIndexedfOES)(5, 1, 1);
    PROC(glScissorIndexedOES)(5, 0, 0, 48, 64);
    PROC(glEnableiOES)(GL_SCISSOR_TEST, 5);
    draw_quad();
    assert_rect(0, 0, 16, 16, GREEN);
    assert_rect(32, 32, 16, 31, YELLOW);
    assert_rect(48, 32, 16, 32, TRANSPARENT);
    GLfloat box[4];
    PROC(glGetFloati_vOES)(GL_VIEWPORT, 5, box);
    assert_true(box[3] == 31.75f);
    assert_gl_fails(PROC(glViewportArrayvOES)(4, 2, (GLfloat[]){1, 1, 1, 1, 1, 1, -1, 1}), GL_INVALID_VALUE);
    assert_int_equal(get_indexed(GL_VIEWPORT, 4), 0);
    assert_gl_fails(PROC(glScissorArrayvOES)(UINT32_MAX, 2, NULL), GL_INVALID_VALUE);
    glViewport(3, 0, 1, 1);
    assert_int_equal(get_indexed(GL_VIEWPORT, 5), 3);
}

ES31_TEST(the_bounding_box_is_kept_and_changes_no_pixel_inside_it)
{
    GLfloat box[8];
    PROC(glPrimitiveBoundingBoxOES)(-2, -2, -1, 1, 2, 2, 1, 1);
    glGetFloatv(GL_PRIMITIVE_BOUNDING_BOX, box);
    assert_memory_equal(box, ((GLfloat[]){-2, -2, -1, 1, 2, 2, 1, 1}), sizeof(box));
    draw_color(RED);
    assert_surface(RED);
}
