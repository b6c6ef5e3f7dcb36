/* Merges the uniforms and uniform blocks of the stages, lays out the default block and numbers the bindings.
 */
#include "glsl/bounds.h"
#include "glsl/link.h"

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

static void check_interface_size(struct linker *linker)
{
    if (linker->uniforms.count + linker->blocks.count > LIMIT_INTERFACE_FIELDS)
        job_fail(linker->job, LIMIT_MESSAGE, "interface size", LIMIT_INTERFACE_FIELDS);
}

static void add_binding(struct linker *linker, enum glsl_binding_kind kind, uint32_t stages, uint32_t index)
{
    LIST_PUSH(linker->job, &linker->bindings, (struct glsl_binding){kind, stages, index});
}

static void list_leaf(struct listing *listing, const struct field *field, uint32_t offset)
{
    struct linker *linker = listing->linker;
    struct text *name = &listing->name;
    if (names_get(listing->taken, name->items, name->count))
        job_fail(linker->job, "two uniforms are named '%s'", name->items);
    names_put(linker->job, listing->taken, job_copy(linker->job, name->items, name->count), name->count,
              linker);
    if (field->array_size)
        text_print(linker->job, name, "[0]");

    bool located = listing->block < 0 && !listing->builtin;
    struct glsl_uniform uniform = {
        .name = link_add_string(linker, name->items),
        .type = field->basic->type,
        .size = field_elements(field),
        .location = located ? (int32_t)linker->program.location_count : -1,
        .block = listing->block,
        .offset = field->samplers ? linker->bindings.count : offset,
        .array_stride = field->array_size ? field->stride : 0,
        .matrix_stride = field->basic->columns > 1 ? 16 : 0,
        .row_major = field->row_major,
        .is_array = field->array_size != 0,
    };
    linker->program.location_count += located ? uniform.size : 0;
    for (uint32_t i = 0; i < field->samplers; i++)
        add_binding(linker, GLSL_BINDING_SAMPLER, listing->stages, linker->uniforms.count);
    LIST_PUSH(linker->job, &linker->uniforms, uniform);
    check_interface_size(linker);
}

static void list_field(struct listing *listing, const struct field *field, uint32_t offset)
{
    struct job *job = listing->linker->job;
    uint32_t outer_length = listing->name.count;
    text_print(job, &listing->name, outer_length ? ".%s" : "%s", field->name);
    uint32_t length = listing->name.count;
    if (field->basic)
        list_leaf(listing, field, offset);
    for (uint32_t element = 0; !field->basic && element < field_elements(field); element++) {
        listing->name.count = length;
        if (field->array_size)
            text_print(job, &listing->name, "[%u]", element);
        for (uint32_t i = 0; i < field->member_count; i++)
            list_field(listing, &field->members[i],
                       offset + element * field->stride + field->members[i].offset);
    }
    listing->name.count = outer_length;
}

/* ---- The default block ---- */

static struct linked_uniform *add_uniform(struct linker *linker, uniform_list *list,
                                          const struct field *field)
{
    struct linked_uniform *uniform = names_get(&linker->uniforms_by_name, field->name, strlen(field->name));
    if (!uniform) {
        uniform = NEW(linker->job, struct linked_uniform, 1);
        uniform->field = field;
        names_put(linker->job, &linker->uniforms_by_name, field->name, strlen(field->name), uniform);
        LIST_PUSH(linker->job, list, uniform);
    }
    return uniform;
}

static void merge_uniforms(struct linker *linker, uniform_list *list)
{
    const struct glsl_options *options = linker->options;
    size_t all_samplers = 0;
    for (int stage = 0; stage < GLSL_STAGE_COUNT; stage++) {
        size_t components = 0, samplers = 0;
        LIST_EACH(variable, &linker->shaders[stage]->variables) {
            const struct field *field = &variable->field;
            if (variable->storage != STORAGE_UNIFORM)
                continue;
            const struct variable *twin = stage ? link_find(linker, GLSL_VERTEX, field->name) : NULL;
            if (twin && twin->storage == STORAGE_UNIFORM) {
                bool exact =
                    linker->shaders[stage]->version >= 300 || (twin->mentioned && variable->mentioned);
                link_match_fields(linker, &twin->field, field, exact ? MATCH_PRECISION : 0);
            }
            if (variable->active) {
                add_uniform(linker, list, field)->stages |= BIT(stage);
                components += field_scalars(field);
                samplers += field->samplers;
            }
        }
        link_check_count(linker, components, 4 * options->max_uniform_vectors[stage], "uniform components");
        link_check_count(linker, samplers, options->max_samplers[stage], "samplers");
        all_samplers += samplers;
    }
    link_check_count(linker, all_samplers, MIN(options->max_combined_samplers, GLSL_MAX_SAMPLERS),
                     "samplers");
}

/* Mirrors struct glsl_feedback_parameters with no array, which would rule push constants out. */
static const struct field *feedback_field(struct job *job)
{
    static char *const names[] = {"first", "count", "base0", "base1", "base2", "base3"};
    struct field *field = NEW(job, struct field, 1 + COUNT_OF(names));
    *field = (struct field){.name = "gl_Feedback",
                            .struct_name = "Feedback",
                            .members = field + 1,
                            .member_count = COUNT_OF(names)};
    for (size_t i = 0; i < COUNT_OF(names); i++)
        field->members[i] = (struct field){.name = names[i], .basic = glsl_find_type(GL_INT)};
    field_lay_out(field);
    return field;
}

static const struct field *vector_field(struct job *job, char *name, GLenum type)
{
    struct field *field = NEW(job, struct field, 1);
    *field = (struct field){.name = name, .basic = glsl_find_type(type)};
    field_lay_out(field);
    return field;
}

static struct linked_uniform *add_hidden(struct linker *linker, uniform_list *list, enum glsl_stage stage,
                                         const struct field *field)
{
    struct linked_uniform *uniform = add_uniform(linker, list, field);
    uniform->stages = BIT(stage);
    return uniform;
}

/* Those that each draw fills in. A program that uses up the varyings keeps the device's own lines. */
static void add_hidden_uniforms(struct linker *linker, uniform_list *list)
{
    struct job *job = linker->job;
    if (linker->captured.count)
        linker->feedback_parameters = add_hidden(linker, list, GLSL_VERTEX, feedback_field(job));
    if (linker->options->trim_lines && linker->room_for_vector &&
        linker->free_varying_location < linker->options->max_varying_vectors)
        linker->line_grid =
            add_hidden(linker, list, GLSL_VERTEX, vector_field(job, "gl_LineGrid", GL_FLOAT_VEC4));
    if (lower_needs_rows(linker))
        linker->rows = add_hidden(linker, list, GLSL_FRAGMENT, vector_field(job, "gl_Rows", GL_FLOAT_VEC2));
}

static int32_t offset_of(const struct linked_uniform *uniform)
{
    return uniform ? (int32_t)uniform->offset : -1;
}

static bool has_array(const struct field *field)
{
    bool found = field->array_size != 0;
    for (uint32_t i = 0; i < field->member_count; i++)
        found |= has_array(&field->members[i]);
    return found && field->bytes;
}

static void lay_out_default_block(struct linker *linker, const uniform_list *list)
{
    struct glsl_program *program = &linker->program;
    uint32_t bytes = 0;
    bool arrays = false;
    for (uint32_t alignment = 16; alignment >= 4; alignment /= 2) {
        LIST_EACH(item, list) {
            struct linked_uniform *uniform = *item;
            if (!uniform->field->bytes || uniform->field->alignment != alignment)
                continue;
            uniform->offset = (uint32_t)align_up(bytes, alignment);
            bytes = uniform->offset + uniform->field->bytes;
            arrays |= has_array(uniform->field);
            link_check_count(linker, bytes, GLSL_MAX_DEFAULT_BLOCK_BYTES, "bytes of uniforms");
            LIST_PUSH(linker->job, &linker->default_uniforms, uniform);
        }
    }
    program->default_bytes = (uint32_t)align_up(bytes, 16);
    if (bytes)
        program->default_block =
            bytes <= GLSL_MAX_PUSH_BYTES && !arrays ? GLSL_DEFAULT_PUSH : GLSL_DEFAULT_UNIFORM;
}

static void link_default_block(struct linker *linker, struct names *taken)
{
    struct glsl_program *program = &linker->program;
    uniform_list list = {0};
    merge_uniforms(linker, &list);
    uint32_t declared = list.count;
    add_hidden_uniforms(linker, &list);
    lay_out_default_block(linker, &list);
    list.count = declared;

    program->feedback_offset = offset_of(linker->feedback_parameters);
    program->line_grid_offset = offset_of(linker->line_grid);
    program->rows_offset = offset_of(linker->rows);
    program->depth_range_offset = -1;
    struct listing listing = {.linker = linker, .taken = taken, .block = -1};
    LIST_EACH(item, &list) {
        struct linked_uniform *uniform = *item;
        if (strcmp(uniform->field->name, "gl_DepthRange") == 0)
            program->depth_range_offset = (int32_t)uniform->offset;
        uniform->first_binding = linker->bindings.count;
        listing.stages = uniform->stages;
        listing.builtin = field_is_builtin(uniform->field);
        list_field(&listing, uniform->field, uniform->offset);
    }
    program->sampler_count = linker->bindings.count;
}

/* ---- Uniform blocks ---- */

static void list_block(struct linker *linker, struct linked_block *linked, struct names *taken)
{
    const struct variable *variable = linked->variable;
    const struct field *field = &variable->field;
    link_check_count(linker, field->stride, linker->options->max_block_bytes, "bytes in a uniform block");
    linked->first_index = linker->blocks.count;
    struct glsl_block block = {.bytes = field->stride, .first_uniform = linker->uniforms.count};
    struct listing listing = {.linker = linker, .taken = taken, .block = (int32_t)linked->first_index};
    if (variable->has_instance_name)
        text_print(linker->job, &listing.name, "%s", field->name);
    for (uint32_t i = 0; i < field->member_count; i++)
        list_field(&listing, &field->members[i], field->members[i].offset);
    block.uniform_count = linker->uniforms.count - block.first_uniform;

    for (uint32_t element = 0; element < field_elements(field); element++) {
        const char *name =
            field->array_size ? job_format(linker->job, "%s[%u]", field->name, element) : field->name;
        block.name = link_add_string(linker, name);
        block.stages = 0;
        for (int stage = 0; stage < GLSL_STAGE_COUNT; stage++)
            block.stages |= linked->used_elements[stage] & BIT(element % 32) ? BIT(stage) : 0;
        if (block.stages)
            add_binding(linker, GLSL_BINDING_BLOCK, block.stages, linker->blocks.count);
        LIST_PUSH(linker->job, &linker->blocks, block);
        check_interface_size(linker);
    }
}

static void link_blocks(struct linker *linker, struct names *taken)
{
    LIST_OF(struct linked_block *) list = {0};
    for (int stage = 0; stage < GLSL_STAGE_COUNT; stage++) {
        LIST_EACH(variable, &linker->shaders[stage]->variables) {
            const char *name = variable->field.name;
            if (variable->storage != STORAGE_BLOCK)
                continue;
            struct linked_block *block = names_get(&linker->blocks_by_name, name, strlen(name));
            if (!block) {
                block = NEW(linker->job, struct linked_block, 1);
                block->variable = variable;
                names_put(linker->job, &linker->blocks_by_name, name, strlen(name), block);
                LIST_PUSH(linker->job, &list, block);
            }
            link_match_fields(linker, &block->variable->field, &variable->field, MATCH_LAYOUT);
            if (block->variable->packing != variable->packing)
                job_fail(linker->job, "the shaders disagree on the layout of '%s'", name);
            if (variable->active)
                block->used_elements[stage] = variable->field.array_size ? variable->used_elements : 1;
        }
    }
    LIST_EACH(item, &list) {
        struct linked_block *block = *item;
        if (block->variable->packing != PACKING_PACKED || block->used_elements[0] || block->used_elements[1])
            list_block(linker, block, taken);
    }
}

/* Returns the most that one stage uses. */
static uint32_t count_blocks(struct linker *linker)
{
    const struct glsl_options *options = linker->options;
    uint32_t counts[GLSL_STAGE_COUNT] = {0};
    for (int stage = 0; stage < GLSL_STAGE_COUNT; stage++) {
        LIST_EACH(block, &linker->blocks)
            counts[stage] += block->stages >> stage & 1;
        link_check_count(linker, counts[stage], options->max_blocks[stage], "uniform blocks");
    }
    link_check_count(linker, counts[0] + counts[1], MIN(options->max_combined_blocks, GLSL_MAX_BLOCKS),
                     "uniform blocks");
    return MAX(counts[0], counts[1]);
}

static void use_storage_buffer(struct linker *linker)
{
    const struct glsl_options *options = linker->options;
    struct glsl_program *program = &linker->program;
    link_check_count(linker, program->feedback_buffer_count, options->device_storage_buffers - 1,
                     "separate captures beside so many uniforms");
    link_check_count(linker, __builtin_popcount(program->output_mask), options->device_fragment_resources - 1,
                     "outputs beside so many uniforms");
    program->default_block = GLSL_DEFAULT_STORAGE;
    add_binding(linker, GLSL_BINDING_DEFAULT, BIT(GLSL_VERTEX) | BIT(GLSL_FRAGMENT), 0);
}

void link_uniforms(struct linker *linker)
{
    struct glsl_program *program = &linker->program;
    struct names taken = {0};
    link_default_block(linker, &taken);
    link_blocks(linker, &taken);
    program->block_binding_count = linker->bindings.count - program->sampler_count;
    for (uint32_t i = 0; i < program->feedback_buffer_count; i++)
        add_binding(linker, GLSL_BINDING_FEEDBACK, BIT(GLSL_VERTEX), i);

    bool crowded = count_blocks(linker) >= linker->options->device_uniform_buffers;
    if (program->default_block == GLSL_DEFAULT_UNIFORM &&
        (crowded || program->default_bytes > GLSL_MAX_UNIFORM_BUFFER_BYTES))
        use_storage_buffer(linker);
}
