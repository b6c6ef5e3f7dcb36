/* An ES 1.1 context, and its part in each draw. */
#include "gles/buffer/vertex_array.h"
#include "gles/image/interface.h"
#include "gles1/state.h"
#include "gles1/window_system.h"
#include "gpu/blit.h"

#include <math.h>
#include <stdlib.h>

bool es1_multisampled(const struct gles_context *ctx)
{
    return ctx->state.multisample && ctx->draw.target->samples > 1;
}

static void release_destination(struct gles1_state *es1)
{
    if (es1->destination.texture.view)
        gpu_unref(es1->destination.texture.view->image);
    gpu_unref(es1->destination.texture.sampler);
    es1->destination = (union gpu_descriptor){0};
}

static bool allocate_destination(struct gles_context *ctx, VkFormat format, uint32_t width, uint32_t height)
{
    union gpu_descriptor *destination = &ctx->es1->destination;
    const struct gpu_image_info *old =
        destination->texture.view ? &destination->texture.view->image->info : NULL;
    if (old && old->format == format && old->width >= width && old->height >= height)
        return true;
    release_destination(ctx->es1);
    gles_dirty(ctx, GLES_DIRTY_TEXTURES);

    struct gpu_image *image = gpu_image_create(
        ctx->device, &(struct gpu_image_info){.format = format, .width = width, .height = height});
    destination->texture.sampler =
        image ? gpu_sampler_get(ctx->device, &(struct gpu_sampler_info){.max_lod = VK_LOD_CLAMP_NONE}) : NULL;
    if (destination->texture.sampler)
        destination->texture.view = gpu_attachment_view((struct gpu_slice){.image = image});
    if (!destination->texture.view)
        gpu_unref(image);
    return destination->texture.view || gles_out_of_memory(ctx);
}

/* Without the logic_op capability, each draw reads a copy of the colour buffer. */
static bool copy_destination(struct gles_context *ctx)
{
    const struct gpu_target *target = &ctx->draw.target->gpu;
    const struct gpu_view *color = target->resolve[0] ? target->resolve[0] : target->color[0];
    if (!allocate_destination(ctx, color->image->info.format, target->width, target->height))
        return false;
    for (GLenum i = 0; i < 4; i++) {
        struct gles_value bits;
        gles_find_image_state(ctx, GL_RED_BITS + i, &bits);
        ctx->es1->uniforms.channel_maxima[i] = (float)(BIT(CLAMP(bits.integers[0], 1, 16)) - 1);
    }
    const struct gpu_corners all = {0, 0, target->width, target->height};
    gpu_notice(&ctx->stream, "a logic operation copies the colour buffer");
    gpu_blit(&ctx->stream,
             &(struct gpu_blit){.source = {color->image, color->info.level, color->info.layer, 0},
                                .destination = {.image = ctx->es1->destination.texture.view->image},
                                .from = all,
                                .to = all,
                                .aspects = VK_IMAGE_ASPECT_COLOR_BIT});
    gles_dirty(ctx, GLES_DIRTY_TEXTURES | GLES_DIRTY_UNIFORMS);
    return true;
}

/* A smooth line is drawn wider, and the shader works out how much of each pixel the true line covers. */
static void set_line_width(struct gles_context *ctx, bool smooth)
{
    struct es1_uniforms *uniforms = &ctx->es1->uniforms;
    float width = uniforms->line_width;
    if (smooth) {
        width = ceilf((width + 1) * (float)M_SQRT2);
        for (int i = 0; i < 2; i++) {
            uniforms->viewport[i] = (float)ctx->state.viewport.box[2 + i] / 2;
            uniforms->viewport[2 + i] = (float)ctx->state.viewport.box[i] + uniforms->viewport[i];
        }
        gles_dirty(ctx, GLES_DIRTY_UNIFORMS);
    }
    if (width != ctx->state.line_width)
        gles_LineWidth(ctx, width);
}

/* What the device does itself. */
static void set_pipeline(struct gles_context *ctx, const struct es1_key *key)
{
    const struct gles1_state *es1 = ctx->es1;
    bool logic_op = es1->enabled & ES1_LOGIC_OP;
    uint8_t blend = es1->enabled & ES1_BLEND && !logic_op;
    uint8_t operation = logic_op && ctx->device->has.logic_op ? 1 + ((GLenum)es1->logic_op - GL_CLEAR) : 0;
    uint8_t alpha_to_one = es1->enabled & ~key->capabilities & ES1_ALPHA_TO_ONE && es1_multisampled(ctx);
    struct gpu_pipeline_state *pipeline = &ctx->pipeline;
    if (blend != pipeline->blend.enable || operation != pipeline->logic_op ||
        alpha_to_one != pipeline->alpha_to_one)
        gles_dirty(ctx, GLES_DIRTY_PIPELINE);
    pipeline->blend.enable = blend;
    pipeline->logic_op = operation;
    pipeline->alpha_to_one = alpha_to_one;
}

static bool prepare(struct gles_context *ctx, GLenum mode)
{
    struct gles1_state *es1 = ctx->es1;
    if (!(es1->arrays & BIT(ES1_POSITION)) || !ctx->draw.target->gpu.width)
        return false;
    if (es1->stale_stacks)
        es1_update_matrices(es1);
    struct es1_key key;
    es1_make_key(ctx, mode, &key);
    uint32_t unlocks = ctx->stream.unlocks;
    if (!es1_select_variant(ctx, &key))
        return false;
    if (ctx->stream.unlocks != unlocks)
        return true; /* the target may be stale, and the draw starts again */
    if (key.capabilities & ES1_LOGIC_OP && !copy_destination(ctx))
        return false;

    if (es1->stale_normal_matrix && es1_reads_normals(&key))
        es1_update_normal_matrix(es1);
    if (es1->uniforms.samples != (float)ctx->draw.target->samples) {
        es1->uniforms.samples = (float)ctx->draw.target->samples;
        gles_dirty(ctx, GLES_DIRTY_UNIFORMS);
    }
    if (ctx->vertex_array->enabled != (es1->arrays & es1->variant->arrays)) {
        ctx->vertex_array->enabled = es1->arrays & es1->variant->arrays;
        gles_dirty(ctx, GLES_DIRTY_ARRAYS);
    }
    set_pipeline(ctx, &key);
    set_line_width(ctx, key.capabilities & ES1_LINE_SMOOTH);
    /* These two follow what changes with no notice here: the pixels and the viewport. */
    if (key.capabilities & (ES1_LOGIC_OP | ES1_LINE_SMOOTH))
        gles_dirty(ctx, GLES_DIRTY_FIXED_FUNCTION);
    return true;
}

static void destroy(struct gles_context *ctx)
{
    es1_free_variants(ctx);
    release_destination(ctx->es1);
    free(ctx->es1);
}

struct gles_context *gles1_context_create(struct gpu_device *device, const struct gles_context_info *info)
{
    static const struct gles_fixed_function fixed_function = {prepare, destroy};
    struct gles1_state *es1 = calloc(1, sizeof(*es1));
    struct gles_context *ctx = es1 ? gles_context_create(device, info) : NULL;
    if (!ctx) {
        free(es1);
        return NULL;
    }
    gles_enter(ctx);
    ctx->es1 = es1;
    ctx->fixed_function = &fixed_function;
    ctx->limits.texture_units = ES1_UNITS;
    es1_matrices_init(es1);
    es1_parameters_init(ctx);
    es1_arrays_init(ctx);
    gles_leave(ctx);
    return ctx;
}
