/* EGL_ANDROID_native_fence_sync. */
#include "support/allocator.h"
#include "support/dma_buf.h"

#include <fcntl.h>
#include <pthread.h>
#include <unistd.h>
#include <vkegl/vulkan_interop.h>

USE_SYSTEM_LAYER

static void set_up(void)
{
    set_up_es3();
    require_extension("EGL_ANDROID_native_fence_sync");
}

static void tear_down(void)
{
    system_layer.done_is_minus_one = system_layer.old_kernel = false;
    tear_down_fixture();
}

#define FENCE_TEST(name) FIXTURE_TEST(name, set_up, tear_down)

static EGLSync import(int file)
{
    return PROC(eglCreateSyncKHR)(fixture.display, EGL_SYNC_NATIVE_FENCE_ANDROID,
                                  ATTRIBS(EGL_SYNC_NATIVE_FENCE_FD_ANDROID, file));
}

static EGLSync set_fence(void)
{
    return eglCreateSync(fixture.display, EGL_SYNC_NATIVE_FENCE_ANDROID, NULL);
}

static int file_of(EGLSync sync)
{
    return PROC(eglDupNativeFenceFDANDROID)(fixture.display, sync);
}

static EGLAttrib attribute_of(EGLSync sync, EGLint name)
{
    EGLAttrib value = 0;
    assert_egl_ok(eglGetSyncAttrib(fixture.display, sync, name, &value));
    return value;
}

static bool is_open(int fd)
{
    return fcntl(fd, F_GETFD) >= 0;
}

/* Later work waits until the result is given to open_gate. */
static int close_gate(void)
{
    int gate = create_sync_file();
    EGLSync sync = import(dup(gate));
    assert_egl_ok(eglWaitSync(fixture.display, sync, 0));
    assert_egl_ok(eglDestroySync(fixture.display, sync));
    return gate;
}

static void open_gate(int gate)
{
    signal_sync_file(gate);
    close(gate);
}

FENCE_TEST(the_file_of_a_fence_is_signalled_after_the_work_before_it)
{
    require_held_work();
    int gate = close_gate();
    clear_color(GREEN);
    EGLSync sync = import(EGL_NO_NATIVE_FENCE_FD_ANDROID);
    glFlush();
    int file = file_of(sync), second = file_of(sync);
    assert_true(file >= 0 && second >= 0 && second != file);
    assert_int_equal(fcntl(file, F_GETFD), FD_CLOEXEC);
    assert_int_equal(attribute_of(sync, EGL_SYNC_TYPE), EGL_SYNC_NATIVE_FENCE_ANDROID);
    assert_int_equal(attribute_of(sync, EGL_SYNC_CONDITION), EGL_SYNC_PRIOR_COMMANDS_COMPLETE);
    assert_int_equal(attribute_of(sync, EGL_SYNC_STATUS), EGL_UNSIGNALED);
    assert_false(is_signalled(file));

    open_gate(gate);
    assert_int_equal(eglClientWaitSync(fixture.display, sync, 0, EGL_FOREVER), EGL_CONDITION_SATISFIED);
    assert_egl_ok(eglDestroySync(fixture.display, sync));
    assert_true(is_signalled(file) && is_signalled(second));
    assert_surface(GREEN);
    close(file);
    close(second);
}

FENCE_TEST(a_fence_does_not_wait_for_what_comes_after_it)
{
    require_held_work();
    clear_color(GREEN);
    EGLSync sync = set_fence();
    int gate = close_gate();
    clear_color(BLUE);
    glFlush();
    int file = file_of(sync);
    await_sync_file(file);
    assert_int_equal(attribute_of(sync, EGL_SYNC_STATUS), EGL_SIGNALED);
    open_gate(gate);
    assert_surface(BLUE);
    close(file);
    eglDestroySync(fixture.display, sync);
}

FENCE_TEST(fences_split_no_pass_and_need_no_flush)
{
    draw_color(RED);
    glFinish();
    reset_vulkan_counts();
    draw_quad();
    EGLSync first = set_fence();
    draw_quad();
    EGLSync second = set_fence();
    assert_egl_ok(eglWaitSync(fixture.display, first, 0));
    draw_quad();
    int files[] = {file_of(second), file_of(first)};
    assert_int_equal(test_layer.counts.render_passes, 1);
    assert_int_equal(test_layer.counts.submits, 1);
    for (size_t i = 0; i < COUNT_OF(files); i++) {
        await_sync_file(files[i]);
        close(files[i]);
    }
    eglDestroySync(fixture.display, first);
    eglDestroySync(fixture.display, second);
}

FENCE_TEST(a_fence_outlives_its_context)
{
    EGLContext other = create_context(1, EGL_NO_CONTEXT);
    make_current(fixture.surface, other);
    clear_color(GREEN);
    EGLSync sync = set_fence();
    make_current(EGL_NO_SURFACE, EGL_NO_CONTEXT);
    assert_egl_ok(eglDestroyContext(fixture.display, other));
    assert_int_equal(eglClientWaitSync(fixture.display, sync, 0, EGL_FOREVER), EGL_CONDITION_SATISFIED);
    int file = file_of(sync);
    assert_true(file >= 0 && is_signalled(file));
    close(file);
    eglDestroySync(fixture.display, sync);
}

FENCE_TEST(an_imported_fence_follows_its_file_and_closes_it)
{
    int gate = create_sync_file(), given = dup(gate);
    EGLSync sync = import(given);
    assert_int_equal(attribute_of(sync, EGL_SYNC_TYPE), EGL_SYNC_NATIVE_FENCE_ANDROID);
    assert_int_equal(attribute_of(sync, EGL_SYNC_CONDITION), EGL_SYNC_NATIVE_FENCE_SIGNALED_ANDROID);
    assert_int_equal(attribute_of(sync, EGL_SYNC_STATUS), EGL_UNSIGNALED);
    assert_int_equal(eglClientWaitSync(fixture.display, sync, EGL_SYNC_FLUSH_COMMANDS_BIT, 1000),
                     EGL_TIMEOUT_EXPIRED);
    int copy = file_of(sync);
    assert_true(copy >= 0 && copy != given && !is_signalled(copy));

    open_gate(gate);
    assert_int_equal(eglClientWaitSync(fixture.display, sync, 0, EGL_FOREVER - 1), EGL_CONDITION_SATISFIED);
    assert_int_equal(attribute_of(sync, EGL_SYNC_STATUS), EGL_SIGNALED);
    reset_vulkan_counts();
    assert_egl_ok(eglWaitSync(fixture.display, sync, 0));
    assert_int_equal(test_layer.counts.submits, 0);
    assert_true(is_open(given));
    assert_egl_ok(eglDestroySync(fixture.display, sync));
    assert_false(is_open(given));
    assert_true(is_signalled(copy));
    close(copy);
}

/* The producer writes only after GL has been given all of its work. */
FENCE_TEST(the_gpu_waits_for_an_imported_fence_and_the_cpu_does_not)
{
    require_held_work();
    require_extension("EGL_EXT_image_dma_buf_import");
    struct picture picture = create_picture(FOURCC("AR24"), 8, 8, MODIFIER_LINEAR);
    fill_plane(&picture, 0, 0xffff0000);
    EGLImage image = import_picture(&picture, NULL);
    GLuint texture = create_texture(1, 1, BLUE);
    PROC(glEGLImageTargetTexture2DOES)(GL_TEXTURE_2D, image);

    int gate = create_sync_file();
    EGLSync sync = import(dup(gate));
    assert_egl_ok(eglWaitSync(fixture.display, sync, 0));
    assert_egl_ok(eglWaitSync(fixture.display, sync, 0));
    draw_texture(texture);
    GLsync drawn = glFenceSync(GL_SYNC_GPU_COMMANDS_COMPLETE, 0);
    assert_int_equal(glClientWaitSync(drawn, GL_SYNC_FLUSH_COMMANDS_BIT, 1000000), GL_TIMEOUT_EXPIRED);
    fill_plane(&picture, 0, 0xff00ff00);
    open_gate(gate);
    assert_surface(GREEN);
    eglDestroySync(fixture.display, sync);
    eglDestroyImage(fixture.display, image);
    close_picture(&picture);
}

static void *wait_for_ever(void *sync)
{
    return (void *)(intptr_t)eglClientWaitSync(fixture.display, sync, 0, EGL_FOREVER);
}

/* If the waiter held a lock, this thread would never come to signal the file. */
FENCE_TEST(a_client_wait_holds_up_no_other_thread)
{
    int gate = create_sync_file();
    EGLSync sync = import(dup(gate));
    pthread_t thread;
    assert_int_equal(pthread_create(&thread, NULL, wait_for_ever, sync), 0);
    for (int i = 0; i < 10; i++) {
        clear_color(GREEN);
        assert_surface(GREEN);
        assert_int_equal(eglClientWaitSync(fixture.display, sync, 0, 100000), EGL_TIMEOUT_EXPIRED);
    }
    open_gate(gate);
    void *result = NULL;
    pthread_join(thread, &result);
    assert_int_equal((intptr_t)result, EGL_CONDITION_SATISFIED);
    eglDestroySync(fixture.display, sync);
}

static void *flush_a_fence(void *context)
{
    eglMakeCurrent(fixture.display, EGL_NO_SURFACE, EGL_NO_SURFACE, context);
    EGLSync sync = set_fence();
    glFlush();
    eglReleaseThread();
    return sync;
}

FENCE_TEST(flushing_a_fence_does_not_wait_for_a_locked_queue)
{
    EGLContext other = create_context(3, fixture.context);
    assert_egl_ok(
        ((PFNEGLLOCKVULKANQUEUEVKEGLPROC)require_function("eglLockVulkanQueueVKEGL"))(fixture.display));
    pthread_t thread;
    EGLSync sync = EGL_NO_SYNC;
    assert_int_equal(pthread_create(&thread, NULL, flush_a_fence, other), 0);
    pthread_join(thread, &sync);
    assert_egl_ok(
        ((PFNEGLUNLOCKVULKANQUEUEVKEGLPROC)require_function("eglUnlockVulkanQueueVKEGL"))(fixture.display));
    int file = file_of(sync);
    await_sync_file(file);
    close(file);
    eglDestroySync(fixture.display, sync);
}

FENCE_TEST(a_driver_may_export_no_file_for_work_that_is_done)
{
    require_system_layer();
    require_extension("EGL_EXT_image_dma_buf_import");
    system_layer.done_is_minus_one = true;
    EGLSync sync = set_fence();
    glFinish();
    int file = file_of(sync);
    assert_true(file >= 0 && is_signalled(file));
    EGLSync imported = import(file);
    assert_int_equal(attribute_of(imported, EGL_SYNC_STATUS), EGL_SIGNALED);
    eglDestroySync(fixture.display, imported);
    eglDestroySync(fixture.display, sync);

    system_layer.old_kernel = true;
    sync = set_fence();
    glFinish();
    for (int i = 0; i < 2; i++) {
        assert_int_equal(file_of(sync), EGL_NO_NATIVE_FENCE_FD_ANDROID);
        assert_egl_error(EGL_BAD_PARAMETER);
    }
    assert_int_equal(attribute_of(sync, EGL_SYNC_STATUS), EGL_SIGNALED);
    eglDestroySync(fixture.display, sync);
}

FENCE_TEST(a_refused_descriptor_stays_open)
{
    glFinish();
    int plain = open("/dev/null", O_RDONLY), file = create_sync_file(), before = count_descriptors();
    int closed = dup(plain);
    close(closed);
    if (has_system_layer()) /* The driver is the judge, and lavapipe's own takes any open file. */
        assert_egl_fails(import(plain), EGL_BAD_ATTRIBUTE);
    assert_egl_fails(import(closed), EGL_BAD_ATTRIBUTE);
    assert_egl_fails(import(-2), EGL_BAD_ATTRIBUTE);
    const EGLAttrib good[] = {EGL_SYNC_NATIVE_FENCE_FD_ANDROID, file, EGL_NONE};
    const EGLAttrib more[] = {EGL_SYNC_NATIVE_FENCE_FD_ANDROID, file, EGL_SYNC_STATUS, EGL_SIGNALED,
                              EGL_NONE};
    assert_egl_fails(eglCreateSync(fixture.display, EGL_SYNC_NATIVE_FENCE_ANDROID, more), EGL_BAD_ATTRIBUTE);
    assert_egl_fails(eglCreateSync(fixture.display, EGL_SYNC_FENCE, good), EGL_BAD_ATTRIBUTE);
    assert_egl_fails(eglCreateSync(EGL_NO_DISPLAY, EGL_SYNC_NATIVE_FENCE_ANDROID, good), EGL_BAD_DISPLAY);
    make_current(EGL_NO_SURFACE, EGL_NO_CONTEXT);
    assert_egl_fails(import(file), EGL_BAD_MATCH);
    assert_egl_fails(set_fence(), EGL_BAD_MATCH);
    assert_int_equal(count_descriptors(), before);
    assert_int_equal(close(plain), 0);
    open_gate(file);
}

FENCE_TEST(only_a_native_fence_has_a_file_and_it_is_no_attribute)
{
    EGLSync plain = eglCreateSync(fixture.display, EGL_SYNC_FENCE, NULL), native = set_fence();
    assert_int_equal(file_of(plain), EGL_NO_NATIVE_FENCE_FD_ANDROID);
    assert_egl_error(EGL_BAD_PARAMETER);
    assert_egl_fails(
        eglGetSyncAttrib(fixture.display, native, EGL_SYNC_NATIVE_FENCE_FD_ANDROID, &(EGLAttrib){0}),
        EGL_BAD_ATTRIBUTE);
    assert_egl_fails(PROC(eglSignalSyncKHR)(fixture.display, native, EGL_SIGNALED), EGL_BAD_MATCH);
    eglDestroySync(fixture.display, plain);
    eglDestroySync(fixture.display, native);
    assert_int_equal(file_of(native), EGL_NO_NATIVE_FENCE_FD_ANDROID);
    assert_egl_error(EGL_BAD_PARAMETER);
}

ES2_TEST(the_type_is_known_only_with_the_extension)
{
    bool offered = has_extension("EGL_ANDROID_native_fence_sync");
    EGLSync sync = set_fence();
    assert_egl_error(offered ? EGL_SUCCESS : EGL_BAD_PARAMETER);
    eglDestroySync(fixture.display, sync);
}

static bool went_well(bool success)
{
    if (!success)
        assert_egl_error(EGL_BAD_ALLOC);
    return success;
}

/* Goes both ways, as far as memory allows. */
static void trade_fences(void)
{
    int gate = create_sync_file(), given = dup(gate);
    EGLSync imported = import(given);
    if (went_well(imported))
        went_well(eglWaitSync(fixture.display, imported, 0));
    else
        assert_int_equal(close(given), 0);
    open_gate(gate);
    clear_color(GREEN);
    EGLSync own = set_fence();
    int file = went_well(own) ? file_of(own) : -1;
    if (own && went_well(file >= 0)) {
        await_sync_file(file);
        close(file);
    }
    eglDestroySync(fixture.display, imported);
    eglDestroySync(fixture.display, own);
}

FENCE_TEST(the_count_of_descriptors_stays_flat)
{
    glFinish();
    int before = count_descriptors();
    for (int i = 0; i < 50; i++)
        trade_fences();
    glFinish();
    assert_int_equal(count_descriptors(), before);
    assert_surface(GREEN);
}

FENCE_TEST(running_out_of_memory_anywhere_leaks_and_closes_nothing)
{
    wrap_allocator();
    glFinish();
    int before = count_descriptors();
    struct fault *faults[] = {&allocator.fault, &test_layer.call_fault};
    for (size_t i = 0; i < COUNT_OF(faults); i++) {
        unsigned place = 0;
        do {
            *faults[i] = (struct fault){.countdown = ++place};
            trade_fences();
            faults[i]->countdown = 0;
            GLenum error = glGetError();
            assert_true(error == GL_NO_ERROR || error == GL_OUT_OF_MEMORY);
            clear_color(BLUE);
            assert_surface(BLUE);
            assert_int_equal(count_descriptors(), before);
        } while (faults[i]->hits);
        assert_true(place > 4);
    }
}
