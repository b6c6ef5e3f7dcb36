/* Linked programs that come from outside the process. */
#include "glsl/glsl.h"

#include <GLES3/gl32.h>

#include <stdlib.h>
#include <string.h>

static bool span_fits(const struct glsl_program *program, struct glsl_span span, size_t item_size)
{
    return span.offset % 4 == 0 && span.offset + (uint64_t)span.count * item_size <= program->bytes;
}

/* The modules that it must have, but for GLSL_MODULE_FEEDBACK beside GLSL_MODULE_CAPTURE. */
static uint32_t needed_modules(const struct glsl_program *program)
{
    if (!glsl_stages_can_run(program->stages))
        return 0;
    uint32_t needed = program->stages;
    if (program->feedback_buffer_count)
        needed |= BIT(program->capture_slots ? GLSL_MODULE_CAPTURE : GLSL_MODULE_FEEDBACK);
    if (program->traits.fetch_mask || program->traits.blend_equations)
        needed |= BIT(GLSL_MODULE_FETCH) | BIT(GLSL_MODULE_FETCH_SAMPLES);
    return needed;
}

static bool spans_fit(const struct glsl_program *program)
{
    bool fit = span_fits(program, program->bindings, sizeof(struct glsl_binding)) &&
               span_fits(program, program->strings, 1);
    for (int i = 0; i < GLSL_INTERFACE_COUNT; i++)
        fit &= span_fits(program, program->resources[i], sizeof(struct glsl_resource));
    for (int i = 0; i < GLSL_STAGE_COUNT; i++)
        fit &= span_fits(program, program->sources[i], 1);
    uint32_t needed = needed_modules(program);
    for (int i = 0; i < GLSL_MODULE_COUNT; i++) {
        bool optional = i == GLSL_MODULE_FEEDBACK && (needed & BIT(GLSL_MODULE_CAPTURE));
        fit &= span_fits(program, program->modules[i], 4) &&
               (optional || (program->modules[i].count != 0) == (needed >> i & 1));
    }
    return fit && program->strings.count && !*glsl_string(program, program->strings.count - 1);
}

/* What a block or a counter buffer refers to. The other resources have no binding points. */
static const struct {
    uint8_t members, binding_points;
} holders[GLSL_INTERFACE_COUNT] = {
    [GLSL_UNIFORM_BLOCKS] = {GLSL_UNIFORMS, GLSL_MAX_BLOCK_BINDINGS},
    [GLSL_STORAGE_BLOCKS] = {GLSL_BUFFER_VARIABLES, GLSL_MAX_STORAGE_BLOCKS},
    [GLSL_COUNTER_BUFFERS] = {GLSL_UNIFORMS, GLSL_MAX_COUNTER_BUFFERS},
};

static bool resource_is_sound(const struct glsl_program *program, enum glsl_interface interface,
                              const struct glsl_resource *resource)
{
    if (resource->name >= program->strings.count || (resource->stages & ~program->stages) ||
        (interface != GLSL_BUFFER_VARIABLES && resource->size - 1 >= GLSL_MAX_DEFAULT_BLOCK_BYTES) ||
        (interface != GLSL_UNIFORMS && resource->location >= GLSL_MAX_VARYING_LOCATIONS) ||
        (uint64_t)resource->first_member + resource->member_count >
            program->resources[holders[interface].members].count)
        return false;
    if (holders[interface].binding_points)
        return resource->binding < holders[interface].binding_points;
    enum glsl_interface holder = interface == GLSL_UNIFORMS ? GLSL_UNIFORM_BLOCKS : GLSL_STORAGE_BLOCKS;
    if (resource->type == GL_UNSIGNED_INT_ATOMIC_COUNTER)
        holder = GLSL_COUNTER_BUFFERS;
    return glsl_find_type(resource->type) && resource->block < (int64_t)program->resources[holder].count;
}

static bool resources_are_sound(const struct glsl_program *program)
{
    for (int i = 0; i < GLSL_INTERFACE_COUNT; i++) {
        GLSL_EACH(struct glsl_resource, resource, program, resources[i]) {
            if (!resource_is_sound(program, i, resource))
                return false;
        }
    }
    return true;
}

static bool in_default_block(const struct glsl_program *program, int64_t offset, uint64_t size)
{
    return offset >= 0 && offset % 4 == 0 && (uint64_t)offset + size <= program->default_bytes;
}

/* Its elements have the bindings from `offset` on. */
static bool has_bindings(const struct glsl_program *program, const struct glsl_resource *uniform,
                         bool is_image)
{
    if ((uint64_t)uniform->offset + uniform->size > program->bindings.count)
        return false;
    const struct glsl_binding *bindings =
        GLSL_ITEMS(program, struct glsl_binding, bindings) + uniform->offset;
    for (uint32_t i = 0; i < uniform->size; i++) {
        if (bindings[i].kind != (is_image ? GLSL_BINDING_IMAGE : GLSL_BINDING_SAMPLER) ||
            bindings[i].index != (size_t)(uniform - glsl_resources(program, GLSL_UNIFORMS)))
            return false;
    }
    return true;
}

static bool has_storage(const struct glsl_program *program, const struct glsl_resource *uniform,
                        const struct glsl_basic_type *type)
{
    if (type->target)
        return has_bindings(program, uniform, type->image);
    uint32_t element_bytes = 16u * (type->columns - 1) + 4u * type->rows;
    return type->type != GL_UNSIGNED_INT_ATOMIC_COUNTER &&
           (uniform->size == 1 || uniform->array_stride == 16u * type->columns) &&
           in_default_block(program, uniform->offset,
                            (uint64_t)(uniform->size - 1) * uniform->array_stride + element_bytes);
}

static bool uniforms_are_sound(const struct glsl_program *program)
{
    uint64_t locations = 0;
    GLSL_EACH(struct glsl_resource, uniform, program, resources[GLSL_UNIFORMS]) {
        const struct glsl_basic_type *type = glsl_find_type(uniform->type);
        if (uniform->location < 0 && !type->target)
            continue;
        if ((uint64_t)(uint32_t)uniform->location + uniform->size > program->location_count ||
            !has_storage(program, uniform, type))
            return false;
        locations += uniform->size;
    }
    return locations <= program->location_count && program->location_count <= GLSL_MAX_DEFAULT_BLOCK_BYTES;
}

/* For each kind, the list that `index` is into, and how many bindings there may be. */
static const struct {
    uint8_t interface, most;
} kinds[GLSL_BINDING_KIND_COUNT] = {
    [GLSL_BINDING_SAMPLER] = {GLSL_UNIFORMS, GLSL_MAX_SAMPLERS},
    [GLSL_BINDING_BLOCK] = {GLSL_UNIFORM_BLOCKS, GLSL_MAX_BLOCKS},
    [GLSL_BINDING_DEFAULT] = {GLSL_INTERFACE_COUNT, 1},
    [GLSL_BINDING_STORAGE] = {GLSL_STORAGE_BLOCKS, GLSL_MAX_STORAGE_BLOCKS},
    [GLSL_BINDING_COUNTERS] = {GLSL_COUNTER_BUFFERS, GLSL_MAX_COUNTER_BUFFERS},
    [GLSL_BINDING_IMAGE] = {GLSL_UNIFORMS, GLSL_MAX_IMAGES},
    [GLSL_BINDING_ATTACHMENT] = {GLSL_INTERFACE_COUNT, GLSL_MAX_DRAW_BUFFERS},
};

static bool binding_is_sound(const struct glsl_program *program, const struct glsl_binding *binding)
{
    enum glsl_interface interface = kinds[binding->kind].interface;
    if (!binding->stages || (binding->stages & ~program->stages) || binding->writes > GLSL_WRITES_PLAINLY ||
        binding->unit >= kinds[binding->kind].most)
        return false;
    if (interface == GLSL_INTERFACE_COUNT)
        return binding->index < kinds[binding->kind].most;
    if (binding->index >= program->resources[interface].count)
        return false;
    const struct glsl_resource *resource = &glsl_resources(program, interface)[binding->index];
    size_t number = (size_t)(binding - GLSL_ITEMS(program, struct glsl_binding, bindings));
    return interface != GLSL_UNIFORMS ||
           (glsl_find_type(resource->type)->target && number - resource->offset < resource->size);
}

static bool bindings_are_sound(const struct glsl_program *program)
{
    uint32_t counts[GLSL_BINDING_KIND_COUNT] = {0}, kind = 0, attachments = 0;
    GLSL_EACH(struct glsl_binding, binding, program, bindings) {
        if (binding->kind < kind || binding->kind >= GLSL_BINDING_KIND_COUNT)
            return false;
        kind = binding->kind;
        if (++counts[kind] > kinds[kind].most || !binding_is_sound(program, binding))
            return false;
        attachments |= kind == GLSL_BINDING_ATTACHMENT ? BIT(binding->index) : 0;
    }
    return counts[GLSL_BINDING_SAMPLER] == program->sampler_count &&
           counts[GLSL_BINDING_BLOCK] == program->block_binding_count &&
           counts[GLSL_BINDING_DEFAULT] == (program->default_block == GLSL_DEFAULT_STORAGE) &&
           attachments == (program->traits.fetch_mask | (program->traits.blend_equations != 0));
}

static bool stages_are_sound(const struct glsl_program *program)
{
    enum { MAX_PATCH_VERTICES = 32, MAX_VIEWS = 4, MAX_DISTANCES = 8 };
    const struct glsl_traits *traits = &program->traits;
    uint32_t stages = program->stages, input = traits->geometry_input, output = traits->geometry_output;
    bool compute = stages & BIT(GLSL_COMPUTE);
    if (!stages || stages >> GLSL_STAGE_COUNT || (compute && stages != BIT(GLSL_COMPUTE)) ||
        program->separable > 1 || (compute && program->feedback_buffer_count) ||
        (program->capture_slots && stages != (BIT(GLSL_VERTEX) | BIT(GLSL_FRAGMENT))) ||
        (!(stages & BIT(GLSL_FRAGMENT)) && (traits->fetch_mask || traits->blend_equations)))
        return false;
    return traits->patch_vertices <= MAX_PATCH_VERTICES && traits->views <= MAX_VIEWS &&
           traits->clip_distances <= MAX_DISTANCES && !(traits->blend_equations >> GLSL_BLEND_COUNT) &&
           (input == GL_POINTS || input == GL_LINES || input == GL_TRIANGLES || input == GL_LINES_ADJACENCY ||
            input == GL_TRIANGLES_ADJACENCY) &&
           (output == GL_POINTS || output == GL_LINE_STRIP || output == GL_TRIANGLE_STRIP);
}

static bool header_is_sound(const struct glsl_program *program)
{
    static const uint32_t max_bytes[] = {[GLSL_DEFAULT_PUSH] = GLSL_MAX_PUSH_BYTES,
                                         [GLSL_DEFAULT_UNIFORM] = GLSL_MAX_UNIFORM_BUFFER_BYTES,
                                         [GLSL_DEFAULT_STORAGE] = GLSL_MAX_DEFAULT_BLOCK_BYTES};
    if (program->default_block > GLSL_DEFAULT_STORAGE ||
        program->default_bytes > max_bytes[program->default_block] || program->default_bytes % 16 ||
        program->feedback_buffer_count > GLSL_MAX_FEEDBACK_BUFFERS ||
        program->capture_slots > program->feedback_buffer_count ||
        program->varying_vectors > GLSL_MAX_VARYING_LOCATIONS || program->input_mask >> GLSL_MAX_ATTRIBUTES ||
        program->output_mask >> GLSL_MAX_DRAW_BUFFERS)
        return false;
    for (uint32_t i = 0; i < program->feedback_buffer_count; i++) {
        if (program->feedback_stride_words[i] - 1 >= 4 * GLSL_MAX_VARYING_LOCATIONS)
            return false;
    }
    return program->driver_bytes <= sizeof(struct glsl_driver_block) && program->driver_bytes % 4 == 0;
}

bool glsl_program_is_sound(const struct glsl_program *program, size_t size)
{
    return size >= sizeof(*program) && size == program->bytes && header_is_sound(program) &&
           stages_are_sound(program) && spans_fit(program) && resources_are_sound(program) &&
           uniforms_are_sound(program) && bindings_are_sound(program);
}

struct digest glsl_options_key(const struct glsl_options *options)
{
    struct digest key = digest_of_build();
    digest_add(&key, options, sizeof(*options));
    return key;
}

size_t glsl_binary_size(const struct glsl_program *program)
{
    return sizeof(struct seal) + program->bytes;
}

void glsl_binary_save(const struct glsl_options *options, const struct glsl_program *program, void *binary)
{
    struct seal seal = seal_make(glsl_options_key(options), program, program->bytes);
    memcpy(binary, &seal, sizeof(seal));
    memcpy((char *)binary + sizeof(seal), program, program->bytes);
}

struct glsl_program *glsl_binary_load(const struct glsl_options *options, const void *binary, size_t size,
                                      char **log)
{
    *log = NULL;
    enum seal_state state = seal_check(glsl_options_key(options), binary, size);
    if (state == SEAL_INTACT) {
        size -= sizeof(struct seal);
        struct glsl_program *program = malloc(size + 1);
        if (!program ||
            glsl_program_is_sound(memcpy(program, (const char *)binary + sizeof(struct seal), size), size))
            return program;
        free(program);
    }
    *log = strdup(
        state == SEAL_STALE
            ? "ERROR: the binary was made by another build of vkegl, or for another device or ES version\n"
            : "ERROR: the binary is damaged\n");
    return NULL;
}
