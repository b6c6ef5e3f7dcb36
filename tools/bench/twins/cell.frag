#version 450

layout(location = 0) out vec4 result;

#if defined(TEXTURE)
layout(binding = 0) uniform sampler2D image;
layout(location = 0) in vec2 uv;
#define COLOR texture(image, uv)
#elif defined(UNIFORM)
layout(push_constant) uniform Constants { vec4 color; };
#define COLOR color
#else
layout(constant_id = 0) const float red = 0;
layout(constant_id = 1) const float green = 0;
layout(constant_id = 2) const float blue = 0;
#define COLOR vec4(red, green, blue, 1)
#endif

void main()
{
    result = COLOR;
}
