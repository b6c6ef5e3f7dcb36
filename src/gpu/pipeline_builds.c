/* Who compiles what, and when. Each piece is a build, which the background or a draw may be the first to
 * begin. A draw waits for the background, but never for another draw: both then compile it. */
#include "gpu/pipeline.h"
#include "gpu/setup.h"
#include "util/work.h"

#include <stdlib.h>
#include <string.h>

enum {
    BINDS_TO_OPTIMISE = 16,   /* a pipeline that draws keep using is bound at least once a frame */
    MAX_DEVICE_BUILDS = 1024, /* further ones go to the program, so that they end with it */
};

struct gpu_build {
    struct chore chore;
    struct gpu_program *program; /* the chore's, which holds a reference */
    enum gpu_piece piece;
    struct gpu_pipeline_state key;
    const struct gpu_target_format *format;
    _Alignas(8) _Atomic(VkPipeline) handle; /* set once */
    uint32_t *values;                       /* or NULL; see gpu_compile */
    atomic_bool queued, claimed; /* the chore has been submitted; it or a draw has come to the build */
    bool counted;                /* in the program's `unready` */
    struct latch settled;        /* the background has done with it, or will not begin it */
    struct gpu_build *next;      /* with the same hash */
};

/* How many of its bytes count. */
static size_t key_size(const struct gpu_pipeline_state *key)
{
    return key->distinct_blends ? sizeof(*key) : offsetof(struct gpu_pipeline_state, other_blends);
}

static bool same_key(const struct gpu_pipeline_state *a, const struct gpu_pipeline_state *b)
{
    return memcmp(a, b, key_size(b)) == 0;
}

/* ---- Libraries ---- */

/* Fetching and sample shading tie the fragment shader to the output's state, so that little could be shared.
 * Libraries of one sample are all ready for Bresenham lines, which rule out alpha to one. */
static bool takes_libraries(const struct gpu_program *program, const struct gpu_pipeline_state *key,
                            const struct gpu_target_format *format)
{
    return program->resource.device->has.pipeline_libraries && !program->trivial && !format->fetches &&
           key->shaded_samples <= 1 && (format->samples > 1 || !(key->alpha_to_one | key->alpha_to_coverage));
}

/* What a linked pipeline, and so each of its libraries, depends on. */
static struct gpu_pipeline_state linked_key(const struct gpu_device *device,
                                            const struct gpu_pipeline_state *key)
{
    struct gpu_pipeline_state own = *key;
    if (device->has.dynamic_inputs)
        memset(own.inputs, 0, sizeof(own.inputs));
    if (device->has.dynamic_blend) {
        memset(&own.blend, 0, sizeof(own.blend));
        memset(own.other_blends, 0, sizeof(own.other_blends));
        own.distinct_blends = own.opaque_targets = 0;
    }
    return own;
}

/* All that a library depends on, and no more. Vulkan wants compatible render passes in all but the input's,
 * and the same multisample state in the fragment shader's and the output's. */
static struct gpu_pipeline_state library_key(const struct gpu_program *program, enum gpu_piece piece,
                                             const struct gpu_pipeline_state *key)
{
    struct gpu_pipeline_state own;
    memset(&own, 0, sizeof(own));
    own.target_format = piece == GPU_PIECE_INPUT ? 0 : key->target_format;
    if (piece == GPU_PIECE_VERTEX || piece == GPU_PIECE_FRAGMENT) {
        own.variant = key->variant;
        own.window = key->window & ~GPU_WINDOW_OPAQUE;
        own.depth_from_zero = key->depth_from_zero;
        own.unchecked_buffers = key->unchecked_buffers;
        own.draws_lines = key->draws_lines && gpu_lines_are_rectangles(program->resource.device);
    }
    if (piece == GPU_PIECE_FRAGMENT || piece == GPU_PIECE_OUTPUT) {
        own.alpha_to_coverage = key->alpha_to_coverage;
        own.alpha_to_one = key->alpha_to_one;
        own.masked_samples = key->masked_samples;
        own.unwritten_targets = key->unwritten_targets | ~program->outputs;
    }
    if (piece == GPU_PIECE_VERTEX) {
        own.raster.depth_bias = key->raster.depth_bias;
        own.patch_vertices = key->patch_vertices;
        own.depth_clamp = key->depth_clamp;
        own.last_viewport = key->last_viewport;
    } else if (piece == GPU_PIECE_INPUT) {
        own.raster.topology = key->raster.topology;
        own.primitive_restart = key->primitive_restart;
        FOR_EACH_BIT(i, program->inputs)
            own.inputs[i] = key->inputs[i];
    } else if (piece == GPU_PIECE_OUTPUT) {
        own.blend = key->blend;
        own.distinct_blends = key->distinct_blends;
        memcpy(own.other_blends, key->other_blends, sizeof(own.other_blends));
        own.logic_op = key->logic_op;
        own.opaque_targets = key->opaque_targets;
        own.second_source = key->second_source;
        own.window = key->window & GPU_WINDOW_OPAQUE;
    }
    return own;
}

/* ---- Builds ---- */

/* Adds it, unless there are `limit` already or memory runs out. */
static struct gpu_build *find_in(struct gpu_builds *builds, enum gpu_piece piece,
                                 const struct gpu_pipeline_state *key, const struct gpu_target_format *format,
                                 uint32_t limit)
{
    uint64_t hash = hash_bytes(key, key_size(key)) + piece;
    lock_acquire(&builds->lock);
    struct gpu_build *first = map_get(&builds->by_hash, hash), *build = first;
    while (build && (build->piece != piece || !same_key(&build->key, key)))
        build = build->next;
    if (!build && builds->by_hash.count < limit && (build = malloc(sizeof(*build)))) {
        *build = (struct gpu_build){.piece = piece, .key = *key, .format = format, .next = first};
        if (!map_put(&builds->by_hash, hash, build)) {
            free(build);
            build = NULL;
        }
    }
    lock_release(&builds->lock);
    return build;
}

/* Adds it if need be. NULL when memory runs out. */
static struct gpu_build *get_build(struct gpu_program *program, enum gpu_piece piece,
                                   const struct gpu_pipeline_state *key,
                                   const struct gpu_target_format *format)
{
    struct gpu_pipeline_state own = piece < GPU_LIBRARY_COUNT ? library_key(program, piece, key) : *key;
    struct gpu_build *build = NULL;
    if (piece == GPU_PIECE_INPUT || piece == GPU_PIECE_OUTPUT)
        build = find_in(&program->resource.device->builds, piece, &own, format, MAX_DEVICE_BUILDS);
    return build ? build : find_in(&program->builds, piece, &own, format, UINT32_MAX);
}

/* False, with `made` destroyed, if it is null or another thread was first. */
static bool keep(struct gpu_device *device, struct gpu_build *build, VkPipeline made)
{
    bool kept = made && atomic_compare_exchange_strong(&build->handle, &(VkPipeline){VK_NULL_HANDLE}, made);
    if (!kept)
        device->vk.vkDestroyPipeline(device->handle, made, NULL);
    return kept;
}

static void compile(struct gpu_program *program, struct gpu_build *build)
{
    uint32_t *values = malloc(GPU_CONSTANT_COUNT * sizeof(*values));
    VkPipeline made =
        values ? gpu_compile(program, build->piece, &build->key, build->format, values) : VK_NULL_HANDLE;
    if (keep(program->resource.device, build, made) &&
        (build->piece == GPU_PIECE_VERTEX || build->piece == GPU_PIECE_FRAGMENT))
        build->values = values;
    else
        free(values);
}

static void run_build(struct chore *chore)
{
    struct gpu_build *build = CONTAINER_OF(chore, struct gpu_build, chore);
    struct gpu_program *program = build->program;
    const struct gpu_device *device = program->resource.device;
    if (!atomic_exchange(&build->claimed, true)) {
        if (!program->abandoned && !device->closing && !device->lost)
            compile(program, build);
        latch_open(&build->settled);
    }
    program->unready -= build->counted;
    gpu_unref(program);
}

/* Takes NULL too. With `counted`, the program is not ready until it is done. */
static void start(struct gpu_program *program, struct gpu_build *build, bool counted)
{
    if (!build || build->claimed || atomic_exchange(&build->queued, true))
        return;
    build->chore = (struct chore){.run = run_build, .owner = program->resource.device};
    build->program = gpu_ref(program);
    build->counted = counted;
    program->unready += counted;
    if (!chore_submit(&build->chore)) {
        program->unready -= counted;
        gpu_unref(program);
    }
}

/* Takes NULL too. What has failed before is tried again. */
static VkPipeline finish(struct gpu_program *program, struct gpu_build *build)
{
    ASSERT(!locks_held);
    if (!build)
        return VK_NULL_HANDLE;
    if (!atomic_exchange(&build->claimed, true))
        latch_open(&build->settled);
    latch_wait(&build->settled);
    if (!build->handle)
        compile(program, build);
    return build->handle;
}

void gpu_builds_free(struct gpu_device *device, struct gpu_builds *builds)
{
    for (uint32_t i = 0; i < builds->by_hash.capacity; i++) {
        for (struct gpu_build *build = builds->by_hash.slots[i].value, *next = NULL; build; build = next) {
            next = build->next;
            device->vk.vkDestroyPipeline(device->handle, build->handle, NULL);
            free(build->values);
            free(build);
        }
    }
    map_free(&builds->by_hash);
}

/* ---- Pipelines ---- */

/* The background takes the fragment shader first and a draw the vertex shader, so that they share the work.
 */
void gpu_pipeline_start(struct gpu_program *program, const struct gpu_pipeline_state *key,
                        const struct gpu_target_format *format)
{
    if (format && takes_libraries(program, key, format)) {
        start(program, get_build(program, GPU_PIECE_FRAGMENT, key, format), true);
        start(program, get_build(program, GPU_PIECE_VERTEX, key, format), true);
    } else {
        start(program, get_build(program, format ? GPU_PIECE_WHOLE : GPU_PIECE_COMPUTE, key, format), true);
    }
}

static VkPipeline link_quickly(struct gpu_program *program, const struct gpu_pipeline_state *key,
                               const struct gpu_target_format *format)
{
    static const uint8_t order[] = {GPU_PIECE_VERTEX, GPU_PIECE_INPUT, GPU_PIECE_OUTPUT, GPU_PIECE_FRAGMENT};
    struct gpu_pipeline_state own = linked_key(program->resource.device, key);
    struct gpu_build *build = get_build(program, GPU_PIECE_LINKED, &own, format);
    if (!build || build->handle)
        return build ? atomic_load(&build->handle) : VK_NULL_HANDLE;
    start(program, get_build(program, GPU_PIECE_FRAGMENT, &own, format), false);
    VkPipeline libraries[GPU_LIBRARY_COUNT];
    for (size_t i = 0; i < COUNT_OF(order); i++) {
        libraries[order[i]] = finish(program, get_build(program, order[i], &own, format));
        if (!libraries[order[i]])
            return VK_NULL_HANDLE;
    }
    keep(program->resource.device, build, gpu_link_libraries(program, libraries));
    return build->handle;
}

/* Of the state that most often tells a program's pipelines apart. */
static uint32_t recent_slot(const struct gpu_pipeline_state *key)
{
    uint64_t blend, inputs;
    memcpy(&blend, &key->blend, sizeof(blend));
    memcpy(&inputs, key->inputs, sizeof(inputs));
    uint64_t sum = blend + inputs * 3 + (key->target_format << 4 | key->raster.topology);
    return (uint32_t)(sum * UINT64_C(0x9e3779b97f4a7c15) >> (64 - GPU_RECENT_PIPELINE_BITS));
}

struct gpu_pipeline *gpu_pipeline_find(struct gpu_program *program, const struct gpu_pipeline_state *key)
{
    _Atomic(struct gpu_pipeline *) *recent = &program->recent[recent_slot(key)];
    struct gpu_pipeline *pipeline = atomic_load_explicit(recent, memory_order_acquire);
    if (LIKELY(pipeline && same_key(&pipeline->key, key)))
        return pipeline;
    uint64_t hash = hash_bytes(key, key_size(key));
    lock_acquire(&program->lock);
    pipeline = map_get(&program->pipelines, hash);
    while (pipeline && !same_key(&pipeline->key, key))
        pipeline = pipeline->next;
    lock_release(&program->lock);
    atomic_store_explicit(recent, pipeline, memory_order_release);
    return pipeline;
}

/* If two threads make the same pipeline at once, the second's hides the first's. */
bool gpu_pipeline_make(struct gpu_program *program, const struct gpu_pipeline_state *key,
                       const struct gpu_target_format *format, bool alone)
{
    struct gpu_pipeline *pipeline = malloc(sizeof(*pipeline));
    if (!pipeline)
        return false;
    *pipeline = (struct gpu_pipeline){.key = *key, .format = format};
    if (!alone && takes_libraries(program, key, format))
        pipeline->linked = link_quickly(program, key, format);
    if (!pipeline->linked)
        pipeline->whole = finish(program, get_build(program, GPU_PIECE_WHOLE, key, format));
    uint64_t hash = hash_bytes(key, key_size(key));
    lock_acquire(&program->lock);
    pipeline->next = map_get(&program->pipelines, hash);
    bool added = (pipeline->linked || pipeline->whole) && map_put(&program->pipelines, hash, pipeline);
    lock_release(&program->lock);
    if (!added)
        free(pipeline);
    else if (!alone && !program->trivial)
        gpu_pipeline_remember(program, key, format, pipeline->linked);
    return added;
}

/* `linked` stays after the swap, as recorded work may still use it. */
VkPipeline gpu_pipeline_for_now(struct gpu_program *program, struct gpu_pipeline *pipeline, bool alone)
{
    if (program->resource.device->workarounds.keep_linked_pipelines)
        return pipeline->linked;
    if (alone || (pipeline->binds < BINDS_TO_OPTIMISE && ++pipeline->binds < BINDS_TO_OPTIMISE))
        return pipeline->linked;
    struct gpu_build *build = pipeline->coming;
    if (!build) {
        pipeline->coming = build = get_build(program, GPU_PIECE_WHOLE, &pipeline->key, pipeline->format);
        start(program, build, false);
    }
    VkPipeline whole = build ? atomic_load(&build->handle) : VK_NULL_HANDLE;
    if (!whole)
        return pipeline->linked;
    pipeline->whole = whole;
    return whole;
}

VkPipeline gpu_compute_pipeline(struct gpu_program *program, uint32_t variant, bool make)
{
    struct gpu_pipeline_state key = {.variant = variant};
    struct gpu_build *build = find_in(&program->builds, GPU_PIECE_COMPUTE, &key, NULL, make ? UINT32_MAX : 0);
    return make ? finish(program, build) : build ? atomic_load(&build->handle) : VK_NULL_HANDLE;
}

void gpu_pipelines_free(struct gpu_program *program)
{
    struct gpu_device *device = program->resource.device;
    for (uint32_t i = 0; i < program->pipelines.capacity; i++) {
        for (struct gpu_pipeline *pipeline = program->pipelines.slots[i].value, *next = NULL; pipeline;
             pipeline = next) {
            next = pipeline->next;
            free(pipeline);
        }
    }
    map_free(&program->pipelines);
    gpu_builds_free(device, &program->builds);
    gpu_history_unref(program->history);
}
