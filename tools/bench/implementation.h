/* What is measured: an EGL and OpenGL ES, or Vulkan itself. */
#pragma once

#include "report.h"

#include <limits.h>

enum kind { KIND_VKEGL, KIND_ANGLE, KIND_ZINK, KIND_NATIVE, KIND_VULKAN, KIND_ADDED };

/* Holds no pointer, as it is sent to another process. */
struct implementation {
    char name[NAME_SIZE];
    enum kind kind;
    char folder[PATH_MAX];  /* Of its libraries; empty for the system's. */
    bool null_driver, shim; /* On either, nothing is drawn. */
    bool software;          /* Zink takes a software Vulkan driver only when told to. */
};

/* Makes the folder, removed at exit, that holds the run's shader caches, and passes it on to workers. */
void create_scratch_folder(void);
const char *scratch_folder(void);
void empty_caches(const struct implementation *implementation);
/* Makes this process and its workers use the null Vulkan driver. `path` is its library or manifest, or null
 * to look in the usual places. */
void select_null_driver(const char *path, const char *angle_folder);

/* Sets this process's environment for the implementation, before its libraries are opened. */
void enter_implementation(const struct implementation *implementation);
/* False if the libraries turned out to be some other implementation's. */
bool is_own_renderer(const struct implementation *implementation, const char *renderer);

/* These set this process's environment so that a program it starts loads the implementation's libraries, and
 * the probe. */
void offer_libraries(const struct implementation *implementation);
void preload_probe(void);
/* A program may reach another implementation all the same. `known` is the renderer that a worker found, which
 * may name another device; `library` is the real path of the program's libEGL. */
bool is_same_kind_of_renderer(const char *renderer, const char *known);
bool is_own_library(const struct implementation *implementation, const char *library);
