#version 450
#extension GL_GOOGLE_include_directive : require
#define FULL
#include "es1_fragment.glsl"
