#include "gpu/transfer.h"
#include "gpu/batch.h"
#include "gpu/blocks.h"
#include "gpu/pass.h"

#include <string.h>

#define MAX_IDLE_READBACK (16u << 20)

static bool is_volume(const struct gpu_image *image)
{
    return image->info.type == GPU_IMAGE_3D;
}

VkImageSubresourceLayers gpu_box_layers(const struct gpu_box *box, VkImageAspectFlags aspects)
{
    bool volume = is_volume(box->slice.image);
    return (VkImageSubresourceLayers){aspects, box->slice.level, volume ? 0 : box->slice.layer,
                                      volume ? 1 : box->depth};
}

static VkOffset3D offset_of(const struct gpu_box *box)
{
    return (VkOffset3D){(int32_t)box->x, (int32_t)box->y,
                        is_volume(box->slice.image) ? (int32_t)box->slice.layer : 0};
}

static VkBufferImageCopy describe_copy(const struct gpu_buffer_layout *layout, const struct gpu_box *box)
{
    return (VkBufferImageCopy){
        .bufferOffset = layout->span.offset,
        .bufferRowLength = layout->row_length,
        .bufferImageHeight = layout->image_height,
        .imageSubresource = gpu_box_layers(box, layout->aspect),
        .imageOffset = offset_of(box),
        .imageExtent = {box->width, box->height, is_volume(box->slice.image) ? box->depth : 1},
    };
}

static bool access_box(struct gpu_stream *stream, const struct gpu_box *box, enum gpu_access access)
{
    const struct gpu_image_info *info = &box->slice.image->info;
    ASSERT(box->width && box->x + box->width <= mip_size(info->width, box->slice.level));
    ASSERT(box->height && box->y + box->height <= mip_size(info->height, box->slice.level));
    return gpu_try_access(stream, box->slice.image, box->slice.level, 1, access);
}

static bool pass_uses(struct gpu_stream *stream, struct gpu_resource *resource)
{
    const struct gpu_use *use = stream->pass.open ? gpu_find_use(stream, resource) : NULL;
    return use && use->pass == stream->pass.id;
}

bool gpu_pass_uses_buffer(struct gpu_stream *stream, struct gpu_buffer *buffer)
{
    return pass_uses(stream, &buffer->resource);
}

bool gpu_fragments_use_buffer(struct gpu_stream *stream, struct gpu_buffer *buffer)
{
    const struct gpu_use *use = gpu_find_use(stream, &buffer->resource);
    struct gpu_buffer_history history = use ? use->buffer.history : (struct gpu_buffer_history){0};
    if (!history.write) {
        struct lock *lock = gpu_order_lock(stream->device);
        lock_acquire(lock);
        history.reads |= buffer->history.reads;
        lock_release(lock);
    }
    return history.reads & (BIT(GPU_READ_FRAGMENT_UNIFORMS) | BIT(GPU_READ_FRAGMENT_STORAGE));
}

bool gpu_batch_uses_image(struct gpu_stream *stream, struct gpu_image *image)
{
    return gpu_find_use(stream, &image->resource);
}

bool gpu_pass_uses_image(struct gpu_stream *stream, struct gpu_image *image)
{
    return pass_uses(stream, &image->resource);
}

static bool copy_to_image(struct gpu_stream *stream, const struct gpu_buffer_layout *from,
                          const struct gpu_box *to)
{
    if (!gpu_buffer_access(stream, from->span.buffer, GPU_READ_COPY) ||
        !access_box(stream, to, GPU_ACCESS_COPY_DESTINATION))
        return false;
    VkBufferImageCopy copy = describe_copy(from, to);
    stream->device->vk.vkCmdCopyBufferToImage(gpu_record(stream), from->span.buffer->handle,
                                              to->slice.image->handle, VK_IMAGE_LAYOUT_TRANSFER_DST_OPTIMAL,
                                              1, &copy);
    return true;
}

static bool copy_to_buffer(struct gpu_stream *stream, const struct gpu_box *from,
                           const struct gpu_buffer_layout *to)
{
    if (!access_box(stream, from, GPU_ACCESS_COPY_SOURCE) ||
        !gpu_buffer_access(stream, to->span.buffer, GPU_WRITE_COPY))
        return false;
    VkBufferImageCopy copy = describe_copy(to, from);
    stream->device->vk.vkCmdCopyImageToBuffer(gpu_record(stream), from->slice.image->handle,
                                              VK_IMAGE_LAYOUT_TRANSFER_SRC_OPTIMAL, to->span.buffer->handle,
                                              1, &copy);
    return true;
}

static bool copy_buffer(struct gpu_stream *stream, struct gpu_span from, struct gpu_span to,
                        VkDeviceSize size)
{
    ASSERT(from.offset + size <= from.buffer->size && to.offset + size <= to.buffer->size);
    if (!gpu_buffer_access(stream, from.buffer, GPU_READ_COPY) || !gpu_buffer_copy_access(stream, to, size))
        return false;
    stream->device->vk.vkCmdCopyBuffer(gpu_record(stream), from.buffer->handle, to.buffer->handle, 1,
                                       &(VkBufferCopy){from.offset, to.offset, size});
    return true;
}

/* These three may be handed scratch memory, so they flush last. */

void gpu_copy_to_image(struct gpu_stream *stream, const struct gpu_buffer_layout *from,
                       const struct gpu_box *to)
{
    copy_to_image(stream, from, to);
    gpu_checkpoint(stream);
}

void gpu_copy_to_buffer(struct gpu_stream *stream, const struct gpu_box *from,
                        const struct gpu_buffer_layout *to)
{
    copy_to_buffer(stream, from, to);
    gpu_checkpoint(stream);
}

void gpu_copy_buffer(struct gpu_stream *stream, struct gpu_span from, struct gpu_span to, VkDeviceSize size)
{
    copy_buffer(stream, from, to, size);
    gpu_checkpoint(stream);
}

void *gpu_upload(struct gpu_stream *stream, const struct gpu_box *box, VkImageAspectFlags aspect, size_t size)
{
    /* The offset must be a multiple of the texel's size, which is a power of two or three times one. */
    enum { ALIGNMENT = 16 };
    bool thirds = size % 3 == 0;
    struct gpu_buffer_layout layout = {.aspect = aspect};
    gpu_checkpoint(stream);
    if (!gpu_scratch(stream, size + (thirds ? 2 * ALIGNMENT : 0), ALIGNMENT, &layout.span))
        return NULL;
    while (thirds && layout.span.offset % 3)
        layout.span.offset += ALIGNMENT;
    return copy_to_image(stream, &layout, box) ? layout.span.buffer->data + layout.span.offset : NULL;
}

/* Runs the open batch, which writes the buffer, and lets the CPU read that. May unlock. */
static bool bring_back(struct gpu_stream *stream, struct gpu_buffer *buffer, VkDeviceSize size)
{
    uint64_t earlier = stream->serial, serial = gpu_flush(stream);
    gpu_stream_wait(stream, serial, GPU_WAIT_FOREVER);
    return serial != earlier && !stream->device->lost && gpu_buffer_fetch(buffer, 0, size);
}

const void *gpu_download(struct gpu_stream *stream, const struct gpu_box *box, VkImageAspectFlags aspect,
                         size_t size)
{
    struct gpu_buffer *buffer = stream->readback;
    if (!buffer || buffer->size < size || buffer->size > MAX(size * 2, MAX_IDLE_READBACK)) {
        gpu_unref(buffer);
        buffer = stream->readback = gpu_buffer_create(stream->device, size, GPU_MEMORY_CACHED);
    }
    struct gpu_buffer_layout layout = {.span.buffer = buffer, .aspect = aspect};
    return buffer && copy_to_buffer(stream, box, &layout) && bring_back(stream, buffer, size) ? buffer->data
                                                                                              : NULL;
}

struct gpu_buffer *gpu_download_buffer(struct gpu_stream *stream, struct gpu_buffer *buffer,
                                       VkDeviceSize size)
{
    ASSERT(buffer);
    gpu_ref(buffer);
    gpu_unlock(stream);
    struct gpu_buffer *copy = gpu_buffer_create(stream->device, size, GPU_MEMORY_CACHED);
    /* Should the copy never run, as under drm-shim, an earlier owner's bytes would be taken for indices into
     * the program's memory. Beside the wait, zeroing costs little. */
    if (copy)
        memset(copy->data, 0, size);
    gpu_relock(stream);
    bool copied = copy && gpu_buffer_publish(copy, 0, size) &&
                  copy_buffer(stream, (struct gpu_span){buffer, 0}, (struct gpu_span){copy, 0}, size);
    gpu_unref(buffer);
    if (copied && bring_back(stream, copy, size))
        return copy;
    gpu_unref(copy);
    return NULL;
}

bool gpu_clear_buffer(struct gpu_stream *stream, struct gpu_buffer *buffer, VkDeviceSize offset)
{
    if (gpu_buffer_is_writable(buffer))
        return gpu_buffer_clear(buffer, offset);
    /* A fill starts at a whole word. */
    VkDeviceSize word = align_up(offset, 4);
    if (word > offset) {
        struct gpu_span from;
        void *zeros = gpu_scratch(stream, 4, 4, &from);
        if (!zeros || !copy_buffer(stream, from, (struct gpu_span){buffer, offset}, word - offset))
            return false;
        memset(zeros, 0, 4);
    }
    if (!gpu_buffer_access(stream, buffer, GPU_WRITE_COPY))
        return false;
    stream->device->vk.vkCmdFillBuffer(gpu_record(stream), buffer->handle, word, VK_WHOLE_SIZE, 0);
    buffer->clean_from = offset;
    return true;
}

void *gpu_patch_buffer(struct gpu_stream *stream, struct gpu_span to, size_t size)
{
    struct gpu_span from;
    gpu_checkpoint(stream);
    void *data = gpu_scratch(stream, size, 16, &from);
    return data && copy_buffer(stream, from, to, size) ? data : NULL;
}

bool gpu_zero_image(struct gpu_stream *stream, struct gpu_image *image)
{
    const VkImageLayout layout = VK_IMAGE_LAYOUT_TRANSFER_DST_OPTIMAL;
    const struct VolkDeviceTable *vk = &stream->device->vk;
    VkImageSubresourceRange all = {image->aspects, 0, 1, 0, VK_REMAINING_ARRAY_LAYERS};
    VkClearValue zero = {0};
    if (!gpu_try_access(stream, image, 0, 1, GPU_ACCESS_COPY_DESTINATION))
        return false;
    if (image->aspects == VK_IMAGE_ASPECT_COLOR_BIT)
        vk->vkCmdClearColorImage(gpu_record(stream), image->handle, layout, &zero.color, 1, &all);
    else
        vk->vkCmdClearDepthStencilImage(gpu_record(stream), image->handle, layout, &zero.depthStencil, 1,
                                        &all);
    return true;
}

struct gpu_image *gpu_image_like(struct gpu_stream *stream, const struct gpu_box *box)
{
    const struct gpu_image_info *like = &box->slice.image->info;
    bool volume = like->type == GPU_IMAGE_3D && box->depth > 1;
    struct gpu_image_info info = {volume ? GPU_IMAGE_3D : GPU_IMAGE_2D,
                                  gpu_slice_format(box->slice),
                                  box->width,
                                  box->height,
                                  box->depth,
                                  .samples = like->samples};
    struct gpu_image *image = gpu_image_create(stream->device, &info);
    if (!image)
        gpu_stream_fail(stream);
    return image;
}

static void copy_between_levels(struct gpu_stream *stream, const struct gpu_box *from,
                                const struct gpu_box *to, VkImageAspectFlags aspects)
{
    if (!access_box(stream, from, GPU_ACCESS_COPY_SOURCE) ||
        !access_box(stream, to, GPU_ACCESS_COPY_DESTINATION))
        return;
    const struct gpu_image *source = from->slice.image, *destination = to->slice.image;
    VkImageCopy copy = {
        gpu_box_layers(from, aspects),
        offset_of(from),
        gpu_box_layers(to, aspects),
        offset_of(to),
        {from->width, from->height, is_volume(source) || is_volume(destination) ? from->depth : 1}};
    const struct VolkDeviceTable *vk = &stream->device->vk;
    if (source->info.samples == destination->info.samples)
        vk->vkCmdCopyImage(gpu_record(stream), source->handle, VK_IMAGE_LAYOUT_TRANSFER_SRC_OPTIMAL,
                           destination->handle, VK_IMAGE_LAYOUT_TRANSFER_DST_OPTIMAL, 1, &copy);
    else
        vk->vkCmdResolveImage(gpu_record(stream), source->handle, VK_IMAGE_LAYOUT_TRANSFER_SRC_OPTIMAL,
                              destination->handle, VK_IMAGE_LAYOUT_TRANSFER_DST_OPTIMAL, 1,
                              &(VkImageResolve){copy.srcSubresource, copy.srcOffset, copy.dstSubresource,
                                                copy.dstOffset, copy.extent});
}

void gpu_copy_aspects(struct gpu_stream *stream, const struct gpu_box *from, struct gpu_slice to, uint32_t x,
                      uint32_t y, VkImageAspectFlags aspects)
{
    struct gpu_box destination = {to, x, y, from->width, from->height, from->depth};
    /* Between blocks and texels only the source's size counts. */
    if (gpu_format_is_compressed(from->slice.image->info.format) &&
        !gpu_format_is_compressed(to.image->info.format))
        destination.width = destination.height = 1;
    gpu_checkpoint(stream);
    if (from->slice.image != to.image || from->slice.level != to.level) {
        copy_between_levels(stream, from, &destination, aspects);
        return;
    }
    /* A level has one layout, so it cannot be both ends of a copy. */
    struct gpu_box between = {
        {.image = gpu_image_like(stream, from)}, 0, 0, from->width, from->height, from->depth};
    if (between.slice.image) {
        copy_between_levels(stream, from, &between, aspects);
        copy_between_levels(stream, &between, &destination, aspects);
    }
    gpu_unref(between.slice.image);
}

void gpu_copy_image(struct gpu_stream *stream, const struct gpu_box *from, struct gpu_slice to, uint32_t x,
                    uint32_t y)
{
    gpu_copy_aspects(stream, from, to, x, y, to.image->aspects);
    if (!gpu_copy_blocks(from, &(struct gpu_box){to, x, y, from->width, from->height, from->depth}))
        gpu_stream_fail(stream);
}
