/* A Vulkan layer that makes a software driver look like a small phone's GPU. It goes below the validation
 * layer, which then holds vkegl to what this one reports.
 *
 * It keeps the few things without which there is no OpenGL ES 3.0, unless VKEGL_TEST_STRICT is `bare`. */
#pragma once

#include "layer/chain.h"

#define STRICT_ALIGNMENT 256
#define STRICT_ALLOCATIONS 4096
#define STRICT_SAMPLES (VK_SAMPLE_COUNT_1_BIT | VK_SAMPLE_COUNT_4_BIT)

/* Each file's hooks. */
extern const struct hook property_hooks[], format_hooks[], memory_hooks[], queue_hooks[], pass_hooks[];
