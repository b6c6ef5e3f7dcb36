/* The cache has each program that linked, and a mark for each of its shaders that compiled without a
 * word. A shader that is marked is compiled only if a link then misses. */
#include "glsl/compile_queue.h"

#include "glsl/dump.h"
#include "glsl/language/versions.h"
#include "util/arena.h"
#include "util/cache.h"
#include "util/lock.h"
#include "util/work.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { RECENT_COMPILES = 64, MAX_RECENT_BYTES = 32768 };

struct glsl_task {
    struct work work;
    atomic_uint references;
    struct latch done;
    struct glsl_result result;
    struct glsl_options options;
    struct digest key;
    struct arena arena; /* the copies of the arguments */
    const char *dump_folder;
    struct blob_cache *blobs; /* or NULL; its thread holds it */

    /* A compile */
    enum glsl_stage stage;
    const char *source;
    size_t length;
    atomic_bool marked;
    struct lock lock; /* guards `shader` once the task is done */
    struct glsl_shader *shader;

    /* A link */
    struct glsl_task *compiles[GLSL_STAGE_COUNT];
    uint32_t stages; /* bits for those that it has */
    struct glsl_link_request request;
};

static struct {
    struct lock lock;
    struct glsl_task *tasks[RECENT_COMPILES];
} recent;

struct glsl_task *glsl_task_ref(struct glsl_task *task)
{
    atomic_fetch_add(&task->references, 1);
    return task;
}

void glsl_task_unref(struct glsl_task *task)
{
    if (!task || atomic_fetch_sub(&task->references, 1) != 1)
        return;
    for (int i = 0; i < GLSL_STAGE_COUNT; i++)
        glsl_task_unref(task->compiles[i]);
    glsl_shader_free(task->shader);
    arena_free(&task->arena);
    free(task->result.log);
    free(task->result.program);
    free(task);
}

bool glsl_task_done(struct glsl_task *task)
{
    return latch_is_open(&task->done);
}

const struct glsl_result *glsl_task_wait(struct glsl_task *task)
{
    latch_wait(&task->done);
    return &task->result;
}

/* The copy ends in a zero byte. */
static char *keep_text(struct glsl_task *task, const char *text, size_t length)
{
    char *copy = arena_allocate(&task->arena, length + 1);
    return copy ? memcpy(copy, text, length) : NULL;
}

static struct glsl_task *create_task(const struct glsl_options *options, void (*run)(struct work *))
{
    struct glsl_task *task = calloc(1, sizeof(*task));
    if (!task)
        return NULL;
    task->work.run = run;
    task->references = 1;
    task->options = *options;
    task->key = glsl_options_key(options);
    const char *folder = dump_folder();
    task->dump_folder = folder ? keep_text(task, folder, strlen(folder)) : NULL;
    cache_enabled(); /* so that this thread reads the environment */
    return task;
}

/* The task's thread holds a reference of its own. */
static struct glsl_task *submit_if(bool complete, struct glsl_task *task, struct blob_cache *blobs)
{
    task->references = 2;
    task->blobs = blob_cache_hold(blobs);
    if (complete && work_submit(&task->work))
        return task;
    blob_cache_drop(task->blobs);
    task->references = 1;
    glsl_task_unref(task);
    return NULL;
}

/* ---- Compiling ---- */

static void run_compile(struct work *work)
{
    struct glsl_task *task = CONTAINER_OF(work, struct glsl_task, work);
    struct glsl_result *result = &task->result;
    void *mark = cache_load(task->blobs, CACHE_PROGRAMS, task->key, &(size_t){0});
    blob_cache_drop(task->blobs);
    task->marked = mark != NULL;
    free(mark);
    if (!task->marked)
        task->shader = glsl_compile(&task->options, task->stage, task->source, task->length, &result->log);
    result->succeeded = task->marked || task->shader;
    if (task->dump_folder && !result->succeeded) {
        dump_source(task->dump_folder, task->key, task->stage, task->source, task->length);
        dump_result(task->dump_folder, task->key, result);
    }
    latch_open(&task->done);
    glsl_task_unref(task);
}

static struct glsl_task *find_recent(struct digest key)
{
    lock_acquire(&recent.lock);
    struct glsl_task *task = recent.tasks[key.low % RECENT_COMPILES];
    bool usable = task && digest_equal(task->key, key) && glsl_task_done(task) && task->result.succeeded;
    task = usable ? glsl_task_ref(task) : NULL;
    lock_release(&recent.lock);
    return task;
}

static void replace_recent(size_t index, struct glsl_task *task)
{
    lock_acquire(&recent.lock);
    struct glsl_task *old = recent.tasks[index];
    recent.tasks[index] = task;
    lock_release(&recent.lock);
    glsl_task_unref(old);
}

void glsl_forget_compiles(void)
{
    for (size_t i = 0; i < RECENT_COMPILES; i++)
        replace_recent(i, NULL);
}

struct glsl_task *glsl_start_compile(struct blob_cache *blobs, const struct glsl_options *options,
                                     enum glsl_stage stage, const char *source, size_t length)
{
    struct glsl_task *task = create_task(options, run_compile);
    if (!task)
        return NULL;
    digest_add(&task->key, &stage, sizeof(stage));
    digest_add(&task->key, source, length);
    struct glsl_task *same = find_recent(task->key);
    if (same) {
        glsl_task_unref(task);
        return same;
    }
    task->stage = stage;
    task->source = keep_text(task, source, length);
    task->length = length;
    task = submit_if(task->source != NULL, task, blobs);
    if (task && length <= MAX_RECENT_BYTES)
        replace_recent(task->key.low % RECENT_COMPILES, glsl_task_ref(task));
    return task;
}

/* ---- Linking ---- */

static const struct glsl_shader *need_shader(struct glsl_task *task)
{
    lock_acquire(&task->lock);
    if (!task->shader) {
        char *log;
        task->shader = glsl_compile(&task->options, task->stage, task->source, task->length, &log);
        free(log);
    }
    const struct glsl_shader *shader = task->shader;
    lock_release(&task->lock);
    return shader;
}

static struct glsl_program *load_program(const struct glsl_task *task)
{
    size_t size;
    struct glsl_program *program = cache_load(task->blobs, CACHE_PROGRAMS, task->key, &size);
    if (!program || glsl_program_is_sound(program, size))
        return program;
    free(program);
    return NULL;
}

static struct glsl_program *link_anew(struct glsl_task *task)
{
    const struct glsl_shader *shaders[GLSL_STAGE_COUNT] = {0};
    FOR_EACH_BIT(i, task->stages) {
        const struct glsl_result *compiled = glsl_task_wait(task->compiles[i]);
        if (!compiled->succeeded && compiled->log) {
            char log[80];
            snprintf(log, sizeof(log), "ERROR: the %s shader did not compile\n", language_stages[i].name);
            task->result.log = strdup(log);
        }
        shaders[i] = compiled->succeeded ? need_shader(task->compiles[i]) : NULL;
        if (!shaders[i])
            return NULL;
        task->request.sources[i] =
            (struct glsl_source){task->compiles[i]->source, (uint32_t)task->compiles[i]->length};
    }
    return glsl_link(&task->options, shaders, &task->request, &task->result.log);
}

static void store_results(const struct glsl_task *task, bool with_program)
{
    const struct glsl_program *program = task->result.program;
    struct cache_entry entries[1 + GLSL_STAGE_COUNT] = {{task->key, program, program->bytes}};
    size_t count = with_program;
    FOR_EACH_BIT(i, task->stages) {
        const struct glsl_result *compiled = glsl_task_wait(task->compiles[i]);
        if (compiled->succeeded && !compiled->log && !atomic_exchange(&task->compiles[i]->marked, true))
            entries[count++] = (struct cache_entry){.key = task->compiles[i]->key};
    }
    cache_store(task->blobs, CACHE_PROGRAMS, entries, count);
}

static void run_link(struct work *work)
{
    struct glsl_task *task = CONTAINER_OF(work, struct glsl_task, work);
    struct glsl_result *result = &task->result;
    struct glsl_program *cached = load_program(task);
    result->program = cached ? cached : link_anew(task);
    result->succeeded = result->program != NULL;
    if (task->dump_folder) {
        FOR_EACH_BIT(i, task->stages)
            dump_source(task->dump_folder, task->key, i, task->compiles[i]->source,
                        task->compiles[i]->length);
        dump_result(task->dump_folder, task->key, result);
    }
    latch_open(&task->done);
    if (result->program)
        store_results(task, !cached);
    blob_cache_drop(task->blobs);
    glsl_task_unref(task);
}

static char *keep_name(struct glsl_task *task, const char *name)
{
    digest_add(&task->key, name, strlen(name));
    return keep_text(task, name, strlen(name));
}

static const struct glsl_attribute_binding *
keep_bindings(struct glsl_task *task, const struct glsl_attribute_binding *bindings, size_t count)
{
    struct glsl_attribute_binding *kept = arena_allocate(&task->arena, count * sizeof(*kept));
    for (size_t i = 0; kept && i < count; i++) {
        const uint32_t place[] = {bindings[i].location, bindings[i].index};
        digest_add(&task->key, place, sizeof(place));
        kept[i] = (struct glsl_attribute_binding){keep_name(task, bindings[i].name), place[0], place[1]};
        if (!kept[i].name)
            return NULL;
    }
    return kept;
}

static bool keep_request(struct glsl_task *task, const struct glsl_link_request *request)
{
    const size_t shape[] = {request->binding_count, request->output_binding_count, request->capture_count,
                            request->capture_separate, request->separable};
    digest_add(&task->key, shape, sizeof(shape));
    digest_add(&task->key, request->programs, sizeof(request->programs));
    char **captures = arena_allocate(&task->arena, request->capture_count * sizeof(*captures));
    bool kept = captures != NULL;
    for (size_t i = 0; kept && i < request->capture_count; i++) {
        captures[i] = keep_name(task, request->captures[i]);
        kept = captures[i] != NULL;
    }
    task->request = *request;
    task->request.captures = captures;
    task->request.bindings = keep_bindings(task, request->bindings, request->binding_count);
    task->request.output_bindings =
        keep_bindings(task, request->output_bindings, request->output_binding_count);
    return kept && task->request.bindings && task->request.output_bindings;
}

struct glsl_task *glsl_start_link(struct blob_cache *blobs, const struct glsl_options *options,
                                  struct glsl_task *const compiles[GLSL_STAGE_COUNT],
                                  const struct glsl_link_request *request)
{
    struct glsl_task *task = create_task(options, run_link);
    if (!task)
        return NULL;
    for (int i = 0; i < GLSL_STAGE_COUNT; i++) {
        if (!compiles[i])
            continue;
        task->compiles[i] = glsl_task_ref(compiles[i]);
        task->stages |= BIT(i);
        digest_add(&task->key, &compiles[i]->key, sizeof(compiles[i]->key));
    }
    return submit_if(keep_request(task, request), task, blobs);
}
