/* What is compiled at a link: the pipelines that earlier runs drew the same shaders with, and with
 * pipeline_libraries also the shaders for the targets that are in use. */
#include "gpu/pipeline.h"
#include "gpu/setup.h"
#include "util/cache.h"
#include "util/work.h"

#include <stdlib.h>
#include <string.h>

enum {
    MAX_RECORDS = 16,
    /* A driver may take minutes over more, and cannot be stopped: exit and eglTerminate would wait for a
     * program that nothing ever drew with. */
    MAX_GUESSED_CODE_SIZE = 256 << 10,
};

/* A pipeline, in terms that hold in another process. It has no padding, and is compared as bytes. */
struct record {
    struct gpu_pipeline_state state;
    VkFormat formats[GPU_SLOT_COUNT];
    uint32_t samples;
};

/* Counted: by its program, and by the work that saves it, which may outlast the device. */
struct gpu_history {
    struct work work;
    struct blob_cache *blobs; /* that the work holds, or NULL */
    atomic_uint references;
    struct digest key;
    struct gpu_integer_masks integers;
    struct lock lock; /* guards the rest */
    enum { SAVED, SAVING, CHANGED } status;
    uint32_t count;
    struct record records[MAX_RECORDS]; /* the oldest first */
};

static enum gpu_numeric numeric_at(uint32_t signed_mask, uint32_t unsigned_mask, uint32_t location)
{
    return signed_mask & BIT(location) ? GPU_SINT : unsigned_mask & BIT(location) ? GPU_UINT : GPU_FLOAT;
}

static enum gpu_numeric output_numeric(const struct gpu_integer_masks *integers, uint32_t location)
{
    return numeric_at(integers->signed_outputs, integers->unsigned_outputs, location);
}

/* ---- Checks. Anyone may have written what a cache holds, so only plain state is kept, and all is checked.
 * ---- */

static bool target_is_usable(const struct gpu_device *device, const VkFormat *formats, uint32_t samples)
{
    bool usable = samples && !(samples & (samples - 1)), empty = true;
    for (uint32_t slot = 0; usable && slot < GPU_SLOT_COUNT; slot++) {
        VkFormat format = formats[slot];
        if (!format)
            continue;
        empty = false;
        if (slot >= GPU_SLOT_RESOLVE)
            usable = samples > 1 && format == formats[slot - GPU_SLOT_RESOLVE];
        else if (slot == GPU_SLOT_DEPTH_STENCIL)
            usable = gpu_format_has(device, format, VK_FORMAT_FEATURE_DEPTH_STENCIL_ATTACHMENT_BIT);
        else
            usable = slot < device->limits->maxColorAttachments && (!slot || device->has.independent_blend) &&
                     gpu_format_has(device, format, VK_FORMAT_FEATURE_COLOR_ATTACHMENT_BIT);
        usable = usable && (samples == 1 || gpu_format_samples(device, format) & samples);
    }
    return usable && (!empty || samples == 1);
}

static bool inputs_are_usable(const struct gpu_program *program, const struct gpu_integer_masks *integers,
                              const struct gpu_vertex_input *inputs)
{
    const struct gpu_device *device = program->resource.device;
    FOR_EACH_BIT(i, program->inputs) {
        VkFormat format = inputs[i].format;
        if (format >= GPU_CORE_FORMAT_COUNT || !gpu_vertex_format_works(device, format) ||
            gpu_format_numeric(format) != numeric_at(integers->signed_inputs, integers->unsigned_inputs, i) ||
            inputs[i].stride > device->limits->maxVertexInputBindingStride ||
            (inputs[i].divisor > 1 && !device->has.attribute_divisor))
            return false;
    }
    return true;
}

static bool is_plain(const struct gpu_program *program, const struct gpu_integer_masks *integers,
                     const struct record *record)
{
#define STENCIL                                                             \
    {                                                                       \
        VK_STENCIL_OP_DECREMENT_AND_WRAP, VK_STENCIL_OP_DECREMENT_AND_WRAP, \
            VK_STENCIL_OP_DECREMENT_AND_WRAP, VK_COMPARE_OP_ALWAYS          \
    }
#define FACTOR VK_BLEND_FACTOR_SRC_ALPHA_SATURATE
    const struct gpu_device *device = program->resource.device;
    /* The most that each byte before `inputs` may be, but for those of bit fields. */
    const struct gpu_pipeline_state most = {
        .raster = {VK_PRIMITIVE_TOPOLOGY_TRIANGLE_FAN,
                   VK_CULL_MODE_FRONT_AND_BACK,
                   VK_FRONT_FACE_CLOCKWISE,
                   true,
                   true,
                   VK_COMPARE_OP_ALWAYS,
                   true,
                   true,
                   {STENCIL, STENCIL}},
        .blend = {true, FACTOR, FACTOR, FACTOR, FACTOR, VK_BLEND_OP_MAX, VK_BLEND_OP_MAX, 0xf},
        .alpha_to_coverage = record->samples > 1 && program->outputs & 1,
        .opaque_targets = UINT8_MAX,
        .unwritten_targets = UINT8_MAX,
        .depth_from_zero = true};
    struct gpu_pipeline_state state = record->state;
    VkPrimitiveTopology topology = state.raster.topology;
    bool lines = topology == VK_PRIMITIVE_TOPOLOGY_LINE_LIST || topology == VK_PRIMITIVE_TOPOLOGY_LINE_STRIP;
    bool strip =
        topology == VK_PRIMITIVE_TOPOLOGY_LINE_STRIP || topology > VK_PRIMITIVE_TOPOLOGY_TRIANGLE_LIST;
    /* Each bit that is allowed is cleared. */
    state.draws_lines ^= lines;
    state.primitive_restart &= !strip && !device->has.list_restart;
    state.unchecked_buffers &= !device->has.pipeline_robustness;
    state.window &= ~(BIT(GPU_WINDOW_BITS) - 1);
    for (size_t i = 0; i < offsetof(struct gpu_pipeline_state, inputs); i++) {
        if (((const uint8_t *)&state)[i] > ((const uint8_t *)&most)[i])
            return false;
    }
    FOR_EACH_BIT(i, program->outputs & ~state.unwritten_targets) {
        if (record->formats[i] && gpu_format_numeric(record->formats[i]) != output_numeric(integers, i))
            return false;
    }
    return inputs_are_usable(program, integers, state.inputs) &&
           target_is_usable(device, record->formats, record->samples);
}

/* ---- Earlier runs ---- */

static struct digest history_key(const struct gpu_program *program)
{
    const struct gpu_device *device = program->resource.device;
    struct digest key = program->digest;
    digest_add(&key, device->adapter->properties.pipelineCacheUUID, VK_UUID_SIZE);
    digest_add(&key, &device->has, sizeof(device->has));
    return key;
}

static void start(struct gpu_program *program, struct record record)
{
    const struct gpu_target_format *format =
        gpu_plain_target_format(program->resource.device, record.formats, record.samples);
    if (!format)
        return;
    record.state.target_format = format->id;
    gpu_pipeline_start(program, &record.state, format);
}

void gpu_history_unref(struct gpu_history *history)
{
    if (history && !--history->references)
        free(history);
}

/* It goes on until what it saved last is still the newest. */
static void save(struct work *work)
{
    struct gpu_history *history = CONTAINER_OF(work, struct gpu_history, work);
    struct blob_cache *blobs = history->blobs;
    lock_acquire(&history->lock);
    while (history->status == CHANGED) {
        struct record records[MAX_RECORDS];
        size_t size = history->count * sizeof(*records);
        memcpy(records, history->records, size);
        history->status = SAVING;
        lock_release(&history->lock);
        cache_store(blobs, CACHE_PROGRAMS, &(struct cache_entry){history->key, records, size}, 1);
        lock_acquire(&history->lock);
    }
    history->status = SAVED;
    lock_release(&history->lock);
    gpu_history_unref(history);
    blob_cache_drop(blobs);
}

static void recall(struct gpu_program *program, const struct gpu_integer_masks *integers)
{
    struct gpu_device *device = program->resource.device;
    struct blob_cache *blobs = blob_cache_hold(&device->blobs);
    struct gpu_history *history = cache_largest_entry(blobs) ? malloc(sizeof(*history)) : NULL;
    size_t size = 0;
    struct digest key = history_key(program);
    struct record *records = history ? cache_load(blobs, CACHE_PROGRAMS, key, &size) : NULL;
    blob_cache_drop(blobs);
    if (!history)
        return;
    *history = (struct gpu_history){.work.run = save, .references = 1, .key = key, .integers = *integers};
    for (size_t i = 0; records && i < MIN(size / sizeof(*records), MAX_RECORDS); i++) {
        if (is_plain(program, integers, &records[i])) {
            history->records[history->count++] = records[i];
            start(program, records[i]);
        }
    }
    free(records);
    program->history = history;
}

static struct record make_record(const struct gpu_pipeline_state *state,
                                 const struct gpu_target_format *format)
{
    struct record record = {.state = *state, .samples = format->samples};
    record.state.target_format = 0;
    memset(record.state.other_blends, 0, sizeof(record.state.other_blends));
    memcpy(record.formats, format->formats, sizeof(record.formats));
    return record;
}

/* With `linked` only the shaders' libraries are built ahead, and they serve any blend state or vertex layout.
 */
static bool builds_the_same(struct record old, const struct record *record, bool linked)
{
    if (linked) {
        old.state.blend = record->state.blend;
        old.state.opaque_targets = record->state.opaque_targets;
        memcpy(old.state.inputs, record->state.inputs, sizeof(old.state.inputs));
    }
    return memcmp(&old, record, sizeof(old)) == 0;
}

void gpu_pipeline_remember(struct gpu_program *program, const struct gpu_pipeline_state *key,
                           const struct gpu_target_format *format, bool linked)
{
    if (format->views | format->layered | format->fetches)
        return;
    program->resource.device->last_target = format;
    struct gpu_history *history = program->history;
    struct record record = make_record(key, format);
    if (!history || !is_plain(program, &history->integers, &record))
        return;
    lock_acquire(&history->lock);
    bool known = false, idle = history->status == SAVED;
    for (uint32_t i = 0; i < history->count; i++)
        known |= builds_the_same(history->records[i], &record, linked);
    if (!known) {
        if (history->count == MAX_RECORDS)
            memmove(history->records, history->records + 1, --history->count * sizeof(record));
        history->records[history->count++] = record;
        history->status = CHANGED;
    }
    lock_release(&history->lock);
    if (known || !idle)
        return;
    history->blobs = blob_cache_hold(&program->resource.device->blobs);
    history->references++;
    if (!work_submit(&history->work)) { /* then this program's are not saved again */
        history->references--;
        blob_cache_drop(history->blobs);
    }
}

/* ---- Guesses ---- */

/* A target that lacks what the program writes is not the one that it is for. The guess is then one that keeps
 * the fragment shader whole: if that misses too, the driver's cache still has the shaders. */
static void guess(struct gpu_program *program, const struct gpu_forecast *forecast,
                  const struct gpu_target_format *target)
{
    static const VkFormat usual[] = {[GPU_FLOAT] = VK_FORMAT_R8G8B8A8_UNORM,
                                     [GPU_SINT] = VK_FORMAT_R8G8B8A8_SINT,
                                     [GPU_UINT] = VK_FORMAT_R8G8B8A8_UINT};
    struct record record = make_record(&forecast->state, target);
    FOR_EACH_BIT(i, program->outputs) {
        enum gpu_numeric numeric = output_numeric(&forecast->integers, i);
        if (!record.formats[i] || gpu_format_numeric(record.formats[i]) != numeric)
            record.formats[i] = usual[numeric];
    }
    if (target_is_usable(program->resource.device, record.formats, record.samples))
        start(program, record);
}

void gpu_program_prepare(struct gpu_program *program, const struct gpu_forecast *forecast)
{
    ASSERT(!locks_held);
    struct gpu_device *device = program->resource.device;
    gpu_pipeline_cache_fetch(device);
    bool small = program->code_size <= MAX_GUESSED_CODE_SIZE;
    bool guesses = small && device->has.pipeline_libraries;
    if (program->modules[GPU_COMPUTE] && small)
        gpu_pipeline_start(program, &(struct gpu_pipeline_state){0}, NULL);
    if (program->modules[GPU_COMPUTE] || program->fetches)
        return;
    if (guesses)
        guess(program, forecast, &forecast->target);
    if (!program->modules[GPU_GEOMETRY] && !program->modules[GPU_TESS_EVALUATION])
        recall(program, &forecast->integers);
    const struct gpu_target_format *last = device->last_target;
    if (guesses && last)
        guess(program, forecast, last);
}
