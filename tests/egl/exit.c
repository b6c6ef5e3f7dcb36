/* Programs that end, or close the libraries, without eglTerminate. Each test is a process of its own, and
 * opens the libraries itself so that dlclose means something. */
#include "support/runner.h"

#include <EGL/egl.h>
#include <GLES2/gl2.h>
#include <dlfcn.h>
#include <pthread.h>
#include <semaphore.h>
#include <sys/wait.h>
#include <unistd.h>

static void *egl, *gles;
static EGLSync fence;

#define EGL(name) ((__typeof__(&name))dlsym(egl, #name))
#define GL(name) ((__typeof__(&name))dlsym(gles, #name))

static void require(bool condition)
{
    if (!condition)
        _exit(EXIT_FAILURE);
}

static void open_libraries(void)
{
    egl = dlopen(TEST_LIBRARY_DIR "/libEGL.so.1", RTLD_NOW);
    gles = dlopen(TEST_LIBRARY_DIR "/libGLESv2.so.2", RTLD_NOW);
    require(egl && gles);
}

static void close_libraries(void)
{
    require(dlclose(gles) == 0 && dlclose(egl) == 0);
}

static void attach_shader(GLuint program, GLenum type, const char *source)
{
    GLuint shader = GL(glCreateShader)(type);
    GL(glShaderSource)(shader, 1, &source, NULL);
    GL(glCompileShader)(shader);
    GL(glAttachShader)(program, shader);
}

/* Leaves a context current, with a draw that the driver is still at work on. */
static void start_drawing(void)
{
    EGLDisplay display = EGL(eglGetDisplay)(EGL_DEFAULT_DISPLAY);
    const EGLint wanted[] = {EGL_SURFACE_TYPE, EGL_PBUFFER_BIT, EGL_NONE};
    const EGLint size[] = {EGL_WIDTH, 1, EGL_HEIGHT, 1, EGL_NONE};
    const EGLint version[] = {EGL_CONTEXT_CLIENT_VERSION, 2, EGL_NONE};
    EGLConfig config = NULL;
    require(EGL(eglInitialize)(display, NULL, NULL) &&
            EGL(eglChooseConfig)(display, wanted, &config, 1, &(EGLint){0}));
    EGLSurface surface = EGL(eglCreatePbufferSurface)(display, config, size);
    EGLContext context = EGL(eglCreateContext)(display, config, EGL_NO_CONTEXT, version);
    require(EGL(eglMakeCurrent)(display, surface, surface, context));

    GLuint program = GL(glCreateProgram)();
    attach_shader(program, GL_VERTEX_SHADER,
                  "void main() { gl_Position = vec4(0, 0, 0, 1); gl_PointSize = 1.; }");
    attach_shader(program, GL_FRAGMENT_SHADER, "void main() { gl_FragColor = vec4(0, 1, 0, 1); }");
    GL(glLinkProgram)(program);
    GL(glUseProgram)(program);
    GL(glDrawArrays)(GL_POINTS, 0, 1);
    fence = EGL(eglCreateSync)(display, EGL_SYNC_FENCE, NULL);
    require(GL(glGetError)() == GL_NO_ERROR && EGL(eglSwapBuffers)(display, surface));
}

static void require_green(void)
{
    uint8_t pixel[4] = {0};
    GL(glReadPixels)(0, 0, 1, 1, GL_RGBA, GL_UNSIGNED_BYTE, pixel);
    require(pixel[0] == 0 && pixel[1] == 255);
}

static void assert_exits_cleanly(void (*program)(void))
{
    pid_t child = fork();
    if (child == 0) {
        alarm(120);
        test_layer.exit_on_finding = true;
        open_libraries();
        program();
        exit(EXIT_SUCCESS);
    }
    int status = -1;
    assert_int_equal(waitpid(child, &status, 0), child);
    assert_int_equal(status, 0);
}

static void require_work_done(void)
{
    require(EGL(eglClientWaitSync)(EGL(eglGetCurrentDisplay)(), fence, 0, 0) == EGL_CONDITION_SATISFIED);
}

/* A driver may register a handler at any time, and one that runs beside the driver's own threads can crash.
 */
static void draw_and_register_a_handler(void)
{
    start_drawing();
    atexit(require_work_done);
}

TEST(exit_waits_for_work_in_flight_before_any_handler_runs)
{
    assert_exits_cleanly(draw_and_register_a_handler);
}

static sem_t drawn, closed;

static void *draw_and_outlive_the_libraries(void *unused)
{
    start_drawing();
    sem_post(&drawn);
    sem_wait(&closed);
    return unused;
}

static void close_and_open_again(void)
{
    pthread_t thread;
    sem_init(&drawn, 0, 0);
    sem_init(&closed, 0, 0);
    require(pthread_create(&thread, NULL, draw_and_outlive_the_libraries, NULL) == 0);
    sem_wait(&drawn);
    close_libraries();
    sem_post(&closed);
    pthread_join(thread, NULL);

    open_libraries();
    start_drawing();
    require_green();
    close_libraries();
}

TEST(dlclose_with_a_context_current_in_another_thread)
{
    assert_exits_cleanly(close_and_open_again);
}
