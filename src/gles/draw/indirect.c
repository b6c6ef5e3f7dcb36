/* Indirect draws. The GPU reads the commands, unless the CPU has a part in the draw: then they are read back,
 * and each becomes a direct draw. */
#include "gles/buffer/feedback.h"
#include "gles/draw/draw.h"
#include "gles/entry_points.h"

#include <string.h>

bool gles_needs_commands(const struct gles_context *ctx, const struct gles_draw *draw)
{
    const struct gles_draw_cache *cache = &ctx->draw;
    bool may_stray = draw->type && ctx->robust_access && !ctx->device->has.index_robustness;
    bool counts_capture = gles_capturing(ctx) && !gles_has_late_stages(ctx->executable);
    return cache->vertex_copies || cache->instance_copies || draw->rewritten || may_stray || counts_capture ||
           !(draw->indirect->gpu.span.buffer->usage & VK_BUFFER_USAGE_INDIRECT_BUFFER_BIT);
}

static void draw_command(struct gles_context *ctx, GLenum mode, GLenum type, const uint8_t *command)
{
    uint32_t words[5] = {0};
    memcpy(words, command, gpu_indirect_size(type));
    struct gles_draw draw = {.mode = mode, .type = type, .count = words[0], .instances = words[1]};
    if (type) {
        /* No buffer reaches that far. */
        draw.indices = (const void *)(uintptr_t)MIN((uint64_t)words[2] << gles_index_shift(type), INT32_MAX);
        draw.base_vertex = (int32_t)words[3];
    } else {
        draw.first = words[2];
        draw.count = MIN(draw.count, UINT32_MAX - draw.first);
    }
    if (gles_has(ctx, EXT_base_instance))
        draw.base_instance = words[type ? 4 : 3];
    gles_draw_checked(ctx, &draw);
}

static bool check_arrays(struct gles_context *ctx, GLenum type)
{
    const struct gles_vertex_array *array = ctx->vertex_array;
    if (!gles_check_own_vertex_array(ctx))
        return false;
    FOR_EACH_BIT(i, array->enabled) {
        if (!array->attributes[i].buffer)
            return gles_error(ctx, GL_INVALID_OPERATION, "array %u is enabled and has no buffer", i);
    }
    return !type || array->elements ||
           gles_error(ctx, GL_INVALID_OPERATION, "no buffer is bound to GL_ELEMENT_ARRAY_BUFFER");
}

static bool check_commands(struct gles_context *ctx, uintptr_t offset, uint64_t size)
{
    const struct gles_buffer *buffer = gles_bound_buffer(ctx, GL_DRAW_INDIRECT_BUFFER);
    if (!buffer)
        return false;
    if (gles_buffer_is_lent(buffer))
        return gles_error(ctx, GL_INVALID_OPERATION, "the buffer that holds the commands is mapped");
    return (offset <= (uintptr_t)buffer->size && size <= (uintptr_t)buffer->size - offset) ||
           gles_error(ctx, GL_INVALID_OPERATION,
                      "%llu bytes at offset %llu do not lie within the buffer's %lld",
                      (unsigned long long)size, (unsigned long long)offset, (long long)buffer->size);
}

static bool check_numbers(struct gles_context *ctx, uintptr_t offset, GLsizei count, GLsizei stride)
{
    if (count <= 0)
        return gles_error(ctx, GL_INVALID_VALUE, "the number of draws, %d, is not above 0", count);
    if (stride < 0)
        return gles_negative(ctx, "stride", stride);
    return !((offset | (uintptr_t)stride) % 4) ||
           gles_error(ctx, GL_INVALID_VALUE, "the offset, %llu, or the stride, %d, is not a multiple of 4",
                      (unsigned long long)offset, stride);
}

/* False if the commands must be read back. */
static bool draw_on_gpu(struct gles_context *ctx, GLenum mode, GLenum type, struct gpu_indirect commands)
{
    struct gles_indirect indirect = {.gpu = commands};
    gpu_ref(commands.span.buffer);
    gpu_before_buffer_read(&ctx->stream, commands.span.buffer);
    /* Without the capability, Vulkan promises nothing if the last word is not 0. The size of the draws is
     * only a guess, for gles_make_room_for_varyings. */
    if (ctx->device->has.base_instance || gpu_zero_first_instances(&ctx->stream, &indirect.gpu))
        gles_draw_checked(ctx, &(struct gles_draw){.mode = mode,
                                                   .type = type,
                                                   .count = UINT16_MAX,
                                                   .instances = commands.count,
                                                   .indirect = &indirect});
    gpu_unref(indirect.gpu.span.buffer);
    return !indirect.read_back;
}

static void draw_indirect(struct gles_context *ctx, GLenum mode, GLenum type, const void *pointer,
                          GLsizei count, GLsizei given_stride)
{
    uintptr_t offset = (uintptr_t)pointer;
    uint32_t stride = given_stride ? (uint32_t)given_stride : gpu_indirect_size(type);
    uint64_t size = ((uint32_t)count - 1) * (uint64_t)stride + gpu_indirect_size(type);
    if (!check_numbers(ctx, offset, count, given_stride) || !check_arrays(ctx, type) ||
        !check_commands(ctx, offset, size))
        return;
    struct gles_buffer *buffer = ctx->buffers[GLES_BUFFER_DRAW_INDIRECT];
    if (draw_on_gpu(ctx, mode, type,
                    (struct gpu_indirect){{buffer->storage, offset}, (uint32_t)count, stride, type != 0}) ||
        !gles_buffer_holds(buffer, (GLintptr)offset, (GLsizeiptr)size))
        return;
    gpu_notice(&ctx->stream, "the CPU has a part in an indirect draw, so it read the commands back");
    struct gpu_buffer *contents = gles_buffer_read(ctx, buffer, (GLintptr)offset, (GLsizeiptr)size);
    if (!contents)
        gles_out_of_memory(ctx);
    for (size_t i = 0; contents && i < (size_t)count; i++)
        draw_command(ctx, mode, type, contents->data + offset + i * stride);
    gpu_unref(contents);
}

void gles_MultiDrawArraysIndirect(struct gles_context *ctx, GLenum mode, const void *offset, GLsizei count,
                                  GLsizei stride)
{
    if (gles_check_mode(ctx, mode))
        draw_indirect(ctx, mode, 0, offset, count, stride);
}

void gles_MultiDrawElementsIndirect(struct gles_context *ctx, GLenum mode, GLenum type, const void *offset,
                                    GLsizei count, GLsizei stride)
{
    if (gles_check_mode(ctx, mode) && gles_check_index_type(ctx, type))
        draw_indirect(ctx, mode, type, offset, count, stride);
}

void gles_DrawArraysIndirect(struct gles_context *ctx, GLenum mode, const void *offset)
{
    gles_MultiDrawArraysIndirect(ctx, mode, offset, 1, 0);
}

void gles_DrawElementsIndirect(struct gles_context *ctx, GLenum mode, GLenum type, const void *offset)
{
    gles_MultiDrawElementsIndirect(ctx, mode, type, offset, 1, 0);
}
