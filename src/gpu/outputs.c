/* Takes outputs out of a fragment shader. GL lets a shader write to a draw buffer that is missing or of
 * another type, as in every depth-only pass; Vulkan's validation layer warns of each such pipeline. */
#include "gpu/pipeline.h"

#include <spirv/unified1/spirv.h>
#include <stdlib.h>
#include <string.h>

enum { HEADER_WORDS = 5, ENTRY_POINT_WORDS = 5 /* up to the end of the name "main" */ };

struct variables {
    uint32_t ids[GPU_MAX_COLOR_TARGETS], count;
};

static uint32_t length_of(const uint32_t *instruction)
{
    return MAX(instruction[0] >> SpvWordCountShift, 1u);
}

#define EACH_INSTRUCTION(instruction, code)                                                                \
    for (const uint32_t *instruction = (code).words + HEADER_WORDS, *end = (code).words + (code).size / 4; \
         instruction < end && length_of(instruction) <= (size_t)(end - instruction);                       \
         instruction += length_of(instruction))

static bool is(const uint32_t *instruction, SpvOp op, uint32_t least_length)
{
    return (instruction[0] & SpvOpCodeMask) == op && length_of(instruction) >= least_length;
}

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
        if (is(instruction, SpvOpVariable, 4) && instruction[2] == id)
            return instruction[3] == SpvStorageClassOutput;
    }
    return false;
}

static struct variables find_outputs(struct gpu_code code, uint32_t locations)
{
    struct variables outputs = {0};
    EACH_INSTRUCTION(instruction, code) {
        if (is(instruction, SpvOpDecorate, 4) && instruction[2] == SpvDecorationLocation &&
            instruction[3] < GPU_MAX_COLOR_TARGETS && locations & BIT(instruction[3]) &&
            outputs.count < COUNT_OF(outputs.ids) && is_output(code, instruction[1]))
            outputs.ids[outputs.count++] = instruction[1];
    }
    return outputs;
}

static bool concerns(const uint32_t *instruction, const struct variables *variables)
{
    if (is(instruction, SpvOpVariable, 4))
        return holds(variables, instruction[2]);
    return (is(instruction, SpvOpName, 2) || is(instruction, SpvOpDecorate, 2) ||
            is(instruction, SpvOpStore, 2)) &&
           holds(variables, instruction[1]);
}

bool gpu_module_without_outputs(struct gpu_device *device, struct gpu_code code, uint32_t locations,
                                VkShaderModule *out)
{
    struct variables outputs = find_outputs(code, locations);
    uint32_t *words = malloc(code.size), count = HEADER_WORDS;
    if (!words)
        return false;
    memcpy(words, code.words, HEADER_WORDS * sizeof(*words));
    EACH_INSTRUCTION(instruction, code) {
        if (concerns(instruction, &outputs))
            continue;
        uint32_t start = count;
        for (uint32_t i = 0; i < length_of(instruction); i++) {
            if (i < ENTRY_POINT_WORDS || !is(instruction, SpvOpEntryPoint, 1) ||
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
