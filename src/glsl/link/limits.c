/* Counts what the stages use against GL's limits, and their bindings against the device's. */
#include "glsl/language/versions.h"
#include "glsl/link/link.h"

void link_check_count(struct linker *linker, uint64_t count, uint32_t limit, const char *what)
{
    if (count > limit)
        job_fail(linker->job, "too many %s: %llu, where at most %u are allowed", what,
                 (unsigned long long)count, limit);
}

enum use { COMPONENTS, SAMPLERS, BLOCKS, STORAGE_BLOCKS, IMAGES, COUNTERS, COUNTER_BUFFERS, USE_COUNT };

/* GL takes a block that is not `packed` to be active even if no code uses it. ES 3.00 shaders are let off, as
 * an unused block takes no descriptor. */
static uint32_t used_blocks(const struct glsl_shader *shader, const struct variable *block)
{
    uint32_t count = element_count(block->type), used = block->used_elements;
    if (shader->version >= 310 && block->packing != PACKING_PACKED)
        return count;
    return count / 32 * __builtin_popcount(used) + __builtin_popcount(used & (BIT(count % 32) - 1));
}

static void count_uses(const struct glsl_shader *shader, uint64_t counts[USE_COUNT])
{
    uint32_t counter_points = 0;
    LIST_EACH(item, &shader->interface) {
        const struct variable *variable = *item;
        const struct type *type = variable->type;
        if (variable->storage >= STORAGE_BLOCK)
            counts[variable->storage == STORAGE_BLOCK ? BLOCKS : STORAGE_BLOCKS] +=
                used_blocks(shader, variable);
        if (!variable->active || variable->storage != STORAGE_UNIFORM)
            continue;
        enum type_kind kind = innermost_type(type)->kind;
        counts[COMPONENTS] += type->scalars;
        counts[kind == KIND_IMAGE ? IMAGES : kind == KIND_COUNTER ? COUNTERS : SAMPLERS] += type->opaques;
        counter_points |= kind == KIND_COUNTER ? BIT(variable->binding) : 0;
    }
    counts[COUNTER_BUFFERS] = __builtin_popcount(counter_points);
}

/* `stage` may be GLSL_COMBINED, where what several stages use counts once for each. */
static void check_uses(struct linker *linker, int stage, const uint64_t counts[USE_COUNT])
{
    const struct glsl_options *options = linker->options;
    const struct glsl_limits *limits = &options->limits;
    bool all = stage == GLSL_COMBINED;
    const struct {
        const char *name;
        uint32_t limit;
    } uses[USE_COUNT] = {
        [COMPONENTS] = {"uniform components", all ? UINT32_MAX : 4 * options->max_uniform_vectors[stage]},
        [SAMPLERS] = {"samplers", all ? MIN(options->max_combined_samplers, GLSL_MAX_SAMPLERS)
                                      : MIN(options->max_samplers[stage], GLSL_MAX_STAGE_SAMPLERS)},
        [BLOCKS] = {"uniform blocks",
                    all ? MIN(options->max_combined_blocks, GLSL_MAX_BLOCKS) : options->max_blocks[stage]},
        [STORAGE_BLOCKS] = {"storage blocks", MIN(limits->storage_blocks[stage], GLSL_MAX_STORAGE_BLOCKS)},
        [IMAGES] = {"images", MIN(limits->images[stage], GLSL_MAX_IMAGES)},
        [COUNTERS] = {"atomic counters", limits->counters[stage]},
        [COUNTER_BUFFERS] = {"atomic counter buffers",
                             MIN(limits->counter_buffers[stage], GLSL_MAX_COUNTER_BUFFERS)},
    };
    for (int i = 0; i < USE_COUNT; i++) {
        if (counts[i] > uses[i].limit)
            job_fail(linker->job, "too many %s: %llu, where at most %u are allowed in %s %s", uses[i].name,
                     (unsigned long long)counts[i], uses[i].limit, all ? "all" : language_stages[stage].name,
                     all ? "stages together" : "shaders");
    }
}

/* Vulkan takes shared variables to need no more room than std430 would give them. */
static void check_work_group(struct linker *linker, const struct glsl_shader *shader)
{
    const struct glsl_limits *limits = &linker->options->limits;
    const uint32_t *size = shader->traits.group_size;
    uint64_t bytes = 0;
    EACH_VARIABLE(variable, shader, STORAGE_SHARED) {
        struct layout layout = type_layout(variable->type, LAYOUT_STD430);
        if (variable->active)
            bytes = align_up(bytes, layout.alignment) + layout.bytes;
    }
    link_check_count(linker, bytes, (uint32_t)limits->shared_bytes, "bytes of shared variables");
    link_check_count(linker, (uint64_t)size[0] * size[1] * size[2], (uint32_t)limits->group_invocations,
                     "invocations in a work group");
}

uint32_t link_check_resources(struct linker *linker)
{
    uint64_t all[USE_COUNT] = {0}, most_blocks = 0;
    FOR_EACH_BIT(stage, linker->stages) {
        uint64_t counts[USE_COUNT] = {0};
        count_uses(linker->shaders[stage], counts);
        check_uses(linker, stage, counts);
        most_blocks = MAX(most_blocks, counts[BLOCKS]);
        for (int i = 0; i < USE_COUNT; i++)
            all[i] += counts[i];
    }
    check_uses(linker, GLSL_COMBINED, all);
    if (linker->shaders[GLSL_COMPUTE])
        check_work_group(linker, linker->shaders[GLSL_COMPUTE]);
    /* The limit comes from the device's on fragment shaders, so compute shaders need not keep to it. */
    uint64_t written = all[STORAGE_BLOCKS] + all[IMAGES];
    if (written && !linker->shaders[GLSL_COMPUTE])
        link_check_count(linker, written + __builtin_popcount(linker->program.output_mask),
                         (uint32_t)linker->options->limits.output_resources,
                         "storage blocks, images and outputs together");
    return (uint32_t)most_blocks;
}

/* ---- Descriptors ---- */

enum {
    STORAGE_BUFFER_KINDS = BIT(GLSL_BINDING_DEFAULT) | BIT(GLSL_BINDING_STORAGE) | BIT(GLSL_BINDING_COUNTERS)
};

static uint32_t count_bindings(const struct linker *linker, enum glsl_stage stage, uint32_t kinds)
{
    uint32_t count = 0;
    LIST_EACH(binding, &linker->bindings)
        count += (binding->stages & BIT(stage)) && (kinds & BIT(binding->kind));
    return count;
}

uint32_t link_storage_buffers(const struct linker *linker, enum glsl_stage stage)
{
    return count_bindings(linker, stage, STORAGE_BUFFER_KINDS);
}

/* Each of GL's limits fits the device, but on a small one they do not all fit at once. */
void link_check_descriptors(struct linker *linker)
{
    const struct glsl_options *options = linker->options;
    FOR_EACH_BIT(stage, linker->stages) {
        uint32_t outputs = stage == GLSL_FRAGMENT ? __builtin_popcount(linker->program.output_mask) : 0;
        uint32_t default_buffer = linker->program.default_block == GLSL_DEFAULT_UNIFORM;
        link_check_count(linker, link_storage_buffers(linker, stage), options->device_storage_buffers,
                         "storage blocks and counter buffers in one stage for this device");
        link_check_count(linker, count_bindings(linker, stage, UINT32_MAX) + default_buffer + outputs,
                         options->device_stage_resources,
                         "samplers, images, buffers and outputs in one stage for this device");
        if (stage == GLSL_FRAGMENT)
            link_check_count(linker,
                             count_bindings(linker, stage, STORAGE_BUFFER_KINDS | BIT(GLSL_BINDING_IMAGE)) +
                                 outputs,
                             options->device_fragment_resources,
                             "storage blocks, counter buffers, images and outputs for this device");
    }
}
