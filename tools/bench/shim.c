#include "shim.h"

#include "launch/paths.h"
#include "worker.h"

#include <errno.h>
#include <glob.h>
#include <stdlib.h>
#include <string.h>

static char shim[PATH_MAX], folder[PATH_MAX], linker[PATH_MAX];

/* A shim that was unpacked from another system, with its drivers and their C library, needs that system's
 * dynamic linker, which then lies beside it. Any other is preloaded by the usual one. */
void select_shim(const char *path)
{
    if (!realpath(path, shim))
        quit(EXIT_NO_DRIVER, "cannot use %s as the drm-shim: %s", path, strerror(errno));
    if (strpbrk(shim, " :"))
        quit(EXIT_USAGE, "%s cannot be preloaded, as its path has a space or a colon", shim);
    memcpy(folder, shim, (size_t)(strrchr(shim, '/') - shim));
    char *pattern = format_text("%s/ld-linux*.so.?", folder);
    glob_t found = {0};
    if (glob(pattern, 0, NULL, &found) != 0 || !realpath(found.gl_pathv[0], linker))
        prepend("LD_PRELOAD", shim);
    globfree(&found);
    free(pattern);
}

char **worker_command(char *program)
{
    enum { PROGRAM = 5 };
    static char *words[] = {linker, "--library-path", folder, "--preload", shim, NULL, WORKER_ARGUMENT, NULL};
    words[PROGRAM] = program;
    return *linker ? words : words + PROGRAM;
}

bool is_software_renderer(const char *renderer)
{
    return strstr(renderer, "llvmpipe") || strstr(renderer, "softpipe") || strstr(renderer, "SwiftShader");
}
