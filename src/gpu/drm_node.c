#include "gpu/drm_node.h"

#include <dirent.h>
#include <stdio.h>
#include <sys/stat.h>
#include <sys/sysmacros.h>

#define FOLDER "/dev/dri"

static bool is_right(const struct gpu_drm_node *node)
{
    struct stat file;
    return stat(node->file, &file) == 0 && S_ISCHR(file.st_mode) && file.st_rdev == node->number;
}

/* The kernel names a node after its minor number, but a container may have it under another name. */
struct gpu_drm_node gpu_find_drm_node(const char *kind, unsigned major_number, unsigned minor_number)
{
    struct gpu_drm_node node = {.number = makedev(major_number, minor_number)}, other = node;
    snprintf(node.file, sizeof(node.file), FOLDER "/%s%u", kind, minor_number);
    DIR *folder = is_right(&node) ? NULL : opendir(FOLDER);
    if (!folder)
        return node;
    for (const struct dirent *entry; (entry = readdir(folder));) {
        int length = snprintf(other.file, sizeof(other.file), FOLDER "/%s", entry->d_name);
        if (length < (int)sizeof(other.file) && is_right(&other)) {
            node = other;
            break;
        }
    }
    closedir(folder);
    return node;
}
