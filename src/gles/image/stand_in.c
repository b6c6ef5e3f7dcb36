/* The images that a pass draws to in place of an attachment.
 *
 * Samples stand in for a surface, and for a texture of EXT_multisampled_render_to_texture. Their colours are
 * resolved into it by every pass; their depth and stencil never reach it.
 *
 * A copy stands in for what cannot have the view that the pass needs: a layered cube map with a shared face,
 * a 3D slice that is fetched from, and an image from elsewhere that was not made to be fetched from or to be
 * written without sRGB's encoding. It is filled before each draw and copied back after it. */
#include "gles/image/framebuffer.h"
#include "gles/image/sharing.h"
#include "gpu/fetch.h"

/* Keeps the one that is there if it fits. It has the level's size, because SwiftShader resolves a larger one
 * into the wrong level. False when memory runs out. */
static bool provide(struct gles_context *ctx, struct gpu_image **kept, struct gpu_slice like, uint32_t layers,
                    uint32_t samples)
{
    struct gpu_image_info info = {.format = gpu_slice_format(like),
                                  .width = mip_size(like.image->info.width, like.level),
                                  .height = mip_size(like.image->info.height, like.level),
                                  .depth = MAX(layers, 1),
                                  .samples = samples,
                                  .transient = samples > 1};
    const struct gpu_image_info *old = *kept ? &(*kept)->info : NULL;
    if (!old || old->width != info.width || old->height != info.height || old->depth != info.depth ||
        !gpu_image_views_as(*kept, info.format)) {
        gpu_unref(*kept);
        *kept = gpu_image_create(ctx->device, &info);
    }
    return *kept;
}

static struct gpu_image **samples_of(struct gles_binding binding, uint32_t point)
{
    return binding.drawable && point == 0 ? &binding.drawable->multisampled
                                          : &binding.framebuffer->multisampled[MIN(point, GLES_DEPTH)];
}

bool gles_add_views(struct gles_context *ctx, struct gles_binding binding, struct gles_target *target,
                    uint32_t point, const struct gles_plane *plane)
{
    struct gpu_slice slice = gles_drawn_slice(ctx, plane);
    VkFormat format = gpu_slice_format(slice);
    bool color = point<GLES_DEPTH, implicit = plane->samples> slice.image->info.samples;
    if (plane->scattered || !gpu_image_views_as(slice.image, format) ||
        (color && target->gpu.fetches && !implicit && !gpu_can_fetch(slice.image))) {
        struct gpu_image **copy = &binding.framebuffer->copies[MIN(point, GLES_DEPTH)];
        if (!provide(ctx, copy, slice, plane->layers, 1))
            return false;
        slice = (struct gpu_slice){.image = *copy, .format = format};
        target->copied |= BIT(point);
    }
    if (implicit && color) {
        target->gpu.resolve[point] = gpu_attachment_view(slice);
        target->gpu.drops_samples |= binding.drawable ? 0 : BIT(point);
        target->resolved |= BIT(point);
        if (!target->gpu.resolve[point])
            return false;
    }
    if (implicit) {
        struct gpu_image **samples = samples_of(binding, point);
        if (!provide(ctx, samples, slice, 1, plane->samples))
            return false;
        slice = (struct gpu_slice){.image = *samples, .format = format};
    }
    struct gpu_view **view = color ? &target->gpu.color[point] : &target->gpu.depth_stencil;
    *view = gpu_layers_view(slice, plane->layers);
    return *view;
}

void gles_discard_samples(struct gles_context *ctx, struct gles_binding binding, uint32_t point,
                          uint32_t parts)
{
    struct gpu_slice samples = {.image = *samples_of(binding, point)};
    if (samples.image)
        gpu_discard(&ctx->stream, gpu_attachment_view(samples), parts);
}

static void copy_parts(struct gles_context *ctx, const struct gles_target *target, bool back)
{
    struct gles_binding binding = gles_draw_binding(ctx);
    /* Where there are both depth and stencil they are one image. */
    FOR_EACH_BIT(point, target->copied & ~(target->copied & GPU_PART_DEPTH ? GPU_PART_STENCIL : 0)) {
        const struct gles_attachment *attachment = &binding.framebuffer->attachments[point];
        struct gles_plane plane = gles_plane_at(binding, point);
        for (uint32_t i = 0; i < MAX(plane.layers, 1); i++) {
            struct gpu_slice own = plane.slice,
                             copy = {.image = binding.framebuffer->copies[MIN(point, GLES_DEPTH)],
                                     .layer = i};
            own.layer += i;
            if (plane.scattered)
                own = gles_texture_image((struct gles_texture *)attachment->object, i, attachment->level)
                          ->slice;
            struct gpu_box from = {back ? copy : own, 0, 0, target->gpu.width, target->gpu.height, 1};
            gpu_copy_image(&ctx->stream, &from, back ? own : copy, 0, 0);
        }
    }
}

/* A texture's samples last for one pass. A surface's last until a swap, or a change of its level or size. */
void gles_fill_stand_ins(struct gles_context *ctx, const struct gles_target *target, uint32_t overwritten)
{
    struct gles_binding binding = gles_draw_binding(ctx);
    if (target->copied) {
        gpu_notice(&ctx->stream, "an attachment is drawn to through a copy");
        copy_parts(ctx, target, false);
    }
    if (binding.drawable && binding.drawable->samples_stale) {
        binding.drawable->samples_stale = false;
        gpu_end_pass(&ctx->stream);
        gles_discard_samples(ctx, binding, 0, GPU_PART_COLORS);
    }
    if (!(target->resolved & ~overwritten) || gpu_pass_is_on(&ctx->stream, &target->gpu))
        return;
    gpu_end_pass(&ctx->stream); /* it may be about to give the samples up */
    uint32_t stale = 0;
    FOR_EACH_BIT(i, target->resolved & ~overwritten) {
        if (!gpu_view_is_defined(target->gpu.color[i], VK_IMAGE_ASPECT_COLOR_BIT) &&
            gpu_view_is_defined(target->gpu.resolve[i], VK_IMAGE_ASPECT_COLOR_BIT))
            stale |= BIT(i);
    }
    if (stale)
        gpu_restore_samples(&ctx->stream, &target->gpu, stale);
}

void gles_copy_back(struct gles_context *ctx, const struct gles_target *target)
{
    copy_parts(ctx, target, true);
    /* Draws that do not fetch may do without the copies. */
    ctx->draw_framebuffer->fetches = false;
    gles_dirty(ctx, GLES_DIRTY_FRAMEBUFFER);
}
