#version 450
#extension GL_GOOGLE_include_directive : require
#define SAMPLER isampler2D
#include "blit.glsl"

layout(location = 0) out ivec4 color;

void main()
{
    color = FETCH;
}
