/* A texture's swizzle, applied by the shader. Without VK_EXT_border_color_swizzle a custom border colour is
 * undefined on a swizzled view, so such a texture gets a plain view and its sampler a specialization
 * constant. Where that is 0, as it nearly always is, the driver drops all of this. */
#include "glsl/spirv/writer.h"

static uint32_t rearrange(struct writer *writer, const struct node *lookup, uint32_t texel, uint32_t swizzle)
{
    const struct type *scalar = part_type(lookup->type, 0);
    uint32_t channels[4], zero = zero_id(writer, scalar), one = one_id(writer, scalar->kind);
    for (uint32_t c = 0; c < 4; c++) {
        uint32_t source = COMPUTE(writer, SpvOpShiftRightLogical, TYPE(INT), swizzle,
                                  int_id(writer, c * GLSL_SWIZZLE_BITS));
        uint32_t index = COMPUTE(writer, SpvOpBitwiseAnd, TYPE(INT), source, int_id(writer, 3));
        uint32_t stored =
            compute(writer, SpvOpVectorExtractDynamic, scalar, lookup->precision, WORDS(texel, index));
        uint32_t fixed = compute(writer, SpvOpSelect, scalar, lookup->precision,
                                 WORDS(has_bit(writer, source, 1), one, zero));
        channels[c] = compute(writer, SpvOpSelect, scalar, lookup->precision,
                              WORDS(has_bit(writer, source, GLSL_SWIZZLE_ZERO), fixed, stored));
    }
    return compute(writer, SpvOpCompositeConstruct, lookup->type, lookup->precision, channels, 4);
}

uint32_t swizzle_texel(struct writer *writer, const struct node *lookup, uint32_t texel, uint32_t binding)
{
    uint32_t swizzle = spec_constant(writer, binding, TYPE(INT), 0), plain = writer->label;
    struct target swizzled = new_target(writer), merge = new_target(writer);
    branch(writer, has_bit(writer, swizzle, GLSL_SWIZZLED), &swizzled, &merge, &merge);
    arrive(writer, &swizzled);
    uint32_t result = rearrange(writer, lookup, texel, swizzle);
    jump(writer, &merge);
    arrive(writer, &merge);
    return compute(writer, SpvOpPhi, lookup->type, lookup->precision,
                   WORDS(texel, plain, result, swizzled.label));
}

uint32_t swizzled_channel(struct writer *writer, uint32_t channel, uint32_t binding)
{
    uint32_t swizzle = spec_constant(writer, binding, TYPE(INT), 0);
    uint32_t source = COMPUTE(writer, SpvOpBitFieldUExtract, TYPE(INT), swizzle,
                              int_id(writer, channel * GLSL_SWIZZLE_BITS), int_id(writer, GLSL_SWIZZLE_BITS));
    return select_value(writer, TYPE(INT), has_bit(writer, swizzle, GLSL_SWIZZLED), source,
                        int_id(writer, channel));
}
