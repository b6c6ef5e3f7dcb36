/* Cuts a line that the device draws as a rectangle of width 1 down to GL's one pixel for each column or row.
 *
 * The line grid is a scale (xy) and a bias (zw) from normalized device coordinates to pixels, with pixel
 * centres at whole numbers; zeros turn trimming off. A position in that grid, interpolated along the line, is
 * the foot of the perpendicular from the fragment's centre. So its distance `d` from the nearest whole
 * numbers leads from the centre to the line, which is |d|² / max(|d.x|, |d.y|) away along the minor axis. */
#include "glsl/lower.h"

static uint32_t floats(struct lowering *lowering, uint32_t count)
{
    return spirv_vector_type(&lowering->spirv, GL_FLOAT, count);
}

static uint32_t declare_position(struct lowering *lowering, SpvStorageClass storage)
{
    return lower_declare(lowering, storage, floats(lowering, 4), "line_position", SpvDecorationLocation,
                         lowering->linker->free_varying_location);
}

/* It is sent as (x, y, w, magnitude), because a clipped vertex cannot be divided by its w. */
void lower_send_line_position(struct lowering *lowering, uint32_t position)
{
    struct spirv *spirv = &lowering->spirv;
    uint32_t pair = floats(lowering, 2), grid = lower_hidden_vector(lowering, lowering->linker->line_grid);
    uint32_t w = COMPUTE(spirv, SpvOpCompositeExtract, floats(lowering, 1), position, 3);
    uint32_t scaled = COMPUTE(spirv, SpvOpFMul, floats(lowering, 4), position, grid);
    uint32_t bias = COMPUTE(spirv, SpvOpVectorShuffle, pair, grid, grid, 2, 3);
    scaled = COMPUTE(spirv, SpvOpVectorShuffle, pair, scaled, scaled, 0, 1);
    bias = COMPUTE(spirv, SpvOpVectorTimesScalar, pair, bias, w);
    uint32_t sum = COMPUTE(spirv, SpvOpFAdd, pair, scaled, bias);
    uint32_t magnitude =
        COMPUTE(spirv, SpvOpExtInst, floats(lowering, 1), lowering->std450, GLSLstd450Length, sum);
    uint32_t value = COMPUTE(spirv, SpvOpCompositeConstruct, floats(lowering, 4), sum, w, magnitude);
    EMIT(spirv, SpvOpStore, declare_position(lowering, SpvStorageClassOutput), value);
}

static uint32_t is_surplus(struct lowering *lowering, uint32_t boolean)
{
    struct spirv *spirv = &lowering->spirv;
    uint32_t scalar = floats(lowering, 1), pair = floats(lowering, 2), std450 = lowering->std450;
    uint32_t sent =
        COMPUTE(spirv, SpvOpLoad, floats(lowering, 4), declare_position(lowering, SpvStorageClassInput));
    uint32_t xy = COMPUTE(spirv, SpvOpVectorShuffle, pair, sent, sent, 0, 1);
    uint32_t ww = COMPUTE(spirv, SpvOpVectorShuffle, pair, sent, sent, 2, 2);
    uint32_t foot = COMPUTE(spirv, SpvOpFDiv, pair, xy, ww);
    uint32_t centre = COMPUTE(spirv, SpvOpExtInst, pair, std450, GLSLstd450Round, foot);
    uint32_t d = COMPUTE(spirv, SpvOpFSub, pair, foot, centre);
    d = COMPUTE(spirv, SpvOpExtInst, pair, std450, GLSLstd450FAbs, d);
    uint32_t x = COMPUTE(spirv, SpvOpCompositeExtract, scalar, d, 0);
    uint32_t y = COMPUTE(spirv, SpvOpCompositeExtract, scalar, d, 1);
    uint32_t larger = COMPUTE(spirv, SpvOpExtInst, scalar, std450, GLSLstd450FMax, x, y);
    uint32_t smaller = COMPUTE(spirv, SpvOpExtInst, scalar, std450, GLSLstd450FMin, x, y);
    uint32_t squared = COMPUTE(spirv, SpvOpDot, scalar, d, d);
    uint32_t limit = COMPUTE(spirv, SpvOpFMul, scalar, larger, spirv_float(spirv, 0.5f));
    uint32_t far = COMPUTE(spirv, SpvOpFOrdGreaterThan, boolean, squared, limit);
    /* A line along an axis is right as it is, and rounding must not take one that lies between two rows. */
    uint32_t slanted = COMPUTE(spirv, SpvOpFOrdGreaterThan, boolean, smaller, spirv_float(spirv, 1.0f / 128));
    /* Ends that lie far outside leave the position too coarse to judge by. */
    uint32_t w = COMPUTE(spirv, SpvOpCompositeExtract, scalar, sent, 2);
    uint32_t magnitude = COMPUTE(spirv, SpvOpCompositeExtract, scalar, sent, 3);
    uint32_t most = COMPUTE(spirv, SpvOpFMul, scalar, w, spirv_float(spirv, 32768));
    uint32_t precise = COMPUTE(spirv, SpvOpFOrdLessThan, boolean, magnitude, most);
    far = COMPUTE(spirv, SpvOpLogicalAnd, boolean, far, slanted);
    return COMPUTE(spirv, SpvOpLogicalAnd, boolean, far, precise);
}

void lower_trim_line(struct lowering *lowering)
{
    struct spirv *spirv = &lowering->spirv;
    uint32_t boolean = spirv_shared(spirv, SpvOpTypeBool, NULL, 0);
    uint32_t drawing_lines = spirv_new_id(spirv), discard = spirv_new_id(spirv), keep = spirv_new_id(spirv);
    spirv_emit(spirv, &spirv->globals, SpvOpSpecConstantFalse, WORDS(boolean, drawing_lines));
    DECORATE(spirv, drawing_lines, SpvDecorationSpecId, GLSL_LINES_CONSTANT);
    uint32_t surplus = is_surplus(lowering, boolean);
    surplus = COMPUTE(spirv, SpvOpLogicalAnd, boolean, drawing_lines, surplus);
    EMIT(spirv, SpvOpSelectionMerge, keep, SpvSelectionControlMaskNone);
    EMIT(spirv, SpvOpBranchConditional, surplus, discard, keep);
    EMIT(spirv, SpvOpLabel, discard);
    spirv_emit(spirv, &spirv->code, SpvOpKill, NULL, 0);
    EMIT(spirv, SpvOpLabel, keep);
}
