#version 450
#extension GL_GOOGLE_include_directive : require
#define VARYING out
#include "es1_common.glsl"

layout(location = ES1_POSITION) in vec4 position;
layout(location = ES1_NORMAL) in vec3 object_normal;
layout(location = ES1_COLOR) in vec4 color;
layout(location = ES1_POINT_SIZE) in float point_size;
layout(location = ES1_COORDINATES) in vec4 coordinates0;
layout(location = ES1_COORDINATES + 1) in vec4 coordinates1;
layout(location = ES1_COORDINATES + 2) in vec4 coordinates2;
layout(location = ES1_COORDINATES + 3) in vec4 coordinates3;

// Passes over the same geometry in different states must get the same depths.
invariant gl_Position;

// In GL, 0 to the power of 0 is 1.
float power(float base, float exponent)
{
    return exponent == 0.0 ? 1.0 : base > 0.0 ? pow(base, exponent) : 0.0;
}

vec3 shine(int i, vec3 vertex, vec3 normal, vec3 ambient, vec3 diffuse)
{
    vec4 source = u.lights[i].position;
    vec3 to_light = source.xyz;
    float strength = 1.0;
    if (source.w != 0.0) {
        to_light = source.xyz / source.w - vertex;
        float range = length(to_light);
        strength /= dot(u.lights[i].attenuation, vec3(1.0, range, range * range));
    }
    to_light = normalize(to_light);
    if (u.lights[i].spot_cosine > -1.0) {
        float cosine = dot(-to_light, normalize(u.lights[i].spot_direction));
        strength *= cosine >= u.lights[i].spot_cosine ? power(cosine, u.lights[i].spot_exponent) : 0.0;
    }

    vec3 sum = ambient * u.lights[i].ambient.rgb;
    float facing = dot(normal, to_light);
    if (facing > 0.0) {
        float highlight = power(dot(normal, normalize(to_light + vec3(0.0, 0.0, 1.0))), u.shininess);
        sum += facing * diffuse * u.lights[i].diffuse.rgb;
        sum += highlight * u.specular.rgb * u.lights[i].specular.rgb;
    }
    return strength * sum;
}

vec4 light(vec3 vertex, vec3 normal)
{
    vec4 ambient = ENABLED(ES1_COLOR_MATERIAL) ? color : u.ambient;
    vec4 diffuse = ENABLED(ES1_COLOR_MATERIAL) ? color : u.diffuse;
    vec3 sum = u.emission.rgb + ambient.rgb * u.scene_ambient.rgb;
    for (int i = 0; (CAPABILITIES & ES1_LIGHT_MASK) >> i != 0; i++) {
        if (ENABLED(ES1_LIGHT0 << i))
            sum += shine(i, vertex, normal, ambient.rgb, diffuse.rgb);
    }
    return vec4(sum, diffuse.a);
}

vec4 map_coordinates(int unit, vec4 given, vec3 vertex, vec3 normal)
{
    if (UNIT_HAS(unit, ES1_UNIT_NORMAL_MAP))
        given.xyz = normal;
    if (UNIT_HAS(unit, ES1_UNIT_REFLECTION_MAP))
        given.xyz = reflect(normalize(vertex), normal);
    if (UNIT_HAS(unit, ES1_UNIT_MATRIX))
        return u.texture_matrices[unit] * given;
    return given;
}

void size_point(vec3 vertex)
{
    float range = length(vertex);
    float size = point_size * inversesqrt(dot(u.point_attenuation, vec3(1.0, range, range * range)));
    size = min(max(size, u.point_min), u.point_max);
    float fade = 1.0;
    if (MODE(ES1_MULTISAMPLED) && size < u.point_fade_threshold) {
        fade = size / u.point_fade_threshold;
        size = u.point_fade_threshold;
    }
    if (ENABLED(ES1_POINT_SMOOTH))
        size += 1.0; // room for the pixels that the edge covers in part
    else if (!ENABLED(ES1_POINT_SPRITE) && !MODE(ES1_MULTISAMPLED))
        size = floor(size + 0.5);
    size = clamp(size, 1.0, u.point_limit);
    gl_PointSize = size;
    shape = vec3(size, fade * fade, 0.0);
}

void main()
{
    vec4 clip = MODE(ES1_UNTRANSFORMED) ? position : u.transform * position;
    vec2 turned = TRANSPOSED ? clip.yx : clip.xy;
    gl_Position = vec4(MIRRORED ? -turned.x : turned.x, turned.y, (clip.z + clip.w) * 0.5, clip.w);

    bool generates = (UNITS & ES1_EACH_UNIT(ES1_UNIT_NORMAL_MAP | ES1_UNIT_REFLECTION_MAP)) != 0;
    bool needs_normal = ENABLED(ES1_LIGHTING) || generates;
    vec4 in_eye = vec4(0.0, 0.0, 0.0, 1.0);
    if (!MODE(ES1_UNTRANSFORMED) && (needs_normal || ENABLED(ES1_FOG | ES1_PLANE_MASK) || MODE(ES1_POINTS)))
        in_eye = u.modelview * position;
    eye = in_eye;
    vec3 vertex = in_eye.w != 0.0 ? in_eye.xyz / in_eye.w : in_eye.xyz;

    vec3 normal = vec3(0.0);
    if (needs_normal)
        normal = mat3(u.normal_matrix[0].xyz, u.normal_matrix[1].xyz, u.normal_matrix[2].xyz) * object_normal;
    if (ENABLED(ES1_NORMALIZE) && normal != vec3(0.0))
        normal = normalize(normal);

    vec4 front = clamp(ENABLED(ES1_LIGHTING) ? light(vertex, normal) : color, 0.0, 1.0);
    vec4 back = MODE(ES1_TWO_SIDED) ? clamp(light(vertex, -normal), 0.0, 1.0) : front;
    smooth_colors[0] = flat_colors[0] = front;
    smooth_colors[1] = flat_colors[1] = back;

    coordinates[0] = map_coordinates(0, coordinates0, vertex, normal);
    coordinates[1] = map_coordinates(1, coordinates1, vertex, normal);
    coordinates[2] = map_coordinates(2, coordinates2, vertex, normal);
    coordinates[3] = map_coordinates(3, coordinates3, vertex, normal);

    gl_PointSize = 1.0;
    shape = clip.xyw;
    if (MODE(ES1_POINTS))
        size_point(vertex);
}
