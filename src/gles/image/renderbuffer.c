/* Renderbuffer objects. */
#include "gles/entry_points.h"
#include "gles/image/framebuffer.h"

#include <stdlib.h>

const struct gles_format *gles_renderbuffer_format(const struct gles_context *ctx, GLenum name)
{
    const struct gles_format *format = gles_find_format(ctx, name == GL_BGRA_EXT ? GL_BGRA8_EXT : name);
    return format && gles_meets(ctx, format->renders) ? format : NULL;
}

uint32_t gles_choose_samples(const struct gles_context *ctx, const struct gles_format *format,
                             uint32_t samples)
{
    FOR_EACH_BIT(bit, samples ? gles_format_samples(ctx, format) : 0) {
        if (BIT(bit) >= samples)
            return BIT(bit);
    }
    return 0;
}

static void destroy_renderbuffer(struct gles_context *ctx, struct gles_object *object)
{
    struct gles_renderbuffer *renderbuffer = (struct gles_renderbuffer *)object;
    (void)ctx;
    gles_unlist_sharer(&renderbuffer->sharer);
    gles_siblings_drop(renderbuffer->siblings);
    gpu_unref(renderbuffer->image.slice.image);
    free(renderbuffer);
}

void gles_GenRenderbuffers(struct gles_context *ctx, GLsizei count, GLuint *names)
{
    gles_generate_names(ctx, &ctx->share->renderbuffers, count, names);
}

GLboolean gles_IsRenderbuffer(struct gles_context *ctx, GLuint name)
{
    return gles_lookup(&ctx->share->renderbuffers, name) != NULL;
}

void gles_BindRenderbuffer(struct gles_context *ctx, GLenum target, GLuint name)
{
    struct gles_names *names = &ctx->share->renderbuffers;
    struct gles_renderbuffer *renderbuffer = gles_lookup(names, name);
    if (target != GL_RENDERBUFFER) {
        gles_bad_enum(ctx, "target", target);
        return;
    }
    if (name && !renderbuffer) {
        renderbuffer = gles_object_create(ctx, names, name, GL_RENDERBUFFER, sizeof(*renderbuffer),
                                          destroy_renderbuffer);
        if (!renderbuffer)
            return;
        renderbuffer->internal_format = GL_RGBA4;
    }
    GLES_REBIND(ctx, ctx->renderbuffer, renderbuffer);
}

static void unbind_renderbuffer(struct gles_context *ctx, void *renderbuffer)
{
    gles_detach(ctx, renderbuffer);
    if (ctx->renderbuffer == renderbuffer)
        GLES_REBIND(ctx, ctx->renderbuffer, NULL);
}

void gles_DeleteRenderbuffers(struct gles_context *ctx, GLsizei count, const GLuint *names)
{
    gles_delete_names(ctx, &ctx->share->renderbuffers, count, names, unbind_renderbuffer);
}

struct gles_renderbuffer *gles_bound_renderbuffer(struct gles_context *ctx, GLenum target)
{
    if (target == GL_RENDERBUFFER && ctx->renderbuffer)
        return ctx->renderbuffer;
    if (target == GL_RENDERBUFFER)
        gles_error(ctx, GL_INVALID_OPERATION, "no renderbuffer is bound");
    else
        gles_bad_enum(ctx, "target", target);
    return NULL;
}

void gles_renderbuffer_set(struct gles_context *ctx, struct gles_renderbuffer *renderbuffer,
                           const struct gles_image *image, struct gles_siblings *siblings)
{
    gles_image_set(&renderbuffer->image, image);
    gles_siblings_drop(renderbuffer->siblings);
    renderbuffer->siblings = siblings;
    renderbuffer->internal_format = image->format->name;
    renderbuffer->samples = 0;
    renderbuffer->implicit = false;
    gles_attachments_changed(ctx);
}

static bool allocate(struct gles_context *ctx, struct gles_renderbuffer *renderbuffer,
                     struct gles_image image, uint32_t samples)
{
    if (image.width && image.height) {
        image.slice.image = gpu_image_create(
            ctx->device, &(struct gpu_image_info){.format = gles_storage_format(ctx->device, image.format),
                                                  .width = image.width,
                                                  .height = image.height,
                                                  .samples = samples});
        if (!image.slice.image)
            return gles_out_of_memory(ctx);
        if (renderbuffer->object.label)
            gpu_name_image(image.slice.image, renderbuffer->object.label);
    }
    gles_renderbuffer_set(ctx, renderbuffer, &image, NULL);
    gpu_unref(image.slice.image);
    return true;
}

static void specify(struct gles_context *ctx, GLenum target, GLsizei samples, bool implicit, GLenum name,
                    GLsizei width, GLsizei height)
{
    const struct gles_format *format = gles_renderbuffer_format(ctx, name);
    uint32_t limit = ctx->limits.renderbuffer_size,
             chosen = format ? gles_choose_samples(ctx, format, samples) : 0;
    struct gles_image image = {.format = format, .width = width, .height = height, .depth = 1};
    if (target != GL_RENDERBUFFER) {
        gles_bad_enum(ctx, "target", target);
    } else if (!format) {
        gles_bad_enum(ctx, "sized format to draw to", name);
    } else if (image.width > limit || image.height > limit) {
        gles_error(ctx, GL_INVALID_VALUE, "the size, %d x %d, is not from 0 to %u each way", width, height,
                   limit);
    } else if (samples < 0 || (implicit && samples > ctx->limits.samples)) {
        gles_error(ctx, GL_INVALID_VALUE, "%d samples are not from 0 to GL_MAX_SAMPLES", samples);
    } else if (samples && (!chosen || (implicit && chosen == 1))) {
        gles_error(ctx, GL_INVALID_OPERATION, "%s cannot have %d samples", GLES_NAME(name), samples);
    } else if (gles_bound_renderbuffer(ctx, target)) {
        /* Such renderbuffers go with textures, which always get the limit. */
        chosen = implicit && chosen ? (uint32_t)ctx->limits.samples : chosen;
        if (!allocate(ctx, ctx->renderbuffer, image, chosen))
            return;
        ctx->renderbuffer->internal_format = name;
        ctx->renderbuffer->samples = chosen;
        ctx->renderbuffer->implicit = implicit && chosen;
    }
}

void gles_RenderbufferStorage(struct gles_context *ctx, GLenum target, GLenum format, GLsizei width,
                              GLsizei height)
{
    specify(ctx, target, 0, false, format, width, height);
}

void gles_RenderbufferStorageMultisample(struct gles_context *ctx, GLenum target, GLsizei samples,
                                         GLenum format, GLsizei width, GLsizei height)
{
    specify(ctx, target, samples, false, format, width, height);
}

void gles_RenderbufferStorageMultisampleEXT(struct gles_context *ctx, GLenum target, GLsizei samples,
                                            GLenum format, GLsizei width, GLsizei height)
{
    specify(ctx, target, samples, true, format, width, height);
}
