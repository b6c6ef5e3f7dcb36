/* Buffer objects whose storage a program's Vulkan code uses too. They are imported, as those in memory
 * objects are, so GL never renames that storage. */
#include "gles/buffer/storage.h"
#include "gles/window_system.h"
#include "gpu/transfer.h"

/* The old storage may be mapped, recycled and short of usage, so the contents move. A robust context may read
 * beyond them. */
static enum gles_share_result fix_storage(struct gles_context *ctx, struct gles_buffer *buffer,
                                          VkBufferUsageFlags usage)
{
    struct gpu_stream *stream = &ctx->stream;
    struct gpu_buffer *storage = gpu_buffer_create_fixed(ctx->device, (VkDeviceSize)buffer->size, usage);
    if (!storage)
        return GLES_SHARE_NO_MEMORY;
    gles_buffer_adopt(ctx, buffer);
    bool failed_before = stream->failed;
    stream->failed = false;
    bool moved = gpu_clear_buffer(stream, storage, (VkDeviceSize)buffer->size);
    gpu_copy_buffer(stream, (struct gpu_span){buffer->storage, 0}, (struct gpu_span){storage, 0},
                    (VkDeviceSize)buffer->size);
    gles_flush_for_others(ctx);
    moved &= !stream->failed;
    stream->failed |= failed_before;
    if (!moved) {
        gpu_unref(storage);
        return GLES_SHARE_NO_MEMORY;
    }
    GLenum hint = buffer->usage;
    gles_buffer_import(ctx, buffer, storage, buffer->size);
    buffer->usage = hint;
    return GLES_SHARE_OK;
}

static enum gles_share_result share(struct gles_context *ctx, struct gles_buffer *buffer,
                                    VkBufferUsageFlags usage)
{
    if (!buffer || !buffer->size)
        return GLES_SHARE_BAD_PARAMETER;
    if (gles_buffer_is_imported(buffer))
        return usage & ~buffer->storage->usage ? GLES_SHARE_BAD_MATCH : GLES_SHARE_OK;
    return buffer->map_pointer || gles_buffer_is_pinned(buffer) ? GLES_SHARE_BAD_ACCESS
                                                                : fix_storage(ctx, buffer, usage);
}

enum gles_share_result gles_share_buffer(struct gles_context *ctx, GLuint name, VkBufferUsageFlags usage,
                                         struct gpu_range *out)
{
    gles_enter(ctx);
    struct gles_buffer *buffer = gles_lookup(&ctx->share->buffers, name);
    enum gles_share_result result = share(ctx, buffer, usage);
    if (result == GLES_SHARE_OK)
        *out = (struct gpu_range){{gpu_ref(buffer->storage), 0}, (VkDeviceSize)buffer->size};
    gles_leave(ctx);
    return result;
}

enum gles_share_result gles_wrap_buffer(struct gles_context *ctx, GLuint name, struct gpu_buffer *storage)
{
    gles_enter(ctx);
    struct gles_buffer *buffer = gles_lookup(&ctx->share->buffers, name);
    enum gles_share_result result = !buffer                                    ? GLES_SHARE_BAD_PARAMETER
                                    : buffer->map_pointer || buffer->immutable ? GLES_SHARE_BAD_ACCESS
                                                                               : GLES_SHARE_OK;
    if (result == GLES_SHARE_OK)
        gles_buffer_import(ctx, buffer, gpu_ref(storage), (GLsizeiptr)storage->size);
    gles_leave(ctx);
    return result;
}

struct gpu_buffer *gles_hand_over_buffer(struct gles_context *ctx, GLuint name)
{
    gles_enter(ctx);
    struct gles_buffer *buffer = gles_lookup(&ctx->share->buffers, name);
    struct gpu_buffer *storage = buffer && gles_buffer_is_imported(buffer) ? gpu_ref(buffer->storage) : NULL;
    if (storage) {
        gles_buffer_define(ctx, buffer, 0, buffer->size);
        gles_buffer_adopt(ctx, buffer);
        gpu_flush(&ctx->stream);
    }
    gles_leave(ctx);
    return storage;
}
