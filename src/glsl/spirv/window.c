/* Hides from a shader how a window is stored: from the top, turned as the display is, and with an alpha of 1.
 *
 * However it is turned, the target's axes are GL's, perhaps swapped, and each perhaps reversed. GL's y is
 * reversed by the viewport, and DRIVER_ROWS tells fragment shaders. The swap and the reversal of x need the
 * vertex shader. They are specialization constants, so that an upright target pays nothing for them. */
#include "glsl/spirv/writer.h"

static uint32_t trait_id(struct writer *writer, enum glsl_window_trait trait)
{
    return spec_constant(writer, GLSL_WINDOW_CONSTANTS + trait, TYPE(BOOL), false);
}

static uint32_t choose(struct writer *writer, enum glsl_window_trait trait, uint32_t with, uint32_t without)
{
    return COMPUTE(writer, SpvOpSelect, TYPE(FLOAT), trait_id(writer, trait), with, without);
}

static uint32_t component(struct writer *writer, uint32_t vector, uint32_t index)
{
    return COMPUTE(writer, SpvOpCompositeExtract, TYPE(FLOAT), vector, index);
}

struct point {
    uint32_t x, y;
};

/* Leads from either's axes to the other's. */
static struct point swap_axes(struct writer *writer, uint32_t vector)
{
    uint32_t x = component(writer, vector, 0), y = component(writer, vector, 1);
    uint32_t first = choose(writer, GLSL_TRANSPOSED, y, x);
    return (struct point){first, choose(writer, GLSL_TRANSPOSED, x, y)};
}

static uint32_t with_point(struct writer *writer, const struct type *type, uint32_t vector,
                           struct point point)
{
    vector = COMPUTE(writer, SpvOpCompositeInsert, type, point.x, vector, 0);
    return COMPUTE(writer, SpvOpCompositeInsert, type, point.y, vector, 1);
}

/* -1 with the trait, else 1. */
static uint32_t sign_of(struct writer *writer, enum glsl_window_trait trait)
{
    uint32_t backwards = float_id(writer, -1);
    return choose(writer, trait, backwards, float_id(writer, 1));
}

/* Of the two mirrored orientations, only the transposed one also reverses y. */
static uint32_t y_scale(struct writer *writer, uint32_t rows)
{
    uint32_t known = sign_of(writer, GLSL_TRANSPOSED);
    return choose(writer, GLSL_MIRRORED, known, component(writer, rows, 0));
}

uint32_t turn_position(struct writer *writer, uint32_t position)
{
    struct point point = swap_axes(writer, position);
    point.x = choose(writer, GLSL_MIRRORED, COMPUTE(writer, SpvOpFNegate, TYPE(FLOAT), point.x), point.x);
    return with_point(writer, TYPE(VEC4), position, point);
}

uint32_t turn_upright(struct writer *writer, enum builtin_variable builtin, const struct type *type,
                      uint32_t value)
{
    struct point point = swap_axes(writer, value);
    uint32_t rows = load_driver_value(writer, DRIVER_ROWS), width, bias;
    if (builtin != BUILTIN_FRAG_COORD) { /* It turns about a centre. A point's also runs against GL's y. */
        width = float_id(writer, 1);
        bias = float_id(writer, 0.5f);
        point.y = builtin == BUILTIN_POINT_COORD ? COMPUTE(writer, SpvOpFSub, TYPE(FLOAT), bias, point.y)
                                                 : COMPUTE(writer, SpvOpFSub, TYPE(FLOAT), point.y, bias);
    } else {
        width = component(writer, rows, 0);
        bias = component(writer, rows, 1);
    }
    point.x = choose(writer, GLSL_MIRRORED, COMPUTE(writer, SpvOpFSub, TYPE(FLOAT), width, point.x), point.x);
    point.y = COMPUTE(writer, SpvOpFMul, TYPE(FLOAT), point.y, y_scale(writer, rows));
    point.y = COMPUTE(writer, SpvOpFAdd, TYPE(FLOAT), point.y, bias);
    return with_point(writer, type, value, point);
}

uint32_t turn_offset(struct writer *writer, uint32_t offset)
{
    uint32_t x = sign_of(writer, GLSL_MIRRORED), y = y_scale(writer, load_driver_value(writer, DRIVER_ROWS));
    uint32_t signs = COMPUTE(writer, SpvOpCompositeConstruct, TYPE(VEC2), x, y);
    struct point point = swap_axes(writer, COMPUTE(writer, SpvOpFMul, TYPE(VEC2), offset, signs));
    return COMPUTE(writer, SpvOpCompositeConstruct, TYPE(VEC2), point.x, point.y);
}

uint32_t write_derivative(struct writer *writer, SpvOp axis, const struct type *type,
                          enum precision precision, uint32_t value)
{
    uint32_t same = compute(writer, axis, type, precision, &value, 1);
    uint32_t other = compute(writer, axis == SpvOpDPdx ? SpvOpDPdy : SpvOpDPdx, type, precision, &value, 1);
    const struct operand choices[] = {
        {same, type}, {other, type}, {trait_id(writer, GLSL_TRANSPOSED), TYPE(BOOL)}};
    uint32_t stored = write_operation(writer, SpvOpSelect, type, precision, choices, COUNT_OF(choices));
    uint32_t sign = axis == SpvOpDPdx ? sign_of(writer, GLSL_MIRRORED)
                                      : y_scale(writer, load_driver_value(writer, DRIVER_ROWS));
    const struct operand factors[] = {{stored, type}, {sign, TYPE(FLOAT)}};
    return write_operation(writer, SpvOpFMul, type, precision, factors, COUNT_OF(factors));
}

uint32_t keep_opaque(struct writer *writer, uint32_t color)
{
    uint32_t alpha = component(writer, color, 3);
    alpha = choose(writer, GLSL_OPAQUE, float_id(writer, 1), alpha);
    return COMPUTE(writer, SpvOpCompositeInsert, TYPE(VEC4), alpha, color, 3);
}
