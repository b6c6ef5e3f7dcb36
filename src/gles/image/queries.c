/* What programs can ask about renderbuffers, framebuffers and formats. */
#include "gles/core/value.h"
#include "gles/entry_points.h"
#include "gles/image/framebuffer.h"

#define CHANNEL_COUNT \
    6 /* red, green, blue, alpha, depth and stencil: GL numbers their queries in that order */

static GLint channel_bits(const struct gles_context *ctx, const struct gles_format *format,
                          struct gpu_slice slice, uint32_t channel)
{
    if (!format)
        return 0;
    return gles_channel_bits(
        format, slice.image ? gpu_slice_format(slice) : gles_storage_format(ctx->device, format), channel);
}

void gles_GetRenderbufferParameteriv(struct gles_context *ctx, GLenum target, GLenum name, GLint *out)
{
    const struct gles_renderbuffer *renderbuffer = gles_bound_renderbuffer(ctx, target);
    if (!renderbuffer)
        return;
    const struct gles_image *image = &renderbuffer->image;
    if (name == GL_RENDERBUFFER_WIDTH)
        *out = (GLint)image->width;
    else if (name == GL_RENDERBUFFER_HEIGHT)
        *out = (GLint)image->height;
    else if (name == GL_RENDERBUFFER_INTERNAL_FORMAT)
        *out = (GLint)renderbuffer->internal_format;
    else if (name == GL_RENDERBUFFER_SAMPLES && gles_has(ctx, EXT_multisampled_render_to_texture))
        *out = (GLint)renderbuffer->samples;
    else if (name - GL_RENDERBUFFER_RED_SIZE < CHANNEL_COUNT)
        *out = channel_bits(ctx, image->format, image->slice, name - GL_RENDERBUFFER_RED_SIZE);
    else
        gles_bad_enum(ctx, "parameter", name);
}

void gles_GetInternalformativ(struct gles_context *ctx, GLenum target, GLenum internal_format, GLenum name,
                              GLsizei capacity, GLint *out)
{
    if ((name == GL_NUM_TILING_TYPES_EXT || name == GL_TILING_TYPES_EXT) &&
        gles_has(ctx, EXT_memory_object)) {
        gles_get_tilings(ctx, target, internal_format, name, capacity, out);
        return;
    }
    /* The unsized colour formats count as renderable here. */
    bool unsized = internal_format == GL_RGB || internal_format == GL_RGBA;
    const struct gles_format *format = unsized ? gles_unsized_format(internal_format, GL_UNSIGNED_BYTE)
                                               : gles_renderbuffer_format(ctx, internal_format);
    bool of_texture = (target == GL_TEXTURE_2D_MULTISAMPLE || target == GL_TEXTURE_2D_MULTISAMPLE_ARRAY) &&
                      gles_is_es31(ctx);
    if (!(target == GL_RENDERBUFFER || of_texture || gles_bad_enum(ctx, "target", target)) ||
        !(format || gles_bad_enum(ctx, "format to draw to", internal_format)) ||
        !(name == GL_SAMPLES || name == GL_NUM_SAMPLE_COUNTS || gles_bad_enum(ctx, "parameter", name)))
        return;
    uint32_t counts = gles_format_samples(ctx, format);
    if (capacity < 0)
        gles_negative(ctx, "buffer's size", capacity);
    else if (capacity && name == GL_NUM_SAMPLE_COUNTS)
        *out = __builtin_popcount(counts);
    for (GLsizei i = 0; name == GL_SAMPLES && i < capacity && counts; i++) {
        out[i] = (GLint)BIT(log2_floor(counts));
        counts -= out[i];
    }
}

static GLenum component_type(const struct gles_format *format, uint32_t point)
{
    return !format ? GL_NONE : point == GLES_STENCIL ? GL_UNSIGNED_INT : gles_component_type(format);
}

static bool find_texture_parameter(const struct gles_context *ctx, const struct gles_attachment *attachment,
                                   GLenum name, GLint *out)
{
    bool cube =
        ((struct gles_texture *)attachment->object)->target == GLES_TEXTURE_CUBE && !attachment->layered;
    if (name == GL_FRAMEBUFFER_ATTACHMENT_TEXTURE_LEVEL)
        *out = (GLint)attachment->level;
    else if (name == GL_FRAMEBUFFER_ATTACHMENT_TEXTURE_CUBE_MAP_FACE)
        *out = cube ? (GLint)(GL_TEXTURE_CUBE_MAP_POSITIVE_X + attachment->layer) : 0;
    else if (name == GL_FRAMEBUFFER_ATTACHMENT_TEXTURE_LAYER && gles_has(ctx, OES_texture_3D))
        *out = cube ? 0 : (GLint)attachment->layer;
    else if (name == GL_FRAMEBUFFER_ATTACHMENT_TEXTURE_SAMPLES_EXT &&
             gles_has(ctx, EXT_multisampled_render_to_texture))
        *out = (GLint)attachment->samples;
    else if (name == GL_FRAMEBUFFER_ATTACHMENT_LAYERED && gles_has(ctx, EXT_geometry_shader))
        *out = attachment->layered;
    else if (name == GL_FRAMEBUFFER_ATTACHMENT_TEXTURE_NUM_VIEWS_OVR && gles_has(ctx, OVR_multiview))
        *out = attachment->views;
    else if (name == GL_FRAMEBUFFER_ATTACHMENT_TEXTURE_BASE_VIEW_INDEX_OVR && gles_has(ctx, OVR_multiview))
        *out = attachment->views ? (GLint)attachment->layer : 0;
    else
        return false;
    return true;
}

static bool find_plane_parameter(const struct gles_context *ctx, const struct gles_plane *plane,
                                 uint32_t point, GLenum name, GLint *out)
{
    if (name - GL_FRAMEBUFFER_ATTACHMENT_RED_SIZE < CHANNEL_COUNT && gles_is_es3(ctx))
        *out = channel_bits(ctx, plane->format, plane->slice, name - GL_FRAMEBUFFER_ATTACHMENT_RED_SIZE);
    else if (name == GL_FRAMEBUFFER_ATTACHMENT_COMPONENT_TYPE && gles_has(ctx, EXT_color_buffer_half_float))
        *out = (GLint)component_type(plane->format, point);
    else if (name == GL_FRAMEBUFFER_ATTACHMENT_COLOR_ENCODING && gles_has(ctx, EXT_sRGB))
        *out = plane->format && plane->format->srgb ? GL_SRGB : GL_LINEAR;
    else
        return false;
    return true;
}

static uint32_t queried_points(struct gles_context *ctx, const struct gles_framebuffer *framebuffer,
                               GLenum attachment)
{
    uint32_t of_default = attachment == GL_BACK      ? BIT(0)
                          : attachment == GL_DEPTH   ? BIT(GLES_DEPTH)
                          : attachment == GL_STENCIL ? BIT(GLES_STENCIL)
                                                     : 0;
    bool named = framebuffer->object.name;
    if (of_default && gles_is_es3(ctx))
        return named
                   ? gles_error(ctx, GL_INVALID_OPERATION, "only framebuffer 0 has %s", GLES_NAME(attachment))
                   : of_default;
    uint32_t points = gles_attachment_points(ctx, attachment);
    if (!points)
        return 0;
    const struct gles_attachment *attachments = framebuffer->attachments;
    bool split =
        (points & (points - 1)) && attachments[GLES_DEPTH].object != attachments[GLES_STENCIL].object;
    if (!named)
        return gles_error(ctx, GL_INVALID_OPERATION, "framebuffer 0 has no such attachment");
    return split ? gles_error(ctx, GL_INVALID_OPERATION, "depth and stencil are different objects") : points;
}

void gles_GetFramebufferAttachmentParameteriv(struct gles_context *ctx, GLenum target, GLenum which,
                                              GLenum name, GLint *out)
{
    struct gles_binding binding = gles_find_binding(ctx, target);
    uint32_t points = binding.framebuffer ? queried_points(ctx, binding.framebuffer, which) : 0;
    if (!points)
        return;
    uint32_t point = __builtin_ctz(points);
    const struct gles_attachment *attachment = &binding.framebuffer->attachments[point];
    struct gles_plane plane = gles_plane_at(binding, point);
    GLenum type = attachment->object ? attachment->object->kind
                  : plane.format     ? GL_FRAMEBUFFER_DEFAULT
                                     : GL_NONE;

    if (name == GL_FRAMEBUFFER_ATTACHMENT_OBJECT_TYPE)
        *out = (GLint)type;
    else if (name == GL_FRAMEBUFFER_ATTACHMENT_OBJECT_NAME &&
             (attachment->object || (!type && gles_is_es3(ctx))))
        *out = (GLint)gles_name_of(attachment->object);
    else if (gles_is_es3(ctx) &&
             (!type || (name == GL_FRAMEBUFFER_ATTACHMENT_COMPONENT_TYPE && points != BIT(point))))
        gles_error(ctx, GL_INVALID_OPERATION, "%s",
                   type ? "depth and stencil have no one type" : "nothing is attached there");
    else if (!type || !(find_plane_parameter(ctx, &plane, point, name, out) ||
                        (type == GL_TEXTURE && find_texture_parameter(ctx, attachment, name, out))))
        gles_bad_enum(ctx, "parameter of what is attached there", name);
}

static GLenum buffer_name(const struct gles_framebuffer *framebuffer, uint32_t point)
{
    return point == GLES_NO_POINT     ? GL_NONE
           : framebuffer->object.name ? GL_COLOR_ATTACHMENT0 + point
                                      : GL_BACK;
}

static void find_read_format(struct gles_context *ctx, GLenum name, struct gles_value *value)
{
    struct gles_binding binding = gles_read_binding(ctx);
    bool complete = gles_framebuffer_status(ctx, binding) == GL_FRAMEBUFFER_COMPLETE;
    struct gles_plane plane = gles_plane_at(binding, binding.framebuffer->read_point);
    if (!complete || !plane.format) {
        value->count = 0;
        gles_error(ctx, GL_INVALID_OPERATION, "the read framebuffer %s",
                   complete ? "has no read buffer" : "is incomplete");
        return;
    }
    GLenum format, type;
    gles_preferred_read(ctx, &plane, &format, &type);
    value->integers[0] = name == GL_IMPLEMENTATION_COLOR_READ_FORMAT ? format : type;
}

bool gles_find_image_state(struct gles_context *ctx, GLenum name, struct gles_value *value)
{
    struct gles_binding draw = gles_draw_binding(ctx);
    uint32_t channel = name - GL_RED_BITS, buffer = name - GL_DRAW_BUFFER0;
    GLint64 *out = value->integers;
    value->type = GLES_VALUE_INTEGER;
    value->count = 1;
    for (int target = 0; target < GLES_TEXTURE_TARGET_COUNT; target++) {
        if (gles_texture_targets[target].binding == name) {
            *out = gles_name_of(ctx->units[ctx->active_unit].textures[target]);
            return gles_meets(ctx, gles_texture_targets[target].need);
        }
    }
    if (channel < CHANNEL_COUNT) {
        struct gles_plane plane = gles_plane_at(draw, channel < 4 ? 0 : GLES_DEPTH + channel - 4);
        *out = channel_bits(ctx, plane.format, plane.slice, channel);
    } else if (name == GL_SAMPLES || name == GL_SAMPLE_BUFFERS) {
        uint32_t samples = gles_first_plane(draw).samples;
        *out = name == GL_SAMPLES ? samples : samples > 0;
    } else if (buffer < (uint32_t)ctx->limits.draw_buffers && gles_has(ctx, EXT_draw_buffers)) {
        *out = buffer_name(draw.framebuffer,
                           draw.framebuffer->draw_points & BIT(buffer) ? buffer : GLES_NO_POINT);
    } else if (name == GL_READ_BUFFER && gles_is_es3(ctx)) {
        *out = buffer_name(ctx->read_framebuffer, ctx->read_framebuffer->read_point);
    } else if (name == GL_IMPLEMENTATION_COLOR_READ_FORMAT || name == GL_IMPLEMENTATION_COLOR_READ_TYPE) {
        find_read_format(ctx, name, value);
    } else if (name == GL_COMPRESSED_TEXTURE_FORMATS) {
        value->count = gles_compressed_formats(ctx, out);
    } else if (name == GL_NUM_COMPRESSED_TEXTURE_FORMATS) {
        GLint64 count = gles_compressed_formats(ctx, out);
        *out = count;
    } else {
        return false;
    }
    return true;
}
