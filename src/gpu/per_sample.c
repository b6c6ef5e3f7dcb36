/* Has a fragment shader's inputs interpolated at each sample. GL's sample shading implies that, while
 * Vulkan's may give every sample the pixel's one value. */
#include "gpu/pipeline.h"
#include "gpu/spirv.h"

#include <stdlib.h>
#include <string.h>

static bool is_interpolated_by_pixel(struct gpu_code code, uint32_t id)
{
    EACH_INSTRUCTION(instruction, code) {
        if (spirv_is(instruction, SpvOpDecorate, 3) && instruction[1] == id &&
            (instruction[2] == SpvDecorationFlat || instruction[2] == SpvDecorationSample))
            return false;
        if (spirv_is(instruction, SpvOpVariable, 4) && instruction[2] == id)
            return instruction[3] == SpvStorageClassInput;
    }
    return false;
}

struct gpu_code gpu_code_per_sample(struct gpu_code code)
{
    const uint32_t capability[] = {2 << SpvWordCountShift | SpvOpCapability, SpvCapabilitySampleRateShading};
    /* A decoration that is added is shorter than the location that it follows. */
    uint32_t *words = malloc(2 * code.size + sizeof(capability)), *next = words;
    if (!words)
        return (struct gpu_code){0};
    next = mempcpy(next, code.words, SPIRV_HEADER_WORDS * sizeof(*words));
    next = mempcpy(next, capability, sizeof(capability));
    EACH_INSTRUCTION(instruction, code) {
        bool decorates = spirv_is(instruction, SpvOpDecorate, 3);
        if (!decorates || instruction[2] != SpvDecorationCentroid)
            next = mempcpy(next, instruction, spirv_length(instruction) * sizeof(*words));
        if (decorates && instruction[2] == SpvDecorationLocation &&
            is_interpolated_by_pixel(code, instruction[1]))
            next = mempcpy(
                next,
                (uint32_t[]){3 << SpvWordCountShift | SpvOpDecorate, instruction[1], SpvDecorationSample},
                sizeof(uint32_t[3]));
    }
    return (struct gpu_code){words, (size_t)(next - words) * sizeof(*words)};
}
