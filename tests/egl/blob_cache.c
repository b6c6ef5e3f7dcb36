/* EGL_ANDROID_blob_cache. unit/blob_cache.c has pipelines and large entries. */
#include "support/blobs.h"
#include "support/harness.h"

#include <sys/wait.h>
#include <unistd.h>

/* A mark for each of the two shaders, and the program. A driver that keeps pipelines adds to them. */
enum { ENTRIES = 3 };

#define set_callbacks PROC(eglSetBlobCacheFuncsANDROID)

static void start(void)
{
    blobs.sets = blobs.gets = blobs.hits = 0;
    set_up_es2();
    /* Android's loader holds its cache's lock during the call. */
    pthread_mutex_lock(&blobs.mutex);
    set_callbacks(fixture.display, set_blob, get_blob);
    pthread_mutex_unlock(&blobs.mutex);
    assert_egl_error(EGL_SUCCESS);
}

static void end_display(void)
{
    tear_down_fixture();
    eglTerminate(fixture.display);
}

static void clean_up(void)
{
    end_display();
    empty_blobs();
}

#define BLOB_TEST(name) FIXTURE_TEST(name, NULL, clean_up)

static void build(void)
{
    use_fragment_shader("void main() { gl_FragColor = vec4(0, 1, 0, 1); }");
}

static void run_program(void)
{
    start();
    build();
    draw_quad();
    assert_surface(GREEN);
    end_display();
}

/* Lets the program's thread get ahead, if nothing makes it wait. */
static void dawdle(void)
{
    usleep(20000);
}

static void report_stores(void)
{
    _exit(blobs.sets < ENTRIES);
}

/* It comes first, as a child could not use a driver that its parent has started. */
TEST(the_callbacks_are_done_before_exit_runs_a_handler)
{
#ifndef __GLIBC__
    skip(); /* musl has no thread destructors */
#endif
    pid_t child = fork();
    if (!child) {
        setenv("CMOCKA_TEST_ABORT", "1", 1);
        blobs.before_each_call = dawdle;
        start();
        build();
        atexit(report_stores);
        exit(EXIT_FAILURE);
    }
    int status = -1;
    waitpid(child, &status, 0);
    assert_int_equal(status, 0);
}

BLOB_TEST(the_callbacks_are_set_once_for_each_initialization)
{
    set_up_display();
    assert_true(has_extension("EGL_ANDROID_blob_cache"));
    set_callbacks(EGL_NO_DISPLAY, set_blob, get_blob);
    assert_egl_error(EGL_BAD_DISPLAY);
    set_callbacks(fixture.display, NULL, get_blob);
    assert_egl_error(EGL_BAD_PARAMETER);
    set_callbacks(fixture.display, set_blob, NULL);
    assert_egl_error(EGL_BAD_PARAMETER);
    start();
    set_callbacks(fixture.display, set_blob, get_blob);
    assert_egl_error(EGL_BAD_PARAMETER);
    end_display();
    set_callbacks(fixture.display, set_blob, get_blob);
    assert_egl_error(EGL_NOT_INITIALIZED);

    set_up_es2();
    build();
    end_display();
    assert_int_equal(blobs.sets + blobs.gets, 0);
}

BLOB_TEST(a_second_run_finds_what_the_first_one_built)
{
    run_program();
    assert_true(blobs.hits == 0 && blobs.count >= ENTRIES);
    assert_int_equal(blobs.gets, ENTRIES + 2); /* the pipelines, and the keys of the program's */
    run_program();
    assert_int_equal(blobs.hits, blobs.count);
    assert_int_equal(blobs.sets, 0);
}

BLOB_TEST(what_is_damaged_or_stale_is_rebuilt)
{
    run_program();
    for (size_t i = 0; i < blobs.count; i++)
        blobs.items[i].value[blobs.items[i].size - 1] ^= 1;
    run_program();
    assert_true(blobs.sets >= ENTRIES);

    /* Each value is whole, but under another's key. */
    struct blob first = blobs.items[0];
    for (size_t i = 0; i < blobs.count; i++) {
        const struct blob *next = i + 1 < blobs.count ? &blobs.items[i + 1] : &first;
        blobs.items[i].value = next->value;
        blobs.items[i].size = next->size;
    }
    run_program();
    assert_true(blobs.sets >= ENTRIES);
}

static EGLContext probed_context;
static GLuint probed_texture;
static atomic_uint probes;

/* Takes EGL's lock and the share group's. */
static void probe_locks(void)
{
    eglCreateImage(fixture.display, probed_context, EGL_GL_TEXTURE_2D,
                   (EGLClientBuffer)(uintptr_t)probed_texture, NULL);
    probes++;
}

static void *call_probe(void *unused)
{
    probe_locks();
    return unused;
}

static void probe_from_other_thread(void)
{
    pthread_t thread;
    if (pthread_create(&thread, NULL, call_probe, NULL) == 0)
        pthread_join(thread, NULL);
}

BLOB_TEST(a_callback_may_wait_for_a_thread_that_calls_egl)
{
    start();
    probed_context = fixture.context;
    glGenTextures(1, &probed_texture);
    blobs.before_each_call = probe_from_other_thread;
    build();
    draw_quad();
    assert_surface(GREEN);
    end_display();
    assert_true(blobs.sets >= ENTRIES);
    assert_int_equal(probes, blobs.sets + blobs.gets);
}

BLOB_TEST(the_last_call_ends_before_the_last_resource_of_a_terminated_display)
{
    blobs.before_each_call = dawdle;
    start();
    eglTerminate(fixture.display);
    build();
    eglReleaseThread();
    assert_int_equal(blobs.sets, ENTRIES);
}
