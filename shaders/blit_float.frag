#version 450
#extension GL_GOOGLE_include_directive : require
#define SAMPLER sampler2D
#include "blit.glsl"

layout(location = 0) out vec4 color;

void main()
{
    if (filtered != 0)
        color = textureLod(source, source_position() / textureSize(source, 0), 0);
    else
        color = FETCH;
}
