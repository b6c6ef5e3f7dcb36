/* The kernel's device files for a GPU. */
#pragma once

#include "util/macros.h"

#include <sys/types.h>

/* All zeros if there is none. */
struct gpu_drm_node {
    dev_t number;
    char file[64]; /* such as /dev/dri/renderD128 */
};

/* `kind` is how the kernel's name for it starts. The file need not be there, as in a sandbox. */
struct gpu_drm_node gpu_find_drm_node(const char *kind, unsigned major_number, unsigned minor_number);
