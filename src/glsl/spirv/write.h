/* Writes SPIR-V for Vulkan 1.1 straight from a shader's tree, once a link has given its variables places. */
#pragma once

#include "glsl/link/link.h"

/* `which` is a stage or one of the other GLSL_MODULE_ numbers. The words lie in the link's arena. */
word_list write_module(const struct linker *linker, int which);
