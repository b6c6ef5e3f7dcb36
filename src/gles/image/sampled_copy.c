/* The copy that is sampled in place of levels that shaders cannot read where they lie. */
#include "gles/image/texture.h"

#include <stdlib.h>

static void decode_again(struct gles_context *ctx, const struct gles_image *from, struct gpu_slice to)
{
    struct gpu_box box = {from->slice, .width = from->width, .height = from->height, .depth = from->depth};
    struct gpu_block_shape shape = gles_block_shape(from->format);
    struct gles_transfer blocks = {.size = (size_t)gpu_blocks_size(&box, shape)};
    blocks.pixels.data = malloc(blocks.size);
    if (!blocks.pixels.data) {
        gles_out_of_memory(ctx);
        return;
    }
    gpu_read_blocks(&box, shape, blocks.pixels.data);
    struct gles_image image = {to, from->format, from->width, from->height, .depth = from->depth};
    struct gles_region all = {0, 0, 0, (GLsizei)from->width, (GLsizei)from->height, (GLsizei)from->depth};
    bool stayed = ctx->stream.stays_locked;
    ctx->stream.stays_locked = true;
    gles_upload(ctx, &image, &all, &blocks);
    ctx->stream.stays_locked = stayed;
    free(blocks.pixels.data);
}

bool gles_texture_copy(struct gles_context *ctx, struct gles_texture *texture, uint32_t first, uint32_t last,
                       VkFormat format)
{
    const struct gles_image *base = &texture->images[first];
    if (texture->copy.image && !gpu_image_views_as(texture->copy.image, format)) {
        struct gpu_image *twin = texture->copy.twin;
        texture->copy.twin = texture->copy.image;
        texture->copy.image = twin;
        texture->copy.levels = 0;
    }
    if (!texture->copy.image) {
        struct gles_image shape = *base;
        if (base->decoded_as || gpu_has_one_format(ctx->device, format))
            shape.slice.format = format;
        if (gles_reads_stencil(texture, base))
            shape.samples = MIN(shape.samples, ctx->limits.integer_samples);
        texture->copy.image =
            gles_texture_new_image(ctx, texture, &shape, gles_mip_count(texture, base), true);
        texture->copy.levels = 0;
        if (!texture->copy.image)
            return false;
    }
    /* The copy ends an open pass that writes the levels, so each later draw to them changes the version. */
    uint32_t levels = MAX(last - first + 1, texture->copy.levels), version = 0;
    bool imported = false; /* and so written by others, who do not count */
    for (uint32_t face = 0; face < gles_face_count(texture); face++) {
        for (uint32_t i = 0; i < levels; i++) {
            const struct gpu_image *image = gles_texture_image(texture, face, first + i)->slice.image;
            version += image->version;
            imported |= image->imported;
        }
    }
    if (levels == texture->copy.levels && version == texture->copy.version && !imported)
        return true;
    gpu_notice(&ctx->stream, "a texture is sampled through a copy");
    for (uint32_t face = 0; face < gles_face_count(texture); face++) {
        for (uint32_t i = 0; i < levels; i++)
            (base->decoded_as ? decode_again
                              : gles_copy_level)(ctx, gles_texture_image(texture, face, first + i),
                                                 (struct gpu_slice){texture->copy.image, i, face, 0});
    }
    texture->copy.levels = levels;
    texture->copy.version = version;
    return true;
}
