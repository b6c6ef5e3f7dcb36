/* KHR_debug and EXT_debug_marker, and what of them reaches Vulkan's debuggers. */
#include "support/buffers.h"

#include <stdio.h>

static struct heard {
    int count;
    GLenum source, type, severity;
    GLuint id;
    char text[256];
} heard;

static void GL_APIENTRY hear(GLenum source, GLenum type, GLuint id, GLenum severity, GLsizei length,
                             const GLchar *text, const void *user)
{
    heard = (struct heard){heard.count + (user == &heard), source, type, severity, id, ""};
    snprintf(heard.text, sizeof(heard.text), "%.*s", length, text);
}

static void listen_for(GLenum type)
{
    heard = (struct heard){0};
    glEnable(GL_DEBUG_OUTPUT);
    PROC(glDebugMessageCallbackKHR)(hear, &heard);
    PROC(glDebugMessageControlKHR)(GL_DONT_CARE, GL_DONT_CARE, GL_DONT_CARE, 0, NULL, GL_FALSE);
    PROC(glDebugMessageControlKHR)(GL_DONT_CARE, type, GL_DONT_CARE, 0, NULL, GL_TRUE);
}

static void insert(GLuint id, GLenum severity, const char *text)
{
    PROC(glDebugMessageInsertKHR)(GL_DEBUG_SOURCE_APPLICATION, GL_DEBUG_TYPE_OTHER, id, severity, -1, text);
}

static bool is_heard(GLuint id, GLenum severity)
{
    int before = heard.count;
    insert(id, severity, "text");
    return heard.count > before;
}

ES3_TEST(output_starts_on_only_in_a_debug_context)
{
    assert_false(glIsEnabled(GL_DEBUG_OUTPUT));
    insert(1, GL_DEBUG_SEVERITY_HIGH, "unheard");
    assert_int_equal(get_integer(GL_DEBUG_LOGGED_MESSAGES), 0);

    EGLContext context =
        eglCreateContext(fixture.display, fixture.config, EGL_NO_CONTEXT,
                         ATTRIBS(EGL_CONTEXT_MAJOR_VERSION, 3, EGL_CONTEXT_OPENGL_DEBUG, EGL_TRUE));
    make_current(fixture.surface, context);
    eglDestroyContext(fixture.display, context);
    assert_true(glIsEnabled(GL_DEBUG_OUTPUT));
    assert_int_equal(get_integer(GL_CONTEXT_FLAGS), GL_CONTEXT_FLAG_DEBUG_BIT);
    insert(1, GL_DEBUG_SEVERITY_LOW, "off at first");
    insert(2, GL_DEBUG_SEVERITY_MEDIUM, "heard");
    assert_int_equal(get_integer(GL_DEBUG_LOGGED_MESSAGES), 1);
}

ES3_TEST(an_error_reaches_the_callback_before_the_call_returns)
{
    listen_for(GL_DEBUG_TYPE_ERROR);
    glLineWidth(-1);
    assert_int_equal(heard.count, 1);
    assert_int_equal(heard.source, GL_DEBUG_SOURCE_API);
    assert_int_equal(heard.severity, GL_DEBUG_SEVERITY_HIGH);
    assert_non_null(strstr(heard.text, "GL_INVALID_VALUE"));
    glEnable(0);
    assert_int_equal(heard.count, 2);
    assert_gl_error(GL_INVALID_VALUE);
    assert_int_equal(get_integer(GL_DEBUG_LOGGED_MESSAGES), 0);

    void *pointer = NULL;
    PROC(glGetPointervKHR)(GL_DEBUG_CALLBACK_USER_PARAM, &pointer);
    assert_ptr_equal(pointer, &heard);
}

static void GL_APIENTRY call_back_in(GLenum source, GLenum type, GLuint id, GLenum severity, GLsizei length,
                                     const GLchar *text, const void *user)
{
    hear(source, type, id, severity, length, text, user);
    glEnable(0);
    clear_color(GREEN);
}

ES3_TEST(the_callback_may_call_gl)
{
    listen_for(GL_DONT_CARE);
    PROC(glDebugMessageCallbackKHR)(call_back_in, &heard);
    insert(1, GL_DEBUG_SEVERITY_HIGH, "text");
    assert_int_equal(heard.count, 1);
    assert_gl_error(GL_INVALID_ENUM);
    glDisable(GL_DEBUG_OUTPUT);
    assert_surface(GREEN);
}

ES3_TEST(the_log_keeps_the_oldest_messages_and_gives_whole_ones)
{
    glEnable(GL_DEBUG_OUTPUT);
    GLint room = get_integer(GL_MAX_DEBUG_LOGGED_MESSAGES);
    for (GLint i = 0; i < room + 3; i++)
        insert(i, GL_DEBUG_SEVERITY_HIGH, i & 1 ? "odd" : "even");
    assert_int_equal(get_integer(GL_DEBUG_LOGGED_MESSAGES), room);
    assert_int_equal(get_integer(GL_DEBUG_NEXT_LOGGED_MESSAGE_LENGTH), 5);

    char text[12];
    GLuint ids[3];
    GLsizei lengths[3];
    assert_int_equal(PROC(glGetDebugMessageLogKHR)(3, sizeof(text), NULL, NULL, ids, NULL, lengths, text), 2);
    assert_memory_equal(text, "even\0odd", 9);
    assert_memory_equal(ids, ((GLuint[]){0, 1}), 8);
    assert_memory_equal(lengths, ((GLsizei[]){5, 4}), 8);
    assert_gl_fails(PROC(glGetDebugMessageLogKHR)(1, -1, NULL, NULL, NULL, NULL, NULL, text),
                    GL_INVALID_VALUE);
    assert_int_equal(PROC(glGetDebugMessageLogKHR)(1000, -1, NULL, NULL, NULL, NULL, NULL, NULL), room - 1);
    assert_int_equal(get_integer(GL_DEBUG_NEXT_LOGGED_MESSAGE_LENGTH), 0);
}

ES3_TEST(the_last_control_decides_and_a_group_has_its_own)
{
    const GLenum high = GL_DEBUG_SEVERITY_HIGH, low = GL_DEBUG_SEVERITY_LOW;
    listen_for(GL_DEBUG_TYPE_OTHER);
    PROC(glDebugMessageControlKHR)
    (GL_DEBUG_SOURCE_APPLICATION, GL_DEBUG_TYPE_OTHER, GL_DONT_CARE, 2, (GLuint[]){4, 5}, GL_FALSE);
    assert_true(is_heard(3, low) && !is_heard(4, low) && !is_heard(5, high));
    PROC(glPushDebugGroupKHR)(GL_DEBUG_SOURCE_APPLICATION, 0, -1, "group");
    PROC(glDebugMessageControlKHR)(GL_DONT_CARE, GL_DONT_CARE, high, 0, NULL, GL_TRUE);
    assert_true(is_heard(5, high) && !is_heard(5, low));
    PROC(glPopDebugGroupKHR)();
    assert_false(is_heard(5, high));
    assert_gl_fails(
        PROC(glDebugMessageControlKHR)(GL_DONT_CARE, GL_DONT_CARE, GL_DONT_CARE, 1, &(GLuint){1}, GL_TRUE),
        GL_INVALID_OPERATION);
    assert_gl_fails(PROC(glDebugMessageControlKHR)(GL_TRUE, GL_DONT_CARE, GL_DONT_CARE, 0, NULL, GL_TRUE),
                    GL_INVALID_ENUM);
}

ES3_TEST(groups_nest_to_their_limit_and_repeat_their_text)
{
    listen_for(GL_DEBUG_TYPE_POP_GROUP);
    assert_gl_fails(PROC(glPopDebugGroupKHR)(), GL_STACK_UNDERFLOW);
    GLint limit = get_integer(GL_MAX_DEBUG_GROUP_STACK_DEPTH);
    for (GLint depth = 1; depth < limit; depth++)
        PROC(glPushDebugGroupKHR)(GL_DEBUG_SOURCE_THIRD_PARTY, depth, 4, "deeper");
    assert_gl_fails(PROC(glPushDebugGroupKHR)(GL_DEBUG_SOURCE_APPLICATION, 0, -1, ""), GL_STACK_OVERFLOW);
    assert_int_equal(get_integer(GL_DEBUG_GROUP_STACK_DEPTH), limit);
    PROC(glPopDebugGroupKHR)();
    assert_int_equal(heard.id, limit - 1);
    assert_int_equal(heard.source, GL_DEBUG_SOURCE_THIRD_PARTY);
    assert_string_equal(heard.text, "deep");
    assert_gl_fails(PROC(glPushDebugGroupKHR)(GL_DEBUG_SOURCE_API, 0, -1, ""), GL_INVALID_ENUM);
}

ES3_TEST(each_kind_of_object_keeps_a_label)
{
    GLuint names[5];
    glGenVertexArrays(1, &names[0]);
    glBindVertexArray(names[0]);
    glGenQueries(1, &names[1]);
    glBeginQuery(GL_ANY_SAMPLES_PASSED, names[1]);
    glGenSamplers(1, &names[2]);
    glGenTransformFeedbacks(1, &names[3]);
    glBindTransformFeedback(GL_TRANSFORM_FEEDBACK, names[3]);
    glGenRenderbuffers(1, &names[4]);
    glBindRenderbuffer(GL_RENDERBUFFER, names[4]);
    GLuint texture = create_texture(1, 1, RED), shader = glCreateShader(GL_VERTEX_SHADER);
    const GLuint objects[][2] = {
        {GL_VERTEX_ARRAY, names[0]},
        {GL_QUERY, names[1]},
        {GL_SAMPLER, names[2]},
        {GL_TRANSFORM_FEEDBACK, names[3]},
        {GL_RENDERBUFFER, names[4]},
        {GL_TEXTURE, texture},
        {GL_FRAMEBUFFER, create_framebuffer(texture)},
        {GL_BUFFER, create_buffer(GL_ARRAY_BUFFER, 0, NULL)},
        {GL_SHADER, shader},
        {GL_PROGRAM, glCreateProgram()},
    };
    char text[8];
    GLsizei length = -1;
    for (size_t i = 0; i < COUNT_OF(objects); i++) {
        PROC(glObjectLabelKHR)(objects[i][0], objects[i][1], 5, "labelled");
        PROC(glGetObjectLabelKHR)(objects[i][0], objects[i][1], 0, &length, NULL);
        assert_int_equal(length, 5);
        PROC(glGetObjectLabelKHR)(objects[i][0], objects[i][1], 4, &length, text);
        assert_string_equal(text, "lab");
        assert_gl_fails(
            PROC(glObjectLabelKHR)(objects[i][0], objects[i][1], get_integer(GL_MAX_LABEL_LENGTH), ""),
            GL_INVALID_VALUE);
        PROC(glObjectLabelKHR)(objects[i][0], objects[i][1], 0, NULL);
        PROC(glGetObjectLabelKHR)(objects[i][0], objects[i][1], sizeof(text), &length, text);
        assert_string_equal(text, "");
        assert_gl_fails(PROC(glObjectLabelKHR)(objects[i][0], 999, -1, "none"), GL_INVALID_VALUE);
    }
    assert_gl_fails(PROC(glObjectLabelKHR)(GL_PROGRAM, shader, -1, "a shader"), GL_INVALID_VALUE);
    assert_gl_fails(PROC(glObjectLabelKHR)(GL_TEXTURE_2D, texture, -1, "a target"), GL_INVALID_ENUM);

    GLsync sync = glFenceSync(GL_SYNC_GPU_COMMANDS_COMPLETE, 0);
    PROC(glObjectPtrLabelKHR)(sync, -1, "fence");
    PROC(glGetObjectPtrLabelKHR)(sync, sizeof(text), NULL, text);
    assert_string_equal(text, "fence");
    assert_gl_fails(PROC(glObjectPtrLabelKHR)(text, -1, "no fence"), GL_INVALID_VALUE);
}

/* What Vulkan has been told since the last call. */
static const char *take_labels(void)
{
    static char labels[sizeof(test_layer.labels)];
    glFinish();
    memcpy(labels, test_layer.labels, sizeof(labels));
    test_layer.labels[0] = '\0';
    return labels;
}

ES3_TEST(groups_and_markers_reach_vulkan_in_order_and_split_no_pass)
{
    draw_color(RED);
    take_labels();
    reset_vulkan_counts();
    PROC(glPushDebugGroupKHR)(GL_DEBUG_SOURCE_APPLICATION, 0, -1, "frame");
    draw_quad();
    PROC(glPushGroupMarkerEXT)(0, "inner");
    PROC(glInsertEventMarkerEXT)(2, "event");
    draw_quad();
    insert(0, GL_DEBUG_SEVERITY_HIGH, "message");
    PROC(glPopGroupMarkerEXT)();
    PROC(glPopGroupMarkerEXT)();
    draw_quad();
    PROC(glPopDebugGroupKHR)();
    assert_string_equal(take_labels(), "begin frame;begin inner;mark ev;mark message;end;end;");
    assert_int_equal(test_layer.counts.render_passes, 1);
}

ES3_TEST(a_group_that_spans_a_flush_is_whole_in_each_command_buffer)
{
    take_labels();
    PROC(glPushDebugGroupKHR)(GL_DEBUG_SOURCE_APPLICATION, 0, -1, "outer");
    draw_color(RED);
    PROC(glPushDebugGroupKHR)(GL_DEBUG_SOURCE_APPLICATION, 0, -1, "inner");
    assert_string_equal(take_labels(), "begin outer;begin inner;end;end;");
    PROC(glPopDebugGroupKHR)();
    PROC(glPushGroupMarkerEXT)(0, "next");
    assert_string_equal(take_labels(), "begin outer;begin inner;end;begin next;end;end;");
    for (int i = 0; i < 200; i++)
        PROC(glPushGroupMarkerEXT)(0, "never popped");
    draw_color(GREEN);
    assert_surface(GREEN);
}

ES3_TEST(labels_name_the_vulkan_objects_old_and_new)
{
    take_labels();
    PROC(glObjectLabelKHR)(GL_BUFFER, create_buffer(GL_ARRAY_BUFFER, 64, NULL), -1, "mesh");
    assert_string_equal(take_labels(), "buffer mesh;");
    glBufferData(GL_ARRAY_BUFFER, 100000, NULL, GL_STATIC_DRAW);
    assert_non_null(strstr(take_labels(), "buffer mesh;"));

    PROC(glObjectLabelKHR)(GL_TEXTURE, create_texture(4, 4, RED), -1, "brick");
    assert_string_equal(take_labels(), "image brick;");
    glTexImage2D(GL_TEXTURE_2D, 0, GL_RGBA, 8, 8, 0, GL_RGBA, GL_UNSIGNED_BYTE, (uint32_t[64]){0});
    assert_non_null(strstr(take_labels(), "image brick;"));

    create_targets(0, (GLenum[]){GL_RGBA8}, 1);
    PROC(glObjectLabelKHR)(GL_RENDERBUFFER, get_integer(GL_RENDERBUFFER_BINDING), -1, "target");
    assert_string_equal(take_labels(), "image target;");

    GLuint program = use_vertex_colors();
    PROC(glObjectLabelKHR)(GL_PROGRAM, program, -1, "shading");
    draw_quad();
    assert_non_null(strstr(take_labels(), "object shading;"));
    glLinkProgram(program);
    draw_quad();
    assert_non_null(strstr(take_labels(), "object shading;"));
}

ES3_TEST(stalls_and_split_passes_are_reported_and_plain_draws_are_not)
{
    GLuint texture = create_texture(4, 4, RED);
    use_quad_buffer();
    listen_for(GL_DEBUG_TYPE_PERFORMANCE);
    draw_texture(texture);
    draw_texture(texture);
    assert_int_equal(heard.count, 0);

    glTexSubImage2D(GL_TEXTURE_2D, 0, 0, 0, 1, 1, GL_RGBA, GL_UNSIGNED_BYTE, "\0\0\0");
    assert_int_equal(heard.count, 1);
    assert_non_null(strstr(heard.text, "split"));

    create_buffer(GL_PIXEL_PACK_BUFFER, 4, NULL);
    glReadPixels(63, 63, 1, 1, GL_RGBA, GL_UNSIGNED_BYTE, NULL);
    assert_int_equal(heard.count, 1);
    assert_buffer(GL_PIXEL_PACK_BUFFER, 0, 4, "\xff\0\0\xff");
    assert_int_equal(heard.count, 2);
    assert_non_null(strstr(heard.text, "waited"));
}
