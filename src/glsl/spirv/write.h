/* Writes SPIR-V for Vulkan 1.1 straight from a shader's tree, once a link has given its variables places. */
#pragma once

#include "glsl/link/link.h"

/* The words lie in the link's arena. With `capturing`, it also stores the captured varyings. */
word_list write_module(const struct linker *linker, enum glsl_stage stage, bool capturing);
