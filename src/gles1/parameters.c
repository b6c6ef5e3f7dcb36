/* Lights, materials, fog, points, texture environments and single modes: one table sets, checks and gets
 * them, whether they come as floats, fixed-point numbers or integers. */
#include "gles1/state.h"

#include <float.h>
#include <math.h>
#include <string.h>

enum family {
    NO_FAMILY,
    LIGHT,
    MATERIAL,
    ENVIRONMENT,
    SPRITE,
    GENERATION,
    FOG,
    LIGHT_MODEL,
    POINT,
    HINT,
    SINGLE
};
#define FIRST_GLOBAL_FAMILY FOG

enum kind { NUMBER, COLOR, CLAMPED, ENUM, BOOLEAN };
enum type { FLOATS, FIXEDS, INTEGERS };

struct parameter {
    GLenum name;
    uint16_t offset, stride; /* in struct gles1_state, and from one light or unit to the next */
    uint8_t count, kind;
    float initial[4];
    /* If it has a range or choices, a value must be in the one or among the others. */
    float low, high;
    uint16_t choices[8];
};

#define AT(member) offsetof(struct gles1_state, member), 0
#define EACH(array, member) \
    offsetof(struct gles1_state, array[0] member), sizeof(((struct gles1_state *)NULL)->array[0])
#define IN_LIGHT(member) EACH(uniforms.lights, .member)
#define IN_UNIT(member) EACH(units, .member)
#define RANGE(from, to) .low = (from), .high = (to)
#define NOT_NEGATIVE RANGE(0, INFINITY)
#define ONE_OF(...) .choices = {__VA_ARGS__}
#define SOURCES                                      \
    RANGE(GL_TEXTURE0, GL_TEXTURE0 + ES1_UNITS - 1), \
        ONE_OF(GL_TEXTURE, GL_CONSTANT, GL_PRIMARY_COLOR, GL_PREVIOUS)
#define ALPHA_FUNCTIONS GL_REPLACE, GL_MODULATE, GL_ADD, GL_ADD_SIGNED, GL_INTERPOLATE, GL_SUBTRACT
#define HINTS RANGE(GL_DONT_CARE, GL_NICEST)
#define ROWS(...)              \
    (const struct parameter[]) \
    {                          \
        __VA_ARGS__,           \
        {                      \
            0                  \
        }                      \
    }

/* clang-format off */
#define ARGUMENT(n, source, color_operand)                                                                   \
    {GL_SRC##n##_RGB, IN_UNIT(combiners[0].sources[n]), 1, ENUM, {source}, SOURCES},                         \
    {GL_SRC##n##_ALPHA, IN_UNIT(combiners[1].sources[n]), 1, ENUM, {source}, SOURCES},                       \
    {GL_OPERAND##n##_RGB, IN_UNIT(combiners[0].operands[n]), 1, ENUM, {color_operand},                       \
     RANGE(GL_SRC_COLOR, GL_ONE_MINUS_SRC_ALPHA)},                                                           \
    {GL_OPERAND##n##_ALPHA, IN_UNIT(combiners[1].operands[n]), 1, ENUM, {GL_SRC_ALPHA},                      \
     RANGE(GL_SRC_ALPHA, GL_ONE_MINUS_SRC_ALPHA)}

static const struct parameter *const families[] = {
    [NO_FAMILY] = (const struct parameter[]){{0}},
    [LIGHT] = ROWS(
        {GL_POSITION, IN_LIGHT(position), 4, NUMBER, .initial = {0, 0, 1, 0}},
        {GL_AMBIENT, IN_LIGHT(ambient), 4, COLOR, .initial = {0, 0, 0, 1}},
        {GL_DIFFUSE, IN_LIGHT(diffuse), 4, COLOR, .initial = {0, 0, 0, 1}},
        {GL_SPECULAR, IN_LIGHT(specular), 4, COLOR, .initial = {0, 0, 0, 1}},
        {GL_SPOT_DIRECTION, IN_LIGHT(spot_direction), 3, NUMBER, .initial = {0, 0, -1}},
        {GL_SPOT_EXPONENT, IN_LIGHT(spot_exponent), 1, NUMBER, {0}, RANGE(0, 128)},
        {GL_SPOT_CUTOFF, EACH(spot_cutoffs, ), 1, NUMBER, {180}, RANGE(0, 90), ONE_OF(180)},
        {GL_CONSTANT_ATTENUATION, IN_LIGHT(attenuation[0]), 1, NUMBER, {1}, NOT_NEGATIVE},
        {GL_LINEAR_ATTENUATION, IN_LIGHT(attenuation[1]), 1, NUMBER, {0}, NOT_NEGATIVE},
        {GL_QUADRATIC_ATTENUATION, IN_LIGHT(attenuation[2]), 1, NUMBER, {0}, NOT_NEGATIVE}),
    [MATERIAL] = ROWS(
        {GL_AMBIENT, AT(uniforms.ambient), 4, COLOR, .initial = {0.2f, 0.2f, 0.2f, 1}},
        {GL_DIFFUSE, AT(uniforms.diffuse), 4, COLOR, .initial = {0.8f, 0.8f, 0.8f, 1}},
        {GL_SPECULAR, AT(uniforms.specular), 4, COLOR, .initial = {0, 0, 0, 1}},
        {GL_EMISSION, AT(uniforms.emission), 4, COLOR, .initial = {0, 0, 0, 1}},
        {GL_SHININESS, AT(uniforms.shininess), 1, NUMBER, {0}, RANGE(0, 128)}),
    [ENVIRONMENT] = ROWS(
        {GL_TEXTURE_ENV_MODE, IN_UNIT(mode), 1, ENUM, {GL_MODULATE},
         ONE_OF(GL_MODULATE, GL_REPLACE, GL_DECAL, GL_BLEND, GL_ADD, GL_COMBINE)},
        {GL_TEXTURE_ENV_COLOR, EACH(uniforms.environment_colors, ), 4, CLAMPED, .initial = {0}},
        {GL_COMBINE_RGB, IN_UNIT(combiners[0].function), 1, ENUM, {GL_MODULATE},
         ONE_OF(ALPHA_FUNCTIONS, GL_DOT3_RGB, GL_DOT3_RGBA)},
        {GL_COMBINE_ALPHA, IN_UNIT(combiners[1].function), 1, ENUM, {GL_MODULATE}, ONE_OF(ALPHA_FUNCTIONS)},
        {GL_RGB_SCALE, IN_UNIT(combiners[0].scale), 1, NUMBER, {1}, ONE_OF(1, 2, 4)},
        {GL_ALPHA_SCALE, IN_UNIT(combiners[1].scale), 1, NUMBER, {1}, ONE_OF(1, 2, 4)},
        ARGUMENT(0, GL_TEXTURE, GL_SRC_COLOR),
        ARGUMENT(1, GL_PREVIOUS, GL_SRC_COLOR),
        ARGUMENT(2, GL_CONSTANT, GL_SRC_ALPHA)),
    [SPRITE] = ROWS(
        {GL_COORD_REPLACE_OES, IN_UNIT(replace_coordinates), 1, BOOLEAN, .initial = {0}}),
    [GENERATION] = ROWS(
        {GL_TEXTURE_GEN_MODE_OES, IN_UNIT(generation), 1, ENUM, {GL_REFLECTION_MAP_OES},
         ONE_OF(GL_NORMAL_MAP_OES, GL_REFLECTION_MAP_OES)}),
    [FOG] = ROWS(
        {GL_FOG_MODE, AT(fog_mode), 1, ENUM, {GL_EXP}, ONE_OF(GL_LINEAR, GL_EXP, GL_EXP2)},
        {GL_FOG_DENSITY, AT(uniforms.fog_density), 1, NUMBER, {1}, NOT_NEGATIVE},
        {GL_FOG_START, AT(uniforms.fog_start), 1, NUMBER, .initial = {0}},
        {GL_FOG_END, AT(uniforms.fog_end), 1, NUMBER, .initial = {1}},
        {GL_FOG_COLOR, AT(uniforms.fog_color), 4, CLAMPED, .initial = {0}}),
    [LIGHT_MODEL] = ROWS(
        {GL_LIGHT_MODEL_AMBIENT, AT(uniforms.scene_ambient), 4, COLOR, .initial = {0.2f, 0.2f, 0.2f, 1}},
        {GL_LIGHT_MODEL_TWO_SIDE, AT(two_sided), 1, BOOLEAN, .initial = {0}}),
    [POINT] = ROWS(
        {GL_POINT_SIZE_MIN, AT(uniforms.point_min), 1, NUMBER, {0}, NOT_NEGATIVE},
        {GL_POINT_SIZE_MAX, AT(uniforms.point_max), 1, NUMBER, {0}, NOT_NEGATIVE},
        {GL_POINT_FADE_THRESHOLD_SIZE, AT(uniforms.point_fade_threshold), 1, NUMBER, {1}, NOT_NEGATIVE},
        {GL_POINT_DISTANCE_ATTENUATION, AT(uniforms.point_attenuation), 3, NUMBER, .initial = {1, 0, 0}}),
    [HINT] = ROWS(
        {GL_PERSPECTIVE_CORRECTION_HINT, AT(hints[0]), 1, ENUM, {GL_DONT_CARE}, HINTS},
        {GL_POINT_SMOOTH_HINT, AT(hints[1]), 1, ENUM, {GL_DONT_CARE}, HINTS},
        {GL_LINE_SMOOTH_HINT, AT(hints[2]), 1, ENUM, {GL_DONT_CARE}, HINTS},
        {GL_FOG_HINT, AT(hints[3]), 1, ENUM, {GL_DONT_CARE}, HINTS}),
    [SINGLE] = ROWS(
        {GL_MATRIX_MODE, AT(matrix_mode), 1, ENUM, {GL_MODELVIEW}, RANGE(GL_MODELVIEW, GL_TEXTURE)},
        {GL_SHADE_MODEL, AT(shade_model), 1, ENUM, {GL_SMOOTH}, ONE_OF(GL_FLAT, GL_SMOOTH)},
        {GL_ALPHA_TEST_FUNC, AT(alpha_function), 1, ENUM, {GL_ALWAYS}, RANGE(GL_NEVER, GL_ALWAYS)},
        {GL_ALPHA_TEST_REF, AT(uniforms.alpha_reference), 1, CLAMPED, .initial = {0}},
        {GL_LINE_WIDTH, AT(uniforms.line_width), 1, NUMBER, {1}, RANGE(FLT_TRUE_MIN, INFINITY)},
        {GL_LOGIC_OP_MODE, AT(logic_op), 1, ENUM, {GL_COPY}, RANGE(GL_CLEAR, GL_SET)}),
};
/* clang-format on */

/* Which parameters a call means, and those of which light or unit. */
struct place {
    enum family family;
    uint32_t index;
};

static float *address(struct gles_context *ctx, const struct parameter *parameter, uint32_t index)
{
    return (float *)(void *)((char *)ctx->es1 + parameter->offset + parameter->stride * index);
}

static const struct parameter *find(enum family family, GLenum name)
{
    const struct parameter *parameter = families[family];
    while (parameter->name && parameter->name != name)
        parameter++;
    return parameter->name ? parameter : NULL;
}

void es1_parameters_init(struct gles_context *ctx)
{
    for (enum family family = LIGHT; family <= SINGLE; family++) {
        for (const struct parameter *parameter = families[family]; parameter->name; parameter++) {
            for (uint32_t i = 0; i < (family == LIGHT ? ES1_LIGHTS : ES1_UNITS); i++)
                memcpy(address(ctx, parameter, i), parameter->initial, parameter->count * sizeof(float));
        }
    }
    struct es1_uniforms *uniforms = &ctx->es1->uniforms;
    for (int i = 0; i < 3; i++)
        uniforms->lights[0].diffuse[i] = uniforms->lights[0].specular[i] = 1;
    for (int i = 0; i < ES1_LIGHTS; i++)
        uniforms->lights[i].spot_cosine = -1;
    uniforms->point_max = uniforms->point_limit = ctx->limits.point_size[1];
}

static bool allowed(const struct parameter *parameter, float value)
{
    for (size_t i = 0; i < COUNT_OF(parameter->choices) && parameter->choices[i]; i++) {
        if (value == parameter->choices[i])
            return true;
    }
    if (parameter->high == 0)
        return !parameter->choices[0];
    return value >= parameter->low && value <= parameter->high &&
           (parameter->kind != ENUM || value == floorf(value));
}

static float convert(enum kind kind, enum type type, const void *values, uint32_t i)
{
    float value = type == FLOATS ? ((const GLfloat *)values)[i] : (float)((const GLint *)values)[i];
    if (kind == BOOLEAN)
        return value != 0;
    if (type == FIXEDS && kind != ENUM)
        value /= 65536;
    if (type == INTEGERS && (kind == COLOR || kind == CLAMPED))
        value /= (float)INT32_MAX;
    return kind == CLAMPED ? fminf(fmaxf(value, 0), 1) : value;
}

/* `vector` says that the call may set more than one value. */
static bool set(struct gles_context *ctx, struct place place, GLenum name, enum type type, const void *given,
                bool vector)
{
    if (place.family == MATERIAL && name == GL_AMBIENT_AND_DIFFUSE)
        return set(ctx, place, GL_AMBIENT, type, given, vector) &&
               set(ctx, place, GL_DIFFUSE, type, given, vector);

    const struct parameter *parameter = find(place.family, name);
    if (!parameter || (parameter->count > 1 && !vector))
        return gles_error(ctx, GL_INVALID_ENUM,
                          "%s is not a parameter of that target, or needs the call that takes a vector",
                          GLES_NAME(name));
    vec4 values = {0};
    for (uint32_t i = 0; i < parameter->count; i++)
        values[i] = convert(parameter->kind, type, given, i);
    if (!allowed(parameter, values[0]))
        return gles_error(ctx, parameter->kind == ENUM ? GL_INVALID_ENUM : GL_INVALID_VALUE,
                          "%g is not a value that %s takes", values[0], GLES_NAME(name));

    if (name == GL_POSITION || name == GL_SPOT_DIRECTION)
        es1_to_eye(ctx->es1, values, parameter->count);
    if (name == GL_SPOT_CUTOFF)
        ctx->es1->uniforms.lights[place.index].spot_cosine = (float)cos(values[0] * (M_PI / 180));

    float *stored = address(ctx, parameter, place.index);
    if (memcmp(stored, values, parameter->count * sizeof(float)) != 0) {
        memcpy(stored, values, parameter->count * sizeof(float));
        es1_track_color(ctx);
        es1_changed(ctx);
    }
    return true;
}

static bool load(struct gles_context *ctx, const struct parameter *parameter, uint32_t index,
                 struct gles_value *value)
{
    bool color = parameter->kind == COLOR || parameter->kind == CLAMPED;
    return es1_float_value(value, color ? GLES_VALUE_NORMALIZED : GLES_VALUE_FLOAT,
                           address(ctx, parameter, index), parameter->count);
}

static void get(struct gles_context *ctx, struct place place, GLenum name, enum type type, void *out)
{
    const struct parameter *parameter = find(place.family, name);
    if (!parameter) {
        gles_bad_enum(ctx, "parameter of that target", name);
        return;
    }
    struct gles_value value;
    load(ctx, parameter, place.index, &value);
    if (type == FLOATS)
        gles_value_to_floats(&value, out);
    else
        es1_value_to_fixeds(&value, type == INTEGERS || parameter->kind >= ENUM, out);
}

bool es1_find_parameter(struct gles_context *ctx, GLenum name, struct gles_value *value)
{
    for (enum family family = FIRST_GLOBAL_FAMILY; family <= SINGLE; family++) {
        const struct parameter *parameter = find(family, name);
        if (parameter)
            return load(ctx, parameter, 0, value);
    }
    return false;
}

static struct place place_if(bool valid, enum family family, uint32_t index)
{
    return (struct place){valid ? family : NO_FAMILY, index};
}

#define THE(family) place_if(true, family, 0)
#define THE_LIGHT place_if(which - GL_LIGHT0 < ES1_LIGHTS, LIGHT, which - GL_LIGHT0)
#define BOTH_FACES place_if(which == GL_FRONT_AND_BACK, MATERIAL, 0)
#define ONE_FACE place_if(which == GL_FRONT || which == GL_BACK, MATERIAL, 0)
#define THE_GENERATION place_if(which == GL_TEXTURE_GEN_STR_OES, GENERATION, ctx->active_unit)
#define THE_ENVIRONMENT                                               \
    place_if(which == GL_TEXTURE_ENV || which == GL_POINT_SPRITE_OES, \
             which == GL_TEXTURE_ENV ? ENVIRONMENT : SPRITE, ctx->active_unit)

/* glNAMEs and glNAMEsv. The last arguments are the parameters up to the name. */
#define SETTERS(function, place, c_type, type, ...)                                       \
    void gles1_##function(struct gles_context *ctx, __VA_ARGS__, c_type value)            \
    {                                                                                     \
        set(ctx, place, name, type, &value, false);                                       \
    }                                                                                     \
    void gles1_##function##v(struct gles_context *ctx, __VA_ARGS__, const c_type *values) \
    {                                                                                     \
        set(ctx, place, name, type, values, true);                                        \
    }

#define GETTER(function, place, c_type, type)                                                     \
    void gles1_Get##function##v(struct gles_context *ctx, GLenum which, GLenum name, c_type *out) \
    {                                                                                             \
        get(ctx, place, name, type, out);                                                         \
    }

#define REAL_FORMS(define, function, place, ...)               \
    define(function##f, place, GLfloat, FLOATS, ##__VA_ARGS__) \
        define(function##x, place, GLfixed, FIXEDS, ##__VA_ARGS__)
#define ALL_FORMS(define, function, place, ...)        \
    REAL_FORMS(define, function, place, ##__VA_ARGS__) \
    define(function##i, place, GLint, INTEGERS, ##__VA_ARGS__)

REAL_FORMS(SETTERS, Fog, THE(FOG), GLenum name)
REAL_FORMS(SETTERS, LightModel, THE(LIGHT_MODEL), GLenum name)
REAL_FORMS(SETTERS, PointParameter, THE(POINT), GLenum name)
REAL_FORMS(SETTERS, Light, THE_LIGHT, GLenum which, GLenum name)
REAL_FORMS(GETTER, Light, THE_LIGHT)
REAL_FORMS(SETTERS, Material, BOTH_FACES, GLenum which, GLenum name)
REAL_FORMS(GETTER, Material, ONE_FACE)
ALL_FORMS(SETTERS, TexEnv, THE_ENVIRONMENT, GLenum which, GLenum name)
ALL_FORMS(GETTER, TexEnv, THE_ENVIRONMENT)
ALL_FORMS(SETTERS, TexGen, THE_GENERATION, GLenum which, GLenum name)
ALL_FORMS(GETTER, TexGen, THE_GENERATION)

static bool set_mode(struct gles_context *ctx, enum family family, GLenum name, GLenum mode)
{
    return set(ctx, THE(family), name, INTEGERS, &mode, false);
}

void gles1_MatrixMode(struct gles_context *ctx, GLenum mode)
{
    set_mode(ctx, SINGLE, GL_MATRIX_MODE, mode);
}

void gles1_ShadeModel(struct gles_context *ctx, GLenum mode)
{
    set_mode(ctx, SINGLE, GL_SHADE_MODEL, mode);
}

void gles1_LogicOp(struct gles_context *ctx, GLenum operation)
{
    set_mode(ctx, SINGLE, GL_LOGIC_OP_MODE, operation);
}

void gles1_AlphaFunc(struct gles_context *ctx, GLenum function, GLfloat reference)
{
    if (set_mode(ctx, SINGLE, GL_ALPHA_TEST_FUNC, function))
        set(ctx, THE(SINGLE), GL_ALPHA_TEST_REF, FLOATS, &reference, false);
}

void gles1_LineWidth(struct gles_context *ctx, GLfloat width)
{
    set(ctx, THE(SINGLE), GL_LINE_WIDTH, FLOATS, &width, false);
}

void gles1_Hint(struct gles_context *ctx, GLenum target, GLenum mode)
{
    if (target == GL_GENERATE_MIPMAP_HINT)
        gles_Hint(ctx, target, mode);
    else
        set_mode(ctx, HINT, target, mode);
}
