/* Rewrites the lookups of a shader's YUV bindings. It relies on what holds for our compiler and for the
 * built-in shaders: each binding is a variable of its own, which is loaded in the function that uses it, and
 * a lookup of an external texture has no offset or gradients. */
#include "gpu/spirv.h"
#include "gpu/yuv_program.h"
#include "util/array.h"

#include <spirv/unified1/GLSL.std.450.h>
#include <stdlib.h>
#include <string.h>

typedef ARRAY_OF(uint32_t) word_array;

/* A YUV binding, with the ids of its planes' variables. */
struct texture {
    const struct gpu_yuv_binding *how;
    uint32_t variables[GPU_MAX_YUV_PLANES], sampled_type, image_type;
};

struct rewriter {
    struct gpu_code code;
    uint32_t old_bound, bound;
    bool failed;
    word_array decorations, globals; /* to be added */
    word_array functions;            /* all of them */
    uint32_t std450, float1, float2, float4, int1, int2;
    struct texture textures[GPU_MAX_BINDINGS];
    /* By id: 0, or 1 + the index of the texture that it is the variable, the sampled image or the image of.
     */
    uint8_t *texture_of;
};

/* An instruction that samples, less its image. */
struct lookup {
    SpvOp op;
    uint32_t coordinate;
    const uint32_t *operands; /* the mask, and what it names */
    uint32_t operand_count;
};

/* ---- Writing ---- */

#define WORDS(...) (const uint32_t[]){__VA_ARGS__}, sizeof((const uint32_t[]){__VA_ARGS__}) / sizeof(uint32_t)
#define COMPUTE(rewriter, op, type, ...) \
    define(rewriter, &(rewriter)->functions, op, type, WORDS(__VA_ARGS__))
#define DECLARE(rewriter, op, type, ...) define(rewriter, &(rewriter)->globals, op, type, WORDS(__VA_ARGS__))

static void append(struct rewriter *rewriter, word_array *section, const uint32_t *words, size_t count)
{
    rewriter->failed |= !ARRAY_RESERVE(section, count);
    for (size_t i = 0; i < count && !rewriter->failed; i++)
        section->items[section->count++] = words[i];
}

static void emit(struct rewriter *rewriter, word_array *section, SpvOp op, const uint32_t *operands,
                 size_t count)
{
    append(rewriter, section, WORDS((uint32_t)(1 + count) << SpvWordCountShift | op));
    append(rewriter, section, operands, count);
}

/* An instruction with a new result, whose id it returns. A type has no `type`. */
static uint32_t define(struct rewriter *rewriter, word_array *section, SpvOp op, uint32_t type,
                       const uint32_t *operands, size_t count)
{
    uint32_t id = rewriter->bound++;
    append(rewriter, section, WORDS((uint32_t)(2 + !!type + count) << SpvWordCountShift | op));
    append(rewriter, section, &type, !!type);
    append(rewriter, section, &id, 1);
    append(rewriter, section, operands, count);
    return id;
}

/* A type may be declared only once. */
static uint32_t type_id(struct rewriter *rewriter, SpvOp op, const uint32_t *operands, size_t count)
{
    EACH_INSTRUCTION(instruction, rewriter->code) {
        if (spirv_is(instruction, op, 2 + count) &&
            !memcmp(instruction + 2, operands, count * sizeof(*operands)))
            return instruction[1];
    }
    return define(rewriter, &rewriter->globals, op, 0, operands, count);
}

static uint32_t float_id(struct rewriter *rewriter, double value)
{
    uint32_t bits;
    memcpy(&bits, &(float){(float)value}, sizeof(bits));
    return DECLARE(rewriter, SpvOpConstant, rewriter->float1, bits);
}

static uint32_t vec2_id(struct rewriter *rewriter, double x, double y)
{
    uint32_t first = float_id(rewriter, x), second = float_id(rewriter, y);
    return DECLARE(rewriter, SpvOpConstantComposite, rewriter->float2, first, second);
}

static uint32_t vec4_id(struct rewriter *rewriter, const double values[4])
{
    uint32_t ids[4];
    for (int i = 0; i < 4; i++)
        ids[i] = float_id(rewriter, values[i]);
    return define(rewriter, &rewriter->globals, SpvOpConstantComposite, rewriter->float4, ids, 4);
}

/* ---- Colour ---- */

/* The colour is the last column, plus each of the others times what was read of Y, Cb and Cr. */
static void find_matrix(const struct gpu_yuv_binding *how, double columns[4][4])
{
    /* The shares of red and of blue in luma. */
    static const double shares[][2] = {[VK_SAMPLER_YCBCR_MODEL_CONVERSION_YCBCR_601] = {0.299, 0.114},
                                       [VK_SAMPLER_YCBCR_MODEL_CONVERSION_YCBCR_709] = {0.2126, 0.0722},
                                       [VK_SAMPLER_YCBCR_MODEL_CONVERSION_YCBCR_2020] = {0.2627, 0.0593}};
    double red = shares[how->model][0], blue = shares[how->model][1], green = 1 - red - blue;
    const double model[3][3] = {{1, 1, 1},
                                {0, -2 * blue * (1 - blue) / green, 2 * (1 - blue)},
                                {2 * (1 - red), -2 * red * (1 - red) / green, 0}};
    /* The ranges are given for 8 bits. Longer codes lie at the top of 16. */
    double step = BIT(how->bits - 8), largest = BIT(how->bits) - 1;
    double code_of_one = how->bits > 8 ? (double)UINT16_MAX / BIT(16 - how->bits) : largest;
    bool narrow = how->range == VK_SAMPLER_YCBCR_RANGE_ITU_NARROW;
    memset(columns, 0, sizeof(double[4][4]));
    columns[3][3] = 1;
    for (int i = 0; i < 3; i++) {
        double zero = i ? 128 * step : narrow ? 16 * step : 0;
        double span = narrow ? (i ? 224 : 219) * step : largest;
        for (int c = 0; c < 3; c++) {
            columns[i][c] = model[i][c] * code_of_one / span;
            columns[3][c] -= model[i][c] * zero / span;
        }
    }
}

/* `samples` are Y and then chroma, in the order in which it is stored. */
static uint32_t convert(struct rewriter *rewriter, const struct gpu_yuv_binding *how,
                        const uint32_t samples[3])
{
    double columns[4][4];
    find_matrix(how, columns);
    uint32_t color = vec4_id(rewriter, columns[3]);
    for (int i = 0; i < 3; i++) {
        uint32_t column = vec4_id(rewriter, columns[i && how->cr_first ? 3 - i : i]);
        uint32_t term = COMPUTE(rewriter, SpvOpVectorTimesScalar, rewriter->float4, column, samples[i]);
        color = COMPUTE(rewriter, SpvOpFAdd, rewriter->float4, color, term);
    }
    return color;
}

/* Many triples of Y, Cb and Cr lie outside the RGB cube, and Vulkan's samplers need not clamp them. */
static uint32_t clamp_color(struct rewriter *rewriter, uint32_t color)
{
    uint32_t zeros = vec4_id(rewriter, (double[]){0, 0, 0, 0}),
             ones = vec4_id(rewriter, (double[]){1, 1, 1, 1});
    return COMPUTE(rewriter, SpvOpExtInst, rewriter->float4, rewriter->std450, GLSLstd450FClamp, color, zeros,
                   ones);
}

/* Gives the lookup's own id its value. A view that has a conversion cannot swizzle. */
static void deliver(struct rewriter *rewriter, const uint8_t swizzle[4], uint32_t color, uint32_t id)
{
    static const uint32_t sources[] = {[VK_COMPONENT_SWIZZLE_ZERO] = 4,
                                       [VK_COMPONENT_SWIZZLE_ONE] = 5,
                                       [VK_COMPONENT_SWIZZLE_R] = 0,
                                       1,
                                       2,
                                       3};
    uint32_t fixed = vec2_id(rewriter, 0, 1);
    emit(rewriter, &rewriter->functions, SpvOpVectorShuffle,
         WORDS(rewriter->float4, id, color, fixed, sources[swizzle[0]], sources[swizzle[1]],
               sources[swizzle[2]], sources[swizzle[3]]));
}

/* ---- Lookups ---- */

static uint32_t load_plane(struct rewriter *rewriter, const struct texture *texture, uint32_t plane)
{
    return COMPUTE(rewriter, SpvOpLoad, texture->sampled_type, texture->variables[plane]);
}

static uint32_t size_of_plane(struct rewriter *rewriter, const struct texture *texture, uint32_t plane)
{
    uint32_t image = COMPUTE(rewriter, SpvOpImage, texture->image_type, load_plane(rewriter, texture, plane));
    uint32_t level = DECLARE(rewriter, SpvOpConstant, rewriter->int1, 0);
    uint32_t size = COMPUTE(rewriter, SpvOpImageQuerySizeLod, rewriter->int2, image, level);
    return COMPUTE(rewriter, SpvOpConvertSToF, rewriter->float2, size);
}

static uint32_t sample_plane(struct rewriter *rewriter, const struct texture *texture, uint32_t plane,
                             const struct lookup *lookup)
{
    uint32_t words[4] = {load_plane(rewriter, texture, plane), lookup->coordinate}, count = 2;
    for (uint32_t i = 0; i < lookup->operand_count && count < COUNT_OF(words); i++)
        words[count++] = lookup->operands[i];
    return define(rewriter, &rewriter->functions, lookup->op, rewriter->float4, words, count);
}

/* Where a point of the luma plane lies in those of chroma. */
static uint32_t chroma_coordinate(struct rewriter *rewriter, const struct texture *texture, uint32_t point)
{
    const struct gpu_yuv_binding *how = texture->how;
    const uint32_t vec2 = rewriter->float2;
    bool cosited = how->cosited[0] || how->cosited[1];
    uint32_t size = how->odd || cosited ? size_of_plane(rewriter, texture, 1) : 0;
    if (how->odd) {
        uint32_t shrink = vec2_id(rewriter, how->halved[0] ? 0.5 : 1, how->halved[1] ? 0.5 : 1);
        uint32_t used = COMPUTE(rewriter, SpvOpFMul, vec2, size_of_plane(rewriter, texture, 0), shrink);
        point = COMPUTE(rewriter, SpvOpFMul, vec2, point, COMPUTE(rewriter, SpvOpFDiv, vec2, used, size));
    }
    if (cosited) {
        /* The centre of a pair's first texel is a quarter of a chroma texel before that of the pair. */
        uint32_t texels = vec2_id(rewriter, how->cosited[0] * 0.25, how->cosited[1] * 0.25);
        point = COMPUTE(rewriter, SpvOpFAdd, vec2, point, COMPUTE(rewriter, SpvOpFDiv, vec2, texels, size));
    }
    return point;
}

static uint32_t sample_planes(struct rewriter *rewriter, const struct texture *texture, struct lookup lookup)
{
    uint32_t texels[3] = {sample_plane(rewriter, texture, 0, &lookup)}, samples[3];
    bool interleaved = texture->how->chroma_planes == 1;
    lookup.coordinate = chroma_coordinate(rewriter, texture, lookup.coordinate);
    texels[1] = sample_plane(rewriter, texture, 1, &lookup);
    texels[2] = interleaved ? texels[1] : sample_plane(rewriter, texture, 2, &lookup);
    for (int i = 0; i < 3; i++)
        samples[i] =
            COMPUTE(rewriter, SpvOpCompositeExtract, rewriter->float1, texels[i], interleaved && i == 2);
    return convert(rewriter, texture->how, samples);
}

static uint32_t project(struct rewriter *rewriter, uint32_t point)
{
    uint32_t axes = COMPUTE(rewriter, SpvOpVectorShuffle, rewriter->float2, point, point, 0, 1);
    uint32_t divisor = COMPUTE(rewriter, SpvOpVectorShuffle, rewriter->float2, point, point, 2, 2);
    return COMPUTE(rewriter, SpvOpFDiv, rewriter->float2, axes, divisor);
}

static uint32_t centre_of_texel(struct rewriter *rewriter, const struct texture *texture, uint32_t texel)
{
    uint32_t corner = COMPUTE(rewriter, SpvOpConvertSToF, rewriter->float2, texel);
    uint32_t centre = COMPUTE(rewriter, SpvOpFAdd, rewriter->float2, corner, vec2_id(rewriter, 0.5, 0.5));
    return COMPUTE(rewriter, SpvOpFDiv, rewriter->float2, centre, size_of_plane(rewriter, texture, 0));
}

/* Each has a type, a result, an image and a coordinate. A fetch does not convert, so it samples instead. */
enum { LOOKUP_WORDS = 5 };
static const struct form {
    SpvOp op, plain;
} forms[] = {
    {SpvOpImageSampleImplicitLod, SpvOpImageSampleImplicitLod},
    {SpvOpImageSampleExplicitLod, SpvOpImageSampleExplicitLod},
    {SpvOpImageSampleProjImplicitLod, SpvOpImageSampleImplicitLod},
    {SpvOpImageSampleProjExplicitLod, SpvOpImageSampleExplicitLod},
    {SpvOpImageFetch, SpvOpImageSampleExplicitLod},
};

static void rewrite_lookup(struct rewriter *rewriter, const struct texture *texture, const struct form *form,
                           const uint32_t *instruction)
{
    struct lookup lookup = {form->plain, instruction[4], instruction + LOOKUP_WORDS,
                            spirv_length(instruction) - LOOKUP_WORDS};
    uint32_t base_level[2] = {SpvImageOperandsLodMask};
    if (form->op == SpvOpImageFetch) {
        base_level[1] = float_id(rewriter, 0);
        lookup = (struct lookup){form->plain, centre_of_texel(rewriter, texture, lookup.coordinate),
                                 base_level, 2};
    } else if (form->op != form->plain) {
        lookup.coordinate = project(rewriter, lookup.coordinate);
    }
    uint32_t color = texture->how->converter ? sample_plane(rewriter, texture, 0, &lookup)
                                             : sample_planes(rewriter, texture, lookup);
    /* Android's external formats include RGB ones, of any range. */
    if (texture->how->model >= VK_SAMPLER_YCBCR_MODEL_CONVERSION_YCBCR_709)
        color = clamp_color(rewriter, color);
    deliver(rewriter, texture->how->swizzle, color, instruction[2]);
}

/* ---- The module ---- */

static uint8_t texture_of(const struct rewriter *rewriter, uint32_t id)
{
    return id < rewriter->old_bound ? rewriter->texture_of[id] : 0;
}

static void set_texture_of(struct rewriter *rewriter, uint32_t id, uint8_t texture)
{
    if (id < rewriter->old_bound)
        rewriter->texture_of[id] = texture;
}

static void rewrite_instruction(struct rewriter *rewriter, const uint32_t *instruction)
{
    if (spirv_is(instruction, SpvOpLoad, 4) || spirv_is(instruction, SpvOpImage, 4))
        set_texture_of(rewriter, instruction[2], texture_of(rewriter, instruction[3]));
    for (const struct form *form = forms; form < forms + COUNT_OF(forms); form++) {
        if (spirv_is(instruction, form->op, LOOKUP_WORDS) && texture_of(rewriter, instruction[3])) {
            rewrite_lookup(rewriter, &rewriter->textures[texture_of(rewriter, instruction[3]) - 1], form,
                           instruction);
            return;
        }
    }
    append(rewriter, &rewriter->functions, instruction, spirv_length(instruction));
}

/* A word of the instruction of that kind which has `id` as another word; 0 if there is none. */
static uint32_t find_word(const struct rewriter *rewriter, SpvOp op, uint32_t id_word, uint32_t id,
                          uint32_t word)
{
    EACH_INSTRUCTION(instruction, rewriter->code) {
        if (spirv_is(instruction, op, 1 + MAX(id_word, word)) && instruction[id_word] == id)
            return instruction[word];
    }
    return 0;
}

/* The variable at a binding of set 1, or 0. Set 0 has no texture. */
static uint32_t find_variable(const struct rewriter *rewriter, uint32_t binding)
{
    EACH_INSTRUCTION(instruction, rewriter->code) {
        if (spirv_is(instruction, SpvOpDecorate, 4) && instruction[2] == SpvDecorationBinding &&
            instruction[3] == binding &&
            find_word(rewriter, SpvOpVariable, 2, instruction[1], 3) == SpvStorageClassUniformConstant)
            return instruction[1];
    }
    return 0;
}

static void add_texture(struct rewriter *rewriter, uint32_t index, const struct gpu_yuv_binding *how,
                        uint32_t first_plane)
{
    struct texture *texture = &rewriter->textures[index];
    *texture = (struct texture){how, .variables = {find_variable(rewriter, how->binding)}};
    if (!texture->variables[0])
        return;
    set_texture_of(rewriter, texture->variables[0], (uint8_t)(1 + index));
    uint32_t pointer = find_word(rewriter, SpvOpVariable, 2, texture->variables[0], 1);
    texture->sampled_type = find_word(rewriter, SpvOpTypePointer, 1, pointer, 3);
    texture->image_type = find_word(rewriter, SpvOpTypeSampledImage, 1, texture->sampled_type, 2);
    for (uint32_t i = 0; i < how->chroma_planes; i++) {
        uint32_t id = texture->variables[1 + i] =
            DECLARE(rewriter, SpvOpVariable, pointer, SpvStorageClassUniformConstant);
        emit(rewriter, &rewriter->decorations, SpvOpDecorate, WORDS(id, SpvDecorationDescriptorSet, 1));
        emit(rewriter, &rewriter->decorations, SpvOpDecorate,
             WORDS(id, SpvDecorationBinding, first_plane + i));
    }
}

static void find_types(struct rewriter *rewriter)
{
    enum { BITS = 32, SIGNED = 1 };
    rewriter->float1 = type_id(rewriter, SpvOpTypeFloat, WORDS(BITS));
    rewriter->float2 = type_id(rewriter, SpvOpTypeVector, WORDS(rewriter->float1, 2));
    rewriter->float4 = type_id(rewriter, SpvOpTypeVector, WORDS(rewriter->float1, 4));
    rewriter->int1 = type_id(rewriter, SpvOpTypeInt, WORDS(BITS, SIGNED));
    rewriter->int2 = type_id(rewriter, SpvOpTypeVector, WORDS(rewriter->int1, 2));
}

/* Returns where the functions began. */
static const uint32_t *rewrite_functions(struct rewriter *rewriter)
{
    const uint32_t *first = NULL;
    EACH_INSTRUCTION(instruction, rewriter->code) {
        if (spirv_is(instruction, SpvOpExtInstImport, 2)) /* the only one */
            rewriter->std450 = instruction[1];
        if (!first && spirv_is(instruction, SpvOpFunction, 1))
            first = instruction;
        if (first)
            rewrite_instruction(rewriter, instruction);
    }
    return first;
}

static void assemble(struct rewriter *rewriter, const uint32_t *first_function, word_array *out)
{
    append(rewriter, out, rewriter->code.words, SPIRV_HEADER_WORDS);
    if (!find_word(rewriter, SpvOpCapability, 1, SpvCapabilityImageQuery, 1))
        emit(rewriter, out, SpvOpCapability, WORDS(SpvCapabilityImageQuery));
    EACH_INSTRUCTION(instruction, rewriter->code) {
        if (instruction == first_function)
            break;
        if (spirv_is(instruction, SpvOpDecorate, 1)) {
            append(rewriter, out, rewriter->decorations.items, rewriter->decorations.count);
            rewriter->decorations.count = 0;
        }
        append(rewriter, out, instruction, spirv_length(instruction));
    }
    append(rewriter, out, rewriter->globals.items, rewriter->globals.count);
    append(rewriter, out, rewriter->functions.items, rewriter->functions.count);
    if (!rewriter->failed)
        out->items[SPIRV_BOUND_WORD] = rewriter->bound;
}

struct gpu_code gpu_adapt_module(struct gpu_code code, const struct gpu_yuv_binding *bindings, uint32_t count,
                                 uint32_t first_plane)
{
    uint32_t bound = code.size >= SPIRV_HEADER_WORDS * sizeof(uint32_t) ? code.words[SPIRV_BOUND_WORD] : 0;
    struct rewriter rewriter = {code, bound, bound, .texture_of = bound ? calloc(bound, 1) : NULL};
    if (!rewriter.texture_of)
        return (struct gpu_code){0};
    find_types(&rewriter);
    for (uint32_t i = 0; i < count; first_plane += bindings[i++].chroma_planes)
        add_texture(&rewriter, i, &bindings[i], first_plane);
    word_array out = {0};
    assemble(&rewriter, rewrite_functions(&rewriter), &out);
    free(rewriter.texture_of);
    free(rewriter.decorations.items);
    free(rewriter.globals.items);
    free(rewriter.functions.items);
    if (!rewriter.failed)
        return (struct gpu_code){out.items, out.count * sizeof(*out.items)};
    free(out.items);
    return (struct gpu_code){0};
}
