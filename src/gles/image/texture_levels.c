/* glGetTexLevelParameter. */
#include "gles/buffer/buffer.h"
#include "gles/entry_points.h"
#include "gles/image/texture.h"

/* Of red, green, blue, alpha, depth and stencil. */
static const uint16_t size_names[] = {GL_TEXTURE_RED_SIZE,   GL_TEXTURE_GREEN_SIZE, GL_TEXTURE_BLUE_SIZE,
                                      GL_TEXTURE_ALPHA_SIZE, GL_TEXTURE_DEPTH_SIZE, GL_TEXTURE_STENCIL_SIZE};
static const uint16_t type_names[] = {GL_TEXTURE_RED_TYPE, GL_TEXTURE_GREEN_TYPE, GL_TEXTURE_BLUE_TYPE,
                                      GL_TEXTURE_ALPHA_TYPE, GL_TEXTURE_DEPTH_TYPE};

static GLint channel_size(const struct gles_context *ctx, const struct gles_image *image, uint32_t channel)
{
    const struct gles_format *format = image->format;
    if (!format || (channel < 3 && gles_is_luminance_or_alpha(format)))
        return 0;
    if (format->block_size)
        return channel < 4 ? gles_format_layout(format).bits[channel] : 0;
    return gles_channel_bits(format, gles_image_storage(ctx, image), channel);
}

static GLenum internal_format(const struct gles_image *image)
{
    const struct gles_format *format = image->format;
    if (!format)
        return GL_RGBA;
    if (!image->unsized)
        return format->name;
    return !format->srgb ? format->base : gles_has_alpha(format) ? GL_SRGB_ALPHA_EXT : GL_SRGB_EXT;
}

static bool find(struct gles_context *ctx, GLenum target, GLint level, GLenum name, GLint64 *out)
{
    struct gles_texture *texture =
        gles_bound_texture_if(ctx, gles_is_cube_face(target) ? GL_TEXTURE_CUBE_MAP : target,
                              target != GL_TEXTURE_CUBE_MAP && target != GL_TEXTURE_EXTERNAL_OES);
    if (!texture || !gles_check_level(ctx, texture->target, level))
        return false;
    struct gles_image image = *gles_texture_image(texture, gles_face_of(target), level);
    const struct gles_buffer_range *range = &texture->buffer;
    if (range->buffer) {
        image.width = gles_texture_range(ctx, texture).size / gles_format_layout(image.format).size;
        image.height = image.depth = 1;
    }
    /* A buffer texture has a format even while it has no texels, and so no channels. */
    bool has_channels = texture->target != GLES_TEXTURE_BUFFER || range->buffer;
    for (uint32_t c = 0; c < COUNT_OF(size_names); c++) {
        bool typed = c < COUNT_OF(type_names) && name == type_names[c];
        if (!typed && name != size_names[c])
            continue;
        GLint size = has_channels ? channel_size(ctx, &image, c) : 0;
        *out = typed && size ? gles_component_type(image.format) : (GLenum)size;
        return true;
    }
    const struct {
        uint16_t name, need;
        GLint64 value;
    } others[] = {
        {GL_TEXTURE_WIDTH, GLES_ALWAYS, image.width},
        {GL_TEXTURE_HEIGHT, GLES_ALWAYS, image.height},
        {GL_TEXTURE_DEPTH, GLES_ALWAYS, image.depth},
        {GL_TEXTURE_SAMPLES, GLES_ALWAYS, image.samples},
        {GL_TEXTURE_FIXED_SAMPLE_LOCATIONS, GLES_ALWAYS, !image.samples || image.fixed_locations},
        {GL_TEXTURE_INTERNAL_FORMAT, GLES_ALWAYS, internal_format(&image)},
        {GL_TEXTURE_SHARED_SIZE, GLES_ALWAYS, image.format && image.format->name == GL_RGB9_E5 ? 5 : 0},
        {GL_TEXTURE_COMPRESSED, GLES_ALWAYS, image.format && image.format->block_size},
        {GL_TEXTURE_BUFFER_DATA_STORE_BINDING, GLES_OES_texture_buffer, gles_name_of(range->buffer)},
        {GL_TEXTURE_BUFFER_OFFSET, GLES_OES_texture_buffer, range->offset},
        {GL_TEXTURE_BUFFER_SIZE, GLES_OES_texture_buffer, range->size ? range->size : gles_range_size(range)},
    };
    for (size_t i = 0; i < COUNT_OF(others); i++) {
        *out = others[i].value;
        if (others[i].name == name && gles_meets(ctx, others[i].need))
            return true;
    }
    return gles_bad_enum(ctx, "parameter", name);
}

void gles_GetTexLevelParameteriv(struct gles_context *ctx, GLenum target, GLint level, GLenum name,
                                 GLint *out)
{
    GLint64 value = 0;
    if (find(ctx, target, level, name, &value))
        *out = (GLint)MIN(value, INT32_MAX);
}

void gles_GetTexLevelParameterfv(struct gles_context *ctx, GLenum target, GLint level, GLenum name,
                                 GLfloat *out)
{
    GLint64 value = 0;
    if (find(ctx, target, level, name, &value))
        *out = (GLfloat)value;
}
