/* glCopyImageSubData. It copies bits, so it takes the way over the CPU where a stand-in has other bits than
 * GL's format, as decoded blocks do. */
#include "gles/entry_points.h"
#include "gles/image/framebuffer.h"
#include "gpu/blocks.h"

#include <stdlib.h>

/* The source or the destination. */
struct end {
    const char *role;
    struct gles_object *object;
    struct gles_image *image; /* of a cube map, the first face's */
    bool is_cube;
    uint32_t samples;
    struct gles_region region;
};

/* The filter's need of mipmaps counts, but not whether the format can be filtered. */
static bool is_complete(struct gles_texture *texture)
{
    uint32_t base = gles_base_level(texture);
    const struct gles_image *image = gles_base_image(texture);
    if (texture->immutable)
        return true;
    if (!image->slice.image || texture->base_level != (GLint)base)
        return false;
    if (!gles_uses_mipmaps(&texture->sampler))
        return gles_levels_consistent(texture, base, base);
    return texture->base_level <= texture->max_level &&
           gles_levels_consistent(texture, base, gles_last_level(texture, image));
}

static bool find_renderbuffer(struct gles_context *ctx, GLuint name, GLint level, struct end *end)
{
    struct gles_renderbuffer *renderbuffer = gles_lookup(&ctx->share->renderbuffers, name);
    if (!renderbuffer || level || !renderbuffer->image.format)
        return gles_error(ctx, GL_INVALID_VALUE, "the %s, %u, is no renderbuffer with a level %d", end->role,
                          name, level);
    end->object = &renderbuffer->object;
    end->image = &renderbuffer->image;
    end->samples = renderbuffer->samples;
    return true;
}

static bool find_end(struct gles_context *ctx, GLuint name, GLenum target, GLint level, struct end *end)
{
    if (target == GL_RENDERBUFFER)
        return find_renderbuffer(ctx, name, level, end);
    enum gles_texture_target index = gles_texture_target_named(target);
    if (index == GLES_TEXTURE_TARGET_COUNT || !gles_meets(ctx, gles_texture_targets[index].need) ||
        index == GLES_TEXTURE_BUFFER || index == GLES_TEXTURE_EXTERNAL)
        return gles_bad_enum(ctx, "target of a copy", target);
    struct gles_texture *texture = gles_lookup(&ctx->share->textures, name);
    if (!texture)
        return gles_error(ctx, GL_INVALID_VALUE, "the %s, %u, is no texture", end->role, name);
    if (texture->target != index)
        return gles_error(ctx, GL_INVALID_ENUM, "the %s, texture %u, is not of %s", end->role, name,
                          GLES_NAME(target));
    if (!is_complete(texture))
        return gles_error(ctx, GL_INVALID_OPERATION, "the %s, texture %u, is incomplete", end->role, name);
    if ((uint32_t)level >= GPU_MAX_LEVELS || !texture->images[level].format)
        return gles_error(ctx, GL_INVALID_VALUE, "the %s, texture %u, has no level %d", end->role, name,
                          level);
    end->object = &texture->object;
    end->image = &texture->images[level];
    end->is_cube = texture->target == GLES_TEXTURE_CUBE;
    end->samples = end->image->samples;
    return !end->is_cube || gles_levels_consistent(texture, level, level) ||
           gles_error(ctx, GL_INVALID_OPERATION, "the faces of the %s's level %d are not alike", end->role,
                      level);
}

/* An uncompressed texel counts as a block. */
static struct gpu_block_shape block_of(const struct gles_format *format)
{
    return format->block_size ? gles_block_shape(format)
                              : (struct gpu_block_shape){1, 1, gles_format_layout(format).size};
}

static bool are_compatible(const struct gles_format *a, const struct gles_format *b)
{
    if (!a->block_size == !b->block_size)
        return gles_same_class(a, b);
    const struct gles_format *plain = a->block_size ? b : a;
    return block_of(a).size == block_of(b).size && gles_is_color(plain) && !gles_is_luminance_or_alpha(plain);
}

/* A size that is counted in whole blocks may pass the edge within the last, and is then cut to it. */
static bool fit(GLint offset, int64_t size, uint32_t block, uint32_t limit, GLsizei *out)
{
    int64_t end = offset + size;
    *out = (GLsizei)(MIN(end, limit) - offset);
    return offset >= 0 && offset % block == 0 && offset <= (GLint)limit &&
           end <= (int64_t)divide_up(limit, block) * block &&
           (end >= limit ? end == limit || size % block == 0 : size % block == 0);
}

static bool check_region(struct gles_context *ctx, struct end *end, int64_t width, int64_t height,
                         GLsizei depth)
{
    const struct gles_image *image = end->image;
    struct gles_region *region = &end->region;
    struct gpu_block_shape block = block_of(image->format);
    return (fit(region->x, width, block.width, image->width, &region->width) &&
            fit(region->y, height, block.height, image->height, &region->height) &&
            fit(region->z, depth, 1, end->is_cube ? 6 : image->depth, &region->depth)) ||
           gles_error(ctx, GL_INVALID_VALUE,
                      "the %s's region does not lie within its %u x %u x %u texels, or cuts a block",
                      end->role, image->width, image->height, end->is_cube ? 6 : image->depth);
}

/* The image and region of some layers, which for a cube map is one. */
static struct gles_image *part_of(const struct end *end, GLint first, GLsizei count,
                                  struct gles_region *region, struct gpu_box *box)
{
    *region = end->region;
    region->z = end->is_cube ? 0 : region->z + first;
    region->depth = count;
    struct gles_image *image =
        end->image + (end->is_cube ? (size_t)(end->region.z + first) * GPU_MAX_LEVELS : 0);
    *box = (struct gpu_box){image->slice, region->x, region->y, region->width, region->height, count};
    box->slice.layer += region->z;
    return image;
}

/* The bytes of a stored texel or block if it begins with GL's own bits, else 0. */
static uint32_t faithful_size(const struct gles_image *image)
{
    VkFormat storage = gpu_slice_format(image->slice);
    if (image->format->block_size)
        return gpu_format_is_compressed(storage) ? image->format->block_size : 0;
    struct gles_layout own = gles_format_layout(image->format),
                       stored = gles_image_layout(storage, VK_IMAGE_ASPECT_COLOR_BIT);
    uint32_t size = stored.size;
    stored.size = own.size;
    if (!own.bits[3])
        stored.bits[3] = stored.shift[3] = 0;
    return gles_same_layout(own, stored) ? size : 0;
}

/* Fills `to` with GL's own bits. May unlock. */
static bool fetch(struct gles_context *ctx, const struct gles_format *format, const struct gpu_box *box,
                  const struct gles_pixels *to)
{
    VkFormat storage = gpu_slice_format(box->slice);
    if (format->block_size && !gpu_format_is_compressed(storage)) {
        gpu_read_blocks(box, gles_block_shape(format), to->data);
        return true;
    }
    struct gpu_block_shape block = block_of(format);
    uint32_t width = divide_up(box->width, block.width), height = divide_up(box->height, block.height);
    struct gles_pixels from = {
        .layout = format->block_size ? to->layout : gles_image_layout(storage, VK_IMAGE_ASPECT_COLOR_BIT)};
    from.row_pitch = (size_t)width * from.layout.size;
    from.image_pitch = from.row_pitch * height;
    gpu_notice(&ctx->stream, "a copy between images waits, because one is stored in another format");
    from.data =
        (uint8_t *)gpu_download(&ctx->stream, box, VK_IMAGE_ASPECT_COLOR_BIT, from.image_pitch * box->depth);
    if (!from.data)
        return false;
    gpu_unlock(&ctx->stream);
    gles_convert_pixels(&from, to, width, height, box->depth);
    gpu_relock(&ctx->stream);
    return true;
}

static struct gles_layout layout_of(const struct gles_format *format)
{
    return format->block_size ? (struct gles_layout){.size = format->block_size} : gles_format_layout(format);
}

/* False if it could not be done, or another thread has respecified the destination meanwhile. */
static bool copy_through_cpu(struct gles_context *ctx, const struct gles_image *from,
                             const struct gpu_box *box, const struct gles_image *to,
                             const struct gles_region *region)
{
    struct gles_image shape = *to;
    struct gpu_block_shape block = block_of(from->format);
    uint64_t size = gpu_blocks_size(box, block);
    /* A stand-in's texels are at most twice as large. */
    struct gles_transfer transfer = {
        .pixels = {.data = size <= PTRDIFF_MAX / 2 ? malloc((size_t)size) : NULL,
                   .layout = layout_of(from->format),
                   .row_pitch = (size_t)divide_up(box->width, block.width) * block.size,
                   .image_pitch = (size_t)(size / box->depth)},
        .size = (size_t)size};
    bool fetched =
        (transfer.pixels.data && fetch(ctx, from->format, box, &transfer.pixels)) || gles_out_of_memory(ctx);
    transfer.pixels.layout = layout_of(shape.format);
    bool fits = fetched && gles_same_shape(to, &shape);
    if (fits)
        gles_upload(ctx, to, region, &transfer);
    free(transfer.pixels.data);
    return fits;
}

/* False ends the copy. */
static bool copy_layers(struct gles_context *ctx, const struct end *source, const struct end *destination,
                        GLint first, GLsizei count)
{
    struct gles_region region;
    struct gpu_box box, to_box;
    const struct gles_image *from = part_of(source, first, count, &region, &box);
    const struct gles_image *to = part_of(destination, first, count, &region, &to_box);
    if (gpu_image_is_read_only(box.slice.image) || gpu_image_is_read_only(to_box.slice.image))
        return gles_error(ctx, GL_INVALID_OPERATION,
                          "one of the images is a buffer of the system's that can only be sampled");
    bool alike = from->format == to->format && from->decoded_as == to->decoded_as &&
                 gpu_slice_format(box.slice) == gpu_slice_format(to_box.slice);
    /* Vulkan wants the size of a block that passes the edge to suit both ends. */
    bool even = !to->format->block_size || !from->format->block_size ||
                (box.width == to_box.width && box.height == to_box.height);
    if (even && (alike || (gles_is_color(from->format) && faithful_size(from) &&
                           faithful_size(from) == faithful_size(to)))) {
        gpu_copy_image(&ctx->stream, &box, to_box.slice, to_box.x, to_box.y);
        return true;
    }
    if (source->samples > 1 || !gles_is_color(from->format))
        return gles_error(ctx, GL_INVALID_OPERATION,
                          "this device stores the two images in formats that it cannot copy between");
    return copy_through_cpu(ctx, from, &box, to, &region);
}

static void copy(struct gles_context *ctx, const struct end *source, const struct end *destination)
{
    GLsizei depth = source->region.depth, step = source->is_cube || destination->is_cube ? 1 : depth;
    struct gles_image shapes[] = {*source->image, *destination->image};
    gles_ref(source->object);
    gles_ref(destination->object);
    /* A layer may unlock, and another thread respecify either. */
    for (GLint first = 0; first < depth; first += step) {
        struct gles_region region;
        struct gpu_box box;
        if (!gles_same_shape(part_of(source, first, step, &region, &box), &shapes[0]) ||
            !gles_same_shape(part_of(destination, first, step, &region, &box), &shapes[1]) ||
            !copy_layers(ctx, source, destination, first, step))
            break;
    }
    gles_unref(ctx, source->object);
    gles_unref(ctx, destination->object);
}

void gles_CopyImageSubData(struct gles_context *ctx, GLuint from_name, GLenum from_target, GLint from_level,
                           GLint from_x, GLint from_y, GLint from_z, GLuint to_name, GLenum to_target,
                           GLint to_level, GLint to_x, GLint to_y, GLint to_z, GLsizei width, GLsizei height,
                           GLsizei depth)
{
    struct end source = {.role = "source", .region = {.x = from_x, .y = from_y, .z = from_z}};
    struct end destination = {.role = "destination", .region = {.x = to_x, .y = to_y, .z = to_z}};
    if (!gles_require(ctx, OES_copy_image) || !find_end(ctx, from_name, from_target, from_level, &source) ||
        !find_end(ctx, to_name, to_target, to_level, &destination))
        return;
    const struct gles_format *from = source.image->format, *to = destination.image->format;
    struct gpu_block_shape a = block_of(from), b = block_of(to);
    bool same_blocks = a.width == b.width && a.height == b.height;
    if ((width | height | depth) < 0)
        gles_error(ctx, GL_INVALID_VALUE, "the size, %d x %d x %d, is negative", width, height, depth);
    else if (!are_compatible(from, to))
        gles_error(ctx, GL_INVALID_OPERATION, "%s and %s are not compatible", GLES_NAME(from->name),
                   GLES_NAME(to->name));
    else if (source.samples != destination.samples)
        gles_error(ctx, GL_INVALID_OPERATION, "the images have %u and %u samples", source.samples,
                   destination.samples);
    else if (check_region(ctx, &source, width, height, depth) &&
             check_region(ctx, &destination,
                          same_blocks ? width : (int64_t)divide_up(width, a.width) * b.width,
                          same_blocks ? height : (int64_t)divide_up(height, a.height) * b.height, depth) &&
             width && height && depth && destination.region.width && destination.region.height)
        copy(ctx, &source, &destination);
}
