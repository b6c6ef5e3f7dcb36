#include "gles/draw/draw.h"
#include "gles/entry_points.h"

#include <math.h>
#include <string.h>

#define RGB (VK_COLOR_COMPONENT_R_BIT | VK_COLOR_COMPONENT_G_BIT | VK_COLOR_COMPONENT_B_BIT)

static void clear_target(struct gles_context *ctx, const struct gles_target *target, struct gpu_clear *clear,
                         enum gpu_numeric numeric)
{
    uint64_t stamp = ctx->share->storage_stamp;
    clear->area = gles_scissored_area(ctx, target);
    if (!clear->area.extent.width || !clear->area.extent.height)
        return;
    uint32_t fitting = numeric == GPU_SINT   ? target->signed_colors
                       : numeric == GPU_UINT ? target->unsigned_colors
                                             : ~(uint32_t)(target->signed_colors | target->unsigned_colors);
    clear->parts &=
        target->parts & (fitting | ~GPU_PART_COLORS) & ~(ctx->state.depth_write ? 0 : GPU_PART_DEPTH);
    clear->stencil_mask = ctx->state.stencil_write_mask[0];
    /* An alpha that means nothing may as well be written, and then no draw is needed. */
    if (clear->color_mask == RGB && !(clear->parts & GPU_PART_COLORS & ~target->opaque))
        clear->color_mask |= VK_COLOR_COMPONENT_A_BIT;
    if (target->keeps_alpha)
        clear->color.float32[3] = 1;
    if (UNLIKELY(target->resolved | target->copied)) {
        bool whole = clear->color_mask == (RGB | VK_COLOR_COMPONENT_A_BIT) &&
                     clear->area.extent.width == target->gpu.width &&
                     clear->area.extent.height == target->gpu.height;
        gles_fill_stand_ins(ctx, target, whole ? clear->parts : 0);
    }
    if (stamp == ctx->share->storage_stamp)
        gpu_clear(&ctx->stream, &target->gpu, clear);
    if (UNLIKELY(target->copied) && stamp == ctx->share->storage_stamp)
        gles_copy_back(ctx, target);
}

/* Clears those of the parts that there are, but no colour buffer of another numeric type than the value's. It
 * is done again if it unlocked and another thread gave an attachment new storage. Returns the target's
 * integer buffers. */
static uint32_t clear_alike(struct gles_context *ctx, const struct gpu_clear *asked, enum gpu_numeric numeric)
{
    uint64_t stamp = 0;
    uint32_t integers = 0;
    do {
        const struct gles_target *target = gles_describe_target(ctx);
        if (!target || ctx->state.rasterizer_discard)
            return 0;
        stamp = ctx->share->storage_stamp;
        integers = target->signed_colors | target->unsigned_colors;
        struct gpu_clear clear = *asked;
        clear_target(ctx, target, &clear, numeric);
    } while (UNLIKELY(stamp != ctx->share->storage_stamp));
    return integers;
}

/* Draw buffers whose colour mask is not the first's are cleared one by one. Returns as clear_alike does. */
static uint32_t clear_parts(struct gles_context *ctx, const struct gpu_clear *asked, enum gpu_numeric numeric)
{
    struct gpu_clear rest = *asked;
    rest.color_mask = ctx->pipeline.blend.write_mask;
    FOR_EACH_BIT(i, ctx->pipeline.distinct_blends ? asked->parts & (BIT(ctx->limits.draw_buffers) - 1) : 0) {
        struct gpu_clear one = *asked;
        one.parts = BIT(i);
        one.color_mask = gpu_blend_of(&ctx->pipeline, i)->write_mask;
        if (one.color_mask != rest.color_mask) {
            clear_alike(ctx, &one, numeric);
            rest.parts &= ~one.parts;
        }
    }
    return clear_alike(ctx, &rest, numeric);
}

/* What glClear leaves in an integer buffer is undefined, but programs count on it to zero one. They get the
 * clear colour's whole part, within what both signed and unsigned bytes hold. */
static void clear_integers(struct gles_context *ctx, uint32_t parts)
{
    struct gpu_clear clear = {.parts = parts};
    for (int i = 0; i < 4; i++)
        clear.color.int32[i] = (int32_t)fminf(fmaxf(ctx->state.clear_color[i], 0), INT8_MAX);
    clear_parts(ctx, &clear, GPU_SINT);
    clear_parts(ctx, &clear, GPU_UINT);
}

void gles_Clear(struct gles_context *ctx, GLbitfield mask)
{
    if (mask & ~(GL_COLOR_BUFFER_BIT | GL_DEPTH_BUFFER_BIT | GL_STENCIL_BUFFER_BIT)) {
        gles_error(ctx, GL_INVALID_VALUE, "the mask, 0x%x, has bits that name no buffer", mask);
        return;
    }
    struct gpu_clear clear = {.parts = (mask & GL_COLOR_BUFFER_BIT ? GPU_PART_COLORS : 0) |
                                       (mask & GL_DEPTH_BUFFER_BIT ? GPU_PART_DEPTH : 0) |
                                       (mask & GL_STENCIL_BUFFER_BIT ? GPU_PART_STENCIL : 0),
                              .depth = ctx->state.clear_depth,
                              .stencil = ctx->state.clear_stencil};
    memcpy(&clear.color, ctx->state.clear_color, sizeof(clear.color));
    uint32_t integers = clear_parts(ctx, &clear, GPU_FLOAT) & clear.parts;
    if (UNLIKELY(integers))
        clear_integers(ctx, integers);
}

static void clear_color_buffer(struct gles_context *ctx, GLenum buffer, GLint index, const void *value,
                               enum gpu_numeric numeric)
{
    if (buffer != GL_COLOR) {
        gles_bad_enum(ctx, "buffer for this type of value", buffer);
    } else if (index < 0 || index >= ctx->limits.draw_buffers) {
        gles_error(ctx, GL_INVALID_VALUE, "the draw buffer, %d, is not from 0 to %d", index,
                   ctx->limits.draw_buffers - 1);
    } else {
        struct gpu_clear clear = {.parts = BIT(index)};
        memcpy(&clear.color, value, sizeof(clear.color));
        clear_parts(ctx, &clear, numeric);
    }
}

static void clear_depth_stencil(struct gles_context *ctx, uint32_t parts, GLint index, GLfloat depth,
                                GLint stencil)
{
    if (index)
        gles_error(ctx, GL_INVALID_VALUE, "the draw buffer is %d, and must be 0 for depth and stencil",
                   index);
    else
        clear_parts(ctx, &(struct gpu_clear){.parts = parts, .depth = CLAMP(depth, 0, 1), .stencil = stencil},
                    GPU_FLOAT);
}

void gles_ClearBufferfv(struct gles_context *ctx, GLenum buffer, GLint index, const GLfloat *value)
{
    if (buffer == GL_DEPTH)
        clear_depth_stencil(ctx, GPU_PART_DEPTH, index, *value, 0);
    else
        clear_color_buffer(ctx, buffer, index, value, GPU_FLOAT);
}

void gles_ClearBufferiv(struct gles_context *ctx, GLenum buffer, GLint index, const GLint *value)
{
    if (buffer == GL_STENCIL)
        clear_depth_stencil(ctx, GPU_PART_STENCIL, index, 0, *value);
    else
        clear_color_buffer(ctx, buffer, index, value, GPU_SINT);
}

void gles_ClearBufferuiv(struct gles_context *ctx, GLenum buffer, GLint index, const GLuint *value)
{
    clear_color_buffer(ctx, buffer, index, value, GPU_UINT);
}

void gles_ClearBufferfi(struct gles_context *ctx, GLenum buffer, GLint index, GLfloat depth, GLint stencil)
{
    if (buffer == GL_DEPTH_STENCIL)
        clear_depth_stencil(ctx, GPU_PART_DEPTH | GPU_PART_STENCIL, index, depth, stencil);
    else
        gles_bad_enum(ctx, "buffer", buffer);
}
