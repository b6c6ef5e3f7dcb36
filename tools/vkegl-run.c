/* Starts a program with the environment that makes it load vkegl. */
#include "launch/paths.h"
#include "launch/toolkits.h"
#include "launch/watch.h"
#include "support/tool.h"
#include "support/validation.h"

#include <errno.h>
#include <getopt.h>
#include <glob.h>
#include <limits.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <sys/wait.h>
#include <unistd.h>

static const char usage[] =
    "usage: vkegl-run [OPTION...] PROGRAM [ARGUMENT...]\n"
    "\n"
    "Runs an EGL and OpenGL ES program on vkegl, or says why it did not get there.\n"
    "\n"
    "  -d, --device DEVICE  the Vulkan device, by its number in vkegl-info or part of its name\n"
    "  -l, --log LEVEL      error (the default), warn, info or debug; 0 for no log and no advice\n"
    "      --validate       run under the Vulkan validation layer, with synchronization checks;\n"
    "                       stop if the layer does not load\n"
    "      --dump FOLDER    write each shader there as source, SPIR-V and readable GLSL\n"
    "      --disable LIST   use the fallbacks for these capabilities, or for all\n"
    "      --display NAME   the X display (such as :0) or Wayland socket, which must answer\n"
    "      --glvnd          keep the system's libEGL, and make vkegl its vendor\n"
    "      --no-gbm         keep the system's libgbm; vkegl then has no windows on a bare display\n"
    "      --no-toolkits    do not set the variables that send SDL, GTK, Qt and others to EGL and ES\n"
    "      --no-check       do not try the Vulkan driver and the display first\n"
    "  -h, --help\n"
    "  -V, --version\n"
    "\n"
    "Exit status: the program's own; or 2 for a wrong command line, 3 for no usable Vulkan driver or\n"
    "validation layer, 4 for no display, 126 if the program cannot be run, 127 if it is not found.\n";

#define VENDOR_FILES "__EGL_VENDOR_LIBRARY_FILENAMES"

enum { EXIT_CANNOT_RUN = 126, EXIT_NOT_FOUND = 127 };

static void set_log_level(const char *level)
{
    static const char *const levels[] = {"0", "error", "warn", "info", "debug"};
    for (size_t i = 0; i < COUNT_OF(levels); i++) {
        if (strcmp(level, levels[i]) == 0) {
            setenv("VKEGL_LOG", level, 1);
            return;
        }
    }
    quit(EXIT_USAGE, "--log takes error, warn, info, debug or 0, not \"%s\"", level);
}

static void set_disabled(char *list)
{
    static const char known[] = " all "
#define CAPABILITY(name, ...) #name " "
#include "gpu/capabilities.def"
        ;
    setenv("VKEGL_DISABLE", list, 1);
    for (const char *name = strtok(list, ", "); name; name = strtok(NULL, ", ")) {
        char *word = format_text(" %s ", name);
        if (!strstr(known, word))
            quit(EXIT_USAGE, "no capability is named \"%s\"; --disable takes:%s", name, known);
        free(word);
    }
}

static void enable_validation(void)
{
    prepend("VK_INSTANCE_LAYERS", VALIDATION_LAYER);
    if (!validation_check_synchronization(validation_layer_is_old()))
        quit(EXIT_FAILURE, "out of memory");
}

/* The path is made absolute, as the program may change its folder. */
static void set_dump_folder(const char *folder)
{
    char path[PATH_MAX], *inside = format_text("%s/.", folder);
    if ((mkdir(folder, 0777) != 0 && errno != EEXIST) || !realpath(inside, path) ||
        access(path, W_OK | X_OK) != 0)
        quit(EXIT_USAGE, "cannot write shaders to %s: %s", folder, strerror(errno));
    setenv("VKEGL_DUMP", path, 1);
    free(inside);
}

/* Returns the platform's name. */
static char *set_display(const char *name)
{
    bool x11 = strchr(name, ':');
    setenv(x11 ? "DISPLAY" : "WAYLAND_DISPLAY", name, 1);
    unsetenv(x11 ? "WAYLAND_DISPLAY" : "DISPLAY");
    return x11 ? "x11" : "wayland";
}

/* NVIDIA's Vulkan driver is reported to look for its own EGL vendor through libEGL as it starts. So that one
 * stays listed, wherever libglvnd would have found it. */
static void keep_only_nvidias_vendor(void)
{
    const char *files = getenv(VENDOR_FILES), *folders = getenv("__EGL_VENDOR_LIBRARY_DIRS");
    char *places = format_text("%s", files     ? files
                                     : folders ? folders
                                               : "/etc/glvnd/egl_vendor.d:/usr/share/glvnd/egl_vendor.d");
    bool in_folders = !files;
    unsetenv(VENDOR_FILES);
    for (const char *place = strtok(places, ":"); place; place = strtok(NULL, ":")) {
        char *pattern = format_text(in_folders ? "%s/*.json" : "%s", place);
        glob_t found = {0};
        glob(pattern, 0, NULL, &found);
        for (size_t i = 0; i < found.gl_pathc; i++) {
            if (strstr(basename(found.gl_pathv[i]), "nvidia"))
                prepend(VENDOR_FILES, found.gl_pathv[i]);
        }
        globfree(&found);
        free(pattern);
    }
    free(places);
}

/* libglvnd gives a display to the first vendor that takes it. */
static void select_vendor(void)
{
    char *manifest = format_text("%s/egl_vendor.json", library_folder());
    if (access(manifest, R_OK) != 0)
        quit(EXIT_USAGE, "this vkegl was built without libglvnd: there is no %s", manifest);
    keep_only_nvidias_vendor();
    prepend(VENDOR_FILES, manifest);
    free(manifest);
}

/* vkegl-info says what is wrong, under this tool's name. Its log would only repeat the program's. Without
 * vkegl-info, or without a platform to try, the validation layer still has to load. */
static _Noreturn void run_trial(char *platform)
{
    if (platform) {
        char *arguments[] = {program_invocation_name, "--check", "--platform", platform, NULL};
        unsetenv("VKEGL_LOG");
        execv(format_text("%s/vkegl-info", program_folder()), arguments);
    }
    const char *failure = validation_layer_failure();
    if (failure)
        quit(EXIT_NO_DRIVER, "%s", failure);
    _exit(EXIT_SUCCESS);
}

/* The trial has a process of its own, as a driver may crash. An ignored SIGCHLD would lose its verdict. */
static void check_machine(char *platform)
{
    void (*inherited)(int) = signal(SIGCHLD, SIG_DFL);
    pid_t child = fork();
    if (child == 0)
        run_trial(platform);
    int status = 0;
    if (child < 0 || waitpid(child, &status, 0) < 0)
        quit(EXIT_CANNOT_RUN, "cannot try the Vulkan driver: %s", strerror(errno));
    if (WIFSIGNALED(status))
        quit(EXIT_NO_DRIVER, "the Vulkan driver crashed in a trial: %s", strsignal(WTERMSIG(status)));
    if (WEXITSTATUS(status))
        exit(WEXITSTATUS(status));
    signal(SIGCHLD, inherited);
}

int main(int argc, char **argv)
{
    static const struct option options[] = {
        {"device", required_argument, NULL, 'd'},
        {"log", required_argument, NULL, 'l'},
        {"validate", no_argument, NULL, 'v'},
        {"dump", required_argument, NULL, 's'},
        {"disable", required_argument, NULL, 'x'},
        {"display", required_argument, NULL, 'w'},
        {"glvnd", no_argument, NULL, 'g'},
        {"no-toolkits", no_argument, NULL, 't'},
        {"no-check", no_argument, NULL, 'n'},
        {"help", no_argument, NULL, 'h'},
        {"version", no_argument, NULL, 'V'},
        {"no-gbm", no_argument, NULL, 'b'},
        {0},
    };
    bool glvnd = false, gbm = true, toolkits = true, check = true, validate = false;
    char *platform = "surfaceless";
    for (int option; (option = getopt_long(argc, argv, "+d:l:hV", options, NULL)) != -1;) {
        switch (option) {
        case 'd':
            setenv("VKEGL_DEVICE", optarg, 1);
            break;
        case 'l':
            set_log_level(optarg);
            break;
        case 'v':
            validate = true;
            break;
        case 's':
            set_dump_folder(optarg);
            break;
        case 'x':
            set_disabled(optarg);
            break;
        case 'w':
            platform = set_display(optarg);
            break;
        case 'g':
            glvnd = true;
            break;
        case 'b':
            gbm = false;
            break;
        case 't':
            toolkits = false;
            break;
        case 'n':
            check = false;
            break;
        default:
            quit_for_option(option, usage);
        }
    }
    if (optind == argc)
        quit(EXIT_USAGE, "name a program to run; --help lists the options");

    watch_leave_outer_run();
    if (toolkits)
        steer_toolkits();
    select_gbm(library_folder(), gbm);
    if (glvnd)
        select_vendor();
    else
        prepend("LD_LIBRARY_PATH", library_folder());
    if (validate)
        enable_validation();
    if (check || validate)
        check_machine(check ? platform : NULL);
    setenv("VKEGL_LOG", "error", 0);
    const char *level = getenv("VKEGL_LOG");
    if (level && *level && strcmp(level, "0") != 0)
        watch_start(argv[optind]);

    execvp(argv[optind], argv + optind);
    watch_cancel();
    quit(errno == ENOENT ? EXIT_NOT_FOUND : EXIT_CANNOT_RUN, "cannot run %s: %s", argv[optind],
         errno == ENOENT ? "no such program" : strerror(errno));
}
