/* Takes outputs out of a fragment shader. GL lets a shader write to a draw buffer that is missing or of
 * another type, as in every depth-only pass; Vulkan's validation layer warns of each such pipeline. */
#include "gpu/pipeline.h"
#include "gpu/spirv.h"

#include <stdlib.h>
#include <string.h>

enum { ENTRY_POINT_WORDS = 5 /* up to the end of the name "main" */ };

struct variables {
    uint32_t ids[GPU_MAX_COLOR_TARGETS], count;
};

static bool holds(const struct variables *variables, uint32_t id)
{
    for (uint32_t i = 0; i < variables->count; i++) {
        if (variables->ids[i] == id)
            return true;
    }
    return false;
}

static bool is_output(struct gpu_code code, uint32_t id)
{
    EACH_INSTRUCTION(instruction, code) {
        if (spirv_is(instruction, SpvOpVariable, 4) && instruction[2] == id)
            return instruction[3] == SpvStorageClassOutput;
    }
    return false;
}

static struct variables find_outputs(struct gpu_code code, uint32_t locations)
{
    struct variables outputs = {0};
    EACH_INSTRUCTION(instruction, code) {
        if (spirv_is(instruction, SpvOpDecorate, 4) && instruction[2] == SpvDecorationLocation &&
            instruction[3] < GPU_MAX_COLOR_TARGETS && locations & BIT(instruction[3]) &&
            outputs.count < COUNT_OF(outputs.ids) && is_output(code, instruction[1]))
            outputs.ids[outputs.count++] = instruction[1];
    }
    return outputs;
}

static bool concerns(const uint32_t *instruction, const struct variables *variables)
{
    if (spirv_is(instruction, SpvOpVariable, 4))
        return holds(variables, instruction[2]);
    return (spirv_is(instruction, SpvOpName, 2) || spirv_is(instruction, SpvOpDecorate, 2) ||
            spirv_is(instruction, SpvOpStore, 2)) &&
           holds(variables, instruction[1]);
}

bool gpu_module_without_outputs(struct gpu_device *device, struct gpu_code code, uint32_t locations,
                                VkShaderModule *out)
{
    struct variables outputs = find_outputs(code, locations);
    uint32_t *words = malloc(code.size), count = SPIRV_HEADER_WORDS;
    if (!words)
        return false;
    memcpy(words, code.words, SPIRV_HEADER_WORDS * sizeof(*words));
    EACH_INSTRUCTION(instruction, code) {
        if (concerns(instruction, &outputs))
            continue;
        uint32_t start = count;
        for (uint32_t i = 0; i < spirv_length(instruction); i++) {
            if (i < ENTRY_POINT_WORDS || !spirv_is(instruction, SpvOpEntryPoint, 1) ||
                !holds(&outputs, instruction[i]))
                words[count++] = instruction[i];
        }
        words[start] = (count - start) << SpvWordCountShift | (instruction[0] & SpvOpCodeMask);
    }
    VkShaderModuleCreateInfo info = {.sType = VK_STRUCTURE_TYPE_SHADER_MODULE_CREATE_INFO,
                                     .codeSize = count * sizeof(*words),
                                     .pCode = words};
    bool made = GPU_CREATE(device, ShaderModule, &info, out);
    free(words);
    return made;
}
