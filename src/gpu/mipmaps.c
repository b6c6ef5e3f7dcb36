/* Copies that filter or convert, by vkCmdBlitImage where the formats have it. */
#include "gpu/batch.h"
#include "gpu/blit.h"

static VkOffset3D size_of(const struct gpu_image *image, uint32_t level)
{
    const struct gpu_image_info *info = &image->info;
    return (VkOffset3D){(int32_t)mip_size(info->width, level), (int32_t)mip_size(info->height, level),
                        info->type == GPU_IMAGE_3D ? (int32_t)mip_size(info->depth, level) : 1};
}

/* The two boxes' sizes are in `blit`. */
static void blit_by_command(struct gpu_stream *stream, const struct gpu_box *from, const struct gpu_box *to,
                            VkImageBlit blit, VkFilter filter)
{
    struct gpu_image *source = from->slice.image, *destination = to->slice.image;
    if (!gpu_try_access(stream, source, from->slice.level, 1, GPU_ACCESS_COPY_SOURCE) ||
        !gpu_try_access(stream, destination, to->slice.level, 1, GPU_ACCESS_COPY_DESTINATION))
        return;
    blit.srcSubresource = gpu_box_layers(from, source->aspects);
    blit.dstSubresource = gpu_box_layers(to, source->aspects);
    stream->device->vk.vkCmdBlitImage(gpu_record(stream), source->handle,
                                      VK_IMAGE_LAYOUT_TRANSFER_SRC_OPTIMAL, destination->handle,
                                      VK_IMAGE_LAYOUT_TRANSFER_DST_OPTIMAL, 1, &blit, filter);
}

void gpu_convert_image(struct gpu_stream *stream, const struct gpu_box *from, struct gpu_slice to)
{
    const struct gpu_image *source = from->slice.image;
    if (source->info.type != GPU_IMAGE_3D && source->info.samples == 1 &&
        source->usage & VK_IMAGE_USAGE_SAMPLED_BIT &&
        gpu_format_has(stream->device, source->info.format, VK_FORMAT_FEATURE_BLIT_SRC_BIT) &&
        gpu_format_has(stream->device, to.image->info.format, VK_FORMAT_FEATURE_BLIT_DST_BIT)) {
        VkOffset3D size = {(int32_t)from->width, (int32_t)from->height, 1};
        gpu_checkpoint(stream);
        blit_by_command(stream, from, &(struct gpu_box){to, .depth = 1},
                        (VkImageBlit){.srcOffsets[1] = size, .dstOffsets[1] = size}, VK_FILTER_NEAREST);
        return;
    }
    /* Vulkan gives the command to every format that it requires to be drawable, so this is rare. */
    VkImageAspectFlags aspect = source->aspects & VK_IMAGE_ASPECT_STENCIL_BIT ? VK_IMAGE_ASPECT_STENCIL_BIT
                                                                              : VK_IMAGE_ASPECT_COLOR_BIT;
    struct gpu_corners all = gpu_box_corners(from);
    bool stayed = stream->stays_locked;
    stream->stays_locked = true;
    struct gpu_blit blit = {from->slice, to, all, all, .aspects = aspect};
    for (uint32_t i = 0; i < from->depth; i++, blit.source.layer++, blit.destination.layer++)
        gpu_blit(stream, &blit);
    stream->stays_locked = stayed;
}

static void shrink_by_command(struct gpu_stream *stream, struct gpu_slice from, uint32_t layers, bool linear)
{
    struct gpu_slice to = from;
    to.level++;
    blit_by_command(stream, &(struct gpu_box){from, .depth = layers}, &(struct gpu_box){to, .depth = layers},
                    (VkImageBlit){.srcOffsets[1] = size_of(from.image, from.level),
                                  .dstOffsets[1] = size_of(from.image, to.level)},
                    linear ? VK_FILTER_LINEAR : VK_FILTER_NEAREST);
}

/* Of a 3D image, every other slice is taken. */
static void shrink_by_drawing(struct gpu_stream *stream, struct gpu_slice from, uint32_t layers)
{
    VkOffset3D large = size_of(from.image, from.level), small = size_of(from.image, from.level + 1);
    bool volume = from.image->info.type == GPU_IMAGE_3D;
    for (uint32_t i = 0; i < (volume ? (uint32_t)small.z : layers); i++) {
        uint32_t layer = volume ? i : from.layer + i;
        gpu_blit(stream, &(struct gpu_blit){.source = {from.image, from.level,
                                                       volume ? i * large.z / small.z : layer, from.format},
                                            .destination = {from.image, from.level + 1, layer, from.format},
                                            .from = {0, 0, large.x, large.y},
                                            .to = {0, 0, small.x, small.y},
                                            .aspects = from.image->aspects,
                                            .linear = true});
    }
}

static struct gpu_box whole_level(struct gpu_slice slice, uint32_t layers)
{
    VkOffset3D size = size_of(slice.image, slice.level);
    return (struct gpu_box){
        slice, 0, 0, size.x, size.y, slice.image->info.type == GPU_IMAGE_3D ? (uint32_t)size.z : layers};
}

/* The command takes an image for what it was made as, so the work is done in one of the slice's format. */
static void generate_aside(struct gpu_stream *stream, struct gpu_slice base, uint32_t count, uint32_t layers)
{
    struct gpu_box box = whole_level(base, layers);
    struct gpu_image_info info = {base.image->info.type == GPU_IMAGE_3D ? GPU_IMAGE_3D : GPU_IMAGE_2D,
                                  gpu_slice_format(base),
                                  box.width,
                                  box.height,
                                  box.depth,
                                  .levels = count + 1};
    struct gpu_slice aside = {.image = gpu_image_create(stream->device, &info)};
    if (!aside.image) {
        gpu_stream_fail(stream);
        return;
    }
    gpu_ref(base.image);
    gpu_copy_image(stream, &box, aside, 0, 0);
    gpu_generate_mipmaps(stream, aside, count, layers);
    while (aside.level++ < count) {
        box = whole_level(aside, layers);
        base.level++;
        gpu_copy_image(stream, &box, base, 0, 0);
    }
    gpu_unref(aside.image);
    gpu_unref(base.image);
}

void gpu_generate_mipmaps(struct gpu_stream *stream, struct gpu_slice base, uint32_t count, uint32_t layers)
{
    VkFormat format = gpu_slice_format(base);
    if (format != base.image->info.format) {
        generate_aside(stream, base, count, layers);
        return;
    }
    struct gpu_image *image = gpu_ref(base.image);
    bool linear = image->aspects == VK_IMAGE_ASPECT_COLOR_BIT &&
                  gpu_format_has(stream->device, format, VK_FORMAT_FEATURE_SAMPLED_IMAGE_FILTER_LINEAR_BIT);
    gpu_checkpoint(stream);
    for (uint32_t end = base.level + count; base.level < end; base.level++) {
        if (gpu_format_has(stream->device, format,
                           VK_FORMAT_FEATURE_BLIT_SRC_BIT | VK_FORMAT_FEATURE_BLIT_DST_BIT))
            shrink_by_command(stream, base, layers, linear);
        else if (image->usage & VK_IMAGE_USAGE_COLOR_ATTACHMENT_BIT)
            shrink_by_drawing(stream, base, layers);
    }
    gpu_unref(image);
}
