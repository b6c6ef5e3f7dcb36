#include "gles/image/image_unit.h"
#include "gles/entry_points.h"
#include "gpu/transfer.h"

uint32_t gles_image_texel_size(GLenum format)
{
    static const uint16_t sizes[][2] = {
        {GL_RGBA32F, 16},    {GL_RGBA32UI, 16}, {GL_RGBA32I, 16}, {GL_RGBA16F, 8}, {GL_RGBA16UI, 8},
        {GL_RGBA16I, 8},     {GL_R32F, 4},      {GL_R32UI, 4},    {GL_R32I, 4},    {GL_RGBA8, 4},
        {GL_RGBA8_SNORM, 4}, {GL_RGBA8UI, 4},   {GL_RGBA8I, 4},
    };
    for (size_t i = 0; i < COUNT_OF(sizes); i++) {
        if (sizes[i][0] == format)
            return sizes[i][1];
    }
    return 0;
}

static bool can_move(const struct gles_texture *texture, const struct gpu_image *image)
{
    for (size_t i = 0; i < texture->shared.count; i++) {
        if (gles_has_siblings(texture->shared.items[i].siblings))
            return false;
    }
    return image == texture->chain && image->view_formats != GPU_ANY_FORMAT && !image->borrowed &&
           !image->imported && !image->foreign && !image->known_to_vulkan;
}

static void copy_levels(struct gpu_stream *stream, struct gpu_image *from, struct gpu_image *to)
{
    const struct gpu_image_info *info = &from->info;
    for (uint32_t level = 0; level < info->levels; level++) {
        struct gpu_box box = {{.image = from, .level = level},
                              .width = mip_size(info->width, level),
                              .height = mip_size(info->height, level),
                              .depth = mip_size(info->depth, info->type == GPU_IMAGE_3D ? level : 0)};
        if (from->defined & gpu_contents_mask(BIT(level), from->aspects) || gpu_pass_uses_image(stream, from))
            gpu_copy_image(stream, &box, (struct gpu_slice){.image = to, .level = level}, 0, 0);
    }
}

bool gles_texture_widen(struct gles_context *ctx, struct gles_texture *texture, bool any_format)
{
    struct gpu_image *old = texture->images[0].slice.image;
    if (!old || !can_move(texture, old) || old->aspects != VK_IMAGE_ASPECT_COLOR_BIT ||
        (!any_format && old->usage & VK_IMAGE_USAGE_STORAGE_BIT))
        return true;
    struct gpu_image_info info = old->info;
    info.view_formats = any_format ? GPU_ANY_FORMAT : info.view_formats;
    bool storable = info.samples == 1 && !texture->images[0].format->block_size;
    info.extra_usage |= storable ? VK_IMAGE_USAGE_STORAGE_BIT : 0;
    struct gpu_image *image = gpu_image_create(ctx->device, &info);
    if (!image && any_format && storable) { /* the device may refuse the two together */
        info.extra_usage = old->info.extra_usage;
        image = gpu_image_create(ctx->device, &info);
    }
    if (!image)
        return gles_out_of_memory(ctx);
    if (texture->object.label)
        gpu_name_image(image, texture->object.label);
    /* The program cannot know that this call reads and writes the texels, so it orders no other context with
     * it. */
    for (struct gles_context *other = ctx->share->contexts; other; other = other->next) {
        if (other != ctx && gpu_batch_uses_image(&other->stream, old))
            gpu_flush(&other->stream);
    }
    if (old->defined)
        gpu_notice(&ctx->stream, "a texture is copied to storage that images or views can use");
    copy_levels(&ctx->stream, old, image);
    if (old->defined && ctx->share->contexts->next)
        gpu_flush(&ctx->stream);
    for (uint32_t i = 0; i < gles_face_count(texture) * GPU_MAX_LEVELS; i++) {
        struct gles_image moved = texture->images[i];
        moved.slice.image = image;
        if (texture->images[i].slice.image)
            gles_image_set(&texture->images[i], &moved);
    }
    gpu_unref(texture->chain);
    texture->chain = image;
    gles_texture_changed(ctx, texture);
    return true;
}

void gles_unbind_images(struct gles_context *ctx, const struct gles_texture *texture)
{
    for (struct gles_image_unit *unit = ctx->image_units; unit < ctx->image_units + GLES_MAX_IMAGE_UNITS;
         unit++) {
        if (texture && unit->texture != texture)
            continue;
        gles_unref(ctx, unit->texture);
        gpu_unref(unit->texels);
        *unit = (struct gles_image_unit){.access = GL_READ_ONLY, .format = GL_R32UI};
        gles_dirty(ctx, GLES_DIRTY_MEMORY);
    }
}

static bool check_texture(struct gles_context *ctx, const struct gles_texture *texture, GLuint name)
{
    if (!texture)
        return !name || gles_error(ctx, GL_INVALID_VALUE, "%u is not the name of a texture", name);
    if (gles_traits_of(texture)->multisampled)
        return gles_error(ctx, GL_INVALID_ENUM, "texture %u has samples", name);
    return texture->immutable || texture->target == GLES_TEXTURE_BUFFER ||
           texture->target == GLES_TEXTURE_EXTERNAL ||
           gles_error(ctx, GL_INVALID_OPERATION,
                      "texture %u is not immutable; give it storage with glTexStorage", name);
}

void gles_BindImageTexture(struct gles_context *ctx, GLuint index, GLuint name, GLint level,
                           GLboolean layered, GLint layer, GLenum access, GLenum format)
{
    struct gles_texture *texture = gles_lookup(&ctx->share->textures, name);
    if (index >= GLES_MAX_IMAGE_UNITS) {
        gles_error(ctx, GL_INVALID_VALUE, "the unit, %u, is not below %d", index, GLES_MAX_IMAGE_UNITS);
    } else if ((level | layer) < 0) {
        gles_error(ctx, GL_INVALID_VALUE, "the level (%d) or the layer (%d) is negative", level, layer);
    } else if (!gles_image_texel_size(format)) {
        gles_error(ctx, GL_INVALID_VALUE, "%s is not a format of images", GLES_NAME(format));
    } else if (access != GL_READ_ONLY && access != GL_WRITE_ONLY && access != GL_READ_WRITE) {
        gles_bad_enum(ctx, "access", access);
    } else if (check_texture(ctx, texture, name)) {
        const struct gles_format *own = texture ? texture->images[0].format : NULL;
        if (own && gles_image_texel_size(own->name) == gles_image_texel_size(format) &&
            !gles_texture_widen(ctx, texture, own->name != format))
            return;
        struct gles_image_unit *unit = &ctx->image_units[index];
        GLES_REBIND(ctx, unit->texture, texture);
        *unit = (struct gles_image_unit){texture,     level, layer, access, format, layered != GL_FALSE,
                                         unit->texels};
        if (texture)
            texture->aliased = true;
        gles_dirty(ctx, GLES_DIRTY_MEMORY);
    }
}
