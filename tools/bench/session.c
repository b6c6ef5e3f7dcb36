#include "session.h"

#include "program/rounds.h"
#include "shim.h"
#include "worker.h"

#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <signal.h>
#include <spawn.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>
#include <sys/utsname.h>
#include <sys/wait.h>
#include <time.h>
#include <unistd.h>

struct worker {
    pid_t process; /* 0 when none runs. */
    int socket;
    double samples[MEASURE_COUNT][MAX_ROUNDS];
};

/* A workload of the scale group is measured together with its baseline, so that both see the same drift. */
enum { MAX_TOGETHER = 2 };

static struct worker workers[MAX_TOGETHER * MAX_IMPLEMENTATIONS];
volatile sig_atomic_t stop_signal;

static void note_signal(int signal)
{
    stop_signal = signal;
}

/* Returns the wait status. */
static int reap(struct worker *worker)
{
    int status = 0;
    kill(worker->process, SIGKILL);
    while (waitpid(worker->process, &status, 0) < 0 && errno == EINTR)
        continue;
    close(worker->socket);
    worker->process = 0;
    return status;
}

/* False if the worker neither wrote nor ended in time. */
static bool await(const struct session *session, const struct worker *worker)
{
    struct pollfd wanted = {.fd = worker->socket, .events = POLLIN};
    int milliseconds = (int)((session->timeout_seconds + session->round_seconds) * 1000);
    int ready = stop_signal ? 0 : poll(&wanted, 1, milliseconds);
    if (stop_signal) {
        for (size_t i = 0; i < COUNT_OF(workers); i++) {
            if (workers[i].process)
                reap(&workers[i]);
        }
        quit(128 + stop_signal, "interrupted");
    }
    return ready > 0;
}

/* A worker that does not answer STATUS_OK is gone afterwards. */
static struct reply ask(const struct session *session, struct worker *worker, const void *request,
                        size_t size)
{
    struct reply reply = {0};
    send(worker->socket, request, size, MSG_NOSIGNAL);
    if (!await(session, worker)) {
        reap(worker);
        reply.status = STATUS_HANG;
        snprintf(reply.text, sizeof(reply.text), "no answer in %g s", session->timeout_seconds);
    } else if (recv(worker->socket, &reply, sizeof(reply), 0) != sizeof(reply)) {
        int status = reap(worker);
        reply = (struct reply){.status = STATUS_CRASH};
        if (WIFSIGNALED(status))
            SET_TEXT(reply.text, strsignal(WTERMSIG(status)));
        else
            snprintf(reply.text, sizeof(reply.text), "it exited with status %d", WEXITSTATUS(status));
    } else if (reply.status != STATUS_OK) {
        reap(worker);
    }
    return reply;
}

static struct reply start_worker(const struct session *session, struct worker *worker,
                                 const struct implementation *implementation, int workload)
{
    int sockets[2];
    if (socketpair(AF_UNIX, SOCK_SEQPACKET | SOCK_CLOEXEC, 0, sockets) != 0)
        quit(EXIT_FAILURE, "cannot make a socket: %s", strerror(errno));
    posix_spawn_file_actions_t actions;
    posix_spawn_file_actions_init(&actions);
    posix_spawn_file_actions_adddup2(&actions, sockets[1], WORKER_SOCKET);
    if (!session->verbose)
        posix_spawn_file_actions_addopen(&actions, STDERR_FILENO, "/dev/null", O_WRONLY, 0);
    posix_spawn_file_actions_adddup2(&actions, STDERR_FILENO, STDOUT_FILENO);
    char program[PATH_MAX], **command = worker_command(program);
    int error = realpath("/proc/self/exe", program)
                    ? posix_spawn(&worker->process, command[0], &actions, NULL, command, environ)
                    : errno;
    if (error)
        quit(EXIT_FAILURE, "cannot start a worker: %s", strerror(error));
    posix_spawn_file_actions_destroy(&actions);
    close(sockets[1]);
    worker->socket = sockets[0];

    struct job job = {*implementation, workload, session->round_seconds};
    return ask(session, worker, &job, sizeof(job));
}

/* The worker gets time to write its caches. */
static void stop_worker(const struct session *session, struct worker *worker)
{
    if (!worker->process)
        return;
    shutdown(worker->socket, SHUT_WR);
    await(session, worker);
    reap(worker);
}

static struct reply run_round(const struct session *session, struct worker *worker, size_t column,
                              int workload)
{
    if (workloads[workload].timing == TIME_REPEATED)
        return ask(session, worker, "", 1);
    struct reply reply = start_worker(session, worker, &session->implementations[column], workload);
    if (reply.status == STATUS_OK)
        reply = ask(session, worker, "", 1);
    stop_worker(session, worker);
    return reply;
}

static struct reply warm_up(const struct session *session, struct worker *worker, size_t column, int workload)
{
    if (workloads[workload].timing != TIME_REPEATED)
        return run_round(session, worker, column, workload);
    return start_worker(session, worker, &session->implementations[column], workload);
}

void show_progress(const struct session *session, double done, const char *name)
{
    static const char full[] = "##############################";
    if (session->verbose || !isatty(STDERR_FILENO))
        return;
    int width = (int)strlen(full);
    fputs("\r\033[K", stderr);
    if (name)
        fprintf(stderr, "[%-*.*s] %3.0f%% %s", width, (int)(done * width), full, done * 100, name);
}

/* Round -1 is the warm-up. */
static void take_turn(const struct session *session, struct worker *worker, size_t column, int workload,
                      struct result *result, int round)
{
    if (result->status != STATUS_OK)
        return;
    struct reply reply = (round < 0 ? warm_up : run_round)(session, worker, column, workload);
    result->status = reply.status;
    SET_TEXT(result->detail, reply.text);
    for (int measure = 0; measure < MEASURE_COUNT && round >= 0; measure++)
        worker->samples[measure][round] = reply.values[measure];
}

/* The report has a row for each chosen workload, in their order. */
static struct row *row_of(const struct session *session, struct report *report, int workload)
{
    return &report->rows[__builtin_popcountll(session->workloads & ((UINT64_C(1) << workload) - 1))];
}

/* Each round begins with another implementation, so that none always follows the same one. */
static void run_together(const struct session *session, struct report *report, const int *chosen,
                         size_t together, size_t position)
{
    size_t count = session->implementation_count;
    for (size_t i = 0; i < together * count; i++) {
        int workload = chosen[i % together];
        if (session->implementations[i / together].kind != KIND_VULKAN || workloads[workload].twin)
            row_of(session, report, workload)->results[i / together].status = STATUS_OK;
    }
    for (int round = -1; round < session->rounds; round++) {
        double done = (double)position + (double)together * (round + 1.0) / (session->rounds + 1);
        show_progress(session, done / __builtin_popcountll(session->workloads), workloads[chosen[0]].name);
        for (size_t turn = 0; turn < together * count; turn++) {
            size_t i = (turn + (size_t)(round + 1)) % (together * count), column = i / together;
            int workload = chosen[i % together];
            take_turn(session, &workers[i], column, workload,
                      &row_of(session, report, workload)->results[column], round);
        }
    }
    for (size_t i = 0; i < together * count; i++) {
        struct result *result = &row_of(session, report, chosen[i % together])->results[i / together];
        stop_worker(session, &workers[i]);
        FOR_EACH_BIT(measure, result->status == STATUS_OK ? report->measures : 0)
            result->figures[measure] = summarize(workers[i].samples[measure], (size_t)session->rounds);
    }
}

static void run_workloads(const struct session *session, struct report *report)
{
    uint64_t left = session->workloads;
    while (left) {
        size_t position = (size_t)__builtin_popcountll(session->workloads & ~left), together = 1;
        int chosen[MAX_TOGETHER] = {__builtin_ctzll(left)};
        for (int i = chosen[0] + 1; i < workload_count && together < MAX_TOGETHER; i++) {
            if (left >> i & 1 && strcmp(workloads[i].group, "scale") == 0 &&
                strcmp(workloads[i].baseline, workloads[chosen[0]].name) == 0)
                chosen[together++] = i;
        }
        run_together(session, report, chosen, together, position);
        for (size_t i = 0; i < together; i++)
            left &= ~(UINT64_C(1) << chosen[i]);
    }
}

bool probe_implementation(const struct session *session, struct implementation *implementation,
                          struct column *column)
{
    struct reply reply = start_worker(session, workers, implementation, -1);
    if (reply.status != STATUS_OK && implementation->kind == KIND_ZINK && !implementation->null_driver &&
        !implementation->shim) {
        implementation->software = true;
        reply = start_worker(session, workers, implementation, -1);
    }
    stop_worker(session, workers);
    if (reply.status != STATUS_OK) {
        note("%s does not start (%s): %s", implementation->name, status_names[reply.status], reply.text);
        return false;
    }
    SET_TEXT(column->name, implementation->name);
    SET_TEXT(column->renderer, reply.text);
    return true;
}

static void describe_run(const struct session *session, struct report *report)
{
    struct utsname system;
    time_t now = time(NULL);
    uname(&system);
    snprintf(report->machine, sizeof(report->machine), "%s %s, %ld cores", system.sysname, system.machine,
             sysconf(_SC_NPROCESSORS_ONLN));
    strftime(report->date, sizeof(report->date), "%Y-%m-%dT%H:%M:%SZ", gmtime(&now));
    SET_TEXT(report->vkegl_version, VKEGL_VERSION);
    report->null_driver = session->implementations[0].null_driver;
    report->shim = session->implementations[0].shim;
    report->measures = WORKLOAD_MEASURES | (session->counts ? COUNT_MEASURES : 0);
    report->rounds = session->rounds;
    report->round_seconds = session->round_seconds;
}

bool run_session(struct session *session, struct report *report)
{
    static const int signals[] = {SIGINT, SIGTERM, SIGHUP};
    for (size_t i = 0; i < COUNT_OF(signals); i++)
        sigaction(signals[i], &(struct sigaction){.sa_handler = note_signal}, NULL);
    /* If it came ignored, no child would have a status. */
    signal(SIGCHLD, SIG_DFL);

    size_t wanted = session->implementation_count;
    for (size_t i = 0; i < wanted; i++) {
        if (probe_implementation(session, &session->implementations[i],
                                 &report->columns[report->column_count]))
            memmove(&session->implementations[report->column_count++], &session->implementations[i],
                    sizeof(struct implementation));
    }
    session->implementation_count = report->column_count;
    if (!report->column_count)
        quit(EXIT_NO_DRIVER, "there is nothing to measure; --verbose shows what the drivers print");

    describe_run(session, report);
    if (session->program.command)
        measure_program(session, report);
    for (int i = 0; i < workload_count; i++) {
        if (!(session->workloads >> i & 1))
            continue;
        struct row *row = &report->rows[report->row_count++];
        SET_TEXT(row->name, workloads[i].name);
        SET_TEXT(row->summary, workloads[i].summary);
        SET_TEXT(row->group, workloads[i].group);
        SET_TEXT(row->baseline, workloads[i].baseline);
    }
    run_workloads(session, report);
    show_progress(session, 1, NULL);
    return report->column_count == wanted;
}
