#include "support/tool.h"

#include <errno.h>
#include <limits.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

static void print_line(const char *format, va_list arguments)
{
    fflush(stdout);
    fprintf(stderr, "%s: ", program_invocation_short_name);
    vfprintf(stderr, format, arguments);
    fputc('\n', stderr);
}

void note(const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    print_line(format, arguments);
    va_end(arguments);
}

void quit(int status, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    print_line(format, arguments);
    va_end(arguments);
    exit(status);
}

void quit_for_option(int option, const char *usage)
{
    if (option == 'h')
        fputs(usage, stdout);
    else if (option == 'V')
        printf("%s %s\n", program_invocation_short_name, VKEGL_VERSION);
    else
        quit(EXIT_USAGE, "--help lists the options");
    exit(EXIT_SUCCESS);
}

void *allocate(size_t count, size_t size)
{
    void *memory = calloc(MAX(count, 1), size);
    if (!memory)
        quit(EXIT_FAILURE, "out of memory");
    return memory;
}

char *format_text(const char *format, ...)
{
    char *text = NULL;
    va_list arguments;
    va_start(arguments, format);
    int length = vasprintf(&text, format, arguments);
    va_end(arguments);
    if (length < 0)
        quit(EXIT_FAILURE, "out of memory");
    return text;
}

const char *program_folder(void)
{
    static char path[PATH_MAX];
    char *slash = realpath("/proc/self/exe", path) ? strrchr(path, '/') : NULL;
    if (!slash)
        quit(EXIT_FAILURE, "cannot find its own file through /proc/self/exe: %s", strerror(errno));
    *slash = '\0';
    return path;
}

const char *library_folder(void)
{
    static const char *const places[] = {INSTALLED_LIBRARIES_FROM_BIN, BUILT_LIBRARIES_FROM_BIN};
    static char path[PATH_MAX];
    for (size_t i = 0; i < COUNT_OF(places); i++) {
        char *library = format_text("%s/%s/libvkegl-core.so", program_folder(), places[i]);
        bool found = access(library, R_OK) == 0;
        *strrchr(library, '/') = '\0';
        found = found && realpath(library, path);
        free(library);
        if (found)
            return path;
    }
    quit(EXIT_FAILURE, "the vkegl libraries are not in %s/%s", program_folder(), places[0]);
}
