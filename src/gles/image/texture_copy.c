/* The calls that fill a texture from the read buffer. */
#include "gles/entry_points.h"
#include "gles/image/framebuffer.h"
#include "gpu/blit.h"

/* Which of red, green, blue and alpha each stored channel of the format takes, counted from 0. */
static uint32_t source_channel(const struct gles_format *format, uint32_t stored)
{
    bool alpha =
        (format->base == GL_ALPHA && stored == 0) || (format->base == GL_LUMINANCE_ALPHA && stored == 1);
    return alpha ? 3 : stored;
}

/* With `exact`, the channels must also be of one size. */
static bool check_copyable(struct gles_context *ctx, const struct gles_plane *source,
                           const struct gles_format *format, bool exact)
{
    if (!gles_is_color(format) || format->block_size)
        return gles_error(ctx, GL_INVALID_OPERATION,
                          "pixels cannot be copied into %s, which is not a plain colour format",
                          GLES_NAME(format->name));
    struct gles_layout from = gles_format_layout(source->format), to = gles_format_layout(format);
    struct gles_layout stored = gles_image_layout(gpu_slice_format(source->slice), VK_IMAGE_ASPECT_COLOR_BIT);
    bool fits = from.encoding == to.encoding && source->format->srgb == format->srgb;
    for (uint32_t c = 0; c < 4 && to.bits[c]; c++) {
        uint32_t channel = source_channel(format, c);
        fits &= from.bits[channel] &&
                (!exact || to.bits[c] == from.bits[channel] || to.bits[c] == stored.bits[channel]);
    }
    return fits || gles_error(ctx, GL_INVALID_OPERATION,
                              "the read buffer's %s lacks a channel of %s, or differs in type, sRGB or bits",
                              GLES_NAME(source->format->name), GLES_NAME(format->name));
}

/* For a slice that cannot be drawn to. Such a texture's levels never move. */
static void copy_by_stages(struct gles_context *ctx, struct gpu_blit blit, const struct gpu_box *to)
{
    struct gpu_box staged = {{.image = gpu_image_like(&ctx->stream, to)}, 0, 0, to->width, to->height, 1};
    if (!staged.slice.image)
        return;
    blit.destination = staged.slice;
    blit.to = gpu_box_corners(&staged);
    gpu_ref(to->slice.image);
    gpu_blit(&ctx->stream, &blit);
    gpu_copy_image(&ctx->stream, &staged, to->slice, to->x, to->y);
    gpu_unref(to->slice.image);
    gpu_unref(staged.slice.image);
}

/* Copies the rectangle from (x, y) that has the region's size. */
static void copy(struct gles_context *ctx, const struct gles_plane *source, GLint x, GLint y,
                 const struct gles_image *image, const struct gles_region *region)
{
    struct gpu_box box;
    if (!gles_clip_to_plane(source, x, y, region->width, region->height, &box))
        return;
    int64_t to_x = region->x + ((int64_t)box.x - x), to_y = region->y + ((int64_t)box.y - y);
    struct gpu_blit blit = {source->slice,
                            image->slice,
                            gles_stored_corners(source, gpu_box_corners(&box)),
                            {to_x, to_y, to_x + box.width, to_y + box.height},
                            .aspects = VK_IMAGE_ASPECT_COLOR_BIT,
                            .transpose = source->turns % 2};
    for (uint32_t c = 0; c < 2; c++)
        blit.swizzle[c] =
            source_channel(image->format, c) == 3 ? VK_COMPONENT_SWIZZLE_A : VK_COMPONENT_SWIZZLE_IDENTITY;
    /* Few devices draw to sRGB of one or two channels. The source is sRGB too, so neither end need convert.
     */
    bool raw = image->format->srgb && !gles_meets(ctx, image->format->renders);
    if (raw) {
        blit.source.format = gpu_format_twin(gpu_slice_format(blit.source));
        blit.destination.format = gpu_format_twin(gpu_slice_format(blit.destination));
    }
    if (gpu_image_is_solid(image->slice.image) ||
        !gpu_image_views_as(image->slice.image, gpu_slice_format(blit.destination))) {
        struct gpu_box to = {blit.destination, (uint32_t)to_x, (uint32_t)to_y, box.width, box.height, 1};
        to.slice.layer += region->z;
        copy_by_stages(ctx, blit, &to);
        return;
    }
    /* The blit may unlock. If another thread then moves the level, the copy follows it. */
    const struct gles_image shape = *image;
    struct gpu_slice written;
    gpu_ref(blit.source.image);
    do {
        blit.destination = written = image->slice;
        if (raw)
            blit.destination.format = gpu_format_twin(gpu_slice_format(written));
        blit.destination.layer += region->z;
        gpu_blit(&ctx->stream, &blit);
    } while (!gpu_slice_equal(image->slice, written) && gles_same_shape(image, &shape));
    gpu_unref(blit.source.image);
}

static bool check_internal_format(struct gles_context *ctx, GLenum name)
{
    const struct gles_format *sized = gles_sized_format(ctx, name);
    const struct gles_format *format =
        gles_is_unsized_format(name) ? gles_unsized_format(name, GL_UNSIGNED_BYTE) : sized;
    if (sized && !gles_is_color(sized) && !gles_is_es3(ctx))
        return gles_bad_enum(ctx, "internal format", name);
    if (name == GL_DEPTH_COMPONENT || name == GL_DEPTH_STENCIL)
        return gles_error(ctx, gles_has(ctx, OES_depth_texture) ? GL_INVALID_OPERATION : GL_INVALID_ENUM,
                          "pixels cannot be copied into %s", GLES_NAME(name));
    return (format && gles_meets(ctx, format->exists) && !format->block_size) ||
           gles_bad_enum(ctx, "internal format", name);
}

/* An unsized format takes its precision from the source, and has at least bytes. */
static bool choose_format(struct gles_context *ctx, const struct gles_plane *source, GLenum name,
                          struct gles_image *shape)
{
    struct gles_layout layout = gles_format_layout(source->format);
    GLenum type = layout.encoding != GLES_FLOAT ? GL_UNSIGNED_BYTE
                  : layout.bits[0] == 32        ? GL_FLOAT
                                                : GL_HALF_FLOAT;
    shape->unsized = gles_is_unsized_format(name);
    /* ES 3.0 makes only fixed-point formats of unsized ones. EXT_color_buffer_half_float allows the copy in
     * ES 2.0, and so from the unsized float textures that it brings to ES 3.0. */
    if (shape->unsized && layout.encoding == GLES_FLOAT && gles_is_es3(ctx) && !source->unsized)
        return gles_error(ctx, GL_INVALID_OPERATION,
                          "the read buffer's %s is copied only into a sized float format, which %s is not",
                          GLES_NAME(source->format->name), GLES_NAME(name));
    shape->format = shape->unsized ? gles_unsized_format(name, type) : gles_format_named(name);
    if (!shape->format || (shape->unsized && layout.encoding == GLES_UNORM && layout.bits[0] > 8))
        return gles_error(ctx, GL_INVALID_OPERATION, "the read buffer's %s cannot be copied into %s",
                          GLES_NAME(source->format->name), GLES_NAME(name));
    return check_copyable(ctx, source, shape->format, !shape->unsized && gles_is_es3(ctx));
}

void gles_CopyTexImage2D(struct gles_context *ctx, GLenum target, GLint level, GLenum internal_format,
                         GLint x, GLint y, GLsizei width, GLsizei height, GLint border)
{
    struct gles_texture *texture = gles_image_texture(ctx, target, 2);
    struct gles_image shape = {.width = width, .height = height, .depth = 1};
    struct gles_plane source;
    if (!texture || !gles_check_image_size(ctx, texture, level, width, height, 1, border) ||
        !check_internal_format(ctx, internal_format) || !gles_read_plane(ctx, &source) ||
        !choose_format(ctx, &source, internal_format, &shape) ||
        !gles_check_specifiable(ctx, texture, shape.format))
        return;
    gpu_ref(source.slice.image); /* it may be the very image that is replaced */
    if (gles_texture_define(ctx, texture, gles_face_of(target), level, &shape)) {
        copy(ctx, &source, x, y, gles_texture_image(texture, gles_face_of(target), level),
             &(struct gles_region){.width = width, .height = height});
        gles_texture_written(ctx, texture, target, level);
    }
    gpu_unref(source.slice.image);
}

static void copy_sub_image(struct gles_context *ctx, uint32_t dimensions, GLenum target, GLint level,
                           const struct gles_region *region, GLint x, GLint y)
{
    struct gles_texture *texture = gles_image_texture(ctx, target, dimensions);
    struct gles_plane source;
    if (!texture || !gles_read_plane(ctx, &source))
        return;
    const struct gles_image *image = gles_sub_image(ctx, texture, target, level, region);
    if (image && check_copyable(ctx, &source, image->format, false)) {
        copy(ctx, &source, x, y, image, region);
        gles_texture_written(ctx, texture, target, level);
    }
}

void gles_CopyTexSubImage2D(struct gles_context *ctx, GLenum target, GLint level, GLint to_x, GLint to_y,
                            GLint x, GLint y, GLsizei width, GLsizei height)
{
    copy_sub_image(ctx, 2, target, level, &(struct gles_region){to_x, to_y, 0, width, height, 1}, x, y);
}

void gles_CopyTexSubImage3D(struct gles_context *ctx, GLenum target, GLint level, GLint to_x, GLint to_y,
                            GLint to_z, GLint x, GLint y, GLsizei width, GLsizei height)
{
    copy_sub_image(ctx, 3, target, level, &(struct gles_region){to_x, to_y, to_z, width, height, 1}, x, y);
}
