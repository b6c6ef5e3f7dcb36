/* Contexts, pbuffers, syncs and threads. */
#include "support/sharing.h"

#include <pthread.h>
#include <unistd.h>

static EGLint context_value(EGLContext context, EGLint attribute)
{
    EGLint value = -1;
    assert_egl_ok(eglQueryContext(fixture.display, context, attribute, &value));
    return value;
}

#define try_context(...) \
    eglCreateContext(fixture.display, fixture.config, EGL_NO_CONTEXT, ATTRIBS(__VA_ARGS__))
#define try_pbuffer(...) eglCreatePbufferSurface(fixture.display, fixture.config, ATTRIBS(__VA_ARGS__))

EGL_TEST(a_request_gets_the_highest_compatible_version)
{
    static const char *const versions[] = {NULL, "OpenGL ES-CM 1.1", "OpenGL ES 3.", "OpenGL ES 3."};
    for (int version = 1; version <= 3; version++) {
        make_current(EGL_NO_SURFACE, create_context(version, EGL_NO_CONTEXT));
        assert_memory_equal(glGetString(GL_VERSION), versions[version], strlen(versions[version]));
    }
    assert_egl_fails(try_context(EGL_CONTEXT_MAJOR_VERSION, 4), EGL_BAD_MATCH);
    assert_egl_fails(try_context(EGL_CONTEXT_MAJOR_VERSION, 2, EGL_CONTEXT_MINOR_VERSION, 1), EGL_BAD_MATCH);
    assert_egl_fails(try_context(EGL_CONTEXT_OPENGL_PROFILE_MASK, 1), EGL_BAD_ATTRIBUTE);
}

SHARING_TEST(2, a_device_without_es3_says_so)
{
    assert_memory_equal(glGetString(GL_VERSION), "OpenGL ES 2.0", 13);
    assert_int_equal(context_value(fixture.context, EGL_CONTEXT_CLIENT_VERSION), 2);
    assert_egl_fails(try_context(EGL_CONTEXT_MAJOR_VERSION, 3), EGL_BAD_MATCH);
}

EGL_TEST(debug_and_robustness_attributes_reach_gl)
{
    EGLContext context =
        try_context(EGL_CONTEXT_MAJOR_VERSION, 3, EGL_CONTEXT_FLAGS_KHR, EGL_CONTEXT_OPENGL_DEBUG_BIT_KHR,
                    EGL_CONTEXT_OPENGL_RESET_NOTIFICATION_STRATEGY, EGL_LOSE_CONTEXT_ON_RESET);
    make_current(EGL_NO_SURFACE, context);
    GLint strategy = 0;
    glGetIntegerv(GL_RESET_NOTIFICATION_STRATEGY, &strategy);
    assert_int_equal(strategy, GL_LOSE_CONTEXT_ON_RESET);
    assert_true(glIsEnabled(GL_DEBUG_OUTPUT));
    assert_egl_fails(eglCreateContext(fixture.display, fixture.config, context, NULL), EGL_BAD_MATCH);
}

SHARING_TEST(3, only_a_context_without_a_config_takes_any_surface)
{
    EGLContext strict = create_context(3, EGL_NO_CONTEXT);
    fixture.config = choose_config(ATTRIBS(EGL_SURFACE_TYPE, EGL_PBUFFER_BIT, EGL_BUFFER_SIZE, 16));
    EGLSurface small = create_pbuffer(1, 1, NULL);
    assert_egl_fails(eglMakeCurrent(fixture.display, small, small, strict), EGL_BAD_MATCH);
    assert_ptr_equal(eglGetCurrentContext(), fixture.context);
    assert_int_equal(context_value(fixture.context, EGL_CONFIG_ID), 0);
    make_current(small, fixture.context);
    clear_color(YELLOW);
    assert_pixel(0, 0, YELLOW);
}

SHARING_TEST(3, without_a_surface_only_framebuffer_objects_can_be_drawn_to)
{
    assert_egl_fails(eglMakeCurrent(fixture.display, fixture.surface, NULL, fixture.context), EGL_BAD_MATCH);
    make_current(EGL_NO_SURFACE, fixture.context);
    assert_int_equal(context_value(fixture.context, EGL_RENDER_BUFFER), EGL_NONE);
    assert_gl_fails(clear_color(RED), GL_INVALID_FRAMEBUFFER_OPERATION);
    create_framebuffer(create_texture(1, 1, RED));
    clear_color(GREEN);
    assert_pixel(0, 0, GREEN);
}

SHARING_TEST(3, the_draw_and_read_surfaces_may_differ)
{
    EGLSurface source = create_pbuffer(2, 2, NULL);
    fill_surface(source, 0, BLUE);
    assert_egl_ok(eglMakeCurrent(fixture.display, fixture.surface, source, fixture.context));
    assert_ptr_equal(eglGetCurrentSurface(EGL_READ), source);
    clear_color(GREEN);
    assert_rect(0, 0, 2, 2, BLUE);
    use_fixture_context();
    assert_surface(GREEN);
}

SHARING_TEST(3, what_is_destroyed_while_current_works_until_released)
{
    assert_egl_ok(eglDestroySurface(fixture.display, fixture.surface));
    assert_egl_ok(eglDestroyContext(fixture.display, fixture.context));
    clear_color(GREEN);
    assert_surface(GREEN);
    assert_egl_ok(eglWaitClient());
    assert_egl_ok(eglReleaseThread());
    assert_null(eglGetCurrentContext());
    assert_null(glGetString(GL_VERSION));
    assert_egl_fails(eglMakeCurrent(fixture.display, NULL, NULL, fixture.context), EGL_BAD_CONTEXT);
}

static void try_to_take_what_is_current(void)
{
    assert_egl_error(EGL_SUCCESS);
    assert_egl_fails(eglMakeCurrent(fixture.display, NULL, NULL, fixture.context), EGL_BAD_ACCESS);
    assert_egl_fails(
        eglMakeCurrent(fixture.display, fixture.surface, fixture.surface, create_related_context()),
        EGL_BAD_ACCESS);
}

SHARING_TEST(3, contexts_surfaces_and_errors_belong_to_one_thread)
{
    assert_false(eglDestroyContext(fixture.display, EGL_NO_CONTEXT));
    in_other_thread(try_to_take_what_is_current);
    assert_egl_error(EGL_BAD_CONTEXT);
}

static void *draw_and_exit(void *unused)
{
    use_fixture_context();
    clear_color(GREEN);
    return unused;
}

SHARING_TEST(3, a_thread_that_exits_gives_up_its_context)
{
    assert_egl_ok(eglReleaseThread());
    pthread_t thread;
    assert_int_equal(pthread_create(&thread, NULL, draw_and_exit, NULL), 0);
    pthread_join(thread, NULL);
    use_fixture_context();
    assert_surface(GREEN);
}

SHARING_TEST(3, a_pbuffer_reports_its_attributes_and_keeps_its_pixels_over_a_swap)
{
    EGLSurface pbuffer = create_bindable(4, EGL_TEXTURE_RGB, true);
    fill_surface(pbuffer, 1, GREEN);
    static const EGLint expected[][2] = {
        {EGL_WIDTH, 4},
        {EGL_TEXTURE_FORMAT, EGL_TEXTURE_RGB},
        {EGL_TEXTURE_TARGET, EGL_TEXTURE_2D},
        {EGL_MIPMAP_TEXTURE, EGL_TRUE},
        {EGL_MIPMAP_LEVEL, 1},
        {EGL_GL_COLORSPACE, EGL_GL_COLORSPACE_LINEAR},
    };
    for (size_t i = 0; i < COUNT_OF(expected); i++)
        assert_int_equal(surface_value(pbuffer, expected[i][0]), expected[i][1]);
    assert_egl_fails(eglSwapBuffers(fixture.display, pbuffer), EGL_BAD_SURFACE);
    make_current(pbuffer, fixture.context);
    assert_egl_ok(eglSwapBuffers(fixture.display, pbuffer));
    assert_rect(0, 0, 2, 2, GREEN);
}

EGL_TEST(bad_pbuffers_are_refused)
{
    assert_egl_fails(try_pbuffer(EGL_WIDTH, -1), EGL_BAD_PARAMETER);
    assert_egl_fails(try_pbuffer(EGL_WIDTH, INT32_MAX, EGL_HEIGHT, 1), EGL_BAD_ALLOC);
    assert_egl_fails(try_pbuffer(EGL_TEXTURE_FORMAT, EGL_TEXTURE_RGB), EGL_BAD_MATCH);
    assert_egl_fails(try_pbuffer(EGL_TEXTURE_TARGET, EGL_TEXTURE_2D), EGL_BAD_MATCH);
    assert_egl_fails(try_pbuffer(EGL_RENDER_BUFFER, EGL_BACK_BUFFER), EGL_BAD_ATTRIBUTE);
    assert_egl_fails(try_pbuffer(EGL_TEXTURE_FORMAT, EGL_TEXTURE_2D), EGL_BAD_ATTRIBUTE);

    EGLSurface largest = create_pbuffer(INT32_MAX, 1, ATTRIBS(EGL_LARGEST_PBUFFER, EGL_TRUE));
    assert_int_equal(surface_value(largest, EGL_WIDTH), config_value(fixture.config, EGL_MAX_PBUFFER_WIDTH));
}

static EGLSync handle;

static EGLAttrib sync_value(EGLint attribute)
{
    EGLAttrib value = 0;
    assert_egl_ok(eglGetSyncAttrib(fixture.display, handle, attribute, &value));
    return value;
}

static void wait_without_a_context(void)
{
    assert_egl_fails(eglCreateSync(fixture.display, EGL_SYNC_FENCE, NULL), EGL_BAD_MATCH);
    assert_egl_fails(eglWaitSync(fixture.display, handle, 0), EGL_BAD_MATCH);
    assert_int_equal(eglClientWaitSync(fixture.display, handle, 0, EGL_FOREVER), EGL_CONDITION_SATISFIED);
}

EVERY_ES_TEST(a_fence_is_signalled_for_any_thread)
{
    assert_true(has_extension("GL_OES_EGL_sync"));
    clear_color(GREEN);
    handle = eglCreateSync(fixture.display, EGL_SYNC_FENCE, NULL);
    assert_int_equal(sync_value(EGL_SYNC_TYPE), EGL_SYNC_FENCE);
    assert_int_equal(sync_value(EGL_SYNC_CONDITION), EGL_SYNC_PRIOR_COMMANDS_COMPLETE);
    in_other_thread(wait_without_a_context);
    assert_int_equal(sync_value(EGL_SYNC_STATUS), EGL_SIGNALED);
    assert_egl_fails(eglWaitSync(fixture.display, handle, 1), EGL_BAD_PARAMETER);
    assert_egl_ok(eglDestroySync(fixture.display, handle));
    assert_egl_fails(eglClientWaitSync(fixture.display, handle, 0, 0), EGL_BAD_PARAMETER);
}

SHARING_TEST(3, polling_a_fence_makes_progress)
{
    clear_color(GREEN);
    handle = PROC(eglCreateSyncKHR)(fixture.display, EGL_SYNC_FENCE_KHR, NULL);
    for (int tries = 0; tries < 5000 && sync_value(EGL_SYNC_STATUS) == EGL_UNSIGNALED; tries++)
        usleep(1000);
    assert_int_equal(eglClientWaitSync(fixture.display, handle, 0, 0), EGL_CONDITION_SATISFIED);
    assert_egl_fails(PROC(eglSignalSyncKHR)(fixture.display, handle, EGL_UNSIGNALED), EGL_BAD_MATCH);
}

static void *signal_later(void *unused)
{
    usleep(2000);
    PROC(eglSignalSyncKHR)(fixture.display, handle, EGL_SIGNALED);
    return unused;
}

EGL_TEST(a_reusable_sync_blocks_until_it_is_signalled)
{
    handle = PROC(eglCreateSyncKHR)(fixture.display, EGL_SYNC_REUSABLE_KHR, NULL);
    assert_int_equal(eglClientWaitSync(fixture.display, handle, 0, 1000), EGL_TIMEOUT_EXPIRED);
    pthread_t thread;
    assert_int_equal(pthread_create(&thread, NULL, signal_later, NULL), 0);
    assert_int_equal(eglClientWaitSync(fixture.display, handle, 0, EGL_FOREVER), EGL_CONDITION_SATISFIED);
    pthread_join(thread, NULL);
    assert_egl_ok(PROC(eglSignalSyncKHR)(fixture.display, handle, EGL_UNSIGNALED));
    assert_int_equal(sync_value(EGL_SYNC_STATUS), EGL_UNSIGNALED);
}
