#version 450
#extension GL_GOOGLE_include_directive : require
#define TEXEL vec4
#include "clear.glsl"
