#include "gpu/layout.h"
#include "gpu/pipeline.h"

#include <stdlib.h>
#include <string.h>

static void destroy_program(struct gpu_resource *resource)
{
    struct gpu_program *program = (struct gpu_program *)resource;
    struct gpu_device *device = resource->device;
    gpu_pipelines_free(program);
    for (int stage = 0; stage < GPU_STAGE_COUNT; stage++)
        device->vk.vkDestroyShaderModule(device->handle, program->modules[stage], NULL);
    free(program);
}

struct gpu_program *gpu_program_create(struct gpu_device *device, const struct gpu_program_info *info)
{
    ASSERT(!locks_held && info->binding_count <= GPU_MAX_BINDINGS);
    struct gpu_code fragment = info->code[GPU_FRAGMENT];
    struct gpu_program *program =
        calloc(1, sizeof(*program) + info->constant_count * sizeof(uint32_t) + fragment.size);
    if (!program)
        return NULL;
    fragment.words = memcpy(program->constants + info->constant_count, fragment.words, fragment.size);
    program->fragment_code = fragment;
    gpu_resource_init(&program->resource, device, destroy_program);
    program->resource.weight = 256 << 10;
    program->inputs = info->inputs;
    program->outputs = info->outputs;
    for (; program->constant_count < info->constant_count; program->constant_count++)
        program->constants[program->constant_count] = info->constants[program->constant_count];
    program->layout = gpu_layout_get(device, info->bindings, info->binding_count);
    bool made = program->layout;
    for (int stage = 0; made && stage < GPU_STAGE_COUNT; stage++) {
        VkShaderModuleCreateInfo module = {.sType = VK_STRUCTURE_TYPE_SHADER_MODULE_CREATE_INFO,
                                           .codeSize = info->code[stage].size,
                                           .pCode = info->code[stage].words};
        made = GPU_CREATE(device, ShaderModule, &module, &program->modules[stage]);
    }
    if (made)
        return program;
    gpu_unref(program);
    return NULL;
}
