/* Threads that create, share, use and destroy objects at once, for ThreadSanitizer and for the validation
 * layer's check of external synchronization. */
#include "support/null_driver.h"

#include <pthread.h>

#define THREADS 4

static struct worker {
    EGLContext context;
    EGLSurface surface;
    GLuint program;
    uint32_t color;
    int rounds, wrong_pixels, errors;
} workers[THREADS];

/* What one thread leaves for whichever comes next. */
static _Atomic(EGLImage) image_slot;
static _Atomic(EGLSurface) pbuffer_slot;
static _Atomic(EGLSync) sync_slot;

static void show(struct worker *worker, uint32_t expected)
{
    glUseProgram(worker->program);
    draw_quad();
    worker->wrong_pixels += read_pixel(1, 1) != expected;
}

/* A sibling of the thread's own texture goes to another thread, which draws with it after both have gone. */
static void trade_images(struct worker *worker)
{
    GLuint texture = create_texture(4, 4, GREEN);
    EGLImage image = eglCreateImage(fixture.display, worker->context, EGL_GL_TEXTURE_2D,
                                    (EGLClientBuffer)(uintptr_t)texture, NULL);
    worker->errors += !image;
    image = atomic_exchange(&image_slot, image);
    if (image) {
        PROC(glEGLImageTargetTexture2DOES)(GL_TEXTURE_2D, image);
        worker->errors += !eglDestroyImage(fixture.display, image);
    }
    show(worker, GREEN);
    glDeleteTextures(1, &texture);
}

static void trade_pbuffers(struct worker *worker)
{
    EGLSurface pbuffer =
        eglCreatePbufferSurface(fixture.display, fixture.config,
                                ATTRIBS(EGL_WIDTH, 4, EGL_HEIGHT, 4, EGL_TEXTURE_FORMAT, EGL_TEXTURE_RGBA,
                                        EGL_TEXTURE_TARGET, EGL_TEXTURE_2D));
    worker->errors += !eglMakeCurrent(fixture.display, pbuffer, pbuffer, worker->context);
    clear_color(BLUE);
    worker->errors += !eglMakeCurrent(fixture.display, worker->surface, worker->surface, worker->context);
    pbuffer = atomic_exchange(&pbuffer_slot, pbuffer);
    if (!pbuffer)
        return;
    GLuint texture = create_texture(1, 1, RED);
    worker->errors += !eglBindTexImage(fixture.display, pbuffer, EGL_BACK_BUFFER);
    worker->errors += !eglDestroySurface(fixture.display, pbuffer);
    show(worker, BLUE);
    glDeleteTextures(1, &texture);
}

static void trade_syncs(struct worker *worker)
{
    GLuint texture = create_texture(8, 8, worker->color);
    glGenerateMipmap(GL_TEXTURE_2D);
    EGLSync sync = atomic_exchange(&sync_slot, eglCreateSync(fixture.display, EGL_SYNC_FENCE, NULL));
    if (sync) {
        worker->errors += eglClientWaitSync(fixture.display, sync, 0, EGL_FOREVER) != EGL_CONDITION_SATISFIED;
        worker->errors += !eglDestroySync(fixture.display, sync);
    }
    show(worker, worker->color);
    glDeleteTextures(1, &texture);
}

static void churn_buffers_and_samplers(int round)
{
    GLuint buffer, texture = create_texture(1, 1, RED);
    glGenBuffers(1, &buffer);
    glBindBuffer(GL_ARRAY_BUFFER, buffer);
    for (int i = 0; i < 20; i++) {
        glBufferData(GL_ARRAY_BUFFER, 256 << i % 4, NULL, GL_STREAM_DRAW);
        glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_WRAP_S, (round + i) % 2 ? GL_REPEAT : GL_MIRRORED_REPEAT);
        draw_quad();
    }
    glDeleteBuffers(1, &buffer);
    glDeleteTextures(1, &texture);
}

static void *work(void *data)
{
    struct worker *worker = data;
    worker->errors += !eglMakeCurrent(fixture.display, worker->surface, worker->surface, worker->context);
    worker->program = use_fragment_shader(
        "uniform sampler2D picture; void main() { gl_FragColor = texture2D(picture, vec2(0.5)); }");
    for (int i = 0; i < worker->rounds; i++) {
        trade_images(worker);
        trade_pbuffers(worker);
        trade_syncs(worker);
        churn_buffers_and_samplers(i);
        EGLContext context = eglCreateContext(fixture.display, fixture.config, worker->context,
                                              ATTRIBS(EGL_CONTEXT_CLIENT_VERSION, 2));
        worker->errors += !eglDestroyContext(fixture.display, context) || glGetError();
    }
    eglReleaseThread();
    return NULL;
}

/* Two share groups of two threads each. */
static void run_workers(int rounds, bool pixels)
{
    pthread_t threads[THREADS];
    set_up_display();
    image_slot = pbuffer_slot = sync_slot = NULL;
    for (int i = 0; i < THREADS; i++)
        workers[i] =
            (struct worker){create_context(2, i % 2 ? workers[i - 1].context : EGL_NO_CONTEXT),
                            create_pbuffer(4, 4, NULL), .color = RGBA(i, 7, 9, 255), .rounds = rounds};
    for (int i = 0; i < THREADS; i++)
        assert_int_equal(pthread_create(&threads[i], NULL, work, &workers[i]), 0);
    for (int i = 0; i < THREADS; i++)
        assert_int_equal(pthread_join(threads[i], NULL), 0);
    for (int i = 0; i < THREADS; i++) {
        assert_int_equal(workers[i].errors, 0);
        assert_false(pixels && workers[i].wrong_pixels);
    }
}

NULL_DRIVER_TEST(threads_trade_objects_for_long)
{
    run_workers(300, false);
}

EGL_TEST(threads_trade_objects_and_see_their_pixels)
{
    run_workers(10, true);
}
