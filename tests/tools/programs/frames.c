/* Draws frames in an X window for vkegl-bench, in the manner and with the faults that its arguments name. It
 * links EGL and GLES or, with OPENS_EGL, neither. Each frame is red above and blue below, and its number is
 * the green. It fails if its GL state changes across a swap, and notes what happens in the file "log". */
#include <EGL/egl.h>
#include <EGL/eglext.h>
#include <GLES3/gl3.h>
#include <X11/Xlib.h>
#include <dlfcn.h>
#include <pthread.h>
#include <signal.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

enum { WIDTH = 61, HEIGHT = 40, BLOCK_SIZE = 200 << 20 };

static char **arguments;
static EGLDisplay display;
static EGLSurface surface;
static EGLContext context;
static volatile sig_atomic_t told_to_end;

/* The N of NAME=N, 1 for NAME alone, or 0. */
static int asked(const char *name)
{
    size_t length = strlen(name);
    for (char **word = arguments; *word; word++) {
        if (strncmp(*word, name, length) == 0)
            return (*word)[length] == '=' ? (int)strtol(*word + length + 1, NULL, 10) : 1;
    }
    return 0;
}

static void require(bool holds, const char *what)
{
    if (!holds) {
        fprintf(stderr, "frames: %s\n", what);
        exit(9);
    }
}

static void write_log(const char *name, int number)
{
    FILE *file = fopen("log", "a");
    require(file, "no log");
    fprintf(file, "%s %d\n", name, number);
    fclose(file);
}

#ifdef OPENS_EGL
static void *find(const char *name)
{
    static void *library;
    if (!library) {
        require(!dlsym(RTLD_DEFAULT, "eglGetProcAddress"), "EGL seems loaded before it is");
        library = dlopen("libEGL.so.1", RTLD_NOW);
    }
    void *(*get_proc_address)(const char *) = dlsym(library, "eglGetProcAddress");
    return name[0] == 'g' || asked("get-proc") ? get_proc_address(name) : dlsym(library, name);
}
#define CALL(function) ((__typeof__(&function))find(#function))
#else
#define CALL(function) function
#endif

static void open_window(void)
{
    static const EGLint wanted[] = {EGL_RENDERABLE_TYPE, EGL_OPENGL_ES3_BIT, EGL_RED_SIZE, 8, EGL_NONE};
    static const EGLint version[] = {EGL_CONTEXT_CLIENT_VERSION, 3, EGL_NONE};
    XInitThreads();
    Display *x11 = XOpenDisplay(NULL);
    require(x11, "no display");
    Window window = XCreateSimpleWindow(x11, DefaultRootWindow(x11), 0, 0, WIDTH, HEIGHT, 0, 0, 0);
    XMapWindow(x11, window);
    XSync(x11, False);
    EGLConfig config = NULL;
    EGLint count = 0;
    display = CALL(eglGetDisplay)(x11);
    require(CALL(eglInitialize)(display, NULL, NULL) &&
                CALL(eglChooseConfig)(display, wanted, &config, 1, &count) && count,
            "no config");
    surface = CALL(eglCreateWindowSurface)(display, config, window, NULL);
    context = CALL(eglCreateContext)(display, config, EGL_NO_CONTEXT, version);
    require(surface && context, "no surface or context");
}

static void draw(int frame)
{
    bool wrong = asked("wrong") && strstr((const char *)CALL(glGetString)(GL_RENDERER), "vkegl");
    CALL(glBindFramebuffer)(GL_FRAMEBUFFER, 0);
    CALL(glEnable)(GL_SCISSOR_TEST);
    for (int top = 0; top < 2; top++) {
        CALL(glScissor)(0, top * HEIGHT / 2, WIDTH, HEIGHT / 2);
        CALL(glClearColor)((float)top, (float)frame / 255, (float)(!top && !wrong), 1);
        CALL(glClear)(GL_COLOR_BUFFER_BIT);
    }
    /* A bar that is longer in each run, as the log is. */
    FILE *log = asked("varies") ? fopen("log", "r") : NULL;
    if (log) {
        fseek(log, 0, SEEK_END);
        CALL(glScissor)(0, 0, (GLsizei)ftell(log) / 8, HEIGHT);
        CALL(glClear)(GL_COLOR_BUFFER_BIT);
        fclose(log);
    }
}

static GLint integer(GLenum name)
{
    GLint value = 0;
    CALL(glGetIntegerv)(name, &value);
    return value;
}

/* With all the state that would spoil a careless read of the picture, or be spoilt by one. */
static void swap(GLuint framebuffer, GLuint buffer)
{
    const char *variant = asked("khr")   ? "eglSwapBuffersWithDamageKHR"
                          : asked("ext") ? "eglSwapBuffersWithDamageEXT"
                                         : NULL;
    CALL(glBindFramebuffer)(GL_FRAMEBUFFER, framebuffer);
    CALL(glBindBuffer)(GL_PIXEL_PACK_BUFFER, buffer);
    CALL(glPixelStorei)(GL_PACK_ROW_LENGTH, 999);
    CALL(glEnable)(GL_TRUE);
    /* Looked up first, as that would clear the error. */
    EGLint (*get_error)(void) = CALL(eglGetError);
    require(!CALL(eglSwapBuffers)(display, EGL_NO_SURFACE) && get_error() == EGL_BAD_SURFACE,
            "a bad swap has no error");
    if (variant) {
        PFNEGLSWAPBUFFERSWITHDAMAGEKHRPROC with_damage = (void *)CALL(eglGetProcAddress)(variant);
        require(with_damage(display, surface, (const EGLint[]){0, 0, WIDTH, HEIGHT}, 1), "a swap failed");
    } else {
        require(CALL(eglSwapBuffers)(display, surface), "a swap failed");
    }
    require(CALL(eglGetCurrentContext)() == context && CALL(glGetError)() == GL_INVALID_ENUM &&
                integer(GL_READ_FRAMEBUFFER_BINDING) == (GLint)framebuffer &&
                integer(GL_PIXEL_PACK_BUFFER_BINDING) == (GLint)buffer && integer(GL_PACK_ROW_LENGTH) == 999,
            "the state changed");
}

static void *draw_frames(void *unused)
{
    require(CALL(eglMakeCurrent)(display, surface, surface, context), "no current context");
    CALL(eglSwapInterval)(display, 1);
    GLuint framebuffer = 0, buffer = 0;
    CALL(glGenFramebuffers)(1, &framebuffer);
    CALL(glGenBuffers)(1, &buffer);
    int frame = 1;
    for (; !told_to_end && frame != asked("exit"); frame++) {
        if (frame == asked("crash"))
            raise(SIGSEGV);
        if (frame == asked("hang"))
            write_log("hangs", frame);
        while (frame == asked("hang"))
            pause();
        if (frame == asked("slow"))
            usleep(500 * 1000);
        draw(frame);
        swap(framebuffer, buffer);
    }
    write_log("swapped", frame - 1);
    return unused;
}

/* SIGTERM is left to that thread, so that it knows before it draws again. */
static bool draw_in_thread(void)
{
    pthread_t thread;
    sigset_t signals;
    sigemptyset(&signals);
    sigaddset(&signals, SIGTERM);
    return pthread_create(&thread, NULL, draw_frames, NULL) == 0 &&
           pthread_sigmask(SIG_BLOCK, &signals, NULL) == 0 && pthread_join(thread, NULL) == 0;
}

static void note_signal(int number)
{
    told_to_end = number;
}

static void note_cache(void)
{
    char path[4096];
    snprintf(path, sizeof(path), "%s/frames", getenv("XDG_CACHE_HOME"));
    write_log("cached", access(path, F_OK) == 0);
    FILE *file = fopen(path, "w");
    require(file, "no cache");
    fclose(file);
}

int main(int argc, char **argv)
{
    (void)argc;
    arguments = argv + 1;
    if (asked("fork") && fork() != 0)
        return asked("daemon") ? 0 : wait(NULL) < 0;
    if (asked("daemon"))
        setsid();
    if (asked("polite"))
        signal(SIGTERM, note_signal);
    if (asked("stubborn"))
        signal(SIGTERM, SIG_IGN);
    static char *volatile block;
    if (asked("large") && (block = malloc(BLOCK_SIZE)))
        memset(block, 1, BLOCK_SIZE);
    write_log("process", getpid());
    note_cache();
    puts("chatter");
    fflush(stdout);
    open_window();
    if (asked("thread"))
        return !draw_in_thread();
    draw_frames(NULL);
    return 0;
}
