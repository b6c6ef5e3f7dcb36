/* A clear is a load operation if it can be, else a command, and a draw if it is masked or the driver's
 * command is at fault. */
#include "gpu/batch.h"
#include "gpu/builtin.h"
#include "gpu/fetch.h"
#include "gpu/framebuffer.h"

#define ALL_CHANNELS 0xf

static void clear_on_load(struct gpu_pass *pass, const struct gpu_clear *clear, uint32_t parts)
{
    FOR_EACH_BIT(i, parts & GPU_PART_COLORS)
        pass->clear_values[i].color = clear->color;
    VkClearDepthStencilValue *depth_stencil = &pass->clear_values[GPU_MAX_COLOR_TARGETS].depthStencil;
    if (parts & GPU_PART_DEPTH)
        depth_stencil->depth = clear->depth;
    if (parts & GPU_PART_STENCIL)
        depth_stencil->stencil = clear->stencil;
    pass->cleared |= parts;
}

static void clear_by_command(struct gpu_stream *stream, const struct gpu_clear *clear, uint32_t parts)
{
    VkImageAspectFlags aspects = (parts & GPU_PART_DEPTH ? VK_IMAGE_ASPECT_DEPTH_BIT : 0) |
                                 (parts & GPU_PART_STENCIL ? VK_IMAGE_ASPECT_STENCIL_BIT : 0);
    size_t count = __builtin_popcount(parts & GPU_PART_COLORS) + (aspects != 0);
    if (stream->pass.queries) {
        gpu_pause_queries(stream, GPU_ALL_QUERIES);
        stream->dirty |= GPU_DIRTY_PASS;
    }
    struct gpu_clear_command *command =
        gpu_append(stream, GPU_OP_CLEAR, sizeof(*command) + count * sizeof(command->attachments[0]));
    if (!command)
        return;
    command->area = (VkClearRect){clear->area, 0, MAX(stream->pass.target.layers, 1)};
    VkClearAttachment *attachment = command->attachments;
    FOR_EACH_BIT(i, parts & GPU_PART_COLORS)
        *attachment++ = (VkClearAttachment){VK_IMAGE_ASPECT_COLOR_BIT, i, {.color = clear->color}};
    if (aspects)
        *attachment = (VkClearAttachment){aspects, 0, {.depthStencil = {clear->depth, clear->stencil}}};
    stream->pass.has_work = true;
    gpu_fetch_barrier(stream);
}

static void clear_by_draws(struct gpu_stream *stream, const struct gpu_target *target,
                           const struct gpu_clear *clear, uint32_t parts)
{
    if (parts & (GPU_PART_DEPTH | GPU_PART_STENCIL))
        gpu_draw_builtin(
            stream, target,
            &(struct gpu_builtin_draw){.program = GPU_CLEAR_STENCIL,
                                       .area = clear->area,
                                       .writes_depth = parts & GPU_PART_DEPTH,
                                       .depth = clear->depth,
                                       .stencil_mask = parts & GPU_PART_STENCIL ? clear->stencil_mask : 0,
                                       .stencil = clear->stencil});
    FOR_EACH_BIT(i, parts & GPU_PART_COLORS)
        gpu_draw_builtin(stream, target,
                         &(struct gpu_builtin_draw){.program = GPU_CLEAR_FLOAT +
                                                               gpu_format_numeric(target->color[i]->format),
                                                    .area = clear->area,
                                                    .color = i,
                                                    .color_mask = clear->color_mask,
                                                    .constants = &clear->color,
                                                    .constants_size = sizeof(clear->color)});
}

/* Gives a pass each to the layers that the target's own did not reach. That has only as many as its smallest
 * view, and a built-in draw goes to the first. */
static void clear_other_layers(struct gpu_stream *stream, const struct gpu_target *target,
                               const struct gpu_clear *clear, uint32_t parts, uint32_t drawn)
{
    FOR_EACH_BIT(part, parts) {
        const struct gpu_view *view = gpu_target_view(target, MIN(part, GPU_SLOT_DEPTH_STENCIL));
        struct gpu_clear one = *clear;
        one.parts = part < GPU_MAX_COLOR_TARGETS ? BIT(0) : BIT(part);
        for (uint32_t i = drawn & BIT(part) ? 1 : MAX(target->layers, 1); i < view->info.layers; i++) {
            struct gpu_slice slice = gpu_view_slice(view);
            slice.layer += i;
            struct gpu_view *layer = gpu_attachment_view(slice);
            if (!layer) {
                gpu_stream_fail(stream);
                return;
            }
            struct gpu_target lone = gpu_lone_target(layer);
            gpu_clear(stream, &lone, &one);
        }
    }
}

static bool has_layers(const struct gpu_target *target, uint32_t parts)
{
    FOR_EACH_BIT(part, target->views ? 0 : parts) {
        if (gpu_target_view(target, MIN(part, GPU_SLOT_DEPTH_STENCIL))->info.layers > 1)
            return true;
    }
    return false;
}

void gpu_clear(struct gpu_stream *stream, const struct gpu_target *target, const struct gpu_clear *clear)
{
    uint32_t parts = clear->parts & ~(clear->color_mask ? 0 : GPU_PART_COLORS) &
                     ~(clear->stencil_mask ? 0 : GPU_PART_STENCIL);
    uint32_t drawn = parts & ((clear->color_mask != ALL_CHANNELS ? GPU_PART_COLORS : 0) |
                              (clear->stencil_mask != UINT8_MAX ? GPU_PART_STENCIL : 0));
    gpu_checkpoint_before(stream, target);
    do {
        if (!parts || !gpu_begin_pass(stream, target))
            return;
    } while (!gpu_pass_write(stream, parts & ~GPU_PART_COLORS));
    if (parts & ~drawn && !stream->pass.has_work && gpu_covers(target, clear->area))
        clear_on_load(&stream->pass, clear, parts & ~drawn);
    else if (stream->device->workarounds.clear_by_drawing)
        drawn = parts;
    else if (parts & ~drawn)
        clear_by_command(stream, clear, parts & ~drawn);
    bool layered = has_layers(target, parts);
    if (!drawn && !layered)
        return;
    struct gpu_target held = *target; /* the caller's may change while this is unlocked */
    gpu_target_ref(&held);
    clear_by_draws(stream, &held, clear, drawn);
    if (layered)
        clear_other_layers(stream, &held, clear, parts, drawn);
    gpu_target_unref(&held);
}
