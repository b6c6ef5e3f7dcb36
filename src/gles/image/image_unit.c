#include "gles/image/image_unit.h"
#include "gles/entry_points.h"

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
            !gles_texture_widen(ctx, texture, gles_storage_format(ctx->device, gles_format_named(format)),
                                VK_IMAGE_USAGE_STORAGE_BIT))
            return;
        /* A shader that exchanges floats atomically takes them for integers. */
        if (own && own->name == GL_R32F && access == GL_READ_WRITE &&
            !gles_texture_widen(ctx, texture, VK_FORMAT_R32_UINT, 0))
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
