#version 450
#extension GL_GOOGLE_include_directive : require
#define SAMPLER sampler2DMS
#define SAMPLES
#include "blit.glsl"

void main()
{
    gl_FragDepth = FETCH.r;
}
