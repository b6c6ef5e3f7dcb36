/* What incomplete textures are sampled as: one texel of (0, 0, 0, 1), with which a shadow comparison always
 * fails. Each is made when it is first needed. */
#include "gles/image/texture.h"

#include <stdlib.h>

struct gles_placeholders {
    union gpu_descriptor descriptors[GLES_TEXTURE_TARGET_COUNT]
                                    [GLES_SAMPLER_SHADOW + 1]; /* hold references */
};

/* They hold zeros. A missing alpha reads as 1. */
static const VkFormat formats[] = {
    [GLES_SAMPLER_FLOAT] = VK_FORMAT_R8_UNORM,
    [GLES_SAMPLER_INT] = VK_FORMAT_R8_SINT,
    [GLES_SAMPLER_UINT] = VK_FORMAT_R8_UINT,
    [GLES_SAMPLER_SHADOW] = VK_FORMAT_D16_UNORM,
};

static bool make_texels(struct gles_context *ctx, enum gles_sampler_kind kind, union gpu_descriptor *out)
{
    struct gpu_range range = {{gpu_buffer_create(ctx->device, 1, GPU_MEMORY_HOST), 0}, 1};
    bool made = range.span.buffer && gpu_buffer_clear(range.span.buffer, 0) &&
                gpu_update_texels(&out->texels, range, formats[kind]);
    gpu_unref(range.span.buffer);
    return made;
}

static bool make_image(struct gles_context *ctx, enum gles_texture_target target, enum gles_sampler_kind kind,
                       union gpu_descriptor *out)
{
    const struct gles_texture_traits *traits = &gles_texture_targets[target];
    uint32_t layers = traits->image_type == GPU_IMAGE_CUBE ? 6 : 1;
    GLint samples = kind == GLES_SAMPLER_FLOAT ? ctx->limits.samples : ctx->limits.integer_samples;
    struct gpu_image *image = gpu_image_create(
        ctx->device, &(struct gpu_image_info){traits->image_type, formats[kind], 1, 1, layers,
                                              .samples = traits->multisampled ? samples : 1});
    if (!image)
        return false;
    struct gpu_view *view = gpu_image_view(
        image, &(struct gpu_view_info){traits->view_type, image->aspects, .levels = 1, .layers = layers});
    struct gpu_sampler_info info = {.compare = kind == GLES_SAMPLER_SHADOW ? 1 + VK_COMPARE_OP_NEVER : 0,
                                    .max_lod = VK_LOD_CLAMP_NONE,
                                    .anisotropy = 1};
    struct gpu_sampler *sampler = view ? gpu_sampler_get(ctx->device, &info) : NULL;
    if (!sampler || !gpu_zero_image(&ctx->stream, image)) {
        gpu_unref(sampler);
        gpu_unref(image);
        return false;
    }
    *out = (union gpu_descriptor){.texture = {view, sampler}};
    return true;
}

bool gles_use_placeholder(struct gles_context *ctx, const struct gles_sampler_slot *slot,
                          union gpu_descriptor *out)
{
    if (!ctx->placeholders)
        ctx->placeholders = calloc(1, sizeof(*ctx->placeholders));
    if (!ctx->placeholders)
        return gles_out_of_memory(ctx);
    union gpu_descriptor *placeholder = &ctx->placeholders->descriptors[slot->target][slot->kind];
    bool ready = slot->target == GLES_TEXTURE_BUFFER
                     ? placeholder->texels || make_texels(ctx, slot->kind, placeholder)
                     : placeholder->texture.view || make_image(ctx, slot->target, slot->kind, placeholder);
    *out = *placeholder;
    return ready || gles_out_of_memory(ctx);
}

void gles_placeholders_free(struct gles_context *ctx)
{
    for (int target = 0; ctx->placeholders && target < GLES_TEXTURE_TARGET_COUNT; target++) {
        for (int kind = 0; kind <= GLES_SAMPLER_SHADOW; kind++) {
            const union gpu_descriptor *placeholder = &ctx->placeholders->descriptors[target][kind];
            if (target == GLES_TEXTURE_BUFFER) {
                gpu_unref(placeholder->texels);
            } else if (placeholder->texture.view) {
                gpu_unref(placeholder->texture.view->image);
                gpu_unref(placeholder->texture.sampler);
            }
        }
    }
    free(ctx->placeholders);
    ctx->placeholders = NULL;
}
