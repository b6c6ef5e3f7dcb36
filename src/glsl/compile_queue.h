/* Compiles and links that run in the background, and whose results come from a cache where they can. A task
 * keeps copies of its arguments and is counted. Every function is thread safe. */
#pragma once

#include "glsl/glsl.h"

struct blob_cache;
struct glsl_task;

/* It never changes, and lives as long as its task. A failure with no log means that memory ran out. */
struct glsl_result {
    bool succeeded;
    char *log;
    struct glsl_program *program; /* of a link */
};

/* These return NULL when memory or threads run out. If `blobs` is given and open, the task holds it while it
 * runs. */
struct glsl_task *glsl_start_compile(struct blob_cache *blobs, const struct glsl_options *options,
                                     enum glsl_stage stage, const char *source, size_t length);
/* `compiles` has NULL for each stage that the program lacks. */
struct glsl_task *glsl_start_link(struct blob_cache *blobs, const struct glsl_options *options,
                                  struct glsl_task *const compiles[GLSL_STAGE_COUNT],
                                  const struct glsl_link_request *request);
/* Links the stages of a program pipeline together, from the sources that its separable programs keep.
 * `programs` has NULL for each stage that it lacks. Attributes, outputs and captures keep their places. */
struct glsl_task *glsl_start_combined_link(struct blob_cache *blobs, const struct glsl_options *options,
                                           const struct glsl_program *const programs[GLSL_STAGE_COUNT]);

bool glsl_task_done(struct glsl_task *task);
const struct glsl_result *glsl_task_wait(struct glsl_task *task);
struct glsl_task *glsl_task_ref(struct glsl_task *task);
/* Takes NULL too. */
void glsl_task_unref(struct glsl_task *task);

/* Lets go of the recent compiles that are kept in case the same text comes again. */
void glsl_forget_compiles(void);
