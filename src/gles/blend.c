/* The setters of blending and of the colour mask, for all draw buffers or for one. */
#include "gles/setters.h"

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
    ROW(SRC_ALPHA_SATURATE, BLEND_FACTOR_SRC_ALPHA_SATURATE)             \
    ROW(SRC1_COLOR_EXT, BLEND_FACTOR_SRC1_COLOR)                         \
    ROW(ONE_MINUS_SRC1_COLOR_EXT, BLEND_FACTOR_ONE_MINUS_SRC1_COLOR)     \
    ROW(SRC1_ALPHA_EXT, BLEND_FACTOR_SRC1_ALPHA)                         \
    ROW(ONE_MINUS_SRC1_ALPHA_EXT, BLEND_FACTOR_ONE_MINUS_SRC1_ALPHA)

#define BLEND_OPS(ROW)                                    \
    ROW(FUNC_ADD, BLEND_OP_ADD)                           \
    ROW(FUNC_SUBTRACT, BLEND_OP_SUBTRACT)                 \
    ROW(FUNC_REVERSE_SUBTRACT, BLEND_OP_REVERSE_SUBTRACT) \
    ROW(MIN, BLEND_OP_MIN)                                \
    ROW(MAX, BLEND_OP_MAX)                                \
    ROW(MULTIPLY, ADVANCED(MULTIPLY))                     \
    ROW(SCREEN, ADVANCED(SCREEN))                         \
    ROW(OVERLAY, ADVANCED(OVERLAY))                       \
    ROW(DARKEN, ADVANCED(DARKEN))                         \
    ROW(LIGHTEN, ADVANCED(LIGHTEN))                       \
    ROW(COLORDODGE, ADVANCED(COLORDODGE))                 \
    ROW(COLORBURN, ADVANCED(COLORBURN))                   \
    ROW(HARDLIGHT, ADVANCED(HARDLIGHT))                   \
    ROW(SOFTLIGHT, ADVANCED(SOFTLIGHT))                   \
    ROW(DIFFERENCE, ADVANCED(DIFFERENCE))                 \
    ROW(EXCLUSION, ADVANCED(EXCLUSION))                   \
    ROW(HSL_HUE, ADVANCED(HSL_HUE))                       \
    ROW(HSL_SATURATION, ADVANCED(HSL_SATURATION))         \
    ROW(HSL_COLOR, ADVANCED(HSL_COLOR))                   \
    ROW(HSL_LUMINOSITY, ADVANCED(HSL_LUMINOSITY))

/* Shaders do these, so they are numbered on from Vulkan's. */
#define VK_ADVANCED(name) (VK_BLEND_OP_MAX + GLSL_##name)

TRANSLATION(blend_factor, uint32_t, BLEND_FACTORS)
TRANSLATION(blend_op, uint32_t, BLEND_OPS)

#define SET_BLEND(ctx, index, member, ...) \
    SET_INDEXED(ctx, blends(ctx), index, struct gpu_blend_state, member, __VA_ARGS__)

static inline struct indexed blends(struct gles_context *ctx)
{
    struct gpu_pipeline_state *key = &ctx->pipeline;
    return (struct indexed){&key->blend,
                            key->other_blends,
                            &key->distinct_blends,
                            sizeof(key->blend),
                            (uint32_t)ctx->limits.draw_buffers,
                            GLES_DIRTY_PIPELINE};
}

static bool check_buffer(struct gles_context *ctx, GLuint index)
{
    return gles_require(ctx, OES_draw_buffers_indexed) &&
           (index < (GLuint)ctx->limits.draw_buffers ||
            gles_error(ctx, GL_INVALID_VALUE, "the draw buffer, %u, is not below %d", index,
                       ctx->limits.draw_buffers));
}

void gles_enable_blending(struct gles_context *ctx, uint32_t index, bool enable)
{
    SET_BLEND(ctx, index, enable, enable);
}

static void set_equations(struct gles_context *ctx, uint32_t index, GLenum color, GLenum alpha, bool separate)
{
    int color_op = blend_op(color), alpha_op = blend_op(alpha);
    uint32_t last = !separate && gles_has(ctx, KHR_blend_equation_advanced) ? UINT8_MAX : VK_BLEND_OP_MAX;
    if ((uint32_t)color_op > last || (uint32_t)alpha_op > last)
        gles_bad_enum(ctx, "blend equation", (uint32_t)color_op > last ? color : alpha);
    else
        SET_BLEND(ctx, index, color_op, color_op, alpha_op);
}

void gles_BlendEquationSeparate(struct gles_context *ctx, GLenum color, GLenum alpha)
{
    set_equations(ctx, ALL_INDICES, color, alpha, true);
}

void gles_BlendEquation(struct gles_context *ctx, GLenum mode)
{
    set_equations(ctx, ALL_INDICES, mode, mode, false);
}

void gles_BlendEquationSeparatei(struct gles_context *ctx, GLuint index, GLenum color, GLenum alpha)
{
    if (check_buffer(ctx, index))
        set_equations(ctx, index, color, alpha, true);
}

void gles_BlendEquationi(struct gles_context *ctx, GLuint index, GLenum mode)
{
    if (check_buffer(ctx, index))
        set_equations(ctx, index, mode, mode, false);
}

static inline void set_factors(struct gles_context *ctx, uint32_t index, const GLenum given[4])
{
    bool extended = gles_has(ctx, EXT_blend_func_extended);
    int factors[4];
    for (int i = 0; i < 4; i++) {
        factors[i] = blend_factor(given[i]);
        bool is_later = gpu_is_second_source(factors[i]) ||
                        (i % 2 && given[i] == GL_SRC_ALPHA_SATURATE && !gles_is_es3(ctx));
        if (factors[i] < 0 || (is_later && !extended)) {
            gles_bad_enum(ctx, i % 2 ? "destination factor" : "source factor", given[i]);
            return;
        }
    }
    SET_BLEND(ctx, index, source_color, factors[0], factors[1], factors[2], factors[3]);
}

void gles_BlendFuncSeparate(struct gles_context *ctx, GLenum source_color, GLenum destination_color,
                            GLenum source_alpha, GLenum destination_alpha)
{
    set_factors(ctx, ALL_INDICES,
                (GLenum[]){source_color, destination_color, source_alpha, destination_alpha});
}

void gles_BlendFunc(struct gles_context *ctx, GLenum source, GLenum destination)
{
    gles_BlendFuncSeparate(ctx, source, destination, source, destination);
}

void gles_BlendFuncSeparatei(struct gles_context *ctx, GLuint index, GLenum source_color,
                             GLenum destination_color, GLenum source_alpha, GLenum destination_alpha)
{
    if (check_buffer(ctx, index))
        set_factors(ctx, index, (GLenum[]){source_color, destination_color, source_alpha, destination_alpha});
}

void gles_BlendFunci(struct gles_context *ctx, GLuint index, GLenum source, GLenum destination)
{
    gles_BlendFuncSeparatei(ctx, index, source, destination, source, destination);
}

void gles_BlendColor(struct gles_context *ctx, GLfloat red, GLfloat green, GLfloat blue, GLfloat alpha)
{
    SET(ctx, GLES_DIRTY_DYNAMIC, ctx->state.blend_color[0], red, green, blue, alpha);
}

static void set_mask(struct gles_context *ctx, uint32_t index, bool red, bool green, bool blue, bool alpha)
{
    SET_BLEND(ctx, index, write_mask, red | green << 1 | blue << 2 | alpha << 3);
}

void gles_ColorMask(struct gles_context *ctx, GLboolean red, GLboolean green, GLboolean blue, GLboolean alpha)
{
    set_mask(ctx, ALL_INDICES, red, green, blue, alpha);
}

void gles_ColorMaski(struct gles_context *ctx, GLuint index, GLboolean red, GLboolean green, GLboolean blue,
                     GLboolean alpha)
{
    if (check_buffer(ctx, index))
        set_mask(ctx, index, red, green, blue, alpha);
}
