#include "program/run.h"

#include "counts/select.h"
#include "program/keeper.h"

#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/wait.h>
#include <unistd.h>

/* A shell exits with this plus the signal that ended its command. */
enum { SHELL_SIGNAL_BASE = 128 };

static size_t record_size(const struct program *program)
{
    return sizeof(struct probe_record) + program->frames * sizeof(double);
}

/* A new file each time, so that a process left from an earlier run cannot write to it. */
static struct probe_record *create_record(const struct program *program, bool warm_up)
{
    char *path = format_text("%s/.record", scratch_folder());
    unlink(path);
    int file = open(path, O_RDWR | O_CREAT | O_EXCL | O_CLOEXEC, 0600);
    size_t size = record_size(program);
    if (file >= 0)
        errno = posix_fallocate(file, 0, (off_t)size);
    struct probe_record *record =
        file < 0 || errno ? MAP_FAILED : mmap(NULL, size, PROT_READ | PROT_WRITE, MAP_SHARED, file, 0);
    if (record == MAP_FAILED)
        quit(EXIT_FAILURE, "cannot make %s: %s", path, strerror(errno));
    close(file);
    setenv(PROBE_RECORD_VARIABLE, path, 1);
    free(path);

    record->frames = program->frames;
    record->picture_frame = warm_up ? program->picture_frame : 0;
    record->keeps_interval = program->vsync;
    record->saves_caches = warm_up && !program->cold;
    snprintf(record->picture_path, sizeof(record->picture_path), "%s/.picture", scratch_folder());
    sem_init(&record->finished, true, 0);
    sem_init(&record->measured, true, 0);
    return record;
}

static void add_text(struct run *run, const char *format, ...) PRINTF_LIKE(2, 3);
static void add_text(struct run *run, const char *format, ...)
{
    char text[TEXT_SIZE];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(text, sizeof(text), format, arguments);
    va_end(arguments);
    size_t length = strlen(run->text);
    set_text(run->text + length, sizeof(run->text) - length, text);
}

/* A program's last words often say why it failed. */
static bool add_last_line(struct run *run, const char *log, int stream)
{
    char tail[1024] = "", *path = format_text("%s%d", log, stream);
    FILE *file = fopen(path, "r");
    free(path);
    if (!file)
        return false;
    if (fseek(file, 1 - (long)sizeof(tail), SEEK_END) != 0)
        rewind(file);
    size_t length = fread(tail, 1, sizeof(tail) - 1, file);
    fclose(file);
    while (length && strchr(" \r\n", tail[length - 1]))
        tail[--length] = '\0';
    const char *line = memrchr(tail, '\n', length);
    if (length)
        add_text(run, "; it last wrote: %s", line ? line + 1 : tail);
    return length;
}

static int crash_signal(const struct probe_record *record, const struct outcome *outcome)
{
    int status = outcome->wait_status, passed_on = WEXITSTATUS(status) - SHELL_SIGNAL_BASE;
    if (record->crash_signal)
        return record->crash_signal;
    if (WIFSIGNALED(status))
        return WTERMSIG(status);
    return passed_on > 0 && passed_on <= SIGSYS ? passed_on : 0;
}

static void explain_failure(struct run *run, const struct session *session, const struct probe_record *record,
                            const struct outcome *outcome)
{
    unsigned done = record->done;
    int signal = crash_signal(record, outcome), code = WEXITSTATUS(outcome->wait_status);
    bool silent = outcome->ending == ENDED_SILENT;
    if (outcome->ending == ENDED_LOST) {
        run->status = STATUS_ERROR;
        add_text(run, "the process that watched it was ended");
    } else if (signal) {
        run->status = STATUS_CRASH;
        add_text(run, "%s after %u of %u frames", strsignal(signal), done, record->frames);
    } else if (done && silent && !outcome->drawer_gone) {
        run->status = STATUS_HANG;
        add_text(run, "no swap in %g s after %u of %u frames", session->timeout_seconds, done,
                 record->frames);
    } else if (done || code) {
        run->status = STATUS_EXITED;
        add_text(run, "it ended with status %d after %u of %u frames", code, done, record->frames);
        if (!code && done > 1)
            add_text(run, "; try --frames %u", done);
    } else {
        run->status = STATUS_NO_SWAP;
        if (silent)
            add_text(run, "in %g s ", session->timeout_seconds);
        add_text(run, "it %s%s",
                 !record->loaded ? "did not load the probe (static, setuid or of another architecture?)"
                 : record->made_current ? "made a context current but did not swap"
                                        : "made no EGL context current (it may use GLX)",
                 silent ? "" : ", and ended");
    }
}

/* False, with the reason, if the frame was drawn by something else. */
static bool confirm(struct run *run, const struct implementation *implementation, const struct column *column,
                    struct probe_witness *witness)
{
    /* The program could write anything there. */
    witness->renderer[sizeof(witness->renderer) - 1] = witness->library[sizeof(witness->library) - 1] = '\0';
    if (is_same_kind_of_renderer(witness->renderer, column->renderer) &&
        is_own_library(implementation, witness->library))
        return true;
    run->status = STATUS_OTHER_DRIVER;
    add_text(run, "it drew with %.60s, through %s", witness->renderer, witness->library);
    return false;
}

static void take_figures(struct run *run, struct probe_record *record, const struct outcome *outcome,
                         size_t swaps)
{
    /* Threads can take their indices in another order than their times. */
    sort_values(record->swapped_us, swaps);
    size_t count = swaps - 1;
    run->frames = (struct frame_times){allocate(count, sizeof(double)), count};
    double *sorted = allocate(count, sizeof(*sorted)), *values = run->values;
    for (size_t i = 0; i < count; i++)
        sorted[i] = run->frames.us[i] = MAX(record->swapped_us[i + 1] - record->swapped_us[i], LEAST_FIGURE);
    values[MEASURE_MEDIAN] = summarize(sorted, count).median;
    values[MEASURE_FRAME] = sorted[(count * 99 - 1) / 100];
    free(sorted);
    values[MEASURE_FIRST] = (record->swapped_us[0] - outcome->started_us) / 1e3;
    values[MEASURE_WALL] = (record->swapped_us[count] - record->swapped_us[0]) / (double)count;
    values[MEASURE_CPU] = record->cpu_us;
    values[MEASURE_TOTAL] = outcome->cpu_us / 1e3;
    values[MEASURE_MEMORY] = outcome->peak_megabytes;
    for (int i = 0; i < MEASURE_COUNT; i++)
        values[i] = measures[i].is_count ? 0 : MAX(values[i], LEAST_FIGURE);
    for (size_t i = 0; i < count; i++)
        values[MEASURE_HITCHES] += is_hitch(&run->frames, i);
}

struct run run_program(const struct session *session, const struct implementation *implementation,
                       const struct column *column, bool warm_up)
{
    const struct program *program = &session->program;
    if (program->cold)
        empty_caches(implementation);
    struct probe_record *record = create_record(program, warm_up);
    char *log = session->verbose ? NULL : format_text("%s/.output", scratch_folder());
    struct outcome outcome = keep_program(session, implementation, record, log);
    if (outcome.ending == ENDED_UNSTARTED) {
        quit(EXIT_USAGE, "cannot run %s: %s", program->command[0],
             outcome.start_error == ENOENT ? "no such program" : strerror(outcome.start_error));
    }

    struct run run = {.status = STATUS_OK};
    bool own = !record->done || confirm(&run, implementation, column, &record->first);
    if (own && outcome.ending != ENDED_FINISHED) {
        explain_failure(&run, session, record, &outcome);
        if (log && !add_last_line(&run, log, STDERR_FILENO))
            add_last_line(&run, log, STDOUT_FILENO);
    } else if (own && confirm(&run, implementation, column, &record->last)) {
        SET_TEXT(run.text, record->last.renderer);
        take_figures(&run, record, &outcome, program->frames);
        run.picture = load_picture(record->picture_path, record->picture_width, record->picture_height);
        if (!take_counts(&record->counts, run.values)) {
            run.status = STATUS_UNSUPPORTED;
            SET_TEXT(run.text, NOTHING_COUNTED);
        }
    }
    free(log);
    munmap(record, record_size(program));
    return run;
}
