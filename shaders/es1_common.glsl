// Both stages of the fixed-function pipeline. VARYING is `out` or `in`.
#include "es1_interface.glsl"

layout(constant_id = 0) const uint CAPABILITIES = 0;
layout(constant_id = 1) const uint MODES = 0;
layout(constant_id = 2) const uint UNITS = 0;
// How a window is stored, as in src/glsl/spirv/window.c.
layout(constant_id = 97) const bool TRANSPOSED = false;
layout(constant_id = 98) const bool MIRRORED = false;
layout(constant_id = 99) const bool OPAQUE = false;

#define ENABLED(bits) ((CAPABILITIES & (bits)) != 0)
#define MODE(bits) ((MODES & (bits)) != 0)
#define UNIT_HAS(unit, bits) ((UNITS >> 8 * (unit) & (bits)) != 0)

layout(set = 0, binding = 0, std140) uniform Uniforms {
    es1_uniforms u;
};

// Colours are front, back.
layout(location = 0) VARYING vec4 smooth_colors[2];
layout(location = 2) flat VARYING vec4 flat_colors[2];
layout(location = 4) VARYING vec4 eye;
layout(location = 5) VARYING vec3 shape; // a point's diameter and fade; x, y and w on a smooth line
layout(location = 6) VARYING vec4 coordinates[ES1_UNITS];
