/* The calls that specify a texture's images from pixels, or from its other levels. */
#include "gles/entry_points.h"
#include "gles/image/texture.h"

bool gles_check_image_size(struct gles_context *ctx, const struct gles_texture *texture, GLint level,
                           GLsizei width, GLsizei height, GLsizei depth, GLint border)
{
    if (!gles_check_level(ctx, texture->target, level))
        return false;
    uint32_t limit = gles_texture_size_limit(ctx, texture->target) >> level;
    const struct gles_texture_traits *traits = gles_traits_of(texture);
    uint32_t depth_limit = traits->layered ? (uint32_t)ctx->limits.array_layers : limit;
    if ((uint32_t)width > limit || (uint32_t)height > limit)
        return gles_error(ctx, GL_INVALID_VALUE, "the size, %d x %d, is not from 0 to %u each way", width,
                          height, limit);
    if ((uint32_t)depth > depth_limit)
        return gles_error(ctx, GL_INVALID_VALUE, "the depth, %d, is not from 0 to %u", depth, depth_limit);
    if (border)
        return gles_error(ctx, GL_INVALID_VALUE, "the border is %d, and must be 0", border);
    if (texture->target == GLES_TEXTURE_CUBE_ARRAY && depth % 6)
        return gles_error(ctx, GL_INVALID_VALUE, "the depth, %d, is not six faces for each cube", depth);
    return traits->image_type != GPU_IMAGE_CUBE || width == height ||
           gles_error(ctx, GL_INVALID_VALUE, "a cube map's face must be square, and is %d x %d", width,
                      height);
}

static bool inside(GLint offset, GLsizei size, uint32_t limit)
{
    return (int64_t)offset + size <= limit;
}

struct gles_image *gles_sub_image(struct gles_context *ctx, struct gles_texture *texture, GLenum target,
                                  GLint level, const struct gles_region *region)
{
    if (!gles_check_level(ctx, texture->target, level))
        return NULL;
    struct gles_image *image = gles_texture_image(texture, gles_face_of(target), level);
    if ((region->x | region->y | region->z | region->width | region->height | region->depth) < 0)
        gles_error(ctx, GL_INVALID_VALUE, "an offset or a size is negative");
    else if (!image->format)
        gles_error(ctx, GL_INVALID_OPERATION, "texture %u has no level %d yet", gles_name_of(texture), level);
    else if (!inside(region->x, region->width, image->width) ||
             !inside(region->y, region->height, image->height) ||
             !inside(region->z, region->depth, image->depth))
        gles_error(ctx, GL_INVALID_VALUE,
                   "%d x %d x %d texels at (%d, %d, %d) do not lie within the level's %u x %u x %u",
                   region->width, region->height, region->depth, region->x, region->y, region->z,
                   image->width, image->height, image->depth);
    else
        return image;
    return NULL;
}

static bool can_generate(const struct gles_context *ctx, const struct gles_image *image)
{
    const struct gles_format *format = image->format;
    if (!gles_is_color(format) || format->block_size || !gles_meets(ctx, format->filters))
        return false;
    if (format->srgb)
        return gles_is_es3(ctx) && gles_has_alpha(format);
    return image->unsized || !gles_is_es3(ctx) || gles_is_luminance_or_alpha(format) ||
           gles_meets(ctx, format->renders);
}

void gles_texture_written(struct gles_context *ctx, struct gles_texture *texture, GLenum target, GLint level)
{
    const struct gles_image *image = gles_texture_image(texture, gles_face_of(target), level);
    if (UNLIKELY(texture->generate_mipmap) && level == texture->base_level && image->slice.image &&
        can_generate(ctx, image))
        gles_texture_generate(ctx, texture, gles_face_of(target), 1);
}

void gles_GenerateMipmap(struct gles_context *ctx, GLenum target)
{
    struct gles_texture *texture = gles_bound_texture(ctx, target);
    if (!texture || !(gles_traits_of(texture)->mipmapped || gles_bad_enum(ctx, "target with levels", target)))
        return;
    uint32_t base = gles_base_level(texture);
    const struct gles_image *image = gles_base_image(texture);
    bool usable = gles_levels_consistent(texture, base, base);
    if (!image->format)
        gles_error(ctx, GL_INVALID_OPERATION, "texture %u has no base level", gles_name_of(texture));
    else if (!can_generate(ctx, image))
        gles_error(ctx, GL_INVALID_OPERATION, "this context cannot both filter and draw to %s",
                   GLES_NAME(image->format->name));
    else if (gles_traits_of(texture)->image_type == GPU_IMAGE_CUBE && !usable)
        gles_error(ctx, GL_INVALID_OPERATION, "the cube map's six faces are not all of one size and format");
    else if (usable)
        gles_texture_generate(ctx, texture, 0, gles_face_count(texture));
}

static bool takes(const struct gles_context *ctx, const struct gles_format *format, GLenum client_format,
                  GLenum type)
{
    if (type == GL_UNSIGNED_INT_2_10_10_10_REV && (format->name == GL_RGB8 || format->name == GL_RGB565))
        return client_format == GL_RGB && gles_has(ctx, OES_required_internalformat);
    return format->base == client_format && gles_takes_texels(format) &&
           (type == format->types[0] || type == format->types[1] || type == format->types[2]);
}

bool gles_check_specifiable(struct gles_context *ctx, const struct gles_texture *texture,
                            const struct gles_format *format)
{
    bool volume = texture->target == GLES_TEXTURE_3D, layered = volume || gles_traits_of(texture)->layered;
    if (texture->immutable)
        return gles_error(ctx, GL_INVALID_OPERATION,
                          "texture %u is immutable; glTexSubImage changes its texels", gles_name_of(texture));
    if ((volume && !gles_can_be_volume(ctx, format)) || (layered && format->name == GL_ETC1_RGB8_OES))
        return gles_error(ctx, GL_INVALID_OPERATION, "a %s texture cannot be of %s",
                          volume ? "3D" : "layered", GLES_NAME(format->name));
    return true;
}

const struct gles_format *gles_sized_format(const struct gles_context *ctx, GLenum name)
{
    /* clang-format off */
    static const uint16_t required[] = {
        GL_ALPHA8_OES, GL_LUMINANCE8_OES, GL_LUMINANCE8_ALPHA8_OES, GL_LUMINANCE4_ALPHA4_OES, GL_RGB565, GL_RGB8,
        GL_RGBA4, GL_RGB5_A1, GL_RGBA8, GL_RGB10_EXT, GL_RGB10_A2, GL_DEPTH_COMPONENT16, GL_DEPTH_COMPONENT24,
        GL_DEPTH24_STENCIL8};
    /* clang-format on */
    const struct gles_format *format = gles_find_format(ctx, name);
    for (size_t i = 0; i < COUNT_OF(required) && gles_has(ctx, OES_required_internalformat); i++) {
        if (required[i] == name)
            return format;
    }
    return format && gles_is_es3(ctx) && gles_is_texture_format(ctx, format) ? format : NULL;
}

/* The formats that only EXT_texture_storage has a sized name for. */
static bool is_for_storage_only(const struct gles_context *ctx, const struct gles_format *format)
{
    return (gles_is_luminance_or_alpha(format) || format->name == GL_RGB10_EXT) &&
           (gles_format_layout(format).encoding == GLES_FLOAT || !gles_has(ctx, OES_required_internalformat));
}

static bool choose_format(struct gles_context *ctx, GLenum internal_format, GLenum format, GLenum type,
                          struct gles_image *shape)
{
    shape->unsized = gles_is_unsized_format(internal_format);
    if (shape->unsized) {
        shape->format = internal_format == format ? gles_unsized_format(format, type) : NULL;
        if (!shape->format)
            gles_error(ctx, GL_INVALID_OPERATION,
                       "the internal format %s does not go with the format %s and the type %s",
                       GLES_NAME(internal_format), GLES_NAME(format), GLES_NAME(type));
        return shape->format;
    }
    shape->format = gles_sized_format(ctx, internal_format);
    if (!shape->format || is_for_storage_only(ctx, shape->format) || !gles_takes_texels(shape->format)) {
        gles_error(ctx, GL_INVALID_VALUE, "%s is not an internal format that this context takes here",
                   GLES_NAME(internal_format));
        return false;
    }
    return takes(ctx, shape->format, format, type) ||
           gles_error(ctx, GL_INVALID_OPERATION,
                      "the internal format %s does not go with the format %s and the type %s",
                      GLES_NAME(internal_format), GLES_NAME(format), GLES_NAME(type));
}

/* The two half-float types hold the same bits, but only OES_texture_half_float's goes with unsized formats.
 */
static bool check_half_float(struct gles_context *ctx, const struct gles_image *shape, GLenum given_type)
{
    return !shape->unsized || given_type != GL_HALF_FLOAT ||
           gles_error(ctx, GL_INVALID_OPERATION,
                      "an unsized internal format takes the type GL_HALF_FLOAT_OES; GL_HALF_FLOAT needs a "
                      "sized one");
}

static void upload(struct gles_context *ctx, struct gles_texture *texture, GLenum target, GLint level,
                   const struct gles_region *region, const struct gles_transfer *transfer)
{
    struct gles_image *image = gles_texture_image(texture, gles_face_of(target), level);
    if ((transfer->buffer || transfer->pixels.data) && (uint32_t)region->width == image->width &&
        (uint32_t)region->height == image->height && (uint32_t)region->depth == image->depth)
        gles_texture_renew(ctx, texture, image);
    gles_upload(ctx, image, region, transfer);
    gles_texture_written(ctx, texture, target, level);
}

static void define_and_upload(struct gles_context *ctx, struct gles_texture *texture, GLenum target,
                              GLint level, const struct gles_image *shape,
                              const struct gles_transfer *transfer)
{
    if (!gles_texture_define(ctx, texture, gles_face_of(target), level, shape))
        return;
    struct gles_region all = {0, 0, 0, (GLsizei)shape->width, (GLsizei)shape->height, (GLsizei)shape->depth};
    upload(ctx, texture, target, level, &all, transfer);
}

static void tex_image(struct gles_context *ctx, uint32_t dimensions, GLenum target, GLint level,
                      GLenum internal_format, GLsizei width, GLsizei height, GLsizei depth, GLint border,
                      GLenum format, GLenum type, const void *pixels)
{
    struct gles_texture *texture = gles_image_texture(ctx, target, dimensions);
    struct gles_image shape = {.width = width, .height = height, .depth = depth};
    struct gles_transfer transfer;
    GLenum given_type = type;
    if (texture && gles_check_pixel_enums(ctx, format, &type) &&
        gles_check_image_size(ctx, texture, level, width, height, depth, border) &&
        choose_format(ctx, internal_format, format, type, &shape) &&
        check_half_float(ctx, &shape, given_type) && gles_check_specifiable(ctx, texture, shape.format) &&
        gles_locate_pixels(ctx, GLES_BUFFER_PIXEL_UNPACK, format, type, width, height,
                           dimensions == 3 ? depth : -1, pixels, &transfer))
        define_and_upload(ctx, texture, target, level, &shape, &transfer);
}

void gles_TexImage2D(struct gles_context *ctx, GLenum target, GLint level, GLint internal_format,
                     GLsizei width, GLsizei height, GLint border, GLenum format, GLenum type,
                     const void *pixels)
{
    tex_image(ctx, 2, target, level, internal_format, width, height, 1, border, format, type, pixels);
}

void gles_TexImage3D(struct gles_context *ctx, GLenum target, GLint level, GLint internal_format,
                     GLsizei width, GLsizei height, GLsizei depth, GLint border, GLenum format, GLenum type,
                     const void *pixels)
{
    tex_image(ctx, 3, target, level, internal_format, width, height, depth, border, format, type, pixels);
}

void gles_TexImage3DOES(struct gles_context *ctx, GLenum target, GLint level, GLenum internal_format,
                        GLsizei width, GLsizei height, GLsizei depth, GLint border, GLenum format,
                        GLenum type, const void *pixels)
{
    tex_image(ctx, 3, target, level, internal_format, width, height, depth, border, format, type, pixels);
}

/* Xwayland writes the pixels of an ARGB8888 dma-buf in the order that they have there. */
static bool is_dma_bufs_own_order(const struct gles_image *image, GLenum format, GLenum type)
{
    const struct gpu_image *stored = image->slice.image;
    return stored && stored->dma_buf && stored->info.format == VK_FORMAT_B8G8R8A8_UNORM &&
           format == GL_BGRA_EXT && type == GL_UNSIGNED_BYTE;
}

/* An image of an unsized format takes every type that the format has. */
static bool check_takes(struct gles_context *ctx, const struct gles_image *image, GLenum format, GLenum type)
{
    const struct gles_format *own = image->format, *given = gles_unsized_format(format, type);
    return takes(ctx, own, format, type) || given == own || is_dma_bufs_own_order(image, format, type) ||
           (image->unsized && given && given->base == own->base && given->srgb == own->srgb) ||
           gles_error(ctx, GL_INVALID_OPERATION,
                      "the level's %s does not take the format %s with the type %s", GLES_NAME(own->name),
                      GLES_NAME(format), GLES_NAME(type));
}

static bool covers_blocks(uint32_t offset, uint32_t size, uint32_t block, uint32_t limit)
{
    return offset % block == 0 && (size % block == 0 || offset + size == limit);
}

static bool check_whole_blocks(struct gles_context *ctx, const struct gles_image *image,
                               const struct gles_region *region)
{
    const struct gles_format *format = image->format;
    return !format->block_size ||
           (covers_blocks(region->x, region->width, format->block_width, image->width) &&
            covers_blocks(region->y, region->height, format->block_height, image->height)) ||
           gles_error(ctx, GL_INVALID_OPERATION, "the region cuts blocks of %d x %d texels",
                      format->block_width, format->block_height);
}

static void tex_sub_image(struct gles_context *ctx, uint32_t dimensions, GLenum target, GLint level,
                          const struct gles_region *region, GLenum format, GLenum type, const void *pixels)
{
    struct gles_texture *texture = gles_image_texture(ctx, target, dimensions);
    if (!texture || !gles_check_pixel_enums(ctx, format, &type))
        return;
    const struct gles_image *image = gles_sub_image(ctx, texture, target, level, region);
    struct gles_transfer transfer;
    if (image && check_takes(ctx, image, format, type) && check_whole_blocks(ctx, image, region) &&
        gles_locate_pixels(ctx, GLES_BUFFER_PIXEL_UNPACK, format, type, region->width, region->height,
                           dimensions == 3 ? region->depth : -1, pixels, &transfer))
        upload(ctx, texture, target, level, region, &transfer);
}

void gles_TexSubImage2D(struct gles_context *ctx, GLenum target, GLint level, GLint x, GLint y, GLsizei width,
                        GLsizei height, GLenum format, GLenum type, const void *pixels)
{
    tex_sub_image(ctx, 2, target, level, &(struct gles_region){x, y, 0, width, height, 1}, format, type,
                  pixels);
}

void gles_TexSubImage3D(struct gles_context *ctx, GLenum target, GLint level, GLint x, GLint y, GLint z,
                        GLsizei width, GLsizei height, GLsizei depth, GLenum format, GLenum type,
                        const void *pixels)
{
    tex_sub_image(ctx, 3, target, level, &(struct gles_region){x, y, z, width, height, depth}, format, type,
                  pixels);
}

static const struct gles_format *find_compressed(struct gles_context *ctx, GLenum name)
{
    const struct gles_format *format = gles_find_format(ctx, name);
    if (format && format->block_size)
        return format;
    gles_bad_enum(ctx, "compressed format on this device", name);
    return NULL;
}

static bool check_compressed_size(struct gles_context *ctx, const struct gles_format *format, uint32_t width,
                                  uint32_t height, uint32_t depth, GLsizei size)
{
    int64_t blocks =
        (int64_t)divide_up(width, format->block_width) * divide_up(height, format->block_height) * depth;
    return blocks * format->block_size == size ||
           gles_error(ctx, GL_INVALID_VALUE, "the size is %d bytes, and must be %lld", size,
                      (long long)blocks * format->block_size);
}

static void compressed_image(struct gles_context *ctx, uint32_t dimensions, GLenum target, GLint level,
                             GLenum name, GLsizei width, GLsizei height, GLsizei depth, GLint border,
                             GLsizei size, const void *data)
{
    struct gles_texture *texture = gles_image_texture(ctx, target, dimensions);
    const struct gles_format *format = texture ? find_compressed(ctx, name) : NULL;
    struct gles_image shape = {.format = format, .width = width, .height = height, .depth = depth};
    struct gles_transfer transfer;
    if (format && gles_check_image_size(ctx, texture, level, width, height, depth, border) &&
        gles_check_specifiable(ctx, texture, format) &&
        check_compressed_size(ctx, format, width, height, depth, size) &&
        gles_locate_compressed(ctx, size, data, &transfer))
        define_and_upload(ctx, texture, target, level, &shape, &transfer);
}

void gles_CompressedTexImage2D(struct gles_context *ctx, GLenum target, GLint level, GLenum format,
                               GLsizei width, GLsizei height, GLint border, GLsizei size, const void *data)
{
    compressed_image(ctx, 2, target, level, format, width, height, 1, border, size, data);
}

void gles_CompressedTexImage3D(struct gles_context *ctx, GLenum target, GLint level, GLenum format,
                               GLsizei width, GLsizei height, GLsizei depth, GLint border, GLsizei size,
                               const void *data)
{
    compressed_image(ctx, 3, target, level, format, width, height, depth, border, size, data);
}

static void compressed_sub_image(struct gles_context *ctx, uint32_t dimensions, GLenum target, GLint level,
                                 const struct gles_region *region, GLenum name, GLsizei size,
                                 const void *data)
{
    struct gles_texture *texture = gles_image_texture(ctx, target, dimensions);
    /* The specification has no error for the name as such: it only fails to be the level's format. */
    if (texture && gles_is_unsized_format(name)) {
        gles_error(ctx, GL_INVALID_OPERATION, "%s is not the format of a compressed level", GLES_NAME(name));
        return;
    }
    const struct gles_format *format = texture ? find_compressed(ctx, name) : NULL;
    if (format && texture->target == GLES_TEXTURE_3D && !gles_can_be_volume(ctx, format)) {
        gles_error(ctx, GL_INVALID_OPERATION, "a 3D texture cannot be of %s", GLES_NAME(name));
        return;
    }
    const struct gles_image *image = format ? gles_sub_image(ctx, texture, target, level, region) : NULL;
    struct gles_transfer transfer;
    if (!image)
        return;
    if (image->format != format)
        gles_error(ctx, GL_INVALID_OPERATION, "the level's format is %s", GLES_NAME(image->format->name));
    else if (name == GL_ETC1_RGB8_OES && !gles_has(ctx, EXT_compressed_ETC1_RGB8_sub_texture))
        gles_error(ctx, GL_INVALID_OPERATION, "an ETC1 level can be replaced only whole");
    else if (check_whole_blocks(ctx, image, region) &&
             check_compressed_size(ctx, format, region->width, region->height, region->depth, size) &&
             gles_locate_compressed(ctx, size, data, &transfer))
        upload(ctx, texture, target, level, region, &transfer);
}

void gles_CompressedTexSubImage2D(struct gles_context *ctx, GLenum target, GLint level, GLint x, GLint y,
                                  GLsizei width, GLsizei height, GLenum format, GLsizei size,
                                  const void *data)
{
    compressed_sub_image(ctx, 2, target, level, &(struct gles_region){x, y, 0, width, height, 1}, format,
                         size, data);
}

void gles_CompressedTexSubImage3D(struct gles_context *ctx, GLenum target, GLint level, GLint x, GLint y,
                                  GLint z, GLsizei width, GLsizei height, GLsizei depth, GLenum format,
                                  GLsizei size, const void *data)
{
    compressed_sub_image(ctx, 3, target, level, &(struct gles_region){x, y, z, width, height, depth}, format,
                         size, data);
}

bool gles_check_storage(struct gles_context *ctx, const struct gles_texture *texture, GLsizei levels,
                        GLenum name, GLsizei width, GLsizei height, GLsizei depth, struct gles_image *shape)
{
    const struct gles_format *format = gles_find_format(ctx, name);
    *shape = (struct gles_image){.format = format, .width = width, .height = height, .depth = depth};
    if (!format || !(gles_is_texture_format(ctx, format) || gles_traits_of(texture)->multisampled))
        return gles_bad_enum(ctx, "sized internal format", name);
    if (levels < 1 || width < 1 || height < 1 || depth < 1)
        return gles_error(ctx, GL_INVALID_VALUE,
                          "the levels (%d) and the size (%d x %d x %d) must each be at least 1", levels,
                          width, height, depth);
    if (!gles_check_image_size(ctx, texture, 0, width, height, depth, 0))
        return false;
    if (!texture->object.name)
        return gles_error(ctx, GL_INVALID_OPERATION, "no texture is bound to the target");
    if ((uint32_t)levels > gles_mip_count(texture, shape))
        return gles_error(ctx, GL_INVALID_OPERATION, "that size has only %u levels, not %d",
                          gles_mip_count(texture, shape), levels);
    return gles_check_specifiable(ctx, texture, format);
}

static void tex_storage(struct gles_context *ctx, struct gles_texture *texture, GLsizei levels, GLenum name,
                        GLsizei width, GLsizei height, GLsizei depth)
{
    struct gles_image shape;
    if (texture && gles_check_storage(ctx, texture, levels, name, width, height, depth, &shape) &&
        gles_texture_define_all(ctx, texture, levels, &shape))
        gles_texture_make_immutable(texture, levels);
}

void gles_TexStorage2D(struct gles_context *ctx, GLenum target, GLsizei levels, GLenum format, GLsizei width,
                       GLsizei height)
{
    tex_storage(ctx, gles_storage_texture(ctx, target, 2, false), levels, format, width, height, 1);
}

void gles_TexStorage3D(struct gles_context *ctx, GLenum target, GLsizei levels, GLenum format, GLsizei width,
                       GLsizei height, GLsizei depth)
{
    tex_storage(ctx, gles_image_texture(ctx, target, 3), levels, format, width, height, depth);
}
