#version 450

layout(location = 0) in vec4 position;
#ifdef TEXTURE
layout(location = 1) in vec2 texcoord;
layout(location = 0) out vec2 uv;
#endif

void main()
{
    gl_Position = position;
#ifdef TEXTURE
    uv = texcoord;
#endif
}
