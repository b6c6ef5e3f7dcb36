/* The library that vkegl-bench preloads into a program. It never prints, and without a record it only passes
 * calls on. */
#pragma once

#include "record.h"

#include <EGL/egl.h>

/* A libEGL that the program uses. It is kept loaded, so that its addresses stay good. */
struct library {
    void *handle;
    void *(*get_proc_address)(const char *name);
};

/* One of the library's EGL or GL functions, or null. */
void *find_function(const struct library *library, const char *name);
#define FIND(library, function) ((__typeof__(&function))find_function(library, #function))

/* Null outside a run. */
struct probe_record *probe_record(void);

/* These are called on the program's thread, and only for its own calls, not those of one EGL to another. */
void after_make_current(const struct library *library, EGLDisplay display, EGLSurface surface);
void before_swap(const struct library *library, EGLDisplay display, EGLSurface surface);
void after_swap(const struct library *library, EGLDisplay display);

/* Saves the picture of the current draw surface, as the record says. */
void save_picture(const struct library *library, EGLDisplay display, EGLSurface surface,
                  struct probe_record *record);
