/* Hides from a fragment shader which way up its target is stored. A hidden uniform holds the scale, 1 or -1,
 * and the bias that lead from the target's y to GL's. */
#include "glsl/lower.h"

enum { SCALE, BIAS };

bool lower_needs_rows(const struct linker *linker)
{
    const struct glsl_shader *shader = linker->shaders[GLSL_FRAGMENT];
    SPIRV_EACH(instruction, shader->words + SPIRV_HEADER_WORDS, shader->words + shader->word_count) {
        if (spirv_op(instruction) == SpvOpDPdy)
            return true;
    }
    return link_is_active(linker, GLSL_FRAGMENT, "gl_FragCoord") ||
           link_is_active(linker, GLSL_FRAGMENT, "gl_PointCoord");
}

static uint32_t load_rows(struct lowering *lowering, uint32_t part)
{
    struct spirv *spirv = &lowering->spirv;
    uint32_t rows = lower_hidden_vector(lowering, lowering->linker->rows);
    return COMPUTE(spirv, SpvOpCompositeExtract, spirv_vector_type(spirv, GL_FLOAT, 1), rows, part);
}

uint32_t lower_upright(struct lowering *lowering, SpvBuiltIn builtin, uint32_t type, uint32_t value)
{
    struct spirv *spirv = &lowering->spirv;
    uint32_t scalar = spirv_vector_type(spirv, GL_FLOAT, 1);
    uint32_t y = COMPUTE(spirv, SpvOpCompositeExtract, scalar, value, 1), bias;
    if (builtin == SpvBuiltInPointCoord) { /* It runs against GL's y, and turns about the point's centre. */
        bias = spirv_float(spirv, 0.5f);
        y = COMPUTE(spirv, SpvOpFSub, scalar, bias, y);
    } else {
        bias = load_rows(lowering, BIAS);
    }
    y = COMPUTE(spirv, SpvOpFMul, scalar, y, load_rows(lowering, SCALE));
    y = COMPUTE(spirv, SpvOpFAdd, scalar, y, bias);
    return COMPUTE(spirv, SpvOpCompositeInsert, type, y, value, 1);
}

void lower_y_derivative(struct lowering *lowering, const uint32_t *instruction)
{
    struct spirv *spirv = &lowering->spirv;
    uint32_t type = instruction[1], stored = COMPUTE(spirv, SpvOpDPdy, type, instruction[3]);
    bool vector = spirv_op(spirv_definition(spirv, type)) == SpvOpTypeVector;
    uint32_t scale = load_rows(lowering, SCALE);
    spirv_compute(spirv, vector ? SpvOpVectorTimesScalar : SpvOpFMul, type, instruction[2],
                  WORDS(stored, scale));
}
