/* What a draw's samplers read of YUV images. See gpu/yuv_program.h. */
#include "gles/image/interface.h"
#include "gles/image/texture.h"
#include "gpu/layout.h"

static void find_swizzle(const struct gles_texture *texture, uint8_t swizzle[4])
{
    for (int c = 0; c < 4; c++) {
        GLint source = texture->swizzle[c];
        bool one = source == GL_ONE || (source == GL_ALPHA && !gles_has_alpha(texture->images[0].format));
        swizzle[c] = one                 ? VK_COMPONENT_SWIZZLE_ONE
                     : source == GL_ZERO ? VK_COMPONENT_SWIZZLE_ZERO
                                         : VK_COMPONENT_SWIZZLE_R + (source - GL_RED);
    }
}

bool gles_resolve_yuv(struct gles_context *ctx, uint32_t index, const struct gles_texture *texture,
                      struct gles_sampler_state *state, union gpu_descriptor *out)
{
    const struct gles_image *image = &texture->images[0];
    if (image->slice.image->yuv->conversion) {
        out->texture.view = gpu_converted_view(image->slice.image, state->mag_filter == GL_LINEAR,
                                               gles_minifies_linearly(state), &out->texture.sampler);
    } else {
        out->texture.view = gpu_attachment_view(image->slice);
        out->texture.sampler =
            out->texture.view ? gles_gpu_sampler(ctx, state, image, out->texture.view, false) : NULL;
    }
    if (!out->texture.view || !out->texture.sampler)
        return gles_out_of_memory(ctx);
    uint8_t swizzle[4];
    find_swizzle(texture, swizzle);
    ctx->draw.yuv[ctx->draw.yuv_count++] = gpu_describe_yuv(index, out, swizzle);
    gles_dirty(ctx, GLES_DIRTY_PIPELINE);
    return true;
}

bool gles_has_enough_units(const struct gles_context *ctx, const struct gles_executable *executable)
{
    GLint required[GPU_STAGE_COUNT] = {0}, most = 0;
    for (uint32_t i = 0; i < executable->sampler_count; i++) {
        const struct gles_sampler_slot *slot = &executable->samplers[i];
        if (slot->unit >= ctx->limits.texture_units) /* ES 1.1's shaders do not read it */
            continue;
        FOR_EACH_BIT(stage, executable->program->layout->bindings[i].stages) {
            required[stage] += ctx->units[slot->unit].textures[slot->target]->required_units;
            most = MAX(most, required[stage]);
        }
    }
    /* The combined limit is the sum of the stages', but in ES 1.1. */
    return most <= MIN(ctx->limits.stage_texture_units, ctx->limits.texture_units);
}
