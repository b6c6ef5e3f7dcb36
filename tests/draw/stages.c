/* Draws in a context that has geometry and tessellation shaders: their modes, and what they capture. */
#include "support/buffers.h"
#include "support/posing.h"

#define FEEDBACK GL_TRANSFORM_FEEDBACK_BUFFER
#define WRITTEN GL_TRANSFORM_FEEDBACK_PRIMITIVES_WRITTEN
#define GEOMETRY(...) GLSL310_WITH(OES_geometry_shader, __VA_ARGS__)
#define TESSELLATION(...) GLSL310_WITH(OES_tessellation_shader, __VA_ARGS__)
#define GREEN_FRAGMENTS GLSL310(out vec4 color; void main() { color = vec4(0, 1, 0, 1); })
/* `id` is the vertex's number, plus 100 for each instance before. */
#define NUMBERED                                                                  \
    GLSL310(layout(location = 0) in vec4 position; flat out int id; void main() { \
        gl_Position = position;                                                   \
        id = gl_VertexID + 100 * gl_InstanceID;                                   \
    })

static GLuint use_capture(struct sources sources, const char *name)
{
    GLuint program = attach_stages(sources);
    glTransformFeedbackVaryings(program, 1, &name, GL_INTERLEAVED_ATTRIBS);
    glUseProgram(link_attached(program));
    return program;
}

static GLuint queries[2];

/* Into that many words, of a buffer that is filled with -1. */
static void begin(GLenum mode, GLsizeiptr words)
{
    GLint blank[64];
    glBindBufferRange(FEEDBACK, 0, create_buffer(FEEDBACK, sizeof(blank), memset(blank, 0xff, sizeof(blank))),
                      0, words * 4);
    glGenQueries(2, queries);
    glBeginQuery(GL_PRIMITIVES_GENERATED, queries[0]);
    glBeginQuery(WRITTEN, queries[1]);
    glBeginTransformFeedback(mode);
}

static GLuint end_query(GLenum target, GLuint query)
{
    GLuint result = 12345;
    glEndQuery(target);
    glGetQueryObjectuiv(query, GL_QUERY_RESULT, &result);
    return result;
}

#define assert_captured(generated, written, ...)                                     \
    do {                                                                             \
        const GLint expected[] = {__VA_ARGS__, -1};                                  \
        glEndTransformFeedback();                                                    \
        assert_buffer(FEEDBACK, 0, sizeof(expected), expected);                      \
        assert_int_equal(end_query(GL_PRIMITIVES_GENERATED, queries[0]), generated); \
        assert_int_equal(end_query(WRITTEN, queries[1]), written);                   \
    } while (0)

static void bind_array_and_commands(size_t size, const GLuint *commands)
{
    GLuint array = 0;
    glGenVertexArrays(1, &array);
    glBindVertexArray(array);
    create_buffer(GL_DRAW_INDIRECT_BUFFER, size, commands);
}

static void capture_every_draw(void)
{
    require_extension("GL_OES_geometry_shader");
    use_capture((struct sources){NUMBERED, .fragment = GREEN_FRAGMENTS}, "id");
    begin(GL_TRIANGLES, 60);
    glDrawArrays(GL_TRIANGLE_STRIP, 1, 4);
    glDrawArrays(GL_TRIANGLE_FAN, 1, 4);
    glDrawElementsBaseVertex(GL_TRIANGLES, 4, GL_UNSIGNED_BYTE, (GLubyte[]){9, 2, 4, 8}, 10);
    assert_gl_fails(glDrawArrays(GL_TRIANGLES_ADJACENCY, 0, 6), GL_INVALID_OPERATION);
    assert_gl_fails(glDrawArrays(GL_LINES, 0, 6), GL_INVALID_OPERATION);
    assert_captured(5, 5, 1, 2, 3, 3, 2, 4, 1, 2, 3, 1, 3, 4, 19, 12, 14);

    /* The buffer ends within the second instance, and within a line. */
    begin(GL_LINES, 9);
    glDrawArraysInstanced(GL_LINE_LOOP, 0, 3, 3);
    glDrawArrays(GL_LINE_STRIP, 0, 3);
    assert_captured(11, 4, 0, 1, 1, 2, 2, 0, 100, 101);

    bind_array_and_commands(20, (GLuint[]){6, 1, 1, 0, 0});
    create_buffer(GL_ELEMENT_ARRAY_BUFFER, 14, (GLushort[]){0, 5, 3, 0xffff, 7, 1, 2});
    glEnable(GL_PRIMITIVE_RESTART_FIXED_INDEX);
    begin(GL_LINES, 60);
    glDrawElementsIndirect(GL_LINE_STRIP, GL_UNSIGNED_SHORT, NULL);
    glDrawArraysIndirect(GL_LINES, NULL);
    assert_captured(6, 6, 5, 3, 7, 1, 1, 2, 1, 2, 3, 4, 5, 6);
}

ES31_TEST(a_vertex_shader_captures_every_kind_of_draw)
{
    capture_every_draw();
}

POSING_TEST(a_compute_shader_does_so_without_feedback_order)
{
    start_without("provoking_vertex,list_restart,index_uint8");
    set_up_es31();
    capture_every_draw();

    /* Arrays are read at the indices, and from the base instance. */
    use_capture(
        (struct sources) {
            GLSL310(layout(location = 0) in int a; layout(location = 1) in int b; flat out int sum;
                    void main() { sum = a + b; }),
                .fragment = GREEN_FRAGMENTS
        },
        "sum");
    glBindVertexArray(0);
    glVertexAttribIPointer(0, 1, GL_INT, 0, (GLint[]){1, 2, 3, 4, 5, 6});
    create_buffer(GL_ARRAY_BUFFER, 12, (GLint[]){10, 20, 30});
    glVertexAttribIPointer(1, 1, GL_INT, 0, NULL);
    glVertexAttribDivisor(1, 1);
    glEnableVertexAttribArray(0);
    glEnableVertexAttribArray(1);
    begin(GL_LINES, 60);
    PROC(glDrawElementsInstancedBaseVertexBaseInstanceEXT)
    (GL_LINES, 2, GL_UNSIGNED_BYTE, (GLubyte[]){4, 2}, 2, 1, 1);
    assert_captured(2, 2, 26, 24, 36, 34);
}

static void count_what_a_geometry_shader_makes(void)
{
    require_extension("GL_OES_geometry_shader");
    /* Vertex N becomes N points. */
    GLuint program = use_capture(
        (struct sources) {
            NUMBERED, GREEN_FRAGMENTS,
                .geometry = GEOMETRY(layout(points) in; layout(points, max_vertices = 4) out;
                                     uniform int base; flat in int id[]; flat out int number; void main() {
                                         for (int i = 0; i < id[0]; i++) {
                                             number = base + id[0] * 10 + i;
                                             gl_Position = vec4(0, 0, 0, 1);
                                             EmitVertex();
                                         }
                                     })
        },
        "number");
    bind_array_and_commands(16, (GLuint[]){1, 1, 2, 0});
    glEnable(GL_RASTERIZER_DISCARD);
    glFinish();
    reset_vulkan_counts();
    begin(GL_POINTS, 60);
    glDrawArrays(GL_POINTS, 0, 3);
    glUniform1i(glGetUniformLocation(program, "base"), 100);
    glDrawArraysIndirect(GL_POINTS, NULL);
    assert_captured(5, 5, 10, 20, 21, 120, 121);
    assert_int_equal(test_layer.counts.render_passes, 1);

    begin(GL_POINTS, 5);
    glDrawArrays(GL_POINTS, 1, 1);
    glPauseTransformFeedback();
    glDrawArrays(GL_POINTS, 4, 1);
    glResumeTransformFeedback();
    glDrawArrays(GL_POINTS, 2, 1);
    glFlush();
    glDrawArrays(GL_POINTS, 3, 1);
    assert_gl_fails(glDrawArrays(GL_LINES, 0, 2), GL_INVALID_OPERATION);
    assert_captured(10, 5, 110, 120, 121, 130, 131);
    assert_surface(TRANSPARENT);

    glBeginTransformFeedback(GL_LINES);
    assert_gl_fails(glDrawArrays(GL_POINTS, 0, 1), GL_INVALID_OPERATION);
    glEndTransformFeedback();
}

ES31_TEST(the_gpu_counts_what_a_geometry_shader_makes)
{
    count_what_a_geometry_shader_makes();
}

POSING_TEST(pipeline_statistics_count_without_primitives_query)
{
    start_without("primitives_query");
    set_up_es31();
    count_what_a_geometry_shader_makes();
    stop_posing();
    start_without("primitives_query");
    set_up_es31();
    glEnable(GL_RASTERIZER_DISCARD);
    capture_every_draw();
}

static void draw_with_adjacency(void)
{
    require_extension("GL_OES_geometry_shader");
    use_capture(
        (struct sources) {
            NUMBERED, GREEN_FRAGMENTS,
                .geometry = GEOMETRY(layout(lines_adjacency) in; layout(points, max_vertices = 1) out;
                                     flat in int id[]; flat out int digits; void main() {
                                         digits = id[0] * 1000 + id[1] * 100 + id[2] * 10 + id[3];
                                         EmitVertex();
                                     })
        },
        "digits");
    glEnable(GL_PRIMITIVE_RESTART_FIXED_INDEX);
    begin(GL_POINTS, 60);
    glDrawArrays(GL_LINE_STRIP_ADJACENCY, 1, 5);
    glDrawElements(GL_LINES_ADJACENCY, 7, GL_UNSIGNED_BYTE, (GLubyte[]){1, 2, 255, 9, 8, 7, 6});
    assert_gl_fails(glDrawArrays(GL_LINES, 0, 2), GL_INVALID_OPERATION);
    assert_captured(3, 3, 1234, 2345, 9876);

    /* With no geometry shader the neighbours are skipped, and flat values come from the last other vertex. */
    use_program(NUMBERED, GLSL310(flat in int id; out vec4 color;
                                  void main() { color = vec4(id, 0, 0, 255) / 255.0; }));
    glVertexAttribPointer(0, 2, GL_FLOAT, GL_FALSE, 0,
                          (GLfloat[]){-1, -1, 9, 9, 1, -1, 9, 9, -1, 1, 9, 9, 1, 1, 9, 9});
    glEnableVertexAttribArray(0);
    glEnable(GL_CULL_FACE);
    glDrawArrays(GL_TRIANGLE_STRIP_ADJACENCY, 0, 8);
    assert_pixel(1, 1, RGBA(4, 0, 0, 255));
    assert_pixel(62, 62, RGBA(6, 0, 0, 255));
    glDrawElements(GL_LINES_ADJACENCY, 4, GL_UNSIGNED_BYTE, (GLubyte[]){1, 0, 6, 3});
    assert_pixel(5, 5, RGBA(6, 0, 0, 255));
}

ES31_TEST(adjacency_reaches_a_geometry_shader_or_is_skipped)
{
    draw_with_adjacency();
}

POSING_TEST(adjacency_works_with_each_fallback)
{
    start_without("provoking_vertex,list_restart,dynamic_state");
    set_up_es31();
    draw_with_adjacency();
}

ES31_TEST(culling_goes_by_what_the_last_stage_makes)
{
    require_extension("GL_OES_geometry_shader");
    use_stages((struct sources) {
        NUMBERED, GREEN_FRAGMENTS,
            .geometry =
                GEOMETRY(layout(points) in; layout(triangle_strip, max_vertices = 4) out; void main() {
                    for (int i = 0; i < 4; i++) {
                        gl_Position = vec4(vec2(i % 2, i / 2) * 2.0 - 1.0, 0, 1);
                        EmitVertex();
                    }
                })
    });
    glEnable(GL_CULL_FACE);
    glCullFace(GL_FRONT);
    glDrawArrays(GL_POINTS, 0, 1);
    assert_surface(TRANSPARENT);
    glCullFace(GL_BACK);
    glDrawArrays(GL_POINTS, 0, 1);
    assert_surface(GREEN);
}

ES31_TEST(patches_have_a_size_and_wind_as_in_gl)
{
    require_extension("GL_OES_tessellation_shader");
    use_vertex_colors();
    assert_gl_fails(glDrawArrays(GL_PATCHES, 0, 3), GL_INVALID_OPERATION);
    assert_gl_fails(glPatchParameteri(GL_PATCH_VERTICES, 0), GL_INVALID_VALUE);
    assert_gl_fails(glPatchParameteri(GL_PATCH_VERTICES, get_integer(GL_MAX_PATCH_VERTICES) + 1),
                    GL_INVALID_VALUE);
    assert_gl_fails(glPatchParameteri(GL_PATCHES, 1), GL_INVALID_ENUM);
    assert_int_equal(get_integer(GL_PATCH_VERTICES), 3);
    use_capture(
        (struct sources) {
            NUMBERED, GREEN_FRAGMENTS,
                .control =
                    TESSELLATION(layout(vertices = 1) out; flat in int id[]; patch out int last; void main() {
                        last = id[gl_PatchVerticesIn - 1];
                        gl_TessLevelOuter[0] = gl_TessLevelOuter[1] = gl_TessLevelOuter[2] = 1.0;
                        gl_TessLevelInner[0] = 1.0;
                    }),
                .evaluation = TESSELLATION(layout(triangles, ccw) in; patch in int last; flat out int number;
                                           void main() {
                                               gl_Position = vec4(gl_TessCoord.xy * 4.0 - 1.0, 0, 1);
                                               number = last;
                                           })
        },
        "number");
    assert_gl_fails(glDrawArrays(GL_TRIANGLES, 0, 3), GL_INVALID_OPERATION);
    glEnable(GL_CULL_FACE);
    glEnable(GL_PRIMITIVE_RESTART_FIXED_INDEX); /* which patches ignore */
    begin(GL_TRIANGLES, 60);
    glDrawArrays(GL_PATCHES, 0, 4);
    glPatchParameteri(GL_PATCH_VERTICES, 2);
    glDrawElements(GL_PATCHES, 4, GL_UNSIGNED_BYTE, (GLubyte[]){1, 255, 3, 4});
    assert_captured(3, 3, 2, 2, 2, 255, 255, 255, 4, 4, 4);
    assert_surface(GREEN);
}

ES31_TEST(the_earlier_stages_run_without_a_fragment_stage)
{
    GLuint program = attach_stages((struct sources) {
        .vertex = GLSL310(uniform int base; flat out int id; void main() {
            id = base + gl_VertexID;
            gl_PointSize = 64.0;
        })
    });
    glProgramParameteri(program, GL_PROGRAM_SEPARABLE, GL_TRUE);
    glTransformFeedbackVaryings(program, 1, (const char *[]){"id"}, GL_INTERLEAVED_ATTRIBS);
    link_attached(program);
    GLuint pipeline = 0;
    glGenProgramPipelines(1, &pipeline);
    glBindProgramPipeline(pipeline);
    glUseProgramStages(pipeline, GL_VERTEX_SHADER_BIT, program);
    glBindBufferBase(FEEDBACK, 0, create_buffer(FEEDBACK, 8, NULL));
    for (GLint alone = 0; alone < 2; alone++) {
        glUseProgram(alone ? program : 0);
        glBeginTransformFeedback(GL_POINTS);
        for (GLint i = 0; i < 2; i++) {
            glProgramUniform1i(program, glGetUniformLocation(program, "base"), 10 * i + alone);
            glDrawArrays(GL_POINTS, 2, 1);
        }
        glEndTransformFeedback();
        assert_buffer(FEEDBACK, 0, 8, ((GLint[]){2 + alone, 12 + alone}));
    }
    assert_surface(TRANSPARENT);
}

POSING_TEST(without_geometry_shaders_the_old_rules_hold)
{
    start_without("geometry");
    set_up_es31();
    use_capture((struct sources){NUMBERED, .fragment = GREEN_FRAGMENTS}, "id");
    assert_gl_fails(glDrawArrays(GL_LINES_ADJACENCY, 0, 4), GL_INVALID_ENUM);
    assert_gl_fails(glDrawArrays(GL_PATCHES, 0, 3), GL_INVALID_ENUM);
    assert_gl_fails(glBeginQuery(GL_PRIMITIVES_GENERATED, 1), GL_INVALID_ENUM);
    bind_array_and_commands(16, (GLuint[]){2, 1, 0, 0});
    create_buffer(GL_ELEMENT_ARRAY_BUFFER, 2, "\1");
    glBindBufferBase(FEEDBACK, 0, create_buffer(FEEDBACK, 12, NULL));
    glBeginTransformFeedback(GL_LINES);
    assert_gl_fails(glDrawArrays(GL_LINE_STRIP, 0, 2), GL_INVALID_OPERATION);
    assert_gl_fails(glDrawElements(GL_LINES, 2, GL_UNSIGNED_BYTE, NULL), GL_INVALID_OPERATION);
    assert_gl_fails(glDrawArraysIndirect(GL_LINES, NULL), GL_INVALID_OPERATION);
    assert_gl_fails(glDrawArraysInstanced(GL_LINES, 0, 1 << 16, 1 << 16), GL_INVALID_OPERATION);
    glDrawArrays(GL_LINES, 5, 3);
    assert_gl_fails(glDrawArrays(GL_LINES, 0, 2), GL_INVALID_OPERATION);
    glEndTransformFeedback();
    assert_buffer(FEEDBACK, 0, 8, ((GLint[]){5, 6}));
}

ES31_TEST(a_geometry_shader_that_emits_nothing_leaves_the_clear)
{
    require_extension("GL_OES_geometry_shader");
    static const char *const sources[] = {
        GLSL310_WITH(OES_geometry_shader, layout(triangles) in; layout(points, max_vertices = 1) out;
                     void main(){}),
        GLSL310_WITH(
            OES_geometry_shader, layout(triangles) in; layout(points, max_vertices = 0) out; void main() {
                gl_Position = vec4(0, 0, gl_InvocationID, 1);
                EmitVertex();
            }),
    };
    for (size_t i = 0; i < COUNT_OF(sources); i++) {
        draw_color(RED);
        assert_surface(RED);
        use_stages((struct sources) {
            .vertex = GLSL310(in vec4 position; void main() { gl_Position = position; }),
            .geometry = sources[i], .fragment = GLSL310(out vec4 color; void main() { color = vec4(1); })
        });
        clear_color(BLUE);
        draw_quad();
        assert_surface(BLUE);
    }
}
