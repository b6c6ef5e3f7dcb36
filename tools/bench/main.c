/* The command line of vkegl-bench. */
#include "session.h"
#include "worker.h"

#include <ctype.h>
#include <errno.h>
#include <fnmatch.h>
#include <getopt.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

static const char usage[] =
    "usage: vkegl-bench [OPTION...]\n"
    "       vkegl-bench --profile FRAMES -w WORKLOAD [-i IMPLEMENTATION] [OPTION...]\n"
    "       vkegl-bench --show REPORT [--svg FILE] [-m LIST]\n"
    "       vkegl-bench --compare BEFORE AFTER [-m LIST]\n"
    "\n"
    "Compares the cost of vkegl with that of ANGLE, Zink, the native driver and plain Vulkan.\n"
    "\n"
    "  -w, --workloads LIST        names, groups or patterns, with commas between; all by default\n"
    "  -i, --implementations LIST  of vkegl, angle, zink, native, vulkan and added names; ratios are\n"
    "                              those of the first. By default, all that start\n"
    "      --angle FOLDER          the folder of ANGLE's libEGL.so and libGLESv2.so\n"
    "      --add NAME=FOLDER       another EGL and GLES, such as a second build of vkegl\n"
    "      --null[=FILE]           time the layers alone, on the null Vulkan driver; FILE is its library\n"
    "                              or manifest\n"
    "  -r, --rounds COUNT          timed rounds of each workload (5)\n"
    "  -t, --time SECONDS          the length of a round (0.1)\n"
    "      --timeout SECONDS       after which a silent implementation counts as hung (60)\n"
    "  -m, --measures LIST         the tables to print, of wall, cpu, frame and memory; the chart is of\n"
    "                              the first in this order\n"
    "      --json FILE             save the report\n"
    "      --svg FILE              save a chart\n"
    "      --show REPORT           print a saved report\n"
    "      --compare BEFORE AFTER  print the changes between two saved reports\n"
    "      --profile FRAMES        run one workload in this process, for perf or callgrind\n"
    "  -l, --list                  list the workloads\n"
    "  -v, --verbose               let the drivers print\n"
    "  -h, --help\n"
    "  -V, --version\n"
    "\n"
    "Exit status: 0; or 1 if a workload failed on the first implementation or one that was named did not\n"
    "start, 2 for a wrong command line or a damaged report, 3 if there is nothing to measure.\n";

static struct session session = {.rounds = 5, .round_seconds = 0.1, .timeout_seconds = 60};
static struct report report, earlier_report;

/* The implementations that -i may name. */
static struct implementation known[MAX_IMPLEMENTATIONS] = {
    {.name = "vkegl", .kind = KIND_VKEGL},   {.name = "angle", .kind = KIND_ANGLE},
    {.name = "zink", .kind = KIND_ZINK},     {.name = "native", .kind = KIND_NATIVE},
    {.name = "vulkan", .kind = KIND_VULKAN},
};
static size_t known_count = KIND_ADDED;

static struct {
    char *implementations;
    const char *null_path, *json, *svg, *show, *compare;
    bool null_driver;
    uint32_t measures;
    unsigned profile_frames;
} options;

#define FOR_EACH_ITEM(item, list) for (char *item##_rest = (list), *item; (item = strsep(&item##_rest, ","));)

static double parse_number(const char *option, const char *text, double low, double high, bool whole)
{
    char *end = NULL;
    double value = strtod(text, &end);
    if (end == text || *end || !(value >= low && value <= high) || (whole && value != (double)(long)value)) {
        quit(EXIT_USAGE, "%s takes a %snumber from %g to %.0f, not \"%s\"", option, whole ? "whole " : "",
             low, high, text);
    }
    return value;
}

static uint64_t match_workloads(const char *pattern)
{
    uint64_t matches = 0;
    for (int i = 0; i < workload_count; i++) {
        if (fnmatch(pattern, workloads[i].name, 0) == 0 || strcmp(pattern, workloads[i].group) == 0)
            matches |= UINT64_C(1) << i;
    }
    if (!matches)
        quit(EXIT_USAGE, "there is no workload or group \"%s\"; --list names them", pattern);
    return matches;
}

static uint32_t match_measure(const char *name)
{
    for (int i = 0; i < MEASURE_COUNT; i++) {
        if (strcmp(name, measures[i].name) == 0)
            return BIT(i);
    }
    quit(EXIT_USAGE, "--measures takes wall, cpu, frame and memory, not \"%s\"", name);
}

static void list_workloads(void)
{
    printf("%-18s%-10s%10s  %s\n", "workload", "group", "in a frame", "one operation");
    for (const struct workload *workload = workloads; workload < workloads + workload_count; workload++)
        printf("%-18s%-10s%10u  %s\n", workload->name, workload->group, workload->operations,
               workload->summary);
}

static struct implementation *find_named(struct implementation *list, size_t count, const char *name)
{
    for (size_t i = 0; i < count; i++) {
        if (strcmp(list[i].name, name) == 0)
            return &list[i];
    }
    return NULL;
}

static void set_folder(struct implementation *implementation, const char *folder)
{
    if (!realpath(folder, implementation->folder))
        quit(EXIT_USAGE, "cannot find %s's folder %s: %s", implementation->name, folder, strerror(errno));
}

static void add_implementation(char *argument)
{
    char *folder = argument, *name = strsep(&folder, "=");
    size_t length = 0;
    while (isalnum((unsigned char)name[length]) || name[length] == '-' || name[length] == '_')
        length++;
    if (!folder || !length || name[length] || length > 12)
        quit(EXIT_USAGE, "--add takes NAME=FOLDER, with a name of up to 12 letters, digits, - and _");
    if (find_named(known, known_count, name))
        quit(EXIT_USAGE, "there is already an implementation named %s", name);
    if (known_count == COUNT_OF(known))
        quit(EXIT_USAGE, "at most %d implementations can be added", MAX_IMPLEMENTATIONS - KIND_ADDED);
    known[known_count].kind = KIND_ADDED;
    SET_TEXT(known[known_count].name, name);
    set_folder(&known[known_count++], folder);
}

/* Why the implementation cannot take part, or null. */
static const char *obstacle(const struct implementation *implementation)
{
    if (implementation->kind == KIND_ANGLE && !*implementation->folder)
        return "needs --angle FOLDER";
    if (implementation->kind == KIND_NATIVE && options.null_driver)
        return "does not run on the null Vulkan driver";
    for (int i = 0; i < workload_count; i++) {
        if (session.workloads >> i & 1 && (implementation->kind != KIND_VULKAN || workloads[i].twin))
            return NULL;
    }
    return "has a twin only of the draw workloads";
}

static void choose(struct implementation *implementation)
{
    if (find_named(session.implementations, session.implementation_count, implementation->name))
        return;
    if (implementation->kind == KIND_VKEGL)
        set_folder(implementation, library_folder());
    implementation->null_driver = options.null_driver;
    session.implementations[session.implementation_count++] = *implementation;
}

static void choose_implementations(void)
{
    FOR_EACH_ITEM(name, options.implementations) {
        struct implementation *implementation = find_named(known, known_count, name);
        if (!implementation)
            quit(EXIT_USAGE, "there is no implementation \"%s\"; --help names them", name);
        if (obstacle(implementation))
            quit(EXIT_USAGE, "%s %s", name, obstacle(implementation));
        choose(implementation);
    }
    for (size_t i = 0; i < (options.profile_frames ? 1 : known_count) && !options.implementations; i++) {
        if (!obstacle(&known[i]))
            choose(&known[i]);
    }
}

static void parse_options(int argc, char **argv)
{
    static const struct option table[] = {
        {"workloads", required_argument, NULL, 'w'},
        {"implementations", required_argument, NULL, 'i'},
        {"angle", required_argument, NULL, 'A'},
        {"add", required_argument, NULL, 'a'},
        {"null", optional_argument, NULL, 'n'},
        {"rounds", required_argument, NULL, 'r'},
        {"time", required_argument, NULL, 't'},
        {"timeout", required_argument, NULL, 'T'},
        {"measures", required_argument, NULL, 'm'},
        {"json", required_argument, NULL, 'j'},
        {"svg", required_argument, NULL, 'g'},
        {"show", required_argument, NULL, 's'},
        {"compare", required_argument, NULL, 'c'},
        {"profile", required_argument, NULL, 'p'},
        {"list", no_argument, NULL, 'l'},
        {"verbose", no_argument, NULL, 'v'},
        {"help", no_argument, NULL, 'h'},
        {"version", no_argument, NULL, 'V'},
        {0},
    };
    for (int option; (option = getopt_long(argc, argv, "w:i:r:t:m:lvhV", table, NULL)) != -1;) {
        switch (option) {
        case 'w':
            FOR_EACH_ITEM(pattern, optarg) {
                session.workloads |= match_workloads(pattern);
            }
            break;
        case 'i':
            options.implementations = optarg;
            break;
        case 'A':
            set_folder(&known[KIND_ANGLE], optarg);
            break;
        case 'a':
            add_implementation(optarg);
            break;
        case 'n':
            options.null_driver = true;
            options.null_path = optarg;
            break;
        case 'r':
            session.rounds = (int)parse_number("--rounds", optarg, 1, MAX_ROUNDS, true);
            break;
        case 't':
            session.round_seconds = parse_number("--time", optarg, 0, 600, false);
            break;
        case 'T':
            session.timeout_seconds = parse_number("--timeout", optarg, 0.1, 86400, false);
            break;
        case 'm':
            FOR_EACH_ITEM(name, optarg) {
                options.measures |= match_measure(name);
            }
            break;
        case 'j':
            options.json = optarg;
            break;
        case 'g':
            options.svg = optarg;
            break;
        case 's':
            options.show = optarg;
            break;
        case 'c':
            options.compare = optarg;
            break;
        case 'p':
            options.profile_frames = (unsigned)parse_number("--profile", optarg, 1, 1e9, true);
            break;
        case 'l':
            list_workloads();
            exit(EXIT_SUCCESS);
        case 'v':
            session.verbose = true;
            break;
        default:
            quit_for_option(option, usage);
        }
    }
    if (options.compare && argc - optind != 1)
        quit(EXIT_USAGE, "--compare takes two reports");
    if (!options.compare && optind < argc)
        quit(EXIT_USAGE, "\"%s\" is not an option; --help lists them", argv[optind]);
    if (!!options.compare + !!options.show + !!options.profile_frames > 1)
        quit(EXIT_USAGE, "--show, --compare and --profile exclude each other");
    if ((options.compare || options.profile_frames) && (options.json || options.svg))
        quit(EXIT_USAGE, "--compare and --profile save no report or chart");
    if (!options.measures)
        options.measures = BIT(MEASURE_COUNT) - 1;
    if (!session.workloads)
        session.workloads = match_workloads("*");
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

static void prepare_run(void)
{
    choose_implementations();
    create_scratch_folder();
    if (options.null_driver)
        select_null_driver(options.null_path, *known[KIND_ANGLE].folder ? known[KIND_ANGLE].folder : NULL);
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
        load_report(&report, argv[optind]);
        print_comparison(&earlier_report, &report, options.measures);
        return EXIT_SUCCESS;
    }

    int status = EXIT_SUCCESS;
    check_writable(options.json);
    check_writable(options.svg);
    if (options.show)
        load_report(&report, options.show);
    else
        status = measure();
    if (options.json)
        save_report(&report, options.json);
    if (options.svg)
        save_chart(&report, (enum measure)__builtin_ctz(options.measures), options.svg);
    print_report(&report, options.measures);
    return status;
}
