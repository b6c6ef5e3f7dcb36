/* What passes between the stages of a draw, and what a fragment shader does with samples and blending. */
#include "support/buffers.h"

#define WITH(first, second, ...)                                                                 \
    "#version 310 es\n#extension GL_" #first " : require\n#extension GL_" #second " : require\n" \
    "precision highp float; precision highp int;\n" #__VA_ARGS__
#define SAMPLED(...) WITH(OES_sample_variables, OES_shader_multisample_interpolation, __VA_ARGS__)

#define SHADED GLSL310(in vec4 shade; out vec4 color; void main() { color = shade; })

static void draw_one(GLenum mode, GLsizei count)
{
    use_quad_buffer();
    glDrawArrays(mode, 0, count);
}

/* Each invocation reads what its neighbour wrote, through indices that only the run knows. */
ES31_TEST(control_invocations_share_their_outputs)
{
    require_extension("GL_EXT_tessellation_shader");
    use_stages((struct sources) {
        .vertex = GLSL310(in vec4 position; out float number; void main() {
            gl_Position = position;
            number = float(gl_VertexID);
        }),
        .control = GLSL310_WITH(
            EXT_tessellation_shader, layout(vertices = 4) out; struct Pair {
                float one;
                vec2 two;
            };
            in float number[]; out Corner {
                mat2 m;
                float list[3];
            } corners[];
            out float unread[]; patch out Patch { Pair pairs[4]; }; patch out vec4 parts; void main() {
                int i = gl_InvocationID, next = (i + 1) % gl_PatchVerticesIn;
                gl_out[gl_InvocationID].gl_Position = gl_in[i].gl_Position;
                corners[gl_InvocationID].list = float[](0.0, 0.0, 0.0);
                corners[gl_InvocationID].list[i % 3] = 10.0 + number[i];
                corners[gl_InvocationID].m = mat2(number[next]);
                unread[gl_InvocationID] = 2.0 * number[i];
                gl_TessLevelOuter[i] = 2.0;
                if (i < 2)
                    gl_TessLevelInner[i] = 2.0;
                barrier();
                pairs[i] = Pair(corners[next].list[next % 3], vec2(unread[next], i));
                if (i == 0)
                    parts.xz = vec2(1, 3);
                if (i == 3)
                    parts.wy = vec2(4, 2);
            }),
        .evaluation = GLSL310_WITH(
            EXT_tessellation_shader, layout(quads) in; struct Pair {
                float one;
                vec2 two;
            };
            in Corner {
                mat2 m;
                float list[3];
            } corners[];
            patch in Patch { Pair pairs[4]; }; patch in vec4 parts; out vec4 shade; void main() {
                gl_Position =
                    mix(mix(gl_in[0].gl_Position, gl_in[1].gl_Position, gl_TessCoord.x),
                        mix(gl_in[2].gl_Position, gl_in[3].gl_Position, gl_TessCoord.x), gl_TessCoord.y);
                int two = int(gl_TessLevelOuter[3]);
                shade = vec4(pairs[two].one, pairs[two - 1].two[two - 2], corners[two].m[two - 1].y,
                             dot(parts, vec4(1, 2, 4, 8))) /
                        255.0;
            }),
        .fragment = SHADED
    });
    glPatchParameteri(GL_PATCH_VERTICES, 4);
    glEnable(GL_CULL_FACE);
    draw_one(GL_PATCHES, 4);
    assert_surface(RGBA(13, 4, 3, 49));
}

/* It sees the vertex shader's own z and point size, and each vertex that it emits is adapted to Vulkan. */
ES31_TEST(a_geometry_shader_emits_from_functions_and_invocations)
{
    require_extension("GL_EXT_geometry_shader");
    require_extension("GL_EXT_geometry_point_size");
    use_stages((struct sources) {
        .vertex = GLSL310(out ivec2 tags; void main() {
            gl_Position = vec4(0, 0, -0.5, 1);
            gl_PointSize = 0.25;
            tags = ivec2(5, 6) * gl_VertexID;
        }),
        .geometry = WITH(
            EXT_geometry_shader, EXT_geometry_point_size, layout(lines, invocations = 2) in;
            layout(triangle_strip, max_vertices = 4) out; in ivec2 tags[]; out vec3 seen;
            void corner(float x, float y) {
                gl_Position = vec4(x + float(gl_InvocationID), y, gl_in[0].gl_Position.z, 1);
                seen = vec3(-gl_in[1].gl_Position.z, gl_in[1].gl_PointSize,
                            float(tags[gl_InvocationID].y) / 255.0);
                gl_PrimitiveID = 40 + gl_PrimitiveIDIn;
                EmitVertex();
            } void main() {
                corner(-1.0, -1.0);
                corner(0.0, -1.0);
                corner(-1.0, 1.0);
                corner(0.0, 1.0);
            }),
        .fragment = GLSL310_WITH(
            EXT_geometry_shader, in vec3 seen; out vec4 color;
            void main() { color = vec4(seen.x + gl_FragCoord.z, seen.yz, float(gl_PrimitiveID) / 255.0); })
    });
    glDrawArrays(GL_LINES, 0, 2);
    assert_rect_near(0, 0, SURFACE_SIZE / 2, SURFACE_SIZE, RGBA(191, 64, 0, 40), 1);
    assert_rect_near(SURFACE_SIZE / 2, 0, SURFACE_SIZE / 2, SURFACE_SIZE, RGBA(191, 64, 6, 40), 1);
}

/* Draws a quad with four samples, and resolves it into the surface. */
static void draw_with_samples(void)
{
    create_targets(4, (const GLenum[]){GL_RGBA8}, 1);
    clear_color(TRANSPARENT);
    draw_quad();
    glBindFramebuffer(GL_DRAW_FRAMEBUFFER, 0);
    glBlitFramebuffer(0, 0, SURFACE_SIZE, SURFACE_SIZE, 0, 0, SURFACE_SIZE, SURFACE_SIZE, GL_COLOR_BUFFER_BIT,
                      GL_NEAREST);
    glBindFramebuffer(GL_FRAMEBUFFER, 0);
}

#define PIXELS                                                 \
    GLSL310(in vec4 position; out vec2 pixel[2]; void main() { \
        gl_Position = position;                                \
        pixel[0] = vec2(0);                                    \
        pixel[1] = 32.0 + 32.0 * position.xy;                  \
    })

ES31_TEST(inputs_are_interpolated_at_samples_and_offsets)
{
    require_extension("GL_OES_sample_variables");
    require_extension("GL_OES_shader_multisample_interpolation");
    use_program(PIXELS, SAMPLED(
                            in vec2 pixel[2]; uniform int zero; out vec4 color;
                            float near(vec2 a, vec2 b) { return float(distance(a, b) < 0.05); } void main() {
                                vec2 corner = floor(gl_FragCoord.xy), offset = vec2(0.25, -0.125);
                                color.r = near(interpolateAtSample(pixel[1], gl_SampleID),
                                               corner + gl_SamplePosition);
                                color.g =
                                    near(interpolateAtOffset(pixel[zero + 1], offset), corner + 0.5 + offset);
                                color.b = float(gl_SampleID == 2);
                                color.a = float(gl_SampleMaskIn[0] == 1 << gl_SampleID && gl_NumSamples == 4);
                            }));
    draw_with_samples();
    assert_surface_near(RGBA(255, 255, 64, 255), 1);
}

ES31_TEST(a_sample_mask_counts_only_with_samples)
{
    require_extension("GL_OES_sample_variables");
    use_program(PIXELS, GLSL310_WITH(
                            OES_sample_variables, out vec4 color; void main() {
                                gl_SampleMask[0] = 6;
                                color = vec4(1);
                            }));
    draw_with_samples();
    assert_surface_near(RGBA(128, 128, 128, 128), 1);
    draw_quad();
    assert_surface(WHITE);
}

/* The right edge is three times as far away, so at the middle a smooth value has come a quarter of its way.
 */
ES31_TEST(noperspective_inputs_are_linear_on_the_screen)
{
    require_extension("GL_NV_shader_noperspective_interpolation");
    use_program(GLSL310_WITH(
                    NV_shader_noperspective_interpolation, in vec4 position; noperspective out float linear;
                    out float deep; void main() {
                        gl_Position = position * (2.0 + position.x);
                        linear = deep = 0.5 + 0.5 * position.x;
                    }),
                GLSL310_WITH(
                    NV_shader_noperspective_interpolation, noperspective in float linear; in float deep;
                    out vec4 color; void main() { color = vec4(linear, deep, 0, 1); }));
    draw_quad();
    assert_pixel_near(SURFACE_SIZE / 2, 9, RGBA(129, 65, 0, 255), 1);
}

/* Only the last stage's distances are switched off, so the geometry shader can turn one that is into one that
 * is on. */
ES31_TEST(clip_distances_pass_through_a_geometry_shader)
{
    require_extension("GL_EXT_geometry_shader");
    require_extension("GL_EXT_clip_cull_distance");
    use_stages((struct sources) {
        .vertex = GLSL310_WITH(
            EXT_clip_cull_distance, in vec4 position; void main() {
                gl_Position = position;
                gl_ClipDistance[0] = position.x;
                gl_ClipDistance[1] = position.y;
            }),
        .geometry = WITH(
            EXT_geometry_shader, EXT_clip_cull_distance, layout(triangles) in;
            layout(triangle_strip, max_vertices = 3) out; out vec4 shade; void main() {
                for (int i = 0; i < 3; i++) {
                    gl_Position = gl_in[i].gl_Position;
                    gl_ClipDistance[0] = gl_in[i].gl_ClipDistance[1];
                    gl_ClipDistance[1] = gl_in[i].gl_ClipDistance[0];
                    shade = vec4(1);
                    EmitVertex();
                }
            }),
        .fragment = SHADED
    });
    glEnable(GL_CLIP_DISTANCE0_EXT);
    draw_one(GL_TRIANGLE_STRIP, 4);
    assert_rect(0, 0, SURFACE_SIZE, SURFACE_SIZE / 2, TRANSPARENT);
    assert_rect(0, SURFACE_SIZE / 2, SURFACE_SIZE, SURFACE_SIZE / 2, WHITE);
}

/* The colours are worked out from the specification's formulas. */
ES31_TEST(each_advanced_blend_equation_has_its_formula)
{
    static const uint32_t rows[][2] = {
        {GL_MULTIPLY, 0x52245eff},       {GL_SCREEN, 0xd48fcdff},    {GL_OVERLAY, 0xb53ba3ff},
        {GL_DARKEN, 0x593366ff},         {GL_LIGHTEN, 0xcc7fc6ff},   {GL_COLORDODGE, 0xf26cd9ff},
        {GL_COLORBURN, 0x330d59ff},      {GL_HARDLIGHT, 0x7052c2ff}, {GL_SOFTLIGHT, 0xba3c8aff},
        {GL_DIFFERENCE, 0xa65979ff},     {GL_EXCLUSION, 0xb57888ff}, {GL_HSL_HUE, 0x4d68a6ff},
        {GL_HSL_SATURATION, 0xd92d66ff}, {GL_HSL_COLOR, 0x446ab0ff}, {GL_HSL_LUMINOSITY, 0xe1487bff},
    };
    require_extension("GL_KHR_blend_equation_advanced");
    use_program(PIXELS, GLSL310_WITH(
                            KHR_blend_equation_advanced, layout(blend_support_all_equations) out;
                            out vec4 color; void main() { color = 0.75 * vec4(0.2, 0.6, 0.9, 1); }));
    glEnable(GL_BLEND);
    for (size_t i = 0; i < COUNT_OF(rows); i++) {
        clear_color(RGBA(204, 51, 102, 255));
        glBlendEquation(rows[i][0]);
        draw_quad();
        assert_pixel_near(9, 9, rows[i][1], 1);
    }
}
