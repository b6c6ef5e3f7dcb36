/* Each run has a keeper process between the tool and the program. It adopts the program's orphans, so all
 * that descends from it is the program's, even what has left the process group. And it outlives a tool that
 * is killed for long enough to end them. */
#include "program/keeper.h"

#include "launch/toolkits.h"
#include "util/array.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <spawn.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/prctl.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

enum {
    /* The keeper wakes this often, and for the last frame. */
    WATCH_NANOSECONDS = 50 * 1000 * 1000,
    END_POLL_MICROSECONDS = 2000,
    /* From SIGTERM to SIGKILL, and from that to giving up on a process that is stuck in the kernel. */
    GRACE_MICROSECONDS = 2 * 1000 * 1000,
};

struct process {
    pid_t id, parent, group;
    double children_ticks; /* The CPU time of those that it has waited for. */
};
typedef ARRAY_OF(struct process) process_list;

static bool read_process(const char *name, struct process *process)
{
    /* Counted from the state, which follows the name. */
    enum { PARENT = 1, GROUP = 2, CHILDREN_USER = 13, CHILDREN_SYSTEM, FIELD_COUNT };
    char *path = format_text("/proc/%s/stat", name), line[1024] = "";
    FILE *file = fopen(path, "r");
    free(path);
    if (!file)
        return false;
    char *at = fread(line, 1, sizeof(line) - 1, file) ? strrchr(line, ')') : NULL;
    fclose(file);
    if (!at || strlen(at) < strlen(") S"))
        return false;
    long long fields[FIELD_COUNT];
    at += strlen(") S");
    for (int i = 1; i < FIELD_COUNT; i++)
        fields[i] = strtoll(at, &at, 10);
    *process = (struct process){(pid_t)strtol(name, NULL, 10), (pid_t)fields[PARENT], (pid_t)fields[GROUP],
                                (double)(fields[CHILDREN_USER] + fields[CHILDREN_SYSTEM])};
    return true;
}

/* The caller frees the items. */
static process_list list_descendants(void)
{
    process_list list = {0};
    DIR *folder = opendir("/proc");
    for (const struct dirent *entry; folder && (entry = readdir(folder));) {
        struct process process;
        if (*entry->d_name >= '1' && *entry->d_name <= '9' && read_process(entry->d_name, &process) &&
            !ARRAY_PUSH(&list, process))
            break;
    }
    if (folder)
        closedir(folder);
    /* The children of each one found, beginning with this process, move to the front. */
    size_t found = 0;
    for (size_t next = 0; next <= found; next++) {
        pid_t parent = next ? list.items[next - 1].id : getpid();
        for (size_t i = found; i < list.count; i++) {
            struct process process = list.items[i];
            if (process.parent == parent) {
                list.items[i] = list.items[found];
                list.items[found++] = process;
            }
        }
    }
    list.count = found;
    return list;
}

static double peak_megabytes(pid_t process)
{
    char *path = format_text("/proc/%d/status", (int)process), line[256];
    FILE *file = fopen(path, "r");
    double kilobytes = 0;
    while (file && fgets(line, sizeof(line), file)) {
        if (strncmp(line, "VmHWM:", 6) == 0)
            kilobytes = strtod(line + 6, NULL);
    }
    if (file)
        fclose(file);
    free(path);
    return kilobytes / 1024;
}

/* Before they are told to end, so that how they take it does not count. */
static void measure_processes(struct outcome *outcome)
{
    struct rusage ended;
    getrusage(RUSAGE_CHILDREN, &ended);
    outcome->cpu_us = (double)(ended.ru_utime.tv_sec + ended.ru_stime.tv_sec) * 1e6 +
                      (double)(ended.ru_utime.tv_usec + ended.ru_stime.tv_usec);
    process_list list = list_descendants();
    for (size_t i = 0; i < list.count; i++) {
        clockid_t clock;
        if (clock_getcpuclockid(list.items[i].id, &clock) == 0)
            outcome->cpu_us += microseconds(clock);
        outcome->cpu_us += list.items[i].children_ticks * 1e6 / (double)sysconf(_SC_CLK_TCK);
        double peak = peak_megabytes(list.items[i].id);
        outcome->peak_megabytes = MAX(outcome->peak_megabytes, peak);
    }
    free(list.items);
}

/* Each gets the signal once: the group at a stroke, which a fork cannot slip past, and then those that left
 * it. The group's number is the program's only while it has a member. */
static void signal_all(pid_t group, int number)
{
    process_list list = list_descendants();
    bool group_told = false;
    for (size_t i = 0; i < list.count; i++) {
        if (list.items[i].group != group)
            kill(list.items[i].id, number);
        else if (!group_told)
            group_told = kill(-group, number) == 0;
    }
    free(list.items);
}

/* False once no process is left. */
static bool reap_ended(pid_t program, struct outcome *outcome)
{
    int status = 0;
    pid_t ended;
    while ((ended = waitpid(-1, &status, WNOHANG)) > 0) {
        if (outcome && ended == program) {
            outcome->exited = true;
            outcome->wait_status = status;
        }
    }
    return ended == 0;
}

static void end_all(pid_t program, struct probe_record *record)
{
    signal_all(program, SIGTERM);
    sem_post(&record->measured);
    double told = microseconds(CLOCK_MONOTONIC);
    while (reap_ended(program, NULL)) {
        double waited = microseconds(CLOCK_MONOTONIC) - told;
        if (waited > 2 * GRACE_MICROSECONDS)
            return;
        if (waited > GRACE_MICROSECONDS)
            signal_all(program, SIGKILL);
        usleep(END_POLL_MICROSECONDS);
    }
}

static bool wait_for_last_frame(struct probe_record *record)
{
    struct timespec until;
    clock_gettime(CLOCK_REALTIME, &until);
    until.tv_nsec += WATCH_NANOSECONDS;
    until.tv_sec += until.tv_nsec / 1000000000;
    until.tv_nsec %= 1000000000;
    return sem_timedwait(&record->finished, &until) == 0;
}

/* A launcher that succeeds may leave the real program behind, so that is waited for too. */
static enum ending watch(const struct session *session, pid_t program, struct probe_record *record,
                         struct outcome *outcome)
{
    unsigned frames = 0;
    double progress_us = outcome->started_us;
    while (!stop_signal) {
        if (wait_for_last_frame(record))
            return ENDED_FINISHED;
        if (!reap_ended(program, outcome) || outcome->wait_status || record->crash_signal)
            return ENDED_BY_ITSELF;
        double now = microseconds(CLOCK_MONOTONIC);
        if (frames != record->done) {
            frames = record->done;
            progress_us = now;
        }
        if (now - progress_us > session->timeout_seconds * 1e6)
            return ENDED_SILENT;
    }
    return ENDED_LOST;
}

/* In a session of its own and with no input, the program cannot be stopped by the terminal, nor take what the
 * next run would lack. Returns an errno. */
static int start_program(char *const *command, const char *log, pid_t *program)
{
    posix_spawn_file_actions_t actions;
    posix_spawn_file_actions_init(&actions);
    posix_spawn_file_actions_addopen(&actions, STDIN_FILENO, "/dev/null", O_RDONLY, 0);
    for (int stream = STDOUT_FILENO; stream <= STDERR_FILENO && log; stream++) {
        char *path = format_text("%s%d", log, stream);
        posix_spawn_file_actions_addopen(&actions, stream, path, O_WRONLY | O_CREAT | O_TRUNC, 0600);
        free(path);
    }
    if (!log)
        posix_spawn_file_actions_adddup2(&actions, STDERR_FILENO, STDOUT_FILENO);
    posix_spawnattr_t attributes;
    posix_spawnattr_init(&attributes);
    posix_spawnattr_setflags(&attributes, POSIX_SPAWN_SETSID);
    int error = posix_spawnp(program, command[0], &actions, &attributes, command, environ);
    if (error != ENOEXEC)
        return error;

    /* A script with no #! line, which shells and execvp take. */
    size_t count = 0;
    while (command[count])
        count++;
    char **shell = allocate(count + 4, sizeof(*shell));
    memcpy(shell, (char *[]){"/bin/sh", "-c", "\"$0\" \"$@\""}, 3 * sizeof(*shell));
    memcpy(shell + 3, command, count * sizeof(*shell));
    error = posix_spawn(program, shell[0], &actions, &attributes, shell, environ);
    free(shell);
    return error;
}

static void be_the_keeper(const struct session *session, const struct implementation *implementation,
                          struct probe_record *record, const char *log, struct outcome *outcome)
{
    setpgid(0, 0);
    prctl(PR_SET_CHILD_SUBREAPER, 1);
    setrlimit(RLIMIT_CORE, &(struct rlimit){0});
    steer_toolkits();
    enter_implementation(implementation);
    offer_libraries(implementation);
    preload_probe();

    pid_t program = 0;
    outcome->started_us = microseconds(CLOCK_MONOTONIC);
    outcome->start_error = start_program(session->program.command, log, &program);
    if (outcome->start_error) {
        outcome->ending = ENDED_UNSTARTED;
        return;
    }
    enum ending ending = watch(session, program, record, outcome);
    /* All the frames count, whatever became of the program as it saved its caches. */
    if (ending != ENDED_LOST && record->done == record->frames)
        ending = ENDED_FINISHED;
    if (ending == ENDED_FINISHED)
        measure_processes(outcome);
    outcome->drawer_gone = record->drawing_process > 0 && peak_megabytes(record->drawing_process) == 0;
    outcome->ending = ending;
    end_all(program, record);
}

struct outcome keep_program(const struct session *session, const struct implementation *implementation,
                            struct probe_record *record, const char *log)
{
    struct outcome *shared =
        mmap(NULL, sizeof(*shared), PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANONYMOUS, -1, 0);
    pid_t tool = getpid();
    fflush(NULL);
    pid_t keeper = shared == MAP_FAILED ? -1 : fork();
    if (keeper < 0)
        quit(EXIT_FAILURE, "cannot start a process: %s", strerror(errno));
    if (keeper == 0) {
        prctl(PR_SET_PDEATHSIG, SIGTERM);
        if (getppid() == tool)
            be_the_keeper(session, implementation, record, log, shared);
        _exit(EXIT_SUCCESS);
    }
    /* Polled, as a signal may come just before a wait that it would have cut short. */
    for (bool told = false; waitpid(keeper, NULL, WNOHANG) == 0;) {
        if (stop_signal && !told)
            told = kill(keeper, SIGTERM) == 0;
        usleep(WATCH_NANOSECONDS / 1000);
    }
    if (stop_signal)
        quit(128 + stop_signal, "interrupted");
    struct outcome outcome = *shared;
    munmap(shared, sizeof(*shared));
    return outcome;
}
