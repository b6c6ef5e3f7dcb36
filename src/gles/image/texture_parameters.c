/* glTexParameter, glSamplerParameter and their queries, from one table. */
#include "gles/entry_points.h"
#include "gles/image/texture.h"

#include <GLES/gl.h>
#include <GLES/glext.h>
#include <math.h>
#include <string.h>

/* Needs that only these parameters have. */
enum { ES1 = GLES_ES31 + 1, EXTERNAL };

enum kind { ENUM, LEVEL, BOOLEAN, REAL, COLOR, RECTANGLE, READ_ONLY };

/* How a call gives or takes values. Pure integers are those of the I variants. */
enum form { INTEGERS, FLOATS, PURE_INTEGERS };

struct parameter {
    uint16_t name;
    uint8_t need, kind;
    bool of_sampler;
    uint16_t offset;
    uint8_t choice_count;
    uint16_t choices[8];
};

#define SAMPLER(member) true, offsetof(struct gles_sampler_state, member)
#define TEXTURE(member) false, offsetof(struct gles_texture, member)
#define ONE_OF(...)                        \
    COUNT_OF(((uint16_t[]){__VA_ARGS__})), \
    {                                      \
        __VA_ARGS__                        \
    }
#define ANY \
    0,      \
    {       \
        0   \
    }
#define WRAPS \
    ONE_OF(GL_CLAMP_TO_EDGE, GL_REPEAT, GL_MIRRORED_REPEAT, GL_CLAMP_TO_BORDER, GL_MIRROR_CLAMP_TO_EDGE_EXT)
#define CHANNELS ONE_OF(GL_RED, GL_GREEN, GL_BLUE, GL_ALPHA, GL_ZERO, GL_ONE)

static const struct parameter parameters[] = {
    {GL_TEXTURE_MIN_FILTER, GLES_ALWAYS, ENUM, SAMPLER(min_filter),
     ONE_OF(GL_NEAREST, GL_LINEAR, GL_NEAREST_MIPMAP_NEAREST, GL_LINEAR_MIPMAP_NEAREST,
            GL_NEAREST_MIPMAP_LINEAR, GL_LINEAR_MIPMAP_LINEAR)},
    {GL_TEXTURE_MAG_FILTER, GLES_ALWAYS, ENUM, SAMPLER(mag_filter), ONE_OF(GL_NEAREST, GL_LINEAR)},
    {GL_TEXTURE_WRAP_S, GLES_ALWAYS, ENUM, SAMPLER(wrap[0]), WRAPS},
    {GL_TEXTURE_WRAP_T, GLES_ALWAYS, ENUM, SAMPLER(wrap[1]), WRAPS},
    {GL_TEXTURE_WRAP_R, GLES_OES_texture_3D, ENUM, SAMPLER(wrap[2]), WRAPS},
    {GL_TEXTURE_COMPARE_MODE, GLES_EXT_shadow_samplers, ENUM, SAMPLER(compare_mode),
     ONE_OF(GL_NONE, GL_COMPARE_REF_TO_TEXTURE)},
    {GL_TEXTURE_COMPARE_FUNC, GLES_EXT_shadow_samplers, ENUM, SAMPLER(compare_function),
     ONE_OF(GL_NEVER, GL_LESS, GL_EQUAL, GL_LEQUAL, GL_GREATER, GL_NOTEQUAL, GL_GEQUAL, GL_ALWAYS)},
    {GL_TEXTURE_MIN_LOD, GLES_ES3, REAL, SAMPLER(min_lod), ANY},
    {GL_TEXTURE_MAX_LOD, GLES_ES3, REAL, SAMPLER(max_lod), ANY},
    {GL_TEXTURE_MAX_ANISOTROPY_EXT, GLES_EXT_texture_filter_anisotropic, REAL, SAMPLER(anisotropy), ANY},
    {GL_TEXTURE_BORDER_COLOR, GLES_EXT_texture_border_clamp, COLOR, SAMPLER(border), ANY},
    {GL_TEXTURE_SRGB_DECODE_EXT, GLES_EXT_texture_sRGB_decode, ENUM, SAMPLER(srgb_decode),
     ONE_OF(GL_DECODE_EXT, GL_SKIP_DECODE_EXT)},
    {GL_DEPTH_STENCIL_TEXTURE_MODE, GLES_ES31, ENUM, TEXTURE(depth_stencil_mode),
     ONE_OF(GL_DEPTH_COMPONENT, GL_STENCIL_INDEX)},
    {GL_TEXTURE_BASE_LEVEL, GLES_ES3, LEVEL, TEXTURE(base_level), ANY},
    {GL_TEXTURE_MAX_LEVEL, GLES_APPLE_texture_max_level, LEVEL, TEXTURE(max_level), ANY},
    {GL_TEXTURE_SWIZZLE_R, GLES_ES3, ENUM, TEXTURE(swizzle[0]), CHANNELS},
    {GL_TEXTURE_SWIZZLE_G, GLES_ES3, ENUM, TEXTURE(swizzle[1]), CHANNELS},
    {GL_TEXTURE_SWIZZLE_B, GLES_ES3, ENUM, TEXTURE(swizzle[2]), CHANNELS},
    {GL_TEXTURE_SWIZZLE_A, GLES_ES3, ENUM, TEXTURE(swizzle[3]), CHANNELS},
    {GL_TEXTURE_TILING_EXT, GLES_EXT_memory_object, ENUM, TEXTURE(tiling),
     ONE_OF(GL_OPTIMAL_TILING_EXT, GL_LINEAR_TILING_EXT)},
    {GL_GENERATE_MIPMAP, ES1, BOOLEAN, TEXTURE(generate_mipmap), ANY},
    {GL_TEXTURE_CROP_RECT_OES, ES1, RECTANGLE, TEXTURE(crop), ANY},
    {GL_TEXTURE_IMMUTABLE_FORMAT, GLES_EXT_texture_storage, READ_ONLY, TEXTURE(immutable), ANY},
    {GL_TEXTURE_IMMUTABLE_LEVELS, GLES_ES3, READ_ONLY, TEXTURE(view.storage_levels), ANY},
    {GL_TEXTURE_VIEW_MIN_LEVEL_OES, GLES_OES_texture_view, READ_ONLY, TEXTURE(view.level), ANY},
    {GL_TEXTURE_VIEW_NUM_LEVELS_OES, GLES_OES_texture_view, READ_ONLY, TEXTURE(view.levels), ANY},
    {GL_TEXTURE_VIEW_MIN_LAYER_OES, GLES_OES_texture_view, READ_ONLY, TEXTURE(view.layer), ANY},
    {GL_TEXTURE_VIEW_NUM_LAYERS_OES, GLES_OES_texture_view, READ_ONLY, TEXTURE(view.layers), ANY},
    {GL_IMAGE_FORMAT_COMPATIBILITY_TYPE, GLES_ES31, READ_ONLY, TEXTURE(image_compatibility), ANY},
    {GL_REQUIRED_TEXTURE_IMAGE_UNITS_OES, EXTERNAL, READ_ONLY, TEXTURE(required_units), ANY},
};

/* A texture, or a sampler object alone. `state` is NULL if it was not found. */
struct owner {
    struct gles_texture *texture;
    struct gles_sampler_state *state;
};

static struct owner of_texture(struct gles_context *ctx, GLenum target)
{
    struct gles_texture *texture = gles_bound_texture_if(ctx, target, target != GL_TEXTURE_BUFFER);
    return (struct owner){texture, texture ? &texture->sampler : NULL};
}

static struct owner of_sampler(struct gles_context *ctx, GLuint name)
{
    struct gles_sampler *sampler = gles_find_sampler(ctx, name);
    return (struct owner){NULL, sampler ? &sampler->state : NULL};
}

static bool is_external(struct owner owner)
{
    return owner.texture && owner.texture->target == GLES_TEXTURE_EXTERNAL;
}

static const struct parameter *find(struct gles_context *ctx, struct owner owner, GLenum name)
{
    if (!owner.state)
        return NULL;
    for (const struct parameter *p = parameters; p < parameters + COUNT_OF(parameters); p++) {
        if (p->name == name && (p->of_sampler || owner.texture) &&
            (p->need == ES1        ? ctx->api == GLES_API_ES1
             : p->need == EXTERNAL ? is_external(owner)
                                   : gles_meets(ctx, p->need)))
            return p;
    }
    gles_bad_enum(ctx, "parameter", name);
    return NULL;
}

static void *place_of(const struct parameter *parameter, struct owner owner)
{
    return (parameter->of_sampler ? (char *)owner.state : (char *)owner.texture) + parameter->offset;
}

static uint32_t count_of(const struct parameter *parameter)
{
    return parameter->kind == COLOR || parameter->kind == RECTANGLE ? 4 : 1;
}

static bool holds_floats(const struct parameter *parameter, enum form form)
{
    return parameter->kind == REAL || (parameter->kind == COLOR && form != PURE_INTEGERS);
}

static GLint to_integer(GLfloat value)
{
    return (GLint)fmin(fmax(round(value), INT32_MIN), INT32_MAX);
}

static bool is_choice(const struct gles_context *ctx, const struct parameter *parameter, struct owner owner,
                      GLint value)
{
    uint32_t count = parameter->choice_count;
    if (is_external(owner) && parameter->name == GL_TEXTURE_MIN_FILTER)
        count = 2;
    if (is_external(owner) && parameter->choices[0] == GL_CLAMP_TO_EDGE)
        count = 1;
    if ((value == GL_CLAMP_TO_BORDER && !gles_has(ctx, EXT_texture_border_clamp)) ||
        (value == GL_MIRROR_CLAMP_TO_EDGE_EXT && !gles_has(ctx, EXT_texture_mirror_clamp_to_edge)))
        return false;
    for (uint32_t i = 0; i < count; i++) {
        if (parameter->choices[i] == value)
            return true;
    }
    return false;
}

static bool check_value(struct gles_context *ctx, const struct parameter *parameter, struct owner owner,
                        const VkClearColorValue *value)
{
    GLint number = value->int32[0];
    const struct gles_texture_traits *traits = owner.texture ? gles_traits_of(owner.texture) : NULL;
    if (traits && traits->multisampled && parameter->of_sampler)
        return gles_error(ctx, GL_INVALID_ENUM, "a multisample texture has no %s",
                          GLES_NAME(parameter->name));
    if (parameter->kind == ENUM && !is_choice(ctx, parameter, owner, number))
        return gles_error(ctx, GL_INVALID_ENUM, "%s is not a value of %s here", GLES_NAME(number),
                          GLES_NAME(parameter->name));
    if (parameter->kind == LEVEL && number < 0)
        return gles_negative(ctx, "level", number);
    if (parameter->name == GL_TEXTURE_MAX_ANISOTROPY_EXT && !(value->float32[0] >= 1))
        return gles_error(ctx, GL_INVALID_VALUE, "the anisotropy, %g, is below 1", value->float32[0]);
    if (parameter->name == GL_TEXTURE_BASE_LEVEL && traits && !traits->mipmapped && number)
        return gles_error(ctx, GL_INVALID_OPERATION, "a %s has only level 0", GLES_NAME(traits->name));
    if (parameter->name == GL_TEXTURE_TILING_EXT && owner.texture && owner.texture->immutable)
        return gles_error(ctx, GL_INVALID_OPERATION, "texture %u is immutable", gles_name_of(owner.texture));
    return true;
}

/* The call gives at most `available` values. */
static void set(struct gles_context *ctx, struct owner owner, GLenum name, enum form form, const void *values,
                uint32_t available)
{
    const struct parameter *parameter = find(ctx, owner, name);
    if (!parameter)
        return;
    uint32_t count = count_of(parameter);
    if (parameter->kind == READ_ONLY || count > available) {
        gles_error(ctx, GL_INVALID_ENUM, "%s %s", GLES_NAME(name),
                   parameter->kind == READ_ONLY ? "cannot be set" : "needs the call that takes a vector");
        return;
    }
    VkClearColorValue value = {0};
    memcpy(&value, values, count * sizeof(GLint));
    for (uint32_t i = 0; i < count; i++) {
        if (parameter->kind == BOOLEAN)
            value.int32[i] = form == FLOATS ? value.float32[i] != 0 : value.int32[i] != 0;
        else if (form == FLOATS && !holds_floats(parameter, form))
            value.int32[i] = to_integer(value.float32[i]);
        else if (form != FLOATS && holds_floats(parameter, form))
            value.float32[i] = (float)(parameter->kind == COLOR ? fmax(value.int32[i] / (double)INT32_MAX, -1)
                                                                : value.int32[i]);
    }
    void *place = place_of(parameter, owner);
    if (check_value(ctx, parameter, owner, &value) && memcmp(place, &value, count * sizeof(GLint)) != 0) {
        memcpy(place, &value, count * sizeof(GLint));
        if (parameter->of_sampler)
            gles_sampler_state_changed(ctx, owner.state);
        else if ((name == GL_TEXTURE_BASE_LEVEL || name == GL_TEXTURE_MAX_LEVEL) && !owner.texture->immutable)
            gles_texture_changed(ctx, owner.texture); /* a framebuffer's completeness depends on them */
        else
            gles_texture_parameter_changed(ctx, owner.texture);
    }
}

static void get(struct gles_context *ctx, struct owner owner, GLenum name, enum form form, void *out)
{
    const struct parameter *parameter = find(ctx, owner, name);
    if (!parameter)
        return;
    VkClearColorValue value = {0};
    uint32_t count = count_of(parameter);
    memcpy(&value, place_of(parameter, owner), count * sizeof(GLint));
    for (uint32_t i = 0; i < count; i++) {
        if (form == FLOATS && !holds_floats(parameter, form))
            value.float32[i] = (float)value.int32[i];
        else if (form != FLOATS && holds_floats(parameter, form))
            value.int32[i] = to_integer(value.float32[i] * (parameter->kind == COLOR ? (float)INT32_MAX : 1));
    }
    memcpy(out, &value, count * sizeof(GLint));
}

#define SCALAR(function, owner, type, form)                                               \
    void gles_##function(struct gles_context *ctx, GLuint which, GLenum name, type value) \
    {                                                                                     \
        set(ctx, owner(ctx, which), name, form, &value, 1);                               \
    }
#define VECTOR(function, owner, type, form)                                                       \
    void gles_##function(struct gles_context *ctx, GLuint which, GLenum name, const type *values) \
    {                                                                                             \
        set(ctx, owner(ctx, which), name, form, values, 4);                                       \
    }                                                                                             \
    void gles_Get##function(struct gles_context *ctx, GLuint which, GLenum name, type *values)    \
    {                                                                                             \
        get(ctx, owner(ctx, which), name, form, values);                                          \
    }

SCALAR(TexParameteri, of_texture, GLint, INTEGERS)
SCALAR(TexParameterf, of_texture, GLfloat, FLOATS)
VECTOR(TexParameteriv, of_texture, GLint, INTEGERS)
VECTOR(TexParameterfv, of_texture, GLfloat, FLOATS)
VECTOR(TexParameterIiv, of_texture, GLint, PURE_INTEGERS)
VECTOR(TexParameterIuiv, of_texture, GLuint, PURE_INTEGERS)
SCALAR(SamplerParameteri, of_sampler, GLint, INTEGERS)
SCALAR(SamplerParameterf, of_sampler, GLfloat, FLOATS)
VECTOR(SamplerParameteriv, of_sampler, GLint, INTEGERS)
VECTOR(SamplerParameterfv, of_sampler, GLfloat, FLOATS)
VECTOR(SamplerParameterIiv, of_sampler, GLint, PURE_INTEGERS)
VECTOR(SamplerParameterIuiv, of_sampler, GLuint, PURE_INTEGERS)
