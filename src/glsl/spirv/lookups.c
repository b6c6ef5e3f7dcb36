/* Texture lookups. */
#include "glsl/language/builtins.h"
#include "glsl/spirv/writer.h"

/* An instruction that waits for its image. */
struct access {
    const struct node *node;
    SpvOp op;
    uint32_t words[8], count; /* the image, the coordinate, the reference, a mask, and what that names */
    uint32_t offset;          /* of a gather, which ends before its mask; or 0 */
};

enum { IMAGE, COORDINATE, REFERENCE, COMPONENT = REFERENCE, FETCHED_LEVEL, FETCHED_OFFSET };

static const struct shape *shape_of(const struct node *lookup)
{
    return &sampler_shapes[lookup->operands[0]->type->shape];
}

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
    const struct shape *shape = shape_of(node);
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
    if (shape->shadow && !(node->lookup & LOOKUP_REFERENCE))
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
    bool base_level =
        writer->shader->stage != GLSL_FRAGMENT && !(form & (LOOKUP_LEVEL | LOOKUP_GRADIENTS | LOOKUP_FETCH));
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

/* A texture that has one sample in place of several is read at its one level. */
static void add_sample(struct writer *writer, struct access *access, uint32_t sample)
{
    bool real = has_samples(writer, access->node->operands[0]->type);
    uint32_t last = int_id(writer, real ? (uint32_t)MAX(writer->linker->options->limits.samples, 1) - 1 : 0);
    add(access, real ? SpvImageOperandsSampleMask : SpvImageOperandsLodMask);
    add(access, real ? COMPUTE(writer, STD(UMin), TYPE(INT), sample, last) : last);
}

/* `level` is 0 for a shape that has none. */
static struct access prepare_size(struct writer *writer, const struct node *node, uint32_t level)
{
    const struct type *sampler = node->operands[0]->type;
    if (shape_of(node)->multisample && !has_samples(writer, sampler))
        level = int_id(writer, 0);
    need_capability(writer, SpvCapabilityImageQuery);
    return (struct access){.node = node,
                           .op = level ? SpvOpImageQuerySizeLod : SpvOpImageQuerySize,
                           .words = {0, level},
                           .count = level ? 2 : 1};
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
    uint32_t form = node->lookup, next = 2;
    if (form & LOOKUP_SIZE)
        return prepare_size(writer, node, arguments[1]);
    struct access access = {.node = node, .op = SpvOpImageFetch, .count = 1};
    bool shadow = shape_of(node)->shadow;
    add_coordinate(writer, &access, arguments[1]);
    if (form & LOOKUP_REFERENCE)
        add(&access, arguments[next++]);
    if (form & LOOKUP_SAMPLE) {
        add_sample(writer, &access, arguments[next]);
    } else if (form & LOOKUP_GATHER) {
        access.op = shadow ? SpvOpImageDrefGather : SpvOpImageGather;
        access.offset = form & LOOKUP_OFFSET ? arguments[next] : 0;
        access.count = REFERENCE + 1;
    } else {
        bool has_level = add_image_operands(writer, &access, arguments + next, node->count - next);
        if (!(form & LOOKUP_FETCH))
            access.op = samplings[!!(form & LOOKUP_PROJECT)][shadow][has_level];
    }
    return access;
}

/* GL clamps the reference to [0, 1] for fixed-point depths. Vulkan does not where floats stand in for them.
 */
static uint32_t clamp_reference(struct writer *writer, uint32_t reference, uint32_t binding)
{
    struct place place = driver_place(writer, DRIVER_CLAMPED_REFERENCES);
    narrow_place(writer, &place, binding / 32);
    uint32_t wanted = has_bit(writer, load(writer, &place), BIT(binding % 32));
    uint32_t clamped =
        COMPUTE(writer, STD(FClamp), TYPE(FLOAT), reference, float_id(writer, 0), float_id(writer, 1));
    return COMPUTE(writer, SpvOpSelect, TYPE(FLOAT), wanted, clamped, reference);
}

/* ---- Gathers ---- */

/* Vulkan's own offsets are optional. A gather reads the first level, so its size turns texels into
 * coordinates. */
static uint32_t move_coordinate(struct writer *writer, const struct access *access, uint32_t number)
{
    const struct type *sampler = access->node->operands[0]->type;
    uint32_t axes = 2 + shape_of(access->node)->arrayed, coordinate = access->words[COORDINATE];
    const struct type *integers = vector_type(KIND_INT, axes), *floats = vector_type(KIND_FLOAT, axes);
    need_capability(writer, SpvCapabilityImageQuery);
    uint32_t image = load_sampler(writer, number, sampler, true);
    uint32_t size = COMPUTE(writer, SpvOpImageQuerySizeLod, integers, image, int_id(writer, 0));
    uint32_t offset = access->offset;
    if (axes > 2)
        offset = COMPUTE(writer, SpvOpCompositeConstruct, integers, offset, int_id(writer, 0));
    offset = COMPUTE(writer, SpvOpConvertSToF, floats, offset);
    offset = COMPUTE(writer, SpvOpFDiv, floats, offset, COMPUTE(writer, SpvOpConvertSToF, floats, size));
    return COMPUTE(writer, SpvOpFAdd, floats, coordinate, offset);
}

/* The offset or the offsets. */
static const struct node *offset_argument(const struct node *gather)
{
    return gather->operands[gather->lookup & LOOKUP_REFERENCE ? 3 : 2];
}

static uint32_t gather_once(struct writer *writer, struct access access, uint32_t number)
{
    const struct node *node = access.node;
    if (access.offset && writer->linker->options->traits & GLSL_MOVE_GATHERS) {
        access.words[COORDINATE] = move_coordinate(writer, &access, number);
    } else if (access.offset) {
        bool constant = offset_argument(node)->kind == NODE_CONSTANT;
        if (!constant)
            need_capability(writer, SpvCapabilityImageGatherExtended);
        add(&access, constant ? SpvImageOperandsConstOffsetMask : SpvImageOperandsOffsetMask);
        add(&access, access.offset);
    }
    access.words[IMAGE] = load_sampler(writer, number, node->operands[0]->type, false);
    return compute(writer, access.op, node->type, node->precision, access.words, access.count);
}

/* Each of four offsets gives the texel that a gather has last. Few GPUs have an instruction for that. */
static uint32_t gather(struct writer *writer, struct access access, uint32_t number)
{
    const struct node *node = access.node;
    if (!(node->lookup & LOOKUP_OFFSETS))
        return gather_once(writer, access, number);
    uint32_t texels[4];
    for (uint32_t i = 0; i < 4; i++) {
        access.offset = constant_id(writer, offset_argument(node)->operands[i]);
        texels[i] = compute(writer, SpvOpCompositeExtract, part_type(node->type, 0), node->precision,
                            WORDS(gather_once(writer, access, number), 3));
    }
    return compute(writer, SpvOpCompositeConstruct, node->type, node->precision, texels, 4);
}

/* The component must be a constant, so a swizzle is a case for each. */
static uint32_t gather_channel(struct writer *writer, struct access access, uint32_t number)
{
    const struct node *node = access.node;
    uint32_t channel = node->lookup & LOOKUP_COMPONENT ? node->operands[node->count - 1]->values->u : 0;
    access.words[COMPONENT] = int_id(writer, channel);
    if (!writer->linker->options->swizzle_texels)
        return gather(writer, access, number);
    struct cases cases = {0};
    module_append(&writer->module, &cases.numbers, WORDS(0, 1, 2, 3, GLSL_SWIZZLE_ZERO, GLSL_SWIZZLE_ONE));
    begin_cases(writer, &cases, swizzled_channel(writer, channel, writer->sampler_bindings[number]));
    for (uint32_t source = 0; source <= GLSL_SWIZZLE_ONE; source++) {
        uint32_t one = one_id(writer, node->type->kind), value = zero_id(writer, node->type);
        open_case(writer, &cases, source);
        access.words[COMPONENT] = int_id(writer, source);
        if (source < GLSL_SWIZZLE_ZERO)
            value = gather(writer, access, number);
        if (source == GLSL_SWIZZLE_ONE)
            value = COMPUTE(writer, SpvOpCompositeConstruct, node->type, one, one, one, one);
        close_case(writer, &cases, source, value);
    }
    return end_cases(writer, &cases, node->type, node->precision);
}

/* ---- Fetches in a robust context ---- */

/* Returns whether the texel exists, and moves the fetch to a level that does. */
static uint32_t check_fetch(struct writer *writer, struct access *access)
{
    const struct type *sampler = access->node->operands[0]->type, *type = access->node->operands[1]->type;
    uint32_t form = access->node->lookup, image = access->words[IMAGE], point = access->words[COORDINATE];
    uint32_t level = form & LOOKUP_SAMPLE && has_samples(writer, sampler) ? 0 : access->words[FETCHED_LEVEL];
    uint32_t has_level = 0;
    need_capability(writer, SpvCapabilityImageQuery);
    if (form & LOOKUP_LEVEL) {
        uint32_t levels = COMPUTE(writer, SpvOpImageQueryLevels, TYPE(INT), image);
        has_level = COMPUTE(writer, SpvOpULessThan, TYPE(BOOL), level, levels);
        level = COMPUTE(writer, SpvOpSelect, TYPE(INT), has_level, level, int_id(writer, 0));
        access->words[FETCHED_LEVEL] = level;
    }
    if (form & LOOKUP_OFFSET) {
        uint32_t offset = access->words[FETCHED_OFFSET];
        if (shape_of(access->node)->arrayed)
            offset = COMPUTE(writer, SpvOpCompositeConstruct, type, offset, int_id(writer, 0));
        point = COMPUTE(writer, SpvOpIAdd, type, point, offset);
    }
    uint32_t size = level ? COMPUTE(writer, SpvOpImageQuerySizeLod, type, image, level)
                          : COMPUTE(writer, SpvOpImageQuerySize, type, image);
    uint32_t inside = COMPUTE(writer, SpvOpULessThan, vector_type(KIND_BOOL, type->rows), point, size);
    if (type->rows > 1)
        inside = COMPUTE(writer, SpvOpAll, TYPE(BOOL), inside);
    return has_level ? COMPUTE(writer, SpvOpLogicalAnd, TYPE(BOOL), inside, has_level) : inside;
}

/* An alpha of 1 is allowed for any read that strays, and required of an incomplete texture. */
static uint32_t texel_or_black(struct writer *writer, const struct node *node, uint32_t texel,
                               uint32_t exists)
{
    uint32_t black = COMPUTE(writer, SpvOpCompositeInsert, node->type, one_id(writer, node->type->kind),
                             zero_id(writer, node->type), 3);
    const struct operand operands[] = {{black, node->type}, {texel, node->type}, {exists, TYPE(BOOL)}};
    return write_operation(writer, SpvOpSelect, node->type, node->precision, operands, COUNT_OF(operands));
}

/* ---- Any lookup ---- */

static uint32_t access_sampler(struct writer *writer, const struct place *sampler, const void *data)
{
    struct access access = *(const struct access *)data;
    const struct node *node = access.node;
    uint32_t number = sampler->first, binding = writer->sampler_bindings[number], form = node->lookup;
    bool shadow = shape_of(node)->shadow;
    if (shadow && !(form & LOOKUP_SIZE))
        access.words[REFERENCE] = clamp_reference(writer, access.words[REFERENCE], binding);
    if (form & LOOKUP_GATHER)
        return shadow ? gather(writer, access, number) : gather_channel(writer, access, number);
    access.words[IMAGE] = load_sampler(writer, number, sampler->type, form & (LOOKUP_FETCH | LOOKUP_SIZE));
    bool checks = form & LOOKUP_FETCH && writer->linker->options->traits & GLSL_CHECK_FETCHES;
    uint32_t exists = checks ? check_fetch(writer, &access) : 0;
    uint32_t result = compute(writer, access.op, node->type, node->precision, access.words, access.count);
    if (writer->linker->options->swizzle_texels && !shadow && !(form & LOOKUP_SIZE))
        result = swizzle_texel(writer, node, result, binding);
    return checks ? texel_or_black(writer, node, result, exists) : result;
}

uint32_t write_lookup(struct writer *writer, const struct node *node)
{
    struct place sampler;
    find_place(writer, node->operands[0], &sampler);
    struct access access = prepare(writer, node);
    return access_place(writer, &sampler, node->type, node->precision, access_sampler, &access);
}
