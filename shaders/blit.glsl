layout(push_constant) uniform Blit {
    vec2 origin, stride, start;
    uint transposed, filtered, stencil_bit;
};
layout(set = 1, binding = 0) uniform SAMPLER source;

vec2 source_position()
{
    vec2 position = origin + (gl_FragCoord.xy - start) * stride;
    return transposed != 0 ? position.yx : position;
}

// Of several samples, the first.
#ifdef SAMPLES
#define FETCH texelFetch(source, clamp(ivec2(source_position()), ivec2(0), textureSize(source) - 1), 0)
#else
#define FETCH texelFetch(source, clamp(ivec2(source_position()), ivec2(0), textureSize(source, 0) - 1), 0)
#endif
