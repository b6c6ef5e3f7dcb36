/* Turns the linker's result into what draws run and what glUniform writes to. */
#include "gles/program/program.h"
#include "glsl/capture_table.h"

#include <stdlib.h>
#include <string.h>

_Static_assert(GLSL_MAX_BINDINGS + GLSL_CAPTURE_FIRST_SLOT + GLSL_MAX_FEEDBACK_BUFFERS <= GPU_MAX_BINDINGS &&
                   GLSL_MAX_PUSH_BYTES == GPU_MAX_PUSH_SIZE &&
                   GLSL_MAX_UNIFORM_BUFFER_BYTES == GPU_MAX_UNIFORMS_SIZE &&
                   GLSL_LINES_CONSTANT == GPU_LINES_CONSTANT && GLSL_MAX_ATTRIBUTES == GLES_MAX_ATTRIBUTES &&
                   GLSL_MAX_DRAW_BUFFERS == GLES_MAX_DRAW_BUFFERS &&
                   GLSL_MAX_FEEDBACK_BUFFERS == GLES_MAX_FEEDBACK_BUFFERS && +GLSL_VERTEX == +GPU_VERTEX &&
                   +GLSL_FRAGMENT == +GPU_FRAGMENT,
               "the compiler and the draw path agree");

static struct gpu_code module_code(const struct glsl_program *code, int module)
{
    return (struct gpu_code){GLSL_ITEMS(code, uint32_t, modules[module]),
                             code->modules[module].count * sizeof(uint32_t)};
}

static const uint8_t binding_types[] = {
    [GLSL_BINDING_SAMPLER] = GPU_BINDING_TEXTURE,
    [GLSL_BINDING_BLOCK] = GPU_BINDING_UNIFORM_BUFFER,
    [GLSL_BINDING_DEFAULT] = GPU_BINDING_STORAGE_BUFFER,
};

static bool has_external_sampler(const struct glsl_program *code)
{
    GLSL_EACH(struct glsl_resource, uniform, code, resources[GLSL_UNIFORMS]) {
        if (uniform->type == GL_SAMPLER_EXTERNAL_OES)
            return true;
    }
    return false;
}

static struct gpu_program *create_gpu_program(struct gpu_device *device, const struct glsl_program *code,
                                              int vertex)
{
    struct gpu_binding bindings[GLSL_MAX_BINDINGS];
    struct gpu_program_info info = {
        .code = {module_code(code, vertex), module_code(code, GLSL_FRAGMENT)},
        .bindings = bindings,
        .inputs = code->input_mask,
        .outputs = code->output_mask,
        .adaptable = has_external_sampler(code),
    };
    GLSL_EACH(struct glsl_binding, binding, code, bindings)
        bindings[info.binding_count++] =
            (struct gpu_binding){binding_types[binding->kind], (uint8_t)binding->stages};
    return gpu_program_create(device, &info);
}

static struct gpu_program *create_computing_program(struct gpu_device *device,
                                                    const struct glsl_program *code)
{
    struct gpu_binding bindings[GPU_MAX_BINDINGS];
    struct gpu_program_info info = {.code[GPU_COMPUTE] = module_code(code, GLSL_MODULE_CAPTURE),
                                    .bindings = bindings,
                                    .adaptable = has_external_sampler(code)};
    GLSL_EACH(struct glsl_binding, binding, code, bindings)
        bindings[info.binding_count++] = (struct gpu_binding){
            binding_types[binding->kind], binding->stages & BIT(GLSL_VERTEX) ? BIT(GPU_COMPUTE) : 0};
    for (uint32_t i = 0; i < GLSL_CAPTURE_FIRST_SLOT + code->capture_slots; i++)
        bindings[info.binding_count++] = (struct gpu_binding){
            i < GLSL_CAPTURE_FIRST_SLOT ? GPU_BINDING_STORAGE_BUFFER : GPU_BINDING_WRITTEN_BUFFER,
            BIT(GPU_COMPUTE)};
    return gpu_program_create(device, &info);
}

static bool create_gpu_programs(struct gpu_device *device, const struct glsl_program *code,
                                struct gles_executable *executable)
{
    executable->program = create_gpu_program(device, code, GLSL_VERTEX);
    if (!executable->program || !code->feedback_buffer_count)
        return executable->program != NULL;
    executable->computing = create_computing_program(device, code);
    if (!executable->computing || !code->modules[GLSL_MODULE_FEEDBACK].count)
        return executable->computing != NULL;
    executable->capturing = create_gpu_program(device, code, GLSL_MODULE_FEEDBACK);
    return executable->capturing != NULL;
}

static struct gles_sampler_slot sampler_slot(GLenum sampler_type)
{
    static const GLenum targets[GLES_TEXTURE_TARGET_COUNT] = {
        [GLES_TEXTURE_2D] = GL_TEXTURE_2D,
        [GLES_TEXTURE_CUBE] = GL_TEXTURE_CUBE_MAP,
        [GLES_TEXTURE_3D] = GL_TEXTURE_3D,
        [GLES_TEXTURE_2D_ARRAY] = GL_TEXTURE_2D_ARRAY,
        [GLES_TEXTURE_EXTERNAL] = GL_TEXTURE_EXTERNAL_OES,
    };
    const struct glsl_basic_type *type = glsl_find_type(sampler_type);
    struct gles_sampler_slot slot = {
        .kind = type->shadow               ? GLES_SAMPLER_SHADOW
                : type->scalar == GL_FLOAT ? GLES_SAMPLER_FLOAT
                : type->scalar == GL_INT   ? GLES_SAMPLER_INT
                                           : GLES_SAMPLER_UINT,
    };
    while (targets[slot.target] != type->target)
        slot.target++;
    return slot;
}

void gles_check_sampler_units(struct gles_executable *executable)
{
    const struct gles_sampler_slot *users[GLES_MAX_TEXTURE_UNITS] = {0};
    executable->samplers_conflict = false;
    for (uint32_t i = 0; i < executable->sampler_count; i++) {
        const struct gles_sampler_slot *slot = &executable->samplers[i], *other = users[slot->unit];
        executable->samplers_conflict |=
            other && (other->target != slot->target || other->kind != slot->kind);
        users[slot->unit] = slot;
    }
}

static void describe_executable(struct gles_executable *executable, const struct glsl_program *code)
{
    static const enum gles_uniform_storage storages[] = {
        [GLSL_DEFAULT_NONE] = GLES_UNIFORMS_NONE,
        [GLSL_DEFAULT_PUSH] = GLES_UNIFORMS_PUSH,
        [GLSL_DEFAULT_UNIFORM] = GLES_UNIFORMS_BUFFER,
        [GLSL_DEFAULT_STORAGE] = GLES_UNIFORMS_STORAGE_BUFFER,
    };
    executable->uniforms_size = code->default_bytes;
    executable->uniform_storage = storages[code->default_block];
    executable->driver_bytes = code->driver_bytes;
    executable->inputs = code->input_mask;
    executable->signed_inputs = code->input_int_mask;
    executable->unsigned_inputs = code->input_uint_mask;
    executable->signed_outputs = code->output_int_mask;
    executable->unsigned_outputs = code->output_uint_mask;
    executable->varying_vectors = code->varying_vectors;
    executable->flat_varyings = code->has_flat_varyings;
    executable->lacks_point_size = code->lacks_point_size;
    executable->vertex_id = code->reads_vertex_id;

    const struct glsl_resource *uniforms = glsl_resources(code, GLSL_UNIFORMS);
    const struct glsl_resource *blocks = glsl_resources(code, GLSL_UNIFORM_BLOCKS);
    GLSL_EACH(struct glsl_binding, binding, code, bindings) {
        if (binding->kind == GLSL_BINDING_SAMPLER)
            executable->samplers[executable->sampler_count++] = sampler_slot(uniforms[binding->index].type);
        else if (binding->kind == GLSL_BINDING_BLOCK)
            executable->blocks[executable->block_count++].size = blocks[binding->index].bytes;
    }
    for (uint32_t i = 0; i < executable->sampler_count; i++)
        executable->shadow_samplers |= executable->samplers[i].kind == GLES_SAMPLER_SHADOW;
    executable->feedback_buffer_count = code->feedback_buffer_count;
    executable->capture_slots = code->capture_slots;
    for (uint32_t i = 0; i < code->feedback_buffer_count; i++)
        executable->feedback_strides[i] = code->feedback_stride_words[i] * sizeof(uint32_t);
    gles_check_sampler_units(executable);
}

static bool index_uniforms(struct gles_linked *linked)
{
    GLSL_EACH(struct glsl_resource, uniform, linked->code, resources[GLSL_UNIFORMS]) {
        bool is_sampler = glsl_find_type(uniform->type)->target != 0;
        uint32_t stride = is_sampler ? 1 : uniform->array_stride;
        for (uint32_t i = 0; uniform->location >= 0 && i < uniform->size; i++) {
            linked->locations[linked->location_count++] =
                (struct gles_location){uniform->type, uniform->is_array, is_sampler,
                                       uniform->offset + i * stride, uniform->size - i};
        }
        const char *name = glsl_string(linked->code, uniform->name);
        size_t length;
        glsl_split_subscript(name, &length);
        if (!map_put(&linked->uniforms_by_name, hash_bytes(name, length), (void *)uniform))
            return false;
    }
    return true;
}

const struct glsl_resource *gles_linked_uniform(const struct gles_linked *linked, const char *name,
                                                size_t length)
{
    const struct glsl_resource *uniform = map_get(&linked->uniforms_by_name, hash_bytes(name, length));
    return uniform && strncmp(glsl_string(linked->code, uniform->name), name, length) == 0 ? uniform : NULL;
}

/* Everything lies in one allocation, with what draws and glUniform touch first. */
static struct gles_linked *allocate_linked(const struct glsl_program *code)
{
    enum { UNIFORMS, LOCATIONS, SAMPLERS, BLOCKS, BLOCK_BINDINGS, CODE, PART_COUNT };
    const size_t sizes[PART_COUNT] = {
        [UNIFORMS] = code->default_bytes,
        [LOCATIONS] = code->location_count * sizeof(struct gles_location),
        [SAMPLERS] = code->sampler_count * sizeof(struct gles_sampler_slot),
        [BLOCKS] = code->block_binding_count * sizeof(struct gles_block_slot),
        [BLOCK_BINDINGS] = code->resources[GLSL_UNIFORM_BLOCKS].count * sizeof(uint32_t),
        [CODE] = code->bytes,
    };
    size_t offsets[PART_COUNT], total = sizeof(struct gles_linked);
    for (int i = 0; i < PART_COUNT; i++) {
        offsets[i] = align_up(total, 16);
        total = offsets[i] + sizes[i];
    }
    struct gles_linked *linked = calloc(1, total);
    if (!linked)
        return NULL;
#define PART(index) (void *)((char *)linked + offsets[index])
    linked->executable.uniforms = PART(UNIFORMS);
    linked->executable.samplers = PART(SAMPLERS);
    linked->executable.blocks = PART(BLOCKS);
    linked->locations = PART(LOCATIONS);
    linked->block_bindings = PART(BLOCK_BINDINGS);
    linked->code = memcpy(PART(CODE), code, code->bytes);
#undef PART
    return linked;
}

struct gles_linked *gles_linked_create(struct gpu_device *device, const struct glsl_program *code)
{
    struct gles_linked *linked = allocate_linked(code);
    if (!linked)
        return NULL;
    struct gles_executable *executable = &linked->executable;
    describe_executable(executable, code);
    if (create_gpu_programs(device, code, executable) && index_uniforms(linked))
        return linked;
    gles_linked_destroy(linked);
    return NULL;
}

void gles_linked_destroy(struct gles_linked *linked)
{
    if (!linked)
        return;
    gpu_unref(linked->executable.program);
    gpu_unref(linked->executable.capturing);
    gpu_unref(linked->executable.computing);
    map_free(&linked->uniforms_by_name);
    free(linked);
}
