/* The setters of fixed-function state. */
#include "gles/state.h"
#include "gles/core/debug.h"
#include "gles/entry_points.h"
#include "gles/get.h"

#include <string.h>

/* Each row is a GL name and the Vulkan one, less their prefixes. */
#define BLEND_FACTORS(ROW)                                               \
    ROW(ZERO, BLEND_FACTOR_ZERO)                                         \
    ROW(ONE, BLEND_FACTOR_ONE)                                           \
    ROW(SRC_COLOR, BLEND_FACTOR_SRC_COLOR)                               \
    ROW(ONE_MINUS_SRC_COLOR, BLEND_FACTOR_ONE_MINUS_SRC_COLOR)           \
    ROW(DST_COLOR, BLEND_FACTOR_DST_COLOR)                               \
    ROW(ONE_MINUS_DST_COLOR, BLEND_FACTOR_ONE_MINUS_DST_COLOR)           \
    ROW(SRC_ALPHA, BLEND_FACTOR_SRC_ALPHA)                               \
    ROW(ONE_MINUS_SRC_ALPHA, BLEND_FACTOR_ONE_MINUS_SRC_ALPHA)           \
    ROW(DST_ALPHA, BLEND_FACTOR_DST_ALPHA)                               \
    ROW(ONE_MINUS_DST_ALPHA, BLEND_FACTOR_ONE_MINUS_DST_ALPHA)           \
    ROW(CONSTANT_COLOR, BLEND_FACTOR_CONSTANT_COLOR)                     \
    ROW(ONE_MINUS_CONSTANT_COLOR, BLEND_FACTOR_ONE_MINUS_CONSTANT_COLOR) \
    ROW(CONSTANT_ALPHA, BLEND_FACTOR_CONSTANT_ALPHA)                     \
    ROW(ONE_MINUS_CONSTANT_ALPHA, BLEND_FACTOR_ONE_MINUS_CONSTANT_ALPHA) \
    ROW(SRC_ALPHA_SATURATE, BLEND_FACTOR_SRC_ALPHA_SATURATE)

#define BLEND_OPS(ROW)                                    \
    ROW(FUNC_ADD, BLEND_OP_ADD)                           \
    ROW(FUNC_SUBTRACT, BLEND_OP_SUBTRACT)                 \
    ROW(FUNC_REVERSE_SUBTRACT, BLEND_OP_REVERSE_SUBTRACT) \
    ROW(MIN, BLEND_OP_MIN)                                \
    ROW(MAX, BLEND_OP_MAX)

#define STENCIL_OPS(ROW)                          \
    ROW(KEEP, STENCIL_OP_KEEP)                    \
    ROW(ZERO, STENCIL_OP_ZERO)                    \
    ROW(REPLACE, STENCIL_OP_REPLACE)              \
    ROW(INCR, STENCIL_OP_INCREMENT_AND_CLAMP)     \
    ROW(DECR, STENCIL_OP_DECREMENT_AND_CLAMP)     \
    ROW(INVERT, STENCIL_OP_INVERT)                \
    ROW(INCR_WRAP, STENCIL_OP_INCREMENT_AND_WRAP) \
    ROW(DECR_WRAP, STENCIL_OP_DECREMENT_AND_WRAP)

#define TO_GL(gl, vk) [VK_##vk] = GL_##gl,
#define TO_VULKAN(gl, vk) \
    case GL_##gl:         \
        return VK_##vk;

/* Defines kind(name), which is negative for a bad name, and its inverse. */
#define TRANSLATION(kind, type, ROWS)                  \
    static int kind(GLenum name)                       \
    {                                                  \
        switch (name) {                                \
            ROWS(TO_VULKAN)                            \
        }                                              \
        return -1;                                     \
    }                                                  \
    GLenum gles_##kind##_name(type value)              \
    {                                                  \
        static const uint16_t names[] = {ROWS(TO_GL)}; \
        return names[value];                           \
    }

TRANSLATION(blend_factor, VkBlendFactor, BLEND_FACTORS)
TRANSLATION(blend_op, VkBlendOp, BLEND_OPS)
TRANSLATION(stencil_op, VkStencilOp, STENCIL_OPS)

/* Stores values in a field, or in an array from that field on, and sets the dirty bits if that changes it. */
#define SET(ctx, bits, field, ...)                             \
    do {                                                       \
        const __typeof__(field) values_[] = {__VA_ARGS__};     \
        if (memcmp(&(field), values_, sizeof(values_)) != 0) { \
            memcpy(&(field), values_, sizeof(values_));        \
            gles_dirty(ctx, bits);                             \
        }                                                      \
    } while (0)

void gles_state_init(struct gles_context *ctx)
{
    ctx->state = (struct gles_state){
        .depth_range = {0, 1},
        .clear_depth = 1,
        .line_width = 1,
        .sample_coverage_value = 1,
        .stencil_value_mask = {UINT32_MAX, UINT32_MAX},
        .stencil_write_mask = {UINT32_MAX, UINT32_MAX},
        .cull_face_mode = GL_BACK,
        .mipmap_hint = GL_DONT_CARE,
        .derivative_hint = GL_DONT_CARE,
        .dither = true,
        .multisample = true,
        .depth_write = true,
    };
    gles_FrontFace(ctx, GL_CCW);
    gles_DepthFunc(ctx, GL_LESS);
    gles_StencilFunc(ctx, GL_ALWAYS, 0, UINT32_MAX);
    gles_StencilOp(ctx, GL_KEEP, GL_KEEP, GL_KEEP);
    gles_BlendFunc(ctx, GL_ONE, GL_ZERO);
    gles_BlendEquation(ctx, GL_FUNC_ADD);
    gles_ColorMask(ctx, GL_TRUE, GL_TRUE, GL_TRUE, GL_TRUE);
}

/* Not a number becomes 0. */
static GLfloat saturate(GLfloat value)
{
    return value > 0 ? MIN(value, 1) : 0;
}

/* As VkCullModeFlags, whose bits are also the indices of the stencil state; 0 for a bad name. */
static uint32_t faces(GLenum face)
{
    if (face == GL_FRONT_AND_BACK)
        return VK_CULL_MODE_FRONT_AND_BACK;
    return face == GL_FRONT ? VK_CULL_MODE_FRONT_BIT : face == GL_BACK ? VK_CULL_MODE_BACK_BIT : 0;
}

static bool is_comparison(GLenum function)
{
    return function >= GL_NEVER && function <= GL_ALWAYS;
}

static void update_culling(struct gles_context *ctx)
{
    SET(ctx, GLES_DIRTY_PIPELINE, ctx->pipeline.raster.cull_mode,
        ctx->state.cull_face ? faces(ctx->state.cull_face_mode) : VK_CULL_MODE_NONE);
}

uint8_t *gles_capability(struct gles_context *ctx, GLenum name, uint32_t *dirty_bits)
{
    *dirty_bits = GLES_DIRTY_PIPELINE;
    switch (name) {
    case GL_BLEND:
        return &ctx->pipeline.blend.enable;
    case GL_CULL_FACE:
        return &ctx->state.cull_face;
    case GL_DEPTH_TEST:
        return &ctx->state.depth_test;
    case GL_STENCIL_TEST:
        return &ctx->state.stencil_test;
    case GL_POLYGON_OFFSET_FILL:
        return &ctx->pipeline.depth_bias;
    case GL_SAMPLE_ALPHA_TO_COVERAGE:
        return &ctx->state.alpha_to_coverage;
    case GL_SAMPLE_COVERAGE:
        return &ctx->state.sample_coverage;
    case GL_PRIMITIVE_RESTART_FIXED_INDEX:
        return gles_is_es3(ctx) ? &ctx->state.primitive_restart : NULL;
    case GL_RASTERIZER_DISCARD:
        *dirty_bits = GLES_DIRTY_VIEWPORT;
        return gles_is_es3(ctx) ? &ctx->state.rasterizer_discard : NULL;
    case GL_SCISSOR_TEST:
        *dirty_bits = GLES_DIRTY_VIEWPORT;
        return &ctx->state.scissor_test;
    case GL_DITHER:
        *dirty_bits = 0;
        return &ctx->state.dither;
    default:
        return NULL;
    }
}

static bool is_debug_capability(GLenum name)
{
    return name == GL_DEBUG_OUTPUT || name == GL_DEBUG_OUTPUT_SYNCHRONOUS;
}

static void set_capability(struct gles_context *ctx, GLenum name, bool enable)
{
    uint32_t dirty_bits;
    uint8_t *flag = gles_capability(ctx, name, &dirty_bits);
    if (flag)
        SET(ctx, dirty_bits, *flag, enable);
    else if (is_debug_capability(name))
        gles_debug_enable(ctx, name, enable);
    else
        gles_bad_enum(ctx, "capability", name);
    if (flag && name == GL_CULL_FACE)
        update_culling(ctx);
}

void gles_Enable(struct gles_context *ctx, GLenum name)
{
    set_capability(ctx, name, true);
}

void gles_Disable(struct gles_context *ctx, GLenum name)
{
    set_capability(ctx, name, false);
}

GLboolean gles_IsEnabled(struct gles_context *ctx, GLenum name)
{
    uint32_t dirty_bits;
    const uint8_t *flag = gles_capability(ctx, name, &dirty_bits);
    if (flag)
        return *flag;
    struct gles_value value;
    if (is_debug_capability(name) && gles_find_debug_state(ctx, name, &value))
        return value.integers[0] != 0;
    return gles_bad_enum(ctx, "capability", name);
}

void gles_Hint(struct gles_context *ctx, GLenum target, GLenum mode)
{
    bool known_mode = mode == GL_DONT_CARE || mode == GL_FASTEST || mode == GL_NICEST;
    if (known_mode && target == GL_GENERATE_MIPMAP_HINT)
        ctx->state.mipmap_hint = mode;
    else if (known_mode && target == GL_FRAGMENT_SHADER_DERIVATIVE_HINT && ctx->api != GLES_API_ES1)
        ctx->state.derivative_hint = mode;
    else
        gles_bad_enum(ctx, known_mode ? "target" : "mode", known_mode ? target : mode);
}

void gles_Viewport(struct gles_context *ctx, GLint x, GLint y, GLsizei width, GLsizei height)
{
    const GLint *largest = ctx->limits.viewport_size;
    if (width < 0 || height < 0)
        gles_error(ctx, GL_INVALID_VALUE, "the size, %d x %d, is negative", width, height);
    else
        SET(ctx, GLES_DIRTY_VIEWPORT, ctx->state.viewport[0], x, y, MIN(width, largest[0]),
            MIN(height, largest[1]));
}

void gles_Scissor(struct gles_context *ctx, GLint x, GLint y, GLsizei width, GLsizei height)
{
    if (width < 0 || height < 0)
        gles_error(ctx, GL_INVALID_VALUE, "the size, %d x %d, is negative", width, height);
    else
        SET(ctx, GLES_DIRTY_VIEWPORT, ctx->state.scissor[0], x, y, width, height);
}

void gles_DepthRangef(struct gles_context *ctx, GLfloat near, GLfloat far)
{
    SET(ctx, GLES_DIRTY_VIEWPORT, ctx->state.depth_range[0], saturate(near), saturate(far));
}

void gles_LineWidth(struct gles_context *ctx, GLfloat width)
{
    if (width > 0)
        SET(ctx, GLES_DIRTY_DYNAMIC, ctx->state.line_width, width);
    else
        gles_error(ctx, GL_INVALID_VALUE, "the width, %g, is not above 0", width);
}

void gles_CullFace(struct gles_context *ctx, GLenum mode)
{
    if (!faces(mode)) {
        gles_bad_enum(ctx, "face", mode);
        return;
    }
    ctx->state.cull_face_mode = mode;
    update_culling(ctx);
}

void gles_FrontFace(struct gles_context *ctx, GLenum mode)
{
    if (mode != GL_CW && mode != GL_CCW)
        gles_bad_enum(ctx, "winding", mode);
    else
        SET(ctx, GLES_DIRTY_PIPELINE, ctx->state.front_face, mode);
}

void gles_PolygonOffset(struct gles_context *ctx, GLfloat factor, GLfloat units)
{
    SET(ctx, GLES_DIRTY_DYNAMIC, ctx->state.polygon_offset_factor, factor);
    SET(ctx, GLES_DIRTY_DYNAMIC, ctx->state.polygon_offset_units, units);
}

void gles_SampleCoverage(struct gles_context *ctx, GLfloat value, GLboolean invert)
{
    SET(ctx, GLES_DIRTY_PIPELINE, ctx->state.sample_coverage_value, saturate(value));
    SET(ctx, GLES_DIRTY_PIPELINE, ctx->state.sample_coverage_invert, invert != GL_FALSE);
}

void gles_StencilFuncSeparate(struct gles_context *ctx, GLenum face, GLenum function, GLint reference,
                              GLuint mask)
{
    if (!faces(face) || !is_comparison(function)) {
        gles_bad_enum(ctx, faces(face) ? "comparison" : "face", faces(face) ? function : face);
        return;
    }
    FOR_EACH_BIT(side, faces(face)) {
        SET(ctx, GLES_DIRTY_PIPELINE, ctx->pipeline.raster.stencil[side].compare, function - GL_NEVER);
        SET(ctx, GLES_DIRTY_DYNAMIC, ctx->state.stencil_reference[side], reference);
        SET(ctx, GLES_DIRTY_DYNAMIC, ctx->state.stencil_value_mask[side], mask);
    }
}

void gles_StencilFunc(struct gles_context *ctx, GLenum function, GLint reference, GLuint mask)
{
    gles_StencilFuncSeparate(ctx, GL_FRONT_AND_BACK, function, reference, mask);
}

void gles_StencilOpSeparate(struct gles_context *ctx, GLenum face, GLenum fail, GLenum depth_fail,
                            GLenum pass)
{
    int on_fail = stencil_op(fail), on_depth_fail = stencil_op(depth_fail), on_pass = stencil_op(pass);
    if (!faces(face) || (on_fail | on_depth_fail | on_pass) < 0) {
        GLenum refused = on_fail < 0 ? fail : on_depth_fail < 0 ? depth_fail : pass;
        gles_bad_enum(ctx, faces(face) ? "stencil operation" : "face", faces(face) ? refused : face);
        return;
    }
    FOR_EACH_BIT(side, faces(face)) {
        struct gpu_stencil_ops *ops = &ctx->pipeline.raster.stencil[side];
        SET(ctx, GLES_DIRTY_PIPELINE, *ops, {on_fail, on_pass, on_depth_fail, ops->compare});
    }
}

void gles_StencilOp(struct gles_context *ctx, GLenum fail, GLenum depth_fail, GLenum pass)
{
    gles_StencilOpSeparate(ctx, GL_FRONT_AND_BACK, fail, depth_fail, pass);
}

void gles_StencilMaskSeparate(struct gles_context *ctx, GLenum face, GLuint mask)
{
    if (!faces(face))
        gles_bad_enum(ctx, "face", face);
    FOR_EACH_BIT(side, faces(face))
        SET(ctx, GLES_DIRTY_DYNAMIC, ctx->state.stencil_write_mask[side], mask);
}

void gles_StencilMask(struct gles_context *ctx, GLuint mask)
{
    gles_StencilMaskSeparate(ctx, GL_FRONT_AND_BACK, mask);
}

void gles_DepthFunc(struct gles_context *ctx, GLenum function)
{
    if (is_comparison(function))
        SET(ctx, GLES_DIRTY_PIPELINE, ctx->pipeline.raster.depth_compare, function - GL_NEVER);
    else
        gles_bad_enum(ctx, "comparison", function);
}

void gles_DepthMask(struct gles_context *ctx, GLboolean write)
{
    SET(ctx, GLES_DIRTY_PIPELINE, ctx->state.depth_write, write != GL_FALSE);
}

void gles_BlendEquationSeparate(struct gles_context *ctx, GLenum color, GLenum alpha)
{
    int color_op = blend_op(color), alpha_op = blend_op(alpha);
    if ((color_op | alpha_op) < 0) {
        gles_bad_enum(ctx, "blend equation", color_op < 0 ? color : alpha);
        return;
    }
    SET(ctx, GLES_DIRTY_PIPELINE, ctx->pipeline.blend.color_op, color_op);
    SET(ctx, GLES_DIRTY_PIPELINE, ctx->pipeline.blend.alpha_op, alpha_op);
}

void gles_BlendEquation(struct gles_context *ctx, GLenum mode)
{
    gles_BlendEquationSeparate(ctx, mode, mode);
}

static int destination_factor(const struct gles_context *ctx, GLenum name)
{
    return name == GL_SRC_ALPHA_SATURATE && !gles_is_es3(ctx) ? -1 : blend_factor(name);
}

void gles_BlendFuncSeparate(struct gles_context *ctx, GLenum source_color, GLenum destination_color,
                            GLenum source_alpha, GLenum destination_alpha)
{
    const int factors[] = {blend_factor(source_color), destination_factor(ctx, destination_color),
                           blend_factor(source_alpha), destination_factor(ctx, destination_alpha)};
    const GLenum given[] = {source_color, destination_color, source_alpha, destination_alpha};
    for (size_t i = 0; i < COUNT_OF(factors); i++) {
        if (factors[i] < 0) {
            gles_bad_enum(ctx, i % 2 ? "destination factor" : "source factor", given[i]);
            return;
        }
    }
    struct gpu_blend_state *blend = &ctx->pipeline.blend;
    SET(ctx, GLES_DIRTY_PIPELINE, blend->source_color, factors[0]);
    SET(ctx, GLES_DIRTY_PIPELINE, blend->destination_color, factors[1]);
    SET(ctx, GLES_DIRTY_PIPELINE, blend->source_alpha, factors[2]);
    SET(ctx, GLES_DIRTY_PIPELINE, blend->destination_alpha, factors[3]);
}

void gles_BlendFunc(struct gles_context *ctx, GLenum source, GLenum destination)
{
    gles_BlendFuncSeparate(ctx, source, destination, source, destination);
}

void gles_BlendColor(struct gles_context *ctx, GLfloat red, GLfloat green, GLfloat blue, GLfloat alpha)
{
    SET(ctx, GLES_DIRTY_DYNAMIC, ctx->state.blend_color[0], red, green, blue, alpha);
}

void gles_ColorMask(struct gles_context *ctx, GLboolean red, GLboolean green, GLboolean blue, GLboolean alpha)
{
    SET(ctx, GLES_DIRTY_PIPELINE, ctx->pipeline.blend.write_mask,
        (red != 0) | (green != 0) << 1 | (blue != 0) << 2 | (alpha != 0) << 3);
}

/* Only ES 1.1, which knows nothing of floating-point colour buffers, clamps it. */
void gles_ClearColor(struct gles_context *ctx, GLfloat red, GLfloat green, GLfloat blue, GLfloat alpha)
{
    const GLfloat color[] = {red, green, blue, alpha};
    for (int i = 0; i < 4; i++)
        ctx->state.clear_color[i] = ctx->api == GLES_API_ES1 ? saturate(color[i]) : color[i];
}

void gles_ClearDepthf(struct gles_context *ctx, GLfloat depth)
{
    ctx->state.clear_depth = saturate(depth);
}

void gles_ClearStencil(struct gles_context *ctx, GLint stencil)
{
    ctx->state.clear_stencil = stencil;
}
