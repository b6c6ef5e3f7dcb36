/* A draw's part in transform feedback. The vertex shader stores the vertices itself, so the CPU knows where
 * each draw's go. */
#include "gles/buffer/feedback.h"
#include "gles/draw/draw.h"
#include "gles/query/query.h"

bool gles_feedback_fits(const struct gles_context *ctx, uint64_t vertices)
{
    const struct gles_feedback *feedback = ctx->feedback;
    const struct gles_executable *executable = ctx->executable;
    for (uint32_t i = 0; i < executable->feedback_buffer_count; i++) {
        const struct gles_buffer_range *range = &feedback->ranges[i];
        uint64_t room = (uint64_t)gles_range_size(range) / executable->feedback_strides[i];
        if (!range->buffer || range->buffer->map_pointer || feedback->vertices + vertices > room)
            return false;
    }
    return true;
}

void gles_feedback_prepare(struct gles_context *ctx, uint32_t first, uint32_t count, uint32_t instances,
                           union gpu_descriptor *descriptors)
{
    const struct gles_feedback *feedback = ctx->feedback;
    const struct gles_executable *executable = ctx->executable;
    ctx->draw.capture = (struct glsl_feedback_parameters){.first = (int32_t)first, .count = (int32_t)count};
    descriptors += executable->sampler_count + executable->block_count;
    for (uint32_t i = 0; i < executable->feedback_buffer_count; i++) {
        struct gles_buffer *buffer = feedback->ranges[i].buffer;
        uint64_t start = feedback->ranges[i].offset + feedback->vertices * executable->feedback_strides[i];
        uint64_t size = (uint64_t)count * instances * executable->feedback_strides[i];
        uint64_t skipped = start & (ctx->device->limits->minStorageBufferOffsetAlignment - 1);
        descriptors[i].buffer.span = (struct gpu_span){buffer->storage, start - skipped};
        descriptors[i].buffer.size = MIN(skipped + size, ctx->device->limits->maxStorageBufferRange);
        ctx->draw.capture.base[i] = (int32_t)(skipped / 4);
        gles_buffer_define(buffer, (GLintptr)start, (GLsizeiptr)size);
        gpu_declare_store(&ctx->stream, buffer->storage);
    }
}

void gles_feedback_advance(struct gles_context *ctx, uint64_t vertices)
{
    struct gles_feedback *feedback = ctx->feedback;
    feedback->vertices += vertices;
    if (ctx->feedback_query)
        ctx->feedback_query->result += vertices / (feedback->mode == GL_TRIANGLES ? 3
                                                   : feedback->mode == GL_LINES   ? 2
                                                                                  : 1);
}
