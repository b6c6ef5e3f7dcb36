/* The draw workloads written directly in Vulkan, with every pipeline and descriptor set made in advance: the
 * floor under any layer. */
#pragma once

#include "workloads/workload.h"

extern const struct backend vulkan_backend;
extern const struct steps twin_plain, twin_uniform, twin_texture, twin_state, twin_stream;
