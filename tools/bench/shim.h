/* Runs on a real GPU's drivers, with Mesa's drm-shim in place of the kernel. */
#pragma once

#include <stdbool.h>

/* Makes workers preload this drm-shim library. Ends the program, with a message, if there is none. */
void select_shim(const char *path);
/* What starts a worker, given this program's file. The words last until the next call. */
char **worker_command(char *program);
/* Mesa falls back to a software driver when the shim's does not start. */
bool is_software_renderer(const char *renderer);
