/* The programs of a run of random calls. None has a loop that data can lengthen, and many take indices from
 * data, so those often stray. */
#pragma once

#include "support/buffers.h"

enum program_kind {
    COLORED,
    TEXTURED,
    SAMPLING,
    CAPTURING,
    /* These are 0 where the context lacks what they need. */
    COMPUTING,
    COMMANDING,
    STORING,
    GATHERING,
    EMITTING,
    TESSELLATING,
    FETCHING,
    BLENDING,
    TWO_SOURCES,
    TWO_VIEWS,
    CLIPPING,
    LONE_VERTEX,
    LONE_FRAGMENT,
    LONE_GEOMETRY,
    PROGRAM_COUNT,
};

/* Only COMMANDING writes to this storage buffer binding. No word of a command is larger than this. */
enum { COMMAND_BINDING = 7, LARGEST_WORD = 7 };

static void build_first_programs(GLuint *programs)
{
    static const char vertex[] =
        GLSL300(in vec4 position; layout(location = 1) in vec3 color; layout(location = 2) in ivec2 pair;
                uniform vec4 tint; out vec3 shade; flat out ivec2 ids; void main() {
                    gl_Position = vec4(sin(position.xyz), 1);
                    gl_PointSize = 3.0;
                    shade = color * tint.rgb;
                    ids = pair;
                });
    programs[COLORED] = use_vertex_colors();
    programs[TEXTURED] = use_fragment_shader("uniform sampler2D plane; uniform vec4 tint; varying vec2 uv;"
                                             "void main() { gl_FragColor = tint * texture2D(plane, uv); }");
    programs[SAMPLING] = build_program(
        vertex,
        GLSL300(uniform sampler2D plane; uniform samplerCube cube; uniform highp sampler3D volume;
                uniform highp sampler2DArrayShadow shadows; in vec3 shade; out vec4 color; void main() {
                    color = texture(plane, shade.xy) + texture(cube, shade) + texture(volume, shade) +
                            texture(shadows, shade.xyzz);
                }));
    glUseProgram(programs[SAMPLING]);
    glUniform1i(glGetUniformLocation(programs[SAMPLING], "cube"), 1);
    glUniform1i(glGetUniformLocation(programs[SAMPLING], "volume"), 2);
    glUniform1i(glGetUniformLocation(programs[SAMPLING], "shadows"), 3);
    programs[CAPTURING] =
        build_program(vertex, GLSL300(
                                  uniform Block { vec4 colors[4]; }; flat in ivec2 ids;
                                  layout(location = 0) out vec4 first; layout(location = 1) out vec4 second;
                                  void main() { first = second = colors[ids.x & 3]; }));
    glTransformFeedbackVaryings(programs[CAPTURING], 2, (const char *[]){"shade", "ids"},
                                GL_INTERLEAVED_ATTRIBS);
    glLinkProgram(programs[CAPTURING]);
}

#define SHADER(...) "#version 310 es\n" WISHES "precision highp float; precision highp int;\n" #__VA_ARGS__
#define WISHES                                                          \
    "#extension GL_OES_geometry_shader : enable\n"                      \
    "#extension GL_OES_tessellation_shader : enable\n"                  \
    "#extension GL_OES_texture_buffer : enable\n"                       \
    "#extension GL_OES_viewport_array : enable\n"                       \
    "#extension GL_OES_texture_cube_map_array : enable\n"               \
    "#extension GL_OES_texture_storage_multisample_2d_array : enable\n" \
    "#extension GL_OES_shader_image_atomic : enable\n"
#define TEXT(...) #__VA_ARGS__
#define WITH(extension, ...) "\n#ifdef GL_" #extension "\n" #__VA_ARGS__ "\n#endif\n"

#define VERTEX_HEAD TEXT(in vec4 position; layout(location = 1) in vec3 color; out vec3 shade;)
#define VERTEX_BODY TEXT(gl_Position = vec4(sin(position.xyz), 1); gl_PointSize = 2.0; shade = color;)
#define FRAGMENT_HEAD TEXT(in vec3 shade; uniform vec4 tint;)
#define MEMORY                                                               \
    TEXT(layout(std430, binding = 0) buffer Words {                          \
        uint first;                                                          \
        uint words[];                                                        \
    };                                                                       \
         layout(binding = 0) uniform atomic_uint counters[2];                \
         layout(rgba8, binding = 0) writeonly uniform highp image2D picture; \
         layout(r32ui, binding = 1) uniform highp uimage2DArray layers;)

static const char plain_vertex[] = SHADER() VERTEX_HEAD "void main() {" VERTEX_BODY "}";
static const char plain_fragment[] =
    SHADER() FRAGMENT_HEAD "out vec4 color; void main() { color = tint + shade.xyzz; }";

/* clang-format off */
static const struct later_program {
    const char *extension; /* that it needs beside ES 3.1, or NULL */
    GLenum limit;          /* that must not be 0, or GL_NONE */
    struct sources sources;
    bool captures, separable;
} later_programs[PROGRAM_COUNT] = {
    [COMPUTING] = {.separable = true, .sources.compute = SHADER(
        layout(local_size_x = 4) in; uniform sampler2D plane; uniform vec4 tint; shared uint common_words[4];
        layout(binding = 1) uniform Block { uvec4 picks[4]; };) MEMORY
        WITH(OES_texture_buffer, layout(r32ui, binding = 2) uniform highp uimageBuffer row;) TEXT(
        void main() {
            uint i = words[gl_GlobalInvocationID.x] + atomicCounterIncrement(counters[1]);
            common_words[i] = picks[first].x;
            barrier();
            words[i] = common_words[first] + imageLoad(layers, ivec3(i & 7u)).x;
            imageStore(picture, ivec2(i, first), tint + texelFetch(plane, ivec2(i), int(first)));)
            WITH(OES_texture_buffer, imageAtomicAdd(row, int(i), 1u);) "}"},
    [COMMANDING] = {.sources.compute = SHADER(
        layout(local_size_x = 16) in; layout(std430, binding = 7) buffer Words { uint words[64]; };
        void main() { uint i = gl_GlobalInvocationID.x & 63u; words[i] = (words[i] + i) & 7u; })},
    [STORING] = {.limit = GL_MAX_FRAGMENT_IMAGE_UNIFORMS, .sources = {.vertex = plain_vertex, .fragment = SHADER()
        FRAGMENT_HEAD MEMORY TEXT(out vec4 color; void main() {
            words[atomicCounterIncrement(counters[0])] = uint(shade.x);
            imageStore(picture, ivec2(gl_FragCoord), color = tint);
        })}},
    [GATHERING] = {.sources = {.vertex = plain_vertex, .fragment = SHADER() FRAGMENT_HEAD TEXT(
        uniform highp usampler2D plane; layout(binding = 1) uniform highp sampler2DMS samples; out vec4 color;)
        WITH(OES_texture_buffer, layout(binding = 2) uniform highp samplerBuffer row;)
        WITH(OES_texture_cube_map_array, layout(binding = 3) uniform highp samplerCubeArray cubes;)
        WITH(OES_texture_storage_multisample_2d_array, layout(binding = 4) uniform highp usampler2DMSArray stack;) TEXT(
        void main() {
            ivec3 at = ivec3(shade * 9.0);
            color = vec4(textureGatherOffset(plane, shade.xy, ivec2(1, -2), 1)) + texelFetch(samples, at.xy, at.z);)
            WITH(OES_texture_buffer, color += texelFetch(row, at.x);)
            WITH(OES_texture_cube_map_array, color += texture(cubes, shade.xyzz);)
            WITH(OES_texture_storage_multisample_2d_array, color += vec4(texelFetch(stack, at, 1));) "}"}},
    [EMITTING] = {.extension = "GL_OES_geometry_shader", .captures = true, .sources = {.vertex = plain_vertex,
        .geometry = SHADER(
        layout(triangles, invocations = 2) in; layout(line_strip, max_vertices = 3) out; in vec3 shade[];
        out vec3 made; void main() { for (int i = 0; i < 3; i++) {
            gl_Position = gl_in[i].gl_Position;
            made = shade[int(shade[0].x)];
            gl_Layer = gl_InvocationID;) WITH(OES_viewport_array, gl_ViewportIndex = gl_InvocationID;) "EmitVertex(); } }",
        .fragment = SHADER(in vec3 made; out vec4 color; void main() { color = vec4(made, gl_Layer); })}},
    [TESSELLATING] = {.extension = "GL_OES_tessellation_shader", .captures = true, .sources = {.vertex = plain_vertex,
        .control = SHADER(
        layout(vertices = 3) out; in vec3 shade[]; out vec3 corner[]; void main() {
            corner[gl_InvocationID] = sin(shade[int(shade[0].y) & 1] + gl_in[gl_InvocationID].gl_Position.xyz);
            gl_TessLevelOuter[gl_InvocationID] = gl_TessLevelInner[0] = 2.0;
        }),
        .evaluation = SHADER(
        layout(triangles) in; in vec3 corner[]; out vec3 made; void main() {
            made = corner[int(corner[0].x * 9.0)];
            gl_Position = vec4(mat3(corner[0], corner[1], corner[2]) * gl_TessCoord, 1);
        }),
        .fragment = SHADER(in vec3 made; out vec4 color; void main() { color = made.xyzz; })}},
    [FETCHING] = {.extension = "GL_EXT_shader_framebuffer_fetch_non_coherent", .sources = {.vertex = plain_vertex,
        .fragment = GLSL310_WITH(EXT_shader_framebuffer_fetch_non_coherent,
        uniform sampler2D plane; layout(noncoherent) inout vec4 color[2];
        void main() { color[0] += color[1].yzwx + texture(plane, color[0].xy); })}},
    [BLENDING] = {.extension = "GL_KHR_blend_equation_advanced", .sources = {.vertex = plain_vertex,
        .fragment = GLSL310_WITH(KHR_blend_equation_advanced,
        layout(blend_support_multiply, blend_support_hsl_hue) out; uniform vec4 tint; out vec4 color;
        void main() { color = tint; })}},
    [TWO_SOURCES] = {.extension = "GL_EXT_blend_func_extended", .sources = {.vertex = plain_vertex,
        .fragment = GLSL310_WITH(EXT_blend_func_extended,
        uniform vec4 tint; layout(location = 0, index = 0) out vec4 color; layout(location = 0, index = 1) out vec4 other;
        void main() { color = other = tint; })}},
    [TWO_VIEWS] = {.extension = "GL_OVR_multiview2", .sources = {.fragment = plain_fragment,
        .vertex = GLSL310_WITH(OVR_multiview2, layout(num_views = 2) in;) VERTEX_HEAD
        "void main() {" VERTEX_BODY "shade.x = float(gl_ViewID_OVR); }"}},
    [CLIPPING] = {.extension = "GL_EXT_clip_cull_distance", .sources = {.fragment = plain_fragment,
        .vertex = GLSL310_WITH(EXT_clip_cull_distance, out float gl_ClipDistance[2];) VERTEX_HEAD
        "void main() {" VERTEX_BODY "gl_ClipDistance[0] = color.x; gl_ClipDistance[1] = position.y; }"}},
    [LONE_VERTEX] = {.separable = true, .captures = true, .sources.vertex = SHADER(
        in vec4 position; uniform vec4 tint; layout(location = 0) out vec3 made;
        void main() { gl_Position = vec4(made = sin(position.xyz + tint.xyz), 1); gl_PointSize = 1.0; })},
    [LONE_FRAGMENT] = {.separable = true, .sources.fragment = SHADER(
        uniform sampler2D plane; uniform Block { vec4 added; }; layout(location = 0) in vec3 made; out vec4 color;
        uniform float f1; uniform vec2 f2; uniform vec3 f3; uniform vec4 f4; uniform int i1; uniform ivec2 i2;
        uniform ivec3 i3; uniform ivec4 i4; uniform uint u1; uniform uvec2 u2; uniform uvec3 u3; uniform uvec4 u4;
        uniform mat2 m2[2]; uniform mat3 m3; uniform mat4 m4; uniform mat2x3 m23; uniform mat2x4 m24;
        uniform mat3x2 m32; uniform mat3x4 m34; uniform mat4x2 m42; uniform mat4x3 m43;
        void main() {
            color = texture(plane, made.xy) + added + f1 + f2.x + f3.x + f4 + float(i1 + i2.x + i3.x + i4.x) +
                    float(u1 + u2.x + u3.x + u4.x) + m2[i1][0].x + m3[0].x + m4[0] + m23[0].x + m24[0] + m32[0].x +
                    m34[0] + m42[0].x + m43[0].x;
        })},
    [LONE_GEOMETRY] = {.extension = "GL_OES_geometry_shader", .separable = true, .sources.geometry = SHADER(
        layout(lines_adjacency) in; layout(points, max_vertices = 1) out; layout(location = 0) in vec3 given[];
        layout(location = 0) out vec3 made; void main() { made = given[3]; gl_Position = made.xyzz; EmitVertex(); })},
};
    /* clang-format on */

    static GLuint build_later_program(const struct later_program *row)
    {
        if (get_integer(GL_MINOR_VERSION) < 1 || (row->extension && !has_extension(row->extension)) ||
            (row->limit && !get_integer(row->limit)))
            return 0;
        GLuint program = attach_stages(row->sources);
        glProgramParameteri(program, GL_PROGRAM_SEPARABLE, row->separable);
        glTransformFeedbackVaryings(program, row->captures, &(const char *){"made"}, GL_INTERLEAVED_ATTRIBS);
        return link_attached(program);
    }

    static void build_programs(GLuint * programs)
    {
        build_first_programs(programs);
        for (int i = COMPUTING; i < PROGRAM_COUNT; i++)
            programs[i] = build_later_program(&later_programs[i]);
    }
