/* From the program's pixels, or a pixel buffer's, into an image. */
#include "gles/buffer/buffer.h"
#include "gles/image/texture.h"
#include "gles/pixels/decode.h"

#include <string.h>

struct upload {
    const struct gles_image *image;
    struct gles_image shape; /* of the image when the call began; it holds no reference */
    const struct gles_region *region;
    struct gles_pixels from;
    size_t size; /* of `from` */
};

/* Whether plain texels are given for a compressed format. */
static bool needs_encoding(const struct gles_format *format, const struct gles_pixels *from)
{
    return format->block_size && from->layout.bits[0];
}

/* Where the region lies now. False if another thread has respecified the image, which then came second. */
static bool find_box(const struct upload *upload, struct gpu_box *box)
{
    const struct gles_region *region = upload->region;
    *box = (struct gpu_box){upload->image->slice, region->x,      region->y,
                            region->width,        region->height, region->depth};
    box->slice.layer += region->z;
    return gles_same_shape(upload->image, &upload->shape);
}

/* Needs no lock. */
static void fill(const struct upload *upload, VkFormat storage, struct gles_pixels to)
{
    const struct gles_region *region = upload->region;
    const struct gles_format *format = upload->shape.format;
    if (needs_encoding(format, &upload->from)) {
        struct gles_pixels from = upload->from;
        for (GLsizei layer = 0; layer < region->depth;
             layer++, to.data += to.image_pitch, from.data += from.image_pitch)
            gles_encode(format, &from, to.data, region->width, region->height);
    } else if (gpu_format_is_compressed(storage)) {
        memcpy(to.data, upload->from.data, upload->size);
    } else if (!format->block_size) {
        gles_convert_pixels(&upload->from, &to, region->width, region->height, region->depth);
    } else {
        for (GLsizei layer = 0; layer < region->depth; layer++, to.data += to.image_pitch)
            gles_decode(upload->shape.decoded_as ? upload->shape.decoded_as : format,
                        upload->from.data + layer * (upload->size / region->depth), &to, region->width,
                        region->height);
    }
}

/* Fills a buffer of its own without the lock, and only then records the copy, to wherever the image has got
 * to. */
static enum gpu_outcome write_unlocked(struct gles_context *ctx, const struct upload *upload,
                                       VkImageAspectFlags aspect, struct gles_pixels to, size_t size)
{
    VkFormat storage = gpu_slice_format(upload->image->slice);
    gpu_unlock(&ctx->stream);
    struct gpu_buffer *staging = gpu_buffer_create(ctx->device, size, GPU_MEMORY_HOST);
    if (staging) {
        to.data = staging->data;
        fill(upload, storage, to);
    }
    gpu_relock(&ctx->stream);
    if (!staging)
        return GPU_FAILED;
    struct gpu_box box;
    bool fits = find_box(upload, &box) && gpu_slice_format(box.slice) == storage;
    if (fits)
        gpu_copy_to_image(&ctx->stream, &(struct gpu_buffer_layout){.span.buffer = staging, .aspect = aspect},
                          &box);
    gpu_unref(staging);
    return fits ? GPU_DONE : GPU_AGAIN;
}

static enum gpu_outcome try_write(struct gles_context *ctx, const struct upload *upload,
                                  VkImageAspectFlags aspect)
{
    struct gpu_box box;
    if (!find_box(upload, &box))
        return GPU_DONE;
    VkFormat storage = gpu_slice_format(box.slice);
    struct gles_pixels to = {0};
    /* Decoded texels may be many times the program's own, and more than a 32-bit size_t holds. */
    uint64_t size = 0;
    if (!gpu_format_is_compressed(storage)) {
        to.layout = gles_image_layout(storage, aspect);
        to.row_pitch = (size_t)box.width * to.layout.size;
        to.image_pitch = to.row_pitch * box.height;
        size = (uint64_t)to.row_pitch * box.height * box.depth;
    } else {
        size = gpu_blocks_size(&box, gles_block_shape(upload->shape.format));
        to.image_pitch = (size_t)(size / box.depth);
    }
    if (size > GLES_LONG_COPY)
        return size <= PTRDIFF_MAX ? write_unlocked(ctx, upload, aspect, to, (size_t)size) : GPU_FAILED;
    to.data = gpu_upload(&ctx->stream, &box, aspect, (size_t)size);
    if (to.data)
        fill(upload, storage, to);
    return to.data ? GPU_DONE : GPU_FAILED;
}

static void write_aspect(struct gles_context *ctx, const struct upload *upload, VkImageAspectFlags aspect)
{
    enum gpu_outcome outcome = GPU_AGAIN;
    while (outcome == GPU_AGAIN)
        outcome = try_write(ctx, upload, aspect);
    if (outcome == GPU_FAILED)
        gles_out_of_memory(ctx);
}

/* For glCopyImageSubData. May unlock. */
static void keep_blocks(struct gles_context *ctx, const struct upload *upload)
{
    struct gpu_box box;
    if (!find_box(upload, &box) || gpu_format_is_compressed(gpu_slice_format(box.slice)))
        return;
    bool is_long = upload->size > GLES_LONG_COPY;
    gpu_ref(box.slice.image);
    if (is_long)
        gpu_unlock(&ctx->stream);
    bool kept = gpu_write_blocks(&box, gles_block_shape(upload->shape.format), upload->from.data);
    gpu_unref(box.slice.image);
    if (is_long)
        gpu_relock(&ctx->stream);
    if (!kept)
        gles_out_of_memory(ctx);
}

static bool copy_from_buffer(struct gles_context *ctx, const struct gles_format *format,
                             const struct gpu_box *box, const struct gles_transfer *transfer)
{
    VkFormat storage = gpu_slice_format(box->slice);
    struct gpu_buffer_layout layout = {{transfer->buffer->storage, transfer->offset},
                                       .aspect = VK_IMAGE_ASPECT_COLOR_BIT};
    bool direct =
        format->block_size
            ? gpu_format_is_compressed(storage) && !needs_encoding(format, &transfer->pixels) &&
                  transfer->offset % format->block_size == 0
            : gles_is_color(format) &&
                  gles_same_layout(transfer->pixels.layout, gles_image_layout(storage, layout.aspect)) &&
                  gles_transfer_in_buffer(transfer, box, &layout);
    if (direct)
        gpu_copy_to_image(&ctx->stream, &layout, box);
    return direct;
}

void gles_upload(struct gles_context *ctx, const struct gles_image *image, const struct gles_region *region,
                 const struct gles_transfer *transfer)
{
    const struct gles_format *format = image->format;
    struct upload upload = {image, *image, region, transfer->pixels, transfer->size};
    struct gpu_box box;
    find_box(&upload, &box);
    if (!transfer->size || (transfer->buffer && copy_from_buffer(ctx, format, &box, transfer)))
        return;
    struct gpu_buffer *source = NULL;
    if (transfer->buffer) {
        source =
            gles_buffer_read(ctx, transfer->buffer, (GLintptr)transfer->offset, (GLsizeiptr)transfer->size);
        if (!source) {
            gles_out_of_memory(ctx);
            return;
        }
        upload.from.data = source->data + transfer->offset;
    }
    if (upload.from.data && format->base != GL_STENCIL_INDEX)
        write_aspect(ctx, &upload,
                     gles_has_depth(format) ? VK_IMAGE_ASPECT_DEPTH_BIT : VK_IMAGE_ASPECT_COLOR_BIT);
    if (upload.from.data && gles_has_stencil(format)) {
        upload.from.layout = gles_client_layout(GL_STENCIL_INDEX, format->types[0]);
        write_aspect(ctx, &upload, VK_IMAGE_ASPECT_STENCIL_BIT);
    }
    if (upload.from.data && format->block_size && gles_is_es3(ctx))
        keep_blocks(ctx, &upload);
    gpu_unref(source);
}
