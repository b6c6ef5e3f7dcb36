/* Lays out the default block, and gives locations and bindings to all that is in it. */
#include "glsl/link/link.h"

#include <GLES3/gl3.h>

/* ---- Values ---- */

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
            if (!uniform->stages || uniform->variable->builtin || !layout.bytes ||
                layout.alignment != alignment)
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

/* ---- Locations ---- */

struct uniform_lister {
    struct listing listing;
    /* For each location, whether it is taken. NULL if no uniform asks for one: they are then given in turn.
     */
    bool *locations;
};

static uint32_t location_count(const struct type *type)
{
    if (type->kind == KIND_ARRAY)
        return type->length * location_count(type->element);
    uint32_t count = type->kind != KIND_STRUCT;
    for (uint32_t i = 0; i < type->length; i++)
        count += location_count(type->members[i].type);
    return count;
}

/* A uniform keeps the locations that it asks for, even if it is not active. */
static bool *reserve_locations(struct linker *linker, const uniform_list *list)
{
    uint32_t limit = (uint32_t)linker->options->limits.uniform_locations;
    bool *taken = NULL;
    LIST_EACH(item, list) {
        if ((*item)->location < 0)
            continue;
        uint32_t first = (uint32_t)(*item)->location, count = location_count((*item)->variable->type);
        link_check_count(linker, (uint64_t)first + count, limit, "uniform locations");
        taken = taken ? taken : NEW(linker->job, bool, limit);
        if (memchr(taken + first, true, count))
            job_fail(linker->job, "uniform '%s' shares its location with another", (*item)->variable->name);
        memset(taken + first, true, count);
    }
    return taken;
}

static uint32_t take_locations(struct linker *linker, bool *taken, uint32_t count)
{
    if (!taken)
        return linker->program.location_count;
    uint32_t limit = (uint32_t)linker->options->limits.uniform_locations, end = 0;
    for (uint32_t run = 0; run < count; end++) {
        link_check_count(linker, end + 1, limit, "uniform locations");
        run = taken[end] ? 0 : run + 1;
    }
    memset(taken + end - count, true, count);
    return end - count;
}

/* ---- Resources and bindings ---- */

static enum type_kind kind_of(const struct linked_uniform *uniform)
{
    return innermost_type(uniform->variable->type)->kind;
}

/* For all but counters. */
static void list_uniform(struct uniform_lister *lister, struct linked_uniform *uniform)
{
    struct linker *linker = lister->listing.linker;
    const struct variable *variable = uniform->variable;
    resource_list *resources = &linker->resources[GLSL_UNIFORMS];
    bool is_image = kind_of(uniform) == KIND_IMAGE;
    struct glsl_binding binding = {.kind = is_image ? GLSL_BINDING_IMAGE : GLSL_BINDING_SAMPLER,
                                   .stages = uniform->stages,
                                   .index = resources->count,
                                   .writes = is_image && !(variable->memory & MEMORY_READONLY)
                                                 ? GLSL_WRITES_ATOMICALLY
                                                 : GLSL_WRITES_NOTHING,
                                   .format = variable->format};
    FOR_EACH_BIT(stage, variable->format == GL_R32F && binding.writes ? uniform->stages : 0)
        binding.as_integers |= linker->shaders[stage]->exchanges_floats;
    FOR_EACH_BIT(stage, binding.writes ? uniform->stages : 0)
        binding.writes = linker->shaders[stage]->stores_texels ? GLSL_WRITES_PLAINLY : binding.writes;
    FOR_EACH_BIT(stage, uniform->stages)
        binding.fetched |= uniform->declared[stage]->texels_fetched;
    uniform->first_binding = linker->bindings.count;
    lister->listing.stages = uniform->stages;
    lister->listing.location = uniform->location;
    link_list(&lister->listing, variable, uniform->offset);

    for (; binding.index < resources->count && !variable->builtin; binding.index++) {
        struct glsl_resource *resource = &resources->items[binding.index];
        if (resource->location < 0)
            resource->location = (int32_t)take_locations(linker, lister->locations, resource->size);
        linker->program.location_count =
            MAX(linker->program.location_count, (uint32_t)resource->location + resource->size);
        if (!variable->type->opaques || !glsl_find_type(resource->type)->target)
            continue;
        resource->offset = linker->bindings.count;
        for (uint32_t i = 0; i < resource->size; i++) {
            if (uniform->binding >= 0)
                binding.unit = (uint32_t)uniform->binding + linker->bindings.count - uniform->first_binding;
            link_add_binding(linker, binding);
        }
    }
}

static uint32_t counter_end(const struct linked_uniform *counter)
{
    return counter->variable->offset + 4 * counter->variable->type->opaques;
}

/* The compiler has compared those of each shader. */
static void check_counter(struct linker *linker, const uniform_list *counters,
                          const struct linked_uniform *counter)
{
    LIST_EACH(other, counters) {
        if (counter->variable->offset < counter_end(*other) &&
            (*other)->variable->offset < counter_end(counter))
            job_fail(linker->job, "atomic counters '%s' and '%s' overlap", (*other)->variable->name,
                     counter->variable->name);
    }
}

/* The buffer at one of GL's binding points, if an active counter is in it. */
static void list_counter_buffer(struct listing *listing, const uniform_list *list, int32_t point)
{
    struct linker *linker = listing->linker;
    uint32_t index = linker->resources[GLSL_COUNTER_BUFFERS].count;
    uint32_t first_member = linker->resources[GLSL_UNIFORMS].count, stages = 0, bytes = 0;
    uniform_list seen = {0};
    LIST_EACH(item, list) {
        struct linked_uniform *counter = *item;
        if (kind_of(counter) != KIND_COUNTER || counter->binding != point)
            continue;
        if (!linker->combined)
            check_counter(linker, &seen, counter);
        LIST_PUSH(linker->job, &seen, counter);
        if (!counter->stages)
            continue;
        counter->offset = counter->variable->offset;
        counter->first_binding = linker->bindings.count;
        listing->stages = counter->stages;
        listing->block = (int32_t)index;
        listing->location = -1;
        link_list(listing, counter->variable, counter->offset);
        stages |= counter->stages;
        bytes = MAX(bytes, counter_end(counter));
    }
    listing->block = -1;
    if (!stages)
        return;
    struct glsl_resource *buffer = link_add_resource(linker, GLSL_COUNTER_BUFFERS, "", NULL, stages);
    buffer->binding = (uint32_t)point;
    buffer->bytes = bytes;
    buffer->first_member = first_member;
    buffer->member_count = linker->resources[GLSL_UNIFORMS].count - first_member;
    link_add_binding(linker, (struct glsl_binding){GLSL_BINDING_COUNTERS, stages, index,
                                                   .writes = GLSL_WRITES_ATOMICALLY});
}

/* Its uniform buffer may be too small, or the device may have none left. */
static void add_default_storage(struct linker *linker, uint32_t most_blocks)
{
    struct glsl_program *program = &linker->program;
    if (program->default_block != GLSL_DEFAULT_UNIFORM ||
        (most_blocks < linker->options->device_uniform_buffers &&
         program->default_bytes <= GLSL_MAX_UNIFORM_BUFFER_BYTES))
        return;
    link_check_count(linker, __builtin_popcount(program->output_mask),
                     linker->options->device_fragment_resources - 1, "outputs beside so many uniforms");
    program->default_block = GLSL_DEFAULT_STORAGE;
    link_add_binding(linker, (struct glsl_binding){.kind = GLSL_BINDING_DEFAULT, .stages = linker->stages});
}

void link_uniforms(struct linker *linker)
{
    struct glsl_program *program = &linker->program;
    uniform_list list = link_merge(linker, STORAGE_UNIFORM);
    uint32_t most_blocks = link_check_resources(linker), counter_points = 0;
    link_driver_values(linker, &list);
    lay_out_default_block(linker, &list);
    for (int i = 0; i < DRIVER_VALUE_COUNT; i++) {
        if (linker->driver_values[i])
            add_placed(linker, linker->driver_values[i]);
    }

    /* The programs of a pipeline have each been checked, and may use the same names. */
    struct names uniform_names = {0}, buffer_names = {0};
    struct uniform_lister lister = {
        .listing = {linker, GLSL_UNIFORMS, linker->combined ? NULL : &uniform_names, .block = -1},
        .locations = reserve_locations(linker, &list),
    };
    LIST_EACH(item, &list) {
        if (kind_of(*item) == KIND_COUNTER)
            counter_points |= BIT((*item)->binding);
        else if (kind_of(*item) != KIND_IMAGE && (*item)->stages)
            list_uniform(&lister, *item);
    }
    program->sampler_count = linker->bindings.count;

    link_begin_bindings(linker, GLSL_BINDING_BLOCK);
    link_blocks(linker, STORAGE_BLOCK, lister.listing.taken);
    program->block_binding_count = linker->bindings.count - program->sampler_count;
    link_begin_bindings(linker, GLSL_BINDING_DEFAULT);
    add_default_storage(linker, most_blocks);
    link_begin_bindings(linker, GLSL_BINDING_STORAGE);
    link_blocks(linker, STORAGE_BUFFER, linker->combined ? NULL : &buffer_names);
    link_begin_bindings(linker, GLSL_BINDING_COUNTERS);
    FOR_EACH_BIT(point, counter_points)
        list_counter_buffer(&lister.listing, &list, (int32_t)point);
    link_begin_bindings(linker, GLSL_BINDING_IMAGE);
    LIST_EACH(item, &list) {
        if (kind_of(*item) == KIND_IMAGE && (*item)->stages)
            list_uniform(&lister, *item);
    }
    link_begin_bindings(linker, GLSL_BINDING_ATTACHMENT);
    FOR_EACH_BIT(location, program->traits.fetch_mask | (program->traits.blend_equations != 0))
        link_add_binding(
            linker, (struct glsl_binding){GLSL_BINDING_ATTACHMENT, BIT(GLSL_FRAGMENT), .index = location});
    link_check_descriptors(linker);
}
