/* Turns on the Vulkan validation layer through the environment, and finds out whether it loads. The tools
 * and the test runner share this, so it ends no program and prints nothing. */
#pragma once

#include <stdbool.h>

#define VALIDATION_LAYER "VK_LAYER_KHRONOS_validation"

/* Whether the layer that the Vulkan loader would pick is so old that it may need VK_LAYER_ENABLES. */
bool validation_layer_is_old(void);

/* Sets the variables that make the layer check synchronization, across submissions too. Returns false if
 * memory runs out. */
bool validation_check_synchronization(bool old_layer);

/* If VK_INSTANCE_LAYERS names the layer and a new instance would run without it, returns a sentence that
 * says so. Otherwise returns NULL, also where Vulkan does not start at all. It loads the drivers. */
const char *validation_layer_failure(void);
