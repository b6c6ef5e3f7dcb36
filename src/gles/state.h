/* The fixed-function state that ES 1.1 and the later versions have in common, and the Vulkan enums that it is
 * kept as. */
#pragma once

#include "gles/core/context.h"

void gles_state_init(struct gles_context *ctx);

/* Where a capability is kept and what changing it sets dirty; NULL if the context has no such capability. */
uint8_t *gles_capability(struct gles_context *ctx, GLenum name, uint32_t *dirty_bits);

GLenum gles_blend_factor_name(uint32_t factor);
GLenum gles_blend_op_name(uint32_t op);
GLenum gles_stencil_op_name(VkStencilOp op);

/* Both APIs list the comparisons in the same order. */
static inline GLenum gles_compare_op_name(VkCompareOp op)
{
    return GL_NEVER + op;
}
