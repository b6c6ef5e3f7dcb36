/* What the probe notes. A frame other than the first and last costs a clock reading and two atomic additions,
 * and no system call. */
#include "probe.h"
#include "util/macros.h"

#include <GLES2/gl2.h>
#include <dlfcn.h>
#include <errno.h>
#include <fcntl.h>
#include <pthread.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <unistd.h>

static struct probe_record *record;

/* This process's first swap. A fork starts the CPU clock again. */
static struct {
    atomic_bool seen;
    _Atomic unsigned index;
    _Alignas(8) _Atomic double cpu_us;
    struct counts counts;
} first_swap;

static void forget_first_swap(void)
{
    first_swap.seen = false;
}

static void map_record(void)
{
    const char *path = getenv(PROBE_RECORD_VARIABLE);
    int file = path ? open(path, O_RDWR | O_CLOEXEC) : -1;
    if (file < 0)
        return;
    struct stat status;
    size_t size = fstat(file, &status) == 0 ? (size_t)status.st_size : 0;
    struct probe_record *mapped =
        size > sizeof(*mapped) ? mmap(NULL, size, PROT_READ | PROT_WRITE, MAP_SHARED, file, 0) : MAP_FAILED;
    close(file);
    if (mapped == MAP_FAILED || size != sizeof(*mapped) + mapped->frames * sizeof(double))
        return;
    record = mapped;
    record->loaded = true;
    pthread_atfork(NULL, NULL, forget_first_swap);
}

struct probe_record *probe_record(void)
{
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    pthread_once(&once, map_record);
    return record;
}

/* Before the program can clear its environment or enter a sandbox. */
__attribute__((constructor)) static void start(void)
{
    int error = errno;
    probe_record();
    errno = error;
}

static bool has_default_action(int number)
{
    struct sigaction action;
    return sigaction(number, NULL, &action) == 0 && action.sa_handler == SIG_DFL;
}

static void note_crash(int number)
{
    record->crash_signal = number;
    signal(number, SIG_DFL);
    raise(number);
}

/* A script or a parent process may keep a crash to itself. The program's own handlers are left alone. */
static void watch_for_crashes(void)
{
    static const int signals[] = {SIGSEGV, SIGBUS, SIGILL, SIGFPE, SIGABRT};
    for (size_t i = 0; i < COUNT_OF(signals); i++) {
        if (has_default_action(signals[i]))
            sigaction(signals[i], &(struct sigaction){.sa_handler = note_crash}, NULL);
    }
}

void after_make_current(const struct library *library, EGLDisplay display, EGLSurface surface)
{
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    static THREAD_LOCAL const struct library *known;
    static THREAD_LOCAL PFNEGLSWAPINTERVALPROC set_interval;
    if (!probe_record())
        return;
    pthread_once(&once, watch_for_crashes);
    record->made_current = true;
    if (!surface || record->keeps_interval)
        return;
    if (known != library)
        set_interval = FIND(known = library, eglSwapInterval);
    /* The program's call succeeded, so it must find no error. */
    if (set_interval && !set_interval(display, 0))
        FIND(library, eglGetError)();
}

void before_swap(const struct library *library, EGLDisplay display, EGLSurface surface)
{
    if (probe_record() && UNLIKELY(record->picture_frame) && record->begun + 1 >= record->picture_frame &&
        !record->picture_tried && surface && FIND(library, eglGetCurrentSurface)(EGL_DRAW) == surface &&
        !atomic_exchange(&record->picture_tried, true))
        save_picture(library, display, surface, record);
}

static void describe(const struct library *library, struct probe_witness *witness)
{
    __typeof__(&glGetString) get_string = FIND(library, glGetString);
    const GLubyte *renderer = get_string ? get_string(GL_RENDERER) : NULL;
    snprintf(witness->renderer, sizeof(witness->renderer), "%s", renderer ? (const char *)renderer : "");
    Dl_info file;
    if (!dladdr((void *)library->get_proc_address, &file) || !realpath(file.dli_fname, witness->library))
        *witness->library = '\0';
}

static void finish(const struct library *library, EGLDisplay display)
{
    /* Implementations write their caches as a display ends. A program that handles SIGTERM can see to that;
     * any other dies within this call, and so never misses its display. */
    bool ends_here = record->saves_caches && has_default_action(SIGTERM);
    if (ends_here) {
        FIND(library, eglMakeCurrent)(display, EGL_NO_SURFACE, EGL_NO_SURFACE, EGL_NO_CONTEXT);
        FIND(library, eglTerminate)(display);
    }
    sem_post(&record->finished);
    while (sem_wait(&record->measured) != 0 && errno == EINTR)
        continue;
    if (ends_here)
        _exit(EXIT_SUCCESS);
}

/* An implementation may submit on a thread of its own, after the swap has returned. */
static struct counts submitted_so_far(const struct library *library)
{
    __typeof__(&glFinish) wait = getenv(COUNTS_VARIABLE) ? FIND(library, glFinish) : NULL;
    if (wait)
        wait();
    return read_totals();
}

void after_swap(const struct library *library, EGLDisplay display)
{
    if (!record || record->begun >= record->frames)
        return;
    unsigned index = atomic_fetch_add(&record->begun, 1);
    if (index >= record->frames)
        return;
    if (index == 0)
        describe(library, &record->first);
    if (UNLIKELY(!first_swap.seen) && !atomic_exchange(&first_swap.seen, true)) {
        record->drawing_process = getpid();
        first_swap.index = index;
        first_swap.counts = submitted_so_far(library);
        first_swap.cpu_us = microseconds(CLOCK_PROCESS_CPUTIME_ID);
    }
    record->swapped_us[index] = microseconds(CLOCK_MONOTONIC);
    if (index == record->frames - 1) {
        double cpu_us = microseconds(CLOCK_PROCESS_CPUTIME_ID);
        unsigned first = first_swap.index;
        record->cpu_us = index > first ? (cpu_us - first_swap.cpu_us) / (index - first) : cpu_us;
        struct counts counts = submitted_so_far(library);
        record->counts = mean_counts(index > first ? &first_swap.counts : &(struct counts){0}, &counts,
                                     MAX(index - first, 1));
        describe(library, &record->last);
    }
    if (atomic_fetch_add(&record->done, 1) == record->frames - 1)
        finish(library, display);
}
