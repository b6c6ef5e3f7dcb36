#pragma once

#include "glsl/glsl.h"

#include <spirv-tools/libspirv.h>

/* Whether the program is sound, and its modules valid for Vulkan 1.1. Prints what is wrong with them. */
static inline bool program_is_valid(const struct glsl_program *program)
{
    bool valid = glsl_program_is_sound(program, program->bytes);
    spv_context context = spvContextCreate(SPV_ENV_VULKAN_1_1);
    for (int i = 0; valid && i < GLSL_MODULE_COUNT; i++) {
        if (!program->modules[i].count)
            continue;
        spv_diagnostic diagnostic = NULL;
        valid = spvValidateBinary(context, GLSL_ITEMS(program, uint32_t, modules[i]),
                                  program->modules[i].count, &diagnostic) == SPV_SUCCESS;
        if (!valid)
            spvDiagnosticPrint(diagnostic);
        spvDiagnosticDestroy(diagnostic);
    }
    spvContextDestroy(context);
    return valid;
}
