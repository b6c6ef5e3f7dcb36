/* Beginning and ending render passes. */
#include "gpu/pass.h"
#include "gpu/batch.h"
#include "gpu/framebuffer.h"

#include <string.h>

bool gpu_begin_pass(struct gpu_stream *stream, const struct gpu_target *target)
{
    struct gpu_pass *pass = &stream->pass;
    if (pass->open && memcmp(&pass->target, target, sizeof(*target)) == 0) {
        pass->not_stored = 0;
        return true;
    }
    ASSERT(target->width && target->height && (!target->resolve || target->color[0]));
    gpu_end_pass(stream);
    struct gpu_framebuffer *framebuffer = gpu_framebuffer_get(stream, target);
    if (!framebuffer || !gpu_batch(stream))
        return gpu_stream_fail(stream);

    pass->id++;
    pass->target = *target;
    pass->framebuffer = framebuffer;
    memset(&pass->cleared, 0, offsetof(struct gpu_pass, inputs) - offsetof(struct gpu_pass, cleared));
    bool ready = gpu_use(stream, &framebuffer->resource);
    FOR_EACH_BIT(slot, framebuffer->format->slots) {
        enum gpu_access access = slot == GPU_SLOT_DEPTH_STENCIL ? GPU_ACCESS_DEPTH_STENCIL : GPU_ACCESS_COLOR;
        ready = ready && gpu_pass_access(stream, gpu_target_view(target, slot), access);
    }
    pass->open = ready;
    return ready;
}

bool gpu_begin_drawing(struct gpu_stream *stream, const struct gpu_target *target)
{
    if (!gpu_begin_pass(stream, target))
        return false;
    if (stream->occlusion)
        gpu_resume_query(stream);
    return true;
}

static void record_pass(struct gpu_stream *stream)
{
    const struct gpu_pass *pass = &stream->pass;
    VkClearValue values[GPU_SLOT_COUNT];
    VkRenderPassBeginInfo info = {
        .sType = VK_STRUCTURE_TYPE_RENDER_PASS_BEGIN_INFO,
        .renderPass =
            gpu_render_pass_get(pass->framebuffer, pass->cleared, pass->not_loaded, pass->not_stored),
        .framebuffer = pass->framebuffer->handle,
        .renderArea.extent = {pass->target.width, pass->target.height},
        .pClearValues = values,
    };
    if (!info.renderPass || pass->broken) {
        gpu_stream_fail(stream);
        return;
    }
    FOR_EACH_BIT(slot, pass->cleared ? pass->framebuffer->format->slots & ~BIT(GPU_SLOT_RESOLVE) : 0)
        values[info.clearValueCount++] = pass->clear_values[slot];
    VkCommandBuffer buffer = gpu_record(stream);
    stream->device->vk.vkCmdBeginRenderPass(buffer, &info, VK_SUBPASS_CONTENTS_INLINE);
    gpu_replay(stream, buffer, &stream->batch->recorded);
    stream->device->vk.vkCmdEndRenderPass(buffer);
}

void gpu_end_pass(struct gpu_stream *stream)
{
    struct gpu_pass *pass = &stream->pass;
    stream->dirty |= GPU_DIRTY_PASS;
    if (!pass->open)
        return;
    gpu_pause_query(stream);
    pass->open = false;
    size_t size = (size_t)(stream->commands.next - stream->commands.start);
    if (size || pass->cleared || pass->broken)
        record_pass(stream);
    if (pass->writes_buffers)
        gpu_after_buffer_write(stream, VK_PIPELINE_STAGE_VERTEX_SHADER_BIT, VK_ACCESS_SHADER_WRITE_BIT);
    gpu_add_weight(stream, size * GPU_DRIVER_BYTES_PER_COMMAND_BYTE);
    stream->commands.next = stream->commands.end = stream->commands.start;
}

bool gpu_pass_repaints(const struct gpu_stream *stream, const struct gpu_image *image)
{
    const struct gpu_pass *pass = &stream->pass;
    const struct gpu_view *view = pass->target.resolve ? pass->target.resolve : pass->target.color[0];
    return pass->open && view && view->image == image &&
           (pass->cleared | pass->not_loaded) & ~pass->not_stored & BIT(0);
}

bool gpu_end_pass_in(struct gpu_stream *stream, struct gpu_image *image)
{
    struct gpu_pass *pass = &stream->pass;
    struct gpu_target target = pass->target;
    struct gpu_view *view = gpu_attachment_view((struct gpu_slice){.image = image});
    *(target.resolve ? &target.resolve : &target.color[0]) = view;
    struct gpu_framebuffer *framebuffer = view ? gpu_framebuffer_get(stream, &target) : NULL;
    if (!framebuffer || !gpu_use(stream, &framebuffer->resource) || !gpu_use(stream, &image->resource) ||
        !gpu_pass_access(stream, view, GPU_ACCESS_COLOR))
        return false;
    pass->target = target;
    pass->framebuffer = framebuffer;
    pass->not_stored |= target.resolve ? BIT(0) : 0;
    gpu_end_pass(stream);
    return true;
}

void gpu_discard(struct gpu_stream *stream, const struct gpu_view *view, uint32_t parts)
{
    struct gpu_pass *pass = &stream->pass;
    if (!pass->open || !view)
        return;
    uint32_t drawn = view == pass->target.depth_stencil ? GPU_PART_DEPTH | GPU_PART_STENCIL : 0;
    for (uint32_t i = 0; i < GPU_MAX_COLOR_TARGETS; i++)
        drawn |= view == pass->target.color[i] ? BIT(i) : 0;
    parts &= drawn;
    /* Pixels that are resolved outlast the samples that they come from. */
    if (!pass->has_work && !(pass->target.resolve && parts & BIT(0))) {
        pass->cleared &= ~parts;
        pass->not_loaded |= parts;
    }
    pass->not_stored |= parts;
    /* A later draw begins the pass again, which takes this back. */
    stream->dirty |= parts ? GPU_DIRTY_PASS : 0;
}

void gpu_declare_store(struct gpu_stream *stream, struct gpu_buffer *buffer)
{
    gpu_before_buffer_write(stream, VK_PIPELINE_STAGE_VERTEX_SHADER_BIT);
    stream->pass.writes_buffers = true;
    stream->pass.broken |= !gpu_note_write(stream, buffer);
}
