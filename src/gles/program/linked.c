/* Turns the linker's result into what draws run and what glUniform writes to. */
#include "gles/pixels/texture_targets.h"
#include "gles/program/program.h"
#include "glsl/capture_table.h"

#include <stdlib.h>
#include <string.h>

_Static_assert(GLSL_MAX_BINDINGS + GLSL_CAPTURE_FIRST_SLOT + GLSL_MAX_FEEDBACK_BUFFERS <= GPU_MAX_BINDINGS &&
                   GLSL_MAX_PUSH_BYTES == GPU_MAX_PUSH_SIZE &&
                   GLSL_MAX_UNIFORM_BUFFER_BYTES == GPU_MAX_UNIFORMS_SIZE &&
                   GLSL_LINES_CONSTANT == GPU_LINES_CONSTANT &&
                   GLSL_MAX_BLOCK_BINDINGS == GLES_MAX_UNIFORM_BUFFERS &&
                   GLSL_MAX_ATTRIBUTES == GLES_MAX_ATTRIBUTES &&
                   GLSL_MAX_DRAW_BUFFERS == GLES_MAX_DRAW_BUFFERS &&
                   GLSL_MAX_FEEDBACK_BUFFERS == GLES_MAX_FEEDBACK_BUFFERS && +GLSL_VERTEX == +GPU_VERTEX &&
                   +GLSL_FRAGMENT == +GPU_FRAGMENT && +GLSL_COMPUTE == +GPU_COMPUTE,
               "the compiler and the draw path agree");

static struct gpu_code module_code(const struct glsl_program *code, int module)
{
    return (struct gpu_code){GLSL_ITEMS(code, uint32_t, modules[module]),
                             code->modules[module].count * sizeof(uint32_t)};
}

/* Of a sampler's or an image's binding. */
static const struct glsl_basic_type *opaque_type(const struct glsl_program *code,
                                                 const struct glsl_binding *binding)
{
    return glsl_find_type(glsl_resources(code, GLSL_UNIFORMS)[binding->index].type);
}

static uint8_t binding_type(const struct glsl_program *code, const struct glsl_binding *binding)
{
    /* For what is only read, and for what may be written. */
    static const uint8_t types[GLSL_BINDING_KIND_COUNT][2] = {
        [GLSL_BINDING_SAMPLER] = {GPU_BINDING_TEXTURE},
        [GLSL_BINDING_BLOCK] = {GPU_BINDING_UNIFORM_BUFFER},
        [GLSL_BINDING_DEFAULT] = {GPU_BINDING_STORAGE_BUFFER},
        [GLSL_BINDING_STORAGE] = {GPU_BINDING_STORAGE_BUFFER, GPU_BINDING_WRITTEN_BUFFER},
        [GLSL_BINDING_COUNTERS] = {GPU_BINDING_STORAGE_BUFFER, GPU_BINDING_WRITTEN_BUFFER},
        [GLSL_BINDING_IMAGE] = {GPU_BINDING_IMAGE, GPU_BINDING_WRITTEN_IMAGE},
        [GLSL_BINDING_ATTACHMENT] = {GPU_BINDING_ATTACHMENT},
    };
    bool image = binding->kind == GLSL_BINDING_IMAGE;
    if ((image || binding->kind == GLSL_BINDING_SAMPLER) &&
        opaque_type(code, binding)->target == GL_TEXTURE_BUFFER)
        return !image            ? GPU_BINDING_TEXELS
               : binding->writes ? GPU_BINDING_WRITTEN_TEXELS
                                 : GPU_BINDING_STORAGE_TEXELS;
    return types[binding->kind][binding->writes != 0];
}

static bool has_external_sampler(const struct glsl_program *code)
{
    GLSL_EACH(struct glsl_resource, uniform, code, resources[GLSL_UNIFORMS]) {
        if (uniform->type == GL_SAMPLER_EXTERNAL_OES)
            return true;
    }
    return false;
}

static struct gpu_program *create_gpu_program(struct gpu_device *device, const struct glsl_program *code,
                                              bool capturing)
{
    struct gpu_binding bindings[GLSL_MAX_BINDINGS];
    struct gpu_program_info info = {
        .bindings = bindings,
        .inputs = code->input_mask,
        .outputs = code->output_mask,
        .code[GPU_CODE_FETCH] = module_code(code, GLSL_MODULE_FETCH),
        .code[GPU_CODE_FETCH_SAMPLES] = module_code(code, GLSL_MODULE_FETCH_SAMPLES),
        .fetches = code->traits.fetch_mask,
        .adaptable = has_external_sampler(code),
    };
    for (int stage = 0; stage < GLSL_STAGE_COUNT; stage++)
        info.code[stage] = module_code(code, stage);
    int last = code->stages & BIT(GLSL_GEOMETRY)          ? GLSL_GEOMETRY
               : code->stages & BIT(GLSL_TESS_EVALUATION) ? GLSL_TESS_EVALUATION
                                                          : GLSL_VERTEX;
    if (capturing)
        info.code[last] = module_code(code, GLSL_MODULE_FEEDBACK);
    GLSL_EACH(struct glsl_binding, binding, code, bindings)
        bindings[info.binding_count++] =
            (struct gpu_binding){binding_type(code, binding), (uint8_t)binding->stages};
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
            binding_type(code, binding), binding->stages & BIT(GLSL_VERTEX) ? BIT(GPU_COMPUTE) : 0};
    for (uint32_t i = 0; i < GLSL_CAPTURE_FIRST_SLOT + code->capture_slots; i++)
        bindings[info.binding_count++] = (struct gpu_binding){
            i < GLSL_CAPTURE_FIRST_SLOT ? GPU_BINDING_STORAGE_BUFFER : GPU_BINDING_WRITTEN_BUFFER,
            BIT(GPU_COMPUTE)};
    return gpu_program_create(device, &info);
}

static bool create_gpu_programs(struct gpu_device *device, const struct glsl_program *code,
                                struct gles_executable *executable)
{
    /* Such a separable program runs only as part of a combination. */
    if (!glsl_stages_can_run(code->stages))
        return true;
    executable->program = create_gpu_program(device, code, false);
    bool made = executable->program != NULL;
    if (made && code->modules[GLSL_MODULE_CAPTURE].count) {
        executable->computing = create_computing_program(device, code);
        made = executable->computing != NULL;
    }
    if (made && code->modules[GLSL_MODULE_FEEDBACK].count) {
        executable->capturing = create_gpu_program(device, code, true);
        made = executable->capturing != NULL;
    }
    return made;
}

static struct gles_sampler_slot sampler_slot(const struct glsl_program *code,
                                             const struct glsl_binding *binding)
{
    const struct glsl_basic_type *type = opaque_type(code, binding);
    return (struct gles_sampler_slot){
        .unit = (uint8_t)binding->unit,
        .target = (uint8_t)gles_texture_target_named(type->target),
        .fetched = binding->fetched,
        .kind = type->shadow               ? GLES_SAMPLER_SHADOW
                : type->scalar == GL_FLOAT ? GLES_SAMPLER_FLOAT
                : type->scalar == GL_INT   ? GLES_SAMPLER_INT
                                           : GLES_SAMPLER_UINT,
    };
}

static struct gles_memory_slot memory_slot(const struct glsl_program *code,
                                           const struct glsl_binding *binding)
{
    struct gles_memory_slot slot = {.kind = (uint8_t)binding->kind,
                                    .writes = (uint8_t)binding->writes,
                                    .format = binding->format,
                                    .view_format = binding->as_integers ? GL_R32UI : binding->format};
    if (binding->kind == GLSL_BINDING_ATTACHMENT) {
        slot.binding = (uint8_t)binding->index;
    } else if (binding->kind == GLSL_BINDING_IMAGE) {
        slot.binding = (uint8_t)binding->unit;
        slot.target = (uint8_t)gles_texture_target_named(opaque_type(code, binding)->target);
    } else {
        enum glsl_interface interface =
            binding->kind == GLSL_BINDING_STORAGE ? GLSL_STORAGE_BLOCKS : GLSL_COUNTER_BUFFERS;
        const struct glsl_resource *buffer = &glsl_resources(code, interface)[binding->index];
        slot.binding = (uint8_t)buffer->binding;
        slot.size = buffer->bytes;
    }
    return slot;
}

static uint32_t first_memory(const struct glsl_program *code)
{
    return code->sampler_count + code->block_binding_count + (code->default_block == GLSL_DEFAULT_STORAGE);
}

void gles_bind_blocks(struct gles_linked *linked)
{
    struct gles_executable *executable = &linked->executable;
    const struct glsl_binding *bindings =
        GLSL_ITEMS(linked->code, struct glsl_binding, bindings) + executable->sampler_count;
    for (uint32_t i = 0; i < executable->block_count; i++)
        executable->blocks[i].binding = linked->block_bindings[bindings[i].index];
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
    executable->stages = code->stages;
    executable->traits = code->traits;
    executable->feedback_buffer_count = code->feedback_buffer_count;
    executable->capture_slots = code->capture_slots;
    for (uint32_t i = 0; i < code->feedback_buffer_count; i++)
        executable->feedback_strides[i] = code->feedback_stride_words[i] * sizeof(uint32_t);
}

/* Each starts with the unit or binding point of its layout. */
static void describe_slots(struct gles_linked *linked)
{
    struct gles_executable *executable = &linked->executable;
    const struct glsl_program *code = linked->code;
    const struct glsl_resource *blocks = glsl_resources(code, GLSL_UNIFORM_BLOCKS);
    executable->first_memory = first_memory(code);
    GLSL_EACH(struct glsl_binding, binding, code, bindings) {
        if (binding->kind == GLSL_BINDING_SAMPLER)
            executable->samplers[executable->sampler_count++] = sampler_slot(code, binding);
        else if (binding->kind == GLSL_BINDING_BLOCK)
            executable->blocks[executable->block_count++].size = blocks[binding->index].bytes;
        else if (binding->kind != GLSL_BINDING_DEFAULT)
            executable->memory[executable->memory_count++] = memory_slot(code, binding);
    }
    for (uint32_t i = 0; i < executable->sampler_count; i++)
        executable->shadow_samplers |= executable->samplers[i].kind == GLES_SAMPLER_SHADOW;
    for (uint32_t i = 0; i < code->resources[GLSL_UNIFORM_BLOCKS].count; i++)
        linked->block_bindings[i] = blocks[i].binding;
    gles_bind_blocks(linked);
    gles_check_sampler_units(executable);
}

static bool index_uniforms(struct gles_linked *linked)
{
    linked->location_count = linked->code->location_count;
    GLSL_EACH(struct glsl_resource, uniform, linked->code, resources[GLSL_UNIFORMS]) {
        bool is_opaque = glsl_find_type(uniform->type)->target != 0;
        uint32_t stride = is_opaque ? 1 : uniform->array_stride;
        for (uint32_t i = 0; uniform->location >= 0 && i < uniform->size; i++) {
            linked->locations[uniform->location + i] = (struct gles_location){
                uniform->type, uniform->is_array, is_opaque, uniform->offset + i * stride, uniform->size - i};
        }
        const char *name = glsl_string(linked->code, uniform->name);
        size_t length;
        bool is_array = glsl_split_subscript(name, &length) >= 0;
        if (!map_put(&linked->uniforms_by_name, hash_bytes(name, length), (void *)uniform) ||
            (is_array &&
             !map_put(&linked->uniforms_by_name, hash_bytes(name, strlen(name)), (void *)uniform)))
            return false;
    }
    return true;
}

const struct glsl_resource *gles_find_resource(const struct gles_linked *linked,
                                               enum glsl_interface interface, const char *name, size_t length)
{
    const struct glsl_resource *items = glsl_resources(linked->code, interface);
    uint32_t count = linked->code->resources[interface].count;
    if (interface == GLSL_UNIFORMS) { /* there may be thousands, and some programs ask before each draw */
        items = map_get(&linked->uniforms_by_name, hash_bytes(name, length));
        count = items != NULL;
    }
    for (uint32_t i = 0; i < count; i++) {
        const char *own = glsl_string(linked->code, items[i].name);
        /* A captured varying has only the name that it was asked for by. */
        if (strncmp(own, name, length) == 0 &&
            (!own[length] || (interface != GLSL_CAPTURES && strcmp(own + length, "[0]") == 0)))
            return &items[i];
    }
    return NULL;
}

/* Everything lies in one allocation, with what draws and glUniform touch first. */
static struct gles_linked *allocate_linked(const struct glsl_program *code)
{
    enum { UNIFORMS, LOCATIONS, SAMPLERS, BLOCKS, MEMORY, BLOCK_BINDINGS, CODE, PART_COUNT };
    const size_t sizes[PART_COUNT] = {
        [UNIFORMS] = code->default_bytes,
        [LOCATIONS] = code->location_count * sizeof(struct gles_location),
        [SAMPLERS] = code->sampler_count * sizeof(struct gles_sampler_slot),
        [BLOCKS] = code->block_binding_count * sizeof(struct gles_block_slot),
        [MEMORY] = (code->bindings.count - first_memory(code)) * sizeof(struct gles_memory_slot),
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
    linked->executable.memory = PART(MEMORY);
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
    describe_slots(linked);
    if (create_gpu_programs(device, code, executable) && index_uniforms(linked))
        return linked;
    gles_linked_destroy(linked);
    return NULL;
}

void gles_linked_destroy(struct gles_linked *linked)
{
    if (!linked)
        return;
    gpu_program_abandon(linked->executable.program);
    gpu_program_abandon(linked->executable.capturing);
    gpu_program_abandon(linked->executable.computing);
    map_free(&linked->uniforms_by_name);
    free(linked);
}
