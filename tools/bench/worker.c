#include "worker.h"

#include "counts/select.h"
#include "twins/twins.h"
#include "util/array.h"
#include "workloads/gl.h"

#include <signal.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/prctl.h>
#include <sys/resource.h>
#include <sys/socket.h>
#include <time.h>
#include <unistd.h>

static bool serving;

static struct {
    const struct implementation *implementation;
    const struct backend *backend;
    const struct workload *workload;
    const struct steps *steps;
    const char *renderer;
    unsigned frames;
} run;

static void send_reply(const struct reply *reply)
{
    if (send(WORKER_SOCKET, reply, sizeof(*reply), MSG_NOSIGNAL) < 0)
        _exit(EXIT_FAILURE);
}

void give_up(enum status status, const char *format, ...)
{
    char text[TEXT_SIZE];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(text, sizeof(text), format, arguments);
    va_end(arguments);
    if (!serving)
        quit(EXIT_FAILURE, "%s: %s", status_names[status], text);
    struct reply reply = {.status = status};
    SET_TEXT(reply.text, text);
    send_reply(&reply);
    _exit(EXIT_SUCCESS);
}

static double microseconds(clockid_t clock)
{
    struct timespec time;
    clock_gettime(clock, &time);
    return (double)time.tv_sec * 1e6 + (double)time.tv_nsec / 1e3;
}

static double peak_megabytes(void)
{
    struct rusage usage;
    getrusage(RUSAGE_SELF, &usage);
    return (double)usage.ru_maxrss / 1024;
}

static void open_backend(void)
{
    run.renderer = run.backend->open(run.implementation->folder);
    if (!is_own_renderer(run.implementation, run.renderer))
        give_up(STATUS_UNSUPPORTED, "the libraries give %s instead", run.renderer);
}

static void set_up(void)
{
    open_backend();
    run.steps->set_up(run.workload);
}

static void start(const struct job *job)
{
    bool twin = job->implementation.kind == KIND_VULKAN;
    enter_implementation(&job->implementation);
    run.implementation = &job->implementation;
    run.backend = twin ? &vulkan_backend : &gl_backend;
    if (job->workload < 0) {
        open_backend();
        return;
    }
    run.workload = &workloads[job->workload];
    run.steps = twin ? run.workload->twin : run.workload->steps;
    if (run.workload->timing != TIME_START_UP)
        set_up();
}

static void draw_frame(void)
{
    if (!run.renderer)
        set_up();
    run.steps->draw_frame(run.workload, run.frames++);
    run.backend->end_frame();
}

void check_surface(void)
{
    struct picture *actual = allocate(1, sizeof(*actual)), *expected = allocate(1, sizeof(*expected));
    run.backend->read_surface(actual);
    if (!run.implementation->null_driver && !run.implementation->shim) {
        paint_rect(expected, 0, 0, SURFACE_SIZE, SURFACE_SIZE, background);
        run.workload->paint(run.workload, run.frames - 1, expected);
        compare_pictures(actual, expected);
    }
    free(actual);
    free(expected);
}

static void check(void)
{
    check_surface();
    if (run.steps->check_more)
        run.steps->check_more();
}

/* Draws at least `frames` frames, and goes on until `seconds` have passed. */
static struct reply run_round(unsigned frames, double seconds)
{
    ARRAY_OF(double) frame_times = {0};
    struct counts first = read_totals();
    double cpu_start = microseconds(CLOCK_PROCESS_CPUTIME_ID);
    double wall_start = microseconds(CLOCK_MONOTONIC), now = wall_start;
    do {
        double before = now;
        draw_frame();
        now = microseconds(CLOCK_MONOTONIC);
        if (!ARRAY_PUSH(&frame_times, now - before))
            give_up(STATUS_ERROR, "out of memory");
    } while (frame_times.count < frames || now - wall_start < seconds * 1e6);

    double operations = (double)frame_times.count * run.workload->operations;
    struct reply reply = {.status = STATUS_OK};
    reply.values[MEASURE_CPU] = (microseconds(CLOCK_PROCESS_CPUTIME_ID) - cpu_start) / operations;
    reply.values[MEASURE_WALL] = (now - wall_start) / operations;
    sort_values(frame_times.items, frame_times.count);
    reply.values[MEASURE_FRAME] = frame_times.items[(frame_times.count * 99 - 1) / 100];
    reply.values[MEASURE_MEMORY] = peak_megabytes();
    struct counts last = read_totals(), counts = mean_counts(&first, &last, (double)frame_times.count);
    if (!take_counts(&counts, reply.values))
        give_up(STATUS_UNSUPPORTED, NOTHING_COUNTED);
    free(frame_times.items);
    check();
    return reply;
}

static void finish(void)
{
    if (!run.renderer)
        return;
    if (run.steps && run.steps->tear_down)
        run.steps->tear_down();
    run.backend->close();
}

void serve_job(void)
{
    static struct job job;
    if (recv(WORKER_SOCKET, &job, sizeof(job), 0) != sizeof(job))
        quit(EXIT_USAGE, WORKER_ARGUMENT " is for vkegl-bench's own use");
    serving = true;
    prctl(PR_SET_PDEATHSIG, SIGKILL);
    setrlimit(RLIMIT_CORE, &(struct rlimit){0});
    start(&job);

    bool repeats = run.workload && run.workload->timing == TIME_REPEATED;
    if (repeats) {
        /* The first frame compiles, and may take longer than the whole warm-up. */
        run_round(1, 0);
        run_round(1, job.round_seconds / 2);
    }
    struct reply reply = {.status = STATUS_OK};
    SET_TEXT(reply.text, run.renderer);
    send_reply(&reply);
    for (char request; recv(WORKER_SOCKET, &request, 1, 0) == 1;) {
        reply = run_round(repeats ? run.workload->period : 1, repeats ? job.round_seconds : 0);
        send_reply(&reply);
    }
    finish();
}

/* A function of its own, so that a profiler can count it alone. */
static NOINLINE void profiled_frames(unsigned frames)
{
    for (unsigned i = 0; i < frames; i++)
        draw_frame();
}

void profile_job(const struct job *job, unsigned frames)
{
    start(job);
    if (run.workload->timing == TIME_REPEATED)
        run_round(2, 0);
    else
        frames = 1;
    double wall = microseconds(CLOCK_MONOTONIC), cpu = microseconds(CLOCK_PROCESS_CPUTIME_ID);
    profiled_frames(frames);
    double operations = (double)frames * run.workload->operations;
    wall = (microseconds(CLOCK_MONOTONIC) - wall) / operations;
    cpu = (microseconds(CLOCK_PROCESS_CPUTIME_ID) - cpu) / operations;
    check();
    printf("%s on %s: %.0f operations, each %s us of wall time and %s us of CPU time\n", run.workload->name,
           run.renderer, operations, number_text(wall).text, number_text(cpu).text);
    finish();
}
