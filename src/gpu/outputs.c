/* Takes outputs out of a fragment shader. GL lets a shader write to a draw buffer that is missing or of
 * another type, as in every depth-only pass; Vulkan's validation layer warns of each such pipeline. GL
 * lets it fetch from those too, which Vulkan forbids, so such reads become zeros. */
#include "gpu/pipeline.h"
#include "gpu/spirv.h"

#include <stdlib.h>
#include <string.h>

enum { ENTRY_POINT_WORDS = 5 /* up to the end of the name "main" */ };

/* What becomes of each id. */
enum fate { KEPT, DROPPED, ZEROED, UNUSED_LOCATION };

struct cut {
    uint8_t *fates;
    uint32_t bound;
};

static enum fate fate_of(struct cut cut, uint32_t id)
{
    return id < cut.bound ? cut.fates[id] : KEPT;
}

static void set_fate(struct cut cut, uint32_t id, enum fate fate)
{
    if (id < cut.bound)
        cut.fates[id] = fate;
}

static bool decorates(const uint32_t *instruction, SpvDecoration decoration, uint32_t values)
{
    return spirv_is(instruction, SpvOpDecorate, 4) && instruction[2] == decoration &&
           instruction[3] < GPU_MAX_COLOR_TARGETS && values & BIT(instruction[3]);
}

/* An id is decorated first, then declared, then used. An attachment is only ever loaded and read. */
static void find_fates(struct gpu_code code, uint32_t outputs, uint32_t attachments, struct cut cut)
{
    EACH_INSTRUCTION(instruction, code) {
        if (decorates(instruction, SpvDecorationLocation, outputs))
            set_fate(cut, instruction[1], UNUSED_LOCATION);
        else if (decorates(instruction, SpvDecorationInputAttachmentIndex, attachments))
            set_fate(cut, instruction[1], DROPPED);
        else if (spirv_is(instruction, SpvOpVariable, 4) && fate_of(cut, instruction[2]) == UNUSED_LOCATION)
            set_fate(cut, instruction[2], instruction[3] == SpvStorageClassOutput ? DROPPED : KEPT);
        else if (spirv_is(instruction, SpvOpLoad, 4) && fate_of(cut, instruction[3]) == DROPPED)
            set_fate(cut, instruction[2], DROPPED);
        else if (spirv_is(instruction, SpvOpImageRead, 5) && fate_of(cut, instruction[3]) == DROPPED)
            set_fate(cut, instruction[2], ZEROED);
    }
}

static bool is_cut(const uint32_t *instruction, struct cut cut)
{
    enum fate fate = KEPT;
    if (spirv_is(instruction, SpvOpVariable, 4) || spirv_is(instruction, SpvOpLoad, 4) ||
        spirv_is(instruction, SpvOpImageRead, 5))
        fate = fate_of(cut, instruction[2]);
    else if (spirv_is(instruction, SpvOpName, 2) || spirv_is(instruction, SpvOpDecorate, 2) ||
             spirv_is(instruction, SpvOpStore, 2))
        fate = fate_of(cut, instruction[1]);
    return fate == DROPPED || fate == ZEROED;
}

/* Each is shorter than the read whose id it takes. */
static uint32_t *write_zeros(struct gpu_code code, struct cut cut, uint32_t *next)
{
    EACH_INSTRUCTION(instruction, code) {
        if (spirv_is(instruction, SpvOpImageRead, 5) && is_cut(instruction, cut)) {
            *next++ = 3 << SpvWordCountShift | SpvOpConstantNull;
            *next++ = instruction[1];
            *next++ = instruction[2];
        }
    }
    return next;
}

/* Returns the end. */
static uint32_t *write_rest(struct gpu_code code, struct cut cut, uint32_t *next)
{
    bool in_functions = false;
    EACH_INSTRUCTION(instruction, code) {
        if (!in_functions && spirv_is(instruction, SpvOpFunction, 1)) {
            in_functions = true;
            next = write_zeros(code, cut, next);
        }
        if (is_cut(instruction, cut))
            continue;
        uint32_t *start = next;
        for (uint32_t i = 0; i < spirv_length(instruction); i++) {
            if (i < ENTRY_POINT_WORDS || !spirv_is(instruction, SpvOpEntryPoint, 1) ||
                fate_of(cut, instruction[i]) != DROPPED)
                *next++ = instruction[i];
        }
        *start = (uint32_t)(next - start) << SpvWordCountShift | (instruction[0] & SpvOpCodeMask);
    }
    return next;
}

bool gpu_module_without(struct gpu_device *device, struct gpu_code code, uint32_t outputs,
                        uint32_t attachments, VkShaderModule *out)
{
    struct cut cut = {calloc(code.words[SPIRV_BOUND_WORD], 1), code.words[SPIRV_BOUND_WORD]};
    uint32_t *words = cut.fates ? malloc(code.size) : NULL;
    bool made = false;
    if (words) {
        find_fates(code, outputs, attachments, cut);
        memcpy(words, code.words, SPIRV_HEADER_WORDS * sizeof(*words));
        const uint32_t *last = write_rest(code, cut, words + SPIRV_HEADER_WORDS);
        VkShaderModuleCreateInfo info = {.sType = VK_STRUCTURE_TYPE_SHADER_MODULE_CREATE_INFO,
                                         .codeSize = (size_t)(last - words) * sizeof(*words),
                                         .pCode = words};
        made = GPU_CREATE(device, ShaderModule, &info, out);
    }
    free(words);
    free(cut.fates);
    return made;
}
