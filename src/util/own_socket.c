#include "util/own_socket.h"

#include "util/env.h"

#include <dirent.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>
#include <sys/un.h>

#define PATH_SIZE sizeof(((struct sockaddr_un *)NULL)->sun_path)

static bool is_listening_on(int fd, const char *path)
{
    int listens = 0;
    struct sockaddr_un address = {0};
    if (getsockopt(fd, SOL_SOCKET, SO_ACCEPTCONN, &listens, &(socklen_t){sizeof(listens)}) != 0 || !listens ||
        getsockname(fd, (struct sockaddr *)&address, &(socklen_t){sizeof(address)}) != 0 ||
        address.sun_family != AF_UNIX)
        return false;
    /* An X server also has the name in the abstract namespace, where a zero comes first. */
    size_t start = !address.sun_path[0];
    return strncmp(address.sun_path + start, path, PATH_SIZE - start) == 0;
}

/* The server's credentials would not tell: a compositor makes Xwayland's sockets, and hands them down. */
static bool listens_on(const char *path)
{
    DIR *folder = opendir("/proc/self/fd");
    if (!folder)
        return false;
    bool found = false;
    for (const struct dirent *entry; !found && (entry = readdir(folder));)
        found = entry->d_name[0] != '.' && is_listening_on((int)strtol(entry->d_name, NULL, 10), path);
    closedir(folder);
    return found;
}

bool serves_own_x11_display(void)
{
    const char *name = env_get("DISPLAY");
    if (!name || (name[0] != ':' && strncmp(name, "unix:", strlen("unix:")) != 0))
        return false;
    char path[PATH_SIZE];
    snprintf(path, sizeof(path), "/tmp/.X11-unix/X%lu", strtoul(strchr(name, ':') + 1, NULL, 10));
    return listens_on(path);
}

bool serves_own_wayland_display(void)
{
    const char *folder = env_get("XDG_RUNTIME_DIR"), *name = env_get("WAYLAND_DISPLAY");
    if (name && name[0] == '/')
        return listens_on(name);
    char path[PATH_SIZE];
    return folder &&
           snprintf(path, sizeof(path), "%s/%s", folder, name ? name : "wayland-0") < (int)sizeof(path) &&
           listens_on(path);
}
