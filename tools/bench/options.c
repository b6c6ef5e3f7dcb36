#include "options.h"

#include "workloads/workload.h"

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
    "       vkegl-bench [OPTION...] [--frames COUNT] -- PROGRAM [ARGUMENT...]\n"
    "       vkegl-bench --profile FRAMES -w WORKLOAD [-i IMPLEMENTATION] [OPTION...]\n"
    "       vkegl-bench --show REPORT [--svg FILE] [-m LIST]\n"
    "       vkegl-bench --compare BEFORE AFTER [-m LIST]\n"
    "\n"
    "Compares the cost of vkegl with that of ANGLE, Zink, the native driver and plain Vulkan, on its\n"
    "own workloads or on an unmodified program. A PROGRAM that is a .trace file goes to eglretrace.\n"
    "\n"
    "  -w, --workloads LIST        names, groups or patterns, with commas between; all by default\n"
    "  -i, --implementations LIST  of vkegl, angle, zink, native, vulkan and added names; ratios are\n"
    "                              those of the first. By default, all that start\n"
    "      --angle FOLDER          the folder of ANGLE's libEGL.so and libGLESv2.so\n"
    "      --add NAME=FOLDER       another EGL and GLES, such as a second build of vkegl\n"
    "      --null[=FILE]           time the layers alone, on the null Vulkan driver; FILE is its library\n"
    "                              or manifest\n"
    "      --shim LIBRARY          run a real GPU's drivers on this drm-shim, which draws nothing\n"
    "      --counts                count what a frame asks of the GPU, in place of showing times\n"
    "  -r, --rounds COUNT          timed rounds of each workload, or runs of the program (5)\n"
    "  -t, --time SECONDS          the length of a round (0.1)\n"
    "      --timeout SECONDS       after which a silent implementation counts as hung (60)\n"
    "  -m, --measures LIST         the tables to print, of wall, cpu, frame and memory; the chart is of\n"
    "                              the first in this order. A program also has first, median, hitches\n"
    "                              and total; --counts adds passes, loaded, stored, copies, copied,\n"
    "                              dispatches, barriers and submits\n"
    "      --json FILE             save the report\n"
    "      --svg FILE              save a chart\n"
    "      --show REPORT           print a saved report\n"
    "      --compare BEFORE AFTER  print the changes between two saved reports\n"
    "      --profile FRAMES        run one workload in this process, for perf or callgrind\n"
    "  -l, --list                  list the workloads\n"
    "  -v, --verbose               let the drivers and the program print\n"
    "  -h, --help\n"
    "  -V, --version\n"
    "\n"
    "For a program:\n"
    "      --frames COUNT          the swaps after which it is ended (300)\n"
    "      --cold                  empty the shader caches before every run\n"
    "      --vsync                 keep its swap interval, which is otherwise held at 0\n"
    "      --picture FRAME         compare this frame's picture between the implementations\n"
    "      --pictures FOLDER       save those pictures as NAME.png; of the last frame by default\n"
    "      --tolerance PERCENT     the share of pixels that may differ (1)\n"
    "\n"
    "Exit status: 0; or 1 if a workload or the program failed on the first implementation, a program's\n"
    "pictures differ or an implementation that was named did not start, 2 for a wrong command line or a\n"
    "damaged report, 3 if there is nothing to measure.\n";

struct session session = {
    .rounds = 5, .round_seconds = 0.1, .timeout_seconds = 60, .program = {.frames = 300, .tolerance = 1}};
struct options options;

/* The implementations that -i may name. */
static struct implementation known[MAX_IMPLEMENTATIONS] = {
    {.name = "vkegl", .kind = KIND_VKEGL},   {.name = "angle", .kind = KIND_ANGLE},
    {.name = "zink", .kind = KIND_ZINK},     {.name = "native", .kind = KIND_NATIVE},
    {.name = "vulkan", .kind = KIND_VULKAN},
};
static size_t known_count = KIND_ADDED;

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
    quit(EXIT_USAGE, "--measures takes the names that --help lists, not \"%s\"", name);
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
    if (implementation->kind == KIND_NATIVE && session.counts)
        return "makes no Vulkan calls to count";
    if (session.program.command)
        return implementation->kind == KIND_VULKAN ? "cannot run a program" : NULL;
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
    implementation->shim = options.shim;
    session.implementations[session.implementation_count++] = *implementation;
}

void choose_implementations(void)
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

static bool parse_program_option(int option)
{
    struct program *program = &session.program;
    switch (option) {
    case 'F':
        program->frames = (unsigned)parse_number("--frames", optarg, 2, MAX_FRAMES, true);
        return true;
    case 'C':
        return program->cold = true;
    case 'Y':
        return program->vsync = true;
    case 'P':
        program->picture_frame = (unsigned)parse_number("--picture", optarg, 1, MAX_FRAMES, true);
        return true;
    case 'D':
        program->picture_folder = optarg;
        return true;
    case 'O':
        program->tolerance = parse_number("--tolerance", optarg, 0, 100, false);
        return true;
    default:
        return false;
    }
}

static void set_program(char **command, int count)
{
    struct program *program = &session.program;
    if (options.show || options.profile_frames || options.for_workloads) {
        quit(EXIT_USAGE, "%s does not go with a program",
             options.show             ? "--show"
             : options.profile_frames ? "--profile"
                                      : options.for_workloads);
    }
    if (program->picture_folder && !program->picture_frame)
        program->picture_frame = program->frames;
    if (program->picture_frame > program->frames)
        quit(EXIT_USAGE, "--picture %u is after the last of the %u frames", program->picture_frame,
             program->frames);
    if (program->picture_frame && options.null_driver)
        quit(EXIT_USAGE, "the null Vulkan driver draws no pictures");
    program->command = command;
    if (fnmatch("*.trace", command[0], 0) != 0)
        return;
    if (access(command[0], R_OK) != 0)
        quit(EXIT_USAGE, "cannot read %s: %s", command[0], strerror(errno));
    /* Without --benchmark it asks for errors after every call. */
    program->command = allocate((size_t)count + 3, sizeof(*command));
    program->command[0] = "eglretrace";
    program->command[1] = "--benchmark";
    memcpy(program->command + 2, command, (size_t)count * sizeof(*command));
}

void parse_options(int argc, char **argv)
{
    static const struct option table[] = {
        {"workloads", required_argument, NULL, 'w'},
        {"implementations", required_argument, NULL, 'i'},
        {"angle", required_argument, NULL, 'A'},
        {"add", required_argument, NULL, 'a'},
        {"null", optional_argument, NULL, 'n'},
        {"shim", required_argument, NULL, 'S'},
        {"counts", no_argument, NULL, 'N'},
        {"rounds", required_argument, NULL, 'r'},
        {"time", required_argument, NULL, 't'},
        {"timeout", required_argument, NULL, 'T'},
        {"measures", required_argument, NULL, 'm'},
        {"json", required_argument, NULL, 'j'},
        {"svg", required_argument, NULL, 'g'},
        {"show", required_argument, NULL, 's'},
        {"compare", required_argument, NULL, 'c'},
        {"profile", required_argument, NULL, 'p'},
        {"frames", required_argument, NULL, 'F'},
        {"cold", no_argument, NULL, 'C'},
        {"vsync", no_argument, NULL, 'Y'},
        {"picture", required_argument, NULL, 'P'},
        {"pictures", required_argument, NULL, 'D'},
        {"tolerance", required_argument, NULL, 'O'},
        {"list", no_argument, NULL, 'l'},
        {"verbose", no_argument, NULL, 'v'},
        {"help", no_argument, NULL, 'h'},
        {"version", no_argument, NULL, 'V'},
        {0},
    };
    /* Counted first, as getopt_long moves stray words behind the "--" too. */
    int command_length = 0;
    for (int i = argc - 1; i > 0; i--)
        command_length = strcmp(argv[i], "--") == 0 ? argc - i - 1 : command_length;
    for (int option, index = 0; (option = getopt_long(argc, argv, "w:i:r:t:m:lvhV", table, &index)) != -1;) {
        switch (option) {
        case 'w':
            options.for_workloads = "--workloads";
            FOR_EACH_ITEM(pattern, optarg) {
                session.workloads |= match_workloads(pattern);
            }
            break;
        case 'i':
            options.implementations = optarg;
            break;
        case 'A':
            set_folder(&known[KIND_ANGLE], optarg);
            options.angle_folder = known[KIND_ANGLE].folder;
            break;
        case 'a':
            add_implementation(optarg);
            break;
        case 'n':
            options.null_driver = true;
            options.null_path = optarg;
            break;
        case 'S':
            options.for_workloads = "--shim";
            options.shim = optarg;
            break;
        case 'N':
            session.counts = true;
            break;
        case 'r':
            session.rounds = (int)parse_number("--rounds", optarg, 1, MAX_ROUNDS, true);
            break;
        case 't':
            options.for_workloads = "--time";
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
            if (!parse_program_option(option))
                quit_for_option(option, usage);
            options.for_program = table[index].name;
        }
    }
    if (options.compare && argc - optind != 1)
        quit(EXIT_USAGE, "--compare takes two reports");
    options.compare_after = argv[optind];
    if (!options.compare && argc - optind > command_length)
        quit(EXIT_USAGE, "\"%s\" is not an option; --help lists them, and a program goes after --",
             argv[optind]);
    if (!options.compare && optind < argc)
        set_program(argv + optind, argc - optind);
    else if (options.for_program)
        quit(EXIT_USAGE, "--%s needs a program, after --", options.for_program);
    if (!!options.compare + !!options.show + !!options.profile_frames > 1)
        quit(EXIT_USAGE, "--show, --compare and --profile exclude each other");
    if (options.shim && options.null_driver)
        quit(EXIT_USAGE, "--shim and --null exclude each other");
    if (options.profile_frames && (options.shim || session.counts))
        quit(EXIT_USAGE, "--profile goes with neither --shim nor --counts");
    if ((options.compare || options.profile_frames) && (options.json || options.svg))
        quit(EXIT_USAGE, "--compare and --profile save no report or chart");
    if (!session.workloads && !session.program.command)
        session.workloads = match_workloads("*");
}
