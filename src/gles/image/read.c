/* glReadPixels. */
#include "gles/buffer/buffer.h"
#include "gles/entry_points.h"
#include "gles/image/framebuffer.h"
#include "gpu/blit.h"

#include <stdlib.h>

static bool find_plane(struct gles_context *ctx, uint32_t point, struct gles_plane *plane)
{
    struct gles_binding binding = gles_read_binding(ctx);
    if (!gles_check_readable(ctx))
        return false;
    *plane = gles_plane_to_read(binding, point);
    if (!plane->format || (plane->samples && !plane->implicit && !binding.drawable))
        return gles_error(ctx, GL_INVALID_OPERATION, "%s",
                          plane->format
                              ? "the read buffer has samples; resolve it with glBlitFramebuffer first"
                              : "the read framebuffer has no such buffer to read");
    return true;
}

bool gles_read_plane(struct gles_context *ctx, struct gles_plane *plane)
{
    return find_plane(ctx, ctx->read_framebuffer->read_point, plane);
}

bool gles_clip_to_plane(const struct gles_plane *plane, GLint x, GLint y, GLsizei width, GLsizei height,
                        struct gpu_box *box)
{
    int64_t left = MAX(x, 0), right = MIN((int64_t)x + width, plane->width);
    int64_t bottom = MAX(y, 0), top = MIN((int64_t)y + height, plane->height);
    *box = (struct gpu_box){plane->slice, left, bottom, right - left, top - bottom, 1};
    return left < right && bottom < top;
}

/* The pair that GL promises for every format of the kind. ES 1.1 reads floats as bytes too. */
static void standard_read(const struct gles_context *ctx, const struct gles_format *source, GLenum *format,
                          GLenum *type)
{
    static const GLenum types[] = {[GLES_UNORM] = GL_UNSIGNED_BYTE,
                                   [GLES_UINT] = GL_UNSIGNED_INT,
                                   [GLES_SINT] = GL_INT,
                                   [GLES_FLOAT] = GL_FLOAT};
    struct gles_layout layout = gles_format_layout(source);
    *format = gles_is_integer(source) ? GL_RGBA_INTEGER : GL_RGBA;
    *type = ctx->api == GLES_API_ES1        ? GL_UNSIGNED_BYTE
            : layout.encoding == GLES_SNORM ? source->types[0]
                                            : types[layout.encoding];
}

static struct gles_layout stored_layout(struct gpu_slice slice)
{
    return gles_image_layout(gpu_slice_format(slice), VK_IMAGE_ASPECT_COLOR_BIT);
}

/* It is the pair that needs no conversion, if there is one. */
void gles_preferred_read(const struct gles_context *ctx, const struct gles_plane *plane, GLenum *format,
                         GLenum *type)
{
    *format = plane->format->base;
    *type = plane->format->types[0];
    bool known = gles_meets(ctx, plane->format->exists);
    if (!known || !gles_same_layout(gles_format_layout(plane->format), stored_layout(plane->slice)))
        standard_read(ctx, plane->format, format, type);
    /* It is stored as RGBA16F, so only its alpha needs converting. */
    if (known && plane->format->name == GL_RGB16F)
        *type = GL_HALF_FLOAT;
    /* Bytes would lose bits, so this pair is offered in any order of storage. */
    if (known && plane->format->name == GL_RGB10_A2)
        *type = GL_UNSIGNED_INT_2_10_10_10_REV;
    if (*type == GL_HALF_FLOAT && !gles_is_es3(ctx))
        *type = GL_HALF_FLOAT_OES;
}

static bool can_read_as(const struct gles_context *ctx, const struct gles_plane *plane, GLenum format,
                        GLenum type)
{
    GLenum other_format, other_type;
    standard_read(ctx, plane->format, &other_format, &other_type);
    if (format == other_format && type == other_type)
        return true;
    if (format == GL_RGBA && type == GL_UNSIGNED_BYTE) /* as for all fixed point, EXT_render_snorm's too */
        return gles_format_layout(plane->format).encoding == GLES_SNORM;
    if (format == GL_RGBA && type == GL_UNSIGNED_SHORT) /* of EXT_texture_norm16 */
        return plane->format->types[0] == type && !gles_is_integer(plane->format);
    if (format == GL_BGRA_EXT && other_type == GL_UNSIGNED_BYTE)
        return type == GL_UNSIGNED_BYTE || type == GL_UNSIGNED_SHORT_4_4_4_4_REV_EXT ||
               type == GL_UNSIGNED_SHORT_1_5_5_5_REV_EXT;
    gles_preferred_read(ctx, plane, &other_format, &other_type);
    return format == other_format && type == (other_type == GL_HALF_FLOAT_OES ? GL_HALF_FLOAT : other_type);
}

/* Resolves and converts the box into a new image in GL's row order, which the box is then of. The caller
 * drops its reference. May unlock. */
static struct gpu_image *stage(struct gles_context *ctx, const struct gles_plane *source, VkFormat format,
                               struct gpu_box *box)
{
    struct gpu_image *image = gpu_image_create(
        ctx->device, &(struct gpu_image_info){.format = format, .width = box->width, .height = box->height});
    if (!image) {
        gles_out_of_memory(ctx);
        return NULL;
    }
    struct gpu_blit blit = {box->slice,
                            {.image = image},
                            gles_stored_corners(source, gpu_box_corners(box)),
                            {0, 0, box->width, box->height},
                            .aspects = image->aspects,
                            .transpose = source->turns % 2};
    if (source->format->base == GL_RGB)
        blit.swizzle[3] = VK_COMPONENT_SWIZZLE_ONE;
    gpu_blit(&ctx->stream, &blit);
    *box = (struct gpu_box){{.image = image}, 0, 0, box->width, box->height, 1};
    return image;
}

/* The stored layout, less a channel that only stands in. */
static struct gles_layout visible_layout(const struct gles_format *source, struct gpu_slice slice)
{
    struct gles_layout layout = stored_layout(slice);
    if (!gles_has_alpha(source))
        layout.bits[3] = layout.shift[3] = 0;
    return layout;
}

/* False if the GPU cannot write the pixels as they are asked for. */
static bool read_on_gpu(struct gles_context *ctx, const struct gles_plane *source, struct gpu_box box,
                        const struct gles_transfer *transfer)
{
    struct gpu_buffer_layout layout;
    if (!gles_transfer_in_buffer(transfer, &box, &layout))
        return false;
    struct gpu_image *staged = NULL;
    if (box.slice.image->info.samples > 1 || source->top_down || source->turns ||
        !gles_same_layout(visible_layout(source->format, box.slice), transfer->pixels.layout)) {
        VkFormat format = gles_layout_format(transfer->pixels.layout, source->format->srgb);
        if (!gpu_format_has(ctx->device, format, VK_FORMAT_FEATURE_COLOR_ATTACHMENT_BIT))
            return false;
        staged = stage(ctx, source, format, &box);
        if (!staged)
            return true;
    }
    if (gles_buffer_holds(transfer->buffer, (GLintptr)transfer->offset, (GLsizeiptr)transfer->size)) {
        gles_buffer_define(ctx, transfer->buffer, (GLintptr)transfer->offset, (GLsizeiptr)transfer->size);
        layout.span.buffer = transfer->buffer->storage;
        gpu_copy_to_buffer(&ctx->stream, &box, &layout);
    }
    gpu_unref(staged);
    return true;
}

/* Stencil that goes with depth is a byte of each texel, and leaves the others as they are. */
static void convert_rows(struct gles_pixels from, struct gles_pixels to, const struct gpu_box *box,
                         bool flipped, bool beside_depth)
{
    uint8_t *first = to.data;
    for (size_t y = 0; y < box->height; y++, from.data += from.row_pitch) {
        to.data = first + (flipped ? box->height - 1 - y : y) * to.row_pitch;
        for (size_t x = 0; beside_depth && x < box->width; x++)
            to.data[x * to.layout.size + (to.layout.size > 4 ? 4 : 0)] = from.data[x];
        if (!beside_depth)
            gles_convert_pixels(&from, &to, box->width, 1, 1);
    }
}

static void download(struct gles_context *ctx, const struct gles_plane *source, struct gpu_box box,
                     const struct gles_pixels *to, VkImageAspectFlags aspects)
{
    struct gpu_image *staged = NULL;
    if (box.slice.image->info.samples > 1 || source->turns) {
        staged = stage(ctx, source, gpu_slice_format(box.slice), &box);
        if (!staged)
            return;
    }
    bool top_down = source->top_down && !staged;
    if (top_down)
        box.y = source->height - box.y - box.height;
    struct gpu_image *held = box.slice.image;
    if (!staged)
        gpu_ref(held);
    FOR_EACH_BIT(bit, aspects) {
        struct gles_pixels from = {.layout = aspects == VK_IMAGE_ASPECT_COLOR_BIT
                                                 ? visible_layout(source->format, box.slice)
                                                 : gles_image_layout(held->info.format, BIT(bit))};
        from.row_pitch = (size_t)box.width * from.layout.size;
        from.data = (uint8_t *)gpu_download(&ctx->stream, &box, BIT(bit), from.row_pitch * box.height);
        ctx->stream.failed |= !from.data;
        if (!from.data)
            break;
        bool beside_depth = aspects & (BIT(bit) - 1);
        gpu_unlock(&ctx->stream);
        if (top_down || beside_depth)
            convert_rows(from, *to, &box, top_down, beside_depth);
        else
            gles_convert_pixels(&from, to, box.width, box.height, 1);
        gpu_relock(&ctx->stream);
    }
    gpu_unref(held);
}

static void read_through_cpu(struct gles_context *ctx, const struct gles_plane *source, struct gpu_box box,
                             const struct gles_transfer *transfer, VkImageAspectFlags aspects)
{
    size_t row = (size_t)box.width * transfer->pixels.layout.size;
    struct gles_pixels tight = {calloc(box.height, row), transfer->pixels.layout, row, 0};
    if (!tight.data) {
        gles_out_of_memory(ctx);
        return;
    }
    gpu_notice(&ctx->stream, "a read into a pixel buffer waits, because the GPU cannot write that layout");
    download(ctx, source, box, &tight, aspects);
    size_t rows_at_once = transfer->pixels.row_pitch == row ? box.height : 1;
    for (size_t y = 0; y < box.height; y += rows_at_once)
        gles_buffer_write(ctx, transfer->buffer,
                          (GLintptr)(transfer->offset + y * transfer->pixels.row_pitch),
                          (GLsizeiptr)(row * rows_at_once), tight.data + y * row);
    free(tight.data);
}

/* Leaves the transfer with the pixels of the box, which is a part of the rectangle from (x, y). */
static void narrow(struct gles_transfer *transfer, const struct gpu_box *box, GLint x, GLint y)
{
    size_t texel = transfer->pixels.layout.size, pitch = transfer->pixels.row_pitch;
    size_t skipped = (size_t)((int64_t)box->y - y) * pitch + (size_t)((int64_t)box->x - x) * texel;
    transfer->offset += skipped;
    transfer->size = (box->height - 1) * pitch + box->width * texel;
    if (transfer->pixels.data)
        transfer->pixels.data += skipped;
}

/* NV_read_depth and its kin. 0 for a format that is none of theirs. */
static VkImageAspectFlags aspects_to_read(const struct gles_context *ctx, GLenum format)
{
    if (!gles_has(ctx, NV_read_depth_stencil))
        return 0;
    return (format == GL_DEPTH_COMPONENT || format == GL_DEPTH_STENCIL ? VK_IMAGE_ASPECT_DEPTH_BIT : 0) |
           (format == GL_STENCIL_INDEX || format == GL_DEPTH_STENCIL ? VK_IMAGE_ASPECT_STENCIL_BIT : 0);
}

/* Other drivers read depth as GL_UNSIGNED_INT too. */
static bool find_depth_stencil(struct gles_context *ctx, GLenum format, GLenum type,
                               VkImageAspectFlags aspects, struct gles_plane *plane)
{
    bool floats = type == GL_FLOAT || type == GL_FLOAT_32_UNSIGNED_INT_24_8_REV;
    bool known = format == GL_STENCIL_INDEX ? type == GL_UNSIGNED_BYTE
                 : format == GL_DEPTH_STENCIL
                     ? type == GL_UNSIGNED_INT_24_8 || type == GL_FLOAT_32_UNSIGNED_INT_24_8_REV
                     : type == GL_UNSIGNED_SHORT || type == GL_UNSIGNED_INT || type == GL_UNSIGNED_INT_24_8 ||
                           type == GL_FLOAT;
    if (!known)
        return gles_bad_enum(ctx, "type for depth or stencil", type);
    bool depth = aspects & VK_IMAGE_ASPECT_DEPTH_BIT;
    if ((aspects & VK_IMAGE_ASPECT_STENCIL_BIT && !find_plane(ctx, GLES_STENCIL, plane)) ||
        (depth && !find_plane(ctx, GLES_DEPTH, plane)))
        return false;
    return !depth || floats == (plane->format->depth_bits == 32) ||
           gles_error(ctx, GL_INVALID_OPERATION, "%s cannot be read as %s", GLES_NAME(plane->format->name),
                      GLES_NAME(type));
}

static bool find_color(struct gles_context *ctx, GLenum format, GLenum *type, struct gles_plane *plane)
{
    return gles_check_pixel_enums(ctx, format, type) && gles_read_plane(ctx, plane) &&
           (can_read_as(ctx, plane, format, *type) ||
            gles_error(
                ctx, GL_INVALID_OPERATION,
                "%s cannot be read as %s with %s; GL_IMPLEMENTATION_COLOR_READ_FORMAT and _TYPE give a "
                "pair that works",
                GLES_NAME(plane->format->name), GLES_NAME(format), GLES_NAME(*type)));
}

static void read_pixels(struct gles_context *ctx, GLint x, GLint y, GLsizei width, GLsizei height,
                        GLenum format, GLenum type, size_t capacity, void *pixels)
{
    struct gles_plane plane;
    struct gles_transfer transfer;
    struct gpu_box box;
    if (width < 0 || height < 0) {
        gles_error(ctx, GL_INVALID_VALUE, "the size, %d x %d, is negative", width, height);
        return;
    }
    VkImageAspectFlags aspects = aspects_to_read(ctx, format);
    if (aspects ? !find_depth_stencil(ctx, format, type, aspects, &plane)
                : !find_color(ctx, format, &type, &plane))
        return;
    aspects = aspects ? aspects : VK_IMAGE_ASPECT_COLOR_BIT;
    if (!gles_locate_pixels(ctx, GLES_BUFFER_PIXEL_PACK, format, type, width, height, -1, pixels, &transfer))
        return;
    if (!transfer.buffer && transfer.offset + transfer.size > capacity) {
        gles_error(ctx, GL_INVALID_OPERATION, "%zu bytes cannot hold the %zu of the pixels", capacity,
                   transfer.offset + transfer.size);
        return;
    }
    /* Rows in reverse are those of the plane upside down. */
    if (ctx->pack.reverse_rows) {
        plane.top_down = !plane.top_down;
        y = (GLint)CLAMP((int64_t)plane.height - y - height, INT32_MIN, INT32_MAX);
    }
    if (!gles_clip_to_plane(&plane, x, y, width, height, &box))
        return;
    narrow(&transfer, &box, x, y);
    if (transfer.pixels.data)
        download(ctx, &plane, box, &transfer.pixels, aspects);
    else if (transfer.buffer &&
             !(aspects == VK_IMAGE_ASPECT_COLOR_BIT && read_on_gpu(ctx, &plane, box, &transfer)))
        read_through_cpu(ctx, &plane, box, &transfer, aspects);
}

void gles_ReadPixels(struct gles_context *ctx, GLint x, GLint y, GLsizei width, GLsizei height, GLenum format,
                     GLenum type, void *pixels)
{
    read_pixels(ctx, x, y, width, height, format, type, SIZE_MAX, pixels);
}

void gles_ReadnPixels(struct gles_context *ctx, GLint x, GLint y, GLsizei width, GLsizei height,
                      GLenum format, GLenum type, GLsizei capacity, void *pixels)
{
    read_pixels(ctx, x, y, width, height, format, type, MAX(capacity, 0), pixels);
}
