/* From the program's pixels, or a pixel buffer's, into an image. */
#include "gles/buffer/buffer.h"
#include "gles/image/texture.h"

#include <string.h>

/* Room for the box's texels in the image's own layout; `data` is NULL, with the error set, if there is none.
 */
static struct gles_pixels stage(struct gles_context *ctx, const struct gpu_box *box,
                                VkImageAspectFlags aspect)
{
    struct gles_pixels staged = {.layout = gles_image_layout(box->slice.image->info.format, aspect)};
    staged.row_pitch = (size_t)box->width * staged.layout.size;
    staged.image_pitch = staged.row_pitch * box->height;
    /* Decoded texels may be many times the program's own, and more than a 32-bit size_t holds. */
    uint64_t size = (uint64_t)staged.row_pitch * box->height * box->depth;
    staged.data = size <= PTRDIFF_MAX ? gpu_upload(&ctx->stream, box, aspect, (size_t)size) : NULL;
    if (!staged.data)
        gles_out_of_memory(ctx);
    return staged;
}

static void convert(struct gles_context *ctx, const struct gpu_box *box, VkImageAspectFlags aspect,
                    const struct gles_pixels *from)
{
    struct gles_pixels to = stage(ctx, box, aspect);
    if (to.data)
        gles_convert_pixels(from, &to, box->width, box->height, box->depth);
}

static bool is_compressed(VkFormat format)
{
    return format >= VK_FORMAT_BC1_RGB_UNORM_BLOCK;
}

static void upload_blocks(struct gles_context *ctx, const struct gles_format *format,
                          const struct gpu_box *box, const uint8_t *blocks, size_t size)
{
    if (is_compressed(box->slice.image->info.format)) {
        void *staged = gpu_upload(&ctx->stream, box, VK_IMAGE_ASPECT_COLOR_BIT, size);
        if (staged)
            memcpy(staged, blocks, size);
        else
            gles_out_of_memory(ctx);
        return;
    }
    struct gles_pixels to = stage(ctx, box, VK_IMAGE_ASPECT_COLOR_BIT);
    for (uint32_t layer = 0; to.data && layer < box->depth; layer++, to.data += to.image_pitch)
        gles_decode_etc(format, blocks + layer * (size / box->depth), &to, box->width, box->height);
}

static bool copy_from_buffer(struct gles_context *ctx, const struct gles_format *format,
                             const struct gpu_box *box, const struct gles_transfer *transfer)
{
    VkFormat storage = box->slice.image->info.format;
    struct gpu_buffer_layout layout = {{transfer->buffer->storage, transfer->offset},
                                       .aspect = VK_IMAGE_ASPECT_COLOR_BIT};
    bool direct = format->block_size ? is_compressed(storage) && transfer->offset % format->block_size == 0
                                     : gles_is_color(format) &&
                                           gles_same_layout(transfer->pixels.layout,
                                                            gles_image_layout(storage, layout.aspect)) &&
                                           gles_transfer_in_buffer(transfer, box, &layout);
    if (direct)
        gpu_copy_to_image(&ctx->stream, &layout, box);
    return direct;
}

void gles_upload(struct gles_context *ctx, const struct gles_image *image, const struct gles_region *region,
                 const struct gles_transfer *transfer)
{
    const struct gles_format *format = image->format;
    struct gpu_box box = {image->slice, region->x, region->y, region->width, region->height, region->depth};
    struct gles_pixels from = transfer->pixels;
    box.slice.layer += region->z;
    if (!transfer->size || (transfer->buffer && copy_from_buffer(ctx, format, &box, transfer)))
        return;
    if (transfer->buffer)
        from.data = (uint8_t *)gles_buffer_read(ctx, transfer->buffer) + transfer->offset;
    if (!from.data)
        return;

    if (format->block_size)
        upload_blocks(ctx, format, &box, from.data, transfer->size);
    else
        convert(ctx, &box, gles_has_depth(format) ? VK_IMAGE_ASPECT_DEPTH_BIT : VK_IMAGE_ASPECT_COLOR_BIT,
                &from);
    if (gles_has_stencil(format)) {
        from.layout = gles_client_layout(GL_STENCIL_INDEX, format->types[0]);
        convert(ctx, &box, VK_IMAGE_ASPECT_STENCIL_BIT, &from);
    }
}
