// The fixed-function fragment stage. FULL adds the bindings and the output that few draws need.
#define VARYING in
#include "es1_common.glsl"

layout(constant_id = 3) const uint COLOR0 = 0;
layout(constant_id = 4) const uint ALPHA0 = 0;
layout(constant_id = 5) const uint COLOR1 = 0;
layout(constant_id = 6) const uint ALPHA1 = 0;
layout(constant_id = 7) const uint COLOR2 = 0;
layout(constant_id = 8) const uint ALPHA2 = 0;
layout(constant_id = 9) const uint COLOR3 = 0;
layout(constant_id = 10) const uint ALPHA3 = 0;

layout(set = 1, binding = 0) uniform sampler2D texture0;
layout(set = 1, binding = 1) uniform sampler2D texture1;
#ifdef FULL
layout(set = 1, binding = 2) uniform sampler2D texture2;
layout(set = 1, binding = 3) uniform sampler2D texture3;
layout(set = 1, binding = ES1_CUBE_BINDING) uniform samplerCube cube0;
layout(set = 1, binding = ES1_CUBE_BINDING + 1) uniform samplerCube cube1;
layout(set = 1, binding = ES1_CUBE_BINDING + 2) uniform samplerCube cube2;
layout(set = 1, binding = ES1_CUBE_BINDING + 3) uniform samplerCube cube3;
layout(set = 1, binding = ES1_DESTINATION_BINDING) uniform sampler2D destination;
#endif

// The last member of struct glsl_driver_block: the scale and bias that lead to GL's y, or the width and bias.
layout(push_constant) uniform Driver { layout(offset = 120) vec2 rows; };
#define Y_SCALE (MIRRORED ? (TRANSPOSED ? -1.0 : 1.0) : rows.x)

layout(location = 0) out vec4 result;

vec4 primary;
vec4 texels[ES1_UNITS];

// Undoes all of the target's orientation but the direction of y.
vec2 along_gl_axes(vec2 stored, float extent)
{
    vec2 point = TRANSPOSED ? stored.yx : stored;
    return vec2(MIRRORED ? extent - point.x : point.x, point.y);
}

vec4 sprite_coordinates()
{
    vec2 point = along_gl_axes(gl_PointCoord, 1.0);
    return vec4(point.x, (0.5 - point.y) * Y_SCALE + 0.5, 0.0, 1.0);
}

#define COORDINATES(unit) (UNIT_HAS(unit, ES1_UNIT_SPRITE) ? sprite_coordinates() : coordinates[unit])
#define SAMPLE_2D(unit, name) if (UNIT_HAS(unit, ES1_UNIT_2D)) texels[unit] = textureProj(name, COORDINATES(unit))
#define SAMPLE_CUBE(unit, name) \
    if (UNIT_HAS(unit, ES1_UNIT_CUBE)) texels[unit] = texture(name, COORDINATES(unit).xyz)

void sample_textures()
{
    texels = vec4[](vec4(0.0), vec4(0.0), vec4(0.0), vec4(0.0));
    SAMPLE_2D(0, texture0);
    SAMPLE_2D(1, texture1);
#ifdef FULL
    SAMPLE_2D(2, texture2);
    SAMPLE_2D(3, texture3);
    SAMPLE_CUBE(0, cube0);
    SAMPLE_CUBE(1, cube1);
    SAMPLE_CUBE(2, cube2);
    SAMPLE_CUBE(3, cube3);
#endif
}

vec4 argument(uint code, vec4 previous, vec4 constant)
{
    uint source = code & 7;
    vec4 value = source == ES1_PREVIOUS ? previous
               : source == ES1_PRIMARY  ? primary
               : source == ES1_CONSTANT ? constant
                                        : texels[source & 3];
    if ((code & ES1_ALPHA_OF) != 0)
        value = value.aaaa;
    return (code & ES1_ONE_MINUS) != 0 ? 1.0 - value : value;
}

vec4 combine(uint code, vec4 previous, vec4 constant)
{
    vec4 a = argument(code, previous, constant);
    vec4 b = argument(code >> 5, previous, constant);
    uint function = code >> ES1_FUNCTION_SHIFT & 7;
    vec4 value = function == ES1_REPLACE     ? a
               : function == ES1_MODULATE    ? a * b
               : function == ES1_ADD         ? a + b
               : function == ES1_ADD_SIGNED  ? a + b - 0.5
               : function == ES1_INTERPOLATE ? mix(b, a, argument(code >> 10, previous, constant))
               : function == ES1_SUBTRACT    ? a - b
                                             : vec4(4.0 * dot(a.rgb - 0.5, b.rgb - 0.5));
    return clamp(value * float(1 << (code >> ES1_SCALE_SHIFT)), 0.0, 1.0);
}

#define APPLY_UNIT(unit, color_code, alpha_code)                                 \
    if ((color_code | alpha_code) != 0)                                          \
        color = vec4(combine(color_code, color, u.environment_colors[unit]).rgb, \
                     combine(alpha_code, color, u.environment_colors[unit]).a);

float fog_factor()
{
    float range = abs(eye.z), depth = u.fog_density * range, span = u.fog_end - u.fog_start;
    if (MODE(ES1_FOG_EXP | ES1_FOG_EXP2))
        return exp(MODE(ES1_FOG_EXP) ? -depth : -depth * depth);
    return (u.fog_end - range) / (span != 0.0 ? span : 1.0);
}

// At 8 bits, so that a texel equals the reference that was worked out from its byte.
bool passes_alpha_test(float alpha)
{
    float value = floor(alpha * 255.0 + 0.5), reference = floor(u.alpha_reference * 255.0 + 0.5);
    uint outcome = value < reference ? 1 : value == reference ? 2 : 4;
    return (MODES >> ES1_ALPHA_FUNCTION_SHIFT & outcome) != 0;
}

// Whichever way the device interpolates, `shape` is a place on the line and moves only along it.
float line_coverage()
{
    vec2 on_line = shape.xy / shape.z * u.viewport.xy + u.viewport.zw;
    vec2 by_x = dFdx(on_line), by_y = dFdy(on_line);
    vec2 along = normalize(dot(by_x, by_x) > dot(by_y, by_y) ? by_x : by_y);
    vec2 here = along_gl_axes(gl_FragCoord.xy, rows.x);
    here.y = here.y * Y_SCALE + rows.y;
    float away = abs(dot(here - on_line, vec2(along.y, -along.x)));
    return clamp(0.5 * u.line_width + 0.5 - away, 0.0, min(u.line_width, 1.0));
}

#define CLIPPED_BY(i) (ENABLED(ES1_PLANE0 << i) && dot(u.planes[i], eye) < 0.0)

#ifdef FULL
#define ROW(i) (MODES >> ES1_LOGIC_OP_SHIFT + i & 1)

vec4 apply_logic_op(vec4 color)
{
    uvec4 s = uvec4(color * u.channel_maxima + 0.5);
    uvec4 d = uvec4(texelFetch(destination, ivec2(gl_FragCoord.xy), 0) * u.channel_maxima + 0.5);
    uvec4 bits = ROW(0) * (s & d) | ROW(1) * (s & ~d) | ROW(2) * (~s & d) | ROW(3) * (~s & ~d);
    return vec4(bits & uvec4(u.channel_maxima)) / u.channel_maxima;
}
#endif

void main()
{
    bool back = MODE(ES1_TWO_SIDED) && !gl_FrontFacing;
    if (MODE(ES1_FLAT))
        primary = back ? flat_colors[1] : flat_colors[0];
    else
        primary = back ? smooth_colors[1] : smooth_colors[0];

    sample_textures();
    vec4 color = primary;
    APPLY_UNIT(0, COLOR0, ALPHA0)
    APPLY_UNIT(1, COLOR1, ALPHA1)
#ifdef FULL
    APPLY_UNIT(2, COLOR2, ALPHA2)
    APPLY_UNIT(3, COLOR3, ALPHA3)
#endif

    if (ENABLED(ES1_FOG))
        color.rgb = mix(u.fog_color.rgb, color.rgb, clamp(fog_factor(), 0.0, 1.0));

    float coverage = 1.0;
    if (ENABLED(ES1_POINT_SMOOTH))
        coverage = clamp(shape.x * (0.5 - length(gl_PointCoord - 0.5)), 0.0, 1.0);
    if (ENABLED(ES1_LINE_SMOOTH))
        coverage = line_coverage();
    color.a *= MODE(ES1_POINTS) ? coverage * shape.y : coverage;

#ifdef FULL
    // The device would take its coverage from the alpha that has been set to one.
    gl_SampleMask[0] = MODE(ES1_ALPHA_TO_COVERAGE) ? (1 << int(color.a * u.samples + 0.5)) - 1 : -1;
#endif
    if (ENABLED(ES1_ALPHA_TO_ONE))
        color.a = 1.0;

    if (coverage == 0.0 || (ENABLED(ES1_ALPHA_TEST) && !passes_alpha_test(color.a)) || CLIPPED_BY(0) ||
        CLIPPED_BY(1) || CLIPPED_BY(2) || CLIPPED_BY(3) || CLIPPED_BY(4) || CLIPPED_BY(5))
        discard;

#ifdef FULL
    if (ENABLED(ES1_LOGIC_OP))
        color = apply_logic_op(color);
#endif
    result = vec4(color.rgb, OPAQUE ? 1.0 : color.a);
}
