#include "support/bystander.h"

#include <pthread.h>
#include <signal.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

static struct {
    pthread_t thread;
    enum hold what;
    void (*also)(void);
    EGLContext context;
    EGLSurface surface;
    GLuint program;
    bool came, right;
} bystander;

static struct {
    uint8_t *data, *page;
    size_t size;
    struct sigaction previous;
} memory;

void *slow_memory(size_t size, uint32_t filling)
{
    if (memory.data)
        munmap(memory.data, memory.size);
    memory.data = mmap(NULL, size, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    assert_true(memory.data != MAP_FAILED);
    memory.size = size;
    memory.page = memory.data + (size / 2 & -(size_t)getpagesize());
    for (size_t i = 0; i < size; i += sizeof(filling))
        memcpy(memory.data + i, &filling, sizeof(filling));
    return memory.data;
}

static void open_the_page(void)
{
    sigaction(SIGSEGV, &memory.previous, NULL); /* so that a real fault comes again, and is reported */
    hold_here(HOLD_MEMORY);
    mprotect(memory.page, (size_t)getpagesize(), PROT_READ | PROT_WRITE);
}

static void on_fault(int number, siginfo_t *info, void *context)
{
    /* The strict layer protects pages too. */
    if ((size_t)((uint8_t *)info->si_addr - memory.page) >= (size_t)getpagesize() &&
        memory.previous.sa_flags & SA_SIGINFO) {
        memory.previous.sa_sigaction(number, info, context);
        return;
    }
    open_the_page();
}

static bool make_calls(void)
{
    EGLDisplay display = fixture.display;
    bool right = eglMakeCurrent(display, bystander.surface, bystander.surface, bystander.context);
    GLuint texture = create_texture(4, 4, YELLOW), buffer = 0;
    glGenBuffers(1, &buffer);
    glBindBuffer(GL_COPY_WRITE_BUFFER, buffer);
    glBufferData(GL_COPY_WRITE_BUFFER, 64, (char[64]){0}, GL_STATIC_DRAW);
    draw_quad();
    glFlush();
    glDeleteBuffers(1, &buffer);
    glDeleteTextures(1, &texture);

    EGLSync sync = eglCreateSync(display, EGL_SYNC_FENCE, NULL);
    right &= eglClientWaitSync(display, sync, 0, 0) != EGL_FALSE && eglDestroySync(display, sync);
    right &=
        eglDestroySurface(display, eglCreatePbufferSurface(display, fixture.config, ATTRIBS(EGL_WIDTH, 1)));
    /* A result needs the GPU, and the one queue. */
    if (bystander.what != HOLD_GPU && bystander.what != HOLD_PRESENT)
        right &= read_pixel(1, 1) == YELLOW;
    if (bystander.also)
        bystander.also();
    return right && glGetError() == GL_NO_ERROR;
}

static void *stand_by(void *unused)
{
    bystander.came = hold_wait_for_arrival();
    bystander.right = bystander.came && make_calls();
    hold_end();
    if (bystander.came)
        bystander.right &= read_pixel(1, 1) == YELLOW;
    eglReleaseThread();
    return unused;
}

static void *set_up(void *unused)
{
    eglMakeCurrent(fixture.display, bystander.surface, bystander.surface, bystander.context);
    glUseProgram(bystander.program);
    eglReleaseThread();
    return unused;
}

void begin_slow_call(enum hold what, void (*also)(void))
{
    bystander.what = what;
    bystander.also = also;
    bystander.context = create_context(3, fixture.context);
    bystander.surface = create_pbuffer(4, 4, NULL);
    bystander.program = build_program(
        GLSL100(attribute vec4 position; void main() { gl_Position = position; }),
        GLSL100(uniform sampler2D image; void main() { gl_FragColor = texture2D(image, vec2(0)); }));
    assert_int_equal(pthread_create(&bystander.thread, NULL, set_up, NULL), 0);
    pthread_join(bystander.thread, NULL);

    hold_begin(what);
    assert_int_equal(pthread_create(&bystander.thread, NULL, stand_by, NULL), 0);
    if (what == HOLD_MEMORY) {
        sigaction(SIGSEGV, &(struct sigaction){.sa_sigaction = on_fault, .sa_flags = SA_SIGINFO},
                  &memory.previous);
        mprotect(memory.page, (size_t)getpagesize(), PROT_NONE);
    }
}

void end_slow_call(void)
{
    hold_end();
    pthread_join(bystander.thread, NULL);
    if (!bystander.came && bystander.what == HOLD_MEMORY)
        open_the_page();
    if (!bystander.came)
        FAIL("the call was not held");
    assert_true(bystander.right);
    assert_egl_ok(eglDestroyContext(fixture.display, bystander.context));
}
