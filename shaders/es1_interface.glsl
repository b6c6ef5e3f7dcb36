/* What src/gles1 and the ES 1.1 shaders agree on. It is both C and GLSL. */

#define ES1_UNITS 4
#define ES1_LIGHTS 8
#define ES1_PLANES 6

/* Vertex inputs. */
#define ES1_POSITION 0
#define ES1_NORMAL 1
#define ES1_COLOR 2
#define ES1_POINT_SIZE 3
#define ES1_COORDINATES 4

/* Bindings: each unit's 2D texture, each unit's cube map, and a copy of the colour buffer. The basic fragment
 * shader has only the first few, so that most draws have few descriptors to bind. */
#define ES1_BASIC_BINDINGS 2
#define ES1_CUBE_BINDING 4
#define ES1_DESTINATION_BINDING 8

/* Constant 0: capabilities that are on. */
#define ES1_LIGHT0 0x1u
#define ES1_LIGHT_MASK 0xffu
#define ES1_PLANE0 0x100u
#define ES1_PLANE_MASK 0x3f00u
#define ES1_LIGHTING 0x4000u
#define ES1_COLOR_MATERIAL 0x8000u
#define ES1_NORMALIZE 0x10000u
#define ES1_FOG 0x20000u
#define ES1_ALPHA_TEST 0x40000u
#define ES1_LOGIC_OP 0x80000u
#define ES1_ALPHA_TO_ONE 0x100000u
#define ES1_POINT_SMOOTH 0x200000u
#define ES1_POINT_SPRITE 0x400000u
#define ES1_LINE_SMOOTH 0x800000u
#define ES1_SHADER_CAPABILITIES 0xffffffu

/* Constant 1: modes. The alpha function and the logic operation are the low bits of their GL enums, which
 * are truth tables. */
#define ES1_ALPHA_FUNCTION_SHIFT 0
#define ES1_LOGIC_OP_SHIFT 4
#define ES1_FOG_EXP 0x100u
#define ES1_FOG_EXP2 0x200u
#define ES1_FLAT 0x400u
#define ES1_TWO_SIDED 0x800u
#define ES1_POINTS 0x1000u
#define ES1_MULTISAMPLED 0x2000u
#define ES1_ALPHA_TO_COVERAGE 0x4000u
#define ES1_UNTRANSFORMED 0x8000u

/* Constant 2: a byte for each unit. */
#define ES1_UNIT_2D 0x1u
#define ES1_UNIT_CUBE 0x2u
#define ES1_UNIT_MATRIX 0x4u
#define ES1_UNIT_NORMAL_MAP 0x8u
#define ES1_UNIT_REFLECTION_MAP 0x10u
#define ES1_UNIT_SPRITE 0x20u
#define ES1_UNIT_EXTERNAL 0x40u /* as well as 2D */
#define ES1_EACH_UNIT(bits) ((bits) * 0x01010101u)

/* Constants 3 to 10: each unit's colour and alpha combiners. From the lowest bit: three arguments of five
 * bits, the function in three and the scale's logarithm in two. Zero passes the previous colour on. */
#define ES1_PREVIOUS 0u
#define ES1_PRIMARY 1u
#define ES1_CONSTANT 2u
#define ES1_TEXTURE0 4u
#define ES1_ONE_MINUS 8u
#define ES1_ALPHA_OF 16u
#define ES1_FUNCTION_SHIFT 15
#define ES1_SCALE_SHIFT 18
#define ES1_REPLACE 0u
#define ES1_MODULATE 1u
#define ES1_ADD 2u
#define ES1_ADD_SIGNED 3u
#define ES1_INTERPOLATE 4u
#define ES1_SUBTRACT 5u
#define ES1_DOT3_RGB 6u
#define ES1_DOT3_RGBA 7u

/* Uniforms, in the std140 layout. Positions, directions and planes are in eye space. */

struct es1_light {
    vec4 ambient, diffuse, specular, position;
    vec3 spot_direction;
    float spot_exponent;
    vec3 attenuation;
    float spot_cosine; /* of the cutoff; -1 for a light that is no spot */
};

/* A draw streams only as much of this as its shader reads, so the rarer parts come last. */
struct es1_uniforms {
    mat4 transform;
    vec4 environment_colors[ES1_UNITS];
    vec4 fog_color;
    float fog_density, fog_start, fog_end, alpha_reference;
    vec3 point_attenuation;
    float point_fade_threshold;
    float point_min, point_max, point_limit, line_width;
    vec3 unused;
    float samples;
    vec4 channel_maxima;
    vec4 viewport; /* half its size, then its centre */

    mat4 modelview;
    vec4 planes[ES1_PLANES];
    mat4 texture_matrices[ES1_UNITS];
    vec4 normal_matrix[3];

    vec4 scene_ambient, ambient, diffuse, specular, emission;
    vec3 padding;
    float shininess;
    es1_light lights[ES1_LIGHTS];
};
