/* EXT_clear_texture. What can be drawn to is cleared as an attachment, and the rest gets an upload. */
#include "gles/entry_points.h"
#include "gles/image/texture.h"
#include "gpu/builtin.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

/* One texel, as the program gave it. */
struct value {
    uint8_t bytes[16];
    GLenum format, type;
};

static void convert(const struct value *value, GLenum format, struct gles_layout layout, void *out)
{
    struct gles_pixels from = {.data = (uint8_t *)value->bytes,
                               .layout = gles_client_layout(format, value->type)};
    gles_convert_pixels(&from, &(struct gles_pixels){.data = out, .layout = layout}, 1, 1, 1);
}

static struct gpu_clear describe_clear(const struct gles_format *format, VkFormat storage,
                                       const struct value *value)
{
    struct gpu_clear clear = {.color_mask = 0xf, .stencil_mask = UINT8_MAX};
    if (gles_has_depth(format)) {
        clear.parts |= GPU_PART_DEPTH;
        convert(value, value->format, gles_image_layout(VK_FORMAT_D32_SFLOAT, VK_IMAGE_ASPECT_DEPTH_BIT),
                &clear.depth);
    }
    if (gles_has_stencil(format)) {
        clear.parts |= GPU_PART_STENCIL;
        convert(value, GL_STENCIL_INDEX, gles_image_layout(storage, VK_IMAGE_ASPECT_STENCIL_BIT),
                &clear.stencil);
    }
    if (clear.parts)
        return clear;
    static const GLenum types[] = {[GPU_FLOAT] = GL_FLOAT, [GPU_SINT] = GL_INT, [GPU_UINT] = GL_UNSIGNED_INT};
    enum gpu_numeric numeric = gpu_format_numeric(storage);
    clear.parts = BIT(0);
    convert(value, value->format,
            gles_client_layout(numeric == GPU_FLOAT ? GL_RGBA : GL_RGBA_INTEGER, types[numeric]),
            &clear.color);
    /* The texel is what is to be stored, and a clear encodes its colour. */
    for (int c = 0; format->srgb && c < 3; c++) {
        float stored = clear.color.float32[c];
        clear.color.float32[c] =
            stored <= 0.04045f ? stored / 12.92f : powf((stored + 0.055f) / 1.055f, 2.4f);
    }
    return clear;
}

/* May unlock. */
static void clear_layers(struct gles_context *ctx, const struct gles_image *image,
                         const struct gles_region *region, const struct value *value)
{
    struct gpu_slice slice = image->slice;
    struct gpu_clear clear = describe_clear(image->format, gpu_slice_format(slice), value);
    clear.area = (VkRect2D){{region->x, region->y}, {region->width, region->height}};
    gpu_ref(slice.image);
    slice.layer += region->z;
    for (GLsizei i = 0; i < region->depth; i++, slice.layer++) {
        struct gpu_view *view = gpu_attachment_view(slice);
        if (!view) {
            gles_out_of_memory(ctx);
            break;
        }
        struct gpu_target target = gpu_lone_target(view);
        gpu_clear(&ctx->stream, &target, &clear);
    }
    gpu_unref(slice.image);
}

/* Every row and layer is read from the same bytes. May unlock. */
static void upload_value(struct gles_context *ctx, const struct gles_image *image,
                         const struct gles_region *region, const struct value *value)
{
    struct gles_layout layout = gles_client_layout(value->format, value->type);
    struct gles_transfer transfer = {.pixels.layout = layout, .size = (size_t)region->width * layout.size};
    transfer.pixels.data = malloc(transfer.size);
    if (!transfer.pixels.data) {
        gles_out_of_memory(ctx);
        return;
    }
    for (size_t at = 0; at < transfer.size; at += layout.size)
        memcpy(transfer.pixels.data + at, value->bytes, layout.size);
    gles_upload(ctx, image, region, &transfer);
    free(transfer.pixels.data);
}

static bool is_attachable(struct gpu_slice slice)
{
    return slice.image->usage &
               (VK_IMAGE_USAGE_COLOR_ATTACHMENT_BIT | VK_IMAGE_USAGE_DEPTH_STENCIL_ATTACHMENT_BIT) &&
           !gpu_image_is_solid(slice.image) &&
           (slice.image->info.samples > 1 || gpu_slice_format(slice) == slice.image->info.format);
}

/* Luminance and alpha lie in a stored texel's first channels, as they do in their own client formats. */
static void clear_image(struct gles_context *ctx, const struct gles_image *image,
                        const struct gles_region *region, struct value value)
{
    GLenum base = image->format->base;
    if (base != value.format && (gles_is_luminance_or_alpha(image->format) || value.format == GL_ALPHA ||
                                 value.format == GL_LUMINANCE || value.format == GL_LUMINANCE_ALPHA)) {
        float c[4], alpha;
        convert(&value, value.format, gles_client_layout(GL_RGBA, GL_FLOAT), c);
        alpha = value.format == GL_ALPHA ? c[0] : value.format == GL_LUMINANCE_ALPHA ? c[1] : c[3];
        if (value.format == GL_ALPHA || value.format == GL_LUMINANCE || value.format == GL_LUMINANCE_ALPHA)
            c[2] = c[1] = c[0] = value.format == GL_ALPHA ? 0 : c[0];
        c[base == GL_ALPHA ? 0 : base == GL_LUMINANCE_ALPHA ? 1 : 3] = alpha;
        value = (struct value){.format = GL_RGBA, .type = GL_FLOAT};
        memcpy(value.bytes, c, sizeof(c));
    }
    (is_attachable(image->slice) ? clear_layers : upload_value)(ctx, image, region, &value);
}

static bool check_value(struct gles_context *ctx, const struct gles_image *image, struct value *value)
{
    if (!gles_check_pixel_enums(ctx, value->format, &value->type))
        return false;
    const struct gles_format *own = image->format, *given = gles_format_taking(value->format, value->type);
    if (own->block_size || gpu_image_is_read_only(image->slice.image))
        return gles_error(ctx, GL_INVALID_OPERATION, "the level is compressed, or can only be sampled");
    return (given && gles_is_integer(given) == gles_is_integer(own) &&
            (given->base == own->base || (gles_is_color(given) && gles_is_color(own)))) ||
           gles_error(ctx, GL_INVALID_OPERATION, "%s cannot be cleared with the format %s and the type %s",
                      GLES_NAME(own->name), GLES_NAME(value->format), GLES_NAME(value->type));
}

static bool is_inside(GLint offset, GLsizei size, uint32_t limit)
{
    return offset >= 0 && (int64_t)offset + size <= limit;
}

/* All of the level if `part` is NULL. */
static void clear_texture(struct gles_context *ctx, GLuint name, GLint level, const struct gles_region *part,
                          struct value value, const void *data)
{
    struct gles_texture *texture = gles_lookup(&ctx->share->textures, name);
    if (!texture || texture->target == GLES_TEXTURE_BUFFER) {
        gles_error(ctx, GL_INVALID_OPERATION, "%u is no texture, or a buffer texture", name);
        return;
    }
    if (!gles_check_level(ctx, texture->target, level))
        return;
    const struct gles_image shape = texture->images[level];
    if (!gles_levels_consistent(texture, level, level)) {
        gles_error(ctx, GL_INVALID_OPERATION,
                   "texture %u has no texels in level %d, or its faces are not alike", name, level);
        return;
    }
    uint32_t faces = gles_face_count(texture);
    struct gles_region region =
        part ? *part
             : (struct gles_region){
                   0, 0, 0, (GLsizei)shape.width, (GLsizei)shape.height, (GLsizei)(shape.depth * faces)};
    if ((region.width | region.height | region.depth) < 0) {
        gles_error(ctx, GL_INVALID_VALUE, "the size is negative");
        return;
    }
    if (!is_inside(region.x, region.width, shape.width) ||
        !is_inside(region.y, region.height, shape.height) ||
        !is_inside(region.z, region.depth, shape.depth * faces)) {
        gles_error(ctx, GL_INVALID_OPERATION, "the region does not lie within the level");
        return;
    }
    if (!check_value(ctx, &shape, &value) || !region.width || !region.height || !region.depth)
        return;
    if (data)
        memcpy(value.bytes, data, gles_client_layout(value.format, value.type).size);
    else if (gles_is_color(shape.format)) /* alpha too is zero */
        value = (struct value){.format = gles_is_integer(shape.format) ? GL_RGBA_INTEGER : GL_RGBA,
                               .type = GL_UNSIGNED_BYTE};

    GLint first = faces > 1 ? region.z : 0, end = faces > 1 ? first + region.depth : 1;
    if (faces > 1)
        region = (struct gles_region){region.x, region.y, 0, region.width, region.height, 1};
    gles_ref(texture);
    for (GLint face = first; face < end && gles_same_shape(gles_texture_image(texture, face, level), &shape);
         face++)
        clear_image(ctx, gles_texture_image(texture, face, level), &region, value);
    gles_unref(ctx, texture);
}

void gles_ClearTexImage(struct gles_context *ctx, GLuint texture, GLint level, GLenum format, GLenum type,
                        const void *data)
{
    clear_texture(ctx, texture, level, NULL, (struct value){.format = format, .type = type}, data);
}

void gles_ClearTexSubImage(struct gles_context *ctx, GLuint texture, GLint level, GLint x, GLint y, GLint z,
                           GLsizei width, GLsizei height, GLsizei depth, GLenum format, GLenum type,
                           const void *data)
{
    clear_texture(ctx, texture, level, &(struct gles_region){x, y, z, width, height, depth},
                  (struct value){.format = format, .type = type}, data);
}
