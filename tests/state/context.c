/* Strings, limits, errors, setters and glGet*; share groups, syncs and robustness. */
#include "support/buffers.h"

#include <math.h>
#include <pthread.h>

static const char *get_string(GLenum name)
{
    const char *text = (const char *)glGetString(name);
    assert_non_null(text);
    return text;
}

#define assert_starts_with(text, start) assert_memory_equal(text, start, strlen(start))

ES3_TEST(strings_name_the_version_and_the_device)
{
    assert_starts_with(get_string(GL_VERSION), "OpenGL ES 3.");
    assert_starts_with(get_string(GL_SHADING_LANGUAGE_VERSION), "OpenGL ES GLSL ES 3.");
    assert_starts_with(get_string(GL_RENDERER), "vkegl (");
    assert_int_equal(get_integer(GL_MAJOR_VERSION), 3);
    assert_int_equal(get_integer(GL_MINOR_VERSION), get_string(GL_VERSION)[strlen("OpenGL ES 3.")] - '0');
    assert_gl_fails(glGetString(GL_BLEND), GL_INVALID_ENUM);
}

ES1_TEST(es1_has_only_its_own_strings_and_state)
{
    assert_starts_with(get_string(GL_VERSION), "OpenGL ES-CM 1.1");
    assert_true(has_extension("GL_OES_mapbuffer"));
    assert_false(has_extension("GL_OES_vertex_half_float"));
    assert_gl_fails(glGetString(GL_SHADING_LANGUAGE_VERSION), GL_INVALID_ENUM);
    assert_gl_fails(get_integer(GL_CURRENT_PROGRAM), GL_INVALID_ENUM);
    assert_gl_fails(glEnable(GL_RASTERIZER_DISCARD), GL_INVALID_ENUM);
    assert_gl_fails(glBindBuffer(GL_UNIFORM_BUFFER, 0), GL_INVALID_ENUM);
    assert_gl_fails(glBlendFunc(GL_ONE, GL_SRC_ALPHA_SATURATE), GL_INVALID_ENUM);
    assert_gl_fails(glBindVertexArray(0), GL_INVALID_OPERATION);
}

ES3_TEST(both_lists_of_extensions_agree)
{
    GLint count = get_integer(GL_NUM_EXTENSIONS);
    size_t length = 0;
    for (GLint i = 0; i < count; i++) {
        const char *name = (const char *)glGetStringi(GL_EXTENSIONS, i);
        assert_true(has_extension(name));
        length += strlen(name) + 1;
    }
    assert_int_equal(length, strlen(get_string(GL_EXTENSIONS)) + 1);
    assert_gl_fails(glGetStringi(GL_EXTENSIONS, count), GL_INVALID_VALUE);
    assert_gl_fails(glGetStringi(GL_VENDOR, 0), GL_INVALID_ENUM);
}

ES3_TEST(limits_reach_what_es3_requires)
{
    static const GLint least[][2] = {
        {GL_SUBPIXEL_BITS, 4},
        {GL_MAX_ELEMENT_INDEX, (1 << 24) - 1},
        {GL_MAX_3D_TEXTURE_SIZE, 256},
        {GL_MAX_TEXTURE_SIZE, 2048},
        {GL_MAX_ARRAY_TEXTURE_LAYERS, 256},
        {GL_MAX_TEXTURE_LOD_BIAS, 2},
        {GL_MAX_CUBE_MAP_TEXTURE_SIZE, 2048},
        {GL_MAX_RENDERBUFFER_SIZE, 2048},
        {GL_MAX_DRAW_BUFFERS, 4},
        {GL_MAX_COLOR_ATTACHMENTS, 4},
        {GL_MAX_VERTEX_ATTRIBS, 16},
        {GL_MAX_VERTEX_UNIFORM_COMPONENTS, 1024},
        {GL_MAX_VERTEX_UNIFORM_VECTORS, 256},
        {GL_MAX_VERTEX_UNIFORM_BLOCKS, 12},
        {GL_MAX_VERTEX_OUTPUT_COMPONENTS, 64},
        {GL_MAX_VERTEX_TEXTURE_IMAGE_UNITS, 16},
        {GL_MAX_FRAGMENT_UNIFORM_COMPONENTS, 896},
        {GL_MAX_FRAGMENT_UNIFORM_VECTORS, 224},
        {GL_MAX_FRAGMENT_UNIFORM_BLOCKS, 12},
        {GL_MAX_FRAGMENT_INPUT_COMPONENTS, 60},
        {GL_MAX_TEXTURE_IMAGE_UNITS, 16},
        {GL_MAX_PROGRAM_TEXEL_OFFSET, 7},
        {GL_MAX_UNIFORM_BUFFER_BINDINGS, 24},
        {GL_MAX_UNIFORM_BLOCK_SIZE, 16384},
        {GL_MAX_COMBINED_UNIFORM_BLOCKS, 24},
        {GL_MAX_VARYING_COMPONENTS, 60},
        {GL_MAX_VARYING_VECTORS, 15},
        {GL_MAX_COMBINED_TEXTURE_IMAGE_UNITS, 32},
        {GL_MAX_COMBINED_VERTEX_UNIFORM_COMPONENTS, 50176},
        {GL_MAX_TRANSFORM_FEEDBACK_INTERLEAVED_COMPONENTS, 64},
        {GL_MAX_TRANSFORM_FEEDBACK_SEPARATE_ATTRIBS, 4},
        {GL_MAX_TRANSFORM_FEEDBACK_SEPARATE_COMPONENTS, 4},
        {GL_MAX_SAMPLES, 4},
    };
    for (size_t i = 0; i < COUNT_OF(least); i++) {
        if (get_integer(least[i][0]) < least[i][1])
            FAIL("limit 0x%x is %d", least[i][0], get_integer(least[i][0]));
    }
    assert_true(get_integer(GL_MIN_PROGRAM_TEXEL_OFFSET) <= -8);
    assert_in_range(get_integer(GL_UNIFORM_BUFFER_OFFSET_ALIGNMENT), 1, 256);
}

/* Rows of a name and its value. */
#define assert_state(...)                                                                                    \
    do {                                                                                                     \
        static const GLint rows_[][2] = {__VA_ARGS__};                                                       \
        for (size_t i_ = 0; i_ < COUNT_OF(rows_); i_++) {                                                    \
            if (get_integer(rows_[i_][0]) != rows_[i_][1])                                                   \
                FAIL("state 0x%x is 0x%x, not 0x%x", rows_[i_][0], get_integer(rows_[i_][0]), rows_[i_][1]); \
        }                                                                                                    \
    } while (0)

#define assert_integers(name, ...)                                  \
    do {                                                            \
        const GLint expected_[] = {__VA_ARGS__};                    \
        GLint actual_[4] = {0};                                     \
        glGetIntegerv(name, actual_);                               \
        assert_memory_equal(actual_, expected_, sizeof(expected_)); \
    } while (0)

static void assert_initial_state(void)
{
    assert_state({GL_ACTIVE_TEXTURE, GL_TEXTURE0}, {GL_BLEND_SRC_RGB, GL_ONE}, {GL_BLEND_DST_ALPHA, GL_ZERO},
                 {GL_BLEND_EQUATION_RGB, GL_FUNC_ADD}, {GL_CULL_FACE_MODE, GL_BACK}, {GL_FRONT_FACE, GL_CCW},
                 {GL_DEPTH_FUNC, GL_LESS}, {GL_DEPTH_WRITEMASK, 1}, {GL_DITHER, 1}, {GL_LINE_WIDTH, 1},
                 {GL_STENCIL_FUNC, GL_ALWAYS}, {GL_STENCIL_BACK_FAIL, GL_KEEP}, {GL_STENCIL_WRITEMASK, -1},
                 {GL_STENCIL_BACK_VALUE_MASK, -1}, {GL_SAMPLE_COVERAGE_VALUE, 1}, {GL_PACK_ALIGNMENT, 4},
                 {GL_GENERATE_MIPMAP_HINT, GL_DONT_CARE}, {GL_DEPTH_CLEAR_VALUE, INT32_MAX});
    assert_integers(GL_VIEWPORT, 0, 0, SURFACE_SIZE, SURFACE_SIZE);
    assert_integers(GL_SCISSOR_BOX, 0, 0, SURFACE_SIZE, SURFACE_SIZE);
    assert_integers(GL_COLOR_WRITEMASK, 1, 1, 1, 1);
}

ES3_TEST(bad_arguments_leave_the_initial_state)
{
    assert_initial_state();
    assert_gl_fails(glBlendFuncSeparate(GL_ZERO, GL_ONE, GL_ZERO, GL_BLEND), GL_INVALID_ENUM);
    assert_gl_fails(glBlendEquationSeparate(GL_MIN, GL_ONE), GL_INVALID_ENUM);
    assert_gl_fails(glCullFace(GL_CW), GL_INVALID_ENUM);
    assert_gl_fails(glFrontFace(GL_FRONT), GL_INVALID_ENUM);
    assert_gl_fails(glDepthFunc(GL_ALWAYS + 1), GL_INVALID_ENUM);
    assert_gl_fails(glStencilFunc(GL_NEVER - 1, 0, 0), GL_INVALID_ENUM);
    assert_gl_fails(glStencilFuncSeparate(GL_NONE, GL_LESS, 0, 0), GL_INVALID_ENUM);
    assert_gl_fails(glStencilOp(GL_ZERO, GL_ZERO, GL_ONE), GL_INVALID_ENUM);
    assert_gl_fails(glStencilMaskSeparate(GL_CCW, 0), GL_INVALID_ENUM);
    assert_gl_fails(glHint(GL_GENERATE_MIPMAP_HINT, GL_ONE), GL_INVALID_ENUM);
    assert_gl_fails(glHint(GL_FOG_HINT, GL_NICEST), GL_INVALID_ENUM);
    assert_gl_fails(glLineWidth(0), GL_INVALID_VALUE);
    assert_gl_fails(glViewport(1, 1, -1, 1), GL_INVALID_VALUE);
    assert_gl_fails(glScissor(1, 1, 1, -1), GL_INVALID_VALUE);
    assert_gl_fails(glEnable(GL_TEXTURE_2D), GL_INVALID_ENUM);
    assert_gl_fails(glIsEnabled(GL_DEPTH_WRITEMASK), GL_INVALID_ENUM);
    assert_gl_fails(assert_int_equal(get_integer(GL_FOG), -12345), GL_INVALID_ENUM);
    assert_initial_state();
}

ES3_TEST(the_first_error_is_kept)
{
    glLineWidth(-1);
    glEnable(0);
    assert_gl_error(GL_INVALID_VALUE);
    assert_gl_error(GL_NO_ERROR);
}

ES3_TEST(what_is_set_is_returned)
{
    glBlendFuncSeparate(GL_DST_COLOR, GL_ONE_MINUS_SRC_ALPHA, GL_SRC_ALPHA_SATURATE, GL_CONSTANT_ALPHA);
    glBlendEquationSeparate(GL_FUNC_REVERSE_SUBTRACT, GL_MAX);
    glStencilFuncSeparate(GL_BACK, GL_GEQUAL, 300, 0x1234);
    glStencilOpSeparate(GL_FRONT, GL_INCR_WRAP, GL_INVERT, GL_DECR);
    glStencilMaskSeparate(GL_FRONT, 7);
    glCullFace(GL_FRONT_AND_BACK);
    glFrontFace(GL_CW);
    glDepthFunc(GL_NOTEQUAL);
    glDepthMask(GL_FALSE);
    glSampleCoverage(-3, 9);
    glPolygonOffset(2.6f, -2.6f);
    glClearStencil(5);
    glHint(GL_FRAGMENT_SHADER_DERIVATIVE_HINT, GL_NICEST);
    assert_state({GL_BLEND_SRC_RGB, GL_DST_COLOR}, {GL_BLEND_DST_RGB, GL_ONE_MINUS_SRC_ALPHA},
                 {GL_BLEND_SRC_ALPHA, GL_SRC_ALPHA_SATURATE}, {GL_BLEND_DST_ALPHA, GL_CONSTANT_ALPHA},
                 {GL_BLEND_EQUATION_RGB, GL_FUNC_REVERSE_SUBTRACT}, {GL_BLEND_EQUATION_ALPHA, GL_MAX},
                 {GL_STENCIL_FUNC, GL_ALWAYS}, {GL_STENCIL_BACK_FUNC, GL_GEQUAL}, {GL_STENCIL_BACK_REF, 255},
                 {GL_STENCIL_BACK_VALUE_MASK, 0x1234}, {GL_STENCIL_FAIL, GL_INCR_WRAP},
                 {GL_STENCIL_PASS_DEPTH_FAIL, GL_INVERT}, {GL_STENCIL_PASS_DEPTH_PASS, GL_DECR},
                 {GL_STENCIL_BACK_FAIL, GL_KEEP}, {GL_STENCIL_WRITEMASK, 7}, {GL_STENCIL_BACK_WRITEMASK, -1},
                 {GL_CULL_FACE_MODE, GL_FRONT_AND_BACK}, {GL_FRONT_FACE, GL_CW}, {GL_DEPTH_FUNC, GL_NOTEQUAL},
                 {GL_DEPTH_WRITEMASK, 0}, {GL_SAMPLE_COVERAGE_VALUE, 0}, {GL_SAMPLE_COVERAGE_INVERT, 1},
                 {GL_POLYGON_OFFSET_FACTOR, 3}, {GL_POLYGON_OFFSET_UNITS, -3}, {GL_STENCIL_CLEAR_VALUE, 5},
                 {GL_FRAGMENT_SHADER_DERIVATIVE_HINT, GL_NICEST});

    GLint largest[2];
    glGetIntegerv(GL_MAX_VIEWPORT_DIMS, largest);
    glViewport(-5, 6, INT32_MAX, 8);
    assert_integers(GL_VIEWPORT, -5, 6, largest[0], 8);
    glColorMask(0, 2, 0, 1);
    assert_integers(GL_COLOR_WRITEMASK, 0, 1, 0, 1);
}

ES3_TEST(capabilities_switch_one_at_a_time)
{
    static const GLenum names[] = {
        GL_BLEND,
        GL_CULL_FACE,
        GL_DEPTH_TEST,
        GL_DITHER,
        GL_POLYGON_OFFSET_FILL,
        GL_PRIMITIVE_RESTART_FIXED_INDEX,
        GL_RASTERIZER_DISCARD,
        GL_SAMPLE_ALPHA_TO_COVERAGE,
        GL_SAMPLE_COVERAGE,
        GL_SCISSOR_TEST,
        GL_STENCIL_TEST,
        GL_DEBUG_OUTPUT,
        GL_DEBUG_OUTPUT_SYNCHRONOUS,
    };
    glDisable(GL_DITHER);
    for (size_t i = 0; i < COUNT_OF(names); i++) {
        glEnable(names[i]);
        for (size_t j = 0; j < COUNT_OF(names); j++) {
            assert_int_equal(glIsEnabled(names[j]), i == j);
            assert_int_equal(get_integer(names[j]), i == j);
        }
        glDisable(names[i]);
    }
}

ES3_TEST(values_convert_between_types)
{
    glClearColor(1, 0, -1, 4);
    assert_integers(GL_COLOR_CLEAR_VALUE, INT32_MAX, 0, -INT32_MAX, INT32_MAX);
    GLboolean flags[4];
    glGetBooleanv(GL_COLOR_CLEAR_VALUE, flags);
    assert_memory_equal(flags, ((GLboolean[]){1, 0, 1, 1}), 4);

    GLfloat range[2];
    glDepthRangef(2, 0.25f);
    glGetFloatv(GL_DEPTH_RANGE, range);
    assert_true(range[0] == 1 && range[1] == 0.25f);

    GLint64 wide = 0;
    glGetInteger64v(GL_STENCIL_WRITEMASK, &wide);
    assert_int_equal(wide, UINT32_MAX);
    glPolygonOffset(0x1p40f, NAN);
    glGetInteger64v(GL_POLYGON_OFFSET_FACTOR, &wide);
    assert_int_equal(wide, INT64_C(1) << 40);
    assert_state({GL_POLYGON_OFFSET_FACTOR, INT32_MAX}, {GL_POLYGON_OFFSET_UNITS, 0});
}

ES3_TEST(only_the_first_surface_sets_the_viewport)
{
    EGLContext context = create_context(3, EGL_NO_CONTEXT);
    make_current(EGL_NO_SURFACE, context);
    assert_integers(GL_VIEWPORT, 0, 0, 0, 0);
    make_current(create_pbuffer(5, 7, NULL), context);
    assert_integers(GL_VIEWPORT, 0, 0, 5, 7);
    make_current(fixture.surface, context);
    assert_integers(GL_SCISSOR_BOX, 0, 0, 5, 7);
}

ES3_TEST(a_share_group_shares_buffers_and_syncs_but_no_containers)
{
    GLuint buffer = create_buffer(GL_ARRAY_BUFFER, 4, "abcd"), array;
    glGenVertexArrays(1, &array);
    glBindVertexArray(array);
    GLsync sync = glFenceSync(GL_SYNC_GPU_COMMANDS_COMPLETE, 0);

    make_current(fixture.surface, create_context(3, fixture.context));
    assert_egl_ok(eglDestroyContext(fixture.display, fixture.context));
    assert_true(glIsSync(sync));
    assert_false(glIsVertexArray(array));
    glBindBuffer(GL_COPY_READ_BUFFER, buffer);
    assert_buffer(GL_COPY_READ_BUFFER, 0, 4, "abcd");

    make_current(fixture.surface, create_context(3, EGL_NO_CONTEXT));
    assert_false(glIsBuffer(buffer));
    assert_false(glIsSync(sync));
}

static GLint sync_value(GLsync sync, GLenum name)
{
    GLint value = -1;
    GLsizei length = 0;
    glGetSynciv(sync, name, 1, &length, &value);
    assert_int_equal(length, 1);
    return value;
}

ES3_TEST(a_fence_signals_after_the_work_before_it)
{
    draw_color(RED);
    GLsync sync = glFenceSync(GL_SYNC_GPU_COMMANDS_COMPLETE, 0);
    glWaitSync(sync, 0, GL_TIMEOUT_IGNORED);
    GLenum status = glClientWaitSync(sync, GL_SYNC_FLUSH_COMMANDS_BIT, GL_TIMEOUT_IGNORED);
    assert_true(status == GL_ALREADY_SIGNALED || status == GL_CONDITION_SATISFIED);
    assert_int_equal(glClientWaitSync(sync, 0, 0), GL_ALREADY_SIGNALED);
    assert_int_equal(sync_value(sync, GL_SYNC_STATUS), GL_SIGNALED);
    assert_int_equal(sync_value(sync, GL_OBJECT_TYPE), GL_SYNC_FENCE);
    assert_int_equal(sync_value(sync, GL_SYNC_CONDITION), GL_SYNC_GPU_COMMANDS_COMPLETE);
    assert_int_equal(sync_value(sync, GL_SYNC_FLAGS), 0);

    draw_color(GREEN);
    sync = glFenceSync(GL_SYNC_GPU_COMMANDS_COMPLETE, 0);
    glFinish();
    assert_int_equal(sync_value(sync, GL_SYNC_STATUS), GL_SIGNALED);
}

ES3_TEST(bad_syncs_are_refused)
{
    GLsync sync = glFenceSync(GL_SYNC_GPU_COMMANDS_COMPLETE, 0);
    GLint value;
    assert_gl_fails(glFenceSync(GL_SYNC_FENCE, 0), GL_INVALID_ENUM);
    assert_gl_fails(glFenceSync(GL_SYNC_GPU_COMMANDS_COMPLETE, 1), GL_INVALID_VALUE);
    assert_gl_fails(glClientWaitSync(sync, 2, 0), GL_INVALID_VALUE);
    assert_gl_fails(glWaitSync(sync, 0, 1), GL_INVALID_VALUE);
    assert_gl_fails(glGetSynciv(sync, GL_SYNC_FENCE, 1, NULL, &value), GL_INVALID_ENUM);
    assert_gl_fails(glGetSynciv(sync, GL_SYNC_STATUS, -1, NULL, &value), GL_INVALID_VALUE);
    glDeleteSync(NULL);
    glDeleteSync(sync);
    assert_false(glIsSync(sync));
    assert_gl_fails(glDeleteSync(sync), GL_INVALID_VALUE);
    assert_gl_fails(assert_int_equal(glClientWaitSync(sync, 0, 0), GL_WAIT_FAILED), GL_INVALID_VALUE);
}

enum { THREADS = 3, ROUNDS = 50 };

struct worker {
    pthread_t thread;
    EGLContext context;
    GLuint buffer;
    bool ok;
};

static void *fill_and_fence(void *data)
{
    struct worker *worker = data;
    worker->ok = eglMakeCurrent(fixture.display, EGL_NO_SURFACE, EGL_NO_SURFACE, worker->context);
    for (GLuint i = 1; i <= ROUNDS; i++) {
        glDeleteBuffers(1, &worker->buffer);
        worker->buffer = create_buffer(GL_ARRAY_BUFFER, sizeof(i), &i);
        GLsync sync = glFenceSync(GL_SYNC_GPU_COMMANDS_COMPLETE, 0);
        worker->ok &= glClientWaitSync(sync, 0, GL_TIMEOUT_IGNORED) != GL_WAIT_FAILED;
        glDeleteSync(sync);
        glFinish();
    }
    worker->ok &= glGetError() == GL_NO_ERROR;
    eglReleaseThread();
    return NULL;
}

ES3_TEST(threads_use_one_share_group_at_once)
{
    struct worker workers[THREADS] = {0};
    for (int i = 0; i < THREADS; i++) {
        workers[i].context = create_context(3, fixture.context);
        assert_int_equal(pthread_create(&workers[i].thread, NULL, fill_and_fence, &workers[i]), 0);
    }
    for (int i = 0; i < THREADS; i++)
        pthread_join(workers[i].thread, NULL);
    for (int i = 0; i < THREADS; i++) {
        assert_true(workers[i].ok);
        glBindBuffer(GL_ARRAY_BUFFER, workers[i].buffer);
        assert_buffer(GL_ARRAY_BUFFER, 0, sizeof(GLuint), &(GLuint){ROUNDS});
    }
}

ES3_TEST(a_robust_context_says_so)
{
    assert_state({GL_CONTEXT_ROBUST_ACCESS_KHR, 0},
                 {GL_RESET_NOTIFICATION_STRATEGY, GL_NO_RESET_NOTIFICATION});
    EGLContext context =
        eglCreateContext(fixture.display, fixture.config, EGL_NO_CONTEXT,
                         ATTRIBS(EGL_CONTEXT_MAJOR_VERSION, 3, EGL_CONTEXT_OPENGL_ROBUST_ACCESS, EGL_TRUE,
                                 EGL_CONTEXT_OPENGL_RESET_NOTIFICATION_STRATEGY, EGL_LOSE_CONTEXT_ON_RESET));
    assert_egl_ok(context);
    make_current(fixture.surface, context);
    assert_egl_ok(eglDestroyContext(fixture.display, context));
    assert_state({GL_CONTEXT_ROBUST_ACCESS_KHR, 1},
                 {GL_RESET_NOTIFICATION_STRATEGY, GL_LOSE_CONTEXT_ON_RESET});
    assert_int_equal(PROC(glGetGraphicsResetStatusKHR)(), GL_NO_ERROR);
    assert_int_equal(PROC(glGetGraphicsResetStatusEXT)(), GL_NO_ERROR);
}
