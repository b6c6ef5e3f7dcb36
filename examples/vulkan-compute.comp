#version 450
/* A Julia set. */

layout(local_size_x = 8, local_size_y = 8) in;
layout(binding = 0, rgba8) uniform writeonly image2D picture;

void main()
{
    vec2 z = 3.0 * (vec2(gl_GlobalInvocationID) / vec2(imageSize(picture)) - 0.5);
    int steps = 0;
    for (; steps < 64 && dot(z, z) < 16.0; steps++)
        z = vec2(z.x * z.x - z.y * z.y, 2.0 * z.x * z.y) + vec2(-0.78, 0.16);
    vec3 color = 0.5 + 0.5 * cos(sqrt(float(steps)) + vec3(2.2, 1.6, 0.8));
    imageStore(picture, ivec2(gl_GlobalInvocationID), vec4(color, 1));
}
