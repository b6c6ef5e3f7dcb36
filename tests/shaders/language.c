/* The parts of the language that are rewritten on the way to Vulkan. */
#include "support/shaders.h"

#include <stdio.h>

#define UNIFORM(program, name) glGetUniformLocation(program, name)

static void bind_color_textures(void)
{
    static const uint32_t colors[] = {RED, GREEN, BLUE, WHITE};
    for (GLenum i = 0; i < COUNT_OF(colors); i++) {
        glActiveTexture(GL_TEXTURE0 + i);
        create_texture(1, 1, colors[i]);
    }
}

ES2_TEST(samplers_pass_through_structures_and_functions)
{
    bind_color_textures();
    GLuint program = use_fragment_shader(GLSL100(
        struct Layer {
            float weight;
            sampler2D image;
            bool on;
        };
        uniform Layer layers[2];
        vec4 look(sampler2D image) { return texture2D(image, vec2(0.5)); } vec4 weigh(Layer layer) {
            return layer.on ? look(layer.image) * layer.weight : vec4(0);
        } void main() { gl_FragColor = weigh(layers[0]) + weigh(layers[1]); }));
    glUniform1i(UNIFORM(program, "layers[0].image"), 2);
    glUniform1i(UNIFORM(program, "layers[1].image"), 1);
    glUniform1f(UNIFORM(program, "layers[0].weight"), 1);
    glUniform1f(UNIFORM(program, "layers[1].weight"), 1);
    glUniform1i(UNIFORM(program, "layers[1].on"), 1);
    assert_draws(program, GREEN);
    glUniform1f(UNIFORM(program, "layers[0].on"), 0.5f);
    assert_draws(program, GREEN | BLUE);
}

ES2_TEST(an_index_picks_a_sampler_and_cannot_leave_its_array)
{
    bind_color_textures();
    GLuint program = use_fragment_shader(
        GLSL100(uniform sampler2D images[3]; uniform int index; uniform vec4 factors[3]; void main() {
            vec4 locals[2];
            locals[0] = locals[1] = vec4(1);
            locals[index] = factors[index];
            gl_FragColor = texture2D(images[index], vec2(0.5)) * locals[index];
        }));
    glUniform1iv(UNIFORM(program, "images"), 3, (const GLint[]){1, 0, 2});
    glUniform4fv(UNIFORM(program, "factors"), 3, (const GLfloat[]){1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1});
    static const struct {
        GLint index;
        uint32_t color;
    } cases[] = {{0, GREEN}, {1, RED}, {2, BLUE}, {100000000, BLUE}, {-5, BLUE}};
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        glUniform1i(UNIFORM(program, "index"), cases[i].index);
        assert_draws(program, cases[i].color);
    }
}

ES2_TEST(window_coordinates_and_depth_follow_gl)
{
    use_fragment_shader(GLSL100(void main() {
        gl_FragColor =
            vec4(floor(gl_FragCoord.y) / 255.0, gl_FragCoord.z, gl_DepthRange.diff, gl_FrontFacing);
    }));
    glDepthRangef(0.2f, 0.6f);
    draw_rect(-1, -1, 1, 1, -0.5f);
    assert_pixel_near(3, 10, RGBA(10, 77, 102, 255), 1);
}

ES2_TEST(point_coordinates_start_at_the_top)
{
    GLfloat range[2];
    glGetFloatv(GL_ALIASED_POINT_SIZE_RANGE, range);
    if (range[1] < SURFACE_SIZE)
        skip();
    use_program("void main() { gl_Position = vec4(0, 0, 0, 1); gl_PointSize = 64.0; }",
                "void main() { gl_FragColor = vec4(step(0.5, gl_PointCoord), 0, 1); }");
    glDrawArrays(GL_POINTS, 0, 1);
    assert_pixel(8, 56, BLACK);
    assert_pixel(8, 8, GREEN);
    assert_pixel(56, 56, RED);
}

ES3_TEST(scalar_varyings_are_packed_to_fill_the_limit)
{
    GLint vectors;
    glGetIntegerv(GL_MAX_VARYING_VECTORS, &vectors);
    char vertex[512], fragment[512];
    const char *shared = "#version 300 es\nprecision highp float; const int N = %d;\n%s";
    snprintf(vertex, sizeof(vertex), shared, vectors,
             "in vec4 position; out vec3 a[N]; out float b[N]; void main() { gl_Position = position;"
             "for (int i = 0; i < N; i++) { a[i] = vec3(i, 1, -i); b[i] = float(2 * i); } }");
    snprintf(fragment, sizeof(fragment), shared, vectors,
             "in vec3 a[N]; in float b[N]; out vec4 color; void main() { color = vec4(0, 1, 0, 1);"
             "for (int i = 0; i < N; i++) color.r += distance(vec4(a[i], b[i]), vec4(i, 1, -i, 2 * i)); }");
    assert_draws(build_program(vertex, fragment), GREEN);
}

static GLuint start_full_program(const char *vertex_code, const char *fragment_code)
{
    char vertex[512], fragment[512];
    snprintf(
        vertex, sizeof(vertex), "%s %s }",
        "attribute vec4 position; varying vec4 v[gl_MaxVaryingVectors]; void main() { gl_Position = position;"
        "for (int i = 0; i < gl_MaxVaryingVectors; i++) v[i] = vec4(0, 1, 0, 1);",
        vertex_code);
    snprintf(fragment, sizeof(fragment), "%s %s }",
             "precision highp float; varying vec4 v[gl_MaxVaryingVectors];"
             "void main() { gl_FragColor = v[gl_MaxVaryingVectors - 1];",
             fragment_code);
    return start_program(vertex, fragment);
}

/* A device that reports more than 15 vectors has room for all built-in variables beside them. */
ES2_TEST(built_in_variables_fit_beside_full_varyings_or_are_refused)
{
    GLint vectors;
    glGetIntegerv(GL_MAX_VARYING_VECTORS, &vectors);
    assert_draws(start_full_program("", "gl_FragColor.g *= sign(gl_FragCoord.y);"), GREEN);
    glDrawArrays(GL_POINTS, 0, 1);
    assert_gl_error(vectors > 15 ? GL_NO_ERROR : GL_INVALID_OPERATION);
    const char *const additions[][2] = {{"gl_PointSize = 1.0;", ""},
                                        {"", "if (gl_FragCoord.y < 0.0 && gl_FrontFacing) discard;"}};
    for (size_t i = 0; i < COUNT_OF(additions); i++) {
        GLuint program = start_full_program(additions[i][0], additions[i][1]);
        if (vectors > 15)
            assert_draws(program, GREEN);
        else
            assert_true(!program_value(program, GL_LINK_STATUS) &&
                        strstr(info_log(program), "with built-in ones"));
    }
}

ES3_TEST(structures_matrices_and_integers_cross_the_stages)
{
#define PAYLOAD      \
    struct Payload { \
        mat2x3 m;    \
        ivec2 i;     \
    };
#define EXPANDED(...) GLSL300(__VA_ARGS__)
    assert_draws(
        build_program(EXPANDED(PAYLOAD in vec4 position; flat out Payload p; out float unread; void main() {
                          gl_Position = position;
                          p = Payload(mat2x3(1, 2, 3, 4, 5, 6), ivec2(-7, gl_InstanceID));
                      }),
                      EXPANDED(precision highp int; PAYLOAD flat in Payload p; out vec4 color; void main() {
                          color = vec4(0, p == Payload(mat2x3(1, 2, 3, 4, 5, 6), ivec2(-7, 0)), 0, 1);
                      })),
        GREEN);
}

ES3_TEST(a_block_with_booleans_compares_with_a_local_structure)
{
    GLuint program = use_fragment_shader(GLSL300(
        struct S {
            bvec2 b;
            mat2 m;
        };
        layout(std140, row_major) uniform Block { S s; } blocks[2]; out vec4 color;
        void main() { color = vec4(0, blocks[1].s == S(bvec2(false, true), mat2(1, 2, 3, 4)), 0, 1); }));
    const struct {
        GLuint b[4];
        GLfloat rows[2][4];
    } data = {{0, 77}, {{1, 3}, {2, 4}}};
    GLuint buffer;
    glGenBuffers(1, &buffer);
    glBindBufferBase(GL_UNIFORM_BUFFER, 5, buffer);
    glBufferData(GL_UNIFORM_BUFFER, sizeof(data), &data, GL_STATIC_DRAW);
    glUniformBlockBinding(program, glGetUniformBlockIndex(program, "Block[1]"), 5);
    assert_draws(program, GREEN);
}

ES2_TEST(a_product_of_constant_matrices_is_constant)
{
    assert_draws(
        use_fragment_shader(GLSL100(const mat2 m = matrixCompMult(mat2(5, 0.25, 3, -2), mat2(0, 4, 0, -0.5));
                                    void main() { gl_FragColor = vec4(m[0], m[1]); })),
        GREEN);
}

ES2_TEST(extension_functions_need_their_directive)
{
    static const char *const cases[][2] = {
        {"GL_OES_standard_derivatives",
         "void main() { gl_FragColor = vec4(0, dFdy(gl_FragCoord.y), 0, 1); }"},
        {"GL_EXT_shader_texture_lod",
         "uniform sampler2D t; void main() { gl_FragColor = texture2DLodEXT(t, vec2(0), 0.0).raba; }"},
        {"GL_OES_texture_3D",
         "uniform lowp sampler3D t; void main() { gl_FragColor = texture3D(t, vec3(0)).raba; }"},
        {"GL_OES_EGL_image_external",
         "uniform samplerExternalOES t; void main() { gl_FragColor = texture2D(t, vec2(0)).raba; }"},
        {"GL_EXT_shadow_samplers", "uniform lowp sampler2DShadow t; void main() { gl_FragColor = vec4(0, 1.0 "
                                   "+ shadow2DEXT(t, vec3(0)), 0, 1); }"},
        {"GL_EXT_frag_depth", "void main() { gl_FragDepthEXT = 0.5; gl_FragColor = vec4(0, 1, 0, 1); }"},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        char source[256];
        snprintf(source, sizeof(source), "#extension %s : require\n#if %s\n%s\n#endif", cases[i][0],
                 cases[i][0], cases[i][1]);
        assert_draws(build_program(VERTEX100, source), GREEN);
        assert_compile_fails(GL_FRAGMENT_SHADER, cases[i][1], "ERROR: 0:1:");
    }
}

ES3_TEST(written_depth_is_tested)
{
    glEnable(GL_DEPTH_TEST);
    glClearDepthf(0.5f);
    glClear(GL_DEPTH_BUFFER_BIT);
    use_fragment_shader(GLSL300(in vec2 uv; out vec4 color; void main() {
        color = vec4(1);
        gl_FragDepth = uv.x * 4.0 - 1.5;
    }));
    draw_quad();
    assert_rect(0, 0, 32, SURFACE_SIZE, WHITE);
    assert_rect(32, 0, 32, SURFACE_SIZE, TRANSPARENT);
}

ES3_TEST(the_colour_goes_to_every_draw_buffer_only_with_the_extension)
{
    GLint count;
    GLenum buffers[32];
    glGetIntegerv(GL_MAX_DRAW_BUFFERS, &count);
    create_framebuffer(create_texture(1, 1, RED));
    for (GLint i = 0; i < count; i++) {
        buffers[i] = GL_COLOR_ATTACHMENT0 + i;
        glFramebufferTexture2D(GL_FRAMEBUFFER, buffers[i], GL_TEXTURE_2D,
                               create_texture(SURFACE_SIZE, SURFACE_SIZE, RED), 0);
    }
    glDrawBuffers(count, buffers);
    glReadBuffer(GL_COLOR_ATTACHMENT3);
    use_program(VERTEX100, GREEN100);
    draw_quad();
    assert_surface(RED);
    assert_draws(build_program(VERTEX100, "#extension GL_EXT_draw_buffers : require\n" GREEN100), GREEN);
    assert_draws(build_program(VERTEX100,
                               "#extension GL_EXT_draw_buffers : require\n"
                               "void main() { for (int i = 0; i < 4; i++) gl_FragData[i] = vec4(i == 3); }"),
                 WHITE);
}

ES3_TEST(stages_that_disagree_do_not_link)
{
    static const char *const cases[][3] = {
        {VERTEX100, GREEN300, "versions"},
        {"void f() {}", GREEN100, "'main' is not defined"},
        {"void f(); void main() { f(); }", GREEN100, "'f' is not defined"},
        {VERTEX100, "varying lowp vec4 v; void main() { gl_FragColor = v; }", "declare varying 'v'"},
        {"varying vec3 v; void main() {}", "varying lowp vec4 v; void main() {}", "type of 'v'"},
        {"varying vec4 v; void main() {}", "invariant varying lowp vec4 v; void main() {}",
         "invariance of 'v'"},
        {GLSL300(flat out vec4 v; void main(){}), GLSL300(in vec4 v; void main(){}), "interpolation of 'v'"},
        {GLSL300(struct S { lowp float f; }; uniform S s; void main(){}),
         GLSL300(struct S { mediump float f; }; uniform S s; void main(){}), "precision of 's'"},
        {GLSL300(uniform B { mat2 m; }; void main(){}),
         GLSL300(uniform B { layout(row_major) mat2 m; }; void main(){}), "layout of 'B'"},
        {GLSL300(uniform B { mat2 m; } b; void main(){}), GLSL300(uniform B { mat2 m; }; void main(){}),
         "instance name"},
        {GLSL300(uniform A { mat2 m; }; void main(){}), GLSL300(uniform B { mat2 m; }; void main(){}),
         "two uniforms are named 'm'"},
        {GLSL300(uniform vec4 v; void main() { gl_Position = v; }),
         GLSL300(uniform B { vec4 v; }; void main(){}), "two uniforms are named 'v'"},
        {"uniform vec4 u[9000]; void main() { gl_Position = u[1]; }", GREEN100,
         "too many uniform components"},
        {VERTEX100, "uniform sampler2D t[99]; void main() { gl_FragColor = texture2D(t[1], vec2(0)); }",
         "too many samplers"},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++)
        assert_link_fails(cases[i][0], cases[i][1], cases[i][2]);
}
