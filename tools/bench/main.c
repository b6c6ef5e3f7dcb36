/* vkegl-bench measures, profiles, shows or compares, as its options say. */
#include "counts/select.h"
#include "options.h"
#include "probe/record.h"
#include "shim.h"
#include "worker.h"

#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

static struct report report, earlier_report;

/* Of those that a report has. */
static uint32_t shown_measures(uint32_t available)
{
    FOR_EACH_BIT(measure, options.measures & ~available)
        quit(EXIT_USAGE, "only %s has the measure \"%s\"",
             BIT(measure) & COUNT_MEASURES ? "a run with --counts" : "a program", measures[measure].name);
    /* The counting layer slows what it counts. */
    if (available & COUNT_MEASURES)
        available = COUNT_MEASURES;
    return options.measures ? options.measures : available;
}

/* So that a mistyped path shows before the run and not after it. */
static void check_writable(const char *path)
{
    bool existed = path && access(path, F_OK) == 0;
    FILE *file = path ? fopen(path, "a") : NULL;
    if (path && !file)
        quit(EXIT_USAGE, "cannot write %s: %s", path, strerror(errno));
    if (file)
        fclose(file);
    if (file && !existed)
        remove(path);
}

static void prepare_program(void)
{
    const char *folder = session.program.picture_folder;
    char *probe = format_text("%s/" PROBE_LIBRARY, library_folder()),
         *inside = format_text("%s/.", folder ? folder : "");
    if (access(probe, R_OK) != 0)
        quit(EXIT_FAILURE, "cannot read %s: %s", probe, strerror(errno));
    if (folder && ((mkdir(folder, 0777) != 0 && errno != EEXIST) || access(inside, W_OK | X_OK) != 0))
        quit(EXIT_USAGE, "cannot write pictures to %s: %s", folder, strerror(errno));
    free(probe);
    free(inside);
}

static void prepare_run(void)
{
    if (session.program.command)
        prepare_program();
    shown_measures((session.program.command ? PROGRAM_MEASURES : WORKLOAD_MEASURES) |
                   (session.counts ? COUNT_MEASURES : 0));
    choose_implementations();
    create_scratch_folder();
    if (options.shim)
        select_shim(options.shim);
    if (session.counts)
        select_counting();
    if (options.null_driver)
        select_null_driver(options.null_path, options.angle_folder);
}

static int profile(void)
{
    prepare_run();
    if (__builtin_popcountll(session.workloads) != 1 || session.implementation_count != 1)
        quit(EXIT_USAGE, "--profile runs one workload (-w) on one implementation (-i)");
    static struct job job;
    job = (struct job){session.implementations[0], __builtin_ctzll(session.workloads), 0};
    if (job.implementation.kind == KIND_ZINK &&
        !probe_implementation(&session, &job.implementation, report.columns))
        return EXIT_NO_DRIVER;
    profile_job(&job, options.profile_frames);
    return EXIT_SUCCESS;
}

static int measure(void)
{
    prepare_run();
    bool all_started = run_session(&session, &report);
    bool failed = options.implementations ? !all_started : session.implementations[0].kind != KIND_VKEGL;
    for (size_t i = 0; i < report.row_count; i++)
        failed |= report.rows[i].results[0].status > STATUS_UNSUPPORTED;
    /* Nothing tells whose fault a program's differing picture is. */
    for (size_t i = 0; i < report.column_count && session.program.command; i++)
        failed |= report.rows->results[i].status == STATUS_WRONG;
    return failed ? EXIT_FAILURE : EXIT_SUCCESS;
}

int main(int argc, char **argv)
{
    if (argc == 2 && strcmp(argv[1], WORKER_ARGUMENT) == 0) {
        serve_job();
        return EXIT_SUCCESS;
    }
    parse_options(argc, argv);
    if (options.profile_frames)
        return profile();
    if (options.compare) {
        load_report(&earlier_report, options.compare);
        load_report(&report, options.compare_after);
        print_comparison(&earlier_report, &report, shown_measures(report.measures));
        return EXIT_SUCCESS;
    }

    int status = EXIT_SUCCESS;
    check_writable(options.json);
    check_writable(options.svg);
    if (options.show)
        load_report(&report, options.show);
    else
        status = measure();
    uint32_t shown = shown_measures(report.measures);
    if (options.json)
        save_report(&report, options.json);
    if (options.svg)
        save_chart(&report, shown, options.svg);
    print_report(&report, shown);
    return status;
}
