/* Linked programs that come from outside the process. */
#include "glsl/glsl.h"

#include <stdlib.h>
#include <string.h>

enum { DRAWING_STAGES = BIT(GLSL_VERTEX) | BIT(GLSL_FRAGMENT) }; /* all that the draw path can run */

static bool span_fits(const struct glsl_program *program, struct glsl_span span, size_t item_size)
{
    return span.offset % 4 == 0 && span.offset + (uint64_t)span.count * item_size <= program->bytes;
}

static bool spans_fit(const struct glsl_program *program)
{
    bool fit = span_fits(program, program->bindings, sizeof(struct glsl_binding)) &&
               span_fits(program, program->strings, 1);
    for (int i = 0; i < GLSL_INTERFACE_COUNT; i++)
        fit &= span_fits(program, program->resources[i], sizeof(struct glsl_resource));
    for (int i = 0; i < GLSL_MODULE_COUNT; i++) {
        bool needed = i < GLSL_STAGE_COUNT ? DRAWING_STAGES & BIT(i) : program->feedback_buffer_count;
        bool optional = needed && i == GLSL_MODULE_FEEDBACK;
        fit &= span_fits(program, program->modules[i], 4) &&
               (optional || (program->modules[i].count != 0) == needed);
    }
    return fit && program->strings.count && !*glsl_string(program, program->strings.count - 1);
}

static bool resources_are_sound(const struct glsl_program *program)
{
    for (int i = 0; i < GLSL_INTERFACE_COUNT; i++) {
        GLSL_EACH(struct glsl_resource, resource, program, resources[i]) {
            if (resource->name >= program->strings.count ||
                resource->size - 1 >= GLSL_MAX_DEFAULT_BLOCK_BYTES ||
                (i != GLSL_UNIFORMS && resource->location >= GLSL_MAX_ATTRIBUTES) ||
                (uint64_t)resource->first_member + resource->member_count >
                    program->resources[GLSL_UNIFORMS].count)
                return false;
        }
    }
    return true;
}

static bool in_default_block(const struct glsl_program *program, int64_t offset, uint64_t size)
{
    return offset >= 0 && offset % 4 == 0 && (uint64_t)offset + size <= program->default_bytes;
}

static bool has_storage(const struct glsl_program *program, const struct glsl_resource *uniform,
                        const struct glsl_basic_type *type)
{
    if (type->target)
        return (uint64_t)uniform->offset + uniform->size <= program->sampler_count;
    uint32_t element_bytes = 16u * (type->columns - 1) + 4u * type->rows;
    return (uniform->size == 1 || uniform->array_stride == 16u * type->columns) &&
           in_default_block(program, uniform->offset,
                            (uint64_t)(uniform->size - 1) * uniform->array_stride + element_bytes);
}

static bool uniforms_are_sound(const struct glsl_program *program)
{
    uint64_t locations = 0;
    GLSL_EACH(struct glsl_resource, uniform, program, resources[GLSL_UNIFORMS]) {
        const struct glsl_basic_type *type = glsl_find_type(uniform->type);
        if (!type)
            return false;
        if (uniform->location < 0)
            continue;
        if ((uint64_t)uniform->location != locations || !has_storage(program, uniform, type))
            return false;
        locations += uniform->size;
    }
    return locations == program->location_count && locations <= GLSL_MAX_DEFAULT_BLOCK_BYTES;
}

static bool bindings_are_sound(const struct glsl_program *program)
{
    const struct glsl_resource *uniforms = glsl_resources(program, GLSL_UNIFORMS);
    uint32_t counts[GLSL_BINDING_DEFAULT + 1] = {0}, kind = 0;
    GLSL_EACH(struct glsl_binding, binding, program, bindings) {
        if (binding->kind < kind || binding->kind > GLSL_BINDING_DEFAULT || !binding->stages ||
            (binding->stages & ~DRAWING_STAGES))
            return false;
        kind = binding->kind;
        counts[kind]++;
        if (kind == GLSL_BINDING_SAMPLER && (binding->index >= program->resources[GLSL_UNIFORMS].count ||
                                             !glsl_find_type(uniforms[binding->index].type)->target))
            return false;
        if (kind == GLSL_BINDING_BLOCK && binding->index >= program->resources[GLSL_UNIFORM_BLOCKS].count)
            return false;
    }
    return counts[GLSL_BINDING_SAMPLER] == program->sampler_count &&
           program->sampler_count <= GLSL_MAX_SAMPLERS &&
           counts[GLSL_BINDING_BLOCK] == program->block_binding_count &&
           program->block_binding_count <= GLSL_MAX_BLOCKS &&
           counts[GLSL_BINDING_DEFAULT] == (program->default_block == GLSL_DEFAULT_STORAGE);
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
        (program->feedback_buffer_count && !program->capture_slots) ||
        program->input_mask >> GLSL_MAX_ATTRIBUTES || program->output_mask >> GLSL_MAX_DRAW_BUFFERS)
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
           spans_fit(program) && resources_are_sound(program) && uniforms_are_sound(program) &&
           bindings_are_sound(program);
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
