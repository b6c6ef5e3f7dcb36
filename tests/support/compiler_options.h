/* For tests that call the shader compiler directly: an ES 3.0 context on a small device. */
#pragma once

#include "glsl/glsl.h"

static const struct glsl_options test_options = {
    .max_version = 300,
    .extensions = (UINT64_C(1) << GLSL_EXTENSION_COUNT) - 1,
    .max_attributes = 16,
    .max_draw_buffers = 4,
    .max_varying_vectors = 15,
    .max_uniform_vectors = {512, 512},
    .max_samplers = {16, 16},
    .max_combined_samplers = 32,
    .max_blocks = {12, 12},
    .max_combined_blocks = 24,
    .max_block_bytes = 16384,
    .max_interleaved_components = 64,
    .max_separate_components = 4,
    .swizzle_texels = true,
    .min_texel_offset = -8,
    .max_texel_offset = 7,
    .min_point_size = 1,
    .max_point_size = 64,
    .device_uniform_buffers = 12,
    .device_storage_buffers = 4,
    .device_feedback_buffers = 4,
    .device_feedback_bytes = 512,
    .device_fragment_resources = 4,
    .device_outputs = {[GLSL_VERTEX] = 64},
    .device_inputs = {[GLSL_FRAGMENT] = 64},
};
