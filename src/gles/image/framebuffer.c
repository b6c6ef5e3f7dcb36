/* Framebuffer objects: their names, bindings and attachments. */
#include "gles/image/framebuffer.h"

#include "gles/entry_points.h"

#include <stdlib.h>

#define COLOR_ATTACHMENT_ENUMS 32

struct gles_binding gles_draw_binding(const struct gles_context *ctx)
{
    return (struct gles_binding){ctx->draw_framebuffer,
                                 ctx->draw_framebuffer->object.name ? NULL : ctx->draw_drawable};
}

struct gles_binding gles_read_binding(const struct gles_context *ctx)
{
    return (struct gles_binding){ctx->read_framebuffer,
                                 ctx->read_framebuffer->object.name ? NULL : ctx->read_drawable};
}

struct gles_binding gles_find_binding(struct gles_context *ctx, GLenum target)
{
    if (target == GL_FRAMEBUFFER || (target == GL_DRAW_FRAMEBUFFER && gles_is_es3(ctx)))
        return gles_draw_binding(ctx);
    if (target == GL_READ_FRAMEBUFFER && gles_is_es3(ctx))
        return gles_read_binding(ctx);
    gles_bad_enum(ctx, "target", target);
    return (struct gles_binding){0};
}

void gles_framebuffer_changed(struct gles_context *ctx, struct gles_framebuffer *framebuffer)
{
    framebuffer->stamp = 0;
    if (framebuffer == ctx->draw_framebuffer)
        gles_dirty(ctx, GLES_DIRTY_FRAMEBUFFER);
}

void gles_attachments_changed(struct gles_context *ctx)
{
    ctx->share->storage_stamp++;
    gles_dirty_all(ctx, GLES_DIRTY_FRAMEBUFFER);
}

static void destroy_framebuffer(struct gles_context *ctx, struct gles_object *object)
{
    struct gles_framebuffer *framebuffer = (struct gles_framebuffer *)object;
    for (uint32_t point = 0; point < GLES_POINT_COUNT; point++)
        gles_unref(ctx, framebuffer->attachments[point].object);
    gpu_unref(framebuffer->multisampled);
    free(framebuffer);
}

struct gles_framebuffer *gles_framebuffer_create(struct gles_context *ctx, GLuint name)
{
    struct gles_framebuffer *framebuffer =
        gles_object_create(ctx, name ? &ctx->framebuffers : NULL, name, GL_FRAMEBUFFER, sizeof(*framebuffer),
                           destroy_framebuffer);
    if (framebuffer)
        framebuffer->draw_points = BIT(0);
    return framebuffer;
}

void gles_GenFramebuffers(struct gles_context *ctx, GLsizei count, GLuint *names)
{
    gles_generate_names(ctx, &ctx->framebuffers, count, names);
}

GLboolean gles_IsFramebuffer(struct gles_context *ctx, GLuint name)
{
    return gles_lookup(&ctx->framebuffers, name) != NULL;
}

static void bind(struct gles_context *ctx, GLenum target, struct gles_framebuffer *framebuffer)
{
    if (target != GL_DRAW_FRAMEBUFFER)
        GLES_REBIND(ctx, ctx->read_framebuffer, framebuffer);
    if (target != GL_READ_FRAMEBUFFER && ctx->draw_framebuffer != framebuffer) {
        GLES_REBIND(ctx, ctx->draw_framebuffer, framebuffer);
        gles_dirty(ctx, GLES_DIRTY_FRAMEBUFFER);
    }
}

void gles_BindFramebuffer(struct gles_context *ctx, GLenum target, GLuint name)
{
    if (!gles_find_binding(ctx, target).framebuffer)
        return;
    struct gles_framebuffer *framebuffer =
        name ? gles_lookup(&ctx->framebuffers, name) : ctx->default_framebuffer;
    if (!framebuffer)
        framebuffer = gles_framebuffer_create(ctx, name);
    if (framebuffer)
        bind(ctx, target, framebuffer);
}

static void unbind_framebuffer(struct gles_context *ctx, void *framebuffer)
{
    if (ctx->draw_framebuffer == framebuffer)
        bind(ctx, GL_DRAW_FRAMEBUFFER, ctx->default_framebuffer);
    if (ctx->read_framebuffer == framebuffer)
        bind(ctx, GL_READ_FRAMEBUFFER, ctx->default_framebuffer);
}

void gles_DeleteFramebuffers(struct gles_context *ctx, GLsizei count, const GLuint *names)
{
    gles_delete_names(ctx, &ctx->framebuffers, count, names, unbind_framebuffer);
}

GLenum gles_CheckFramebufferStatus(struct gles_context *ctx, GLenum target)
{
    struct gles_binding binding = gles_find_binding(ctx, target);
    GLenum status = binding.framebuffer ? gles_framebuffer_status(ctx, binding) : 0;
    if (status && status != GL_FRAMEBUFFER_COMPLETE && gles_is_heard(ctx))
        gles_explain_incomplete(ctx, binding, GL_NO_ERROR);
    return status;
}

static uint32_t color_point_count(const struct gles_context *ctx)
{
    return gles_has(ctx, EXT_draw_buffers) ? ctx->limits.draw_buffers : 1;
}

uint32_t gles_attachment_points(struct gles_context *ctx, GLenum attachment)
{
    uint32_t color = attachment - GL_COLOR_ATTACHMENT0;
    if (color < GLES_MAX_DRAW_BUFFERS && color < color_point_count(ctx))
        return BIT(color);
    if (attachment == GL_DEPTH_ATTACHMENT)
        return BIT(GLES_DEPTH);
    if (attachment == GL_STENCIL_ATTACHMENT)
        return BIT(GLES_STENCIL);
    if (attachment == GL_DEPTH_STENCIL_ATTACHMENT && gles_is_es3(ctx))
        return BIT(GLES_DEPTH) | BIT(GLES_STENCIL);
    return gles_error(
        ctx, color < COLOR_ATTACHMENT_ENUMS && gles_is_es3(ctx) ? GL_INVALID_OPERATION : GL_INVALID_ENUM,
        "%s is not an attachment here; the context has %u for colours", GLES_NAME(attachment),
        color_point_count(ctx));
}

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

static void attach(struct gles_context *ctx, struct place place, struct gles_attachment wanted)
{
    if (!place.framebuffer->object.name) {
        gles_error(ctx, GL_INVALID_OPERATION, "framebuffer 0 is bound, and takes no attachment");
        return;
    }
    FOR_EACH_BIT(point, place.points) {
        struct gles_attachment *attachment = &place.framebuffer->attachments[point];
        if (attachment->object == wanted.object && attachment->level == wanted.level &&
            attachment->layer == wanted.layer && attachment->samples == wanted.samples)
            continue;
        GLES_REBIND(ctx, attachment->object, wanted.object);
        *attachment = wanted;
        gles_framebuffer_changed(ctx, place.framebuffer);
    }
    if ((place.points & BIT(0)) && !wanted.samples && place.framebuffer->multisampled) {
        gpu_unref(place.framebuffer->multisampled);
        place.framebuffer->multisampled = NULL;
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
    return target == GLES_TEXTURE_3D ? ctx->limits.texture_3d_size : ctx->limits.array_layers;
}

/* `targets` is the mask of the kinds of texture that the call takes; 0 if its enum was none. */
static void attach_texture(struct gles_context *ctx, struct place place, uint32_t targets, GLuint name,
                           GLint level, GLint layer, uint32_t samples)
{
    struct gles_texture *texture = gles_lookup(&ctx->share->textures, name);
    if (!place.points)
        return;
    if (!name) {
        attach(ctx, place, (struct gles_attachment){0});
    } else if (!targets) {
        gles_error(ctx, GL_INVALID_ENUM,
                   "the texture target names no image; a cube map's is one of its faces");
    } else if (!texture || !(targets & BIT(texture->target))) {
        gles_error(ctx, GL_INVALID_OPERATION, "texture %u %s", name,
                   texture ? "is of another target" : "does not exist; a name needs glBindTexture first");
    } else if ((uint32_t)layer >= layer_limit(ctx, texture->target)) {
        gles_error(ctx, GL_INVALID_VALUE, "the layer, %d, is not from 0 to %u", layer,
                   layer_limit(ctx, texture->target) - 1);
    } else if (gles_check_level(ctx, texture->target, level)) {
        texture->attached = texture->aliased = true;
        attach(ctx, place, (struct gles_attachment){&texture->object, level, layer, samples});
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
    attach_texture(ctx, find_place(ctx, target, attachment), flat_targets(texture_target), name, level,
                   (GLint)gles_face_of(texture_target), 0);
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
    if (attachment != GL_COLOR_ATTACHMENT0) {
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
        attach_texture(ctx, place, flat_targets(texture_target), name, level,
                       (GLint)gles_face_of(texture_target), samples ? ctx->limits.samples : 0);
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
        attach_texture(ctx, place, BIT(GLES_TEXTURE_3D), name, level, slice, 0);
}

void gles_FramebufferTextureLayer(struct gles_context *ctx, GLenum target, GLenum attachment, GLuint name,
                                  GLint level, GLint layer)
{
    attach_texture(ctx, find_place(ctx, target, attachment),
                   BIT(GLES_TEXTURE_3D) | BIT(GLES_TEXTURE_2D_ARRAY), name, level, layer, 0);
}

/* The point that a draw or read buffer selects. False, with the error set, if the framebuffer has no such. */
static bool find_color_point(struct gles_context *ctx, const struct gles_framebuffer *framebuffer,
                             GLenum buffer, uint32_t *point)
{
    uint32_t color = buffer - GL_COLOR_ATTACHMENT0;
    *point = buffer == GL_NONE ? GLES_NO_POINT : buffer == GL_BACK ? 0 : color;
    if (buffer == GL_NONE || (framebuffer->object.name ? color < color_point_count(ctx) : buffer == GL_BACK))
        return true;
    return gles_error(
        ctx, buffer == GL_BACK || color < COLOR_ATTACHMENT_ENUMS ? GL_INVALID_OPERATION : GL_INVALID_ENUM,
        "%s is not a colour buffer of framebuffer %u", GLES_NAME(buffer), framebuffer->object.name);
}

void gles_ReadBuffer(struct gles_context *ctx, GLenum buffer)
{
    uint32_t point;
    if (find_color_point(ctx, ctx->read_framebuffer, buffer, &point))
        ctx->read_framebuffer->read_point = point;
}

void gles_DrawBuffers(struct gles_context *ctx, GLsizei count, const GLenum *buffers)
{
    struct gles_framebuffer *framebuffer = ctx->draw_framebuffer;
    if ((uint32_t)count > color_point_count(ctx)) {
        gles_error(ctx, GL_INVALID_VALUE, "the count, %d, is not from 0 to %u", count,
                   color_point_count(ctx));
        return;
    }
    uint32_t points = 0;
    bool in_place = framebuffer->object.name || count == 1;
    for (uint32_t i = 0, point; i < (uint32_t)count; i++) {
        if (!find_color_point(ctx, framebuffer, buffers[i], &point))
            return;
        in_place &= point == i || point == GLES_NO_POINT;
        points |= BIT(point) & GPU_PART_COLORS;
    }
    if (!in_place) {
        gles_error(ctx, GL_INVALID_OPERATION,
                   "entry N must be GL_COLOR_ATTACHMENTN or GL_NONE, and framebuffer 0 takes one entry");
    } else if (points != framebuffer->draw_points) {
        framebuffer->draw_points = points;
        gles_framebuffer_changed(ctx, framebuffer);
    }
}
