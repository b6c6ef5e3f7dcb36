/* Beginning and ending render passes. */
#include "gpu/pass.h"
#include "gpu/batch.h"
#include "gpu/ended_pass.h"
#include "gpu/fetch.h"
#include "gpu/framebuffer.h"

#include <string.h>

#define DEPTH_AND_STENCIL (GPU_PART_DEPTH | GPU_PART_STENCIL)

/* A part's view, or NULL, and its aspect there. */
static const struct gpu_view *view_of(const struct gpu_target *target, uint32_t part,
                                      VkImageAspectFlags *aspect)
{
    *aspect = BIT(part) == GPU_PART_STENCIL ? VK_IMAGE_ASPECT_STENCIL_BIT
              : BIT(part) == GPU_PART_DEPTH ? VK_IMAGE_ASPECT_DEPTH_BIT
                                            : VK_IMAGE_ASPECT_COLOR_BIT;
    return gpu_target_view(target, MIN(part, GPU_SLOT_DEPTH_STENCIL));
}

static uint32_t undefined_parts(const struct gpu_target *target, uint32_t slots)
{
    uint32_t parts = 0;
    FOR_EACH_BIT(part, (slots & GPU_PART_COLORS) | (target->depth_stencil ? DEPTH_AND_STENCIL : 0)) {
        VkImageAspectFlags aspect;
        const struct gpu_view *view = view_of(target, part, &aspect);
        parts |= gpu_view_is_defined(view, aspect) ? 0 : BIT(part);
    }
    return parts;
}

static void forget_parts(const struct gpu_target *target, uint32_t parts)
{
    FOR_EACH_BIT(part, parts) {
        VkImageAspectFlags aspect;
        const struct gpu_view *view = view_of(target, part, &aspect);
        if (view)
            gpu_view_forget(view, aspect);
    }
}

bool gpu_pass_is_on(const struct gpu_stream *stream, const struct gpu_target *target)
{
    return stream->pass.open && memcmp(&stream->pass.target, target, sizeof(*target)) == 0;
}

void gpu_checkpoint_before(struct gpu_stream *stream, const struct gpu_target *target)
{
    if (stream->pass.open && !gpu_pass_is_on(stream, target))
        gpu_end_pass(stream);
    gpu_checkpoint(stream);
}

bool gpu_begin_pass(struct gpu_stream *stream, const struct gpu_target *target)
{
    struct gpu_pass *pass = &stream->pass;
    if (gpu_pass_is_on(stream, target)) {
        pass->not_stored = 0;
        return true;
    }
    ASSERT(target->width && target->height && !(target->layers && target->views));
    gpu_end_pass(stream);
    struct gpu_framebuffer *framebuffer = gpu_framebuffer_get(stream, target);
    if (!framebuffer || !gpu_batch(stream))
        return gpu_stream_fail(stream);

    pass->id++;
    pass->target = *target;
    pass->framebuffer = framebuffer;
    memset(&pass->cleared, 0, offsetof(struct gpu_pass, inputs) - offsetof(struct gpu_pass, cleared));
    pass->reads_depth = target->depth_stencil && target->depth_stencil->id == pass->sampled_depth;
    pass->not_loaded =
        undefined_parts(target, framebuffer->format->slots) & ~(pass->reads_depth ? GPU_PART_DEPTH : 0);
    gpu_resume_parked_pass(stream);
    uint64_t weight = stream->weight;
    uint32_t heavy = stream->dirty & GPU_DIRTY_HEAVY;
    bool ready = gpu_use(stream, &framebuffer->resource);
    FOR_EACH_BIT(slot, framebuffer->format->slots)
        ready = ready && gpu_pass_access(stream, gpu_target_view(target, slot),
                                         gpu_slot_access(slot, pass->reads_depth, target->fetches));
    pass->open = ready;
    /* New attachments count once the pass has ended. Large ones would else have it flushed after its first
     * command. */
    pass->weight = stream->weight - weight;
    stream->weight = weight;
    stream->dirty = (stream->dirty & ~GPU_DIRTY_HEAVY) | heavy;
    return ready;
}

void gpu_sample_depth(struct gpu_stream *stream, const struct gpu_view *attachment)
{
    struct gpu_pass *pass = &stream->pass;
    ASSERT(stream->device->has.store_none); /* a store would count as a write */
    pass->sampled_depth = attachment->id;
    if (pass->open && pass->target.depth_stencil == attachment && !pass->reads_depth)
        gpu_end_pass(stream);
}

bool gpu_pass_write(struct gpu_stream *stream, uint32_t parts)
{
    struct gpu_pass *pass = &stream->pass;
    const struct gpu_view *view = pass->target.depth_stencil;
    if (parts & GPU_PART_DEPTH && pass->reads_depth) {
        pass->sampled_depth = 0;
        gpu_end_pass(stream);
        return false;
    }
    pass->written |= parts;
    if (view && parts)
        gpu_note_change(gpu_find_use(stream, &view->image->resource));
    return true;
}

bool gpu_begin_drawing(struct gpu_stream *stream, const struct gpu_target *target)
{
    if (!gpu_begin_pass(stream, target))
        return false;
    gpu_resume_queries(stream, BIT(GPU_QUERY_OCCLUSION) | BIT(GPU_QUERY_PRIMITIVES));
    return true;
}

void gpu_end_pass(struct gpu_stream *stream)
{
    struct gpu_pass *pass = &stream->pass;
    stream->dirty |= GPU_DIRTY_PASS;
    if (!pass->open)
        return;
    gpu_pause_queries(stream, GPU_ALL_QUERIES);
    pass->open = false;
    size_t size = (size_t)(stream->commands.next - stream->commands.start);
    if (size || pass->cleared || pass->broken) {
        pass->not_stored |=
            (pass->not_loaded & DEPTH_AND_STENCIL & ~pass->written) | pass->target.drops_samples;
        if (pass->broken)
            gpu_stream_fail(stream);
        else
            gpu_take_ended_pass(stream);
    } else {
        pass->not_stored |= pass->not_loaded;
    }
    forget_parts(&pass->target, pass->not_stored);
    gpu_add_weight(stream, pass->weight + size * GPU_DRIVER_BYTES_PER_COMMAND_BYTE);
    stream->commands.next = stream->commands.end = stream->commands.start;
}

bool gpu_pass_repaints(const struct gpu_stream *stream, const struct gpu_image *image)
{
    const struct gpu_pass *pass = &stream->pass;
    const struct gpu_view *view = pass->target.resolve[0] ? pass->target.resolve[0] : pass->target.color[0];
    return pass->open && view && view->image == image && !pass->restores &&
           (pass->cleared | pass->not_loaded) & ~pass->not_stored & BIT(0);
}

/* Gives the open pass another target, which differs in a mask of slots. The draws that it has stay valid, as
 * the formats that they see do. */
static bool retarget(struct gpu_stream *stream, const struct gpu_target *target, uint32_t slots)
{
    struct gpu_framebuffer *framebuffer = gpu_framebuffer_get(stream, target);
    if (!framebuffer || !gpu_use(stream, &framebuffer->resource))
        return false;
    FOR_EACH_BIT(slot, slots) {
        const struct gpu_view *view = gpu_target_view(target, slot);
        struct gpu_use *use = gpu_use(stream, &view->image->resource);
        if (!use)
            return false;
        use->pass_levels &= ~BIT(view->info.level); /* it may get another layout */
        if (!gpu_pass_access(stream, view, gpu_slot_access(slot, false, target->fetches)))
            return false;
    }
    stream->pass.target = *target;
    stream->pass.framebuffer = framebuffer;
    stream->dirty |= GPU_DIRTY_PASS;
    return true;
}

void gpu_start_fetching(struct gpu_stream *stream, const struct gpu_target *target)
{
    struct gpu_pass *pass = &stream->pass;
    struct gpu_target plain = *target;
    plain.fetches = false;
    if (!gpu_pass_is_on(stream, &plain))
        return;
    if (pass->has_work) {
        gpu_notice(stream, "the first draw that fetches from a framebuffer split its render pass");
    } else if (!retarget(stream, target, pass->framebuffer->format->slots & GPU_PART_COLORS)) {
        pass->broken = true;
        gpu_end_pass(stream);
    }
}

void gpu_pass_start_opaque(struct gpu_stream *stream)
{
    struct gpu_pass *pass = &stream->pass;
    if (!(pass->cleared & BIT(0)))
        pass->clear_values[0].color = (VkClearColorValue){.float32[3] = 1};
    pass->cleared |= BIT(0);
}

bool gpu_end_pass_in(struct gpu_stream *stream, struct gpu_image *image)
{
    struct gpu_pass *pass = &stream->pass;
    struct gpu_target target = pass->target;
    uint32_t slot = target.resolve[0] ? GPU_SLOT_RESOLVE : 0;
    bool fetched = target.fetches && !slot;
    struct gpu_slice slice = {.image = image, .format = target.color[0]->format};
    if (!gpu_image_views_as(image, slice.format) || (fetched && !gpu_can_fetch(image)))
        return false;
    struct gpu_view *view = gpu_attachment_view(slice);
    *(slot ? &target.resolve[0] : &target.color[0]) = view;
    if (!view || !retarget(stream, &target, BIT(slot)))
        return false;
    if (fetched)
        gpu_redirect_fetches(stream, view);
    pass->not_stored |= slot ? BIT(0) : 0;
    pass->presented = image->of_swapchain ? BIT(slot) : 0;
    gpu_end_pass(stream);
    return true;
}

/* Vulkan ignores resolve attachments when it matches a pipeline with a pass of one subpass. */
bool gpu_resolve_in_pass(struct gpu_stream *stream, struct gpu_slice samples, struct gpu_slice to)
{
    struct gpu_pass *pass = &stream->pass;
    struct gpu_target target = pass->target;
    const struct gpu_view *color = pass->open ? target.color[0] : NULL;
    const struct gpu_image_info *from = &samples.image->info, *like = &to.image->info;
    if (!color || !gpu_slice_equal(gpu_view_slice(color), samples) || target.resolve[0] || target.layers ||
        target.views || !(pass->has_work || pass->cleared & BIT(0)) || pass->not_stored & BIT(0))
        return false;
    /* lavapipe 22.3 would resolve the first layer, whichever the view has. */
    if (samples.layer || color->format != gpu_slice_format(to) ||
        !gpu_image_views_as(to.image, color->format))
        return false;
    if (from->width != target.width || from->height != target.height ||
        mip_size(like->width, to.level) != from->width || mip_size(like->height, to.level) != from->height ||
        !(to.image->usage & VK_IMAGE_USAGE_COLOR_ATTACHMENT_BIT))
        return false;
    const struct gpu_use *use = gpu_find_use(stream, &to.image->resource);
    if (use && use->pass == pass->id && use->pass_levels & BIT(to.level))
        return false;
    target.resolve[0] = gpu_attachment_view(to);
    return pass->blitted = target.resolve[0] && retarget(stream, &target, BIT(GPU_SLOT_RESOLVE));
}

/* Whether all texels of an attachment, which may be NULL, are the view's. */
static bool lies_in(const struct gpu_view *attachment, const struct gpu_view *view)
{
    return attachment && gpu_slice_equal(gpu_view_slice(attachment), gpu_view_slice(view)) &&
           attachment->info.layers <= view->info.layers;
}

/* Nothing has been recorded since that pass, so nothing has read what it would store. */
static void discard_in_held_pass(struct gpu_ended_pass *held, const struct gpu_view *view, uint32_t parts)
{
    parts &= (lies_in(held->color, view) ? BIT(0) : 0) |
             (lies_in(held->depth_stencil, view) ? DEPTH_AND_STENCIL : 0);
    held->operations.not_stored |= parts;
    held->operations.unchanged &= ~parts;
}

void gpu_discard(struct gpu_stream *stream, const struct gpu_view *view, uint32_t parts)
{
    struct gpu_pass *pass = &stream->pass;
    if (!view)
        return;
    const struct gpu_use *use = pass->open ? gpu_find_use(stream, &view->image->resource) : NULL;
    if (!use || use->pass != pass->id || !(use->pass_levels & BIT(view->info.level))) {
        if (pass->held.framebuffer)
            discard_in_held_pass(&pass->held, view, parts);
        gpu_view_forget(view, (parts & GPU_PART_STENCIL ? VK_IMAGE_ASPECT_STENCIL_BIT : 0) |
                                  (parts & ~GPU_PART_STENCIL ? VK_IMAGE_ASPECT_COLOR_BIT : 0));
        return;
    }
    /* Not to load or store depth counts as writing it. */
    uint32_t drawn = !lies_in(pass->target.depth_stencil, view) ? 0
                     : pass->reads_depth                        ? GPU_PART_STENCIL
                                                                : DEPTH_AND_STENCIL;
    uint32_t resolved = 0;
    for (uint32_t i = 0; i < GPU_MAX_COLOR_TARGETS; i++) {
        drawn |= lies_in(pass->target.color[i], view) ? BIT(i) : 0;
        resolved |= pass->target.resolve[i] ? BIT(i) : 0;
    }
    parts &= drawn;
    /* Pixels that are resolved outlast the samples that they come from. */
    if (!pass->has_work && !(parts & resolved)) {
        pass->cleared &= ~parts;
        pass->not_loaded |= parts;
    }
    pass->not_stored |= parts;
    /* A later draw begins the pass again, which takes this back. */
    stream->dirty |= parts ? GPU_DIRTY_PASS : 0;
}
