/* Separable programs and program pipelines. */
#include "support/bystander.h"
#include "support/shaders.h"

/* Both stages have a `tint` at the same location, and yet they are two uniforms. */
#define VERTEX                                                                                             \
    GLSL310(layout(location = 0) in vec4 position; layout(location = 3) uniform vec4 tint; out vec4 shade; \
            void main() {                                                                                  \
                gl_Position = position;                                                                    \
                shade = tint;                                                                              \
            })
#define ADDING                                                                     \
    GLSL310(in vec4 shade; layout(location = 3) uniform vec4 tint; out vec4 color; \
            void main() { color = shade + tint; })
#define SWAPPING GLSL310(in vec4 shade; out vec4 color; void main() { color = shade.grba; })

enum { TINT = 3 };

static GLuint vertex, fragment;

static GLuint separable(GLenum type, const char *source)
{
    GLuint program = glCreateShaderProgramv(type, 1, &source);
    if (!program_value(program, GL_LINK_STATUS))
        FAIL("%s", info_log(program));
    return program;
}

static GLuint separable_stages(struct sources sources)
{
    GLuint program = attach_stages(sources);
    glProgramParameteri(program, GL_PROGRAM_SEPARABLE, GL_TRUE);
    return link_attached(program);
}

static void relink(GLuint program, GLenum type, const char *source)
{
    GLuint shader = start_shader(type, source);
    glAttachShader(program, shader);
    glLinkProgram(program);
    glDetachShader(program, shader);
    glDeleteShader(shader);
}

static GLuint bind_pipeline(GLuint vertex_program, GLuint fragment_program)
{
    GLuint pipeline = 0;
    glGenProgramPipelines(1, &pipeline);
    glUseProgramStages(pipeline, GL_VERTEX_SHADER_BIT, vertex_program);
    glUseProgramStages(pipeline, GL_FRAGMENT_SHADER_BIT, fragment_program);
    glBindProgramPipeline(pipeline);
    return pipeline;
}

/* The vertex stage gives red. */
static GLuint bind_with(const char *fragment_source)
{
    vertex = separable(GL_VERTEX_SHADER, VERTEX);
    fragment = separable(GL_FRAGMENT_SHADER, fragment_source);
    glProgramUniform4f(vertex, TINT, 1, 0, 0, 1);
    return bind_pipeline(vertex, fragment);
}

static GLint pipeline_value(GLuint pipeline, GLenum parameter)
{
    GLint value = -1;
    glGetProgramPipelineiv(pipeline, parameter, &value);
    return value;
}

#define assert_quad(color) (draw_quad(), assert_surface(color))

/* Of the bound pipeline. */
static void assert_invalid(GLuint pipeline, const char *words)
{
    char log[256];
    glValidateProgramPipeline(pipeline);
    assert_false(pipeline_value(pipeline, GL_VALIDATE_STATUS));
    glGetProgramPipelineInfoLog(pipeline, sizeof(log), NULL, log);
    assert_int_equal(pipeline_value(pipeline, GL_INFO_LOG_LENGTH), strlen(log) + 1);
    if (!strstr(log, words))
        FAIL("'%s' is not in: %s", words, log);
    assert_gl_fails(draw_quad(), GL_INVALID_OPERATION);
}

ES31_TEST(each_program_keeps_its_own_uniforms)
{
    GLuint pipeline = bind_with(ADDING);
    assert_quad(RED);
    assert_gl_fails(glUniform4f(TINT, 0, 1, 0, 0), GL_INVALID_OPERATION);
    glActiveShaderProgram(pipeline, fragment);
    glUniform4f(TINT, 0, 1, 0, 0);
    assert_quad(YELLOW);
    glProgramUniform4fv(vertex, TINT, 1, (const GLfloat[]){0, 0, 1, 1});
    assert_quad(0x00ffffff);

    /* A program in use takes over both draws and glUniform. */
    GLuint whole = use_program(VERTEX, SWAPPING);
    glUniform4f(TINT, 1, 0, 0, 1);
    assert_quad(GREEN);
    glUseProgram(0);
    assert_quad(0x00ffffff);
    assert_gl_fails(glUseProgramStages(pipeline, GL_ALL_SHADER_BITS, whole), GL_INVALID_OPERATION);
}

ES31_TEST(going_back_to_earlier_stages_makes_nothing_new)
{
    GLuint first = bind_with(ADDING), swapping = separable(GL_FRAGMENT_SHADER, SWAPPING);
    assert_quad(RED);
    GLuint second = bind_pipeline(vertex, swapping);
    assert_quad(GREEN);
    reset_vulkan_counts();
    glProgramUniform4f(vertex, TINT, 0, 1, 0, 1);
    glBindProgramPipeline(first);
    assert_quad(GREEN);
    glUseProgramStages(first, GL_FRAGMENT_SHADER_BIT, swapping);
    assert_quad(RED);
    glDeleteProgramPipelines(1, &first);
    glBindProgramPipeline(second);
    assert_quad(RED);
    assert_int_equal(test_layer.counts.pipelines, 0);
}

ES31_TEST(more_combinations_than_a_context_keeps)
{
    enum { COUNT = 24 };
    GLuint vertices[COUNT], fragments[COUNT], drawing = bind_with(SWAPPING), spare = bind_pipeline(0, 0);
    glBindProgramPipeline(drawing);
    assert_quad(GREEN);
    for (int i = 0; i < COUNT; i++) {
        vertices[i] = separable(GL_VERTEX_SHADER, VERTEX);
        fragments[i] = separable(GL_FRAGMENT_SHADER, ADDING);
    }
    for (int i = 0; i < COUNT * COUNT; i++) {
        glUseProgramStages(spare, GL_VERTEX_SHADER_BIT, vertices[i / COUNT]);
        glUseProgramStages(spare, GL_FRAGMENT_SHADER_BIT, fragments[i % COUNT]);
        glValidateProgramPipeline(spare);
        assert_true(pipeline_value(spare, GL_VALIDATE_STATUS));
    }
    for (int i = 0; i < COUNT; i += 2)
        glDeleteProgram(vertices[i]);
    glProgramUniform4f(vertex, TINT, 0, 1, 0, 1);
    assert_quad(RED);
    glBindProgramPipeline(spare);
    glProgramUniform4f(fragments[COUNT - 1], TINT, 0, 0, 1, 1);
    assert_quad(BLUE);
}

ES31_TEST(samplers_and_blocks_follow_their_programs)
{
    vertex = separable(GL_VERTEX_SHADER, GLSL310(
                                             layout(location = 0) in vec4 position;
                                             layout(binding = 2) uniform Colors { vec4 own; }; out vec4 shade;
                                             uniform highp samplerCube cube; void main() {
                                                 gl_Position = position;
                                                 shade = own * texture(cube, vec3(1)).a;
                                             }));
    fragment =
        separable(GL_FRAGMENT_SHADER,
                  GLSL310(in vec4 shade; layout(binding = 1) uniform sampler2D images[2]; out vec4 color;
                          void main() { color = shade + texture(images[1], vec2(0)); }));
    GLuint pipeline = bind_pipeline(vertex, fragment), buffers[2];
    glGenBuffers(2, buffers);
    for (GLuint i = 0; i < 2; i++) {
        glBindBufferBase(GL_UNIFORM_BUFFER, 2 + i, buffers[i]);
        glBufferData(GL_UNIFORM_BUFFER, 16, (const GLfloat[]){(GLfloat)i, 0, 0, 1}, GL_STATIC_DRAW);
        glActiveTexture(GL_TEXTURE2 + i);
        create_texture(1, 1, i ? BLUE : GREEN);
    }
    assert_quad(GREEN);
    glUniformBlockBinding(vertex, 0, 3);
    assert_quad(YELLOW);
    glProgramUniform1i(fragment, glGetUniformLocation(fragment, "images[1]"), 3);
    assert_quad(0xff00ffff);
    glProgramUniform1i(vertex, glGetUniformLocation(vertex, "cube"), 3);
    assert_invalid(pipeline, "same texture unit");
}

ES31_TEST(links_and_deletions_reach_the_pipeline)
{
    GLuint pipeline = bind_with(ADDING);
    assert_quad(RED);
    relink(fragment, GL_FRAGMENT_SHADER, SWAPPING);
    assert_quad(GREEN);
    relink(fragment, GL_FRAGMENT_SHADER, "not a shader");
    assert_quad(GREEN);
    assert_gl_fails(glUseProgramStages(pipeline, GL_FRAGMENT_SHADER_BIT, fragment), GL_INVALID_OPERATION);

    glDeleteProgram(fragment);
    assert_quad(GREEN);
    assert_true(glIsProgram(fragment));
    glUseProgramStages(pipeline, GL_FRAGMENT_SHADER_BIT, 0);
    assert_false(glIsProgram(fragment));
    clear_color(BLUE);
    assert_quad(BLUE);
}

static void relink_fragment(void)
{
    relink(fragment, GL_FRAGMENT_SHADER, SWAPPING);
}

ES31_TEST(another_thread_relinks_a_program_while_it_is_being_combined)
{
    bind_with(ADDING);
    begin_slow_call(HOLD_SHADER_MODULE, relink_fragment);
    draw_quad();
    end_slow_call();
    assert_surface(GREEN);
}

ES31_TEST(binaries_stay_separable)
{
    GLuint pipeline = bind_with(SWAPPING), loaded = glCreateProgram();
    GLint size = program_value(fragment, GL_PROGRAM_BINARY_LENGTH);
    void *binary = malloc((size_t)size);
    GLenum format = 0;
    glGetProgramBinary(fragment, size, NULL, &format, binary);
    glProgramParameteri(fragment, GL_PROGRAM_SEPARABLE, GL_FALSE);
    assert_true(program_value(fragment, GL_PROGRAM_SEPARABLE)); /* until its next link */
    glProgramBinary(loaded, format, binary, size);
    free(binary);
    assert_true(program_value(loaded, GL_PROGRAM_SEPARABLE));
    glUseProgramStages(pipeline, GL_FRAGMENT_SHADER_BIT, loaded);
    assert_quad(GREEN);
}

ES31_TEST(stages_that_do_not_fit_cannot_draw)
{
    GLuint pipeline = bind_with(GLSL310(in vec3 shade; out vec4 color; void main() { color = shade.xyzz; }));
    assert_invalid(pipeline, "shade");
    glUseProgramStages(
        pipeline, GL_VERTEX_SHADER_BIT,
        separable(GL_VERTEX_SHADER, GLSL310(
                                        struct A { float x; }; out A pair; void main() { pair.x = 1.0; })));
    relink(fragment, GL_FRAGMENT_SHADER, GLSL310(struct B { float x; }; in B pair; void main(){}));
    assert_invalid(pipeline, "pair");
    GLuint both = separable_stages((struct sources){.vertex = VERTEX, .fragment = SWAPPING});
    glUseProgramStages(pipeline, GL_FRAGMENT_SHADER_BIT, both);
    assert_invalid(pipeline, "not for all");
    glUseProgramStages(pipeline, GL_ALL_SHADER_BITS, both);
    glValidateProgramPipeline(pipeline);
    assert_true(pipeline_value(pipeline, GL_VALIDATE_STATUS));
    glProgramUniform4f(both, TINT, 1, 0, 0, 1);
    assert_quad(GREEN);
    glProgramParameteri(both, GL_PROGRAM_SEPARABLE, GL_FALSE);
    glLinkProgram(both);
    assert_invalid(pipeline, "GL_PROGRAM_SEPARABLE");
    glUseProgramStages(pipeline, GL_ALL_SHADER_BITS, 0);
    assert_invalid(pipeline, "no program");
}

ES31_TEST(a_geometry_stage_comes_between_two_programs_only)
{
    require_extension("GL_OES_geometry_shader");
    GLuint geometry =
        separable(GL_GEOMETRY_SHADER,
                  GLSL310_WITH(
                      OES_geometry_shader, layout(triangles) in; layout(triangle_strip, max_vertices = 3) out;
                      layout(location = 0) in vec4 given[]; layout(location = 0) out vec4 taken; void main() {
                          for (int i = 0; i < 3; i++) {
                              gl_Position = gl_in[i].gl_Position;
                              taken = given[i].grba;
                              EmitVertex();
                          }
                      }));
    assert_int_equal(program_value(geometry, GL_GEOMETRY_VERTICES_OUT), 3);
    assert_int_equal(program_value(geometry, GL_GEOMETRY_OUTPUT_TYPE), GL_TRIANGLE_STRIP);
    struct sources ends = {
        .vertex =
            GLSL310(layout(location = 0) in vec4 position; layout(location = 0) out vec4 a; void main() {
                gl_Position = position;
                a = vec4(1, 0, 0, 1);
            }),
        .fragment = GLSL310(layout(location = 0) in vec4 b; out vec4 color; void main() { color = b; })
    };
    GLuint pipeline = bind_pipeline(0, separable(GL_FRAGMENT_SHADER, ends.fragment));
    glUseProgramStages(pipeline, GL_GEOMETRY_SHADER_BIT, geometry);
    assert_invalid(pipeline, "no vertex stage");
    glUseProgramStages(pipeline, GL_VERTEX_SHADER_BIT, separable(GL_VERTEX_SHADER, ends.vertex));
    assert_quad(GREEN);
    glUseProgramStages(pipeline, GL_VERTEX_SHADER_BIT | GL_FRAGMENT_SHADER_BIT, separable_stages(ends));
    assert_invalid(pipeline, "between");
}

ES31_TEST(one_pipeline_draws_and_computes)
{
    GLuint pipeline = bind_with(SWAPPING), buffer = 0;
    assert_gl_fails(glDispatchCompute(1, 1, 1), GL_INVALID_OPERATION);
    GLuint compute =
        separable(GL_COMPUTE_SHADER,
                  GLSL310(
                      layout(local_size_x = 1) in; layout(location = 0) uniform uint value;
                      layout(binding = 1) buffer Result { uint result; }; void main() { result = value; }));
    glUseProgramStages(pipeline, GL_COMPUTE_SHADER_BIT, compute);
    glProgramUniform1ui(compute, 0, 77);
    glGenBuffers(1, &buffer);
    glBindBufferBase(GL_SHADER_STORAGE_BUFFER, 1, buffer);
    glBufferData(GL_SHADER_STORAGE_BUFFER, 16, NULL, GL_DYNAMIC_READ);
    glDispatchCompute(1, 1, 1);
    assert_quad(GREEN);
    glMemoryBarrier(GL_BUFFER_UPDATE_BARRIER_BIT);
    assert_int_equal(*(const GLuint *)glMapBufferRange(GL_SHADER_STORAGE_BUFFER, 0, 4, GL_MAP_READ_BIT), 77);
}

ES31_TEST(the_last_vertex_stage_is_captured_and_must_stay)
{
    GLuint pipeline = bind_with(SWAPPING), buffer = 0;
    glTransformFeedbackVaryings(vertex, 1, (const char *[]){"shade"}, GL_INTERLEAVED_ATTRIBS);
    relink(vertex, GL_VERTEX_SHADER, VERTEX);
    glProgramUniform4f(vertex, TINT, 1, 2, 3, 4);
    glGenBuffers(1, &buffer);
    glBindBufferBase(GL_TRANSFORM_FEEDBACK_BUFFER, 0, buffer);
    glBufferData(GL_TRANSFORM_FEEDBACK_BUFFER, 16, NULL, GL_DYNAMIC_READ);
    glBeginTransformFeedback(GL_POINTS);
    assert_gl_fails(glBindProgramPipeline(0), GL_INVALID_OPERATION);
    assert_gl_fails(glUseProgramStages(pipeline, GL_FRAGMENT_SHADER_BIT, 0), GL_INVALID_OPERATION);
    assert_gl_fails(glLinkProgram(vertex), GL_INVALID_OPERATION);

    glPauseTransformFeedback();
    glUseProgramStages(pipeline, GL_FRAGMENT_SHADER_BIT, 0);
    assert_gl_fails(glResumeTransformFeedback(), GL_INVALID_OPERATION);
    glUseProgramStages(pipeline, GL_FRAGMENT_SHADER_BIT, fragment);
    bind_pipeline(vertex, fragment);
    assert_gl_fails(glResumeTransformFeedback(), GL_INVALID_OPERATION);
    glBindProgramPipeline(pipeline);
    glResumeTransformFeedback();
    glDrawArrays(GL_POINTS, 0, 1);
    glEndTransformFeedback();
    assert_memory_equal(glMapBufferRange(GL_TRANSFORM_FEEDBACK_BUFFER, 0, 16, GL_MAP_READ_BIT),
                        ((const GLfloat[]){1, 2, 3, 4}), 16);
}

ES31_TEST(names_queries_and_bad_arguments)
{
    GLuint pipeline = 0;
    GLint bound = -1;
    glGenProgramPipelines(1, &pipeline);
    assert_false(glIsProgramPipeline(pipeline));
    assert_int_equal(pipeline_value(pipeline, GL_ACTIVE_PROGRAM), 0);
    assert_true(glIsProgramPipeline(pipeline));
    assert_gl_fails(glBindProgramPipeline(pipeline + 1), GL_INVALID_OPERATION);
    assert_gl_fails(glGetProgramPipelineInfoLog(pipeline + 1, 0, NULL, NULL), GL_INVALID_VALUE);
    assert_gl_fails(pipeline_value(pipeline, GL_LINK_STATUS), GL_INVALID_ENUM);
    assert_gl_fails(glUseProgramStages(pipeline, 0x40, 0), GL_INVALID_VALUE);

    vertex = separable(GL_VERTEX_SHADER, VERTEX);
    glUseProgramStages(pipeline, GL_ALL_SHADER_BITS, vertex);
    assert_int_equal(pipeline_value(pipeline, GL_VERTEX_SHADER), vertex);
    assert_int_equal(pipeline_value(pipeline, GL_FRAGMENT_SHADER), 0);
    glBindProgramPipeline(pipeline);
    glGetIntegerv(GL_PROGRAM_PIPELINE_BINDING, &bound);
    assert_int_equal(bound, pipeline);
    glDeleteProgramPipelines(1, &pipeline);
    glGetIntegerv(GL_PROGRAM_PIPELINE_BINDING, &bound);
    assert_int_equal(bound, 0);

    const char *broken = GLSL310(void main() { missing = 1; });
    GLuint failed = glCreateShaderProgramv(GL_VERTEX_SHADER, 1, &broken);
    assert_false(program_value(failed, GL_LINK_STATUS));
    assert_non_null(strstr(info_log(failed), "missing"));
    assert_gl_fails(glCreateShaderProgramv(GL_TEXTURE_2D, 1, &broken), GL_INVALID_ENUM);
    assert_gl_fails(glCreateShaderProgramv(GL_VERTEX_SHADER, -1, &broken), GL_INVALID_VALUE);
}

/* Unlike ES 3.1, the extension lets an output go unread. */
ES2_TEST(the_extension_takes_the_first_language)
{
    require_extension("GL_EXT_separate_shader_objects");
    const char *sources[] = {
        "#extension GL_EXT_separate_shader_objects : require\n" GLSL100(
            layout(location = 0) attribute vec4 position; layout(location = 2) varying vec4 given;
            varying float spare; uniform vec4 tint; void main() {
                gl_Position = position;
                given = tint;
                spare = 1.0;
            }),
        "#extension GL_EXT_separate_shader_objects : require\n" GLSL100(
            layout(location = 2) varying vec4 taken; void main() { gl_FragColor = taken; })
    };
    GLuint pipeline = 0;
    vertex = PROC(glCreateShaderProgramvEXT)(GL_VERTEX_SHADER, 1, &sources[0]);
    fragment = PROC(glCreateShaderProgramvEXT)(GL_FRAGMENT_SHADER, 1, &sources[1]);
    PROC(glGenProgramPipelinesEXT)(1, &pipeline);
    PROC(glBindProgramPipelineEXT)(pipeline);
    PROC(glUseProgramStagesEXT)(pipeline, GL_VERTEX_SHADER_BIT_EXT, vertex);
    PROC(glUseProgramStagesEXT)(pipeline, GL_FRAGMENT_SHADER_BIT_EXT, fragment);
    PROC(glProgramUniform4fEXT)(vertex, glGetUniformLocation(vertex, "tint"), 0, 1, 0, 1);
    assert_quad(GREEN);
}

ES31_TEST(both_kinds_of_label_are_one)
{
    GLuint pipeline = bind_pipeline(0, 0);
    char label[16];
    GLsizei length = 0;
    PROC(glLabelObjectEXT)(GL_PROGRAM_PIPELINE_OBJECT_EXT, pipeline, 0, "shadows");
    PROC(glGetObjectLabelKHR)(GL_PROGRAM_PIPELINE, pipeline, sizeof(label), NULL, label);
    assert_string_equal(label, "shadows");
    PROC(glLabelObjectEXT)(GL_PROGRAM_PIPELINE_OBJECT_EXT, pipeline, 3, "skyline");
    PROC(glGetObjectLabelEXT)(GL_PROGRAM_PIPELINE_OBJECT_EXT, pipeline, 0, &length, NULL);
    assert_int_equal(length, 3);
    assert_gl_fails(PROC(glLabelObjectEXT)(GL_PROGRAM_PIPELINE_OBJECT_EXT, pipeline, -1, ""),
                    GL_INVALID_VALUE);
    assert_gl_fails(PROC(glLabelObjectEXT)(GL_PROGRAM_PIPELINE, pipeline, 0, ""), GL_INVALID_ENUM);
    assert_gl_fails(PROC(glLabelObjectEXT)(GL_SHADER_OBJECT_EXT, glCreateProgram(), 0, ""),
                    GL_INVALID_OPERATION);
}
