/* vkegl-run becomes the program, so that its process number, signals, job control and exit status need no
 * imitation. What waits for the end is therefore a process on the side: no child of the program's, which
 * would confuse its wait(), and in a session of its own, where the terminal's signals do not reach it. */
#include "launch/watch.h"

#include "support/tool.h"
#include "util/run_record.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <poll.h>
#include <signal.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <sys/syscall.h>
#include <sys/wait.h>
#include <unistd.h>

enum {
    /* Above the descriptors that scripts name for themselves. */
    LIFELINE_DESCRIPTOR = 100,
    /* How long the program's children may outlive it before they count as staying. */
    STRAGGLER_MILLISECONDS = 2000,
    FOREVER = -1,
};

struct watch {
    const char *program;
    char path[PATH_MAX];
    int process;  /* readable once the program has ended */
    int lifeline; /* a pipe whose other end the program's children inherit: it hangs up after the last */
};

static struct run_record *record;

static bool happened(enum run_event event)
{
    return atomic_load(&record->events) & BIT(event);
}

/* NULL if there is nothing to say. It follows the program's name. */
static const char *verdict(void)
{
    if (happened(RUN_MADE_CONTEXT) || happened(RUN_NEEDS_NO_VERDICT))
        return NULL;
    /* The libraries have already named the cure for these. */
    if (atomic_load(&record->told) & (BIT(RUN_CALLED_BEFORE_CONTEXT) | BIT(RUN_ASKED_FOR_DESKTOP_GL)))
        return "ended without having made a vkegl context.";
    return "ended without having made a vkegl context.\n"
           "  It may use GLX, desktop OpenGL or no GL at all: man vkegl-run has each toolkit's switch for "
           "EGL\n"
           "  and OpenGL ES. If it loads the system's libEGL by its path, use vkegl-run --glvnd.\n"
           "  For desktop OpenGL on Vulkan, run it on Zink instead: MESA_LOADER_DRIVER_OVERRIDE=zink.";
}

static bool has_ended(int descriptor, int milliseconds)
{
    struct pollfd wanted = {.fd = descriptor, .events = POLLIN};
    int ready;
    do
        ready = poll(&wanted, 1, milliseconds);
    while (ready < 0 && errno == EINTR);
    return ready != 0;
}

/* Whoever waits for the other end of one of the program's descriptors must not wait for the watcher. */
static void close_inherited(const struct watch *watch)
{
    DIR *folder = opendir("/proc/self/fd");
    if (!folder)
        return;
    for (const struct dirent *entry; (entry = readdir(folder));) {
        int number = (int)strtol(entry->d_name, NULL, 10);
        if (entry->d_name[0] != '.' && number != STDERR_FILENO && number != dirfd(folder) &&
            number != watch->process && number != watch->lifeline)
            close(number);
    }
    closedir(folder);
}

static bool errors_have_a_reader(void)
{
    struct stat status;
    return fstat(STDERR_FILENO, &status) == 0 && (S_ISFIFO(status.st_mode) || S_ISSOCK(status.st_mode));
}

static _Noreturn void be_the_watcher(const struct watch *watch)
{
    close_inherited(watch);
    has_ended(watch->process, FOREVER);
    /* A wrapper may leave the real program behind, so the verdict waits for that too. But it may also leave a
     * daemon, and the reader of a pipe would then wait for the watcher as long as the daemon lives. */
    if (errors_have_a_reader() && !has_ended(watch->lifeline, verdict() ? STRAGGLER_MILLISECONDS : 0))
        close(STDERR_FILENO);
    has_ended(watch->lifeline, FOREVER);
    unlink(watch->path);
    const char *text = verdict();
    if (text)
        note("%s %s", watch->program, text);
    _exit(EXIT_SUCCESS);
}

/* Only the process in between is waited for. An ignored SIGCHLD would lose its status. */
static bool start_watcher(const struct watch *watch)
{
    void (*inherited)(int) = signal(SIGCHLD, SIG_DFL);
    pid_t between = fork();
    if (between == 0) {
        setsid();
        pid_t watcher = fork();
        if (watcher == 0)
            be_the_watcher(watch);
        _exit(watcher < 0);
    }
    int status = 0;
    bool started = between > 0 && waitpid(between, &status, 0) == between && status == 0;
    signal(SIGCHLD, inherited);
    return started;
}

static bool watch_this_process(struct watch *watch)
{
    int ends[2];
    /* The first process of a container would inherit the watcher as a child, and take it along as it ends. */
    if (getpid() == 1 || pipe2(ends, O_CLOEXEC) != 0)
        return false;
    watch->lifeline = ends[0];
    watch->process = (int)syscall(SYS_pidfd_open, getpid(), 0);
    int inherited = fcntl(ends[1], F_DUPFD, LIFELINE_DESCRIPTOR);
    close(ends[1]);
    bool started = watch->process >= 0 && inherited >= 0 && start_watcher(watch);
    close(watch->lifeline);
    if (watch->process >= 0)
        close(watch->process);
    if (!started && inherited >= 0)
        close(inherited);
    return started;
}

/* The path is made absolute, as the program may change its folder. */
static bool create_record(const char *folder, char *path)
{
    struct stat errors;
    if (fstat(STDERR_FILENO, &errors) != 0)
        return false;
    const struct run_record empty = {
        .magic = RUN_RECORD_MAGIC, .errors_device = errors.st_dev, .errors_inode = errors.st_ino};
    char *name = format_text("%s/vkegl-run.XXXXXX", folder);
    int file = mkstemp(name);
    if (file >= 0) {
        if (write(file, &empty, sizeof(empty)) == sizeof(empty) && realpath(name, path))
            record = run_record_map(path);
        close(file);
        if (!record)
            unlink(name);
    }
    free(name);
    return record;
}

void watch_leave_outer_run(void)
{
    struct run_record *outer = run_record_map(getenv(RUN_RECORD_VARIABLE));
    if (outer)
        run_events_add(&outer->events, RUN_NEEDS_NO_VERDICT);
    unsetenv(RUN_RECORD_VARIABLE);
}

void watch_start(const char *program)
{
    struct watch watch = {.program = program};
    const char *folder = getenv("TMPDIR");
    if (!((folder && *folder && create_record(folder, watch.path)) || create_record("/tmp", watch.path)))
        return;
    if (setenv(RUN_RECORD_VARIABLE, watch.path, 1) != 0 || !watch_this_process(&watch)) {
        unlink(watch.path);
        unsetenv(RUN_RECORD_VARIABLE);
    }
}

void watch_cancel(void)
{
    if (record)
        run_events_add(&record->events, RUN_NEEDS_NO_VERDICT);
}
