/* The setters of fixed-function state, but for those in blend.c and viewport.c. */
#include "gles/core/debug.h"
#include "gles/get.h"
#include "gles/setters.h"

#define STENCIL_OPS(ROW)                          \
    ROW(KEEP, STENCIL_OP_KEEP)                    \
    ROW(ZERO, STENCIL_OP_ZERO)                    \
    ROW(REPLACE, STENCIL_OP_REPLACE)              \
    ROW(INCR, STENCIL_OP_INCREMENT_AND_CLAMP)     \
    ROW(DECR, STENCIL_OP_DECREMENT_AND_CLAMP)     \
    ROW(INVERT, STENCIL_OP_INVERT)                \
    ROW(INCR_WRAP, STENCIL_OP_INCREMENT_AND_WRAP) \
    ROW(DECR_WRAP, STENCIL_OP_DECREMENT_AND_WRAP)

TRANSLATION(stencil_op, VkStencilOp, STENCIL_OPS)

void gles_set_distinct(struct gles_context *ctx, const struct indexed *state, uint32_t index, size_t offset,
                       const void *value, size_t size)
{
    char *first = state->first, *others = state->others;
    for (size_t i = 0; !*state->distinct && i + 1 < state->count; i++)
        memcpy(others + i * state->size, first, state->size);
    *state->distinct = false;
    for (size_t i = 0; i < state->count; i++) {
        char *item = i ? others + (i - 1) * state->size : first;
        if ((index == ALL_INDICES || index == i) && memcmp(item + offset, value, size) != 0) {
            memcpy(item + offset, value, size);
            gles_dirty(ctx, state->dirty_bits);
        }
        *state->distinct |= memcmp(item, first, state->size) != 0;
    }
}

void gles_state_init(struct gles_context *ctx)
{
    ctx->state = (struct gles_state){
        .viewport.depth_range = {0, 1},
        .bounding_box = {-1, -1, -1, 1, 1, 1, 1, 1},
        .sample_mask_value = UINT32_MAX,
        .clear_depth = 1,
        .line_width = 1,
        .sample_coverage_value = 1,
        .stencil_value_mask = {UINT32_MAX, UINT32_MAX},
        .stencil_write_mask = {UINT32_MAX, UINT32_MAX},
        .cull_face_mode = GL_BACK,
        .mipmap_hint = GL_DONT_CARE,
        .derivative_hint = GL_DONT_CARE,
        .dither = true,
        .framebuffer_srgb = true,
        .coherent_blending = true,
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
        return &ctx->pipeline.raster.depth_bias;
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
        return &ctx->state.viewport.scissor_test;
    case GL_SAMPLE_MASK:
        return gles_is_es31(ctx) ? &ctx->state.sample_mask : NULL;
    case GL_SAMPLE_SHADING:
        return gles_has(ctx, OES_sample_shading) ? &ctx->state.sample_shading : NULL;
    case GL_DEPTH_CLAMP_EXT:
        return gles_has(ctx, EXT_depth_clamp) ? &ctx->pipeline.depth_clamp : NULL;
    case GL_FRAMEBUFFER_SRGB_EXT:
        *dirty_bits = GLES_DIRTY_FRAMEBUFFER;
        return gles_has(ctx, EXT_sRGB_write_control) ? &ctx->state.framebuffer_srgb : NULL;
    case GL_BLEND_ADVANCED_COHERENT_KHR:
        return gles_has(ctx, KHR_blend_equation_advanced_coherent) ? &ctx->state.coherent_blending : NULL;
    case GL_DITHER:
        *dirty_bits = 0;
        return &ctx->state.dither;
    default:
        *dirty_bits = GLES_DIRTY_DYNAMIC;
        name -= GL_CLIP_DISTANCE0_EXT;
        return gles_has(ctx, EXT_clip_cull_distance) && name < COUNT_OF(ctx->state.clip_distances)
                   ? &ctx->state.clip_distances[name]
                   : NULL;
    }
}

static bool is_debug_capability(GLenum name)
{
    return name == GL_DEBUG_OUTPUT || name == GL_DEBUG_OUTPUT_SYNCHRONOUS;
}

static void set_capability(struct gles_context *ctx, GLenum name, bool enable)
{
    if (name == GL_BLEND || name == GL_SCISSOR_TEST) {
        (name == GL_BLEND ? gles_enable_blending : gles_enable_scissor)(ctx, ALL_INDICES, enable);
        return;
    }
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

static bool check_indexed_capability(struct gles_context *ctx, GLenum name, GLuint index)
{
    GLint count = name == GL_BLEND && gles_has(ctx, OES_draw_buffers_indexed) ? ctx->limits.draw_buffers
                  : name == GL_SCISSOR_TEST && gles_has(ctx, OES_viewport_array)
                      ? ctx->limits.shader.viewports
                      : 0;
    if (!count)
        return gles_bad_enum(ctx, "indexed capability", name);
    return index < (GLuint)count ||
           gles_error(ctx, GL_INVALID_VALUE, "the index, %u, is not below %d", index, count);
}

static void set_indexed_capability(struct gles_context *ctx, GLenum name, GLuint index, bool enable)
{
    if (check_indexed_capability(ctx, name, index))
        (name == GL_BLEND ? gles_enable_blending : gles_enable_scissor)(ctx, index, enable);
}

void gles_Enablei(struct gles_context *ctx, GLenum name, GLuint index)
{
    set_indexed_capability(ctx, name, index, true);
}

void gles_Disablei(struct gles_context *ctx, GLenum name, GLuint index)
{
    set_indexed_capability(ctx, name, index, false);
}

GLboolean gles_IsEnabledi(struct gles_context *ctx, GLenum name, GLuint index)
{
    return check_indexed_capability(ctx, name, index) &&
           (name == GL_BLEND ? gpu_blend_of(&ctx->pipeline, index)->enable
                             : gles_viewport(ctx, index)->scissor_test);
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
    SET(ctx, GLES_DIRTY_DYNAMIC, ctx->state.polygon_offset[0], factor, units, 0);
}

void gles_PolygonOffsetClamp(struct gles_context *ctx, GLfloat factor, GLfloat units, GLfloat clamp)
{
    if (gles_require(ctx, EXT_polygon_offset_clamp))
        SET(ctx, GLES_DIRTY_DYNAMIC, ctx->state.polygon_offset[0], factor, units, clamp);
}

/* It only lets a tiler skip work, and Vulkan has no way to pass it on. */
void gles_PrimitiveBoundingBox(struct gles_context *ctx, GLfloat min_x, GLfloat min_y, GLfloat min_z,
                               GLfloat min_w, GLfloat max_x, GLfloat max_y, GLfloat max_z, GLfloat max_w)
{
    SET(ctx, 0, ctx->state.bounding_box[0], min_x, min_y, min_z, min_w, max_x, max_y, max_z, max_w);
}

void gles_SampleMaski(struct gles_context *ctx, GLuint word, GLbitfield mask)
{
    if (word)
        gles_error(ctx, GL_INVALID_VALUE, "the word, %u, is not below 1", word);
    else
        SET(ctx, GLES_DIRTY_PIPELINE, ctx->state.sample_mask_value, mask);
}

void gles_MinSampleShading(struct gles_context *ctx, GLfloat value)
{
    if (gles_require(ctx, OES_sample_shading))
        SET(ctx, GLES_DIRTY_PIPELINE, ctx->state.sample_shading_value, saturate(value));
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
