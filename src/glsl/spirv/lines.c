/* Cuts a line that the device draws as a rectangle of width 1 down to GL's one pixel for each column or row.
 *
 * The line grid is a scale (xy) and a bias (zw) from normalized device coordinates to pixels, with pixel
 * centres at whole numbers; zeros turn trimming off. A position in that grid, interpolated along the line, is
 * the foot of the perpendicular from the fragment's centre. So its distance `d` from the nearest whole
 * numbers leads from the centre to the line, which is |d|² / max(|d.x|, |d.y|) away along the minor axis. */
#include "glsl/spirv/writer.h"

static uint32_t declare_position(struct writer *writer, SpvStorageClass storage)
{
    return declare_port(writer, storage, TYPE(VEC4), "line_position", SpvDecorationLocation,
                        writer->linker->before[GLSL_FRAGMENT]->free_location);
}

/* It is sent as (x, y, w, magnitude), because a clipped vertex cannot be divided by its w. */
void send_line_position(struct writer *writer, uint32_t position)
{
    uint32_t grid = load_driver_value(writer, DRIVER_LINE_GRID);
    uint32_t w = COMPUTE(writer, SpvOpCompositeExtract, TYPE(FLOAT), position, 3);
    uint32_t scaled = COMPUTE(writer, SpvOpFMul, TYPE(VEC4), position, grid);
    uint32_t bias = COMPUTE(writer, SpvOpVectorShuffle, TYPE(VEC2), grid, grid, 2, 3);
    scaled = COMPUTE(writer, SpvOpVectorShuffle, TYPE(VEC2), scaled, scaled, 0, 1);
    bias = COMPUTE(writer, SpvOpVectorTimesScalar, TYPE(VEC2), bias, w);
    uint32_t sum = COMPUTE(writer, SpvOpFAdd, TYPE(VEC2), scaled, bias);
    uint32_t magnitude = COMPUTE(writer, STD(Length), TYPE(FLOAT), sum);
    uint32_t value = COMPUTE(writer, SpvOpCompositeConstruct, TYPE(VEC4), sum, w, magnitude);
    EMIT(writer, SpvOpStore, declare_position(writer, SpvStorageClassOutput), value);
}

static uint32_t is_surplus(struct writer *writer)
{
    uint32_t sent = COMPUTE(writer, SpvOpLoad, TYPE(VEC4), declare_position(writer, SpvStorageClassInput));
    uint32_t xy = COMPUTE(writer, SpvOpVectorShuffle, TYPE(VEC2), sent, sent, 0, 1);
    uint32_t ww = COMPUTE(writer, SpvOpVectorShuffle, TYPE(VEC2), sent, sent, 2, 2);
    uint32_t foot = COMPUTE(writer, SpvOpFDiv, TYPE(VEC2), xy, ww);
    uint32_t centre = COMPUTE(writer, STD(Round), TYPE(VEC2), foot);
    uint32_t d = COMPUTE(writer, SpvOpFSub, TYPE(VEC2), foot, centre);
    d = COMPUTE(writer, STD(FAbs), TYPE(VEC2), d);
    uint32_t x = COMPUTE(writer, SpvOpCompositeExtract, TYPE(FLOAT), d, 0);
    uint32_t y = COMPUTE(writer, SpvOpCompositeExtract, TYPE(FLOAT), d, 1);
    uint32_t larger = COMPUTE(writer, STD(FMax), TYPE(FLOAT), x, y);
    uint32_t smaller = COMPUTE(writer, STD(FMin), TYPE(FLOAT), x, y);
    uint32_t squared = COMPUTE(writer, SpvOpDot, TYPE(FLOAT), d, d);
    uint32_t limit = COMPUTE(writer, SpvOpFMul, TYPE(FLOAT), larger, float_id(writer, 0.5f));
    uint32_t far = COMPUTE(writer, SpvOpFOrdGreaterThan, TYPE(BOOL), squared, limit);
    /* A line along an axis is right as it is, and rounding must not take one that lies between two rows. */
    uint32_t slanted =
        COMPUTE(writer, SpvOpFOrdGreaterThan, TYPE(BOOL), smaller, float_id(writer, 1.0f / 128));
    /* Ends that lie far outside leave the position too coarse to judge by. */
    uint32_t w = COMPUTE(writer, SpvOpCompositeExtract, TYPE(FLOAT), sent, 2);
    uint32_t magnitude = COMPUTE(writer, SpvOpCompositeExtract, TYPE(FLOAT), sent, 3);
    uint32_t most = COMPUTE(writer, SpvOpFMul, TYPE(FLOAT), w, float_id(writer, 32768));
    uint32_t precise = COMPUTE(writer, SpvOpFOrdLessThan, TYPE(BOOL), magnitude, most);
    far = COMPUTE(writer, SpvOpLogicalAnd, TYPE(BOOL), far, slanted);
    return COMPUTE(writer, SpvOpLogicalAnd, TYPE(BOOL), far, precise);
}

void trim_line(struct writer *writer)
{
    uint32_t drawing_lines = spec_constant(writer, GLSL_LINES_CONSTANT, TYPE(BOOL), false);
    uint32_t surplus = COMPUTE(writer, SpvOpLogicalAnd, TYPE(BOOL), drawing_lines, is_surplus(writer));
    struct target discard = new_target(writer), keep = new_target(writer);
    branch(writer, surplus, &discard, &keep, &keep);
    arrive(writer, &discard);
    write_statements(writer, &(struct statement){.kind = STATEMENT_DISCARD});
    arrive(writer, &keep);
}
