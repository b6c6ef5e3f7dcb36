/* The calls that attach textures and renderbuffers to framebuffer objects. */
#include "gles/entry_points.h"
#include "gles/image/framebuffer.h"

#define ARRAYS (BIT(GLES_TEXTURE_2D_ARRAY) | BIT(GLES_TEXTURE_2D_MULTISAMPLE_ARRAY))
#define WITH_LAYERS (ARRAYS | BIT(GLES_TEXTURE_3D) | BIT(GLES_TEXTURE_CUBE_ARRAY))

/* Where a call attaches something; `points` is 0 if it has failed. */
struct place {
    struct gles_framebuffer *framebuffer;
    uint32_t points;
};

static struct place find_place(struct gles_context *ctx, GLenum target, GLenum attachment)
{
    struct gles_framebuffer *framebuffer = gles_find_binding(ctx, target).framebuffer;
    return (struct place){framebuffer, framebuffer ? gles_attachment_points(ctx, attachment) : 0};
}

static void drop(struct gpu_image **image)
{
    gpu_unref(*image);
    *image = NULL;
}

static void attach(struct gles_context *ctx, struct place place, struct gles_attachment wanted)
{
    if (!place.framebuffer->object.name) {
        gles_error(ctx, GL_INVALID_OPERATION, "framebuffer 0 is bound, and takes no attachment");
        return;
    }
    FOR_EACH_BIT(point, place.points) {
        struct gles_attachment *attachment = &place.framebuffer->attachments[point];
        if (attachment->object == wanted.object && attachment->level == wanted.level &&
            attachment->layer == wanted.layer && attachment->samples == wanted.samples &&
            attachment->views == wanted.views && attachment->layered == wanted.layered)
            continue;
        GLES_REBIND(ctx, attachment->object, wanted.object);
        *attachment = wanted;
        gles_framebuffer_changed(ctx, place.framebuffer);
        drop(&place.framebuffer->copies[MIN(point, GLES_DEPTH)]);
        if (!wanted.samples)
            drop(&place.framebuffer->multisampled[MIN(point, GLES_DEPTH)]);
    }
}

void gles_detach(struct gles_context *ctx, const struct gles_object *object)
{
    struct gles_framebuffer *bound[] = {ctx->draw_framebuffer, ctx->read_framebuffer};
    for (size_t i = 0; i < COUNT_OF(bound); i++) {
        for (uint32_t point = 0; point < GLES_POINT_COUNT; point++) {
            if (bound[i]->attachments[point].object == object)
                attach(ctx, (struct place){bound[i], BIT(point)}, (struct gles_attachment){0});
        }
    }
}

void gles_FramebufferRenderbuffer(struct gles_context *ctx, GLenum target, GLenum attachment,
                                  GLenum renderbuffer_target, GLuint name)
{
    struct place place = find_place(ctx, target, attachment);
    struct gles_object *renderbuffer = gles_lookup(&ctx->share->renderbuffers, name);
    if (!place.points)
        return;
    if (renderbuffer_target != GL_RENDERBUFFER && (name || gles_is_es3(ctx)))
        gles_bad_enum(ctx, "renderbuffer target", renderbuffer_target);
    else if (name && !renderbuffer)
        gles_error(ctx, GL_INVALID_OPERATION,
                   "no renderbuffer has the name %u; a name needs glBindRenderbuffer first", name);
    else
        attach(ctx, place, (struct gles_attachment){.object = renderbuffer});
}

static uint32_t layer_limit(const struct gles_context *ctx, enum gles_texture_target target)
{
    return target == GLES_TEXTURE_3D     ? ctx->limits.texture_3d_size
           : target == GLES_TEXTURE_CUBE ? 6
                                         : ctx->limits.array_layers;
}

/* `targets` is the mask of the kinds of texture that the call takes; 0 if its enum was none. */
static void attach_texture(struct gles_context *ctx, struct place place, uint32_t targets, GLuint name,
                           struct gles_attachment wanted)
{
    struct gles_texture *texture = gles_lookup(&ctx->share->textures, name);
    if (!place.points)
        return;
    uint32_t last = texture ? layer_limit(ctx, texture->target) - MAX(wanted.views, 1) : 0;
    if (!name) {
        attach(ctx, place, (struct gles_attachment){0});
    } else if (!targets) {
        gles_error(ctx, GL_INVALID_ENUM,
                   "the texture target names no image; a cube map's is one of its faces");
    } else if (!texture || !(targets & BIT(texture->target))) {
        gles_error(ctx, !texture && wanted.layered ? GL_INVALID_VALUE : GL_INVALID_OPERATION, "texture %u %s",
                   name,
                   texture ? "is of another target" : "does not exist; a name needs glBindTexture first");
    } else if (wanted.layer > last) {
        gles_error(ctx, GL_INVALID_VALUE, "the layer, %d, is not from 0 to %u", (GLint)wanted.layer, last);
    } else if (gles_is_es31(ctx) && texture->immutable &&
               wanted.level >= (uint32_t)texture->immutable_levels) {
        gles_error(ctx, GL_INVALID_VALUE, "the level, %d, is not one of the %d of texture %u",
                   (GLint)wanted.level, texture->immutable_levels, name);
    } else if (gles_check_level(ctx, texture->target, (GLint)wanted.level)) {
        texture->attached = texture->aliased = true;
        wanted.object = &texture->object;
        wanted.layered &= (BIT(texture->target) & (WITH_LAYERS | BIT(GLES_TEXTURE_CUBE))) != 0;
        attach(ctx, place, wanted);
    }
}

static uint32_t flat_targets(GLenum target)
{
    return target == GL_TEXTURE_2D     ? BIT(GLES_TEXTURE_2D)
           : gles_is_cube_face(target) ? BIT(GLES_TEXTURE_CUBE)
                                       : 0;
}

void gles_FramebufferTexture2D(struct gles_context *ctx, GLenum target, GLenum attachment,
                               GLenum texture_target, GLuint name, GLint level)
{
    bool multisample = texture_target == GL_TEXTURE_2D_MULTISAMPLE && gles_is_es31(ctx);
    attach_texture(ctx, find_place(ctx, target, attachment),
                   multisample ? BIT(GLES_TEXTURE_2D_MULTISAMPLE) : flat_targets(texture_target), name,
                   (struct gles_attachment){.level = level, .layer = gles_face_of(texture_target)});
}

static bool can_have_samples(struct gles_context *ctx, GLuint name, GLenum target, GLint level,
                             GLsizei samples)
{
    struct gles_texture *texture = gles_lookup(&ctx->share->textures, name);
    if (!samples || !texture || !(flat_targets(target) & BIT(texture->target)) ||
        (uint32_t)level >= GPU_MAX_LEVELS)
        return true;
    const struct gles_format *format = gles_texture_image(texture, gles_face_of(target), level)->format;
    return !format || !gles_meets(ctx, format->renders) || gles_choose_samples(ctx, format, samples);
}

void gles_FramebufferTexture2DMultisample(struct gles_context *ctx, GLenum target, GLenum attachment,
                                          GLenum texture_target, GLuint name, GLint level, GLsizei samples)
{
    if (attachment != GL_COLOR_ATTACHMENT0 && !gles_has(ctx, EXT_multisampled_render_to_texture2)) {
        gles_bad_enum(ctx, "attachment for a texture with samples", attachment);
        return;
    }
    struct place place = find_place(ctx, target, attachment);
    if (!place.points)
        return;
    if ((uint32_t)samples > (uint32_t)ctx->limits.samples)
        gles_error(ctx, GL_INVALID_VALUE, "%d samples are not from 0 to GL_MAX_SAMPLES", samples);
    else if (!can_have_samples(ctx, name, texture_target, level, samples))
        gles_error(ctx, GL_INVALID_OPERATION, "the format of texture %u cannot have %d samples", name,
                   samples);
    else /* The limit is the one count that every format with samples has. */
        attach_texture(ctx, place, flat_targets(texture_target), name,
                       (struct gles_attachment){.level = level,
                                                .layer = gles_face_of(texture_target),
                                                .samples = samples ? ctx->limits.samples : 0});
}

void gles_FramebufferTexture3D(struct gles_context *ctx, GLenum target, GLenum attachment,
                               GLenum texture_target, GLuint name, GLint level, GLint slice)
{
    struct place place = find_place(ctx, target, attachment);
    /* Not GL_INVALID_ENUM, as in the 2D call: OES_texture_3D takes its errors from EXT_framebuffer_object. */
    if (place.points && name && texture_target != GL_TEXTURE_3D)
        gles_error(ctx, GL_INVALID_OPERATION, "the texture target is %s, not GL_TEXTURE_3D",
                   GLES_NAME(texture_target));
    else
        attach_texture(ctx, place, BIT(GLES_TEXTURE_3D), name,
                       (struct gles_attachment){.level = level, .layer = slice});
}

void gles_FramebufferTextureLayer(struct gles_context *ctx, GLenum target, GLenum attachment, GLuint name,
                                  GLint level, GLint layer)
{
    attach_texture(ctx, find_place(ctx, target, attachment),
                   WITH_LAYERS | (ctx->api >= GLES_API_ES32 ? BIT(GLES_TEXTURE_CUBE) : 0), name,
                   (struct gles_attachment){.level = level, .layer = layer});
}

void gles_FramebufferTexture(struct gles_context *ctx, GLenum target, GLenum attachment, GLuint name,
                             GLint level)
{
    if (gles_require(ctx, EXT_geometry_shader))
        attach_texture(ctx, find_place(ctx, target, attachment),
                       ~(BIT(GLES_TEXTURE_BUFFER) | BIT(GLES_TEXTURE_EXTERNAL)), name,
                       (struct gles_attachment){.level = level, .layered = true});
}

/* The extension names only 2D arrays. Other drivers take multisample ones too, and programs count on that. */
void gles_FramebufferTextureMultiview(struct gles_context *ctx, GLenum target, GLenum attachment, GLuint name,
                                      GLint level, GLint first, GLsizei views)
{
    if (!gles_require(ctx, OVR_multiview))
        return;
    struct place place = find_place(ctx, target, attachment);
    if (place.points && name && (views < 1 || views > ctx->limits.shader.views))
        gles_error(ctx, GL_INVALID_VALUE, "%d views are not from 1 to GL_MAX_VIEWS_OVR", views);
    else
        attach_texture(ctx, place, ARRAYS, name,
                       (struct gles_attachment){.level = level, .layer = first, .views = (uint16_t)views});
}
