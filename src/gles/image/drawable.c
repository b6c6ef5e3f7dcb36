/* The buffers of a surface. One with no pixels still has images, of one texel. */
#include "gles/image/framebuffer.h"
#include "gles/image/sharing.h"

#include <stdlib.h>

/* EGL leaves a frame undefined after its swap, but programs that draw only a few, read them or draw over them
 * often count on it. */
#define COPIED_REPAINTS 8u

static bool can_draw(const struct gpu_device *device, GLenum name, uint32_t samples)
{
    const struct gles_format *format = gles_format_named(name);
    return format && (gpu_format_samples(device, gles_storage_format(device, format)) & MAX(samples, 1));
}

bool gles_drawable_supported(const struct gpu_device *device, const struct gles_drawable_info *info)
{
    return can_draw(device, info->color, info->samples) &&
           (!info->depth_stencil || can_draw(device, info->depth_stencil, info->samples));
}

struct buffers {
    struct gpu_image *color, *multisampled, *depth_stencil;
};

static void drop(struct buffers buffers)
{
    gpu_unref(buffers.color);
    gpu_unref(buffers.multisampled);
    gpu_unref(buffers.depth_stencil);
}

/* A window's colours are stored as they are shown, if that differs only in the order of the channels. */
static VkFormat color_storage(const struct gles_drawable *drawable)
{
    static const VkFormat reordered[][2] = {
        {VK_FORMAT_R8G8B8A8_UNORM, VK_FORMAT_B8G8R8A8_UNORM},
        {VK_FORMAT_R8G8B8A8_SRGB, VK_FORMAT_B8G8R8A8_SRGB},
        {VK_FORMAT_A2B10G10R10_UNORM_PACK32, VK_FORMAT_A2R10G10B10_UNORM_PACK32},
    };
    const VkFormatFeatureFlags needed =
        VK_FORMAT_FEATURE_SAMPLED_IMAGE_FILTER_LINEAR_BIT | VK_FORMAT_FEATURE_COLOR_ATTACHMENT_BLEND_BIT;
    const struct gpu_device *device = drawable->device;
    VkFormat usual = gles_storage_format(device, drawable->color_format), shown = drawable->info.shown_format;
    for (size_t i = 0; i < COUNT_OF(reordered); i++) {
        if (usual == reordered[i][0] && shown == reordered[i][1] && gpu_format_has(device, shown, needed) &&
            gpu_format_samples(device, shown) & MAX(drawable->info.samples, 1))
            return shown;
    }
    return usual;
}

static bool allocate(const struct gles_drawable *drawable, VkExtent2D size, uint32_t turns,
                     struct buffers *out)
{
    size = gpu_turn_size(size, turns);
    struct gpu_device *device = drawable->device;
    struct gpu_image_info info = {
        .format = color_storage(drawable),
        .width = MAX(size.width, 1),
        .height = MAX(size.height, 1),
        .levels = drawable->info.mipmapped ? 1 + log2_floor(size.width | size.height) : 1};
    *out = (struct buffers){.color = gpu_image_create(device, &info)};
    bool made = out->color;
    if (made)
        out->color->drawn_in_parts = drawable->info.top_down;
    info.levels = 1;
    info.samples = drawable->info.samples;
    if (made && info.samples) {
        struct gpu_image_info samples = info;
        samples.transient = 1;
        out->multisampled = gpu_image_create(device, &samples);
        made = out->multisampled;
    }
    if (made && drawable->depth_stencil_format) {
        info.format = gles_storage_format(device, drawable->depth_stencil_format);
        out->depth_stencil = gpu_image_create(device, &info);
        made = out->depth_stencil;
    }
    if (!made)
        drop(*out);
    return made;
}

static void replace(struct gles_drawable *drawable, struct buffers buffers)
{
    drop((struct buffers){drawable->color, drawable->multisampled, drawable->depth_stencil});
    drawable->color = buffers.color;
    drawable->multisampled = buffers.multisampled;
    drawable->depth_stencil = buffers.depth_stencil;
    drawable->confined = false;
    if (buffers.color)
        drawable->changed = (VkRect2D){.extent = {buffers.color->info.width, buffers.color->info.height}};
}

struct gles_drawable *gles_drawable_create(struct gpu_device *device, const struct gles_drawable_info *info)
{
    struct gles_drawable *drawable = calloc(1, sizeof(*drawable));
    if (!drawable)
        return NULL;
    drawable->references = 1;
    drawable->device = device;
    drawable->info = *info;
    drawable->color_format = gles_format_named(info->color);
    drawable->depth_stencil_format = gles_format_named(info->depth_stencil);
    struct buffers buffers;
    if (!allocate(drawable, (VkExtent2D){info->width, info->height}, info->turns, &buffers)) {
        free(drawable);
        return NULL;
    }
    replace(drawable, buffers);
    return drawable;
}

void gles_drawable_unref(struct gles_drawable *drawable)
{
    if (--drawable->references)
        return;
    replace(drawable, (struct buffers){0});
    free(drawable);
}

static void lock_user(struct gles_context *current)
{
    if (current)
        gles_enter(current);
}

static void unlock_user(struct gles_context *current)
{
    if (current)
        gles_leave(current);
}

static void note_change(struct gles_drawable *drawable, struct gles_context *current)
{
    drawable->samples_stale = true;
    drawable->target.parts = 0;
    if (current)
        gles_framebuffer_changed(current, current->default_framebuffer);
}

void gles_drawable_set_level(struct gles_drawable *drawable, struct gles_context *current, int32_t level)
{
    uint32_t clamped = CLAMP(level, 0, (int32_t)drawable->color->info.levels - 1);
    if (clamped == drawable->level)
        return;
    lock_user(current);
    drawable->level = clamped;
    note_change(drawable, current);
    unlock_user(current);
}

VkExtent2D gles_drawable_size(const struct gles_drawable *drawable, struct gles_context *current)
{
    lock_user(current);
    VkExtent2D size = {drawable->info.width, drawable->info.height};
    unlock_user(current);
    return size;
}

void gles_drawable_forget_window(struct gles_drawable *drawable, struct gles_context *current)
{
    lock_user(current);
    drawable->window = NULL;
    unlock_user(current);
}

static VkExtent2D upright_size(const struct gpu_image *image, uint32_t turns)
{
    return gpu_turn_size((VkExtent2D){image->info.width, image->info.height}, turns);
}

/* Of a window. The bottom left corner stays in place. */
static void keep_colors(struct gpu_stream *stream, const struct gles_drawable *drawable, struct gpu_image *to)
{
    uint32_t turns = drawable->info.turns;
    VkExtent2D old_size = upright_size(drawable->color, turns), size = upright_size(to, turns);
    VkRect2D kept = {.extent = {MIN(old_size.width, size.width), MIN(old_size.height, size.height)}};
    VkRect2D from = gles_window_area(kept, old_size, turns);
    VkOffset2D place = gles_window_area(kept, size, turns).offset;
    struct gpu_box box = {{.image = drawable->color}, from.offset.x,      from.offset.y,
                          from.extent.width,          from.extent.height, 1};
    gpu_copy_image(stream, &box, (struct gpu_slice){.image = to}, place.x, place.y);
}

static bool resize(struct gles_drawable *drawable, struct gles_context *current, struct gpu_stream *stream,
                   VkExtent2D size)
{
    if (size.width == drawable->info.width && size.height == drawable->info.height)
        return true;
    struct buffers buffers;
    if (!allocate(drawable, size, drawable->info.turns, &buffers))
        return false;
    keep_colors(stream, drawable, buffers.color);
    replace(drawable, buffers);
    drawable->info.width = size.width;
    drawable->info.height = size.height;
    drawable->holds_frame = false;
    note_change(drawable, current);
    return true;
}

bool gles_drawable_resize(struct gles_drawable *drawable, struct gles_context *current, VkExtent2D size)
{
    gles_enter(current);
    bool done = resize(drawable, current, &current->stream, size);
    gles_leave(current);
    return done;
}

bool gles_drawable_resize_idle(struct gles_drawable *drawable, struct gpu_stream *stream, VkExtent2D size)
{
    return resize(drawable, NULL, stream, size);
}

void gles_drawable_follow(struct gles_context *ctx, struct gles_drawable *drawable)
{
    VkExtent2D size;
    drawable->size_due = false;
    if (drawable->window && drawable->measure(drawable->window, &size))
        resize(drawable, ctx, &ctx->stream, size);
}

void gles_drawable_turn(struct gles_context *ctx, uint32_t turns)
{
    struct gles_drawable *drawable = ctx->draw_drawable;
    struct buffers buffers;
    if (!allocate(drawable, upright_size(drawable->color, drawable->info.turns), turns, &buffers))
        return;
    struct gpu_blit blit =
        gpu_turning_blit(drawable->color, buffers.color, (turns - drawable->info.turns) % 4);
    gles_enter(ctx);
    bool failed_before = ctx->stream.failed;
    ctx->stream.failed = false;
    gpu_blit(&ctx->stream, &blit);
    gpu_end_pass(&ctx->stream); /* it is no part of the next frame */
    if (ctx->stream.failed) {
        drop(buffers);
    } else {
        replace(drawable, buffers);
        drawable->info.turns = turns;
        note_change(drawable, ctx);
    }
    ctx->stream.failed = failed_before; /* nothing of the program's was lost */
    gles_leave(ctx);
}

bool gles_frame_can_move(struct gles_context *ctx)
{
    struct gles_drawable *drawable = ctx->draw_drawable;
    gles_enter(ctx);
    bool repainted = gpu_pass_repaints(&ctx->stream, drawable->color);
    gles_leave(ctx);
    drawable->repaints = repainted ? MIN(drawable->repaints, COPIED_REPAINTS) + 1 : 0;
    return drawable->repaints > COPIED_REPAINTS;
}

static void discard(struct gpu_stream *stream, struct gpu_image *image, uint32_t parts)
{
    if (image)
        gpu_discard(stream, gpu_attachment_view((struct gpu_slice){.image = image}), parts);
}

bool gles_end_frame(struct gles_context *ctx, bool preserve, struct gpu_image *instead)
{
    struct gles_drawable *drawable = ctx->draw_drawable;
    struct gpu_stream *stream = &ctx->stream;
    gles_enter(ctx);
    if (!preserve)
        discard(stream, drawable->depth_stencil, GPU_PART_DEPTH | GPU_PART_STENCIL);
    /* Another thread may have flushed the context since gles_frame_can_move. */
    bool moves = instead && gpu_pass_repaints(stream, drawable->color);
    if (moves && drawable->info.keeps_alpha)
        gpu_pass_start_opaque(stream);
    bool moved = moves && gpu_end_pass_in(stream, instead);
    if (!preserve)
        discard(stream, drawable->multisampled, GPU_PART_COLORS);
    gpu_flush(stream);
    drawable->size_due = true;
    drawable->holds_frame = !moved;
    drawable->confined = false;
    gles_dirty(ctx, GLES_DIRTY_FRAMEBUFFER);
    /* The frame may be in a dma-buf that has no fence for it. */
    gpu_stream_wait(stream, stream->unfenced, GPU_WAIT_FOREVER);
    gles_leave(ctx);
    return moved;
}
