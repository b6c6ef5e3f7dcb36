#include "gpu/layout.h"
#include "gpu/pipeline.h"

#include <stdlib.h>
#include <string.h>

#define STAGE(bit, bind_point, accesses)                                                                  \
    {                                                                                                     \
        VK_SHADER_STAGE_##bit##_BIT, VK_PIPELINE_BIND_POINT_##bind_point,                                 \
        {                                                                                                 \
            GPU_READ_##accesses##_UNIFORMS, GPU_READ_##accesses##_STORAGE, GPU_WRITE_##accesses##_STORAGE \
        }                                                                                                 \
    }

const struct gpu_stage_info gpu_stages[GPU_STAGE_COUNT] = {
    [GPU_VERTEX] = STAGE(VERTEX, GRAPHICS, VERTEX),
    [GPU_FRAGMENT] = STAGE(FRAGMENT, GRAPHICS, FRAGMENT),
    [GPU_TESS_CONTROL] = STAGE(TESSELLATION_CONTROL, GRAPHICS, VERTEX),
    [GPU_TESS_EVALUATION] = STAGE(TESSELLATION_EVALUATION, GRAPHICS, VERTEX),
    [GPU_GEOMETRY] = STAGE(GEOMETRY, GRAPHICS, VERTEX),
    [GPU_COMPUTE] = STAGE(COMPUTE, COMPUTE, COMPUTE),
};

static void destroy_program(struct gpu_resource *resource)
{
    struct gpu_program *program = (struct gpu_program *)resource;
    struct gpu_device *device = resource->device;
    gpu_pipelines_free(program);
    for (int stage = 0; stage < GPU_STAGE_COUNT; stage++)
        device->vk.vkDestroyShaderModule(device->handle, program->modules[stage], NULL);
    while (program->variants) {
        struct gpu_variant *variant = program->variants;
        program->variants = variant->next;
        free(variant);
    }
    while (program->adaptations) {
        struct gpu_adaptation *adaptation = program->adaptations;
        program->adaptations = adaptation->next;
        gpu_unref(adaptation->program);
        free(adaptation);
    }
    free(program);
}

void gpu_program_abandon(struct gpu_program *program)
{
    if (program)
        program->abandoned = true;
    gpu_unref(program);
}

uint32_t gpu_program_variant(struct gpu_program *program, const uint32_t *constants, uint32_t count)
{
    ASSERT(count <= GPU_MAX_CONSTANTS);
    size_t size = count * sizeof(*constants);
    lock_acquire(&program->lock);
    struct gpu_variant *variant = program->variants;
    while (variant && (variant->constant_count != count || memcmp(variant->constants, constants, size) != 0))
        variant = variant->next;
    if (!variant && (variant = malloc(sizeof(*variant) + size))) {
        *variant = (struct gpu_variant){program->variants,
                                        program->variants ? program->variants->number + 1 : 1, count};
        memcpy(variant->constants, constants, size);
        program->variants = variant;
    }
    lock_release(&program->lock);
    return variant ? variant->number : 0;
}

/* With room for its constants, and with its `code`. */
static struct gpu_program *allocate_program(const struct gpu_program_info *info)
{
    size_t sizes[GPU_CODE_COUNT],
        total = sizeof(struct gpu_program) + info->constant_count * sizeof(uint32_t);
    for (int stage = 0; stage < GPU_CODE_COUNT; stage++) {
        sizes[stage] =
            stage == GPU_FRAGMENT || stage >= GPU_CODE_FETCH || info->adaptable ? info->code[stage].size : 0;
        total += sizes[stage];
    }
    struct gpu_program *program = calloc(1, total);
    if (!program)
        return NULL;
    uint32_t *next = program->constants + info->constant_count;
    for (int stage = 0; stage < GPU_CODE_COUNT; next += sizes[stage++] / sizeof(*next)) {
        if (sizes[stage])
            program->code[stage] =
                (struct gpu_code){memcpy(next, info->code[stage].words, sizes[stage]), sizes[stage]};
    }
    return program;
}

struct gpu_program *gpu_program_create(struct gpu_device *device, const struct gpu_program_info *info)
{
    ASSERT(!locks_held && info->binding_count <= GPU_MAX_BINDINGS);
    struct gpu_program *program = allocate_program(info);
    if (!program)
        return NULL;
    gpu_resource_init(&program->resource, device, destroy_program);
    program->resource.weight = 256 << 10;
    program->inputs = info->inputs;
    program->outputs = info->outputs;
    program->fetches = info->fetches;
    program->trivial = info->trivial;
    program->digest = digest_of_build();
    for (; program->constant_count < info->constant_count; program->constant_count++)
        program->constants[program->constant_count] = info->constants[program->constant_count];
    enum gpu_stage first = info->code[GPU_COMPUTE].size ? GPU_COMPUTE : GPU_VERTEX;
    program->layout = gpu_layout_get(device, gpu_stages[first].bind_point, info->bindings, info->converters,
                                     info->binding_count);
    bool made = program->layout;
    for (int stage = 0; made && stage < GPU_STAGE_COUNT; stage++) {
        VkShaderModuleCreateInfo module = {.sType = VK_STRUCTURE_TYPE_SHADER_MODULE_CREATE_INFO,
                                           .codeSize = info->code[stage].size,
                                           .pCode = info->code[stage].words};
        program->code_size += module.codeSize;
        if (module.codeSize)
            digest_add(&program->digest, module.pCode, module.codeSize);
        made = !module.codeSize || GPU_CREATE(device, ShaderModule, &module, &program->modules[stage]);
    }
    if (made)
        return program;
    gpu_unref(program);
    return NULL;
}
