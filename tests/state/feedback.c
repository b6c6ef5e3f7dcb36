/* Transform feedback and queries. */
#include "support/buffers.h"

#define FEEDBACK GL_TRANSFORM_FEEDBACK_BUFFER

/* `ids` is the vertex and the instance, and `twice` is double the position's x. */
static GLuint use_capture(GLenum buffer_mode, GLsizei count)
{
    GLuint program =
        build_program(GLSL300(in vec4 position; flat out ivec2 ids; out float twice; void main() {
                          gl_Position = position;
                          gl_PointSize = 1.0;
                          ids = ivec2(gl_VertexID, gl_InstanceID);
                          twice = 2.0 * position.x;
                      }),
                      GLSL300(out vec4 color; void main() { color = vec4(1); }));
    glTransformFeedbackVaryings(program, count, (const char *[]){"ids", "twice"}, buffer_mode);
    glLinkProgram(program);
    glUseProgram(program);
    return program;
}

/* Filled with words of -1. */
static GLuint bind_output(GLuint index, size_t words)
{
    GLint blank[64];
    memset(blank, 0xff, sizeof(blank));
    GLuint buffer = create_buffer(FEEDBACK, words * sizeof(GLint), blank);
    glBindBufferBase(FEEDBACK, index, buffer);
    return buffer;
}

#define assert_words(...) assert_buffer(FEEDBACK, 0, sizeof((GLint[]){__VA_ARGS__}), ((GLint[]){__VA_ARGS__}))

static GLuint begin_query(GLenum target)
{
    GLuint query = 0;
    glGenQueries(1, &query);
    glBeginQuery(target, query);
    return query;
}

static GLuint query_value(GLuint query, GLenum name)
{
    GLuint value = 12345;
    glGetQueryObjectuiv(query, name, &value);
    return value;
}

static GLenum overflow_error(void)
{
    return has_extension("GL_OES_geometry_shader") ? GL_NO_ERROR : GL_INVALID_OPERATION;
}

ES3_TEST(draws_append_to_a_range_and_are_counted)
{
    use_capture(GL_INTERLEAVED_ATTRIBS, 1);
    glBindBufferRange(FEEDBACK, 0, bind_output(0, 14), 4, 48);
    GLuint query = begin_query(GL_TRANSFORM_FEEDBACK_PRIMITIVES_WRITTEN);
    glBeginTransformFeedback(GL_LINES);
    glDrawArrays(GL_LINES, 5, 3);
    glDrawArraysInstanced(GL_LINES, 1, 2, 2);
    assert_gl_fails(glDrawArrays(GL_LINES, 0, 2), overflow_error());
    glEndTransformFeedback();
    glEndQuery(GL_TRANSFORM_FEEDBACK_PRIMITIVES_WRITTEN);
    assert_words(-1, 5, 0, 6, 0, 1, 0, 2, 0, 1, 1, 2, 1, -1);
    assert_int_equal(query_value(query, GL_QUERY_RESULT), 3);
}

ES3_TEST(outputs_interleave_or_go_to_buffers_of_their_own)
{
    use_quad_buffer();
    const GLint two = 0x40000000, minus_two = (GLint)0xc0000000;
    use_capture(GL_INTERLEAVED_ATTRIBS, 2);
    bind_output(0, 9);
    glBeginTransformFeedback(GL_TRIANGLES);
    glDrawArrays(GL_TRIANGLES, 0, 3);
    glEndTransformFeedback();
    assert_words(0, 0, minus_two, 1, 0, two, 2, 0, minus_two);
    assert_pixel(4, 4, WHITE);

    clear_color(BLACK);
    use_capture(GL_SEPARATE_ATTRIBS, 2);
    GLuint ids = bind_output(0, 6);
    bind_output(1, 3);
    glEnable(GL_RASTERIZER_DISCARD);
    glBeginTransformFeedback(GL_TRIANGLES);
    glDrawArrays(GL_TRIANGLES, 1, 3);
    glEndTransformFeedback();
    assert_words(two, minus_two, two);
    glBindBuffer(FEEDBACK, ids);
    assert_words(1, 0, 2, 0, 3, 0);
    assert_surface(BLACK);
}

ES3_TEST(members_of_a_structure_are_captured_by_name)
{
    GLuint program = build_program(GLSL300(
                                       struct S {
                                           mat2 m;
                                           ivec2 a;
                                           int b;
                                       };
                                       flat out S s; void main() { s = S(mat2(1), ivec2(3, 4), 5); }),
                                   GLSL300(out vec4 color; void main() { color = vec4(1); }));
    static const char *const refused[] = {"s", "s.c", "s.a[0]", "s.a.x", "t.a"};
    GLint linked;
    for (size_t i = 0; i < COUNT_OF(refused); i++) {
        glTransformFeedbackVaryings(program, 1, &refused[i], GL_INTERLEAVED_ATTRIBS);
        glLinkProgram(program);
        glGetProgramiv(program, GL_LINK_STATUS, &linked);
        assert_false(linked);
    }
    glTransformFeedbackVaryings(program, 2, (const char *[]){"s.b", "s.a"}, GL_INTERLEAVED_ATTRIBS);
    glLinkProgram(program);
    glUseProgram(program);
    bind_output(0, 4);
    glBeginTransformFeedback(GL_POINTS);
    glDrawArrays(GL_POINTS, 0, 1);
    glEndTransformFeedback();
    assert_words(5, 3, 4, -1);
}

ES3_TEST(paused_objects_keep_their_places)
{
    GLuint program = use_capture(GL_INTERLEAVED_ATTRIBS, 1), object;
    GLuint first = bind_output(0, 4);
    glBeginTransformFeedback(GL_POINTS);
    glDrawArrays(GL_POINTS, 1, 1);
    glPauseTransformFeedback();
    assert_true(get_integer(GL_TRANSFORM_FEEDBACK_ACTIVE) && get_integer(GL_TRANSFORM_FEEDBACK_PAUSED));
    glDrawArrays(GL_LINES, 8, 2);

    glGenTransformFeedbacks(1, &object);
    assert_false(glIsTransformFeedback(object));
    glBindTransformFeedback(GL_TRANSFORM_FEEDBACK, object);
    assert_true(glIsTransformFeedback(object));
    assert_gl_fails(glLinkProgram(program), GL_INVALID_OPERATION);
    bind_output(0, 4);
    glBeginTransformFeedback(GL_POINTS);
    glDrawArrays(GL_POINTS, 2, 1);
    assert_gl_fails(glDeleteTransformFeedbacks(1, &object), GL_INVALID_OPERATION);
    glEndTransformFeedback();
    assert_words(2, 0, -1, -1);
    glDeleteTransformFeedbacks(1, &object);
    assert_int_equal(get_integer(GL_TRANSFORM_FEEDBACK_BINDING), 0);

    glUseProgram(0);
    assert_gl_fails(glResumeTransformFeedback(), GL_INVALID_OPERATION);
    glUseProgram(program);
    glResumeTransformFeedback();
    glDrawArrays(GL_POINTS, 3, 1);
    glEndTransformFeedback();
    glBindBuffer(FEEDBACK, first);
    assert_words(1, 0, 3, 0);
}

ES3_TEST(captured_vertices_feed_the_next_draw)
{
    use_capture(GL_INTERLEAVED_ATTRIBS, 2);
    const GLuint buffers[] = {create_buffer(FEEDBACK, 12, (GLfloat[]){0, 0, 1}), bind_output(0, 3)};
    for (int i = 0; i < 6; i++) {
        glBindBuffer(GL_ARRAY_BUFFER, buffers[i % 2]);
        glVertexAttribPointer(0, 1, GL_FLOAT, GL_FALSE, 0, OFFSET(8));
        glEnableVertexAttribArray(0);
        glBindBufferBase(FEEDBACK, 0, buffers[1 - i % 2]);
        glBeginTransformFeedback(GL_POINTS);
        glDrawArrays(GL_POINTS, 0, 1);
        glEndTransformFeedback();
    }
    glBufferSubData(FEEDBACK, 0, 4, &(GLfloat){5});
    assert_buffer(FEEDBACK, 0, 12, ((GLfloat[]){5, 0, 64}));
}

ES3_TEST(feedback_refuses_what_its_state_forbids)
{
    assert_gl_fails(glBeginTransformFeedback(GL_POINTS), GL_INVALID_OPERATION);
    use_capture(GL_INTERLEAVED_ATTRIBS, 1);
    assert_gl_fails(glBeginTransformFeedback(GL_POINTS), GL_INVALID_OPERATION);
    GLuint buffer = bind_output(0, 8);
    assert_gl_fails(glBindBufferRange(FEEDBACK, 0, buffer, 2, 4), GL_INVALID_VALUE);
    assert_gl_fails(glBeginTransformFeedback(GL_LINE_STRIP), GL_INVALID_ENUM);
    assert_gl_fails(glPauseTransformFeedback(), GL_INVALID_OPERATION);
    assert_gl_fails(glEndTransformFeedback(), GL_INVALID_OPERATION);
    assert_gl_fails(glBindTransformFeedback(GL_TRANSFORM_FEEDBACK, 77), GL_INVALID_OPERATION);

    glBeginTransformFeedback(GL_POINTS);
    assert_gl_fails(glBeginTransformFeedback(GL_POINTS), GL_INVALID_OPERATION);
    assert_gl_fails(glResumeTransformFeedback(), GL_INVALID_OPERATION);
    assert_gl_fails(glBindTransformFeedback(GL_TRANSFORM_FEEDBACK, 0), GL_INVALID_OPERATION);
    assert_gl_fails(glBindBufferBase(FEEDBACK, 0, 0), GL_INVALID_OPERATION);
    assert_gl_fails(glUseProgram(0), GL_INVALID_OPERATION);
    assert_gl_fails(glDrawArrays(GL_LINES, 0, 2), GL_INVALID_OPERATION);
    glBufferData(FEEDBACK, 4, NULL, GL_STATIC_DRAW);
    assert_gl_fails(glDrawArrays(GL_POINTS, 0, 1), overflow_error());
    glDeleteBuffers(1, &buffer);
    assert_gl_fails(glDrawArrays(GL_POINTS, 0, 1), GL_INVALID_OPERATION);
}

ES3_TEST(occlusion_tells_whether_any_sample_passed)
{
    const GLenum targets[] = {GL_ANY_SAMPLES_PASSED, GL_ANY_SAMPLES_PASSED_CONSERVATIVE};
    glEnable(GL_DEPTH_TEST);
    for (size_t i = 0; i < COUNT_OF(targets); i++) {
        glClear(GL_DEPTH_BUFFER_BIT);
        GLuint seen = begin_query(targets[i]);
        draw_color(RED);
        glEndQuery(targets[i]);
        GLuint hidden = begin_query(targets[i]);
        draw_rect(-1, -1, 1, 1, 0.5f);
        glEndQuery(targets[i]);
        while (!query_value(hidden, GL_QUERY_RESULT_AVAILABLE))
            continue;
        assert_int_equal(query_value(hidden, GL_QUERY_RESULT), GL_FALSE);
        assert_int_equal(query_value(seen, GL_QUERY_RESULT), GL_TRUE);

        glBeginQuery(targets[i], seen);
        glEndQuery(targets[i]);
        assert_int_equal(query_value(seen, GL_QUERY_RESULT), GL_FALSE);
    }
}

ES3_TEST(occlusion_spans_passes_and_flushes)
{
    for (int visible = 0; visible < 3; visible++) {
        GLuint query = begin_query(GL_ANY_SAMPLES_PASSED);
        for (int step = 0; step < 3; step++) {
            if (step == 1)
                create_framebuffer(create_texture(4, 4, BLACK));
            if (step == 2)
                glFlush();
            glViewport(step == visible ? 0 : 100, 0, 4, 4);
            draw_color(RED);
        }
        glEndQuery(GL_ANY_SAMPLES_PASSED);
        assert_int_equal(query_value(query, GL_QUERY_RESULT), GL_TRUE);
    }
}

ES3_TEST(occlusion_ignores_clears_blits_and_mipmaps)
{
    GLuint texture = create_texture(8, 8, RED), framebuffer = create_framebuffer(texture);
    glBindFramebuffer(GL_DRAW_FRAMEBUFFER, 0);
    glBindFramebuffer(GL_READ_FRAMEBUFFER, framebuffer);
    draw_color(RED);
    GLuint query = begin_query(GL_ANY_SAMPLES_PASSED);
    clear_color(BLUE);
    glColorMask(GL_TRUE, GL_FALSE, GL_TRUE, GL_TRUE);
    clear_color(WHITE);
    glBlitFramebuffer(0, 0, 8, 8, 70, 70, -3, -3, GL_COLOR_BUFFER_BIT, GL_LINEAR);
    glGenerateMipmap(GL_TEXTURE_2D);
    glEndQuery(GL_ANY_SAMPLES_PASSED);
    assert_int_equal(query_value(query, GL_QUERY_RESULT), GL_FALSE);
}

ES3_TEST(queries_refuse_what_their_state_forbids)
{
    assert_gl_fails(glBeginQuery(GL_ANY_SAMPLES_PASSED, 0), GL_INVALID_OPERATION);
    assert_gl_fails(glBeginQuery(GL_ANY_SAMPLES_PASSED, 77), GL_INVALID_OPERATION);
    assert_gl_fails(glEndQuery(GL_ANY_SAMPLES_PASSED), GL_INVALID_OPERATION);
    assert_gl_fails(begin_query(GL_ARRAY_BUFFER), GL_INVALID_ENUM);

    GLuint query = begin_query(GL_ANY_SAMPLES_PASSED);
    GLint current = -1;
    PROC(glGetQueryivEXT)(GL_ANY_SAMPLES_PASSED, GL_CURRENT_QUERY, &current);
    assert_int_equal(current, query);
    glGetQueryiv(GL_ANY_SAMPLES_PASSED_CONSERVATIVE, GL_CURRENT_QUERY, &current);
    assert_int_equal(current, 0);
    assert_gl_fails(begin_query(GL_ANY_SAMPLES_PASSED_CONSERVATIVE), GL_INVALID_OPERATION);
    assert_gl_fails(glEndQuery(GL_ANY_SAMPLES_PASSED_CONSERVATIVE), GL_INVALID_OPERATION);
    assert_gl_fails(query_value(query, GL_QUERY_RESULT), GL_INVALID_OPERATION);
    PROC(glEndQueryEXT)(GL_ANY_SAMPLES_PASSED);
    assert_gl_fails(glBeginQuery(GL_TRANSFORM_FEEDBACK_PRIMITIVES_WRITTEN, query), GL_INVALID_OPERATION);
    assert_gl_fails(query_value(query, GL_CURRENT_QUERY), GL_INVALID_ENUM);

    /* The context goes with this one still running. */
    PROC(glBeginQueryEXT)(GL_ANY_SAMPLES_PASSED, query);
    glDeleteQueries(1, &query);
    assert_false(glIsQuery(query));
    draw_color(GREEN);
    assert_surface(GREEN);
}

static GLuint64 time_of(GLuint query)
{
    GLuint64 time = UINT64_MAX;
    PROC(glGetQueryObjectui64vEXT)(query, GL_QUERY_RESULT, &time);
    return time;
}

ES3_TEST(timers_are_in_order_or_absent)
{
    GLuint stamps[2];
    glGenQueries(2, stamps);
    if (!has_extension("GL_EXT_disjoint_timer_query")) {
        assert_gl_fails(begin_query(GL_TIME_ELAPSED_EXT), GL_INVALID_ENUM);
        assert_gl_fails(PROC(glQueryCounterEXT)(stamps[0], GL_TIMESTAMP_EXT), GL_INVALID_OPERATION);
        assert_gl_fails(get_integer(GL_GPU_DISJOINT_EXT), GL_INVALID_ENUM);
        return;
    }
    GLint bits = 0;
    glGetQueryiv(GL_TIMESTAMP_EXT, GL_QUERY_COUNTER_BITS_EXT, &bits);
    assert_in_range(bits, 30, 64);
    assert_gl_fails(PROC(glQueryCounterEXT)(stamps[0], GL_TIME_ELAPSED_EXT), GL_INVALID_ENUM);

    PROC(glQueryCounterEXT)(stamps[0], GL_TIMESTAMP_EXT);
    glFinish();
    GLuint elapsed = begin_query(GL_TIME_ELAPSED_EXT);
    draw_color(RED);
    glFinish();
    glEndQuery(GL_TIME_ELAPSED_EXT);
    glFinish();
    PROC(glQueryCounterEXT)(stamps[1], GL_TIMESTAMP_EXT);
    assert_in_range(time_of(elapsed), 1, time_of(stamps[1]) - time_of(stamps[0]));
    GLint64 now = 0;
    glGetInteger64v(GL_TIMESTAMP_EXT, &now);
    assert_true((GLuint64)now >= time_of(stamps[1]));
    assert_int_equal(get_integer(GL_GPU_DISJOINT_EXT), GL_FALSE);
}
