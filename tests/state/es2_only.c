/* The context that a device without what ES 3.0 needs gives. */
#include "support/buffers.h"
#include "support/sharing.h"

SHARING_TEST(2, it_names_its_version_and_refuses_es3)
{
    assert_memory_equal(glGetString(GL_VERSION), "OpenGL ES 2.0 ", 14);
    assert_string_equal((const char *)glGetString(GL_SHADING_LANGUAGE_VERSION), "OpenGL ES GLSL ES 1.00");
    assert_false(has_extension("GL_EXT_color_buffer_float"));
    assert_egl_fails(eglCreateContext(fixture.display, EGL_NO_CONFIG_KHR, EGL_NO_CONTEXT,
                                      ATTRIBS(EGL_CONTEXT_CLIENT_VERSION, 3)),
                     EGL_BAD_MATCH);

    assert_gl_fails(glBeginTransformFeedback(GL_POINTS), GL_INVALID_OPERATION);
    assert_gl_fails(glFenceSync(GL_SYNC_GPU_COMMANDS_COMPLETE, 0), GL_INVALID_OPERATION);
    assert_gl_fails(glDrawArraysInstanced(GL_POINTS, 0, 1, 1), GL_INVALID_OPERATION);
    assert_gl_fails(get_integer(GL_MAJOR_VERSION), GL_INVALID_ENUM);
    assert_gl_fails(glEnable(GL_PRIMITIVE_RESTART_FIXED_INDEX), GL_INVALID_ENUM);
    assert_gl_fails(glBindBuffer(GL_UNIFORM_BUFFER, 0), GL_INVALID_ENUM);
    assert_gl_fails(glBlendFunc(GL_ONE, GL_SRC_ALPHA_SATURATE),
                    has_extension("GL_EXT_blend_func_extended") ? GL_NO_ERROR : GL_INVALID_ENUM);
    assert_gl_fails(glVertexAttribPointer(0, 4, GL_INT, GL_FALSE, 0, NULL), GL_INVALID_ENUM);
    create_buffer(GL_ARRAY_BUFFER, 4, NULL);
    assert_gl_fails(glBufferData(GL_ARRAY_BUFFER, 4, NULL, GL_STATIC_READ), GL_INVALID_ENUM);
    assert_gl_fails(PROC(glBeginQueryEXT)(GL_TRANSFORM_FEEDBACK_PRIMITIVES_WRITTEN, 1), GL_INVALID_ENUM);
}

SHARING_TEST(2, its_extensions_give_vertex_arrays_instances_and_queries)
{
    GLuint array = 0, query = 0, passed = 0;
    use_program(GLSL100(attribute vec4 position; void main() { gl_Position = position; }),
                GLSL100(void main() { gl_FragColor = vec4(0.2); }));
    PROC(glGenVertexArraysOES)(1, &array);
    PROC(glBindVertexArrayOES)(array);
    use_quad_buffer();
    clear_color(TRANSPARENT);
    glEnable(GL_BLEND);
    glBlendFunc(GL_ONE, GL_ONE);
    PROC(glGenQueriesEXT)(1, &query);
    PROC(glBeginQueryEXT)(GL_ANY_SAMPLES_PASSED_EXT, query);
    PROC(glDrawArraysInstancedEXT)(GL_TRIANGLE_STRIP, 0, 4, 3);
    PROC(glEndQueryEXT)(GL_ANY_SAMPLES_PASSED_EXT);
    PROC(glGetQueryObjectuivEXT)(query, GL_QUERY_RESULT_EXT, &passed);
    assert_int_equal(passed, GL_TRUE);
    assert_surface_near(0x99999999, 1);
}
