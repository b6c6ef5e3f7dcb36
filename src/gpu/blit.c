#include "gpu/blit.h"
#include "gpu/batch.h"
#include "gpu/builtin.h"
#include "gpu/framebuffer.h"

#include <math.h>

/* One direction of a blit: the centre of destination pixel `start + i` comes from `origin + (i + 0.5) *
 * step`. */
struct axis {
    int32_t start, end;
    double origin, step;
};

/* As shaders/blit.glsl declares them. */
struct blit_constants {
    float origin[2], step[2], start[2];
    uint32_t transpose, linear, stencil_bit;
};

/* Finds the destination pixels within [low, high) whose centres come from inside the source. */
static struct axis map_axis(const int64_t from[2], const int64_t to[2], uint32_t source_size, double low,
                            double high)
{
    double from0 = (double)from[0], from1 = (double)from[1], to0 = (double)to[0], to1 = (double)to[1];
    if (from0 == from1 || to0 == to1)
        return (struct axis){0};
    double step = (from1 - from0) / (to1 - to0);
    double edge0 = to0 - from0 / step, edge1 = to0 + (source_size - from0) / step;
    double first = step > 0 ? ceil(edge0 - 0.5) : floor(edge1 - 0.5) + 1;
    double end = step > 0 ? ceil(edge1 - 0.5) : floor(edge0 - 0.5) + 1;
    first = fmax(fmax(first, low), fmin(to0, to1));
    end = fmin(fmin(end, high), fmax(to0, to1));
    if (first >= end)
        return (struct axis){0};
    return (struct axis){(int32_t)first, (int32_t)end, from0 + (first - to0) * step, step};
}

static struct gpu_box whole_slice(struct gpu_slice slice)
{
    const struct gpu_image_info *info = &slice.image->info;
    return (struct gpu_box){
        slice, 0, 0, mip_size(info->width, slice.level), mip_size(info->height, slice.level), 1};
}

static bool map_blit(const struct gpu_blit *blit, struct axis axes[2])
{
    struct gpu_box source = whole_slice(blit->source), destination = whole_slice(blit->destination);
    VkRect2D limit =
        blit->scissor ? *blit->scissor : (VkRect2D){.extent = {destination.width, destination.height}};
    const struct gpu_corners *from = &blit->from, *to = &blit->to;
    int64_t spans[2][2] = {{from->x0, from->x1}, {from->y0, from->y1}};
    uint32_t sizes[] = {source.width, source.height};
    int x = blit->transpose, y = !x;
    axes[0] = map_axis(spans[x], (int64_t[]){to->x0, to->x1}, sizes[x], fmax(limit.offset.x, 0),
                       fmin((double)limit.offset.x + limit.extent.width, destination.width));
    axes[1] = map_axis(spans[y], (int64_t[]){to->y0, to->y1}, sizes[y], fmax(limit.offset.y, 0),
                       fmin((double)limit.offset.y + limit.extent.height, destination.height));
    return axes[0].end && axes[1].end;
}

static bool can_copy(const struct gpu_blit *blit, const struct axis axes[2])
{
    const struct gpu_image *source = blit->source.image, *destination = blit->destination.image;
    for (int c = 0; c < 4; c++) {
        if (blit->swizzle[c] != VK_COMPONENT_SWIZZLE_IDENTITY &&
            blit->swizzle[c] != VK_COMPONENT_SWIZZLE_R + c)
            return false;
    }
    if (blit->aspects != source->aspects && source->resource.device->workarounds.draw_one_aspect_blits)
        return false;
    bool resolves = destination->info.samples == 1 && destination->info.type != GPU_IMAGE_3D &&
                    blit->aspects == VK_IMAGE_ASPECT_COLOR_BIT;
    return axes[0].step == 1 && axes[1].step == 1 && !blit->transpose &&
           gpu_slice_format(blit->source) == gpu_slice_format(blit->destination) &&
           (source->info.samples == destination->info.samples || resolves) &&
           source->usage & VK_IMAGE_USAGE_TRANSFER_SRC_BIT &&
           destination->usage & VK_IMAGE_USAGE_TRANSFER_DST_BIT;
}

static bool is_retyped(struct gpu_slice slice)
{
    return gpu_slice_format(slice) != slice.image->info.format;
}

/* The command takes an image for what it was made as, so other bits go through one of their own format. */
static void resolve_retyped(struct gpu_stream *stream, struct gpu_box box, struct gpu_slice to)
{
    struct gpu_image_info info = to.image->info;
    info.samples = box.slice.image->info.samples;
    struct gpu_slice between = {.image = gpu_image_create(stream->device, &info)};
    if (!between.image) {
        gpu_stream_fail(stream);
        return;
    }
    gpu_copy_image(stream, &box, between, 0, 0);
    box.slice = between;
    gpu_copy_image(stream, &box, to, 0, 0);
    gpu_unref(between.image);
}

/* A copy of the source if it cannot be sampled where it is, else NULL; `source` is left as the one to sample.
 */
static struct gpu_image *stage_source(struct gpu_stream *stream, const struct gpu_blit *blit,
                                      struct gpu_slice *source)
{
    struct gpu_image *image = source->image;
    bool resolve = image->info.samples > 1 && blit->aspects == VK_IMAGE_ASPECT_COLOR_BIT;
    VkFormat format = gpu_slice_format(*source);
    if (!resolve && image->usage & VK_IMAGE_USAGE_SAMPLED_BIT &&
        gpu_image_views_as(image, gpu_slice_format(*source)) && gpu_image_views_as(image, format) &&
        (image != blit->destination.image || source->level != blit->destination.level) &&
        (image->info.type != GPU_IMAGE_3D || stream->device->has.view_2d_of_3d))
        return NULL;
    struct gpu_box box = whole_slice(*source);
    struct gpu_image_info info = {.format = format,
                                  .width = box.width,
                                  .height = box.height,
                                  .samples = resolve ? 1 : image->info.samples};
    *source = (struct gpu_slice){.image = gpu_image_create(stream->device, &info)};
    if (!source->image || (resolve && gpu_resolve_in_pass(stream, box.slice, *source)))
        return source->image;
    if (resolve && is_retyped(box.slice))
        resolve_retyped(stream, box, *source);
    else
        gpu_copy_aspects(stream, &box, *source, 0, 0, blit->aspects);
    return source->image;
}

/* Colours go to the colour target of that index. */
static bool draw_aspect(struct gpu_stream *stream, const struct gpu_target *target, uint32_t index,
                        const struct gpu_blit *blit, struct gpu_slice source, VkImageAspectFlags aspect,
                        const struct axis axes[2])
{
    VkFormat format = gpu_slice_format(source);
    bool color = aspect == VK_IMAGE_ASPECT_COLOR_BIT, samples = source.image->info.samples > 1;
    bool linear = color && blit->linear && (fabs(axes[0].step) != 1 || fabs(axes[1].step) != 1) &&
                  gpu_format_has(stream->device, format, VK_FORMAT_FEATURE_SAMPLED_IMAGE_FILTER_LINEAR_BIT);
    struct gpu_view_info view = {VK_IMAGE_VIEW_TYPE_2D, aspect,      source.level,           1,
                                 source.layer,          .layers = 1, .format = source.format};
    for (int c = 0; color && c < 4; c++)
        view.swizzle[c] = blit->swizzle[c];
    enum { CLAMP = VK_SAMPLER_ADDRESS_MODE_CLAMP_TO_EDGE };
    struct gpu_sampler_info sampler = {linear, linear, .address = {CLAMP, CLAMP, CLAMP},
                                       .max_lod = VK_LOD_CLAMP_NONE, .anisotropy = 1};
    union gpu_descriptor texture = {
        .texture = {gpu_image_view(source.image, &view), gpu_sampler_get(stream->device, &sampler)}};
    if (!texture.texture.view || !texture.texture.sampler) {
        gpu_unref(texture.texture.sampler);
        return false;
    }

    struct blit_constants constants = {{(float)axes[0].origin, (float)axes[1].origin},
                                       {(float)axes[0].step, (float)axes[1].step},
                                       {(float)axes[0].start, (float)axes[1].start},
                                       .transpose = blit->transpose,
                                       .linear = linear};
    struct gpu_builtin_draw draw = {
        .area = {{axes[0].start, axes[1].start}, {axes[0].end - axes[0].start, axes[1].end - axes[1].start}},
        .color = index,
        .texture = &texture,
        .constants = &constants,
        .constants_size = sizeof(constants)};
    if (aspect == VK_IMAGE_ASPECT_STENCIL_BIT) {
        /* A shader cannot write stencil values, so each bit is set by a draw that discards where it is clear.
         */
        gpu_draw_builtin(stream, target,
                         &(struct gpu_builtin_draw){GPU_CLEAR_STENCIL, draw.area, .stencil_mask = UINT8_MAX});
        draw.program = GPU_BLIT_STENCIL + samples;
        draw.stencil = UINT8_MAX;
        for (constants.stencil_bit = 1; constants.stencil_bit <= UINT8_MAX; constants.stencil_bit <<= 1) {
            draw.stencil_mask = constants.stencil_bit;
            gpu_draw_builtin(stream, target, &draw);
        }
    } else {
        if (color && !stream->pass.has_work && gpu_covers(target, draw.area))
            stream->pass.not_loaded |= BIT(index);
        draw.program =
            color ? GPU_BLIT_FLOAT + gpu_format_numeric(format) : GPU_BLIT_DEPTH + (uint32_t)samples;
        draw.color_mask = color ? 0xf : 0;
        draw.writes_depth = !color;
        gpu_draw_builtin(stream, target, &draw);
    }
    gpu_unref(texture.texture.sampler);
    return true;
}

/* For an image that was not made to be drawn to, or not in that format. May unlock. */
static void draw_and_copy(struct gpu_stream *stream, const struct gpu_blit *blit, const struct axis axes[2])
{
    struct gpu_box whole = whole_slice(blit->destination);
    struct gpu_blit staged = *blit;
    staged.destination =
        (struct gpu_slice){.image = gpu_image_like(stream, &whole), .format = blit->destination.format};
    if (!staged.destination.image)
        return;
    gpu_ref(blit->destination.image);
    gpu_blit(stream, &staged);
    struct gpu_box drawn = {staged.destination,
                            axes[0].start,
                            axes[1].start,
                            axes[0].end - axes[0].start,
                            axes[1].end - axes[1].start,
                            1};
    gpu_copy_image(stream, &drawn, blit->destination, axes[0].start, axes[1].start);
    gpu_unref(staged.destination.image);
    gpu_unref(blit->destination.image);
}

/* False if it takes a draw after all. */
static bool copy(struct gpu_stream *stream, const struct gpu_blit *blit, const struct axis axes[2])
{
    struct gpu_box box = {blit->source,
                          (uint32_t)axes[0].origin,
                          (uint32_t)axes[1].origin,
                          axes[0].end - axes[0].start,
                          axes[1].end - axes[1].start,
                          1};
    const struct gpu_image_info *info = &box.slice.image->info;
    if (info->samples > blit->destination.image->info.samples) {
        if (box.width == info->width && box.height == info->height && !axes[0].start && !axes[1].start &&
            gpu_resolve_in_pass(stream, blit->source, blit->destination))
            return true;
        if (is_retyped(blit->source) || is_retyped(blit->destination))
            return false;
    }
    gpu_copy_aspects(stream, &box, blit->destination, axes[0].start, axes[1].start, blit->aspects);
    return true;
}

void gpu_blit(struct gpu_stream *stream, const struct gpu_blit *blit)
{
    struct axis axes[2];
    if (!map_blit(blit, axes))
        return;
    if (can_copy(blit, axes) && copy(stream, blit, axes))
        return;
    const struct gpu_image *destination = blit->destination.image;
    VkFormat format = gpu_slice_format(blit->destination);
    if ((!(destination->usage & VK_IMAGE_USAGE_COLOR_ATTACHMENT_BIT) &&
         gpu_format_has(stream->device, format, VK_FORMAT_FEATURE_COLOR_ATTACHMENT_BIT)) ||
        !gpu_image_views_as(destination, format)) {
        draw_and_copy(stream, blit, axes);
        return;
    }
    gpu_checkpoint(stream);
    gpu_ref(blit->source.image);
    gpu_ref(blit->destination.image);
    struct gpu_slice source = blit->source;
    struct gpu_image *staged = stage_source(stream, blit, &source);
    struct gpu_view *view = gpu_attachment_view(blit->destination);
    bool done = source.image && view &&
                gpu_try_access(stream, source.image, source.level, 1, GPU_ACCESS_SAMPLE_FRAGMENT);
    struct gpu_target target = done ? gpu_lone_target(view) : (struct gpu_target){0};
    done = done && gpu_begin_pass(stream, &target);
    FOR_EACH_BIT(bit, blit->aspects)
        done = done && draw_aspect(stream, &target, 0, blit, source, BIT(bit), axes);
    if (!done)
        gpu_stream_fail(stream);
    gpu_unref(staged);
    gpu_unref(blit->source.image);
    gpu_unref(blit->destination.image);
}

/* A pass cannot sample the image that it resolves into, so the pixels come from a copy. That moves fewer
 * bytes than storing the samples and loading them would. */
void gpu_restore_samples(struct gpu_stream *stream, const struct gpu_target *wanted, uint32_t colors)
{
    struct gpu_target target = *wanted;
    struct gpu_image *copies[GPU_MAX_COLOR_TARGETS] = {0};
    const struct axis axes[2] = {{0, (int32_t)target.width, 0, 1}, {0, (int32_t)target.height, 0, 1}};
    bool done = true;
    gpu_target_ref(&target);
    gpu_notice(stream,
               "earlier pixels are drawn into the samples; a clear or glInvalidateFramebuffer saves that");
    FOR_EACH_BIT(i, colors) {
        struct gpu_box box = {gpu_view_slice(target.resolve[i]), 0, 0, target.width, target.height, 1};
        copies[i] =
            gpu_image_create(stream->device, &(struct gpu_image_info){.format = target.resolve[i]->format,
                                                                      .width = box.width,
                                                                      .height = box.height});
        done = done && copies[i];
        if (done)
            gpu_copy_image(stream, &box, (struct gpu_slice){.image = copies[i]}, 0, 0);
    }
    FOR_EACH_BIT(i, colors) {
        struct gpu_blit blit = {.source.image = copies[i], .aspects = VK_IMAGE_ASPECT_COLOR_BIT};
        done = done && gpu_begin_pass(stream, &target) &&
               draw_aspect(stream, &target, i, &blit, blit.source, blit.aspects, axes);
        gpu_unref(copies[i]);
    }
    if (done)
        stream->pass.restores = true;
    else
        gpu_stream_fail(stream);
    gpu_target_unref(&target);
}
