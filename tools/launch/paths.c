#include "launch/paths.h"

#include "support/tool.h"

#include <stdlib.h>
#include <string.h>
#include <unistd.h>

void prepend(const char *variable, const char *item)
{
    const char *old = getenv(variable);
    char *list = old && *old ? format_text("%s:%s", item, old) : format_text("%s", item);
    setenv(variable, list, 1);
    free(list);
}

static void remove_item(const char *variable, const char *item)
{
    const char *old = getenv(variable);
    if (!old)
        return;
    char *list = format_text(":%s:", old), *marked = format_text(":%s:", item);
    size_t length = strlen(marked) - 1;
    for (char *at; (at = strstr(list, marked));)
        memmove(at, at + length, strlen(at + length) + 1);
    list[strlen(list) - 1] = '\0';
    setenv(variable, *list ? list + 1 : "", 1);
    free(marked);
    free(list);
}

/* An outer vkegl-run may have put the folder on the path, as for all that a compositor starts. */
void select_gbm(const char *folder, bool wanted)
{
    char *path = format_text("%s/gbm", folder);
    remove_item("LD_LIBRARY_PATH", path);
    if (wanted && access(path, X_OK) == 0)
        prepend("LD_LIBRARY_PATH", path);
    free(path);
}
