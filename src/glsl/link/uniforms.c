/* Merges the uniforms and uniform blocks of the stages, lays out the default block and numbers the bindings.
 */
#include "glsl/capture_table.h"
#include "glsl/link/link.h"

typedef LIST_OF(struct linked_uniform *) uniform_list;

/* What the uniforms that one variable is spelled out into have in common. */
struct listing {
    struct linker *linker;
    struct names *taken;
    struct text name;
    int32_t block;
    uint32_t stages;
    bool builtin;
};

static void add_binding(struct linker *linker, enum glsl_binding_kind kind, uint32_t stages, uint32_t index)
{
    LIST_PUSH(linker->job, &linker->bindings,
              (struct glsl_binding){.kind = kind, .stages = stages, .index = index});
}

static void list_leaf(struct listing *listing, const struct type *type, uint32_t offset, bool row_major)
{
    struct linker *linker = listing->linker;
    struct text *name = &listing->name;
    if (names_get(listing->taken, name->items, name->count))
        job_fail(linker->job, "two uniforms are named '%s'", name->items);
    names_put_copy(linker->job, listing->taken, name->items, name->count, linker);

    uint32_t index = linker->resources[GLSL_UNIFORMS].count;
    struct glsl_resource *uniform =
        link_add_resource(linker, GLSL_UNIFORMS, name->items, type, listing->stages);
    const struct type *element = innermost_type(type);
    uniform->block = listing->block;
    uniform->offset = type->samplers ? linker->bindings.count : offset;
    uniform->array_stride = uniform->is_array ? type_layout(element, row_major).stride : 0;
    uniform->matrix_stride = is_matrix(element) ? 16 : 0;
    uniform->row_major = row_major && is_matrix(element);
    if (listing->block < 0 && !listing->builtin) {
        uniform->location = (int32_t)linker->program.location_count;
        linker->program.location_count += uniform->size;
    }
    for (uint32_t i = 0; i < type->samplers; i++)
        add_binding(linker, GLSL_BINDING_SAMPLER, listing->stages, index);
}

/* GL lists each member of a structure, and each element of an array unless that is of a basic type. */
static void list_parts(struct listing *listing, const struct type *type, uint32_t offset, bool row_major)
{
    struct job *job = listing->linker->job;
    if (!is_aggregate(type->kind == KIND_ARRAY ? type->element : type)) {
        list_leaf(listing, type, offset, row_major);
        return;
    }
    for (uint32_t i = 0, length = listing->name.count; i < type->length; i++) {
        listing->name.count = length;
        if (type->kind == KIND_ARRAY) {
            text_print(job, &listing->name, "[%u]", i);
            list_parts(listing, type->element, offset + i * type_layout(type->element, row_major).stride,
                       row_major);
        } else {
            const struct member *member = &type->members[i];
            text_print(job, &listing->name, length ? ".%s" : "%s", member->name);
            list_parts(listing, member->type, offset + member->offsets[row_major],
                       row_major || member->row_major);
        }
    }
}

/* ---- The default block ---- */

static struct linked_uniform *add_uniform(struct linker *linker, uniform_list *list,
                                          const struct variable *variable, enum glsl_stage stage)
{
    size_t length = strlen(variable->name);
    struct linked_uniform *uniform = names_get(&linker->uniforms_by_name, variable->name, length);
    if (!uniform) {
        uniform = NEW(linker->job, struct linked_uniform, 1);
        uniform->variable = variable;
        names_put(linker->job, &linker->uniforms_by_name, variable->name, length, uniform);
        LIST_PUSH(linker->job, list, uniform);
    }
    uniform->stages |= BIT(stage);
    return uniform;
}

/* ES 1.00 lets the precisions differ if one of the shaders does not use the uniform. */
static void match_earlier_stages(struct linker *linker, enum glsl_stage stage,
                                 const struct variable *variable)
{
    FOR_EACH_BIT(earlier, linker->stages & (BIT(stage) - 1)) {
        const struct variable *twin = link_find(linker, earlier, variable->name);
        if (!twin || twin->storage != STORAGE_UNIFORM)
            continue;
        bool exact = linker->shaders[stage]->version >= 300 || (twin->mentioned && variable->mentioned);
        link_match(linker, twin, variable, exact ? MATCH_PRECISION : 0);
    }
}

static void merge_uniforms(struct linker *linker, uniform_list *list)
{
    const struct glsl_options *options = linker->options;
    size_t all_samplers = 0;
    FOR_EACH_BIT(stage, linker->stages) {
        uint64_t components = 0, samplers = 0;
        EACH_VARIABLE(variable, linker->shaders[stage], STORAGE_UNIFORM) {
            match_earlier_stages(linker, stage, variable);
            if (variable->active) {
                add_uniform(linker, list, variable, stage);
                components += variable->type->scalars;
                samplers += variable->type->samplers;
            }
        }
        link_check_count(linker, components, 4 * options->max_uniform_vectors[stage], "uniform components");
        link_check_count(linker, samplers, MIN(options->max_samplers[stage], GLSL_MAX_STAGE_SAMPLERS),
                         "samplers");
        all_samplers += samplers;
    }
    link_check_count(linker, all_samplers, MIN(options->max_combined_samplers, GLSL_MAX_SAMPLERS),
                     "samplers");
}

static bool has_stored_array(const struct type *type)
{
    bool found = type->kind == KIND_ARRAY;
    for (uint32_t i = 0; !found && i < type->length; i++)
        found = has_stored_array(type->members[i].type);
    return found && type->scalars;
}

static void add_placed(struct linker *linker, struct linked_uniform *uniform)
{
    uniform->index = linker->placed_uniforms.count;
    LIST_PUSH(linker->job, &linker->placed_uniforms, uniform);
}

/* The most strictly aligned come first, which leaves the fewest gaps. An array rules push constants out,
 * because Vulkan asks that all invocations index it alike. */
static void lay_out_default_block(struct linker *linker, const uniform_list *list)
{
    struct glsl_program *program = &linker->program;
    uint32_t bytes = 0;
    bool arrays = false;
    for (uint32_t alignment = 16; alignment >= 4; alignment /= 2) {
        LIST_EACH(item, list) {
            struct linked_uniform *uniform = *item;
            struct layout layout = type_layout(uniform->variable->type, false);
            if (uniform->variable->builtin || !layout.bytes || layout.alignment != alignment)
                continue;
            uniform->offset = (uint32_t)align_up(bytes, alignment);
            bytes = uniform->offset + layout.bytes;
            arrays |= has_stored_array(uniform->variable->type);
            link_check_count(linker, bytes, GLSL_MAX_DEFAULT_BLOCK_BYTES, "bytes of uniforms");
            add_placed(linker, uniform);
        }
    }
    program->default_bytes = (uint32_t)align_up(bytes, 16);
    bool pushed = program->default_bytes + program->driver_bytes <= GLSL_MAX_PUSH_BYTES && !arrays;
    if (bytes)
        program->default_block = pushed ? GLSL_DEFAULT_PUSH : GLSL_DEFAULT_UNIFORM;
    LIST_EACH(item, &linker->placed_uniforms)
        (*item)->pushed = pushed;
}

static void link_default_block(struct linker *linker, struct names *taken)
{
    uniform_list list = {0};
    merge_uniforms(linker, &list);
    link_driver_values(linker);
    lay_out_default_block(linker, &list);
    for (int i = 0; i < DRIVER_VALUE_COUNT; i++) {
        if (linker->driver_values[i])
            add_placed(linker, linker->driver_values[i]);
    }

    struct listing listing = {.linker = linker, .taken = taken, .block = -1};
    LIST_EACH(item, &list) {
        struct linked_uniform *uniform = *item;
        const struct variable *variable = uniform->variable;
        uniform->first_binding = linker->bindings.count;
        listing.stages = uniform->stages;
        listing.builtin = variable->builtin;
        listing.name.count = 0;
        text_append(linker->job, &listing.name, variable->name, strlen(variable->name));
        list_parts(&listing, variable->type, uniform->offset, false);
    }
    linker->program.sampler_count = linker->bindings.count;
}

/* ---- Uniform blocks ---- */

static uint32_t stages_using(const struct linked_block *block, uint32_t elements)
{
    uint32_t stages = 0;
    for (int stage = 0; stage < GLSL_STAGE_COUNT; stage++)
        stages |= block->used_elements[stage] & elements ? BIT(stage) : 0;
    return stages;
}

static void list_block(struct linker *linker, struct linked_block *linked, struct names *taken)
{
    const struct variable *variable = linked->variable;
    const struct type *type = innermost_type(variable->type);
    uint32_t bytes = type_layout(type, false).bytes;
    link_check_count(linker, bytes, linker->options->max_block_bytes, "bytes in a uniform block");
    linked->first_index = linker->resources[GLSL_UNIFORM_BLOCKS].count;
    uint32_t first_member = linker->resources[GLSL_UNIFORMS].count;
    struct listing listing = {.linker = linker,
                              .taken = taken,
                              .block = (int32_t)linked->first_index,
                              .stages = stages_using(linked, UINT32_MAX)};
    if (variable->has_instance_name)
        text_print(linker->job, &listing.name, "%s", variable->name);
    list_parts(&listing, type, 0, false);

    for (uint32_t element = 0; element < element_count(variable->type); element++) {
        const char *name = type != variable->type ? job_format(linker->job, "%s[%u]", variable->name, element)
                                                  : variable->name;
        struct glsl_resource *block = link_add_resource(linker, GLSL_UNIFORM_BLOCKS, name, NULL,
                                                        stages_using(linked, BIT(element % 32)));
        block->bytes = bytes;
        block->first_member = first_member;
        block->member_count = linker->resources[GLSL_UNIFORMS].count - first_member;
        if (block->stages)
            add_binding(linker, GLSL_BINDING_BLOCK, block->stages, linked->first_index + element);
    }
}

static void link_blocks(struct linker *linker, struct names *taken)
{
    LIST_OF(struct linked_block *) list = {0};
    FOR_EACH_BIT(stage, linker->stages) {
        EACH_VARIABLE(variable, linker->shaders[stage], STORAGE_BLOCK) {
            const char *name = variable->name;
            struct linked_block *block = names_get(&linker->blocks_by_name, name, strlen(name));
            if (!block) {
                block = NEW(linker->job, struct linked_block, 1);
                block->variable = variable;
                names_put(linker->job, &linker->blocks_by_name, name, strlen(name), block);
                LIST_PUSH(linker->job, &list, block);
            }
            link_match(linker, block->variable, variable, MATCH_LAYOUT);
            if (block->variable->packing != variable->packing)
                job_fail(linker->job, "the shaders disagree on the layout of '%s'", name);
            /* It decides whether GL names a member "Block.member" or "member". */
            if (block->variable->has_instance_name != variable->has_instance_name)
                job_fail(linker->job, "only one of the shaders gives '%s' an instance name", name);
            block->used_elements[stage] = variable->used_elements;
        }
    }
    LIST_EACH(item, &list) {
        if ((*item)->variable->packing != PACKING_PACKED || stages_using(*item, UINT32_MAX))
            list_block(linker, *item, taken);
    }
}

/* Returns the most that one stage uses. */
static uint32_t count_blocks(struct linker *linker)
{
    const struct glsl_options *options = linker->options;
    uint32_t most = 0, all = 0;
    FOR_EACH_BIT(stage, linker->stages) {
        uint32_t count = 0;
        LIST_EACH(block, &linker->resources[GLSL_UNIFORM_BLOCKS])
            count += block->stages >> stage & 1;
        link_check_count(linker, count, options->max_blocks[stage], "uniform blocks");
        most = MAX(most, count);
        all += count;
    }
    link_check_count(linker, all, MIN(options->max_combined_blocks, GLSL_MAX_BLOCKS), "uniform blocks");
    return most;
}

static void use_storage_buffer(struct linker *linker)
{
    const struct glsl_options *options = linker->options;
    struct glsl_program *program = &linker->program;
    link_check_count(linker, __builtin_popcount(program->output_mask), options->device_fragment_resources - 1,
                     "outputs beside so many uniforms");
    program->default_block = GLSL_DEFAULT_STORAGE;
    add_binding(linker, GLSL_BINDING_DEFAULT, linker->stages, 0);
}

void link_uniforms(struct linker *linker)
{
    struct glsl_program *program = &linker->program;
    struct names taken = {0};
    link_default_block(linker, &taken);
    link_blocks(linker, &taken);
    program->block_binding_count = linker->bindings.count - program->sampler_count;

    bool crowded = count_blocks(linker) >= linker->options->device_uniform_buffers;
    if (program->default_block == GLSL_DEFAULT_UNIFORM &&
        (crowded || program->default_bytes > GLSL_MAX_UNIFORM_BUFFER_BYTES))
        use_storage_buffer(linker);

    uint32_t taken_buffers = GLSL_CAPTURE_FIRST_SLOT + (program->default_block == GLSL_DEFAULT_STORAGE);
    program->capture_slots =
        MIN(program->feedback_buffer_count, linker->options->device_storage_buffers - taken_buffers);
}
