#version 450
#extension GL_GOOGLE_include_directive : require
#define SAMPLER usampler2D
#include "blit.glsl"

void main()
{
    if ((FETCH.r & stencil_bit) == 0)
        discard;
}
