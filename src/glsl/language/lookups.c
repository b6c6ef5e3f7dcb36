/* The built-in functions that take a sampler. */
#include "glsl/language/builtins.h"

enum {
    FLAT = BIT(SHAPE_2D),
    VOLUME = BIT(SHAPE_3D),
    CUBE = BIT(SHAPE_CUBE),
    LAYERED = BIT(SHAPE_2D_ARRAY),
    SHADOW = BIT(SHAPE_2D_SHADOW),
    CUBE_SHADOW = BIT(SHAPE_CUBE_SHADOW),
    LAYERED_SHADOW = BIT(SHAPE_2D_ARRAY_SHADOW),
    EXTERNAL = BIT(SHAPE_EXTERNAL),
    CUBES = BIT(SHAPE_CUBE_MAP_ARRAY),
    CUBES_SHADOW = BIT(SHAPE_CUBE_MAP_ARRAY_SHADOW),
    MULTISAMPLE = BIT(SHAPE_2D_MULTISAMPLE) | BIT(SHAPE_2D_MULTISAMPLE_ARRAY),
    BUFFER = BIT(SHAPE_BUFFER),
    PROJECTABLE = FLAT | VOLUME | SHADOW,
    CORE = PROJECTABLE | CUBE | LAYERED | CUBE_SHADOW | LAYERED_SHADOW,

    PROJECT = LOOKUP_PROJECT,
    LEVEL = LOOKUP_LEVEL,
    GRADIENTS = LOOKUP_GRADIENTS,
    OFFSET = LOOKUP_OFFSET,
    FETCH = LOOKUP_FETCH | LOOKUP_LEVEL,
    BIAS = LOOKUP_BIAS,
    GATHER = LOOKUP_GATHER | LOOKUP_COMPONENT,
    SHADOW_GATHER = LOOKUP_GATHER | LOOKUP_REFERENCE,
};

#define ES3_EXTERNAL SINCE(300), NEEDS(OES_EGL_image_external_essl3)

/* A row need not ask for an extension that the sampler's type does. */
const struct lookup lookups[] = {
    {"texture", BIAS, (CORE & ~LAYERED_SHADOW) | CUBES, {SINCE(300)}},
    {"texture", 0, LAYERED_SHADOW, {SINCE(300)}},
    {"texture", LOOKUP_REFERENCE, CUBES_SHADOW, {SINCE(310)}},
    {"texture", BIAS, EXTERNAL, {ES3_EXTERNAL}},
    {"textureProj", PROJECT | BIAS, PROJECTABLE, {SINCE(300)}},
    {"textureProj", PROJECT | BIAS, EXTERNAL, {ES3_EXTERNAL}},
    {"textureLod", LEVEL, PROJECTABLE | CUBE | LAYERED | CUBES, {SINCE(300)}},
    {"textureOffset", OFFSET | BIAS, PROJECTABLE | LAYERED, {SINCE(300)}},
    {"textureProjOffset", PROJECT | OFFSET | BIAS, PROJECTABLE, {SINCE(300)}},
    {"textureLodOffset", LEVEL | OFFSET, PROJECTABLE | LAYERED, {SINCE(300)}},
    {"textureProjLod", PROJECT | LEVEL, PROJECTABLE, {SINCE(300)}},
    {"textureProjLodOffset", PROJECT | LEVEL | OFFSET, PROJECTABLE, {SINCE(300)}},
    {"textureGrad", GRADIENTS, CORE | CUBES, {SINCE(300)}},
    {"textureGradOffset", GRADIENTS | OFFSET, PROJECTABLE | LAYERED | LAYERED_SHADOW, {SINCE(300)}},
    {"textureProjGrad", PROJECT | GRADIENTS, PROJECTABLE, {SINCE(300)}},
    {"textureProjGradOffset", PROJECT | GRADIENTS | OFFSET, PROJECTABLE, {SINCE(300)}},
    {"texelFetch", FETCH, FLAT | VOLUME | LAYERED, {SINCE(300)}},
    {"texelFetch", LOOKUP_FETCH | LOOKUP_SAMPLE, MULTISAMPLE, {SINCE(310)}},
    {"texelFetch", LOOKUP_FETCH, BUFFER, {SINCE(310)}},
    {"texelFetch", FETCH, EXTERNAL, {ES3_EXTERNAL}},
    {"texelFetchOffset", FETCH | OFFSET, FLAT | VOLUME | LAYERED, {SINCE(300)}},
    {"textureSize", LOOKUP_SIZE | LEVEL, CORE | CUBES | CUBES_SHADOW, {SINCE(300)}},
    {"textureSize", LOOKUP_SIZE, MULTISAMPLE | BUFFER, {SINCE(310)}},
    {"textureSize", LOOKUP_SIZE | LEVEL, EXTERNAL, {ES3_EXTERNAL}},
    {"textureGather", GATHER, FLAT | LAYERED | CUBE | CUBES, {SINCE(310)}},
    {"textureGather", SHADOW_GATHER, SHADOW | LAYERED_SHADOW | CUBE_SHADOW | CUBES_SHADOW, {SINCE(310)}},
    {"textureGatherOffset", GATHER | OFFSET, FLAT | LAYERED, {SINCE(310)}},
    {"textureGatherOffset", SHADOW_GATHER | OFFSET, SHADOW | LAYERED_SHADOW, {SINCE(310)}},
    {"textureGatherOffsets", GATHER | LOOKUP_OFFSETS, FLAT | LAYERED, {WITH_SHADER5}},
    {"textureGatherOffsets", SHADOW_GATHER | LOOKUP_OFFSETS, SHADOW | LAYERED_SHADOW, {WITH_SHADER5}},

    {"texture2D", BIAS, FLAT, {UNTIL(100)}},
    {"texture2D", 0, EXTERNAL, {UNTIL(100), NEEDS(OES_EGL_image_external)}},
    {"texture2DProj", PROJECT | BIAS, FLAT, {UNTIL(100)}},
    {"texture2DProj", PROJECT, EXTERNAL, {UNTIL(100), NEEDS(OES_EGL_image_external)}},
    {"textureCube", BIAS, CUBE, {UNTIL(100)}},
    {"texture2DLod", LEVEL, FLAT, {UNTIL(100), IN_STAGE(VERTEX)}},
    {"texture2DProjLod", PROJECT | LEVEL, FLAT, {UNTIL(100), IN_STAGE(VERTEX)}},
    {"textureCubeLod", LEVEL, CUBE, {UNTIL(100), IN_STAGE(VERTEX)}},
    {"texture3D", BIAS, VOLUME, {UNTIL(100), NEEDS(OES_texture_3D)}},
    {"texture3DProj", PROJECT | BIAS, VOLUME, {UNTIL(100), NEEDS(OES_texture_3D)}},
    {"texture3DLod", LEVEL, VOLUME, {UNTIL(100), NEEDS(OES_texture_3D)}},
    {"texture3DProjLod", PROJECT | LEVEL, VOLUME, {UNTIL(100), NEEDS(OES_texture_3D)}},
    {"shadow2DEXT", 0, SHADOW, {UNTIL(100), NEEDS(EXT_shadow_samplers)}},
    {"shadow2DProjEXT", PROJECT, SHADOW, {UNTIL(100), NEEDS(EXT_shadow_samplers)}},
    {"texture2DLodEXT", LEVEL, FLAT, {UNTIL(100), NEEDS(EXT_shader_texture_lod)}},
    {"texture2DProjLodEXT", PROJECT | LEVEL, FLAT, {UNTIL(100), NEEDS(EXT_shader_texture_lod)}},
    {"textureCubeLodEXT", LEVEL, CUBE, {UNTIL(100), NEEDS(EXT_shader_texture_lod)}},
    {"texture2DGradEXT", GRADIENTS, FLAT, {UNTIL(100), NEEDS(EXT_shader_texture_lod)}},
    {"texture2DProjGradEXT", PROJECT | GRADIENTS, FLAT, {UNTIL(100), NEEDS(EXT_shader_texture_lod)}},
    {"textureCubeGradEXT", GRADIENTS, CUBE, {UNTIL(100), NEEDS(EXT_shader_texture_lod)}},
    {.name = ""},
};

struct signature {
    const struct type *result, *parameters[MAX_BUILTIN_PARAMETERS];
    uint32_t count;
    const struct type *optional; /* a last parameter, or NULL */
};

/* Array types belong to a shader, so this one only stands for the shader's. */
static const struct type four_offsets = {
    .name = "ivec2[4]", .kind = KIND_ARRAY, .length = 4, .element = TYPE(IVEC2)};

static struct signature signature_of(const struct lookup *lookup, enum glsl_stage stage,
                                     const struct type *sampler)
{
    const struct shape *shape = &sampler_shapes[sampler->shape];
    struct signature signature = {.parameters = {sampler}, .count = 1};
    if (lookup->form & LOOKUP_SIZE) {
        signature.result = vector_type(KIND_INT, shape->size_axes + shape->arrayed);
        if (lookup->form & LEVEL)
            signature.parameters[signature.count++] = TYPE(INT);
        return signature;
    }
    enum type_kind kind = lookup->form & LOOKUP_FETCH ? KIND_INT : KIND_FLOAT;
    bool apart = lookup->form & LOOKUP_REFERENCE;
    signature.result =
        shape->shadow && !(lookup->form & LOOKUP_GATHER) ? TYPE(FLOAT) : vector_type(sampler->texel, 4);
    signature.parameters[signature.count++] = vector_type(
        kind, shape->axes + shape->arrayed + (shape->shadow && !apart) + !!(lookup->form & PROJECT));
    if (lookup->form & (LEVEL | LOOKUP_SAMPLE | LOOKUP_REFERENCE))
        signature.parameters[signature.count++] = vector_type(kind, 1);
    for (int i = 0; i < 2 && (lookup->form & GRADIENTS); i++)
        signature.parameters[signature.count++] = vector_type(KIND_FLOAT, shape->axes);
    if (lookup->form & OFFSET)
        signature.parameters[signature.count++] = vector_type(KIND_INT, shape->axes);
    if (lookup->form & LOOKUP_OFFSETS)
        signature.parameters[signature.count++] = &four_offsets;
    if ((lookup->form & BIAS) && stage == GLSL_FRAGMENT)
        signature.optional = TYPE(FLOAT);
    if (lookup->form & LOOKUP_COMPONENT)
        signature.optional = TYPE(INT);
    return signature;
}

static bool takes(const struct lookup *lookup, const struct type *sampler)
{
    return sampler->kind == KIND_SAMPLER && (lookup->shapes & BIT(sampler->shape));
}

const struct type *match_lookup(const struct lookup *lookup, enum glsl_stage stage,
                                const struct node *const *arguments, uint32_t count, uint32_t *form)
{
    if (!count || !takes(lookup, arguments[0]->type))
        return NULL;
    struct signature signature = signature_of(lookup, stage, arguments[0]->type);
    bool extra = signature.optional && count == signature.count + 1;
    if (extra)
        signature.parameters[signature.count++] = signature.optional;
    if (count != signature.count)
        return NULL;
    /* A projective coordinate may always be a vec4, whose w is then the divisor. */
    if ((lookup->form & PROJECT) && arguments[1]->type == TYPE(VEC4))
        signature.parameters[1] = TYPE(VEC4);
    for (uint32_t i = 1; i < count; i++) {
        const struct type *given = arguments[i]->type, *wanted = signature.parameters[i];
        if (wanted->element ? given->element != wanted->element || given->length != wanted->length
                            : given != wanted)
            return NULL;
    }
    *form = extra ? lookup->form : lookup->form & ~(BIAS | LOOKUP_COMPONENT);
    return signature.result;
}

bool describe_lookup(struct job *job, struct text *text, const struct lookup *lookup, enum glsl_stage stage,
                     const struct type *sampler)
{
    if (!takes(lookup, sampler))
        return false;
    struct signature signature = signature_of(lookup, stage, sampler);
    text_print(job, text, "%s%s(", text->count ? ", " : "", lookup->name);
    for (uint32_t i = 0; i < signature.count; i++)
        text_print(job, text, "%s%s", i ? ", " : "", signature.parameters[i]->name);
    if (signature.optional)
        text_print(job, text, "[, %s]", signature.optional->name);
    text_print(job, text, ")");
    return true;
}
