/* Texture lookups. */
#include "glsl/language/builtins.h"
#include "glsl/spirv/writer.h"

/* An instruction that waits for its image. */
struct access {
    const struct node *node;
    SpvOp op;
    uint32_t words[8], count; /* the image, the coordinate, the reference, a mask, and what that names */
};

static void add(struct access *access, uint32_t word)
{
    ASSERT(access->count < COUNT_OF(access->words));
    access->words[access->count++] = word;
}

/* SPIR-V wants the divisor right after the axes, and the reference apart. A reference may be clamped once it
 * is divided, so a shadow lookup does its own division. */
static void add_coordinate(struct writer *writer, struct access *access, uint32_t coordinate)
{
    const struct node *node = access->node, *given = node->operands[1];
    const struct shape *shape = &sampler_shapes[node->operands[0]->type->shape];
    uint32_t axes = shape->axes + shape->arrayed;
    if (node->lookup & LOOKUP_PROJECT && shape->shadow) {
        uint32_t divisor = compute(writer, SpvOpVectorShuffle, given->type, given->precision,
                                   WORDS(coordinate, coordinate, 3, 3, 3, 3));
        coordinate = compute(writer, SpvOpFDiv, given->type, given->precision, WORDS(coordinate, divisor));
    }
    if (!(node->lookup & LOOKUP_PROJECT) || shape->shadow)
        add(access, first_components(writer, coordinate, given->type, axes, given->precision));
    else if (given->type->rows > axes + 1)
        add(access, compute(writer, SpvOpVectorShuffle, TYPE(VEC3), given->precision,
                            WORDS(coordinate, coordinate, 0, 1, 3)));
    else
        add(access, coordinate);
    if (shape->shadow)
        add(access,
            compute(writer, SpvOpCompositeExtract, TYPE(FLOAT), given->precision, WORDS(coordinate, axes)));
}

/* `rest` has the arguments after the coordinate. Returns whether the level is given. */
static bool add_image_operands(struct writer *writer, struct access *access, const uint32_t *rest,
                               uint32_t count)
{
    static const struct {
        uint32_t form, mask;
    } operands[] = {
        {LOOKUP_BIAS, SpvImageOperandsBiasMask},
        {LOOKUP_LEVEL, SpvImageOperandsLodMask},
        {LOOKUP_GRADIENTS, SpvImageOperandsGradMask},
        {LOOKUP_OFFSET, SpvImageOperandsConstOffsetMask},
    };
    uint32_t form = access->node->lookup, mask = 0;
    /* Only a fragment has neighbours to take a level from. */
    bool base_level = writer->shader->stage != GLSL_FRAGMENT && !(form & (LOOKUP_LEVEL | LOOKUP_GRADIENTS));
    form |= base_level ? LOOKUP_LEVEL : 0;
    for (size_t i = 0; i < COUNT_OF(operands); i++)
        mask |= form & operands[i].form ? operands[i].mask : 0;
    if (mask)
        add(access, mask);
    /* GLSL has them in SPIR-V's order, but for the bias. */
    if (form & LOOKUP_BIAS)
        add(access, rest[--count]);
    if (base_level)
        add(access, float_id(writer, 0));
    for (uint32_t i = 0; i < count; i++)
        add(access, rest[i]);
    return form & (LOOKUP_LEVEL | LOOKUP_GRADIENTS);
}

static struct access prepare(struct writer *writer, const struct node *node)
{
    /* By whether it is projective, has a reference and gives its level. */
    static const uint16_t samplings[2][2][2] = {
        {{SpvOpImageSampleImplicitLod, SpvOpImageSampleExplicitLod},
         {SpvOpImageSampleDrefImplicitLod, SpvOpImageSampleDrefExplicitLod}},
        {{SpvOpImageSampleProjImplicitLod, SpvOpImageSampleProjExplicitLod},
         {SpvOpImageSampleDrefImplicitLod, SpvOpImageSampleDrefExplicitLod}},
    };
    uint32_t arguments[MAX_BUILTIN_PARAMETERS] = {0};
    for (uint32_t i = 1; i < node->count; i++)
        arguments[i] = write_expression(writer, node->operands[i]);
    struct access access = {.node = node, .op = SpvOpImageQuerySizeLod, .count = 1};
    if (node->lookup & LOOKUP_SIZE) {
        writer->queries_images = true;
        add(&access, arguments[1]);
        return access;
    }
    add_coordinate(writer, &access, arguments[1]);
    bool has_level = add_image_operands(writer, &access, arguments + 2, node->count - 2);
    bool shadow = sampler_shapes[node->operands[0]->type->shape].shadow;
    access.op = node->lookup & LOOKUP_FETCH ? SpvOpImageFetch
                                            : samplings[!!(node->lookup & LOOKUP_PROJECT)][shadow][has_level];
    return access;
}

/* GL clamps the reference to [0, 1] for fixed-point depths. Vulkan does not where floats stand in for them.
 */
static uint32_t clamp_reference(struct writer *writer, uint32_t reference, uint32_t binding)
{
    struct place place = driver_place(writer, DRIVER_CLAMPED_REFERENCES);
    narrow_place(writer, &place, binding / 32);
    uint32_t bit =
        COMPUTE(writer, SpvOpBitwiseAnd, TYPE(INT), load(writer, &place), int_id(writer, BIT(binding % 32)));
    uint32_t wanted = COMPUTE(writer, SpvOpINotEqual, TYPE(BOOL), bit, int_id(writer, 0));
    uint32_t clamped =
        COMPUTE(writer, STD(FClamp), TYPE(FLOAT), reference, float_id(writer, 0), float_id(writer, 1));
    return COMPUTE(writer, SpvOpSelect, TYPE(FLOAT), wanted, clamped, reference);
}

static uint32_t access_sampler(struct writer *writer, const struct access *access, uint32_t number)
{
    struct module *module = &writer->module;
    const struct node *node = access->node;
    const struct type *sampler = node->operands[0]->type;
    uint32_t image = image_type_id(writer, sampler), type = SHARED(writer, SpvOpTypeSampledImage, image);
    uint32_t operand =
        module_compute(module, SpvOpLoad, type, WORDS(sampler_variable(writer, number, sampler)));
    if (node->lookup & (LOOKUP_FETCH | LOOKUP_SIZE))
        operand = module_compute(module, SpvOpImage, image, &operand, 1);
    struct access own = *access;
    own.words[0] = operand;
    if (sampler_shapes[sampler->shape].shadow && !(node->lookup & LOOKUP_SIZE))
        own.words[2] = clamp_reference(writer, own.words[2], writer->sampler_bindings[number]);
    uint32_t result = compute(writer, own.op, node->type, node->precision, own.words, own.count);
    if (!writer->linker->options->swizzle_texels || sampler_shapes[sampler->shape].shadow ||
        node->lookup & LOOKUP_SIZE)
        return result;
    return swizzle_texel(writer, node, result, writer->sampler_bindings[number]);
}

/* Indexing an array of descriptors is an optional feature, and a switch needs none. Where the number is a
 * function's argument, the driver resolves it when it inlines the call. The first sampler is the default. */
static uint32_t access_by_switch(struct writer *writer, struct access *access, uint32_t chosen,
                                 sampler_set candidates)
{
    uint32_t cases[2 * GLSL_MAX_STAGE_SAMPLERS] = {0}, phi[2 * GLSL_MAX_STAGE_SAMPLERS], count = 0;
    FOR_EACH_BIT(number, candidates) {
        cases[count++] = number;
        cases[count++] = module_new_id(&writer->module);
    }
    cases[0] = chosen;
    struct target merge = new_target(writer);
    EMIT(writer, SpvOpSelectionMerge, merge.label, SpvSelectionControlMaskNone);
    module_emit(&writer->module, &writer->module.code, SpvOpSwitch, cases, count);
    count = 0;
    FOR_EACH_BIT(number, candidates) {
        arrive(writer, &(struct target){cases[count + 1], true});
        phi[count++] = access_sampler(writer, access, number);
        phi[count++] = writer->label;
        jump(writer, &merge);
    }
    arrive(writer, &merge);
    return compute(writer, SpvOpPhi, access->node->type, access->node->precision, phi, count);
}

uint32_t write_lookup(struct writer *writer, const struct node *node)
{
    struct place sampler;
    find_place(writer, node->operands[0], &sampler);
    sampler_set candidates = 0;
    FOR_EACH_BIT(number, sampler.samplers)
        candidates |= sampler_has_type(writer, number, sampler.type) ? BIT(number) : 0;
    ASSERT(candidates);
    struct access access = prepare(writer, node);
    if (candidates & (candidates - 1))
        return access_by_switch(writer, &access, load(writer, &sampler), candidates);
    return access_sampler(writer, &access, log2_floor(candidates));
}
