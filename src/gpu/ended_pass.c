#include "gpu/ended_pass.h"
#include "gpu/area.h"
#include "gpu/framebuffer.h"

#include <string.h>

static void exchange_commands(struct gpu_stream *stream, struct gpu_ended_pass *pass)
{
    struct gpu_commands commands = stream->commands;
    stream->commands = pass->commands;
    pass->commands = commands;
}

/* With the stream's commands. A pass that has waited has all of its framebuffer as its area. */
static bool record(struct gpu_stream *stream, const struct gpu_ended_pass *pass, bool waited)
{
    struct gpu_framebuffer *framebuffer = pass->framebuffer;
    VkClearValue values[GPU_SLOT_COUNT];
    VkRenderPassBeginInfo info = {
        .sType = VK_STRUCTURE_TYPE_RENDER_PASS_BEGIN_INFO,
        .renderPass = gpu_render_pass_get(framebuffer, pass->operations),
        .framebuffer = framebuffer->handle,
        .renderArea.extent = {framebuffer->key.width, framebuffer->key.height},
        .pClearValues = values,
    };
    if (!info.renderPass)
        return gpu_stream_fail(stream);
    if (!waited)
        info.renderArea = gpu_render_area(stream, info.renderPass);
    FOR_EACH_BIT(slot,
                 pass->operations.cleared ? framebuffer->format->slots & (BIT(GPU_SLOT_RESOLVE) - 1) : 0)
        values[info.clearValueCount++] = pass->clear_values[slot];
    struct gpu_batch *batch = stream->batch;
    stream->device->vk.vkCmdBeginRenderPass(batch->commands, &info, VK_SUBPASS_CONTENTS_INLINE);
    /* Vulkan makes all state undefined at the start of a pass with several views. */
    if (framebuffer->format->views)
        batch->recorded = (struct gpu_recorded_state){0};
    gpu_replay(stream, batch->commands, &batch->recorded);
    stream->device->vk.vkCmdEndRenderPass(batch->commands);
    return true;
}

static void record_waiting(struct gpu_stream *stream, struct gpu_ended_pass *pass)
{
    exchange_commands(stream, pass);
    record(stream, pass, true);
    stream->commands.next = stream->commands.end = stream->commands.start;
    exchange_commands(stream, pass);
    pass->framebuffer = NULL;
}

void gpu_record_held_pass(struct gpu_stream *stream)
{
    record_waiting(stream, &stream->pass.held);
}

/* They have no image in common, so their order matters only for which has waited longest. */
static void unpark(struct gpu_pass *pass, uint32_t index)
{
    pass->parked_count--;
    memmove(&pass->parked[index], &pass->parked[index + 1],
            (pass->parked_count - index) * sizeof(*pass->parked));
}

static void record_parked(struct gpu_stream *stream, uint32_t index)
{
    if (gpu_record(stream))
        record_waiting(stream, &stream->pass.parked[index]);
    unpark(&stream->pass, index);
}

void gpu_record_parked_pass(struct gpu_stream *stream, uint32_t id)
{
    for (uint32_t i = stream->pass.parked_count; i--;) {
        if (stream->pass.parked[i].id == id)
            record_parked(stream, i);
    }
}

void gpu_record_parked_passes(struct gpu_stream *stream)
{
    while (stream->pass.parked_count)
        record_parked(stream, 0);
}

static void describe(const struct gpu_stream *stream, struct gpu_ended_pass *ended)
{
    const struct gpu_pass *pass = &stream->pass;
    ended->framebuffer = pass->framebuffer;
    ended->id = pass->id;
    ended->color = pass->target.color[0];
    ended->depth_stencil = pass->target.depth_stencil;
    ended->operations =
        (struct gpu_operations){pass->cleared, pass->not_loaded & ~pass->cleared, pass->not_stored,
                                .reads_depth = pass->reads_depth, .presented = pass->presented};
    if (stream->device->has.store_none && pass->target.depth_stencil)
        ended->operations.unchanged =
            (GPU_PART_DEPTH | GPU_PART_STENCIL) & ~pass->written & ~pass->not_stored;
    memcpy(ended->clear_values, pass->clear_values, sizeof(ended->clear_values));
}

static struct gpu_use *use_of_slot(struct gpu_stream *stream, uint32_t slot)
{
    return gpu_find_use(stream, &gpu_target_view(&stream->pass.target, slot)->image->resource);
}

void gpu_take_ended_pass(struct gpu_stream *stream)
{
    struct gpu_pass *pass = &stream->pass;
    bool only_clears = stream->commands.next == stream->commands.start;
    if (only_clears && !pass->reads_depth && !pass->target.drops_samples && !pass->presented) {
        if (pass->parked_count == COUNT_OF(pass->parked))
            record_parked(stream, 0);
        describe(stream, &pass->parked[pass->parked_count++]);
        FOR_EACH_BIT(slot, pass->framebuffer->format->slots)
            use_of_slot(stream, slot)->parked = pass->id;
        return;
    }
    gpu_record(stream);
    /* The barriers of fetches are recorded for the open pass's framebuffer. */
    if (pass->blitted && !pass->target.fetches && !pass->reads_depth && !pass->presented) {
        describe(stream, &pass->held);
        exchange_commands(stream, &pass->held);
        return;
    }
    struct gpu_ended_pass ended;
    describe(stream, &ended);
    FOR_EACH_BIT(slot, record(stream, &ended, false) ? pass->presented : 0)
        use_of_slot(stream, slot)->last[0] = GPU_ACCESS_PRESENT;
}

void gpu_resume_parked_pass(struct gpu_stream *stream)
{
    struct gpu_pass *pass = &stream->pass;
    for (uint32_t i = pass->reads_depth ? 0 : pass->parked_count; i--;) {
        const struct gpu_ended_pass *parked = &pass->parked[i];
        if (parked->framebuffer != pass->framebuffer)
            continue;
        pass->cleared = parked->operations.cleared & ~parked->operations.not_stored;
        pass->written = pass->cleared & ~GPU_PART_COLORS;
        memcpy(pass->clear_values, parked->clear_values, sizeof(pass->clear_values));
        unpark(pass, i);
    }
}
