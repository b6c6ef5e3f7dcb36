/* What follows our linker, in the background: the executable is made, and the driver's compiles are started.
 * So those begin even if the program is not asked about until its first draw. */
#include "gles/program/program.h"
#include "util/work.h"

#include <stdlib.h>

struct gles_link_job {
    struct chore chore;
    atomic_uint references;
    atomic_bool claimed; /* by the chore, or by a thread that could not wait for its turn */
    struct latch done;
    bool queued;
    struct gpu_device *device;
    struct blob_cache *blobs; /* or NULL. The chore holds it, so that `exit` waits for its callbacks */
    struct glsl_task *task;
    struct gpu_forecast forecast;
    struct gles_linked *linked; /* once it is done, the share group's lock guards it */
};

void gles_prepare_linked(const struct gles_linked *linked, struct gpu_forecast forecast)
{
    const struct gles_executable *executable = &linked->executable;
    forecast.integers = (struct gpu_integer_masks){executable->signed_inputs, executable->unsigned_inputs,
                                                   executable->signed_outputs, executable->unsigned_outputs};
    forecast.state.unchecked_buffers &= !executable->memory_count;
    if (!executable->traits.writes_viewport)
        forecast.state.last_viewport = 0;
    if (!(executable->stages & BIT(GLSL_TESS_EVALUATION)))
        forecast.state.patch_vertices = 0;
    struct gpu_program *capture = executable->capturing ? executable->capturing : executable->computing;
    if (executable->program)
        gpu_program_prepare(executable->program, &forecast);
    if (capture)
        gpu_program_prepare(capture, &forecast);
}

bool gles_linked_is_ready(const struct gles_linked *linked)
{
    if (!linked)
        return true;
    const struct gles_executable *executable = &linked->executable;
    return gpu_program_is_ready(executable->program) && gpu_program_is_ready(executable->capturing) &&
           gpu_program_is_ready(executable->computing);
}

struct gles_link_job *gles_link_job_ref(struct gles_link_job *job)
{
    job->references++;
    return job;
}

void gles_link_job_unref(struct gles_link_job *job)
{
    if (!job || --job->references)
        return;
    gles_linked_destroy(job->linked);
    glsl_task_unref(job->task);
    free(job);
}

static void make_linked(struct gles_link_job *job)
{
    if (atomic_exchange(&job->claimed, true))
        return;
    const struct glsl_program *code = glsl_task_wait(job->task)->program;
    job->linked = code ? gles_linked_create(job->device, code) : NULL;
    if (job->linked && job->queued)
        gles_prepare_linked(job->linked, job->forecast);
    latch_open(&job->done);
}

static void run_job(struct chore *chore)
{
    struct gles_link_job *job = CONTAINER_OF(chore, struct gles_link_job, chore);
    if (job->references > 1) /* else its program has gone, or has been linked again */
        make_linked(job);
    blob_cache_drop(job->blobs);
    gles_link_job_unref(job);
}

struct gles_link_job *gles_link_job_start(struct gles_context *ctx, struct glsl_task *task)
{
    struct gles_link_job *job = task ? malloc(sizeof(*job)) : NULL;
    if (!job) {
        glsl_task_unref(task);
        return NULL;
    }
    *job = (struct gles_link_job){.chore = {.run = run_job, .owner = ctx->device},
                                  .references = 2,
                                  .queued = true,
                                  .device = ctx->device,
                                  .blobs = blob_cache_hold(&ctx->device->blobs),
                                  .task = task};
    ctx->forecast(ctx, &job->forecast);
    if (!ctx->compiler_threads || !chore_submit(&job->chore)) {
        blob_cache_drop(job->blobs);
        job->queued = false;
        job->references = 1;
    }
    return job;
}

bool gles_link_job_is_ready(struct gles_link_job *job)
{
    if (!job->queued)
        return glsl_task_done(job->task);
    return latch_is_open(&job->done) && gles_linked_is_ready(job->linked);
}

void gles_link_job_wait(struct gles_link_job *job)
{
    make_linked(job);
    latch_wait(&job->done);
}

struct gles_linked *gles_link_job_take(struct gles_link_job *job, const char **log)
{
    const struct glsl_result *result = glsl_task_wait(job->task);
    struct gles_linked *linked = job->linked;
    job->linked = NULL;
    *log = result->program && !linked ? NULL : result->log;
    return linked;
}
