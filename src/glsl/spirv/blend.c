/* The advanced blend equations, as KHR_blend_equation_advanced gives them. The module has a case for each
 * that the shader names, and the driver keeps the one that GLSL_BLEND_CONSTANT picks. Every value here is a
 * vec3; what the specification has as a scalar is in all three components. */
#include "glsl/spirv/writer.h"

#define APPLY(instruction, ...) COMPUTE(writer, instruction, TYPE(VEC3), __VA_ARGS__)
#define ADD(a, b) APPLY(SpvOpFAdd, a, b)
#define SUB(a, b) APPLY(SpvOpFSub, a, b)
#define MUL(a, b) APPLY(SpvOpFMul, a, b)
#define DIV(a, b) APPLY(SpvOpFDiv, a, b)
#define NUMBER(value) triple(writer, value, value, value)
/* a <= b ? yes : no */
#define UP_TO(a, b, yes, no) \
    APPLY(SpvOpSelect, COMPUTE(writer, SpvOpFOrdLessThanEqual, TYPE(BVEC3), a, b), yes, no)

static uint32_t triple(struct writer *writer, float x, float y, float z)
{
    return SHARED(writer, SpvOpConstantComposite, type_id(writer, TYPE(VEC3)), float_id(writer, x),
                  float_id(writer, y), float_id(writer, z));
}

/* Combines the three components. */
static uint32_t reduce(struct writer *writer, uint32_t instruction, uint32_t color)
{
    uint32_t two = APPLY(instruction, color, APPLY(SpvOpVectorShuffle, color, color, 1, 2, 0));
    return APPLY(instruction, two, APPLY(SpvOpVectorShuffle, color, color, 2, 0, 1));
}

static uint32_t luminosity(struct writer *writer, uint32_t color)
{
    uint32_t sum = COMPUTE(writer, SpvOpDot, TYPE(FLOAT), color, triple(writer, 0.30f, 0.59f, 0.11f));
    return APPLY(SpvOpCompositeConstruct, sum, sum, sum);
}

static uint32_t saturation(struct writer *writer, uint32_t color)
{
    return SUB(reduce(writer, STD(FMax), color), reduce(writer, STD(FMin), color));
}

static uint32_t with_luminosity(struct writer *writer, uint32_t base, uint32_t source)
{
    uint32_t zero = NUMBER(0), one = NUMBER(1), lum = luminosity(writer, source);
    uint32_t color = ADD(base, SUB(lum, luminosity(writer, base)));
    uint32_t least = reduce(writer, STD(FMin), color), most = reduce(writer, STD(FMax), color);
    color = UP_TO(zero, least, color, ADD(lum, DIV(MUL(SUB(color, lum), lum), SUB(lum, least))));
    return UP_TO(most, one, color, ADD(lum, DIV(MUL(SUB(color, lum), SUB(one, lum)), SUB(most, lum))));
}

static uint32_t with_saturation(struct writer *writer, uint32_t base, uint32_t source)
{
    uint32_t zero = NUMBER(0), own = saturation(writer, base);
    uint32_t above = SUB(base, reduce(writer, STD(FMin), base));
    return UP_TO(own, zero, zero, DIV(MUL(above, saturation(writer, source)), own));
}

static uint32_t hard_light(struct writer *writer, uint32_t s, uint32_t d)
{
    uint32_t one = NUMBER(1), two = NUMBER(2);
    return UP_TO(s, NUMBER(0.5f), MUL(two, MUL(s, d)), SUB(one, MUL(two, MUL(SUB(one, s), SUB(one, d)))));
}

static uint32_t soft_light(struct writer *writer, uint32_t s, uint32_t d)
{
    uint32_t dark = MUL(d, ADD(MUL(SUB(MUL(NUMBER(16), d), NUMBER(12)), d), NUMBER(3)));
    uint32_t lighter = UP_TO(d, NUMBER(0.25f), dark, SUB(APPLY(STD(Sqrt), d), d));
    uint32_t change = UP_TO(s, NUMBER(0.5f), MUL(d, SUB(NUMBER(1), d)), lighter);
    return ADD(d, MUL(SUB(ADD(s, s), NUMBER(1)), change));
}

static uint32_t dodge(struct writer *writer, uint32_t s, uint32_t d)
{
    uint32_t zero = NUMBER(0), one = NUMBER(1);
    return UP_TO(d, zero, zero, UP_TO(one, s, one, APPLY(STD(FMin), one, DIV(d, SUB(one, s)))));
}

static uint32_t burn(struct writer *writer, uint32_t s, uint32_t d)
{
    uint32_t zero = NUMBER(0), one = NUMBER(1);
    return UP_TO(one, d, one, UP_TO(s, zero, zero, SUB(one, APPLY(STD(FMin), one, DIV(SUB(one, d), s)))));
}

/* The colour where source and destination overlap. Neither is premultiplied. */
static uint32_t overlap(struct writer *writer, enum glsl_blend equation, uint32_t s, uint32_t d)
{
    /* clang-format off */
    switch (equation) {
    case GLSL_MULTIPLY:       return MUL(s, d);
    case GLSL_SCREEN:         return SUB(ADD(s, d), MUL(s, d));
    case GLSL_OVERLAY:        return hard_light(writer, d, s);
    case GLSL_DARKEN:         return APPLY(STD(FMin), s, d);
    case GLSL_LIGHTEN:        return APPLY(STD(FMax), s, d);
    case GLSL_COLORDODGE:     return dodge(writer, s, d);
    case GLSL_COLORBURN:      return burn(writer, s, d);
    case GLSL_HARDLIGHT:      return hard_light(writer, s, d);
    case GLSL_SOFTLIGHT:      return soft_light(writer, s, d);
    case GLSL_DIFFERENCE:     return APPLY(STD(FAbs), SUB(d, s));
    case GLSL_EXCLUSION:      return SUB(ADD(s, d), MUL(NUMBER(2), MUL(s, d)));
    case GLSL_HSL_HUE:        return with_luminosity(writer, with_saturation(writer, s, d), d);
    case GLSL_HSL_SATURATION: return with_luminosity(writer, with_saturation(writer, d, s), d);
    case GLSL_HSL_COLOR:      return with_luminosity(writer, s, d);
    default:                  return with_luminosity(writer, d, s);
    }
    /* clang-format on */
}

struct layer {
    uint32_t color, alpha;
};

static struct layer unpremultiply(struct writer *writer, uint32_t rgba)
{
    uint32_t zero = NUMBER(0), alpha = APPLY(SpvOpVectorShuffle, rgba, rgba, 3, 3, 3);
    uint32_t color = APPLY(SpvOpVectorShuffle, rgba, rgba, 0, 1, 2);
    /* Several equations jump at 1, which a GPU's division may miss. */
    uint32_t full = COMPUTE(writer, SpvOpFOrdEqual, TYPE(BVEC3), color, alpha);
    color = APPLY(SpvOpSelect, full, NUMBER(1), DIV(color, alpha));
    return (struct layer){UP_TO(APPLY(STD(FAbs), alpha), zero, zero, color), alpha};
}

uint32_t blend_color(struct writer *writer, uint32_t source, uint32_t destination)
{
    uint32_t equation = spec_constant(writer, GLSL_BLEND_CONSTANT, TYPE(INT), GLSL_BLEND_NONE);
    struct layer s = unpremultiply(writer, source), d = unpremultiply(writer, destination);
    uint32_t mixed = s.color;
    FOR_EACH_BIT(each, writer->linker->program.traits.blend_equations & ~BIT(GLSL_BLEND_NONE)) {
        uint32_t chosen = COMPUTE(writer, SpvOpIEqual, TYPE(BOOL), equation, int_id(writer, each));
        mixed = select_value(writer, TYPE(VEC3), chosen, overlap(writer, each, s.color, d.color), mixed);
    }
    uint32_t both = MUL(s.alpha, d.alpha), only_s = SUB(s.alpha, both), only_d = SUB(d.alpha, both);
    uint32_t color = ADD(MUL(mixed, both), ADD(MUL(s.color, only_s), MUL(d.color, only_d)));
    uint32_t result =
        COMPUTE(writer, SpvOpVectorShuffle, TYPE(VEC4), color, ADD(s.alpha, only_d), 0, 1, 2, 3);
    uint32_t off = COMPUTE(writer, SpvOpIEqual, TYPE(BOOL), equation, int_id(writer, GLSL_BLEND_NONE));
    return select_value(writer, TYPE(VEC4), off, source, result);
}
